//! Relaxations for other people's solvers, and their solutions made exact.

use super::options::Options;
use crate::budget::{Budget, Reason, Search};
use crate::derive::Derivation;
use crate::error::{Error, ParseError};
use crate::gram::hierarchy::Hierarchy;
use crate::gram::identity::IdentityProgram;
use crate::gram::projection::Projection;
use crate::gram::putinar::{Attempt, Tried};
use crate::kernel::{Claim, Verified};
use crate::limits::Limit;
use crate::method::Label;
use crate::presolve::bounds::on_its_box;
use crate::presolve::reduction::Reduction;
use crate::sdp::sdpa;
use crate::strategy::search::seal;

/// Sets up the relaxation of one order, which is the same each time.
fn with_relaxation<T>(
    claim: &Claim,
    order: u32,
    budget: &Budget,
    work: impl FnOnce(&Reduction, &mut Attempt<'_>, &Projection<'_>, &IdentityProgram) -> Search<T>,
) -> Search<T> {
    let (scaled, degree) = (on_its_box(&claim.problem), order.saturating_mul(2));
    budget.limits.check(Limit::Degree, degree.into())?;
    let refused = |cause: &str| Reason::NotApplicable(format!("the relaxation of degree {degree} {cause}"));
    if degree < scaled.problem.goal.polynomial.degree() {
        return Err(refused("is below the degree of the claim"));
    }
    let (hierarchy, mut tried) = (Hierarchy::of(&scaled.problem, budget), Tried::default());
    let degree = if hierarchy.structure.homogeneity.holds { scaled.problem.goal.polynomial.degree() } else { degree };
    let mut attempt = Attempt::new(&hierarchy, hierarchy.sparse_identity(degree), &mut tried);
    let system = attempt.own_system()?.ok_or_else(|| refused("is too large, or plainly has no solution"))?;
    let (projection, program) = attempt.identity_program(&system)?.ok_or_else(|| refused("plainly has no solution"))?;
    work(&scaled, &mut attempt, &projection, &program)
}

/// Putinar's relaxation of degree 2·`order`, in SDPA's sparse format. Its optimum is the least eigenvalue of the Gram matrices,
/// and [`round_solution`] needs that to be positive.
pub fn relax(claim: &Claim, order: u32, options: &Options) -> Result<String, Error> {
    let comment = format!("The relaxation of order {order} of a claim, by soscert. The last block is a margin.");
    Ok(options.run(|budget| {
        with_relaxation(claim, order, budget, |_, _, _, program| Ok(sdpa::write(&program.with_margin(), &comment)))
    })?)
}

/// Makes a checked proof of what CSDP or SDPA wrote for the file from [`relax`].
pub fn round_solution(claim: &Claim, order: u32, solution: &str, options: &Options) -> Result<Verified, Error> {
    let rounded = |budget: &Budget| {
        with_relaxation(claim, order, budget, |scaled, attempt, projection, program| {
            let blocks = match sdpa::read(solution, &program.with_margin()) {
                Ok(blocks) => blocks,
                Err((line, cause)) => {
                    let start = solution.split_inclusive('\n').take(line - 1).map(str::len).sum();
                    return Ok(Err(ParseError::new(solution, start..start, cause).into()));
                }
            };
            let margin = blocks.last().map_or(0.0, |margin| margin[(0, 0)]);
            let solved = attempt.rounded(projection, program.claim, program.matrices(blocks))?;
            let cause = format!(
                "the solution does not round to a proof: its margin is {margin:.1e}; it needs more digits, more room in the claim or a higher order"
            );
            let found =
                solved.and_then(|solved| scaled.lift(Derivation::default().identity(solved.sum).by(Label::Gram)));
            seal(claim, found.ok_or(Reason::Exhausted(cause))?, budget).map(Ok)
        })
    };
    options.run(rounded)?
}
