//! The methods of proof, with a file or folder for each algorithm. `strategy` decides which to try, and when. None of
//! them is trusted, since the checker verifies what they return.

pub mod bernstein;
pub mod completed_squares;
pub mod cones;
pub mod discriminant;
pub mod evident;
pub mod gradient;
pub mod intervals;
pub mod linear;
pub mod modulo;
pub mod parameter;
pub mod positivstellensatz;
pub mod quadratic;
pub mod radical;
pub mod ratios;
pub mod symmetric;
pub mod univariate;
pub mod vanishing;

#[cfg(test)]
mod tests;
