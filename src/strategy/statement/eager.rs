//! All the cases of a statement, with no search.

use super::setting::Setting;
use crate::budget::{Reason, Search};
use crate::kernel::Claim;
use crate::kernel::statement::branch::{Branch, Question, Rule};

/// A polynomial claim for each case. The statement holds exactly if they all do.
pub fn claims(setting: &Setting<'_>, most: usize) -> Search<Vec<Claim>> {
    if setting.sentence.has_functions() {
        return Err(Reason::NotApplicable("no polynomial claims say what an elementary function does".into()));
    }
    let first = Branch::first(setting.sentence, &setting.budget.limits).map_err(|fault| setting.failed(fault))?;
    let (mut waiting, mut claims) = (vec![first], Vec::new());
    while let Some(branch) = waiting.pop() {
        if claims.len() == most {
            return Err(Reason::Exhausted(format!("the statement has more than {most} cases")));
        }
        let rule = match (setting.naming_rule(&branch), branch.questions().first()) {
            (Some(rule), _) => rule,
            (None, Some(Question::Clear(_))) => Rule::Clear { question: 0 },
            (None, Some(_)) => Rule::Cases { question: 0 },
            (None, None) => {
                claims.push(setting.absurdity(branch.knowledge.facts().iter().collect()));
                continue;
            }
        };
        waiting.extend(branch.apply(&rule).map_err(|fault| setting.failed(fault))?.into_iter().rev());
    }
    Ok(claims)
}
