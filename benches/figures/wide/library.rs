//! The calls of the Rust column. Each starts from a text, and must give the answer that was asked for.

use std::path::Path;
use std::time::Instant;

use soscert::rug::Rational;
use soscert::*;

/// A call is repeated for so long, and its fastest time counts.
const SECONDS: f64 = 0.1;

/// Prints the seconds that a call takes on a file.
pub fn time_in_library(name: &str, file: &Path) {
    let (text, options) = (std::fs::read_to_string(file).expect("the input"), Options::default());
    let statement = || text.parse::<Statement>().expect("a statement");
    let gap = |denominator: u32| Rational::from((1, denominator));
    let relative = options.clone().relative_gap(gap(1_000_000));
    let stored = || verify_json(&text, &options).expect("a certificate");
    let call = || match name {
        "verify" => stored().verdict() == Verdict::Proved,
        "coq" => stored().export(Export::Coq).is_ok(),
        "lean" => stored().export(Export::Lean).is_ok(),
        "latex" => stored().export(Export::Latex).is_ok(),
        "crosscheck" => crosscheck(&statement(), &options).agrees(),
        "minimize" => matches!(minimize(&statement(), &gap(1_000_000_000), &relative), Ok(Optimum::Enclosed(_))),
        "supnorm" => supnorm(&statement(), 20, &options).is_ok(),
        "solve" => solve(&text.parse().expect("a program"), &options).is_ok(),
        "sdpa" => Sdp::parse(&text, &options).and_then(|sdp| sdp.solve(&gap(1_000_000), &options)).is_ok(),
        "roots" => real_roots(&text.parse().expect("a polynomial"), &Width::Digits(38), &options).is_ok(),
        "smt" => solve_smt(&text, &options).is_ok_and(|answers| matches!(answers[..], [Satisfiability::Unsat(_)])),
        "tactic" => matches!(answer_tactic(&text, &options), Ok((Verdict::Proved, _))),
        method => {
            let options = options.clone().method(method.parse().expect("a method"));
            prove(&statement(), &options).verdict() == Some(Verdict::Proved)
        }
    };
    let (start, mut best) = (Instant::now(), f64::INFINITY);
    while start.elapsed().as_secs_f64() < SECONDS {
        let own_start = Instant::now();
        assert!(call(), "{name} failed");
        best = best.min(own_start.elapsed().as_secs_f64());
    }
    println!("{best}");
}
