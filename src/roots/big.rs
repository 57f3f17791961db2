//! Complex numbers at any precision, on MPFR's floats, for roots that need more than f64.

use num_complex::Complex64;
use rug::ops::NegAssign;
use rug::{Assign, Float};

use super::wide::Wide;
use crate::budget::{Budget, Search};
use crate::poly::ZPoly;
use crate::poly::watch::spend;

/// Results take the precision of the left operand.
#[derive(Clone, Debug)]
pub struct BigComplex {
    pub re: Float,
    pub im: Float,
}

impl BigComplex {
    pub fn real(re: Float) -> Self {
        Self { im: Float::new(re.prec()), re }
    }

    pub(super) fn from_wide(z: Wide) -> Self {
        let part = |x: f64| Float::with_val(64, x) << z.exponent;
        Self { re: part(z.mantissa.re), im: part(z.mantissa.im) }
    }

    pub(super) fn wide(&self) -> Wide {
        let ((re, a), (im, b)) = (self.re.to_f64_exp(), self.im.to_f64_exp());
        Wide::new(Complex64::new(re, 0.0), a) + Wide::new(Complex64::new(0.0, im), b)
    }

    /// log₂ of the modulus.
    pub fn log(&self) -> f64 {
        self.wide().log()
    }

    pub fn argument(&self) -> f64 {
        self.wide().mantissa.arg()
    }

    pub fn precision(&self) -> u32 {
        self.re.prec()
    }

    pub fn with_precision(&self, bits: u32) -> Self {
        Self { re: Float::with_val(bits, &self.re), im: Float::with_val(bits, &self.im) }
    }

    pub fn conjugate(mut self) -> Self {
        self.im.neg_assign();
        self
    }

    pub fn minus(&self, other: &Self) -> Self {
        Self { re: self.re.clone() - &other.re, im: self.im.clone() - &other.im }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self {
            re: self.re.clone() * &other.re - &self.im * &other.im,
            im: self.re.clone() * &other.im + &self.im * &other.re,
        }
    }

    pub fn norm(&self) -> Float {
        self.re.clone().square() + self.im.clone().square()
    }

    pub fn inverse(&self) -> Self {
        let norm = self.norm();
        Self { re: self.re.clone() / &norm, im: -self.im.clone() / &norm }
    }

    /// A square root: the one in the upper half-plane, for a number on or above the real axis.
    pub fn sqrt(&self) -> Self {
        let larger = ((self.norm().sqrt() + &*self.re.as_abs()) >> 1u32).sqrt();
        let smaller = (self.im.clone() / &larger) >> 1u32;
        if self.re.is_sign_positive() { Self { re: larger, im: smaller } } else { Self { re: smaller, im: larger } }
    }

    /// p(z) with `bits` of working precision. Dividing by the real quadratic (x − z)(x − z̄) takes
    /// half the products of Horner's rule.
    pub fn evaluate(&self, p: &ZPoly, bits: u32) -> Self {
        let work = (bits as usize / 64 + 1) * (self.precision() as usize / 64 + 1);
        if self.im.is_zero() {
            let step = |sum: Float, c| {
                spend(work);
                sum * &self.re + c
            };
            return Self::real(p.coefficients().iter().rev().fold(Float::new(bits), step));
        }
        let trace = self.re.clone() << 1u32;
        let norm = Float::with_val(bits.min(2 * self.precision() + 64), &self.re * &self.re + &self.im * &self.im);
        let [mut last, mut before, mut product] = [(); 3].map(|()| Float::new(bits));
        for c in p.coefficients().iter().skip(1).rev() {
            spend(work);
            before *= &norm;
            product.assign(&last * &trace);
            product -= &before;
            before.assign(&product + c);
            std::mem::swap(&mut last, &mut before);
        }
        before *= &norm;
        Self { re: last.clone() * &self.re - before + p.coefficient(0), im: last * &self.im }
    }

    /// The coefficients of lead·∏(x − z), constant first, at the precision of `lead`.
    pub fn expand(lead: Float, roots: &[Self], budget: &Budget) -> Search<Vec<Self>> {
        let zero = Self::real(Float::new(lead.prec()));
        let mut product = zero.re.clone();
        let mut falling = vec![Self::real(lead)];
        for z in roots {
            budget.check()?;
            falling.push(zero.clone());
            for k in (1..falling.len()).rev() {
                let [higher, target] = &mut falling[k - 1..=k] else { continue };
                product.assign(&higher.re * &z.re);
                target.re -= &product;
                product.assign(&higher.im * &z.im);
                target.re += &product;
                product.assign(&higher.re * &z.im);
                target.im -= &product;
                product.assign(&higher.im * &z.re);
                target.im -= &product;
            }
        }
        falling.reverse();
        Ok(falling)
    }
}
