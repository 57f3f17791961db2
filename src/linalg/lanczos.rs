//! Least eigenvalues, by way of a tridiagonal matrix. For L⁻¹·B·L⁻ᵀ, Lanczos's method finds that from products with vectors alone.

use nalgebra::{DMatrix, SymmetricTridiagonal};

use super::loops::{self, Cholesky};
use super::matrix::Matrix;

/// Up to this size, reducing the whole matrix is as fast as Lanczos's method.
pub const LEAST_SIZE: usize = 20;
const MOST_STEPS: usize = 36;
const STEPS_BETWEEN_ESTIMATES: usize = 3;
/// A tridiagonal matrix's eigenvalue is found to this share of the tolerance.
const SHARE_OF_THE_TOLERANCE: f64 = 0.1;

/// The least eigenvalue of a tridiagonal matrix from below, by bisection on the signs of its pivots. The error is at most `tolerance` times
/// the larger of 1 and its size.
fn least_of_tridiagonal(diagonal: &[f64], beside: &[f64], tolerance: f64) -> f64 {
    let is_below = |level: f64| {
        let mut pivot = diagonal[0] - level;
        diagonal[1..].iter().zip(beside).all(|(entry, beside)| {
            let earlier = pivot;
            pivot = entry - level - beside * beside / earlier;
            earlier > 0.0
        }) && pivot > 0.0
    };
    let mut high = diagonal.iter().copied().fold(f64::INFINITY, f64::min);
    let mut low = high - 2.0 * beside.iter().map(|entry| entry.abs()).fold(0.0, f64::max);
    while high - low > tolerance * high.abs().max(1.0) && low.is_finite() {
        let middle = (low + high) / 2.0;
        *(if is_below(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The least eigenvalue of a symmetric matrix from below, with that tolerance.
pub fn least_of_dense(matrix: &Matrix<f64>, tolerance: f64) -> f64 {
    if !matrix.entries().iter().all(|entry| entry.is_finite()) {
        return f64::NEG_INFINITY;
    }
    let whole = DMatrix::from_column_slice(matrix.nrows(), matrix.ncols(), matrix.entries());
    let (diagonal, beside) = SymmetricTridiagonal::new(whole).unpack_tridiagonal();
    least_of_tridiagonal(diagonal.as_slice(), beside.as_slice(), SHARE_OF_THE_TOLERANCE * tolerance)
}

/// The estimates fall towards the eigenvalue. This stops when they change by less than `tolerance` times the larger of 1 and
/// their size, and returns the last one less that change.
pub fn least_eigenvalue(factor: &Cholesky<f64>, b: &Matrix<f64>, tolerance: f64) -> Option<f64> {
    let (n, mut rng) = (b.nrows(), fastrand::Rng::with_seed(0));
    let mut image = Vec::from_iter((0..n).map(|_| rng.f64() - 0.5));
    let [mut vector, mut previous, mut half] = [(); 3].map(|()| vec![0.0; n]);
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    let (mut length, mut estimate) = (loops::plus_dot(0.0, &image, &image).sqrt(), f64::INFINITY);
    for step in 1..=MOST_STEPS {
        std::mem::swap(&mut previous, &mut vector);
        vector.iter_mut().zip(&image).for_each(|(entry, image)| *entry = image / length);
        half.copy_from_slice(&vector);
        loops::backward(factor, &mut half);
        image.iter_mut().enumerate().for_each(|(j, entry)| *entry = loops::plus_dot(0.0, b.column(j), &half));
        loops::forward(factor, &mut image);
        let along = loops::plus_dot(0.0, &image, &vector);
        loops::add_multiple(&mut image, -along, &vector);
        loops::add_multiple(&mut image, -length, &previous);
        length = Some(loops::plus_dot(0.0, &image, &image).sqrt()).filter(|length| length.is_finite())?;
        diagonal.push(along);
        let is_last = step == MOST_STEPS || length < f64::EPSILON * along.abs().max(1.0);
        if is_last || step % STEPS_BETWEEN_ESTIMATES == 0 {
            let least = least_of_tridiagonal(&diagonal, &beside, SHARE_OF_THE_TOLERANCE * tolerance);
            let change = (std::mem::replace(&mut estimate, least) - least).max(0.0);
            if is_last || change < tolerance * least.abs().max(1.0) {
                return Some(if change.is_finite() { least - change } else { least });
            }
        }
        beside.push(length);
    }
    None
}
