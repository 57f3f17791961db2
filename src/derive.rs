//! Tools with which the methods assemble proofs. They are untrusted, like all search.

use rug::Rational;

use crate::kernel::{FactName, Note, Proof, Step, Term, Verdict};
use crate::poly::{Monomial, Poly};

/// What a search hands to the kernel.
#[derive(Clone, Debug)]
pub struct Found {
    pub proof: Proof,
    pub method: &'static str,
    pub notes: Vec<Note>,
}

impl Found {
    pub fn noting(mut self, note: Note, applies: bool) -> Self {
        self.notes.extend((applies && !self.notes.contains(&note)).then_some(note));
        self
    }
}

impl Term {
    pub fn constant(weight: impl Into<Rational>) -> Self {
        Self::Product { weight: weight.into(), square: None, times: Vec::new() }
    }

    /// weight·p². A constant p moves into the weight, which keeps the term strict.
    pub fn square(weight: impl Into<Rational>, p: impl Into<Poly>) -> Self {
        match p.into() {
            p if p.degree() == 0 => Self::constant(weight).times_square(&p),
            p => Self::Product { weight: weight.into(), square: Some(p), times: Vec::new() },
        }
    }

    pub fn fact(name: FactName) -> Self {
        Self::constant(1).times(name, 1)
    }

    pub fn multiple(factor: impl Into<Poly>, of: FactName) -> Self {
        Self::Multiple { factor: factor.into(), of }
    }

    /// A product times a power of a fact.
    pub fn times(mut self, name: FactName, exponent: u64) -> Self {
        if let (Self::Product { times, .. }, 1..) = (&mut self, exponent) {
            match times.binary_search_by_key(&name, |factor| factor.0) {
                Ok(i) => times[i].1 += exponent,
                Err(i) => times.insert(i, (name, exponent)),
            }
        }
        self
    }

    pub fn scaled(mut self, by: &Rational) -> Self {
        match &mut self {
            Self::Product { weight, .. } => *weight *= by,
            Self::Multiple { factor, .. } => *factor = factor.scaled(by),
        }
        self
    }

    pub fn times_square(mut self, p: &Poly) -> Self {
        if let Some(c) = p.as_constant() {
            return self.scaled(&c.square());
        }
        match &mut self {
            Self::Product { square, .. } => *square = Some(square.take().map_or_else(|| p.clone(), |s| s * p)),
            Self::Multiple { factor, .. } => *factor = p.pow(2) * &*factor,
        }
        self
    }

    /// Moves the content of the square into the weight, so that the square has integer coefficients.
    pub fn with_integer_square(self) -> Self {
        let Self::Product { weight, square: Some(square), times } = self else { return self };
        let (content, primitive) = square.primitive();
        Self::Product { weight: weight * content.square(), square: Some(primitive), times }
    }

    fn is_void(&self) -> bool {
        match self {
            Self::Product { weight, .. } => weight.is_zero(),
            Self::Multiple { factor, .. } => factor.is_zero(),
        }
    }

    pub fn polynomial(&self) -> Option<&Poly> {
        match self {
            Self::Product { square, .. } => square.as_ref(),
            Self::Multiple { factor, .. } => Some(factor),
        }
    }

    pub fn facts(&self) -> Vec<FactName> {
        match self {
            Self::Product { times, .. } => times.iter().map(|factor| factor.0).collect(),
            Self::Multiple { of, .. } => vec![*of],
        }
    }

    fn rewritten(self, polynomial: &impl Fn(&Poly) -> Poly, name: &impl Fn(FactName) -> FactName) -> Self {
        match self {
            Self::Multiple { factor, of } => Self::multiple(polynomial(&factor), name(of)),
            Self::Product { weight, square, times } => {
                let term = Self::Product { weight, square: square.as_ref().map(polynomial), times: Vec::new() };
                times.into_iter().fold(term, |term, (fact, exponent)| term.times(name(fact), exponent))
            }
        }
    }
}

impl Step {
    pub fn rewritten(self, polynomial: &impl Fn(&Poly) -> Poly, name: &impl Fn(FactName) -> FactName) -> Self {
        let terms = |sum: Vec<Term>| sum.into_iter().map(|term| term.rewritten(polynomial, name)).collect();
        match self {
            Self::Sum(sum) => Self::Sum(terms(sum)),
            Self::Zero { root, power, sum } => Self::Zero { root: polynomial(&root), power, sum: terms(sum) },
        }
    }
}

/// weight·x^(2k), in variable 0.
pub fn even_power(weight: Rational, k: usize) -> Term {
    Term::square(weight, Poly::term(Monomial::power(0, k as u32), 1))
}

/// The steps of a proof under construction.
#[derive(Clone, Debug, Default)]
pub struct Derivation {
    pub steps: Vec<Step>,
}

impl Derivation {
    pub fn push(&mut self, mut step: Step) -> FactName {
        let (Step::Sum(sum) | Step::Zero { sum, .. }) = &mut step;
        sum.retain(|term| !term.is_void());
        self.steps.push(step);
        FactName::Step(self.steps.len() - 1)
    }

    /// The fact root = 0, from root^power = the sum of multiples.
    pub fn zero(&mut self, root: impl Into<Poly>, power: u64, sum: Vec<Term>) -> FactName {
        self.push(Step::Zero { root: root.into(), power, sum })
    }

    /// One product that equals the sum: its only term, or else a new step.
    pub fn product(&mut self, mut sum: Vec<Term>) -> Term {
        sum.retain(|term| !term.is_void());
        match &sum[..] {
            [only @ Term::Product { .. }] => only.clone(),
            _ => Term::fact(self.push(Step::Sum(sum))),
        }
    }

    /// The product `factor` times the sum, which becomes a step unless the factor is a constant.
    pub fn multiply(&mut self, factor: &Term, sum: Vec<Term>) -> Vec<Term> {
        let Term::Product { weight, square, times } = factor else { return vec![factor.clone()] };
        if square.is_none() && times.is_empty() {
            return if *weight == 1 { sum } else { sum.into_iter().map(|term| term.scaled(weight)).collect() };
        }
        let term = square.iter().fold(self.product(sum).scaled(weight), Term::times_square);
        vec![times.iter().fold(term, |term, &(name, exponent)| term.times(name, exponent))]
    }

    /// The steps that the final sum needs, and then that sum.
    pub fn finish(mut self, sum: Vec<Term>) -> Vec<Step> {
        self.push(Step::Sum(sum));
        if self.steps.len() == 1 {
            return self.steps;
        }
        let mut needed = vec![false; self.steps.len()];
        needed[self.steps.len() - 1] = true;
        for (index, step) in self.steps.iter().enumerate().rev() {
            for name in step.terms().iter().flat_map(Term::facts) {
                if let FactName::Step(used) = name {
                    needed[used] |= needed[index];
                }
            }
        }
        if !needed.contains(&false) {
            return self.steps;
        }
        let places: Vec<_> =
            needed.iter().scan(0, |next, &kept| Some(std::mem::replace(next, *next + usize::from(kept)))).collect();
        let renumber = |name| if let FactName::Step(i) = name { FactName::Step(places[i]) } else { name };
        let kept = self.steps.into_iter().zip(&needed).filter(|step| *step.1);
        kept.map(|(step, _)| step.rewritten(&Poly::clone, &renumber)).collect()
    }

    pub fn identity(self, sum: Vec<Term>) -> Proof {
        Proof::Identity(self.finish(sum))
    }

    pub fn contradiction(self, sum: Vec<Term>) -> Proof {
        Proof::Contradiction(self.finish(sum))
    }
}

impl Proof {
    pub fn by(self, method: &'static str) -> Found {
        Found { proof: self, method, notes: Vec::new() }
    }

    pub fn cases(split: Poly, nonnegative: Self, negative: Self) -> Self {
        Self::Cases { split, nonnegative: Box::new(nonnegative), negative: Box::new(negative) }
    }

    pub fn verdict(&self) -> Verdict {
        match self {
            Self::Point(_) | Self::Root(_) | Self::Algebraic { .. } => Verdict::Refuted,
            _ => Verdict::Proved,
        }
    }

    /// The proofs directly inside this one.
    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Cases { nonnegative: a, negative: b, .. } | Self::Gradient { leading: a, critical: b, .. } => {
                vec![a, b]
            }
            Self::Parametrization { proof, .. } => vec![proof],
            _ => Vec::new(),
        }
    }

    /// From a proof of −1 ≥ 0, one that does not depend on the claim: 1 takes the place of its negation.
    pub fn explode(self) -> Self {
        let (steps, is_identity) = match self {
            Self::Cases { split, nonnegative, negative } => {
                return Self::cases(split, nonnegative.explode(), negative.explode());
            }
            Self::Identity(steps) => (steps, true),
            Self::Contradiction(steps) => (steps, false),
            other => return other,
        };
        let mut derivation = Derivation { steps };
        for Step::Sum(sum) | Step::Zero { sum, .. } in &mut derivation.steps {
            for term in sum {
                if let Term::Product { times, .. } = term {
                    times.retain(|factor| factor.0 != FactName::Negation);
                }
            }
        }
        let last = FactName::Step(derivation.steps.len() - 1);
        if is_identity {
            derivation.contradiction(vec![Term::fact(last), Term::constant(1)])
        } else {
            Self::Contradiction(derivation.steps)
        }
    }

    pub fn uses(&self, name: FactName) -> bool {
        self.terms().iter().any(|term| term.facts().contains(&name))
    }

    /// Whether the proof derives a contradiction from the assumptions alone.
    pub fn is_vacuous(&self) -> bool {
        match self {
            Self::Contradiction(_) => !self.uses(FactName::Negation),
            Self::Cases { nonnegative, negative, .. } => nonnegative.is_vacuous() && negative.is_vacuous(),
            _ => false,
        }
    }

    /// Every term, in nested proofs too.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Identity(steps) | Self::Contradiction(steps) => steps.iter().flat_map(Step::terms).collect(),
            Self::Perturbed(sum) => sum.iter().collect(),
            _ => self.children().into_iter().flat_map(Self::terms).collect(),
        }
    }
}

/// How the proof of a reduced problem becomes a proof of the problem that it came from.
#[derive(Default)]
pub struct Embedding {
    /// Steps that derive the reduced problem's assumptions.
    pub prelude: Derivation,
    /// The name, after the prelude, of each reduced assumption.
    pub assumptions: Vec<FactName>,
    /// Each reduced variable as a polynomial in the original ones; empty if they are the same.
    pub variables: Vec<Poly>,
    /// Multiples of equations that add up to the original goal minus the reduced one.
    pub difference: Vec<Term>,
    /// A fact by which the reduced goal is multiplied instead.
    pub factor: Option<FactName>,
}

impl Embedding {
    /// Carries over a proof made of `identity`, `contradiction` and `cases`.
    pub fn apply(&self, proof: Proof) -> Option<Proof> {
        let polynomial = |p: &Poly| if self.variables.is_empty() { p.clone() } else { p.compose(&self.variables) };
        let mut outer = self.prelude.clone();
        let (steps, negation, refutes) = match proof {
            Proof::Cases { split, nonnegative, negative } => {
                return Some(Proof::cases(polynomial(&split), self.apply(*nonnegative)?, self.apply(*negative)?));
            }
            Proof::Identity(steps) => (steps, FactName::Negation, false),
            Proof::Contradiction(_) if self.factor.is_some() && proof.uses(FactName::Negation) => return None,
            Proof::Contradiction(steps) if self.difference.is_empty() => (steps, FactName::Negation, true),
            // −reduced goal = −goal + difference.
            Proof::Contradiction(steps) => {
                let sum = self.difference.iter().cloned().chain([Term::fact(FactName::Negation)]).collect();
                (steps, outer.push(Step::Sum(sum)), true)
            }
            _ => return None,
        };
        let offset = outer.steps.len();
        let name = |name| match name {
            FactName::Assumption(i) => self.assumptions[i],
            FactName::Step(i) => FactName::Step(i + offset),
            FactName::Negation => negation,
            FactName::Case(_) => name,
        };
        outer.steps.extend(steps.into_iter().map(|step| step.rewritten(&polynomial, &name)));
        let Step::Sum(mut sum) = outer.steps.pop()? else { return None };
        if refutes {
            return Some(outer.contradiction(sum));
        }
        if let Some(factor) = self.factor {
            sum = outer.multiply(&Term::fact(factor), sum);
        }
        sum.extend(self.difference.iter().cloned());
        Some(outer.identity(sum))
    }
}
