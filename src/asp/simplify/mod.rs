//! Shorter rules, each step by proof.
//!
//! `edits`, `aggregates` and `arithmetic` suggest changes, and know nothing of whether they are right. The
//! `verifier` accepts a change once the program before it entails the new rule, and the program after it
//! entails the old one. So the `draft` is equivalent to the input after every step, and the work may stop at
//! any time. For example, `a :- b, c. c :- b.` becomes `a :- b. c :- b.` None of that is trusted: at
//! the end, `check` goes through the changes again with their proofs.
//!
//! A change also has to leave the grounding no larger. `domains` says what the grounder can evaluate, and
//! `guards` what has to be proved for that.
//!
//! The proofs are sought in one `index` of all rules. In a workspace that lives on, each is a query on a
//! `sequent` with only the rules that can matter to it, so that it outlasts an edit of the others.

mod aggregates;
mod arithmetic;
mod check;
mod domains;
mod draft;
mod editor;
mod edits;
mod guards;
mod index;
mod passes;
mod question;
mod report;
mod sequent;
mod verifier;

pub(crate) use self::check::check_changes;
pub(crate) use self::domains::{Domains, Validity};
pub(crate) use self::draft::{Draft, EditPolicy};
pub(crate) use self::editor::EditSet;
pub(crate) use self::index::SearchResult;
pub(crate) use self::passes::Simplifier;
pub(crate) use self::question::simplify;
pub(crate) use self::sequent::{Sequent, SequentProver};
