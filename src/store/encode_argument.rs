//! Writing the format `soscert/3`.

use rug::Rational;
use serde::{Serialize, Serializer};

use super::decode::STATEMENT_FORMAT;
use super::encode::Encoder;
use super::encode_whole::{Fields, write_cuts, write_deduction};
use super::json::Json;
use crate::kernel::elementary::composition::Composition;
use crate::kernel::elementary::function::Function as Basic;
use crate::kernel::elementary::range::{End, Range};
use crate::kernel::elementary::taylor::{Approximation, Expansion, Model};
use crate::kernel::statement::argument::{Argument, Evidence, Line, Turn, Whole};
use crate::kernel::statement::branch::Rule;
use crate::kernel::statement::obligation::Obligation;
use crate::statement::builder::KeptPowers;
use crate::statement::symbol::Symbol;
use crate::statement::{Function, Statement};

/// `for_people` holds extra keys that only inform a reader, and have no part in the check.
pub fn write(statement: &Statement, argument: &Argument, for_people: Fields) -> Json {
    let Argument { variables, evidence, obligations } = argument;
    let encoder = Encoder(variables);
    let steps = |lines: &[Line]| ("steps", write_lines(lines, encoder));
    let proof = match evidence {
        Evidence::Proof(lines) => Json::object([("rule", Json::text("steps")), steps(lines)]),
        Evidence::Point { at, bits } => Json::object([
            ("rule", Json::text("point")),
            ("at", encoder.by_variable(at.iter().map(Json::text))),
            ("bits", Json::Natural((*bits).into())),
        ]),
        Evidence::Path { turns, witness } => {
            let turn = |Turn { rule, case }: &Turn| {
                Json::object(write_rule(rule, encoder).into_iter().chain([("case", number(*case))]))
            };
            Json::object([
                ("rule", Json::text("path")),
                ("steps", Json::Array(turns.iter().map(turn).collect())),
                ("witness", witness.tree()),
            ])
        }
    };
    let obligation = |(obligation, lines): (&Obligation, &Vec<Line>)| {
        let (kind, condition) = match *obligation {
            Obligation::Holds(index) => ("holds", Some(index)),
            Obligation::HoldsWhereNeeded(index) => ("holds-where-needed", Some(index)),
            Obligation::NonNegativeWhereNeeded(index) => ("nonnegative-where-needed", Some(index)),
            Obligation::AllHold => ("all-hold", None),
            Obligation::Vacuous => ("vacuous", None),
        };
        let condition = condition.map(|index| ("condition", number(index)));
        Json::object([("kind", Json::text(kind))].into_iter().chain(condition).chain([steps(lines)]))
    };
    let mut fields = vec![("format", Json::text(STATEMENT_FORMAT)), ("verdict", Json::text(argument.verdict()))];
    fields.extend(for_people);
    fields.extend([
        ("tree", write_tree(statement)),
        ("variables", Json::Array(variables.iter().map(Json::text).collect())),
        ("proof", proof),
        ("obligations", Json::Array(obligations.iter().map(obligation).collect())),
    ]);
    Json::object(fields)
}

fn number(index: usize) -> Json {
    Json::Natural(index as u64)
}

fn write_lines(lines: &[Line], encoder: Encoder<'_>) -> Json {
    Json::Array(lines.iter().map(|line| write_line(line, encoder)).collect())
}

fn write_line(line: &Line, encoder: Encoder<'_>) -> Json {
    match line {
        Line::Rule(rule) => Json::object(write_rule(rule, encoder)),
        Line::Whole(Whole::Boxes(cuts)) => Json::object(write_cuts(cuts)),
        Line::Whole(Whole::Deduction(own)) => Json::object(write_deduction(own, |lines, own| write_lines(lines, own))),
        Line::Lemma(proof) => Json::object([("rule", Json::text("lemma")), ("certificate", proof.tree())]),
        Line::Closed(proof) => Json::object([("rule", Json::text("closed")), ("certificate", proof.tree())]),
    }
}

fn write_rule(rule: &Rule, encoder: Encoder<'_>) -> Fields {
    let about = |name, question: &usize| vec![("rule", Json::text(name)), ("question", number(*question))];
    let named = |variable: &usize| vec![("variable", Json::text(&encoder.0[*variable]))];
    match rule {
        Rule::Divisor { question, constant, factors } => {
            let factor = |(f, power): &(_, u64)| {
                Json::object([("polynomial", encoder.polynomial(f)), ("power", Json::Natural(*power))])
            };
            let factors = Json::Array(factors.iter().map(factor).collect());
            [about("divisor", question), vec![("constant", Json::text(constant)), ("factors", factors)]].concat()
        }
        Rule::Root { question, variable } => [about("root", question), named(variable)].concat(),
        Rule::Enclose { question, variable, model } => {
            [about("enclose", question), named(variable), write_model(model)].concat()
        }
        Rule::Compose { question, variable, model, composition } => {
            let Composition { truncation: own, approximation } = &**composition;
            let result = [named(&own.along), write_approximation(approximation, &own.centre, own.order, own.bits)];
            let result = vec![("result", Json::object(result.concat()))];
            [about("compose", question), named(variable), write_model(model), result].concat()
        }
        Rule::Clear { question } => about("clear", question),
        Rule::Cases { question } => about("cases", question),
        Rule::Split(q) => vec![("rule", Json::text("split")), ("polynomial", encoder.polynomial(q))],
    }
}

fn write_range(Range { low, high }: &Range) -> Json {
    let end = |end: &End, infinite| end.finite().map_or(Json::text(infinite), Json::text);
    Json::Array(vec![end(low, "-inf"), end(high, "inf")])
}

fn write_model(model: &Model) -> Fields {
    let Expansion { range, centre, order, bits } = model.expansion();
    let mut fields = match model.function() {
        Basic::Root(index) => vec![("function", Json::text("root")), ("index", Json::Natural(index.into()))],
        function => vec![("function", Json::text(Function::Elementary(function).name()))],
    };
    fields.push(("range", write_range(range)));
    fields.extend(write_approximation(model.approximation(), centre, *order, *bits));
    fields
}

fn write_approximation(approximation: &Approximation, centre: &Rational, order: u32, bits: u32) -> Fields {
    let coefficients = (0..order as usize).map(|k| Json::text(approximation.polynomial.coefficient(k)));
    vec![
        ("centre", Json::text(centre)),
        ("coefficients", Json::Array(coefficients.collect())),
        ("power", Json::Natural(approximation.power.into())),
        ("error", write_range(&approximation.error)),
        ("bits", Json::Natural(bits.into())),
    ]
}

fn write_tree(statement: &Statement) -> Json {
    let symbol = |symbol: &Symbol| match symbol {
        Symbol::Number(value) => Json::text(value),
        Symbol::Variable(name) => Json::text(name),
        _ => Json::Array(vec![Json::Text(symbol.name()), Json::Natural(symbol.operands() as u64)]),
    };
    let mut parts = statement.parts().map(|part| Json::Array(part.iter().map(symbol).collect()));
    let fields = [("claim", parts.next().unwrap_or(Json::Null)), ("assumptions", Json::Array(parts.collect()))];
    let powers = (statement.draft.builder.kept_powers == KeptPowers::High).then(|| ("powers", Json::text("kept")));
    Json::object(fields.into_iter().chain(powers))
}

/// As the `tree` of a `soscert/3` file.
impl Serialize for Statement {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write_tree(self).serialize(serializer)
    }
}
