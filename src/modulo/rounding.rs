//! From an approximate solution of g = xᵀQx + q·f to an exact one (Algorithm 3.1, steps 3 to 8).

use rug::{Float, Rational};

use super::Squares;
use crate::budget::{Budget, Search};
use crate::gram::ldlt::ldlt;
use crate::gram::multiprecision::{Cholesky, Matrix, dot};
use crate::gram::system::{Block, Exact, Pivots, System};
use crate::poly::number::{magnitude, power_of_two, times_power_of_two};
use crate::poly::{Monomial, Poly, QPoly};

/// Q* in the basis 1, x, …, xⁿ⁻¹, and q* if the finder has it.
pub struct Approximation {
    pub gram: Matrix,
    pub quotient: Option<QPoly>,
}

/// An upper bound on log₂ of the 2-norm.
fn log_norm(p: &QPoly) -> i64 {
    Poly::from(p).magnitude() + 1 + i64::from((p.degree() + 1).ilog2().div_ceil(2))
}

/// The squares of the coarsest rounding that stays positive definite; the last is a constant.
/// `None` if the approximation is too poor for Proposition 3.1.
pub fn round(approximation: Approximation, g: &QPoly, f: &QPoly, budget: &Budget) -> Search<Option<Squares>> {
    let (n, gram) = (f.degree(), &approximation.gram);
    let bits = gram[0][0].prec() + 32;
    let Some(factor) = Cholesky::new(n, |i, j| Float::with_val(bits, &gram[i][j]), bits, budget)? else {
        return Ok(None);
    };
    // The least eigenvalue is at least 1/‖L⁻¹‖².
    let inverse = factor.inverse(budget)?;
    let sigma = -i64::from(dot(inverse.iter().flatten(), inverse.iter().flatten(), 32).get_exp().unwrap_or(0));

    // With the basis falling, LDLᵀ ends on the constant, which is strict and invertible.
    let basis = (0..n as u32).rev().map(|k| Poly::term(Monomial::power(0, k), 1)).collect();
    let system = System::new(vec![Block::plain(basis)], &[], budget)?;
    let exact = Exact::from_fn(n, n, |i, j| gram[n - 1 - i.min(j)][n - 1 - i.max(j)].to_rational().unwrap_or_default());
    let rest = g - system.value(std::slice::from_ref(&exact)).to_dense();
    let quotient = approximation.quotient.unwrap_or_else(|| rest.div_rem(f).0);
    let error = rest - &quotient * f;
    if !error.is_zero() && log_norm(&error) >= sigma {
        return Ok(None);
    }

    // Q goes to multiples of 2^grid, and q to multiples of that over ‖f‖. Terms of q above degree n − 2 are exact.
    let size_of_f = Poly::from(f).magnitude();
    let candidate = |grid: i64| -> Search<Option<Exact>> {
        let nearest = |x: Rational, grid: i64| times_power_of_two(times_power_of_two(x, -grid).round(), grid);
        let coefficient =
            |k| if k + 2 <= n { nearest(quotient.coefficient(k), grid - size_of_f) } else { quotient.coefficient(k) };
        let q = QPoly::from_coefficients(&(0..=quotient.degree()).map(coefficient).collect::<Vec<_>>());
        let mut matrices = [exact.map(|entry| nearest(entry, grid))];
        let projected = system.project(&mut matrices, &(g - q * f).into(), &Pivots::default(), budget)?;
        let [matrix] = matrices;
        let shrunk = |i, j| {
            Float::with_val(bits, &matrix[(i, j)]) - if i == j { power_of_two(sigma - 8) } else { Rational::new() }
        };
        Ok((projected && Cholesky::new(n, shrunk, bits, budget)?.is_some()).then_some(matrix))
    };
    // Proposition 3.1 guarantees δ = (σ − ρ)/(n + (n − 1)·√n·‖f‖); coarser grids usually work too.
    let (mut fine, mut coarse) =
        (sigma - 2 * i64::from(n.ilog2()) - 5, exact.iter().map(magnitude).max().unwrap_or(0) + 2);
    let Some(mut best) = candidate(fine)? else { return Ok(None) };
    while coarse - fine > 1 {
        let middle = (fine + coarse).div_euclid(2);
        match candidate(middle)? {
            Some(matrix) => (best, fine) = (matrix, middle),
            None => coarse = middle,
        }
    }
    budget.begin(format_args!("exact LDL^T of size {n}"))?;
    let square = |(weight, mut column): (Rational, Vec<Rational>)| {
        column.reverse();
        (weight, QPoly::from_coefficients(&column))
    };
    Ok(ldlt(&best, budget)?.map(|factors| factors.into_iter().map(square).collect()))
}
