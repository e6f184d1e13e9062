//! What is kept of a rule in order to find, after an edit, which proofs the edit can touch.
//!
//! Trusted: `equiv` takes two rules with equal keys to be the same, and its slices rest on a rule not firing
//! without the predicates that it needs.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use crate::asp::semantics::derived_predicates;
use crate::asp::syntax::{Conjunct, Predicate, Rule, Sign, predicates};
use crate::base::Name;

/// A rule with its hash, so that it is cheap to clone, to hash and to compare.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RuleKey {
    hash: u64,
    /// `Arc` compares the addresses before it compares the rules.
    pub(crate) rule: Arc<Rule>,
}

impl RuleKey {
    pub(crate) fn new(rule: Arc<Rule>) -> RuleKey {
        RuleKey { hash: rustc_hash::FxBuildHasher.hash_one(&rule), rule }
    }
}

impl Hash for RuleKey {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.hash.hash(hasher);
    }
}

/// The names of the predicates of a rule, by their role. That is enough to tell which rules can make which
/// others fire, and so which can matter to a proof, without encoding them.
///
/// `a :- b, not c.` needs `b`, derives `a`, and mentions all three.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub(crate) key: RuleKey,
    /// The rule cannot fire unless each of these has an atom.
    pub(crate) needs: Vec<Name>,
    pub(crate) derives: Vec<Name>,
    pub(crate) mentions: Vec<Name>,
}

impl Outline {
    pub(crate) fn new(key: RuleKey) -> Outline {
        let rule = &*key.rule;
        let literals = rule.body.iter().filter_map(Conjunct::literal);
        Outline {
            needs: predicate_names(
                literals.filter(|literal| literal.sign == Sign::Plain).flat_map(predicates),
            ),
            derives: predicate_names(derived_predicates(rule)),
            mentions: predicate_names(predicates(rule)),
            key,
        }
    }
}

/// Returns the names of the `predicates`. `-p` counts as `p`, since an atom of each constrains the other.
pub(crate) fn predicate_names(predicates: impl IntoIterator<Item = Predicate>) -> Vec<Name> {
    predicates.into_iter().map(|predicate| predicate.name.trim_start_matches('-').into()).collect()
}
