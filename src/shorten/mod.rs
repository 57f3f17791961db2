//! Shorter proofs of a claim that is proved. The solvers give the centre of a face, which has the highest rank and long numbers.

mod dictionary;
mod forms;
mod goals;
mod rank;
mod sparse;
mod squares;
mod symmetry;
mod tidy;
mod walk;

pub use goals::{Brevity, is_worth_shortening, shortened};
