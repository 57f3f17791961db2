//! Certified infima and suprema.

use rug::Rational;

use super::Options;
use super::Polynomial;
use crate::error::Error;
use crate::kernel::{Claim, Relation, Verified};
use crate::strategy::optimize::{Descent, Enclosure, Infimum, Minimizer};

/// A curve along which the objective improves without bound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ray {
    /// Each variable of the problem as a polynomial in `t`.
    pub curve: Vec<Polynomial>,
    /// The curve is feasible for all t from here up.
    pub start: Rational,
    /// Proofs for those t: that the objective passes a multiple of t, and then that each assumption holds.
    pub evidence: Vec<Verified>,
}

/// The result of [`minimize`] or [`maximize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Optimum {
    /// The optimum is finite. In several variables the enclosure may be wider than was asked.
    Enclosed(Box<Enclosure>),
    /// It is infinite.
    Unbounded(Ray),
    /// No point satisfies the assumptions; this proves −1 ≥ 0 from them.
    Infeasible(Box<Verified>),
}

/// Encloses, to within `gap`, the infimum of a claim's polynomial under its assumptions. The claim's own
/// relation is not used.
///
/// ```
/// use soscert::{Optimum, Options, minimize, rug::Rational};
///
/// let problem = "x^4 - 3*x given x in [0, 2]".parse()?;
/// let gap = Rational::from((1, 1_000_000_000));
/// if let Optimum::Enclosed(minimum) = minimize(&problem, &gap, &Options::default())? {
///     assert!((minimum.lower.to_f64() + 2.04426).abs() < 1e-5);
/// }
/// # Ok::<(), soscert::Error>(())
/// ```
pub fn minimize(problem: &Claim, gap: &Rational, options: &Options) -> Result<Optimum, Error> {
    if *gap <= 0 {
        return Err(Error::Unsupported("the gap must be positive".into()));
    }
    Ok(match options.run(|budget| Minimizer { claim: problem, gap, choices: options.choices, budget }.run())? {
        Infimum::Enclosed(found) => Optimum::Enclosed(found),
        Infimum::Infeasible(proof) => Optimum::Infeasible(proof),
        Infimum::Unbounded(Descent { curve, start, evidence }) => {
            let curve = curve.iter().map(|x| Polynomial::new(x, &["t".into()])).collect();
            Optimum::Unbounded(Ray { curve, start, evidence })
        }
    })
}

/// Encloses the supremum, as [`minimize`] does the infimum.
pub fn maximize(problem: &Claim, gap: &Rational, options: &Options) -> Result<Optimum, Error> {
    let negated = problem.problem.with_goal(-problem.problem.goal.polynomial.clone(), Relation::NonNegative);
    let mut optimum = minimize(&Claim { variables: problem.variables.clone(), problem: negated }, gap, options)?;
    if let Optimum::Enclosed(found) = &mut optimum {
        (found.lower, found.upper) = (-found.upper.clone(), -found.lower.clone());
    }
    Ok(optimum)
}
