//! The file for Coq or Lean: its theorems, and their names.

use super::coq::Coq;
use super::dialect::{Checker, Dialect};
use super::lean::Lean;
use super::lemmas::Lemmas;
use super::part;
use super::statement::Written;
use crate::api::Decision;
use crate::error::Error;
use crate::kernel::{Proof, Verdict, Verified};

const DEFAULT_NAME: &str = "soscert";

/// How the theorems of an export are named, and where their checker is.
///
/// ```
/// use soscert::{Export, ExportOptions, Options, decide};
///
/// let decision = decide(&"x + 1/x >= 2 given x > 0".parse()?, &Options::default())?;
/// let file = decision.export_with(Export::Coq, &ExportOptions::default().name("am_gm"))?;
/// assert!(file.contains("Theorem am_gm : forall x : R,\n  x > 0 ->\n  x + 1 / x >= 2."));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ExportOptions {
    name: Option<String>,
    imports_checker: bool,
}

impl ExportOptions {
    /// Names the theorem. The file's other names are inside `NAME_proof`, so files with different names go together.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// A proof that needs the [checker](crate::Export::checker) imports it, and holds no copy.
    pub fn import_checker(self, imports_checker: bool) -> Self {
        Self { imports_checker, ..self }
    }

    /// Whether both provers take the name.
    pub fn check(&self) -> Result<(), Error> {
        let Some(name) = &self.name else { return Ok(()) };
        let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_');
        match (is_word, Coq::is_reserved(name) || Lean::is_reserved(name)) {
            (false, _) => {
                Err(Error::Unsupported(format!("the name `{name}` must be a letter, and then letters, digits and `_`")))
            }
            (_, true) => Err(Error::Unsupported(format!("the name `{name}` is reserved in Coq or Lean"))),
            _ => Ok(()),
        }
    }
}

fn foreign_rule(proof: &Proof) -> Option<&'static str> {
    match proof {
        Proof::Identity(_) | Proof::Contradiction(_) | Proof::Cases { .. } | Proof::Point(_) => {
            proof.children().into_iter().find_map(foreign_rule)
        }
        other => Some(other.rule()),
    }
}

fn refuse_foreign_rules(parts: &[Verified]) -> Result<(), Error> {
    let Some((rule, part)) = parts.iter().find_map(|part| Some((foreign_rule(&part.certificate().proof)?, part)))
    else {
        return Ok(());
    };
    let advice = match part.verdict() {
        Verdict::Proved => "a proof by the method `auto` or the method `sdp` may have",
        Verdict::Refuted => "the claim is false, but only a rational counterexample has",
    };
    Err(Error::Unsupported(format!(
        "the rule `{rule}` has no export to Coq or Lean; {advice}, and the JSON format always works"
    )))
}

/// The parts of a polynomial decision are theorems too, in their normalised form, unless a name is given.
pub fn file<D: Dialect>(
    parts: &[Verified],
    decision: Option<&Decision>,
    options: &ExportOptions,
) -> Result<String, Error> {
    let (name, mut lemmas) = (options.name.as_deref().unwrap_or(DEFAULT_NAME), Lemmas::<D>::new());
    options.check()?;
    refuse_foreign_rules(parts)?;
    let normalised = if decision.is_none_or(Decision::is_polynomial) { parts } else { &[] };
    let normalised = Vec::from_iter(normalised.iter().map(|part| part::theorem(part.certificate(), &mut lemmas)));
    let numbered =
        (1..=normalised.len()).map(|n| if normalised.len() == 1 { name.into() } else { format!("{name}_{n}") });
    let public_names: Vec<String> = numbered.collect();
    let mut names = public_names.clone();
    if options.name.is_some() {
        for (name, theorem) in names.iter_mut().zip(&normalised) {
            *name = lemmas.fresh_name("part");
            lemmas.declare(name, D::theorem(name, theorem));
        }
    }
    let written = decision.and_then(Written::of);
    let as_written = decision.zip(written.as_ref()).and_then(|(decision, written)| match decision.verdict() {
        Verdict::Proved => written.theorem(decision, &names, &mut lemmas),
        Verdict::Refuted => written.refutation(decision, &mut lemmas),
    });
    let caveat = written
        .filter(|written| written.sentence.has_functions())
        .map(|written| written.caveat::<D>())
        .unwrap_or_default();
    let mut theorems = Vec::new();
    if options.name.is_none() || as_written.is_none() {
        theorems.extend(public_names.iter().zip(&normalised).map(|(name, theorem)| D::theorem(name, theorem)));
    }
    let own_name = if theorems.is_empty() { name.into() } else { format!("{name}_as_written") };
    theorems.extend(as_written.map(|theorem| caveat + &D::theorem(&own_name, &theorem)));
    if theorems.is_empty() && decision.is_some() {
        let cause = "with quotients, roots, functions or cases, there is no export of a matrix, of a very long statement, of a \
                     function of a quotient, or of a counterexample that needs a root or a function; the JSON format always works";
        return Err(Error::Unsupported(cause.into()));
    }
    let theorems = theorems.join("\n");
    let helpers = lemmas.text_for(&theorems);
    let checker = match (theorems.contains("Soscert.") || helpers.contains("Soscert."), options.imports_checker) {
        (false, _) => Checker::Unused,
        (true, false) => Checker::Included,
        (true, true) => Checker::Imported,
    };
    Ok(D::file(checker, &format!("{name}_proof"), &helpers, &theorems))
}
