//! What the searches for a rewriting ask of the theory: models, the sentences that a refutation needs, and
//! the effort for each round.
//!
//! Not trusted: each result of a search is proved again.

use bumpalo::Bump;

use super::{SchemaTheory, sentence_index};
use crate::base::{Budget, Exhausted};
use crate::engine::prove::ProofOutcome;
use crate::logic::{Formula, Symbol};

/// How deep and how long the prover may search for one proof.
#[derive(Clone, Copy)]
pub(crate) struct ProofLimits {
    pub(crate) depth: u32,
    pub(crate) steps: u64,
}

/// An atom that is true in a model, with a number for each value.
pub(crate) type ModelAtom = (Symbol, Vec<usize>);

/// What the prover found out about some sentences.
pub(crate) enum Satisfiability {
    /// The sentences with these indices contradict the theory.
    Refuted(Vec<usize>),
    /// These are the atoms of a model, as far as the prover has built it.
    Model(Vec<ModelAtom>),
    Undecided,
}

impl ProofLimits {
    /// Returns the limits for a round of the search. Each round has four times the steps of the one before.
    pub(crate) fn in_round(round: usize) -> Self {
        ProofLimits { depth: 3 + 2 * round.min(20) as u32, steps: 60_000 << (2 * round).min(30) }
    }

    /// Returns the steps that `count` failing proofs take.
    pub(crate) fn steps_for(self, count: u64) -> u64 {
        self.steps.saturating_mul(count)
    }
}

impl SchemaTheory {
    /// Looks for a refutation or a model of the sentences. A model also has the atoms of the `watched`
    /// relations, even if the sentences do not mention those.
    pub(crate) fn solve(
        &mut self,
        sentences: &[Formula],
        watched: &[Symbol],
        limits: ProofLimits,
        budget: &Budget,
    ) -> Result<Satisfiability, Exhausted> {
        Ok(match self.run_prover(sentences, watched, limits, &Bump::new(), budget)? {
            Some(ProofOutcome::Proved(proof)) => {
                Satisfiability::Refuted(proof.groups().into_iter().filter_map(sentence_index).collect())
            }
            Some(ProofOutcome::Open(model)) => Satisfiability::Model(model.atoms),
            _ => Satisfiability::Undecided,
        })
    }
}
