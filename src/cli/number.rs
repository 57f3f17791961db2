//! Exact numbers and times, for people to read.

use std::time::Duration;

use soscert::Interval;
use soscert::rug::ops::Pow;
use soscert::rug::{Float, Rational};

/// ⌊log₁₀|x|⌋ for x ≠ 0, perhaps one off at a power of ten.
pub fn decade(x: &Rational) -> i32 {
    Float::with_val(64, x).abs().log10().to_f64().floor() as i32
}

pub fn power_of_ten(exponent: i32) -> Rational {
    Rational::from(10).pow(exponent)
}

/// x to so many significant digits.
pub fn decimal(x: &Rational, digits: u32) -> String {
    if x.is_zero() {
        return "0".into();
    }
    let digits = digits.max(1) as usize;
    let (negative, mantissa, exponent) =
        Float::with_val(4 * digits as u32 + 32, x).to_sign_string_exp(10, Some(digits));
    let (mantissa, point) = (mantissa.trim_end_matches('0'), exponent.unwrap_or(0));
    let text = match usize::try_from(point) {
        Ok(whole @ 1..=20) if mantissa.len() <= whole => format!("{mantissa:0<whole$}"),
        Ok(whole @ 1..=20) => format!("{}.{}", &mantissa[..whole], &mantissa[whole..]),
        _ if (-4..=0).contains(&point) => format!("0.{}{mantissa}", "0".repeat(point.unsigned_abs() as usize)),
        _ => format!("{}{}{}e{}", &mantissa[..1], if mantissa.len() > 1 { "." } else { "" }, &mantissa[1..], point - 1),
    };
    if negative { format!("-{text}") } else { text }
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
