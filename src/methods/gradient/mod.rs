//! Sums of squares modulo the gradient ideal (Magron, Safey El Din and Vu).

pub mod critical_points;
pub mod eliminate;
