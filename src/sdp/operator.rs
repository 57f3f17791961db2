//! A program as the linear maps that the Schur solver applies: A(X) + B·u = b, with cost C • X + c·u.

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
const REGULARISATIONS: [f64; 4] = [1e-15, 1e-13, 1e-11, 1e-9];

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

    pub fn zeros(&self, rows: usize, columns: usize) -> Mat<T> {
        Mat::from_fn(rows, columns, |_, _| T::from_f64(0.0, self.bits))
    }

    pub fn identity(&self, scale: f64) -> Blocks<T> {
        let entry = |i, j| T::from_f64(if i == j { scale } else { 0.0 }, self.bits);
        self.sizes.iter().map(|&n| Mat::from_fn(n, n, entry)).collect()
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
            for (part, (i, row)) in parts.iter().flat_map(|part| part.rows.iter().map(move |row| (part, row))) {
                let (column, factor) = (sum.col_as_slice_mut(*i), &y[(part.equation, 0)]);
                row.iter().for_each(|(j, value)| column[*j].add_products([(factor, value)].into_iter()));
            }
        }
        sums
    }

    /// The lower triangle of Mᵢⱼ = Aᵢ • (X·Aⱼ·Z⁻¹).
    pub fn schur(&self, x: &Blocks<T>, inverse: &Blocks<T>, budget: &Budget) -> Search<Mat<T>> {
        let (m, zero) = (self.right.nrows(), T::from_f64(0.0, self.bits));
        let mut schur = self.zeros(m, m);
        for ((parts, x), inverse) in self.parts.iter().zip(x).zip(inverse) {
            let [mut left, mut right, mut product] = [(); 3].map(|()| self.zeros(x.nrows(), x.nrows()));
            for (index, part) in parts.iter().enumerate() {
                budget.check()?;
                for (k, (i, row)) in part.rows.iter().enumerate() {
                    left.col_as_slice_mut(k).clone_from_slice(x.col_as_slice(*i));
                    let sum = right.col_as_slice_mut(k);
                    sum.iter_mut().for_each(|entry| entry.clone_from(&zero));
                    row.iter().for_each(|(j, value)| T::add_multiple(sum, value, inverse.col_as_slice(*j)));
                }
                let k = part.rows.len();
                T::multiply(product.as_mut(), left.subcols(0, k), right.subcols(0, k).transpose());
                let column = schur.col_as_slice_mut(part.equation);
                parts[index..].iter().for_each(|other| other.add_dot(&product, &mut column[other.equation]));
            }
        }
        Ok(schur)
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
