//! Products of powers of variables.

use smallvec::SmallVec;

/// The variables that occur, ascending, each packed with its exponent so that the derived order is lexicographic.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(SmallVec<[u64; 3]>);

fn packed((variable, exponent): (usize, u32)) -> u64 {
    u64::from(!(variable as u32)) << 32 | u64::from(exponent)
}

fn unpacked(factor: u64) -> (usize, u32) {
    (!((factor >> 32) as u32) as usize, factor as u32)
}

impl Monomial {
    /// From the exponent of each variable in turn.
    pub fn new(exponents: impl IntoIterator<Item = u32>) -> Self {
        Self::from_factors(exponents.into_iter().enumerate())
    }

    /// From distinct variables in any order, with their exponents.
    pub fn from_factors(factors: impl IntoIterator<Item = (usize, u32)>) -> Self {
        let mut factors: SmallVec<[u64; 3]> =
            factors.into_iter().filter(|&(_, exponent)| exponent > 0).map(packed).collect();
        factors.sort_unstable_by(|a, b| b.cmp(a));
        Self(factors)
    }

    pub fn power(variable: usize, exponent: u32) -> Self {
        Self(SmallVec::from_buf_and_len([packed((variable, exponent)), 0, 0], usize::from(exponent > 0)))
    }

    pub fn exponent(&self, variable: usize) -> u32 {
        self.factors().find(|&(own, _)| own == variable).map_or(0, |(_, exponent)| exponent)
    }

    /// The variables that occur, ascending, with their exponents.
    pub fn factors(&self) -> impl DoubleEndedIterator<Item = (usize, u32)> + ExactSizeIterator + Clone + '_ {
        self.0.iter().copied().map(unpacked)
    }

    /// One more than the last variable.
    pub fn arity(&self) -> usize {
        self.factors().next_back().map_or(0, |(variable, _)| variable + 1)
    }

    pub fn degree(&self) -> u32 {
        self.factors().map(|(_, exponent)| exponent).sum()
    }

    pub fn weighted_degree(&self, weights: &[u32]) -> u64 {
        self.factors().map(|(variable, e)| u64::from(e) * weights.get(variable).map_or(0, |&w| u64::from(w))).sum()
    }

    pub fn is_one(&self) -> bool {
        self.0.is_empty()
    }

    pub fn with_exponent(&self, variable: usize, exponent: u32) -> Self {
        Self::from_factors(self.factors().filter(|&(own, _)| own != variable).chain([(variable, exponent)]))
    }

    pub fn multiply_by(&mut self, other: &Self) {
        *self = self.times(other);
    }

    pub fn times(&self, other: &Self) -> Self {
        self.zip(other, |a, b| a + b)
    }

    pub fn divides(&self, other: &Self) -> bool {
        self.0.len() <= other.0.len() && self.factors().all(|(variable, exponent)| exponent <= other.exponent(variable))
    }

    pub fn divided_by(&self, other: &Self) -> Option<Self> {
        other.divides(self).then(|| self.zip(other, |a, b| a - b))
    }

    /// Combines the two exponents of each variable that occurs in either.
    pub fn zip(&self, other: &Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        let (mut left, mut right, mut result) = (&self.0[..], &other.0[..], SmallVec::new());
        while let Some(key) = left.first().max(right.first()).map(|factor| factor >> 32) {
            let take = |side: &mut &[u64]| match side.split_first() {
                Some((&factor, rest)) if factor >> 32 == key => {
                    *side = rest;
                    factor as u32
                }
                _ => 0,
            };
            let exponent = combine(take(&mut left), take(&mut right));
            if exponent > 0 {
                result.push(key << 32 | u64::from(exponent));
            }
        }
        Self(result)
    }

    pub fn pow(&self, exponent: u32) -> Self {
        Self::from_factors(self.factors().map(|(variable, own)| (variable, own * exponent)))
    }

    /// The square root, if every exponent is even.
    pub fn root(&self) -> Option<Self> {
        let halves = self.factors().map(|(variable, exponent)| (variable, exponent / 2));
        self.factors().all(|(_, exponent)| exponent % 2 == 0).then(|| Self::from_factors(halves))
    }
}

/// How many monomials have exactly this degree. A huge count comes out as some smaller, but still huge, number.
pub fn monomial_count(variables: usize, degree: u32) -> usize {
    (1..variables).fold(1_usize, |count, i| count.saturating_mul(degree as usize + i) / i)
}
