//! What a subproblem is settled for, and so which routes are worth running on it.

/// Each purpose allows fewer routes than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Purpose {
    /// A proof or a counterexample.
    Verdict,
    /// A counterexample would not carry over, and could only save the search for a proof. So it is looked for briefly.
    Proof,
    /// A proof by the signs of coefficients. That needs no descent and no SDP, and so fails quickly, whether the claim is
    /// false or only too hard.
    Expansion,
}

const REFUTATIONS: &[&str] = &["descent", "more-descent", "exchange", "far-points", "more-small-values"];

/// The routes that expand a claim, or lead to a claim that can be expanded.
const EXPANSIONS: &[&str] = &[
    "evident-signs",
    "linear",
    "vanishing-terms",
    "ratios",
    "ordering",
    "even-powers",
    "cones",
    "constant-root",
    "equation-removal",
];

impl Purpose {
    pub fn allows(self, route: &str, round: usize) -> bool {
        match self {
            Self::Verdict => true,
            Self::Proof => round == 0 || !REFUTATIONS.contains(&route),
            Self::Expansion => EXPANSIONS.contains(&route),
        }
    }
}
