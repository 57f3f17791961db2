//! The entry to this folder: takes the negated claim, and removes its roots until a polynomial claim is left. Each step
//! first tries to bound all the roots at once (`bounds.rs`), and otherwise removes the outermost (`squaring.rs`).

use super::bounds;
use super::root::Root;
use super::samples::Care;
use super::squaring;
use super::work::{Need, Subproblem, Work};
use crate::budget::{Budget, Search};
use crate::choices::method::Label;
use crate::derive::Found;
use crate::derive::script::{Place, line};
use crate::kernel::{FactName, Problem, Term};
use crate::poly::Poly;

/// In no more variables than this, constants included, squaring a constant root away is quick and gives shorter numbers.
const FEW_VARIABLES: usize = 3;

/// A proof of a problem with these roots. The `spare` assumptions are left out of subproblems that are not strict.
pub fn settle(
    problem: &Problem,
    mut roots: Vec<Root>,
    spare: &[usize],
    care: Care,
    subproblem: Subproblem<'_>,
    budget: &Budget,
) -> Search<Option<Found>> {
    budget.begin(format_args!("removing roots"))?;
    // The last root is removed first. A constant that is left to the end need not be squared, which helps some claims and
    // harms others, so only the thorough search moves them.
    if care == Care::Thorough {
        roots.sort_by_key(|root| root.constant_value().is_none());
    }
    let mut work = Work::new(problem, roots, spare, subproblem, budget);
    work.care = care;
    let negation = work.script.negation();
    let with_roots: Vec<_> =
        (0..negation).filter(|&place| work.has_roots(&problem.assumptions[place].polynomial)).collect();
    for index in 0..work.roots.len() {
        if !prepare(index, &mut work)? {
            return Ok(None);
        }
    }
    for place in
        with_roots.into_iter().filter(|place| !problem.assumptions[*place].is_equation() && !spare.contains(place))
    {
        let reduced = work.reduced(vec![line(place)]);
        if !work.has_roots(&work.script[reduced].polynomial) {
            work.note(reduced);
        }
    }
    let active = work.reduced(vec![line(negation)]);
    refute(work, active)
}

/// Shows that the coefficient of a root is positive, and notes that its radicand is not negative.
fn prepare(index: usize, work: &mut Work<'_>) -> Search<bool> {
    for root in [work.roots[index].clone(), work.roots[index].clone().flipped()] {
        let Some(product) = work.nonnegative(&root.coefficient, Need::Sign)? else { continue };
        let Some(coefficient) = work.strict(&product)? else { break };
        if let Some(mut power) = work.evident(&Poly::variable(root.variable).pow(root.index)) {
            let times = |term: Term, (&place, &exponent): (&Place, &i64)| {
                term.times(FactName::Assumption(place), exponent as u64)
            };
            let scaled = coefficient.powers.iter().fold(power.remove(0).scaled(&coefficient.weight), times);
            let radicand = work
                .script
                .sum(vec![scaled, Term::multiple(Poly::constant(-root.sign), FactName::Assumption(root.equation))]);
            work.note(radicand);
            work.spare.push(radicand);
        }
        work.roots[index] = root;
        work.coefficients.push(coefficient);
        return Ok(true);
    }
    Ok(false)
}

/// Derives a contradiction from the fact at `active`, which is what the negated claim has become.
pub fn refute(work: Work<'_>, active: Place) -> Search<Option<Found>> {
    let fact = work.script[active].clone();
    if work.has_roots(&fact.polynomial) {
        if work.has_only_constant_roots(&fact.polynomial)
            && fact.polynomial.variables().len() > FEW_VARIABLES
            && let Some(found) = by_its_opposite(work.clone(), active, Need::Expansion)?
        {
            return Ok(Some(found));
        }
        if let Some(found) = bounds::refute(&work, active, by_squaring)? {
            return Ok(Some(found));
        }
        return squaring::refute(work, active, refute);
    }
    by_its_opposite(work, active, Need::Claim)
}

/// The same with no bounds on the roots.
fn by_squaring(work: Work<'_>, active: Place) -> Search<Option<Found>> {
    if work.has_roots(&work.script[active].polynomial) {
        return squaring::refute(work, active, by_squaring);
    }
    by_its_opposite(work, active, Need::Claim)
}

/// Refutes the fact at `active` by a subproblem.
fn by_its_opposite(mut work: Work<'_>, active: Place, need: Need) -> Search<Option<Found>> {
    let fact = work.script[active].clone();
    work.budget.begin(format_args!("without roots, a claim of degree {}", fact.polynomial.degree()))?;
    work.factors.retain(|&place| place != active);
    work.context.retain(|&place| place != active);
    let Some(mut opposite) = work.nonnegative(&-fact.polynomial.clone(), need)? else { return Ok(None) };
    if !fact.is_strict() {
        let Some(strict) = work.strict(&opposite)? else { return Ok(None) };
        opposite = strict;
    }
    let absurd = work.script.sum_of_value(Poly::default(), vec![line(active), opposite.term()]);
    Ok(work.script.close(absurd).map(|proof| proof.by(Label::Squaring)))
}
