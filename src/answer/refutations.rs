//! Records the proofs that a rewriting rests on, so that they can be explained, drawn and exported.
//!
//! Trusted: a refutation is recorded only if the checker has accepted a proof of it.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Artifacts, Problem};
use crate::base::{Budget, Exhausted};
use crate::engine::interpolate::Side;
use crate::engine::views::{ProofLimits, SchemaTheory, SearchResult, relations_in, sentence_index};
use crate::logic::Formula;

/// Sentences that, by a checked proof, cannot all hold of a legal database.
pub(crate) struct SchemaRefutation {
    /// What the refutation shows, as the title of its drawing.
    caption: &'static str,
    sentences: Vec<Formula>,
    /// The limits within which the proof was found, and can be found again.
    limits: ProofLimits,
    /// The numbers of the constraints that the proof uses.
    constraints: BTreeSet<usize>,
}

impl SchemaRefutation {
    /// Tries to refute the sentences. It goes beyond the `limits` of the search, since a check of a result is
    /// worth more effort than a guess.
    pub(crate) fn find(
        caption: &'static str,
        sentences: Vec<Formula>,
        limits: ProofLimits,
        theory: &mut SchemaTheory,
        budget: &Budget,
    ) -> SearchResult<Self> {
        let limits = ProofLimits { depth: limits.depth + 1, steps: limits.steps_for(4) };
        // The proof is not inspected or kept. It is found again if it is to be drawn.
        let constraints = theory.refute(&sentences, limits, budget, |_| {})?;
        Ok(constraints.map(|constraints| Self { caption, sentences, limits, constraints }))
    }
}

/// Returns the numbers of the constraints that the refutations use.
pub(crate) fn used_constraints(refutations: &[SchemaRefutation]) -> BTreeSet<usize> {
    refutations.iter().flat_map(|refutation| &refutation.constraints).copied().collect()
}

/// Draws the refutations and exports them as one problem, as far as the user has asked for either.
/// Proofs are not kept, so each is found again to be drawn.
pub(crate) fn record_artifacts(
    refutations: &[SchemaRefutation],
    theory: &mut SchemaTheory,
    artifacts: &Artifacts,
    budget: &Budget,
) -> Result<(), Exhausted> {
    if artifacts.options().draw_proof {
        // The refuted sentences go to the left of the picture, and the schema's axioms to the right.
        let side_of = |group| if sentence_index(group).is_some() { Side::Left } else { Side::Right };
        for SchemaRefutation { caption, sentences, limits, .. } in refutations {
            theory.refute(sentences, *limits, budget, |proof| {
                artifacts.draw_by_groups(caption, ["the question", "the schema"], proof, &side_of, budget);
            })?;
        }
    }
    artifacts.export(|| {
        let goal = Formula::and(refutations.iter().map(|refuted| !Formula::and(refuted.sentences.clone())));
        Problem::new(theory.axioms_for(relations_in(&goal).unique()), &goal)
    });
    Ok(())
}
