//! Smaller problems whose proofs and counterexamples carry over.

use rug::Rational;

use crate::derive::{Derivation, Embedding, Found};
use crate::kernel::{Fact, FactName, Problem, Proof, Relation, Step, Term, Verdict};
use crate::modulo::radical;
use crate::poly::{Monomial, Poly, watch};
use crate::univariate::Known;

pub struct Reduction {
    pub problem: Problem,
    pub embedding: Embedding,
    /// Each original variable in terms of the reduced ones; `None` if counterexamples do not carry over.
    pub coordinates: Option<Vec<Poly>>,
}

pub fn identity_map(variables: usize) -> Vec<Poly> {
    (0..variables).map(Poly::variable).collect()
}

/// A counterexample to a problem composed with `coordinates`, as one to the problem itself.
pub fn lift_counterexample(proof: Proof, coordinates: &[Poly]) -> Option<Proof> {
    Some(match proof {
        Proof::Point(point) => Proof::Point(coordinates.iter().map(|x| x.value_at(&point)).collect()),
        Proof::Root(root) => Proof::Algebraic { root, at: coordinates.to_vec() },
        Proof::Algebraic { root, at } => {
            Proof::Algebraic { root, at: coordinates.iter().map(|x| x.compose(&at)).collect() }
        }
        _ => return None,
    })
}

impl Reduction {
    /// The same problem, as a start for changes.
    pub fn unchanged(problem: &Problem) -> Self {
        let embedding = Embedding {
            assumptions: (0..problem.assumptions.len()).map(FactName::Assumption).collect(),
            ..Embedding::default()
        };
        Self { problem: problem.clone(), embedding, coordinates: Some(identity_map(problem.variables)) }
    }

    pub fn lift(&self, found: Found) -> Option<Found> {
        let proof = match found.proof.verdict() {
            Verdict::Proved => self.embedding.apply(found.proof)?,
            Verdict::Refuted => lift_counterexample(found.proof, self.coordinates.as_ref()?)?,
        };
        Some(Found { proof, ..found })
    }

    /// Adds an assumption that follows from the others.
    pub fn derive(&mut self, fact: Fact, sum: Vec<Term>) {
        let sum = Step::Sum(sum).rewritten(&Poly::clone, &|name| {
            if let FactName::Assumption(i) = name { self.embedding.assumptions[i] } else { name }
        });
        self.embedding.assumptions.push(self.embedding.prelude.push(sum));
        self.problem.assumptions.push(fact);
    }

    /// Keeps some assumptions. Counterexamples carry over only if the others are `implied`.
    pub fn keeping(mut self, keep: impl Fn(usize, &Fact) -> bool, implied: bool) -> Self {
        let pairs = self.problem.assumptions.into_iter().zip(self.embedding.assumptions).enumerate();
        (self.problem.assumptions, self.embedding.assumptions) =
            pairs.filter(|(i, pair)| keep(*i, &pair.0)).map(|pair| pair.1).unzip();
        Self { coordinates: self.coordinates.filter(|_| implied), ..self }
    }

    /// Drops the variables that do not occur, keeping at least one.
    pub fn compressed(problem: &Problem) -> Self {
        let used: Vec<_> = problem.occurring().into_iter().collect();
        let places: Vec<_> = (0..problem.variables).map(|i| used.partition_point(|&v| v < i)).collect();
        let coordinate = |i| if used.contains(&i) { Poly::variable(places[i]) } else { Poly::default() };
        let mut embedding = Self::unchanged(problem).embedding;
        embedding.variables =
            if used.is_empty() { vec![Poly::default()] } else { used.iter().copied().map(Poly::variable).collect() };
        let coordinates = Some((0..problem.variables).map(coordinate).collect());
        Self { problem: problem.map(used.len().max(1), |p| p.renamed(&places)), embedding, coordinates }
    }

    /// Substitutes xᵢ = centre + radius·sᵢ.
    pub fn rescaled(problem: &Problem, frames: &[(Rational, Rational)]) -> Self {
        let frames = || {
            frames.iter().enumerate().map(|(i, (centre, radius))| (Poly::variable(i), Poly::constant(centre), radius))
        };
        let coordinates: Vec<_> = frames().map(|(s, centre, radius)| centre + s.scaled(radius)).collect();
        let mut embedding = Self::unchanged(problem).embedding;
        embedding.variables =
            frames().map(|(x, centre, radius)| (x - centre).scaled(&radius.clone().recip())).collect();
        Self {
            problem: problem.map(problem.variables, |p| p.compose(&coordinates)),
            embedding,
            coordinates: Some(coordinates),
        }
    }

    /// The claim divided by an assumption.
    pub fn divided(problem: &Problem) -> Option<Self> {
        let usable = |fact: &Fact| {
            fact.polynomial.degree() > 0 && !fact.is_equation() && (fact.is_strict() || !problem.goal.is_strict())
        };
        let mut facts = problem.assumptions.iter().enumerate().filter(|fact| usable(fact.1));
        let (index, quotient) =
            facts.find_map(|(i, fact)| Some((i, problem.goal.polynomial.divided_by(&fact.polynomial)?)))?;
        let mut reduction =
            Self { coordinates: None, ..Self::unchanged(&problem.with_goal(quotient, problem.goal.relation)) };
        reduction.embedding.factor = Some(FactName::Assumption(index));
        Some(reduction)
    }

    /// Replaces an equation in one variable by its square-free part.
    pub fn radical(problem: &Problem) -> Option<Self> {
        let mut single = problem
            .assumptions
            .iter()
            .enumerate()
            .filter(|a| a.1.is_equation() && a.1.polynomial.variables().len() == 1);
        let (index, fact) = single.find(|a| !a.1.polynomial.to_dense().numerator().is_square_free())?;
        let (variable, mut reduction) =
            (Poly::variable(*fact.polynomial.variables().first()?), Self::unchanged(problem));
        let mut derivation = Derivation::default();
        let root = radical(&Known::new(FactName::Assumption(index), fact), &mut derivation);
        let back = |p: &Poly| p.compose(std::slice::from_ref(&variable));
        reduction.embedding.prelude.steps =
            derivation.steps.into_iter().map(|step| step.rewritten(&back, &|name| name)).collect();
        reduction.embedding.assumptions[index] = root.name;
        reduction.problem.assumptions[index].polynomial = back(&root.polynomial.into());
        Some(reduction)
    }

    /// Drops a variable when every polynomial is constant along some direction, as one in x + y and z is.
    pub fn essential(problem: &Problem) -> Option<Self> {
        // Each derivative of all the facts at once, with a further variable to tell the facts apart.
        let marker = |k: usize| Poly::term(Monomial::power(problem.variables, k as u32), 1);
        let all = Poly::sum(problem.facts().enumerate().map(|(k, fact)| fact.polynomial.clone().times(marker(k))));
        let mut echelon: Vec<(Poly, Poly)> = Vec::new();
        for variable in 0..problem.variables {
            let (mut slope, mut direction) = (all.derivative(variable), Poly::variable(variable));
            for (earlier, combination) in &echelon {
                let (pivot, c) = earlier.terms().next()?;
                let factor = slope.coefficient(pivot) / c;
                if !factor.is_zero() {
                    (slope, direction) = (slope - earlier.scaled(&factor), direction - combination.scaled(&factor));
                }
            }
            if slope.is_zero() {
                let slid = |i| {
                    Poly::variable(i) - Poly::variable(variable).scaled(&direction.coefficient(&Monomial::power(i, 1)))
                };
                let mut reduction = Self::unchanged(&problem.map(problem.variables, |p| p.coefficient_of(variable, 0)));
                reduction.embedding.variables = (0..problem.variables).map(slid).collect();
                reduction.coordinates.as_mut()?[variable] = Poly::default();
                return Some(reduction);
            }
            echelon.push((slope, direction));
        }
        None
    }

    /// Solves an equation for a variable that it holds linearly, if the degrees stay moderate.
    pub fn substituted(problem: &Problem) -> Option<Self> {
        let degree = problem.facts().map(|fact| fact.polynomial.degree()).max()?;
        let last_pair = problem.occurring().len() <= 2;
        let zeros = Zero::all(problem);
        // Each variable of an equation gets its own copy of that.
        watch::reserve(
            1,
            zeros.iter().map(|zero| 8 * zero.polynomial.bytes() * zero.polynomial.variables().len() as u64).sum(),
        );
        let candidates = zeros
            .into_iter()
            .flat_map(|zero| zero.polynomial.variables().into_iter().rev().map(move |v| (zero.clone(), v)));
        let mut candidates: Vec<_> = candidates
            .filter_map(|(zero, variable)| Some((zero.solved_for(variable, problem)?, zero, variable)))
            .collect();
        candidates.retain(|(image, _, variable)| {
            let grown = |m: &Monomial| {
                u64::from(m.degree() - m.exponent(*variable))
                    + u64::from(m.exponent(*variable)) * u64::from(image.degree())
            };
            let after = problem.facts().flat_map(|fact| fact.polynomial.monomials()).map(grown).max().unwrap_or(0);
            after <= u64::from(degree.max(if last_pair { 2000 } else { 4 }))
        });
        let (image, zero, variable) =
            candidates.into_iter().min_by_key(|candidate| (candidate.0.degree(), candidate.0.len()))?;

        let (mut prelude, mut names, mut assumptions) = (Derivation::default(), Vec::new(), Vec::new());
        let change = |p: &Poly| {
            let after = p.substitute(variable, &image);
            let quotient = (&after - p).divided_by(&zero.polynomial).unwrap_or_default();
            (after, quotient)
        };
        for (index, fact) in problem.assumptions.iter().enumerate() {
            let (name, (after, quotient)) = (FactName::Assumption(index), change(&fact.polynomial));
            if after.as_constant().is_some_and(|value| fact.relation.admits(value.cmp0())) {
                continue;
            }
            let sum = |own: Term| [vec![own], zero.multiples(&quotient)].concat();
            names.push(match fact.relation {
                _ if quotient.is_zero() => name,
                Relation::Zero => prelude.zero(after.clone(), 1, sum(Term::multiple(Poly::constant(1), name))),
                _ => prelude.push(Step::Sum(sum(Term::fact(name)))),
            });
            assumptions.push(Fact::new(after, fact.relation));
        }
        let (goal, quotient) = change(&problem.goal.polynomial);
        let mut coordinates = identity_map(problem.variables);
        coordinates[variable] = image;
        Some(Self {
            problem: Problem {
                variables: problem.variables,
                goal: Fact::new(goal, problem.goal.relation),
                assumptions,
            },
            embedding: Embedding {
                prelude,
                assumptions: names,
                difference: zero.multiples(&-quotient),
                ..Embedding::default()
            },
            coordinates: Some(coordinates),
        })
    }
}

/// A polynomial that is zero, by an equation or by two opposite inequalities.
#[derive(Clone)]
struct Zero {
    polynomial: Poly,
    name: FactName,
    /// A product that equals minus the polynomial.
    opposite: Option<Term>,
}

impl Zero {
    fn all(problem: &Problem) -> Vec<Self> {
        let facts = || (0..).map(FactName::Assumption).zip(&problem.assumptions);
        let zero = |(name, fact): (FactName, &Fact)| {
            let (scale, primitive) = (-fact.polynomial.clone()).primitive();
            let is_opposite =
                |other: &(FactName, &Fact)| !other.1.is_equation() && other.1.polynomial.primitive().1 == primitive;
            let opposite = || {
                facts()
                    .find(is_opposite)
                    .map(|(name, other)| Term::fact(name).scaled(&(scale.clone() / other.polynomial.primitive().0)))
            };
            Some(Self {
                polynomial: fact.polynomial.clone(),
                name,
                opposite: if fact.is_equation() { None } else { Some(opposite()?) },
            })
        };
        facts().filter_map(zero).collect()
    }

    fn solved_for(&self, variable: usize, problem: &Problem) -> Option<Poly> {
        let slope = self
            .polynomial
            .coefficient_of(variable, 1)
            .as_constant()
            .filter(|_| self.polynomial.degree_in(variable) == 1)?;
        // Inequalities cannot carry the change into another equation.
        let blocked = self.opposite.is_some()
            && problem.assumptions.iter().any(|a| a.is_equation() && a.polynomial.degree_in(variable) > 0);
        (!blocked).then(|| self.polynomial.coefficient_of(variable, 0).scaled(&-slope.recip()))
    }

    /// Terms that add up to h·p. From inequalities, h·p = ((h + 1)/2)²·p + ((h − 1)/2)²·(−p).
    fn multiples(&self, h: &Poly) -> Vec<Term> {
        let half = |sign: i32| (h + Poly::constant(sign)).scaled(&(1, 2).into());
        match &self.opposite {
            _ if h.is_zero() => Vec::new(),
            None => vec![Term::multiple(h.clone(), self.name)],
            Some(opposite) => {
                vec![Term::fact(self.name).times_square(&half(1)), opposite.clone().times_square(&half(-1))]
            }
        }
    }
}
