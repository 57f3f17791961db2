//! Where g and f share a factor d: g ≡ b·d² modulo f (Krick, Mourrain and Szanto, equation 2.16).

use crate::kernel::{FactName, Term};
use crate::poly::QPoly;

/// Whether gcd(f, g) and f/gcd(f, g) are coprime, as the theorem needs.
pub fn within_hypothesis(g: &QPoly, f: &QPoly) -> bool {
    let (common, rest, _) = f.numerator().gcd_and_cofactors(g.numerator());
    common.gcd(&rest).degree() == 0
}

/// g ≡ b·d² modulo f = d·rest.
pub struct Reduced {
    pub d: QPoly,
    pub rest: QPoly,
    pub b: QPoly,
}

/// Within the hypothesis, with d = gcd(f, g).
pub fn reduce(g: &QPoly, f: &QPoly) -> Reduced {
    let (d, rest, _) = f.numerator().gcd_and_cofactors(g.numerator());
    let (d, rest) = (QPoly::from(d), QPoly::from(rest));
    let b = g.divided_by(&d.pow(2)).unwrap_or_else(|| (g.div_rem(&d).0 * d.half_gcd(&rest).1).rem(&rest));
    Reduced { d, rest, b }
}

/// The multiple of f that completes Σ terms = g, given their sum.
pub fn completion(g: &QPoly, sum: &QPoly, f: &QPoly, name: FactName) -> Term {
    Term::multiple((g - sum).divided_by(f).unwrap_or_default(), name)
}
