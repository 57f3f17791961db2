//! Positivstellensatz certificates by semidefinite programming.
//!
//! Every kind is one equation: Σ σⱼ·hⱼ ≡ 0 modulo the equations, where each σⱼ is a sum of squares and
//! each hⱼ is a product of assumptions and the negated claim n. If n has only a constant multiplier,
//! this is Putinar's identity; otherwise it is a contradiction, provided that some term is strict.

use std::collections::BTreeSet;

use nalgebra::DMatrix;
use rug::Rational;

use super::bases::Structure;
use super::face::restrictions;
use super::squares::{least_eigenvalue, squares};
use super::system::{Block, Exact, Pivots, System, round};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::kernel::{Fact, FactName, Problem, Relation, Term};
use crate::poly::number::power_of_two;
use crate::poly::{Monomial, Poly};

const MAX_BASIS: usize = 1500;
const MAX_GENERATORS: usize = 400;
/// How far above the claim's own degree the search goes.
const EXTRA_DEGREE: u32 = 8;
/// Solves for one level, across all its facial reductions.
const MAX_SOLVES: usize = 9;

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
    /// An estimate of the floating-point operations in one iteration.
    pub cost: f64,
}

pub struct Hierarchy<'a> {
    /// The inequalities, and last the negated claim.
    facts: Vec<(FactName, Fact)>,
    equations: (Vec<FactName>, Vec<Poly>),
    structure: Structure,
    /// For a homogeneous claim, the case Σ xᵢ² > 0, which keeps a multiplier of the negated claim strict.
    pub off_origin: Option<(FactName, Fact)>,
    budget: &'a Budget,
    /// The first moments of each dual solution: where the claim is most likely to fail.
    pub moments: Vec<Vec<f64>>,
}

/// A sum that is the claim's polynomial or, with `refuting`, a strict sum that is zero.
pub struct Solved {
    pub sum: Vec<Term>,
    pub refuting: bool,
}

fn uses_negation(term: &Term) -> bool {
    term.facts().contains(&FactName::Negation)
}

impl<'a> Hierarchy<'a> {
    pub fn of(problem: &Problem, budget: &'a Budget) -> Self {
        Self::new(
            &problem.goal,
            (0..).map(FactName::Assumption).zip(problem.assumptions.iter().cloned()).collect(),
            budget,
        )
    }

    fn new(goal: &Fact, facts: Vec<(FactName, Fact)>, budget: &'a Budget) -> Self {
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
        Self { facts, equations, structure, off_origin, budget, moments: Vec::new() }
    }

    fn negation(&self) -> &(FactName, Fact) {
        &self.facts[self.facts.len() - 1]
    }

    /// The levels, cheapest first, with a handicap for higher degree and for contradiction.
    pub fn levels(&self) -> Search<Vec<Level>> {
        let lowest = self.negation().1.polynomial.degree().max(1);
        let highest = self.facts.iter().map(|fact| fact.1.polynomial.degree()).fold(lowest, u32::max) + EXTRA_DEGREE;
        let (mut levels, mut seen) = (Vec::new(), BTreeSet::new());
        for degree in lowest..=highest {
            for (refuting, order) in
                [(false, 1), (false, 2), (false, 3), (false, 6), (true, 1), (true, 2), (true, 3), (true, 4)]
            {
                for sparse in [false, true].into_iter().take(self.structure.cliques.len().clamp(1, 2)) {
                    self.budget.check()?;
                    let level = Level { degree, order, refuting, sparse, cost: 0.0 };
                    let Some(plan) = self.plan(level) else { continue };
                    let sizes: Vec<_> = plan.iter().map(|block| block.1.len()).collect();
                    let entries =
                        |(h, basis): &(Generator, Vec<Monomial>)| (basis.len().pow(2) * h.polynomial.len()) as f64;
                    let equations = sizes.iter().map(|&n| (n as f64).powf(1.5)).fold(1.0, f64::max);
                    let work = equations * plan.iter().map(entries).sum::<f64>() * 4.0
                        + sizes.iter().map(|&n| 2e4 + (n as f64).powi(4)).sum::<f64>();
                    let handicap = f64::from(1 + (degree - lowest) / 2) * if refuting { 3.0 } else { 1.0 };
                    levels.extend(
                        seen.insert((degree * u32::from(self.structure.homogeneous), sizes))
                            .then_some(Level { cost: work * handicap, ..level }),
                    );
                }
            }
        }
        levels.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(levels)
    }

    /// Square-free products of facts. The two bounds of one variable count as one fact.
    fn generators(&self, level: Level) -> Option<Vec<Generator>> {
        let usable = &self.facts[..self.facts.len() - usize::from(!level.refuting)];
        let mut generators =
            vec![Generator { polynomial: Poly::constant(1), term: Term::constant(1), strict: true, last: 0, order: 0 }];
        let mut next = 0;
        while let Some(base) = generators.get(next).cloned() {
            for (index, fact) in usable.iter().enumerate().skip(base.last + usize::from(base.order > 0)) {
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

    /// Each block's generator and basis.
    fn plan(&self, level: Level) -> Option<Vec<(Generator, Vec<Monomial>)>> {
        let mut generators = self.generators(level)?;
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
        let (one, last) = (generators[0].clone(), self.facts.len() - 1);
        let negation = one.times(last, self.negation());
        if level.refuting {
            // A strict term gets a block of its own, which facial reduction cannot merge into a square.
            let squares = self
                .facts
                .iter()
                .enumerate()
                .filter(|fact| fact.1.1.is_strict() && 2 * fact.1.1.polynomial.degree() <= level.degree);
            generators.extend(squares.map(|(index, fact)| one.times(index, fact).times(index, fact)));
            for (h, norm) in generators.iter_mut().filter(|h| h.strict).zip(self.off_origin.iter().cycle()) {
                *h = (0..(level.degree - h.polynomial.degree()) / 2).fold(h.clone(), |h, _| h.times(0, norm));
            }
        }
        let fits = |h: &Generator| !self.structure.homogeneous || h.polynomial.degree() == level.degree;
        generators.retain(|h| h.strict && fits(h) && (level.refuting || self.wants_strict()));
        generators.extend((!level.refuting).then_some(negation));
        generators.iter().all(fits).then_some(())?;
        plan.extend(generators.into_iter().map(|h| (h, vec![Monomial::default()])));
        Some(plan)
    }

    fn wants_strict(&self) -> bool {
        !self.negation().1.is_strict()
    }

    fn is_strict(&self, term: &Term) -> bool {
        let strict = |name: &FactName| {
            self.facts.iter().chain(&self.off_origin).any(|fact| fact.0 == *name && fact.1.is_strict())
        };
        term.polynomial().is_none() && term.facts().iter().all(strict)
    }

    /// Whether the blocks that a proof needs are still there.
    fn can_prove(&self, blocks: &[Block], level: Level) -> bool {
        let constants = || {
            blocks.iter().filter(|block| block.basis.last().is_some_and(|b| b.degree() == 0)).map(|block| &block.term)
        };
        let strict = constants().any(|term| self.is_strict(term));
        if level.refuting { strict } else { constants().any(uses_negation) && (strict || !self.wants_strict()) }
    }

    pub fn solve(&mut self, level: Level) -> Search<Option<Solved>> {
        let Some(plan) = self.plan(level) else { return Ok(None) };
        let mut pending = vec![plan.iter().map(|(h, basis)| h.block(basis)).collect::<Vec<_>>()];
        let mut solves = 0;
        while let Some(blocks) = pending.pop().filter(|_| solves < MAX_SOLVES) {
            if !self.can_prove(&blocks, level) {
                continue;
            }
            let system = System::new(blocks, &self.equations.1, self.budget)?.pruned();
            if !self.can_prove(&system.blocks, level) {
                continue;
            }
            let largest = system.blocks.iter().map(|block| block.basis.len()).max().unwrap_or(0);
            self.budget.begin(format_args!(
                "sdp: degree {}, {} blocks of up to {largest}",
                level.degree,
                system.blocks.len()
            ))?;
            let pivots = system.pivots(self.budget)?;
            let (program, monomials) = system.program(&pivots);
            let Some(solution) = attempt(program.solve(self.budget))? else { continue };
            solves += 1;
            if solution.margin > 1e-11
                && let Some(solved) = self.round(&system, &pivots, &solution.blocks, solution.margin, level)?
            {
                return Ok(Some(solved));
            }
            if solves == 1 {
                let moment = |m: Monomial| {
                    monomials.iter().zip(&solution.dual).find(|row| row.0.0 == m).map_or(0.0, |(row, y)| row.1 * y)
                };
                let arity = self.structure.variables.last().map_or(0, |last| last + 1);
                self.moments
                    .push((0..arity).map(|i| moment(Monomial::power(i, 1)) / moment(Monomial::default())).collect());
            }
            if solution.margin.abs() < 1e-6 {
                pending.extend(attempt(restrictions(&system.blocks, &solution.blocks))?.into_iter().flatten().rev());
            }
        }
        Ok(None)
    }

    /// Rounds as coarsely as still works, projects, and extracts the squares.
    fn round(
        &self,
        system: &System,
        pivots: &Pivots,
        blocks: &[DMatrix<f64>],
        margin: f64,
        level: Level,
    ) -> Search<Option<Solved>> {
        for guard in [2, 5, 10, 20] {
            let step = power_of_two(margin.log2().floor() as i64 - guard);
            let mut matrices: Vec<_> = blocks.iter().map(|block| round(block, &step)).collect();
            if system.project(&mut matrices, &Poly::default(), pivots, self.budget)?
                && matrices.iter().all(|matrix| least_eigenvalue(matrix).is_ok_and(|least| least > margin / 16.0))
                && let Some(sum) = extract(system, &matrices, &Poly::default(), &self.equations, self.budget)?
            {
                return Ok(self.conclude(sum, level));
            }
        }
        Ok(None)
    }

    /// Solves t·n + rest = 0 for the claim where that is possible.
    fn conclude(&self, sum: Vec<Term>, level: Level) -> Option<Solved> {
        if level.refuting {
            return sum.iter().any(|term| self.is_strict(term)).then_some(Solved { sum, refuting: true });
        }
        let (own, rest): (Vec<_>, Vec<_>) = sum.into_iter().partition(uses_negation);
        let [Term::Product { weight, .. }] = &own[..] else { return None };
        let scale = Rational::from(weight.recip_ref());
        let sum: Vec<_> = rest.into_iter().map(|term| term.scaled(&scale)).collect();
        (!self.wants_strict() || sum.iter().any(|term| self.is_strict(term))).then_some(Solved { sum, refuting: false })
    }
}

/// The squares of every block, and the multiples of the equations that make their sum `target`.
pub fn extract(
    system: &System,
    matrices: &[Exact],
    target: &Poly,
    equations: &(Vec<FactName>, Vec<Poly>),
    budget: &Budget,
) -> Search<Option<Vec<Term>>> {
    let mut sum = Vec::new();
    for (block, matrix) in system.blocks.iter().zip(matrices) {
        let Some(terms) = squares(block, matrix, budget)? else { return Ok(None) };
        sum.extend(terms);
    }
    if !equations.0.is_empty() {
        let whole = System::new(system.blocks.clone(), &[], budget)?.value(matrices);
        let quotients = (target - whole).divide(&equations.1).0;
        sum.extend(quotients.into_iter().zip(&equations.0).map(|(quotient, &name)| Term::multiple(quotient, name)));
    }
    Ok(Some(sum))
}

/// The terms of a polynomial in one variable that is positive between the given bounds.
pub fn on_interval(goal: &Fact, bounds: Vec<(FactName, Fact)>, budget: &Budget) -> Search<Vec<Term>> {
    let mut hierarchy = Hierarchy::new(goal, bounds, budget);
    // By Markov and Lukács, the polynomial's own degree is enough.
    for level in
        hierarchy.levels()?.into_iter().filter(|level| !level.refuting && level.degree <= goal.polynomial.degree() + 1)
    {
        if let Some(solved) = hierarchy.solve(level)? {
            return Ok(solved.sum);
        }
    }
    Err(Reason::Exhausted(
        "the Gram matrix is too ill-conditioned or too large for the SDP; try --method univsos2".into(),
    ))
}
