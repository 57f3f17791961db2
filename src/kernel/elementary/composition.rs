//! A function of a long operand, as a short polynomial in one variable with one error.
//!
//! Putting one Taylor polynomial into another multiplies their degrees. Here the terms of high degree are dropped after
//! each product, and a bound on them joins the error. `docs/elementary.md` has the proof.

use rug::{Integer, Rational};

use super::range::Range;
use super::taylor::{Approximation, Model};
use crate::kernel::bounds::Bounds;
use crate::kernel::rejection::{Fault, require};
use crate::kernel::statement::fraction::{Fraction, expanded};
use crate::kernel::statement::knowledge::Knowledge;
use crate::limits::{Limit, Limits};
use crate::poly::sized::{difference, power, product, quotient, sum};
use crate::poly::watch::{reserve, spend, words};
use crate::poly::{Monomial, Poly, QPoly, ZPoly};

/// A bound on an error needs only so many significant bits.
const BOUND_BITS: u32 = 24;

/// How a composition is expanded, which the search chooses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Truncation {
    /// The variable x that stays. The result is a polynomial in h = x − `centre`.
    pub along: usize,
    pub centre: Rational,
    /// The number of terms that are kept.
    pub order: u32,
    /// Coefficients are rounded to so many bits after the point.
    pub bits: u32,
}

/// The claim that a call equals an approximation in h. Nothing is known of it until `check` accepts it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Composition {
    pub truncation: Truncation,
    pub approximation: Approximation,
}

/// A call f(u) in one case, with a model of f on a range that holds u.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub model: &'a Model,
    pub operand: &'a Fraction,
    pub knowledge: &'a Knowledge,
    pub limits: &'a Limits,
}

/// A value that differs from `polynomial`(h) by at most `error`·(|h|/r)ᵐ, for the r and m of an `Arithmetic`.
#[derive(Default)]
struct Estimate {
    polynomial: QPoly,
    error: Rational,
}

struct Arithmetic<'a> {
    truncation: &'a Truncation,
    /// An r > 0 with |h| ≤ r.
    radius: Rational,
    /// The power m, which is at most the order. An estimate that holds for one power holds for every lower one.
    power: usize,
}

/// A polynomial in h and in other variables that lie between −1 and 1.
struct Separated {
    /// The terms in h alone.
    main: QPoly,
    /// For each power of h, the sum of the sizes of the other terms' coefficients.
    others: QPoly,
}

impl Composition {
    /// With the highest power that the rule allows.
    pub fn new(call: Call<'_>, truncation: Truncation) -> Result<Self, Fault> {
        let (arithmetic, Estimate { polynomial, error }) = estimate(call, &truncation)?;
        let size = rounded_up(quotient(&error, &power(&arithmetic.radius, arithmetic.power as u32)));
        let error = Bounds::exactly(0).widened(&size).into();
        let approximation = Approximation { polynomial, power: arithmetic.power as u32, error };
        Ok(Self { truncation, approximation })
    }

    /// The stated polynomial must agree with the computed one below its power, and its error must cover the rest.
    pub fn check(&self, call: Call<'_>) -> Result<(), Fault> {
        let (arithmetic, own) = estimate(call, &self.truncation)?;
        let stated = &self.approximation;
        let gap = &own.polynomial - &stated.polynomial;
        require(stated.power as usize <= factors_of_h(&gap, arithmetic.power), Fault::EnclosureTooNarrow)?;
        let size = quotient(&sum(&own.error, &arithmetic.norm(&gap)), &power(&arithmetic.radius, stated.power));
        require(stated.error.contains(&size) && stated.error.contains(&-size), Fault::EnclosureTooNarrow)
    }
}

fn estimate<'a>(call: Call<'_>, truncation: &'a Truncation) -> Result<(Arithmetic<'a>, Estimate), Fault> {
    let Call { model, operand, knowledge, limits } = call;
    limits.check(Limit::Degree, truncation.order.into())?;
    limits.check(Limit::NumberSize, truncation.bits.into())?;
    reserve(truncation.order as usize, truncation.bits.into());
    let Bounds { low, high } = known_bounds(truncation.along, knowledge)?;
    let radius = difference(&high, &truncation.centre).max(difference(&truncation.centre, &low));
    require(radius > 0, Fault::RuleDoesNotApply("the variable has no room to vary"))?;
    let numerator = separated(&operand.numerator, truncation, knowledge)?;
    let denominator = separated(&expanded(&operand.denominator, limits)?, truncation, knowledge)?;
    let power = factors_of_h(&numerator.others, factors_of_h(&denominator.others, truncation.order as usize));

    let mut arithmetic = Arithmetic { truncation, radius, power };
    let [numerator, denominator] =
        [numerator, denominator].map(|p| arithmetic.shortened(p.main, arithmetic.norm(&p.others)));
    let mut offset = match operand.denominator.is_empty() {
        true => numerator,
        false => arithmetic.times(&numerator, &arithmetic.inverse(&denominator)?),
    };
    offset.polynomial = offset.polynomial - QPoly::constant(&model.expansion().centre);

    // The model's remainder is θ·offsetᵏ, so it has k times as many factors h as the offset.
    let Approximation { polynomial, power: k, error } = model.approximation();
    let factors = factors_of_h(&offset.polynomial, arithmetic.power).saturating_mul(*k as usize);
    arithmetic.power = arithmetic.power.min(factors);
    let error = error.finite().ok_or(Fault::RuleDoesNotApply("the error of the function's model is not bounded"))?;
    let [middle, half_width] = middle_and_half_width(&error);
    let polynomial = polynomial + QPoly::from(ZPoly::one().raised(*k as usize)).scaled(&middle);
    let value = arithmetic.substituted(&polynomial, &offset, *k, &half_width);
    Ok((arithmetic, value))
}

impl Arithmetic<'_> {
    /// At least Σ |cₖ|·rᵏ. If hʲ divides p, then |p(h)| is at most this times (|h|/r)ʲ.
    fn norm(&self, p: &QPoly) -> Rational {
        let sizes = ZPoly::new(p.numerator().coefficients().iter().map(|c| c.clone().abs()).collect());
        rounded_up(quotient(&sizes.value_at(&self.radius), &p.denominator().as_rational()))
    }

    /// Drops the terms from the order on, and rounds those from the power on. All that is lost has the factor hᵐ.
    fn shortened(&self, p: QPoly, error: Rational) -> Estimate {
        let (all, bits) = (p.numerator().coefficients(), self.truncation.bits);
        let kept = &all[..all.len().min(self.truncation.order as usize)];
        let (exact, rest) = kept.split_at(self.power.min(kept.len()));
        let round = |c: &Integer| {
            spend((words(c) + bits as usize / 64) * words(p.denominator()));
            Integer::from(c << bits) / p.denominator()
        };
        let rounded = ZPoly::new(rest.iter().map(round).collect()).raised(exact.len());
        let polynomial = QPoly::new(ZPoly::new(exact.to_vec()), p.denominator().clone())
            + QPoly::new(rounded, Integer::from(1) << bits);
        let error = rounded_up(sum(&error, &self.norm(&(&p - &polynomial))));
        Estimate { polynomial, error }
    }

    /// (P + δ)·(Q + ε) = P·Q + P·ε + δ·(Q + ε).
    fn times(&self, a: &Estimate, b: &Estimate) -> Estimate {
        let error = sum(&product(&self.norm(&a.polynomial), &b.error), &product(&a.error, &self.size(b)));
        self.shortened(&a.polynomial * &b.polynomial, error)
    }

    /// A bound on the size of the value.
    fn size(&self, value: &Estimate) -> Rational {
        sum(&self.norm(&value.polynomial), &value.error)
    }

    /// T(w) + θ·wᵏ, for any |θ| ≤ `bound`. The caller sees to it that wᵏ has m factors h.
    fn substituted(&self, outer: &QPoly, w: &Estimate, k: u32, bound: &Rational) -> Estimate {
        let mut value = Estimate::default();
        for degree in (0..=outer.degree()).rev() {
            value = self.times(&value, w);
            value.polynomial = value.polynomial + QPoly::constant(outer.coefficient(degree));
        }
        let remainder = product(bound, &power(&rounded_up(self.size(w)), k));
        self.shortened(value.polynomial, sum(&value.error, &remainder))
    }

    /// With d = d₀·(1 − z) and |z| < 1, d₀/d is 1 + z + … + zⁿ⁻¹ + zⁿ/(1 − z). If m > 0, then z has a factor h.
    fn inverse(&self, d: &Estimate) -> Result<Estimate, Fault> {
        let too_small = || Fault::RuleDoesNotApply("the operand's denominator is not far enough from zero");
        let scale = Some(d.polynomial.coefficient(0)).filter(|d0| !d0.is_zero()).ok_or_else(too_small)?.recip();
        let polynomial = QPoly::constant(1) - d.polynomial.scaled(&scale);
        let z = Estimate { polynomial, error: product(&d.error, &scale.as_abs()) };
        let room: Rational = 1 - self.size(&z);
        require(room > 0, too_small())?;
        let order = self.truncation.order;
        let geometric = QPoly::from(ZPoly::new(vec![Integer::from(1); order as usize])).scaled(&scale);
        Ok(self.substituted(&geometric, &z, order, &quotient(&scale.as_abs(), &room)))
    }
}

/// Writes p in h, and each of its other variables as the middle of its bounds plus a multiple of half their distance.
fn separated(p: &Poly, truncation: &Truncation, knowledge: &Knowledge) -> Result<Separated, Fault> {
    let mut images = vec![Poly::default(); p.arity()];
    for variable in p.variables() {
        let [middle, scale] = match variable == truncation.along {
            true => [truncation.centre.clone(), 1.into()],
            false => middle_and_half_width(&known_bounds(variable, knowledge)?),
        };
        images[variable] = Poly::constant(middle) + Poly::variable(variable).scaled(&scale);
    }
    let moved = p.compose(&images);
    let [mut main, mut others] = [(); 2].map(|()| vec![Integer::new(); moved.degree_in(truncation.along) as usize + 1]);
    for (monomial, c) in moved.integer_terms() {
        match monomial.exponent(truncation.along) {
            k if k == monomial.degree() => main[k as usize] += c,
            k => others[k as usize] += &*c.as_abs(),
        }
    }
    let [main, others] = [main, others].map(|own| QPoly::new(ZPoly::new(own), moved.denominator().clone()));
    Ok(Separated { main, others })
}

/// The closest bounds that the linear inequalities in this variable alone give it.
fn known_bounds(variable: usize, knowledge: &Knowledge) -> Result<Bounds, Fault> {
    let mut range = Range::ALL;
    for known in knowledge.facts().iter().filter(|known| !known.fact.is_equation()) {
        let p = &known.fact.polynomial;
        if p.len() <= 2 && p.degree() == 1 && p.variables() == [variable].into() {
            let slope = p.coefficient(&Monomial::power(variable, 1));
            let end = -quotient(&p.coefficient(&Monomial::default()), &slope);
            match slope > 0 {
                true => range.low = range.low.max(end.into()),
                false => range.high = range.high.min(end.into()),
            }
        }
    }
    let bounds = range.finite().filter(|bounds| bounds.low <= bounds.high);
    bounds.ok_or(Fault::RuleDoesNotApply("a variable of the operand is not known to lie between two numbers"))
}

fn middle_and_half_width(Bounds { low, high }: &Bounds) -> [Rational; 2] {
    [sum(high, low), difference(high, low)].map(|twice| twice / 2u32)
}

/// The greatest j ≤ `most` for which hʲ divides p.
fn factors_of_h(p: &QPoly, most: usize) -> usize {
    p.numerator().coefficients().iter().position(|c| !c.is_zero()).map_or(most, |j| j.min(most))
}

fn rounded_up(x: Rational) -> Rational {
    super::range::shortened(x, BOUND_BITS, Rational::ceil)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::elementary::function::Function;
    use crate::kernel::elementary::taylor::Expansion;
    use crate::kernel::elementary::values::at;
    use crate::kernel::statement::knowledge::Source;
    use crate::kernel::{Fact, Relation};

    #[test]
    fn the_true_value_lies_within_the_error() {
        let (mut rng, limits, mut knowledge) = (fastrand::Rng::with_seed(1), Limits::default(), Knowledge::default());
        let [x, theta] = [0, 1].map(Poly::variable);
        for fact in
            [&x + &Poly::constant((1, 4)), Poly::constant((1, 2)) - &x, theta.clone(), Poly::constant(1) - &theta]
        {
            knowledge.learn(Fact::new(fact, Relation::NonNegative), Source::Assumption);
        }
        for _ in 0..300 {
            // Each is below 1/4 in size.
            let mut small = || {
                let coefficients = Vec::from_iter((0..4).map(|_| Rational::from((rng.i32(-3..=3), 29))));
                let error = theta.pow(rng.u32(1..3)) * x.pow(rng.u32(..6)) * Poly::constant((rng.i32(-9..9), 999));
                Poly::from(QPoly::from_coefficients(&coefficients)) * x.pow(rng.u32(..3)) + error
            };
            let (numerator, divisor) = (small(), small() + Poly::constant(-2));
            let denominator = Vec::from_iter(rng.bool().then(|| (divisor, rng.u64(1..3))));
            let function = [Function::Exp, Function::Sin, Function::Atan, Function::Erf][rng.usize(..4)];
            let range = Bounds::exactly(0).widened(&(1, 4).into()).into();
            let expansion = Expansion { range, centre: (rng.i32(0..2), 16).into(), order: rng.u32(..12), bits: 60 };
            let (model, operand) =
                (Model::new(function, expansion, &limits).unwrap(), Fraction { numerator, denominator });
            let call = Call { model: &model, operand: &operand, knowledge: &knowledge, limits: &limits };
            let centre = Rational::from((rng.i32(0..2), 8));
            let truncation =
                Truncation { along: 0, centre: centre.clone(), order: rng.u32(1..12), bits: rng.u32(..60) };
            let composition = Composition::new(call, truncation).unwrap();
            composition.check(call).unwrap();

            let Approximation { polynomial, power: m, error } = &composition.approximation;
            for point in (-4..=8).map(|k| [Rational::from((k, 16)), rng.i32(0..2).into()]) {
                let divisor = expanded(&operand.denominator, &limits).unwrap().value_at(&point);
                let truth = at(function, &(operand.numerator.value_at(&point) / divisor), 200).unwrap();
                let h = difference(&point[0], &centre);
                let stated =
                    error.finite().unwrap().scaled(power(&h, *m)).plus(&Bounds::exactly(polynomial.value_at(&h)));
                assert!(stated.low <= truth.high && truth.low <= stated.high, "{composition:?} at {point:?}");
            }
        }
    }
}
