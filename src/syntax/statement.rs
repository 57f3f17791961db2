//! Statements: a claim, possibly two-sided, and its assumptions.

use std::borrow::Cow;
use std::ops::Range;
use std::str::FromStr;

use super::coefficients::{self, CoefficientOrder};
use super::expression::{Names, Usage, expression, refuse_decimal_comma, unexpected};
use super::layout::refuse_two_dimensions;
use super::lexer::{Comparison, Lexer, Token};
use super::names::{likely_slips, natural_order};
use super::{At, Slip, slip};
use crate::error::{Error, ParseError};
use crate::kernel::{Claim, Fact, Problem, Relation};
use crate::limits::{Limit, Limits};
use crate::poly::Poly;

/// A statement as typed: one claim, or two for `abs(p) <= e` and `a <= p <= b`.
///
/// ```
/// let statement: soscert::Statement = "abs(x^3) <= 1 given x in [-1, 1]".parse()?;
/// assert_eq!(statement.claims()[0].to_string(), "x^3 + 1 >= 0 given x + 1 >= 0, -x + 1 >= 0");
/// # Ok::<(), soscert::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Statement {
    names: Names,
    goals: Vec<Fact>,
    assumptions: Vec<Fact>,
    compared: bool,
    /// Names that would make a literal such as `2e-3` ambiguous, with the error to give.
    forbidden: Vec<(String, ParseError)>,
    warnings: Vec<String>,
    limits: Limits,
}

/// One side of a comparison.
struct Side {
    polynomial: Poly,
    absolute: bool,
}

impl Statement {
    /// Reads a statement, or a polynomial in MPSolve's `.pol` format.
    pub fn parse(text: &str, limits: &Limits) -> Result<Self, Error> {
        limits.check(Limit::FileSize, text.len() as u64)?;
        if coefficients::is_pol(text) {
            let mut warnings = Vec::new();
            let statement = Self::univariate(text, coefficients::pol(text, limits, &mut warnings), limits)?;
            return Ok(Self { warnings, ..statement });
        }
        if coefficients::is_list(text, limits) {
            let cause = "this looks like a list of coefficients, whose order differs between systems; \
                         say whether it is ascending (constant first) or descending";
            return Err(ParseError::new(text, 0..1, cause).into());
        }
        Self { limits: *limits, ..Self::default() }.read(text, Self::statement)
    }

    /// Reads a list of coefficients as the claim that the polynomial in `x` is non-negative.
    pub fn from_coefficients(text: &str, order: CoefficientOrder, limits: &Limits) -> Result<Self, Error> {
        limits.check(Limit::FileSize, text.len() as u64)?;
        Self::univariate(text, coefficients::list(text, order, limits), limits)
    }

    /// Adds assumptions, written as after `given`.
    pub fn assume(self, assumptions: &str) -> Result<Self, Error> {
        self.read(assumptions, Self::assumptions)
    }

    /// Adds the assumption that a polynomial is zero.
    pub fn modulo(self, polynomial: &str) -> Result<Self, Error> {
        self.read(polynomial, |statement, lexer| {
            let mut polynomial = expression(lexer, &mut statement.names)?;
            if lexer.eat(&Token::Compare(Comparison::Equal))? {
                polynomial = polynomial - expression(lexer, &mut statement.names)?;
            }
            statement.assumptions.push(Fact::new(polynomial, Relation::Zero));
            Ok(())
        })
    }

    /// Adds the assumption that the only variable lies in an interval such as `[0, inf)`.
    pub fn on(mut self, interval: &str) -> Result<Self, Error> {
        if self.names.list.len() > 1 {
            let cause = "there are several variables, so name the one that lies in the interval: 'x in [a, b]'";
            return Err(Error::Unsupported(cause.into()));
        }
        if self.names.list.is_empty() {
            self.names.index("x".into(), Usage::default());
        }
        self.read(interval, |statement, lexer| statement.interval(lexer, &Poly::variable(0)))
    }

    /// The claims, the lower side first.
    pub fn claims(&self) -> Vec<Claim> {
        let mut variables = self.names.list.clone();
        variables.sort_by(|a, b| natural_order(a, b));
        let places: Vec<_> =
            self.names.list.iter().filter_map(|name| variables.iter().position(|v| v == name)).collect();
        let claim = |goal: &Fact| {
            let problem =
                Problem { variables: variables.len(), goal: goal.clone(), assumptions: self.assumptions.clone() };
            let problem = if places.is_sorted() { problem } else { problem.map(places.len(), |p| p.renamed(&places)) };
            Claim { variables: variables.clone(), problem }
        };
        self.goals.iter().map(claim).collect()
    }

    /// The claim of a statement that has only one.
    pub fn claim(&self) -> Result<Claim, Error> {
        let cause = "a two-sided statement is two claims; give one side at a time";
        <[Claim; 1]>::try_from(self.claims()).map(|[claim]| claim).map_err(|_| Error::Unsupported(cause.into()))
    }

    /// Whether a relation was written, as opposed to a bare polynomial.
    pub fn has_relation(&self) -> bool {
        self.compared
    }

    /// Likely slips, such as `xy` beside `x` and `y`.
    pub fn warnings(&self) -> Vec<String> {
        let words = self.names.list.iter().zip(&self.names.only_between).filter(|(_, only_between)| **only_between);
        let words = words.map(|(word, _)| format!("`{word}` is read as a variable that multiplies its neighbours"));
        self.warnings.iter().cloned().chain(words).chain(likely_slips(&self.names.list)).collect()
    }

    fn univariate(text: &str, polynomial: Result<Poly, Slip>, limits: &Limits) -> Result<Self, Error> {
        let polynomial = polynomial.map_err(|slip| ParseError::new(text, slip.span, slip.cause))?;
        let mut statement =
            Self { goals: vec![Fact::new(polynomial, Relation::NonNegative)], limits: *limits, ..Self::default() };
        statement.names.index("x".into(), Usage::default());
        Ok(statement)
    }

    /// Runs `rule` over a whole text, and makes the checks that need every name to be known.
    fn read(
        mut self,
        text: &str,
        rule: impl FnOnce(&mut Self, &mut Lexer<'_>) -> Result<(), Slip>,
    ) -> Result<Self, Error> {
        let (joined, cuts) = join_lines(text);
        let original = |at: usize| at + cuts.iter().take_while(|cut| cut.0 <= at).map(|cut| cut.1).sum::<usize>();
        let error = |slip: Slip| ParseError::new(text, original(slip.span.start)..original(slip.span.end), slip.cause);
        let limits = self.limits;
        refuse_two_dimensions(&joined).map_err(error)?;
        let mut lexer = Lexer::new(&joined, &limits).map_err(error)?;
        rule(&mut self, &mut lexer).and_then(|()| finish(&mut lexer)).map_err(error)?;

        if let Some((name, span)) =
            self.names.list.iter().zip(&self.names.only_called).find_map(|(n, s)| Some((n, s.clone()?)))
        {
            let cause = format!(
                "`{name}(...)` looks like a function, which is not a polynomial; write {name}*(...) for a product"
            );
            return Err(error(Slip { span, cause }).into());
        }
        self.warnings.append(&mut lexer.warnings);
        for (part, span) in lexer.lettered {
            for name in [&part[..1], part].into_iter().filter(|name| !name.contains(['+', '-'])) {
                // 0x1p3 cannot be a slip for a product with x, which would be zero.
                let harmless = name.eq_ignore_ascii_case("x");
                if !harmless && self.forbidden.len() < 1000 && !self.forbidden.iter().any(|known| known.0 == name) {
                    let cause = format!(
                        "this reads as one number, but `{name}` is also a variable; write the `*` or the power out"
                    );
                    self.forbidden.push((name.into(), error(Slip { span: span.clone(), cause })));
                }
            }
        }
        match self.forbidden.iter().find(|known| self.names.list.contains(&known.0)) {
            Some((_, ambiguity)) => Err(ambiguity.clone().into()),
            None => Ok(self),
        }
    }

    fn statement(&mut self, lexer: &mut Lexer<'_>) -> Result<(), Slip> {
        if lexer.token == Token::End {
            return slip(0..0, "the statement is empty; try 'x^2 - x + 1 > 0'");
        }
        // Maple's `f := ...`.
        if matches!(lexer.token, Token::Name(_)) && lexer.text[lexer.span.end..].trim_start().starts_with(":=") {
            lexer.advance()?;
            lexer.eat(&Token::Define)?;
        }
        let first = self.side(lexer)?;
        if lexer.doubtful_sign.as_ref().is_some_and(|sign| is_tight_minus(&lexer.text[sign.start..])) {
            self.warnings.push("a line that starts with a minus sign is read as part of the line above".into());
        }
        self.compared = matches!(lexer.token, Token::Compare(_)) || first.absolute;
        self.goals = if self.compared {
            self.chain(lexer, first, true)?
        } else {
            vec![Fact::new(first.polynomial, Relation::NonNegative)]
        };
        if lexer.eat(&Token::Given)? {
            self.assumptions(lexer)?;
        }
        Ok(())
    }

    fn assumptions(&mut self, lexer: &mut Lexer<'_>) -> Result<(), Slip> {
        loop {
            let first = self.side(lexer)?;
            if !first.absolute && lexer.eat(&Token::In)? {
                self.interval(lexer, &first.polynomial)?;
            } else {
                let facts = self.chain(lexer, first, false)?;
                self.assumptions.extend(facts);
            }
            refuse_decimal_comma(lexer)?;
            if !(lexer.eat(&Token::Symbol(','))? | lexer.eat(&Token::And)?) {
                return Ok(());
            }
        }
    }

    fn side(&mut self, lexer: &mut Lexer<'_>) -> Result<Side, Slip> {
        let close = match lexer.token {
            Token::Symbol('|') => '|',
            Token::Abs => {
                lexer.advance()?;
                match lexer.token {
                    Token::Symbol('(') => ')',
                    Token::Symbol('[') => ']',
                    _ => return lexer.expected("`(`"),
                }
            }
            _ => return Ok(Side { polynomial: expression(lexer, &mut self.names)?, absolute: false }),
        };
        lexer.advance()?;
        let polynomial = expression(lexer, &mut self.names)?;
        if !lexer.eat(&Token::Symbol(close))? {
            return unexpected(lexer, &format!("`{close}`"));
        }
        Ok(Side { polynomial, absolute: true })
    }

    /// The facts of `a <= b <= ...`, from left to right; in a claim, from the lowest side up.
    fn chain(&mut self, lexer: &mut Lexer<'_>, mut left: Side, is_claim: bool) -> Result<Vec<Fact>, Slip> {
        let mut facts = Vec::new();
        while let Token::Compare(comparison) = lexer.token {
            let span = lexer.span.clone();
            if is_claim && matches!(comparison, Comparison::Equal | Comparison::Unequal) {
                return slip(span, "the claim must be one of >=, >, <=, <; equations and != go after `given`");
            }
            lexer.advance()?;
            lexer.doubtful_sign = None;
            let right = self.side(lexer)?;
            if let (Some(sign), Token::Compare(_)) = (lexer.doubtful_sign.take(), &lexer.token) {
                let cause = "this line could go on from the one above, or be another relation; \
                             end the line above with the sign, or with a comma between assumptions";
                return slip(sign, cause);
            }
            let at = if is_claim && matches!(comparison, Comparison::Greater { .. }) { 0 } else { facts.len() };
            facts.splice(at..at, compare(&left, comparison, &right, &self.limits, &span)?);
            left = right;
        }
        if facts.is_empty() {
            return unexpected(
                lexer,
                if left.absolute { "`<=` or `<` after the absolute value" } else { "a relation such as `>=` or `=`" },
            );
        }
        Ok(facts)
    }

    fn interval(&mut self, lexer: &mut Lexer<'_>, member: &Poly) -> Result<(), Slip> {
        let Token::Symbol(open @ ('[' | '(' | ']')) = lexer.token else {
            return lexer.expected("an interval such as [0, 1]");
        };
        lexer.advance()?;
        let low = self.end(lexer, true)?;
        if !lexer.eat(&Token::Symbol(','))? && !lexer.eat(&Token::Symbol(';'))? {
            return lexer.expected("`,` between the ends of the interval");
        }
        let high = self.end(lexer, false)?;
        let Token::Symbol(close @ (']' | ')' | '[')) = lexer.token else { return unexpected(lexer, "`]` or `)`") };
        lexer.advance()?;
        self.assumptions.extend(low.map(|low| Fact::new(member - low, Relation::inequality(open != '['))));
        self.assumptions.extend(high.map(|high| Fact::new(high - member, Relation::inequality(close != ']'))));
        Ok(())
    }

    /// An end of an interval; `None` is the infinity on that side.
    fn end(&mut self, lexer: &mut Lexer<'_>, lower: bool) -> Result<Option<Poly>, Slip> {
        let signed = matches!(lexer.token, Token::Symbol('+' | '-'));
        let after_sign =
            Lexer::new(&lexer.text[if signed { lexer.span.end } else { lexer.span.start }..], lexer.limits);
        if !after_sign.is_ok_and(|next| next.token == Token::Infinity) {
            return expression(lexer, &mut self.names).map(Some);
        }
        if lower != (lexer.token == Token::Symbol('-')) {
            return slip(lexer.span.clone(), "an interval runs from -inf at the lowest to inf at the highest");
        }
        if signed {
            lexer.advance()?;
        }
        lexer.advance().map(|_| None)
    }
}

fn compare(
    left: &Side,
    comparison: Comparison,
    right: &Side,
    limits: &Limits,
    span: &Range<usize>,
) -> Result<Vec<Fact>, Slip> {
    let (larger, smaller, relation) = match comparison {
        Comparison::Less { strict } => (right, left, Relation::inequality(strict)),
        Comparison::Greater { strict } => (left, right, Relation::inequality(strict)),
        Comparison::Equal | Comparison::Unequal => (left, right, Relation::Zero),
    };
    if larger.absolute || smaller.absolute && relation == Relation::Zero {
        return slip(span.clone(), "an absolute value can only be bounded from above; compare squares instead");
    }
    let plus = |other: Poly| limits.sum(vec![larger.polynomial.clone(), other]).at(span);
    let difference = plus(-smaller.polynomial.clone())?;
    if comparison == Comparison::Unequal {
        return Ok(vec![Fact::new(limits.power(&difference, 2).at(span)?, Relation::Positive)]);
    }
    let lower_side = smaller.absolute.then(|| plus(smaller.polynomial.clone())).transpose()?;
    Ok(lower_side.into_iter().chain([difference]).map(|p| Fact::new(p, relation)).collect())
}

fn is_tight_minus(text: &str) -> bool {
    text.strip_prefix(['-', '−']).is_some_and(|rest| !rest.starts_with(' '))
}

/// Allows a closing `;` or `:`, and nothing after it.
fn finish(lexer: &mut Lexer<'_>) -> Result<(), Slip> {
    if !lexer.eat(&Token::Symbol(';'))? {
        lexer.eat(&Token::Symbol(':'))?;
    }
    match lexer.token {
        Token::End => Ok(()),
        Token::Symbol(')' | '}' | ']') => slip(lexer.span.clone(), "this bracket was never opened"),
        Token::Symbol(',') | Token::And => unexpected(lexer, "`given` before the assumptions"),
        _ => lexer.expected("the end of the statement"),
    }
}

/// Removes each backslash that ends a line, as Maple writes inside long numbers. Also returns where
/// text was cut, and how much.
fn join_lines(text: &str) -> (Cow<'_, str>, Vec<(usize, usize)>) {
    let mut pieces = text.split('\\');
    let mut joined = Cow::Borrowed(pieces.next().unwrap_or(""));
    let mut cuts = Vec::new();
    let has_comments = text.contains('#');
    for piece in pieces {
        let in_comment = || joined.rsplit(['\n', '\r']).next().is_some_and(|line| line.contains('#'));
        match piece.strip_prefix("\r\n").or(piece.strip_prefix(['\n', '\r'])).filter(|_| !has_comments || !in_comment())
        {
            Some(rest) => {
                cuts.push((joined.len(), 1 + piece.len() - rest.len()));
                joined.to_mut().push_str(rest);
            }
            None => joined.to_mut().extend(["\\", piece]),
        }
    }
    (joined, cuts)
}

impl FromStr for Statement {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text, &Limits::default())
    }
}

impl FromStr for Claim {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse::<Statement>()?.claim()
    }
}
