//! Removes the only equation, apart from those of constant roots: it fixes the scale of a homogeneous claim, or gives one variable as a quotient of the others.
//!
//! It helps with side conditions such as a·b·c = 1, since `cones` can use no nonlinear equation.

use crate::budget::{Search, first};
use crate::derive::Found;
use crate::kernel::Problem;
use crate::methods::radical;
use crate::methods::radical::{Care, Root};
use crate::presolve::reduction::Reduction;
use crate::strategy::solver::{Route, Scope, Task};

pub const ROUTE: Route = Route {
    name: "equation-removal",
    example: "a^8 + b^8 + c^8 >= a^5 + b^5 + c^5 given a*b*c = 1, a, b, c > 0",
    scope: Scope::Simplified,
    applies: |task| task.is_auto() && task.solver.goes_far,
    run,
};

fn run(task: &Task<'_>) -> Search<Option<Found>> {
    let problem = task.problem;
    let mut constants = Root::constants(problem);
    // With no other equation, that of a constant may be what fixes the scale.
    if problem.equations().count() == 1 {
        constants.clear();
    }
    let mut equations =
        Vec::from_iter((0..problem.assumptions.len()).filter(|&index| problem.assumptions[index].is_equation()));
    equations.retain(|&index| constants.iter().all(|constant| constant.equation != index));
    let [equation] = equations[..] else { return Ok(None) };
    let without = |reduction: Reduction, variable: usize| {
        let Some(root) = Root::of(variable, equation, &reduction.problem) else { return Ok(None) };
        let roots = constants.iter().cloned().chain([root]).collect();
        let subproblem = |problem: &Problem, need| task.as_needed(problem, need);
        let found = radical::settle(&reduction.problem, roots, &[], Care::Plain, &subproblem, task.solver.budget)?;
        Ok(found.and_then(|found| reduction.lift(found)))
    };
    let polynomial = &problem.assumptions[equation].polynomial;
    let numbers: Vec<_> = constants.iter().map(|constant| constant.variable).collect();
    let scale = Reduction::homogenised(problem, polynomial, &numbers).map(|reduction| (reduction, problem.variables));
    let linear =
        (0..problem.variables).rfind(|variable| polynomial.degree_in(*variable) == 1 && !numbers.contains(variable));
    first(
        scale
            .into_iter()
            .chain(linear.map(|variable| (Reduction::unchanged(problem), variable)))
            .map(|(reduction, variable)| without(reduction, variable)),
    )
}
