//! Certifies the error of a minimax polynomial for sin x, with its coefficients exactly as the machine has them.

use soscert::rug::Rational;
use soscert::{Claim, Options, Outcome, Polynomial, Relation, prove};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let minimax =
        Polynomial::from_f64_coefficients("x", &[0.0, 0.999_994_997_6, 0.0, -0.166_601_619_9, 0.0, 0.008_121_557_9])?;
    // On [0, π/4] the series alternates, so this Taylor polynomial is within x¹³/13! < 1e-11 of the sine.
    let taylor: Polynomial = "x - x^3/6 + x^5/120 - x^7/5040 + x^9/362880 - x^11/39916800".parse()?;
    let (error, room) = (minimax - taylor, "6e-7 - 1e-11".parse::<Polynomial>()?);
    let x = Polynomial::variable("x")?;
    for side in [&room + &error, &room - &error] {
        let end = -&x + Rational::from((7854, 10_000));
        let claim = Claim::nonnegative(&side)?.given(&x, Relation::NonNegative)?.given(&end, Relation::NonNegative)?;
        match prove(&claim, &Options::default()) {
            Outcome::Proved(proof) => {
                println!("one side is proved with {} squares", proof.certificate().size().squares)
            }
            other => return Err(format!("the bound does not hold: {other:?}").into()),
        }
    }
    println!("|minimax(x) - sin x| <= 6e-7 on [0, 0.7854]");
    Ok(())
}
