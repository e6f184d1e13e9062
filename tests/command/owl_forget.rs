//! `forget` on ontologies: names, what the result keeps of the input, remarks and flags.

use serde_json::Value;

use crate::{ask, command, folder, run, text, texts};

/// Writes an ontology in the functional syntax, whose axioms start on line 3.
pub fn ontology(axioms: &str) -> String {
    format!(
        "Prefix(:=<http://example.org/a#>) Prefix(obo:=<http://purl.obolibrary.org/obo/>)\nOntology(<http://example.org/a>\n{axioms}\n)\n"
    )
}

fn forget(flags: &str, axioms: &str) -> Value {
    ask(&format!("forget a.ofn {flags}"), &[("a.ofn", &ontology(axioms))])
}

fn shown(flags: &str, axioms: &str) -> String {
    run(&format!("forget a.ofn {flags}"), &[("a.ofn", &ontology(axioms))])
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "expected {parts:#?} in\n{text}");
}

const PETS: &str = "SubClassOf(:Cat :Pet)\nSubClassOf(:Pet :Animal)";
const CYCLE: &str = "SubClassOf(:A :P)\nSubClassOf(:P ObjectSomeValuesFrom(:r :P))\nSubClassOf(:P :B)";

#[test]
fn prints_a_document_with_its_remarks_as_comments() {
    let output = shown("--predicates=Pet --explain", PETS);
    assert_has(
        &output,
        &[
            "SubClassOf(:Cat :Animal)\n",
            "# The result keeps the models",
            "#     a.ofn:4: SubClassOf(:Pet :Animal)",
        ],
    );
    assert!(output.ends_with("# Logical axioms: 0 kept, 2 removed, 1 new.\n[exit status 0]"), "{output}");
    assert!(!text(&forget("--predicates=Pet", PETS)["result"]).contains("Logical axioms"));
}

#[test]
fn each_syntax_is_read_again_with_its_remarks() {
    let expected = ontology("SubClassOf(:Cat :Animal)");
    for (syntax, start) in
        [("rdf-xml", "<?xml"), ("turtle", "@"), ("owl-xml", "<?xml"), ("functional", "Prefix(")]
    {
        let folder = folder(&[("a--b.ofn", &ontology(PETS))]);
        let arguments = format!("forget a--b.ofn --predicates=Pet --explain --to={syntax}");
        let result = String::from_utf8(command(folder.path(), &arguments).output().unwrap().stdout).unwrap();
        assert!(result.starts_with(start), "{result}");
        assert_eq!(ask("equiv result b.ofn", &[("result", &result), ("b.ofn", &expected)])["verdict"], "yes");
        let again = ask("forget result --predicates=Cat", &[("result", &result)]);
        assert!(text(&again["result"]).starts_with(start));
    }
}

#[test]
fn converts_without_a_list() {
    let answer = forget("--to=turtle", PETS);
    assert_has(text(&answer["result"]), &["rdfs:subClassOf :Pet", "rdfs:subClassOf :Animal"]);
    assert_eq!(texts(&answer["remarks"]), ["Logical axioms: 2 kept, 0 removed, 0 new."]);
}

#[test]
fn a_name_has_many_spellings() {
    let input = ontology(
        "SubClassOf(:A obo:GO_0008150) SubClassOf(obo:GO_0008150 :B)
         AnnotationAssertion(rdfs:label obo:GO_0008150 \"process, 5'-biological\"@en)",
    );
    let iri = "http://purl.obolibrary.org/obo/GO_0008150";
    let spellings =
        [iri, &format!("<{iri}>"), "obo:GO_0008150", "GO:0008150", "GO_0008150", "obo:GO_*", "GO:*"];
    let result = |list: &str, terms: &str| {
        let folder = folder(&[("a.ofn", &input), ("terms.txt", terms)]);
        let output =
            command(folder.path(), "forget a.ofn").arg(format!("--predicates={list}")).output().unwrap();
        let result = String::from_utf8(output.stdout).unwrap();
        assert!(result.contains("SubClassOf(:A :B)") && !result.contains("GO_"), "{list} {terms}: {result}");
    };
    spellings.into_iter().for_each(|name| result(name, ""));
    result("'process, 5'-biological',GO:0008150", "");
    result("@terms.txt", "# Processes\r\n\r\nprocess, 5'-biological # by its label\r\n");
    result("@terms.txt", "GO:0008150\t# by its identifier");
}

#[test]
fn a_wrong_name_is_explained() {
    let axioms = "SubClassOf(:Leaf <http://example.org/b#Leaf>) ClassAssertion(:Flower :rose)";
    for (name, message) in [
        ("Flowr", "did you mean `Flower`?"),
        (":flower", "did you mean `:Flower`?"),
        ("Leaf", "`:Leaf` or `<http://example.org/b#Leaf>`"),
        ("rose", "`rose` names an individual"),
        ("owl:Thing", "is built into OWL"),
        ("obo:GO_*", "no name in the ontology starts with `obo:GO_`"),
    ] {
        assert_has(&shown(&format!("--predicates={name}"), axioms), &[message, "[exit status 2]"]);
    }
}

#[test]
fn except_keeps_only_its_names() {
    let axioms =
        format!("{PETS} SubClassOf(:Cat ObjectSomeValuesFrom(:eats owl:Thing)) ClassAssertion(:Cat :tom)");
    let answer = forget("--except=Cat,Animal,owl:Nothing,tom", &axioms);
    let result = text(&answer["result"]);
    assert_has(result, &["SubClassOf(:Cat :Animal)", "ClassAssertion(:Cat :tom)"]);
    assert!(!result.contains("Pet") && !result.contains("eats"), "{result}");
    assert!(!text(&forget("--except=", PETS)["result"]).contains("Class"));
}

#[test]
fn annotations_go_only_with_the_last_entity_of_their_iri() {
    let axioms = r#"Annotation(rdfs:comment "header")
        Declaration(Class(:Eagle)) Declaration(Class(:Bird))
        AnnotationAssertion(rdfs:label :Eagle "eagle") AnnotationAssertion(rdfs:label :Bird "bird")
        SubClassOf(:Eagle :Bird) SubClassOf(:Bird :Animal) ClassAssertion(:Species :Eagle)
        SubClassOf(Annotation(rdfs:comment "why") :Species :Taxon)"#;
    let answer = forget("--predicates=Eagle,Bird", axioms);
    let result = text(&answer["result"]);
    assert_has(result, &["\"header\"", "\"eagle\"", "\"why\"", "Declaration(Class(:Animal))"]);
    assert!(!result.contains("Bird") && !result.contains("Class(:Eagle)"), "{result}");
}

#[test]
fn triples_without_an_axiom_stay_unless_they_have_a_forgotten_name() {
    let input = "@prefix : <http://example.org/a#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
        :A a owl:Class . :B a owl:Class . :r a owl:ObjectProperty . :s a owl:ObjectProperty .
        [] owl:onProperty :r ; owl:hasSelf \"first\" . [] owl:onProperty :s ; owl:hasSelf \"second\" .";
    let answer = ask("forget a.ttl --predicates=r", &[("a.ttl", input)]);
    assert!(
        text(&answer["result"]).contains("second") && !text(&answer["result"]).contains("first"),
        "{answer}"
    );
    assert_has(&answer["remarks"].to_string(), &["are dropped with `:r` (2 in all)"]);

    // Without the declaration of the class, this range would be read as a datatype.
    let punned = format!(
        "{input} :d a owl:DatatypeProperty ; <http://www.w3.org/2000/01/rdf-schema#range> :A . :A a :B ."
    );
    assert_eq!(ask("forget a.ttl --predicates=A", &[("a.ttl", &punned)])["verdict"], "yes");
}

#[test]
fn unknown_has_a_partial_result_and_the_axioms_to_blame() {
    let axioms = format!("{CYCLE}\n{PETS}");
    let answer = forget("--predicates=P,Pet", &axioms);
    assert_has(text(&answer["reason"]), &["`:P`", "cycle"]);
    assert_has(text(&answer["partial"]), &["SubClassOf(:Cat :Animal)", ":P"]);
    let blamed = "a.ofn:4: SubClassOf(:P ObjectSomeValuesFrom(:r :P))";
    assert_has(&shown("--predicates=P,Pet", &axioms), &["# unknown:", blamed, "`--fixpoint`", "`--closest`"]);
}

#[test]
fn a_cycle_goes_with_helpers_or_with_a_loss() {
    assert_has(
        &shown("--predicates=P --fixpoint", CYCLE),
        &["helper classes are new", "Declaration(Class(", "status 0"],
    );
    let answer = forget("--predicates=P --closest", CYCLE);
    assert!(!text(&answer["result"]).contains(":P"), "{answer}");
    assert_has(&answer["remarks"].to_string(), &["may say less", "a.ofn:4"]);
}

#[test]
fn says_whether_models_or_consequences_are_kept() {
    let axioms = "SubClassOf(:A ObjectSomeValuesFrom(:r :P)) SubClassOf(:B ObjectSomeValuesFrom(:r ObjectComplementOf(:P)))";
    assert_has(&shown("--predicates=P", axioms), &["keeps the consequences", "status 0"]);
    assert_has(&shown("--predicates=P --keep=models", axioms), &["`--keep=consequences`", "status 3"]);
}

#[test]
fn flags_and_commands_for_other_languages_say_so() {
    let files =
        [("a.ofn", &*ontology(PETS)), ("a.txt", &ontology(PETS)), ("a.lp", "p."), ("a.p", "fof(a,axiom,p).")];
    for (arguments, message) in [
        ("forget a.ofn", "--predicates"),
        ("forget a.ofn --predicates=Cat --except=Pet", "cannot be used with"),
        ("forget a.ofn --predicates=Cat --keep=answer-sets", "is for programs"),
        ("forget a.ofn --predicates=Cat --keep=models --closest", "`--closest` is for"),
        ("forget a.ofn --predicates=Cat --method=scan", "`--method` is for TPTP"),
        ("forget a.ofn --predicates=Cat -c n=1", "`-c` is for programs"),
        ("forget a.lp --except=p", "are for ontologies"),
        ("forget a.p --to=turtle", "are for ontologies"),
        ("forget a.lp --predicates=p --keep=models", "is for ontologies"),
        ("simplify a.txt", "`a.txt` is an ontology, and here a program is expected"),
        ("prove a.ofn", "`a.ofn` is an ontology, and here TPTP is expected"),
        ("equiv a.lp a.ofn", "`a.ofn` is an ontology"),
        ("equiv a.ofn a.p", "not an ontology"),
        ("equiv a.ofn a.ofn --on-inputs", "these files are ontologies"),
        ("interpolate a.ofn a.ofn", "and not an ontology"),
    ] {
        assert_has(&run(arguments, &files), &[message, "[exit status 2]"]);
    }
}

#[test]
fn the_exported_problem_says_that_the_new_axioms_follow() {
    let folder = folder(&[("a.ofn", &ontology(PETS))]);
    let status = |arguments| command(folder.path(), arguments).output().unwrap().status.code();
    assert_eq!(status("forget a.ofn --predicates=Pet --emit-tptp=out.p"), Some(0));
    assert_has(
        &std::fs::read_to_string(folder.path().join("out.p")).unwrap(),
        &["conjecture, ![X]: (cat(X) => animal(X))"],
    );
    assert_eq!(status("prove out.p"), Some(0));
}

#[test]
fn proofs_are_drawn_in_description_logic() {
    let short = ontology("SubClassOf(:Cat :Animal)");
    let folder = folder(&[("a.ofn", &ontology(PETS)), ("b.ofn", &short)]);
    for arguments in ["forget a.ofn --predicates=Pet", "equiv a.ofn b.ofn"] {
        command(folder.path(), &format!("{arguments} --proof=out.dot")).output().unwrap();
        let picture = std::fs::read_to_string(folder.path().join("out.dot")).unwrap();
        assert_has(&picture, &["SubClassOf(:Cat :Animal)", "x0: (¬Cat ⊔ Pet)", "⊥"]);
        std::fs::remove_file(folder.path().join("out.dot")).unwrap();
    }
}

#[test]
fn a_line_of_xml_may_end_with_a_carriage_return() {
    let input = "<rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\r\r<x:y/>\r</rdf:RDF>";
    assert_has(&run("forget a.owl --to=turtle", &[("a.owl", input)]), &["a.owl:3:", "[exit status 2]"]);
}

const TURTLE_PREFIXES: &str = "@prefix : <urn:a#> . @prefix swrl: <http://www.w3.org/2003/11/swrl#> .
    @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n";

fn converted(input: &str, syntax: &str) -> String {
    let answer = ask(&format!("forget a.owl --to={syntax}"), &[("a.owl", input)]);
    answer["result"].as_str().unwrap_or_else(|| panic!("{answer}")).to_owned()
}

#[test]
fn a_plain_property_and_the_name_of_a_rule_are_kept() {
    let plain = converted(&format!("{TURTLE_PREFIXES}:p a rdf:Property . :a :p :b ."), "turtle");
    assert!(plain.contains(":p rdf:type rdf:Property") && !plain.contains("AnnotationProperty"), "{plain}");
    let rule = format!("{TURTLE_PREFIXES}:first a swrl:Imp ; swrl:body () ; swrl:head () .");
    let again = converted(&converted(&rule, "functional"), "turtle");
    assert!(again.contains(":first rdf:type swrl:Imp") && !again.contains("owlapi"), "{again}");
}

#[test]
fn what_a_syntax_cannot_hold_is_named() {
    let unmapped = format!("{TURTLE_PREFIXES}:r a owl:ObjectProperty . [] owl:onProperty :r .");
    for (input, syntax, parts) in [
        (unmapped, "functional", ["cannot hold the triple", "a.owl:3:"]),
        (ontology("AnnotationAssertion(rdf:type :a :B)"), "turtle", ["in Turtle, `", "would not be read"]),
        (ontology("AnnotationAssertion(rdfs:label :a \"a\"@en_US)"), "turtle", ["cannot hold", "en_US"]),
    ] {
        let output = run(&format!("forget a.owl --to={syntax}"), &[("a.owl", &input)]);
        assert_has(&output, &[parts[0], parts[1], "[exit status 2]"]);
    }
}

#[test]
fn an_empty_file_of_names_to_keep_is_a_mistake() {
    let output =
        run("forget a.ofn --except=@terms.txt", &[("a.ofn", &ontology(PETS)), ("terms.txt", "# None\r")]);
    assert_has(&output, &["has no name", "[exit status 2]"]);
}
