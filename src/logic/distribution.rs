//! Decides whether clausification distributes a disjunction over its conjunctions, or names them.
//!
//! Distributing `(a ∧ b) ∨ (c ∧ d)` gives four clauses and no new predicate, but the number of clauses is
//! exponential in the number of disjuncts.
//!
//! Not trusted: both choices give clauses that are satisfiable exactly if the sentence is.

use super::Formula;
use crate::base::effort::{MAX_DISTRIBUTED_CLAUSES, MAX_NESTED_DISTRIBUTED_CLAUSES};

/// Whether the disjunction of `disjuncts` should be distributed.
///
/// The limits do not apply where just one disjunct gives several clauses, since nothing is multiplied then.
pub(super) fn should_distribute(disjuncts: &[Formula]) -> bool {
    // Naming the only disjunct that is not a literal would give the same kind of disjunction again.
    if disjuncts.iter().filter(|part| part.as_literal().is_none()).count() == 1 {
        return true;
    }
    let is_within = |limit: usize, count: fn(&Formula) -> usize| {
        let product = disjuncts.iter().map(count).fold(1, usize::saturating_mul);
        let largest = disjuncts.iter().map(count).fold(1, usize::max);
        // `usize::MAX` means that a count has saturated, so the equality would then say nothing.
        product <= limit || product == largest && largest < usize::MAX
    };
    is_within(MAX_DISTRIBUTED_CLAUSES, count_conjuncts)
        && is_within(MAX_NESTED_DISTRIBUTED_CLAUSES, count_clauses)
}

fn count_conjuncts(formula: &Formula) -> usize {
    if let Formula::And(conjuncts) = formula { conjuncts.len() } else { 1 }
}

/// Returns how many clauses `formula` has if it is fully distributed.
fn count_clauses(formula: &Formula) -> usize {
    let counts = formula.parts().iter().map(count_clauses);
    match formula {
        Formula::And(_) => counts.fold(0, usize::saturating_add),
        _ => counts.fold(1, usize::saturating_mul),
    }
}
