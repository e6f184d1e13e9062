//! Tests `interpolate`, on the chapter's examples and on programs.

use serde_json::Value;

use crate::eprover::formulas;
use crate::{ask, run, text};

fn between(left: &str, right: &str, flags: &str) -> Value {
    let files = [
        ("l.p", &*format!("fof(left, axiom, {left}).")),
        ("r.p", &*format!("fof(right, conjecture, {right}).")),
    ];
    ask(&format!("interpolate l.p r.p {flags}"), &files)
}

#[track_caller]
fn check(left: &str, right: &str, flags: &str, expected: &str) {
    let answer = between(left, right, flags);
    let actual = answer["result"].as_str().map(|result| formulas(result).join(" "));
    assert_eq!(actual, Some(format!("({expected})")), "{answer}");
}

#[track_caller]
fn unknown(left: &str, right: &str, flags: &str, reason: &str) {
    assert_eq!(between(left, right, flags)["reason"], reason);
}

#[test]
fn the_workflow_by_every_system_and_prover() {
    for system in ["auto", "tableau", "provenance", "huang", "mcmillan", "hkpym", "slagle"] {
        for prover in ["hyper", "connection", "resolution"] {
            let flags = format!("--system={system} --prover={prover}");
            check(
                "![X]: p(X) & ![X]: (~p(X) | q(X))",
                "![X]: (~q(X) | r(X)) => ![Y]: r(Y)",
                &flags,
                "![X]: q(X)",
            );
        }
    }
}

#[test]
fn the_four_lifting_bases() {
    check("![X]: p(X,f(X))", "?[X]: p(g,X)", "", "![X]: ?[Y]: p(X,Y)");
    check("![X]: ?[Y]: p(X,Y,f1)", "?[X,Y]: p(g,X,Y)", "", "![X]: ?[Y,Z]: p(X,Y,Z)");
    check("![X]: p(X,f)", "?[X]: p(g1,X) & ?[X]: p(g2,X)", "", "?[X]: ![Y]: p(Y,X)");
    check("![X]: p(X,f(X)) & ![X,Y]: q(f(X),Y)", "?[X]: (p(g1,X) | r(g2(X)))", "", "![X]: ?[Y]: p(X,Y)");
}

#[test]
fn the_order_of_quantifiers_can_save_a_copy() {
    check("![X]: p(X,f)", "?[X]: (p(g1,X) & p(g2,X))", "", "?[X]: ![Y]: p(Y,X)");
}

#[test]
fn a_deduction_that_doubles() {
    let left = "![X]: (p(X) => p(f(X))) & ![X]: p(g(X))";
    let right = "?[X]: p(f(f(f(f(g(X))))))";
    check(left, right, "--prover=resolution --system=provenance", "![X]: p(f(f(f(f(g(X))))))");
}

#[test]
fn grounding() {
    let left = "![X]: p(X) & q(c)";
    let right = "?[X]: p(X) | r(c)";
    check(left, right, "--grounding=right --prover=resolution", "![X]: p(X)");
    check(left, right, "--grounding=left --prover=resolution", "?[X]: p(X)");
    check(left, right, "--grounding=shared --prover=resolution", "p(c)");
}

#[test]
fn a_clause_of_both_sides_goes_to_either() {
    let left = "p(a) & ![X]: (p(X) => q(X))";
    let right = "![X]: (p(X) => q(X)) => q(a)";
    check(left, right, "--side=left", "q(a)");
    check(left, right, "--side=right", "p(a)");
}

#[test]
fn alternatives_say_different_things() {
    let files = [("l.p", "fof(a,axiom,p). fof(b,axiom,q)."), ("r.p", "fof(c,conjecture,p | q).")];
    insta::assert_snapshot!(run("interpolate l.p r.p --alternatives=3", &files));
}

#[test]
fn local_proofs_are_incomplete() {
    let left = "![X]: p(a,X)";
    let right = "?[Y]: p(Y,b)";
    unknown(
        left,
        right,
        "--local",
        "the left entails the right, but the search has ended without a local proof",
    );
    check(left, right, "", "![X]: ?[Y]: p(Y,X)");
    check("h(a) & ![X]: (h(X) => p(X))", "(p(a) => k) => k", "--local", "p(a)");
}

#[test]
fn equality_crosses() {
    check("a = m & m = b", "p(a) => p(b)", "", "a = b");
    check("f(a) = c & f(b) = d", "a = b => g(c) = g(d)", "", "a = b => c = d");
    check("p(a) & ~p(b)", "?[X,Y]: X != Y", "", "?[X,Y]: X != Y");
    check(r#"![X]: (p(X) => X = "a")"#, r#"~p("b")"#, "", r#"![X]: (p(X) => X = "a")"#);
}

#[test]
fn equality_keeps_its_polarity() {
    for method in ["--equality=oberschelp", "--equality=fujiwara"] {
        check("p(a) & a = b", "p(b)", method, "p(b)");
        check("h(a) & ~h(b)", "a != b", method, "a != b");
    }
    check("h(f(a)) & ~h(f(b))", "a != b", "--equality=oberschelp", "f(a) != f(b)");
    check("h(f(a)) & ~h(f(b))", "a != b", "--equality=fujiwara", "a != b");
}

#[test]
fn shapes_and_their_preconditions() {
    check(
        "![X]: ((p(X) => m(X)) & (m(X) => (q(X) & r(X))))",
        "p(c) => (q(c) & r(c))",
        "--shape=horn",
        "![X]: (p(X) => (q(X) & r(X)))",
    );
    let horn = "l.p:1: `left` has a clause with two positive literals; a Horn interpolant is certain only if the left side is Horn";
    unknown("p | q", "p | q", "--shape=horn", horn);
    assert!(
        text(&between("![X]: p(X)", "p(c)", "--shape=range-restricted")["reason"])
            .contains("in no negative literal")
    );
    assert!(
        between("~p(a)", "?[X]: ~p(X)", "--shape=range-restricted")["remarks"]
            .to_string()
            .contains("r.p:1: `right`")
    );
}

#[test]
fn a_model_shows_that_there_is_none() {
    assert_eq!(
        between("?[X]: p(X)", "![X]: p(X)", "")["witness"]["model"]["domain"].as_array().map(Vec::len),
        Some(2)
    );
}

#[track_caller]
fn programs(left: &str, right: &str, expected: &str) {
    let answer = ask("interpolate l.lp r.lp", &[("l.lp", left), ("r.lp", right)]);
    assert_eq!(
        answer["result"].as_str().map_or_else(|| text(&answer["verdict"]), str::trim_end),
        expected,
        "{answer}"
    );
}

#[test]
fn between_programs() {
    programs("h(X) :- p(X). q(X) :- h(X).", "q(X) :- p(X), k(X).", "q(X) :- p(X).");
    programs("h :- not a. b :- h.", "b; k :- not a.", "b :- not a.");
    programs("h :- a. :- h.", "k :- a.", ":- a.");
    programs("{ a }. h.", "a :- not not a, k.", "{ a }.");
    programs("h.", "k :- k.", "");
    programs(
        "#const n = 3. q(X) :- p(X), X < n.",
        "#const n = 3. q(X) :- p(X), k(X), X < n-1.",
        "#const n = 3.\nq(X) :- p(X), X < n-1.",
    );
    programs("a :- not b.", "b :- not a.", "no");
    programs("a. :~ a. [1]", "a.", "unknown");
}

#[test]
fn flags_belong_to_a_language() {
    let files = [("a.p", "fof(a,axiom,p)."), ("a.lp", "p."), ("sniffed", "% TPTP\ncnf(a,axiom,~p).")];
    let refusals = ["a.p a.lp", "a.lp a.lp --shape=horn", "a.p a.p -c n=1", "a.p sniffed"];
    insta::assert_snapshot!(
        refusals.map(|arguments| run(&format!("interpolate {arguments}"), &files)).join("\n")
    );
}
