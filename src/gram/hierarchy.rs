//! The semidefinite programs that may prove a claim, and the order in which to try them.
//!
//! Every kind is one equation: Σ σⱼ·hⱼ ≡ 0 modulo the equations, where each σⱼ is a sum of squares and
//! each hⱼ is a product of assumptions and the negated claim n. If n has only a constant multiplier,
//! this is Putinar's identity; otherwise it is a contradiction, provided that some term is strict.

use std::collections::BTreeSet;

use super::bases::Structure;
use super::real::DOUBLE;
use super::system::Block;
use crate::budget::{Budget, Search};
use crate::kernel::{Fact, FactName, Problem, Relation, Term};
use crate::poly::number::power_of_two;
use crate::poly::{Monomial, Poly};

const MAX_BASIS: usize = 1500;
const MAX_GENERATORS: usize = 400;
/// How far above the claim's own degree the search goes.
const EXTRA_DEGREE: u32 = 8;

/// A product of facts, scaled to have coefficients near 1.
#[derive(Clone)]
struct Generator {
    polynomial: Poly,
    term: Term,
    strict: bool,
    /// The last fact in the product, and how many there are.
    last: usize,
    order: usize,
}

impl Generator {
    fn times(&self, index: usize, (name, fact): &(FactName, Fact)) -> Self {
        let product = &self.polynomial * &fact.polynomial;
        let scale = power_of_two(-product.magnitude());
        let term = self.term.clone().times(*name, 1).scaled(&scale);
        Self {
            polynomial: product.scaled(&scale),
            term,
            strict: self.strict && fact.is_strict(),
            last: index,
            order: self.order + 1,
        }
    }

    fn block(&self, basis: &[Monomial]) -> Block {
        Block {
            factor: self.polynomial.clone(),
            term: self.term.clone(),
            basis: basis.iter().map(|m| Poly::term(m.clone(), 1)).collect(),
        }
    }
}

/// One semidefinite program in the hierarchy.
#[derive(Clone, Copy, Debug)]
pub struct Level {
    pub degree: u32,
    /// The most facts in one product.
    order: usize,
    pub refuting: bool,
    sparse: bool,
    /// Whether a strict term may be any product of powers of strict facts.
    powers: bool,
    pub bits: u32,
    /// An estimate of the floating-point operations in one iteration.
    pub cost: f64,
}

/// Each block's generator and basis.
type Plan = Vec<(Generator, Vec<Monomial>)>;

fn work(plan: &Plan) -> f64 {
    let sizes = || plan.iter().map(|block| block.1.len() as f64);
    let entries = |(h, basis): &(Generator, Vec<Monomial>)| (basis.len().pow(2) * h.polynomial.len()) as f64;
    let equations = sizes().map(|n| n.powf(1.5)).fold(1.0, f64::max);
    equations * plan.iter().map(entries).sum::<f64>() * 4.0 + sizes().map(|n| 2e4 + n.powi(4)).sum::<f64>()
}

pub struct Hierarchy<'a> {
    /// The inequalities, and last the negated claim.
    facts: Vec<(FactName, Fact)>,
    pub equations: (Vec<FactName>, Vec<Poly>),
    pub structure: Structure,
    /// For a homogeneous claim, the case Σ xᵢ² > 0, which keeps a multiplier of the negated claim strict.
    pub off_origin: Option<(FactName, Fact)>,
    pub budget: &'a Budget,
}

impl<'a> Hierarchy<'a> {
    pub fn of(problem: &Problem, budget: &'a Budget) -> Self {
        Self::new(
            &problem.goal,
            (0..).map(FactName::Assumption).zip(problem.assumptions.iter().cloned()).collect(),
            budget,
        )
    }

    pub fn new(goal: &Fact, facts: Vec<(FactName, Fact)>, budget: &'a Budget) -> Self {
        let (equations, mut facts): (Vec<_>, Vec<_>) =
            facts.into_iter().filter(|fact| fact.1.polynomial.degree() > 0).partition(|fact| fact.1.is_equation());
        let equations: (Vec<_>, Vec<_>) = equations.into_iter().map(|(name, fact)| (name, fact.polynomial)).unzip();
        let structure = Structure::new(
            &goal.polynomial,
            &facts.iter().map(|fact| &fact.1.polynomial).collect::<Vec<_>>(),
            &equations.1,
        );
        facts.push((FactName::Negation, goal.negated()));
        let norm = Poly::sum(structure.variables.iter().map(|&i| Poly::variable(i).pow(2)));
        let splits = structure.homogeneous && !goal.is_strict() && goal.polynomial.degree() >= 2;
        let off_origin = splits.then(|| (FactName::Case(0), Fact::new(norm, Relation::Positive)));
        Self { facts, equations, structure, off_origin, budget }
    }

    fn negation(&self) -> &(FactName, Fact) {
        &self.facts[self.facts.len() - 1]
    }

    /// The levels below a cost, cheapest first, with a handicap for higher degree, for contradiction and for powers.
    pub fn levels(&self, ceiling: f64) -> Search<Vec<Level>> {
        let lowest = self.negation().1.polynomial.degree().max(1);
        let highest = self.facts.iter().map(|fact| fact.1.polynomial.degree()).fold(lowest, u32::max) + EXTRA_DEGREE;
        let (mut levels, mut seen, mut outgrown) = (Vec::new(), BTreeSet::new(), BTreeSet::new());
        let kinds = [(false, 1), (false, 2), (false, 3), (false, 6), (true, 1), (true, 2), (true, 3), (true, 4)];
        let has_strict =
            |refuting| (refuting || self.wants_strict()) && self.usable(refuting).any(|f| f.1.1.is_strict());
        for (degree, (refuting, order)) in (lowest..=highest).flat_map(|degree| kinds.map(|kind| (degree, kind))) {
            for (sparse, powers) in [(false, false), (true, false), (false, true), (true, true)] {
                if sparse && self.structure.cliques.len() < 2 || powers && !has_strict(refuting) {
                    continue;
                }
                // A higher degree or order only adds to the work.
                if (1..=order).any(|lower| outgrown.contains(&(refuting, lower, sparse, powers, degree % 2))) {
                    continue;
                }
                self.budget.check()?;
                let level = Level { degree, order, refuting, sparse, powers, bits: DOUBLE, cost: 0.0 };
                let Some(plan) = self.plan(level) else { continue };
                let sizes: Vec<_> = plan.iter().map(|block| block.1.len()).collect();
                let handicap = (1 + (degree - lowest) / 2) * 3u32.pow(u32::from(refuting) + u32::from(powers));
                let cost = work(&plan) * f64::from(handicap);
                if cost >= ceiling {
                    outgrown.insert((refuting, order, sparse, powers, degree % 2));
                } else if seen.insert((degree * u32::from(self.structure.homogeneous), sizes)) {
                    levels.extend(self.precisions().map(|(bits, factor)| Level { bits, cost: cost * factor, ..level }));
                }
            }
        }
        levels.retain(|level| level.cost < ceiling);
        levels.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(levels)
    }

    /// Each precision, and what it costs beside f64. Coefficients of h bits can hold a margin of 2^(−2h), and
    /// MPFR is fastest just below a whole number of limbs.
    fn precisions(&self) -> [(u32, f64); 3] {
        let limbs = (3 * self.negation().1.polynomial.bits().min(500) / 64 + 2).max(3);
        [(DOUBLE, 1.0), (64 * limbs - 1, 7.0 * f64::from(limbs)), (192 * limbs, 130.0 * f64::from(limbs))]
    }

    pub fn blocks(&self, level: Level) -> Option<Vec<Block>> {
        Some(self.plan(level)?.iter().map(|(h, basis)| h.block(basis)).collect())
    }

    fn usable(&self, refuting: bool) -> impl Iterator<Item = (usize, &(FactName, Fact))> {
        self.facts[..self.facts.len() - usize::from(!refuting)].iter().enumerate()
    }

    /// Square-free products of facts. The two bounds of one variable count as one fact.
    fn generators(&self, level: Level) -> Option<Vec<Generator>> {
        let mut generators =
            vec![Generator { polynomial: Poly::constant(1), term: Term::constant(1), strict: true, last: 0, order: 0 }];
        let mut next = 0;
        while let Some(base) = generators.get(next).cloned() {
            for (index, fact) in self.usable(level.refuting).skip(base.last + usize::from(base.order > 0)) {
                let (p, q) = (&base.polynomial, &fact.1.polynomial);
                let same_variable = base.order == 1
                    && p.degree() + q.degree() == 2
                    && p.variables().len() == 1
                    && p.variables() == q.variables();
                if (base.order < level.order || same_variable) && p.degree() + q.degree() <= level.degree {
                    generators.push(base.times(index, fact));
                }
            }
            (generators.len() <= MAX_GENERATORS && base.polynomial.len() <= 5000).then_some(())?;
            next += 1;
        }
        Some(generators)
    }

    /// The strict ones among the square-free products, with any power of each of their facts. Without
    /// `powers`, only a fact on its own is raised, to its square.
    fn strict_products(&self, mut products: Vec<Generator>, level: Level) -> Option<Vec<Generator>> {
        products.retain(|h| h.strict);
        for (index, fact) in self.usable(level.refuting).filter(|_| level.refuting || level.powers) {
            let holds = |h: &&Generator| h.term.facts().contains(&fact.0);
            let next = |h: &Generator| {
                let fits = h.polynomial.degree() + fact.1.polynomial.degree() <= level.degree;
                (fits && (level.powers || h.order == 1)).then(|| h.times(index, fact))
            };
            let raised = products.iter().filter(holds).flat_map(|h| std::iter::successors(next(h), next));
            products.extend(raised.take(MAX_GENERATORS).collect::<Vec<_>>());
            (products.len() <= MAX_GENERATORS || !level.powers).then_some(())?;
        }
        Some(products)
    }

    fn plan(&self, level: Level) -> Option<Plan> {
        let generators = self.generators(level)?;
        let mut plan = Vec::new();
        for h in &generators {
            let (own, room) = (h.polynomial.variables(), level.degree - h.polynomial.degree());
            let cliques = if level.sparse {
                &self.structure.cliques[..]
            } else {
                std::slice::from_ref(&self.structure.variables)
            };
            for clique in cliques.iter().filter(|clique| own.is_subset(clique)) {
                plan.extend(self.structure.bases(clique, room, MAX_BASIS)?.into_iter().map(|basis| (h.clone(), basis)));
            }
        }
        let negation = generators[0].times(self.facts.len() - 1, self.negation());
        // A strict term gets a block of its own, which facial reduction cannot merge into a square.
        let needs_strict = level.refuting || self.wants_strict();
        let mut scalars = if needs_strict { self.strict_products(generators, level)? } else { Vec::new() };
        for (h, norm) in scalars.iter_mut().zip(self.off_origin.iter().filter(|_| level.refuting).cycle()) {
            *h = (0..(level.degree - h.polynomial.degree()) / 2).fold(h.clone(), |h, _| h.times(0, norm));
        }
        let fits = |h: &Generator| !self.structure.homogeneous || h.polynomial.degree() == level.degree;
        scalars.retain(fits);
        scalars.extend((!level.refuting).then_some(negation));
        scalars.iter().all(fits).then_some(())?;
        plan.extend(scalars.into_iter().map(|h| (h, vec![Monomial::default()])));
        Some(plan)
    }

    pub fn wants_strict(&self) -> bool {
        !self.negation().1.is_strict()
    }

    pub fn is_strict(&self, term: &Term) -> bool {
        let strict = |name: &FactName| {
            self.facts.iter().chain(&self.off_origin).any(|fact| fact.0 == *name && fact.1.is_strict())
        };
        term.polynomial().is_none() && term.facts().iter().all(strict)
    }
}
