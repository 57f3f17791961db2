//! Taylor's theorem with Lagrange's remainder: f(c + h) = Σ aₖ·hᵏ + hⁿ·f⁽ⁿ⁾(ξ)/n!, for some ξ between c and c + h.

use rug::Rational;
use rug::ops::Pow;

use super::function::Function::{self, *};
use super::range::{End, Range};
use super::values::{afford, at, erf_slope, inverse_factorial, over, pi};
use crate::kernel::bounds::{Bounds, root};
use crate::kernel::rejection::{Fault, require};
use crate::limits::{Limit, Limits};
use crate::poly::QPoly;
use crate::poly::number::height;
use crate::poly::watch::{spend, words};

/// A remainder is small, so it needs only so many bits.
const REMAINDER_BITS: u32 = 24;

/// What the search chooses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expansion {
    /// Where the operand lies.
    pub range: Range,
    pub centre: Rational,
    /// The number n of terms.
    pub order: u32,
    /// An irrational coefficient is rounded to so many bits after the point.
    pub bits: u32,
}

/// Wherever c + h is in the range and in the domain, f(c + h) = `polynomial`(h) + h^`power`·θ for some θ in `error`.
pub struct Model {
    pub polynomial: QPoly,
    pub power: u32,
    pub error: Range,
}

pub fn model(function: Function, expansion: &Expansion, limits: &Limits) -> Result<Model, Fault> {
    let Expansion { range, centre, order, bits } = expansion;
    require(range.contains(centre), Fault::RuleDoesNotApply("the centre is outside the range"))?;
    limits.check(Limit::Degree, (*order).into())?;
    for x in [range.low.finite(), Some(centre), range.high.finite()].into_iter().flatten() {
        afford(function, x, (*bits).max(REMAINDER_BITS), limits)?;
        let coefficient_bits = u64::from(*order) * (u64::from(u32::BITS) + 4 * u64::from(height(x))) + u64::from(*bits);
        limits.check(Limit::ExpandedSize, coefficient_bits.saturating_mul((*order).into()) / 8)?;
    }
    if *order == 0 {
        return Ok(Model { polynomial: QPoly::constant(0), power: 0, error: image(function, range, *bits) });
    }
    let bounds = coefficients(function, centre, *order, *bits)
        .ok_or(Fault::RuleDoesNotApply("the function has no series at this centre"))?;
    // The terms before the first irrational one are exact. The error of each later one joins the remainder.
    let exact = bounds.iter().take_while(|a| a.low == a.high).count();
    let (offsets, mut error) = (range.plus(&Bounds::exactly(-centre.clone())), remainder(function, range, *order));
    let mut chosen = Vec::from_iter(bounds.iter().map(|a| a.low.clone()));
    for (a, chosen) in bounds.iter().zip(&mut chosen).skip(exact).rev() {
        if offsets.finite().is_some() {
            *chosen = (chosen.clone() << *bits).floor() >> *bits;
        }
        error = error.times(&offsets).plus(&a.plus(&Bounds::exactly(-chosen.clone()))).shortened(REMAINDER_BITS);
    }
    Ok(Model { polynomial: QPoly::from_coefficients(&chosen), power: exact as u32, error })
}

/// The k-th derivative as a sign and a function, where the derivatives repeat.
fn derivative(function: Function, k: u32) -> Option<(i32, Function)> {
    let k = k as usize + usize::from(matches!(function, Cos | Cosh));
    match function {
        Exp => Some((1, Exp)),
        Sin | Cos => Some([(1, Sin), (1, Cos), (-1, Sin), (-1, Cos)][k % 4]),
        Sinh | Cosh => Some([(1, Sinh), (1, Cosh)][k % 2]),
        _ => None,
    }
}

/// f⁽ᵏ⁾(c)/k! for each k below `order`.
fn coefficients(function: Function, c: &Rational, order: u32, bits: u32) -> Option<Vec<Bounds>> {
    if let Some((first_sign, first)) = derivative(function, 1) {
        let values = [at(function, c, bits)?, at(first, c, bits)?.scaled(first_sign)];
        let turns = matches!(function, Sin | Cos);
        let coefficient = |k: u32| {
            spend(k as usize + bits as usize);
            values[k as usize % 2].scaled(inverse_factorial(k) * if turns && k % 4 >= 2 { -1 } else { 1 })
        };
        return Some((0..order).map(coefficient).collect());
    }
    // The derivative g solves P·g′ + Q·g = 0. These are the coefficients of P and Q, lowest first.
    let (p, q): ([i32; 3], [Rational; 2]) = match function {
        Log => ([0, 1, 0], [1.into(), 0.into()]),
        Root(index) => ([0, 1, 0], [(index - 1, index).into(), 0.into()]),
        Atan => ([1, 0, 1], [0.into(), 2.into()]),
        Asinh => ([1, 0, 1], [0.into(), 1.into()]),
        Asin => ([1, 0, -1], [0.into(), (-1).into()]),
        Erf => ([1, 0, 0], [0.into(), 2.into()]),
        _ => return None,
    };
    let p0 = Some((c.clone() * p[2] + p[1]) * c + p[0]).filter(|p0| *p0 > 0)?;
    let (p1, q0) = (c.clone() * (2 * p[2]) + p[1], c.clone() * &q[1] + &q[0]);
    let value = at(function, c, bits)?;
    let slope = match function {
        Root(index) => value.scaled((p0.clone() * index).recip()),
        Asin | Asinh => root(&p0.clone().recip(), 2, bits),
        Erf => at(Exp, &-c.clone().square(), bits)?.times(&erf_slope(bits)),
        _ => Bounds::exactly(p0.clone().recip()),
    };
    // At hᵏ: p₀·(k + 1)·gₖ₊₁ + (p₁·k + q₀)·gₖ + (p₂·(k − 1) + q₁)·gₖ₋₁ = 0. Each gₖ is a rational multiple of g₀.
    let (mut all, mut before, mut current) = (vec![value], Rational::new(), Rational::from(1));
    for k in 0..i64::from(order) - 1 {
        spend(words(current.denom()).pow(2));
        all.push(slope.scaled(current.clone() / (k + 1)));
        let sum = (p1.clone() * k + &q0) * &current + (q[1].clone() + i64::from(p[2]) * (k - 1)) * before;
        before = std::mem::replace(&mut current, -sum / &p0 / (k + 1));
    }
    Some(all)
}

/// The values on the part of a range that is in the domain.
fn image(function: Function, range: &Range, bits: u32) -> Range {
    if let Some(bounds) = range.finite().and_then(|bounds| over(function, &bounds, bits)) {
        return bounds.into();
    }
    let symmetric = |size: Rational| Range::from(Bounds::exactly(0).widened(&size));
    let whole = match function {
        Pi => return pi(bits).into(),
        Sin | Cos => return symmetric(1.into()),
        Cosh => {
            let least = at(Cosh, &range.clamp(0.into()), bits);
            return Range { low: least.map_or(End::Below, |least| End::At(least.low)), high: End::Above };
        }
        Exp | Root(_) => Range { low: End::zero(), high: End::Above },
        Asin | Atan => symmetric(pi(bits).high / 2u32),
        Erf => symmetric(1.into()),
        Log | Sinh | Asinh => Range::ALL,
    };
    let value = |end: &End| at(function, end.finite()?, bits);
    Range {
        low: value(&range.low).map_or(whole.low, |value| End::At(value.low)),
        high: value(&range.high).map_or(whole.high, |value| End::At(value.high)),
    }
}

/// f⁽ⁿ⁾(ξ)/n! for n ≥ 1 and every ξ in the range and inside the domain.
pub fn remainder(function: Function, range: &Range, n: u32) -> Range {
    if let Some((sign, own)) = derivative(function, n) {
        return image(own, range, REMAINDER_BITS).scaled(inverse_factorial(n) * sign).shortened(REMAINDER_BITS);
    }
    let inverse_power = |x: Option<&Rational>| x.filter(|x| **x > 0).map(|x| x.clone().recip().pow(n));
    // ξ⁻ⁿ for a positive ξ.
    let decay = || Range {
        low: End::At(inverse_power(range.high.finite()).unwrap_or_default()),
        high: inverse_power(range.low.finite()).map_or(End::Above, End::At),
    };
    let size = match function {
        Log => return decay().scaled((if n % 2 == 1 { 1 } else { -1 }, n)).shortened(REMAINDER_BITS),
        Root(index) => {
            let binomial: Rational = (0..n).map(|k| (Rational::from((1, index)) - k) / (k + 1)).product();
            return decay().times(&image(function, range, REMAINDER_BITS)).scaled(binomial).shortened(REMAINDER_BITS);
        }
        // 1/(n·dⁿ), where no singularity is nearer than d.
        Atan | Asinh => inverse_power(Some(&range.clamp(0.into()).abs().max(1.into()))).map(|size| size / n),
        Asin => inverse_power(range.finite().map(|x| 1 - x.high.max(-x.low)).as_ref()).map(|size| size / n),
        Erf => Some((inverse_factorial(n) / inverse_factorial((n - 1) / 2)) << n),
        _ => None,
    };
    let Range { low, high } = size.map_or(Range::ALL, |size| Bounds::exactly(0).widened(&size).into());
    // These functions never fall.
    Range { low: if n == 1 { End::zero() } else { low }, high }.shortened(REMAINDER_BITS)
}
