//! Reports what a graph leaves open: the triples that map to no axiom, and the properties of no known kind.
//!
//! Trusted: a triple that is passed over here is ignored without a word.

use itertools::Itertools;

use super::Reader;
use super::index::{TripleId, spells_structure};
use crate::base::{Diagnostic, Map, Set};
use crate::owl::syntax::Parsed;
use crate::owl::syntax::functional::print_expressions;
use crate::owl::syntax::prefixes::abbreviate;
use crate::owl::syntax::rdf::graph::{Term, Triple};
use crate::owl::syntax::rdf::words::Word;
use crate::owl::syntax::vocabulary::{XSD, is_reserved};

/// Of each kind of warning, so many are given, and one more that counts the others.
const MAX_WARNINGS: usize = 10;

impl Reader<'_> {
    /// Finds the properties that were taken for annotation properties only since nothing says what they are.
    pub(super) fn report_guesses(&self, parsed: &mut Parsed) {
        let mut guesses: Map<Term, TripleId> = Map::default();
        for &id in &self.annotation_triples {
            let Triple { subject, predicate, .. } = self.index.triple(id);
            let is_reserved = self.index.graph.as_iri(predicate).is_some_and(|iri| is_reserved(iri));
            let property = match predicate {
                Term::Word(_) => subject,
                // What is said of a class or a property is an annotation.
                _ if self.kinds.is_terminological(subject) && !is_reserved => continue,
                _ => predicate,
            };
            if self.kinds.property_kind(property).is_none() {
                guesses.entry(property).or_insert(id);
            }
        }
        let guesses = guesses
            .into_iter()
            .filter_map(|(term, id)| Some((self.index.graph.as_iri(term)?, self.index.span(id))))
            .collect_vec();
        for &(iri, span) in guesses.iter().take(MAX_WARNINGS) {
            let name = abbreviate(iri, &parsed.ontology.prefixes);
            let warning = match is_reserved(iri) {
                true => Diagnostic::warning(format!("`{name}` has no meaning in OWL 2, so its triples map to no logical axiom, and are kept as annotations")),
                false => Diagnostic::warning(format!("`{name}` is not declared, and is read as an annotation property"))
                    .help("if it has a logical meaning, declare it as an `owl:ObjectProperty` or `owl:DatatypeProperty`"),
            };
            parsed.diagnostics.push(self.document.place(warning, span));
        }
        if let Some((_, span)) = guesses.get(MAX_WARNINGS) {
            let message =
                format!("more properties are read as annotation properties, {} in all", guesses.len());
            parsed.diagnostics.push(self.document.place(Diagnostic::warning(message), *span));
        }
        let declarable = guesses.into_iter().filter(|(iri, _)| !is_reserved(iri));
        parsed.guessed = declarable.map(|(iri, span)| (iri.clone(), self.document.origin(span))).collect();
    }

    pub(super) fn keep_unmapped(&self, parsed: &mut Parsed) {
        let index = self.index;
        let unmapped =
            index.triples().filter(|(id, triple)| !self.is_mapped[*id] && !self.is_redundant(*triple));
        let unmapped = unmapped.map(|(id, _)| id).sorted_by_key(|id| index.span(*id).start).collect_vec();
        let parts = |id| {
            let Triple { subject, predicate, object } = index.triple(id);
            [subject, predicate, object].map(|term| index.graph.leaf(term))
        };
        // A triple that only describes the blank object of another is left to the warning about that one.
        let objects: Set<Term> = unmapped
            .iter()
            .map(|id| index.triple(*id).object)
            .filter(|it| matches!(it, Term::Blank(_)))
            .collect();
        let mut outermost =
            unmapped.iter().filter(|id| !objects.contains(&index.triple(**id).subject)).peekable();
        let shown = if outermost.peek().is_some() {
            outermost.take(MAX_WARNINGS).collect_vec()
        } else {
            Vec::from_iter(unmapped.first())
        };
        for &&id in &shown {
            let triple = print_expressions(&parts(id), &parsed.ontology.prefixes);
            let warning = Diagnostic::warning(format!(
                "the triple `{triple}` maps to no axiom; it is kept, but has no meaning"
            ));
            parsed
                .diagnostics
                .push(self.document.place(self.advise(warning, index.triple(id)), index.span(id)));
        }
        if let (MAX_WARNINGS, Some(last)) = (shown.len(), unmapped.get(MAX_WARNINGS..).and_then(<[_]>::last))
        {
            let message = format!("more triples map to no axiom and are kept, {} in all", unmapped.len());
            parsed.diagnostics.push(self.document.place(Diagnostic::warning(message), index.span(*last)));
        }
        parsed.ontology.unmapped_triples =
            self.with_their_structure(unmapped).into_iter().map(parts).collect();
    }

    fn advise(&self, warning: Diagnostic, triple: Triple) -> Diagnostic {
        match triple.predicate {
            Term::Iri(_) if self.kinds.property_kind(triple.predicate).is_some() => {
                warning.help("the value is not of the kind that the property takes")
            }
            _ if self.index.is_structure(triple.object) => {
                warning.help("the blank node lacks a part, has one twice, or has one of the wrong kind")
            }
            _ => warning,
        }
    }

    /// Whether the triple only gives a type that follows from other triples, or that rules need.
    fn is_redundant(&self, Triple { subject, predicate, object }: Triple) -> bool {
        let (Term::Word(Word::Type), Term::Word(class)) = (predicate, object) else { return false };
        match class {
            Word::Property => self.kinds.property_kind(subject).is_some(),
            Word::Variable | Word::BuiltinClass => true,
            Word::List | Word::AtomList => subject == Word::Nil.into(),
            Word::NamedIndividual => matches!(subject, Term::Blank(_)),
            _ => false,
        }
    }

    /// Adds the triples that spell out their blank nodes and variables, even if an axiom has those too.
    fn with_their_structure(&self, triples: Vec<TripleId>) -> Set<TripleId> {
        let index = self.index;
        let is_facet =
            |triple: Triple| index.graph.as_iri(triple.predicate).is_some_and(|iri| iri.starts_with(XSD));
        let mut kept = Set::from_iter(triples);
        let mut visited = Set::default();
        let mut next = 0;
        while let Some(&id) = kept.get_index(next) {
            let Triple { subject, object, .. } = index.triple(id);
            for node in [subject, object].into_iter().filter(|node| visited.insert(*node)) {
                kept.extend(index.find(node, Word::Type, Word::Variable));
                // The node of an axiom or of the header is written with that.
                let is_expression = matches!(node, Term::Blank(_)) && !index.is_root(node);
                kept.extend(
                    index
                        .about(node)
                        .filter(|(_, it)| is_expression && (spells_structure(*it) || is_facet(*it)))
                        .map(|(id, _)| id),
                );
            }
            next += 1;
        }
        kept
    }
}
