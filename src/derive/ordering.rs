//! Proves a symmetric claim for one order of its variables, and renames that proof for each order that a symmetry leads to.
//!
//! This is "without loss of generality, a ≥ b ≥ c". The kernel has no such rule, so the proof is a tree of cases that
//! sorts the variables, with a copy at each leaf.

use std::ops::RangeInclusive;

use super::found::Found;
use crate::budget::Search;
use crate::kernel::{Fact, FactName, Problem, Proof, Relation, Verdict};
use crate::poly::Poly;

/// The symmetries are found by trying every permutation of at most so many variables.
const MOST_PERMUTED: usize = 5;
/// How many variables are sorted. Five would need 120 copies of the proof.
const SORTED: RangeInclusive<usize> = 2..=4;

/// All the permutations of 0, …, count − 1. The identity comes first.
pub fn permutations(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |shorter, last| {
        let inserted = |places: &[usize], at: usize| [&places[..at], &[last], &places[at..]].concat();
        shorter.iter().flat_map(|places| (0..=last).rev().map(|at| inserted(places, at))).collect()
    })
}

/// A variable that an equation defines from earlier ones, as that of a root does. It moves with its equation.
#[derive(Clone, Copy)]
pub struct Defined {
    pub variable: usize,
    pub equation: usize,
}

/// A permutation of the variables that keeps the goal, and permutes the assumptions.
struct Symmetry {
    variables: Vec<usize>,
    assumptions: Vec<usize>,
}

impl Symmetry {
    /// The symmetry that moves the free variables as `variables` does, if there is one.
    fn extending(mut variables: Vec<usize>, defined: &[Defined], problem: &Problem) -> Option<Self> {
        let equation = |of: &Defined| &problem.assumptions[of.equation].polynomial;
        for own in defined {
            defined.iter().find(|other| {
                variables[own.variable] = other.variable;
                equation(own).renamed(&variables) == *equation(other)
            })?;
        }
        let image = |fact: &Fact| Fact::new(fact.polynomial.renamed(&variables), fact.relation);
        let place_of_image = |fact| {
            let moved = image(fact);
            problem.assumptions.iter().position(|other| *other == moved)
        };
        let assumptions = problem.assumptions.iter().map(place_of_image).collect::<Option<_>>()?;
        (image(&problem.goal) == problem.goal).then_some(Self { variables, assumptions })
    }
}

/// The case `larger` ≥ `smaller`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Comparison {
    larger: usize,
    smaller: usize,
}

impl Comparison {
    fn difference(self) -> Poly {
        Poly::variable(self.larger) - Poly::variable(self.smaller)
    }

    /// Those of the neighbours in an order.
    fn along(order: &[usize]) -> impl Iterator<Item = Self> {
        order.windows(2).map(|pair| Self { larger: pair[0], smaller: pair[1] })
    }
}

/// A proof for one order, which lists the variables from the largest down.
struct Proved {
    order: Vec<usize>,
    found: Found,
}

pub struct Orders<'a> {
    problem: &'a Problem,
    symmetries: Vec<Symmetry>,
    /// The free variables that some symmetry moves.
    moved: Vec<usize>,
    proved: Vec<Proved>,
}

impl<'a> Orders<'a> {
    /// `None` if the problem has no symmetry, or too many variables to sort.
    pub fn of(problem: &'a Problem, defined: &[Defined]) -> Option<Self> {
        let is_free = |variable: &usize| defined.iter().all(|other| other.variable != *variable);
        let free = Vec::from_iter(problem.occurring().into_iter().filter(is_free));
        if free.len() > MOST_PERMUTED {
            return None;
        }
        let symmetry = |permutation: Vec<usize>| {
            let mut variables = Vec::from_iter(0..problem.variables);
            free.iter().zip(permutation).for_each(|(&variable, place)| variables[variable] = free[place]);
            Symmetry::extending(variables, defined, problem)
        };
        let symmetries: Vec<_> = permutations(free.len()).into_iter().filter_map(symmetry).collect();
        let is_moved = |&variable: &usize| symmetries.iter().any(|symmetry| symmetry.variables[variable] != variable);
        let moved: Vec<_> = free.iter().copied().filter(is_moved).collect();
        SORTED.contains(&moved.len()).then_some(Self { problem, symmetries, moved, proved: Vec::new() })
    }

    /// Calls `settle` once for each kind of order, on the problem with that order as further assumptions.
    pub fn settle(mut self, mut settle: impl FnMut(&Problem) -> Search<Option<Found>>) -> Search<Option<Found>> {
        for permutation in permutations(self.moved.len()) {
            let order: Vec<_> = permutation.into_iter().map(|place| self.moved[place]).collect();
            if self.source_of(&order).is_some() {
                continue;
            }
            let mut ordered = self.problem.clone();
            let facts = Comparison::along(&order).map(|pair| Fact::new(pair.difference(), Relation::NonNegative));
            ordered.assumptions.extend(facts);
            match settle(&ordered)? {
                Some(found) if found.proof.is_derivation() => self.proved.push(Proved { order, found }),
                other => return Ok(other.filter(|found| found.proof.verdict() == Verdict::Refuted)),
            }
        }
        let proof = self.sorting(self.moved[..1].to_vec(), 0, &[]);
        Ok(proof.zip(self.proved.pop()).map(|(proof, last)| Found { proof, ..last.found }))
    }

    /// An order that is proved, and a symmetry that takes it to this one.
    fn source_of(&self, order: &[usize]) -> Option<(&Proved, &Symmetry)> {
        let mut pairs = self.proved.iter().flat_map(|proved| self.symmetries.iter().map(move |other| (proved, other)));
        pairs.find(|(proved, symmetry)| proved.order.iter().map(|&i| &symmetry.variables[i]).eq(order))
    }

    /// The tree of an insertion sort. The variable at `rising` is on its way up, and the others are in order.
    fn sorting(&self, mut order: Vec<usize>, rising: usize, cases: &[Comparison]) -> Option<Proof> {
        if rising == 0 {
            let Some(&next) = self.moved.get(order.len()) else { return self.leaf(&order, cases) };
            let last = order.len();
            order.push(next);
            return self.sorting(order, last, cases);
        }
        let stays = Comparison { larger: order[rising - 1], smaller: order[rising] };
        let rises = Comparison { larger: stays.smaller, smaller: stays.larger };
        let in_place = self.sorting(order.clone(), 0, &[cases, &[stays]].concat())?;
        order.swap(rising - 1, rising);
        let higher = self.sorting(order, rising - 1, &[cases, &[rises]].concat())?;
        Some(Proof::cases(stays.difference(), in_place, higher))
    }

    /// A sort has compared each pair of neighbours, so the cases hold the facts that the proof assumed.
    fn leaf(&self, order: &[usize], cases: &[Comparison]) -> Option<Proof> {
        let (proved, symmetry) = self.source_of(order)?;
        let mut names: Vec<_> = symmetry.assumptions.iter().copied().map(FactName::Assumption).collect();
        for pair in Comparison::along(order) {
            names.push(FactName::Case(cases.iter().position(|case| *case == pair)?));
        }
        let name = |name| match name {
            FactName::Assumption(index) => names[index],
            FactName::Case(depth) => FactName::Case(cases.len() + depth),
            _ => name,
        };
        Some(proved.found.proof.clone().rewritten(&|p| p.renamed(&symmetry.variables), &name))
    }
}
