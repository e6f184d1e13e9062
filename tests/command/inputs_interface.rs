//! Tests the flags of `equiv --on-inputs`, their defaults and their errors, and what plain `equiv` shares of
//! them.

use insta::assert_snapshot;
use serde_json::json;

use crate::{ask, run, texts};

const COLOURING: [(&str, &str); 2] = [
    (
        "l.lp",
        "{ paint(X,C) : colour(C) } = 1 :- node(X).
         clash :- edge(X,Y), paint(X,C), paint(Y,C).\n:- clash.\n",
    ),
    (
        "r.lp",
        "{ paint(X,C) : colour(C) } = 1 :- node(X).
         bad(X) :- edge(X,Y), paint(X,C), paint(Y,C).\n:- bad(_).\n",
    ),
];

#[test]
fn the_defaults_are_what_is_only_read_and_what_both_derive() {
    let answer = ask("equiv l.lp r.lp --on-inputs", &COLOURING);
    assert_eq!(
        answer,
        json!({"verdict": "yes", "inputs": ["colour/1", "edge/2", "node/1"], "outputs": ["paint/2"]})
    );
}

#[test]
fn a_side_without_show_shows_all() {
    let files = [("l.lp", "p :- d. #show p/0."), ("r.lp", "p :- d.")];
    assert_eq!(ask("equiv l.lp r.lp --on-inputs", &files)["verdict"], "no");
    assert_eq!(ask("equiv l.lp r.lp --output=p", &files)["verdict"], "yes");
}

#[test]
fn empty_lists() {
    let files = [("l.lp", "{ a }. b :- d."), ("r.lp", "a. :- d.")];
    assert_eq!(ask("equiv l.lp r.lp --input= --output=", &files)["verdict"], "yes");
    assert_eq!(
        ask("equiv l.lp r.lp --output=", &files)["witness"],
        json!({"instance": "d.\n", "shown": [], "only_in": "left"})
    );
}

#[test]
fn a_list_may_stand_in_a_file() {
    let files = [COLOURING[0], COLOURING[1], ("inputs.txt", "node/1\n\ncolour\n")];
    assert_eq!(texts(&ask("equiv l.lp r.lp --input=@inputs.txt", &files)["inputs"]), ["colour/1", "node/1"]);
}

#[test]
fn a_witness_repeats_the_constants_of_the_command_line() {
    let files = [("l.lp", "p(1..n)."), ("r.lp", "p(0..n).")];
    assert_eq!(
        ask("equiv l.lp r.lp --on-inputs -c n=2", &files)["witness"]["instance"],
        "#const n = 2. [override]\n"
    );
}

#[test]
fn errors_and_warnings() {
    let with = |flags: &str, text: &str| {
        run(&format!("equiv l.lp r.lp {flags}"), &[COLOURING[0], COLOURING[1], ("x.lp", text)])
    };
    let transcripts = [
        with("--input=node,egde/2", ""),
        with("--output=paint/3", ""),
        with("--output=@missing.txt", ""),
        with("--assume x.lp", ":- node(X). :- not node(1)."),
        with("--assume x.lp", ":- nod(X)."),
        with("--assume x.lp", ":- paint(_,red)."),
        with("--assume x.lp", "#const n = 3."),
        run(
            "equiv l.lp r.lp --assume x.lp --example y.lp",
            &[COLOURING[0], COLOURING[1], ("x.lp", ":- edge(X,X)."), ("y.lp", "edge(1,1).")],
        ),
        with("--example x.lp", "{ node(1) }."),
        with("--example x.lp", "node(1). paint(1,red)."),
        with("--example x.lp", "nod(1)."),
        with("--on-inputs --rename=colour=node --input=", ""),
        run("equiv l.lp r.lp --on-inputs", &[("l.lp", "color(X) :- p(X)."), ("r.lp", "colour(X) :- p(X).")]),
        run("equiv l.lp l.lp --on-inputs", &[("l.lp", "at(T+1) :- at(T), time(T).")]),
        with("--rename=clash/0=bad/1", ""),
        with("--rename=crash=bad", ""),
        with("--rename=paint(X,X)=on(X)", ""),
        with("--rename=paint(X,C)=on(X)", ""),
    ];
    assert_snapshot!(transcripts.join("\n\n"));
}

#[test]
fn renaming_works_in_both_modes() {
    let files = [
        ("l.lp", "on(X,0) :- init(X). -on(X,1) :- init(X). #show on/2."),
        ("r.lp", "holds(0,at(X)) :- start(X). -holds(1,at(X)) :- start(X). #show holds/2."),
    ];
    for mode in ["", "--on-inputs"] {
        let flags = format!("{mode} --rename=on(X,T)=holds(T,at(X))");
        assert_eq!(ask(&format!("equiv l.lp r.lp {flags}"), &files)["verdict"], "no");
        assert_eq!(
            ask(&format!("equiv l.lp r.lp {flags} --rename=init/1=start/1"), &files)["verdict"],
            "yes"
        );
    }
}

#[test]
fn renamings_apply_all_at_once() {
    let files = [("l.lp", "a :- b."), ("r.lp", "b :- a.")];
    assert_eq!(ask("equiv l.lp r.lp --rename=a=b --rename=b=a", &files)["verdict"], "yes");
}

#[test]
fn plain_equiv_suggests_the_flag_only_if_the_witness_derives_a_defined_predicate() {
    let suggests = |files| ask("equiv l.lp r.lp", files)["remarks"].to_string().contains("--on-inputs");
    assert!(suggests(&COLOURING));
    assert!(!suggests(&[("l.lp", "p :- q."), ("r.lp", "p :- q, r.")]));
}

#[test]
fn plain_equiv_has_a_witness_with_costs() {
    let answer = ask("equiv l.lp r.lp", &[("l.lp", ":~ p(X). [X]"), ("r.lp", ":~ p(X). [-X]")]);
    let costs = json!({"left": {"0": 1}, "right": {"0": -1}});
    assert_eq!(
        answer["witness"],
        json!({"context": "p(1).\n", "answer_set": ["p(1)"], "only_in": "right", "costs": costs})
    );
}

#[test]
fn the_proofs_can_be_drawn_and_exported() {
    let folder = crate::folder(&COLOURING);
    let output = crate::command(folder.path(), "equiv l.lp r.lp --on-inputs --proof=p.dot --emit-tptp=p.p")
        .output()
        .unwrap();
    assert!(output.status.success());
    for (name, part) in [("p.dot", "right.bad"), ("p.p", "conjecture")] {
        assert!(std::fs::read_to_string(folder.path().join(name)).unwrap().contains(part), "{name}");
    }
}

#[test]
fn a_file_may_be_both_assumed_and_part_of_a_side() {
    let files = [
        ("l.lp", "a(X) :- node(X)."),
        ("r.lp", "a(X) :- node(X), e(X,_)."),
        ("c.lp", "node(X;Y) :- e(X,Y)."),
    ];
    assert_eq!(ask("equiv l.lp r.lp --given c.lp --assume c.lp", &files)["verdict"], "no");
    assert_eq!(
        ask("equiv l.lp r.lp --assume l.lp", &[("l.lp", "a :- p."), ("r.lp", "a :- p.")])["verdict"],
        "yes"
    );
}

#[test]
fn a_constant_of_an_example_is_a_placeholder() {
    let files = [
        ("l.lp", "q(X) :- p(X)."),
        ("r.lp", "q(X) :- p(X), X != n, X > 0."),
        ("e.lp", "#const n = 3. p(1..3)."),
    ];
    assert_eq!(ask("equiv l.lp r.lp --example e.lp", &files)["verdict"], "no");
}

#[test]
fn an_example_may_be_the_witness() {
    let [left, right] = [30, 31].map(|bound| format!("q :- #count {{ X : p(X) }} > {bound}."));
    let answer =
        ask("equiv l.lp r.lp --example e.lp", &[("l.lp", &left), ("r.lp", &right), ("e.lp", "p(1..31).")]);
    assert_eq!(crate::text(&answer["witness"]["instance"]).lines().count(), 31);
}

#[test]
fn nothing_is_offered_on_an_input_that_the_assumptions_derive() {
    let files = [("l.lp", "q(X) :- p(X)."), ("r.lp", "q(X) :- p(X), r(X)."), ("a.lp", "r(X) :- p(X).")];
    let answer = ask("equiv l.lp r.lp --assume a.lp", &files);
    assert!(answer["verdict"] == "no" && answer.get("agree_if").is_none(), "{answer}");
}

#[test]
fn a_shown_atom_is_not_taken_for_the_constant_of_its_name() {
    let files = [("l.lp", "#const n = 1. n. #show n/0."), ("r.lp", "#const n = 1. #show. #show n.")];
    assert_eq!(ask("equiv l.lp r.lp --on-inputs", &files)["verdict"], "unknown");
    assert_eq!(ask("equiv l.lp r.lp --on-inputs -c n=1", &files)["verdict"], "no");
}

#[test]
fn an_input_may_stand_negated_in_a_head() {
    assert_eq!(
        ask("equiv l.lp r.lp --input=h/0 --output=d/0", &[("l.lp", "not h; d."), ("r.lp", "h.")])["verdict"],
        "no"
    );
}
