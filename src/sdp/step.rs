//! How far a point may move inside the cone.

use super::operator::Blocks;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::Real;
use crate::linalg::{lanczos, loops};

/// The longest step, up to 1, that goes `share` of the way to the boundary of the cone, from the point with these factors. It
/// is an estimate, with about this relative error.
pub fn step_length<T: Real>(factors: &[T::Factor], direction: &Blocks<T>, share: f64, tolerance: f64) -> f64 {
    // The least eigenvalue of the direction, relative to the point, if it is below the least so far.
    let lower = |least: f64, (factor, direction): (&T::Factor, &Matrix<T>)| {
        if let Some(estimate) = T::least_whitened(factor, direction, tolerance) {
            return least.min(estimate);
        }
        let whitened = T::whitened(factor, direction);
        if whitened.nrows() == 1 {
            return least.min(whitened[(0, 0)]);
        }
        let mut shifted = whitened.clone();
        (0..shifted.nrows()).for_each(|i| shifted[(i, i)] -= least);
        match loops::factor(shifted) {
            Some(_) => least,
            None => least.min(lanczos::least_of_dense(&whitened, tolerance)),
        }
    };
    share / -factors.iter().zip(direction).fold(-share, lower)
}
