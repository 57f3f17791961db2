//! Writes exact Gram matrices as weighted squares, the last step before the checker. A small matrix is factored exactly
//! as LDLᵀ. A large one gets a rounded Cholesky factor, which has shorter numbers.

use nalgebra::DMatrix;
use rug::Rational;

use super::block::{Block, Equations, Exact};
use super::ldlt::{Factor, ldlt};
use super::system::System;
use crate::algebra::number::power_of_two;
use crate::budget::{Budget, Search};
use crate::kernel::Term;
use crate::linalg::dense::{eigen, shifted_cholesky, view};
use crate::poly::Poly;
use crate::poly::number::height;

/// Above this size, a rounded factor is tried first. It has more squares, but the numbers of an exact LDLᵀ grow with
/// the size.
const EXACT_SIZE: usize = 10;
/// Each weight of an exact LDLᵀ has another denominator, and a checker works with the product of them all. Longer weights
/// than this take Coq minutes.
const SHORT_WEIGHT_BITS: u32 = 200;
/// The bound on an entry of the rounded factor. Below it, thousands of products of two entries add up within an i128.
const LARGEST_ENTRY: f64 = 1e17;

/// The least eigenvalue, in floats.
pub fn least_eigenvalue(gram: &Exact) -> Search<f64> {
    Ok(eigen(&gram.map(|entry| entry.to_f64()))?.0.first().copied().unwrap_or(0.0))
}

/// The squares of every block, and the multiples of the equations that make their sum `target`.
pub fn extract(
    system: &System,
    matrices: &[Exact],
    target: &Poly,
    equations: &Equations,
    budget: &Budget,
) -> Search<Option<Vec<Term>>> {
    let mut sum = Vec::new();
    for (block, matrix) in system.blocks.iter().zip(matrices) {
        let Some(terms) = squares(block, matrix, budget)? else { return Ok(None) };
        sum.extend(terms);
    }
    if !equations.names.is_empty() {
        let whole =
            equations.average(System::new(system.blocks.clone(), &Equations::default(), budget)?.value(matrices));
        let quotients = (target - whole).divide(&equations.polynomials).0;
        sum.extend(quotients.into_iter().zip(&equations.names).map(|(quotient, &name)| Term::multiple(quotient, name)));
    }
    Ok(Some(sum))
}

/// The terms of a block whose matrix is positive semidefinite.
fn squares(block: &Block, gram: &Exact, budget: &Budget) -> Search<Option<Vec<Term>>> {
    let Some(factors) = factored(gram, budget)? else { return Ok(None) };
    let term = |(weight, column): Factor| {
        let combination =
            Poly::sum(block.basis.iter().zip(&column).filter(|pair| !pair.1.is_zero()).map(|(b, c)| b.scaled(c)));
        block.term.clone().scaled(&weight).times_square(&combination)
    };
    Ok(Some(factors.into_iter().map(term).collect()))
}

/// The exact factors if their numbers are short, and otherwise the rounded ones if there are such.
fn factored(gram: &Exact, budget: &Budget) -> Search<Option<Vec<Factor>>> {
    let rounded = || least_eigenvalue(gram).map(|least| rounded_factor(gram, least));
    if gram.nrows() > EXACT_SIZE {
        return rounded()?.map_or_else(|| ldlt(gram, budget), |factors| Ok(Some(factors)));
    }
    let Some(exact) = ldlt(gram, budget)? else { return Ok(None) };
    let longest = |factors: &[Factor]| factors.iter().map(|(weight, _)| height(weight)).max().unwrap_or(0);
    if longest(&exact) <= SHORT_WEIGHT_BITS {
        return Ok(Some(exact));
    }
    Ok(Some(rounded()?.filter(|rounded| 2 * longest(rounded) < longest(&exact)).unwrap_or(exact)))
}

/// G = L·Lᵀ + R for a rounded Cholesky factor L of G − (σ/2)·I, where σ is the least eigenvalue. If the exact remainder
/// R is diagonally dominant, it is a sum of squares of one or two basis elements. Otherwise `None`.
fn rounded_factor(gram: &Exact, sigma: f64) -> Option<Vec<Factor>> {
    let (n, floats) = (gram.nrows(), gram.map(|entry| entry.to_f64()));
    if sigma <= 0.0 {
        return None;
    }
    let lower = shifted_cholesky(view(&floats), sigma / 2.0)?;
    let places = (n as f64 * floats.diagonal().max().sqrt() / sigma).log2().ceil() + 1.0;
    let lower = DMatrix::from_fn(n, n, |i, j| (lower[(i, j)] * places.exp2()).round());
    if lower.iter().any(|x| x.is_nan() || x.abs() >= LARGEST_ENTRY) {
        return None;
    }
    let (lower, unit) = (lower.map(|x| x as i128), power_of_two(-2 * places as i64));
    let column = |k: usize| lower.column(k).iter().map(|&x| Rational::from(x)).collect();
    let mut factors: Vec<Factor> = (0..n).map(|k| (unit.clone(), column(k))).collect();
    let remainder = |i: usize, j: usize| {
        &gram[(i, j)] - unit.clone() * (0..=i.min(j)).map(|k| lower[(i, k)] * lower[(j, k)]).sum::<i128>()
    };
    let mut diagonal: Vec<_> = (0..n).map(|i| remainder(i, i)).collect();
    let sparse = |entries: [(usize, i32); 2]| {
        (0..n).map(|k| entries.iter().find(|e| e.0 == k).map_or(Rational::ZERO.clone(), |e| e.1.into())).collect()
    };
    for (i, j) in (0..n).flat_map(|j| (0..j).map(move |i| (i, j))) {
        let entry = remainder(i, j);
        let (sign, size) = (entry.cmp0() as i32, entry.abs());
        diagonal[i] -= &size;
        diagonal[j] -= &size;
        factors.extend((sign != 0).then(|| (size, sparse([(i, 1), (j, sign)]))));
    }
    if diagonal.iter().any(|d| *d <= 0) {
        return None;
    }
    factors.extend(diagonal.into_iter().enumerate().map(|(i, d)| (d, sparse([(i, 1); 2]))));
    Some(factors)
}
