//! Simplifies a problem before a method sees it. Each simplification is a `Reduction`: the new problem, and how to
//! carry its proof back to the old one.

pub mod bounds;
pub mod direction;
pub mod equations;
pub mod frame;
mod homogenise;
mod named_squares;
pub mod parts;
pub mod reduction;
pub mod squares;
pub mod substitute;
#[cfg(test)]
mod tests;
