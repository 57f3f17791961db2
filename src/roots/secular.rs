//! Approximates all the complex roots of a polynomial that is too ill-conditioned for f64, by secular regeneration
//! (Bini and Robol).
//!
//! For *nodes* bᵢ and *weights* aᵢ = p(bᵢ)/(lead·∏(bᵢ − bⱼ)), the roots of p are the zeros of 1 + Σ aᵢ/(x − bᵢ). That
//! secular equation is well conditioned when the nodes are close to the roots, so only p(bᵢ) needs high precision.
//! Aberth's iteration solves it in f64, and the results become the next nodes.

use rug::Float;

use super::aberth::{self, Scaled};
use super::bairstow::Quadratic;
use super::big::BigComplex;
use super::fixed_point::{FixedPoint, POINT_BITS};
use super::polygon::{newton_polygon, starting_points};
use super::sums::{Flat, Sums};
use super::wide::Wide;
use crate::budget::{Budget, Search};
use crate::limits::Limit;
use crate::parallel;
use crate::poly::ZPoly;

/// A root is settled when its error is this many bits below the distance to the next root.
const SETTLED: i32 = 30;
/// The most sweeps of Aberth's iteration between two regenerations.
const MAX_SWEEPS: usize = 80;
/// From this many multiprecision words per pass, threads pay.
const PARALLEL_WORK: usize = 20_000;

/// Maps over items that each take `work`, on threads if that pays.
fn each<T: Sync, U: Send>(items: &[T], work: usize, map: impl Fn(&T) -> Search<U> + Sync + Send) -> Search<Vec<U>> {
    if items.len() * work >= PARALLEL_WORK { parallel::map(items, map) } else { items.iter().map(map).collect() }
}

/// The precision of a node that has so many leading bits in common with its nearest neighbour.
fn node_bits(common: i32) -> u32 {
    (common.max(0) as u32 + 100).next_multiple_of(64)
}

/// The real roots and those in the upper half-plane.
#[derive(Default)]
pub struct Spectrum {
    pub real: Vec<BigComplex>,
    pub upper: Vec<BigComplex>,
}

/// What the bits of a spectrum refer to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Accuracy {
    Roots,
    /// The coefficients of the real linear and quadratic factors. That is cheaper for a pair close to the real axis.
    Factors,
}

/// Two nodes that are far closer to each other than to the rest.
struct Pair {
    nodes: [usize; 2],
    /// About log₂ of the distance that their centre is known to.
    gap: i32,
    /// Whether they are so close to the real axis that the pair is its own mirror image.
    has_real_centre: bool,
}

struct Node {
    z: BigComplex,
    /// z as the sum of two short numbers. They give most differences between nodes without multiprecision.
    head: Wide,
    tail: Wide,
    value: Option<Wide>,
    /// The Weierstrass correction aᵢ.
    weight: Wide,
    /// About log₂ of the distance to the nearest other node.
    gap: i32,
    /// The differences from those nodes that are too close for `head` and `tail` to give them.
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

    /// A settled node's root, and its correct bits beyond those that tell it from its neighbours.
    fn root(&self) -> (BigComplex, u32) {
        let z = self.z.with_precision(self.z.precision() + 64).minus(&BigComplex::from_wide(self.weight));
        (z, (self.gap - self.weight.order()).clamp(SETTLED, 50) as u32)
    }
}

/// Approximations to the roots of a square-free polynomial with p(0) ≠ 0.
pub struct Solver {
    polynomial: ZPoly,
    fixed_point: FixedPoint,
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
        aberth::iterate(&scaled.coefficients, &mut roots, false, aberth::FINE, budget)?;
        Ok(Self::at(p, roots.iter().map(|&z| Wide::new(z, 0) * Wide::polar(scaled.stretch, 0.0))))
    }

    fn at(p: &ZPoly, points: impl Iterator<Item = Wide>) -> Self {
        let nodes = points.map(|z| Node::new(BigComplex::from_wide(z))).collect();
        Self { polynomial: p.clone(), fixed_point: FixedPoint::new(p), heights: newton_polygon(p), nodes }
    }

    /// Keeps the nodes as a start for a nearby polynomial of the same degree.
    pub fn retarget(&mut self, p: ZPoly) {
        self.heights = newton_polygon(&p);
        self.fixed_point = FixedPoint::new(&p);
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
            active.iter().for_each(|&i| self.shift(i, moves[i]));
            self.restart_pairs(&active, budget)?;
        }
    }

    /// Two roots that are far closer to each other than to the rest are approached only linearly. Their
    /// centre is a simple root of p′, which Newton's iteration finds quadratically.
    fn restart_pairs(&mut self, active: &[usize], budget: &Budget) -> Search<()> {
        let pair = |&i: &usize| {
            let mut near: Vec<_> =
                self.differences(i).into_iter().map(Wide::order).zip(0..).filter(|other| other.1 != i).collect();
            near.push((self.nodes[i].head.order(), i));
            let (&mut [(gap, j)], &mut (next, _), _) = near.select_nth_unstable(1.min(self.nodes.len() - 1)) else {
                return None;
            };
            let has_real_centre = self.nodes[i].z.im.get_exp().is_none_or(|order| order < next - 8);
            (i < j && gap < next - 14).then_some(Pair { nodes: [i, j], gap: gap.max(next - 100), has_real_centre })
        };
        let pairs: Vec<_> = active.iter().filter_map(pair).collect();
        if pairs.is_empty() {
            return Ok(());
        }
        let first = self.polynomial.derivative();
        let derivatives = [&self.polynomial, &first, &first.derivative()];
        let restarted = each(&pairs, 40 * self.nodes.len(), |pair| self.split_pair(pair, derivatives, budget))?;
        for (pair, points) in pairs.iter().zip(restarted) {
            pair.nodes.into_iter().zip(points.into_iter().flatten()).for_each(|(i, z)| self.nodes[i] = Node::new(z));
        }
        Ok(())
    }

    /// c ± √(−2p(c)/p″(c)) at the centre c, if that is much closer together than the two nodes are.
    fn split_pair(
        &self,
        &Pair { nodes, gap, has_real_centre }: &Pair,
        [p, first, second]: [&ZPoly; 3],
        budget: &Budget,
    ) -> Search<Option<[BigComplex; 2]>> {
        let [a, b] = nodes.map(|i| &self.nodes[i]);
        let apart = a.z.minus(&b.z).wide();
        let mut centre = a.z.minus(&BigComplex::from_wide(apart * Wide::polar(-1.0, 0.0)));
        if has_real_centre {
            centre = BigComplex::real(centre.re);
        }
        let curvature_loss =
            (self.log_size(a.head) - centre.evaluate(second, a.z.precision() + a.loss + 64).log() - 2.0 * a.head.log())
                .clamp(0.0, 1e9) as u32;
        // The centre is good to this many bits.
        let mut good = (a.head.order() - gap.min(apart.order())).clamp(8, 1 << 24) as u32 + 16;
        let mut previous = apart.order() + 6;
        loop {
            budget.check()?;
            centre = centre.with_precision(good + 64);
            let bits = 2 * good + curvature_loss + 64;
            let inverse = centre.evaluate(second, good + curvature_loss + 64).inverse();
            let step = centre.evaluate(first, bits).times(&inverse);
            let radius = (centre
                .evaluate(p, bits)
                .with_precision(64)
                .times(&inverse)
                .times(&BigComplex::real(Float::with_val(64, -2))))
            .sqrt();
            let (size, moved) = (radius.wide(), step.wide().order());
            centre = centre.with_precision(2 * good + 64).minus(&step);
            if !size.mantissa.is_finite() || moved >= previous {
                return Ok(None);
            }
            if moved < size.order() - 6 && a.head.order() - size.order() < good as i32 + 16 {
                let centre = centre.with_precision(node_bits(a.head.order() - size.order()).min(centre.precision()));
                return Ok((size.order() < apart.order() - 4)
                    .then(|| [centre.minus(&radius), centre.minus(&BigComplex::from_wide(-size))]));
            }
            budget.limits.check(Limit::NumberSize, 4 * u64::from(good))?;
            (good, previous) = (2 * good, moved.max(a.head.order() - 2 * good as i32 + 32));
        }
    }

    /// log₂ of the largest |aₖ||z|ᵏ, which rounding errors scale with.
    fn log_size(&self, z: Wide) -> f64 {
        let radius = z.log();
        self.heights.iter().enumerate().map(|(k, height)| height + k as f64 * radius).fold(f64::MIN, f64::max)
    }

    fn shift(&mut self, i: usize, by: Wide) {
        let node = &self.nodes[i];
        let z = node.z.with_precision(node_bits(node.head.order() - node.gap)).minus(&BigComplex::from_wide(-by));
        self.nodes[i] = Node { loss: node.loss, ..Node::new(z) };
    }

    /// bᵢ − bⱼ, for nodes that are not `close`.
    fn difference(&self, i: usize, j: usize) -> Wide {
        let (node, other) = (&self.nodes[i], &self.nodes[j]);
        (node.head - other.head) + (node.tail - other.tail)
    }

    /// bᵢ − bⱼ for every j.
    fn differences(&self, i: usize) -> Vec<Wide> {
        let node = &self.nodes[i];
        let mut row = Vec::from_iter((0..self.nodes.len()).map(|j| self.difference(i, j)));
        node.close.iter().for_each(|&(j, difference)| row[j] = difference);
        row
    }

    /// Recomputes the weights, evaluating p at the nodes that moved.
    fn regenerate(&mut self, budget: &Budget) -> Search<()> {
        loop {
            let moved = self.nodes.iter().filter(|node| node.value.is_none()).count();
            let words = self.nodes.iter().map(|node| node.loss as usize / 64).max().unwrap_or(0) + 2;
            let measured = each(&Vec::from_iter(0..self.nodes.len()), moved * words, |&i| self.measure(i, budget))?;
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
            let mut difference = self.difference(i, j);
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
        // The weight is wanted to 2^-56 of the gap.
        let log_size = self.log_size(node.head);
        let loss = (log_size - product.log() - f64::from(gap)).max(0.0) as u32 + 2 * self.nodes.len().ilog2() + 4;
        budget.limits.check(Limit::NumberSize, loss.into())?;
        let (value, loss) = match node.value {
            Some(value) if loss <= node.loss + 8 => (value, node.loss),
            _ if node.head.order() - gap + 60 <= POINT_BITS as i32 && !node.head.is_zero() => {
                (self.fixed_point.value_at(&node.z, log_size, loss + 56), loss)
            }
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
        let mut flat = Some(self.flattened(&moves));
        for _ in 0..MAX_SWEEPS {
            let mut unfinished = Vec::new();
            for i in active {
                budget.check()?;
                let is_plain = self.nodes[i].close.is_empty() && self.nodes[i].gap > -150;
                let sums = match flat.as_ref().filter(|_| is_plain).and_then(|flat| Some((flat, flat.sums(i)?))) {
                    Some((flat, sums)) => {
                        self.with_terms(sums, i, flat.left_out.iter().map(|&j| (j, self.difference(i, j))), &moves)
                    }
                    None => self.with_terms(Sums::EMPTY, i, self.differences(i).into_iter().enumerate(), &moves),
                };
                let (step, finished) = sums.step(moves[i], self.nodes[i].weight);
                if step.mantissa.is_finite() {
                    moves[i] = moves[i] - step;
                    flat = flat.and_then(|flat| flat.with_move(i, moves[i]));
                    unfinished.extend((!finished).then_some(i));
                }
            }
            active = unfinished;
        }
        Ok(moves)
    }

    fn flattened(&self, moves: &[Wide]) -> Flat {
        Flat::new(
            self.nodes.iter().zip(moves).map(|(node, &moved)| [node.head, node.tail, node.weight, moved]).collect(),
        )
    }

    /// Adds the terms of some nodes to the sums of node i. Each comes with its index j and with bᵢ − bⱼ.
    fn with_terms(&self, sums: Sums, i: usize, others: impl Iterator<Item = (usize, Wide)>, moves: &[Wide]) -> Sums {
        let (delta, Sums { mut rest, mut size, mut slope, mut poles }) = (moves[i], sums);
        for (j, difference) in others.filter(|row| row.0 != i) {
            let distance = difference + delta;
            let pole = distance.inverse();
            let term = self.nodes[j].weight * pole;
            (rest, size, slope) = (rest + term, size + term.size(), slope - term * pole);
            if !moves[j].is_zero() {
                poles = poles + pole - (distance - moves[j]).inverse();
            }
        }
        Sums { rest, size, slope, poles }
    }

    /// The settled roots, to at least `bits` relative bits.
    pub fn spectrum(&self, bits: u32, budget: &Budget) -> Search<Spectrum> {
        self.refined(bits, Accuracy::Roots, budget)
    }

    /// The settled roots, so close that their product has about `bits` correct bits.
    pub fn factors(&self, bits: u32, budget: &Budget) -> Search<Spectrum> {
        self.refined(bits, Accuracy::Factors, budget)
    }

    fn refined(&self, bits: u32, accuracy: Accuracy, budget: &Budget) -> Search<Spectrum> {
        budget.limits.check(Limit::NumberSize, bits.into())?;
        // A root whose conjugate can be no other root is real.
        let is_real = |&i: &usize| self.nodes[i].z.im.get_exp().is_none_or(|order| order < self.nodes[i].gap - 8);
        let (real, mut upper): (Vec<_>, Vec<_>) = (0..self.nodes.len()).partition(is_real);
        upper.retain(|&i| self.nodes[i].z.im.is_sign_positive());
        let (derivative, work) = (self.polynomial.derivative(), self.nodes.len() * (bits as usize / 32));
        Ok(Spectrum {
            real: each(&real, work, |&i| self.real_root(&self.nodes[i], &derivative, bits, budget))?,
            upper: each(&upper, work, |&i| self.upper_root(i, bits, accuracy, budget))?,
        })
    }

    /// The leading bits that a root has in common with one at this distance, and some for the sum over all the others.
    fn isolation(&self, node: &Node, gap: i32) -> u32 {
        (node.head.order() - gap).max(0) as u32 + self.nodes.len().ilog2()
    }

    /// By Newton's iteration at doubling precision.
    fn real_root(&self, node: &Node, derivative: &ZPoly, bits: u32, budget: &Budget) -> Search<BigComplex> {
        let ((z, mut good), isolation) = (node.root(), self.isolation(node, node.gap));
        let mut z = BigComplex::real(z.re);
        while good + isolation < bits {
            budget.check()?;
            let known = good;
            good = (2 * good - 4).min(bits - isolation);
            let slope = z.evaluate(derivative, good - known + node.loss + 32);
            let step = z.evaluate(&self.polynomial, good + node.loss + 32).re / slope.re;
            z = BigComplex::real(Float::with_val(good + isolation + 16, &z.re - &step));
        }
        Ok(z)
    }

    /// By Bairstow's iteration. Its errors are measured against the distance to the nearest root but the conjugate.
    fn upper_root(&self, i: usize, bits: u32, accuracy: Accuracy, budget: &Budget) -> Search<BigComplex> {
        let node = &self.nodes[i];
        let (z, good) = node.root();
        if good + self.isolation(node, node.gap) >= bits {
            return Ok(z);
        }
        let (across, differences) = (z.minus(&z.clone().conjugate()).wide(), self.differences(i));
        let others = || (0..self.nodes.len()).filter(|&j| j != i);
        let conjugate = others().min_by_key(|&j| (differences[j] - across).order());
        let distances = others().filter(|&j| Some(j) != conjugate).map(|j| differences[j].order());
        let gap = distances.fold(node.head.order(), i32::min);
        // The pair has so many more bits in common with each other than with the rest.
        let depth = (gap - across.order()).max(0) as u32;
        let (isolation, slack) = (self.isolation(node, gap), self.nodes.len().ilog2() + 2);
        let loss = node.loss.saturating_sub(2 * depth) + 2 * slack;
        let wanted = bits.saturating_sub(isolation) + slack + if accuracy == Accuracy::Roots { depth } else { 0 };

        // The imaginary part comes from its square, so it needs twice the depth. The steps are planned backwards from
        // there, which keeps all but the last one short.
        let mut known = good + depth;
        let earlier = |&later: &u32| Some((later + slack).div_ceil(2)).filter(|&own| own > known.max(slack + 1));
        let steps = Vec::from_iter(std::iter::successors(Some(wanted.max(2 * depth + good)), earlier));
        let stored = |good: u32| good + isolation + self.isolation(node, gap.max(across.order())) + 16;
        let mut factor = Quadratic::of(&z, stored(known));
        for good in steps.into_iter().rev() {
            budget.check()?;
            let working = [good, good.saturating_sub(known)].map(|own| own + loss + 32);
            (factor, known) = (factor.improved(&self.polynomial, working, stored(good)), good);
        }
        Ok(factor.root())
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
