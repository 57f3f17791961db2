//! Helpers on exact numbers.

use rug::{Integer, Rational};

use super::watch::{spend, words};

pub fn power_of_two(exponent: i64) -> Rational {
    times_power_of_two(Rational::from(1), exponent)
}

pub fn times_power_of_two(x: Rational, exponent: i64) -> Rational {
    x << exponent as isize
}

/// The bits of |x|. GMP's own count is a general routine for any base, and this is called for every term.
pub fn bits(x: &Integer) -> u32 {
    x.as_limbs().last().map_or(0, |top| x.as_limbs().len() as u32 * 8 * size_of_val(top) as u32 - top.leading_zeros())
}

/// An e with 2^(e − 1) < |x| < 2^(e + 1), for x ≠ 0.
pub fn magnitude(x: &Rational) -> i64 {
    i64::from(x.numer().significant_bits()) - i64::from(x.denom().significant_bits())
}

/// The bits of the longer of numerator and denominator.
pub fn height(x: &Rational) -> u32 {
    x.numer().significant_bits().max(x.denom().significant_bits())
}

pub fn midpoint(a: &Rational, b: &Rational) -> Rational {
    Rational::from(a + b) >> 1u32
}

/// The gcd of `start` and all of `numbers`, stopping early at 1.
pub fn common_factor<'a>(start: &Integer, numbers: impl Iterator<Item = &'a Integer>) -> Integer {
    let mut factor = start.clone().abs();
    for number in numbers {
        if factor == 1 {
            break;
        }
        spend(words(number) * words(&factor));
        if !number.is_divisible(&factor) {
            factor.gcd_mut(number);
        }
    }
    factor
}

pub fn common_denominator<'a>(numbers: impl Iterator<Item = &'a Rational>) -> Integer {
    numbers.fold(Integer::from(1), |lcm, x| if lcm.is_divisible(x.denom()) { lcm } else { lcm.lcm(x.denom()) })
}

/// x·denominator, for a multiple of x's own denominator.
pub fn numerator_over(x: &Rational, denominator: &Integer) -> Integer {
    Integer::from(denominator.div_exact_ref(x.denom())) * x.numer()
}

/// The rational of least denominator, then least size, strictly between two ends; `None` is infinite.
pub fn simplest_between(low: Option<&Rational>, high: Option<&Rational>) -> Rational {
    match (low, high) {
        (Some(low), _) if *low >= 0 => simplest_above(low, high),
        (_, Some(high)) if *high <= 0 => -simplest_above(&high.as_neg(), low.map(|x| -x.clone()).as_ref()),
        _ => Rational::new(),
    }
}

/// The simplest rational closer than `radius` to x.
pub fn simplest_near(x: &Rational, radius: &Rational) -> Rational {
    simplest_between(Some(&Rational::from(x - radius)), Some(&Rational::from(x + radius)))
}

/// Follows the common part of two continued fractions, for 0 ≤ low < high.
fn simplest_above(low: &Rational, high: Option<&Rational>) -> Rational {
    let (mut a, mut b) = low.clone().into_numer_denom();
    let (mut c, mut d) = high.map_or((1.into(), Integer::new()), |x| x.clone().into_numer_denom());
    let (mut last, mut before) = ((Integer::from(1), Integer::new()), (Integer::new(), Integer::from(1)));
    loop {
        spend(words(&a) + words(&last.0));
        let (mut whole, rest) = a.div_rem(b.clone());
        c -= &whole * &d;
        let fits = c > d;
        whole += u32::from(fits);
        before.0 += &whole * &last.0;
        before.1 += &whole * &last.1;
        if fits {
            return Rational::from(before);
        }
        std::mem::swap(&mut last, &mut before);
        (a, b, c, d) = (d, c, b, rest);
    }
}
