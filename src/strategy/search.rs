//! From a claim to a verdict: the search that a method names, and then the kernel.

use std::ops::Range;
use std::sync::{Arc, PoisonError};

use super::effort::ROUNDS;
use super::one_variable;
use super::purpose::Purpose;
use super::routes::given_order::ORDER_ROUTES;
use super::routes::{ROUTES, bernstein, cones, even_powers, finite};
use super::solver::Solver;
use crate::algebra::parametrize::Form;
use crate::budget::{Budget, Reason, Search, WeakerProof, attempt};
use crate::choices::method::{Label, Method};
use crate::derive::Found;
use crate::kernel::{self, Certificate, Claim, Fault, Problem, Proof, Rejection, Verified, critical_problem};
use crate::methods::gradient::critical_points::{Algebra, Extent, Global, has_enough_equations};
use crate::methods::modulo::finite::{FiniteSet, Reach};
use crate::methods::modulo::point_blocks::Finder;
use crate::poly::Shape;
use crate::presolve::bounds::widened;
use crate::presolve::reduction::Reduction;
use crate::refute::falsify::{FEW_STARTS, Falsifier};
use crate::shorten::{Brevity, is_worth_shortening, shortened};
use crate::trace::Stage;

/// The caller's choices.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choices {
    pub method: Method,
    /// For the claim in one variable that the gradient method leads to.
    pub finish: Method,
    pub prefers_exportable: bool,
    /// With an order D, the only relaxation that is tried has degree 2D.
    pub order: Option<u32>,
    /// Only a proof that the caller asked for is shortened, and not those on the way to it.
    pub brevity: Option<Brevity>,
}

impl Choices {
    /// Whether any proof will do, as opposed to that of one method or order.
    pub fn is_free(self) -> bool {
        self.method == Method::Auto && self.order.is_none()
    }
}

pub const ALL_ROUNDS: Range<usize> = 0..ROUNDS.len();

/// The solver for a claim that a method raises on its way.
pub fn brief(method: Method, budget: &Budget) -> Solver<'_> {
    Solver::with_cheap_rounds(ROUTES, method, budget)
}

pub fn settle(claim: &Claim, choices: Choices, budget: &Budget) -> Search<Verified> {
    budget.guard(|| seal(claim, search_and_shorten(claim, choices, ALL_ROUNDS, budget)?, budget))
}

pub fn search_and_shorten(claim: &Claim, choices: Choices, rounds: Range<usize>, budget: &Budget) -> Search<Found> {
    let found = search(claim, choices, rounds, budget)?.noting_vacuity();
    Ok(Found { proof: shorten(&claim.problem, found.proof, choices, budget)?, ..found })
}

/// Shortens a proof, unless the caller named its method or order. Shortening gets half of the time that is left, and
/// the proof stands if that runs out.
pub fn shorten(problem: &Problem, proof: Proof, choices: Choices, budget: &Budget) -> Search<Proof> {
    let (Some(brevity), Method::Auto, None) = (choices.brevity, choices.method, choices.order) else {
        return Ok(proof);
    };
    let proof = if choices.prefers_exportable { without_many_cones(problem, proof, budget)? } else { proof };
    let may_widen = (choices.prefers_exportable || brevity == Brevity::Shortest) && proof.is_derivation();
    let is_small = is_worth_shortening(problem, &proof);
    if !is_small && !may_widen {
        return Ok(proof);
    }
    let budget = budget.share(0.5);
    let shorter = |budget: &Budget| match is_small {
        true => shortened(problem, proof.clone(), brevity, budget),
        false => Ok(on_a_wider_interval(problem, budget)?.unwrap_or_else(|| proof.clone())),
    };
    match budget.stage(Stage::Shortening, |budget| budget.guard(|| shorter(budget))) {
        Err(Reason::TimedOut | Reason::Limit(_) | Reason::Exhausted(_)) => Ok(proof),
        result => result,
    }
}

/// Lean takes some milliseconds for each term, and a subdivision into cones may have tens of thousands. An SDP takes longer
/// to find its proof, which is often a hundredth of that size.
fn without_many_cones(problem: &Problem, proof: Proof, budget: &Budget) -> Search<Proof> {
    const MANY_TERMS: usize = 2000;
    const SHARE_OF_TIME: f64 = 0.7;
    if problem.variables == 1 || !proof.is_derivation() || proof.terms().len() <= MANY_TERMS {
        return Ok(proof);
    }
    let mut budget = budget.share(SHARE_OF_TIME);
    budget.routes_off.extend([cones::ROUTE.name, even_powers::ROUTE.name, bernstein::ROUTE.name]);
    let search = |budget: &Budget| {
        Solver { purpose: Purpose::Proof, prefers_exportable: true, ..brief(Method::Auto, budget) }.solve(problem)
    };
    match budget.stage(Stage::Shortening, |budget| budget.guard(|| search(budget))) {
        Ok(other) if other.proof.is_derivation() && other.proof.terms().len() < proof.terms().len() => Ok(other.proof),
        Err(reason) if !reason.is_local() && reason != Reason::TimedOut => Err(reason),
        _ => Ok(proof),
    }
}

/// The numbers of a proof on an interval are as long as its ends, times the degree. The claim often holds a little further out.
fn on_a_wider_interval(problem: &Problem, budget: &Budget) -> Search<Option<Proof>> {
    const BITS_OF_ENDS: [i64; 3] = [6, 12, 20];
    for reduction in BITS_OF_ENDS.into_iter().filter_map(|bits| widened(problem, bits)) {
        let found = one_variable::solve(&reduction.problem, Method::Auto, budget)?;
        if let Some(lifted) = reduction.lift(found).filter(|lifted| lifted.proof.is_derivation()) {
            return Ok(Some(lifted.proof));
        }
    }
    Ok(None)
}

/// `auto`, with only the first rounds of the search in several variables.
pub fn settle_briefly(claim: &Claim, rounds: usize, budget: &Budget) -> Search<Verified> {
    budget.guard(|| seal(claim, search(claim, Choices::default(), 0..rounds, budget)?, budget))
}

/// What the method finds, not yet checked. Only `auto` and `sdp` have rounds.
pub fn search(claim: &Claim, choices: Choices, rounds: Range<usize>, budget: &Budget) -> Search<Found> {
    claim.problem.facts().try_for_each(|fact| Shape::of(&fact.polynomial).check(&budget.limits))?;
    let budget = &Budget { last_solver: Arc::default(), ..budget.clone() };
    let found = by_method(claim, choices, rounds, budget)?;
    let solver = *budget.last_solver.lock().unwrap_or_else(PoisonError::into_inner);
    Ok(Found { solver: solver.filter(|_| found.method == Label::Named(Method::Sdp)), ..found })
}

fn by_method(claim: &Claim, choices: Choices, rounds: Range<usize>, budget: &Budget) -> Search<Found> {
    let Choices { method, prefers_exportable, order, .. } = choices;
    match method {
        Method::Auto | Method::Sdp if order.is_some() => {
            Solver { routes: ORDER_ROUTES, order, rounds: 1, ..brief(Method::Sdp, budget) }.solve(&claim.problem)
        }
        _ if order.is_some() => Err(Reason::NotApplicable(format!("{method} has no order; try the method `sdp`"))),
        Method::Gradient => by_gradient(claim, Form::Rational, choices, budget),
        Method::GradientShape => by_gradient(claim, Form::Shape, choices, budget),
        Method::Auto | Method::Sdp => {
            let (first_round, rounds) = (rounds.start, rounds.end);
            let solver = Solver {
                routes: ROUTES,
                method,
                first_round,
                rounds,
                prefers_exportable,
                goes_far: true,
                purpose: Purpose::Verdict,
                order,
                budget,
            };
            let found = finite::early(solver, &claim.problem)?.map_or_else(|| solver.solve(&claim.problem), Ok)?;
            if method == Method::Sdp { as_an_identity(&claim.problem, found, budget) } else { Ok(found) }
        }
        Method::Lagrange if claim.problem.occurring().len() > 1 && has_enough_equations(&claim.problem) => {
            FiniteSet::new(&claim.problem, Reach::ANY, Finder::Lagrange, budget)?.settle()
        }
        _ if claim.problem.variables == 1 => one_variable::solve(&claim.problem, method, budget),
        _ => by_univariate_method(&claim.problem, method, budget),
    }
}

/// On a finite set, the method `sdp` replaces a proof by cases or by contradiction with an identity, if one exists.
fn as_an_identity(problem: &Problem, found: Found, budget: &Budget) -> Search<Found> {
    let is_indirect = matches!(found.proof, Proof::Cases { .. } | Proof::Contradiction(_)) && !found.proof.is_vacuous();
    if !is_indirect || !has_enough_equations(problem) {
        return Ok(found);
    }
    let direct = |budget: &Budget| {
        attempt(FiniteSet::new(problem, finite::FIRST_ROUND, Finder::Sdp, budget).and_then(FiniteSet::settle))
    };
    let is_identity = |direct: &Found| matches!(direct.proof, Proof::Identity(_));
    Ok(budget.route(finite::ROUTE.name, |budget| Ok(direct(budget)?.filter(is_identity)))?.unwrap_or(found))
}

fn by_gradient(claim: &Claim, form: Form, choices: Choices, budget: &Budget) -> Search<Found> {
    let finish = if choices.finish == Method::Univsos1 { Method::Univsos1 } else { Method::Univsos2 };
    let subproblem = |problem: &Problem, method| brief(method, budget).solve(problem);
    let algebra = Algebra { form, finish, subproblem: &subproblem, budget };
    if has_enough_equations(&claim.problem) {
        return algebra.on_solutions(&claim.problem, Extent::Solutions);
    }
    match algebra.global(&claim.problem)? {
        Global::Settled(found) => Ok(found),
        Global::AtCriticalPoints(found) => {
            let weaker = Claim { variables: claim.variables.clone(), problem: critical_problem(&claim.problem) };
            Err(Reason::OnlyAtCriticalPoints(Box::new(WeakerProof(seal(&weaker, found, budget)?))))
        }
    }
}

pub fn check(certificate: Certificate, budget: &Budget) -> Result<Verified, Rejection> {
    budget.metered(|meter| kernel::check(certificate, meter))
}

/// Hands what a search found to the kernel.
pub fn seal(claim: &Claim, found: Found, budget: &Budget) -> Search<Verified> {
    budget.begin(format_args!("checking the certificate"))?;
    let method = found.method.name();
    check(found.certificate(claim.clone()), budget).map_err(|rejection| rejected(rejection, method, budget))
}

/// What it means that the kernel did not accept our own work.
pub fn rejected(rejection: Rejection, finder: &str, budget: &Budget) -> Reason {
    match (&rejection.fault, budget.check()) {
        (Fault::Limit(error), _) => Reason::Limit(*error),
        (_, Err(interruption)) => interruption,
        _ => Reason::Bug(format!("the kernel rejected a certificate by {finder}: {rejection}")),
    }
}

/// A method for one variable, on a claim that lists another number of them.
fn by_univariate_method(problem: &Problem, method: Method, budget: &Budget) -> Search<Found> {
    let own = problem.goal.polynomial.variables();
    let alone = Reduction::unchanged(problem).keeping(|fact| fact.polynomial.variables().is_subset(&own));
    for outer in [Reduction::unchanged(problem), alone] {
        let inner = Reduction::compressed(&outer.problem);
        if inner.problem.variables == 1
            && let Some(found) =
                inner.lift(one_variable::solve(&inner.problem, method, budget)?).and_then(|found| outer.lift(found))
        {
            return Ok(found);
        }
    }
    let counterexample = Falsifier::new(problem, 0, budget).search(FEW_STARTS)?.map(|proof| proof.by(Label::Search));
    counterexample
        .ok_or_else(|| Reason::NotApplicable(format!("{method} needs a claim in one variable; try the method `auto`")))
}
