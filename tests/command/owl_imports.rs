//! The imports of ontologies: where they are found, and what `forget` and `equiv` make of them.

use crate::owl_forget::assert_has;
use crate::{ask, folder, run, text, transcript};

/// Writes an ontology whose IRI is `urn:NAME`.
fn module(name: &str, body: &str) -> String {
    format!("Prefix(:=<urn:x#>)\nOntology(<urn:{name}> <urn:{name}:v1>\n{body})\n")
}

fn catalog(entries: &str) -> String {
    format!("<catalog xmlns=\"urn:oasis:names:tc:entity:xmlns:xml:catalog\">{entries}</catalog>")
}

const ROOT: &str = "Import(<urn:b>) SubClassOf(:A :B)";
const IMPORTED: &str = "SubClassOf(:B :C) SubClassOf(:D :E)";

#[test]
fn an_import_is_found_by_catalog_or_by_given_or_by_its_iri() {
    let whole = module("whole", &format!("SubClassOf(:A :B) {IMPORTED}"));
    let verdict = |import: &str, entries: &str, flags: &str| {
        let files = [
            ("whole.ofn", &*whole),
            ("d/my b.ofn", &module("b", IMPORTED)),
            ("b.ofn", &module("b", IMPORTED)),
        ];
        let folder = folder(&files);
        let import = import.replace("FOLDER", &folder.path().display().to_string());
        std::fs::write(folder.path().join("a.ofn"), module("a", &ROOT.replace("urn:b", &import))).unwrap();
        std::fs::write(folder.path().join("catalog-v001.xml"), catalog(entries)).unwrap();
        transcript(crate::command(folder.path(), &format!("equiv a.ofn whole.ofn {flags}")).output().unwrap())
    };
    for (import, entries, flags) in [
        ("urn:b", r#"<uri name="urn:b" uri="d/my%20b.ofn"/>"#, ""),
        ("urn:b", r#"<group xml:base="d/"><uri name="urn:b" uri="my b.ofn"/></group>"#, ""),
        ("urn:all:b.ofn", r#"<rewriteURI uriStartString="urn:all:" rewritePrefix="./"/>"#, ""),
        ("urn:b", "", "--given=b.ofn"),
        ("urn:b:v1", "", "--given=b.ofn"),
        ("file://FOLDER/b.ofn", "", ""),
        ("file:b.ofn", "", ""),
    ] {
        let output = verdict(import, entries, flags);
        assert!(output.starts_with("# yes"), "{import} {entries}: {output}");
    }
    assert_has(&verdict("urn:b", "", ""), &["warning: the import <urn:b> was not found", "a.ofn:3", "# no"]);
    assert_has(&verdict("urn:b", "<uri name=\"urn:b\" uri=\"b.ofn\">", ""), &["cannot be read", "status 2"]);
}

#[test]
fn a_relative_import_lies_beside_its_importer() {
    let root = "@prefix owl: <http://www.w3.org/2002/07/owl#> . <urn:a> a owl:Ontology ; owl:imports <parts/b.ofn> .";
    let files = [("d/a.ttl", root), ("d/parts/b.ofn", &module("b", IMPORTED))];
    let output = run("equiv d/a.ttl d/parts/b.ofn", &files);
    assert_has(&output, &["# yes"]);
    let upwards =
        root.replace("<urn:a>", "@base <http://example.org/a/b/> . <urn:a>").replace("parts/", "../");
    let files = [("d/a.ttl", &*upwards), ("b.ofn", &module("b", IMPORTED))];
    assert_has(&run("equiv d/a.ttl b.ofn", &files), &["# yes"]);
}

#[test]
fn an_import_is_merged_only_if_it_has_to_change() {
    let files = [
        ("a.ofn", &*module("a", "Import(<urn:b>) Import(<urn:other>) SubClassOf(:Z :A) SubClassOf(:A :B)")),
        ("b.ofn", &module("b", "Import(<urn:c>) Import(<urn:a>) SubClassOf(:X :Y)")),
        ("c.ofn", &module("c", &format!("Import(<urn:lost>) {IMPORTED}"))),
        ("other.ofn", &module("other", "SubClassOf(:U :V)")),
    ];
    let forget = |name| {
        run(
            &format!("forget a.ofn --given=b.ofn --given=c.ofn --given=other.ofn --predicates={name}"),
            &files,
        )
    };
    let merged = forget("B");
    assert_has(&merged, &["SubClassOf(:A :C)", "SubClassOf(:X :Y)", "SubClassOf(:D :E)", "c.ofn is merged"]);
    assert_has(&merged, &["Import(<urn:other>)", "Import(<urn:lost>)", "3 kept, 2 removed, 1 new"]);
    assert!(
        !["Import(<urn:b>)", "Import(<urn:a>)", ":U"].iter().any(|part| merged.contains(part)),
        "{merged}"
    );
    let apart = forget("A");
    assert_has(&apart, &["SubClassOf(:Z :B)", "Import(<urn:c>)"]);
    assert!(!apart.contains("\nSubClassOf(:D :E)"), "{apart}");
}

#[test]
fn a_missing_import_is_an_error_if_it_decides_what_a_triple_means() {
    let root = "@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix : <urn:x#> .
        <urn:a> a owl:Ontology ; owl:imports <urn:b> .
        :ann a owl:NamedIndividual ; :knows :bob .";
    let files = [
        ("a.ttl", root),
        ("b.ofn", &module("b", "Declaration(ObjectProperty(:knows))")),
        ("c.ofn", &module("c", "ObjectPropertyAssertion(:knows :ann :bob)")),
    ];
    assert_has(&run("equiv a.ttl c.ofn", &files), &["`:knows` is not declared", "a.ttl:3", "status 2"]);
    assert_eq!(ask("equiv a.ttl c.ofn --given=b.ofn", &files)["verdict"], "yes");
}

#[test]
fn a_missing_import_of_one_side_leaves_the_verdict_open() {
    let files = [("a.ofn", &*module("a", ROOT)), ("c.ofn", &module("c", "SubClassOf(:A :B)"))];
    assert_has(text(&ask("equiv a.ofn c.ofn", &files)["reason"]), &["only one side imports <urn:b>"]);
    assert_eq!(ask("equiv a.ofn a.ofn", &files)["verdict"], "yes");
}

#[test]
fn what_nothing_imports_is_background_on_both_sides() {
    let files = [
        ("a.ofn", &*module("a", "SubClassOf(:A :B)")),
        ("c.ofn", &module("c", "SubClassOf(:A :B) SubClassOf(:A :C)")),
        ("b.ofn", &module("b", IMPORTED)),
    ];
    assert_eq!(ask("equiv a.ofn c.ofn", &files)["verdict"], "no");
    assert_eq!(ask("equiv a.ofn c.ofn --given=b.ofn", &files)["verdict"], "yes");
}

#[test]
fn anonymous_individuals_of_different_files_are_different() {
    let files = [
        ("a.ofn", &*module("a", "Import(<urn:b>) ClassAssertion(:A _:x)")),
        ("b.ofn", &module("b", "ClassAssertion(ObjectComplementOf(:A) _:x)")),
        ("c.ofn", &module("c", "SubClassOf(owl:Thing owl:Nothing)")),
    ];
    assert_eq!(ask("equiv a.ofn c.ofn --given=b.ofn", &files)["verdict"], "no");
}

#[test]
fn an_error_in_an_import_has_its_place() {
    let files = [("a.ofn", &*module("a", "Import(<file:b.ofn>)")), ("b.ofn", &module("b", "SubClassOf(:A)"))];
    assert_has(&run("forget a.ofn --to=turtle", &files), &["b.ofn:3", "status 2"]);
}
