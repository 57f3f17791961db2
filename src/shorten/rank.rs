//! Steers the simplex method towards sums whose Gram matrices have low rank. Squares that multiply the same facts can
//! be merged into as many as that rank, so such a sum ends up short.
//!
//! log det(X + δ·I) stands in for the rank of each Gram matrix X. It is concave, so a linear program on its gradient
//! lowers it. In that program the square of s costs sᵀ·(X + δ·I)⁻¹·s.

use std::collections::BTreeMap;

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};

use super::dictionary::Dictionary;
use super::forms::{Code, Form};
use super::walk::{Patience, Tableau};

/// δ in each round of one descent, as a share of the largest entry of any X.
const SOFTNESS: [f64; 3] = [0.03, 0.003, 0.001];

struct Block {
    monomials: Vec<Code>,
    /// Each column with these facts, and what it squares, by places among the monomials.
    squares: BTreeMap<usize, Vec<(usize, f64)>>,
}

impl Block {
    fn add(&mut self, column: usize, root: &Form, scale: f64) {
        let mut place = |code| {
            self.monomials.iter().position(|&known| known == code).unwrap_or_else(|| {
                self.monomials.push(code);
                self.monomials.len() - 1
            })
        };
        let root = root.0.iter().map(|&(code, c)| (place(code), c * scale.sqrt())).collect();
        self.squares.insert(column, root);
    }

    /// The Gram matrix of a solution, and its rank.
    fn gram(&self, solution: &[(usize, f64)]) -> (DMatrix<f64>, usize) {
        let size = self.monomials.len();
        let (mut gram, mut independent) = (DMatrix::zeros(size, size), Vec::<DVector<f64>>::new());
        for (root, x) in solution.iter().filter_map(|(column, x)| Some((self.squares.get(column)?, x))) {
            let mut vector = DVector::zeros(size);
            for &(i, a) in root {
                root.iter().for_each(|&(j, b)| gram[(i, j)] += x * a * b);
                vector[i] = a;
            }
            let rest = independent.iter().fold(vector.normalize(), |rest, unit| &rest - unit * unit.dot(&rest));
            independent.extend(rest.try_normalize(1e-7));
        }
        (gram, independent.len())
    }
}

/// Calls `visit` with the columns and about the rank of each solution, until half of the tableau's work or the patience is spent.
pub fn lower_rank(
    tableau: &mut Tableau,
    dictionary: &Dictionary<'_>,
    atoms: &[usize],
    mut patience: Patience,
    mut visit: impl FnMut(Vec<usize>, f64),
) {
    const MOST_DESCENTS: usize = 200;
    let mut blocks = BTreeMap::new();
    for (column, (product, root)) in
        atoms.iter().enumerate().filter_map(|(column, &atom)| Some((column, dictionary.square(atom)?)))
    {
        let empty = || Block { monomials: Vec::new(), squares: BTreeMap::new() };
        blocks.entry(product).or_insert_with(empty).add(column, root, tableau.scales[column]);
    }
    let (mut random, kept) = (Rng::with_seed(0), tableau.work / 2);
    for softness in SOFTNESS.into_iter().cycle().take(SOFTNESS.len() * MOST_DESCENTS) {
        let solution = Vec::from_iter(tableau.solution());
        let grams: Vec<_> = blocks.values().map(|block| block.gram(&solution)).collect();
        let found = solution.iter().filter(|(column, _)| dictionary.is_found(atoms[*column])).count();
        let rank = found + grams.iter().map(|(_, rank)| rank).sum::<usize>();
        // Merged squares have longer numbers, so among equal ranks the fewest columns win.
        let cost = rank as f64 + (solution.len() - rank) as f64 / 30.0;
        visit(solution.iter().map(|&(column, _)| column).collect(), cost);
        if tableau.work <= kept || patience.is_exhausted_after(cost) {
            return;
        }
        let floor = softness * grams.iter().map(|(gram, _)| gram.amax()).fold(1e-9, f64::max);
        let mut costs = vec![1.0 / softness; atoms.len()];
        for (block, (gram, _)) in blocks.values().zip(grams) {
            let size = gram.nrows();
            let Some(inverse) = (gram + DMatrix::identity(size, size) * floor).try_inverse() else { return };
            // Each descent starts from other weights on the blocks.
            let weight = if softness == SOFTNESS[0] { (4.0 * random.f64()).exp() } else { 1.0 };
            for (&column, root) in &block.squares {
                let form: f64 = root
                    .iter()
                    .flat_map(|&(i, a)| root.iter().map(move |&(j, b)| (i, j, a * b)))
                    .map(|(i, j, c)| c * inverse[(i, j)])
                    .sum();
                costs[column] = 1e-9 + weight * form;
            }
        }
        tableau.work -= 100 * atoms.len() as i64 + 50_000;
        tableau.minimize(&costs);
    }
}
