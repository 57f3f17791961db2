//! From a part's approximate Gram matrices to exact squares, once the unknowns are fixed.
//!
//! The rows are made to hold by changing one pivot entry for each. A small matrix is rounded and then factored exactly. For a large
//! one the Cholesky factor is rounded, and what remains is diagonally dominant: a sum of squares of one or two basis elements.

use faer::Mat;
use nalgebra::DMatrix;
use rug::{Integer, Rational};

use super::basis::Basis;
use super::linear::Point;
use super::part::Part;
use crate::algebra::number::power_of_two;
use crate::budget::{Budget, Search, first};
use crate::gram::block::Block;
use crate::gram::ldlt::ldlt;
use crate::kernel::Term;
use crate::kernel::sdp::definite::{Factor, Rows};
use crate::kernel::sdp::matrix::{Dense, Entry};
use crate::linalg::dense;
use crate::linalg::real::Real;
use crate::poly::Poly;
use crate::poly::sized::difference;
use crate::poly::watch::spend;
use crate::strategy::sdp::factor;
use crate::strategy::sdp::scaled::approximately;

/// Up to this size a matrix is factored exactly, which gives the fewest squares. The numbers of that grow with the size.
const EXACT_SIZE: usize = 8;
/// A smaller eigenvalue, beside a diagonal of 1, is beyond f64.
const LEAST_MARGIN: f64 = 1e-13;
/// Rounded unknowns must leave this share of the least eigenvalue, and a rounded factor keeps this share of it back.
const KEPT_SHARE: f64 = 0.5;
const RESERVED_SHARE: f64 = 0.9;
/// Matrices are rounded to so many bits more than their margins seem to need. Each is tried in turn.
const GUARD_BITS: [f64; 2] = [2.0, 12.0];
const MOST_FACTOR_BITS: f64 = 52.0;
/// The most bits with which a thin matrix is factored.
const MOST_BITS: u32 = 1024;

/// A matrix in floats, scaled by powers of two to a diagonal near 1.
#[derive(Clone)]
struct Floats {
    matrix: Mat<f64>,
    exponents: Vec<i32>,
}

impl Floats {
    fn new(exact: &Dense) -> Self {
        let value = |entry: Entry| approximately(&exact.numerators[entry.index()], &exact.denominator);
        let exponent =
            |i| Some(value(Entry::diagonal(0, i))).filter(|x| x.is_normal()).map_or(0.0, |x| -x.abs().log2() / 2.0);
        let exponents = Vec::from_iter((0..exact.size).map(|i| exponent(i).round() as i32));
        let mut floats = Self { matrix: Mat::zeros(exact.size, exact.size), exponents };
        Entry::all(0, exact.size).for_each(|entry| floats.add(entry, value(entry)));
        floats
    }

    /// Changes the lower triangle.
    fn add(&mut self, Entry { row, column, .. }: Entry, change: f64) {
        self.matrix[(column, row)] += change * 2_f64.powi(self.exponents[row] + self.exponents[column]);
    }

    fn margin(&self) -> Option<f64> {
        dense::margin(self.matrix.as_ref(), LEAST_MARGIN)
    }
}

/// The Gram matrices of one part at one iterate.
pub struct Grams<'a> {
    part: &'a Part,
    exact: &'a [Dense],
    /// The value of each row on them.
    values: Vec<Rational>,
    /// The same matrices in floats, with their least eigenvalues. `None` if one is too thin for that.
    floats: Option<Vec<(Floats, f64)>>,
}

/// A matrix, and perhaps a factor whose product is close to it.
struct Rounded {
    matrix: Dense,
    factor: Option<Factor>,
}

impl<'a> Grams<'a> {
    pub fn new(part: &'a Part, exact: &'a [Dense]) -> Self {
        let with_margin = |floats: Floats| floats.margin().map(|margin| (floats, margin));
        let floats = exact.iter().map(Floats::new).map(with_margin).collect();
        Self { part, exact, values: part.rows.iter().map(|row| row.gram.inner(exact)).collect(), floats }
    }

    /// The changes after which rows with these values equal their goals.
    fn changes(
        &self,
        value: impl Fn(usize) -> Rational,
        unknowns: &Point,
        budget: &Budget,
    ) -> Search<Vec<(Entry, Rational)>> {
        let residual = |row: usize| difference(&unknowns.value(&self.part.rows[row].goal), &value(row));
        let changes = self.part.equations.correction(residual, budget)?;
        Ok(changes.into_iter().map(|(place, change)| (self.part.entries[place], change)).collect())
    }

    fn corrected(&self, mut matrices: Vec<Dense>, unknowns: &Point, budget: &Budget) -> Search<Vec<Dense>> {
        for (entry, change) in self.changes(|row| self.part.rows[row].gram.inner(&matrices), unknowns, budget)? {
            matrices[entry.block].corrections.insert(entry.index(), change);
        }
        Ok(matrices)
    }

    fn corrected_floats(&self, floats: &[(Floats, f64)], unknowns: &Point, budget: &Budget) -> Search<Vec<Floats>> {
        let mut floats = Vec::from_iter(floats.iter().map(|(floats, _)| floats.clone()));
        let changes = self.changes(|row| self.values[row].clone(), unknowns, budget)?;
        changes.into_iter().for_each(|(entry, change)| floats[entry.block].add(entry, change.to_f64()));
        Ok(floats)
    }

    /// Whether the matrices stay inside the cone when they are corrected for these unknowns.
    pub fn admit(&self, unknowns: &Point, budget: &Budget) -> Search<bool> {
        let Some(floats) = &self.floats else {
            let matrices = self.corrected(self.exact.to_vec(), unknowns, budget)?;
            return Ok(matrices.iter().all(|matrix| factor::find(matrix, MOST_BITS, budget).is_some()));
        };
        let is_inside = |(corrected, (_, margin)): (&Floats, &(Floats, f64))| {
            dense::shifted_cholesky(corrected.matrix.as_ref(), KEPT_SHARE * margin).is_some()
        };
        Ok(self.corrected_floats(floats, unknowns, budget)?.iter().zip(floats).all(is_inside))
    }

    /// Squares whose sum is the goal at these unknowns.
    pub fn terms(&self, basis: &Basis, unknowns: &Point, budget: &Budget) -> Search<Option<Vec<Term>>> {
        let written = |rounded: Vec<Rounded>| {
            let (matrices, factors): (Vec<_>, Vec<_>) = rounded.into_iter().map(|own| (own.matrix, own.factor)).unzip();
            let mut terms = Vec::new();
            for ((block, matrix), factor) in
                self.part.blocks.iter().zip(self.corrected(matrices, unknowns, budget)?).zip(factors)
            {
                let writer = Writer { block, elements: block.basis.iter().map(|own| basis.expanded(own)).collect() };
                let factor =
                    factor.or_else(|| (matrix.size > EXACT_SIZE).then(|| factor::find(&matrix, MOST_BITS, budget))?);
                let own = match factor {
                    Some(factor) => writer.with_factor(&matrix, &factor),
                    None if matrix.size <= EXACT_SIZE => writer.exactly(&matrix, budget)?,
                    None => None,
                };
                let Some(own) = own else { return Ok(None) };
                terms.extend(own);
            }
            Ok(Some(terms))
        };
        let floats = self.floats.as_ref().map(|floats| self.corrected_floats(floats, unknowns, budget)).transpose()?;
        let margins = floats.iter().flatten().map(Floats::margin).collect::<Option<Vec<_>>>();
        let short = floats.as_ref().zip(margins.as_ref()).into_iter();
        let short = short.flat_map(|(floats, margins)| {
            GUARD_BITS.into_iter().filter_map(|guard| self.rounded(floats, margins, guard))
        });
        let whole = std::iter::once_with(|| {
            self.exact.iter().map(|own| Rounded { matrix: own.clone(), factor: None }).collect()
        });
        first(short.chain(whole).map(written))
    }

    /// The matrices with about as few bits as their margins allow. The errors of all blocks fall on the pivots.
    fn rounded(&self, floats: &[Floats], margins: &[f64], guard: f64) -> Option<Vec<Rounded>> {
        let mut has_pivot = vec![false; floats.len()];
        self.part.equations.pivots().for_each(|(_, place)| has_pivot[self.part.entries[place].block] = true);
        let room = |(own, margin): (&Floats, &f64)| {
            margin.log2() - 2.0 * f64::from(own.exponents.iter().copied().max().unwrap_or(0))
        };
        let rooms =
            floats.iter().zip(margins).zip(has_pivot).filter(|(_, has_pivot)| *has_pivot).map(|(own, _)| room(own));
        let least_room = rooms.fold(f64::INFINITY, f64::min);
        let round = |(own, &margin): (&Floats, &f64)| {
            let (n, largest) =
                (own.exponents.len(), -2.0 * f64::from(own.exponents.iter().copied().min().unwrap_or(0)));
            let bits = (largest - least_room).max(-margin.log2()) + (n as f64).log2() + guard;
            let bits = bits.clamp(1.0, MOST_FACTOR_BITS).ceil() as i32;
            // The matrix is D⁻¹·M·D⁻¹ for an integer matrix M, and D has these exponents.
            let (shifts, places) =
                (Vec::from_iter(own.exponents.iter().map(|exponent| exponent + bits)), 2_f64.powi(bits));
            let top = shifts.iter().copied().max().unwrap_or(0).max(0);
            let mut matrix = Dense::zero(n, Integer::from(1) << (2 * top));
            let mut set = |entry: Entry, value: Integer| {
                matrix.numerators[entry.index()] = value << (2 * top - shifts[entry.row] - shifts[entry.column]);
            };
            if n <= EXACT_SIZE {
                Entry::all(0, n)
                    .for_each(|e| set(e, (own.matrix[(e.column, e.row)] * places).round().to_integer(bits)));
                return Some(Rounded { matrix, factor: None });
            }
            let lower = dense::shifted_cholesky(own.matrix.as_ref(), RESERVED_SHARE * margin)?;
            let row = |i: usize| Vec::from_iter((0..=i).map(|j| (lower[(i, j)] * places).round() as i64));
            let (rows, reserve) =
                (Rows::Short((0..n).map(row).collect()), (RESERVED_SHARE * margin).to_integer(2 * bits));
            for entry in Entry::all(0, n) {
                let mut value = if entry.is_diagonal() { -reserve.clone() } else { Integer::new() };
                rows.subtract_product(entry, &mut value, &mut Integer::new());
                set(entry, -value);
            }
            Some(Rounded { matrix, factor: Some(Factor { shifts, rows }) })
        };
        floats.iter().zip(margins).map(round).collect()
    }
}

/// Writes the squares of one block.
struct Writer<'a> {
    block: &'a Block,
    /// The basis, in powers.
    elements: Vec<Poly>,
}

impl Writer<'_> {
    fn square(&self, weight: Rational, coefficients: impl IntoIterator<Item = (usize, Rational)>) -> Term {
        let terms = coefficients.into_iter().filter(|(_, c)| !c.is_zero()).map(|(i, c)| self.elements[i].scaled(&c));
        self.block.term.of_square(weight, Poly::sum(terms))
    }

    fn exactly(&self, matrix: &Dense, budget: &Budget) -> Search<Option<Vec<Term>>> {
        let exact = DMatrix::from_fn(matrix.size, matrix.size, |i, j| matrix.entry(Entry::new(0, i, j)));
        let square = |(weight, column): (_, Vec<_>)| self.square(weight, column.into_iter().enumerate());
        Ok(ldlt(&exact, budget)?.map(|factors| factors.into_iter().map(square).collect()))
    }

    /// `None` unless the matrix less the factor's product is diagonally dominant.
    fn with_factor(&self, matrix: &Dense, Factor { shifts, rows }: &Factor) -> Option<Vec<Term>> {
        let (n, top) = (matrix.size, shifts.iter().copied().max().unwrap_or(0));
        let (unit, scale) = (power_of_two((-2 * top).into()), |i: usize| power_of_two((top - shifts[i]).into()));
        let column = |j: usize| (j..n).map(move |i| (i, scale(i) * rows.entry(i, j)));
        let mut terms = Vec::from_iter((0..n).map(|j| self.square(unit.clone(), column(j))));
        let (mut diagonal, mut scratch) = (vec![Rational::new(); n], Integer::new());
        for entry @ Entry { row, column, .. } in Entry::all(0, n) {
            spend(n);
            let mut less_product = Integer::new();
            rows.subtract_product(entry, &mut less_product, &mut scratch);
            let rest = (matrix.entry(entry) << (shifts[row] + shifts[column])) + less_product;
            if entry.is_diagonal() {
                diagonal[row] += rest;
            } else if !rest.is_zero() {
                let (sign, size) = (rest.cmp0() as i32, rest.abs());
                diagonal[row] -= &size;
                diagonal[column] -= &size;
                let least = shifts[row].max(shifts[column]);
                let pair = [(row, 1), (column, sign)].map(|(i, sign)| (i, Rational::from(sign) << (least - shifts[i])));
                terms.push(self.square(size >> (2 * least), pair));
            }
        }
        diagonal.iter().all(|rest| !rest.is_negative()).then_some(())?;
        let own =
            diagonal.into_iter().enumerate().map(|(i, rest)| self.square(rest >> (2 * shifts[i]), [(i, 1.into())]));
        terms.extend(own);
        Some(terms)
    }
}
