//! A program as the linear maps that the Schur solver applies: A(X) + B·u = b, with cost C • X + c·u.

use faer::MatRef;

use super::model::{Entry, Equation, Program};
use super::parts::{Parts, SPEED_OF_A_PRODUCT};
use crate::budget::{Budget, Search};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::parallel;

/// The blocks of a symmetric matrix.
pub type Blocks<T> = Vec<Matrix<T>>;

/// Shares of its diagonal that are added to a Schur matrix in turn, in f64, until it factors.
pub const REGULARISATIONS: [f64; 4] = [1e-15, 1e-13, 1e-11, 1e-9];
/// A product of smaller blocks is over before their zeros are counted.
const SMALL_BLOCK: usize = 32;
const PARTS_IN_A_TASK: usize = 32;
/// From this many operations in f64 on, waking the pool pays. One in multiprecision counts as so many.
const PARALLEL_WORK: usize = 400_000;
const MULTIPRECISION_WEIGHT: usize = 30;

pub struct Operator<T> {
    pub sizes: Vec<usize>,
    /// A, by block.
    parts: Vec<Parts<T>>,
    /// B, with a column for each free variable.
    pub free: Matrix<T>,
    /// b, the right sides of the equations, as one column.
    pub right: Matrix<T>,
    /// The cost C of the blocks, and then the cost c of the free variables.
    pub cost: Blocks<T>,
    pub free_cost: Matrix<T>,
    pub bits: u32,
}

impl<T: Real> Operator<T> {
    pub fn new(program: &Program<T>, bits: u32) -> Self {
        let one = T::from_f64(1.0, bits);
        let add = |sum: &mut T, value: &T| sum.add_products([(value, &one)].into_iter());
        let zeros = |rows, columns| T::zeros(rows, columns, bits);
        let mut operator = Self {
            sizes: program.sizes.clone(),
            parts: Parts::of(program, bits),
            free: zeros(program.equations.len(), program.free),
            right: Matrix::from_fn(program.equations.len(), 1, |i, _| program.equations[i].right.clone()),
            cost: program.sizes.iter().map(|&n| zeros(n, n)).collect(),
            free_cost: zeros(program.free, 1),
            bits,
        };
        for (equation, Equation { left, .. }) in program.equations.iter().enumerate() {
            left.free.iter().for_each(|(variable, c)| add(&mut operator.free[(equation, *variable)], c));
        }
        for (Entry { block, row, column }, c) in &program.objective.entries {
            for place in [(*row, *column), (*column, *row)] {
                add(&mut operator.cost[*block][place], &c.times(0.5));
            }
        }
        program.objective.free.iter().for_each(|(variable, c)| add(&mut operator.free_cost[(*variable, 0)], c));
        operator
    }

    pub fn product(&self, a: MatRef<'_, T>, b: MatRef<'_, T>) -> Matrix<T> {
        let mut product = self.zeros(a.nrows(), b.ncols());
        T::multiply(product.as_mut(), a, b);
        product
    }

    /// Adds A·B to a sum. B is often mostly zero, as a combination of the data is.
    pub fn add_product(&self, sum: &mut Matrix<T>, a: &Matrix<T>, b: &Matrix<T>) {
        let n = b.nrows();
        let nonzero = |j| b.column(j).iter().enumerate().filter(|(_, value)| value.to_f64() != 0.0);
        let is_sparse = n >= SMALL_BLOCK && (0..n).flat_map(nonzero).nth(n * n / SPEED_OF_A_PRODUCT).is_none();
        if !is_sparse {
            return T::add_matrix_product(sum.as_mut(), a.as_ref(), b.as_ref());
        }
        for j in 0..n {
            nonzero(j).for_each(|(i, value)| T::add_multiple(sum.column_mut(j), value, a.column(i)));
        }
    }

    /// Adds `factor`·(H·W + (H·W)ᵀ) to a symmetric sum.
    pub fn add_symmetrised(&self, sum: &mut Matrix<T>, factor: f64, h: &Matrix<T>, w: &Matrix<T>) {
        let (product, factor) = (self.product(h.as_ref(), w.as_ref()), T::from_f64(factor, self.bits));
        let mut both = T::transposed(&product);
        let one = T::from_f64(1.0, self.bits);
        T::add_multiple(both.entries_mut(), &one, product.entries());
        T::add_multiple(sum.entries_mut(), &factor, both.entries());
    }

    pub fn zeros(&self, rows: usize, columns: usize) -> Matrix<T> {
        T::zeros(rows, columns, self.bits)
    }

    pub fn identity(&self, scale: f64) -> Blocks<T> {
        let block = |&n: &usize| {
            let mut block = self.zeros(n, n);
            (0..n).for_each(|i| block[(i, i)] = T::from_f64(scale, self.bits));
            block
        };
        self.sizes.iter().map(block).collect()
    }

    pub fn apply(&self, x: &Blocks<T>) -> Matrix<T> {
        let mut image = self.zeros(self.right.nrows(), 1);
        self.parts.iter().zip(x).for_each(|(parts, block)| parts.apply(block, image.column_mut(0)));
        image
    }

    /// The map A, applied to the symmetric part of H·W, for a symmetric W.
    pub fn apply_to_product(&self, h: &Blocks<T>, w: &Blocks<T>) -> Matrix<T> {
        let mut image = self.zeros(self.right.nrows(), 1);
        for ((parts, h), w) in self.parts.iter().zip(h).zip(w) {
            parts.apply_to_product(h, w, image.column_mut(0));
        }
        image
    }

    /// Adds `factor`·Aᵀ(y) to some blocks.
    pub fn add_adjoint(&self, mut sums: Blocks<T>, factor: f64, y: &Matrix<T>) -> Blocks<T> {
        self.parts.iter().zip(&mut sums).for_each(|(parts, sum)| parts.add_adjoint(sum, factor, y.column(0)));
        sums
    }

    /// The places on and below the diagonal that each block adds to the Schur matrix, in the order of [`Self::schur`].
    pub fn schur_places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.parts.iter().flat_map(|parts| {
            let all = &parts.equations;
            all.iter().enumerate().flat_map(move |(index, &a)| all[index..].iter().map(move |&b| (a.max(b), a.min(b))))
        })
    }

    pub fn schur_length(&self) -> usize {
        self.parts.iter().map(|parts| parts.equations.len() * (parts.equations.len() + 1) / 2).sum()
    }

    /// What each block adds to Mᵢⱼ = Aᵢ • (X·Aⱼ·Z⁻¹), in pieces.
    pub fn schur(&self, x: &Blocks<T>, inverse: &Blocks<T>, budget: &Budget) -> Search<Vec<Vec<T>>> {
        let ranges = |(block, parts): (usize, &Parts<T>)| {
            let count = parts.equations.len();
            (0..count).step_by(PARTS_IN_A_TASK).map(move |start| (block, start..count.min(start + PARTS_IN_A_TASK)))
        };
        let tasks: Vec<_> = self.parts.iter().enumerate().flat_map(ranges).collect();
        let run =
            |(block, range): (usize, _)| self.parts[block].schur_columns(range, &x[block], &inverse[block], budget);
        let weight = if self.bits == DOUBLE { 1 } else { MULTIPRECISION_WEIGHT };
        let work = self.parts.iter().map(Parts::schur_work).sum::<usize>() * weight;
        if work < PARALLEL_WORK { tasks.into_iter().map(run).collect() } else { parallel::map(tasks, run) }
    }

    /// The lower triangle of the Schur matrix, from those pieces.
    pub fn dense_schur(&self, pieces: &[Vec<T>]) -> Matrix<T> {
        let (mut schur, one) = (self.zeros(self.right.nrows(), self.right.nrows()), T::from_f64(1.0, self.bits));
        let mut pieces = pieces.iter();
        for all in self.parts.iter().map(|parts| &parts.equations) {
            for (start, piece) in (0..all.len()).step_by(PARTS_IN_A_TASK).zip(pieces.by_ref()) {
                let mut values = &piece[..];
                for (index, &a) in all.iter().enumerate().skip(start).take(PARTS_IN_A_TASK) {
                    let column;
                    (column, values) = values.split_at(all.len() - index);
                    for (&b, value) in all[index..].iter().zip(column) {
                        schur[(a.max(b), a.min(b))].add_products([(value, &one)].into_iter());
                    }
                }
            }
        }
        schur
    }

    /// The factor of a matrix that should be positive definite, regularised as little as it allows.
    pub fn factor(&self, matrix: impl Fn() -> Matrix<T>, budget: &Budget) -> Search<Option<T::Factor>> {
        for share in REGULARISATIONS {
            let mut schur = matrix();
            let share = T::from_f64(share * (f64::from(DOUBLE) - f64::from(self.bits)).exp2(), self.bits);
            for i in 0..schur.nrows() {
                let diagonal = schur[(i, i)].clone();
                schur[(i, i)].add_products([(&diagonal, &share)].into_iter());
            }
            if let Some(factor) = T::into_factor(schur, self.bits, budget)? {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }
}
