//! Looks for sparse solutions of A·x = b, x ≥ 0, in floats, by walking among the vertices with the simplex method.
//!
//! The sparsest solutions are the most degenerate vertices. A tableau shows every neighbour of a vertex at once. The
//! walk moves to the one that most lowers Σ cost·x/(x + δ), a concave stand-in for the number of non-zero entries, and
//! leaves each local minimum by a few random pivots.

use fastrand::Rng;
use multiversion::multiversion;

/// With columns scaled to length 1, a value below this counts as zero.
const ZERO: f64 = 1e-9;
/// An entry below this is not used as a pivot.
const SMALLEST_PIVOT: f64 = 1e-6;
/// The values of δ. The smallest counts non-zero entries almost exactly, and the largest favours a few heavy columns.
const SOFTNESS: [f64; 3] = [0.001, 0.02, 0.2];
/// The program is taken to be infeasible after this many pivots for each row.
const PIVOTS_TO_A_ROW: usize = 5;
/// The lengths of the edges change slowly, so they are computed once in so many pivots.
const PIVOTS_TO_A_PRICING: usize = 3;

/// A tableau with fewer entries than this gets proportionally less work.
const WORTHY_SIZE: i64 = 3000;

/// Ends a search that has long stopped finding cheaper solutions.
pub struct Patience {
    /// How many more solutions may come that are no cheaper than the best.
    left: usize,
    allowed: usize,
    least_cost: f64,
}

impl Patience {
    pub fn new(allowed: usize) -> Self {
        Self { left: allowed, allowed, least_cost: f64::INFINITY }
    }

    pub fn is_exhausted_after(&mut self, cost: f64) -> bool {
        if cost < self.least_cost - ZERO {
            (self.least_cost, self.left) = (cost, self.allowed);
        }
        self.left = self.left.saturating_sub(1);
        self.left == 0
    }
}

pub struct Tableau {
    /// The last entry of each is its right side.
    rows: Vec<Vec<f64>>,
    /// The column that each row solves for, once it has one.
    basis: Vec<Option<usize>>,
    columns: usize,
    /// The entries that may still be looked at.
    pub work: i64,
    /// What each column was multiplied by.
    pub scales: Vec<f64>,
}

#[multiversion(targets("x86_64+avx2"))]
fn subtract(row: &mut [f64], factor: f64, other: &[f64]) {
    row.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
}

/// The squared length of the edge along which each column would enter.
#[multiversion(targets("x86_64+avx2"))]
fn squared_lengths(rows: &[Vec<f64>], columns: usize) -> Vec<f64> {
    let mut lengths = vec![1.0; columns];
    for row in rows {
        lengths.iter_mut().zip(row).for_each(|(length, entry)| *length += entry * entry);
    }
    lengths
}

/// For each column, how far it can enter and the count at the vertex there.
#[multiversion(targets("x86_64+avx2"))]
fn neighbours(rows: &[Vec<f64>], row_costs: &[f64], costs: &[f64], softness: f64) -> (Vec<f64>, Vec<f64>) {
    let mut steps = vec![ZERO; costs.len()];
    for row in rows {
        let inverse = 1.0 / row[costs.len()].max(ZERO * ZERO);
        for (largest, &entry) in steps.iter_mut().zip(row) {
            let ratio = if entry > ZERO { entry * inverse } else { 0.0 };
            *largest = if ratio > *largest { ratio } else { *largest };
        }
    }
    steps.iter_mut().for_each(|step| *step = 1.0 / *step);
    let mut counts: Vec<_> = steps.iter().zip(costs).map(|(step, cost)| cost * step / (step + softness)).collect();
    for (row, cost) in rows.iter().zip(row_costs) {
        let value = row[costs.len()];
        for ((count, step), entry) in counts.iter_mut().zip(&steps).zip(row) {
            let next = (value - step * entry).abs();
            *count += cost * next / (next + softness);
        }
    }
    (steps, counts)
}

impl Tableau {
    /// A tableau at a vertex, if there is a solution. The first `columns` entries of each row are those of A. Then come
    /// `free` columns, whose weights may have either sign, and last b.
    pub fn new(rows: Vec<Vec<f64>>, columns: usize, free: usize, work: i64) -> Option<Self> {
        let mut tableau = Self { basis: vec![None; rows.len()], rows, columns, work, scales: Vec::new() };
        for column in columns..columns + free {
            let size = |&row: &usize| tableau.rows[row][column].abs();
            if let Some(row) = (0..tableau.rows.len())
                .max_by(|a, b| size(a).total_cmp(&size(b)))
                .filter(|row| size(row) > SMALLEST_PIVOT)
            {
                tableau.pivot(row, column);
                tableau.remove(row);
            }
        }
        let mut lengths = vec![ZERO * ZERO; columns + 1];
        for row in &mut tableau.rows {
            row.drain(columns..columns + free);
            lengths.iter_mut().zip(&*row).for_each(|(length, entry)| *length += entry * entry);
        }
        let scales: Vec<_> =
            lengths.into_iter().map(|length| if length > ZERO { length.sqrt().recip() } else { 0.0 }).collect();
        for row in &mut tableau.rows {
            let sign = row[columns].signum();
            row.iter_mut().zip(&scales).for_each(|(entry, scale)| *entry *= sign * scale);
        }
        tableau.scales = scales;
        (columns > 0 && tableau.reach_a_vertex()).then_some(tableau)
    }

    fn remove(&mut self, row: usize) {
        self.rows.swap_remove(row);
        self.basis.swap_remove(row);
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let mut own = std::mem::take(&mut self.rows[row]);
        let scale = own[column].recip();
        own.iter_mut().for_each(|entry| *entry *= scale);
        for other in self.rows.iter_mut().filter(|other| other.get(column).is_some_and(|&entry| entry != 0.0)) {
            let factor = other[column];
            subtract(other, factor, &own);
            self.work -= own.len() as i64;
        }
        (self.rows[row], self.basis[row]) = (own, Some(column));
    }

    /// Among the rows that tie in the ratio test, the one with the largest entry leaves. Returns that row.
    fn enter(&mut self, column: usize) -> Option<usize> {
        let ratio = |row: &[f64]| (row[self.columns].max(0.0) + ZERO) / row[column];
        let step =
            self.rows.iter().filter(|row| row[column] > ZERO).map(|row| ratio(row)).fold(f64::INFINITY, f64::min);
        let tied = self
            .rows
            .iter()
            .enumerate()
            .filter(|(_, row)| row[column] > SMALLEST_PIVOT && row[self.columns] <= step * row[column]);
        let (row, _) = tied.max_by(|a, b| a.1[column].total_cmp(&b.1[column]))?;
        self.pivot(row, column);
        Some(row)
    }

    /// The first phase of the simplex method, by the steepest edge.
    fn reach_a_vertex(&mut self) -> bool {
        // What each column takes from the rows that solve for no column yet.
        let (mut gains, mut lengths) = (vec![0.0; self.columns + 1], Vec::new());
        self.rows.iter().for_each(|row| subtract(&mut gains, -1.0, row));
        for pivots in 0..PIVOTS_TO_A_ROW * self.rows.len() {
            let open_rows = self.rows.iter().zip(&self.basis).filter(|(_, basic)| basic.is_none());
            if open_rows.map(|(row, _)| row[self.columns]).sum::<f64>() < ZERO {
                return self.drop_artificial_rows();
            }
            if pivots % PIVOTS_TO_A_PRICING == 0 {
                lengths = squared_lengths(&self.rows, self.columns);
                self.work -= (self.rows.len() * self.columns) as i64;
            }
            let slopes = gains.iter().zip(&lengths).map(|(gain, length)| gain * gain.abs() / length).enumerate();
            let steepest = slopes.max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((column, _)) = steepest.filter(|&(_, slope)| slope > ZERO * ZERO && self.work > 0) else { break };
            let (gain, Some(row)) = (gains[column], self.enter(column)) else { break };
            subtract(&mut gains, gain, &self.rows[row]);
        }
        false
    }

    fn drop_artificial_rows(&mut self) -> bool {
        while let Some(row) = self.basis.iter().position(Option::is_none) {
            let size = |&column: &usize| self.rows[row][column].abs();
            match (0..self.columns)
                .max_by(|a, b| size(a).total_cmp(&size(b)))
                .filter(|column| size(column) > SMALLEST_PIVOT)
            {
                Some(column) => self.pivot(row, column),
                None => self.remove(row),
            }
        }
        true
    }

    /// The columns in use, with their values.
    pub fn solution(&self) -> impl Iterator<Item = (usize, f64)> {
        self.basis
            .iter()
            .flatten()
            .zip(&self.rows)
            .map(|(&column, row)| (column, row[self.columns]))
            .filter(|&(_, x)| x > ZERO)
    }

    /// The second phase, for a linear objective.
    pub fn minimize(&mut self, costs: &[f64]) {
        let mut reduced = costs.to_vec();
        self.rows
            .iter()
            .zip(self.basis.iter().flatten())
            .for_each(|(row, &basic)| subtract(&mut reduced, costs[basic], row));
        self.work -= (self.rows.len() * self.columns) as i64;
        for _ in 0..2 * self.rows.len() {
            let shares = reduced.iter().zip(costs).map(|(reduced, cost)| reduced / cost).enumerate();
            let lowest = shares.min_by(|a, b| a.1.total_cmp(&b.1));
            let Some((column, _)) = lowest.filter(|&(_, share)| share < -1e-3) else { return };
            let (cost, Some(row)) = (reduced[column], self.enter(column)) else { return };
            subtract(&mut reduced, cost, &self.rows[row]);
        }
    }

    /// Calls `visit` with the columns in use and their cost at each vertex of the walk, until the work or the patience is spent.
    pub fn walk(&mut self, costs: &[f64], mut patience: Patience, mut visit: impl FnMut(Vec<usize>, f64)) {
        let (mut random, mut softness) = (Rng::with_seed(0), SOFTNESS[1]);
        // A small system has few vertices.
        self.work = self.work.min(self.work / WORTHY_SIZE * (self.rows.len() * self.columns) as i64);
        loop {
            let row_costs: Vec<_> = self.basis.iter().flatten().map(|&column| costs[column]).collect();
            let values = || self.rows.iter().map(|row| row[self.columns]);
            let here: f64 = values().zip(&row_costs).map(|(x, cost)| cost * x.abs() / (x.abs() + softness)).sum();
            let (steps, counts) = neighbours(&self.rows, &row_costs, costs, softness);
            let better = (0..self.columns).filter(|&j| counts[j] < here - SMALLEST_PIVOT && steps[j] > SMALLEST_PIVOT);
            let best = better.min_by(|&a, &b| counts[a].total_cmp(&counts[b]));
            let support = Vec::from_iter(self.solution().map(|(column, _)| column));
            let cost = support.iter().map(|&column| costs[column]).sum();
            visit(support, cost);
            self.work -= (2 * (1 + self.rows.len()) * (8 + self.columns)) as i64;
            match best {
                _ if self.work <= 0 || patience.is_exhausted_after(cost) => return,
                Some(column) => _ = self.enter(column),
                None => {
                    for _ in 0..random.usize(1..=4) {
                        self.enter(random.usize(..self.columns));
                    }
                    softness = SOFTNESS[random.usize(..SOFTNESS.len())];
                }
            }
        }
    }
}
