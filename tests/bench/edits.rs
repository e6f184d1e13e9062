//! How long an answer takes after an edit, beside the time from nothing.

use std::time::Duration;

use betwixt::{Options, Verdict, Workspace};

use crate::editor::Editor;
use crate::modules::pair;
use crate::{median, timed};

const EDITS: usize = 21;

fn is_yes(workspace: &mut Workspace, right: &str) -> bool {
    workspace.set("b.lp", right);
    let verdict = workspace.equiv("a.lp", "b.lp", &Options::default()).unwrap().verdict;
    assert!(!matches!(verdict, Verdict::Unknown(_)), "{verdict:?}");
    verdict == Verdict::Yes(None)
}

/// Prints how long `simplify` takes on 1,200 rules, from nothing and after an edit of one rule.
fn time_simplify() {
    let [_, text] = pair(1000);
    let simplify = |workspace: &mut Workspace, text: &str| {
        workspace.set("a.lp", text);
        timed(|| workspace.simplify("a.lp", &Options::default()).unwrap()).1
    };
    let once = median((0..5).map(|_| simplify(&mut Workspace::for_one_question(), &text)));
    let mut workspace = Workspace::new();
    let first = simplify(&mut workspace, &text);
    let again = median((0..EDITS).map(|number| {
        let site = format!("site{}(A) :-", number * 9);
        simplify(&mut workspace, &text.replacen(&site, &format!("{site} big(A),"), 1))
    }));
    println!(
        "1,200 rules: `simplify` takes {once:.0?} as the one question, {first:.0?} as a workspace's first, \
         and {again:.0?} after an edit"
    );
}

pub fn run() {
    let [left, right] = pair(10_000);
    let files = crate::folder(&[("a.lp", &left), ("b.lp", &right)]);
    let whole = median((0..5).map(|_| crate::betwixt(files.path(), "equiv a.lp b.lp").1));
    let mut workspace = Workspace::new();
    workspace.set("a.lp", left);
    let first = timed(|| is_yes(&mut workspace, &right)).1;
    println!("10,000 rules: the command takes {whole:.0?}, and a workspace's first answer {first:.0?}");
    for (what, new, expected) in [
        ("a comment", "% #\nextra(V), not fed#(U)", true),
        ("a rule, to yes", "other(V), not fed#(U)", true),
        ("a rule, to no", "extra(V)", false),
    ] {
        let edit = |number: usize| {
            let module = (number * 97).to_string();
            is_yes(&mut workspace, &right);
            let edited =
                right.replacen(&format!("extra(V), not fed{module}(U)"), &new.replace('#', &module), 1);
            let (is_equivalent, time) = timed(|| is_yes(&mut workspace, &edited));
            assert_eq!(is_equivalent, expected);
            time
        };
        let time = median((0..EDITS).map(edit));
        println!(
            "  after editing {what}: {time:.1?}, or {:.1}% of the command's time",
            100.0 * time.div_duration_f64(whole)
        );
    }
    time_simplify();
    let mut editor = Editor::start();
    let [text, _] = pair(1000);
    editor.show("file:///bench.lp", 0, &text);
    let keystroke = |version: usize| {
        timed(|| {
            editor.show(
                "file:///bench.lp",
                version,
                &text.replacen("site100(A) :-", &format!("site100(A{version}) :-"), 1),
            )
        })
        .1
    };
    let times: Vec<Duration> = (1..=EDITS).map(keystroke).collect();
    println!(
        "1,000 rules: the server's diagnostics follow an edit by {:.1?}, and at most by {:.1?}",
        median(times.iter().copied()),
        times.iter().max().unwrap()
    );
    editor.finish();
}
