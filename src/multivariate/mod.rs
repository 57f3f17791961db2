//! Claims in several variables: reductions, boxes, the SDP hierarchy and the search for counterexamples.

pub mod bernstein;
pub mod bounds;
mod descent;
pub mod falsify;
pub mod place;
pub mod reduce;
pub mod sdp;
