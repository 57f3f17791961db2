//! The helpers of one file. They are made freely, and only those that a theorem needs are written.

use std::collections::BTreeSet;
use std::marker::PhantomData;

use rustc_hash::FxHashMap;

use super::dialect::{Binders, Dialect, Tactic};

/// A named piece of text, which may mention the names of earlier ones. One with no name is always needed.
pub struct Declaration {
    pub name: String,
    pub text: String,
}

/// The words of a text that have a prime.
pub fn primed_names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').filter(|word| word.contains('\''))
}

/// The declarations that a text depends on, in order.
pub fn needed<'a>(declarations: &'a [Declaration], text: &'a str) -> Vec<&'a Declaration> {
    let (mut names, mut kept) = (BTreeSet::from_iter(primed_names(text)), Vec::new());
    for declaration in declarations.iter().rev() {
        if declaration.name.is_empty() || names.contains(&*declaration.name) {
            names.extend(primed_names(&declaration.text));
            kept.push(declaration);
        }
    }
    kept.reverse();
    kept
}

pub struct Lemmas<D> {
    declarations: Vec<Declaration>,
    by_statement: FxHashMap<String, String>,
    count: usize,
    dialect: PhantomData<D>,
}

impl<D: Dialect> Lemmas<D> {
    pub fn new() -> Self {
        let declaration = |paragraph: &str| Declaration {
            name: primed_names(paragraph).next().unwrap_or_default().into(),
            text: format!("{}\n", paragraph.trim_end()),
        };
        let declarations = D::LIBRARY.split("\n\n").map(declaration).collect();
        Self { declarations, by_statement: FxHashMap::default(), count: 0, dialect: PhantomData }
    }

    pub fn fresh_name(&mut self, stem: &str) -> String {
        self.count += 1;
        format!("{stem}'{}", self.count)
    }

    pub fn declare(&mut self, name: &str, text: String) {
        self.declarations.push(Declaration { name: name.into(), text });
    }

    fn lemma(&mut self, binders: Binders<'_>, statement: &str, tactic: Tactic) -> String {
        let key = D::lemma("", binders, statement, tactic);
        if let Some(name) = self.by_statement.get(&key) {
            return name.clone();
        }
        let name = self.fresh_name(if tactic == Tactic::Ring { "identity" } else { "step" });
        self.declare(&name, D::lemma(&name, binders, statement, tactic));
        self.by_statement.insert(key, name.clone());
        name
    }

    /// The proof of a statement about some of these variables. As a lemma of its own, its tactic sees no other hypothesis.
    pub fn about(&mut self, variables: &[String], statement: &str, tactic: Tactic) -> String {
        let occurs = |name: &&String| match primed_names(name).next() {
            Some(word) => primed_names(statement).any(|other| other == word),
            None => statement.contains(*name),
        };
        let used = Vec::from_iter(variables.iter().filter(occurs).cloned());
        D::instance(&self.lemma(Binders::Explicit(&used), statement, tactic), &used)
    }

    /// The proof of a statement about any values of these letters, which the prover infers.
    pub fn schema(&mut self, letters: &[impl ToString], statement: &str, tactic: Tactic) -> String {
        let letters = Vec::from_iter(letters.iter().map(ToString::to_string));
        let name = self.lemma(Binders::Inferred(&letters), statement, tactic);
        if letters.is_empty() { D::instance(&name, &[]) } else { name }
    }

    /// What these theorems need.
    pub fn text_for(&self, theorems: &str) -> String {
        needed(&self.declarations, theorems).into_iter().map(|declaration| &*declaration.text).collect()
    }
}
