//! Drops each conjunct that its surroundings entail, and each disjunct that they contradict.
//!
//! A conjunct matters only where the other conjuncts are true, and a disjunct only where the other disjuncts
//! are false. So those may be assumed, at every depth: `∀X p(X) ∧ (q ∨ ¬p(b))` becomes `∀X p(X) ∧ q`.
//!
//! Trusted: each proof is checked, but its premises are chosen here.

use std::cmp::Reverse;
use std::convert::identity;
use std::ops::Not;

use itertools::{Itertools, iproduct};

use super::heuristics::may_follow;
use crate::base::Budget;
use crate::base::effort::REDUNDANCY_PROOF_STEPS;
use crate::engine::prove::entails;
use crate::logic::Formula;

/// Returns a sentence that checked proofs show to be equivalent to `sentence` in `context`. When the budget
/// is spent, the remaining parts stay as they are.
pub(super) fn drop_redundant_parts(sentence: &Formula, context: &[Formula], budget: &Budget) -> Formula {
    // As a conjunct and a disjunct, the whole sentence can itself be dropped in favour of ⊤ or ⊥.
    let wrapped = Formula::And(vec![Formula::Or(vec![sentence.with_distinct_variables()])]);
    Trimmer { context: context.to_vec(), budget }.trim(wrapped)
}

/// A walk through a formula that drops its redundant parts.
struct Trimmer<'t> {
    /// What may be assumed at the current subformula, also about the variables in whose scope it is.
    context: Vec<Formula>,
    budget: &'t Budget,
}

/// The two passes over the parts of a junction.
#[derive(Clone, Copy)]
enum Pass {
    DropParts,
    TrimInsideParts,
}

impl Trimmer<'_> {
    fn trim(&mut self, formula: Formula) -> Formula {
        match formula {
            Formula::And(parts) => Formula::and(self.trim_junction(parts, identity)),
            Formula::Or(parts) => Formula::or(self.trim_junction(parts, Formula::not)),
            _ => formula.map_parts(|body| self.trim(body)),
        }
    }

    /// Drops the redundant `parts` of a junction, the largest first, and then trims those that are left.
    ///
    /// `to_assumption` returns what the other parts may assume of a part: that a conjunct is true, or that a
    /// disjunct is false. A part is redundant if that assumption follows from the others and the context.
    fn trim_junction(&mut self, parts: Vec<Formula>, to_assumption: fn(Formula) -> Formula) -> Vec<Formula> {
        let order = (0..parts.len()).sorted_by_cached_key(|&index| Reverse((parts[index].size(), index)));
        let mut parts = parts.into_iter().map(Some).collect_vec();
        let part_count = parts.len();
        let outer_length = self.context.len();
        for (pass, index) in iproduct!([Pass::DropParts, Pass::TrimInsideParts], order) {
            // The part, a conjunct or disjunct, is taken out so that it cannot prove itself. Without budget
            // it stays.
            let Some(part) = parts[index].take_if(|_| self.budget.spend(part_count).is_ok()) else {
                continue;
            };
            self.context.extend(parts.iter().flatten().cloned().map(to_assumption));
            parts[index] = match pass {
                Pass::DropParts if self.follows(&to_assumption(part.clone())) => None,
                Pass::DropParts => Some(part),
                Pass::TrimInsideParts => Some(self.trim(part)),
            };
            self.context.truncate(outer_length);
        }
        parts.into_iter().flatten().collect()
    }

    /// Whether a short proof shows that the context entails `goal`.
    fn follows(&self, goal: &Formula) -> bool {
        // A cheap test spares most proofs. It recurs into its second formula, which starts as the whole goal.
        may_follow(&self.context, goal, goal)
            && entails(&self.context, goal, REDUNDANCY_PROOF_STEPS, self.budget) == Ok(true)
    }
}
