//! Sums of squares in one variable, on ℝ or an interval.

pub mod absorb;
pub mod cases;
pub mod chart;
pub mod factors;
pub mod failure;
pub mod karlin;
pub mod perturbed;
pub mod prover;
pub mod shortcuts;
pub mod spectral;
pub mod univsos1;
pub mod univsos2;
