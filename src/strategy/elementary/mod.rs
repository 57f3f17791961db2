//! Statements with elementary functions. Floats choose the cells and the expansions, and the polynomial engines do the rest.

mod attempt;
mod cell;
mod composed;
mod corners;
pub mod cover;
pub mod domain;
pub mod lowest;
mod plan;
pub mod sampler;
