//! Statements in; text and JSON out.

pub(crate) mod builder;
mod coefficients;
mod decimal;
pub(crate) mod decode;
pub(crate) mod draft;
mod encode;
mod expanded;
mod expression;
pub(crate) mod fields;
pub(crate) mod json;
mod layout;
mod lexer;
mod literal;
mod matrix;
mod names;
pub(crate) mod narrate;
mod plain;
pub(crate) mod program;
mod scope;
mod slip;
mod stack;
mod statement;
pub(crate) mod stored;
mod text;
mod variables;
pub(crate) mod written;

pub use coefficients::CoefficientOrder;
pub use decimal::decimal;
pub(crate) use expanded::{graded, show};
pub(crate) use literal::number;
pub(crate) use names::{NOT_TEXT, is_invisible, is_variable_name, natural_order};
pub(crate) use slip::{At, Slip, slip};
pub use statement::Statement;
pub(crate) use text::{lines, statement};
