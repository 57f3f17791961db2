//! A program in the standard form of interior-point methods, and its linear maps.

use faer::Mat;

use super::real::{DOUBLE, Real};
use super::sdp::{Entry, Program};
use crate::budget::{Budget, Search};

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

/// Minimise μ = ceiling − λ, the last block, subject to A(X) = `right` and X ⪰ 0.
pub struct Standard<T> {
    pub sizes: Vec<usize>,
    parts: Vec<Vec<Part<T>>>,
    pub right: Mat<T>,
    pub ceiling: f64,
    pub bits: u32,
}

impl<T: Real> Standard<T> {
    pub fn new(program: &Program<T>, bits: u32) -> Self {
        let number = |x: f64| T::from_f64(x, bits);
        let total = program.sizes.iter().sum::<usize>() as f64;
        let sizes: Vec<_> = program.sizes.iter().copied().chain([1]).collect();
        let (ceiling, slack, one) = (program.trace / total, program.sizes.len(), number(1.0));
        let diagonal = |(b, &n): (usize, &usize)| (0..n).map(move |i| (Entry::diagonal(b, i), number(1.0 / total)));
        let trace: Vec<_> = program.sizes.iter().enumerate().flat_map(diagonal).collect();
        let equations = program.equations.iter().map(|e| (&e.entries, e.value)).chain([(&trace, ceiling)]);
        let (mut parts, mut right) = (sizes.iter().map(|_| Vec::new()).collect::<Vec<_>>(), Vec::new());
        for (equation, (entries, value)) in equations.enumerate() {
            let (mut at_identity, mut value) = (number(0.0), number(value));
            at_identity.add_products(entries.iter().filter(|term| term.0.is_diagonal()).map(|term| (&term.1, &one)));
            let mut cells = vec![(slack, 0, 0, at_identity.times(-1.0))];
            for (e, c) in entries {
                cells.push((e.block, e.row, e.column, c.times(if e.is_diagonal() { 1.0 } else { 0.5 })));
                cells.extend((!e.is_diagonal()).then(|| (e.block, e.column, e.row, c.times(0.5))));
            }
            cells.sort_by_key(|cell| (cell.0, cell.1));
            for block in cells.chunk_by(|a, b| a.0 == b.0) {
                let rows = block
                    .chunk_by(|a, b| a.1 == b.1)
                    .map(|row| (row[0].1, row.iter().map(|cell| (cell.2, cell.3.clone())).collect()));
                parts[block[0].0].push(Part { equation, rows: rows.collect() });
            }
            value.add_products([(&at_identity, &number(-ceiling))].into_iter());
            right.push(value);
        }
        Self { sizes, parts, right: Mat::from_fn(right.len(), 1, |i, _| right[i].clone()), ceiling, bits }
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

    /// The factor of Mᵢⱼ = Aᵢ • (X·Aⱼ·Z⁻¹), regularised as little as it allows.
    pub fn schur(&self, x: &Blocks<T>, inverse: &Blocks<T>, budget: &Budget) -> Search<Option<T::Factor>> {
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
        for share in [1e-15, 1e-13, 1e-11, 1e-9] {
            let share = T::from_f64(share * (f64::from(DOUBLE) - f64::from(self.bits)).exp2(), self.bits);
            for i in 0..m {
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
