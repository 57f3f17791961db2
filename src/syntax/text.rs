//! Claims and proofs for people to read.

use std::fmt;

use super::PARAMETER;
use super::expanded::show;
use crate::kernel::{
    Claim, Enclosure, Fact, FactName, Note, Problem, Proof, Relation, Step, Term, Verified, critical_problem,
    leading_problem,
};
use crate::poly::Poly;

/// A fact of at most this many characters is written out where it is used; a longer one is named.
const SHORT: usize = 40;

fn fact(fact: &Fact, variables: &[String]) -> String {
    format!("{} {} 0", show(&fact.polynomial, variables), fact.relation.symbol())
}

fn statement(problem: &Problem, variables: &[String]) -> String {
    let assumptions: Vec<_> = problem.assumptions.iter().map(|a| fact(a, variables)).collect();
    let given = if assumptions.is_empty() { "" } else { " given " };
    format!("{}{given}{}", fact(&problem.goal, variables), assumptions.join(", "))
}

/// In the statement language, normalised.
impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&statement(&self.problem, &self.variables))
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
        let mut lines = Vec::new();
        let scope = Scope::new(&self.claim().problem, &self.claim().variables, 0);
        scope.proof(&self.certificate().proof, &mut lines);
        f.write_str(&lines.join("\n"))
    }
}

#[derive(Clone)]
struct Scope<'a> {
    /// Absent inside a parametrisation, whose claim in t is long and is only described.
    problem: Option<&'a Problem>,
    variables: &'a [String],
    cases: Vec<Fact>,
    indent: usize,
}

fn bracketed(text: String) -> String {
    if text.chars().all(super::names::continues_name) { text } else { format!("({text})") }
}

impl<'a> Scope<'a> {
    fn new(problem: &'a Problem, variables: &'a [String], indent: usize) -> Self {
        Self { problem: Some(problem), variables, cases: Vec::new(), indent }
    }

    fn say(&self, lines: &mut Vec<String>, text: impl fmt::Display) {
        lines.push(format!("{:1$}{text}", "", 2 * self.indent));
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

    fn short(&self, p: &Poly) -> Option<String> {
        (p.len() <= SHORT / 4).then(|| self.show(p)).filter(|text| text.len() <= SHORT)
    }

    fn factor(&self, name: FactName) -> String {
        self.given(name).and_then(|fact| self.short(&fact.polynomial)).map_or_else(|| name.to_string(), bracketed)
    }

    fn term(&self, term: &Term) -> String {
        let power = |base: String, exponent: u64| if exponent == 1 { base } else { format!("{base}^{exponent}") };
        match term {
            Term::Multiple { factor, of } => format!("{}*{}", bracketed(self.show(factor)), self.factor(*of)),
            Term::Product { weight, square, times } => {
                let weight = (*weight != 1 || square.is_none() && times.is_empty()).then(|| weight.to_string());
                let square = square.as_ref().map(|square| power(bracketed(self.show(square)), 2));
                let facts = times.iter().map(|&(name, exponent)| power(self.factor(name), exponent));
                weight.into_iter().chain(square).chain(facts).collect::<Vec<_>>().join("*")
            }
        }
    }

    fn equation(&self, left: &str, sum: &[Term], lines: &mut Vec<String>) {
        let mut terms = sum.iter().map(|term| self.term(term));
        self.say(lines, format!("{left} {}", terms.next().unwrap_or("0".into())));
        terms.for_each(|term| self.say(lines, format!("{:>1$} {term}", "+", left.chars().count())));
    }

    fn goal(&self) -> String {
        self.problem.and_then(|problem| self.short(&problem.goal.polynomial)).unwrap_or("claim".into())
    }

    fn steps(&self, steps: &[Step], result: &str, lines: &mut Vec<String>) {
        for (index, step) in steps.iter().enumerate() {
            match step {
                Step::Sum(sum) if index + 1 == steps.len() => self.equation(&format!("{result} ="), sum, lines),
                Step::Sum(sum) => self.equation(&format!("s{index} ="), sum, lines),
                Step::Zero { root, power, sum } => {
                    self.say(lines, format!("s{index} = {} is zero, because", self.show(root)));
                    self.equation(
                        &if *power == 1 { format!("s{index} =") } else { format!("s{index}^{power} =") },
                        sum,
                        lines,
                    );
                }
            }
        }
        let used: std::collections::BTreeSet<_> = steps.iter().flat_map(Step::terms).flat_map(Term::facts).collect();
        for name in used.into_iter().filter(|&name| self.factor(name) == name.to_string()) {
            if let Some(given) = self.given(name) {
                self.say(lines, format!("where {name} = {}", fact(&given, self.variables)));
            }
        }
    }

    fn root(&self, root: &Enclosure, variables: &[String]) -> String {
        let (low, high) = (&root.low, &root.high);
        format!("the root of {} between {low} and {high}", show(&root.polynomial, variables))
    }

    fn assignments(&self, values: impl Iterator<Item = String>) -> Vec<String> {
        self.variables.iter().zip(values).map(|(name, value)| format!("{name} = {value}")).collect()
    }

    fn nested(&self, heading: &str, problem: &Problem, proof: &Proof, lines: &mut Vec<String>) {
        self.say(lines, format!("{heading}: {}", statement(problem, self.variables)));
        Scope::new(problem, self.variables, self.indent + 1).proof(proof, lines);
    }

    fn proof(&self, proof: &Proof, lines: &mut Vec<String>) {
        let parameter = [PARAMETER.to_owned()];
        let in_t = |p: &Poly| show(p, &parameter);
        match proof {
            Proof::Identity(steps) => self.steps(steps, &self.goal(), lines),
            Proof::Contradiction(steps) => {
                self.say(lines, "If the claim failed, this sum would be positive:");
                self.steps(steps, "0", lines);
            }
            Proof::Cases { split, nonnegative, negative } => {
                let case = Fact::new(split.clone(), Relation::NonNegative);
                for (case, branch) in [(case.clone(), nonnegative), (case.negated(), negative)] {
                    self.say(lines, format!("Case {}:", fact(&case, self.variables)));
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
                self.say(
                    lines,
                    format!(
                        "The equations have exactly {} complex solutions, one at each root of",
                        solutions.polynomial.degree()
                    ),
                );
                self.say(lines, format!("  a0 = {}", in_t(&(&solutions.polynomial).into())));
                let coordinates = self.assignments(solutions.at.iter().map(|p| format!("({})/d", in_t(&p.into()))));
                coordinates.iter().for_each(|coordinate| self.say(lines, format!("  {coordinate}")));
                self.say(lines, format!("  d = {}", in_t(&(&solutions.denominator).into())));
                self.say(lines, "In t, after clearing an even power of d:");
                Scope { problem: None, variables: &parameter, cases: Vec::new(), indent: self.indent + 1 }
                    .proof(proof, lines);
            }
            Proof::Point(point) => {
                let place = self.assignments(point.iter().map(ToString::to_string)).join(", ");
                let value = self.problem.map(|problem| problem.goal.polynomial.value_at(point)).unwrap_or_default();
                self.say(
                    lines,
                    format!("At {} the polynomial is {value}.", if point.is_empty() { "every point" } else { &place }),
                );
            }
            Proof::Root(root) => self.say(lines, format!("The claim fails at {}.", self.root(root, self.variables))),
            Proof::Algebraic { root, at } => {
                self.say(lines, format!("The claim fails at {},", self.assignments(at.iter().map(in_t)).join(", ")));
                self.say(lines, format!("where t is {}.", self.root(root, &parameter)));
            }
        }
    }
}
