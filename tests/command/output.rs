//! Tests the text that the command prints for a person to read.

use insta::assert_snapshot;

use crate::run;

#[test]
fn syntax_errors_come_together() {
    assert_snapshot!(run("simplify p.lp", &[("p.lp", "a :- b\nc :- d.\np(X :- q(X).\nr :- \\+ s.\n")]));
}

#[test]
fn an_unsafe_variable() {
    assert_snapshot!(run("simplify p.lp", &[("p.lp", "a.\np(X) :- not q(X).\n")]));
}

#[test]
fn missing_files() {
    assert_snapshot!(run("equiv p.lp absent.lp", &[("p.lp", "a.\n#include \"gone.lp\".\n")]));
}

#[test]
fn bad_flags() {
    let files = [("p.lp", "reach(Y) :- edge(X,Y), reach(X).")];
    let flags = ["--using=reach/1,egde/2", "--without=edge/3", "--without=edge/two", "--without=edge -c n"];
    assert_snapshot!(flags.map(|flags| run(&format!("synth p.lp {flags}"), &files)).join("\n\n"));
}

#[test]
fn bad_constants() {
    let programs = ["#const n = 1.\n#const n = 2.\n", "#const a = b.\n#const b = a.\n"];
    assert_snapshot!(programs.map(|program| run("simplify p.lp", &[("p.lp", program)])).join("\n\n"));
}

#[test]
fn warnings_go_with_a_verdict() {
    assert_snapshot!(run("equiv l.lp r.lp", &[("l.lp", "a.\n#show a/0.\n"), ("r.lp", "a.\n")]));
}

#[test]
fn yes_claims_no_replacement_if_the_output_differs() {
    for directive in ["#show.", "#show b : a.", "#project a/0.", "#heuristic a. [1,true]"] {
        let printed =
            run("equiv l.lp r.lp", &[("l.lp", "{ a }."), ("r.lp", &format!("{{ a }}. {directive}"))]);
        assert!(
            printed.contains("% yes: the answer sets are the same") && !printed.contains("replace"),
            "{printed}"
        );
    }
}

#[test]
fn a_witness_shows_a_constant() {
    assert_snapshot!(run("equiv l.lp r.lp", &[("l.lp", "#const c = 1. a."), ("r.lp", "a.")]));
}

#[test]
fn an_unknown_library() {
    assert_snapshot!(run("simplify p.lp", &[("p.lp", "#include <foo>.\n")]));
}

#[test]
fn an_unknown_has_a_place_and_a_reason() {
    assert_snapshot!(run("equiv l.lp r.lp", &[("l.lp", "a.\n#edge (1,2) : a.\n"), ("r.lp", "a.\n")]));
}

#[test]
fn a_witness_sets_placeholders() {
    assert_snapshot!(run(
        "equiv l.lp r.lp",
        &[("l.lp", "#const n = 90. p(1..n)."), ("r.lp", "#const n = 90. p(1..n-1).")]
    ));
}

#[test]
fn json() {
    let files = [("l.lp", "a :- b, b.\n"), ("r.lp", ":- b, not a.\n")];
    let commands =
        ["equiv l.lp r.lp", "equiv l.lp l.lp --explain", "simplify l.lp", "synth l.lp --not-in-head=a"];
    assert_snapshot!(commands.map(|command| run(&format!("{command} --json"), &files)).join("\n"));
}

#[test]
fn simplify_explains_itself() {
    let files = [("p.lp", "b(X) :- a(X).\nc(X) :- a(X), b(X), X < n+1.\np(@f(1)).\n")];
    assert_snapshot!(run("simplify p.lp --explain", &files));
}
