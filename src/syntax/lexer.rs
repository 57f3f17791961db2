//! Tokens, from every spelling that the statement language takes.

use std::ops::Range;

use rug::Rational;

use super::literal::literal;
use super::names::{continues_name, is_letter};
use super::{At, Slip, slip};
use crate::limits::Limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less { strict: bool },
    Greater { strict: bool },
    Equal,
    Unequal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Number(Rational),
    Name(String),
    /// A raised exponent, as in x⁴.
    Superscript(Rational),
    Compare(Comparison),
    /// One of `+ - * / ^ ( ) [ ] { } , ; : |`.
    Symbol(char),
    /// Julia's `//`.
    Over,
    Frac,
    Abs,
    Define,
    Given,
    And,
    In,
    Infinity,
    End,
}

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

pub struct Lexer<'a> {
    pub text: &'a str,
    pub limits: &'a Limits,
    pub token: Token,
    pub span: Range<usize>,
    /// Literals such as `2e-3`, each with the part that could have been a variable.
    pub lettered: Vec<(&'a str, Range<usize>)>,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, limits: &'a Limits) -> Result<Self, Slip> {
        let mut lexer = Self { text, limits, token: Token::End, span: 0..0, lettered: Vec::new() };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Returns the current token and reads the next.
    pub fn advance(&mut self) -> Result<Token, Slip> {
        let mut start = self.span.end;
        while let skipped @ 1.. = ignorable(&self.text[start..]) {
            start += skipped;
        }
        let (token, length) = self.read(start)?;
        self.span = if token == Token::End { self.span.end..self.span.end } else { start..start + length };
        Ok(std::mem::replace(&mut self.token, token))
    }

    pub fn eat(&mut self, token: &Token) -> Result<bool, Slip> {
        let found = self.token == *token;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// Reads `^k` if another summand follows it. Most of a long input is such powers, and this spares
    /// each of them a general one.
    pub fn plain_exponent(&mut self) -> Result<Option<u32>, Slip> {
        let rest = &self.text[self.span.end..];
        let digits = run(rest, |c| c.is_ascii_digit());
        let ends = [" + ", " - "].iter().any(|next| rest[digits.len()..].starts_with(next));
        let exponent = digits.parse().ok().filter(|_| ends && self.token == Token::Symbol('^'));
        if exponent.is_some() {
            self.span.end += digits.len();
            self.advance()?;
        }
        Ok(exponent)
    }

    pub fn expected<T>(&self, what: &str) -> Result<T, Slip> {
        let found: String = self.text[self.span.clone()].chars().take(20).collect();
        match self.token {
            Token::End => slip(self.span.clone(), format!("expected {what}, but the text ends")),
            _ => slip(self.span.clone(), format!("expected {what}, found `{found}`")),
        }
    }

    fn read(&mut self, start: usize) -> Result<(Token, usize), Slip> {
        let rest = &self.text[start..];
        let Some(first) = rest.chars().next() else { return Ok((Token::End, 0)) };
        let here = start..start + first.len_utf8();
        if let Some(found) = literal(rest, self.limits).at(&here)? {
            self.lettered.extend(found.lettered.map(|part| (part, start..start + found.length)));
            return Ok((Token::Number(found.value), found.length));
        }
        if is_letter(first) {
            return Ok(word(rest));
        }
        if let Some(command) = rest.strip_prefix('\\') {
            let name = run(command, |c| c.is_ascii_alphabetic());
            return match latex(name) {
                Some(token) => Ok((token, name.len() + 1)),
                None => slip(
                    start..start + name.len() + 1,
                    format!("the LaTeX command `\\{name}` is not part of a polynomial"),
                ),
            };
        }
        if let Some(found) = symbol(rest, first) {
            return Ok(found);
        }
        let unsigned = rest.strip_prefix('⁻').unwrap_or(rest);
        let (digits, length) = small_digits(unsigned, SUPERSCRIPTS);
        match literal(&digits, self.limits).at(&here)? {
            Some(found) if first == '⁻' => Ok((Token::Superscript(-found.value), length + first.len_utf8())),
            Some(found) => Ok((Token::Superscript(found.value), length)),
            None if first == '√' => slip(here, "a square root is not a polynomial; name it: s^2 = x, s >= 0"),
            None => slip(
                here,
                format!("the character `{}` (U+{:04X}) has no meaning here", first.escape_debug(), u32::from(first)),
            ),
        }
    }
}

fn run(text: &str, accept: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|c| !accept(c)).unwrap_or(text.len())]
}

/// The length of the space, comment or LaTeX spacing that `text` starts with.
fn ignorable(text: &str) -> usize {
    match text.chars().next() {
        Some(' ') => 1,
        Some('#') => run(text, |c| c != '\n' && c != '\r').len(),
        Some(c) if c.is_whitespace() || matches!(c, '$' | '\u{feff}' | '\u{200b}' | '\u{2060}') => c.len_utf8(),
        Some('\\') if text[1..].starts_with([',', ';', '!', ' ', '[', ']', '(', ')']) => 2,
        Some('\\') => match run(&text[1..], |c| c.is_ascii_alphabetic()) {
            name @ ("left" | "right" | "big" | "Big" | "quad" | "qquad") => name.len() + 1,
            _ => 0,
        },
        _ => 0,
    }
}

/// A run of raised or lowered digits as plain ones, and its length.
fn small_digits(text: &str, alphabet: &str) -> (String, usize) {
    let found = run(text, |c| alphabet.contains(c));
    let plain = |c| alphabet.chars().zip('0'..='9').find(|pair| pair.0 == c).map(|pair| pair.1);
    (found.chars().filter_map(plain).collect(), found.len())
}

/// A keyword, or a name with its index: `x[1]`, `x_{1}` and `x₁` are all `x_1`.
fn word(text: &str) -> (Token, usize) {
    let stem = run(text, continues_name);
    if stem.len() == 1 && text[1..].starts_with(['^', '*', ' ']) {
        return (Token::Name(stem.into()), 1);
    }
    let keyword = match stem {
        "given" => Token::Given,
        "and" => Token::And,
        "in" => Token::In,
        "abs" | "Abs" => Token::Abs,
        "inf" | "Inf" | "infinity" | "Infinity" | "infty" => Token::Infinity,
        _ => {
            let (index, length) = index(stem, &text[stem.len()..]).unwrap_or_default();
            return (Token::Name(format!("{stem}{index}")), stem.len() + length);
        }
    };
    (keyword, stem.len())
}

fn index(stem: &str, rest: &str) -> Option<(String, usize)> {
    if let (digits, length @ 1..) = small_digits(rest, SUBSCRIPTS) {
        return Some((format!("_{digits}"), length));
    }
    let (open, close, joint) = if stem.ends_with('_') { ('{', '}', "") } else { ('[', ']', "_") };
    let inside = run(rest.strip_prefix(open)?, |c| c.is_ascii_alphanumeric() || c == ',' || c == ' ');
    let parts: Vec<_> = inside.split(',').map(str::trim).collect();
    let is_index =
        |part: &&str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit() || open == '{' && b != b' ');
    let well_formed = rest[1 + inside.len()..].starts_with(close) && parts.iter().all(is_index);
    well_formed.then(|| (format!("{joint}{}", parts.join("_")), inside.len() + 2))
}

fn latex(name: &str) -> Option<Token> {
    Some(match name {
        "frac" | "dfrac" | "tfrac" => Token::Frac,
        "geq" | "ge" | "geqslant" => Token::Compare(Comparison::Greater { strict: false }),
        "leq" | "le" | "leqslant" => Token::Compare(Comparison::Less { strict: false }),
        "gt" => Token::Compare(Comparison::Greater { strict: true }),
        "lt" => Token::Compare(Comparison::Less { strict: true }),
        "neq" | "ne" => Token::Compare(Comparison::Unequal),
        "cdot" | "times" => Token::Symbol('*'),
        "lvert" | "rvert" => Token::Symbol('|'),
        "land" | "wedge" => Token::And,
        "in" => Token::In,
        "infty" => Token::Infinity,
        _ => return None,
    })
}

fn symbol(text: &str, first: char) -> Option<(Token, usize)> {
    let pair = match text.get(..2).unwrap_or("") {
        "**" => Some(Token::Symbol('^')),
        "//" => Some(Token::Over),
        ":=" => Some(Token::Define),
        "&&" => Some(Token::And),
        ">=" => Some(Token::Compare(Comparison::Greater { strict: false })),
        "<=" => Some(Token::Compare(Comparison::Less { strict: false })),
        "==" => Some(Token::Compare(Comparison::Equal)),
        "!=" | "<>" => Some(Token::Compare(Comparison::Unequal)),
        _ => None,
    };
    let single = || {
        Some(match first {
            '+' | '-' | '*' | '/' | '^' | '(' | ')' | '[' | ']' | '{' | '}' | ',' | ';' | ':' | '|' => {
                Token::Symbol(first)
            }
            '−' | '–' | '‐' | '‑' => Token::Symbol('-'),
            '·' | '⋅' | '×' | '∗' | '∙' => Token::Symbol('*'),
            '÷' | '⁄' | '∕' => Token::Symbol('/'),
            '>' | '≥' | '⩾' | '≧' => Token::Compare(Comparison::Greater { strict: first == '>' }),
            '<' | '≤' | '⩽' | '≦' => Token::Compare(Comparison::Less { strict: first == '<' }),
            '=' => Token::Compare(Comparison::Equal),
            '≠' => Token::Compare(Comparison::Unequal),
            '∧' => Token::And,
            '∈' => Token::In,
            '∞' => Token::Infinity,
            _ => return None,
        })
    };
    pair.map(|token| (token, 2)).or_else(|| Some((single()?, first.len_utf8())))
}
