//! The rows of one condition. Each says that a coefficient of the sums of squares is that of the goal.

use rug::{Integer, Rational};
use rustc_hash::FxHashMap;

use super::linear::Vanishing;
use super::setting::Setting;
use crate::budget::{Budget, Search};
use crate::gram::block::Block;
use crate::kernel::sdp::matrix::{Entry, Sparse, triangle};
use crate::limits::Limit;
use crate::poly::watch::{TERM_WORK, spend};
use crate::poly::{Monomial, Poly};
use crate::strategy::sdp::equations::{Equations, Term};
use crate::strategy::sdp::scaled::approximately;

/// About the memory that one term of one entry takes, in the rows and in the solver.
const BYTES_OF_A_TERM: u64 = 300;

#[derive(Clone)]
pub struct Row {
    /// The coefficients that the row is about: one monomial of the basis, or a combination in which the squares cancel.
    pub functional: Poly,
    /// The row's value on Gram matrices G is tr(`gram`·G). Without entries, the row is an equation between the unknowns.
    pub gram: Sparse,
    /// Its value on the goal, as an affine form in the unknowns.
    pub goal: Poly,
}

impl Row {
    pub fn is_equation(&self) -> bool {
        self.gram.entries.is_empty()
    }

    /// Whether it has some entries, all on the diagonal and of one sign.
    pub fn is_definite(&self) -> bool {
        let Some((_, first)) = self.gram.entries.first() else { return false };
        self.gram.entries.iter().all(|(entry, c)| entry.is_diagonal() && c.cmp0() == first.cmp0())
    }

    /// What multiplies each entry on or above the diagonal.
    pub fn floats(&self) -> impl Iterator<Item = (Entry, f64)> {
        let float = |(entry, c): &(Entry, Integer)| {
            (*entry, approximately(c, &self.gram.denominator) * f64::from(entry.multiplicity()))
        };
        self.gram.entries.iter().map(float)
    }

    /// The same exactly, for the entry at one place.
    pub fn coefficient(&self, place: usize) -> Rational {
        let (entry, c) = &self.gram.entries[place];
        Rational::from((c.clone() * entry.multiplicity(), &self.gram.denominator))
    }
}

/// The rows while they are being pruned.
#[derive(Default)]
pub struct Draft {
    blocks: Vec<Block>,
    pub rows: Vec<Row>,
    /// For each element of each basis, whether its row of the Gram matrix may be non-zero.
    is_alive: Vec<Vec<bool>>,
}

#[derive(Default)]
struct Coefficients {
    gram: Vec<(Entry, Rational)>,
    goal: Vec<(Monomial, Rational)>,
}

impl Draft {
    pub fn of_one_row(row: Row) -> Self {
        Self { rows: vec![row], ..Self::default() }
    }

    pub fn new(setting: &Setting, blocks: Vec<Block>, budget: &Budget) -> Search<Self> {
        let terms = blocks.iter().map(|block| (triangle(block.basis.len()) * block.factor.len()) as u64);
        budget.limits.check(Limit::Memory, terms.sum::<u64>() * BYTES_OF_A_TERM)?;
        let (mut reducer, mut rows) = (setting.reducer(), FxHashMap::<Monomial, Coefficients>::default());
        for (index, block) in blocks.iter().enumerate() {
            let factor = setting.basis.coordinates(&block.factor);
            for (column, right) in block.basis.iter().enumerate() {
                let partial = setting.basis.product(&factor, right);
                for (row, left) in block.basis[..=column].iter().enumerate() {
                    spend(TERM_WORK * partial.len());
                    for (monomial, c) in reducer.modulo_equations(setting.basis.product(&partial, left)).terms() {
                        rows.entry(monomial.clone()).or_default().gram.push((Entry { block: index, row, column }, c));
                    }
                }
            }
        }
        let columns = setting.reduced_goal.columns.iter().map(|(&unknown, p)| (Monomial::power(unknown, 1), p));
        for (unknown, p) in columns.chain([(Monomial::default(), &setting.reduced_goal.constant)]) {
            p.terms()
                .for_each(|(monomial, c)| rows.entry(monomial.clone()).or_default().goal.push((unknown.clone(), c)));
        }
        let mut rows = Vec::from_iter(rows);
        rows.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let row = |(monomial, Coefficients { gram, goal })| Row {
            functional: Poly::term(monomial, 1),
            gram: Sparse::new(gram),
            goal: Poly::from_terms(goal),
        };
        let is_alive = blocks.iter().map(|block| vec![true; block.basis.len()]).collect();
        Ok(Self { blocks, rows: rows.into_iter().map(row).collect(), is_alive })
    }

    /// Drops each element of a basis whose diagonal entry must vanish: some row is definite, and
    /// `is_zero` says that its goal is zero. For a plain sum of squares, what remains lies in half the Newton polytope. Returns
    /// whether anything was dropped.
    pub fn prune(&mut self, is_zero: impl Fn(&Poly) -> bool) -> bool {
        let mut has_dropped = false;
        loop {
            let mut is_changed = false;
            for row in &mut self.rows {
                let (is_alive, entries) = (&mut self.is_alive, &mut row.gram.entries);
                entries.retain(|(entry, _)| is_alive[entry.block][entry.row] && is_alive[entry.block][entry.column]);
                if row.is_definite() && is_zero(&row.goal) {
                    row.gram.entries.iter().for_each(|(entry, _)| is_alive[entry.block][entry.row] = false);
                    is_changed = true;
                }
            }
            if !is_changed {
                return has_dropped;
            }
            has_dropped = true;
        }
    }

    /// Numbers the elements that are left, and turns each row that depends on others into an equation between the unknowns.
    pub fn finish(self, budget: &Budget) -> Search<Part> {
        let Self { blocks, mut rows, is_alive } = self;
        rows.retain(|row| !row.is_equation() || !row.goal.is_zero());
        let (mut kept, mut places) = (Vec::new(), Vec::new());
        for (block, is_alive) in blocks.into_iter().zip(is_alive) {
            let before = |row: usize| is_alive[..row].iter().filter(|&&is_alive| is_alive).count();
            places.push(Vec::from_iter((0..is_alive.len()).map(|row| Entry::diagonal(kept.len(), before(row)))));
            let basis =
                Vec::from_iter(block.basis.into_iter().zip(&is_alive).filter(|pair| *pair.1).map(|pair| pair.0));
            kept.extend((!basis.is_empty()).then_some(Block { basis, ..block }));
        }
        for (entry, _) in rows.iter_mut().flat_map(|row| &mut row.gram.entries) {
            *entry = Entry { column: places[entry.block][entry.column].row, ..places[entry.block][entry.row] };
        }
        let entries =
            Vec::from_iter(kept.iter().enumerate().flat_map(|(index, own)| Entry::all(index, own.basis.len())));
        let sizes = kept.iter().map(|block| triangle(block.basis.len()));
        let starts = Vec::from_iter(sizes.scan(0, |next, size| Some(std::mem::replace(next, *next + size))));
        let term = |(entry, value): (Entry, f64)| Term { unknown: starts[entry.block] + entry.index(), value };
        let floats = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.floats().map(term))));
        let equations = Equations::new(&floats, entries.len(), |row, place| rows[row].coefficient(place));
        let mut part = Part { blocks: kept, rows, entries, starts, equations };
        part.replace_dependent_rows(budget)?;
        Ok(part)
    }
}

pub struct Part {
    pub blocks: Vec<Block>,
    /// Those that are not equations between the unknowns are independent in the entries of the Gram matrices.
    pub rows: Vec<Row>,
    /// All entries, and the place among them of each block's first.
    pub entries: Vec<Entry>,
    starts: Vec<usize>,
    /// The rows, as equations between those entries.
    pub equations: Equations,
}

impl Part {
    pub fn place_of(&self, entry: Entry) -> usize {
        self.starts[entry.block] + entry.index()
    }

    fn replace_dependent_rows(&mut self, budget: &Budget) -> Search<()> {
        let pivots = Vec::from_iter(self.equations.pivots());
        if pivots.len() == self.rows.iter().filter(|row| !row.is_equation()).count() {
            return Ok(());
        }
        // For each pivot entry, its coefficient in each row. A dependent row has weights that cancel it on those entries.
        let mut columns = FxHashMap::from_iter(pivots.iter().map(|&(_, entry)| (entry, Vec::new())));
        let mut is_independent = vec![false; self.rows.len()];
        pivots.iter().for_each(|&(row, _)| is_independent[row] = true);
        for (index, row) in self.rows.iter().enumerate() {
            for (place, (entry, _)) in row.gram.entries.iter().enumerate() {
                if let Some(column) = columns.get_mut(&self.place_of(*entry)) {
                    column.push((Monomial::power(index, 1), row.coefficient(place)));
                }
            }
        }
        let forms = pivots.iter().filter_map(|(_, entry)| columns.remove(entry)).map(Poly::from_terms);
        let cancelling = Vanishing::among(forms.collect(), self.rows.len(), |row| is_independent[row].then_some(1.0));
        for index in (0..self.rows.len()).filter(|&index| !is_independent[index]) {
            if self.rows[index].is_equation() {
                continue;
            }
            let mut weights = vec![Rational::new(); self.rows.len()];
            weights[index] = 1.into();
            cancelling.correct(&mut weights, budget)?;
            let weighted = || self.rows.iter().zip(&weights).filter(|(_, weight)| !weight.is_zero());
            let combined = |of: fn(&Row) -> &Poly| Poly::sum(weighted().map(|(row, weight)| of(row).scaled(weight)));
            let (functional, goal) = (combined(|row| &row.functional), combined(|row| &row.goal));
            self.rows[index] = Row { functional, gram: Sparse::zero(), goal };
        }
        Ok(())
    }
}
