//! A dual solution in the basis and the blocks of the program as it was given.

use nalgebra::DMatrix;
use rug::Rational;

use crate::kernel::sdp::matrix::{Dense, Entry};
use crate::kernel::sdp::problem::Origin;
use crate::kernel::sdp::view::{Checked, Shear, Witness};
use crate::poly::sized::{product, sum};

/// The entries of a witness's Y that are not zero, in order.
pub fn entries_of(checked: &Checked, origins: &[Origin]) -> Vec<(Entry, Rational)> {
    let (Witness::DualPoint(blocks) | Witness::DualRay(blocks)) = checked.witness() else { return Vec::new() };
    let mut blocks = Vec::from_iter(blocks.iter().map(in_full));
    checked.changes().iter().rev().for_each(|shears| undo(shears, &mut blocks));
    let mut entries = Vec::new();
    for (mut values, Origin { block, rows }) in blocks.into_iter().zip(origins) {
        for Entry { row, column, .. } in Entry::all(0, rows.len()) {
            let value = std::mem::take(&mut values[(row, column)]);
            if !value.is_zero() {
                entries.push((Entry { block: *block, row: rows[row], column: rows[column] }, value));
            }
        }
    }
    entries.sort_unstable_by_key(|(entry, _)| *entry);
    entries
}

fn in_full(block: &Dense) -> DMatrix<Rational> {
    DMatrix::from_fn(block.size, block.size, |row, column| block.entry(Entry::new(0, row, column)))
}

/// Replaces Y by T·Y·Tᵀ. No source is a target, so each product can be made in place.
fn undo(shears: &[Shear], blocks: &mut [DMatrix<Rational>]) {
    let in_row = |row, other| (row, other);
    let in_column = |column, other| (other, column);
    for place in [in_row, in_column] {
        for Shear { block, source, target, factor } in shears {
            let y = &mut blocks[*block];
            for other in 0..y.nrows() {
                let (from, to) = (place(*target, other), place(*source, other));
                if !y[from].is_zero() {
                    y[to] = sum(&y[to], &product(factor, &y[from]));
                }
            }
        }
    }
}
