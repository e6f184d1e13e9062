//! Guesses values for a recursive predicate, from its bounds and from the relations around it.
//!
//! Let `r` be transitive, with `s ⊆ r ⊆ t`. If some `r` is, then so is `t` where that is transitive itself,
//! and likewise `s`, or any transitive relation that is known to lie between the two.
//!
//! Not trusted: a candidate is used only if the sentence is proved to hold of it.

use itertools::{Itertools, chain};

use super::heads::HeadLiterals;
use super::{Elimination, Relation};
use crate::base::Set;
use crate::base::effort::{MAX_CANDIDATE_DEFINITIONS, MAX_NEARBY_STATEMENTS};
use crate::logic::Formula;

/// Returns definitions of `relation` that might satisfy `sentence`, the most promising first.
pub(super) fn candidates(relation: &Relation, sentence: &Formula, context: &[Formula]) -> Vec<Formula> {
    let [lower, upper] = HeadLiterals::both(relation).map(|heads| {
        let definite = sentence.clone().conjuncts().into_iter().filter(|part| heads.are_definite_in(part));
        let bounds = definite.map(|part| heads.bound(&part)).filter(|bound| !relation.occurs_in(bound));
        Formula::or(bounds).with_sign(heads.sign)
    });
    let arguments = relation.arguments();
    let reversed = arguments.iter().rev().cloned().collect_vec();
    let converse = |definition: &Formula| definition.replace_terms(&arguments, &reversed);
    let mut bounds = [upper.clone(), lower.clone()];
    bounds.sort_by_key(Formula::size);
    let symmetric =
        [Formula::and([upper.clone(), converse(&upper)]), Formula::or([lower.clone(), converse(&lower)])];
    // Another relation is cut down to what is allowed, or filled up to what is forced.
    let others = context.iter().flat_map(Relation::all_in).filter(|other| other.arity == relation.arity);
    let atoms = others.unique().flat_map(|other| [other.atom(), converse(&other.atom())]);
    let between = atoms
        .flat_map(|atom| [Formula::and([upper.clone(), atom.clone()]), Formula::or([lower.clone(), atom])]);
    let symmetric = symmetric.into_iter().filter(|_| relation.arity > 1);
    chain!(bounds, symmetric, between).unique().take(MAX_CANDIDATE_DEFINITIONS).collect()
}

impl Elimination {
    /// Returns the indices of the statements around `relation` that have only other predicates of its arity,
    /// such as the inclusions between properties and their transitivity. The recursive ones come first.
    pub(super) fn nearby(&self, relation: &Relation) -> Vec<usize> {
        let is_peer = |other: &Relation| other.arity == relation.arity && other != relation;
        let mut peers: Set<Relation> = self.neighbours(relation).into_iter().filter(is_peer).collect();
        let mut found = Set::default();
        let mut next = 0;
        while let Some(peer) = peers.get_index(next).filter(|_| next < MAX_NEARBY_STATEMENTS).cloned() {
            next += 1;
            for index in self.indices_with(&peer) {
                let Some(sentence) = self.sentence_at(index) else { continue };
                let mut conjuncts =
                    sentence.clone().conjuncts().into_iter().map(|part| Relation::all_in(&part));
                if !relation.occurs_in(sentence)
                    && let Some(relations) = conjuncts.find(|relations| relations.iter().all(is_peer))
                {
                    found.insert(index);
                    peers.extend(relations);
                }
            }
        }
        let is_recursive = |&index: &usize| {
            let sentence = self.sentence_at(index);
            sentence.is_some_and(|sentence| {
                Relation::all_in(sentence).iter().any(|peer| peer.recurs_in(sentence))
            })
        };
        let (recursive, plain): (Vec<_>, Vec<_>) = found.into_iter().partition(is_recursive);
        let recursive = recursive.into_iter().take(MAX_NEARBY_STATEMENTS / 2);
        chain(recursive, plain).take(MAX_NEARBY_STATEMENTS).collect()
    }
}
