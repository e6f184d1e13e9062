//! Tests the verdicts of `equiv --on-inputs`, with one pair of encodings to a case.

use serde_json::Value;

use crate::inputs_at_random::confirm;
use crate::{ask, text, texts};

/// Compares two encodings, of which `shown` has the `#show` statements and any other rules of both.
fn compare(shown: &str, left: &str, right: &str) -> Value {
    ask("equiv l.lp r.lp --on-inputs --given g.lp", &[("l.lp", left), ("r.lp", right), ("g.lp", shown)])
}

#[track_caller]
fn check_yes(shown: &str, left: &str, right: &str) {
    let answer = compare(shown, left, right);
    assert_eq!(answer["verdict"], "yes", "{left}  and  {right}: {answer}");
}

#[test]
fn helpers_come_and_go() {
    let pick = "{ pick(X) } :- item(X). #show pick/1.";
    check_yes(pick, ":- pick(X), pick(Y), foe(X,Y).", "fight :- pick(X), pick(Y), foe(X,Y). :- fight.");
    check_yes(
        pick,
        "near(X,Y) :- foe(X,Y). :- near(X,_), pick(X).",
        "by(Y,X) :- foe(X,Y). :- by(_,X), pick(X).",
    );
    check_yes(pick, "unused(X) :- pick(X), not item(X+1).", "");
    check_yes(
        pick,
        "hit(S) :- has(S,X), pick(X). :- has(S,_), not hit(S).",
        ":- has(S,_), not pick(X) : has(S,X).",
    );
}

#[test]
fn hidden_guesses() {
    let shown = "#show on/1.";
    check_yes(shown, "{ on(X) } :- lamp(X).", "on(X) :- lamp(X), not off(X). off(X) :- lamp(X), not on(X).");
    check_yes(shown, "{ on(X) } :- lamp(X).", "{ off(X) } :- lamp(X). on(X) :- lamp(X), not off(X).");
    check_yes(shown, "{ on(X) } :- lamp(X).", "on(X); off(X) :- lamp(X).");
    check_yes(shown, "{ on(X) } :- lamp(X).", "{ on(X) } :- lamp(X). { spare(X) } :- lamp(X).");
    check_yes(
        shown,
        "{ feeds(S,X) } :- wire(S,X). on(X) :- feeds(_,X).",
        "{ fed(X,S) : wire(S,X) }. on(X) :- fed(X,_).",
    );
    check_yes(shown, "{ feeds(S,X) } :- wire(S,X). on(X) :- feeds(_,X).", "{ on(X) } :- wire(_,X).");
    check_yes(
        shown,
        "on(X) :- wire(_,X).",
        "{ feeds(X,S) : wire(S,X) } = 1 :- wire(_,X). on(X) :- feeds(X,_).",
    );
}

#[test]
fn recursion() {
    let base = "above(X,Y) :- on(X,Y). #show above/2.";
    let from_the_top = "above(X,Z) :- on(X,Y), above(Y,Z).";
    check_yes(base, from_the_top, "above(X,Z) :- above(X,Y), on(Y,Z).");
    check_yes(base, from_the_top, "above(X,Z) :- above(X,Y), above(Y,Z).");
    check_yes(
        "#show wet/1.",
        "wet(X) :- leak(X). wet(Y) :- wet(X), pipe(X,Y).",
        "flows(X,X) :- leak(X). flows(X,Z) :- flows(X,Y), pipe(Y,Z). wet(X) :- flows(_,X).",
    );
    check_yes(
        "#show even/1.",
        "even(X) :- first(X). odd(Y) :- even(X), next(X,Y). even(Y) :- odd(X), next(X,Y).",
        "even(X) :- first(X). even(Z) :- even(X), next(X,Y), next(Y,Z).",
    );
    check_yes(
        "lit(X) :- source(X). #show lit/1.",
        "{ lit(Y) } :- lit(X), wire(X,Y), not broken(X).",
        "{ lit(Y) } :- fed(Y). fed(Y) :- live(X), wire(X,Y). live(X) :- lit(X), not broken(X).",
    );
    check_yes(
        "{ use(X,Y) } :- link(X,Y). #show use/2.",
        "after(X,Y) :- use(X,Y). after(X,Z) :- use(X,Y), after(Y,Z). :- after(X,X).",
        "#edge (X,Y) : use(X,Y).",
    );
}

#[test]
fn the_order_of_terms() {
    check_yes(
        "#show any/0.",
        "any :- age(_).",
        "older(X) :- age(X), age(Y), Y > X. any :- age(X), not older(X).",
    );
    check_yes(
        "#show top/1.",
        "top(M) :- M = #max { X : age(X) }, age(M).",
        "below(X) :- age(X), age(Y), X < Y. top(X) :- age(X), not below(X).",
    );
    check_yes(
        "{ at(T) : slot(T) } 1. #show at/1. #show since/1.",
        "since(U) :- at(T), slot(U), T <= U.",
        "next(T,U) :- slot(T), slot(U), T < U, #false : slot(V), T < V, V < U.
         since(T) :- at(T). since(U) :- since(T), next(T,U).",
    );
}

#[test]
fn chains() {
    check_yes(
        "{ at(J,1..h) } = 1 :- job(J). #show at/2.",
        ":- before(A,B), at(A,S), at(B,T), S >= T.",
        "from(J,T) :- at(J,T). from(J,T-1) :- from(J,T), T > 1. :- before(A,B), from(A,T), at(B,T).",
    );
    let bids = "{ keep(B) } :- bid(B). #show keep/1. #show low/1.";
    let chain = "step(A,B) :- bid(A), bid(B), A < B, #false : bid(C), A < C, C < B.
        upto(B) :- keep(B). upto(B) :- upto(A), step(A,B).
        beaten(B) :- upto(A), step(A,B). low(L) :- upto(L), not beaten(L).";
    check_yes(bids, "low(L) :- L = #min { B : keep(B) }, keep(L).", chain);
    // The least of no bids is `#sup`, which could itself be a bid.
    let answer = compare(bids, "low(L) :- L = #min { B : keep(B) }, bid(L).", chain);
    assert!(text(&answer["reason"]).ends_with("they are proved to agree under `:- bid(#sup).`"), "{answer}");
}

#[test]
fn atoms_move_into_terms() {
    check_yes(
        "{ move(B,L,1..h) } :- on(B,_), place(L). #show move/3.",
        "at(B,L,0) :- on(B,L). at(B,L,T) :- move(B,L,T). at(B,L,T) :- at(B,L,T-1), not move(B,_,T), T = 1..h.
         :- goal(B,L), not at(B,L,h).",
        "holds(0,at(B,L)) :- on(B,L). holds(T,at(B,L)) :- move(B,L,T).
         holds(T,at(B,L)) :- holds(T-1,at(B,L)), not move(B,_,T), T = 1..h.
         :- goal(B,L), not holds(h,at(B,L)).",
    );
    check_yes(
        "#show.",
        "{ paint(X,(red;blue)) } = 1 :- node(X). :- edge(X,Y), paint(X,C), paint(Y,C).",
        "red(X); blue(X) :- node(X). :- edge(X,Y), red(X), red(Y). :- edge(X,Y), blue(X), blue(Y).",
    );
}

#[test]
fn aggregates_and_costs() {
    let pick = "{ pick(X) } :- price(X,_). #show pick/1.";
    check_yes(
        pick,
        ":- pick(X), pick(Y), X < Y.",
        "size(N) :- N = #count { X : pick(X) }. :- size(N), N > 1.",
    );
    check_yes(
        pick,
        ":- #sum { P,X : pick(X), price(X,P) } > 9.",
        "paid(X,P) :- pick(X), price(X,P), P != 0. :- #sum { P,X : paid(X,P) } > 9.",
    );
    check_yes(
        pick,
        ":~ pick(X), price(X,P). [P,X]",
        "paid(P,X) :- pick(X), price(X,P). #minimize { P,bill,X : paid(P,X) }.",
    );
    check_yes(pick, "#maximize { P@2,X : pick(X), price(X,P) }.", ":~ pick(Y), price(Y,Q). [-Q@2,item(Y)]");
    check_yes(pick, "", "{ waste }. :~ waste. [1]");
}

#[test]
fn placeholders_and_inputs_that_are_also_derived() {
    check_yes("#show p/1.", "p(X) :- X = 1..n, X > 1.", "d(2..n). p(X) :- d(X).");
    let files = [("l.lp", "e(Y,X) :- e(X,Y). out(X) :- e(X,_)."), ("r.lp", "out(X;Y) :- e(X,Y).")];
    assert_eq!(ask("equiv l.lp r.lp --input=e/2 --output=out/1", &files)["verdict"], "yes");
}

#[test]
fn shown_terms_are_compared_as_terms() {
    check_yes("", "p(X) :- d(X). #show p/1.", "#show. #show p(X) : d(X).");
    check_yes("", "#show. #show X : d(X).", "q(X) :- d(X). #show. #show Y : q(Y).");
    assert_eq!(compare("", "#show. #show X : d(X).", "#show. #show 1 : d(1).")["verdict"], "no");
}

#[test]
fn a_few_instances_have_all_their_answers_compared() {
    check_yes("#show c/0.", "a; b. a :- b. b :- a. c :- a, p.", "c :- p.");
    check_yes("{ p(1..6) }. #show p/1.", ":- #sum { X : p(X) } != 20.", ":- p(1). :- X = 2..6, not p(X).");
}

/// Pairs that differ, each with the instance of its witness.
const DIFFERENCES: &[[&str; 3]] = &[
    ["p(X) :- d(X). #show p/1.", "p(X) :- d(X), X != 700. #show p/1.", "d(700).\n"],
    ["p(X) :- d(X). #show p/1.", "p(X+0) :- d(X). #show p/1.", "d(a).\n"],
    [
        "a :- d(f(g(X))), X > 5. #show a/0.",
        "b(Y) :- d(f(Y)). a :- b(g(X)), X > 6. #show a/0.",
        "d(f(g(6))).\n",
    ],
    [
        "#const n = 2. p(1..n). #show p/1.",
        "#const n = 2. p(1..n) :- n < 4. #show p/1.",
        "#const n = 4. [override]\n",
    ],
    ["a :- d. #show a/0.", "a :- d. b :- not b, a. #show a/0.", "d.\n"],
    ["a :- d. #show a/0.", "a :- d. -a :- e. #show a/0.", "d.\ne.\n"],
    ["a; b. a :- b. b :- a. #show a/0.", "a :- not b. b :- not a. a :- b. b :- a. #show a/0.", ""],
    ["a :- b. b :- a. a :- d. #show a/0.", "{ a }. :- d, not a. #show a/0.", ""],
    ["{ a }. :~ a, d(X). [1,X] #show a/0.", "{ a }. :~ a, d(X). [1] #show a/0.", "d(1).\nd(2).\n"],
    ["{ a; b }. :~ not b. [1] #show a/0.", "{ a }. :~ . [1] #show a/0.", ""],
];

#[test]
fn witnesses_are_small() {
    for [left, right, instance] in DIFFERENCES {
        let answer = compare("", left, right);
        assert_eq!(answer["witness"]["instance"], *instance, "{left}  and  {right}: {answer}");
    }
}

#[test]
#[ignore = "needs clingo"]
fn clingo_confirms_the_witnesses() {
    for [left, right, _] in DIFFERENCES {
        confirm(&[left, right].map(ToString::to_string), &compare("", left, right)["witness"]);
    }
}

#[test]
fn a_witness_prefers_a_sensible_instance() {
    let answer = compare(
        "{ in(X) } :- node(X). #show in/1.",
        ":- edge(X,Y), in(X), in(Y).",
        ":- edge(X,Y), in(X), not in(Y).",
    );
    let instance = text(&answer["witness"]["instance"]);
    assert!(
        ["edge(1,2).", "edge(2,1)."]
            .map(|edge| format!("{edge}\nnode(1).\nnode(2).\n"))
            .contains(&instance.to_owned()),
        "{instance}"
    );
}

#[test]
fn one_direction_is_proved_after_symmetry_breaking() {
    let answer = compare(
        "{ seat(G,T) : table(T) } = 1 :- guest(G). #show seat/2.",
        "",
        ":- seat(G,T), seat(H,U), G < H, T > U.",
    );
    assert_eq!(answer["witness"]["only_in"], "left");
    assert!(texts(&answer["remarks"])[0].contains("each answer of the right is an answer of the left"));
}

#[test]
fn a_no_has_the_assumptions_that_make_it_a_yes() {
    for [shown, left, right, assumptions, example] in [
        [
            "#show far/1.",
            "far(X) :- road(X,_), town(X).",
            "far(X) :- road(X,_).",
            ":- road(X,_), not town(X).\n",
            "town(1..2). road(1,2).",
        ],
        [
            "#show met/2.",
            "met(X,Y) :- knows(X,Y).",
            "met(X,Y) :- knows(X,Y), knows(Y,X).",
            ":- knows(X,Y), not knows(Y,X).\n",
            "knows(a,b;b,a).",
        ],
        [
            "#show ok/1.",
            "ok(J) :- takes(J,D), D > 3.",
            "ok(J) :- takes(J,_), D > 3 : takes(J,D).",
            ":- takes(X,Y), takes(X,Y'), Y != Y'.\n",
            "takes(a,2;b,5).",
        ],
        ["#show p/1.", "p(1..n).", "p(1). p(2..n).", ":- n < 1.\n", "#const n = 4."],
    ] {
        assert_eq!(compare(shown, left, right)["agree_if"], assumptions, "{left}  and  {right}");
        let files =
            [("l.lp", left), ("r.lp", right), ("g.lp", shown), ("a.lp", assumptions), ("e.lp", example)];
        assert_eq!(ask("equiv l.lp r.lp --given g.lp --assume a.lp", &files)["verdict"], "yes");
        assert_eq!(ask("equiv l.lp r.lp --given g.lp --example e.lp", &files)["assumed"], assumptions);
    }
}

#[test]
fn no_assumption_is_offered_that_leaves_no_instance() {
    assert_eq!(compare("#show p/1.", "p(X) :- d(X).", "p(f(X)) :- d(X).").get("agree_if"), None);
}

#[test]
fn an_example_does_not_hide_a_difference_on_instances_like_it() {
    let files =
        [("l.lp", "p(X) :- e(X,_)."), ("r.lp", "p(X) :- e(X,Y), e(Y,X)."), ("e.lp", "e(1,2). e(2,3).")];
    assert_eq!(ask("equiv l.lp r.lp --example e.lp", &files)["verdict"], "no");
}

#[test]
fn unknown_names_what_is_left_and_how_far_the_search_went() {
    let files = [
        ("l.lp", "p :- d(X), d(Y), d(Z), X > 0, Y > 0, X*X*X + Y*Y*Y = Z*Z*Z. #show p/0."),
        ("r.lp", "#show p/0."),
    ];
    let answer = ask("equiv l.lp r.lp --on-inputs", &files);
    let reason = text(&answer["reason"]);
    assert!(reason.contains("`p/0`") && reason.contains("no instance over the values 1 to 5"), "{reason}");
}

#[test]
fn what_a_module_does_not_model_rules_out_a_yes() {
    for (program, part) in [
        ("a. #program step(t). b(t).", "the part `step(t)`"),
        ("a. #external b. [true]", "true or free"),
        ("a. #include <incmode>.", "takes control"),
        ("#theory t { e { }; &d/0 : e, head }. &d { 1 } :- a.", "theory atom"),
    ] {
        let answer = compare("", program, program);
        assert!(answer["reason"].as_str().is_some_and(|reason| reason.contains(part)), "{program}: {answer}");
    }
    check_yes("#show p/1.", "c(X) :- d(X,_). p(@f(X)) :- c(X).", "e(X) :- d(X,Y). p(@f(X)) :- e(X).");
    assert_eq!(compare("#show p/1.", "p(@f(X)) :- d(X).", "p(@g(X)) :- d(X).")["verdict"], "unknown");
}
