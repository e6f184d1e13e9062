//! Tests the artifacts that `--proof` and `--emit-tptp` give.

use std::fs;

use crate::{ask, command, folder, run};

const FILES: [(&str, &str); 6] = [
    ("second.p", "fof(a,axiom,?[P]: (P(a) & ![X]: (P(X) => q(X))))."),
    ("l.p", "fof(a,axiom,![X]: p(X) & ![X]: (p(X) => q(X)))."),
    ("r.p", "fof(b,axiom,![X]: (q(X) => r(X))). fof(c,conjecture,![Y]: r(Y))."),
    ("long.lp", "h(X) :- p(X), X != a. q(X) :- h(X). q(X) :- p(X), X = b."),
    ("short.lp", "h(X) :- p(X), X != a. q(X) :- h(X)."),
    ("schema.lp", "h(X) :- k(X). k(X) :- h(X)."),
];

const QUESTIONS: [&str; 9] = [
    "forget l.p --predicates=p",
    "eliminate second.p",
    "circumscribe r.p --minimize=r",
    "abduce r.p --using=q",
    "interpolate l.p r.p",
    "equiv long.lp short.lp",
    "simplify long.lp",
    "synth short.lp --given schema.lp --without=h",
    "interpolate short.lp long.lp",
];

fn written(question: &str, flag: &str, name: &str) -> Option<String> {
    let files = folder(&FILES);
    assert!(
        command(files.path(), &format!("{question} {flag}={name}")).output().unwrap().status.success(),
        "{question}"
    );
    fs::read_to_string(files.path().join(name)).ok()
}

#[test]
fn the_tableau_of_the_chapter() {
    insta::assert_snapshot!(written("interpolate l.p r.p", "--proof", "out.dot").unwrap());
}

#[test]
fn pictures_have_both_sides() {
    for question in QUESTIONS {
        let picture = written(question, "--proof", "out.SVG").expect(question);
        assert!(
            picture.starts_with("<svg") && ["#e3eefa", "#fdeedd"].iter().all(|fill| picture.contains(fill)),
            "{question}"
        );
    }
}

#[test]
fn exported_problems_are_theorems() {
    for question in QUESTIONS {
        let problem = written(question, "--emit-tptp", "out.p").expect(question);
        assert_eq!(ask("prove a.p", &[("a.p", &problem)])["status"], "Theorem", "{question}\n{problem}");
    }
}

#[test]
fn nothing_is_written_over_an_input_or_without_a_proof() {
    let questions = [
        "prove l.p --emit-tptp=./l.p",
        "prove l.p --proof=out.png",
        "equiv short.lp short.lp --proof=out.svg",
    ];
    insta::assert_snapshot!(questions.map(|question| run(question, &FILES)).join("\n"));
}
