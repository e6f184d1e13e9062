//! Writes one statement as an editor would: as a domain, a range or an assertion where it is one, and
//! otherwise with named classes on the left.
//!
//! `¬A ⊔ ∀r.¬B ⊔ C` has a form in OWL 2 EL, and gets that: `A ⊓ ∃r.B ⊑ C`. `¬A ⊔ ∀r.B` becomes `A ⊑ ∀r.B`.
//!
//! Not trusted: the axiom is encoded again, and compared with the statement by proof.

use itertools::Itertools;

use super::plain::{member, plain_axiom, to_expression, to_filler, to_property};
use crate::owl::dl::{Atom, Concept, Concepts, Opaque, Role, Shape, Statement};
use crate::owl::encode::{Part, opaque_parts};
use crate::owl::syntax::Construct::*;
use crate::owl::syntax::{Axiom, EntityKind, Expression};

pub(crate) fn to_axiom(statement: &Statement, concepts: &Concepts) -> Axiom {
    let special = match *statement {
        Statement::Concept(concept) => Some(concept_axiom(concept, concepts)),
        Statement::Opaque(ref opaque) => Some(filled_template(opaque, concepts)),
        Statement::Inclusion(ref chain, role) if chain[..] == [role.inverse()] => {
            Some(Axiom::new(SymmetricObjectProperty, vec![to_property(role, concepts)]))
        }
        // OWL wants two different properties here.
        Statement::Disjoint(one, other) if one == other => {
            Some(concept_axiom(concepts.all(one, Concept::BOTTOM), concepts))
        }
        _ => None,
    };
    special.or_else(|| plain_axiom(statement, concepts)).expect("only a template has no plain axiom")
}

pub(super) fn to_class(concept: Concept, concepts: &Concepts) -> Expression {
    to_expression(concept, EntityKind::Class, concepts)
}

fn filled_template(opaque: &Opaque, concepts: &Concepts) -> Axiom {
    let mut axiom = Axiom::clone(&opaque.template);
    let mut classes = opaque
        .concepts
        .iter()
        .map(|&(concept, is_in_head)| to_class(concept.with_sign(is_in_head), concepts));
    let mut properties = opaque.roles.iter().map(|(role, _)| to_property(*role, concepts));
    for (part, blank, _) in opaque_parts(&mut axiom) {
        if let Some(expression) = if let Part::Class = part { classes.next() } else { properties.next() } {
            *blank = expression;
        }
    }
    axiom
}

fn concept_axiom(concept: Concept, concepts: &Concepts) -> Axiom {
    let disjuncts = concepts.disjuncts(concept);
    let rest = |taken: Concept| concepts.or(disjuncts.iter().copied().filter(|disjunct| *disjunct != taken));
    if let Some(axiom) = characteristic(concept, concepts) {
        return axiom;
    }
    if let Some((subject, individual)) =
        disjuncts.iter().find_map(|part| Some((*part, member(!*part, concepts)?)))
    {
        return assertion(individual, rest(subject), concepts);
    }
    let (left, right) = sides(&disjuncts, concepts);
    let right = concepts.or(right);
    match left[..] {
        [only]
            if let Shape::AtLeast(1, role, Concept::TOP) = concepts.shape(only)
                && role != Role::UNIVERSAL =>
        {
            range(role.inverse(), right, concepts)
        }
        [one, other] if right == Concept::BOTTOM => {
            let named_first =
                [one, other].into_iter().sorted_by_key(|part| !concepts.shape(*part).parts().is_empty());
            Axiom::new(DisjointClasses, named_first.map(|part| to_class(part, concepts)).collect())
        }
        _ => Axiom::new(SubClassOf, vec![to_class(concepts.and(left), concepts), to_class(right, concepts)]),
    }
}

/// Returns the conjuncts of the left side of an inclusion, and the disjuncts of its right side.
fn sides(disjuncts: &[Concept], concepts: &Concepts) -> (Vec<Concept>, Vec<Concept>) {
    let split = |goes_left: &dyn Fn(Concept) -> bool| {
        let (left, right): (Vec<Concept>, Vec<Concept>) =
            disjuncts.iter().partition(|part| goes_left(!**part));
        (left.into_iter().map(|part| !part).collect_vec(), right)
    };
    let (left, right) = split(&|part| is_positive(part, concepts));
    let is_horn = right.len() <= 1 && right.iter().all(|part| is_positive(*part, concepts));
    let by_names = split(&|part| matches!(concepts.shape(part), Shape::Atom(Atom::Class(_))));
    if is_horn || by_names.0.is_empty() { (left, right) } else { by_names }
}

/// Whether the concept has no negation, no universal restriction and no upper bound.
fn is_positive(concept: Concept, concepts: &Concepts) -> bool {
    !concepts.any(concept, &mut |_, shape| matches!(shape, Shape::Not(_) | Shape::AllBut(..)))
}

/// Returns the axiom on a property that says that all objects are in the concept, if there is one.
fn characteristic(concept: Concept, concepts: &Concepts) -> Option<Axiom> {
    let (construct, role) = match concepts.shape(concept) {
        Shape::AllBut(0, role, filler) if role != Role::UNIVERSAL && filler != Concept::BOTTOM => {
            // `∀r.∀s.¬A` is better written as `∃r.∃s.A ⊑ ⊥`, which is in OWL 2 EL.
            return (!is_positive(!filler, concepts) || role.is_data).then(|| range(role, filler, concepts));
        }
        Shape::AllBut(1, role, Concept::BOTTOM) if role.is_data => (FunctionalDataProperty, role),
        Shape::AllBut(1, role, Concept::BOTTOM) if role.is_inverse => (InverseFunctionalObjectProperty, role),
        Shape::AllBut(1, role, Concept::BOTTOM) => (FunctionalObjectProperty, role),
        Shape::Atom(Atom::HasSelf(role)) => (ReflexiveObjectProperty, role),
        Shape::Not(Atom::HasSelf(role)) => (IrreflexiveObjectProperty, role),
        _ => return None,
    };
    Some(Axiom::new(construct, vec![to_property(role.named(), concepts)]))
}

/// Returns the axiom that gives the role this range, which for an inverse is a domain.
fn range(role: Role, filler: Concept, concepts: &Concepts) -> Axiom {
    let (construct, class) = match role {
        Role { is_inverse: true, is_data: true, .. } => (DataPropertyDomain, to_class(filler, concepts)),
        Role { is_inverse: true, .. } => (ObjectPropertyDomain, to_class(filler, concepts)),
        _ => (
            if role.is_data { DataPropertyRange } else { ObjectPropertyRange },
            to_filler(role, filler, concepts),
        ),
    };
    Axiom::new(construct, vec![to_property(role.named(), concepts), class])
}

fn assertion(individual: Expression, concept: Concept, concepts: &Concepts) -> Axiom {
    for (sign, for_individuals, for_objects, for_data) in [
        (true, SameIndividual, ObjectPropertyAssertion, DataPropertyAssertion),
        (false, DifferentIndividuals, NegativeObjectPropertyAssertion, NegativeDataPropertyAssertion),
    ] {
        if let Some(other) = member(concept.with_sign(sign), concepts) {
            return Axiom::new(for_individuals, vec![individual, other]);
        }
        if let Shape::AtLeast(1, role, filler) = concepts.shape(concept.with_sign(sign))
            && let Some(value) = member(filler, concepts)
        {
            let [subject, object] = if role.is_inverse { [value, individual] } else { [individual, value] };
            let construct = if role.is_data { for_data } else { for_objects };
            return Axiom::new(construct, vec![to_property(role.named(), concepts), subject, object]);
        }
    }
    Axiom::new(ClassAssertion, vec![to_class(concept, concepts), individual])
}
