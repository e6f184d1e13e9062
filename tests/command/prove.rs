//! Tests `prove`, and the files that it reads.

use serde_json::json;

use crate::{ask, command, folder, run, text, transcript};

const PROVERS: [&str; 4] = ["auto", "hyper", "connection", "resolution"];

#[track_caller]
fn check(problem: &str, status: &str) {
    for prover in PROVERS {
        let answer = ask(&format!("prove a.p --prover={prover} --form=hyper"), &[("a.p", problem)]);
        assert_eq!(answer["status"], status, "{prover}: {answer}");
    }
}

#[track_caller]
fn conjecture(formula: &str, status: &str) {
    check(&format!("fof(a, conjecture, {formula})."), status);
}

#[test]
fn the_clause_sets_of_the_chapter() {
    check("cnf(a,axiom,p(a)). cnf(b,axiom,~p(X) | p(f(X))). cnf(c,axiom,~p(f(f(a)))).", "Unsatisfiable");
    check(
        "cnf(a,axiom,~p(X,f(X))). cnf(b,axiom,p(X,Y) | ~q(Y)). cnf(c,axiom,q(X) | p(g(Y),X)).",
        "Unsatisfiable",
    );
    check("cnf(a,axiom,~q). cnf(b,axiom,~p | q). cnf(c,axiom,p).", "Unsatisfiable");
    check(
        "cnf(a,axiom,~p(X) | p(f(X))). cnf(b,axiom,p(g(X))). cnf(c,axiom,~p(f(f(f(f(g(X))))))).",
        "Unsatisfiable",
    );
}

#[test]
fn quantifiers() {
    conjecture("?[X]: (drinks(X) => ![Y]: drinks(Y))", "Theorem");
    conjecture("~?[X]: ![Y]: (shaves(X,Y) <=> ~shaves(Y,Y))", "Theorem");
    conjecture("(![X]: ?[Y]: e(X,Y)) => ?[Y]: ![X]: e(X,Y)", "CounterSatisfiable");
    conjecture("![X]: (p(X) => ![X]: p(X))", "CounterSatisfiable");
}

#[test]
fn nested_equivalences() {
    conjecture("(a <=> (b <=> (c <=> (d <=> e)))) <=> ((((a <=> b) <=> c) <=> d) <=> e)", "Theorem");
    conjecture("![X]: (a <=> (b <=> (p(X) <=> (b <=> a))))", "CounterSatisfiable");
}

#[test]
fn equality() {
    conjecture("(f(f(f(a))) = a & f(f(a)) = a) => f(a) = a", "Theorem");
    conjecture("![X,Y]: ((p(X) & ~p(Y)) => X != Y)", "Theorem");
    conjecture("f(a) = f(b) => a = b", "CounterSatisfiable");
}

#[test]
fn numbers_and_distinct_objects_denote_themselves() {
    conjecture(r#""a" != "b" & 1 != 2 & 1 != "1" & 0 = -0"#, "Theorem");
    conjecture(r#"'a' != 'b' | a != "a""#, "CounterSatisfiable");
}

#[test]
fn roles() {
    check("fof(a,axiom,p). fof(b,conjecture,p). fof(c,conjecture,q).", "CounterSatisfiable");
    check("fof(a,hypothesis,p). fof(b,negated_conjecture,~p).", "Unsatisfiable");
    check("", "Satisfiable");
    check("fof(a,axiom,$false).", "Unsatisfiable");
}

#[test]
fn superposition_finds_right_inverses() {
    let group =
        "cnf(a,axiom,m(e,X) = X). cnf(b,axiom,m(i(X),X) = e). cnf(c,axiom,m(m(X,Y),Z) = m(X,m(Y,Z))).";
    let problem = format!("{group} fof(goal,conjecture,![X,Y]: i(m(X,Y)) = m(i(Y),i(X))).");
    assert_eq!(ask("prove a.p --prover=resolution", &[("a.p", &problem)])["verdict"], "yes");
}

#[test]
fn a_model_has_every_table() {
    let answer = ask("prove a.p", &[("a.p", "fof(a,axiom,p(c) & ~p(f(c)) & f(f(c)) = c).")]);
    let f = json!([{ "arguments": ["e1"], "value": "e2" }, { "arguments": ["e2"], "value": "e1" }]);
    let functions = json!({ "c/0": [{ "arguments": [], "value": "e1" }], "f/1": f });
    assert_eq!(
        answer["witness"]["model"],
        json!({ "domain": ["e1", "e2"], "functions": functions, "predicates": { "p/1": [["e1"]] } })
    );
}

#[test]
fn an_endless_search_has_the_status_timeout() {
    let problem = "fof(a,axiom,![X]: s(X) != z & ![X,Y]: (s(X) = s(Y) => X = Y)).";
    assert_eq!(ask("prove a.p --timeout=0.3", &[("a.p", problem)])["status"], "Timeout");
}

#[test]
fn a_subrole_keeps_the_meaning_of_its_role() {
    let problem = "include('b.ax', *). fof(a, axiom-mine, p). fof(g, conjecture-goal(1), p & q).";
    assert_eq!(ask("prove a.p", &[("a.p", problem), ("b.ax", "fof(b, axiom-1, q).")])["status"], "Theorem");
}

#[test]
fn includes_are_found_and_selected() {
    let files = folder(&[
        ("problems/a.p", "include('Axioms/set.ax', [one]). include('near.ax'). fof(g,conjecture,p & r)."),
        ("problems/b.p", "include('Axioms/set.ax', [one]). fof(g,conjecture,q)."),
        ("problems/near.ax", "fof(near,axiom,r)."),
        ("library/Axioms/set.ax", "fof(one,axiom,p). fof(two,axiom,q)."),
    ]);
    let prove =
        |arguments| transcript(command(files.path(), arguments).env("TPTP", "library").output().unwrap());
    let used = "% The proof uses\n%   library/Axioms/set.ax:1: `one`\n%   problems/near.ax:1: `near`\n%   problems/a.p:1: `g`";
    assert_eq!(
        prove("prove problems/a.p --explain"),
        format!("% SZS status Theorem for a\n{used}\n[exit status 0]")
    );
    assert!(prove("prove problems/b.p").ends_with("[exit status 1]"));
}

#[test]
fn bad_includes_and_other_languages() {
    let files = [
        ("a.p", "include('b.ax', [none]).\ninclude('a.p').\n"),
        ("b.ax", "fof(one,axiom,p).\ntff(t,type,p: $o).\n"),
    ];
    insta::assert_snapshot!(run("prove a.p", &files));
}

#[test]
fn the_portfolio_gives_one_output() {
    let problem =
        "fof(a,axiom,![X,Y,Z]: ((e(X,Y) & e(Y,Z)) => e(X,Z))). fof(b,axiom,![X,Y]: (e(X,Y) => e(Y,X))).";
    let files = [("l.p", problem), ("r.p", "fof(c,conjecture,(e(a,b) & e(c,b) & e(d,c)) => e(a,d)).")];
    let first = ask("interpolate l.p r.p --system=tableau", &files);
    (0..10).for_each(|_| {
        assert_eq!(
            text(&ask("interpolate l.p r.p --system=tableau", &files)["result"]),
            text(&first["result"])
        )
    });
}

#[test]
fn roles_are_checked_and_annotations_are_not() {
    let printed = run("prove a.p", &[("a.p", "fof(a, axiom, p). fof(b, conjeture, ~p).")]);
    assert!(
        printed.contains("`conjeture` is not a role") && printed.ends_with("[exit status 2]"),
        "{printed}"
    );
    check("fof(a, lemma, p, file(x, 1/2)). fof(b, conjecture, p).", "Theorem");
}

#[test]
fn a_model_with_distinct_objects_has_a_model() {
    let model = run("prove a.p", &[("a.p", r#"fof(a, axiom, p("a") & ~p(2))."#)]);
    check(model.trim_end_matches("[exit status 1]"), "Satisfiable");
}
