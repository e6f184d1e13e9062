//! Indexes that find the terms or literals with which a given one may unify or match.
//!
//! The discrimination tree is a trie over the symbols of terms in prefix order, with `*` for every variable:
//! `p(f(X),a)` has the path `p f * a`. It does not tell variables apart, so what it finds are only
//! candidates.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Lit, SymbolId, TermBank, TermId};

/// Finds the literals of some clauses by their predicate and sign.
#[derive(Default)]
pub(crate) struct LiteralIndex(FxHashMap<(SymbolId, bool), Vec<(usize, usize)>>);

impl LiteralIndex {
    pub(crate) fn add(&mut self, terms: &TermBank, clause: usize, literals: &[Lit]) {
        for (position, literal) in literals.iter().enumerate() {
            self.0
                .entry((terms.symbol(literal.atom), literal.positive))
                .or_default()
                .push((clause, position));
        }
    }

    /// Returns the clause and the position of each literal with the same predicate and the opposite sign, in
    /// the order in which they were added.
    pub(crate) fn partners(&self, terms: &TermBank, literal: Lit) -> &[(usize, usize)] {
        self.0.get(&(terms.symbol(literal.atom), !literal.positive)).map_or(&[], Vec::as_slice)
    }
}

/// How the terms that a query retrieves relate to the query's term.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Retrieval {
    Generalisations,
    Unifiable,
    Instances,
}

/// A node of the tree. It refers to its children by their indices.
struct Node<T> {
    /// The child for a variable. The root is nobody's child, so 0 means that there is none.
    wildcard: u32,
    /// The other children, sorted by their symbols.
    children: SmallVec<[(SymbolId, u32); 1]>,
    entries: Vec<T>,
}

impl<T> Node<T> {
    fn new() -> Self {
        Node { wildcard: 0, children: SmallVec::new(), entries: Vec::new() }
    }

    /// Returns the position of the symbol among the children, or else where it would have to be inserted.
    fn search(&self, symbol: SymbolId) -> Result<usize, usize> {
        self.children.binary_search_by_key(&symbol, |child| child.0)
    }
}

/// Entries of type `T`, each stored under a term.
pub(crate) struct DiscriminationTree<T> {
    /// The root comes first.
    nodes: Vec<Node<T>>,
}

/// The subterms that are still to be read on the way down the tree, with the next one last.
type Unread = SmallVec<[TermId; 16]>;

impl<T> Default for DiscriminationTree<T> {
    fn default() -> Self {
        Self { nodes: vec![Node::new()] }
    }
}

impl<T: Copy> DiscriminationTree<T> {
    /// Returns the entries at the end of the term's path, and makes the path if it is new.
    pub(crate) fn entries(&mut self, terms: &TermBank, term: TermId) -> &mut Vec<T> {
        let mut index = 0;
        let mut unread: Unread = smallvec![term];
        while let Some(term) = unread.pop() {
            unread.extend(terms.arguments(term).iter().rev().copied());
            let new_index = self.nodes.len() as u32;
            let node = &mut self.nodes[index as usize];
            index = if term.is_variable() {
                if node.wildcard == 0 {
                    node.wildcard = new_index;
                }
                node.wildcard
            } else {
                let symbol = terms.symbol(term);
                match node.search(symbol) {
                    Ok(position) => node.children[position].1,
                    Err(position) => {
                        node.children.insert(position, (symbol, new_index));
                        new_index
                    }
                }
            };
            // The step has led to a child that does not exist yet.
            if index == new_index {
                self.nodes.push(Node::new());
            }
        }
        &mut self.nodes[index as usize].entries
    }

    /// Appends the entries whose terms may relate to `term` as `retrieval` says. Returns how many nodes were
    /// visited.
    pub(crate) fn find(
        &self,
        terms: &TermBank,
        term: TermId,
        retrieval: Retrieval,
        candidates: &mut Vec<T>,
    ) -> usize {
        let mut traversal = Traversal {
            nodes: &self.nodes,
            terms,
            retrieval,
            unread: smallvec![term],
            candidates,
            visits: 0,
        };
        traversal.descend(0);
        traversal.visits
    }
}

/// The state of one retrieval.
struct Traversal<'t, T> {
    nodes: &'t [Node<T>],
    terms: &'t TermBank,
    retrieval: Retrieval,
    unread: Unread,
    candidates: &'t mut Vec<T>,
    visits: usize,
}

impl<T: Copy> Traversal<'_, T> {
    /// Follows every path from this node that fits the unread subterms, and leaves those as they were.
    fn descend(&mut self, index: u32) {
        self.visits += 1;
        let node = &self.nodes[index as usize];
        let Some(term) = self.unread.pop() else { return self.candidates.extend(&node.entries) };
        // A variable of the query fits any stored term, but only a variable generalises it.
        if term.is_variable() && self.retrieval != Retrieval::Generalisations {
            self.skip(index, 1);
        } else {
            if let Ok(position) = node.search(self.terms.symbol(term)) {
                let height = self.unread.len();
                self.unread.extend(self.terms.arguments(term).iter().rev().copied());
                self.descend(node.children[position].1);
                self.unread.truncate(height);
            }
            if node.wildcard != 0 && self.retrieval != Retrieval::Instances {
                self.descend(node.wildcard);
            }
        }
        self.unread.push(term);
    }

    /// Passes over `count` whole terms on every path from this node, and descends from there. This is how a
    /// variable of the query meets any term.
    fn skip(&mut self, index: u32, count: usize) {
        if count == 0 {
            return self.descend(index);
        }
        self.visits += 1;
        let node = &self.nodes[index as usize];
        if node.wildcard != 0 {
            self.skip(node.wildcard, count - 1);
        }
        for &(symbol, child) in &node.children {
            // The symbol starts one of the terms to pass over, and its arguments are further ones.
            self.skip(child, count - 1 + self.terms.arity(symbol));
        }
    }
}
