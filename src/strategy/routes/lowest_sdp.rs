//! The semidefinite relaxation whose degree is that of the claim, ahead of the other searches.
//!
//! It helps in many variables or with many terms, where descent and the subdivisions take longer than this one program.

use crate::budget::{Search, first};
use crate::derive::Found;
use crate::gram::hierarchy::{Approach, Hierarchy, Level, Selection};
use crate::linalg::real::DOUBLE;
use crate::methods::positivstellensatz;
use crate::strategy::effort::ROUNDS;
use crate::strategy::shape::{is_dense, is_large};
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "lowest-sdp",
    example: "a^4 + b^4 + c^4 + d^4 + e^4 + f^4 + g^4 + h^4 + 1 >= a*b*c*d + e*f*g*h + a*h",
    scope: Scope::First,
    applies,
    run,
};

fn applies(task: &Task<'_>) -> bool {
    task.solver.goes_far
        && task.problem.goal.polynomial.degree() > 2
        && (is_large(task.problem) || is_dense(task.problem))
}

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let degree = task.problem.goal.polynomial.degree();
    let is_wanted = |level: &Level| {
        level.approach == Approach::Interior || level.bits == DOUBLE && level.cost < ROUNDS[1].costs.end
    };
    let (problem, budget, even) = (task.problem, task.solver.budget, degree.next_multiple_of(2));
    // An assumption of odd degree can supply the leading terms, which gives a far smaller relaxation. Where the even one is
    // out of reach, the problem is so large that the other searches go first.
    let tries_odd = degree < even
        && problem.assumptions.iter().any(|fact| fact.polynomial.degree() % 2 == 1)
        && Hierarchy::of(problem, budget).levels(Selection::Degree(even))?.iter().any(is_wanted);
    let degrees = tries_odd.then_some(degree).into_iter().chain([even]);
    first(
        degrees.map(|degree| positivstellensatz::settle(problem, Selection::Degree(degree), is_wanted, &mut 0, budget)),
    )
}
