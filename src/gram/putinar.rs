//! Works through one level of the hierarchy: solves its SDP, and turns the solution into exact terms.
//!
//! A solution with a positive margin is rounded. If the margin is about zero, the bases shrink to a face (`face.rs`)
//! and the program is solved again. A level in multiprecision goes on where f64 cannot tell (`thin_margin.rs`). The
//! result is a Positivstellensatz certificate, of the form that `hierarchy.rs` describes.

use std::hash::BuildHasher;

use nalgebra::DMatrix;
use rug::Rational;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::absorb::absorbed;
use super::block::{Block, Exact, total_size};
use super::face::restrictions;
use super::generators::Named;
use super::hierarchy::{Approach, Form, Hierarchy, Level, Selection};
use super::identity::{self, IdentityProgram, Moments};
use super::projection::Projection;
use super::rounding::{Grids, exact, round};
use super::squares::{extract, least_eigenvalue};
use super::system::System;
use super::thin_margin::{self, Finding};
use crate::algebra::number::power_of_two;
use crate::budget::{Budget, Reason, Search, attempt};
use crate::choices::sdp_solver::SdpSolver;
use crate::kernel::{Fact, FactName, Term};
use crate::linalg::dense;
use crate::linalg::real::DOUBLE;
use crate::poly::Poly;
use crate::sdp::margin::Margin;

/// The most solves in f64 for one level, across all its facial reductions.
const MAX_SOLVES: usize = 9;
/// The most facial reductions in multiprecision for one level.
const MAX_FACES: usize = 4;
/// A margin below this may be f64's error.
const THIN: f64 = 1e-11;
/// A constant multiplier below this, where the average is 1, is taken to be on its way to zero.
const FAINT: f64 = 1e-4;
/// A margin within this of zero suggests a face.
const NEAR_A_FACE: f64 = 1e-6;
/// A margin within this of zero is worth multiprecision.
const UNDECIDED: f64 = 1e-7;
/// The grids to try, in bits below the margin. Projection spreads the error evenly, so the first usually works.
const GUARD_BITS: [i64; 4] = [2, 5, 10, 20];
/// A rounding must keep this share of the margin, which leaves room for a rounded Cholesky factor.
const KEPT_MARGIN: f64 = 1.0 / 16.0;

/// The precision of a search for an interior point. It goes into the hash in [`Tried`], to tell that search from a
/// margin program on the same blocks.
const INTERIOR_BITS: u32 = 40;

/// A sum that is the claim's polynomial or, in a contradiction, a strict sum that is zero.
pub struct Solved {
    pub sum: Vec<Term>,
    pub form: Form,
}

/// The hashes of the programs that have been solved, since pruning and facial reduction often lead to the same one
/// again.
pub type Tried = FxHashSet<u64>;

/// The work on one level.
pub struct Attempt<'a> {
    hierarchy: &'a Hierarchy<'a>,
    level: Level,
    tried: &'a mut Tried,
    budget: &'a Budget,
    pub moments: Option<Moments>,
}

fn uses_negation(term: &Term) -> bool {
    term.facts().contains(&FactName::Negation)
}

/// Whether a block's multiplier has a constant term of its own.
fn has_constant(block: &Block) -> bool {
    block.basis.last().is_some_and(|b| b.degree() == 0)
}

impl<'a> Attempt<'a> {
    pub fn new(hierarchy: &'a Hierarchy<'a>, level: Level, tried: &'a mut Tried) -> Self {
        Self { hierarchy, level, tried, budget: hierarchy.budget, moments: None }
    }

    pub fn solve(&mut self) -> Search<Option<Solved>> {
        let Some(blocks) = self.hierarchy.blocks(self.level) else { return Ok(None) };
        match self.level.approach {
            Approach::Interior => self.at_an_interior_point(blocks),
            Approach::Margin if self.level.bits == DOUBLE => self.in_f64(blocks),
            Approach::Margin => self.in_multiprecision(blocks),
        }
    }

    /// This level's pruned system, unless it has been tried.
    pub fn own_system(&mut self) -> Search<Option<System>> {
        self.hierarchy.blocks(self.level).map_or(Ok(None), |blocks| self.system(blocks, DOUBLE))
    }

    pub fn identity_program<'s>(&self, system: &'s System) -> Search<Option<(Projection<'s>, IdentityProgram)>> {
        let projection = Projection::new(system, self.budget)?;
        let claim = system.blocks.iter().position(|block| uses_negation(&block.term));
        Ok(claim.and_then(|claim| IdentityProgram::new(&projection, claim)).map(|program| (projection, program)))
    }

    fn at_an_interior_point(&mut self, blocks: Vec<Block>) -> Search<Option<Solved>> {
        let Some(system) = self.system(blocks, INTERIOR_BITS)? else { return Ok(None) };
        let Some((projection, program)) = self.identity_program(&system)? else { return Ok(None) };
        let Some((finding, moments)) = attempt(program.interior(self.budget))? else { return Ok(None) };
        self.moments = Some(moments);
        match finding {
            identity::Finding::Interior(matrices) => self.rounded(&projection, program.claim, matrices),
            identity::Finding::Thin => Ok(None),
            identity::Finding::Infeasible => {
                self.tried.insert(self.hash(&system, DOUBLE));
                Ok(None)
            }
        }
    }

    /// Makes positive definite matrices exact. The matrix of the block `claim`, which holds the negated claim, must be
    /// 1.
    pub fn rounded(
        &mut self,
        projection: &Projection<'_>,
        claim: usize,
        mut matrices: Vec<DMatrix<f64>>,
    ) -> Search<Option<Solved>> {
        if projection.is_covered() {
            let mut blocks = projection.system.blocks.clone();
            let (Block { factor, term: Term::Product { weight, .. }, .. }, own) =
                (blocks.remove(claim), matrices.remove(claim))
            else {
                return Ok(None);
            };
            let scale = weight.recip();
            blocks.iter_mut().for_each(|block| block.term = block.term.clone().scaled(&scale));
            let sum = absorbed(&blocks, &matrices, &-factor, &self.hierarchy.equations, self.budget)?;
            let scaled = |term: Term| if let Term::Multiple { .. } = term { term.scaled(&scale) } else { term };
            if let Some(sum) = sum.filter(|sum| self.hierarchy.is_strict_enough(sum.iter())) {
                return Ok(Some(Solved { sum: sum.into_iter().map(scaled).collect(), form: Form::Identity }));
            }
            matrices.insert(claim, own);
        }
        let margin =
            matrices.iter().map(|matrix| dense::margin(dense::view(matrix), THIN).unwrap_or(0.0)).fold(1.0, f64::min);
        if margin == 0.0 {
            return Ok(None);
        }
        self.made_exact(projection, &matrices.iter().map(exact).collect::<Vec<_>>(), margin)
    }

    fn hash(&self, system: &System, bits: u32) -> u64 {
        let contents: Vec<_> = system.blocks.iter().map(|block| (&block.factor, &block.basis)).collect();
        FxBuildHasher.hash_one((contents, self.level.kind.form, bits))
    }

    /// Whether a block holds the term without which the equation says nothing about the claim.
    fn is_essential(&self, block: &Block) -> bool {
        has_constant(block)
            && match self.level.kind.form {
                Form::Identity => uses_negation(&block.term),
                Form::Contradiction => self.hierarchy.is_strict(&block.term),
            }
    }

    /// Whether the blocks that a proof needs are still there.
    fn can_prove(&self, blocks: &[Block]) -> bool {
        let constants = blocks.iter().filter(|block| has_constant(block)).map(|block| &block.term);
        blocks.iter().any(|block| self.is_essential(block)) && self.hierarchy.is_strict_enough(constants)
    }

    /// The pruned system, unless it cannot give a proof or has been tried.
    fn system(&mut self, blocks: Vec<Block>, bits: u32) -> Search<Option<System>> {
        if !self.can_prove(&blocks) {
            return Ok(None);
        }
        let system = System::new(blocks, &self.hierarchy.equations, self.budget)?.pruned();
        if !self.can_prove(&system.blocks) || !self.tried.insert(self.hash(&system, bits)) {
            return Ok(None);
        }
        let (count, degree) = (system.blocks.len(), self.level.degree);
        let largest = system.blocks.iter().map(|block| block.basis.len()).max().unwrap_or(0);
        self.budget.begin(format_args!("sdp: degree {degree}, {count} blocks of up to {largest}, {bits} bits"))?;
        Ok(Some(system))
    }

    /// Solves the margin program in f64.
    fn rough(&mut self, projection: &Projection<'_>) -> Search<Option<Margin>> {
        let (program, coefficients) = projection.program(DOUBLE);
        let Some(solution) = attempt(program.solve_with(SdpSolver::Schur, self.budget))? else { return Ok(None) };
        self.moments.get_or_insert_with(|| Moments::new(&coefficients, &solution.dual));
        Ok(Some(solution))
    }

    pub fn in_f64(&mut self, blocks: Vec<Block>) -> Search<Option<Solved>> {
        let (mut pending, mut solves) = (vec![blocks], 0);
        while solves < MAX_SOLVES
            && let Some(blocks) = pending.pop()
        {
            let Some(system) = self.system(blocks, DOUBLE)? else { continue };
            let projection = Projection::new(&system, self.budget)?;
            let Some(Margin { blocks: matrices, margin, .. }) = self.rough(&projection)? else { continue };
            solves += 1;
            if margin > THIN
                && let Some(solved) =
                    self.made_exact(&projection, &matrices.iter().map(exact).collect::<Vec<_>>(), margin)?
            {
                return Ok(Some(solved));
            }
            if margin.abs() < NEAR_A_FACE {
                pending.extend(attempt(restrictions(&system.blocks, &matrices))?.into_iter().flatten().rev());
            }
        }
        Ok(None)
    }

    /// Goes on in multiprecision, but only if f64 finds a margin near zero and a solution that uses the claim.
    fn in_multiprecision(&mut self, mut blocks: Vec<Block>) -> Search<Option<Solved>> {
        for _ in 0..MAX_FACES {
            let Some(system) = self.system(blocks, self.level.bits)? else { break };
            let projection = Projection::new(&system, self.budget)?;
            let Some(rough) = self.rough(&projection)? else { break };
            let uses_the_claim = (system.blocks.iter().zip(&rough.blocks))
                .any(|(block, matrix)| self.is_essential(block) && matrix.diagonal().min() > FAINT);
            if rough.margin.abs() >= UNDECIDED || !uses_the_claim {
                break;
            }
            let Some(mut approach) = attempt(thin_margin::Approach::new(&projection, self.level.bits, self.budget))?
            else {
                break;
            };
            blocks = Vec::new();
            while let Some(finding) = approach.advance()? {
                let face = match finding {
                    Finding::Interior { matrices, margin } => return self.made_exact(&projection, &matrices, margin),
                    Finding::Face(face) if face.iter().any(|block| self.is_essential(block)) => face,
                    Finding::Face(_) | Finding::Infeasible => return Ok(None),
                };
                if total_size(&face) != total_size(&blocks) && total_size(&face) < total_size(&system.blocks) {
                    if let Some(solved) = self.in_f64(face.clone())? {
                        return Ok(Some(solved));
                    }
                    blocks = face;
                }
            }
        }
        Ok(None)
    }

    /// Rounds matrices whose least eigenvalue is about `margin`, and factors them.
    fn made_exact(&mut self, projection: &Projection<'_>, near: &[Exact], margin: f64) -> Search<Option<Solved>> {
        let is_well_inside =
            |matrix: &Exact| margin < THIN || least_eigenvalue(matrix).is_ok_and(|x| x > margin * KEPT_MARGIN);
        let terms = |matrices: Vec<Exact>| {
            if !matrices.iter().all(is_well_inside) {
                return Ok(None);
            }
            extract(projection.system, &matrices, &Poly::default(), &self.hierarchy.equations, self.budget)
        };
        let steps = GUARD_BITS.map(|guard| power_of_two(margin.log2().floor() as i64 - guard));
        let sum = round(projection, near, Grids::FirstOf(steps.into()), |_| Poly::default(), terms, self.budget)?;
        Ok(sum.and_then(|sum| self.conclude(sum)))
    }

    /// From a sum that is zero to a proof. An identity solves t·n + rest = 0 for the claim −n. `None` if a strict term
    /// is needed and missing.
    fn conclude(&self, sum: Vec<Term>) -> Option<Solved> {
        let is_strict = |sum: &[Term]| sum.iter().any(|term| self.hierarchy.is_strict(term));
        let form = self.level.kind.form;
        if form == Form::Contradiction {
            return is_strict(&sum).then_some(Solved { sum, form });
        }
        let (own, rest): (Vec<_>, Vec<_>) = sum.into_iter().partition(uses_negation);
        let [Term::Product { weight, .. }] = &own[..] else { return None };
        let scale = Rational::from(weight.recip_ref());
        let sum: Vec<_> = rest.into_iter().map(|term| term.scaled(&scale)).collect();
        self.hierarchy.is_strict_enough(sum.iter()).then_some(Solved { sum, form })
    }
}

/// Writes a polynomial in one variable that is positive between the given bounds as a sum of terms, by an SDP.
pub fn on_interval(goal: &Fact, bounds: Vec<Named>, budget: &Budget) -> Search<Vec<Term>> {
    let (hierarchy, mut tried) = (Hierarchy::new(goal, bounds, budget), Tried::default());
    // By Markov and Lukács, the polynomial's own degree is enough.
    let is_enough = |level: &Level| level.kind.form == Form::Identity && level.degree <= goal.polynomial.degree() + 1;
    for level in hierarchy.levels(Selection::Costs(0.0..f64::INFINITY))?.into_iter().filter(is_enough) {
        if let Some(solved) = Attempt::new(&hierarchy, level, &mut tried).solve()? {
            return Ok(solved.sum);
        }
    }
    Err(Reason::Exhausted(
        "the Gram matrix is too ill-conditioned or too large for the SDP; try the method `univsos2`".into(),
    ))
}
