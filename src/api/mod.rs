//! The public types and entry points. Every verdict that leaves here has passed through the kernel.

mod analysis;
mod crosscheck;
mod exact_gram;
mod gram;
mod identity;
mod optimize;
mod options;
mod polynomial;
mod prove;
mod size;

pub use analysis::{
    HongBound, Interval, Karlin, KarlinPoints, Parametrization, RealRoot, Width, hong_bound, karlin, parametrize,
    real_roots,
};
pub use crosscheck::{Crosscheck, Run, crosscheck};
pub use exact_gram::{ExactGram, Gram};
pub use gram::{GramBlock, Rounding, round_gram};
pub use identity::{GradientIdentity, gradient_identity};
pub use optimize::{Optimum, Ray, maximize, minimize};
pub use options::Options;
pub use polynomial::Polynomial;
pub use prove::{Outcome, prove, verify};
pub use size::Size;

pub use crate::strategy::optimize::Enclosure;
