//! Runs a table of routes on a problem, with ever more effort.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use super::effort::{CHEAP_ROUNDS, Effort, ROUNDS};
use super::one_variable;
use super::purpose::Purpose;
use super::side_by_side::first_of;
use super::simplifications::SIMPLIFICATIONS;
use crate::budget::{Budget, Reason, Search, attempt, first};
use crate::choices::method::Method;
use crate::derive::Found;
use crate::kernel::Problem;
use crate::methods::radical::Need;
use crate::presolve::bounds;
use crate::presolve::reduction::Reduction;

/// One way to settle a claim in several variables.
pub struct Route {
    /// What a trace calls it, and what turns it off.
    pub name: &'static str,
    /// A claim that this route settles, and that takes more work or a longer certificate without it.
    pub example: &'static str,
    pub scope: Scope,
    /// A quick test of whether the route is worth running on this problem in this round.
    pub applies: fn(&Task<'_>) -> bool,
    /// `None` passes the problem on to the next route.
    pub run: fn(&Task<'_>) -> Search<Option<Found>>,
}

/// Which problems a route is offered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Each problem and subproblem in the first round, before each simplification.
    First,
    /// Each problem and subproblem, once it cannot be simplified further.
    Simplified,
    /// The problem as it was given, after the other routes have failed.
    AsGiven,
}

#[derive(Clone, Copy)]
pub struct Solver<'a> {
    pub routes: &'static [Route],
    /// In several variables `Auto`, or `Sdp` to prove by Gram matrices alone.
    pub method: Method,
    /// The solver goes through the [`ROUNDS`] from `first_round` up to, but not including, `rounds`.
    pub first_round: usize,
    pub rounds: usize,
    /// Whether routes whose proofs have no export go last.
    pub prefers_exportable: bool,
    /// Whether to go beyond the routes that take milliseconds.
    pub goes_far: bool,
    pub purpose: Purpose,
    pub order: Option<u32>,
    pub budget: &'a Budget,
}

/// One problem in one round.
pub struct Task<'a> {
    pub solver: Solver<'a>,
    pub problem: &'a Problem,
    pub round: usize,
    /// The highest degree of a semidefinite program so far.
    highest_degree: &'a AtomicU32,
    boxed: &'a OnceLock<Reduction>,
}

impl<'a> Solver<'a> {
    /// A solver with only the cheap rounds, for a claim that a method raises on its way.
    pub fn with_cheap_rounds(routes: &'static [Route], method: Method, budget: &'a Budget) -> Self {
        let (first_round, rounds) = (0, CHEAP_ROUNDS);
        Self {
            routes,
            method,
            first_round,
            rounds,
            prefers_exportable: false,
            goes_far: true,
            purpose: Purpose::Verdict,
            order: None,
            budget,
        }
    }

    /// The same, with this solver's routes and budget.
    pub fn brief(self, method: Method) -> Self {
        Self::with_cheap_rounds(self.routes, method, self.budget)
    }

    /// Settles a claim about a sign, which is either easy or false.
    pub fn sign(self, problem: &Problem) -> Search<Option<Found>> {
        attempt(Self { rounds: 1, goes_far: false, ..self.brief(Method::Auto) }.solve(problem))
    }

    pub fn solve(self, problem: &Problem) -> Search<Found> {
        if problem.variables == 1 && self.order.is_none() {
            return one_variable::solve(problem, self.method, self.budget);
        }
        let highest_degree = &AtomicU32::new(0);
        for round in self.first_round..self.rounds {
            let task = Task { solver: self, problem, round, highest_degree, boxed: &OnceLock::new() };
            if self.order.is_none()
                && let Some(found) = task.settle()?
            {
                return Ok(found);
            }
            if let Some(found) = task.try_routes(Scope::AsGiven)? {
                return Ok(found);
            }
        }
        let further = match self.method {
            _ if self.order.is_some() => "a higher order may go further",
            Method::Auto => "bounds on the variables, the method `gradient` or a higher memory limit may go further",
            _ => "the method `auto` goes further",
        };
        let sdp = match highest_degree.load(Ordering::Relaxed) {
            0 => "every SDP is too large".into(),
            degree => format!("the SDP no certificate up to degree {degree}"),
        };
        Err(Reason::Exhausted(format!("descent found no counterexample, and {sdp}; {further}")))
    }
}

impl Task<'_> {
    pub fn effort(&self) -> &'static Effort {
        &ROUNDS[self.round]
    }

    pub fn in_round(&self, round: usize) -> Self {
        Task { round, ..*self }
    }

    pub fn record_degree(&self, degree: u32) {
        self.highest_degree.fetch_max(degree, Ordering::Relaxed);
    }

    pub fn is_auto(&self) -> bool {
        self.solver.method == Method::Auto
    }

    /// Settles a problem that a method raises, with all the effort up to this round's.
    pub fn subproblem(&self, problem: &Problem) -> Search<Option<Found>> {
        first((0..=self.round).map(|round| Task { problem, round, boxed: &OnceLock::new(), ..*self }.settle()))
    }

    fn subproblem_for(&self, purpose: Purpose, problem: &Problem) -> Search<Option<Found>> {
        Task { solver: Solver { purpose: purpose.max(self.solver.purpose), ..self.solver }, ..*self }
            .subproblem(problem)
    }

    /// Gives a problem the first round, and then only the routes that expand it, up to a later round.
    pub fn cheap_subproblem(&self, problem: &Problem, round: usize) -> Search<Option<Found>> {
        match self.in_round(0).subproblem_for(Purpose::Proof, problem)? {
            None if round > 0 => self.in_round(round).subproblem_for(Purpose::Expansion, problem),
            found => Ok(found),
        }
    }

    /// Settles a problem that the removal of roots raises.
    pub fn as_needed(&self, problem: &Problem, need: Need) -> Search<Option<Found>> {
        match need {
            Need::Sign => self.solver.sign(problem),
            Need::Expansion => self.subproblem_for(Purpose::Expansion, problem),
            Need::Claim => self.subproblem_for(Purpose::Proof, problem),
        }
    }

    /// The problem with the bounds that its linear inequalities imply.
    pub fn boxed(&self) -> &Reduction {
        self.boxed.get_or_init(|| bounds::propagated(self.problem))
    }

    /// Settles a subproblem with the same effort, and carries the result back.
    pub fn through(&self, reduction: &Reduction) -> Search<Option<Found>> {
        let inner = Task { problem: &reduction.problem, boxed: &OnceLock::new(), ..*self };
        Ok(inner.settle()?.and_then(|found| reduction.lift(found)))
    }

    fn settle(&self) -> Search<Option<Found>> {
        let (problem, Solver { method, budget, .. }) = (self.problem, self.solver);
        budget.check()?;
        if problem.occurring().len().max(1) != problem.variables {
            return self.through(&Reduction::compressed(problem));
        }
        if problem.variables == 1 {
            return attempt(one_variable::solve(problem, method, budget));
        }
        if self.round == 0
            && let Some(found) = self.try_routes(Scope::First)?
        {
            return Ok(Some(found));
        }
        for simplification in SIMPLIFICATIONS.iter().filter(|simplification| budget.allows(simplification.name)) {
            if let Some(simpler) = (simplification.simplify)(problem) {
                return budget.route(simplification.name, |budget| self.spending(budget).through(&simpler));
            }
        }
        self.try_routes(Scope::Simplified)
    }

    fn spending<'b>(&'b self, budget: &'b Budget) -> Task<'b> {
        Task { solver: Solver { budget, ..self.solver }, ..*self }
    }

    fn try_route(&self, route: &Route) -> Search<Option<Found>> {
        self.solver.budget.route(route.name, |budget| (route.run)(&self.spending(budget)))
    }

    fn try_routes(&self, scope: Scope) -> Search<Option<Found>> {
        let is_allowed = |route: &&Route| self.solver.purpose.allows(route.name, self.round);
        let offered =
            self.solver.routes.iter().filter(is_allowed).filter(|route| route.scope == scope && (route.applies)(self));
        // The first round is over before a thread would pay.
        if self.round == 0 {
            return first(offered.map(|route| self.try_route(route)));
        }
        let offered: Vec<_> = offered.collect();
        first_of(offered.len(), self.solver.budget, |index, budget| {
            Task { boxed: &OnceLock::new(), ..self.spending(budget) }.try_route(offered[index])
        })
    }
}
