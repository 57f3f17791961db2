//! Makes a problem homogeneous, where an equation such as a·b·c = 1 only fixes the scale.
//!
//! A new variable h > 0 takes the place of 1 in every polynomial. The equation then gives h as a root, which
//! `methods/radical` can remove. Putting h = 1 carries the proof back.

use std::collections::BTreeSet;

use super::reduction::{Reduction, identity_map};
use crate::kernel::{Fact, Problem, Relation, Term};
use crate::poly::{Monomial, Poly};

impl Reduction {
    /// `None` unless the equation has terms of exactly two degrees. The new variable is the last. The variables in
    /// `constants` stand for numbers, and have degree 0.
    pub fn homogenised(problem: &Problem, equation: &Poly, constants: &[usize]) -> Option<Self> {
        let degree_of = |m: &Monomial| m.degree() - constants.iter().map(|&constant| m.exponent(constant)).sum::<u32>();
        if BTreeSet::from_iter(equation.monomials().map(degree_of)).len() != 2 {
            return None;
        }
        let h = problem.variables;
        let homogeneous = problem.map(h + 1, |p| {
            let degree = p.monomials().map(degree_of).max().unwrap_or(0);
            p.map_monomials(|m| Some(m.with_exponent(h, degree - degree_of(m))))
        });
        let mut reduction = Self { coordinates: None, ..Self::unchanged(&homogeneous) };
        reduction.embedding.variables = identity_map(h).into_iter().chain([Poly::constant(1)]).collect();
        reduction.derive(Fact::new(Poly::variable(h), Relation::Positive), vec![Term::constant(1)]);
        Some(reduction)
    }
}
