//! Exponent vectors.

use smallvec::SmallVec;

/// The exponent of each variable, with no zero at the end. The order is lexicographic.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[u32; 4]>);

impl Monomial {
    pub fn new(exponents: impl IntoIterator<Item = u32>) -> Self {
        let mut exponents: SmallVec<_> = exponents.into_iter().collect();
        while exponents.last() == Some(&0) {
            exponents.pop();
        }
        Self(exponents)
    }

    pub fn power(variable: usize, exponent: u32) -> Self {
        let mut exponents = SmallVec::new();
        if exponent > 0 {
            exponents.resize(variable, 0);
            exponents.push(exponent);
        }
        Self(exponents)
    }

    pub fn exponents(&self) -> &[u32] {
        &self.0
    }

    pub fn exponent(&self, variable: usize) -> u32 {
        self.0.get(variable).copied().unwrap_or(0)
    }

    /// The variables that occur, with their exponents.
    pub fn factors(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.0.iter().copied().enumerate().filter(|&(_, e)| e > 0)
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().sum()
    }

    pub fn weighted_degree(&self, weights: &[u32]) -> u64 {
        self.0.iter().zip(weights).map(|(&e, &w)| u64::from(e) * u64::from(w)).sum()
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub fn with_exponent(&self, variable: usize, exponent: u32) -> Self {
        let length = self.0.len().max(variable + 1);
        Self::new((0..length).map(|i| if i == variable { exponent } else { self.exponent(i) }))
    }

    pub fn multiply_by(&mut self, other: &Self) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        self.0.iter_mut().zip(&other.0).for_each(|(a, b)| *a += b);
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self(SmallVec::from_slice(&self.0));
        product.multiply_by(other);
        product
    }

    pub fn divides(&self, other: &Self) -> bool {
        self.0.len() <= other.0.len() && self.0.iter().zip(&other.0).all(|(a, b)| a <= b)
    }

    pub fn divided_by(&self, other: &Self) -> Option<Self> {
        other.divides(self).then(|| self.zip(other, |a, b| a - b))
    }

    pub fn zip(&self, other: &Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        let length = self.0.len().max(other.0.len());
        Self::new((0..length).map(|i| combine(self.exponent(i), other.exponent(i))))
    }

    /// The square root, if every exponent is even.
    pub fn root(&self) -> Option<Self> {
        self.0.iter().all(|e| e % 2 == 0).then(|| Self::new(self.0.iter().map(|e| e / 2)))
    }
}
