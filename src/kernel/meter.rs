//! What a check may spend.

use super::rejection::{Fault, require};
use crate::limits::Limits;

#[derive(Clone, Copy)]
pub(crate) struct Meter<'a> {
    pub limits: &'a Limits,
    pub interrupted: &'a dyn Fn() -> bool,
}

impl Meter<'_> {
    pub(super) fn tick(self) -> Result<(), Fault> {
        require(!(self.interrupted)(), Fault::Interrupted)
    }
}
