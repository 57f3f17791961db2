//! Theorems about any ordered field, in core Lean 4.

use rug::{Integer, Rational};

use super::reflection::{Argument, Dialect, Expression, Goal, Readable, argument, expression, fact, readable};
use crate::kernel::{Verdict, Verified};

const PRELUDE: &str = include_str!("prelude.lean");
/// The field's name has a prime, which no variable's has.
const FIELD: &str = "{K' : Type} [Lean.Grind.Field K'] [LE K'] [LT K'] [Std.LawfulOrderLT K'] [Std.IsLinearOrder K']\n    [Lean.Grind.OrderedRing K']";

struct Lean;

impl Dialect for Lean {
    const SEPARATOR: &str = ", ";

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
}

/// Anything but a letter with an index is quoted, since it may be a keyword.
fn identifier(name: &str) -> String {
    let simple = name.is_ascii() && name[1..].bytes().all(|b| b.is_ascii_digit() || b == b'_');
    // These would hide the namespaces that the proof uses.
    let name = if ["Lean", "Std", "Soscert", "True", "Nat", "congrArg"].contains(&name) || name.starts_with("soscert") {
        &format!("{name}'")
    } else {
        name
    };
    if simple { name.into() } else { format!("«{name}»") }
}

pub fn file(parts: Vec<(String, &Verified)>) -> String {
    let head = if parts.iter().all(|part| readable(part.1).is_some()) {
        "set_option linter.unusedVariables false\n"
    } else {
        PRELUDE
    };
    parts.iter().fold(format!("-- Written by soscert. Check it with lean.\n{head}"), |file, (name, part)| {
        file + &theorem(name, part)
    })
}

fn theorem(name: &str, part: &Verified) -> String {
    let (problem, names) =
        (&part.claim().problem, part.claim().variables.iter().map(|name| identifier(name)).collect::<Vec<_>>());
    let variable =
        |(i, name): (usize, &String)| Expression { text: name.clone(), data: format!("(Var {})", Lean::variable(i)) };
    let variables: Vec<_> = names.iter().enumerate().map(variable).collect();
    let show = |f| typed_powers(&fact::<Lean>(f, &variables).text).replace(" >= ", " ≥ ");
    let binder = if names.is_empty() { String::new() } else { format!(" ({} : K')", names.join(" ")) };
    let statement = if part.verdict() == Verdict::Proved {
        let hypotheses: String =
            problem.assumptions.iter().enumerate().map(|(i, a)| format!("\n    (h'{i} : {})", show(a))).collect();
        format!("{binder}{hypotheses} :\n    {}", show(&problem.goal))
    } else {
        let facts: Vec<_> = problem.assumptions.iter().chain([&problem.goal]).map(show).collect();
        format!(
            " :\n    ¬ ({}{})",
            if names.is_empty() { binder } else { format!("∀{binder}, ") },
            facts.join(" →\n    ")
        )
    };
    let (mut definitions, mut count) = (String::new(), 0);
    let mut sound = |goal: Goal, environment: &str, given: &str| {
        count += 1;
        let Goal { known, fact, proof } = goal;
        definitions += &format!(
            "noncomputable def known{count} : List Fact := {known}\nnoncomputable def goal{count} : Fact := {fact}\n"
        );
        definitions += &format!("noncomputable def proof{count} : Proof :=\n  {proof}\n");
        definitions += &format!(
            "theorem checked{count} : follows known{count} goal{count} proof{count} = true := by decide +kernel\n"
        );
        format!("(Soscert.sound {environment} _ _ _ {name}_data.checked{count} {given})")
    };
    let nowhere = "(.leaf (0 : K'))";
    let script = match (readable(part), argument::<Lean>(part, &variables)) {
        (Some(terms), _) => by_hand(&terms, part, &variables),
        (_, Argument::Proof(goal)) => {
            let environment = names
                .iter()
                .enumerate()
                .rev()
                .fold(nowhere.to_owned(), |rest, (i, name)| format!("(.branch {} (.leaf {name}) {rest})", i + 1));
            let given = (0..problem.assumptions.len())
                .rev()
                .fold("True.intro".to_owned(), |rest, i| format!("⟨h'{i}, {rest}⟩"));
            format!("\n  {}", sound(goal, &environment, &given))
        }
        (_, Argument::Counterexample { point, assumptions, polynomial, negation }) => {
            let instance: Vec<_> = point
                .into_iter()
                .chain(assumptions.into_iter().map(|goal| sound(goal, nowhere, "True.intro")))
                .collect();
            let negation = sound(negation, nowhere, "True.intro");
            definitions += &format!("noncomputable def value : Expr := {polynomial}\n");
            format!(
                " fun claim =>\n  Soscert.clash {nowhere} {name}_data.value {} {negation}\n    (claim {})",
                problem.goal.is_strict(),
                instance.join(" ")
            )
        }
    };
    let opens = "open Soscert Soscert.Expr Soscert.Sign Soscert.Witness Soscert.Proof";
    let data = if definitions.is_empty() {
        definitions
    } else {
        format!("\nnamespace {name}_data\n{opens}\n{}end {name}_data\n", qualified(&definitions))
    };
    format!("{data}\ntheorem {name} {FIELD}{statement} :={script}\n")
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

/// The sign of each term, the identity, and linear arithmetic.
fn by_hand(terms: &[Readable<'_>], part: &Verified, variables: &[Expression]) -> String {
    let problem = &part.claim().problem;
    let texts: Vec<_> = terms.iter().map(|term| term.text::<Lean>(problem, variables)).collect();
    let (square, product) = ("Lean.Grind.OrderedRing.sq_nonneg", "Lean.Grind.OrderedRing.mul_nonneg");
    let sign = |(term, (_, body)): (&Readable<'_>, &(String, String))| match term {
        Readable::Multiple(_, i) => {
            format!("  have : {body} = 0 := (congrArg _ h'{i}).trans (Lean.Grind.Semiring.mul_zero _)\n")
        }
        Readable::Product(_, Some(_), None) => format!("  have : 0 ≤ {body} := {square}\n"),
        Readable::Product(_, Some(_), Some(_)) => format!("  have : 0 ≤ {body} := {product} {square} (by grind)\n"),
        Readable::Product(_, None, _) => String::new(),
    };
    let signs: String = terms.iter().zip(&texts).map(sign).collect();
    let (left, right) = (
        expression::<Lean>(&problem.goal.polynomial, variables).text,
        texts.into_iter().map(|text| text.0).collect::<Vec<_>>(),
    );
    typed_powers(&format!(" by\n{signs}  have : {left} =\n    {} := by grind\n  grind", right.join("\n    + ")))
}
