//! The proofs that a rewriting rests on, and what people may see of them.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Exhibits, Problem};
use crate::base::{Budget, Exhausted};
use crate::engine::interpolate::Side;
use crate::engine::views::{Effort, Knowledge};
use crate::logic::{Formula, Group};
use crate::proof::Proof;

/// Sentences that a checked proof has shown cannot all hold.
#[derive(Clone)]
pub(crate) struct Claim {
    caption: &'static str,
    sentences: Vec<Formula>,
    effort: Effort,
    constraints: BTreeSet<usize>,
}

impl Claim {
    /// A check is worth more effort than a guess.
    pub(crate) fn proved(
        caption: &'static str,
        sentences: Vec<Formula>,
        effort: Effort,
        knowledge: &mut Knowledge,
        budget: &Budget,
    ) -> Result<Option<Claim>, Exhausted> {
        let effort = Effort { depth: effort.depth + 1, steps: effort.steps.saturating_mul(4) };
        let constraints = knowledge.refutes(&sentences, effort, None, budget)?;
        Ok(constraints.map(|constraints| Claim { caption, sentences, effort, constraints }))
    }
}

/// The numbers of the constraints that the proofs use.
pub(crate) fn constraints(claims: &[Claim]) -> BTreeSet<usize> {
    claims.iter().flat_map(|claim| &claim.constraints).copied().collect()
}

pub(crate) fn exhibit(
    claims: &[Claim],
    knowledge: &mut Knowledge,
    exhibits: &Exhibits,
    budget: &Budget,
) -> Result<(), Exhausted> {
    for Claim { caption, sentences, effort, .. } in claims.iter().filter(|_| exhibits.wishes().figures) {
        let draw = |proof: &Proof, place: &dyn Fn(Group) -> Option<usize>| {
            let side = |group| if place(group).is_some() { Side::Left } else { Side::Right };
            exhibits.draw_by_groups(caption, ["the question", "the schema"], proof, &side, budget);
        };
        knowledge.refutes(sentences, *effort, Some(&draw), budget)?;
    }
    exhibits.pose(|| {
        let goal = Formula::and(claims.iter().map(|claim| !Formula::and(claim.sentences.iter().cloned())));
        let axioms = knowledge.axioms_for(goal.relations().into_iter().map(|(own, _)| own).unique());
        Problem::new(axioms, &goal)
    });
    Ok(())
}
