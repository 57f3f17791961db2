//! Intervals that may be unbounded.

use rug::Rational;

use crate::kernel::bounds::Bounds;
use crate::poly::interval::{Endpoint, Interval};
use crate::poly::sized::{compare, difference};

/// An end of an interval: −∞, a rational or +∞. The derived order is that of the line.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum End {
    Below,
    At(Rational),
    Above,
}

impl End {
    pub fn zero() -> Self {
        Self::At(Rational::new())
    }

    pub fn finite(&self) -> Option<&Rational> {
        if let Self::At(x) = self { Some(x) } else { None }
    }

    fn negated(&self) -> Self {
        self.times(&Self::At((-1).into()))
    }

    fn map(&self, change: impl Fn(&Rational) -> Rational) -> Self {
        self.finite().map_or_else(|| self.clone(), |x| Self::At(change(x)))
    }
}

impl From<Rational> for End {
    fn from(x: Rational) -> Self {
        Self::At(x)
    }
}

impl Endpoint for End {
    fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::At(a), Self::At(b)) => Self::At(a.plus(b)),
            (Self::At(_), infinite) | (infinite, _) => infinite.clone(),
        }
    }

    /// The ends bound real numbers, so zero times an infinite end is zero.
    fn times(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::At(a), Self::At(b)) => Self::At(a.times(b)),
            _ if *self == Self::zero() || *other == Self::zero() => Self::zero(),
            _ if (*self > Self::zero()) == (*other > Self::zero()) => Self::Above,
            _ => Self::Below,
        }
    }
}

/// `low` is never `Above`, and `high` never `Below`.
pub type Range = Interval<End>;

impl From<Bounds> for Range {
    fn from(Bounds { low, high }: Bounds) -> Self {
        Self { low: End::At(low), high: End::At(high) }
    }
}

impl Range {
    pub const ALL: Self = Self { low: End::Below, high: End::Above };

    pub fn finite(&self) -> Option<Bounds> {
        Some(Bounds { low: self.low.finite()?.clone(), high: self.high.finite()?.clone() })
    }

    pub fn contains(&self, x: &Rational) -> bool {
        self.low.finite().is_none_or(|low| compare(low, x).is_le())
            && self.high.finite().is_none_or(|high| compare(x, high).is_le())
    }

    /// The point that is nearest to x.
    pub fn clamp(&self, x: Rational) -> Rational {
        let x = self.low.finite().into_iter().fold(x, |x, low| x.max(low.clone()));
        self.high.finite().into_iter().fold(x, |x, high| x.min(high.clone()))
    }

    /// Each end moves out until it is zero, infinite, or between 2^−`exponent` and 2^`exponent` in size.
    pub fn held_to(&self, exponent: u32) -> Self {
        let (tiny, huge) = (Rational::from(1) >> exponent, Rational::from(1) << exponent);
        let lowered = |end: End| match end {
            End::At(x) if x > huge => End::At(huge.clone()),
            End::At(x) if x < *huge.as_neg() => End::Below,
            End::At(x) if *x.as_abs() < tiny => End::At(if x < 0 { -tiny.clone() } else { Rational::new() }),
            end => end,
        };
        Self { low: lowered(self.low.clone()), high: lowered(self.high.negated()).negated() }
    }

    /// Long ends move out to about so many significant bits.
    pub fn shortened(&self, bits: u32) -> Self {
        let round = |x: &Rational, to_integer| shortened(x.clone(), bits, to_integer);
        Self { low: self.low.map(|x| round(x, Rational::floor)), high: self.high.map(|x| round(x, Rational::ceil)) }
    }
}

/// Rounds a long number to about so many significant bits, by `Rational::floor` or `Rational::ceil`.
pub fn shortened(x: Rational, bits: u32, to_integer: fn(Rational) -> Rational) -> Rational {
    let [above, below] = [x.numer(), x.denom()].map(|n| n.significant_bits());
    let shift = (bits + below).saturating_sub(above);
    if above.max(below) <= 2 * bits { x } else { to_integer(x << shift) >> shift }
}

impl Bounds {
    /// Moves long ends outwards by a tiny share of the width. Without that, each of many nested roots would add all the
    /// bits of the precision to them.
    pub fn without_idle_bits(self) -> Self {
        const SPARE_BITS: u32 = 64;
        let width = difference(&self.high, &self.low);
        if width.is_zero() {
            return self;
        }
        let bits = width.denom().significant_bits().saturating_sub(width.numer().significant_bits()) + SPARE_BITS;
        let round = |x: Rational, to_integer: fn(Rational) -> Rational| {
            if x.denom().significant_bits() <= bits + 4 * SPARE_BITS { x } else { to_integer(x << bits) >> bits }
        };
        Self { low: round(self.low, Rational::floor), high: round(self.high, Rational::ceil) }
    }
}
