//! A low-pass filter with rational taps, and a ripple that is proved at every frequency.

use soscert::{Error, Options, solve};

fn main() -> Result<(), Error> {
    let solution = solve(&include_str!("programs/low-pass.sos").parse()?, &Options::default())?;
    for (name, value) in solution.values() {
        println!("{name} = {value}");
    }
    Ok(())
}
