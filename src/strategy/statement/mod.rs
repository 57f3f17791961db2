//! From a statement to a verdict: its cases one at a time, each as a polynomial claim.

pub mod argue;
pub mod case;
pub mod divisor;
pub mod domain;
pub mod eager;
pub mod explore;
pub mod leaf;
pub mod points;
mod quotients;
pub mod routes;
pub mod setting;
