//! The real line: intervals, and the cells on which polynomials keep their signs.

pub mod cells;
pub mod domain;
pub mod infimum;
