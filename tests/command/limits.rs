//! Tests inputs that are too large, too deep or endless.

use itertools::Itertools;

use crate::{ask, run};

#[track_caller]
fn refused(arguments: &str, files: &[(&str, &str)], part: &str) {
    let printed = run(arguments, files);
    assert!(printed.contains(part) && printed.ends_with("[exit status 2]"), "{printed}");
}

#[test]
fn constants_that_double() {
    let program =
        (0..60).map(|index| format!("#const c{index} = f(c{0},c{0}).\n", index + 1)).join("") + "p(c0).";
    refused("equiv a.lp b.lp", &[("a.lp", &program), ("b.lp", "")], "over 2000 parts");
}

#[cfg(unix)]
#[test]
fn a_file_without_an_end() {
    refused("simplify /dev/zero", &[], "over 128 megabytes");
}

#[test]
fn terms_that_double_run_out_of_memory_in_good_order() {
    let equations = (0..60).map(|index| format!("X{index} = f(X{0},X{0})", index + 1)).join(", ");
    let files = [("a.lp", &*format!("p(X0) :- q(X60), {equations}.")), ("b.lp", "")];
    assert_eq!(
        ask("equiv a.lp b.lp --memory=100", &files)["reason"],
        "memory ran out: `--memory` allows 100 MB"
    );
}

#[cfg(target_os = "linux")]
fn answer_under(limit: &str, arguments: &str, files: &[(&str, &str)]) -> (serde_json::Value, Option<i32>) {
    let folder = crate::folder(files);
    let output = crate::command_after(limit, folder.path(), &format!("{arguments} --json")).output().unwrap();
    let answer = serde_json::from_slice(&output.stdout);
    (answer.unwrap_or_else(|_| panic!("{output:?}")), output.status.code())
}

#[test]
#[cfg(target_os = "linux")]
fn searches_take_turns_where_their_threads_have_no_room() {
    let files = [("a.p", "fof(a, axiom, p(a)). fof(b, conjecture, p(b)).")];
    for limit in ["ulimit -v 1500000", "ulimit -d 500000"] {
        assert_eq!(answer_under(limit, "prove a.p", &files), (ask("prove a.p", &files), Some(1)));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_failed_allocation_is_unknown() {
    let equations = (0..60).map(|depth| format!("X{depth} = f(X{0},X{0})", depth + 1)).join(", ");
    let files = [("a.lp", &*format!("p(X0) :- q(X60), {equations}.")), ("b.lp", "")];
    for limit in ["ulimit -v 600000", "ulimit -d 450000"] {
        let (answer, status) = answer_under(limit, "equiv a.lp b.lp", &files);
        assert_eq!(answer["reason"], "memory ran out: the system gives the process no more");
        assert_eq!(status, Some(3));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn no_room_for_a_stack_is_unknown() {
    let (answer, status) = answer_under("ulimit -d 200000", "prove a.p", &[("a.p", "fof(a, axiom, p).")]);
    assert!(crate::text(&answer["reason"]).contains("could not start"), "{answer}");
    assert_eq!(answer["status"], "MemoryOut");
    assert_eq!(status, Some(3));
}

#[test]
fn sql_that_doubles_and_sql_that_only_nests() {
    let answer = |step: &str, depth: usize| {
        let value = (0..depth).fold("a".to_owned(), |inner, _| step.replace('#', &inner));
        let schema = "CREATE TABLE t (a INT); CREATE VIEW v AS SELECT a FROM t";
        ask("rewrite s.sql q.sql", &[("s.sql", schema), ("q.sql", &format!("SELECT {value} FROM t"))])
    };
    let remarks = answer("(# BETWEEN 1 AND 2)", 40)["remarks"].to_string();
    assert!(
        remarks.contains("q.sql:1: the query has over 100,000 parts once all is written out"),
        "{remarks}"
    );
    assert_eq!(answer("CASE WHEN a = 1 THEN 2 ELSE # END", 12)["verdict"], "yes");
}

#[test]
fn a_conjunction_of_many_disjunctions_has_a_clause_form() {
    let cases = (0..70).map(|index| format!("(p{index}(X) & q{index}(X))")).join(" | ");
    let problem =
        format!("fof(a, axiom, ![X]: (r(X) | (s(X) & ({cases})))). fof(b, conjecture, r(c) | s(c)).");
    assert_eq!(ask("prove a.p", &[("a.p", &problem)])["verdict"], "yes");
}
