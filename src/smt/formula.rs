//! Boolean combinations of facts, and their conjunctions one at a time.

use std::collections::BTreeMap;

use rug::Rational;

use crate::budget::{Budget, Search};
use crate::kernel::{Fact, Relation};
use crate::poly::Poly;

/// A node, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Formula {
    node: usize,
    negated: bool,
}

impl std::ops::Not for Formula {
    type Output = Self;
    fn not(self) -> Self {
        Self { negated: !self.negated, ..self }
    }
}

enum Node {
    Atom(Fact),
    And(Vec<Formula>),
}

#[derive(Default)]
pub struct Formulas(Vec<Node>);

impl Formulas {
    fn add(&mut self, node: Node) -> Formula {
        self.0.push(node);
        Formula { node: self.0.len() - 1, negated: false }
    }

    pub fn atom(&mut self, polynomial: Poly, relation: Relation) -> Formula {
        self.add(Node::Atom(Fact::new(polynomial, relation)))
    }

    pub fn and(&mut self, parts: Vec<Formula>) -> Formula {
        if parts.is_empty() { self.atom(Poly::default(), Relation::NonNegative) } else { self.add(Node::And(parts)) }
    }

    pub fn or(&mut self, parts: Vec<Formula>) -> Formula {
        !self.and(parts.into_iter().map(|part| !part).collect())
    }

    pub fn choice(&mut self, condition: Formula, then: Formula, otherwise: Formula) -> Formula {
        let branches = vec![self.and(vec![condition, then]), self.and(vec![!condition, otherwise])];
        self.or(branches)
    }

    pub fn holds_at(&self, formula: Formula, point: &[Rational]) -> bool {
        self.evaluate(formula, point, &mut BTreeMap::new())
    }

    fn evaluate(&self, formula: Formula, point: &[Rational], known: &mut BTreeMap<usize, bool>) -> bool {
        let holds = match (known.get(&formula.node), &self.0[formula.node]) {
            (Some(&holds), _) => holds,
            (None, Node::Atom(fact)) => fact.relation.admits(fact.polynomial.value_at(point).cmp0()),
            (None, Node::And(parts)) => {
                stacker::maybe_grow(64 << 10, 4 << 20, || parts.iter().all(|&part| self.evaluate(part, point, known)))
            }
        };
        known.insert(formula.node, holds);
        holds != formula.negated
    }

    pub fn conjunctions(&self, assertions: &[Formula]) -> Conjunctions<'_> {
        Conjunctions {
            formulas: self,
            branches: vec![Branch { pending: assertions.iter().rev().copied().collect(), ..Branch::default() }],
        }
    }
}

#[derive(Clone, Default)]
struct Branch {
    facts: Vec<Fact>,
    pending: Vec<Formula>,
    /// Disjunctions, which wait until everything certain is known.
    choices: Vec<Formula>,
    seen: std::collections::BTreeSet<(usize, bool)>,
}

impl Branch {
    /// Adds a fact, and says whether the branch is now plainly contradictory.
    fn learn(&mut self, fact: Fact) -> bool {
        let constant = fact.polynomial.as_constant().map(|value| fact.relation.admits(value.cmp0()));
        let closed = constant == Some(false) || !fact.is_equation() && self.facts.contains(&fact.negated());
        if constant != Some(true) && !self.facts.contains(&fact) {
            self.facts.push(fact);
        }
        closed
    }
}

/// A depth-first walk. Every point that satisfies the assertions satisfies some conjunction that it
/// yields, and each of those either implies the assertions or is contradictory.
pub struct Conjunctions<'a> {
    formulas: &'a Formulas,
    branches: Vec<Branch>,
}

impl Conjunctions<'_> {
    /// The next conjunction. A branch with many choices left is dropped if `closes` shows its facts contradictory.
    pub fn next(
        &mut self,
        budget: &Budget,
        mut closes: impl FnMut(&[Fact]) -> Search<bool>,
    ) -> Search<Option<Vec<Fact>>> {
        const MANY_CHOICES: usize = 3;
        let Some(mut branch) = self.branches.pop() else { return Ok(None) };
        loop {
            budget.check()?;
            let (formula, choosing) = match branch.pending.pop() {
                Some(formula) if !branch.seen.insert((formula.node, formula.negated)) => continue,
                Some(formula) => (formula, false),
                None if branch.choices.len() >= MANY_CHOICES && closes(&branch.facts)? => {
                    let Some(next) = self.branches.pop() else { return Ok(None) };
                    branch = next;
                    continue;
                }
                None => match branch.choices.pop() {
                    Some(formula) => (formula, true),
                    None => return Ok(Some(branch.facts)),
                },
            };
            match (&self.formulas.0[formula.node], formula.negated) {
                (Node::And(parts), false) => branch.pending.extend(parts.iter().rev()),
                (Node::Atom(fact), negated) if !(negated && fact.is_equation()) => {
                    if branch.learn(if negated { fact.negated() } else { fact.clone() }) {
                        return Ok(Some(branch.facts));
                    }
                }
                _ if !choosing => branch.choices.push(formula),
                (Node::And(parts), _) => {
                    for &part in parts[1..].iter().rev() {
                        self.branches.push(Branch { pending: vec![!part], ..branch.clone() });
                    }
                    branch.pending.push(!parts[0]);
                }
                (Node::Atom(fact), _) => {
                    let mut other = branch.clone();
                    other.facts.push(Fact::new(-fact.polynomial.clone(), Relation::Positive));
                    self.branches.push(other);
                    branch.facts.push(Fact::new(fact.polynomial.clone(), Relation::Positive));
                }
            }
        }
    }
}
