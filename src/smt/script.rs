//! The commands and terms of a script.

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use super::formula::{Formula, Formulas};
use super::reader::{self, Forest, Item};
use crate::error::{Error, ParseError};
use crate::kernel::{Relation, Verified};
use crate::limits::{Limit, Limits};
use crate::poly::Poly;
use crate::syntax::{At, Slip, is_variable_name, number, power, reciprocal, slip};

/// What a term is counted as, toward the limit on expanded size: definitions can double their number each time.
const TERM_BYTES: u64 = 64;

pub struct Query {
    pub assertions: Vec<Formula>,
    pub wants_model: bool,
}

#[derive(Default)]
pub struct Script {
    /// Each variable as written, and whether it is a Boolean, which stands for "positive".
    variables: Vec<(String, bool)>,
    pub formulas: Formulas,
    pub queries: Vec<Query>,
}

impl Script {
    pub fn read(text: &str, limits: &Limits) -> Result<Self, Error> {
        limits.check(Limit::FileSize, text.len() as u64)?;
        let run = || {
            let forest = reader::read(text, limits)?;
            let mut reading = Reading {
                forest: &forest,
                limits,
                script: Self::default(),
                scope: Scope::default(),
                saved: Vec::new(),
                terms: 0,
            };
            for &command in &forest.roots {
                if !reading.command(command, text)? {
                    break;
                }
            }
            if reading.script.queries.is_empty() {
                slip(0..0, "the script has no (check-sat)")
            } else {
                Ok(reading.script)
            }
        };
        Ok(run().map_err(|slip| ParseError::new(text, slip.span, slip.cause))?)
    }

    /// Distinct names that a certificate can hold.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for (index, (written, _)) in self.variables.iter().enumerate() {
            let mut name = if is_variable_name(written) { written.clone() } else { format!("v{index}") };
            while names.contains(&name) || name != *written && self.variables.iter().any(|other| other.0 == name) {
                name.push('_');
            }
            names.push(name);
        }
        names
    }

    pub fn model(&self, witness: &Verified) -> String {
        let Some(point) = witness.certificate().point() else {
            return "(error \"the model is irrational; -o saves it exactly\")".into();
        };
        let definition = |((name, is_boolean), x): (&(String, bool), &rug::Rational)| {
            let size = if x.is_integer() {
                format!("{}.0", x.numer().as_abs())
            } else {
                format!("(/ {}.0 {}.0)", x.numer().as_abs(), x.denom())
            };
            let value = if *is_boolean {
                format!("Bool {}", *x > 0)
            } else if *x < 0 {
                format!("Real (- {size})")
            } else {
                format!("Real {size}")
            };
            format!("\n  (define-fun {name} () {value})")
        };
        format!("({}\n)", self.variables.iter().zip(point).map(definition).collect::<String>())
    }
}

#[derive(Clone)]
enum Value {
    Real(Rc<Poly>),
    Boolean(Formula),
}

#[derive(Clone, Default)]
struct Scope<'a> {
    constants: BTreeMap<&'a str, Value>,
    /// Each function's parameters and body.
    functions: BTreeMap<&'a str, (Vec<&'a str>, usize)>,
    assertions: Vec<Formula>,
}

/// The values of `let` variables and parameters; the last of each name is the innermost.
type Locals<'a> = BTreeMap<&'a str, Vec<Value>>;

struct Reading<'a> {
    forest: &'a Forest<'a>,
    limits: &'a Limits,
    script: Script,
    scope: Scope<'a>,
    saved: Vec<Rc<Scope<'a>>>,
    terms: u64,
}

impl<'a> Reading<'a> {
    fn span(&self, item: usize) -> &'a Range<usize> {
        &self.forest.items[item].1
    }

    fn list(&self, item: usize) -> Result<&'a [usize], Slip> {
        if let Item::List(items) = &self.forest.items[item].0 {
            Ok(items)
        } else {
            Err("expected a list in brackets").at(self.span(item))
        }
    }

    fn symbol(&self, item: usize) -> Result<&'a str, Slip> {
        if let Item::Atom { text, .. } = self.forest.items[item].0 {
            Ok(text)
        } else {
            Err("expected a symbol; indexed and parametric names are not supported").at(self.span(item))
        }
    }

    fn is_boolean_sort(&self, item: usize) -> Result<bool, Slip> {
        match self.symbol(item)? {
            sort @ ("Real" | "Bool") => Ok(sort == "Bool"),
            sort => Err(format!("the sort {sort} is not supported; only Real and Bool are")).at(self.span(item)),
        }
    }

    fn new_name(&self, item: usize) -> Result<&'a str, Slip> {
        match self.symbol(item)? {
            name if self.scope.constants.contains_key(name) || self.scope.functions.contains_key(name) => {
                Err(format!("`{name}` is already declared")).at(self.span(item))
            }
            name => Ok(name),
        }
    }

    /// Returns false at `exit`.
    fn command(&mut self, item: usize, text: &str) -> Result<bool, Slip> {
        let span = self.span(item);
        let [head, arguments @ ..] = self.list(item)? else { return Err("expected a command").at(span) };
        match (self.symbol(*head)?, arguments) {
            ("exit", _) => return Ok(false),
            ("set-logic" | "set-info" | "set-option" | "get-info" | "echo", _) => {}
            ("declare-fun", &[_, parameters, _]) if !self.list(parameters)?.is_empty() => {
                return Err("uninterpreted functions are not supported").at(span);
            }
            ("declare-const", &[name, sort]) | ("declare-fun", &[name, _, sort]) => {
                let (is_boolean, variable) = (self.is_boolean_sort(sort)?, Poly::variable(self.script.variables.len()));
                self.script.variables.push((text[self.span(name).clone()].into(), is_boolean));
                self.limits.check(Limit::Variables, self.script.variables.len() as u64).at(span)?;
                let value = if is_boolean {
                    Value::Boolean(self.script.formulas.atom(variable, Relation::Positive))
                } else {
                    Value::Real(variable.into())
                };
                self.scope.constants.insert(self.new_name(name)?, value);
            }
            ("define-fun", &[name, parameters, sort, body]) => self.define(name, self.list(parameters)?, sort, body)?,
            ("define-const", &[name, sort, body]) => self.define(name, &[], sort, body)?,
            ("assert", &[term]) => {
                let value = self.term(term, &mut Locals::new(), 0)?;
                self.scope.assertions.push(boolean(&value).at(span)?);
            }
            ("check-sat", []) => {
                self.script.queries.push(Query { assertions: self.scope.assertions.clone(), wants_model: false })
            }
            ("get-model", []) => {
                self.script.queries.last_mut().ok_or("get-model needs a check-sat before it").at(span)?.wants_model =
                    true
            }
            (command @ ("push" | "pop"), [] | [_]) => {
                let count = arguments.first().map_or(Ok(1), |&count| self.symbol(count)?.parse::<usize>().at(span))?;
                if command == "push" {
                    self.limits.check(Limit::Nesting, self.saved.len().saturating_add(count) as u64).at(span)?;
                    self.saved.extend(std::iter::repeat_n(Rc::new(self.scope.clone()), count));
                } else {
                    let kept = self.saved.len().checked_sub(count).ok_or("there are more pops than pushes").at(span)?;
                    self.saved.split_off(kept).first().into_iter().for_each(|scope| self.scope = Scope::clone(scope));
                }
            }
            (command, _) => {
                return Err(format!("the command `{command}` is not supported, or not with these arguments")).at(span);
            }
        }
        Ok(true)
    }

    fn pairs(&self, items: &'a [usize]) -> Result<Vec<(&'a str, usize)>, Slip> {
        let pair = |&item: &usize| {
            if let &[name, second] = self.list(item)? {
                Ok((self.symbol(name)?, second))
            } else {
                Err("expected a name and one term").at(self.span(item))
            }
        };
        items.iter().map(pair).collect()
    }

    fn define(&mut self, name: usize, parameters: &'a [usize], sort: usize, body: usize) -> Result<(), Slip> {
        let (name, parameters) = (self.new_name(name)?, self.pairs(parameters)?);
        parameters
            .iter()
            .map(|parameter| parameter.1)
            .chain([sort])
            .try_for_each(|sort| self.is_boolean_sort(sort).map(drop))?;
        if parameters.is_empty() {
            let value = self.term(body, &mut Locals::new(), 0)?;
            self.scope.constants.insert(name, value);
        } else {
            self.scope.functions.insert(name, (parameters.into_iter().map(|parameter| parameter.0).collect(), body));
        }
        Ok(())
    }

    fn term(&mut self, item: usize, locals: &mut Locals<'a>, depth: u64) -> Result<Value, Slip> {
        self.terms += 1;
        self.limits.check(Limit::Nesting, depth).at(self.span(item))?;
        self.limits.check(Limit::ExpandedSize, self.terms * TERM_BYTES).at(self.span(item))?;
        stacker::maybe_grow(64 << 10, 4 << 20, || match &self.forest.items[item].0 {
            Item::Atom { text, quoted } => self.atom(text, *quoted, locals).at(self.span(item)),
            Item::List(items) => self.application(items, self.span(item), locals, depth + 1),
        })
    }

    fn atom(&mut self, text: &str, quoted: bool, locals: &Locals<'a>) -> Result<Value, String> {
        if let Some(value) = locals.get(text).and_then(|values| values.last()).or(self.scope.constants.get(text)) {
            return Ok(value.clone());
        }
        let is_decimal = !quoted && text.trim_start_matches('-').bytes().all(|b| b.is_ascii_digit() || b == b'.');
        match (text, number(text, self.limits).map_err(|error| error.to_string())?) {
            ("true", _) => Ok(Value::Boolean(self.script.formulas.and(Vec::new()))),
            ("false", _) => Ok(Value::Boolean(self.script.formulas.or(Vec::new()))),
            (_, Some(value)) if is_decimal => Ok(Value::Real(Poly::constant(value).into())),
            _ => Err(format!("`{}` is not declared", text.chars().take(40).collect::<String>().escape_debug())),
        }
    }

    fn application(
        &mut self,
        items: &'a [usize],
        span: &Range<usize>,
        locals: &mut Locals<'a>,
        depth: u64,
    ) -> Result<Value, Slip> {
        let [head, arguments @ ..] = items else { return Err("expected a term").at(span) };
        match (self.symbol(*head)?, arguments) {
            ("!", &[term, ..]) => self.term(term, locals, depth),
            ("forall" | "exists", _) => Err("quantifiers are not supported").at(span),
            ("let", &[bindings, body]) => {
                let bindings = self.pairs(self.list(bindings)?)?;
                let values = bindings
                    .iter()
                    .map(|binding| self.term(binding.1, locals, depth))
                    .collect::<Result<Vec<_>, _>>()?;
                bindings
                    .iter()
                    .zip(values)
                    .for_each(|(binding, value)| locals.entry(binding.0).or_default().push(value));
                let value = self.term(body, locals, depth);
                bindings.iter().for_each(|binding| drop(locals.entry(binding.0).or_default().pop()));
                value
            }
            (name, _) => {
                let values = arguments
                    .iter()
                    .map(|&argument| self.term(argument, locals, depth))
                    .collect::<Result<Vec<_>, _>>()?;
                match self.scope.functions.get(name) {
                    Some((parameters, _)) if parameters.len() != values.len() => {
                        Err(format!("`{name}` takes {} arguments", parameters.len())).at(span)
                    }
                    Some((parameters, body)) => {
                        let mut inner =
                            parameters.iter().copied().zip(values.into_iter().map(|value| vec![value])).collect();
                        self.term(*body, &mut inner, depth)
                    }
                    None => self.operator(name, values).at(self.span(*head)),
                }
            }
        }
    }

    fn operator(&mut self, name: &str, values: Vec<Value>) -> Result<Value, String> {
        let booleans = || values.iter().map(boolean).collect::<Result<Vec<_>, _>>();
        let formulas = &mut self.script.formulas;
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
            ("ite", 3) => {
                let parts = booleans().map_err(|_| "`ite` on real terms is not supported")?;
                formulas.choice(parts[0], parts[1], parts[2])
            }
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
        Ok(Rc::unwrap_or_clone(p))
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
