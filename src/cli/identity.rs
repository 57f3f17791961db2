//! `prove --identity`.

use serde_json::{Map, Value, json};
use soscert::{GradientIdentity, Statement};

use super::args::ProofFormat;
use super::context::Context;
use super::output::{Failure, Report, pretty};

/// Adds the identity for a claim's polynomial to the report of its proof.
pub fn add(report: &mut Report, statement: &Statement, format: ProofFormat, context: &Context) {
    let identity = match (statement.claim(), format) {
        (Ok(claim), ProofFormat::Text | ProofFormat::Json) => {
            soscert::gradient_identity(&claim.polynomial(), &context.options).map_err(Failure::from)
        }
        _ => Err(Failure::usage("--identity needs a one-sided claim, and the format text or json")),
    };
    match (identity, serde_json::from_str::<Value>(&report.text)) {
        (Ok(identity), Ok(mut certificate)) => {
            certificate["identity"] = as_json(&identity);
            report.text = pretty(&certificate);
        }
        (Ok(identity), Err(_)) => report.text += &as_text(&identity),
        (Err(failure), _) => report.failure = report.failure.take().or(Some(failure)),
    }
}

fn as_text(identity: &GradientIdentity) -> String {
    let GradientIdentity { points, parameter, exponent, remainder, quotients, .. } = identity;
    let names = || points.numerators.iter().map(|(name, _)| name);
    let sum: String = names().map(|x| format!(" + phi_{x}*({x} - kappa_{x}/w')")).collect();
    let mut text = format!("\n\nThe critical points lie at the roots of w, with {parameter} = {}.", points.form);
    text += &format!(" Checked exactly:\n\n  (w')^{exponent}*f = h{sum}\n\n");
    text += &format!("  w = {}\n  w' = {}\n", points.polynomial, points.denominator);
    text.extend(points.numerators.iter().map(|(x, numerator)| format!("  kappa_{x} = {numerator}\n")));
    text += &format!("  h = {remainder}");
    text.extend(names().zip(quotients).map(|(x, quotient)| format!("\n  phi_{x} = {quotient}")));
    text
}

fn as_json(identity: &GradientIdentity) -> Value {
    let (mut numerators, mut quotients) = (Map::new(), Map::new());
    for ((name, numerator), quotient) in identity.points.numerators.iter().zip(&identity.quotients) {
        numerators.insert(name.clone(), numerator.to_string().into());
        quotients.insert(name.clone(), quotient.to_string().into());
    }
    json!({
        "parameter": identity.parameter,
        "form": identity.points.form.to_string(),
        "w": identity.points.polynomial.to_string(),
        "denominator": identity.points.denominator.to_string(),
        "exponent": identity.exponent,
        "kappa": numerators,
        "h": identity.remainder.to_string(),
        "phi": quotients,
    })
}
