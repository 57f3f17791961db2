//! A primal-dual interior-point method, for blocks too large and margins too thin for clarabel.
//!
//! Clarabel factors a matrix with a row for each entry of a block, at a cost of n⁶. This eliminates the
//! blocks first (the HKM direction, with Mehrotra's corrector), which leaves one row for each equation.

use faer::{Mat, MatRef};
use nalgebra::DMatrix;

use super::dense;
use super::real::{DOUBLE, Real};
use super::sdp::{Program, Solution};
use super::standard::{Blocks, Standard};
use crate::budget::{Budget, Search};
use crate::limits::Limit;

const MAX_ITERATIONS: usize = 60;

/// An iterate, or a direction.
#[derive(Clone)]
struct Point<T> {
    x: Blocks<T>,
    y: Mat<T>,
    z: Blocks<T>,
}

/// Why the method stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// The margin is well away from zero, on either side, and needs no more digits.
    Decided,
    Accurate,
    Stalled,
}

/// A place on the central path, from which the method can go on.
pub struct Path<T> {
    problem: Standard<T>,
    point: Point<T>,
}

fn entries<T>(matrix: &Mat<T>) -> impl Iterator<Item = &T> {
    (0..matrix.ncols()).flat_map(|j| matrix.col_as_slice(j))
}

fn largest<T: Real>(matrix: &Mat<T>) -> f64 {
    entries(matrix).map(|entry| entry.to_f64().abs()).fold(0.0, f64::max)
}

/// The longest step, up to 1, that goes `share` of the way to the boundary of the cone.
fn step_length<T: Real>(factors: &[T::Factor], direction: &Blocks<T>, share: f64) -> f64 {
    // One Cholesky factorisation shows that a block has no eigenvalue below the least so far.
    let lower = |least: f64, (factor, direction)| {
        let mut shifted = T::whitened(factor, direction);
        (0..shifted.nrows()).for_each(|i| shifted[(i, i)] -= least);
        match dense::cholesky(shifted.as_ref()) {
            Ok(_) => least,
            Err(_) => dense::eigenvalues(shifted.as_ref(), None).map_or(f64::NEG_INFINITY, |all| least + all[0]),
        }
    };
    share / -factors.iter().zip(direction).fold(-share, lower)
}

impl<T: Real> Path<T> {
    pub fn new(program: &Program<T>, bits: u32, budget: &Budget) -> Search<Self> {
        let squares = program.sizes.iter().map(|&n| (n * n) as u64).sum::<u64>();
        let bytes = size_of::<T>() as u64 + u64::from(bits - DOUBLE) / 4;
        budget.limits.check(Limit::Memory, bytes * (3 * (program.equations.len() as u64).pow(2) + 16 * squares))?;
        let problem = Standard::new(program, bits);
        let (x, y) = (problem.identity(3.0 * problem.ceiling), problem.zeros(problem.right.nrows(), 1));
        Ok(Self { point: Point { x, y, z: problem.identity(1.0) }, problem })
    }

    /// Goes on from where f64 got to on the same program.
    pub fn resume(&mut self, rough: &Path<f64>) {
        let widened = |m: &Mat<f64>| Mat::from_fn(m.nrows(), m.ncols(), |i, j| self.number(m[(i, j)]));
        let Point { x, y, z } = &rough.point;
        self.point = Point { x: x.iter().map(widened).collect(), y: widened(y), z: z.iter().map(widened).collect() };
    }

    /// The program's matrices less the margin. They are positive definite.
    pub fn interior(&self) -> &[Mat<T>] {
        &self.point.x[..self.point.x.len() - 1]
    }

    pub fn margin(&self) -> T {
        let mut margin = self.number(self.problem.ceiling);
        margin.add_products([(&self.point.x[self.point.x.len() - 1][(0, 0)], &self.number(-1.0))].into_iter());
        margin
    }

    fn number(&self, x: f64) -> T {
        T::from_f64(x, self.problem.bits)
    }

    /// a + step·b.
    fn plus(&self, mut a: Mat<T>, step: f64, b: &Mat<T>) -> Mat<T> {
        let step = self.number(step);
        (0..a.ncols()).for_each(|j| T::add_multiple(a.col_as_slice_mut(j), &step, b.col_as_slice(j)));
        a
    }

    fn moved(&self, x: Blocks<T>, step: f64, direction: &Blocks<T>) -> Blocks<T> {
        x.into_iter().zip(direction).map(|(x, d)| self.plus(x, step, d)).collect()
    }

    fn inner(&self, a: &Blocks<T>, b: &Blocks<T>) -> f64 {
        let mut sum = self.number(0.0);
        a.iter().zip(b).for_each(|(a, b)| sum.add_products(entries(a).zip(entries(b))));
        sum.to_f64()
    }

    /// A·B·C + (A·B·C)ᵀ.
    fn symmetrised(&self, a: &Blocks<T>, b: &Blocks<T>, c: &Blocks<T>) -> Blocks<T> {
        let times = |a: MatRef<'_, T>, b: &Mat<T>| {
            let mut product = self.problem.zeros(a.nrows(), a.nrows());
            T::multiply(product.as_mut(), a, b.as_ref());
            product
        };
        let block = |((a, b), c): ((&Mat<T>, &Mat<T>), &Mat<T>)| {
            let product = times(times(a.as_ref(), b).as_ref(), c);
            self.plus(Mat::from_fn(a.nrows(), a.nrows(), |i, j| product[(j, i)].clone()), 1.0, &product)
        };
        a.iter().zip(b).zip(c).map(block).collect()
    }

    /// Iterates until the gap and the residuals are below `accuracy`, and stays at the best point.
    pub fn follow(&mut self, accuracy: f64, budget: &Budget) -> Search<End> {
        let mut best = (f64::INFINITY, self.point.clone(), 0);
        for iteration in 0..MAX_ITERATIONS {
            let (problem, Point { x, y, z }) = (&self.problem, &self.point);
            let primal_residual = self.plus(problem.right.clone(), -1.0, &problem.apply(x));
            let mut cost = problem.identity(0.0);
            cost[x.len() - 1][(0, 0)] = self.number(1.0);
            let dual_residual = self.moved(self.moved(cost, -1.0, &problem.adjoint(y)), -1.0, z);
            let error = dual_residual.iter().chain([&primal_residual]).map(largest).fold(self.inner(x, z), f64::max);
            let margin = self.margin().to_f64();
            if error < 0.05 * margin.abs() && (margin < 0.0 || largest(&primal_residual) < 1e-6 * margin) {
                return Ok(End::Decided);
            }
            if error <= accuracy {
                return Ok(End::Accurate);
            }
            if error < best.0 {
                best = (error, self.point.clone(), iteration);
            }
            if iteration >= best.2 + 4 {
                break;
            }
            let Some(next) = self.step(&primal_residual, &dual_residual, budget)? else { break };
            self.point = next;
        }
        self.point = best.1;
        Ok(End::Stalled)
    }

    fn step(&self, primal_residual: &Mat<T>, dual_residual: &Blocks<T>, budget: &Budget) -> Search<Option<Point<T>>> {
        let (problem, Point { x, y, z }) = (&self.problem, &self.point);
        let factors = |blocks: &Blocks<T>| {
            blocks.iter().map(|block| T::factor(block, problem.bits, budget)).collect::<Search<Option<Vec<_>>>>()
        };
        let (Some(x_factors), Some(z_factors)) = (factors(x)?, factors(z)?) else { return Ok(None) };
        let inverse: Blocks<T> = z_factors.iter().map(T::inverse).collect();
        let Some(schur) = problem.schur(x, &inverse, budget)? else { return Ok(None) };

        // ΔX = target − X·ΔZ·Z⁻¹ and ΔZ = dual residual − Aᵀ(Δy), with Δy such that A(ΔX) = primal residual.
        let direction = |target: Blocks<T>| {
            let primal = |dz: &Blocks<T>| self.moved(target.clone(), -0.5, &self.symmetrised(x, dz, &inverse));
            let (mut dy, mut dz) = (problem.zeros(y.nrows(), 1), dual_residual.clone());
            for _refinement in 0..2 {
                budget.check()?;
                let change = T::solve(&schur, &self.plus(primal_residual.clone(), -1.0, &problem.apply(&primal(&dz))));
                (dy, dz) = (self.plus(dy, 1.0, &change), self.moved(dz, -1.0, &problem.adjoint(&change)));
            }
            Search::Ok(Point { x: primal(&dz), y: dy, z: dz })
        };
        let advanced = |d: &Point<T>, share: f64| {
            let along_z = step_length(&z_factors, &d.z, share);
            Point {
                x: self.moved(x.clone(), step_length(&x_factors, &d.x, share), &d.x),
                y: self.plus(y.clone(), along_z, &d.y),
                z: self.moved(z.clone(), along_z, &d.z),
            }
        };
        let to_zero = self.moved(problem.identity(0.0), -1.0, x);
        let predictor = direction(to_zero.clone())?;
        let (reached, gap) = (advanced(&predictor, 1.0), self.inner(x, z));
        let centring = (self.inner(&reached.x, &reached.z) / gap).powi(2).clamp(0.02, 1.0);
        let centre = self.moved(to_zero, centring * gap / problem.sizes.iter().sum::<usize>() as f64, &inverse);
        let corrector = direction(self.moved(centre, -0.5, &self.symmetrised(&predictor.x, &predictor.z, &inverse)))?;
        Ok(Some(advanced(&corrector, 0.93)))
    }
}

pub fn solve(program: &Program, budget: &Budget) -> Search<Solution> {
    let mut path = Path::new(program, DOUBLE, budget)?;
    path.follow(1e-13, budget)?;
    let margin = path.margin();
    let block =
        |x: &Mat<f64>| DMatrix::from_fn(x.nrows(), x.nrows(), |i, j| x[(i, j)] + if i == j { margin } else { 0.0 });
    Ok(Solution {
        blocks: path.interior().iter().map(block).collect(),
        free: Vec::new(),
        margin,
        dual: path.point.y.col_as_slice(0).to_vec(),
    })
}
