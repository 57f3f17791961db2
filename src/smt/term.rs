//! The meaning of terms: polynomials, and formulas about their signs.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use rug::Rational;

use super::formula::{Formula, Formulas};
use super::reader::Kind;
use super::reader::Reader;
use super::scope::{Scope, Value, Variable};
use crate::kernel::Relation;
use crate::limits::{Limit, Limits};
use crate::poly::{Poly, watch};
use crate::syntax::{At, Slip, number, power, reciprocal};

/// What a term is counted as, toward the limit on expanded size: definitions can double their number each time.
const TERM_BYTES: u64 = 64;

/// The values of `let` variables and parameters; the last of each name is the innermost.
type Locals = BTreeMap<String, Vec<Value>>;

pub struct Terms<'a> {
    pub reader: &'a Reader,
    pub limits: &'a Limits,
    pub formulas: &'a mut Formulas,
    pub scope: &'a mut Scope,
    /// For `get-value`, the model at which each `ite` is decided.
    pub point: Option<&'a [Rational]>,
    /// How many terms have been read.
    pub count: u64,
}

impl Terms<'_> {
    pub fn value(&mut self, item: usize) -> Result<Value, Slip> {
        self.term(item, &mut Locals::new(), 0)
    }

    pub fn formula(&mut self, item: usize) -> Result<Formula, Slip> {
        boolean(&self.value(item)?).at(self.reader.span(item))
    }

    /// A symbol that means nothing yet.
    pub fn new_name(&self, item: usize) -> Result<String, Slip> {
        const BUILT_IN: &str = "true false not and or xor => ite = distinct + - * / < <= > >= let !";
        let name = self.reader.symbol(item)?;
        if self.scope.has(name) || BUILT_IN.split(' ').any(|word| word == name) {
            return Err(format!("`{name}` is already declared")).at(self.reader.span(item));
        }
        Ok(name.into())
    }

    pub fn new_variable(&mut self, variable: Variable) -> Result<Value, String> {
        let index = self.scope.variables.len();
        self.limits.check(Limit::Variables, index as u64 + 1).map_err(|error| error.to_string())?;
        let value = match variable {
            Variable::Boolean(_) => Value::Boolean(self.formulas.atom(Poly::variable(index), Relation::Positive)),
            _ => Value::Real(Poly::variable(index).into()),
        };
        self.scope.variables.push(variable);
        Ok(value)
    }

    fn term(&mut self, item: usize, locals: &mut Locals, depth: u64) -> Result<Value, Slip> {
        let (reader, span) = (self.reader, self.reader.span(item));
        self.count += 1;
        watch::spend(TERM_BYTES as usize);
        self.limits.check(Limit::Nesting, depth).at(span)?;
        self.limits.check(Limit::ExpandedSize, self.count * TERM_BYTES).at(span)?;
        stacker::maybe_grow(64 << 10, 4 << 20, || match reader.kind(item) {
            Kind::List(items) => self.application(items, span, locals, depth + 1),
            _ => self.atom(item, locals),
        })
    }

    fn atom(&mut self, item: usize, locals: &Locals) -> Result<Value, Slip> {
        let (written, span) = (self.reader.written(item), self.reader.span(item));
        if !self.reader.is_numeral(item) {
            let name = self.reader.symbol(item)?;
            match (name, locals.get(name).and_then(|values| values.last()).or(self.scope.constants.get(name))) {
                (_, Some(value)) => return Ok(value.clone()),
                ("true", _) => return Ok(Value::Boolean(self.formulas.and(Vec::new()))),
                ("false", _) => return Ok(Value::Boolean(self.formulas.or(Vec::new()))),
                _ => {}
            }
        }
        // `-5` is a symbol by the standard, but solvers take it for a number unless it is declared.
        let is_decimal = written.trim_start_matches('-').bytes().all(|b| b.is_ascii_digit() || b == b'.');
        match number(written, self.limits).at(span)? {
            Some(value) if is_decimal => Ok(Value::Real(Poly::constant(value).into())),
            _ => {
                let shown: String = written.chars().take(40).collect();
                Err(format!("`{}` is not declared", shown.escape_debug())).at(span)
            }
        }
    }

    fn application(
        &mut self,
        items: &[usize],
        span: &Range<usize>,
        locals: &mut Locals,
        depth: u64,
    ) -> Result<Value, Slip> {
        let reader = self.reader;
        let [head, arguments @ ..] = items else { return Err("expected a term").at(span) };
        match (reader.symbol(*head)?, arguments) {
            ("!", [term, attributes @ ..]) => {
                let value = self.term(*term, locals, depth)?;
                for pair in attributes.windows(2).filter(|pair| reader.written(pair[0]) == ":named") {
                    let name = self.new_name(pair[1])?;
                    self.scope.constants.insert(name, value.clone());
                }
                Ok(value)
            }
            ("forall" | "exists", _) => Err("quantifiers are not supported").at(span),
            ("let", &[bindings, body]) => {
                let (names, terms): (Vec<_>, Vec<_>) = reader.pairs(bindings)?.into_iter().unzip();
                for (&name, value) in names.iter().zip(self.terms(&terms, locals, depth)?) {
                    locals.entry(name.into()).or_default().push(value);
                }
                let value = self.term(body, locals, depth);
                for name in names {
                    locals.get_mut(name).and_then(Vec::pop);
                }
                value
            }
            (name, _) => {
                let values = self.terms(arguments, locals, depth)?;
                let Some(function) = self.scope.functions.get(name) else {
                    return self.operator(name, values).at(reader.span(*head));
                };
                if function.parameters.len() != values.len() {
                    return Err(format!("`{name}` takes {} arguments", function.parameters.len())).at(span);
                }
                let mut inner =
                    function.parameters.iter().cloned().zip(values.into_iter().map(|value| vec![value])).collect();
                self.term(function.body, &mut inner, depth)
            }
        }
    }

    fn terms(&mut self, items: &[usize], locals: &mut Locals, depth: u64) -> Result<Vec<Value>, Slip> {
        items.iter().map(|&item| self.term(item, locals, depth)).collect()
    }

    /// A new variable v, with the assertion "if the condition holds then v = `then`, else v = `otherwise`". Every
    /// point has exactly one such v, so the assertion rules none out.
    fn real_choice(&mut self, condition: Formula, then: &Value, otherwise: &Value) -> Result<Value, String> {
        if let Some(point) = self.point {
            return Ok(if self.formulas.holds_at(condition, point) { then } else { otherwise }.clone());
        }
        let variable = self.new_variable(Variable::Choice)?;
        let is_then = comparison("=", &variable, then, self.formulas, self.limits)?;
        let is_otherwise = comparison("=", &variable, otherwise, self.formulas, self.limits)?;
        self.scope.assertions.push(self.formulas.choice(condition, is_then, is_otherwise));
        Ok(variable)
    }

    fn operator(&mut self, name: &str, values: Vec<Value>) -> Result<Value, String> {
        let booleans = || values.iter().map(boolean).collect::<Result<Vec<_>, _>>();
        let formulas = &mut *self.formulas;
        Ok(Value::Boolean(match (name, values.len()) {
            ("+" | "-" | "*" | "/", 1..) | ("^", 2) | ("to_real", 1) => {
                return arithmetic(name, values, self.limits).map(|p| Value::Real(p.into()));
            }
            ("not", 1) => !boolean(&values[0])?,
            ("and", _) => formulas.and(booleans()?),
            ("or", _) => formulas.or(booleans()?),
            ("=>", count @ 2..) => formulas.or(booleans()?
                .into_iter()
                .enumerate()
                .map(|(i, part)| if i + 1 < count { !part } else { part })
                .collect()),
            ("xor", 2..) => booleans()?[1..]
                .iter()
                .fold(boolean(&values[0])?, |parity, &part| formulas.choice(part, !parity, parity)),
            ("ite", 3) => match (boolean(&values[0])?, &values[1]) {
                (condition, Value::Boolean(then)) => formulas.choice(condition, *then, boolean(&values[2])?),
                (condition, Value::Real(_)) => return self.real_choice(condition, &values[1], &values[2]),
            },
            ("<" | "<=" | ">" | ">=" | "=", 2..) | ("distinct", 2..=1000) => {
                let partners =
                    |i: usize| if name == "distinct" { i + 1..values.len() } else { i + 1..values.len().min(i + 2) };
                let pairs = (0..values.len()).flat_map(|i| partners(i).map(move |j| (i, j)));
                let parts = pairs
                    .map(|(i, j)| comparison(name, &values[i], &values[j], formulas, self.limits))
                    .collect::<Result<_, _>>()?;
                formulas.and(parts)
            }
            _ => return Err(format!("`{name}` with {} arguments is not supported", values.len())),
        }))
    }
}

fn boolean(value: &Value) -> Result<Formula, String> {
    if let Value::Boolean(formula) = value {
        Ok(*formula)
    } else {
        Err("expected a Boolean term, found a real one".into())
    }
}

fn real(value: Value) -> Result<Poly, String> {
    if let Value::Real(p) = value {
        Ok(Arc::unwrap_or_clone(p))
    } else {
        Err("expected a real term, found a Boolean one".into())
    }
}

fn arithmetic(name: &str, values: Vec<Value>, limits: &Limits) -> Result<Poly, String> {
    let mut rest = values.into_iter().map(real).collect::<Result<Vec<_>, _>>()?;
    let first = rest.remove(0);
    let result = match name {
        "^" => return power(&first, &rest[0], limits),
        "-" if rest.is_empty() => Ok(-first),
        "-" => limits.sum(rest.into_iter().map(|p| -p).chain([first]).collect()),
        "*" => rest.into_iter().try_fold(first, |a, b| limits.product(a, b)),
        "/" => rest
            .iter()
            .map(reciprocal)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .try_fold(first, |a, b| limits.product(a, b)),
        _ => limits.sum(rest.into_iter().chain([first]).collect()),
    };
    result.map_err(|error| error.to_string())
}

fn comparison(
    name: &str,
    left: &Value,
    right: &Value,
    formulas: &mut Formulas,
    limits: &Limits,
) -> Result<Formula, String> {
    let holds = match (name, left, right) {
        ("=" | "distinct", Value::Boolean(a), Value::Boolean(b)) => formulas.choice(*a, *b, !*b),
        _ => {
            let difference = arithmetic("-", vec![left.clone(), right.clone()], limits)?;
            let relation =
                if name.starts_with(['<', '>']) { Relation::inequality(name.len() == 1) } else { Relation::Zero };
            formulas.atom(if name.starts_with('<') { -difference } else { difference }, relation)
        }
    };
    Ok(if name == "distinct" { !holds } else { holds })
}
