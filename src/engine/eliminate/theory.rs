//! A theory from which predicates are being eliminated, with an index from predicates to statements.
//!
//! Trusted: a predicate is eliminated from just the statements that this index lists for it.

use std::collections::BTreeSet;

use itertools::{Itertools, chain};

use super::{Obstacle, Relation};
use crate::base::effort::MAX_CONTEXT_STATEMENTS_PER_PREDICATE;
use crate::base::{Map, Set};
use crate::logic::{Formula, Symbol};

/// A sentence of the theory, with the index of an input statement that it comes from.
pub(super) type Statement = (Formula, usize);

/// A new predicate, which is the least or the greatest that satisfies its recursive definition.
#[derive(Clone)]
pub(crate) struct Fixpoint {
    pub(crate) is_least: bool,
    pub(crate) name: Symbol,
    /// An atom of the predicate with variables as its arguments, and the formula that it is equivalent to.
    pub(crate) definition: [Formula; 2],
}

/// The state and the result of an elimination. Its statements are equivalent to the input with the
/// eliminated predicates quantified existentially.
#[derive(Clone, Default)]
pub(crate) struct Elimination {
    /// The input's statements, followed by the new ones. A statement that has been replaced is `None`.
    statements: Vec<Option<Statement>>,
    /// The indices of the statements that have each predicate.
    occurrences: Map<Relation, BTreeSet<usize>>,
    /// The indices of the statements that have no free predicate, such as `a ≠ b`.
    equational: BTreeSet<usize>,
    /// The number of literals in all statements.
    pub(super) literal_count: usize,
    /// Whether steps may merge clauses, so that a result keeps shared structure shared.
    pub(super) may_group: bool,
    pub(crate) fixpoints: Vec<Fixpoint>,
    /// The predicates that should be eliminated and are still there.
    pub(crate) remaining: Set<Relation>,
    /// The limit at which a method has failed on a predicate, since its statements last changed.
    pub(super) limits: Map<Relation, Obstacle>,
    /// A sentence for the user about each step.
    pub(crate) explanation: Vec<String>,
}

impl Elimination {
    /// Whether the input statement at this index is still there, unchanged.
    pub(crate) fn is_kept(&self, input: usize) -> bool {
        self.statements[input].is_some()
    }

    /// Returns the kept input statements from index `first` on, and all new ones, unless they are `⊤`.
    pub(crate) fn statements_from(&self, first: usize) -> impl Iterator<Item = &Statement> {
        self.statements[first..].iter().flatten().filter(|(sentence, _)| *sentence != Formula::TRUE)
    }

    /// Returns the conjunction of [`Elimination::statements_from`].
    pub(crate) fn sentence_from(&self, first: usize) -> Formula {
        Formula::and(self.statements_from(first).map(|(sentence, _)| sentence.clone()))
    }

    /// Returns the statements that have `relation`.
    pub(crate) fn statements_with(&self, relation: &Relation) -> impl Iterator<Item = &Statement> {
        self.indices_with(relation).flat_map(|index| &self.statements[index])
    }

    /// Returns the indices of the statements that have `relation`, in ascending order.
    pub(super) fn indices_with(&self, relation: &Relation) -> impl Iterator<Item = usize> {
        self.occurrences.get(relation).into_iter().flatten().copied()
    }

    /// Returns the statements at those of `indices` that have not been removed.
    pub(super) fn statements_at(&self, indices: &BTreeSet<usize>) -> impl Iterator<Item = &Statement> {
        indices.iter().flat_map(|&index| &self.statements[index])
    }

    /// Returns the sentence at `index`, unless it has been removed.
    pub(super) fn sentence_at(&self, index: usize) -> Option<&Formula> {
        self.statements[index].as_ref().map(|(sentence, _)| sentence)
    }

    /// Returns the predicates of the statements that have `relation`, which include `relation` itself.
    pub(super) fn neighbours(&self, relation: &Relation) -> Set<Relation> {
        self.statements_with(relation).flat_map(|(sentence, _)| Relation::all_in(sentence)).collect()
    }

    /// Appends `sentence`, which comes from the input statement at index `origin`.
    pub(super) fn add(&mut self, sentence: Formula, origin: usize) {
        let index = self.statements.len();
        let relations = Relation::all_in(&sentence);
        if relations.is_empty() && sentence.size() > 0 {
            self.equational.insert(index);
        }
        for relation in relations {
            self.occurrences.entry(relation).or_default().insert(index);
        }
        self.literal_count += sentence.size();
        self.statements.push(Some((sentence, origin)));
    }

    /// Removes the statement at `index`. The other statements keep their indices.
    pub(super) fn remove(&mut self, index: usize) {
        let Some((sentence, _)) = self.statements[index].take() else { return };
        self.literal_count -= sentence.size();
        for relation in &Relation::all_in(&sentence) {
            self.occurrences[relation].remove(&index);
        }
    }

    /// Returns some of the statements that have no predicates but `relations`, other than those at the
    /// indices `excluded`. They are the ones most likely to help a proof about these predicates.
    pub(super) fn context(&self, relations: &Set<Relation>, excluded: &BTreeSet<usize>) -> Vec<Formula> {
        // `equational` lists the statements without a free predicate, such as `a ≠ b`, which always qualify.
        let lists = chain(relations.iter().map(|relation| &self.occurrences[relation]), [&self.equational]);
        let mut context = vec![];
        for index in lists.flat_map(|list| list.iter().take(MAX_CONTEXT_STATEMENTS_PER_PREDICATE)).unique() {
            if !excluded.contains(index)
                && let Some((sentence, _)) = &self.statements[*index]
                && !sentence.any_literal(&mut |literal| {
                    Relation::of_atom(&literal.atom).is_some_and(|relation| !relations.contains(&relation))
                })
            {
                context.push(sentence.clone());
            }
        }
        context
    }
}
