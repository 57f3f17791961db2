//! Proves a claim that is symmetric in many variables, by a semidefinite program whose size does not depend on their number.
//!
//! The average of a proof over all permutations is a proof, so a sum need only match the claim on average.
//! A symmetric sum of squares of degree 2d is the average of squares that single out at most d variables.
//! Squares with different numbers of such labels go to different blocks. The last step writes each average out.

use std::collections::{BTreeMap, BTreeSet};

use rug::Rational;
use rustc_hash::FxHashMap;

use crate::algebra::linear::null_space;
use crate::budget::{self, Budget, Search};
use crate::choices::method::Method;
use crate::derive::{Derivation, Found};
use crate::gram::block::{Block, Equations};
use crate::gram::generators::{Generator, Named, square_free_products};
use crate::gram::hierarchy::Hierarchy;
use crate::gram::putinar::{Attempt, Tried};
use crate::gram::symmetry::Symmetry;
use crate::kernel::{FactName, Problem, Term};
use crate::poly::{Monomial, Poly};

/// The limits on the number of facts in a product that are tried, and the most labels in such a product.
const FACTS_IN_A_PRODUCT: [usize; 2] = [1, 3];
const MOST_LABELS_OF_FACTS: usize = 3;
/// The most monomials that one basis is chosen from, and the most entries in all Gram matrices.
const MOST_MONOMIALS: usize = 120;
const MOST_ENTRIES: usize = 4000;
/// A proof with more terms than this is not written out.
const MOST_TERMS: f64 = 4e6;

/// Which squares a proof may have. Each is tried only if the one before fails, as it gives longer proofs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Squares {
    /// Those in at most so many variables of the classes, counting the labels of the facts that they multiply.
    Local(usize),
    /// Those in the power means, and in at most so many labels.
    Labelled(u32),
}

impl Squares {
    /// Those for a proof of this degree. A power mean is written out with a term for each variable, and squaring that
    /// costs more than one more label does.
    fn in_turn(degree: u32) -> impl Iterator<Item = Self> {
        let labelled = (2..=degree / 2).map(Self::Labelled);
        [Self::Local(1), Self::Local(2), Self::Labelled(1), Self::Local(3)].into_iter().chain(labelled)
    }
}

struct Reduced<'a> {
    problem: &'a Problem,
    symmetry: &'a Symmetry,
    /// The inequalities whose labels are among the first of their classes. Each orbit has one of them.
    facts: Vec<Named>,
    /// The labels of each of those.
    labels: BTreeMap<FactName, BTreeSet<usize>>,
    negation: Block,
    budget: &'a Budget,
}

pub fn prove(problem: &Problem, symmetry: &Symmetry, budget: &Budget) -> Search<Option<Found>> {
    let mut hierarchy = Hierarchy::of(problem, budget);
    let (mut equations, mut facts) =
        (Equations { symmetry: Some(symmetry.clone()), ..Equations::default() }, Vec::new());
    let mut labels_of_facts = BTreeMap::new();
    let is_early = |x: &usize| symmetry.classes.iter().any(|class| class[..MOST_LABELS_OF_FACTS].contains(x));
    for (index, fact) in problem.assumptions.iter().enumerate().filter(|(_, fact)| fact.polynomial.degree() > 0) {
        let (name, labels) = (FactName::Assumption(index), symmetry.labels(&fact.polynomial));
        if fact.is_equation() && labels.is_empty() {
            equations.names.push(name);
            equations.polynomials.push(symmetry.average(&fact.polynomial));
        } else if !fact.is_equation() && labels.iter().all(is_early) {
            facts.push(Named { name, fact: fact.clone() });
            labels_of_facts.insert(name, labels);
        }
    }
    hierarchy.equations = equations;
    let Generator { polynomial, term, .. } =
        Generator::one().times(&Named { name: FactName::Negation, fact: problem.goal.negated() });
    let negation = Block { factor: symmetry.average(&polynomial), term, basis: vec![Poly::constant(1)] };
    let reduced = Reduced { problem, symmetry, facts, labels: labels_of_facts, negation, budget };

    let (lowest, mut tried) = (problem.goal.polynomial.degree().max(1).next_multiple_of(2), Tried::default());
    for degree in [lowest, lowest + 2] {
        for squares in Squares::in_turn(degree) {
            for facts_in_a_product in FACTS_IN_A_PRODUCT {
                let Some(blocks) = reduced.blocks(degree, facts_in_a_product, squares) else { continue };
                let level = hierarchy.identity(degree, facts_in_a_product);
                if let Some(solved) =
                    budget::attempt(Attempt::new(&hierarchy, level, &mut tried).in_f64(blocks))?.flatten()
                {
                    return Ok(reduced
                        .written_out(solved.sum)?
                        .map(|sum| Derivation::default().identity(sum).by(Method::Sdp)));
                }
            }
        }
    }
    Ok(None)
}

/// The monomials of at most some degree in variables with these degrees, the constant last. `None` if they are too many.
fn monomials(variables: &[(usize, u32)], degree: u32) -> Option<Vec<Monomial>> {
    let mut all = vec![(0, Monomial::default())];
    for &(x, weight) in variables {
        let powers = |(own, monomial): &(u32, Monomial)| {
            Vec::from_iter((0..=(degree - own) / weight).map(|k| (own + k * weight, monomial.with_exponent(x, k))))
        };
        all = Some(Vec::from_iter(all.iter().flat_map(powers))).filter(|all| all.len() <= MOST_MONOMIALS)?;
    }
    all.sort_by_key(|(own, _)| std::cmp::Reverse(*own));
    Some(all.into_iter().map(|(_, monomial)| monomial).collect())
}

/// A basis of the combinations of some monomials that a linear map sends to zero.
fn sent_to_zero(monomials: &[Monomial], map: impl Fn(&Poly) -> Poly) -> Vec<Poly> {
    let mut rows = BTreeMap::new();
    for (column, monomial) in monomials.iter().enumerate() {
        for (own, c) in map(&Poly::term(monomial.clone(), 1)).terms() {
            rows.entry(own.clone()).or_insert_with(|| vec![Rational::new(); monomials.len()])[column] = c;
        }
    }
    let combination = |vector: Vec<Rational>| Poly::from_terms(monomials.iter().cloned().zip(vector)).near_unit();
    null_space(rows.into_values().collect(), monomials.len()).into_iter().map(combination).collect()
}

impl Reduced<'_> {
    /// `None` if they are too large.
    fn blocks(&self, degree: u32, facts_in_a_product: usize, squares: Squares) -> Option<Vec<Block>> {
        let (classes, mut blocks) = (&self.symmetry.classes, vec![self.negation.clone()]);
        for Generator { polynomial, term, .. } in square_free_products(&self.facts, facts_in_a_product, degree)? {
            let labels = self.labels_of(&term);
            // Any other product is one of these, with its labels moved.
            let counts = classes.iter().map(|class| class.iter().take_while(|x| labels.contains(x)).count());
            if counts.sum::<usize>() < labels.len() {
                continue;
            }
            let (factor, room) =
                (self.symmetry.average_keeping(&polynomial, &labels), (degree - polynomial.degree()) / 2);
            let mut bases = Vec::new();
            let most = match squares {
                Squares::Local(most) if labels.len() > most => continue,
                Squares::Local(most) => (most - labels.len()).min(2 * room as usize),
                Squares::Labelled(most) => most.min(room) as usize,
            };
            for more in self.further_labels(&labels, most) {
                bases.extend(self.bases(&labels, &more, room, squares)?);
            }
            // A strict term needs a block of its own.
            bases.extend((self.problem.goal.is_strict() && room > 0).then(|| vec![Poly::constant(1)]));
            let block = |basis| Block { factor: factor.clone(), term: term.clone(), basis };
            blocks.extend(bases.into_iter().filter(|basis| !basis.is_empty()).map(block));
        }
        (blocks.iter().map(|block| block.basis.len().pow(2) / 2).sum::<usize>() <= MOST_ENTRIES).then_some(blocks)
    }

    /// The labels of the facts in a product.
    fn labels_of(&self, term: &Term) -> BTreeSet<usize> {
        term.facts().iter().filter_map(|name| self.labels.get(name)).flatten().copied().collect()
    }

    /// Each way to take at most so many more labels from the fronts of the classes.
    fn further_labels(&self, labels: &BTreeSet<usize>, most: usize) -> Vec<Vec<usize>> {
        self.symmetry.classes.iter().fold(vec![Vec::new()], |all: Vec<Vec<usize>>, class| {
            let free = Vec::from_iter(class.iter().copied().filter(|x| !labels.contains(x)));
            let longer = |more: &Vec<usize>| {
                Vec::from_iter((0..=(most - more.len()).min(free.len())).map(|count| [more, &free[..count]].concat()))
            };
            all.iter().flat_map(longer).collect()
        })
    }

    /// The bases that need all of `more` labels: their elements average to zero over each. Where two of those are of one class,
    /// the elements that their exchange keeps and those that it negates make two bases.
    fn bases(&self, labels: &BTreeSet<usize>, more: &[usize], degree: u32, squares: Squares) -> Option<Vec<Vec<Poly>>> {
        let (symmetry, all) = (self.symmetry, BTreeSet::from_iter(labels.iter().chain(more).copied()));
        let plain = (0..symmetry.variables).filter(|x| all.contains(x) || symmetry.class_of(*x).is_none());
        let mut variables = Vec::from_iter(plain.map(|x| (x, 1)));
        if let Squares::Local(_) = squares {
            return Some(vec![monomials(&variables, degree)?.into_iter().map(|own| Poly::term(own, 1)).collect()]);
        }
        variables.extend((1..=degree).flat_map(|k| (0..symmetry.classes.len()).map(move |c| (symmetry.mean(c, k), k))));
        let (monomials, arity) = (monomials(&variables, degree)?, symmetry.mean(0, degree + 1));
        let pair = more.windows(2).find(|pair| symmetry.class_of(pair[0]) == symmetry.class_of(pair[1]));
        let mut exchange = Vec::from_iter(0..arity);
        pair.into_iter().for_each(|pair| exchange.swap(pair[0], pair[1]));
        let basis = |&sign: &i32| {
            // Each condition is the coefficient of a variable of its own.
            let conditions = |p: &Poly| {
                let averages = more.iter().map(|&label| symmetry.averaged_over(p, label, &all));
                let conditions = averages.chain([p.renamed(&exchange) - p.scaled(&sign.into())]);
                Poly::sum(conditions.zip(arity..).map(|(condition, marker)| condition * Poly::variable(marker)))
            };
            sent_to_zero(&monomials, conditions)
        };
        Some([1, -1][..1 + usize::from(pair.is_some())].iter().map(basis).collect())
    }

    /// Replaces each term by its average. `None` if that is too long.
    fn written_out(&self, sum: Vec<Term>) -> Search<Option<Vec<Term>>> {
        let (symmetry, assumptions) = (self.symmetry, &self.problem.assumptions);
        let key = |index: usize, p: Poly| (p, assumptions[index].relation as u8);
        let indices =
            FxHashMap::from_iter((0..assumptions.len()).map(|i| (key(i, assumptions[i].polynomial.clone()), i)));
        let (mut written, mut terms) = (Vec::new(), 0.0);
        for term in sum {
            let mut labels = self.labels_of(&term);
            let (weight, square, times) = match term {
                Term::Product { weight, square, times } => (weight, square.unwrap_or_else(|| Poly::constant(1)), times),
                Term::Multiple { factor, of } => {
                    written.push(Term::multiple(symmetry.written_out(&factor), of));
                    continue;
                }
            };
            labels.extend(square.variables().into_iter().filter(|&x| symmetry.class_of(x).is_some()));
            let sizes = labels.iter().filter_map(|&x| Some(symmetry.classes[symmetry.class_of(x)?].len() as f64));
            let (content, whole) = symmetry.written_out(&square).primitive();
            terms += sizes.product::<f64>() * whole.len() as f64;
            if terms > MOST_TERMS {
                return Ok(None);
            }
            let placements = symmetry.placements(&labels, square.arity());
            let weight = weight * content.square() / Rational::from(placements.len());
            // Different placements may give the same term.
            let (mut known, mut own) = (FxHashMap::default(), Vec::<(Term, usize)>::new());
            for places in placements {
                self.budget.check()?;
                let mut product = Term::constant(&weight);
                for &(name, exponent) in &times {
                    let FactName::Assumption(index) = name else { return Ok(None) };
                    let moved = indices.get(&key(index, assumptions[index].polynomial.renamed(&places)));
                    let Some(&moved) = moved else { return Ok(None) };
                    product = product.times(FactName::Assumption(moved), exponent);
                }
                let moved = square.renamed(&places);
                let is_negated = moved.terms().next().is_some_and(|(_, c)| c < 0);
                let place =
                    *known.entry((if is_negated { -moved } else { moved }, product.facts())).or_insert(own.len());
                if place == own.len() {
                    own.push((product.times_square(&whole.renamed(&places)), 0));
                }
                own[place].1 += 1;
            }
            written.extend(own.into_iter().map(|(term, count)| term.scaled(&count.into())));
        }
        Ok(Some(written))
    }
}
