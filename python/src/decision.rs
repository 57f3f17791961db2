//! Deciding statements, and checking what was stored.

use std::sync::Arc;

use pyo3::prelude::*;
use soscert::{Error, Export, ExportOptions, Options, Statement};

use crate::call::{Settings, interruptibly};
use crate::error::{Failure, bad_input, invalid};
use crate::number::Fraction;

/// The text of a statement, and of more assumptions. Each is read alone, so none can change how another reads.
#[derive(FromPyObject)]
pub struct Source(String, Vec<String>);

impl Source {
    pub fn read(&self, options: &Options) -> Result<Statement, Error> {
        self.1.iter().try_fold(Statement::parse_within(&self.0, options)?, |statement, text| statement.assume(text))
    }
}

/// A number, and whether it is exact.
type Coordinate = (Fraction, bool);

#[pyclass(frozen, module = "soscert._native")]
pub struct Decision(Arc<soscert::Decision>);

impl From<soscert::Decision> for Decision {
    fn from(decision: soscert::Decision) -> Self {
        Self(decision.into())
    }
}

pub fn language(name: &str) -> Result<Export, Failure> {
    Ok(match name {
        "coq" => Export::Coq,
        "lean" => Export::Lean,
        "latex" => Export::Latex,
        "latex-fragment" => Export::LatexFragment,
        _ => return Err(bad_input(format!("{name:?} is no language"))),
    })
}

impl Decision {
    fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        read: impl FnOnce(&soscert::Decision) -> T + Send + 'static,
    ) -> Result<T, Failure> {
        let decision = self.0.clone();
        interruptibly(py, move || read(&decision))
    }
}

#[pymethods]
impl Decision {
    fn verdict(&self) -> String {
        self.0.verdict().to_string()
    }

    /// As it was written, if that is known.
    fn statement(&self) -> Option<String> {
        self.0.statement().map(Statement::as_claim)
    }

    fn claims(&self) -> Vec<String> {
        self.0.parts().iter().map(|part| part.claim().to_string()).collect()
    }

    fn method(&self) -> Option<&str> {
        self.0.method()
    }

    fn conditions(&self) -> Vec<&str> {
        self.0.conditions()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes().iter().map(ToString::to_string).collect()
    }

    #[allow(clippy::type_complexity, reason = "the point, and the vector of a matrix inequality")]
    fn counterexample(&self, py: Python<'_>) -> Result<Option<(Vec<(String, Coordinate)>, Vec<Coordinate>)>, Failure> {
        let coordinate = |value: soscert::Value| (Fraction(value.rational), value.is_exact);
        Ok(self.with(py, soscert::Decision::counterexample)?.map(|found| {
            let point = found.point.into_iter().map(|(name, value)| (name, coordinate(value))).collect();
            (point, found.vector.into_iter().map(coordinate).collect())
        }))
    }

    fn text(&self, py: Python<'_>) -> Result<String, Failure> {
        self.with(py, ToString::to_string)
    }

    fn to_json(&self, py: Python<'_>) -> Result<String, Failure> {
        self.with(py, soscert::Decision::to_json)
    }

    #[pyo3(signature = (format, name = None, import_checker = false))]
    fn export(
        &self,
        py: Python<'_>,
        format: &str,
        name: Option<String>,
        import_checker: bool,
    ) -> Result<String, Failure> {
        let (language, options) =
            (language(format)?, name.into_iter().fold(ExportOptions::default(), ExportOptions::name));
        Ok(self.with(py, move |decision| decision.export_with(language, &options.import_checker(import_checker)))??)
    }
}

/// The decision or the reason that there is none, the statement, and its warnings.
type Decided = (Option<Decision>, Option<String>, String, Vec<String>);

#[pyfunction]
pub fn decide(py: Python<'_>, source: Source, settings: &Settings) -> Result<Decided, Failure> {
    settings.run(py, move |options| {
        let statement = source.read(options)?;
        let (decision, reason) = match soscert::decide(&statement, options) {
            Ok(decision) => (Some(decision.into()), None),
            Err(reason @ (soscert::Reason::Limit(_) | soscert::Reason::Bug(_))) => return Err(reason.into()),
            Err(reason) => (None, Some(reason.to_string())),
        };
        Ok((decision, reason, statement.as_claim(), statement.warnings()))
    })
}

#[pyfunction]
pub fn verify(py: Python<'_>, text: String, claim: Option<Source>, settings: &Settings) -> Result<Decision, Failure> {
    settings.run(py, move |options| {
        let (wanted, decision) =
            (claim.map(|claim| claim.read(options)).transpose()?, soscert::verify_json(&text, options)?);
        let Some(statement) = wanted else { return Ok(decision.into()) };
        decision.about(&statement).map(Into::into).ok_or_else(|| invalid("the certificate is about another claim"))
    })
}

#[pyfunction]
pub fn checker(format: &str) -> Result<String, Failure> {
    language(format)?.checker().ok_or_else(|| bad_input("only \"coq\" and \"lean\" have a checker"))
}
