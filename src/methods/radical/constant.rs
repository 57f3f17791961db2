//! Removes a constant root θ, such as √2, without raising the degree.
//!
//! The claim is reduced modulo the equation of θ, and then proved for every θ in a short interval with rational ends.
//! That loses nothing at a rational zero: the reduced claim vanishes there for θ, so the coefficient of each power of θ
//! does. Bounds that depend on θ would put the corners of the domain at irrational points, so they are moved to 0 and 1.

use rug::Rational;

use super::root::Root;
use super::work::{Need, Subproblem};
use crate::algebra::number::simplest_between;
use crate::budget::Search;
use crate::derive::Found;
use crate::derive::script::{Place, Script, line};
use crate::kernel::{Fact, FactName, Problem, Relation};
use crate::methods::parameter;
use crate::poly::Poly;
use crate::presolve::reduction::identity_map;

/// The ends of the interval are between one and two times this share away from θ.
const RELATIVE_RADIUS: f64 = 1e-6;

/// The problem in which θ is a parameter, while it is being built.
struct Rewriting<'a> {
    root: &'a Root,
    script: Script,
    problem: Problem,
    /// The fact of the script that its goal contradicts.
    refuted: Place,
    /// The place in the script of each of its assumptions, once `images` are substituted.
    from: Vec<Place>,
    /// Each of its variables in terms of the given ones.
    images: Vec<Poly>,
    /// The given facts about θ alone.
    definition: Vec<Place>,
    subproblem: Subproblem<'a>,
}

/// A fact that is `slope` times `distance`, where the distance is ±x plus a polynomial in θ.
struct End {
    place: Place,
    slope: Rational,
    distance: Poly,
}

pub fn settle(problem: &Problem, root: &Root, subproblem: Subproblem<'_>) -> Search<Option<Found>> {
    let (script, theta) = (Script::refuting(problem), root.variable);
    let given = || 0..problem.assumptions.len();
    let definition = given().filter(|&place| script[place].polynomial.variables() == [theta].into()).collect();
    let ends: Vec<_> = (0..problem.variables).map(|x| [1, -1].map(|side| end(x, side, theta, problem))).collect();
    let has_theta = |p: &Poly| p.degree_in(theta) > 0;
    let moves = |x: usize| x == theta || ends[x].iter().flatten().any(|end| has_theta(&end.distance));
    let from: Vec<_> = given().filter(|&place| !script[place].polynomial.variables().into_iter().any(moves)).collect();
    // A goal such as −1 ≥ 0 asks for a contradiction, and the last strict assumption about θ then takes the negation's place.
    let is_contradiction = problem.goal.polynomial.degree() == 0;
    let can_be_refuted = |&place: &Place| script[place].is_strict() && has_theta(&script[place].polynomial);
    let refuted = given().filter(|_| is_contradiction).rfind(can_be_refuted).unwrap_or(script.negation());
    let mut rewriting = Rewriting {
        root,
        problem: script.problem(script[refuted].negated(), &from),
        refuted,
        script,
        from,
        images: identity_map(problem.variables),
        definition,
        subproblem,
    };
    if rewriting.problem.goal.is_strict() || !rewriting.enclose()? {
        return Ok(None);
    }
    for x in (0..problem.variables).filter(|&x| x != theta && moves(x)) {
        if !rewriting.move_bounds(x, &ends[x])? {
            return Ok(None);
        }
    }
    rewriting.prove()
}

/// The lower bound of x if `side` is 1, and the upper one if it is −1. One that depends on θ is preferred.
fn end(x: usize, side: i32, theta: usize, problem: &Problem) -> Option<End> {
    let as_end = |(place, fact): (Place, &Fact)| {
        let p = &fact.polynomial;
        let is_bound = !fact.is_equation() && p.degree_in(x) == 1 && p.variables().is_subset(&[x, theta].into());
        let slope = p.coefficient_of(x, 1).as_constant().filter(|_| is_bound)? * side;
        (slope > 0).then(|| End { place, distance: p.scaled(&slope.clone().recip()), slope })
    };
    problem.assumptions.iter().enumerate().filter_map(as_end).max_by_key(|end| end.distance.degree_in(theta))
}

impl Rewriting<'_> {
    /// Proves that a polynomial in θ is not negative.
    fn sign(&mut self, p: Poly) -> Search<Option<Place>> {
        let fact = Fact::new(p, Relation::NonNegative);
        let found = (self.subproblem)(&self.script.problem(fact.clone(), &self.definition), Need::Sign)?;
        let found = found.filter(|found| found.proof.is_derivation());
        Ok(found.map(|found| self.script.lemma(fact, found.proof, self.definition.clone())))
    }

    fn assume(&mut self, p: Poly, place: Place) {
        self.problem.assumptions.push(Fact::new(p, Relation::NonNegative));
        self.from.push(place);
    }

    /// Adds the ends of the interval around θ.
    fn enclose(&mut self) -> Search<bool> {
        let Some(value) = self.root.constant_value() else { return Ok(false) };
        for side in [-1, 1] {
            let away = |times: f64| Rational::from_f64(value * (1.0 + f64::from(side) * times * RELATIVE_RADIUS));
            let (Some(near), Some(far)) = (away(1.0), away(2.0)) else { return Ok(false) };
            let end = simplest_between(Some((&near).min(&far)), Some((&near).max(&far)));
            let distance = (Poly::constant(end) - Poly::variable(self.root.variable)).scaled(&side.into());
            let Some(place) = self.sign(distance.clone())? else { return Ok(false) };
            self.assume(distance, place);
        }
        Ok(true)
    }

    /// Replaces x by its distance from one end, divided by the width of its interval if it has two.
    fn move_bounds(&mut self, x: usize, ends: &[Option<End>; 2]) -> Search<bool> {
        let (t, ends) = (Poly::variable(x), Vec::from_iter(ends.iter().flatten()));
        let width = match ends[..] {
            [lower, upper] => &lower.distance + &upper.distance,
            _ => Poly::constant(1),
        };
        let Some(inverse) = self.inverse(&width) else { return Ok(false) };
        let Some(factor) = self.sign(inverse.clone())? else { return Ok(false) };
        self.images[x] = &ends[0].distance * inverse;
        for (end, bound) in ends.iter().zip([t.clone(), Poly::constant(1) - &t]) {
            let term = line(end.place).times(FactName::Assumption(factor), 1).scaled(&end.slope.clone().recip());
            let value = bound.compose(&self.images);
            let Some(place) = self.script.sum_modulo(value, vec![term], self.root.equation) else { return Ok(false) };
            self.assume(bound, place);
        }
        let distance = &ends[0].distance;
        let solved = (t * width - distance.coefficient_of(x, 0)) * distance.coefficient_of(x, 1);
        self.problem.goal.polynomial = self.problem.goal.polynomial.substitute(x, &solved);
        Ok(true)
    }

    /// The inverse of a polynomial in θ, as such a polynomial.
    fn inverse(&self, p: &Poly) -> Option<Poly> {
        let dense = |p: &Poly| p.renamed(&vec![0; self.problem.variables]).to_dense();
        let inverse = dense(p).inverse_modulo(&dense(&self.script[self.root.equation].polynomial))?;
        Some(Poly::from(inverse).renamed(&[self.root.variable]))
    }

    fn prove(self) -> Search<Option<Found>> {
        let Self { root, mut script, mut problem, refuted, from, images, subproblem, .. } = self;
        problem.goal.polynomial = root.divide(&problem.goal.polynomial).remainder;
        let degree = problem.goal.polynomial.degree_in(root.variable);
        let found = parameter::expanded(&problem, root.variable, degree, &|part| subproblem(part, Need::Expansion))?;
        Ok(found.and_then(|found| {
            let lemma = script.lemma_under(images, &problem, found.proof, from)?;
            let absurd = script.sum_modulo(Poly::default(), vec![line(lemma), line(refuted)], root.equation)?;
            Some(Found { proof: script.close(absurd)?, ..found })
        }))
    }
}
