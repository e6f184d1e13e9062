//! Ground clausal tableaux, in which equal subproofs are shared.
//!
//! A node applies one ground clause, and has a branch for each of its literals. A branch is closed if it ends
//! in a literal whose complement is on the path to the root. This tableau refutes `p`, `p → q` and `¬q`:
//!
//! ```text
//! p ─┬─ ¬p
//!    └─ q ── ¬q
//! ```
//!
//! See "Ground Interpolation with Clausal Tableaux" in Wernhard's *Interpolation with Automated First-Order
//! Reasoning*.
//!
//! Not trusted: the checker assumes nothing about how a tableau was built.

use bumpalo::Bump;
use itertools::Itertools;

use crate::logic::{Group, Law, Literal, Term};

/// A ground clause, with the reason why a proof may use it.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) literals: Vec<Literal>,
    pub(crate) reason: Justification,
}

/// Why a proof may use a ground clause.
#[derive(Clone, Debug)]
pub(crate) enum Justification {
    /// The clause is the problem's clause at index `clause`, with `terms` for its variables.
    Input { clause: usize, group: Group, terms: Vec<Term> },
    /// The clause holds whatever the free symbols mean.
    Lemma(Lemma),
}

/// The schemas of valid ground clauses. In the first five, the last literal is the conclusion. An equation
/// between identical terms may be left out of the hypotheses.
#[derive(Clone, Debug)]
pub(crate) enum Lemma {
    /// `s̄ = t̄ → f(s̄) = f(t̄)`, or `s̄ = t̄ ∧ p(s̄) → p(t̄)`.
    Congruence,
    /// `t₁ = t₂ ∧ … ∧ tₙ₋₁ = tₙ → t₁ = tₙ`, with the equations in this order.
    Transitivity,
    /// `f(s̄) = f(t̄) → sᵢ = tᵢ`, for a constructor `f`.
    Injectivity,
    /// `s₁ = t₁ ∧ … ∧ sᵢ < tᵢ → f(s̄) < f(t̄)`, for a constructor `f`.
    Lexicographic,
    /// One literal that the outermost symbols of its terms make true, such as `f(s) ≠ g(t)` or `1 < a`.
    Evident,
    /// No term contains itself. The clause denies that each of these terms is constructed from an argument
    /// that equals the next term, and the last from one that equals the first: `s ≠ g(t) ∨ t ≠ f(s)`.
    Acyclicity(Vec<Term>),
    /// `¬A ∨ A`, which is a case split on the atom `A`.
    Cut,
    /// One of the law's clauses for these terms.
    Law(Law, Vec<Term>),
    /// The negations of the literals, read as inequalities between integers, yield `1 ≤ 0` by these steps.
    Linear(Vec<CuttingPlane>),
}

/// One step of a cutting-planes proof, as pairs of an earlier inequality's number and a positive factor. Its
/// result is their weighted sum, divided by the greatest common divisor of its coefficients and rounded.
///
/// Literal `i` of the lemma gives inequality `2i`. If it is `s ≠ t`, then `2i` is `s ≤ t` and `2i + 1` is
/// `t ≤ s`. The result of each step takes the next number after those.
#[derive(Clone, Debug)]
pub(crate) struct CuttingPlane(pub(crate) Vec<(usize, i128)>);

/// The application of one clause, with a branch for each of its literals.
#[derive(Debug)]
pub(crate) struct Node<'a> {
    /// The node's index in the tableau's nodes.
    pub(crate) index: usize,
    /// The index of its clause in the tableau's instances.
    pub(crate) instance: usize,
    /// The node below each literal. A literal without one is a leaf, and needs its complement above it.
    pub(crate) branches: &'a [Option<&'a Node<'a>>],
}

/// A tableau whose nodes live in an arena. It is built from the leaves up, so its root is its last node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tableau<'a> {
    pub(crate) instances: Vec<Instance>,
    nodes: Vec<&'a Node<'a>>,
}

impl<'a> Tableau<'a> {
    /// Adds a node that applies the clause at index `instance`, and returns it.
    pub(crate) fn add_node(
        &mut self,
        arena: &'a Bump,
        instance: usize,
        branches: &[Option<&'a Node<'a>>],
    ) -> &'a Node<'a> {
        let branches = arena.alloc_slice_copy(branches);
        let node = arena.alloc(Node { index: self.nodes.len(), instance, branches });
        self.nodes.push(node);
        node
    }

    /// Returns all nodes, each after those below it.
    pub(crate) fn nodes(&self) -> &[&'a Node<'a>] {
        &self.nodes
    }
}

impl Instance {
    /// Builds a clause that is claimed to follow the schema `lemma`.
    pub(super) fn from_lemma(lemma: Lemma, literals: Vec<Literal>) -> Instance {
        Instance { literals, reason: Justification::Lemma(lemma) }
    }

    /// Whether the clause is a case split `¬A ∨ A`.
    pub(crate) fn is_cut(&self) -> bool {
        matches!(self.reason, Justification::Lemma(Lemma::Cut))
    }

    /// Replaces each outermost term for which `replacement` returns a term. The result need not be justified
    /// any more, which the checker would find.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Instance {
        let mut reason = self.reason.clone();
        if let Justification::Input { terms, .. } = &mut reason {
            for term in terms {
                *term = term.replace(replacement);
            }
        }
        let literals = self.literals.iter().map(|literal| literal.replace(replacement)).collect();
        Instance { literals, reason }
    }

    /// Returns the lemma that the ends of a `chain` of equal terms are equal. A chain of fewer than two
    /// proper equations needs no lemma.
    pub(crate) fn transitivity(chain: &[Term]) -> Option<Instance> {
        let links = chain.iter().dedup().tuple_windows();
        let mut literals = links.map(|(left, right)| !Literal::equal(left, right)).collect_vec();
        literals.push(Literal::equal(chain.first()?, chain.last()?));
        (literals.len() > 2).then_some(Instance::from_lemma(Lemma::Transitivity, literals))
    }

    /// Returns the lemma `term = term`.
    pub(crate) fn reflexivity(term: &Term) -> Instance {
        Instance::from_lemma(Lemma::Evident, vec![Literal::equal(term, term)])
    }

    /// Returns the lemma that the clause `conclusion` holds if the two lists of arguments are equal.
    pub(crate) fn congruence(
        [left, right]: [&[Term]; 2],
        conclusion: impl IntoIterator<Item = Literal>,
    ) -> Instance {
        let different = left.iter().zip(right).filter(|(left, right)| left != right);
        let hypotheses = different.map(|(left, right)| !Literal::equal(left, right));
        Instance::from_lemma(Lemma::Congruence, hypotheses.chain(conclusion).collect())
    }
}

/// A tableau that needs no arena, so that it can leave the thread that found it.
#[derive(Clone, Debug, Default)]
pub(crate) struct OwnedTableau {
    instances: Vec<Instance>,
    /// For each node, the index of its instance, and the index of the node below each literal.
    nodes: Vec<(usize, Vec<Option<usize>>)>,
}

impl OwnedTableau {
    /// Adds a clause, and returns its index.
    pub(crate) fn add_instance(&mut self, instance: Instance) -> usize {
        self.instances.push(instance);
        self.instances.len() - 1
    }

    /// Adds a node that applies the clause at index `instance`, and returns the node's index.
    pub(crate) fn add_node(&mut self, instance: usize, branches: Vec<Option<usize>>) -> usize {
        self.nodes.push((instance, branches));
        self.nodes.len() - 1
    }

    /// Builds the same tableau in `arena`.
    pub(crate) fn into_tableau(self, arena: &Bump) -> Tableau<'_> {
        let mut tableau = Tableau { instances: self.instances, nodes: vec![] };
        for (instance, branches) in self.nodes {
            let branches = branches.into_iter().map(|child| Some(tableau.nodes[child?])).collect_vec();
            tableau.add_node(arena, instance, &branches);
        }
        tableau
    }
}

impl From<Tableau<'_>> for OwnedTableau {
    fn from(Tableau { instances, nodes }: Tableau) -> OwnedTableau {
        let mut owned = OwnedTableau { instances, nodes: vec![] };
        for node in nodes {
            let children = node.branches.iter().map(|&child| Some(child?.index));
            owned.add_node(node.instance, children.collect());
        }
        owned
    }
}
