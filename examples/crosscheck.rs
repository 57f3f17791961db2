//! Compares the Gram-matrix method with the root-based ones.

use soscert::{Options, crosscheck};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let result = crosscheck(&"x^3 >= 0 given x*(x^3 - 2)^2 = 0".parse()?, &Options::default());
    for run in &result.runs {
        println!(
            "{:10} {:?} {:?}",
            run.method,
            run.outcome.verdict(),
            run.outcome.verified().map(|found| found.certificate().size())
        );
    }
    if result.agrees() && result.verdict().is_some() { Ok(()) } else { Err("the methods do not agree".into()) }
}
