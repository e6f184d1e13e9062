//! Drops the new statements that the others imply, and the parts of them that make no difference.
//!
//! With `Dog ⊑ Animal`, the statement `A ⊑ ∃r.(Dog ⊓ Animal)` loses a conjunct. Each change is a checked
//! step.

use std::cmp::Reverse;

use itertools::Itertools;

use super::eliminator::{Attempt, Eliminator, Scope};
use crate::base::effort::{
    MAX_GUESSES_FOR_PARTS, MAX_GUESSES_FOR_PRUNING, MAX_SHORTENED_STATEMENT_SIZE, MIN_ONTOLOGY_GUESS_STEPS,
};
use crate::owl::derivation::{Basis, Checkpoint, Law, Step};
use crate::owl::dl::{Concept, Concepts, Role, Shape, Statement, StatementId};

/// A statement of at most this many symbols, such as `A ⊑ ∃r.B`, is as an editor would have it.
const PLAIN_SIZE: usize = 2;

impl Eliminator {
    /// Shortens the statements that were added since the checkpoint.
    pub(super) fn shorten(&mut self, checkpoint: Checkpoint) {
        self.prune(checkpoint);
        let added = self.derivation.added_since(checkpoint);
        self.within_steps(self.guess_steps * MAX_GUESSES_FOR_PARTS, |eliminator| {
            _ = added.into_iter().try_for_each(|id| eliminator.drop_parts(id));
        });
        for id in self.derivation.added_since(checkpoint) {
            let clause = self.theory().statement(id).as_concept();
            if let Some(assertion) = clause.and_then(|clause| to_assertion(clause, &self.concepts)) {
                let added = self.to_clauses([Statement::Concept(assertion)]);
                _ = self.apply(Step::new(Law::Equivalence, vec![id], added), Scope::Step);
            }
        }
    }

    pub(super) fn prune(&mut self, checkpoint: Checkpoint) {
        self.prune_within(checkpoint, self.guess_steps * MAX_GUESSES_FOR_PRUNING);
    }

    /// Drops each statement that was added since the checkpoint and that the others imply, the longest first.
    /// The statements share the steps.
    pub(super) fn prune_within(&mut self, checkpoint: Checkpoint, total_steps: u64) {
        let added = self.derivation.added_since(checkpoint);
        let share = total_steps / added.len().max(1) as u64;
        let steps = share.clamp(MIN_ONTOLOGY_GUESS_STEPS, self.guess_steps);
        for id in added.into_iter().sorted_by_key(|id| Reverse(self.size([self.theory().statement(*id)]))) {
            if self.budget.check_time().is_ok() {
                let step = Step::new(Law::Equivalence, vec![id], Vec::new());
                _ = self.within_steps(steps, |eliminator| eliminator.apply(step, Scope::Guess));
            }
        }
    }

    fn drop_parts(&mut self, mut id: StatementId) -> Attempt {
        let mut next = 0;
        while let Some(old) = self.theory().statement(id).as_concept()
            && (PLAIN_SIZE + 1..=MAX_SHORTENED_STATEMENT_SIZE).contains(&self.concepts.size(old))
            && let Some((new, junction)) = without_part(old, &mut { next }, &self.concepts)
        {
            let premises = self.premises(Basis::Present);
            let is_equivalent = match junction {
                Junction::And => self.seems_empty(self.concepts.and([new, !old]), premises.without(id))?,
                Junction::Or => self.seems_empty(!new, premises)?,
            };
            let new = Statement::Concept(new);
            let is_known = self.theory().contains(&new);
            if !is_equivalent
                || self.apply(Step::new(Law::Equivalence, vec![id], vec![new.clone()]), Scope::Guess).is_err()
            {
                next += 1;
            } else if let Some(shorter) = self.theory().find(&new).filter(|_| !is_known) {
                id = shorter;
            } else {
                break;
            }
        }
        Ok(())
    }
}

/// Returns `{b} ⊑ C` for `{a} ⊑ ∃U.({b} ⊓ C)`, which is what an assertion of a forgotten property leaves.
fn to_assertion(clause: Concept, concepts: &Concepts) -> Option<Concept> {
    let restriction = match concepts.disjuncts(clause)[..] {
        [only] => only,
        [subject, other] | [other, subject] if concepts.is_nominal(!subject) => other,
        _ => return None,
    };
    let Shape::AtLeast(1, Role::UNIVERSAL, filler) = concepts.shape(restriction) else { return None };
    let conjuncts = concepts.conjuncts(filler);
    let individual = *conjuncts.iter().find(|part| concepts.is_nominal(**part))?;
    Some(
        concepts
            .or([!individual, concepts.and(conjuncts.iter().copied().filter(|part| *part != individual))]),
    )
}

enum Junction {
    And,
    Or,
}

/// Returns the concept without one part of an intersection or a union within it. `skipped` says which: the
/// larger parts come first, and each before the parts within it.
fn without_part(concept: Concept, skipped: &mut usize, concepts: &Concepts) -> Option<(Concept, Junction)> {
    let shape = concepts.shape(concept);
    for &part in shape.parts().iter().sorted_by_key(|part| Reverse(concepts.size(**part))) {
        let dropped = match shape {
            Shape::And(_) => Some((Concept::TOP, Junction::And)),
            Shape::Or(_) => Some((Concept::BOTTOM, Junction::Or)),
            _ => None,
        };
        let change = match dropped {
            Some(dropped) if *skipped == 0 => Some(dropped),
            _ => {
                *skipped -= usize::from(dropped.is_some());
                without_part(part, skipped, concepts)
            }
        };
        if let Some((new, junction)) = change {
            return Some((concepts.map_parts(concept, |old| if old == part { new } else { old }), junction));
        }
    }
    None
}
