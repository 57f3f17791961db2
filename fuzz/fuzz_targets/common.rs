//! Small limits, so that the fuzzer spends its time on the readers.

use soscert::{Limit, Limits};

pub fn limits() -> Limits {
    Limits::default().with(Limit::Degree, 200).with(Limit::NumberSize, 4000).with(Limit::ExpandedSize, 1 << 18)
}
