//! A polynomial problem in the JSON of the POEMA database, as the text of an objective with assumptions.

use serde::Deserialize;
use serde_json::value::RawValue;
use soscert::{Polynomial, Sense};

#[derive(Deserialize)]
struct Problem<'a> {
    #[serde(rename = "type")]
    kind: Option<String>,
    variables: Option<Vec<String>>,
    nvar: Option<u16>,
    #[serde(borrow)]
    objective: Member<'a>,
    #[serde(borrow, default)]
    constraints: Vec<Member<'a>>,
}

/// A polynomial, and the set that it must lie in or the optimum that is wanted.
#[derive(Deserialize)]
struct Member<'a> {
    #[serde(borrow)]
    set: &'a RawValue,
    polynomial: Terms<'a>,
}

/// Each is a coefficient, then its exponents, and then their variables from 1, unless those are all in order.
#[derive(Deserialize)]
struct Terms<'a> {
    #[serde(borrow)]
    terms: Vec<Vec<&'a RawValue>>,
}

#[derive(Deserialize)]
struct Fraction<'a> {
    #[serde(borrow)]
    num: &'a RawValue,
    den: &'a RawValue,
}

pub fn is_poema(text: &str) -> bool {
    text.trim_start().starts_with('{') && text.contains('"')
}

/// A JSON number as it is written, which keeps all its digits.
fn number(raw: &RawValue) -> Result<String, String> {
    if let Ok(Fraction { num, den }) = serde_json::from_str(raw.get()) {
        return Ok(format!("({}/{})", number(num)?, number(den)?));
    }
    let is_number = raw.get().starts_with(|c: char| c == '-' || c.is_ascii_digit());
    if is_number { Ok(format!("({})", raw.get())) } else { Err(format!("{} is not a number", raw.get())) }
}

fn term(parts: &[&RawValue], names: &[String]) -> Result<String, String> {
    let list = |raw: &&RawValue| {
        serde_json::from_str::<Vec<usize>>(raw.get())
            .map_err(|_| format!("{} is not a list of whole numbers", raw.get()))
    };
    let [coefficient, lists @ ..] = parts else { return Err("a term is empty".into()) };
    let (exponents, variables) = match lists {
        [] => Default::default(),
        [exponents] => (list(exponents)?, (1..=names.len()).collect()),
        [exponents, variables] => (list(exponents)?, list(variables)?),
        _ => return Err("a term has more than three parts".into()),
    };
    if exponents.len() != variables.len() {
        return Err("a term has not one exponent for each of its variables".into());
    }
    variables.into_iter().zip(exponents).try_fold(number(coefficient)?, |text, (variable, exponent)| {
        let name = names.get(variable.wrapping_sub(1)).ok_or(format!("there is no variable {variable}"))?;
        Ok(format!("{text}*{name}^{exponent}"))
    })
}

impl Member<'_> {
    fn polynomial(&self, names: &[String]) -> Result<String, String> {
        let terms = self.polynomial.terms.iter().map(|parts| term(parts, names)).collect::<Result<Vec<_>, _>>()?;
        Ok(if terms.is_empty() { "0".into() } else { terms.join(" + ") })
    }

    fn assumption(&self, names: &[String]) -> Result<String, String> {
        let (p, set) = (self.polynomial(names)?, self.set.get().replace(' ', ""));
        match (set.trim_matches('"'), serde_json::from_str::<[&RawValue; 2]>(&set)) {
            (relation @ ("=0" | ">=0" | "<=0"), _) => Ok(format!("{p} {relation}")),
            (_, Ok([low, high])) => Ok(format!("{} <= {p} <= {}", number(low)?, number(high)?)),
            _ => Err(format!("the set {set} is not supported")),
        }
    }
}

pub fn statement(text: &str, sense: Sense) -> Result<String, String> {
    let Problem { kind, variables, nvar, objective, constraints } =
        serde_json::from_str(text).map_err(|error| format!("not a POEMA problem: {error}"))?;
    if let Some(kind) = kind.filter(|kind| kind != "polynomial") {
        return Err(format!("only POEMA's type \"polynomial\" is supported, not {kind:?}"));
    }
    let mut names = Vec::new();
    for written in variables.unwrap_or_else(|| (1..=nvar.unwrap_or(0)).map(|index| format!("x{index}")).collect()) {
        let name = written
            .parse::<Polynomial>()
            .map(|p| p.to_string())
            .ok()
            .filter(|name| Polynomial::variable(name).is_ok() && !names.contains(name));
        names.push(name.ok_or(format!("{written:?} is not the name of a new variable"))?);
    }
    match (objective.set.get(), sense) {
        ("\"inf\"", Sense::Minimize) | ("\"sup\"", Sense::Maximize) => {}
        (wanted, _) => {
            return Err(format!("the file asks for {wanted}; `minimize` takes \"inf\", and `maximize` \"sup\""));
        }
    }
    let placed = |(index, constraint): (usize, &Member<'_>)| {
        constraint.assumption(&names).map_err(|cause| format!("constraints[{index}]: {cause}"))
    };
    let assumptions = constraints.iter().enumerate().map(placed).collect::<Result<Vec<_>, _>>()?;
    let objective = objective.polynomial(&names).map_err(|cause| format!("objective: {cause}"))?;
    Ok(if assumptions.is_empty() { objective } else { format!("{objective} given {}", assumptions.join(", ")) })
}
