//! Deciding statements.

use rug::Rational;

use super::checked::Conclusion;
use super::definedness::{Definedness, plain_objection};
use super::nested;
use crate::budget::{Budget, Reason, Search, attempt};
use crate::derive::Found;
use crate::kernel::statement::obligation::Obligation;
use crate::kernel::{Claim, Problem, Verdict, Verified};
use crate::methods::{evident, quadratic};
use crate::parallel::join;
use crate::statement::Statement;
use crate::statement::builder::KeptPowers;
use crate::statement::hints::WrittenSquares;
use crate::strategy::effort::{CHEAP_ROUNDS, ROUNDS};
use crate::strategy::search::{Choices, seal, search_and_shorten};
use crate::strategy::shape::LARGE_VARIABLES;
use crate::strategy::statement::argue::{argue, argue_by_cases, checked, evidence};
use crate::strategy::statement::routes::{CASES, WRITTEN_SQUARES};
use crate::strategy::statement::setting::Setting;
use crate::strategy::structure::race::race;
use crate::strategy::structure::search::by_shape;

/// Proves or refutes a statement. Unless it is asked only `where_defined`, a proof must also show that its roots and functions
/// stay in their domains.
pub fn decide(statement: &Statement, choices: Choices, where_defined: bool, budget: &Budget) -> Search<Conclusion> {
    let all_hold = nested::definedness(statement, choices, budget)?.map(|lines| (Obligation::AllHold, lines));
    let objection =
        if where_defined || all_hold.is_some() { None } else { budget.guard(|| plain_objection(statement, budget))? };
    // An objection is a point at which the statement leaves its domain. A counterexample would be reported in its
    // place, but is not worth a long search.
    let rounds = if objection.is_some() { CHEAP_ROUNDS } else { ROUNDS.len() };
    match (budget.guard(|| decide_within(statement, choices, rounds, budget)), objection) {
        (Ok(conclusion), _) if conclusion.verdict() == Verdict::Refuted => Ok(conclusion),
        (Err(reason @ (Reason::Bug(_) | Reason::Cancelled)), _) | (_, Some(reason)) => Err(reason),
        (Ok(conclusion), None) => budget.guard(|| {
            let conclusion = conclusion.discharging(&all_hold.into_iter().collect(), budget)?;
            conclusion.completed(choices.is_free(), where_defined, budget)
        }),
        (Err(reason), None)
            if reason.is_local() && !where_defined && all_hold.is_none() && !statement.draft.conditions.is_empty() =>
        {
            let objection =
                budget.guard(|| Definedness::of(statement, None, false, budget)).map(|found| found.objection);
            Err(if let Ok(Some(undefined @ Reason::Undefined(_))) = objection { undefined } else { reason })
        }
        (Err(reason), None) => Err(reason),
    }
}

/// Decides only whether the statement has a counterexample, and not whether it stays in its domain.
pub fn decide_within(statement: &Statement, choices: Choices, rounds: usize, budget: &Budget) -> Search<Conclusion> {
    decide_near(statement, &[], choices, rounds, budget)
}

/// As `decide_within`, with `hints`: points at which the claim comes closest to failing.
pub fn decide_near(
    statement: &Statement,
    hints: &[Vec<Rational>],
    choices: Choices,
    rounds: usize,
    budget: &Budget,
) -> Search<Conclusion> {
    if let Some(found) = nested::evidence(statement, choices, budget)? {
        let established = in_setting(statement, hints, choices, budget, |setting| checked(found, setting))?;
        return Ok(Conclusion::by_cases(established, statement.clone()));
    }
    let claims = statement.plain_claims();
    let usual = |budget: &Budget| match &claims {
        Some(claims) => as_claims(statement, claims, choices, rounds, budget),
        None => in_setting(statement, hints, choices, budget, |setting| {
            // With a high power, the rival below takes the place of the one that `argue` has.
            let found =
                if statement.has_high_power() { argue_by_cases(setting, rounds) } else { argue(setting, rounds) };
            Ok(Conclusion::by_cases(found?, statement.clone()))
        }),
    };
    let has_rival = if claims.is_some() { statement.loses_shape_when_expanded() } else { statement.has_high_power() };
    if !has_rival || !choices.is_free() || !budget.allows(CASES.name) {
        return usual(budget);
    }
    let is_polynomial = claims.is_some();
    let rival = |budget: &Budget| {
        let kept = statement.has_high_power().then(|| statement.with_kept_powers(KeptPowers::High).ok()).flatten();
        let own = kept.as_ref().unwrap_or(statement);
        in_setting(own, hints, choices, budget, |setting| {
            // Cases take a claim p ≠ 0 as the equation p = 0 to refute, and their proof has an export.
            let by_cases = (is_polynomial && own.denies_an_equation())
                .then(|| attempt(evidence(setting, CHEAP_ROUNDS, usize::MAX)));
            let found = match by_cases.transpose()?.flatten() {
                None => by_shape(setting, if is_polynomial { 1 } else { rounds })?,
                found => found,
            };
            found.map(|found| Ok(Conclusion::by_cases(checked(found, setting)?, own.clone()))).transpose()
        })
    };
    race(budget, choices.prefers_exportable, usual, rival)
}

fn in_setting<T>(
    statement: &Statement,
    hints: &[Vec<Rational>],
    choices: Choices,
    budget: &Budget,
    search: impl FnOnce(&Setting<'_>) -> T,
) -> T {
    let (sentence, factors, bases) = (statement.sentence(), statement.written_factors(), statement.written_bases());
    let mut setting = Setting::new(&sentence, &factors, choices, budget);
    (setting.hints, setting.bases) = (hints, &bases);
    search(&setting)
}

/// Decides a polynomial statement by its claims.
fn as_claims(
    statement: &Statement,
    claims: &[Claim],
    choices: Choices,
    rounds: usize,
    budget: &Budget,
) -> Search<Conclusion> {
    let kept = Some(Box::new(statement.clone()));
    if let ([claim], true) = (claims, choices.is_free())
        && let Some(found) = by_squares(&claim.problem, &statement.written_squares(), budget)?
    {
        return Ok(Conclusion::Claims { parts: vec![seal(claim, found, budget)?], statement: kept });
    }
    Ok(Conclusion::Claims { parts: settle_each(claims, choices, rounds, budget)?, statement: kept })
}

/// Uses the squares as they were written: those of the claim as its proof, or those of the assumptions as cones.
fn by_squares(problem: &Problem, squares: &WrittenSquares, budget: &Budget) -> Search<Option<Found>> {
    let has_cones = !squares.assumed.is_empty() && problem.variables >= LARGE_VARIABLES;
    if squares.claimed.is_empty() && !has_cones {
        return Ok(None);
    }
    budget.route(WRITTEN_SQUARES.name, |budget| match evident::prove(problem, &squares.claimed) {
        None if has_cones => Ok(attempt(quadratic::with_named_squares(problem, &squares.assumed, budget))?.flatten()),
        found => Ok(found),
    })
}

/// Settles each claim, in parallel if there are two. One that is refuted refutes the statement.
fn settle_each(claims: &[Claim], choices: Choices, rounds: usize, budget: &Budget) -> Search<Vec<Verified>> {
    let settle = |claim| budget.guard(|| seal(claim, search_and_shorten(claim, choices, 0..rounds, budget)?, budget));
    let mut results: Vec<_> = match claims {
        [] => return Err(Reason::NotApplicable("the statement is empty".into())),
        [lower, upper] => <[_; 2]>::from(join(|| settle(lower), || settle(upper))).into(),
        _ => claims.iter().map(settle).collect(),
    };
    let refuted =
        results.iter().position(|result| result.as_ref().is_ok_and(|part| part.verdict() == Verdict::Refuted));
    match refuted {
        Some(index) => Ok(vec![results.swap_remove(index)?]),
        None => results.into_iter().collect(),
    }
}
