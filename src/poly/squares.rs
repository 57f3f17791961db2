//! Σ sₖ² for many short-integer polynomials on the same monomials, as one matrix product.

use rug::Integer;
use rustc_hash::FxHashMap;

use super::Monomial;
use super::Poly;
use super::watch::{TERM_WORK, reserve, spend};

/// Products of two such coefficients add up within an i128, however many a `Squares` holds.
const COEFFICIENT_BITS: u32 = 56;
const MOST_SQUARES: usize = 1 << 12;
const MOST_MONOMIALS: usize = 1 << 11;
/// In one variable a square takes about linear time, and the matrix quadratic time. With more monomials than this for each
/// square, they are made one by one.
const ROWS_TO_A_SQUARE: usize = 16;

/// For each monomial, its coefficient in each polynomial.
#[derive(Default)]
pub struct Squares<'a> {
    rows: Vec<(&'a Monomial, Vec<i64>)>,
    places: FxHashMap<&'a Monomial, usize>,
    polynomials: Vec<&'a Poly>,
    longest: usize,
}

impl<'a> Squares<'a> {
    /// Takes a polynomial unless its numbers are long, or it would leave the matrix mostly empty.
    pub fn add(&mut self, p: &'a Poly) -> bool {
        let (longest, fresh) =
            (self.longest.max(p.len()), p.monomials().filter(|m| !self.places.contains_key(m)).count());
        let fits = self.count() < MOST_SQUARES && self.rows.len() + fresh <= MOST_MONOMIALS.min(2 * longest);
        if !fits || *p.denominator() != 1 || p.bits() > COEFFICIENT_BITS {
            return false;
        }
        for (monomial, c) in p.integer_terms() {
            let place = *self.places.entry(monomial).or_insert(self.rows.len());
            if place == self.rows.len() {
                self.rows.push((monomial, Vec::new()));
            }
            self.rows[place].1.resize(self.polynomials.len(), 0);
            self.rows[place].1.push(c.to_i64_wrapping());
        }
        self.polynomials.push(p);
        self.longest = longest;
        true
    }

    pub fn count(&self) -> usize {
        self.polynomials.len()
    }

    pub fn sum(&self) -> Poly {
        let is_in_one_variable = self.rows.iter().all(|(monomial, _)| monomial.arity() <= 1);
        if is_in_one_variable && self.count() * ROWS_TO_A_SQUARE < self.rows.len() {
            return Poly::sum(self.polynomials.iter().map(|p| p.pow(2)));
        }
        let mut terms = FxHashMap::<Monomial, Integer>::default();
        for (index, (monomial, row)) in self.rows.iter().enumerate() {
            spend((index + 1) * (TERM_WORK + row.len()));
            reserve(terms.len() + index, 0);
            for (other_index, (other, other_row)) in self.rows[..=index].iter().enumerate() {
                let entry: i128 = row.iter().zip(other_row).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum();
                if entry != 0 {
                    *terms.entry(monomial.times(other)).or_default() += entry << u32::from(other_index < index);
                }
            }
        }
        Poly::new(terms.into_iter().collect(), 1.into())
    }
}
