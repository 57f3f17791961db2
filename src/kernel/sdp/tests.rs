//! No factor, however it was chosen, makes an indefinite matrix pass.

use rug::{Integer, Rational};

use super::definite::{Factor, Rows, in_bands};
use super::matrix::{Dense, Entry, SHORT_BITS, short_product};

/// By symmetric elimination.
fn is_semidefinite(matrix: &Dense) -> bool {
    let n = matrix.size;
    let row = |i| Vec::from_iter((0..n).map(|j| matrix.entry(Entry::new(0, i, j))));
    let mut rows = Vec::from_iter((0..n).map(row));
    while let Some(mut last) = rows.pop() {
        let pivot = last.remove(rows.len());
        if pivot < 0 || (pivot == 0 && last.iter().any(|entry| *entry != 0)) {
            return false;
        }
        for row in &mut rows {
            let multiple = row.remove(last.len()) / if pivot == 0 { Rational::ONE } else { &pivot };
            row.iter_mut().zip(&last).for_each(|(entry, other)| *entry -= multiple.clone() * other);
        }
    }
    true
}

fn dense(size: usize, numerators: &[i64], denominator: u32) -> Dense {
    Dense { numerators: numerators.iter().map(|&x| x.into()).collect(), ..Dense::zero(size, denominator.into()) }
}

fn long(rows: &[Vec<i64>]) -> Rows {
    Rows::Long(rows.iter().map(|row| row.iter().map(|&x| Integer::from(x)).collect()).collect())
}

/// Each matrix is within a few units of D⁻¹·L·Lᵀ·D⁻¹ for a short L of low rank, where each rounding in the test matters.
#[test]
fn a_factor_that_nearly_fits_passes_no_indefinite_matrix() {
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut accepted, mut indefinite) = (0, 0);
    for _ in 0..20_000 {
        let size = rng.usize(2..=4);
        let rows = Vec::from_iter((0..size).map(|_| Vec::from_iter((0..rng.usize(0..3)).map(|_| rng.i64(-3..=3)))));
        let shifts = Vec::from_iter((0..size).map(|_| rng.i32(-2..=2)));
        let mut matrix = Dense::zero(size, [1, 3, 16, 48, 1000][rng.usize(..5)].into());
        for entry @ Entry { row, column, .. } in Entry::all(0, size) {
            let product: i64 = rows[row].iter().zip(&rows[column]).map(|(a, b)| a * b).sum();
            let eighths = if entry.is_diagonal() { rng.i64(-4..=32) } else { rng.i64(-9..=9) * rng.i64(0..=1) };
            let value = (Rational::from((eighths, 8)) + product) >> (shifts[row] + shifts[column]);
            matrix.numerators[entry.index()] = (value.clone() * &matrix.denominator).round().into_numer_denom().0;
            if rng.bool() {
                matrix.corrections.insert(entry.index(), value - matrix.entry(entry));
            }
        }
        let factor = Factor { shifts, rows: if rng.bool() { long(&rows) } else { Rows::Short(rows) } };
        let (passes, truth) = (factor.shows_semidefinite(&matrix), is_semidefinite(&matrix));
        assert!(truth || !passes, "{matrix:?}");
        accepted += usize::from(passes);
        indefinite += usize::from(!truth);
    }
    assert!(accepted > 1000 && indefinite > 1000, "{accepted} and {indefinite}");
}

#[test]
fn a_factor_of_any_shape_and_size_passes_no_indefinite_matrix() {
    let matrices = [dense(2, &[1, 2, 1], 1), dense(2, &[0, 1, 0], 3), dense(2, &[0, 0, -1], 1 << 30)];
    let entries = [0, 1, -1, (1 << SHORT_BITS) - 1, 1 << SHORT_BITS, i64::MAX, i64::MIN];
    let shifts = [0, 1, -1, 64, -64, 500, -500, -(1 << 27), 1 << 28, i32::MAX, i32::MIN];
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..5000 {
        let row = |_| Vec::from_iter((0..rng.usize(0..6)).map(|_| entries[rng.usize(..entries.len())]));
        let rows = Vec::from_iter((0..3).map(row));
        let rows = rows[..[2, 2, 2, 0, 1, 3][rng.usize(..6)]].to_vec();
        let count = [2, 2, 2, 0, 1, 3][rng.usize(..6)];
        let shifts = (0..count).map(|_| shifts[rng.usize(..shifts.len())]).collect();
        let factor = Factor { shifts, rows: if rng.bool() { long(&rows) } else { Rows::Short(rows) } };
        assert!(!matrices.iter().any(|matrix| factor.shows_semidefinite(matrix)));
    }
}

/// The products in each row sum to 2¹²⁸, which an `i128` would take for 0.
#[test]
fn a_sum_that_would_wrap_around_is_refused() {
    let factor = Factor { shifts: vec![0, 0], rows: Rows::Short(vec![vec![i64::MIN; 4]; 2]) };
    assert!(!factor.shows_semidefinite(&dense(2, &[1, 0, 1], 1)));
}

#[test]
fn a_factored_block_passes_only_if_it_is_semidefinite() {
    let mut rng = fastrand::Rng::with_seed(3);
    let (mut accepted, mut indefinite) = (0, 0);
    for _ in 0..5000 {
        let size = rng.usize(1..=4);
        let rows = Vec::from_iter((0..size).map(|_| Vec::from_iter((0..rng.usize(0..3)).map(|_| rng.i64(-3..=3)))));
        let mut block = Dense::factored(rows, rng.u32(1..5).into());
        for entry in Entry::all(0, size) {
            assert_eq!(Entry::at(0, entry.index()), entry);
            let thirds = if entry.is_diagonal() { rng.i32(-1..=6) } else { rng.i32(-3..=3) };
            block.corrections.extend(rng.bool().then(|| (entry.index(), Rational::from((thirds, 3)))));
        }
        let (passes, truth) = (super::view::is_semidefinite(&block, &|_| None), is_semidefinite(&block));
        assert!(truth || !passes, "{block:?}");
        accepted += usize::from(passes);
        indefinite += usize::from(!truth);
    }
    assert!(accepted > 1000 && indefinite > 1000, "{accepted} and {indefinite}");
}

#[test]
fn the_product_of_short_rows_is_the_plain_one() {
    let (mut rng, most) = (fastrand::Rng::with_seed(4), (1 << SHORT_BITS) - 1);
    for _ in 0..500 {
        let mut row = || {
            let extreme = [None, Some(most), Some(-most), Some(-most + (1 << 27) - 2)][rng.usize(..4)];
            Vec::from_iter((0..rng.usize(..700)).map(|_| extreme.unwrap_or_else(|| rng.i64(-most..=most))))
        };
        let (first, second) = (row(), row());
        let plain: i128 = first.iter().zip(&second).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum();
        assert_eq!(short_product(&first, &second), plain);
    }
}

#[test]
fn the_bands_hold_each_entry_once() {
    for size in 0..70 {
        let mut entries = Vec::from_iter(in_bands(size));
        entries.sort_by_key(|entry| entry.index());
        assert_eq!(entries, Vec::from_iter(Entry::all(0, size)));
    }
}
