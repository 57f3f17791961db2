//! Removes a *parameter*: a variable x that occurs in no assumption but its own bounds.
//!
//! The claim is expanded as Σ cₖ·(x − a)ᵏ·(b − x)^(d − k), or in powers of the distance from a single bound. It holds
//! if each cₖ ≥ 0, and those are claims in the other variables.

use std::collections::BTreeSet;

use rug::Rational;
use rug::ops::Pow;

use crate::budget::{Search, first};
use crate::choices::method::Label;
use crate::derive::Found;
use crate::derive::script::{Script, line};
use crate::kernel::{Fact, Problem, Relation};
use crate::line::domain::Domain;
use crate::line::domain::{bounded_variable, domains};
use crate::poly::Poly;

/// Bernstein's basis of a higher degree has coefficients that are closer to the values.
const EXTRA_DEGREES: [u32; 2] = [0, 2];
/// The highest degree of a parameter in the claim.
const MOST_DEGREE: u32 = 6;

/// The parameter of the lowest degree. `None` if two tie, as in a symmetric claim, where no variable plays that part.
fn parameter(problem: &Problem, domains: &[Domain]) -> Option<usize> {
    let shared = problem.assumptions.iter().filter(|fact| bounded_variable(fact).is_none());
    let shared = BTreeSet::from_iter(shared.flat_map(|fact| fact.polynomial.variables()));
    let degree = |variable: usize| problem.goal.polynomial.degree_in(variable);
    let is_free = |&i: &usize| !shared.contains(&i) && domains[i].ends().next().is_some() && degree(i) <= MOST_DEGREE;
    let mut candidates = Vec::from_iter(problem.goal.polynomial.variables().into_iter().filter(is_free));
    candidates.sort_by_key(|&variable| degree(variable));
    match candidates[..] {
        [first, second, ..] if degree(first) == degree(second) => None,
        _ => candidates.first().copied(),
    }
}

/// Expands p in the distances of a variable x from the ends of its domain. In the polynomial returned, the coefficient
/// of xᵏ, times the scale returned, is that of (x − a)ᵏ·(b − x)^(degree − k) in p. With one end, it is that of the k-th
/// power of the distance from that end.
pub fn in_distances(p: &Poly, variable: usize, domain: &Domain, degree: u32) -> Option<(Poly, Rational)> {
    let (t, own_degree) = (Poly::variable(variable), p.degree_in(variable));
    match (domain.low(), domain.high()) {
        // x = (a + b·t)/(1 + t).
        (Some(a), Some(b)) if a < b => {
            let (numerator, denominator) = (Poly::constant(a) + t.scaled(b), Poly::constant(1) + &t);
            let term = |k| p.coefficient_of(variable, k) * numerator.pow(k) * denominator.pow(degree - k);
            Some((Poly::sum((0..=own_degree).map(term)), Rational::from(b - a).pow(-(degree as i32))))
        }
        (Some(a), None) if degree == own_degree => Some((p.substitute(variable, &(Poly::constant(a) + &t)), 1.into())),
        (None, Some(b)) if degree == own_degree => Some((p.substitute(variable, &(Poly::constant(b) - &t)), 1.into())),
        _ => None,
    }
}

pub fn settle(problem: &Problem, subproblem: impl Fn(&Problem) -> Search<Option<Found>>) -> Search<Option<Found>> {
    let domains = domains(problem);
    let Some(variable) = parameter(problem, &domains).filter(|_| !problem.goal.is_strict()) else { return Ok(None) };
    let own_degree = problem.goal.polynomial.degree_in(variable);
    first(EXTRA_DEGREES.into_iter().map(|extra| expanded(problem, variable, own_degree + extra, &subproblem)))
}

/// Proves each coefficient of the expansion of one degree in a parameter. The goal is not strict.
pub fn expanded(
    problem: &Problem,
    variable: usize,
    degree: u32,
    subproblem: &impl Fn(&Problem) -> Search<Option<Found>>,
) -> Search<Option<Found>> {
    let domain = &domains(problem)[variable];
    let others = Vec::from_iter(
        (0..problem.assumptions.len()).filter(|&i| problem.assumptions[i].polynomial.degree_in(variable) == 0),
    );
    let Some((expanded, scale)) = in_distances(&problem.goal.polynomial, variable, domain, degree) else {
        return Ok(None);
    };
    let (mut script, mut method) = (Script::refuting(problem), Label::Direct);
    let mut sum = vec![line(script.negation())];
    // The ends come first, as they are the likeliest to be sharp or false.
    for k in BTreeSet::from([0, degree]).into_iter().chain(1..degree) {
        let coefficient = Fact::new(expanded.coefficient_of(variable, k), Relation::NonNegative);
        let found = subproblem(&script.problem(coefficient.clone(), &others))?;
        let Some(found) = found.filter(|found| found.proof.is_derivation()) else { return Ok(None) };
        method = found.method;
        let term = line(script.lemma(coefficient, found.proof, others.clone())).scaled(&scale);
        let powers = domain.lower.iter().chain(&domain.upper).zip([k, degree - k]);
        sum.push(powers.fold(term, |term, (end, power)| end.multiply(term, power as usize)));
    }
    let absurd = script.sum(sum);
    Ok(script.close(absurd).map(|proof| proof.by(method)))
}
