//! The solvers, behind one call.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::PoisonError;

use super::clarabel;
use super::first_order;
use super::model::{Program, Solution, Status};
use super::schur;
use super::settings::{Aim, Settings};
use crate::budget::{Budget, Reason, Search, attempt};
use crate::choices::sdp_solver::SdpSolver;

/// Up to this work for an iteration, clarabel takes no more than some milliseconds.
pub const CLARABEL_WORK: f64 = 2e7;
/// An eigendecomposition of size n takes about ten times n³, and the first-order method some tens of times as many iterations.
pub const FIRST_ORDER_WORK: f64 = 300.0;
/// A trial of it gets one step for each so many times n³ in the work of one Schur factorisation. That is under half the time of a whole
/// interior-point run. It is not worth making with fewer steps than this.
const WORK_OF_A_TRIAL_STEP: f64 = 6.0;
const LEAST_TRIAL_STEPS: usize = 30;

impl SdpSolver {
    pub(crate) fn settings(self) -> Settings {
        match self {
            Self::Clarabel => Settings::CLARABEL,
            Self::Schur => Settings::SCHUR,
            Self::FirstOrder => Settings::FIRST_ORDER,
        }
    }

    /// Looks for a positive definite solution, by the caller's choice of solver, or else by the one that should be the fastest. Where
    /// the first-order method may well be faster, it gets a part of the time that the other would take.
    pub(crate) fn enter(program: &Program, budget: &Budget) -> Search<(Self, Solution)> {
        let mut equations = vec![0.0_f64; program.sizes.len()];
        for equation in &program.equations {
            let blocks = equation.left.entries.chunk_by(|(a, _), (b, _)| a.block == b.block);
            blocks.for_each(|entries| equations[entries[0].0.block] += 1.0);
        }
        let schur_work = equations.into_iter().fold(0.0, f64::max).powi(3) / 3.0;
        let cubes: f64 = program.sizes.iter().map(|&n| (n as f64).powi(3)).sum();
        let by_shape = if schur_work > 3.0 * FIRST_ORDER_WORK * cubes { Self::FirstOrder } else { Self::Schur };
        let settings = |solver: Self| Settings { aim: Aim::Interior, ..solver.settings() };
        let trial_steps = (schur_work / (WORK_OF_A_TRIAL_STEP * cubes)) as usize;
        if budget.solver.is_none() && by_shape == Self::Schur && trial_steps >= LEAST_TRIAL_STEPS {
            let trial = Settings { max_iterations: trial_steps, ..settings(Self::FirstOrder) };
            let found = attempt(Self::FirstOrder.solve(program, &trial, budget))?;
            if let Some(solution) = found.filter(|solution| solution.status == Status::Decided) {
                return Ok((Self::FirstOrder, solution));
            }
        }
        let solver = budget.solver.unwrap_or(by_shape);
        Ok((solver, solver.solve(program, &settings(solver), budget)?))
    }

    pub(crate) fn solve(self, program: &Program, settings: &Settings, budget: &Budget) -> Search<Solution> {
        *budget.last_solver.lock().unwrap_or_else(PoisonError::into_inner) = Some(self);
        contained(budget, || match self {
            Self::Clarabel => clarabel::solve(program, settings, budget),
            Self::Schur => schur::solve(program, settings, budget),
            Self::FirstOrder => first_order::solve(program, settings, budget),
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
