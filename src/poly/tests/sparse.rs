//! Polynomials in several variables, against a table of exponents and coefficients.

use std::collections::BTreeMap;

use fastrand::Rng;
use rug::ops::Pow;
use rug::{Integer, Rational};

use super::inputs::{fraction, integer};
use crate::limits::Limits;
use crate::poly::squares::Squares;
use crate::poly::{Monomial, Poly};

/// More than the nested forms and the numbered monomials take.
const MANY_VARIABLES: usize = 18;

type Exponents = [u32; MANY_VARIABLES];

/// The slow polynomial. No coefficient is zero.
#[derive(Clone, Debug, PartialEq)]
struct Table(BTreeMap<Exponents, Rational>);

fn exponents(monomial: &Monomial) -> Exponents {
    std::array::from_fn(|variable| monomial.exponent(variable))
}

impl Table {
    fn from_terms(terms: impl IntoIterator<Item = (Exponents, Rational)>) -> Self {
        let mut sums = BTreeMap::<Exponents, Rational>::new();
        for (exponents, c) in terms {
            *sums.entry(exponents).or_default() += c;
        }
        sums.retain(|_, c| *c != 0);
        Self(sums)
    }

    /// Also checks that the polynomial is in its normal form, since the kernel compares polynomials with `==`.
    fn of(p: &Poly) -> Self {
        let terms = p.integer_terms();
        assert!(terms.is_sorted_by(|a, b| exponents(&a.0) > exponents(&b.0)));
        assert!(terms.iter().all(|(monomial, c)| *c != 0 && *monomial == Monomial::new(exponents(monomial))));
        assert!(*p.denominator() > 0 && terms.iter().fold(p.denominator().clone(), |gcd, (_, c)| gcd.gcd(c)) == 1);
        Self(p.terms().map(|(monomial, c)| (exponents(monomial), c)).collect())
    }

    fn constant(c: Rational) -> Self {
        Self::from_terms([(Exponents::default(), c)])
    }

    fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::from_terms(parts.into_iter().flat_map(|part| part.0))
    }

    fn times(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        Self::from_terms(pairs.map(|((m, a), (n, b))| (std::array::from_fn(|i| m[i] + n[i]), Rational::from(a * b))))
    }

    fn pow(&self, exponent: u32) -> Self {
        (0..exponent).fold(Self::constant(1.into()), |product, _| product.times(self))
    }
}

/// Up to so many terms, in which each variable has an exponent of at most `degree`.
fn polynomial(rng: &mut Rng, variables: usize, degree: u32, terms: usize) -> Poly {
    let term = |_| (Monomial::new((0..variables).map(|_| rng.u32(..=degree))), fraction(rng));
    Poly::from_terms((0..terms).map(term))
}

#[test]
fn monomials_act_as_their_exponents() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..500 {
        let [a, b]: [Exponents; 2] = [(); 2].map(|()| std::array::from_fn(|_| rng.u32(..12).saturating_sub(9)));
        let (m, n) = (Monomial::new(a), Monomial::new(b));
        assert_eq!(m.cmp(&n), a.cmp(&b));
        assert_eq!(exponents(&m.times(&n)), std::array::from_fn(|i| a[i] + b[i]));
        assert_eq!(m.divides(&n), a.iter().zip(&b).all(|(x, y)| x <= y));
        assert_eq!(m.times(&n).divided_by(&n), Some(m));
    }
}

#[test]
fn every_way_to_multiply_gives_the_sum_of_the_products_of_terms() {
    let mut rng = Rng::with_seed(2);
    let shapes = [
        ("one term", 3, 3, 1),
        ("two terms", 3, 3, 2),
        ("too few products to number the monomials", 2, 2, 4),
        ("numbered monomials that leave their box empty", 5, 3, 20),
        ("monomials that fill their box", 2, 5, 70),
        ("numbers that would overflow a word", 8, 1 << 12, 9),
        ("too many variables", MANY_VARIABLES, 1, 9),
    ];
    for (shape, variables, degree, terms) in shapes {
        for _ in 0..6 {
            let [a, b] = [(); 2].map(|()| polynomial(&mut rng, variables, degree, terms));
            let expected = Table::of(&a).times(&Table::of(&b));
            assert_eq!(Table::of(&(&a * &b)), expected, "{shape}");
            assert_eq!(Table::of(&a.clone().times_ref(&b)), expected, "{shape}");
            assert_eq!(Table::of(&a.clone().times(b)), expected, "{shape}");
            assert_eq!(Table::of(&(&a * &a)), Table::of(&a).pow(2), "{shape}");
        }
    }
}

#[test]
fn powers_are_repeated_products() {
    let mut rng = Rng::with_seed(3);
    for terms in [0, 1, 1, 2, 2, 2, 3, 4] {
        let p = polynomial(&mut rng, 2, 2, terms);
        for exponent in 0..8 {
            assert_eq!(Table::of(&p.pow(exponent)), Table::of(&p).pow(exponent));
        }
        let weight = fraction(&mut rng);
        let weighted = Limits::default().weighted_square(&weight, &p).unwrap();
        assert_eq!(Table::of(&weighted), Table::of(&p).pow(2).times(&Table::constant(weight)));
    }
}

#[test]
fn sums_are_taken_term_by_term() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..300 {
        // Two short parts often do not overlap. Many parts with long denominators are added by halves.
        let (count, denominator_bits) = ([0, 1, 2, 2, 2, 9][rng.usize(..6)], [1, 90][rng.usize(..2)]);
        let part = |_| {
            let scale = Rational::from((1, integer(&mut rng, denominator_bits) | 1));
            polynomial(&mut rng, 1, 4, 2).scaled(&scale)
        };
        let parts = Vec::from_iter((0..count).map(part));
        let expected = Table::sum(parts.iter().map(Table::of));
        assert_eq!(Table::of(&Poly::sum(parts.clone())), expected);
        assert_eq!(Table::of(&Limits::default().sum(parts).unwrap()), expected);
    }
}

#[test]
fn compositions_replace_the_variables_in_each_term() {
    let mut rng = Rng::with_seed(5);
    for (variables, degree, image_terms) in [(1, 7, 3), (3, 3, 2), (MANY_VARIABLES, 1, 1)] {
        for terms in 0..12 {
            let p = polynomial(&mut rng, variables, degree, terms);
            let images = Vec::from_iter((0..variables).map(|_| polynomial(&mut rng, 2, 1, image_terms)));
            let replaced = |(exponents, c): (Exponents, Rational)| {
                let powers = images.iter().zip(exponents).map(|(image, exponent)| Table::of(image).pow(exponent));
                powers.fold(Table::constant(c), |product, power| product.times(&power))
            };
            assert_eq!(Table::of(&p.compose(&images)), Table::sum(Table::of(&p).0.into_iter().map(replaced)));
        }
    }
}

#[test]
fn values_are_sums_of_the_values_of_terms() {
    let mut rng = Rng::with_seed(6);
    // The dense form, a nested form in one variable and in several, and no nested form.
    for (variables, degree) in [(1, 8), (1, 300), (3, 4), (MANY_VARIABLES, 1)] {
        for terms in 0..25 {
            let p = polynomial(&mut rng, variables, degree, terms);
            let coordinate = |_| if terms % 2 == 0 { fraction(&mut rng) } else { rng.i32(1..4).into() };
            let point = Vec::from_iter((0..variables).map(coordinate));
            let value = |(exponents, c): (Exponents, Rational)| {
                point.iter().zip(exponents).fold(c, |product, (x, exponent)| product * x.clone().pow(exponent))
            };
            assert_eq!(p.value_at(&point), Table::of(&p).0.into_iter().map(value).sum::<Rational>());
        }
    }
}

/// Checks the sum of the squares of those polynomials that `Squares` takes, and counts them.
fn taken_as_squares(polynomials: &[Poly]) -> usize {
    let mut squares = Squares::default();
    let taken = Vec::from_iter(polynomials.iter().filter(|p| squares.add(p)));
    assert_eq!(Table::of(&squares.sum()), Table::sum(taken.iter().map(|p| Table::of(p).pow(2))));
    assert_eq!(squares.count(), taken.len());
    taken.len()
}

#[test]
fn a_matrix_of_squares_gives_the_sum_of_the_squares() {
    let mut rng = Rng::with_seed(7);
    let mut taken = 0;
    for _ in 0..40 {
        // Each lacks some monomials. A few have fractions or long coefficients, and must be left out.
        let column = |_| {
            let (bits, denominator) = [(3, 1), (30, 1), (56, 1), (70, 1), (3, 11)][rng.usize(..5)];
            let term = |_| (Monomial::new([rng.u32(..3), rng.u32(..3)]), integer(&mut rng, bits));
            Poly::new((0..7).map(term).collect(), denominator.into())
        };
        taken += taken_as_squares(&Vec::from_iter((0..10).map(column)));
    }
    assert!((100..300).contains(&taken), "{taken}");
}

#[test]
fn few_long_squares_in_one_variable_give_their_sum() {
    let mut rng = Rng::with_seed(8);
    let dense = |_| Poly::new((0..70).map(|k| (Monomial::power(0, k), integer(&mut rng, 30))).collect(), 1.into());
    assert_eq!(taken_as_squares(&Vec::from_iter((0..3).map(dense))), 3);
}

#[test]
fn a_matrix_of_squares_refuses_what_would_overflow() {
    for bits in [56u32, 57, 58, 63] {
        let largest: Integer = (Integer::from(1) << bits) - 1;
        let p = (Poly::variable(0) - Poly::variable(1)).scaled(&largest.into());
        assert_eq!(taken_as_squares(&vec![p; 20_000]), if bits == 56 { 4096 } else { 0 });
    }
}
