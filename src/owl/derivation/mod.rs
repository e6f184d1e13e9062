//! The checked steps by which a theory loses symbols and keeps what it says about the others.
//!
//! A step removes some statements and adds others. Two things are checked of it:
//!
//! 1. The old theory entails each new statement. So the result never says too much.
//! 2. The new theory entails the *obligations* that the step's [`Law`] derives from the removed statements.
//!    For a substitution these are the removed statements with the class replaced. So each model of the new
//!    theory becomes one of the old, and the result does not say too little.
//!
//! Both are shown by refutations that the checker accepts. How the new statements were found plays no part.
//!
//! Trusted: it accepts a step, and records what the steps so far preserve.

mod entailment;
mod greatest_role;
mod law;
mod least_role;
mod locality;
mod refutation;
#[cfg(test)]
mod tests;
mod unravelling;

pub(crate) use self::entailment::{Basis, entailing_statements};
pub(crate) use self::greatest_role::{Cases, GreatestRole, Instances, RoleConstraints};
pub(crate) use self::law::Law;
pub(crate) use self::locality::{Extension, Locality};
pub(crate) use self::refutation::{Calculus, Fact, Inference, Node, ROOT, Refutation, Rule, Witness};
pub(crate) use self::unravelling::Unravelling;

use itertools::Itertools;

use super::dl::{Concept, Statement, StatementId, Symbol, Theory};
use crate::base::{Budget, Exhausted, Set};
use crate::engine::graph::reachable;

/// What a result has in common with its input, from the most to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Preservation {
    /// Each model of the result extends to one of the input.
    Models,
    /// Both entail the same inclusions between class expressions with and, or, not, some and only.
    Consequences,
    /// The input entails the result.
    Closest,
}

pub(crate) struct Step {
    pub(crate) removed: Vec<StatementId>,
    pub(crate) added: Vec<Statement>,
    /// New classes that the added statements have, each with a concept for which those statements hold.
    pub(crate) helpers: Vec<(Symbol, Concept)>,
    pub(crate) law: Law,
}

/// The search for the refutations that a step needs.
pub(crate) trait Prover {
    /// Says which statements the next refutations are likely to need.
    fn focus(&mut self, statements: &[StatementId], theory: &Theory);

    fn refute(
        &mut self,
        concept: Concept,
        theory: &Theory,
        basis: Basis,
    ) -> Result<Option<Refutation>, Exhausted>;
}

/// A theory, which can be changed only by checked steps.
pub(crate) struct Derivation {
    theory: Theory,
    /// The symbols whose meaning a step may change.
    forgettable: Set<Symbol>,
    preserved: Preservation,
    /// For each statement of the input, the index of an axiom that has it.
    input_sources: Vec<usize>,
    /// For each later statement, the earlier ones from which it was first proved.
    premises: Vec<Box<[StatementId]>>,
    /// Each statement that was added or removed, in that order.
    changes: Vec<StatementId>,
}

/// An earlier state of a derivation.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    change_count: usize,
    preserved: Preservation,
}

/// A state that a derivation has reached, and to which it can return from any other.
pub(crate) struct Snapshot {
    changes: Vec<StatementId>,
    preserved: Preservation,
}

impl Step {
    pub(crate) fn new(law: Law, removed: Vec<StatementId>, added: Vec<Statement>) -> Step {
        Step { removed, added, helpers: Vec::new(), law }
    }
}

impl Derivation {
    /// Starts from a theory whose statements are all present, each with the index of an axiom in `sources`.
    pub(crate) fn new(theory: Theory, sources: Vec<usize>, forgettable: Set<Symbol>) -> Derivation {
        Derivation {
            theory,
            forgettable,
            preserved: Preservation::Models,
            input_sources: sources,
            premises: Vec::new(),
            changes: Vec::new(),
        }
    }

    pub(crate) fn theory(&self) -> &Theory {
        &self.theory
    }

    pub(crate) fn input(&self) -> Basis {
        Basis::Input(self.input_sources.len())
    }

    pub(crate) fn preserved(&self) -> Preservation {
        self.preserved
    }

    /// Returns the indexes of the input axioms from which the statements were proved, in ascending order.
    pub(crate) fn sources(&self, statements: impl IntoIterator<Item = StatementId>) -> Vec<usize> {
        let premises = |id: StatementId| {
            let index = id.index().checked_sub(self.input_sources.len());
            index.into_iter().flat_map(|index| self.premises[index].iter().copied())
        };
        let reached = reachable(statements, premises).into_iter();
        reached.filter_map(|id| self.input_sources.get(id.index())).copied().sorted().dedup().collect()
    }

    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { change_count: self.changes.len(), preserved: self.preserved }
    }

    /// Takes back the steps since the checkpoint.
    pub(crate) fn rewind(&mut self, checkpoint: Checkpoint) {
        for id in self.changes.drain(checkpoint.change_count..).rev() {
            self.theory.set_presence(id, !self.theory.is_present(id));
        }
        self.preserved = checkpoint.preserved;
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        Snapshot { changes: self.changes.clone(), preserved: self.preserved }
    }

    pub(crate) fn restore(&mut self, Snapshot { changes, preserved }: Snapshot) {
        self.rewind(Checkpoint { change_count: 0, preserved });
        for &id in &changes {
            self.theory.set_presence(id, !self.theory.is_present(id));
        }
        self.changes = changes;
    }

    /// Returns the present statements that a step since the checkpoint has added.
    pub(crate) fn added_since(&self, checkpoint: Checkpoint) -> Vec<StatementId> {
        let changed = self.changes[checkpoint.change_count..].iter().copied();
        changed.filter(|id| self.theory.is_present(*id)).sorted().dedup().collect()
    }

    /// Takes the step if it can be justified, and returns whether it did.
    pub(crate) fn apply(
        &mut self,
        step: Step,
        prover: &mut dyn Prover,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let checkpoint = self.checkpoint();
        let outcome = self.try_apply(step, prover, budget);
        if outcome != Ok(true) {
            self.rewind(checkpoint);
        }
        outcome
    }

    fn try_apply(&mut self, step: Step, prover: &mut dyn Prover, budget: &Budget) -> Result<bool, Exhausted> {
        let are_helpers_new = step.helpers.iter().map(|(helper, _)| helper).all_unique()
            && step.helpers.iter().all(|(helper, _)| self.theory.ever_with(*helper).is_empty());
        if !are_helpers_new
            || !step.law.changed_symbols().iter().all(|symbol| self.forgettable.contains(symbol))
        {
            return Ok(false);
        }
        let Some(premises) = self.prove_additions(&step, prover)? else { return Ok(false) };
        let Some(obligations) = step.law.obligations(&step.removed, &self.theory, budget)? else {
            return Ok(false);
        };

        // Change the theory.
        for &id in &step.removed {
            self.changes.extend(self.theory.set_presence(id, false).then_some(id));
        }
        let mut added = Vec::new();
        for (statement, premises) in
            step.added.into_iter().zip(premises).filter(|(new, _)| *new != Statement::TRUE)
        {
            let (id, was_absent) = self.theory.insert(statement);
            self.changes.extend(was_absent.then_some(id));
            let is_new = id.index() == self.input_sources.len() + self.premises.len();
            self.premises.extend(is_new.then_some(premises));
            added.push(id);
        }
        self.forgettable.extend(step.helpers.iter().map(|(helper, _)| *helper));
        self.preserved = self.preserved.max(step.law.preserves());

        // The new theory must give the removed statements back, as the law reads them.
        prover.focus(&added, &self.theory);
        for obligation in &obligations {
            if self.entails(obligation, Basis::Present, prover)?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Proves each statement that the step adds, and returns the premises of each.
    fn prove_additions(
        &self,
        step: &Step,
        prover: &mut dyn Prover,
    ) -> Result<Option<Vec<Box<[StatementId]>>>, Exhausted> {
        let basis = if let Law::Restoration = step.law { self.input() } else { Basis::Present };
        prover.focus(&step.removed, &self.theory);
        let mut premises = Vec::new();
        for statement in &step.added {
            // The value of a helper may have later helpers.
            let goal = step.helpers.iter().fold(statement.clone(), |goal, &(helper, value)| {
                goal.with_class(helper, value, &self.theory.concepts)
            });
            let Some(used) = self.entails(&goal, basis, prover)? else { return Ok(None) };
            premises.push(used.into_iter().collect());
        }
        Ok(Some(premises))
    }

    fn entails(
        &self,
        goal: &Statement,
        basis: Basis,
        prover: &mut dyn Prover,
    ) -> Result<Option<Set<StatementId>>, Exhausted> {
        entailing_statements(goal, &self.theory, basis, &mut |concept| {
            prover.refute(concept, &self.theory, basis)
        })
    }
}
