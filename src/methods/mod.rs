//! The methods of proof, a file for each algorithm.

pub mod bernstein;
pub mod gradient;
pub mod modulo;
pub mod positivstellensatz;
pub mod radical;
pub mod simplex;
pub mod univariate;
pub mod vanishing;
