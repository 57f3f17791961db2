//! Tools with which the methods assemble proofs. They are untrusted, like all search.

mod approximate;
pub mod cases;
mod derivation;
mod embedding;
mod found;
pub mod origin;
mod prune;
pub mod script;
mod term;

pub use derivation::Derivation;
pub use embedding::Embedding;
pub use found::Found;
pub use term::even_power;
