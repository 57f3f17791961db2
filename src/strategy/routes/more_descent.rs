//! The first round's other starts of descent, once the quick proofs have failed.
//!
//! It refutes a claim that fails only in a small basin, before the larger programs are solved.

use super::descent::{FIRST_STARTS, descend};
use crate::budget::Search;
use crate::derive::Found;
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "more-descent",
    example: "(x^4 - 3*x^2 + 1)^2 + (y^4 - 7*y^2 + 1)^2 + (z^2 - 4)^2 + (x*y - z)/4 + 1 >= 0",
    scope: Scope::Simplified,
    applies: |task| task.round == 0 && starts(task) > 0,
    run,
};

fn starts(task: &Task<'_>) -> usize {
    task.effort().starts_for(task.problem).saturating_sub(FIRST_STARTS)
}

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    descend(task, starts(task), 0)
}
