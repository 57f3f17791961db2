//! Studies a *low point*, where descent has ended, for `active_set.rs`. It finds which constraints are tight there, and
//! refines the point to hundreds of bits by Newton's method on their Lagrange conditions.

use faer::Mat;
use faer::linalg::svd::ComputeSvdVectors::Thin;
use nalgebra::DMatrix;
use rug::Rational;

use crate::algebra::number::{magnitude, times_power_of_two};
use crate::budget::{Budget, Search};
use crate::kernel::Problem;
use crate::linalg::dense::Svd;
use crate::linalg::real::Real;
use crate::poly::Poly;

/// A constraint is tight if the distance to its zero set is within this share of the point's size.
const TIGHT: f64 = 1e-5;
/// The accuracy to which a point is polished, where nothing says that less will do.
pub const POLISHED_BITS: i64 = 320;
/// The most variables in which a point is polished.
const MAX_VARIABLES: usize = 40;

pub struct LowPoint<'a>(pub &'a [Rational]);

/// The derivatives of goal − Σ λᵢ·gᵢ, where the multipliers λᵢ are the variables from `variables` on.
pub fn lagrange_conditions(goal: &Poly, constraints: &[Poly], variables: usize) -> Vec<Poly> {
    let lagrangian = goal - Poly::sum(constraints.iter().zip(variables..).map(|(g, i)| g * Poly::variable(i)));
    (0..variables + constraints.len()).map(|i| lagrangian.derivative(i)).collect()
}

impl LowPoint<'_> {
    fn value(&self, p: &Poly) -> f64 {
        p.value_at(self.0).to_f64()
    }

    /// The gradient, with each coordinate in units of its own size.
    fn slopes(&self, p: &Poly) -> impl Iterator<Item = f64> {
        self.0.iter().enumerate().map(move |(i, x)| self.value(&p.derivative(i)) * (1.0 + x.to_f64().abs()))
    }

    /// The equations, and the inequalities that all but hold with equality.
    pub fn tight<'a>(&self, problem: &'a Problem) -> Vec<&'a Poly> {
        let is_tight = |p: &Poly| self.value(p).abs() <= TIGHT * self.slopes(p).map(f64::abs).sum::<f64>();
        let facts = problem.assumptions.iter();
        facts.filter(|fact| fact.is_equation() || is_tight(&fact.polynomial)).map(|fact| &fact.polynomial).collect()
    }

    /// Polynomials with independent gradients, and the variables that they determine, by complete pivoting.
    pub fn independent(&self, system: &[&Poly]) -> (Vec<Poly>, Vec<usize>) {
        let slopes = system.iter().flat_map(|p| self.slopes(p));
        let mut jacobian = DMatrix::from_row_iterator(system.len(), self.0.len(), slopes);
        for mut row in jacobian.row_iter_mut() {
            row /= row.amax().max(f64::MIN_POSITIVE);
        }
        let pivots = std::iter::from_fn(|| {
            let (row, column) = Some(jacobian.iamax_full()).filter(|&at| jacobian[at].abs() > 100.0 * TIGHT)?;
            jacobian -= jacobian.column(column) * (jacobian.row(row) / jacobian[(row, column)]);
            Some((system[row].clone(), column))
        });
        pivots.take(system.len().min(self.0.len())).unzip()
    }

    /// The nearby critical point on the tight constraints, to so many bits, if Newton's method reaches it. The residuals are exact, so
    /// each step gains the digits of one solve in f64. Least squares copes with a whole curve of critical points.
    pub fn polished(&self, problem: &Problem, bits: i64, budget: &Budget) -> Search<Option<Vec<Rational>>> {
        if self.0.len() > MAX_VARIABLES {
            return Ok(None);
        }
        let constraints: Vec<_> = self.independent(&self.tight(problem)).0.iter().map(Poly::near_unit).collect();
        let conditions = lagrange_conditions(&problem.goal.polynomial.near_unit(), &constraints, self.0.len());
        let n = conditions.len();
        let slopes: Vec<_> = conditions.iter().flat_map(|p| (0..n).map(|i| p.derivative(i))).collect();
        let mut x: Vec<_> = self.0.iter().cloned().chain(constraints.iter().map(|_| Rational::new())).collect();
        for step in 0..24 {
            budget.check()?;
            let residual: Vec<_> = conditions.iter().map(|p| p.value_at(&x)).collect();
            let size = residual.iter().filter(|r| !r.is_zero()).map(magnitude).max().unwrap_or(i64::MIN);
            if size < -bits {
                x.truncate(self.0.len());
                return Ok(Some(x));
            }
            // The first step only finds the multipliers.
            let slope = |i: usize, j: usize| {
                if step == 0 && j < self.0.len() { 0.0 } else { slopes[n * i + j].value_at(&x).to_f64() }
            };
            let jacobian = Mat::from_fn(n, n, slope);
            let right: Vec<_> = residual.into_iter().map(|r| times_power_of_two(r, -size).to_f64()).collect();
            // The residual is about 2^size. After the first steps, a run that gains too few bits does not converge.
            const FREE_STEPS: i64 = 4;
            const LEAST_BITS_IN_A_STEP: i64 = 8;
            let converges = step < FREE_STEPS || size < -LEAST_BITS_IN_A_STEP * step;
            let Some(change) = least_squares(&jacobian, &right).filter(|_| converges) else { break };
            for (x, &change) in x.iter_mut().zip(&change) {
                let moved = &*x - times_power_of_two(Rational::from_f64(change).unwrap_or_default(), size);
                *x = times_power_of_two(times_power_of_two(moved, 2 * bits).round(), -2 * bits);
            }
        }
        Ok(None)
    }
}

/// The shortest x that brings A·x nearest to b, for a square A.
fn least_squares(matrix: &Mat<f64>, right: &[f64]) -> Option<Vec<f64>> {
    let Svd { left: u, values, right: v } = Svd::of(matrix.as_ref(), Thin, Thin)?;
    let values: Vec<_> = values.column_vector().iter().copied().collect();
    let mut x = vec![0.0; right.len()];
    for (k, value) in values.iter().enumerate().filter(|value| *value.1 > 1e-12 * values[0]) {
        let share = u.col_as_slice(k).iter().zip(right).map(|(u, b)| u * b).sum::<f64>() / value;
        f64::add_multiple(&mut x, &share, v.col_as_slice(k));
    }
    Some(x)
}
