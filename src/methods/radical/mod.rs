//! Reduces a claim with roots, such as √x, to polynomial claims without them.
//!
//! Each root is a variable s with an equation d·sᵏ = U among the assumptions. An SDP in those variables is often too
//! large, so the roots are bounded by rational functions, or removed by raising both sides to a power. A constant
//! root is enclosed instead. Sums of quotients are bounded with the same tools.

mod bounds;
pub mod constant;
mod eliminate;
mod fit;
mod product;
pub mod quotients;
mod root;
mod samples;
mod squaring;
mod work;

pub use eliminate::settle;
pub use root::Root;
pub use samples::Care;
pub use work::Need;
