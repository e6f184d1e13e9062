//! Tests `--watch` and the language server.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::editor::Editor;
use crate::{command, folder, run, text};

#[test]
fn each_save_gets_an_answer() {
    let files = folder(&[("a.lp", "#include \"more.lp\". p."), ("more.lp", "q."), ("b.lp", "p. q.")]);
    let mut watcher = command(files.path(), "equiv a.lp b.lp --watch --json")
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines();
    let mut next = || serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap();
    let save = |name: &str, text: &str| {
        fs::write(files.path().join("draft"), text).unwrap();
        fs::rename(files.path().join("draft"), files.path().join(name)).unwrap();
    };
    let first = next();
    assert!(first["verdict"] == "yes" && first["seconds"].is_f64(), "{first}");
    save("more.lp", "r :- s.");
    assert_eq!(next()["verdict"], "no");
    save("b.lp", "p. r :- ");
    assert!(text(&next()["reason"]).contains("b.lp:1"));
    save("b.lp", "p. r :- s, p.");
    assert_eq!(next()["verdict"], "yes");
    drop(lines);
    save("b.lp", "p.");
    assert!(watcher.wait().unwrap().success());
}

#[test]
fn the_assumptions_are_watched_too() {
    let files = folder(&[("a.lp", "p(X) :- e(X,_)."), ("b.lp", "p(X) :- e(X,_), n(X)."), ("c.lp", "")]);
    let mut watcher = command(files.path(), "equiv a.lp b.lp --assume c.lp --watch --json")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(watcher.stdout.take().unwrap()).lines();
    let mut next = || serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap();
    fs::write(files.path().join("draft"), text(&next()["agree_if"])).unwrap();
    fs::rename(files.path().join("draft"), files.path().join("c.lp")).unwrap();
    assert_eq!(next()["verdict"], "yes");
    watcher.kill().unwrap();
    watcher.wait().unwrap();
}

#[test]
fn standard_input_cannot_be_watched() {
    assert!(run("simplify - --watch", &[]).ends_with("[exit status 2]"));
}

#[test]
fn the_server_follows_includes() {
    let files = folder(&[("my rules/base.lp", "% 😀\nedge(1,2).")]);
    let uri = |name: &str| format!("file://{}/my%20rules/{name}", files.path().display());
    let mut editor = Editor::start();
    let document = uri("a.lp");
    assert_eq!(
        editor.show(&document, 0, "#include \"base.lp\".\nnode(X) :- edge(X,_).\n#show edge/2."),
        json!([])
    );
    let at = json!({
        "textDocument": { "uri": document },
        "position": { "line": 1, "character": 12 },
        "context": { "includeDeclaration": false },
    });
    let start = json!({ "line": 1, "character": 0 });
    let locations = editor.ask("textDocument/definition", at.clone());
    assert_eq!((text(&locations[0]["uri"]), &locations[0]["range"]["start"]), (&*uri("base.lp"), &start));
    assert_eq!(editor.ask("textDocument/references", at).as_array().unwrap().len(), 2);
    assert!(text(&editor.show(&document, 1, "#include \"none.lp\".")[0]["message"]).contains("cannot read"));
    editor.finish();
}

#[test]
fn each_fix_is_right_on_its_own() {
    let mut editor = Editor::start();
    let uri = "untitled:1";
    editor.show(uri, 0, "p :- q.\np :- q, r.\ns :- t, t.\n");
    let hints =
        editor.next(|message| message["params"]["diagnostics"][0].is_object())["params"]["diagnostics"]
            .take();
    assert_eq!((&hints[0]["tags"], hints.as_array().unwrap().len()), (&json!([1]), 2));
    let actions = editor.ask("textDocument/codeAction", json!({ "textDocument": { "uri": uri }, "range": hints[0]["range"], "context": { "only": ["quickfix"] } }));
    let titles: Vec<_> = actions.as_array().unwrap().iter().map(|action| text(&action["title"])).collect();
    assert_eq!(titles, ["Remove this rule", "Simplify the whole file"]);
    editor.finish();
}

#[test]
#[ignore = "needs pygls"]
fn another_client_is_served() {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/client.py");
    assert!(
        Command::new("python3").args([script, env!("CARGO_BIN_EXE_betwixt")]).status().unwrap().success()
    );
}

#[test]
fn a_fix_does_not_outlive_the_file_that_it_rests_on() {
    let files = folder(&[("base.lp", "p :- q.")]);
    let mut editor = Editor::start();
    let uri = format!("file:{}/a.lp", files.path().display());
    editor.show(&uri, 0, "#include \"base.lp\".\np :- q, r.\n");
    editor.next(|message| message["params"]["diagnostics"][0]["severity"] == 4);
    let position = json!({ "line": 1, "character": 0 });
    let params = json!({
        "textDocument": { "uri": uri },
        "range": { "start": position, "end": position },
        "context": { "only": ["quickfix"] },
    });
    assert_eq!(editor.ask("textDocument/codeAction", params.clone())[0]["title"], "Remove this rule");
    fs::write(files.path().join("base.lp"), "").unwrap();
    assert_eq!(editor.ask("textDocument/codeAction", params), json!([]));
    editor.finish();
}

#[test]
fn the_server_outlasts_a_client_that_is_out_of_order() {
    let frames = ["{", r#"{"id":1,"method":"shutdown"}"#, r#"{"method":"exit"}"#];
    let input = frames.map(|frame| format!("Content-Length: {}\r\n\r\n{frame}", frame.len())).concat();
    let files = folder(&[("input", &input)]);
    let output = command(files.path(), "lsp")
        .stdin(fs::File::open(files.path().join("input")).unwrap())
        .output()
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(printed.contains("-32700") && printed.contains("-32002"), "{printed}");
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn a_fix_leaves_a_switch_working() {
    let mut editor = Editor::start();
    let uri = "untitled:1";
    editor.show(uri, 0, "h :- mode = a.\nh :- mode != a.\n#const mode = a.\n");
    editor.next(|message| message["params"]["diagnostics"][0].is_object());
    let position = json!({ "line": 1, "character": 0 });
    let params = json!({
        "textDocument": { "uri": uri },
        "range": { "start": position, "end": position },
        "context": { "only": ["quickfix"] },
    });
    assert_eq!(editor.ask("textDocument/codeAction", params)[0]["title"], "Simplify the whole file");
    editor.finish();
}

/// Returns what the server prints for an orderly session that has `noise` before its first message.
fn session(arguments: &str, noise: &str) -> std::process::Output {
    let messages =
        [r#"{"id":1,"method":"initialize"}"#, r#"{"id":2,"method":"shutdown"}"#, r#"{"method":"exit"}"#];
    let frames = messages.map(|message| format!("Content-Length: {}\r\n\r\n{message}", message.len()));
    let files = folder(&[("input", &format!("{noise}{}", frames.concat()))]);
    command(files.path(), arguments)
        .stdin(fs::File::open(files.path().join("input")).unwrap())
        .output()
        .unwrap()
}

#[test]
fn the_server_finds_the_next_message_after_a_bad_length() {
    for length in ["99999999999999", "18446744073709551615", "18446744073709551616", "-1", "many"] {
        let output = session("lsp", &format!("Content-Length: {length}\r\n\r\n{}", "{}".repeat(1020)));
        let printed = String::from_utf8(output.stdout).unwrap();
        assert!(printed.contains("-32700") && printed.contains("capabilities"), "{printed}");
        assert_eq!(output.status.code(), Some(0));
    }
}

#[test]
fn the_server_takes_the_flags_of_editors() {
    for flags in ["--stdio --clientProcessId=7", "--clientProcessId 7 --stdio", "--log-level debug"] {
        assert_eq!(session(&format!("lsp {flags}"), "").status.code(), Some(0), "{flags}");
    }
    assert_eq!(session("lsp --stdio --node-ipc", "").status.code(), Some(2));
    assert!(run("lsp --help", &[]).contains("Usage"));
}

#[test]
#[cfg(unix)]
fn the_server_includes_only_regular_files() {
    let files = folder(&[("folder/a.lp", "")]);
    assert!(Command::new("mkfifo").arg(files.path().join("pipe")).status().unwrap().success());
    let mut editor = Editor::start();
    let uri = format!("file:{}/a.lp", files.path().display());
    for (version, path) in ["pipe", "folder", "/dev/zero", "/dev/stdin"].into_iter().enumerate() {
        let errors = editor.show(&uri, version, &format!("#include \"{path}\"."));
        assert!(text(&errors[0]["message"]).ends_with("it is not a regular file"), "{errors}");
    }
    editor.finish();
}

#[test]
fn a_byte_order_mark_on_disk_is_no_column() {
    let files = folder(&[("base.lp", "\u{feff}a. edge.")]);
    let mut editor = Editor::start();
    let uri = format!("file:{}/a.lp", files.path().display());
    editor.show(&uri, 0, "#include \"base.lp\".\n:- edge.");
    let position = json!({ "textDocument": { "uri": uri }, "position": { "line": 1, "character": 4 } });
    let range = editor.ask("textDocument/definition", position)[0]["range"].take();
    assert_eq!([&range["start"]["character"], &range["end"]["character"]], [3, 7]);
    editor.finish();
}

#[test]
fn the_server_changes_nothing_where_it_cannot_compare_strings() {
    let document = "#include \"base.lp\".\naux :- \"é\" = c.\np :- aux.";
    let files = folder(&[("a.lp", document)]);
    fs::write(files.path().join("base.lp"), b"#const c = \"\xe9\".").unwrap();
    let mut editor = Editor::start();
    let uri = format!("file:{}/a.lp", files.path().display());
    let latin1: Vec<u8> = document.chars().map(|character| character as u8).collect();
    fs::write(files.path().join("a.lp"), latin1).unwrap();
    editor.show(&uri, 0, document);
    let position = json!({ "line": 1, "character": 0 });
    let params = json!({ "textDocument": { "uri": uri }, "range": { "start": position, "end": position } });
    assert_eq!(editor.ask("textDocument/codeAction", params), json!([]));
    editor.finish();
}
