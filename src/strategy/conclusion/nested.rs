//! Statements whose roots or functions are nested deeply.
//!
//! Cases give each level a variable, and each level's condition of definedness has a proof that goes through all the
//! levels below it. Interval arithmetic takes one pass for the claim, and one for all the conditions together.

use crate::budget::{Budget, Search, attempt};
use crate::kernel::statement::argument::{Evidence, Line};
use crate::kernel::statement::boxes::functions::Functions;
use crate::kernel::statement::obligation::Obligation;
use crate::kernel::statement::tree::Sentence;
use crate::statement::Statement;
use crate::strategy::search::Choices;
use crate::strategy::statement::routes::BOXES;
use crate::strategy::structure::boxes::tree::BoxSearch;

/// From this depth on, cases are so slow that boxes go first, though their proofs have no export.
const DEEP: usize = 8;
const MOST_BOXES: usize = 100;

/// The statement's sentence, if it is deep and the caller lets boxes go first.
fn deep_sentence(statement: &Statement, choices: Choices) -> Option<Sentence> {
    if statement.draft.roots.len() < DEEP || !choices.is_free() || choices.prefers_exportable {
        return None;
    }
    // The verdict on such a statement may be about another tree, in which the power is not expanded.
    if statement.has_high_power() {
        return None;
    }
    let (sentence, mut depths) = (statement.sentence(), Vec::new());
    for node in sentence.tree.nodes() {
        let below = node.operands().into_iter().map(|operand| depths[operand]).max().unwrap_or(0);
        depths.push(below + usize::from(node.call().is_some()));
    }
    depths.into_iter().any(|depth| depth >= DEEP).then_some(sentence)
}

fn by_boxes(sentence: Option<Sentence>, budget: &Budget) -> Search<Option<Evidence>> {
    let Some(sentence) = sentence else { return Ok(None) };
    let search = |budget: &Budget| BoxSearch::new(&sentence, &Functions::default()).continued(MOST_BOXES, budget);
    Ok(attempt(budget.guard(|| budget.route(BOXES.name, search)))?.flatten())
}

/// A proof of a deep statement, or a counterexample, if a few boxes give one.
pub fn evidence(statement: &Statement, choices: Choices, budget: &Budget) -> Search<Option<Evidence>> {
    by_boxes(deep_sentence(statement, choices), budget)
}

/// A proof of `Obligation::AllHold` for a deep statement, if a few boxes give one.
pub fn definedness(statement: &Statement, choices: Choices, budget: &Budget) -> Search<Option<Vec<Line>>> {
    let sentence = deep_sentence(statement, choices).filter(|sentence| !sentence.conditions.is_empty());
    Ok(match by_boxes(sentence.and_then(|sentence| sentence.about(Obligation::AllHold)), budget)? {
        Some(Evidence::Proof(lines)) => Some(lines),
        _ => None,
    })
}
