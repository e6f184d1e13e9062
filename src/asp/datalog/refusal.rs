//! Two databases that show that no rewriting exists, as the rules themselves judge them.

use std::ops::Range;

use itertools::Itertools;

use super::accesses::reachable;
use super::job::Job;
use super::twins::{Twins, twins};
use crate::answer::{Stop, Witness};
use crate::asp::encode::relation_of;
use crate::asp::semantics::{Fact, Judge};
use crate::base::{Exhausted, Set};
use crate::engine::views::{Access, Effort};
use crate::logic::Unjudged;

/// One search may take as many steps as so many proofs that fail.
const PROOFS_FOR_TWINS: u64 = 10;

/// Tries each number of new values: first with rows only in the tables that the query has, then in all.
pub(super) fn witness(job: &Job, fresh: Range<usize>, effort: Effort) -> Result<Option<Witness>, Stop> {
    let (knowledge, query) = (&job.schema.knowledge, relation_of(&job.query));
    let (accesses, given) = (
        job.accesses.iter().filter(|own| own.cost() > 0).collect_vec(),
        job.constants.iter().cloned().collect_vec(),
    );
    let near = knowledge.tables_under([query.clone()]);
    for (fresh, tables) in fresh.cartesian_product([Some(&near), None]) {
        let question =
            Twins { query: (&query, job.query.arity), accesses: &accesses, given: &given, fresh, tables };
        match twins(
            &question,
            knowledge,
            &job.setting.budget.turn(effort.steps.saturating_mul(PROOFS_FOR_TWINS)),
        ) {
            Ok(Some(rows)) => {
                let facts = rows.map(|own| {
                    own.into_iter()
                        .map(|(relation, arguments)| Fact { name: relation.name, arguments })
                        .sorted()
                        .collect()
                });
                return confirmed(job, &facts, &accesses).map(Some);
            }
            Err(Unjudged::Exhausted(Exhausted::Time)) => return Err(Exhausted::Time.into()),
            Ok(None) | Err(_) => {}
        }
    }
    Ok(None)
}

fn confirmed(job: &Job, databases: &[Vec<Fact>; 2], accesses: &[&Access]) -> Result<Witness, Stop> {
    let (judge, flaw) = (Judge { constants: &[], budget: job.setting.budget }, || {
        Stop::bug("two databases were found, but they are no witness")
    });
    let complete = |facts: &[Fact]| -> Result<Set<Fact>, Stop> {
        match judge.completed(facts, job.schema.evaluation_order()) {
            Err(Unjudged::Exhausted(cause)) => Err(cause.into()),
            Err(_) => {
                Err(Stop::incomplete("the only witness that was found is beyond clingo's 32 bits".to_owned()))
            }
            Ok(facts) => facts.ok_or_else(flaw),
        }
    };
    let (first, second) = (complete(&databases[0])?, complete(&databases[1])?);
    let answer = first.difference(&second).find(|own| own.predicate() == job.query);
    let answer = answer
        .filter(|_| {
            reachable(&first, accesses, &job.constants) == reachable(&second, accesses, &job.constants)
        })
        .ok_or_else(flaw)?;
    let databases = databases.each_ref().map(|facts| facts.iter().map(|fact| format!("{fact}.\n")).collect());
    Ok(Witness::Databases { databases, difference: format!("Only the first has {answer}.") })
}
