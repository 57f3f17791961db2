//! A primal-dual interior-point method for blocks too large for clarabel.
//!
//! Clarabel factors a matrix with a row for each entry of a block, at a cost of n⁶. This eliminates the
//! blocks first (the HKM direction, with Mehrotra's corrector), which leaves one row for each equation.

use faer::linalg::matmul::matmul;
use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, Mat, Par, Scale, Side};
use nalgebra::DMatrix;

use super::sdp::{Entry, Program, Solution};
use crate::budget::{Budget, Search};
use crate::limits::Limit;

const MAX_ITERATIONS: usize = 60;

type Blocks = Vec<Mat<f64>>;

/// The symmetric matrix that one equation has on one block: its rows, each with (column, value) pairs.
struct Part {
    equation: usize,
    rows: Vec<(usize, Vec<(usize, f64)>)>,
}

impl Part {
    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        self.rows.iter().flat_map(|(i, row)| row.iter().map(|&(j, value)| (*i, j, value)))
    }

    fn dot(&self, matrix: &Mat<f64>) -> f64 {
        let row = |(i, row): &(usize, Vec<(usize, f64)>)| {
            let column = matrix.col_as_slice(*i);
            row.iter().map(|&(j, value)| value * column[j]).sum::<f64>()
        };
        self.rows.iter().map(row).sum()
    }
}

/// Minimise μ = ceiling − λ, the last block, subject to A(X) = `right` and X ⪰ 0.
struct Standard {
    sizes: Vec<usize>,
    parts: Vec<Vec<Part>>,
    right: Mat<f64>,
    ceiling: f64,
}

impl Standard {
    fn new(program: &Program) -> Self {
        let total = program.sizes.iter().sum::<usize>() as f64;
        let sizes: Vec<_> = program.sizes.iter().copied().chain([1]).collect();
        let (ceiling, slack) = (program.trace / total, Entry::diagonal(program.sizes.len(), 0));
        let trace: Vec<_> = program
            .sizes
            .iter()
            .enumerate()
            .flat_map(|(b, &n)| (0..n).map(move |i| (Entry::diagonal(b, i), 1.0 / total)))
            .collect();
        let equations =
            program.equations.iter().map(|e| (&e.entries, e.at_identity(), e.value)).chain([(&trace, 1.0, ceiling)]);
        let (mut parts, mut right) = (sizes.iter().map(|_| Vec::new()).collect::<Vec<_>>(), Vec::new());
        for (equation, (entries, at_identity, value)) in equations.enumerate() {
            let mut cells = vec![(slack.block, 0, 0, -at_identity)];
            for &(e, c) in entries {
                cells.extend([(e.block, e.row, e.column, c / 2.0), (e.block, e.column, e.row, c / 2.0)]);
            }
            cells.sort_by_key(|cell| (cell.0, cell.1));
            for block in cells.chunk_by(|a, b| a.0 == b.0) {
                let rows = block
                    .chunk_by(|a, b| a.1 == b.1)
                    .map(|row| (row[0].1, row.iter().map(|cell| (cell.2, cell.3)).collect()));
                parts[block[0].0].push(Part { equation, rows: rows.collect() });
            }
            right.push(value - ceiling * at_identity);
        }
        Self { sizes, parts, right: Mat::from_fn(right.len(), 1, |i, _| right[i]), ceiling }
    }

    fn apply(&self, x: &Blocks) -> Mat<f64> {
        let mut image = Mat::zeros(self.right.nrows(), 1);
        for (parts, block) in self.parts.iter().zip(x) {
            parts.iter().for_each(|part| image[(part.equation, 0)] += part.dot(block));
        }
        image
    }

    fn adjoint(&self, y: &Mat<f64>) -> Blocks {
        let block = |(parts, &n): (&Vec<Part>, &usize)| {
            let mut sum = Mat::zeros(n, n);
            for part in parts {
                part.entries().for_each(|(i, j, value)| sum[(j, i)] += y[(part.equation, 0)] * value);
            }
            sum
        };
        self.parts.iter().zip(&self.sizes).map(block).collect()
    }

    /// The factor of Mᵢⱼ = Aᵢ • (X·Aⱼ·Z⁻¹), regularised as little as it allows.
    fn schur(&self, x: &Blocks, inverse: &Blocks, budget: &Budget) -> Search<Option<Llt<f64>>> {
        let m = self.right.nrows();
        let mut schur = Mat::<f64>::zeros(m, m);
        for ((parts, x), inverse) in self.parts.iter().zip(x).zip(inverse) {
            let n = x.nrows();
            let [mut left, mut right, mut product] = [(); 3].map(|()| Mat::<f64>::zeros(n, n));
            for (index, part) in parts.iter().enumerate() {
                budget.check()?;
                for (k, (i, row)) in part.rows.iter().enumerate() {
                    left.col_as_slice_mut(k).copy_from_slice(x.col_as_slice(*i));
                    let sum = right.col_as_slice_mut(k);
                    sum.fill(0.0);
                    for &(j, value) in row {
                        sum.iter_mut().zip(inverse.col_as_slice(j)).for_each(|(s, z)| *s += value * z);
                    }
                }
                let k = part.rows.len();
                matmul(
                    &mut product,
                    Accum::Replace,
                    left.subcols(0, k),
                    right.subcols(0, k).transpose(),
                    1.0,
                    Par::Seq,
                );
                let column = schur.col_as_slice_mut(part.equation);
                parts[index..].iter().for_each(|other| column[other.equation] += other.dot(&product));
            }
        }
        Ok([1e-15, 1e-13, 1e-11, 1e-9].into_iter().find_map(|share| {
            (0..m).for_each(|i| schur[(i, i)] *= 1.0 + share);
            schur.llt(Side::Lower).ok()
        }))
    }
}

fn inner(a: &Blocks, b: &Blocks) -> f64 {
    let column = |a: &Mat<f64>, b: &Mat<f64>, j| {
        a.col_as_slice(j).iter().zip(b.col_as_slice(j)).map(|(x, y)| x * y).sum::<f64>()
    };
    a.iter().zip(b).map(|(a, b)| (0..a.ncols()).map(|j| column(a, b, j)).sum::<f64>()).sum()
}

fn moved(x: &Blocks, step: f64, direction: &Blocks) -> Blocks {
    x.iter().zip(direction).map(|(x, d)| x + Scale(step) * d).collect()
}

/// The longest step, up to 1, that goes `share` of the way to the boundary of the cone.
fn step_length(factors: &[Llt<f64>], direction: &Blocks, share: f64) -> f64 {
    let least = |(factor, direction): (&Llt<f64>, &Mat<f64>)| {
        let mut whitened = direction.clone();
        solve_lower_triangular_in_place(factor.L(), whitened.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(factor.L(), whitened.as_mut().transpose_mut(), Par::Seq);
        whitened.self_adjoint_eigenvalues(Side::Lower).map_or(f64::NEG_INFINITY, |values| values[0])
    };
    share / -factors.iter().zip(direction).map(least).fold(-share, f64::min)
}

pub fn solve(program: &Program, budget: &Budget) -> Search<Solution> {
    let dense =
        3 * (program.equations.len() as u64).pow(2) + 16 * program.sizes.iter().map(|&n| (n * n) as u64).sum::<u64>();
    budget.limits.check(Limit::Memory, 8 * dense)?;
    let problem = Standard::new(program);
    let (last, total) = (problem.sizes.len() - 1, problem.sizes.iter().sum::<usize>() as f64);
    let identity =
        |scale: f64| problem.sizes.iter().map(|&n| Scale(scale) * Mat::<f64>::identity(n, n)).collect::<Blocks>();
    let (mut x, mut z, mut y) = (identity(3.0 * problem.ceiling), identity(1.0), Mat::zeros(problem.right.nrows(), 1));
    let mut best = (f64::INFINITY, x.clone(), y.clone(), 0);
    for iteration in 0..MAX_ITERATIONS {
        let primal_residual = &problem.right - problem.apply(&x);
        let mut dual_residual: Blocks = problem.adjoint(&y).iter().zip(&z).map(|(a, z)| -a - z).collect();
        dual_residual[last][(0, 0)] += 1.0;
        let gap = inner(&x, &z);
        let error =
            gap.max(primal_residual.norm_max()).max(dual_residual.iter().map(|r| r.norm_max()).fold(0.0, f64::max));
        if error < best.0 {
            best = (error, x.clone(), y.clone(), iteration);
        }
        // A margin well away from zero, on either side, needs no more digits.
        let margin = problem.ceiling - x[last][(0, 0)];
        let decided = error < 0.05 * margin.abs() && (margin < 0.0 || primal_residual.norm_max() < 1e-6 * margin);
        let factor =
            |blocks: &Blocks| blocks.iter().map(|block| block.llt(Side::Lower).ok()).collect::<Option<Vec<_>>>();
        let going = !decided && error > 1e-13 && iteration < best.3 + 4;
        let (true, Some(x_factors), Some(z_factors)) = (going, factor(&x), factor(&z)) else { break };
        let inverse: Blocks = z_factors.iter().map(|factor| factor.inverse()).collect();
        let Some(schur) = problem.schur(&x, &inverse, budget)? else { break };

        // ΔX = target − X − X·ΔZ·Z⁻¹ and ΔZ = dual residual − Aᵀ(Δy), with Δy such that A(ΔX) = primal residual.
        let direction = |target: &Blocks| {
            let (mut dy, mut dz) = (Mat::zeros(y.nrows(), 1), dual_residual.clone());
            let primal = |dz: &Blocks| -> Blocks {
                let raw = (0..=last).map(|b| &target[b] - &x[b] - &x[b] * &dz[b] * &inverse[b]);
                raw.map(|d| Scale(0.5) * (&d + d.transpose())).collect()
            };
            for _refinement in 0..2 {
                let change = schur.solve(&primal_residual - problem.apply(&primal(&dz)));
                dz = moved(&dz, -1.0, &problem.adjoint(&change));
                dy += change;
            }
            (primal(&dz), dy, dz)
        };
        let (dx, _, dz) = direction(&identity(0.0));
        let (along_x, along_z) = (step_length(&x_factors, &dx, 1.0), step_length(&z_factors, &dz, 1.0));
        let centring = (inner(&moved(&x, along_x, &dx), &moved(&z, along_z, &dz)) / gap).powi(2).clamp(0.02, 1.0);
        let target =
            (0..=last).map(|b| Scale(centring * gap / total) * &inverse[b] - &dx[b] * &dz[b] * &inverse[b]).collect();
        let (dx, dy, dz) = direction(&target);
        let (along_x, along_z) = (step_length(&x_factors, &dx, 0.93), step_length(&z_factors, &dz, 0.93));
        (x, z, y) = (moved(&x, along_x, &dx), moved(&z, along_z, &dz), y + Scale(along_z) * dy);
    }
    let (_, x, y, _) = best;
    let margin = problem.ceiling - x[last][(0, 0)];
    let block =
        |x: &Mat<f64>| DMatrix::from_fn(x.nrows(), x.nrows(), |i, j| x[(i, j)] + if i == j { margin } else { 0.0 });
    Ok(Solution {
        blocks: x[..last].iter().map(block).collect(),
        free: Vec::new(),
        margin,
        dual: y.col_as_slice(0).to_vec(),
    })
}
