//! The premises from which `equiv` last proved a rule.
//!
//! They state a fact about those rules and some constants, so the proof holds again in any programs that have
//! them. The database keeps a slot for each rule and constants, and frees those that are no longer asked for.
//!
//! The slot is filled by hand, where `simplify` has a query for each proof. salsa cannot tell whether a query
//! has a valid result without running it. But `equiv` has to know which goals are open before it searches,
//! since it chooses its slice by them, and lets their proofs take turns with the search for a witness.
//!
//! Trusted: a reused proof rests on only checked proofs being recorded, with all their premises.

use std::sync::Mutex;

use crate::asp::program::RuleKey;

/// The canonical forms of the premises, once there is a proof. A failed search leaves no trace.
#[derive(Default)]
pub(crate) struct LastProof(Mutex<Option<Vec<RuleKey>>>);

impl LastProof {
    /// Records that the checker has accepted a proof from these `premises`.
    pub(super) fn record(&self, premises: Vec<RuleKey>) {
        if let Ok(mut slot) = self.0.lock() {
            *slot = Some(premises);
        }
    }

    /// Returns the index of each premise, if there is a proof and `index_of` finds them all.
    pub(super) fn find_premises(&self, index_of: impl Fn(&RuleKey) -> Option<usize>) -> Option<Vec<usize>> {
        self.0.lock().ok()?.as_ref()?.iter().map(index_of).collect()
    }
}
