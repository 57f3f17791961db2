//! Arithmetic modulo 31-bit primes. A polynomial is its coefficients, constant first, trimmed.

use multiversion::multiversion;
use rug::Integer;
use rug::integer::IsPrime;

use super::ZPoly;
use super::watch::{spend, words};

/// The field of integers modulo a prime below 2³¹.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Field(pub u32);

/// Prime fields, from the largest down. GMP's test is exact below 2⁶⁴.
pub fn fields() -> impl Iterator<Item = Field> {
    const MERSENNE: u32 = (1 << 31) - 1;
    let is_prime = |&p: &u32| p == MERSENNE || Integer::from(p).is_probably_prime(1) != IsPrime::No;
    (3..=MERSENNE).rev().step_by(2).filter(is_prime).map(Field)
}

pub fn trim(mut p: Vec<u32>) -> Vec<u32> {
    while p.last() == Some(&0) {
        p.pop();
    }
    p
}

impl Field {
    pub fn add(self, a: u32, b: u32) -> u32 {
        (a + b).min((a + b).wrapping_sub(self.0))
    }

    pub fn neg(self, a: u32) -> u32 {
        if a == 0 { 0 } else { self.0 - a }
    }

    pub fn mul(self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(self.0)) as u32
    }

    /// The inverse of a non-zero element.
    pub fn inverse(self, a: u32) -> u32 {
        let (mut r, mut s) = ((self.0, a), (0i64, 1i64));
        while r.1 != 0 {
            s = (s.1, s.0 - i64::from(r.0 / r.1) * s.1);
            r = (r.1, r.0 % r.1);
        }
        s.0.rem_euclid(self.0.into()) as u32
    }

    pub fn residue(self, x: &Integer) -> u32 {
        spend(words(x));
        x.mod_u(self.0)
    }

    pub fn image(self, p: &ZPoly) -> Vec<u32> {
        trim(p.coefficients().iter().map(|c| self.residue(c)).collect())
    }

    /// target += factor·source, over their common length.
    pub fn add_multiple(self, target: &mut [u32], factor: u32, source: &[u32]) {
        spend(source.len().min(target.len()) / 4);
        add_multiple(self.0, target, factor, source);
    }

    pub fn scaled(self, p: &[u32], factor: u32) -> Vec<u32> {
        let mut scaled = vec![0; p.len()];
        self.add_multiple(&mut scaled, factor, p);
        scaled
    }

    pub fn monic(self, p: &[u32]) -> Vec<u32> {
        self.scaled(p, p.last().map_or(1, |&lead| self.inverse(lead)))
    }

    pub fn product(self, a: &[u32], b: &[u32]) -> Vec<u32> {
        let mut product = vec![0; a.len() + b.len()];
        a.iter().enumerate().for_each(|(k, &c)| self.add_multiple(&mut product[k..], c, b));
        trim(product)
    }

    /// a + factor·b.
    pub fn combination(self, mut a: Vec<u32>, factor: u32, b: &[u32]) -> Vec<u32> {
        a.resize(a.len().max(b.len()), 0);
        self.add_multiple(&mut a, factor, b);
        trim(a)
    }

    pub fn derivative(self, p: &[u32]) -> Vec<u32> {
        trim(p.iter().enumerate().skip(1).map(|(k, &c)| self.mul(c, k as u32)).collect())
    }

    /// Quotient and remainder by a non-zero b.
    pub fn div_rem(self, mut a: Vec<u32>, b: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let degree = b.len() - 1;
        let inverse = self.inverse(b[degree]);
        let mut quotient = vec![0; a.len().saturating_sub(degree)];
        for k in (0..quotient.len()).rev() {
            if a[k + degree] != 0 {
                quotient[k] = self.mul(a[k + degree], inverse);
                self.add_multiple(&mut a[k..], self.neg(quotient[k]), b);
            }
        }
        a.truncate(degree);
        (quotient, trim(a))
    }

    /// The monic gcd.
    pub fn gcd(self, mut a: Vec<u32>, mut b: Vec<u32>) -> Vec<u32> {
        while !b.is_empty() {
            let remainder = self.div_rem(a, &b).1;
            (a, b) = (b, remainder);
        }
        self.monic(&a)
    }
}

/// Shoup's multiplication: with the quotient of `factor` precomputed, the loop has no division.
#[multiversion(targets("x86_64+avx512f+avx512dq+avx512vl+avx2", "x86_64+avx2"))]
fn add_multiple(prime: u32, target: &mut [u32], factor: u32, source: &[u32]) {
    let scaled = ((u64::from(factor) << 32) / u64::from(prime)) as u32;
    let reduce = |x: u32| x.min(x.wrapping_sub(prime));
    for (t, &s) in target.iter_mut().zip(source) {
        let quotient = ((u64::from(scaled) * u64::from(s)) >> 32) as u32;
        let product = factor.wrapping_mul(s).wrapping_sub(quotient.wrapping_mul(prime));
        *t = reduce(t.wrapping_add(reduce(product)));
    }
}

/// Integers rebuilt from their residues by the Chinese remainder theorem, balanced around zero.
#[derive(Clone, Debug)]
pub struct Remainders {
    pub values: Vec<Integer>,
    pub modulus: Integer,
}

impl Remainders {
    pub fn new(length: usize) -> Self {
        Self { values: vec![Integer::new(); length], modulus: Integer::from(1) }
    }

    /// Takes in one more prime, and says whether any value changed.
    pub fn include(&mut self, field: Field, residues: &[u32]) -> bool {
        let inverse = field.inverse(field.residue(&self.modulus));
        let mut changed = false;
        for (value, &residue) in self.values.iter_mut().zip(residues) {
            let digit = field.mul(field.add(residue, field.neg(field.residue(value))), inverse);
            let balanced = i64::from(digit) - if digit > field.0 / 2 { field.0.into() } else { 0 };
            *value += &self.modulus * balanced as i32;
            changed |= digit != 0;
        }
        self.modulus *= field.0;
        changed
    }
}
