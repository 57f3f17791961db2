//! Each enclosure against MPFR, at a far higher precision.

use fastrand::Rng;
use rug::float::Constant;
use rug::ops::Pow;
use rug::{Float, Rational};

use super::function::Function::{self, *};
use super::range::{End, Range};
use super::taylor::{Approximation, Expansion, Model};
use super::{rough, rule, values};
use crate::kernel::bounds::Bounds;
use crate::kernel::statement::fraction::Fraction;
use crate::kernel::statement::knowledge::Knowledge;
use crate::limits::Limits;
use crate::poly::Poly;

const PRECISION: u32 = 3000;
const FUNCTIONS: [Function; 12] = [Exp, Log, Sin, Cos, Asin, Atan, Sinh, Cosh, Asinh, Erf, Root(2), Root(5)];

/// `None` is outside the domain.
fn reference(function: Function, x: &Rational) -> Option<Rational> {
    let x = Float::with_val(PRECISION, x);
    match function {
        Pi => Float::with_val(PRECISION, Constant::Pi),
        Exp => x.exp(),
        Log => x.ln(),
        Sin => x.sin(),
        Cos => x.cos(),
        Asin => x.asin(),
        Atan => x.atan(),
        Sinh => x.sinh(),
        Cosh => x.cosh(),
        Asinh => x.asinh(),
        Erf => x.erf(),
        Root(_) if x < 0 => return None,
        Root(index) => x.root(index),
    }
    .to_rational()
}

/// The reference itself is rounded.
fn holds(range: &Range, value: &Rational) -> bool {
    range.plus(&Bounds::exactly(0).widened(&(Rational::from(1) >> (PRECISION / 2))).into()).contains(value)
}

/// From 2⁻¹² to about 64 in size, and now and then 0 or ±1.
fn number(random: &mut Rng) -> Rational {
    match random.u32(..8) {
        0 => random.i32(-1..=1).into(),
        _ => Rational::from((random.i32(-1000..=1000), random.u32(250..1000))) << random.i32(-4..=4),
    }
}

#[test]
fn values_are_enclosed_as_tightly_as_asked() {
    let mut random = Rng::with_seed(1);
    for function in FUNCTIONS.into_iter().chain([Pi]) {
        for _ in 0..150 {
            let (x, bits) = (number(&mut random), random.u32(..300));
            let (found, wanted) = (values::at(function, &x, bits), reference(function, &x));
            assert_eq!(found.is_some(), wanted.is_some(), "{function:?} at {x}");
            if let Some((found, wanted)) = found.zip(wanted) {
                let width = Rational::from(&found.high - &found.low);
                assert!(holds(&found.into(), &wanted) && width << bits <= 8, "{function:?} at {x} to {bits} bits");
            }
        }
    }
}

#[test]
fn values_between_two_points_are_enclosed() {
    let mut random = Rng::with_seed(2);
    for function in FUNCTIONS {
        for _ in 0..100 {
            let bounds = Bounds::around([number(&mut random), number(&mut random)]);
            let x = Rational::from(&bounds.high - &bounds.low) * Rational::from((random.u32(..=8), 8)) + &bounds.low;
            if let Some(found) = values::over(function, &bounds, 40) {
                assert!(holds(&found.into(), &reference(function, &x).unwrap()), "{function:?} at {x} in {bounds:?}");
            }
        }
    }
}

#[test]
fn every_function_lies_within_its_models() {
    let mut random = Rng::with_seed(3);
    for function in FUNCTIONS {
        let mut narrow_checks = 0;
        for _ in 0..200 {
            let centre = if random.bool() {
                number(&mut random) / 4u32
            } else {
                i32::from(matches!(function, Log | Root(_))).into()
            };
            let reach = [-1, 1].map(|sign| number(&mut random).abs() * sign / 8u32);
            let mut end = |offset: &Rational, infinite| {
                if random.u32(..6) == 0 { infinite } else { End::At(centre.clone() + offset) }
            };
            let range = Range { low: end(&reach[0], End::Below), high: end(&reach[1], End::Above) };
            let expansion = Expansion { range, centre, order: random.u32(..6).pow(2) / 2, bits: random.u32(..120) };
            let Ok(model) = Model::new(function, expansion.clone(), &Limits::default()) else { continue };
            let Approximation { polynomial, power, error } = model.approximation().clone();
            let offsets = reach
                .iter()
                .flat_map(|end| [(1, 1), (1, 3), (1, 1000), (0, 1), (20, 1)].map(|share| Rational::from(share) * end));
            for h in offsets {
                let x = h.clone() + &expansion.centre;
                let Some(value) = reference(function, &x).filter(|_| expansion.range.contains(&x)) else { continue };
                let allowed = error.scaled(h.clone().pow(power)).plus(&Range::exactly(polynomial.value_at(&h)));
                assert!(holds(&allowed, &value), "{function:?} at {x} by {expansion:?}");
                narrow_checks +=
                    usize::from(!h.is_zero() && allowed.finite().is_some_and(|y| (y.high - y.low) << 20 < 1));
            }
        }
        assert!(narrow_checks > 50, "{function:?}: {narrow_checks}");
    }
}

#[test]
fn an_enclosed_call_is_its_model_at_the_operand() {
    let (mut random, limits, x) = (Rng::with_seed(4), Limits::default(), Poly::variable(0));
    // A linear operand is put into the polynomial at once, and any other by Horner's rule on fractions.
    let operands = [
        Fraction::whole(x.scaled(&(2, 3).into()) + Poly::constant(1)),
        Fraction::whole(x.pow(2)),
        Fraction { numerator: x.clone(), denominator: vec![(x.pow(2) + Poly::constant(1), 2)] },
    ];
    for operand in &operands {
        for order in 0..8 {
            let expansion = Expansion { range: Range::ALL, centre: random.i32(0..2).into(), order, bits: 20 };
            let model = Model::new(Sin, expansion.clone(), &limits).unwrap();
            let enclosed = rule::enclose(&model, None, operand, 1, &mut Knowledge::default(), &limits).unwrap();
            let point = [number(&mut random), number(&mut random)];
            let value = |fraction: &Fraction| {
                let divided =
                    |value, (factor, exponent): &(Poly, u64)| value / factor.value_at(&point).pow(*exponent as u32);
                fraction.denominator.iter().fold(fraction.numerator.value_at(&point), divided)
            };
            let (offset, theta) = (value(operand) - expansion.centre, &point[1]);
            let Approximation { polynomial, power, .. } = model.approximation();
            assert_eq!(value(&enclosed), polynomial.value_at(&offset) + offset.pow(*power) * theta);
        }
    }
}

/// A `soscert/2` file holds only the expansion of each model, and its proofs are about the very numbers that the kernel
/// computes from that. A change to this checksum would make such files invalid.
#[test]
fn the_rounding_is_the_one_that_stored_proofs_rely_on() {
    const PRIME: u64 = (1 << 31) - 1;
    let mut checksum = 0;
    let mut record = |text: String| text.bytes().for_each(|byte| checksum = (checksum * 257 + u64::from(byte)) % PRIME);
    let end = |end: &End| end.finite().map_or("infinite".into(), Rational::to_string);
    let ends = |range: &Range| format!("[{}, {}]", end(&range.low), end(&range.high));
    let points = [(-7, 2), (-1, 3), (0, 1), (2, 7), (1, 1), (19, 4)].map(Rational::from);
    for (index, centre) in points.iter().enumerate() {
        for low in points[..=index].iter().cloned().map(End::At).chain([End::Below]) {
            for high in points[index..].iter().take(2).cloned().map(End::At).chain([End::Above]) {
                let range = Range { low: low.clone(), high };
                record(ends(&rough::power(&range, 41, 32)) + &ends(&rough::power(&range, 6, 32)));
                record(rough::inverse(&range).as_ref().map(ends).unwrap_or_default());
                for function in FUNCTIONS {
                    for (order, bits) in [(0, 10), (1, 30), (6, 50)] {
                        let expansion = Expansion { range: range.clone(), centre: centre.clone(), order, bits };
                        let Ok(model) = Model::new(function, expansion, &Limits::default()) else { continue };
                        let Approximation { polynomial, power, error } = model.approximation();
                        (0..order as usize).for_each(|k| record(format!("{} ", polynomial.coefficient(k))));
                        record(format!("{power} {}", ends(error)));
                    }
                }
            }
        }
    }
    assert_eq!(checksum, 1_445_020_827);
}
