//! Smaller problems whose proofs carry back.

pub mod bounds;
pub mod direction;
pub mod equations;
mod homogenise;
pub mod parts;
pub mod reduction;
pub mod substitute;
#[cfg(test)]
mod tests;
