//! From a whole statement to a checked verdict on it.

pub mod checked;
pub mod counterexample;
pub mod decide;
pub mod definedness;
mod nested;
