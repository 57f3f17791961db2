//! Certified infima and suprema.

use rug::Rational;

use super::{Options, Polynomial, settle, settle_briefly};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::error::Error;
use crate::kernel::{Claim, Fact, Problem, Relation, Verdict, Verified};
use crate::method::Method;
use crate::multivariate::falsify::Falsifier;
use crate::multivariate::place::Place;
use crate::multivariate::reduce::{Reduction, identity_map};
use crate::poly::Poly;
use crate::poly::number::{height, magnitude, power_of_two, simplest_between, simplest_near};
use crate::univariate::cells::Cells;
use crate::univariate::{Known, infimum};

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

/// A curve along which the objective improves without bound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ray {
    /// Each variable of the problem as a polynomial in `t`.
    pub curve: Vec<Polynomial>,
    /// The curve is feasible for all t from here up.
    pub start: Rational,
    /// Proofs for those t: that the objective passes a multiple of t, and then that each assumption holds.
    pub evidence: Vec<Verified>,
}

/// The result of [`minimize`] or [`maximize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Optimum {
    /// The optimum is finite. In several variables the enclosure may be wider than was asked.
    Enclosed(Box<Enclosure>),
    /// It is infinite.
    Unbounded(Ray),
    /// No point satisfies the assumptions; this proves −1 ≥ 0 from them.
    Infeasible(Box<Verified>),
}

/// Encloses, to within `gap`, the infimum of a claim's polynomial under its assumptions. The claim's own
/// relation is not used.
///
/// ```
/// use soscert::{Optimum, Options, minimize, rug::Rational};
///
/// let problem = "x^4 - 3*x given x in [0, 2]".parse()?;
/// let gap = Rational::from((1, 1_000_000_000));
/// if let Optimum::Enclosed(minimum) = minimize(&problem, &gap, &Options::default())? {
///     assert!((minimum.lower.to_f64() + 2.04426).abs() < 1e-5);
/// }
/// # Ok::<(), soscert::Error>(())
/// ```
pub fn minimize(problem: &Claim, gap: &Rational, options: &Options) -> Result<Optimum, Error> {
    if *gap <= 0 {
        return Err(Error::Unsupported("the gap must be positive".into()));
    }
    Ok(options.run(|budget| Minimizer { claim: problem, gap, options, budget }.run())?)
}

/// Encloses the supremum, as [`minimize`] does the infimum.
pub fn maximize(problem: &Claim, gap: &Rational, options: &Options) -> Result<Optimum, Error> {
    let negated = problem.problem.with_goal(-problem.problem.goal.polynomial.clone(), Relation::NonNegative);
    let mut optimum = minimize(&Claim { variables: problem.variables.clone(), problem: negated }, gap, options)?;
    if let Optimum::Enclosed(found) = &mut optimum {
        (found.lower, found.upper) = (-found.upper.clone(), -found.lower.clone());
    }
    Ok(optimum)
}

struct Minimizer<'a> {
    claim: &'a Claim,
    gap: &'a Rational,
    options: &'a Options,
    budget: &'a Budget,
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
        if self.options.method == Method::Auto {
            return settle_briefly(&claim, rounds, self.budget);
        }
        settle(&claim, self.options, self.budget)
    }

    /// The enclosure, if the lower end is proved and the upper end is reached.
    fn enclosure(&self, lower: Rational, upper: Rational, rounds: usize) -> Search<Option<Optimum>> {
        let expect =
            |result, verdict| attempt(result).map(|found| found.filter(|found: &Verified| found.verdict() == verdict));
        let Some(witness) = expect(self.compare(&upper, Relation::Positive, 1), Verdict::Refuted)? else {
            return Ok(None);
        };
        let bound = expect(self.compare(&lower, Relation::NonNegative, rounds), Verdict::Proved)?;
        Ok(bound.map(|bound| Optimum::Enclosed(Box::new(Enclosure { lower, upper, bound, witness }))))
    }

    fn run(&self) -> Search<Optimum> {
        let feasible = settle(
            &self.with_goal(Poly::constant(-1), Relation::NonNegative),
            &self.options.clone().method(Method::Auto),
            self.budget,
        )?;
        if feasible.verdict() == Verdict::Proved {
            return Ok(Optimum::Infeasible(Box::new(feasible)));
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
                    return Ok(Optimum::Unbounded(ray));
                }
            }
            let (lower, upper) = infimum::enclose(
                &reduced.goal.polynomial.to_dense(),
                &Known::assumptions(&reduced),
                self.gap,
                self.budget,
            )?;
            let cause = "the method cannot prove the bound; try --method auto";
            return self.enclosure(lower, upper, 1)?.ok_or_else(|| Reason::NotApplicable(cause.into()));
        }
        let mut falsifier = Falsifier::new(&reduced, 0, self.budget);
        for _ in 0..60 {
            if let Some(ray) = through(falsifier.random_curve())? {
                return Ok(Optimum::Unbounded(ray));
            }
        }
        self.by_descent(&feasible)
    }

    /// Descends to an estimate and tries to certify it, exactly if it looks rational. A counterexample
    /// restarts the descent; a bound that cannot be proved is relaxed.
    fn by_descent(&self, feasible: &Verified) -> Search<Optimum> {
        let mut falsifier = Falsifier::new(&self.claim.problem, 0, self.budget);
        let floats = |found: &Verified| {
            found.certificate().point().map(|point| point.iter().map(Rational::to_f64).collect::<Vec<_>>())
        };
        let mut starts: Vec<_> = (0..60).map(|_| falsifier.random_start()).chain(floats(feasible)).collect();
        let mut gap = self.gap.clone();
        for _ in 0..24 {
            starts.drain(..).try_for_each(|start| falsifier.descend(&start).map(drop))?;
            let Some((point, _)) = &falsifier.lowest else { break };
            let polished = Place(point).polished(&self.claim.problem, self.budget)?;
            let estimate = self.objective().value_at(polished.as_ref().unwrap_or(point));
            let scale = power_of_two(magnitude(&estimate).max(0));
            let guess = simplest_near(&estimate, &(scale >> 24u32));
            if let Some(exact) = (height(&guess) <= 24 && guess.denom().significant_bits() <= 10)
                .then(|| self.enclosure(guess.clone(), guess, 1))
                .transpose()?
                .flatten()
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
                    let before = falsifier.lowest.as_ref().map(|lowest| lowest.1);
                    starts.drain(..).try_for_each(|start| falsifier.descend(&start).map(drop))?;
                    if falsifier.lowest.as_ref().map(|lowest| lowest.1) < before {
                        continue;
                    }
                }
                Some(bound) => match attempt(self.compare(&upper, Relation::Positive, 2))? {
                    Some(witness) if witness.verdict() == Verdict::Refuted => {
                        return Ok(Optimum::Enclosed(Box::new(Enclosure { lower, upper, bound, witness })));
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
    fn ray(&self, curve: Vec<Poly>) -> Search<Option<Ray>> {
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
                &Options::default(),
                self.budget,
            )?;
            if found.verdict() == Verdict::Proved {
                Ok(found)
            } else {
                Err(Reason::Bug("a ray is not feasible".into()))
            }
        };
        let evidence = goals.into_iter().map(proved).collect::<Search<_>>()?;
        Ok(Some(Ray { curve: curve.iter().map(|x| Polynomial::new(x, &variables)).collect(), start, evidence }))
    }
}
