//! Division with remainder in several variables, in the graded reverse lexicographic order.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rug::Rational;

use super::number::power_of_two;
use crate::poly::watch::{TERM_WORK, spend, words};
use crate::poly::{Monomial, Poly};

/// A monomial in the graded reverse lexicographic order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graded(pub Monomial);

impl Monomial {
    pub fn graded_cmp(&self, other: &Self) -> Ordering {
        let (a, b) = (self.exponents(), other.exponents());
        self.degree().cmp(&other.degree()).then(b.len().cmp(&a.len())).then_with(|| b.iter().rev().cmp(a.iter().rev()))
    }
}

impl Ord for Graded {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.graded_cmp(&other.0)
    }
}

impl PartialOrd for Graded {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Poly {
    /// The greatest monomial in the graded order.
    pub fn leading(&self) -> Option<&Monomial> {
        self.monomials().max_by(|a, b| a.graded_cmp(b))
    }

    /// The quotients by each divisor, and the remainder. The first divisor that fits is always taken, so
    /// both are linear in `self`.
    pub fn divide(&self, divisors: &[Self]) -> (Vec<Self>, Self) {
        let leads: Vec<_> = divisors.iter().map(Self::leading).collect();
        let reducer =
            |m: &Monomial| leads.iter().enumerate().find_map(|(i, lead)| Some((i, (*lead)?, m.divided_by((*lead)?)?)));
        if self.monomials().all(|m| reducer(m).is_none()) {
            return (vec![Self::default(); divisors.len()], self.clone());
        }
        let mut rest: BTreeMap<_, _> = self.terms().map(|(m, c)| (Graded(m.clone()), c)).collect();
        let (mut quotients, mut remainder) = (vec![Vec::new(); divisors.len()], Vec::new());
        while let Some((Graded(monomial), c)) = rest.pop_last() {
            match reducer(&monomial) {
                Some((index, lead, shift)) if !c.is_zero() => {
                    let factor = c / divisors[index].coefficient(lead);
                    spend(divisors[index].len() * (TERM_WORK + words(factor.numer())));
                    let unit = factor.clone() / divisors[index].denominator();
                    for (m, c) in divisors[index].integer_terms().iter().filter(|term| term.0 != *lead) {
                        *rest.entry(Graded(m.times(&shift))).or_default() -= Rational::from(&unit * c);
                    }
                    quotients[index].push((shift, factor));
                }
                _ => remainder.push((monomial, c)),
            }
        }
        (quotients.into_iter().map(Self::from_terms).collect(), Self::from_terms(remainder))
    }

    /// The quotient, if the division leaves no remainder.
    pub fn divided_by(&self, divisor: &Self) -> Option<Self> {
        if !divisor.leading()?.divides(self.leading()?) {
            return None;
        }
        let (mut quotients, remainder) = self.divide(std::slice::from_ref(divisor));
        if remainder.is_zero() { quotients.pop() } else { None }
    }

    /// The polynomial in the other variables that multiplies variable^exponent.
    pub fn coefficient_of(&self, variable: usize, exponent: u32) -> Self {
        self.map_monomials(|m| (m.exponent(variable) == exponent).then(|| m.with_exponent(variable, 0)))
    }

    /// Replaces one variable.
    pub fn substitute(&self, variable: usize, image: &Self) -> Self {
        let image_of = |i| if i == variable { image.clone() } else { Self::variable(i) };
        self.compose(&(0..self.arity()).map(image_of).collect::<Vec<_>>())
    }

    /// An e such that the largest coefficient is near 2ᵉ.
    pub fn magnitude(&self) -> i64 {
        i64::from(self.bits()) - i64::from(self.denominator().significant_bits())
    }

    /// The multiple by a power of two whose largest coefficient is near 1.
    pub fn near_unit(&self) -> Self {
        self.scaled(&power_of_two(-self.magnitude()))
    }

    pub fn is_homogeneous(&self) -> bool {
        let degree = self.degree();
        self.monomials().all(|m| m.degree() == degree)
    }
}
