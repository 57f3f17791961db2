//! A polynomial's value at a short complex point, where hundreds of bits cancel. It is the inner loop of `secular.rs`.
//!
//! Horner's rule runs in fixed point, on digits that fit machine words. MPFR spends most of its time on rounding and
//! alignment at these lengths, and is several times slower.

use num_complex::Complex64;
use rug::integer::Order;
use rug::{Float, Integer};

use super::big::BigComplex;
use super::wide::Wide;
use crate::poly::ZPoly;
use crate::poly::watch::spend;

/// Sums of a few products of such digits fit an i128.
const DIGIT_BITS: u32 = 60;
const DIGIT_MASK: i128 = (1 << DIGIT_BITS) - 1;
/// The point is rounded to two digits.
pub const POINT_BITS: u32 = 2 * DIGIT_BITS;

/// A coefficient: its sign, and the words of its size, the lowest first.
struct Coefficient {
    sign: i64,
    words: Vec<u64>,
}

impl Coefficient {
    /// The signed digit that starts at this bit, which may lie outside the number.
    fn digit(&self, start: i64) -> i64 {
        let word = |index: i64| self.words.get(index as usize).map_or(0, |&word| u128::from(word));
        let pair = word(start >> 6) | word((start >> 6) + 1) << 64;
        ((pair >> (start & 63)) as i128 & DIGIT_MASK) as i64 * self.sign
    }
}

pub struct FixedPoint(Vec<Coefficient>);

/// A low digit and a signed high one.
fn two_digits(whole: i128) -> [i64; 2] {
    [(whole & DIGIT_MASK) as i64, (whole >> DIGIT_BITS) as i64]
}

impl FixedPoint {
    pub fn new(p: &ZPoly) -> Self {
        let coefficient = |c: &Integer| Coefficient { sign: c.cmp0() as i64, words: c.to_digits(Order::Lsf) };
        Self(p.coefficients().iter().map(coefficient).collect())
    }

    /// p(z) for z ≠ 0, where no term is above 2^`log_size`. Each step errs by a few times 2^(`log_size` − `bits`).
    pub fn value_at(&self, z: &BigComplex, log_size: f64, bits: u32) -> Wide {
        let headroom = self.0.len().ilog2() + 4;
        let length = (bits + headroom).div_ceil(DIGIT_BITS) as usize;
        spend(self.0.len() * length);
        // The sum from degree k on is multiplied by zᵏ in the end, so its unit falls by log₂|z| with each degree. That
        // is one of two whole numbers of bits, and z is scaled to make up for it.
        let log_modulus = z.log();
        let lowest_unit = log_size + f64::from(headroom) - f64::from(DIGIT_BITS) * length as f64;
        let unit_at = |degree: usize| (lowest_unit - degree as f64 * log_modulus).ceil() as i64;
        let shift = log_modulus.floor() as i64;
        // Both scalings must be of one rounded point, or the terms would no longer cancel.
        let rounded =
            |x: &Float| (x.clone() << (POINT_BITS as i32 - 1 - shift as i32)).to_integer().unwrap_or_default();
        let point = [&z.re, &z.im].map(|x| rounded(x).to_i128_wrapping());
        let factors = [2, 1].map(|scale| point.map(|x| two_digits(scale * x)));

        // The real and imaginary digits, lowest first, and two zeros. Only the highest digit has a sign.
        let (mut sum, mut unit) = (vec![[0i64; 2]; length + 2], unit_at(self.0.len()));
        for (degree, coefficient) in self.0.iter().enumerate().rev() {
            let is_longer_shift = unit_at(degree) - unit > shift;
            unit += shift + i64::from(is_longer_shift);
            let [[re_low, re_high], [im_low, im_high]] = factors[usize::from(is_longer_shift)];
            let times = |a: i64, b: i64| i128::from(a) * i128::from(b);
            let column = |[lower, upper]: [[i64; 2]; 2]| {
                let re = times(upper[0], re_low) + times(lower[0], re_high);
                let im = times(upper[0], im_low) + times(lower[0], im_high);
                [
                    re - times(upper[1], im_low) - times(lower[1], im_high),
                    im + times(upper[1], re_low) + times(lower[1], re_high),
                ]
            };
            // The two lowest columns of the product are below the unit.
            let mut carried = column([sum[0], sum[1]]);
            for place in 0..length {
                let own = column([sum[place + 1], sum[place + 2]]);
                let digit = coefficient.digit(unit + i64::from(DIGIT_BITS) * place as i64);
                carried =
                    [(carried[0] >> DIGIT_BITS) + own[0] + i128::from(digit), (carried[1] >> DIGIT_BITS) + own[1]];
                sum[place] = carried.map(|total| (total & DIGIT_MASK) as i64);
            }
            sum[length - 1] = carried.map(|total| total as i64);
        }
        let part = |index: usize, direction: Complex64| {
            let whole = sum.iter().rev().fold(Integer::new(), |whole, digits| (whole << DIGIT_BITS) + digits[index]);
            let (mantissa, exponent) = whole.to_f64_exp();
            Wide::new(direction * mantissa, (i64::from(exponent) + unit) as i32)
        };
        part(0, Complex64::ONE) + part(1, Complex64::I)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::roots::newton_polygon;

    #[test]
    fn it_agrees_with_floats_beside_a_cluster_of_roots() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (numerator, denominator) in [(1, 101), (-7, 5), (1, 1), (1 << 40, 3)] {
            let p = ZPoly::of(&[-numerator, denominator]).pow(30) * ZPoly::of(&[rng.i64(1..), 0, rng.i64(..)]);
            for _ in 0..20 {
                let root = numerator as f64 / denominator as f64;
                let [re, im] = [1.0, 0.0].map(|centre| Float::with_val(53, root * (centre + (rng.f64() - 0.5) / 64.0)));
                // More bits than the point is rounded to.
                let z = BigComplex { re: Float::with_val(300, re) * 999u32 / 997u32, im };
                let terms = newton_polygon(&p).into_iter().enumerate().map(|(k, height)| height + k as f64 * z.log());
                let found = FixedPoint::new(&p).value_at(&z, terms.fold(f64::MIN, f64::max), 500);
                let expected = z.with_precision(2000).evaluate(&p, 2000).wide();
                assert!((found - expected).order() < expected.order() - 45, "{found:?} is not {expected:?}");
            }
        }
    }
}
