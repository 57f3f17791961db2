//! Counterexamples that no rounding of a low point reaches: those on several equations, at a corner, or
//! where the claim only just fails. The constraints that are tight at the point give a system with finitely
//! many solutions, and the search in one variable goes through those.

use nalgebra::DMatrix;
use rug::Rational;

use super::eliminate::coordinates;
use super::parametrize::{Form, parametrize};
use crate::budget::{Budget, Search, attempt};
use crate::kernel::{Fact, Problem, Proof};
use crate::multivariate::falsify::{along, refutes, roundings};
use crate::multivariate::reduce::lift_counterexample;
use crate::poly::Poly;
use crate::univariate::Known;
use crate::univariate::cells::Cells;

/// A constraint is tight if its zero set is this near, relative to the point's size.
const TIGHT: f64 = 1e-5;

pub struct Neighbourhood<'a> {
    pub problem: &'a Problem,
    pub point: &'a [Rational],
    /// The most complex solutions that a system may have.
    pub solutions: u64,
    pub budget: &'a Budget,
}

impl Neighbourhood<'_> {
    /// Tries the equations, then all tight constraints, then those where a strict claim is zero, and last
    /// the critical points on them.
    pub fn counterexample(&self) -> Search<Option<Proof>> {
        let (goal, tight) = (&self.problem.goal, self.constraints(|fact| self.is_tight(&fact.polynomial)));
        let with_goal = tight.iter().copied().chain(goal.is_strict().then_some(&goal.polynomial)).collect();
        let mut systems = vec![self.constraints(|_| false), tight.clone(), with_goal];
        systems.dedup_by_key(|system| system.len());
        for system in systems {
            if let Some(proof) = self.on_slices(&system)? {
                return Ok(Some(proof));
            }
        }
        self.at_critical_points(&self.independent(&tight).0)
    }

    /// The equations, and some of the inequalities that may hold with equality.
    fn constraints(&self, chosen: impl Fn(&Fact) -> bool) -> Vec<&Poly> {
        let facts = self.problem.assumptions.iter();
        facts.filter(|fact| fact.is_equation() || !fact.is_strict() && chosen(fact)).map(|f| &f.polynomial).collect()
    }

    fn value(&self, p: &Poly) -> f64 {
        p.value_at(self.point).to_f64()
    }

    /// The gradient, with each coordinate in units of its own size.
    fn slopes(&self, p: &Poly) -> impl Iterator<Item = f64> {
        self.point.iter().enumerate().map(move |(i, x)| self.value(&p.derivative(i)) * (1.0 + x.to_f64().abs()))
    }

    fn is_tight(&self, p: &Poly) -> bool {
        self.value(p).abs() <= TIGHT * self.slopes(p).map(f64::abs).sum::<f64>()
    }

    /// Polynomials with independent gradients, and the variables that they determine, by complete pivoting.
    fn independent(&self, system: &[&Poly]) -> (Vec<Poly>, Vec<usize>) {
        let slopes = system.iter().flat_map(|p| self.slopes(p));
        let mut jacobian = DMatrix::from_row_iterator(system.len(), self.point.len(), slopes);
        for mut row in jacobian.row_iter_mut() {
            row /= row.amax().max(f64::MIN_POSITIVE);
        }
        let pivots = std::iter::from_fn(|| {
            let (row, column) = Some(jacobian.iamax_full()).filter(|&place| jacobian[place].abs() > 100.0 * TIGHT)?;
            jacobian -= jacobian.column(column) * (jacobian.row(row) / jacobian[(row, column)]);
            Some((system[row].clone(), column))
        });
        pivots.take(system.len().min(self.point.len())).unzip()
    }

    /// Fixes the coordinates that the system leaves free at short rationals.
    fn on_slices(&self, system: &[&Poly]) -> Search<Option<Proof>> {
        let (equations, determined) = self.independent(system);
        if equations.is_empty() || count(&equations, &[], 0) > self.solutions {
            return Ok(None);
        }
        let free: Vec<_> = (0..self.point.len()).filter(|i| !determined.contains(i)).collect();
        let values = roundings(&free.iter().map(|&i| self.point[i].clone()).collect::<Vec<_>>(), 40);
        for values in values.iter().step_by(3).chain(values.last()) {
            let fixed = free.iter().zip(values).map(|(&i, value)| Poly::variable(i) - Poly::constant(value));
            if let Some(proof) = self.among_solutions(&equations.iter().cloned().chain(fixed).collect::<Vec<_>>())? {
                return Ok(Some(proof));
            }
        }
        Ok(None)
    }

    /// Lagrange's conditions, with a further variable for each multiplier.
    fn at_critical_points(&self, constraints: &[Poly]) -> Search<Option<Proof>> {
        let (goal, n) = (&self.problem.goal.polynomial, self.point.len());
        if constraints.len() == n
            || count(constraints, std::slice::from_ref(goal), n - constraints.len()) > self.solutions
        {
            return Ok(None);
        }
        let lagrangian = goal - Poly::sum(constraints.iter().zip(n..).map(|(g, i)| g * Poly::variable(i)));
        self.among_solutions(&(0..n + constraints.len()).map(|i| lagrangian.derivative(i)).collect::<Vec<_>>())
    }

    /// The system is square, and its first variables are the problem's.
    fn among_solutions(&self, system: &[Poly]) -> Search<Option<Proof>> {
        let solutions = |form| attempt(parametrize(system, system.len(), form, self.budget));
        let Some(short) = solutions(Form::Rational)?.filter(|found| found.polynomial.degree() > 0) else {
            return Ok(None);
        };
        let facts = Known::of_counterexample(&short.restrict(self.problem, &self.budget.limits)?);
        if Cells::of(&facts, self.budget)?.satisfying(&facts).is_empty() {
            return Ok(None);
        }
        let Some(shape) = solutions(Form::Shape)? else { return Ok(None) };
        let curve = &coordinates(&shape)[..self.point.len()];
        let shortened = |point: Vec<Rational>| {
            roundings(&point, 2000).into_iter().find(|x| refutes(self.problem, x)).unwrap_or(point)
        };
        Ok(along(self.problem, curve, self.budget)?.and_then(|proof| match lift_counterexample(proof, curve)? {
            Proof::Point(point) => Some(Proof::Point(shortened(point))),
            proof => Some(proof),
        }))
    }
}

/// The generic number of critical points of an objective on a variety of some dimension: ∏ dᵢ times the
/// complete symmetric polynomial of that degree in all the dᵢ − 1 (Nie and Ranestad).
fn count(constraints: &[Poly], objective: &[Poly], dimension: usize) -> u64 {
    let mut symmetric = vec![0u64; dimension + 1];
    symmetric[0] = constraints.iter().fold(1, |product, g| product.saturating_mul(g.degree().into()));
    for d in constraints.iter().chain(objective).map(|p| u64::from(p.degree().saturating_sub(1))) {
        (1..=dimension).for_each(|k| symmetric[k] = symmetric[k].saturating_add(symmetric[k - 1].saturating_mul(d)));
    }
    symmetric[dimension]
}
