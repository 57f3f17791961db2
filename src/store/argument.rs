//! Reading the format `soscert/3`: the tree of a statement, and the steps from there to polynomial claims.

use std::cell::Cell;
use std::collections::BTreeMap;

use rug::Rational;

use super::decode::{Decoder, certificate, variables, verdict};
use super::fields::{Read, malformed};
use super::json::Json;
use super::tree;
use super::whole::{read_cut, read_deduction};
use crate::kernel::elementary::composition::{Composition, Truncation};
use crate::kernel::elementary::function::Function as Basic;
use crate::kernel::elementary::range::{End, Range};
use crate::kernel::elementary::taylor::{Approximation, Expansion, Model};
use crate::kernel::statement::argument::{Argument, Evidence, Line, Turn, Whole};
use crate::kernel::statement::branch::Rule;
use crate::kernel::statement::obligation::Obligation;
use crate::kernel::{Fault, Rejection, Verdict};
use crate::limits::Limits;
use crate::poly::QPoly;
use crate::poly::number::common_denominator;
use crate::poly::watch::reserve;
use crate::statement::{Function, Statement};

/// Reads a file whose format is `soscert/3`. Its enclosures are checked here, and nothing else yet.
pub fn read(json: &Json, limits: &Limits) -> Read<(Statement, Argument)> {
    let statement = json.field("tree", |tree| tree::read(tree, limits))?;
    let variables = variables(json, limits)?;
    let decoder = Decoder { variables: &variables, limits, held: &Cell::new(0) };
    let lines = |json: &Json| json.array("steps", |line| read_line(line, decoder));
    let evidence = read_evidence(json, &statement, decoder, lines)?;
    let listed = json.array("obligations", |entry| Ok((read_obligation(entry)?, lines(entry)?)))?;
    let (count, obligations) = (listed.len(), BTreeMap::from_iter(listed));
    if obligations.len() < count {
        return malformed("an obligation is listed twice");
    }
    Ok((statement, Argument { variables, evidence, obligations }))
}

/// The `proof` of a file, which must be of the kind that its `verdict` says.
pub fn read_evidence(
    json: &Json,
    statement: &Statement,
    decoder: Decoder<'_>,
    lines: impl FnOnce(&Json) -> Read<Vec<Line>>,
) -> Read<Evidence> {
    let evidence = json.field("proof", |proof| match proof.field("rule", Json::string)? {
        "steps" => lines(proof).map(Evidence::Proof),
        "point" => {
            let own = Decoder { variables: &statement.variables(), ..decoder };
            let at = own.by_variable(proof, "at", |value| own.rational(value))?;
            Ok(Evidence::Point { at, bits: small(proof, "bits")? })
        }
        "path" => {
            let turn =
                |json: &Json| Ok(Turn { rule: read_rule(json, decoder)?, case: json.field("case", Json::index)? });
            let witness = proof.field("witness", |witness| certificate(witness, decoder.limits, decoder.held))?;
            Ok(Evidence::Path { turns: proof.array("steps", turn)?, witness: witness.into() })
        }
        other => malformed(format!("the rule {other:?} is unknown")),
    })?;
    if matches!(evidence, Evidence::Proof(_)) != (verdict(json)? == Verdict::Proved) {
        return Err(Rejection::from(Fault::WrongVerdict).inside("proof"));
    }
    Ok(evidence)
}

fn read_obligation(json: &Json) -> Read<Obligation> {
    let condition = || json.field("condition", Json::index);
    match json.field("kind", Json::string)? {
        "holds" => condition().map(Obligation::Holds),
        "holds-where-needed" => condition().map(Obligation::HoldsWhereNeeded),
        "nonnegative-where-needed" => condition().map(Obligation::NonNegativeWhereNeeded),
        "all-hold" => Ok(Obligation::AllHold),
        "vacuous" => Ok(Obligation::Vacuous),
        other => malformed(format!("the obligation {other:?} is unknown")),
    }
}

/// A whole number as a `u32`. One that does not fit becomes `u32::MAX`, so that the limits refuse it.
pub fn small(json: &Json, key: &str) -> Read<u32> {
    json.field(key, Json::index).map(|n| n.try_into().unwrap_or(u32::MAX))
}

pub fn read_line(json: &Json, decoder: Decoder<'_>) -> Read<Line> {
    let proof = || json.field("certificate", |proof| certificate(proof, decoder.limits, decoder.held));
    match json.field("rule", Json::string)? {
        "lemma" => proof().map(Line::Lemma),
        "closed" => proof().map(Line::Closed),
        "boxes" => Ok(Line::Whole(Whole::Boxes(json.array("cuts", |cut| read_cut(cut, decoder.limits))?))),
        "deduction" => {
            let steps = |leaf: &Json, own: Decoder<'_>| leaf.array("steps", |line| read_line(line, own));
            Ok(Line::Whole(Whole::Deduction(read_deduction(json, decoder, steps)?)))
        }
        _ => read_rule(json, decoder).map(Line::Rule),
    }
}

pub fn read_variable(json: &Json, decoder: Decoder<'_>) -> Read<usize> {
    let name = json.field("variable", Json::string)?;
    let place = decoder.variables.iter().position(|listed| listed == name);
    place.map_or_else(|| malformed(format!("{name:?} is not a listed variable")), Ok)
}

fn read_rule(json: &Json, decoder: Decoder<'_>) -> Read<Rule> {
    let question = || json.field("question", Json::index);
    Ok(match json.field("rule", Json::string)? {
        "divisor" => {
            let factor = |json: &Json| {
                Ok((decoder.polynomial(json, "polynomial")?, json.field("power", |e| e.exponent(decoder.limits))?))
            };
            let constant = json.field("constant", |constant| decoder.rational(constant))?;
            Rule::Divisor { question: question()?, constant, factors: json.array("factors", factor)? }
        }
        "root" => Rule::Root { question: question()?, variable: read_variable(json, decoder)? },
        "enclose" => Rule::Enclose {
            question: question()?,
            variable: read_variable(json, decoder)?,
            model: read_model(json, decoder)?.into(),
        },
        "compose" => Rule::Compose {
            question: question()?,
            variable: read_variable(json, decoder)?,
            model: read_model(json, decoder)?.into(),
            composition: json.field("result", |result| read_composition(result, decoder))?.into(),
        },
        "clear" => Rule::Clear { question: question()? },
        "cases" => Rule::Cases { question: question()? },
        "split" => Rule::Split(decoder.polynomial(json, "polynomial")?),
        other => return malformed(format!("the rule {other:?} is unknown")),
    })
}

/// The lower end may be `-inf`, and the upper one `inf`.
pub fn read_range(low: &Json, high: &Json, decoder: Decoder<'_>) -> Read<Range> {
    let end = |end: &Json, name, infinite| {
        if end.string()? == name { Ok(infinite) } else { decoder.rational(end).map(End::At) }
    };
    Ok(Range { low: end(low, "-inf", End::Below)?, high: end(high, "inf", End::Above)? })
}

fn read_ends(json: &Json, key: &str, decoder: Decoder<'_>) -> Read<Range> {
    json.field(key, |ends| match ends {
        Json::Array(ends) if ends.len() == 2 => read_range(&ends[0], &ends[1], decoder),
        _ => malformed("expected two ends"),
    })
}

/// An approximation, and the number of its coefficients.
fn read_approximation(json: &Json, decoder: Decoder<'_>) -> Read<(Approximation, u32)> {
    let coefficients: Vec<Rational> = json.array("coefficients", |c| decoder.rational(c))?;
    // The polynomial puts the coefficients over one denominator, which can lengthen them all.
    let denominator = common_denominator(coefficients.iter());
    reserve(coefficients.len(), denominator.significant_bits().into());
    let polynomial = QPoly::from_coefficients(&coefficients);
    let (power, error) = (small(json, "power")?, read_ends(json, "error", decoder)?);
    Ok((Approximation { polynomial, power, error }, coefficients.len().try_into().unwrap_or(u32::MAX)))
}

fn read_composition(json: &Json, decoder: Decoder<'_>) -> Read<Composition> {
    let (approximation, order) = read_approximation(json, decoder)?;
    let (along, centre) = (read_variable(json, decoder)?, json.field("centre", |centre| decoder.rational(centre))?);
    Ok(Composition { truncation: Truncation { along, centre, order, bits: small(json, "bits")? }, approximation })
}

fn read_model(json: &Json, decoder: Decoder<'_>) -> Read<Model> {
    let name = json.field("function", Json::string)?;
    let function = match (name, Function::named(name)) {
        (_, Some(Function::Elementary(function))) => function,
        ("root", _) if small(json, "index")? >= 2 => Basic::Root(small(json, "index")?),
        _ => return malformed(format!("{name:?} is no function with an enclosure")),
    };
    let (approximation, order) = read_approximation(json, decoder)?;
    let expansion = Expansion {
        range: read_ends(json, "range", decoder)?,
        centre: json.field("centre", |centre| decoder.rational(centre))?,
        order,
        bits: small(json, "bits")?,
    };
    Ok(Model::stated(function, expansion, approximation, decoder.limits)?)
}
