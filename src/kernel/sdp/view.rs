//! The four things that can be shown of a semidefinite program, in any basis.
//!
//! For an invertible T, the program with the matrices Tᵀ·Fₖ·T has the same feasible x as the original. Y is feasible
//! for the new dual exactly if T·Y·Tᵀ is feasible for the original dual, with the same objective. In a suitable basis,
//! a singular solution is a definite matrix bordered by zeros, which is what the [test](super::definite) needs.

use std::sync::Arc;

use rug::{Assign, Integer, Rational};

use super::definite::{Factor, are_corrections_dominant};
use super::matrix::{Dense, Entry, Sparse, triangle};
use super::problem::Problem;
use crate::kernel::rejection::{Fault, require};
use crate::poly::number::{common_denominator, numerator_over};
use crate::poly::sized::{product, sum};
use crate::poly::watch::{TERM_WORK, reserve, spend, words};

/// The entry of T in row `source` and column `target` of a block: basis vector `target` gains this multiple of `source`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shear {
    pub block: usize,
    pub source: usize,
    pub target: usize,
    pub factor: Rational,
}

/// A problem after some changes of basis.
#[derive(Clone, Debug)]
pub struct View {
    problem: Arc<Problem>,
    changes: Arc<Vec<Vec<Shear>>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Witness {
    /// An x with F(x) semidefinite. Its value c·x is at least the optimum.
    Point(Vec<Rational>),
    /// An r with Σ rₖ·Fₖ semidefinite and c·r < 0, along which the objective falls without bound from any feasible x.
    Ray(Vec<Rational>),
    /// A semidefinite Y with tr(Fₖ·Y) = cₖ. Its value tr(F₀·Y) is at most c·x for each feasible x, as the difference is
    /// tr(F(x)·Y).
    DualPoint(Vec<Dense>),
    /// A semidefinite Y with tr(Fₖ·Y) = 0 and tr(F₀·Y) > 0. Then tr(F(x)·Y) is negative, so no x is feasible.
    DualRay(Vec<Dense>),
}

/// A witness that has passed. Only [`View::check`] makes one.
#[derive(Clone, Debug)]
pub struct Checked {
    witness: Arc<Witness>,
    changes: Arc<Vec<Vec<Shear>>>,
    value: Rational,
}

impl Checked {
    pub fn witness(&self) -> &Witness {
        &self.witness
    }

    /// The changes that lead to the witness's basis.
    pub fn changes(&self) -> &[Vec<Shear>] {
        &self.changes
    }

    /// c·x or tr(F₀·Y).
    pub fn value(&self) -> &Rational {
        &self.value
    }
}

/// Untrusted code that offers a factor of a block.
pub type Factoriser<'a> = dyn Fn(&Dense) -> Option<Factor> + 'a;

pub fn is_semidefinite(block: &Dense, factoriser: &Factoriser<'_>) -> bool {
    match block.size {
        0 => true,
        1 => !block.entry(Entry::diagonal(0, 0)).is_negative(),
        _ if block.factor.is_some() => are_corrections_dominant(block),
        _ => factoriser(block).is_some_and(|factor| factor.shows_semidefinite(block)),
    }
}

impl View {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, changes: Arc::default() }
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// With T = I + N, where N has these entries. No row may be both a source and a target, so N² = 0 and T is invertible.
    pub fn changed(&self, shears: Vec<Shear>) -> Result<Self, Fault> {
        if shears.is_empty() {
            return Ok(self.clone());
        }
        let Problem { sizes, costs, constant, matrices } = self.problem();
        let scale = common_denominator(shears.iter().map(|shear| &shear.factor));
        let longest = shears.iter().map(|shear| shear.factor.numer().significant_bits()).max().unwrap_or(0);
        let mut room =
            Room { entries: shears.len(), bits: 2 * (u64::from(longest) + u64::from(scale.significant_bits())) };
        room.take(0);
        let mut rows = Vec::from_iter(sizes.iter().map(|&size| vec![Vec::new(); size]));
        for &Shear { block, source, target, ref factor } in &shears {
            let is_inside = sizes.get(block).is_some_and(|&size| source.max(target) < size);
            require(is_inside, Fault::RuleDoesNotApply("a change of basis lies outside its block"))?;
            rows[block][source].push((target, numerator_over(factor, &scale)));
        }
        let is_source = |shear: &Shear| !rows[shear.block][shear.target].is_empty();
        require(!shears.iter().any(is_source), Fault::RuleDoesNotApply("a row is both a source and a target"))?;
        let mut change = Change { rows, scale, sums: vec![Vec::new(); sizes.len()], room };
        let mut changed = |matrix| change.congruent(matrix);
        let problem = Problem {
            sizes: sizes.clone(),
            costs: costs.clone(),
            constant: changed(constant),
            matrices: matrices.iter().map(changed).collect(),
        };
        Ok(Self { problem: problem.into(), changes: Arc::new([&self.changes[..], &[shears]].concat()) })
    }

    pub fn check(&self, witness: Witness, factoriser: &Factoriser<'_>) -> Result<Checked, Fault> {
        let (problem, is_ray) = (self.problem(), matches!(witness, Witness::Ray(_) | Witness::DualRay(_)));
        let is_semidefinite = |block: &Dense| is_semidefinite(block, factoriser);
        let value = match &witness {
            Witness::Point(x) | Witness::Ray(x) => {
                require(x.len() == problem.costs.len(), Fault::RuleDoesNotApply("the vector has another length"))?;
                let value =
                    x.iter().zip(&problem.costs).fold(Rational::new(), |total, (x, c)| sum(&total, &product(x, c)));
                require(!is_ray || value < 0, Fault::NoImprovement)?;
                require(
                    problem.combination(x, if is_ray { 0 } else { -1 }).iter().all(is_semidefinite),
                    Fault::NotSemidefinite,
                )?;
                value
            }
            Witness::DualPoint(y) | Witness::DualRay(y) => {
                let fits = y.iter().map(|block| &block.size).eq(&problem.sizes) && y.iter().all(Dense::is_well_formed);
                require(fits, Fault::RuleDoesNotApply("the blocks have other sizes"))?;
                let value = problem.constant.inner(y);
                require(!is_ray || value > 0, Fault::NoImprovement)?;
                require(y.iter().all(is_semidefinite), Fault::NotSemidefinite)?;
                for (index, (matrix, cost)) in problem.matrices.iter().zip(&problem.costs).enumerate() {
                    let wanted = if is_ray { Rational::ZERO } else { cost };
                    require(matrix.inner(y) == *wanted, Fault::EquationFails(index + 1))?;
                }
                value
            }
        };
        Ok(Checked { witness: witness.into(), changes: self.changes.clone(), value })
    }
}

/// How many numbers a change of basis has made so far, and by how many bits it lengthens each.
struct Room {
    entries: usize,
    bits: u64,
}

impl Room {
    fn take(&mut self, entries: usize) {
        self.entries += entries;
        reserve(self.entries, self.bits);
    }
}

/// A change of basis T = I + N.
struct Change {
    /// For each block, the rows of `scale`·N.
    rows: Vec<Vec<Vec<(usize, Integer)>>>,
    scale: Integer,
    /// Room for the entries of each block, by their index. They are zero between two matrices.
    sums: Vec<Vec<Integer>>,
    room: Room,
}

impl Change {
    /// Tᵀ·M·T.
    fn congruent(&mut self, matrix: &Sparse) -> Sparse {
        let Self { rows, scale, sums, room } = self;
        let is_plain = |entry: &Entry| [entry.row, entry.column].iter().all(|&row| rows[entry.block][row].is_empty());
        if matrix.entries.iter().all(|(entry, _)| is_plain(entry)) {
            return matrix.clone();
        }
        let (mut touched, mut partial) = (Vec::new(), Integer::new());
        for (entry, value) in &matrix.entries {
            let (rows, sums) = (&rows[entry.block], &mut sums[entry.block]);
            sums.resize(triangle(rows.len()), Integer::new());
            let row_of_t = |row: usize| rows[row].iter().map(|(i, a)| (*i, a)).chain([(row, &*scale)]);
            let terms = (rows[entry.row].len() + 1) * (rows[entry.column].len() + 1);
            reserve(room.entries + touched.len() + terms, room.bits);
            for (i, a) in row_of_t(entry.row) {
                partial.assign(a * value);
                // An entry off the diagonal has a mirror image, which gives the mirror image of each of these terms.
                for (j, b) in row_of_t(entry.column).filter(|&(j, _)| !entry.is_diagonal() || i <= j) {
                    spend(TERM_WORK + words(&partial) * words(b));
                    let place = Entry::new(entry.block, i, j);
                    let total = &mut sums[place.index()];
                    touched.extend(total.is_zero().then_some(place));
                    for _ in 0..if i == j { entry.multiplicity() } else { 1 } {
                        *total += &partial * b;
                    }
                }
            }
        }
        let mut entries = Vec::new();
        for place in touched {
            let total = &mut sums[place.block][place.index()];
            entries.extend((!total.is_zero()).then(|| (place, std::mem::take(total))));
        }
        room.take(entries.len());
        entries.sort_by_key(|(entry, _)| *entry);
        Sparse { entries, denominator: scale.clone().square() * &matrix.denominator }
    }
}
