//! faer's decompositions, on one thread. Its own methods use the global pool at every size, and waking
//! that costs far more than a small block does.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::linalg::svd::ComputeSvdVectors::Full;
use faer::linalg::svd::{self, svd_scratch};
use faer::{Mat, MatMut, MatRef, Par};

/// From this size up, a Cholesky factorisation gains from threads.
const THREADED_SIZE: usize = 400;

/// The lower triangular L with L·Lᵀ = A, from A's lower triangle.
pub fn cholesky(a: MatRef<'_, f64>) -> Result<Mat<f64>, LltError> {
    let n = a.nrows();
    let threads = if n < THREADED_SIZE { Par::Seq } else { faer::get_global_parallelism() };
    let mut lower = Mat::zeros(n, n);
    lower.copy_from_triangular_lower(a);
    let mut memory = MemBuffer::new(cholesky_in_place_scratch::<f64>(n, threads, Default::default()));
    cholesky_in_place(lower.as_mut(), Default::default(), threads, MemStack::new(&mut memory), Default::default())?;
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

/// U, the singular values and V.
pub fn svd(a: MatRef<'_, f64>) -> Option<(Mat<f64>, Vec<f64>, Mat<f64>)> {
    a.norm_l1().is_finite().then_some(())?;
    let (m, n) = a.shape();
    let (mut u, mut values, mut v) = (Mat::zeros(m, m), Diag::zeros(m.min(n)), Mat::zeros(n, n));
    let mut memory = MemBuffer::new(svd_scratch::<f64>(m, n, Full, Full, Par::Seq, Default::default()));
    let stack = MemStack::new(&mut memory);
    svd::svd(a, values.as_mut(), Some(u.as_mut()), Some(v.as_mut()), Par::Seq, stack, Default::default()).ok()?;
    Some((u, values.column_vector().iter().copied().collect(), v))
}
