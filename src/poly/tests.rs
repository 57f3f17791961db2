//! The fast algorithms against evaluation at a point.

use fastrand::Rng;
use rug::{Integer, Rational};

use super::Monomial;
use super::Poly;
use super::QPoly;
use super::ZPoly;
use super::modular::fields;

fn random(rng: &mut Rng, degree: usize) -> ZPoly {
    let shift = rng.u32(0..130);
    let coefficient = |_| (Integer::from(rng.i64(..)) << shift >> 60u32) | Integer::from(1);
    ZPoly::new((0..=degree).map(coefficient).collect())
}

#[test]
fn products_shifts_and_divisions_agree_with_evaluation() {
    let mut rng = Rng::with_seed(1);
    for (m, n) in [(0, 3), (5, 5), (30, 70), (64, 64), (750, 40)] {
        let (a, b) = (random(&mut rng, m), random(&mut rng, n));
        let x = Rational::from((rng.i32(-99..99), 7));
        let product = &a * &b;
        assert_eq!(product.value_at(&x), a.value_at(&x) * b.value_at(&x));
        assert_eq!(super::kronecker::by_halves(b.coefficients(), a.coefficients()), product.coefficients());
        assert_eq!(product.divided_by(&b), Some(a.clone()));
        assert_eq!((&product + &ZPoly::one()).divided_by(&b), None);
        assert_eq!(Poly::from(&a) * Poly::from(&b), Poly::from(&product));
        assert_eq!(a.clone().shifted(&Integer::from(-3)).value_at(&x), a.value_at(&(x.clone() - 3)));
        let (a, b) = (QPoly::new(a, 6.into()), QPoly::new(b, (-10).into()));
        let (offset, slope) = (Rational::from((2, 3)), Rational::from((-5, 4)));
        assert_eq!(a.affine(&offset, &slope).value_at(&x), a.value_at(&(x * &slope + &offset)));
        let (quotient, remainder) = a.div_rem(&b);
        assert!(remainder.degree() < b.degree());
        assert_eq!(quotient * b + remainder, a);
    }
}

#[test]
fn an_unlucky_prime_does_not_invent_a_common_factor() {
    assert_eq!(ZPoly::of(&[0, 1]).gcd(&ZPoly::of(&[(1 << 31) - 1, 1])), ZPoly::one());
}

#[test]
fn too_few_primes_give_no_gcd_and_euclid_gives_the_right_one() {
    let mut rng = Rng::with_seed(5);
    let [a, b, c] = [3, 2, 4].map(|degree| random(&mut rng, degree).normalized());
    let (left, right) = (&a * &b, &c * &b);
    assert_eq!(left.gcd_by_images(&right, fields().take(1)), None);
    assert_eq!(left.gcd_by_remainders(&right), (b, a, c));
}

#[test]
fn sparse_products_and_composition_agree_with_evaluation() {
    let mut rng = Rng::with_seed(3);
    for (terms, degree) in [(3, 9), (12, 30), (200, 4)] {
        let mut random = || {
            let term =
                |_| (Monomial::new([(); 3].map(|()| rng.u32(0..degree))), Rational::from((rng.i8(..), rng.u8(1..9))));
            Poly::from_terms((0..terms).map(term))
        };
        let (a, b) = (random(), random());
        let point = [(2, 3), (-5, 1), (1, 7)].map(Rational::from);
        assert_eq!((&a * &b).value_at(&point), a.value_at(&point) * b.value_at(&point));
        let image = Poly::variable(0) - Poly::variable(2).pow(2);
        let moved = [point[0].clone(), image.value_at(&point), point[2].clone()];
        assert_eq!(a.substitute(1, &image).value_at(&point), a.value_at(&moved));
    }
}

#[test]
fn every_way_to_multiply_gives_the_sum_of_the_products_of_terms() {
    let mut rng = Rng::with_seed(7);
    // Exponents that fill their box, leave it empty, overflow a word, and have too many variables.
    for (variables, degree, terms) in [(2, 6, 60), (5, 4, 20), (8, 1 << 12, 9), (20, 2, 9), (3, 3, 2)] {
        let mut random = || {
            let term = |_| (Monomial::new((0..variables).map(|_| rng.u32(0..degree))), Rational::from(rng.i8(-3..4)));
            Poly::from_terms((0..terms).map(term))
        };
        let (a, b) = (random(), random());
        let term_by_term = |p: &Poly| Poly::sum(a.terms().map(|(m, c)| p.clone().times(Poly::term(m.clone(), c))));
        assert_eq!(&a * &b, term_by_term(&b));
        assert_eq!(&a * &a, term_by_term(&a));
    }
}
