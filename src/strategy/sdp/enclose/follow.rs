//! One run along the central path, whose iterates are rounded once they meet the gap or run away along a ray.

use super::{Encloser, Start, checked, precise_work};
use crate::budget::{Budget, Reason, Search};
use crate::kernel::sdp::view::{Checked, Witness};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::parallel;
use crate::sdp::schur::stall::Stall;
use crate::sdp::schur::{Path, Progress};
use crate::sdp::settings::Settings;
use crate::strategy::sdp::rounding::Rounded;
use crate::strategy::sdp::scaled::{Data, Scaled};
use rug::Rational;
use std::time::{Duration, Instant};

/// An iterate is rounded once its gap is below `ACCEPTED_SHARE` of the gap that is allowed. The solver aims no lower
/// than `AIMED_SHARE` of it.
const ACCEPTED_SHARE: f64 = 0.9;
const AIMED_SHARE: f64 = 0.4;
/// A run ends after so many iterates that met the gap could not be rounded.
const MOST_ATTEMPTS: usize = 4;
/// An objective that is so many times the data is taken to follow a ray.
const DIVERGENCE: f64 = 1e4;
/// Y is corrected inside the cone so often, each time with so many more bits.
const REFINEMENTS: usize = 3;
const BITS_OF_A_REFINEMENT: u32 = 24;
const SHARE_LEFT_BY_A_REFINEMENT: f64 = 1e-4;
/// The pivots can take a residual if the least eigenvalue is so many times its size.
const ROOM_FOR_A_RESIDUAL: f64 = 10.0;
/// With less time left than for so many iterations, the iterate is checked and the run ends.
const ITERATIONS_FOR_A_CHECK: u32 = 3;
/// From so many entries on, the two sides are checked on two threads.
const PARALLEL_ENTRIES: usize = 2000;

/// A run is in trouble after so many iterations in which no error fell to this share.
const PATIENCE_BEFORE_A_PAUSE: usize = 3;
const LEAST_PROGRESS_BEFORE_A_PAUSE: f64 = 0.8;
/// If higher precision is cheap, a run in f64 that goes on after that must keep this pace.
const PATIENCE_AFTER_A_PAUSE: usize = 3;
const LEAST_PROGRESS_AFTER_A_PAUSE: f64 = 0.5;

/// Whether a run stops at the first sign that Y has no interior, so that a face can be looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pause {
    AtFirstTrouble,
    Never,
}

struct Run<T: Real> {
    path: Path<T>,
    bits: u32,
    iteration: usize,
    /// How many iterates have met the gap.
    attempts: usize,
    watch: Stall,
}

impl<T: Real> Run<T> {
    fn new(scaled: &Scaled, data: Data, bits: u32, budget: &Budget) -> Search<Self> {
        let path = Path::new(&scaled.program(data, bits), Settings::bold(bits), bits, budget)?;
        Ok(Self { path, bits, iteration: 0, attempts: 0, watch: Stall::default() })
    }
}

impl Encloser<'_> {
    /// Follows the central path at one precision, and again on each smaller face that shows at this precision. It returns the last of
    /// those faces, and the last x.
    pub(super) fn follow_on_faces<T: Real>(
        &mut self,
        scaled: &Scaled,
        bits: u32,
    ) -> Search<(Option<Scaled>, Vec<Rational>)> {
        let mut face = None;
        loop {
            let own = face.as_ref().unwrap_or(scaled);
            let mut run = Run::<T>::new(own, Data::Whole, bits, self.budget)?;
            let has_paused = self.go_on(own, &mut run, Pause::AtFirstTrouble)?;
            if let Some(smaller) =
                self.lacks_lower().then(|| self.face_of_the_dual::<T>(own, bits)).transpose()?.flatten()
            {
                face = Some(smaller);
                continue;
            }
            if has_paused {
                if bits == DOUBLE && precise_work(own) <= self.most_precise_work {
                    run.watch = Stall::new(PATIENCE_AFTER_A_PAUSE, LEAST_PROGRESS_AFTER_A_PAUSE);
                }
                self.go_on(own, &mut run, Pause::Never)?;
            }
            let last_point = own.point(run.path.multipliers());
            return Ok((face, last_point));
        }
    }

    /// Follows the central path in f64, from its usual start or from near a solution.
    pub(super) fn follow(&mut self, scaled: &Scaled, data: Data, start: Option<&Start>) -> Search<()> {
        let mut run = Run::<f64>::new(scaled, data, DOUBLE, self.budget)?;
        if let Some(Start { x, y }) = start {
            let (x, y) = (scaled.multipliers(x, DOUBLE), scaled.blocks_of(y, DOUBLE));
            run.path.start_near(x, y, self.gap.to_f64() * AIMED_SHARE, scaled.unit(), self.budget)?;
        }
        self.go_on(scaled, &mut run, Pause::Never).map(drop)
    }

    /// Returns whether the run has only paused.
    fn go_on<T: Real>(&mut self, scaled: &Scaled, run: &mut Run<T>, pause: Pause) -> Search<bool> {
        let (Run { path, bits, iteration, attempts, watch }, mut iteration_time) = (run, Duration::ZERO);
        let (bits, mut hitch) = (*bits, Stall::new(PATIENCE_BEFORE_A_PAUSE, LEAST_PROGRESS_BEFORE_A_PAUSE));
        let gap = self.gap.to_f64().max(2_f64.powi(8 - bits as i32));
        loop {
            let residuals = path.residuals();
            let progress = path.progress(&residuals);
            let allowed = gap * progress.dual_objective.abs().max(scaled.unit());
            let [lower, upper] = [progress.objective, progress.dual_objective].map(|value| -value / scaled.unit());
            let Progress { residual, dual_residual, .. } = progress;
            self.budget.begin(format_args!(
                "iteration {iteration} at {bits} bits: about {lower:.8e} to {upper:.8e}, residuals {residual:.0e} and {dual_residual:.0e}"
            ))?;

            let is_near = progress.gap.max(progress.difference.abs()) <= ACCEPTED_SHARE * allowed;
            let is_late = self.budget.remaining().is_some_and(|time| time < ITERATIONS_FOR_A_CHECK * iteration_time);
            let is_stalled = watch.is_stalled(&progress, bits);
            if is_near || is_late || is_stalled || self.start.elapsed() > self.next_checkpoint {
                self.next_checkpoint = self.next_checkpoint.max(2 * self.start.elapsed());
                self.round(scaled, path, bits, if is_near { REFINEMENTS } else { 0 })?;
                *attempts += usize::from(is_near);
            }
            self.look_for_rays(scaled, path, &progress, bits)?;
            if self.is_settled() {
                self.try_for_exact(scaled, path, bits)?;
                break;
            } else if is_late {
                return Err(Reason::TimedOut);
            } else if is_stalled || *attempts >= MOST_ATTEMPTS {
                break;
            }
            path.least_gap = AIMED_SHARE * allowed;
            let begun = Instant::now();
            if !path.advance(&residuals, self.budget)? {
                self.round(scaled, path, bits, REFINEMENTS)?;
                break;
            }
            (iteration_time, *iteration) = (begun.elapsed(), *iteration + 1);
            let is_in_trouble = hitch.is_stalled(&progress, bits) || is_near;
            if pause == Pause::AtFirstTrouble && is_in_trouble && self.lacks_lower() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Rounds both sides of an iterate, and keeps what the kernel accepts.
    fn round<T: Real>(&mut self, scaled: &Scaled, path: &Path<T>, bits: u32, refinements: usize) -> Search<()> {
        let (budget, x) = (self.budget, self.with_exposing(scaled.point(path.multipliers()), bits));
        let upper = || checked(&scaled.view, Witness::Point(x), bits, budget);
        let lower = || dual_point(scaled, path, bits, refinements, budget);
        let entries: usize = scaled.view.problem().sizes.iter().map(|n| n * n).sum();
        let (lower, upper) = if entries < PARALLEL_ENTRIES { (lower(), upper()) } else { parallel::join(lower, upper) };
        self.keep(upper.into_iter().chain(lower.clone().ok().flatten()));
        lower.map(drop)
    }

    fn look_for_rays<T: Real>(
        &mut self,
        scaled: &Scaled,
        path: &Path<T>,
        progress: &Progress,
        bits: u32,
    ) -> Search<()> {
        let trace = |x: &Matrix<T>| (0..x.nrows()).map(|i| x[(i, i)].to_f64()).sum::<f64>();
        let is_rising = -progress.objective > DIVERGENCE && progress.difference < 0.0;
        if is_rising && path.blocks().iter().map(trace).sum::<f64>() > DIVERGENCE {
            let y = Rounded::new(scaled, path.blocks(), bits, true).corrected(self.budget)?;
            self.keep(checked(&scaled.view, Witness::DualRay(y), bits, self.budget));
        }
        if progress.dual_objective > DIVERGENCE && progress.difference < 0.0 {
            let x = self.with_exposing(scaled.point(path.multipliers()), bits);
            let witnesses = [Witness::Point(x.clone()), Witness::Ray(x)];
            self.keep(witnesses.into_iter().filter_map(|witness| checked(&scaled.view, witness, bits, self.budget)));
        }
        Ok(())
    }
}

/// The iterate's Y. While its residual is not small beside its least eigenvalue, most of that residual is removed inside the cone. The
/// rest goes on the pivots, which takes an exact solve.
fn dual_point<T: Real>(
    scaled: &Scaled,
    path: &Path<T>,
    bits: u32,
    refinements: usize,
    budget: &Budget,
) -> Search<Option<Checked>> {
    let accepted =
        |y: Rounded<'_>| Search::Ok(checked(&scaled.view, Witness::DualPoint(y.corrected(budget)?), bits, budget));
    let (mut y, mut previous) = (Rounded::new(scaled, path.blocks(), bits, false), f64::INFINITY);
    for round in 0..refinements {
        let residuals = y.residuals::<T>(bits);
        let size = residuals.iter().map(|residual| residual.to_f64().abs()).fold(0.0, f64::max);
        if path.has_room(ROOM_FOR_A_RESIDUAL * size, budget)? {
            match accepted(y.clone())? {
                None if round + 1 < refinements => {}
                found => return Ok(found),
            }
        }
        let Some(change) = path.correction(&residuals, SHARE_LEFT_BY_A_REFINEMENT).filter(|_| size < previous) else {
            break;
        };
        if round == 0 && !path.is_inside_after(&change, budget)? {
            return Ok(None);
        }
        previous = size;
        y.add(&change, BITS_OF_A_REFINEMENT);
    }
    accepted(y)
}
