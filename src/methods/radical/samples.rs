//! Sample points that satisfy the assumptions, in floats, for `fit.rs`. Random points show how much room a claim has,
//! and points with small integer coordinates are where it is likely to be sharp.

use fastrand::Rng;
use rug::Rational;

use super::root::Root;
use crate::kernel::{Fact, Problem};
use crate::line::domain::Domain;
use crate::line::domain::domains;
use crate::poly::watch::{TERM_WORK, spend};
use crate::poly::{Monomial, Poly};

const RANDOM_POINTS: usize = 1500;
/// Up to this many points are drawn for each one wanted, as most may break an assumption.
const DRAWS: usize = 30;
/// The points with integer coordinates are at most about this many.
const WHOLE_POINTS: f64 = 700.0;
const NEWTON_STEPS: usize = 40;
/// A value below this share of the sum of its terms' sizes is zero.
pub const ZERO: f64 = 1e-11;
/// A distance from a bound at which even its square root is negligible. At 1e-5 that root would hide how little room a
/// claim has on the face itself.
pub const ON_A_FACE: f64 = 1e-14;

/// A value, and the sum of the sizes of its terms.
pub fn evaluated(p: &Poly, x: &[f64]) -> (f64, f64) {
    spend(TERM_WORK * p.len());
    let terms = p
        .integer_terms()
        .iter()
        .map(|(m, c)| m.factors().fold(c.to_f64(), |product, (i, e)| product * x[i].powi(e as i32)));
    let (value, size) = terms.fold((0.0, 0.0), |(value, size), term| (value + term, size + term.abs()));
    (value / p.denominator().to_f64(), size / p.denominator().to_f64())
}

pub fn value(p: &Poly, x: &[f64]) -> f64 {
    let (value, size) = evaluated(p, x);
    if value.abs() <= f64::EPSILON * 16.0 * size { 0.0 } else { value }
}

/// Which bounds on the roots are looked for. Neither choice finds all that the other does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Care {
    /// Those with the shortest coefficients that seem to hold inside the domain.
    Plain,
    /// Those that hold with some room, and on the faces of the domain too. They may have poles there.
    Thorough,
}

pub struct Samples<'a> {
    problem: Problem,
    roots: &'a [Root],
    pub care: Care,
    /// The variables that do not stand for roots.
    pub own: Vec<usize>,
    pub random: Vec<Vec<f64>>,
}

impl<'a> Samples<'a> {
    pub fn of(problem: &Problem, roots: &'a [Root], care: Care) -> Self {
        let mut own = problem.occurring();
        own.extend(
            roots.iter().flat_map(|root| root.radicand.variables().into_iter().chain(root.coefficient.variables())),
        );
        own.retain(|variable| roots.iter().all(|root| root.variable != *variable));
        let mut samples =
            Self { problem: problem.clone(), roots, care, own: own.into_iter().collect(), random: Vec::new() };
        let (domains, mut random) = (domains(problem), Rng::with_seed(0));
        let draws = (0..DRAWS * RANDOM_POINTS).filter_map(|_| samples.feasible(samples.draw(&domains, &mut random)));
        samples.random = draws.take(RANDOM_POINTS).collect();
        samples
    }

    /// Distances from the bounds vary over many scales, and some coordinates are close to each other.
    fn draw(&self, domains: &[Domain], random: &mut Rng) -> Vec<f64> {
        let (mut x, spread) = (vec![0.0; self.problem.variables], [0.5, 1.5, 3.0, 7.0][random.usize(..4)]);
        let mut previous = 1.0;
        for &variable in &self.own {
            let distance = match random.usize(..10) {
                0 => 1e-5 * random.f64(),
                1 => previous * (1.0 + 0.05 * (random.f64() - 0.5)),
                2 if self.care == Care::Thorough => ON_A_FACE,
                _ => (spread * (2.0 * random.f64() - 1.0)).exp(),
            };
            x[variable] = match [domains[variable].low(), domains[variable].high()].map(|end| end.map(Rational::to_f64))
            {
                [Some(low), Some(high)] => low + (high - low) * distance / (1.0 + distance),
                [Some(low), None] => low + distance,
                [None, Some(high)] => high - distance,
                [None, None] => distance * if random.usize(..4) == 0 { -1.0 } else { 1.0 },
            };
            previous = distance;
        }
        x
    }

    /// Scales a point until it meets the equation, if there is one, and adds the values of the roots.
    pub fn feasible(&self, mut x: Vec<f64>) -> Option<Vec<f64>> {
        if let Some(equation) = self.problem.equations().next() {
            for _ in 0..NEWTON_STEPS {
                const STEP: f64 = 1e-6;
                let (here, size) = evaluated(equation, &x);
                if here.abs() <= f64::EPSILON * size {
                    break;
                }
                let slope = (evaluated(equation, &Vec::from_iter(x.iter().map(|x| x * STEP.exp()))).0 - here) / STEP;
                let factor = (-here / slope).clamp(-1.0, 1.0).exp();
                x.iter_mut().for_each(|x| *x *= factor);
            }
        }
        let holds = |fact: &Fact| {
            let (value, size) = evaluated(&fact.polynomial, &x);
            value >= -ZERO * size && (!fact.is_equation() || value <= ZERO * size)
        };
        self.problem.assumptions.iter().all(holds).then(|| self.with_roots(x))
    }

    pub fn with_roots(&self, mut x: Vec<f64>) -> Vec<f64> {
        for root in self.roots {
            x[root.variable] =
                (value(&root.radicand, &x) / value(&root.coefficient, &x)).powf(f64::from(root.index).recip());
        }
        x
    }

    pub fn is_homogeneous(&self) -> bool {
        self.problem.assumptions.iter().all(|fact| fact.polynomial.is_homogeneous())
    }

    /// Whether a monomial is in normal form modulo the equations, so that a basis needs it.
    pub fn is_normal(&self, monomial: &Monomial) -> bool {
        !self.problem.equations().filter_map(Poly::leading).any(|lead| lead.divides(monomial))
    }

    /// The points with small integer coordinates, before they are scaled to meet the equation.
    pub fn whole(&self) -> Vec<Vec<f64>> {
        let base = (WHOLE_POINTS.powf((self.own.len() as f64).recip()) as usize).clamp(2, 7);
        let point = |mut digits: usize| {
            let mut x = vec![0.0; self.problem.variables];
            for &variable in &self.own {
                (x[variable], digits) = ((digits % base) as f64, digits / base);
            }
            x
        };
        (0..base.saturating_pow(self.own.len() as u32).min(2 * WHOLE_POINTS as usize)).map(point).collect()
    }

    /// The polynomial whose sign changes among the samples, or else one whose sign no other has, or else the first.
    /// `None` if two change their signs.
    pub fn odd_one_out(&self, polynomials: &[Poly]) -> Option<usize> {
        let sign = |p: &Poly| {
            let takes = |sign: f64| self.random.iter().any(|x| sign * value(p, x) > 0.0);
            i32::from(takes(1.0)) - i32::from(takes(-1.0))
        };
        let signs: Vec<_> = polynomials.iter().map(sign).collect();
        let is_alone = |index: &usize| signs.iter().filter(|&&sign| sign == signs[*index]).count() == 1;
        let pivot = signs.iter().position(|&sign| sign == 0).or((0..signs.len()).find(is_alone)).unwrap_or(0);
        (0..signs.len()).all(|index| index == pivot || signs[index] != 0).then_some(pivot)
    }
}
