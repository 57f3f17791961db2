//! The route `squaring`: removes one root s of index k from a fact A + B·sʲ > 0, by raising both sides to the power k.
//!
//! Where A and B have opposite signs, the fact reads X > Y for some X, Y ≥ 0. Then Xᵏ − Yᵏ = (X − Y)·Σ Xⁱ·Yᵏ⁻¹⁻ⁱ is
//! positive too, and has no s. The other signs of A and B are cases with one root fewer.

use std::collections::BTreeSet;

use super::product::Product;
use super::work::{MOST_DEGREE, Need, Next, Work};
use crate::budget::Search;
use crate::derive::Found;
use crate::derive::script::{Place, line};
use crate::kernel::{Fact, Relation};
use crate::poly::Poly;

/// One side of the fact: a polynomial times a power of the root.
struct Side {
    coefficient: Poly,
    power: Product,
}

pub fn refute(mut work: Work<'_>, active: Place, next: Next) -> Search<Option<Found>> {
    let p = work.script[active].polynomial.clone();
    let present: Vec<_> = work.roots.iter().filter(|root| p.degree_in(root.variable) > 0).cloned().collect();
    let Some(root) = present.last() else { return Ok(None) };
    let exponents = Vec::from_iter(BTreeSet::from_iter(p.monomials().map(|m| m.exponent(root.variable))));
    let final_degree = present.iter().fold(p.degree(), |degree, root| degree.saturating_mul(root.index));
    let (&[low, high] | &[low @ high]) = &exponents[..] else { return Ok(None) };
    let Some(s) = work.nonnegative(&Poly::variable(root.variable), Need::Sign)?.filter(|_| final_degree <= MOST_DEGREE)
    else {
        return Ok(None);
    };
    let side =
        |exponent: u32| Side { coefficient: p.coefficient_of(root.variable, exponent), power: s.pow(exponent.into()) };
    let mut sides = [side(low), side(high)];
    if low == high {
        sides[0].coefficient = Poly::default();
    }
    let index = root.index;
    // If one coefficient is never negative, the other must be the negative one: that is a claim with one root fewer.
    for smaller in [0, 1] {
        if let Some(opposite) = work.nonnegative(&-sides[smaller].coefficient.clone(), Need::Sign)? {
            return raised(work, active, opposite.times(&sides[smaller].power), &sides[1 - smaller], index, next);
        }
    }
    let is_nonnegative = work.nonnegative(&sides[0].coefficient, Need::Sign)?.is_some();
    if is_nonnegative {
        sides.swap(0, 1);
    }
    let Some(opposite) = negative_side(&mut work, active, &sides, index, next)? else { return Ok(None) };
    raised(work, active, Product::fact(opposite).times(&sides[0].power), &sides[1], index, next)
}

/// Proves that the first coefficient is not positive. It supposes otherwise, and refutes each sign of the second.
fn negative_side(
    work: &mut Work<'_>,
    active: Place,
    [first, second]: &[Side; 2],
    index: u32,
    next: Next,
) -> Search<Option<Place>> {
    let lemma = Fact::new(-first.coefficient.clone(), Relation::NonNegative);
    let mut inner = work.for_lemma(&lemma);
    let supposed = inner.script.negation();
    let found = if inner.nonnegative(&second.coefficient, Need::Sign)?.is_some() {
        next(inner, supposed)?
    } else {
        inner.note(supposed);
        let other = Fact::new(-second.coefficient.clone(), Relation::NonNegative);
        let innermost = inner.for_lemma(&other);
        let both_positive = innermost.script.negation();
        let Some(found) = next(innermost, both_positive)? else { return Ok(None) };
        let opposite = inner.script.lemma(other, found.proof, inner.script.all());
        inner.note(opposite);
        raised(inner, active, Product::fact(opposite).times(&second.power), first, index, next)?
    };
    let place = found.map(|found| work.script.lemma(lemma, found.proof, work.script.all()));
    place.into_iter().for_each(|place| work.note(place));
    Ok(place)
}

/// Goes on from Xᵏ − Yᵏ, where the active fact is X − Y.
fn raised(
    mut work: Work<'_>,
    active: Place,
    y: Product,
    larger: &Side,
    index: u32,
    next: Next,
) -> Search<Option<Found>> {
    let x = work.script.sum(vec![line(active), y.term()]);
    // X > 0 shows that its coefficient is positive, which the claim without the root may need.
    let sign = Fact::new(larger.coefficient.clone(), Relation::Positive);
    if work.script[x].is_strict() && sign.polynomial.degree() > 0 && !work.has_roots(&sign.polynomial) {
        let mut inner = work.script.for_lemma(&sign);
        let absurd = inner.sum(vec![line(x), larger.power.times(&Product::fact(inner.negation())).term()]);
        if let Some(proof) = inner.close(absurd) {
            let place = work.script.lemma(sign, proof, work.script.all());
            work.note(place);
        }
    }
    let term =
        |i: i64| Product::fact(active).times(&Product::fact(x).pow(i)).times(&y.pow(i64::from(index) - 1 - i)).term();
    let difference = work.reduced((0..index.into()).map(term).collect());
    next(work, difference)
}
