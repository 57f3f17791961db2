//! A dense square system over ℚ, by Dixon's p-adic lifting.
//!
//! The matrix is inverted modulo a prime p. Each step then gives one more digit of the solution in base p, for two products of
//! a matrix and a vector of short numbers. By Cramer's rule and Hadamard's bound, enough digits determine the fractions.

use multiversion::multiversion;
use rug::{Integer, Rational};

use super::number::reconstruct;
use crate::poly::modular::Field;
use crate::poly::sized::ratio;
use crate::poly::watch::{reserve, spend, words};

const PRIME: u64 = (1 << 31) - 1;
const FIELD: Field = Field(PRIME as u32);
const BITS_OF_A_DIGIT: u64 = 30;

/// The entries of a row that are not zero, each with its place. Most fit a word, where they are much cheaper.
struct SplitRow<'a> {
    short: Vec<(usize, i64)>,
    long: Vec<(usize, &'a Integer)>,
}

impl<'a> SplitRow<'a> {
    fn new(row: &'a [Integer]) -> Self {
        let entries = || row.iter().enumerate().filter(|(_, a)| !a.is_zero());
        Self {
            short: entries().filter_map(|(place, a)| Some((place, a.to_i64()?))).collect(),
            long: entries().filter(|(_, a)| a.to_i64().is_none()).collect(),
        }
    }
}

/// The x with A·x = b, given the rows of A. It is `None` if A is singular modulo the prime.
pub fn solve(rows: &[Vec<Integer>], mut right: Vec<Integer>) -> Option<Vec<Rational>> {
    let inverse = inverse(rows)?;
    let longest = |numbers: &[Integer]| numbers.iter().map(|x| u64::from(x.significant_bits())).max().unwrap_or(0);
    let root_of_length = u64::from(rows.len().max(1).ilog2() / 2 + 1);
    let bound: u64 =
        rows.iter().map(|row| longest(row) + root_of_length).sum::<u64>() + longest(&right) + root_of_length;
    reserve(rows.len(), 2 * bound);
    let split_rows = Vec::from_iter(rows.iter().map(|row| SplitRow::new(row)));
    let (mut sums, mut modulus) = (vec![Integer::new(); rows.len()], Integer::from(1));
    for _ in 0..(2 * bound + 2).div_ceil(BITS_OF_A_DIGIT) {
        let residues = Vec::from_iter(right.iter().map(|x| FIELD.residue(x)));
        let digits = Vec::from_iter(inverse.iter().map(|row| inner_product(row, &residues)));
        for (((rest, row), sum), &digit) in right.iter_mut().zip(&split_rows).zip(&mut sums).zip(&digits) {
            spend(2 * rows.len() + words(&modulus));
            *rest -= row.short.iter().map(|&(place, a)| i128::from(a) * i128::from(digits[place])).sum::<i128>();
            row.long.iter().for_each(|&(place, a)| *rest -= a * digits[place]);
            rest.div_exact_u_mut(PRIME as u32);
            *sum += &modulus * digit;
        }
        modulus *= PRIME;
    }
    // The unknowns share most of their denominators. Once those are known, a fraction takes few steps to reconstruct.
    let mut denominator = Integer::from(1);
    let fraction = |sum: Integer| {
        let (numerator, more) = reconstruct(&(sum * &denominator), &modulus)?.into_numer_denom();
        denominator *= more;
        Some(ratio(numerator, denominator.clone()))
    };
    sums.into_iter().map(fraction).collect()
}

/// A number below 2³² that is congruent to one below 2⁶², since 2³¹ ≡ 1.
fn folded(x: u64) -> u64 {
    (x & PRIME) + (x >> 31)
}

#[multiversion(targets("x86_64+avx2"))]
fn inner_product(a: &[u32], b: &[u32]) -> u32 {
    (a.iter().zip(b).map(|(&a, &b)| folded(u64::from(a) * u64::from(b))).sum::<u64>() % PRIME) as u32
}

/// By Gauss and Jordan's elimination.
fn inverse(rows: &[Vec<Integer>]) -> Option<Vec<Vec<u32>>> {
    let n = rows.len();
    let extended = |(i, row): (usize, &Vec<Integer>)| {
        row.iter().map(|x| FIELD.residue(x)).chain((0..n).map(|j| u32::from(i == j))).collect()
    };
    let mut rows: Vec<Vec<u32>> = rows.iter().enumerate().map(extended).collect();
    for column in 0..n {
        spend(n);
        let pivot = (column..n).find(|&row| rows[row][column] != 0)?;
        rows.swap(column, pivot);
        let unit = FIELD.scaled(&rows[column], FIELD.inverse(rows[column][column]));
        for row in rows.iter_mut().filter(|row| row[column] != 0) {
            let factor = FIELD.neg(row[column]);
            FIELD.add_multiple(&mut row[column..], factor, &unit[column..]);
        }
        rows[column] = unit;
    }
    Some(rows.into_iter().map(|mut row| row.split_off(n)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_solution_satisfies_each_equation() {
        let mut rng = fastrand::Rng::with_seed(1);
        for n in 1..12 {
            let mut numbers =
                |shift: u32| Vec::from_iter((0..n).map(|_| (Integer::from(rng.i64(..)) << shift) + rng.i8(..)));
            let (rows, right) = (Vec::from_iter((0..n).map(|row| numbers(7 * row))), numbers(200));
            let x = solve(&rows, right.clone()).unwrap();
            for (row, right) in rows.iter().zip(right) {
                assert_eq!(row.iter().zip(&x).map(|(a, x)| x.clone() * a).sum::<Rational>(), right);
            }
        }
        assert_eq!(solve(&[vec![1.into(), 2.into()], vec![2.into(), 4.into()]], vec![1.into(), 1.into()]), None);
    }
}
