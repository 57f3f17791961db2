//! Theorems about Coq's real numbers.

use rug::{Integer, Rational};

use super::dialect::{Binders, CHECKER_MODULE, Checker, Dialect, Expression, Goal, Tactic, Theorem};
use crate::kernel::elementary::function::Function;

const CHECKER: &str = include_str!("checker.v");
const IMPORTS: &str = "Require Import Reals Lra Psatz.\n";
const CHECKER_IMPORTS: &str = "Require Import List ZArith Ring_polynom.\n";
const SCOPE: &str = "Local Open Scope R_scope.\n";
/// Keywords, and the names that a theorem or its proof relies on.
const RESERVED: &str = "as at by cofix else end exists exists2 fix for forall fun if IF in let match mod return then using where with \
                        Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type Variable Inline \
                        R I conj eq_refl nil cons true false True False PI exp ln sin cos asin atan sinh cosh arcsinh proj1 proj2 sqrt Rabs Rmax Rmin";

pub struct Coq;

impl Dialect for Coq {
    const SEPARATOR: &str = "; ";
    const LIBRARY: &str = include_str!("lemmas.v");
    const MAX: &str = "Rmax";
    const MIN: &str = "Rmin";
    const HAS_SQRT: bool = true;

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

    /// A variable's name has no prime, so one that is added makes it differ from every other.
    fn identifier(name: &str) -> String {
        let plain: String =
            name.chars().map(|c| if c.is_ascii() { c.into() } else { format!("u{:x}'", u32::from(c)) }).collect();
        if Self::is_reserved(name) || name.starts_with("soscert") { plain + "'" } else { plain }
    }

    fn is_reserved(name: &str) -> bool {
        RESERVED.split(' ').any(|word| word == name)
    }

    fn function(function: Function) -> Option<&'static str> {
        Some(match function {
            Function::Pi => "PI",
            Function::Exp => "exp",
            Function::Log => "ln",
            Function::Sin => "sin",
            Function::Cos => "cos",
            Function::Asin => "asin",
            Function::Atan => "atan",
            Function::Sinh => "sinh",
            Function::Cosh => "cosh",
            Function::Asinh => "arcsinh",
            Function::Erf | Function::Root(_) => return None,
        })
    }

    fn comment(text: &str) -> String {
        format!("(* {text} *)\n")
    }

    fn exists(variable: &str, body: &str) -> String {
        format!("exists {variable} : R, {body}")
    }

    fn witness(variable: &str, proof: &str) -> String {
        format!("({variable}, {proof})")
    }

    fn absolute(argument: &str) -> String {
        format!("Rabs {argument}")
    }

    fn for_all(variables: &[String], body: &str) -> String {
        if variables.is_empty() { body.into() } else { format!("forall {} : R,\n  {body}", variables.join(" ")) }
    }

    fn binding(name: &str, proof: &str) -> String {
        format!("let {name} := {proof} in")
    }

    fn instance(name: &str, arguments: &[String]) -> String {
        if arguments.is_empty() { name.into() } else { format!("({name} {})", arguments.join(" ")) }
    }

    fn lemma(name: &str, binders: Binders<'_>, statement: &str, tactic: Tactic) -> String {
        let binders = match binders {
            Binders::Explicit([]) | Binders::Inferred([]) => String::new(),
            Binders::Explicit(names) => format!(" ({} : R)", names.join(" ")),
            Binders::Inferred(names) => format!(" {{{} : R}}", names.join(" ")),
        };
        let tactic = match tactic {
            Tactic::Linear => "lra",
            Tactic::Ring => "field",
            Tactic::Logic => "tauto || lra",
            Tactic::Choices => "unfold Rabs, Rmax, Rmin; repeat destruct Rcase_abs; repeat destruct Rle_dec; lra",
            Tactic::Factors => "intro h'; (now repeat apply Rmult_integral_contrapositive_currified; lra) || nra",
        };
        format!("Lemma {name}{binders} : {statement}.\nProof. {tactic}. Qed.\n")
    }

    fn theorem(name: &str, Theorem { variables, hypotheses, conclusion, proof }: &Theorem) -> String {
        let facts = Vec::from_iter(hypotheses.iter().map(|hypothesis| &*hypothesis.statement).chain([&**conclusion]));
        let names = variables.iter().chain(hypotheses.iter().map(|hypothesis| &hypothesis.name));
        let intros = names.fold(String::new(), |names, name| names + " " + name);
        let intros = if intros.is_empty() { intros } else { format!("  intros{intros}.\n") };
        let statement = Self::for_all(variables, &facts.join(" ->\n  "));
        format!("Theorem {name} : {statement}.\nProof.\n{intros}  exact ({}).\nQed.\n", proof.replace('\n', "\n    "))
    }

    fn environment(variables: &[String]) -> String {
        variables.iter().rev().fold("nil".into(), |rest, variable| format!("(cons {variable} {rest})"))
    }

    fn conjunction(proofs: &[String]) -> String {
        proofs.iter().rev().fold("I".into(), |rest, proof| format!("(conj {proof} {rest})"))
    }

    fn data(module: &str, goals: &[Goal], value: Option<&str>) -> String {
        let mut text = format!("Module {module}.\nImport ListNotations Soscert.\nLocal Open Scope Z_scope.\n");
        for (Goal { known, fact, proof }, n) in goals.iter().zip(1..) {
            text += &format!("Definition known{n} : list fact := {known}.\nDefinition goal{n} : fact := {fact}.\n");
            text += &format!("Definition proof{n} :=\n  {proof}.\n");
            text += &format!("Lemma checked{n} : follows known{n} goal{n} proof{n} = true.\n");
            text += "Proof. vm_cast_no_check (eq_refl true). Qed.\n";
        }
        text.extend(value.map(|value| format!("Definition value := {value}.\n")));
        text + &format!("End {module}.\n")
    }

    fn file(checker: Checker, namespace: &str, helpers: &str, theorems: &str) -> String {
        let (imports, own) = match checker {
            Checker::Unused => (String::new(), String::new()),
            Checker::Included => (CHECKER_IMPORTS.into(), format!("{CHECKER}\n")),
            Checker::Imported => (format!("{CHECKER_IMPORTS}Require Import {CHECKER_MODULE}.\n"), String::new()),
        };
        format!(
            "(* Written by soscert. Check it with coqc. *)\n{IMPORTS}{imports}{SCOPE}\n\
             Module {namespace}.\n{own}{helpers}End {namespace}.\nImport {namespace}.\n\n{theorems}"
        )
    }

    fn checker_file() -> String {
        format!(
            "(* Written by soscert. Save it as {CHECKER_MODULE}.v. *)\n{IMPORTS}{CHECKER_IMPORTS}{SCOPE}\n{CHECKER}"
        )
    }
}
