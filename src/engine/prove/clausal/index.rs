//! A discrimination tree. It does not tell variables apart, so what it finds are only candidates.

use smallvec::{SmallVec, smallvec};

use super::terms::{Id, Symbol, Terms};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Retrieval {
    Generalisations,
    Unifiable,
    Instances,
}

struct Node<T> {
    /// The child for a variable. The root is nobody's child, so 0 is none.
    wildcard: u32,
    /// By ascending symbol.
    children: SmallVec<[(Symbol, u32); 1]>,
    entries: Vec<T>,
}

pub(crate) struct Index<T> {
    nodes: Vec<Node<T>>,
}

/// The subterms of the query that are still to be read, the next one last.
type Unread = SmallVec<[Id; 16]>;

impl<T> Default for Index<T> {
    fn default() -> Self {
        let mut index = Index { nodes: Vec::new() };
        index.grow();
        index
    }
}

impl<T> Index<T> {
    fn grow(&mut self) -> u32 {
        self.nodes.push(Node { wildcard: 0, children: SmallVec::new(), entries: Vec::new() });
        self.nodes.len() as u32 - 1
    }

    /// The entries that are filed under terms of this shape.
    pub(crate) fn entries(&mut self, terms: &Terms, term: Id) -> &mut Vec<T> {
        let (mut node, mut unread): (usize, Unread) = (0, smallvec![term]);
        while let Some(term) = unread.pop() {
            unread.extend(terms.arguments(term).iter().rev().copied());
            let place = self.nodes[node].children.binary_search_by_key(&terms.symbol(term), |child| child.0);
            node = match (term.variable(), place) {
                (Some(_), _) if self.nodes[node].wildcard == 0 => {
                    self.nodes[node].wildcard = self.grow();
                    self.nodes[node].wildcard
                }
                (Some(_), _) => self.nodes[node].wildcard,
                (None, Ok(place)) => self.nodes[node].children[place].1,
                (None, Err(place)) => {
                    let child = self.grow();
                    self.nodes[node].children.insert(place, (terms.symbol(term), child));
                    child
                }
            } as usize;
        }
        &mut self.nodes[node].entries
    }
}

impl<T: Copy> Index<T> {
    /// Adds the candidates to those found, and returns how many nodes that took.
    pub(crate) fn find(&self, terms: &Terms, term: Id, retrieval: Retrieval, found: &mut Vec<T>) -> usize {
        let mut query =
            Query { nodes: &self.nodes, terms, retrieval, unread: smallvec![term], found, visits: 0 };
        query.read(0);
        query.visits
    }
}

struct Query<'q, T> {
    nodes: &'q [Node<T>],
    terms: &'q Terms,
    retrieval: Retrieval,
    unread: Unread,
    found: &'q mut Vec<T>,
    visits: usize,
}

impl<T: Copy> Query<'_, T> {
    fn read(&mut self, at: u32) {
        self.visits += 1;
        let node = &self.nodes[at as usize];
        let Some(term) = self.unread.pop() else { return self.found.extend(&node.entries) };
        if term.variable().is_some() && self.retrieval != Retrieval::Generalisations {
            self.skip(at, 1);
        } else {
            if let Ok(place) = node.children.binary_search_by_key(&self.terms.symbol(term), |child| child.0) {
                let height = self.unread.len();
                self.unread.extend(self.terms.arguments(term).iter().rev().copied());
                self.read(node.children[place].1);
                self.unread.truncate(height);
            }
            if node.wildcard != 0 && self.retrieval != Retrieval::Instances {
                self.read(node.wildcard);
            }
        }
        self.unread.push(term);
    }

    /// Passes over so many terms of the tree, in every way.
    fn skip(&mut self, at: u32, count: usize) {
        let Some(after) = count.checked_sub(1) else { return self.read(at) };
        self.visits += 1;
        let node = &self.nodes[at as usize];
        if node.wildcard != 0 {
            self.skip(node.wildcard, after);
        }
        node.children.iter().for_each(|&(symbol, child)| self.skip(child, after + self.terms.arity(symbol)));
    }
}
