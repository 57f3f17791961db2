//! Faces of the cone: bases in which a singular solution has rows of zeros, and points x that vanish on given rows.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::equations::{Equations, Term};
use super::scaled::{Scaled, Support, approximately, lies_on};
use crate::algebra::number::simplest_near;
use crate::budget::{Budget, Search};
use crate::kernel::sdp::matrix::{Entry, Sparse, triangle};
use crate::kernel::sdp::problem::Problem;
use crate::kernel::sdp::view::Shear;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::Real;
use crate::poly::sized::{difference, product, ratio, sum};
use crate::poly::watch::spend;

/// A fraction with the denominator q is believed only if q² times the error of its float is below this.
const CHANCE_OF_A_FRACTION: f64 = 0.1;

/// A change of basis, after which Y is zero outside a support.
pub struct Face {
    pub shears: Vec<Shear>,
    pub support: Support,
}

/// If Fₖ is semidefinite and cₖ = 0, then tr(Fₖ·Y) = 0 forces Fₖ·Y = 0 for each feasible Y. This finds the first such
/// Fₖ whose blocks are diagonal or of rank one. It gives the face, and the x with Σ xₖ·Fₖ = ±Fₖ that is positive
/// semidefinite.
pub fn from_the_data(problem: &Problem, support: &Support) -> Option<(Face, Vec<Rational>)> {
    (0..problem.costs.len()).filter(|&k| problem.costs[k].is_zero()).find_map(|k| {
        let entries = Vec::from_iter(problem.matrices[k].entries.iter().filter(|(entry, _)| lies_on(support, *entry)));
        let is_negative = entries.first().filter(|(entry, _)| entry.is_diagonal())?.1.is_negative();
        entries.iter().all(|(entry, value)| !entry.is_diagonal() || value.is_negative() == is_negative).then_some(())?;
        let (mut shears, mut dropped) = (Vec::new(), Vec::new());
        for entries in entries.chunk_by(|a, b| a.0.block == b.0.block) {
            if entries.iter().all(|(entry, _)| entry.is_diagonal()) {
                dropped.extend(entries.iter().map(|(entry, _)| *entry));
            } else {
                shears.extend(null_space_of_rank_one(entries)?);
                dropped.push(entries[0].0);
            }
        }
        let mut face = Face { shears, support: support.clone() };
        dropped.iter().for_each(|entry| face.support[entry.block][entry.row] = false);
        let mut exposing = vec![Rational::new(); problem.costs.len()];
        exposing[k] = if is_negative { -1 } else { 1 }.into();
        Some((face, exposing))
    })
}

/// If a block is a multiple of v·vᵀ, the basis eᵢ − (vᵢ/vₚ)·eₚ of its null space, where p is its first non-zero row.
fn null_space_of_rank_one(entries: &[&(Entry, Integer)]) -> Option<Vec<Shear>> {
    let (first, pivot) = entries.first().filter(|(entry, _)| entry.is_diagonal())?;
    let top = &entries[..entries.partition_point(|(entry, _)| entry.row == first.row)];
    let pairs = (0..top.len()).flat_map(|i| top[i..].iter().map(move |right| (top[i], *right)));
    let (mut left_side, mut right_side) = (Integer::new(), Integer::new());
    let is_rank_one = entries.len() == triangle(top.len())
        && entries.iter().zip(pairs).all(|((entry, value), (a, b))| {
            rug::Assign::assign(&mut left_side, value * pivot);
            rug::Assign::assign(&mut right_side, &a.1 * &b.1);
            (entry.row, entry.column) == (a.0.column, b.0.column) && left_side == right_side
        });
    let shear = |(entry, value): &&(Entry, Integer)| Shear {
        block: first.block,
        source: first.row,
        target: entry.column,
        factor: -ratio(value.clone(), pivot.clone()),
    };
    is_rank_one.then(|| top[1..].iter().map(shear).collect())
}

/// The range of the solver's matrices, if it has a basis of short fractions. A pivot below `least_pivot` counts as zero, and
/// the entries of the basis have an error of `error`.
pub fn of_range<T: Real>(scaled: &Scaled, x: &[Matrix<T>], least_pivot: f64, error: f64) -> Option<Face> {
    let mut face = Face { shears: Vec::new(), support: scaled.support.clone() };
    for (own, x) in scaled.blocks.iter().zip(x) {
        let (exponents, basis) = (&scaled.row_exponents[own.block], range(x, least_pivot));
        let others = Vec::from_iter((0..x.nrows()).filter(|row| basis.iter().all(|vector| vector.pivot != *row)));
        for &other in &others {
            let source = own.rows[other];
            face.support[own.block][source] = false;
            for vector in basis.iter().filter(|vector| vector.entries[other].abs() > error) {
                let target = own.rows[vector.pivot];
                let scale = 2_f64.powi(exponents[source] - exponents[target]);
                let factor =
                    simplest_near(&(vector.entries[other] * scale).to_rational(), &(error * scale).to_rational());
                (factor.denom().to_f64().powi(2) * error * scale < CHANCE_OF_A_FRACTION).then_some(())?;
                face.shears.push(Shear { block: own.block, source, target, factor });
            }
        }
    }
    Some(face)
}

/// A vector that is 1 in its pivot row, and 0 in the pivot rows of the other basis vectors.
struct BasisVector {
    pivot: usize,
    entries: Vec<f64>,
}

/// Elimination that takes the largest diagonal entry as its next pivot.
fn range<T: Real>(x: &Matrix<T>, least_pivot: f64) -> Vec<BasisVector> {
    let n = x.nrows();
    let (mut basis, mut diagonal) = (Vec::<BasisVector>::new(), Vec::from_iter((0..n).map(|i| x[(i, i)].to_f64())));
    while let Some(pivot) =
        (0..n).max_by(|&a, &b| diagonal[a].total_cmp(&diagonal[b])).filter(|&i| diagonal[i] > least_pivot)
    {
        spend(2 * n * basis.len());
        let mut entries = Vec::from_iter(x.column(pivot).iter().map(T::to_f64));
        for earlier in &basis {
            f64::add_multiple(&mut entries, &-x[(earlier.pivot, pivot)].to_f64(), &earlier.entries);
        }
        let value = entries[pivot];
        diagonal.iter_mut().zip(&entries).for_each(|(left, entry)| *left -= entry * entry / value);
        diagonal[pivot] = 0.0;
        entries.iter_mut().for_each(|entry| *entry /= value);
        for earlier in &mut basis {
            let factor = -earlier.entries[pivot];
            f64::add_multiple(&mut earlier.entries, &factor, &entries);
        }
        basis.push(BasisVector { pivot, entries });
    }
    basis
}

/// The equations that x must satisfy exactly.
#[derive(Clone, Copy)]
pub enum Vanishing {
    /// F(x) is zero on some entries.
    Point,
    /// Σ xₖ·Fₖ is zero on some entries, and c·x has this value.
    Ray { cost: i32 },
}

/// A vector near x that satisfies such equations, if they have a solution.
pub fn pinned(
    problem: &Problem,
    mut x: Vec<Rational>,
    is_zero: impl Fn(Entry) -> bool,
    vanishing: Vanishing,
    budget: &Budget,
) -> Search<Vec<Rational>> {
    let value_of = |matrix: &Sparse, value: &Integer| ratio(value.clone(), matrix.denominator.clone());
    let mut by_entry = BTreeMap::<Entry, Exact>::new();
    let mut weights = Vec::new();
    for (k, matrix) in problem.matrices.iter().enumerate() {
        let sizes = matrix.entries.iter().map(|(_, value)| approximately(value, &matrix.denominator).abs());
        weights.push(sizes.fold(f64::MIN_POSITIVE, f64::max).recip());
        for (entry, value) in matrix.entries.iter().filter(|(entry, _)| is_zero(*entry)) {
            by_entry.entry(*entry).or_default().terms.push((k, value_of(matrix, value)));
        }
    }
    let mut rows = Vec::new();
    match vanishing {
        Vanishing::Point => {
            for (entry, value) in problem.constant.entries.iter().filter(|(entry, _)| is_zero(*entry)) {
                by_entry.entry(*entry).or_default().right = value_of(&problem.constant, value);
            }
        }
        Vanishing::Ray { cost } => {
            let terms = problem.costs.iter().cloned().enumerate().filter(|(_, cost)| !cost.is_zero()).collect();
            rows.push(Exact { terms, right: cost.into() });
        }
    }
    rows.extend(by_entry.into_values());
    let term = |(unknown, c): &(usize, Rational)| Term {
        unknown: *unknown,
        value: c.to_f64() * weights[*unknown].min(f64::MAX.sqrt()),
    };
    let floats = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.terms.iter().map(term))));
    let equations = Equations::new(&floats, x.len(), |row, index| rows[row].terms[index].1.clone());
    let residual = |row: usize| {
        rows[row].terms.iter().fold(rows[row].right.clone(), |rest, (k, c)| difference(&rest, &product(c, &x[*k])))
    };
    for (k, change) in equations.correction(residual, budget)? {
        x[k] = sum(&x[k], &change);
    }
    Ok(x)
}

/// One linear equation on x.
#[derive(Default)]
struct Exact {
    terms: Vec<(usize, Rational)>,
    right: Rational,
}
