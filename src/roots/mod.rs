//! Roots of polynomials in one variable. Real roots are isolated exactly (`isolate.rs`, `real.rs`). Complex roots are
//! approximated in floats (`aberth.rs`, `secular.rs`), for the methods that build squares from them.
//!
//! The solutions of a system are reduced to such roots: exactly in `systems.rs`, and in floats in `points.rs` and
//! `in_quotient.rs`.

pub mod aberth;
mod bairstow;
mod big;
mod fixed_point;
pub mod hong;
mod in_quotient;
mod isolate;
mod points;
mod polygon;
mod rational;
mod real;
mod secular;
mod sums;
pub mod systems;
mod values;
mod wide;

pub use big::BigComplex;
pub use in_quotient::InQuotient;
pub use isolate::{isolate, separate};
pub use points::{Locator, OnCurve, Point, Points, Remembered, Roots};
pub use polygon::{log2, newton_polygon};
pub use real::Root;
pub use secular::{Solver, Spectrum};
pub use values::Evaluator;
