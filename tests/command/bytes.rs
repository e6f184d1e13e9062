//! Tests files that are not valid UTF-8. Strings are compared as bytes, and come out as they went in.

use std::fs;
use std::process::Output;

use serde_json::Value;

use crate::{command, folder, text};

const UTF8: &[u8] = "p(\"é\").\n".as_bytes();
const LATIN1: &[u8] = b"p(\"\xe9\").\n";

fn output(arguments: &str, files: &[(&str, &[u8])]) -> Output {
    let folder = folder(&[]);
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    command(folder.path(), arguments).output().unwrap()
}

fn equiv(left: &[u8], right: &[u8]) -> Option<i32> {
    output("equiv a.lp b.lp", &[("a.lp", left), ("b.lp", right)]).status.code()
}

#[track_caller]
fn assert_contains(bytes: &[u8], part: &[u8]) {
    assert!(bytes.windows(part.len()).any(|window| window == part), "{}", bytes.escape_ascii());
}

#[test]
fn a_byte_in_a_comment_changes_no_string() {
    for start in [&b"% caf\xe9\n"[..], b"\xef\xbb\xbf% caf\xe9\n"] {
        assert_eq!(equiv(&[start, UTF8].concat(), UTF8), Some(0));
    }
    let problem = b"\xef\xbb\xbf% caf\xe9\ninclude('a.ax'). fof(c, conjecture, p('\xc3\xa9')).";
    let files = [("a.p", &problem[..]), ("a.ax", "fof(a, axiom, p('é')).".as_bytes())];
    assert_eq!(output("prove a.p", &files).status.code(), Some(0));
}

#[test]
fn the_same_letter_in_other_bytes_is_another_string() {
    assert_eq!(equiv(LATIN1, UTF8), Some(1));
    assert_eq!(equiv(LATIN1, "p(\"\u{efe9}\").".as_bytes()), Some(1));
    assert_contains(
        &output("equiv a.lp b.lp", &[("a.lp", b"q :- p(\"\xe9\")."), ("b.lp", b"")]).stdout,
        b"\np(\"\xe9\").\n",
    );
}

#[test]
fn strings_are_ordered_by_their_bytes() {
    let ascending: [&[u8]; _] = [
        b"z",
        b"\x80",
        b"\xc3",
        b"\xc3\xa9",
        b"\xc4",
        b"\xe2\x82\xac",
        b"\xe9",
        b"\xf0\x9f\x98\x80",
        b"\xff",
    ];
    for pair in ascending.windows(2) {
        let less = [b"p :- \"", pair[0], b"\" < \"", pair[1], b"\"."].concat();
        assert_eq!([equiv(&less, b"p."), equiv(&less, b"")], [Some(0), Some(1)], "{}", less.escape_ascii());
    }
}

#[test]
fn results_and_diffs_keep_the_bytes() {
    let files = [("a.lp", &b"p(\"\xe9\",\"\xc3\xa9\") :- q, q.\n"[..])];
    assert_contains(&output("simplify a.lp", &files).stdout, b"p(\"\xe9\",\"\xc3\xa9\") :- q.\n");
    assert_contains(&output("simplify a.lp --diff", &files).stdout, b"\n+p(\"\xe9\",\"\xc3\xa9\") :- q.\n");
}

#[test]
fn sql_keeps_the_bytes() {
    let schema = b"-- caf\xe9\nCREATE TABLE t (a TEXT); CREATE VIEW v AS SELECT a FROM t";
    for string in [&b"'\xc3\xa9'"[..], b"'\xe9'"] {
        let query = [b"-- caf\xe9\nSELECT a FROM t WHERE a = ", string].concat();
        assert_contains(
            &output("rewrite s.sql q.sql", &[("s.sql", schema), ("q.sql", &query)]).stdout,
            string,
        );
    }
}

#[test]
fn json_is_utf8_and_says_how_it_has_other_bytes() {
    let answer = |program: &[u8]| -> Value {
        serde_json::from_slice(&output("simplify a.lp --json", &[("a.lp", program)]).stdout).unwrap()
    };
    let latin1 = answer(LATIN1);
    assert_eq!(latin1["result"], "p(\"é\").\n");
    assert!(text(&latin1["remarks"][0]).ends_with("as Latin-1"));
    let mixed = answer(&[LATIN1, UTF8].concat());
    assert_eq!(mixed["result"], "p(\"\\xE9\").\np(\"é\").\n");
    assert!(text(&mixed["remarks"][0]).ends_with("in the form `\\xE9`"));
    assert_eq!(answer("p(\"\u{efe9}\").".as_bytes())["result"], "p(\"\u{efe9}\").");
}

#[test]
fn a_stray_byte_is_named() {
    let failure = output("simplify a.lp", &[("a.lp", b"p(\x93a\x94).")]);
    let message = String::from_utf8(failure.stderr).unwrap();
    assert!(["byte 0x93", "a.lp:1:3", "curly quote"].iter().all(|part| message.contains(part)), "{message}");
    assert_eq!(failure.status.code(), Some(2));
}

#[test]
#[cfg(target_os = "linux")]
fn paths_are_bytes_too() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let folder = folder(&[("p.lp", "p.")]);
    let names = [b"\xe8.lp", b"\xe9.lp"].map(|name| OsStr::from_bytes(name));
    fs::write(folder.path().join(names[0]), "p.").unwrap();
    fs::write(folder.path().join(names[1]), "q.").unwrap();
    fs::write(folder.path().join("main.lp"), b"#include \"\xe8.lp\".").unwrap();
    assert_eq!(command(folder.path(), "equiv").args(names).output().unwrap().status.code(), Some(1));
    assert_eq!(command(folder.path(), "equiv main.lp p.lp").output().unwrap().status.code(), Some(0));
}
