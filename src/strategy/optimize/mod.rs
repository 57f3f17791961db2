//! Certified infima: an estimate, a proof just below it and a point just above it.

pub mod ends;
pub mod minimizer;
pub mod ray;
pub mod relaxation;
