//! All complex roots at any conditioning, by secular regeneration (Bini and Robol).
//!
//! For nodes bᵢ and aᵢ = p(bᵢ)/(lead·∏(bᵢ − bⱼ)), the roots of p are the zeros of 1 + Σ aᵢ/(x − bᵢ).
//! That equation is well conditioned when the nodes are close to the roots, so only p(bᵢ) needs high
//! precision: Aberth's iteration runs in f64, and its results become the next nodes.

use rayon::prelude::*;
use rug::Float;

use super::aberth::{self, Scaled};
use super::big::BigComplex;
use super::polygon::{newton_polygon, starting_points};
use super::wide::Wide;
use crate::budget::{Budget, Search};
use crate::limits::Limit;
use crate::poly::ZPoly;

/// A root is settled when its error is this many bits below the distance to the next root.
const SETTLED: i32 = 30;
const MAX_SWEEPS: usize = 80;
/// From this many multiprecision words per pass, threads pay.
const PARALLEL_WORK: usize = 20_000;

/// The real roots and those in the upper half-plane.
#[derive(Default)]
pub struct Spectrum {
    pub real: Vec<BigComplex>,
    pub upper: Vec<BigComplex>,
}

struct Node {
    z: BigComplex,
    /// z in two parts, which give most differences between nodes without multiprecision.
    head: Wide,
    tail: Wide,
    value: Option<Wide>,
    /// The Weierstrass correction aᵢ.
    weight: Wide,
    /// The order of the distance to the nearest other node.
    gap: i32,
    /// The differences that `head` and `tail` cannot give.
    close: Vec<(usize, Wide)>,
    /// The bits that evaluation near this node loses.
    loss: u32,
}

impl Node {
    fn new(z: BigComplex) -> Self {
        let head = z.wide();
        let tail = z.minus(&BigComplex::from_wide(head)).wide();
        Self { z, head, tail, value: None, weight: Wide::default(), gap: 0, close: Vec::new(), loss: 0 }
    }

    fn is_settled(&self) -> bool {
        self.weight.order() < self.gap - SETTLED
    }
}

/// Approximations to the roots of a square-free polynomial with p(0) ≠ 0.
pub struct Solver {
    polynomial: ZPoly,
    heights: Vec<f64>,
    nodes: Vec<Node>,
}

impl Solver {
    pub fn new(p: &ZPoly, budget: &Budget) -> Search<Self> {
        let heights = newton_polygon(p);
        let Some(scaled) = Scaled::new(p, &heights) else {
            let points = starting_points(&heights, false).into_iter().map(|(log, angle)| Wide::polar(log, angle));
            return Ok(Self::at(p, points));
        };
        let mut roots = scaled.start(&heights, false);
        aberth::iterate(&scaled.coefficients, &mut roots, false, budget)?;
        Ok(Self::at(p, roots.iter().map(|&z| Wide::new(z, 0) * Wide::polar(scaled.stretch, 0.0))))
    }

    fn at(p: &ZPoly, points: impl Iterator<Item = Wide>) -> Self {
        let nodes = points.map(|z| Node::new(BigComplex::from_wide(z))).collect();
        Self { polynomial: p.clone(), heights: newton_polygon(p), nodes }
    }

    /// Keeps the nodes as a start for a nearby polynomial of the same degree.
    pub fn retarget(&mut self, p: ZPoly) {
        self.heights = newton_polygon(&p);
        self.polynomial = p;
        self.nodes.iter_mut().for_each(|node| node.value = None);
    }

    /// Iterates until every root is settled.
    pub fn settle(&mut self, budget: &Budget) -> Search<()> {
        loop {
            self.regenerate(budget)?;
            let active: Vec<_> = (0..self.nodes.len()).filter(|&i| !self.nodes[i].is_settled()).collect();
            if active.is_empty() {
                return Ok(());
            }
            budget.begin(format_args!("complex roots: {} of {} left", active.len(), self.nodes.len()))?;
            let moves = self.solve_secular(active.clone(), budget)?;
            for i in active {
                self.shift(i, moves[i]);
            }
        }
    }

    fn shift(&mut self, i: usize, by: Wide) {
        let node = &self.nodes[i];
        let bits = (node.head.order() - node.gap).max(0) as u32 + 100;
        self.nodes[i] = Node::new(node.z.with_precision(bits.next_multiple_of(64)).minus(&BigComplex::from_wide(-by)));
    }

    /// bᵢ − bⱼ for every j.
    fn differences(&self, i: usize) -> Vec<Wide> {
        let node = &self.nodes[i];
        let mut row: Vec<_> =
            self.nodes.iter().map(|other| (node.head - other.head) + (node.tail - other.tail)).collect();
        node.close.iter().for_each(|&(j, difference)| row[j] = difference);
        row
    }

    /// Recomputes the weights, evaluating p at the nodes that moved.
    fn regenerate(&mut self, budget: &Budget) -> Search<()> {
        loop {
            let moved = self.nodes.iter().filter(|node| node.value.is_none()).count();
            let words = self.nodes.iter().map(|node| node.loss as usize / 64).max().unwrap_or(0) + 2;
            let measure = |i| self.measure(i, budget);
            let measured: Search<Vec<_>> = match moved * self.nodes.len() * words >= PARALLEL_WORK {
                true => (0..self.nodes.len()).into_par_iter().map(measure).collect(),
                false => (0..self.nodes.len()).map(measure).collect(),
            };
            let measured = measured?;
            if let Some(i) = measured.iter().position(Option::is_none) {
                self.nodes[i].gap = self.nodes[i].head.order() - self.nodes[i].z.precision() as i32;
                self.shift(i, Wide::polar(f64::from(self.nodes[i].gap + 8), i as f64));
                continue;
            }
            self.nodes = measured.into_iter().flatten().collect();
            return Ok(());
        }
    }

    /// Node i with its value, weight and neighbours up to date, unless it coincides with another.
    fn measure(&self, i: usize, budget: &Budget) -> Search<Option<Node>> {
        budget.check()?;
        let node = &self.nodes[i];
        let (mantissa, exponent) = self.polynomial.lead().to_f64_exp();
        let mut product = Wide::new(mantissa.into(), exponent as i32);
        let (mut gap, mut close) = (node.head.order(), Vec::new());
        for (j, other) in self.nodes.iter().enumerate().filter(|other| other.0 != i) {
            let mut difference = (node.head - other.head) + (node.tail - other.tail);
            if difference.order() < node.head.order() - 48 {
                difference = node.z.minus(&other.z).wide();
                close.push((j, difference));
            }
            gap = gap.min(difference.order());
            product = product * difference;
        }
        if product.is_zero() {
            return Ok(None);
        }
        // The weight is wanted to 2^-56 of the gap, and rounding errors scale with Σ|aₖ||z|ᵏ.
        let radius = node.head.log();
        let size =
            self.heights.iter().enumerate().map(|(k, height)| height + k as f64 * radius).fold(f64::MIN, f64::max);
        let loss = (size - product.log() - f64::from(gap)).max(0.0) as u32 + 2 * self.nodes.len().ilog2() + 4;
        budget.limits.check(Limit::NumberSize, loss.into())?;
        let (value, loss) = match node.value {
            Some(value) if loss <= node.loss + 8 => (value, node.loss),
            _ => (node.z.evaluate(&self.polynomial, (loss + 56).next_multiple_of(64)).wide(), loss),
        };
        Ok(Some(Node {
            z: node.z.clone(),
            value: Some(value),
            weight: value * product.inverse(),
            gap,
            close,
            loss,
            ..*node
        }))
    }

    /// How far each active node should move.
    fn solve_secular(&self, mut active: Vec<usize>, budget: &Budget) -> Search<Vec<Wide>> {
        let mut moves = vec![Wide::default(); self.nodes.len()];
        for &i in &active {
            // A nudge breaks any symmetry that would hold the roots on a line.
            let node = &self.nodes[i];
            moves[i] = Wide::polar(f64::from(node.weight.order().min(node.gap) - 10), 1.0 + i as f64);
        }
        for _ in 0..MAX_SWEEPS {
            let mut unfinished = Vec::new();
            for i in active {
                budget.check()?;
                let (step, finished) = self.aberth_step(i, &moves);
                if step.mantissa.is_finite() {
                    moves[i] = moves[i] - step;
                    unfinished.extend((!finished).then_some(i));
                }
            }
            active = unfinished;
        }
        Ok(moves)
    }

    /// With δ = x − bᵢ and R = 1 + Σ aⱼ/(x − bⱼ) over j ≠ i, p is a multiple of (δ·R + aᵢ)·∏(x − bⱼ).
    fn aberth_step(&self, i: usize, moves: &[Wide]) -> (Wide, bool) {
        let (delta, own) = (moves[i], self.nodes[i].weight);
        let (mut rest, mut size) = (Wide::ONE, Wide::ONE);
        let (mut slope, mut poles) = (Wide::default(), Wide::default());
        for (j, difference) in self.differences(i).into_iter().enumerate().filter(|row| row.0 != i) {
            let distance = difference + delta;
            let pole = distance.inverse();
            let term = self.nodes[j].weight * pole;
            (rest, size, slope) = (rest + term, size + term.size(), slope - term * pole);
            if !moves[j].is_zero() {
                poles = poles + pole - (distance - moves[j]).inverse();
            }
        }
        let value = delta * rest + own;
        let step = value * (rest + delta * slope + value * poles).inverse();
        let noise = (delta.size() * size + own.size()).order() - 47;
        if value.order() < noise { (Wide::default(), true) } else { (step, step.order() < delta.order() - 46) }
    }

    /// The settled roots to at least `bits` relative bits, by Newton's iteration at doubling precision.
    pub fn spectrum(&self, bits: u32, budget: &Budget) -> Search<Spectrum> {
        budget.limits.check(Limit::NumberSize, bits.into())?;
        let derivative = self.polynomial.derivative();
        let polish = |node: &Node| {
            let isolation = (node.head.order() - node.gap).max(0) as u32 + self.nodes.len().ilog2();
            let mut z = node.z.with_precision(node.z.precision() + 64).minus(&BigComplex::from_wide(node.weight));
            // Correct bits beyond those that tell this root from its neighbours.
            let mut good = (node.gap - node.weight.order()).clamp(SETTLED, 50) as u32;
            while good + isolation < bits {
                budget.check()?;
                let known = good;
                good = (2 * good - 4).min(bits - isolation);
                z = z.with_precision(good + isolation + 16);
                let slope = z.evaluate(&derivative, good - known + node.loss + 32);
                z = z.minus(&z.evaluate(&self.polynomial, good + node.loss + 32).times(&slope.inverse()));
            }
            Ok(z)
        };
        // A root whose conjugate can be no other root is real.
        let is_real = |node: &&Node| node.z.im.get_exp().is_none_or(|order| order < node.gap - 8);
        let all = |nodes: Vec<&Node>| -> Search<Vec<_>> {
            match nodes.len() * self.nodes.len() * (bits as usize / 64 + 1) >= PARALLEL_WORK {
                true => nodes.into_par_iter().map(polish).collect(),
                false => nodes.into_iter().map(polish).collect(),
            }
        };
        let (real, mut upper): (Vec<_>, Vec<_>) = self.nodes.iter().partition(is_real);
        upper.retain(|node| node.z.im.is_sign_positive());
        Ok(Spectrum { real: all(real)?.into_iter().map(|z| BigComplex::real(z.re)).collect(), upper: all(upper)? })
    }

    /// log₂|p(x)| at a real point, from the settled roots.
    pub fn log_value(&self, x: &Float) -> f64 {
        let point = Node::new(BigComplex::real(x.clone()));
        let distance = |node: &Node| match (point.head - node.head) + (point.tail - node.tail) {
            rough if rough.order() < point.head.order() - 48 => point.z.minus(&node.z).wide(),
            rough => rough,
        };
        self.nodes.iter().map(distance).fold(Wide::ONE, |product, distance| product * distance).log()
            + super::log2(self.polynomial.lead())
    }
}
