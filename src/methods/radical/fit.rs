//! Fits rational functions Lⱼ/q to the roots in a sum, for `bounds.rs`. They must be so close that the claim stays true
//! when each root is replaced by its bound.
//!
//! The *slack* at a point is the amount by which the claim holds there, and a *share* is the part of it that the bounds
//! use up. The functions must be exact where the slack is zero. Elsewhere the largest share over the sample points is
//! made small, by least squares with Lawson's reweighting.

use fastrand::Rng;
use nalgebra::{DMatrix, DVector};
use rug::Rational;

use super::samples::{Care, ON_A_FACE, Samples, ZERO, value};
use crate::algebra::linear::null_space;
use crate::algebra::number::simplest_near;
use crate::linalg::dense::solve_positive_definite;
use crate::poly::number::height;
use crate::poly::{Monomial, Poly};

/// The fit uses this many of the random points, and the others test it.
const FITTED_POINTS: usize = 300;
const ITERATIONS: usize = 16;
/// A fit whose share is still above this after a few iterations is given up.
const HOPELESS: f64 = 30.0;
/// The largest share that is accepted. At 1, the bounds use up exactly all of the slack.
const MOST_SHARE: f64 = 1.0 + 1e-4;
/// A thorough search prefers a fit that stays below this share, as it is likely to hold between the samples too.
const SAFE_SHARE: f64 = 0.8;
/// A slack below this share of the sum's size cannot be told from rounding error.
const LEAST_SLACK: f64 = 1e-9;
/// Points are added at these distances from each zero of the slack, `NEIGHBOURS` at each distance.
const DISTANCES: [f64; 2] = [0.2, 0.01];
const NEIGHBOURS: usize = 8;
/// To get short coefficients, the fit is scaled so that its largest is each of these in turn, and rounded to integers.
const SCALES: [f64; 13] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 12.0, 16.0, 24.0, 48.0, 128.0, 1024.0];
/// The most coefficients in all the Lⱼ and q together.
const MOST_UNKNOWNS: usize = 80;

/// A coefficient times a monomial in the roots.
pub struct Summand {
    pub coefficient: Poly,
    pub monomial: Monomial,
    pub index: u32,
}

/// What Lⱼ/q stands for, and its degrees.
#[derive(Clone, Copy)]
pub struct Shape {
    /// Whether it approximates |cⱼ/c₀|·ρⱼ rather than ρⱼ.
    pub includes_coefficients: bool,
    /// Whether it approximates the reciprocal of that.
    pub is_inverted: bool,
    is_homogeneous: bool,
    numerator_degree: u32,
    denominator_degree: u32,
}

pub struct Approximation {
    pub numerators: Vec<Poly>,
    pub denominator: Poly,
}

/// The values of the sum and its parts at one sample point.
struct Reading {
    x: Vec<f64>,
    /// If the point is a zero of the slack, the multiple of it with integer coordinates.
    whole: Vec<f64>,
    ratios: Vec<f64>,
    /// Each cⱼ, and c₀.
    coefficients: Vec<f64>,
    constant: f64,
    /// −(c₀ + Σ cⱼ·ρⱼ), and the sum of the sizes of those terms.
    slack: f64,
    size: f64,
}

impl Reading {
    fn at(x: Vec<f64>, pivot: &Summand, summands: &[Summand]) -> Option<Self> {
        let ratio = |summand: &Summand| {
            let exponent = |i: usize| summand.monomial.exponent(i) as i32 - pivot.monomial.exponent(i) as i32;
            (0..x.len()).map(|i| x[i].powi(exponent(i))).product::<f64>()
        };
        let ratios: Vec<_> = summands.iter().map(ratio).collect();
        let coefficients: Vec<_> = summands.iter().map(|summand| value(&summand.coefficient, &x)).collect();
        let (constant, terms) =
            (value(&pivot.coefficient, &x), || ratios.iter().zip(&coefficients).map(|(ratio, c)| ratio * c));
        let (slack, size) = (-constant - terms().sum::<f64>(), constant.abs() + terms().map(f64::abs).sum::<f64>());
        (size.is_finite() && size > 0.0).then_some(Self {
            x,
            whole: Vec::new(),
            ratios,
            coefficients,
            constant,
            slack,
            size,
        })
    }

    /// The factor from `x` to `whole`.
    fn stretch(&self, variables: &[usize]) -> f64 {
        variables.iter().find(|&&i| self.x[i] != 0.0).map_or(1.0, |&i| self.whole[i] / self.x[i])
    }

    fn target(&self, j: usize, shape: Shape) -> f64 {
        let factor = if shape.includes_coefficients { (self.coefficients[j] / self.constant).abs() } else { 1.0 };
        (factor * self.ratios[j]).powi(if shape.is_inverted { -1 } else { 1 })
    }
}

pub struct Fitter<'a> {
    samples: &'a Samples<'a>,
    summands: &'a [Summand],
    zeros: Vec<Reading>,
    /// The first `fitted` of these are for the fit.
    readings: Vec<Reading>,
    fitted: usize,
    /// The first sample at twice its coordinates, which shows the degree of a homogeneous root.
    doubled: Option<Reading>,
}

/// The monomials of L and q, and the exact coefficients that meet the conditions at the zeros.
struct Space {
    shape: Shape,
    numerator: Vec<Monomial>,
    denominator: Vec<Monomial>,
    /// Each vector lists the coefficients of every Lⱼ, and then of q.
    basis: Vec<Vec<Rational>>,
}

fn values<'a>(monomials: &'a [Monomial], x: &'a [f64]) -> impl Iterator<Item = f64> {
    monomials.iter().map(|m| m.factors().map(|(i, e)| x[i].powi(e as i32)).product())
}

/// The short rational that a float is, if it is one.
fn recognised(x: f64) -> Option<Rational> {
    const MOST_BITS: u32 = 12;
    Some(simplest_near(&Rational::from_f64(x)?, &Rational::from_f64(1e-9 * x.abs().max(1e-3))?))
        .filter(|x| height(x) <= MOST_BITS)
}

impl<'a> Fitter<'a> {
    /// `None` if the claim seems false, or there are too few points.
    pub fn new(samples: &'a Samples<'a>, pivot: &Summand, summands: &'a [Summand]) -> Option<Self> {
        let read = |x| Reading::at(x, pivot, summands);
        let whole = samples
            .whole()
            .into_iter()
            .filter_map(|whole| Some(Reading { whole: whole.clone(), ..read(samples.feasible(whole)?)? }));
        let is_primitive = |zero: &Reading| [2.0, 3.0, 5.0].iter().all(|p| zero.whole.iter().any(|x| x % p != 0.0));
        let zeros: Vec<_> =
            whole.filter(|reading| reading.slack.abs() < ZERO * reading.size && is_primitive(reading)).collect();
        let (mut random, mut readings) = (Rng::with_seed(0), Vec::new());
        for (zero, distance) in
            zeros.iter().take(NEIGHBOURS).flat_map(|zero| DISTANCES.map(|distance| (zero, distance)))
        {
            let mut moved = |x: f64| match x == 0.0 {
                true if samples.care == Care::Thorough && random.bool() => ON_A_FACE,
                true => distance * distance * random.f64(),
                false => x * (1.0 + distance * (random.f64() - 0.5)),
            };
            let nearby =
                (0..8 * NEIGHBOURS).filter_map(|_| read(samples.feasible(zero.x.iter().map(|&x| moved(x)).collect())?));
            readings.extend(nearby.take(NEIGHBOURS));
        }
        let fitted = readings.len() + FITTED_POINTS;
        readings.extend(samples.random.iter().cloned().filter_map(read));
        if readings.iter().any(|reading| reading.slack < -1e3 * LEAST_SLACK * reading.size) {
            return None;
        }
        readings.retain(|reading| reading.slack > LEAST_SLACK * reading.size);
        let doubled = read(samples.with_roots(readings.get(..fitted)?[0].x.iter().map(|x| 2.0 * x).collect()));
        Some(Self { samples, summands, zeros, readings, fitted, doubled })
    }

    /// The sign of c₀, and then of each cⱼ.
    pub fn signs(&self) -> Vec<i32> {
        let tight = self.readings.iter().min_by(|a, b| (a.slack / a.size).total_cmp(&(b.slack / b.size)));
        let own = (0..self.summands.len())
            .map(|j| self.readings.iter().map(|reading| reading.coefficients[j].signum()).sum());
        tight
            .map(|reading| reading.constant)
            .into_iter()
            .chain(own)
            .map(|x: f64| if x < 0.0 { -1 } else { 1 })
            .collect()
    }

    /// The shapes worth a fit, lowest degree first.
    pub fn shapes(&self) -> Vec<Shape> {
        let mut shapes = Vec::new();
        for (numerator_degree, denominator_degree) in
            [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (2, 1), (1, 2), (2, 2), (3, 2), (3, 3)]
        {
            for (includes_coefficients, is_inverted) in [(false, false), (false, true), (true, false), (true, true)] {
                let shape = Shape {
                    includes_coefficients,
                    is_inverted,
                    is_homogeneous: true,
                    numerator_degree,
                    denominator_degree,
                };
                let growth = self
                    .doubled
                    .as_ref()
                    .map(|doubled| (doubled.target(0, shape) / self.readings[0].target(0, shape)).log2());
                let difference = f64::from(numerator_degree) - f64::from(denominator_degree);
                if self.samples.is_homogeneous()
                    && growth.is_some_and(|growth| (2.0 * growth - (2.0 * growth).round()).abs() < 1e-6)
                {
                    shapes.extend(growth.filter(|growth| (growth - difference).abs() < 1e-6).map(|_| shape));
                } else if numerator_degree >= denominator_degree {
                    let has_irrational_zero =
                        self.zeros.iter().any(|zero| self.samples.own.iter().any(|&i| recognised(zero.x[i]).is_none()));
                    shapes.push(Shape { is_homogeneous: has_irrational_zero, ..shape });
                }
            }
        }
        // Where an equation fixes the scale, a quotient that does not depend on the scale is the likeliest to do.
        if !self.samples.is_homogeneous() {
            shapes.sort_by_key(|shape| shape.is_homogeneous && shape.numerator_degree != shape.denominator_degree);
        }
        shapes
    }

    fn monomials(&self, degree: u32, is_homogeneous: bool) -> Vec<Monomial> {
        let mut monomials = Monomial::up_to(degree, &self.samples.own);
        // With a linear equation the forms of one degree span the rest, and keep the symmetry.
        let is_linear = self.samples.own.iter().any(|&variable| !self.samples.is_normal(&Monomial::power(variable, 1)));
        monomials
            .retain(|m| if is_homogeneous || is_linear { m.degree() == degree } else { self.samples.is_normal(m) });
        monomials
    }

    fn space(&self, shape: Shape) -> Option<Space> {
        let [numerator, denominator] = [shape.numerator_degree, shape.denominator_degree]
            .map(|degree| self.monomials(degree, shape.is_homogeneous));
        let (width, count) = (numerator.len(), self.summands.len());
        let unknowns = Some(count * width + denominator.len()).filter(|&unknowns| unknowns <= MOST_UNKNOWNS)?;
        let mut rows = Vec::new();
        for (zero, j) in self.zeros.iter().flat_map(|zero| (0..count).map(move |j| (zero, j))) {
            // A lower bound is exact where its root is zero, and any bound where its coefficient is.
            if zero.coefficients[j] == 0.0 || zero.coefficients[j] < 0.0 && zero.ratios[j] == 0.0 {
                continue;
            }
            // Forms are evaluated at the multiple of the zero that has integer coordinates.
            let x = if shape.is_homogeneous { &zero.whole } else { &zero.x };
            let stretch = if shape.is_homogeneous { zero.stretch(&self.samples.own) } else { 1.0 };
            let growth = stretch.powi(shape.numerator_degree as i32 - shape.denominator_degree as i32);
            let target = recognised(zero.target(j, shape) * growth)?;
            let mut row = vec![Rational::new(); unknowns];
            for (entry, value) in row[j * width..].iter_mut().zip(values(&numerator, x)) {
                *entry = recognised(value)?;
            }
            for (entry, value) in row[count * width..].iter_mut().zip(values(&denominator, x)) {
                *entry = -recognised(value)? * &target;
            }
            rows.push(row);
        }
        Some(Space { shape, numerator, denominator, basis: null_space(rows, unknowns) })
            .filter(|space| !space.basis.is_empty())
    }

    /// For each summand, the share of the slack that its bound uses up, paired with Lⱼ/(q·target). Then the value of q.
    fn losses(&self, reading: &Reading, space: &Space, unknowns: &[f64]) -> (Vec<(f64, f64)>, f64) {
        let width = space.numerator.len();
        let dot = |monomials: &[Monomial], from: usize| {
            values(monomials, &reading.x).zip(&unknowns[from..]).map(|(m, c)| m * c).sum::<f64>()
        };
        let q = dot(&space.denominator, self.summands.len() * width);
        let loss = |(j, summand): (usize, &Summand)| {
            let quotient = dot(&space.numerator, j * width) / q / reading.target(j, space.shape);
            let (t, k) = (if space.shape.is_inverted { quotient.recip() } else { quotient }, f64::from(summand.index));
            let relative = match reading.coefficients[j] > 0.0 {
                _ if !(t > 0.0 && q > 0.0) => f64::INFINITY,
                true => (t.powf(1.0 - k) + (k - 1.0) * t) / k - 1.0,
                false => 1.0 - k * t / (t.powf(k) + k - 1.0),
            };
            (relative * reading.coefficients[j].abs() * reading.ratios[j] / reading.slack, quotient)
        };
        (self.summands.iter().enumerate().map(loss).collect(), q)
    }

    /// Whether the bounds use up no more than a share of the slack at any point.
    fn holds(&self, space: &Space, unknowns: &[f64], most_share: f64) -> bool {
        self.readings.iter().all(|reading| {
            self.losses(reading, space, unknowns).0.iter().map(|(share, _)| share).sum::<f64>() <= most_share
        })
    }

    pub fn fit(&self, shape: Shape) -> Option<Approximation> {
        let space = self.space(shape)?;
        let basis = DMatrix::from_fn(space.basis[0].len(), space.basis.len(), |i, j| space.basis[j][i].to_f64());
        let best = self.least_share(&space, &basis)?;
        let rounded = || SCALES.iter().map(|scale| (&best * (scale / best.amax())).map(f64::round));
        let within = |share| rounded().find(|weights| self.holds(&space, (&basis * weights).as_slice(), share));
        let safe = if self.samples.care == Care::Thorough { within(SAFE_SHARE) } else { None };
        let weights = safe.or_else(|| within(MOST_SHARE))?;
        let exact = |i: usize| {
            space
                .basis
                .iter()
                .zip(&weights)
                .map(|(vector, &weight)| vector[i].clone() * weight as i64)
                .sum::<Rational>()
        };
        let polynomial =
            |monomials: &[Monomial], from: usize| Poly::from_terms(monomials.iter().cloned().zip((from..).map(exact)));
        let (width, count) = (space.numerator.len(), self.summands.len());
        Some(Approximation {
            numerators: (0..count).map(|j| polynomial(&space.numerator, j * width)).collect(),
            denominator: polynomial(&space.denominator, count * width),
        })
    }

    /// Minimises Σ weight·(Lⱼ/target − q)²/q̂² with Σ q/q̂ fixed, where q̂ is the q of the iteration before.
    fn least_share(&self, space: &Space, basis: &DMatrix<f64>) -> Option<DVector<f64>> {
        let (readings, width, count) = (&self.readings[..self.fitted], space.numerator.len(), self.summands.len());
        let mut emphasis = vec![1.0; readings.len()];
        let (mut unknowns, mut best) = (None::<DVector<f64>>, None::<(f64, DVector<f64>)>);
        for iteration in 0..ITERATIONS {
            let (mut normal, mut right) = (DMatrix::zeros(basis.nrows(), basis.nrows()), DVector::zeros(basis.nrows()));
            for (reading, emphasis) in readings.iter().zip(&emphasis) {
                let rough: f64 = values(&space.denominator, &reading.x).map(f64::abs).sum();
                let (losses, q) = unknowns
                    .as_ref()
                    .map(|unknowns| self.losses(reading, space, unknowns.as_slice()))
                    .unwrap_or_default();
                let q = if q > 1e-6 * rough { q } else { rough };
                let below = || (count * width..).zip(values(&space.denominator, &reading.x)).map(|(i, m)| (i, m / q));
                below().for_each(|(i, m)| right[i] += m);
                for j in 0..count {
                    let near = reading.coefficients[j].abs() * reading.ratios[j] / reading.slack / 2.0;
                    let usable = losses
                        .get(j)
                        .map(|(share, quotient)| share / (quotient - 1.0).powi(2))
                        .filter(|weight| weight.is_normal());
                    let (weight, scale) =
                        (emphasis * usable.unwrap_or(near).abs(), (reading.target(j, space.shape) * q).recip());
                    let above = (j * width..).zip(values(&space.numerator, &reading.x)).map(|(i, m)| (i, -m * scale));
                    let row: Vec<_> = above.chain(below()).filter(|_| scale.is_finite()).collect();
                    row.iter().for_each(|&(a, u)| row.iter().for_each(|&(b, v)| normal[(a, b)] += weight * u * v));
                }
            }
            let mut reduced = basis.tr_mul(&normal) * basis;
            reduced.set_diagonal(&reduced.diagonal().map(|d| d * (1.0 + 1e-10) + f64::MIN_POSITIVE));
            let solution = solve_positive_definite(&reduced, basis.tr_mul(&right))?;
            let solution = &solution / solution.amax();
            let current = unknowns.insert(basis * &solution);
            let share =
                |reading| self.losses(reading, space, current.as_slice()).0.iter().map(|(share, _)| share).sum::<f64>();
            let shares: Vec<_> =
                readings.iter().map(share).map(|share| if share.is_nan() { 0.0 } else { share }).collect();
            let worst = shares.iter().copied().fold(0.0, f64::max);
            if best.as_ref().is_none_or(|(least, _)| worst < *least) {
                best = Some((worst, solution));
            }
            if iteration == ITERATIONS / 3
                && shares.iter().filter(|&&share| share > HOPELESS).count() > readings.len() / 10
            {
                break;
            }
            emphasis
                .iter_mut()
                .zip(shares)
                .for_each(|(emphasis, share)| *emphasis *= (share / worst.min(2.0)).clamp(0.3, 4.0));
        }
        best.filter(|(share, _)| *share < 2.0).map(|(_, solution)| solution)
    }
}
