//! The scale and the ticks of an axis.

use soscert::decimal;
use soscert::rug::Rational;

use crate::cli::number::{decade, power_of_ten};

/// Maps an exact range to pixels.
pub struct Axis {
    pub low: Rational,
    pub span: Rational,
    pub pixels: [f64; 2],
}

impl Axis {
    pub fn pixel(&self, value: &Rational) -> f64 {
        let share = (Rational::from(value - &self.low) / &self.span).to_f64().clamp(-10.0, 11.0);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    /// Round values and their labels. Where they share many digits, the labels are offsets from the first.
    pub fn ticks(&self) -> (Vec<(f64, String)>, Option<String>) {
        let unit = power_of_ten(decade(&self.span) - 1);
        let step = [1u32, 2, 5, 10, 20]
            .map(|k| unit.clone() * k)
            .into_iter()
            .find(|step| step.clone() * 8u32 >= self.span)
            .unwrap_or(unit);
        let first = (self.low.clone() / &step).ceil() * &step;
        let shared = if first.is_zero() { 0 } else { decade(&first) - decade(&step) };
        let origin = if shared > 4 { first.clone() } else { Rational::new() };
        let values = (0..)
            .map(|k: u32| step.clone() * k + &first)
            .take_while(|value| Rational::from(value - &self.low) <= self.span);
        let ticks = values.map(|value| (self.pixel(&value), decimal(&(value - &origin), 7))).collect();
        (ticks, (shared > 4).then(|| decimal(&origin, shared as u32 + 2)))
    }
}

/// A range for the values, which takes in zero when that is near.
pub fn value_axis<'a>(values: impl Iterator<Item = &'a Rational> + Clone, pixels: [f64; 2]) -> Axis {
    let (mut least, mut most) =
        (values.clone().min().cloned().unwrap_or_default(), values.max().cloned().unwrap_or_default());
    if least.clone().abs().min(most.clone().abs()) <= Rational::from(&most - &least) * 20u32 || least == most {
        (least, most) = (least.min(Rational::new()), most.max(Rational::new()));
    }
    let span = if least == most { Rational::from(1) } else { most - &least };
    Axis { low: least - span.clone() / 10u32, span: span * 13u32 / 10u32, pixels }
}
