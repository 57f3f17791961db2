//! A polynomial in f64, arranged for the many values and gradients that descent asks for.

use std::cmp::Ordering;

use nalgebra::DVector;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::poly::Poly;

type Vector = DVector<f64>;

/// A number for each power. Most constraints have few.
type Table = SmallVec<[f64; 32]>;

/// The sign of p at a point, if f64 leaves no doubt of it.
pub fn evident_sign(p: &Poly, point: &[f64]) -> Option<Ordering> {
    let (mut sum, mut size) = (0.0, 0.0);
    for (monomial, c) in p.integer_terms() {
        let mut term = c.to_f64();
        for (variable, exponent) in monomial.factors() {
            let x = *point.get(variable)?;
            let power = x.powi(exponent.try_into().ok()?);
            term *= power;
            (x == 0.0 || term.is_normal() && power.is_normal()).then_some(())?;
            if x == 0.0 {
                break;
            }
        }
        (sum, size) = (sum + term, size + term.abs());
    }
    let roundings = p.len() as f64 + 4.0 * f64::from(p.degree()) + 4.0;
    (sum.abs() > roundings * f64::EPSILON * size).then(|| sum.total_cmp(&0.0))
}

struct Power {
    variable: usize,
    exponent: i32,
}

struct Product {
    coefficient: f64,
    /// The places of its factors among the powers.
    factors: Vec<usize>,
}

/// It is scaled so that its largest coefficient is near 1. A power is computed once for all the terms that have it.
pub struct Floating {
    powers: Vec<Power>,
    terms: Vec<Product>,
}

impl Floating {
    pub fn new(p: &Poly) -> Self {
        let (shift, mut powers, mut places) = (p.magnitude() as isize, Vec::new(), FxHashMap::default());
        let mut place = |(variable, exponent): (usize, u32)| {
            *places.entry((variable, exponent)).or_insert_with(|| {
                powers.push(Power { variable, exponent: exponent as i32 });
                powers.len() - 1
            })
        };
        let terms = p.terms().map(|(monomial, c)| Product {
            coefficient: (c >> shift).to_f64(),
            factors: monomial.factors().map(&mut place).collect(),
        });
        Self { terms: terms.collect(), powers }
    }

    /// The powers at a point, with each exponent reduced by `lowered_by`.
    fn table(&self, x: &Vector, lowered_by: i32) -> Table {
        self.powers.iter().map(|power| x[power.variable].powi(power.exponent - lowered_by)).collect()
    }

    pub fn value(&self, x: &Vector) -> f64 {
        let powers = self.table(x, 0);
        let value = |term: &Product| term.factors.iter().fold(term.coefficient, |product, &i| product * powers[i]);
        self.terms.iter().map(value).sum()
    }

    pub fn gradient(&self, x: &Vector) -> Vector {
        let mut gradient = Vector::zeros(x.len());
        self.add_gradient(x, 1.0, &mut gradient);
        gradient
    }

    pub fn add_gradient(&self, x: &Vector, scale: f64, gradient: &mut Vector) {
        let (powers, lowered) = (self.table(x, 0), self.table(x, 1));
        for Product { coefficient, factors } in &self.terms {
            for &own in factors {
                let Power { variable, exponent } = self.powers[own];
                let values = factors.iter().map(|&i| if i == own { lowered[i] } else { powers[i] });
                gradient[variable] += values.fold(scale * coefficient * f64::from(exponent), |a, b| a * b);
            }
        }
    }
}
