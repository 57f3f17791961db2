//! Numbers of about 106 bits, each the unevaluated sum of two f64 (Dekker). They are many times faster than MPFR's.

use faer::{MatMut, MatRef};
use multiversion::multiversion;
use rug::{Integer, Rational};

use super::loops::{self, Cholesky, Word};
use super::matrix::Matrix;
use super::real::Real;
use crate::budget::{Budget, Search};

pub const DOUBLE_DOUBLE: u32 = 104;

#[derive(Clone, Copy, Debug, Default)]
pub struct DoubleDouble {
    high: f64,
    low: f64,
}

impl Word for DoubleDouble {
    const ONE: Self = Self { high: 1.0, low: 0.0 };

    /// self + a·b. The error is small beside the operands, though not always beside the result.
    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        let product = a.high * b.high;
        let product_error = a.low.mul_add(b.high, a.high.mul_add(b.low, a.high.mul_add(b.high, -product)));
        let sum = self.high + product;
        let taken = sum - self.high;
        let error = (self.high - (sum - taken)) + (product - taken) + (self.low + product_error);
        let high = sum + error;
        Self { high, low: error - (high - sum) }
    }

    #[inline(always)]
    fn leading(self) -> f64 {
        self.high
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }

    /// By one step of Newton's method from f64.
    #[inline(always)]
    fn inverse_root(self) -> Self {
        let rough = Self { high: self.high.sqrt().recip(), low: 0.0 };
        let error = Self::ONE.plus_product(self.negated(), rough.product(rough));
        rough.plus_product(rough, Self { high: error.high / 2.0, low: error.low / 2.0 })
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn plus_products<'a, I>(mut sum: DoubleDouble, pairs: I) -> DoubleDouble
where
    I: Iterator<Item = (&'a DoubleDouble, &'a DoubleDouble)>,
{
    for (&a, &b) in pairs {
        sum = sum.plus_product(a, b);
    }
    sum
}

impl Real for DoubleDouble {
    type Factor = Cholesky<Self>;

    fn from_f64(x: f64, _: u32) -> Self {
        Self { high: x, low: 0.0 }
    }

    fn from_rational(x: &Rational, _: u32) -> Self {
        let high = x.to_f64();
        Self { high, low: Rational::from_f64(high).map_or(0.0, |taken| (x - taken).to_f64()) }
    }

    fn to_f64(&self) -> f64 {
        self.high
    }

    fn times(&self, factor: f64) -> Self {
        plus_products(Self::default(), [(self, &Self { high: factor, low: 0.0 })].into_iter())
    }

    fn add_products<'a>(&mut self, pairs: impl Iterator<Item = (&'a Self, &'a Self)>) {
        *self = plus_products(*self, pairs);
    }

    fn add_multiple(sums: &mut [Self], &factor: &Self, terms: &[Self]) {
        loops::add_multiple(sums, factor, terms);
    }

    fn add_dot(&mut self, a: &[Self], b: &[Self]) {
        *self = loops::plus_dot(*self, a, b);
    }

    fn to_integer(&self, shift: i32) -> Integer {
        self.high.to_integer(shift) + self.low.to_integer(shift)
    }

    fn to_rational(&self) -> Rational {
        self.high.to_rational() + self.low.to_rational()
    }

    fn multiply(mut product: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        product.fill(Self::default());
        Self::add_matrix_product(product, a, b);
    }

    fn add_matrix_product(sum: MatMut<'_, Self>, a: MatRef<'_, Self>, b: MatRef<'_, Self>) {
        loops::add_matrix_product(sum, a, b);
    }

    fn into_factor(matrix: Matrix<Self>, _: u32, _: &Budget) -> Search<Option<Self::Factor>> {
        Ok(loops::factor(matrix))
    }

    fn solve(factor: &Self::Factor, right: &Matrix<Self>) -> Matrix<Self> {
        factor.solve(right.clone())
    }

    fn inverse(factor: &Self::Factor) -> Matrix<Self> {
        factor.inverse()
    }

    fn whitened(factor: &Self::Factor, matrix: &Matrix<Self>) -> Matrix<f64> {
        let whitened = factor.whitened(matrix);
        Matrix::from_fn(matrix.nrows(), matrix.ncols(), |i, j| whitened[(i, j)].high)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hilbert_matrix_beyond_f64_is_solved_and_inverted() {
        const SIZE: usize = 14;
        let entry = |i: usize, j: usize| Rational::from((1, i + j + 1));
        let number = |x: Rational| DoubleDouble::from_rational(&x, DOUBLE_DOUBLE);
        let matrix = Matrix::from_fn(SIZE, SIZE, |i, j| number(entry(i, j)));
        let factor = DoubleDouble::factor(&matrix, DOUBLE_DOUBLE, &Budget::default()).unwrap().unwrap();
        let row_sums = Matrix::from_fn(SIZE, 1, |i, _| number((0..SIZE).map(|j| entry(i, j)).sum()));
        let ones = DoubleDouble::solve(&factor, &row_sums);
        (0..SIZE).for_each(|i| approx::assert_abs_diff_eq!(ones[(i, 0)].high, 1.0, epsilon = 1e-10));
        // The first entry of the inverse is the square of the size.
        approx::assert_relative_eq!(DoubleDouble::inverse(&factor)[(0, 0)].high, 196.0, max_relative = 1e-10);
    }
}
