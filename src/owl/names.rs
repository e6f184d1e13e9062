//! Finds the entities that a user names.
//!
//! A name is tried as an IRI, a prefixed name, an OBO identifier such as `GO:0008150`, a local name and a
//! label, in this order. In quotes it is only a label. A name that ends in `*` stands for all that start so.
//!
//! Trusted: a result is about the entities that are found here.

use std::cell::OnceCell;

use itertools::Itertools;
use smallvec::SmallVec;

use super::imports::{Closure, Placed};
use super::syntax::{
    BOTTOM_DATA_PROPERTY, BOTTOM_OBJECT_PROPERTY, Construct, Entity, EntityKind, Expression, Iri, NOTHING,
    THING, TOP_DATA_PROPERTY, TOP_OBJECT_PROPERTY, abbreviate,
};
use crate::answer::closest_name;
use crate::base::{Diagnostic, Map, Name, Set};

const OBO: &str = "http://purl.obolibrary.org/obo/";

/// The prefixes that a name may have although the ontology does not declare them.
const KNOWN_PREFIXES: [(&str, &str); 3] = [
    ("obo", OBO),
    ("owl", "http://www.w3.org/2002/07/owl#"),
    ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
];

const LABEL_PROPERTIES: [&str; 2] =
    ["http://www.w3.org/2000/01/rdf-schema#label", "http://www.w3.org/2004/02/skos/core#prefLabel"];

const BUILT_IN: [&str; 6] =
    [THING, NOTHING, TOP_OBJECT_PROPERTY, BOTTOM_OBJECT_PROPERTY, TOP_DATA_PROPERTY, BOTTOM_DATA_PROPERTY];

/// After so many wrong names the rest of a list is not looked at, since each suggestion reads all names.
const MAX_ERRORS: usize = 10;

/// How many of the entities that share a name its error lists.
const MAX_LISTED_CANDIDATES: usize = 5;

/// The classes and properties to forget in an ontology.
///
/// A name is an IRI, a prefixed name, an OBO identifier such as `GO:0008150`, or a local name or a label that
/// only one entity has. One that ends in `*`, such as `obo:GO_*`, stands for all that start so.
///
/// ```
/// use betwixt::{OntologyKeep, Question, Selection};
///
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.ofn", "Prefix(:=<urn:a#>) Ontology(SubClassOf(:Cat :Pet) SubClassOf(:Pet :Animal))");
/// let names = Selection::AllExcept(vec!["Cat".into(), "<urn:a#Animal>".into()]);
/// let keep = OntologyKeep::Models;
/// let question = Question::ForgetInOntology { ontology: "a.ofn".into(), names, keep, syntax: None };
/// let answer = workspace.ask(&question, &Default::default())?;
/// assert!(answer.result().is_some_and(|text| text.contains("SubClassOf(:Cat :Animal)")));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selection {
    /// Those with these names.
    Listed(Vec<String>),
    /// All of the ontology and its imports, except those with these names.
    AllExcept(Vec<String>),
}

/// The indexes of some IRIs in [`Names::kinds`].
type Matches = SmallVec<[usize; 2]>;

/// The entities of an ontology and its imports, by each name that they have.
pub(crate) struct Names<'c> {
    closure: &'c Closure<'c>,
    /// The kinds of entity that each IRI names.
    kinds: Map<Iri, SmallVec<[EntityKind; 2]>>,
    /// How many of the IRIs occur outside the background. They come first.
    foreground_count: usize,
    by_local_name: OnceCell<Map<Name, Matches>>,
    by_label: OnceCell<Map<Name, Matches>>,
}

/// Returns what follows the last `#` or `/` of an IRI, or else the last `:`.
pub(crate) fn local_name(iri: &str) -> &str {
    iri.rsplit_once(['#', '/']).or_else(|| iri.rsplit_once(':')).map_or(iri, |(_, local)| local)
}

pub(crate) fn is_built_in(iri: &str) -> bool {
    BUILT_IN.contains(&iri)
}

fn can_be_forgotten(kind: EntityKind) -> bool {
    matches!(kind, EntityKind::Class | EntityKind::ObjectProperty | EntityKind::DataProperty)
}

impl<'c> Names<'c> {
    pub(crate) fn new(closure: &'c Closure<'c>) -> Names<'c> {
        let mut kinds: Map<Iri, SmallVec<[EntityKind; 2]>> = Map::default();
        let mut foreground_count = 0;
        for member in &closure.members {
            member.ontology.for_each_leaf(&mut |leaf| {
                let Expression::Entity(Entity { kind, iri }) = leaf else { return };
                match kinds.get_mut(iri) {
                    Some(known) if known.contains(kind) => {}
                    Some(known) => known.push(*kind),
                    None => drop(kinds.insert(iri.clone(), SmallVec::from_slice(&[*kind]))),
                }
            });
            if !member.is_background {
                foreground_count = kinds.len();
            }
        }
        Names { closure, kinds, foreground_count, by_local_name: OnceCell::new(), by_label: OnceCell::new() }
    }

    /// Returns the classes and properties to forget. None of them is built in.
    pub(crate) fn select(&self, selection: &Selection) -> Result<Set<Entity>, Vec<Diagnostic>> {
        let (Selection::Listed(list) | Selection::AllExcept(list)) = selection;
        let mut named = Set::default();
        let mut errors = Vec::new();
        for name in list.iter().map(|name| name.trim()) {
            let found = match selection {
                Selection::Listed(_) => self.find_to_forget(name),
                // What is built in is kept in any case.
                Selection::AllExcept(_) if self.is_built_in(name) => continue,
                Selection::AllExcept(_) => self.find(name),
            };
            match found {
                Ok(matches) => named.extend(matches),
                Err(error) => errors.push(error),
            }
            if errors.len() == MAX_ERRORS {
                break;
            }
        }
        let selected = match selection {
            _ if !errors.is_empty() => return Err(errors),
            Selection::Listed(_) => named.into_iter().collect_vec(),
            Selection::AllExcept(_) => {
                (0..self.foreground_count).filter(|index| !named.contains(index)).collect()
            }
        };
        Ok(selected.into_iter().flat_map(|index| self.forgettable_entities(index)).collect())
    }

    /// Returns the IRIs that name no entity but these.
    pub(crate) fn iris_only_of(&self, entities: &Set<Entity>) -> Set<Iri> {
        let is_only_of = |iri: &&Iri| {
            self.kinds[*iri].iter().all(|&kind| entities.contains(&Entity { kind, iri: (*iri).clone() }))
        };
        entities.iter().map(|entity| &entity.iri).filter(is_only_of).cloned().collect()
    }

    fn iri(&self, index: usize) -> &Iri {
        self.kinds.get_index(index).expect("a match is an index").0
    }

    fn forgettable_entities(&self, index: usize) -> impl Iterator<Item = Entity> {
        let iri = self.iri(index);
        let kinds = self.kinds[index].iter().filter(|kind| can_be_forgotten(**kind) && !is_built_in(iri));
        kinds.map(|&kind| Entity { kind, iri: iri.clone() })
    }

    fn is_forgettable(&self, index: usize) -> bool {
        self.forgettable_entities(index).next().is_some()
    }

    fn is_built_in(&self, name: &str) -> bool {
        self.expansions(name).any(|iri| is_built_in(&iri))
    }

    fn find_to_forget(&self, name: &str) -> Result<Matches, Diagnostic> {
        let built_in = || Diagnostic::error(format!("`{name}` is built into OWL, and cannot be forgotten"));
        if self.is_built_in(name) {
            return Err(built_in());
        }
        let matches = self.find(name)?;
        if matches.iter().any(|&index| self.is_forgettable(index)) {
            return Ok(matches);
        }
        let kind = match self.kinds[matches[0]][0] {
            EntityKind::AnnotationProperty => "an annotation property",
            EntityKind::Datatype => "a datatype",
            EntityKind::NamedIndividual => "an individual",
            _ => return Err(built_in()),
        };
        let error = Diagnostic::error(format!("`{name}` names {kind}"));
        Err(error.help("only classes, object properties and data properties can be forgotten"))
    }

    /// Returns the IRIs that a name stands for, of which there is at least one.
    fn find(&self, name: &str) -> Result<Matches, Diagnostic> {
        let quoted = ['\'', '"'].into_iter().find_map(|quote| name.strip_prefix(quote)?.strip_suffix(quote));
        let candidates = match quoted {
            Some(label) => self.labels().get(label),
            None if let Some(index) =
                self.expansions(name).find_map(|iri| self.kinds.get_index_of(&*iri)) =>
            {
                return Ok(SmallVec::from_slice(&[index]));
            }
            None => self.local_names().get(name).or_else(|| self.labels().get(name)),
        };
        if let Some(candidates) = candidates {
            return self.only_one(name, candidates);
        }
        let Some(start) = name.strip_suffix('*') else { return Err(self.unknown(quoted.unwrap_or(name))) };
        let starts = self.expansions(start).collect_vec();
        let has_start = |iri: &Iri| {
            starts.iter().any(|expansion| iri.starts_with(expansion)) || local_name(iri).starts_with(start)
        };
        let matches: Matches = self.kinds.keys().positions(has_start).collect();
        if matches.is_empty() {
            return Err(Diagnostic::error(format!("no name in the ontology starts with `{start}`")));
        }
        Ok(matches)
    }

    /// Returns the IRIs that a name may abbreviate, starting with itself.
    fn expansions(&self, name: &str) -> impl Iterator<Item = String> {
        let bare = name.strip_prefix('<').map(|rest| rest.strip_suffix('>').unwrap_or(rest));
        let prefixed = name.split_once(':').filter(|_| bare.is_none()).map(|(prefix, local)| {
            let known = KNOWN_PREFIXES.iter().find(|known| known.0 == prefix).map(|known| known.1);
            let namespace = self.closure.prefixes.get(prefix).map(Iri::as_str).or(known);
            [namespace.map(|namespace| format!("{namespace}{local}")), Some(format!("{OBO}{prefix}_{local}"))]
        });
        let whole = bare.or(name.contains(':').then_some(name));
        whole.map(String::from).into_iter().chain(prefixed.into_iter().flatten().flatten())
    }

    /// Chooses among the IRIs that share a name. A class or property is meant rather than any other entity.
    fn only_one(&self, name: &str, candidates: &Matches) -> Result<Matches, Diagnostic> {
        let preferred = candidates.iter().copied().filter(|&index| self.is_forgettable(index)).collect_vec();
        if preferred.len() < 2 {
            return Ok(SmallVec::from_slice(&[*preferred.first().unwrap_or(&candidates[0])]));
        }
        let listed = preferred.iter().take(MAX_LISTED_CANDIDATES);
        let listed = listed.map(|&index| abbreviate(self.iri(index), &self.closure.prefixes)).join("` or `");
        let error = Diagnostic::error(format!("`{name}` is the name of {} entities", preferred.len()));
        Err(error.help(format!("say which, as in `{listed}`")))
    }

    fn unknown(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("the ontology has no class or property `{name}`"));
        let local = local_name(name.trim_end_matches('>'));
        let known = || self.local_names().keys().chain(self.labels().keys());
        let in_other_case = known().find(|known| known.eq_ignore_ascii_case(local));
        let Some(closest) = in_other_case.or_else(|| closest_name(local, known())) else { return error };
        match self.local_names().get(closest) {
            Some(matches) if local != name => error.help(format!(
                "did you mean `{}`?",
                abbreviate(self.iri(matches[0]), &self.closure.prefixes)
            )),
            _ => error.help(format!("did you mean `{closest}`?")),
        }
    }

    fn local_names(&self) -> &Map<Name, Matches> {
        self.by_local_name.get_or_init(|| {
            let mut by_local_name: Map<Name, Matches> = Map::default();
            for (index, iri) in self.kinds.keys().enumerate() {
                by_local_name.entry(local_name(iri).into()).or_default().push(index);
            }
            by_local_name
        })
    }

    fn labels(&self) -> &Map<Name, Matches> {
        self.by_label.get_or_init(|| {
            let mut by_label: Map<Name, Matches> = Map::default();
            for Placed { axiom, .. } in self.closure.axioms() {
                if axiom.construct == Construct::AnnotationAssertion
                    && let [
                        Expression::Entity(property),
                        Expression::Iri(subject),
                        Expression::Literal(label),
                    ] = &axiom.arguments[..]
                    && LABEL_PROPERTIES.contains(&property.iri.as_str())
                    && let Some(index) = self.kinds.get_index_of(subject)
                {
                    by_label.entry(label.text.trim().into()).or_default().push(index);
                }
            }
            for matches in by_label.values_mut() {
                matches.sort_unstable();
                matches.dedup();
            }
            by_label
        })
    }
}
