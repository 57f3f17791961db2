//! The estimate of the inverse Hessian for the BFGS method in `descent.rs`. It is a full matrix in few variables, and
//! has limited memory in many.

use std::collections::VecDeque;

use nalgebra::{DMatrix, DVector};

type Vector = DVector<f64>;

/// An estimate of the inverse Hessian, from the last steps and their changes of gradient (limited-memory BFGS).
pub struct Curvature {
    pairs: VecDeque<(Vector, Vector)>,
    /// The multiple of the identity that it starts from.
    scale: f64,
}

impl Curvature {
    const MEMORY: usize = 16;

    fn new() -> Self {
        Self { pairs: VecDeque::new(), scale: 1.0 }
    }

    fn learn(&mut self, step: Vector, change: Vector) {
        if step.dot(&change) <= 1e-12 * step.norm() * change.norm() {
            self.pairs.pop_front();
            self.scale *= 2.0;
            return;
        }
        if self.pairs.len() == Self::MEMORY {
            self.pairs.pop_front();
        }
        self.scale = step.dot(&change) / change.norm_squared();
        self.pairs.push_back((step, change));
    }

    fn times(&self, gradient: &Vector) -> Vector {
        let (mut result, mut shares) = (gradient.clone(), Vec::new());
        for (step, change) in self.pairs.iter().rev() {
            shares.push(step.dot(&result) / step.dot(change));
            result.axpy(-shares[shares.len() - 1], change, 1.0);
        }
        result *= self.scale;
        for ((step, change), share) in self.pairs.iter().zip(shares.into_iter().rev()) {
            result.axpy(share - change.dot(&result) / step.dot(change), step, 1.0);
        }
        result
    }
}

/// The estimate in either form. The full matrix learns from all the steps.
pub enum Inverse {
    Full(DMatrix<f64>),
    Limited(Curvature),
}

impl Inverse {
    const MOST_FULL: usize = 40;

    pub fn new(n: usize) -> Self {
        if n <= Self::MOST_FULL { Self::Full(DMatrix::identity(n, n)) } else { Self::Limited(Curvature::new()) }
    }

    pub fn write_product(&self, gradient: &Vector, product: &mut Vector) {
        match self {
            Self::Full(inverse) => product.gemv(1.0, inverse, gradient, 0.0),
            Self::Limited(curvature) => *product = curvature.times(gradient),
        }
    }

    /// Learns from a step s and the change y of the gradient along it. It overwrites `scratch`.
    pub fn learn(&mut self, s: &Vector, y: &Vector, scratch: &mut Vector) {
        match self {
            Self::Limited(curvature) => curvature.learn(s.clone(), y.clone()),
            Self::Full(inverse) if s.dot(y) > 1e-12 * s.norm() * y.norm() => {
                scratch.gemv(1.0, inverse, y, 0.0);
                let (rho, hy) = (1.0 / s.dot(y), &*scratch);
                inverse.ger(rho + rho * rho * y.dot(hy), s, s, 1.0);
                inverse.ger(-rho, hy, s, 1.0);
                inverse.ger(-rho, s, hy, 1.0);
            }
            Self::Full(inverse) => *inverse *= 2.0,
        }
    }
}
