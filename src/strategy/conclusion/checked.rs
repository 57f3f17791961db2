//! What the kernel has established about a whole statement.

use std::sync::OnceLock;

use crate::error::Error;
use crate::kernel::statement::argument::{Argument, Established};
use crate::kernel::statement::tree::Id;
use crate::kernel::{Verdict, Verified};
use crate::statement::Statement;

/// A verdict on a statement. Both kinds are made of values that only the kernel can make.
#[derive(Clone, Debug)]
pub enum Conclusion {
    /// Polynomial claims, which all hold unless one is refuted. A stored certificate does not say how they were written.
    Claims { parts: Vec<Verified>, statement: Option<Box<Statement>> },
    /// An argument that splits a statement into polynomial cases. Its open conditions are written out only when they
    /// are asked for, since most are discharged before that.
    Cases { established: Box<Established>, statement: Box<Statement>, conditions: OnceLock<Vec<Condition>> },
}

/// A condition of definedness that a proof leaves to its reader.
#[derive(Clone, Debug)]
pub struct Condition {
    pub formula: Id,
    pub text: String,
}

/// The conditions that an argument leaves open, each once.
pub fn open_conditions(statement: &Statement, argument: &Argument) -> Vec<Condition> {
    let mut conditions: Vec<Condition> = Vec::new();
    if argument.verdict() == Verdict::Proved && !statement.draft.conditions.is_empty() {
        let sentence = statement.sentence();
        for open in sentence.open_conditions(|obligation| argument.obligations.contains_key(&obligation)) {
            let text = statement.text_of_condition(open);
            if conditions.iter().all(|listed| listed.text != text) {
                conditions.push(Condition { formula: sentence.conditions[open.index], text });
            }
        }
    }
    conditions
}

impl Conclusion {
    pub fn of_claim(part: Verified) -> Self {
        Self::Claims { parts: vec![part], statement: None }
    }

    pub fn by_cases(established: Established, statement: Statement) -> Self {
        Self::Cases { established: established.into(), statement: statement.into(), conditions: OnceLock::new() }
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Claims { parts, .. } if parts.iter().any(|part| part.verdict() == Verdict::Refuted) => {
                Verdict::Refuted
            }
            Self::Claims { .. } => Verdict::Proved,
            Self::Cases { established, .. } => established.verdict(),
        }
    }

    /// The statement as it was written, if that is known.
    pub fn statement(&self) -> Option<&Statement> {
        match self {
            Self::Claims { statement, .. } => statement.as_deref(),
            Self::Cases { statement, .. } => Some(statement),
        }
    }

    /// The polynomial claims that the verdict rests on.
    pub fn parts(&self) -> &[Verified] {
        match self {
            Self::Claims { parts, .. } => parts,
            Self::Cases { established, .. } => established.parts(),
        }
    }

    /// The steps from a statement that is not polynomial to its parts.
    pub fn argument(&self) -> Option<&Argument> {
        if let Self::Cases { established, .. } = self { Some(established.argument()) } else { None }
    }

    /// Whether the parts are the statement itself, with no rule between.
    pub fn is_polynomial(&self) -> bool {
        matches!(self, Self::Claims { .. })
    }

    /// The error for an export to Coq or Lean of a proof by boxes or by deduction.
    pub fn refuse_rules_without_export(&self) -> Result<(), Error> {
        let Some(rule) = self.argument().and_then(|argument| argument.evidence.whole_rule()) else { return Ok(()) };
        Err(Error::Unsupported(format!(
            "the proof uses the rule `{rule}`, which has no export to Coq or Lean; the JSON format always works"
        )))
    }

    pub fn conditions(&self) -> &[Condition] {
        let Self::Cases { established, statement, conditions } = self else { return &[] };
        conditions.get_or_init(|| open_conditions(statement, established.argument()))
    }
}
