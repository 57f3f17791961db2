//! Bounds a sum of quotients by the Cauchy–Schwarz inequality. With Nⱼ ≥ 0 and Dⱼ > 0,
//!
//! Σ mⱼ²·Nⱼ/Dⱼ ≥ S²/Q, where S = Σ mⱼ·Nⱼ and Q = Σ Nⱼ·Dⱼ,
//!
//! and Q² times the gap is Σ (Nⱼ/Dⱼ)·(mⱼ·Q − Dⱼ·S)². The claim that is left has about twice the degree of one quotient,
//! however many there are. If a quotient can be negative, a constant is first added to each.

use rug::Rational;

use super::product::Product;
use super::samples::{Samples, ZERO, evaluated, value};
use super::work::{Need, Subproblem, Work};
use crate::budget::{Budget, Search, first};
use crate::choices::method::Label;
use crate::derive::Found;
use crate::kernel::{Problem, Proof};
use crate::poly::{Monomial, Poly};

/// The constants that may be added are the multiples of a twelfth up to this.
const LARGEST_SHIFT: i32 = 10;
const SHIFTS_IN_A_UNIT: i32 = 12;
/// Samples come close to a quotient's least value without reaching it, so this many shifts are tried.
const SHIFTS_TRIED: usize = 3;

#[derive(Clone)]
pub struct Quotient {
    pub numerator: Poly,
    pub denominator: Poly,
}

/// The claim `whole` + Σ `quotients` ≥ 0.
#[derive(Clone)]
pub struct SumOfQuotients {
    pub whole: Poly,
    pub quotients: Vec<Quotient>,
}

/// A proof of a problem whose goal is the sum with its denominators cleared. `spare` is as in `Work`.
pub fn settle(
    problem: &Problem,
    sum: &SumOfQuotients,
    spare: &[usize],
    subproblem: Subproblem<'_>,
    budget: &Budget,
) -> Search<Option<Found>> {
    budget.begin(format_args!("bounding a sum of quotients"))?;
    let work = Work::new(problem, Vec::new(), spare, subproblem, budget);
    let samples = Samples::of(&work.script.problem(problem.goal.clone(), &work.context), &[], work.care);
    let Some(point) = samples.random.first().filter(|_| !problem.goal.is_strict()) else { return Ok(None) };
    let sum = sum.with_positive_denominators(point);
    let values = sum.quotients.iter().flat_map(|quotient| samples.random.iter().map(|x| quotient.value(x)));
    let least = values.filter(|value| value.is_finite()).fold(0.0, f64::min);
    let shifts = (0..=LARGEST_SHIFT * SHIFTS_IN_A_UNIT).map(|count| Rational::from((count, SHIFTS_IN_A_UNIT)));
    let shifted = shifts.filter(|shift| shift.to_f64() + least >= -ZERO).take(SHIFTS_TRIED).map(|by| sum.shifted(&by));
    let bounds = shifted.flat_map(Bound::all).filter(|bound| bound.seems_enough(&samples));
    Ok(first(bounds.map(|bound| bound.proof(work.clone())))?.map(|proof| proof.by(Label::Tangents)))
}

impl Quotient {
    fn value(&self, x: &[f64]) -> f64 {
        value(&self.numerator, x) / value(&self.denominator, x)
    }

    /// The largest monomial whose square divides the numerator.
    fn square_part(&self) -> Monomial {
        let common = self.numerator.monomials().cloned().reduce(|a, b| a.zip(&b, u32::min)).unwrap_or_default();
        Monomial::from_factors(common.factors().map(|(variable, exponent)| (variable, exponent / 2)))
    }
}

impl SumOfQuotients {
    fn with_positive_denominators(&self, at: &[f64]) -> Self {
        let mut sum = self.clone();
        for quotient in sum.quotients.iter_mut().filter(|quotient| value(&quotient.denominator, at) < 0.0) {
            *quotient = Quotient { numerator: -quotient.numerator.clone(), denominator: -quotient.denominator.clone() };
        }
        sum
    }

    /// The same sum, with a constant moved from the whole part into each quotient.
    fn shifted(&self, by: &Rational) -> Self {
        let mut sum = self.clone();
        for quotient in &mut sum.quotients {
            quotient.numerator = &quotient.numerator + quotient.denominator.scaled(by);
            sum.whole = sum.whole - Poly::constant(by);
        }
        sum
    }
}

/// One use of the inequality.
struct Bound {
    sum: SumOfQuotients,
    /// Each mⱼ, and each Nⱼ.
    roots: Vec<Poly>,
    weights: Vec<Poly>,
    s: Poly,
    q: Poly,
}

impl Bound {
    /// With the square factors of the numerators as the mⱼ, and with every mⱼ equal to 1.
    fn all(sum: SumOfQuotients) -> Vec<Self> {
        let mut choices: Vec<Vec<_>> = vec![
            sum.quotients.iter().map(Quotient::square_part).collect(),
            vec![Monomial::default(); sum.quotients.len()],
        ];
        choices.dedup();
        choices.into_iter().map(|roots| Self::new(sum.clone(), roots)).collect()
    }

    fn new(sum: SumOfQuotients, roots: Vec<Monomial>) -> Self {
        let weight =
            |(quotient, root): (&Quotient, &Monomial)| quotient.numerator.map_monomials(|m| m.divided_by(&root.pow(2)));
        let weights: Vec<_> = sum.quotients.iter().zip(&roots).map(weight).collect();
        let roots: Vec<_> = roots.into_iter().map(|root| Poly::term(root, 1)).collect();
        let s = Poly::sum(weights.iter().zip(&roots).map(|(weight, root)| weight * root));
        let q = Poly::sum(weights.iter().zip(&sum.quotients).map(|(weight, quotient)| weight * &quotient.denominator));
        Self { sum, roots, weights, s, q }
    }

    /// Q·(whole + S²/Q).
    fn claim(&self) -> Poly {
        self.s.pow(2) + &self.sum.whole * &self.q
    }

    fn seems_enough(&self, samples: &Samples<'_>) -> bool {
        let claim = self.claim();
        samples.random.iter().map(|x| evaluated(&claim, x)).all(|(value, size)| value >= -ZERO * size)
    }

    fn proof(&self, mut work: Work<'_>) -> Search<Option<Proof>> {
        let (mut weights, mut inverses, mut terms_of_q) = (Vec::new(), Vec::new(), Vec::new());
        for (weight, quotient) in self.weights.iter().zip(&self.sum.quotients) {
            let Some(weight) = work.nonnegative(weight, Need::Sign)? else { return Ok(None) };
            let Some(denominator) = work.nonnegative(&quotient.denominator, Need::Sign)? else { return Ok(None) };
            terms_of_q.push(weight.times(&denominator).term());
            weights.push(weight);
            inverses.push(denominator.pow(-1));
        }
        let clearing = Product::denominator(&inverses);
        let cleared =
            |(quotient, inverse): (&Quotient, &Product)| work.value(&inverse.times(&clearing)) * &quotient.numerator;
        let cleared =
            Poly::sum(self.sum.quotients.iter().zip(&inverses).map(cleared)) + work.value(&clearing) * &self.sum.whole;
        let negation = work.script.negation();
        let ratio = (-cleared).divided_by(&work.script[negation].polynomial).and_then(|ratio| ratio.as_constant());
        let Some(ratio) = ratio.filter(|ratio| *ratio > 0) else { return Ok(None) };

        let q = Product::fact(work.script.sum(terms_of_q));
        let Some(q) = work.strict(&q)? else { return Ok(None) };
        let Some(claim) = work.nonnegative(&self.claim(), Need::Claim)? else { return Ok(None) };
        let gap = |j: usize| {
            let root = &self.roots[j] * &self.q - &self.sum.quotients[j].denominator * &self.s;
            weights[j].times(&inverses[j]).times(&clearing).term().times_square(&root)
        };
        let mut terms: Vec<_> = (0..weights.len()).map(gap).collect();
        terms.push(claim.times(&clearing).times(&q).term());
        terms.push(Product::fact(negation).times(&q.pow(2)).term().scaled(&ratio));
        let absurd = work.script.sum_of_value(Poly::default(), terms);
        Ok(work.script.close(absurd))
    }
}
