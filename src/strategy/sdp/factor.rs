//! Finds the approximate Cholesky factor from which the kernel sees that a block is semidefinite.
//!
//! The block is scaled to a diagonal near 1, and a small multiple of the identity is taken off before it is factored. That
//! multiple is then left over in the kernel's test, where it outweighs the rounding errors.

use rug::{Float, Integer};

use crate::algebra::number::magnitude;
use crate::budget::Budget;
use crate::kernel::sdp::definite::{Factor, Rows};
use crate::kernel::sdp::matrix::{Dense, Entry, SHORT_BITS};
use crate::linalg::dense;
use crate::linalg::matrix::Matrix;
use crate::linalg::multiprecision::Cholesky;
use crate::linalg::real::{DOUBLE, Real};

/// For n rows, the multiple of the identity is `ERRORS_FOR_A_ROW`·(n + `SPARE_ROWS`) rounding errors.
const ERRORS_FOR_A_ROW: f64 = 256.0;
const SPARE_ROWS: f64 = 8.0;
/// That multiple is ample, so a smaller share of it is tried too before a higher precision.
const SHARES_OF_THE_SLACK: [f64; 2] = [1.0, 1.0 / 16.0];
/// A matrix that f64 cannot factor even with this much added is not semidefinite.
const PLAINLY_INDEFINITE: f64 = 1e-11;

/// A factor of a block that is definite apart from rows of zeros. It tries f64, and then higher precisions up to `most_bits`.
pub fn find(block: &Dense, most_bits: u32, budget: &Budget) -> Option<Factor> {
    let scaled = Scaled::new(block)?;
    let (n, one) = (block.size, SHORT_BITS as i32 - 2);
    let (mut floats, mut floor, unit) = (Matrix::filled(n, n, 0.0), Integer::new(), 2_f64.powi(-2 * one));
    for entry in Entry::all(0, n) {
        scaled.entry(entry, one, &mut floor);
        if !floor.is_zero() {
            floats[(entry.column, entry.row)] = floor.to_f64() * unit;
        }
    }
    let slack = |bits: u32| ERRORS_FOR_A_ROW * (n as f64 + SPARE_ROWS) * 2_f64.powi(-(bits as i32));
    let shifted = |share: &f64| dense::shifted_cholesky(floats.as_ref(), share * slack(DOUBLE));
    if let Some(lower) = SHARES_OF_THE_SLACK.iter().find_map(shifted) {
        let scale = 2_f64.powi(one);
        let mut rows = Vec::from_iter((0..n).map(|i| Vec::with_capacity(scaled.length(i))));
        for j in 0..n {
            for (i, (row, x)) in rows.iter_mut().zip(lower.col_as_slice(j)).enumerate().skip(j) {
                row.extend((scaled.length(i) > 0).then_some((x * scale) as i64));
            }
        }
        return Some(Factor { shifts: scaled.shifts(one), rows: Rows::Short(rows) });
    }
    (most_bits > DOUBLE).then(|| dense::shifted_cholesky(floats.as_ref(), -PLAINLY_INDEFINITE))??;
    let precisions = std::iter::successors(Some(128), |&bits| (bits < most_bits).then_some(2 * bits));
    precisions.into_iter().find_map(|bits: u32| {
        let entry = |i, j| {
            let mut floor = Integer::new();
            scaled.entry(Entry::new(0, i, j), bits as i32, &mut floor);
            let taken_off = Float::with_val(bits, if i == j { slack(0) } else { 0.0 }) >> bits;
            (Float::with_val(bits, floor) >> (2 * bits)) - taken_off
        };
        let lower = Cholesky::new(n, entry, bits, budget).ok()??;
        let whole = |x: &Float| Real::to_integer(x, bits as i32);
        let row = |(i, row): (usize, &Vec<Float>)| row[..scaled.length(i)].iter().map(whole).collect();
        Some(Factor {
            shifts: scaled.shifts(bits as i32),
            rows: Rows::Long(lower.rows().iter().enumerate().map(row).collect()),
        })
    })
}

impl Rows {
    pub fn entry(&self, row: usize, column: usize) -> Integer {
        match self {
            Self::Short(rows) => rows[row].get(column).map(|&entry| entry.into()),
            Self::Long(rows) => rows[row].get(column).cloned(),
        }
        .unwrap_or_default()
    }
}

/// A block with the powers of two that bring its diagonal between 1/4 and 4. A zero on the diagonal has none.
struct Scaled<'a> {
    block: &'a Dense,
    exponents: Vec<Option<i32>>,
}

impl<'a> Scaled<'a> {
    fn new(block: &'a Dense) -> Option<Self> {
        let exponent = |row| {
            let diagonal = block.entry(Entry::diagonal(0, row));
            (!diagonal.is_negative())
                .then(|| diagonal.is_positive().then(|| -(magnitude(&diagonal).div_euclid(2) as i32)))
        };
        Some(Self { block, exponents: (0..block.size).map(exponent).collect::<Option<_>>()? })
    }

    /// The exponents of the kernel's D, for a factor in fixed point with `one` bits after the point.
    fn shifts(&self, one: i32) -> Vec<i32> {
        self.exponents.iter().map(|exponent| exponent.unwrap_or(0) + one).collect()
    }

    /// A row of zeros is factored as a row of the identity, and then gets an empty row in the factor.
    fn entry(&self, entry: Entry, one: i32, floor: &mut Integer) {
        match self.exponents[entry.row].zip(self.exponents[entry.column]) {
            Some((first, second)) => drop(self.block.scaled_floor(entry, first + second + 2 * one, floor)),
            None => *floor = Integer::from(entry.is_diagonal()) << (2 * one),
        }
    }

    fn length(&self, row: usize) -> usize {
        if self.exponents[row].is_some() { row + 1 } else { 0 }
    }
}
