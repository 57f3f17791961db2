//! Expands the claim in the linear assumptions, and cuts their cone until no coefficient is negative.
//!
//! It helps with sharp claims about positive variables, as in olympiad problems, whose SDPs have no interior.

use crate::budget::Search;
use crate::choices::method::Label;
use crate::derive::Found;
use crate::methods::cones;
use crate::presolve::frame::of_boxes;
use crate::strategy::purpose::Purpose;
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "cones",
    example: "(a + 2*b + c + d)^7 >= 20000*a^2*b^3*c*d given a, b, c, d >= 0",
    scope: Scope::Simplified,
    applies,
    run,
};

/// In so few variables, the cone over a box is small too.
const FEW_VARIABLES: usize = 3;

/// A box has a smaller basis than the cone over it, so in the first round it is left to `bernstein`. That does not
/// hold for a subproblem, which is often a part of a box.
fn applies(task: &Task<'_>) -> bool {
    let is_a_box = || of_boxes(task.problem).iter().all(Option::is_some);
    let is_subproblem = task.solver.purpose != Purpose::Verdict;
    task.is_auto() && (task.round > 0 || is_subproblem || task.problem.variables <= FEW_VARIABLES || !is_a_box())
}

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let proof = cones::settle(task.problem, task.effort().cone_coefficients, task.solver.budget)?;
    Ok(proof.map(|proof| proof.by(Label::Cones)))
}
