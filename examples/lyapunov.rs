//! A Lyapunov function for x′ = −x − y + y², y′ = −y³ − x·y + x, with a proof of both of its properties.

use soscert::{Claim, Error, Options, Polynomial, Program, solve};

fn main() -> Result<(), Error> {
    let (x, y) = (Polynomial::variable("x")?, Polynomial::variable("y")?);
    let (dx, dy) = (y.pow(2) - &x - &y, &x - y.pow(3) - &x * &y);

    let mut program = Program::new();
    let v = program.polynomial("V", &["x", "y"], 2..=2)?;
    let change = v.derivative("x") * dx + v.derivative("y") * dy;
    program.require(&Claim::nonnegative(&(&v - x.pow(2) - y.pow(2)))?)?;
    program.require(&Claim::nonnegative(&(-change - x.pow(2) - y.pow(4)))?)?;
    print!("{}", solve(&program, &Options::default())?);
    Ok(())
}
