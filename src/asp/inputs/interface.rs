//! What the user says of the instances on which two encodings are compared.
//!
//! Not trusted: it only holds names, which `pair` looks up.

use crate::answer::PredicateName;

/// The instances on which two encodings are compared, and what is compared of their answer sets.
///
/// ```
/// use betwixt::{Interface, PredicateName, Verdict};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "{ pick(X) } :- edge(X,_).");
/// workspace.set("b.lp", "{ pick(X) } :- edge(X,_), node(X).");
/// workspace.set("graph.lp", ":- edge(X,_), not node(X).");
/// let mut interface = Interface::default();
/// interface.outputs = Some(vec![PredicateName::new("pick", 1)]);
/// interface.assumptions.push("graph.lp".into());
/// let answer = workspace.equiv_on_inputs("a.lp", "b.lp", &interface, &Default::default())?;
/// assert_eq!(answer.verdict, Verdict::Yes(None));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Interface {
    /// The predicates that instances give. By default, those that are read and that neither side derives.
    pub inputs: Option<Vec<PredicateName>>,
    /// The predicates that are compared. By default, what each side shows, and without any `#show` the
    /// predicates that both derive.
    pub outputs: Option<Vec<PredicateName>>,
    /// The names of texts with rules and constraints that have an answer set with each legal instance.
    pub assumptions: Vec<String>,
    /// The names of texts with typical instances, from which further assumptions may be drawn.
    pub examples: Vec<String>,
}
