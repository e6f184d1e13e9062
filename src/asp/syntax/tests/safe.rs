//! Tests the safety check on listed rules, and against clingo on random ones.

use super::random::random_rules;
use super::*;

/// Rules, each with its unsafe variables.
const CASES: [(&str, &str); 37] = [
    ("p(X) :- q(X,Y), not r(Y).", ""),
    ("p(X,Y) :- not q(X), not not q(Y).", "X Y"),
    ("p(X) :- q(f(2*X+1)).", ""),
    ("p(X) :- q(n*X-m).", ""),
    ("p(X,Y,Z) :- q(X+X,0*Y,|Z|).", "X Y Z"),
    ("p(X,Y) :- (X,1) = (Y+1,1), q(Y).", ""),
    ("p(X,Y) :- (X,Y) = (1,X).", "X Y"),
    ("p(X) :- not X != 1.", ""),
    ("p(X) :- X = 1..Y.", "X Y"),
    ("p(X) :- X = @f(Y), q(Y).", ""),
    ("p(X) :- 1 < X < 5.", ""),
    ("p(X,Y) :- 0 < X < Y, X+Y < 9.", ""),
    ("p(X) :- q(Y), 1 < X < Y.", "X"),
    ("p(X) :- Y = 1..3, 1 < X < Y.", ""),
    ("p(X) :- Y = 1..n, 1 < X < Y.", "X"),
    ("p(X) :- a < X < b.", "X"),
    ("p(X) :- not 1 < X < 5.", "X"),
    ("p(X) :- q(X;1).", "X"),
    ("a :- not p(f(_)), not not q(_), _ = 1.", ""),
    ("a :- not p(_+1).", "_"),
    ("a :- not -p(_).", "_"),
    ("not p(_).", "_"),
    ("a; not p(_).", ""),
    ("X != 1 :- not q(X).", ""),
    ("p(N) :- N = #count { X : q(X) }.", ""),
    ("p(N) :- N = #count { X : q(X,N) }.", "N"),
    ("p(N) :- not not N = #count { X : q(X) }.", "N"),
    (":- #sum { X,Y : q(X) } > 1.", "Y"),
    ("p(X) :- 1 { q(X) }.", "X"),
    ("{ p(X) : q(X); r(Y) }.", "Y"),
    ("{ p(X) : q(X) } :- not r(X).", ""),
    ("a :- p(X) : q.", ""),
    ("a :- p(X) : not q(X).", "X"),
    ("a(X); b : c(X).", "X"),
    ("#heuristic p(X). [X,sign]", ""),
    ("#external p(X).", "X"),
    ("&a { X,Y : p(X); Z : 0 < Z < 3 } = W.", "Y Z W"),
];

#[test]
fn finds_the_unsafe_variables() {
    for (text, expected) in CASES {
        assert_eq!(unsafe_variables(&parse_rule(text)).iter().join(" "), expected, "{text}");
    }
}

#[test]
fn points_at_each_variable() {
    let source =
        Source::new("test.lp", "p(X) :- 0 < X < n.\np(X) :- not q(X), #sum { Y : q(Z) } > 1, _ < 2.");
    let statements = parse(&source).statements;
    insta::assert_snapshot!(
        statements.iter().flat_map(|statement| check_safety(&source, statement)).join("\n")
    );
}

#[test]
#[ignore = "needs clingo"]
fn agrees_with_clingo() {
    const THEORY: &str = "#theory t { t { }; &a/0 : t, { = }, t, any }.";
    let listed = CASES.iter().map(|(text, _)| format!("{THEORY} {text}"));
    let texts = listed.chain(random_rules(20_000)).collect_vec();
    let verdicts = ask_clingo("accepts", &texts);
    let mut disagreements = Vec::new();
    for (text, verdict) in texts.iter().zip(&verdicts) {
        if is_safe(&parse_rule(text)) != *verdict {
            disagreements.push(format!("{verdict}: {text}"));
        }
    }
    disagreements.sort_by_key(String::len);
    assert_eq!(disagreements.join("\n"), "");
    assert!(verdicts.iter().filter(|verdict| **verdict == true).count() > texts.len() / 10);
}
