//! One `check-sat`.

use super::formula::{Formula, Formulas};
use crate::api::Options;
use crate::budget::{Budget, Reason, Search, attempt};
use crate::kernel::{Claim, Fact, Problem, Relation, Verdict, Verified};
use crate::poly::Poly;
use crate::strategy::search::{settle, settle_briefly};

/// The answer to one `check-sat`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Satisfiability {
    /// The assertions can all hold.
    #[non_exhaustive]
    Sat {
        /// A checked counterexample to the claim that one of their conjunctions cannot.
        witness: Box<Verified>,
        /// The model in SMT-LIB's syntax, if `get-model` followed.
        model: Option<String>,
    },
    /// They cannot: here is a proof for each conjunction.
    Unsat(Vec<Verified>),
    /// Some conjunction was not settled.
    Unknown(Reason),
}

/// "These facts cannot all hold", with the most complex inequality negated as the goal.
fn claim(mut assumptions: Vec<Fact>, variables: &[String]) -> Claim {
    let weight = |fact: &Fact| (!fact.is_equation()).then(|| (fact.polynomial.degree(), fact.polynomial.len()));
    let hardest =
        (0..assumptions.len()).filter(|&i| weight(&assumptions[i]).is_some()).max_by_key(|&i| weight(&assumptions[i]));
    let goal =
        hardest.map_or(Fact::new(Poly::constant(-1), Relation::NonNegative), |i| assumptions.remove(i).negated());
    Claim { variables: variables.to_vec(), problem: Problem { variables: variables.len(), goal, assumptions } }
}

/// Every conjunction gets a brief attempt before any gets a long one, since one model is enough.
pub fn decide(
    formulas: &Formulas,
    assertions: &[Formula],
    variables: &[String],
    options: &Options,
    budget: &Budget,
) -> Search<Satisfiability> {
    let (mut proofs, mut open) = (Vec::new(), Vec::new());
    let sat = |witness| Satisfiability::Sat { witness: Box::new(witness), model: None };
    let mut conjunctions = formulas.conjunctions(assertions);
    loop {
        let closes = |facts: &[Fact]| match attempt(settle_briefly(&claim(facts.to_vec(), variables), 1, budget))? {
            Some(proof) if proof.verdict() == Verdict::Proved => {
                proofs.push(proof);
                Ok(true)
            }
            _ => Ok(false),
        };
        let Some(facts) = conjunctions.next(budget, closes)? else { break };
        let claim = claim(facts, variables);
        match attempt(settle_briefly(&claim, 1, budget))? {
            Some(found) if found.verdict() == Verdict::Refuted => return Ok(sat(found)),
            Some(proof) => proofs.push(proof),
            None => open.push(claim),
        }
    }
    let mut unsettled = None;
    for claim in open {
        match settle(&claim, options.choices, budget) {
            Ok(found) if found.verdict() == Verdict::Refuted => return Ok(sat(found)),
            Ok(proof) => proofs.push(proof),
            Err(reason) if reason.is_local() => unsettled = Some(reason),
            Err(reason) => return Err(reason),
        }
    }
    unsettled.map_or(Ok(Satisfiability::Unsat(proofs)), Err)
}
