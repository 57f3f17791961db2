//! What is certified of an optimum so far, and how close its ends should come.

use rug::Rational;

use crate::algebra::number::{magnitude, power_of_two, simplest_near};
use crate::kernel::Verified;
use crate::poly::number::height;

/// lower ≤ optimum ≤ upper, with evidence for both ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enclosure {
    /// The lower end.
    pub lower: Rational,
    /// The upper end; the same as the lower when the optimum is attained and rational.
    pub upper: Rational,
    /// The proof that no feasible point goes beyond the outer end: `lower` for a minimum, `upper` for a maximum.
    pub bound: Verified,
    /// A feasible point that reaches the inner end, as a counterexample to the claim that none does.
    pub witness: Verified,
}

#[derive(Clone, Debug)]
pub struct End {
    pub value: Rational,
    pub evidence: Verified,
}

/// A proved lower bound of a minimum, and a value that is reached.
#[derive(Clone, Debug, Default)]
pub struct Ends {
    pub lower: Option<End>,
    pub upper: Option<End>,
}

/// The ends are close enough if either of these allows it.
#[derive(Clone, Debug)]
pub struct Gap {
    pub absolute: Rational,
    pub relative: Rational,
}

impl Gap {
    pub fn near(&self, value: &Rational) -> Rational {
        (value.clone().abs() * &self.relative).max(self.absolute.clone())
    }

    pub fn is_met(&self, lower: &Rational, upper: &Rational) -> bool {
        Rational::from(upper - lower) <= self.near(lower).min(self.near(upper))
    }
}

/// The rational that an estimate seems to be: one of few bits that agrees with it as far as descent can be trusted.
pub fn short_guess(estimate: &Rational) -> Option<Rational> {
    const TRUSTED_BITS: u32 = 24;
    const DENOMINATOR_BITS: u32 = 10;
    let guess = simplest_near(estimate, &(power_of_two(magnitude(estimate).max(0)) >> TRUSTED_BITS));
    (height(&guess) <= TRUSTED_BITS && guess.denom().significant_bits() <= DENOMINATOR_BITS).then_some(guess)
}
