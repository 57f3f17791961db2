//! Which route settles a claim in one variable.

use crate::budget::{Budget, Reason, Search, attempt};
use crate::derive::{Derivation, Found};
use crate::gram::hierarchy::Hierarchy;
use crate::gram::putinar::{Attempt, Tried};
use crate::kernel::{Note, Problem, Relation, Term};
use crate::method::Method;
use crate::modulo::{self, Finder};
use crate::poly::QPoly;
use crate::roots::Root;
use crate::univariate::cells::Cells;
use crate::univariate::{Domain, Engine, Failure, Known, Prover, by_cases, perturbed, refute};

/// Up to this degree of f a Gram matrix is cheap and short; above it g + λf² is.
const GRAM_DEGREE: usize = 8;
/// What `auto` spends on the SDP for one identity before it splits into cases.
const IDENTITY_COST: f64 = 1e6;
/// Up to this degree root isolation is cheap, and it finds the shortest counterexample.
const ISOLATION_DEGREE: usize = 60;

struct Task<'a> {
    problem: &'a Problem,
    /// The assumptions, and last the negated claim.
    facts: Vec<Known>,
    goal: QPoly,
    strict: bool,
    domain: Domain,
    method: Method,
    prover: Prover<'a>,
}

pub fn solve(problem: &Problem, method: Method, budget: &Budget) -> Search<Found> {
    let facts = Known::of_counterexample(problem);
    let domain = Domain::of(&facts[..facts.len() - 1]);
    let engine = match method {
        Method::Univsos1 => Engine::Univsos1,
        Method::Univsos2 => Engine::Univsos2,
        Method::Sdp => Engine::Sdp,
        _ => Engine::Auto,
    };
    let (goal, strict) = (problem.goal.polynomial.to_dense(), problem.goal.is_strict());
    Task { problem, facts, goal, strict, domain, method, prover: Prover::new(engine, budget) }.route()
}

impl Task<'_> {
    /// The choice of method: the simplest certificate that the shape of the claim allows.
    fn route(self) -> Search<Found> {
        let budget = self.prover.budget;
        if let Some(sum) = self.domain.contradiction() {
            return Ok(Derivation::default().contradiction(sum).by(self.prover.method()));
        }
        // On an interval, a proof needs no real root isolation.
        let mut hint = None;
        if self.assumptions().iter().all(Known::is_bound) {
            match self.on_domain() {
                Err(Failure::False(near)) => hint = near,
                Err(Failure::Stopped(reason)) if reason.is_local() => return self.refutation()?.ok_or(reason),
                found => return Ok(found?),
            }
        }
        if let Some(point) = (self.goal.degree() > ISOLATION_DEGREE).then(|| refute::guess(&self.facts, hint)).flatten()
        {
            return Ok(point.by("search"));
        }
        let mut cells = Cells::of(&self.facts, budget)?;
        if let Some(counterexample) = refute::witness(&self.facts, &mut cells, budget)? {
            return Ok(counterexample.by("isolation"));
        }
        let fails =
            |cell: usize| self.facts[self.facts.len() - 1].relation.admits(cells.signs[self.facts.len() - 1][cell]);
        let is_root = |cell: usize| {
            self.facts.iter().zip(&cells.signs).all(|(f, signs)| f.relation != Relation::Zero || signs[cell].is_eq())
        };
        let mut derivation = Derivation::default();
        let found = match modulo::modulus(&self.facts, &mut derivation) {
            Some(f) if self.method != Method::Perturbed && !cells.all().any(|cell| is_root(cell) && fails(cell)) => {
                let roots: Vec<_> =
                    cells.all().filter(|&cell| is_root(cell)).map(|cell| cells.roots[cell / 2].clone()).collect();
                let outside = !self.strict && !modulo::within_hypothesis(&self.goal, &f.polynomial);
                self.modulo(&f, &roots, derivation)?.noting(Note::Radical, outside)
            }
            _ if matches!(self.method, Method::Perturbed | Method::Lagrange)
                || !cells.within(&self.domain, &self.facts).any(fails) =>
            {
                self.on_domain().map_err(|failure| match failure {
                    Failure::False(_) if self.method == Method::Perturbed => {
                        self.refusal("a claim that holds on all of ℝ")
                    }
                    failure => failure.into(),
                })?
            }
            _ => match self.with_multipliers()? {
                Some(found) => found,
                None => by_cases(&self.facts, &cells, &self.domain, &self.prover)?.by(self.prover.method()),
            },
        };
        Ok(found.noting(Note::Vacuous, cells.satisfying(self.assumptions()).is_empty()))
    }

    fn assumptions(&self) -> &[Known] {
        &self.facts[..self.facts.len() - 1]
    }

    fn refusal(&self, needs: &str) -> Reason {
        Reason::NotApplicable(format!("{} needs {needs}; try --method auto", self.method))
    }

    fn refutation(&self) -> Search<Option<Found>> {
        let mut cells = Cells::of(&self.facts, self.prover.budget)?;
        Ok(refute::witness(&self.facts, &mut cells, self.prover.budget)?.map(|proof| proof.by("isolation")))
    }

    /// A proof from the linear assumptions alone.
    fn on_domain(&self) -> Result<Found, Failure> {
        let mut prover = self.prover.clone();
        match self.method {
            Method::Lagrange => {
                Err(self.refusal("an equation f = 0 at all of whose real roots the claim holds").into())
            }
            Method::Perturbed => Ok(perturbed::prove(&self.goal, self.strict, prover.budget)?.by("perturbed")),
            _ => {
                let sum = prover.nonnegative(&self.goal, self.strict, &self.domain)?;
                Ok(prover.identity(sum))
            }
        }
    }

    fn modulo(&self, f: &Known, roots: &[Root], derivation: Derivation) -> Search<Found> {
        let by_gram = |finder, name| {
            let mut derivation = derivation.clone();
            let sum = modulo::by_gram(&self.goal, self.strict, f, finder, &mut derivation, self.prover.budget)?;
            Ok(derivation.identity(sum).by(name))
        };
        let gram = match self.method {
            Method::Sdp => Some(by_gram(Finder::Sdp, "sdp")?),
            Method::Lagrange => Some(by_gram(Finder::Lagrange, "lagrange")?),
            _ if f.polynomial.degree() == 0 => Some(by_gram(Finder::Sdp, self.prover.method())?),
            Method::Auto if f.polynomial.degree() <= GRAM_DEGREE => attempt(by_gram(Finder::PlainSdp, "sdp"))?,
            _ => None,
        };
        let prover = self.prover.after(derivation);
        gram.map_or_else(
            || Ok(modulo::penalty::prove(&self.goal, self.strict, f, roots, prover)?.by(self.prover.method())),
            Ok,
        )
    }

    /// One identity that uses the nonlinear assumptions: as a factor of the claim, or through a small SDP.
    fn with_multipliers(&self) -> Search<Option<Found>> {
        let usable = |a: &&Known| {
            a.polynomial.degree() > 1
                && (a.relation == Relation::Positive || a.relation == Relation::NonNegative && !self.strict)
        };
        for (fact, quotient) in
            self.assumptions().iter().filter(usable).filter_map(|a| Some((a, self.goal.divided_by(&a.polynomial)?)))
        {
            let mut prover = self.prover.clone();
            match prover.nonnegative(&quotient, self.strict, &self.domain) {
                Ok(sum) => {
                    let sum = prover.derivation.multiply(&Term::fact(fact.name), sum);
                    return Ok(Some(prover.identity(sum)));
                }
                Err(Failure::Stopped(reason)) if !reason.is_local() => return Err(reason),
                Err(_) => {}
            }
        }
        if matches!(self.method, Method::Auto | Method::Sdp)
            && self.facts.iter().all(|fact| fact.polynomial.degree() <= ISOLATION_DEGREE)
        {
            let (hierarchy, mut tried) = (Hierarchy::of(self.problem, self.prover.budget), Tried::default());
            for level in hierarchy.levels(IDENTITY_COST)?.into_iter().filter(|level| !level.refuting).take(6) {
                if let Some(solved) = Attempt::new(&hierarchy, level, &mut tried).solve()? {
                    return Ok(Some(Derivation::default().identity(solved.sum).by("sdp")));
                }
            }
        }
        Ok(None)
    }
}
