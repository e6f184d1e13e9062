//! Each syntax is read as its specification says, and as editors have written it.

use super::*;
use crate::base::bytes::from_bytes;

#[track_caller]
fn check(text: String, expected: &str) {
    assert_eq!(axioms(&read(&text)), expected);
}

#[test]
fn a_syntax_is_told_by_its_start() {
    use OntologySyntax::*;
    for (text, syntax) in [
        ("\u{feff}<?xml version='1.0'?><!-- <Ontology> --><!DOCTYPE r [<!ENTITY a 'b'>]><r:RDF>", RdfXml),
        ("<owl:Ontology rdf:about='' xmlns:owl='urn:o'/>", RdfXml),
        ("<?xml version='1.0'?>\n<owl:Ontology>", OwlXml),
        ("# Ontology(\r@base <urn:a> .", Turtle),
        ("prefix a: <urn:a>", Turtle),
        ("<urn:a> <urn:b> <urn:c> .", Turtle),
        ("_:a <urn:b> <urn:c> .", Turtle),
        ("# A zoo.\n\nOntology ( )", Functional),
        ("Prefix(:=<urn:a>)", Functional),
    ] {
        assert_eq!(detect(text), Some(syntax), "{text}");
    }
    let programs = [
        "",
        "prefix(a).",
        "base :- a.",
        "prefix:a<b.",
        "#show a/1.\nontology(a).",
        "Prefix(X) :- a.",
        "@base(1) < 2.",
    ];
    let others = [
        "#script (python)\nOntology()\n#end.",
        "% @prefix a: <urn:a> .",
        "fof(a, axiom, p).",
        "SELECT a <b> c",
    ];
    for text in programs.into_iter().chain(others) {
        assert_eq!(detect(text), None, "{text}");
    }
}

#[test]
fn triples_map_to_axioms() {
    let declarations = ":p a owl:ObjectProperty . :q a owl:ObjectProperty . :d a owl:DatatypeProperty . :x a swrl:Variable .";
    for (triples, expected) in [
        (
            ":A owl:disjointUnionOf (:B :C) ; owl:hasKey (:d :p)",
            "DisjointUnion(:A :B :C) HasKey(:A (:p) (:d))",
        ),
        (":p rdfs:domain :A ; rdfs:range :B", "ObjectPropertyDomain(:p :A) ObjectPropertyRange(:p :B)"),
        (
            ":p a owl:AsymmetricProperty , owl:IrreflexiveProperty",
            "AsymmetricObjectProperty(:p) IrreflexiveObjectProperty(:p)",
        ),
        (
            "[ owl:inverseOf :p ] owl:propertyChainAxiom (:p :q)",
            "SubObjectPropertyOf(ObjectPropertyChain(:p :q) ObjectInverseOf(:p))",
        ),
        ("[ owl:inverseOf :p , :q ]", "InverseObjectProperties(ObjectInverseOf(:p) :q)"),
        (
            "[ owl:onProperty :p ; owl:allValuesFrom :A ] owl:disjointWith :B",
            "DisjointClasses(ObjectAllValuesFrom(:p :A) :B)",
        ),
        (
            ":a a [ owl:onProperty :p ; owl:maxQualifiedCardinality 2 ; owl:onClass :A ]",
            "ClassAssertion(ObjectMaxCardinality(2 :p :A) :a)",
        ),
        (
            ":a a [ owl:onProperty :d ; owl:cardinality \"1\" ]",
            "ClassAssertion(DataExactCardinality(1 :d) :a)",
        ),
        (
            ":a :p [ :d -1.5 ]",
            "ObjectPropertyAssertion(:p :a _:genid0) DataPropertyAssertion(:d _:genid0 \"-1.5\"^^xsd:decimal)",
        ),
        (
            "[ a owl:NegativePropertyAssertion ; owl:sourceIndividual :a ; owl:assertionProperty :p ; owl:targetIndividual :b ]",
            "NegativeObjectPropertyAssertion(:p :a :b)",
        ),
        (
            ":d rdfs:range [ owl:onDatatype xsd:int ; owl:withRestrictions ([ xsd:minInclusive 1 ]) ]",
            "DataPropertyRange(:d DatatypeRestriction(xsd:int xsd:minInclusive \"1\"^^xsd:integer))",
        ),
        (
            ":rule a swrl:Imp ; swrl:head () ; swrl:body ([ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :p ; swrl:argument1 :x ; swrl:argument2 :a ])",
            "DLSafeRule(Body(ObjectPropertyAtom(:p Variable(:x) :a)) Head())",
        ),
        (
            ":A a owl:Class , :Species ; :p :b",
            "ClassAssertion(:Species :A) ObjectPropertyAssertion(:p :A :b)",
        ),
    ] {
        check(turtle(&format!("{declarations} {triples} .")), expected);
    }
}

#[test]
fn the_idioms_of_owl_1_are_read() {
    for (triples, expected) in [
        (":A a rdfs:Class ; owl:intersectionOf (:B :C)", "EquivalentClasses(:A ObjectIntersectionOf(:B :C))"),
        (
            ":A owl:unionOf (:B) ; owl:oneOf ()",
            "EquivalentClasses(:A ObjectUnionOf(:B :B)) EquivalentClasses(:A owl:Nothing)",
        ),
        (":A a owl:DeprecatedClass", "AnnotationAssertion(owl:deprecated :A \"true\"^^xsd:boolean)"),
        (
            "[ a owl:AllDifferent ; owl:distinctMembers [ a rdf:List ; rdf:first :a ; rdf:rest (:b) ] ]",
            "DifferentIndividuals(:a :b)",
        ),
        (
            ":d a rdf:Property ; rdfs:range [ a owl:DataRange ; owl:oneOf ('a') ]",
            "DataPropertyRange(:d DataOneOf(\"a\"))",
        ),
        (
            ":A rdfs:subClassOf _:c . :B rdfs:subClassOf _:c . _:c owl:complementOf :C",
            "SubClassOf(:A ObjectComplementOf(:C)) SubClassOf(:B ObjectComplementOf(:C))",
        ),
    ] {
        check(turtle(&format!("{triples} .")), expected);
    }
    let ontology = read(&turtle("<urn:b> a owl:Ontology . <urn:a> a owl:Ontology ; owl:imports <urn:b> ."));
    assert_eq!((ontology.iri.as_deref(), &*ontology.imports[0].0), (Some("urn:a"), "urn:b"));
}

#[test]
fn a_property_gets_its_kind_from_its_uses() {
    for (triples, expected) in [
        (
            ":a :p :b . :p rdfs:subPropertyOf :q . :q a owl:SymmetricProperty",
            "ObjectPropertyAssertion(:p :a :b) SubObjectPropertyOf(:p :q) SymmetricObjectProperty(:q)",
        ),
        (":p rdfs:domain :A ; rdfs:range xsd:int", "DataPropertyDomain(:p :A) DataPropertyRange(:p xsd:int)"),
        (
            ":p a owl:FunctionalProperty . :a :p 'b'",
            "FunctionalDataProperty(:p) DataPropertyAssertion(:p :a \"b\")",
        ),
        (":p rdfs:subPropertyOf rdfs:label", "SubAnnotationPropertyOf(:p rdfs:label)"),
        (":A a owl:Class ; :p 'b'", "AnnotationAssertion(:p :A \"b\")"),
    ] {
        check(turtle(&format!("{triples} .")), expected);
    }
}

#[test]
fn an_import_settles_what_would_be_guessed() {
    let source = Source::new("zoo", turtle(":a :p :b ."));
    let alone = parse(&source, &Set::default());
    let property = Entity { kind: EntityKind::ObjectProperty, iri: format!("{ZOO}#p").into() };
    assert_eq!(axioms(&alone.ontology), "AnnotationAssertion(:p :a :b)");
    assert_eq!(alone.guessed, [(property.iri.clone(), Origin(None))]);
    assert_eq!(
        alone.diagnostics[0].one_line(),
        "zoo:2: `:p` is not declared, and is read as an annotation property"
    );
    let settled = parse(&source, &Set::from_iter([property]));
    assert_eq!(axioms(&settled.ontology), "ObjectPropertyAssertion(:p :a :b)");
    assert!(settled.guessed.is_empty() && settled.diagnostics.is_empty());
}

#[test]
fn an_annotated_expression_may_be_shared_or_copied() {
    let expected =
        read(&functional("SubClassOf(Annotation(rdfs:label \"x\") :A ObjectComplementOf(:B))")).axioms;
    for target in ["_:c", "[ owl:complementOf :B ]"] {
        let ontology = read(&turtle(&format!(
            ":A rdfs:subClassOf _:c . _:c owl:complementOf :B . [ a owl:Axiom ; owl:annotatedSource :A ;
             owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget {target} ; rdfs:label 'x' ] ."
        )));
        assert_eq!(ontology.axioms, expected);
    }
}

#[test]
fn turtle_has_its_short_forms() {
    let labels = |values: &[&str]| {
        values.iter().map(|value| format!("AnnotationAssertion(rdfs:label :A {value})")).join(" ")
    };
    check(
        turtle(":A rdfs:label 1e3, true;; rdfs:label 7."),
        &labels(&["\"1e3\"^^xsd:double", "\"true\"^^xsd:boolean", "\"7\"^^xsd:integer"]),
    );
    check(
        turtle(r#":A rdfs:label '''a'"b''', "\u00e9\uD83E\uDD81"@de, "c@en"^^rdf:PlainLiteral ."#),
        &labels(&[r#""a'\"b""#, "\"é🦁\"@de", "\"c\"@en"]),
    );
    check(
        turtle(r"BASE <http://example.org/a/b> <../zoo#A> rdfs:subClassOf :b\~c.d."),
        "SubClassOf(:A <http://example.org/zoo#b~c.d>)",
    );
}

#[test]
fn rdf_xml_has_its_short_forms() {
    for (body, expected) in [
        (
            "<Lion rdf:ID='leo' rdfs:label='Leo' xml:lang='en'/>",
            "ClassAssertion(:Lion :leo) AnnotationAssertion(rdfs:label :leo \"Leo\"@en)",
        ),
        (
            "<owl:Class about='#A'><rdfs:subClassOf rdf:parseType='Resource'><owl:complementOf rdf:resource='zoo#B'/></rdfs:subClassOf></owl:Class>",
            "SubClassOf(:A ObjectComplementOf(:B))",
        ),
        (
            "<rdf:Description rdf:about='b' xml:base='urn:a/c' xmlns:o='http://example.org/zoo#' rdf:type='http://example.org/zoo#A'/>",
            "ClassAssertion(:A <urn:a/b>)",
        ),
        (
            "<owl:Class rdf:ID='A' xml:lang='en'><rdfs:label xml:lang=''>a<!-- b --><![CDATA[<c>]]>&#xE9;</rdfs:label></owl:Class>",
            "AnnotationAssertion(rdfs:label :A \"a<c>é\")",
        ),
        (
            "<owl:Class rdf:ID='A'><rdfs:label rdf:parseType='Literal'>a<b c='d'/></rdfs:label></owl:Class>",
            r#"AnnotationAssertion(rdfs:label :A "a<b xmlns=\"http://example.org/zoo#\" c=\"d\"></b>"^^rdf:XMLLiteral)"#,
        ),
    ] {
        check(rdf_xml(body), expected);
    }
}

#[test]
fn owl_xml_is_read_as_protege_writes_it() {
    check(
        owl_xml("<SubClassOf><Class IRI='/A'/><Class IRI='#B'/></SubClassOf>"),
        "SubClassOf(<http://example.org/zoo/A> :B)",
    );
    let literal = format!("<Literal datatypeIRI='{RDF}PlainLiteral'>a@b</Literal>");
    let assertion = format!(
        "<AnnotationProperty abbreviatedIRI='rdfs:label'/><AbbreviatedIRI>:A</AbbreviatedIRI>{literal}"
    );
    check(
        owl_xml(&format!("<AnnotationAssertion>{assertion}</AnnotationAssertion>")),
        "AnnotationAssertion(rdfs:label :A \"a@b\")",
    );
}

#[test]
fn entities_are_expanded() {
    let doctype = "<!DOCTYPE rdf:RDF SYSTEM 'unread.dtd' [ <!-- it's > --> <!ENTITY zoo '&site;/zoo#'>
        <!ENTITY site \"http://example.org\" > <!ENTITY unused SYSTEM 'unread.txt'> <!ENTITY sign '>&#38;#60;'> ]>";
    let body = "<owl:Class rdf:about='&zoo;A'><rdfs:label>&sign;&amp;zoo;</rdfs:label></owl:Class>";
    check(format!("{doctype}{}", rdf_xml(body)), "AnnotationAssertion(rdfs:label :A \"><&zoo;\")");
}

#[test]
fn the_declared_encoding_is_used() {
    let text = |encoding: &str, label: &[u8]| {
        let body = format!("<owl:Class rdf:ID='A' rdfs:label='{}'/>", from_bytes(label));
        format!("<?xml version='1.0' encoding='{encoding}'?>{}", rdf_xml(&body))
    };
    for (encoding, bytes, label) in [
        ("ISO-8859-1", &b"L\xf6we"[..], "Löwe"),
        ("windows-1252", b"\x80", "€"),
        ("Shift_JIS", b"\x95\x5c", "表"),
        // UTF-16 is decoded where the file is read.
        ("UTF-16", "Löwe".as_bytes(), "Löwe"),
    ] {
        check(text(encoding, bytes), &format!("AnnotationAssertion(rdfs:label :A \"{label}\")"));
    }
    check_error(&text("UTF-8", b"L\xf6we"), 2, "this byte is not UTF-8");
    check_error(&text("Klingon", b"L\xf6we"), 1, "`Klingon` is not known");
    let broken = text("ISO-8859-1", b"\xf6\xf6\xf6'/><owl:Class rdfs:label='&x;");
    assert_eq!(parsed(&broken).diagnostics[0].place().unwrap().1.start, broken.find("&x;").unwrap());
}

#[test]
fn line_ends_and_a_byte_order_mark_change_nothing() {
    let ontology = read(&functional("SubClassOf(:A :B)"));
    for (syntax, line_end) in SYNTAXES.into_iter().cartesian_product(["\r", "\r\n"]) {
        let text = format!("\u{feff}{}", printed(&ontology, syntax).unwrap().replace('\n', line_end));
        assert!(says_the_same(&ontology, &read(&text)));
    }
    let text = rdf_xml("<owl:Class rdf:ID='A'><rdfs:label>a\r\nb\rc</rdfs:label></owl:Class>");
    assert_eq!(
        read(&text).axioms[1].arguments[2],
        Expression::Literal(Literal { text: "a\nb\nc".into(), kind: LiteralKind::Plain })
    );
}

#[test]
fn an_axiom_has_the_line_on_which_it_starts() {
    let ontology = read(&functional("SubClassOf(Annotation(:note \"x\") :A ObjectComplementOf(:B))"));
    for (syntax, start) in
        SYNTAXES.into_iter().zip(["<rdfs:subClassOf>", "rdfs:subClassOf [", "<SubClassOf>", "SubClassOf("])
    {
        let source = Source::new("zoo", printed(&ontology, syntax).unwrap());
        let axiom =
            parse(&source, &Set::default()).ontology.axioms.into_iter().find(Axiom::is_logical).unwrap();
        let line = source.text.lines().position(|line| line.contains(start)).unwrap() + 1;
        assert_eq!(source.line_of(axiom.origin.0.unwrap()), line, "{syntax:?}");
    }
}

#[test]
fn a_relative_iri_without_a_base_gets_a_warning() {
    let parsed = parsed(&turtle("<#A> rdfs:subClassOf <B> ."));
    assert_eq!(axioms(&parsed.ontology), "SubClassOf(<file:///ontology#A> <file:///B>)");
    assert!(
        matches!(&parsed.diagnostics[..], [only] if !only.is_error() && only.message().contains("no base"))
    );
}
