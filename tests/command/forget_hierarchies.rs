//! Tests `forget` on the shapes of knowledge bases: wide hierarchies, shared definitions and transitivity.

use itertools::Itertools;
use serde_json::Value;

use crate::eprover::{entails, formulas};
use crate::{ask, text};

const SUBCLASS: &str = "![X]: (a@(X) => p(X))";
const SUPERCLASS: &str = "![X]: (p(X) => b@(X))";
const DOMAIN_AND_RANGE: &str = "![X,Y]: (p(X,Y) => (a(X) & b(Y)))";

/// Forgets `p`. An axiom with `@` stands for `count` axioms, each with its index in that place.
fn forget(axioms: &[&str], count: usize, flags: &str) -> Value {
    let copies =
        (0..count).cartesian_product(axioms).map(|(index, axiom)| axiom.replace('@', &index.to_string()));
    let theory = copies
        .unique()
        .enumerate()
        .map(|(index, axiom)| format!("fof(x{index}, axiom, {axiom}).\n"))
        .join("");
    ask(format!("forget a.p --predicates=p {flags}").trim(), &[("a.p", &theory)])
}

#[track_caller]
fn result(answer: &Value) -> String {
    let statements = formulas(answer["result"].as_str().unwrap_or_else(|| panic!("{answer}")));
    statements.iter().map(|statement| format!("({statement})")).chain(["$true".into()]).join(" & ")
}

/// Asserts that the result has at most `ratio` atoms for each index, and a few more.
#[track_caller]
fn is_linear(axioms: &[&str], ratio: usize) {
    let count = 150;
    let result = result(&forget(axioms, count, ""));
    let atoms =
        result.as_bytes().windows(2).filter(|pair| pair[0].is_ascii_alphanumeric() && pair[1] == b'(');
    assert!((count..=ratio * count + 10).contains(&atoms.count()), "{result}");
}

#[track_caller]
fn gives(axioms: &[&str], count: usize, expected: &[&str]) {
    let actual = result(&forget(axioms, count, ""));
    let expected = expected.iter().map(|axiom| format!("({axiom})")).join(" & ");
    assert_eq!([entails(&actual, &expected), entails(&expected, &actual)], [Some(true); 2], "{actual}");
}

fn transitive(name: &str) -> String {
    format!("![X,Y,Z]: (({name}(X,Y) & {name}(Y,Z)) => {name}(X,Z))")
}

fn inclusion(sub: &str, sup: &str) -> String {
    format!("![X,Y]: ({sub}(X,Y) => {sup}(X,Y))")
}

#[test]
fn a_wide_hierarchy_stays_shared() {
    is_linear(&[SUBCLASS, SUPERCLASS], 2);
    is_linear(&[SUBCLASS, "![X]: ~(p(X) & b@(X))"], 2);
    is_linear(&["![X,Y]: (r@(X,Y) => p(Y))", SUPERCLASS], 2);
    is_linear(&["p(c@)", SUPERCLASS], 2);
    let [subclasses, superclasses] =
        ["a", "b"].map(|name| (0..8).map(move |index| format!("{name}{index}(X)")));
    let expected = format!("![X]: (({}) => ({}))", subclasses.format(" | "), superclasses.format(" & "));
    gives(&[SUBCLASS, SUPERCLASS], 8, &[&expected]);
}

#[test]
fn definitions_that_share_a_part_stay_linear() {
    is_linear(&["![X]: (a@(X) <=> (b@(X) & ?[Y]: (r(X,Y) & p(Y))))"], 6);
    is_linear(&["![X]: (a@(X) <=> (p(X) & ?[Y]: (r(X,Y) & c@(Y))))"], 7);
    let union = format!("![X]: (p(X) <=> ({}))", (0..150).map(|index| format!("a{index}(X)")).join(" | "));
    is_linear(&[&union, SUPERCLASS], 4);
}

#[test]
fn a_fixpoint_has_what_was_abbreviated() {
    let answer = forget(&[SUBCLASS, SUPERCLASS, "![X,Y]: ((p(X) & e(X,Y)) => p(Y))"], 20, "--fixpoint");
    let (definition, rest) = text(&answer["result"]).split_once("[least]").unwrap();
    assert!(
        definition.contains("a19(X)") && rest.contains("b19(X)") && !definition.contains('$'),
        "{answer}"
    );
}

#[test]
fn a_transitive_relation_takes_the_value_of_a_bound() {
    let [p, s, t] = ["p", "s", "t"].map(transitive);
    let [below, above, both] = [("s", "p"), ("p", "t"), ("s", "t")].map(|(sub, sup)| inclusion(sub, sup));
    let typed = DOMAIN_AND_RANGE.replace("p(", "s(");
    gives(&[&p, &above, DOMAIN_AND_RANGE], 1, &["$true"]);
    gives(&[&p, &below, DOMAIN_AND_RANGE], 1, &[&typed]);
    gives(&[&p, &below, &above, &t, DOMAIN_AND_RANGE], 1, &[&t, &both, &typed]);
    gives(&[&p, &below, &above, &s, DOMAIN_AND_RANGE], 1, &[&s, &both, &typed]);
    is_linear(&[&p, &t, &above, &inclusion("s@", "p"), DOMAIN_AND_RANGE], 4);
}

#[test]
fn a_transitive_relation_takes_the_value_of_one_between_its_bounds() {
    let [p, m] = ["p", "m"].map(transitive);
    let [below, above, s_m, m_t] =
        [("s", "p"), ("p", "t"), ("s", "m"), ("m", "t")].map(|(sub, sup)| inclusion(sub, sup));
    let typed = DOMAIN_AND_RANGE.replace("p(", "s(");
    gives(&[&p, &below, &above, DOMAIN_AND_RANGE, &m, &s_m, &m_t], 1, &[&m, &s_m, &m_t, &typed]);
}

#[test]
fn a_transitive_closure_needs_a_fixpoint() {
    let axioms = [&*transitive("p"), &inclusion("s", "p"), &inclusion("p", "t")];
    let answer = forget(&axioms, 1, "");
    assert!(text(&answer["reason"]).ends_with("recursion, and `--fixpoint` may help"), "{answer}");
    assert!(text(&forget(&axioms, 1, "--fixpoint")["result"]).contains("[least]"));
}

#[test]
fn only_a_recursion_is_blamed_on_recursion() {
    let reason = |axioms: &[&str], count| text(&forget(axioms, count, "")["reason"]).to_owned();
    let too_large = reason(&["![X]: (a@(X) => ?[Y]: (r@(X,Y) & p(Y)))", SUPERCLASS], 200);
    assert!(too_large.contains("limit of size") && !too_large.contains("fixpoint"), "{too_large}");
    let choice =
        reason(&["![X]: (a(X) => ?[Y]: (r(X,Y) & p(Y)))", "![X]: (b(X) => ?[Y]: (r(X,Y) & ~p(Y)))"], 1);
    assert!(choice.contains("there may be none") && !choice.contains("fixpoint"), "{choice}");
}
