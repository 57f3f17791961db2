//! The SDP of an identity p = Σ σⱼ·hⱼ, with the claim p on the right side. It serves large identities, and
//! programs that are written out for another solver.
//!
//! The usual program maximises the least eigenvalue at a fixed trace, which ties all its equations together. This one
//! is as sparse as its blocks are, and any positive definite solution of it can be rounded.

use std::collections::BTreeMap;

use nalgebra::DMatrix;

use super::projection::{Coefficient, Projection};
use crate::budget::{Budget, Search};
use crate::choices::sdp_solver::SdpSolver;
use crate::linalg::real::DOUBLE;
use crate::sdp::margin::MarginProgram;
use crate::sdp::model::{Entry, Equation, Linear, Program, Solution, Status};

pub struct IdentityProgram {
    program: Program,
    coefficients: Vec<Coefficient>,
    /// The index of the negated claim's block in the system. The program does not have that block.
    pub claim: usize,
    /// The right sides are divided by this.
    scale: f64,
}

pub enum Finding {
    /// The matrices of the system's blocks, with 1 for the negated claim.
    Interior(Vec<DMatrix<f64>>),
    Infeasible,
    /// There may be a solution, but it is singular or nearly so.
    Thin,
}

impl IdentityProgram {
    /// `None` if some term of the claim comes from no block, or only with coefficients that are zero in f64.
    pub fn new(projection: &Projection<'_>, claim: usize) -> Option<Self> {
        let (MarginProgram { mut sizes, mut equations, .. }, coefficients) = projection.program::<f64>(DOUBLE);
        sizes.remove(claim);
        let mut scale = f64::MIN_POSITIVE;
        for (Equation { left, right }, coefficient) in equations.iter_mut().zip(&coefficients) {
            *right = -left.entries.extract_if(.., |(entry, _)| entry.block == claim).map(|(_, c)| c).sum::<f64>();
            left.entries.iter_mut().for_each(|(entry, _)| entry.block -= usize::from(entry.block > claim));
            let size: f64 = left.entries.iter().map(|(_, c)| c.abs()).sum();
            if size == 0.0 {
                return None;
            }
            if !coefficient.monomial.is_one() {
                scale = scale.max(right.abs() / size);
            }
        }
        let scale = if scale > f64::MIN_POSITIVE { scale } else { 1.0 };
        equations.iter_mut().for_each(|equation| equation.right /= scale);
        Some(Self {
            program: Program { sizes, free: 0, equations, objective: Linear::of_entries([]) },
            coefficients,
            claim,
            scale,
        })
    }

    /// Scales the program down if the claim's constant term is far above its others. Other solvers take a program for
    /// infeasible when its solutions are far larger than their starting point.
    pub fn with_moderate_right_sides(mut self) -> Self {
        /// SDPA's first point is this times the identity.
        const LARGEST: f64 = 100.0;
        let rights = self.program.equations.iter().map(|equation| equation.right.abs());
        let excess = (rights.fold(0.0, f64::max) / LARGEST).max(1.0);
        self.program.equations.iter_mut().for_each(|equation| equation.right /= excess);
        self.scale *= excess;
        self
    }

    /// The program with a last block λ ≥ 0, which is added to the diagonal of every other block and is to be maximised.
    pub fn with_margin(&self) -> Program {
        let (mut program, margin) = (self.program.clone(), Entry::diagonal(self.program.sizes.len(), 0));
        for Equation { left, .. } in &mut program.equations {
            let at_identity: f64 = left.entries.iter().filter(|(entry, _)| entry.is_diagonal()).map(|(_, c)| c).sum();
            left.entries.extend((at_identity != 0.0).then_some((margin, at_identity)));
        }
        program.sizes.push(1);
        // The claim follows from its equations alone. Solvers refuse a program with no constraint.
        if program.equations.is_empty() {
            program.equations.push(Equation { left: Linear::of_entries([(margin, 1.0)]), right: 1.0 });
        }
        Program { objective: Linear::of_entries([(margin, -1.0)]), ..program }
    }

    /// The matrices of the system's blocks, from a solution of the program of `with_margin`.
    pub fn matrices(&self, mut blocks: Vec<DMatrix<f64>>) -> Vec<DMatrix<f64>> {
        let margin = blocks.pop().map_or(0.0, |margin| margin[(0, 0)]);
        blocks.iter_mut().for_each(|block| block.set_diagonal(&block.diagonal().add_scalar(margin)));
        self.unscaled(blocks)
    }

    fn unscaled(&self, mut blocks: Vec<DMatrix<f64>>) -> Vec<DMatrix<f64>> {
        blocks.iter_mut().for_each(|block| *block *= self.scale);
        blocks.insert(self.claim, DMatrix::identity(1, 1));
        blocks
    }

    /// Looks for a positive definite solution. The moments come from the dual, and hint at a counterexample.
    pub fn interior(&self, budget: &Budget) -> Search<(Finding, Moments)> {
        let (solver, Solution { status, blocks, dual, .. }) = SdpSolver::enter(&self.program, budget)?;
        let blocks = self.unscaled(blocks);
        let finding = match status {
            Status::Infeasible => Finding::Infeasible,
            Status::Decided => Finding::Interior(blocks),
            _ if solver == SdpSolver::Clarabel => Finding::Interior(blocks),
            _ => Finding::Thin,
        };
        Ok((finding, Moments::new(&self.coefficients, &dual)))
    }
}

/// The first moments of a dual solution, by variable. They give a point at which the claim is likely to fail.
#[derive(Clone, Default)]
pub struct Moments(pub BTreeMap<usize, f64>);

impl Moments {
    pub fn new(coefficients: &[Coefficient], dual: &[f64]) -> Self {
        let moments =
            || coefficients.iter().zip(dual).map(|(coefficient, y)| (&coefficient.monomial, coefficient.factor * y));
        let mass = moments().find(|(monomial, _)| monomial.is_one()).map_or(0.0, |(_, mass)| mass);
        Self(
            moments()
                .filter(|(monomial, _)| monomial.degree() == 1)
                .map(|(monomial, y)| (monomial.arity() - 1, y / mass))
                .collect(),
        )
    }

    pub fn point(&self, variables: usize) -> Option<Vec<f64>> {
        self.0
            .values()
            .all(|x| x.is_finite())
            .then(|| (0..variables).map(|i| self.0.get(&i).copied().unwrap_or(0.0)).collect())
    }
}
