//! Tools with which the methods assemble proofs. They are untrusted, like all search.
//!
//! A *fact* is a polynomial known to be zero, non-negative or positive, and is *strict* in the last case. A *term* is a
//! weighted square times a product of facts, or any multiple of a fact that is zero. A *step* adds up terms to make a
//! new fact. `docs/certificates.md` has the rules.

mod approximate;
pub mod cases;
mod derivation;
mod embedding;
mod found;
pub mod ordering;
pub mod origin;
mod prune;
pub mod script;
mod term;

pub use derivation::Derivation;
pub use embedding::Embedding;
pub use found::Found;
pub use term::even_power;
