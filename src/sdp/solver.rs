//! The solvers, behind one call.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::clarabel;
use super::model::{Program, Solution};
use super::schur;
use super::settings::Settings;
use crate::budget::{Budget, Reason, Search};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solver {
    Clarabel,
    Schur,
}

impl Solver {
    pub fn settings(self) -> Settings {
        match self {
            Self::Clarabel => Settings::CLARABEL,
            Self::Schur => Settings::SCHUR,
        }
    }

    pub fn solve(self, program: &Program, settings: &Settings, budget: &Budget) -> Search<Solution> {
        contained(budget, || match self {
            Self::Clarabel => clarabel::solve(program, settings, budget),
            Self::Schur => schur::solve(program, settings, budget),
        })
    }
}

/// A solver's panic, or a number that is not finite, becomes an ordinary failure.
pub fn contained(budget: &Budget, solve: impl FnOnce() -> Search<Solution>) -> Search<Solution> {
    let failed = || Reason::Exhausted("the semidefinite solver failed; try the method `auto`".into());
    let result = catch_unwind(AssertUnwindSafe(solve));
    budget.check()?;
    let solution = result.map_err(|_| failed())??;
    let is_finite = solution.blocks.iter().flatten().chain(&solution.free).all(|x| x.is_finite());
    if is_finite { Ok(solution) } else { Err(failed()) }
}
