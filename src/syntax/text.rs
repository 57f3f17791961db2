//! Claims and proofs for people to read.

use std::fmt;

use super::expanded::show;
use super::names::{PARAMETER, continues_name};
use crate::kernel::{
    Claim, Enclosure, Fact, FactName, Note, Problem, Proof, Relation, Step, Term, Verified, critical_problem,
    leading_problem,
};
use crate::poly::Poly;

/// A fact of at most this many characters is written out where it is used; a longer one is named.
const SHORT: usize = 40;

/// Sets a formula, given in the statement language.
type Math = fn(&str) -> String;
/// A depth of nesting, and a line.
type Lines = Vec<(usize, String)>;

fn plain(formula: &str) -> String {
    formula.into()
}

pub fn fact(fact: &Fact, variables: &[String]) -> String {
    format!("{} {} 0", show(&fact.polynomial, variables), fact.relation.symbol())
}

pub fn statement(problem: &Problem, variables: &[String], math: Math) -> String {
    let assumptions: Vec<_> = problem.assumptions.iter().map(|a| math(&fact(a, variables))).collect();
    let given = if assumptions.is_empty() { "" } else { " given " };
    format!("{}{given}{}", math(&fact(&problem.goal, variables)), assumptions.join(", "))
}

pub fn lines(verified: &Verified, math: Math) -> Lines {
    let (claim, mut lines) = (verified.claim(), Vec::new());
    let scope =
        Scope { problem: Some(&claim.problem), variables: &claim.variables, cases: Vec::new(), indent: 0, math };
    scope.proof(&verified.certificate().proof, &mut lines);
    lines
}

/// In the statement language, normalised.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&statement(&self.problem, &self.variables, plain))
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Vacuous => "the assumptions contradict each other, so the claim is vacuous",
            Self::Radical => {
                "this is outside the hypothesis of Krick, Mourrain and Szanto (gcd(f, g) and f/gcd(f, g) share a \
                 factor), so the proof passes to the square-free part of f"
            }
        })
    }
}

/// The argument, one term to a line.
impl fmt::Display for Verified {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = lines(self, plain).into_iter().enumerate();
        lines.try_for_each(|(index, (indent, line))| {
            write!(f, "{}{}{line}", if index > 0 { "\n" } else { "" }, "  ".repeat(indent))
        })
    }
}

#[derive(Clone)]
struct Scope<'a> {
    /// Absent inside a parametrisation, whose claim in t is long and is only described.
    problem: Option<&'a Problem>,
    variables: &'a [String],
    cases: Vec<Fact>,
    indent: usize,
    math: Math,
}

fn bracketed(text: String) -> String {
    if text.chars().all(continues_name) { text } else { format!("({text})") }
}

impl Scope<'_> {
    fn inner<'b>(&self, problem: Option<&'b Problem>, variables: &'b [String]) -> Scope<'b> {
        Scope { problem, variables, cases: Vec::new(), indent: self.indent + 1, math: self.math }
    }

    /// Adds a line, in which formulas stand between backquotes.
    fn say(&self, lines: &mut Lines, text: impl AsRef<str>) {
        let pieces = text
            .as_ref()
            .split('`')
            .enumerate()
            .map(|(i, piece)| if i % 2 == 1 { (self.math)(piece) } else { piece.into() });
        lines.push((self.indent, pieces.collect()));
    }

    fn show(&self, p: &Poly) -> String {
        show(p, self.variables)
    }

    fn given(&self, name: FactName) -> Option<Fact> {
        match name {
            FactName::Assumption(i) => self.problem?.assumptions.get(i).cloned(),
            FactName::Case(i) => self.cases.get(i).cloned(),
            FactName::Negation => Some(self.problem?.goal.negated()),
            FactName::Step(_) => None,
        }
    }

    /// A fact's name, with primes if a variable has that name too.
    fn name(&self, name: impl ToString) -> String {
        let name = name.to_string();
        if self.variables.contains(&name) { name + "'" } else { name }
    }

    fn short(&self, p: &Poly) -> Option<String> {
        (p.len() <= SHORT / 4).then(|| self.show(p)).filter(|text| text.len() <= SHORT)
    }

    fn written_out(&self, name: FactName) -> Option<String> {
        self.short(&self.given(name)?.polynomial).map(bracketed)
    }

    fn term(&self, term: &Term) -> String {
        let power = |base: String, exponent: u64| if exponent == 1 { base } else { format!("{base}^{exponent}") };
        let factor = |name| self.written_out(name).unwrap_or_else(|| self.name(name));
        match term {
            Term::Multiple { factor: multiple, of } => format!("{}*{}", bracketed(self.show(multiple)), factor(*of)),
            Term::Product { weight, square, times } => {
                let weight = (*weight != 1 || square.is_none() && times.is_empty()).then(|| weight.to_string());
                let square = square.as_ref().map(|square| power(bracketed(self.show(square)), 2));
                let facts = times.iter().map(|&(name, exponent)| power(factor(name), exponent));
                weight.into_iter().chain(square).chain(facts).collect::<Vec<_>>().join("*")
            }
        }
    }

    fn equation(&self, left: &str, sum: &[Term], lines: &mut Lines) {
        let mut terms = sum.iter().map(|term| self.term(term));
        self.say(lines, format!("`{left} {}`", terms.next().unwrap_or("0".into())));
        let padding = " ".repeat(left.chars().count() - 1);
        terms.for_each(|term| self.say(lines, format!("{padding}`+ {term}`")));
    }

    fn goal(&self) -> String {
        self.problem.and_then(|problem| self.short(&problem.goal.polynomial)).unwrap_or_else(|| self.name("claim"))
    }

    fn steps(&self, steps: &[Step], result: &str, lines: &mut Lines) {
        for (index, step) in steps.iter().enumerate() {
            let name = self.name(FactName::Step(index));
            match step {
                Step::Sum(sum) => {
                    self.equation(&format!("{} =", if index + 1 == steps.len() { result } else { &name }), sum, lines)
                }
                Step::Zero { root, power, sum } => {
                    self.say(lines, format!("`{name} = {}` is zero, because", self.show(root)));
                    self.equation(
                        &if *power == 1 { format!("{name} =") } else { format!("{name}^{power} =") },
                        sum,
                        lines,
                    );
                }
            }
        }
        let used: std::collections::BTreeSet<_> = steps.iter().flat_map(Step::terms).flat_map(Term::facts).collect();
        for (name, given) in used
            .into_iter()
            .filter(|&name| self.written_out(name).is_none())
            .filter_map(|name| Some((name, self.given(name)?)))
        {
            self.say(lines, format!("where `{} = {}`", self.name(name), fact(&given, self.variables)));
        }
    }

    fn assignments(&self, values: impl Iterator<Item = String>) -> Vec<String> {
        self.variables.iter().zip(values).map(|(name, value)| format!("`{name} = {value}`")).collect()
    }

    fn nested(&self, heading: &str, problem: &Problem, proof: &Proof, lines: &mut Lines) {
        lines.push((self.indent, format!("{heading}: {}", statement(problem, self.variables, self.math))));
        self.inner(Some(problem), self.variables).proof(proof, lines);
    }

    fn proof(&self, proof: &Proof, lines: &mut Lines) {
        let parameter = [PARAMETER.to_owned()];
        let in_t = |p: &Poly| show(p, &parameter);
        let root = |root: &Enclosure, variables| {
            format!("the root of `{}` between `{}` and `{}`", show(&root.polynomial, variables), root.low, root.high)
        };
        match proof {
            Proof::Identity(steps) => self.steps(steps, &self.goal(), lines),
            Proof::Contradiction(steps) => {
                self.say(lines, "If the claim failed, this sum would be positive:");
                self.steps(steps, "0", lines);
            }
            Proof::Cases { split, nonnegative, negative } => {
                let case = Fact::new(split.clone(), Relation::NonNegative);
                for (case, branch) in [(case.clone(), nonnegative), (case.negated(), negative)] {
                    self.say(lines, format!("Case `{}`:", fact(&case, self.variables)));
                    let mut inner = Self { indent: self.indent + 1, ..self.clone() };
                    inner.cases.push(case);
                    inner.proof(branch, lines);
                }
            }
            Proof::Perturbed(sum) => {
                self.equation(&format!("{} ~", self.goal()), sum, lines);
                self.say(lines, "with an error too small for a polynomial that is negative anywhere.");
            }
            Proof::Gradient { weights, leading, critical } => {
                let Some(problem) = self.problem else { return };
                if let Ok(on_sphere) = leading_problem(problem, weights) {
                    self.nested("The infimum is attained, as the leading form is positive", &on_sphere, leading, lines);
                }
                self.nested("At the critical points", &critical_problem(problem), critical, lines);
            }
            Proof::Parametrization { solutions, proof } => {
                let (count, denominator) = (solutions.polynomial.degree(), self.name("d"));
                self.say(lines, format!("The equations have exactly {count} complex solutions, one at each root of"));
                self.say(lines, format!("  `a0 = {}`", in_t(&(&solutions.polynomial).into())));
                let coordinates =
                    self.assignments(solutions.at.iter().map(|p| format!("({})/{denominator}", in_t(&p.into()))));
                coordinates.iter().for_each(|coordinate| self.say(lines, format!("  {coordinate}")));
                self.say(lines, format!("  `{denominator} = {}`", in_t(&(&solutions.denominator).into())));
                self.say(lines, format!("In `t`, after clearing an even power of `{denominator}`:"));
                self.inner(None, &parameter).proof(proof, lines);
            }
            Proof::Point(point) => {
                let place = self.assignments(point.iter().map(ToString::to_string)).join(", ");
                let value = self.problem.map(|problem| problem.goal.polynomial.value_at(point)).unwrap_or_default();
                self.say(
                    lines,
                    format!(
                        "At {} the polynomial is `{value}`.",
                        if point.is_empty() { "every point" } else { &place }
                    ),
                );
            }
            Proof::Root(enclosure) => {
                self.say(lines, format!("The claim fails at {}.", root(enclosure, self.variables)))
            }
            Proof::Algebraic { root: enclosure, at } => {
                self.say(lines, format!("The claim fails at {},", self.assignments(at.iter().map(in_t)).join(", ")));
                self.say(lines, format!("where `t` is {}.", root(enclosure, &parameter)));
            }
        }
    }
}
