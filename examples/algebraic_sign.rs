//! Checks a sign condition at an algebraic number, and stores the proof.

use soscert::{Certificate, Limits, Options, Outcome, prove, verify};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // α is the real root of x⁵ − x − 1, which has no expression in radicals.
    let claim = "7*a^3 > 11*a - 2 given a^5 = a + 1".parse()?;
    let Outcome::Proved(proof) = prove(&claim, &Options::default()) else { return Err("not proved".into()) };
    println!("{proof}");

    let stored = proof.certificate().to_json();
    for certificate in Certificate::from_json(&stored, &Limits::default())? {
        println!("checked again: {}", verify(certificate, &Options::default())?.claim());
    }
    Ok(())
}
