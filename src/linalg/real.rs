//! The arithmetic that the interior-point method needs, in f64 on faer and at any precision on MPFR.

use super::matrix::Matrix;
use crate::poly::watch;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::inverse::{inverse, inverse_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::{Accum, MatMut, MatRef, Par};
use rug::{Assign, Float, Integer, Rational};

use super::loops;
use super::multiprecision::{Cholesky, add_products};
use super::{dense, lanczos};
use crate::budget::{Budget, Search};

/// From this size up, a product gains from threads.
const THREADED_SIZE: usize = 160;
/// Plain loops are faster than faer for a factor of up to so many rows, and for a product of up to so many operations.
const SMALL_FACTOR: usize = 12;
const SMALL_PRODUCT: usize = 64;

pub const DOUBLE: u32 = f64::MANTISSA_DIGITS;

/// A result has the precision of the number that it changes. `f64` ignores `bits`.
pub trait Real: Clone + Send + Sync + 'static {
    /// L, with L·Lᵀ = A.
    type Factor: Send + Sync;

    fn from_f64(x: f64, bits: u32) -> Self;
    fn from_rational(x: &Rational, bits: u32) -> Self;
    fn to_f64(&self) -> f64;
    fn times(&self, factor: f64) -> Self;
    fn add_products<'a>(&mut self, pairs: impl Iterator<Item = (&'a Self, &'a Self)>);
    fn add_multiple(sums: &mut [Self], factor: &Self, terms: &[Self]);
    fn zeros(rows: usize, columns: usize, bits: u32) -> Matrix<Self> {
        Matrix::filled(rows, columns, Self::from_f64(0.0, bits))
    }
    /// x·2^shift, rounded towards zero.
    fn to_integer(&self, shift: i32) -> Integer;
    fn to_rational(&self) -> Rational;
    fn add_dot(&mut self, a: &[Self], b: &[Self]) {
        self.add_products(a.iter().zip(b));
    }
    fn transposed(matrix: &Matrix<Self>) -> Matrix<Self> {
        Matrix::from_fn(matrix.ncols(), matrix.nrows(), |i, j| matrix[(j, i)].clone())
    }
    /// Overwrites `product`.
    fn multiply(product: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>);
    fn add_matrix_product(sum: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>);
    /// Reads the lower triangle. `None` unless the matrix seems positive definite.
    fn into_factor(matrix: Matrix<Self>, bits: u32, budget: &Budget) -> Search<Option<Self::Factor>>;
    fn factor(matrix: &Matrix<Self>, bits: u32, budget: &Budget) -> Search<Option<Self::Factor>> {
        Self::into_factor(matrix.clone(), bits, budget)
    }
    /// A⁻¹·B.
    fn solve(factor: &Self::Factor, right: &Matrix<Self>) -> Matrix<Self>;
    /// A⁻¹.
    fn inverse(factor: &Self::Factor) -> Matrix<Self>;
    /// L⁻¹·B·L⁻ᵀ, for a symmetric B.
    fn whitened(factor: &Self::Factor, matrix: &Matrix<Self>) -> Matrix<f64>;
    /// An estimate of the least eigenvalue of L⁻¹·B·L⁻ᵀ, which may be too high. `None` if it fails, or would be no
    /// cheaper than forming that matrix.
    fn least_whitened(_factor: &Self::Factor, _matrix: &Matrix<Self>, _tolerance: f64) -> Option<f64> {
        None
    }
}

/// The threads for an operation on matrices of this size.
fn threads(size: usize) -> Par {
    if size < THREADED_SIZE { Par::Seq } else { faer::get_global_parallelism() }
}

fn accumulate(mut sum: MatMut<'_, f64>, how: Accum, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    if a.nrows() * a.ncols() * b.ncols() <= SMALL_PRODUCT {
        for (i, j) in (0..b.ncols()).flat_map(|j| (0..a.nrows()).map(move |i| (i, j))) {
            let start = if how == Accum::Add { sum[(i, j)] } else { 0.0 };
            sum[(i, j)] = (0..a.ncols()).fold(start, |sum, k| sum + a[(i, k)] * b[(k, j)]);
        }
        return;
    }
    match threads(a.nrows().min(a.ncols()).min(b.ncols())) {
        Par::Seq => matmul(sum, how, a, b, 1.0, Par::Seq),
        // While it waits for the pool, this thread may run another search's task, which this watch must not stop.
        pool => watch::under(None, || matmul(sum, how, a, b, 1.0, pool)),
    }
}

impl Real for f64 {
    type Factor = loops::Cholesky<f64>;

    fn from_f64(x: f64, _: u32) -> Self {
        x
    }

    fn from_rational(x: &Rational, _: u32) -> Self {
        x.to_f64()
    }

    fn to_f64(&self) -> f64 {
        *self
    }

    fn times(&self, factor: f64) -> Self {
        self * factor
    }

    fn add_products<'a>(&mut self, pairs: impl Iterator<Item = (&'a Self, &'a Self)>) {
        *self += pairs.map(|(a, b)| a * b).sum::<f64>();
    }

    fn add_multiple(sums: &mut [Self], &factor: &Self, terms: &[Self]) {
        loops::add_multiple(sums, factor, terms);
    }

    fn to_integer(&self, shift: i32) -> Integer {
        // In two steps, since a power of two may pass the range of f64 where the result does not.
        const FIRST_STEP: i32 = 512;
        let first = shift.clamp(-FIRST_STEP, FIRST_STEP);
        Integer::from_f64(self * 2_f64.powi(first)).unwrap_or_default() << (shift - first)
    }

    fn to_rational(&self) -> Rational {
        Rational::from_f64(*self).unwrap_or_default()
    }

    fn add_dot(&mut self, a: &[Self], b: &[Self]) {
        *self = loops::plus_dot(*self, a, b);
    }

    fn transposed(matrix: &Matrix<Self>) -> Matrix<Self> {
        // Square tiles keep both matrices in the cache.
        const TILE: usize = 32;
        let (rows, columns) = (matrix.ncols(), matrix.nrows());
        let mut result = Matrix::filled(rows, columns, 0.0);
        for (top, left) in (0..rows).step_by(TILE).flat_map(|i| (0..columns).step_by(TILE).map(move |j| (i, j))) {
            for j in left..columns.min(left + TILE) {
                let tile = result.column_mut(j)[top..].iter_mut().take(TILE);
                tile.zip(matrix.entries()[top * columns + j..].iter().step_by(columns))
                    .for_each(|(to, from)| *to = *from);
            }
        }
        result
    }

    fn multiply(product: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        accumulate(product, Accum::Replace, a, b);
    }

    fn add_matrix_product(sum: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        accumulate(sum, Accum::Add, a, b);
    }

    fn into_factor(mut matrix: Matrix<Self>, _: u32, _: &Budget) -> Search<Option<Self::Factor>> {
        Ok(match matrix.nrows() {
            ..=SMALL_FACTOR => loops::factor(matrix),
            n => dense::cholesky_in_place(matrix.as_mut()).then(|| loops::Cholesky {
                inverse_diagonal: (0..n).map(|i| matrix[(i, i)].recip()).collect(),
                lower: matrix,
            }),
        })
    }

    fn solve(factor: &Self::Factor, right: &Matrix<Self>) -> Matrix<Self> {
        let mut solution = right.clone();
        if right.nrows() <= SMALL_FACTOR || right.ncols() == 1 {
            return factor.solve(solution);
        }
        dense::cholesky_solve(factor.lower.as_ref(), solution.as_mut());
        solution
    }

    fn inverse(factor: &Self::Factor) -> Matrix<Self> {
        let (n, threads) = (factor.lower.nrows(), threads(factor.lower.nrows()));
        if n <= SMALL_FACTOR {
            return factor.inverse();
        }
        let (mut lower, mut memory) = (Matrix::filled(n, n, 0.0), MemBuffer::new(inverse_scratch::<f64>(n, threads)));
        watch::under(None, || inverse(lower.as_mut(), factor.lower.as_ref(), threads, MemStack::new(&mut memory)));
        let mut whole = Self::transposed(&lower);
        (0..n).for_each(|j| whole.column_mut(j)[j..].copy_from_slice(&lower.column(j)[j..]));
        whole
    }

    fn least_whitened(factor: &Self::Factor, matrix: &Matrix<Self>, tolerance: f64) -> Option<f64> {
        (matrix.nrows() > lanczos::LEAST_SIZE).then(|| lanczos::least_eigenvalue(factor, matrix, tolerance))?
    }

    fn whitened(factor: &Self::Factor, matrix: &Matrix<Self>) -> Matrix<f64> {
        if matrix.nrows() <= SMALL_FACTOR {
            return factor.whitened(matrix);
        }
        let mut whitened = matrix.clone();
        solve_lower_triangular_in_place(factor.lower.as_ref(), whitened.as_mut(), Par::Seq);
        solve_lower_triangular_in_place(factor.lower.as_ref(), whitened.as_mut().transpose_mut(), Par::Seq);
        whitened
    }
}

fn map_columns(matrix: MatRef<'_, Float>, change: impl Fn(Vec<Float>) -> Vec<Float>) -> Matrix<Float> {
    let columns: Vec<_> = matrix.col_iter().map(|column| change(column.iter().cloned().collect())).collect();
    Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| columns[j][i].clone())
}

impl Real for Float {
    type Factor = Cholesky;

    fn from_f64(x: f64, bits: u32) -> Self {
        Self::with_val(bits, x)
    }

    fn from_rational(x: &Rational, bits: u32) -> Self {
        Self::with_val(bits, x)
    }

    fn to_f64(&self) -> f64 {
        self.to_f64()
    }

    fn times(&self, factor: f64) -> Self {
        self.clone() * factor
    }

    fn add_products<'a>(&mut self, pairs: impl Iterator<Item = (&'a Self, &'a Self)>) {
        add_products(self, pairs);
    }

    fn add_multiple(sums: &mut [Self], factor: &Self, terms: &[Self]) {
        let mut product = Self::new(factor.prec());
        for (sum, term) in sums.iter_mut().zip(terms) {
            product.assign(factor * term);
            *sum += &product;
        }
    }

    fn to_integer(&self, shift: i32) -> Integer {
        (self.clone() << shift).trunc().to_integer().unwrap_or_default()
    }

    fn to_rational(&self) -> Rational {
        self.to_rational().unwrap_or_default()
    }

    fn multiply(mut product: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        product.as_mut().col_iter_mut().flat_map(|column| column.iter_mut()).for_each(|entry| entry.assign(0));
        Self::add_matrix_product(product, a, b);
    }

    fn add_matrix_product(sum: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        for (sums, column) in sum.col_iter_mut().zip(b.col_iter()) {
            watch::spend(a.nrows() * a.ncols() * watch::TERM_WORK);
            for (sum, row) in sums.iter_mut().zip(a.row_iter()) {
                sum.add_products(row.iter().zip(column.iter()));
            }
        }
    }

    fn into_factor(matrix: Matrix<Self>, bits: u32, budget: &Budget) -> Search<Option<Self::Factor>> {
        Cholesky::new(matrix.nrows(), |i, j| matrix[(i, j)].clone(), bits, budget)
    }

    fn solve(factor: &Self::Factor, right: &Matrix<Self>) -> Matrix<Self> {
        map_columns(right.as_ref(), |column| factor.backward(factor.forward(column)))
    }

    fn inverse(factor: &Self::Factor) -> Matrix<Self> {
        let n = factor.size();
        Self::solve(factor, &Matrix::from_fn(n, n, |i, j| Self::with_val(1, u8::from(i == j))))
    }

    fn whitened(factor: &Self::Factor, matrix: &Matrix<Self>) -> Matrix<f64> {
        let forward = |matrix: MatRef<'_, Self>| map_columns(matrix, |column| factor.forward(column));
        let whitened = forward(forward(matrix.as_ref()).transpose());
        Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| whitened[(i, j)].to_f64())
    }
}
