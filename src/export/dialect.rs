//! What differs between Coq and Lean.
//!
//! Statements are put together in Coq's notation, and proofs as terms, which both languages write alike. Every name that an
//! export makes up has a prime, which no variable's has.

use rug::{Integer, Rational};

use crate::kernel::elementary::function::Function;

#[derive(Clone)]
pub struct Expression {
    pub text: String,
    /// The same as data for the checker.
    pub data: String,
}

/// The arguments of the checker's theorem `sound`, after the environment.
pub struct Goal {
    pub known: String,
    pub fact: String,
    pub proof: String,
}

/// What proves a small lemma with no further help.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tactic {
    /// Linear arithmetic on the monomials.
    Linear,
    /// An identity of polynomials.
    Ring,
    /// The connectives alone.
    Logic,
    /// Linear arithmetic, in each case of `abs`, `min` and `max`.
    Choices,
    /// A product is zero exactly if a factor is.
    Factors,
}

/// The variables of a lemma.
#[derive(Clone, Copy)]
pub enum Binders<'a> {
    Explicit(&'a [String]),
    /// Each occurs in a hypothesis, or in the conclusion that is expected.
    Inferred(&'a [String]),
}

pub struct Hypothesis {
    pub name: String,
    pub statement: String,
}

#[derive(Default)]
pub struct Theorem {
    pub variables: Vec<String>,
    pub hypotheses: Vec<Hypothesis>,
    pub conclusion: String,
    pub proof: String,
}

/// Where a file has the checker from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Checker {
    Unused,
    Included,
    Imported,
}

/// The module that [`Checker::Imported`] names.
pub const CHECKER_MODULE: &str = "SoscertChecker";

pub trait Dialect {
    /// What separates the items of a list.
    const SEPARATOR: &str;
    /// A lemma to a paragraph, each after those that it uses.
    const LIBRARY: &str;
    const MAX: &str;
    const MIN: &str;
    const HAS_SQRT: bool;

    /// A non-negative integer, as data.
    fn natural(n: &Integer) -> String;

    /// A natural number that is an index or exponent.
    fn small(n: u64) -> String;

    fn variable(index: usize) -> String;

    /// A rational in ordinary notation, and as data that evaluates to exactly that.
    fn constant(c: &Rational) -> Expression;

    /// A signed integer, as data.
    fn coefficient(c: &Integer) -> String;

    fn identifier(name: &str) -> String;

    fn is_reserved(name: &str) -> bool;

    /// The name of a function in the standard library.
    fn function(function: Function) -> Option<&'static str>;

    /// For an argument that needs no brackets.
    fn absolute(argument: &str) -> String;

    fn comment(text: &str) -> String;

    fn for_all(variables: &[String], body: &str) -> String;

    fn exists(variable: &str, body: &str) -> String;

    /// The pattern that names the parts of an `exists`.
    fn witness(variable: &str, proof: &str) -> String;

    /// The line of a proof term that names a fact.
    fn binding(name: &str, proof: &str) -> String;

    /// A lemma about the reals, at some of them.
    fn instance(name: &str, arguments: &[String]) -> String;

    fn lemma(name: &str, binders: Binders<'_>, statement: &str, tactic: Tactic) -> String;

    fn theorem(name: &str, theorem: &Theorem) -> String;

    /// The values of the variables, and the proofs of the facts, as the checker takes them.
    fn environment(variables: &[String]) -> String;
    fn conjunction(proofs: &[String]) -> String;

    /// A module that runs the checker on each goal, as `checked1` and so on, and may hold a `value`.
    fn data(module: &str, goals: &[Goal], value: Option<&str>) -> String;

    /// The helpers go in a namespace, and the theorems after it.
    fn file(checker: Checker, namespace: &str, helpers: &str, theorems: &str) -> String;

    fn checker_file() -> String;
}
