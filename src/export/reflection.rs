//! What Coq and Lean share: a statement in ordinary notation, the same statement as data, and the proof as
//! data for the checker in each prelude.

use rug::{Integer, Rational};

use crate::kernel::{Fact, FactName, Problem, Proof, Relation, Step, Term, Verified};
use crate::poly::{Monomial, Poly};
use crate::syntax::graded;

/// How a language writes the leaves of an expression.
pub trait Dialect {
    /// What separates the items of a list.
    const SEPARATOR: &str;

    /// A non-negative integer, as data.
    fn natural(n: &Integer) -> String;

    /// A natural number that is an index or exponent.
    fn small(n: u64) -> String;

    fn variable(index: usize) -> String;

    /// A rational in ordinary notation, and as data that evaluates to exactly that.
    fn constant(c: &Rational) -> Expression;

    /// A signed integer, as data.
    fn coefficient(c: &Integer) -> String;
}

#[derive(Clone)]
pub struct Expression {
    pub text: String,
    pub data: String,
}

impl Expression {
    /// Applies a left-associative operator to a run of operands, in linear time.
    fn chain(first: Self, rest: Vec<(&str, &str, Self)>) -> Self {
        let mut data: String =
            rest.iter().rev().flat_map(|operand| ["(", operand.1, " "]).chain([&*first.data]).collect();
        let mut text = first.text;
        for (symbol, _, operand) in rest {
            text.extend([symbol, &operand.text]);
            data.extend([" ", &operand.data, ")"]);
        }
        Self { text, data }
    }

    pub fn bracketed(self) -> Self {
        Self { text: format!("({})", self.text), ..self }
    }
}

/// The polynomial in ordinary notation, given what each variable stands for.
pub fn expression<D: Dialect>(p: &Poly, variables: &[Expression]) -> Expression {
    let mut terms = graded(p).into_iter().enumerate().map(|(index, (monomial, c))| {
        let power = |(i, e): (usize, u32)| match variables[i].clone() {
            base if e == 1 => base,
            base => Expression {
                text: format!("{}^{e}", base.text),
                data: format!("(Pow {} {})", base.data, D::small(e.into())),
            },
        };
        let (negative, shown) = (c < 0, if index == 0 { c } else { c.abs() });
        let mut factors = (*shown.as_abs() != 1 || monomial.is_one())
            .then(|| D::constant(&shown))
            .into_iter()
            .chain(monomial.factors().map(power));
        let mut first = factors.next().unwrap_or_else(|| D::constant(&shown));
        if shown == -1 && !monomial.is_one() {
            first = Expression { text: format!("-{}", first.text), data: format!("(Opp {})", first.data) };
        }
        let product = Expression::chain(first, factors.map(|factor| (" * ", "Mul", factor)).collect());
        if negative { (" - ", "Sub", product) } else { (" + ", "Add", product) }
    });
    terms.next().map_or_else(|| D::constant(Rational::ZERO), |first| Expression::chain(first.2, terms.collect()))
}

pub fn fact<D: Dialect>(fact: &Fact, variables: &[Expression]) -> Expression {
    let sign = match fact.relation {
        Relation::NonNegative => "Nonneg",
        Relation::Positive => "Positive",
        Relation::Zero => "Zero",
    };
    let Expression { text, data } = expression::<D>(&fact.polynomial, variables);
    Expression { text: format!("{text} {} 0", fact.relation.symbol()), data: format!("({sign}, {data})") }
}

pub fn list<D: Dialect>(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(D::SEPARATOR))
}

fn polynomial<D: Dialect>(p: &Poly) -> String {
    let term = |(m, c): &(Monomial, Integer)| {
        format!(
            "({}, {})",
            D::coefficient(c),
            list::<D>(m.factors().map(|(i, e)| format!("({}, {})", D::variable(i), D::small(e.into()))))
        )
    };
    format!("(Poly {} {})", D::natural(p.denominator()), list::<D>(p.integer_terms().iter().map(term)))
}

fn weight<D: Dialect>(w: &Rational) -> String {
    format!("(Weight {} {})", D::natural(w.numer()), D::natural(w.denom()))
}

/// Adds by halves, which keeps the data shallow. Any index past the known facts is the fact 0 = 0.
fn sum<D: Dialect>(witnesses: &[String], known: usize) -> String {
    match witnesses {
        [] => format!("(Known {})", D::small(known as u64)),
        [only] => only.clone(),
        _ => {
            let (first, second) = witnesses.split_at(witnesses.len() / 2);
            format!("(Plus {}\n    {})", sum::<D>(first, known), sum::<D>(second, known))
        }
    }
}

/// The proof that the facts `known`, the newest last, cannot all hold. An identity for p adds up, with
/// the negated claim, to a contradiction.
fn refutation<D: Dialect>(proof: &Proof, mut known: Vec<FactName>) -> String {
    let steps = match proof {
        Proof::Identity(steps) | Proof::Contradiction(steps) => steps,
        Proof::Cases { split, nonnegative, negative } => {
            known.push(FactName::Case(known.iter().filter(|name| matches!(name, FactName::Case(_))).count()));
            return format!(
                "(Split {}\n  {}\n  {})",
                polynomial::<D>(split),
                refutation::<D>(nonnegative, known.clone()),
                refutation::<D>(negative, known)
            );
        }
        _ => return String::new(),
    };
    let reference = |known: &[FactName], name| {
        format!("(Known {})", D::small(known.iter().rev().position(|&other| other == name).unwrap_or(0) as u64))
    };
    let mut text = String::new();
    for (index, step) in steps.iter().enumerate() {
        let term = |term: &Term| match term {
            Term::Multiple { factor, of } => {
                format!("(Multiple {} {})", polynomial::<D>(factor), reference(&known, *of))
            }
            Term::Product { weight: w, square, times } => {
                let powers = times.iter().map(|&(name, e)| {
                    if e == 1 {
                        reference(&known, name)
                    } else {
                        format!("(Power {} {})", reference(&known, name), D::small(e))
                    }
                });
                let factors = square.iter().map(|square| format!("(Square {})", polynomial::<D>(square))).chain(powers);
                factors
                    .reduce(|a, b| format!("(Times {b} {a})"))
                    .map_or(weight::<D>(w), |product| format!("(Times {} {product})", weight::<D>(w)))
            }
        };
        let total = sum::<D>(&step.terms().iter().map(term).collect::<Vec<_>>(), known.len());
        text += &match step {
            Step::Sum(_) => format!("(Have {total}\n  "),
            Step::Zero { root, power, .. } => {
                format!("(Have (Root {} {} {total})\n  ", polynomial::<D>(root), D::small(*power))
            }
        };
        known.push(FactName::Step(index));
    }
    let last = reference(&known, FactName::Step(steps.len() - 1));
    let absurd = if matches!(proof, Proof::Identity(_)) {
        format!("(Plus {last} {})", reference(&known, FactName::Negation))
    } else {
        last
    };
    format!("{text}(Absurd {absurd}){}", ")".repeat(steps.len()))
}

/// The arguments of the prelude's theorem `sound`, after the environment.
pub struct Goal {
    pub known: String,
    pub fact: String,
    pub proof: String,
}

pub enum Argument {
    Proof(Goal),
    /// A point, each assumption at that point, the claim's polynomial there, and the negated claim.
    Counterexample {
        point: Vec<String>,
        assumptions: Vec<Goal>,
        polynomial: String,
        negation: Goal,
    },
}

pub fn argument<D: Dialect>(part: &Verified, variables: &[Expression]) -> Argument {
    let (Problem { goal, assumptions, .. }, proof) = (&part.claim().problem, &part.certificate().proof);
    let Proof::Point(point) = proof else {
        let names = (0..assumptions.len()).rev().map(FactName::Assumption).chain([FactName::Negation]);
        let known = list::<D>(assumptions.iter().map(|a| fact::<D>(a, variables).data));
        return Argument::Proof(Goal {
            known,
            fact: fact::<D>(goal, variables).data,
            proof: refutation::<D>(proof, names.collect()),
        });
    };
    let values: Vec<_> = point.iter().map(|x| D::constant(x).bracketed()).collect();
    let closed = |fact: String, value: Rational| {
        let proof = Proof::Identity(vec![Step::Sum(Vec::from_iter((value > 0).then(|| Term::constant(value))))]);
        Goal { known: "[]".into(), fact, proof: refutation::<D>(&proof, vec![FactName::Negation]) }
    };
    Argument::Counterexample {
        assumptions: assumptions
            .iter()
            .map(|a| closed(fact::<D>(a, &values).data, a.polynomial.value_at(point)))
            .collect(),
        polynomial: expression::<D>(&goal.polynomial, &values).data,
        negation: closed(format!("(negation {})", fact::<D>(goal, &values).data), -goal.polynomial.value_at(point)),
        point: values.into_iter().map(|value| value.text).collect(),
    }
}

/// A term of an identity that is short enough to write out for ordinary tactics.
pub enum Readable<'a> {
    /// A weight, times a square, times at most one inequality.
    Product(&'a Rational, Option<&'a Poly>, Option<usize>),
    Multiple(&'a Poly, usize),
}

pub fn readable(part: &Verified) -> Option<Vec<Readable<'_>>> {
    let (Proof::Identity(steps), problem) = (&part.certificate().proof, &part.claim().problem) else { return None };
    let is_small = |p: &Poly| p.len() <= 8 && p.degree() <= 6 && p.bits().max(p.denominator().significant_bits()) <= 32;
    let [Step::Sum(sum)] = &steps[..] else { return None };
    ((1..=6).contains(&sum.len())
        && part.certificate().size().bits <= 32
        && problem.facts().all(|fact| is_small(&fact.polynomial)))
    .then_some(())?;
    sum.iter()
        .map(|term| match term {
            Term::Multiple { factor, of: FactName::Assumption(i) } => Some(Readable::Multiple(factor, *i)),
            Term::Product { weight, square, times } if square.as_ref().is_none_or(is_small) => match times[..] {
                [] => Some(Readable::Product(weight, square.as_ref(), None)),
                [(FactName::Assumption(i), 1)] if !problem.assumptions[i].is_equation() => {
                    Some(Readable::Product(weight, square.as_ref(), Some(i)))
                }
                _ => None,
            },
            _ => None,
        })
        .collect()
}

impl Readable<'_> {
    /// The term in ordinary notation, and the part of it after the weight.
    pub fn text<D: Dialect>(&self, problem: &Problem, variables: &[Expression]) -> (String, String) {
        let show = |p: &Poly| expression::<D>(p, variables).bracketed().text;
        let (front, rest): (_, Vec<_>) = match *self {
            Self::Multiple(factor, i) => (None, vec![show(factor), show(&problem.assumptions[i].polynomial)]),
            Self::Product(weight, square, fact) => {
                let factors = square
                    .map(|s| show(s) + "^2")
                    .into_iter()
                    .chain(fact.map(|i| show(&problem.assumptions[i].polynomial)));
                (Some(D::constant(weight).text), factors.collect())
            }
        };
        let body = rest.join(" * ");
        (
            front
                .into_iter()
                .chain((!rest.is_empty()).then(|| if rest.len() > 1 { format!("({body})") } else { body.clone() }))
                .collect::<Vec<_>>()
                .join(" * "),
            body,
        )
    }
}
