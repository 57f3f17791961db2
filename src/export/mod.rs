//! Proofs as self-contained files for Coq, Lean and LaTeX.

mod coq;
mod latex;
mod lean;
mod reflection;

use crate::api::Decision;
use crate::error::Error;
use crate::kernel::{Proof, Verdict, Verified};

/// A language to export to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Export {
    /// A theorem about Coq's real numbers.
    Coq,
    /// A theorem about any ordered field, in core Lean 4.
    Lean,
    /// A document.
    Latex,
}

/// One file with a theorem for each checked certificate. Coq and Lean take proofs made of identities,
/// contradictions and cases, and rational counterexamples.
pub fn export(parts: &[Verified], language: Export) -> Result<String, Error> {
    if language == Export::Latex {
        return Ok(latex::document(parts));
    }
    if let Some((rule, part)) = parts.iter().find_map(|part| Some((foreign_rule(&part.certificate().proof)?, part))) {
        let advice = match part.verdict() {
            Verdict::Proved => "a proof by the method `auto` or the method `sdp` may have",
            Verdict::Refuted => "the claim is false, but only a rational counterexample has",
        };
        let cause =
            format!("the rule `{rule}` has no export to Coq or Lean; {advice}, and the JSON format always works");
        return Err(Error::Unsupported(cause));
    }
    let named = parts
        .iter()
        .enumerate()
        .map(|(i, part)| (if parts.len() == 1 { "soscert".into() } else { format!("soscert_{}", i + 1) }, part));
    Ok(if language == Export::Coq { coq::file(named.collect()) } else { lean::file(named.collect()) })
}

impl Decision {
    /// The file that [`export`] makes of a polynomial statement.
    pub fn export(&self, language: Export) -> Result<String, Error> {
        if !self.is_polynomial() {
            return Err(Error::Unsupported(
                "only polynomial claims have an export; the JSON format always works".into(),
            ));
        }
        export(self.parts(), language)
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
