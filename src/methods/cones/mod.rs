//! p = Σ cₘ·∏ ℓᵢ^mᵢ on a cone whose facets are the linear facts ℓᵢ ≥ 0 (Pólya; substituting differences).
//!
//! Where some cₘ is negative the cone is cut in two, through the sum of two of its edges. Such sums reach every rational ray, so
//! a rational zero of p becomes an edge, where it does no harm.

mod absorb;
mod cone;
mod search;
mod start;

pub use search::settle;
