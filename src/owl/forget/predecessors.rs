//! Removes the inverses that Ackermann's lemma brings in, where that keeps the consequences.
//!
//! Forgetting `P` in `A ⊑ ∃r.P` and `∃r.P ⊑ B` gives `A ⊑ ∃r.∀r⁻.B`. That keeps the models, but an editor
//! wants `A ⊑ B` and `A ⊑ ∃r.⊤`, which are in OWL 2 EL as the input was. This does the work of role
//! propagation in the calculus of Koopmann and Schmidt.

use itertools::Itertools;

use super::clauses::{has_inverse, turn_around};
use super::eliminator::{Attempt, Eliminator, Scope};
use super::{Obstacle, Preservation};
use crate::base::effort::MAX_PREDECESSOR_ROUNDS;
use crate::owl::derivation::{Checkpoint, Law, Step, Unravelling};
use crate::owl::dl::{Statement, StatementId};

impl Eliminator {
    /// Rewrites the statements that were added since the checkpoint, if that leaves fewer with an inverse.
    pub(super) fn remove_predecessors(&mut self, checkpoint: Checkpoint) {
        let count = self.with_inverse(self.derivation.added_since(checkpoint)).len();
        if count == 0 || self.required == Preservation::Models {
            return;
        }
        let start = self.derivation.checkpoint();
        for _ in 0..MAX_PREDECESSOR_ROUNDS {
            let statements = self.with_inverse(self.derivation.added_since(checkpoint));
            if statements.is_empty() || self.lift_predecessors(&statements).is_err() {
                break;
            }
        }
        if self.with_inverse(self.derivation.added_since(checkpoint)).len() >= count {
            self.derivation.rewind(start);
        }
    }

    pub(super) fn with_inverse(&self, mut statements: Vec<StatementId>) -> Vec<StatementId> {
        statements.retain(|id| {
            self.theory()
                .statement(*id)
                .as_concept()
                .is_some_and(|concept| has_inverse(concept, &self.concepts))
        });
        statements
    }

    /// Moves the restrictions on predecessors outwards. One that is already outermost is first turned into a
    /// restriction on successors, which gives the others a filler to be moved out of.
    fn lift_predecessors(&mut self, statements: &[StatementId]) -> Attempt {
        let checkpoint = self.derivation.checkpoint();
        let turned = |id: &StatementId| {
            Some((*id, turn_around(self.theory().statement(*id).as_concept()?, &self.concepts)?))
        };
        let (removed, added): (Vec<StatementId>, Vec<_>) = statements.iter().filter_map(turned).unzip();
        let step = Step::new(Law::Equivalence, removed, added.into_iter().map(Statement::Concept).collect());
        self.apply(step, Scope::Step)?;

        let statements = statements.iter().copied().filter(|id| self.theory().is_present(*id));
        let statements = statements.chain(self.derivation.added_since(checkpoint)).unique().collect_vec();
        let mut unravelling = Unravelling::of(self.theory(), &self.budget).ok_or(Obstacle::Inexpressible)?;
        let rewritten = |id: StatementId| {
            let old = self.theory().statement(id);
            unravelling.without_predecessors(old).filter(|new| new != old).map(|new| (id, new))
        };
        let (removed, added): (Vec<StatementId>, Vec<Statement>) =
            statements.into_iter().filter_map(rewritten).unzip();
        if removed.is_empty() {
            return Err(Obstacle::Inexpressible);
        }
        let step = self.step(Law::SinglePredecessor, &removed, added)?;
        self.apply(step, Scope::Step)
    }
}
