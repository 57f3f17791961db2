//! The direction of a step, and its refinement against rounding errors.

use super::{Linearisation, Path, Point, Residuals, largest};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::parallel;
use crate::sdp::operator::Blocks;
use crate::sdp::settings::Aim;
use rayon::prelude::*;

/// From this many blocks on, they are shared among the threads.
const MANY_BLOCKS: usize = 200;
/// A corrector is refined if it leaves more than this share of the residual, and more than so many rounding errors.
const REFINED_SHARE: f64 = 0.01;
const REFINED_ERRORS: f64 = 1e2;
/// It is corrected at most so often, and the corrections that are kept have at most so many entries in all.
const MOST_REFINEMENTS: usize = 24;
const ENTRIES_OF_REFINEMENTS: usize = 1 << 22;

impl<T: Real> Path<T> {
    /// The direction ΔX = μ·Z⁻¹ − X − (X·ΔZ + E)·Z⁻¹, symmetrised, and ΔZ = dual residual − Aᵀ(Δy), with the Δy and Δu that cancel
    /// the other residuals. The predictor has no μ and no second-order term E.
    pub(super) fn direction(
        &self,
        residuals: &Residuals<T>,
        system: &Linearisation<T>,
        corrector: Option<(f64, Blocks<T>)>,
    ) -> Point<T> {
        let (operator, Linearisation { x, inverse, newton }) = (&self.operator, system);
        let is_corrector = corrector.is_some();
        let mut target = self.moved(operator.identity(0.0), -1.0, x);
        let mut half = match corrector {
            Some((mu, second_order)) => {
                target = self.moved(target, mu, inverse);
                second_order
            }
            None => operator.identity(0.0),
        };
        // After a full step only rounding errors are left of the dual residual, which a rough direction can do without.
        let has_residual = self.refines_always() || residuals.largest_dual > self.rounding_error();
        if has_residual {
            half = self.plus_product(half, x, &residuals.dual);
        }
        let mut r = self.plus(residuals.primal.clone(), -1.0, &operator.apply(&target));
        if has_residual || is_corrector {
            r = self.plus(r, 1.0, &operator.apply_to_product(&half, inverse));
        }
        let (y, free) = self.solve_newton(newton, r, residuals.free.clone());
        let change = operator.add_adjoint(operator.identity(0.0), -1.0, &y);
        let half = self.plus_product(half, x, &change);
        let z = if has_residual { self.moved(change, 1.0, &residuals.dual) } else { change };
        let mut d = Point { x: self.plus_symmetrised(target, -1.0, &half, inverse), free, y, z };
        let left = |d: &Point<T>| self.primal_residual(&residuals.primal, &d.x, &d.free);
        if self.refines_always() {
            let (r, s) = (left(&d), self.free_residual(&residuals.free, &d.y));
            d = self.corrected(d, r, s, system);
        } else if is_corrector && !self.settings.always_refines {
            let tolerance = (largest(&residuals.primal) * REFINED_SHARE).max(self.rounding_error() * REFINED_ERRORS);
            let r = left(&d);
            d = self.refined(d, r, tolerance, system);
        }
        d
    }

    /// A rough point, such as [`Aim::PositiveDual`] asks for, needs no second pass.
    fn refines_always(&self) -> bool {
        self.settings.always_refines && self.settings.aim != Aim::PositiveDual
    }

    /// What counts as zero at the working precision.
    fn rounding_error(&self) -> f64 {
        self.settings.accuracy * (f64::from(DOUBLE) - f64::from(self.operator.bits)).exp2()
    }

    /// Adds a correction to a direction. The correction has A(ΔX) + B·Δu = r and Bᵀ·Δy = s, where ΔX is the symmetric
    /// part of X·Aᵀ(Δy)·Z⁻¹.
    fn corrected(&self, d: Point<T>, r: Matrix<T>, s: Matrix<T>, system: &Linearisation<T>) -> Point<T> {
        let (more_y, more_u) = self.solve_newton(&system.newton, r, s);
        let change = self.operator.add_adjoint(self.operator.identity(0.0), 1.0, &more_y);
        let half = self.plus_product(self.operator.identity(0.0), &system.x, &change);
        Point {
            x: self.plus_symmetrised(d.x, 1.0, &half, &system.inverse),
            free: self.plus(d.free, 1.0, &more_u),
            y: self.plus(d.y, 1.0, &more_y),
            z: self.moved(d.z, -1.0, &change),
        }
    }

    /// Corrects a direction until A(ΔX) + B·Δu has grown by r, to within a tolerance. Near the optimum the factor of the Schur
    /// matrix is wrong in a few directions, which the method of conjugate residuals finds one by one.
    fn refined(&self, mut d: Point<T>, mut r: Matrix<T>, tolerance: f64, system: &Linearisation<T>) -> Point<T> {
        let dot = |a: &Matrix<T>, b: &Matrix<T>| self.operator.product(a.transpose(), b.as_ref())[(0, 0)].to_f64();
        let entries: usize = self.operator.sizes.iter().map(|n| n * n).sum();
        let mut earlier = Vec::<(Point<T>, Matrix<T>)>::new();
        while largest(&r) > tolerance
            && earlier.len() < (ENTRIES_OF_REFINEMENTS / entries.max(1)).clamp(1, MOST_REFINEMENTS)
        {
            let zero = self.zero();
            let mut change = self.corrected(self.zero(), r.clone(), zero.free, system);
            // `left` is −(A(ΔX) + B·Δu) for this change.
            let mut left = self.primal_residual(&zero.y, &change.x, &change.free);
            for (other, other_left) in &earlier {
                let step = -dot(&left, other_left) / dot(other_left, other_left);
                (change, left) = (self.along(change, step, other), self.plus(left, step, other_left));
            }
            let step = -dot(&r, &left) / dot(&left, &left);
            if !step.is_finite() {
                break;
            }
            (d, r) = (self.along(d, step, &change), self.plus(r, step, &left));
            earlier.push((change, left));
        }
        d
    }

    /// A ΔX that is small where X is, and for which A(ΔX) equals `residual` to within `share` of its size. `None`
    /// before the first step, as it solves with the last step's system.
    pub fn correction(&self, residual: &[T], share: f64) -> Option<Blocks<T>> {
        let r = Matrix::from_fn(residual.len(), 1, |i, _| residual[i].clone());
        let tolerance = share * largest(&r);
        Some(self.refined(self.zero(), r, tolerance, self.last.as_ref()?).x)
    }

    fn zero(&self) -> Point<T> {
        let [free, y] = [&self.point.free, &self.point.y].map(|vector| self.operator.zeros(vector.nrows(), 1));
        Point { x: self.operator.identity(0.0), free, y, z: self.operator.identity(0.0) }
    }

    fn along(&self, d: Point<T>, step: f64, other: &Point<T>) -> Point<T> {
        Point {
            x: self.moved(d.x, step, &other.x),
            free: self.plus(d.free, step, &other.free),
            y: self.plus(d.y, step, &other.y),
            z: self.moved(d.z, step, &other.z),
        }
    }

    /// Changes each block, on all threads if the blocks are many.
    fn each_block(&self, mut blocks: Blocks<T>, change: impl Fn(usize, &mut Matrix<T>) + Send + Sync) -> Blocks<T> {
        if blocks.len() < MANY_BLOCKS {
            blocks.iter_mut().enumerate().for_each(|(index, block)| change(index, block));
        } else {
            parallel::map::<_, (), ()>(blocks.par_iter_mut().enumerate(), |(index, block)| change(index, block));
        }
        blocks
    }

    /// H + A·B.
    pub(super) fn plus_product(&self, h: Blocks<T>, a: &Blocks<T>, b: &Blocks<T>) -> Blocks<T> {
        self.each_block(h, |index, sum| self.operator.add_product(sum, &a[index], &b[index]))
    }

    /// S + `factor` times the symmetric part of H·W.
    fn plus_symmetrised(&self, s: Blocks<T>, factor: f64, h: &Blocks<T>, w: &Blocks<T>) -> Blocks<T> {
        self.each_block(s, |index, sum| self.operator.add_symmetrised(sum, factor / 2.0, &h[index], &w[index]))
    }
}
