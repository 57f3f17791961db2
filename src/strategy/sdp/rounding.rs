//! From the solver's matrices to an exact Y that satisfies the equations.

use nalgebra::DMatrix;
use rug::{Integer, Rational};

use super::scaled::{Scaled, normalising};
use crate::budget::{Budget, Search};
use crate::kernel::sdp::matrix::{Dense, Entry, SHORT_BITS};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::Real;
use crate::poly::sized::difference;
use crate::poly::watch::{TERM_WORK, spend};

/// A Y of binary fractions, with a power of two as the denominator of each block.
#[derive(Clone)]
pub struct Rounded<'a> {
    scaled: &'a Scaled,
    blocks: Vec<Dense>,
    /// Whether Y is to be a ray, for which the right sides of the equations are zero.
    is_ray: bool,
}

impl<'a> Rounded<'a> {
    /// Each block keeps so many bits of its smallest diagonal entry.
    pub fn new<T: Real>(scaled: &'a Scaled, x: &[Matrix<T>], bits: u32, is_ray: bool) -> Self {
        let mut blocks = Vec::from_iter(scaled.view.problem().sizes.iter().map(|&size| Dense::zero(size, 1.into())));
        for (own, x) in scaled.blocks.iter().zip(x) {
            let exponent = |(place, &row): (usize, &usize)| {
                let own_exponent = x[(place, place)].to_f64().max(f64::MIN_POSITIVE).log2() as i32;
                own_exponent + scaled.exponent_of(Entry::diagonal(own.block, row)) - scaled.cost_exponent
            };
            let least = own.rows.iter().enumerate().map(exponent).min().unwrap_or(0);
            blocks[own.block].denominator <<= (bits as i32 - least).max(0);
        }
        let mut rounded = Self { scaled, blocks, is_ray };
        rounded.add(x, 0);
        rounded
    }

    /// Y = R·Rᵀ in each block, from a float factor with a row for each of our rows. The factor is rounded so finely that each row changes
    /// by about `error` times its length.
    pub fn of_factors(scaled: &'a Scaled, factors: &[DMatrix<f64>], error: f64) -> Self {
        let block = |(factor, support): (&DMatrix<f64>, &Vec<bool>)| {
            let lengths = factor.row_iter().map(|row| row.norm()).filter(|length| length.is_normal());
            let finest = normalising(error * lengths.fold(f64::INFINITY, f64::min));
            let places = finest.min(normalising(factor.amax()) + SHORT_BITS as i32 - 2).max(0);
            let whole = |x: &f64| (x * 2_f64.powi(places)).round() as i64;
            let row = |(i, &is_kept): (usize, &bool)| factor.row(i).iter().filter(|_| is_kept).map(whole).collect();
            Dense::factored(support.iter().enumerate().map(row).collect(), Integer::from(1) << (2 * places))
        };
        Self { scaled, blocks: factors.iter().zip(&scaled.support).map(block).collect(), is_ray: false }
    }

    /// Adds some of the solver's matrices, with so many more bits than before.
    pub fn add<T: Real>(&mut self, x: &[Matrix<T>], more_bits: u32) {
        for (own, x) in self.scaled.blocks.iter().zip(x) {
            let block = &mut self.blocks[own.block];
            block.denominator <<= more_bits;
            let shift = block.denominator.significant_bits() as i32 - 1 - self.scaled.cost_exponent;
            for Entry { row, column, .. } in Entry::all(0, own.rows.len()) {
                spend(TERM_WORK);
                let entry = Entry { block: own.block, row: own.rows[row], column: own.rows[column] };
                let (numerator, more) = (
                    &mut block.numerators[entry.index()],
                    x[(row, column)].to_integer(shift + self.scaled.exponent_of(entry)),
                );
                *numerator = if numerator.is_zero() { more } else { more + Integer::from(&*numerator << more_bits) };
            }
        }
    }

    fn residual(&self, equation: usize) -> Rational {
        let problem = self.scaled.view.problem();
        let wanted = if self.is_ray { Rational::ZERO } else { &problem.costs[equation] };
        difference(wanted, &problem.matrices[equation].inner(&self.blocks))
    }

    /// The residuals of the solver's equations, computed exactly.
    pub fn residuals<T: Real>(&self, bits: u32) -> Vec<T> {
        self.scaled.independent.iter().map(|&k| self.scaled.right_side(k, &self.residual(k), bits)).collect()
    }

    /// With the corrections that make the equations hold.
    pub fn corrected(mut self, budget: &Budget) -> Search<Vec<Dense>> {
        let Scaled { equations, starts, view, .. } = self.scaled;
        // The equations have the numerators of the Fₖ as their coefficients.
        let residual = |k: usize| self.residual(k) * &view.problem().matrices[k].denominator;
        for (unknown, value) in equations.correction(residual, budget)? {
            let block = starts.partition_point(|&start| start <= unknown) - 1;
            self.blocks[block].corrections.insert(unknown - starts[block], value);
        }
        Ok(self.blocks)
    }
}
