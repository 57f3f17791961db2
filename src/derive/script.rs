//! Builds a proof by contradiction line by line, for the methods that combine proofs of subproblems.
//!
//! A [`Script`] starts with the assumptions and the negated goal. Each line adds a fact, by a sum of terms or by a
//! lemma with a proof of its own. The certificate format has no lemmas. So a lemma proved by an identity becomes steps,
//! and any other lemma p ≥ 0 becomes a split on p: where p < 0 its own proof gives a contradiction, and elsewhere the
//! script goes on.

use std::collections::BTreeSet;

use super::derivation::Derivation;
use super::found::Found;
use crate::kernel::{Fact, FactName, Problem, Proof, Relation, Step, Term, Verdict};
use crate::poly::Poly;

/// A fact's place in a script. In the terms of a line, `FactName::Assumption` of it names that fact.
pub type Place = usize;

#[derive(Clone)]
enum Reason {
    Given,
    Sum(Vec<Term>),
    /// A proof made of `identity`, `contradiction` and `cases`, whose assumptions are the facts at these places.
    Lemma {
        proof: Proof,
        from: Vec<Place>,
    },
}

#[derive(Clone)]
pub(crate) struct Script {
    pub variables: usize,
    /// The assumptions, the negated goal, and then what was derived.
    facts: Vec<Fact>,
    reasons: Vec<Reason>,
    negation: Place,
}

/// The fact at a place, as a term.
pub fn line(place: Place) -> Term {
    Term::fact(FactName::Assumption(place))
}

fn places<'a>(terms: impl IntoIterator<Item = &'a Term>) -> impl Iterator<Item = Place> {
    terms
        .into_iter()
        .flat_map(Term::facts)
        .filter_map(|name| if let FactName::Assumption(i) = name { Some(i) } else { None })
}

impl Script {
    /// A script that starts from the assumptions and the negated goal.
    pub fn refuting(problem: &Problem) -> Self {
        let facts: Vec<_> = problem.assumptions.iter().cloned().chain([problem.goal.negated()]).collect();
        Self {
            variables: problem.variables,
            reasons: vec![Reason::Given; facts.len()],
            negation: facts.len() - 1,
            facts,
        }
    }

    /// A script for a lemma. The facts so far keep their places, and its negation comes next.
    pub fn for_lemma(&self, lemma: &Fact) -> Self {
        Self::refuting(&self.problem(lemma.clone(), &self.all()))
    }

    pub fn negation(&self) -> Place {
        self.negation
    }

    pub fn all(&self) -> Vec<Place> {
        (0..self.facts.len()).collect()
    }

    /// The subproblem of proving `goal` from the facts at these places.
    pub fn problem(&self, goal: Fact, from: &[Place]) -> Problem {
        Problem {
            variables: self.variables,
            goal,
            assumptions: from.iter().map(|&place| self[place].clone()).collect(),
        }
    }

    fn add(&mut self, fact: Fact, reason: Reason) -> Place {
        self.facts.push(fact);
        self.reasons.push(reason);
        self.facts.len() - 1
    }

    pub fn lemma(&mut self, fact: Fact, proof: Proof, from: Vec<Place>) -> Place {
        self.add(fact, Reason::Lemma { proof, from })
    }

    /// A lemma from the proof of a problem in other variables. With `images` in their places, its assumptions are the
    /// facts at `from`, and its goal is the lemma. `None` if the proof is no derivation.
    pub fn lemma_under(
        &mut self,
        images: Vec<Poly>,
        problem: &Problem,
        proof: Proof,
        from: Vec<Place>,
    ) -> Option<Place> {
        let fact = Fact::new(problem.goal.polynomial.compose(&images), problem.goal.relation);
        proof.is_derivation().then(|| self.lemma(fact, proof.rewritten(&|p| p.compose(&images), &|name| name), from))
    }

    pub fn value(&self, terms: &[Term]) -> Poly {
        let fact = |name: FactName| {
            if let FactName::Assumption(place) = name { self[place].polynomial.clone() } else { Poly::default() }
        };
        Poly::sum(terms.iter().map(|term| match term {
            Term::Multiple { factor, of } => factor * fact(*of),
            Term::Product { weight, square, times } => {
                let first = square.as_ref().map_or(Poly::constant(1), |square| square.pow(2)).scaled(weight);
                times.iter().fold(first, |product, &(name, exponent)| product.times(fact(name).pow(exponent as u32)))
            }
        }))
    }

    pub fn is_strict(&self, term: &Term) -> bool {
        term.polynomial().is_none() && places([term]).all(|place| self[place].is_strict())
    }

    /// Adds the sum of the terms as a fact, and returns its place.
    pub fn sum(&mut self, terms: Vec<Term>) -> Place {
        self.sum_of_value(self.value(&terms), terms)
    }

    /// Like `sum`, where the caller already has the value.
    pub fn sum_of_value(&mut self, value: Poly, mut terms: Vec<Term>) -> Place {
        terms.retain(|term| !term.is_void());
        let relation = Relation::inequality(terms.iter().any(|term| self.is_strict(term)));
        self.add(Fact::new(value, relation), Reason::Sum(terms))
    }

    /// Adds `value` as a fact, if it differs from the sum of the terms by a multiple of an equation.
    pub fn sum_modulo(&mut self, value: Poly, mut terms: Vec<Term>, equation: Place) -> Option<Place> {
        let difference = &value - self.value(&terms);
        let factor =
            if difference.is_zero() { difference } else { difference.divided_by(&self[equation].polynomial)? };
        terms.push(Term::multiple(factor, FactName::Assumption(equation)));
        Some(self.sum_of_value(value, terms))
    }

    /// The finished proof, if the fact at `absurd` is a false statement about a constant, such as 0 > 0.
    pub fn close(mut self, absurd: Place) -> Option<Proof> {
        let value =
            self[absurd].polynomial.as_constant().filter(|value| !self[absurd].relation.admits(value.cmp0()))?;
        let last = match (self[absurd].is_equation(), value.is_zero()) {
            (true, _) => self.sum(vec![
                Term::multiple(Poly::constant(-value.recip()), FactName::Assumption(absurd)),
                Term::constant(1),
            ]),
            (false, true) if matches!(self.reasons[absurd], Reason::Sum(_)) => absurd,
            (false, _) => self.sum(vec![line(absurd), Term::constant(-value)]),
        };
        Some(self.assembled(last))
    }

    /// Carries over a verdict on the goal under the facts at the places `from`. Those must be equivalent to the
    /// assumptions, so that a counterexample carries over too.
    pub fn conclude(mut self, found: Found, from: Vec<Place>) -> Option<Found> {
        if !found.proof.is_derivation() {
            return (found.proof.verdict() == Verdict::Refuted).then_some(found);
        }
        let goal = self.lemma(self[self.negation].negated(), found.proof, from);
        let absurd = self.sum(vec![line(goal), line(self.negation)]);
        Some(Found { proof: self.close(absurd)?, ..found })
    }

    /// The places that one fact rests on.
    fn needed(&self, last: Place) -> BTreeSet<Place> {
        let (mut waiting, mut needed) = (BTreeSet::from([last]), BTreeSet::new());
        while let Some(place) = waiting.pop_last() {
            needed.insert(place);
            match &self.reasons[place] {
                Reason::Given => {}
                Reason::Sum(terms) => waiting.extend(places(terms)),
                Reason::Lemma { proof, from } => waiting.extend(places(proof.terms()).map(|index| from[index])),
            }
        }
        needed
    }

    fn assembled(mut self, last: Place) -> Proof {
        let mut names: Vec<_> = self.all().into_iter().map(FactName::Assumption).collect();
        names[self.negation] = FactName::Negation;
        let (mut prelude, mut splits) = (Derivation::default(), Vec::new());
        for place in self.needed(last) {
            match std::mem::replace(&mut self.reasons[place], Reason::Given) {
                Reason::Given => {}
                Reason::Sum(terms) => {
                    let name = |name| if let FactName::Assumption(place) = name { names[place] } else { name };
                    names[place] = prelude.push(Step::Sum(terms).rewritten(&Poly::clone, &name));
                }
                Reason::Lemma { proof, from } => {
                    let inlay =
                        Inlay { assumptions: from.iter().map(|&place| names[place]).collect(), depth: splits.len() };
                    names[place] = if let Proof::Identity(steps) = proof {
                        inlay.append(steps, &mut prelude)
                    } else {
                        splits.push((place, inlay.refutation(proof, &prelude)));
                        FactName::Case(inlay.depth)
                    };
                }
            }
        }
        let end = prelude.steps.pop().map(|step| step.terms().to_vec()).unwrap_or_default();
        splits.into_iter().rev().fold(prelude.contradiction(end), |rest, (place, otherwise)| {
            let Fact { polynomial, relation } = self.facts[place].clone();
            if relation == Relation::Positive {
                Proof::cases(-polynomial, otherwise, rest)
            } else {
                Proof::cases(polynomial, rest, otherwise)
            }
        })
    }
}

impl std::ops::Index<Place> for Script {
    type Output = Fact;
    fn index(&self, place: Place) -> &Fact {
        &self.facts[place]
    }
}

/// How the proof of a lemma is placed in the whole proof. It lies under `depth` splits, and the next split gives its
/// negation.
struct Inlay {
    assumptions: Vec<FactName>,
    depth: usize,
}

impl Inlay {
    fn append(&self, steps: Vec<Step>, derivation: &mut Derivation) -> FactName {
        let offset = derivation.steps.len();
        let name = |name| match name {
            FactName::Assumption(i) => self.assumptions[i],
            FactName::Step(i) => FactName::Step(i + offset),
            FactName::Negation => FactName::Case(self.depth),
            FactName::Case(i) => FactName::Case(self.depth + 1 + i),
        };
        derivation.steps.extend(steps.into_iter().map(|step| step.rewritten(&Poly::clone, &name)));
        FactName::Step(derivation.steps.len() - 1)
    }

    fn refutation(&self, proof: Proof, prelude: &Derivation) -> Proof {
        let negation = matches!(proof, Proof::Identity(_)).then_some(Term::fact(FactName::Case(self.depth)));
        match proof {
            Proof::Cases { split, nonnegative, negative } => {
                Proof::cases(split, self.refutation(*nonnegative, prelude), self.refutation(*negative, prelude))
            }
            Proof::Identity(steps) | Proof::Contradiction(steps) => {
                let mut derivation = prelude.clone();
                self.append(steps, &mut derivation);
                match derivation.steps.pop() {
                    Some(Step::Sum(sum)) => derivation.contradiction(sum.into_iter().chain(negation).collect()),
                    _ => Proof::Contradiction(Vec::new()),
                }
            }
            other => other,
        }
    }
}
