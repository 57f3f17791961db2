//! The lowest relaxation in which every assumption takes part, on the problem as it was given.
//!
//! It helps in many variables where an assumption has a higher degree than the claim. The hierarchy would first go through
//! many cheaper levels that leave that assumption out, and would do so again for each variable that is eliminated.

use crate::budget::Search;
use crate::derive::Found;
use crate::gram::hierarchy::{Level, Selection};
use crate::kernel::Problem;
use crate::linalg::real::DOUBLE;
use crate::methods::positivstellensatz;
use crate::strategy::effort::ROUNDS;
use crate::strategy::shape::LARGE_VARIABLES;
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "whole-sdp",
    example: "a*b + b*c + c*d + d*f + f*g + g*h + h*k + k*m - a*m + a <= 10 \
              given a^4 + b^4 + c^4 + d^4 + f^4 + g^4 + h^4 + k^4 + m^4 <= 9",
    scope: Scope::AsGiven,
    applies,
    run,
};

fn highest_degree(problem: &Problem) -> u32 {
    problem.facts().map(|fact| fact.polynomial.degree()).max().unwrap_or(0)
}

fn applies(task: &Task<'_>) -> bool {
    task.round == 0
        && task.solver.goes_far
        && task.solver.rounds == ROUNDS.len()
        && task.problem.variables >= LARGE_VARIABLES
        && highest_degree(task.problem) > task.problem.goal.polynomial.degree().max(2)
}

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let is_wanted = |level: &Level| level.bits == DOUBLE && level.cost < ROUNDS[2].costs.end;
    let selection = Selection::Degree(highest_degree(task.problem).next_multiple_of(2));
    positivstellensatz::settle(task.problem, selection, is_wanted, &mut 0, task.solver.budget)
}
