//! Turns a graph into an ontology.
//!
//! The header is read first, then the axioms that have a node of their own, then the annotated ones, and then
//! each triple that is left. An attempt takes the triples that it reads only if it succeeds. A triple that
//! nothing takes is kept as unmapped, with a warning.
//!
//! Trusted: every verdict on an ontology in RDF is about the axioms that are read here.

mod axioms;
mod expressions;
mod index;
mod kinds;
mod leftovers;

use itertools::Itertools;

use self::index::{Index, TripleId};
use self::kinds::Kinds;
use super::graph::{Graph, Term, Triple};
use super::words::Word;
use crate::base::{Diagnostic, Map, Set};
use crate::owl::syntax::Parsed;
use crate::owl::syntax::document::Document;
use crate::owl::syntax::names::Names;
use crate::owl::syntax::tree::*;
use crate::owl::syntax::vocabulary::{OWL, XSD};

/// How often triples may be read: so often, and so much more often for each triple. A blank node is read
/// again wherever it is shared, so a few triples could otherwise spell out an exponentially large expression.
const MAX_READS: (usize, usize) = (2_000_000, 20);

struct Reader<'g> {
    document: &'g Document<'g>,
    index: &'g Index<'g>,
    kinds: Kinds<'g>,
    /// The nodes of the type `owl:Axiom` or `owl:Annotation` that annotate each triple.
    annotators: &'g Map<Triple, Vec<Term>>,
    is_mapped: Vec<bool>,
    /// The triples that the current attempt has read, starting with the one that it is about.
    taken: Vec<TripleId>,
    /// The nodes whose parts are being read.
    path: Set<Term>,
    reads_left: usize,
    /// The error that ends the reading.
    refusal: Option<Diagnostic>,
    /// The triples of annotation axioms, which might be logical ones if more names were declared.
    annotation_triples: Vec<TripleId>,
}

pub(crate) fn to_ontology(
    (graph, names): (Graph, Names),
    declared: &Set<Entity>,
) -> Result<Parsed, Diagnostic> {
    let index = &Index::new(&graph);
    let mut reader = Reader {
        document: names.document,
        index,
        kinds: Kinds::new(index, declared),
        annotators: &annotators(index),
        is_mapped: vec![false; graph.triples.len()],
        taken: Vec::new(),
        path: Set::default(),
        reads_left: graph.triples.len().saturating_mul(MAX_READS.1).saturating_add(MAX_READS.0),
        refusal: None,
        annotation_triples: Vec::new(),
    };
    let mut ontology = Ontology { prefixes: names.prefixes, ..Ontology::default() };
    reader.header(&mut ontology);
    ontology.axioms = reader.axioms();
    if let Some(refusal) = reader.refusal {
        return Err(refusal);
    }
    let mut parsed = Parsed { ontology, diagnostics: Vec::from_iter(names.warning), guessed: Vec::new() };
    reader.report_guesses(&mut parsed);
    reader.keep_unmapped(&mut parsed);
    Ok(parsed)
}

fn annotators(index: &Index) -> Map<Triple, Vec<Term>> {
    let mut annotators: Map<Triple, Vec<Term>> = Map::default();
    for (_, Triple { subject: node, predicate, object: subject }) in index.triples() {
        let only = |predicate| index.objects(node, predicate).exactly_one().ok().map(|(_, object)| object);
        if predicate == Word::AnnotatedSource.into()
            && let [Some(_), Some(predicate), Some(object)] =
                [Word::AnnotatedSource, Word::AnnotatedProperty, Word::AnnotatedTarget].map(only)
        {
            annotators.entry(Triple { subject, predicate, object }).or_default().push(node);
        }
    }
    annotators
}

impl Reader<'_> {
    fn header(&mut self, ontology: &mut Ontology) {
        let index = self.index;
        for (id, triple) in index.triples().filter(|(_, triple)| triple.predicate == Word::Imports.into()) {
            let import = self.attempt(id, |_| index.graph.as_iri(triple.object).cloned());
            ontology.imports.extend(import.map(|iri| (iri, self.document.origin(index.span(id)))));
        }
        let is_header =
            |triple: &Triple| (triple.predicate, triple.object) == (Word::Type.into(), Word::Ontology.into());
        let headers: Map<Term, TripleId> =
            index.triples().filter(|it| is_header(&it.1)).map(|(id, it)| (it.subject, id)).collect();
        // OWL 1 also gives that type to the ontologies that this one imports or succeeds.
        let references =
            headers.keys().flat_map(|node| index.about(*node)).filter(|(_, it)| it.object != it.subject);
        let mentioned: Set<Term> = references.map(|(_, triple)| triple.object).collect();
        let Some((&node, &id)) = headers.iter().find_or_first(|(node, _)| !mentioned.contains(*node)) else {
            return;
        };
        headers
            .iter()
            .filter(|(other, _)| mentioned.contains(*other))
            .for_each(|(_, id)| self.is_mapped[*id] = true);
        ontology.iri = index.graph.as_iri(node).cloned();
        ontology.annotations = self.attempt(id, |reader| reader.annotations(node)).unwrap_or_default();
        if ontology.iri.is_some() {
            ontology.version_iri = self.attempt(id, |reader| {
                index.graph.as_iri(reader.take_object(node, Word::VersionIri)?).cloned()
            });
        }
    }

    /// Returns all axioms, in the order of the text.
    fn axioms(&mut self) -> Vec<Axiom> {
        let index = self.index;
        let mut axioms = Vec::new();
        for (id, Triple { subject, predicate, object }) in index.triples() {
            if let (Term::Word(Word::Type), Term::Word(class)) = (predicate, object) {
                axioms.extend(
                    self.attempt(id, |reader| reader.axiom_of_node(subject, class)).map(|axiom| (id, axiom)),
                );
                axioms.extend(self.deprecation(id, subject, class).map(|axiom| (id, axiom)));
            }
        }
        let mut annotated = self.annotated_axioms();
        for (id, triple) in index.triples() {
            if !self.is_mapped[id]
                && let Some(axiom) = self.attempt(id, |reader| reader.axiom(triple))
            {
                if !axiom.is_logical() && axiom.construct != Construct::Declaration {
                    self.annotation_triples.push(id);
                }
                match annotated.get_mut(&axiom) {
                    Some(versions) => axioms.extend(
                        versions
                            .drain(..)
                            .map(|(_, annotations)| (id, Axiom { annotations, ..axiom.clone() })),
                    ),
                    None => axioms.push((id, axiom)),
                }
            }
        }
        for (axiom, versions) in annotated {
            axioms.extend(
                versions.into_iter().map(|(id, annotations)| (id, Axiom { annotations, ..axiom.clone() })),
            );
        }
        axioms.sort_by_cached_key(|(id, _)| index.span(*id).start);
        axioms
            .into_iter()
            .map(|(id, axiom)| Axiom { origin: self.document.origin(index.span(id)), ..axiom })
            .collect()
    }

    /// Returns the axioms that nodes annotate, each with the annotations of each such node. They are matched
    /// with their triples as axioms, since Protégé gives the node a copy of an expression.
    fn annotated_axioms(&mut self) -> Map<Axiom, Vec<(TripleId, Vec<Annotation>)>> {
        let mut annotated: Map<Axiom, Vec<_>> = Map::default();
        let nodes = self
            .annotators
            .iter()
            .flat_map(|(triple, nodes)| nodes.iter().map(move |node| (triple.subject, *node)));
        // The annotations of an annotation are read with the node that has that.
        for (_, node) in
            nodes.filter(|(source, _)| self.index.object(*source, Word::AnnotatedSource).is_none())
        {
            let Some((id, _)) =
                self.index.objects(node, Word::AnnotatedSource).find(|it| !self.is_mapped[it.0])
            else {
                continue;
            };
            let read = self.attempt(id, |reader| {
                let triple = reader.annotated_triple(node)?;
                Some((reader.axiom(triple)?, reader.annotations(node)?))
            });
            if let Some((axiom, annotations)) = read {
                annotated.entry(axiom).or_default().push((id, annotations));
            }
        }
        annotated
    }

    /// Reads the types with which OWL 1 deprecates a name. `owl:DeprecatedClass` is left to declare it too.
    fn deprecation(&mut self, id: TripleId, subject: Term, class: Word) -> Option<Axiom> {
        let subject = self
            .index
            .graph
            .as_iri(subject)
            .filter(|_| matches!(class, Word::DeprecatedClass | Word::DeprecatedProperty))?;
        self.is_mapped[id] = class == Word::DeprecatedProperty;
        let property = Expression::entity(EntityKind::AnnotationProperty, format!("{OWL}deprecated"));
        let value = Literal { text: "true".into(), kind: LiteralKind::Typed(format!("{XSD}boolean").into()) };
        let arguments = vec![property, Expression::Iri(subject.clone()), Expression::Literal(value)];
        Some(Axiom::new(Construct::AnnotationAssertion, arguments))
    }

    /// Reads something that starts at the triple, and marks all its triples as mapped if that succeeds.
    fn attempt<T>(&mut self, id: TripleId, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        self.taken.clear();
        self.take(id)?;
        let result = read(self)?;
        self.taken.iter().for_each(|id| self.is_mapped[*id] = true);
        Some(result)
    }

    fn take(&mut self, id: TripleId) -> Option<()> {
        self.taken.push(id);
        self.spend()
    }

    /// Counts the reading of a triple against the limit.
    fn spend(&mut self) -> Option<()> {
        if self.reads_left == 0 {
            let (reads, factor) = MAX_READS;
            return self.refuse(format!(
                "shared blank nodes expand to more than {reads} triples and {factor} times those of the file"
            ));
        }
        self.reads_left -= 1;
        Some(())
    }

    /// Returns the object of the node's only triple with this predicate.
    fn take_object(&mut self, node: Term, predicate: Word) -> Option<Term> {
        let (id, object) = self.index.objects(node, predicate).exactly_one().ok()?;
        self.take(id)?;
        Some(object)
    }

    /// Takes the triples that give the node one of these types, if there are any.
    fn take_types(&mut self, node: Term, classes: &[Word]) {
        self.taken.extend(classes.iter().filter_map(|class| self.index.find(node, Word::Type, *class)));
    }

    /// Ends the reading, with an error at the triple that the current attempt is about.
    fn refuse<T>(&mut self, message: String) -> Option<T> {
        let span = self.taken.first().map(|id| self.index.span(*id)).unwrap_or_default();
        self.refusal.get_or_insert_with(|| self.document.error(span, message));
        self.reads_left = 0;
        None
    }
}
