//! From the symbols of a term or formula to the kernel's nodes. Each symbol takes its operands from a stack, and leaves its
//! value there.

use std::ops::Range;

use super::builder::Operand;
use super::draft::{Draft, Placed, refuse};
use super::hints::inside_divisors;
use super::outline::{Form, Shape};
use super::relations::End;
use super::symbol::{Comparison, Function, Symbol};
use crate::error::Error;
use crate::kernel::statement::tree::Id;
use crate::limits::Limit;
use crate::poly::Poly;

enum Value {
    Term(Operand, Form),
    /// Summands, which are added up once, when the term is needed.
    Sum {
        polynomials: Vec<Poly>,
        nodes: Vec<Id>,
        form: Form,
    },
    Infinity {
        is_negative: bool,
    },
    /// The quadratic form of a matrix.
    Matrix(Operand),
    Formula(Id),
}

/// What a whole list of symbols comes to.
pub enum Lowered {
    Term(Placed),
    Formula(Id),
    /// The comparison of a matrix, and for a strict one the formula that the vector is not zero.
    Matrix {
        claim: Id,
        assumption: Option<Id>,
    },
}

pub struct Lowering<'a> {
    pub draft: &'a mut Draft,
    /// The places of this part's symbols among all those of the statement. `next` is the place of the symbol to take
    /// next.
    part: Range<usize>,
    next: usize,
    is_claim: bool,
    /// Each value, with the place of its subtree.
    stack: Vec<(Value, Range<usize>)>,
    inside_divisors: Vec<bool>,
    /// The bytes of all summands and powers so far. Together they may pass the limit, though no single one does.
    expanded: u64,
    matrix_claim: Option<Lowered>,
}

impl<'a> Lowering<'a> {
    /// For a well-formed list of symbols, which has `offset` others of the statement before it.
    pub fn new(draft: &'a mut Draft, symbols: &[Symbol], offset: usize, is_claim: bool) -> Self {
        Self {
            draft,
            part: offset..offset + symbols.len(),
            next: offset,
            is_claim,
            stack: Vec::new(),
            inside_divisors: inside_divisors(symbols),
            expanded: 0,
            matrix_claim: None,
        }
    }

    /// Takes the next symbol.
    pub fn step(&mut self, symbol: &Symbol) -> Result<(), Error> {
        let subtree = self.subtree(symbol.operands());
        let value = self.value(symbol, &subtree)?;
        self.stack.push((value, subtree));
        self.next += 1;
        Ok(())
    }

    pub fn finish(mut self) -> Result<Lowered, Error> {
        match (self.matrix_claim.take(), self.stack.last()) {
            (Some(claim), _) => Ok(claim),
            (_, Some(&(Value::Formula(id), _))) => Ok(Lowered::Formula(id)),
            _ => self.term().map(Lowered::Term),
        }
    }

    /// The place of the next symbol with its operands.
    fn subtree(&self, operands: usize) -> Range<usize> {
        let first = self.stack.get(self.stack.len().wrapping_sub(operands));
        first.map_or(self.next, |(_, subtree)| subtree.start)..self.next + 1
    }

    fn term(&mut self) -> Result<Placed, Error> {
        let (operand, form, subtree) = match self.stack.pop() {
            Some((Value::Term(operand, form), subtree)) => (operand, form, subtree),
            Some((Value::Sum { polynomials, nodes, form }, subtree)) => {
                (self.draft.builder.sum(polynomials, nodes)?, form, subtree)
            }
            Some((Value::Infinity { .. }, _)) => return refuse("infinity can only end an interval: x in [0, inf)"),
            Some((Value::Matrix(_), _)) => return refuse("a matrix can only be compared, as a whole claim: M >= 0"),
            _ => return refuse("this takes a term, not a relation"),
        };
        Ok(Placed { operand, form, phrase: subtree.into() })
    }

    /// So many terms, the first operand first.
    fn terms(&mut self, count: usize) -> Result<Vec<Placed>, Error> {
        let mut terms = (0..count).map(|_| self.term()).collect::<Result<Vec<_>, _>>()?;
        terms.reverse();
        Ok(terms)
    }

    fn formula(&mut self, connective: &Symbol) -> Result<Id, Error> {
        match (self.stack.pop(), connective) {
            (Some((Value::Formula(id), _)), _) => Ok(id),
            (_, Symbol::Implies) => refuse("`=>` is implication, between whole relations; write `>=` for at least"),
            _ => refuse("this takes whole relations, such as x > 0"),
        }
    }

    fn value(&mut self, symbol: &Symbol, subtree: &Range<usize>) -> Result<Value, Error> {
        let term = match symbol {
            Symbol::Number(value) => self.draft.number(value.clone(), subtree.clone().into()),
            Symbol::Variable(name) => return self.variable(name),
            Symbol::Infinity => return Ok(Value::Infinity { is_negative: false }),
            Symbol::Negate => return self.negation(subtree),
            Symbol::Add | Symbol::Subtract => return self.sum(matches!(symbol, Symbol::Subtract)),
            Symbol::Multiply | Symbol::Divide | Symbol::Power => self.arithmetic(symbol, subtree)?,
            Symbol::Call { function: Function::Ite, .. } => {
                let (otherwise, then, condition) = (self.term()?, self.term()?, self.formula(symbol)?);
                // No export has this function.
                self.draft.outline = None;
                let choice = self.draft.builder.choice(condition, then.operand, otherwise.operand);
                return Ok(Value::Term(choice, Form::default()));
            }
            Symbol::Call { function, operands } => {
                let operands = self.terms(*operands)?;
                self.draft.call(*function, operands)?
            }
            Symbol::Matrix { rows } => {
                let entries = self.terms(rows * rows)?;
                self.draft.outline = None;
                return self.draft.quadratic_form(&entries, *rows).map(Value::Matrix);
            }
            Symbol::Compare(chain) => return self.chain(chain).map(Value::Formula),
            &Symbol::Interval { is_open_below, is_open_above } => {
                let (high, low) = (self.end(false, is_open_above)?, self.end(true, is_open_below)?);
                let member = self.term()?;
                let formula = self.draft.interval(&member, low, high)?;
                self.note_sides([member]);
                return Ok(Value::Formula(formula));
            }
            Symbol::Among { elements } => {
                let (elements, member) = (self.terms(*elements)?, self.term()?);
                let formula = self.draft.one_of(&member, &elements)?;
                self.note_sides([member]);
                return Ok(Value::Formula(formula));
            }
            Symbol::Not | Symbol::And | Symbol::Or | Symbol::Implies | Symbol::Iff => {
                return self.connective(symbol).map(Value::Formula);
            }
        };
        Ok(Value::Term(term.operand, term.form))
    }

    fn variable(&mut self, name: &str) -> Result<Value, Error> {
        let index = self.draft.names.index(name);
        self.draft.builder.limits.check(Limit::Variables, index as u64 + 1)?;
        let form = self.draft.outlined(|outline| outline.add(Shape::Variable(index)));
        Ok(Value::Term(Operand::Polynomial(Poly::variable(index)), form))
    }

    fn negation(&mut self, subtree: &Range<usize>) -> Result<Value, Error> {
        if let Some(&(Value::Infinity { is_negative }, _)) = self.stack.last() {
            self.stack.pop();
            return Ok(Value::Infinity { is_negative: !is_negative });
        }
        let Placed { operand, form, .. } = self.term()?;
        self.draft.hints.scale_squares(subtree, || (-1).into());
        let form = self.draft.outlined(|outline| outline.add(Shape::Negated(form)));
        Ok(Value::Term(self.draft.builder.negated(operand), form))
    }

    fn hold(&mut self, bytes: u64) -> Result<(), Error> {
        self.expanded += bytes;
        Ok(self.draft.builder.limits.check(Limit::ExpandedSize, self.expanded)?)
    }

    /// The summand joins those of the left operand, if that is a sum too.
    fn sum(&mut self, is_difference: bool) -> Result<Value, Error> {
        let mut right = self.term()?;
        if is_difference {
            self.draft.hints.scale_squares(&right.phrase.written, || (-1).into());
            right.operand = self.draft.builder.negated(right.operand);
        }
        // A longer summand is a power, which is counted as such, or a sum that was counted term by term.
        if let Operand::Polynomial(p) = &right.operand
            && p.len() == 1
        {
            self.hold(p.bytes())?;
        }
        let (mut polynomials, mut nodes, left_form, first) =
            match self.stack.pop_if(|(value, _)| matches!(value, Value::Sum { .. })) {
                Some((Value::Sum { polynomials, nodes, form }, _)) => (polynomials, nodes, form, None),
                _ => self.term().map(|left| (Vec::new(), Vec::new(), left.form, Some(left.operand)))?,
            };
        for operand in first.into_iter().chain([right.operand]) {
            match operand {
                Operand::Polynomial(p) => polynomials.push(p),
                Operand::Node(id) => nodes.push(id),
            }
        }
        let shape = if is_difference { Shape::Difference } else { Shape::Sum };
        let form = self.draft.outlined(|outline| outline.add(shape(left_form, right.form)));
        Ok(Value::Sum { polynomials, nodes, form })
    }

    fn arithmetic(&mut self, symbol: &Symbol, subtree: &Range<usize>) -> Result<Placed, Error> {
        let (right, left) = (self.term()?, self.term()?);
        let Draft { hints, builder, .. } = &mut *self.draft;
        hints.note_bases(symbol, [&left.operand, &right.operand]);
        hints.follow_squares(symbol, [&left.operand, &right.operand], subtree, self.is_claim, &builder.limits);
        if self.inside_divisors.get(self.next - self.part.start) == Some(&true) && !matches!(symbol, Symbol::Divide) {
            hints.note_factor(&left.operand);
            hints.note_factor(&right.operand);
        }
        match symbol {
            Symbol::Multiply => self.draft.product(left, right),
            Symbol::Divide => self.draft.quotient(left, right),
            _ => {
                let power = self.draft.power(left, right, &subtree.clone().into())?;
                if let Operand::Polynomial(p) = &power.operand {
                    self.hold(if p.len() > 1 { p.bytes() } else { u64::from(p.bits() / 8) })?;
                }
                Ok(power)
            }
        }
    }

    /// Keeps terms of the claim, to show their values at a counterexample.
    fn note_sides(&mut self, sides: impl IntoIterator<Item = Placed>) {
        for side in sides.into_iter().filter(|_| self.is_claim) {
            let written = self.draft.written(side);
            self.draft.sides.push(written);
        }
    }

    fn chain(&mut self, chain: &[Comparison]) -> Result<Id, Error> {
        if let ([comparison], [.., (Value::Matrix(_), _), _]) = (chain, &self.stack[..]) {
            return self.matrix_comparison(*comparison);
        }
        let (terms, mut links) = (self.terms(chain.len() + 1)?, Vec::new());
        let smaller = &terms[usize::from(!matches!(chain[0], Comparison::Less { .. }))];
        self.draft.hints.scale_squares(&smaller.phrase.written, || (-1).into());
        for (&comparison, pair) in chain.iter().zip(terms.windows(2)) {
            let link = self.draft.compare(pair[0].clone(), comparison, pair[1].clone())?;
            // A claim has its lowest side first.
            let is_falling = self.is_claim && matches!(comparison, Comparison::Greater { .. });
            links.insert(if is_falling { 0 } else { links.len() }, link);
        }
        self.note_sides(terms);
        Ok(self.draft.builder.all(links))
    }

    /// M ≥ N is yᵀMy ≥ yᵀNy for all y, and M > N is yᵀMy > yᵀNy for all y ≠ 0.
    fn matrix_comparison(&mut self, comparison: Comparison) -> Result<Id, Error> {
        let is_whole_claim = self.is_claim && self.next + 1 == self.part.end;
        let (Comparison::Less { strict } | Comparison::Greater { strict }, true) = (comparison, is_whole_claim) else {
            return refuse("a matrix can only be compared, as a whole claim: M >= 0");
        };
        let mut side = || match self.stack.pop() {
            Some((Value::Matrix(operand), subtree)) => Ok(Placed { operand, form: 0, phrase: subtree.into() }),
            Some((Value::Term(operand, form), subtree)) if operand.as_constant().is_some_and(|c| c.is_zero()) => {
                Ok(Placed { operand, form, phrase: subtree.into() })
            }
            _ => refuse("a matrix is compared with 0 or with another matrix"),
        };
        let (right, left) = (side()?, side()?);
        let claim = self.draft.compare(left, comparison, right)?;
        let assumption = strict.then(|| self.draft.vector_is_nonzero()).transpose()?;
        self.matrix_claim = Some(Lowered::Matrix { claim, assumption });
        Ok(claim)
    }

    /// An end of an interval; `None` is the infinity on that side.
    fn end(&mut self, is_lower: bool, is_open: bool) -> Result<Option<End>, Error> {
        match self.stack.pop_if(|(value, _)| matches!(value, Value::Infinity { .. })) {
            Some((Value::Infinity { is_negative }, _)) if is_negative == is_lower => Ok(None),
            Some(_) => refuse("an interval runs from -inf at the lowest to inf at the highest"),
            None => Ok(Some(End { term: self.term()?, is_open })),
        }
    }

    fn connective(&mut self, symbol: &Symbol) -> Result<Id, Error> {
        let right = self.formula(symbol)?;
        if let Symbol::Not = symbol {
            return Ok(self.draft.builder.not(right));
        }
        let left = self.formula(symbol)?;
        Ok(match symbol {
            Symbol::And => self.draft.builder.all(vec![left, right]),
            Symbol::Or => self.draft.builder.any(vec![left, right]),
            Symbol::Implies => self.draft.implication(left, right),
            _ => {
                let directions = vec![self.draft.implication(left, right), self.draft.implication(right, left)];
                self.draft.builder.all(directions)
            }
        })
    }
}
