//! The theorem of one polynomial certificate. A short proof is written out, and any other is left to the checker.

use rug::{Integer, Rational};

use super::dialect::{Dialect, Expression, Goal, Hypothesis, Tactic, Theorem};
use super::lemmas::Lemmas;
use super::reflection::{Argument, argument, expression, fact};
use crate::kernel::{Certificate, FactName, Proof, Relation, Step, Term, Verdict};
use crate::poly::Poly;

/// Past these sizes, the checker is quicker than the provers' tactics.
const MOST_WRITTEN_TERMS: usize = 24;
const MOST_WRITTEN_BITS: u32 = 48;
const MOST_WRITTEN_MONOMIALS: usize = 60;
const MOST_WRITTEN_DEGREE: u32 = 12;

pub fn theorem<D: Dialect>(part: &Certificate, lemmas: &mut Lemmas<D>) -> Theorem {
    let (problem, names) = (&part.claim.problem, Vec::from_iter(part.claim.variables.iter().map(|x| D::identifier(x))));
    let variable =
        |(i, name): (usize, &String)| Expression { text: name.clone(), data: format!("(Var {})", D::variable(i)) };
    let variables = Vec::from_iter(names.iter().enumerate().map(variable));
    let hypothesis = |(i, each)| Hypothesis { name: format!("h'{i}"), statement: fact::<D>(each, &variables).text };
    let hypotheses = Vec::from_iter(problem.assumptions.iter().enumerate().map(hypothesis));
    let conclusion = fact::<D>(&problem.goal, &variables).text;
    let proof = match (is_short(part), &part.proof) {
        (true, Proof::Point(point)) => {
            let values = Vec::from_iter(point.iter().map(|x| D::constant(x).bracketed()));
            let there = Vec::from_iter(
                problem.assumptions.iter().chain([&problem.goal]).map(|each| fact::<D>(each, &values).text),
            );
            false_at(&there, values.into_iter().map(|value| value.text), lemmas)
        }
        (true, _) => Writer { part, names: &names, variables: &variables, lemmas }.whole(),
        (false, _) => reflected(part, &variables, &hypotheses, lemmas),
    };
    let theorem = Theorem { variables: names, hypotheses, conclusion, proof };
    if part.verdict == Verdict::Proved { theorem } else { negated::<D>(theorem) }
}

/// That a theorem is false. Its proof calls it `claim'`.
pub fn negated<D: Dialect>(Theorem { variables, hypotheses, conclusion, proof }: Theorem) -> Theorem {
    let facts = Vec::from_iter(hypotheses.into_iter().map(|hypothesis| hypothesis.statement).chain([conclusion]));
    Theorem {
        conclusion: format!("~ ({})", D::for_all(&variables, &facts.join(" ->\n  "))),
        proof: format!("fun claim' => {proof}"),
        ..Theorem::default()
    }
}

/// Refutes `claim'` at a point, where its hypotheses and its conclusion are these formulas of numbers.
pub fn false_at<D: Dialect>(there: &[String], point: impl Iterator<Item = String>, lemmas: &mut Lemmas<D>) -> String {
    let lemma = lemmas.about(&[], &format!("({}) -> False", there.join(" -> ")), Tactic::Choices);
    format!("{lemma} (claim'{})", String::from_iter(point.map(|x| format!(" {x}"))))
}

fn reflected<D: Dialect>(
    part: &Certificate,
    variables: &[Expression],
    hypotheses: &[Hypothesis],
    lemmas: &mut Lemmas<D>,
) -> String {
    // The data goes in a module of its own, where no variable can hide a constructor.
    let (module, mut goals, mut value) = (lemmas.fresh_name("data"), Vec::new(), None);
    let mut sound = |goal: Goal, variables: &[String], given: &[String]| {
        goals.push(goal);
        format!(
            "(Soscert.sound {} _ _ _ {module}.checked{} {})",
            D::environment(variables),
            goals.len(),
            D::conjunction(given)
        )
    };
    let proof = match argument::<D>(part, variables) {
        Argument::Proof(goal) => sound(
            goal,
            &Vec::from_iter(variables.iter().map(|variable| variable.text.clone())),
            &Vec::from_iter(hypotheses.iter().map(|hypothesis| hypothesis.name.clone())),
        ),
        Argument::Counterexample { mut point, assumptions, polynomial, negation } => {
            point.extend(assumptions.into_iter().map(|goal| sound(goal, &[], &[])));
            value = Some(polynomial);
            let (nowhere, strict) = (D::environment(&[]), part.claim.problem.goal.is_strict());
            format!(
                "Soscert.clash {nowhere} {module}.value {strict} {}\n(claim' {})",
                sound(negation, &[], &[]),
                point.join(" ")
            )
        }
    };
    lemmas.declare(&module, D::data(&module, &goals, value.as_deref()));
    proof
}

fn is_short(part: &Certificate) -> bool {
    fn has_only_sums(proof: &Proof) -> bool {
        match proof {
            Proof::Identity(steps) | Proof::Contradiction(steps) => {
                steps.iter().all(|step| matches!(step, Step::Sum(_)))
            }
            Proof::Cases { .. } => proof.children().into_iter().all(has_only_sums),
            _ => matches!(proof, Proof::Point(_)),
        }
    }
    let is_small = |p: &Poly| {
        p.len() <= MOST_WRITTEN_MONOMIALS && p.degree() <= MOST_WRITTEN_DEGREE && p.bits() <= MOST_WRITTEN_BITS
    };
    let terms = part.proof.terms();
    has_only_sums(&part.proof)
        && terms.len() <= MOST_WRITTEN_TERMS
        && part.size().bits <= MOST_WRITTEN_BITS
        && part
            .claim
            .problem
            .facts()
            .map(|fact| &fact.polynomial)
            .chain(terms.iter().filter_map(|term| term.polynomial()))
            .all(is_small)
}

/// An expression, and the proof that it stands in a relation to zero.
#[derive(Clone)]
pub struct Signed {
    pub text: String,
    pub relation: Relation,
    pub proof: String,
}

impl Signed {
    pub fn weakened(self) -> Self {
        let proof = match self.relation {
            Relation::NonNegative => self.proof,
            Relation::Positive => format!("(weaken' {})", self.proof),
            Relation::Zero => format!("(weaken_zero' {})", self.proof),
        };
        Self { proof, relation: Relation::NonNegative, text: self.text }
    }

    fn is_strict(&self) -> bool {
        self.relation == Relation::Positive
    }

    /// For an expression in brackets.
    pub fn pow(self, exponent: u64) -> Self {
        let (lemma, base) = match (exponent, self.is_strict()) {
            (1, _) => return self,
            (_, true) => ("power_pos'", self),
            (_, false) => ("power'", self.weakened()),
        };
        Self {
            text: format!("{}^{exponent}", base.text),
            proof: format!("({lemma} {exponent} {})", base.proof),
            ..base
        }
    }

    /// The second factor must be no product.
    pub fn times(self, other: Self) -> Self {
        let (lemma, a, b) = match self.is_strict() && other.is_strict() {
            true => ("product_pos'", self, other),
            false => ("product'", self.weakened(), other.weakened()),
        };
        Self { text: format!("{} * {}", a.text, b.text), proof: format!("({lemma} {} {})", a.proof, b.proof), ..a }
    }
}

/// A multiple of a sum that has no fraction of its own. Lean's `grind` is far slower with them.
fn in_integers(sum: &[Term]) -> (Rational, Vec<Term>) {
    let sum = Vec::from_iter(sum.iter().cloned().map(Term::with_integer_square));
    let denominator = |term: &Term| match term {
        Term::Product { weight, .. } => weight.denom().clone(),
        Term::Multiple { factor, .. } => factor.denominator().clone(),
    };
    let scale = Rational::from(sum.iter().map(denominator).fold(Integer::from(1), |scale, next| scale.lcm(&next)));
    let terms = sum.into_iter().map(|term| term.scaled(&scale)).collect();
    (scale, terms)
}

type Facts = Vec<(FactName, Signed)>;

/// The sign of each term, the identity, and linear arithmetic.
struct Writer<'a, D> {
    part: &'a Certificate,
    names: &'a [String],
    variables: &'a [Expression],
    lemmas: &'a mut Lemmas<D>,
}

impl<D: Dialect> Writer<'_, D> {
    fn bracketed(&self, p: &Poly) -> String {
        expression::<D>(p, self.variables).bracketed().text
    }

    fn whole(mut self) -> String {
        let assumptions = self.part.claim.problem.assumptions.iter().enumerate().map(|(i, fact)| {
            let signed =
                Signed { text: self.bracketed(&fact.polynomial), relation: fact.relation, proof: format!("h'{i}") };
            (FactName::Assumption(i), signed)
        });
        self.proof(&self.part.proof, assumptions.collect())
    }

    fn proof(&mut self, proof: &Proof, mut facts: Facts) -> String {
        let goal = &self.part.claim.problem.goal;
        let (claim, relation) = (self.bracketed(&goal.polynomial), goal.relation.symbol());
        match proof {
            Proof::Identity(steps) => self.steps(steps, facts, &claim, &format!("p {relation} 0")),
            Proof::Contradiction(steps) => {
                let negation =
                    Signed { text: format!("(-{claim})"), relation: goal.negated().relation, proof: "n'".into() };
                let statement = format!("(-p {} 0 -> False) -> p {relation} 0", negation.relation.symbol());
                let lemma = self.lemmas.schema(&["p"], &statement, Tactic::Linear);
                facts.push((FactName::Negation, negation));
                format!(
                    "{lemma} (fun n' : -{claim} {} 0 =>\n{})",
                    goal.negated().relation.symbol(),
                    self.steps(steps, facts, "", "False")
                )
            }
            Proof::Cases { split, nonnegative, negative } => {
                let depth = facts.iter().filter(|(name, _)| matches!(name, FactName::Case(_))).count();
                let q = self.bracketed(split);
                let either = self.lemmas.about(self.names, &format!("{q} >= 0 \\/ -{q} > 0"), Tactic::Linear);
                let sides =
                    [(format!("(-{q})"), Relation::Positive, negative), (q, Relation::NonNegative, nonnegative)];
                let [second, first] = sides.map(|(text, relation, side)| {
                    let case = (FactName::Case(depth), Signed { text, relation, proof: format!("c'{depth}") });
                    format!("(fun c'{depth} =>\n{})", self.proof(side, [&facts[..], &[case]].concat()))
                });
                format!("cases' {either} {first} {second}")
            }
            _ => String::new(),
        }
    }

    /// A term without its weight, unless that is all.
    fn body(&self, term: &Term, facts: &Facts) -> Option<Signed> {
        let known = |name| facts.iter().find(|(other, _)| *other == name).map(|(_, signed)| signed.clone());
        match term {
            Term::Multiple { factor, of } => {
                let (q, zero) = (self.bracketed(factor), known(*of)?);
                Some(Signed {
                    text: format!("{q} * {}", zero.text),
                    proof: format!("(multiple' {q} {})", zero.proof),
                    ..zero
                })
            }
            Term::Product { square, times, .. } => {
                let square = square.iter().map(|s| self.bracketed(s)).map(|s| Signed {
                    text: format!("{s}^2"),
                    relation: Relation::NonNegative,
                    proof: format!("(square' {s})"),
                });
                square.chain(times.iter().filter_map(|&(name, e)| Some(known(name)?.pow(e)))).reduce(Signed::times)
            }
        }
    }

    /// The last step is `value`, or zero if that is empty. It gives a conclusion about the letter p, which stands for it.
    fn steps(&mut self, steps: &[Step], mut facts: Facts, value: &str, conclusion: &str) -> String {
        let (zero, mut lines) = (D::constant(&0.into()).text, Vec::new());
        for (index, step) in steps.iter().enumerate() {
            let (mut letters, mut premises, mut proofs) = (Vec::new(), String::new(), String::new());
            let (mut sum, mut pattern, mut is_strict) = (Vec::new(), Vec::new(), false);
            let is_last = index + 1 == steps.len();
            let (scale, terms) = if is_last { in_integers(step.terms()) } else { (1.into(), step.terms().to_vec()) };
            for term in &terms {
                let weight = if let Term::Product { weight, .. } = term { weight.clone() } else { 1.into() };
                let Some(body) = self.body(term, &facts) else {
                    sum.push(D::constant(&weight).text);
                    pattern.push(D::constant(&weight).text);
                    is_strict = true;
                    continue;
                };
                let letter = format!("t{}", letters.len() + 1);
                let weight = if weight == 1 { String::new() } else { D::constant(&weight).text + " * " };
                sum.push(format!("{weight}({})", body.text));
                pattern.push(weight + &letter);
                premises += &format!("{letter} {} 0 -> ", body.relation.symbol());
                proofs += &format!("\n  {}", body.proof);
                is_strict |= body.is_strict();
                letters.push(letter);
            }
            let [sum, pattern] = [sum, pattern].map(|list| if list.is_empty() { vec![zero.clone()] } else { list });
            let (sum, pattern) = (sum.join("\n  + "), pattern.join(" + "));
            if !is_last {
                let (relation, name) = (Relation::inequality(is_strict), format!("s'{index}"));
                let lemma = self.lemmas.schema(
                    &letters,
                    &format!("{premises}{pattern} {} 0", relation.symbol()),
                    Tactic::Linear,
                );
                lines.push(D::binding(&name, &(lemma + &proofs)));
                facts.push((FactName::Step(index), Signed { text: format!("({sum})"), relation, proof: name }));
                continue;
            }
            let left = |p: &str| match value.is_empty() {
                true => zero.clone(),
                false if scale == 1 => p.into(),
                false => format!("{} * {p}", D::constant(&scale).text),
            };
            let identity = format!("{} =\n  {sum}", left(value));
            let identity = self.lemmas.about(self.names, &identity, Tactic::Ring);
            letters.extend((!value.is_empty()).then(|| "p".into()));
            let statement = format!("{premises}{} = {pattern} -> {conclusion}", left("p"));
            lines.push(format!("{}{proofs}\n  {identity}", self.lemmas.schema(&letters, &statement, Tactic::Linear)));
        }
        lines.join("\n")
    }
}
