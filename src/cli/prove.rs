//! `prove` and `verify`.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use soscert::rug::Rational;
use soscert::{Certificate, Claim, Export, Gram, Note, Options, Outcome, Reason, Statement, Verdict, Verified};

use super::args::{Display, ProofFormat, Prove, Verify};
use super::context::Context;
use super::identity;
use super::input;
use super::number;
use super::output::{self, Failure, Report, Status, warn};
use super::plot;

/// How much of a proof a terminal shows.
const MOST_LINES: usize = 30;
const MOST_COLUMNS: usize = 240;

/// Settles the sides of a statement at once. One that is refuted refutes the statement.
pub fn settle(claims: &[Claim], options: &Options) -> Result<Vec<Verified>, Reason> {
    let prove = |claim| soscert::prove(claim, options);
    let outcomes = match claims {
        [lower, upper] => <[_; 2]>::from(rayon::join(|| prove(lower), || prove(upper))).into(),
        _ => claims.iter().map(prove).collect::<Vec<_>>(),
    };
    if let Some(Outcome::Refuted(counterexample)) =
        outcomes.iter().find(|outcome| matches!(outcome, Outcome::Refuted(_)))
    {
        return Ok(vec![counterexample.clone()]);
    }
    let proved = |outcome| match outcome {
        Outcome::Proved(proof) => Ok(proof),
        Outcome::Unknown(reason) => Err(reason),
        other => Err(Reason::Bug(format!("an unexpected outcome: {other:?}"))),
    };
    outcomes.into_iter().map(proved).collect()
}

pub fn verdict(parts: &[Verified]) -> Verdict {
    parts.iter().map(Verified::verdict).find(|&verdict| verdict == Verdict::Refuted).unwrap_or(Verdict::Proved)
}

pub fn prove(args: &Prove, context: &Context) -> Result<Report, Failure> {
    let start = Instant::now();
    let claims = args.source.statement(&args.assumptions, context)?.claims();
    context.progress.enter(Some("starting the search"));
    let exports = matches!(args.display.format, ProofFormat::Coq | ProofFormat::Lean);
    let options =
        context.options.clone().method(args.method).finish(args.finish.unwrap_or_default()).prefer_exportable(exports);
    let (parts, failure) = match settle(&claims, &options) {
        Ok(parts) => (parts, None),
        Err(Reason::OnlyAtCriticalPoints(weaker)) => {
            (vec![(*weaker).clone()], Some(Reason::OnlyAtCriticalPoints(weaker).into()))
        }
        Err(reason) => return Err(reason.into()),
    };
    if parts.iter().any(|part| part.certificate().notes().contains(&Note::Vacuous)) {
        warn(Note::Vacuous);
    }
    let view = View { display: &args.display, time: start.elapsed(), found: true, partial: failure.is_some() };
    let mut report = view
        .report(&parts, context)
        .saving(args.output.as_ref(), || Ok(output::json(parts.iter().map(Verified::certificate))));
    report.failure = report.failure.or(failure);
    if args.identity {
        identity::add(&mut report, &claims, args.display.format, context);
    }
    // The process is about to end, and freeing a long certificate takes measurable time.
    std::mem::forget(parts);
    Ok(report)
}

/// Reads and checks every part of a stored certificate.
pub fn check(text: &str, context: &Context) -> Result<Vec<Verified>, Failure> {
    context.progress.enter(Some("checking the certificate"));
    let certificates = Certificate::from_json(text, &context.limits)?;
    let several = certificates.len() > 1;
    let checked = |(index, certificate)| {
        soscert::verify(certificate, &context.options).map_err(|mut rejection| {
            rejection.place.insert_str(0, &if several { format!("[{index}].") } else { String::new() });
            rejection.into()
        })
    };
    certificates.into_iter().enumerate().map(checked).collect()
}

pub fn verify(args: &Verify, context: &Context) -> Result<Report, Failure> {
    let start = Instant::now();
    let wanted = args
        .claim
        .as_ref()
        .map(|text| Statement::parse_within(text, &context.options))
        .transpose()
        .map_err(|error| input::located("in --claim", error))?;
    wanted.iter().flat_map(Statement::warnings).for_each(warn);
    let parts = check(&input::read(&args.certificate, context)?, context)?;
    if let Some(claims) = wanted.map(|statement| statement.claims()) {
        if let Some(other) = parts.iter().find(|part| !claims.iter().any(|claim| claim.is_same_as(part.claim()))) {
            return Err(Failure::invalid(format!(
                "the certificate is about another claim: {}",
                abridged(&other.claim().to_string())
            )));
        }
        let missing = claims.iter().find(|claim| !parts.iter().any(|part| claim.is_same_as(part.claim())));
        if let Some(claim) = missing.filter(|_| verdict(&parts) == Verdict::Proved) {
            return Err(Failure::invalid(format!(
                "no part of the certificate is about {}",
                abridged(&claim.to_string())
            )));
        }
    }
    Ok(View { display: &args.display, time: start.elapsed(), found: false, partial: false }.report(&parts, context))
}

struct View<'a> {
    display: &'a Display,
    time: Duration,
    /// Whether the certificate was just found, as opposed to read.
    found: bool,
    /// Whether it is about a weaker claim than the one asked.
    partial: bool,
}

impl View<'_> {
    fn report(&self, parts: &[Verified], context: &Context) -> Report {
        let export = |format| soscert::export(parts, format).map_err(Failure::unknown);
        let text = match self.display.format {
            ProofFormat::Text => Ok(parts.iter().map(|part| self.text(part)).collect::<Vec<_>>().join("\n\n")),
            ProofFormat::Json if self.display.gram => Ok(with_gram(parts)),
            ProofFormat::Json => Ok(output::json(parts.iter().map(Verified::certificate))),
            ProofFormat::Latex => export(Export::Latex),
            ProofFormat::Coq => export(Export::Coq),
            ProofFormat::Lean => export(Export::Lean),
        };
        let report = match text {
            Ok(text) => Report::new(verdict(parts).into(), text),
            Err(failure) => Report { failure: Some(failure), ..Report::new(Status::Unknown, String::new()) },
        };
        report.saving(self.display.plot.as_ref(), || {
            plot::draw(parts[0].claim(), plot::counterexample(&parts[0], "counterexample"), context)
        })
    }

    fn text(&self, part: &Verified) -> String {
        let (certificate, size) = (part.certificate(), part.certificate().size());
        let heading = match part.verdict() {
            _ if self.partial => "Only this weaker claim is established",
            Verdict::Proved => "Proved",
            _ => "Refuted",
        };
        let mut text = format!("{heading}: {}\n\n", part.claim());
        if self.found || part.verdict() == Verdict::Refuted {
            text.extend(part.to_string().lines().flat_map(|line| ["  ", line, "\n"]).chain(["\n"]));
        }
        if std::io::stdout().is_terminal() {
            text = abridged(&text);
        }
        if self.display.gram {
            text += &part
                .gram()
                .map_or("This proof has no Gram form; the method `sdp` gives one.\n\n".into(), |gram| gram_text(&gram));
        }
        if self.found && certificate.notes().contains(&Note::Radical) {
            text += &format!("Note: {}.\n", Note::Radical);
        }
        let method = certificate
            .method()
            .filter(|_| self.found)
            .map_or("Certificate valid".into(), |method| format!("Method {method}"));
        let squares = if size.squares > 0 { format!("{} squares, ", size.squares) } else { String::new() };
        text + &format!(
            "{method}; {squares}largest integer {} bits; checked exactly; {}.",
            size.bits,
            number::time(self.time)
        )
    }
}

/// Cuts out the middle of long lines and of a long text, and says where the whole is.
pub fn abridged(text: &str) -> String {
    let shorten = |line: &str| match line.chars().count() {
        length if length <= MOST_COLUMNS => line.to_owned(),
        length => {
            line.chars().take(MOST_COLUMNS - 85).chain(" ... ".chars()).chain(line.chars().skip(length - 80)).collect()
        }
    };
    let mut lines: Vec<_> = text.split('\n').map(shorten).collect();
    if lines.len() > MOST_LINES {
        let omitted = MOST_LINES - 10..lines.len() - 8;
        lines.splice(omitted.clone(), [format!("  ... {} more lines ...", omitted.len())]);
    }
    match lines.join("\n") {
        short if short != text && text.ends_with('\n') => short + "Abridged: -o FILE saves the whole certificate.\n",
        short => short,
    }
}

fn rows(matrix: &soscert::nalgebra::DMatrix<Rational>) -> Vec<Vec<String>> {
    matrix.row_iter().map(|row| row.iter().map(Rational::to_string).collect()).collect()
}

fn gram_text(gram: &Gram) -> String {
    let mut text = String::new();
    for block in &gram.blocks {
        let (rows, basis) = (rows(&block.matrix), block.basis.iter().map(ToString::to_string).collect::<Vec<_>>());
        let width = rows.iter().flatten().map(String::len).max().unwrap_or(0).min(40);
        let factor = if block.factor.degree() == 0 { String::new() } else { format!(", times {}", block.factor) };
        text += &format!("Gram matrix Q on [{}]{factor}:\n", basis.join(", "));
        text.extend(
            rows.iter().map(|row| {
                format!("  [{} ]\n", row.iter().map(|entry| format!(" {entry:>width$}")).collect::<String>())
            }),
        );
    }
    text.extend(gram.multiples.iter().map(|(q, f)| format!("q = {q}, times {f}\n")));
    text + "\n"
}

/// The certificates, each with its Gram form as one more key.
fn with_gram(parts: &[Verified]) -> String {
    let describe = |gram: Gram| {
        let block = |block: &soscert::ExactGram| json!({"factor": block.factor.to_string(), "basis": block.basis.iter().map(ToString::to_string).collect::<Vec<_>>(), "matrix": rows(&block.matrix)});
        let multiples = gram.multiples.iter().map(|(q, f)| json!({"q": q.to_string(), "of": f.to_string()}));
        json!({"blocks": gram.blocks.iter().map(block).collect::<Value>(), "multiples": multiples.collect::<Value>()})
    };
    let extended = |part: &Verified| {
        let mut value = json!(part.certificate());
        value["gram"] = part.gram().map(describe).into();
        value
    };
    output::pretty(&if let [only] = parts { extended(only) } else { parts.iter().map(extended).collect() })
}
