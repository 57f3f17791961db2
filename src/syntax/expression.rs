//! Polynomial expressions, by operator precedence on explicit stacks: depth costs no recursion.

use std::ops::Range;

use rug::Rational;

use super::lexer::{Lexer, Token};
use super::names::{is_function, is_greek, is_prose, opens_a_clause};
use super::{At, Slip, slip};
use crate::limits::{Limit, Limits};
use crate::poly::{Monomial, Poly, Shape};

/// The variables met so far, in order of appearance.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub list: Vec<String>,
    /// For a name seen only in front of a bracket, as in f(x), where that was.
    pub only_called: Vec<Option<Range<usize>>>,
    /// Whether a name was seen only as a word between two factors, as `oder` is in `x > 2 oder y > 1`.
    pub only_between: Vec<bool>,
}

/// How a name stands in one place.
#[derive(Default)]
pub struct Usage {
    called: Option<Range<usize>>,
    between_factors: bool,
}

impl Names {
    pub fn index(&mut self, name: String, usage: Usage) -> usize {
        let index = self.list.iter().position(|known| *known == name).unwrap_or_else(|| {
            self.list.push(name);
            self.only_called.push(usage.called.clone());
            self.only_between.push(usage.between_factors);
            self.list.len() - 1
        });
        if usage.called.is_none() {
            self.only_called[index] = None;
        }
        self.only_between[index] &= usage.between_factors;
        index
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Open(char),
    /// The bracket of SymPy's `Poly(`.
    PolyCall,
    /// The two groups of `\frac`.
    Numerator,
    Denominator,
    Add,
    Subtract,
    Multiply,
    Divide,
    Over,
    Negate,
    Power,
}

impl Operator {
    fn precedence(self) -> u8 {
        match self {
            Self::Open(_) | Self::PolyCall | Self::Numerator | Self::Denominator => 0,
            Self::Add | Self::Subtract => 1,
            Self::Multiply | Self::Divide => 2,
            Self::Over => 3,
            Self::Negate => 4,
            Self::Power => 5,
        }
    }
}

struct Machine<'a> {
    limits: &'a Limits,
    /// Each value is a list of summands, added up once when it is needed.
    values: Vec<Vec<Poly>>,
    operators: Vec<(Operator, Range<usize>)>,
    depth: u64,
    expanded: u64,
    /// Whether the last operator was a product without a `*`.
    implied: bool,
}

pub fn expression(lexer: &mut Lexer<'_>, names: &mut Names) -> Result<Poly, Slip> {
    let mut machine = Machine {
        limits: lexer.limits,
        values: Vec::new(),
        operators: Vec::new(),
        depth: 0,
        expanded: 0,
        implied: false,
    };
    loop {
        machine.operand(lexer, names)?;
        if !machine.operator(lexer)? {
            break;
        }
    }
    machine.reduce(1)?;
    if let Some((_, span)) = machine.operators.pop() {
        return match lexer.token {
            Token::End | Token::Given | Token::Compare(_) => slip(span, "this bracket is never closed"),
            _ => unexpected(lexer, "an operator or a closing bracket"),
        };
    }
    machine.pop(&lexer.span)
}

/// An error at the current token, which names a decimal comma when it sees one.
pub fn unexpected<T>(lexer: &Lexer<'_>, what: &str) -> Result<T, Slip> {
    refuse_decimal_comma(lexer)?;
    lexer.expected(what)
}

pub fn refuse_decimal_comma(lexer: &Lexer<'_>) -> Result<(), Slip> {
    let digit = |c: char| c.is_ascii_digit();
    let (before, after) = (&lexer.text[..lexer.span.start], &lexer.text[lexer.span.end..]);
    if lexer.token == Token::Symbol(',') && before.ends_with(digit) && after.starts_with(digit) {
        let cause = "a comma between digits is ambiguous: write 0.5 for a decimal, 1000 for a thousand, \
                     and a space after a comma that separates assumptions";
        return slip(lexer.span.clone(), cause);
    }
    Ok(())
}

impl Machine<'_> {
    fn pop(&mut self, span: &Range<usize>) -> Result<Poly, Slip> {
        self.limits.sum(self.values.pop().unwrap_or_default()).at(span)
    }

    fn push(&mut self, operator: Operator, span: Range<usize>) -> Result<(), Slip> {
        self.depth += u64::from(operator.precedence() == 0);
        self.limits.check(Limit::Nesting, self.depth.max(self.operators.len() as u64 / 8)).at(&span)?;
        self.operators.push((operator, span));
        Ok(())
    }

    fn open_group(&mut self, lexer: &mut Lexer<'_>, group: Operator) -> Result<(), Slip> {
        let span = lexer.span.clone();
        if !lexer.eat(&Token::Symbol('{'))? {
            return lexer.expected("`{`, as in \\frac{1}{2}");
        }
        self.push(group, span)
    }

    /// Reads signs and opening brackets, and then a number or a variable.
    fn operand(&mut self, lexer: &mut Lexer<'_>, names: &mut Names) -> Result<(), Slip> {
        loop {
            let span = lexer.span.clone();
            match lexer.token {
                Token::Number(_) | Token::Name(_) | Token::Frac | Token::Symbol('+' | '-' | '(' | '{') => {}
                Token::Abs | Token::Symbol('|') => {
                    return slip(span, "an absolute value can only be a whole side: abs(p) <= e");
                }
                Token::Infinity => return slip(span, "infinity can only end an interval: x in [0, inf)"),
                _ => return lexer.expected("a number, a variable or `(`"),
            }
            let spaced = !lexer.gap.is_empty();
            let value = match lexer.advance()? {
                Token::Number(value) => Poly::constant(value),
                Token::Name(name) if lexer.token == Token::Symbol('(') && (name == "Poly" || name == "PurePoly") => {
                    self.push(Operator::PolyCall, lexer.span.clone())?;
                    lexer.advance()?;
                    continue;
                }
                Token::Name(name) => {
                    let usage = self.usage(&name, &span, spaced, lexer)?;
                    let index = names.index(name, usage);
                    self.limits.check(Limit::Variables, index as u64 + 1).at(&span)?;
                    let exponent = lexer.plain_exponent()?;
                    self.limits.check(Limit::Degree, exponent.unwrap_or(1).into()).at(&span)?;
                    let monomial = Monomial::power(index, exponent.unwrap_or(1));
                    if exponent.is_some() && self.joins_coefficient(&monomial)? {
                        return Ok(());
                    }
                    Poly::term(monomial, 1)
                }
                prefix => {
                    match prefix {
                        Token::Frac => self.open_group(lexer, Operator::Numerator)?,
                        Token::Symbol('-') => self.push(Operator::Negate, span)?,
                        Token::Symbol('(') => self.push(Operator::Open(')'), span)?,
                        Token::Symbol('{') => self.push(Operator::Open('}'), span)?,
                        _ => {}
                    }
                    continue;
                }
            };
            self.values.push(vec![value]);
            return Ok(());
        }
    }

    /// How the name that was just read stands. A word or function that would become a factor is refused.
    fn usage(&self, name: &str, span: &Range<usize>, spaced: bool, lexer: &Lexer<'_>) -> Result<Usage, Slip> {
        let is_applied = matches!(
            lexer.token,
            Token::Symbol('(' | '[' | '{') | Token::Name(_) | Token::Number(_) | Token::Frac | Token::Abs
        );
        if name.len() > 1 {
            if is_applied && is_function(name) {
                let cause = format!("`{name}` is not a polynomial; bound it by one, such as a Taylor polynomial");
                return slip(span.clone(), cause);
            }
            if name.eq_ignore_ascii_case("nan") {
                return slip(span.clone(), "NaN is not a number");
            }
            let before_sign = matches!(lexer.token, Token::Symbol('+' | '-'));
            if (is_applied || self.implied) && is_prose(name) || before_sign && opens_a_clause(name) {
                let cause = format!(
                    "`{name}` is not part of the statement language; assumptions follow `given`, with commas between"
                );
                return slip(span.clone(), cause);
            }
        }
        // SymPy's LaTeX has `f{\left(x \right)}` for a call, and `y \left(x + 1\right)` for a product.
        let is_call = match lexer.token {
            Token::Symbol('(') => !lexer.gap.starts_with(" \\left"),
            Token::Symbol('{') => lexer.gap.is_empty() && lexer.text[lexer.span.end..].starts_with("\\left("),
            _ => false,
        };
        let is_word = || name.chars().count() > 1 && name.chars().all(char::is_alphabetic) && !is_greek(name);
        Ok(Usage {
            called: is_call.then(|| span.clone()),
            between_factors: self.implied && spaced && is_applied && is_word(),
        })
    }

    /// Applies a pending `c *` in place to a power that ends its summand.
    fn joins_coefficient(&mut self, power: &Monomial) -> Result<bool, Slip> {
        let Some([coefficient]) = self.values.last_mut().map(Vec::as_mut_slice) else { return Ok(false) };
        let pending = self.operators.pop_if(|top| top.0 == Operator::Multiply && coefficient.degree() == 0);
        let Some((_, span)) = pending else { return Ok(false) };
        coefficient.multiply_by(power);
        Shape::of(coefficient).check(self.limits).at(&span)?;
        Ok(true)
    }

    /// Reads closing brackets and then an operator. Returns false where the expression ends.
    fn operator(&mut self, lexer: &mut Lexer<'_>) -> Result<bool, Slip> {
        loop {
            let span = lexer.span.clone();
            let (operator, written) = match &lexer.token {
                Token::Symbol('+') => (Operator::Add, true),
                Token::Symbol('-') => (Operator::Subtract, true),
                Token::Symbol('*') => (Operator::Multiply, true),
                Token::Symbol('/') => (Operator::Divide, true),
                Token::Symbol('^') => (Operator::Power, true),
                Token::Over => (Operator::Over, true),
                Token::Name(_) | Token::Number(_) | Token::Frac | Token::Symbol('(' | '{') if lexer.starts_a_line() => {
                    let cause = "an operator is missing before this line; give one claim at a time, \
                                 put commas between assumptions, and write exponents with `^`";
                    return slip(span, cause);
                }
                Token::Name(_) | Token::Frac | Token::Symbol('(' | '{') => (Operator::Multiply, false),
                Token::Symbol(',') if self.innermost_group() == Some(Operator::PolyCall) => {
                    lexer.skip_generators()?;
                    continue;
                }
                Token::Number(_) => {
                    return slip(
                        span,
                        "an operator is missing before this number; write 1000 without spaces, and x*2 or x^2 in full",
                    );
                }
                Token::Superscript(exponent) => {
                    self.values.push(vec![Poly::constant(exponent)]);
                    self.apply(Operator::Power, &span)?;
                    lexer.advance()?;
                    continue;
                }
                &Token::Symbol(close @ (')' | '}')) if self.depth > 0 => {
                    if self.close(lexer, close)? == Operator::Numerator {
                        return self.open_group(lexer, Operator::Denominator).map(|()| true);
                    }
                    continue;
                }
                _ => return Ok(false),
            };
            if matches!(operator, Operator::Add | Operator::Subtract) && self.depth == 0 && could_start_formula(lexer) {
                lexer.doubtful_sign = Some(span.clone());
            }
            self.implied = !written;
            self.reduce(operator.precedence() + u8::from(operator == Operator::Power))?;
            self.push(operator, span)?;
            if written {
                lexer.advance()?;
            }
            return Ok(true);
        }
    }

    fn innermost_group(&self) -> Option<Operator> {
        self.operators.iter().rev().map(|pending| pending.0).find(|operator| operator.precedence() == 0)
    }

    fn close(&mut self, lexer: &mut Lexer<'_>, close: char) -> Result<Operator, Slip> {
        self.reduce(1)?;
        self.depth -= 1;
        let (group, span) = self.operators.pop().unwrap_or((Operator::Open(close), 0..0));
        let wanted = match group {
            Operator::Open(wanted) => wanted,
            Operator::PolyCall => ')',
            _ => '}',
        };
        if wanted != close {
            return lexer.expected(&format!("`{wanted}`"));
        }
        if group == Operator::Denominator {
            self.apply(Operator::Divide, &span)?;
        }
        lexer.advance()?;
        Ok(group)
    }

    fn reduce(&mut self, precedence: u8) -> Result<(), Slip> {
        while let Some((operator, span)) = self.operators.pop_if(|top| top.0.precedence() >= precedence) {
            self.apply(operator, &span)?;
        }
        Ok(())
    }

    fn apply(&mut self, operator: Operator, span: &Range<usize>) -> Result<(), Slip> {
        let right = self.pop(span)?;
        let value = match operator {
            Operator::Negate => -right,
            Operator::Add | Operator::Subtract => {
                // A longer summand is a power, which is counted below, or a sum that was counted term by term.
                if right.len() == 1 {
                    self.expanded += right.bytes();
                    self.limits.check(Limit::ExpandedSize, self.expanded).at(span)?;
                }
                if let Some(sum) = self.values.last_mut() {
                    sum.push(if operator == Operator::Add { right } else { -right });
                }
                return Ok(());
            }
            Operator::Multiply => self.limits.product(self.pop(span)?, right).at(span)?,
            Operator::Power => {
                let power = power(&self.pop(span)?, &right, self.limits).at(span)?;
                self.expanded += if power.len() > 1 { power.bytes() } else { u64::from(power.bits() / 8) };
                self.limits.check(Limit::ExpandedSize, self.expanded).at(span)?;
                power
            }
            _ => self.limits.product(self.pop(span)?, reciprocal(&right).at(span)?).at(span)?,
        };
        self.values.push(vec![value]);
        Ok(())
    }
}

/// Whether the current sign starts a line in the way of a new formula. A continued line is indented, and has a space
/// after its sign.
fn could_start_formula(lexer: &Lexer<'_>) -> bool {
    let is_continuation = || lexer.gap.ends_with([' ', '\t']) && lexer.text[lexer.span.end..].starts_with(' ');
    lexer.starts_a_line() && !is_continuation()
}

pub fn reciprocal(divisor: &Poly) -> Result<Poly, &'static str> {
    match divisor.as_constant() {
        None => Err("division by a variable is not a polynomial; multiply through by the divisor"),
        Some(c) if c.is_zero() => Err("division by zero"),
        Some(c) => Ok(Poly::constant(c.recip())),
    }
}

pub fn power(base: &Poly, exponent: &Poly, limits: &Limits) -> Result<Poly, String> {
    let exponent: Rational = exponent.as_constant().ok_or("a variable exponent is not a polynomial")?;
    if !exponent.is_integer() {
        return Err("a fractional exponent is not a polynomial; name the root: s^2 = x, s >= 0".into());
    }
    let size = exponent.numer().as_abs().to_u64().unwrap_or(u64::MAX - u64::from(exponent.numer().is_even()));
    let result = if exponent < 0 { limits.power(&reciprocal(base)?, size) } else { limits.power(base, size) };
    result.map_err(|error| error.to_string())
}
