//! Writes a polynomial as a non-negative combination of few atoms of a dictionary.
//!
//! Matching coefficients gives a linear program. The simplex method picks the atoms, in floats, and an exact linear
//! system then gives their weights. If the claim has symmetries, sums over whole orbits of atoms are tried first.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use rug::Rational;
use rustc_hash::{FxHashMap, FxHashSet};

use super::dictionary::{Dictionary, Size};
use super::forms::{Code, Form, Homogenisation, MOST_VARIABLES, monomials};
use super::rank::lower_rank;
use super::symmetry::{Permutation, groups};
use super::tidy::{Known, by_rank, length, merged};
use super::walk::{Patience, Tableau};
use crate::algebra::linear::null_space_of_first_rows;
use crate::budget::{Budget, Search};
use crate::kernel::{Fact, FactName, Term};
use crate::poly::{Poly, monomial_count};

/// What one search may spend.
#[derive(Clone, Copy)]
pub struct Effort {
    pub monomials: usize,
    /// The most atoms. Below that, there are at least so many for each monomial.
    pub atoms: usize,
    pub atoms_to_a_monomial: usize,
    /// The number of tableau entries that may be visited. A million take about half a millisecond.
    pub work: i64,
    /// The search for a low rank ends after so many programs without a gain, and the walk after so many vertices.
    pub idle_programs: usize,
    pub idle_vertices: usize,
    /// This many of the sparsest solutions are made exact.
    pub finalists: usize,
    /// Whether to search where a gain is unlikely: on a claim with many terms, and in a higher degree after a lower one has
    /// given a shorter proof.
    pub is_thorough: bool,
}

/// A simple square has few terms. So a claim with no symmetry, and with more terms than this for each term of its proof, seldom
/// has a shorter one among them.
const TERMS_TO_A_SQUARE: usize = 3;
/// A walk among many columns gets more patience.
const COLUMNS_TO_AN_IDLE_VERTEX: usize = 4;
/// Dependent squares may still merge, so a sum is kept while it is at most this many times as long as the best.
const MERGING: f64 = 1.5;
/// So many more solutions are tried in the place of those that do not hold exactly.
const SPARE_FINALISTS: usize = 2;
/// The cost of a term from the original proof, where another atom costs 1. It breaks ties in favour of short numbers.
const COST_OF_LONG_NUMBERS: f64 = 1.1;

/// The sum to look for.
pub struct Wanted<'a> {
    pub known: &'a Known<'a>,
    pub facts: Vec<(FactName, Fact)>,
    pub target: Poly,
    pub is_strict: bool,
    /// A solution, if one is known.
    pub found: &'a [Term],
    /// A sum of more terms is of no use.
    pub most_terms: usize,
}

/// The rows of the system, and its columns on them.
struct Rows {
    monomials: Vec<Code>,
    places: FxHashMap<Code, usize>,
    /// The terms of each column, not yet added up: the atoms, the multiples, and the target.
    columns: Vec<Vec<(usize, f64)>>,
}

/// The atoms grow as the cube of the number of monomials, so a tiny claim takes a fraction of a millisecond.
fn dictionary_size(monomials: usize, effort: Effort) -> Size {
    const DIVISOR_IF_SHARP: usize = 15;
    const DIVISOR_OTHERWISE: usize = 80;
    let size =
        |divisor: usize| (monomials.pow(3) / divisor).max(monomials * effort.atoms_to_a_monomial).min(effort.atoms);
    Size { if_sharp: size(DIVISOR_IF_SHARP), otherwise: size(DIVISOR_OTHERWISE) }
}

impl Wanted<'_> {
    /// The shortest sum that was found.
    pub fn search(&self, degree: u32, effort: Effort, budget: &Budget) -> Search<Option<Vec<Term>>> {
        let own = self.known.problem.variables;
        let space =
            Homogenisation::new(own, &self.target, &Vec::from_iter(self.facts.iter().map(|(_, fact)| fact.clone())));
        let count = monomial_count(space.variables, degree);
        let fits = space.variables <= MOST_VARIABLES && count <= effort.monomials && degree < u32::from(u8::MAX / 2);
        let Some(target) =
            fits.then(|| space.form(&self.target, degree)).flatten().filter(|form| form.degree() == degree)
        else {
            return Ok(None);
        };
        let groups = groups(own, &self.target, &self.facts);
        let has_many_terms = self.target.len() > TERMS_TO_A_SQUARE * self.most_terms;
        if has_many_terms && groups.len() == 1 && !effort.is_thorough {
            return Ok(None);
        }
        let dictionary = Dictionary::new(
            &space,
            &target,
            &self.facts,
            self.found,
            self.known,
            &groups[0],
            dictionary_size(count, effort),
        );
        let rows = Rows::new(&dictionary, &target);
        let mut best: Option<Vec<Term>> = None;
        for group in &groups {
            budget.check()?;
            // The groups get smaller. Any solution can be averaged over a larger group, so if this one has none, nor do
            // the rest.
            let Some(Start { mut tableau, atoms, costs }) =
                rows.tableau(&dictionary, group, effort.work / groups.len() as i64)
            else {
                break;
            };
            let most = best.as_ref().map_or(self.most_terms, Vec::len) as f64;
            let is_strict = |&column: &usize| self.known.is_strict(&dictionary.term(atoms[column]));
            let mut supports = BTreeSet::new();
            let mut consider = |mut support: Vec<usize>, cost: f64| {
                // With a term of the known solution the weights get long, which only fewer terms make up for.
                let has_long_numbers = support.iter().any(|&column| dictionary.is_found(atoms[column]));
                let is_short = if has_long_numbers { cost < most } else { cost <= MERGING * most };
                if is_short && (!self.is_strict || support.iter().any(is_strict)) {
                    support.sort_unstable();
                    supports.insert(((100.0 * cost) as u64, support));
                }
            };
            if group.len() == 1 {
                lower_rank(&mut tableau, &dictionary, &atoms, Patience::new(effort.idle_programs), &mut consider);
            }
            tableau.walk(
                &costs,
                Patience::new(effort.idle_vertices.max(costs.len() / COLUMNS_TO_AN_IDLE_VERTEX)),
                &mut consider,
            );
            let exact = |(_, support): (u64, Vec<usize>)| {
                self.weighted(support.into_iter().map(|column| dictionary.term(atoms[column])), group)
            };
            for sum in
                supports.into_iter().take(effort.finalists + SPARE_FINALISTS).filter_map(exact).take(effort.finalists)
            {
                best = best.into_iter().chain([by_rank(sum, budget)?]).min_by_key(|sum| length(sum));
            }
        }
        Ok(best)
    }

    /// The sum of the orbits of these terms that is the target, with the multiples of the equations that it needs.
    fn weighted(&self, terms: impl Iterator<Item = Term>, group: &[Permutation]) -> Option<Vec<Term>> {
        let equations = self.facts.iter().filter(|(_, fact)| fact.is_equation());
        let (names, equations): (Vec<_>, Vec<_>) =
            equations.map(|(name, fact)| (*name, fact.polynomial.clone())).unzip();
        let orbits: Vec<_> =
            terms.map(|term| merged(group.iter().map(|permutation| permutation.image(&term)))).collect();
        let values: Vec<_> =
            orbits.iter().map(|orbit| Poly::sum(orbit.iter().map(|term| self.known.value(term)))).collect();
        let mut rows = BTreeMap::<_, Vec<Rational>>::new();
        for (column, value) in values.iter().chain([&-self.target.clone()]).enumerate() {
            for (monomial, c) in value.divide(&equations).1.terms() {
                rows.entry(monomial.clone()).or_insert_with(|| vec![Rational::new(); values.len() + 1])[column] = c;
            }
        }
        // The remainder below shows whether the other rows hold too.
        let weights = null_space_of_first_rows(rows.into_values().collect(), values.len() + 1, values.len()).pop()?;
        (weights[values.len()] == 1 && weights.iter().all(|weight| *weight >= 0)).then_some(())?;
        let rest = &self.target - Poly::sum(values.iter().zip(&weights).map(|(value, weight)| value.scaled(weight)));
        let (quotients, remainder) = rest.divide(&equations);
        let products = orbits
            .into_iter()
            .zip(&weights)
            .flat_map(|(orbit, weight)| orbit.into_iter().map(|term| term.scaled(weight)));
        let sum = merged(products.chain(quotients.into_iter().zip(names).map(|(q, name)| Term::multiple(q, name))));
        (remainder.is_zero() && (!self.is_strict || sum.iter().any(|term| self.known.is_strict(term)))).then_some(sum)
    }
}

/// A tableau at a vertex, with the atom and the cost of each column.
struct Start {
    tableau: Tableau,
    atoms: Vec<usize>,
    costs: Vec<f64>,
}

impl Rows {
    fn new(dictionary: &Dictionary<'_>, target: &Form) -> Self {
        let monomials = monomials(dictionary.space.variables, target.degree());
        let (places, one) = (FxHashMap::from_iter(monomials.iter().copied().zip(0..)), Form::monomial(0));
        let column = |[a, b]: [&Form; 2]| {
            Vec::from_iter(a.0.iter().flat_map(|a| b.0.iter().map(|b| (places[&(a.0 + b.0)], a.1 * b.1))))
        };
        let atoms = dictionary.atoms.iter().map(|atom| column(atom.factors.each_ref()));
        let columns = atoms.chain(dictionary.free.iter().chain([target]).map(|form| column([form, &one]))).collect();
        Self { monomials, places, columns }
    }

    /// The program with a row for each orbit of monomials, and a column for each orbit of atoms. A random linear
    /// function of the coefficients serves as a fingerprint, to recognise atoms of the same orbit.
    fn tableau(&self, dictionary: &Dictionary<'_>, group: &[Permutation], work: i64) -> Option<Start> {
        let images: Vec<Vec<_>> =
            self.monomials.iter().map(|&code| group.iter().map(|g| self.places[&g.moved(code)]).collect()).collect();
        let firsts: Vec<_> = images.iter().map(|orbit| orbit.iter().copied().min().unwrap_or(0)).collect();
        let orbits = Vec::from_iter(BTreeSet::from_iter(&firsts));
        let row_of: Vec<_> = firsts.iter().map(|first| orbits.partition_point(|&other| other < first)).collect();
        let mut random = Rng::with_seed(0);
        let weights: Vec<_> = self.monomials.iter().map(|_| f64::from(random.u32(1..1 << 20))).collect();

        let (mut rows, mut seen) = (vec![Vec::new(); orbits.len()], FxHashSet::default());
        let (mut atoms, mut costs) = (Vec::new(), Vec::new());
        for (index, column) in self.columns.iter().enumerate() {
            let print = |row_of: &dyn Fn(usize) -> usize| {
                (column.iter().map(|&(i, c)| c * weights[row_of(i)]).sum::<f64>() as f32).to_bits()
            };
            if index < dictionary.atoms.len() {
                if !seen.insert(print(&|i| firsts[i])) {
                    continue;
                }
                let own = print(&|i| i);
                let fixing = 1 + (1..group.len()).filter(|&g| print(&|i| images[i][g]) == own).count();
                atoms.push(index);
                costs.push(
                    group.len() as f64 / fixing as f64
                        * if dictionary.is_found(index) { COST_OF_LONG_NUMBERS } else { 1.0 },
                );
            }
            let place = rows[0].len();
            rows.iter_mut().for_each(|row| row.push(0.0));
            column.iter().for_each(|&(i, c)| rows[row_of[i]][place] += c);
        }
        Some(Start { tableau: Tableau::new(rows, atoms.len(), dictionary.free.len(), work)?, atoms, costs })
    }
}
