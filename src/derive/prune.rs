//! Drops from a certificate the assumptions that its proof does not use, and renames the facts that remain.

use std::collections::BTreeSet;

use crate::kernel::{Certificate, FactName, Proof, Step, Term};
use crate::poly::Poly;

impl Certificate {
    /// The stronger claim that the same proof shows. Only a proof by `identity`, `contradiction` and `cases` is
    /// changed, as the other rules depend on all the assumptions.
    pub(crate) fn without_unused_assumptions(mut self) -> Self {
        if !self.proof.is_derivation() {
            return self;
        }
        let used = BTreeSet::from_iter(self.proof.terms().into_iter().flat_map(Term::facts));
        let (mut kept, mut names) = (Vec::new(), Vec::new());
        for (index, fact) in self.claim.problem.assumptions.into_iter().enumerate() {
            names.push(FactName::Assumption(kept.len()));
            if used.contains(&FactName::Assumption(index)) {
                kept.push(fact);
            }
        }
        self.claim.problem.assumptions = kept;
        self.proof = self.proof.renamed(&|name| if let FactName::Assumption(i) = name { names[i] } else { name });
        self
    }
}

impl Proof {
    /// Whether it is made of `identity`, `contradiction` and `cases` alone.
    pub fn is_derivation(&self) -> bool {
        match self {
            Self::Identity(_) | Self::Contradiction(_) => true,
            Self::Cases { nonnegative, negative, .. } => nonnegative.is_derivation() && negative.is_derivation(),
            _ => false,
        }
    }

    pub fn renamed(self, name: &impl Fn(FactName) -> FactName) -> Self {
        self.rewritten(&Poly::clone, name)
    }

    pub fn rewritten(self, polynomial: &impl Fn(&Poly) -> Poly, name: &impl Fn(FactName) -> FactName) -> Self {
        let all = |steps: Vec<Step>| steps.into_iter().map(|step| step.rewritten(polynomial, name)).collect();
        match self {
            Self::Identity(steps) => Self::Identity(all(steps)),
            Self::Contradiction(steps) => Self::Contradiction(all(steps)),
            Self::Cases { split, nonnegative, negative } => Self::cases(
                polynomial(&split),
                nonnegative.rewritten(polynomial, name),
                negative.rewritten(polynomial, name),
            ),
            other => other,
        }
    }
}
