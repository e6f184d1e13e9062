//! Finite first-order structures, which serve as countermodels.
//!
//! Not trusted: this is plain data, and the evaluator of TPTP formulas gives it its meaning.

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
    /// The number of elements. The elements are `0..size`.
    pub(crate) size: usize,
    /// Each function's values, for the tuples of arguments in lexicographic order. A function without a
    /// table is 0 everywhere.
    pub(crate) functions: Map<Signature, Vec<usize>>,
    /// Each predicate's truth values, in the same order. A predicate without a table is false everywhere.
    pub(crate) predicates: Map<Signature, Vec<bool>>,
}
