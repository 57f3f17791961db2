//! The linear system of a step, for Δy and the free variables.

use super::{Newton, Path, SchurFactor, largest};
use crate::budget::{Budget, Search};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::Real;
use crate::sdp::operator::{Blocks, REGULARISATIONS};
use crate::sdp::settings::time_of;

impl<T: Real> Path<T> {
    pub(super) fn newton(&self, inverse: &Blocks<T>, budget: &Budget) -> Search<Option<Newton<T>>> {
        let (operator, b) = (&self.operator, &self.operator.free);
        let pieces = operator.schur(&self.point.x, inverse, budget)?;
        let plain = |schur| Newton { schur, rho: 0.0, free: None };
        if let Some(pattern) = &self.pattern {
            let values: Vec<_> = pieces.iter().flatten().map(T::to_f64).collect();
            return Ok(REGULARISATIONS
                .into_iter()
                .find_map(|share| pattern.factor(&values, share))
                .map(SchurFactor::Sparse)
                .map(plain));
        }
        budget.check_step(time_of((b.nrows() as f64).powi(3) / 3.0))?;
        if b.ncols() == 0 {
            return Ok(operator.factor(|| operator.dense_schur(&pieces), budget)?.map(SchurFactor::Dense).map(plain));
        }
        let schur = operator.dense_schur(&pieces);
        let rho = largest(&schur).max(1.0);
        let augmented = self.plus(schur, rho, &operator.product(b.as_ref(), b.transpose()));
        let Some(schur) = operator.factor(|| augmented.clone(), budget)? else { return Ok(None) };
        let reduced = operator.product(b.transpose(), T::solve(&schur, b).as_ref());
        Ok(operator.factor(|| reduced.clone(), budget)?.map(|free| Newton {
            schur: SchurFactor::Dense(schur),
            rho,
            free: Some(free),
        }))
    }

    /// Δy and Δu.
    pub(super) fn solve_newton(&self, newton: &Newton<T>, r: Matrix<T>, s: Matrix<T>) -> (Matrix<T>, Matrix<T>) {
        let Some(reduced) = &newton.free else { return (newton.schur.solve(&r), s) };
        let times_b = |u: &Matrix<T>| self.operator.product(self.operator.free.as_ref(), u.as_ref());
        let r = self.plus(r, newton.rho, &times_b(&s));
        let minus_du = T::solve(reduced, &self.free_residual(&s, &newton.schur.solve(&r)));
        let dy = newton.schur.solve(&self.plus(r, 1.0, &times_b(&minus_du)));
        (dy, self.plus(self.operator.zeros(s.nrows(), 1), -1.0, &minus_du))
    }
}
