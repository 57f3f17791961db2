//! An exact problem as the solver gets it: on a face, without dependent equations, and scaled by powers of two.
//!
//! The solver's X is our Y, and its y is −x. With a diagonal D and exponents eₖ, g and h, it sees 2^eₖ·D·Fₖ·D for Fₖ, 2ᵍ·D·F₀·D for
//! F₀, and 2^(eₖ + h)·cₖ for cₖ. So Y = 2⁻ʰ·D·X·D and xₖ = −2^(eₖ − g)·yₖ, and both objectives are 2^(g + h) times ours.

use rug::{Integer, Rational};

use super::equations::{Equations, Term};
use crate::algebra::number::times_power_of_two;
use crate::kernel::sdp::matrix::{Entry, Sparse, triangle};
use crate::kernel::sdp::view::View;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::sdp::model::{Equation, Linear, Program};

/// Rows and equations are scaled in turn so often.
const BALANCING_ROUNDS: usize = 3;

/// Which of its data a program has. Without F₀ or c, its solutions show which face the other side is confined to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Data {
    Whole,
    WithoutConstant,
    WithoutCosts,
    Neither,
}

/// The rows of each block on which Y may be non-zero.
pub type Support = Vec<Vec<bool>>;

/// Whether both the row and the column of an entry are in a support.
pub fn lies_on(support: &Support, entry: Entry) -> bool {
    support[entry.block][entry.row] && support[entry.block][entry.column]
}

/// A block of the solver: the index of our block, and the rows of it that are in the support.
pub struct Block {
    pub block: usize,
    pub rows: Vec<usize>,
}

pub struct Scaled {
    pub view: View,
    pub support: Support,
    pub blocks: Vec<Block>,
    /// For each row of each of our blocks, the exponent of D, and its entry on the solver's diagonal.
    pub row_exponents: Vec<Vec<i32>>,
    places: Vec<Vec<Option<Entry>>>,
    /// The exponents of the scaling: eₖ for each equation, then g for F₀ and h for the costs.
    pub exponents: Vec<i32>,
    pub constant_exponent: i32,
    pub cost_exponent: i32,
    /// The equations on the entries of Y, and those among them that the solver gets.
    pub equations: Equations,
    pub independent: Vec<usize>,
    /// The number of the first unknown of each of our blocks in those equations.
    pub starts: Vec<usize>,
}

/// A quotient as a float, even if its parts are too long for one.
pub fn approximately(numerator: &Integer, denominator: &Integer) -> f64 {
    if let (Some(top), Some(bottom)) = (numerator.to_i64(), denominator.to_i64()) {
        return top as f64 / bottom as f64;
    }
    let ((top, top_exponent), (bottom, bottom_exponent)) = (numerator.to_f64_exp(), denominator.to_f64_exp());
    top / bottom * 2_f64.powi(top_exponent as i32 - bottom_exponent as i32)
}

/// The exponent of the power of two that brings a size closest to 1.
pub fn normalising(size: f64) -> i32 {
    if size.is_normal() { -size.log2().round() as i32 } else { 0 }
}

impl Scaled {
    pub fn new(view: View, support: Support) -> Self {
        let problem = view.problem();
        let floats_of = |matrix: &Sparse| {
            let kept = matrix.entries.iter().enumerate().filter(|(_, (entry, _))| lies_on(&support, *entry));
            Vec::from_iter(kept.map(|(place, (entry, value))| Float {
                place,
                entry: *entry,
                value: approximately(value, &matrix.denominator),
            }))
        };
        let floats = Vec::from_iter(problem.matrices.iter().map(floats_of));
        let row_exponents = balanced(&floats, &problem.sizes);
        let weights =
            Vec::from_iter(row_exponents.iter().map(|block| Vec::from_iter(block.iter().map(|&e| 2_f64.powi(e)))));
        let weighted = |float: &Float| float.weighted(&weights);
        let norm = |matrix: &[Float]| {
            let largest = matrix.iter().map(weighted).fold(0.0, |a: f64, b| a.max(b.abs()));
            largest
                * matrix
                    .iter()
                    .map(|float| (weighted(float) / largest).powi(2) * f64::from(float.entry.multiplicity()))
                    .sum::<f64>()
                    .sqrt()
        };
        let exponents = Vec::from_iter(floats.iter().map(|matrix| normalising(norm(matrix))));

        let starts =
            Vec::from_iter(problem.sizes.iter().scan(0, |next, &n| Some(std::mem::replace(next, *next + triangle(n)))));
        let term =
            |float: &Float| Term { unknown: starts[float.entry.block] + float.entry.index(), value: weighted(float) };
        let rows = Vec::from_iter(floats.iter().map(|matrix| Vec::from_iter(matrix.iter().map(term))));
        let exact = |row: usize, index: usize| {
            let (entry, value) = &problem.matrices[row].entries[floats[row][index].place];
            Rational::from(value.clone() * entry.multiplicity())
        };
        let equations = Equations::new(&rows, problem.sizes.iter().copied().map(triangle).sum(), exact);
        let independent = equations.independent_rows();

        let costs = independent.iter().map(|&k| problem.costs[k].to_f64().abs() * 2_f64.powi(exponents[k]));
        let (cost_exponent, constant_exponent) =
            (normalising(costs.fold(0.0, f64::max)), normalising(norm(&floats_of(&problem.constant))));
        let (mut blocks, mut places) = (Vec::new(), Vec::new());
        for (block, kept) in support.iter().enumerate() {
            let rows = Vec::from_iter((0..kept.len()).filter(|&row| kept[row]));
            places.push(vec![None; kept.len()]);
            rows.iter()
                .enumerate()
                .for_each(|(place, &row)| places[block][row] = Some(Entry::diagonal(blocks.len(), place)));
            blocks.extend((!rows.is_empty()).then_some(Block { block, rows }));
        }
        Self {
            view,
            support,
            blocks,
            row_exponents,
            places,
            exponents,
            constant_exponent,
            cost_exponent,
            equations,
            independent,
            starts,
        }
    }

    /// The entries on this support whose row or column is in a smaller one. F(x) must vanish there if Y is definite on it.
    pub fn entries_touching<'a>(&'a self, smaller: &'a Support) -> impl Fn(Entry) -> bool + 'a {
        move |entry| {
            lies_on(&self.support, entry) && (smaller[entry.block][entry.row] || smaller[entry.block][entry.column])
        }
    }

    /// The exponent of Dᵢ·Dⱼ.
    pub fn exponent_of(&self, entry: Entry) -> i32 {
        self.row_exponents[entry.block][entry.row] + self.row_exponents[entry.block][entry.column]
    }

    /// Our 1, as a value of the solver's objective.
    pub fn unit(&self) -> f64 {
        2_f64.powi(self.constant_exponent + self.cost_exponent)
    }

    /// Scales the right side of one of our equations to that of the solver's equation.
    pub fn right_side<T: Real>(&self, equation: usize, value: &Rational, bits: u32) -> T {
        T::from_rational(
            &times_power_of_two(value.clone(), (self.exponents[equation] + self.cost_exponent).into()),
            bits,
        )
    }

    pub fn program<T: Real>(&self, data: Data, bits: u32) -> Program<T> {
        let problem = self.view.problem();
        let form = |matrix: &Sparse, exponent: i32, sign: f64| {
            let scaled = |(entry, value): &(Entry, Integer)| {
                let (row, column) = (self.places[entry.block][entry.row]?, self.places[entry.block][entry.column]?);
                let plain = match bits {
                    DOUBLE => T::from_f64(approximately(value, &matrix.denominator), bits),
                    _ => T::from_rational(&Rational::from((value, &matrix.denominator)), bits),
                };
                let factor = sign * f64::from(entry.multiplicity()) * 2_f64.powi(exponent + self.exponent_of(*entry));
                Some((Entry { column: column.row, ..row }, plain.times(factor)))
            };
            Linear::of_entries(matrix.entries.iter().filter_map(scaled))
        };
        let equation = |&k: &usize| Equation {
            left: form(&problem.matrices[k], self.exponents[k], 1.0),
            right: self.right_side(
                k,
                if matches!(data, Data::WithoutCosts | Data::Neither) { Rational::ZERO } else { &problem.costs[k] },
                bits,
            ),
        };
        Program {
            sizes: self.blocks.iter().map(|block| block.rows.len()).collect(),
            free: 0,
            equations: self.independent.iter().map(equation).collect(),
            objective: match data {
                Data::WithoutConstant | Data::Neither => Linear::of_entries([]),
                _ => form(&problem.constant, self.constant_exponent, -1.0),
            },
        }
    }

    /// The matrices of a solver that had a larger support, on this one and in its scale. A change of basis keeps these entries.
    pub fn restriction_of<T: Real>(&self, larger: &Self, x: &[Matrix<T>]) -> Vec<Matrix<T>> {
        let entry = |own: &Block, i: usize, j: usize| {
            let [row, column] =
                [i, j].map(|index| larger.places[own.block][own.rows[index]].unwrap_or(Entry::diagonal(0, 0)));
            let ours = Entry::new(own.block, own.rows[i], own.rows[j]);
            let exponent =
                larger.exponent_of(ours) - larger.cost_exponent - self.exponent_of(ours) + self.cost_exponent;
            x[row.block][(row.row, column.row)].times(2_f64.powi(exponent))
        };
        self.blocks.iter().map(|own| Matrix::from_fn(own.rows.len(), own.rows.len(), |i, j| entry(own, i, j))).collect()
    }

    /// The solver's y for our x.
    pub fn multipliers<T: Real>(&self, x: &[f64], bits: u32) -> Vec<T> {
        let scaled = |&k: &usize| T::from_f64(-x[k] * 2_f64.powi(self.constant_exponent - self.exponents[k]), bits);
        self.independent.iter().map(scaled).collect()
    }

    /// The solver's X for our Y. A change of basis keeps the entries on the support.
    pub fn blocks_of<T: Real>(&self, y: &[Matrix<f64>], bits: u32) -> Vec<Matrix<T>> {
        let entry = |own: &Block, i: usize, j: usize| {
            let ours = Entry::new(own.block, own.rows[i], own.rows[j]);
            T::from_f64(
                y[own.block][(ours.row, ours.column)] * 2_f64.powi(self.cost_exponent - self.exponent_of(ours)),
                bits,
            )
        };
        self.blocks.iter().map(|own| Matrix::from_fn(own.rows.len(), own.rows.len(), |i, j| entry(own, i, j))).collect()
    }

    /// Our x for the solver's y. It is 0 for a dependent equation.
    pub fn point<T: Real>(&self, y: &[T]) -> Vec<Rational> {
        let mut x = vec![Rational::new(); self.exponents.len()];
        for (&k, y) in self.independent.iter().zip(y) {
            x[k] = -times_power_of_two(y.to_rational(), (self.exponents[k] - self.constant_exponent).into());
        }
        x
    }
}

/// An entry of a matrix, with its place among the exact ones.
struct Float {
    place: usize,
    entry: Entry,
    value: f64,
}

impl Float {
    fn weighted(&self, weights: &[Vec<f64>]) -> f64 {
        self.value * weights[self.entry.block][self.entry.row] * weights[self.entry.block][self.entry.column]
    }
}

/// Ruiz's scaling: the exponents of a D with which each row has an entry about as large as the largest of its matrix.
fn balanced(matrices: &[Vec<Float>], sizes: &[usize]) -> Vec<Vec<i32>> {
    let filled = |value: f64| Vec::from_iter(sizes.iter().map(|&size| vec![value; size]));
    let mut weights = filled(1.0);
    for _ in 0..BALANCING_ROUNDS {
        let mut in_row = filled(0.0);
        for matrix in matrices {
            let largest = matrix.iter().map(|float| float.weighted(&weights).abs()).fold(0.0, f64::max);
            for float in matrix {
                let share = float.weighted(&weights).abs() / largest;
                for row in [float.entry.row, float.entry.column] {
                    let so_far = &mut in_row[float.entry.block][row];
                    *so_far = so_far.max(share);
                }
            }
        }
        let pairs = weights.iter_mut().flatten().zip(in_row.iter().flatten());
        pairs.filter(|(_, share)| share.is_normal()).for_each(|(weight, share)| *weight /= share.sqrt());
    }
    weights.iter().map(|block| block.iter().map(|&weight| -normalising(weight)).collect()).collect()
}
