//! Any text is read or refused, and a claim reads back from how it is printed.

#![no_main]

mod common;

use soscert::{Claim, CoefficientOrder, Statement};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = Statement::from_coefficients(text, CoefficientOrder::Ascending, &common::limits());
    let Ok(statement) = Statement::parse(text, &common::limits()) else { return };
    for claim in statement.claims().into_iter().filter(|_| statement.is_polynomial()) {
        assert!(claim.to_string().parse::<Claim>().is_ok_and(|again| again.is_same_as(&claim)), "{claim}");
    }
});
