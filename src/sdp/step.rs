//! How far a point may move inside the cone.

use faer::Mat;

use super::operator::Blocks;
use crate::linalg::dense;
use crate::linalg::real::{DOUBLE, Real};

/// Above this size, some Cholesky factorisations find a step sooner than the eigenvalues do.
pub const BISECTION_SIZE: usize = 48;
const BISECTIONS: usize = 3;

/// The longest step, up to 1, that goes `share` of the way to the boundary of the cone.
pub fn step_length<T: Real>(
    point: &Blocks<T>,
    factors: &[T::Factor],
    direction: &Blocks<T>,
    share: f64,
    bits: u32,
) -> f64 {
    // The least eigenvalue of the direction, relative to the point, if it is below the least so far.
    let lower = |least: f64, ((point, factor), direction): ((&Mat<T>, _), &Mat<T>)| {
        let n = point.nrows();
        if n <= BISECTION_SIZE || bits != DOUBLE {
            let whitened = T::whitened(factor, direction);
            return match dense::shifted_cholesky(whitened.as_ref(), least) {
                Some(_) => least,
                None => dense::eigenvalues(whitened.as_ref(), None).map_or(f64::NEG_INFINITY, |all| all[0]),
            };
        }
        let mut trial = Mat::zeros(n, n);
        let mut is_below = |shift: f64| {
            for j in 0..n {
                let entries = direction.col_as_slice(j).iter().zip(point.col_as_slice(j));
                trial
                    .col_as_slice_mut(j)
                    .iter_mut()
                    .zip(entries)
                    .skip(j)
                    .for_each(|(entry, (d, x))| *entry = d.to_f64() - shift * x.to_f64());
            }
            dense::is_positive_definite(trial.as_mut())
        };
        let (mut low, mut high) = (least, least);
        while low.is_finite() && !is_below(low) {
            (low, high) = (2.0 * low, low);
        }
        for _ in 0..if low < high { BISECTIONS } else { 0 } {
            let middle = low.midpoint(high);
            *(if is_below(middle) { &mut low } else { &mut high }) = middle;
        }
        low
    };
    share / -point.iter().zip(factors).zip(direction).fold(-share, lower)
}
