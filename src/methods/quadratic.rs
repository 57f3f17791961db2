//! Settles a quadratic claim in many variables by Shor's relaxation, which is in `gram/quadratic.rs`.
//!
//! Where the relaxation is too weak, the box is cut along the variable whose products it gets most wrong, and each half
//! is relaxed again. This is spatial branch and bound.

use rug::Rational;

use super::linear;
use crate::algebra::number::simplest_near;
use crate::budget::{Budget, Search, attempt};
use crate::choices::method::Method;
use crate::derive::cases::in_cases;
use crate::derive::{Derivation, Found};
use crate::gram::quadratic::{Doubt, Products, Quadratic};
use crate::kernel::Problem;
use crate::line::domain::domains;
use crate::poly::Poly;
use crate::presolve::bounds::{on_its_box, propagated, tightest};
use crate::presolve::reduction::Reduction;
use crate::refute::falsify::Falsifier;
use crate::statement::hints::WrittenSquare;

/// The relaxation alone, with ever more products of the linear facts.
pub fn settle(problem: &Problem, budget: &Budget) -> Search<Option<Found>> {
    Ok(relaxed(problem, &[Products::Bounds, Products::All], budget)?.ok())
}

/// The relaxation with a name for each quadratic whose square is written in an assumption, for a quadratic claim.
pub fn with_named_squares(problem: &Problem, squares: &[WrittenSquare], budget: &Budget) -> Search<Option<Found>> {
    let named = (problem.goal.polynomial.degree() <= 2).then(|| Reduction::with_named_squares(problem, squares));
    let Some(named) = named.flatten() else { return Ok(None) };
    let mut reductions = vec![named];
    while let Some(Reduction { problem, .. }) = reductions.last()
        && problem.equations().any(|equation| equation.degree() == 1)
        && let Some(smaller) = Reduction::substituted(problem)
    {
        budget.check()?;
        reductions.push(smaller);
    }
    let compressed = Reduction::compressed(&reductions[reductions.len() - 1].problem);
    let found = relaxed(&compressed.problem, &[Products::Bounds], budget)?.ok();
    reductions.push(compressed);
    Ok(found.and_then(|found| reductions.iter().try_rfold(found, |found, reduction| reduction.lift(found))))
}

/// Tries each set of products in turn. The inner `Err` holds the polynomial at whose zero to cut, if there is one.
fn relaxed(problem: &Problem, tiers: &[Products], budget: &Budget) -> Search<Result<Found, Option<Poly>>> {
    let (scaled, mut cut) = (on_its_box(problem), None);
    for program in tiers.iter().filter_map(|&products| Quadratic::new(&scaled.problem, products)) {
        let proof = match attempt(program.prove(budget))? {
            Some(Ok(sum)) => Some(Derivation::default().identity(sum)),
            Some(Err(doubt)) => {
                cut = best_cut(&scaled.problem, &doubt);
                let start = doubt.moments.point(problem.variables);
                start.map_or(Ok(None), |start| Falsifier::new(&scaled.problem, 0, budget).refute_from(&start))?
            }
            None => None,
        };
        if let Some(found) = proof.and_then(|proof| scaled.lift(proof.by(Method::Sdp))) {
            return Ok(Ok(found));
        }
    }
    let unscaled = |cut: Poly| {
        if scaled.embedding.variables.is_empty() { cut } else { cut.compose(&scaled.embedding.variables).primitive().1 }
    };
    Ok(Err(cut.map(unscaled)))
}

/// Cuts the worst variable at its first moment, but within the middle half of its interval.
fn best_cut(problem: &Problem, doubt: &Doubt) -> Option<Poly> {
    let mut errors = vec![0.0; problem.variables];
    for p in problem.facts().map(|fact| fact.polynomial.near_unit()) {
        for (monomial, c) in p.terms().filter(|(monomial, _)| monomial.degree() == 2) {
            let (i, j) = (monomial.factors().next()?.0, monomial.arity() - 1);
            [i, j].into_iter().for_each(|variable| errors[variable] += (c.to_f64() * doubt.covariance[(i, j)]).abs());
        }
    }
    let domains = domains(problem);
    let bounded = (0..problem.variables)
        .filter_map(|i| Some((i, domains[i].low()?, domains[i].high()?)))
        .filter(|(_, low, high)| low < high);
    let (variable, low, high) = bounded.max_by(|a, b| errors[a.0].total_cmp(&errors[b.0]))?;
    let quarter = Rational::from(high - low) / 4u32;
    let mean =
        Rational::from_f64(*doubt.moments.0.get(&variable)?)?.max(low.clone() + &quarter).min(high.clone() - &quarter);
    Some(Poly::variable(variable) - Poly::constant(simplest_near(&mean, &(quarter / 4u32))))
}

/// Branch and bound. `allowance` counts down the relaxations that may still be solved.
pub fn by_branching(problem: &Problem, allowance: &mut usize, budget: &Budget) -> Search<Option<Found>> {
    let Some(left) = allowance.checked_sub(1) else { return Ok(None) };
    *allowance = left;
    let boxed = tightest(propagated(problem));
    let found = match linear::settle(&boxed.problem, budget)? {
        Some(found) => Some(found),
        None => match relaxed(&boxed.problem, &[Products::All], budget)? {
            Ok(found) => Some(found),
            Err(Some(cut)) => in_cases(&boxed.problem, cut, |half| by_branching(half, allowance, budget))?,
            Err(None) => None,
        },
    };
    Ok(found.and_then(|found| boxed.lift(found)))
}
