//! The rules for elementary functions: on an interval, a function lies between two polynomials.
//!
//! `docs/elementary.md` proves each bound. No polynomial claim depends on anything here.

pub mod composition;
pub mod function;
pub mod range;
pub mod rough;
pub mod rule;
pub mod taylor;
pub mod values;

#[cfg(test)]
mod tests;
