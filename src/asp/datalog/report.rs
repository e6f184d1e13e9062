//! Words the answers of `rewrite` on Datalog, with their explanations, alternatives, remarks and warnings.
//!
//! Not trusted: each rewriting that it lists has been proved by `verify`.

use itertools::Itertools;

use super::rewriter::{DatalogRewriter, Rewriting};
use super::schema::{Obstacle, ObstacleCause, Schema};
use crate::answer::{self, Alternatives, Answer, Stop, Verdict};
use crate::asp::encode::Constants;
use crate::asp::program::Place;
use crate::asp::semantics::derived_predicates;
use crate::asp::syntax::{Predicate, print_and_read_back};
use crate::base::{Diagnostic, Set};
use crate::engine::views::{Negation, ProofLimits};

/// Answers for a query that has no definition in nonrecursive Datalog. Recursion is an error in the input.
pub(super) fn reject_query(query: &Predicate, obstacle: &Obstacle) -> Result<Answer, Diagnostic> {
    let message = format!("`{query}` needs this rule, and {}", obstacle.reason());
    match obstacle.cause {
        ObstacleCause::Recursion(_) => Err(obstacle.place.mark(Diagnostic::error(message))),
        ObstacleCause::Construct(_) => Stop::unsupported(message).at(obstacle.place).into_answer(),
    }
}

/// Builds the answer for a proved rewriting, with the constraints that it relies on and up to `wanted`
/// alternatives.
pub(super) fn answer_yes(
    mut rewriter: DatalogRewriter,
    rewriting: Rewriting,
    wanted: usize,
    limits: ProofLimits,
) -> Result<Answer, Stop> {
    let DatalogRewriter { schema, setting, .. } = &mut rewriter;
    answer::record_artifacts(&rewriting.proofs, &mut schema.theory, setting.artifacts, setting.budget)?;
    let mut answer = Answer::from(Verdict::Yes(Some(print_and_read_back(&rewriting.rules)?)));
    let used = answer::used_constraints(&rewriting.proofs);
    answer.explanation.push(if used.is_empty() {
        "It relies on no constraint.".to_owned()
    } else {
        format!("It relies on:\n  {}", used.into_iter().map(|number| schema.constraints[number]).join("\n  "))
    });
    if rewriting.rules.is_empty() {
        answer.remarks.push("The query has no answer on any legal database.".to_owned());
    }
    // An alternative is a rewriting that does without some of the views that the others read.
    let alternatives = Alternatives::find(rewriter.accesses_of(&rewriting), wanted, |omitted| {
        for negation in [Negation::Never, Negation::OfAtoms] {
            if let Some(alternative) = rewriter.rewrite(omitted, negation, limits)? {
                return Ok(Some((rewriter.accesses_of(&alternative), alternative)));
            }
        }
        Ok(None)
    });
    answer.is_partial = alternatives.is_partial;
    let shortest_first = alternatives.rewritings.iter().sorted_by_key(|rewriting| rewriting.size());
    answer.alternatives =
        shortest_first.map(|rewriting| print_and_read_back(&rewriting.rules)).try_collect()?;
    Ok(answer)
}

/// Says why there is no verdict after the last round.
pub(super) fn give_up(left_out: Option<Place>) -> Stop {
    match left_out {
        None => {
            Stop::incomplete("no rewriting was found, and no two small databases show that there is none")
        }
        Some(place) => {
            Stop::unsupported("no rewriting was found, but there may be one with what is left out")
                .about(place)
        }
    }
}

impl Obstacle<'_> {
    pub(super) fn reason(&self) -> String {
        match &self.cause {
            ObstacleCause::Recursion(predicate) => format!("`{predicate}` is recursive"),
            ObstacleCause::Construct(construct) => format!("Datalog does not have {construct}"),
        }
    }

    /// Returns a warning that `subject` is left out because of this obstacle.
    pub(super) fn warning(&self, subject: &str) -> Diagnostic {
        self.place.mark(Diagnostic::warning(format!("{subject} is left out, since {}", self.reason())))
    }
}

impl Schema<'_> {
    /// Returns remarks on how the facts and the constants of the program have been read.
    pub(super) fn remarks(&self, constants: &Constants) -> Vec<String> {
        let mut remarks = Vec::new();
        let fact_predicates = self.fact_predicates();
        if !fact_predicates.is_empty() {
            remarks.push(format!(
                "A predicate that has facts is not a table, and holds only of those facts: `{}`.",
                fact_predicates.iter().format("`, `")
            ));
        }
        if !constants.fixed.is_empty() {
            let values = constants.fixed.iter().map(|(name, term)| format!("{name} = {term}")).join(", ");
            remarks.push(format!("The answer is for {values}."));
        }
        remarks
    }

    /// Returns the predicates that are defined by facts alone.
    fn fact_predicates(&self) -> Set<Predicate> {
        let mut by_facts = Set::default();
        let mut by_rules = Set::default();
        for item in &self.definitions {
            let heads = if item.rule.body.is_empty() { &mut by_facts } else { &mut by_rules };
            heads.extend(derived_predicates(&item.rule));
        }
        &by_facts - &by_rules
    }
}
