//! Splitting a divisor into factors, so that common denominators stay small.

use rug::Rational;

use crate::kernel::statement::knowledge::Knowledge;
use crate::poly::Poly;

/// `constant`·∏ fᵉ.
pub struct Factored {
    pub constant: Rational,
    pub factors: Vec<(Poly, u64)>,
}

/// Integer coefficients, and a sign that is the same for f and −f: that of a known fact, or else of the leading term.
fn normalised(f: &Poly, knowledge: &Knowledge) -> Poly {
    let f = f.primitive().1;
    let leading_sign = f.leading().map_or(1, |monomial| f.coefficient(monomial).cmp0() as i32);
    f.scaled(&knowledge.sign(&f).unwrap_or(leading_sign).into())
}

/// By trial division with the variables, the polynomials that were written as factors, and the earlier divisors.
pub fn factored(p: &Poly, written: &[Poly], knowledge: &Knowledge) -> Factored {
    if p.is_zero() {
        return Factored { constant: 1.into(), factors: vec![(Poly::default(), 1)] };
    }
    let earlier = knowledge.facts().iter().filter_map(|known| known.nonzero.as_deref());
    let mut candidates: Vec<_> = p.variables().into_iter().map(Poly::variable).collect();
    candidates.extend(written.iter().chain(earlier).filter(|f| f.degree() > 0).cloned());
    candidates.sort_by_key(Poly::degree);
    candidates.push(Poly::default());
    let (mut rest, mut factors) = (p.clone(), Vec::new());
    for candidate in candidates {
        // What remains is the last factor.
        let factor = normalised(if candidate.is_zero() { &rest } else { &candidate }, knowledge);
        let mut exponent = 0;
        while (1..=rest.degree()).contains(&factor.degree())
            && let Some(quotient) = rest.divided_by(&factor)
        {
            (rest, exponent) = (quotient, exponent + 1);
        }
        if exponent > 0 {
            factors.push((factor, exponent));
        }
    }
    Factored { constant: rest.as_constant().unwrap_or_default(), factors }
}
