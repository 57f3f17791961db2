//! Finds the permutations of the variables that leave a claim and its assumptions unchanged. A proof can be averaged
//! over them, so the search can work with whole orbits of terms and has far fewer equations.

use super::forms::{Code, exponents, variable};
use crate::derive::ordering::permutations;
use crate::kernel::{Fact, FactName, Term};
use crate::poly::Poly;

/// There are too many permutations of more variables.
const MOST_VARIABLES: usize = 5;

#[derive(Clone)]
pub struct Permutation {
    places: Vec<usize>,
    /// Each fact, and what it becomes.
    facts: Vec<(FactName, FactName)>,
}

impl Permutation {
    pub fn moved(&self, code: Code) -> Code {
        let place = |i: usize| self.places.get(i).copied().unwrap_or(i);
        exponents(code).into_iter().enumerate().map(|(i, exponent)| variable(place(i)) * Code::from(exponent)).sum()
    }

    pub fn image(&self, term: &Term) -> Term {
        let name = |name| self.facts.iter().find(|(own, _)| *own == name).map_or(name, |&(_, image)| image);
        term.clone().rewritten(&|p| p.renamed(&self.places), &name)
    }
}

/// The groups to try, largest first: all the symmetries, a largest cyclic subgroup, and the identity alone. Repeats are
/// left out.
pub fn groups(variables: usize, target: &Poly, facts: &[(FactName, Fact)]) -> Vec<Vec<Permutation>> {
    let kept = |places: Vec<usize>| {
        (target.renamed(&places) == *target).then_some(())?;
        let image = |(name, fact): &(FactName, Fact)| {
            let moved = Fact::new(fact.polynomial.renamed(&places), fact.relation);
            Some((*name, facts.iter().find(|(_, other)| *other == moved)?.0))
        };
        Some(Permutation { facts: facts.iter().map(image).collect::<Option<_>>()?, places })
    };
    let all = if variables <= MOST_VARIABLES { permutations(variables) } else { vec![(0..variables).collect()] };
    let whole: Vec<_> = all.into_iter().filter_map(kept).collect();
    let cycle = |generator: &Permutation| {
        let next = |last: &&Permutation| {
            let is_next = |other: &&Permutation| {
                last.places.iter().map(|&i| generator.places[i]).eq(other.places.iter().copied())
            };
            whole.iter().find(is_next).filter(|other| !other.places.is_sorted())
        };
        Vec::from_iter(std::iter::successors(whole.first(), next).cloned())
    };
    let longest = whole.iter().map(cycle).max_by_key(Vec::len).unwrap_or_default();
    let mut groups = vec![whole.clone(), longest, whole[..1].to_vec()];
    groups.dedup_by_key(|group| group.len());
    groups
}
