//! What a proof of a statement can show besides that it has no counterexample: that its terms are defined, or that its
//! assumptions hold nowhere. Each is another sentence, which is proved by the same rules.

use rustc_hash::FxHashMap;

use super::tree::{Id, Node, Sentence, Tree};
use crate::kernel::claim::Relation;

/// The number is the index of a condition of definedness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obligation {
    /// The condition follows from the assumptions and the claim's premises.
    Holds(usize),
    /// All the conditions do. Where one is undefined another is false, so their conjunction is false unless each is true.
    AllHold,
    /// It holds wherever the assumptions hold and the claim needs a term that depends on it.
    HoldsWhereNeeded(usize),
    /// The same for u ≥ 0, where the condition is a logarithm's u > 0.
    NonNegativeWhereNeeded(usize),
    /// No point satisfies the assumptions.
    Vacuous,
}

/// The points at which a node needs the value of a term that is defined only under a given condition. It may include
/// other points too, but never leaves one out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Nowhere,
    Everywhere,
    /// Where this formula is true.
    Where(Id),
}

impl Sentence {
    /// The sentence that states an obligation, unless there is no such obligation.
    pub fn about(&self, obligation: Obligation) -> Option<Self> {
        let mut formulas = Formulas::of(self);
        let given = &self.assumptions[self.premises..];
        let (assumptions, claim) = match obligation {
            Obligation::Holds(index) => return self.about_condition(index),
            Obligation::AllHold => (self.assumptions.clone(), formulas.add(Node::And(self.conditions.clone()))),
            Obligation::Vacuous => {
                let assumptions = if self.has_unwritten_premises { given } else { &self.assumptions };
                (assumptions.to_vec(), formulas.add(Node::Or(Vec::new())))
            }
            Obligation::HoldsWhereNeeded(index) | Obligation::NonNegativeWhereNeeded(index) => {
                let condition = *self.conditions.get(index)?;
                let claim = match (obligation, &self.tree[condition]) {
                    (Obligation::HoldsWhereNeeded(_), _) => condition,
                    (_, &Node::Compare(term, Relation::Positive)) => {
                        formulas.add(Node::Compare(term, Relation::NonNegative))
                    }
                    _ => return None,
                };
                match formulas.need_of_claim(index) {
                    Need::Nowhere => return None,
                    Need::Everywhere => (given.to_vec(), claim),
                    Need::Where(need) => ([given, &[need]].concat(), claim),
                }
            }
        };
        Some(Self::new(self.variables.clone(), formulas.tree.into(), assumptions, claim))
    }

    /// That one of the conditions follows from the assumptions.
    pub fn about_condition(&self, index: usize) -> Option<Self> {
        let condition = *self.conditions.get(index)?;
        Some(Self::new(self.variables.clone(), self.tree.clone(), self.assumptions.clone(), condition))
    }

    /// The indices of the conditions that the terms in some formulas depend on, in order.
    pub fn conditions_in(&self, formulas: &[Id]) -> Vec<usize> {
        let inside = self.tree.below(formulas.iter().copied(), |id| self.tree[id].operands());
        let restrictions = self.restrictions.iter().filter(|each| inside.binary_search(&each.term).is_ok());
        let mut indices = Vec::from_iter(restrictions.map(|each| each.condition));
        indices.sort_unstable();
        indices.dedup();
        indices
    }
}

/// A sentence's tree with more formulas. As in that tree, equal formulas are one node.
struct Formulas<'a> {
    sentence: &'a Sentence,
    tree: Tree,
    known: FxHashMap<Node, Id>,
}

impl<'a> Formulas<'a> {
    fn of(sentence: &'a Sentence) -> Self {
        let numbered = sentence.tree.nodes().iter().zip(0..);
        let known = numbered.filter(|(node, _)| node.is_formula()).map(|(node, id)| (node.clone(), id)).collect();
        Self { sentence, tree: Tree::clone(&sentence.tree), known }
    }

    fn add(&mut self, node: Node) -> Id {
        *self.known.entry(node).or_insert_with_key(|node| self.tree.add(node.clone()))
    }

    fn joined(&mut self, parts: Vec<Id>, connective: fn(Vec<Id>) -> Node) -> Id {
        if let [only] = parts[..] { only } else { self.add(connective(parts)) }
    }

    fn any(&mut self, needs: Vec<Need>) -> Need {
        let places =
            Vec::from_iter(needs.iter().filter_map(|&need| if let Need::Where(id) = need { Some(id) } else { None }));
        match places[..] {
            _ if needs.contains(&Need::Everywhere) => Need::Everywhere,
            [] => Need::Nowhere,
            _ => Need::Where(self.joined(places, Node::Or)),
        }
    }

    /// The part of a need where some formulas are true.
    fn only_where(&mut self, need: Need, mut guards: Vec<Id>) -> Need {
        match need {
            Need::Where(id) => guards.insert(0, id),
            Need::Everywhere if !guards.is_empty() => {}
            _ => return need,
        }
        Need::Where(self.joined(guards, Node::And))
    }

    /// For each formula F among the nodes, the pair "F is certainly false" and "F is certainly true". Each is a formula
    /// that is true only where F has that truth value. Neither is ever undefined: each comparison is joined by `And` to
    /// the conditions of its terms, and where a term is undefined, its innermost failing condition is false. Either may
    /// miss points at which F has that value, so a `Need` must use only their negations.
    fn certainties(&mut self, nodes: &[Id]) -> FxHashMap<Id, [Id; 2]> {
        let (sentence, mut found) = (self.sentence, FxHashMap::<Id, [Id; 2]>::default());
        for &id in nodes {
            let of_parts =
                |parts: &[Id], truth: bool| parts.iter().map(|part| found[part][usize::from(truth)]).collect();
            let pair = match &sentence.tree[id] {
                Node::Compare(..) => {
                    let conditions = sentence.conditions_in(&[id]).into_iter().map(|index| sentence.conditions[index]);
                    [self.add(Node::Not(id)), id]
                        .map(|own| self.joined(conditions.clone().chain([own]).collect(), Node::And))
                }
                Node::Not(inner) => [found[inner][1], found[inner][0]],
                Node::And(parts) => {
                    [self.joined(of_parts(parts, false), Node::Or), self.joined(of_parts(parts, true), Node::And)]
                }
                Node::Or(parts) => {
                    [self.joined(of_parts(parts, false), Node::And), self.joined(of_parts(parts, true), Node::Or)]
                }
                _ => continue,
            };
            found.insert(id, pair);
        }
        found
    }

    /// Where the claim needs a term that depends on this condition. A connective needs nothing where one of its parts
    /// settles it, and a choice needs only the operand that it chooses.
    fn need_of_claim(&mut self, condition: usize) -> Need {
        let (sentence, mut needs) = (self.sentence, FxHashMap::<Id, Need>::default());
        let nodes = sentence.tree.below([sentence.written_claim], |id| sentence.tree[id].operands());
        let certainties = self.certainties(&nodes);
        let restricted = sentence.restrictions.iter().filter(|each| each.condition == condition);
        needs.extend(restricted.map(|each| (each.term, Need::Everywhere)));
        for id in nodes {
            let of_operands = Vec::from_iter(sentence.tree[id].operands().iter().map(|operand| needs[operand]));
            let need = match sentence.tree[id] {
                _ if needs.contains_key(&id) => continue,
                Node::Choice { condition, then, otherwise } => {
                    let [is_false, is_true] = certainties[&condition];
                    let chosen = [(then, is_false), (otherwise, is_true)].map(|(operand, ruled_out)| {
                        let possible = self.add(Node::Not(ruled_out));
                        self.only_where(needs[&operand], vec![possible])
                    });
                    self.any(vec![needs[&condition], chosen[0], chosen[1]])
                }
                Node::And(ref parts) | Node::Or(ref parts) => {
                    // A part that always needs the term is undefined where the condition fails, so it settles nothing.
                    let settling = usize::from(matches!(sentence.tree[id], Node::Or(_)));
                    let others = parts.iter().filter(|&part| needs[part] != Need::Everywhere);
                    let unsettled = others.map(|part| self.add(Node::Not(certainties[part][settling]))).collect();
                    let inside = self.any(of_operands);
                    self.only_where(inside, unsettled)
                }
                _ => self.any(of_operands),
            };
            needs.insert(id, need);
        }
        // No part of a claim that is proved is false, so none settles the conjunction.
        let conjuncts = sentence.tree.conjuncts(&[sentence.written_claim]);
        self.any(conjuncts.iter().map(|conjunct| needs[conjunct]).collect())
    }
}
