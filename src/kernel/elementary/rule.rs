//! A function's value in one case of a statement: its Taylor model, with a new variable for the error.

use rug::Rational;

use super::composition::{Call, Composition};
use super::function::Function;
use super::range::{End, Range};
use super::taylor::{Approximation, Expansion, Model};
use crate::kernel::claim::{Fact, Relation};
use crate::kernel::rejection::{Fault, require};
use crate::kernel::statement::fraction::Fraction;
use crate::kernel::statement::knowledge::{Knowledge, Source};
use crate::limits::{LimitError, Limits};
use crate::poly::{Poly, Shape};

/// The facts that a value lies in a range, or with `strict` inside it.
pub fn within(
    value: &Fraction,
    range: &Range,
    strict: bool,
    knowledge: &Knowledge,
    limits: &Limits,
) -> Result<Vec<Fact>, LimitError> {
    let side = |(end, sign): (&Rational, i32)| {
        let distance =
            value.plus(&Fraction::whole(Poly::constant(-end.clone())), limits)?.cleared(knowledge, limits)?;
        Ok(Fact::new(distance.scaled(&sign.into()), Relation::inequality(strict)))
    };
    range.low.finite().zip(Some(1)).into_iter().chain(range.high.finite().zip(Some(-1))).map(side).collect()
}

/// The operands for which a function is defined, and whether the ends are left out.
pub fn domain(function: Function) -> (Range, bool) {
    match function {
        Function::Log | Function::Root(_) => (Range { low: End::zero(), high: End::Above }, function == Function::Log),
        Function::Asin => (Range { low: End::At((-1).into()), high: End::At(1.into()) }, false),
        _ => (Range::ALL, false),
    }
}

/// The facts that bound the error θ. At order 0, θ is the function's whole value, so for exp a lower bound of zero is
/// strict.
pub fn error_facts(
    function: Function,
    expansion: &Expansion,
    theta: &Fraction,
    error: &Range,
    limits: &Limits,
) -> Result<Vec<Fact>, LimitError> {
    let mut facts = within(theta, error, false, &Knowledge::default(), limits)?;
    if function == Function::Exp && expansion.order == 0 && error.low == End::zero() {
        facts[0].relation = Relation::Positive;
    }
    Ok(facts)
}

/// The value T(u − c) + (u − c)ᵐ·θ, where T, c and m are the model's polynomial, centre and power, and θ is its error.
/// The operand u must be known to lie in the expansion's range. With a composition, its variable takes the place of u in
/// that value, and T, c, m and θ are the composition's.
pub fn enclose(
    model: &Model,
    composition: Option<&Composition>,
    operand: &Fraction,
    variable: usize,
    knowledge: &mut Knowledge,
    limits: &Limits,
) -> Result<Fraction, Fault> {
    let (function, expansion) = (model.function(), model.expansion());
    let needed = within(operand, &expansion.range, false, knowledge, limits)?;
    require(
        needed.iter().all(|fact| knowledge.has(fact)),
        Fault::RuleDoesNotApply("the operand is not known to lie in the range"),
    )?;
    let (base, centre, order, approximation) = match composition {
        Some(own @ Composition { truncation, approximation }) => {
            own.check(Call { model, operand, knowledge, limits })?;
            (&Fraction::whole(Poly::variable(truncation.along)), &truncation.centre, truncation.order, approximation)
        }
        None => (operand, &expansion.centre, expansion.order, model.approximation()),
    };
    let Approximation { polynomial, power, error } = approximation.clone();

    // The term is defined throughout the case, so its operand lies in the function's domain.
    let (domain, is_open) = domain(function);
    for fact in within(operand, &domain, is_open, knowledge, limits)? {
        knowledge.learn(fact, Source::Assumption);
    }
    let theta = match error.finite().filter(|bounds| bounds.low == bounds.high) {
        Some(known) => Fraction::whole(Poly::constant(known.low)),
        None => Fraction::whole(Poly::variable(variable)),
    };
    let bounds = match composition {
        Some(_) => within(&theta, &error, false, knowledge, limits)?,
        None => error_facts(function, expansion, &theta, &error, limits)?,
    };
    for fact in bounds {
        knowledge.learn(fact, Source::Root);
    }

    let offset = base.plus(&Fraction::whole(Poly::constant(-centre.clone())), limits)?;
    let main = if offset.denominator.is_empty() && offset.numerator.degree() <= 1 {
        let polynomial = Poly::from(polynomial);
        let size = Shape::of(&offset.numerator).plus(&Shape::of(&Poly::constant(1))).pow(order.into());
        size.times(&Shape::of(&Poly::constant(Rational::from(1) << polynomial.bits()))).check_growth(limits)?;
        Fraction::whole(polynomial.compose(std::slice::from_ref(&offset.numerator)))
    } else {
        (0..=polynomial.degree()).rev().try_fold(Fraction::whole(Poly::default()), |sum, k| {
            sum.times(&offset, limits)?.plus(&Fraction::whole(Poly::constant(polynomial.coefficient(k))), limits)
        })?
    };
    Ok(main.plus(&offset.pow(power, limits)?.times(&theta, limits)?, limits)?)
}
