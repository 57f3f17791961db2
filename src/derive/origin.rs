//! A multiplier h·p = S says nothing where h is zero. These are the proofs of p ≥ 0 given `c0`, which is −h ≥ 0.

use rug::Rational;

use super::derivation::Derivation;
use crate::kernel::{FactName, Proof, Step, Term};
use crate::poly::{Monomial, Poly};

/// For h = Σ xᵢ, where each xᵢ ≥ 0 is the fact that `sign` names: p = (p + q·h) + q·(−h), and q·h covers each negative term of p.
pub fn at_the_corner(p: &Poly, h: &Poly, sign: impl Fn(usize) -> FactName) -> Option<Proof> {
    let mut q = Poly::default();
    while let Some((monomial, c)) = (p + &q * h).terms().find(|(_, c)| *c < 0) {
        let purest = monomial.factors().min_by_key(|&(_, exponent)| exponent)?.0;
        q = q + Poly::term(monomial.divided_by(&Monomial::power(purest, 1))?, -c);
    }
    let product = |(monomial, c): (&Monomial, Rational)| {
        monomial
            .factors()
            .fold(Term::constant(c), |term, (variable, exponent)| term.times(sign(variable), exponent.into()))
    };
    let covering = q.terms().map(|term| product(term).times(FactName::Case(0), 1));
    Some(Derivation::default().identity((p + &q * h).terms().map(product).chain(covering).collect()))
}

/// For h = Σ xᵢ² and a form of degree 2 or more. Each −xᵢ² is non-negative, and
/// c·a·b = |c|/2·((a ± b)² − a² − b²).
pub fn at_origin(form: &Poly, norm: &Poly) -> Proof {
    let mut derivation = Derivation::default();
    let variables = norm.variables();
    let negated = |&i: &usize| {
        let others = variables.iter().filter(|&&j| j != i).map(|&j| Term::square(1, Poly::variable(j)));
        (i, derivation.push(Step::Sum(others.chain([Term::fact(FactName::Case(0))]).collect())))
    };
    let negated: Vec<_> = variables.iter().map(negated).collect();
    // A variable of the monomial, as the fact that its square is not positive, and the cofactor.
    let peel =
        |m: &Monomial| negated.iter().find_map(|&(i, name)| Some((i, name, m.divided_by(&Monomial::power(i, 1))?)));
    let mut sum = Vec::new();
    for (monomial, c) in form.terms() {
        let Some((i, first, rest)) = peel(monomial) else { continue };
        let Some((_, second, remainder)) = peel(&rest) else { continue };
        let (sign, half) = (c.cmp0() as i32, c.abs() / 2u32);
        sum.push(Term::square(&half, Poly::variable(i) + Poly::term(rest, sign)));
        sum.extend([
            Term::constant(&half).times(first, 1),
            Term::square(half, Poly::term(remainder, 1)).times(second, 1),
        ]);
    }
    derivation.identity(sum)
}
