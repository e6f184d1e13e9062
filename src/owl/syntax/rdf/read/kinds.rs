//! Finds the kinds of the entities that each IRI names.
//!
//! A triple such as `:p rdfs:domain :A` is one of three axioms, by the kind of `:p`. Declarations decide,
//! here or in an import. A property without one gets its kind from its uses, or from a property that it is
//! related to. If nothing tells, it is an annotation property, as in the OWL API.
//!
//! Trusted: the kinds decide which axiom a triple is.

use super::index::Index;
use crate::base::Set;
use crate::owl::syntax::rdf::graph::{Term, Triple};
use crate::owl::syntax::rdf::words::{CHARACTERISTICS, DECLARATIONS, Word, keys_for};
use crate::owl::syntax::tree::Entity;
use crate::owl::syntax::tree::EntityKind::{self, *};
use crate::owl::syntax::vocabulary::built_in_kind;

const PROPERTY_KINDS: [EntityKind; 3] = [ObjectProperty, DataProperty, AnnotationProperty];

pub(super) struct Kinds<'g> {
    index: &'g Index<'g>,
    /// For each node, a bit for each of its kinds.
    bits: Vec<u8>,
}

/// What a triple shows about a property without a declaration.
enum Evidence {
    Is(Term, EntityKind),
    /// It is an object or a data property. It is the latter if it has a literal as a value.
    Logical(Term),
    SameKind(Term, Term),
}

/// The reasons to give a property a kind, from the best down.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strength {
    Related,
    Used,
    Presumed,
    RelatedToAnnotation,
}

impl<'g> Kinds<'g> {
    pub(super) fn new(index: &'g Index<'g>, declared: &Set<Entity>) -> Self {
        let iris = &index.graph.iris;
        let mut kinds = Kinds { index, bits: vec![0; index.graph.node_count()] };
        let built_in = iris.iter().enumerate().filter_map(|(node, iri)| Some((node, built_in_kind(iri)?)));
        let imported =
            declared.iter().filter_map(|entity| Some((iris.get_index_of(&entity.iri)?, entity.kind)));
        built_in.chain(imported).for_each(|(node, kind)| kinds.bits[node] |= 1 << kind as u8);
        for (_, Triple { subject, predicate, object }) in index.triples() {
            let kind = match (predicate, object) {
                (Term::Word(Word::Type), Term::Word(class)) => declared_kind(index, subject, class),
                (Term::Word(Word::Type), _) => Some(NamedIndividual),
                (Term::Word(Word::OnDatatype | Word::DatatypeComplementOf), _) => Some(Datatype),
                (Term::Word(Word::OneOf), _)
                    if matches!(index.object(object, Word::First), Some(Term::Literal(_))) =>
                {
                    Some(Datatype)
                }
                (Term::Word(Word::InverseOf), _) if matches!(subject, Term::Blank(_)) => Some(ObjectProperty),
                _ => None,
            };
            kind.into_iter().for_each(|kind| kinds.add(subject, kind));
        }
        kinds.infer_properties();
        kinds
    }

    pub(super) fn has(&self, term: Term, kind: EntityKind) -> bool {
        self.index.graph.index(term).is_some_and(|node| self.bits[node] & (1 << kind as u8) != 0)
    }

    fn add(&mut self, term: Term, kind: EntityKind) {
        self.index.graph.index(term).into_iter().for_each(|node| self.bits[node] |= 1 << kind as u8);
    }

    pub(super) fn property_kind(&self, term: Term) -> Option<EntityKind> {
        PROPERTY_KINDS.into_iter().find(|kind| self.has(term, *kind))
    }

    /// Whether the term is known to be a class, a datatype or a property, and not to be an individual.
    pub(super) fn is_terminological(&self, term: Term) -> bool {
        let is_known =
            self.has(term, Class) || self.has(term, Datatype) || self.property_kind(term).is_some();
        is_known && !self.has(term, NamedIndividual)
    }

    /// Whether nothing speaks against the term's being of this kind. A class and an individual may share
    /// their name with a property, but a class not with a datatype, nor a property with one of another kind.
    pub(super) fn allows(&self, term: Term, kind: EntityKind) -> bool {
        self.has(term, kind)
            || match kind {
                Class => !self.has(term, Datatype),
                Datatype => !self.has(term, Class),
                NamedIndividual => true,
                AnnotationProperty => self.property_kind(term).is_none(),
                ObjectProperty | DataProperty => false,
            }
    }

    fn infer_properties(&mut self) {
        let mut evidence = Vec::new();
        self.index.triples().for_each(|(_, triple)| self.gather(triple, &mut evidence));
        self.gather_lists(&mut evidence);
        let mut neighbours = vec![Vec::new(); self.bits.len()];
        let mut conclusions = Vec::new();
        for item in &evidence {
            if let Evidence::SameKind(one, other) = *item {
                for (from, to) in [(one, other), (other, one)] {
                    self.index.graph.index(from).into_iter().for_each(|node| neighbours[node].push(to));
                    conclusions.extend(self.property_kind(from).map(|kind| match kind {
                        AnnotationProperty => (Strength::RelatedToAnnotation, to, kind),
                        _ => (Strength::Related, to, kind),
                    }));
                }
            }
        }
        let has_literal = |triple: &Triple| matches!(triple.object, Term::Literal(_));
        let with_literals: Set<Term> = self
            .index
            .triples()
            .map(|(_, triple)| triple)
            .filter(has_literal)
            .map(|triple| triple.predicate)
            .collect();
        for item in evidence {
            conclusions.extend(match item {
                Evidence::Is(term, kind) => Some((Strength::Used, term, kind)),
                Evidence::Logical(term) if with_literals.contains(&term) => {
                    Some((Strength::Used, term, DataProperty))
                }
                Evidence::Logical(term) => Some((Strength::Presumed, term, ObjectProperty)),
                Evidence::SameKind(..) => None,
            });
        }
        conclusions.sort_by_key(|conclusion| conclusion.0);
        for (_, start, kind) in conclusions {
            let mut pending = vec![start];
            while let Some(term) = pending.pop() {
                if let (None, Some(node)) = (self.property_kind(term), self.index.graph.index(term)) {
                    self.add(term, kind);
                    pending.extend(&neighbours[node]);
                }
            }
        }
    }

    fn gather(&self, Triple { subject, predicate, object }: Triple, evidence: &mut Vec<Evidence>) {
        use Evidence::*;
        let index = self.index;
        let Term::Word(predicate) = predicate else { return };
        let by_filler = |property, filler| match filler {
            Term::Literal(_) => Is(property, DataProperty),
            _ if self.has(filler, Datatype) => Is(property, DataProperty),
            _ if self.has(filler, Class) || index.is_structure(filler) => Is(property, ObjectProperty),
            _ => Logical(property),
        };
        match (predicate, object) {
            (Word::Type, Term::Word(Word::FunctionalProperty)) => evidence.push(Logical(subject)),
            (Word::Type, Term::Word(class)) => {
                evidence.extend(keys_for(&CHARACTERISTICS, class).map(|_| Is(subject, ObjectProperty)))
            }
            (Word::InverseOf, _) => {
                evidence.extend([Is(subject, ObjectProperty), Is(object, ObjectProperty)])
            }
            (Word::PropertyChainAxiom, _) => evidence.push(Is(subject, ObjectProperty)),
            (Word::SubPropertyOf, _) => evidence.push(SameKind(subject, object)),
            (Word::EquivalentProperty | Word::PropertyDisjointWith, _) => {
                evidence.extend([SameKind(subject, object), Logical(subject), Logical(object)])
            }
            (Word::Range, _) => evidence.push(by_filler(subject, object)),
            (Word::Domain, Term::Blank(_)) => evidence.push(Logical(subject)),
            (Word::OnProperty, _) => {
                let fillers = [Word::SomeValuesFrom, Word::AllValuesFrom, Word::OnClass];
                evidence.push(
                    match (index.object(subject, Word::HasValue), index.object(subject, Word::OnDataRange)) {
                        (Some(Term::Literal(_)), _) | (_, Some(_)) => Is(object, DataProperty),
                        (Some(_), _) => Is(object, ObjectProperty),
                        _ if index.object(subject, Word::HasSelf).is_some() => Is(object, ObjectProperty),
                        _ => fillers
                            .iter()
                            .find_map(|it| index.object(subject, *it))
                            .map_or(Logical(object), |it| by_filler(object, it)),
                    },
                );
            }
            (Word::AssertionProperty | Word::PropertyPredicate, _) => {
                let is_data = index.object(subject, Word::TargetValue).is_some()
                    || index.has_type(subject, Word::DatavaluedPropertyAtom);
                evidence.push(Is(object, if is_data { DataProperty } else { ObjectProperty }));
            }
            _ => {}
        }
    }

    /// Adds what the lists of properties show.
    fn gather_lists(&self, evidence: &mut Vec<Evidence>) {
        let index = self.index;
        // Each node of a list is visited once, even if lists share it or go round in a circle.
        let mut visited = Set::default();
        for (_, Triple { subject, predicate, object: mut list }) in index.triples() {
            let is_disjointness =
                predicate == Word::Members.into() && index.has_type(subject, Word::AllDisjointProperties);
            let is_chain = predicate == Word::PropertyChainAxiom.into();
            let first = (is_disjointness || is_chain || predicate == Word::HasKey.into())
                .then(|| index.object(list, Word::First));
            let Some(Some(first)) = first else { continue };
            while let (Some(item), Some(rest)) =
                (index.object(list, Word::First), index.object(list, Word::Rest))
                && visited.insert(list)
            {
                evidence.push(if is_chain {
                    Evidence::Is(item, ObjectProperty)
                } else {
                    Evidence::Logical(item)
                });
                evidence.extend(is_disjointness.then_some(Evidence::SameKind(first, item)));
                list = rest;
            }
        }
    }
}

/// Returns the kind that the triple `subject rdf:type class` declares, also in the words of OWL 1 and RDFS.
pub(super) fn declared_kind(index: &Index, subject: Term, class: Word) -> Option<EntityKind> {
    match class {
        Word::RdfsClass | Word::DeprecatedClass if index.has_type(subject, Word::Datatype) => Some(Datatype),
        Word::RdfsClass if index.has_type(subject, Word::DataRange) => Some(Datatype),
        Word::RdfsClass | Word::DeprecatedClass => Some(Class),
        Word::DataRange => Some(Datatype),
        Word::OntologyProperty => Some(AnnotationProperty),
        _ => keys_for(&DECLARATIONS, class).next(),
    }
}
