//! Statements in; text and JSON out.

mod coefficients;
mod decode;
mod encode;
mod expanded;
mod expression;
mod json;
mod layout;
mod lexer;
mod literal;
mod names;
mod slip;
mod statement;
mod text;

pub use coefficients::CoefficientOrder;
pub(crate) use expanded::{graded, show};
pub(crate) use expression::{power, reciprocal};
pub(crate) use literal::number;
pub(crate) use names::{NOT_TEXT, is_invisible, is_variable_name, natural_order};
pub(crate) use slip::{At, Slip, slip};
pub use statement::Statement;
pub(crate) use text::{lines, statement};
