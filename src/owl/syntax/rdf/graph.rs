//! A set of triples, each with the place where it first stands.
//!
//! Trusted: every verdict on an ontology in RDF is about these triples.

use smol_str::format_smolstr;

use super::words::Word;
use crate::base::{Map, Name, Set, Span};
use crate::owl::syntax::tree::{Expression, Iri, Literal};

/// A part of a triple. Each but a word is an index into its graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Word(Word),
    Iri(u32),
    Blank(u32),
    Literal(u32),
}

impl From<Word> for Term {
    fn from(word: Word) -> Term {
        Term::Word(word)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Triple {
    pub(super) subject: Term,
    pub(super) predicate: Term,
    pub(super) object: Term,
}

pub(crate) struct Graph {
    pub(super) triples: Map<Triple, Span>,
    /// All IRIs, of which the words come first.
    pub(super) iris: Set<Iri>,
    literals: Set<Literal>,
    /// The label of each blank node that has one in the text.
    blanks: Vec<Option<Name>>,
    labels: Map<Name, Term>,
}

impl Graph {
    pub(crate) fn new() -> Graph {
        let iris = Word::ALL.iter().map(|word| word.iri()).collect();
        Graph {
            triples: Map::default(),
            iris,
            literals: Set::default(),
            blanks: Vec::new(),
            labels: Map::default(),
        }
    }

    pub(crate) fn add(&mut self, subject: Term, predicate: impl Into<Term>, object: Term, span: Span) {
        self.triples.entry(Triple { subject, predicate: predicate.into(), object }).or_insert(span);
    }

    pub(crate) fn iri(&mut self, iri: Iri) -> Term {
        let (index, _) = self.iris.insert_full(iri);
        Word::ALL.get(index).map_or(Term::Iri(index as u32), |word| Term::Word(*word))
    }

    pub(crate) fn literal(&mut self, literal: Literal) -> Term {
        Term::Literal(self.literals.insert_full(literal).0 as u32)
    }

    pub(crate) fn blank(&mut self) -> Term {
        self.blanks.push(None);
        Term::Blank(self.blanks.len() as u32 - 1)
    }

    pub(crate) fn labelled(&mut self, label: &str) -> Term {
        *self.labels.entry(label.into()).or_insert_with(|| {
            self.blanks.push(Some(label.into()));
            Term::Blank(self.blanks.len() as u32 - 1)
        })
    }

    /// Adds the triples of a list, and returns its first node.
    pub(crate) fn list(&mut self, items: Vec<(Term, Span)>) -> Term {
        items.into_iter().rfold(Word::Nil.into(), |rest, (item, span)| {
            let node = self.blank();
            self.add(node, Word::First, item, span);
            self.add(node, Word::Rest, rest, span);
            node
        })
    }

    /// Returns how many IRIs and blank nodes there are.
    pub(super) fn node_count(&self) -> usize {
        self.iris.len() + self.blanks.len()
    }

    /// Returns a number below `node_count` for an IRI or a blank node.
    pub(super) fn index(&self, term: Term) -> Option<usize> {
        match term {
            Term::Word(word) => Some(word as usize),
            Term::Iri(index) => Some(index as usize),
            Term::Blank(index) => Some(self.iris.len() + index as usize),
            Term::Literal(_) => None,
        }
    }

    pub(super) fn as_iri(&self, term: Term) -> Option<&Iri> {
        self.iris.get_index(self.index(term)?)
    }

    pub(super) fn as_literal(&self, term: Term) -> Option<&Literal> {
        if let Term::Literal(index) = term { self.literals.get_index(index as usize) } else { None }
    }

    /// Returns the term as an IRI, an anonymous individual or a literal.
    pub(super) fn leaf(&self, term: Term) -> Expression {
        match term {
            Term::Word(word) => Expression::Iri(word.iri()),
            Term::Iri(index) => Expression::Iri(self.iris[index as usize].clone()),
            Term::Literal(index) => Expression::Literal(self.literals[index as usize].clone()),
            Term::Blank(index) => {
                Expression::Anonymous(self.blanks[index as usize].clone().unwrap_or_else(|| {
                    let mut label = format_smolstr!("genid{index}");
                    while self.labels.contains_key(&label) {
                        label = format_smolstr!("{label}_");
                    }
                    label
                }))
            }
        }
    }
}
