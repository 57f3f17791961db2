//! The multipliers of Shor's relaxation by the low-rank method, where each variable has one fact that confines it to two values or to the
//! interval between them.
//!
//! In the coordinates zᵢ with xᵢ = centre + radius·zᵢ, such a fact is a multiple of 1 − zᵢ². With one more coordinate that stands for 1, the
//! goal is a quadratic form C. If C − Diag(y) is positive definite and Σ yᵢ = 0, then the goal is that form plus Σ −yᵢ·(1 − zᵢ²).

use std::collections::BTreeMap;

use crate::budget::{Budget, Search};
use crate::poly::{Monomial, Poly};
use crate::sdp::low_rank::{DiagonalProgram, Factorised};

/// With fewer variables, the interior-point method takes no longer.
const LEAST_VARIABLES: usize = 16;
const MOST_SWEEPS: usize = 1500;
/// The matrix is first tested when the gradient is so many times the relaxation's bound, and again whenever it has halved.
const FIRST_TEST: f64 = 10.0;

/// A fact that is `weight`·(1 − z²) for one variable.
#[derive(Clone, Copy)]
struct Confinement {
    fact: usize,
    is_inequality: bool,
    centre: f64,
    radius: f64,
    weight: f64,
}

pub struct Multipliers {
    /// One for each fact.
    pub values: Vec<f64>,
    /// Each may change by about so much, and the matrix stays definite.
    pub margin: f64,
}

fn confinement(fact: usize, polynomial: &Poly, is_inequality: bool) -> Option<(usize, Confinement)> {
    let &[variable] = &Vec::from_iter(polynomial.variables())[..] else { return None };
    let [constant, linear, square] = [0, 1, 2].map(|k| polynomial.coefficient(&Monomial::power(variable, k)).to_f64());
    let centre = -linear / square / 2.0;
    let radius = (centre * centre - constant / square).sqrt();
    let weight = -square * radius * radius;
    let confines = weight.is_normal() && (weight > 0.0 || !is_inequality);
    confines.then_some((variable, Confinement { fact, is_inequality, centre, radius, weight }))
}

fn program(goal: &Poly, confinements: &[Confinement]) -> DiagonalProgram {
    let one = confinements.len();
    let mut program = DiagonalProgram {
        neighbours: vec![Vec::new(); one + 1],
        diagonal: vec![0.0; one + 1],
        is_bounded: confinements.iter().map(|own| own.is_inequality).chain([false]).collect(),
        blocks: std::iter::once(0..one + 1).collect(),
        null_vector: None,
    };
    let frame = |i: usize| confinements.get(i).map_or((1.0, 0.0), |own| (own.centre, own.radius));
    let mut linear = vec![0.0; one + 1];
    for (monomial, c) in goal.terms() {
        let mut factors = monomial.factors().flat_map(|(i, exponent)| std::iter::repeat_n(i, exponent as usize));
        let [i, j] = [(); 2].map(|()| factors.next().unwrap_or(one));
        let ((centre_i, radius_i), (centre_j, radius_j), c) = (frame(i), frame(j), c.to_f64());
        program.diagonal[one] += c * centre_i * centre_j;
        linear[i] += c * radius_i * centre_j;
        linear[j] += c * centre_i * radius_j;
        if i == j {
            program.diagonal[i] += c * radius_i * radius_j;
        } else if j != one {
            program.join(i, j, c * radius_i * radius_j / 2.0);
        }
    }
    (0..one).filter(|&i| linear[i] != 0.0).for_each(|i| program.join(i, one, linear[i] / 2.0));
    program
}

/// Multipliers that leave a positive definite matrix, if the facts have this shape and the method finds some. Each fact comes with
/// whether it is an inequality.
pub fn multipliers<'a>(
    goal: &Poly,
    variables: usize,
    facts: impl ExactSizeIterator<Item = (&'a Poly, bool)>,
    budget: &Budget,
) -> Search<Option<Multipliers>> {
    if variables < LEAST_VARIABLES || facts.len() != variables {
        return Ok(None);
    }
    let found = facts.enumerate().map_while(|(fact, (p, is_inequality))| confinement(fact, p, is_inequality));
    let confinements = Vec::from_iter(BTreeMap::from_iter(found).into_values());
    if confinements.len() != variables {
        return Ok(None);
    }
    budget.begin(format_args!("sdp: a quadratic form in {variables} variables, in low rank"))?;
    let (mut solver, mut next_test) = (Factorised::new(program(goal, &confinements)), FIRST_TEST);
    for _ in 0..MOST_SWEEPS {
        let gradient = solver.advance();
        let bound: f64 = solver.multipliers().iter().sum();
        if bound.is_nan() || bound < -gradient {
            break;
        } else if gradient >= next_test * bound {
            continue;
        }
        let mean = bound / solver.size() as f64;
        if solver.is_dual_feasible(mean / 2.0) {
            let mut values = vec![0.0; variables];
            for (own, y) in confinements.iter().zip(solver.multipliers()) {
                values[own.fact] = (mean - y) / own.weight;
            }
            let heaviest = confinements.iter().map(|own| own.weight.abs()).fold(0.0, f64::max);
            return Ok(Some(Multipliers { values, margin: mean / 2.0 / heaviest }));
        }
        next_test = gradient / bound / 2.0;
    }
    Ok(None)
}
