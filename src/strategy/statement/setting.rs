//! What all the cases of one statement share.

use std::collections::BTreeMap;

use rug::Rational;

use super::divisor::{Factored, factored};
use super::routes::{CASES, StatementRoute};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::kernel::statement::branch::{Branch, Question, Rule};
use crate::kernel::statement::knowledge::{Knowledge, Learnt, Source};
use crate::kernel::statement::tree::{Id, Node, Sentence};
use crate::kernel::{Certificate, Claim, Fact, Fault, Problem, Relation};
use crate::poly::Poly;
use crate::strategy::search::{Choices, rejected, search};

#[derive(Clone)]
pub struct Setting<'a> {
    pub sentence: &'a Sentence,
    /// The statement's variables, and then one for each root and for the error of each function.
    pub variables: Vec<String>,
    root_variables: BTreeMap<Id, usize>,
    /// Polynomials that are likely to divide a divisor.
    pub factors: &'a [Poly],
    /// Short polynomials that were written as factors or as the bases of powers.
    pub bases: &'a [Poly],
    pub choices: Choices,
    /// Whether a counterexample must come with the polynomial claim that it refutes.
    pub needs_witness: bool,
    /// Points at which the claim's margin is lowest, if they are known.
    pub hints: &'a [Vec<Rational>],
    pub budget: &'a Budget,
}

impl<'a> Setting<'a> {
    pub fn new(sentence: &'a Sentence, factors: &'a [Poly], choices: Choices, budget: &'a Budget) -> Self {
        let (mut variables, mut root_variables) = (sentence.variables.clone(), BTreeMap::new());
        for (id, node) in sentence.tree.nodes().iter().enumerate() {
            if let Node::Root { .. } | Node::Function(..) = node {
                root_variables.insert(id, variables.len());
                let mut name =
                    format!("{}{}", if let Node::Root { .. } = node { 'r' } else { 'e' }, root_variables.len());
                while sentence.variables.contains(&name) {
                    name.push('_');
                }
                variables.push(name);
            }
        }
        Self {
            sentence,
            variables,
            root_variables,
            factors,
            bases: &[],
            choices,
            needs_witness: false,
            hints: &[],
            budget,
        }
    }

    /// Runs a step under the name of its route, unless that is turned off.
    pub fn route<T>(
        &self,
        route: StatementRoute,
        step: impl FnOnce(&Setting<'_>) -> Search<Option<T>>,
    ) -> Search<Option<T>> {
        self.budget.route(route.name, |budget| step(&self.spending(budget)))
    }

    /// The same setting with another budget.
    pub fn spending<'b>(&'b self, budget: &'b Budget) -> Setting<'b> {
        Setting { budget, ..self.clone() }
    }

    /// Whether the statement may be settled by its shape. That makes no polynomial claim of a counterexample, follows no named
    /// method, and needs the route for cases in its leaves.
    pub fn allows_shape(&self) -> bool {
        self.choices.is_free() && !self.needs_witness && self.budget.allows(CASES.name)
    }

    pub fn has_roots(&self) -> bool {
        !self.root_variables.is_empty()
    }

    pub fn variable_of(&self, node: Id) -> usize {
        self.root_variables[&node]
    }

    /// The rule that gives the first divisor or root of a branch its value.
    pub fn naming_rule(&self, branch: &Branch<'_>) -> Option<Rule> {
        branch.questions().iter().enumerate().find_map(|(question, asked)| match *asked {
            Question::Root(node) => Some(Rule::Root { question, variable: self.root_variables[&node] }),
            Question::Divisor(node) => {
                let Factored { constant, factors } =
                    factored(&branch.operand(node)?.numerator, self.factors, &branch.knowledge);
                Some(Rule::Divisor { question, constant, factors })
            }
            _ => None,
        })
    }

    pub fn claim(&self, goal: Fact, assumptions: Vec<Fact>) -> Claim {
        Claim {
            variables: self.variables.clone(),
            problem: Problem { variables: self.variables.len(), goal, assumptions },
        }
    }

    /// "These facts cannot all hold." The goal negates the statement's own claim, or else the most complex inequality.
    pub fn absurdity(&self, mut facts: Vec<&Learnt>) -> Claim {
        let can_be_goal = |known: &Learnt| {
            !known.fact.is_equation() && matches!(known.source, Source::Claim | Source::Assumption | Source::Case)
        };
        let rank = |known: &Learnt| {
            (known.source == Source::Claim, known.fact.polynomial.degree(), known.fact.polynomial.len())
        };
        let hardest = (0..facts.len()).filter(|&i| can_be_goal(facts[i])).max_by_key(|&i| rank(facts[i]));
        let goal = match hardest {
            Some(index) => facts.remove(index).fact.negated(),
            None => Fact::new(Poly::constant(-1), Relation::NonNegative),
        };
        self.claim(goal, facts.into_iter().map(|known| Fact::clone(&known.fact)).collect())
    }

    /// One round of `auto`, for a claim that arises on the way.
    pub fn briefly(&self, claim: Claim) -> Search<Option<Certificate>> {
        let found = attempt(search(&claim, Choices::default(), 0..1, self.budget))?;
        Ok(found.map(|found| found.certificate(claim).without_unused_assumptions()))
    }

    /// What it means that a rule of ours does not apply.
    pub fn failed(&self, fault: Fault) -> Reason {
        rejected(fault.into(), "the split into cases", self.budget)
    }
}

/// The lean facts: all but those that follow from the others, and those of the form f ≠ 0 that do not come from the
/// claim, such as a divisor's. A claim that is not strict seldom needs them, and they make every search larger.
pub fn lean(knowledge: &Knowledge) -> Vec<&Learnt> {
    let is_needed = |known: &&Learnt| match known.source {
        Source::Implied | Source::Divisor => false,
        source => known.nonzero.is_none() || source == Source::Claim,
    };
    knowledge.facts().iter().filter(is_needed).collect()
}
