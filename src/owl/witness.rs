//! Checks a finite model on the axioms as they were written, and prints it as assertions.
//!
//! Trusted: a model is a witness if it is accepted here.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::semantics::{Evaluator, Interpretation};
use super::syntax::{Axiom, Construct, EntityKind, Expression, Iri, Ontology, OntologySyntax, THING, print};
use crate::base::effort::MAX_SHOWN_MODEL_ENTRIES;
use crate::base::{Map, Name};

/// Whether the interpretation is a model of the axioms, unless that cannot be told.
pub(super) fn is_model(model: &Interpretation, axioms: &[&Axiom]) -> Option<bool> {
    if model.size == 0 || !axioms.iter().all(|axiom| interprets_individuals(model, axiom)) {
        return Some(false);
    }
    let evaluator = Evaluator::new(model, axioms.iter().copied());
    let mut is_known = true;
    for axiom in axioms {
        match evaluator.satisfies(axiom) {
            Some(false) => return Some(false),
            truth => is_known &= truth.is_some(),
        }
    }
    is_known.then_some(true)
}

/// Returns the truth of each goal in a model of the `premises`, where it can be told.
pub(super) fn truths(model: &Interpretation, premises: &[&Axiom], goals: &[&Axiom]) -> Vec<Option<bool>> {
    let evaluator = Evaluator::new(model, premises.iter().copied());
    let truth =
        |goal: &&Axiom| interprets_individuals(model, goal).then(|| evaluator.satisfies(goal)).flatten();
    goals.iter().map(truth).collect()
}

/// Whether each individual of the axiom denotes an element. The evaluator passes over those that do not.
fn interprets_individuals(model: &Interpretation, axiom: &Axiom) -> bool {
    let mut is_complete = true;
    for argument in &axiom.arguments {
        argument.for_each_leaf(&mut |leaf| {
            let is_individual = match leaf {
                Expression::Entity(entity) => entity.kind == EntityKind::NamedIndividual,
                _ => matches!(leaf, Expression::Anonymous(_)),
            };
            is_complete &= !is_individual || model.individuals.contains_key(leaf);
        });
    }
    is_complete
}

/// Writes the model as an ontology in the functional syntax that asserts all that holds in it, unless that is
/// too much to read. An element without a name is an anonymous individual.
pub(super) fn print_model(model: &Interpretation, prefixes: Map<Name, Iri>) -> Option<String> {
    let entry_count = model.size
        + model.classes.values().map(|members| members.len()).sum::<usize>()
        + model.object_properties.values().map(|pairs| pairs.len()).sum::<usize>()
        + model.data_properties.values().map(|pairs| pairs.len()).sum::<usize>();
    if entry_count > MAX_SHOWN_MODEL_ENTRIES {
        return None;
    }
    let mut names = vec![Vec::new(); model.size];
    for (individual, &element) in &model.individuals {
        if matches!(individual, Expression::Entity(_)) {
            names[element].push(individual.clone());
        }
    }
    let name = |element: usize| {
        names[element].first().cloned().unwrap_or(Expression::Anonymous(format_smolstr!("e{}", element + 1)))
    };
    let mut axioms = Vec::new();
    for (element, synonyms) in names.iter().enumerate() {
        let start = axioms.len();
        let mut assert = |construct, kind, iri: &Iri, object: Option<Expression>| {
            let arguments = [Expression::entity(kind, iri.clone()), name(element)].into_iter().chain(object);
            axioms.push(Axiom::new(construct, arguments.collect()));
        };
        for (class, _) in model.classes.iter().filter(|(_, members)| members.contains(&element)) {
            assert(Construct::ClassAssertion, EntityKind::Class, class, None);
        }
        for (property, pairs) in &model.object_properties {
            for &(_, object) in pairs.iter().filter(|pair| pair.0 == element).sorted() {
                let object = Some(name(object));
                assert(Construct::ObjectPropertyAssertion, EntityKind::ObjectProperty, property, object);
            }
        }
        for (property, pairs) in &model.data_properties {
            for (_, value) in pairs.iter().filter(|pair| pair.0 == element) {
                let value = Some(Expression::Literal(value.clone()));
                assert(Construct::DataPropertyAssertion, EntityKind::DataProperty, property, value);
            }
        }
        if synonyms.len() > 1 {
            axioms.push(Axiom::new(Construct::SameIndividual, synonyms.clone()));
        }
        if axioms.len() == start {
            let thing = Expression::entity(EntityKind::Class, THING);
            axioms.push(Axiom::new(Construct::ClassAssertion, vec![thing, name(element)]));
        }
    }
    print(&Ontology { syntax: OntologySyntax::Functional, prefixes, axioms, ..Ontology::default() }).ok()
}
