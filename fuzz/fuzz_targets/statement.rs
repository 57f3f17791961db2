//! Any text is read or refused, and a claim reads back from how it is printed.

#![no_main]

mod common;

use soscert::{Claim, CoefficientOrder, Statement};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = Statement::from_coefficients(text, CoefficientOrder::Ascending, &common::limits());
    for claim in Statement::parse(text, &common::limits()).map(|statement| statement.claims()).unwrap_or_default() {
        assert!(claim.to_string().parse::<Claim>().is_ok_and(|again| again.is_same_as(&claim)), "{claim}");
    }
});
