//! The route `tangents`: in a sum of roots, replaces each root by a rational function that bounds it and touches it
//! where the claim is sharp. What remains is a polynomial claim.
//!
//! Divide the negated claim by one of its monomials in the roots. It then reads c₀ + Σ cⱼ·ρⱼ > 0, where a power ρᵏ = U
//! has no root. For any T > 0, the inequality of the means gives
//!
//! k·U·T/(Tᵏ + (k − 1)·U) ≤ ρ ≤ (U/Tᵏ⁻¹ + (k − 1)·T)/k,
//!
//! and each gap is a multiple of (ρ − T)². `fit.rs` chooses each T close to its ρ. The Cauchy–Schwarz inequality is a
//! special case of the upper bound.

use std::collections::BTreeSet;

use super::fit::{Approximation, Fitter, Shape, Summand};
use super::product::Product;
use super::root::Root;
use super::samples::{Care, Samples};
use super::work::{MOST_DEGREE, Need, Next, Work};
use crate::budget::Search;
use crate::choices::method::Label;
use crate::derive::Found;
use crate::derive::script::Place;
use crate::kernel::{Fact, Proof, Relation};
use crate::poly::{Monomial, Poly};

/// The most approximations that are tried. Each that fits the samples costs a polynomial claim of high degree.
const MOST_ATTEMPTS: usize = 3;
/// The most monomials in the roots that the sum may have.
const MOST_TERMS: usize = 8;

/// c·ρ.
struct Addend {
    coefficient: Poly,
    /// ρ, and the least power of it that has no root.
    ratio: Product,
    index: u32,
    power: Product,
}

/// Derives a contradiction from the fact at `active`, if that is a sum of roots for which bounds can be found. Where a
/// bound has a zero in its denominator, `on_a_face` refutes the fact instead.
pub fn refute(work: &Work<'_>, active: Place, on_a_face: Next) -> Search<Option<Found>> {
    let (mut work, fact) = (work.clone(), work.script[active].clone());
    let own = |m: &Monomial| {
        work.roots
            .iter()
            .fold(Monomial::default(), |part, root| part.with_exponent(root.variable, m.exponent(root.variable)))
    };
    let monomials = Vec::from_iter(BTreeSet::from_iter(fact.polynomial.monomials().map(own)));
    let coefficient =
        |part: &Monomial| fact.polynomial.map_monomials(|m| m.divided_by(part).filter(|_| own(m) == *part));
    let coefficients: Vec<_> = monomials.iter().map(coefficient).collect();
    let is_nested = |root: &Root| work.has_roots(&root.radicand) || work.has_roots(&root.coefficient);
    if !(3..=MOST_TERMS).contains(&monomials.len()) || !fact.is_strict() || work.roots.iter().any(is_nested) {
        return Ok(None);
    }
    let roots = work.roots.clone();
    let samples = Samples::of(&work.script.problem(fact.clone(), &work.context), &roots, work.care);
    let Some(pivot) = samples.odd_one_out(&coefficients) else { return Ok(None) };
    let (mut addends, mut summands) = (Vec::new(), Vec::new());
    for (monomial, coefficient) in
        monomials.iter().zip(&coefficients).filter(|(monomial, _)| **monomial != monomials[pivot])
    {
        let Some(addend) = addend(coefficient, monomial, &monomials[pivot], &mut work)? else { return Ok(None) };
        summands.push(Summand { coefficient: coefficient.clone(), monomial: monomial.clone(), index: addend.index });
        addends.push(addend);
    }
    let Some(divisor) = root_product(&monomials[pivot], &mut work)? else { return Ok(None) };
    let first = Summand { coefficient: coefficients[pivot].clone(), monomial: monomials[pivot].clone(), index: 1 };
    let Some(fitter) = Fitter::new(&samples, &first, &summands) else { return Ok(None) };
    let (sum, mut attempts) =
        (Sum { active, divisor, constant: first.coefficient.clone(), addends, signs: fitter.signs(), on_a_face }, 0);
    for shape in fitter.shapes() {
        work.budget.check()?;
        let Some(approximation) = fitter.fit(shape) else { continue };
        attempts += 1;
        match sum.bounded(&approximation, shape, work.clone())? {
            None if attempts < MOST_ATTEMPTS => {}
            result => return Ok(result.map(|proof| proof.by(Label::Tangents))),
        }
    }
    Ok(None)
}

fn root_product(monomial: &Monomial, work: &mut Work<'_>) -> Search<Option<Product>> {
    work.nonnegative(&Poly::term(monomial.clone(), 1), Need::Sign)
}

fn addend(coefficient: &Poly, monomial: &Monomial, pivot: &Monomial, work: &mut Work<'_>) -> Search<Option<Addend>> {
    let (Some(above), Some(below)) = (root_product(monomial, work)?, root_product(pivot, work)?) else {
        return Ok(None);
    };
    let exponent = |root: &Root| i64::from(monomial.exponent(root.variable)) - i64::from(pivot.exponent(root.variable));
    let clears =
        |index: &u32| work.roots.iter().all(|root| exponent(root) * i64::from(*index) % i64::from(root.index) == 0);
    let Some(index) = (2..=6).find(clears) else { return Ok(None) };
    let mut power = Product::constant(1);
    for (root, coefficient) in
        work.roots.clone().iter().zip(work.coefficients.clone()).filter(|(root, _)| exponent(root) != 0)
    {
        let Some(radicand) = work.nonnegative(&root.radicand, Need::Sign)? else { return Ok(None) };
        power =
            power.times(&radicand.over(&coefficient).pow(exponent(root) * i64::from(index) / i64::from(root.index)));
    }
    Ok(Some(Addend { coefficient: coefficient.clone(), ratio: above.over(&below), index, power }))
}

/// The active fact, as `divisor`·(`constant` + Σ addends).
struct Sum {
    active: Place,
    divisor: Product,
    constant: Poly,
    addends: Vec<Addend>,
    /// The sign of the constant, and then of each coefficient.
    signs: Vec<i32>,
    on_a_face: Next,
}

/// A product times a square.
struct Gap {
    factor: Product,
    root: Poly,
}

impl Sum {
    /// The product with each factor shown to be positive. Where one is zero there are fewer variables, so that the claim
    /// can be proved there at a far higher degree.
    fn strict(&self, product: &Product, work: &mut Work<'_>) -> Search<Option<Product>> {
        for &place in product.powers.keys() {
            let positive = Fact::new(work.script[place].polynomial.clone(), Relation::Positive);
            let strict = match work.strict_fact(place)? {
                Some(strict) => strict,
                None if work.care == Care::Plain || work.has_roots(&positive.polynomial) => return Ok(None),
                None => {
                    let mut inner = work.for_lemma(&positive);
                    inner.context.push(inner.script.negation());
                    let Some(found) = (self.on_a_face)(inner, self.active)? else { return Ok(None) };
                    work.script.lemma(positive, found.proof, work.script.all())
                }
            };
            work.stronger.insert(place, strict);
        }
        work.strict(product)
    }

    fn bounded(&self, approximation: &Approximation, shape: Shape, mut work: Work<'_>) -> Search<Option<Proof>> {
        let (mut bounds, mut gaps) = (Vec::new(), Vec::new());
        for ((addend, &sign), numerator) in self.addends.iter().zip(&self.signs[1..]).zip(&approximation.numerators) {
            let scale = if shape.includes_coefficients {
                self.constant.scaled(&self.signs[0].into())
            } else {
                Poly::constant(1)
            };
            let polynomials =
                [addend.coefficient.scaled(&sign.into()), numerator.clone(), approximation.denominator.clone(), scale];
            let products =
                polynomials.iter().map(|p| work.nonnegative(p, Need::Sign)).collect::<Search<Option<Vec<_>>>>()?;
            let Some([size, numerator, denominator, scale]) = products.as_deref() else { return Ok(None) };
            if numerator.weight == 0 || denominator.weight == 0 {
                return Ok(None);
            }
            let mut near = numerator.over(denominator).pow(if shape.is_inverted { -1 } else { 1 });
            if shape.includes_coefficients {
                near = near.times(scale).over(size);
            }
            let (own_bounds, own_gaps) = addend.bound(&near, sign, &mut work);
            bounds.extend(own_bounds.iter().map(|bound| (sign, bound.times(size))));
            gaps.extend(own_gaps.into_iter().map(|gap| Gap { factor: gap.factor.times(size), ..gap }));
        }
        // With M the common denominator, M·(constant + Σ bounds) = −claim.
        let clearing = Product::denominator(bounds.iter().map(|(_, bound)| bound));
        if work.degree(&clearing) + i64::from(self.constant.degree()) > i64::from(MOST_DEGREE) {
            return Ok(None);
        }
        let parts = bounds.iter().map(|(sign, bound)| work.value(&bound.times(&clearing)).scaled(&(*sign).into()));
        let claim = -Poly::sum(parts.chain([work.value(&clearing) * &self.constant]));

        work.budget.begin(format_args!("with the roots bounded, a claim of degree {}", claim.degree()))?;
        let fact = Product::fact(self.active).over(&self.divisor);
        let whole = Product::denominator(gaps.iter().map(|gap| &gap.factor).chain([&fact, &clearing.pow(-1)]));
        let Some(strict) = self.strict(&whole.times(&fact), &mut work)? else { return Ok(None) };
        let Some(claim) = work.nonnegative(&claim, Need::Claim)? else { return Ok(None) };
        let mut terms: Vec<_> =
            gaps.iter().map(|gap| gap.factor.times(&whole).term().times_square(&gap.root)).collect();
        terms.extend([strict.term(), claim.times(&whole).over(&clearing).term()]);
        let absurd = work.reduced(terms);
        Ok(work.script.close(absurd))
    }
}

impl Addend {
    /// Bounds ρ around T = `near`: from above for a positive `sign`, and otherwise from below. Returns the terms of the
    /// bound, and those of its distance from ρ.
    fn bound(&self, near: &Product, sign: i32, work: &mut Work<'_>) -> (Vec<Product>, Vec<Gap>) {
        let (k, rho, constant) = (i64::from(self.index), &self.ratio, |n: i64| Product::constant(n));
        let (bounds, scale, [first, second]) = if sign > 0 {
            let scale = near.pow(1 - k).over(&constant(k));
            (vec![self.power.times(&scale), near.times(&constant(k - 1)).over(&constant(k))], scale, [near, rho])
        } else {
            let parts = [near.pow(k), self.power.times(&constant(k - 1))];
            let common = parts[0].common(&parts[1]);
            let sum = work.script.sum(parts.iter().map(|part| part.over(&common).term()).collect());
            let denominator = common.times(&Product::fact(sum));
            (vec![self.power.times(near).times(&constant(k)).over(&denominator)], rho.over(&denominator), [rho, near])
        };
        // (k − 1)·aᵏ − k·aᵏ⁻¹·b + bᵏ = (a − b)²·Σ (i + 1)·aⁱ·bᵏ⁻²⁻ⁱ.
        let common = rho.common(near);
        let root = work.value(&rho.over(&common)) - work.value(&near.over(&common));
        let factor = |i: i64| {
            scale.times(&common.pow(2)).times(&constant(i + 1)).times(&first.pow(i)).times(&second.pow(k - 2 - i))
        };
        (bounds, (0..k - 1).map(|i| Gap { factor: factor(i), root: root.clone() }).collect())
    }
}
