//! Any script is answered or refused, and never meets a bug.

#![no_main]

mod common;

use std::time::Duration;

use soscert::{Options, Reason, Satisfiability, solve_smt};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let options = Options::default().limits(common::limits()).timeout(Duration::from_millis(20));
    for answer in solve_smt(text, &options).unwrap_or_default() {
        assert!(!matches!(answer, Satisfiability::Unknown(Reason::Bug(_))), "{answer:?}");
    }
});
