//! What a question on programs is given beside the programs: a background, constants, limits and a cache.

use std::sync::Arc;

use itertools::Itertools;

use super::{Program, RuleKey};
use crate::answer::Artifacts;
use crate::asp::encode::{Constants, Encoding};
use crate::asp::equiv::LastProof;
use crate::asp::semantics::Value;
use crate::asp::simplify::{SearchResult, Sequent};
use crate::asp::syntax::{Rule, Term};
use crate::base::{Budget, Name};

/// The surroundings of one question.
pub(crate) struct Setting<'s> {
    /// The background, which is present on both sides.
    pub(crate) given: &'s Program,
    /// The constants fixed by `-c`.
    pub(crate) overrides: &'s [(Name, Term)],
    pub(crate) artifacts: &'s Artifacts,
    /// Whether the answer is to say which rules the proofs used.
    pub(crate) is_explained: bool,
    /// The work of earlier questions. There is none in a workspace for one question.
    pub(crate) cache: Option<&'s dyn Cache>,
    pub(crate) budget: &'s Budget,
}

/// The queries of the workspace's database, which `api` implements.
///
/// Each is keyed by what the rules say and not by where they stand, so its result outlasts an edit elsewhere.
pub(crate) trait Cache {
    /// Returns the encoding of a rule without pools.
    fn encode(&self, rule: &Rule, constants: &Arc<Constants>) -> Arc<Encoding>;

    /// Returns the key of `rule`. Equal rules mostly get one copy, so their keys compare quickly.
    fn intern(&self, rule: Arc<Rule>) -> RuleKey;

    /// Searches for a proof of `sequent`, unless that search has been run to its end before.
    fn prove(&self, sequent: Sequent) -> SearchResult;

    /// Returns the slot for the premises from which `equiv` last proved `goal` under these constants.
    fn last_proof(&self, goal: &RuleKey, constants: &Arc<Constants>) -> &LastProof;

    /// Notes that `count` goals go to the prover without passing through [`Cache::prove`].
    fn count_goals(&self, count: usize);
}

impl Setting<'_> {
    /// Returns a remark on the `-c` flags that a result was made for, since it outlives the command line.
    pub(crate) fn caveat(&self) -> Option<String> {
        let flags = self.overrides.iter().map(|(name, term)| format!("-c {name}={term}")).join(" ");
        (!flags.is_empty()).then(|| format!("The result is proved only for `{flags}`."))
    }
}

/// Returns ` for X = 1, Y = a`, or nothing for a rule without variables.
pub(crate) fn format_assignment(instance: &[(Name, Value)]) -> String {
    let values = instance.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
    if values.is_empty() { values } else { format!(" for {values}") }
}
