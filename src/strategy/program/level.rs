//! A program whose objective is a level in some assumptions. That is not convex, so each level is a program of its own.

use std::cell::Cell;

use rug::Rational;

use super::answer::{Answer, Ending};
use super::rays;
use super::solve::{Request, SHARE_OF_THE_SEARCH, solve};
use crate::algebra::number::power_of_two;
use crate::budget::{Budget, Reason, Search, attempt, first};
use crate::derive::Found;
use crate::kernel::program::model::{Affine, Condition, Model};
use crate::kernel::{Fact, Problem, Relation, Verdict};
use crate::poly::Poly;
use crate::print::decimal;
use crate::refute::falsify::{Falsifier, Lowest};
use crate::refute::low_point::{LowPoint, POLISHED_BITS};
use crate::strategy::effort::CHEAP_ROUNDS;
use crate::strategy::optimize::levels::{HIGHEST_BITS, LevelSearch, Levels, Patience, Side, Steps, level_beside};
use crate::strategy::search::{Choices, search};

/// Descent starts so often for each condition.
const STARTS: usize = 40;
/// If the estimate is missed, the next levels are so many bits further below it than the gap.
const RETREAT_BITS: [u32; 3] = [3, 8, 14];
/// The later rounds of the usual search get this share of the time at one level, as other levels wait.
const SHARE_OF_A_LEVEL: f64 = 0.1;
/// Every level counts as met or missed, so none is a failure.
const PATIENCE: Patience = Patience { estimates: 1, failures: 1 };

struct Feasibility<'a> {
    model: &'a Model,
    unknown: usize,
    /// The objective is this sign times the unknown.
    sign: i32,
    request: Request<'a>,
    budget: &'a Budget,
    best: &'a mut Option<Answer>,
    /// The level of the best answer, and the last one above it at which none was found.
    met: Option<Rational>,
    missed: Option<Rational>,
    /// The last level that was missed only because its share of the time ran out. It may well be feasible.
    unfinished: Option<Rational>,
    /// Whether that has happened at the level that is being tried.
    has_timed_out: Cell<bool>,
}

/// What stands above the best level that was met.
enum Ceiling {
    Missed,
    Unfinished,
    Absent,
}

pub fn highest(model: &Model, unknown: usize, request: Request<'_>, budget: &Budget) -> Search<Answer> {
    let slope = model.objective.as_ref().and_then(|objective| objective.columns.get(&unknown)?.as_constant());
    let (sign, budget, mut best) = (slope.unwrap_or_default().cmp0() as i32, &budget.share(SHARE_OF_THE_SEARCH), None);
    let ceiling = budget.guard(|| {
        let levels = Feasibility {
            model,
            unknown,
            sign,
            request,
            budget,
            best: &mut best,
            met: None,
            missed: None,
            unfinished: None,
            has_timed_out: Cell::new(false),
        };
        let mut search = LevelSearch::new(levels, PATIENCE);
        search.around_the_estimate()?;
        if let Some(missed) = search.levels.missed.clone() {
            let width = search.levels.tolerance(&missed);
            let mut lower =
                RETREAT_BITS.into_iter().map(|bits| level_beside(&missed, &(width.clone() << bits), Side::Lower));
            search.retreat(|_| lower.next())?;
        }
        // The size of a set is positive, and at zero its assumptions may hold nowhere. So small levels come first.
        let shrinking = (0..=HIGHEST_BITS).step_by(4).filter(|_| sign > 0).map(|bits| power_of_two(-bits));
        let falling = (0..=HIGHEST_BITS).step_by(2).map(|bits| -power_of_two(bits));
        let mut starts = shrinking.chain([Rational::new()]).chain(falling);
        search.retreat(|_| starts.next())?;
        search.bisect(Steps::Halving)?;
        Ok(match &search.levels.missed {
            None => Ceiling::Absent,
            missed if *missed == search.levels.unfinished => Ceiling::Unfinished,
            Some(_) => Ceiling::Missed,
        })
    });
    let shortfall = match (ceiling, &best) {
        (Ok(Ceiling::Missed), _) => None,
        (Ok(Ceiling::Absent), _) => Some("the objective seems to have no bound".into()),
        (Ok(Ceiling::Unfinished), _) | (Err(Reason::TimedOut), Some(_)) => {
            Some("time ran out, and a better objective may exist".into())
        }
        (Err(reason), _) => return Err(reason),
    };
    let answer = best.ok_or(Reason::Exhausted("no level was found at which the requirements can be met".into()))?;
    Ok(Answer { shortfall, ..answer })
}

/// The same form with a value for one unknown.
fn fixing(form: &Affine, unknown: usize, value: &Rational) -> Affine {
    let mut columns = form.columns.clone();
    Affine { constant: &form.constant + columns.remove(&unknown).unwrap_or_default().scaled(value), columns }
}

impl Feasibility<'_> {
    fn has_other_unknowns(&self) -> bool {
        self.model
            .conditions
            .iter()
            .flat_map(|condition| condition.goal.columns.keys())
            .any(|&unknown| unknown != self.unknown)
    }

    fn at(&self, level: &Rational) -> Search<Option<Answer>> {
        let (value, mut fixed) = (level.clone() * self.sign, Model { objective: None, ..self.model.clone() });
        self.budget.begin(format_args!("the level {}", decimal(&value, 9)))?;
        for condition in &mut fixed.conditions {
            condition.goal = fixing(&condition.goal, self.unknown, &value);
            condition.assumptions.iter_mut().for_each(|(p, _)| *p = fixing(p, self.unknown, &value));
        }
        let values = vec![Rational::new(); fixed.unknowns];
        let proof = |condition: &Condition| self.proof(condition, &fixed);
        let mut answer = match self.has_other_unknowns() {
            true => match attempt(solve(&fixed, self.request, self.budget))? {
                Some(Ending::Solved(answer)) => Some(answer),
                _ => None,
            },
            false => fixed.conditions.iter().map(proof).collect::<Search<Option<_>>>()?.map(|proofs| Answer {
                values: values.clone(),
                proofs,
                order: self.request.order,
                bound: None,
                shortfall: None,
            }),
        };
        answer.iter_mut().for_each(|answer| answer.values[self.unknown] = value.clone());
        Ok(answer)
    }

    /// A proof of a condition that has no unknown left. The first round of the usual search settles an easy one either way. One
    /// that only just holds needs the care that the relaxations of programs get.
    fn proof(&self, condition: &Condition, fixed: &Model) -> Search<Option<Found>> {
        let claim = condition.at(&[]);
        let in_rounds = |rounds, budget: &Budget| attempt(search(&claim, Choices::default(), rounds, budget));
        let later = || {
            let own = self.budget.share(SHARE_OF_A_LEVEL);
            match own.guard(|| in_rounds(1..CHEAP_ROUNDS, &own)) {
                Err(Reason::TimedOut) => {
                    self.has_timed_out.set(true);
                    self.budget.check().map(|()| None)
                }
                result => result,
            }
        };
        let relaxed = || {
            let alone = Model { unknowns: fixed.unknowns, conditions: vec![condition.clone()], objective: None };
            Ok(match attempt(solve(&alone, self.request, self.budget))? {
                Some(Ending::Solved(mut answer)) => answer.proofs.pop(),
                _ => None,
            })
        };
        let found = match self.request.order {
            Some(_) => relaxed()?,
            None => {
                let ways: [&dyn Fn() -> Search<Option<Found>>; 3] =
                    [&|| in_rounds(0..1, self.budget), &relaxed, &later];
                first(ways.into_iter().map(|way| way()))?
            }
        };
        Ok(found.filter(|found| found.proof.verdict() == Verdict::Proved))
    }

    /// The lowest level at which a ray or descent finds a condition to fail, well away from where that is a matter of rounding.
    fn lowest_failure(&self) -> Search<Option<Rational>> {
        let mut found = Vec::new();
        for condition in self.model.conditions.iter().filter(|_| !self.has_other_unknowns()) {
            let level = Poly::variable(condition.variables.len());
            let whole = |p: &Affine| {
                &p.constant + p.columns.get(&self.unknown).map(|column| column * &level).unwrap_or_default()
            };
            let mut assumptions: Vec<_> =
                condition.assumptions.iter().map(|(p, relation)| Fact::new(whole(p), *relation)).collect();
            assumptions.push(Fact::new(whole(&condition.goal), condition.relation).negated());
            let problem = Problem {
                variables: condition.variables.len() + 1,
                goal: Fact::new(level.scaled(&self.sign.into()), Relation::NonNegative),
                assumptions,
            };
            let level_at = |point: &[Rational]| {
                Some(problem.goal.polynomial.value_at(point)).filter(|level| level.clone().abs() > *self.request.gap)
            };
            let on_a_ray = rays::lowest_failure(condition, self.unknown, self.sign, self.budget)?;
            if let Some(point) =
                on_a_ray.filter(|point| problem.equations().next().is_none() && level_at(point).is_some())
            {
                let polished = LowPoint(&point).polished(&problem, POLISHED_BITS, self.budget)?;
                found.extend(polished.and_then(|point| level_at(&point)).into_iter().chain(level_at(&point)));
                continue;
            }
            let mut falsifier = Falsifier::new(&problem, 0, self.budget);
            for _ in 0..STARTS {
                let start = falsifier.random_start();
                falsifier.descend(&start)?;
                let Some(Lowest { point, .. }) = falsifier.lowest.take() else { continue };
                let polished = LowPoint(&point).polished(&problem, POLISHED_BITS, self.budget)?;
                found.extend(polished.and_then(|point| level_at(&point)));
            }
        }
        Ok(found.into_iter().min())
    }
}

impl Levels for Feasibility<'_> {
    fn end(&self, side: Side) -> Option<&Rational> {
        if side == Side::Lower { self.met.as_ref() } else { self.missed.as_ref() }
    }

    fn tolerance(&self, near: &Rational) -> Rational {
        // The gap is relative, except at zero.
        self.request.gap * if near.is_zero() { 1.into() } else { near.clone().abs().max(self.request.gap.clone()) }
            / 2u32
    }

    fn estimate(&mut self) -> Search<Option<Rational>> {
        self.lowest_failure()
    }

    /// Only a lower end is certified. A level at which no solution is found counts as an upper end.
    fn certify(&mut self, level: &Rational, _: Side) -> Search<Option<Verdict>> {
        if self.missed.as_ref() == Some(level) {
            return Ok(Some(Verdict::Refuted));
        }
        self.has_timed_out.set(false);
        let Some(answer) = self.at(level)? else {
            self.missed = Some(level.clone());
            self.unfinished = self.has_timed_out.get().then(|| level.clone());
            return Ok(Some(Verdict::Refuted));
        };
        (self.met, *self.best) = (Some(level.clone()), Some(answer));
        // A level can be missed for want of room, where a higher one is met.
        self.missed.take_if(|missed| *missed <= *level);
        Ok(Some(Verdict::Proved))
    }
}
