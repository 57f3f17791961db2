//! Takes a constant root, such as √2, as a parameter in a short interval.
//!
//! It helps with a claim whose best constant is irrational, where squaring would double the degree.

use crate::budget::Search;
use crate::derive::Found;
use crate::methods::radical::{Root, constant};
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "constant-root",
    example: "(a + b + c)*(1/a + 1/b + 1/c) <= 5 + 8/sqrt(3) given a, b, c in [1, sqrt(3)]",
    scope: Scope::Simplified,
    applies: |task| task.is_auto(),
    run,
};

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let Some(root) = Root::constants(task.problem).pop() else { return Ok(None) };
    // Without θ the claim is far smaller than what the other routes of this round work on.
    let task = task.in_round(task.round.max(usize::from(task.solver.goes_far)));
    constant::settle(task.problem, &root, &|problem, need| task.as_needed(problem, need))
}
