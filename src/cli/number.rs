//! Exact numbers and times, for people to read.

use std::time::Duration;

use soscert::rug::float::Round;
use soscert::rug::ops::Pow;
use soscert::rug::{Float, Rational};
use soscert::{Interval, Value, decimal};

/// ⌊log₁₀|x|⌋ for x ≠ 0, perhaps one off at a power of ten.
pub fn decade(x: &Rational) -> i32 {
    Float::with_val(64, x).abs().log10().to_f64().floor() as i32
}

pub fn power_of_ten(exponent: i32) -> Rational {
    Rational::from(10).pow(exponent)
}

pub fn middle(interval: &Interval) -> Rational {
    Rational::from(&interval.low + &interval.high) / 2u32
}

/// The number itself if it is known, and otherwise the digits that the interval supports, up to `most`.
pub fn enclosed(Interval { low, high, .. }: &Interval, most: u32) -> String {
    if low == high {
        return low.to_string();
    }
    let (middle, radius) = (Rational::from(low + high) / 2u32, Rational::from(high - low) / 2u32);
    match u32::try_from(if middle.is_zero() { -1 } else { decade(&middle) - decade(&radius) }) {
        Ok(digits @ 1..) => format!("~{}", decimal(&middle, digits.min(most))),
        _ => format!("in [{}, {}]", decimal(low, 3), decimal(high, 3)),
    }
}

pub fn interval_json(interval: &Interval) -> serde_json::Value {
    serde_json::json!({"low": interval.low.to_string(), "high": interval.high.to_string()})
}

pub fn time(duration: Duration) -> String {
    match duration.as_secs_f64() {
        seconds if seconds < 1.0 => format!("{:.1} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

/// "1 square", or "2 squares".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A fraction, with a decimal beside it if it is long.
pub fn with_decimal(x: &Rational) -> String {
    format!("{:#}", Value::from(x.clone()))
}

/// Two different numbers on a line each, with enough digits to tell them apart.
pub fn ends(lower: &Rational, upper: &Rational) -> String {
    let size = lower.clone().abs().max(upper.clone().abs());
    let digits = (decade(&size) - decade(&Rational::from(upper - lower))).max(0) as u32 + 3;
    let end = |x: &Rational| format!("{:#.1$}", Value::from(x.clone()), digits as usize);
    format!("  {} and\n  {}", end(lower), end(upper))
}

/// As in 2^-57.994, with the exponent rounded up or down.
pub fn power_of_two(x: &Rational, is_upper: bool) -> String {
    let round = if is_upper { Round::Up } else { Round::Down };
    let mut exponent = Float::with_val_round(64, x, round).0;
    exponent.log2_round(round);
    let thousandths = (Float::with_val(80, exponent) * 1000u32).to_i32_saturating_round(round).unwrap_or(0);
    if x.is_zero() { "0".into() } else { format!("2^{:.3}", f64::from(thousandths) / 1000.0) }
}
