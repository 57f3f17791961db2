//! Gram matrices: semidefinite programs, rounding, exact projection and exact LDLᵀ.

mod bases;
#[cfg(feature = "faer-blas")]
mod blas;
pub mod dense;
mod face;
pub mod hierarchy;
mod lattice;
pub mod ldlt;
pub mod multiprecision;
pub mod putinar;
pub mod real;
mod schur;
pub mod sdp;
mod sharp;
pub mod squares;
mod standard;
pub mod system;
