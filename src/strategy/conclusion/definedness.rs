//! What a proof must show besides having no counterexample, and the errors for a statement that leaves its domain.

use std::collections::{BTreeMap, BTreeSet};

use super::checked::Conclusion;
use super::counterexample::point_of;
use crate::budget::{Budget, Reason, Search};
use crate::kernel::Verdict;
use crate::kernel::statement::argument::{Argument, Line, OpenCondition};
use crate::kernel::statement::obligation::Obligation;
use crate::statement::Statement;
use crate::strategy::search::{Choices, rejected};
use crate::strategy::statement::domain::{Flaw, Survey};
use crate::strategy::statement::setting::Setting;
use crate::strategy::vacuity;

/// What the search has shown of where a statement is defined.
pub struct Definedness {
    pub proofs: BTreeMap<Obligation, Vec<Line>>,
    /// Why the statement cannot be called proved, even if it has no counterexample.
    pub objection: Option<Reason>,
}

impl Definedness {
    /// `argument` is the statement's proof, if there is one yet. Its obligations are not looked for again.
    pub fn of(
        statement: &Statement,
        argument: Option<&Argument>,
        where_defined: bool,
        budget: &Budget,
    ) -> Search<Self> {
        let (sentence, factors) = (statement.sentence(), statement.written_factors());
        let setting = Setting::new(&sentence, &factors, Choices::default(), budget);
        let mut survey = Survey::new(&setting);
        let mut known = BTreeSet::from_iter(argument.into_iter().flat_map(|own| own.obligations.keys().copied()));
        if known.contains(&Obligation::AllHold) {
            known.extend((0..sentence.conditions.len()).map(Obligation::Holds));
        }
        survey.prefers_shape = argument.is_some_and(|own| own.evidence.whole_rule().is_some());
        survey.proofs.extend(known.iter().map(|&obligation| (obligation, Vec::new())));
        budget.begin(format_args!("checking where the statement is defined"))?;
        let objection = survey.run(where_defined)?.map(|flaw| objection(statement, flaw));
        survey.proofs.retain(|obligation, _| !known.contains(obligation));
        Ok(Self { proofs: survey.proofs, objection })
    }
}

/// The error for a statement that leaves its domain at one of the first points that are tried.
pub fn plain_objection(statement: &Statement, budget: &Budget) -> Search<Option<Reason>> {
    if statement.draft.conditions.is_empty() {
        return Ok(None);
    }
    let sentence = statement.sentence();
    let setting = Setting::new(&sentence, &[], Choices::default(), budget);
    Ok(Survey::new(&setting).guess_a_flaw()?.map(|flaw| objection(statement, flaw)))
}

fn objection(statement: &Statement, flaw: Flaw) -> Reason {
    const WHERE_DEFINED: &str = "or ask for the statement only where it is defined";
    let assumption = |index| statement.text_of_condition(OpenCondition { index, is_pole: false });
    match flaw {
        Flaw::Outside { condition, point } => {
            let (rows, coordinates) = (statement.row_variables(), point_of(&point, &statement.variables()));
            let own = coordinates.into_iter().filter(|(name, _)| !rows.contains(name));
            let place = Vec::from_iter(own.map(|(name, value)| format!("{name} = {value}"))).join(", ");
            let (needed, failure) = (assumption(condition), format!("fails at {place}, where the assumptions hold"));
            Reason::Undefined(match place.is_empty() {
                true => format!("the statement is defined only if {needed}, which is false"),
                false => format!(
                    "the statement is defined only if {needed}, which {failure}; assume {needed}, {WHERE_DEFINED}"
                ),
            })
        }
        Flaw::Undecided { reason: Reason::Cancelled, .. } => Reason::Cancelled,
        Flaw::Undecided { condition, reason } => Reason::Exhausted(format!(
            "the statement is defined only if {}, which was neither proved nor refuted ({reason}); assume it, {WHERE_DEFINED}",
            assumption(condition)
        )),
        Flaw::AlwaysAtPole(poles) => {
            let conditions = Vec::from_iter(poles.into_iter().map(|pole| statement.text_of_condition(pole)));
            Reason::Undefined(format!(
                "the statement needs {}, and that holds at no point where the assumptions do",
                conditions.join(" and ")
            ))
        }
    }
}

impl Conclusion {
    /// Checks the proofs of some obligations of its statement, and keeps them.
    pub fn discharging(self, proofs: &BTreeMap<Obligation, Vec<Line>>, budget: &Budget) -> Search<Self> {
        let Self::Cases { mut established, statement, .. } = self else { return Ok(self) };
        let sentence = statement.sentence();
        for (&obligation, lines) in proofs {
            budget
                .metered(|meter| established.discharge(&sentence, obligation, lines.clone(), meter))
                .map_err(|rejection| rejected(rejection, "the search for conditions", budget))?;
        }
        Ok(Self::by_cases(*established, *statement))
    }

    /// Completes a proof that a statement has no counterexample: it shows that the terms are defined, and looks for a
    /// contradiction among the assumptions. If there is one, it takes the place of a proof that is `replaceable`.
    pub fn completed(self, replaceable: bool, where_defined: bool, budget: &Budget) -> Search<Self> {
        match self {
            _ if self.verdict() == Verdict::Refuted => Ok(self),
            Self::Claims { statement: Some(ref own), .. } if own.has_unwritten_premises() => Ok(self),
            Self::Claims { parts, statement } => {
                Ok(Self::Claims { parts: vacuity::noted(parts, replaceable, budget)?, statement })
            }
            Self::Cases { ref established, ref statement, .. } => {
                let Definedness { proofs, objection } =
                    Definedness::of(statement, Some(established.argument()), where_defined, budget)?;
                objection.map_or_else(|| self.discharging(&proofs, budget), Err)
            }
        }
    }
}
