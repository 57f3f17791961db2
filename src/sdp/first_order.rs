//! Douglas and Rachford's splitting, for large blocks with many equations.
//!
//! It reflects in turn in the cone and in the affine space of the equations. A step is one eigendecomposition for each block and one
//! solve with A·Aᵀ, which for the coefficients of a sum of squares is diagonal. Where the two sets share an interior point, it gets
//! there in finitely many steps.

use std::f64::consts::SQRT_2;

use nalgebra::{DMatrix, DVector};

use super::model::{Entry, Linear, Program, Solution, Status};
use super::settings::{Aim, Settings};
use crate::budget::{Budget, Reason, Search};
use crate::limits::Limit;
use crate::linalg::dense;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::Real;
use crate::linalg::sparse::{Factor, Pattern};
use crate::parallel;

/// Equations may depend on each other, so this share of its diagonal is added to A·Aᵀ.
const REGULARISATION: f64 = 1e-13;
/// The test for an empty program costs as much as a step, and comes after so many.
const STEPS_BETWEEN_TESTS: usize = 20;
/// A ray must rule out all points up to this multiple of the trace of the present one.
const REACH: f64 = 30.0;

/// The program on one vector: the upper triangle of each block, with √2 off the diagonal, and then the free variables.
struct Flat<'a> {
    program: &'a Program,
    offsets: Vec<usize>,
    rows: Vec<Vec<(usize, f64)>>,
}

fn weight(entry: Entry) -> f64 {
    if entry.is_diagonal() { 1.0 } else { SQRT_2 }
}

impl<'a> Flat<'a> {
    fn new(program: &'a Program) -> Self {
        let mut flat = Self { program, offsets: vec![0], rows: Vec::new() };
        for &n in &program.sizes {
            flat.offsets.push(flat.free() + n * (n + 1) / 2);
        }
        flat.rows = program.equations.iter().map(|equation| flat.terms(&equation.left)).collect();
        flat
    }

    /// Where the free variables start.
    fn free(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    fn length(&self) -> usize {
        self.free() + self.program.free
    }

    fn place(&self, entry: Entry) -> usize {
        self.offsets[entry.block] + entry.column * (entry.column + 1) / 2 + entry.row
    }

    fn terms(&self, form: &Linear) -> Vec<(usize, f64)> {
        let entries = form.entries.iter().map(|&(entry, c)| (self.place(entry), c / weight(entry)));
        entries.chain(form.free.iter().map(|&(variable, c)| (self.free() + variable, c))).collect()
    }

    fn block(&self, vector: &DVector<f64>, block: usize) -> DMatrix<f64> {
        DMatrix::from_fn(self.program.sizes[block], self.program.sizes[block], |i, j| {
            let entry = Entry { block, row: i.min(j), column: i.max(j) };
            vector[self.place(entry)] / weight(entry)
        })
    }

    fn blocks(&self, vector: &DVector<f64>) -> impl Iterator<Item = DMatrix<f64>> {
        (0..self.program.sizes.len()).map(|block| self.block(vector, block))
    }

    fn normal_equations(&self, budget: &Budget) -> Search<Option<Factor>> {
        let mut columns = vec![Vec::new(); self.length()];
        for (index, row) in self.rows.iter().enumerate() {
            row.iter().for_each(|&(place, c)| columns[place].push((index, c)));
        }
        const BYTES_PER_PRODUCT: u64 = 24;
        budget
            .limits
            .check(Limit::Memory, columns.iter().map(|column| BYTES_PER_PRODUCT * column.len().pow(2) as u64).sum())?;
        let pairs = || {
            columns.iter().flat_map(|column| {
                (0..column.len()).flat_map(move |i| column[..=i].iter().map(move |b| (column[i], *b)))
            })
        };
        let values: Vec<_> = pairs().map(|((_, a), (_, b))| a * b).collect();
        let pattern = Pattern::new(self.rows.len(), pairs().map(|((i, _), (j, _))| (i, j)));
        Ok(pattern.and_then(|pattern| pattern.factor(&values, REGULARISATION)))
    }

    /// Moves a vector onto the equations, by Aᵀ·y, and returns that y.
    fn project(&self, vector: &mut DVector<f64>, factor: &Factor) -> Matrix<f64> {
        let error = |i: usize, _| {
            self.program.equations[i].right - self.rows[i].iter().map(|&(place, c)| c * vector[place]).sum::<f64>()
        };
        let y = factor.solve(Matrix::from_fn(self.rows.len(), 1, error));
        for (row, y) in self.rows.iter().zip(y.column(0)) {
            row.iter().for_each(|&(place, c)| vector[place] += c * y);
        }
        y
    }

    /// The nearest vector whose eigenvalues are at least `floor`. Few are below it, so only their shortfalls are
    /// computed and added.
    fn raised(&self, vector: &DVector<f64>, floor: f64) -> Search<DVector<f64>> {
        let lift = |block: usize| {
            let matrix = self.block(vector, block);
            if dense::shifted_cholesky(dense::view(&matrix), floor).is_some() {
                return Ok(None);
            }
            let (values, vectors) = dense::eigen(&matrix)?;
            let low = values.partition_point(|&value| value < floor);
            let scaled = Matrix::from_fn(values.len(), low, |i, j| vectors[(i, j)] * (floor - values[j]).sqrt());
            let mut lift = Matrix::filled(values.len(), values.len(), 0.0);
            f64::multiply(lift.as_mut(), scaled.as_ref(), scaled.transpose());
            Ok(Some(lift))
        };
        let lifts: Search<Vec<_>> = parallel::map(0..self.program.sizes.len(), lift);
        let mut raised = vector.clone();
        for (block, lift) in lifts?.into_iter().enumerate().filter_map(|(block, lift)| Some((block, lift?))) {
            Entry::all(block, lift.nrows())
                .for_each(|entry| raised[self.place(entry)] += weight(entry) * lift[(entry.row, entry.column)]);
        }
        Ok(raised)
    }

    /// Whether y shows the program empty: b·y > 0, though Aᵀ·y, which is `step`, is all but negative semidefinite.
    fn is_ray(&self, y: &Matrix<f64>, step: &DVector<f64>, point: &DVector<f64>) -> bool {
        let gain: f64 = self.program.equations.iter().zip(y.column(0)).map(|(equation, y)| equation.right * y).sum();
        let room = gain / REACH / self.blocks(point).map(|block| block.trace()).sum::<f64>();
        room > 0.0
            && step.iter().skip(self.free()).all(|x| x.abs() < room)
            && self.blocks(step).all(|block| dense::shifted_cholesky(dense::view(&-block), -room).is_some())
    }
}

pub fn solve(program: &Program, settings: &Settings, budget: &Budget) -> Search<Solution> {
    let flat = Flat::new(program);
    let factor = flat
        .normal_equations(budget)?
        .ok_or_else(|| Reason::Exhausted("the equations of the program are singular".into()))?;
    let (mut cost, mut point) = (DVector::zeros(flat.length()), DVector::zeros(flat.length()));
    flat.terms(&program.objective).into_iter().for_each(|(place, c)| cost[place] += c);
    let (mut dual, mut feasible, mut status) = (flat.project(&mut point, &factor), point.clone(), Status::Stalled);
    let inset = if settings.aim == Aim::Interior { settings.inset } else { 0.0 };
    for iteration in 1..=settings.max_iterations {
        budget.check()?;
        let inside = flat.raised(&point, inset)?;
        feasible = &inside * 2.0 - &point - &cost;
        dual = flat.project(&mut feasible, &factor);
        let step = &feasible - &inside;
        let is_interior = |block: DMatrix<f64>| dense::shifted_cholesky(dense::view(&block), inset / 2.0).is_some();
        if settings.aim == Aim::Interior && flat.blocks(&feasible).all(is_interior) {
            status = Status::Decided;
            break;
        }
        if step.amax() < settings.accuracy {
            status = Status::Optimal;
            break;
        }
        if iteration % STEPS_BETWEEN_TESTS == 0 {
            let mut nearest = inside.clone();
            let ray = flat.project(&mut nearest, &factor);
            if flat.is_ray(&ray, &(nearest - &inside), &inside) {
                (dual, status) = (ray, Status::Infeasible);
                break;
            }
        }
        point += step * settings.relaxation;
    }
    let (blocks, free) = (flat.blocks(&feasible).collect(), feasible.as_slice()[flat.free()..].to_vec());
    Ok(Solution { status, blocks, free, dual: dual.column(0).to_vec() })
}
