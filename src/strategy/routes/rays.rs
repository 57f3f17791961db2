//! Follows rays from the middle of an ellipsoid, to the nearest point at which the claim fails.
//!
//! It helps where the claim is tight in that middle and fails only near the rim, as that of a region of attraction
//! does when the region is a little too large. Descent then slides to the middle.

use crate::budget::{Search, first};
use crate::choices::method::Label;
use crate::derive::Found;
use crate::kernel::program::model::{Affine, Condition, Origin};
use crate::kernel::{Fact, Problem};
use crate::poly::Poly;
use crate::refute::falsify::{Falsifier, roundings};
use crate::strategy::program::rays::lowest_failure;
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "rays",
    example: "((x + 12*y)^2 + (y + 12*z)^2 + z^2)*(1 - 2.2*z*(y + 12*z)) >= 0 \
              given (x + 12*y)^2 + (y + 12*z)^2 + z^2 <= 1",
    scope: Scope::Simplified,
    applies: |task| task.round == 1 && task.problem.variables <= MOST_VARIABLES && rim(task.problem).is_some(),
    run,
};

/// Random directions say little in more variables.
const MOST_VARIABLES: usize = 12;
const FINEST_BITS: i64 = 50;

/// The index of the first quadratic inequality. A ray meets an equation only by chance, so there may be none.
fn rim(problem: &Problem) -> Option<usize> {
    let quadratic = problem.assumptions.iter().position(|fact| fact.polynomial.degree() == 2);
    quadratic.filter(|_| !problem.assumptions.iter().any(Fact::is_equation))
}

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let (problem, budget) = (task.problem, task.solver.budget);
    let fixed = |p: &Poly| Affine { constant: p.clone(), ..Affine::default() };
    let mut assumptions =
        Vec::from_iter(problem.assumptions.iter().map(|fact| (fixed(&fact.polynomial), fact.relation)));
    // The one unknown is the level, which is added to the quadratic. So the claim is false if it fails at a negative one.
    let Some(rim) = rim(problem) else { return Ok(None) };
    assumptions[rim].0.columns.insert(0, Poly::constant(1));
    let condition = Condition {
        variables: vec![String::new(); problem.variables],
        goal: fixed(&problem.goal.polynomial),
        relation: problem.goal.relation,
        assumptions,
        is_identity: false,
        origin: Origin::Written,
        is_stronger: false,
    };
    let failure = lowest_failure(&condition, 0, 1, budget)?.unwrap_or_default();
    let Some((_, point)) = failure.split_last().filter(|(level, _)| **level < 0) else { return Ok(None) };
    // The claim only just fails there. A line through a nearby point has a stretch on which it does.
    let falsifier = Falsifier::new(problem, 0, budget);
    let found = first(roundings(point, FINEST_BITS).iter().step_by(2).map(|near| falsifier.on_axes(near)))?;
    Ok(found.map(|point| point.by(Label::Search)))
}
