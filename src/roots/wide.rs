//! Complex numbers with the precision of f64 and a far wider exponent. The secular solver needs them for products of
//! thousands of differences, which would overflow or underflow.

use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex64;

/// mantissa·2^exponent. The exponent is a multiple of `STEP` and changes only when the mantissa
/// leaves its band, so most sums need no alignment.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wide {
    pub mantissa: Complex64,
    pub exponent: i32,
}

/// The exponent moves in steps of this many bits.
const STEP: i32 = 256;
/// 2^`STEP`.
const UP: f64 = f64::from_bits((1023 + STEP as u64) << 52);
/// The mantissa stays between 1/`BAND` and `BAND` in size, so that a product of two still fits f64.
const BAND: f64 = f64::from_bits((1023 + 200) << 52);

impl Wide {
    pub const ZERO: Self = Self { mantissa: Complex64::ZERO, exponent: 0 };
    pub const ONE: Self = Self { mantissa: Complex64::ONE, exponent: 0 };

    pub fn new(mantissa: Complex64, exponent: i32) -> Self {
        let steps = (exponent + STEP / 2).div_euclid(STEP);
        Self::banded(mantissa * 2f64.powi(exponent - steps * STEP), steps * STEP)
    }

    /// 2^log·e^(i·angle).
    pub fn polar(log: f64, angle: f64) -> Self {
        Self::new(Complex64::from_polar((log - log.floor()).exp2(), angle), log.floor() as i32)
    }

    #[inline]
    fn banded(mantissa: Complex64, exponent: i32) -> Self {
        let size = mantissa.l1_norm();
        if size < BAND && size > 1.0 / BAND { Self { mantissa, exponent } } else { Self::rebanded(mantissa, exponent) }
    }

    #[cold]
    fn rebanded(mantissa: Complex64, exponent: i32) -> Self {
        match mantissa.l1_norm() {
            size if size == 0.0 || !size.is_finite() => Self { mantissa, exponent: 0 },
            size if size > 1.0 => Self::banded(mantissa / UP, exponent + STEP),
            _ => Self::banded(mantissa * UP, exponent - STEP),
        }
    }

    pub fn is_zero(self) -> bool {
        self.mantissa == Complex64::ZERO
    }

    #[inline]
    pub fn inverse(self) -> Self {
        Self { mantissa: self.mantissa.conj() * (1.0 / self.mantissa.norm_sqr()), exponent: -self.exponent }
    }

    /// Within a factor √2 of the modulus.
    #[inline]
    pub fn size(self) -> Self {
        Self { mantissa: self.mantissa.l1_norm().into(), ..self }
    }

    /// log₂ of the modulus.
    pub fn log(self) -> f64 {
        0.5 * self.mantissa.norm_sqr().log2() + f64::from(self.exponent)
    }

    /// log₂ of the modulus to within two, from the bits alone.
    #[inline]
    pub fn order(self) -> i32 {
        if self.is_zero() {
            i32::MIN / 2
        } else {
            (self.mantissa.l1_norm().to_bits() >> 52) as i32 - 1023 + self.exponent
        }
    }

    #[inline]
    fn add_unaligned(self, other: Self) -> Self {
        let (high, low) = if self.exponent > other.exponent { (self, other) } else { (other, self) };
        match high.exponent - low.exponent {
            _ if high.is_zero() => low,
            STEP => Self::banded(high.mantissa + low.mantissa * (1.0 / UP), high.exponent),
            _ => high,
        }
    }
}

impl Add for Wide {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        if self.exponent == other.exponent {
            Self::banded(self.mantissa + other.mantissa, self.exponent)
        } else {
            self.add_unaligned(other)
        }
    }
}

impl Sub for Wide {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Neg for Wide {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl Mul for Wide {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::banded(self.mantissa * other.mantissa, self.exponent.saturating_add(other.exponent))
    }
}
