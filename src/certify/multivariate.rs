//! Which route settles a claim in several variables.

use std::cell::Cell;
use std::ops::Range;

use super::{finite, univariate};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::derive::Found;
use crate::gradient::active::Prober;
use crate::gradient::cofactors;
use crate::kernel::{Problem, Proof, Relation};
use crate::method::Method;
use crate::multivariate::falsify::Falsifier;
use crate::multivariate::reduce::Reduction;
use crate::multivariate::{bernstein, bounds, sdp};
use crate::poly::Poly;

/// What one round of the search may spend on each route.
pub struct Effort {
    starts: usize,
    solutions: u64,
    coefficients: usize,
    costs: Range<f64>,
}

impl Effort {
    fn is_first(&self) -> bool {
        self.costs.start == 0.0
    }
}

pub const ROUNDS: [Effort; 4] = [
    Effort { starts: 12, solutions: 16, coefficients: 1500, costs: 0.0..1e7 },
    Effort { starts: 60, solutions: 40, coefficients: 40_000, costs: 1e7..1e9 },
    Effort { starts: 300, solutions: 100, coefficients: 400_000, costs: 1e9..1e10 },
    Effort { starts: 2000, solutions: 200, coefficients: 2_000_000, costs: 1e10..1e12 },
];

pub struct Solver<'a> {
    /// `Auto`, or `Sdp` to prove by Gram matrices alone.
    method: Method,
    budget: &'a Budget,
    highest_degree: Cell<u32>,
}

/// Spends ever more on each route. `auto` tries the algebraic ones after the first round, or last if the
/// proof should be `exportable`, which theirs may not be.
pub fn solve(problem: &Problem, method: Method, rounds: usize, exportable: bool, budget: &Budget) -> Search<Found> {
    if problem.variables == 1 {
        return univariate::solve(problem, method, budget);
    }
    let solver = Solver::new(method, budget);
    let mut run = (0..).zip(&ROUNDS[..rounds]).map(|(round, effort)| match solver.settle(problem, effort)? {
        None if round == if exportable { rounds - 1 } else { 0 } && method == Method::Auto => {
            attempt(finite::by_algebra(problem, budget))
        }
        found => Ok(found),
    });
    run.find_map(Result::transpose).unwrap_or_else(|| {
        let further = match method {
            Method::Auto => "bounds on the variables, --method gradient or --limit memory=N may go further",
            _ => "--method auto goes further",
        };
        let sdp = match solver.highest_degree.get() {
            0 => "every SDP is too large".into(),
            degree => format!("the SDP no certificate up to degree {degree}"),
        };
        Err(Reason::Exhausted(format!("descent found no counterexample, and {sdp}; {further}")))
    })
}

impl<'a> Solver<'a> {
    pub fn new(method: Method, budget: &'a Budget) -> Self {
        Self { method, budget, highest_degree: Cell::new(0) }
    }

    fn through(&self, reduction: &Reduction, effort: &Effort) -> Search<Option<Found>> {
        Ok(self.settle(&reduction.problem, effort)?.and_then(|found| reduction.lift(found)))
    }

    /// Simplifies the problem as far as it goes, and then searches.
    pub fn settle(&self, problem: &Problem, effort: &Effort) -> Search<Option<Found>> {
        self.budget.check()?;
        if problem.occurring().len().max(1) != problem.variables {
            return self.through(&Reduction::compressed(problem), effort);
        }
        if problem.variables == 1 {
            return attempt(univariate::solve(problem, self.method, self.budget));
        }
        let simplifications = [Reduction::radical, Reduction::substituted, bounds::factored, Reduction::essential];
        if let Some(reduction) = simplifications.iter().find_map(|simplify| simplify(problem)) {
            return self.through(&reduction, effort);
        }
        let boxed = bounds::propagated(problem);
        for part in parts(&boxed.problem)
            .into_iter()
            .chain(Reduction::divided(&boxed.problem))
            .filter(|_| effort.costs.start < 1e9)
        {
            if let Some(found) = self.through(&part, effort)? {
                return Ok(boxed.lift(found));
            }
        }
        if let Some(found) = self.contradictory_variable(&boxed.problem, effort)? {
            return Ok(boxed.lift(found));
        }
        if let Some(counterexample) = self.counterexample(&boxed.problem, effort)? {
            return Ok(Some(counterexample.by("search")));
        }
        if self.method == Method::Auto
            && let Some(proof) = bernstein::settle(&boxed.problem, effort.coefficients, self.budget)?
        {
            return Ok(boxed.lift(proof.by("bernstein")));
        }
        let reduced = attempt(cofactors::with_groebner_basis(problem, self.budget))?
            .unwrap_or_else(|| Reduction::unchanged(problem));
        let mut highest = self.highest_degree.get();
        let found = sdp::settle(&reduced.problem, effort.costs.clone(), &mut highest, self.budget)?;
        self.highest_degree.set(highest);
        Ok(found.and_then(|found| reduced.lift(found)))
    }

    /// Descent, and then algebra: near the lowest point if the claim fails there or comes close, and far away.
    fn counterexample(&self, problem: &Problem, effort: &Effort) -> Search<Option<Proof>> {
        let mut falsifier = Falsifier::new(problem, effort.starts as u64, self.budget);
        let prober = Prober { problem, solutions: effort.solutions, budget: self.budget };
        let mut found = falsifier.search(effort.starts)?;
        // A claim with short coefficients that comes close is likely to be true and sharp: the SDP goes first.
        let ceiling = if effort.is_first() && problem.goal.polynomial.bits() <= 24 { -1e-7 } else { 1e-7 };
        if let (None, Some((point, _))) = (&found, falsifier.lowest.filter(|lowest| lowest.1 < ceiling)) {
            found = attempt(prober.near(&point))?.flatten();
        }
        if found.is_none() && !effort.is_first() {
            found = attempt(prober.far_away())?.flatten();
        }
        Ok(found)
    }

    /// A proof of anything, if the assumptions on one variable alone cannot all hold.
    fn contradictory_variable(&self, problem: &Problem, effort: &Effort) -> Search<Option<Found>> {
        let absurd = problem.with_goal(Poly::constant(-1), Relation::NonNegative);
        for variable in (0..problem.variables).filter(|_| effort.is_first()) {
            let own = Reduction::unchanged(&absurd)
                .keeping(|_, fact| fact.polynomial.variables().iter().all(|&v| v == variable), false);
            if let Some(found) = self.through(&own, effort)? {
                return Ok(Some(Found { proof: found.proof.explode(), ..found }));
            }
        }
        Ok(None)
    }
}

/// The claim under only the assumptions on its own variables, and then under those connected to them.
fn parts(problem: &Problem) -> Vec<Reduction> {
    let own = problem.goal.polynomial.variables();
    let mut connected = own.clone();
    while let Some(more) = problem
        .assumptions
        .iter()
        .map(|a| a.polynomial.variables())
        .find(|v| !v.is_disjoint(&connected) && !v.is_subset(&connected))
    {
        connected.extend(more);
    }
    let mut sets = vec![own, connected];
    sets.dedup();
    sets.retain(|set| set.len() < problem.variables);
    sets.iter()
        .map(|set| Reduction::unchanged(problem).keeping(|_, fact| fact.polynomial.variables().is_subset(set), false))
        .collect()
}
