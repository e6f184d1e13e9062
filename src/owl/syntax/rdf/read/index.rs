//! The triples of a graph, by their subjects.
//!
//! Trusted: an axiom is made of the triples that are found here.

use crate::base::Span;
use crate::owl::syntax::rdf::graph::{Graph, Term, Triple};
use crate::owl::syntax::rdf::words::{CHARACTERISTICS, Word, keys_for};

/// The position of a triple in its graph.
pub(super) type TripleId = usize;

pub(super) struct Index<'g> {
    pub(super) graph: &'g Graph,
    /// The triples, by subject, then by predicate if that is a word, and then by position.
    sorted: Vec<(Option<u8>, TripleId)>,
    /// Where the triples of each node start in `sorted`.
    starts: Vec<usize>,
    /// Whether each node is a blank one that spells out structure, and so is no individual.
    is_structure: Vec<bool>,
}

impl<'g> Index<'g> {
    pub(super) fn new(graph: &'g Graph) -> Self {
        let word = |term| if let Term::Word(word) = term { Some(word as u8) } else { None };
        let keys = graph.triples.keys().enumerate();
        let mut keys: Vec<_> =
            keys.map(|(id, it)| (graph.index(it.subject), word(it.predicate), id)).collect();
        keys.sort_unstable();
        let mut starts = Vec::with_capacity(graph.node_count() + 1);
        for (position, key) in keys.iter().enumerate() {
            starts.resize(key.0.map_or(0, |node| node + 1), position);
        }
        starts.resize(graph.node_count() + 1, keys.len());
        let mut is_structure = vec![false; graph.node_count()];
        for triple in graph.triples.keys().filter(|triple| spells_structure(**triple)) {
            graph.index(triple.subject).into_iter().for_each(|node| is_structure[node] = true);
        }
        Index { graph, sorted: keys.into_iter().map(|key| (key.1, key.2)).collect(), starts, is_structure }
    }

    pub(super) fn triple(&self, id: TripleId) -> Triple {
        *self.graph.triples.get_index(id).expect("an id is that of a triple").0
    }

    pub(super) fn span(&self, id: TripleId) -> Span {
        self.graph.triples[id]
    }

    pub(super) fn triples(&self) -> impl Iterator<Item = (TripleId, Triple)> + use<'g> {
        self.graph.triples.keys().copied().enumerate()
    }

    pub(super) fn find(
        &self,
        subject: Term,
        predicate: impl Into<Term>,
        object: impl Into<Term>,
    ) -> Option<TripleId> {
        self.graph.triples.get_index_of(&Triple {
            subject,
            predicate: predicate.into(),
            object: object.into(),
        })
    }

    fn row(&self, subject: Term) -> &[(Option<u8>, TripleId)] {
        self.graph.index(subject).map_or(&[], |node| &self.sorted[self.starts[node]..self.starts[node + 1]])
    }

    pub(super) fn about(&self, subject: Term) -> impl Iterator<Item = (TripleId, Triple)> {
        self.row(subject).iter().map(|&(_, id)| (id, self.triple(id)))
    }

    pub(super) fn objects(&self, subject: Term, predicate: Word) -> impl Iterator<Item = (TripleId, Term)> {
        let key = Some(predicate as u8);
        let row = self.row(subject);
        let matches =
            row[row.partition_point(|entry| entry.0 < key)..].iter().take_while(move |entry| entry.0 == key);
        matches.map(|&(_, id)| (id, self.triple(id).object))
    }

    pub(super) fn object(&self, subject: Term, predicate: Word) -> Option<Term> {
        self.objects(subject, predicate).next().map(|(_, object)| object)
    }

    pub(super) fn has_type(&self, subject: Term, class: Word) -> bool {
        self.find(subject, Word::Type, class).is_some()
    }

    /// Whether the node stands for the ontology, an axiom or an annotation.
    pub(super) fn is_root(&self, node: Term) -> bool {
        use Word::*;
        let classes = [
            Ontology,
            Axiom,
            Annotation,
            Imp,
            AllDisjointClasses,
            AllDisjointProperties,
            AllDifferent,
            NegativePropertyAssertion,
        ];
        classes.into_iter().any(|class| self.has_type(node, class))
    }

    pub(super) fn is_structure(&self, term: Term) -> bool {
        self.graph.index(term).is_some_and(|node| self.is_structure[node])
    }
}

/// Whether the triple is one of those that make a blank node an expression, a list, an atom or an axiom.
pub(super) fn spells_structure(triple: Triple) -> bool {
    use Word::*;
    let (Term::Blank(_), Term::Word(predicate)) = (triple.subject, triple.predicate) else { return false };
    match predicate {
        Type => match triple.object {
            Term::Word(class) => {
                class != NamedIndividual && keys_for(&CHARACTERISTICS, class).next().is_none()
            }
            _ => false,
        },
        SubClassOf | EquivalentClass | DisjointWith | SubPropertyOf | EquivalentProperty
        | PropertyDisjointWith | PropertyChainAxiom | Domain | Range | HasKey | SameAs | DifferentFrom
        | Imports => false,
        _ => true,
    }
}
