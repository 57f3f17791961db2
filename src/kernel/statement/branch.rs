//! One case of the search for a counterexample to a statement, and the rules that refine it.
//!
//! A branch has formulas with truth values, and polynomial facts. A point is *in* the branch if each formula has its
//! truth value there, and the facts hold once each new variable has its value: the root that it names, or the error
//! that makes a Taylor model equal its function. The counterexamples are the points in the first branch, and a point is
//! in a branch exactly if it is in one of the branches that a rule makes of it. A term gets a value only if one of the
//! formulas needs it, so such a term is defined throughout the branch.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rug::Rational;

use super::fraction::{Fraction, expanded};
use super::knowledge::{Knowledge, Source};
use super::tree::{Id, Node, Sentence, Tree};
use crate::kernel::claim::{Fact, Relation};
use crate::kernel::elementary::composition::Composition;
use crate::kernel::elementary::function::Function;
use crate::kernel::elementary::range::End;
use crate::kernel::elementary::rule::enclose;
use crate::kernel::elementary::taylor::Model;
use crate::kernel::rejection::{Fault, require};
use crate::limits::Limits;
use crate::poly::Poly;
use crate::poly::watch::{TERM_WORK, reserve, spend};

/// A formula with the truth value that it has in a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal {
    pub formula: Id,
    pub truth: bool,
    pub source: Source,
}

/// What stands between a branch and plain polynomial facts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// An `Inverse` whose operand has a value.
    Divisor(Id),
    /// A `Root` whose operand has a value.
    Root(Id),
    /// A `Function` whose operand has a value.
    Function(Id),
    /// An inequality whose term has a value with a denominator.
    Clear(Literal),
    /// The condition of a `Choice`.
    Condition(Id),
    /// A true `Or`, or a false `And`.
    Alternatives(Literal),
}

/// A rule, applied to the question with this index.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The divisor's numerator is `constant`·∏ `factors`, so no factor is zero.
    Divisor {
        question: usize,
        constant: Rational,
        factors: Vec<(Poly, u64)>,
    },
    /// A new variable stands for the root.
    Root {
        question: usize,
        variable: usize,
    },
    /// A function or a root is its Taylor model, with a new variable for the error.
    Enclose {
        question: usize,
        variable: usize,
        model: Arc<Model>,
    },
    /// The same, with the model and its operand put together as one short polynomial.
    Compose {
        question: usize,
        variable: usize,
        model: Arc<Model>,
        composition: Arc<Composition>,
    },
    Clear {
        question: usize,
    },
    /// A case for each alternative, or for a condition being true and being false.
    Cases {
        question: usize,
    },
    /// q ≥ 0, or −q > 0.
    Split(Poly),
}

#[derive(Clone)]
pub struct Branch<'a> {
    tree: &'a Tree,
    limits: &'a Limits,
    /// The statement's variables, and those that stand for roots and errors.
    variables: BTreeSet<usize>,
    pub knowledge: Knowledge,
    truths: BTreeMap<Id, bool>,
    /// The comparisons that are not facts yet, and the alternatives that are not decided.
    open: Vec<Literal>,
    values: BTreeMap<Id, Rc<Fraction>>,
    questions: Vec<Question>,
}

fn inapplicable<T>(cause: &'static str) -> Result<T, Fault> {
    Err(Fault::RuleDoesNotApply(cause))
}

impl<'a> Branch<'a> {
    /// The assumptions are true, and the claim is false.
    pub fn first(sentence: &'a Sentence, limits: &'a Limits) -> Result<Self, Fault> {
        let mut branch = Self {
            tree: &sentence.tree,
            limits,
            variables: (0..sentence.variables.len()).collect(),
            knowledge: Knowledge::default(),
            truths: BTreeMap::new(),
            open: Vec::new(),
            values: BTreeMap::new(),
            questions: Vec::new(),
        };
        for &formula in &sentence.assumptions {
            branch.assume(Literal { formula, truth: true, source: Source::Assumption });
        }
        branch.assume(Literal { formula: sentence.claim, truth: false, source: Source::Claim });
        branch.settled()
    }

    /// The questions that remain. With none left, the facts say all that the formulas do.
    pub fn questions(&self) -> &[Question] {
        &self.questions
    }

    pub fn value(&self, term: Id) -> Option<&Fraction> {
        self.values.get(&term).map(Rc::as_ref)
    }

    /// The value of the operand of a divisor, root or comparison.
    pub fn operand(&self, node: Id) -> Option<&Fraction> {
        self.value(*self.tree[node].operands().first()?)
    }

    /// A variable that stands for nothing yet may not be constrained.
    pub fn check_variables(&self, p: &Poly) -> Result<(), Fault> {
        require(p.variables().is_subset(&self.variables), Fault::RuleDoesNotApply("a variable is used before its root"))
    }

    /// The branches that take the place of this one.
    pub fn apply(mut self, rule: &Rule) -> Result<Vec<Self>, Fault> {
        let asked = |index: &usize| self.questions.get(*index).copied();
        match rule {
            Rule::Divisor { question, constant, factors } => {
                let Some(Question::Divisor(node)) = asked(question) else { return inapplicable("that is no divisor") };
                self.divide(node, constant, factors)?;
            }
            Rule::Root { question, variable } => {
                let Some(Question::Root(node)) = asked(question) else { return inapplicable("that is no root") };
                self.name_root(node, *variable)?;
            }
            Rule::Enclose { question, variable, model } | Rule::Compose { question, variable, model, .. } => {
                let Some(Question::Function(node) | Question::Root(node)) = asked(question) else {
                    return inapplicable("that is no function");
                };
                let composition =
                    if let Rule::Compose { composition, .. } = rule { Some(&**composition) } else { None };
                self.enclose(node, *variable, model, composition)?;
            }
            Rule::Clear { question } => {
                let Some(Question::Clear(literal)) = asked(question) else {
                    return inapplicable("that is no quotient");
                };
                self.open.retain(|other| *other != literal);
                self.lower(literal)?;
            }
            Rule::Cases { question } => {
                let cases = match asked(question) {
                    Some(Question::Condition(formula)) => {
                        [true, false].map(|truth| Literal { formula, truth, source: Source::Case }).into()
                    }
                    Some(Question::Alternatives(literal)) => {
                        self.open.retain(|other| *other != literal);
                        let parts = self.tree[literal.formula].operands();
                        Vec::from_iter(parts.into_iter().map(|formula| Literal { formula, ..literal }))
                    }
                    _ => return inapplicable("that has no cases"),
                };
                return self.each(cases, Self::assume);
            }
            Rule::Split(q) => {
                self.check_variables(q)?;
                let fact = Fact::new(q.clone(), Relation::NonNegative);
                return self.each(vec![fact.clone(), fact.negated()], |branch, fact| {
                    branch.knowledge.learn(fact, Source::Case)
                });
            }
        }
        Ok(vec![self.settled()?])
    }

    fn each<T>(&self, cases: Vec<T>, add: impl Fn(&mut Self, T)) -> Result<Vec<Self>, Fault> {
        reserve(cases.len(), 8 * self.bytes());
        let case = |item| {
            let mut branch = self.clone();
            add(&mut branch, item);
            branch.settled()
        };
        cases.into_iter().map(case).collect()
    }

    /// About what a copy takes; the polynomials are shared.
    pub fn bytes(&self) -> u64 {
        const ENTRY_BYTES: usize = 32;
        let entries = self.variables.len() + self.knowledge.facts().len() + self.truths.len() + self.values.len();
        (ENTRY_BYTES * (entries + 2 * self.open.len())) as u64
    }

    fn divide(&mut self, node: Id, constant: &Rational, factors: &[(Poly, u64)]) -> Result<(), Fault> {
        let divisor = self.operand(node).ok_or(Fault::UnknownFact)?;
        require(factors.iter().all(|(_, exponent)| *exponent > 0), Fault::ExponentNotPositive)?;
        factors.iter().try_for_each(|(f, _)| self.check_variables(f))?;
        let is_product = !constant.is_zero() && expanded(factors, self.limits)?.scaled(constant) == divisor.numerator;
        require(is_product, Fault::NotTheDivisor)?;
        self.values.insert(node, divisor.inverse(constant, factors, self.limits)?.into());
        for (f, _) in factors {
            self.knowledge.learn_nonzero(f.clone(), Source::Divisor, self.limits)?;
        }
        Ok(())
    }

    /// The k-th root of n/d is the one s with sᵏ·d = n, and s ≥ 0 unless it is signed.
    fn name_root(&mut self, node: Id, variable: usize) -> Result<(), Fault> {
        require(self.variables.insert(variable), Fault::VariableNotNew)?;
        let (&Node::Root { index, signed, .. }, Some(radicand)) = (&self.tree[node], self.operand(node)) else {
            return inapplicable("that is no root");
        };
        let (limits, root) = (self.limits, Poly::variable(variable));
        let power = limits.product(limits.power(&root, index.into())?, expanded(&radicand.denominator, limits)?)?;
        let equation = limits.sum(vec![power, -radicand.numerator.clone()])?;
        self.knowledge.learn(Fact::new(equation, Relation::Zero), Source::Root);
        if !signed {
            self.knowledge.learn(Fact::new(root.clone(), Relation::NonNegative), Source::Root);
        }
        self.values.insert(node, Fraction::whole(root).into());
        Ok(())
    }

    fn enclose(
        &mut self,
        node: Id,
        variable: usize,
        model: &Model,
        composition: Option<&Composition>,
    ) -> Result<(), Fault> {
        require(self.variables.insert(variable), Fault::VariableNotNew)?;
        let function = match self.tree[node] {
            Node::Function(function, _) => function,
            Node::Root { index, signed, .. } if !signed || model.expansion().range.low >= End::zero() => {
                Function::Root(index)
            }
            _ => return inapplicable("the radicand may be negative"),
        };
        require(function == model.function(), Fault::RuleDoesNotApply("the enclosure is of another function"))?;
        let operand = self.operand(node).ok_or(Fault::UnknownFact)?.clone();
        let value = enclose(model, composition, &operand, variable, &mut self.knowledge, self.limits)?;
        self.values.insert(node, value.into());
        Ok(())
    }

    /// Takes in a formula, as far as that needs no cases.
    fn assume(&mut self, literal: Literal) {
        let mut pending = vec![literal];
        while let Some(literal) = pending.pop() {
            if let Some(&earlier) = self.truths.get(&literal.formula) {
                if earlier != literal.truth {
                    self.knowledge.learn(Fact::new(Poly::constant(-1), Relation::NonNegative), literal.source);
                }
                continue;
            }
            self.truths.insert(literal.formula, literal.truth);
            match (&self.tree[literal.formula], literal.truth) {
                (&Node::Not(formula), truth) => pending.push(Literal { formula, truth: !truth, ..literal }),
                (Node::And(parts), true) | (Node::Or(parts), false) => {
                    pending.extend(parts.iter().rev().map(|&formula| Literal { formula, ..literal }));
                }
                (Node::And(parts) | Node::Or(parts), _) if parts.len() == 1 => {
                    pending.push(Literal { formula: parts[0], ..literal })
                }
                _ => self.open.push(literal),
            }
        }
    }

    /// Turns a comparison whose term has a value into a fact.
    fn lower(&mut self, Literal { formula, truth, source }: Literal) -> Result<(), Fault> {
        let (&Node::Compare(_, relation), Some(value)) = (&self.tree[formula], self.operand(formula)) else {
            return inapplicable("that is no comparison");
        };
        match (relation, truth) {
            (Relation::Zero, true) => self.knowledge.learn(Fact::new(value.numerator.clone(), relation), source),
            (Relation::Zero, false) => self.knowledge.learn_nonzero(value.numerator.clone(), source, self.limits)?,
            _ => {
                let fact = Fact::new(value.cleared(&self.knowledge, self.limits)?, relation);
                self.knowledge.learn(if truth { fact } else { fact.negated() }, source);
            }
        }
        Ok(())
    }

    /// Does what needs no rule, and lists the questions that remain, in the order of the formulas.
    fn settled(mut self) -> Result<Self, Fault> {
        self.questions.clear();
        for literal in std::mem::take(&mut self.open) {
            spend(TERM_WORK);
            match self.tree[literal.formula] {
                Node::Compare(term, relation) => {
                    self.find_values(term)?;
                    match self.values.get(&term) {
                        Some(value) if value.denominator.is_empty() || relation == Relation::Zero => {
                            self.lower(literal)?;
                            continue;
                        }
                        Some(_) => self.questions.push(Question::Clear(literal)),
                        None => {}
                    }
                }
                Node::And(ref parts) | Node::Or(ref parts) => {
                    if parts.iter().any(|part| self.truths.get(part) == Some(&literal.truth)) {
                        continue;
                    }
                    self.questions.push(Question::Alternatives(literal));
                }
                _ => return Err(Fault::Malformed("a term stands in place of a formula".into())),
            }
            self.open.push(literal);
        }
        Ok(self)
    }

    /// The operands that a term needs, as far as is known.
    fn needed(&self, id: Id) -> Vec<Id> {
        match self.tree[id] {
            _ if self.values.contains_key(&id) => Vec::new(),
            Node::Choice { condition, then, otherwise } => {
                Vec::from_iter(self.truths.get(&condition).map(|&truth| if truth { then } else { otherwise }))
            }
            ref node => node.operands(),
        }
    }

    /// Gives a value to each part of a term that can have one, and adds a question for each part that needs a rule
    /// first.
    fn find_values(&mut self, term: Id) -> Result<(), Fault> {
        for id in self.tree.below([term], |id| self.needed(id)) {
            let operands: Option<Vec<_>> =
                self.needed(id).iter().map(|operand| self.values.get(operand).cloned()).collect();
            let (Some(operands), false) = (operands, self.values.contains_key(&id)) else { continue };
            let value = match (&self.tree[id], &operands[..]) {
                (Node::Polynomial(p), _) => {
                    self.check_variables(p)?;
                    Ok(Fraction::whole(p.clone()))
                }
                (Node::Sum(_), parts) => Ok(parts
                    .iter()
                    .try_fold(Fraction::whole(Poly::default()), |sum, part| sum.plus(part, self.limits))?),
                (Node::Product(..), [a, b]) => Ok(a.times(b, self.limits)?),
                (&Node::Power(_, exponent), [base]) => Ok(base.pow(exponent, self.limits)?),
                (Node::Choice { .. }, [chosen]) => Ok(Fraction::clone(chosen)),
                (&Node::Choice { condition, .. }, _) => Err(Question::Condition(condition)),
                (Node::Inverse(_), _) => Err(Question::Divisor(id)),
                (Node::Root { .. }, _) => Err(Question::Root(id)),
                (Node::Function(..), _) => Err(Question::Function(id)),
                _ => return Err(Fault::Malformed("a formula stands in place of a term".into())),
            };
            match value {
                Ok(value) => drop(self.values.insert(id, value.into())),
                Err(question) if !self.questions.contains(&question) => self.questions.push(question),
                Err(_) => {}
            }
        }
        Ok(())
    }
}
