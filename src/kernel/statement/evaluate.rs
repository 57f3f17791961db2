//! Terms and formulas at a rational point, in interval arithmetic with exact ends.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rug::Rational;
use rug::ops::Pow;

use super::tree::{Id, Node, Tree};
use crate::kernel::bounds::{Bounds, root};
use crate::kernel::elementary::values;
use crate::limits::{Limit, LimitError, Limits};
use crate::poly::number::height;
use crate::poly::watch::spend;

/// What is certain at one point. A node that is missing is undefined there, or needs more bits.
#[derive(Default)]
pub struct Evaluation {
    pub values: BTreeMap<Id, Bounds>,
    pub truths: BTreeMap<Id, bool>,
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
        known.estimate(&tree[id], point, bits, limits)?;
        if let Some(value) = known.value(&tree[id], point, bits) {
            limits.check(Limit::NumberSize, value.height())?;
            spend(value.height() as usize);
            known.values.insert(id, value);
        }
    }
    Ok(known)
}

impl Evaluation {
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
                let Bounds { low, high } = self.values.get(term)?;
                let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
                let mut verdicts =
                    signs.filter(|sign| (low.cmp0()..=high.cmp0()).contains(sign)).map(|sign| relation.admits(sign));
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
    fn estimate(&self, node: &Node, point: &[Rational], bits: u32, limits: &Limits) -> Result<(), LimitError> {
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
            Node::Polynomial(ref p) if p.arity() <= point.len() => Bounds::around([p.value_at(point)]),
            Node::Sum(ref parts) => {
                parts.iter().try_fold(Bounds::exactly(0), |sum, part| Some(sum.plus(self.values.get(part)?)))?
            }
            Node::Product(a, b) => self.values.get(&a)?.times(self.values.get(&b)?),
            // A power is monotone on each side of zero.
            Node::Power(base, exponent) => {
                let Bounds { low, high } = self.values.get(&base)?;
                let nearest_zero = Rational::ZERO.clamp(low, high);
                Bounds::around([low, high, nearest_zero].map(|x| x.pow(exponent).into()))
            }
            Node::Inverse(divisor) => self.values.get(&divisor).filter(|x| x.low > 0 || x.high < 0)?.inverse(),
            Node::Function(function, operand) => values::over(function, self.values.get(&operand)?, bits)?,
            Node::Root { radicand, index, signed } => {
                let Bounds { low, high } = self.values.get(&radicand).filter(|x| signed || x.low >= 0)?;
                Bounds { low: root(low, index, bits).low, high: root(high, index, bits).high }
            }
            Node::Choice { condition, then, otherwise } => {
                self.values.get(if *self.truths.get(&condition)? { &then } else { &otherwise })?.clone()
            }
            _ => return None,
        })
    }
}
