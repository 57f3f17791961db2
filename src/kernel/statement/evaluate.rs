//! Terms and formulas at a rational point, in interval arithmetic with exact ends.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rug::Rational;

use super::tree::{Id, Node, Tree};
use crate::kernel::bounds::{Bounds, root};
use crate::kernel::elementary::range::{End, Range};
use crate::kernel::elementary::{rough, values};
use crate::limits::{Limit, LimitError, Limits};
use crate::poly::number::height;
use crate::poly::watch::spend;

/// What is certain at one point. A node that is missing is undefined there, or needs more bits.
#[derive(Default)]
pub struct Evaluation {
    pub values: BTreeMap<Id, Bounds>,
    pub truths: BTreeMap<Id, bool>,
    /// The terms that are defined, but depend on a value too large to compute, such as exp(10⁹). They have only a range,
    /// whose ends may be infinite.
    rough: BTreeMap<Id, Range>,
}

/// Evaluates some nodes. An irrational root or value of a function is enclosed to about `bits` bits after the point.
pub fn evaluate(
    tree: &Tree,
    roots: &[Id],
    point: &[Rational],
    bits: u32,
    limits: &Limits,
) -> Result<Evaluation, LimitError> {
    let mut known = Evaluation::default();
    for id in tree.below(roots.iter().copied(), |id| tree[id].operands()) {
        if let Some(truth) = known.truth(&tree[id]) {
            known.truths.insert(id, truth);
        }
        known.check_result_size(&tree[id], point, bits, limits)?;
        if let Some(value) = known.value(&tree[id], point, bits) {
            limits.check(Limit::NumberSize, value.height())?;
            spend(value.height() as usize);
            known.values.insert(id, value);
        } else if let Some(range) = known.rough_value(&tree[id], bits, limits)? {
            known.rough.insert(id, range);
        }
    }
    Ok(known)
}

impl Evaluation {
    /// The least and the greatest sign that a term may have.
    fn signs(&self, term: Id) -> Option<(Ordering, Ordering)> {
        match self.values.get(&term) {
            Some(value) => Some((value.low.cmp0(), value.high.cmp0())),
            None => self.rough.get(&term).map(|range| (range.low.cmp(&End::zero()), range.high.cmp(&End::zero()))),
        }
    }

    /// The range of a node that has no value, if that is only because some value in it is too large to compute.
    fn rough_value(&self, node: &Node, bits: u32, limits: &Limits) -> Result<Option<Range>, LimitError> {
        if let Node::Choice { condition, then, otherwise } = node {
            let chosen = self.truths.get(condition).map(|&truth| if truth { then } else { otherwise });
            return Ok(chosen.and_then(|chosen| self.rough.get(chosen)).cloned());
        }
        let operands = node.operands();
        if !matches!(node, Node::Function(..)) && !operands.iter().any(|id| self.rough.contains_key(id)) {
            return Ok(None);
        }
        let range = |id: &Id| self.rough.get(id).cloned().or_else(|| self.values.get(id).cloned().map(Range::from));
        let Some(ranges) = operands.iter().map(range).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let found = match (node, node.call(), &ranges[..]) {
            (_, Some((function, _)), [operand]) => rough::call(function, operand, bits, limits)?,
            (Node::Sum(_), ..) => ranges.into_iter().reduce(|sum, part| sum.plus(&part)),
            (Node::Product(..), _, [a, b]) => Some(a.times(b)),
            (&Node::Power(_, exponent), _, [base]) => Some(rough::power(base, exponent, bits)),
            (Node::Inverse(_), _, [divisor]) => rough::inverse(divisor),
            _ => None,
        };
        Ok(found.map(|range| rough::short(&range, bits)))
    }

    fn truth(&self, node: &Node) -> Option<bool> {
        // One part with the deciding value decides; otherwise every part must have the other.
        let connective = |parts: &[Id], deciding: bool| {
            let has = |value: bool| move |part: &Id| self.truths.get(part) == Some(&value);
            if parts.iter().any(has(deciding)) {
                Some(deciding)
            } else {
                parts.iter().all(has(!deciding)).then_some(!deciding)
            }
        };
        match node {
            Node::Compare(term, relation) => {
                let (low, high) = self.signs(*term)?;
                let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
                let mut verdicts = signs.filter(|sign| (low..=high).contains(sign)).map(|sign| relation.admits(sign));
                let first = verdicts.next()?;
                verdicts.all(|verdict| verdict == first).then_some(first)
            }
            Node::Not(formula) => self.truths.get(formula).map(|truth| !truth),
            Node::And(parts) => connective(parts, false),
            Node::Or(parts) => connective(parts, true),
            _ => None,
        }
    }

    /// Refuses the operations whose results can be far longer than their operands.
    fn check_result_size(&self, node: &Node, point: &[Rational], bits: u32, limits: &Limits) -> Result<(), LimitError> {
        let (operand, more_bits, factor) = match *node {
            Node::Polynomial(ref p) => return p.check_evaluation(point.iter().map(height).max().unwrap_or(0), limits),
            Node::Power(base, exponent) => (base, 0, exponent),
            Node::Root { radicand, index, .. } => (radicand, bits, index),
            Node::Function(function, operand) => {
                let ends = self.values.get(&operand).into_iter().flat_map(|x| [&x.low, &x.high]);
                return ends.into_iter().try_for_each(|x| values::afford(function, x, bits, limits));
            }
            _ => return Ok(()),
        };
        let operand_bits = self.values.get(&operand).map_or(0, Bounds::height);
        limits.check(Limit::NumberSize, (operand_bits + u64::from(more_bits)).saturating_mul(factor.into()))
    }

    fn value(&self, node: &Node, point: &[Rational], bits: u32) -> Option<Bounds> {
        Some(match *node {
            Node::Polynomial(ref p) if p.arity() <= point.len() => Bounds::exactly(p.value_at(point)),
            Node::Sum(ref parts) => {
                parts.iter().try_fold(Bounds::exactly(0), |sum, part| Some(sum.plus(self.values.get(part)?)))?
            }
            Node::Product(a, b) => self.values.get(&a)?.times(self.values.get(&b)?),
            Node::Power(base, exponent) => self.values.get(&base)?.pow(exponent),
            Node::Inverse(divisor) => self.values.get(&divisor).filter(|x| x.low > 0 || x.high < 0)?.inverse(),
            Node::Function(function, operand) => values::over(function, self.values.get(&operand)?, bits)?,
            Node::Root { radicand, index, signed } => {
                let Bounds { low, high } = self.values.get(&radicand).filter(|x| signed || x.low >= 0)?;
                Bounds { low: root(low, index, bits).low, high: root(high, index, bits).high }.without_idle_bits()
            }
            Node::Choice { condition, then, otherwise } => {
                self.values.get(if *self.truths.get(&condition)? { &then } else { &otherwise })?.clone()
            }
            _ => return None,
        })
    }
}
