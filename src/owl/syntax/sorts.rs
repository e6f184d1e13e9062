//! The one table of the constructs of OWL 2: what each is, and which arguments it takes.
//!
//! Trusted: the meaning of a tree is defined only for the arguments that are allowed here.

use super::tree::{Construct, EntityKind, Expression};

/// What may stand in one place of a construct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sort {
    Axiom,
    Named(EntityKind),
    AnyEntity,
    ClassExpression,
    PropertyExpression,
    /// An object property expression, or a chain of them.
    SubProperty,
    DataRange,
    Individual,
    Literal,
    Number,
    Iri,
    AnnotationSubject,
    AnnotationValue,
    Facet,
    ObjectKeys,
    DataKeys,
    Body,
    Head,
    Atom,
    IndividualOrVariable,
    LiteralOrVariable,
}

/// What may follow the arguments that a construct must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rest {
    Nothing,
    Optional(Sort),
    Any(Sort),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    pub(super) required: &'static [Sort],
    pub(super) rest: Rest,
}

pub(super) const DATA_PROPERTY: Sort = Sort::Named(EntityKind::DataProperty);
pub(super) const ANNOTATION_PROPERTY: Sort = Sort::Named(EntityKind::AnnotationProperty);
const DATATYPE: Sort = Sort::Named(EntityKind::Datatype);
const CLASS: Sort = Sort::ClassExpression;
const PROPERTY: Sort = Sort::PropertyExpression;

impl Parameters {
    /// Returns the sort of the argument with this index, if there may be one.
    pub(super) fn sort(self, index: usize) -> Option<Sort> {
        self.required.get(index).copied().or(match self.rest {
            Rest::Optional(sort) if index == self.required.len() => Some(sort),
            Rest::Any(sort) => Some(sort),
            _ => None,
        })
    }
}

impl Construct {
    /// Returns what the construct takes where a `sort` is needed. Only that of a `List` depends on the sort.
    pub(super) fn parameters(self, sort: Sort) -> Parameters {
        use Construct::*;
        use Sort::{DataRange, Individual, IndividualOrVariable, Literal, LiteralOrVariable, Number};
        let exactly = |required| Parameters { required, rest: Rest::Nothing };
        let at_least = |required, sort| Parameters { required, rest: Rest::Any(sort) };
        match self {
            Declaration => exactly(&[Sort::AnyEntity]),
            AnnotationAssertion => {
                exactly(&[ANNOTATION_PROPERTY, Sort::AnnotationSubject, Sort::AnnotationValue])
            }
            SubAnnotationPropertyOf => exactly(&[ANNOTATION_PROPERTY, ANNOTATION_PROPERTY]),
            AnnotationPropertyDomain | AnnotationPropertyRange => exactly(&[ANNOTATION_PROPERTY, Sort::Iri]),
            SubClassOf => exactly(&[CLASS, CLASS]),
            EquivalentClasses | DisjointClasses | ObjectIntersectionOf | ObjectUnionOf => {
                at_least(&[CLASS, CLASS], CLASS)
            }
            DisjointUnion => at_least(&[Sort::Named(EntityKind::Class), CLASS, CLASS], CLASS),
            EquivalentObjectProperties | DisjointObjectProperties | ObjectPropertyChain => {
                at_least(&[PROPERTY, PROPERTY], PROPERTY)
            }
            SubObjectPropertyOf => exactly(&[Sort::SubProperty, PROPERTY]),
            InverseObjectProperties => exactly(&[PROPERTY, PROPERTY]),
            FunctionalObjectProperty
            | InverseFunctionalObjectProperty
            | ReflexiveObjectProperty
            | IrreflexiveObjectProperty
            | SymmetricObjectProperty
            | AsymmetricObjectProperty
            | TransitiveObjectProperty
            | ObjectHasSelf => exactly(&[PROPERTY]),
            ObjectPropertyDomain | ObjectPropertyRange | ObjectSomeValuesFrom | ObjectAllValuesFrom => {
                exactly(&[PROPERTY, CLASS])
            }
            EquivalentDataProperties | DisjointDataProperties => {
                at_least(&[DATA_PROPERTY, DATA_PROPERTY], DATA_PROPERTY)
            }
            SubDataPropertyOf => exactly(&[DATA_PROPERTY, DATA_PROPERTY]),
            FunctionalDataProperty => exactly(&[DATA_PROPERTY]),
            DataPropertyDomain => exactly(&[DATA_PROPERTY, CLASS]),
            DataPropertyRange | DataSomeValuesFrom | DataAllValuesFrom => {
                exactly(&[DATA_PROPERTY, DataRange])
            }
            DatatypeDefinition => exactly(&[DATATYPE, DataRange]),
            HasKey => exactly(&[CLASS, Sort::ObjectKeys, Sort::DataKeys]),
            ClassAssertion => exactly(&[CLASS, Individual]),
            ObjectPropertyAssertion | NegativeObjectPropertyAssertion => {
                exactly(&[PROPERTY, Individual, Individual])
            }
            DataPropertyAssertion | NegativeDataPropertyAssertion => {
                exactly(&[DATA_PROPERTY, Individual, Literal])
            }
            SameIndividual | DifferentIndividuals => at_least(&[Individual, Individual], Individual),
            DLSafeRule => exactly(&[Sort::Body, Sort::Head]),
            ObjectInverseOf => exactly(&[Sort::Named(EntityKind::ObjectProperty)]),
            ObjectComplementOf => exactly(&[CLASS]),
            ObjectOneOf => at_least(&[Individual], Individual),
            ObjectHasValue => exactly(&[PROPERTY, Individual]),
            ObjectMinCardinality | ObjectMaxCardinality | ObjectExactCardinality => {
                Parameters { required: &[Number, PROPERTY], rest: Rest::Optional(CLASS) }
            }
            DataHasValue => exactly(&[DATA_PROPERTY, Literal]),
            DataMinCardinality | DataMaxCardinality | DataExactCardinality => {
                Parameters { required: &[Number, DATA_PROPERTY], rest: Rest::Optional(DataRange) }
            }
            DataIntersectionOf | DataUnionOf => at_least(&[DataRange, DataRange], DataRange),
            DataComplementOf => exactly(&[DataRange]),
            DataOneOf => at_least(&[Literal], Literal),
            DatatypeRestriction => at_least(&[DATATYPE, Sort::Facet], Sort::Facet),
            FacetRestriction => exactly(&[Sort::Iri, Literal]),
            Body | Head => at_least(&[], Sort::Atom),
            ClassAtom => exactly(&[CLASS, IndividualOrVariable]),
            DataRangeAtom => exactly(&[DataRange, LiteralOrVariable]),
            ObjectPropertyAtom => exactly(&[PROPERTY, IndividualOrVariable, IndividualOrVariable]),
            DataPropertyAtom => exactly(&[DATA_PROPERTY, IndividualOrVariable, LiteralOrVariable]),
            BuiltInAtom => at_least(&[Sort::Iri], LiteralOrVariable),
            SameIndividualAtom | DifferentIndividualsAtom => {
                exactly(&[IndividualOrVariable, IndividualOrVariable])
            }
            Variable => exactly(&[Sort::Iri]),
            List => at_least(&[], if sort == Sort::DataKeys { DATA_PROPERTY } else { PROPERTY }),
        }
    }

    /// Whether its arguments are a set: neither their order nor a repetition changes the meaning.
    pub(crate) fn takes_a_set(self) -> bool {
        use Construct::*;
        self.is_equivalence()
            || matches!(
                self,
                ObjectIntersectionOf
                    | ObjectUnionOf
                    | ObjectOneOf
                    | DataIntersectionOf
                    | DataUnionOf
                    | DataOneOf
                    | Body
                    | Head
                    | List
            )
    }

    pub(super) fn is_equivalence(self) -> bool {
        use Construct::*;
        matches!(
            self,
            EquivalentClasses | EquivalentObjectProperties | EquivalentDataProperties | SameIndividual
        )
    }

    pub(crate) fn is_disjointness(self) -> bool {
        use Construct::*;
        matches!(
            self,
            DisjointClasses | DisjointObjectProperties | DisjointDataProperties | DifferentIndividuals
        )
    }

    pub(super) fn keyword(self) -> &'static str {
        self.into()
    }
}

impl Sort {
    /// Returns the kind of the entity that an IRI stands for in such a place.
    pub(super) fn entity_kind(self) -> Option<EntityKind> {
        match self {
            Sort::Named(kind) => Some(kind),
            Sort::ClassExpression => Some(EntityKind::Class),
            Sort::PropertyExpression | Sort::SubProperty => Some(EntityKind::ObjectProperty),
            Sort::DataRange => Some(EntityKind::Datatype),
            Sort::Individual | Sort::IndividualOrVariable => Some(EntityKind::NamedIndividual),
            _ => None,
        }
    }

    pub(super) fn admits_construct(self, construct: Construct) -> bool {
        use Construct::*;
        match self {
            Sort::Axiom => construct <= DLSafeRule,
            Sort::ClassExpression => (ObjectIntersectionOf..=DataExactCardinality).contains(&construct),
            Sort::PropertyExpression => construct == ObjectInverseOf,
            Sort::SubProperty => matches!(construct, ObjectInverseOf | ObjectPropertyChain),
            Sort::DataRange => (DataIntersectionOf..=DatatypeRestriction).contains(&construct),
            Sort::Facet => construct == FacetRestriction,
            Sort::ObjectKeys | Sort::DataKeys => construct == List,
            Sort::Body => construct == Body,
            Sort::Head => construct == Head,
            Sort::Atom => (ClassAtom..=DifferentIndividualsAtom).contains(&construct),
            Sort::IndividualOrVariable | Sort::LiteralOrVariable => construct == Variable,
            _ => false,
        }
    }

    /// Whether the expression may stand in such a place. Its arguments are not looked at.
    pub(super) fn admits(self, expression: &Expression) -> bool {
        use Sort::*;
        match expression {
            Expression::Entity(entity) => self == AnyEntity || self.entity_kind() == Some(entity.kind),
            Expression::Iri(_) => matches!(self, Iri | AnnotationSubject | AnnotationValue),
            Expression::Anonymous(_) => {
                matches!(self, Individual | IndividualOrVariable | AnnotationSubject | AnnotationValue)
            }
            Expression::Literal(_) => matches!(self, Literal | LiteralOrVariable | AnnotationValue),
            Expression::Number(_) => self == Number,
            Expression::Apply(construct, _) => self.admits_construct(*construct),
        }
    }

    pub(super) fn description(self) -> &'static str {
        match self {
            Sort::Axiom => "an axiom",
            Sort::Named(EntityKind::Class) => "the name of a class",
            Sort::Named(EntityKind::ObjectProperty) => "the name of an object property",
            Sort::Named(EntityKind::DataProperty) => "a data property",
            Sort::Named(EntityKind::AnnotationProperty) => "an annotation property",
            Sort::Named(EntityKind::Datatype) => "a datatype",
            Sort::Named(EntityKind::NamedIndividual) | Sort::Individual => "an individual",
            Sort::AnyEntity => "an entity with its kind",
            Sort::ClassExpression => "a class expression",
            Sort::PropertyExpression => "an object property",
            Sort::SubProperty => "an object property or a chain",
            Sort::DataRange => "a data range",
            Sort::Literal => "a literal",
            Sort::Number => "a cardinality",
            Sort::Iri => "an IRI",
            Sort::AnnotationSubject => "an IRI or an anonymous individual",
            Sort::AnnotationValue => "an IRI, a literal or an anonymous individual",
            Sort::Facet => "a facet with its value",
            Sort::ObjectKeys => "a list of object properties",
            Sort::DataKeys => "a list of data properties",
            Sort::Body => "the `Body` of a rule",
            Sort::Head => "the `Head` of a rule",
            Sort::Atom => "an atom",
            Sort::IndividualOrVariable => "an individual or a variable",
            Sort::LiteralOrVariable => "a literal or a variable",
        }
    }
}

/// Repeats the only member of a set that needs two. Editors write `ObjectUnionOf(:A)`, though OWL 2 forbids
/// it.
pub(super) fn fill_set(construct: Construct, arguments: &mut Vec<Expression>) {
    if let [only] = arguments.as_slice()
        && construct.takes_a_set()
        && construct.parameters(Sort::Axiom).required.len() == 2
    {
        arguments.push(only.clone());
    }
}
