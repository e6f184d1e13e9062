//! Which rules have been proved from which, for a workspace that is asked again after an edit.
//!
//! An entry is a fact about some rules, so it holds in any programs that have them.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::asp::encode::Constants;
use crate::asp::syntax::{Rule, StatementKind, Term, canonical};
use crate::base::Name;

/// An entry goes once so many questions in a row have not needed it.
const PATIENCE: u64 = 16;

/// A rule up to renaming and order. Cheap to clone and to hash.
#[derive(Clone, Debug)]
pub(crate) struct Key {
    hash: u64,
    rule: Arc<Rule>,
}

/// The `#const` statements of each side and of the background, and the values of `-c`.
type Declarations = ([Vec<StatementKind>; 3], Vec<(Name, Term)>);

#[derive(Default)]
pub(crate) struct Ledger {
    entries: FxHashMap<Key, Entry>,
    /// What the names meant in the last comparison, and what a "yes" said of them.
    pub(super) constants: Option<Arc<Constants>>,
    pub(super) caveat: Option<String>,
    declarations: Declarations,
    /// One of each key that is in use, so that equal keys are mostly the same.
    keys: FxHashSet<Key>,
    questions: u64,
    /// How many goals have gone to the prover.
    pub(crate) attempts: usize,
}

struct Entry {
    constants: Arc<Constants>,
    premises: Vec<Key>,
    last_use: u64,
}

impl Key {
    pub(crate) fn of(rule: &Rule) -> Key {
        let rule = Arc::new(canonical(rule));
        Key { hash: rustc_hash::FxBuildHasher.hash_one(&rule), rule }
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Key) -> bool {
        self.hash == other.hash && (Arc::ptr_eq(&self.rule, &other.rule) || self.rule == other.rule)
    }
}

impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.hash.hash(hasher);
    }
}

impl Ledger {
    /// Starts a question, and now and then forgets what the last ones have not needed.
    ///
    /// A slice looks rules up as they are written, so no entry outlasts a change to what their names stand for.
    pub(super) fn turn_page(&mut self, declarations: Declarations) {
        if self.declarations != declarations {
            (self.entries, self.constants, self.declarations) = (FxHashMap::default(), None, declarations);
        }
        self.questions += 1;
        if self.questions.is_multiple_of(PATIENCE) {
            self.entries.retain(|_, own| own.last_use + PATIENCE > self.questions);
            self.keys.retain(|own| Arc::strong_count(&own.rule) > 1);
        }
    }

    pub(super) fn shared(&mut self, key: Key) -> Key {
        self.keys.get(&key).cloned().unwrap_or_else(|| {
            self.keys.insert(key.clone());
            key
        })
    }

    /// Says what the names mean in the comparison at hand.
    pub(super) fn open(&mut self, constants: &Constants, caveat: Option<String>) {
        self.constants = Some(
            self.constants
                .take()
                .filter(|own| **own == *constants)
                .unwrap_or_else(|| Arc::new(constants.clone())),
        );
        self.caveat = caveat;
    }

    pub(super) fn record(&mut self, goal: &Key, premises: impl Iterator<Item = Key>) {
        let (goal, premises) = (self.shared(goal.clone()), premises.map(|own| self.shared(own)).collect());
        self.entries.extend(
            self.constants
                .clone()
                .map(|constants| (goal, Entry { constants, premises, last_use: self.questions })),
        );
    }

    /// The rules that the goal was proved from, with the names meaning what they do now.
    pub(super) fn premises(&mut self, goal: &Key) -> Option<&[Key]> {
        let entry =
            self.entries.get_mut(goal).filter(|own| Some(&own.constants) == self.constants.as_ref())?;
        entry.last_use = self.questions;
        Some(&entry.premises)
    }
}
