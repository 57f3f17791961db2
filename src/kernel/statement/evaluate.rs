//! Terms and formulas at a rational point, in interval arithmetic with exact ends.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::tree::{Id, Node, Tree};
use crate::limits::{Limit, LimitError, Limits};
use crate::poly::number::height;
use crate::poly::watch::spend;

/// A defined term's value lies between these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub low: Rational,
    pub high: Rational,
}

impl Bounds {
    fn around<const N: usize>(mut values: [Rational; N]) -> Self {
        values.sort();
        Self { low: values[0].clone(), high: values[N - 1].clone() }
    }

    fn height(&self) -> u64 {
        height(&self.low).max(height(&self.high)).into()
    }
}

/// What is certain at one point. A node that is missing is undefined there, or needs more bits.
#[derive(Default)]
pub struct Evaluation {
    pub values: BTreeMap<Id, Bounds>,
    pub truths: BTreeMap<Id, bool>,
}

/// Evaluates some nodes. An irrational root is enclosed to about `bits` bits after the point.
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
            _ => return Ok(()),
        };
        let operand_bits = self.values.get(&operand).map_or(0, Bounds::height);
        limits.check(Limit::NumberSize, (operand_bits + u64::from(more_bits)).saturating_mul(factor.into()))
    }

    fn value(&self, node: &Node, point: &[Rational], bits: u32) -> Option<Bounds> {
        Some(match *node {
            Node::Polynomial(ref p) if p.arity() <= point.len() => Bounds::around([p.value_at(point)]),
            Node::Sum(ref parts) => {
                let mut sum = Bounds::around([Rational::new()]);
                for part in parts {
                    let Bounds { low, high } = self.values.get(part)?;
                    sum = Bounds { low: sum.low + low, high: sum.high + high };
                }
                sum
            }
            Node::Product(a, b) => {
                let (a, b) = (self.values.get(&a)?, self.values.get(&b)?);
                Bounds::around(
                    [&a.low * &b.low, &a.low * &b.high, &a.high * &b.low, &a.high * &b.high].map(Rational::from),
                )
            }
            // A power is monotone on each side of zero.
            Node::Power(base, exponent) => {
                let Bounds { low, high } = self.values.get(&base)?;
                let nearest_zero = Rational::ZERO.clamp(low, high);
                Bounds::around([low, high, nearest_zero].map(|x| x.pow(exponent).into()))
            }
            Node::Inverse(divisor) => {
                let Bounds { low, high } = self.values.get(&divisor).filter(|x| x.low > 0 || x.high < 0)?;
                Bounds { low: high.clone().recip(), high: low.clone().recip() }
            }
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

/// The real k-th root of n/d is that of the integer n·dᵏ⁻¹·2ᵏᵇ, over d·2ᵇ. It is exact if it is rational.
pub fn root(x: &Rational, index: u32, bits: u32) -> Bounds {
    let scaled = (x.numer() * Integer::from(x.denom().pow(index - 1))) << (index as usize * bits as usize);
    // The integer root is rounded towards zero, and the remainder has the sign of x.
    let (inner, remainder) = scaled.root_rem(Integer::new(), index);
    let outer = &inner + remainder.signum();
    Bounds::around([inner, outer].map(|end| Rational::from((end, x.denom())) >> bits))
}
