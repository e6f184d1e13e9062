//! `equiv` on two theories in TPTP.

use serde_json::Value;

use crate::{ask, command, folder, run, text};

/// Writes each formula as an axiom on a line of its own.
fn theory(formulas: &[&str]) -> String {
    formulas.iter().zip(1..).map(|(formula, number)| format!("fof(a{number}, axiom, {formula}).\n")).collect()
}

fn compare(left: &[&str], right: &[&str]) -> Value {
    ask("equiv l.p r.p", &[("l.p", &theory(left)), ("r.p", &theory(right))])
}

/// Returns the places of the axioms in a list of the witness.
fn places(answer: &Value, list: &str) -> Vec<String> {
    let axioms = answer["witness"][list].as_array().unwrap();
    axioms.iter().map(|axiom| format!("{}:{}", text(&axiom["file"]), axiom["line"])).collect()
}

#[test]
fn theories_that_entail_each_other_are_equivalent() {
    let left = ["![X]: (p(X) => q(X))", "![X]: (q(X) => r(X))", "p(a)"];
    let right = ["![X]: (~q(X) => ~p(X))", "![X]: (~q(X) | r(X))", "p(a) & r(a)"];
    assert_eq!(compare(&left, &right)["verdict"], "yes");
    assert_eq!(compare(&["p | ~p"], &[])["verdict"], "yes");
    assert_eq!(compare(&["p", "~p"], &["$false"])["verdict"], "yes");
}

#[test]
fn lists_what_each_side_does_not_entail() {
    let files = [("l.p", &*theory(&["p", "p => q", "r"])), ("r.p", &theory(&["p & q", "s"]))];
    assert_eq!(places(&ask("equiv l.p r.p", &files), "not_entailed"), ["l.p:3", "r.p:2"]);
    let shown = run("equiv l.p r.p --explain", &files);
    for line in [
        "% no: the theories differ\n% r.p does not entail\n%   l.p:3: fof(a3, axiom, r).\n",
        "% r.p:1: fof(a1, axiom, p & q).\n%   follows from\n%     l.p:1: fof(a1, axiom, p).\n%     l.p:2:",
        "fof(domain, fi_domain",
    ] {
        assert!(shown.contains(line), "{shown}");
    }
}

#[test]
fn a_hard_axiom_does_not_hide_an_easy_difference() {
    // Only an infinite model refutes the first axiom on the right.
    let left = ["![X]: ?[Y]: r(X,Y)", "![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))"];
    let answer = compare(&left, &["?[X]: r(X,X)", "p", left[0], left[1]]);
    assert_eq!(places(&answer, "not_entailed"), ["r.p:2"]);
    assert_eq!(places(&answer, "undecided"), ["r.p:1"]);
}

#[test]
fn distinct_objects_of_both_sides_differ() {
    assert_eq!(compare(&["\"a\" = \"a\""], &["\"b\" = \"b\"", "?[X,Y]: X != Y"])["verdict"], "yes");
    assert_eq!(places(&compare(&["p(1)"], &["p(1)", "p(2)", "1 != 2"]), "not_entailed"), ["r.p:2"]);
}

#[test]
fn an_extreme_fixpoint_says_more_than_its_formula() {
    let formula = "![X]: (p(X) <=> (q(X) | ?[Y]: (r(X,Y) & p(Y))))";
    let verdict = |annotations: [&str; 2]| {
        let [left, right] =
            annotations.map(|annotation| format!("fof(d, definition, {formula}{annotation})."));
        text(&ask("equiv l.p r.p", &[("l.p", &left), ("r.p", &right)])["verdict"]).to_owned()
    };
    assert_eq!(verdict([", [least]", ", [least]"]), "yes");
    assert_ne!(verdict([", [least]", ""]), "yes");
    assert_ne!(verdict([", [least]", ", [greatest]"]), "yes");
}

#[test]
fn a_conjecture_must_be_on_both_sides() {
    let problem = "fof(a, axiom, p).\nfof(c, conjecture, q).";
    let refusal = run("equiv l.p r.p", &[("l.p", problem), ("r.p", "fof(a, axiom, p).")]);
    assert!(refusal.contains("only one side has this conjecture") && refusal.contains("l.p:2"), "{refusal}");
    assert!(run("equiv l.p l.p", &[("l.p", problem)]).contains("Only the axioms are compared"));
}

#[test]
fn programs_stay_programs_whatever_their_names() {
    for (name, program) in [("a.p", "p :- q."), ("a.txt", "cnf(1,2)."), ("a.lp", "fof(a,axiom,p).")] {
        let shown = run(&format!("equiv {name} {name}"), &[(name, program)]);
        assert!(shown.contains("either program"), "{shown}");
    }
    assert!(run("equiv a.txt a.txt", &[("a.txt", "fof(a,axiom,p).")]).contains("each of the theories"));
    assert!(run("equiv a.p a.p --on-inputs", &[("a.p", "fof(a,axiom,p).")]).contains("these files are TPTP"));
}

#[test]
fn draws_its_proofs_and_exports_its_problem() {
    let folder = folder(&[("l.p", &theory(&["p & q"])), ("r.p", &theory(&["p", "q"]))]);
    let status = |arguments| command(folder.path(), arguments).output().unwrap().status.code();
    assert_eq!(status("equiv l.p r.p --proof=p.dot --emit-tptp=out.p"), Some(0));
    assert!(std::fs::read_to_string(folder.path().join("p.dot")).unwrap().contains("r.p:2"));
    assert_eq!(status("prove out.p"), Some(0));
}
