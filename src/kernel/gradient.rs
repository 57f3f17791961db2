//! The two claims of the `gradient` rule.
//!
//! If the leading form of f, for positive weights, is positive on the unit sphere, then f tends to
//! +∞ in every direction and so has a minimum, at which its gradient vanishes. A sign that f has at
//! every critical point is then a sign that it has everywhere.

use super::Fact;
use super::Fault;
use super::Problem;
use super::Relation;
use super::rejection::require;
use crate::poly::{Monomial, Poly};

/// "The leading form is positive, given Σ xᵢ² − 1 = 0", over the variables that occur in the goal.
pub fn leading_problem(problem: &Problem, weights: &[u32]) -> Result<Problem, Fault> {
    require(weights.len() == problem.variables, Fault::RuleDoesNotApply("it needs a weight for each variable"))?;
    require(weights.iter().all(|&weight| weight > 0), Fault::WeightNotPositive)?;
    let f = &problem.goal.polynomial;
    let top = f.monomials().map(|m| m.weighted_degree(weights)).max();
    let form = f.map_monomials(|m| (Some(m.weighted_degree(weights)) == top).then(|| m.clone()));
    let squares = f.variables().into_iter().map(|i| Poly::term(Monomial::power(i, 2), 1));
    Ok(Problem {
        variables: problem.variables,
        goal: Fact::new(form, Relation::Positive),
        assumptions: vec![Fact::new(Poly::sum(squares) - Poly::constant(1), Relation::Zero)],
    })
}

/// "The goal holds, given ∂f/∂xᵢ = 0", for each variable that occurs in the goal.
pub fn critical_problem(problem: &Problem) -> Problem {
    let f = &problem.goal.polynomial;
    let assumptions = f.variables().into_iter().map(|i| Fact::new(f.derivative(i), Relation::Zero)).collect();
    Problem { variables: problem.variables, goal: problem.goal.clone(), assumptions }
}
