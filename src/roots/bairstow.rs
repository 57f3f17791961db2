//! Refines a conjugate pair of roots through its real quadratic factor, by Bairstow's iteration.
//!
//! That factor is well conditioned even where the two roots are very close to each other. Newton's iteration on one of
//! them would lose twice as many bits as they have in common, in every step.

use rug::{Assign, Float};

use super::big::BigComplex;
use crate::poly::ZPoly;
use crate::poly::watch::spend;

/// x² − `trace`·x + `norm`.
pub struct Quadratic {
    trace: Float,
    norm: Float,
}

/// `slope`·x + `constant`, the remainder of the terms of a polynomial that have been taken in so far.
struct Remainder {
    slope: Float,
    constant: Float,
    scratch: Float,
}

impl Remainder {
    fn new(bits: u32) -> Self {
        Self { slope: Float::new(bits), constant: Float::new(bits), scratch: Float::new(bits) }
    }

    /// Multiplies by x. The slope before that is the next coefficient of the quotient.
    fn raise(&mut self, by: &Quadratic) {
        spend((self.slope.prec() as usize / 64 + 1) * (by.trace.prec() as usize / 64 + 1));
        self.scratch.assign(&self.slope * &by.trace);
        self.scratch += &self.constant;
        self.constant.assign(&*self.slope.as_neg() * &by.norm);
        std::mem::swap(&mut self.slope, &mut self.scratch);
    }

    /// The slope, and the value at a point.
    fn about(self, x: &Float) -> [Float; 2] {
        let value = self.slope.clone() * x + self.constant;
        [self.slope, value]
    }
}

impl Quadratic {
    pub fn of(z: &BigComplex, bits: u32) -> Self {
        Self { trace: Float::with_val(bits, &z.re) << 1u32, norm: z.with_precision(bits).norm() }
    }

    /// The real part of the roots, and the square of their imaginary part.
    fn centre_and_square(&self, bits: u32) -> [Float; 2] {
        let centre = Float::with_val(bits, &self.trace) >> 1u32;
        let square = &self.norm - centre.clone().square();
        [centre, square]
    }

    /// The root in the upper half-plane.
    pub fn root(&self) -> BigComplex {
        let [re, square] = self.centre_and_square(self.trace.prec());
        BigComplex { re, im: square.abs().sqrt() }
    }

    /// With p = q·Q + r for this quadratic q, the correction is r/Q modulo q. The remainder r and that of Q are computed
    /// with the `working` precisions, and the result has `bits` bits.
    pub fn improved(&self, p: &ZPoly, working: [u32; 2], bits: u32) -> Self {
        let [mut remainder, mut of_quotient] = working.map(Remainder::new);
        for c in p.coefficients().iter().rev() {
            of_quotient.raise(self);
            of_quotient.constant += &remainder.slope;
            remainder.raise(self);
            remainder.constant += c;
        }
        // In u = x − centre, q is u² + square, and the correction is a·u + b.
        let [centre, square] = self.centre_and_square(bits.max(2 * self.trace.prec()));
        let ([r1, r0], [d1, d0]) = (remainder.about(&centre), of_quotient.about(&centre));
        let determinant = d0.clone().square() + d1.clone().square() * &square;
        let a = (r1.clone() * &d0 - r0.clone() * &d1) / &determinant;
        let b = (r0 * &d0 + r1 * &d1 * &square) / &determinant;
        Self {
            trace: Float::with_val(bits, &self.trace - &a),
            norm: Float::with_val(bits, b - a * centre + &self.norm),
        }
    }
}
