//! The entry to shortening. It tidies the proof, and then searches for a short one of each shape in turn: an identity,
//! an identity for the claim times a multiplier, and a contradiction. The shortest proof is kept.

use super::sparse::{Effort, Wanted};
use super::tidy::{Known, length};
use crate::budget::{Budget, Search};
use crate::derive::Derivation;
use crate::derive::origin::{at_origin, at_the_corner};
use crate::kernel::{Fact, FactName, Problem, Proof, Relation, Term};
use crate::poly::{Poly, monomial_count};

/// How much is spent on shortening a proof.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Brevity {
    /// A few milliseconds.
    #[default]
    Short,
    /// About a second.
    Shortest,
}

const SHORT: Effort = Effort {
    monomials: 130,
    atoms: 2000,
    atoms_to_a_monomial: 12,
    work: 45_000_000,
    idle_programs: 6,
    idle_vertices: 60,
    finalists: 1,
    is_thorough: false,
};
const SHORTEST: Effort = Effort {
    monomials: 250,
    atoms: 12_000,
    atoms_to_a_monomial: 250,
    work: 1_500_000_000,
    idle_programs: usize::MAX,
    idle_vertices: usize::MAX,
    finalists: 20,
    is_thorough: true,
};
/// By default, the search is skipped for a proof with at most this many terms, and numbers of at most `FEW_BITS` bits.
const FEW_TERMS: usize = 4;
const FEW_BITS: u32 = 8;
/// A claim with more variables or longer coefficients was not made for people to read.
const MOST_VARIABLES: usize = 12;
const MOST_CLAIM_BITS: u32 = 40;
const MOST_DEGREE: u32 = 24;
/// A proof with more terms than this is not tidied, though a shorter one may still replace it.
const MOST_TIDIED_TERMS: usize = 300;

struct Shortener<'a> {
    known: Known<'a>,
    best: Proof,
    /// The length of the best proof, as far as a reader has to follow it.
    length: u64,
    effort: Effort,
    budget: &'a Budget,
}

pub fn is_worth_shortening(problem: &Problem, proof: &Proof) -> bool {
    let is_small = |fact: &Fact| fact.polynomial.degree() <= MOST_DEGREE && fact.polynomial.bits() <= MOST_CLAIM_BITS;
    problem.variables <= MOST_VARIABLES && problem.facts().all(is_small) && proof.is_derivation()
}

pub fn shortened(problem: &Problem, proof: Proof, brevity: Brevity, budget: &Budget) -> Search<Proof> {
    let is_plain = |proof: &Proof| {
        let terms = proof.terms();
        terms.len() <= FEW_TERMS && terms.iter().filter_map(|term| term.polynomial()).all(|p| p.bits() <= FEW_BITS)
    };
    budget.begin(format_args!("shortening the proof"))?;
    let known = Known::new(problem);
    let best = if proof.terms().len() <= MOST_TIDIED_TERMS { known.tidied(proof, budget)? } else { proof };
    // In one variable the methods already give short proofs, in less time than this search would take.
    if brevity == Brevity::Short && (problem.occurring().len() < 2 || is_plain(&best)) {
        return Ok(best);
    }
    let effort = if brevity == Brevity::Short { SHORT } else { SHORTEST };
    if monomial_count(problem.variables, problem.goal.polynomial.degree()) > effort.monomials {
        return Ok(best);
    }
    let mut search = Shortener { known, length: length(best.terms()), best, effort, budget };
    search.run()?;
    Ok(search.best)
}

impl Shortener<'_> {
    fn run(&mut self) -> Search<()> {
        let Problem { goal, assumptions, .. } = self.known.problem;
        let flat = match &self.best {
            Proof::Identity(steps) | Proof::Contradiction(steps) => self.known.flattened(steps).unwrap_or_default(),
            _ => Vec::new(),
        };
        let (is_identity, own_degree) = (matches!(self.best, Proof::Identity(_)), goal.polynomial.degree());
        let degree = flat.iter().map(|term| self.known.value(term).degree()).max().unwrap_or(0);
        let (terms, start) = (if is_identity { &flat[..] } else { &[] }, self.length);

        for degree in own_degree.max(1)..=if terms.is_empty() { own_degree + 1 } else { degree } {
            let sum = self.sum(goal.polynomial.clone(), goal.is_strict(), degree, terms, None)?;
            self.offer(sum.map(|sum| Derivation::default().identity(sum)));
            if self.length < start && !self.effort.is_thorough {
                break;
            }
        }
        if !is_identity && self.length == start && !goal.is_strict() {
            self.with_multiplier()?;
        }
        if self.length == start && (!is_identity || degree > own_degree + 1) {
            let lowest = assumptions.iter().map(|fact| fact.polynomial.degree()).fold(own_degree, u32::max).max(1);
            for degree in lowest..=lowest + 1 {
                let sum = self.sum(Poly::constant(-1), false, degree, &[], Some(goal.negated()))?;
                self.offer(sum.map(|sum| Derivation::default().contradiction([sum, vec![Term::constant(1)]].concat())));
            }
        }
        Ok(())
    }

    fn offer(&mut self, proof: Option<Proof>) {
        if let Some(proof) = proof.filter(|proof| length(proof.terms()) < self.length) {
            (self.length, self.best) = (length(proof.terms()), proof);
        }
    }

    fn sum(
        &mut self,
        target: Poly,
        is_strict: bool,
        degree: u32,
        found: &[Term],
        negation: Option<Fact>,
    ) -> Search<Option<Vec<Term>>> {
        let assumptions = (0..).map(FactName::Assumption).zip(self.known.problem.assumptions.iter().cloned());
        let facts = assumptions.chain(negation.map(|fact| (FactName::Negation, fact))).collect();
        let wanted =
            Wanted { known: &self.known, facts, target, is_strict, found, most_terms: self.best.terms().len() };
        // Each search that finds something leaves half as much to the next.
        let sum = wanted.search(degree, self.effort, self.budget)?;
        self.effort.work /= 1 + i64::from(sum.is_some());
        Ok(sum)
    }

    /// Looks for h·p = S, where h is the sum of the variables if each is non-negative, and otherwise of their squares.
    /// With n = −p, the contradiction is h·n + S = 0.
    fn with_multiplier(&mut self) -> Search<()> {
        let problem = self.known.problem;
        let (p, variables) = (&problem.goal.polynomial, problem.goal.polynomial.variables());
        let sign = |variable: usize| {
            let is_own = |fact: &Fact| fact.relation != Relation::Zero && fact.polynomial == Poly::variable(variable);
            problem.assumptions.iter().position(is_own).map(FactName::Assumption)
        };
        let signs: Option<Vec<_>> = variables.iter().map(|&variable| sign(variable).map(Term::fact)).collect();
        let squares = || variables.iter().map(|&variable| Term::square(1, Poly::variable(variable))).collect();
        let mut parts = signs.clone().unwrap_or_else(squares);
        parts.extend((!p.is_homogeneous()).then(|| Term::constant(1)));
        let h = Poly::sum(parts.iter().map(|part| self.known.value(part)));
        let Some(mut sum) = self.sum(&h * p, false, h.degree() + p.degree(), &[], None)? else { return Ok(()) };
        if parts.iter().any(|part| self.known.is_strict(part)) {
            sum.extend(parts.into_iter().map(|part| part.times(FactName::Negation, 1)));
            self.offer(Some(Derivation::default().contradiction(sum)));
            return Ok(());
        }
        let at_zero = match signs {
            Some(_) => at_the_corner(p, &h, |variable| sign(variable).unwrap_or(FactName::Negation)),
            None => (p.degree() >= 2).then(|| at_origin(p, &h)),
        };
        sum.push(Term::fact(FactName::Case(0)).times(FactName::Negation, 1));
        if let Some(at_zero) = at_zero.filter(|_| length(&sum) < self.length) {
            self.length = length(&sum);
            self.best = Proof::cases(-h, at_zero, Derivation::default().contradiction(sum));
        }
        Ok(())
    }
}
