//! Exact polynomials: dense over ℤ, ℚ and 𝔽ₚ in one variable, sparse over ℚ in several.

/// Implements a binary operator for owned operands from its form on two references.
macro_rules! forward_operators {
    ($type:ty: $($trait:ident $method:ident),*) => {$(
        impl std::ops::$trait for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type { std::ops::$trait::$method(&self, &other) }
        }
        impl std::ops::$trait<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type { std::ops::$trait::$method(&self, other) }
        }
        impl std::ops::$trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type { std::ops::$trait::$method(self, &other) }
        }
    )*};
}
pub(crate) use forward_operators;

mod division;
mod gcd;
mod guarded;
mod integer;
mod kronecker;
pub(crate) mod modular;
mod monomial;
pub(crate) mod number;
mod rational;
mod sparse;
mod transform;
pub(crate) mod watch;

use std::borrow::Cow;

pub(crate) use division::Graded;
pub(crate) use gcd::SquareFree;
pub(crate) use guarded::Shape;
pub(crate) use integer::ZPoly;
pub(crate) use monomial::Monomial;
pub(crate) use rational::QPoly;
pub(crate) use sparse::Poly;

/// The word operations that it takes to find or place one term of a sparse polynomial.
const TERM_WORK: usize = 32;

/// base^exponent by repeated squaring.
fn power<T: Clone>(base: &T, exponent: u32, one: T, multiply: impl Fn(&T, &T) -> T) -> T {
    let Some(top) = exponent.checked_ilog2() else { return one };
    let result = (0..top).rev().fold(Cow::Borrowed(base), |result, bit| {
        let squared = multiply(&result, &result);
        Cow::Owned(if exponent >> bit & 1 == 1 { multiply(&squared, base) } else { squared })
    });
    result.into_owned()
}

#[cfg(test)]
mod tests;
