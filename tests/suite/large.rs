//! Claims in many variables, the choice of solver, and bounds that are cut short.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use crate::common::*;
use fastrand::Rng;
use soscert::rug::Rational;
use soscert::{Method, Outcome, SdpSolver, Trace};

fn joined(parts: impl IntoIterator<Item = String>, by: &str) -> String {
    Vec::from_iter(parts).join(by)
}

/// Σ xᵢ⁴ outweighs random terms of lower degree.
fn dense_quartic(n: usize) -> String {
    let mut rng = Rng::with_seed(1);
    let triples = (0..n).flat_map(|i| (i..n).flat_map(move |j| (j..n).map(move |k| (i, j, k))));
    let cubic = joined(triples.map(|(i, j, k)| format!("({})*x{i}*x{j}*x{k}", rng.i32(-1..=1))), " + ");
    format!("({})^2 + {cubic} + 300", joined((0..n).map(|i| format!("x{i}^2")), " + "))
}

#[test]
fn each_solver_proves_a_claim_and_is_named() {
    for (solver, name) in
        [(SdpSolver::Clarabel, "clarabel"), (SdpSolver::Schur, "schur"), (SdpSolver::FirstOrder, "first-order")]
    {
        for text in [dense_quartic(4), "x > 0 given x^3 = 2".into()] {
            let outcome = soscert::prove(&claim(&text), &options(Method::Sdp).solver(solver));
            let Outcome::Proved(proof) = outcome else { panic!("{name}: {outcome:?}") };
            assert_eq!(proof.certificate().solver(), Some(name));
        }
    }
}

#[test]
fn a_large_dense_block_goes_to_the_first_order_method() {
    assert_eq!(proved(&dense_quartic(14), Method::Auto).certificate().solver(), Some("first-order"));
}

#[test]
fn the_cut_of_an_odd_cycle_is_bounded_by_the_compact_form() {
    let n = 41;
    let cut = joined((0..n).map(|i| format!("(1 - x{i}*x{})/2", (i + 1) % n)), " + ");
    let signs = joined((0..n).map(|i| format!("x{i}^2 = 1")), ", ");
    proved(&format!("{cut} <= 40.95 given {signs}"), Method::Auto);
    refuted(&format!("{cut} <= 20 given {signs}"), Method::Auto);
}

#[test]
fn a_quadratic_on_any_box_or_any_pairs_of_values_is_bounded_in_low_rank() {
    // With zᵢ from −1 to 1, the least of Σ zᵢ·zᵢ₊₁ on an even cycle is −n. Each xᵢ is zᵢ, moved and stretched.
    let n = 24;
    let z = |i: usize| format!("((x{0} - {1})/{2})", i % n, i % 3, i % 2 + 1);
    let sum = joined((0..n).map(|i| format!("{}*{}", z(i), z(i + 1))), " + ");
    let confined =
        |i: usize| if i.is_multiple_of(4) { format!("{}^2 = 1", z(i)) } else { format!("-1 <= {} <= 1", z(i)) };
    let facts = joined((0..n).map(confined), ", ");
    let phases = Arc::new(Mutex::new(Vec::new()));
    let seen = phases.clone();
    let options = options(Method::Auto).on_progress(move |phase| seen.lock().unwrap().push(phase.to_owned()));
    let outcome = soscert::prove(&statement(&format!("{sum} >= -24.01 given {facts}")), &options);
    assert!(matches!(outcome, Outcome::Proved(_)), "{outcome:?}");
    let programs = Vec::from_iter(phases.lock().unwrap().iter().filter(|phase| phase.starts_with("sdp")).cloned());
    assert_eq!(programs, ["sdp: a quadratic form in 24 variables, in low rank"]);
    refuted(&format!("{sum} >= -23.99 given {facts}"), Method::Auto);
}

#[test]
fn the_squares_in_an_assumption_keep_a_large_claim_quadratic() {
    // Each pair has |w|⁴ ≤ 16 for w = x + i·y, written by the real and imaginary parts of w².
    let n = 12;
    let sum = joined((0..n).map(|i| format!("3*(x{i}^2 - y{i}^2) + 8*x{i}*y{i}")), " + ");
    let cones = joined((0..n).map(|i| format!("(x{i}^2 - y{i}^2)^2/2 + 2*(x{i}*y{i} + t)^2 <= 8")), ", ");
    let ball = joined((0..n).map(|i| format!("x{i}^2 + y{i}^2")), " + ");
    let trace = Trace::default();
    let claim = statement(&format!("{sum} <= 241 given t = 0, {cones}, {ball} <= 1000"));
    assert!(matches!(soscert::prove(&claim, &options(Method::Auto).trace_with(&trace)), Outcome::Proved(_)));
    assert_eq!(trace.routes(), ["written-squares"]);
}

#[test]
fn the_proof_of_a_chain_grows_with_its_length() {
    let bits = |n: usize| {
        let links = joined((0..n).map(|i| format!("x{i}^4 - x{i}^2*x{} + x{i}*x{} + 2", i + 1, i + 1)), " + ");
        proved(&format!("{links} + x{n}^4"), Method::Auto).certificate().size().total_bits
    };
    assert!(bits(400) < 3 * bits(200));
}

#[test]
fn written_squares_are_their_own_proof() {
    let squares = joined((0..60).map(|i| format!("3*(x{i}^5 - x{}*x{} + 7)^2", i + 1, 2 * i)), " + ");
    assert_eq!(decided(&squares).certificate().size().squares, 60);
}

#[test]
fn a_large_modulus_gets_a_short_certificate() {
    let mut rng = Rng::with_seed(2);
    let f = random_polynomial(&mut rng, 40, 100);
    let g = random_polynomial(&mut rng, 19, 100).pow(2) + 1;
    for method in [Method::Sdp, Method::Lagrange] {
        let proof = proved(&format!("{g} given {f} = 0"), method);
        assert!(proof.certificate().size().bits < 2000, "{method}");
    }
}

#[test]
fn an_order_gives_the_bound_of_that_relaxation() {
    let triangle = "x*y + y*z + z*x given x^2 = 1, y^2 = 1, z^2 = 1";
    let lower = |order| {
        let run = soscert(&["minimize", triangle, "--order", order, "--format", "json"], "");
        run.json()["lower"].as_str().unwrap().parse::<Rational>().unwrap().to_f64()
    };
    approx::assert_abs_diff_eq!(lower("1"), -1.5, epsilon = 1e-6);
    approx::assert_abs_diff_eq!(lower("2"), -1.0, epsilon = 1e-6);
}

#[test]
#[cfg(unix)]
fn a_minimum_that_is_cut_short_keeps_its_best_ends() {
    let (_folder, saved) = temporary("bound.json");
    // No search closes this gap. Ctrl-C comes as soon as both ends are known.
    let mut search = Command::new(env!("CARGO_BIN_EXE_soscert"));
    search.args(["minimize", &dense_quartic(7), "--gap", "1e-100000", "--verbose", "--format", "json", "-o", &saved]);
    let mut search = search.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut progress = BufReader::new(search.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(progress.any(|line| line.starts_with("so far: [") && !line.contains('?')));
    assert_eq!(run(Command::new("sh").args(["-c", &format!("kill -INT {}", search.id())]), "").status, 0);
    let output = search.wait_with_output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let end = |name: &str| result[name].as_str().unwrap().parse::<Rational>().unwrap();
    assert!(output.status.code() == Some(3) && end("lower") <= end("upper"));
    assert_eq!(soscert(&["verify", &saved], "").status, 0);
}
