//! Systems with finitely many solutions, such as a gradient ideal (Magron, Safey El Din and Vu).

pub mod active;
mod buchberger;
pub mod cofactors;
pub mod eliminate;
mod image;
pub mod parametrize;
mod trace;
