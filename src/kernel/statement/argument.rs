//! The evidence for a verdict on a statement, and its check.

use std::collections::BTreeMap;

use rug::Rational;

use super::boxes::rule::{Cut, check as check_cuts};
use super::branch::{Branch, Rule};
use super::deduction::moves::{Deduction, Step};
use super::evaluate::evaluate;
use super::knowledge::{Learnt, Source};
use super::obligation::Obligation;
use super::tree::{Node, Sentence};
use crate::kernel::check::{Verified, check as check_certificate};
use crate::kernel::claim::Problem;
use crate::kernel::elementary::taylor::more_bits;
use crate::kernel::meter::Meter;
use crate::kernel::proof::{Certificate, Verdict};
use crate::kernel::rejection::{Fault, Rejection, require};
use crate::limits::{Limit, Limits};

/// One line of a proof. The branches wait on a stack, the first case on top, and each line acts on the top one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Line {
    Rule(Rule),
    /// A polynomial claim whose assumptions are facts of the branch. Its goal becomes a fact of the branch too.
    Lemma(Certificate),
    /// A lemma that contradicts a fact, so that the branch holds no point.
    Closed(Certificate),
    /// A whole proof, which is the only line.
    Whole(Whole),
}

/// The proofs that look at a sentence's tree before anything is expanded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Whole {
    Boxes(Vec<Cut>),
    Deduction(Deduction<Vec<Line>>),
}

impl Line {
    pub fn is_enclosure(&self) -> bool {
        matches!(self, Self::Rule(Rule::Enclose { .. } | Rule::Compose { .. }))
    }

    /// The polynomial claims that it rests on, in order.
    pub fn certificates(&self) -> Vec<&Certificate> {
        match self {
            Self::Lemma(part) | Self::Closed(part) => vec![part],
            Self::Rule(_) | Self::Whole(Whole::Boxes(_)) => Vec::new(),
            Self::Whole(Whole::Deduction(deduction)) => {
                let proofs = deduction.steps.iter().filter_map(|step| match step {
                    Step::Leaf(leaf) => Some(&leaf.proof),
                    Step::Move(_) => None,
                });
                proofs.flatten().flat_map(Self::certificates).collect()
            }
        }
    }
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
    /// The proofs of those obligations that have one.
    pub obligations: BTreeMap<Obligation, Vec<Line>>,
}

impl Argument {
    /// What it says of its statement.
    pub fn verdict(&self) -> Verdict {
        if let Evidence::Proof(_) = self.evidence { Verdict::Proved } else { Verdict::Refuted }
    }
}

impl Evidence {
    /// The name of its rule, if it is a proof by boxes or by deduction.
    pub fn whole_rule(&self) -> Option<&'static str> {
        let Self::Proof(lines) = self else { return None };
        match lines.first()? {
            Line::Whole(Whole::Boxes(_)) => Some("boxes"),
            Line::Whole(Whole::Deduction(_)) => Some("deduction"),
            _ => None,
        }
    }
}

/// A condition of definedness that a proof leaves to its reader, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenCondition {
    pub index: usize,
    /// Whether all that is left to assume is that a term is not zero: a divisor, or the operand of a logarithm that is
    /// shown not to be negative.
    pub is_pole: bool,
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
        self.argument.verdict()
    }

    /// Checks the proof of one more obligation of the same sentence, and keeps it.
    pub fn discharge(
        &mut self,
        sentence: &Sentence,
        obligation: Obligation,
        lines: Vec<Line>,
        meter: Meter<'_>,
    ) -> Result<(), Rejection> {
        let stated = sentence.about(obligation).ok_or(Fault::RuleDoesNotApply("there is no such obligation"))?;
        Checker { variables: &self.argument.variables, meter }.proof(&stated, &lines)?;
        self.argument.obligations.insert(obligation, lines);
        Ok(())
    }
}

impl Sentence {
    /// The conditions that the claim may need and that are not shown to hold, given the obligations that are proved. Where
    /// the assumptions and these hold, a claim with no counterexample is true.
    pub fn open_conditions(&self, is_proved: impl Fn(Obligation) -> bool) -> Vec<OpenCondition> {
        // `Holds` may assume the premises, and a premise is true only where its own terms are defined. So for a
        // condition that a premise depends on, `Holds` is trivial and does not count.
        let in_premises = self.conditions_in(&self.assumptions[..self.premises]);
        let is_open = |&index: &usize| {
            let holds = is_proved(Obligation::Holds(index)) || is_proved(Obligation::AllHold);
            !(is_proved(Obligation::HoldsWhereNeeded(index)) || holds && !in_premises.contains(&index))
        };
        let open = |index: usize| OpenCondition {
            index,
            is_pole: matches!(self.tree[self.conditions[index]], Node::Not(_))
                || is_proved(Obligation::NonNegativeWhereNeeded(index)),
        };
        self.conditions_in(&[self.written_claim]).into_iter().filter(is_open).map(open).collect()
    }
}

pub fn establish(sentence: &Sentence, mut argument: Argument, meter: Meter<'_>) -> Result<Established, Rejection> {
    if !argument.variables.starts_with(&sentence.variables) {
        return Err(Fault::Malformed("the variables do not start with those of the statement".into()).into());
    }
    let checker = Checker { variables: &argument.variables, meter };
    let parts = match &argument.evidence {
        Evidence::Proof(lines) => checker.proof(sentence, lines),
        Evidence::Point { at, bits } => {
            // The writer's arithmetic may have needed fewer bits than this one does.
            let fails = |bits| fails_at(sentence, at, bits, meter.limits);
            fails(*bits).or_else(|_| fails(more_bits(*bits))).map(|()| Vec::new()).map_err(Into::into)
        }
        Evidence::Path { turns, witness } => checker.path(sentence, turns, witness).map(|witness| vec![witness]),
    };
    let parts = parts.map_err(|rejection| rejection.inside("proof"))?;
    let obligations = std::mem::take(&mut argument.obligations);
    let mut established = Established { argument, parts };
    for (index, (obligation, lines)) in obligations.into_iter().enumerate() {
        let placed = |rejection: Rejection| rejection.inside(&format!("obligations[{index}]"));
        established.discharge(sentence, obligation, lines, meter).map_err(placed)?;
    }
    Ok(established)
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
        if let [Line::Whole(whole)] = lines {
            return self.whole(sentence, whole).map_err(|rejection| rejection.in_step(0));
        }
        let (mut waiting, mut parts) = (vec![Branch::first(sentence, self.meter.limits)?], Vec::new());
        for (index, line) in lines.iter().enumerate() {
            self.line(line, &mut waiting, &mut parts).map_err(|rejection| rejection.in_step(index))?;
        }
        require(waiting.is_empty(), Fault::MissingCase)?;
        Ok(parts)
    }

    fn whole(&self, sentence: &Sentence, whole: &Whole) -> Result<Vec<Verified>, Rejection> {
        let mut parts = Vec::new();
        match whole {
            Whole::Boxes(cuts) => check_cuts(sentence, cuts, self.meter)?,
            Whole::Deduction(deduction) => deduction.check(sentence, self.meter, |own, leaf| {
                parts.extend(Checker { variables: &leaf.variables, meter: self.meter }.proof(own, &leaf.proof)?);
                Ok(())
            })?,
        }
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
            Line::Whole(_) => return Err(Fault::RuleDoesNotApply("this rule must be the only step").into()),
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
            // The witness may give an enclosure's error any value within its bounds, and not the function's true one.
            require(
                !matches!(rule, Rule::Enclose { .. } | Rule::Compose { .. }),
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
