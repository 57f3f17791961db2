//! Goes on solving a program in multiprecision, when f64 cannot tell its margin from zero.
//!
//! Either the margin turns out to be positive, or the matrices tend to singular ones. A rational Gram matrix can then
//! use only the rational vectors in their range. Lattice reduction finds those, even if the claim's zeros are
//! irrational.

use rug::{Float, Integer, Rational};

use super::block::{Block, Exact};
use super::projection::Projection;
use crate::algebra::lattice::Lattice;
use crate::algebra::number::power_of_two;
use crate::budget::{Budget, Search};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::poly::Poly;
use crate::sdp::model::Status;
use crate::sdp::schur::Path;

/// The factor by which the solver's duality gap falls between two lattice reductions.
const STRIDE: f64 = 1e-7;
/// The smallest gap. The solver keeps its gap in f64, and needs room for products of it.
const FINEST: f64 = 1e-280;

pub enum Finding {
    /// Approximate matrices, and their least eigenvalue.
    Interior {
        matrices: Vec<Exact>,
        margin: f64,
    },
    /// The blocks on those rational vectors that seem to be in the range so far.
    Face(Vec<Block>),
    Infeasible,
}

/// A run of the solver that is stopped at each stride, to look for a margin or a face.
pub struct Approach<'a> {
    blocks: &'a [Block],
    /// On the program with its slack, which is the last block.
    path: Path<Float>,
    ceiling: f64,
    lattices: Vec<Lattice>,
    accuracy: f64,
    bits: u32,
    budget: &'a Budget,
}

impl<'a> Approach<'a> {
    /// Goes the first stride in f64.
    pub fn new(projection: &Projection<'a>, bits: u32, budget: &'a Budget) -> Search<Self> {
        let (system, program) = (projection.system, projection.program::<f64>(DOUBLE).0);
        let (ceiling, settings) = (program.ceiling(), program.slack_settings());
        let mut rough = Path::new(&program.with_slack(DOUBLE), settings, DOUBLE, budget)?;
        rough.follow(STRIDE, budget)?;
        let mut path = Path::new(&projection.program(bits).0.with_slack(bits), settings, bits, budget)?;
        path.resume(&rough);
        let lattices = system.blocks.iter().map(|block| Lattice::new(block.basis.len())).collect();
        let mut approach = Self { blocks: &system.blocks, path, ceiling, lattices, accuracy: STRIDE, bits, budget };
        approach.face()?;
        Ok(approach)
    }

    /// What the next stride shows; `None` once the precision is used up.
    pub fn advance(&mut self) -> Search<Option<Finding>> {
        self.accuracy *= STRIDE;
        if self.accuracy < FINEST {
            return Ok(None);
        }
        let end = self.path.follow(self.accuracy, self.budget)?;
        let margin = self.path.objective_below(self.ceiling);
        Ok(match end {
            Status::Optimal => self.face()?.map(Finding::Face),
            Status::Decided if margin > 0 => {
                let exact = |x: &Float| x.to_rational().unwrap_or_default();
                let entry =
                    |x: &Matrix<Float>, i, j| exact(&x[(i, j)]) + if i == j { exact(&margin) } else { 0.into() };
                let block = |x: &Matrix<Float>| Exact::from_fn(x.nrows(), x.nrows(), |i, j| entry(x, i, j));
                let matrices = self.path.blocks()[..self.blocks.len()].iter().map(block).collect();
                Some(Finding::Interior { matrices, margin: margin.to_f64() })
            }
            Status::Decided | Status::Infeasible => Some(Finding::Infeasible),
            Status::Stalled | Status::Unbounded => None,
        })
    }

    /// The blocks on the vectors that lattice reduction finds in the range so far. Each new basis element is scaled to
    /// length 1, which brings its matrix near the identity.
    fn face(&mut self) -> Search<Option<Vec<Block>>> {
        let mut face = Vec::new();
        for ((block, x), lattice) in self.blocks.iter().zip(self.path.blocks()).zip(&mut self.lattices) {
            let Some(factor) = Float::factor(x, self.bits, self.budget)? else { return Ok(None) };
            let element = |(vector, length): (Vec<Integer>, f64)| {
                let sum = Poly::sum(block.basis.iter().zip(vector).map(|(b, c)| b.scaled(&Rational::from(c))));
                sum.scaled(&power_of_two(-length.log2().round() as i64))
            };
            let basis: Vec<_> = lattice.follow(&factor).into_iter().map(element).collect();
            face.extend((!basis.is_empty()).then(|| Block { basis, ..block.clone() }));
        }
        Ok(Some(face))
    }
}
