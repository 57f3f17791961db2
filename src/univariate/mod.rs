//! Claims in one variable.

mod absorb;
mod cases;
pub mod cells;
mod chart;
mod domain;
pub mod infimum;
pub mod karlin;
mod nonnegative;
pub mod perturbed;
pub mod refute;
mod shortcuts;
mod spectral;
mod univsos1;
mod univsos2;

pub use cases::by_cases;
pub use domain::{Bound, Domain, Known};
pub use nonnegative::{Engine, Failure, Prover};
