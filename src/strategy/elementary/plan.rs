//! The centre, order and precision of each expansion in one cell.
//!
//! The claim's margin at a sample is shared among the functions. Each may be wrong there by its share, divided by the
//! derivative of the margin with respect to that function's value.

use std::collections::BTreeMap;

use rug::{Float, Rational};

use super::cell::{Cell, on_grid};
use super::composed::{Demand, Target};
use super::sampler::{Reading, Sampler, log2};
use crate::algebra::number::{magnitude, midpoint, power_of_two, simplest_between};
use crate::kernel::bounds::{Bounds, root};
use crate::kernel::elementary::function::Function;
use crate::kernel::elementary::range::{End, Range};
use crate::kernel::elementary::taylor::{Expansion, remainder};
use crate::kernel::elementary::values::is_out_of_reach;
use crate::kernel::statement::tree::{Id, Node};
use crate::poly::Poly;
use crate::poly::number::height;
use crate::poly::sized::difference;
use crate::poly::watch::{TERM_WORK, spend};

/// The expansion of each function and root, by its node. A root that is left out gets a variable and an equation.
pub type Plan = BTreeMap<Id, Expansion>;
/// The calls that are to become short polynomials in the statement's variable, by their nodes.
pub type Targets = BTreeMap<Id, Target>;

/// A cell that needs a higher degree is cut. One function inside another multiplies their degrees.
const MOST_DEGREE: u32 = 64;
const MOST_NESTED_ORDER: u32 = 9;
/// Up to this order nested calls are multiplied out, since that proof has an export. Above it, composing is much faster.
const MOST_CHEAP_NESTED_ORDER: u32 = 6;
/// In a composition, a function is more accurate by so many bits than the one around it, since truncation only has loose
/// bounds on how its error grows.
const BITS_OF_A_LEVEL: f64 = 3.0;
const MOST_DEGREE_IN_A_BOX: u32 = 12;
/// The orders that are tried where samples say nothing.
const MOST_CRUDE_ORDER: u32 = 6;
const CRUDE_BITS: u32 = 64;
/// Beyond 2 to this power, the values of exp have thousands of bits. It is as slow to take sin of a number with so many.
const NEAR_EXPONENT: u32 = 10;
/// The highest order that is tried on a range that has been widened to avoid such values.
const MOST_WIDENED_ORDER: u32 = 3;
/// No expansion is planned whose numbers would have more bits.
const MOST_TERM_BITS: u64 = 1 << 20;

/// The operand at a sample, and log₂ of the error that the function may have there.
struct Allowance {
    operand: Float,
    error: f64,
    /// The sample's index among the readings.
    sample: usize,
}

/// What becomes of a function of other functions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nesting {
    /// Its polynomial is multiplied out, if the orders are at most this.
    Expanded { most_order: u32 },
    /// It is composed, with the terms of high degree dropped.
    Composed,
}

pub struct Planner<'a> {
    pub sampler: &'a Sampler<'a>,
    pub cell: &'a Cell,
    pub readings: &'a [Reading],
}

/// A centre at which the series has rational coefficients, or for `erf` starts with an exact 0. π has none.
fn exact_centre(function: Function, range: &Range) -> Option<Rational> {
    match function {
        Function::Log => Some(1.into()),
        Function::Root(index) => {
            let simplest =
                range.finite().filter(|x| x.low < x.high).map(|x| simplest_between(Some(&x.low), Some(&x.high)));
            let is_short = |x: &Rational| u64::from(height(x)) * u64::from(index) <= MOST_TERM_BITS;
            let is_power = |x: &Rational| {
                *x > 0 && is_short(x) && matches!(root(x, index, 0), Bounds { low, high } if low == high)
            };
            let ends = [range.low.finite().cloned(), range.high.finite().cloned()];
            Some(ends.into_iter().chain([simplest]).flatten().find(is_power).unwrap_or(1.into()))
        }
        Function::Pi => None,
        _ => Some(0.into()),
    }
}

fn short_middle(Bounds { low, high }: &Bounds) -> Rational {
    on_grid(&midpoint(low, high), &(difference(high, low) / 16u32))
}

fn hull(range: &Range, x: &Rational) -> Range {
    Range { low: range.low.clone().min(End::At(x.clone())), high: range.high.clone().max(End::At(x.clone())) }
}

/// By interval arithmetic, which is exact for a linear polynomial.
fn range_of(p: &Poly, cell: &Cell) -> Range {
    p.terms().fold(Range::exactly(0), |sum, (monomial, c)| {
        let factors = monomial.factors().flat_map(|(variable, exponent)| {
            let own = &cell.0[variable];
            let square = own.times(own).without_negatives();
            std::iter::repeat_n(square, exponent as usize / 2).chain((exponent % 2 == 1).then(|| own.clone()))
        });
        let term = factors.fold(Range::exactly(c), |product, factor| product.times(&factor));
        sum.plus(&term)
    })
}

/// A wider range that is quick to enclose, if the function is slow to evaluate at an end of this one.
fn widened(function: Function, range: &Range) -> Option<Range> {
    let exponent = match function {
        Function::Exp | Function::Sinh | Function::Cosh => NEAR_EXPONENT,
        Function::Sin | Function::Cos => 1 << NEAR_EXPONENT,
        _ => return None,
    };
    let is_far = |x: &Rational| magnitude(x) > i64::from(exponent);
    let has_far_end = [&range.low, &range.high].into_iter().filter_map(End::finite).any(is_far);
    has_far_end.then(|| range.held_to(exponent))
}

/// The expansion of order 0, which only bounds the function's values on the range.
pub fn bare(range: Range, bits: u32) -> Expansion {
    Expansion { centre: range.clamp(0.into()), range, order: 0, bits }
}

impl Planner<'_> {
    fn calls(&self) -> impl Iterator<Item = (Id, Function, Id)> {
        let tree = &self.sampler.sentence.tree;
        self.sampler.nodes.iter().filter_map(|&id| tree[id].call().map(|(function, operand)| (id, function, operand)))
    }

    fn is_constant(&self, id: Id) -> bool {
        self.sampler.variables[id].is_empty()
    }

    /// Whether a function is undefined at one of the samples.
    pub fn is_singular(&self) -> bool {
        self.calls().any(|(id, ..)| self.readings.iter().any(|reading| reading.values[id].is_nan()))
    }

    /// The samples of a node, with some room on each side.
    fn sampled_range(&self, id: Id, stays_positive: bool) -> Option<Bounds> {
        let values = || self.readings.iter().map(|reading| &reading.values[id]).filter(|value| !value.is_nan());
        let [low, high] =
            [values().min_by(|a, b| a.total_cmp(b))?, values().max_by(|a, b| a.total_cmp(b))?].map(Float::to_rational);
        let (low, high) = (low?, high?);
        let blur =
            power_of_two(magnitude(&high).max(magnitude(&low)).max(0) - i64::from(7 * self.sampler.precision / 8));
        let room = Rational::from(&high - &low) / 16u32 + blur;
        let below = if stays_positive && low > 0 { room.clone().min(low.clone() / 2u32) } else { room.clone() };
        Some(Bounds { low: on_grid(&(low - &below), &(below / 2u32)), high: on_grid(&(high + &room), &(room / 2u32)) })
    }

    fn operand_range(&self, function: Function, operand: Id) -> Range {
        let is_sampled = self.cell.is_bounded() || self.is_constant(operand);
        match &self.sampler.sentence.tree[operand] {
            Node::Polynomial(p) if p.degree() <= 1 || !is_sampled && p.degree() <= MOST_DEGREE => {
                range_of(p, self.cell)
            }
            _ if is_sampled => self
                .sampled_range(operand, matches!(function, Function::Log | Function::Root(_)))
                .map_or(Range::ALL, Range::from),
            _ => Range::ALL,
        }
    }

    /// Whether this is a root that should get a variable and an equation, and no expansion. A root has no Taylor series
    /// at zero, so an expansion must stay clear of that.
    fn is_left_to_algebra(&self, function: Function, operand: Id, range: &Range) -> bool {
        let is_algebraic = !self.calls().any(|(inner, ..)| self.is_inside(inner, operand));
        matches!(function, Function::Root(_))
            && (range.low < End::zero() || is_algebraic && (range.low == End::zero() || range.high == End::Above))
    }

    fn is_inside(&self, inner: Id, outer: Id) -> bool {
        let tree = &self.sampler.sentence.tree;
        let nodes = tree.below([outer], |id| tree[id].operands());
        spend(TERM_WORK * nodes.len());
        nodes.contains(&inner)
    }

    fn allowances(&self, caution: f64) -> BTreeMap<Id, Vec<Allowance>> {
        let calls = Vec::from_iter(self.moving_calls());
        let share = (2.0 * calls.len() as f64).log2() + caution;
        let mut allowances = BTreeMap::<_, Vec<_>>::new();
        for (sample, reading) in self.readings.iter().enumerate() {
            for term in self.sampler.reasons(reading) {
                let slopes = self.sampler.sensitivities(term, reading);
                for &(id, _, operand) in calls.iter().filter(|&&(id, ..)| slopes[id].is_normal()) {
                    let error = log2(&reading.values[term]) - log2(&slopes[id]) - share;
                    allowances.entry(id).or_default().push(Allowance {
                        operand: reading.values[operand].clone(),
                        error,
                        sample,
                    });
                }
            }
        }
        allowances
    }

    /// The least order at a centre that keeps within every allowance.
    fn fitted(
        function: Function,
        range: Range,
        centre: Rational,
        is_exact: bool,
        allowances: &[Allowance],
        most: u32,
    ) -> Option<Expansion> {
        let offsets =
            Vec::from_iter(allowances.iter().map(|each| (log2(&(each.operand.clone() - &centre)), each.error)));
        let offsets = Vec::from_iter(offsets.into_iter().filter(|&(offset, _)| !is_exact || offset.is_finite()));
        let Bounds { low, high } = range.finite()?;
        let reach = log2(&Float::with_val(53, difference(&high, &centre).max(difference(&centre, &low))));
        let bits_per_order = [&low, &centre, &high].map(height).into_iter().fold(1, u32::max);
        let most = most.min((MOST_TERM_BITS / u64::from(bits_per_order)).max(1) as u32);
        // Only the exact terms give the error a factor that falls towards the centre.
        let decay = |order: u32, offset: f64| match (is_exact, function) {
            (false, _) => f64::from(order) * reach,
            (true, Function::Erf) => f64::from(order - 1) * reach + offset,
            (true, _) => f64::from(order) * offset,
        };
        let fits = |&order: &u32| {
            remainder(function, &range, order).finite().is_some_and(|Bounds { low, high }| {
                let size = log2(&Float::with_val(
                    53,
                    if is_exact && function != Function::Erf { high - low } else { high.max(-low) * 2u32 },
                ));
                offsets.iter().all(|&(offset, error)| decay(order, offset) + size <= error)
            })
        };
        let orders = Vec::from_iter(1..=most);
        let order = *orders.get(orders.partition_point(|order| !fits(order)))?;
        let growth = f64::from(order) * reach.max(0.0) + f64::from(order).log2();
        let finest =
            offsets.iter().map(|&(offset, error)| if is_exact { error - offset } else { error }).fold(0.0, f64::min);
        finest.is_finite().then(|| Expansion { range, centre, order, bits: (growth - finest) as u32 + 4 })
    }

    fn moving_calls(&self) -> impl Iterator<Item = (Id, Function, Id)> {
        self.calls().filter(|&(id, ..)| !self.is_constant(id))
    }

    /// The number of calls that have this one in their operand.
    fn calls_around(&self, id: Id) -> usize {
        self.moving_calls().filter(|&(_, _, operand)| self.is_inside(id, operand)).count()
    }

    fn has_call(&self, operand: Id) -> bool {
        self.moving_calls().any(|(inner, ..)| self.is_inside(inner, operand))
    }

    /// The ways to treat nested calls, in the order in which they are tried.
    pub fn nestings(&self, prefers_exportable: bool) -> Vec<Nesting> {
        let [cheap, costly] =
            [MOST_CHEAP_NESTED_ORDER, MOST_NESTED_ORDER].map(|most_order| Nesting::Expanded { most_order });
        let is_nested = self.moving_calls().any(|(_, _, operand)| self.has_call(operand));
        if self.cell.0.len() == 1 && is_nested && !prefers_exportable {
            vec![cheap, Nesting::Composed, costly]
        } else {
            vec![costly]
        }
    }

    /// A sample at which the claim is sharp or has a pole. An error must vanish there, so only exact terms will do.
    fn anchor(&self) -> Option<&Rational> {
        let is_anchor = |reading: &&Reading| !reading.values[self.sampler.sentence.claim].is_normal();
        let anchors = self.readings.iter().filter(is_anchor).map(|reading| &reading.point[0]);
        anchors.min_by_key(|x| height(x))
    }

    /// What a composition must achieve. Without an anchor, it is expanded at the middle of the cell.
    fn target(&self, id: Id, allowances: &[Allowance]) -> Option<Target> {
        let centre = self.anchor().cloned().or_else(|| self.cell.0[0].finite().as_ref().map(short_middle))?;
        let demand = |allowance: &Allowance| {
            let offset = difference(&self.readings[allowance.sample].point[0], &centre);
            Demand { offset: log2(&Float::with_val(53, offset)), error: allowance.error }
        };
        let size = self.readings.iter().map(|reading| log2(&reading.values[id])).fold(f64::MIN, f64::max);
        Some(Target { demands: allowances.iter().map(demand).collect(), centre, size, most_order: self.most_order() })
    }

    fn most_order(&self) -> u32 {
        MOST_DEGREE.max(self.sampler.precision / 4)
    }

    /// A plan that is fitted to the samples of a bounded cell, with errors 2^`caution` times smaller than they ask.
    /// `None` if a value is too large to compute, or no order is high enough; the cell should then be cut.
    pub fn careful(&self, caution: f64, nesting: Nesting) -> Option<(Plan, Targets)> {
        if self.is_out_of_reach() {
            return None;
        }
        let (tree, mut allowances) = (&self.sampler.sentence.tree, self.allowances(caution));
        let (mut plan, mut targets) = (Plan::new(), Targets::new());
        for (id, function, operand) in self.calls() {
            let (range, mut own) = (self.operand_range(function, operand), allowances.remove(&id).unwrap_or_default());
            if self.is_constant(id) {
                plan.insert(id, bare(range, self.sampler.precision));
                continue;
            } else if self.is_left_to_algebra(function, operand, &range) {
                continue;
            }
            let (calls_around, is_outer) = (self.calls_around(id), self.has_call(operand));
            let is_nested = calls_around > 0 || is_outer;
            let is_composed = is_nested && nesting == Nesting::Composed;
            // The range of the outer operand must be provable from this model.
            if let Some(Bounds { low, high }) = self.sampled_range(id, false).filter(|_| calls_around > 0) {
                let error = magnitude(&(high - low)) as f64 - 8.0 - caution;
                let operands = self.readings.iter().map(|reading| reading.values[operand].clone()).enumerate();
                let defined = operands.filter(|(_, operand)| !operand.is_nan());
                own.extend(defined.map(|(sample, operand)| Allowance { operand, error, sample }));
            }
            let Some(bounds) = range.finite().filter(|x| x.low < x.high && !own.is_empty()) else {
                plan.insert(id, bare(range, self.sampler.precision));
                continue;
            };
            // Unless its terms are exact, a composition has one bound on its error for the whole cell.
            let is_uniform = is_composed && self.anchor().is_none();
            if is_composed {
                let least = own.iter().map(|each| each.error).fold(f64::INFINITY, f64::min);
                let spare = (BITS_OF_A_LEVEL + caution) * calls_around as f64;
                own.iter_mut().for_each(|each| each.error = if is_uniform { least } else { each.error } - spare);
            }
            if is_composed && is_outer {
                targets.insert(id, self.target(id, &own)?);
                own.iter_mut().for_each(|each| each.error -= BITS_OF_A_LEVEL + caution);
            }
            let degree = if let Node::Polynomial(p) = &tree[operand] { p.degree() } else { 1 };
            let most = match (self.cell.0.len() > 1, nesting) {
                (true, _) => MOST_DEGREE_IN_A_BOX / (1 + u32::from(is_nested)),
                (_, Nesting::Expanded { most_order }) if is_nested => most_order,
                _ => self.most_order(),
            };
            let (most, middle) = ((most / degree).max(4), short_middle(&bounds));
            let exact = exact_centre(function, &range)
                .filter(|_| !(is_uniform && is_outer))
                .and_then(|c| Self::fitted(function, hull(&range, &c), c, true, &own, most));
            let central = || Self::fitted(function, range.clone(), middle.clone(), false, &own, most);
            // Exact coefficients are shorter, and often sparse.
            let chosen = match exact {
                Some(exact) if exact.centre != middle && (is_uniform || !is_composed) => {
                    central().filter(|central| 3 * central.order < 2 * exact.order).or(Some(exact))
                }
                exact => exact.or_else(central),
            };
            plan.insert(id, chosen?);
        }
        Some((plan, targets))
    }

    /// For a cell outside the domain, which only needs the constants in the assumptions.
    pub fn with_short_constants(&self, bits: u32) -> Plan {
        let expansion = |(id, function, operand): (Id, Function, Id)| {
            let range = self.operand_range(function, operand);
            (id, bare(widened(function, &range).unwrap_or(range), bits))
        };
        self.calls().map(expansion).collect()
    }

    /// Whether a function would be slow to evaluate at an end of its operand's range.
    pub fn is_far_out(&self) -> bool {
        self.calls().any(|(_, function, operand)| widened(function, &self.operand_range(function, operand)).is_some())
    }

    /// Whether a function is out of reach at an end of its operand's range: the kernel would not compute its value.
    pub fn is_out_of_reach(&self) -> bool {
        self.calls().any(|(_, function, operand)| {
            let Range { low, high } = self.operand_range(function, operand);
            [low, high].iter().filter_map(End::finite).any(|end| is_out_of_reach(function, end))
        })
    }

    /// The crude plans of the lowest orders, on ranges that have no far end.
    pub fn widened(&self) -> Vec<Plan> {
        let widen = |(id, expansion): (Id, Expansion)| {
            let call = self.sampler.sentence.tree[id].call();
            match call.and_then(|(function, _)| widened(function, &expansion.range)) {
                Some(range) if expansion.order > 0 && expansion.centre.is_zero() => {
                    (id, Expansion { range, ..expansion })
                }
                Some(range) => (id, bare(range, CRUDE_BITS)),
                None => (id, expansion),
            }
        };
        let mut plans = self.crude();
        plans.retain(|plan| plan.values().all(|expansion| expansion.order <= MOST_WIDENED_ORDER));
        let mut plans: Vec<Plan> = plans.into_iter().map(|plan| plan.into_iter().map(widen).collect()).collect();
        plans.dedup();
        plans
    }

    /// Plans of low orders that are not fitted to the samples. Their remainders may be bounded on one side only.
    pub fn crude(&self) -> Vec<Plan> {
        #[derive(Clone, Copy, PartialEq)]
        enum Style {
            ExactCentres,
            /// Only the unbounded functions are expanded. Far from its centre, a bounded one is best replaced by its
            /// bounds.
            OnlyUnbounded,
            Tangents,
        }
        let plan = |order: u32, style: Style| {
            let expansion = |(id, function, operand): (Id, Function, Id)| {
                let range = self.operand_range(function, operand);
                let is_bounded = matches!(function, Function::Sin | Function::Cos | Function::Atan | Function::Erf);
                if self.is_constant(id) {
                    return Some((id, bare(range, self.sampler.precision)));
                } else if self.is_left_to_algebra(function, operand, &range) {
                    return None;
                } else if order == 0 || is_bounded && style != Style::ExactCentres {
                    return Some((id, bare(range, CRUDE_BITS)));
                }
                let exact = exact_centre(function, &range)?;
                let centre = Some(range.clamp(exact.clone()))
                    .filter(|end| style == Style::Tangents && (*end > 0 && function != Function::Asin));
                let centre = centre.unwrap_or(exact);
                Some((id, Expansion { range: hull(&range, &centre), centre, order, bits: CRUDE_BITS }))
            };
            Plan::from_iter(self.calls().filter_map(expansion))
        };
        let mut plans: Vec<Plan> = Vec::new();
        for order in 0..=MOST_CRUDE_ORDER {
            for next in [Style::ExactCentres, Style::OnlyUnbounded, Style::Tangents].map(|style| plan(order, style)) {
                plans.extend((!plans.contains(&next)).then_some(next));
            }
        }
        plans
    }
}
