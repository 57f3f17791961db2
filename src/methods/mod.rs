//! The methods of proof, a file for each algorithm.

pub mod bernstein;
pub mod cones;
pub mod evident;
pub mod gradient;
pub mod linear;
pub mod modulo;
pub mod positivstellensatz;
pub mod quadratic;
pub mod radical;
pub mod univariate;
pub mod vanishing;
