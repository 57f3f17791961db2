//! The state of a proof with roots: a [`Script`] of the facts so far, and the means to extend it. It proves that a
//! polynomial is non-negative, by known factors or as a subproblem, and reduces sums modulo the equations of the roots.

use std::collections::BTreeMap;

use super::product::Product;
use super::root::{Division, Root};
use super::samples::Care;
use crate::budget::{Budget, Search};
use crate::derive::Found;
use crate::derive::script::{Place, Script};
use crate::kernel::{Fact, FactName, Problem, Relation, Term};
use crate::methods::vanishing::{evident_term, signs_of_variables};
use crate::poly::Poly;

/// The highest degree that removing the roots may reach. No route finishes much above this.
pub const MOST_DEGREE: u32 = 48;

/// How much effort a subproblem deserves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Little: it asks for a sign, which is either easy to prove or false.
    Sign,
    /// Only the routes that expand it, which fail quickly: it is stronger than the claim, and may well be false.
    Expansion,
    /// Full effort: it is what the claim has been reduced to.
    Claim,
}

pub type Subproblem<'a> = &'a dyn Fn(&Problem, Need) -> Search<Option<Found>>;

/// A function that goes on to refute the fact at a place.
pub type Next = fn(Work<'_>, Place) -> Search<Option<Found>>;

#[derive(Clone)]
pub struct Work<'a> {
    pub script: Script,
    /// Inner roots come first.
    pub roots: Vec<Root>,
    /// For each root, its coefficient as a product of positive facts.
    pub coefficients: Vec<Product>,
    /// The facts without roots that every subproblem may assume. Those in `spare` go only to strict subproblems.
    pub context: Vec<Place>,
    pub spare: Vec<Place>,
    /// The facts that are tried as factors of a polynomial whose sign is wanted.
    pub factors: Vec<Place>,
    /// For a fact p ≥ 0, the place of p > 0.
    pub stronger: BTreeMap<Place, Place>,
    /// The number of the problem's own assumptions, which have the first places.
    assumptions: usize,
    /// Every fact that was given or supposed.
    pub premises: Vec<Place>,
    pub care: Care,
    pub subproblem: Subproblem<'a>,
    pub budget: &'a Budget,
}

impl<'a> Work<'a> {
    /// The start of the work. The `spare` assumptions are left out of subproblems that are not strict.
    pub fn new(
        problem: &Problem,
        roots: Vec<Root>,
        spare: &[Place],
        subproblem: Subproblem<'a>,
        budget: &'a Budget,
    ) -> Self {
        let script = Script::refuting(problem);
        let given = 0..script.negation();
        let mut work = Self {
            roots,
            coefficients: Vec::new(),
            context: Vec::new(),
            spare: Vec::new(),
            factors: given.clone().filter(|&place| !script[place].is_equation()).collect(),
            stronger: BTreeMap::new(),
            assumptions: problem.assumptions.len(),
            premises: script.all(),
            script,
            care: Care::Plain,
            subproblem,
            budget,
        };
        let plain = given.filter(|&place| !work.has_roots(&work.script[place].polynomial));
        (work.spare, work.context) = plain.partition(|place| spare.contains(place));
        work
    }

    /// Whether every root in a polynomial is a constant.
    pub fn has_only_constant_roots(&self, p: &Poly) -> bool {
        self.roots.iter().all(|root| root.constant_value().is_some() || p.degree_in(root.variable) == 0)
    }

    pub fn has_roots(&self, p: &Poly) -> bool {
        self.roots.iter().any(|root| p.degree_in(root.variable) > 0)
    }

    pub fn value(&self, product: &Product) -> Poly {
        self.script.value(&[product.term()])
    }

    pub fn degree(&self, product: &Product) -> i64 {
        product
            .powers
            .iter()
            .map(|(&place, exponent)| i64::from(self.script[place].polynomial.degree()) * exponent)
            .sum()
    }

    /// Makes a new fact available to later lemmas.
    pub fn note(&mut self, place: Place) {
        let p = &self.script[place].polynomial;
        if p.degree() > 0 && !self.has_roots(p) && self.evident(p).is_none() {
            self.context.push(place);
        }
        self.factors.push(place);
    }

    /// The terms of p, if each of its monomials is plainly non-negative.
    pub fn evident(&self, p: &Poly) -> Option<Vec<Term>> {
        let places: Vec<_> = self.factors.iter().chain(self.stronger.values()).copied().collect();
        let signs = signs_of_variables(&self.script, &places);
        p.terms().map(|(monomial, c)| evident_term(monomial, c, &signs, &self.script)).collect()
    }

    /// The known factors of a polynomial that is not zero, and the rest.
    pub fn factored(&self, p: &Poly) -> (Product, Poly) {
        let (mut product, mut rest, mut factors) = (Product::constant(1), p.clone(), self.factors.clone());
        factors.sort_by_key(|&place| (self.script[place].polynomial.degree(), !self.script[place].is_strict()));
        for place in factors {
            let factor = &self.script[place].polynomial;
            while factor.degree() > 0
                && let Some(quotient) = rest.divided_by(factor)
            {
                (product, rest) = (product.times(&Product::fact(place)), quotient);
            }
        }
        let (content, primitive) = rest.primitive();
        (product.times(&Product::constant(content)), primitive)
    }

    fn prove(&mut self, goal: Fact, mut from: Vec<Place>, need: Need) -> Search<Option<Place>> {
        from.sort_unstable();
        from.dedup();
        let found = (self.subproblem)(&self.script.problem(goal.clone(), &from), need)?;
        Ok(found.filter(|found| found.proof.is_derivation()).map(|found| self.script.lemma(goal, found.proof, from)))
    }

    /// The polynomial as a product of facts, if it can be shown not to be negative.
    pub fn nonnegative(&mut self, p: &Poly, need: Need) -> Search<Option<Product>> {
        if p.is_zero() {
            return Ok(Some(Product::constant(0)));
        }
        let (product, rest) = self.factored(p);
        if rest == Poly::constant(1) {
            return Ok(Some(product));
        }
        let goal = Fact::new(rest.clone(), Relation::NonNegative);
        let place = match self.evident(&rest) {
            Some(terms) => Some(self.script.sum_of_value(rest, terms)),
            None if self.has_roots(&rest) && self.has_only_constant_roots(&rest) => {
                self.prove(goal, self.with_constants(), need)?
            }
            None if self.has_roots(&rest) => self.prove(goal, self.with_roots(), Need::Sign)?,
            None => self.prove(goal, self.context.clone(), need)?,
        };
        self.factors.extend(place);
        Ok(place.map(|place| product.times(&Product::fact(place))))
    }

    /// The context, with what defines the roots.
    fn with_roots(&self) -> Vec<Place> {
        let signs = signs_of_variables(&self.script, &self.premises);
        let own =
            self.roots.iter().flat_map(|root| signs.get(&root.variable).copied().into_iter().chain([root.equation]));
        own.chain(self.context.iter().copied()).collect()
    }

    /// The context, with the assumptions whose roots are all constants.
    fn with_constants(&self) -> Vec<Place> {
        let is_about_constants = |&place: &Place| {
            let p = &self.script[place].polynomial;
            self.has_roots(p) && self.has_only_constant_roots(p) && !self.spare.contains(&place)
        };
        (0..self.assumptions).filter(is_about_constants).chain(self.context.iter().copied()).collect()
    }

    /// The same product, with each factor shown to be positive. Where a factor can vanish, the claim is proved directly
    /// on its zeros, which leaves the case where it does not.
    pub fn strict(&mut self, product: &Product) -> Search<Option<Product>> {
        let mut result = Product::constant(&product.weight);
        for (&place, &exponent) in &product.powers {
            let Some(strict) = self.strict_fact(place)? else { return Ok(None) };
            self.stronger.insert(place, strict);
            result = result.times(&Product::fact(strict).pow(exponent));
        }
        Ok(Some(result).filter(|result| result.weight > 0))
    }

    pub fn strict_fact(&mut self, place: Place) -> Search<Option<Place>> {
        if self.script[place].is_strict() || self.stronger.contains_key(&place) {
            return Ok(Some(*self.stronger.get(&place).unwrap_or(&place)));
        }
        let goal = Fact::new(self.script[place].polynomial.clone(), Relation::Positive);
        if let Some(terms) =
            self.evident(&goal.polynomial).filter(|terms| terms.iter().any(|term| self.script.is_strict(term)))
        {
            return Ok(Some(self.script.sum(terms)));
        }
        if !self.has_roots(&goal.polynomial)
            && let Some(strict) = self.prove(goal.clone(), [&self.context[..], &self.spare].concat(), Need::Sign)?
        {
            return Ok(Some(strict));
        }
        let (mut inner, from) = (self.script.for_lemma(&goal), self.script.all());
        let facts = [&self.premises[..], &[inner.negation()]].concat();
        let absurd = Fact::new(Poly::constant(-1), Relation::NonNegative);
        let found = (self.subproblem)(&inner.problem(absurd.clone(), &facts), Need::Sign)?;
        let Some(found) = found.filter(|found| found.proof.is_derivation()) else { return Ok(None) };
        let last = inner.lemma(absurd, found.proof, facts);
        Ok(inner.close(last).map(|proof| self.script.lemma(goal, proof, from)))
    }

    /// A positive multiple of the sum, in which the equation of each root has removed all powers sᵏ and above.
    pub fn reduced(&mut self, terms: Vec<Term>) -> Place {
        let mut place = self.script.sum(terms);
        for (root, coefficient) in self.roots.iter().zip(&self.coefficients).rev() {
            if self.script[place].polynomial.degree_in(root.variable) >= root.index {
                let Division { exponent, remainder, quotient } = root.divide(&self.script[place].polynomial);
                let scaled = coefficient.pow(exponent).times(&Product::fact(place)).term();
                place = self.script.sum_of_value(
                    remainder,
                    vec![scaled, Term::multiple(-quotient, FactName::Assumption(root.equation))],
                );
            }
        }
        place
    }

    /// Work on the contradiction that proves a lemma. Its negation is the last fact.
    pub fn for_lemma(&self, lemma: &Fact) -> Self {
        let mut inner = Self { script: self.script.for_lemma(lemma), ..self.clone() };
        inner.premises.push(inner.script.negation());
        inner
    }
}
