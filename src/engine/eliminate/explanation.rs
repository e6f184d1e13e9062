//! Tells the user which method a step has used, and which statement is to blame for a failure.
//!
//! Not trusted: no verdict rests on an explanation.

use super::step::Stage;
use super::{Elimination, Relation};

impl Stage {
    /// Returns the words that follow "by" in the explanation of a step.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Definition => "substituting a definition or a truth value",
            Self::Ackermann => "Ackermann's lemma",
            Self::Dls => "DLS",
            Self::Behmann => "Behmann's method",
            Self::Scan | Self::JointScan => "SCAN",
            Self::Fixpoint => "DLS with fixpoints",
        }
    }
}

impl Elimination {
    /// Returns the input statement to blame if `relation` could not be eliminated. That is the origin of the
    /// first statement that has the predicate with both signs, or else of the first that has it at all.
    pub(crate) fn input_to_blame(&self, relation: &Relation) -> Option<usize> {
        let (_, origin) = self.statements_with(relation).min_by_key(|(sentence, _)| {
            !relation.occurs_with_sign(sentence, true) || !relation.occurs_with_sign(sentence, false)
        })?;
        Some(*origin)
    }
}
