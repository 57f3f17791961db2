//! Dense linear algebra in f64. The decompositions themselves are those of the crate in `blas/`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use faer::{Mat, MatMut, MatRef, Par};
use nalgebra::{DMatrix, DVector};
use soscert_blas::decompositions;
pub use soscert_blas::decompositions::{Svd, cholesky_solve, eigenvalues};

use crate::budget::{Reason, Search};
use crate::poly::watch;

/// From this size up, a Cholesky factorisation gains from threads.
const THREADED_SIZE: usize = 400;

/// The lower triangular L with L·Lᵀ = A, from A's lower triangle. `None` unless A seems positive definite.
pub fn cholesky(a: MatRef<'_, f64>) -> Option<Mat<f64>> {
    // While it waits for the pool, this thread may run another search's task, which this watch must not stop.
    watch::under(None, || decompositions::cholesky(a, threads(a.nrows()))).ok()
}

/// The same in place, if it returns `true`. The entries above the diagonal then mean nothing.
pub fn cholesky_in_place(a: MatMut<'_, f64>) -> bool {
    let threads = threads(a.nrows());
    watch::under(None, || decompositions::cholesky_in_place(a, threads)).is_ok()
}

fn threads(size: usize) -> Par {
    if size < THREADED_SIZE { Par::Seq } else { faer::get_global_parallelism() }
}

/// A⁻¹·b. `None` unless A seems positive definite.
pub fn solve_positive_definite(a: &DMatrix<f64>, mut b: DVector<f64>) -> Option<DVector<f64>> {
    let lower = cholesky(view(a))?;
    cholesky_solve(lower.as_ref(), MatMut::from_column_major_slice_mut(b.as_mut_slice(), a.nrows(), 1));
    Some(b)
}

/// Eigenvalues, ascending, and eigenvectors as columns.
pub fn eigen(matrix: &DMatrix<f64>) -> Search<(Vec<f64>, DMatrix<f64>)> {
    let n = matrix.nrows();
    let mut vectors = DMatrix::zeros(n, n);
    let columns = MatMut::from_column_major_slice_mut(vectors.as_mut_slice(), n, n);
    let values = catch_unwind(AssertUnwindSafe(|| eigenvalues(view(matrix), Some(columns))));
    Ok((values.ok().flatten().ok_or_else(|| Reason::Exhausted("an eigendecomposition failed".into()))?, vectors))
}

pub fn view(matrix: &DMatrix<f64>) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(matrix.as_slice(), matrix.nrows(), matrix.ncols())
}

/// The Cholesky factor of A − shift·I, if that is positive definite.
pub fn shifted_cholesky(a: MatRef<'_, f64>, shift: f64) -> Option<Mat<f64>> {
    let mut lower = Mat::zeros(a.nrows(), a.nrows());
    lower.copy_from_triangular_lower(a);
    (0..a.nrows()).for_each(|i| lower[(i, i)] -= shift);
    cholesky_in_place(lower.as_mut()).then_some(())?;
    (1..a.nrows()).for_each(|j| lower.col_as_slice_mut(j)[..j].fill(0.0));
    Some(lower)
}

/// The least eigenvalue to within a factor of two, from below, if it is above `floor`. Each test is a Cholesky factorisation,
/// which takes a twentieth of the time of the eigenvalues.
pub fn margin(a: MatRef<'_, f64>, floor: f64) -> Option<f64> {
    shifted_cholesky(a, floor)?;
    let (mut low, mut high) = (floor, a.diagonal().column_vector().iter().copied().fold(f64::INFINITY, f64::min));
    while high > 2.0 * low {
        let middle = low.sqrt() * high.sqrt();
        *(if shifted_cholesky(a, middle).is_some() { &mut low } else { &mut high }) = middle;
    }
    Some(low)
}
