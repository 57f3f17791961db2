//! The rules that refute: `point`, `root` and `algebraic`.

use std::cmp::Ordering;

use rug::Rational;

use super::{Fault, Meter, Problem, Proof, require};
use crate::limits::{Limit, Limits};
use crate::poly::Poly;
use crate::poly::number::height;

/// A root of a polynomial in one variable, shown by a change of sign.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enclosure {
    pub polynomial: Poly,
    pub low: Rational,
    pub high: Rational,
}

/// The least and greatest sign that a value may have.
type Signs = [Ordering; 2];

impl Enclosure {
    fn check(&self, limits: &Limits) -> Result<(), Fault> {
        let sign =
            |x: &Rational| sign_at(&self.polynomial, std::slice::from_ref(x), limits).map(|signs| signs[0] as i8);
        let changes = self.polynomial.arity() == 1 && self.low < self.high && sign(&self.low)? * sign(&self.high)? < 0;
        require(changes, Fault::NoSignChange)
    }

    /// Zero if the root's polynomial divides p; else the signs of p's interval Horner enclosure.
    pub fn signs(&self, p: &Poly, limits: &Limits) -> Result<Signs, Fault> {
        p.check_evaluation(height(&self.low) + height(&self.high), limits)?;
        let degree = u64::from(p.degree());
        limits.check(Limit::ExpandedSize, degree * (degree + u64::from(p.bits())) / 8)?;
        let p = p.to_dense();
        if p.divided_by(&self.polynomial.to_dense()).is_some() {
            return Ok([Ordering::Equal; 2]);
        }
        let (least, most) = p.enclosure(&self.low, &self.high);
        Ok([least.cmp0(), most.cmp0()])
    }
}

fn sign_at(p: &Poly, point: &[Rational], limits: &Limits) -> Result<Signs, Fault> {
    p.check_evaluation(point.iter().map(height).max().unwrap_or(0), limits)?;
    Ok([p.value_at(point).cmp0(); 2])
}

pub fn check(problem: &Problem, proof: &Proof, meter: Meter<'_>) -> Result<(), Fault> {
    let limits = meter.limits;
    let complete =
        |count| require(count == problem.variables, Fault::RuleDoesNotApply("it needs a value for each variable"));
    match proof {
        Proof::Point(point) => {
            complete(point.len())?;
            violated(problem, meter, |p| sign_at(p, point, limits))
        }
        Proof::Root(root) => {
            require(problem.variables == 1, Fault::RuleDoesNotApply("it needs exactly one variable"))?;
            root.check(limits)?;
            violated(problem, meter, |p| root.signs(p, limits))
        }
        Proof::Algebraic { root, at } => {
            complete(at.len())?;
            require(at.iter().all(|x| x.arity() <= 1), Fault::RuleDoesNotApply("coordinates are polynomials in t"))?;
            root.check(limits)?;
            violated(problem, meter, |p| root.signs(&limits.compose(p, at)?, limits))
        }
        _ => Err(Fault::WrongVerdict),
    }
}

/// Every assumption holds, and the goal fails, whichever of the possible signs they have.
fn violated(problem: &Problem, meter: Meter<'_>, signs: impl Fn(&Poly) -> Result<Signs, Fault>) -> Result<(), Fault> {
    for (index, fact) in problem.assumptions.iter().enumerate() {
        meter.tick()?;
        let holds = signs(&fact.polynomial)?.into_iter().all(|sign| fact.relation.admits(sign));
        require(holds, Fault::OutsideDomain(index))?;
    }
    require(!problem.goal.relation.admits(signs(&problem.goal.polynomial)?[1]), Fault::ClaimMayHold)
}
