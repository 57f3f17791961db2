//! The search for both ends.
//!
//! A program that only fixes the diagonal of Y goes to the low-rank method first. Otherwise the search follows the central path in f64 until the gap is met, and rounds that iterate. If that fails, the program may have no
//! interior, so it is reduced to a face; or it may be ill-conditioned, so a small one goes on in higher precision.

mod follow;
mod low_rank;
mod singular;

use std::sync::Arc;
use std::time::{Duration, Instant};

use rug::{Float, Rational};

use super::ends::Ends;
use super::face::{self, Face};
use super::factor;
use super::scaled::{Data, Scaled, Support};
use crate::algebra::number::{magnitude, times_power_of_two};
use crate::budget::{Budget, Reason, Search};
use crate::kernel::sdp::matrix::Dense;
use crate::kernel::sdp::problem::Problem;
use crate::kernel::sdp::view::{Checked, View, Witness};
use crate::linalg::double_double::{DOUBLE_DOUBLE, DoubleDouble};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::DOUBLE;
use crate::poly::sized::sum;
use crate::sdp::settings::MOST_DOUBLE_DOUBLE_WORK;

/// A long run checks its iterate after this time, and then whenever its time has doubled, so that an interruption finds ends.
const FIRST_CHECKPOINT: Duration = Duration::from_secs(2);
/// The most operations that an iteration or a factorisation may take in MPFR's arithmetic, unless the gap demands it.
const MOST_PRECISE_WORK: f64 = 4e7;
/// The precision is doubled until so many have been tried.
const PRECISIONS: u32 = 3;
/// A smaller gap is beyond f64.
const LEAST_GAP_OF_DOUBLES: f64 = 1e-11;

/// A float solution from elsewhere, on the blocks of the problem.
pub struct Start {
    pub x: Vec<f64>,
    pub y: Vec<Matrix<f64>>,
}

pub struct Encloser<'a> {
    gap: &'a Rational,
    budget: &'a Budget,
    report: &'a dyn Fn(&Ends),
    pub ends: Ends,
    /// The most operations that an iteration may take in MPFR's arithmetic, unless the gap demands that.
    pub most_precise_work: f64,
    /// For each face that Y has been confined to, an x with c·x = 0 whose Σ xₖ·Fₖ is definite on the rows that the face drops, and
    /// zero on the others. Large multiples of these make a point of the reduced program feasible for the whole one.
    exposing: Vec<Vec<Rational>>,
    start: Instant,
    next_checkpoint: Duration,
}

impl<'a> Encloser<'a> {
    pub fn new(gap: &'a Rational, budget: &'a Budget, report: &'a dyn Fn(&Ends)) -> Self {
        let (ends, exposing) = Default::default();
        Self {
            gap,
            budget,
            report,
            ends,
            most_precise_work: MOST_PRECISE_WORK,
            exposing,
            start: Instant::now(),
            next_checkpoint: FIRST_CHECKPOINT,
        }
    }

    fn is_settled(&self) -> bool {
        self.ends.are_settled(self.gap)
    }

    fn lacks_lower(&self) -> bool {
        !self.is_settled() && self.ends.lower().is_none() && self.ends.ray.is_none()
    }

    pub fn run(&mut self, problem: Arc<Problem>, start: Option<Start>) -> Search<()> {
        let whole = problem.sizes.iter().map(|&size| vec![true; size]).collect();
        let mut scaled = self.reduced(View::new(problem.clone()), whole)?;
        if let Some(start) = &start {
            self.follow(&scaled, Data::Whole, Some(start))?;
        }
        let is_beyond_doubles = self.gap.to_f64() < LEAST_GAP_OF_DOUBLES;
        if !self.is_settled() && !is_beyond_doubles {
            self.in_low_rank(&problem, &scaled)?;
            if self.is_settled() && self.suggests_a_fraction(&scaled) {
                return self.again_for_exact(&scaled);
            }
        }
        if self.is_settled() {
            return Ok(());
        }
        let (face, last_point) = self.follow_on_faces::<f64>(&scaled, DOUBLE)?;
        scaled = face.unwrap_or(scaled);
        if self.lacks_lower() && scaled.independent.len() < scaled.exponents.len() {
            self.ray_of_dependent_equations(&scaled)?;
        }
        if !self.is_settled() && (self.ends.lower().is_none() || self.ends.upper().is_none()) {
            self.singular_rays(&scaled, &last_point)?;
        }
        if !self.is_settled() && (self.ends.upper().is_none() || !is_beyond_doubles) {
            self.on_a_face_of_the_primal(&scaled, &last_point)?;
        }
        let tries_double_doubles = !is_beyond_doubles && precise_work(&scaled) <= MOST_DOUBLE_DOUBLE_WORK;
        if !self.is_settled() && tries_double_doubles {
            // Later runs look for their own faces.
            let known_faces = self.exposing.len();
            self.follow_on_faces::<DoubleDouble>(&scaled, DOUBLE_DOUBLE)?;
            self.exposing.truncate(known_faces);
        }
        // Near the optimum, the Schur matrix has a condition number of about the inverse square of the gap.
        let first_bits = (2 * (-magnitude(self.gap)).max(0) as u32 + 64).next_multiple_of(64);
        let is_affordable = is_beyond_doubles || precise_work(&scaled) <= self.most_precise_work;
        for bits in (0..PRECISIONS).map(|doublings| first_bits << doublings).filter(|_| is_affordable) {
            // A few more bits than double-doubles have may show a face, but seldom help without one.
            if bits == first_bits && tries_double_doubles && self.lacks_lower() {
                let Some(smaller) = self.face_of_the_dual::<Float>(&scaled, bits)? else { continue };
                scaled = smaller;
            }
            if !self.is_settled() {
                scaled = self.follow_on_faces::<Float>(&scaled, bits)?.0.unwrap_or(scaled);
            }
        }
        match (self.is_settled(), self.ends.lower(), self.ends.upper()) {
            (true, ..) => Ok(()),
            (_, Some(_), Some(_)) => Err(Reason::Exhausted("no narrower enclosure could be checked".into())),
            (_, None, _) => {
                Err(Reason::Exhausted("no feasible Y was found exactly; the dual may have no interior".into()))
            }
            (_, _, None) => {
                Err(Reason::Exhausted("no feasible x was found exactly; the program may have no interior".into()))
            }
        }
    }

    /// The program on a support, and on each further face that its data show.
    fn reduced(&mut self, mut view: View, mut support: Support) -> Search<Scaled> {
        while let Some((face, exposing)) = face::from_the_data(view.problem(), &support) {
            self.budget.check()?;
            (view, support) = (changed(&view, &face)?, face.support);
            self.exposing.push(exposing);
        }
        Ok(Scaled::new(view, support))
    }

    fn keep(&mut self, found: impl IntoIterator<Item = Checked>) {
        found.into_iter().for_each(|checked| self.ends.keep(checked));
        (self.report)(&self.ends);
    }

    /// Turns a point or a ray of the reduced program into one of the whole program, by adding a large multiple of each
    /// vector in `exposing`. The multiple for an earlier face must outweigh the square of those for the later ones.
    fn with_exposing(&self, mut x: Vec<Rational>, bits: u32) -> Vec<Rational> {
        let size = |x: &[Rational]| x.iter().filter(|x| !x.is_zero()).map(magnitude).max().unwrap_or(0);
        let (base, mut excess) = (size(&x).max(0), 0);
        for exposing in self.exposing.iter().rev() {
            // Only a face that changes the basis couples the rows that it drops to the others, but none is harmed by more.
            excess = (2 * excess).min(8 * i64::from(bits)) + i64::from(bits) + 16;
            let shift = base + excess - size(exposing);
            for (x, more) in x.iter_mut().zip(exposing).filter(|(_, more)| !more.is_zero()) {
                *x = sum(x, &times_power_of_two(more.clone(), shift));
            }
        }
        x
    }
}

fn changed(view: &View, face: &Face) -> Search<View> {
    view.changed(face.shears.clone()).map_err(|fault| Reason::Bug(fault.to_string()))
}

/// Roughly the operations of an iteration.
fn precise_work(scaled: &Scaled) -> f64 {
    let (m, problem) = (scaled.independent.len() as f64, scaled.view.problem());
    let entries: usize = problem.matrices.iter().map(|matrix| matrix.entries.len()).sum();
    m.powi(3) / 6.0
        + m * entries as f64 / 2.0
        + scaled.blocks.iter().map(|own| 16.0 * (own.rows.len() as f64).powi(3)).sum::<f64>()
}

/// A witness, if the kernel accepts it. A rounded iterate may well be outside the cone, so a rejection is no fault.
fn checked(view: &View, witness: Witness, bits: u32, budget: &Budget) -> Option<Checked> {
    let factoriser = |block: &Dense| {
        let is_small = (block.size as f64).powi(3) / 6.0 <= MOST_PRECISE_WORK;
        factor::find(block, if is_small || bits > DOUBLE { 2 * bits } else { DOUBLE }, budget)
    };
    view.check(witness, &factoriser).ok()
}
