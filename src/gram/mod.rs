//! Gram matrices: semidefinite programs, rounding, exact projection and exact LDLᵀ.

mod bases;
#[cfg(feature = "faer-blas")]
mod blas;
mod face;
pub mod ldlt;
pub mod multiprecision;
pub mod putinar;
mod schur;
pub mod sdp;
pub mod squares;
pub mod system;
