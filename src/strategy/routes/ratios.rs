//! Writes variables whose product is 1 as ratios of others.
//!
//! It helps with cyclic claims, whose degree then stays low.

use crate::methods::ratios;
use crate::strategy::solver::{Route, Scope};

pub const ROUTE: Route = Route {
    name: "ratios",
    example: "1/(a*(1 + b)) + 1/(b*(1 + c)) + 1/(c*(1 + d)) + 1/(d*(1 + a)) >= 2 given a*b*c*d = 1, a, b, c, d > 0",
    scope: Scope::Simplified,
    applies: |task| task.is_auto() && task.round > 0,
    run: |task| ratios::settle(task.problem, |problem| task.cheap_subproblem(problem, task.round)),
};
