//! Tests `equiv`, with one pair of programs on each line.

use crate::{ask, text};

#[track_caller]
fn check(expected: &str, pairs: &[(&str, &str)]) {
    for (left, right) in pairs {
        let (left, given) = left.split_once("GIVEN").unwrap_or((left, ""));
        let answer = ask("equiv l.lp r.lp --given g.lp", &[("l.lp", left), ("r.lp", right), ("g.lp", given)]);
        assert_eq!(text(&answer["verdict"]), expected, "{left}  and  {right}: {answer}");
    }
}

#[test]
fn plain_rules() {
    check(
        "yes",
        &[
            ("{ a } :- b.", "a :- b, not not a."),
            ("{ a }.", "a; not a."),
            ("p(X) :- q(X,Y), q(X,Z), r(Y).", "p(A) :- r(B), q(A,B)."),
            ("p(a;b) :- q(1;2).", "p(a) :- q(1). p(a) :- q(2). p(b) :- q(1). p(b) :- q(2)."),
            ("a :- p(f(X)), f(X) = f(b).", "a :- p(f(b))."),
            ("a :- p(X), -p(X).", ""),
            (":- e(X,Y), X < Y. :- e(X,Y), X > Y.", ":- e(X,Y), X != Y."),
            ("a :- b. GIVEN b.", "a."),
            ("a. :- a.", "a. :- a. :- 1 < 2."),
        ],
    );
    check(
        "no",
        &[
            ("a; b.", "a :- not b. b :- not a."),
            ("a :- b. a :- not b.", "a."),
            ("a :- b.", ":- b, not a."),
            ("s(X) :- n(X), not e(X,_).", "s(X) :- n(X), n(Y), not e(X,Y)."),
            ("-p.", ":- p."),
        ],
    );
}

#[test]
fn arithmetic() {
    check(
        "yes",
        &[
            ("p(X+X) :- q(X).", "p(2*X) :- q(X)."),
            ("p(T+1) :- q(T).", "p(T) :- q(T-1)."),
            ("p(1..3).", "p(1;2;3)."),
            ("a :- p(X), X = 1..n, X > n.", ""),
            ("p(-7/2,-7\\2,2**-1,-2**2).", "p(-3,-1,0,4)."),
        ],
    );
    check(
        "no",
        &[
            ("a :- p(X), 0*(2/X) = 0.", "a :- p(X), X = X+0."),
            ("p(X+0) :- q(X).", "p(X) :- q(X)."),
            ("p(X/X) :- q(X+0).", "p(1) :- q(X+0)."),
            ("a :- not p(1..2).", "a :- not p(1), not p(2)."),
            ("a :- p(X), X < 3.", "a :- p(X), X+0 <= 2."),
        ],
    );
}

#[test]
fn conditions_and_aggregates() {
    check(
        "yes",
        &[
            ("{ p(X) : q(X) } 1.", "{ p(X) } :- q(X). :- p(X), q(X), p(Y), q(Y), X < Y."),
            (":- #count { X : p(X) } > 0.", ":- p(X)."),
            ("#sum { W : in(W) : w(W) } <= 9.", "{ in(W+0) : w(W) }. :- #sum { W : in(W), w(W) } > 9."),
            ("a :- #false : p(X).", "a :- not p(_)."),
            (":- #max { X : p(X) } > 3.", ":- p(X), X > 3."),
            (
                "a :- #sum { W,L : h(L), c(L,W); W,L : not h(L), c(-L,W) } > 3. GIVEN c(X,Y) :- s(Y,X). s(Y,X) :- c(X,Y).",
                "a :- #sum { W,L : h(L), s(W,L); W,L : not h(L), s(W,-L) } > 3.",
            ),
            ("a :- not #sum { X : p(X) }.", ""),
        ],
    );
    check(
        "no",
        &[
            (":- #sum { W : p(I,W) } > 3.", ":- #sum { W,I : p(I,W) } > 3."),
            ("h(N) :- N = #count { X : p(X) }.", "h(N) :- N = #count { X : p(X), X != 7 }."),
            ("#sum { W : in(W) : w(W) } <= 9.", "{ in(W) : w(W) }. :- #sum { W : in(W), w(W) } > 9."),
            ("a :- p(X) : q(X).", "a :- p(X), q(X)."),
            ("a :- X = Y+1 : q(Y).", "a :- #false : q(Y)."),
            ("a :- p(X) : q.", "a :- #false : q."),
        ],
    );
}

#[test]
fn constants() {
    check(
        "yes",
        &[
            ("#const n = 3. [override] p(n).", "#const n = 3. p(n)."),
            ("#const c = red. p(c).", "#const c = red. p(red)."),
        ],
    );
    check(
        "no",
        &[
            ("#const n = 3. p(1..n).", "#const n = 3. p(1..3)."),
            ("#const n = 3. p(1..n).", "#const n = 4. p(1..n)."),
            ("a :- p(X), X < last, X+0 = X.", "a :- p(X), X+0 = X."),
            ("a :- #max { n : b } > 3.", "a :- b."),
            ("q :- n != 3. #program s. d(1..n).", "q. #program s. d(1..n)."),
        ],
    );
    let files = [("l.lp", "#const n = 3. p(1..n)."), ("r.lp", "#const n = 4. p(1..2).")];
    assert_eq!(ask("equiv l.lp r.lp -c n=2", &files)["verdict"], "yes");
}

/// Each case has flags and two programs in which some name has different values. `GIVEN` starts the
/// background.
pub const OTHER_VALUES: [(&str, &str, &str); 14] = [
    ("", "#const c = 1. a.", "a."),
    ("", "a.", "#const c = red. a."),
    ("", "#const c = 1. [override]", ""),
    ("", "#const c = 1. [default] a.", "#const c = 2. a."),
    ("", "#const c = 1/0. a.", "a."),
    ("", "#const c = d.", "#const d = c."),
    ("", "#const c = 1. p(c).", "p(1)."),
    ("", "#const n = 3. p(1..n).", "p(1..n)."),
    ("", "#const c = 1. #const d = 2. { p(c) }. :- not p(c).", "{ p(c) }. :- not p(c)."),
    ("", "#program s. #const c = 1. #program base. a.", "a."),
    ("", "#const c = 1. [override] GIVEN #const c = 2.", ""),
    ("", "#const c = 1. GIVEN p(c). :- not p(_).", ""),
    ("-c d=2", "#const c = d. a.", "a."),
    ("-c a=a", "p(a+0).", "p(a)."),
];

#[test]
fn a_context_can_show_the_value_of_a_constant() {
    let verdict = |(flags, left, right): (&str, &str, &str)| {
        let (left, given) = left.split_once("GIVEN").unwrap_or((left, ""));
        let files = [("l.lp", left), ("r.lp", right), ("g.lp", given)];
        ask(&format!("equiv l.lp r.lp --given g.lp {flags}"), &files)["verdict"].clone()
    };
    for case in OTHER_VALUES {
        assert_eq!(verdict(case), "no", "{case:?}");
    }
    for case in [
        ("-c c=2", "#const c = 1. a.", "a."),
        ("", "#const c = 1. GIVEN #const c = 2. [override]", ""),
        ("", "#const c = 1. a. :- a.", "#false."),
        ("", "#const c = c. p(c).", "p(c)."),
        ("-c a=a", "#const a = 3. p(a) :- q.", "p(a) :- q, q."),
        ("-c a=a", "p(a+1).", ""),
    ] {
        assert_eq!(verdict(case), "yes", "{case:?}");
    }
    assert_eq!(verdict(("-c a=f(a)", "p(a).", "p(f(a)).")), "unknown");
}

#[test]
fn statements_that_are_carried_through() {
    check(
        "yes",
        &[
            (":~ p(X), q(X). [X@1] a :- b, b.", "#minimize { Y@1 : q(Y), p(Y) }. a :- b."),
            ("#program step(t). p(t) :- p(t-1), p(t-1).", "#program step(t). p(t) :- p(t-1)."),
            ("#external e(X) : d(X). a :- b. a :- b, c.", "#external e(X) : d(X). a :- b."),
            ("p(@f(1)). a :- b, b. #show a/0.", "p(@f(1)). a :- b."),
        ],
    );
    check(
        "unknown",
        &[
            (":~ a. [1] :~ a. [2]", ":~ a. [3]"),
            ("#external a.", ""),
            ("#external e : d. d :- c. :- c.", "#external e : d. :- c."),
            ("#external a. [true] #external a. [false]", "#external a. [false] #external a. [true]"),
            ("#external a. [true] { c }. b :- c. :- c.", "#external a. [true] { c }. :- c."),
            ("#program step(t). p(t).", "#program step(t). p(t+1)."),
            ("&sum { x } < 3.", "&sum { x } < 4."),
            ("#script (python) x = 1 #end.", "#script (python) x = 2 #end."),
            ("p(@f(1)).", "p(@f(1)). p(@f(1)) :- a."),
        ],
    );
}

#[test]
fn nothing_rests_on_what_clingo_gets_wrong() {
    check(
        "unknown",
        &[
            ("a. b :- a. a : a :- b.", "a. b :- a."),
            ("{ a; b : a } = 2.", "a. b."),
            ("{ h : c(Y) } :- #count { Y : b(Y) } = 2.", "{ h : c(Z) } :- #count { Y : b(Y) } = 2."),
            ("a :- 2**31 > 0.", "a."),
            ("h(X) :- q(X), X > 0, -X > -5. GIVEN :- q(X), X <= 0.", "h(X) :- q(X), -X > -5."),
            ("h :- q(X), X > 0, -X > 0.", ""),
            ("r(1). r(2); g : a :- r(X); #false : r(X).", "r(1)."),
            ("b :- q(X), q(Y) : q(Y). GIVEN q(1). q(2); g : r :- b.", "b :- q(X)."),
            ("q(1;2); b :- r. GIVEN q(3). 1 { r : q(Z) } :- q(X).", "q(1); b :- r. q(2); b :- r."),
            ("r(W,W) : W = (1;c) :- r(X,_), r(X,c).", "r(2,W) : W = (1;c) :- r(X,_), r(X,c)."),
            ("h :- 2 { not p(_,X) : X = 1; not p(_,1) }.", ""),
            ("p(X) :- X > n-2.", ""),
        ],
    );
}

#[test]
fn large_programs_are_compared_rule_by_rule() {
    let chain =
        |extra: &str| (0..500).map(|k| format!("p{}(X) :- p{k}(X){extra}.\n", k + 1)).collect::<String>();
    let files = [("l.lp", &*chain("")), ("r.lp", &*(chain("") + &chain(", not q(X)") + "p500(X) :- p0(X)."))];
    assert_eq!(ask("equiv l.lp r.lp", &files)["verdict"], "yes");
}

#[test]
fn an_instance_is_a_premise_where_that_matters() {
    let facts: String = (0..1001).map(|number| format!("n({number}). ")).collect();
    check("yes", &[(&format!("a :- n(1000). GIVEN {facts}"), "a.")]);
    check("no", &[(&format!("a :- n(1001). GIVEN {facts}"), "a.")]);
}

#[test]
fn sums_and_counts_over_other_tuples() {
    let heavy = ":- #sum { W,I : in(I), w(I,W) } > 10.";
    let natural = format!("{heavy} GIVEN :- w(_,W), W < 0.");
    let keyed = format!("{heavy} GIVEN :- w(I,W), w(J,W), I != J.");
    let plus = ":- #sum+ { W,I : in(I), w(I,W) } > 10.";
    let bare = ":- #sum { W : in(I), w(I,W) } > 10.";
    let pairs = ":- #count { T,M : a(T,M) } > 5.";
    let tasks = ":- #count { T : a(T,M) } > 5.";
    let subset = format!("{heavy} :- #sum {{ W,I : in(I), w(I,W), big(I) }} > 10.");
    check(
        "yes",
        &[
            (heavy, ":- #sum { -W,I : in(I), w(I,W) } < -10."),
            (heavy, ":- #sum { 2*W,I : in(I), w(I,W) } > 20."),
            (heavy, ":- #sum { W,I : in(I), w(I,W), W != 0 } > 10."),
            (&natural, plus),
            (&natural, &subset),
            (&keyed, bare),
            (
                ":- A = #sum { W : l(W) }, B = #sum { W : r(W) }, A > B.",
                ":- #sum { W,l : l(W); -W,r : r(W) } > 0.",
            ),
            (&format!("{pairs} GIVEN :- a(T,M), a(T,N), M != N."), tasks),
            (pairs, &format!("{pairs} {tasks}")),
        ],
    );
    check(
        "no",
        &[
            (heavy, plus),
            (heavy, bare),
            (heavy, &subset),
            (pairs, tasks),
            (plus, ":- #sum+ { -W,I : in(I), w(I,W) } < -10."),
            (":- #sum { W : l(W); -W : r(W) } > 0.", ":- #sum { W,l : l(W); -W,r : r(W) } > 0."),
        ],
    );
}
