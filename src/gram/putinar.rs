//! Positivstellensatz certificates: one level of the hierarchy, from its program to exact terms.

use std::hash::BuildHasher;

use rug::Rational;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::face::restrictions;
use super::hierarchy::{Hierarchy, Level};
use super::real::DOUBLE;
use super::sdp::{Program, Solution};
use super::sharp::{Approach, Finding};
use super::squares::{least_eigenvalue, squares};
use super::system::{Block, Exact, Pivots, System, exact, round};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::kernel::{Fact, FactName, Term};
use crate::poly::number::power_of_two;
use crate::poly::{Monomial, Poly};

/// Solves in f64 for one level, across all its facial reductions.
const MAX_SOLVES: usize = 9;
/// Facial reductions in multiprecision for one level.
const MAX_FACES: usize = 4;
/// A margin below this may be f64's error.
const THIN: f64 = 1e-11;
/// A constant multiplier below this, where the average is 1, is taken to be on its way to zero.
const FAINT: f64 = 1e-4;

/// A sum that is the claim's polynomial or, with `refuting`, a strict sum that is zero.
pub struct Solved {
    pub sum: Vec<Term>,
    pub refuting: bool,
}

/// The programs that were solved, by their hashes. Pruning and faces often lead to the same one.
pub type Tried = FxHashSet<u64>;

/// The work on one level.
pub struct Attempt<'a> {
    hierarchy: &'a Hierarchy<'a>,
    level: Level,
    tried: &'a mut Tried,
    budget: &'a Budget,
    /// The first moments of the dual solution: where the claim is most likely to fail.
    pub moments: Option<Vec<f64>>,
}

/// A system and its solution in f64.
struct Rough {
    system: System,
    pivots: Pivots,
    solution: Solution,
}

fn uses_negation(term: &Term) -> bool {
    term.facts().contains(&FactName::Negation)
}

/// Whether a block's multiplier has a constant term of its own.
fn has_constant(block: &Block) -> bool {
    block.basis.last().is_some_and(|b| b.degree() == 0)
}

fn size(blocks: &[Block]) -> usize {
    blocks.iter().map(|block| block.basis.len()).sum()
}

impl<'a> Attempt<'a> {
    pub fn new(hierarchy: &'a Hierarchy<'a>, level: Level, tried: &'a mut Tried) -> Self {
        Self { hierarchy, level, tried, budget: hierarchy.budget, moments: None }
    }

    pub fn solve(&mut self) -> Search<Option<Solved>> {
        let Some(blocks) = self.hierarchy.blocks(self.level) else { return Ok(None) };
        if self.level.bits == DOUBLE { self.in_f64(blocks) } else { self.in_multiprecision(blocks) }
    }

    /// Whether a block holds the term without which the equation says nothing about the claim.
    fn is_essential(&self, block: &Block) -> bool {
        has_constant(block)
            && if self.level.refuting { self.hierarchy.is_strict(&block.term) } else { uses_negation(&block.term) }
    }

    /// Whether the blocks that a proof needs are still there.
    fn can_prove(&self, blocks: &[Block]) -> bool {
        let is_strict = |block: &Block| has_constant(block) && self.hierarchy.is_strict(&block.term);
        blocks.iter().any(|block| self.is_essential(block))
            && (!self.hierarchy.wants_strict() || blocks.iter().any(is_strict))
    }

    fn rough(&mut self, blocks: Vec<Block>, bits: u32) -> Search<Option<Rough>> {
        if !self.can_prove(&blocks) {
            return Ok(None);
        }
        let system = System::new(blocks, &self.hierarchy.equations.1, self.budget)?.pruned();
        let contents: Vec<_> = system.blocks.iter().map(|block| (&block.factor, &block.basis)).collect();
        let hash = FxBuildHasher.hash_one((contents, self.level.refuting, bits));
        if !self.can_prove(&system.blocks) || !self.tried.insert(hash) {
            return Ok(None);
        }
        let (count, degree) = (system.blocks.len(), self.level.degree);
        let largest = system.blocks.iter().map(|block| block.basis.len()).max().unwrap_or(0);
        self.budget.begin(format_args!("sdp: degree {degree}, {count} blocks of up to {largest}, {bits} bits"))?;
        let pivots = system.pivots(self.budget)?;
        let (program, monomials) = system.program(&pivots, DOUBLE);
        // A face, like a program taken up again, is likely to have a margin below clarabel's error.
        let solve = if self.moments.is_none() && bits == DOUBLE { Program::solve } else { Program::solve_with_schur };
        let Some(solution) = attempt(solve(&program, self.budget))? else { return Ok(None) };
        let moment = |m: Monomial| {
            monomials.iter().zip(&solution.dual).find(|row| row.0.0 == m).map_or(0.0, |(row, y)| row.1 * y)
        };
        let arity = self.hierarchy.structure.variables.last().map_or(0, |last| last + 1);
        self.moments.get_or_insert_with(|| {
            (0..arity).map(|i| moment(Monomial::power(i, 1)) / moment(Monomial::default())).collect()
        });
        Ok(Some(Rough { system, pivots, solution }))
    }

    fn in_f64(&mut self, blocks: Vec<Block>) -> Search<Option<Solved>> {
        let (mut pending, mut solves) = (vec![blocks], 0);
        while let Some(blocks) = pending.pop().filter(|_| solves < MAX_SOLVES) {
            let Some(rough) = self.rough(blocks, DOUBLE)? else { continue };
            let Solution { blocks: matrices, margin, .. } = &rough.solution;
            solves += 1;
            if *margin > THIN
                && let Some(solved) = self.round(&rough, &matrices.iter().map(exact).collect::<Vec<_>>(), *margin)?
            {
                return Ok(Some(solved));
            }
            if margin.abs() < 1e-6 {
                pending.extend(attempt(restrictions(&rough.system.blocks, matrices))?.into_iter().flatten().rev());
            }
        }
        Ok(None)
    }

    /// Takes on a program only if f64 finds no margin in it, and yet a use for the claim.
    fn in_multiprecision(&mut self, mut blocks: Vec<Block>) -> Search<Option<Solved>> {
        for _ in 0..MAX_FACES {
            let Some(rough) = self.rough(blocks, self.level.bits)? else { break };
            let Rough { system, pivots, solution } = &rough;
            let mut pairs = system.blocks.iter().zip(&solution.blocks);
            let promising = solution.margin.abs() < 1e-7
                && pairs.any(|(block, matrix)| self.is_essential(block) && matrix.diagonal().min() > FAINT);
            let approach = promising.then(|| attempt(Approach::new(system, pivots, self.level.bits, self.budget)));
            let Some(mut approach) = approach.transpose()?.flatten() else { break };
            blocks = Vec::new();
            while let Some(finding) = approach.advance()? {
                let face = match finding {
                    Finding::Interior(matrices, margin) => return self.round(&rough, &matrices, margin),
                    Finding::Face(face) if face.iter().any(|block| self.is_essential(block)) => face,
                    Finding::Face(_) | Finding::Infeasible => return Ok(None),
                };
                if size(&face) != size(&blocks) && size(&face) < size(&system.blocks) {
                    if let Some(solved) = self.in_f64(face.clone())? {
                        return Ok(Some(solved));
                    }
                    blocks = face;
                }
            }
        }
        Ok(None)
    }

    /// Rounds as coarsely as still works, projects, and extracts the squares.
    fn round(&self, rough: &Rough, near: &[Exact], margin: f64) -> Search<Option<Solved>> {
        let Rough { system, pivots, .. } = rough;
        let is_well_inside =
            |matrix: &Exact| margin < THIN || least_eigenvalue(matrix).is_ok_and(|x| x > margin / 16.0);
        for guard in [2, 5, 10, 20] {
            let step = power_of_two(margin.log2().floor() as i64 - guard);
            let mut matrices: Vec<_> = near.iter().map(|matrix| round(matrix, &step)).collect();
            if system.project(&mut matrices, &Poly::default(), pivots, self.budget)?
                && matrices.iter().all(is_well_inside)
                && let Some(sum) = extract(system, &matrices, &Poly::default(), &self.hierarchy.equations, self.budget)?
            {
                return Ok(self.conclude(sum));
            }
        }
        Ok(None)
    }

    /// Solves t·n + rest = 0 for the claim where that is possible.
    fn conclude(&self, sum: Vec<Term>) -> Option<Solved> {
        let is_strict = |sum: &[Term]| sum.iter().any(|term| self.hierarchy.is_strict(term));
        if self.level.refuting {
            return is_strict(&sum).then_some(Solved { sum, refuting: true });
        }
        let (own, rest): (Vec<_>, Vec<_>) = sum.into_iter().partition(uses_negation);
        let [Term::Product { weight, .. }] = &own[..] else { return None };
        let scale = Rational::from(weight.recip_ref());
        let sum: Vec<_> = rest.into_iter().map(|term| term.scaled(&scale)).collect();
        (!self.hierarchy.wants_strict() || is_strict(&sum)).then_some(Solved { sum, refuting: false })
    }
}

/// The squares of every block, and the multiples of the equations that make their sum `target`.
pub fn extract(
    system: &System,
    matrices: &[Exact],
    target: &Poly,
    equations: &(Vec<FactName>, Vec<Poly>),
    budget: &Budget,
) -> Search<Option<Vec<Term>>> {
    let mut sum = Vec::new();
    for (block, matrix) in system.blocks.iter().zip(matrices) {
        let Some(terms) = squares(block, matrix, budget)? else { return Ok(None) };
        sum.extend(terms);
    }
    if !equations.0.is_empty() {
        let whole = System::new(system.blocks.clone(), &[], budget)?.value(matrices);
        let quotients = (target - whole).divide(&equations.1).0;
        sum.extend(quotients.into_iter().zip(&equations.0).map(|(quotient, &name)| Term::multiple(quotient, name)));
    }
    Ok(Some(sum))
}

/// The terms of a polynomial in one variable that is positive between the given bounds.
pub fn on_interval(goal: &Fact, bounds: Vec<(FactName, Fact)>, budget: &Budget) -> Search<Vec<Term>> {
    let (hierarchy, mut tried) = (Hierarchy::new(goal, bounds, budget), Tried::default());
    // By Markov and Lukács, the polynomial's own degree is enough.
    let is_enough = |level: &Level| !level.refuting && level.degree <= goal.polynomial.degree() + 1;
    for level in hierarchy.levels(f64::INFINITY)?.into_iter().filter(is_enough) {
        if let Some(solved) = Attempt::new(&hierarchy, level, &mut tried).solve()? {
            return Ok(solved.sum);
        }
    }
    Err(Reason::Exhausted(
        "the Gram matrix is too ill-conditioned or too large for the SDP; try --method univsos2".into(),
    ))
}
