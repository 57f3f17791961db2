//! Programs that only fix or bound the diagonal, solved on a factor V of X = V·Vᵀ with few columns (Burer and Monteiro).
//!
//! The program is to minimise C • X over the semidefinite X with Xᵢᵢ = 1 or Xᵢᵢ ≤ 1. With the other rows of V fixed, the best row i
//! points against gᵢ = Σ Cᵢⱼ·vⱼ, summed over j ≠ i. A sweep moves each row in turn to that point and somewhat past it, as
//! successive over-relaxation does. It takes one product of C with V, where an interior-point step takes several n³.
//!
//! The multipliers are yᵢ = Cᵢᵢ − |gᵢ|. If C − Diag(y) + τ·I is semidefinite, then Σ (yᵢ − τ) is a lower bound.
//!
//! There may be one more equation, X·a = 0. On its solutions C + a·uᵀ + u·aᵀ gives the same objective for every u. Each sweep takes the
//! u that makes a an eigenvector of C − Diag(y), with a positive eigenvalue. This is Fletcher's exact penalty.

use std::ops::Range;

use faer::Mat;
use multiversion::multiversion;
use nalgebra::{DMatrix, DVector};

use crate::linalg::dense;
use crate::poly::watch::spend;

/// V has a multiple of so many columns, which the processor treats side by side.
const LANES: usize = 16;
type Lanes = [f64; LANES];

/// V starts with this multiple of √n columns. The optimum has a rank below √(2n), and mostly below this.
const COLUMNS_FOR_A_ROOT: f64 = 0.45;
/// Further columns start at this size.
const SIZE_OF_NEW_COLUMNS: f64 = 0.1;
/// Sweep k goes 2 − `DAMPING`/k times the way to the best point, within these limits. A slow problem thus gets the high factor that it needs.
const DAMPING: f64 = 15.0;
const RELAXATIONS: Range<f64> = 1.6..1.98;
const MOST_BALANCING_STEPS: usize = 20;

pub struct DiagonalProgram {
    /// For each row, the entries of C beside the diagonal, with their columns.
    pub neighbours: Vec<Vec<(u32, f64)>>,
    pub diagonal: Vec<f64>,
    /// Whether a row has Xᵢᵢ ≤ 1, and not Xᵢᵢ = 1.
    pub is_bounded: Vec<bool>,
    /// The rows of each block. C is zero between them.
    pub blocks: Vec<Range<usize>>,
    /// The unit vector a, which is zero outside one block.
    pub null_vector: Option<Vec<f64>>,
}

impl DiagonalProgram {
    /// Gives C an entry beside the diagonal, and its mirror image.
    pub fn join(&mut self, i: usize, j: usize, cost: f64) {
        self.neighbours[i].push((j as u32, cost));
        self.neighbours[j].push((i as u32, cost));
    }
}

pub struct Factorised {
    program: DiagonalProgram,
    /// V, row by row. A row takes `width` groups of lanes.
    rows: Vec<Lanes>,
    width: usize,
    multipliers: Vec<f64>,
    sweeps: usize,
    rng: fastrand::Rng,
}

/// The vectors a and u, and the sums Vᵀ·a and Vᵀ·u.
struct Penalty {
    a: Vec<f64>,
    u: Vec<f64>,
    along_a: Vec<Lanes>,
    along_u: Vec<Lanes>,
}

#[inline(always)]
fn add_multiple(sum: &mut Lanes, factor: f64, term: &Lanes) {
    (0..LANES).for_each(|lane| sum[lane] += factor * term[lane]);
}

#[inline(always)]
fn dot(a: &[Lanes], b: &[Lanes]) -> f64 {
    let mut sums = [0.0; LANES / 2];
    for (a, b) in a.iter().zip(b) {
        (0..LANES / 2).for_each(|lane| sums[lane] += a[lane] * b[lane] + a[lane + LANES / 2] * b[lane + LANES / 2]);
    }
    let halved: [f64; 4] = std::array::from_fn(|lane| sums[lane] + sums[lane + 4]);
    (halved[0] + halved[2]) + (halved[1] + halved[3])
}

/// Moves each row in turn. It returns Σ |gᵢ|·|dᵢ|², where dᵢ led from row i to its best point.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn sweep(solver: &mut Factorised, mut penalty: Option<Penalty>, relaxation: f64) -> f64 {
    let Factorised { program, rows, width, multipliers, .. } = solver;
    let (width, mut gain) = (*width, 0.0);
    let mut next = vec![[0.0; LANES]; width];
    for (i, neighbours) in program.neighbours.iter().enumerate() {
        let own = i * width..(i + 1) * width;
        let own_share = penalty.as_ref().map_or(0.0, |penalty| 2.0 * penalty.a[i] * penalty.u[i]);
        for (group, gradient) in next.iter_mut().enumerate() {
            let mut sum = [0.0; LANES];
            for &(j, cost) in neighbours {
                add_multiple(&mut sum, cost, &rows[j as usize * width + group]);
            }
            if let Some(Penalty { a, u, along_a, along_u }) = &penalty {
                add_multiple(&mut sum, a[i], &along_u[group]);
                add_multiple(&mut sum, u[i], &along_a[group]);
                add_multiple(&mut sum, -own_share, &rows[own.start + group]);
            }
            *gradient = sum;
        }
        let (row, curvature, length) = (&mut rows[own], program.diagonal[i] + own_share, dot(&next, &next).sqrt());
        let is_inside = program.is_bounded[i] && length < curvature;
        let divisor = if is_inside { curvature } else { length };
        multipliers[i] = curvature - divisor;
        if divisor == 0.0 {
            continue;
        }
        let scale = -divisor.recip();
        for (next, old) in next.iter_mut().zip(&*row) {
            *next = std::array::from_fn(|lane| scale * next[lane] - old[lane]);
        }
        gain += divisor * dot(&next, &next);
        for (next, old) in next.iter_mut().zip(&*row) {
            *next = std::array::from_fn(|lane| old[lane] + relaxation * next[lane]);
        }
        let length = dot(&next, &next).sqrt();
        let scale = if is_inside { length.max(1.0) } else { length }.recip();
        for (group, (next, old)) in next.iter().zip(row).enumerate() {
            let new: Lanes = std::array::from_fn(|lane| scale * next[lane]);
            if let Some(Penalty { a, u, along_a, along_u }) = &mut penalty {
                let change = std::array::from_fn(|lane| new[lane] - old[lane]);
                add_multiple(&mut along_a[group], a[i], &change);
                add_multiple(&mut along_u[group], u[i], &change);
            }
            *old = new;
        }
    }
    gain
}

impl Factorised {
    pub fn new(program: DiagonalProgram) -> Self {
        let size = program.diagonal.len();
        let multipliers = program.diagonal.clone();
        let rng = fastrand::Rng::with_seed(0);
        let mut solver = Self { program, rows: Vec::new(), width: 0, multipliers, sweeps: 0, rng };
        solver.add_columns((COLUMNS_FOR_A_ROOT * (size as f64).sqrt() / LANES as f64).ceil() as usize);
        solver
    }

    pub fn size(&self) -> usize {
        self.multipliers.len()
    }

    pub fn rank(&self) -> usize {
        self.width * LANES
    }

    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// Σ |Cᵢᵢ − yᵢ|, which is how much the objective depends on the lengths of the rows.
    pub fn weight(&self) -> f64 {
        self.program.diagonal.iter().zip(&self.multipliers).map(|(cost, y)| (cost - y).abs()).sum()
    }

    /// Roughly the operations of a sweep.
    pub fn work(&self) -> usize {
        const WORK_OF_A_ROW: usize = 24;
        self.program.neighbours.iter().map(|row| row.len() + WORK_OF_A_ROW).sum::<usize>() * self.rank()
    }

    /// Gives V more columns, to leave a point that is optimal only for its rank. It returns `false` and does nothing if the
    /// rank is past √(2n), where there are no such points.
    pub fn widen(&mut self) -> bool {
        let is_narrow = self.rank().pow(2) <= 2 * self.size();
        if is_narrow {
            self.add_columns(1);
        }
        is_narrow
    }

    fn add_columns(&mut self, groups: usize) {
        let (old, old_width) = (std::mem::take(&mut self.rows), self.width);
        for i in 0..self.size() {
            let start = self.rows.len();
            self.rows.extend(&old[i * old_width..(i + 1) * old_width]);
            for _ in 0..groups {
                self.rows.push(std::array::from_fn(|_| SIZE_OF_NEW_COLUMNS * (self.rng.f64() - 0.5)));
            }
            let row = &mut self.rows[start..];
            let length = dot(row, row).sqrt();
            row.as_flattened_mut().iter_mut().for_each(|entry| *entry /= length);
        }
        self.width += groups;
    }

    /// Moves each row once. It returns the size of the gradient, in units of the objective.
    pub fn advance(&mut self) -> f64 {
        spend(self.work() / LANES);
        self.sweeps += 1;
        let relaxation = (2.0 - DAMPING / self.sweeps as f64).clamp(RELAXATIONS.start, RELAXATIONS.end);
        let penalty = self.program.null_vector.as_ref().map(|a| {
            let u = self.penalty_vector(a);
            Penalty { along_a: self.combination(a), along_u: self.combination(&u), a: a.clone(), u }
        });
        (sweep(self, penalty, relaxation) * self.weight()).sqrt()
    }

    /// Vᵀ·weights.
    fn combination(&self, weights: &[f64]) -> Vec<Lanes> {
        let mut sums = vec![[0.0; LANES]; self.width];
        for (row, &weight) in self.rows.chunks(self.width).zip(weights) {
            sums.iter_mut().zip(row).for_each(|(sum, group)| add_multiple(sum, weight, group));
        }
        sums
    }

    /// With S = C − Diag(y), the u for which (S + a·uᵀ + u·aᵀ)·a is a times the mean of |Sᵢᵢ|.
    fn penalty_vector(&self, a: &[f64]) -> Vec<f64> {
        let DiagonalProgram { neighbours, diagonal, .. } = &self.program;
        let entry = |i: usize| {
            let beside: f64 = neighbours[i].iter().map(|&(j, cost)| cost * a[j as usize]).sum();
            beside + (diagonal[i] - self.multipliers[i]) * a[i]
        };
        let image = Vec::from_iter((0..a.len()).map(entry));
        let along: f64 = image.iter().zip(a).map(|(image, a)| image * a).sum();
        let share = (along + self.weight() / a.len() as f64) / 2.0;
        image.iter().zip(a).map(|(image, a)| share * a - image).collect()
    }

    /// Whether C − Diag(y) + shift·I seems positive definite, on the vectors that are orthogonal to a.
    pub fn is_dual_feasible(&self, shift: f64) -> bool {
        let DiagonalProgram { neighbours, diagonal, blocks, null_vector, .. } = &self.program;
        let penalty = null_vector.as_ref().map(|a| (a, self.penalty_vector(a)));
        blocks.iter().all(|block| {
            let (start, size) = (block.start, block.len());
            let mut matrix = Mat::zeros(size, size);
            for i in block.clone() {
                let column = matrix.col_as_slice_mut(i - start);
                if let Some((a, u)) = &penalty {
                    (i..block.end).for_each(|j| column[j - start] = a[i] * u[j] + u[i] * a[j]);
                }
                neighbours[i].iter().for_each(|&(j, cost)| column[j as usize - start] += cost);
                column[i - start] += diagonal[i] - self.multipliers[i] + shift;
            }
            dense::cholesky_in_place(matrix.as_mut())
        })
    }

    /// V, with row i shortened by the factor `shares[i]`, and then turned as little as makes Vᵀ·a zero.
    pub fn factor(&self, shares: &[f64]) -> DMatrix<f64> {
        let mut columns = DMatrix::from_column_slice(self.rank(), self.size(), self.rows.as_flattened());
        columns.column_iter_mut().zip(shares).for_each(|(mut row, share)| row *= *share);
        if let Some(a) = &self.program.null_vector {
            balance(&mut columns, &DVector::from_column_slice(a));
        }
        columns.transpose()
    }
}

/// Newton's method for Σ aᵢ·vᵢ = 0, where the vectors vᵢ keep their lengths. Each moves by −aᵢ times the part of some w that is
/// orthogonal to it.
fn balance(vectors: &mut DMatrix<f64>, a: &DVector<f64>) {
    let rank = vectors.nrows();
    for _ in 0..MOST_BALANCING_STEPS {
        let sum = &*vectors * a;
        if sum.norm() < a.len() as f64 * f64::EPSILON {
            return;
        }
        let mut jacobian = DMatrix::identity(rank, rank) * (1.0 + a.len() as f64 * f64::EPSILON);
        for (vector, a) in vectors.column_iter().zip(a).filter(|(vector, _)| vector.norm() > 0.0) {
            jacobian.ger(-a * a / vector.norm_squared(), &vector, &vector, 1.0);
        }
        let Some(w) = dense::solve_positive_definite(&jacobian, sum) else { return };
        for (mut vector, a) in vectors.column_iter_mut().zip(a).filter(|(vector, _)| vector.norm() > 0.0) {
            let length = vector.norm();
            vector.axpy(-a, &w, 1.0 + a * vector.dot(&w) / length.powi(2));
            vector *= length / vector.norm();
        }
    }
}
