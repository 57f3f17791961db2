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
mod statement;
mod text;

pub use coefficients::CoefficientOrder;
pub(crate) use expanded::{graded, show};
pub(crate) use expression::{power, reciprocal};
pub(crate) use literal::number;
pub(crate) use names::{is_variable_name, natural_order};
pub use statement::Statement;
pub(crate) use text::{lines, statement};

use std::ops::Range;

/// A cause and its place, before the text is at hand to make a `ParseError`.
pub(crate) struct Slip {
    pub span: Range<usize>,
    pub cause: String,
}

pub(crate) fn slip<T>(span: Range<usize>, cause: impl ToString) -> Result<T, Slip> {
    Err(Slip { span, cause: cause.to_string() })
}

/// Gives any error a place.
pub(crate) trait At<T> {
    fn at(self, span: &Range<usize>) -> Result<T, Slip>;
}

impl<T, E: ToString> At<T> for Result<T, E> {
    fn at(self, span: &Range<usize>) -> Result<T, Slip> {
        self.or_else(|error| slip(span.clone(), error))
    }
}

/// The variable of a parametrisation or an algebraic point.
const PARAMETER: &str = "t";

/// The cause to give for a replacement character or a zero byte.
pub(crate) const NOT_TEXT: &str = "this is not UTF-8 text, or UTF-16 with a byte-order mark; save the file as UTF-8";

/// A byte-order mark, a space of no width, or DOS's end-of-file mark. Editors leave them, and nobody sees them.
pub(crate) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{1a}')
}
