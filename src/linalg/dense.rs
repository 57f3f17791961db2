//! faer's decompositions, on one thread. Its own methods use the global pool at every size, and waking
//! that costs far more than a small block does.

use std::panic::{AssertUnwindSafe, catch_unwind};

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::svd::{ComputeSvdVectors, svd, svd_scratch};
use faer::{Mat, MatMut, MatRef, Par};
use nalgebra::DMatrix;

use crate::budget::{Reason, Search};
use crate::poly::watch;

/// From this size up, a Cholesky factorisation gains from threads.
const THREADED_SIZE: usize = 400;

/// The lower triangular L with L·Lᵀ = A, from A's lower triangle.
pub fn cholesky(a: MatRef<'_, f64>) -> Result<Mat<f64>, LltError> {
    let n = a.nrows();
    let threads = if n < THREADED_SIZE { Par::Seq } else { faer::get_global_parallelism() };
    let mut lower = Mat::zeros(n, n);
    lower.copy_from_triangular_lower(a);
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(n, threads, Default::default()));
    let stack = MemStack::new(&mut memory);
    // While it waits for the pool, this thread may be given someone else's task.
    watch::under(None, || cholesky_in_place(lower.as_mut(), Default::default(), threads, stack, Default::default()))?;
    (1..n).for_each(|j| lower.col_as_slice_mut(j)[..j].fill(0.0));
    Ok(lower)
}

/// The eigenvalues, ascending, from A's lower triangle. The eigenvectors go to the columns of `vectors`.
pub fn eigenvalues(a: MatRef<'_, f64>, vectors: Option<MatMut<'_, f64>>) -> Option<Vec<f64>> {
    let wanted = if vectors.is_some() { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let mut memory = MemBuffer::new(self_adjoint_evd_scratch::<f64>(a.nrows(), wanted, Par::Seq, Default::default()));
    let mut values = Diag::zeros(a.nrows());
    self_adjoint_evd(a, values.as_mut(), vectors, Par::Seq, MemStack::new(&mut memory), Default::default()).ok()?;
    Some(values.column_vector().iter().copied().collect())
}

/// A = U·Σ·Vᵀ, with only as many columns of U and V as were asked for.
pub struct Svd {
    pub left: Mat<f64>,
    pub values: Diag<f64>,
    pub right: Mat<f64>,
}

impl Svd {
    pub fn of(a: MatRef<'_, f64>, left_size: ComputeSvdVectors, right_size: ComputeSvdVectors) -> Option<Self> {
        if !a.norm_l1().is_finite() {
            return None;
        }
        let (m, n) = a.shape();
        let room = |size, length| match size {
            ComputeSvdVectors::Full => Mat::zeros(length, length),
            ComputeSvdVectors::Thin => Mat::zeros(length, m.min(n)),
            ComputeSvdVectors::No => Mat::zeros(0, 0),
        };
        let mut found = Self { left: room(left_size, m), values: Diag::zeros(m.min(n)), right: room(right_size, n) };
        let mut memory = MemBuffer::new(svd_scratch::<f64>(m, n, left_size, right_size, Par::Seq, Default::default()));
        let [left, right] = [&mut found.left, &mut found.right].map(|side| (side.nrows() > 0).then(|| side.as_mut()));
        svd(a, found.values.as_mut(), left, right, Par::Seq, MemStack::new(&mut memory), Default::default()).ok()?;
        Some(found)
    }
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
    let mut shifted = a.to_owned();
    (0..a.nrows()).for_each(|i| shifted[(i, i)] -= shift);
    cholesky(shifted.as_ref()).ok()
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

/// Overwrites the lower triangle.
pub fn is_positive_definite(a: MatMut<'_, f64>) -> bool {
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(a.nrows(), Par::Seq, Default::default()));
    cholesky_in_place(a, Default::default(), Par::Seq, MemStack::new(&mut memory), Default::default()).is_ok()
}
