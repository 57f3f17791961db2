//! Which route settles a claim.

pub mod catalogue;
pub mod conclusion;
pub mod effort;
pub mod elementary;
pub mod one_variable;
pub mod optimize;
pub mod program;
pub mod purpose;
pub mod routes;
pub mod sdp;
pub mod search;
pub mod shape;
pub mod side_by_side;
pub mod simplifications;
pub mod solver;
pub mod statement;
pub mod structure;
pub mod vacuity;
