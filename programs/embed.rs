//! Embeds betwixt: holds each revision of a program against the first, as an editor or a build tool might.

use std::time::Duration;

use betwixt::{BadInput, Options, Verdict, Witness, Workspace};

const ORIGINAL: &str = "lit(R) :- room(R), not dark(R). dark(R) :- room(R), off(R).";

const REVISIONS: [&str; 2] = [
    "dark(X) :- off(X), room(X). lit(X) :- room(X), not dark(X), not off(X).",
    "dark(X) :- off(X), room(X). lit(X) :- room(X), not off(X).",
];

fn review() -> Result<Vec<String>, BadInput> {
    let (mut workspace, mut options) = (Workspace::new(), Options::default());
    options.timeout = Duration::from_secs(5);
    workspace.set("original.lp", ORIGINAL);
    let mut lines = Vec::new();
    for revision in REVISIONS {
        workspace.set("revision.lp", revision);
        lines.push(match workspace.equiv("original.lp", "revision.lp", &options)?.verdict {
            Verdict::Yes(_) => "the same".to_owned(),
            Verdict::No(Witness::Context { rules, .. }) => {
                format!("different beside {}", rules.trim().replace('\n', " "))
            }
            Verdict::No(_) => "different".to_owned(),
            Verdict::Unknown(reason) => format!("unknown: {reason}"),
        });
    }
    Ok(lines)
}

fn main() -> Result<(), BadInput> {
    review()?.iter().for_each(|line| println!("{line}"));
    Ok(())
}

#[test]
fn only_the_second_revision_differs() {
    let lines = review().unwrap();
    assert!(lines[0] == "the same" && lines[1].starts_with("different beside dark("), "{lines:?}");
}
