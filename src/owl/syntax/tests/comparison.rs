//! `says_the_same` overlooks the form, and nothing else.

use super::*;

fn same(left: &str, right: &str) -> bool {
    let [left, right] = [left, right].map(|body| read(&functional(body)));
    assert_eq!(says_the_same(&left, &right), says_the_same(&right, &left));
    says_the_same(&left, &right)
}

#[test]
fn the_form_does_not_count() {
    for (left, right) in [
        ("SubClassOf(:A :B) SubClassOf(:B :C)", "SubClassOf(:B :C) SubClassOf(:A :B) SubClassOf(:A :B)"),
        (
            "SubClassOf(:A ObjectUnionOf(:B :C))",
            "Declaration(Class(:A)) SubClassOf(:A ObjectUnionOf(:C :B :C))",
        ),
        ("EquivalentClasses(:A :B :C)", "EquivalentClasses(:C :B) EquivalentClasses(:A :C)"),
        ("DisjointUnion(:A :B :C) DisjointClasses(:A :D)", "DisjointUnion(:A :C :B) DisjointClasses(:D :A)"),
        ("ClassAssertion(:A _:x) ClassAssertion(:B _:y)", "ClassAssertion(:A _:y) ClassAssertion(:B _:a)"),
    ] {
        assert!(same(left, right), "{left}");
    }
}

#[test]
fn the_content_counts() {
    for (left, right) in [
        ("SubClassOf(:A :B)", "SubClassOf(:B :A)"),
        (
            "SubClassOf(:A :B)",
            "SubClassOf(Annotation(:note :A) :A :B) Declaration(AnnotationProperty(:note))",
        ),
        ("Declaration(Class(:A))", "Declaration(NamedIndividual(:A))"),
        ("DisjointClasses(:A :B)", "DisjointClasses(:A :A)"),
        ("DisjointClasses(:A :B :C)", "DisjointClasses(:A :B) DisjointClasses(:B :C)"),
        ("DisjointUnion(:A :B :C)", "DisjointUnion(:B :A :C)"),
        ("EquivalentClasses(:A :B :C :D)", "EquivalentClasses(:A :B) EquivalentClasses(:C :D)"),
        (
            "SubObjectPropertyOf(ObjectPropertyChain(:p :q) :p)",
            "SubObjectPropertyOf(ObjectPropertyChain(:q :p) :p)",
        ),
        ("InverseObjectProperties(ObjectInverseOf(:p) :q)", "InverseObjectProperties(:p :q)"),
        ("ObjectPropertyAssertion(ObjectInverseOf(:p) :a :b)", "ObjectPropertyAssertion(:p :a :b)"),
        ("ClassAssertion(:A _:x) ClassAssertion(:B _:x)", "ClassAssertion(:A _:x) ClassAssertion(:B _:y)"),
        ("ObjectPropertyAssertion(:p _:x _:x)", "ObjectPropertyAssertion(:p _:x _:y)"),
        ("Annotation(:note \"a\")", "Annotation(:note \"a\"@en)"),
        ("Import(<urn:a>)", ""),
        ("<urn:a> <urn:b>", "<urn:a>"),
    ] {
        assert!(!same(left, right), "{left}");
    }
}

#[test]
fn no_logical_axiom_of_the_sample_can_go_unnoticed() {
    let ontology = read(include_str!("zoo.ofn"));
    for index in ontology.axioms.iter().positions(Axiom::is_logical) {
        let mut fewer = ontology.clone();
        let axiom = fewer.axioms.remove(index);
        assert!(!says_the_same(&ontology, &fewer), "{axiom:?}");
    }
}
