//! Chooses a *frame*, a centre and a scale, for variables that have no box. A problem that lies far from the origin or
//! is badly scaled defeats searches in floats, and its coefficients show where it lies.
//!
//! The centre removes the terms just below the leading ones, as Tschirnhaus's shift does. The scales then bring the
//! coefficients of each polynomial as close together as least squares on their logarithms can. So the result does not
//! depend on how the variables were moved or stretched.

use std::collections::BTreeSet;

use nalgebra::{DMatrix, DVector};
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::bounds::frames;
use super::reduction::{Frame, Reduction};
use crate::algebra::number::{magnitude, times_power_of_two};
use crate::kernel::Problem;
use crate::line::domain::Domain;
use crate::line::domain::domains;
use crate::poly::{Monomial, Poly};

/// The most variables, as the elimination and the least squares are dense.
const MOST_VARIABLES: usize = 24;
const MOST_TERMS: usize = 1500;
/// A shift makes a sparse polynomial dense, so it is tried only if that gives at most this many terms.
const MOST_SHIFTED_TERMS: u32 = 6000;
/// A frame is used only if it brings the coefficients this many bits closer together. Floats cope with a smaller
/// spread.
const NOTABLE_BITS: f64 = 11.0;
/// An assumption says more about where the variables lie than the claim does.
const WEIGHT_OF_AN_ASSUMPTION: f64 = 16.0;
/// A small term in the least squares, which keeps a scale at 1 when nothing depends on it.
const RIDGE: f64 = 1e-9;

/// The polynomials that a frame should suit.
pub struct Evidence<'a> {
    pub assumptions: Vec<&'a Poly>,
    pub goal: &'a Poly,
    /// These count for the scales alone.
    pub others: Vec<&'a Poly>,
}

/// The bits between the largest and the smallest coefficient, with the variables scaled by these powers of two.
fn spread(p: &Poly, exponents: &[f64]) -> f64 {
    let scaled = |(monomial, c): &(Monomial, Integer)| {
        f64::from(c.significant_bits())
            + monomial.factors().map(|(i, power)| f64::from(power) * exponents[i]).sum::<f64>()
    };
    let (low, high) =
        p.integer_terms().iter().map(scaled).fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
    (high - low).max(0.0)
}

/// The coefficient of a monomial in p(x + c), as a polynomial in the free c, if that is linear.
fn shifted_coefficient(p: &Poly, monomial: &Monomial, is_free: &[bool]) -> Option<Poly> {
    let mut terms = Vec::new();
    for (multiple, c) in p.integer_terms() {
        match multiple.divided_by(monomial).filter(|step| step.factors().all(|(i, _)| is_free[i])) {
            Some(step) if step.degree() > 1 => return None,
            Some(step) => {
                let binomial = step.factors().next().map_or(1, |(i, _)| multiple.exponent(i));
                terms.push((step, Integer::from(c * binomial)));
            }
            None => {}
        }
    }
    Some(Poly::new(terms, 1.into()))
}

/// Fixes the centre of those free variables that one polynomial determines, and marks them as no longer free. Returns
/// whether there were any.
fn centre_on(p: &Poly, centre: &mut [Rational], is_free: &mut [bool]) -> bool {
    let below = |m: &Monomial| Vec::from_iter(m.factors().filter_map(|(i, _)| m.divided_by(&Monomial::power(i, 1))));
    let mut monomials = Vec::from_iter(BTreeSet::from_iter(p.monomials().flat_map(below)));
    monomials.sort_by(|a, b| b.graded_cmp(a));
    let mut solved: Vec<(usize, Poly)> = Vec::new();
    for equation in monomials.iter().filter_map(|monomial| shifted_coefficient(p, monomial, is_free)) {
        let equation = solved.iter().fold(equation, |equation, (i, image)| equation.substitute(*i, image));
        let slopes = equation.terms().filter(|(monomial, _)| !monomial.is_one());
        if let Some((pivot, slope)) = slopes.max_by(|a, b| a.1.cmp_abs(&b.1)) {
            let i = pivot.arity() - 1;
            solved.push((i, Poly::variable(i) - equation.scaled(&slope.recip())));
        }
    }
    let mut shift = vec![Rational::new(); centre.len()];
    for (i, image) in solved.iter().rev() {
        shift[*i] = image.value_at(&shift);
        (centre[*i], is_free[*i]) = (shift[*i].clone(), false);
    }
    !solved.is_empty()
}

/// The middle of each box, and zero for a variable that has none.
fn middle_of(boxed: &[Option<Frame>]) -> Vec<Rational> {
    boxed.iter().map(|frame| frame.as_ref().map_or(0.into(), |own| own.centre.clone())).collect()
}

fn moved(p: &Poly, centre: &[Rational]) -> Poly {
    if centre.iter().all(Rational::is_zero) {
        return p.clone();
    }
    p.compose(&Vec::from_iter(centre.iter().enumerate().map(|(i, c)| Poly::variable(i) + Poly::constant(c))))
}

/// A centre, and the best scales around it.
struct Candidate {
    centre: Vec<Rational>,
    radii: Vec<Rational>,
    spread: f64,
    /// The length of all coefficients, without their powers of 2.
    odd_bits: u32,
}

impl Candidate {
    fn frames(self) -> Vec<Frame> {
        self.centre.into_iter().zip(self.radii).map(|(centre, radius)| Frame { centre, radius }).collect()
    }
}

impl Evidence<'_> {
    fn all(&self) -> impl Iterator<Item = &Poly> {
        self.assumptions.iter().chain([&self.goal]).chain(&self.others).copied()
    }

    fn centre(&self, mut centre: Vec<Rational>, mut is_free: Vec<bool>) -> Vec<Rational> {
        let (curved, flat): (Vec<&Poly>, _) = self.assumptions.iter().partition(|p| p.degree() > 1);
        for p in curved.into_iter().chain(flat).chain(Some(self.goal).filter(|goal| goal.degree() > 1)) {
            while is_free.contains(&true) && centre_on(&moved(p, &centre), &mut centre, &mut is_free) {}
        }
        centre
    }

    /// For each variable, the power of a base by which to scale it, so that this logarithm of the coefficients is as
    /// even as possible. `given` fixes the powers of the variables that have a box.
    fn balance(
        &self,
        polynomials: &[Poly],
        logarithm: impl Fn(&Integer) -> f64,
        given: impl Fn(usize) -> Option<f64>,
        n: usize,
    ) -> Option<Vec<f64>> {
        let (mut normal, mut right) = (DMatrix::identity(n, n) * RIDGE, DVector::zeros(n));
        for (index, p) in polynomials.iter().enumerate() {
            let weight = if index < self.assumptions.len() { WEIGHT_OF_AN_ASSUMPTION } else { 1.0 };
            let mut powers = DMatrix::from_fn(p.len(), n, |k, i| f64::from(p.integer_terms()[k].0.exponent(i)));
            powers.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
            normal += powers.tr_mul(&powers) * weight;
            let logarithms = DVector::from_iterator(p.len(), p.integer_terms().iter().map(|(_, c)| logarithm(c)));
            right -= powers.tr_mul(&logarithms) * weight;
        }
        for (i, exponent) in (0..n).filter_map(|i| Some((i, given(i)?))) {
            normal.fill_row(i, 0.0);
            (normal[(i, i)], right[i]) = (1.0, exponent);
        }
        Some(normal.lu().solve(&right)?.iter().map(|exponent| exponent.round()).collect())
    }

    /// The best scales around a centre. A decimal unit leaves powers of 5 in the coefficients, which no power of 2
    /// removes. So scaling by powers of 5 is tried first, and kept if it shortens the coefficients.
    fn candidate(&self, centre: Vec<Rational>, boxed: &[Option<Frame>]) -> Option<Candidate> {
        let (n, polynomials) = (centre.len(), Vec::from_iter(self.all().map(|p| moved(p, &centre))));
        let fives = |c: &Integer| f64::from(c.clone().remove_factor_mut(&5.into()));
        let fives = self.balance(&polynomials, fives, |i| boxed[i].as_ref().map(|_| 0.0), n)?;
        let in_units = |units: Vec<Rational>| {
            let images: Vec<_> = units.iter().enumerate().map(|(i, unit)| Poly::variable(i).scaled(unit)).collect();
            let polynomials: Vec<_> = polynomials.iter().map(|p| p.compose(&images).primitive().1).collect();
            let given = |i: usize| boxed[i].as_ref().map(|frame| magnitude(&frame.radius) as f64);
            let exponents = self.balance(&polynomials, |c| c.significant_bits().into(), given, n)?;
            let odd_bits = |(_, c): &(Monomial, Integer)| c.significant_bits() - c.find_one(0).unwrap_or(0);
            Some(Candidate {
                centre: centre.clone(),
                spread: polynomials.iter().map(|p| spread(p, &exponents)).sum(),
                odd_bits: polynomials.iter().flat_map(Poly::integer_terms).map(odd_bits).sum(),
                radii: units.into_iter().zip(exponents).map(|(unit, e)| times_power_of_two(unit, e as i64)).collect(),
            })
        };
        let decimal = fives.into_iter().map(|exponent| Rational::from(5).pow(exponent as i32)).collect();
        [vec![1.into(); n], decimal].into_iter().filter_map(in_units).min_by_key(|candidate| candidate.odd_bits)
    }

    fn may_need_frames(&self, boxed: &[Option<Frame>]) -> bool {
        boxed.len() <= MOST_VARIABLES
            && boxed.iter().any(Option::is_none)
            && self.all().map(Poly::len).sum::<usize>() <= MOST_TERMS
            && self.all().any(|p| f64::from(p.bits()) >= NOTABLE_BITS)
    }

    /// A frame for each variable, if one that has no box lies far from the origin. There the terms cancel in floats, even
    /// if the coefficients are of one size. Variables with a box keep the frames in `boxed`.
    pub fn far_frames(&self, boxed: &[Option<Frame>]) -> Option<Vec<Frame>> {
        let (n, origin) = (boxed.len(), middle_of(boxed));
        let may_shift = |p: &Poly| (Integer::from(p.degree()) + n).binomial(n as u32) <= MOST_SHIFTED_TERMS;
        (self.may_need_frames(boxed) && self.all().all(may_shift)).then_some(())?;
        let centre = self.centre(origin.clone(), boxed.iter().map(Option::is_none).collect());
        let exact = self.candidate(Some(centre).filter(|centre| *centre != origin)?, boxed)?;
        let on_grid = |i: usize| match boxed[i] {
            Some(_) => exact.centre[i].clone(),
            None => (exact.centre[i].clone() / &exact.radii[i]).round() * &exact.radii[i],
        };
        let rounded = self.candidate((0..n).map(on_grid).collect(), boxed)?;
        let shifted = if exact.odd_bits <= rounded.odd_bits { exact } else { rounded };
        let is_far = |i: usize| {
            boxed[i].is_none() && magnitude(&(shifted.centre[i].clone() / &shifted.radii[i])) as f64 >= NOTABLE_BITS
        };
        let is_worth_it =
            (0..n).any(is_far) && shifted.spread <= self.candidate(origin, boxed)?.spread + 2.0 * NOTABLE_BITS;
        is_worth_it.then(|| shifted.frames())
    }

    /// Frames that only scale the variables, if that evens out the coefficients notably.
    fn scaling_frames(&self, boxed: &[Option<Frame>]) -> Option<Vec<Frame>> {
        let origin = self.may_need_frames(boxed).then(|| middle_of(boxed))?;
        let own =
            Vec::from_iter(boxed.iter().map(|frame| frame.as_ref().map_or(0.0, |own| magnitude(&own.radius) as f64)));
        let before: f64 = self.all().map(|p| spread(&moved(p, &origin), &own)).sum();
        (before >= NOTABLE_BITS).then_some(())?;
        let best = self.candidate(origin, boxed)?;
        (best.spread + NOTABLE_BITS <= before).then(|| best.frames())
    }
}

/// The frames of those variables that have both bounds.
pub fn of_boxes(problem: &Problem) -> Vec<Option<Frame>> {
    let is_boxed = |domain: &Domain| domain.low().zip(domain.high()).is_some_and(|(low, high)| low < high);
    frames(problem)
        .into_iter()
        .zip(domains(problem))
        .map(|(frame, domain)| is_boxed(&domain).then_some(frame))
        .collect()
}

impl Reduction {
    /// `None` if the problem is about as well placed as it is.
    pub fn reframed(problem: &Problem) -> Option<Self> {
        let assumptions = problem.assumptions.iter().map(|fact| &fact.polynomial).collect();
        let evidence = Evidence { assumptions, goal: &problem.goal.polynomial, others: Vec::new() };
        let boxed = of_boxes(problem);
        Some(Self::rescaled(problem, &evidence.far_frames(&boxed).or_else(|| evidence.scaling_frames(&boxed))?))
    }
}
