//! Looks in floats for a point that satisfies the assumptions and makes the claim's polynomial low. `falsify.rs` turns
//! such a point into an exact counterexample.
//!
//! It minimises the polynomial plus a quadratic penalty on the violated constraints, by BFGS within the bounds on the
//! variables. The penalty's weight grows in stages.

use nalgebra::DVector;

use super::curvature::Inverse;
use super::floating::Floating;
use crate::kernel::Problem;
use crate::line::domain::{bounded_variable, domains};
use crate::poly::watch;

type Vector = DVector<f64>;

/// The weight of the penalty at each stage. Inequalities are asked to hold with a margin of about its inverse, so the
/// last is near the limit of f64.
const PENALTY_WEIGHTS: &[f64] = &[1e2, 1e4, 1e7, 1e10];
/// A constraint counts as met if it fails by less than this divided by the weight. A penalty leaves that much where the
/// Lagrange multiplier is moderate.
const SLACK: f64 = 30.0;
/// The line search shortens the step by this factor, until the decrease is at least `SUFFICIENT_DECREASE` times what
/// the slope predicts (Armijo's rule).
const BACKTRACK: f64 = 0.3;
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MOST_BACKTRACKS: usize = 30;
/// A decrease below this share of the value would be lost in rounding.
const UNSEEN_DECREASE: f64 = f64::EPSILON;
const MOST_STEPS: usize = 600;
/// The work that a step counts for each variable, which decides how soon the deadline is checked.
const STEP_WORK: usize = 1000;
/// Further out, f64 says little about a polynomial's sign, and curves take over.
const FARTHEST: f64 = 1e9;

/// Where descent ended under one weight.
pub struct Reached {
    pub point: Vec<f64>,
    /// The claim's scaled value.
    pub value: f64,
    pub seems_feasible: bool,
}

/// A problem in floats, ready for descent.
pub struct Landscape {
    goal: Floating,
    /// The assumptions other than bounds, each with whether it is an equation.
    constraints: Vec<(Floating, bool)>,
    pub bounds: Vec<(f64, f64)>,
    /// Whether each of those ends is excluded.
    open: Vec<[bool; 2]>,
}

/// The claim plus a quadratic penalty on each constraint that is not met with some margin.
struct Penalty<'a> {
    landscape: &'a Landscape,
    /// The scale of the claim, and then of each constraint.
    scales: &'a [f64],
    weight: f64,
    margin: f64,
    bounds: &'a [(f64, f64)],
}

impl Penalty<'_> {
    fn violations(&self, x: &Vector) -> impl Iterator<Item = (&Floating, f64, f64)> {
        let violation = move |((p, is_equation), scale): (&'_ (Floating, bool), &f64)| match p.value(x) / scale {
            value if *is_equation => value,
            value => (value - self.margin).min(0.0),
        };
        self.landscape.constraints.iter().zip(&self.scales[1..]).map(move |pair| (&pair.0.0, violation(pair), *pair.1))
    }

    /// The inverse hyperbolic sine keeps an unbounded claim from outgrowing the penalty.
    fn value(&self, x: &Vector) -> f64 {
        (self.landscape.goal.value(x) / self.scales[0]).asinh()
            + self.weight * self.violations(x).map(|v| v.1 * v.1).sum::<f64>()
    }

    /// The gradient, with zero along each coordinate that it would push beyond a bound.
    fn write_gradient(&self, x: &Vector, gradient: &mut Vector) {
        let goal = &self.landscape.goal;
        gradient.fill(0.0);
        goal.add_gradient(x, goal.value(x).hypot(self.scales[0]).recip(), gradient);
        for (p, violation, scale) in self.violations(x).filter(|(_, violation, _)| *violation != 0.0) {
            p.add_gradient(x, 2.0 * self.weight * violation / scale, gradient);
        }
        for ((slope, x), (low, high)) in gradient.as_mut_slice().iter_mut().zip(x.as_slice()).zip(self.bounds) {
            if x <= low && *slope > 0.0 || x >= high && *slope < 0.0 {
                *slope = 0.0;
            }
        }
    }

    /// Sets `next` to the furthest point along a direction that is lower by enough, and gives its value.
    fn search_line(&self, here: &Place, direction: &Vector, next: &mut Vector) -> Option<f64> {
        let mut length = ((1.0 + here.point.amax()) / direction.amax()).min(1.0);
        let full_decrease = here.gradient.dot(direction).abs();
        for _ in 0..MOST_BACKTRACKS {
            if length * full_decrease <= UNSEEN_DECREASE * here.value.abs() {
                break;
            }
            let mut predicted = 0.0;
            for (i, (low, high)) in self.bounds.iter().enumerate() {
                next[i] = (here.point[i] + length * direction[i]).max(*low).min(*high);
                predicted += here.gradient[i] * (next[i] - here.point[i]);
            }
            if *next == here.point {
                break;
            }
            let value = self.value(next);
            if value < here.value + SUFFICIENT_DECREASE * predicted.min(0.0) {
                return (next.amax() < FARTHEST).then_some(value);
            }
            length *= BACKTRACK;
        }
        None
    }

    /// BFGS, projected onto the bounds.
    fn minimize(&self, start: Vector) -> Vector {
        let n = start.len();
        let mut here = Place { value: self.value(&start), point: start, gradient: Vector::zeros(n) };
        self.write_gradient(&here.point, &mut here.gradient);
        let (mut next, mut direction) = (here.clone(), Vector::zeros(n));
        let (mut inverse, mut is_fresh) = (Inverse::new(n), true);
        for _ in 0..(60 + 10 * n).min(MOST_STEPS) {
            watch::spend(STEP_WORK * n);
            inverse.write_product(&here.gradient, &mut direction);
            direction.zip_apply(&here.gradient, |d, slope| *d = if slope == 0.0 { 0.0 } else { -*d });
            let Some(lower) = self.search_line(&here, &direction, &mut next.point) else {
                if std::mem::replace(&mut is_fresh, true) {
                    break;
                }
                inverse = Inverse::new(n);
                continue;
            };
            next.value = lower;
            self.write_gradient(&next.point, &mut next.gradient);
            std::mem::swap(&mut here, &mut next);
            // The old place is no longer needed, so it holds the differences.
            next.point.axpy(1.0, &here.point, -1.0);
            next.gradient.axpy(1.0, &here.gradient, -1.0);
            inverse.learn(&next.point, &next.gradient, &mut direction);
            is_fresh = false;
        }
        here.point
    }
}

/// A point, with the penalised value and gradient there.
#[derive(Clone)]
struct Place {
    point: Vector,
    value: f64,
    gradient: Vector,
}

fn clamped(x: Vector, bounds: &[(f64, f64)]) -> Vector {
    Vector::from_iterator(x.len(), x.iter().zip(bounds).map(|(x, (low, high))| x.max(*low).min(*high)))
}

impl Landscape {
    pub fn new(problem: &Problem) -> Self {
        let constraints = problem.assumptions.iter().filter(|fact| bounded_variable(fact).is_none());
        let float = |end: Option<&rug::Rational>, infinite: f64| end.map_or(infinite, rug::Rational::to_f64);
        let domains = domains(problem);
        Self {
            open: domains
                .iter()
                .map(|d| [&d.lower, &d.upper].map(|end| end.as_ref().is_some_and(|end| end.strict)))
                .collect(),
            goal: Floating::new(&problem.goal.polynomial),
            constraints: constraints.map(|fact| (Floating::new(&fact.polynomial), fact.is_equation())).collect(),
            bounds: domains
                .iter()
                .map(|d| (float(d.low(), f64::NEG_INFINITY), float(d.high(), f64::INFINITY)))
                .collect(),
        }
    }

    /// The bounds, with each excluded end moved inward by a share of the interval.
    fn inner_bounds(&self, share: f64) -> Vec<(f64, f64)> {
        let inner = |(&(low, high), open): (&(f64, f64), &[bool; 2])| {
            let [above, below] = open.map(|open| if open { share * (high - low).min(1.0) } else { 0.0 });
            (low + above, high - below)
        };
        self.bounds.iter().zip(&self.open).map(inner).collect()
    }

    /// The points that descent reaches under ever stiffer penalties.
    pub fn descend(&self, start: &[f64]) -> Vec<Reached> {
        let mut x = clamped(Vector::from_column_slice(start), &self.bounds);
        let is_plain = self.constraints.is_empty() && !self.open.as_flattened().contains(&true);
        let stages: &[f64] = if is_plain { &[1.0] } else { PENALTY_WEIGHTS };
        let stage = |&weight: &f64| {
            let scale = |p: &Floating| p.gradient(&x).norm() * (1.0 + x.amax()) + p.value(&x).abs() + 1e-9;
            let scales: Vec<_> =
                std::iter::once(&self.goal).chain(self.constraints.iter().map(|c| &c.0)).map(scale).collect();
            let (margin, bounds) = (2.0 / weight, self.inner_bounds(2.0 / weight));
            let penalty = Penalty { landscape: self, scales: &scales, weight, margin, bounds: &bounds };
            x = penalty.minimize(clamped(x.clone(), &bounds));
            let near = |((p, is_equation), scale): (&(Floating, bool), &f64)| {
                let value = p.value(&x) / scale;
                value > -SLACK / weight && (!is_equation || value < SLACK / weight)
            };
            Reached {
                point: x.iter().copied().collect(),
                value: self.goal.value(&x),
                seems_feasible: self.constraints.iter().zip(&scales[1..]).all(near),
            }
        };
        stages.iter().map(stage).collect()
    }
}
