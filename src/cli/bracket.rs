//! `minimize` and `maximize` of a term that is no polynomial.

use serde_json::{Map, Value, json};
use soscert::rug::Rational;
use soscert::{Bracket, Decision, Sense, Statement};

use super::args::{Format, Optimize};
use super::context::Context;
use super::output::{self, Failure, Report, Status};
use super::prove::abridged;
use super::{number, plot};

pub fn run(objective: &Statement, args: &Optimize, sense: Sense, context: &Context) -> Result<Report, Failure> {
    let found = soscert::optimize(objective, sense, &args.gap, &context.options)?;
    let text =
        if args.plain.format == Format::Json { output::pretty(&as_json(&found)) } else { as_text(&found, sense) };
    let mut report =
        Report { failure: found.shortfall.clone().map(Failure::from), ..Report::new(Status::Success, text) };
    if let Some(bound) = &found.bound {
        report = report.saving(args.output.as_ref(), || Ok(bound.to_json()));
    }
    let name = if sense == Sense::Maximize { "maximum" } else { "minimum" };
    let marks = found.witness.iter().flat_map(|witness| plot::counterexample(witness, name)).collect();
    Ok(report.saving(args.plot.as_ref(), || plot::statement(objective, marks, context)))
}

fn status(found: &Bracket) -> &'static str {
    match (&found.lower, &found.upper) {
        (Some(lower), Some(upper)) if lower == upper => "exact",
        (Some(_), Some(_)) => "enclosed",
        (None, None) if found.bound.is_some() => "infeasible",
        _ => "unknown",
    }
}

fn as_json(found: &Bracket) -> Value {
    let point = found.witness.as_ref().and_then(Decision::counterexample).map(|witness| witness.point);
    let rational = point.filter(|point| point.iter().all(|(_, value)| value.is_exact));
    json!({
        "status": status(found),
        "lower": found.lower.as_ref().map(Rational::to_string),
        "upper": found.upper.as_ref().map(Rational::to_string),
        "point": rational.map(|point| Map::from_iter(point.into_iter().map(|(name, value)| (name, value.to_string().into())))),
        "certificate": found.bound,
        "witness": found.witness,
    })
}

fn as_text(found: &Bracket, sense: Sense) -> String {
    let (attained, limit) = if sense == Sense::Maximize { ("maximum", "supremum") } else { ("minimum", "infimum") };
    let mut text = match (&found.lower, &found.upper) {
        (Some(lower), Some(upper)) if lower == upper => format!("The {attained} is exactly {lower}."),
        (Some(lower), Some(upper)) => format!("The {limit} lies between\n{}.", number::ends(lower, upper)),
        (Some(lower), None) => format!("The {limit} is at least {}.", number::with_decimal(lower, 10)),
        (None, Some(upper)) => format!("The {limit} is at most {}.", number::with_decimal(upper, 10)),
        (None, None) if found.bound.is_some() => {
            return "Infeasible: the term is defined at no point that satisfies the assumptions.".into();
        }
        (None, None) => return String::new(),
    };
    text += "\n";
    if let Some(statement) = found.bound.as_ref().and_then(Decision::statement) {
        text += &format!("\nProved: {}\n  -o FILE saves the certificate.", abridged(&statement.to_string()));
    }
    if let Some(point) = found.witness.as_ref().and_then(Decision::counterexample) {
        text += &format!("\n{}", abridged(&point.to_string()));
    }
    text
}
