//! A run of the low-rank method, for a program that only fixes or bounds the diagonal of Y.

use std::time::Instant;

use rug::Rational;

use super::{Encloser, checked};
use crate::budget::{Reason, Search};
use crate::kernel::sdp::matrix::Entry;
use crate::kernel::sdp::problem::Problem;
use crate::kernel::sdp::view::Witness;
use crate::limits::Limit;
use crate::linalg::real::{DOUBLE, Real};
use crate::parallel;
use crate::sdp::low_rank::Factorised;
use crate::sdp::settings::time_of;
use crate::strategy::sdp::diagonal::Diagonal;
use crate::strategy::sdp::rounding::Rounded;
use crate::strategy::sdp::scaled::Scaled;

/// With fewer rows, the central path takes no longer.
const LEAST_ROWS: usize = 16;
/// The shares of the gap that go into making F(x) definite, and into the room that Y leaves in its equations.
const SHARE_OF_THE_SHIFT: f64 = 0.6;
const SHARE_OF_THE_RESERVE: f64 = 0.1;
/// The shift is tested at this share of its size, which leaves the rest for the exact check.
const TESTED_SHARE: f64 = 0.95;
/// A shift that fails is raised by this factor, if the run must have an end now.
const GROWTH_OF_THE_SHIFT: f64 = 8.0;
/// F(x) is first tested when the gradient is so many times the gap, and again whenever the gradient has fallen by this factor.
const FIRST_TEST: f64 = 100.0;
const FALL_BETWEEN_TESTS: f64 = 2.5;
/// If the test fails although the gradient is so small beside the gap, the rank is too low.
const STATIONARY: f64 = 1.0;
/// The run gives up after at least so many sweeps, once it has taken this multiple of n³ operations. That is about a quarter of the
/// time of the central path.
const LEAST_SWEEPS: usize = 1500;
const WORK_FOR_A_CUBE: f64 = 30.0;
const MOST_ATTEMPTS: usize = 3;
const SWEEPS_BETWEEN_REPORTS: usize = 50;
/// The exact check takes about the time of this multiple of n³ operations. The run leaves it so much, but at most half of all.
const WORK_OF_A_CHECK: f64 = 4.0;

/// The equation Y·a = 0, as the program was reduced by it.
struct Balance {
    equation: usize,
    dropped: Entry,
}

struct Run<'a> {
    problem: &'a Problem,
    scaled: &'a Scaled,
    diagonal: Diagonal,
    solver: Factorised,
    /// The solver's row that the face drops, and how many times the reserve of each other row it must leave.
    dropped: Option<(usize, f64)>,
}

impl Encloser<'_> {
    /// `scaled` is `problem` on the faces that its data show. A program of another shape is left alone.
    pub(super) fn in_low_rank(&mut self, problem: &Problem, scaled: &Scaled) -> Search<()> {
        let Some(mut run) = self.low_rank_run(problem, scaled) else { return Ok(()) };
        let squares: u64 = problem.sizes.iter().map(|&n| (n * n) as u64).sum();
        self.budget.limits.check(Limit::Memory, 4 * squares * size_of::<f64>() as u64)?;
        let cubes: f64 = problem.sizes.iter().map(|&n| (n as f64).powi(3)).sum();
        let most_sweeps = LEAST_SWEEPS.max((WORK_FOR_A_CUBE * cubes / run.solver.work() as f64) as usize);
        let (mut next_test, mut attempts) = (FIRST_TEST, 0);
        for sweep in 1..=most_sweeps {
            let gradient = run.solver.advance();
            let objective = run.diagonal.objective(run.solver.multipliers());
            if !(gradient + objective).is_finite() {
                break;
            }
            let allowed = self.gap.to_f64() * objective.abs().max(1.0);
            let mut shift = SHARE_OF_THE_SHIFT * allowed / run.solver.size() as f64;
            let is_tested = gradient < next_test * allowed;
            if is_tested || sweep % SWEEPS_BETWEEN_REPORTS == 0 {
                let rank = run.solver.rank();
                self.budget.begin(format_args!("sweep {sweep} at rank {rank}: about {objective:.8e}"))?;
            }
            let is_near = is_tested && run.solver.is_dual_feasible(TESTED_SHARE * shift);
            let time_of_a_check = time_of(WORK_OF_A_CHECK * cubes).min(self.start.elapsed());
            let is_late = self.budget.remaining().is_some_and(|time| time < time_of_a_check);
            if is_near || is_late || self.start.elapsed() > self.next_checkpoint {
                let begun = Instant::now();
                if !is_near {
                    shift = shift.max(gradient / FIRST_TEST / run.solver.size() as f64);
                    while shift.is_finite() && !run.solver.is_dual_feasible(TESTED_SHARE * shift) {
                        self.budget.check()?;
                        shift *= GROWTH_OF_THE_SHIFT;
                    }
                }
                self.round_factor(&run, shift, allowed)?;
                self.next_checkpoint = self.next_checkpoint.max(2 * (self.start.elapsed() + begun.elapsed()));
                attempts += usize::from(is_near);
            }
            if self.is_settled() || attempts >= MOST_ATTEMPTS {
                break;
            } else if is_late {
                return Err(Reason::TimedOut);
            } else if is_tested && !is_near && gradient < STATIONARY * allowed && run.solver.widen() {
                next_test = FIRST_TEST;
            } else if is_tested {
                next_test = gradient / allowed / FALL_BETWEEN_TESTS;
            }
        }
        Ok(())
    }

    fn low_rank_run<'a>(&self, problem: &'a Problem, scaled: &'a Scaled) -> Option<Run<'a>> {
        let rows = scaled.support.iter().enumerate();
        let dropped = Vec::from_iter(rows.flat_map(|(block, rows)| {
            (0..rows.len()).filter(|&row| !rows[row]).map(move |row| Entry::diagonal(block, row))
        }));
        let balance = match (&self.exposing[..], &dropped[..]) {
            ([], []) => None,
            ([exposing], &[dropped]) => Some(Balance { equation: exposing.iter().position(|x| *x != 0)?, dropped }),
            _ => return None,
        };
        problem.sizes.iter().any(|&size| size >= LEAST_ROWS).then_some(())?;
        let (diagonal, program) = Diagonal::of(problem, balance.as_ref().map(|balance| balance.equation))?;
        // On the face, the dropped row p is −Σ aᵢ/aₚ times the others, so their reserves add up in it.
        let dropped = balance.zip(program.null_vector.as_ref()).map(|(balance, a)| {
            let row = diagonal.row(balance.dropped);
            (row, a[row].powi(-2) - 1.0)
        });
        Some(Run { problem, scaled, diagonal, solver: Factorised::new(program), dropped })
    }

    /// Rounds both sides, and keeps what the kernel accepts. The rows of the factor are shortened a little, so that each equation
    /// has a positive residual, which becomes a correction on the diagonal.
    fn round_factor(&mut self, run: &Run<'_>, shift: f64, allowed: f64) -> Search<()> {
        let Run { problem, scaled, diagonal, solver, dropped } = run;
        let size = solver.size() as f64;
        let reserve = (SHARE_OF_THE_RESERVE * allowed / solver.weight()).min(SHARE_OF_THE_RESERVE / size);
        let mut shares = vec![(1.0 - reserve).sqrt(); solver.size()];
        if let Some((row, multiple)) = *dropped {
            shares[row] = (1.0 - multiple * reserve).max(0.0).sqrt();
        }
        let x = Vec::from_iter(diagonal.point(problem, solver.multipliers(), shift).iter().map(Real::to_rational));
        let (x, budget): (Vec<Rational>, _) = (self.with_exposing(x, DOUBLE), self.budget);
        let lower = || {
            let factors = diagonal.factors(&solver.factor(&shares), reserve);
            let y = Rounded::of_factors(scaled, &factors, reserve / size).corrected(budget)?;
            Search::Ok(checked(&scaled.view, Witness::DualPoint(y), DOUBLE, budget))
        };
        // The upper end takes far longer to check, and the lower one stands if time runs out meanwhile.
        let upper = || budget.guard(|| Ok(checked(&scaled.view, Witness::Point(x), DOUBLE, budget)));
        let ends: [_; 2] = parallel::join(lower, upper).into();
        self.keep(ends.iter().flatten().flatten().cloned());
        ends.into_iter().try_for_each(|end| end.map(drop))
    }
}
