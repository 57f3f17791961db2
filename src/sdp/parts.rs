//! The matrices that the equations have on one block, and what they add to the Schur matrix.
//!
//! Each such matrix A, called a part, is kept as the symmetric part of some H with few rows. With k rows, X·A·Z⁻¹ has
//! rank at most 2k, so an entry of it takes 4k products. The parts with the most entries come first, and each is paired
//! only with itself and those after it.

use std::cmp::Reverse;
use std::ops::Range;

use super::model::{Entry, Program};
use crate::budget::{Budget, Search};
use crate::kernel::sdp::matrix::triangle;
use crate::linalg::matrix::Matrix;
use crate::linalg::real::{DOUBLE, Real};

/// A matrix product in f64 gives this many entries in the time of one that is computed alone.
pub const SPEED_OF_A_PRODUCT: usize = 10;
/// From so many dense parts on, their inner products with others are one matrix product.
const LEAST_DENSE_PARTS: usize = 16;
/// Before a column that takes more operations than this, the deadline is checked.
const LONG_WORK: usize = 1 << 20;

/// An entry of H.
struct Cell<T> {
    row: u32,
    column: u32,
    value: T,
}

struct Part<T> {
    equation: usize,
    cells: Vec<Cell<T>>,
}

pub struct Parts<T> {
    size: usize,
    bits: u32,
    /// The equation of each part.
    pub equations: Vec<usize>,
    /// The cells of all parts, each sorted by row, and where each part starts. The last start is the end.
    cells: Vec<Cell<T>>,
    starts: Vec<usize>,
    /// The first parts once more, as long as they are dense: each as a column with the entries of its upper triangle.
    dense: Matrix<T>,
}

/// The cells of one matrix. Each entry goes to that one of its two rows which has more entries. `degrees` is room for counting.
fn cells_of<T: Real>(entries: &[&(Entry, T)], degrees: &mut [usize]) -> Vec<Cell<T>> {
    let ends = || entries.iter().flat_map(|(entry, _)| [entry.row, entry.column]);
    ends().for_each(|end| degrees[end] += 1);
    let cell = |(entry, value): &&(Entry, T)| {
        let is_mirrored = degrees[entry.column] > degrees[entry.row];
        let (row, column) = if is_mirrored { (entry.column, entry.row) } else { (entry.row, entry.column) };
        Cell { row: row as u32, column: column as u32, value: value.clone() }
    };
    let mut cells = Vec::from_iter(entries.iter().map(cell));
    ends().for_each(|end| degrees[end] = 0);
    cells.sort_by_key(|cell| cell.row);
    cells
}

impl<T: Real> Parts<T> {
    /// The parts of each block of a program.
    pub fn of(program: &Program<T>, bits: u32) -> Vec<Self> {
        let mut lists = Vec::from_iter(program.sizes.iter().map(|_| Vec::new()));
        let mut degrees = vec![0; program.sizes.iter().copied().max().unwrap_or(0)];
        for (index, equation) in program.equations.iter().enumerate() {
            let mut entries = Vec::from_iter(&equation.left.entries);
            entries.sort_by_key(|(entry, _)| entry.block);
            for entries in entries.chunk_by(|a, b| a.0.block == b.0.block) {
                lists[entries[0].0.block].push(Part { equation: index, cells: cells_of(entries, &mut degrees) });
            }
        }
        let gathered = |(mut list, &size): (Vec<Part<T>>, &usize)| {
            list.sort_by_key(|part| Reverse(part.cells.len()));
            let is_dense = |part: &Part<T>| bits == DOUBLE && part.cells.len() * SPEED_OF_A_PRODUCT > triangle(size);
            let count = Some(list.partition_point(is_dense)).filter(|&count| count >= LEAST_DENSE_PARTS).unwrap_or(0);
            let dense = T::zeros(triangle(size), count, bits);
            let mut parts = Self { size, bits, equations: Vec::new(), cells: Vec::new(), starts: vec![0], dense };
            for (index, Part { equation, cells }) in list.into_iter().enumerate() {
                for Cell { row, column, value } in cells.iter().filter(|_| index < count) {
                    let place = Entry::new(0, *row as usize, *column as usize).index();
                    parts.dense[(place, index)].add_products([(value, &T::from_f64(1.0, bits))].into_iter());
                }
                parts.equations.push(equation);
                parts.cells.extend(cells);
                parts.starts.push(parts.cells.len());
            }
            parts
        };
        lists.into_iter().zip(&program.sizes).map(gathered).collect()
    }

    fn cells(&self, part: usize) -> &[Cell<T>] {
        &self.cells[self.starts[part]..self.starts[part + 1]]
    }

    fn speed_of_a_product(&self) -> usize {
        if self.bits == DOUBLE { SPEED_OF_A_PRODUCT } else { 1 }
    }

    /// Adds the inner product of a part and a symmetric matrix to a sum.
    fn add_inner(&self, part: usize, matrix: &Matrix<T>, sum: &mut T) {
        // Products are added in groups, so that one addition need not wait for the last.
        const GROUP: usize = 8;
        let (groups, rest) = self.cells(part).as_chunks::<GROUP>();
        let entry = |cell: &Cell<T>| &matrix[(cell.column as usize, cell.row as usize)];
        groups.iter().for_each(|group| sum.add_products(group.iter().map(|cell| (&cell.value, entry(cell)))));
        sum.add_products(rest.iter().map(|cell| (&cell.value, entry(cell))));
    }

    /// Adds each part's inner product with a symmetric matrix to the entry of its equation.
    pub fn apply(&self, matrix: &Matrix<T>, image: &mut [T]) {
        self.equations
            .iter()
            .enumerate()
            .for_each(|(part, &equation)| self.add_inner(part, matrix, &mut image[equation]));
    }

    /// The same for the symmetric part of H·W. If the parts are sparse, only the entries that they read are computed.
    pub fn apply_to_product(&self, h: &Matrix<T>, w: &Matrix<T>, image: &mut [T]) {
        let n = self.size;
        if 2 * self.cells.len() * self.speed_of_a_product() > n * n {
            let mut product = T::zeros(n, n, self.bits);
            T::multiply(product.as_mut(), h.as_ref(), w.as_ref());
            return self.apply(&self.symmetric_part(&product), image);
        }
        let rows = T::transposed(h);
        for (part, &equation) in self.equations.iter().enumerate() {
            for Cell { row, column, value } in self.cells(part) {
                let mut both = T::from_f64(0.0, self.bits);
                for (i, j) in [(*row, *column), (*column, *row)] {
                    both.add_dot(rows.column(i as usize), w.column(j as usize));
                }
                image[equation].add_products([(value, &both.times(0.5))].into_iter());
            }
        }
    }

    fn symmetric_part(&self, matrix: &Matrix<T>) -> Matrix<T> {
        let (mut part, half) = (T::zeros(self.size, self.size, self.bits), T::from_f64(0.5, self.bits));
        for side in [matrix, &T::transposed(matrix)] {
            T::add_multiple(part.entries_mut(), &half, side.entries());
        }
        part
    }

    fn add_part(&self, sum: &mut Matrix<T>, factor: &T, part: usize) {
        let half = factor.times(0.5);
        for &Cell { row, column, ref value } in self.cells(part) {
            for (i, j) in [(row, column), (column, row)] {
                sum[(i as usize, j as usize)].add_products([(&half, value)].into_iter());
            }
        }
    }

    /// Adds `factor` times the combination of the parts with the weights of their equations.
    pub fn add_adjoint(&self, sum: &mut Matrix<T>, factor: f64, weights: &[T]) {
        for (part, &equation) in self.equations.iter().enumerate() {
            self.add_part(sum, &weights[equation].times(factor), part);
        }
    }

    /// Roughly the operations that the Schur matrix takes.
    pub fn schur_work(&self) -> usize {
        self.equations.len() * (self.cells.len() + self.size * self.size / self.speed_of_a_product())
    }

    /// For each of some parts A, the inner products of X·A·Z⁻¹ with it and with each later part.
    pub fn schur_columns(
        &self,
        parts: Range<usize>,
        x: &Matrix<T>,
        inverse: &Matrix<T>,
        budget: &Budget,
    ) -> Search<Vec<T>> {
        let (n, count, zero) = (self.size, self.equations.len(), T::from_f64(0.0, self.bits));
        let mut values = Vec::with_capacity(parts.clone().map(|part| count - part).sum());
        let (mut whole, dense_parts) = (None, parts.start..parts.end.min(self.dense.ncols()).max(parts.start));
        // For each dense part, the upper triangle of its product, and where its values start.
        let (mut products, mut places) = (T::zeros(triangle(n), dense_parts.len(), self.bits), Vec::new());
        for part in parts {
            let rows = Vec::from_iter(self.cells(part).chunk_by(|a, b| a.row == b.row));
            let (terms, later_cells) = (4 * rows.len(), self.cells.len() - self.starts[part]);
            let work_of_a_product = n * n * (terms.min(2 * n) + self.speed_of_a_product()) / self.speed_of_a_product();
            if work_of_a_product.min(terms * later_cells) > LONG_WORK {
                budget.check()?;
            }
            if !dense_parts.contains(&part) && terms * later_cells < work_of_a_product + later_cells {
                self.add_entry_by_entry(part, &self.low_rank(&rows, x, inverse), &mut values);
                continue;
            }
            let whole = whole.get_or_insert_with(|| T::zeros(n, n, self.bits));
            if terms > 2 * n {
                let [mut matrix, mut half] = [(); 2].map(|()| T::zeros(n, n, self.bits));
                self.add_part(&mut matrix, &T::from_f64(1.0, self.bits), part);
                T::multiply(half.as_mut(), x.as_ref(), matrix.as_ref());
                T::multiply(matrix.as_mut(), half.as_ref(), inverse.as_ref());
                *whole = self.symmetric_part(&matrix);
            } else {
                let columns = self.low_rank(&rows, x, inverse);
                T::multiply(whole.as_mut(), columns.as_ref(), columns.as_ref().reverse_cols().transpose());
            }
            if dense_parts.contains(&part) {
                let packed = products.column_mut(places.len());
                (0..n).for_each(|j| packed[triangle(j)..][..=j].clone_from_slice(&whole.column(j)[..=j]));
                places.push(values.len());
                values.resize(values.len() + self.dense.ncols() - part, zero.clone());
            }
            for other in part.max(self.dense.ncols())..count {
                let mut sum = zero.clone();
                self.add_inner(other, whole, &mut sum);
                values.push(sum);
            }
        }
        if !places.is_empty() {
            let later = self.dense.as_ref().get(.., dense_parts.start..);
            let mut inner = T::zeros(later.ncols(), places.len(), self.bits);
            T::multiply(inner.as_mut(), later.transpose(), products.as_ref());
            for (index, &place) in places.iter().enumerate() {
                values[place..][..later.ncols() - index].clone_from_slice(&inner.column(index)[index..]);
            }
        }
        budget.check().map(|()| values)
    }

    /// Columns v₁, …, v₄ₖ such that the symmetric part of X·A·Z⁻¹ is Σ vₗ·v₄ₖ₊₁₋ₗᵀ. Row i of H, as a vector g, gives the two
    /// pairs (X·eᵢ, Z⁻¹·g/4) and (Z⁻¹·eᵢ, X·g/4).
    fn low_rank(&self, rows: &[&[Cell<T>]], x: &Matrix<T>, inverse: &Matrix<T>) -> Matrix<T> {
        let terms = 4 * rows.len();
        let mut columns = T::zeros(self.size, terms, self.bits);
        for (index, cells) in rows.iter().enumerate() {
            for (place, first, second) in [(2 * index, x, inverse), (2 * index + 1, inverse, x)] {
                columns.column_mut(place).clone_from_slice(first.column(cells[0].row as usize));
                let sum = columns.column_mut(terms - 1 - place);
                for Cell { column, value, .. } in *cells {
                    T::add_multiple(sum, &value.times(0.25), second.column(*column as usize));
                }
            }
        }
        columns
    }

    fn add_entry_by_entry(&self, part: usize, columns: &Matrix<T>, values: &mut Vec<T>) {
        let (zero, terms) = (T::from_f64(0.0, self.bits), columns.ncols());
        let cells = &self.cells[self.starts[part]..];
        let mut entries = vec![zero.clone(); cells.len()];
        for term in (0..terms / 2).step_by(2) {
            let [a, b, c, d] = [term, terms - 1 - term, term + 1, terms - 2 - term].map(|j| columns.column(j));
            for (entry, cell) in entries.iter_mut().zip(cells) {
                let (i, j) = (cell.row as usize, cell.column as usize);
                entry.add_products([(&a[i], &b[j]), (&a[j], &b[i]), (&c[i], &d[j]), (&c[j], &d[i])].into_iter());
            }
        }
        let mut products = cells.iter().map(|cell| &cell.value).zip(&entries);
        values.extend(self.starts[part..].windows(2).map(|ends| {
            let mut sum = zero.clone();
            sum.add_products(products.by_ref().take(ends[1] - ends[0]));
            sum
        }));
    }
}
