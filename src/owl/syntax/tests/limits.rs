//! A small file cannot make the readers use much time, memory or stack, nor read anything else.

use super::*;
use crate::base::with_large_stack;

fn with_entities(declarations: &str, label: &str) -> String {
    format!(
        "<!DOCTYPE rdf:RDF [{declarations}]>{}",
        rdf_xml(&format!("<owl:Class rdf:ID='A'><rdfs:label>{label}</rdfs:label></owl:Class>"))
    )
}

#[test]
fn an_external_entity_is_never_read() {
    let file = format!("'{}/Cargo.toml'", env!("CARGO_MANIFEST_DIR"));
    check_error(&with_entities(&format!("<!ENTITY a SYSTEM {file}>"), "&a;"), 2, "`a` is an external entity");
    check_error(&with_entities(&format!("<!ENTITY % a SYSTEM {file}> %a;"), ""), 1, "never read");
}

#[test]
fn entities_expand_only_so_far() {
    let chain = |length, copies| {
        (0..length)
            .map(|level| format!("<!ENTITY e{level} '{}'>", format!("&e{};", level + 1).repeat(copies)))
            .join("")
    };
    for last in ["", "ha"] {
        check_error(
            &with_entities(&format!("{}<!ENTITY e12 '{last}'>", chain(12, 10)), "&e0;"),
            2,
            "limit of 8 MB",
        );
    }
    check_error(&with_entities(&chain(100, 1), "&e0;"), 2, "more than 64 deep");
    check_error(&with_entities("<!ENTITY a '&b;'><!ENTITY b '&a;'>", "&a;"), 2, "refers to itself");
    check_error(&with_entities("<!ENTITY a '<b/>'>", "&a;"), 2, "holds markup");
}

#[test]
fn prefixes_expand_only_so_far() {
    let names = (0..1000).map(|number| format!("a:{number}")).join(",");
    check_error(
        &turtle(&format!("@prefix a: <urn:{}> . :a a {names} .", "a".repeat(100_000))),
        2,
        "times as long as the file",
    );
}

#[test]
fn a_blank_node_cannot_be_a_part_of_itself() {
    check_error(
        &turtle("_:a owl:complementOf _:a .\n:A rdfs:subClassOf _:a ."),
        3,
        "a blank node that is a part of itself",
    );
    check_error(
        &turtle(":A owl:unionOf _:a . _:a rdf:first :B ; rdf:rest _:a ."),
        2,
        "a list that is a part of itself",
    );
}

#[test]
fn shared_blank_nodes_expand_only_so_far() {
    let levels =
        (0..40).map(|level| format!("_:a{level} owl:unionOf (_:a{0} _:a{0}) .", level + 1)).join(" ");
    check_error(
        &turtle(&format!(":A rdfs:subClassOf _:a0 . {levels} _:a40 owl:complementOf :B .")),
        2,
        "shared blank nodes",
    );
}

#[test]
fn nesting_has_a_limit_up_to_which_all_works() {
    let nest = |depth, open: &str, close: &str| format!("{}:B{}", open.repeat(depth), close.repeat(depth));
    let test = || {
        let subclass =
            |depth| functional(&format!("SubClassOf(:A {})", nest(depth, "ObjectUnionOf(:A ", ")")));
        let ontology = read(&subclass(MAX_NESTING - 2));
        for syntax in SYNTAXES {
            assert!(says_the_same(&ontology, &read(&printed(&ontology, syntax).unwrap())));
        }
        check_error(&subclass(MAX_NESTING), 2, "more than 1000 deep");
        check_error(&owl_xml(&"<ObjectUnionOf>".repeat(2000)), 2, "deep");
        let complements =
            |depth| turtle(&format!(":A rdfs:subClassOf {} .", nest(depth, "[ owl:complementOf ", "]")));
        check_error(&complements(2000), 2, "more than 1000 deep");
        check_error(&complements(20_000), 2, "more than 10000 deep");
        check_error(&rdf_xml(&"<owl:Class><owl:complementOf>".repeat(10_000)), 2, "more than 10000 deep");
    };
    with_large_stack(test).unwrap();
}
