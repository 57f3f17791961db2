//! Shor's relaxation, for a quadratic claim p ≥ 0 under facts gᵢ of degree at most 2, in many variables.
//!
//! It looks for numbers yᵢ such that p − Σ yᵢ·gᵢ = (x, 1)·Q·(x, 1)ᵀ with Q positive definite, where yᵢ ≥ 0 unless gᵢ is
//! an equation. The yᵢ determine Q, so only they are rounded, and no projection is needed. To the solver they are the
//! dual variables, and Q is the dual matrix.

use std::collections::BTreeSet;

use nalgebra::DMatrix;
use rug::Rational;

use super::absorb::absorbed;
use super::block::{Block, Equations};
use super::generators::{Generator, Named};
use super::identity::Moments;
use super::unit_box::{self, Multipliers};
use crate::algebra::number::power_of_two;
use crate::budget::{Budget, Search};
use crate::choices::sdp_solver::SdpSolver;
use crate::kernel::{FactName, Problem, Term};
use crate::line::domain::domains;
use crate::poly::{Monomial, Poly};
use crate::sdp::model::{Entry, Equation, Linear, Program, Solution};
use crate::sdp::settings::{Aim, Settings};

/// The most products of two facts. Each is a row of the solver's dense Schur matrix.
const MOST_PRODUCTS: usize = 3000;
/// The solver's accuracy, which is about as many digits as a proof can keep.
const ACCURACY: f64 = 1e-11;
/// The least size of the starting point. From nearer to the boundary of the cone, the solver may not get away.
const LEAST_START: f64 = 1e-2;
/// A multiplier is rounded to this many bits below the margin.
const GUARD_BITS: i64 = 6;

/// Which linear facts are multiplied together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Products {
    /// Only the two bounds of each variable. Their product then replaces them.
    Bounds,
    /// Every pair (Sherali and Adams).
    All,
}

/// A fact of degree at most 2, scaled to have coefficients near 1.
struct Multiplicand {
    polynomial: Poly,
    term: Term,
}

/// Where the claim may fail, according to a relaxation that found no proof.
pub struct Doubt {
    pub moments: Moments,
    /// The second moments minus the products of the first. They are all zero if the moments are those of a single
    /// point.
    pub covariance: DMatrix<f64>,
}

pub struct Quadratic {
    goal: Poly,
    variables: usize,
    multiplicands: Vec<Multiplicand>,
}

impl Quadratic {
    /// Facts of a degree above 2 are left out. With [`Products::All`], `None` if there are too many pairs or none.
    pub fn new(problem: &Problem, products: Products) -> Option<Self> {
        let named = (0..)
            .map(FactName::Assumption)
            .zip(&problem.assumptions)
            .filter(|(_, fact)| (1..=2).contains(&fact.polynomial.degree()));
        let (equations, facts): (Vec<_>, Vec<_>) = named.partition(|(_, fact)| fact.is_equation());
        let facts: Vec<_> = facts.into_iter().map(|(name, fact)| Named { name, fact: fact.clone() }).collect();
        let linear: Vec<_> = facts.iter().filter(|named| named.fact.polynomial.degree() == 1).collect();
        let mut generators = Vec::new();
        let mut paired = BTreeSet::new();
        if products == Products::All {
            if !(1..=MOST_PRODUCTS).contains(&(linear.len() * linear.len().saturating_sub(1) / 2)) {
                return None;
            }
            generators.extend(
                (0..linear.len())
                    .flat_map(|i| (0..i).map(move |j| (i, j)))
                    .map(|(i, j)| Generator::one().times(linear[i]).times(linear[j])),
            );
        } else {
            for (lower, upper) in domains(problem).into_iter().filter_map(|domain| domain.lower.zip(domain.upper)) {
                let named = |name| {
                    if let FactName::Assumption(i) = name {
                        Some(Named { name, fact: problem.assumptions[i].clone() })
                    } else {
                        None
                    }
                };
                generators.push(Generator::one().times(&named(lower.name)?).times(&named(upper.name)?));
                paired.extend([lower.name, upper.name]);
            }
        }
        generators.extend(
            facts.iter().filter(|named| !paired.contains(&named.name)).map(|named| Generator::one().times(named)),
        );
        let mut multiplicands: Vec<_> = generators
            .into_iter()
            .map(|Generator { polynomial, term, .. }| Multiplicand { polynomial, term })
            .collect();
        for (name, fact) in equations {
            let scale = Poly::constant(power_of_two(-fact.polynomial.magnitude()));
            let others =
                (0..problem.variables).filter(|_| fact.polynomial.degree() == 1).map(|i| Poly::variable(i) * &scale);
            for factor in others.chain([scale.clone()]) {
                multiplicands
                    .push(Multiplicand { polynomial: &factor * &fact.polynomial, term: Term::multiple(factor, name) });
            }
        }
        Some(Self { goal: problem.goal.polynomial.clone(), variables: problem.variables, multiplicands })
    }

    fn form(&self, p: &Poly) -> Linear {
        Linear::of_entries(p.terms().map(|(monomial, c)| (entry(monomial, self.variables), c.to_f64())))
    }

    /// Maximises y₀ such that the matrix of goal − y₀·`first` − Σ yᵢ·gᵢ is positive semidefinite.
    fn solve(&self, first: Linear, budget: &Budget) -> Search<Solution> {
        budget.begin(format_args!(
            "sdp: a quadratic form in {} variables, with {} multipliers",
            self.variables,
            self.multiplicands.len()
        ))?;
        let (mut sizes, mut equations) = (vec![self.variables + 1], vec![Equation { left: first, right: 1.0 }]);
        for Multiplicand { polynomial, term } in &self.multiplicands {
            let mut left = self.form(polynomial);
            if let Term::Product { .. } = term {
                left.entries.push((Entry::diagonal(sizes.len(), 0), -1.0));
                sizes.push(1);
            }
            equations.push(Equation { left, right: 0.0 });
        }
        let (program, solver) = (
            Program { sizes, free: 0, equations, objective: self.form(&self.goal.near_unit()) },
            budget.solver.unwrap_or(SdpSolver::Schur),
        );
        // The starting point. The primal matrix has trace 1. The multipliers take up the goal's constant, which is often by far its
        // largest entry, so that is left out of the estimate.
        let size = self.variables as f64 + 1.0;
        let varying = program.objective.entries.iter().filter(|(entry, _)| entry.row < self.variables);
        let (start, dual_start) = (size.recip(), varying.map(|(_, c)| c * c).sum::<f64>().sqrt().max(LEAST_START));
        let accuracy = solver.settings().accuracy.max(ACCURACY);
        solver.solve(
            &program,
            &Settings { aim: Aim::PositiveDual, start, dual_start, accuracy, ..solver.settings() },
            budget,
        )
    }

    fn moments(&self, x: &DMatrix<f64>) -> Moments {
        Moments(
            (0..self.variables).map(|i| (i, x[(i, self.variables)] / x[(self.variables, self.variables)])).collect(),
        )
    }

    fn doubt(&self, x: &DMatrix<f64>) -> Doubt {
        let (n, x) = (self.variables, x / x[(self.variables, self.variables)]);
        Doubt {
            covariance: DMatrix::from_fn(n, n, |i, j| x[(i, j)] - x[(i, n)] * x[(j, n)]),
            moments: self.moments(&x),
        }
    }

    /// Terms that add up to the goal, with a positive constant among them; or else where the claim may fail.
    pub fn prove(&self, budget: &Budget) -> Search<Result<Vec<Term>, Doubt>> {
        let facts = self.multiplicands.iter().map(|own| (&own.polynomial, matches!(own.term, Term::Product { .. })));
        if budget.solver.is_none()
            && let Some(multipliers) = unit_box::multipliers(&self.goal.near_unit(), self.variables, facts, budget)?
            && let Some(sum) = self.rounded(&multipliers, budget)?
        {
            return Ok(Ok(sum));
        }
        let size = self.variables + 1;
        let identity = Linear::of_entries((0..size).map(|i| (Entry::diagonal(0, i), 1.0)));
        let Solution { blocks, dual, .. } = self.solve(identity, budget)?;
        if dual[0].is_nan() || dual[0] <= 0.0 {
            return Ok(Err(self.doubt(&blocks[0])));
        }
        let multipliers = Multipliers { margin: dual[0], values: dual[1..].to_vec() };
        Ok(self.rounded(&multipliers, budget)?.ok_or_else(|| self.doubt(&blocks[0])))
    }

    /// The multiples of the facts, and the squares of what they leave of the goal.
    fn rounded(&self, Multipliers { values, margin }: &Multipliers, budget: &Budget) -> Search<Option<Vec<Term>>> {
        let spread = (self.multiplicands.len() as f64 + 1.0).log2() as i64;
        let (step, scale) =
            (power_of_two(margin.log2() as i64 - GUARD_BITS - spread), power_of_two(self.goal.magnitude()));
        let (mut sum, mut rest) = (Vec::new(), vec![self.goal.clone()]);
        for (Multiplicand { polynomial, term }, &y) in self.multiplicands.iter().zip(values) {
            let y = (Rational::from_f64(y).unwrap_or_default() / &step).round() * &step * &scale;
            if y > 0 || y < 0 && matches!(term, Term::Multiple { .. }) {
                rest.push(-polynomial.scaled(&y));
                sum.push(term.clone().scaled(&y));
            }
        }
        let squares = definite_squares(&Poly::sum(rest), budget)?;
        let has_constant = |squares: &Vec<Term>| squares.iter().any(|term| term.polynomial().is_none());
        Ok(squares.filter(has_constant).map(|squares| squares.into_iter().chain(sum).collect()))
    }
}

/// A quadratic polynomial as squares with short numbers, if its matrix is clearly positive definite.
pub fn definite_squares(p: &Poly, budget: &Budget) -> Search<Option<Vec<Term>>> {
    let (variables, scale) = (Vec::from_iter(p.variables()), power_of_two(p.magnitude()));
    let mut basis: Vec<_> = variables.iter().copied().map(Poly::variable).collect();
    basis.extend((p.degree() < 2 || !p.is_homogeneous()).then(|| Poly::constant(1)));
    let mut matrix = DMatrix::zeros(basis.len(), basis.len());
    for (monomial, c) in p.scaled(&scale.clone().recip()).terms() {
        let Entry { row, column, .. } = entry(monomial, usize::MAX);
        let [row, column] = [row, column].map(|variable| variables.partition_point(|&other| other < variable));
        matrix[(row, column)] += c.to_f64() / 2.0;
        matrix[(column, row)] += c.to_f64() / 2.0;
    }
    let block = Block { factor: Poly::constant(&scale), term: Term::constant(scale), basis };
    absorbed(&[block], &[matrix], p, &Equations::default(), budget)
}

/// The entry of Q for a monomial. `constant` is the row of the basis element 1.
fn entry(monomial: &Monomial, constant: usize) -> Entry {
    let mut places =
        monomial.factors().flat_map(|(variable, exponent)| std::iter::repeat_n(variable, exponent as usize));
    Entry { block: 0, row: places.next().unwrap_or(constant), column: places.next().unwrap_or(constant) }
}
