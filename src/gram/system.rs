//! The linear equations that Gram matrices must satisfy, and exact projection onto them.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use rug::{Integer, Rational};
use rustc_hash::FxHashMap;

use super::real::{DOUBLE, Real};
use super::sdp::{Entry, Equation, Program};
use crate::budget::{Budget, Search};
use crate::kernel::Term;
use crate::poly::{Monomial, Poly};

/// factor·bᵀQb for a basis b and a matrix Q to be found.
#[derive(Clone, Debug)]
pub struct Block {
    pub factor: Poly,
    /// A product of facts that equals the factor.
    pub term: Term,
    pub basis: Vec<Poly>,
}

impl Block {
    pub fn plain(basis: Vec<Poly>) -> Self {
        Self { factor: Poly::constant(1), term: Term::constant(1), basis }
    }
}

pub type Exact = DMatrix<Rational>;

/// The map from the blocks' matrices to their sum, modulo some equations.
pub struct System {
    pub blocks: Vec<Block>,
    /// What each entry multiplies; one above the diagonal counts twice.
    columns: Vec<(Entry, Poly)>,
    /// For a monomial, the columns that hold it alone.
    covers: FxHashMap<Monomial, Vec<usize>>,
}

/// A square, well-conditioned part of the system on the monomials that no column covers.
#[derive(Default)]
pub struct Pivots {
    rows: Vec<Monomial>,
    columns: Vec<usize>,
}

pub fn exact(matrix: &DMatrix<f64>) -> Exact {
    matrix.map(|x| Rational::from_f64(x).unwrap_or_default())
}

/// Each entry to the nearest multiple of `step`.
pub fn round(matrix: &Exact, step: &Rational) -> Exact {
    let nearest = |x: &Rational| Rational::from(x / step).round() * step;
    Exact::from_fn(matrix.nrows(), matrix.nrows(), |i, j| nearest(&matrix[(i.min(j), i.max(j))]))
}

fn add(matrices: &mut [Exact], entry: Entry, change: Rational) {
    let value = change + &matrices[entry.block][(entry.row, entry.column)];
    matrices[entry.block][(entry.column, entry.row)].clone_from(&value);
    matrices[entry.block][(entry.row, entry.column)] = value;
}

impl System {
    pub fn new(blocks: Vec<Block>, equations: &[Poly], budget: &Budget) -> Search<Self> {
        let mut columns = Vec::new();
        for (index, block) in blocks.iter().enumerate() {
            let doubled = block.factor.scaled(&2.into());
            for entry in Entry::all(index, block.basis.len()) {
                if entry.row == 0 {
                    budget.check()?;
                }
                let factor = if entry.is_diagonal() { &block.factor } else { &doubled };
                let column = (&block.basis[entry.row] * &block.basis[entry.column]).times(factor.clone());
                columns.push((entry, if equations.is_empty() { column } else { column.divide(equations).1 }));
            }
        }
        Ok(Self::indexed(blocks, columns))
    }

    fn indexed(blocks: Vec<Block>, columns: Vec<(Entry, Poly)>) -> Self {
        let mut covers = FxHashMap::<_, Vec<_>>::default();
        for (index, (_, column)) in columns.iter().enumerate() {
            if let [(monomial, _)] = column.integer_terms() {
                covers.entry(monomial.clone()).or_default().push(index);
            }
        }
        Self { blocks, columns, covers }
    }

    /// For a sum that must be zero: drops each basis element whose diagonal entry is forced to vanish,
    /// because some monomial comes from diagonal entries alone, all with one sign. For a plain sum of
    /// squares, what remains lies within half the Newton polytope.
    pub fn pruned(self) -> Self {
        let mut alive: Vec<_> = self.blocks.iter().map(|block| vec![true; block.basis.len()]).collect();
        let is_alive = |alive: &[Vec<bool>], e: Entry| alive[e.block][e.row] && alive[e.block][e.column];
        let mut rows = FxHashMap::<_, Vec<_>>::default();
        for (entry, column) in &self.columns {
            column.integer_terms().iter().for_each(|(m, c)| rows.entry(m).or_default().push((*entry, c.is_positive())));
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for row in rows.values_mut() {
                row.retain(|term| is_alive(&alive, term.0));
                if row.iter().all(|term| term.0.is_diagonal() && term.1 == row[0].1) {
                    changed |= !row.is_empty();
                    row.iter().for_each(|(entry, _)| alive[entry.block][entry.row] = false);
                }
            }
        }
        let before = |flags: &[bool], i: usize| flags[..i].iter().filter(|&&kept| kept).count();
        let nonempty: Vec<_> = alive.iter().map(|flags| flags.contains(&true)).collect();
        let renumbered = |e: Entry| Entry {
            block: before(&nonempty, e.block),
            row: before(&alive[e.block], e.row),
            column: before(&alive[e.block], e.column),
        };
        let columns = self
            .columns
            .into_iter()
            .filter(|column| is_alive(&alive, column.0))
            .map(|(e, p)| (renumbered(e), p))
            .collect();
        let shrunk = self.blocks.into_iter().zip(&alive).map(|(block, flags)| Block {
            basis: block.basis.into_iter().zip(flags).filter(|element| *element.1).map(|element| element.0).collect(),
            ..block
        });
        Self::indexed(shrunk.filter(|block| !block.basis.is_empty()).collect(), columns)
    }

    /// The coefficients of each monomial as floats, scaled so that the largest is 1.
    fn rows<T: Real>(&self, bits: u32) -> BTreeMap<&Monomial, Vec<(usize, T)>> {
        let mut rows = BTreeMap::<_, Vec<_>>::new();
        for (index, (_, column)) in self.columns.iter().enumerate() {
            column.terms().for_each(|(m, c)| rows.entry(m).or_default().push((index, T::from_rational(&c, bits))));
        }
        for row in rows.values_mut() {
            let largest = row.iter().map(|term| term.1.to_f64().abs()).fold(f64::MIN_POSITIVE, f64::max);
            row.iter_mut().for_each(|term| term.1 = term.1.times(largest.recip()));
        }
        rows
    }

    /// Gaussian elimination in floats, taking the largest entry of each row in turn.
    pub fn pivots(&self, budget: &Budget) -> Search<Pivots> {
        let mut pivots = Pivots::default();
        let mut reduced: Vec<Vec<(usize, f64)>> = Vec::new();
        for (monomial, terms) in self.rows::<f64>(DOUBLE).into_iter().filter(|row| !self.covers.contains_key(row.0)) {
            budget.check()?;
            let mut row = vec![0.0; self.columns.len()];
            terms.iter().for_each(|&(index, c)| row[index] = c);
            for (earlier, &column) in reduced.iter().zip(&pivots.columns) {
                let factor = row[column];
                if factor != 0.0 {
                    earlier.iter().for_each(|&(index, c)| row[index] -= factor * c);
                }
            }
            let largest = row.iter().copied().enumerate().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            if let Some((column, pivot)) = largest.filter(|largest| largest.1.abs() > 1e-10) {
                reduced
                    .push(row.into_iter().map(|c| c / pivot).enumerate().filter(|term| term.1.abs() > 1e-16).collect());
                pivots.rows.push(monomial.clone());
                pivots.columns.push(column);
            }
        }
        Ok(pivots)
    }

    /// "The sum is zero", in independent equations, with eigenvalues that average 1. Also returns each
    /// equation's monomial and the factor by which it was scaled.
    pub fn program<T: Real>(&self, pivots: &Pivots, bits: u32) -> (Program<T>, Vec<(Monomial, f64)>) {
        let (mut equations, mut monomials) = (Vec::new(), Vec::new());
        for (monomial, row) in self
            .rows::<T>(bits)
            .into_iter()
            .filter(|row| self.covers.contains_key(row.0) || pivots.rows.contains(row.0))
        {
            monomials
                .push((monomial.clone(), row[0].1.to_f64() / self.columns[row[0].0].1.coefficient(monomial).to_f64()));
            equations.push(Equation {
                entries: row.into_iter().map(|(index, c)| (self.columns[index].0, c)).collect(),
                free: Vec::new(),
                value: 0.0,
            });
        }
        let sizes: Vec<_> = self.blocks.iter().map(|block| block.basis.len()).collect();
        (Program { trace: sizes.iter().sum::<usize>() as f64, sizes, free: 0, equations }, monomials)
    }

    /// The sum that the matrices give.
    pub fn value(&self, matrices: &[Exact]) -> Poly {
        Poly::sum(self.columns.iter().map(|(e, column)| column.scaled(&matrices[e.block][(e.row, e.column)])))
    }

    /// Changes the matrices so that their sum is exactly `target`, if that is possible. Covered monomials
    /// get the orthogonal projection (Krick, Mourrain and Szanto, Lemma 2.7): each error is spread
    /// evenly over its entries. The others are settled first, by the pivots.
    pub fn project(&self, matrices: &mut [Exact], target: &Poly, pivots: &Pivots, budget: &Budget) -> Search<bool> {
        let mut error = vec![target - self.value(matrices)];
        for (&index, change) in pivots.columns.iter().zip(self.solve(pivots, &error[0], budget)?) {
            error.push(-self.columns[index].1.scaled(&change));
            add(matrices, self.columns[index].0, change);
        }
        for (monomial, excess) in Poly::sum(error).terms() {
            let Some(cover) = self.covers.get(monomial) else { return Ok(false) };
            let slope = |&index: &usize| {
                let (entry, column) = &self.columns[index];
                (*entry, column.coefficient(monomial) >> u32::from(!entry.is_diagonal()))
            };
            let norm: Rational =
                cover.iter().map(slope).map(|(entry, c)| c.square() << u32::from(!entry.is_diagonal())).sum();
            let step = excess / norm;
            cover.iter().map(slope).for_each(|(entry, c)| add(matrices, entry, c * &step));
        }
        Ok(true)
    }

    /// The exact changes in the pivot columns that cancel the error in the pivot rows.
    fn solve(&self, pivots: &Pivots, error: &Poly, budget: &Budget) -> Search<Vec<Rational>> {
        // A row is stored as a polynomial in a dummy variable, whose constant term is the right side.
        let tag = |k: usize| Monomial::power(0, k as u32 + 1);
        let mut rows: Vec<Poly> = Vec::new();
        for monomial in &pivots.rows {
            budget.check()?;
            let terms = pivots
                .columns
                .iter()
                .enumerate()
                .map(|(k, &index)| (tag(k), self.columns[index].1.coefficient(monomial)));
            let mut row = Poly::from_terms(terms.chain([(Monomial::default(), error.coefficient(monomial))]));
            for (k, earlier) in rows.iter().enumerate() {
                let factor = row.coefficient(&tag(k));
                if !factor.is_zero() {
                    row = Poly::sum([row, earlier.scaled(&-factor)]);
                }
            }
            let pivot = row.coefficient(&tag(rows.len()));
            rows.push(if pivot.is_zero() { Poly::term(tag(rows.len()), 1) } else { row.scaled(&pivot.recip()) });
        }
        let mut changes = vec![Rational::new(); rows.len()];
        for (k, row) in rows.iter().enumerate().rev() {
            let term = |(m, c): &(Monomial, Integer)| {
                m.degree().checked_sub(1).map_or_else(|| c.into(), |j| -Rational::from(c * &changes[j as usize]))
            };
            changes[k] = row.integer_terms().iter().map(term).sum::<Rational>() / row.denominator();
        }
        Ok(changes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gram::ldlt::ldlt;
    use crate::poly::{QPoly, ZPoly};

    fn over(denominator: i32, entries: [i32; 9]) -> Exact {
        Exact::from_row_iterator(3, 3, entries.map(|entry| Rational::from((entry, denominator))))
    }

    /// Projects for g = x and f = x³ − 2, with q in tenths.
    fn project(rounded: Exact, q: [i64; 2]) -> Exact {
        let (budget, mut matrices) = (Budget::default(), [rounded]);
        let target = QPoly::from(ZPoly::of(&[0, 1])) - QPoly::new(ZPoly::of(&q) * ZPoly::of(&[-2, 0, 0, 1]), 10.into());
        let system =
            System::new(vec![Block::plain((0..3).map(|k| Poly::variable(0).pow(k)).collect())], &[], &budget).unwrap();
        assert!(system.project(&mut matrices, &target.into(), &Pivots::default(), &budget).unwrap());
        matrices[0].clone()
    }

    #[test]
    fn example_2_9() {
        let projected = project(over(10, [6, 1, -2, 1, 4, -1, -2, -1, 4]), [3, -4]);
        assert_eq!(projected, over(100, [60, 10, -20, 10, 40, -15, -20, -15, 40]));
        let factors = ldlt(&projected, &Budget::default()).unwrap().unwrap();
        let expected = [
            ((3, 5), [(1, 1), (1, 6), (-1, 3)]),
            ((23, 60), [(0, 1), (1, 1), (-7, 23)]),
            ((137, 460), [(0, 1), (0, 1), (1, 1)]),
        ];
        assert_eq!(
            factors,
            expected.map(|(weight, column)| (Rational::from(weight), column.map(Rational::from).to_vec()))
        );
    }

    #[test]
    fn example_3_2() {
        let projected = project(over(10, [6, 0, -2, 0, 5, -2, -2, -2, 5]), [3, -5]);
        assert_eq!(projected, over(60, [36, 0, -14, 0, 28, -9, -14, -9, 30]));
    }
}
