//! Signs at the real roots of f.

pub mod balance;
pub mod common_factor;
pub mod exact;
pub mod gram_method;
pub mod lagrange;
pub mod lift;
pub mod low_modulus;
pub mod penalty;
pub mod precondition;
pub mod program;
