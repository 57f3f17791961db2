//! `smt`.

use soscert::{Error, Reason, Satisfiability, Verified};

use super::args::Smt;
use super::output::{self, Failure, Report, Status, warn};
use super::{Context, input};

pub fn run(args: &Smt, context: &Context) -> Result<Report, Failure> {
    let answers =
        soscert::solve_smt(&input::read(&args.file, context)?, &context.options).map_err(|error| match error {
            Error::Parse(error) => Failure::usage(format!("{}, {error}", args.file.display())),
            error => error.into(),
        })?;
    let (mut lines, mut evidence, mut failure) = (Vec::new(), Vec::new(), None);
    for answer in &answers {
        match answer {
            Satisfiability::Sat { witness, model, .. } => {
                lines.extend(["sat"].into_iter().chain(model.as_deref()));
                evidence.push(&**witness);
            }
            Satisfiability::Unsat(proofs) => {
                lines.push("unsat");
                evidence.extend(proofs);
            }
            other => {
                lines.push("unknown");
                match other {
                    Satisfiability::Unknown(bug @ Reason::Bug(_)) => failure = Some(bug.clone().into()),
                    Satisfiability::Unknown(reason) => warn(reason),
                    _ => {}
                }
            }
        }
    }
    let saved = |parts: &[&Verified]| {
        if parts.len() == 1 {
            format!("[\n{}\n]", parts[0].certificate().to_json())
        } else {
            output::json(parts.iter().map(|part| part.certificate()))
        }
    };
    let report = Report { failure, ..Report::new(Status::Success, lines.join("\n")) };
    Ok(report.saving(args.output.as_ref().filter(|_| !evidence.is_empty()), || Ok(saved(&evidence))))
}
