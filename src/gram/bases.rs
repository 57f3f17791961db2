//! Monomial bases, kept small by homogeneity, sign symmetry, sparsity and the equations.

use std::collections::{BTreeMap, BTreeSet};

use crate::poly::{Monomial, Poly};

type Variables = BTreeSet<usize>;

/// What the data of a problem have in common.
pub struct Structure {
    /// Every polynomial is homogeneous, so every term of an identity can have the same degree.
    pub homogeneous: bool,
    /// The parities of all monomials span this space over 𝔽₂, in echelon form.
    parities: Vec<Variables>,
    /// Leading monomials of the equations: a basis can do without their multiples.
    leads: Vec<Monomial>,
    pub variables: Variables,
    /// The maximal cliques of a chordal graph in which variables that occur together are joined.
    pub cliques: Vec<Variables>,
}

impl Structure {
    pub fn new(goal: &Poly, facts: &[&Poly], equations: &[Poly]) -> Self {
        let all = || facts.iter().copied().chain(equations).chain([goal]);
        let groups = goal.monomials().map(|m| m.factors().map(|factor| factor.0).collect());
        let mut structure = Self {
            homogeneous: all().all(Poly::is_homogeneous),
            parities: Vec::new(),
            leads: equations.iter().filter_map(Poly::leading).cloned().collect(),
            variables: all().flat_map(Poly::variables).collect(),
            cliques: cliques(groups.chain(facts.iter().copied().chain(equations).map(Poly::variables)).collect()),
        };
        for monomial in all().flat_map(Poly::monomials) {
            let class = structure.class(monomial);
            structure.parities.extend((!class.is_empty()).then_some(class));
        }
        structure
    }

    /// Two monomials can share a block only if every sign symmetry treats them alike.
    fn class(&self, monomial: &Monomial) -> Variables {
        let odd: Variables = monomial.factors().filter(|factor| factor.1 % 2 == 1).map(|factor| factor.0).collect();
        self.parities
            .iter()
            .fold(odd, |odd, row| if row.first().is_some_and(|pivot| odd.contains(pivot)) { &odd ^ row } else { odd })
    }

    /// The bases of a multiplier of degree `room` in some variables, each ending with its lowest
    /// monomial. `None` if they would have more than `cap` monomials.
    pub fn bases(&self, variables: &Variables, room: u32, cap: usize) -> Option<Vec<Vec<Monomial>>> {
        let mut monomials = vec![Monomial::default()];
        for &variable in variables {
            let extended =
                monomials.iter().flat_map(|m| (0..=room / 2 - m.degree()).map(move |e| m.with_exponent(variable, e)));
            monomials = extended.filter(|m| !self.leads.iter().any(|lead| lead.divides(m))).take(cap + 1).collect();
            (monomials.len() <= cap).then_some(())?;
        }
        monomials.retain(|m| !self.homogeneous || 2 * m.degree() == room);
        monomials.sort_by(|a, b| b.graded_cmp(a));
        let mut classes = BTreeMap::<_, Vec<_>>::new();
        monomials.into_iter().for_each(|m| classes.entry(self.class(&m)).or_default().push(m));
        Some(classes.into_values().collect())
    }
}

/// Eliminates the variable with the fewest neighbours first.
fn cliques(mut groups: Vec<Variables>) -> Vec<Variables> {
    let mut cliques: Vec<Variables> = Vec::new();
    groups.sort();
    groups.dedup();
    loop {
        let mut neighbours = BTreeMap::<usize, Variables>::new();
        groups.iter().for_each(|group| group.iter().for_each(|&v| neighbours.entry(v).or_default().extend(group)));
        let Some((variable, mut clique)) = neighbours.into_iter().min_by_key(|pair| pair.1.len()) else {
            return cliques;
        };
        if !cliques.iter().any(|known| clique.is_subset(known)) {
            cliques.push(clique.clone());
        }
        groups.retain(|group| !group.contains(&variable));
        clique.remove(&variable);
        groups.push(clique);
    }
}
