//! From polynomial constraints to a semidefinite program, and from its solution to exact squares.
//!
//! A sum of squares is bᵀQb, for a basis b of polynomials and a positive semidefinite *Gram matrix* Q. A *fact* is a
//! polynomial known to be zero, non-negative or positive. A *block* is a sum of squares times a product of facts. The
//! *margin* of a solution is its least eigenvalue, which says how much rounding it can bear. Where the margin is zero,
//! the solutions lie on a *face* of the cone, and smaller bases describe that face.
//!
//! `hierarchy.rs` chooses the blocks and `system.rs` writes their equations. `putinar.rs` calls the solver, and then
//! `rounding.rs`, `projection.rs` and `squares.rs` make the solution exact.

mod absorb;
pub mod block;
pub mod face;
pub mod foreign;
pub mod generators;
pub mod hierarchy;
pub mod identity;
pub mod ldlt;
pub mod projection;
pub mod putinar;
pub mod quadratic;
pub mod rounding;
mod sparsity;
pub mod squares;
pub mod symmetry;
pub mod system;
#[cfg(test)]
mod tests;
pub mod thin_margin;
mod unit_box;
