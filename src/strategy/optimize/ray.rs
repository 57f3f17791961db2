//! A curve along which the objective falls without bound.

use std::collections::BTreeSet;

use fastrand::Rng;
use rug::Rational;

use crate::budget::{Budget, Reason, Search};
use crate::kernel::{Claim, Fact, Problem, Relation, Verdict, Verified};
use crate::line::cells::Cells;
use crate::line::domain::Domain;
use crate::line::domain::domains;
use crate::poly::{Monomial, Poly};
use crate::strategy::search::{Choices, settle};

/// For t ≥ `start` the curve is feasible, and the objective falls without bound.
pub struct Descent {
    /// Each coordinate, as a polynomial in t (variable 0) and 1/t (variable 1).
    pub curve: Vec<Poly>,
    pub start: Rational,
    pub evidence: Vec<Verified>,
}

/// The evidence that the objective falls without bound as t grows, if it does.
pub fn ray(problem: &Problem, curve: Vec<Poly>, budget: &Budget) -> Search<Option<Descent>> {
    let curve: Vec<_> = curve.iter().map(cancelled).collect();
    // A power of t clears the denominators. It is positive, as such a curve starts above zero.
    let cleared = |p: &Poly| cancelled(&(p * Poly::variable(0).pow(p.degree_in(1))));
    let laurent = cancelled(&problem.goal.polynomial.compose(&curve));
    let objective = laurent.coefficient_of(1, 0).to_dense();
    if objective.degree() == 0 || objective.lead() > 0 {
        return Ok(None);
    }
    let along = problem.map(1, |p| cleared(&cancelled(&p.compose(&curve))));
    let holds_at_infinity = |fact: &Fact| fact.relation.admits(fact.polynomial.to_dense().lead().cmp0());
    if !along.assumptions.iter().all(holds_at_infinity) {
        return Ok(None);
    }
    let falls =
        Fact::new(cleared(&(Poly::variable(0).scaled(&(objective.lead() / 2u32)) - laurent)), Relation::NonNegative);
    let as_inequality = |fact: Fact| {
        if fact.is_equation() { Fact::new(-fact.polynomial.pow(2), Relation::NonNegative) } else { fact }
    };
    let goals: Vec<_> = std::iter::once(falls).chain(along.assumptions.into_iter().map(as_inequality)).collect();
    let dense: Vec<_> = goals.iter().map(|goal| goal.polynomial.to_dense()).collect();
    let start =
        Cells::new(&dense.iter().map(|p| p.numerator()).collect::<Vec<_>>(), budget)?.samples.pop().unwrap_or_default();
    let start = if curve.iter().any(|x| x.degree_in(1) > 0) { start.max(1.into()) } else { start };
    let variables = vec!["t".to_owned()];
    let proved = |goal| {
        let assumptions = vec![Fact::new(Poly::variable(0) - Poly::constant(&start), Relation::NonNegative)];
        let found = settle(
            &Claim { variables: variables.clone(), problem: Problem { variables: 1, goal, assumptions } },
            Choices::default(),
            budget,
        )?;
        if found.verdict() == Verdict::Proved { Ok(found) } else { Err(Reason::Bug("a ray is not feasible".into())) }
    };
    let evidence = goals.into_iter().map(proved).collect::<Search<_>>()?;
    Ok(Some(Descent { curve, start, evidence }))
}

/// A polynomial in t and 1/t, with no term that has both.
fn cancelled(p: &Poly) -> Poly {
    Poly::from_terms(p.terms().map(|(monomial, c)| {
        let common = monomial.exponent(0).min(monomial.exponent(1));
        (Monomial::new([monomial.exponent(0) - common, monomial.exponent(1) - common]), c)
    }))
}

/// Random curves xᵢ = cᵢ·t^kᵢ with powers of either sign. Each equation is solved for a variable whose coefficient is one such term.
pub fn hyperbolas(problem: &Problem, count: usize) -> impl Iterator<Item = Vec<Poly>> {
    let (mut random, domains) = (Rng::with_seed(0), domains(problem));
    (0..count).filter_map(move |_| {
        let mut coordinate = |domain: &Domain| match random.i32(-2..=2) {
            _ if domain.low().and(domain.high()).is_some() && random.bool() => Poly::constant(domain.sample()),
            power => {
                let negative = domain.low().is_none() && (domain.high().is_some() || random.bool());
                Poly::term(Monomial::power(usize::from(power < 0), power.unsigned_abs()), if negative { -1 } else { 1 })
            }
        };
        let mut curve: Vec<_> = domains.iter().map(&mut coordinate).collect();
        let mut fixed = BTreeSet::new();
        for equation in problem.equations() {
            let linear = equation.variables().into_iter().filter(|i| equation.degree_in(*i) == 1 && !fixed.contains(i));
            let variable = random.choice(Vec::from_iter(linear))?;
            let [rest, slope] =
                [0, 1].map(|power| cancelled(&equation.coefficient_of(variable, power).compose(&curve)));
            let (monomial, c) = slope.terms().next().filter(|_| slope.len() == 1)?;
            curve[variable] =
                rest * Poly::term(Monomial::new([monomial.exponent(1), monomial.exponent(0)]), -c.recip());
            fixed.extend(equation.variables());
        }
        Some(curve)
    })
}
