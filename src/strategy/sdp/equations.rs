//! Linear equations with more unknowns than rows, which an approximate solution is made to satisfy exactly.
//!
//! Floats choose one unknown, its pivot, for each independent row. The residual of the approximate solution is then put on the
//! pivots, by solving a square system exactly. Most programs have many rows with an unknown of their own, and each of those costs
//! one division.

use rug::Rational;

use crate::algebra::lifting;
use crate::algebra::linear::{Row, solve_in_order};
use crate::budget::{Budget, Search};
use crate::linalg::loops;
use crate::poly::number::common_denominator;
use crate::poly::sized::{difference, product, quotient};
use crate::poly::watch::spend;

/// The coefficient of one unknown.
#[derive(Clone, Copy)]
pub struct Term {
    pub unknown: usize,
    pub value: f64,
}

/// The least size of a pivot, as a share of the largest coefficient in its row. `LEAST_OWN_PIVOT` is for an unknown
/// that no other row has, and `LEAST_SHARED_PIVOT` for any other.
const LEAST_OWN_PIVOT: f64 = 1e-3;
const LEAST_SHARED_PIVOT: f64 = 0.1;
/// A row depends on earlier ones if elimination leaves less than this share of it.
const DEPENDENT_SHARE: f64 = 1e-10;
/// A smaller share of a row is taken to be a rounding error.
const NOISE_SHARE: f64 = 1e-14;

/// A square system with more coefficients than this in an average row is dense.
const DENSE_ROW: usize = 8;
/// So many coefficients of a full row are added in the time of one term.
const SPEED_OF_A_FULL_ROW: usize = 6;

struct Pivot {
    row: usize,
    unknown: usize,
    /// The exact coefficients that this row has on pivots, each with its place among them.
    on_pivots: Vec<(usize, Rational)>,
}

pub struct Equations {
    /// First come `own` rows whose pivot occurs in no later row, and then the others in the order of their elimination.
    pivots: Vec<Pivot>,
    own: usize,
}

fn largest(terms: &[Term]) -> f64 {
    terms.iter().map(|term| term.value.abs()).fold(0.0, f64::max)
}

impl Equations {
    /// `exact` gives a coefficient by its row and its place in that row. The floats may be scaled by rows and by unknowns.
    pub fn new(rows: &[Vec<Term>], unknowns: usize, exact: impl Fn(usize, usize) -> Rational) -> Self {
        let mut counts = vec![0_usize; unknowns];
        rows.iter().flatten().for_each(|term| counts[term.unknown] += 1);
        let mut remaining = Vec::from_iter((0..rows.len()).filter(|&row| !rows[row].is_empty()));
        let mut pivots = peel(rows, &mut remaining, &mut counts);
        let own = pivots.len();
        remaining.sort_by_key(|&row| rows[row].len());
        pivots.extend(eliminate(rows, &remaining, &counts));

        let mut places = vec![None; unknowns];
        pivots.iter().enumerate().for_each(|(place, pivot)| places[pivot.unknown] = Some(place));
        for pivot in &mut pivots {
            let on_pivot = |(index, term): (usize, &Term)| Some((places[term.unknown]?, exact(pivot.row, index)));
            pivot.on_pivots = rows[pivot.row].iter().enumerate().filter_map(on_pivot).collect();
        }
        Self { pivots, own }
    }

    /// Each row that seems independent, with its pivot.
    pub fn pivots(&self) -> impl Iterator<Item = (usize, usize)> {
        self.pivots.iter().map(|pivot| (pivot.row, pivot.unknown))
    }

    /// The rows that seem independent, ascending.
    pub fn independent_rows(&self) -> Vec<usize> {
        let mut rows = Vec::from_iter(self.pivots.iter().map(|pivot| pivot.row));
        rows.sort_unstable();
        rows
    }

    /// What to add to some unknowns, so that each independent row grows by its residual.
    pub fn correction(&self, residual: impl Fn(usize) -> Rational, budget: &Budget) -> Search<Vec<(usize, Rational)>> {
        let (own, shared) = self.pivots.split_at(self.own);
        let mut values = vec![Rational::new(); own.len()];
        values.extend(solve_shared(
            shared,
            own.len(),
            shared.iter().map(|pivot| residual(pivot.row)).collect(),
            budget,
        )?);
        for (place, pivot) in own.iter().enumerate().rev() {
            let (mut rest, mut divisor) = (residual(pivot.row), Rational::ONE);
            for (other, c) in &pivot.on_pivots {
                if *other == place {
                    divisor = c;
                } else {
                    rest = difference(&rest, &product(c, &values[*other]));
                }
            }
            values[place] = quotient(&rest, divisor);
        }
        Ok(self.pivots.iter().map(|pivot| pivot.unknown).zip(values).filter(|(_, value)| !value.is_zero()).collect())
    }
}

/// Solves the rows whose pivots occur in other rows too; `first` is the place of the first of them among all pivots.
/// Elimination suits a sparse system, and p-adic lifting a dense one, where the numbers of elimination grow long.
fn solve_shared(shared: &[Pivot], first: usize, right: Vec<Rational>, budget: &Budget) -> Search<Vec<Rational>> {
    // With whole right sides, their denominators do not lengthen the coefficients.
    let (count, scale) = (shared.len(), Rational::from(common_denominator(right.iter())));
    let rows = shared.iter().zip(&right).map(|(pivot, right)| {
        let mut terms = Vec::from_iter(pivot.on_pivots.iter().map(|(place, c)| (place - first, c.clone())));
        terms.sort_unstable_by_key(|(place, _)| *place);
        Row::sparse(terms.into_iter().chain([(count, product(right, &scale))]))
    });
    let coefficients: usize = shared.iter().map(|pivot| pivot.on_pivots.len()).sum();
    let lifted = || {
        let mut matrix = Vec::from_iter(rows.clone().map(|row| row.into_dense(count + 1)));
        let right = matrix.iter_mut().filter_map(Vec::pop).collect();
        lifting::solve(&matrix, right)
    };
    let solution = match (coefficients > DENSE_ROW * count).then(lifted).flatten() {
        Some(solution) => solution,
        None => solve_in_order(rows, budget)?,
    };
    Ok(solution.iter().map(|x| quotient(x, &scale)).collect())
}

/// Takes away, as long as there is one, a row with an unknown that no other remaining row has.
fn peel(rows: &[Vec<Term>], remaining: &mut Vec<usize>, counts: &mut [usize]) -> Vec<Pivot> {
    let mut pivots = Vec::new();
    loop {
        let before = pivots.len();
        remaining.retain(|&row| {
            spend(rows[row].len());
            let own = rows[row].iter().filter(|term| counts[term.unknown] == 1);
            let best = own.max_by(|a, b| a.value.abs().total_cmp(&b.value.abs()));
            let Some(best) = best.filter(|best| best.value.abs() >= LEAST_OWN_PIVOT * largest(&rows[row])) else {
                return true;
            };
            pivots.push(Pivot { row, unknown: best.unknown, on_pivots: Vec::new() });
            rows[row].iter().for_each(|term| counts[term.unknown] -= 1);
            false
        });
        if pivots.len() == before {
            return pivots;
        }
        // A chain of rows may run either way.
        remaining.reverse();
    }
}

/// A row after elimination: its terms, or a coefficient for every unknown.
enum Reduced {
    Sparse(Vec<Term>),
    Full(Vec<f64>),
}

/// Gaussian elimination, row by row. Among the coefficients that are large enough, the pivot is the one whose unknown is in the
/// fewest rows, which keeps the rows sparse.
fn eliminate(rows: &[Vec<Term>], order: &[usize], counts: &[usize]) -> Vec<Pivot> {
    let (mut pivots, mut reduced) = (Vec::<Pivot>::new(), Vec::<Reduced>::new());
    let (mut values, mut touched) = (vec![0.0; counts.len()], Vec::new());
    for &row in order {
        let mut add = |values: &mut [f64], factor: f64, terms: &[Term]| {
            spend(terms.len());
            for term in terms {
                if values[term.unknown] == 0.0 {
                    touched.push(term.unknown);
                }
                values[term.unknown] += factor * term.value;
            }
        };
        add(&mut values, 1.0 / largest(&rows[row]), &rows[row]);
        let mut is_full = false;
        for (pivot, earlier) in pivots.iter().zip(&reduced) {
            let value = values[pivot.unknown];
            match earlier {
                _ if value.abs() <= NOISE_SHARE => {}
                Reduced::Sparse(terms) => add(&mut values, -value, terms),
                Reduced::Full(all) => {
                    spend(all.len() / SPEED_OF_A_FULL_ROW);
                    loops::add_multiple(&mut values, -value, all);
                    is_full = true;
                }
            }
            values[pivot.unknown] = 0.0;
        }
        touched.extend((0..values.len()).take_while(|_| is_full));
        let taken = touched.drain(..).map(|unknown| Term { unknown, value: std::mem::take(&mut values[unknown]) });
        let mut terms = Vec::from_iter(taken.filter(|term| term.value.abs() > NOISE_SHARE));
        let least = (LEAST_SHARED_PIVOT * largest(&terms)).max(DEPENDENT_SHARE);
        let candidates = terms.iter().filter(|term| term.value.abs() >= least);
        let Some(&best) = candidates.min_by_key(|term| (counts[term.unknown], !term.value.abs().to_bits())) else {
            continue;
        };
        terms.iter_mut().for_each(|term| term.value /= best.value);
        pivots.push(Pivot { row, unknown: best.unknown, on_pivots: Vec::new() });
        reduced.push(if terms.len() * SPEED_OF_A_FULL_ROW < values.len() {
            Reduced::Sparse(terms)
        } else {
            let mut all = vec![0.0; values.len()];
            terms.iter().for_each(|term| all[term.unknown] = term.value);
            Reduced::Full(all)
        });
    }
    pivots
}
