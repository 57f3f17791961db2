//! The minimum of a polynomial. Descent and relaxations give estimates, and each level is a polynomial claim. Each step is
//! reported, so that there is an answer whenever the search is stopped.

use rug::Rational;

use super::ends::{Ends, Gap, Infimum};
use super::finite;
use super::levels::{LevelSearch, Levels, Patience, Side, Steps, level_beside, short_guess};
use super::objective::Objective;
use super::ray::{hyperbolas, ray};
use super::relaxation::{Relaxed, Request, relax};
use crate::algebra::number::{magnitude, power_of_two, simplest_between};
use crate::budget::{Budget, Reason, Search, attempt, first};
use crate::choices::method::{Label, Method};
use crate::kernel::{Claim, Proof, Relation, Verdict, Verified};
use crate::line::domain::Known;
use crate::line::infimum;
use crate::poly::Poly;
use crate::presolve::reduction::{Reduction, identity_map};
use crate::refute::barrier::central_points;
use crate::refute::boxes::{self, ROUGH_BITS};
use crate::refute::falsify::{Falsifier, Lowest, exact, refutes, refuting_rounding};
use crate::refute::low_point::{LowPoint, POLISHED_BITS};
use crate::strategy::conclusion::checked::Conclusion;
use crate::strategy::effort::{CHEAP_ROUNDS, ROUNDS};
use crate::strategy::search::{ALL_ROUNDS, Choices, seal, search, settle_briefly};

/// The random curves along which to look for a ray, and the starts of descent, for a problem of up to so many terms.
const TRIES: usize = 60;
const TERMS_FOR_ALL_TRIES: usize = 200;
/// A lower bound is first looked for after only so many of each. It usually makes the others needless.
const FIRST_TRIES: usize = 3;
/// Below this many variables a proof is cheap, so the narrowest is tried first.
const FEW_VARIABLES: usize = 8;
/// Each rung of the ladder of gaps is this many bits narrower than the one before.
const RUNG_BITS: u32 = 7;
/// While there is no lower bound, the gap grows by `WIDENING_BITS` bits at a time, at most `WIDENINGS` times.
const WIDENING_BITS: u32 = 4;
const WIDENINGS: u32 = 16;
/// In each round, the most operations that an iteration on a relaxation may take. That of the lowest order has the last at once.
/// A larger one is left to the proofs of single levels, which need no optimum and so have a cheaper solver.
const MOST_WORK: [f64; CHEAP_ROUNDS] = [1e8, 1e10];
/// So many bits of a value in floats are taken to be right.
const RELIABLE_BITS: u32 = 32;
/// A point is polished to so many bits more than the gap needs. Its value is then right to at least `BITS_OF_A_MATCH` bits.
const SPARE_BITS: i64 = 64;
const BITS_OF_A_MATCH: i64 = 44;
/// The orders above the lowest that are tried.
const MORE_ORDERS: u32 = 3;
/// A counterexample to a bound starts the descent again, which gives a new estimate.
const PATIENCE: Patience = Patience { estimates: 24, failures: 2 };

pub struct Minimizer<'a> {
    claim: &'a Claim,
    gap: &'a Gap,
    choices: Choices,
    budget: &'a Budget,
    report: &'a dyn Fn(&Ends),
    pub ends: Ends,
    /// The least value that descent has reached.
    estimate: Option<Rational>,
    falsifier: Falsifier<'a>,
}

impl<'a> Minimizer<'a> {
    /// The claim's polynomial is the one to minimise.
    pub fn new(claim: &'a Claim, &Objective { gap, choices, budget, report, .. }: &Objective<'a>) -> Self {
        Self {
            claim,
            gap,
            choices,
            budget,
            report,
            ends: Ends::default(),
            estimate: None,
            falsifier: Falsifier::new(&claim.problem, 0, budget),
        }
    }

    fn objective(&self) -> &'a Poly {
        &self.claim.problem.goal.polynomial
    }

    fn with_goal(&self, polynomial: Poly, relation: Relation) -> Claim {
        Claim { variables: self.claim.variables.clone(), problem: self.claim.problem.with_goal(polynomial, relation) }
    }

    fn above(&self, level: &Rational, relation: Relation) -> Claim {
        self.with_goal(self.objective() - Poly::constant(level), relation)
    }

    fn is_done(&self) -> bool {
        matches!(&self.ends, Ends { lower: Some(lower), upper: Some(upper) } if self.gap.is_met(&lower.value, &upper.value))
    }

    fn record(&mut self, value: &Rational, evidence: Verified) {
        if self.ends.improve(value, Conclusion::of_claim(evidence).into()) {
            (self.report)(&self.ends);
        }
    }

    /// A search over levels, each of which gets so many rounds.
    fn search(&mut self, rounds: usize) -> LevelSearch<Claimed<'_, 'a>> {
        LevelSearch::new(Claimed { minimizer: self, rounds, low_point: None }, PATIENCE)
    }

    /// Settles that the objective is at least a level, unless that is known.
    fn bound(&mut self, level: &Rational, choices: Choices, rounds: usize) -> Search<Option<Verdict>> {
        if self.ends.lower.as_ref().is_some_and(|lower| lower.value >= *level) {
            return Ok(Some(Verdict::Proved));
        }
        let claim = self.above(level, Relation::NonNegative);
        let rounds = if choices.method == Method::Auto { 0..rounds } else { ALL_ROUNDS };
        let Some(found) = attempt(search(&claim, choices, rounds, self.budget))? else { return Ok(None) };
        let verdict = found.proof.verdict();
        let start =
            found.proof.approximate_point().map(|[point, _]| Vec::from_iter(point.iter().map(Rational::to_f64)));
        if verdict == Verdict::Proved {
            self.record(level, seal(&claim, found, self.budget)?);
        } else {
            let claim = self.above(level, Relation::Positive);
            self.record(level, seal(&claim, found, self.budget)?);
            self.descend(start)?;
            self.estimate = self.estimate.take().into_iter().chain([level.clone()]).min();
        }
        Ok(Some(verdict))
    }

    /// Looks for a feasible point at or below a level.
    fn reach(&mut self, level: &Rational, near: Option<&[Rational]>, rounds: usize) -> Search<bool> {
        if self.ends.upper.as_ref().is_some_and(|upper| upper.value <= *level) {
            return Ok(true);
        }
        let claim = self.above(level, Relation::Positive);
        let at_or_near = |point: &[Rational]| {
            let itself = || refutes(&claim.problem, point).then(|| point.to_vec());
            refuting_rounding(&claim.problem, point, POLISHED_BITS).or_else(itself)
        };
        let found = match near.and_then(at_or_near) {
            Some(point) => Some(Proof::Point(point).by(Label::Search)),
            None if rounds == 0 => None,
            None => attempt(search(&claim, Choices::default(), 0..rounds, self.budget))?,
        };
        let Some(found) = found else { return Ok(false) };
        let is_reached = found.proof.verdict() == Verdict::Refuted;
        if is_reached {
            self.record(level, seal(&claim, found, self.budget)?);
        }
        Ok(is_reached)
    }

    /// Descends from some starts, and certifies a point close to the lowest.
    fn descend(&mut self, starts: impl IntoIterator<Item = Vec<f64>>) -> Search<()> {
        let before = self.falsifier.lowest.as_ref().map(|lowest| lowest.value);
        starts.into_iter().try_for_each(|start| self.falsifier.descend(&start).map(drop))?;
        let Some(Lowest { point, .. }) = self.falsifier.lowest.as_ref().filter(|lowest| Some(lowest.value) != before)
        else {
            return Ok(());
        };
        let rough = self.objective().value_at(point);
        let size = magnitude(&rough).max(self.objective().magnitude()).max(0);
        let bits = (size - magnitude(&self.gap.near(&rough)).min(0) + SPARE_BITS).min(POLISHED_BITS);
        let polished = LowPoint(point).polished(&self.claim.problem, bits, self.budget)?;
        let point = polished.as_ref().unwrap_or(point).clone();
        let estimate = self.objective().value_at(&point);
        // Some short number is close to any value, so a polished value must match it in many more bits.
        let agrees = |guess: &Rational| {
            let error = Rational::from(guess - &estimate);
            polished.is_none() || error.is_zero() || magnitude(&error) < magnitude(&estimate).max(0) - BITS_OF_A_MATCH
        };
        self.estimate = Some(estimate.clone());
        let rounds = if self.claim.variables.len() < FEW_VARIABLES { CHEAP_ROUNDS } else { 0 };
        if let Some(guess) = short_guess(&estimate).filter(agrees)
            && self.reach(&guess, Some(&point), rounds.min(1))?
        {
            self.estimate = Some(guess);
            return Ok(());
        }
        let widths = self.ladder(&estimate).into_iter().rev();
        LevelSearch::new(Claimed { minimizer: self, rounds, low_point: Some(&point) }, PATIENCE)
            .reach_above(&estimate, widths)
    }

    /// Follows a barrier from a start, and certifies the lowest point on the way that can be made exactly feasible.
    fn approach(&mut self, start: &[f64]) -> Search<()> {
        for point in central_points(&self.claim.problem, start, self.budget)?.into_iter().rev().step_by(2) {
            let point = exact(&point);
            let value = self.objective().value_at(&point);
            let width = self.gap.near(&value).max(power_of_two(magnitude(&value)) >> RELIABLE_BITS);
            let level = level_beside(&value, &width, Side::Upper);
            if self.ends.value(Side::Upper).is_some_and(|upper| *upper <= level) {
                break;
            }
            let claim = self.above(&level, Relation::Positive);
            if let Some(proof) = attempt(boxes::around(&claim.problem, &point, ROUGH_BITS, self.budget))?.flatten() {
                self.record(&level, seal(&claim, proof.by(Label::Search), self.budget)?);
                self.estimate = self.estimate.take().into_iter().chain([value]).min();
                break;
            }
        }
        Ok(())
    }

    /// Ever narrower gaps, down to the one that was asked for.
    fn ladder(&self, estimate: &Rational) -> Vec<Rational> {
        let (wanted, scale) = (self.gap.near(estimate), power_of_two(magnitude(estimate).max(0)));
        let wider = (1..=4).map(|rung| scale.clone() >> (rung * RUNG_BITS)).filter(|gap| *gap > wanted);
        wider.chain([wanted.clone()]).collect()
    }

    /// Proves bounds at some widths below the estimate, for as long as each succeeds.
    fn climb(&mut self, widths: impl Fn(&Self, &Rational) -> Vec<Rational>, rounds: usize) -> Search<()> {
        self.search(rounds).for_each_estimate(|search, estimate| {
            search.prove_below(estimate, widths(search.levels.minimizer, estimate))
        })
    }

    /// Tries the estimate itself as a lower end, and then the level just below it, unless that gave a new estimate.
    fn bound_at_the_estimate(&mut self) -> Search<()> {
        let Some(estimate) = self.estimate.clone() else { return Ok(()) };
        self.search(1).try_exactly(&estimate)?;
        if !self.is_done() && self.estimate.as_ref() == Some(&estimate) {
            let width = self.gap.near(&estimate);
            self.search(1).prove_below(&estimate, [width])?;
        }
        Ok(())
    }

    /// Certifies the bound of one relaxation, and descends from the point that its moments suggest. Returns false if it is too large.
    fn relax(&mut self, order: u32, facts_in_a_product: usize, most_work: f64) -> Search<bool> {
        let request =
            Request { order, facts_in_a_product, most_work, gap: self.gap, to_beat: self.ends.value(Side::Lower) };
        let Some(Relaxed { bound, point }) = attempt(relax(self.claim, request, self.budget))?.flatten() else {
            return Ok(false);
        };
        if let Some((level, found)) = bound {
            self.record(&level, seal(&self.above(&level, Relation::NonNegative), found, self.budget)?);
        }
        if let Some(point) = point.as_ref().filter(|_| !self.is_done()) {
            self.approach(point)?;
        }
        self.descend(point.filter(|_| !self.is_done())).map(|()| true)
    }

    fn feasible_point(&self, rounds: usize) -> Search<Verified> {
        settle_briefly(&self.with_goal(Poly::constant(-1), Relation::NonNegative), rounds, self.budget)
    }

    pub fn run(&mut self) -> Search<Infimum> {
        let problem = &self.claim.problem;
        let is_small = problem.variables < FEW_VARIABLES;
        let feasible =
            if is_small || problem.equations().next().is_none() { attempt(self.feasible_point(1))? } else { None };
        if let Some(proof) = feasible.as_ref().filter(|found| found.verdict() == Verdict::Proved) {
            return Ok(Infimum::Infeasible(Conclusion::of_claim(proof.clone()).into()));
        }
        let terms: usize = problem.facts().map(|fact| fact.polynomial.len()).sum();
        let tries = (TRIES * TERMS_FOR_ALL_TRIES / terms.max(1)).clamp(2, TRIES);
        let bounds_early = tries > FIRST_TRIES && self.choices.order.is_none() && self.may_relax();
        let first_tries = if bounds_early { FIRST_TRIES } else { tries };
        if let Some(settled) = self.on_curves(first_tries)? {
            return Ok(settled);
        }
        if finite::enclose(self.claim, self.gap, self.choices, self.budget, |level, end| self.record(level, end))? {
            return Ok(Infimum::Finite);
        }
        let known = feasible.as_ref().and_then(|found| found.certificate().point());
        if let Some(point) = known {
            self.reach(&self.objective().value_at(point), known, 0)?;
        }
        let starts: Vec<_> = (0..first_tries).map(|_| self.falsifier.random_start()).collect();
        self.descend(starts.into_iter().chain(known.map(|point| point.iter().map(Rational::to_f64).collect())))?;
        let may_bound = bounds_early && self.seems_bounded();
        let has_relaxed = may_bound && !is_small && self.relax(self.lowest_order(), 1, MOST_WORK[0])?;
        if may_bound && is_small {
            self.bound_at_the_estimate()?;
        }
        if bounds_early && !self.is_done() {
            // A lower bound rules out a ray.
            if let Some(settled) = self.ends.lower.is_none().then(|| self.on_curves(tries)).transpose()?.flatten() {
                return Ok(settled);
            }
            let starts: Vec<_> = (first_tries..tries).map(|_| self.falsifier.random_start()).collect();
            self.descend(starts)?;
        }
        if self.ends.upper.is_none() {
            let lowest =
                self.falsifier.lowest.as_ref().map(|lowest| lowest.point.iter().map(Rational::to_f64).collect());
            let start: Vec<_> = lowest.unwrap_or_else(|| self.falsifier.random_start());
            self.approach(&start)?;
        }
        match self.choices.order {
            Some(order) => {
                if !self.relax(order, 1, MOST_WORK[CHEAP_ROUNDS - 1])? {
                    self.climb(Self::ladder, 1)?;
                }
            }
            None => self.narrow(is_small, has_relaxed)?,
        }
        if self.ends.upper.is_none() && self.choices.order.is_none() {
            let found = self.feasible_point(if is_small { ROUNDS.len() } else { 1 })?;
            let Some([point, _]) = found.certificate().proof.approximate_point() else {
                return Ok(Infimum::Infeasible(Conclusion::of_claim(found).into()));
            };
            self.reach(&(self.objective().value_at(&point).floor() + 2u32), Some(&point), CHEAP_ROUNDS)?;
        }
        if is_small && self.choices.order.is_none() {
            self.bisect(CHEAP_ROUNDS)?;
        }
        Ok(Infimum::Finite)
    }

    /// Finds a lower end by bisection. That needs no estimate, and descent gives none where the infimum is not
    /// attained.
    fn bisect(&mut self, rounds: usize) -> Search<()> {
        if self.ends.upper.is_none() {
            return Ok(());
        }
        let (mut search, mut steps) = (self.search(rounds), 0..=WIDENINGS);
        search.retreat(|ceiling| {
            Some(match (ceiling?, steps.next()?) {
                (ceiling, 0) => simplest_between(None, Some(&ceiling)),
                (ceiling, step) => (ceiling.clone() - (ceiling.abs() + 1u32) * (1u32 << step)).floor(),
            })
        })?;
        search.bisect(Steps::Mixed)
    }

    fn lowest_order(&self) -> u32 {
        self.objective().degree().max(1).div_ceil(2)
    }

    fn may_relax(&self) -> bool {
        matches!(self.choices.method, Method::Auto | Method::Sdp)
    }

    /// Whether descent has ended at a feasible point that is not far out.
    fn seems_bounded(&self) -> bool {
        const FAR_BITS: i64 = 20;
        self.falsifier.lowest.as_ref().is_some_and(|lowest| lowest.point.iter().all(|x| magnitude(x) < FAR_BITS))
    }

    /// The ways to a better lower bound, cheapest first. `has_relaxed` says that the lowest relaxation is solved already.
    fn narrow(&mut self, is_small: bool, has_relaxed: bool) -> Search<()> {
        let lowest = self.lowest_order();
        if is_small {
            self.search(1).for_each_estimate(LevelSearch::try_exactly)?;
            self.climb(|this, estimate| vec![this.gap.near(estimate)], 1)?;
            self.bisect(1)?;
        }
        let mut waiting = Vec::from_iter(
            (lowest..=lowest + MORE_ORDERS)
                .flat_map(|order| [(order, 1), (order, 2)])
                .filter(|_| self.may_relax())
                .skip(has_relaxed.into()),
        );
        for (rounds, most_work) in (1..).zip(MOST_WORK) {
            for (order, facts_in_a_product) in std::mem::take(&mut waiting) {
                // If no relaxation of one order could be rounded, the proofs of single levels come before a higher one.
                if rounds == 1 && order > lowest && self.ends.lower.is_none() && self.ends.upper.is_some() {
                    waiting.push((order, facts_in_a_product));
                    continue;
                }
                let most_work =
                    if (order, facts_in_a_product) == (lowest, 1) { MOST_WORK[CHEAP_ROUNDS - 1] } else { most_work };
                let is_new = facts_in_a_product == 1
                    || self.claim.problem.assumptions.iter().filter(|own| !own.is_equation()).count() > 1;
                if is_new && !self.is_done() && !self.relax(order, facts_in_a_product, most_work)? {
                    waiting.push((order, facts_in_a_product));
                }
            }
            if !self.is_done() {
                self.climb(Self::ladder, rounds)?;
            }
        }
        for widening in 0..WIDENINGS {
            if self.ends.lower.is_none() {
                self.climb(
                    |_, estimate| {
                        vec![power_of_two(magnitude(estimate).max(0)) << (widening * WIDENING_BITS) >> WIDENING_BITS]
                    },
                    CHEAP_ROUNDS,
                )?;
            }
        }
        Ok(())
    }

    /// Looks for a ray. If the equations leave one variable, that settles the problem either way.
    fn on_curves(&mut self, tries: usize) -> Search<Option<Infimum>> {
        let (mut reduced, mut curve) = (self.claim.problem.clone(), identity_map(self.claim.variables.len()));
        while reduced.variables != 1 {
            let spare = reduced.occurring().len() < reduced.variables || reduced.variables == 0;
            let substituted = || {
                if reduced.variables < FEW_VARIABLES {
                    Reduction::substituted_with_growth(&reduced)
                } else {
                    Reduction::substituted(&reduced)
                }
            };
            let Some(step) = spare.then(|| Reduction::compressed(&reduced)).or_else(substituted) else { break };
            curve = curve.iter().map(|x| x.compose(step.coordinates.as_deref().unwrap_or_default())).collect();
            reduced = step.problem;
        }
        let mut falsifier = Falsifier::new(&reduced, 0, self.budget);
        let inner: Vec<_> = match reduced.variables {
            1 => vec![vec![Poly::variable(0)], vec![-Poly::variable(0)]],
            _ => (0..tries).map(|_| falsifier.random_curve()).chain(hyperbolas(&reduced, tries)).collect(),
        };
        let through =
            |inner: Vec<Poly>| ray(&self.claim.problem, curve.iter().map(|x| x.compose(&inner)).collect(), self.budget);
        if let Some(descent) = first(inner.into_iter().map(through))? {
            return Ok(Some(Infimum::Unbounded(descent)));
        }
        if reduced.variables != 1 || self.choices.order.is_some() {
            return Ok(None);
        }
        let (objective, facts) = (reduced.goal.polynomial.to_dense(), Known::assumptions(&reduced));
        let (mut lower, mut upper) = infimum::enclose(&objective, &facts, &self.gap.absolute, self.budget)?;
        if self.gap.near(&lower) > self.gap.absolute.clone() * 2u32 {
            (lower, upper) = infimum::enclose(&objective, &facts, &(self.gap.near(&lower) / 2u32), self.budget)?;
        }
        if !self.reach(&upper, None, 1)? || self.bound(&lower, self.choices, 1)? != Some(Verdict::Proved) {
            return Err(Reason::NotApplicable("the method cannot prove the bound; try the method `auto`".into()));
        }
        Ok(Some(Infimum::Finite))
    }
}

/// The levels of a polynomial, with some effort for each.
struct Claimed<'m, 'a> {
    minimizer: &'m mut Minimizer<'a>,
    rounds: usize,
    /// A point that may round to one at or below a level.
    low_point: Option<&'m [Rational]>,
}

impl Levels for Claimed<'_, '_> {
    fn end(&self, side: Side) -> Option<&Rational> {
        self.minimizer.ends.value(side)
    }

    fn tolerance(&self, near: &Rational) -> Rational {
        self.minimizer.gap.near(near)
    }

    fn estimate(&mut self) -> Search<Option<Rational>> {
        Ok(self.minimizer.estimate.clone())
    }

    fn certify(&mut self, level: &Rational, side: Side) -> Search<Option<Verdict>> {
        match side {
            Side::Lower => self.minimizer.bound(level, self.minimizer.choices, self.rounds),
            Side::Upper => Ok(self.minimizer.reach(level, self.low_point, self.rounds)?.then_some(Verdict::Refuted)),
        }
    }

    /// Descent has tried the short number near its value already, and made that the estimate if it is reached.
    fn exact_guess(&self, estimate: &Rational) -> Option<Rational> {
        self.end(Side::Upper).filter(|upper| *upper == estimate).cloned()
    }
}
