//! The degrees to try, and the way to an optimum: find a face with an interior, optimise on it, and then fix the objective.

use std::collections::BTreeSet;

use rug::Rational;

use super::joint::{Joint, Step};
use super::model::{Answer, Model};
use crate::algebra::number::simplest_between;
use crate::budget::{Budget, Reason, Search, attempt};
use crate::strategy::optimize::ends::short_guess;
use crate::syntax::decimal;

/// The degree above the conditions' own, and the facts in a product.
const STEPS: [(u32, usize); 7] = [(0, 1), (0, 2), (2, 1), (2, 2), (4, 1), (4, 2), (6, 1)];
/// A step after the first is left out past so many entries; and once there is a solution, past the second number.
const MOST_ENTRIES: usize = 12_000;
const MOST_ENTRIES_TO_IMPROVE: usize = 2500;
/// The search for a better optimum ends after so many steps in a row that gain nothing.
const IDLE_STEPS: usize = 2;
/// The first back-off is at most 2^−22 of the optimum, and each later one 2⁶ times the one before.
const CLOSE_BITS: u32 = 22;
const WIDENING_BITS: u32 = 6;
const WIDENINGS: u32 = 4;

struct Candidate<'a> {
    joint: Joint<'a>,
    answer: Answer,
    optimum: Rational,
}

pub fn solve(model: &Model, gap: &Rational, budget: &Budget) -> Search<Answer> {
    let (mut best, mut idle) = (None::<Candidate<'_>>, 0);
    let (mut last, mut sizes) = (None, BTreeSet::new());
    for (extra_degree, facts_in_a_product) in STEPS {
        let Some(mut joint) = Joint::new(model, Step { extra_degree, facts_in_a_product }, budget) else { break };
        let most = if best.is_some() { MOST_ENTRIES_TO_IMPROVE } else { MOST_ENTRIES };
        if idle == IDLE_STEPS
            || !sizes.is_empty() && joint.entries() > most
            || !sizes.insert((joint.entries(), joint.degree))
        {
            continue;
        }
        let Some(answer) = joint.solve(None)? else {
            last = Some((joint.degree, joint.seems_infeasible));
            idle += usize::from(best.is_some());
            continue;
        };
        if model.objective.is_none() {
            return Ok(answer);
        }
        let Some(optimum) = attempt(joint.optimum())?.flatten() else {
            if best.is_some() {
                break;
            }
            return Ok(Answer {
                remark: Some("the objective seems to have no bound, so this is only a solution".into()),
                ..answer
            });
        };
        budget.begin(format_args!("the optimum of degree {} is near {}", joint.degree, decimal(&optimum, 12)))?;
        idle += 1;
        if best.as_ref().is_none_or(|best| optimum.clone() - back_off(&optimum, gap) > best.optimum) {
            (best, idle) = (Some(Candidate { joint, answer, optimum }), 0);
        }
    }
    match (best, last) {
        (Some(best), _) => best.near_the_optimum(gap),
        (None, Some((degree, true))) => Err(Reason::Exhausted(format!(
            "no solution was found up to degree {degree}: the relaxation looked infeasible, which refutes nothing"
        ))),
        (None, Some((degree, false))) => Err(Reason::Exhausted(format!(
            "no solution was found up to degree {degree}: the relaxation looked feasible, but too thin to round"
        ))),
        (None, None) => Err(Reason::Exhausted("the lowest relaxation of this program is too large".into())),
    }
}

pub fn back_off(optimum: &Rational, gap: &Rational) -> Rational {
    (optimum.clone().abs() >> CLOSE_BITS).max(gap.clone() >> 10u32).min(gap.clone())
}

/// A short number between a half and the whole of a distance below another.
pub fn below(optimum: &Rational, distance: &Rational) -> Rational {
    simplest_between(Some(&Rational::from(optimum - distance)), Some(&(optimum - distance.clone() / 2u32)))
}

impl Candidate<'_> {
    fn near_the_optimum(mut self, gap: &Rational) -> Search<Answer> {
        let wider = (0..WIDENINGS).map(|widening| gap.clone() << (widening * WIDENING_BITS));
        let mut levels = Vec::from_iter(short_guess(&self.optimum));
        levels.extend(
            [back_off(&self.optimum, gap)].into_iter().chain(wider).map(|distance| below(&self.optimum, &distance)),
        );
        levels.dedup();
        let remark = |what: String| {
            Some(format!(
                "the objective is {what} from the optimum of the relaxation, as nothing closer could be made exact"
            ))
        };
        for level in levels {
            if let Some(answer) = self.joint.solve(Some(&level))? {
                let distance = self.optimum - level;
                return Ok(Answer { remark: remark(decimal(&distance, 2)).filter(|_| distance > *gap), ..answer });
            }
        }
        Ok(Answer { remark: remark("far".into()), ..self.answer })
    }
}
