//! Exports against the real Coq, Lean and LaTeX: `cargo test --test provers -- --ignored`.

mod common;

use std::process::Command;

use common::*;
use soscert::{Export, Method, Statement, Verified, export};

/// One of each: readable, reflected, cases, contradiction, zero step, counterexample, awkward names, no variable, box.
const STATEMENTS: [&str; 10] = [
    "x > 0 given x^3 = 2",
    "x*y <= 1 given x^2 + y^2 <= 2",
    "abs(x^7 - x^3 + 1e-50*x) <= 1/3 given x in [-1, 1]",
    "x^2 > 2 given (x^2 - 2)^3 > 0",
    "x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2",
    "x^3 - 2 given (x^3 - 2)^2 * (x - 2) = 0",
    "x*y > -1/2 given x + y = 0, x > 0",
    "fun^8 - fun + 1 + R^2 + Type^2 + α^2 + Lean^2 + S^2 + at^2 + h0^2 + x_1^2 > 0",
    "-1 > 0",
    "x*y*z + x >= 1/10 given x in [1/10, 1], y in [0, 1], z in [0, 2]",
];

fn parts(statements: &[&str]) -> Vec<Verified> {
    let claims = statements.iter().flat_map(|text| text.parse::<Statement>().unwrap().claims());
    claims
        .map(|claim| soscert::prove(&claim, &options(Method::Auto).prefer_exportable(true)).verified().unwrap().clone())
        .collect()
}

fn compile(program: &[&str], name: &str, text: &str) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), text).unwrap();
    run(Command::new(program[0]).args(&program[1..]).arg(name).current_dir(folder.path()), "")
}

/// Compiles the exports, asks for their axioms, and then sees two corruptions fail.
fn replay(language: Export, program: &str, name: &str, ask: &str, allowed: &[&str]) {
    let all = parts(&STATEMENTS);
    let questions: String = (1..=all.len()).map(|i| ask.replace("{}", &format!("soscert_{i}"))).collect();
    let run = compile(&[program], name, &(export(&all, language).unwrap() + &questions));
    assert_eq!(run.status, 0, "{}{}", run.out, run.err);
    let axioms: Vec<_> = match language {
        Export::Coq => run
            .out
            .lines()
            .filter(|line| !line.starts_with([' ', 'A']))
            .filter_map(|line| line.split(' ').next())
            .collect(),
        _ => run
            .out
            .split('[')
            .skip(1)
            .flat_map(|list| list.split(']').next().unwrap().split(','))
            .map(str::trim)
            .collect(),
    };
    assert!(
        !axioms.is_empty() && axioms.iter().all(|axiom| allowed.iter().any(|known| axiom.ends_with(known))),
        "{}",
        run.out
    );

    for (statement, honest, forged) in
        [("x^2 - 14*x + 4999/100", "4999", "4001"), ("x^10 - 14*x + 4999/100", "4999", "1001")]
    {
        let file = export(&parts(&[statement]), language).unwrap();
        assert_eq!(compile(&[program], name, &file).status, 0);
        assert_ne!(compile(&[program], name, &file.replace(honest, forged)).status, 0, "{statement}");
    }
}

#[test]
#[ignore = "needs coqc"]
fn coq_accepts_exports_and_rejects_corrupted_ones() {
    // These are the axioms of Coq's own real numbers.
    replay(
        Export::Coq,
        "coqc",
        "proof.v",
        "Print Assumptions {}.\n",
        &["sig_forall_dec", "sig_not_dec", "functional_extensionality_dep"],
    );
}

#[test]
#[ignore = "needs lean"]
fn lean_accepts_exports_and_rejects_corrupted_ones() {
    replay(Export::Lean, "lean", "proof.lean", "#print axioms {}\n", &["propext", "Classical.choice", "Quot.sound"]);
}

#[test]
#[ignore = "needs pdflatex"]
fn latex_compiles_with_no_line_too_long() {
    let mut all = parts(&STATEMENTS);
    all.extend([
        proved("x^4 + y^4 + x*y^2 - x + 9", Method::Gradient),
        proved("x^4 + 2 - x", Method::Perturbed),
        refuted("x + y < 2 given x^2 + y^2 = 3", Method::Auto),
    ]);
    let run = compile(
        &["pdflatex", "-halt-on-error", "-interaction=nonstopmode"],
        "proof.tex",
        &export(&all, Export::Latex).unwrap(),
    );
    assert!(run.status == 0 && !run.out.contains("Overfull"), "{}", run.out);
}
