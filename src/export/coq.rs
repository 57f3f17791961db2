//! Theorems about Coq's real numbers.

use rug::{Integer, Rational};

use super::reflection::{Argument, Dialect, Expression, Goal, Readable, argument, expression, fact, list, readable};
use crate::kernel::{Verdict, Verified};

const PRELUDE: &str = include_str!("prelude.v");
const IMPORTS: &str = "Require Import Reals Lra.\nLocal Open Scope R_scope.\n";
/// Keywords, and the names that a theorem or its proof relies on.
const RESERVED: &str = "as at by cofix else end exists exists2 fix for forall fun if IF in let match mod return then using where with \
                        Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type Variable Inline \
                        R I conj eq_refl nil cons pow2_ge_0 Rmult_le_pos Rmult_eq_0_compat_l";

struct Coq;

impl Dialect for Coq {
    const SEPARATOR: &str = "; ";

    /// Long decimal literals parse slowly.
    fn natural(n: &Integer) -> String {
        if n.significant_bits() > 128 { format!("{n:#x}") } else { n.to_string() }
    }

    fn small(n: u64) -> String {
        format!("{n}%nat")
    }

    fn variable(index: usize) -> String {
        format!("{}%positive", index + 1)
    }

    fn constant(c: &Rational) -> Expression {
        let (numerator, denominator) = (Self::coefficient(c.numer()), Self::natural(c.denom()));
        match c.is_integer() {
            true => Expression { data: format!("(Num ({numerator}))"), text: numerator },
            false => Expression {
                data: format!("(Frac ({numerator}) {denominator})"),
                text: format!("{numerator}/{denominator}"),
            },
        }
    }

    fn coefficient(c: &Integer) -> String {
        format!("{}{}", if *c < 0 { "-" } else { "" }, Self::natural(&c.as_abs()))
    }
}

/// A variable's name has no prime, so one that is added makes it differ from every other.
fn identifier(name: &str) -> String {
    let plain: String =
        name.chars().map(|c| if c.is_ascii() { c.into() } else { format!("u{:x}'", u32::from(c)) }).collect();
    if RESERVED.split(' ').any(|word| word == name) { plain + "'" } else { plain }
}

pub fn file(parts: Vec<(String, &Verified)>) -> String {
    let head = if parts.iter().all(|part| readable(part.1).is_some()) { IMPORTS } else { PRELUDE };
    parts.iter().fold(format!("(* Written by soscert. Check it with coqc. *)\n{head}"), |file, (name, part)| {
        file + &theorem(name, part)
    })
}

fn theorem(name: &str, part: &Verified) -> String {
    let (problem, names) =
        (&part.claim().problem, part.claim().variables.iter().map(|name| identifier(name)).collect::<Vec<_>>());
    let variables: Vec<_> = names
        .iter()
        .enumerate()
        .map(|(i, name)| Expression { text: name.clone(), data: format!("(Var {})", i + 1) })
        .collect();
    let binder = if names.is_empty() { String::new() } else { format!("forall {} : R,\n  ", names.join(" ")) };
    let facts: Vec<_> =
        problem.assumptions.iter().chain([&problem.goal]).map(|f| fact::<Coq>(f, &variables).text).collect();
    let mut statement = binder + &facts.join(" ->\n  ");
    if part.verdict() == Verdict::Refuted {
        statement = format!("~ ({statement})");
    }
    let hypotheses: Vec<_> = (0..problem.assumptions.len()).map(|i| format!("h'{i}")).collect();
    let intros = format!("intros {}.", [&names[..], &hypotheses].concat().join(" ")).replace("intros .", "idtac.");
    let (mut definitions, mut count) = (String::new(), 0);
    // The data goes in a module of its own, where no variable can hide a constructor.
    let mut sound = |goal: Goal, environment: &str, given: &str| {
        count += 1;
        let Goal { known, fact, proof } = goal;
        definitions += &format!(
            "Definition known{count} : list fact := {known}.\nDefinition goal{count} : fact := {fact}.\nDefinition proof{count} :=\n  {proof}.\n"
        );
        definitions += &format!(
            "Lemma checked{count} : follows known{count} goal{count} proof{count} = true.\nProof. vm_cast_no_check (eq_refl true). Qed.\n"
        );
        format!("(Soscert.sound {environment} _ _ _ {name}_data.checked{count} {given})")
    };
    let script = match (readable(part), argument::<Coq>(part, &variables)) {
        (Some(terms), _) => format!("{intros}\n{}", by_hand(&terms, part, &variables)),
        (_, Argument::Proof(goal)) => {
            let given =
                hypotheses.iter().rev().fold("I".to_owned(), |rest, hypothesis| format!("(conj {hypothesis} {rest})"));
            format!("{intros}\n  exact {}.", sound(goal, &list::<Coq>(names.iter().cloned()), &given))
        }
        (_, Argument::Counterexample { point, assumptions, polynomial, negation }) => {
            let instance: Vec<_> =
                point.into_iter().chain(assumptions.into_iter().map(|goal| sound(goal, "nil", "I"))).collect();
            let negation = sound(negation, "nil", "I");
            definitions += &format!("Definition value := {polynomial}.\n");
            format!(
                "intro claim.\n  exact (Soscert.clash nil {name}_data.value {} {negation}\n    (claim {})).",
                problem.goal.is_strict(),
                instance.join(" ")
            )
        }
    };
    let data = if definitions.is_empty() {
        definitions
    } else {
        format!("\nModule {name}_data.\nImport Soscert.\nLocal Open Scope Z_scope.\n{definitions}End {name}_data.\n")
    };
    format!("{data}\nTheorem {name} : {statement}.\nProof.\n  {script}\nQed.\n")
}

/// The sign of each term, the identity, and linear arithmetic.
fn by_hand(terms: &[Readable<'_>], part: &Verified, variables: &[Expression]) -> String {
    let problem = &part.claim().problem;
    let texts: Vec<_> = terms.iter().map(|term| term.text::<Coq>(problem, variables)).collect();
    let sign = |(term, (_, body)): (&Readable<'_>, &(String, String))| match term {
        Readable::Multiple(_, i) => format!("  assert ({body} = 0) by (apply Rmult_eq_0_compat_l; exact h'{i}).\n"),
        Readable::Product(_, Some(_), None) => format!("  assert (0 <= {body}) by apply pow2_ge_0.\n"),
        Readable::Product(_, Some(_), Some(_)) => {
            format!("  assert (0 <= {body}) by (apply Rmult_le_pos; [apply pow2_ge_0 | lra]).\n")
        }
        Readable::Product(_, None, _) => String::new(),
    };
    let signs: String = terms.iter().zip(&texts).map(sign).collect();
    let (left, right) = (
        expression::<Coq>(&problem.goal.polynomial, variables).text,
        texts.into_iter().map(|text| text.0).collect::<Vec<_>>(),
    );
    format!("{signs}  assert ({left} =\n    {}) by field.\n  lra.", right.join("\n    + "))
}
