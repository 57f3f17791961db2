//! Exact linear algebra over ℚ: a sparse square system, solved by elimination in integers, and null spaces. They give
//! exact values where floats have chosen the pivots or the terms.

use rug::{Integer, Rational};

use crate::budget::{Budget, Search};
use crate::poly::number::{common_denominator, common_factor, numerator_over};
use crate::poly::sized::{before_product, difference, product, quotient, ratio, sum};

/// An equation in coprime integers: its columns, ascending, with their values. The right side is the last column.
pub struct Row(Vec<(usize, Integer)>);

impl Row {
    /// From all coefficients, and then the right side.
    pub fn new(values: impl Iterator<Item = Rational>) -> Self {
        Self::sparse(values.enumerate())
    }

    /// From some coefficients with their columns, ascending.
    pub fn sparse(terms: impl Iterator<Item = (usize, Rational)>) -> Self {
        let terms: Vec<_> = terms.filter(|(_, value)| !value.is_zero()).collect();
        let denominator = common_denominator(terms.iter().map(|(_, value)| value));
        Self::primitive(terms.iter().map(|(column, value)| (*column, numerator_over(value, &denominator))).collect())
    }

    /// All of so many columns.
    pub fn into_dense(self, columns: usize) -> Vec<Integer> {
        let mut values = vec![Integer::new(); columns];
        self.0.into_iter().for_each(|(column, value)| values[column] = value);
        values
    }

    fn primitive(mut terms: Vec<(usize, Integer)>) -> Self {
        let content = common_factor(&Integer::ZERO, terms.iter().map(|(_, value)| value));
        if content != 1 {
            terms.iter_mut().for_each(|(_, value)| value.div_exact_mut(&content));
        }
        Self(terms)
    }

    fn starts_at(&self, column: usize) -> bool {
        self.0.first().is_some_and(|(first, _)| *first == column)
    }

    /// Cancels the first column by a row that starts there too.
    fn eliminated(self, other: &Self) -> Self {
        let (own_factor, other_factor) = ratio(other.0[0].1.clone(), self.0[0].1.clone()).into_numer_denom();
        let mut others =
            other.0[1..].iter().map(|(column, value)| (*column, -Integer::from(value * &other_factor))).peekable();
        let mut terms = Vec::new();
        for (column, mut value) in self.0.into_iter().skip(1) {
            terms.extend(std::iter::from_fn(|| others.next_if(|(earlier, _)| *earlier < column)));
            before_product(&value, &own_factor);
            value *= &own_factor;
            if let Some((_, more)) = others.next_if(|(same, _)| *same == column) {
                value += more;
            }
            if !value.is_zero() {
                terms.push((column, value));
            }
        }
        terms.extend(others);
        Self::primitive(terms)
    }
}

/// Solves a square system with row k as the pivot for unknown k. Where that pivot vanishes the row is left out, and the
/// unknown is 0.
pub fn solve_in_order(rows: impl Iterator<Item = Row>, budget: &Budget) -> Search<Vec<Rational>> {
    let mut triangle: Vec<Row> = Vec::new();
    for mut row in rows {
        budget.check()?;
        for (column, earlier) in triangle.iter().enumerate() {
            if row.starts_at(column) {
                row = row.eliminated(earlier);
            }
        }
        let column = triangle.len();
        triangle.push(if row.starts_at(column) { row } else { Row(vec![(column, 1.into())]) });
    }
    // With −1 as the value of the last column, each row adds up to zero.
    let mut values = vec![Rational::from(-1); triangle.len() + 1];
    for (unknown, Row(terms)) in triangle.iter().enumerate().rev() {
        let parts = terms[1..].iter().map(|(column, c)| product(&c.as_rational(), &values[*column]));
        let known = parts.fold(Rational::new(), |known, part| sum(&known, &part));
        values[unknown] = -quotient(&known, &terms[0].1.as_rational());
    }
    values.pop();
    Ok(values)
}

/// A basis of the vectors that these rows take to zero. Each has a 1 in a column where the others have 0.
pub fn null_space(rows: Vec<Vec<Rational>>, columns: usize) -> Vec<Vec<Rational>> {
    null_space_of_first_rows(rows, columns, columns)
}

/// The same for as many of the rows as reach a rank.
pub fn null_space_of_first_rows(rows: Vec<Vec<Rational>>, columns: usize, rank: usize) -> Vec<Vec<Rational>> {
    let subtract = |row: &mut Vec<Rational>, pivot: usize, unit: &[Rational]| {
        if row[pivot].is_zero() {
            return;
        }
        let factor = row[pivot].clone();
        row.iter_mut()
            .zip(unit)
            .filter(|(_, c)| !c.is_zero())
            .for_each(|(entry, c)| *entry = difference(entry, &product(c, &factor)));
    };
    let mut reduced: Vec<(usize, Vec<Rational>)> = Vec::new();
    for mut row in rows {
        reduced.iter().for_each(|(pivot, unit)| subtract(&mut row, *pivot, unit));
        let Some(pivot) = row.iter().position(|entry| !entry.is_zero()) else { continue };
        let unit: Vec<_> = row.iter().map(|entry| quotient(entry, &row[pivot])).collect();
        reduced.iter_mut().for_each(|(_, earlier)| subtract(earlier, pivot, &unit));
        reduced.push((pivot, unit));
        if reduced.len() == rank {
            break;
        }
    }
    let vector = |free: usize| {
        let mut vector = vec![Rational::new(); columns];
        vector[free] = 1.into();
        reduced.iter().for_each(|(pivot, unit)| vector[*pivot] = -unit[free].clone());
        vector
    };
    (0..columns).filter(|column| reduced.iter().all(|(pivot, _)| pivot != column)).map(vector).collect()
}
