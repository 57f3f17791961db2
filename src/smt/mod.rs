//! SMT-LIB scripts in QF_NRA. The reading is trusted; the split into cases and each verdict come from the kernel.

mod decide;
mod reader;
mod scope;
mod session;
mod term;

pub use decide::Satisfiability;
pub use session::{SmtReply, SmtSession, solve_smt};
