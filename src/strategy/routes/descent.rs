//! Descends in floats from random starts, and rounds to an exact counterexample. If the claim fails or nearly fails at the
//! lowest point and no rounding does, it solves for the critical points nearby.
//!
//! It refutes most false claims.

use crate::budget::{Search, attempt};
use crate::choices::method::Label;
use crate::derive::Found;
use crate::refute::active_set::Prober;
use crate::refute::falsify::{Falsifier, NEARLY_ZERO};
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "descent",
    example: "4*x^2 - 21/10*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4 > -1.0316",
    scope: Scope::Simplified,
    applies: |_| true,
    run,
};

/// A claim with coefficients this short was probably typed, and if it comes close to zero it is probably sharp.
const SHORT_COEFFICIENT_BITS: u32 = 24;

/// In the first round, only so many starts come before the quick proofs. The route `more-descent` has the others.
pub const FIRST_STARTS: usize = 3;

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let starts = task.effort().starts_for(task.problem);
    descend(task, if task.round == 0 { starts.min(FIRST_STARTS) } else { starts }, task.effort().starts as u64)
}

pub fn descend(task: &Task<'_>, starts: usize, seed: u64) -> Search<Option<Found>> {
    let (problem, effort, budget) = (&task.boxed().problem, task.effort(), task.solver.budget);
    let mut falsifier = Falsifier::new(problem, seed, budget);
    if let Some(point) = falsifier.search(starts)? {
        return Ok(Some(point.by(Label::Search)));
    }
    // A claim that is probably sharp goes to the SDP first.
    let waits = task.round == 0 && problem.goal.polynomial.bits() <= SHORT_COEFFICIENT_BITS;
    let ceiling = if waits { -NEARLY_ZERO } else { NEARLY_ZERO };
    let Some(lowest) = falsifier.lowest.filter(|lowest| lowest.value < ceiling) else { return Ok(None) };
    let prober = Prober { problem, solutions: effort.solutions, budget };
    Ok(attempt(prober.near(&lowest.point))?.flatten().map(|point| point.by(Label::Search)))
}
