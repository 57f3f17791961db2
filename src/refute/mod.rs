//! The search for counterexamples.

pub mod active_set;
pub mod cheap;
mod curvature;
pub mod descent;
pub mod falsify;
mod floating;
pub mod low_point;
pub mod on_line;
pub mod repair;
pub mod small_values;
