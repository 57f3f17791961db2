//! Modular gcds and square-free decomposition over ℤ.

use std::ops::Deref;

use super::modular::{Field, Remainders, fields};
use super::{QPoly, ZPoly};

/// A primitive polynomial with no repeated root and a positive leading coefficient.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SquareFree(ZPoly);

impl Deref for SquareFree {
    type Target = ZPoly;
    fn deref(&self) -> &ZPoly {
        &self.0
    }
}

impl SquareFree {
    /// The common factor with `other`, and this polynomial's cofactor.
    pub fn split(&self, other: &ZPoly) -> (Self, Self) {
        let (common, rest, _) = self.0.gcd_and_cofactors(other);
        (Self(common), Self(rest))
    }
}

impl ZPoly {
    /// The primitive gcd, with a positive leading coefficient.
    pub fn gcd(&self, other: &Self) -> Self {
        self.gcd_and_cofactors(other).0
    }

    /// The primitive gcd g, self/g and other/g. Brown's algorithm: images are lifted until they
    /// stop changing, and trial division confirms the result.
    pub fn gcd_and_cofactors(&self, other: &Self) -> (Self, Self, Self) {
        self.gcd_by_images(other, fields()).unwrap_or_else(|| self.gcd_by_remainders(other))
    }

    /// Euclid's algorithm, which is slow and needs no prime.
    pub(super) fn gcd_by_remainders(&self, other: &Self) -> (Self, Self, Self) {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.is_zero() {
            let remainder = QPoly::from(a).rem(&QPoly::from(&b)).primitive().1;
            (a, b) = (b, remainder);
        }
        let gcd = a.normalized();
        let cofactor = |p: &Self| p.divided_by(&gcd).expect("by Gauss's lemma a primitive gcd divides in ℤ[x]");
        (gcd.clone(), cofactor(self), cofactor(other))
    }

    /// `None` if the primes run out first.
    pub(super) fn gcd_by_images(
        &self,
        other: &Self,
        fields: impl Iterator<Item = Field>,
    ) -> Option<(Self, Self, Self)> {
        let confirm = |g: Self| Some((self.divided_by(&g)?, other.divided_by(&g)?, g)).map(|(a, b, g)| (g, a, b));
        if self.is_zero() || other.is_zero() {
            return confirm((self + other).normalized());
        }
        let mut lead = None;
        let mut lifted: Option<Remainders> = None;
        let usable = fields.filter(|f| f.residue(self.lead()) != 0 && f.residue(other.lead()) != 0);
        for field in usable {
            let image = field.gcd(field.image(self), field.image(other));
            if image.len() == 1 {
                return Some((Self::one(), self.clone(), other.clone()));
            }
            // An unlucky prime can only raise the degree.
            let lifted = match &mut lifted {
                Some(known) if known.values.len() < image.len() => continue,
                Some(known) if known.values.len() == image.len() => known,
                other => other.insert(Remainders::new(image.len())),
            };
            let lead = lead.get_or_insert_with(|| self.lead().clone().gcd(other.lead()));
            if !lifted.include(field, &field.scaled(&image, field.residue(lead)))
                && let Some(found) = confirm(Self::new(lifted.values.clone()).normalized())
            {
                return Some(found);
            }
        }
        None
    }

    /// The product of the distinct factors of a non-zero polynomial.
    pub fn radical(&self) -> SquareFree {
        SquareFree(self.gcd_and_cofactors(&self.derivative()).1.normalized())
    }

    pub fn is_square_free(&self) -> bool {
        self.gcd(&self.derivative()).degree() == 0
    }

    /// Pairwise coprime, non-constant factors with their multiplicities (Yun's algorithm).
    pub fn square_free_factors(&self) -> Vec<(SquareFree, u32)> {
        let mut factors = Vec::new();
        let zeros = self.valuation();
        let zeros = if zeros > 1 { zeros } else { 0 };
        if zeros > 0 {
            factors.push((SquareFree(Self::of(&[0, 1])), zeros as u32));
        }
        let p = self.clone().lowered(zeros).normalized();
        let (_, mut rest, mut slope) = p.gcd_and_cofactors(&p.derivative());
        let mut multiplicity = 0;
        while rest.degree() > 0 {
            multiplicity += 1;
            let factor;
            (factor, rest, slope) = rest.gcd_and_cofactors(&(slope - rest.derivative()));
            if factor.degree() > 0 {
                factors.push((SquareFree(factor), multiplicity));
            }
        }
        factors
    }
}
