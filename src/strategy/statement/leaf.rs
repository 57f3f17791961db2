//! A case with no question left: its facts either contradict each other, or hold at a counterexample.

use std::ops::Range;

use super::case::Case;
use super::routes::{CAUCHY_SCHWARZ, DESCENT_WITH_ROOTS, FEWER_FACTS, ROOT_REMOVAL, ROOTS_IN_ORDER};
use super::setting::{Setting, lean};
use super::{points, quotients};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::choices::method::Method;
use crate::derive::Found;
use crate::derive::ordering::{Defined, Orders};
use crate::kernel::statement::argument::{Evidence, Line};
use crate::kernel::statement::knowledge::{Learnt, Source};
use crate::kernel::{Certificate, Claim, Problem, Verdict};
use crate::methods::radical::{self, Care, Need, Root};
use crate::strategy::effort::{CHEAP_ROUNDS, ROUNDS};
use crate::strategy::purpose::Purpose;
use crate::strategy::search::{brief, check, search};
use crate::strategy::solver::Solver;

/// A cleared claim with no more terms often has a short proof of its own, so its quotients are bounded only in the second
/// round.
const SHORT_CLAIM: usize = 300;

/// How a case ends.
pub enum Ending {
    Closed(Vec<Line>),
    Counterexample(Evidence),
}

pub struct Leaf<'a> {
    case: Case<'a>,
    /// The claim that the lean facts contradict each other: those that `setting::lean` keeps, which leaves out the ones
    /// that are seldom needed. `None` if it is the same as `full`, which has all the facts, or is known to be false.
    lean: Option<Claim>,
    full: Claim,
    /// The first round that the full claim has not had.
    full_round: usize,
    /// Why the last attempt failed.
    pub reason: Option<Reason>,
}

impl<'a> Leaf<'a> {
    pub fn new(case: Case<'a>, setting: &Setting<'_>) -> Self {
        let (lean, full) =
            (setting.absurdity(lean(&case.branch.knowledge)), setting.absurdity(case.facts().iter().collect()));
        Self { case, lean: (lean != full).then_some(lean), full, full_round: 0, reason: None }
    }

    pub fn bytes(&self) -> u64 {
        self.case.bytes() + 2 * self.full.problem.facts().map(|fact| fact.polynomial.bytes()).sum::<u64>()
    }

    /// The full claim is larger and seldom needed, so it keeps one round behind the lean one.
    pub fn settle(&mut self, round: usize, setting: &Setting<'_>) -> Search<Option<Ending>> {
        if setting.has_roots() {
            let (claim, starts) = (self.lean.as_ref().unwrap_or(&self.full), ROUNDS[round].starts);
            if let Some(evidence) =
                setting.route(DESCENT_WITH_ROOTS, |setting| points::by_descent(claim, starts, setting))?
            {
                return Ok(Some(Ending::Counterexample(evidence)));
            }
        }
        if let Some(found) = self.by_a_simpler_claim(round, setting)? {
            return Ok(Some(self.ending(found.certificate(self.full.clone()).without_unused_assumptions(), setting)));
        }
        if let Some(found) = setting.route(FEWER_FACTS, |setting| self.with_lean_facts(round, setting))? {
            return Ok(Some(self.ending(found, setting)));
        }
        let is_behind = self.lean.is_some() && setting.budget.allows(FEWER_FACTS.name) && round + 1 < ROUNDS.len();
        let rounds = self.full_round..round + usize::from(!is_behind);
        if rounds.is_empty() {
            return Ok(None);
        }
        self.full_round = rounds.end;
        Ok(self.search(self.full.clone(), rounds, setting)?.map(|found| self.ending(found, setting)))
    }

    /// A counterexample to the lean claim counts only if it meets the other facts too.
    fn with_lean_facts(&mut self, round: usize, setting: &Setting<'_>) -> Search<Option<Certificate>> {
        let Some(claim) = self.lean.clone() else { return Ok(None) };
        let Some(found) = self.search(claim, round..round + 1, setting)? else { return Ok(None) };
        if found.verdict == Verdict::Proved {
            return Ok(Some(found));
        }
        self.lean = None;
        let for_all_facts = Certificate { claim: self.full.clone(), ..found };
        Ok(check(for_all_facts.clone(), setting.budget).is_ok().then_some(for_all_facts))
    }

    /// The routes that need to know which variables are roots, or which quotients the claim had.
    fn by_a_simpler_claim(&self, round: usize, setting: &Setting<'_>) -> Search<Option<Found>> {
        if setting.choices.method != Method::Auto {
            return Ok(None);
        }
        let roots = self.roots(setting);
        if roots.is_empty() {
            let is_due =
                round == usize::from(self.full.problem.goal.polynomial.len() <= SHORT_CLAIM) && !setting.has_roots();
            return if is_due {
                setting.route(CAUCHY_SCHWARZ, |setting| self.by_cauchy_schwarz(setting))
            } else {
                Ok(None)
            };
        }
        if round > 0
            && let Some(found) =
                setting.route(ROOTS_IN_ORDER, |setting| self.in_order(&roots, round, setting.budget))?
        {
            return Ok(Some(found));
        }
        setting.route(ROOT_REMOVAL, |Setting { budget, .. }| {
            let subproblem = |problem: &Problem, need| subproblem(problem, need, round, budget);
            radical::settle(&self.full.problem, roots, &self.spare(), Care::Plain, &subproblem, budget)
        })
    }

    fn roots(&self, setting: &Setting<'_>) -> Vec<Root> {
        let problem = &self.full.problem;
        let root = |variable: usize| {
            let is_own = |known: &&Learnt| {
                known.source == Source::Root
                    && known.fact.is_equation()
                    && known.fact.polynomial.arity() == variable + 1
            };
            let equation = self.case.facts().iter().find(is_own)?;
            Root::of(variable, problem.assumptions.iter().position(|fact| *fact == *equation.fact)?, problem)
        };
        (setting.sentence.variables.len()..problem.variables).filter_map(root).collect()
    }

    /// The places of the full claim's assumptions that the lean one lacks.
    fn spare(&self) -> Vec<usize> {
        let assumptions = &self.full.problem.assumptions;
        let is_spare = |index: &usize| {
            self.lean.as_ref().is_some_and(|lean| !lean.problem.assumptions.contains(&assumptions[*index]))
        };
        (0..assumptions.len()).filter(is_spare).collect()
    }

    /// What is left of the claim is only expanded, so that this route is over soon.
    fn in_order(&self, roots: &[Root], round: usize, budget: &Budget) -> Search<Option<Found>> {
        let defined: Vec<_> =
            roots.iter().map(|root| Defined { variable: root.variable, equation: root.equation }).collect();
        let Some(orders) = Orders::of(&self.full.problem, &defined) else { return Ok(None) };
        let subproblem = |problem: &Problem, need| {
            subproblem(problem, if need == Need::Sign { need } else { Need::Expansion }, round, budget)
        };
        orders.settle(|ordered| {
            radical::settle(ordered, roots.to_vec(), &self.spare(), Care::Thorough, &subproblem, budget)
        })
    }

    fn by_cauchy_schwarz(&self, setting: &Setting<'_>) -> Search<Option<Found>> {
        let Some(sum) = quotients::of_claim(&self.case.branch, setting) else { return Ok(None) };
        let subproblem = |problem: &Problem, need| subproblem(problem, need, CHEAP_ROUNDS - 1, setting.budget);
        radical::quotients::settle(&self.full.problem, &sum, &self.spare(), &subproblem, setting.budget)
    }

    fn search(&mut self, claim: Claim, rounds: Range<usize>, setting: &Setting<'_>) -> Search<Option<Certificate>> {
        let has_rounds = matches!(setting.choices.method, Method::Auto | Method::Sdp);
        if !has_rounds && rounds.start > 0 {
            return Ok(None);
        }
        self.reason = Some(match search(&claim, setting.choices, rounds, setting.budget) {
            Ok(found) => return Ok(Some(found.certificate(claim).without_unused_assumptions())),
            Err(reason @ Reason::OnlyAtCriticalPoints(_)) => Reason::Exhausted(format!("in one case, {reason}")),
            Err(reason) if reason.is_local() => reason,
            Err(reason) => return Err(reason),
        });
        Ok(None)
    }

    fn ending(&self, found: Certificate, setting: &Setting<'_>) -> Ending {
        if found.verdict == Verdict::Proved {
            return Ending::Closed(vec![Line::Closed(found)]);
        }
        let rational = found.proof.approximate_point().filter(|_| !setting.needs_witness);
        let simpler = rational.and_then(|[point, _]| points::near(&point, setting));
        Ending::Counterexample(
            simpler.unwrap_or(Evidence::Path { turns: self.case.turns.clone(), witness: found.into() }),
        )
    }
}

/// Settles a problem that the removal of roots or quotients raises in some round.
fn subproblem(problem: &Problem, need: Need, round: usize, budget: &Budget) -> Search<Option<Found>> {
    let solver = Solver { rounds: round + 1, prefers_exportable: true, ..brief(Method::Auto, budget) };
    match need {
        Need::Sign => solver.sign(problem),
        Need::Expansion => attempt(Solver { purpose: Purpose::Expansion, ..solver }.solve(problem)),
        Need::Claim => attempt(Solver { purpose: Purpose::Proof, ..solver }.solve(problem)),
    }
}
