//! Tests how the command reads and writes files.

use std::fs;
use std::io::Write;
use std::process::Stdio;

use crate::{ask, command, folder, run, text, transcript};

const LONG: &str = "% café\r\na :- b, b.\r\n";
const SHORT: &str = "% café\r\na :- b.\r\n";

#[test]
fn in_place_keeps_the_character_set() {
    let encodings: [fn(&str) -> Vec<u8>; 5] = [
        |text| [b"\xef\xbb\xbf% \xe9\r\n", text.as_bytes()].concat(),
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|character| character as u8).collect(),
    ];
    for encode in encodings {
        let folder = folder(&[]);
        let path = folder.path().join("p.lp");
        fs::write(&path, encode(LONG)).unwrap();
        assert!(command(folder.path(), "simplify p.lp --in-place").output().unwrap().status.success());
        assert_eq!(fs::read(&path).unwrap(), encode(SHORT));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
#[cfg(unix)]
fn in_place_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = folder(&[("p.lp", LONG)]);
    let path = folder.path().join("p.lp");
    let link = folder.path().join("link.lp");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    assert!(command(folder.path(), "simplify link.lp --in-place").output().unwrap().status.success());
    assert_eq!((fs::read_to_string(&path).unwrap(), link.is_symlink()), (SHORT.to_owned(), true));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
#[cfg(unix)]
fn in_place_keeps_the_owner_the_group_and_extended_attributes() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = folder(&[("p.lp", LONG)]);
    let path = folder.path().join("p.lp");
    // Only root can give a file away, and not every file system has attributes. The rest is tested even so.
    _ = chown(&path, Some(12), Some(13));
    _ = xattr::set(&path, "user.origin", b"course");
    let attributes = || {
        let metadata = fs::metadata(&path).unwrap();
        (metadata.uid(), metadata.gid(), metadata.mode(), xattr::get(&path, "user.origin").ok())
    };
    let before = attributes();
    assert!(command(folder.path(), "simplify p.lp --in-place").output().unwrap().status.success());
    assert_eq!(fs::read_to_string(&path).unwrap(), SHORT);
    assert_eq!(attributes(), before);
}

#[test]
#[cfg(unix)]
fn in_place_keeps_hard_links() {
    let folder = folder(&[("p.lp", LONG)]);
    fs::hard_link(folder.path().join("p.lp"), folder.path().join("link.lp")).unwrap();
    assert!(command(folder.path(), "simplify p.lp --in-place").output().unwrap().status.success());
    assert_eq!(fs::read_to_string(folder.path().join("link.lp")).unwrap(), SHORT);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
}

/// Under `ulimit -f 0`, the system sends a fatal signal at the first byte that is written to a file.
#[test]
#[cfg(target_os = "linux")]
fn a_signal_during_a_write_leaves_the_folder_as_it_was() {
    for arguments in ["simplify p.lp --in-place", "simplify p.lp --emit-tptp=new.p"] {
        let folder = folder(&[("p.lp", LONG)]);
        let output =
            crate::command_after("ulimit -c 0 && ulimit -f 0", folder.path(), arguments).output().unwrap();
        assert!(!output.status.success());
        assert_eq!(fs::read_to_string(folder.path().join("p.lp")).unwrap(), LONG);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

#[test]
fn in_place_leaves_a_bad_file_alone() {
    let folder = folder(&[("p.lp", "a :- b, b. oops(")]);
    assert_eq!(command(folder.path(), "simplify p.lp --in-place").output().unwrap().status.code(), Some(2));
    assert_eq!(fs::read_to_string(folder.path().join("p.lp")).unwrap(), "a :- b, b. oops(");
}

#[test]
fn check_fails_if_there_is_something_to_remove() {
    let remark = "% p.lp:2: dropped `b`, which makes no difference in any program\n";
    assert_eq!(run("simplify p.lp --check", &[("p.lp", LONG)]), format!("{remark}[exit status 1]"));
    assert_eq!(run("simplify p.lp --check", &[("p.lp", SHORT)]), "[exit status 0]");
}

#[test]
fn a_file_is_no_background_for_itself() {
    let files = [("p.lp", "#const n = 1. a :- b."), ("instance.lp", "#include \"p.lp\". c.")];
    assert_eq!(ask("simplify p.lp --given instance.lp", &files)["result"], files[0].1);
}

#[test]
fn includes_are_found_beside_the_file_and_read_once() {
    let files = [
        ("sub/main.lp", "#include \"more.lp\". #include \"../sub/more.lp\". a."),
        ("sub/more.lp", "#const n = 1. b. #include \"main.lp\"."),
        ("flat.lp", "#const n = 1. a. b."),
    ];
    assert_eq!(ask("equiv sub/main.lp flat.lp", &files)["verdict"], "yes");
}

#[test]
fn synth_writes_out_an_included_file_that_changes() {
    let files = [
        ("p.lp", "a.\n#include \"more.lp\".\nc.\n"),
        ("more.lp", "b :- old.\n#program step(t).\nd(t).\n"),
        ("g.lp", "old :- new. new :- old."),
    ];
    let answer = ask("synth p.lp --given g.lp --without=old", &files);
    let expected = "a.\n% #include \"more.lp\".\nb :- new.\n#program step(t).\nd(t).\n#program base.\n\nc.\n";
    assert_eq!(text(&answer["result"]), expected);
}

#[test]
fn reads_standard_input() {
    let folder = folder(&[]);
    let mut command = command(folder.path(), "simplify -");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(b"a :- a. b.\n").unwrap();
    assert!(
        transcript(child.wait_with_output().unwrap()).starts_with("b.\n\n% <stdin>:1: dropped `a :- a.`")
    );
}

#[test]
fn warns_of_a_comment_that_swallows_the_file() {
    assert!(
        run("simplify p.lp", &[("p.lp", "% one\ra :- b, b.\r")]).starts_with("warning: this comment runs on")
    );
}

#[test]
fn refuses_what_is_no_program() {
    assert!(
        run("simplify p.lp", &[("p.lp", "\x7fELF\0\0\0")])
            .ends_with("is not a text file: line 1 has a NUL character\n\n[exit status 2]")
    );
    let deep = format!("p({}1{}).", "f(".repeat(100_000), ")".repeat(100_000));
    assert!(run("simplify p.lp", &[("p.lp", &deep)]).ends_with("[exit status 2]"));
    let pools = format!("p({}).", ["(1;2;3;4)"; 20].join(","));
    assert!(run("simplify p.lp", &[("p.lp", &pools)]).ends_with("[exit status 2]"));
}

#[test]
fn mistakes_about_files_are_named() {
    let files = [
        ("a.p", "fof(a, axiom, p(“x”)).\nfof(b,\u{a0}axiom, q).\nfof(c, axiom, \\+ q)."),
        ("a.lp", "p."),
        ("pasted.lp", "\x1b[1mp."),
        ("s.sql", "CREATE TABLE daily (a INT)"),
        ("q.sql", "SELECT a FROM daily"),
    ];
    for (question, part) in [
        ("prove a.p", "curly quote"),
        ("prove a.p", "no-break space"),
        ("prove a.p", "negation is written `~`"),
        ("simplify a.p", "`a.p` is TPTP, and this command reads a program"),
        ("simplify pasted.lp", "colour code"),
        ("prove a.lp", "`a.lp` is a program"),
        ("equiv - -", "only one of the files"),
        ("simplify a.lp --emit-tptp=-", "needs a file"),
        ("rewrite s.sql", "`QUERY.sql` after a schema"),
        ("rewrite s.sql q.sql --using=dayly", "did you mean `daily`?"),
    ] {
        let printed = run(question, &files);
        assert!(printed.contains(part) && printed.ends_with("[exit status 2]"), "{printed}");
    }
}

#[test]
fn a_diff_has_names_and_lines_as_patch_reads_them() {
    let folder = folder(&[("a b.lp", "% one\rtwo\na :- b, b.")]);
    let printed = transcript(command(folder.path(), "simplify --diff").arg("a b.lp").output().unwrap());
    assert!(printed.contains("--- a b.lp\t\n+++ a b.lp\t\n@@ -1,2 +1,2 @@\n"), "{printed}");
    assert!(printed.contains("-a :- b, b.\n\\ No newline at end of file\n"), "{printed}");
}
