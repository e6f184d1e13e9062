//! Tells the user which method a step has used, and what is to blame for a failure.
//!
//! Not trusted: no verdict rests on an explanation.

use itertools::iproduct;

use super::step::Stage;
use super::{Elimination, Relation};
use crate::logic::Formula;

/// Why a predicate could not be eliminated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Obstacle {
    /// A formula would have been too large.
    Size,
    /// A method, or a proof that must exist, has used up its steps.
    Steps,
    /// A clause derives the predicate from itself.
    Recursion,
    /// Each method has ended by itself, and none applies.
    NoMethod,
}

impl Stage {
    /// Returns the words that follow "by" in the explanation of a step.
    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Definition => "substituting a definition or a truth value",
            Self::Ackermann => "Ackermann's lemma",
            Self::Candidate => "substituting a bound or a neighbouring relation",
            Self::Dls => "DLS",
            Self::Behmann => "Behmann's method",
            Self::Scan | Self::JointScan => "SCAN",
            Self::Fixpoint => "DLS with fixpoints",
        }
    }
}

impl Relation {
    /// Whether a clause of `sentence` has the predicate with both signs and different arguments.
    pub(super) fn recurs_in(&self, sentence: &Formula) -> bool {
        self.recurs_in_part(&sentence.with_distinct_variables())
    }

    fn recurs_in_part(&self, formula: &Formula) -> bool {
        let mut occurrences = [vec![], vec![]];
        if let Formula::Or(disjuncts) = formula {
            for (index, disjunct) in disjuncts.iter().enumerate() {
                disjunct.for_each_literal(|literal| {
                    if self.matches(literal) {
                        occurrences[usize::from(literal.positive)].push((index, literal.atom.clone()));
                    }
                });
            }
        }
        iproduct!(&occurrences[0], &occurrences[1]).any(|(body, head)| body.0 != head.0 && body.1 != head.1)
            || formula.parts().iter().any(|part| self.recurs_in_part(part))
    }
}

impl Elimination {
    pub(super) fn is_recursive(&self, relation: &Relation) -> bool {
        self.statements_with(relation).any(|(sentence, _)| relation.recurs_in(sentence))
    }

    /// Notes that `stage` has failed on `relation` at a limit.
    ///
    /// The stages that search go round a recursion until some limit stops them, so the limit is not to blame
    /// there. The others reach a limit only on the way to a result that exists.
    pub(super) fn note_limit(&mut self, relation: &Relation, stage: Stage, limit: Obstacle) {
        if matches!(stage, Stage::Definition | Stage::Ackermann) || !self.is_recursive(relation) {
            self.limits.entry(relation.clone()).or_insert(limit);
        }
    }

    /// Returns why `relation` is still there, unless time has run out.
    pub(crate) fn obstacle(&self, relation: &Relation) -> Obstacle {
        match self.limits.get(relation) {
            Some(&limit) => limit,
            None if self.is_recursive(relation) => Obstacle::Recursion,
            None => Obstacle::NoMethod,
        }
    }

    /// Returns the input statement to blame if `relation` could not be eliminated. That is the origin of the
    /// first statement in which the predicate recurs, or else has both signs, or else occurs at all.
    pub(crate) fn input_to_blame(&self, relation: &Relation) -> Option<usize> {
        let (_, origin) = self.statements_with(relation).min_by_key(|(sentence, _)| {
            let has_both_signs =
                relation.occurs_with_sign(sentence, true) && relation.occurs_with_sign(sentence, false);
            (!relation.recurs_in(sentence), !has_both_signs)
        })?;
        Some(*origin)
    }
}
