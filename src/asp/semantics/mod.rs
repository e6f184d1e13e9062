//! What a rule means on one finite interpretation. Every witness for a "no" is confirmed here.
//!
//! The meaning is clingo 5's, in the logic of here-and-there. An [`Interpretation`] has two worlds: the atoms
//! that are assumed (*there*), and those of them that are derived (*here*). A rule is translated into a
//! [`RuleSchema`], the [`Grounder`] turns that into [`GroundFormula`]s, and the interpretation makes each of
//! them true or false. The [`Evaluator`] does all of that for a program.
//!
//! Nothing here knows how the prover encodes a program, so a fault in that encoding cannot make a wrong "no".
//!
//! Not trusted: this file only declares the modules and their type of result.

mod binding;
mod bounds;
mod clingo_bugs;
mod dependencies;
mod evaluator;
mod facts;
mod forward_chaining;
mod ground;
mod ground_program;
mod grounder;
mod join;
mod schema;
#[cfg(test)]
mod tests;
mod translate;
mod value;
mod witness;

pub(crate) use self::binding::{Binding, overflows};
pub(crate) use self::clingo_bugs::{
    always_triggers_clingo_bug, find_clingo_bug_triggers, is_pooled_disjunction, may_trigger_clingo_bug,
};
pub(crate) use self::dependencies::{
    DependencyGraph, builds_terms, derived_predicates, head_elements, positively_read_predicates,
    read_predicates,
};
pub(crate) use self::evaluator::Evaluator;
pub(crate) use self::facts::{Facts, Interpretation, World};
pub(crate) use self::forward_chaining::ForwardChaining;
pub(crate) use self::ground::{GroundAggregate, GroundFormula};
pub(crate) use self::ground_program::{Given, GroundProgram, Stratum};
pub(crate) use self::grounder::Grounder;
pub(crate) use self::join::{JoinGoal, ValueSource};
pub(crate) use self::schema::{Binder, RuleSchema};
pub(crate) use self::value::{Fact, Value};
pub(crate) use self::witness::{AnswerSetOwner, IndistinguishableModels, SeparatingContext, Visibility};

/// An evaluation fails if it overflows, runs out of budget, or meets something that it cannot enumerate.
type Result<T> = std::result::Result<T, crate::logic::EvaluationError>;
