//! One step of Aberth's iteration on the secular equation of `secular.rs`. Its sums are the inner loop of that solver,
//! so they have a vectorised form in plain f64, for when the numbers are within its range.

use multiversion::multiversion;
use num_complex::Complex64;

use super::wide::Wide;

/// Sums over j ≠ i, at x = bᵢ + δ.
pub struct Sums {
    /// R = 1 + Σ aⱼ/(x − bⱼ), the sum of the terms' sizes, and R′.
    pub rest: Wide,
    pub size: Wide,
    pub slope: Wide,
    /// Σ 1/(x − bⱼ) − 1/(x − xⱼ), where xⱼ is node j as moved so far.
    pub poles: Wide,
}

impl Sums {
    /// Those over no node.
    pub const EMPTY: Self = Self { rest: Wide::ONE, size: Wide::ONE, slope: Wide::ZERO, poles: Wide::ZERO };

    /// The correction, and whether it is the last. The polynomial is a multiple of (δ·R + aᵢ)·∏(x − bⱼ).
    pub fn step(&self, delta: Wide, weight: Wide) -> (Wide, bool) {
        let value = delta * self.rest + weight;
        let step = value * (self.rest + delta * self.slope + value * self.poles).inverse();
        let noise = (delta.size() * self.size + weight.size()).order() - 47;
        if value.order() < noise { (Wide::default(), true) } else { (step, step.order() < delta.order() - 46) }
    }
}

const LANES: usize = 8;
/// The real and imaginary parts of the head, tail, weight and move of some nodes, and 1 for each lane in use.
type Block = [[f64; LANES]; 9];

/// The nodes in plain f64, laid out for vector instructions.
pub struct Flat {
    blocks: Vec<Block>,
    /// The nodes whose numbers are too large for that. Their terms are not in the sums.
    pub left_out: Vec<usize>,
}

/// What is far too small to matter becomes zero.
fn plain(z: Wide) -> Option<Complex64> {
    (z.order() < 150).then(|| if z.order() < -400 { Complex64::ZERO } else { z.mantissa * 2f64.powi(z.exponent) })
}

impl Flat {
    pub fn new(nodes: Vec<[Wide; 4]>) -> Self {
        let mut flat = Self { blocks: vec![Block::default(); nodes.len().div_ceil(LANES)], left_out: Vec::new() };
        for (i, node) in nodes.into_iter().enumerate() {
            let [Some(head), Some(tail), Some(weight), Some(moved)] = node.map(plain) else {
                flat.left_out.push(i);
                continue;
            };
            let entries = [head, tail, weight, moved].into_iter().flat_map(|z| [z.re, z.im]).chain([1.0]);
            flat.blocks[i / LANES].iter_mut().zip(entries).for_each(|(row, entry)| row[i % LANES] = entry);
        }
        flat
    }

    fn has(&self, i: usize) -> bool {
        self.blocks[i / LANES][8][i % LANES] != 0.0
    }

    pub fn with_move(mut self, i: usize, moved: Wide) -> Option<Self> {
        if self.has(i) {
            let z = plain(moved)?;
            (self.blocks[i / LANES][6][i % LANES], self.blocks[i / LANES][7][i % LANES]) = (z.re, z.im);
        }
        Some(self)
    }

    pub fn sums(&self, i: usize) -> Option<Sums> {
        let totals = self.has(i).then(|| accumulate(&self.blocks, i))?.map(|lanes| lanes.iter().sum::<f64>());
        let [rest_re, rest_im, size, slope_re, slope_im, poles_re, poles_im] = totals;
        let wide = |re, im| Wide::new(Complex64::new(re, im), 0);
        totals.iter().all(|x| x.is_finite()).then(|| Sums {
            rest: wide(1.0 + rest_re, rest_im),
            size: wide(1.0 + size, 0.0),
            slope: wide(slope_re, slope_im),
            poles: wide(poles_re, poles_im),
        })
    }
}

#[multiversion(targets("x86_64+avx512f+avx2", "x86_64+avx2"))]
fn accumulate(blocks: &[Block], i: usize) -> [[f64; LANES]; 7] {
    let own = blocks[i / LANES].map(|row| row[i % LANES]);
    let mut sums = [[0.0; LANES]; 7];
    for (index, block) in blocks.iter().enumerate() {
        let mut used = block[8];
        if index == i / LANES {
            used[i % LANES] = 0.0;
        }
        for l in 0..LANES {
            let inverse = |x: f64, y: f64| Complex64::new(x, -y) * (used[l] / (x * x + y * y + (1.0 - used[l])));
            let x = (own[0] - block[0][l]) + (own[2] - block[2][l]) + own[6];
            let y = (own[1] - block[1][l]) + (own[3] - block[3][l]) + own[7];
            let pole = inverse(x, y);
            let term = Complex64::new(block[4][l], block[5][l]) * pole;
            let (slope, poles) = (-term * pole, pole - inverse(x - block[6][l], y - block[7][l]));
            for (sum, value) in
                sums.iter_mut().zip([term.re, term.im, term.l1_norm(), slope.re, slope.im, poles.re, poles.im])
            {
                sum[l] += value;
            }
        }
    }
    sums
}
