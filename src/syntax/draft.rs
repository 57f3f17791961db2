//! What has been read of a statement: its nodes, and what people need to know of them.

use super::scope::Scope;
use std::cmp::Ordering;
use std::ops::Range;

use rug::{Integer, Rational};

use super::At;
use super::builder::{Builder, Operand, Placed};
use super::lexer::Comparison;
use super::names::Function;
use super::slip::{Slip, slip};
use super::variables::Names;
use super::written::WrittenSquares;
use crate::kernel::Relation;
use crate::kernel::statement::tree::{Id, Node};
use crate::limits::{Limit, LimitError};
use crate::poly::Poly;

/// A node, and how it was written.
#[derive(Clone, Debug)]
pub struct Written {
    pub id: Id,
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Draft {
    pub builder: Builder,
    pub names: Names,
    /// The formulas under which the quotients and roots are defined.
    pub conditions: Vec<Written>,
    pub roots: Vec<Written>,
    /// The terms that the claim compares.
    pub sides: Vec<Written>,
    /// Polynomials that were multiplied inside a divisor. They are likely factors of it.
    pub factors: Vec<Poly>,
    pub squares: WrittenSquares,
    /// In a program, what it has declared.
    pub scope: Option<Scope>,
}

/// A piece of a statement without its comments and line breaks.
pub fn on_one_line(text: &str) -> String {
    let lines = text.split(['\n', '\r']).map(|line| line.split('#').next().unwrap_or("").trim());
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

/// The same, without brackets around the whole.
pub fn excerpt(text: &str) -> String {
    let mut depth = 0;
    let closes = |c| {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        depth == 0
    };
    let is_bracketed = text.starts_with(['(', '{']) && text.find(closes) == Some(text.len() - 1);
    on_one_line(if is_bracketed { &text[1..text.len() - 1] } else { text })
}

impl Draft {
    fn require(&mut self, id: Id, text: impl FnOnce() -> String) {
        if self.conditions.iter().all(|known| known.id != id) {
            self.conditions.push(Written { id, text: text() });
        }
    }

    pub fn inverse(&mut self, divisor: Placed, source: &str) -> Result<Operand, Slip> {
        match divisor.operand.as_constant() {
            Some(value) if value.is_zero() => return slip(divisor.span, "division by zero"),
            Some(value) => return Ok(Operand::constant(value.recip())),
            None => {}
        }
        let id = self.builder.id(divisor.operand);
        let vanishes = self.builder.add(Node::Compare(id, Relation::Zero));
        let is_nonzero = self.builder.not(vanishes);
        self.require(is_nonzero, || format!("{} != 0", excerpt(&source[divisor.span])));
        Ok(Operand::Node(self.builder.add(Node::Inverse(id))))
    }

    /// With `signed`, the root takes negative numbers too.
    pub fn root(&mut self, radicand: Placed, index: u32, signed: bool, source: &str) -> Result<Operand, Slip> {
        self.builder.limits.check(Limit::Degree, index.into()).at(&radicand.span)?;
        if let Some(value) = radicand.operand.as_constant() {
            if value < 0 && !signed {
                return slip(radicand.span, "this is negative, so it has no even root or fractional power");
            }
            let [numerator, denominator] =
                [value.numer(), value.denom()].map(|n| n.clone().root_rem(Integer::new(), index));
            if numerator.1.is_zero() && denominator.1.is_zero() {
                return Ok(Operand::constant((numerator.0, denominator.0)));
            }
        }
        let (is_constant, text) =
            (radicand.operand.as_constant().is_some(), || excerpt(&source[radicand.span.clone()]));
        let inner = self.builder.id(radicand.operand);
        if !signed && !is_constant {
            let is_nonnegative = self.builder.add(Node::Compare(inner, Relation::NonNegative));
            self.require(is_nonnegative, || format!("{} >= 0", text()));
        }
        let id = self.builder.add(Node::Root { radicand: inner, index, signed });
        if self.roots.iter().all(|known| known.id != id) {
            let text = match (index, signed) {
                (2, _) => format!("sqrt({})", text()),
                (3, true) => format!("cbrt({})", text()),
                (_, true) => format!("\\sqrt[{index}]{{{}}}", text()),
                _ => format!("({})^(1/{index})", text()),
            };
            self.roots.push(Written { id, text });
        }
        Ok(Operand::Node(id))
    }

    /// u^(p/q) is the p-th power of the q-th root, or for a negative p that of its inverse.
    pub fn power(
        &mut self,
        mut base: Placed,
        exponent: &Rational,
        at: &Range<usize>,
        source: &str,
    ) -> Result<Operand, Slip> {
        if !exponent.is_integer() {
            let index = exponent.denom().to_u32().unwrap_or(u32::MAX);
            base.operand = self.root(base.clone(), index, false, source)?;
        }
        let base = if *exponent < 0 { self.inverse(base, source)? } else { base.operand };
        self.builder.power(base, &exponent.numer().as_abs()).at(at)
    }

    pub fn call(
        &mut self,
        function: Function,
        mut arguments: Vec<Placed>,
        at: &Range<usize>,
        source: &str,
    ) -> Result<Operand, Slip> {
        if let (Some(scope), Function::Diff | Function::Integral | Function::Coeff | Function::Unknown(_)) =
            (&self.scope, function)
        {
            return scope.call(function, &arguments, at, &self.builder.limits).map(Operand::Polynomial);
        }
        let wanted = match (function, arguments.len()) {
            (Function::Root(index), 1) => return self.root(arguments.remove(0), index, index % 2 == 1, source),
            (Function::Abs, 1) => return Ok(self.builder.absolute_value(arguments.remove(0).operand)),
            (Function::Min, 2..) => Ordering::Less,
            (Function::Max, 2..) => Ordering::Greater,
            (Function::Min | Function::Max, _) => return slip(at.clone(), "this takes two or more arguments"),
            _ => return slip(at.clone(), "this takes one argument"),
        };
        let first = arguments.remove(0).operand;
        arguments.into_iter().try_fold(first, |so_far, next| self.builder.extreme(so_far, next.operand, wanted)).at(at)
    }

    pub fn compare(&mut self, left: Operand, comparison: Comparison, right: Operand) -> Result<Id, LimitError> {
        match comparison {
            Comparison::Less { strict } => self.builder.inequality(right, left, Relation::inequality(strict)),
            Comparison::Greater { strict } => self.builder.inequality(left, right, Relation::inequality(strict)),
            Comparison::Equal => self.builder.difference(left, right, Relation::Zero),
            Comparison::Unequal => {
                self.builder.difference(left, right, Relation::Zero).map(|equal| self.builder.not(equal))
            }
        }
    }
}
