//! Solving an equation for a variable: if z = a·(x − r) is zero, then p(r) − p(x) is a multiple of z.

use super::reduction::{Reduction, identity_map};
use crate::derive::{Derivation, Embedding};
use crate::kernel::{Fact, FactName, Problem, Relation, Step, Term};
use crate::poly::{Monomial, Poly, watch};

/// A substitution may raise the degree to this, where the SDP is still small.
const MODEST_DEGREE: u32 = 4;
/// Or to this if one variable is left, where no SDP is needed.
const ONE_VARIABLE_DEGREE: u32 = 2000;

/// variable = image, because `zero` is zero.
struct Solved<'a> {
    zero: &'a Zero,
    variable: usize,
    image: Poly,
}

impl Solved<'_> {
    fn degree_after(&self, problem: &Problem) -> u64 {
        let image_degree = u64::from(self.image.degree());
        let grown = |m: &Monomial| {
            let exponent = m.exponent(self.variable);
            u64::from(m.degree() - exponent) + u64::from(exponent) * image_degree
        };
        problem.facts().flat_map(|fact| fact.polynomial.monomials()).map(grown).max().unwrap_or(0)
    }
}

/// The substitution with the lowest and shortest image, among those that keep the degrees moderate.
fn simplest<'a>(zeros: &'a [Zero], problem: &Problem) -> Option<Solved<'a>> {
    let allowed = if problem.occurring().len() <= 2 { ONE_VARIABLE_DEGREE } else { MODEST_DEGREE };
    let allowed = problem.facts().map(|fact| fact.polynomial.degree()).fold(allowed, u32::max);
    let mut candidates = Vec::new();
    for zero in zeros {
        // Each variable gets an image as long as the equation.
        let variables = zero.polynomial.variables();
        watch::reserve(2 * variables.len(), 8 * zero.polynomial.bytes());
        for variable in variables.into_iter().rev() {
            candidates.extend(zero.solved_for(variable, problem).map(|image| Solved { zero, variable, image }));
        }
    }
    candidates.retain(|solved| solved.degree_after(problem) <= u64::from(allowed));
    candidates.into_iter().min_by_key(|solved| (solved.image.degree(), solved.image.len()))
}

impl Reduction {
    /// Solves an equation for a variable that it holds linearly, if the degrees stay moderate.
    pub fn substituted(problem: &Problem) -> Option<Self> {
        let zeros = Zero::all(problem);
        let Solved { zero, variable, image } = simplest(&zeros, problem)?;

        let (mut prelude, mut names, mut assumptions) = (Derivation::default(), Vec::new(), Vec::new());
        let change = |p: &Poly| {
            let after = p.substitute(variable, &image);
            let quotient = (&after - p).divided_by(&zero.polynomial).unwrap_or_default();
            (after, quotient)
        };
        for (index, fact) in problem.assumptions.iter().enumerate() {
            let (name, (after, quotient)) = (FactName::Assumption(index), change(&fact.polynomial));
            if after.as_constant().is_some_and(|value| fact.relation.admits(value.cmp0())) {
                continue;
            }
            let sum = |own: Term| [vec![own], zero.multiples(&quotient)].concat();
            names.push(match fact.relation {
                _ if quotient.is_zero() => name,
                Relation::Zero => prelude.zero(after.clone(), 1, sum(Term::multiple(Poly::constant(1), name))),
                _ => prelude.push(Step::Sum(sum(Term::fact(name)))),
            });
            assumptions.push(Fact::new(after, fact.relation));
        }
        let (goal, quotient) = change(&problem.goal.polynomial);
        let mut coordinates = identity_map(problem.variables);
        coordinates[variable] = image;
        Some(Self {
            problem: Problem {
                variables: problem.variables,
                goal: Fact::new(goal, problem.goal.relation),
                assumptions,
            },
            embedding: Embedding {
                prelude,
                assumptions: names,
                difference: zero.multiples(&-quotient),
                ..Embedding::default()
            },
            coordinates: Some(coordinates),
        })
    }
}

/// A polynomial that is zero, by an equation or by two opposite inequalities.
struct Zero {
    polynomial: Poly,
    name: FactName,
    /// A product that equals minus the polynomial.
    opposite: Option<Term>,
}

impl Zero {
    fn all(problem: &Problem) -> Vec<Self> {
        let facts = || (0..).map(FactName::Assumption).zip(&problem.assumptions);
        let zero = |(name, fact): (FactName, &Fact)| {
            let (scale, primitive) = (-fact.polynomial.clone()).primitive();
            let is_opposite =
                |other: &(FactName, &Fact)| !other.1.is_equation() && other.1.polynomial.primitive().1 == primitive;
            let opposite = || {
                facts()
                    .find(is_opposite)
                    .map(|(name, other)| Term::fact(name).scaled(&(scale.clone() / other.polynomial.primitive().0)))
            };
            Some(Self {
                polynomial: fact.polynomial.clone(),
                name,
                opposite: if fact.is_equation() { None } else { Some(opposite()?) },
            })
        };
        facts().filter_map(zero).collect()
    }

    fn solved_for(&self, variable: usize, problem: &Problem) -> Option<Poly> {
        if self.polynomial.degree_in(variable) != 1 {
            return None;
        }
        let slope = self.polynomial.coefficient_of(variable, 1).as_constant()?;
        // Inequalities cannot carry the change into another equation.
        let blocked = self.opposite.is_some()
            && problem.assumptions.iter().any(|a| a.is_equation() && a.polynomial.degree_in(variable) > 0);
        (!blocked).then(|| self.polynomial.coefficient_of(variable, 0).scaled(&-slope.recip()))
    }

    /// Terms that add up to h·p. From inequalities, h·p = ((h + 1)/2)²·p + ((h − 1)/2)²·(−p).
    fn multiples(&self, h: &Poly) -> Vec<Term> {
        let half = |sign: i32| (h + Poly::constant(sign)).scaled(&(1, 2).into());
        match &self.opposite {
            _ if h.is_zero() => Vec::new(),
            None => vec![Term::multiple(h.clone(), self.name)],
            Some(opposite) => {
                vec![Term::fact(self.name).times_square(&half(1)), opposite.clone().times_square(&half(-1))]
            }
        }
    }
}
