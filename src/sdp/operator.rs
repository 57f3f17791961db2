//! A program as the linear maps that the Schur solver applies: A(X) + B·u = b, with cost C • X + c·u.

use crate::parallel;
use faer::{Mat, MatRef};

use super::model::{Entry, Equation, Linear, Program};
use crate::budget::{Budget, Search};
use crate::linalg::real::{DOUBLE, Real};

/// The blocks of a symmetric matrix.
pub type Blocks<T> = Vec<Mat<T>>;

/// The symmetric matrix that one equation has on one block: its rows, each with (column, value) pairs.
struct Part<T> {
    equation: usize,
    rows: Vec<(usize, Vec<(usize, T)>)>,
}

impl<T: Real> Part<T> {
    fn add_dot(&self, matrix: &Mat<T>, sum: &mut T) {
        sum.add_products(self.rows.iter().flat_map(|(i, row)| {
            let column = matrix.col_as_slice(*i);
            row.iter().map(move |(j, value)| (value, &column[*j]))
        }));
    }
}

/// Shares of its diagonal that are added to a Schur matrix in turn, in f64, until it factors.
pub const REGULARISATIONS: [f64; 4] = [1e-15, 1e-13, 1e-11, 1e-9];
/// A product of smaller blocks is over before their zeros are counted.
const SMALL_BLOCK: usize = 32;
const PARTS_IN_A_TASK: usize = 64;
/// From this many operations in f64 on, waking the pool pays. One in multiprecision counts as so many.
const PARALLEL_WORK: usize = 400_000;
const MULTIPRECISION_WEIGHT: usize = 30;
/// A matrix product gives this many entries in the time of one that is computed alone.
const SPEED_OF_A_PRODUCT: usize = 8;

pub struct Operator<T> {
    pub sizes: Vec<usize>,
    /// A, by block.
    parts: Vec<Vec<Part<T>>>,
    /// B, with a column for each free variable.
    pub free: Mat<T>,
    /// b.
    pub right: Mat<T>,
    /// C and c.
    pub cost: Blocks<T>,
    pub free_cost: Mat<T>,
    pub bits: u32,
}

/// One entry of a symmetric matrix.
struct Cell<T> {
    at: Entry,
    value: T,
}

/// The entries of the symmetric matrix of a linear form, on both sides of the diagonal, by block and row.
fn cells<T: Real>(form: &Linear<T>) -> Vec<Cell<T>> {
    let mut cells = Vec::new();
    for (at, c) in &form.entries {
        if at.is_diagonal() {
            cells.push(Cell { at: *at, value: c.clone() });
        } else {
            let mirrored = Entry { row: at.column, column: at.row, ..*at };
            cells.extend([*at, mirrored].map(|at| Cell { at, value: c.times(0.5) }));
        }
    }
    cells.sort_by_key(|cell| (cell.at.block, cell.at.row));
    cells
}

impl<T: Real> Operator<T> {
    pub fn new(program: &Program<T>, bits: u32) -> Self {
        let one = T::from_f64(1.0, bits);
        let add = |sum: &mut T, value: &T| sum.add_products([(value, &one)].into_iter());
        let zeros = |rows, columns| Mat::from_fn(rows, columns, |_, _| T::from_f64(0.0, bits));
        let mut operator = Self {
            sizes: program.sizes.clone(),
            parts: program.sizes.iter().map(|_| Vec::new()).collect(),
            free: zeros(program.equations.len(), program.free),
            right: Mat::from_fn(program.equations.len(), 1, |i, _| program.equations[i].right.clone()),
            cost: program.sizes.iter().map(|&n| zeros(n, n)).collect(),
            free_cost: zeros(program.free, 1),
            bits,
        };
        for (equation, Equation { left, .. }) in program.equations.iter().enumerate() {
            for block in cells(left).chunk_by(|a, b| a.at.block == b.at.block) {
                let row =
                    |row: &[Cell<T>]| (row[0].at.row, row.iter().map(|c| (c.at.column, c.value.clone())).collect());
                let rows = block.chunk_by(|a, b| a.at.row == b.at.row).map(row).collect();
                operator.parts[block[0].at.block].push(Part { equation, rows });
            }
            left.free.iter().for_each(|(variable, c)| add(&mut operator.free[(equation, *variable)], c));
        }
        for Cell { at, value } in cells(&program.objective) {
            add(&mut operator.cost[at.block][(at.row, at.column)], &value);
        }
        program.objective.free.iter().for_each(|(variable, c)| add(&mut operator.free_cost[(*variable, 0)], c));
        operator
    }

    pub fn product(&self, a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
        let mut product = self.zeros(a.nrows(), b.ncols());
        T::multiply(product.as_mut(), a, b);
        product
    }

    /// A·B·C. In a compact form B is mostly zero.
    pub fn triple_product(&self, a: &Mat<T>, b: &Mat<T>, c: &Mat<T>) -> Mat<T> {
        let n = b.nrows();
        let cells = || {
            (0..n)
                .flat_map(|j| b.col_as_slice(j).iter().enumerate().map(move |(i, value)| (i, j, value)))
                .filter(|cell| cell.2.to_f64() != 0.0)
        };
        let most = n * n / SPEED_OF_A_PRODUCT;
        if n < SMALL_BLOCK || self.bits != DOUBLE || cells().nth(most).is_some() {
            return self.product(self.product(a.as_ref(), b.as_ref()).as_ref(), c.as_ref());
        }
        let mut half = self.zeros(n, n);
        cells().for_each(|(i, j, value)| T::add_multiple(half.col_as_slice_mut(j), value, a.col_as_slice(i)));
        if cells().next().is_none() { half } else { self.product(half.as_ref(), c.as_ref()) }
    }

    pub fn zeros(&self, rows: usize, columns: usize) -> Mat<T> {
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

    pub fn apply(&self, x: &Blocks<T>) -> Mat<T> {
        let mut image = self.zeros(self.right.nrows(), 1);
        for (parts, block) in self.parts.iter().zip(x) {
            parts.iter().for_each(|part| part.add_dot(block, &mut image[(part.equation, 0)]));
        }
        image
    }

    pub fn adjoint(&self, y: &Mat<T>) -> Blocks<T> {
        let mut sums = self.identity(0.0);
        for (parts, sum) in self.parts.iter().zip(&mut sums) {
            for part in parts {
                let factor = &y.col_as_slice(0)[part.equation];
                for (i, row) in &part.rows {
                    let column = sum.col_as_slice_mut(*i);
                    row.iter().for_each(|(j, value)| column[*j].add_products([(factor, value)].into_iter()));
                }
            }
        }
        sums
    }

    /// The places on and below the diagonal that each block adds to the Schur matrix, in the order of [`Self::schur`].
    pub fn schur_places(&self) -> impl Iterator<Item = (usize, usize)> {
        self.parts.iter().flat_map(|parts| {
            (0..parts.len())
                .flat_map(move |index| parts[index..].iter().map(move |other| (other.equation, parts[index].equation)))
        })
    }

    pub fn schur_length(&self) -> usize {
        self.parts.iter().map(|parts| parts.len() * (parts.len() + 1) / 2).sum()
    }

    /// What each block adds to Mᵢⱼ = Aᵢ • (X·Aⱼ·Z⁻¹), in pieces.
    pub fn schur(&self, x: &Blocks<T>, inverse: &Blocks<T>, budget: &Budget) -> Search<Vec<Vec<T>>> {
        let starts = |(block, parts): (usize, &Vec<Part<T>>)| {
            (0..parts.len()).step_by(PARTS_IN_A_TASK).map(move |start| (block, start))
        };
        let tasks: Vec<_> = self.parts.iter().enumerate().flat_map(starts).collect();
        let run = |(block, start): (usize, usize)| {
            budget.check().map(|()| self.schur_columns(&self.parts[block][start..], &x[block], &inverse[block]))
        };
        let work =
            self.parts.iter().zip(&self.sizes).map(|(parts, n)| parts.len() * (parts.len() + n * n)).sum::<usize>();
        let weight = if self.bits == DOUBLE { 1 } else { MULTIPRECISION_WEIGHT };
        if work * weight < PARALLEL_WORK { tasks.into_iter().map(run).collect() } else { parallel::map(tasks, run) }
    }

    /// The columns of the first few parts. X·Aⱼ·Z⁻¹ is formed whole only if the later parts read much of it.
    fn schur_columns(&self, parts: &[Part<T>], x: &Mat<T>, inverse: &Mat<T>) -> Vec<T> {
        let (n, zero, mut values) = (x.nrows(), T::from_f64(0.0, self.bits), Vec::new());
        let cells: usize = parts.iter().flat_map(|part| &part.rows).map(|(_, row)| row.len()).sum();
        let most_rows = parts.iter().take(PARTS_IN_A_TASK).map(|part| part.rows.len()).max().unwrap_or(0);
        let (mut left, mut right, mut product) = (self.zeros(n, most_rows), self.zeros(n, most_rows), self.zeros(n, n));
        for (index, part) in parts.iter().enumerate().take(PARTS_IN_A_TASK) {
            for (k, (i, row)) in part.rows.iter().enumerate() {
                left.col_as_slice_mut(k).clone_from_slice(x.col_as_slice(*i));
                let sum = right.col_as_slice_mut(k);
                sum.iter_mut().for_each(|entry| entry.clone_from(&zero));
                row.iter().for_each(|(j, value)| T::add_multiple(sum, value, inverse.col_as_slice(*j)));
            }
            let k = part.rows.len();
            let is_whole = cells * SPEED_OF_A_PRODUCT >= n * n;
            if is_whole {
                T::multiply(product.as_mut(), left.subcols(0, k), right.subcols(0, k).transpose());
            }
            for other in &parts[index..] {
                for (i, row) in other.rows.iter().filter(|_| !is_whole) {
                    for &(j, _) in row {
                        product[(j, *i)].clone_from(&zero);
                        product[(j, *i)].add_products((0..k).map(|l| (&left[(j, l)], &right[(*i, l)])));
                    }
                }
                let mut sum = zero.clone();
                other.add_dot(&product, &mut sum);
                values.push(sum);
            }
        }
        values
    }

    /// The lower triangle of the Schur matrix, from those pieces.
    pub fn dense_schur(&self, pieces: Vec<Vec<T>>) -> Mat<T> {
        let (mut schur, one) = (self.zeros(self.right.nrows(), self.right.nrows()), T::from_f64(1.0, self.bits));
        for (place, value) in self.schur_places().zip(pieces.iter().flatten()) {
            schur[place].add_products([(value, &one)].into_iter());
        }
        schur
    }

    /// The factor of a matrix that should be positive definite, regularised as little as it allows.
    pub fn factor(&self, mut schur: Mat<T>, budget: &Budget) -> Search<Option<T::Factor>> {
        for share in REGULARISATIONS {
            let share = T::from_f64(share * (f64::from(DOUBLE) - f64::from(self.bits)).exp2(), self.bits);
            for i in 0..schur.nrows() {
                let diagonal = schur[(i, i)].clone();
                schur[(i, i)].add_products([(&diagonal, &share)].into_iter());
            }
            if let Some(factor) = T::factor(&schur, self.bits, budget)? {
                return Ok(Some(factor));
            }
        }
        Ok(None)
    }
}
