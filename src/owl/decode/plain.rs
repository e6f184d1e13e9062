//! Writes concepts and statements in OWL, constructor by constructor.
//!
//! Trusted: a law that rests on a model has the evaluator judge these expressions and axioms.

use crate::owl::dl::{Atom, Concept, Concepts, Role, Shape, Statement, Theory};
use crate::owl::syntax::Construct::{self, *};
use crate::owl::syntax::{Axiom, EntityKind, Expression, NOTHING, RDFS_LITERAL, THING};

/// Returns the class expression for a concept, or the data range if `kind` is that of datatypes.
pub(crate) fn to_expression(concept: Concept, kind: EntityKind, concepts: &Concepts) -> Expression {
    let is_data = kind == EntityKind::Datatype;
    let apply = |for_objects, for_data, arguments| {
        Expression::Apply(if is_data { for_data } else { for_objects }, arguments)
    };
    let all = |parts: &[Concept]| parts.iter().map(|part| to_expression(*part, kind, concepts)).collect();
    match concepts.shape(concept) {
        _ if concept == Concept::TOP => Expression::entity(kind, if is_data { RDFS_LITERAL } else { THING }),
        _ if concept == Concept::BOTTOM && !is_data => Expression::entity(kind, NOTHING),
        _ if concept == Concept::BOTTOM => apply(ObjectComplementOf, DataComplementOf, all(&[Concept::TOP])),
        _ if let Some(members) =
            concepts.disjuncts(concept).iter().map(|part| member(*part, concepts)).collect() =>
        {
            apply(ObjectOneOf, DataOneOf, members)
        }
        Shape::Atom(Atom::HasSelf(role)) => {
            Expression::Apply(ObjectHasSelf, vec![to_property(role, concepts)])
        }
        Shape::Atom(atom) => concepts.name(atom.symbol()),
        Shape::Not(_) => apply(ObjectComplementOf, DataComplementOf, all(&[!concept])),
        Shape::And(parts) => apply(ObjectIntersectionOf, DataIntersectionOf, all(&parts)),
        Shape::Or(parts) => apply(ObjectUnionOf, DataUnionOf, all(&parts)),
        Shape::AtLeast(1, role, filler) if let Some(value) = member(filler, concepts) => Expression::Apply(
            if role.is_data { DataHasValue } else { ObjectHasValue },
            vec![to_property(role, concepts), value],
        ),
        Shape::AtLeast(1, role, filler) => {
            restriction([ObjectSomeValuesFrom, DataSomeValuesFrom], None, role, filler, concepts)
        }
        Shape::AllBut(0, role, filler) => {
            restriction([ObjectAllValuesFrom, DataAllValuesFrom], None, role, filler, concepts)
        }
        Shape::AtLeast(count, role, filler) => {
            restriction([ObjectMinCardinality, DataMinCardinality], Some(count), role, filler, concepts)
        }
        Shape::AllBut(count, role, filler) => {
            restriction([ObjectMaxCardinality, DataMaxCardinality], Some(count), role, !filler, concepts)
        }
    }
}

/// Makes a restriction with the first of the `constructs`, or with the second for a data property.
fn restriction(
    constructs: [Construct; 2],
    count: Option<u32>,
    role: Role,
    filler: Concept,
    concepts: &Concepts,
) -> Expression {
    let mut arguments = Vec::from_iter(count.map(Expression::Number));
    arguments.push(to_property(role, concepts));
    if count.is_none() || filler != Concept::TOP {
        arguments.push(to_filler(role, filler, concepts));
    }
    Expression::Apply(constructs[usize::from(role.is_data)], arguments)
}

pub(super) fn to_filler(role: Role, filler: Concept, concepts: &Concepts) -> Expression {
    to_expression(filler, if role.is_data { EntityKind::Datatype } else { EntityKind::Class }, concepts)
}

/// Returns the individual or the literal that is the only instance of the concept, if it is written so.
pub(super) fn member(concept: Concept, concepts: &Concepts) -> Option<Expression> {
    match concepts.shape(concept) {
        Shape::Atom(Atom::Nominal(individual)) => Some(concepts.name(individual)),
        Shape::Atom(Atom::DataRange(range))
            if let Expression::Apply(DataOneOf, mut literals) = concepts.name(range) =>
        {
            literals.pop()
        }
        _ => None,
    }
}

pub(super) fn to_property(role: Role, concepts: &Concepts) -> Expression {
    let property = concepts.name(role.symbol);
    if role.is_inverse { Expression::Apply(ObjectInverseOf, vec![property]) } else { property }
}

/// Returns the statement as an axiom, unless it is a rule, a key or the definition of a datatype. Those say
/// nothing about an interpretation without named individuals.
pub(crate) fn plain_axiom(statement: &Statement, concepts: &Concepts) -> Option<Axiom> {
    let properties = |roles: &[Role]| Vec::from_iter(roles.iter().map(|role| to_property(*role, concepts)));
    Some(match *statement {
        Statement::Concept(concept) => {
            // The evaluator starts from the left side, so that gets all that holds of few elements.
            let is_common = |part: &Concept| {
                matches!(concepts.shape(*part), Shape::Not(_) | Shape::AllBut(..) | Shape::And(_))
            };
            let (left, right): (Vec<Concept>, Vec<Concept>) =
                concepts.disjuncts(concept).iter().partition(|part| is_common(part));
            let sides = [!concepts.or(left), concepts.or(right)];
            Axiom::new(SubClassOf, sides.map(|side| to_expression(side, EntityKind::Class, concepts)).into())
        }
        Statement::Inclusion(ref chain, role) => match chain[..] {
            [only] => Axiom::new(
                if role.is_data { SubDataPropertyOf } else { SubObjectPropertyOf },
                properties(&[only, role]),
            ),
            _ if chain[..] == [role, role] => Axiom::new(TransitiveObjectProperty, properties(&[role])),
            _ => {
                let chain = Expression::Apply(ObjectPropertyChain, properties(chain));
                Axiom::new(SubObjectPropertyOf, vec![chain, to_property(role, concepts)])
            }
        },
        Statement::Disjoint(one, other) if one.is_data => {
            Axiom::new(DisjointDataProperties, properties(&[one, other]))
        }
        Statement::Disjoint(one, other) if one == other.inverse() => {
            Axiom::new(AsymmetricObjectProperty, properties(&[one]))
        }
        Statement::Disjoint(one, other) => Axiom::new(DisjointObjectProperties, properties(&[one, other])),
        Statement::Opaque(_) => return None,
    })
}

pub(crate) fn datatype_definitions(theory: &Theory) -> Vec<Axiom> {
    let templates = theory.ever_opaque().iter().filter_map(|id| match theory.statement(*id) {
        Statement::Opaque(opaque) => Some(&*opaque.template),
        _ => None,
    });
    templates.filter(|template| template.construct == DatatypeDefinition).cloned().collect()
}
