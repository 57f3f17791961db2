//! Elementary functions: claims, counterexamples, supremum norms and forged enclosures.

use crate::common::*;
use serde_json::{Value, json};
use soscert::rug::{Float, Rational};
use soscert::{Fault, Method, Verdict, minimize, prove, supnorm, verify_json};

#[test]
fn true_claims_are_proved() {
    for text in [
        "abs(sin(x)/x - (1 - x^2/6)) <= 2^-8 given x in [-pi/4, pi/4]",
        "abs(exp(x) - (1 + x + x^2/2)) <= 2^-28.15 given x in [-log(2)/256, log(2)/256]",
        "abs((x - x^2/2 + x^3/3)/log(1 + x) - 1) < 2^-13.1234 given x in [-1/16, 1/16]",
        "sin(x) < x given x > 0",
        "exp(x) >= 1 + x and exp(x) > 0",
        "log(x) <= x - 1 given x > 0",
        "log(x) <= x/10 given x >= 40",
        "exp(sin(x)) <= 1 + x + x^2/2 given x in [0, 1]",
        "abs(x*sin(1/x)) <= abs(x)",
        "tanh(x) <= x and x <= tan(x) given x in [0, 1.5]",
        "asinh(x) <= x and x <= asin(x) given x in [0, 1]",
        "acos(x) <= 2*sqrt(1 - x) given x in [0, 0.9]",
        "cosh(x) <= exp(x^2/2) and abs(sinh(x)) >= abs(x) given x in [-2, 2]",
        "atan(x) <= x and erf(x) <= 1.13*x given x >= 0",
        "abs(log2(1 + x) - x) <= 0.0861 and 2^x <= 1.001 + x given x in [0, 1]",
        "x > 0.73 given cos(x) = x",
        "sin(x*y) <= x*y + 0.01 given x, y in [0, 1]",
        "333/106 < \\pi < 355/113",
    ] {
        assert_eq!(decided(text).verdict(), Verdict::Proved, "{text}");
    }
}

#[test]
fn false_claims_get_a_rational_point() {
    for text in [
        "abs(exp(x) - (1 + x + x^2/2)) <= 2^-28.1712 given x in [-log(2)/256, log(2)/256]",
        "sin(x) <= 0.999999999999 given x in [1000, 1010]",
        "sin(x) < x given x >= 0",
        "exp(x) >= 1 + x + x^2/2",
        "x*log(x) >= -0.3678 given x in [1/1000, 10]",
        "sin(x)*cos(y) < 0.9999 given x, y in [-1, 2]",
        "%pi > 355/113",
    ] {
        let found = decided(text).counterexample().unwrap_or_else(|| panic!("{text}"));
        assert!(found.point.iter().all(|(_, x)| x.is_exact), "{text}");
    }
}

#[test]
fn conditions_of_definedness_are_named() {
    assert_eq!(decided_where_defined("log(x) <= x - 1").conditions(), ["x > 0"]);
    assert_eq!(decided("log(x) <= x - 1 given x >= 0").conditions(), ["x != 0"]);
    assert_eq!(decided_where_defined("asin(x) <= 2 given x >= 0").conditions(), ["x <= 1"]);
    assert!(decided("tan(x) >= log(1 + x) given x in [0, 1]").conditions().is_empty());
}

#[test]
fn pi_is_a_number_unless_it_is_declared() {
    assert_eq!(decided("pi > 3").verdict(), Verdict::Proved);
    assert_eq!(decided("forall pi: pi > 3").verdict(), Verdict::Refuted);
}

#[test]
fn enclosures_alone_leave_a_claim_unknown_that_is_sharp_at_an_irrational_point() {
    let reason = prove(
        &statement("sin(x) >= 0 given x in [0, pi]"),
        &options(Method::Auto).without_route(soscert::Route::named("deduction").unwrap()),
    )
    .into_result()
    .unwrap_err();
    assert!(reason.to_string().contains("near x = 3.14159"), "{reason}");
}

#[test]
fn norms_enclose_the_true_value() {
    let number = |x: f64| Float::with_val(400, x);
    for (term, bits, value) in [
        ("exp(x) - 1 - x given x in [0, 1]", 100, number(1.0).exp() - 2u32),
        ("x*log(x) given x in [1/100, 1]", 20, number(-1.0).exp()),
        ("sin(x)/x - 1 given x in [-pi/6, pi/6]", 40, 1u32 - 3u32 / number(-1.0).acos()),
        ("x^3 - x given x in [-1, 1]", 30, number(4.0).sqrt() / number(27.0).sqrt()),
        ("exp(x) - 1 - x - x^2/2 given x in [0, 2^-80]", 10, (number(1.0) >> 240) / 6u32),
    ] {
        let found = supnorm(&statement(term), bits, &options(Method::Auto)).unwrap();
        let (lower, upper) = found.lower.zip(found.upper).unwrap_or_else(|| panic!("{term}: {:?}", found.shortfall));
        assert!(lower <= value && value <= upper && (upper - &lower) << bits <= lower, "{term}");
        assert_eq!(
            (found.bound.unwrap().verdict(), found.witness.unwrap().verdict()),
            (Verdict::Proved, Verdict::Refuted)
        );
    }
}

#[test]
fn optima_take_functions_too() {
    let found = minimize(&statement("exp(x) - x"), &(1, 1000).into(), &options(Method::Auto)).unwrap().bounds();
    assert_eq!((found.lower, found.upper), (Some(Rational::from(1)), Some(Rational::from(1))));
}

#[test]
fn the_command_prints_a_power_of_two() {
    let run = soscert(&["supnorm", "exp(x) - (1 + x + x^2/2) given x in [-log(2)/256, log(2)/256]"], "");
    assert!(run.status == 0 && run.out.contains("from 2^-28.171 to 2^-28.170"), "{}{}", run.out, run.err);
    soscert(&["supnorm", "sin(x) >= 0"], "").fails(2, "not an inequality");
}

fn forged(text: &str, change: impl Fn(&mut Value)) -> Fault {
    let mut certificate = serde_json::to_value(decided(text).certificate()).unwrap();
    change(&mut certificate);
    verify_json(&certificate.to_string(), &options(Method::Auto)).expect_err("a forgery").fault
}

fn tree(text: &str) -> Value {
    serde_json::to_value(decided(text).certificate()).unwrap()["tree"].take()
}

fn enclosure(certificate: &mut Value) -> &mut Value {
    certificate["proof"]["steps"].as_array_mut().unwrap().iter_mut().find(|step| step["rule"] == "enclose").unwrap()
}

#[test]
fn a_forged_remainder_is_no_fact() {
    // The proof uses θ ≤ 1 in sin x = θ·x. A smaller bound would prove a false claim.
    let fault = forged("sin(x) <= x given x >= 0", |certificate| {
        let text = certificate.to_string().replace("-e1 + 1", "-e1 + 1/2");
        *certificate =
            serde_json::from_str(&text.replace("-e1*x + x", "-x*e1 + 1/2*x").replace("-x*e1 + x", "-x*e1 + 1/2*x"))
                .unwrap();
        certificate["tree"] = tree("sin(x) <= x/2 given x >= 0");
    });
    assert_eq!(fault, Fault::UnknownFact);
}

#[test]
fn forged_expansions_are_rejected() {
    const TEXT: &str = "exp(x) <= 1 + x + x^2 given x in [0, 1]";
    let with =
        |key: &'static str, value: Value| forged(TEXT, move |certificate| enclosure(certificate)[key] = value.clone());
    assert_eq!(
        with("range", json!(["0", "1/2"])),
        Fault::RuleDoesNotApply("the operand is not known to lie in the range")
    );
    assert_eq!(with("centre", json!("2")), Fault::RuleDoesNotApply("the centre is outside the range"));
    assert_eq!(with("variable", json!("x")), Fault::VariableNotNew);
    assert_eq!(with("range", json!(["0", "inf"])), Fault::EnclosureTooNarrow);
    assert_eq!(with("error", json!(["1/24", "1/23"])), Fault::EnclosureTooNarrow);
    assert!(matches!(with("bits", json!(4_000_000_000_u32)), Fault::Limit(_)));
    let other = forged(TEXT, |certificate| certificate["tree"] = tree(&TEXT.replace("exp(x)", "exp(2*x)")));
    assert!(matches!(other, Fault::RuleDoesNotApply(_)));
}

#[test]
fn an_enclosure_shows_no_counterexample() {
    // θ = −1 satisfies every fact about sin x = θ, though sin x is not negative here.
    let witness =
        serde_json::to_value(decided("e1 >= 0 given x >= 0, 1 - x >= 0, e1 + 1 >= 0, 1 - e1 >= 0").certificate())
            .unwrap();
    let fault = forged("sin(x) >= 0 given x in [0, 1]", |certificate| {
        let turn = json!({"rule": "enclose", "question": 0, "variable": "e1", "range": ["-inf", "inf"], "function": "sin", "centre": "0", "coefficients": [], "power": 0, "error": ["-1", "1"], "bits": 8, "case": 0});
        certificate["verdict"] = json!("refuted");
        certificate["proof"] = json!({"rule": "path", "steps": [turn], "witness": witness});
    });
    assert_eq!(fault, Fault::RuleDoesNotApply("an enclosure shows no counterexample"));

    let moved = forged("sin(x) <= 1/2 given x in [0, 1]", |certificate| certificate["proof"]["at"]["x"] = json!("1/2"));
    assert_eq!(moved, Fault::ClaimMayHold);
}

/// It is too tight for low orders, and has a pole at the centre.
const TIGHT_COMPOSITION: &str = "abs((-x^2/2 - x^4/12 - x^6/45)/log(cos(x)) - 1) <= 6e-8 given x in [-1/8, 1/8]";

#[test]
fn the_norm_of_a_composition_is_enclosed() {
    type Function = fn(Float) -> Float;
    // Each term rises on the interval, so its norm is at the upper end.
    let cases: [(&str, Function); 5] = [
        ("exp(sin(x))", |x| x.sin().exp()),
        ("log(1 + exp(x))", |x| x.exp().ln_1p()),
        ("atan(exp(sin(x)))", |x| x.sin().exp().atan()),
        ("exp(tan(x))", |x| x.tan().exp()),
        ("sqrt(1 + sinh(x)^2*exp(x))", |x| (x.clone().sinh().square() * x.exp() + 1u32).sqrt()),
    ];
    for (term, value) in cases {
        let problem = statement(&format!("{term} given x in [1/4, 1/2]"));
        let bounds = supnorm(&problem, 60, &options(Method::Auto)).unwrap();
        let expected = value(Float::with_val(200, 0.5));
        let (lower, upper) = (bounds.lower.unwrap(), bounds.upper.unwrap());
        assert!(lower <= expected && expected <= upper, "{term}");
        assert!(upper - lower < Rational::from(1) >> 58u32, "{term}");
    }
}

#[test]
fn a_composition_gives_way_to_a_proof_with_an_export() {
    assert!(decided(TIGHT_COMPOSITION).certificate().to_json().contains("\"compose\""));
    let exportable = options(Method::Auto).prefer_exportable(true);
    let text = "abs(exp(sin(x)) - (1 + x + x^2/2 - x^4/8 - x^5/15)) <= 3e-10 given x in [-1/16, 1/16]";
    assert!(decided(text).export(soscert::Export::Coq).is_err());
    prove(&statement(text), &exportable).into_result().unwrap().export(soscert::Export::Coq).unwrap();
}

#[test]
fn forged_compositions_are_rejected() {
    let with = |change: &dyn Fn(&mut Value)| {
        forged(TIGHT_COMPOSITION, |certificate| {
            let steps = certificate["proof"]["steps"].as_array_mut().unwrap();
            change(&mut steps.iter_mut().find(|step| step["rule"] == "compose").unwrap()["result"]);
        })
    };
    for (key, value) in [("error", json!(["0", "0"])), ("centre", json!("1/16")), ("power", json!(100))] {
        assert_eq!(with(&|result| result[key] = value.clone()), Fault::EnclosureTooNarrow, "{key}");
    }
    assert_eq!(with(&|result| result["error"][0] = json!("0")), Fault::EnclosureTooNarrow);
    // The constant term is exact, so no error is wide enough to cover a change in it.
    let moved = with(&|result| {
        result["coefficients"][0] = json!("1/1000000000000000000000000000000");
        result["error"] = json!(["-inf", "inf"]);
    });
    assert_eq!(moved, Fault::EnclosureTooNarrow);
    assert!(matches!(with(&|result| result["variable"] = json!("e2")), Fault::RuleDoesNotApply(_)));
    assert!(matches!(with(&|result| result["bits"] = json!(4_000_000_000_u32)), Fault::Limit(_)));
}

fn nest(shape: &str, depth: usize) -> String {
    (0..depth).fold("x".into(), |inner: String, _| shape.replace('_', &inner))
}

#[test]
fn the_proof_for_a_deep_nest_grows_with_its_depth_alone() {
    for (shape, bound) in [("sqrt(2 + _)", "2"), ("sqrt(x + _)", "2.5"), ("log(2 + _)", "2"), ("sqrt(3 - _)", "2")] {
        let [short, long] = [50, 500].map(|depth| {
            let proof = decided(&format!("{} <= {bound} given x in [1, 2]", nest(shape, depth)));
            assert!(proof.verdict() == Verdict::Proved && proof.conditions().is_empty(), "{shape}");
            proof.certificate().to_json().len()
        });
        assert!(long < 11 * short, "{shape}: {short} and {long} bytes");
        assert_eq!(decided(&format!("{} >= 3 given x in [1, 2]", nest(shape, 500))).verdict(), Verdict::Refuted);
    }
}

#[test]
fn a_deep_nest_must_stay_in_its_domain() {
    let claim = |range: &str| format!("{} <= 3 given x in {range}", nest("sqrt(2 + _)", 10));
    let reason = prove(&statement(&claim("[-3, 1]")), &options(Method::Auto)).into_result().unwrap_err();
    assert!(matches!(reason, soscert::Reason::Undefined(_)), "{reason}");
    // The claim's own proof holds on the wider interval too, but that of all the conditions does not.
    let wider = serde_json::to_value(statement(&claim("[-3, 1]"))).unwrap();
    let fault = forged(&claim("[0, 1]"), |certificate| {
        assert_eq!(certificate["obligations"][0]["kind"], "all-hold");
        certificate["tree"] = wider.clone();
    });
    assert_eq!(fault, Fault::RuleDoesNotApply("the box is not shown to hold no counterexample"));
}
