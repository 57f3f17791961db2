//! Stored `soscert/2` certificates: frozen samples, and forgeries against each rule.

mod common;

use std::collections::BTreeSet;
use std::path::Path;

use common::*;
use serde_json::{Value, json};
use soscert::{Decision, Fault, Method};

fn check(certificate: &Value) -> Result<Decision, Fault> {
    soscert::verify_json(&certificate.to_string(), &options(Method::Auto)).map_err(|rejection| rejection.fault)
}

fn fault(certificate: &Value) -> Fault {
    check(certificate).expect_err("a forgery")
}

fn genuine(text: &str) -> Value {
    serde_json::to_value(decided(text)).unwrap()
}

fn proof(statement: &str, variables: &[&str], steps: Vec<Value>) -> Value {
    let proof = json!({"rule": "steps", "steps": steps});
    json!({"format": "soscert/2", "verdict": "proved", "statement": statement, "variables": variables, "proof": proof, "defined": []})
}

/// A genuine certificate of a polynomial claim, among these variables.
fn part(text: &str, variables: &[&str]) -> Value {
    let mut certificate = genuine(text);
    certificate["claim"]["variables"] = json!(variables);
    certificate
}

fn step(rule: &str, text: &str, variables: &[&str]) -> Value {
    json!({"rule": rule, "certificate": part(text, variables)})
}

fn divisor(constant: &str, factors: &[(&str, u32)]) -> Value {
    let factors: Vec<_> = factors.iter().map(|(f, power)| json!({"polynomial": f, "power": power})).collect();
    json!({"rule": "divisor", "question": 0, "constant": constant, "factors": factors})
}

fn root(variable: &str) -> Value {
    json!({"rule": "root", "question": 0, "variable": variable})
}

fn clear() -> Value {
    json!({"rule": "clear", "question": 0})
}

#[test]
fn frozen_certificates_of_every_rule_verify_whole() {
    let mut rules = BTreeSet::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/frozen/statements").read_dir().unwrap() {
        let stored: Value = serde_json::from_slice(&std::fs::read(entry.unwrap().path()).unwrap()).unwrap();
        assert_eq!(serde_json::to_value(check(&stored).unwrap()).unwrap(), stored);
        let steps = stored["proof"]["steps"].as_array().into_iter().flatten();
        rules.extend(steps.chain([&stored["proof"]]).map(|step| step["rule"].as_str().unwrap().to_owned()));
    }
    assert_eq!(
        Vec::from_iter(rules),
        ["cases", "clear", "closed", "divisor", "enclose", "lemma", "path", "point", "root", "split", "steps"]
    );
}

#[test]
fn a_pole_cannot_be_dropped_or_made_up() {
    let x = &["x"];
    let positive = |steps| proof("1/x >= 0", x, steps);
    assert_eq!(fault(&positive(vec![divisor("1", &[])])), Fault::NotTheDivisor);
    assert_eq!(fault(&positive(vec![divisor("1", &[("x", 2)])])), Fault::NotTheDivisor);
    assert_eq!(fault(&positive(vec![divisor("0", &[("x", 1)])])), Fault::NotTheDivisor);
    // A factor to the power 0 would be taken not to vanish.
    assert_eq!(fault(&positive(vec![divisor("1", &[("x", 1), ("x + 1", 0)])])), Fault::ExponentNotPositive);
    // The sign of the denominator stays in the cleared claim.
    assert_eq!(
        fault(&positive(vec![divisor("1", &[("x", 1)]), clear(), step("closed", "1 >= 0", x)])),
        Fault::CaseNotClosed
    );
    assert!(matches!(fault(&positive(vec![clear()])), Fault::RuleDoesNotApply(_)));
    // The divisor of one alternative says nothing in the other.
    let guarded = proof("x != 0 given x = 0 or 1/x > 0", x, vec![divisor("1", &[("x", 1)])]);
    assert!(matches!(fault(&guarded), Fault::RuleDoesNotApply(_)));

    let mut at_the_pole = genuine("1/x >= 0");
    at_the_pole["proof"]["at"]["x"] = json!("0");
    assert_eq!(fault(&at_the_pole), Fault::ClaimMayHold);
}

#[test]
fn a_root_has_one_branch() {
    let variables = &["x", "r"];
    let closing = step("closed", "r >= 0 given r >= 0", variables);
    assert!(check(&proof("sqrt(x) >= 0", variables, vec![root("r"), closing.clone()])).is_ok());
    assert_eq!(fault(&proof("cbrt(x) >= 0", variables, vec![root("r"), closing])), Fault::UnknownFact);
    let negative = step("closed", "r <= 0 given r <= 0", variables);
    assert_eq!(fault(&proof("sqrt(x) <= 0", variables, vec![root("r"), negative])), Fault::UnknownFact);

    let mut witness = part("r >= 0 given r^2 - x = 0, x - 1 = 0", variables);
    witness["proof"] = json!({"rule": "point", "at": {"x": "1", "r": "-1"}});
    let mut refutation = proof("sqrt(x) >= 0", variables, Vec::new());
    refutation["verdict"] = json!("refuted");
    refutation["proof"] = json!({"rule": "path", "steps": [{"rule": "root", "question": 0, "variable": "r", "case": 0}], "witness": witness});
    assert_eq!(fault(&refutation), Fault::FactLeftOut);
    refutation["proof"]["steps"] = json!([]);
    assert!(matches!(fault(&refutation), Fault::RuleDoesNotApply(_)));
}

#[test]
fn no_case_can_be_left_out() {
    let mut forged = genuine("abs(x) >= x");
    forged["proof"]["steps"].as_array_mut().unwrap().pop();
    assert_eq!(fault(&forged), Fault::MissingCase);

    let (x, cases) = (&["x"], json!({"rule": "cases", "question": 0}));
    let first = step("closed", "x - 1 >= 0 given x - 2 >= 0", x);
    let either = |steps| proof("x >= 1 given x >= 2 or x <= 0", x, steps);
    assert_eq!(fault(&either(vec![cases.clone(), first.clone()])), Fault::MissingCase);
    assert_eq!(fault(&either(vec![cases, first.clone(), first.clone()])), Fault::UnknownFact);
    assert_eq!(
        fault(&either(vec![json!({"rule": "split", "polynomial": "x - 2"}), first.clone()])),
        Fault::MissingCase
    );
    assert_eq!(fault(&either(vec![first])), Fault::UnknownFact);
    assert_eq!(fault(&either(vec![step("lemma", "x - 1 >= 0", x)])), Fault::WrongVerdict);
}

#[test]
fn the_variable_of_a_root_is_new() {
    let variables = &["x", "y", "r"];
    let equal = |steps| proof("sqrt(x) = sqrt(y)", variables, steps);
    assert_eq!(fault(&equal(vec![root("r"), root("r")])), Fault::VariableNotNew);
    assert_eq!(fault(&equal(vec![root("y")])), Fault::VariableNotNew);
    assert!(matches!(fault(&equal(vec![json!({"rule": "split", "polynomial": "r"})])), Fault::RuleDoesNotApply(_)));
    assert!(matches!(fault(&proof("sqrt(x) = y", &["y", "x", "r"], Vec::new())), Fault::Malformed(_)));
}

#[test]
fn the_verdict_and_the_conditions_are_checked() {
    let mut flipped = genuine("1/x >= 0");
    flipped["verdict"] = json!("proved");
    assert_eq!(fault(&flipped), Fault::WrongVerdict);

    let mut silent = genuine("1/x^2 >= 0");
    silent["conditions"] = json!([]);
    assert_eq!(check(&silent).unwrap().conditions(), ["x^2 != 0"]);
    silent["defined"] = json!([{"condition": 0, "steps": []}]);
    assert_eq!(fault(&silent), Fault::MissingCase);

    // Too few bits leave the sides apart by less than their error.
    let mut coarse = genuine("sqrt(2) <= 1.4142");
    coarse["proof"]["bits"] = json!(4);
    assert_eq!(fault(&coarse), Fault::ClaimMayHold);
}
