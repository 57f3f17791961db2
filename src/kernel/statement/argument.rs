//! The evidence for a verdict on a statement, and its check.

use std::collections::BTreeMap;

use rug::Rational;

use super::branch::{Branch, Rule};
use super::evaluate::evaluate;
use super::knowledge::{Learnt, Source};
use super::tree::Sentence;
use crate::kernel::check::{Verified, check as check_certificate};
use crate::kernel::claim::Problem;
use crate::kernel::meter::Meter;
use crate::kernel::proof::{Certificate, Verdict};
use crate::kernel::rejection::{Fault, Rejection, require};
use crate::limits::{Limit, Limits};

/// One line of a proof. The branches wait on a stack, the first case on top, and each line acts on the top one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    Rule(Rule),
    /// A polynomial claim whose assumptions are facts of the branch. It becomes one too.
    Lemma(Certificate),
    /// A lemma that contradicts a fact, so that the branch holds no point.
    Closed(Certificate),
}

/// A rule, and which of its branches to go on in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Turn {
    pub rule: Rule,
    pub case: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// Every branch is closed.
    Proof(Vec<Line>),
    /// The statement fails at this point, as evaluation with roots to so many bits shows.
    Point { at: Vec<Rational>, bits: u32 },
    /// A branch with no question left, and a counterexample that satisfies all its facts.
    Path { turns: Vec<Turn>, witness: Box<Certificate> },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    /// The statement's variables, and then those for its roots and errors.
    pub variables: Vec<String>,
    pub evidence: Evidence,
    /// The proofs of those conditions of definedness that follow from the assumptions, by their indices.
    pub defined: BTreeMap<usize, Vec<Line>>,
}

/// An argument that has been checked. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct Established {
    argument: Argument,
    parts: Vec<Verified>,
}

impl Established {
    pub fn argument(&self) -> &Argument {
        &self.argument
    }

    /// The polynomial claims of the evidence, in order.
    pub fn parts(&self) -> &[Verified] {
        &self.parts
    }

    pub fn verdict(&self) -> Verdict {
        if let Evidence::Proof(_) = self.argument.evidence { Verdict::Proved } else { Verdict::Refuted }
    }
}

pub fn establish(sentence: &Sentence, argument: Argument, meter: Meter<'_>) -> Result<Established, Rejection> {
    if !argument.variables.starts_with(&sentence.variables) {
        return Err(Fault::Malformed("the variables do not start with those of the statement".into()).into());
    }
    let checker = Checker { variables: &argument.variables, meter };
    let parts = match &argument.evidence {
        Evidence::Proof(lines) => checker.proof(sentence, lines),
        Evidence::Point { at, bits } => {
            fails_at(sentence, at, *bits, meter.limits).map(|()| Vec::new()).map_err(Into::into)
        }
        Evidence::Path { turns, witness } => checker.path(sentence, turns, witness).map(|witness| vec![witness]),
    };
    let parts = parts.map_err(|rejection| rejection.inside("proof"))?;
    for (&index, lines) in &argument.defined {
        let condition = sentence.about_condition(index).ok_or(Fault::UnknownFact)?;
        checker.proof(&condition, lines).map_err(|rejection| rejection.inside("defined"))?;
    }
    Ok(Established { argument, parts })
}

/// The assumptions are true at a point, and the claim is false.
pub fn fails_at(sentence: &Sentence, at: &[Rational], bits: u32, limits: &Limits) -> Result<(), Fault> {
    require(at.len() == sentence.variables.len(), Fault::RuleDoesNotApply("it needs a value for each variable"))?;
    let truth = |formula| {
        evaluate(&sentence.tree, &[formula], at, bits, limits).map(|found| found.truths.get(&formula).copied())
    };
    for (index, &assumption) in sentence.assumptions.iter().enumerate() {
        require(truth(assumption)? == Some(true), Fault::OutsideDomain(index))?;
    }
    require(truth(sentence.claim)? == Some(false), Fault::ClaimMayHold)
}

struct Checker<'a> {
    variables: &'a [String],
    meter: Meter<'a>,
}

impl Checker<'_> {
    fn verified(&self, certificate: &Certificate, verdict: Verdict) -> Result<Verified, Rejection> {
        require(certificate.verdict == verdict, Fault::WrongVerdict)?;
        require(certificate.claim.variables == self.variables, Fault::Malformed("a part has other variables".into()))?;
        check_certificate(certificate.clone(), self.meter)
    }

    fn proof(&self, sentence: &Sentence, lines: &[Line]) -> Result<Vec<Verified>, Rejection> {
        let (mut waiting, mut parts) = (vec![Branch::first(sentence, self.meter.limits)?], Vec::new());
        for (index, line) in lines.iter().enumerate() {
            self.line(line, &mut waiting, &mut parts).map_err(|rejection| rejection.in_step(index))?;
        }
        require(waiting.is_empty(), Fault::MissingCase)?;
        Ok(parts)
    }

    fn line(&self, line: &Line, waiting: &mut Vec<Branch<'_>>, parts: &mut Vec<Verified>) -> Result<(), Rejection> {
        self.meter.tick()?;
        let mut branch = waiting.pop().ok_or(Fault::RuleDoesNotApply("every case is closed already"))?;
        self.meter.limits.check(Limit::Memory, branch.bytes() * waiting.len() as u64)?;
        let certificate = match line {
            Line::Rule(rule) => {
                waiting.extend(branch.apply(rule)?.into_iter().rev());
                return Ok(());
            }
            Line::Lemma(certificate) | Line::Closed(certificate) => certificate,
        };
        let Problem { goal, assumptions, .. } = &certificate.claim.problem;
        require(assumptions.iter().all(|fact| branch.knowledge.has(fact)), Fault::UnknownFact)?;
        parts.push(self.verified(certificate, Verdict::Proved)?);
        if let Line::Closed(_) = line {
            return Ok(require(branch.knowledge.has(&goal.negated()), Fault::CaseNotClosed)?);
        }
        branch.check_variables(&goal.polynomial)?;
        branch.knowledge.learn(goal.clone(), Source::Implied);
        waiting.push(branch);
        Ok(())
    }

    fn path(&self, sentence: &Sentence, turns: &[Turn], witness: &Certificate) -> Result<Verified, Rejection> {
        let mut branch = Branch::first(sentence, self.meter.limits)?;
        for (index, Turn { rule, case }) in turns.iter().enumerate() {
            self.meter.tick()?;
            // A point that satisfies the facts about an error need not have the true one.
            require(
                !matches!(rule, Rule::Enclose { .. }),
                Fault::RuleDoesNotApply("an enclosure shows no counterexample"),
            )?;
            let next = branch.apply(rule).and_then(|cases| cases.into_iter().nth(*case).ok_or(Fault::MissingCase));
            branch = next.map_err(|fault| Rejection::from(fault).in_step(index))?;
        }
        require(branch.questions().is_empty(), Fault::RuleDoesNotApply("a part of the statement is left out"))?;
        let verified = self.verified(witness, Verdict::Refuted).map_err(|rejection| rejection.inside("witness"))?;
        let Problem { goal, assumptions, .. } = &witness.claim.problem;
        let negation = goal.negated();
        let holds = |known: &Learnt| *known.fact == negation || assumptions.contains(&known.fact);
        require(branch.knowledge.facts().iter().all(holds), Fault::FactLeftOut)?;
        Ok(verified)
    }
}
