//! That a matrix M is positive semidefinite, from an approximate Cholesky factor.
//!
//! Let D be diagonal with powers of two, and L any integer matrix. If D·M·D − L·Lᵀ is diagonally dominant with a non-negative
//! diagonal, then it is semidefinite by Gershgorin's theorem, and so is M. That takes one product of integer matrices.

use rug::{Assign, Integer, Rational};

use super::matrix::{Dense, Entry, Floored, MOST_SHIFT, is_short, short_product};
use crate::poly::sized::{difference, sum};
use crate::poly::watch::{spend, words};

/// D and L. They come from the search, and nothing is assumed of them.
pub struct Factor {
    /// The exponent of each entry of D.
    pub shifts: Vec<i32>,
    pub rows: Rows,
}

/// The rows of L, without the zeros at their ends.
pub enum Rows {
    Short(Vec<Vec<i64>>),
    Long(Vec<Vec<Integer>>),
}

impl Rows {
    fn are_valid(&self, count: usize) -> bool {
        match self {
            Self::Short(rows) => rows.len() == count && rows.iter().all(|row| is_short(row)),
            Self::Long(rows) => rows.len() == count,
        }
    }

    /// Subtracts an entry of L·Lᵀ from a total.
    pub fn subtract_product(&self, Entry { row, column, .. }: Entry, total: &mut Integer, scratch: &mut Integer) {
        match self {
            Self::Short(rows) => {
                scratch.assign(short_product(&rows[row], &rows[column]));
                *total -= &*scratch;
            }
            Self::Long(rows) => {
                for (a, b) in rows[row].iter().zip(&rows[column]) {
                    spend(words(a) * words(b));
                    *total -= a * b;
                }
            }
        }
    }
}

/// Each entry on or above the diagonal once. The rows of L for a band of columns stay in the cache while the others pass.
pub fn in_bands(size: usize) -> impl Iterator<Item = Entry> {
    const BAND: usize = 16;
    (0..size).step_by(BAND).flat_map(move |first| {
        let end = size.min(first + BAND);
        (0..end).flat_map(move |row| (first.max(row)..end).map(move |column| Entry { block: 0, row, column }))
    })
}

impl Factor {
    pub fn shows_semidefinite(&self, matrix: &Dense) -> bool {
        let are_shifts_valid = self.shifts.iter().all(|shift| shift.unsigned_abs() < MOST_SHIFT);
        if self.shifts.len() != matrix.size || !are_shifts_valid || !self.rows.are_valid(matrix.size) {
            return false;
        }
        // For each row, a lower bound on its diagonal entry less the sizes of its other entries.
        let mut margins = vec![Integer::new(); matrix.size];
        let (mut difference, mut scratch) = (Integer::new(), Integer::new());
        for entry @ Entry { row, column, .. } in in_bands(matrix.size) {
            let floored = matrix.scaled_floor(entry, self.shifts[row] + self.shifts[column], &mut difference);
            self.rows.subtract_product(entry, &mut difference, &mut scratch);
            if entry.is_diagonal() {
                margins[row] += &difference;
            } else {
                difference.abs_mut();
                difference += u32::from(floored == Floored::Rounded);
                margins[row] -= &difference;
                margins[column] -= &difference;
            }
        }
        margins.iter().all(|margin| !margin.is_negative())
    }
}

/// Whether the corrections of a block, taken alone, are diagonally dominant with a non-negative diagonal. A block whose numerators
/// are R·Rᵀ is then the sum of two semidefinite matrices.
pub fn are_corrections_dominant(block: &Dense) -> bool {
    let mut margins = vec![Rational::new(); block.size];
    for (&index, correction) in &block.corrections {
        let Entry { row, column, .. } = Entry::at(0, index);
        if row == column {
            margins[row] = sum(&margins[row], correction);
        } else {
            [row, column].into_iter().for_each(|own| margins[own] = difference(&margins[own], &correction.as_abs()));
        }
    }
    margins.iter().all(|margin| !margin.is_negative())
}
