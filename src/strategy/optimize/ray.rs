//! A curve along which the objective falls without bound.

use rug::Rational;

use crate::budget::{Budget, Reason, Search};
use crate::kernel::{Claim, Fact, Problem, Relation, Verdict, Verified};
use crate::line::cells::Cells;
use crate::poly::Poly;
use crate::strategy::search::{Choices, settle};

/// For t ≥ `start` the curve is feasible, and the objective falls without bound.
pub struct Descent {
    pub curve: Vec<Poly>,
    pub start: Rational,
    pub evidence: Vec<Verified>,
}

/// The evidence that the objective falls without bound as t grows, if it does.
pub fn ray(problem: &Problem, curve: Vec<Poly>, budget: &Budget) -> Search<Option<Descent>> {
    let along = problem.map(1, |p| p.compose(&curve));
    let objective = along.goal.polynomial.to_dense();
    let holds_at_infinity = |fact: &Fact| fact.relation.admits(fact.polynomial.to_dense().lead().cmp0());
    if objective.degree() == 0 || objective.lead() > 0 || !along.assumptions.iter().all(holds_at_infinity) {
        return Ok(None);
    }
    let falls =
        Fact::new(Poly::variable(0).scaled(&(objective.lead() / 2u32)) - along.goal.polynomial, Relation::NonNegative);
    let as_inequality = |fact: Fact| {
        if fact.is_equation() { Fact::new(-fact.polynomial.pow(2), Relation::NonNegative) } else { fact }
    };
    let goals: Vec<_> = std::iter::once(falls).chain(along.assumptions.into_iter().map(as_inequality)).collect();
    let dense: Vec<_> = goals.iter().map(|goal| goal.polynomial.to_dense()).collect();
    let start =
        Cells::new(&dense.iter().map(|p| p.numerator()).collect::<Vec<_>>(), budget)?.samples.pop().unwrap_or_default();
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
