//! Tests `forget`, `eliminate`, `circumscribe` and `abduce`, on the chapter's examples and on programs.

use crate::eprover::formulas;
use crate::rewrite_datalog::self_joins;
use crate::structures::same_models;
use crate::{ask, run, text, texts};

/// Compares the result with the expected formula on all structures of up to three elements, and by size.
#[track_caller]
fn check(command: &str, input: &str, expected: &str) {
    let (name, flags) = command.split_once(' ').unwrap_or((command, ""));
    let answer = ask(&format!("{name} a.p {flags}"), &[("a.p", &format!("fof(a, axiom, {input})."))]);
    let actual = formulas(answer["result"].as_str().unwrap_or_else(|| panic!("{answer}"))).join(" & ");
    let connectives = |formula: &str| formula.matches(['&', '|']).count() + formula.matches("=>").count();
    assert!(same_models(&actual, expected) && connectives(&actual) <= connectives(expected) + 1, "{actual}");
}

#[track_caller]
fn program(input: &str, list: &str, expected: &str) {
    let answer = ask(&format!("forget a.lp --predicates={list}"), &[("a.lp", input)]);
    assert_eq!(answer["result"].as_str().map(str::trim), Some(expected), "{answer}");
}

#[track_caller]
fn unknown(input: &str, list: &str, part: &str) {
    let answer = ask(&format!("forget a.lp --predicates={list}"), &[("a.lp", input)]);
    assert!(answer["reason"].as_str().is_some_and(|reason| reason.contains(part)), "{answer}");
}

#[test]
fn the_chain_by_every_method() {
    for method in ["auto", "dls", "scan", "behmann"] {
        let command = format!("forget --predicates=q --method={method}");
        check(&command, "![X]: (p(X) => q(X)) & ![X]: (q(X) => r(X))", "![X]: (p(X) => r(X))");
    }
}

#[test]
fn the_uses_of_elimination() {
    check("eliminate", "![P]: (P(a) => P(b))", "a = b");
    check("eliminate", "![P]: ![W]: (![V]: (e(W,V) => P(V)) => P(W))", "![W]: e(W,W)");
    check("eliminate --method=behmann", "?[P]: (?[X]: P(X) & ?[X]: ~P(X))", "?[X,Y]: X != Y");
    check("eliminate", "![W]: (((s => W(a)) & (t => W(a)) & (W(a) => W(b))) => W(b))", "s | t");
    check("circumscribe --minimize=p", "p(a) & p(b)", "p(a) & p(b) & ![X]: (p(X) => (X = a | X = b))");
}

#[test]
fn the_examples_of_dls_and_scan() {
    let skolemised = "?[P]: (![X]: (q(X) => (P(X,a) | P(X,b))) & ![X]: ~P(X,c))";
    check("eliminate --method=dls", skolemised, "![X]: (q(X) => (a != c | b != c))");
    let constrained = "?[Q]: ((p(a) => Q(a)) & (Q(b) => ?[X]: r(X)))";
    check("eliminate --method=scan", constrained, "(p(a) & a = b) => ?[X]: r(X)");
}

#[test]
fn what_cannot_be_eliminated_is_named_and_the_rest_is_forgotten() {
    let theory = "fof(start, axiom, p(a)). fof(step, axiom, ![X,Y]: ((p(X) & e(X,Y)) => p(Y))).
        fof(end, axiom, p(b) => s). fof(never, axiom, ~s).";
    let answer = ask("forget a.p --predicates=p,s", &[("a.p", theory)]);
    assert!(
        text(&answer["reason"]).starts_with("`p` could not be eliminated from a.p:1: `step`"),
        "{answer}"
    );
    assert!(text(&answer["partial"]).contains("~p(b)"), "{answer}");
}

#[test]
fn a_predicate_that_is_not_there_is_an_error() {
    let printed = run("forget a.p --predicates=pengiun", &[("a.p", "fof(a, axiom, penguin(tux)).")]);
    assert!(
        printed.contains("did you mean `penguin/1`") && printed.ends_with("[exit status 2]"),
        "{printed}"
    );
}

#[test]
fn programs_are_unfolded() {
    program("p(X) :- q(X).\nr(X) :- p(X), s(X).", "p", "r(X) :- q(X), s(X).");
    program("p(X) :- q(X).\nr(X) :- s(X), not p(X).", "p", "r(X) :- s(X), not q(X).");
    program("a :- p. % stays\np :- b.", "p", "a :- b. % stays");
}

#[test]
fn what_would_change_its_meaning_is_not_unfolded() {
    for rules in [
        "p(X) :- q(X). b :- p(1;2) : r.",
        "p(X) :- q(X). b :- not p(1;2) : r.",
        "p(X) :- q(X), s(X). a :- p(X) : r.",
        "p :- q. b :- 2 { p; X < 3 : r(X) }.",
    ] {
        unknown(rules, "p", "no way to write");
    }
    program("p(X) :- q(X).\na :- p(X) : r.", "p", "a :- q(X) : r.");
    program("p(X) :- q(X).\na :- 2 { p(_) }.", "p", "a :- 2 <= #count { X : q(X) }.");
}

#[test]
fn a_fixpoint_keeps_no_quantified_predicate() {
    let formula = "fof(a, axiom, ![Q]: ?[P]: (P(a) & ![X,Y]: ((P(X) & Q(X,Y)) => P(Y)) & ~P(b))).";
    assert_eq!(ask("eliminate a.p --fixpoint", &[("a.p", formula)])["verdict"], "unknown");
}

#[test]
fn definitions_that_double_are_dropped_or_refused() {
    let rules = self_joins(60) + "q(X) :- e(X,X).";
    let names = (0..60).map(|level| format!("v{level}")).collect::<Vec<_>>().join(",");
    program(&rules, &format!("{names},v60"), "q(X) :- e(X,X).");
    unknown(&rules, &names, "unfolds to a rule of more than 2000 symbols");
}

#[test]
fn a_cycle_that_is_used_is_named() {
    unknown("p(X) :- s(X). p(Y) :- p(X), e(X,Y). r(X) :- p(X).", "p", "`p/1`");
}

#[test]
fn omega_has_all_the_forgotten_atoms() {
    let answer = ask("forget a.lp --predicates=p,q", &[("a.lp", "a :- p. b :- q. p :- not q. q :- not p.")]);
    let alternatives = answer["witness"]["alternatives"].as_array().unwrap();
    let mut sets: Vec<_> = alternatives.iter().map(|alternative| texts(&alternative["forgotten"])).collect();
    sets.sort();
    assert_eq!(sets, [["p"], ["q"]]);
}

const REACHED: &str = "fof(r, definition, ![X]: (r(X) <=> (X = a | ?[Y]: (r(Y) & e(Y,X)))), [least]).";

#[test]
fn a_fixpoint_is_one_when_it_is_read_again() {
    let verdict = |question: &str, rest: &str| {
        ask(question, &[("a.p", &format!("{REACHED} {rest}"))])["verdict"].clone()
    };
    assert_eq!(verdict("prove a.p", "fof(c, conjecture, e(a,b) => r(b))."), "yes");
    assert_eq!(verdict("prove a.p", "fof(c, conjecture, e(b,b) => r(b))."), "no");
    assert_eq!(verdict("prove a.p", "fof(c, conjecture, (r(b) & a != b) => ?[X]: e(a,X))."), "unknown");
    assert_eq!(verdict("forget a.p --predicates=p", "fof(c, axiom, r(b) => p)."), "yes");
    for question in ["forget a.p --predicates=e", "circumscribe a.p --minimize=e", "abduce a.p --using=e,r"] {
        assert_eq!(verdict(question, ""), "unknown");
    }
    let printed = run("prove a.p", &[("a.p", "fof(p, definition, p <=> ~p, [greatest]).")]);
    assert!(printed.contains("does not define one"), "{printed}");
}

#[test]
fn a_false_statement_hides_no_new_predicate() {
    let theory =
        "fof(z, axiom, $false). fof(y, axiom, q). fof(a, axiom, ![X,Y]: (e(X,Y) => (p(X) <~> p(Y)))).";
    let answer = ask("forget a.p --predicates=q,+'p'", &[("a.p", theory)]);
    assert!(!answer.to_string().contains("$new"), "{answer}");
}

#[test]
fn a_theory_keeps_its_comments_and_line_ends() {
    let formula =
        "\u{feff}% Reach.\r\nfof(a, axiom, BINDER(P(a) & ![X,Y]: ((P(X) & e(X,Y)) => P(Y)) & ~P(b))).\r\n";
    for (question, input) in [
        ("eliminate", formula.replace("BINDER", "?[P]: ")),
        ("forget --predicates=p", formula.replace("BINDER", "").replace("P(", "p(")),
    ] {
        let answer = ask(&format!("{question} a.p --fixpoint"), &[("a.p", &input)]);
        let result = text(&answer["result"]);
        assert!(
            result.contains("% Reach.") && result.matches("\r\n").count() == 3 && result.is_ascii(),
            "{result:?}"
        );
    }
}

#[test]
fn what_lies_beside_the_rules_is_not_lost() {
    unknown("{ a }. p :- a. #program s. -p.", "p", "classical opposite");
    let answer = ask("forget a.lp --predicates=p", &[("a.lp", "{ a; b }. p :- a. #project p/0.")]);
    assert!(answer["remarks"].to_string().contains("has gone with it"), "{answer}");
}

#[test]
fn a_disjunct_goes_if_nothing_is_derived_from_it() {
    program("in(X); out(X) :- item(X).", "out", "{ in(X) } :- item(X).");
    unknown("in(X); out(X) :- item(X). left(X) :- out(X).", "out", "a choice or a disjunction");
}

#[test]
fn a_closure_that_ends() {
    let order = "![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z)) & ![X]: ~r(X,X)";
    check("forget --predicates=r", &format!("r(a,b) & r(b,c) & {order}"), "a != b & b != c & a != c");
    let theory =
        "fof(f, axiom, ![X]: f(f(X)) = f(X)). fof(p, axiom, p(a) & ![X]: (p(X) => p(f(X))) & ~p(b)).";
    let answer = ask("forget a.p --predicates=p", &[("a.p", theory)]);
    assert_eq!(formulas(text(&answer["result"]))[1..], ["(a != b)", "(b != f(a))"], "{answer}");
}

#[test]
fn says_what_cannot_be_forgotten_and_when_nothing_is_left() {
    let files = [("a.p", "fof(a, axiom, p(c)).")];
    assert!(run("forget a.p --predicates=c", &files).contains("`c` is a constant or a function"));
    assert!(run("eliminate a.p", &[("a.p", "fof(a, axiom, ?[F]: p(F(c))).")]).contains("not for a function"));
    assert!(run("forget a.p --predicates=p", &files).contains("% The theory says nothing"));
}
