//! One run along the central path of a relaxation, towards its optimum or towards any interior point.

use std::time::{Duration, Instant};

use nalgebra::DMatrix;
use rug::Rational;

use super::conic::{Conic, Standing};
use super::dual;
use super::linear::Point;
use super::record::{Optimum, Record};
use super::sample::likely_point;
use super::scaling::Scaling;
use super::values;
use crate::budget::{Budget, Reason, Search};
use crate::kernel::program::bound::Aim;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::sdp::schur::stall::Stall;
use crate::sdp::schur::{Path, Progress};
use crate::sdp::settings::Settings;

/// An iterate is rounded once its gap is below `ACCEPTED_SHARE` of the gap that is allowed. The solver aims no lower than
/// `AIMED_SHARE` of it, and rounding the unknowns may use it up to `USED_SHARE`.
const ACCEPTED_SHARE: f64 = 0.6;
const AIMED_SHARE: f64 = 0.3;
const USED_SHARE: f64 = 0.9;
/// A run ends after so many iterates could not be rounded.
const MOST_ATTEMPTS: usize = 2;
/// It waits at most so many iterations for the residuals to fall to `NOISE`, which is given for f64.
const MOST_WAITING: usize = 2;
const NOISE: f64 = 2e-12;
/// An iterate is close to the optimum if its gap and residuals are below this, in the solver's scale.
const CLOSE: f64 = 1e-7;
/// In the solver's scale, Gram matrices are worth rounding, and moments bound the optimum, with residuals below these.
const GRAM_RESIDUAL: f64 = 1e-9;
const MOMENT_RESIDUAL: f64 = 1e-7;
/// If the last iterate cannot be rounded, the last one is tried whose gap, for each row, was so many times its residual.
const ROOM: f64 = 1e3;
/// A feasible iterate makes so many steps towards the centre, which leaves room for short values and for the next program.
const CENTRING_STEPS: usize = 3;
/// An objective that is so many times the data is taken to follow a ray.
const DIVERGENCE: f64 = 1e9;
/// In the solver's scale, an optimum is taken to be zero if it is as close to zero as this.
const ZERO: f64 = 1e-10;
/// With less time left than for so many iterations, the iterate is rounded and the run ends.
const ITERATIONS_FOR_ROUNDING: u32 = 4;
/// A full step leaves only rounding errors of a residual, which is less than this share of it.
const LEFT_BY_A_FULL_STEP: f64 = 1e-5;
/// The most operations that all iterations may take, if only the dual is still missing.
const MOST_WORK_FOR_A_THIN_DUAL: f64 = 2e8;

/// How a run ended.
pub enum End {
    /// It has done what it was for.
    Done,
    /// The optimum is no better than the objective that was to be beaten.
    Beaten,
    Infeasible,
    Unbounded,
    Stuck(Impasse),
}

/// Where a run got no further.
pub struct Impasse {
    /// The Gram matrices in the solver's scale, and their residual.
    pub grams: Vec<DMatrix<f64>>,
    pub residual: f64,
    /// A scaling that suits the iterate better, if there is one.
    pub scaling: Option<Scaling>,
    /// Whether the iterate is so near the optimum that a run in higher precision should go on from it.
    pub is_close: bool,
}

/// The exact objective of an iterate, and whether rounding it gave values.
struct Rounding {
    objective: Option<Rational>,
    has_values: bool,
}

pub struct Run<'a, T: Real> {
    conic: &'a Conic<'a>,
    path: Path<T>,
    bits: u32,
    offset: f64,
    budget: &'a Budget,
}

impl<'a, T: Real> Run<'a, T> {
    pub fn new(conic: &'a Conic<'a>, bits: u32, budget: &'a Budget) -> Search<Self> {
        let path = Path::new(&conic.program(bits), Settings::bold(bits), bits, budget)?;
        Ok(Self { conic, path, bits, offset: conic.offset(), budget })
    }

    /// Goes on from where a run in f64 is.
    pub fn resuming(rough: &Run<'a, f64>, bits: u32) -> Search<Self> {
        let mut run = Self::new(rough.conic, bits, rough.budget)?;
        run.path.resume(&rough.path);
        Ok(run)
    }

    fn standing(&self, progress: &Progress, iteration: Option<usize>) -> Search<Standing> {
        let standing = self.conic.standing(progress, self.offset);
        let Standing { objective, width, gram_residual, moment_residual, .. } = standing;
        self.budget.begin(format_args!(
            "iteration {} at {} bits: about {objective:.8e} and a gap of {width:.1e}, residuals {gram_residual:.0e} and {moment_residual:.0e}",
            iteration.unwrap_or(0),
            self.bits
        ))?;
        Ok(standing)
    }

    fn stuck(&self, residual: f64, is_close: bool) -> End {
        let floats = |own: &Matrix<T>| DMatrix::from_fn(own.nrows(), own.nrows(), |i, j| own[(i, j)].to_f64());
        let grams = self.conic.sides(&self.path)[0].iter().map(floats).collect();
        End::Stuck(Impasse {
            grams,
            residual,
            scaling: self.conic.scaling.refitted(&self.conic.diagonals(&self.path)),
            is_close,
        })
    }

    /// Rounds the iterate, and keeps the result. The objective may fall by `slack` on the way.
    fn round(&self, slack: f64, record: &mut Record) -> Search<Rounding> {
        self.budget.begin(format_args!("rounding the unknowns"))?;
        let grams = self.conic.grams(&self.path, self.bits);
        let near = self.conic.unknowns(&self.path, &grams);
        let objective = self.conic.objective().map(|objective| Point::new(&near).value(objective));
        let floor = objective.as_ref().map(|objective| objective - slack.to_rational());
        let rounded = values::rounded(self.conic, near, &grams, floor.as_ref(), self.bits, self.budget)?;
        let has_values = rounded.is_some();
        rounded.into_iter().for_each(|rounded| record.keep_values(rounded, self.conic.relaxation));
        Ok(Rounding { objective, has_values })
    }

    fn bound(&self, aim: Aim, record: &mut Record) -> Search<bool> {
        if !record.goal.wants_bound {
            return Ok(false);
        }
        self.budget.begin(format_args!("rounding the dual"))?;
        let bound = dual::bound(self.conic, self.conic.moments(&self.path), aim, self.budget)?;
        Ok(bound.map(|bound| record.keep_bound(bound)).is_some())
    }

    /// Follows the path until the gap is met, and rounds both sides there.
    pub fn optimise(&mut self, record: &mut Record) -> Search<End> {
        let (mut attempts, mut stall, mut iteration_time) = (0, self.stall(), Duration::ZERO);
        let (unit, mut can_advance, mut waited) = (self.conic.unit(), true, 0);
        let (mut iterations, mut roomy, mut rounded_at) = (0.., None, f64::INFINITY);
        let rows = self.conic.scaling.elements.iter().map(Vec::len).sum::<usize>() as f64;
        loop {
            let residuals = self.path.residuals();
            let progress = self.path.progress(&residuals);
            let Standing { objective, width, gap, scaled_limit, gram_residual, moment_residual } =
                self.standing(&progress, iterations.next())?;
            let spread = gap.max(width.abs());
            let is_zero = objective.abs() <= 2.0 * spread && spread * unit <= ZERO;
            let allowed = record.goal.allowed(if is_zero { None } else { Some(objective.abs() - spread) });
            let has_limit = moment_residual <= MOMENT_RESIDUAL;
            if moment_residual <= self.noise() && record.goal.is_beaten(objective + width, allowed) {
                return Ok(End::Beaten);
            } else if scaled_limit < -DIVERGENCE {
                return Ok(End::Infeasible);
            } else if (objective - self.offset) * unit > DIVERGENCE {
                return Ok(End::Unbounded);
            }

            if gap * unit >= ROOM * rows * gram_residual {
                roomy = Some((self.path.point().clone(), spread));
            }
            let is_late = self.budget.remaining().is_some_and(|time| time < ITERATIONS_FOR_ROUNDING * iteration_time);
            let is_last = stall.is_stalled(&progress, self.bits) || is_late || !can_advance;
            let is_near = spread <= ACCEPTED_SHARE * allowed && has_limit && gram_residual <= GRAM_RESIDUAL;
            if is_near && record.goal.is_beaten(objective + width, allowed) {
                return Ok(End::Beaten);
            }
            // A step or two at the same gap remove most of what is left of the residuals.
            waited += usize::from(is_near);
            let is_ripe = is_near && (gram_residual.max(moment_residual) <= self.noise() || waited > MOST_WAITING);
            let is_due = !record.is_met() || moment_residual <= LEFT_BY_A_FULL_STEP * rounded_at;
            if is_last || is_ripe && is_due {
                (attempts, rounded_at) = (attempts + 1, moment_residual);
                if !record.is_met() {
                    let slack = if is_near { USED_SHARE * allowed - spread } else { spread.min(objective.abs()) / 4.0 };
                    let exact = self.round(slack, record)?.objective;
                    if let Some(exact) = exact.filter(|_| is_near) {
                        record.optimum =
                            Some(Optimum { value: exact + spread.to_rational(), allowed: allowed.to_rational() });
                    }
                    if !record.goal.wants_bound {
                        record.point = likely_point(self.conic.relaxation, &self.conic.moments(&self.path));
                    }
                }
                if has_limit && (record.is_met() || is_last) {
                    self.bound(Aim::Limit, record)?;
                }
                if record.is_met() {
                    if is_last || !self.awaits_bound(record, iterations.start) {
                        return Ok(End::Done);
                    }
                } else if is_last || attempts >= MOST_ATTEMPTS {
                    let is_close = gram_residual.max(moment_residual).max(spread * unit) <= CLOSE;
                    let (end, last) = (self.stuck(gram_residual, is_close || is_near), self.path.point().clone());
                    if let Some((point, spread)) = roomy.filter(|_| record.best.is_none()) {
                        self.path.return_to(point);
                        self.round(spread / 4.0, record)?;
                        self.path.return_to(last);
                    }
                    return if is_late { Err(Reason::TimedOut) } else { Ok(end) };
                }
            }
            self.path.least_gap = AIMED_SHARE * allowed * unit;
            let begun = Instant::now();
            can_advance = self.path.advance(&residuals, self.budget)?;
            iteration_time = begun.elapsed();
        }
    }

    /// Where the dual has only a thin interior, as for a system that is hard to control, its residual falls long after the gap.
    fn awaits_bound(&self, record: &Record, iterations: usize) -> bool {
        let relaxation = self.conic.relaxation;
        record.lacks_bound(relaxation)
            && self.bits > DOUBLE
            && iterations as f64 * relaxation.work() <= MOST_WORK_FOR_A_THIN_DUAL
    }

    /// Follows the path without an objective until an iterate can be rounded. If there is no interior, the Gram matrices tend to
    /// the middle of the face that holds the solutions.
    pub fn enter(&mut self, record: &mut Record) -> Search<End> {
        let (mut stall, mut previous, mut rounded_at) = (self.stall(), 0.0, f64::INFINITY);
        let mut may_be_strict = dual::has_strict_condition(self.conic.relaxation.settings.model);
        let mut iterations = 0..;
        loop {
            let residuals = self.path.residuals();
            let progress = self.path.progress(&residuals);
            let Standing { scaled_limit, gram_residual, moment_residual, .. } =
                self.standing(&progress, iterations.next())?;
            // No solution is smaller than the ratio of these two.
            if -scaled_limit > DIVERGENCE * moment_residual.max(self.noise()) {
                self.bound(Aim::NoSolution, record)?;
                return Ok(End::Infeasible);
            }
            let only_residual = Progress { gap: 1.0, residual: gram_residual, dual_residual: 0.0, ..progress };
            let is_last = stall.is_stalled(&only_residual, self.bits) && moment_residual <= MOMENT_RESIDUAL
                || gram_residual <= self.noise()
                || iterations.start > 2 * self.bits as usize;
            let is_full_step = gram_residual <= LEFT_BY_A_FULL_STEP * std::mem::replace(&mut previous, gram_residual);
            let is_due = is_full_step || gram_residual <= GRAM_RESIDUAL.min(LEFT_BY_A_FULL_STEP * rounded_at);
            if is_due || is_last && gram_residual <= GRAM_RESIDUAL {
                if is_full_step && rounded_at.is_infinite() {
                    self.centre(&progress)?;
                }
                rounded_at = gram_residual;
                if self.round(0.0, record)?.has_values {
                    return Ok(End::Done);
                }
                // Strict conditions have no solution if the others can only just be met.
                if std::mem::take(&mut may_be_strict) && self.bound(Aim::NoSolution, record)? {
                    return Ok(End::Infeasible);
                }
            }
            if is_last || !self.path.advance(&if is_due { self.path.residuals() } else { residuals }, self.budget)? {
                return Ok(self.stuck(gram_residual, false));
            }
        }
    }

    fn centre(&mut self, progress: &Progress) -> Search<()> {
        self.path.least_gap = progress.gap;
        for _ in 0..CENTRING_STEPS {
            self.path.advance(&self.path.residuals(), self.budget)?;
        }
        self.path.least_gap = 0.0;
        Ok(())
    }

    /// A residual below this is no more than rounding errors.
    fn noise(&self) -> f64 {
        NOISE * (f64::from(DOUBLE) - f64::from(self.bits)).exp2()
    }

    /// A run in f64 that crawls is better started again, with another scaling or more precision.
    fn stall(&self) -> Stall {
        if self.bits == DOUBLE { Stall::new(4, 0.6) } else { Stall::default() }
    }
}
