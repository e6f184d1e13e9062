//! A clause of the search, with enough of its history to deduce any ground instance of it.

use smallvec::SmallVec;

use super::{Lit, TermId};

/// The index of a clause's record. Older clauses have smaller numbers.
pub(super) type ClauseId = u32;

pub(super) type Literals = SmallVec<[Lit; 4]>;

/// One of the clauses from which a clause follows by unit propagation, under any substitution.
///
/// Its terms are over the variables of the clause that it justifies. Any further variable may be anything.
#[derive(Clone)]
pub(super) enum Justification {
    /// The clause at this index of the problem's `ClauseSet`.
    Input(usize),
    /// An earlier clause, as it is.
    Copy(ClauseId),
    /// An earlier clause, with these terms for its variables.
    Instance(ClauseId, Box<[TermId]>),
    /// Two terms with the same function are equal if their arguments are.
    Congruence([TermId; 2]),
    /// The first term equals the third if both equal the second.
    Transitivity([TermId; 3]),
    /// The literal `old` implies the literal with the same sign and the atom `new`, if their arguments are
    /// equal.
    ///
    /// After superposition, `replaced` is the term at whose occurrences the atoms differ. After rewriting it
    /// is `None`, since other justifications show that the arguments are equal.
    Substitution { old: Lit, new: TermId, replaced: Option<TermId> },
}

/// What a clause inherits from its premises.
#[derive(Clone, Copy)]
pub(super) struct Lineage {
    /// The active clauses that it was inferred from. If one of them is simplified, the clause is not needed.
    pub(super) parents: Option<[ClauseId; 2]>,
    pub(super) is_from_goal: bool,
}

/// A clause that the search has kept. Its literals never change: simplification makes a new clause.
pub(super) struct ClauseRecord {
    pub(super) literals: Literals,
    pub(super) reasons: Box<[Justification]>,
    pub(super) lineage: Lineage,
    pub(super) state: State,
}

/// The part that a kept clause plays in the search.
#[derive(PartialEq)]
pub(super) enum State {
    Passive,
    Active,
    /// It is kept only to justify the clauses that rest on it.
    Retired,
}

/// A clause that is still being simplified, and has no record yet.
pub(super) struct NewClause {
    pub(super) literals: Literals,
    pub(super) reasons: Vec<Justification>,
    pub(super) lineage: Lineage,
}
