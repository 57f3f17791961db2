//! A region of attraction of the reversed Van der Pol oscillator, grown by alternation.
//!
//! V falls on {V ≤ 1} if −V′ − s·(1 − V) ≥ ε·|x|² for some s ≥ 0. That multiplies unknowns, so each is found in turn.

use soscert::rug::Rational;
use soscert::{Claim, Error, Options, Polynomial, Program, Relation, Sense, solve};

const ROUNDS: usize = 4;

fn main() -> Result<(), Error> {
    let (dx, dy): (Polynomial, Polynomial) = ("-y".parse()?, "x + (x^2 - 1)*y".parse()?);
    let (norm, options): (Polynomial, _) = ("x^2 + y^2".parse()?, Options::default());
    let floor = &norm * Rational::from((1, 1000));
    let falls = |v: &Polynomial, s: &Polynomial| {
        Claim::nonnegative(&(s * (v - 1) - v.derivative("x") * &dx - v.derivative("y") * &dy - &floor))
    };

    let mut v: Polynomial = "3*x^2 - 2*x*y + 2*y^2".parse()?;
    for _ in 0..ROUNDS {
        let mut multiplier = Program::new();
        let s = multiplier.polynomial("s", &["x", "y"], 2..=2)?;
        multiplier.require(&Claim::nonnegative(&s)?)?;
        multiplier.require(&falls(&v, &s)?)?;
        let s = solve(&multiplier, &options)?.evaluate(&s);

        // The lower V is on the unit disc, the larger a disc the region holds.
        let mut shape = Program::new();
        let (next, height) = (shape.polynomial("V", &["x", "y"], 2..=2)?, shape.number("height")?);
        shape.require(&Claim::nonnegative(&(&next - &floor))?)?;
        shape.require(&falls(&next, &s)?)?;
        shape.require(&Claim::nonnegative(&(&height - &next))?.given(&(-&norm + 1), Relation::NonNegative)?)?;
        shape.objective(Sense::Minimize, &height)?;
        shape.set_gap((1, 100).into())?;
        let solution = solve(&shape, &options)?;
        v = solution.evaluate(&next);
        println!("Every orbit from x^2 + y^2 <= 1/({}) tends to the origin.", solution.evaluate(&height));
    }
    println!("So does every orbit from {v} <= 1.");
    Ok(())
}
