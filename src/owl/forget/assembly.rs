//! Puts the outcome of forgetting back into the ontology, among its header, declarations and annotations.
//!
//! An import stays an import, unless some of its axioms had to change. Then it is merged into the result.
//!
//! Trusted: the result, with what it imports, has just the logical axioms that forgetting has left.

use itertools::Itertools;

use super::Forgetting;
use crate::base::{Diagnostic, Map, Name, Set};
use crate::engine::graph::reachable;
use crate::owl::imports::{Closure, Placed, add_entities, declared_entities};
use crate::owl::names::{Names, is_built_in};
use crate::owl::syntax::{Axiom, Construct, Entity, EntityKind, Expression, Iri, Ontology, abbreviate};

pub(super) struct Assembly {
    pub(super) ontology: Ontology,
    /// The members of the closure whose content is in the result. The first is the ontology itself.
    pub(super) merged: Set<usize>,
    /// The entities that the other members declare.
    pub(super) imported: Set<Entity>,
    /// How many logical axioms of the result are as they were.
    pub(super) kept_count: usize,
    pub(super) warnings: Vec<Diagnostic>,
}

/// Builds the result. `placed` has the logical axioms of the closure, to which `forgetting` refers by index,
/// and `gone` has the entities that have been forgotten.
pub(super) fn assemble(
    closure: &Closure,
    names: &Names,
    placed: &[Placed],
    forgetting: &Forgetting,
    gone: &Set<Entity>,
) -> Assembly {
    let removed: Set<usize> = forgetting.removed.iter().copied().collect();
    let is_changed = |(index, placed): &(usize, &Placed)| {
        removed.contains(index)
            || placed.member > 0 && placed.axiom.any_entity(|entity| gone.contains(entity))
    };
    let changed = placed.iter().enumerate().filter(is_changed).map(|(_, placed)| placed.member);
    let merged = members_to_merge(closure, changed.collect());
    let others = (0..closure.members.len()).filter(|member| !merged.contains(member));
    let imported = declared_entities(others.map(|member| &*closure.members[member].ontology));
    let gone_iris = names.iris_only_of(gone);

    let mut ontology = header(closure, &merged);
    let mut logical_indexes = 0..;
    let mut kept_count = 0;
    for Placed { member, axiom } in closure.axioms() {
        let is_kept = match axiom.is_logical() {
            true => logical_indexes.next().is_some_and(|index| !removed.contains(&index)),
            false => !describes(axiom, gone, &gone_iris),
        };
        if is_kept && merged.contains(&member) {
            kept_count += usize::from(axiom.is_logical());
            ontology.axioms.push(axiom.clone());
        }
    }
    if merged.len() > 1 {
        let mut seen = Set::default();
        ontology.axioms.retain(|axiom| axiom.is_logical() || seen.insert(axiom.clone()));
    }
    ontology.axioms.extend(forgetting.added.iter().map(|(axiom, _)| axiom.clone()));
    let orphans = orphans(&ontology, removed.iter().map(|&index| placed[index].axiom));
    let undeclared =
        orphans.into_iter().filter(|entity| !gone.contains(entity) && !imported.contains(entity));
    declare(&mut ontology, undeclared.chain(forgetting.helpers.iter().cloned()));

    // A triple that maps to no axiom does not say in which of its senses it has an IRI.
    let gone_iris: Set<Iri> = gone.iter().map(|entity| entity.iri.clone()).collect();
    let mut warnings = Vec::new();
    for member in merged.iter().map(|&member| &closure.members[member]) {
        let (kept, culprits) = without_iris(&member.ontology.unmapped_triples, &gone_iris);
        let dropped_count = member.ontology.unmapped_triples.len() - kept.len();
        if dropped_count > 0 {
            let culprits = culprits.iter().map(|iri| abbreviate(iri, &closure.prefixes)).join("`, `");
            warnings.push(Diagnostic::warning(format!(
                "triples of `{}` that map to no axiom are dropped with `{culprits}` ({dropped_count} in all)",
                member.source.name
            )));
        }
        ontology.unmapped_triples.extend(kept);
    }
    Assembly { ontology, merged, imported, kept_count, warnings }
}

/// Returns the root, the `changed` members, and each member that imports one of those. Left as an import,
/// that would bring the old axioms back.
fn members_to_merge(closure: &Closure, changed: Set<usize>) -> Set<usize> {
    if changed.is_empty() {
        return Set::from_iter([0]);
    }
    let importers =
        |target| closure.members.iter().positions(move |member| member.targets.contains(&Some(target)));
    let mut merged = reachable(changed.into_iter().chain([0]), importers);
    merged.sort_unstable();
    merged
}

/// Returns the root's header, with the prefixes and the remaining imports of the merged members.
fn header(closure: &Closure, merged: &Set<usize>) -> Ontology {
    let Ontology { syntax, iri, version_iri, annotations, .. } = &*closure.members[0].ontology;
    let mut prefixes = Map::default();
    let mut imports = Vec::new();
    for member in merged.iter().map(|&member| &closure.members[member]) {
        for (prefix, namespace) in &member.ontology.prefixes {
            prefixes.entry(prefix.clone()).or_insert_with(|| namespace.clone());
        }
        let remaining = member.ontology.imports.iter().zip(&member.targets);
        let remaining = remaining.filter(|(_, target)| target.is_none_or(|target| !merged.contains(&target)));
        imports.extend(remaining.map(|(import, _)| import.clone()));
    }
    Ontology {
        syntax: *syntax,
        prefixes,
        iri: iri.clone(),
        version_iri: version_iri.clone(),
        imports: imports.into_iter().unique().collect(),
        annotations: annotations.clone(),
        ..Ontology::default()
    }
}

/// Whether an axiom without a logical meaning declares or describes an entity that is gone.
fn describes(axiom: &Axiom, gone: &Set<Entity>, gone_iris: &Set<Iri>) -> bool {
    match (axiom.construct, &axiom.arguments[..]) {
        (Construct::Declaration, [Expression::Entity(entity)]) => gone.contains(entity),
        // This is the subject of an assertion, or the domain or range of an annotation property.
        (_, [_, Expression::Iri(iri), ..]) => gone_iris.contains(iri),
        _ => false,
    }
}

/// Returns the entities of the removed axioms that the ontology no longer has, except built-in ones.
fn orphans<'a>(ontology: &Ontology, removed: impl Iterator<Item = &'a Axiom>) -> Vec<Entity> {
    let mut entities = Set::default();
    removed.for_each(|axiom| add_entities(axiom, &mut entities));
    let mut is_orphan = vec![true; entities.len()];
    for axiom in ontology.axioms.iter().filter(|_| !entities.is_empty()) {
        axiom.any_entity(|entity| {
            entities.get_index_of(entity).into_iter().for_each(|index| is_orphan[index] = false);
            false
        });
    }
    let is_standard = |entity: &Entity| match entity.kind {
        EntityKind::Datatype => entity.iri.starts_with("http://www.w3.org/"),
        _ => is_built_in(&entity.iri),
    };
    let orphans =
        entities.into_iter().zip(is_orphan).filter(|(entity, is_orphan)| *is_orphan && !is_standard(entity));
    orphans.map(|(entity, _)| entity).collect()
}

/// Adds declarations after those with which the ontology starts.
fn declare(ontology: &mut Ontology, entities: impl Iterator<Item = Entity>) {
    let end = ontology.axioms.iter().take_while(|axiom| axiom.construct == Construct::Declaration).count();
    let declarations =
        entities.map(|entity| Axiom::new(Construct::Declaration, vec![Expression::Entity(entity)]));
    ontology.axioms.splice(end..end, declarations);
}

/// Returns the triples that neither have one of the `iris` nor are joined to such a triple by blank nodes,
/// and the `iris` that occur. Half of a restriction or of a list would be of no use.
fn without_iris<'t>(triples: &'t [[Expression; 3]], iris: &Set<Iri>) -> (Vec<[Expression; 3]>, Set<&'t Iri>) {
    let mut by_label: Map<&Name, Vec<usize>> = Map::default();
    let mut dropped = Set::default();
    let mut culprits = Set::default();
    for (index, triple) in triples.iter().enumerate() {
        for part in triple {
            match part {
                Expression::Anonymous(label) => by_label.entry(label).or_default().push(index),
                Expression::Iri(iri) if iris.contains(iri) => {
                    dropped.insert(index);
                    culprits.insert(iri);
                }
                _ => {}
            }
        }
    }
    let mut visited_count = 0;
    while let Some(&index) = dropped.get_index(visited_count) {
        for part in &triples[index] {
            if let Expression::Anonymous(label) = part {
                dropped.extend(by_label.swap_remove(label).into_iter().flatten());
            }
        }
        visited_count += 1;
    }
    let kept = (0..triples.len()).filter(|index| !dropped.contains(index));
    (kept.map(|index| triples[index].clone()).collect(), culprits)
}
