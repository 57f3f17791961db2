//! What the caller can set.

use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rug::Rational;

use super::exportable::{conclusion_exports, preferring};
use super::optimum::Bounds;
use crate::budget::{Budget, Cancel, Search};
use crate::choices::method::Method;
use crate::choices::sdp_solver::SdpSolver;
use crate::limits::Limits;
use crate::shorten::Brevity;
use crate::strategy::catalogue::Route;
use crate::strategy::conclusion::checked::Conclusion;
use crate::strategy::search::Choices;
use crate::trace::Trace;

/// Settings for every entry point. The defaults need no tuning, and set no time limit.
///
/// ```
/// use std::time::Duration;
/// let options = soscert::Options::default().method(soscert::Method::Sdp).timeout(Duration::from_secs(5));
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) choices: Choices,
    pub(crate) where_defined: bool,
    brevity: Brevity,
    wants_only_the_verdict: bool,
    timeout: Option<Duration>,
    budget: Budget,
    pub(super) relative_gap: Rational,
    pub(super) on_improvement: Option<BoundsObserver>,
}

#[derive(Clone)]
pub(super) struct BoundsObserver(pub Arc<dyn Fn(&Bounds) + Send + Sync>);

impl fmt::Debug for BoundsObserver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("BoundsObserver")
    }
}

impl Options {
    /// The method of proof.
    pub fn method(mut self, method: Method) -> Self {
        self.choices.method = method;
        self
    }

    /// The method that finishes a gradient proof in one variable: [`Method::Univsos1`] or
    /// [`Method::Univsos2`]. Any other means the latter.
    pub fn finish(mut self, method: Method) -> Self {
        self.choices.finish = method;
        self
    }

    /// Makes `auto` try every route whose proofs [`export`](crate::export()) to Coq and Lean before it settles for a proof
    /// that does not.
    pub fn prefer_exportable(mut self, exportable: bool) -> Self {
        self.choices.prefers_exportable = exportable;
        self
    }

    /// Makes `auto` spend about a second on shortening its proof, and not a few milliseconds.
    pub fn shortest(self, shortest: bool) -> Self {
        Self { brevity: if shortest { Brevity::Shortest } else { Brevity::Short }, ..self }
    }

    /// Makes `auto` keep the first proof that it finds. That is faster on small claims, and suits a caller who reads only the
    /// verdict. The proof is checked all the same.
    pub fn verdict_only(self, wants_only_the_verdict: bool) -> Self {
        Self { wants_only_the_verdict, ..self }
    }

    /// Settles a statement wherever it is defined, even if it needs a root or a function outside its domain at some points
    /// where the assumptions hold. The result lists the conditions. By default such a statement is an error.
    pub fn where_defined(self, where_defined: bool) -> Self {
        Self { where_defined, ..self }
    }

    /// The solver of every semidefinite program, in place of the one that its shape would pick.
    pub fn solver(mut self, solver: SdpSolver) -> Self {
        self.budget.solver = Some(solver);
        self
    }

    /// Looks for a proof only in Putinar's relaxation of degree 2·`order`, on the claim as it is given.
    pub fn order(mut self, order: u32) -> Self {
        self.choices.order = Some(order.min(u32::from(u16::MAX)));
        self
    }

    /// Lets the ends of a [minimum](crate::minimize) or maximum be this share of their size apart, even where that is more
    /// than the gap.
    pub fn relative_gap(self, share: Rational) -> Self {
        Self { relative_gap: share, ..self }
    }

    /// How long each call may take.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout), ..self }
    }

    /// When every call must end.
    pub fn deadline(mut self, deadline: Instant) -> Self {
        self.budget.deadline = Some(deadline);
        self
    }

    /// A token with which another thread can end the work.
    pub fn cancel_with(mut self, token: Cancel) -> Self {
        self.budget.cancel = token;
        self
    }

    /// The limits on size and memory.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.budget.limits = limits;
        self
    }

    /// The limits that are set.
    pub fn current_limits(&self) -> Limits {
        self.budget.limits
    }

    /// A function that is told, in a few words, of each phase as it begins.
    pub fn on_progress(mut self, observer: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.budget.observer = Some(Arc::new(observer));
        self
    }

    /// A function that is shown the bounds on an optimum each time that they improve.
    pub fn on_improvement(self, observer: impl Fn(&Bounds) + Send + Sync + 'static) -> Self {
        Self { on_improvement: Some(BoundsObserver(Arc::new(observer))), ..self }
    }

    /// Records which routes settle each claim, and where the time goes.
    pub fn trace_with(mut self, trace: &Trace) -> Self {
        self.budget.recorder = Some(trace.recorder());
        self
    }

    /// Turns a route off, to measure what it gains. A claim may then take longer or be unknown, but no verdict changes.
    pub fn without_route(mut self, route: Route) -> Self {
        self.budget.routes_off.push(route.name());
        self
    }

    /// The choices for a proof that is the result itself.
    pub(crate) fn for_a_reader(&self) -> Choices {
        Choices { brevity: (!self.wants_only_the_verdict).then_some(self.brevity), ..self.choices }
    }

    /// Runs a call that starts now.
    pub(crate) fn run<T>(&self, work: impl FnOnce(&Budget) -> Search<T>) -> Search<T> {
        let budget = self.budget();
        budget.guard(|| work(&budget))
    }

    /// Runs a search that starts now. If an export is wanted, a result that has one is preferred.
    pub(crate) fn run_for_export(&self, search: impl Fn(&Budget) -> Search<Conclusion>) -> Search<Conclusion> {
        let is_acceptable = |found: &Conclusion| !self.choices.prefers_exportable || conclusion_exports(found);
        preferring(is_acceptable, search, &self.budget())
    }

    /// The budget of a call that starts now.
    pub(crate) fn budget(&self) -> Budget {
        self.timeout.map_or_else(|| self.budget.clone(), |timeout| self.budget.within(timeout))
    }
}
