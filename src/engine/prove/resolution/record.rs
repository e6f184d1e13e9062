//! A clause of the search, and enough of its history to deduce any ground instance of it.

use smallvec::SmallVec;

use crate::engine::prove::clausal::{Id, Lit};

pub(super) type ClauseId = u32;

pub(super) type Literals = SmallVec<[Lit; 4]>;

/// A clause follows by unit propagation from its reasons, under any substitution. All their terms
/// are over the clause's own variables, or further ones that may be anything.
#[derive(Clone)]
pub(super) enum Reason {
    /// The clause at this place of the problem.
    Input(u32),
    /// An earlier clause, as it is.
    Same(ClauseId),
    /// An earlier clause, with these terms for its variables.
    Instance(ClauseId, Box<[Id]>),
    /// Two terms with one function are equal, since their arguments are.
    Congruence([Id; 2]),
    Transitivity([Id; 3]),
    /// One literal implies the other, since their arguments are equal.
    Atom {
        old: Id,
        new: Id,
        positive: bool,
    },
    /// One literal implies the other, since they differ only where one has the term `from`.
    Replacement {
        old: Id,
        new: Id,
        positive: bool,
        from: Id,
    },
}

/// What a clause inherits.
#[derive(Clone, Copy, Default)]
pub(super) struct Lineage {
    /// The active clauses that it was inferred from. If one of them is simplified, it is not needed.
    pub(super) parents: Option<[ClauseId; 2]>,
    pub(super) is_from_goal: bool,
}

pub(super) struct Record {
    pub(super) literals: Literals,
    pub(super) reasons: Box<[Reason]>,
    pub(super) lineage: Lineage,
    pub(super) state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Passive,
    Active,
    /// It is kept only for the clauses that rest on it.
    Spent,
}

/// A clause on its way through simplification.
pub(super) struct Candidate {
    pub(super) literals: Literals,
    pub(super) reasons: Vec<Reason>,
    pub(super) lineage: Lineage,
}
