//! Drops the conjuncts that their surroundings entail, and the disjuncts that they exclude.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::base::Budget;
use crate::engine::prove::entails;
use crate::logic::{Formula, Literal};

/// The steps of one attempt at a proof. Nearly all attempts fail, and those that succeed are short.
const STEPS: u64 = 1500;

/// A sentence that is equivalent in the context, by checked proofs. When the budget is spent, the rest stays.
pub(super) fn without_redundancy(sentence: &Formula, context: &[Formula], budget: &Budget) -> Formula {
    let whole = Formula::And(vec![Formula::Or(vec![sentence.with_distinct_variables()])]);
    Trimmer { context: context.to_vec(), budget }.trimmed(whole)
}

struct Trimmer<'t> {
    /// What may be assumed of the formula at hand, and of the variables in whose scope it is.
    context: Vec<Formula>,
    budget: &'t Budget,
}

impl Trimmer<'_> {
    fn trimmed(&mut self, formula: Formula) -> Formula {
        match formula {
            Formula::Literal(_) => formula,
            Formula::And(parts) => Formula::and(self.parts(parts, |part| part)),
            Formula::Or(parts) => Formula::or(self.parts(parts, |part| !part)),
            Formula::Quantified(quantifier, variables, body) => {
                Formula::quantified(quantifier, variables, self.trimmed(*body))
            }
        }
    }

    /// Each part matters only where all the others are `neutral`. The largest are the first to go.
    fn parts(
        &mut self,
        parts: Vec<Formula>,
        neutral: fn(Formula) -> Formula,
    ) -> impl Iterator<Item = Formula> + use<> {
        let order = (0..parts.len())
            .sorted_by_cached_key(|place| Reverse((parts[*place].size(), *place)))
            .collect_vec();
        let (mut parts, outer) = (parts.into_iter().map(Some).collect_vec(), self.context.len());
        for pass in [Self::unless_redundant, |this: &mut Self, part, _| Some(this.trimmed(part))] {
            for &place in &order {
                let Some(part) = parts[place].take_if(|_| self.budget.spend(order.len()).is_ok()) else {
                    continue;
                };
                self.context.extend(parts.iter().flatten().cloned().map(neutral));
                parts[place] = pass(self, part, neutral);
                self.context.truncate(outer);
            }
        }
        parts.into_iter().flatten()
    }

    fn unless_redundant(&mut self, part: Formula, neutral: fn(Formula) -> Formula) -> Option<Formula> {
        let goal = neutral(part.clone());
        let is_redundant =
            self.may_support(&goal, &goal) && entails(&self.context, &goal, STEPS, self.budget) == Ok(true);
        (!is_redundant).then_some(part)
    }

    /// A consistent context proves nothing whose literals neither it nor the goal itself can supply.
    fn may_support(&self, goal: &Formula, part: &Formula) -> bool {
        let has = |formula: &Formula, own: &Literal, sign| {
            formula.any(&mut |other| other.positive == sign && other.atom.predicate == own.atom.predicate)
        };
        match part {
            Formula::Literal(own) if own.atom.predicate.is_interpreted() => true,
            Formula::Literal(own) => {
                has(goal, own, !own.positive)
                    || self.context.iter().any(|formula| has(formula, own, own.positive))
            }
            Formula::Or(parts) => parts.iter().any(|part| self.may_support(goal, part)),
            _ => part.parts().iter().all(|part| self.may_support(goal, part)),
        }
    }
}
