//! Sparse polynomials over ℚ in numbered variables.

use std::collections::BTreeSet;
use std::ops::{Add, Mul, Neg, Sub};

use rug::ops::NegAssign;
use rug::{Integer, Rational};

use super::Monomial;
use super::QPoly;
use super::ZPoly;
use super::number::{common_denominator, common_factor, numerator_over};
use super::operators::forward_operators;
use super::power::power;
use super::product::product;
use super::sized::{self, before_product, bits, raised, ratio};
use super::watch::{TERM_WORK, reserve, spend, words};

/// In more variables than this, polynomials are too sparse for a nested form to pay.
pub(super) const HORNER_VARIABLES: usize = 16;

/// Non-zero integer terms in descending order, over one positive denominator, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Poly {
    terms: Vec<(Monomial, Integer)>,
    denominator: Integer,
}

impl Poly {
    /// Adds up terms in any order, over a positive denominator.
    pub fn new(mut terms: Vec<(Monomial, Integer)>, denominator: Integer) -> Self {
        spend(terms.len() * (TERM_WORK + terms.first().map_or(0, |term| term.0.factors().len())));
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 += &next.1;
            }
            same
        });
        terms.retain(|term| !term.1.is_zero());
        Self { terms, denominator }.reduced()
    }

    fn reduced(mut self) -> Self {
        if self.denominator == 1 {
            return self;
        }
        let factor = common_factor(&self.denominator, self.terms.iter().rev().map(|term| &term.1));
        if factor != 1 {
            for (_, c) in &mut self.terms {
                spend(words(c) * words(&factor));
                c.div_exact_mut(&factor);
            }
            self.denominator.div_exact_mut(&factor);
        }
        self
    }

    pub fn from_terms(terms: impl IntoIterator<Item = (Monomial, Rational)>) -> Self {
        let terms: Vec<_> = terms.into_iter().collect();
        let denominator = common_denominator(terms.iter().map(|term| &term.1));
        Self::new(terms.into_iter().map(|(m, c)| (m, numerator_over(&c, &denominator))).collect(), denominator)
    }

    pub fn term(monomial: Monomial, coefficient: impl Into<Rational>) -> Self {
        let (numerator, denominator) = coefficient.into().into_numer_denom();
        Self { terms: if numerator.is_zero() { Vec::new() } else { vec![(monomial, numerator)] }, denominator }
    }

    pub fn constant(c: impl Into<Rational>) -> Self {
        Self::term(Monomial::default(), c)
    }

    pub fn variable(index: usize) -> Self {
        Self::term(Monomial::power(index, 1), 1)
    }

    /// The terms of the numerator.
    pub fn integer_terms(&self) -> &[(Monomial, Integer)] {
        &self.terms
    }

    pub fn denominator(&self) -> &Integer {
        &self.denominator
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (&Monomial, Rational)> {
        self.terms.iter().map(|(m, c)| {
            (m, if self.denominator == 1 { c.into() } else { ratio(c.clone(), self.denominator.clone()) })
        })
    }

    pub fn monomials(&self) -> impl Iterator<Item = &Monomial> + Clone {
        self.terms.iter().map(|term| &term.0)
    }

    pub fn coefficient(&self, monomial: &Monomial) -> Rational {
        let found = self.terms.binary_search_by(|term| monomial.cmp(&term.0));
        found.map_or_else(|_| Rational::new(), |i| ratio(self.terms[i].1.clone(), self.denominator.clone()))
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.monomials().all(Monomial::is_one).then(|| self.terms().next().map(|term| term.1).unwrap_or_default())
    }

    pub fn degree(&self) -> u32 {
        self.monomials().map(Monomial::degree).max().unwrap_or(0)
    }

    pub fn degree_in(&self, variable: usize) -> u32 {
        self.monomials().map(|m| m.exponent(variable)).max().unwrap_or(0)
    }

    /// One more than the last variable that occurs.
    pub fn arity(&self) -> usize {
        self.monomials().map(Monomial::arity).max().unwrap_or(0)
    }

    pub fn variables(&self) -> BTreeSet<usize> {
        self.monomials().flat_map(|m| m.factors().map(|factor| factor.0)).collect()
    }

    /// The bits of the largest coefficient of the numerator.
    pub fn bits(&self) -> u32 {
        self.terms.iter().map(|term| term.1.significant_bits()).max().unwrap_or(0)
    }

    /// The c > 0 and integer polynomial p, with coprime coefficients, such that self = c·p.
    pub fn primitive(&self) -> (Rational, Self) {
        let Some(first) = self.terms.first() else { return (Rational::from(1), self.clone()) };
        let content = common_factor(&first.1, self.terms.iter().map(|term| &term.1));
        let scale = ratio(content.clone(), self.denominator.clone());
        (scale, Self { terms: self.terms.clone(), denominator: content }.reduced())
    }

    pub fn scaled(&self, factor: &Rational) -> Self {
        self.clone().times_term(&Monomial::default(), factor.numer(), factor.denom())
    }

    /// The product, in place when either factor is a single term.
    pub fn times(self, other: Self) -> Self {
        match (&self.terms[..], &other.terms[..]) {
            (_, [(monomial, c)]) => self.times_term(monomial, c, &other.denominator),
            ([(monomial, c)], _) => other.times_term(monomial, c, &self.denominator),
            _ => &self * &other,
        }
    }

    pub fn times_ref(self, other: &Self) -> Self {
        if let [(monomial, c)] = &other.terms[..] {
            self.times_term(monomial, c, &other.denominator)
        } else {
            &self * other
        }
    }

    pub fn multiply_by(&mut self, monomial: &Monomial) {
        self.terms.iter_mut().for_each(|term| term.0.multiply_by(monomial));
    }

    pub(super) fn times_term(mut self, monomial: &Monomial, numerator: &Integer, denominator: &Integer) -> Self {
        if numerator.is_zero() {
            return Self::default();
        }
        if !monomial.is_one() {
            self.multiply_by(monomial);
        }
        if *numerator == 1 && *denominator == 1 {
            return self;
        }
        if *numerator != 1 {
            self.multiply_numerator(numerator);
        }
        if *denominator != 1 {
            before_product(&self.denominator, denominator);
            self.denominator *= denominator;
        }
        self.reduced()
    }

    fn multiply_numerator(&mut self, factor: &Integer) {
        reserve(self.len(), bits(factor).into());
        for (_, c) in &mut self.terms {
            before_product(c, factor);
            *c *= factor;
        }
    }

    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<_> = parts.into_iter().collect();
        let lcm = parts.iter().fold(Integer::from(1), |lcm, part| sized::lcm(&lcm, &part.denominator));
        Self::sum_over(parts, lcm)
    }

    /// The sum, given a common multiple of the denominators.
    pub(super) fn sum_over(mut parts: Vec<Self>, denominator: Integer) -> Self {
        for part in parts.iter_mut().filter(|part| part.denominator != denominator) {
            let factor = Integer::from(denominator.div_exact_ref(&part.denominator));
            part.multiply_numerator(&factor);
        }
        // A Horner form adds one lower term at a time to a long polynomial.
        if let [a, b] = &mut parts[..] {
            if a.terms.first().map(|term| &term.0) < b.terms.first().map(|term| &term.0) {
                std::mem::swap(a, b);
            }
            if a.terms.last().map(|term| &term.0) > b.terms.first().map(|term| &term.0) {
                a.terms.append(&mut b.terms);
                return Self { terms: std::mem::take(&mut a.terms), denominator }.reduced();
            }
        }
        Self::new(parts.into_iter().flat_map(|part| part.terms).collect(), denominator)
    }

    pub fn pow(&self, exponent: u32) -> Self {
        if let [(monomial, c)] = &self.terms[..] {
            let raised = |c: &Integer| if *c == 1 { c.clone() } else { raised(c, exponent) };
            let term = (monomial.pow(exponent), raised(c));
            return Self { terms: vec![term], denominator: raised(&self.denominator) };
        }
        if let ([(m, a), (n, b)], 2) = (&self.terms[..], exponent) {
            [a, b, &self.denominator].into_iter().for_each(|c| before_product(c, c));
            let terms = vec![
                (m.times(m), a.square_ref().into()),
                (m.times(n), Integer::from(a * b) << 1u32),
                (n.times(n), b.square_ref().into()),
            ];
            return Self { terms, denominator: self.denominator.square_ref().into() };
        }
        power(self, exponent, Self::constant(1), |a, b| a * b)
    }

    pub fn derivative(&self, variable: usize) -> Self {
        let terms = self.terms.iter().filter_map(|(m, c)| {
            let exponent = m.exponent(variable);
            Some((m.with_exponent(variable, exponent.checked_sub(1)?), Integer::from(c * exponent)))
        });
        Self::new(terms.collect(), self.denominator.clone())
    }

    /// Replaces each monomial, and drops the terms for which `rewrite` gives `None`.
    pub fn map_monomials(&self, rewrite: impl Fn(&Monomial) -> Option<Monomial>) -> Self {
        let terms = self.terms.iter().filter_map(|(m, c)| Some((rewrite(m)?, c.clone())));
        Self::new(terms.collect(), self.denominator.clone())
    }

    /// Moves variable i to `places[i]`.
    pub fn renamed(&self, places: &[usize]) -> Self {
        let place = |(i, e)| Monomial::power(places[i], e);
        self.map_monomials(|m| Some(m.factors().map(place).fold(Monomial::default(), |a, b| a.times(&b))))
    }

    /// Replaces every variable i by `images[i]`, by Horner's rule in each.
    pub fn compose(&self, images: &[Self]) -> Self {
        fn horner(terms: &[(Monomial, Integer)], variable: usize, images: &[Poly]) -> Poly {
            let Some(variable) = (variable..images.len()).find(|&i| terms[0].0.exponent(i) > 0) else {
                return Poly::constant(&terms[0].1);
            };
            let (mut value, mut pending) = (Poly::default(), terms[0].0.exponent(variable));
            for run in terms.chunk_by(|a, b| a.0.exponent(variable) == b.0.exponent(variable)) {
                let exponent = run[0].0.exponent(variable);
                value = Poly::sum([
                    value.times(images[variable].pow(pending - exponent)),
                    horner(run, variable + 1, images),
                ]);
                pending = exponent;
            }
            value.times(images[variable].pow(pending))
        }
        if self.is_zero() || images.len() > HORNER_VARIABLES {
            let term = |(m, c): (&Monomial, Rational)| {
                let powers = m.factors().filter_map(|(variable, exponent)| Some(images.get(variable)?.pow(exponent)));
                powers.fold(Self::constant(c), Self::times)
            };
            return Self::sum(self.terms().map(term));
        }
        horner(&self.terms, 0, images).times_term(&Monomial::default(), Integer::ONE, &self.denominator)
    }

    /// The dense form of a polynomial in which at most one variable occurs.
    pub fn to_dense(&self) -> QPoly {
        let mut coefficients = vec![Integer::new(); self.degree() as usize + 1];
        self.terms.iter().for_each(|(m, c)| coefficients[m.degree() as usize] += c);
        QPoly::new(ZPoly::new(coefficients), self.denominator.clone())
    }
}

impl Default for Poly {
    fn default() -> Self {
        Self { terms: Vec::new(), denominator: Integer::from(1) }
    }
}

/// A dense polynomial as one in variable 0.
impl From<&QPoly> for Poly {
    fn from(p: &QPoly) -> Self {
        let terms = p.numerator().coefficients().iter().enumerate().rev().filter(|term| !term.1.is_zero());
        let terms = terms.map(|(k, c)| (Monomial::power(0, k as u32), c.clone())).collect();
        Self { terms, denominator: p.denominator().clone() }
    }
}

impl From<QPoly> for Poly {
    fn from(p: QPoly) -> Self {
        Self::from(&p)
    }
}

impl From<&ZPoly> for Poly {
    fn from(p: &ZPoly) -> Self {
        QPoly::from(p).into()
    }
}

impl Add for &Poly {
    type Output = Poly;
    fn add(self, other: &Poly) -> Poly {
        Poly::sum([self.clone(), other.clone()])
    }
}

impl Sub for &Poly {
    type Output = Poly;
    fn sub(self, other: &Poly) -> Poly {
        Poly::sum([self.clone(), -other.clone()])
    }
}

impl Mul for &Poly {
    type Output = Poly;
    fn mul(self, other: &Poly) -> Poly {
        Poly::new(product(&self.terms, &other.terms), Integer::from(&self.denominator * &other.denominator))
    }
}

impl Neg for Poly {
    type Output = Poly;
    fn neg(mut self) -> Poly {
        self.terms.iter_mut().for_each(|term| term.1.neg_assign());
        self
    }
}

forward_operators!(Poly: Add add, Sub sub, Mul mul);
