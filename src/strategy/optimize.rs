//! Certified infima: an estimate, a proof just below it and a point just above it.

use rug::Rational;

use super::search::{Choices, settle, settle_briefly};
use crate::algebra::number::{magnitude, power_of_two, simplest_between, simplest_near};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::kernel::{Claim, Fact, Problem, Relation, Verdict, Verified};
use crate::line::cells::Cells;
use crate::line::domain::Known;
use crate::line::infimum;
use crate::method::Method;
use crate::poly::Poly;
use crate::poly::number::height;
use crate::presolve::reduction::{Reduction, identity_map};
use crate::refute::falsify::{Falsifier, Lowest};
use crate::refute::low_point::LowPoint;

/// The random curves along which to look for a ray, and the starts of descent.
const TRIES: usize = 60;
/// Each relaxation widens the gap sixteenfold, so these reach from the narrowest gap past any scale of interest.
const MAX_RELAXATIONS: usize = 24;

/// lower ≤ optimum ≤ upper, with evidence for both ends.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enclosure {
    /// The lower end.
    pub lower: Rational,
    /// The upper end; the same as the lower when the optimum is attained and rational.
    pub upper: Rational,
    /// The proof that no feasible point goes beyond the outer end: `lower` for a minimum, `upper` for a maximum.
    pub bound: Verified,
    /// A feasible point that reaches the inner end, as a counterexample to the claim that none does.
    pub witness: Verified,
}

/// For t ≥ `start` the curve is feasible, and the objective falls without bound.
pub struct Descent {
    pub curve: Vec<Poly>,
    pub start: Rational,
    pub evidence: Vec<Verified>,
}

pub enum Infimum {
    Enclosed(Box<Enclosure>),
    Unbounded(Descent),
    Infeasible(Box<Verified>),
}

pub struct Minimizer<'a> {
    pub claim: &'a Claim,
    pub gap: &'a Rational,
    pub choices: Choices,
    pub budget: &'a Budget,
}

impl Minimizer<'_> {
    fn objective(&self) -> &Poly {
        &self.claim.problem.goal.polynomial
    }

    fn with_goal(&self, polynomial: Poly, relation: Relation) -> Claim {
        Claim { variables: self.claim.variables.clone(), problem: self.claim.problem.with_goal(polynomial, relation) }
    }

    /// Settles "the objective is at least (or above) this level".
    fn compare(&self, level: &Rational, relation: Relation, rounds: usize) -> Search<Verified> {
        let claim = self.with_goal(self.objective() - Poly::constant(level), relation);
        if self.choices.method == Method::Auto {
            return settle_briefly(&claim, rounds, self.budget);
        }
        settle(&claim, self.choices, self.budget)
    }

    /// The enclosure, if the lower end is proved and the upper end is reached.
    fn enclosure(&self, lower: Rational, upper: Rational, rounds: usize) -> Search<Option<Infimum>> {
        let expect =
            |result, verdict| attempt(result).map(|found| found.filter(|found: &Verified| found.verdict() == verdict));
        let Some(witness) = expect(self.compare(&upper, Relation::Positive, 1), Verdict::Refuted)? else {
            return Ok(None);
        };
        let bound = expect(self.compare(&lower, Relation::NonNegative, rounds), Verdict::Proved)?;
        Ok(bound.map(|bound| Infimum::Enclosed(Box::new(Enclosure { lower, upper, bound, witness }))))
    }

    pub fn run(&self) -> Search<Infimum> {
        let feasible = settle(
            &self.with_goal(Poly::constant(-1), Relation::NonNegative),
            Choices { method: Method::Auto, ..self.choices },
            self.budget,
        )?;
        if feasible.verdict() == Verdict::Proved {
            return Ok(Infimum::Infeasible(Box::new(feasible)));
        }
        // Equations that can be solved for a variable often leave only one.
        let (mut reduced, mut curve) = (self.claim.problem.clone(), identity_map(self.claim.variables.len()));
        while reduced.variables != 1 {
            let spare = reduced.occurring().len() < reduced.variables || reduced.variables == 0;
            let Some(step) =
                spare.then(|| Reduction::compressed(&reduced)).or_else(|| Reduction::substituted(&reduced))
            else {
                break;
            };
            curve = curve.iter().map(|x| x.compose(step.coordinates.as_deref().unwrap_or_default())).collect();
            reduced = step.problem;
        }
        let through = |inner: Vec<Poly>| self.ray(curve.iter().map(|x| x.compose(&inner)).collect());
        if reduced.variables == 1 {
            for direction in [Poly::variable(0), -Poly::variable(0)] {
                if let Some(ray) = through(vec![direction])? {
                    return Ok(Infimum::Unbounded(ray));
                }
            }
            let (lower, upper) = infimum::enclose(
                &reduced.goal.polynomial.to_dense(),
                &Known::assumptions(&reduced),
                self.gap,
                self.budget,
            )?;
            let cause = "the method cannot prove the bound; try the method `auto`";
            return self.enclosure(lower, upper, 1)?.ok_or_else(|| Reason::NotApplicable(cause.into()));
        }
        let mut falsifier = Falsifier::new(&reduced, 0, self.budget);
        for _ in 0..TRIES {
            if let Some(ray) = through(falsifier.random_curve())? {
                return Ok(Infimum::Unbounded(ray));
            }
        }
        self.by_descent(&feasible)
    }

    /// Descends to an estimate and tries to certify it, exactly if it looks rational. A counterexample
    /// restarts the descent; a bound that cannot be proved is relaxed.
    fn by_descent(&self, feasible: &Verified) -> Search<Infimum> {
        let mut falsifier = Falsifier::new(&self.claim.problem, 0, self.budget);
        let floats = |found: &Verified| {
            found.certificate().point().map(|point| point.iter().map(Rational::to_f64).collect::<Vec<_>>())
        };
        let mut starts: Vec<_> = (0..TRIES).map(|_| falsifier.random_start()).chain(floats(feasible)).collect();
        let mut gap = self.gap.clone();
        for _ in 0..MAX_RELAXATIONS {
            starts.drain(..).try_for_each(|start| falsifier.descend(&start).map(drop))?;
            let Some(Lowest { point, .. }) = &falsifier.lowest else { break };
            let polished = LowPoint(point).polished(&self.claim.problem, self.budget)?;
            let estimate = self.objective().value_at(polished.as_ref().unwrap_or(point));
            if let Some(guess) = short_guess(&estimate)
                && let Some(exact) = self.enclosure(guess.clone(), guess, 1)?
            {
                return Ok(exact);
            }
            let between = |a: i32, b: i32| {
                simplest_between(
                    Some(&(gap.clone() * a / 8u32 + &estimate)),
                    Some(&(gap.clone() * b / 8u32 + &estimate)),
                )
            };
            let (lower, upper) = (between(-6, -5), between(1, 2));
            match attempt(self.compare(&lower, Relation::NonNegative, 2))? {
                Some(found) if found.verdict() == Verdict::Refuted => {
                    starts.extend(floats(&found));
                    let before = falsifier.lowest.as_ref().map(|lowest| lowest.value);
                    starts.drain(..).try_for_each(|start| falsifier.descend(&start).map(drop))?;
                    if falsifier.lowest.as_ref().map(|lowest| lowest.value) < before {
                        continue;
                    }
                }
                Some(bound) => match attempt(self.compare(&upper, Relation::Positive, 2))? {
                    Some(witness) if witness.verdict() == Verdict::Refuted => {
                        return Ok(Infimum::Enclosed(Box::new(Enclosure { lower, upper, bound, witness })));
                    }
                    _ => {}
                },
                None => {}
            }
            gap = (gap * 16u32).max(power_of_two(-32));
        }
        Err(Reason::Exhausted(
            "no lower bound was proved, and no ray to infinity was found; a bound on each variable may help".into(),
        ))
    }

    /// The evidence that the objective falls without bound as t grows, if it does.
    fn ray(&self, curve: Vec<Poly>) -> Search<Option<Descent>> {
        let along = self.claim.problem.map(1, |p| p.compose(&curve));
        let objective = along.goal.polynomial.to_dense();
        let holds_at_infinity = |fact: &Fact| fact.relation.admits(fact.polynomial.to_dense().lead().cmp0());
        if objective.degree() == 0 || objective.lead() > 0 || !along.assumptions.iter().all(holds_at_infinity) {
            return Ok(None);
        }
        let falls = Fact::new(
            Poly::variable(0).scaled(&(objective.lead() / 2u32)) - along.goal.polynomial,
            Relation::NonNegative,
        );
        let as_inequality = |fact: Fact| {
            if fact.is_equation() { Fact::new(-fact.polynomial.pow(2), Relation::NonNegative) } else { fact }
        };
        let goals: Vec<_> = std::iter::once(falls).chain(along.assumptions.into_iter().map(as_inequality)).collect();
        let dense: Vec<_> = goals.iter().map(|goal| goal.polynomial.to_dense()).collect();
        let start = Cells::new(&dense.iter().map(|p| p.numerator()).collect::<Vec<_>>(), self.budget)?
            .samples
            .pop()
            .unwrap_or_default();
        let variables = vec!["t".to_owned()];
        let proved = |goal| {
            let assumptions = vec![Fact::new(Poly::variable(0) - Poly::constant(&start), Relation::NonNegative)];
            let found = settle(
                &Claim { variables: variables.clone(), problem: Problem { variables: 1, goal, assumptions } },
                Choices::default(),
                self.budget,
            )?;
            if found.verdict() == Verdict::Proved {
                Ok(found)
            } else {
                Err(Reason::Bug("a ray is not feasible".into()))
            }
        };
        let evidence = goals.into_iter().map(proved).collect::<Search<_>>()?;
        Ok(Some(Descent { curve, start, evidence }))
    }
}

/// The rational that an estimate seems to be: one of few bits that agrees with it as far as descent can be trusted.
pub fn short_guess(estimate: &Rational) -> Option<Rational> {
    const TRUSTED_BITS: u32 = 24;
    const DENOMINATOR_BITS: u32 = 10;
    let guess = simplest_near(estimate, &(power_of_two(magnitude(estimate).max(0)) >> TRUSTED_BITS));
    (height(&guess) <= TRUSTED_BITS && guess.denom().significant_bits() <= DENOMINATOR_BITS).then_some(guess)
}
