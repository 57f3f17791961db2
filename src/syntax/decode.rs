//! Certificates from JSON, which may be a stranger's.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeSet;

use rug::Rational;
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer};

use super::encode::FORMAT;
use super::expanded;
use super::is_invisible;
use super::is_variable_name;
use super::json::{Json, Seed};
use super::names::PARAMETER;
use crate::kernel::{
    Certificate, Claim, Enclosure, Fact, FactName, Fault, Note, Parametrized, Problem, Proof, Rejection, Relation,
    Step, Term, Verdict,
};
use crate::limits::{Limit, Limits};
use crate::poly::{Poly, ZPoly};

type Read<T> = Result<T, Rejection>;

fn malformed<T>(cause: impl Into<String>) -> Read<T> {
    Err(Fault::Malformed(cause.into()).into())
}

impl Certificate {
    /// Reads a JSON certificate, or an array of them for a proof in several parts. Nothing is checked yet.
    pub fn from_json(text: &str, limits: &Limits) -> Result<Vec<Self>, Rejection> {
        limits.check(Limit::FileSize, text.len() as u64)?;
        let mut deserializer = serde_json::Deserializer::from_str(text.trim_matches(is_invisible));
        deserializer.disable_recursion_limit();
        let tree =
            Seed { limits, depth: 0 }.deserialize(&mut deserializer).and_then(|tree| deserializer.end().map(|()| tree));
        let held = &Cell::new(0);
        match tree {
            Ok(Json::Array(parts)) if parts.is_empty() => malformed("the array holds no certificate"),
            Ok(tree @ Json::Array(_)) => tree.list("", |part| certificate(part, limits, held)),
            Ok(tree) => Ok(vec![certificate(&tree, limits, held)?]),
            // Serde carries errors as text, so the depth limit is recognised by its message.
            Err(error) => match limits.exceeded(Limit::ProofDepth) {
                depth if error.to_string().starts_with(&depth.to_string()) => Err(depth.into()),
                _ if error.is_eof() => malformed(format!("the JSON is cut off: {error}")),
                _ => malformed(format!("not valid JSON: {error}")),
            },
        }
    }
}

impl<'de> Deserialize<'de> for Certificate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let limits = &Limits::default();
        certificate(&Seed { limits, depth: 0 }.deserialize(deserializer)?, limits, &Cell::new(0))
            .map_err(de::Error::custom)
    }
}

impl Json {
    fn fields(&self) -> Read<&[(Cow<'static, str>, Self)]> {
        if let Self::Object(fields) = self { Ok(fields) } else { malformed("expected an object") }
    }

    fn get(&self, key: &str) -> Read<Option<&Self>> {
        Ok(self.fields()?.iter().find(|field| field.0 == key).map(|field| &field.1))
    }

    fn optional<'a, T>(&'a self, key: &str, read: impl FnOnce(&'a Self) -> Read<T>) -> Read<Option<T>> {
        self.get(key)?.map(read).transpose().map_err(|rejection| rejection.inside(key))
    }

    fn field<'a, T>(&'a self, key: &str, read: impl FnOnce(&'a Self) -> Read<T>) -> Read<T> {
        self.optional(key, read)?.map_or_else(|| malformed(format!("the key {key:?} is missing")), Ok)
    }

    fn list<T>(&self, name: &str, read: impl Fn(&Self) -> Read<T>) -> Read<Vec<T>> {
        let Self::Array(items) = self else { return malformed(format!("{name:?} is not an array")) };
        items
            .iter()
            .enumerate()
            .map(|(i, item)| read(item).map_err(|rejection| rejection.inside(&format!("{name}[{i}]"))))
            .collect()
    }

    fn array<T>(&self, key: &str, read: impl Fn(&Self) -> Read<T>) -> Read<Vec<T>> {
        self.field(key, Ok)?.list(key, read)
    }

    /// Refuses keys that the object's kind does not have, so that no reader can take it for another kind.
    fn only(&self, keys: &[&str]) -> Read<()> {
        match self.fields()?.iter().find(|field| !keys.contains(&&*field.0)) {
            Some((key, _)) => malformed(format!("the key {key:?} does not belong here")),
            None => Ok(()),
        }
    }

    fn string(&self) -> Read<&str> {
        if let Self::Text(text) = self { Ok(text) } else { malformed("expected a string") }
    }

    fn exponent(&self, limits: &Limits) -> Read<u64> {
        match *self {
            Self::Natural(value) => Ok(value),
            Self::Float(value) if value >= u64::MAX as f64 => Err(limits.exceeded(Limit::Degree).into()),
            _ => Err(Fault::ExponentNotPositive.into()),
        }
    }
}

fn certificate(json: &Json, limits: &Limits, held: &Cell<u64>) -> Read<Certificate> {
    json.field("format", |format| match format.string()? {
        FORMAT => Ok(()),
        other => malformed(format!("the format {other:?} is unknown; this version reads {FORMAT:?}")),
    })?;
    let verdict = json.field("verdict", |verdict| match verdict.string()? {
        "proved" => Ok(Verdict::Proved),
        "refuted" => Ok(Verdict::Refuted),
        _ => malformed("expected \"proved\" or \"refuted\""),
    })?;
    let claim = json.field("claim", |json| claim(json, limits, held))?;
    let proof = json.field("proof", |json| Decoder { variables: &claim.variables, limits, held }.proof(json))?;
    let plain = |name: &&str| name.len() < 40 && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    let method = json.get("method")?.and_then(|method| method.string().ok()).filter(plain).map(String::from);
    let notes =
        json.array("notes", |key| Ok(Note::ALL.into_iter().find(|note| note.key() == *key))).unwrap_or_default();
    Ok(Certificate { claim, verdict, method, notes: notes.into_iter().flatten().collect(), proof })
}

fn claim(json: &Json, limits: &Limits, held: &Cell<u64>) -> Read<Claim> {
    let variables = json.array("variables", |name| match name.string()? {
        name if is_variable_name(name) => Ok(name.to_owned()),
        name => malformed(format!("{name:?} is not a variable's name")),
    })?;
    limits.check(Limit::Variables, variables.len() as u64)?;
    if variables.iter().collect::<BTreeSet<_>>().len() < variables.len() {
        return malformed("a variable is listed twice");
    }
    let decoder = Decoder { variables: &variables, limits, held };
    let (goal, assumptions) = (decoder.fact(json)?, json.array("assumptions", |fact| decoder.fact(fact))?);
    if goal.is_equation() {
        return malformed("the claim's relation must be \">=\" or \">\"");
    }
    Ok(Claim { problem: Problem { variables: variables.len(), goal, assumptions }, variables })
}

fn fact_name(name: &str) -> Read<FactName> {
    let index = |kind| name.strip_prefix(kind)?.parse().ok().filter(|i: &usize| i.to_string() == name[1..]);
    let numbered =
        index('a').map(FactName::Assumption).or(index('s').map(FactName::Step)).or(index('c').map(FactName::Case));
    numbered
        .or((name == "n").then_some(FactName::Negation))
        .map_or_else(|| malformed(format!("{name:?} names no fact")), Ok)
}

#[derive(Clone, Copy)]
struct Decoder<'a> {
    variables: &'a [String],
    limits: &'a Limits,
    /// The bytes of all polynomials read from this file, which can be thousands of times its own.
    held: &'a Cell<u64>,
}

impl Decoder<'_> {
    fn rational(self, json: &Json) -> Read<Rational> {
        Ok(expanded::rational(json.string()?, self.limits)?)
    }

    fn parse(self, json: &Json) -> Read<Poly> {
        let p = expanded::polynomial(json.string()?, self.variables, self.limits)?;
        self.hold(p.bytes())?;
        Ok(p)
    }

    fn hold(self, bytes: u64) -> Read<()> {
        self.held.set(self.held.get() + bytes);
        Ok(self.limits.check(Limit::Memory, self.held.get())?)
    }

    fn polynomial(self, json: &Json, key: &str) -> Read<Poly> {
        json.field(key, |text| self.parse(text))
    }

    fn integral(self, json: &Json) -> Read<ZPoly> {
        match self.parse(json)? {
            p if *p.denominator() == 1 => {
                // The kernel holds this form and two copies of it.
                let dense_bytes = (u64::from(p.degree()) + 1) * size_of::<rug::Integer>() as u64;
                self.limits.check(Limit::ExpandedSize, dense_bytes)?;
                self.hold(3 * dense_bytes)?;
                Ok(p.to_dense().numerator().clone())
            }
            _ => malformed("expected integer coefficients"),
        }
    }

    fn fact(self, json: &Json) -> Read<Fact> {
        let relation = json.field("relation", |relation| match relation.string()? {
            ">=" => Ok(Relation::NonNegative),
            ">" => Ok(Relation::Positive),
            "=" => Ok(Relation::Zero),
            _ => malformed("expected \">=\", \">\" or \"=\""),
        })?;
        Ok(Fact::new(self.polynomial(json, "polynomial")?, relation))
    }

    fn by_variable<T>(self, json: &Json, key: &str, read: impl Fn(&Json) -> Read<T>) -> Read<Vec<T>> {
        json.field(key, |values| self.variables.iter().map(|name| values.field(name, &read)).collect())
    }

    fn term(self, json: &Json) -> Read<Term> {
        if json.get("multiple")?.is_some() {
            json.only(&["multiple", "of"])?;
            return Ok(Term::Multiple {
                factor: self.polynomial(json, "multiple")?,
                of: json.field("of", |of| fact_name(of.string()?))?,
            });
        }
        json.only(&["weight", "square", "times"])?;
        let times = |times: &Json| {
            times.fields()?.iter().map(|(name, e)| Ok((fact_name(name)?, e.exponent(self.limits)?))).collect()
        };
        Ok(Term::Product {
            weight: json.field("weight", |weight| self.rational(weight))?,
            square: json.optional("square", |square| self.parse(square))?,
            times: json.optional("times", times)?.unwrap_or_default(),
        })
    }

    fn sum(self, json: &Json) -> Read<Vec<Term>> {
        json.array("sum", |term| self.term(term))
    }

    fn step(self, json: &Json) -> Read<Step> {
        match json.optional("zero", |root| self.parse(root))? {
            Some(root) => {
                Ok(Step::Zero { root, power: json.field("power", |k| k.exponent(self.limits))?, sum: self.sum(json)? })
            }
            None => self.sum(json).map(Step::Sum),
        }
    }

    fn enclosure(self, json: &Json) -> Read<Enclosure> {
        let Ok([low, high]) = <[Rational; 2]>::try_from(json.array("between", |end| self.rational(end))?) else {
            return malformed("\"between\" must hold two ends");
        };
        Ok(Enclosure { polynomial: self.polynomial(json, "polynomial")?, low, high })
    }

    fn nested(self, json: &Json, key: &str) -> Read<Box<Proof>> {
        json.field(key, |proof| self.proof(proof)).map(Box::new)
    }

    fn proof(self, json: &Json) -> Read<Proof> {
        let parameter = Decoder { variables: &[PARAMETER.into()], ..self };
        Ok(match json.field("rule", Json::string)? {
            "identity" => Proof::Identity(json.array("steps", |step| self.step(step))?),
            "contradiction" => Proof::Contradiction(json.array("steps", |step| self.step(step))?),
            "cases" => Proof::Cases {
                split: self.polynomial(json, "split")?,
                nonnegative: self.nested(json, "nonnegative")?,
                negative: self.nested(json, "negative")?,
            },
            "perturbed" => Proof::Perturbed(self.sum(json)?),
            "gradient" => Proof::Gradient {
                weights: self.by_variable(json, "weights", |weight| {
                    weight
                        .exponent(self.limits)
                        .ok()
                        .and_then(|weight| weight.try_into().ok())
                        .ok_or(Fault::WeightNotPositive.into())
                })?,
                leading: self.nested(json, "leading")?,
                critical: self.nested(json, "critical")?,
            },
            "parametrization" => Proof::Parametrization {
                solutions: Box::new(Parametrized {
                    polynomial: json.field("polynomial", |p| parameter.integral(p))?,
                    denominator: json.field("denominator", |p| parameter.integral(p))?,
                    at: self.by_variable(json, "at", |p| parameter.integral(p))?,
                    form: self.polynomial(json, "form")?,
                }),
                proof: parameter.nested(json, "proof")?,
            },
            "point" => Proof::Point(self.by_variable(json, "at", |value| self.rational(value))?),
            "root" => Proof::Root(self.enclosure(json)?),
            "algebraic" => Proof::Algebraic {
                root: parameter.enclosure(json)?,
                at: self.by_variable(json, "at", |p| parameter.parse(p))?,
            },
            other => return malformed(format!("the rule {other:?} is unknown")),
        })
    }
}
