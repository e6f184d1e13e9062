//! Confirms that two databases show that no rewriting exists, by evaluating the schema's rules on them.
//!
//! Both must satisfy the constraints and agree on all that can be read, and the query must have an answer in
//! the first that it lacks in the second.
//!
//! Trusted: every "no" of `rewrite` on Datalog rests on this check.

use itertools::Itertools;

use super::rewriter::DatalogRewriter;
use crate::answer::{Stop, Witness};
use crate::asp::encode::relation_of;
use crate::asp::semantics::{Evaluator, Fact};
use crate::base::Set;
use crate::engine::views::Mode;
use crate::logic::EvaluationError;

/// Returns the databases as a witness. If they are not one, the search that found them has a bug.
pub(super) fn confirm(rewriter: &DatalogRewriter, databases: &[Vec<Fact>; 2]) -> Result<Witness, Stop> {
    let evaluator = Evaluator { constants: &[], budget: rewriter.setting.budget };
    let not_a_witness = || Stop::bug("two databases were found, but they are no witness");
    let derive_all = |facts| match evaluator.materialize(facts, rewriter.schema.rules()) {
        Ok(model) => model.ok_or_else(not_a_witness),
        Err(EvaluationError::Exhausted(cause)) => Err(cause.into()),
        Err(_) => Err(Stop::too_large("the only witness that was found is beyond clingo's 32 bits")),
    };
    // Evaluate the schema on both, and check that the query differs and the views do not.
    let first = derive_all(&databases[0])?;
    let second = derive_all(&databases[1])?;
    let answer = first
        .difference(&second)
        .find(|fact| fact.predicate() == rewriter.query)
        .ok_or_else(not_a_witness)?;
    if accessible_facts(rewriter, &first) != accessible_facts(rewriter, &second) {
        return Err(not_a_witness());
    }
    let databases = databases.each_ref().map(|facts| facts.iter().map(|fact| format!("{fact}.\n")).collect());
    Ok(Witness::Databases { databases, difference: format!("Only the first has {answer}.") })
}

/// Returns the facts that can be read, each with the index of an access that reads it. An input must be a
/// constant of the schema, or a value in a fact that has been read before.
fn accessible_facts<'f>(rewriter: &DatalogRewriter, facts: &'f Set<Fact>) -> Set<(usize, &'f Fact)> {
    let mut known = rewriter.constants.clone();
    let mut accessible = Set::default();
    loop {
        let old_count = accessible.len();
        // A stored access reads a view. Its values can open further accesses, so this runs to a fixpoint.
        let views = rewriter.accesses.iter().filter(|access| access.is_stored());
        for ((index, view), fact) in views.enumerate().cartesian_product(facts) {
            let mut arguments = fact.arguments.iter().zip(&view.modes);
            if relation_of(&fact.predicate()) == view.relation
                && arguments.all(|(value, mode)| *mode != Mode::Input || known.contains(value))
                && accessible.insert((index, fact))
            {
                known.extend(fact.arguments.clone());
            }
        }
        if accessible.len() == old_count {
            return accessible;
        }
    }
}
