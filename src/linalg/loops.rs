//! Dense linear algebra as plain loops. They serve double-double numbers, and the blocks in f64 that are too small for faer's calls to pay.

use faer::{MatMut, MatRef};
use multiversion::multiversion;

use super::matrix::Matrix;
use crate::poly::watch;

/// A number of a few machine words. Its default is zero.
pub trait Word: Copy + Default {
    const ONE: Self;

    /// self + a·b.
    fn plus_product(self, a: Self, b: Self) -> Self;
    fn negated(self) -> Self;
    /// 1/√x.
    fn inverse_root(self) -> Self;
    /// The nearest f64.
    fn leading(self) -> f64;

    #[inline(always)]
    fn product(self, other: Self) -> Self {
        Self::default().plus_product(self, other)
    }
}

impl Word for f64 {
    const ONE: Self = 1.0;

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + a * b
    }

    #[inline(always)]
    fn negated(self) -> Self {
        -self
    }

    #[inline(always)]
    fn inverse_root(self) -> Self {
        self.sqrt().recip()
    }

    #[inline(always)]
    fn leading(self) -> f64 {
        self
    }
}

#[inline(always)]
fn add_multiple_here<T: Word>(sums: &mut [T], factor: T, terms: &[T]) {
    sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum = sum.plus_product(factor, term));
}

/// A long sum has several partial sums, which the processor adds side by side.
#[inline(always)]
fn plus_dot_here<T: Word>(mut sum: T, a: &[T], b: &[T]) -> T {
    const LANES: usize = 8;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    if !a.is_empty() {
        let mut sums = [T::default(); LANES];
        for (a, b) in a.iter().zip(b) {
            (0..LANES).for_each(|lane| sums[lane] = sums[lane].plus_product(a[lane], b[lane]));
        }
        for half in [4, 2, 1] {
            (0..half).for_each(|lane| sums[lane] = sums[lane].plus_product(T::ONE, sums[lane + half]));
        }
        sum = sum.plus_product(T::ONE, sums[0]);
    }
    for (&a, &b) in a_rest.iter().zip(b_rest) {
        sum = sum.plus_product(a, b);
    }
    sum
}

#[multiversion(targets("x86_64+avx2+fma"))]
pub fn add_multiple<T: Word>(sums: &mut [T], factor: T, terms: &[T]) {
    add_multiple_here(sums, factor, terms);
}

/// For two vectors of the same length.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn plus_dot<T: Word>(sum: T, a: &[T], b: &[T]) -> T {
    plus_dot_here(sum, a, b)
}

#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
pub fn add_matrix_product<T: Word>(mut sum: MatMut<'_, T>, a: MatRef<'_, T>, b: MatRef<'_, T>) {
    for j in 0..b.ncols() {
        watch::spend(a.nrows() * a.ncols());
        let mut sums = sum.as_mut().col_mut(j);
        if let (Some(a), Some(sums)) = (a.try_as_col_major(), sums.as_mut().try_as_col_major_mut()) {
            let sums = sums.as_slice_mut();
            for k in (0..a.ncols()).filter(|&k| b[(k, j)].leading() != 0.0) {
                add_multiple_here(sums, b[(k, j)], a.col(k).as_slice());
            }
            continue;
        }
        for i in 0..a.nrows() {
            for k in 0..a.ncols() {
                sums[i] = sums[i].plus_product(a[(i, k)], b[(k, j)]);
            }
        }
    }
}

/// L in the lower triangle of a matrix, and the inverse of each entry on its diagonal.
pub struct Cholesky<T> {
    pub lower: Matrix<T>,
    pub inverse_diagonal: Vec<T>,
}

/// Reads the lower triangle. `None` unless the matrix seems positive definite.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
pub fn factor<T: Word>(mut lower: Matrix<T>) -> Option<Cholesky<T>> {
    let n = lower.nrows();
    let mut inverse_diagonal = Vec::with_capacity(n);
    for j in 0..n {
        watch::spend(j * (n - j));
        let (earlier, rest) = lower.entries_mut().split_at_mut(j * n);
        let column = &mut rest[j..n];
        for earlier in earlier.chunks_exact(n).filter(|earlier| earlier[j].leading() != 0.0) {
            add_multiple_here(column, earlier[j].negated(), &earlier[j..]);
        }
        if column[0].leading().is_nan() || column[0].leading() <= 0.0 {
            return None;
        }
        let inverse = column[0].inverse_root();
        for entry in column {
            *entry = entry.product(inverse);
        }
        inverse_diagonal.push(inverse);
    }
    Some(Cholesky { lower, inverse_diagonal })
}

/// Overwrites each column b by L⁻¹·b.
#[multiversion(targets("x86_64+avx512f+fma", "x86_64+avx2+fma"))]
pub fn forward<T: Word>(factor: &Cholesky<T>, columns: &mut [T]) {
    for (j, inverse) in factor.inverse_diagonal.iter().enumerate() {
        for b in columns.chunks_exact_mut(factor.lower.nrows()).filter(|b| b[j].leading() != 0.0) {
            b[j] = b[j].product(*inverse);
            let (multiple, rest) = (b[j].negated(), &mut b[j + 1..]);
            add_multiple_here(rest, multiple, &factor.lower.column(j)[j + 1..]);
        }
    }
}

/// Overwrites each column b by L⁻ᵀ·b.
#[multiversion(targets("x86_64+avx2+fma"))]
pub fn backward<T: Word>(factor: &Cholesky<T>, columns: &mut [T]) {
    for (j, inverse) in factor.inverse_diagonal.iter().enumerate().rev() {
        for b in columns.chunks_exact_mut(factor.lower.nrows()) {
            b[j] =
                plus_dot_here(b[j].negated(), &factor.lower.column(j)[j + 1..], &b[j + 1..]).product(inverse.negated());
        }
    }
}

fn transposed<T: Word>(matrix: &Matrix<T>) -> Matrix<T> {
    Matrix::from_fn(matrix.ncols(), matrix.nrows(), |i, j| matrix[(j, i)])
}

impl<T: Word> Cholesky<T> {
    /// A⁻¹·B.
    pub fn solve(&self, mut right: Matrix<T>) -> Matrix<T> {
        forward(self, right.entries_mut());
        backward(self, right.entries_mut());
        right
    }

    /// A⁻¹, exactly symmetric.
    pub fn inverse(&self) -> Matrix<T> {
        let n = self.lower.nrows();
        let mut half = Matrix::from_fn(n, n, |i, j| if i == j { T::ONE } else { T::default() });
        forward(self, half.entries_mut());
        let mut inverse = Matrix::filled(n, n, T::default());
        add_matrix_product(inverse.as_mut(), transposed(&half).as_ref(), half.as_ref());
        inverse
    }

    /// L⁻¹·B·L⁻ᵀ, for a symmetric B.
    pub fn whitened(&self, matrix: &Matrix<T>) -> Matrix<T> {
        let mut half = matrix.clone();
        forward(self, half.entries_mut());
        let mut whole = transposed(&half);
        forward(self, whole.entries_mut());
        whole
    }
}
