//! A relaxation as the solver gets it, and the way back from the solver's iterates.
//!
//! Row r says Aᵣ(G) = bᵣ + Σ Bᵣₖ·tₖ, where tₖ is the step along column k. The dual has a moment Lᵣ for each row. There are two ways
//! to write this as the solver's program, and the one with fewer equations is taken:
//!
//! - **By rows.** The solver's X is G, its equations are the rows, the tₖ are its free variables, and its y is −L.
//! - **By unknowns.** If each row has an entry of G that no other row has, that entry is affine in the tₖ and the other entries.
//!   Those are the solver's y, and its Z is G. A matrix inequality with few unknowns is small in this form.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

use super::columns::Columns;
use super::linear::{Point, Vanishing, constant_of, float_slopes, slopes};
use super::part::Row;
use super::relaxation::Relaxation;
use super::scaling::{Diagonals, Scaling};
use crate::algebra::number::magnitude;
use crate::budget::{Budget, Search};
use crate::kernel::sdp::matrix::{Dense, Entry};
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};
use crate::poly::{Monomial, Poly};
use crate::sdp::model::{Equation, Linear, Program};
use crate::sdp::schur::{Path, Progress};
use crate::strategy::sdp::scaled::{approximately, normalising};

enum Form {
    /// For each column, a row that has no other column and is solved for it, if there is a short one.
    ByRows { defining_rows: Vec<Option<usize>> },
    /// For each row but the equations, the place in it of an entry of its own.
    ByUnknowns { own_entries: Vec<Option<usize>> },
}

pub struct Conic<'a> {
    pub relaxation: &'a Relaxation<'a>,
    pub scaling: Scaling,
    /// Each row, with the place of its part's first block.
    rows: Vec<(usize, &'a Row)>,
    /// The exponent that scales each row. An equation that depends on others has none, and is left out.
    pub row_exponents: Vec<Option<i32>>,
    /// The rows that are equations between the unknowns, and their places.
    pub equations: Vanishing,
    pub equation_rows: Vec<usize>,
    pub columns: Columns,
    /// The constants bᵣ are scaled by this exponent too, and the objective by the other.
    pub constant_exponent: i32,
    objective_exponent: i32,
    has_objective: bool,
    form: Form,
}

/// How near an iterate is to optimal, in the terms of the relaxation.
pub struct Standing {
    pub objective: f64,
    /// The dual's objective less that one, and what that would be without residuals.
    pub width: f64,
    pub gap: f64,
    /// The dual's objective without the objective's constant, and the residuals of both sides, all in the solver's scale.
    pub scaled_limit: f64,
    pub gram_residual: f64,
    pub moment_residual: f64,
}

impl<'a> Conic<'a> {
    pub fn new(relaxation: &'a Relaxation<'a>, scaling: Scaling, has_objective: bool, budget: &Budget) -> Search<Self> {
        let rows = Vec::from_iter(relaxation.placed_rows());
        let largest_entry = |&(first, row): &(usize, &Row)| {
            let sizes = row.floats().map(|(entry, c)| c.abs() * 2_f64.powi(exponent_of(&scaling, first, entry)));
            sizes.fold(0.0, f64::max)
        };
        let mut row_exponents =
            Vec::from_iter(rows.iter().map(|row| (!row.1.is_equation()).then(|| normalising(largest_entry(row)))));

        // The usual size of each unknown, from the rows that have squares.
        let mut effects = vec![0.0_f64; relaxation.settings.unknowns];
        for ((_, row), exponent) in
            rows.iter().zip(&row_exponents).filter_map(|(row, exponent)| Some((row, (*exponent)?)))
        {
            float_slopes(&row.goal)
                .for_each(|(index, c)| effects[index] = effects[index].max(c.abs() * 2_f64.powi(exponent)));
        }
        let unit = |unknown: usize| 2_f64.powi(normalising(effects[unknown]));
        let equation_rows = Vec::from_iter((0..rows.len()).filter(|&row| rows[row].1.is_equation()));
        let forms = equation_rows.iter().map(|&row| rows[row].1.goal.clone()).collect();
        let equations = Vanishing::new(forms, effects.len(), unit);
        for (index, _) in equations.equations.pivots() {
            let sizes = float_slopes(&equations.forms[index]).map(|(unknown, c)| c.abs() * unit(unknown));
            row_exponents[equation_rows[index]] = Some(normalising(sizes.fold(0.0, f64::max)));
        }

        let columns = Columns::new(relaxation, &row_exponents, budget)?;
        let size = |value: Rational, exponent: i32| (!value.is_zero()).then(|| magnitude(&value) as i32 + exponent);
        let constants =
            rows.iter().zip(&row_exponents).filter_map(|((_, row), own)| size(constant_of(&row.goal), (*own)?));
        let gains = columns.all.iter().filter_map(|column| size(constant_of(&column.effect), column.exponent));
        let [gram_size, moment_size] = scaling.seen_sizes.map_or([None; 2], |sizes| sizes.map(Some));
        let constant_exponent = -constants.chain(gram_size).max().unwrap_or(0);
        let objective_exponent = -gains.chain(moment_size).max().unwrap_or(0);
        let mut conic = Self {
            relaxation,
            scaling,
            rows,
            row_exponents,
            equations,
            equation_rows,
            columns,
            constant_exponent,
            objective_exponent,
            has_objective,
            form: Form::ByRows { defining_rows: Vec::new() },
        };
        conic.form = conic.smaller_form();
        Ok(conic)
    }

    fn smaller_form(&self) -> Form {
        let mut columns_in_row = vec![0_usize; self.rows.len()];
        self.columns.all.iter().flat_map(|own| float_slopes(&own.effect)).for_each(|(row, _)| columns_in_row[row] += 1);
        let defining_row = |effect: &Poly| {
            let is_alone = float_slopes(effect).count() == 1;
            let size = |&(row, c): &(usize, f64)| c.abs() * 2_f64.powi(self.row_exponents[row].unwrap_or(0));
            let largest = float_slopes(effect).map(|term| size(&term)).fold(0.0, f64::max);
            let is_short = |row: usize| self.rows[row].1.gram.entries.len() <= 1 || is_alone;
            let rows = float_slopes(effect).filter(|&(row, _)| columns_in_row[row] == 1 && is_short(row));
            rows.max_by(|a, b| size(a).total_cmp(&size(b)))
                .filter(|best| size(best) * MOST_GROWTH >= largest)
                .map(|best| best.0)
        };
        let defining_rows = Vec::from_iter(self.columns.all.iter().map(|column| defining_row(&column.effect)));
        let (rows, defined) = (self.row_exponents.iter().flatten().count(), defining_rows.iter().flatten().count());
        let equations = self.equations.equations.pivots().count();
        let by_rows = rows + self.columns.all.len() - 2 * defined;
        let by_unknowns = self.columns.all.len() + self.relaxation.entries() + 2 * equations - rows;
        let own_entries = (by_unknowns < by_rows).then(|| self.own_entries()).flatten();
        own_entries.map_or(Form::ByRows { defining_rows }, |own_entries| Form::ByUnknowns { own_entries })
    }

    fn own_entries(&self) -> Option<Vec<Option<usize>>> {
        let mut own_entries = Vec::new();
        for part in &self.relaxation.parts {
            let mut counts = vec![0_usize; part.entries.len()];
            part.rows
                .iter()
                .flat_map(|row| &row.gram.entries)
                .for_each(|(entry, _)| counts[part.place_of(*entry)] += 1);
            for row in &part.rows {
                let own = row.gram.entries.iter().position(|(entry, _)| counts[part.place_of(*entry)] == 1);
                own_entries.push(if row.is_equation() { None } else { Some(own?) });
            }
        }
        Some(own_entries)
    }

    pub fn objective(&self) -> Option<&Poly> {
        self.relaxation.objective().filter(|_| self.has_objective)
    }

    /// The objective's 1, in the solver's scale.
    pub fn unit(&self) -> f64 {
        2_f64.powi(self.constant_exponent + self.objective_exponent)
    }

    fn number<T: Real>(value: Rational, exponent: i32, bits: u32) -> T {
        T::from_rational(&(value << exponent), bits)
    }

    /// The entry at one place of a row, among all blocks.
    fn entry(&self, row: usize, place: usize) -> Entry {
        let (first, own) = self.rows[row];
        let entry = own.gram.entries[place].0;
        Entry { block: first + entry.block, ..entry }
    }

    /// The scaled entries of a row, times an exact factor and 2 to a power.
    fn entries<T: Real>(&self, row: usize, factor: &Rational, exponent: i32, bits: u32) -> Vec<(Entry, T)> {
        let (own, rough) = (self.rows[row].1, factor.to_f64());
        let scaled = |(place, (_, c)): (usize, (Entry, f64))| {
            let entry = self.entry(row, place);
            let exponent = exponent + exponent_of(&self.scaling, 0, entry);
            match bits {
                DOUBLE => (entry, T::from_f64(c * rough * 2_f64.powi(exponent), bits)),
                _ => (entry, Self::number(own.coefficient(place) * factor, exponent, bits)),
            }
        };
        own.floats().enumerate().map(scaled).collect()
    }

    fn gain(&self, column: usize) -> Rational {
        if self.has_objective { constant_of(&self.columns.all[column].effect) } else { Rational::new() }
    }

    fn constant(&self, row: usize) -> Rational {
        constant_of(&self.rows[row].1.goal)
    }

    pub fn program<T: Real>(&self, bits: u32) -> Program<T> {
        let sizes = self.relaxation.blocks().map(|block| block.basis.len()).collect();
        let mut program = Program { sizes, free: 0, equations: Vec::new(), objective: Linear::of_entries([]) };
        match &self.form {
            Form::ByRows { defining_rows } => self.write_by_rows(&mut program, defining_rows, bits),
            Form::ByUnknowns { own_entries } => self.write_by_unknowns(&mut program, own_entries, bits),
        }
        // The solver needs a block and an equation.
        if program.sizes.is_empty() || program.equations.is_empty() {
            let (spare, one) = (Entry::diagonal(program.sizes.len(), 0), T::from_f64(1.0, bits));
            program.equations.push(Equation { left: Linear::of_entries([(spare, one.clone())]), right: one });
            program.sizes.push(1);
        }
        program
    }

    /// The rows that are the solver's equations.
    fn solver_rows(&self, defining_rows: &[Option<usize>]) -> Vec<(usize, i32)> {
        let mut exponents = self.row_exponents.clone();
        defining_rows.iter().flatten().for_each(|&row| exponents[row] = None);
        exponents.into_iter().enumerate().filter_map(|(row, exponent)| Some((row, exponent?))).collect()
    }

    fn slope(&self, column: usize, row: usize) -> Rational {
        self.columns.all[column].effect.coefficient(&Monomial::power(row, 1))
    }

    fn write_by_rows<T: Real>(&self, program: &mut Program<T>, defining_rows: &[Option<usize>], bits: u32) {
        let (rows, mut places) = (self.solver_rows(defining_rows), vec![None; self.rows.len()]);
        rows.iter().enumerate().for_each(|(place, &(row, exponent))| places[row] = Some((place, exponent)));
        let mut lefts = Vec::from_iter(
            rows.iter().map(|&(row, own)| Linear::of_entries(self.entries(row, Rational::ONE, own, bits))),
        );
        let mut rights = Vec::from_iter(rows.iter().map(|&(row, _)| self.constant(row)));
        for (index, (column, defining_row)) in self.columns.all.iter().zip(defining_rows).enumerate() {
            let others = slopes(&column.effect).filter_map(|(row, c)| Some((places[row]?, -c)));
            let loss = -self.gain(index);
            let Some(row) = *defining_row else {
                for ((place, exponent), c) in others {
                    lefts[place].free.push((program.free, Self::number(c, exponent + column.exponent, bits)));
                }
                let cost = Self::number(loss, self.objective_exponent + column.exponent, bits);
                program.objective.free.push((program.free, cost));
                program.free += 1;
                continue;
            };
            // The step is (Aᵣ(G) − bᵣ)/Bᵣₖ.
            let (slope, constant) = (self.slope(index, row), self.constant(row));
            for ((place, exponent), c) in others {
                let factor = c / &slope;
                lefts[place].entries.extend(self.entries(row, &factor, exponent, bits));
                rights[place] += factor * &constant;
            }
            if !loss.is_zero() {
                program.objective.entries.extend(self.entries(row, &(loss / slope), self.objective_exponent, bits));
            }
        }
        let equation = |((left, right), (_, exponent)): ((_, _), (usize, i32))| Equation {
            left,
            right: Self::number(right, exponent + self.constant_exponent, bits),
        };
        program.equations.extend(lefts.into_iter().zip(rights).zip(rows).map(equation));
    }

    /// What a change in a row's goal, times 2 to a power, adds to the solver's Z or to its equations on y.
    fn add_change<T: Real>(
        &self,
        sum: &mut Linear<T>,
        row: usize,
        target: Target,
        change: Rational,
        exponent: i32,
        bits: u32,
    ) {
        match target {
            Target::Entry(place) => {
                // The entry's multiplicity divides its change, and multiplies the solver's coefficient.
                let (entry, gram) = (self.entry(row, place), &self.rows[row].1.gram);
                let (c, exponent) = (&gram.entries[place].1, exponent - exponent_of(&self.scaling, 0, entry));
                sum.entries.push(match bits {
                    DOUBLE => (
                        entry,
                        T::from_f64(change.to_f64() * approximately(&gram.denominator, c) * 2_f64.powi(exponent), bits),
                    ),
                    _ => (entry, Self::number(change * &gram.denominator / c, exponent, bits)),
                });
            }
            Target::Free(place) => {
                sum.free.push((place, Self::number(change, exponent + self.row_exponents[row].unwrap_or(0), bits)));
            }
        }
    }

    fn targets(&self, own_entries: &[Option<usize>]) -> Vec<Option<Target>> {
        let mut free = 0..;
        let target = |(own, exponent): (&Option<usize>, &Option<i32>)| {
            own.map(Target::Entry).or_else(|| exponent.and_then(|_| free.next()).map(Target::Free))
        };
        own_entries.iter().zip(&self.row_exponents).map(target).collect()
    }

    fn write_by_unknowns<T: Real>(&self, program: &mut Program<T>, own_entries: &[Option<usize>], bits: u32) {
        let targets = self.targets(own_entries);
        program.free = self.equations.equations.pivots().count();
        for (index, column) in self.columns.all.iter().enumerate() {
            let mut left = Linear::of_entries([]);
            for (row, target, c) in slopes(&column.effect).filter_map(|(row, c)| Some((row, targets[row]?, c))) {
                self.add_change(&mut left, row, target, -c, column.exponent, bits);
            }
            let right = Self::number(self.gain(index), self.objective_exponent + column.exponent, bits);
            program.equations.push(Equation { left, right });
        }
        // Each entry that is no row's own is a variable too.
        let mut others = BTreeMap::<Entry, Linear<T>>::new();
        for (row, target) in targets.iter().enumerate().filter_map(|(row, target)| Some((row, (*target)?))) {
            let (own, constant) = (self.rows[row].1, self.constant(row));
            if !constant.is_zero() {
                self.add_change(&mut program.objective, row, target, constant, self.constant_exponent, bits);
            }
            for place in (0..own.gram.entries.len()).filter(|&place| target != Target::Entry(place)) {
                let entry = self.entry(row, place);
                let itself = || Linear::of_entries([(entry, T::from_f64(-f64::from(entry.multiplicity()), bits))]);
                let exponent = exponent_of(&self.scaling, 0, entry);
                self.add_change(
                    others.entry(entry).or_insert_with(itself),
                    row,
                    target,
                    own.coefficient(place),
                    exponent,
                    bits,
                );
            }
        }
        program.equations.extend(others.into_values().map(|left| Equation { left, right: T::from_f64(0.0, bits) }));
    }

    /// The solver's matrices for the Gram matrices, and those for the moments.
    pub fn sides<'p, T: Real>(&self, path: &'p Path<T>) -> [&'p [Matrix<T>]; 2] {
        let count = self.scaling.elements.len();
        let [x, z] = [&path.blocks()[..count], &path.dual_blocks()[..count]];
        if matches!(self.form, Form::ByRows { .. }) { [x, z] } else { [z, x] }
    }

    pub fn diagonals<T: Real>(&self, path: &Path<T>) -> Diagonals {
        let of_block = |own: &Matrix<T>| Vec::from_iter((0..own.nrows()).map(|i| own[(i, i)].to_f64().log2()));
        let logarithms = self.sides(path).map(|side| side.iter().flat_map(of_block).collect());
        Diagonals { logarithms, exponents: [self.constant_exponent, self.objective_exponent] }
    }

    /// The part of the objective that the solver does not see.
    pub fn offset(&self) -> f64 {
        let mut offset = self.objective().map(constant_of).unwrap_or_default();
        if let Form::ByRows { defining_rows } = &self.form {
            for (column, row) in defining_rows.iter().enumerate().filter_map(|(column, row)| Some((column, (*row)?))) {
                offset -= self.gain(column) * self.constant(row) / self.slope(column, row);
            }
        }
        offset.to_f64()
    }

    pub fn standing(&self, progress: &Progress, offset: f64) -> Standing {
        let (objective, scaled_limit, gram_residual, moment_residual) = match self.form {
            Form::ByRows { .. } => {
                (-progress.objective, -progress.dual_objective, progress.residual, progress.dual_residual)
            }
            Form::ByUnknowns { .. } => {
                (progress.dual_objective, progress.objective, progress.dual_residual, progress.residual)
            }
        };
        let [objective, width, gap] = [objective, progress.difference, progress.gap].map(|value| value / self.unit());
        Standing { objective: objective + offset, width, gap, scaled_limit, gram_residual, moment_residual }
    }

    /// The Gram matrices of an iterate, exactly.
    pub fn grams<T: Real>(&self, path: &Path<T>, bits: u32) -> Vec<Dense> {
        let exact = |(matrix, exponents): (&Matrix<T>, &Vec<i32>)| {
            let size = |i: usize| 2 * exponents[i] - self.constant_exponent - normalising(matrix[(i, i)].to_f64());
            let places = (bits as i32 - (0..exponents.len()).map(size).min().unwrap_or(0)).max(0);
            let mut dense = Dense::zero(exponents.len(), Integer::from(1) << places);
            for entry @ Entry { row, column, .. } in Entry::all(0, exponents.len()) {
                let shift = places + exponents[row] + exponents[column] - self.constant_exponent;
                dense.numerators[entry.index()] = matrix[(row, column)].to_integer(shift);
            }
            dense
        };
        self.sides(path)[0].iter().zip(&self.scaling.elements).map(exact).collect()
    }

    /// The unknowns of an iterate with these Gram matrices.
    pub fn unknowns<T: Real>(&self, path: &Path<T>, grams: &[Dense]) -> Vec<Rational> {
        let mut steps = match self.form {
            Form::ByRows { .. } => path.free_variables().iter(),
            Form::ByUnknowns { .. } => path.multipliers().iter(),
        };
        let mut values = vec![Rational::new(); self.relaxation.settings.unknowns];
        for (index, column) in self.columns.all.iter().enumerate() {
            let defining_row =
                if let Form::ByRows { defining_rows } = &self.form { defining_rows[index] } else { None };
            let step = match defining_row {
                Some(row) => {
                    let (first, own) = self.rows[row];
                    (own.gram.inner(&grams[first..]) - self.constant(row)) / self.slope(index, row)
                }
                None => {
                    steps.next().map(T::to_rational).unwrap_or_default() << (column.exponent - self.constant_exponent)
                }
            };
            slopes(&column.direction).for_each(|(unknown, c)| values[unknown] += c * &step);
        }
        values
    }

    /// The moment of each row.
    pub fn moments<T: Real>(&self, path: &Path<T>) -> Vec<Rational> {
        let mut moments = vec![Rational::new(); self.rows.len()];
        match &self.form {
            Form::ByRows { defining_rows } => {
                for ((row, exponent), y) in self.solver_rows(defining_rows).into_iter().zip(path.multipliers()) {
                    moments[row] = -y.to_rational() << (exponent - self.objective_exponent);
                }
                let point = Point::new(&moments);
                for (column, row) in
                    defining_rows.iter().enumerate().filter_map(|(column, row)| Some((column, (*row)?)))
                {
                    moments[row] = -point.value(&self.dual_equation(column)) / self.slope(column, row);
                }
            }
            Form::ByUnknowns { own_entries } => {
                for (row, target) in self.targets(own_entries).into_iter().enumerate() {
                    let moment = match target {
                        Some(Target::Free(place)) => {
                            path.free_variables()[place].to_rational() << self.row_exponents[row].unwrap_or(0)
                        }
                        Some(Target::Entry(place)) => {
                            let (entry, gram) = (self.entry(row, place), &self.rows[row].1.gram);
                            let value = path.blocks()[entry.block][(entry.row, entry.column)].to_rational();
                            (value * &gram.denominator / &gram.entries[place].1) >> exponent_of(&self.scaling, 0, entry)
                        }
                        None => continue,
                    };
                    moments[row] = moment >> self.objective_exponent;
                }
            }
        }
        moments
    }

    /// The form in the moments that must be zero for a column to cancel.
    pub fn dual_equation(&self, column: usize) -> Poly {
        let effect = &self.columns.all[column].effect;
        if self.has_objective { effect.clone() } else { effect - Poly::constant(constant_of(effect)) }
    }
}

/// A row is solved for a column only if that makes no other row's entries more than so many times larger.
const MOST_GROWTH: f64 = 1e3;

/// What a row's goal changes in the form by unknowns: the entry at one place of the row, or an equation on y.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Entry(usize),
    Free(usize),
}

/// The exponent of Dᵢ·Dⱼ, for an entry whose block is counted from `first`.
fn exponent_of(scaling: &Scaling, first: usize, entry: Entry) -> i32 {
    let exponents = &scaling.elements[first + entry.block];
    exponents[entry.row] + exponents[entry.column]
}
