//! The runs that one relaxation gets.
//!
//! The first follows the central path to the optimum in f64, which is usually all. If its iterates cannot be rounded, the program may
//! have no interior, so it is reduced to a face; or it may be ill-conditioned, so it is rescaled and goes on in higher precision.

use rug::Float;

use super::conic::Conic;
use super::dual;
use super::faces::faces;
use super::follow::{End, Impasse, Run};
use super::record::Record;
use super::relaxation::Relaxation;
use super::scaling::Scaling;
use crate::algebra::number::simplest_between;
use crate::budget::{Budget, Search, attempt};
use crate::kernel::program::bound::Aim;
use crate::linalg::double_double::{DOUBLE_DOUBLE, DoubleDouble};
use crate::linalg::real::DOUBLE;
use crate::poly::sized::{difference, sum};
use crate::sdp::settings::MOST_DOUBLE_DOUBLE_WORK;

/// The most runs in one search for a face. Gram matrices show a face only if their residual is below `RESIDUAL_ON_A_FACE`.
const MOST_RUNS: usize = 8;
const RESIDUAL_ON_A_FACE: f64 = 1e-6;
/// A run starts again at most so often with a better scaling.
const MOST_RESCALINGS: usize = 2;
/// The most operations that an iteration may take in MPFR's arithmetic.
const MOST_MULTIPRECISION_WORK: f64 = 3e6;
/// The same in double-double arithmetic, if only the limit is missing.
const MOST_WORK_FOR_A_BOUND: f64 = 3e7;
/// The optimum is taken for a fraction with the denominator q only if q² times the width of its enclosure is below this.
const CHANCE_OF_AN_OPTIMUM: f64 = 0.05;
/// It is tried only if the Gram matrices have at most so many entries, and with at most so many runs.
const MOST_ENTRIES_FOR_AN_EXACT_OPTIMUM: usize = 700;
const MOST_RUNS_FOR_AN_EXACT_OPTIMUM: usize = 4;

/// What the solver's last run suggests.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Look {
    Feasible,
    Infeasible,
    Unbounded,
}

#[derive(Clone, Copy)]
enum Purpose {
    Optimum,
    Interior,
}

/// Where the search for an interior point ended.
enum Entrance<'a> {
    Whole,
    Face(Relaxation<'a>),
    Infeasible,
    None,
}

pub struct Attack<'a> {
    pub record: &'a mut Record,
    pub budget: &'a Budget,
}

impl Attack<'_> {
    pub fn run(&mut self, whole: &Relaxation<'_>) -> Search<Look> {
        let mut scaling = Scaling::of_the_data(whole);
        if whole.objective().is_none() {
            let entrance = self.enter(whole, MOST_RUNS, true)?;
            return Ok(if matches!(entrance, Entrance::Infeasible) { Look::Infeasible } else { Look::Feasible });
        }
        let mut look = match self.in_doubles(whole, &mut scaling)? {
            End::Done => return self.try_for_exact(whole).map(|()| Look::Feasible),
            End::Beaten => return Ok(Look::Feasible),
            End::Unbounded => Look::Unbounded,
            End::Stuck(_) | End::Infeasible => Look::Feasible,
        };
        // A higher degree that may or may not help gets no more work.
        if self.record.goal.to_beat.is_some() && self.record.optimum.is_none() {
            return Ok(Look::Feasible);
        }
        let face = match if self.record.best.is_some() { Entrance::Whole } else { self.enter(whole, MOST_RUNS, true)? }
        {
            Entrance::Whole => None,
            Entrance::Face(face) => Some(face),
            Entrance::Infeasible => return Ok(Look::Infeasible),
            Entrance::None => return Ok(Look::Feasible),
        };
        let relaxation = face.as_ref().unwrap_or(whole);
        let precisions = self.precisions(relaxation).into_iter().map(Some);
        for bits in face.as_ref().map(|_| None).into_iter().chain(precisions) {
            let end = match bits {
                Some(bits) => self.follow(relaxation, scaling.clone(), Purpose::Optimum, bits)?,
                None => {
                    scaling = Scaling::of_the_data(relaxation);
                    self.in_doubles(relaxation, &mut scaling)?
                }
            };
            match end {
                End::Done => return self.try_for_exact(relaxation).map(|()| Look::Feasible),
                End::Beaten => return Ok(Look::Feasible),
                End::Unbounded => return Ok(Look::Unbounded),
                End::Stuck(impasse) => (scaling, look) = (impasse.scaling.unwrap_or(scaling), Look::Feasible),
                End::Infeasible => {}
            }
        }
        Ok(look)
    }

    /// Runs towards the optimum in f64, and again whenever the scaling turns out to be poor.
    fn in_doubles(&mut self, relaxation: &Relaxation<'_>, scaling: &mut Scaling) -> Search<End> {
        let mut rescalings = 0..MOST_RESCALINGS;
        loop {
            match self.follow(relaxation, scaling.clone(), Purpose::Optimum, DOUBLE)? {
                End::Stuck(Impasse { scaling: Some(better), is_close: false, .. }) if rescalings.next().is_some() => {
                    *scaling = better
                }
                end => return Ok(end),
            }
        }
    }

    /// The precisions above f64 that a relaxation can afford, or that the gap demands.
    fn precisions(&self, relaxation: &Relaxation<'_>) -> Vec<u32> {
        let work = relaxation.work();
        // Near the optimum, the Schur matrix has a condition number of about the inverse square of the gap.
        let needed = (-2.0 * self.record.goal.at_zero.max(f64::MIN_POSITIVE).log2()).max(0.0) as u32;
        let is_demanded = needed > DOUBLE_DOUBLE;
        let double_double = (work <= MOST_DOUBLE_DOUBLE_WORK).then_some(DOUBLE_DOUBLE);
        let more = (work <= MOST_MULTIPRECISION_WORK || is_demanded)
            .then(|| (needed + 2 * DOUBLE_DOUBLE).next_multiple_of(64));
        double_double.into_iter().chain(more).filter(|_| self.record.goal.is_thorough || is_demanded).collect()
    }

    fn follow(&mut self, relaxation: &Relaxation<'_>, scaling: Scaling, purpose: Purpose, bits: u32) -> Search<End> {
        let (record, budget, has_objective) = (&mut *self.record, self.budget, matches!(purpose, Purpose::Optimum));
        let largest = relaxation.blocks().map(|block| block.basis.len()).max().unwrap_or(0);
        let (degree, count) = (relaxation.settings.degree(), relaxation.blocks().count());
        budget.begin(format_args!("sdp: degree {degree}, {count} blocks of up to {largest}, {bits} bits"))?;
        let conic = Conic::new(relaxation, scaling, has_objective, budget)?;
        if let Some(moments) = dual::contradiction(&conic, budget)? {
            let is_wanted = record.goal.wants_bound && !relaxation.is_on_a_face && !has_objective;
            if is_wanted && let Some(bound) = dual::checked(relaxation, &moments, Aim::NoSolution, budget)? {
                record.keep_bound(bound);
            }
            return Ok(End::Infeasible);
        } else if has_objective && conic.columns.has_free_objective {
            return Ok(End::Unbounded);
        }
        match (bits, purpose) {
            (DOUBLE, Purpose::Optimum) => {
                let mut run = Run::<f64>::new(&conic, bits, budget)?;
                let (end, work) = (run.optimise(record)?, relaxation.work());
                match end {
                    End::Stuck(Impasse { is_close: true, .. }) if work <= MOST_DOUBLE_DOUBLE_WORK => {}
                    End::Done if record.lacks_bound(relaxation) && work <= MOST_WORK_FOR_A_BOUND => {}
                    _ => return Ok(end),
                }
                // A step or two in higher precision leave no residual to speak of.
                let precise = Run::<DoubleDouble>::resuming(&run, DOUBLE_DOUBLE)?.optimise(record)?;
                Ok(if record.is_met() { End::Done } else { precise })
            }
            (DOUBLE, Purpose::Interior) => Run::<f64>::new(&conic, bits, budget)?.enter(record),
            (DOUBLE_DOUBLE, Purpose::Optimum) => Run::<DoubleDouble>::new(&conic, bits, budget)?.optimise(record),
            (DOUBLE_DOUBLE, Purpose::Interior) => Run::<DoubleDouble>::new(&conic, bits, budget)?.enter(record),
            (_, Purpose::Optimum) => Run::<Float>::new(&conic, bits, budget)?.optimise(record),
            (_, Purpose::Interior) => Run::<Float>::new(&conic, bits, budget)?.enter(record),
        }
    }

    /// Looks for a solution, on smaller and smaller faces. With `is_thorough`, it does so again in higher precision.
    fn enter<'a>(&mut self, whole: &Relaxation<'a>, most_runs: usize, is_thorough: bool) -> Search<Entrance<'a>> {
        let more = if is_thorough { self.precisions(whole) } else { Vec::new() };
        for bits in [DOUBLE].into_iter().chain(more) {
            let mut pending = vec![(None, None)];
            for _ in 0..most_runs {
                let Some((blocks, scaling)) = pending.pop() else { break };
                let face =
                    Option::map(blocks.clone(), |blocks| whole.on_a_face(blocks, whole.level.clone(), self.budget));
                let face = face.transpose()?;
                let relaxation = face.as_ref().unwrap_or(whole);
                let scaling: Scaling = Option::unwrap_or_else(scaling, || Scaling::of_the_data(relaxation));
                match self.follow(relaxation, scaling.clone(), Purpose::Interior, bits)? {
                    End::Done => return Ok(face.map_or(Entrance::Whole, Entrance::Face)),
                    End::Infeasible if face.is_none() => return Ok(Entrance::Infeasible),
                    End::Stuck(Impasse { grams, residual, .. }) if residual <= RESIDUAL_ON_A_FACE => {
                        let smaller = faces(relaxation, &scaling, grams, residual)?.into_iter().rev();
                        pending.extend(smaller.map(|blocks| (Some(blocks), None)));
                    }
                    End::Stuck(Impasse { scaling: better @ Some(_), .. }) if scaling.seen_sizes.is_none() => {
                        pending.push((blocks, better))
                    }
                    _ => {}
                }
            }
        }
        Ok(Entrance::None)
    }

    /// If a short fraction lies between the objective and the optimum, looks for values that reach it.
    fn try_for_exact(&mut self, relaxation: &Relaxation<'_>) -> Search<()> {
        let Some((low, optimum)) = self.record.objective.as_ref().zip(self.record.optimum.as_ref()) else {
            return Ok(());
        };
        let width = difference(&optimum.value, low);
        if width <= 0 || relaxation.entries() > MOST_ENTRIES_FOR_AN_EXACT_OPTIMUM {
            return Ok(());
        }
        let guess = simplest_between(Some(&difference(low, &width)), Some(&sum(&optimum.value, &width)));
        if guess <= *low || (width * guess.denom().clone().square()).to_f64() > CHANCE_OF_AN_OPTIMUM {
            return Ok(());
        }
        self.budget.begin(format_args!("trying the optimum {guess} exactly"))?;
        let blocks = relaxation.parts.iter().map(|part| part.blocks.clone()).collect();
        let fixed = relaxation.on_a_face(blocks, Some(guess), self.budget)?;
        attempt(self.enter(&fixed, MOST_RUNS_FOR_AN_EXACT_OPTIMUM, false)).map(drop)
    }
}
