//! A text has one reading or is refused, and a verdict says where it holds.

use crate::common::*;
use soscert::{Error, Statement};

#[test]
fn a_text_shows_how_it_was_read() {
    let table = [
        ("pi > 3", "pi > 3"),
        ("x < 2 given 0 <= |x|, (|y| <= 1)", "x < 2 given 0 <= abs(x), (abs(y) <= 1)"),
        ("x < 2 given 0 <= y, x + y <= 1", "x < 2 given 0 <= y, x + y <= 1"),
        ("x <= 4 given x in [0, π]", "x <= 4 given x in [0, pi]"),
        (r"x^2 >= 0 /\ x^3 >= 0", "x^2 >= 0 and x^3 >= 0"),
        (r"x > 0 \/ y > 0 -> x*y = 1", "x > 0 or y > 0 => x*y = 1"),
        ("x > 0 <=> y > 0 => x > y", "x > 0 <=> y > 0 => x > y"),
        ("(x > 0) & ~(y > 0) | (x < y)", "x > 0 and not (y > 0) or x < y"),
        ("log[10](x) >= 2", "log10(x) >= 2"),
        (r"\log_{2}{x} >= \log_3(x)", "log2(x) >= log(x)/log(3)"),
        (r"\sin^{2}{\left(x \right)} \leq \cos x", "sin(x)^2 <= cos(x)"),
        (r"\mathrm{e}^x > ℯ - M_E", "exp(1)^x > exp(1) - exp(1)"),
        ("x^2 + 0.E-38*x + 1.000000000000000 E2", "x^2 + 0*x + 100"),
        ("pow(x, 2) >= Rational(1, 3)", "x^2 >= 1/3"),
        ("x^y > 0 given x > 0", "x^y > 0 given x > 0"),
        ("x^3 >= 0, where x >= 0", "x^3 >= 0 given x >= 0"),
        ("x*y*z >= 0 for x, y >= 0, where z >= 0", "x*y*z >= 0 given x >= 0, y >= 0, z >= 0"),
        ("forall x, y, xy: x*y = xy", "forall x, xy, y: x*y = xy"),
        ("forall pi, e: pi > e", "forall e, pi: pi > e"),
    ];
    for (text, canonical) in table {
        assert_eq!(statement(text).to_string(), canonical, "{text}");
    }
}

#[test]
fn ordinary_statements_need_no_declaration() {
    for text in [
        "a^2 + b^2 + c^2 + d^2 + e^2 >= a*(b + c + d + e)",
        "rho^2 + theta^2 >= 2*rho*theta given vx, vy > 0",
        "vx^2 + x^2 >= 2*vx*x",
        "x1 + x2 + x + speed >= 2 mu y",
        "x <= max given x <= max - 1",
        "α^2 + a^2 >= 0",
        "a*d - b*c <= 5e-3",
        "3. x^2 - 2. x + 1. >= 0",
        "lo <= cost <= hi",
    ] {
        assert!(!statement(text).to_string().starts_with("forall"), "{text}");
    }
}

#[test]
fn a_text_with_two_readings_is_refused_at_its_place() {
    // The text, what stands at the marked place, and some words of the message.
    let table = [
        ("x^2 + y^2 >= 2xy", "xy", "x*y"),
        ("ax^2 + 1 > 0 given a < 0", "ax", "a*x"),
        ("ax^2 + bx + c >= 0", "bx", "b*x"),
        ("ab^2 + bc^2 + ca^2 >= 0", "ab", "a*b"),
        ("c1x^2 >= 0 given c1 < 0", "c1x", "c1*x"),
        ("x2-2x+1", "x2", "x^2"),
        ("exp(x) <= e", "e", "exp(1)"),
        ("x + I > 0", "I", "imaginary"),
        ("x^2 + Catalan > 0", "Catalan", "constant"),
        ("sinx <= x", "sinx", "sin(x)"),
        ("xlnx >= -1", "xlnx", "x*ln(x)"),
        ("𝜋 > 3", "𝜋", "π"),
        ("х - x = 0", "х", "other letters"),
        (r"\alpha - α = 0", "α", "other letters"),
        ("x > 2 oder y > 1", "oder", "a word"),
        ("forall x: x > y", "y", "not among"),
        ("min(x, 1,000) < 2", ",", "comma between digits"),
        ("x + 1/4x >= 1", "x", "divisor"),
        ("2^3x > 0", "x", "exponent"),
        ("a+2b+1 >= 0", "2b+1", "exponent"),
        ("a+3b-1 >= 0", "3b-1", "variable"),
        ("forall e: 2e-1 > 0", "2e-1", "variable"),
        ("1.5x10^3 > 1000", "x10", "part of the number"),
        ("0x3ff0000000000000 + x", "0x3ff0000000000000", "bits of a double"),
        ("x*y <= 1 given 0 <= x, y <= 1", "y", "share"),
        ("x*y <= 1 given 0 <= |x|, |z| <= 1", "z", "share"),
        ("x*y <= 1 given 0 <= x^2, (z)^2 <= 1", "z", "share"),
        ("x*y <= 1 given -1 <= x + y, z - y <= 1", "z", "share"),
        ("x^2 > 0 if x > 0, x > 5 if x > 1", "if", "second claim"),
        ("(2) x^2 >= 1", "(2)", "label"),
        ("x^2 >= 1 (3a)", "(3a)", "label"),
        (r"x^2 \geq 1 \quad x \geq 1", "x", "set apart"),
        (r"x \!= 0", r"\!=", "thin space"),
        ("x^2 - 1 # 0", "#", "unequal"),
        ("x^2 > 0 -- trivial", "--", "comment"),
        ("x^4 + 1 // Expand", "//", "whole numbers"),
        ("x > 0 == x^3 > 0", "==", "two relations"),
        (r"\ln(1 + x)^2 > 0", "^", "logarithm"),
        ("x^2 - 1\n-x + 1", "-", "another formula"),
        ("x <= 0 given x in [log(2), -log(2)]", "[log(2), -log(2)]", "empty"),
    ];
    for (text, marked, words) in table {
        let Err(Error::Parse(error)) = text.parse::<Statement>() else { panic!("{text} is not refused") };
        let line = text.lines().nth(error.line - 1).unwrap();
        assert!(String::from_iter(line.chars().skip(error.column - 1)).starts_with(marked), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[cfg(feature = "cli")]
mod command {
    use super::*;

    #[test]
    fn a_claim_that_leaves_its_domain_is_refused_unless_that_is_asked_for() {
        for (text, assumption) in [
            ("log(x) > 100 given x < 0", "x > 0"),
            ("x^(2/3) <= 1 given x in [-8, 1]", "x >= 0"),
            ("asin(x) <= 2 given x in [0, 2]", "x <= 1"),
            ("ite(ite(x >= 0, sqrt(x), 1) > 0, sqrt(x), 1) >= 0 given x = -1", "x >= 0"),
            ("x^1.41421356 <= 2 given x in [-1, 1]", "x > 0"),
        ] {
            soscert(&["prove", text], "").fails(2, assumption);
        }
        let run = soscert(&["prove", "sqrt(x) >= 0", "--where-defined"], "");
        assert!(run.out.starts_with("Proved: sqrt(x) >= 0 wherever x >= 0"), "{}", run.out);
        for command in ["minimize", "maximize", "supnorm"] {
            soscert(&[command, "log(x) given x in [-2, -1]"], "").fails(2, "x > 0");
        }
        soscert(&["crosscheck", "sqrt(x) >= 0"], "").fails(2, "x >= 0");
        soscert(&["prove", "1/(x - y) > 7 given x = y"], "").fails(2, "x - y != 0");
    }

    #[test]
    fn a_counterexample_goes_first_and_an_unneeded_term_is_no_fault() {
        assert_eq!(soscert(&["prove", "sqrt(x) >= 1"], "").status, 1);
        let run = soscert(&["prove", "x < 0 or sqrt(x) >= 0", "--format", "json"], "");
        assert_eq!((run.status, run.json()["conditions"].to_string()), (0, "[]".into()));
    }

    #[test]
    fn the_headline_has_the_poles_and_says_when_a_proof_is_vacuous() {
        let headline = |text| {
            let run = soscert(&["prove", text], "");
            assert_eq!((run.status, &*run.err), (0, ""), "{text}");
            run.out.lines().next().unwrap().to_owned()
        };
        assert_eq!(headline("x+1/x ≥ 2 for x ≥ 0"), "Proved: x + 1/x >= 2 given x >= 0 wherever x != 0");
        assert!(headline("x >= 0 => x != -1 or 1/x > 5").starts_with("Proved: "));
        for text in ["x > 5 given x > 1, x < 0", "exp(x) < 0 given x^2 < 0", "x^2 >= 0 given x > 1, x < 0"] {
            assert_eq!(headline(text), format!("Proved vacuously: {text}"));
        }
    }

    #[test]
    fn verify_holds_a_claim_to_the_same_rules() {
        let stored = soscert(&["prove", "sqrt(x) >= 0", "--where-defined", "--format", "json"], "").out;
        assert!(soscert(&["verify", "-"], &stored).out.contains("wherever x >= 0"));
        soscert(&["verify", "-", "--claim", "sqrt(x) >= 0"], &stored).fails(2, "x >= 0");
        assert_eq!(soscert(&["verify", "-", "--claim", "sqrt(x) >= 0", "--where-defined"], &stored).status, 0);
    }
}
