//! Exact ends for the optimum of a semidefinite program: an interior-point method finds solutions that lie inside the cone by
//! about the gap, and those survive rounding.

mod diagonal;
pub mod enclose;
pub mod ends;
pub mod equations;
mod face;
pub mod factor;
mod rounding;
pub mod scaled;
pub mod unchanged;
