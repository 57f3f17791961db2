//! Builds the *dictionary* of terms from which a short proof of one degree is picked.
//!
//! Each term, or *atom*, is a product of facts times the square of a simple polynomial. Every term of a proof must
//! vanish wherever the claim does, so atoms that do not vanish at its known zeros are left out.

use super::forms::{Form, Homogenisation, monomials};
use super::squares::{Clues, Zeros, candidates, is_primitive, vanishing};
use super::symmetry::Permutation;
use super::tidy::Known;
use crate::kernel::{Fact, FactName, Term};

/// Zeros of the claim are looked for on a grid with these homogeneous coordinates. Only the first few are used if the
/// grid would have more than `MOST_GRID_POINTS` points.
const COORDINATES: [i32; 9] = [1, 0, -1, 2, 3, -2, 4, 5, -3];
const MOST_GRID_POINTS: usize = 1300;
/// The most products of facts.
const MOST_PRODUCTS: usize = 150;

/// A product of facts, each at most once.
struct Product {
    form: Form,
    term: Term,
    vanishes: Zeros,
}

enum Origin {
    Made { product: usize, root: Form },
    Found(Term),
}

pub struct Atom {
    /// Its value is the product of these.
    pub factors: [Form; 2],
    origin: Origin,
}

/// About how many atoms are wanted. A claim that has a zero needs just the right ones. One with some room has many proofs, and the
/// shortest are found sooner among few atoms.
pub struct Size {
    pub if_sharp: usize,
    pub otherwise: usize,
}

pub struct Dictionary<'a> {
    pub space: &'a Homogenisation,
    pub atoms: Vec<Atom>,
    /// The multiples of the equations.
    pub free: Vec<Form>,
    products: Vec<Product>,
}

fn zeros(variables: usize, vanishing: &[&Form], nonnegative: &[&Form]) -> Vec<Vec<f64>> {
    let count =
        (1..=COORDINATES.len()).rev().find(|count| count.pow(variables as u32) <= MOST_GRID_POINTS).unwrap_or(1);
    let (mut zeros, mut digits, mut point) = (Vec::new(), vec![0; variables], vec![0.0; variables]);
    for _ in 0..count.pow(variables as u32) {
        let coordinates = || digits.iter().map(|&digit: &usize| COORDINATES[digit]);
        point.iter_mut().zip(coordinates()).for_each(|(x, coordinate)| *x = coordinate.into());
        if vanishing.iter().all(|form| form.value(&point).abs() < 1e-9)
            && is_primitive(coordinates())
            && nonnegative.iter().all(|form| form.value(&point) > -1e-9)
        {
            zeros.push(point.clone());
        }
        for digit in &mut digits {
            *digit += 1;
            if *digit < count {
                break;
            }
            *digit = 0;
        }
    }
    zeros.truncate(Zeros::BITS as usize);
    zeros
}

impl<'a> Dictionary<'a> {
    /// The terms of a known solution are among the atoms.
    pub fn new(
        space: &'a Homogenisation,
        target: &Form,
        facts: &[(FactName, Fact)],
        found: &[Term],
        known: &Known<'_>,
        symmetries: &[Permutation],
        size: Size,
    ) -> Self {
        let (degree, mut factors, mut equations) = (target.degree(), Vec::new(), Vec::new());
        for (name, fact) in facts {
            match space
                .form(&fact.polynomial, fact.polynomial.degree())
                .filter(|form| (1..=degree).contains(&form.degree()))
            {
                Some(form) if fact.is_equation() => equations.push(form),
                Some(form) => factors.push((form, Term::fact(*name))),
                None => {}
            }
        }
        // If the facts are just variables, the exponents of each term lie between the target's least and greatest.
        let is_boxed =
            equations.is_empty() && factors.iter().all(|(form, _)| matches!(form.0[..], [(_, c)] if c > 0.0));
        factors.extend(space.unit().map(|unit| (unit, Term::constant(1))));
        let vanishing_forms = Vec::from_iter(equations.iter().chain([target]));
        let zeros = zeros(space.variables, &vanishing_forms, &Vec::from_iter(factors.iter().map(|(form, _)| form)));

        let size = if zeros.is_empty() { size.otherwise } else { size.if_sharp };

        let mut products = vec![Product { form: Form::monomial(0), term: Term::constant(1), vanishes: 0 }];
        for (form, term) in &factors {
            let fitting = products.iter().filter(|product| product.form.degree() + form.degree() <= degree);
            let longer = fitting.take(MOST_PRODUCTS / 2).map(|product| Product {
                form: product.form.times(form),
                term: term.facts().into_iter().fold(product.term.clone(), |term, name| term.times(name, 1)),
                vanishes: product.vanishes | vanishing(form, &zeros),
            });
            products.extend(Vec::from_iter(longer));
            products.sort_by_key(|product| product.form.degree());
        }
        let on_a_fact = products.iter().fold(0, |all, product| all | product.vanishes);
        products.retain(|product| (degree - product.form.degree()) % 2 == 0);
        products.truncate(MOST_PRODUCTS);

        let [least, most] = target.span();
        let exponents = most.map(|most| if is_boxed { most / 2 } else { u8::MAX });
        let clues = Clues { variables: space.variables, exponents, zeros: &zeros, inner: !on_a_fact, symmetries };
        let squares = candidates(&clues, degree / 2, size / 2);
        let mut atoms = Vec::new();
        // The products of high degree have few squares, and leave their share to the others.
        for (index, product) in products.iter().enumerate().rev() {
            let [low, high] = product.form.span();
            let fitting = squares[(degree - product.form.degree()) as usize / 2].iter().filter(|square| {
                let is_inside =
                    |i: usize| least[i] <= low[i] + 2 * square.span[0][i] && high[i] + 2 * square.span[1][i] <= most[i];
                (square.vanishes | product.vanishes).count_ones() as usize == zeros.len()
                    && (!is_boxed || (0..space.variables).all(is_inside))
            });
            let share = size.saturating_sub(atoms.len()) / (index + 1) + 1;
            atoms.extend(fitting.take(share).map(|square| Atom {
                factors: [product.form.clone(), square.root.times(&square.root)],
                origin: Origin::Made { product: index, root: square.root.clone() },
            }));
        }
        for term in found.iter().filter(|term| matches!(term, Term::Product { .. })) {
            let atom = |form| Atom { factors: [form, Form::monomial(0)], origin: Origin::Found(term.clone()) };
            atoms.extend(space.form(&known.value(term), degree).map(atom));
        }
        let multiples = |equation: &Form| {
            Vec::from_iter(
                monomials(space.variables, degree - equation.degree())
                    .into_iter()
                    .map(|code| equation.times(&Form::monomial(code))),
            )
        };
        Self { space, atoms, free: equations.iter().flat_map(multiples).collect(), products }
    }

    pub fn term(&self, atom: usize) -> Term {
        match &self.atoms[atom].origin {
            Origin::Made { product, root } => {
                self.products[*product].term.of_square(1.into(), self.space.polynomial(root))
            }
            Origin::Found(term) => term.clone(),
        }
    }

    /// The product of facts that an atom has, and what it squares. A found term stands alone.
    pub fn square(&self, atom: usize) -> Option<(usize, &Form)> {
        if let Origin::Made { product, root } = &self.atoms[atom].origin { Some((*product, root)) } else { None }
    }

    /// Whether an atom comes from the original proof. Such a term usually has long numbers.
    pub fn is_found(&self, atom: usize) -> bool {
        matches!(self.atoms[atom].origin, Origin::Found(_))
    }
}
