//! Gives names to the quadratics whose squares stand in an assumption, as in p² + q² ≤ s. With a new variable and an equation for each, the
//! assumption is quadratic, and Shor's relaxation sees the cone that it describes.

use super::reduction::{Reduction, identity_map};
use crate::kernel::{Fact, Problem, Relation};
use crate::poly::Poly;
use crate::statement::hints::WrittenSquare;

/// The most squares that are looked for in one assumption.
const MOST_SQUARES: usize = 16;

/// The first run of squares that makes up the terms of a quartic above degree 2, and the factor by which it does.
fn run_in<'a>(quartic: &Poly, squares: &'a [WrittenSquare]) -> Option<Vec<WrittenSquare>> {
    let variables = quartic.variables();
    let (top, top_coefficient) = quartic.terms().find(|(monomial, _)| monomial.degree() == 4)?;
    let runs = squares.split(|square| !square.root.variables().is_subset(&variables));
    runs.flat_map(|run| (0..run.len()).map(move |start| &run[start..])).find_map(|run: &'a [WrittenSquare]| {
        let mut sum = Poly::default();
        let last = run.iter().take(MOST_SQUARES).position(|square| {
            sum = &sum + square.root.pow(2).scaled(&square.weight);
            (quartic.scaled(&sum.coefficient(top)) - sum.scaled(&top_coefficient)).degree() <= 2
                && sum.coefficient(top) != 0
        })?;
        let factor = top_coefficient.clone() / sum.coefficient(top);
        let scaled =
            |square: &WrittenSquare| WrittenSquare { weight: factor.clone() * &square.weight, ..square.clone() };
        Some(run[..=last].iter().map(scaled).collect())
    })
}

impl Reduction {
    /// `None` if no assumption is made quadratic by naming some of these squares.
    pub fn with_named_squares(problem: &Problem, squares: &[WrittenSquare]) -> Option<Self> {
        let squares = Vec::from_iter(squares.iter().filter(|square| square.root.degree() == 2).cloned());
        let mut reduction = Self::unchanged(problem);
        reduction.embedding.variables = identity_map(problem.variables);
        for (index, fact) in problem.assumptions.iter().enumerate().filter(|(_, fact)| fact.polynomial.degree() == 4) {
            for WrittenSquare { weight, root } in run_in(&fact.polynomial, &squares).into_iter().flatten() {
                let Self { problem, embedding, .. } = &mut reduction;
                let name = Poly::variable(problem.variables);
                let own = &mut problem.assumptions[index].polynomial;
                *own = &*own + (name.pow(2) - root.pow(2)).scaled(&weight);
                // With the root in the place of its name, the new equation is 0 = 0.
                problem.assumptions.push(Fact::new(name - &root, Relation::Zero));
                embedding.assumptions.push(embedding.prelude.zero(Poly::default(), 1, Vec::new()));
                embedding.variables.push(root);
                problem.variables += 1;
            }
        }
        (reduction.problem.variables > problem.variables).then_some(reduction)
    }
}
