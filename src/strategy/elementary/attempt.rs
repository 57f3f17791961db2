//! One attempt on one cell: the functions are enclosed as planned, and each case is closed by a fact that fails throughout.

use std::collections::BTreeSet;

use rug::Rational;

use super::corners::{Corners, Lemma, Miss, proved};
use super::plan::{Plan, Targets, bare};
use crate::budget::Search;
use crate::choices::method::Label;
use crate::derive::Derivation;
use crate::kernel::elementary::composition::Call;
use crate::kernel::elementary::range::Range;
use crate::kernel::elementary::rule::within;
use crate::kernel::elementary::taylor::Model;
use crate::kernel::elementary::values::is_out_of_reach;
use crate::kernel::statement::argument::Line;
use crate::kernel::statement::branch::{Branch, Question, Rule};
use crate::kernel::statement::knowledge::{Learnt, Source};
use crate::kernel::statement::tree::{Id, Node};
use crate::kernel::{Certificate, Fact, FactName, Fault, Relation, Term, Verdict};
use crate::poly::Poly;
use crate::strategy::statement::explore::{plain_contradiction, unsigned_factors};
use crate::strategy::statement::setting::Setting;

/// A line of the proof, whose certificate may not be found yet. `Lemma` and `Closed` each take the next of the
/// attempt's lemmas.
enum Slot {
    Rule(Rule),
    Lemma,
    Closed,
}

/// A branch, and the variables in it that stand for the errors of enclosures.
#[derive(Clone)]
struct Case<'a> {
    branch: Branch<'a>,
    errors: BTreeSet<usize>,
}

pub struct Attempt<'a> {
    setting: &'a Setting<'a>,
    plan: &'a Plan,
    targets: &'a Targets,
    probes: &'a [Vec<Rational>],
    spare: &'a [Fact],
    slots: Vec<Slot>,
    lemmas: Vec<Lemma>,
}

impl<'a> Attempt<'a> {
    /// The `probes` are some points of the cell. The `spare` bounds have been replaced by ones with shorter ends, so
    /// only strict lemmas assume them.
    pub fn new(
        setting: &'a Setting<'a>,
        plan: &'a Plan,
        targets: &'a Targets,
        probes: &'a [Vec<Rational>],
        spare: &'a [Fact],
    ) -> Self {
        Self { setting, plan, targets, probes, spare, slots: Vec::new(), lemmas: Vec::new() }
    }

    pub fn run(mut self, branch: Branch<'_>) -> Search<Result<Vec<Line>, Miss>> {
        let mut waiting = vec![Case { branch, errors: BTreeSet::new() }];
        while let Some(mut case) = waiting.pop() {
            self.setting.budget.check()?;
            if self.close(&case)? {
                continue;
            }
            let Some(rule) = self.next_rule(&mut case)? else { return Ok(Err(Miss(None))) };
            let branches = match case.branch.apply(&rule) {
                Ok(branches) => branches,
                // Another plan or a smaller cell may keep within the limits.
                Err(Fault::Limit(_)) => return Ok(Err(Miss(None))),
                Err(fault) => return Err(self.setting.failed(fault)),
            };
            waiting.extend(branches.into_iter().rev().map(|branch| Case { branch, errors: case.errors.clone() }));
            self.slots.push(Slot::Rule(rule));
        }
        Ok(proved(self.lemmas, self.setting)?.map(|certificates| {
            let mut certificates = certificates.into_iter();
            let line = |slot| match slot {
                Slot::Rule(rule) => Some(Line::Rule(rule)),
                Slot::Lemma => certificates.next().map(Line::Lemma),
                Slot::Closed => certificates.next().map(Line::Closed),
            };
            self.slots.into_iter().filter_map(line).collect()
        }))
    }

    fn corners<'c>(&'c self, case: &'c Case<'_>) -> Corners<'c> {
        Corners::new(self.setting, &case.branch.knowledge, &case.errors, self.probes, self.spare)
    }

    /// Proves a fact, if it can be done at once.
    fn learn(&mut self, fact: &Fact, case: &mut Case<'_>) -> Search<bool> {
        let Some(certificates) = self.corners(case).at_once(fact)? else { return Ok(false) };
        for certificate in certificates {
            case.branch.knowledge.learn(certificate.claim.problem.goal.clone(), Source::Implied);
            self.slots.push(Slot::Lemma);
            self.lemmas.push(Lemma::Proved(certificate));
        }
        Ok(true)
    }

    fn learn_signs(&mut self, node: Id, case: &mut Case<'_>) -> Search<()> {
        for factor in unsigned_factors(&case.branch, node) {
            for signed in [factor.clone(), -factor] {
                if self.corners(case).seems_nonnegative(&signed)
                    && self.learn(&Fact::new(signed, Relation::NonNegative), case)?
                {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Questions are taken in order, so that the assumptions are facts before any work is spent on the claim.
    fn next_rule(&mut self, case: &mut Case<'_>) -> Search<Option<Rule>> {
        let questions = case.branch.questions();
        let question = questions.iter().position(|asked| !matches!(asked, Question::Alternatives(_))).unwrap_or(0);
        Ok(Some(match questions.get(question).copied() {
            Some(Question::Function(node) | Question::Root(node)) if self.plan.contains_key(&node) => {
                return self.enclosure(question, node, case);
            }
            Some(Question::Function(_)) | None => return Ok(None),
            Some(Question::Root(_) | Question::Divisor(_)) => return Ok(self.setting.naming_rule(&case.branch)),
            Some(Question::Clear(literal)) => {
                self.learn_signs(literal.formula, case)?;
                Rule::Clear { question }
            }
            Some(_) => Rule::Cases { question },
        }))
    }

    /// Where the operand's range cannot be proved, the function has only the bounds that hold everywhere.
    fn enclosure(&mut self, question: usize, node: Id, case: &mut Case<'_>) -> Search<Option<Rule>> {
        let (mut expansion, variable) = (self.plan[&node].clone(), self.setting.variable_of(node));
        self.learn_signs(node, case)?;
        let Some(operand) = case.branch.operand(node) else { return Ok(None) };
        for fact in within(operand, &expansion.range, false, &case.branch.knowledge, &self.setting.budget.limits)? {
            if !self.learn(&fact, case)? {
                if let Node::Root { .. } = self.setting.sentence.tree[node] {
                    return Ok(Some(Rule::Root { question, variable }));
                }
                expansion = bare(Range::ALL, expansion.bits);
                break;
            }
        }
        case.errors.insert(variable);
        let Some((function, _)) = self.setting.sentence.tree[node].call() else { return Ok(None) };
        if expansion.order > 0 && is_out_of_reach(function, &expansion.centre) {
            expansion = bare(expansion.range, expansion.bits);
        }
        let (limits, knowledge) = (&self.setting.budget.limits, &case.branch.knowledge);
        let model = match Model::new(function, expansion, limits) {
            Ok(model) => model,
            // Another plan or a smaller cell may keep within the limits.
            Err(Fault::Limit(_)) => return Ok(None),
            Err(fault) => return Err(self.setting.failed(fault)),
        };
        let (Some(target), Some(operand), 1..) =
            (self.targets.get(&node), case.branch.operand(node), model.expansion().order)
        else {
            return Ok(Some(Rule::Enclose { question, variable, model: model.into() }));
        };
        let composition = target.met_by(Call { model: &model, operand, knowledge, limits });
        Ok(composition.map(|own| Rule::Compose { question, variable, model: model.into(), composition: own.into() }))
    }

    fn end_with(&mut self, lemmas: Vec<Lemma>) -> bool {
        self.slots.extend((1..lemmas.len()).map(|_| Slot::Lemma).chain([Slot::Closed]));
        self.lemmas.extend(lemmas);
        true
    }

    /// Whether the case is closed, provided that the lemmas which are still `Wanted` turn out true.
    fn close(&mut self, case: &Case<'_>) -> Search<bool> {
        if let Some(proof) = plain_contradiction(&case.branch, self.setting) {
            return Ok(self.end_with(vec![Lemma::Proved(proof)]));
        }
        let (corners, is_last_chance) = (self.corners(case), case.branch.questions().is_empty());
        let is_candidate = |known: &&Learnt| {
            let is_given =
                matches!(known.source, Source::Assumption | Source::Claim | Source::Case) && known.nonzero.is_none();
            is_given && !known.fact.polynomial.variables().is_disjoint(&case.errors)
        };
        let mut candidates = Vec::from_iter(case.branch.knowledge.facts().iter().filter(is_candidate));
        candidates.sort_by_key(|known| known.source != Source::Claim);
        let has_plain_claim = is_last_chance && candidates.first().is_none_or(|known| known.source != Source::Claim);
        if corners.probes.is_empty() || has_plain_claim {
            let facts = corners
                .plain
                .iter()
                .copied()
                .filter(|known| known.source != Source::Divisor || known.nonzero.is_none());
            let found = self.setting.briefly(self.setting.absurdity(facts.collect()))?;
            if let Some(proof @ Certificate { verdict: Verdict::Proved, .. }) = found {
                return Ok(self.end_with(vec![Lemma::Proved(proof)]));
            }
        }
        let opposites = |known: &&'_ Learnt| {
            let signs = if known.fact.is_equation() { &[1, -1][..] } else { &[-1] };
            let goal = |&sign: &i32| {
                Fact::new(known.fact.polynomial.scaled(&sign.into()), Relation::inequality(!known.fact.is_strict()))
            };
            Vec::from_iter(signs.iter().map(|sign| (Fact::clone(&known.fact), goal(sign))))
        };
        let pairs = Vec::from_iter(candidates.iter().flat_map(opposites));
        // A fact that holds only with equality at the probes may well hold between them.
        let fails = |(_, goal): &&(Fact, Fact)| {
            corners.seems_nonnegative(&goal.polynomial) && !corners.seems_nonnegative(&-goal.polynomial.clone())
        };
        let chosen = if is_last_chance && pairs.len() == 1 { None } else { pairs.iter().find(fails) };
        let Some((fact, goal)) = chosen.or(pairs.first().filter(|_| is_last_chance)) else { return Ok(false) };
        let mut lemmas = Vec::new();
        if !corners.reduce(goal, &mut lemmas)? {
            return Ok(false);
        }
        if fact.is_equation() || lemmas.is_empty() {
            let other = match fact.is_equation() {
                true => Term::multiple(
                    Poly::constant(if fact.polynomial == goal.polynomial { -1 } else { 1 }),
                    FactName::Assumption(1),
                ),
                false => Term::fact(FactName::Assumption(1)),
            };
            let claim = self
                .setting
                .claim(Fact::new(Poly::constant(-1), Relation::NonNegative), vec![goal.clone(), fact.clone()]);
            let proof = Derivation::default().contradiction(vec![Term::fact(FactName::Assumption(0)), other]);
            lemmas.push(Lemma::Proved(proof.by(Label::Direct).certificate(claim)));
        }
        Ok(self.end_with(lemmas))
    }
}
