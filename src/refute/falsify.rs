//! The main search for a counterexample in several variables.
//!
//! It descends in floats from random starts, and tests ever finer roundings of the low points in exact arithmetic. It
//! also restricts the problem to lines and curves, where the search in one variable finds a counterexample if there is
//! one.

use std::collections::BTreeSet;

use fastrand::Rng;
use rug::Rational;

use super::descent::Landscape;
use super::floating::evident_sign;
use super::on_line;
use super::repair::repaired;
use crate::algebra::number::{magnitude, power_of_two, simplest_near};
use crate::budget::{Budget, Search, first};
use crate::kernel::{Fact, Problem, Proof};
use crate::line::cells::Cells;
use crate::line::domain::Known;
use crate::poly::number::height;
use crate::poly::watch;
use crate::poly::{Monomial, Poly};
use crate::presolve::reduction::lift_counterexample;

/// The highest degree at which curves are tried. Above it, a curve costs more than another start.
const CURVE_DEGREE: u32 = 120;
/// A scaled value below this may be zero or less: descent is good to about half of f64's digits.
pub const NEARLY_ZERO: f64 = 1e-7;
/// The most axes that are tried. Each costs a pass over the whole problem, and a root isolation.
const MOST_AXES: usize = 16;
/// The number of random starts in a brief search.
pub const FEW_STARTS: usize = 12;

/// Whether the point is a counterexample, in exact arithmetic. A point whose numbers are too long for the checker's
/// limits is not accepted.
pub fn refutes(problem: &Problem, point: &[Rational]) -> bool {
    /// At a point with no more bits, the degree limit alone keeps the values small enough.
    const SHORT_BITS: u32 = 64;
    let longest = point.iter().map(height).max().unwrap_or(0);
    if longest > SHORT_BITS
        && let Some(watch) = watch::current()
        && problem.facts().any(|fact| fact.polynomial.check_evaluation(longest, &watch.limits).is_err())
    {
        return false;
    }
    // Most points that are tried plainly satisfy the claim. Floats may turn a point down, but never accept one.
    let floats = Vec::from_iter(point.iter().map(Rational::to_f64));
    if floats.iter().zip(point).all(|(float, x)| float.is_normal() || x.is_zero())
        && evident_sign(&problem.goal.polynomial, &floats).is_some_and(|sign| problem.goal.relation.admits(sign))
    {
        return false;
    }
    let holds = |fact: &Fact| fact.relation.admits(fact.polynomial.value_at(point).cmp0());
    !holds(&problem.goal) && problem.assumptions.iter().all(holds)
}

/// Ever finer roundings of a point, without repeats.
pub fn roundings(x: &[Rational], finest: i64) -> Vec<Vec<Rational>> {
    let mut points = Vec::from_iter(each_rounding(x, finest));
    points.dedup();
    points
}

fn each_rounding(x: &[Rational], finest: i64) -> impl Iterator<Item = Vec<Rational>> {
    let rounded = |bits: i64| {
        x.iter()
            .map(|x| simplest_near(x, &power_of_two(magnitude(x).max(if bits > 24 { -bits } else { 0 }) - bits)))
            .collect()
    };
    std::iter::successors(Some(1), |bits| Some(bits + 1 + bits / 4))
        .take_while(move |&bits| bits <= finest)
        .map(rounded)
}

/// The coarsest rounding of a point that is a counterexample.
pub fn refuting_rounding(problem: &Problem, point: &[Rational], finest: i64) -> Option<Vec<Rational>> {
    let mut last = None;
    each_rounding(point, finest).find(|x| last.replace(x.clone()).as_ref() != Some(x) && refutes(problem, x))
}

pub fn exact(x: &[f64]) -> Vec<Rational> {
    x.iter().map(|&x| Rational::from_f64(x).unwrap_or_default()).collect()
}

/// The lowest point found that seems to satisfy the assumptions.
pub struct Lowest {
    pub point: Vec<Rational>,
    /// The claim's scaled value.
    pub value: f64,
}

pub struct Falsifier<'a> {
    problem: &'a Problem,
    landscape: Landscape,
    random: Rng,
    tried: BTreeSet<Vec<Rational>>,
    pub lowest: Option<Lowest>,
    budget: &'a Budget,
}

impl<'a> Falsifier<'a> {
    pub fn new(problem: &'a Problem, seed: u64, budget: &'a Budget) -> Self {
        Self {
            problem,
            landscape: Landscape::new(problem),
            random: Rng::with_seed(seed),
            tried: BTreeSet::new(),
            lowest: None,
            budget,
        }
    }

    pub fn random_start(&mut self) -> Vec<f64> {
        let spread = [1.0, 2.0, 4.0, 0.3, 12.0, 100.0][self.random.usize(0..6)];
        let coordinate = |&(low, high): &(f64, f64)| match (low.is_finite(), high.is_finite(), self.random.f64()) {
            (true, true, share) => low + (high - low) * share,
            (true, false, share) => low + spread * share,
            (false, true, share) => high - spread * share,
            (false, false, share) => spread * (2.0 * share - 1.0),
        };
        self.landscape.bounds.iter().map(coordinate).collect()
    }

    /// Tries some random starts and curves, and then the axes through the lowest point.
    pub fn search(&mut self, starts: usize) -> Search<Option<Proof>> {
        self.budget.begin(format_args!("searching for a counterexample"))?;
        for index in 0..starts {
            let start = self.random_start();
            if let Some(proof) = self.refute_from(&start)? {
                return Ok(Some(proof));
            }
            if index % 4 == 3 {
                let curve = self.random_curve();
                if let Some(proof) = self.on_curve(&curve)? {
                    return Ok(Some(proof));
                }
            }
        }
        let lowest = self.lowest.as_ref().and_then(|lowest| roundings(&lowest.point, 8).pop());
        lowest.map_or(Ok(None), |point| self.on_axes(&point))
    }

    /// Descends from a start, and returns the points at which the claim may fail.
    pub fn descend(&mut self, start: &[f64]) -> Search<Vec<Vec<Rational>>> {
        self.budget.check()?;
        let stages = self.landscape.descend(start);
        let Some(last) = stages.last().filter(|last| last.seems_feasible) else { return Ok(Vec::new()) };
        if self.lowest.as_ref().is_none_or(|lowest| last.value < lowest.value) {
            self.lowest = Some(Lowest { point: exact(&last.point), value: last.value });
        }
        let ceiling = if self.problem.goal.is_strict() { NEARLY_ZERO } else { 0.0 };
        let is_promising = last.value < NEARLY_ZERO;
        let low = stages.iter().filter(|stage| is_promising && stage.seems_feasible && stage.value < ceiling);
        Ok(low.map(|stage| exact(&stage.point)).collect())
    }

    pub fn refute_from(&mut self, start: &[f64]) -> Search<Option<Proof>> {
        let has_equations = self.problem.assumptions.iter().any(|fact| fact.is_equation());
        let origin = (!has_equations).then(|| roundings(&exact(start), 2)).into_iter().flatten();
        let reached = self.descend(start)?;
        for point in origin.chain(reached.iter().flat_map(|x| roundings(x, 50))) {
            self.budget.check()?;
            if !self.tried.contains(&point) && refutes(self.problem, &point) {
                return Ok(Some(Proof::Point(point)));
            }
            self.tried.insert(point);
        }
        let mended = reached.iter().filter(|_| has_equations).flat_map(|x| roundings(x, 40).into_iter().step_by(2));
        if let Some(point) = mended.map_while(|x| repaired(self.problem, x)).find(|x| refutes(self.problem, x)) {
            return Ok(Some(Proof::Point(point)));
        }
        // Otherwise an equation is met by leaving one coordinate free.
        let fresh = reached.last().filter(|x| has_equations && self.tried.insert(roundings(x, 8).concat()));
        for point in fresh.map(|x| roundings(x, 40)).unwrap_or_default().into_iter().step_by(2) {
            if let Some(proof) = self.on_axes(&point)? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    /// xᵢ = aᵢ + bᵢ·t^kᵢ, which reaches the regions at infinity that descent misses.
    pub fn random_curve(&mut self) -> Vec<Poly> {
        let base = roundings(&exact(&self.random_start()), 3).pop().unwrap_or_default();
        let coordinate = |(a, bounds): (Rational, &(f64, f64))| {
            let slope = if bounds.1 - bounds.0 < f64::INFINITY { 0 } else { self.random.i32(-2..=2) };
            Poly::constant(a) + Poly::term(Monomial::power(0, self.random.u32(1..=2)), slope)
        };
        base.into_iter().zip(&self.landscape.bounds).map(coordinate).collect()
    }

    /// Searches the lines through a point on which one coordinate is free.
    pub fn on_axes(&self, point: &[Rational]) -> Search<Option<Proof>> {
        let axis = |free| {
            point
                .iter()
                .enumerate()
                .map(|(i, x)| if i == free { Poly::variable(0) } else { Poly::constant(x) })
                .collect::<Vec<_>>()
        };
        first((0..point.len()).rev().take(MOST_AXES).map(|free| self.on_curve(&axis(free))))
    }

    fn on_curve(&self, curve: &[Poly]) -> Search<Option<Proof>> {
        if self.problem.facts().any(|fact| fact.polynomial.degree() > CURVE_DEGREE) {
            return Ok(None);
        }
        Ok(along(self.problem, curve, self.budget)?.and_then(|proof| lift_counterexample(proof, curve)))
    }
}

/// A value of t at which the curve refutes the problem, if there is one.
pub fn along(problem: &Problem, curve: &[Poly], budget: &Budget) -> Search<Option<Proof>> {
    let facts = Known::of_counterexample(&problem.map(1, |p| p.compose(curve)));
    on_line::witness(&facts, &mut Cells::of(&facts, budget)?, budget)
}

/// Searches with the claim and an assumption in each other's places, which keeps the same counterexamples. Where the
/// lowest point is at a tip of the feasible set, descent on the assumption finds a point inside it.
pub fn by_exchange(problem: &Problem, starts: usize, budget: &Budget) -> Search<Option<Proof>> {
    const MOST_EXCHANGES: usize = 3;
    let is_curved = |index: &usize| {
        let fact = &problem.assumptions[*index];
        !fact.is_equation() && fact.polynomial.degree() > 1
    };
    first((0..problem.assumptions.len()).filter(is_curved).take(MOST_EXCHANGES).map(|index| {
        let mut exchanged = problem.clone();
        exchanged.goal = std::mem::replace(&mut exchanged.assumptions[index], problem.goal.negated()).negated();
        Falsifier::new(&exchanged, 0, budget).search(starts)
    }))
}
