//! `equiv` on two ontologies.

use serde_json::Value;

use crate::owl_forget::{assert_has, ontology};
use crate::{ask, command, folder, run, text};

fn compare(left: &str, right: &str) -> Value {
    ask("equiv l.ofn r.ofn", &[("l.ofn", &ontology(left)), ("r.ofn", &ontology(right))])
}

/// Pairs that say the same, with each kind of axiom and of class expression among them.
const EQUIVALENT: &[[&str; 2]] = &[
    ["DisjointClasses(:A :B)", "SubClassOf(:B ObjectComplementOf(:A))"],
    ["DisjointUnion(:A :B :C)", "EquivalentClasses(:A ObjectUnionOf(:B :C)) DisjointClasses(:B :C)"],
    ["ObjectPropertyDomain(:r :A)", "SubClassOf(ObjectSomeValuesFrom(:r owl:Thing) :A)"],
    ["ObjectPropertyRange(:r :A)", "SubClassOf(ObjectSomeValuesFrom(ObjectInverseOf(:r) owl:Thing) :A)"],
    ["FunctionalObjectProperty(:r)", "SubClassOf(owl:Thing ObjectMaxCardinality(1 :r))"],
    ["InverseFunctionalObjectProperty(:r)", "FunctionalObjectProperty(ObjectInverseOf(:r))"],
    ["TransitiveObjectProperty(:r)", "SubObjectPropertyOf(ObjectPropertyChain(:r :r) :r)"],
    ["SymmetricObjectProperty(:r)", "InverseObjectProperties(:r :r)"],
    ["AsymmetricObjectProperty(:r)", "DisjointObjectProperties(:r ObjectInverseOf(:r))"],
    ["ReflexiveObjectProperty(:r)", "SubClassOf(owl:Thing ObjectHasSelf(:r))"],
    ["EquivalentObjectProperties(:r :s)", "SubObjectPropertyOf(:r :s) SubObjectPropertyOf(:s :r)"],
    ["ObjectPropertyAssertion(:r :i :j)", "ClassAssertion(ObjectHasValue(:r :j) :i)"],
    ["DifferentIndividuals(:i :j)", "ClassAssertion(ObjectComplementOf(ObjectOneOf(:j)) :i)"],
    ["DataPropertyDomain(:d :A)", "SubClassOf(DataSomeValuesFrom(:d rdfs:Literal) :A)"],
    ["DataPropertyRange(:d xsd:integer)", "SubClassOf(owl:Thing DataAllValuesFrom(:d xsd:integer))"],
];

#[test]
fn proves_other_ways_to_say_the_same() {
    for [left, right] in EQUIVALENT {
        assert_eq!(compare(left, right)["verdict"], "yes", "{left}");
    }
}

#[test]
fn refutes_each_axiom_against_the_empty_ontology() {
    for axiom in EQUIVALENT.iter().flatten() {
        assert_eq!(compare(axiom, "")["verdict"], "no", "{axiom}");
    }
}

#[test]
fn the_exported_problem_is_a_theorem_just_if_the_sides_are_equivalent() {
    let status = |left: &str, right: &str| {
        let folder = folder(&[("l.ofn", &ontology(left)), ("r.ofn", &ontology(right))]);
        command(folder.path(), "equiv l.ofn r.ofn --emit-tptp=out.p").output().unwrap();
        command(folder.path(), "prove out.p --timeout=600").output().unwrap().status.code()
    };
    let rule =
        "DLSafeRule(Body(ClassAtom(:A Variable(:x))) Head(ClassAtom(:B Variable(:x)))) ClassAssertion(:A :i)";
    let key =
        "HasKey(owl:Thing () (:d)) DataPropertyAssertion(:d :i \"é\") DataPropertyAssertion(:d :j \"é\")";
    let further =
        [[rule, &format!("{rule} ClassAssertion(:B :i)")], [key, &format!("{key} SameIndividual(:i :j)")]];
    for [left, right] in EQUIVALENT.iter().chain(&further) {
        assert_eq!([status(left, right), status(left, "")], [Some(0), Some(1)], "{left}");
    }
}

#[test]
fn annotations_and_order_make_no_difference() {
    let left = "HasKey(:A (:r :s) ()) EquivalentClasses(Annotation(rdfs:comment \"why\") :A :B)";
    let right = "EquivalentClasses(:B :A) HasKey(:A (:s :r) ()) AnnotationAssertion(rdfs:label :A \"a\")";
    assert_eq!(compare(left, right)["verdict"], "yes");
}

#[test]
fn lists_the_axioms_that_do_not_follow_with_a_model() {
    let left = ontology("SubClassOf(:A ObjectSomeValuesFrom(:r :B))\nSubClassOf(:B :C)");
    let right = ontology("SubClassOf(:A ObjectSomeValuesFrom(:r :C))\nSubClassOf(:B :C)");
    let files = [("l.ofn", &*left), ("r.ofn", &right)];
    let answer = ask("equiv l.ofn r.ofn", &files);
    let [difference] = &answer["witness"]["not_entailed"].as_array().unwrap()[..] else { panic!("{answer}") };
    assert_eq!(difference["axiom"], "SubClassOf(:A ObjectSomeValuesFrom(:r :B))");
    assert_eq!((text(&difference["side"]), &difference["line"]), ("left", &3.into()));
    assert_has(text(&difference["model"]), &["ClassAssertion(:A _:e", "ObjectPropertyAssertion(:r _:e"]);

    let output = run("equiv l.ofn r.ofn --explain", &files);
    assert_has(
        &output,
        &["# r.ofn does not entail\n#   l.ofn:3:", "#   follows from\n", "l.ofn:4: SubClassOf(:B :C)"],
    );
    let document = output.trim_end_matches("[exit status 1]");
    assert_eq!(ask("forget model --to=turtle", &[("model", document)])["verdict"], "yes");
}

#[test]
fn anonymous_individuals_only_claim_that_something_exists() {
    let pair = "ObjectPropertyAssertion(:r :i _:x) ClassAssertion(:A _:x)";
    assert_eq!(compare(pair, &pair.replace("_:x", "_:y"))["verdict"], "yes");
    assert_ne!(compare(pair, "ClassAssertion(ObjectSomeValuesFrom(:r :A) :i)")["verdict"], "no");
    assert_ne!(compare(pair, "ObjectPropertyAssertion(:r :i _:x) ClassAssertion(:A _:y)")["verdict"], "yes");
    assert_ne!(
        compare("ClassAssertion(:A :i) ClassAssertion(:A _:x)", "ClassAssertion(:A :i)")["verdict"],
        "no"
    );
}

#[test]
fn disjoint_members_are_a_set() {
    let verdict = |left, right| {
        ask("equiv a.ofn b.ofn", &[("a.ofn", &ontology(left)), ("b.ofn", &ontology(right))])["verdict"]
            .clone()
    };
    assert_eq!(verdict("DisjointClasses(:A :A :B)", "DisjointClasses(:A :B)"), "yes");
    assert_eq!(verdict("DifferentIndividuals(:a :b :a)", "SubClassOf(owl:Thing owl:Nothing)"), "no");
    assert_eq!(verdict("DisjointClasses(:A :A)", "SubClassOf(:A owl:Nothing)"), "yes");
}

#[test]
fn a_rule_applies_to_an_individual_that_is_only_declared() {
    let left = "Declaration(NamedIndividual(:a)) SubClassOf(:A owl:Nothing)
        DLSafeRule(Body(ClassAtom(owl:Thing Variable(:x))) Head(ClassAtom(:A Variable(:x))))";
    let right = format!("{left} SubClassOf(owl:Thing owl:Nothing)");
    let answer = ask("equiv a.ofn b.ofn", &[("a.ofn", &ontology(left)), ("b.ofn", &ontology(&right))]);
    assert_eq!(answer["verdict"], "unknown", "{answer}");
}
