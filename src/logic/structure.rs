//! Finite first-order structures.

use crate::base::{Map, Name};

/// The name and arity of a function or a predicate.
pub(crate) type Signature = (Name, usize);

/// A finite model. It is displayed as TPTP's statements of an interpretation.
///
/// ```
/// use betwixt::{Verdict, Witness};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.p", "fof(a, conjecture, p(a)).");
/// let verdict = workspace.prove("a.p", &Default::default())?.verdict;
/// let Verdict::No(Witness::Structure(model)) = verdict else { panic!() };
/// assert!(model.to_string().contains("~p(\"e1\")"));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Structure {
    /// Its elements are the numbers below this. A table lists its arguments' tuples in lexicographic order.
    pub(crate) size: usize,
    /// A function without a table is 0 everywhere.
    pub(crate) functions: Map<Signature, Vec<usize>>,
    /// A predicate without a table is false everywhere.
    pub(crate) predicates: Map<Signature, Vec<bool>>,
}
