//! The method `perturbed` (Bender, di Dio and Tsigaridas, §3): two squares so close to p that p cannot be negative.
//!
//! A polynomial with integer coefficients that is negative somewhere is so by an amount that its size bounds from
//! below. So an approximate P² + Q², from the complex roots, is a proof once its error is smaller than that. The
//! checker has the bound, in `kernel/perturbed.rs`. Bisection finds the fewest bits of P and Q that pass it.

use rug::{Float, Integer, Rational};

use super::absorb::Range;
use super::factors::square_part;
use super::failure::Failure;
use super::spectral::{check_rootless, factor_roots, real_and_imaginary};
use crate::budget::{Budget, Reason};
use crate::kernel::{Proof, Term, tolerance};
use crate::poly::{QPoly, ZPoly};
use crate::roots::{BigComplex, Solver};

pub fn prove(p: &QPoly, strict: bool, budget: &Budget) -> Result<Proof, Failure> {
    let refuse =
        |cause: &str| Err(Reason::NotApplicable(format!("perturbed needs {cause}; try the method `auto`")).into());
    if p.degree() < 2 {
        return refuse("a polynomial of degree 2 or more");
    }
    let (repeated, core) = square_part(&p.numerator().into());
    let core = core.numerator();
    if strict && repeated.degree() > 0 {
        return refuse("a square-free polynomial for a strict claim");
    }
    if *core.lead() < 0 || core.degree() % 2 == 1 || *core.coefficient(0) <= 0 {
        return Err(Failure::False(None));
    }
    let weight = Rational::from((core.lead(), p.denominator()));
    if core.degree() == 0 {
        return Ok(Proof::Perturbed(vec![Term::square(weight, &repeated)]));
    }
    let mut solver = Solver::new(core, budget)?;
    solver.settle(budget)?;
    check_rootless(core, &solver.spectrum(0, budget)?, Range::Line)?;

    let tolerance = tolerance(p.numerator(), &budget.limits)?;
    let mut finest = tolerance.significant_bits() + 2 * p.numerator().bits() + 64;
    loop {
        budget.begin(format_args!("perturbed: roots to {finest} bits"))?;
        let bits = finest + p.numerator().bits() + 64;
        let roots = factor_roots(solver.factors(bits, budget)?, Range::Line);
        let parts = real_and_imaginary(BigComplex::expand(Float::with_val(bits, 1), &roots, budget)?);
        // P and Q to `places` bits after the point, if they pass the rule.
        let rounded = |places: u32| {
            let round = |c: &Float| Float::with_val(bits, c << places).to_integer().unwrap_or_default();
            let squares = parts.each_ref().map(|part| ZPoly::new(part.iter().map(round).collect()) * &repeated);
            let unit = Integer::from(1) << (2 * places);
            let error = p.numerator().scaled(&unit) - (squares[0].pow(2) + squares[1].pow(2)).scaled(core.lead());
            (error.one_norm() * &tolerance < unit).then_some(squares)
        };
        let Some(mut best) = rounded(finest) else {
            finest *= 2;
            continue;
        };

        let (mut low, mut places) = (0, finest);
        while low < places {
            budget.check()?;
            let middle = (low + places) / 2;
            match rounded(middle) {
                Some(squares) => (best, places) = (squares, middle),
                None => low = middle + 1,
            }
        }
        let square = |s: ZPoly| Term::square(weight.clone(), QPoly::new(s, Integer::from(1) << places));
        return Ok(Proof::Perturbed(best.into_iter().filter(|s| !s.is_zero()).map(square).collect()));
    }
}
