//! Number literals, read exactly: decimal, scientific, Sollya's `3b-5`, Mathematica's `7.5*^-1`, hexadecimal.

use rug::ops::Pow;
use rug::{Integer, Rational};

use crate::limits::{Limit, LimitError, Limits};

pub struct Literal<'a> {
    pub value: Rational,
    pub length: usize,
    /// The part that could also start a variable's name: `e-3` in `2e-3`.
    pub lettered: Option<&'a str>,
}

fn digits(text: &str, radix: u32) -> &str {
    let is_digit = |b: u8| b.is_ascii_digit() || radix == 16 && b.is_ascii_hexdigit();
    &text[..text.bytes().position(|b| !is_digit(b)).unwrap_or(text.len())]
}

/// An unsigned integer from digits alone.
pub fn integer(digits: &str, radix: u32, limits: &Limits) -> Result<Integer, LimitError> {
    if let Some(Ok(small)) = (radix == 10 && digits.len() < 39).then(|| digits.parse::<u128>()) {
        return Ok(small.into());
    }
    limits.check(Limit::NumberSize, digits.len() as u64 * u64::from(radix.pow(3).ilog2() + 1) / 3)?;
    Ok(Integer::from_str_radix(digits, radix as i32).unwrap_or_default())
}

/// A signed exponent, saturating, and its length.
fn exponent(text: &str) -> Option<(i64, usize)> {
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let run = digits(unsigned, 10);
    let size = run.parse().unwrap_or(i64::MAX / 8).min(i64::MAX / 8);
    let value = if text.starts_with(['-', '−']) { -size } else { size };
    (!run.is_empty()).then_some((value, text.len() - unsigned.len() + run.len()))
}

fn scaled(value: Rational, base: u32, exponent: i64, limits: &Limits) -> Result<Rational, LimitError> {
    if exponent == 0 {
        return Ok(value);
    }
    limits.check(
        Limit::NumberSize,
        exponent.unsigned_abs().saturating_mul(u64::from((base.pow(3) - 1).ilog2() + 1)) / 3,
    )?;
    Ok(value * Rational::from(base).pow(exponent as i32))
}

/// Reads the literal that `text` starts with, if any.
pub fn literal<'a>(text: &'a str, limits: &Limits) -> Result<Option<Literal<'a>>, LimitError> {
    let starts = |text: &str, radix| !digits(text.strip_prefix('.').unwrap_or(text), radix).is_empty();
    let hexadecimal = text.strip_prefix("0x").or(text.strip_prefix("0X")).filter(|rest| starts(rest, 16));
    let (body, radix) = hexadecimal.map_or((text, 10), |rest| (rest, 16));
    if !starts(body, radix) {
        return Ok(None);
    }
    let whole = digits(body, radix);
    let mut rest = &body[whole.len()..];
    if radix == 10 && (rest.starts_with([' ', '/', ')']) || rest.starts_with('*') && !rest.starts_with("*^")) {
        return Ok(Some(Literal { value: integer(whole, radix, limits)?.into(), length: whole.len(), lettered: None }));
    }
    let mut value = match rest.strip_prefix('.') {
        Some(after) => {
            let fraction = digits(after, radix);
            rest = &after[fraction.len()..];
            let mantissa = integer(&[whole, fraction].concat(), radix, limits)?;
            scaled(mantissa.into(), radix, -(fraction.len() as i64), limits)?
        }
        None => integer(whole, radix, limits)?.into(),
    };
    let markers: &[_] =
        if radix == 16 { &[("p", 2), ("P", 2)] } else { &[("e", 10), ("E", 10), ("*^", 10), ("b", 2), ("B", 2)] };
    let marked = markers.iter().find_map(|&(marker, base)| Some((marker, base, exponent(rest.strip_prefix(marker)?)?)));
    let mut lettered = None;
    if let Some((marker, base, (power, length))) = marked {
        value = scaled(value, base, power, limits)?;
        let suffix;
        (suffix, rest) = rest.split_at(marker.len() + length);
        lettered = Some(suffix).filter(|_| marker != "*^");
    }
    let length = text.len() - rest.len();
    Ok(Some(Literal { value, length, lettered: if radix == 16 { Some(&text[1..length]) } else { lettered } }))
}

/// A whole text as one signed literal or a quotient of two.
pub fn number(text: &str, limits: &Limits) -> Result<Option<Rational>, LimitError> {
    let whole =
        |text: &str| Ok(literal(text, limits)?.filter(|found| found.length == text.len()).map(|found| found.value));
    let unsigned = text.strip_prefix(['+', '-', '−']).unwrap_or(text);
    let (numerator, denominator) = unsigned.split_once("//").or(unsigned.split_once('/')).unwrap_or((unsigned, "1"));
    let parts = whole(numerator)?.zip(whole(denominator)?).filter(|parts| !parts.1.is_zero());
    Ok(parts.map(|(a, b)| if text.starts_with(['-', '−']) { -a / b } else { a / b }))
}
