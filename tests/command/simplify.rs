//! Tests `simplify`. Each case has a program and its expected result.

use crate::{ask, text};

#[track_caller]
pub fn check(program: &str, expected: &str) {
    let (program, given) = program.split_once(" GIVEN").unwrap_or((program, ""));
    let answer = ask("simplify p.lp --given g.lp", &[("p.lp", program), ("g.lp", given)]);
    assert_eq!(text(&answer["result"]), expected, "{answer}");
}

#[track_caller]
pub fn stays(program: &str) {
    check(program, program.split(" GIVEN").next().unwrap());
}

#[test]
fn drops_rules() {
    check("a :- b, not c. a :- b.", "a :- b.");
    check("q(X) :- p(X). r(X) :- q(X). r(Y) :- p(Y).", "q(X) :- p(X). r(X) :- q(X).");
    check("p(1..3). p(2).", "p(1..3).");
    check("{ p(X) } 2 :- q(X). { p(Y) } 2 :- q(Y), r.", "{ p(X) } :- q(X).");
}

#[test]
fn drops_literals_disjuncts_and_elements() {
    check("a(X) :- b(X), c(X). GIVEN c(X) :- b(X).", "a(X) :- b(X).");
    check("x :- a, b, c. GIVEN a :- b, c. b :- a. c :- a.", "x :- a.");
    check("a; b :- c. GIVEN :- b, c.", "a :- c.");
    check("a :- p(X,Y), X < Y, X != Y.", "a :- p(X,Y), X < Y.");
    check("{ p(X) : q(X), r(X) } = 1. GIVEN r(X) :- q(X).", "{ p(X) : q(X) } = 1.");
    check(":- #sum { X : p(X); X : p(X), q(X) } > 9.", ":- #sum { X : p(X) } > 9.");
    check("0 { a } 1.", "{ a }.");
    check("{ a } :- b, #sum { Z : p(Z) } != 0. GIVEN { a } :- b, #sum { Z : p(Z) } != 0.", "");
    check("a :- p(X) : q. GIVEN q. :- p(0).", "a :- p(X).");
}

#[test]
fn makes_aggregates_plainer() {
    check(":- N = #sum { W,I : w(I,W) }, N > k.", ":- #sum { W,I : w(I,W) } > k.");
    check(":- m(M), N = #count { T : a(T,M) }, 5 < N.", ":- m(M), #count { T : a(T,M) } > 5.");
    stays("h(N) :- N = #count { X : p(X) }, N > 5.");
    stays("h :- N = #count { X : p(X) }, N > 5.");
    check("busy(P) :- person(P), #count { T : does(P,T) } >= 1.", "busy(P) :- person(P), does(P,_).");
    check(":- person(P), not 1 { does(P,T) }.", ":- person(P), not does(P,_).");
    stays("h :- #count { X : e(X,X) } = 0.");
}

#[test]
fn a_choice_takes_the_bounds_of_other_rules() {
    check("1 { a(T,M) : m(M) } :- t(T). { a(T,M) : m(M) } 1 :- t(T).", "{ a(T,M) : m(M) } = 1 :- t(T).");
    check("{ a(T,M) : m(M) } :- t(T). :- t(T), not 1 { a(T,M) : m(M) } 4.", "1 { a(T,M) : m(M) } 4 :- t(T).");
    stays("{ a(T,M) : m(M) } :- t(T). :- t(T), 2 { a(T,M) }, m(T).");
}

#[test]
fn a_large_program_counts_too() {
    let rest: String = (0..40).map(|index| format!("f{index}(X) :- g{index}(X).\n")).collect();
    let choice = format!("{rest}{{ c(N,C) : colour(C) }} = 1 :- node(N).");
    check(&format!("{choice} :- node(N), c(N,C), c(N,D), colour(C), colour(D), C != D."), &choice);
}

#[test]
fn of_many_rules_that_entail_each_other_one_stays() {
    let chain = |body: &str| -> String {
        (0..40).map(|index| format!("h{index} :- {}.\n", body.replace('#', &index.to_string()))).collect()
    };
    let same: String =
        (0..40).map(|index| format!("a{index} :- b{index}. b{index} :- a{index}.\n")).collect();
    check(&format!("{}{} GIVEN {same}", chain("a#"), chain("b#")), &chain("a#"));
}

#[test]
fn substitutes_equations() {
    check("p(X) :- q(X), r(Y), X = Y.", "p(X) :- q(X), r(X).");
    check("p(Y) :- q(X), Y = X+1.", "p(X+1) :- q(X).");
    check("{ p(Y) : q(X), Y = f(X) }.", "{ p(f(X)) : q(X) }.");
    stays("p(X,X) :- X = 1..3.");
    stays("p(|Y|) :- q(X), Y = -X.");
}

#[test]
fn merges() {
    check(":- a, b. :- a, not b.", ":- a.");
    check("a :- p(X,Y), X < Y. a :- p(X,Y), X > Y.", "a :- p(X,Y), X != Y.");
    check("a :- p(X,Y), X <= Y, X != Y.", "a :- p(X,Y), X < Y.");
    check("{ a } :- b. :- b, not a.", "a :- b.");
    check("a :- b, not not a.", "{ a } :- b.");
    stays("c :- a, b. c :- a, not b.");
}

#[test]
fn normalises_arithmetic() {
    check("p(X+1+1) :- q(X).", "p(X+2) :- q(X).");
    check("p(X+1-1) :- q(X).", "p(X+0) :- q(X).");
    check("p(X+0) :- q(X), r(X+1).", "p(X) :- q(X), r(X+1).");
    check(":- p(X,Y), X+1 < Y+1, q(X*Y).", ":- p(X,Y), X < Y, q(X*Y).");
}

#[test]
fn stays_safe() {
    stays("a :- d(X), not p(X). :- p(X), not d(X).");
    stays("p(X) :- d(X), X > 0. GIVEN d(1..3).");
}

#[test]
fn keeps_grounding_finite() {
    stays("t(0). t(T+1) :- t(T), T < horizon. :- t(T), T >= horizon, t(T+1).");
    stays("{ p(0) }. p(X+1) :- p(X), not -p(X+1), X < 5. -p(X+1) :- p(X), X >= 5.");
    stays("p(0). p(X+1) :- p(X), not s(X). s(3). GIVEN 1 { s(3) }.");
    stays("{ p(0) }. { p(X+1) } :- p(X), X < 5. GIVEN { p(X) : p(X), X > 4 } 0.");
    check("p(T+1) :- p(T), t(T), n(T). GIVEN n(X) :- t(X).", "p(T+1) :- p(T), t(T).");
}

#[test]
fn keeps_what_a_constant_can_switch() {
    stays("#const mode = slow. a :- mode = fast. b :- mode != fast.");
    stays(":- a, option = 1.");
    stays("#const n = 1. p(1..n). p(1).");
}

#[test]
fn keeps_directives_and_parts_apart() {
    stays("a. #program step(t). a.");
    stays(":~ a, a. [1] #show a : b, b. #external c : d. d :- e, e.");
}

#[test]
fn keeps_layout_and_comments() {
    check(
        "% about a\r\na( X ) :-\r\n  b( X ), % first\r\n  c(X),   % second\r\n  d( X ).\r\n\r\nc(X) :- b(X). % end\r\n",
        "% about a\r\n% second\r\na( X ) :-\r\n  b( X ), % first\r\n  d( X ).\r\n\r\nc(X) :- b(X). % end\r\n",
    );
    check("a :- b.\n  a :- b, %* why *% c.\nd.\n", "a :- b.\n  %* why *%\n  \nd.\n");
}

#[test]
fn returns_what_it_has_when_time_runs_out() {
    let program = "a :- b. a :- b, c.";
    let mut workspace = betwixt::Workspace::new();
    workspace.set("p.lp", program);
    let mut options = betwixt::Options::default();
    options.timeout = std::time::Duration::ZERO;
    let answer = workspace.simplify("p.lp", &options).unwrap();
    assert_eq!(answer.result(), Some(program));
    assert!(answer.is_partial && answer.remarks[0].starts_with("Time ran out"), "{answer:?}");
}

#[test]
fn leaves_a_pool_that_clingo_misreads() {
    let rules = "p(1). p(2;3); g :- p(X), #false : p(X).";
    let answer = ask("simplify a.lp", &[("a.lp", &format!("{rules} a :- b, b."))]);
    assert_eq!(answer["result"], format!("{rules} a :- b."));
}
