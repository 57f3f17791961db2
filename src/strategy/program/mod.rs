//! Programs: the values of some unknowns under which several claims hold.

pub mod joint;
pub mod level;
pub mod model;
pub mod solve;
