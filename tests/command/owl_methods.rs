//! The axioms that `forget` gives for ontologies. The book's table of results has the basic cases.

use itertools::Itertools;
use serde_json::Value;

use crate::documents::rows;
use crate::manchester::to_functional;
use crate::owl_forget::{assert_has, ontology};
use crate::{ask, text};

/// Forgets those of `P`, `Q` and `p` that the axioms have.
fn forget(axioms: &[String], flags: &str) -> Value {
    let input = ontology(&axioms.join("\n"));
    let names =
        ["P", "Q", "p"].into_iter().filter(|name| crate::ontologies::mentions(&input, &format!(":{name}")));
    ask(&format!("forget a.ofn --predicates={} {flags}", names.format(",")), &[("a.ofn", &input)])
}

fn logical_axioms(answer: &Value) -> Vec<String> {
    let result = answer["result"].as_str().unwrap_or_else(|| panic!("{answer}"));
    let is_other = |line: &&str| {
        ["Prefix(", "Ontology(", "Declaration(", "#", ")"].iter().any(|start| line.starts_with(start))
    };
    result.lines().filter(|line| !line.is_empty() && !is_other(line)).map_into().collect()
}

/// Asserts that the result has the expected axioms, up to the order of their parts.
#[track_caller]
fn has_axioms(answer: &Value, expected: &[String]) {
    let words = |axioms: &[String]| {
        axioms.iter().map(|axiom| axiom.split(['(', ')', ' ']).sorted().join(" ")).sorted().collect_vec()
    };
    assert_eq!(words(&logical_axioms(answer)), words(expected), "{}", text(&answer["result"]));
    let files = [("a.ofn", text(&answer["result"])), ("b.ofn", &ontology(&expected.join("\n")))];
    assert_eq!(ask("equiv a.ofn b.ofn", &files)["verdict"], "yes", "{answer}");
}

#[track_caller]
fn gives(axioms: &str, flags: &str, expected: &str) {
    has_axioms(&forget(&to_functional(axioms), flags), &to_functional(expected));
}

/// Each `@` in an axiom stands for all the indexes below `count`.
fn repeated(axioms: &str, count: usize) -> Vec<String> {
    (0..count).flat_map(|index| to_functional(&axioms.replace('@', &index.to_string()))).unique().collect()
}

#[test]
fn the_table_of_results_is_right() {
    for row in rows("ontologies.md", "Results") {
        let [axioms, expected, kept] = &row[..] else { panic!("{row:?}") };
        let answer = forget(&to_functional(axioms), "");
        if expected == "unknown" {
            assert_eq!(answer["verdict"], "unknown", "{row:?}");
        } else {
            has_axioms(&answer, &to_functional(expected));
            assert_has(&answer["remarks"].to_string(), &[&format!("keeps the {kept}:")]);
        }
    }
}

#[test]
fn an_inverse_stays_only_where_it_says_more() {
    let axioms = "A SubClassOf r some P; r some P SubClassOf B";
    let plain = "A SubClassOf B; A SubClassOf r some Thing";
    let with_inverse = "A SubClassOf r some inverse r only B";
    gives(axioms, "--keep=models", with_inverse);
    for (context, expected) in [
        ("C SubClassOf r value i; i Type A", plain),
        ("Functional r", plain),
        ("r InverseOf s", with_inverse),
        ("C EquivalentTo {i}", with_inverse),
    ] {
        gives(&format!("{axioms}; {context}"), "", &format!("{expected}; {context}"));
    }
    gives(&format!("{axioms}; Transitive r"), "", &format!("{plain}; Transitive r; r some A SubClassOf B"));
}

#[test]
fn the_order_of_the_names_does_not_decide() {
    gives(
        "Q EquivalentTo A and r only P; B SubClassOf P; C SubClassOf s some Q; P SubClassOf D; E SubClassOf Q",
        "--closest",
        "C SubClassOf s some (A and r only D); B SubClassOf D; E SubClassOf A; E SubClassOf r only D",
    );
}

#[test]
fn properties_take_values() {
    gives("p InverseOf r; A SubClassOf p some B", "", "A SubClassOf inverse r some B");
    gives("A SubClassOf p exactly 1 C; p Domain B", "", "A SubClassOf B");
    gives("A SubClassOf p some C; p Domain B; Irreflexive p; Asymmetric p", "", "A SubClassOf B");
    gives("i Type p value j; p Domain A; p Range B", "", "i Type A; j Type B");
    let disjoint = ["SubClassOf(:A ObjectSomeValuesFrom(:p :B))", "DisjointObjectProperties(:p :p)"];
    assert_eq!(logical_axioms(&forget(&disjoint.map(String::from), "")), ["SubClassOf(:A owl:Nothing)"]);
    let asserted = ["InverseObjectProperties(:p :r)", "ObjectPropertyAssertion(:p :i :j)"].map(String::from);
    assert_eq!(logical_axioms(&forget(&asserted, "")), ["ObjectPropertyAssertion(:r :j :i)"]);
    gives(
        "r SubPropertyOf p; Transitive p; Symmetric p; p Domain A; B SubClassOf p some C",
        "",
        "r Domain A; r Range A; B SubClassOf A",
    );
    // `owl:topObjectProperty` says here that `i` and `j` are the same if something is both `A` and `B`.
    let answer = forget(&to_functional("A SubClassOf p value i; B SubClassOf p only {j}"), "");
    assert_has(text(&answer["result"]), &["owl:topObjectProperty"]);
}

#[test]
fn data_ranges_are_compared_by_their_bounds() {
    let at_least =
        |bound| format!("DatatypeRestriction(xsd:integer xsd:minInclusive \"{bound}\"^^xsd:integer)");
    let axioms = [
        format!("SubClassOf(:A DataSomeValuesFrom(:p {}))", at_least(65)),
        format!("EquivalentClasses(:B DataSomeValuesFrom(:p {}))", at_least(18)),
        "SubClassOf(:C DataAllValuesFrom(:p xsd:string))".to_owned(),
    ];
    has_axioms(&forget(&axioms, ""), &to_functional("A SubClassOf B; B DisjointWith C"));
}

#[test]
fn a_rule_takes_a_definition_and_else_makes_its_class_resist() {
    let rule = |class| {
        format!(
            "DLSafeRule(Body(ClassAtom({class} Variable(<urn:x>))) Head(ClassAtom(:B Variable(<urn:x>))))"
        )
    };
    let defined = forget(&[rule(":P"), "EquivalentClasses(:P :A)".to_owned()], "");
    assert_eq!(logical_axioms(&defined), [rule(":A")]);
    let key = "HasKey(:A (:p) ())".to_owned();
    let answer = forget(&[key, "ObjectPropertyAssertion(:p :i :j)".to_owned()], "");
    assert_has(&answer["remarks"].to_string(), &["`:p` is still there", "HasKey("]);
}

#[test]
fn a_wide_class_gives_plain_axioms_until_they_are_too_many() {
    let hierarchy = "A@ SubClassOf P; P SubClassOf B@";
    assert_eq!(logical_axioms(&forget(&repeated(hierarchy, 20), "")).len(), 400);
    assert_eq!(logical_axioms(&forget(&repeated(hierarchy, 400), "")).len(), 1);
    assert_eq!(logical_axioms(&forget(&repeated("i@ Type P; P SubClassOf A and B", 2_000), "")).len(), 4_000);
    let shared_filler = forget(&repeated("A@ EquivalentTo B@ and r some P", 150), "");
    assert!(logical_axioms(&shared_filler).concat().matches(":A").count() < 1000, "{shared_filler}");
}

#[test]
fn closest_keeps_is_a_and_part_of_through_a_cycle() {
    let axioms = "A SubClassOf P; P SubClassOf B; P SubClassOf partOf some Q; Q SubClassOf hasPart some P; \
                  Q SubClassOf partOf some C; Transitive partOf; hasPart some B SubClassOf D";
    let answer = forget(&to_functional(axioms), "--closest");
    assert_has(&answer["remarks"].to_string(), &["may say less"]);
    let result = logical_axioms(&answer).join("\n");
    let wanted =
        to_functional("A SubClassOf B; A SubClassOf partOf some C; A SubClassOf partOf some D").join("\n");
    let files = [("a.ofn", &*ontology(&result)), ("b.ofn", &ontology(&format!("{result}\n{wanted}")))];
    assert_eq!(ask("equiv a.ofn b.ofn", &files)["verdict"], "yes", "{result}");
}

#[test]
fn closest_keeps_what_rests_on_assertions() {
    let axioms = "A SubClassOf {i}; j Type p value i; j Type p only B; C SubClassOf p exactly 2 D";
    gives(axioms, "--closest", "A SubClassOf {i}; A SubClassOf B");
    let answer = forget(&to_functional(&format!("{axioms}; i Type not B")), "--closest");
    assert_has(text(&answer["result"]), &["SubClassOf(owl:Thing owl:Nothing)"]);
}

#[test]
fn an_anonymous_individual_stays_where_owl_2_dl_allows_it() {
    let axioms = [
        "ObjectPropertyAssertion(:r :i _:x)",
        "ClassAssertion(:P _:x)",
        "SubClassOf(ObjectSomeValuesFrom(:r :P) :C)",
    ];
    let answer = forget(&axioms.map(String::from), "");
    assert_has(text(&answer["result"]), &["ClassAssertion(ObjectAllValuesFrom(ObjectInverseOf(:r) :C) _:x)"]);
    let axioms = ["ClassAssertion(:P _:x)", "ClassAssertion(ObjectComplementOf(:P) :i)"];
    assert_eq!(forget(&axioms.map(String::from), "")["verdict"], "unknown");
}

#[test]
fn a_date_needs_no_implemented_datatype() {
    let axioms = [
        "DataPropertyAssertion(:p :i \"2001-01-01\"^^xsd:date)",
        "SubClassOf(:B DataSomeValuesFrom(:p xsd:date))",
        "DataPropertyRange(:p xsd:date)",
        "DataPropertyDomain(:p :A)",
    ];
    has_axioms(&forget(&axioms.map(String::from), ""), &to_functional("i Type A; B SubClassOf A"));
}

#[test]
fn a_result_that_is_too_deep_or_too_large_names_the_limit() {
    let reason = |link: &str, count: usize| {
        let link =
            |index: usize| link.replace('@', &index.to_string()).replace('+', &(index + 1).to_string());
        let input = ontology(&to_functional(&(0..count).map(link).join(";")).join("\n"));
        let arguments = format!("forget a.ofn --except=C0,C{count},r,s");
        text(&ask(&arguments, &[("a.ofn", &input)])["reason"]).to_owned()
    };
    assert_has(&reason("C@ SubClassOf r some C+; C0 SubClassOf s some Thing", 1_100), &["limit of size"]);
    assert_has(&reason("C@ EquivalentTo r some C+ and s some C+", 18), &["limit of size"]);
}
