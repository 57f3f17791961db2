//! Lists the semidefinite programs that may prove a claim, cheapest first. Each is a [`Level`], and `putinar.rs` solves
//! it.
//!
//! Every level is one equation: Σ σⱼ·hⱼ ≡ 0 modulo the assumed equations, where each σⱼ is a sum of squares and each hⱼ
//! is a product of assumptions and the negated claim n. If n has only a constant multiplier, the equation can be solved
//! for the claim, which gives an identity. Otherwise it is a contradiction, provided that some term is strictly
//! positive.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::block::{Block, Equations};
use super::generators::{Generator, Named, Powers, square_free_products, strict_products};
use super::sparsity::{Bilinear, Structure, Terms};
use crate::budget::{Budget, Search};
use crate::kernel::{Fact, FactName, Problem, Relation, Term};
use crate::linalg::real::DOUBLE;
use crate::poly::{Monomial, Poly};
use crate::sdp::solver::FIRST_ORDER_WORK;

/// The most monomials in a basis. One solve on a larger one would take hours.
const MAX_BASIS: usize = 1500;
/// How far above the claim's own degree the search goes.
const EXTRA_DEGREE: u32 = 8;
/// The work that a block costs however small it is, in the units of [`Level::cost`].
const BLOCK_OVERHEAD: f64 = 2e4;
/// With more entries than this in its matrices, an identity is large.
pub const LARGE: usize = 1500;
/// One that is split into many blocks is large sooner, as the search for an interior point keeps its equations sparse.
const LARGE_IF_SPLIT: usize = 400;
/// Term sparsity seldom pays in fewer variables than this.
const SPARSE_VARIABLES: usize = 6;
/// Nor does it pay where the claim has a term for every this many matrix entries.
const ENTRIES_TO_A_TERM: usize = 8;
/// Term sparsity looks at each product of two basis monomials and a term. This many take a tenth of a second.
const MOST_PRODUCTS_OF_TERMS: usize = 1_500_000;
/// The cost of setting up and rounding one term of one entry, spread over the iterations of a solve.
const TERM_COST: f64 = 400.0;
/// A contradiction, or a strict term with powers, must be this many times cheaper to be tried before a plainer proof.
const HANDICAP: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Form {
    Identity,
    Contradiction,
}

/// For each form, the limits on the number of facts in one product that are tried. One fact is Putinar's theorem, and
/// more lead towards Schmüdgen's.
const FORMS: [(Form, &[usize]); 2] = [(Form::Identity, &[1, 2, 3, 6]), (Form::Contradiction, &[1, 2, 3, 4])];

/// How the monomials are divided among blocks; see `sparsity.rs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Grouping {
    AllVariables,
    ByClique,
    /// Each clique is split further, by the terms that occur.
    ByTerms,
}

/// The program that a level solves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    /// Maximise the least eigenvalue, and reduce to a face if that is zero. This couples all the equations, so the
    /// solver works with one dense matrix.
    Margin,
    /// Find any positive definite solution, which is cheaper for a large identity; see `identity.rs`.
    Interior,
}

/// Which levels are wanted.
#[derive(Clone)]
pub enum Selection {
    /// The plain identities of this degree, with one fact in each product.
    Costs(Range<f64>),
    /// Putinar's identities of one degree.
    Degree(u32),
}

/// A level, apart from its degree and precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    pub form: Form,
    facts_in_a_product: usize,
    grouping: Grouping,
    powers: Powers,
}

/// One semidefinite program in the hierarchy.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub kind: Kind,
    pub degree: u32,
    pub bits: u32,
    pub approach: Approach,
    /// An estimate of the floating-point operations in one iteration.
    pub cost: f64,
}

/// A block, before its basis is written out as polynomials.
struct Outline {
    generator: Generator,
    basis: Vec<Monomial>,
}

/// An estimate of the operations in one iteration of an interior-point method on these blocks.
fn work(outlines: &[Outline]) -> f64 {
    let sizes = || outlines.iter().map(|outline| outline.basis.len() as f64);
    let terms = |outline: &Outline| (outline.basis.len().pow(2) * outline.generator.polynomial.len()) as f64;
    // A block of size n spans about n^1.5 monomials.
    let equations = sizes().map(|n| n.powf(1.5)).fold(1.0, f64::max);
    equations * outlines.iter().map(terms).sum::<f64>() * 4.0 + sizes().map(|n| BLOCK_OVERHEAD + n.powi(4)).sum::<f64>()
}

fn entries(outlines: &[Outline]) -> usize {
    outlines.iter().map(|outline| outline.basis.len() * (outline.basis.len() + 1) / 2).sum()
}

/// Like [`work`], for [`Approach::Interior`], where each block may go to the first-order method.
fn interior_work(outlines: &[Outline]) -> f64 {
    let own = |outline: &Outline| {
        let (n, terms) = (outline.basis.len() as f64, outline.generator.polynomial.len() as f64);
        BLOCK_OVERHEAD + TERM_COST * n * n * terms + n.powi(4).min(FIRST_ORDER_WORK * n.powi(3))
    };
    outlines.iter().map(own).sum()
}

/// The facts and the structure of one problem, from which its levels are made.
pub struct Hierarchy<'a> {
    /// The inequalities, and last the negated claim.
    facts: Vec<Named>,
    pub equations: Equations,
    pub structure: Structure,
    /// For a homogeneous claim, the case Σ xᵢ² > 0. Its powers raise the strict term of a contradiction to the degree
    /// of the other terms, and keep it strict.
    pub off_origin: Option<Named>,
    pub budget: &'a Budget,
}

impl<'a> Hierarchy<'a> {
    pub fn of(problem: &Problem, budget: &'a Budget) -> Self {
        let named = |(index, fact): (usize, &Fact)| Named { name: FactName::Assumption(index), fact: fact.clone() };
        Self::new(&problem.goal, problem.assumptions.iter().enumerate().map(named).collect(), budget)
    }

    pub fn new(goal: &Fact, mut facts: Vec<Named>, budget: &'a Budget) -> Self {
        facts.retain(|named| named.fact.polynomial.degree() > 0);
        let equations = Equations::among(facts.iter().map(|named| (named.name, &named.fact)));
        facts.retain(|named| !named.fact.is_equation());
        let inequalities: Vec<_> = facts.iter().map(|named| &named.fact.polynomial).collect();
        let structure = Structure::new(&goal.polynomial, &inequalities, &equations.polynomials);
        facts.push(Named { name: FactName::Negation, fact: goal.negated() });
        let splits = structure.homogeneity.holds && !goal.is_strict() && goal.polynomial.degree() >= 2;
        let off_origin = splits.then(|| {
            let norm = Poly::sum(structure.variables.iter().map(|&i| Poly::variable(i).pow(2)));
            Named { name: FactName::Case(0), fact: Fact::new(norm, Relation::Positive) }
        });
        Self { facts, equations, structure, off_origin, budget }
    }

    /// The same hierarchy with bases of every degree, even if the problem is homogeneous or a quadratic form in some
    /// variables. The smaller bases can lose an identity when the assumptions leave no interior point, as `x >= 0, -x
    /// >= 0` do.
    pub fn with_full_bases(mut self) -> Self {
        self.structure.homogeneity.holds = false;
        self.structure.bilinear = Bilinear::default();
        self.off_origin = None;
        self
    }

    /// The level of an identity of this degree, with up to `facts_in_a_product` facts in each generator. Any powers of
    /// strict facts may make the strict term.
    pub fn identity(&self, degree: u32, facts_in_a_product: usize) -> Level {
        let powers = if self.wants_strict() { Powers::Any } else { Powers::None };
        let kind = Kind { form: Form::Identity, facts_in_a_product, grouping: Grouping::AllVariables, powers };
        Level { kind, degree, bits: DOUBLE, approach: Approach::Margin, cost: 0.0 }
    }

    /// Putinar's identity of this degree, with a block for each clique of variables if it would be large otherwise.
    pub fn sparse_identity(&self, degree: u32) -> Level {
        let mut level = self.identity(degree, 1);
        if self.outlines(level.kind, degree).is_none_or(|outlines| entries(&outlines) > LARGE) {
            level.kind.grouping = Grouping::ByClique;
        }
        level
    }

    /// Whether a sum of these terms is strict, if it must be.
    pub fn is_strict_enough<'t>(&self, mut terms: impl Iterator<Item = &'t Term>) -> bool {
        !self.wants_strict() || terms.any(|term| self.is_strict(term))
    }

    fn negation(&self) -> &Named {
        &self.facts[self.facts.len() - 1]
    }

    /// The facts that products are made of.
    fn usable(&self, form: Form) -> &[Named] {
        match form {
            Form::Identity => &self.facts[..self.facts.len() - 1],
            Form::Contradiction => &self.facts,
        }
    }

    fn needs_strict_term(&self, form: Form) -> bool {
        form == Form::Contradiction || self.wants_strict()
    }

    /// The kinds of level that can differ from each other on this problem.
    fn kinds(&self) -> Vec<Kind> {
        let mut groupings = vec![Grouping::AllVariables];
        groupings.extend((self.structure.cliques.0.len() > 1).then_some(Grouping::ByClique));
        let mut kinds = Vec::new();
        for (form, orders) in FORMS {
            let mut all_powers = vec![if form == Form::Identity { Powers::None } else { Powers::Squares }];
            if self.needs_strict_term(form) && self.usable(form).iter().any(|named| named.fact.is_strict()) {
                all_powers.push(Powers::Any);
            }
            // No product has more facts than there are.
            let differing =
                orders.iter().position(|&order| order >= self.usable(form).len()).map_or(orders.len(), |last| last + 1);
            for &facts_in_a_product in &orders[..differing] {
                for &powers in &all_powers {
                    kinds.extend(groupings.iter().map(|&grouping| Kind { form, facts_in_a_product, grouping, powers }));
                }
            }
        }
        if self.structure.variables.len() >= SPARSE_VARIABLES {
            kinds.push(Kind { grouping: Grouping::ByTerms, ..kinds[0] });
        }
        kinds
    }

    /// The selected levels, cheapest first, with a handicap for higher degree, for contradiction and for powers.
    pub fn levels(&self, selection: Selection) -> Search<Vec<Level>> {
        let lowest = self.negation().fact.polynomial.degree().max(1);
        let highest =
            self.facts.iter().map(|named| named.fact.polynomial.degree()).fold(lowest, u32::max) + EXTRA_DEGREE;
        let (mut kinds, mut levels) = (self.kinds(), Vec::new());
        let (costs, degrees) = match selection {
            Selection::Costs(costs) => (costs, lowest..=highest),
            Selection::Degree(degree) => {
                kinds.retain(|kind| {
                    kind.form == Form::Identity && kind.facts_in_a_product == 1 && kind.powers == Powers::None
                });
                (0.0..f64::INFINITY, degree.max(lowest)..=degree)
            }
        };
        // `seen` holds the block sizes of the levels so far. `outgrown` holds the kinds that have become too costly.
        let (mut seen, mut outgrown) = (BTreeSet::new(), BTreeSet::new());
        for degree in degrees {
            for &kind in &kinds {
                // A higher degree of the same parity, or more facts in a product, only add to the work.
                let is_outgrown =
                    |facts_in_a_product| outgrown.contains(&(Kind { facts_in_a_product, ..kind }, degree % 2));
                let is_worth_splitting = degree <= lowest + 2 && costs.end > TERM_COST * MOST_PRODUCTS_OF_TERMS as f64;
                if (1..=kind.facts_in_a_product).any(is_outgrown)
                    || kind.grouping == Grouping::ByTerms && !is_worth_splitting
                    || !self.has_place_for_the_claim(kind.form, degree)
                {
                    continue;
                }
                self.budget.check()?;
                let Some(outlines) = self.outlines(kind, degree) else {
                    // There are too many products or monomials. A split by terms is the exception, which may just save
                    // too little.
                    if kind.grouping != Grouping::ByTerms {
                        outgrown.insert((kind, degree % 2));
                    }
                    continue;
                };
                let complications = u32::from(kind.form == Form::Contradiction) + u32::from(kind.powers == Powers::Any);
                let handicap = f64::from((1 + (degree - lowest) / 2) * HANDICAP.pow(complications));
                let large = if kind.grouping == Grouping::AllVariables { LARGE } else { LARGE_IF_SPLIT };
                let is_large = kind.form == Form::Identity && entries(&outlines) > large;
                let mut cost = work(&outlines) * handicap;
                let mut own = Vec::new();
                if is_large {
                    own.push(Level {
                        kind,
                        degree,
                        bits: DOUBLE,
                        approach: Approach::Interior,
                        cost: cost.min(interior_work(&outlines) * handicap),
                    });
                    // About a third of the entries give an equation of their own.
                    cost = cost.max((entries(&outlines) as f64 / 3.0).powi(3) / 30.0);
                }
                own.extend(self.precisions().map(|(bits, factor)| Level {
                    kind,
                    degree,
                    bits,
                    approach: Approach::Margin,
                    cost: cost * factor,
                }));
                let sizes: Vec<_> = outlines.iter().map(|outline| outline.basis.len()).collect();
                if own[0].cost >= costs.end {
                    outgrown.insert((kind, degree % 2));
                } else if seen.insert((self.structure.homogeneity.holds.then_some(degree), sizes)) {
                    levels.extend(own);
                }
            }
        }
        levels.retain(|level| costs.contains(&level.cost));
        levels.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(levels)
    }

    /// Each precision in bits, and its cost relative to f64. Coefficients of h bits can leave a least eigenvalue as
    /// small as 2^(−2h), and MPFR is fastest just below a whole number of limbs.
    fn precisions(&self) -> [(u32, f64); 3] {
        let limbs = (3 * self.negation().fact.polynomial.bits().min(500) / 64 + 2).max(3);
        [(DOUBLE, 1.0), (64 * limbs - 1, 3.5 * f64::from(limbs)), (192 * limbs, 130.0 * f64::from(limbs))]
    }

    pub fn blocks(&self, level: Level) -> Option<Vec<Block>> {
        let block = |Outline { generator, basis }| Block {
            factor: generator.polynomial,
            term: generator.term,
            basis: basis.into_iter().map(|monomial| Poly::term(monomial, 1)).collect(),
        };
        Some(self.outlines(level.kind, level.degree)?.into_iter().map(block).collect())
    }

    /// The blocks of a level; `None` if they are too large or too many.
    fn outlines(&self, kind: Kind, degree: u32) -> Option<Vec<Outline>> {
        let generators = square_free_products(self.usable(kind.form), kind.facts_in_a_product, degree)?;
        let groups = match kind.grouping {
            Grouping::AllVariables => std::slice::from_ref(&self.structure.variables),
            Grouping::ByClique | Grouping::ByTerms => &self.structure.cliques.0,
        };
        let (mut outlines, mut known_bases) = (Vec::new(), BTreeMap::new());
        for generator in &generators {
            let (own, room) = (generator.polynomial.variables(), degree - generator.polynomial.degree());
            let Some(linear) = self.structure.bilinear.room(&generator.polynomial) else { continue };
            for (place, group) in groups.iter().enumerate().filter(|(_, group)| own.is_subset(group)) {
                let new_bases = || self.structure.bases(group, room, linear, MAX_BASIS);
                let bases = known_bases.entry((place, room, linear)).or_insert_with(new_bases).clone()?;
                outlines.extend(bases.into_iter().map(|basis| Outline { generator: generator.clone(), basis }));
            }
        }
        if kind.grouping == Grouping::ByTerms {
            outlines = self.by_terms(outlines)?;
        }
        let scalars = self.scalars(generators, kind, degree)?;
        outlines.extend(scalars.into_iter().map(|generator| Outline { generator, basis: vec![Monomial::default()] }));
        Some(outlines)
    }

    /// Splits the blocks by term sparsity. The plain squares are split last, as they must cover the terms of all the
    /// others. `None` if little is saved.
    fn by_terms(&self, outlines: Vec<Outline>) -> Option<Vec<Outline>> {
        let before = entries(&outlines);
        let products = outlines.iter().map(|outline| outline.basis.len().pow(2) * outline.generator.polynomial.len());
        if before <= LARGE.max(ENTRIES_TO_A_TERM * self.negation().fact.polynomial.len())
            || products.sum::<usize>() > MOST_PRODUCTS_OF_TERMS
        {
            return None;
        }
        let mut terms =
            Terms::of(self.facts.iter().map(|named| &named.fact.polynomial).chain(&self.equations.polynomials));
        let mut split = Vec::new();
        for Outline { generator, basis } in outlines.into_iter().rev() {
            split.extend(
                terms
                    .split(&basis, &generator.polynomial)
                    .into_iter()
                    .map(|basis| Outline { generator: generator.clone(), basis }),
            );
        }
        split.reverse();
        (2 * entries(&split) < before).then_some(split)
    }

    /// The products that get a constant multiplier: the strict terms and, in an identity, the negated claim. Each has a
    /// block of its own, so that facial reduction cannot merge it into a square.
    fn scalars(&self, generators: Vec<Generator>, kind: Kind, degree: u32) -> Option<Vec<Generator>> {
        if !self.has_place_for_the_claim(kind.form, degree) {
            return None;
        }
        let mut scalars = Vec::new();
        if self.needs_strict_term(kind.form) {
            scalars = strict_products(generators, self.usable(kind.form), kind.powers, degree)?;
        }
        if let (Some(norm), Form::Contradiction) = (&self.off_origin, kind.form) {
            for scalar in &mut scalars {
                while scalar.polynomial.degree() + 2 <= degree {
                    *scalar = scalar.times(norm);
                }
            }
        }
        scalars.retain(|scalar| self.fits_alone(&scalar.polynomial, degree));
        if kind.form == Form::Identity {
            scalars.push(Generator::one().times(self.negation()));
        }
        Some(scalars)
    }

    /// Whether a constant multiple of p can be a term at this degree.
    fn fits_alone(&self, p: &Poly, degree: u32) -> bool {
        self.structure.homogeneity.admits(p.degree(), degree) && self.structure.bilinear.room(p) == Some(0)
    }

    fn has_place_for_the_claim(&self, form: Form, degree: u32) -> bool {
        form == Form::Contradiction || self.fits_alone(&self.negation().fact.polynomial, degree)
    }

    /// Whether the claim is a strict inequality, which is when its negation is not.
    pub fn wants_strict(&self) -> bool {
        !self.negation().fact.is_strict()
    }

    pub fn is_strict(&self, term: &Term) -> bool {
        let all = || self.facts.iter().chain(&self.off_origin);
        let is_strict = |name: &FactName| all().any(|named| named.name == *name && named.fact.is_strict());
        term.polynomial().is_none() && term.facts().iter().all(is_strict)
    }
}
