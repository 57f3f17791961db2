//! Exact symmetric matrices: sparse ones for the data, and dense ones for the solutions.

use std::borrow::Borrow;

use multiversion::multiversion;
use rug::ops::DivRoundingAssign;
use rug::{Assign, Integer, Rational};
use rustc_hash::FxHashMap;

use crate::poly::number::{common_denominator, numerator_over};
use crate::poly::sized::{before_product, gcd, ratio, sum};
use crate::poly::watch::{reserve, spend, words};

/// An entry on or above the diagonal of one block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Entry {
    pub block: usize,
    pub row: usize,
    pub column: usize,
}

impl Entry {
    /// The entry in this row and column, or its mirror image.
    pub fn new(block: usize, row: usize, column: usize) -> Self {
        Self { block, row: row.min(column), column: row.max(column) }
    }

    pub fn diagonal(block: usize, index: usize) -> Self {
        Self { block, row: index, column: index }
    }

    pub fn is_diagonal(self) -> bool {
        self.row == self.column
    }

    /// All entries of a block, column by column.
    pub fn all(block: usize, size: usize) -> impl Iterator<Item = Self> {
        (0..size).flat_map(move |column| (0..=column).map(move |row| Self { block, row, column }))
    }

    /// The entry's place in its block, counted column by column as in `all`.
    pub fn index(self) -> usize {
        triangle(self.column) + self.row
    }

    /// The entry with this [index](Self::index).
    pub fn at(block: usize, index: usize) -> Self {
        let column = ((8 * index + 1).isqrt() - 1) / 2;
        Self { block, row: index - triangle(column), column }
    }

    /// How often it stands in the whole matrix.
    pub fn multiplicity(self) -> u32 {
        if self.is_diagonal() { 1 } else { 2 }
    }
}

/// Exponents of two stay below this, so that a few of them add up within an `i32`.
pub const MOST_SHIFT: u32 = 1 << 28;

/// The number of entries on and above the diagonal of a block.
pub fn triangle(size: usize) -> usize {
    size * (size + 1) / 2
}

/// With at most 2¹⁸ entries of at most so many bits, the inner product of two rows fits an `i128`.
pub const SHORT_BITS: u32 = 54;
const MOST_SHORT_ENTRIES: usize = 1 << 18;

pub fn is_short(row: &[i64]) -> bool {
    row.len() <= MOST_SHORT_ENTRIES && row.iter().all(|entry| entry.unsigned_abs() >> SHORT_BITS == 0)
}

/// The inner product of two [short](is_short) rows. One that ends early goes on with zeros.
///
/// Each entry is split as high·2²⁷ + low. The halves have at most 27 bits, so 128 pairs of their products add up within an `i64`, and the
/// processor makes several of those at once.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn short_product(first: &[i64], second: &[i64]) -> i128 {
    const HALF: u32 = SHORT_BITS / 2;
    const RUN: usize = 128;
    let halves = |x: i64| (i64::from((x >> HALF) as i32), x & ((1 << HALF) - 1));
    spend(first.len());
    let mut total = 0;
    for (first, second) in first.chunks(RUN).zip(second.chunks(RUN)) {
        let (mut high, mut middle, mut low) = (0, 0, 0);
        for (&a, &b) in first.iter().zip(second) {
            let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
            high += a_high * b_high;
            middle += a_high * b_low + a_low * b_high;
            low += a_low * b_low;
        }
        total += (i128::from(high) << SHORT_BITS) + (i128::from(middle) << HALF) + i128::from(low);
    }
    total
}

/// A block-diagonal matrix. Its entries are sorted, distinct and not zero, and stand over one positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sparse {
    pub entries: Vec<(Entry, Integer)>,
    pub denominator: Integer,
}

impl Sparse {
    pub fn zero() -> Self {
        Self { entries: Vec::new(), denominator: 1.into() }
    }

    /// The entries must be distinct.
    pub fn new(mut entries: Vec<(Entry, impl Borrow<Rational>)>) -> Self {
        entries.retain(|(_, value)| !value.borrow().is_zero());
        entries.sort_unstable_by_key(|(entry, _)| *entry);
        let denominator = common_denominator(entries.iter().map(|(_, value)| value.borrow()));
        reserve(entries.len(), denominator.significant_bits().into());
        let numerator = |value: &Rational| {
            if *value.denom() == denominator { value.numer().clone() } else { numerator_over(value, &denominator) }
        };
        Self {
            entries: entries.iter().map(|(entry, value)| (*entry, numerator(value.borrow()))).collect(),
            denominator,
        }
    }

    /// tr(self·Y).
    pub fn inner(&self, y: &[Dense]) -> Rational {
        let mut total = Total { numerator: Integer::new(), denominator: 1.into() };
        let mut scratch = Integer::new();
        for entries in self.entries.chunk_by(|a, b| a.0.block == b.0.block) {
            let block = &y[entries[0].0.block];
            let (mut on_diagonal, mut off_diagonal) = (Integer::new(), Integer::new());
            for (entry, value) in entries {
                let numerator = block.numerator(*entry, &mut scratch);
                spend(words(value) * words(numerator));
                *(if entry.is_diagonal() { &mut on_diagonal } else { &mut off_diagonal }) += value * numerator;
                if let Some(correction) = block.corrections.get(&entry.index()) {
                    total.add(value.clone() * entry.multiplicity() * correction.numer(), correction.denom());
                }
            }
            total.add(on_diagonal + off_diagonal * 2u32, &block.denominator);
        }
        ratio(total.numerator, total.denominator * &self.denominator)
    }
}

/// A sum of fractions that is not reduced. Their denominators mostly divide the sum's, so few of them need a gcd.
struct Total {
    numerator: Integer,
    denominator: Integer,
}

impl Total {
    fn add(&mut self, numerator: Integer, denominator: &Integer) {
        before_product(&self.denominator, denominator);
        if !self.denominator.is_divisible(denominator) {
            let missing = denominator.clone().div_exact(&gcd(&self.denominator, denominator));
            self.numerator *= &missing;
            self.denominator *= missing;
        }
        self.numerator += numerator * self.denominator.clone().div_exact(denominator);
    }
}

/// One block. An entry is its numerator over the positive denominator, plus its correction if it has one. The corrections
/// are few, and would lengthen every numerator if they had to share the denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dense {
    pub size: usize,
    /// The numerators and the corrections are both indexed by [`Entry::index`].
    pub numerators: Vec<Integer>,
    pub corrections: FxHashMap<usize, Rational>,
    pub denominator: Integer,
    /// If the block has this integer matrix R, row by row, its numerators are the entries of R·Rᵀ, and none are listed.
    pub factor: Option<Vec<Vec<i64>>>,
}

impl Dense {
    pub fn zero(size: usize, denominator: Integer) -> Self {
        reserve(triangle(size), 0);
        let numerators = vec![Integer::new(); triangle(size)];
        Self { size, numerators, corrections: FxHashMap::default(), denominator, factor: None }
    }

    pub fn factored(rows: Vec<Vec<i64>>, denominator: Integer) -> Self {
        Self { size: rows.len(), factor: Some(rows), ..Self::zero(0, denominator) }
    }

    pub fn is_well_formed(&self) -> bool {
        let count = triangle(self.size);
        let has_numerators = match &self.factor {
            None => self.numerators.len() == count,
            Some(rows) => rows.len() == self.size && rows.iter().all(|row| is_short(row)),
        };
        has_numerators && self.denominator > 0 && self.corrections.keys().all(|&index| index < count)
    }

    fn numerator<'a>(&'a self, entry: Entry, scratch: &'a mut Integer) -> &'a Integer {
        let Some(rows) = &self.factor else { return &self.numerators[entry.index()] };
        scratch.assign(short_product(&rows[entry.row], &rows[entry.column]));
        scratch
    }

    pub fn entry(&self, entry: Entry) -> Rational {
        let plain = ratio(self.numerator(entry, &mut Integer::new()).clone(), self.denominator.clone());
        self.corrections.get(&entry.index()).map_or_else(|| plain.clone(), |correction| sum(&plain, correction))
    }

    /// Sets `floor` to the floor of an entry times 2^shift. The true value is less than 1 above it, and is equal to it if the
    /// entry is zero.
    pub fn scaled_floor(&self, entry: Entry, shift: i32, floor: &mut Integer) -> Floored {
        let mut scratch = Integer::new();
        let common;
        let (mut numerator, mut denominator) = (self.numerator(entry, &mut scratch), &self.denominator);
        if let Some(correction) = self.corrections.get(&entry.index()) {
            // A floor needs no lowest terms, and their gcd would cost more than all the rest.
            before_product(numerator, correction.denom());
            before_product(correction.numer(), denominator);
            let whole = Integer::from(numerator * correction.denom()) + correction.numer() * denominator;
            common = [whole, Integer::from(denominator * correction.denom())];
            (numerator, denominator) = (&common[0], &common[1]);
        }
        if numerator.is_zero() {
            floor.assign(0);
            return Floored::Zero;
        }
        spend(words(numerator) + shift.unsigned_abs() as usize / 64);
        // A shift to the right rounds down, and the floor of a floor over an integer is the floor of the whole quotient.
        if denominator.is_power_of_two() && denominator.significant_bits() < MOST_SHIFT {
            floor.assign(numerator << (shift - (denominator.significant_bits() - 1) as i32));
        } else {
            floor.assign(numerator << shift);
            floor.div_floor_assign(denominator);
        }
        Floored::Rounded
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Floored {
    Zero,
    Rounded,
}
