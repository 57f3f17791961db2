//! Semidefinite programs: one model, and a file for each solver. Whatever comes back is a guess for exact code to check.

pub mod clarabel;
mod first_order;
pub mod low_rank;
pub mod margin;
pub mod model;
pub mod operator;
mod parts;
pub mod schur;
pub mod sdpa;
pub mod settings;
pub mod solver;
mod step;
#[cfg(test)]
mod tests;
