//! Removes an equation such as a·b·c = 1 by writing its variables as ratios: a = y/x, b = z/y and c = x/z.
//!
//! The claim becomes homogeneous, keeps a cyclic symmetry, and often has a far lower degree than it would with
//! c = 1/(a·b). The proof needs no new variable, since x = 1, y = a and z = a·b will do.

use std::ops::RangeInclusive;

use crate::budget::Search;
use crate::derive::Found;
use crate::derive::ordering::permutations;
use crate::derive::script::{Place, Script, line};
use crate::kernel::{Fact, FactName, Problem, Relation, Term};
use crate::poly::{Monomial, Poly};
use crate::presolve::reduction::identity_map;

/// The number of variables in the product. Every cyclic order of them is tried.
const FACTORS: RangeInclusive<usize> = 3..=6;

/// The variables of an equation which says that their product is 1.
fn factors_of(fact: &Fact) -> Option<Vec<usize>> {
    let variables = Vec::from_iter(fact.polynomial.variables());
    let product = Monomial::from_factors(variables.iter().map(|&variable| (variable, 1)));
    let expected = (Poly::term(product.clone(), 1) - Poly::constant(1)).scaled(&fact.polynomial.coefficient(&product));
    (fact.is_equation() && FACTORS.contains(&variables.len()) && fact.polynomial == expected).then_some(variables)
}

/// The substitution xᵢ = yᵢ₊₁/yᵢ around a cycle of variables. Each yᵢ takes the place of its xᵢ.
struct Cycle {
    variables: Vec<usize>,
    /// The monomial in the yᵢ that clears the denominators of the claim.
    clearing: Monomial,
}

impl Cycle {
    fn new(variables: Vec<usize>, claim: &Poly) -> Self {
        let mut cycle = Self { variables, clearing: Monomial::default() };
        let deepest = |(variable, previous): (usize, usize)| {
            let depths = claim.monomials().map(|m| m.exponent(variable).saturating_sub(m.exponent(previous)));
            (variable, depths.max().unwrap_or(0))
        };
        cycle.clearing =
            cycle.with_previous().map(deepest).fold(Monomial::default(), |m, (i, e)| m.with_exponent(i, e));
        cycle
    }

    /// Each variable, and the one before it.
    fn with_previous(&self) -> impl Iterator<Item = (usize, usize)> {
        let previous = self.variables.iter().cycle().skip(self.variables.len() - 1);
        self.variables.iter().copied().zip(previous.copied())
    }

    fn substituted(&self, claim: &Poly) -> Poly {
        claim.map_monomials(|m| {
            let exponent =
                |variable, previous| self.clearing.exponent(variable) + m.exponent(previous) - m.exponent(variable);
            Some(self.with_previous().fold(m.clone(), |new, (i, previous)| new.with_exponent(i, exponent(i, previous))))
        })
    }

    /// The product of the first so many variables, which is the value of that y.
    fn partial_product(&self, count: usize) -> Monomial {
        self.variables[..count].iter().fold(Monomial::default(), |product, &i| product.with_exponent(i, 1))
    }

    /// A monomial in the xᵢ that equals 1/`clearing`.
    fn inverse_of_clearing(&self) -> Option<Monomial> {
        let powers =
            self.variables.iter().enumerate().map(|(k, &i)| self.partial_product(k).pow(self.clearing.exponent(i)));
        let clearing = powers.fold(Monomial::default(), |product, power| product.times(&power));
        self.partial_product(self.variables.len()).pow(clearing.exponent(self.variables[0])).divided_by(&clearing)
    }
}

/// The other assumptions about those variables are left out, apart from their signs.
pub fn settle(problem: &Problem, subproblem: impl Fn(&Problem) -> Search<Option<Found>>) -> Search<Option<Found>> {
    let mut equations = problem.assumptions.iter().enumerate().filter(|_| !problem.goal.is_strict());
    let Some((equation, factors)) = equations.find_map(|(place, fact)| Some((place, factors_of(fact)?))) else {
        return Ok(None);
    };
    let sign_of = |&variable: &usize| {
        let is_sign = |fact: &Fact| !fact.is_equation() && fact.polynomial == Poly::variable(variable);
        Some((variable, problem.assumptions.iter().position(is_sign)?))
    };
    let Some(signs) = factors.iter().map(sign_of).collect::<Option<Vec<(usize, Place)>>>() else { return Ok(None) };
    let as_term = |monomial: &Monomial| {
        let times = |term: Term, &(i, place): &(usize, Place)| {
            term.times(FactName::Assumption(place), monomial.exponent(i).into())
        };
        signs.iter().fold(Term::constant(1), times)
    };

    let claim = &problem.goal.polynomial;
    let orders = permutations(factors.len()).into_iter().filter(|order| order[0] == 0);
    let cycles = orders.map(|order| Cycle::new(order.into_iter().map(|place| factors[place]).collect(), claim));
    let Some(cycle) = cycles.min_by_key(|cycle| cycle.clearing.degree()) else { return Ok(None) };

    let mut script = Script::refuting(problem);
    let is_unrelated = |&place: &Place| factors.iter().all(|&i| script[place].polynomial.degree_in(i) == 0);
    let mut from: Vec<_> = (0..script.negation()).filter(is_unrelated).collect();
    let mut in_ratios = script.problem(Fact::new(cycle.substituted(claim), Relation::NonNegative), &from);
    let mut images = identity_map(problem.variables);
    for (count, &variable) in cycle.variables.iter().enumerate() {
        images[variable] = Poly::term(cycle.partial_product(count), 1);
        from.push(script.sum(vec![as_term(&cycle.partial_product(count))]));
        in_ratios.assumptions.push(Fact::new(Poly::variable(variable), Relation::NonNegative));
    }
    let carried_back = |found: Found| {
        let lemma = script.lemma_under(images, &in_ratios, found.proof, from)?;
        let claim = as_term(&cycle.inverse_of_clearing()?).times(FactName::Assumption(lemma), 1);
        let negation = line(script.negation());
        let absurd = script.sum_modulo(Poly::default(), vec![claim, negation], equation)?;
        Some(Found { proof: script.close(absurd)?, ..found })
    };
    Ok(subproblem(&in_ratios)?.and_then(carried_back))
}
