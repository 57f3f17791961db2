//! SMT-LIB scripts in QF_NRA. The reading and the split into conjunctions are trusted; each conjunction's
//! verdict comes from the kernel.

mod decide;
mod formula;
mod reader;
mod scope;
mod session;
mod term;

pub use decide::Satisfiability;
pub use session::{SmtReply, SmtSession, solve_smt};
