//! Exact polynomials: dense over ℤ, ℚ and 𝔽ₚ in one variable, sparse over ℚ in several.

mod evaluate;
mod gcd;
mod guarded;
mod integer;
pub(crate) mod interval;
mod kronecker;
pub(crate) mod modular;
mod monomial;
pub(crate) mod number;
mod operators;
pub(crate) mod power;
mod product;
mod rational;
pub(crate) mod sized;
mod sparse;
pub mod squares;
pub(crate) mod watch;

pub(crate) use guarded::Shape;
pub(crate) use integer::ZPoly;
pub(crate) use monomial::{Monomial, monomial_count};
pub(crate) use operators::forward_operators;
pub(crate) use rational::QPoly;
pub(crate) use sparse::Poly;

#[cfg(test)]
mod tests;
