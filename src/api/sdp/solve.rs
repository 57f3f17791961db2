//! The search for the optimum of a semidefinite program, from nothing or from another solver's solution.

use std::cell::RefCell;

use rug::Rational;
use rustc_hash::FxHashMap;

use super::answer::{SdpAnswer, SdpStatus};
use super::decimals::Bracket;
use super::program::Sdp;
use crate::api::optimum::Bounds;
use crate::api::options::Options;
use crate::budget::Reason;
use crate::error::Error;
use crate::kernel::sdp::problem::Origin;
use crate::limits::Limit;
use crate::linalg::matrix::Matrix;
use crate::poly::watch;
use crate::sdp::sdpa::{self, FloatSolution, Shape};
use crate::strategy::sdp::enclose::{Encloser, Start};
use crate::strategy::sdp::ends::Ends;

/// The search measures its progress in f64, which cannot hold a much smaller gap. This is a little below 10⁻²⁰⁰.
const LEAST_GAP: f64 = 0.99e-200;

impl Sdp {
    /// Encloses the optimum between ends that are at most `gap`·max(1, |upper|) apart, or shows that there is none.
    ///
    /// If the search fails, runs out of time or is cancelled, the answer has the best ends that were checked, and its
    /// [`shortfall`](SdpAnswer::shortfall) says why. It is an error if the gap is below 10⁻²⁰⁰, or if a limit or a bug ends the
    /// search before it has any end.
    pub fn solve(&self, gap: &Rational, options: &Options) -> Result<SdpAnswer, Error> {
        self.solve_observed(gap, options, |_| {})
    }

    /// As [`solve`](Self::solve), and shows the observer the answer so far, each time that it improves. An
    /// observer from [`Options::on_improvement`] sees only the ends.
    pub fn solve_observed(
        &self,
        gap: &Rational,
        options: &Options,
        observer: impl Fn(&SdpAnswer),
    ) -> Result<SdpAnswer, Error> {
        if *gap <= 0 || gap.to_f64() < LEAST_GAP {
            return Err(Error::Unsupported("the gap must be positive, and at least 1e-200".into()));
        }
        let answer_of = |ends: &Ends| SdpAnswer::new(ends.clone(), gap, self.origins.clone());
        let last_shown = RefCell::new((SdpStatus::Unknown, None, None));
        let show = |answer: SdpAnswer| {
            let shown = (answer.status(), answer.lower().cloned(), answer.upper().cloned());
            if last_shown.replace(shown.clone()) != shown {
                observer(&answer);
                if let Some(of_bounds) = &options.on_improvement {
                    let Bracket { lower, upper } = answer.bracket;
                    of_bounds.0(&Bounds { lower, upper, ..Bounds::default() });
                }
            }
        };
        // The observer is the caller's code, which the deadline must not unwind.
        let report = |ends: &Ends| watch::under(None, || show(answer_of(ends)));
        let budget = options.budget();
        let mut encloser = Encloser::new(gap, &budget, &report);
        let ending = budget.guard(|| {
            let start = self.start.as_ref().map(|solution| split(solution, &self.origins));
            encloser.run(self.problem.clone(), start)
        });
        let mut answer = answer_of(&encloser.ends);
        match (answer.status(), ending.err()) {
            (SdpStatus::Unknown, Some(reason @ (Reason::Limit(_) | Reason::Bug(_)))) => return Err(reason.into()),
            (status, shortfall) if !status.is_settled() => answer.shortfall = shortfall,
            _ => {}
        }
        Ok(answer)
    }

    /// The same program, to be solved from the solution file of CSDP or the output file of SDPA. Nothing in it is trusted.
    pub fn starting_from(&self, solution: &str, options: &Options) -> Result<Self, Error> {
        options.current_limits().check(Limit::FileSize, solution.len() as u64)?;
        let shape =
            Shape { sizes: self.sizes(), variables: self.costs().len(), mismatch: "so this solves another program" };
        let start = sdpa::read_solution(solution, &shape).map_err(|error| error.in_text(solution))?;
        let mut sdp = self.clone();
        sdp.start = Some(start.into());
        Ok(sdp)
    }
}

/// The solution in the blocks into which the program was split. Y stays feasible without its entries between those blocks.
fn split(solution: &FloatSolution, origins: &[Origin]) -> Start {
    let mut places = FxHashMap::default();
    for (new_block, Origin { block, rows }) in origins.iter().enumerate() {
        places.extend(rows.iter().enumerate().map(|(new_row, &row)| ((*block, row), (new_block, new_row))));
    }
    let mut y = Vec::from_iter(origins.iter().map(|origin| Matrix::filled(origin.rows.len(), origin.rows.len(), 0.0)));
    for &(entry, value) in &solution.y {
        let [first, second] = [entry.row, entry.column].map(|index| places.get(&(entry.block, index)));
        if let (Some(&(block, row)), Some(&(other_block, column))) = (first, second)
            && block == other_block
        {
            y[block][(row, column)] = value;
            y[block][(column, row)] = value;
        }
    }
    Start { x: solution.x.clone(), y }
}
