//! The whole argument about a statement, and its check.

use crate::kernel::Certificate;
use crate::kernel::statement::argument::Argument;
use crate::strategy::elementary::cover;
use std::collections::BTreeMap;

use super::explore::explore;
use super::points;
use super::setting::Setting;
use crate::budget::{Reason, Search};
use crate::kernel::statement::argument::{Established, Evidence, Line, establish};
use crate::strategy::search::{Choices, metered, rejected, shorten};

/// A condition of definedness that needs more cases than this is left to the reader.
const MOST_CASES_OF_A_CONDITION: usize = 64;
const MOST_CELLS: usize = 20_000;
/// Nobody reads further than so many cases.
const MOST_SHORTENED_CASES: usize = 8;
/// The conditions get one part in so many of the time that is left, as the verdict does not need them.
const SHARE_OF_CONDITIONS: u32 = 4;

/// Settles a statement with so many rounds of search.
pub fn argue(setting: &Setting<'_>, rounds: usize) -> Search<Established> {
    let budget = setting.budget;
    let mut evidence = evidence(setting, rounds, usize::MAX)?;
    if let (Evidence::Proof(lines), false) = (&mut evidence, setting.sentence.has_functions()) {
        shorten_cases(lines, setting)?;
    }
    let defined = if let Evidence::Proof(_) = evidence { conditions(setting)? } else { BTreeMap::new() };
    budget.begin(format_args!("checking the certificate"))?;
    let argument = Argument { variables: setting.variables.clone(), evidence, defined };
    metered(budget, |meter| establish(setting.sentence, argument, meter))
        .map_err(|rejection| rejected(rejection, "cases", budget))
}

fn evidence(setting: &Setting<'_>, rounds: usize, most_cases: usize) -> Search<Evidence> {
    if setting.sentence.has_functions() {
        return cover::evidence(setting, most_cases.min(MOST_CELLS));
    }
    let guessed = if setting.needs_witness { None } else { points::by_guessing(setting) };
    guessed.map_or_else(|| explore(setting, rounds, most_cases), Ok)
}

fn shorten_cases(lines: &mut [Line], setting: &Setting<'_>) -> Search<()> {
    let closing = lines.iter_mut().filter_map(|line| if let Line::Closed(part) = line { Some(part) } else { None });
    for part in closing.take(MOST_SHORTENED_CASES) {
        let proof = shorten(&part.claim.problem, part.proof.clone(), setting.choices, setting.budget)?;
        *part = Certificate { proof, ..part.clone() }.without_unused_assumptions();
    }
    Ok(())
}

/// The proofs of the conditions of definedness that follow from the assumptions easily.
fn conditions(setting: &Setting<'_>) -> Search<BTreeMap<usize, Vec<Line>>> {
    let whole = setting.budget;
    let budget = whole.remaining().map_or_else(|| whole.clone(), |time| whole.within(time / SHARE_OF_CONDITIONS));
    let mut proofs = BTreeMap::new();
    for (index, sentence) in (0..).map_while(|index| Some((index, setting.sentence.about_condition(index)?))) {
        let setting = Setting::new(&sentence, setting.factors, Choices::default(), &budget);
        match budget.guard(|| evidence(&setting, 1, MOST_CASES_OF_A_CONDITION)) {
            Ok(Evidence::Proof(lines)) => drop(proofs.insert(index, lines)),
            Err(bug @ Reason::Bug(_)) => return Err(bug),
            _ => {}
        }
    }
    Ok(proofs)
}
