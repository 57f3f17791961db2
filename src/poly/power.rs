//! Powers by repeated squaring.

use std::borrow::Cow;

pub fn power<T: Clone>(base: &T, exponent: u32, one: T, multiply: impl Fn(&T, &T) -> T) -> T {
    let Some(top) = exponent.checked_ilog2() else { return one };
    let result = (0..top).rev().fold(Cow::Borrowed(base), |result, bit| {
        let squared = multiply(&result, &result);
        Cow::Owned(if exponent >> bit & 1 == 1 { multiply(&squared, base) } else { squared })
    });
    result.into_owned()
}
