//! Recognises a program whose equations only fix or bound the diagonal of Y, as those of max-cut and of a quadratic on a box do.
//!
//! Each row i must have one equation of its own: a·Yᵢᵢ = c, or a·Yᵢᵢ + b·s = c with a block s of size 1 as its slack. The solver's X is Y
//! with its rows and columns divided by √(c/a), and its cost is −F₀ in that scale.

use nalgebra::DMatrix;

use super::scaled::approximately;
use crate::kernel::sdp::matrix::{Entry, Sparse};
use crate::kernel::sdp::problem::Problem;
use crate::sdp::low_rank::DiagonalProgram;

/// What a row of one of our blocks is to the solver.
#[derive(Clone, Copy)]
struct Place {
    /// The solver's row. A slack has that of the entry which it bounds.
    row: usize,
    is_slack: bool,
    /// √(c/a), or √(c/b) for a slack.
    scale: f64,
}

pub struct Diagonal {
    places: Vec<Vec<Place>>,
    /// For each of the solver's rows, its equation, and the cost that its slack has when Xᵢᵢ is 0.
    equations: Vec<usize>,
    slack_costs: Vec<f64>,
}

fn floats(matrix: &Sparse) -> impl Iterator<Item = (Entry, f64)> {
    matrix.entries.iter().map(|(entry, value)| (*entry, approximately(value, &matrix.denominator)))
}

impl Diagonal {
    /// `balance` is an equation that is known to say Y·a = 0: its matrix is ±a·aᵀ in one block, and its cost is 0.
    pub fn of(problem: &Problem, balance: Option<usize>) -> Option<(Self, DiagonalProgram)> {
        let mut owners = Vec::from_iter(problem.sizes.iter().map(|&size| vec![None; size]));
        for k in (0..problem.costs.len()).filter(|&k| Some(k) != balance) {
            let matrix = &problem.matrices[k];
            let is_single = |place: usize| problem.sizes[matrix.entries[place].0.block] == 1;
            let slack = match matrix.entries.len() {
                1 => None,
                2 => Some([1, 0].into_iter().find(|&place| is_single(place))?),
                _ => return None,
            };
            for (place, (entry, value)) in floats(matrix).enumerate() {
                let scale = (problem.costs[k].to_f64() / value).sqrt();
                let earlier = owners[entry.block][entry.row].replace((k, slack == Some(place), scale));
                (entry.is_diagonal() && scale.is_normal() && earlier.is_none()).then_some(())?;
            }
        }
        let owners: Vec<Vec<_>> = owners.into_iter().map(Option::from_iter).collect::<Option<_>>()?;
        let equations = Vec::from_iter(owners.iter().flatten().filter(|(_, is_slack, _)| !is_slack).map(|&(k, ..)| k));
        let mut row_of_equation = vec![0; problem.costs.len()];
        equations.iter().enumerate().for_each(|(row, &k)| row_of_equation[k] = row);
        let place = |(k, is_slack, scale): (usize, bool, f64)| Place { row: row_of_equation[k], is_slack, scale };
        let places = owners.into_iter().map(|block| block.into_iter().map(place).collect()).collect();
        let mut diagonal = Self { places, slack_costs: vec![0.0; equations.len()], equations };
        let program = diagonal.program(problem, balance)?;
        Some((diagonal, program))
    }

    fn program(&mut self, problem: &Problem, balance: Option<usize>) -> Option<DiagonalProgram> {
        let size = self.equations.len();
        let blocks = self.places.iter().filter(|block| !block[0].is_slack);
        let mut program = DiagonalProgram {
            neighbours: vec![Vec::new(); size],
            diagonal: vec![0.0; size],
            is_bounded: vec![false; size],
            blocks: blocks.map(|block| block[0].row..block[0].row + block.len()).collect(),
            null_vector: None,
        };
        self.places.iter().flatten().for_each(|place| program.is_bounded[place.row] |= place.is_slack);
        for (entry, value) in floats(&problem.constant) {
            let [first, second] = [entry.row, entry.column].map(|row| self.places[entry.block][row]);
            let cost = Some(-value * first.scale * second.scale).filter(|cost| cost.is_finite())?;
            if first.is_slack {
                self.slack_costs[first.row] = cost;
                program.diagonal[first.row] -= cost;
            } else if entry.is_diagonal() {
                program.diagonal[first.row] += cost;
            } else {
                program.join(first.row, second.row, cost);
            }
        }
        if let Some(matrix) = balance.map(|k| &problem.matrices[k]) {
            // The first row of a·aᵀ is a multiple of a.
            let mut a = vec![0.0; size];
            for (entry, value) in floats(matrix).take_while(|(entry, _)| entry.row == matrix.entries[0].0.row) {
                let place = self.places[entry.block][entry.column];
                a[place.row] = value * place.scale;
            }
            let length = Some(a.iter().map(|a| a * a).sum::<f64>().sqrt()).filter(|length| length.is_normal())?;
            program.null_vector = Some(a.into_iter().map(|a| a / length).collect());
        }
        Some(program)
    }

    /// The solver's row for one of ours.
    pub fn row(&self, entry: Entry) -> usize {
        self.places[entry.block][entry.row].row
    }

    /// Our objective, for the solver's multipliers.
    pub fn objective(&self, multipliers: &[f64]) -> f64 {
        -multipliers.iter().chain(&self.slack_costs).sum::<f64>()
    }

    /// Our x, for the solver's multipliers less a shift.
    pub fn point(&self, problem: &Problem, multipliers: &[f64], shift: f64) -> Vec<f64> {
        let mut x = vec![0.0; problem.costs.len()];
        for ((&k, y), slack_cost) in self.equations.iter().zip(multipliers).zip(&self.slack_costs) {
            x[k] = (shift - y - slack_cost) / problem.costs[k].to_f64();
        }
        x
    }

    /// A factor of each block of Y, from the solver's factor. A slack leaves the share `reserve` of its equation unused.
    pub fn factors(&self, factor: &DMatrix<f64>, reserve: f64) -> Vec<DMatrix<f64>> {
        let of_block = |block: &Vec<Place>| match block[0] {
            Place { row, is_slack: true, scale } => {
                DMatrix::from_element(1, 1, scale * (1.0 - reserve - factor.row(row).norm_squared()).max(0.0).sqrt())
            }
            _ => DMatrix::from_fn(block.len(), factor.ncols(), |i, j| block[i].scale * factor[(block[i].row, j)]),
        };
        self.places.iter().map(of_block).collect()
    }
}
