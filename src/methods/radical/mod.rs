//! Claims with variables that stand for roots, brought to claims without them.

mod bounds;
mod eliminate;
mod fit;
mod product;
mod root;
mod samples;
mod squaring;
mod work;

pub use eliminate::settle;
pub use root::Root;
pub use work::Need;
