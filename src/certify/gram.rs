//! Gram matrices as the caller sees them: their own made exact, and those of a certificate.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::DMatrix;
use rug::Rational;

use super::{Options, Polynomial, seal};
use crate::budget::{Budget, Search};
use crate::derive::Derivation;
use crate::error::Error;
use crate::gram::putinar::extract;
use crate::gram::squares::least_eigenvalue;
use crate::gram::system::{Block, Exact, System, exact, round};
use crate::kernel::{Claim, FactName, Proof, Step, Term, Verified};
use crate::poly::number::power_of_two;
use crate::poly::{Graded, Poly};

/// The caller's approximate bᵀQb, alone or as the multiplier of some assumptions.
#[derive(Clone, Debug)]
pub struct GramBlock {
    basis: Vec<Polynomial>,
    matrix: DMatrix<f64>,
    assumptions: Vec<usize>,
}

impl GramBlock {
    /// A basis b of any polynomials, and a square matrix Q of the same size, whose symmetric part is used.
    pub fn new(basis: Vec<Polynomial>, matrix: DMatrix<f64>) -> Self {
        Self { basis, matrix, assumptions: Vec::new() }
    }

    /// Multiplies the block by the claim's assumption at this index.
    #[must_use]
    pub fn times(mut self, assumption: usize) -> Self {
        self.assumptions.push(assumption);
        self
    }

    fn block(&self, claim: &Claim) -> Result<Block, Error> {
        let n = self.basis.len();
        if self.matrix.shape() != (n, n) || n == 0 {
            return Err(Error::Unsupported(format!(
                "the basis has {n} elements, but the matrix is {:?}",
                self.matrix.shape()
            )));
        }
        if !self.matrix.iter().all(|x| x.is_finite()) {
            return Err(Error::NotFinite);
        }
        let mut block = Block::plain(self.basis.iter().map(|b| b.among(&claim.variables)).collect::<Result<_, _>>()?);
        for &index in &self.assumptions {
            let fact = claim
                .problem
                .assumptions
                .get(index)
                .ok_or_else(|| Error::Unsupported(format!("there is no assumption {index}")))?;
            (block.factor, block.term) =
                (block.factor * &fact.polynomial, block.term.times(FactName::Assumption(index), 1));
        }
        Ok(block)
    }
}

/// What became of the caller's matrices.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Rounding {
    /// They gave a proof.
    #[non_exhaustive]
    Proved {
        /// The checked certificate.
        proof: Box<Verified>,
        /// Each matrix, rounded and projected: exact and positive semidefinite.
        matrices: Vec<DMatrix<Rational>>,
    },
    /// They did not. This says nothing about the claim.
    #[non_exhaustive]
    Missed {
        /// The largest coefficient of the difference between the claim and the caller's sum.
        residual: f64,
        /// The least eigenvalue after projection, or `None` if no matrices on these bases give the claim.
        least_eigenvalue: Option<f64>,
    },
}

/// Turns approximate Gram matrices with p ≈ Σ (assumptions)·bᵀQb, modulo the claim's equations, into a
/// proof: they are rounded as coarsely as still works, projected, factored and checked.
///
/// ```
/// use soscert::{GramBlock, Options, Rounding, nalgebra::DMatrix, round_gram};
///
/// let matrix = DMatrix::from_row_slice(2, 2, &[0.999, -0.501, -0.501, 1.002]);
/// let block = GramBlock::new(vec!["x".parse()?, "y".parse()?], matrix);
/// let rounded = round_gram(&"x^2 - x*y + y^2".parse()?, &[block], &Options::default())?;
/// assert!(matches!(rounded, Rounding::Proved { .. }));
/// # Ok::<(), soscert::Error>(())
/// ```
pub fn round_gram(claim: &Claim, blocks: &[GramBlock], options: &Options) -> Result<Rounding, Error> {
    let exact = blocks.iter().map(|block| block.block(claim)).collect::<Result<_, _>>()?;
    let symmetric: Vec<_> = blocks.iter().map(|block| &block.matrix / 2.0 + block.matrix.transpose() / 2.0).collect();
    Ok(options.run(|budget| round_blocks(claim, exact, &symmetric, budget))?)
}

fn round_blocks(claim: &Claim, blocks: Vec<Block>, floats: &[DMatrix<f64>], budget: &Budget) -> Search<Rounding> {
    let named = (0..).map(FactName::Assumption).zip(&claim.problem.assumptions);
    let equations: (Vec<_>, Vec<_>) =
        named.filter(|a| a.1.is_equation()).map(|(name, fact)| (name, fact.polynomial.clone())).unzip();
    let (goal, system) = (&claim.problem.goal, System::new(blocks, &equations.1, budget)?);
    let (target, pivots) = (goal.polynomial.divide(&equations.1).1, system.pivots(budget)?);
    let size = floats.iter().map(DMatrix::amax).fold(f64::MIN_POSITIVE, f64::max).log2().ceil() as i64;
    let rounded = |step: &Rational| floats.iter().map(|matrix| round(&exact(matrix), step)).collect::<Vec<_>>();
    // A singular matrix survives only if rounding hits it exactly, so some steps hold small odd factors too.
    let steps =
        (0..56).step_by(2).flat_map(|bits| [power_of_two(size - bits), power_of_two(size + 8 - bits) / 3150u32]);
    let mut least = None;
    for step in steps {
        let mut matrices = rounded(&step);
        if !system.project(&mut matrices, &target, &pivots, budget)? {
            break;
        }
        let lowest = matrices
            .iter()
            .map(least_eigenvalue)
            .try_fold(f64::INFINITY, |low, value| value.map(|value| low.min(value)))?;
        least = Some(lowest);
        if lowest <= if goal.is_strict() { 0.0 } else { -1e-12 * (size as f64).exp2() } {
            continue;
        }
        // A strict claim sets part of the least eigenvalue aside as a constant.
        let spare =
            if goal.is_strict() { power_of_two(lowest.min(1.0).log2().floor() as i64 - 2) } else { Rational::new() };
        let (mut lowered, constant) = (matrices.clone(), Poly::constant(&spare));
        if system.project(&mut lowered, &(&target - &constant), &pivots, budget)?
            && let Some(mut sum) = extract(&system, &lowered, &(&goal.polynomial - constant), &equations, budget)?
        {
            sum.push(Term::constant(spare));
            return Ok(Rounding::Proved {
                proof: Box::new(seal(claim, Derivation::default().identity(sum).by("gram"), budget)?),
                matrices,
            });
        }
    }
    let difference = target - system.value(&rounded(&power_of_two(size - 60)));
    Ok(Rounding::Missed {
        residual: difference.terms().map(|term| term.1.to_f64().abs()).fold(0.0, f64::max),
        least_eigenvalue: least,
    })
}

/// factor·bᵀQb, with Q exact and positive semidefinite.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExactGram {
    /// A product of assumptions, or 1.
    pub factor: Polynomial,
    /// The monomials b, by rising degree.
    pub basis: Vec<Polynomial>,
    /// The matrix Q.
    pub matrix: DMatrix<Rational>,
}

/// An identity in matrix form: the claim's polynomial is Σ factor·bᵀQb + Σ q·f.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gram {
    /// The blocks.
    pub blocks: Vec<ExactGram>,
    /// Each q, with the polynomial f that is zero.
    pub multiples: Vec<(Polynomial, Polynomial)>,
}

/// The most monomials in a block that [`Verified::gram`] writes out.
const LARGEST_BASIS: usize = 1200;

impl Verified {
    /// The Gram matrices of a proof that is one identity, unless it nests sums or has over 1,200 monomials in a block.
    pub fn gram(&self) -> Option<Gram> {
        let Proof::Identity(steps) = &self.certificate().proof else { return None };
        let named = |p: &Poly| Polynomial::new(p, &self.claim().variables);
        let fact = |name| match name {
            FactName::Assumption(i) => Some(&self.claim().problem.assumptions[i].polynomial),
            FactName::Step(i) => {
                if let Step::Zero { root, .. } = &steps[i] {
                    Some(root)
                } else {
                    None
                }
            }
            _ => None,
        };
        let (mut groups, mut multiples, one) = (BTreeMap::<_, Vec<_>>::new(), Vec::new(), Poly::constant(1));
        for term in steps.last()?.terms() {
            match term {
                Term::Multiple { factor, of } => multiples.push((named(factor), named(fact(*of)?))),
                Term::Product { weight, square, times } => {
                    groups.entry(times).or_default().push((weight, square.as_ref().unwrap_or(&one)))
                }
            }
        }
        let block = |times: &[(FactName, u64)], squares: Vec<(&Rational, &Poly)>| {
            let basis: BTreeSet<_> =
                squares.iter().flat_map(|square| square.1.monomials().cloned().map(Graded)).collect();
            let basis: Vec<_> = (basis.len() <= LARGEST_BASIS).then_some(basis)?.into_iter().collect();
            let mut matrix = Exact::from_element(basis.len(), basis.len(), Rational::new());
            for (weight, square) in squares {
                let column: Vec<_> =
                    square.terms().map(|(m, c)| (basis.partition_point(|b| b.0.graded_cmp(m).is_lt()), c)).collect();
                column.iter().for_each(|(i, a)| {
                    column.iter().for_each(|(j, b)| matrix[(*i, *j)] += Rational::from(a * b) * weight)
                });
            }
            let factor =
                times.iter().try_fold(one.clone(), |product, &(name, e)| Some(product * fact(name)?.pow(e as u32)))?;
            Some(ExactGram {
                factor: named(&factor),
                basis: basis.into_iter().map(|m| named(&Poly::term(m.0, 1))).collect(),
                matrix,
            })
        };
        Some(Gram {
            blocks: groups.into_iter().map(|(times, squares)| block(times, squares)).collect::<Option<_>>()?,
            multiples,
        })
    }
}
