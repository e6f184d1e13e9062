//! The IRIs with which RDF spells out the structure of OWL 2 and SWRL, and the constructs that they stand
//! for.
//!
//! Trusted: the reader and the printer share these tables, so a fault in them would not show in a round trip.

use crate::owl::syntax::tree::{Construct, EntityKind, Iri};

macro_rules! words {
    ($($namespace:literal { $($word:ident $local:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Word { $($($word,)*)* }

        impl Word {
            pub(super) const ALL: &[Word] = &[$($(Word::$word,)*)*];

            pub(crate) fn iri(self) -> Iri {
                Iri::new_static(match self { $($(Word::$word => concat!($namespace, $local),)*)* })
            }
        }
    };
}

words! {
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#" {
        Type "type", First "first", Rest "rest", Nil "nil", List "List", Property "Property",
    }
    "http://www.w3.org/2000/01/rdf-schema#" {
        SubClassOf "subClassOf", SubPropertyOf "subPropertyOf", Domain "domain", Range "range",
        Datatype "Datatype", RdfsClass "Class",
    }
    "http://www.w3.org/2002/07/owl#" {
        Ontology "Ontology", Imports "imports", VersionIri "versionIRI", Class "Class",
        ObjectProperty "ObjectProperty", DatatypeProperty "DatatypeProperty",
        AnnotationProperty "AnnotationProperty", NamedIndividual "NamedIndividual",
        OntologyProperty "OntologyProperty", DeprecatedClass "DeprecatedClass",
        DeprecatedProperty "DeprecatedProperty", DataRange "DataRange", Restriction "Restriction",
        FunctionalProperty "FunctionalProperty", InverseFunctionalProperty "InverseFunctionalProperty",
        ReflexiveProperty "ReflexiveProperty", IrreflexiveProperty "IrreflexiveProperty",
        SymmetricProperty "SymmetricProperty", AsymmetricProperty "AsymmetricProperty",
        TransitiveProperty "TransitiveProperty", AllDisjointClasses "AllDisjointClasses",
        AllDisjointProperties "AllDisjointProperties", AllDifferent "AllDifferent",
        NegativePropertyAssertion "NegativePropertyAssertion", Axiom "Axiom", Annotation "Annotation",
        EquivalentClass "equivalentClass", DisjointWith "disjointWith", DisjointUnionOf "disjointUnionOf",
        EquivalentProperty "equivalentProperty", PropertyDisjointWith "propertyDisjointWith",
        PropertyChainAxiom "propertyChainAxiom", InverseOf "inverseOf", HasKey "hasKey", SameAs "sameAs",
        DifferentFrom "differentFrom", Members "members", DistinctMembers "distinctMembers",
        SourceIndividual "sourceIndividual", AssertionProperty "assertionProperty",
        TargetIndividual "targetIndividual", TargetValue "targetValue", AnnotatedSource "annotatedSource",
        AnnotatedProperty "annotatedProperty", AnnotatedTarget "annotatedTarget",
        IntersectionOf "intersectionOf", UnionOf "unionOf", ComplementOf "complementOf", OneOf "oneOf",
        DatatypeComplementOf "datatypeComplementOf", OnDatatype "onDatatype",
        WithRestrictions "withRestrictions", OnProperty "onProperty", OnClass "onClass",
        OnDataRange "onDataRange", SomeValuesFrom "someValuesFrom", AllValuesFrom "allValuesFrom",
        HasValue "hasValue", HasSelf "hasSelf", MinCardinality "minCardinality",
        MaxCardinality "maxCardinality", Cardinality "cardinality",
        MinQualifiedCardinality "minQualifiedCardinality", MaxQualifiedCardinality "maxQualifiedCardinality",
        QualifiedCardinality "qualifiedCardinality",
    }
    "http://www.w3.org/2003/11/swrl#" {
        Imp "Imp", Variable "Variable", AtomList "AtomList", ClassAtom "ClassAtom",
        DataRangeAtom "DataRangeAtom", IndividualPropertyAtom "IndividualPropertyAtom",
        DatavaluedPropertyAtom "DatavaluedPropertyAtom", BuiltinAtom "BuiltinAtom", BuiltinClass "Builtin",
        SameIndividualAtom "SameIndividualAtom", DifferentIndividualsAtom "DifferentIndividualsAtom",
        Body "body", Head "head", ClassPredicate "classPredicate", DataRangePredicate "dataRange",
        PropertyPredicate "propertyPredicate", Builtin "builtin", Argument1 "argument1",
        Argument2 "argument2", Arguments "arguments",
    }
}

/// The type that declares an entity of each kind.
pub(super) const DECLARATIONS: [(EntityKind, Word); 6] = [
    (EntityKind::Class, Word::Class),
    (EntityKind::Datatype, Word::Datatype),
    (EntityKind::ObjectProperty, Word::ObjectProperty),
    (EntityKind::DataProperty, Word::DatatypeProperty),
    (EntityKind::AnnotationProperty, Word::AnnotationProperty),
    (EntityKind::NamedIndividual, Word::NamedIndividual),
];

/// The type that gives an object property each characteristic.
pub(super) const CHARACTERISTICS: [(Construct, Word); 7] = [
    (Construct::FunctionalObjectProperty, Word::FunctionalProperty),
    (Construct::InverseFunctionalObjectProperty, Word::InverseFunctionalProperty),
    (Construct::ReflexiveObjectProperty, Word::ReflexiveProperty),
    (Construct::IrreflexiveObjectProperty, Word::IrreflexiveProperty),
    (Construct::SymmetricObjectProperty, Word::SymmetricProperty),
    (Construct::AsymmetricObjectProperty, Word::AsymmetricProperty),
    (Construct::TransitiveObjectProperty, Word::TransitiveProperty),
];

/// The predicate of each axiom that is one triple, from its first argument to its second.
pub(super) const RELATIONS: [(Construct, Word); 20] = [
    (Construct::SubClassOf, Word::SubClassOf),
    (Construct::EquivalentClasses, Word::EquivalentClass),
    (Construct::DatatypeDefinition, Word::EquivalentClass),
    (Construct::DisjointClasses, Word::DisjointWith),
    (Construct::SubObjectPropertyOf, Word::SubPropertyOf),
    (Construct::SubDataPropertyOf, Word::SubPropertyOf),
    (Construct::SubAnnotationPropertyOf, Word::SubPropertyOf),
    (Construct::EquivalentObjectProperties, Word::EquivalentProperty),
    (Construct::EquivalentDataProperties, Word::EquivalentProperty),
    (Construct::DisjointObjectProperties, Word::PropertyDisjointWith),
    (Construct::DisjointDataProperties, Word::PropertyDisjointWith),
    (Construct::InverseObjectProperties, Word::InverseOf),
    (Construct::ObjectPropertyDomain, Word::Domain),
    (Construct::DataPropertyDomain, Word::Domain),
    (Construct::AnnotationPropertyDomain, Word::Domain),
    (Construct::ObjectPropertyRange, Word::Range),
    (Construct::DataPropertyRange, Word::Range),
    (Construct::AnnotationPropertyRange, Word::Range),
    (Construct::SameIndividual, Word::SameAs),
    (Construct::DifferentIndividuals, Word::DifferentFrom),
];

/// The type of the node that lists the members of each disjointness.
pub(super) const DISJOINTNESSES: [(Construct, Word); 4] = [
    (Construct::DisjointClasses, Word::AllDisjointClasses),
    (Construct::DisjointObjectProperties, Word::AllDisjointProperties),
    (Construct::DisjointDataProperties, Word::AllDisjointProperties),
    (Construct::DifferentIndividuals, Word::AllDifferent),
];

/// The predicate that leads from a class expression or a data range to its operands.
pub(super) const CONNECTIVES: [(Construct, Word); 8] = [
    (Construct::ObjectIntersectionOf, Word::IntersectionOf),
    (Construct::ObjectUnionOf, Word::UnionOf),
    (Construct::ObjectComplementOf, Word::ComplementOf),
    (Construct::ObjectOneOf, Word::OneOf),
    (Construct::DataIntersectionOf, Word::IntersectionOf),
    (Construct::DataUnionOf, Word::UnionOf),
    (Construct::DataComplementOf, Word::DatatypeComplementOf),
    (Construct::DataOneOf, Word::OneOf),
];

/// The predicate that leads from a restriction to its filler, its value or its bound.
pub(super) const RESTRICTIONS: [(Construct, Word); 13] = [
    (Construct::ObjectSomeValuesFrom, Word::SomeValuesFrom),
    (Construct::ObjectAllValuesFrom, Word::AllValuesFrom),
    (Construct::ObjectHasValue, Word::HasValue),
    (Construct::ObjectHasSelf, Word::HasSelf),
    (Construct::ObjectMinCardinality, Word::MinCardinality),
    (Construct::ObjectMaxCardinality, Word::MaxCardinality),
    (Construct::ObjectExactCardinality, Word::Cardinality),
    (Construct::DataSomeValuesFrom, Word::SomeValuesFrom),
    (Construct::DataAllValuesFrom, Word::AllValuesFrom),
    (Construct::DataHasValue, Word::HasValue),
    (Construct::DataMinCardinality, Word::MinCardinality),
    (Construct::DataMaxCardinality, Word::MaxCardinality),
    (Construct::DataExactCardinality, Word::Cardinality),
];

/// The predicate of a bound, and the one that it has if the restriction has a filler too.
pub(super) const QUALIFIED: [(Word, Word); 3] = [
    (Word::MinCardinality, Word::MinQualifiedCardinality),
    (Word::MaxCardinality, Word::MaxQualifiedCardinality),
    (Word::Cardinality, Word::QualifiedCardinality),
];

/// The type of each atom of a rule, and the predicates that lead to its arguments. A built-in atom has a list
/// of all but its first.
pub(super) const ATOMS: [(Construct, Word, &[Word]); 7] = {
    use Word::*;
    [
        (Construct::ClassAtom, ClassAtom, &[ClassPredicate, Argument1]),
        (Construct::DataRangeAtom, DataRangeAtom, &[DataRangePredicate, Argument1]),
        (Construct::ObjectPropertyAtom, IndividualPropertyAtom, &[PropertyPredicate, Argument1, Argument2]),
        (Construct::DataPropertyAtom, DatavaluedPropertyAtom, &[PropertyPredicate, Argument1, Argument2]),
        (Construct::BuiltInAtom, BuiltinAtom, &[Builtin, Arguments]),
        (Construct::SameIndividualAtom, SameIndividualAtom, &[Argument1, Argument2]),
        (Construct::DifferentIndividualsAtom, DifferentIndividualsAtom, &[Argument1, Argument2]),
    ]
};

/// Returns the word that a table has for the key.
pub(super) fn word_for<K: PartialEq>(table: &[(K, Word)], key: K) -> Option<Word> {
    table.iter().find(|row| row.0 == key).map(|row| row.1)
}

/// Returns the keys for which a table has the word.
pub(super) fn keys_for<K: Copy>(table: &[(K, Word)], word: Word) -> impl Iterator<Item = K> {
    table.iter().filter(move |row| row.1 == word).map(|row| row.0)
}
