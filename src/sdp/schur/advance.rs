//! One step along the central path, by Mehrotra's predictor and corrector.

use super::{Factors, Linearisation, Path, Point, Residuals};
use crate::budget::{Budget, Search};
use crate::linalg::real::Real;
use crate::parallel;
use crate::sdp::operator::Blocks;
use crate::sdp::settings::time_of;
use crate::sdp::step::step_length;

/// From so many entries on, X and Z each get a thread. A block counts as so many entries besides its own.
const PARALLEL_ENTRIES: usize = 6000;
const WORK_OF_A_CALL: usize = 100;
/// A Schur matrix with more rows is dropped before the next one is made.
const MOST_ROWS_KEPT: usize = 300;
/// The relative errors that the length of the predictor and of the corrector may have.
const ROUGH_STEP: f64 = 0.05;
const FINE_STEP: f64 = 0.005;
const SHORTENINGS: [f64; 4] = [1.0, 0.85, 0.6, 0.2];

impl<T: Real> Path<T> {
    /// Makes one step, unless the point or its Schur matrix is too close to singular.
    pub fn advance(&mut self, residuals: &Residuals<T>, budget: &Budget) -> Search<bool> {
        let factors = match self.factors.take() {
            Some(factors) => factors,
            None => match (self.factored(&self.point.x, budget)?, self.factored(&self.point.z, budget)?) {
                (Some(x), Some(z)) => Factors { x, z },
                _ => return Ok(false),
            },
        };
        let cubes: f64 = self.operator.sizes.iter().map(|&n| (n as f64).powi(3)).sum();
        let check = || budget.check_step(time_of(2.0 * cubes));
        check()?;
        let inverse: Blocks<T> = factors.z.iter().map(T::inverse).collect();
        // Two Schur matrices would not fit where one just does.
        self.last.take_if(|_| self.point.y.nrows() > MOST_ROWS_KEPT);
        let Some(newton) = self.newton(&inverse, budget)? else { return Ok(false) };
        let system = Linearisation { x: std::mem::take(&mut self.point.x), inverse, newton };
        let next = self.next_point(residuals, &system, &factors, &check, budget);
        let has_moved = matches!(next, Ok(Some(_)));
        match next {
            Ok(Some((point, factors))) => (self.point, self.factors) = (point, Some(factors)),
            _ => {
                self.point.x.clone_from(&system.x);
                next?;
            }
        }
        self.last = Some(system);
        Ok(has_moved)
    }

    fn next_point(
        &self,
        residuals: &Residuals<T>,
        system: &Linearisation<T>,
        factors: &Factors<T>,
        check: &dyn Fn() -> Search<()>,
        budget: &Budget,
    ) -> Search<Option<(Point<T>, Factors<T>)>> {
        let (x, Point { free, y, z, .. }, settings) = (&system.x, &self.point, &self.settings);
        let lengths = |d: &Point<T>, share: f64, tolerance: f64| {
            self.both(
                || step_length(&factors.x, &d.x, share, tolerance),
                || step_length(&factors.z, &d.z, share, tolerance),
            )
        };

        // The predictor aims at a gap of zero. How far it gets says how much to centre.
        check()?;
        let predictor = self.direction(residuals, system, None);
        let ([along_x, along_z], gap) = (lengths(&predictor, 1.0, ROUGH_STEP), self.inner(x, z));
        let reached = gap
            + along_x * self.inner(&predictor.x, z)
            + along_z * (self.inner(x, &predictor.z) + along_x * self.inner(&predictor.x, &predictor.z));
        let least_centring = settings.least_centring.max(self.least_gap / gap).min(1.0);
        let centring = (reached.max(0.0) / gap).powi(2).clamp(least_centring, 1.0);

        // The corrector aims at that share of the gap, less the predictor's second-order term.
        check()?;
        let second_order = self.plus_product(self.operator.identity(0.0), &predictor.x, &predictor.z);
        drop(predictor);
        let mu = centring * gap / self.operator.sizes.iter().sum::<usize>() as f64;
        let d = self.direction(residuals, system, Some((mu, second_order)));
        let share = settings.step_share + settings.further_share * along_x.min(along_z);
        let [along_x, along_z] = lengths(&d, share, FINE_STEP);

        // A length is only an estimate, so the step is shortened until its end factors.
        let inside = |start: &Blocks<T>, direction: &Blocks<T>, estimate: f64| {
            for length in SHORTENINGS.map(|shortening| shortening * estimate) {
                let end = self.moved(start.clone(), length, direction);
                if let Some(factors) = self.factored(&end, budget)? {
                    return Search::Ok(Some((length, end, factors)));
                }
            }
            Ok(None)
        };
        let [primal, dual] = self.both(|| inside(x, &d.x, along_x), || inside(z, &d.z, along_z));
        let (Some((along_x, x, x_factors)), Some((along_z, z, z_factors))) = (primal?, dual?) else { return Ok(None) };
        let point =
            Point { x, free: self.plus(free.clone(), along_x, &d.free), y: self.plus(y.clone(), along_z, &d.y), z };
        Ok(Some((point, Factors { x: x_factors, z: z_factors })))
    }

    /// Does two things side by side, if the blocks are large enough to pay for that.
    fn both<A: Send>(&self, first: impl FnOnce() -> A + Send, second: impl FnOnce() -> A + Send) -> [A; 2] {
        let work: usize = self.operator.sizes.iter().map(|n| n * n + WORK_OF_A_CALL).sum();
        if work < PARALLEL_ENTRIES { [first(), second()] } else { parallel::join(first, second).into() }
    }

    pub(super) fn factored(&self, blocks: &Blocks<T>, budget: &Budget) -> Search<Option<Vec<T::Factor>>> {
        blocks.iter().map(|block| T::factor(block, self.operator.bits, budget)).collect()
    }
}
