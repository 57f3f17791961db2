//! Sparse positive definite systems whose pattern stays the same, on faer.

use faer::Side;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::{Llt, SymbolicLlt};
use faer::sparse::{Argsort, Pair, SparseColMat, SymbolicSparseColMat};

use super::matrix::Matrix;
use crate::poly::watch;

pub struct Pattern {
    structure: SymbolicSparseColMat<usize>,
    order: Argsort<usize>,
    elimination: SymbolicLlt<usize>,
}

pub struct Factor(Llt<usize, f64>);

impl Pattern {
    /// From places on or below the diagonal, which may repeat.
    pub fn new(size: usize, places: impl Iterator<Item = (usize, usize)>) -> Option<Self> {
        let places: Vec<_> = places.map(|(row, col)| Pair { row, col }).collect();
        let (structure, order) = SymbolicSparseColMat::try_new_from_indices(size, size, &places).ok()?;
        Some(Self { elimination: SymbolicLlt::try_new(structure.as_ref(), Side::Lower).ok()?, structure, order })
    }

    /// From a value for each place. The diagonal is first raised by a share of itself.
    pub fn factor(&self, values: &[f64], share: f64) -> Option<Factor> {
        let mut matrix = SparseColMat::new_from_argsort(self.structure.clone(), &self.order, values).ok()?;
        // Each column starts on the diagonal.
        let entries = matrix.val_mut();
        self.structure
            .col_ptr()
            .windows(2)
            .filter(|ends| ends[0] < ends[1])
            .for_each(|ends| entries[ends[0]] *= 1.0 + share);
        // While it waits for the pool, this thread may run another search's task, which this watch must not stop.
        watch::under(None, || {
            Llt::try_new_with_symbolic(self.elimination.clone(), matrix.as_ref(), Side::Lower).ok().map(Factor)
        })
    }
}

impl Factor {
    pub fn solve(&self, mut right: Matrix<f64>) -> Matrix<f64> {
        watch::under(None, || self.0.solve_in_place(right.as_mut()));
        right
    }
}
