//! Dense linear algebra in floating point.

pub mod dense;
pub mod double_double;
pub mod lanczos;
pub mod loops;
pub mod lu;
pub mod matrix;
pub mod multiprecision;
pub mod real;
pub mod sparse;
