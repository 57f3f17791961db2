//! Reads the claim as the sum of quotients that it was before its denominators were cleared.

use rug::Rational;

use super::setting::Setting;
use crate::kernel::statement::branch::Branch;
use crate::kernel::statement::fraction::expanded;
use crate::kernel::statement::tree::Node;
use crate::methods::radical::quotients::{Quotient, SumOfQuotients};
use crate::poly::Poly;

/// With fewer quotients, a bound has no lower degree than the cleared claim.
const LEAST_QUOTIENTS: usize = 3;

/// `None` unless the claim is one comparison of such a sum.
pub fn of_claim(branch: &Branch<'_>, setting: &Setting<'_>) -> Option<SumOfQuotients> {
    let tree = &setting.sentence.tree;
    let Node::Compare(term, _) = tree[setting.sentence.claim] else { return None };
    let constant = |id| if let Node::Polynomial(p) = &tree[id] { p.as_constant() } else { None };
    let as_multiple = |id| {
        let Node::Product(left, right) = tree[id] else { return None };
        constant(left).zip(Some(right)).or(constant(right).zip(Some(left)))
    };
    let mut sum = SumOfQuotients { whole: Poly::default(), quotients: Vec::new() };
    let mut waiting = vec![(term, Rational::from(1))];
    while let Some((id, scale)) = waiting.pop() {
        setting.budget.check().ok()?;
        if let Node::Sum(parts) = &tree[id] {
            waiting.extend(parts.iter().map(|&part| (part, scale.clone())));
        } else if let Some((factor, rest)) = as_multiple(id) {
            waiting.push((rest, scale * factor));
        } else {
            let value = branch.value(id)?;
            let numerator = value.numerator.scaled(&scale);
            if value.denominator.is_empty() {
                sum.whole = sum.whole + numerator;
            } else {
                let denominator = expanded(&value.denominator, &setting.budget.limits).ok()?;
                sum.quotients.push(Quotient { numerator, denominator });
            }
        }
    }
    (sum.quotients.len() >= LEAST_QUOTIENTS).then_some(sum)
}
