//! Splits a statement into clauses, which are the plain axioms that an editor would write.
//!
//! `A ⊔ B ⊑ C ⊓ ∀r.(D ⊓ E)` has six. A statement whose clauses would be too many keeps its shared form.

use itertools::Itertools;

use super::regularity::is_anonymous;
use crate::base::Set;
use crate::base::effort::{MAX_DISTRIBUTED_CLAUSES, MAX_ONTOLOGY_CLAUSES_GROWTH, MAX_ONTOLOGY_CLAUSES_SIZE};
use crate::owl::dl::{Concept, Concepts, Role, Shape, Statement};

pub(super) fn of(statement: &Statement, concepts: &Concepts) -> Vec<Statement> {
    let simplified = statement.map(|concept| simplify(concept, &mut Set::default(), concepts));
    let mut clauses = match simplified {
        Statement::Concept(concept) => {
            let clauses =
                split(concept, concepts).into_iter().flat_map(|clause| without_inverse(clause, concepts));
            clauses.map(Statement::Concept).collect()
        }
        Statement::Disjoint(one, other) if one == other => {
            vec![Statement::Concept(concepts.all(one, Concept::BOTTOM))]
        }
        _ => vec![simplified],
    };
    clauses.retain(|clause| *clause != Statement::TRUE);
    clauses
}

/// Drops the parts of a concept that their siblings decide. The `assumed` concepts hold where it stands.
fn simplify(concept: Concept, assumed: &mut Set<Concept>, concepts: &Concepts) -> Concept {
    let shape = concepts.shape(concept);
    match shape {
        _ if assumed.contains(&concept) => Concept::TOP,
        _ if assumed.contains(&!concept) => Concept::BOTTOM,
        Shape::And(ref parts) | Shape::Or(ref parts) => {
            // A part matters only where its siblings are true in an intersection, or false in a union.
            let is_and = matches!(shape, Shape::And(_));
            let count = assumed.len();
            let mut simplified = Vec::new();
            for &part in parts.iter().sorted_by_key(|part| concepts.size(**part)) {
                let part = simplify(part, assumed, concepts).with_sign(is_and);
                assumed
                    .extend(concepts.conjuncts(part).iter().filter(|conjunct| **conjunct != Concept::BOTTOM));
                simplified.push(part);
            }
            assumed.truncate(count);
            concepts.and(simplified).with_sign(is_and)
        }
        // Every individual exists.
        Shape::AtLeast(1, Role::UNIVERSAL, filler) => {
            let filler = simplify(filler, &mut Set::default(), concepts);
            let has_individual = concepts.disjuncts(filler).iter().any(|part| concepts.is_nominal(*part));
            if has_individual { Concept::TOP } else { concepts.some(Role::UNIVERSAL, filler) }
        }
        _ => concepts.map_parts(concept, |filler| simplify(filler, &mut Set::default(), concepts)),
    }
}

/// Returns concepts whose intersection is this one.
fn split(concept: Concept, concepts: &Concepts) -> Vec<Concept> {
    match concepts.shape(concept) {
        Shape::And(parts) => parts.iter().flat_map(|part| split(*part, concepts)).collect(),
        Shape::AllBut(0, role, filler) if !role.is_data => {
            split(filler, concepts).into_iter().map(|part| concepts.all(role, part)).collect()
        }
        Shape::Or(parts) if !parts.is_empty() => {
            let choices = parts.iter().map(|part| split(*part, concepts)).collect_vec();
            let count = choices.iter().map(Vec::len).fold(1, usize::saturating_mul);
            let size_with = |choices: &Vec<Concept>| {
                let size: usize = choices.iter().map(|choice| concepts.size(*choice)).sum();
                size.saturating_mul(count / choices.len().max(1))
            };
            let size = choices.iter().map(size_with).fold(0, usize::saturating_add);
            // With two factors there is a clause for each pair, which is what an editor expects.
            let is_plain = choices.iter().filter(|choices| choices.len() > 1).count() <= 2
                || count <= MAX_DISTRIBUTED_CLAUSES;
            if !is_plain
                || size > MAX_ONTOLOGY_CLAUSES_SIZE.max(MAX_ONTOLOGY_CLAUSES_GROWTH * concepts.size(concept))
            {
                return vec![concept];
            }
            choices.into_iter().multi_cartesian_product().map(|choice| concepts.or(choice)).collect()
        }
        _ => vec![concept],
    }
}

/// Turns `C ⊔ ∀r⁻.D` into the clauses of `D ⊔ ∀r.C`, unless `C` has an inverse too.
fn without_inverse(clause: Concept, concepts: &Concepts) -> Vec<Concept> {
    let with_inverse = concepts.disjuncts(clause).iter().filter(|part| has_inverse(**part, concepts)).count();
    match turn_around(clause, concepts).filter(|_| with_inverse == 1) {
        Some(turned) => {
            split(turned, concepts).into_iter().flat_map(|part| without_inverse(part, concepts)).collect()
        }
        None => vec![clause],
    }
}

/// Returns `D ⊔ ∀r.C` for a clause `C ⊔ ∀r⁻.D`. Each holds of all objects if the other does.
pub(super) fn turn_around(clause: Concept, concepts: &Concepts) -> Option<Concept> {
    let disjuncts = concepts.disjuncts(clause);
    // An anonymous individual may not stand within a restriction.
    if disjuncts
        .iter()
        .filter_map(|part| concepts.shape(*part).individual())
        .any(|individual| is_anonymous(individual, concepts))
    {
        return None;
    }
    disjuncts.iter().find_map(|&disjunct| match concepts.shape(disjunct) {
        Shape::AllBut(0, role, filler) if role.is_inverse && !role.is_data => {
            let rest = concepts.or(disjuncts.iter().copied().filter(|other| *other != disjunct));
            Some(concepts.or([filler, concepts.all(role.inverse(), rest)]))
        }
        _ => None,
    })
}

pub(super) fn has_inverse(concept: Concept, concepts: &Concepts) -> bool {
    concepts.any(concept, &mut |_, shape| {
        matches!(shape, Shape::AtLeast(_, role, _) | Shape::AllBut(_, role, _) if role.is_inverse)
    })
}
