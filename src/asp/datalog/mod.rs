//! Answers `rewrite` for a Datalog schema: rules for the query over the listed views, or two databases that
//! show that there are none.
//!
//! `schema` reads the program, `rewriter` searches for a rewriting, and `verify` proves it. `database_pair`
//! searches for a counterexample, and `counterexample` confirms it.
//!
//! Trusted: a "no" rests on this file looking for a counterexample only if nothing was left out of the
//! schema.

mod accesses;
mod counterexample;
mod database_pair;
mod intervals;
mod report;
mod rewriter;
mod schema;
mod verify;

use std::borrow::Cow;
use std::slice;

use itertools::Itertools;

pub use self::accesses::View;
use self::report::{answer_yes, give_up, reject_query};
use self::rewriter::DatalogRewriter;
use self::schema::{ConstraintChoice, Schema};
use crate::answer::{Answer, PredicateName, Stop, Verdict};
use crate::asp::encode::Constants;
use crate::asp::program::{ConstDefinitions, Item, Place, Program, Setting, SymbolicConstants};
use crate::asp::syntax::Predicate;
use crate::base::Diagnostic;
use crate::base::effort::MAX_REWRITE_ROUNDS;
use crate::engine::views::{Negation, ProofLimits};

/// Rewrites `query` over `views`, and looks for up to `alternatives` further rewritings.
pub(crate) fn rewrite_datalog(
    program: &Program,
    query: &PredicateName,
    views: &[View],
    alternatives: usize,
    setting: &Setting,
) -> Result<Answer, Diagnostic> {
    let definitions = match ConstDefinitions::collect(program, setting, SymbolicConstants::AsDeclared) {
        Ok(definitions) => definitions,
        Err(stop) => return stop.into_answer(),
    };
    // Each `#const` has its default value, unless the user has given another.
    let fixed = definitions.with_defaults_fixed(&definitions.defaults.keys().collect_vec()).fixed;
    let constants = Constants { fixed, ..Constants::default() };
    let program = program.concat(setting.given);
    // Replace the constants, expand short intervals and pools, and read the rules as a schema.
    let mut items = Vec::new();
    for Item { place, mut rule } in program.written_rules() {
        if let Cow::Owned(substituted) = constants.substitute(&rule) {
            rule = Cow::Owned(substituted);
        }
        items.extend(place.unpool(intervals::to_pools(&rule).map_or(rule, Cow::Owned))?);
    }
    let schema = Schema::read(&program, &items, ConstraintChoice::All);

    // Resolve the names of the query and the views.
    let known = program.known_predicates();
    let Ok(query) = known.resolve::<Predicate>("--query", slice::from_ref(query))?.into_iter().exactly_one()
    else {
        let error = Diagnostic::error("`--query` takes one predicate");
        return Err(error.help("write it with its arity, as in `q/2`"));
    };
    let views = accesses::resolve_views(&known, views)?;
    if views.iter().any(|(view, _)| *view == query) {
        return Err(Diagnostic::error(format!("`{query}` is the query, so it cannot be in `--using`")));
    }
    if let Some(obstacle) = schema.obstacles.get(&query) {
        return reject_query(&query, obstacle);
    }

    // What is beyond nonrecursive Datalog is left out with a warning. That rules out the answer no.
    let mut warnings = schema.gaps.iter().map(|gap| gap.warning("this statement")).unique().collect_vec();
    let mut left_out = schema.gaps.first().map(|gap| gap.place);
    let mut accesses = Vec::new();
    for (view, modes) in views {
        if let Some(obstacle) = schema.obstacles.get(&view) {
            warnings.push(obstacle.warning(&format!("`{view}`")));
            left_out.get_or_insert(obstacle.place);
        } else {
            accesses.push(accesses::stored_access(&view, modes));
        }
    }

    let remarks = schema.remarks(&constants);
    let new_rewriter =
        |schema| DatalogRewriter::new(schema, query.clone(), accesses.clone(), program.predicates(), setting);
    // The relaxed schema lacks the constraints on views, and is read only if the first search fails.
    let new_relaxed = || new_rewriter(Schema::read(&program, &items, ConstraintChoice::OnTables));
    let relaxed = schema.has_constraints_on_views().then_some(new_relaxed);
    let mut answer =
        decide(new_rewriter(schema), relaxed, alternatives, left_out).or_else(Stop::into_answer)?;
    answer.remarks.extend(remarks);
    Ok(Answer { warnings, ..answer })
}

/// Searches in rounds of growing effort: for a union of joins, briefly for a counterexample, for a rewriting
/// with negation, and for a larger counterexample. If a statement or a view is `left_out`, a counterexample
/// would prove nothing, and none is sought.
///
/// A constraint on a view draws all that the view depends on into each proof. So if the very first search
/// fails, it is repeated once with the rewriter that `relaxed` makes, which has no such constraints.
fn decide<'r>(
    mut rewriter: DatalogRewriter,
    mut relaxed: Option<impl FnOnce() -> DatalogRewriter<'r>>,
    alternatives: usize,
    left_out: Option<Place>,
) -> Result<Answer, Stop> {
    for round in 0..MAX_REWRITE_ROUNDS {
        let limits = ProofLimits::in_round(round);
        // `domain_sizes` are the numbers of new values that a counterexample may have.
        for (negation, domain_sizes) in [(Negation::Never, 1..3), (Negation::OfAtoms, 2..round + 4)] {
            // `&[]` omits no view.
            if let Some(rewriting) = rewriter.rewrite(&[], negation, limits)? {
                return answer_yes(rewriter, rewriting, alternatives, limits);
            }
            if let Some(mut relaxed) = relaxed.take().map(|make| make())
                && let Some(rewriting) = relaxed.rewrite(&[], negation, limits)?
            {
                return answer_yes(relaxed, rewriting, alternatives, limits);
            }
            if left_out.is_none()
                && let Some(databases) = database_pair::find(&rewriter, domain_sizes, limits)?
            {
                return Ok(Verdict::No(counterexample::confirm(&rewriter, &databases)?).into());
            }
        }
    }
    Err(give_up(left_out))
}
