//! Signs at the real roots of f (Krick, Mourrain and Szanto, Algorithm 3.2).

mod lagrange;
mod lift;
pub mod penalty;
mod precondition;
mod rounding;
mod sdp;

use rug::Rational;

use crate::budget::{Budget, Search};
use crate::derive::Derivation;
use crate::kernel::{FactName, Relation, Term};
use crate::poly::QPoly;
use crate::univariate::Known;

/// Where the approximate Gram matrix comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finder {
    /// Program (3.1) alone.
    PlainSdp,
    /// Program (3.1), preconditioned and solved again until it works.
    Sdp,
    Lagrange,
}

/// Weighted squares.
type Squares = Vec<(Rational, QPoly)>;

/// The gcd of the non-zero equations, as a fact.
pub fn modulus(facts: &[Known], derivation: &mut Derivation) -> Option<Known> {
    let equations = facts.iter().filter(|fact| fact.relation == Relation::Zero && !fact.polynomial.is_zero());
    equations.cloned().reduce(|a, b| match a.polynomial.numerator().gcd(b.polynomial.numerator()).degree() {
        degree if degree == a.polynomial.degree() => a,
        degree if degree == b.polynomial.degree() => b,
        _ => {
            let (gcd, s) = a.polynomial.half_gcd(&b.polynomial);
            let t = (&gcd - &s * &a.polynomial).div_rem(&b.polynomial).0;
            Known {
                name: derivation.zero(&gcd, 1, vec![Term::multiple(s, a.name), Term::multiple(t, b.name)]),
                polynomial: gcd,
                ..a
            }
        }
    })
}

/// The square-free part of f, as a fact: some power of it is a multiple of f.
pub fn radical(f: &Known, derivation: &mut Derivation) -> Known {
    let power = f.polynomial.numerator().square_free_factors().iter().map(|factor| factor.1).max().unwrap_or(1);
    if power == 1 {
        return f.clone();
    }
    let root = QPoly::from(&*f.polynomial.numerator().radical());
    let multiple = Term::multiple(root.pow(power).div_rem(&f.polynomial).0, f.name);
    Known { name: derivation.zero(&root, power.into(), vec![multiple]), polynomial: root, relation: Relation::Zero }
}

/// Whether gcd(f, g) and f/gcd(f, g) are coprime, as the theorem needs.
pub fn within_hypothesis(g: &QPoly, f: &QPoly) -> bool {
    let (common, rest, _) = f.numerator().gcd_and_cofactors(g.numerator());
    common.gcd(&rest).degree() == 0
}

/// d = gcd(f, g), f/d, and b with b·d² ≡ g modulo f (equation 2.16), within the hypothesis.
fn reduce(g: &QPoly, f: &QPoly) -> (QPoly, QPoly, QPoly) {
    let (d, rest, _) = f.numerator().gcd_and_cofactors(g.numerator());
    let (d, rest) = (QPoly::from(d), QPoly::from(rest));
    let b = g.divided_by(&d.pow(2)).unwrap_or_else(|| (g.div_rem(&d).0 * d.half_gcd(&rest).1).rem(&rest));
    (d, rest, b)
}

/// The multiple of f that completes Σ terms = g, given their sum.
fn completion(g: &QPoly, sum: &QPoly, f: &QPoly, name: FactName) -> Term {
    Term::multiple((g - sum).divided_by(f).unwrap_or_default(), name)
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
        _ => sdp::squares(b, p, finder == Finder::Sdp, budget),
    };
    let squares = if f.polynomial.degree() == 0 {
        Vec::from_iter(strict.then(|| (Rational::from(1), QPoly::constant(1))))
    } else if strict {
        gram(g, &f.polynomial)?
    } else {
        let (d, rest, b) = reduce(g, &f.polynomial);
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
