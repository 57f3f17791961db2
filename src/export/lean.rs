//! Theorems about any ordered field, in core Lean 4.

use rug::{Integer, Rational};

use super::dialect::{Binders, CHECKER_MODULE, Checker, Dialect, Expression, Goal, Tactic, Theorem};
use super::ring::long_identity;
use crate::kernel::elementary::function::Function;

const CHECKER: &str = include_str!("checker.lean");
const OPTIONS: &str = "set_option linter.unusedVariables false\nset_option linter.unusedSectionVars false\n\
                       set_option maxRecDepth 1000000\nset_option maxHeartbeats 0\n";
const KEYWORDS: &str = "abbrev at attribute axiom by calc class def deriving do else end example export extends for from fun have \
                        if import in inductive infix instance lemma let macro match mutual namespace notation open opaque \
                        partial postfix prefix private protected return section show sorry structure suffices syntax then \
                        theorem this universe unless using variable where with Prop Sort Type";
/// These would hide what a theorem or its proof relies on.
const NEEDED: &str = "Lean Std Soscert True False Nat Max Min max min true false";
/// The field's name has a prime, which no variable's has.
const FIELD: &str = "{K' : Type} [Lean.Grind.Field K'] [LE K'] [LT K'] [Std.LawfulOrderLT K'] [Std.IsLinearOrder K']\n    [Lean.Grind.OrderedRing K']";

pub struct Lean;

impl Dialect for Lean {
    const SEPARATOR: &str = ", ";
    const LIBRARY: &str = include_str!("lemmas.lean");
    const MAX: &str = "max";
    const MIN: &str = "min";
    const HAS_SQRT: bool = false;

    fn natural(n: &Integer) -> String {
        format!("(nat_lit {n})")
    }

    fn small(n: u64) -> String {
        Self::natural(&n.into())
    }

    fn variable(index: usize) -> String {
        Self::natural(&index.into())
    }

    /// Each numeral carries its type, or elaboration takes quadratic time.
    fn constant(c: &Rational) -> Expression {
        let size = c.numer().clone().abs();
        let mut whole = Expression { text: format!("({size} : K')"), data: format!("(Num {})", Self::natural(&size)) };
        if *c < 0 {
            whole = Expression { text: format!("-{}", whole.text), data: format!("(Opp {})", whole.data) };
        }
        match c.is_integer() {
            true => whole,
            false => Expression {
                text: format!("{} / ({} : K')", whole.text, c.denom()),
                data: format!("(Frac {} {})", whole.data, Self::natural(c.denom())),
            },
        }
    }

    fn coefficient(c: &Integer) -> String {
        if *c < 0 {
            format!("Int.negSucc {}", Self::natural(&(-c.clone() - 1u32)))
        } else {
            format!("Int.ofNat {}", Self::natural(c))
        }
    }

    /// Anything but a letter with an index is quoted, since a library may have made it a keyword.
    fn identifier(name: &str) -> String {
        match name.is_ascii() && name[1..].bytes().all(|b| b.is_ascii_digit() || b == b'_') {
            true => name.into(),
            false if is_listed(NEEDED, name) || name.starts_with("soscert") => format!("«{name}'»"),
            false => format!("«{name}»"),
        }
    }

    fn is_reserved(name: &str) -> bool {
        is_listed(KEYWORDS, name) || is_listed(NEEDED, name)
    }

    fn function(_: Function) -> Option<&'static str> {
        None
    }

    fn comment(text: &str) -> String {
        format!("/- {text} -/\n")
    }

    fn exists(variable: &str, body: &str) -> String {
        format!("∃ {variable} : K', {body}")
    }

    fn witness(variable: &str, proof: &str) -> String {
        format!("⟨{variable}, {proof}⟩")
    }

    /// Core Lean has no absolute value for a field. This is what Mathlib's unfolds to.
    fn absolute(argument: &str) -> String {
        format!("max {argument} (-{argument})")
    }

    fn for_all(variables: &[String], body: &str) -> String {
        if variables.is_empty() { body.into() } else { format!("∀ ({} : K'), {body}", variables.join(" ")) }
    }

    fn binding(name: &str, proof: &str) -> String {
        format!("have {name} := {proof};")
    }

    fn instance(name: &str, arguments: &[String]) -> String {
        format!("({name} {})", if arguments.is_empty() { "(K' := K')".into() } else { arguments.join(" ") })
    }

    fn lemma(name: &str, binders: Binders<'_>, statement: &str, tactic: Tactic) -> String {
        let by_checker = match (tactic, binders) {
            (Tactic::Ring, Binders::Explicit(names)) => long_identity(statement, names).map(|[left, right]| {
                format!("Soscert.equal {}\n  {left}\n  {right}\n  (by decide +kernel)", Self::environment(names))
            }),
            _ => None,
        };
        let binders = match binders {
            Binders::Explicit([]) | Binders::Inferred([]) => String::new(),
            Binders::Explicit(names) => format!(" ({} : K')", names.join(" ")),
            Binders::Inferred(names) => format!(" {{{} : K'}}", names.join(" ")),
        };
        let cases = [("max ", "= max_cases'"), ("min ", "= min_cases'")].into_iter();
        let cases = Vec::from_iter(cases.filter(|(word, _)| statement.contains(word)).map(|(_, lemma)| lemma));
        let hints = match tactic {
            Tactic::Choices if !cases.is_empty() => format!(" (splits := 100) [{}]", cases.join(", ")),
            Tactic::Factors => " [→ Lean.Grind.Field.of_mul_eq_zero]".into(),
            _ => String::new(),
        };
        let proof = by_checker.unwrap_or_else(|| format!("by grind{hints}"));
        format!("theorem {name}{}{binders} : {} := {proof}\n", lattice(statement), notation(statement))
    }

    fn theorem(name: &str, Theorem { variables, hypotheses, conclusion, proof }: &Theorem) -> String {
        let binder = if variables.is_empty() { String::new() } else { format!(" ({} : K')", variables.join(" ")) };
        let hypotheses =
            String::from_iter(hypotheses.iter().map(|each| format!("\n    ({} : {})", each.name, each.statement)));
        let statement = format!("{binder}{hypotheses} :\n    {conclusion}");
        notation(&format!(
            "theorem {name} {FIELD}{}{statement} :=\n  {}\n",
            lattice(&statement),
            proof.replace('\n', "\n  ")
        ))
    }

    fn environment(variables: &[String]) -> String {
        let branch = |rest, (index, name): (usize, &String)| format!("(.branch {} (.leaf {name}) {rest})", index + 1);
        variables.iter().enumerate().rev().fold("(.leaf (0 : K'))".into(), branch)
    }

    fn conjunction(proofs: &[String]) -> String {
        proofs.iter().rev().fold("True.intro".into(), |rest, proof| format!("⟨{proof}, {rest}⟩"))
    }

    fn data(module: &str, goals: &[Goal], value: Option<&str>) -> String {
        let mut text = String::new();
        for (Goal { known, fact, proof }, n) in goals.iter().zip(1..) {
            text += &format!("noncomputable def known{n} : List Soscert.Fact := {known}\n");
            text += &format!("noncomputable def goal{n} : Soscert.Fact := {fact}\n");
            text += &format!("noncomputable def proof{n} : Proof :=\n  {proof}\n");
            text += &format!("theorem checked{n} : follows known{n} goal{n} proof{n} = true := by decide +kernel\n");
        }
        text.extend(value.map(|value| format!("noncomputable def value : Expr := {value}\n")));
        let opens = "open Soscert Soscert.Expr Soscert.Sign Soscert.Witness Soscert.Proof";
        format!("namespace {module}\n{opens}\n{}end {module}\n", qualified(&text))
    }

    fn file(checker: Checker, namespace: &str, helpers: &str, theorems: &str) -> String {
        let (head, own) = match checker {
            Checker::Unused => (OPTIONS.into(), String::new()),
            Checker::Included => (OPTIONS.into(), format!("{CHECKER}\n")),
            Checker::Imported => (format!("import {CHECKER_MODULE}\n{OPTIONS}"), String::new()),
        };
        format!(
            "-- Written by soscert. Check it with lean.\n{head}\n\
             namespace {namespace}\n{own}variable {FIELD}\n{helpers}end {namespace}\nopen {namespace}\n\n{theorems}"
        )
    }

    fn checker_file() -> String {
        format!("-- Written by soscert. Save it as {CHECKER_MODULE}.lean.\n{OPTIONS}\n{CHECKER}")
    }
}

fn is_listed(list: &str, name: &str) -> bool {
    list.split(' ').any(|word| word == name)
}

/// The classes that a statement's `max` and `min` need.
fn lattice(statement: &str) -> String {
    let classes = [("max ", " [Max K'] [Std.LawfulOrderMax K']"), ("min ", " [Min K'] [Std.LawfulOrderMin K']")];
    classes.into_iter().filter(|(word, _)| statement.contains(word)).map(|(_, classes)| classes).collect()
}

fn notation(text: &str) -> String {
    let signs = [("<>", "≠"), ("<=", "≤"), (">=", "≥"), ("->", "→"), ("/\\", "∧"), ("\\/", "∨"), ("~", "¬")];
    typed_powers(&signs.into_iter().fold(text.to_owned(), |text, (coq, lean)| text.replace(coq, lean)))
}

/// Gives each exponent its type too.
fn typed_powers(text: &str) -> String {
    let mut pieces = text.split('^');
    let first = pieces.next().unwrap_or("").to_owned();
    pieces.fold(first, |text, piece| {
        let (exponent, rest) = piece.split_at(piece.find(|c: char| !c.is_ascii_digit()).unwrap_or(piece.len()));
        text + &format!(" ^ ({exponent} : Nat){rest}")
    })
}

/// Some constructors share their names with Lean's own classes.
fn qualified(definitions: &str) -> String {
    ["Add", "Sub", "Mul", "Pow", "Zero"]
        .iter()
        .fold(definitions.into(), |text, name| text.replace(&format!("({name}"), &format!("(.{name}")))
}
