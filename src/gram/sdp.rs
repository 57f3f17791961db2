//! The semidefinite program "make the least eigenvalue as large as linear equations allow". This is the
//! only file that imports clarabel. Whatever comes back is a guess for exact code to check.

use std::f64::consts::SQRT_2;
use std::panic::{AssertUnwindSafe, catch_unwind};

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};
use nalgebra::DMatrix;

use super::{dense, schur};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::limits::Limit;

/// An entry on or above the diagonal of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub block: usize,
    pub row: usize,
    pub column: usize,
}

impl Entry {
    pub fn diagonal(block: usize, index: usize) -> Self {
        Self { block, row: index, column: index }
    }

    pub fn is_diagonal(self) -> bool {
        self.row == self.column
    }

    /// All entries of a block, in clarabel's order.
    pub fn all(block: usize, size: usize) -> impl Iterator<Item = Self> {
        (0..size).flat_map(move |column| (0..=column).map(move |row| Self { block, row, column }))
    }
}

/// Σ coefficient·entry + Σ coefficient·(free variable) = value.
#[derive(Clone, Debug, Default)]
pub struct Equation<T = f64> {
    pub entries: Vec<(Entry, T)>,
    pub free: Vec<(usize, f64)>,
    pub value: f64,
}

impl Equation {
    /// The left side at the identity matrix.
    fn at_identity(&self) -> f64 {
        self.entries.iter().filter(|term| term.0.is_diagonal()).map(|term| term.1).sum()
    }
}

/// Maximise λ such that every block is ⪰ λI, the equations hold, and the traces add up to `trace`.
pub struct Program<T = f64> {
    pub sizes: Vec<usize>,
    pub free: usize,
    pub equations: Vec<Equation<T>>,
    pub trace: f64,
}

pub struct Solution {
    pub blocks: Vec<DMatrix<f64>>,
    pub free: Vec<f64>,
    pub margin: f64,
    /// The multiplier of each equation.
    pub dual: Vec<f64>,
}

fn triangle(n: usize) -> usize {
    n * (n + 1) / 2
}

/// Floating-point operations in one of clarabel's iterations: about n⁶/24 for a block of size n.
fn clarabel_work(sizes: &[usize], equations: usize) -> f64 {
    let block = |&n: &usize| (triangle(n) as f64).powi(2) * (triangle(n) as f64 / 3.0 + equations as f64);
    sizes.iter().map(block).sum::<f64>() + (equations as f64).powi(3) / 3.0
}

/// Refuses blocks whose dense part of clarabel's KKT system, with its factor, will not fit.
pub fn check_memory(sizes: &[usize], budget: &Budget) -> Search<()> {
    let bytes: f64 = sizes.iter().map(|&n| 56.0 * (triangle(n) as f64).powi(2)).sum();
    Ok(budget.limits.check(Limit::Memory, bytes as u64)?)
}

const CLARABEL_WORK: f64 = 2e7;
const CLARABEL_ERROR: f64 = 3e-6;

impl Program {
    /// Solves a program without free variables. Clarabel takes those that are small enough; the Schur solver
    /// takes the rest, and those whose margin is lost in clarabel's error.
    pub fn solve(&self, budget: &Budget) -> Search<Solution> {
        let small = clarabel_work(&self.sizes, self.equations.len()) <= CLARABEL_WORK;
        match small.then(|| attempt(self.solve_with_clarabel(budget))).transpose()?.flatten() {
            Some(solution) if solution.margin.abs() > CLARABEL_ERROR => Ok(solution),
            _ => self.solve_with_schur(budget),
        }
    }

    pub fn solve_with_schur(&self, budget: &Budget) -> Search<Solution> {
        guarded(budget, || schur::solve(self, budget))
    }

    /// Clarabel gets the dual, whose variables are the equations' multipliers: its KKT system is the smaller one.
    pub fn solve_with_clarabel(&self, budget: &Budget) -> Search<Solution> {
        check_memory(&self.sizes, budget)?;
        // The rows are λ, the free variables, and then the triangle of each block minus λI.
        let mut offsets = vec![1 + self.free];
        self.sizes.iter().for_each(|&n| offsets.push(offsets[offsets.len() - 1] + triangle(n)));
        let height = offsets[self.sizes.len()];
        let place = |entry: Entry| offsets[entry.block] + triangle(entry.column) + entry.row;
        let weight = |entry: Entry| if entry.is_diagonal() { 1.0 } else { SQRT_2 };
        let diagonal =
            self.sizes.iter().enumerate().flat_map(|(block, &n)| (0..n).map(move |i| (Entry::diagonal(block, i), 1.0)));
        let trace = Equation { entries: diagonal.collect(), free: Vec::new(), value: self.trace };
        let (mut rows, mut columns, mut values, mut costs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (index, equation) in self.equations.iter().chain([&trace]).enumerate() {
            let entries = equation.entries.iter().map(|&(entry, c)| (place(entry), c / weight(entry)));
            let free = equation.free.iter().map(|&(variable, c)| (1 + variable, c));
            for (row, c) in entries.chain(free).chain([(0, equation.at_identity())]).filter(|term| term.1 != 0.0) {
                rows.push(row);
                columns.push(index);
                values.push(-c);
            }
            costs.push(equation.value);
        }
        let mut right = vec![0.0; height];
        right[0] = -1.0;
        let cone =
            |&n: &usize| if n == 1 { SupportedConeT::NonnegativeConeT(1) } else { SupportedConeT::PSDTriangleConeT(n) };
        let cones: Vec<_> =
            [SupportedConeT::ZeroConeT(1 + self.free)].into_iter().chain(self.sizes.iter().map(cone)).collect();
        let large = clarabel_work(&self.sizes, costs.len()) > 1e6;
        let settings = DefaultSettings {
            verbose: false,
            max_iter: 60,
            tol_gap_abs: 1e-10,
            tol_gap_rel: 1e-10,
            tol_feas: 1e-10,
            chordal_decomposition_enable: false,
            direct_solve_method: if large { "faer" } else { "qdldl" }.into(),
            max_threads: 1,
            ..DefaultSettings::default()
        };
        #[cfg(feature = "faer-blas")]
        super::blas::link();
        guarded(budget, || {
            let matrix = CscMatrix::new_from_triplets(height, costs.len(), rows, columns, values);
            let quadratic = CscMatrix::zeros((costs.len(), costs.len()));
            let mut solver =
                DefaultSolver::new(&quadratic, &costs, &matrix, &right, &cones, settings).map_err(|_| failed())?;
            let watched = budget.clone();
            solver.set_termination_callback(move |_: &DefaultInfo<f64>| watched.check().is_err());
            solver.solve();
            let (z, margin) = (&solver.solution.z, solver.solution.z[0]);
            let block = |(block, &n): (usize, &usize)| {
                DMatrix::from_fn(n, n, |i, j| {
                    let entry = Entry { block, row: i.min(j), column: i.max(j) };
                    z[place(entry)] / weight(entry) + if i == j { margin } else { 0.0 }
                })
            };
            let blocks = self.sizes.iter().enumerate().map(block).collect();
            Ok(Solution { blocks, free: z[1..=self.free].to_vec(), margin, dual: solver.solution.x.clone() })
        })
    }
}

fn failed() -> Reason {
    Reason::Exhausted("the semidefinite solver failed; try --method auto".into())
}

/// A solver's panic, or a number that is not finite, becomes an ordinary failure.
fn guarded(budget: &Budget, solve: impl FnOnce() -> Search<Solution>) -> Search<Solution> {
    let result = catch_unwind(AssertUnwindSafe(solve));
    budget.check()?;
    let solution = result.map_err(|_| failed())??;
    let finite = solution.blocks.iter().flatten().chain(&solution.free).all(|x| x.is_finite());
    if finite { Ok(solution) } else { Err(failed()) }
}

/// Eigenvalues, ascending, and eigenvectors as columns.
pub fn eigen(matrix: &DMatrix<f64>) -> Search<(Vec<f64>, DMatrix<f64>)> {
    let n = matrix.nrows();
    let view = faer::MatRef::from_column_major_slice(matrix.as_slice(), n, n);
    let mut vectors = DMatrix::zeros(n, n);
    let columns = faer::MatMut::from_column_major_slice_mut(vectors.as_mut_slice(), n, n);
    let values = catch_unwind(AssertUnwindSafe(|| dense::eigenvalues(view, Some(columns))));
    Ok((values.ok().flatten().ok_or_else(failed)?, vectors))
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;

    use super::*;

    #[test]
    fn both_solvers_find_the_known_optimum() {
        // With X₀₁ = 1 and trace 8 over blocks of sizes 2 and 1, the best eigenvalues are 2, 4 and 2.
        let equations = vec![Equation {
            entries: vec![(Entry { block: 0, row: 0, column: 1 }, 1.0)],
            free: Vec::new(),
            value: 1.0,
        }];
        let (program, budget) = (Program { sizes: vec![2, 1], free: 0, equations, trace: 8.0 }, Budget::default());
        // The Schur solver stops once the margin is known to a twentieth.
        for (solution, error) in
            [(program.solve_with_clarabel(&budget).unwrap(), 1e-4), (schur::solve(&program, &budget).unwrap(), 0.1)]
        {
            assert_abs_diff_eq!(solution.margin, 2.0, epsilon = error);
            assert_abs_diff_eq!(solution.blocks[0].as_slice(), &[3.0, 1.0, 1.0, 3.0][..], epsilon = error);
            assert_abs_diff_eq!(solution.blocks[0][(0, 1)], 1.0, epsilon = 1e-5);
        }
    }

    #[test]
    fn a_panic_in_a_solver_is_an_ordinary_failure() {
        assert_eq!(guarded(&Budget::default(), || panic!("eigendecomposition")).err(), Some(failed()));
    }
}
