//! Covers the domain with cells, in each of which one set of expansions proves the claim, or finds a counterexample.

use rug::{Float, Rational};

use super::attempt::Attempt;
use super::cell::Cell;
use super::corners::Miss;
use super::domain::{inner_box, sides};
use super::lowest::Descent;
use super::plan::{Planner, Targets};
use super::sampler::{Reading, Sampler};
use crate::algebra::number::{magnitude, power_of_two, simplest_near};
use crate::budget::{Reason, Search};
use crate::kernel::elementary::range::{End, Range};
use crate::kernel::statement::argument::{Evidence, Line, fails_at};
use crate::kernel::statement::branch::{Branch, Rule};
use crate::kernel::statement::knowledge::Source;
use crate::kernel::{Fact, Relation};
use crate::line::domain::bounded_variable;
use crate::poly::Poly;
use crate::poly::number::height;
use crate::print::decimal;
use crate::strategy::statement::setting::Setting;

/// A cell is cut no more often than this for each variable.
const MOST_CUTS: usize = 28;
/// For each careful plan in turn, by how many bits its errors are smaller than the samples ask.
const CAUTIONS: [f64; 2] = [0.0, 4.0];
/// A constant that is compared with an end of a cell is enclosed to so many more bits than the end has.
const SPARE_BITS: u32 = 8;
/// So many of a cell's samples tell which facts fail in it.
const PROBES: usize = 7;

struct Waiting<'a> {
    branch: Branch<'a>,
    cell: Cell,
    cuts: usize,
}

enum Outcome {
    Closed(Vec<Line>),
    Counterexample(Evidence),
    Open,
}

struct Cover<'a> {
    setting: &'a Setting<'a>,
    sampler: Sampler<'a>,
    /// A box for the points at which the assumptions may hold; `None` if their bounds cross.
    domain: Option<Cell>,
    /// The assumptions whose ends have been replaced by shorter ones.
    spare: Vec<Fact>,
}

/// The evidence from at most so many cells.
pub fn evidence(setting: &Setting<'_>, most_cells: usize) -> Search<Evidence> {
    let (sampler, count) = (Sampler::new(setting.sentence, 0), setting.sentence.variables.len());
    let sides = sides(&sampler);
    let mut cover = Cover { setting, domain: inner_box(&sides, count), sampler, spare: Vec::new() };
    if let Some(found) = setting.hints.iter().find_map(|hint| cover.counterexample(&cover.sampler.read(hint.clone()))) {
        return Ok(found);
    }
    let branch = Branch::first(setting.sentence, &setting.budget.limits).map_err(|fault| setting.failed(fault))?;
    let (mut inside, mut waiting, mut lines) =
        (Waiting { branch, cell: Cell(vec![Range::ALL; count]), cuts: 0 }, Vec::new(), Vec::new());
    for side in &sides {
        let end = side.short_end(&cover.sampler, cover.domain.as_ref());
        if !inside.cell.0[side.variable].contains(&end) {
            continue;
        }
        let [above, below] = inside.cell.cut(side.variable, &end);
        let distance =
            (Poly::variable(side.variable) - Poly::constant(&end)).scaled(&if side.is_upper { -1 } else { 1 }.into());
        let (cell, outside) = if side.is_upper { (below, above) } else { (above, below) };
        if !inside.branch.knowledge.has(&Fact::new(distance.clone(), Relation::NonNegative)) {
            let is_replaced = |fact: &Fact| {
                bounded_variable(fact) == Some(side.variable) && fact.polynomial.to_dense().value_at(&end) < 0
            };
            let given = inside.branch.knowledge.facts().iter().filter(|known| known.source == Source::Assumption);
            cover.spare.extend(given.map(|known| Fact::clone(&known.fact)).filter(is_replaced));
            let [within, beyond] = cover.split(inside.branch, distance, &mut lines)?;
            waiting.push(Waiting { branch: beyond, cell: outside, cuts: 0 });
            inside.branch = within;
        }
        inside.cell = cell;
    }
    waiting.push(inside);
    for number in 1..=most_cells {
        let Some(Waiting { branch, cell, cuts }) = waiting.pop() else { return Ok(Evidence::Proof(lines)) };
        setting.budget.begin(format_args!("enclosing the functions in cell {number}"))?;
        let next_cut = cell.next_cut().filter(|_| cuts < MOST_CUTS * count);
        match (cover.settle(&branch, &cell, next_cut.is_none())?, next_cut) {
            (Outcome::Closed(own), _) => lines.extend(own),
            (Outcome::Counterexample(found), _) => return Ok(found),
            (Outcome::Open, None) => return Err(stuck_at(&cell, setting)),
            (Outcome::Open, Some((variable, place))) => {
                let branches = cover.split(branch, Poly::variable(variable) - Poly::constant(&place), &mut lines)?;
                let parts = branches.into_iter().zip(cell.cut(variable, &place)).rev();
                waiting.extend(parts.map(|(branch, cell)| Waiting { branch, cell, cuts: cuts + 1 }));
            }
        }
    }
    Err(Reason::Exhausted(format!("the functions need more than {most_cells} cells; try a smaller domain")))
}

fn stuck_at(cell: &Cell, setting: &Setting<'_>) -> Reason {
    let place = setting
        .variables
        .iter()
        .zip(&cell.0)
        .map(|(name, range)| format!("{name} = {}", decimal(&range.clamp(0.into()), 6)));
    let place = Vec::from_iter(place).join(", ");
    Reason::Exhausted(match cell.is_bounded() {
        true if place.is_empty() => "the sides are equal, or too close to tell apart".into(),
        true => format!(
            "no enclosure is close enough near {place}, where the claim may be sharp or have a pole; leave it some room"
        ),
        false => format!("no enclosure works beyond {place}; a bound on each variable may help"),
    })
}

impl Cover<'_> {
    fn split<'b>(&self, branch: Branch<'b>, q: Poly, lines: &mut Vec<Line>) -> Search<[Branch<'b>; 2]> {
        let rule = Rule::Split(q);
        let branches = branch.apply(&rule).map_err(|fault| self.setting.failed(fault))?;
        lines.push(Line::Rule(rule));
        branches.try_into().map_err(|_| Reason::Bug("a split has two sides".into()))
    }

    /// The simplest point nearby at which the kernel sees the statement fail.
    fn counterexample(&self, reading: &Reading) -> Option<Evidence> {
        let (sentence, precision) = (self.setting.sentence, self.sampler.precision);
        let fails =
            |reading: &Reading| self.sampler.is_allowed(reading) && reading.truths[sentence.claim] == Some(false);
        fails(reading).then_some(())?;
        let rounded = |bits: i64| {
            Vec::from_iter(reading.point.iter().map(|x| simplest_near(x, &power_of_two(magnitude(x).min(0) - bits))))
        };
        let steps = std::iter::successors(Some(1), |bits| Some(bits + 1 + bits / 4))
            .take_while(|&bits| bits < i64::from(precision));
        let simplest = steps.map(rounded).find(|point| fails(&self.sampler.read(point.clone())));
        simplest.into_iter().chain([reading.point.clone()]).find_map(|at| self.failure_at(at))
    }

    fn failure_at(&self, at: Vec<Rational>) -> Option<Evidence> {
        let (setting, precision) = (self.setting, self.sampler.precision);
        let is_enough = |&bits: &u32| fails_at(setting.sentence, &at, bits, &setting.budget.limits).is_ok();
        [precision, 4 * precision].into_iter().find(is_enough).map(|bits| Evidence::Point { at, bits })
    }

    fn settle(&self, branch: &Branch<'_>, cell: &Cell, is_smallest: bool) -> Search<Outcome> {
        let (sampler, setting) = (&self.sampler, self.setting);
        let allowed = self.domain.as_ref().and_then(|domain| domain.meet(cell));
        let tolerance = |margin: &Float| margin.clone().abs() / 8u32;
        let descent = Descent {
            sampler,
            cell: allowed.as_ref().unwrap_or(cell),
            is_negated: false,
            tolerance: &tolerance,
            budget: setting.budget,
        };
        let hints = setting.hints.iter().filter(|hint| cell.contains(hint)).cloned();
        let mut readings = match &allowed {
            None => vec![sampler.read(cell.0.iter().map(|range| range.clamp(0.into())).collect())],
            // The hints are the local minima that the caller has found, so there is no need to descend again.
            Some(allowed) if !setting.hints.is_empty() => {
                allowed.points(2 * PROBES).into_iter().chain(hints).map(|point| sampler.read(point)).collect()
            }
            Some(_) => descent.readings()?,
        };
        let is_false = |reading: &&Reading| reading.truths[setting.sentence.claim] == Some(false);
        let suspects = descent.lowest(&readings).into_iter().chain(readings.iter().filter(is_false).take(PROBES));
        if let Some(found) = suspects.into_iter().find_map(|reading| self.counterexample(reading)) {
            return Ok(Outcome::Counterexample(found));
        }
        let spread =
            readings.iter().step_by(readings.len().div_ceil(PROBES)).skip(usize::from(readings.len() > PROBES));
        let mut probes = Vec::from_iter(spread.chain(descent.lowest(&readings)).map(|reading| reading.point.clone()));

        let planner = Planner { sampler, cell, readings: &readings };
        let is_out_of_reach = planner.is_out_of_reach();
        // The kernel's short bounds may show a failure where floats have no value.
        let undecided =
            readings.iter().find(|reading| is_out_of_reach && reading.truths[setting.sentence.claim].is_none());
        if let Some(found) = undecided.and_then(|reading| self.failure_at(reading.point.clone())) {
            return Ok(Outcome::Counterexample(found));
        }
        let is_crude =
            allowed.is_none() || is_smallest || !cell.is_bounded() || planner.is_singular() || is_out_of_reach;
        let ends = cell.0.iter().flat_map(|range| [&range.low, &range.high]).filter_map(End::finite);
        let short =
            allowed.is_none().then(|| planner.with_short_constants(ends.map(height).max().unwrap_or(0) + SPARE_BITS));
        let widened = if planner.is_far_out() { planner.widened() } else { Vec::new() };
        let mut crude = short.into_iter().chain(widened).chain(if is_crude { planner.crude() } else { Vec::new() });
        let nestings =
            if cell.is_bounded() { planner.nestings(setting.choices.prefers_exportable) } else { Vec::new() };
        let mut choices =
            nestings.into_iter().flat_map(|nesting| CAUTIONS.map(|caution| (caution, nesting))).peekable();
        loop {
            let (plan, targets) = if let Some(plan) = crude.next() {
                (plan, Targets::new())
            } else {
                let Some((caution, nesting)) = choices.next() else { return Ok(Outcome::Open) };
                let planner = Planner { sampler, cell, readings: &readings };
                let Some(found) = planner.careful(caution, nesting) else {
                    // More caution would only need higher orders.
                    while choices.next_if(|(_, later)| *later == nesting).is_some() {}
                    continue;
                };
                found
            };
            match Attempt::new(setting, &plan, &targets, &probes, &self.spare).run(branch.clone())? {
                Ok(lines) => return Ok(Outcome::Closed(lines)),
                Err(Miss(None)) => {}
                Err(Miss(Some(point))) => {
                    let reading = sampler.read(point);
                    if let Some(found) = self.counterexample(&reading) {
                        return Ok(Outcome::Counterexample(found));
                    }
                    probes.push(reading.point.clone());
                    readings.push(reading);
                }
            }
        }
    }
}
