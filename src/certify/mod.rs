//! The public entry points. Every verdict that leaves here has passed through the kernel.

mod analysis;
mod crosscheck;
mod finite;
mod gram;
mod identity;
mod multivariate;
mod optimize;
mod options;
mod polynomial;
mod size;
mod univariate;

pub use analysis::{
    HongBound, Interval, Karlin, KarlinPoints, Parametrization, RealRoot, Width, hong_bound, karlin, parametrize,
    real_roots,
};
pub use crosscheck::{Crosscheck, Run, crosscheck};
pub use gram::{ExactGram, Gram, GramBlock, Rounding, round_gram};
pub use identity::{GradientIdentity, gradient_identity};
pub use optimize::{Enclosure, Optimum, Ray, maximize, minimize};
pub use options::Options;
pub use polynomial::Polynomial;
pub use size::Size;

use crate::budget::{Budget, Reason, Search};
use crate::derive::Found;
use crate::error::Error;
use crate::gradient::parametrize::Form;
use crate::kernel::{
    self, Certificate, Claim, Fault, Meter, Note, Problem, Rejection, Verdict, Verified, critical_problem,
};
use crate::method::Method;
use crate::multivariate::falsify::Falsifier;
use crate::multivariate::reduce::Reduction;
use crate::poly::Shape;
use crate::syntax::Statement;
use finite::{Algebra, Global};

/// The answer to a claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// The claim is true.
    Proved(Verified),
    /// The claim is false, and the certificate holds a counterexample.
    Refuted(Verified),
    /// No verdict was reached.
    Unknown(Reason),
}

impl Outcome {
    /// The checked certificate of a proof or a refutation.
    pub fn verified(&self) -> Option<&Verified> {
        match self {
            Self::Proved(verified) | Self::Refuted(verified) => Some(verified),
            Self::Unknown(_) => None,
        }
    }

    /// The verdict, if there is one.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verified().map(Verified::verdict)
    }
}

impl From<Search<Verified>> for Outcome {
    fn from(result: Search<Verified>) -> Self {
        match result {
            Ok(verified) if verified.verdict() == Verdict::Proved => Self::Proved(verified),
            Ok(verified) => Self::Refuted(verified),
            Err(reason) => Self::Unknown(reason),
        }
    }
}

/// Proves or refutes a claim. The same claim and options give the same certificate.
///
/// ```
/// use soscert::{Options, Outcome, prove};
///
/// let claim = "x > 0 given x^3 = 2".parse()?;
/// let Outcome::Proved(proof) = prove(&claim, &Options::default()) else { panic!("a true claim") };
/// println!("{proof}");
/// # Ok::<(), soscert::Error>(())
/// ```
pub fn prove(claim: &Claim, options: &Options) -> Outcome {
    settle(claim, options, &options.budget()).into()
}

/// Checks a certificate in exact arithmetic, within the options' limits and time.
pub fn verify(certificate: Certificate, options: &Options) -> Result<Verified, Rejection> {
    options.run(|budget| Ok(check(certificate, budget))).unwrap_or_else(|reason| {
        Err(Rejection::from(match reason {
            Reason::Limit(error) => Fault::Limit(error),
            Reason::Bug(message) => Fault::Bug(message),
            _ => Fault::Interrupted,
        }))
    })
}

impl Statement {
    /// As [`Self::parse`], within the options' time as well as their limits. Expanding a high power can take long.
    pub fn parse_within(text: &str, options: &Options) -> Result<Self, Error> {
        options.run(|budget| Ok(Self::parse(text, &budget.limits)))?
    }
}

fn check(certificate: Certificate, budget: &Budget) -> Result<Verified, Rejection> {
    kernel::check(certificate, Meter { limits: &budget.limits, interrupted: &|| budget.check().is_err() })
}

pub(crate) fn settle(claim: &Claim, options: &Options, budget: &Budget) -> Search<Verified> {
    budget.guard(|| {
        claim.problem.facts().try_for_each(|fact| Shape::of(&fact.polynomial).check(&budget.limits))?;
        seal(claim, search(claim, options, budget)?, budget)
    })
}

/// `auto`, with only the first rounds of the search in several variables.
pub(crate) fn settle_briefly(claim: &Claim, rounds: usize, budget: &Budget) -> Search<Verified> {
    budget.guard(|| seal(claim, multivariate::solve(&claim.problem, Method::Auto, rounds, false, budget)?, budget))
}

/// Hands what a search found to the kernel.
fn seal(claim: &Claim, found: Found, budget: &Budget) -> Search<Verified> {
    budget.begin(format_args!("checking the certificate"))?;
    let vacuous = found.proof.is_vacuous();
    let Found { proof, method, notes } = found.noting(Note::Vacuous, vacuous);
    let certificate =
        Certificate { claim: claim.clone(), verdict: proof.verdict(), method: Some(method.into()), notes, proof };
    check(certificate, budget).map_err(|rejection| match rejection.fault {
        Fault::Limit(error) => error.into(),
        _ => budget
            .check()
            .err()
            .unwrap_or(Reason::Bug(format!("the kernel rejected a certificate by {method}: {rejection}"))),
    })
}

fn search(claim: &Claim, options: &Options, budget: &Budget) -> Search<Found> {
    let (problem, method) = (&claim.problem, options.method);
    let finish = if options.finish == Method::Univsos1 { Method::Univsos1 } else { Method::Univsos2 };
    let algebra = |form| Algebra { form, finish, budget };
    match method {
        Method::Gradient => by_gradient(claim, algebra(Form::Rational)),
        Method::GradientShape => by_gradient(claim, algebra(Form::Shape)),
        _ if problem.variables == 1 => univariate::solve(problem, method, budget),
        Method::Auto | Method::Sdp => {
            multivariate::solve(problem, method, multivariate::ROUNDS.len(), options.exportable, budget)
        }
        _ => by_univariate_method(problem, method, budget),
    }
}

fn by_gradient(claim: &Claim, algebra: Algebra<'_>) -> Search<Found> {
    if finite::has_enough_equations(&claim.problem) {
        return algebra.on_solutions(&claim.problem, false);
    }
    match algebra.global(&claim.problem)? {
        Global::Settled(found) => Ok(found),
        Global::AtCriticalPoints(found) => {
            let weaker = Claim { variables: claim.variables.clone(), problem: critical_problem(&claim.problem) };
            Err(Reason::OnlyAtCriticalPoints(Box::new(seal(&weaker, found, algebra.budget)?)))
        }
    }
}

/// A method for one variable, on a claim that lists another number of them.
fn by_univariate_method(problem: &Problem, method: Method, budget: &Budget) -> Search<Found> {
    let own = problem.goal.polynomial.variables();
    let alone = Reduction::unchanged(problem).keeping(|_, fact| fact.polynomial.variables().is_subset(&own), false);
    for outer in [Reduction::unchanged(problem), alone] {
        let inner = Reduction::compressed(&outer.problem);
        if inner.problem.variables == 1
            && let Some(found) =
                inner.lift(univariate::solve(&inner.problem, method, budget)?).and_then(|found| outer.lift(found))
        {
            return Ok(found);
        }
    }
    let counterexample = Falsifier::new(problem, 0, budget).search(12)?.map(|proof| proof.by("search"));
    counterexample
        .ok_or_else(|| Reason::NotApplicable(format!("{method} needs a claim in one variable; try --method auto")))
}
