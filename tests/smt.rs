//! SMT-LIB scripts.

mod common;

use common::*;
use soscert::{Error, Method, Satisfiability, Verdict, solve_smt};

fn solve(body: &str) -> Result<Vec<Satisfiability>, Error> {
    let head =
        "(set-logic QF_NRA) (set-info :source |a ( note|) ; a comment\n(declare-fun x () Real) (declare-const y Real)";
    solve_smt(&format!("{head} {body} (check-sat) (get-model) (exit)"), &options(Method::Auto))
}

fn is_sat(body: &str) -> bool {
    match solve(body).unwrap().pop().unwrap() {
        Satisfiability::Sat { witness, .. } => witness.verdict() == Verdict::Refuted,
        Satisfiability::Unsat(proofs) => {
            proofs.is_empty() || proofs.iter().any(|proof| proof.verdict() != Verdict::Proved)
        }
        other => panic!("{body}: {other:?}"),
    }
}

#[test]
fn connectives_and_bindings_mean_what_they_say() {
    let table = [
        ("", true),
        ("(assert false)", false),
        ("(assert (not (=> (> x 1) (> y 1) (> (* x y) 1))))", false),
        ("(assert (not (=> (> x 1) (> y 0) (> (* x y) 1))))", true),
        ("(assert (or (< (* x x) 0) (and (< 0 x y 1) (> (* x y) 0.5))))", true),
        ("(assert (let ((x y) (y x)) (> x y))) (assert (> x y))", false),
        ("(assert (let ((z (- x))) (let ((z (* z z))) (< z 0))))", false),
        (
            "(define-fun sq ((y Real)) Real (* y y)) (define-fun big () Bool (> (sq x) 4)) (assert (and big (< (- 1) x (/ 3 2))))",
            false,
        ),
        ("(assert (distinct x y)) (assert (= (* (- x y) (- x y)) 0))", false),
        ("(assert (= (* x x) 2)) (assert (= y (+ x 1))) (assert (> y 2))", true),
        ("(declare-const |p q| Bool) (assert (ite |p q| (> x 1) (< x 0))) (assert (= |p q| (< x 0)))", false),
        ("(assert (xor (> x 0) (>= x 0)))", true),
        ("(push 1) (assert (< x x)) (check-sat) (pop 1)", true),
    ];
    for (body, expected) in table {
        assert_eq!(is_sat(body), expected, "{body}");
    }
}

#[test]
fn a_model_is_printed_and_each_conjunction_has_a_certificate() {
    let Satisfiability::Sat { model, .. } = solve("(assert (and (= (* 2 x) (- 3)) (= y 4)))").unwrap().remove(0) else {
        panic!("sat")
    };
    assert_eq!(model.unwrap(), "(\n  (define-fun x () Real (- (/ 3.0 2.0)))\n  (define-fun y () Real 4.0)\n)");
    let Satisfiability::Unsat(proofs) =
        solve("(assert (< (* x x) 1)) (assert (or (> x 2) (< x (- 2))))").unwrap().remove(0)
    else {
        panic!("unsat")
    };
    assert_eq!(proofs.len(), 2);
}

#[test]
fn unsupported_constructs_are_named() {
    let table = [
        ("(assert (forall ((z Real)) (> z x)))", "quantifiers"),
        ("(declare-fun f (Real) Real)", "uninterpreted functions"),
        ("(declare-const n Int)", "the sort Int"),
        ("(assert (> (/ 1 x) 0))", "division by a variable"),
        ("(assert (> (sin x) 0))", "`sin`"),
        ("(assert (> (ite (> x 0) x y) 0))", "`ite` on real terms"),
        ("(assert (> z 0))", "`z` is not declared"),
        ("(assert (+ x y))", "expected a Boolean"),
        ("(define-fun f ((z Real)) Real (f z)) (assert (> (f x) 0))", "nesting"),
        ("(assert (> x 0)", "never closed"),
    ];
    for (body, cause) in table {
        let message = solve(body).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
