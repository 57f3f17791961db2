//! Lists the polynomials whose squares go into the dictionary. They are those that a person would try: sums of a few
//! monomials with small integer coefficients, products of such sums, and sums that a symmetry of the claim keeps or
//! negates.

use rustc_hash::FxHashSet;

use super::forms::{Code, Form, MOST_VARIABLES, exponents, monomials};
use super::symmetry::Permutation;

/// A set of the claim's known zeros, with a bit for each. Every term of a proof vanishes at all of them.
pub type Zeros = u32;

#[derive(Clone)]
pub struct Candidate {
    pub root: Form,
    /// The sum of the sizes of its coefficients, or of its factors'.
    complexity: u32,
    pub vanishes: Zeros,
    pub span: [[u8; MOST_VARIABLES]; 2],
}

/// The largest sum of the sizes of a candidate's coefficients.
const MOST_COMPLEXITY: u32 = 8;
/// A linear factor of a product is no more complex than a + b − 2c.
const SIMPLE_FACTOR: u32 = 4;
/// This many coefficient vectors may be visited for each candidate that is wanted.
const VISITS_TO_A_CANDIDATE: usize = 30;

pub fn vanishing(form: &Form, zeros: &[Vec<f64>]) -> Zeros {
    zeros.iter().enumerate().map(|(bit, zero)| Zeros::from(form.value(zero).abs() < 1e-9) << bit).sum()
}

/// Whether some integers of one digit have no common factor.
pub fn is_primitive(integers: impl Iterator<Item = i32> + Clone) -> bool {
    [2, 3, 5, 7].into_iter().all(|prime| integers.clone().any(|x| x % prime != 0))
}

struct Enumeration<'a> {
    basis: Vec<Form>,
    /// For each of those, a generic combination of its values at the zeros where only a square can vanish.
    values: Vec<f64>,
    zeros: &'a [Vec<f64>],
    /// The coefficients so far, by their places in the basis.
    chosen: Vec<(usize, f64)>,
    found: Vec<Candidate>,
    visits_left: usize,
    wanted: usize,
}

impl Enumeration<'_> {
    /// Spends `left` on the coefficients from a place on. The first coefficient is positive.
    fn spend(&mut self, from: usize, left: u32, value: f64) {
        self.visits_left = self.visits_left.saturating_sub(1);
        if left == 0 {
            if value.abs() < 1e-9 && is_primitive(self.chosen.iter().map(|&(_, c)| c as i32)) {
                let terms = self
                    .chosen
                    .iter()
                    .flat_map(|&(i, c)| self.basis[i].0.iter().map(move |&(code, own)| (code, c * own)));
                let root = Form(terms.collect());
                let complexity = self.chosen.iter().map(|(_, c)| c.abs() as u32).sum::<u32>()
                    + u32::from(root.0.len() > self.chosen.len());
                self.found.push(Candidate {
                    complexity,
                    vanishes: vanishing(&root, self.zeros),
                    span: root.span(),
                    root,
                });
            }
            return;
        }
        for index in from..self.basis.len() {
            for c in (1..=left as i32).flat_map(|size| [size, -size]) {
                if self.visits_left == 0 || self.found.len() >= self.wanted {
                    return;
                }
                if c > 0 || !self.chosen.is_empty() {
                    self.chosen.push((index, c.into()));
                    self.spend(index + 1, left - c.unsigned_abs(), value + f64::from(c) * self.values[index]);
                    self.chosen.pop();
                }
            }
        }
    }
}

/// The sums of monomials that a permutation multiplies by `sign`.
fn eigenforms(monomials: &[Code], permutation: &Permutation, sign: f64) -> Vec<Form> {
    let orbit = |&first: &Code| {
        let next =
            |&(code, c): &(Code, f64)| Some((permutation.moved(code), c * sign)).filter(|&(code, _)| code != first);
        let orbit = Form(std::iter::successors(Some((first, 1.0)), next).collect());
        (orbit.0.iter().all(|&(code, _)| code >= first) && sign.powi(orbit.0.len() as i32) > 0.0).then_some(orbit)
    };
    monomials.iter().filter_map(orbit).collect()
}

/// What is known of the squares in a proof.
pub struct Clues<'a> {
    pub variables: usize,
    /// No variable has a higher exponent.
    pub exponents: [u8; MOST_VARIABLES],
    pub zeros: &'a [Vec<f64>],
    /// The zeros at which no fact vanishes, so that every square must.
    pub inner: Zeros,
    pub symmetries: &'a [Permutation],
}

/// For each degree up to `highest`, about `wanted` candidates, the simplest first.
pub fn candidates(
    &Clues { variables, exponents: most, zeros, inner, symmetries }: &Clues<'_>,
    highest: u32,
    wanted: usize,
) -> Vec<Vec<Candidate>> {
    let combinations = |basis: Vec<Form>, inner: Zeros, wanted: usize| {
        let inner = zeros.iter().zip(0..).filter(|(_, bit)| inner >> bit & 1 == 1);
        let values = basis
            .iter()
            .map(|form| inner.clone().map(|(zero, bit)| form.value(zero) * f64::from(bit + 1).cos()).sum())
            .collect();
        let visits_left = VISITS_TO_A_CANDIDATE * wanted;
        let mut search =
            Enumeration { basis, values, zeros, chosen: Vec::new(), found: Vec::new(), visits_left, wanted };
        (1..=MOST_COMPLEXITY).for_each(|complexity| search.spend(0, complexity, 0.0));
        search.found
    };
    let usable = |degree: u32| {
        Vec::from_iter(
            monomials(variables, degree)
                .into_iter()
                .filter(|&code| exponents(code).into_iter().zip(most).all(|(own, most)| own <= most)),
        )
    };
    let plain = |degree: u32, inner: Zeros| {
        combinations(usable(degree).into_iter().map(Form::monomial).collect(), inner, wanted)
    };
    let mut factors = plain(1, 0);
    factors.retain(|factor| factor.complexity <= SIMPLE_FACTOR - u32::from(factor.vanishes & inner == 0));
    let mut all = vec![plain(0, inner), plain(1, inner)];
    for degree in 2..=highest {
        let (mut own, lower) = (plain(degree, inner), &all[degree as usize - 1]);
        let mut pairs: Vec<_> =
            factors.iter().flat_map(|a| lower.iter().take(wanted / 4).map(move |b| (a, b))).collect();
        // A monomial times a short sum is among the plain ones already.
        pairs.retain(|(a, b)| a.complexity > 1 && b.complexity > 1 || b.complexity > SIMPLE_FACTOR);
        pairs.sort_by_key(|(a, b)| a.complexity + b.complexity);
        own.extend(pairs.into_iter().take(wanted / 2).map(|(a, b)| {
            let root = a.root.times(&b.root);
            Candidate {
                span: root.span(),
                root,
                complexity: a.complexity + b.complexity - 1,
                vanishes: a.vanishes | b.vanishes,
            }
        }));
        for (permutation, sign) in
            symmetries.iter().skip(1).flat_map(|permutation| [(permutation, 1.0), (permutation, -1.0)])
        {
            own.extend(combinations(
                eigenforms(&usable(degree), permutation, sign),
                inner,
                wanted / (2 * symmetries.len()),
            ));
        }
        own.sort_by_key(|candidate| candidate.complexity);
        let (mut seen, generic) =
            (FxHashSet::default(), Vec::from_iter((1..=variables).map(|i| 1.0 + (i as f64).sin() / 2.0)));
        own.retain(|candidate| seen.insert((candidate.root.value(&generic).abs() as f32).to_bits()));
        all.push(own);
    }
    all
}
