//! The clauses of a statement: its declaration, its claim and its lists of assumptions.

use super::parser::{Extent, Parsed, Parser};
use super::slip::{At, Slip, slip};
use super::token::Token;
use crate::limits::Limit;
use crate::statement::Comparison;
use crate::statement::ambiguity::{has_variable, introduces_assumptions, sharing_bounds};
use crate::statement::symbol::{Subtrees, Symbol};

const DECLARATION: &str = "write `forall x, y: CLAIM given ASSUMPTIONS`";

impl Parser<'_, '_> {
    /// The claim, and then each assumption.
    pub fn statement(&mut self) -> Result<Vec<Parsed>, Slip> {
        if self.lexer.token == Token::End {
            return slip(0..0, "the statement is empty; try 'x^2 - x + 1 > 0'");
        }
        self.declaration()?;
        // Maple's `f := ...`.
        if matches!(self.lexer.token, Token::Word(_)) && self.lexer.rest().trim_start().starts_with(":=") {
            self.lexer.advance()?;
            self.lexer.advance()?;
        }
        let mut parts = vec![self.expression(Extent::Claim)?];
        while self.is_at_assumptions()? {
            let is_list = parts.len() > 2 || matches!(parts[1..], [ref only] if only.is_connective());
            if is_list && !self.lexer.token.is_word("where") && !self.lexer.token.is_word("wherever") {
                let cause = "what stands before this could be an assumption, or a second claim; put commas between \
                             all assumptions, or write (A => B) and (C => D)";
                self.lexer.doubt(self.lexer.span.clone(), cause)?;
            }
            if self.lexer.advance()?.is_word("for") && !self.vocabulary.is_declared("all") {
                self.lexer.eat_word("all")?;
            }
            parts.extend(self.assumptions()?);
        }
        Ok(parts)
    }

    /// Whether a word such as `given` comes next. A comma before it is passed over.
    fn is_at_assumptions(&mut self) -> Result<bool, Slip> {
        if self.lexer.token == Token::Sign(',') && self.lexer.peek().is_some_and(|next| self.opens_assumptions(&next)) {
            self.lexer.advance()?;
        }
        Ok(self.lexer.token.plain_word().is_some_and(introduces_assumptions))
    }

    fn opens_assumptions(&self, token: &Token<'_>) -> bool {
        token.plain_word().is_some_and(|word| introduces_assumptions(word) && !self.vocabulary.is_declared(word))
    }

    /// `forall x, y:`, if it comes next.
    fn declaration(&mut self) -> Result<(), Slip> {
        let is_word =
            self.lexer.token.is_word("forall") && matches!(self.lexer.peek(), Some(Token::Word(_) | Token::Pi));
        if !is_word && self.lexer.token != Token::ForAll {
            return Ok(());
        }
        let mut listed = Vec::new();
        while listed.is_empty() || self.lexer.token == Token::Sign(',') {
            self.lexer.advance()?;
            let Token::Word(word) = &self.lexer.token else { return self.lexer.expected("the name of a variable") };
            if listed.contains(&word.name) {
                return slip(self.lexer.span.clone(), format!("`{}` is listed twice; {DECLARATION}", word.name));
            }
            self.lexer.limits.check(Limit::Variables, listed.len() as u64 + 1).at(&self.lexer.span)?;
            listed.push(word.name.clone());
            self.lexer.advance()?;
        }
        self.vocabulary.declared.extend(listed.iter().map(|name| name.as_ref().into()));
        self.vocabulary.is_closed = true;
        self.lexer.expect(&Token::Sign(':'), &format!("`,` or `:` ({DECLARATION})"))
    }

    /// A list with commas between its items. In `x, y > 0` the variables share the relation.
    pub fn assumptions(&mut self) -> Result<Vec<Parsed>, Slip> {
        let (mut list, mut companions) = (Vec::<Parsed>::new(), Parsed::default());
        // The places in the list of the items that have no brackets around them and follow a comma alone.
        let mut may_share = Vec::new();
        loop {
            let (start, is_after_comma) = (self.lexer.span.clone(), self.lexer.written_before() == ",");
            let opens_a_bracket = matches!(self.lexer.token, Token::Sign('(' | '{' | '['));
            let item = self.expression(Extent::Formula)?;
            let is_in_brackets = opens_a_bracket && self.lexer.written_before().ends_with([')', '}', ']']);
            let is_bare = item.spans[0].start == start.start;
            if item.is_formula() {
                may_share
                    .extend((!is_in_brackets && is_after_comma && companions.symbols.is_empty()).then_some(list.len()));
                list.extend(shared(std::mem::take(&mut companions), item, is_bare)?);
                self.lexer.refuse_decimal_comma()?;
            } else if let [Symbol::Variable(_)] = item.symbols[..] {
                if companions.symbols.is_empty()
                    && list.last().is_some_and(|last| is_bound_before_variable(&last.symbols))
                {
                    let cause = "this could share the bound before it or the one after; write a, b, c in [0, 1]";
                    self.lexer.doubt(start, cause)?;
                }
                companions.append(&item, 0..1);
            } else {
                return self.lexer.expected("a relation such as `>=` or `=`");
            }
            if !companions.symbols.is_empty() && self.lexer.token != Token::Sign(',') {
                return self.lexer.expected("a relation such as `>=` or `=`");
            }
            if !self.lexer.eat(&Token::Sign(','))? {
                break;
            }
            if self.opens_assumptions(&self.lexer.token) {
                break;
            }
            if !self.vocabulary.is_declared("and") && !self.lexer.eat_word("and")? {
                self.lexer.eat(&Token::And)?;
            }
        }
        let sharing = sharing_bounds(&Vec::from_iter(list.iter().map(|item| &item.symbols[..])));
        if let Some(&index) = sharing.iter().find(|index| may_share.contains(index)) {
            let cause = "the two terms could share both bounds, or have one each; \
                         write x, y in [0, 1], give each its own bounds, or put `and` in place of the comma";
            self.lexer.doubt(list[index].spans[0].clone(), cause)?;
        }
        Ok(list)
    }

    /// Allows a closing `;` or `:`, and nothing after it.
    pub fn finish(&mut self) -> Result<(), Slip> {
        if !self.lexer.eat(&Token::Sign(';'))? {
            self.lexer.eat(&Token::Sign(':'))?;
        }
        match self.lexer.token {
            Token::End => Ok(()),
            Token::Sign(')' | '}' | ']') => slip(self.lexer.span.clone(), "this bracket was never opened"),
            Token::Sign(',') => self.lexer.expected("`given` before the assumptions"),
            _ => self.lexer.expected("the end of the statement"),
        }
    }
}

/// As in `0 < x`.
fn is_bound_before_variable(formula: &[Symbol]) -> bool {
    matches!(formula, [bound @ .., Symbol::Variable(_), Symbol::Compare(chain)]
        if chain.len() == 1 && !matches!(chain[0], Comparison::Equal | Comparison::Unequal) && !has_variable(bound))
}

/// The assumptions that an item stands for, if some variables share its first relation.
fn shared(companions: Parsed, item: Parsed, is_bare: bool) -> Result<Vec<Parsed>, Slip> {
    if companions.symbols.is_empty() {
        return Ok(vec![item]);
    }
    let subtrees = Subtrees::of(&item.symbols);
    // The operations that the first symbol is inside of, from the innermost.
    let outward = Vec::from_iter((1..item.symbols.len()).filter(|&root| subtrees.at(root).start == 0));
    let is_negated = outward.iter().any(|&root| item.symbols[root] == Symbol::Not);
    let relation = outward[0];
    if !is_bare || is_negated || item.symbols[0].as_variable().is_none() || !item.symbols[relation].is_relation() {
        return slip(item.spans[0].clone(), "variables with commas between them share a relation, as in x, y > 0");
    }
    let copy = |index: usize| {
        let mut copy = Parsed::default();
        copy.append(&companions, index..index + 1);
        if let Symbol::Compare(chain) = &item.symbols[relation] {
            copy.append(&item, subtrees.at(subtrees.operands(relation)[1]));
            copy.push(Symbol::compare(chain[0]), &item.spans[relation]);
        } else {
            copy.append(&item, 1..relation + 1);
        }
        copy
    };
    let mut copies = Vec::from_iter((0..companions.symbols.len()).map(copy));
    if outward.len() == 1 {
        copies.push(item);
        return Ok(copies);
    }
    // Under a connective they stay together: `x, y > 0 or z > 0` is `x > 0 and y > 0 or z > 0`.
    let mut joined = Parsed::default();
    let relations = copies.iter().map(|copy| (copy, copy.symbols.len())).chain([(&item, relation + 1)]);
    for (index, (source, length)) in relations.enumerate() {
        joined.append(source, 0..length);
        if index > 0 {
            joined.push(Symbol::And, &item.spans[relation]);
        }
    }
    joined.append(&item, relation + 1..item.symbols.len());
    Ok(vec![joined])
}
