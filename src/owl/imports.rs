//! An ontology together with those that it imports, which OWL 2 calls its import closure.
//!
//! An import stands for a given text with that ontology IRI or version IRI, or else for the text that has
//! been linked to it. Imports may form cycles. Nothing is fetched.
//!
//! Trusted: a verdict on an ontology is about the axioms that are gathered here.

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;
use smol_str::format_smolstr;

use super::syntax::{
    Annotation, Axiom, Construct, Entity, Expression, Iri, Ontology, Parsed, abbreviate, parse, print_axiom,
};
use crate::base::{Diagnostic, Location, Map, Name, Origin, Set, Source};
use crate::engine::graph::reachable;

/// A text of a question, as it reads without its imports.
pub(crate) struct Text<'t> {
    pub(crate) source: &'t Arc<Source>,
    pub(crate) parsed: &'t Parsed,
    /// For an imported IRI, the index of the text that has been linked to it.
    pub(crate) links: Map<Iri, usize>,
    pub(crate) is_given: bool,
}

/// An ontology with its imports and its background.
pub(crate) struct Closure<'t> {
    /// The ontology itself is the first.
    pub(crate) members: Vec<Member<'t>>,
    /// The prefixes of all members. Where they disagree, the earlier member's holds.
    pub(crate) prefixes: Map<Name, Iri>,
    pub(crate) warnings: Vec<Diagnostic>,
}

pub(crate) struct Member<'t> {
    pub(crate) source: &'t Arc<Source>,
    pub(crate) ontology: Cow<'t, Ontology>,
    /// For each import of the ontology, the index of its member, unless it is missing.
    pub(crate) targets: Vec<Option<usize>>,
    /// Whether it is there only because it, or an ontology that imports it, was given.
    pub(crate) is_background: bool,
}

/// An axiom, and the index of the member that has it.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'c> {
    pub(crate) member: usize,
    pub(crate) axiom: &'c Axiom,
}

/// The texts of a question, with the text that each of their imports stands for.
struct ImportGraph<'g, 't> {
    texts: &'g [Text<'t>],
    targets: Vec<Vec<Option<usize>>>,
    /// The given texts that no root imports.
    background: Vec<usize>,
}

/// Returns the closure of each of the `roots`, which are indexes of `texts`, or else all errors.
pub(crate) fn closures<'t>(texts: &[Text<'t>], roots: &[usize]) -> Result<Vec<Closure<'t>>, Vec<Diagnostic>> {
    let targets = texts.iter().map(|text| targets_of(text, texts)).collect();
    let mut graph = ImportGraph { texts, targets, background: Vec::new() };
    let imported = graph.reached_from(roots.iter().copied());
    graph.background =
        (0..texts.len()).filter(|index| texts[*index].is_given && !imported.contains(index)).collect();
    let closures = roots.iter().map(|&root| graph.closure(root)).collect_vec();
    let diagnostics = closures.iter().flat_map(|closure| &closure.warnings).unique();
    let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.cloned().partition(Diagnostic::is_error);
    if errors.is_empty() { Ok(closures) } else { Err([errors, warnings].concat()) }
}

/// Returns the text that each import of `text` stands for.
fn targets_of(text: &Text, texts: &[Text]) -> Vec<Option<usize>> {
    let target = |(iri, _): &(Iri, Origin)| {
        let given = |name: fn(&Ontology) -> &Option<Iri>| {
            texts.iter().position(|text| text.is_given && name(&text.parsed.ontology).as_ref() == Some(iri))
        };
        given(|ontology| &ontology.version_iri)
            .or_else(|| given(|ontology| &ontology.iri))
            .or_else(|| text.links.get(iri).copied())
    };
    text.parsed.ontology.imports.iter().map(target).collect()
}

impl<'t> ImportGraph<'_, 't> {
    /// Returns these texts, followed by all that they import.
    fn reached_from(&self, starts: impl IntoIterator<Item = usize>) -> Set<usize> {
        reachable(starts, |index| self.targets[index].iter().flatten().copied())
    }

    /// Returns the closure of `root`, with its errors among the warnings.
    fn closure(&self, root: usize) -> Closure<'t> {
        let imported = self.reached_from([root]);
        let all = self.reached_from(imported.iter().chain(&self.background).copied());
        let mut closure = Closure { members: Vec::new(), prefixes: Map::default(), warnings: Vec::new() };
        let marker = if all.len() > 1 { self.unused_label_start() } else { String::new() };
        for &index in &all {
            let mut ontology = self.read(index, &all, &mut closure.warnings);
            if index != root {
                keep_anonymous_apart(&mut ontology, &format!("{marker}{index}"));
            }
            for (prefix, namespace) in &ontology.prefixes {
                closure.prefixes.entry(prefix.clone()).or_insert_with(|| namespace.clone());
            }
            let target = |(target, (iri, _)): (&Option<usize>, &(Iri, Origin))| match target {
                Some(target) => all.get_index_of(target),
                None => self.position_by_iri(iri, &all),
            };
            let targets = self.targets[index].iter().zip(&ontology.imports).map(target).collect();
            let is_background = !imported.contains(&index);
            closure.members.push(Member {
                source: self.texts[index].source,
                ontology,
                targets,
                is_background,
            });
        }
        closure
    }

    /// Returns which of the `members` has this IRI. An import that has no text of its own stands for that
    /// one, as when a cycle leads back to the root.
    fn position_by_iri(&self, iri: &Iri, members: &Set<usize>) -> Option<usize> {
        members.iter().position(|&member| {
            let ontology = &self.texts[member].parsed.ontology;
            [&ontology.iri, &ontology.version_iri].iter().any(|name| name.as_ref() == Some(iri))
        })
    }

    /// Reads one of the `members` with the entities of the others, and reports what is wrong with it.
    fn read(
        &self,
        index: usize,
        members: &Set<usize>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Cow<'t, Ontology> {
        let missing_in = |text: usize| {
            let imports = self.texts[text].parsed.ontology.imports.iter().zip(&self.targets[text]);
            imports
                .filter(|((iri, _), target)| target.is_none() && self.position_by_iri(iri, members).is_none())
        };
        // An import sees only what it imports itself. If that is not all found by links, it may be any
        // member.
        let mut visible = self.reached_from([index]);
        if index == members[0] || visible.iter().any(|&text| self.targets[text].contains(&None)) {
            visible.extend(members);
        }
        let Text { source, parsed, .. } = self.texts[index];
        let others = visible.iter().filter(|other| **other != index);
        let others = others.map(|&other| &self.texts[other].parsed.ontology);
        let parsed = match parsed.ontology.syntax.is_rdf() && visible.len() > 1 {
            true => Cow::Owned(parse(source, &declared_entities(others))),
            false => Cow::Borrowed(parsed),
        };
        diagnostics.extend_from_slice(&parsed.diagnostics);

        let first_missing = self.reached_from([index]).into_iter().flat_map(missing_in).next();
        if let (Some(((import, _), _)), Some((name, origin))) = (first_missing, parsed.guessed.first()) {
            let name = abbreviate(name, &parsed.ontology.prefixes);
            let message = format!(
                "this may be an axiom or an annotation, since `{name}` is not declared, and the import \
                 <{import}> was not found"
            );
            diagnostics
                .push(Diagnostic::error(message).at(source, origin.0.unwrap_or_default()).help(ADVICE));
        }
        for ((iri, origin), _) in missing_in(index) {
            let message = format!("the import <{iri}> was not found, so its axioms are left out");
            diagnostics
                .push(Diagnostic::warning(message).at(source, origin.0.unwrap_or_default()).help(ADVICE));
        }
        match parsed {
            Cow::Borrowed(parsed) => Cow::Borrowed(&parsed.ontology),
            Cow::Owned(parsed) => Cow::Owned(parsed.ontology),
        }
    }

    /// Returns a word with which no label of an anonymous individual starts.
    fn unused_label_start(&self) -> String {
        let mut marker = "import".to_owned();
        for text in self.texts {
            text.parsed.ontology.for_each_leaf(&mut |leaf| {
                while matches!(leaf, Expression::Anonymous(label) if label.starts_with(&marker)) {
                    marker.push('x');
                }
            });
        }
        marker
    }
}

const ADVICE: &str =
    "nothing is fetched: pass its file with `--given`, or give its right path in `catalog-v001.xml`";

/// Returns the entities whose kind the ontologies state. Outside RDF, each use of an entity states it.
pub(crate) fn declared_entities<'o>(ontologies: impl Iterator<Item = &'o Ontology>) -> Set<Entity> {
    let mut entities = Set::default();
    for ontology in ontologies {
        let states_kinds =
            |axiom: &&Axiom| !ontology.syntax.is_rdf() || axiom.construct == Construct::Declaration;
        ontology.axioms.iter().filter(states_kinds).for_each(|axiom| add_entities(axiom, &mut entities));
    }
    entities
}

/// Adds the entities in the arguments of the axiom.
pub(crate) fn add_entities(axiom: &Axiom, entities: &mut Set<Entity>) {
    axiom.any_entity(|entity| {
        if !entities.contains(entity) {
            entities.insert(entity.clone());
        }
        false
    });
}

/// Starts each label of an anonymous individual with `marker`, since a label means something only in its
/// file.
fn keep_anonymous_apart(ontology: &mut Cow<Ontology>, marker: &str) {
    fn relabel(expression: &mut Expression, marker: &str) {
        match expression {
            Expression::Anonymous(label) => *label = format_smolstr!("{marker}_{label}"),
            Expression::Apply(_, arguments) => arguments.iter_mut().for_each(|part| relabel(part, marker)),
            _ => {}
        }
    }
    fn relabel_annotations(annotations: &mut [Annotation], marker: &str) {
        for annotation in annotations {
            relabel(&mut annotation.value, marker);
            relabel_annotations(&mut annotation.annotations, marker);
        }
    }
    let mut has_anonymous = false;
    ontology.for_each_leaf(&mut |leaf| has_anonymous |= matches!(leaf, Expression::Anonymous(_)));
    if has_anonymous {
        let ontology = ontology.to_mut();
        relabel_annotations(&mut ontology.annotations, marker);
        ontology.unmapped_triples.iter_mut().flatten().for_each(|part| relabel(part, marker));
        for axiom in &mut ontology.axioms {
            axiom.arguments.iter_mut().for_each(|argument| relabel(argument, marker));
            relabel_annotations(&mut axiom.annotations, marker);
        }
    }
}

impl Closure<'_> {
    /// Returns the axioms of all members, including declarations and annotations.
    pub(crate) fn axioms(&self) -> impl Iterator<Item = Placed<'_>> {
        let members = self.members.iter().map(|member| &member.ontology.axioms).enumerate();
        members.flat_map(|(member, axioms)| axioms.iter().map(move |axiom| Placed { member, axiom }))
    }

    pub(crate) fn logical_axioms(&self) -> Vec<Placed<'_>> {
        self.axioms().filter(|placed| placed.axiom.is_logical()).collect()
    }

    /// Returns the imports that were not found.
    pub(crate) fn missing_imports(&self) -> Set<&Iri> {
        let imports =
            self.members.iter().flat_map(|member| member.ontology.imports.iter().zip(&member.targets));
        imports.filter(|(_, target)| target.is_none()).map(|((iri, _), _)| iri).collect()
    }

    pub(crate) fn locate(&self, placed: Placed) -> Location {
        self.members[placed.member].source.locate(placed.axiom.origin.0.unwrap_or_default())
    }

    /// Returns `file:line: axiom`, with the axiom in the functional syntax.
    pub(crate) fn cite(&self, placed: Placed) -> String {
        format!("{}: {}", self.locate(placed), print_axiom(placed.axiom, &self.prefixes))
    }
}
