//! The floating-point half of univsos2: finds P and Q with P² + Q² ≈ q − ε·H, for a positive polynomial q.
//!
//! The roots of q − ε·H come in conjugate pairs, and P + iQ is the product over one root of each pair. The coefficients
//! of H follow the Newton polygon of q, so 1/ε acts as a condition number: roots with a relative error well below ε are
//! enough. In the code, ε is 2^−`margin`.

use num_complex::Complex64;
use rug::{Float, Integer, Rational};

use super::absorb::{Piece, Range, Target};
use super::failure::Failure;
use crate::algebra::number::midpoint;
use crate::budget::{Budget, Search};
use crate::poly::ZPoly;
use crate::roots::aberth::{self, Scaled};
use crate::roots::{BigComplex, Solver, Spectrum};

/// f64 is tried only while ε is at least 2^−`FLOAT_MARGIN`.
const FLOAT_MARGIN: u32 = 46;

/// One root of each conjugate pair of q, or of q(t²) on the half-line, in a stable order for
/// multiplying out. Alternating between the half-planes avoids cancellation in P² + Q².
pub fn factor_roots(spectrum: Spectrum, range: Range) -> Vec<BigComplex> {
    let by_argument = |roots: Vec<BigComplex>| {
        let mut keyed: Vec<_> = roots.into_iter().map(|z| (z.argument(), z)).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        keyed.into_iter().map(|pair| pair.1)
    };
    let mut roots = Vec::new();
    for (index, y) in by_argument(spectrum.upper.into_iter().chain(spectrum.real).collect()).enumerate() {
        let paired = range == Range::HalfLine && !y.im.is_zero();
        let t = if range == Range::Line { y } else { y.sqrt() };
        let t = if index % 2 == 1 { t.conjugate() } else { t };
        roots.extend(paired.then(|| BigComplex { re: -t.re.clone(), im: t.im.clone() }));
        roots.push(t);
    }
    // In bit-reversed order every partial product has its roots spread around the circle.
    let mut spread: Vec<_> = by_argument(roots).enumerate().collect();
    spread.sort_by_key(|pair| pair.0.reverse_bits());
    spread.into_iter().map(|pair| pair.1).collect()
}

pub fn real_and_imaginary(coefficients: Vec<BigComplex>) -> [Vec<Float>; 2] {
    let (re, im) = coefficients.into_iter().map(|c| (c.re, c.im)).unzip();
    [re, im]
}

/// 2^exponent·x.
fn scaled_float(x: f64, exponent: f64) -> Float {
    Float::with_val(53, x * (exponent - exponent.floor()).exp2()) << exponent.floor() as i32
}

/// The pieces of the target, from roots in f64; `None` if that precision is not enough.
pub fn in_f64(target: &Target<'_>, budget: &Budget) -> Result<Option<Vec<Piece>>, Failure> {
    let Some(scaled) = Scaled::new(target.q, &target.heights) else { return Ok(None) };
    let (coefficients, line) = (&scaled.coefficients, target.range == Range::Line);
    let mut roots = scaled.start(&target.heights, line);
    aberth::iterate(coefficients, &mut roots, line, aberth::ROUGH, budget)?;

    // q/H is least near the roots of q, so it is sampled there to choose ε.
    let polygon = target
        .heights
        .iter()
        .enumerate()
        .map(|(k, h)| if target.perturbs(k) { scaled.power(k, h.ceil()) } else { 0.0 });
    let polygon: Vec<_> = polygon.collect();
    let points = roots.iter().flat_map(|z| [z.re, z.norm_sqr().sqrt().copysign(if line { z.re } else { 1.0 })]);
    let points: Vec<_> = points.chain([0.0, 1.0, -1.0, f64::INFINITY]).filter(|&y| line || y >= 0.0).collect();
    let ratios = aberth::ratios(coefficients, &polygon, &points);
    let (lowest, ratio) = ratios.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    if ratio < 0.0
        && let Some(y) = scaled_float(lowest, scaled.stretch).to_rational().filter(|y| target.q.sign_at(y).is_lt())
    {
        return Err(Failure::False(Some(y)));
    }
    let estimate = if ratio > 0.0 { (0.6 - ratio.log2()).ceil() as u32 } else { FLOAT_MARGIN + 1 };
    for margin in [estimate, estimate + 3].into_iter().filter(|&margin| margin <= FLOAT_MARGIN) {
        let epsilon = (-f64::from(margin)).exp2();
        let lowered: Vec<_> = coefficients.iter().zip(&polygon).map(|(c, h)| c - epsilon * h).collect();
        // A slight rotation lets two real roots leave the axis, or a conjugate pair land on it.
        let turn = if line { Complex64::ONE } else { Complex64::new(1.0, 1e-6) };
        let mut moved: Vec<_> = roots.iter().map(|z| z * turn).collect();
        // Convergence is cubic, and a large ε needs few bits, so the first try stops early. The second converges fully.
        let enough = (epsilon / coefficients.len() as f64).cbrt().clamp(aberth::FINE, aberth::ROUGH / 2.0);
        let last_step = if margin == estimate { enough } else { aberth::FINE };
        if aberth::iterate(&lowered, &mut moved, line, last_step, budget)?
            && let Some(parts) = float_factor(&moved, lowered[target.q.degree()], &scaled, target.range)
            && let Some(pieces) = target.finish(&parts, margin)
        {
            return Ok(Some(pieces));
        }
    }
    Ok(None)
}

fn float_factor(roots: &[Complex64], lead: f64, scaled: &Scaled, range: Range) -> Option<[Vec<Float>; 2]> {
    let big = |re, im| BigComplex { re: Float::with_val(53, re), im: Float::with_val(53, im) };
    let (real, complex): (Vec<Complex64>, Vec<Complex64>) =
        roots.iter().partition(|z| range == Range::HalfLine && z.im.abs() < 1e-8 * z.re.abs());
    let upper: Vec<_> = complex.iter().filter(|z| z.im > 0.0).map(|z| big(z.re, z.im)).collect();
    if real.iter().any(|z| z.re > 0.0) || real.len() + 2 * upper.len() + 1 != scaled.coefficients.len() {
        return None;
    }
    let chosen = factor_roots(Spectrum { real: real.iter().map(|z| big(z.re, 0.0)).collect(), upper }, range);
    let chosen: Vec<_> = chosen.iter().map(|z| Complex64::new(z.re.to_f64(), z.im.to_f64())).collect();
    let stretch = if range == Range::Line { scaled.stretch } else { scaled.stretch / 2.0 };
    let unscaled = |(k, c): (usize, f64)| scaled_float(c, scaled.size / 2.0 - k as f64 * stretch);
    Some(aberth::expand(lead.sqrt(), &chosen).map(|part| part.into_iter().enumerate().map(unscaled).collect()))
}

/// The pieces of the target, at whatever precision it needs. ε shrinks until q − ε·H has no root in the range.
pub fn in_multiprecision(target: &Target<'_>, budget: &Budget) -> Result<Vec<Piece>, Failure> {
    let mut solver = Solver::new(target.q, budget)?;
    solver.settle(budget)?;
    let spectrum = solver.spectrum(0, budget)?;
    check_rootless(target.q, &spectrum, target.range)?;
    let mut margin = estimate_margin(target, &solver, &spectrum);
    let mut retreat = 4;
    loop {
        budget.begin(format_args!("univsos2: a perturbation of 2^-{margin}"))?;
        let exponent = |k: usize| target.heights[k].ceil() as usize;
        let lowered =
            |(k, c): (usize, &Integer)| Integer::from(c << margin) - (Integer::from(target.perturbs(k)) << exponent(k));
        let lowered = ZPoly::new(target.q.coefficients().iter().enumerate().map(lowered).collect());
        let lead = lowered.lead().clone();
        solver.retarget(lowered);
        solver.settle(budget)?;
        if solver.spectrum(0, budget)?.real.iter().all(|z| target.range == Range::HalfLine && z.re < 0) {
            return Ok(factor_until_exact(target, &solver, &lead, margin, budget)?);
        }
        margin += retreat;
        retreat *= 2;
    }
}

/// Fails, with a point between two roots if there is one, when q has a root in the range.
pub fn check_rootless(q: &ZPoly, spectrum: &Spectrum, range: Range) -> Result<(), Failure> {
    let inside = spectrum.real.iter().filter(|z| range == Range::Line || z.re > 0);
    let mut roots: Vec<Rational> = inside.filter_map(|z| z.re.to_rational()).collect();
    roots.sort();
    let mut between = roots.windows(2).map(|pair| midpoint(&pair[0], &pair[1]));
    if roots.is_empty() { Ok(()) } else { Err(Failure::False(between.find(|y| q.sign_at(y).is_lt()))) }
}

/// An estimate of −log₂ of the least value of q/H, from samples near the roots.
fn estimate_margin(target: &Target<'_>, solver: &Solver, spectrum: &Spectrum) -> u32 {
    let roots = spectrum.upper.iter().chain(&spectrum.real);
    let points = roots.flat_map(|z| [z.re.clone(), z.with_precision(32).norm().sqrt()]);
    let depth = |y: Float| {
        let radius = BigComplex::real(y.clone()).log();
        let terms = || {
            target
                .heights
                .iter()
                .enumerate()
                .filter(|h| target.perturbs(h.0))
                .map(|(k, h)| h.ceil() + k as f64 * radius)
        };
        let top = terms().fold(f64::MIN, f64::max);
        top + terms().filter(|term| *term > top - 12.0).map(|term| (term - top).exp2()).sum::<f64>().log2()
            - solver.log_value(&y)
    };
    points.filter(|y| *y > 0 || *y < 0 && target.range == Range::Line).map(depth).fold(1.0, f64::max) as u32 + 3
}

fn factor_until_exact(
    target: &Target<'_>,
    solver: &Solver,
    lead: &Integer,
    margin: u32,
    budget: &Budget,
) -> Search<Vec<Piece>> {
    let slack = 2 * target.q.degree().ilog2() + 16;
    let mut bits = margin + slack + 8;
    loop {
        let roots = factor_roots(solver.factors(bits, budget)?, target.range);
        let lead = (Float::with_val(bits + slack, lead) >> margin).sqrt();
        let parts = real_and_imaginary(BigComplex::expand(lead, &roots, budget)?);
        match target.finish(&parts, margin) {
            Some(pieces) => return Ok(pieces),
            None => bits = (bits + bits / 2).max(margin + 2 * target.cancellation(&parts) + slack),
        }
    }
}
