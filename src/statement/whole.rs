//! A whole statement: a claim and its assumptions.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use super::builder::{Builder, KeptPowers};
use super::draft::{Draft, IntervalEnds, Written};
use super::expression::Expression;
use super::hints::WrittenSquares;
use super::lowering::{Lowered, Lowering};
use super::names::natural_order;
use super::outline::Outline;
use super::plain::{is_plain, problems};
use super::symbol::{Comparison, Function, Phrase, Symbol};
use crate::error::Error;
use crate::kernel::statement::evaluate::evaluate;
use crate::kernel::statement::tree::{Id, Node, Sentence, Tree};
use crate::kernel::{Claim, Problem, Relation};
use crate::limits::Limits;
use crate::poly::Poly;

/// A claim and its assumptions. It may have quotients, roots, `abs`, `min`, `max`, elementary functions and connectives;
/// [`prove`](crate::prove) settles any statement. It displays in canonical form, which shows how its text was read.
///
/// ```
/// let statement: soscert::Statement = "|x³| ≤ 1 for x in [-1; 1]".parse()?;
/// assert_eq!(statement.to_string(), "abs(x^3) <= 1 given x in [-1, 1]");
/// assert_eq!(statement.claims()[0].to_string(), "x^3 + 1 >= 0 given x + 1 >= 0, -x + 1 >= 0");
/// # Ok::<(), soscert::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Statement {
    /// The claim as it was written, and then each assumption.
    symbols: Arc<Vec<Symbol>>,
    /// The range of `symbols` that the claim takes, and then that of each assumption.
    parts: Vec<Range<usize>>,
    /// The names that are variables whatever they look like.
    pub(crate) declared: BTreeSet<Arc<str>>,
    pub(crate) draft: Draft,
    /// The formula of the whole claim, and what remains of it without its premises. They are absent only in the default
    /// statement, which claims nothing.
    written_claim: Option<Id>,
    claim: Option<Id>,
    /// The premises of the claim come first.
    assumptions: Vec<Id>,
    premises: usize,
}

/// A part of a statement that has no meaning, and the place of the symbol at fault in that part.
pub struct Meaningless {
    pub symbol: usize,
    pub cause: Error,
}

impl From<Meaningless> for Error {
    fn from(error: Meaningless) -> Self {
        error.cause
    }
}

/// A formula as it is written, and its node.
pub(super) struct Formula {
    pub symbols: Vec<Symbol>,
    pub id: Id,
}

impl Statement {
    pub(crate) fn empty(limits: &Limits) -> Self {
        Self { draft: Draft { builder: Builder::new(*limits), ..Draft::default() }, ..Self::default() }
    }

    /// An empty statement, in which these powers will stay unexpanded.
    pub(crate) fn keeping(kept_powers: KeptPowers, limits: &Limits) -> Self {
        let mut empty = Self::empty(limits);
        empty.draft.builder.kept_powers = kept_powers;
        empty
    }

    fn emptied(&self) -> Self {
        Self::keeping(self.draft.builder.kept_powers, &self.draft.builder.limits)
    }

    /// The same statement with other powers unexpanded.
    pub(crate) fn with_kept_powers(&self, kept_powers: KeptPowers) -> Result<Self, Error> {
        self.rebuilt(Self::keeping(kept_powers, &self.draft.builder.limits), [])
    }

    /// Whether a sum is raised to a high power.
    pub(crate) fn has_high_power(&self) -> bool {
        self.draft.hints.has_high_power
    }

    fn has_kept_power(&self) -> bool {
        let tree = &self.draft.builder.tree;
        tree.nodes()
            .iter()
            .any(|node| matches!(node, &Node::Power(base, _) if matches!(tree[base], Node::Polynomial(_))))
    }

    /// Whether another statement has this one's nodes, once it keeps the same powers.
    pub(crate) fn has_nodes_of(&self, other: &Self) -> bool {
        let is_same = |other: &Self| self.sentence().is_same_as(&other.sentence());
        let kept_powers = self.draft.builder.kept_powers;
        is_same(other) || self.has_kept_power() && other.with_kept_powers(kept_powers).is_ok_and(|own| is_same(&own))
    }

    /// The statement of some formulas whose nodes a draft has already. The claim must not be an implication.
    pub(super) fn of_formulas(draft: Draft, claim: Formula, assumptions: Vec<Formula>) -> Self {
        let (id, mut symbols) = (Some(claim.id), claim.symbols);
        let mut statement = Self { draft, written_claim: id, claim: id, ..Self::default() };
        statement.parts.push(0..symbols.len());
        for assumption in assumptions {
            statement.parts.push(symbols.len()..symbols.len() + assumption.symbols.len());
            statement.assumptions.push(assumption.id);
            symbols.extend(assumption.symbols);
        }
        Self { symbols: symbols.into(), ..statement }
    }

    /// Adds the claim, if there is none yet, and otherwise an assumption. The symbols must be well formed.
    pub(crate) fn add(&mut self, symbols: Vec<Symbol>) -> Result<(), Meaningless> {
        let (offset, is_claim) = (self.symbols.len(), self.parts.is_empty());
        let mut lowering = Lowering::new(&mut self.draft, &symbols, offset, is_claim);
        for (index, symbol) in symbols.iter().enumerate() {
            lowering.step(symbol).map_err(|cause| Meaningless { symbol: index, cause })?;
        }
        let lowered = lowering.finish();
        lowered
            .and_then(|lowered| if is_claim { self.set_claim(lowered) } else { self.add_assumption(lowered) })
            .map_err(|cause| Meaningless { symbol: symbols.len() - 1, cause })?;
        self.draft.names.name_rows("");
        self.parts.push(offset..offset + symbols.len());
        match is_claim {
            true => self.symbols = symbols.into(),
            false => Arc::make_mut(&mut self.symbols).extend(symbols),
        }
        Ok(())
    }

    fn add_assumption(&mut self, lowered: Lowered) -> Result<(), Error> {
        let Lowered::Formula(formula) = lowered else {
            return Err(Error::Unsupported("an assumption needs a relation such as `>=` or `=`".into()));
        };
        self.assumptions.push(formula);
        Ok(())
    }

    fn set_claim(&mut self, lowered: Lowered) -> Result<(), Error> {
        let mut formula = match lowered {
            Lowered::Formula(formula) => formula,
            Lowered::Matrix { claim, assumption } => {
                self.assumptions.extend(assumption);
                let form = self.draft.builder.tree[claim].operands()[0];
                self.draft.sides = vec![Written { id: form, phrase: Phrase::default() }];
                claim
            }
            // A bare term is claimed not to be negative.
            Lowered::Term(term) => {
                let (side, zero) = (self.draft.written(term.clone()), self.draft.integer(0));
                self.draft.sides = vec![side];
                self.draft.compare(term, Comparison::Greater { strict: false }, zero)?
            }
        };
        self.written_claim = Some(formula);
        // "A implies B" has the counterexamples of "B given A".
        let tree = &self.draft.builder.tree;
        while let Node::Or(parts) = &tree[formula]
            && let [unless, consequence] = parts[..]
            && let Node::Not(premise) = tree[unless]
        {
            self.assumptions.push(premise);
            self.premises += 1;
            formula = consequence;
        }
        self.draft.outlined(|outline| outline.premises.clone_from(&self.assumptions));
        self.claim = Some(formula);
        Ok(())
    }

    /// The symbols of the claim, and then those of each assumption.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &[Symbol]> + Clone {
        self.parts.iter().map(|part| &self.symbols[part.clone()])
    }

    pub(crate) fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    /// The same statement with more symbols after those of its claim, such as `3 >=` after a bare term.
    pub(crate) fn continued(&self, more: impl IntoIterator<Item = Symbol>) -> Result<Self, Error> {
        self.rebuilt(self.emptied(), more)
    }

    /// For a statement that is a bare term, the statement that compares this term with `other`.
    pub(crate) fn compared(&self, comparison: Comparison, other: Expression) -> Result<Self, Error> {
        self.continued(other.0.into_iter().chain([Symbol::compare(comparison)]))
    }

    /// For a bare term u, the statement u < u, whose counterexamples are the points where u is defined and the
    /// assumptions hold.
    pub(crate) fn below_itself(&self) -> Result<Self, Error> {
        let term = Expression(self.parts().next().unwrap_or_default().to_vec());
        self.compared(Comparison::Less { strict: true }, term)
    }

    /// The same statement with its outline, if it has one: a matrix and `ite` have none.
    pub(crate) fn outlined(&self) -> Option<Self> {
        let mut empty = self.emptied();
        empty.draft.outline = Some(Outline::default());
        self.rebuilt(empty, []).ok().filter(|again| again.draft.outline.is_some())
    }

    fn rebuilt(&self, mut empty: Self, after_claim: impl IntoIterator<Item = Symbol>) -> Result<Self, Error> {
        let mut after_claim = after_claim.into_iter().fuse();
        for part in self.parts() {
            empty.add(part.iter().cloned().chain(&mut after_claim).collect())?;
        }
        Ok(Self { declared: self.declared.clone(), ..empty })
    }

    /// The names of the variables, in the order of a point's coordinates.
    pub fn variables(&self) -> Vec<String> {
        let mut variables = self.draft.names.list.clone();
        variables.sort_by(|a, b| natural_order(a, b));
        variables
    }

    /// For a matrix inequality M ≥ 0, which is read as yᵀMy ≥ 0, the names of the variables y, in the order of the
    /// rows.
    pub fn row_variables(&self) -> Vec<String> {
        self.draft.names.rows.iter().map(|&row| self.draft.names.list[row].clone()).collect()
    }

    /// The last symbol of the claim, which is the root of its tree.
    fn root(&self) -> Option<&Symbol> {
        self.parts().next()?.last()
    }

    /// Whether a relation was written, as opposed to a bare term.
    pub fn has_relation(&self) -> bool {
        self.root().is_some_and(Symbol::is_formula)
    }

    /// The tree of a statement that is a bare term with no assumptions.
    pub fn term(&self) -> Option<Expression> {
        (self.parts.len() == 1 && !self.has_relation()).then(|| Expression(self.symbols.to_vec()))
    }

    /// Whether the kernel has assumptions that were not written as such, as it has A for the claim `not A or B`.
    pub(crate) fn has_unwritten_premises(&self) -> bool {
        let from_the_root = self.parts().next().unwrap_or_default().iter().rev();
        self.premises > from_the_root.take_while(|&symbol| *symbol == Symbol::Implies).count()
    }

    /// The terms e and b of a claim |e| ≤ b.
    pub(crate) fn band(&self) -> Option<[Written; 2]> {
        let (builder, [a, b]) = (&self.draft.builder, &self.draft.sides[..]) else { return None };
        let Node::And(_) = builder.tree[self.claim?] else { return None };
        [(a, b), (b, a)].into_iter().find_map(|(side, bound)| {
            let Range { start, end } = side.phrase.written;
            (self.symbols[start..end].last()? == &Symbol::call(Function::Abs)).then_some(())?;
            Some([Written { id: builder.inside_absolute(side.id)?, phrase: (start..end - 1).into() }, bound.clone()])
        })
    }

    /// An interval that the assumptions require, whose ends are constants in the wrong order.
    pub(crate) fn reversed_interval(&self) -> Option<&IntervalEnds> {
        /// Ends that agree to more bits than the last of these are taken to be in order.
        const PRECISIONS: [u32; 2] = [64, 2048];
        let Builder { tree, limits, .. } = &self.draft.builder;
        let stated = &self.assumptions[if self.has_unwritten_premises() { self.premises } else { 0 }..];
        let parts = |id: Id| if let Node::And(parts) = &tree[id] { parts.clone() } else { Vec::new() };
        let required = if self.draft.intervals.is_empty() { Vec::new() } else { tree.below(stated.to_vec(), parts) };
        let is_reversed = |[low, high]: [Id; 2]| {
            let decided = |&bits: &u32| {
                let values = evaluate(tree, &[low, high], &[], bits, limits).map(|found| found.values).ok();
                let ends = values.as_ref().and_then(|values| values.get(&low).zip(values.get(&high)));
                match ends {
                    Some((low, high)) if low.low <= high.high && low.high > high.low => None,
                    _ => Some(ends.is_some_and(|(low, high)| low.low > high.high)),
                }
            };
            PRECISIONS.iter().find_map(decided).unwrap_or(false)
        };
        self.draft.intervals.iter().find(|interval| {
            required.binary_search(&interval.formula).is_ok() && is_reversed(interval.ends.each_ref().map(|end| end.id))
        })
    }

    /// Where each variable goes among the sorted ones.
    fn places(&self, variables: &[String]) -> Vec<usize> {
        let place = |name: &String| variables.binary_search_by(|other| natural_order(other, name)).ok();
        self.draft.names.list.iter().filter_map(place).collect()
    }

    /// Whether this is no more than polynomial claims under polynomial assumptions, as `soscert/1` can express them.
    pub fn is_polynomial(&self) -> bool {
        let Builder { tree, limits, .. } = &self.draft.builder;
        self.claim.is_none_or(|claim| is_plain(tree, claim, &self.assumptions, limits))
    }

    /// The polynomial claims that make up the statement; `None` unless `is_polynomial` holds.
    pub(crate) fn plain_claims(&self) -> Option<Vec<Claim>> {
        let (Builder { tree, limits, .. }, variables) = (&self.draft.builder, self.variables());
        let Some(claim) = self.claim else { return Some(Vec::new()) };
        let places = self.places(&variables);
        let named = |problem: Problem| Claim {
            variables: variables.clone(),
            problem: if places.is_sorted() { problem } else { problem.map(places.len(), |p| p.renamed(&places)) },
        };
        Some(problems(tree, claim, &self.assumptions, variables.len(), limits)?.into_iter().map(named).collect())
    }

    /// The claim of a polynomial statement that has only one.
    pub(crate) fn plain_claim(&self) -> Result<Claim, Error> {
        if self.has_kept_power() {
            return self.with_kept_powers(KeptPowers::None)?.plain_claim();
        }
        let refused = |cause: &str| Error::Unsupported(cause.into());
        let claims = self
            .plain_claims()
            .ok_or_else(|| refused("this takes polynomials, without quotients, roots, functions or cases"))?;
        let only = <[Claim; 1]>::try_from(claims).map(|[claim]| claim);
        only.map_err(|_| refused("a two-sided statement is two claims; give one side at a time"))
    }

    /// What the kernel is asked about. Its nodes have the ids of the draft's.
    pub(crate) fn sentence(&self) -> Sentence {
        let (variables, mut tree) = (self.variables(), Tree::default());
        let places = self.places(&variables);
        for node in self.draft.builder.tree.nodes() {
            tree.add(if let Node::Polynomial(p) = node { Node::Polynomial(p.renamed(&places)) } else { node.clone() });
        }
        let claim = self.claim.unwrap_or_else(|| tree.add(Node::And(Vec::new())));
        Sentence {
            written_claim: self.written_claim.unwrap_or(claim),
            premises: self.premises,
            has_unwritten_premises: self.has_unwritten_premises(),
            conditions: self.draft.conditions.iter().map(|condition| condition.formula).collect(),
            restrictions: self.draft.restrictions.clone(),
            ..Sentence::new(variables, tree.into(), self.assumptions.clone(), claim)
        }
    }

    /// Whether the claim says of some terms that they are not equal.
    pub(crate) fn denies_an_equation(&self) -> bool {
        let tree = &self.draft.builder.tree;
        let literals = tree.literals(Vec::from_iter(self.claim.map(|claim| (claim, true))));
        literals.into_iter().any(|(formula, truth)| !truth && matches!(tree[formula], Node::Compare(_, Relation::Zero)))
    }

    /// Whether the polynomial claims hide something that the tree shows: a `!=`, a high power, or a product that is zero.
    pub(crate) fn loses_shape_when_expanded(&self) -> bool {
        let (tree, hints) = (&self.draft.builder.tree, &self.draft.hints);
        let is_product = |p: &Poly| {
            let has_factor = |factor: &Poly| factor.degree() < p.degree() && p.divided_by(factor).is_some();
            let variables =
                p.monomials().next().into_iter().flat_map(|own| own.factors()).map(|(own, _)| Poly::variable(own));
            variables.chain(hints.bases.iter().cloned()).any(|factor| has_factor(&factor))
        };
        let is_vanishing_product = |formula: Id| match tree[formula] {
            Node::Compare(term, Relation::Zero) => matches!(&tree[term], Node::Polynomial(p) if is_product(p)),
            _ => false,
        };
        // In one variable, polynomial claims are decided whatever their shape.
        self.draft.names.list.len() > 1
            && (hints.has_high_power
                || self.denies_an_equation()
                || tree.conjuncts(&self.assumptions).into_iter().any(is_vanishing_product))
    }

    /// The short polynomials that were written as factors or as the bases of powers, in the sentence's variables.
    pub(crate) fn written_bases(&self) -> Vec<Poly> {
        let places = self.places(&self.variables());
        self.draft.hints.bases.iter().map(|base| base.renamed(&places)).collect()
    }

    /// The polynomials that were written as factors of divisors, in the sentence's variables.
    pub(crate) fn written_factors(&self) -> Vec<Poly> {
        let places = self.places(&self.variables());
        self.draft.hints.factors.iter().map(|p| p.renamed(&places)).collect()
    }

    pub(crate) fn written_squares(&self) -> WrittenSquares {
        self.draft.hints.squares_renamed(&self.places(&self.variables()))
    }
}
