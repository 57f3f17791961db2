//! A variable that occurs only in even powers is replaced by its square, which halves the degree and gives it a sign.

use super::reduction::Reduction;
use crate::kernel::{Fact, Problem, Relation, Term};
use crate::poly::{Monomial, Poly};

impl Reduction {
    /// `None` unless every variable is of that kind.
    pub fn in_squares(problem: &Problem) -> Option<Self> {
        if !problem.facts().flat_map(|fact| fact.polynomial.monomials()).all(|monomial| monomial.root().is_some()) {
            return None;
        }
        let halved = problem.map(problem.variables, |p| p.map_monomials(Monomial::root));
        let mut reduction = Self { coordinates: None, ..Self::unchanged(&halved) };
        for variable in (0..problem.variables).map(Poly::variable) {
            reduction.embedding.variables.push(variable.pow(2));
            reduction.derive(Fact::new(variable.clone(), Relation::NonNegative), vec![Term::square(1, variable)]);
        }
        Some(reduction)
    }
}
