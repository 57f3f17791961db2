//! Kinds of problem that several routes look for.

use crate::kernel::Problem;
use crate::line::domain::domains;
use crate::poly::monomial_count;
use crate::strategy::effort::ROUNDS;
use crate::strategy::solver::Task;

/// From this many variables on, the searches that come before an SDP take longer than the lowest one does.
pub const LARGE_VARIABLES: usize = 8;

/// Whether the lowest relaxation should go first. It waits until linear equations are solved, which keeps the degree, and
/// it leaves a small box to Bernstein's basis.
pub fn is_large(problem: &Problem) -> bool {
    let is_a_small_box = || {
        let volume =
            || (0..problem.variables).map(|i| f64::from(problem.goal.polynomial.degree_in(i)) + 1.0).product::<f64>();
        domains(problem).iter().all(|domain| domain.low().and(domain.high()).is_some())
            && volume() < ROUNDS[1].coefficients as f64
    };
    problem.variables >= LARGE_VARIABLES
        && problem.equations().all(|p| p.degree() > 1)
        && (problem.goal.polynomial.degree() <= 2 || !is_a_small_box())
}

/// Whether a claim in several variables, with no assumption, has hundreds of terms and most of those that its degree allows. Each step
/// of a descent then costs much, and the lowest relaxation is not much larger than the claim.
pub fn is_dense(problem: &Problem) -> bool {
    const MANY_TERMS: usize = 300;
    const LEAST_VARIABLES: usize = 4;
    let goal = &problem.goal.polynomial;
    problem.assumptions.is_empty()
        && problem.variables >= LEAST_VARIABLES
        && goal.len() >= MANY_TERMS.max(monomial_count(problem.variables + 1, goal.degree()) / 2)
}

/// Several nonlinear assumptions that tie variables together, where finding any feasible point is the hard part.
pub fn is_a_system(task: &Task<'_>) -> bool {
    let nonlinear = task
        .problem
        .assumptions
        .iter()
        .map(|fact| &fact.polynomial)
        .filter(|p| p.degree() > 1 && p.variables().len() > 1);
    task.solver.goes_far && nonlinear.count() > 1
}
