//! `minimize` and `maximize`.

use serde_json::{Map, Value, json};
use soscert::rug::Rational;
use soscert::{Claim, Enclosure, Optimum, Ray, Sense, Verified};

use super::args::{Format, Optimize};
use super::context::Context;
use super::number;
use super::output::{self, Failure, Report, Status};
use super::plot;
use super::prove::abridged;

pub fn run(args: &Optimize, maximize: bool, context: &Context) -> Result<Report, Failure> {
    let objective = args.plain.source.objective(&args.assumptions, context)?;
    if !objective.is_polynomial() {
        return super::bracket::run(
            &objective,
            args,
            if maximize { Sense::Maximize } else { Sense::Minimize },
            context,
        );
    }
    let problem = objective.claim()?;
    let optimum = if maximize { soscert::maximize } else { soscert::minimize }(&problem, &args.gap, &context.options)?;
    let name = if maximize { "maximum" } else { "minimum" };
    let (mut marks, mut failure) = (Vec::new(), None);
    let (text, value, evidence) = match &optimum {
        Optimum::Enclosed(found) => {
            marks = plot::counterexample(&found.witness.clone().into(), name);
            let gap = Rational::from(&found.upper - &found.lower);
            let message =
                format!("the narrowest enclosure that could be certified is {} wide", soscert::decimal(&gap, 2));
            failure = (gap > args.gap).then_some(Failure::unknown(message));
            (enclosure_text(found, &gap, maximize), enclosure_json(found, &problem), vec![&found.bound])
        }
        Optimum::Unbounded(ray) => {
            let curve = by_variable(&problem, &ray.curve);
            let certificates: Vec<_> = ray.evidence.iter().map(Verified::certificate).collect();
            let value = json!({"status": "unbounded", "lower": null, "upper": null, "curve": curve, "start": ray.start.to_string(), "evidence": certificates});
            (ray_text(ray, &problem, maximize), value, ray.evidence.iter().collect())
        }
        Optimum::Infeasible(proof) => {
            let text = format!("Infeasible: no point satisfies the assumptions.\n\nProved: {}\n{proof}", proof.claim());
            (
                text,
                json!({"status": "infeasible", "lower": null, "upper": null, "certificate": proof.certificate()}),
                vec![&**proof],
            )
        }
        other => return Err(soscert::Reason::Bug(format!("an unexpected result: {other:?}")).into()),
    };
    let text = if args.plain.format == Format::Json { output::pretty(&value) } else { text };
    let report = Report { failure, ..Report::new(Status::Success, text) };
    let report =
        report.saving(args.output.as_ref(), || Ok(output::json(evidence.into_iter().map(Verified::certificate))));
    Ok(report.saving(args.plot.as_ref(), || plot::polynomial(&problem, Some(&objective.to_string()), marks, context)))
}

fn by_variable(problem: &Claim, values: &[impl ToString]) -> Map<String, Value> {
    problem.variables().iter().cloned().zip(values.iter().map(|value| value.to_string().into())).collect()
}

fn assignments(problem: &Claim, values: &[impl ToString]) -> String {
    problem
        .variables()
        .iter()
        .zip(values)
        .map(|(name, value)| format!("{name} = {}", value.to_string()))
        .collect::<Vec<_>>()
        .join(", ")
}

fn enclosure_json(found: &Enclosure, problem: &Claim) -> Value {
    json!({
        "status": if found.lower == found.upper { "exact" } else { "enclosed" },
        "lower": found.lower.to_string(),
        "upper": found.upper.to_string(),
        "point": found.witness.certificate().point().map(|point| by_variable(problem, point)),
        "certificate": found.bound.certificate(),
        "witness": found.witness.certificate(),
    })
}

fn enclosure_text(found: &Enclosure, gap: &Rational, maximize: bool) -> String {
    let (lower, upper) = (&found.lower, &found.upper);
    let headline = if gap.is_zero() {
        format!("The {} is exactly {lower}.", if maximize { "maximum" } else { "minimum" })
    } else {
        format!("The {} lies between\n{}.", if maximize { "supremum" } else { "infimum" }, number::ends(lower, upper))
    };
    let place = match found.witness.certificate().point() {
        Some(point) => format!("at {}.", assignments(found.witness.claim(), point)),
        None => found.witness.to_string().replacen("The claim fails ", "", 1),
    };
    let (size, reached) = (found.bound.certificate().size(), if maximize { lower } else { upper });
    let proof = format!("Proved: {}", abridged(&found.bound.claim().to_string()));
    format!(
        "{headline}\n\n{proof}\n  {} squares, largest integer {} bits; -o FILE saves the certificate.\nThe value {reached} is reached or passed {place}",
        size.squares, size.bits
    )
}

fn ray_text(ray: &Ray, problem: &Claim, maximize: bool) -> String {
    let proofs: String =
        ray.evidence.iter().map(|proof| format!("\nProved: {}", abridged(&proof.claim().to_string()))).collect();
    let side = if maximize { "above" } else { "below" };
    format!("Unbounded {side}, along {} for t >= {}.\n{proofs}", assignments(problem, &ray.curve), ray.start)
}
