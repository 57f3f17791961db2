//! What a person gets to read: short proofs, their text, and the statements of exports.

mod common;

use common::*;
use soscert::{Export, ExportOptions, Method, decide};

const SCHUR: &str = "a*(a - b)*(a - c) + b*(b - a)*(b - c) + c*(c - a)*(c - b) >= 0 given a, b, c >= 0";

#[test]
fn a_contradiction_that_is_a_multiplier_is_shown_as_one() {
    let schur = decided(SCHUR).to_string();
    assert!(schur.lines().count() <= 6 && schur.contains("(a + b + c)*p = "), "{schur}");
    assert!(schur.contains("a*b*(a - b)^2"), "{schur}");
    let motzkin = decided("x^4*y^2 + x^2*y^4 + 1 >= 3*x^2*y^2").to_string();
    assert!(motzkin.starts_with("(x^2 + y^2 + 1)*(x^4*y^2"), "{motzkin}");
}

#[test]
fn proofs_have_few_terms_and_short_numbers() {
    for (text, most_terms, most_bits) in [
        ("0 < a given 0 <= a, 1 <= a*b", 4, 4),
        ("a^2 + b^2 + c^2 >= a*b + b*c + c*a", 3, 3),
        ("a^3 + b^3 >= a^2*b + a*b^2 given a, b >= 0", 2, 2),
    ] {
        let size = decided(text).size();
        assert!(size.squares <= most_terms && size.bits <= most_bits, "{text}: {size:?}");
    }
}

#[test]
fn more_effort_shortens_the_numbers_on_an_interval() {
    let bound = statement("x^12 - x^7 + x^2/3 + 1/1000 >= x^3/5 given x in [-0.785398163397448, 0.585398163397448]");
    let [plain, shortest] = [false, true].map(|flag| decide(&bound, &options(Method::Auto).shortest(flag)).unwrap());
    assert!(2 * shortest.size().bits < plain.size().bits, "{:?} {:?}", shortest.size(), plain.size());
}

#[test]
fn the_text_has_no_idle_factor_and_no_absurd_claim() {
    for text in ["x > 0 given x^3 = 2", "x = y or x = -y given x^2 = y^2", "1/x > 0 given x > 1, x < 0", SCHUR] {
        let proof = decided(text).to_string();
        assert!([" 1*", "(1)*", "(-1)*", "-1 >= 0"].iter().all(|idle| !proof.contains(idle)), "{proof}");
    }
}

#[test]
fn an_export_states_the_theorem_as_it_was_written() {
    let options = ExportOptions::default().name("mine");
    let file = decided("x + 1/x >= 2 given x >= 0").export_with(Export::Coq, &options).unwrap();
    assert!(file.contains("Theorem mine : forall x : R,\n  x >= 0 ->\n  x <> 0 ->\n  x + 1 / x >= 2."), "{file}");

    let file = decided("x^2 <= 1 given x in [-1, 1]").export(Export::Lean).unwrap();
    assert!(file.contains("theorem soscert {") && file.contains("theorem soscert_as_written {"), "{file}");
    assert!(file.lines().count() < 50, "{file}");

    let fragment = decided("a/b + b/a >= 2 given a, b > 0").export(Export::LatexFragment).unwrap();
    assert!(
        fragment.starts_with("\\begin{align*}") && fragment.contains("\\frac{a}{b} + \\frac{b}{a} \\geq 2"),
        "{fragment}"
    );
}

#[test]
fn the_command_refuses_a_name_that_a_prover_would() {
    soscert(&["prove", "x^2", "--format", "coq", "--name", "two words"], "").fails(2, "must be a letter");
    soscert(&["prove", "x^2", "--format", "lean", "--name", "theorem"], "").fails(2, "reserved");
}

#[test]
fn plots_say_what_they_show() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("plot.svg");
    let drawn = |command, text| {
        assert_eq!(soscert(&[command, text, "--plot", file.to_str().unwrap()], "").status, 0);
        std::fs::read_to_string(&file).unwrap()
    };
    assert!(drawn("minimize", "x^4 - 3*x").contains(">The minimum of x^4 - 3*x<"));
    let band = drawn("prove", "abs(x^3 - x) <= 1/2 given x in [-1, 1]");
    assert!([">x^3 - x<", ">1/2<", ">-1/2<"].iter().all(|name| band.contains(name)), "{band}");
}
