//! A slow decision procedure for one variable, by Sturm sequences. It shares no arithmetic with the crate.

use std::cmp::Ordering;

use soscert::rug::{Integer, Rational};
use soscert::{Polynomial, Relation};

/// Coefficients, the constant first, with no zero at the end.
#[derive(Clone, Debug)]
pub struct Dense(pub Vec<Rational>);

impl Dense {
    pub fn new(coefficients: impl IntoIterator<Item = impl Into<Rational>>) -> Self {
        let mut all: Vec<_> = coefficients.into_iter().map(Into::into).collect();
        while all.last().is_some_and(Rational::is_zero) {
            all.pop();
        }
        Self(all)
    }

    pub fn polynomial(&self) -> Polynomial {
        Polynomial::from_coefficients("x", &self.0).unwrap()
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = vec![Rational::new(); self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            other.0.iter().enumerate().for_each(|(j, b)| product[i + j] += a.clone() * b);
        }
        Self::new(product)
    }

    pub fn sign(&self, x: &Rational) -> Ordering {
        // Horner's rule times a power of x's denominator.
        let (mut value, mut scale) = (Rational::new(), Integer::from(1));
        for c in self.0.iter().rev() {
            value = value * x.numer() + c.clone() * &scale;
            scale *= x.denom();
        }
        value.cmp0()
    }

    fn negated_remainder(&self, divisor: &Self) -> Self {
        let mut rest = self.0.clone();
        while rest.len() >= divisor.0.len() {
            let (factor, shift) =
                (rest[rest.len() - 1].clone() / &divisor.0[divisor.0.len() - 1], rest.len() - divisor.0.len());
            divisor.0.iter().enumerate().for_each(|(k, c)| rest[shift + k] -= factor.clone() * c);
            rest.pop();
        }
        // Any positive multiple will do, and one in coprime integers is the quickest to evaluate.
        let denominator = rest.iter().fold(Integer::from(1), |lcm, c| lcm.lcm(c.denom()));
        let content = rest.iter().fold(Integer::new(), |gcd, c| gcd.gcd(c.numer())).max(1.into());
        Self::new(rest.into_iter().map(|c| -c * &denominator / &content))
    }

    fn chain(&self) -> Vec<Self> {
        let mut chain =
            vec![self.clone(), Self::new(self.0.iter().enumerate().skip(1).map(|(k, c)| c.clone() * k as u32))];
        while let [.., a, b] = &chain[..]
            && !b.0.is_empty()
        {
            chain.push(a.negated_remainder(b));
        }
        chain
    }

    /// Intervals with one distinct root each, whose ends are not roots.
    pub fn isolate(&self) -> Vec<(Rational, Rational)> {
        let bound = self.0.iter().map(|c| (c.clone() / &self.0[self.0.len() - 1]).abs()).sum::<Rational>() + 1u32;
        let (chain, mut pending, mut found) = (self.chain(), vec![(-bound.clone(), bound)], Vec::new());
        while let Some((low, high)) = pending.pop() {
            match count(&chain, &low, &high) {
                0 => {}
                1 => found.push((low, high)),
                _ => {
                    let cut =
                        (2u32..).map(|k| (high.clone() - &low) / k + &low).find(|x| self.sign(x).is_ne()).unwrap();
                    pending.extend([(cut.clone(), high), (low, cut)]);
                }
            }
        }
        found
    }

    /// The distinct roots between two points that are not roots.
    pub fn roots_between(&self, low: &Rational, high: &Rational) -> usize {
        count(&self.chain(), low, high)
    }
}

fn count(chain: &[Dense], low: &Rational, high: &Rational) -> usize {
    let variations = |x| {
        let signs: Vec<_> = chain.iter().map(|p| p.sign(x)).filter(|sign| sign.is_ne()).collect();
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    variations(low) - variations(high)
}

fn admits(relation: Relation, sign: Ordering) -> bool {
    match relation {
        Relation::NonNegative => sign.is_ge(),
        Relation::Positive => sign.is_gt(),
        _ => sign.is_eq(),
    }
}

/// Whether the first fact follows from the others.
pub fn is_true(facts: &[(Dense, Relation)]) -> bool {
    let product = facts
        .iter()
        .filter(|fact| !fact.0.0.is_empty())
        .fold(Dense::new([0, 1]), |product, fact| product.times(&fact.0));
    let refutes = |sign: &dyn Fn(&Dense) -> Ordering| {
        facts.iter().enumerate().all(|(i, fact)| admits(fact.1, sign(&fact.0)) == (i > 0))
    };
    !product.isolate().iter().any(|(low, high)| {
        let at_root =
            |p: &Dense| if !p.0.is_empty() && p.roots_between(low, high) > 0 { Ordering::Equal } else { p.sign(low) };
        refutes(&|p| p.sign(low)) || refutes(&|p| p.sign(high)) || refutes(&at_root)
    })
}
