//! The exact value of a sparse polynomial at a rational point.

use rug::{Integer, Rational};

use super::sized::{before_product, gcd, raised, ratio};
use super::sparse::HORNER_VARIABLES;
use super::watch::{TERM_WORK, spend};
use super::{Monomial, Poly};

/// A variable that occurs, with its value n/d and its degree D.
struct Axis<'a> {
    variable: usize,
    value: &'a Rational,
    degree: u32,
}

fn multiply_by_power(product: &mut Integer, base: &Integer, exponent: u32) {
    if exponent == 0 || *base == 1 || product.is_zero() {
        return;
    }
    let higher_power = (exponent > 1).then(|| raised(base, exponent));
    let power = higher_power.as_ref().unwrap_or(base);
    before_product(product, power);
    *product *= power;
}

/// Σ c·∏ nᵉ·d^(D − e), which is the sum of the terms times ∏ d^D, by Horner's rule along each axis. The terms are in
/// descending order, and differ only along these axes.
fn cleared_value(terms: &[(Monomial, Integer)], axes: &[Axis<'_>]) -> Integer {
    let Some((&Axis { variable, value, degree }, later)) = axes.split_first() else {
        spend(TERM_WORK);
        return terms.iter().map(|(_, c)| c).sum();
    };
    let (mut sum, mut scale, mut pending) = (Integer::new(), None, degree);
    for run in terms.chunk_by(|a, b| a.0.exponent(variable) == b.0.exponent(variable)) {
        let (exponent, mut inner) = (run[0].0.exponent(variable), cleared_value(run, later));
        if exponent < degree && *value.denom() != 1 {
            let scale = scale.get_or_insert_with(|| Integer::from(1));
            multiply_by_power(scale, value.denom(), pending - exponent);
            multiply_by_power(&mut inner, scale, 1);
        }
        multiply_by_power(&mut sum, value.numer(), pending - exponent);
        inner += &sum;
        (sum, pending) = (inner, exponent);
    }
    multiply_by_power(&mut sum, value.numer(), pending);
    sum
}

/// It need not be in lowest terms.
struct Fraction {
    numerator: Integer,
    denominator: Integer,
}

/// The sum of the values of some terms. Neighbouring terms share their variables, so most sums have short denominators.
fn sum_by_halves(terms: &[(Monomial, Integer)], point: &[Rational]) -> Fraction {
    if terms.len() > 1 {
        let (first, second) = terms.split_at(terms.len() / 2);
        let (mut a, mut b) = (sum_by_halves(first, point), sum_by_halves(second, point));
        if a.denominator != b.denominator {
            let common = gcd(&a.denominator, &b.denominator);
            b.denominator.div_exact_mut(&common);
            multiply_by_power(&mut a.numerator, &b.denominator, 1);
            multiply_by_power(&mut b.numerator, &a.denominator.div_exact_ref(&common).into(), 1);
            multiply_by_power(&mut a.denominator, &b.denominator, 1);
        }
        a.numerator += &b.numerator;
        return a;
    }
    spend(TERM_WORK);
    let Some((monomial, c)) = terms.first() else { return Fraction { numerator: 0.into(), denominator: 1.into() } };
    let (mut numerator, mut denominator) = (c.clone(), Integer::from(1));
    for (x, exponent) in monomial.factors().filter_map(|(i, exponent)| Some((point.get(i)?, exponent))) {
        multiply_by_power(&mut numerator, x.numer(), exponent);
        multiply_by_power(&mut denominator, x.denom(), exponent);
    }
    Fraction { numerator, denominator }
}

impl Poly {
    pub fn value_at(&self, point: &[Rational]) -> Rational {
        if let ([x], true) = (point, self.degree() as usize <= 8 * self.len()) {
            return self.to_dense().value_at(x);
        } else if point.len() > HORNER_VARIABLES {
            let Fraction { numerator, denominator } = sum_by_halves(self.integer_terms(), point);
            return ratio(numerator, denominator * self.denominator());
        }
        let axis = |(variable, value)| Axis { variable, value, degree: self.degree_in(variable) };
        let axes = Vec::from_iter(point.iter().enumerate().map(axis).filter(|axis| axis.degree > 0));
        let mut denominator = self.denominator().clone();
        axes.iter().for_each(|axis| multiply_by_power(&mut denominator, axis.value.denom(), axis.degree));
        ratio(cleared_value(self.integer_terms(), &axes), denominator)
    }
}
