//! Tests `synth`. Each case has a background, a program and its expected result.

use crate::rewrite_datalog::self_joins;
use crate::{ask, text};

const REVERSED: &str = "e(X,Y) :- arc(Y,X). arc(Y,X) :- e(X,Y).";
const JOINED: &str = "h(X) :- a(X), b(X). a(X) :- h(X). b(X) :- h(X).";
const UNITED: &str = "h(X) :- a(X). h(X) :- b(X). a(X); b(X) :- h(X).";

/// Asserts that `expected` is the result, or the verdict if there is no result.
#[track_caller]
fn check(given: &str, flags: &str, program: &str, expected: &str) {
    let answer = ask(&format!("synth p.lp --given g.lp {flags}"), &[("p.lp", program), ("g.lp", given)]);
    assert_eq!(text(answer.get("result").unwrap_or(&answer["verdict"])), expected, "{answer}");
}

#[test]
fn a_synonym_goes_wherever_the_atom_stood() {
    let check = |program, expected| check(REVERSED, "--without=e", program, expected);
    check("s(X) :- n(X), not e(X,_).", "s(X) :- n(X), not arc(_,X).");
    check("1 { e(X,1..3) : n(X) } 2.", "1 { arc(1..3,X) : n(X) } 2.");
    check("e(1,2; 3,4).", "arc(2,1;4,3).");
    check("w(S) :- S = #sum { Y,X : e(X,Y) }.", "w(S) :- S = #sum { Y,X : arc(Y,X) }.");
    check("#maximize { 1,X : e(X,Y);\n   2 : a }.", "#maximize { 1,X : arc(Y,X);\n   2 : a }.");
    check("#heuristic e(X,Y) : n(X). [1,true]", "#heuristic arc(Y,X) : n(X). [1,true]");
    check("#external go(X) : e(X,Y).", "#external go(X) : arc(Y,X).");
    check("#show e/2.", "#show.\n#show e(X,Y) : arc(Y,X).");
    check("#show a/0. #show e/2.", "#show a/0. #show e(X,Y) : arc(Y,X).");
}

#[test]
fn unfolds_a_comparison() {
    let given = "h(X) :- a(X), X < 3. a(X) :- h(X). :- h(X), X >= 3.";
    check(given, "--without=h", "p(X) :- h(X).", "p(X) :- a(X), X < 3.");
}

#[test]
fn unfolds_a_join() {
    let check = |program, expected| check(JOINED, "--without=h", program, expected);
    check("p(N) :- q(N), h(N), N > 2.", "p(N) :- q(N), a(N), b(N), N > 2.");
    check("h(T+1) :- q(T).", "a(T+1) :- q(T).\nb(T+1) :- q(T).");
    check("p(X) :- q(X), not h(X).", "p(X) :- q(X), not a(X).\np(X) :- q(X), not b(X).");
    check("p :- not h(_).", "p :- #false : a(X), b(X).");
    check("{ p(X) : h(X) } = 1.", "{ p(X) : a(X), b(X) } = 1.");
    check("p :- h(X) : q(X).", "p :- a(X) : q(X); b(X) : q(X).");
    check(":- 2 { h(X) }.", ":- 2 <= #count { X : a(X), b(X) }.");
    check(":~ h(X). [X@2]", ":~ a(X), b(X). [X@2]");
}

#[test]
fn unfolds_a_union() {
    check(UNITED, "--without=h", ":- h(P), not e(P,_).", ":- a(P), not e(P,_).\n:- b(P), not e(P,_).");
    let check = |program, expected| check(UNITED, "--without=h", program, expected);
    check("h(X) :- q(X).", "a(X); b(X) :- q(X).");
    check("p(X) :- q(X), not h(X).", "p(X) :- q(X), not a(X), not b(X).");
    check(":- #sum { X : h(X) } > 3.", ":- #sum { X : a(X); X : b(X) } > 3.");
    check("#minimize { X : h(X) }.", "#minimize { X : a(X); X : b(X) }.");
    check("#show X : h(X).", "#show X : a(X).\n#show X : b(X).");
    check("h(1..n).", "a(V); b(V) :- V = 1..n.");
}

#[test]
fn definitions_that_the_program_does_not_need_cost_little() {
    let given = self_joins(60) + JOINED;
    check(&given, "--using=a,b,e,p", "p(X) :- h(X), e(X,X).", "p(X) :- a(X), b(X), e(X,X).");
    check(&given, "--without=e", "p(X) :- e(X,X).", "no");
}

#[test]
fn folds() {
    check(JOINED, "--using=h,p", "p(X) :- a(X), b(X).", "p(X) :- h(X).");
    check(UNITED, "--using=h,p", "p(X) :- a(X).\np(X) :- b(X).\n", "p(X) :- h(X).\n");
    check(
        "old(T) :- new(T+1). new(T+1) :- old(T).",
        "--without=old",
        "p(T) :- old(T), q(T+1).",
        "p(T) :- new(T+1), q(T+1).",
    );
}

#[test]
fn keeps_all_else_byte_for_byte() {
    let program =
        "% one\r\nn( 1 ;2 ).\r\n\r\nr(To) :- % two\r\n    r( From ),\r\n    e(From,To). %* three *%\r\n";
    check(REVERSED, "--without=e", program, &program.replace("e(From,To)", "arc(To,From)"));
}

#[test]
fn obeys_the_polarity_flags() {
    check(REVERSED, "--not-in-head=e", "e(X,Z) :- e(X,Y), e(Y,Z).", "arc(Z,X) :- e(X,Y), e(Y,Z).");
    check(
        REVERSED,
        "--not-in-positive-body=e",
        "e(X,X) :- e(X,Y), not e(Y,X).",
        "e(X,X) :- arc(Y,X), not e(Y,X).",
    );
    check("{ a }.", "--not-in-head=a", "a :- b.", ":- b, not a.");
    check("", "--not-in-positive-body=a", ":- a, b.", ":- not not a, b.");
    check("", "--not-in-head=a", "a :- b.", "no");
    check("", "--not-in-positive-body=b", "a :- b.", "no");
}

#[test]
fn says_no() {
    check("h(X) :- a(X).", "--without=h", "p(X) :- h(X).", "no");
    check("s(X) :- e(X,Y).", "--without=e", "p(X) :- e(X,X).", "no");
    check("", "--without=h", ":- #count { X : h(X) } > 2.", "no");
}

#[test]
fn gives_only_safe_rules() {
    let negated = "v(X) :- -h(X). -h(X) :- v(X).";
    check(negated, "--without=v", "a :- not v(_).", "a :- #false : -h(X).");
    check("", "--not-in-positive-body=p", ":- p(X).", "unknown");
}

#[test]
fn two_synonyms_count_as_two() {
    let answer =
        ask("synth p.lp --given g.lp --without=v", &[("p.lp", "1 { v; h } 1."), ("g.lp", "v :- h. h :- v.")]);
    let check = ask(
        "equiv p.lp q.lp --given g.lp",
        &[("p.lp", text(&answer["result"])), ("q.lp", "#false."), ("g.lp", "v :- h. h :- v.")],
    );
    assert_eq!(check["verdict"], "yes", "{answer}");
}

#[test]
fn leaves_names_that_can_be_set() {
    check(JOINED, "--without=h", "#const n = k. p(n,X) :- h(X).", "#const n = k. p(n,X) :- a(X), b(X).");
    check("v :- h. h :- v.", "--without=v", "#const v = 3. #show v/0.", "#const v = 3. #show v/0.");
    check("v(X) :- h(X,t). h(X,t) :- v(X).", "--without=v", "#program s(t). a(t) :- v(t).", "unknown");
    check(REVERSED, "--without=e", "#external e(1,2).", "unknown");
}

#[test]
fn shows_and_names_keep_their_meanings() {
    check(&format!("{REVERSED} #program s. arc(1,2)."), "--without=e", "#show e/2.", "#show e/2.");
    check("-p :- q. q :- -p.", "--using=q", "#const p = 3. #show -p/0.", "#const p = 3. #show -p/0.");
    check("p(X) :- q(X,n). q(X,n) :- p(X).", "--without=p -c n=t", "#program s(t). h(t) :- p(t).", "unknown");
}
