//! Recognises a variable s that stands for a root, by its equation d·sᵏ = U, and divides polynomials by that equation.

use crate::kernel::{Fact, Problem, Relation};
use crate::poly::{Monomial, Poly};

/// `coefficient`·sᵏ = `radicand`, by the assumption at `equation`. The index k may be 1.
#[derive(Clone)]
pub struct Root {
    pub variable: usize,
    pub index: u32,
    pub coefficient: Poly,
    pub radicand: Poly,
    pub equation: usize,
    /// The assumption is this sign times coefficient·sᵏ − radicand.
    pub sign: i32,
}

impl Root {
    /// `None` unless the assumption is an equation d·sᵏ = U in that variable s, with no s in d or U.
    pub fn of(variable: usize, equation: usize, problem: &Problem) -> Option<Self> {
        let Fact { polynomial, relation: Relation::Zero } = &problem.assumptions[equation] else { return None };
        let index = polynomial.degree_in(variable);
        let (coefficient, radicand) =
            (polynomial.coefficient_of(variable, index), -polynomial.coefficient_of(variable, 0));
        let root = Self { variable, index, coefficient, radicand, equation, sign: 1 };
        let is_pure = index > 0 && root.coefficient.len() + root.radicand.len() == polynomial.len();
        is_pure.then(|| if root.coefficient.terms().all(|(_, c)| c < 0) { root.flipped() } else { root })
    }

    /// The variables that are defined as the positive root of a rational number.
    pub fn constants(problem: &Problem) -> Vec<Self> {
        let defined_by = |equation: usize| {
            let variable = *problem.assumptions[equation].polynomial.variables().first()?;
            let is_sign = |fact: &Fact| !fact.is_equation() && fact.polynomial == Poly::variable(variable);
            Self::of(variable, equation, problem)
                .filter(|root| root.constant_value().is_some() && problem.assumptions.iter().any(is_sign))
        };
        (0..problem.assumptions.len()).filter_map(defined_by).collect()
    }

    /// Its value, if it is the root of a positive rational number.
    pub fn constant_value(&self) -> Option<f64> {
        let power = (self.radicand.as_constant()? / self.coefficient.as_constant()?).to_f64();
        Some(power.powf(f64::from(self.index).recip())).filter(|value| power > 0.0 && value.is_normal())
    }

    pub fn flipped(self) -> Self {
        Self { coefficient: -self.coefficient, radicand: -self.radicand, sign: -self.sign, ..self }
    }

    /// With d the coefficient, dᵉ·p = remainder + quotient·(the assumption), and the remainder has no power sᵏ.
    pub fn divide(&self, p: &Poly) -> Division {
        let (mut remainder, mut quotient, mut exponent) = (p.clone(), Poly::default(), 0);
        let power = Monomial::power(self.variable, self.index);
        while remainder.degree_in(self.variable) >= self.index {
            let high = remainder.map_monomials(|m| m.divided_by(&power));
            let low = remainder.map_monomials(|m| (!power.divides(m)).then(|| m.clone()));
            if let Some(exact) = high.divided_by(&self.coefficient) {
                (remainder, quotient) = (low + &exact * &self.radicand, quotient + exact);
            } else {
                (remainder, quotient) =
                    (low * &self.coefficient + &high * &self.radicand, quotient * &self.coefficient + high);
                exponent += 1;
            }
        }
        Division { exponent, remainder, quotient: quotient.scaled(&self.sign.into()) }
    }
}

pub struct Division {
    pub exponent: i64,
    pub remainder: Poly,
    pub quotient: Poly,
}
