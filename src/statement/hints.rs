//! The squares and factors of a statement as it is written, which expanding would hide. They only guide the search: a wrong
//! one leads to no proof.

use std::ops::Range;

use rug::Rational;

use super::builder::{HIGH_EXPONENT, Operand};
use super::symbol::{Subtrees, Symbol};
use crate::limits::Limits;
use crate::poly::Poly;

/// A higher even power is not kept as a square, which would double the work of expanding it.
const MOST_WRITTEN_EXPONENT: u64 = 16;

/// So many bases are kept, each of at most so many terms.
const MOST_BASES: usize = 32;
const MOST_TERMS_OF_A_BASE: usize = 12;

/// weight·root², as it was written.
#[derive(Clone, Debug)]
pub struct WrittenSquare {
    pub weight: Rational,
    pub root: Poly,
}

/// The squares of a statement, by where they stand.
pub struct WrittenSquares {
    pub claimed: Vec<WrittenSquare>,
    pub assumed: Vec<WrittenSquare>,
}

#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// Each square of the claim, and of the assumptions, after the place of its first symbol and in the order of those places.
    claimed_squares: Vec<(usize, WrittenSquare)>,
    assumed_squares: Vec<(usize, WrittenSquare)>,
    /// Polynomials that were multiplied inside a divisor. They are likely factors of it.
    pub factors: Vec<Poly>,
    /// The first short polynomials that were multiplied by others, or raised to a power.
    pub bases: Vec<Poly>,
    /// Whether a sum was raised to a high power.
    pub has_high_power: bool,
}

impl Hints {
    /// Multiplies the weights of the squares in a subtree by a factor. A factor of zero drops them, which is what any
    /// operation other than a sum or a constant multiple does.
    pub fn scale_squares(&mut self, subtree: &Range<usize>, factor: impl Fn() -> Rational) {
        for squares in [&mut self.claimed_squares, &mut self.assumed_squares] {
            let [first, end] = [subtree.start, subtree.end].map(|place| squares.partition_point(|(at, _)| *at < place));
            if first < end {
                match factor() {
                    zero if zero.is_zero() => drop(squares.drain(first..end)),
                    factor => squares[first..end].iter_mut().for_each(|(_, square)| square.weight *= &factor),
                }
            }
        }
    }

    /// Follows the squares through a product, a quotient or a power that is about to be made.
    pub fn follow_squares(
        &mut self,
        symbol: &Symbol,
        operands: [&Operand; 2],
        subtree: &Range<usize>,
        is_claim: bool,
        limits: &Limits,
    ) {
        let [left, right] = operands;
        self.scale_squares(subtree, || match symbol {
            Symbol::Multiply => left.as_constant().or_else(|| right.as_constant()).unwrap_or_default(),
            Symbol::Divide => right.as_constant().filter(|c| !c.is_zero()).map(Rational::recip).unwrap_or_default(),
            _ => Rational::new(),
        });
        if let (Symbol::Power, Operand::Polynomial(base)) = (symbol, left)
            && base.len() > 1
            && let Some(exponent) = right.as_constant().filter(Rational::is_integer).and_then(|e| e.numer().to_u64())
            && (2..=MOST_WRITTEN_EXPONENT).contains(&exponent)
            && exponent % 2 == 0
            && let Ok(root) = limits.power(base, exponent / 2)
        {
            let squares = if is_claim { &mut self.claimed_squares } else { &mut self.assumed_squares };
            squares.push((subtree.start, WrittenSquare { weight: 1.into(), root }));
        }
    }

    /// Notes the operands of a product or a power.
    pub fn note_bases(&mut self, symbol: &Symbol, operands: [&Operand; 2]) {
        let is_power = matches!(symbol, Symbol::Power);
        let is_product = matches!(symbol, Symbol::Multiply) && operands.iter().all(|own| own.as_constant().is_none());
        for operand in operands.into_iter().filter(|_| is_power || is_product) {
            if let Operand::Polynomial(p) = operand
                && p.len() > 1
            {
                self.has_high_power |= is_power && operands[1].as_constant().is_some_and(|e| e >= HIGH_EXPONENT);
                let has_room = p.len() <= MOST_TERMS_OF_A_BASE && self.bases.len() < MOST_BASES;
                self.bases.extend((has_room && !self.bases.contains(p)).then(|| p.clone()));
            }
        }
    }

    pub fn note_factor(&mut self, operand: &Operand) {
        if let Operand::Polynomial(p) = operand
            && p.len() > 1
        {
            self.factors.push(p.clone());
        }
    }

    pub fn squares_renamed(&self, places: &[usize]) -> WrittenSquares {
        let renamed = |square: &WrittenSquare| WrittenSquare { root: square.root.renamed(places), ..square.clone() };
        let [claimed, assumed] = [&self.claimed_squares, &self.assumed_squares]
            .map(|squares| squares.iter().map(|(_, square)| renamed(square)).collect());
        WrittenSquares { claimed, assumed }
    }
}

/// For each symbol, whether it stands inside a divisor. The list is empty if no divisor is more than one symbol.
pub fn inside_divisors(symbols: &[Symbol]) -> Vec<bool> {
    if !symbols.windows(2).any(|pair| pair[0].operands() > 0 && matches!(pair[1], Symbol::Divide)) {
        return Vec::new();
    }
    let (subtrees, mut inside) = (Subtrees::of(symbols), vec![false; symbols.len()]);
    // From the right, a divisor is met before anything that it holds.
    let mut start_of_divisor = symbols.len();
    for (index, symbol) in symbols.iter().enumerate().rev() {
        inside[index] = index >= start_of_divisor;
        if !inside[index] && matches!(symbol, Symbol::Divide) {
            start_of_divisor = subtrees.at(index - 1).start;
        }
    }
    inside
}
