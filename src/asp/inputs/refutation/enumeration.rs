//! Compares the sides on single instances, by enumerating their answers.
//!
//! That is slower than a miter, but exact for disjunctions with a head cycle, as in `a; b. a :- b. b :- a.`,
//! whose answer sets a miter misses.

use fastrand::Rng;
use itertools::Itertools;

use crate::asp::inputs::confirm::{Difference, Instance, confirm, differing_answer, has_answer_set};
use crate::asp::inputs::module::Module;
use crate::asp::inputs::pair::Pair;
use crate::asp::semantics::derived_predicates;
use crate::asp::syntax::{Head, Rule};
use crate::base::Budget;
use crate::logic::EvaluationError;

/// Whether some disjunction may have two atoms that depend on each other.
pub(super) fn may_have_head_cycle(module: &Module) -> bool {
    let is_disjunctive =
        |rule: &&Rule| matches!(rule.head, Head::Disjunction(_)) && rule.single_head().is_none();
    let mut heads =
        module.rules.iter().map(|rule| &*rule.rule).filter(is_disjunctive).flat_map(derived_predicates);
    heads.any(|head| module.positive_component(&head).is_some_and(|component| component.is_recursive))
}

/// Draws some of the pool's facts. If the sides differ on those, drops each fact that the difference can
/// spare.
pub(super) fn find_difference(
    pair: &Pair,
    pool: &Instance,
    required: &[&Module],
    random: &mut Rng,
    budget: &Budget,
) -> Result<Option<Difference>, EvaluationError> {
    let compare = |facts: Vec<_>| {
        let instance = Instance { constants: pool.constants.clone(), facts };
        for module in required {
            if !has_answer_set(module, &instance, budget)? {
                return Ok(None);
            }
        }
        differing_answer(pair, &instance, budget)?
            .map_or(Ok(None), |shown| confirm(pair, instance, shown, budget))
    };
    let density = random.f32();
    let drawn = pool.facts.iter().filter(|_| random.f32() < density).cloned().sorted().collect_vec();
    let Some(mut difference) = compare(drawn.clone())? else { return Ok(None) };
    for dropped in drawn {
        let rest = difference.instance.facts.iter().filter(|fact| **fact != dropped).cloned().collect();
        difference = compare(rest).ok().flatten().unwrap_or(difference);
    }
    Ok(Some(difference))
}
