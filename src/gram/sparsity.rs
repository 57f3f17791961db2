//! What keeps monomial bases small. Each kind of sparsity is a type, and [`Structure`] composes them.

use std::collections::{BTreeMap, BTreeSet};

use crate::poly::{Monomial, Poly};

pub type Variables = BTreeSet<usize>;

/// If every polynomial is homogeneous, every term of an identity can have the same degree.
#[derive(Clone, Copy)]
pub struct Homogeneity {
    pub holds: bool,
}

impl Homogeneity {
    /// Whether a term of this degree can be of use in an identity of degree `whole`.
    pub fn admits(self, degree: u32, whole: u32) -> bool {
        !self.holds || degree == whole
    }
}

/// The changes of sign that leave every polynomial as it is (Löfberg). Averaging over them clears each entry between
/// two monomials that some change treats differently.
#[derive(Default)]
struct SignSymmetry {
    /// The parities of all monomials span this space over 𝔽₂, in echelon form.
    parities: Vec<Variables>,
}

impl SignSymmetry {
    fn of<'a>(monomials: impl Iterator<Item = &'a Monomial>) -> Self {
        let mut symmetry = Self::default();
        for monomial in monomials {
            let class = symmetry.class(monomial);
            if !class.is_empty() {
                symmetry.parities.push(class);
            }
        }
        symmetry
    }

    /// The parity of a monomial, modulo that space.
    fn class(&self, monomial: &Monomial) -> Variables {
        let mut odd: Variables = monomial.factors().filter(|(_, exponent)| exponent % 2 == 1).map(|(i, _)| i).collect();
        for row in &self.parities {
            if row.first().is_some_and(|pivot| odd.contains(pivot)) {
                odd = &odd ^ row;
            }
        }
        odd
    }

    fn split(&self, basis: Vec<Monomial>) -> Vec<Vec<Monomial>> {
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        for monomial in basis {
            classes.entry(self.class(&monomial)).or_default().push(monomial);
        }
        classes.into_values().collect()
    }
}

/// Modulo the equations, a basis can do without the multiples of their leading monomials.
struct NormalForms {
    leads: Vec<Monomial>,
}

impl NormalForms {
    fn admits(&self, monomial: &Monomial) -> bool {
        !self.leads.iter().any(|lead| lead.divides(monomial))
    }
}

/// The maximal cliques of a chordal graph in which variables that occur together are joined (Waki, Kim, Kojima and
/// Muramatsu). Each gets its own block. Unlike the other kinds, this one can lose a proof.
pub struct Cliques(pub Vec<Variables>);

impl Cliques {
    /// Eliminates the variable with the fewest neighbours first.
    fn of(mut groups: Vec<Variables>) -> Self {
        let mut cliques: Vec<Variables> = Vec::new();
        groups.sort();
        groups.dedup();
        loop {
            let mut neighbours = BTreeMap::<usize, Variables>::new();
            groups.iter().for_each(|group| group.iter().for_each(|&v| neighbours.entry(v).or_default().extend(group)));
            let Some((variable, mut clique)) = neighbours.into_iter().min_by_key(|pair| pair.1.len()) else {
                return Self(cliques);
            };
            if !cliques.iter().any(|known| clique.is_subset(known)) {
                cliques.push(clique.clone());
            }
            groups.retain(|group| !group.contains(&variable));
            clique.remove(&variable);
            groups.push(clique);
        }
    }
}

/// What the data of a problem have in common.
pub struct Structure {
    pub variables: Variables,
    pub homogeneity: Homogeneity,
    pub cliques: Cliques,
    signs: SignSymmetry,
    normal_forms: NormalForms,
}

impl Structure {
    pub fn new(goal: &Poly, inequalities: &[&Poly], equations: &[Poly]) -> Self {
        let constraints = || inequalities.iter().copied().chain(equations);
        let all = || constraints().chain([goal]);
        let terms = goal.monomials().map(|m| m.factors().map(|(variable, _)| variable).collect());
        Self {
            variables: all().flat_map(Poly::variables).collect(),
            homogeneity: Homogeneity { holds: all().all(Poly::is_homogeneous) },
            cliques: Cliques::of(terms.chain(constraints().map(Poly::variables)).collect()),
            signs: SignSymmetry::of(all().flat_map(Poly::monomials)),
            normal_forms: NormalForms { leads: equations.iter().filter_map(Poly::leading).cloned().collect() },
        }
    }

    /// The bases of a multiplier of degree `room` in some variables, each ending with its lowest
    /// monomial. `None` if they would have more than `cap` monomials.
    pub fn bases(&self, variables: &Variables, room: u32, cap: usize) -> Option<Vec<Vec<Monomial>>> {
        let mut monomials = vec![Monomial::default()];
        for &variable in variables {
            let extended =
                monomials.iter().flat_map(|m| (0..=room / 2 - m.degree()).map(move |e| m.with_exponent(variable, e)));
            monomials = extended.filter(|m| self.normal_forms.admits(m)).take(cap + 1).collect();
            if monomials.len() > cap {
                return None;
            }
        }
        monomials.retain(|m| self.homogeneity.admits(2 * m.degree(), room));
        monomials.sort_by(|a, b| b.graded_cmp(a));
        Some(self.signs.split(monomials))
    }
}
