//! The products of facts that multiply the sums of squares.

use crate::algebra::number::power_of_two;
use crate::kernel::{Fact, FactName, Term};
use crate::poly::Poly;

/// Each product is at least one block, and the solvers' set-up grows with their number.
const MAX_GENERATORS: usize = 400;
/// Each entry of a block multiplies every term of its product.
const MAX_TERMS: usize = 5000;

/// A fact, with its name in the proof.
#[derive(Clone)]
pub struct Named {
    pub name: FactName,
    pub fact: Fact,
}

/// A product of facts, scaled to have coefficients near 1.
#[derive(Clone)]
pub struct Generator {
    pub polynomial: Poly,
    pub term: Term,
    strict: bool,
    /// The number of facts in the product.
    order: usize,
}

impl Generator {
    pub fn one() -> Self {
        Self { polynomial: Poly::constant(1), term: Term::constant(1), strict: true, order: 0 }
    }

    pub fn times(&self, Named { name, fact }: &Named) -> Self {
        let product = &self.polynomial * &fact.polynomial;
        let scale = power_of_two(-product.magnitude());
        Self {
            polynomial: product.scaled(&scale),
            term: self.term.clone().times(*name, 1).scaled(&scale),
            strict: self.strict && fact.is_strict(),
            order: self.order + 1,
        }
    }

    fn degree_with(&self, other: &Named) -> u32 {
        self.polynomial.degree() + other.fact.polynomial.degree()
    }

    /// Whether this and the other are linear bounds of one variable.
    fn is_opposite_bound(&self, other: &Named) -> bool {
        let own = || self.polynomial.variables();
        self.order == 1
            && self.degree_with(other) == 2
            && own().len() == 1
            && own() == other.fact.polynomial.variables()
    }
}

/// The products of up to `order` different facts, up to a degree, starting with 1. The two bounds of one variable count
/// as one fact. `None` if they are too many.
pub fn square_free_products(facts: &[Named], order: usize, degree: u32) -> Option<Vec<Generator>> {
    // Each product goes on only with the facts after its last one.
    let (mut products, mut next_facts) = (vec![Generator::one()], vec![0]);
    let mut done = 0;
    while let Some(base) = products.get(done).cloned() {
        let may_go_on = base.order < order || base.order == 1 && base.polynomial.degree() == 1;
        for (index, fact) in facts.iter().enumerate().skip(next_facts[done]).take_while(|_| may_go_on) {
            if (base.order < order || base.is_opposite_bound(fact)) && base.degree_with(fact) <= degree {
                products.push(base.times(fact));
                next_facts.push(index + 1);
            }
        }
        if products.len() > MAX_GENERATORS.max(2 * facts.len()) || base.polynomial.len() > MAX_TERMS {
            return None;
        }
        done += 1;
    }
    Some(products)
}

/// How a strict fact may be repeated in the strict term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Powers {
    None,
    /// A fact on its own may be squared.
    Squares,
    /// Any product of powers, as the Positivstellensatz may need.
    Any,
}

/// The strict ones among the square-free products, with powers of their facts.
pub fn strict_products(
    mut products: Vec<Generator>,
    facts: &[Named],
    powers: Powers,
    degree: u32,
) -> Option<Vec<Generator>> {
    products.retain(|h| h.strict);
    if powers == Powers::None {
        return Some(products);
    }
    for fact in facts {
        let next = |h: &Generator| {
            let may_rise = h.degree_with(fact) <= degree && (powers == Powers::Any || h.order == 1);
            may_rise.then(|| h.times(fact))
        };
        let holding = products.iter().filter(|h| h.term.facts().contains(&fact.name));
        let raised: Vec<_> = holding.flat_map(|h| std::iter::successors(next(h), next)).take(MAX_GENERATORS).collect();
        products.extend(raised);
        if powers == Powers::Any && products.len() > MAX_GENERATORS {
            return None;
        }
    }
    Some(products)
}
