//! What is wanted of one relaxation, and what has been found of it so far. That stands when time runs out.

use rug::Rational;

use super::linear::Point;
use super::relaxation::Relaxation;
use super::values::Rounded;
use crate::kernel::program::bound::Bound;
use crate::poly::sized::difference;

#[derive(Clone, Copy)]
pub struct Goal {
    /// The objective may stay so far from the optimum: the larger of `absolute`, and `relative` times its size. For an optimum of
    /// zero it is `at_zero`.
    pub absolute: f64,
    pub relative: f64,
    pub at_zero: f64,
    /// An objective that has been reached already. A relaxation that cannot pass it is given up.
    pub to_beat: Option<f64>,
    pub wants_bound: bool,
    /// Whether a relaxation that f64 cannot solve is solved again in higher precision.
    pub is_thorough: bool,
}

impl Goal {
    /// For an optimum of at least this size, or for one that is zero.
    pub fn allowed(&self, size: Option<f64>) -> f64 {
        size.map_or(self.at_zero, |size| self.absolute.max(self.relative * size))
    }

    pub fn is_beaten(&self, limit: f64, allowed: f64) -> bool {
        self.to_beat.is_some_and(|reached| limit <= reached + 2.0 * allowed.max(self.allowed(Some(reached.abs()))))
    }
}

/// Where the solver converged.
pub struct Optimum {
    /// About the least limit of the relaxation, and how far below that the objective may stay.
    pub value: Rational,
    pub allowed: Rational,
}

pub struct Record {
    pub goal: Goal,
    pub best: Option<Rounded>,
    /// The objective of the best values.
    pub objective: Option<Rational>,
    pub optimum: Option<Optimum>,
    pub bound: Option<Bound>,
    /// Where the first condition is likely to be tight.
    pub point: Option<Vec<f64>>,
}

impl Record {
    pub fn new(goal: Goal) -> Self {
        Self { goal, best: None, objective: None, optimum: None, bound: None, point: None }
    }

    pub fn keep_values(&mut self, rounded: Rounded, relaxation: &Relaxation<'_>) {
        let objective = relaxation.settings.objective.as_ref().map(|form| Point::new(&rounded.values).value(form));
        if self.best.is_none() || objective > self.objective {
            (self.best, self.objective) = (Some(rounded), objective);
        }
    }

    pub fn keep_bound(&mut self, bound: Bound) {
        if self.bound.as_ref().is_none_or(|known| bound.limit() < known.limit()) {
            self.bound = Some(bound);
        }
    }

    /// Whether a bound is wanted that this relaxation could still give.
    pub fn lacks_bound(&self, relaxation: &Relaxation<'_>) -> bool {
        self.goal.wants_bound && self.bound.is_none() && !relaxation.is_on_a_face
    }

    /// Whether there are values, and their objective is as near the optimum as was asked.
    pub fn is_met(&self) -> bool {
        let ends = self.objective.as_ref().zip(self.optimum.as_ref());
        ends.is_some_and(|(objective, optimum)| difference(&optimum.value, objective) <= optimum.allowed)
    }
}
