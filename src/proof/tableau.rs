//! Ground clausal tableaux, with equal subproofs shared.

use bumpalo::Bump;

use crate::logic::{Group, Law, Literal, Term};

/// A ground clause, and why a proof may use it.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) literals: Vec<Literal>,
    pub(crate) reason: Reason,
}

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// The clause at this place of the problem, with these terms for its variables.
    Input { clause: usize, group: Group, terms: Vec<Term> },
    /// It holds whatever the free symbols mean.
    Lemma(Lemma),
}

/// The kinds of valid ground clause. In the first five, the last literal is the conclusion.
#[derive(Clone, Debug)]
pub(crate) enum Lemma {
    /// `s̄ = t̄ → f(s̄) = f(t̄)`, or `s̄ = t̄ ∧ p(s̄) → p(t̄)`.
    Congruence,
    /// `t₁ = t₂ ∧ … ∧ tₙ₋₁ = tₙ → t₁ = tₙ`, with the equations in this order.
    Transitivity,
    /// `f(s̄) = f(t̄) → sᵢ = tᵢ`, for a constructor.
    Injectivity,
    /// `s₁ = t₁ ∧ … ∧ sᵢ < tᵢ → f(s̄) < f(t̄)`, for a constructor.
    Lexicographic,
    /// One literal that the outermost symbols of its terms make true.
    Evident,
    /// Each of these terms is built from something equal to the next, and the last from the first.
    Acyclicity(Vec<Term>),
    /// `¬A ∨ A`.
    Cut,
    /// One of the law's clauses for these terms.
    Law(Law, Vec<Term>),
    /// The negated literals, read as inequalities between integers, yield `1 ≤ 0` by these cuts.
    Linear(Vec<Cut>),
}

/// A sum of earlier inequalities, each with a positive factor, divided by the greatest common
/// divisor of its coefficients and rounded.
///
/// Literal `i` of the lemma gives inequality `2i` and, if it denies an equation `s = t`, also `2i + 1`:
/// they are `s ≤ t` and `t ≤ s`. Each cut's result takes the next number after those.
#[derive(Clone, Debug)]
pub(crate) struct Cut(pub(crate) Vec<(usize, i128)>);

/// The application of one clause: a branch for each of its literals.
#[derive(Debug)]
pub(crate) struct Node<'a> {
    /// Its place among the tableau's nodes.
    pub(crate) number: usize,
    /// Its clause's place among the tableau's instances.
    pub(crate) instance: usize,
    /// What lies below each literal. At a leaf, the complement must be on the way to the root.
    pub(crate) branches: &'a [Option<&'a Node<'a>>],
}

/// A tableau, built from the leaves up. Its root is its last node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tableau<'a> {
    pub(crate) instances: Vec<Instance>,
    nodes: Vec<&'a Node<'a>>,
}

impl<'a> Tableau<'a> {
    pub(crate) fn grow(
        &mut self,
        arena: &'a Bump,
        instance: usize,
        branches: &[Option<&'a Node<'a>>],
    ) -> &'a Node<'a> {
        let node = arena.alloc(Node {
            number: self.nodes.len(),
            instance,
            branches: arena.alloc_slice_copy(branches),
        });
        self.nodes.push(node);
        node
    }

    /// All nodes, each after those below it.
    pub(crate) fn nodes(&self) -> &[&'a Node<'a>] {
        &self.nodes
    }
}

impl Instance {
    pub(crate) fn is_cut(&self) -> bool {
        matches!(self.reason, Reason::Lemma(Lemma::Cut))
    }

    /// The instance with each outermost term replaced for which there is a replacement. The checker says
    /// whether it still is one.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Term) -> Option<Term>) -> Instance {
        let mut reason = self.reason.clone();
        if let Reason::Input { terms, .. } = &mut reason {
            terms.iter_mut().for_each(|term| *term = term.replace(replacement));
        }
        Instance {
            literals: self.literals.iter().map(|literal| literal.replace(replacement)).collect(),
            reason,
        }
    }

    /// The lemma that the ends of a chain of equal terms are equal, unless that says nothing.
    pub(crate) fn transitivity(chain: &[Term]) -> Option<Instance> {
        let links = chain.windows(2).filter(|pair| pair[0] != pair[1]);
        let mut literals: Vec<Literal> = links.map(|pair| !Literal::equal(&pair[0], &pair[1])).collect();
        literals.push(Literal::equal(chain.first()?, chain.last()?));
        (literals.len() > 2).then_some(Instance { literals, reason: Reason::Lemma(Lemma::Transitivity) })
    }

    pub(crate) fn reflexivity(term: &Term) -> Instance {
        Instance { literals: vec![Literal::equal(term, term)], reason: Reason::Lemma(Lemma::Evident) }
    }

    /// The lemma that the conclusion holds if these arguments are equal.
    pub(crate) fn congruence(
        arguments: [&[Term]; 2],
        conclusion: impl IntoIterator<Item = Literal>,
    ) -> Instance {
        let unlike = arguments[0].iter().zip(arguments[1]).filter(|(left, right)| left != right);
        let literals = unlike.map(|(left, right)| !Literal::equal(left, right)).chain(conclusion).collect();
        Instance { literals, reason: Reason::Lemma(Lemma::Congruence) }
    }
}

/// A tableau without an arena, so that it can leave the thread that found it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    instances: Vec<Instance>,
    /// The place of each node's instance, and of the nodes below it.
    nodes: Vec<(usize, Vec<Option<usize>>)>,
}

impl Outline {
    pub(crate) fn add_instance(&mut self, instance: Instance) -> usize {
        self.instances.push(instance);
        self.instances.len() - 1
    }

    pub(crate) fn add_node(&mut self, instance: usize, branches: Vec<Option<usize>>) -> usize {
        self.nodes.push((instance, branches));
        self.nodes.len() - 1
    }

    pub(crate) fn plant(self, arena: &Bump) -> Tableau<'_> {
        let mut tableau = Tableau { instances: self.instances, nodes: Vec::new() };
        for (instance, branches) in self.nodes {
            let branches: Vec<_> = branches.into_iter().map(|below| Some(tableau.nodes[below?])).collect();
            tableau.grow(arena, instance, &branches);
        }
        tableau
    }
}

impl From<Tableau<'_>> for Outline {
    fn from(Tableau { instances, nodes }: Tableau) -> Outline {
        let flat = |node: &&Node| {
            (node.instance, node.branches.iter().map(|below| Some((*below)?.number)).collect())
        };
        Outline { instances, nodes: nodes.iter().map(flat).collect() }
    }
}
