//! Every tolerance of the solvers. Programs are scaled so that their data and solutions are near 1.

use std::time::Duration;

use crate::linalg::real::DOUBLE;

/// The most operations that an iteration may take in double-double arithmetic.
pub const MOST_DOUBLE_DOUBLE_WORK: f64 = 1e9;

/// What is wanted of a program. Our own solvers stop as soon as they have it, and clarabel goes on to the optimum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aim {
    Optimum,
    /// Only whether the optimum lies above or below this threshold.
    Side(f64),
    /// Any feasible X that is positive definite.
    Interior,
    /// Any feasible y with b·y > 0.
    PositiveDual,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The gap and the residuals that count as zero.
    pub accuracy: f64,
    /// Interior-point methods need 10 to 30 iterations when they converge at all.
    pub max_iterations: usize,
    pub aim: Aim,
    /// The side is known once the error is below this share of the distance from the threshold.
    pub decisive_share: f64,
    /// A point below the threshold will be rounded, so its residuals must be below this share of that distance too.
    pub residual_share: f64,
    /// The Schur solver starts from these multiples of the identity, which should be above X and Z.
    pub start: f64,
    pub dual_start: f64,
    /// It goes this share of the way to the boundary of the cone. Closer is faster, and loses the central path.
    pub step_share: f64,
    /// It goes so much further again, times the shorter of the predictor's two steps.
    pub further_share: f64,
    /// Whether every direction is solved for a second time, to cancel the error of the first. Otherwise only a corrector is, and
    /// only if its error is large.
    pub always_refines: bool,
    /// It aims at no less than this share of the present gap, which keeps the iterates centred on a thin face.
    pub least_centring: f64,
    /// It gives up after this many iterations without a better point.
    pub patience: usize,
    /// A stalled run whose objective is this many times its data is taken to follow a ray.
    pub divergence: f64,
    /// The first-order method goes this multiple of its plain step; any value below 2 converges.
    pub relaxation: f64,
    /// It keeps its matrices this far inside the cone. They usually end much further in.
    pub inset: f64,
}

impl Settings {
    /// Clarabel seldom gets beyond this accuracy on a semidefinite cone.
    pub const CLARABEL: Self = Self { accuracy: 1e-10, ..Self::SCHUR };

    /// A program with a margin takes tens of iterations, and one without converges slowly.
    pub const FIRST_ORDER: Self = Self { accuracy: 1e-8, max_iterations: 1500, ..Self::SCHUR };

    /// For a program that should have an interior, and whose optimum is wanted soon.
    const BOLD: Self = Self {
        start: 10.0,
        dual_start: 10.0,
        step_share: 0.9,
        further_share: 0.08,
        always_refines: false,
        least_centring: 1e-3,
        ..Self::SCHUR
    };

    /// About all that f64 holds, less the rounding in a Schur complement.
    pub const SCHUR: Self = Self {
        accuracy: 1e-13,
        max_iterations: 60,
        aim: Aim::Optimum,
        decisive_share: 0.05,
        residual_share: 1e-6,
        start: 3.0,
        dual_start: 1.0,
        step_share: 0.93,
        further_share: 0.0,
        always_refines: true,
        least_centring: 0.02,
        patience: 4,
        divergence: 1e6,
        relaxation: 1.7,
        inset: 1e-7,
    };

    /// The bold settings at some precision. A program that needs more often has solutions that are far larger than its data.
    pub fn bold(bits: u32) -> Self {
        const MOST_START_BITS: u32 = 60;
        let start = Self::BOLD.start * 2_f64.powi(((bits - DOUBLE) / 8).min(MOST_START_BITS) as i32);
        Self { start, dual_start: start, ..Self::BOLD }
    }
}

/// About the time of so many floating-point operations in a dense factorisation, which cannot be interrupted.
pub fn time_of(operations: f64) -> Duration {
    const OPERATIONS_PER_SECOND: f64 = 3e10;
    Duration::try_from_secs_f64(operations / OPERATIONS_PER_SECOND).unwrap_or(Duration::MAX)
}
