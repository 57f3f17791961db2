//! SMT-LIB scripts.

mod common;

use common::*;
use soscert::{Error, Method, Satisfiability, SmtSession, Verdict, solve_smt};

fn solve(body: &str) -> Result<Vec<Satisfiability>, Error> {
    let head =
        "(set-logic QF_NRA) (set-info :source |a ( note|) ; a comment\n(declare-fun x () Real) (declare-const y Real)";
    solve_smt(&format!("{head} {body} (check-sat) (get-model) (exit)"), &options(Method::Auto))
}

fn is_sat(body: &str) -> bool {
    match solve(body).unwrap().pop().unwrap() {
        Satisfiability::Sat { witness, .. } => {
            assert_eq!(witness.verdict(), Verdict::Refuted, "{body}");
            true
        }
        Satisfiability::Unsat(proofs) => {
            assert!(!proofs.is_empty() && proofs.iter().all(|proof| proof.verdict() == Verdict::Proved), "{body}");
            false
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
        ("(declare-const |0| Real) (assert (> |0| 0))", true),
        ("(assert (let ((|1| 2)) (> |1| 1)))", true),
        ("(assert (< (ite (> x 0) x (- x)) 0))", false),
        ("(assert (not (>= (ite (> x y) x y) x)))", false),
        ("(assert (> (ite (> x y) x y) x))", true),
        ("(assert (! (> x 1) :named big)) (assert (not big))", false),
        ("(assert false) (reset-assertions)", true),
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
        ("(declare-const 0 Real)", "found a number"),
        ("(assert (> \"x\" 0))", "found a string"),
        ("(declare-const a\u{fffd} Real)", "UTF-8"),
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

/// The responses to a script that arrives a character at a time.
fn replies(script: &str) -> Vec<String> {
    let (mut session, mut replies) = (SmtSession::new(&options(Method::Auto)), Vec::new());
    for c in script.chars() {
        session.feed(c.encode_utf8(&mut [0; 4]));
        replies.extend(std::iter::from_fn(|| session.next_reply()).map(|reply| reply.to_string()));
    }
    replies
}

#[test]
fn each_command_is_answered_as_soon_as_it_is_whole() {
    let dialogue = [
        ("(set-option :print-success true)", "success"),
        ("(get-info :name)", "(:name \"soscert\")"),
        ("(echo \"a \"\") b\")", "\"a \"\") b\""),
        ("(declare-const x Real)", "success"),
        ("(push 1)", "success"),
        ("(declare-const gone Real)", "success"),
        ("(pop 1)", "success"),
        ("(declare-const p Bool)", "success"),
        ("(assert (= x (ite p 2 (- 3))))", "success"),
        ("(check-sat-assuming ((not p)))", "sat"),
        ("(get-model)", "(\n  (define-fun x () Real (- 3.0))\n  (define-fun p () Bool false)\n)"),
        ("(get-value ((ite p 1 (/ x 2)) (< x 0)))", "(((ite p 1 (/ x 2)) (- (/ 3.0 2.0))) ((< x 0) true))"),
        ("(check-sat-assuming (p (< x 0)))", "unsat"),
        ("(reset)", "success"),
        ("(declare-const x Bool) (check-sat)", "sat"),
    ];
    let (commands, responses): (String, Vec<_>) = dialogue.into_iter().unzip();
    assert_eq!(replies(&commands), responses);
}

#[test]
fn a_failed_command_costs_only_the_answers_that_it_could_change() {
    let outline = |body: &str| {
        let replies = replies(&format!("(declare-const x Real) (check-sat) {body}"));
        replies.iter().map(|reply| reply.split(' ').next().unwrap()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(outline("(get-proof) (declare-sort U 0) (check-sat)"), "sat (error (error sat");
    assert_eq!(outline("(push) (assert (> (sin x) 2)) (check-sat) (pop) (check-sat)"), "sat (error unknown sat");
    assert_eq!(outline("(assert (> (sin x) 2)) (assert (< x x)) (check-sat) (get-model)"), "sat (error unsat (error");
    assert_eq!(outline("(assert false) (pop 1) (check-sat)"), "sat (error unknown");
    assert_eq!(outline("(assert (> x 5)) (get-value (x))"), "sat (error");
}

#[test]
fn a_contradictory_branch_is_not_split_further() {
    let gaps: String = (0..40).map(|k| format!("(assert (or (< x {k}) (> x {k}.5)))")).collect();
    assert!(!is_sat(&format!("{gaps} (assert (= (* x x x) 2))")));
}
