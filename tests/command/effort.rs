//! Tests small inputs on which a search would take exponential time or space without its bound in
//! `base::effort`.

use itertools::Itertools;

use crate::{ask, run, text};

/// Joins `count` copies of the pattern, each with its index in the place of `@`.
fn copies(count: usize, pattern: &str, separator: &str) -> String {
    (0..count).map(|index| pattern.replace('@', &index.to_string())).join(separator)
}

/// Returns the arguments `X1,X2,…,f(X0,X0),f(X1,X1),…`, whose terms double if the two halves are unified.
fn doubling(variable: &str) -> String {
    let variables = (1..=40).map(|index| format!("{variable}{index}")).join(",");
    format!("{variables},{}", copies(40, &format!("f({variable}@,{variable}@)"), ","))
}

#[test]
fn unifiers_that_double() {
    let [x, y] = ["X", "Y"].map(doubling);
    let [u, v] = ["U@", "V@"].map(|pattern| format!("{0},{0}", copies(40, pattern, ",")));
    let check = |prover: &str, left: &str, right: &str| {
        let problem = format!("cnf(a, axiom, {left}). cnf(b, axiom, {right}).");
        ask(&format!("prove a.p --prover={prover}"), &[("a.p", &problem)])["status"].clone()
    };
    for prover in ["resolution", "connection"] {
        // The only proof has terms that are too large.
        assert_eq!(check(prover, &format!("p(X40,{x})"), &format!("~p(U39,{u})")), "GaveUp");
        // Two large terms are unified with each other.
        assert_eq!(check(prover, &format!("p(X40,{x},{y},X40)"), &format!("~p(U39,{u},{v},V39)")), "GaveUp");
        // The occurs check fails at the last argument.
        assert_eq!(check(prover, &format!("p({x},X0)"), &format!("~p({u},U39)")), "GaveUp");
    }
    // Two large terms are compared, to see whether the clauses are blocked.
    assert_eq!(check("auto", &format!("p({x}) | q(X40)"), &format!("~p({u}) | ~q(U39)")), "Satisfiable");
    // The sides of an equation are ordered under the unifier.
    assert_eq!(check("resolution", &format!("g({x}) = h(X40,Z)"), &format!("g({u}) != h(U39,a)")), "GaveUp");
}

#[test]
fn a_model_of_a_wide_predicate_has_no_room() {
    let problem = format!("fof(a, axiom, p({}) & ~p({})).", copies(40, "a", ","), copies(40, "b", ","));
    assert!(text(&ask("prove a.p", &[("a.p", &problem)])["reason"]).contains("out of room"));
}

#[track_caller]
fn compared(left: &str, right: &str, verdict: &str) {
    assert_eq!(ask("equiv a.lp b.lp", &[("a.lp", left), ("b.lp", right)])["verdict"], verdict);
}

#[test]
fn many_negated_chains_are_safe() {
    let rule = format!("p(X) :- q(f(X)), {}.", copies(40, "not @ < X < 50", ", "));
    compared(&rule, &rule, "yes");
}

#[test]
fn many_variables_that_nothing_tells_apart() {
    let [left, right] = ["q(X@)", "q(Y@)"].map(|atom| format!("p :- {}.", copies(1000, atom, ", ")));
    compared(&left, &right, "yes");
}

#[test]
fn splitting_an_integer_leaves_room_for_other_rules() {
    let chain = "p :- r. r :- q(X).";
    compared(&format!("{chain} p :- q(X), X = 2..1000000, 1000003\\X = 0."), chain, "yes");
}

#[test]
fn a_sum_of_many_elements_is_one_tally() {
    let sum = format!("#sum {{ {} }}", copies(30, "1,@ : a@", "; "));
    compared(&format!("p :- {sum} > 2."), &format!("p :- {sum} >= 3."), "yes");
}

#[test]
fn many_constants_with_other_defaults() {
    let fact = format!("p({}).", copies(40, "c@", ","));
    let [left, right] = ["#const c@ = 1.", "#const c@ = 2."].map(|default| copies(40, default, " ") + &fact);
    compared(&left, &right, "no");
}

#[test]
fn a_long_product_is_not_multiplied_out() {
    let rule = format!("p({}) :- q({}).", copies(15, "(X@+1)", "*"), copies(15, "X@", ","));
    crate::simplify::stays(&rule);
}

#[test]
fn an_export_does_not_compare_many_aggregates() {
    let rules = copies(50, "p :- #sum { X : a@(X) } > 5.", " ") + " q :- p.";
    let folder = crate::folder(&[("a.lp", &format!("{rules} q :- p, r.")), ("b.lp", &rules)]);
    let output = crate::command(folder.path(), "equiv a.lp b.lp --emit-tptp=out.p").output().unwrap();
    assert!(output.status.success());
    assert!(std::fs::read(folder.path().join("out.p")).unwrap().len() < 500_000);
}

#[test]
fn a_long_interval_is_not_written_out() {
    let schema = "v(X) :- e(X). q(X) :- e(X), f(1..1000000000).";
    let answer = ask("rewrite s.lp --query=q --using=v", &[("s.lp", schema)]);
    assert!(text(&answer["reason"]).contains("an interval that is long"), "{answer}");
}

#[track_caller]
fn not_eliminated(method: &str, formula: &str) {
    let problem = format!("fof(a, axiom, ?[P]: {formula}).");
    let answer = ask(&format!("eliminate a.p --method={method}"), &[("a.p", &problem)]);
    assert!(text(&answer["reason"]).starts_with("`P` could not be eliminated"), "{answer}");
    assert!(text(&answer["reason"]).contains("limit of size"), "{answer}");
}

#[test]
fn elimination_gives_up_on_exponentially_many_cases() {
    let disequations = copies(40, "X != Y@", " & ");
    not_eliminated("behmann", &format!("![{}]: ?[X]: (P(X) & {disequations})", copies(40, "Y@", ",")));
    not_eliminated("scan", &format!("(![X]: (q(X) | P(X)) & ({}))", copies(24, "(~P(c@) & r@)", " | ")));
}

#[test]
fn many_numbers_get_no_axiom_for_each_pair() {
    let problem = format!("fof(a, axiom, p({}) & q). fof(b, conjecture, q).", copies(10_000, "@", ","));
    assert_eq!(ask("prove a.p", &[("a.p", &problem)])["verdict"], "yes");
}

#[track_caller]
fn rewritten(views: &str, query: &str) {
    let schema = format!("CREATE TABLE t (a INT, b INT); CREATE VIEW v AS SELECT a, b FROM t; {views}");
    assert_eq!(ask("rewrite s.sql q.sql", &[("s.sql", &schema), ("q.sql", query)])["verdict"], "yes");
}

#[test]
fn a_view_with_many_self_joins_is_not_tried() {
    let [tables, equations] = [copies(30, "t t@", ", "), copies(30, "t.b = t@.b", " AND ")];
    let view = format!("CREATE VIEW w AS SELECT t.a FROM t, {tables} WHERE {equations}");
    rewritten(&view, "SELECT x.a FROM t x, t y WHERE x.b = y.b");
}

#[test]
fn a_long_list_is_not_encoded_item_by_item() {
    rewritten("", &format!("SELECT b FROM t WHERE a IN ({})", copies(1000, "1@0", ", ")));
}

#[test]
fn a_mistake_in_nested_sources_is_not_bound_again_at_each_level() {
    let nest = |inner, _| format!("SELECT 1 FROM t, ({inner}) s");
    let query = (0..20).fold("SELECT nope FROM t".to_owned(), nest);
    let files = [("s.sql", "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a FROM t"), ("q.sql", &query)];
    let printed = run("rewrite s.sql q.sql --dialect=duckdb", &files);
    assert!(printed.starts_with("error: there is no column `nope`"), "{printed}");
}

#[test]
fn one_cycle_through_many_predicates() {
    let links = (0..3000).map(|index| format!("p{index}(X) :- p{}(X).", (index + 1) % 3000)).join("\n");
    let files = [("a.lp", &*format!("p0(X) :- d(X). {links}"))];
    assert_eq!(ask("equiv a.lp a.lp --on-inputs", &files)["verdict"], "yes");
}
