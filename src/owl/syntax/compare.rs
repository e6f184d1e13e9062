//! Compares two ontologies up to what a round trip through one of the syntaxes may change.
//!
//! Each is brought to a normal form by steps that keep its meaning: sets are sorted, equivalences are merged
//! into their classes, an assertion of an inverse is turned round, anonymous individuals are numbered, and a
//! declaration only adds to the signature.
//!
//! Trusted: a result counts as printed if this finds it the same as the text that was read again.

use std::hash::BuildHasher;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::prefixes::Labels;
use super::print_axiom;
use super::tree::*;
use super::vocabulary::is_built_in;
use crate::base::{Map, Name, Set};

/// Returns a part of the header, the signature, the axioms or the unmapped triples in which the two differ,
/// in words. Prefixes are not compared. It may fail to match anonymous individuals that have other labels and
/// stand in axioms of the same form.
pub(crate) fn difference(left: &Ontology, right: &Ontology) -> Option<String> {
    let imports = |ontology: &Ontology| ontology.imports.iter().map(|it| it.0.clone()).collect::<Set<Iri>>();
    if (&left.iri, &left.version_iri) != (&right.iri, &right.version_iri) || imports(left) != imports(right) {
        return Some("the header".to_owned());
    }
    let [one, other] = [left, right].map(normal_form);
    if one == other {
        return None;
    }
    one.symmetric_difference(&other).next().map(|axiom| format!("`{}`", print_axiom(axiom, &left.prefixes)))
}

/// Drops the repetitions among disjoint members, which OWL 2 takes as a set. One member that is only disjoint
/// from itself stays repeated, and is empty.
pub(super) fn drop_repeated_members(axiom: &mut Axiom) {
    let start = match axiom.construct {
        Construct::DisjointUnion => 1,
        construct if construct.is_disjointness() => 0,
        _ => return,
    };
    let normalized = |member: &&Expression| {
        let mut member = Expression::clone(member);
        normalize_expression(&mut member, &Name::clone);
        member
    };
    let members = axiom.arguments[start..].iter().unique_by(normalized).cloned().collect_vec();
    if members.len() > 1 {
        axiom.arguments.splice(start.., members);
    }
}

/// Returns all but the IRIs of the header as a set of axioms. An annotation of the ontology is an assertion
/// about its IRI, as in RDF, and an unmapped triple is a `List` of its parts.
fn normal_form(ontology: &Ontology) -> Set<Axiom> {
    let header = ontology.annotations.iter().map(|annotation| {
        let property = Expression::entity(EntityKind::AnnotationProperty, annotation.property.clone());
        let subject = Expression::Iri(ontology.iri.clone().unwrap_or_default());
        let assertion =
            Axiom::new(Construct::AnnotationAssertion, vec![property, subject, annotation.value.clone()]);
        Axiom { annotations: annotation.annotations.clone(), ..assertion }
    });
    let triples = ontology.unmapped_triples.iter().map(|triple| Axiom::new(Construct::List, triple.to_vec()));
    let mut axioms = ontology.axioms.iter().cloned().chain(triples).chain(header).collect_vec();
    // RDF cannot tell whether an annotated axiom is also there without its annotations.
    let annotated = axioms.iter().filter(|axiom| !axiom.annotations.is_empty());
    axioms.extend(annotated.map(|axiom| Axiom::new(axiom.construct, axiom.arguments.clone())).collect_vec());
    let mut signature = Set::default();
    let mut anonymous = Set::default();
    ontology.for_each_leaf(&mut |leaf| match leaf {
        Expression::Entity(entity) if !signature.contains(entity) => drop(signature.insert(entity.clone())),
        Expression::Anonymous(label) => drop(anonymous.insert(label.clone())),
        _ => {}
    });
    axioms.retain(|axiom| axiom.construct != Construct::Declaration || !axiom.annotations.is_empty());
    let mut axioms = normalize(axioms, &|label| label.clone());
    if !anonymous.is_empty() {
        let numbers = number_anonymous(&axioms, &Labels::new(ontology));
        axioms = normalize(axioms.into_iter().collect(), &|label| numbers[label].clone());
    }
    let declare = |entity| Axiom::new(Construct::Declaration, vec![Expression::Entity(entity)]);
    axioms.extend(signature.into_iter().filter(|entity| !is_built_in(entity)).map(declare));
    axioms
}

type Renaming<'a> = &'a dyn Fn(&Name) -> Name;

fn normalize(axioms: Vec<Axiom>, rename: Renaming) -> Set<Axiom> {
    let mut normal = Set::with_capacity_and_hasher(axioms.len(), FxBuildHasher);
    let mut equivalences: Map<(Construct, Vec<Annotation>), Vec<Vec<Expression>>> = Map::default();
    for mut axiom in axioms {
        normalize_axiom(&mut axiom, rename);
        if axiom.construct.is_equivalence() {
            equivalences.entry((axiom.construct, axiom.annotations)).or_default().push(axiom.arguments);
        } else {
            normal.insert(axiom);
        }
    }
    for ((construct, annotations), sets) in equivalences {
        let axiom = |members| Axiom { annotations: annotations.clone(), ..Axiom::new(construct, members) };
        normal.extend(merge_overlapping(sets).map(axiom));
    }
    normal
}

/// Unites the sets that share a member, and sorts each union.
fn merge_overlapping(sets: Vec<Vec<Expression>>) -> impl Iterator<Item = Vec<Expression>> {
    let mut members = Set::default();
    let mut classes = UnionFind::<usize>::new(sets.iter().map(Vec::len).sum());
    for set in sets {
        for (one, other) in set.into_iter().map(|member| members.insert_full(member).0).tuple_windows() {
            classes.union(one, other);
        }
    }
    let mut unions: Map<usize, Vec<Expression>> = Map::default();
    for (index, member) in members.into_iter().enumerate() {
        unions.entry(classes.find_mut(index)).or_default().push(member);
    }
    unions.into_values().update(|union| union.sort_unstable())
}

fn normalize_axiom(axiom: &mut Axiom, rename: Renaming) {
    use Construct::*;
    use Expression::Apply;
    normalize_annotations(&mut axiom.annotations, rename);
    axiom.arguments.iter_mut().for_each(|argument| normalize_expression(argument, rename));
    match (axiom.construct, axiom.arguments.as_mut_slice()) {
        (ObjectPropertyAssertion, [Apply(ObjectInverseOf, property), subject, object]) => {
            axiom.arguments = [&property[..], &[object.clone(), subject.clone()]].concat();
        }
        (InverseObjectProperties, [Apply(ObjectInverseOf, one), Apply(ObjectInverseOf, other)]) => {
            axiom.arguments = one.iter().chain(&*other).cloned().sorted().collect();
        }
        (InverseObjectProperties, members) | (DisjointUnion, [_, members @ ..]) => members.sort_unstable(),
        // A repetition is kept, since a class that is disjoint from itself is empty.
        (construct, members) if construct.is_disjointness() => members.sort_unstable(),
        _ => {}
    }
}

fn normalize_annotations(annotations: &mut Vec<Annotation>, rename: Renaming) {
    for annotation in annotations.iter_mut() {
        normalize_expression(&mut annotation.value, rename);
        normalize_annotations(&mut annotation.annotations, rename);
    }
    // As with axioms, an annotation counts also without its own annotations.
    let annotated = annotations.iter().filter(|annotation| !annotation.annotations.is_empty());
    annotations.extend(
        annotated
            .map(|it| Annotation {
                annotations: Vec::new(),
                property: it.property.clone(),
                value: it.value.clone(),
            })
            .collect_vec(),
    );
    annotations.sort_unstable();
    annotations.dedup();
}

fn normalize_expression(expression: &mut Expression, rename: Renaming) {
    match expression {
        Expression::Anonymous(label) => *label = rename(label),
        Expression::Apply(construct, arguments) => {
            arguments.iter_mut().for_each(|argument| normalize_expression(argument, rename));
            if construct.takes_a_set() {
                arguments.sort_unstable();
                arguments.dedup();
            }
        }
        _ => {}
    }
}

/// Gives each anonymous individual a number of its own. They are ordered by a hash of the axioms that they
/// stand in, and then by the label under which they are printed.
fn number_anonymous(axioms: &Set<Axiom>, labels: &Labels) -> Map<Name, Name> {
    let mut hashes: Map<Name, u64> = Map::default();
    for axiom in axioms {
        let mut hash = None;
        axiom.for_each_leaf(&mut |leaf| {
            let Expression::Anonymous(label) = leaf else { return };
            let hash = hash.get_or_insert_with(|| {
                let mut erased = axiom.clone();
                normalize_axiom(&mut erased, &|_| Name::default());
                FxBuildHasher.hash_one(erased)
            });
            let sum = hashes.entry(label.clone()).or_default();
            *sum = sum.wrapping_add(*hash);
        });
    }
    let ordered = hashes.iter().sorted_by_key(|(label, hash)| (**hash, labels.get(label)));
    ordered.enumerate().map(|(number, (label, _))| (label.clone(), number.to_string().into())).collect()
}
