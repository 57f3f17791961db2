//! Arithmetic on untrusted polynomials: each operation bounds its result before computing it.

use rug::{Integer, Rational};

use super::number::bits;
use super::{Monomial, Poly};
use crate::limits::{Limit, LimitError, Limits};

/// Bytes for a term besides its digits.
const TERM_OVERHEAD: u64 = 48;

/// Estimates that describe a polynomial which may not have been computed yet.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    terms: u64,
    degree: u64,
    /// The variables that occur, folded into one word, and one more than the last of them.
    occurring: u64,
    arity: u64,
    /// ⌈log₂⌉ of the largest integer.
    bits: u64,
}

impl Shape {
    pub fn of(p: &Poly) -> Self {
        let log = |c: &Integer| match c.as_limbs() {
            [limb] => u64::from((limb - 1).checked_ilog2().map_or(0, |log| log + 1)),
            _ => bits(c).into(),
        };
        let start = Self { terms: p.len() as u64, bits: log(p.denominator()), ..Self::default() };
        p.integer_terms().iter().fold(start, |shape, (m, c)| Self {
            degree: shape.degree.max(m.degree().into()),
            occurring: m.factors().fold(shape.occurring, |mask, (i, _)| mask | 1 << (i % 64)),
            arity: shape.arity.max(m.exponents().len() as u64),
            bits: shape.bits.max(log(c)),
            ..shape
        })
    }

    pub fn plus(self, other: Self) -> Self {
        let sum = Self {
            terms: self.terms.saturating_add(other.terms),
            degree: self.degree.max(other.degree),
            occurring: self.occurring | other.occurring,
            arity: self.arity.max(other.arity),
            bits: self.bits.max(other.bits),
        };
        sum.capped()
    }

    pub fn times(self, other: Self) -> Self {
        let product = Self {
            terms: self.terms.saturating_mul(other.terms),
            degree: self.degree.saturating_add(other.degree),
            bits: self.bits.saturating_add(other.bits).saturating_add(ceil_log(self.terms.min(other.terms))),
            ..self.plus(other)
        };
        product.capped()
    }

    pub fn pow(self, exponent: u64) -> Self {
        let power = Self {
            terms: multisets(exponent, self.terms.saturating_sub(1)),
            degree: self.degree.saturating_mul(exponent),
            bits: self.bits.saturating_add(ceil_log(self.terms)).saturating_mul(exponent),
            ..self
        };
        power.capped()
    }

    /// No polynomial has more terms than there are monomials up to its degree.
    fn capped(self) -> Self {
        if self.terms <= self.degree.saturating_add(1) {
            return self;
        }
        let variables = if self.arity > 64 { self.arity } else { self.occurring.count_ones().into() };
        Self { terms: self.terms.min(multisets(self.degree, variables)), ..self }
    }

    pub fn check(self, limits: &Limits) -> Result<(), LimitError> {
        limits.check(Limit::Degree, self.degree)?;
        limits.check(Limit::NumberSize, self.bits)?;
        limits.check(Limit::ExpandedSize, self.terms.saturating_mul(TERM_OVERHEAD + 4 * self.arity + self.bits / 8))
    }
}

/// The binomial coefficient (a + b choose b), saturating.
fn multisets(a: u64, b: u64) -> u64 {
    let step = |count: u64, i: u64| {
        u64::try_from(u128::from(count) * (u128::from(a.max(b)) + u128::from(i)) / u128::from(i)).ok()
    };
    (1..=a.min(b)).try_fold(1, step).unwrap_or(u64::MAX)
}

fn ceil_log(n: u64) -> u64 {
    n.checked_next_power_of_two().map_or(64, u64::ilog2).into()
}

impl Poly {
    /// About how much memory this takes.
    pub fn bytes(&self) -> u64 {
        let digits: u64 = self.integer_terms().iter().map(|term| u64::from(bits(&term.1) / 8)).sum();
        self.len() as u64 * TERM_OVERHEAD + digits
    }

    /// Bounds the bits of the value at a point whose coordinates have at most `height` bits.
    pub fn check_evaluation(&self, height: u32, limits: &Limits) -> Result<(), LimitError> {
        let degrees: u64 = self.variables().into_iter().map(|i| u64::from(self.degree_in(i))).sum();
        limits.check(Limit::ExpandedSize, degrees.saturating_mul(height.into()))
    }
}

impl Limits {
    pub(crate) fn product(&self, a: Poly, b: Poly) -> Result<Poly, LimitError> {
        Shape::of(&a).times(Shape::of(&b)).check(self)?;
        Ok(a.times(b))
    }

    pub(crate) fn power(&self, base: &Poly, exponent: u64) -> Result<Poly, LimitError> {
        Shape::of(base).pow(exponent).check(self)?;
        // Only 0 and ±1 get here with a longer exponent, and their powers depend on its parity alone.
        Ok(base.pow(u32::try_from(exponent).unwrap_or(2 + (exponent % 2) as u32)))
    }

    pub(crate) fn weighted_square(&self, weight: &Rational, p: &Poly) -> Result<Poly, LimitError> {
        let square = Shape::of(p).pow(2);
        Shape { bits: square.bits + u64::from(bits(weight.numer()).max(bits(weight.denom()))), ..square }
            .check(self)?;
        Ok(p.pow(2).times_term(&Monomial::default(), weight.numer(), weight.denom()))
    }

    pub(crate) fn compose(&self, p: &Poly, images: &[Poly]) -> Result<Poly, LimitError> {
        let image = images.iter().map(Shape::of).fold(Shape::of(&Poly::constant(1)), Shape::plus);
        let denominators: u64 = images.iter().map(|image| u64::from(image.denominator().significant_bits() - 1)).sum();
        let image = Shape { bits: image.bits.max(denominators), ..image };
        let coefficients = Shape { terms: 1, bits: Shape::of(p).bits, ..Shape::default() };
        image.pow(p.degree().into()).times(coefficients).check(self)?;
        Ok(p.compose(images))
    }

    /// Adds over one denominator when that is hardly longer than the longest; else by halves, whose
    /// sums often cancel (the denominators of an LDLᵀ factorisation telescope).
    pub(crate) fn sum(&self, mut parts: Vec<Poly>) -> Result<Poly, LimitError> {
        if parts.len() <= 1 {
            return Ok(parts.pop().unwrap_or_default());
        }
        let longest = parts.iter().map(|part| bits(part.denominator())).max().unwrap_or(0);
        let mut lcm = Integer::from(1);
        for index in 0..parts.len() {
            if *parts[index].denominator() != 1 && !lcm.is_divisible(parts[index].denominator()) {
                lcm.lcm_mut(parts[index].denominator());
            }
            if u64::from(bits(&lcm)) > 2 * u64::from(longest) + 64 {
                let second = parts.split_off(parts.len() / 2);
                return self.sum(vec![self.sum(parts)?, self.sum(second)?]);
            }
        }
        let growth = |part: &Poly| u64::from(bits(&lcm) - bits(part.denominator())) / 8;
        self.check(Limit::NumberSize, bits(&lcm).into())?;
        self.check(
            Limit::ExpandedSize,
            parts.iter().map(|part| part.len() as u64 * (TERM_OVERHEAD + growth(part))).sum(),
        )?;
        Ok(Poly::sum_over(parts, lcm))
    }
}
