//! SMT-LIB scripts in QF_NRA. The reading and the split into conjunctions are trusted; each conjunction's
//! verdict comes from the kernel.

mod formula;
mod reader;
mod script;

use crate::budget::{Budget, Reason, Search, attempt};
use crate::certify::{Options, contained, settle, settle_briefly};
use crate::error::Error;
use crate::kernel::{Claim, Fact, Problem, Relation, Verdict, Verified};
use crate::poly::Poly;
use script::{Query, Script};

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

/// Answers each `check-sat` of a script.
///
/// ```
/// use soscert::{Options, Satisfiability, solve_smt};
///
/// let answers = solve_smt("(declare-const x Real) (assert (< (* x x) 0)) (check-sat)", &Options::default())?;
/// assert!(matches!(answers[..], [Satisfiability::Unsat(_)]));
/// # Ok::<(), soscert::Error>(())
/// ```
pub fn solve_smt(text: &str, options: &Options) -> Result<Vec<Satisfiability>, Error> {
    let budget = options.budget();
    let script = Script::read(text, &budget.limits)?;
    let answer = |query| contained(|| decide(&script, query, options, &budget)).unwrap_or_else(Satisfiability::Unknown);
    Ok(script.queries.iter().map(answer).collect())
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
fn decide(script: &Script, query: &Query, options: &Options, budget: &Budget) -> Search<Satisfiability> {
    let variables = script.names();
    let (mut proofs, mut open) = (Vec::new(), Vec::new());
    let sat = |witness: Verified| Satisfiability::Sat {
        model: query.wants_model.then(|| script.model(&witness)),
        witness: Box::new(witness),
    };
    let mut conjunctions = script.formulas.conjunctions(&query.assertions);
    while let Some(facts) = conjunctions.next(budget)? {
        let claim = claim(facts, &variables);
        match attempt(settle_briefly(&claim, 1, budget))? {
            Some(found) if found.verdict() == Verdict::Refuted => return Ok(sat(found)),
            Some(proof) => proofs.push(proof),
            None => open.push(claim),
        }
    }
    let mut unsettled = None;
    for claim in open {
        match settle(&claim, options, budget) {
            Ok(found) if found.verdict() == Verdict::Refuted => return Ok(sat(found)),
            Ok(proof) => proofs.push(proof),
            Err(reason) if reason.is_local() => unsettled = Some(reason),
            Err(reason) => return Err(reason),
        }
    }
    unsettled.map_or(Ok(Satisfiability::Unsat(proofs)), Err)
}
