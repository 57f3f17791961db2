//! Smaller problems whose proofs carry back.

pub mod bounds;
pub mod direction;
pub mod equations;
pub mod frame;
mod homogenise;
pub mod parts;
pub mod reduction;
pub mod squares;
pub mod substitute;
#[cfg(test)]
mod tests;
