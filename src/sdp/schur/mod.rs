//! A primal-dual interior-point method, for blocks too large and margins too thin for clarabel.
//!
//! Clarabel factors a matrix with a row for each entry of a block, at a cost of n⁶. This eliminates the
//! blocks first (the HKM direction, with Mehrotra's corrector), which leaves one row for each equation.

mod advance;
mod direction;
mod newton;
pub mod stall;

use nalgebra::DMatrix;

use super::model::{Program, Solution, Status};
use super::operator::{Blocks, Operator};
use super::settings::{Aim, Settings};
use crate::budget::{Budget, Search};
use crate::limits::Limit;
use crate::linalg::dense;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::linalg::sparse::{self, Pattern};

/// An iterate, or a direction.
#[derive(Clone)]
pub struct Point<T> {
    x: Blocks<T>,
    free: Matrix<T>,
    y: Matrix<T>,
    z: Blocks<T>,
}

/// How far a point is from feasible: b − A(X) − B·u, C − Aᵀ(y) − Z and c − Bᵀ·y.
pub struct Residuals<T> {
    primal: Matrix<T>,
    dual: Blocks<T>,
    largest_dual: f64,
    free: Matrix<T>,
}

/// The factors with which to solve M·Δy + B·Δu = r and Bᵀ·Δy = s. M alone is singular if an equation has only free
/// variables, so ρ·B times the second equation is added to the first.
struct Newton<T: Real> {
    /// The factor of M + ρ·B·Bᵀ, where M is the Schur matrix.
    schur: SchurFactor<T>,
    rho: f64,
    /// The factor of Bᵀ·(M + ρ·B·Bᵀ)⁻¹·B, if there are free variables.
    free: Option<T::Factor>,
}

enum SchurFactor<T: Real> {
    Dense(T::Factor),
    Sparse(sparse::Factor),
}

impl<T: Real> SchurFactor<T> {
    fn solve(&self, right: &Matrix<T>) -> Matrix<T> {
        match self {
            Self::Dense(factor) => T::solve(factor, right),
            Self::Sparse(factor) => {
                let solution =
                    factor.solve(Matrix::from_fn(right.nrows(), right.ncols(), |i, j| right[(i, j)].to_f64()));
                Matrix::from_fn(right.nrows(), right.ncols(), |i, j| T::from_f64(solution[(i, j)], DOUBLE))
            }
        }
    }
}

/// A Schur matrix is kept sparse if it has more than `SPARSE_SIZE` rows, and the blocks fill less than 1/`SPARSE_PARTS`
/// of it.
const SPARSE_SIZE: usize = 100;
const SPARSE_PARTS: usize = 4;
/// A point will be rounded, so its least eigenvalue must be so many times its residuals, for each row.
const ROOM_FOR_ROUNDING: f64 = 100.0;
/// A ray must rule out all points up to this multiple of the present one.
const REACH: f64 = 1e3;

/// A place on the central path, from which the method can go on.
pub struct Path<T: Real> {
    operator: Operator<T>,
    settings: Settings,
    point: Point<T>,
    pattern: Option<Pattern>,
    /// The factors of the point's X and Z, once they are known.
    factors: Option<Factors<T>>,
    /// The system that the last step solved.
    last: Option<Linearisation<T>>,
    /// No step aims at a smaller X • Z, so the point stays as far inside the cone as this allows.
    pub least_gap: f64,
}

struct Factors<T: Real> {
    x: Vec<T::Factor>,
    z: Vec<T::Factor>,
}

struct Linearisation<T: Real> {
    x: Blocks<T>,
    inverse: Blocks<T>,
    newton: Newton<T>,
}

/// How near a point is to optimal.
#[derive(Clone, Copy)]
pub struct Progress {
    /// C • X + c·u and b·y, and the first less the second without cancellation.
    pub objective: f64,
    pub dual_objective: f64,
    pub difference: f64,
    /// The duality gap X • Z.
    pub gap: f64,
    /// The largest residual of the equations on X, and of those on y.
    pub residual: f64,
    pub dual_residual: f64,
}

fn largest<T: Real>(matrix: &Matrix<T>) -> f64 {
    // The bits of a float without its sign are ordered as it is, and integers are compared several at a time.
    f64::from_bits(matrix.entries().iter().map(|entry| entry.to_f64().abs().to_bits()).fold(0, u64::max))
}

impl<T: Real> Path<T> {
    pub fn new(program: &Program<T>, settings: Settings, bits: u32, budget: &Budget) -> Search<Self> {
        let (m, squares) = (program.equations.len(), program.sizes.iter().map(|&n| (n * n) as u64).sum::<u64>());
        let check = |numbers: u64| {
            budget.limits.check(Limit::Memory, numbers * (size_of::<T>() as u64 + u64::from(bits - DOUBLE) / 4))
        };
        // The iterates, directions and factors of each block, and then the pieces and three copies of the Schur matrix.
        check(16 * squares + (m * program.free) as u64)?;
        let operator = Operator::new(program, bits);
        let is_sparse = bits == DOUBLE
            && program.free == 0
            && m > SPARSE_SIZE
            && operator.schur_length() * SPARSE_PARTS < m * m / 2;
        let pieces = operator.schur_length() as u64;
        check(16 * squares + if is_sparse { 8 * pieces } else { pieces + 3 * ((m + program.free) as u64).pow(2) })?;
        let pattern = if is_sparse { Pattern::new(m, operator.schur_places()) } else { None };
        let point = Point {
            x: operator.identity(settings.start),
            free: operator.zeros(program.free, 1),
            y: operator.zeros(program.equations.len(), 1),
            z: operator.identity(settings.dual_start),
        };
        Ok(Self { operator, settings, point, pattern, factors: None, last: None, least_gap: 0.0 })
    }

    /// Goes on from where f64 got to on the same program.
    pub fn resume(&mut self, rough: &Path<f64>) {
        let widened = |m: &Matrix<f64>| Matrix::from_fn(m.nrows(), m.ncols(), |i, j| self.number(m[(i, j)]));
        let Point { x, free, y, z } = &rough.point;
        let [x, z] = [x, z].map(|blocks| blocks.iter().map(widened).collect());
        self.point = Point { x, free: widened(free), y: widened(y), z };
        self.factors = None;
    }

    /// Starts from another solver's y and X, with the Z that y gives. A multiple of the identity is added to X and to
    /// Z. It is about the least that puts them inside the cone, but enough to add a small part of `gap`·max(`unit`,
    /// |b·y|) to X • Z.
    pub fn start_near(&mut self, y: Vec<T>, x: Blocks<T>, gap: f64, unit: f64, budget: &Budget) -> Search<()> {
        const GROWTH: f64 = 8.0;
        self.point.y = Matrix::from_fn(y.len(), 1, |i, _| y[i].clone());
        let z = self.operator.add_adjoint(self.operator.cost.clone(), -1.0, &self.point.y);
        let (room, identity) = (gap * self.dual_objective().abs().max(unit) / GROWTH, self.operator.identity(1.0));
        let inside = |blocks: &Blocks<T>, other: &Blocks<T>| {
            let mut shift = (room / self.inner(other, &identity).abs().max(1.0)).max(f64::EPSILON);
            while shift.is_finite()
                && self.factored(&self.moved(blocks.clone(), shift / 2.0, &identity), budget)?.is_none()
            {
                budget.check()?;
                shift *= GROWTH;
            }
            Search::Ok(self.moved(blocks.clone(), shift, &identity))
        };
        (self.point.x, self.point.z, self.factors) = (inside(&x, &z)?, inside(&z, &x)?, None);
        Ok(())
    }

    pub fn point(&self) -> &Point<T> {
        &self.point
    }

    /// Goes back to an earlier point.
    pub fn return_to(&mut self, point: Point<T>) {
        (self.point, self.factors) = (point, None);
    }

    /// The blocks of X. They are positive definite.
    pub fn blocks(&self) -> &[Matrix<T>] {
        &self.point.x
    }

    /// Whether the least eigenvalue of X is above this.
    pub fn has_room(&self, room: f64, budget: &Budget) -> Search<bool> {
        self.is_inside_after(&self.operator.identity(-room), budget)
    }

    /// Whether X stays positive definite if it changes by this.
    pub fn is_inside_after(&self, change: &Blocks<T>, budget: &Budget) -> Search<bool> {
        Ok(self.factored(&self.moved(change.clone(), 1.0, &self.point.x), budget)?.is_some())
    }

    /// The blocks of Z.
    pub fn dual_blocks(&self) -> &[Matrix<T>] {
        &self.point.z
    }

    pub fn free_variables(&self) -> &[T] {
        self.point.free.column(0)
    }

    /// The multiplier y of each equation.
    pub fn multipliers(&self) -> &[T] {
        self.point.y.column(0)
    }

    /// `level` less the objective, without cancellation.
    pub fn objective_below(&self, level: f64) -> T {
        let (Operator { cost, free_cost, .. }, Point { x, free, .. }) = (&self.operator, &self.point);
        let mut excess = self.number(-level);
        for (cost, value) in cost.iter().zip(x).chain([(free_cost, free)]) {
            excess.add_dot(cost.entries(), value.entries());
        }
        excess.times(-1.0)
    }

    fn number(&self, x: f64) -> T {
        T::from_f64(x, self.operator.bits)
    }

    /// a + step·b.
    fn plus(&self, mut a: Matrix<T>, step: f64, b: &Matrix<T>) -> Matrix<T> {
        T::add_multiple(a.entries_mut(), &self.number(step), b.entries());
        a
    }

    fn moved(&self, x: Blocks<T>, step: f64, direction: &Blocks<T>) -> Blocks<T> {
        x.into_iter().zip(direction).map(|(x, d)| self.plus(x, step, d)).collect()
    }

    fn inner(&self, a: &Blocks<T>, b: &Blocks<T>) -> f64 {
        let mut sum = self.number(0.0);
        a.iter().zip(b).for_each(|(a, b)| sum.add_dot(a.entries(), b.entries()));
        sum.to_f64()
    }

    /// r − A(X) − B·u.
    fn primal_residual(&self, right: &Matrix<T>, x: &Blocks<T>, free: &Matrix<T>) -> Matrix<T> {
        let from_free = self.operator.product(self.operator.free.as_ref(), free.as_ref());
        self.plus(self.plus(right.clone(), -1.0, &self.operator.apply(x)), -1.0, &from_free)
    }

    /// s − Bᵀ·y.
    fn free_residual(&self, cost: &Matrix<T>, y: &Matrix<T>) -> Matrix<T> {
        self.plus(cost.clone(), -1.0, &self.operator.product(self.operator.free.transpose(), y.as_ref()))
    }

    pub fn residuals(&self) -> Residuals<T> {
        let (operator, Point { x, free, y, z }) = (&self.operator, &self.point);
        let dual = self.moved(operator.add_adjoint(operator.cost.clone(), -1.0, y), -1.0, z);
        Residuals {
            primal: self.primal_residual(&operator.right, x, free),
            largest_dual: dual.iter().map(largest).fold(0.0, f64::max),
            dual,
            free: self.free_residual(&operator.free_cost, y),
        }
    }

    fn dual_objective(&self) -> f64 {
        self.operator.product(self.operator.right.transpose(), self.point.y.as_ref())[(0, 0)].to_f64()
    }

    pub fn progress(&self, residuals: &Residuals<T>) -> Progress {
        let mut excess = self.objective_below(0.0);
        let objective = -excess.to_f64();
        excess.add_dot(self.operator.right.column(0), self.multipliers());
        Progress {
            objective,
            dual_objective: self.dual_objective(),
            difference: -excess.to_f64(),
            gap: self.inner(&self.point.x, &self.point.z),
            residual: largest(&residuals.primal),
            dual_residual: residuals.largest_dual.max(largest(&residuals.free)),
        }
    }

    /// How the run ends, if its aim is reached or cannot be.
    fn early_end(&self, error: f64, residuals: &Residuals<T>) -> Option<Status> {
        let primal = largest(&residuals.primal);
        // Frobenius's norm bounds the eigenvalues.
        let norm = |block: &Matrix<T>| block.entries().iter().map(|entry| entry.to_f64().powi(2)).sum::<f64>().sqrt();
        let dual = residuals.dual.iter().map(norm).fold(largest(&residuals.free), f64::max);
        let trace = || self.inner(&self.point.x, &self.operator.identity(1.0));
        let is_inside = |x: &Matrix<T>| {
            let floats = Matrix::from_fn(x.nrows(), x.nrows(), |i, j| x[(i, j)].to_f64());
            dense::shifted_cholesky(floats.as_ref(), ROOM_FOR_ROUNDING * x.nrows() as f64 * primal.max(f64::EPSILON))
                .is_some()
        };
        let is_decided = match self.settings.aim {
            Aim::Optimum => false,
            Aim::Side(threshold) => {
                let below = self.objective_below(threshold).to_f64();
                error < self.settings.decisive_share * below.abs()
                    && (below < 0.0 || primal < self.settings.residual_share * below)
            }
            Aim::Interior if self.dual_objective() > REACH * dual.max(f64::EPSILON) * trace() => {
                return Some(Status::Infeasible);
            }
            Aim::Interior => self.point.x.iter().all(is_inside),
            Aim::PositiveDual => {
                let ceiling = -self.objective_below(0.0).to_f64();
                dual < self.settings.decisive_share * self.dual_objective() || error < -0.5 * ceiling
            }
        };
        is_decided.then_some(Status::Decided)
    }

    /// On an infeasible program b·y grows without bound, and on an unbounded one the objective falls so.
    fn diagnosis(&self) -> Status {
        let Operator { right, cost, free_cost, .. } = &self.operator;
        let data = cost.iter().chain([right, free_cost]).map(largest).fold(1.0, f64::max);
        if self.dual_objective() > self.settings.divergence * data {
            Status::Infeasible
        } else if self.objective_below(0.0).to_f64() > self.settings.divergence * data {
            Status::Unbounded
        } else {
            Status::Stalled
        }
    }

    /// Iterates until the gap and the residuals are below `accuracy`, and stays at the best point.
    pub fn follow(&mut self, accuracy: f64, budget: &Budget) -> Search<Status> {
        let (mut best, mut least_error, mut best_iteration) = (self.point.clone(), f64::INFINITY, 0);
        for iteration in 0..self.settings.max_iterations {
            let residuals = self.residuals();
            let gap = self.inner(&self.point.x, &self.point.z);
            let error = gap.max(residuals.largest_dual).max(largest(&residuals.primal)).max(largest(&residuals.free));
            if let Some(status) = self.early_end(error, &residuals) {
                return Ok(status);
            }
            if error <= accuracy {
                return Ok(Status::Optimal);
            }
            if error < least_error {
                (best, least_error, best_iteration) = (self.point.clone(), error, iteration);
            }
            if iteration >= best_iteration + self.settings.patience {
                break;
            }
            if !self.advance(&residuals, budget)? {
                break;
            }
        }
        let status = self.diagnosis();
        self.return_to(best);
        Ok(status)
    }
}

pub fn solve(program: &Program, settings: &Settings, budget: &Budget) -> Search<Solution> {
    let mut path = Path::new(program, *settings, DOUBLE, budget)?;
    let status = path.follow(settings.accuracy, budget)?;
    let Point { x, free, y, .. } = path.point;
    Ok(Solution {
        status,
        blocks: x.iter().map(|x| DMatrix::from_fn(x.nrows(), x.nrows(), |i, j| x[(i, j)])).collect(),
        free: free.column(0).to_vec(),
        dual: y.column(0).to_vec(),
    })
}
