//! The value of a relaxation, in floats. It only says which bound to try.

use rug::Rational;

use crate::budget::{Budget, Search, attempt};
use crate::gram::hierarchy::{Hierarchy, Selection};
use crate::gram::putinar::{Attempt, Tried};
use crate::gram::quadratic::{Products, Quadratic};
use crate::kernel::{Problem, Relation};
use crate::linalg::real::DOUBLE;
use crate::poly::Poly;
use crate::presolve::bounds::on_its_box;

pub struct Estimate {
    pub bound: Rational,
    /// Where the minimum is likely to be.
    pub point: Option<Vec<f64>>,
}

/// The best among the relaxations of one order that cost less than a ceiling.
pub fn estimate(problem: &Problem, order: u32, ceiling: f64, budget: &Budget) -> Search<Option<Estimate>> {
    let scaled = on_its_box(problem);
    let (goal, mut found) = (&scaled.problem.goal.polynomial, Vec::new());
    if order == 1 && goal.degree() <= 2 {
        for program in [Products::Bounds, Products::All]
            .into_iter()
            .filter_map(|products| Quadratic::new(&scaled.problem, products))
        {
            found.extend(attempt(program.bound(budget))?.flatten());
        }
    }
    if found.is_empty() {
        // With a constant that nothing can cancel, no basis loses its constant to pruning.
        let raise = goal.terms().map(|(_, c)| c.abs()).sum::<Rational>() * 2u32 + 1u32;
        let raised = scaled.problem.with_goal(goal + Poly::constant(&raise), Relation::NonNegative);
        let (hierarchy, mut tried) = (Hierarchy::of(&raised, budget), Tried::default());
        let levels = hierarchy.levels(Selection::Degree(2 * order))?;
        for level in levels.into_iter().filter(|level| level.bits == DOUBLE && level.cost < ceiling) {
            let mut work = Attempt::new(&hierarchy, level, &mut tried);
            let Some(system) = attempt(work.own_system())?.flatten() else { continue };
            found.extend(attempt(work.bound(&system))?.flatten().map(|spare| spare - &raise).zip(work.moments));
        }
    }
    let unscaled = |point: Vec<f64>| {
        let point: Vec<_> = point.into_iter().filter_map(Rational::from_f64).collect();
        scaled.coordinates.iter().flatten().map(|x| x.value_at(&point).to_f64()).collect()
    };
    let best = found.into_iter().max_by(|a, b| a.0.cmp(&b.0));
    Ok(best.map(|(bound, moments)| Estimate { bound, point: moments.point(problem.variables).map(unscaled) }))
}
