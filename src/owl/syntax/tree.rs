//! An ontology as the structural specification of OWL 2 has it, whichever syntax it was read from.
//!
//! A tree has the shape of the functional syntax: `SubClassOf(:A ObjectSomeValuesFrom(:r :B))` is an axiom
//! with two arguments, of which the second applies a construct to two entities. The readers ensure that each
//! construct has the number and the kinds of arguments that OWL 2 gives it. Where a file has a union or the
//! like with one member, they repeat that member.
//!
//! Trusted: every verdict on ontologies is about these trees.

use strum::{EnumIter, EnumString, IntoStaticStr};

use crate::base::{Map, Name, Origin};

/// An absolute IRI, without angle brackets.
pub(crate) type Iri = Name;

pub(crate) const THING: &str = "http://www.w3.org/2002/07/owl#Thing";
pub(crate) const NOTHING: &str = "http://www.w3.org/2002/07/owl#Nothing";
pub(crate) const TOP_OBJECT_PROPERTY: &str = "http://www.w3.org/2002/07/owl#topObjectProperty";
pub(crate) const BOTTOM_OBJECT_PROPERTY: &str = "http://www.w3.org/2002/07/owl#bottomObjectProperty";
pub(crate) const TOP_DATA_PROPERTY: &str = "http://www.w3.org/2002/07/owl#topDataProperty";
pub(crate) const BOTTOM_DATA_PROPERTY: &str = "http://www.w3.org/2002/07/owl#bottomDataProperty";
pub(crate) const RDFS_LITERAL: &str = "http://www.w3.org/2000/01/rdf-schema#Literal";

/// A syntax in which an ontology is saved.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum OntologySyntax {
    /// RDF/XML, in which Protégé saves by default.
    #[default]
    RdfXml,
    /// Turtle.
    Turtle,
    /// OWL/XML.
    OwlXml,
    /// The functional syntax.
    Functional,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Ontology {
    pub(crate) syntax: OntologySyntax,
    /// The IRI that each prefix stands for. A prefix has no colon, and may be empty.
    pub(crate) prefixes: Map<Name, Iri>,
    pub(crate) iri: Option<Iri>,
    pub(crate) version_iri: Option<Iri>,
    pub(crate) imports: Vec<(Iri, Origin)>,
    pub(crate) annotations: Vec<Annotation>,
    /// All axioms, including declarations and annotation assertions.
    pub(crate) axioms: Vec<Axiom>,
    /// The triples of a file in RDF that map to no axiom. Each part is an IRI, anonymous or a literal.
    pub(crate) unmapped_triples: Vec<[Expression; 3]>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Axiom {
    pub(crate) construct: Construct,
    pub(crate) arguments: Vec<Expression>,
    pub(crate) annotations: Vec<Annotation>,
    pub(crate) origin: Origin,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Annotation {
    pub(crate) property: Iri,
    /// An IRI, an anonymous individual or a literal.
    pub(crate) value: Expression,
    pub(crate) annotations: Vec<Annotation>,
}

/// An argument of an axiom or of another expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Expression {
    Entity(Entity),
    /// An IRI that stands for no entity: the subject or value of an annotation, a facet, a built-in
    /// predicate of a rule, or the name of a variable.
    Iri(Iri),
    /// An anonymous individual, by its label without `_:`.
    Anonymous(Name),
    Literal(Literal),
    /// The bound of a cardinality restriction.
    Number(u32),
    Apply(Construct, Vec<Expression>),
}

/// A name with its kind. One IRI may name entities of several kinds, which is called punning.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Entity {
    pub(crate) kind: EntityKind,
    pub(crate) iri: Iri,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, EnumIter, EnumString, IntoStaticStr)]
pub(crate) enum EntityKind {
    AnnotationProperty,
    Datatype,
    ObjectProperty,
    DataProperty,
    Class,
    NamedIndividual,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Literal {
    pub(crate) text: Name,
    pub(crate) kind: LiteralKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum LiteralKind {
    /// A string that is written without a datatype.
    Plain,
    /// A string with this language tag.
    Tagged(Name),
    /// A value of this datatype.
    Typed(Iri),
}

/// A keyword of the functional syntax, with the arguments that it has there. The last argument of a
/// cardinality restriction may be missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, EnumIter, EnumString, IntoStaticStr)]
pub(crate) enum Construct {
    // Axioms without a logical meaning.
    Declaration,
    AnnotationAssertion,
    SubAnnotationPropertyOf,
    AnnotationPropertyDomain,
    AnnotationPropertyRange,

    // Logical axioms.
    EquivalentClasses,
    SubClassOf,
    DisjointClasses,
    DisjointUnion,
    EquivalentObjectProperties,
    SubObjectPropertyOf,
    InverseObjectProperties,
    DisjointObjectProperties,
    FunctionalObjectProperty,
    InverseFunctionalObjectProperty,
    ReflexiveObjectProperty,
    IrreflexiveObjectProperty,
    SymmetricObjectProperty,
    AsymmetricObjectProperty,
    TransitiveObjectProperty,
    ObjectPropertyDomain,
    ObjectPropertyRange,
    EquivalentDataProperties,
    SubDataPropertyOf,
    DisjointDataProperties,
    FunctionalDataProperty,
    DataPropertyDomain,
    DataPropertyRange,
    DatatypeDefinition,
    /// It has a class expression, a `List` of object properties and a `List` of data properties.
    HasKey,
    ClassAssertion,
    ObjectPropertyAssertion,
    NegativeObjectPropertyAssertion,
    DataPropertyAssertion,
    NegativeDataPropertyAssertion,
    SameIndividual,
    DifferentIndividuals,
    /// A rule of SWRL, which has a `Body` and a `Head`.
    DLSafeRule,

    // Property expressions.
    ObjectInverseOf,
    ObjectPropertyChain,

    // Class expressions.
    ObjectIntersectionOf,
    ObjectUnionOf,
    ObjectComplementOf,
    ObjectOneOf,
    ObjectSomeValuesFrom,
    ObjectAllValuesFrom,
    ObjectHasValue,
    ObjectHasSelf,
    ObjectMinCardinality,
    ObjectMaxCardinality,
    ObjectExactCardinality,
    DataSomeValuesFrom,
    DataAllValuesFrom,
    DataHasValue,
    DataMinCardinality,
    DataMaxCardinality,
    DataExactCardinality,

    // Data ranges.
    DataIntersectionOf,
    DataUnionOf,
    DataComplementOf,
    DataOneOf,
    /// It has a datatype, and then one or more of `FacetRestriction`.
    DatatypeRestriction,
    /// A facet's IRI and a literal. The functional syntax writes them without a keyword.
    FacetRestriction,

    // The parts of rules and keys.
    Body,
    Head,
    ClassAtom,
    DataRangeAtom,
    ObjectPropertyAtom,
    DataPropertyAtom,
    BuiltInAtom,
    SameIndividualAtom,
    DifferentIndividualsAtom,
    Variable,
    /// Expressions in parentheses, without a keyword.
    List,
}

impl OntologySyntax {
    pub(crate) fn is_rdf(self) -> bool {
        matches!(self, OntologySyntax::RdfXml | OntologySyntax::Turtle)
    }

    /// Returns its name, as it stands in a sentence.
    pub(crate) fn name(self) -> &'static str {
        match self {
            OntologySyntax::RdfXml => "RDF/XML",
            OntologySyntax::Turtle => "Turtle",
            OntologySyntax::OwlXml => "OWL/XML",
            OntologySyntax::Functional => "the functional syntax",
        }
    }
}

impl Ontology {
    /// Calls `visit` on each expression without arguments, also in annotations and unmapped triples. The
    /// property of an annotation is visited as an entity.
    pub(crate) fn for_each_leaf(&self, visit: &mut impl FnMut(&Expression)) {
        self.annotations.iter().for_each(|annotation| annotation.for_each_leaf(visit));
        self.axioms.iter().for_each(|axiom| axiom.for_each_leaf(visit));
        self.unmapped_triples.iter().flatten().for_each(visit);
    }
}

impl Annotation {
    fn for_each_leaf(&self, visit: &mut impl FnMut(&Expression)) {
        visit(&Expression::entity(EntityKind::AnnotationProperty, self.property.clone()));
        visit(&self.value);
        self.annotations.iter().for_each(|annotation| annotation.for_each_leaf(visit));
    }
}

impl Axiom {
    pub(crate) fn for_each_leaf(&self, visit: &mut impl FnMut(&Expression)) {
        self.arguments.iter().for_each(|argument| argument.for_each_leaf(visit));
        self.annotations.iter().for_each(|annotation| annotation.for_each_leaf(visit));
    }

    /// Makes an axiom without annotations, that stands in no file.
    pub(crate) fn new(construct: Construct, arguments: Vec<Expression>) -> Axiom {
        Axiom { construct, arguments, annotations: Vec::new(), origin: Origin(None) }
    }

    /// Whether the axiom constrains the models, which declarations and annotations do not.
    pub(crate) fn is_logical(&self) -> bool {
        self.construct > Construct::AnnotationPropertyRange
    }

    /// Whether one of the entities in the arguments passes `test`.
    pub(crate) fn any_entity(&self, mut test: impl FnMut(&Entity) -> bool) -> bool {
        self.arguments.iter().any(|argument| argument.any_entity(&mut test))
    }
}

impl Expression {
    pub(crate) fn entity(kind: EntityKind, iri: impl Into<Iri>) -> Expression {
        Expression::Entity(Entity { kind, iri: iri.into() })
    }

    /// Returns the IRI of an entity, or the IRI that this is.
    pub(crate) fn iri(&self) -> Option<&Iri> {
        match self {
            Expression::Entity(Entity { iri, .. }) | Expression::Iri(iri) => Some(iri),
            _ => None,
        }
    }

    pub(crate) fn for_each_leaf(&self, visit: &mut impl FnMut(&Expression)) {
        match self {
            Expression::Apply(_, arguments) => arguments.iter().for_each(|part| part.for_each_leaf(visit)),
            _ => visit(self),
        }
    }

    pub(crate) fn arguments(&self) -> &[Expression] {
        if let Expression::Apply(_, arguments) = self { arguments } else { &[] }
    }

    pub(crate) fn any_entity(&self, test: &mut impl FnMut(&Entity) -> bool) -> bool {
        match self {
            Expression::Entity(entity) => test(entity),
            _ => self.arguments().iter().any(|argument| argument.any_entity(test)),
        }
    }
}
