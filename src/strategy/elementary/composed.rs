//! The search for a short polynomial that stands for a function of other functions.

use rug::{Float, Rational};

use super::sampler::log2;
use crate::kernel::elementary::composition::{Call, Composition, Truncation};

/// The first attempt keeps so many more terms than the outer function's model has.
const SPARE_TERMS: u32 = 2;
/// Rounding happens in each step of Horner's rule, so it gets so many more bits than that model's coefficients have.
const SPARE_BITS: u32 = 10;

/// How close the polynomial must be at one sample. Both numbers are logarithms to the base 2.
pub struct Demand {
    /// The distance of the sample from the centre.
    pub offset: f64,
    pub error: f64,
}

/// What a plan asks of one call, in a statement with one variable.
pub struct Target {
    pub centre: Rational,
    pub demands: Vec<Demand>,
    /// log₂ of the call's largest value.
    pub size: f64,
    pub most_order: u32,
}

impl Target {
    /// A composition with few terms that meets every demand. `None` if the cell is too wide for one, or the rule does not apply.
    pub fn met_by(&self, call: Call<'_>) -> Option<Composition> {
        let outer = call.model.expansion();
        let reach = self.demands.iter().map(|demand| demand.offset).fold(f64::MIN, f64::max);
        let (mut order, mut previous) = (outer.order + SPARE_TERMS, f64::INFINITY);
        loop {
            let bits = outer.bits + SPARE_BITS + (f64::from(order) * reach.max(0.0)) as u32;
            let found =
                Composition::new(call, Truncation { along: 0, centre: self.centre.clone(), order, bits }).ok()?;
            let power = f64::from(found.approximation.power);
            let theta = found.approximation.error.high.finite().map_or(f64::MAX, |x| log2(&Float::with_val(53, x)));
            let error_at = |offset: f64| if power == 0.0 { theta } else { theta + power * offset };
            // Where both are −∞ the difference is NaN, which `max` passes over.
            let excesses = self.demands.iter().map(|demand| error_at(demand.offset) - demand.error);
            let excess = excesses.fold(f64::MIN, f64::max);
            if excess <= 0.0 {
                return Some(found);
            }
            if order >= self.most_order || excess >= previous - 1.0 {
                return None;
            }
            // The terms fall about geometrically.
            let gain_of_a_term = ((self.size - error_at(reach)) / f64::from(order)).max(0.5);
            let more = (excess / gain_of_a_term).min(order.into()) as u32 + 2;
            (order, previous) = ((order + more).min(self.most_order), excess);
        }
    }
}
