//! Times `equiv --on-inputs`: against clingo searching the instances of one size, on large programs, and on
//! the user's own pairs.

use std::fs;
use std::time::Duration;

use itertools::Itertools;

use crate::modules::pair;
use crate::sizes::beside_parsing;
use crate::{betwixt, clingo_times, folder, inputs, mean_ratio, median};

/// Two encodings without a choice that read `e/2` and derive `out/2`. Their helpers have different names.
type Sides = [String; 2];

const CLOSURE: &str = "out(X,Y) :- e(X,Y).\nout(X,Z) :- out(X,Y), e(Y,Z).\n";

/// Returns the closure of `e`, and the paths of up to `length` edges. They differ on `length + 1` values.
fn closure_and_paths(length: usize) -> Sides {
    let steps = (1..length).map(|last| format!("p{}(X,Z) :- p{last}(X,Y), e(Y,Z).\n", last + 1)).join("");
    let union = (1..=length).map(|last| format!("out(X,Y) :- p{last}(X,Y).\n")).join("");
    [CLOSURE.to_owned(), format!("p1(X,Y) :- e(X,Y).\n{steps}{union}")]
}

/// Returns two bounds on a node's successors. They differ on `bound` values.
fn bounds(bound: usize) -> Sides {
    [">", ">="].map(|relation| format!("out(X,X) :- e(X,_), #count {{ Y : e(X,Y) }} {relation} {bound}.\n"))
}

/// Returns a program that has an answer set exactly if the sides differ on some graph with so many nodes.
fn search(sides: &Sides, size: usize) -> String {
    let [left, right] = [0, 1].map(|side| sides[side].replace("out(", &format!("out{side}(")));
    let differ = "differ :- out0(X,Y), not out1(X,Y).\ndiffer :- out1(X,Y), not out0(X,Y).\n:- not differ.\n";
    format!("{{ e(1..{size},1..{size}) }}.\n{left}{right}{differ}")
}

/// Returns the times of clingo's search and of betwixt, which must give the exit status.
fn race(sides: &Sides, size: usize, status: i32) -> Option<(Duration, Duration)> {
    let files = folder(&[("l.lp", &sides[0]), ("r.lp", &sides[1]), ("search.lp", &search(sides, size))]);
    let run = |_| {
        let (output, time) = betwixt(files.path(), "equiv l.lp r.lp --output=out/2");
        assert_eq!(output.status.code(), Some(status), "{sides:?}");
        time
    };
    let ours = median((0..5).map(run));
    let job = if status == 0 { "refute search.lp" } else { "solve search.lp" };
    Some((clingo_times(files.path(), job)?, ours))
}

fn report(what: &str, times: Option<Vec<(Duration, Duration)>>) {
    let Some(times) = times else { return println!("clingo's Python module is missing: {what}") };
    let each = times.iter().map(|(peer, ours)| format!("{ours:.1?} to {peer:.1?}")).join(", ");
    println!("{:8.3} times clingo's time ({each}): {what}", mean_ratio(times.into_iter()).recip());
}

pub fn run() {
    let differing = (2..=4).flat_map(|size| [(closure_and_paths(size), size + 1), (bounds(size), size)]);
    report("no", differing.map(|(sides, size)| race(&sides, size, 1)).collect());
    let agreeing = ["out(X,Z) :- e(X,Y), out(Y,Z).", "out(X,Z) :- out(X,Y), out(Y,Z)."]
        .map(|rule| [CLOSURE.to_owned(), format!("out(X,Y) :- e(X,Y).\n{rule}\n")]);
    for size in [4, 6, 8] {
        report(
            &format!("yes, against {size} values"),
            agreeing.iter().map(|sides| race(sides, size, 0)).collect(),
        );
    }

    let [original, _] = pair(10_000);
    let original = format!("fed0(A) :- source(A).\n{original}");
    let renamed = original.replace("site", "place").replace("idle", "dark");
    let slipped = renamed.replace("place0(A), not fed0(A)", "place0(A)");
    let question =
        format!("equiv a.lp b.lp --output={}", (0..2000).map(|index| format!("use{index}")).join(","));
    beside_parsing("10,000 rules with renamed helpers, yes", &question, &[original.clone(), renamed]);
    beside_parsing("10,000 rules with renamed helpers and a slip, no", &question, &[original, slipped]);
    own_pairs();
}

/// Compares each `NAME.left.lp` with its `NAME.right.lp`, under the flags in `NAME.flags` if there is one.
fn own_pairs() {
    let mut runs = Vec::new();
    for left in inputs(".left.lp") {
        let beside = |ending: &str| left.display().to_string().replace(".left.lp", ending);
        let files = folder(&[]);
        fs::copy(&left, files.path().join("a.lp")).unwrap();
        fs::copy(beside(".right.lp"), files.path().join("b.lp")).unwrap();
        let flags = fs::read_to_string(beside(".flags")).unwrap_or_default();
        let (output, time) =
            betwixt(files.path(), &format!("equiv a.lp b.lp --on-inputs --timeout=5 {flags}"));
        runs.push((output.status.code(), time, clingo_times(files.path(), "parse a.lp b.lp")));
    }
    if !runs.is_empty() {
        let [yes, no] = [0, 1].map(|status| runs.iter().filter(|run| run.0 == Some(status)).count());
        let ours = median(runs.iter().map(|run| run.1));
        println!(
            "of {} pairs of your own, {yes} get yes and {no} get no, in a median of {ours:.1?}",
            runs.len()
        );
        let ratios: Option<Vec<_>> = runs.iter().map(|&(_, ours, peer)| Some((peer?, ours))).collect();
        ratios.inspect(|times| {
            println!("that is {:.0} times clingo's parsing", mean_ratio(times.iter().copied()).recip())
        });
    }
}
