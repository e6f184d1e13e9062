//! A broken file gets its line and the cause, and a triple without a meaning gets a warning.

use super::*;

#[test]
fn errors_in_the_functional_syntax() {
    for (body, line, cause) in [
        ("SubclassOf(:A :B)", 2, "`SubclassOf` is no keyword"),
        ("SubClassOf(:A)", 2, "`SubClassOf` lacks an argument: a class expression"),
        ("SubClassOf(:A :B\n:C)", 3, "takes no further argument"),
        ("SubClassOf(:A\n\"b\")", 3, "expected a class expression, found a literal"),
        ("ObjectUnionOf(:A :B)", 2, "expected an axiom, found `ObjectUnionOf`"),
        ("Declaration(:A)", 2, "expected an entity with its kind"),
        ("SubClassOf(:A ex:B)", 2, "the prefix `ex:` is not declared"),
        ("SubClassOf(:A ObjectMinCardinality(99999999999 :p))", 2, "a cardinality is a whole number"),
        ("SubClassOf(:A <urn:b)", 2, "no closing `>`"),
        ("Annotation(:note \"a)", 2, "no closing quote"),
        ("SubClassOf(:A :B)\nSubClassOf(:A :B\nSubClassOf(:A :B)", 3, "this bracket is never closed"),
        ("SubClassOf(:A :B))\nSubClassOf(:A :B)", 3, "expected the end of the file"),
    ] {
        check_error(&functional(body), line, cause);
    }
}

#[test]
fn errors_in_turtle() {
    for (body, line, cause) in [
        (":A a owl:Class\n:B a owl:Class .", 3, "expected `.`, `;` or `,`, found `:B`"),
        (":A a owl:Class", 2, "found the end of the file"),
        (":A a ex:B .", 2, "the prefix `ex:` is not declared"),
        (":A rdfs:label \"a\n\" .", 2, "no closing quote"),
        (":A rdfs:label \"\\q\" .", 2, "starts no escape"),
        (":A rdfs:label “a” .", 2, "unexpected character"),
        (":A a [\nowl:complementOf :B", 2, "never closed"),
    ] {
        check_error(&turtle(body), line, cause);
    }
}

#[test]
fn errors_in_xml() {
    for (body, line, cause) in [
        ("<owl:Class>\n</owl:Thing>", 3, "expected `</owl:Class>`, found `</owl:Thing>`"),
        ("<owl:Class rdf:about=A/>", 2, "expected a value in quotes"),
        ("<owl:Class rdf:about='#A' rdf:about='#B'/>", 2, "given twice"),
        ("<owl:Class rdf:about='#A' rdf:ID='B'/>", 2, "two names"),
        ("<owl:Class rdf:resource='#A'/>", 2, "cannot have `rdf:resource`"),
        ("<ex:Class/>", 2, "the prefix `ex:` is not declared"),
        ("<owl:Class>\nword</owl:Class>", 3, "text cannot stand here"),
        ("<owl:Class><rdfs:label>a;\nb & c</rdfs:label></owl:Class>", 3, "starts no reference"),
        ("<owl:Class rdf:about='&zoo;A'/>", 2, "the entity `zoo` is not declared"),
        ("<owl:Class rdfs:label='\u{1}'/>", 2, "U+0001"),
        ("<owl:Class><owl:unionOf><owl:Class/>\n<owl:Class/></owl:unionOf></owl:Class>", 3, "second value"),
        ("</rdf:RDF>\n<rdf:RDF>", 3, "only comments may follow"),
    ] {
        check_error(&rdf_xml(body), line, cause);
    }
    check_error(
        rdf_xml("<owl:Class>").trim_end_matches("</rdf:RDF>"),
        2,
        "the file ends before `<owl:Class>`",
    );
    check_error("<?xml version='1.0'?>\n<html/>", 2, "its root element is `<html>`");
    check_error(&owl_xml("<Declaration>\n<Class/></Declaration>"), 3, "lacks the attribute `IRI`");
    check_error(
        &owl_xml("<SubClassOf><Class IRI='#A'/>\n<Datatype IRI='#B'/></SubClassOf>"),
        3,
        "expected a class expression, found `Datatype`",
    );
    check_error("p :- q.", 1, "not an ontology");
}

#[test]
fn no_part_of_a_file_is_taken_for_the_whole() {
    let ontology = read(&functional("SubClassOf(Annotation(rdfs:label \"é\") :A ObjectComplementOf(:B))"));
    // A text in Turtle has no end that could be missing.
    for syntax in SYNTAXES.into_iter().filter(|syntax| *syntax != OntologySyntax::Turtle) {
        let text = printed(&ontology, syntax).unwrap();
        for (end, _) in text.trim_end().char_indices() {
            assert!(parsed(&text[..end]).diagnostics.iter().any(Diagnostic::is_error), "{}", &text[..end]);
        }
    }
}

#[test]
fn a_triple_without_an_axiom_gets_a_warning() {
    for (triples, count) in [
        (":A rdfs:subClassOf [ a owl:Restriction ;\n owl:onProperty :p ]", 3),
        (":A rdfs:subClassOf [ owl:onProperty :p ; owl:minCardinality 1 ; owl:maxCardinality 2 ]", 4),
        (":A owl:unionOf [ rdf:rest () ]", 2),
        (":A rdfs:subClassOf 'b'", 1),
        (":p a owl:TransitivProperty", 1),
        (":p a owl:ObjectProperty . :a :p 1", 1),
    ] {
        let Parsed { ontology, diagnostics, .. } = parsed(&turtle(&format!("{triples} .")));
        assert_eq!((axioms(&ontology), ontology.unmapped_triples.len()), (String::new(), count), "{triples}");
        let [warning] = &diagnostics[..] else { panic!("{diagnostics:?}") };
        assert!(!warning.is_error() && warning.one_line().starts_with("zoo:2: the triple `:"), "{warning}");
    }
}

#[test]
fn warnings_are_counted_beyond_the_first() {
    let parsed = parsed(&turtle(&(0..50).map(|number| format!(":A rdfs:subClassOf {number} .")).join("\n")));
    assert_eq!((parsed.diagnostics.len(), parsed.ontology.unmapped_triples.len()), (11, 50));
    assert!(parsed.diagnostics[10].message().contains("50 in all"));
}

#[test]
fn what_says_nothing_gets_a_warning() {
    for (text, cause) in [
        (turtle(":A a owl:Class ; owl:subClassOf :B ."), "`owl:subClassOf` has no meaning"),
        (functional("DifferentIndividuals(:a)"), "with one member says nothing"),
    ] {
        let parsed = parsed(&text);
        assert!(
            matches!(&parsed.diagnostics[..], [only] if !only.is_error() && only.message().contains(cause))
        );
        assert!(!parsed.ontology.axioms.iter().any(Axiom::is_logical));
    }
}
