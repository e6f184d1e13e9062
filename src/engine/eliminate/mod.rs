//! Second-order quantifier elimination, which finds a first-order sentence for `∃p F`, for any input
//! language.
//!
//! ```text
//! ∃p (∀X (q(X) → p(X)) ∧ ∀X (p(X) → r(X)))     is     ∀X (q(X) → r(X))
//! ```
//!
//! `schedule` takes the predicates one by one, and tries the methods from cheap to expensive. `step` applies
//! a method to just the statements of the `theory` that have the predicate. Most methods end in a definition
//! of `p` (`ackermann`), perhaps after moving quantifiers and splitting cases (`dls`, `focus`, `behmann`).
//! `scan` resolves instead. For a recursive predicate, `candidates` guesses definitions. A large sentence is
//! first made small, by `group` and `abbreviation` (see `problem`).
//!
//! The prover shows that the input of each step entails its result. For the converse, it shows that the
//! result entails the input with the definition substituted, or that a clause that SCAN deletes has no
//! resolvent left. The transformations in between are trusted, and none of them changes `p`.
//!
//! See "Second-Order Quantifier Elimination" in Wernhard's *Interpolation with Automated First-Order
//! Reasoning*.

mod abbreviation;
mod ackermann;
mod behmann;
mod candidates;
mod dls;
mod eliminator;
mod explanation;
mod focus;
mod group;
mod heads;
mod parameter;
mod problem;
mod relation;
mod relevance;
mod scan;
mod schedule;
mod step;
mod theory;

pub(crate) use self::explanation::Obstacle;
pub(crate) use self::parameter::with_parameters;
pub(crate) use self::relation::Relation;
pub use self::schedule::EliminationMethod;
pub(crate) use self::schedule::EliminationTask;
pub(crate) use self::theory::{Elimination, Fixpoint};

/// The most literals of any formula that a method builds or is given, and the most that a step adds.
pub(crate) const MAX_ELIMINATION_LITERALS: usize = 20_000;
