//! g = Σ wᵢ·hᵢ² + q·f, for a g that is non-negative at the real roots of f (Krick, Mourrain and Szanto, Algorithm 3.2).
//!
//! 1. Take out the factor that g shares with f (`common_factor.rs`).
//! 2. For each square-free factor p of what is left, solve program (3.1) in clarabel (`program.rs`).
//! 3. Round the solution, project it, and factor it as LDLᵀ (`exact.rs`).
//! 4. Lift from p to its power by Hensel's lemma, and join the factors by the Chinese remainder theorem (`lift.rs`).

use rug::Rational;

use super::common_factor::{Reduced, completion, reduce, within_hypothesis};
use super::lagrange;
use super::lift;
use super::program::{self, Retry};
use crate::budget::{Budget, Search};
use crate::derive::Derivation;
use crate::kernel::Term;
use crate::line::domain::Known;
use crate::poly::QPoly;
use crate::presolve::equations::radical;

/// Where the approximate Gram matrix comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finder {
    /// Program (3.1) alone.
    PlainSdp,
    /// Program (3.1), preconditioned and solved again until it works.
    Sdp,
    Lagrange,
}

/// Terms that add up to g, which is non-negative (or positive, if `strict`) at the real roots of f.
pub fn by_gram(
    g: &QPoly,
    strict: bool,
    f: &Known,
    finder: Finder,
    derivation: &mut Derivation,
    budget: &Budget,
) -> Search<Vec<Term>> {
    // The strict term is the last square, a constant, which lifting would spoil.
    let f = if strict || !within_hypothesis(g, &f.polynomial) { radical(f, derivation) } else { f.clone() };
    let gram = |b: &QPoly, p: &QPoly| match finder {
        Finder::Lagrange => lagrange::squares(b, p, budget),
        Finder::Sdp => program::squares(b, p, Retry::Preconditioned, budget),
        Finder::PlainSdp => program::squares(b, p, Retry::Never, budget),
    };
    let squares = if f.polynomial.degree() == 0 {
        Vec::from_iter(strict.then(|| (Rational::from(1), QPoly::constant(1))))
    } else if strict {
        gram(g, &f.polynomial)?
    } else {
        let Reduced { d, rest, b } = reduce(g, &f.polynomial);
        let mut squares = Vec::new();
        for (p, multiplicity) in rest.numerator().square_free_factors() {
            let p = QPoly::from(&*p);
            let lifted = lift::hensel(gram(&b, &p)?, &b, &p, multiplicity, budget)?;
            squares.extend(lift::chinese(lifted, &p.pow(multiplicity), &rest, budget)?);
        }
        squares.into_iter().map(|(weight, h)| (weight, h * &d)).collect()
    };
    let multiple = completion(g, &lift::total(&squares, budget)?, &f.polynomial, f.name);
    Ok(squares.into_iter().map(|(weight, h)| Term::square(weight, h)).chain([multiple]).collect())
}
