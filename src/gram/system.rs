//! The linear map from Gram matrices to the polynomial Σ factor·bᵀQb.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::block::{Block, Exact};
use crate::budget::{Budget, Search};
use crate::linalg::real::Real;
use crate::poly::{Monomial, Poly};
use crate::sdp::model::Entry;

/// The map from the blocks' matrices to their sum, modulo some equations.
pub struct System {
    pub blocks: Vec<Block>,
    /// What each entry multiplies; one above the diagonal counts twice.
    pub columns: Vec<(Entry, Poly)>,
    /// For a monomial, the columns that hold it alone.
    pub covers: FxHashMap<Monomial, Vec<usize>>,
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
    pub fn rows<T: Real>(&self, bits: u32) -> BTreeMap<&Monomial, Vec<(usize, T)>> {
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

    /// The sum that the matrices give.
    pub fn value(&self, matrices: &[Exact]) -> Poly {
        Poly::sum(self.columns.iter().map(|(e, column)| column.scaled(&matrices[e.block][(e.row, e.column)])))
    }
}
