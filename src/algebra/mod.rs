//! Exact algebra that only the search needs.

pub mod buchberger;
pub mod division;
pub mod euclid;
pub mod ideal;
pub mod lattice;
pub mod linear;
pub mod modular_basis;
pub mod number;
pub mod parametrize;
pub mod quotient_ring;
pub mod square_free;
#[cfg(test)]
mod tests;
pub mod transform;
