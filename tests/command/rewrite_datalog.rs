//! Tests `rewrite` on Datalog schemas.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::clingo::{ask_clingo, seeds};
use crate::frequencies::{check_frequencies, with_enough_time};
use crate::{ask, run, text, texts};

fn rewrite(schema: &str, flags: &str) -> Value {
    ask(&format!("rewrite s.lp --query=q --using={flags}"), &[("s.lp", schema)])
}

#[track_caller]
fn check(schema: &str, using: &str, expected: &str) {
    let answer = rewrite(schema, using);
    let actual = answer["result"]
        .as_str()
        .map_or(text(&answer["verdict"]).to_owned(), |result| result.lines().sorted().join(" "));
    assert_eq!(actual, expected, "{answer}");
}

#[track_caller]
fn check_refused(schema: &str, using: &str, part: &str) {
    let printed = run(&format!("rewrite s.lp --query=q --using={using}"), &[("s.lp", schema)]);
    assert!(printed.contains(part) && printed.ends_with("[exit status 2]"), "{printed}");
}

#[test]
fn joins_have_the_fewest_atoms() {
    let schema = "ab(X,Z) :- a(X,Y), b(Y,Z). cd(X,Z) :- c(X,Y), d(Y,Z). bc(X,Z) :- b(X,Y), c(Y,Z).
        q(X,W) :- a(X,Y), b(Y,Z), c(Z,U), d(U,W).";
    check(schema, "a,b,c,d,bc,ab,cd", "q(X,W) :- ab(X,Z), cd(Z,W).");
    check(schema, "ab,bc,d", "no");
}

#[test]
fn constraints_make_a_difference() {
    let split = "l(K,A) :- t(K,A,_). r(K,B) :- t(K,_,B). q(A,B) :- t(_,A,B).";
    check(split, "l,r", "no");
    check(&format!("{split} :- t(K,A,_), t(K,B,_), A != B."), "l,r", "q(A,B) :- l(K,A), r(K,B).");
    let cycle = ":- e(_,Y), not e(Y,_). v(X) :- e(X,Y), e(Y,Z), e(Z,_).";
    check(&format!("{cycle} q(X) :- e(X,_)."), "v", "q(X) :- v(X).");
    check(&format!("{cycle} q(Y) :- e(_,Y)."), "v", "no");
}

#[test]
fn comparisons_and_constants() {
    check("v(X,N) :- t(X,N), N >= 3. q(X) :- t(X,N), N > 2.", "v", "q(X) :- v(X,_).");
    check("v(X,N) :- t(X,N), N > 3. q(X) :- t(X,N), N > 2.", "v", "no");
    check("v(X) :- t(X,red). q(X,C) :- t(X,C), C = red.", "v", "q(X,red) :- v(X).");
    check(
        "lo(X) :- t(X,N), N < 5. hi(X) :- t(X,N), N > 3. q(X) :- t(X,_).",
        "lo,hi",
        "q(X) :- hi(X). q(X) :- lo(X).",
    );
}

#[test]
fn a_negated_join_gets_a_helper() {
    let schema = "bad(X) :- b(X,Y), c(Y). q(X) :- a(X), not bad(X). q_unless :- a(_).";
    check(schema, "a,b,c", "q(X) :- a(X), not q_unless2(X). q_unless2(X) :- b(X,Y), c(Y).");
}

#[test]
fn plans_obey_their_patterns() {
    check("q(Y) :- b(X,Y), a(X).", "b:io,a:o", "q(Y) :- a(X), b(X,Y).");
    check("q(Y) :- b(X,Y), a(X).", "b:io,a:i", "no");
    check("q(Y) :- b(X,Y), a(X).", "b:io,b:oo,a:i", "q(Y) :- b(X,Y), a(X).");
}

#[test]
fn alternatives_read_other_views() {
    let answer = rewrite("v(X) :- t(X). w(X) :- t(X). q(X) :- t(X).", "v,w --alternatives=5");
    assert_eq!(
        (text(&answer["result"]), texts(&answer["alternatives"])),
        ("q(X) :- v(X).\n", vec!["q(X) :- w(X).\n"])
    );
}

#[test]
fn facts_fix_their_predicate() {
    let answer =
        rewrite("side(left;right). :- t(_,S), not side(S). v(X) :- t(X,_). q(X) :- t(X,S), side(S).", "v");
    assert!(
        answer["result"] == "q(X) :- v(X).\n" && answer["remarks"].to_string().contains("`side/1`"),
        "{answer}"
    );
}

#[test]
fn what_is_left_out_rules_out_no() {
    check("v(X) :- t(X). v(X) :- v(Y), e(X,Y). q(X) :- t(X).", "v", "unknown");
    check(":- 9 { t(X) }. v :- t(_). q(X) :- t(X).", "v", "unknown");
    check(":- #count { X : X = 1..5, not t(X) } > 0. v :- t(_). q(X) :- t(X).", "v", "unknown");
    check("r(X) :- r(Y), e(X,Y). v :- t(_). q(X) :- t(X).", "v", "no");
}

#[test]
fn the_idioms_of_clingo() {
    let split = "l(K,A) :- t(K,A,_). r(K,B) :- t(K,_,B). q(A,B) :- t(_,A,B).";
    for key in [
        ":- t(K,A,B), t(K,C,D), (A,B) != (C,D).",
        ":- t(K,_,_), 2 { t(K,A,B) }.",
        ":- t(K,_,_), #count { A : t(K,A,_) } != 1.",
    ] {
        check(&format!("{split} {key}"), "l,r", "q(A,B) :- l(K,A), r(K,B).");
    }
    check(&format!("{split} :- t(K,_,_), 3 {{ t(K,A,B) }}."), "l,r", "no");
    check("v(P,A) :- t(P,A), A > 17. q(P) :- t(P,A), A = 20..30.", "v", "q(P) :- v(P,A), A >= 20, A <= 30.");
    check("day(1..5). v(X,D) :- t(X,D), day(D). q(X) :- t(X,3).", "v", "q(X) :- v(X,3).");
    check(":- #count { X : t(X) } > 3. v :- t(_). q(X) :- t(X).", "v", "no");
    check("day(1..5). v(X,D) :- t(X,D), day(D). q(X) :- t(X,6).", "v", "no");
    check(
        "v(S) :- s(S), c(C), not took(S,C). q(S) :- s(S), took(S,C) : c(C).",
        "v,s",
        "q(S) :- s(S), not v(S).",
    );
}

#[test]
fn views_that_the_query_does_not_need_cost_little() {
    let views = self_joins(60);
    let names = (0..=60).map(|level| format!("v{level}")).join(",");
    let schema = format!("{views} w(X) :- e(X,_).");
    check(&format!("{schema} q(X) :- e(X,Y)."), "w", "q(X) :- w(X).");
    check(&format!("{schema} q(X) :- t(X,_). u(X) :- t(X,_)."), &format!("u,{names}"), "q(X) :- u(X).");
    check(&format!("{schema} q(X,Y) :- e(X,Y)."), "w,v60", "no");
    check(&format!("{schema} q(X,Y) :- v60(X,Y)."), "v59", "q(X,Y) :- v59(X,Z), v59(Z,Y).");
}

#[test]
fn a_constraint_on_deep_views_does_not_hide_a_rewriting() {
    let view =
        |level: usize| format!("v{}(X,Z) :- v{level}(X,Z), v{level}(Y,Z), not v{level}(Z,Y).", level + 1);
    let views = self_joins(0) + &(0..60).map(view).join("\n");
    check(&format!("{views} :- e(X,_), not v60(X,_). w(X) :- e(X,_). q(X) :- e(X,_)."), "w", "q(X) :- w(X).");
}

#[test]
fn bad_input_has_a_diagnostic() {
    check_refused("q(X) :- e(X,Y), q(Y).", "e", "`q/1` is recursive");
    check_refused("q(X) :- not e(X).", "e", "s.lp:1");
    check_refused("q(X) :- e(X).", "e/1:io", "wrong length");
    check_refused("q(X) :- e(X).", "e/1:b", "no meaning");
}

/// Returns views that each join the previous one with itself, so that unfolding doubles their size.
pub fn self_joins(count: usize) -> String {
    let views = (0..count).map(|level| format!("v{}(X,Z) :- v{level}(X,Y), v{level}(Y,Z).\n", level + 1));
    format!("v0(X,Y) :- e(X,Y).\n{}", views.collect::<String>())
}

/// Returns a rule with a random body. A `**` in the head stands for two variables of the body.
fn random_rule(random: &mut Rng, head: &str) -> String {
    let shapes = [
        "a(X)",
        "b(X)",
        "e(X,Y)",
        "e(X,Y), a(Y)",
        "e(X,Y), e(Y,Z)",
        "e(Y,X), b(Y)",
        "e(X,1)",
        "e(X,Y), X < Y",
    ];
    let tests = [
        "",
        "",
        "",
        ", not b(X)",
        ", a(X)",
        ", X > 1",
        ", not e(X,_)",
        ", X != 2",
        ", X = 1..2",
        ", 2 { e(X,L) }",
        ", not #count { L : e(L,_); X : b(X) } = 1",
        ", e(X,L) : b(L)",
        ", e(_,L) : e(L,X)",
    ];
    let body = format!("{}{}", random.choice(shapes).unwrap(), random.choice(tests).unwrap());
    let arguments = if body.contains('Y') { "X,Y" } else { "X,X" };
    format!("{} :- {body}.\n", head.replace("**", arguments))
}

#[test]
#[ignore = "needs clingo"]
fn rewritings_and_witnesses_hold_in_clingo() {
    let constraints = [
        "",
        "",
        ":- e(X,Y), e(X,Z), Y != Z.",
        ":- e(X,_), 2 { e(X,Y) }.",
        ":- e(X,Y), e(U,V), (X,Y) != (U,V).",
        ":- e(_,Y), not e(Y,_).",
        ":- a(X), b(X).",
        ":- e(X,_), not a(X), not b(X).",
    ];
    with_enough_time(1.0, |seconds| {
        let mut outcomes = Vec::new();
        let mut refutations = Vec::new();
        let mut witness_programs = Vec::new();
        for seed in seeds(120) {
            let random = &mut Rng::with_seed(seed);
            let rules = ["q(X)", "q(X)", "u(**)", "v(**)", "w(X)", "w(X)"][seed as usize % 2..]
                .iter()
                .map(|head| random_rule(random, head))
                .join("");
            let schema = rules + random.choice(constraints).unwrap();
            let table = random.choice(["a", "b", "e", "e"]).unwrap();
            let schema = format!("{schema} mentioned :- a(_), b(_), e(_,_).\n");
            let answer = rewrite(&schema, &format!("u,v,w,{table} --timeout={seconds}"));
            assert!(!answer["reason"].to_string().contains("bug"), "{schema}{answer}");
            outcomes
                .extend(["yes", "no", "unknown"].into_iter().find(|verdict| answer["verdict"] == *verdict));
            if let Some(result) = answer["result"].as_str() {
                let search =
                    "{ a(0..3); b(0..3); e(0..3,0..3) }. d :- q(X), not r(X). d :- r(X), not q(X). :- not d.";
                refutations.push(format!("{schema}{}{search}", result.replace("q(", "r(")));
            }
            let databases = answer["witness"].get("databases").map(texts).unwrap_or_default();
            witness_programs.extend(databases.into_iter().map(|facts| (format!("{schema}{facts}"), table)));
        }
        for (program, is_satisfiable) in refutations.iter().zip(ask_clingo("satisfiable", &refutations)) {
            assert_eq!(is_satisfiable, false, "{program}");
        }
        let answer_sets =
            ask_clingo("models", &witness_programs.iter().map(|(program, _)| program.clone()).collect_vec());
        for (pair, models) in witness_programs.chunks(2).zip(answer_sets.chunks(2)) {
            let [first, second] =
                [0, 1].map(|side| texts(&models[side][0]).into_iter().collect::<BTreeSet<_>>());
            let changed = first.symmetric_difference(&second).map(|atom| &atom[..1]).collect_vec();
            assert!(
                changed.contains(&"q")
                    && !["u", "v", "w", pair[0].1].iter().any(|name| changed.contains(name)),
                "{pair:#?}"
            );
        }
        check_frequencies(&outcomes, &[("yes", 10), ("no", 30)], "datalog")
    });
}

#[test]
fn a_classical_negation_may_rule_a_database_out() {
    check("-p(X) :- r(X). q(X) :- p(X), r(X). v(X) :- r(X).", "v", "unknown");
}
