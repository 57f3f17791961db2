//! What a person gets to read: short proofs, their text, and the statements of exports.

use crate::common::*;
use soscert::{Claim, Export, ExportOptions, Method, Polynomial, prove};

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
        let size = decided(text).certificate().size();
        assert!(size.squares <= most_terms && size.bits <= most_bits, "{text}: {size:?}");
    }
}

#[test]
fn more_effort_shortens_the_numbers_on_an_interval() {
    let bound = statement("x^12 - x^7 + x^2/3 + 1/1000 >= x^3/5 given x in [-0.785398163397448, 0.585398163397448]");
    let [plain, shortest] =
        [false, true].map(|flag| prove(&bound, &options(Method::Auto).shortest(flag)).into_result().unwrap());
    assert!(
        2 * shortest.certificate().size().bits < plain.certificate().size().bits,
        "{:?} {:?}",
        shortest.certificate().size(),
        plain.certificate().size()
    );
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
    assert!(file.contains("x ^ (2 : Nat) ≤ (1 : K') :="), "{file}");
    assert!(!file.contains("inductive"), "so small a proof needs no checker: {file}");
    assert!(file.lines().count() <= 70 && file.len() <= 4500, "{file}");

    let fragment = decided("a/b + b/a >= 2 given a, b > 0").export(Export::LatexFragment).unwrap();
    assert!(
        fragment.starts_with("\\begin{align*}") && fragment.contains("\\frac{a}{b} + \\frac{b}{a} \\geq 2"),
        "{fragment}"
    );
}

/// The names of the theorems that a Coq file has outside its module of helpers.
fn public_theorems(file: &str) -> Vec<&str> {
    let (_, public) = file.split_once("End soscert_proof.").unwrap();
    public.lines().filter_map(|line| line.strip_prefix("Theorem ")?.split(' ').next()).collect()
}

#[test]
fn an_export_with_no_name_is_the_one_named_soscert() {
    let named = ExportOptions::default().name("soscert");
    for text in ["x^2 + 1 >= 2*x", "abs(x^3) <= 1 given x in [-1, 1]", "x^2 > x", "1/x > 0 given x > 0"] {
        let decision = decided(text);
        assert_eq!(public_theorems(&decision.export(Export::Coq).unwrap()), ["soscert"], "{text}");
        for language in [Export::Coq, Export::Lean] {
            assert_eq!(decision.export(language).unwrap(), decision.export_with(language, &named).unwrap());
        }
    }
}

#[test]
fn normalised_theorems_have_the_name_where_no_statement_was_written() {
    let decision = decided("abs(x^3) <= 1 given x in [-1, 1]");
    let parts = Vec::from_iter(decision.parts());
    let theorems = |parts| public_theorems(&soscert::export(parts, Export::Coq).unwrap()).join(" ");
    assert_eq!(theorems(&parts), "soscert_1 soscert_2");
    assert_eq!(theorems(&parts[..1]), "soscert");
}

/// The export of a proof that a sum of squares of variables with these names is not negative.
fn export_about(names: &[&str], language: Export) -> String {
    let squares = names.iter().map(|name| Polynomial::from_coefficients(name, [0, 0, 1]).unwrap());
    let claim = Claim::nonnegative(&squares.fold(Polynomial::from(0), |sum, square| sum + square)).unwrap();
    let outcome = soscert::prove(&claim, &options(Method::Auto));
    soscert::export(std::slice::from_ref(outcome.verified().unwrap()), language).unwrap()
}

#[test]
fn latex_tells_names_apart() {
    let expected = [
        ("x_1", r"x_{1}^{2}"),
        ("x1", r"\mathit{x1}^{2}"),
        ("x01", r"\mathit{x01}^{2}"),
        ("x_1_2", r"x_{\mathit{1\_2}}^{2}"),
        ("x_", r"\mathit{x\_}^{2}"),
        ("alpha", r"\mathit{alpha}^{2}"),
        ("α", r"\alpha ^{2}"),
        ("π", r"\varpi ^{2}"),
        ("sin", r"\mathit{sin}^{2}"),
        ("é", r"\langle\mathrm{U00E9}\rangle ^{2}"),
    ];
    for (name, tex) in expected {
        let fragment = export_about(&[name], Export::LatexFragment);
        assert!(fragment.contains(&format!(r"\text{{Claim: }}{tex} \geq 0")), "{fragment}");
    }
}

#[test]
fn a_variable_hides_no_name_of_a_prover() {
    let names = ["PI", "Rle_dec", "e", "forall", "max", "u3b1", "α"];
    let coq = export_about(&names, Export::Coq);
    assert!(coq.contains("Theorem soscert : forall PI' Rle_dec' e forall' max u3b1 u3b1' : R,"), "{coq}");
    let lean = export_about(&names, Export::Lean);
    assert!(lean.contains("(«PI» «Rle_dec» e «forall» «max'» «u3b1» «α» : K')"), "{lean}");
    assert!(!lean.contains("[Max K']"), "{lean}");
}

#[test]
fn a_name_that_a_proof_makes_up_is_no_variable() {
    let taylor = decided("exp(h) >= 1 + h").to_string();
    assert!(taylor.contains("*h'^2, with h' the offset"), "{taylor}");
    let algebraic = refuted("s + t < 2 given s^2 + t^2 = 3", Method::Auto).to_string();
    assert!(algebraic.contains("where t' is the root of"), "{algebraic}");
}

#[test]
fn a_statement_with_a_deep_tree_exports() {
    let decision = decided(&format!("x^2{} >= 0", " + 1".repeat(1400)));
    for (language, one) in [(Export::Coq, " + 1"), (Export::Lean, " + (1 : K')"), (Export::Latex, " + 1")] {
        assert!(decision.export(language).unwrap().matches(one).count() >= 1400);
    }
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
