//! Supposes that the variables of a symmetric or cyclic claim are in order, and copies the proof for the other orders.
//!
//! It helps where only some of the variables are symmetric, as beside a parameter, and where the whole cone is too large.

use crate::budget::Search;
use crate::derive::Found;
use crate::derive::ordering::Orders;
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "ordering",
    example: "a^9 + b^9 + c^9 + d^9 >= a*b*c*d*(a^5 + b^5 + c^5 + d^5) given a, b, c, d in [1, 2]",
    scope: Scope::Simplified,
    applies: |task| task.is_auto() && task.round > 0,
    run,
};

/// The proof is copied for every order, so each gets only the effort of the round before.
fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let Some(orders) = Orders::of(task.problem, &[]) else { return Ok(None) };
    orders.settle(|ordered| task.cheap_subproblem(ordered, task.round - 1))
}
