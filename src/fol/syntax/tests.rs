//! Text in, text out.

use itertools::Itertools;

use super::*;
use crate::base::Source;

#[track_caller]
fn reads(text: &str, printed: &str) {
    assert_eq!(formula(text).to_string(), printed);
    assert_eq!(formula(printed).to_string(), printed);
}

fn errors(text: &str) -> String {
    parse(&Source::new("test.p", text)).diagnostics.iter().map(|error| error.one_line()).join("\n")
}

#[test]
fn connectives() {
    reads("(p <= q) & (p <~> q) & (p ~| q) & (p ~& q)", "(q => p) & ~(p <=> q) & ~(p | q) & ~(p & q)");
    reads("! [X,Y] : ? [Z] : ~ f(X,Y) = Z | $false", "![X,Y]: ?[Z]: f(X,Y) != Z | $false");
    reads("p(X) | ~ q(X,Y)", "![X,Y]: (p(X) | ~q(X,Y))");
}

#[test]
fn names() {
    reads(r#"'p'('a b', 'it\'s', "x", -03, -0, include) /* ) */"#, r#"p('a b','it\'s',"x",-3,0,include)"#);
}

#[test]
fn annotations_and_includes() {
    let text = "include('a.ax', [one, 2]). % why\nfof(1, lemma, p, inference(r, [status(thm), 0.5], [$fot(X), a:b])).";
    let Parsed { entries, diagnostics } = parse(&Source::new("test.p", text));
    assert!(diagnostics.is_empty(), "{}", diagnostics[0]);
    let [Entry::Include(include), Entry::Statement(statement)] = &entries[..] else { panic!("{entries:?}") };
    assert_eq!(
        (&*include.path, include.names.as_ref().map(Vec::len), statement.role),
        ("a.ax", Some(2), Role::Axiom)
    );
}

#[test]
fn a_role_may_have_a_term_after_a_hyphen() {
    for role in ["axiom-x", "axiom - 'a b'", "axiom-1", "axiom--1", "axiom-f(X,[a,b]):c", "axiom-[]"] {
        assert_eq!(errors(&format!("fof(a, {role}, p(-1), file(x)).")), "", "{role}");
    }
    for role in ["axiom-", "axiom 1", "axim-x", "-x"] {
        assert_ne!(errors(&format!("fof(a, {role}, p).")), "", "{role}");
    }
}

#[test]
fn each_bad_statement_gets_an_error() {
    let text = "fof(a,axiom,p & q | r).\nfof(b,axiom,p(X)).\nfof(c,axiom,$less(1,2)).\nfof(d,axiom,p(0.5)).\nfof(e,axiom,p &).\np.\ntff(f,type,p: $o).\ntff(g,axiom,p).";
    insta::assert_snapshot!(errors(text));
}

#[test]
fn refuses_deep_nesting() {
    assert!(errors(&format!("fof(a,axiom,{}p).", "~".repeat(100_000))).contains("nested more than"));
    assert_eq!(errors(&format!("fof(a,axiom,{}).", vec!["~p(f(a))"; 100_000].join("&"))), "");
}
