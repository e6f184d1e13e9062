//! What is printed is read back, or else refused with the reason.

use strum::IntoEnumIterator;

use super::*;
use crate::base::Map;

const EVERYTHING: &str = include_str!("zoo.ofn");

#[track_caller]
fn check_round_trips(ontology: &Ontology) {
    for syntax in SYNTAXES {
        let text = printed(ontology, syntax).unwrap();
        let again = read(&text);
        assert_eq!(again.syntax, syntax);
        assert!(says_the_same(ontology, &again), "{text}");
    }
}

#[test]
fn the_sample_has_every_construct() {
    let unwritten = [Construct::List, Construct::FacetRestriction];
    let words: Set<&str> = EVERYTHING.split(|letter: char| !letter.is_alphabetic()).collect();
    assert_eq!(
        Construct::iter().filter(|construct| !words.contains(construct.keyword())).sorted().collect_vec(),
        unwritten.into_iter().sorted().collect_vec()
    );
}

#[test]
fn every_construct_goes_through_every_syntax() {
    let original = read(EVERYTHING);
    for syntax in SYNTAXES {
        let again = read(&printed(&original, syntax).unwrap());
        // This does not rest on `says_the_same`.
        let constructs = |ontology: &Ontology| {
            ontology
                .axioms
                .iter()
                .filter(|axiom| axiom.is_logical())
                .map(|axiom| (axiom.construct, axiom.annotations.len()))
                .counts()
        };
        assert_eq!(constructs(&again), constructs(&original));
        assert_eq!(again.prefixes["ex"], "http://example.org/other/");
        assert!(says_the_same(&original, &again));
        check_round_trips(&again);
    }
}

#[test]
fn axioms_that_rdf_writes_otherwise_come_back_with_their_meaning() {
    for body in [
        "",
        "EquivalentClasses(Annotation(:note \"all\") ObjectComplementOf(:A) :B :C) EquivalentClasses(:C :D)",
        "SameIndividual(:a :b :c) EquivalentClasses(:A) DisjointClasses(:A :A)",
        "ObjectPropertyAssertion(ObjectInverseOf(:p) :a :b)",
        "InverseObjectProperties(ObjectInverseOf(:p) ObjectInverseOf(:q))",
        "HasKey(ObjectUnionOf(:A :B) (ObjectInverseOf(:p)) ()) HasKey(:A () ())",
        "SubClassOf(:A :B) SubClassOf(Annotation(:note \"again\") :A :B)",
        "ObjectPropertyAssertion(:p _:1 _:genid1) ObjectPropertyAssertion(:p _:genid1 _:a.b)",
        "<http://example.org/zoo> AnnotationAssertion(:note <http://example.org/zoo> \"header\")",
        "Annotation(Annotation(:note \"inner\") :note \"of an ontology without a name\")",
        "AnnotationAssertion(:note <http://example.org/a b|c> \"one\r\ntwo\r\") AnnotationAssertion(:note :A \" \")",
    ] {
        check_round_trips(&read(&functional(body)));
    }
}

#[test]
fn a_long_list_of_literals_is_not_nested_deeply() {
    let values = (0..6000).map(|number| format!("\"{number}\"")).join(" ");
    check_round_trips(&read(&functional(&format!("DataPropertyRange(:p DataOneOf({values}))"))));
}

#[test]
fn a_character_that_stands_for_a_raw_byte_is_written_as_itself() {
    let ontology = read(&turtle(r#":A rdfs:label "\uEF80" ."#));
    assert!(
        String::from_utf8(crate::base::to_bytes(&print(&ontology).unwrap())).unwrap().contains('\u{ef80}')
    );
    check_round_trips(&ontology);
}

#[test]
fn axioms_stand_under_their_entity_whatever_their_order() {
    let axioms = [
        "SubClassOf(:Lion ObjectSomeValuesFrom(:eats :Lion))",
        "AnnotationAssertion(rdfs:label :Lion \"lion\")",
    ];
    let ontology = read(&functional(&axioms.join(" ")));
    let reversed = read(&functional(&axioms.iter().rev().join(" ")));
    let expected = [
        r#"
    <!-- http://example.org/zoo#Lion -->
    <owl:Class rdf:about="http://example.org/zoo#Lion">
        <rdfs:subClassOf>
            <owl:Restriction>
                <owl:onProperty rdf:resource="http://example.org/zoo#eats"/>
                <owl:someValuesFrom rdf:resource="http://example.org/zoo#Lion"/>
            </owl:Restriction>
        </rdfs:subClassOf>
        <rdfs:label>lion</rdfs:label>
    </owl:Class>"#,
        r#"
:Lion rdf:type owl:Class ;
    rdfs:subClassOf [
        rdf:type owl:Restriction ;
        owl:onProperty :eats ;
        owl:someValuesFrom :Lion
    ] ;
    rdfs:label "lion" ."#,
        r#"
    <AnnotationAssertion>
        <AnnotationProperty abbreviatedIRI="rdfs:label"/>
        <IRI>http://example.org/zoo#Lion</IRI>
        <Literal>lion</Literal>
    </AnnotationAssertion>
    <SubClassOf>"#,
        "(\nAnnotationAssertion(rdfs:label :Lion \"lion\")\nSubClassOf(:Lion",
    ];
    for (syntax, expected) in SYNTAXES.into_iter().zip(expected) {
        let text = printed(&ontology, syntax).unwrap();
        assert!(text.contains(expected), "{text}");
        assert_eq!(printed(&reversed, syntax).unwrap(), text);
    }
    assert!(printed(&read(EVERYTHING), OntologySyntax::Functional).unwrap().contains("\n# Class: :Lion"));
}

#[test]
fn a_comment_stays_a_comment() {
    let mut ontology = read(&functional("SubClassOf(:A :B)"));
    for syntax in SYNTAXES {
        ontology.syntax = syntax;
        let remark = comment(syntax, "one ---> <a>\r:C a owl:Class .\n\nSubClassOf(:C :D) \u{1} two-");
        assert!(remark.contains("two-"), "{remark}");
        assert!(says_the_same(&ontology, &read(&(print(&ontology).unwrap() + &remark))));
        assert_eq!(comment(syntax, ""), "");
    }
}

#[test]
fn unmapped_triples_are_kept_in_rdf_and_refused_elsewhere() {
    // The restriction is shared with an axiom, so its triples are written twice.
    let ontology = parsed(&turtle(
        ":A rdfs:subClassOf _:r , [ owl:unionOf ( _:r 1 ) ] . _:r owl:onProperty :p ; owl:someValuesFrom :B .
         [ a owl:AllDisjointClasses ; owl:members ( :A 2 ) ; rdfs:comment \"broken\" ] .",
    ))
    .ontology;
    assert_eq!(axioms(&ontology), "SubClassOf(:A ObjectSomeValuesFrom(:p :B))");
    for syntax in [OntologySyntax::RdfXml, OntologySyntax::Turtle] {
        assert!(says_the_same(&ontology, &parsed(&printed(&ontology, syntax).unwrap()).ontology));
    }
    for syntax in [OntologySyntax::OwlXml, OntologySyntax::Functional] {
        assert!(
            printed(&ontology, syntax)
                .unwrap_err()
                .contains("cannot hold the 15 triples that map to no axiom")
        );
    }
}

#[test]
fn what_a_syntax_cannot_hold_is_named() {
    let refusal = |text: String, syntax| printed(&read(&text), syntax).unwrap_err();
    assert!(refusal(turtle(r#":A rdfs:label "\u0001" ."#), OntologySyntax::OwlXml).contains("U+0001"));
    assert!(refusal(turtle(r"<urn:a\u003Eb> a owl:Class ."), OntologySyntax::Functional).contains("urn:a>b"));
    assert!(
        refusal(functional("AnnotationAssertion(<urn:p/1> :A :B)"), OntologySyntax::RdfXml)
            .contains("<urn:p/1>")
    );
    assert!(
        refusal(rdf_xml("<owl:Class rdf:ID='A' rdfs:label='a' xml:lang='a b'/>"), OntologySyntax::Turtle)
            .contains("language tag")
    );
    let punned = functional("FunctionalDataProperty(:p) TransitiveObjectProperty(:p)");
    assert!(
        refusal(punned, OntologySyntax::Turtle).contains("`:p` as both `DataProperty` and `ObjectProperty`")
    );
}

#[test]
fn the_longest_namespace_abbreviates() {
    let prefixes = Map::from_iter([("obo".into(), "urn:obo/".into()), ("GO".into(), "urn:obo/GO_".into())]);
    let names = ["urn:obo/GO_1", "urn:obo/CL_1", "urn:obo/a/b", THING].map(|iri| abbreviate(iri, &prefixes));
    assert_eq!(names, ["GO:1", "obo:CL_1", "<urn:obo/a/b>", "owl:Thing"]);
}
