//! Whether some rules entail another in the logic of here-and-there.
//!
//! This is the one question that `equiv`, `simplify`, `synth` and `forget` put to the prover. It is asked in
//! classical logic, in Lin's encoding with two copies of each predicate. For example, `a :- b.` and `b :- c.`
//! entail `a :- c.` A [`PremiseIndex`] proves single rules, and a [`Comparison`] sets two programs against
//! each other.

mod comparison;
mod premises;

pub(crate) use self::comparison::{Comparison, Member, collect_members, export_comparison};
pub(crate) use self::premises::{
    Effort, Entailment, PremiseIndex, ProofObserver, ProofRequest, witness_hint,
};
