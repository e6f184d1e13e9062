//! Refutes one goal after another against the same assumed sentences, and has each refutation checked.
//!
//! The assumed sentences are clausified and indexed once. A local attempt touches only the clauses that its
//! goal reaches, and no attempt leaves anything behind. That keeps the work linear in the size of a program.
//!
//! Trusted: a proof counts for the clauses and groups that this file shows to the checker, and the goal's
//! Skolem functions must differ from those of the assumed sentences.

use std::sync::Arc;

use bumpalo::Bump;

use super::{
    ClauseIndex, ClauseSource, CompiledClause, Countermodel, GroundBank, InstanceSearch, SearchEnd,
    SearchScope, tableau,
};
use crate::base::{Budget, Exhausted};
use crate::logic::{Clause, ClauseSet, Formula, Group};
use crate::proof::{self, Proof, ProofError};

/// Some assumed sentences, against which many goals can be tried. Its clones share the clauses and their
/// index.
#[derive(Clone, Default)]
pub(crate) struct HyperProver {
    assumed: Arc<ClauseSet>,
    index: Arc<ClauseIndex>,
    /// The clauses of the latest attempt. They are numbered after the assumed ones.
    goal: ClauseSet,
    bank: GroundBank,
}

/// The question whether some sentences are inconsistent with the assumed ones.
pub(crate) struct ProofAttempt<'g> {
    /// The sentences that hold for this attempt only: the negated conjecture, and its axioms.
    pub(crate) goal: &'g [(Formula, Group)],
    /// Which assumed groups may be used, or `None` for all. The goal's sentences always may.
    pub(crate) admits: Option<&'g dyn Fn(Group) -> bool>,
    pub(crate) scope: SearchScope,
}

/// How an attempt has ended.
pub(crate) enum ProofOutcome<'a> {
    /// A checked hyper tableau: each negative literal of an uninterpreted predicate is a leaf.
    Proved(Proof<'a>),
    /// The search found nothing more to try.
    Open(Countermodel),
    /// The checker has rejected the tableau, which is a bug.
    Flawed(ProofError),
}

impl HyperProver {
    /// Adds a sentence as an axiom of all later attempts. It is clausified and indexed just once. `group` is
    /// the label by which an attempt can exclude it, and by which a proof tells that it was used.
    pub(crate) fn assume(&mut self, sentence: &Formula, group: Group) {
        let assumed = Arc::make_mut(&mut self.assumed);
        let first = assumed.clauses().len();
        assumed.avoid_symbols_of(&self.goal);
        assumed.add(sentence, group);
        let index = Arc::make_mut(&mut self.index);
        for clause in compile(&assumed.clauses()[first..], first, &mut self.bank) {
            index.add(&mut self.bank, clause);
        }
    }

    /// Searches for a checked refutation of the attempt's goal together with the axioms from [`Self::assume`]
    /// that the attempt admits. The terms that the search makes are removed afterwards, so that they do not
    /// pile up over many goals.
    pub(crate) fn refute<'a>(
        &mut self,
        attempt: &ProofAttempt,
        arena: &'a Bump,
        budget: &Budget,
    ) -> Result<ProofOutcome<'a>, Exhausted> {
        // Axioms added since the last attempt still need the body literals whose atoms bring them into a
        // search.
        if !self.index.has_all_watches() {
            Arc::make_mut(&mut self.index).update_watches();
        }
        // The last goal is dropped. The new one must not reuse a Skolem function of the axioms.
        self.goal = self.goal.without_clauses();
        self.goal.avoid_symbols_of(&self.assumed);
        for (sentence, group) in attempt.goal {
            self.goal.add(sentence, *group);
        }
        let mark = self.bank.mark();
        let outcome = self.search_and_check(attempt, arena, budget);
        self.bank.rewind(mark);
        outcome
    }

    /// Finds unsatisfiable ground instances of the goal's clauses and the axioms, arranges them as a tableau,
    /// and has the checker test that against just the groups that the attempt may use.
    fn search_and_check<'a>(
        &mut self,
        attempt: &ProofAttempt,
        arena: &'a Bump,
        budget: &Budget,
    ) -> Result<ProofOutcome<'a>, Exhausted> {
        let goal = compile(self.goal.clauses(), self.assumed.clauses().len(), &mut self.bank);
        // The empty list says that no function is applied to old terms just to make new ones.
        let ground =
            match InstanceSearch::new(&mut self.bank, &self.index, attempt, &goal, &[], budget).run()? {
                SearchEnd::Open(countermodel) => return Ok(ProofOutcome::Open(countermodel)),
                SearchEnd::Refuted(ground) => ground,
            };
        // The literals that pass `is_body`, the negative ones of ordinary predicates, become leaves.
        let tableau = tableau::build(&self.bank, &ground, GroundBank::is_body, arena, budget)?;
        let admits = |group| {
            attempt.admits.is_none_or(|admits| admits(group))
                || attempt.goal.iter().any(|(_, goal_group)| *goal_group == group)
        };
        // The checker numbers the goal's clauses after the axioms, as `compile` did above.
        let checked = proof::check(tableau, &[&self.assumed, &self.goal], &admits);
        Ok(checked.map_or_else(ProofOutcome::Flawed, ProofOutcome::Proved))
    }
}

/// Compiles the clauses, whose indices start at `first`, and leaves out tautologies.
fn compile(clauses: &[(Clause, Group)], first: usize, bank: &mut GroundBank) -> Vec<CompiledClause> {
    (first..)
        .zip(clauses)
        .filter_map(|(index, &(ref clause, group))| {
            CompiledClause::new(bank, clause, ClauseSource { index, group })
        })
        .collect()
}
