//! Finds counterexamples that rounding a point from descent does not reach: those on several equations, at a corner,
//! where the claim only just fails, or far out along a narrow valley.
//!
//! Each case is made into a system with finitely many solutions, from the constraints that are tight at the point. The
//! system is solved exactly, and the claim is tested at each real solution, which may be irrational.

use rug::Rational;

use super::falsify::{along, refuting_rounding, roundings};
use super::low_point::{LowPoint, POLISHED_BITS, lagrange_conditions};
use crate::algebra::number::power_of_two;
use crate::algebra::parametrize::{Form, bezout, coordinates, parametrize, parametrize_within};
use crate::budget::{Budget, Search, attempt, first};
use crate::kernel::{Problem, Proof};
use crate::line::domain::domains;
use crate::poly::Poly;
use crate::presolve::reduction::lift_counterexample;
use crate::roots::systems::holds_counterexample;

/// The accuracy of a point from descent.
const ROUGH_BITS: i64 = 40;
/// The work allowed for solving a system, in residues modulo primes, for each solution that it may have. It is divided
/// by the square of the problem's degree, as substituting the solutions costs that much more.
const RESIDUES: u64 = 6400;
/// In more variables than this, even a system with few solutions costs more than it is likely to find.
const MAX_VARIABLES: usize = 16;

pub struct Prober<'a> {
    pub problem: &'a Problem,
    /// The most complex solutions that a system may have.
    pub solutions: u64,
    pub budget: &'a Budget,
}

impl Prober<'_> {
    /// Tries the point, then its polished form, which may lie on an excluded boundary, and last all critical
    /// points on the constraints that are tight there.
    pub fn near(&self, point: &[Rational]) -> Search<Option<Proof>> {
        let low = LowPoint(point);
        let stages: [&dyn Fn() -> _; 3] = [
            &|| self.around(&low, ROUGH_BITS),
            &|| {
                low.polished(self.problem, POLISHED_BITS, self.budget)?
                    .map_or(Ok(None), |x| self.around(&LowPoint(&x), POLISHED_BITS))
            },
            &|| self.at_critical_points(&low.independent(&low.tight(self.problem)).0),
        ];
        first(stages.iter().map(|stage| stage()))
    }

    /// Tries roundings of the point, and then slices through it of three systems: the equations, all the tight
    /// constraints, and those together with a strict claim's polynomial.
    fn around(&self, low: &LowPoint<'_>, finest: i64) -> Search<Option<Proof>> {
        if let Some(point) = refuting_rounding(self.problem, low.0, finest) {
            return Ok(Some(Proof::Point(point)));
        }
        let (goal, tight) = (&self.problem.goal, low.tight(self.problem));
        let with_goal = tight.iter().copied().chain(goal.is_strict().then_some(&goal.polynomial)).collect();
        let mut systems = vec![self.problem.equations().collect(), tight, with_goal];
        systems.dedup_by_key(|system| system.len());
        first(systems.iter().map(|system| self.on_slices(system, low, finest)))
    }

    /// Tries the critical points on a distant hyperplane across each unbounded direction.
    pub fn far_away(&self) -> Search<Option<Proof>> {
        let domains = domains(self.problem);
        let ends = domains.iter().enumerate().flat_map(|(i, d)| [(i, 1, d.high()), (i, -1, d.low())]);
        first(ends.filter(|end| end.2.is_none()).map(|(variable, sign, _)| {
            let at = |exponent: i64| {
                let plane = Poly::variable(variable) - Poly::constant(power_of_two(exponent) * sign);
                self.at_critical_points(&self.problem.equations().cloned().chain([plane]).collect::<Vec<_>>())
            };
            let Some(distant) = at(80)? else { return Ok(None) };
            Ok(first([5, 10, 20, 40].into_iter().map(at))?.or(Some(distant)))
        }))
    }

    /// Makes a system finite by fixing the coordinates that it leaves free at short rationals, and tests its solutions.
    fn on_slices(&self, system: &[&Poly], low: &LowPoint<'_>, finest: i64) -> Search<Option<Proof>> {
        let (equations, determined) = low.independent(system);
        if equations.is_empty() || self.problem.variables > MAX_VARIABLES || bezout(&equations) > self.solutions {
            return Ok(None);
        }
        let free: Vec<_> = (0..self.problem.variables).filter(|i| !determined.contains(i)).collect();
        let mut values = roundings(&free.iter().map(|&i| low.0[i].clone()).collect::<Vec<_>>(), finest);
        values = values.into_iter().rev().step_by(3).rev().collect();
        first(values.into_iter().map(|values| {
            let fixed = free.iter().zip(values).map(|(&i, value)| Poly::variable(i) - Poly::constant(value));
            self.among_solutions(&equations.iter().cloned().chain(fixed).collect::<Vec<_>>())
        }))
    }

    fn at_critical_points(&self, constraints: &[Poly]) -> Search<Option<Proof>> {
        let (goal, n) = (&self.problem.goal.polynomial, self.problem.variables);
        let dimension = n.saturating_sub(constraints.len());
        if dimension == 0 || n > MAX_VARIABLES || critical_count(constraints, goal, dimension) > self.solutions {
            return Ok(None);
        }
        self.among_solutions(&lagrange_conditions(goal, constraints, n))
    }

    /// The system is square, and its first variables are the problem's.
    fn among_solutions(&self, system: &[Poly]) -> Search<Option<Proof>> {
        let degree = self.problem.facts().map(|fact| fact.polynomial.degree()).fold(4, u32::max);
        let allowance = RESIDUES * self.solutions / u64::from(degree).pow(2);
        let short = attempt(parametrize_within(system, system.len(), Form::Rational, allowance as usize, self.budget))?;
        let Some(short) = short.filter(|found| found.polynomial.degree() > 0) else { return Ok(None) };
        if !holds_counterexample(self.problem, &short, self.budget)? {
            return Ok(None);
        }
        Ok(attempt(exact_counterexample(self.problem, system, system.len(), self.budget))?.flatten())
    }
}

/// A counterexample among the finitely many solutions of a system, as a rational or an algebraic point. The system's
/// first variables are the problem's.
pub fn exact_counterexample(
    problem: &Problem,
    system: &[Poly],
    variables: usize,
    budget: &Budget,
) -> Search<Option<Proof>> {
    let curve = &coordinates(&parametrize(system, variables, Form::Shape, budget)?)[..problem.variables];
    Ok(along(problem, curve, budget)?.and_then(|proof| match lift_counterexample(proof, curve)? {
        Proof::Point(point) => Some(Proof::Point(refuting_rounding(problem, &point, 2000).unwrap_or(point))),
        proof => Some(proof),
    }))
}

/// The generic number of critical points of an objective on a variety of some dimension: ∏ dᵢ times the
/// complete symmetric polynomial of that degree in all the dᵢ − 1 (Nie and Ranestad).
fn critical_count(constraints: &[Poly], objective: &Poly, dimension: usize) -> u64 {
    let mut symmetric = vec![0u64; dimension + 1];
    symmetric[0] = bezout(constraints);
    for d in constraints.iter().chain([objective]).map(|p| u64::from(p.degree().saturating_sub(1))) {
        (1..=dimension).for_each(|k| symmetric[k] = symmetric[k].saturating_add(symmetric[k - 1].saturating_mul(d)));
    }
    symmetric[dimension]
}
