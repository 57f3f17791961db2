//! Pictures of claims in one variable, as SVG. Values are exact until they become pixels.

mod axis;
mod domain;
mod figure;
mod graphs;

pub use figure::Mark;
pub use graphs::{counterexample, polynomial, statement};
