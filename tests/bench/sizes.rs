//! Times the smallest questions against starting a program, and large ones against only parsing them.

use std::path::Path;
use std::time::Duration;

use itertools::Itertools;

use crate::modules::pair;
use crate::{betwixt, clingo_times, folder, median, peak_memory, process};

const SMALL: [&str; 11] = [
    "equiv lamp-disjunction.lp lamp-negation.lp",
    "equiv queens-count.lp queens-pairs.lp",
    "simplify robot.lp",
    "synth timetable.lp --given timetable-schema.lp --without=lecture",
    "forget rota.lp --predicates=away,free",
    "prove drinker.p",
    "circumscribe birds.p --minimize=abnormal --vary=flies",
    "rewrite shop.lp --query=big/1 --using=placed/3,amount/2",
    "rewrite warehouse.sql warehouse-cities.sql",
    "equiv warehouse-idle.sql warehouse-idle-join.sql --given warehouse.sql",
    "equiv warehouse-idle.sql warehouse-idle-sum.sql --given warehouse.sql",
];

pub fn small() {
    let files = folder(&[("empty.rs", "fn main() {}")]);
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs");
    if process(files.path(), "rustc", "-O empty.rs").is_none() {
        return println!("rustc is missing");
    }
    let empty = files.path().join("empty").display().to_string();
    for question in SMALL {
        let (peer, ours): (Vec<_>, Vec<_>) = (0..51)
            .map(|_| (process(&programs, &empty, "").unwrap().1, betwixt(&programs, question).1))
            .unzip();
        let [peer, ours] = [peer, ours].map(|times| median(times.into_iter()));
        println!(
            "{:5.1} times an empty program ({ours:.1?} to {peer:.1?}): {question}",
            ours.div_duration_f64(peer)
        );
    }
}

/// Returns the name, the arguments and the two files of each large question.
fn families() -> Vec<(&'static str, String, [String; 2])> {
    let [left, right] = pair(10_000);
    let count = 10_000;
    let lines = |count: usize, line: &str| {
        (0..count)
            .map(|index| line.replace('#', &index.to_string()).replace('+', &(index + 1).to_string()))
            .join("")
    };
    let list = |item: &str, count: usize| (0..count).map(|index| format!("{item}{index}")).join(",");
    let facts = lines(10 * count, "link0(#,+).\n");
    vec![
        ("equiv, yes", "equiv a.lp b.lp".into(), [left.clone(), right.clone()]),
        (
            "equiv, no",
            "equiv a.lp b.lp".into(),
            [left.clone(), right.replace("extra(V), not fed7(U)", "extra(V)")],
        ),
        ("equiv, 100,000 facts", "equiv a.lp b.lp".into(), pair(50).map(|rules| facts.clone() + &rules)),
        ("simplify", "simplify a.lp".into(), [right, String::new()]),
        (
            "synth",
            format!("synth a.lp --given b.lp --without={}", list("link", count / 5)),
            [left.clone(), lines(count / 5, "link#(A,B) :- wire#(B,A).\nwire#(B,A) :- link#(A,B).\n")],
        ),
        ("forget", format!("forget a.lp --predicates={}", list("site", count / 5)), [left, String::new()]),
        (
            "rewrite",
            format!("rewrite a.lp --query=q --using={}", list("v", count)),
            [
                lines(count, "v#(X,Z) :- t#(X,Y), t+(Y,Z).\n")
                    + "q(A,E) :- t3(A,B), t4(B,C), t5(C,D), t6(D,E).",
                String::new(),
            ],
        ),
    ]
}

pub fn large() {
    for (name, question, texts) in families() {
        beside_parsing(name, &question, &texts);
    }
}

/// Prints the time and the memory of a question on `a.lp` and `b.lp`. If its name ends in "no", so must it.
pub fn beside_parsing(name: &str, question: &str, [first, second]: &[String; 2]) {
    let files = folder(&[("a.lp", first), ("b.lp", second)]);
    let run = |_| {
        let (output, time) = betwixt(files.path(), question);
        assert_eq!(output.status.code(), Some(i32::from(name.ends_with("no"))), "{name}");
        time
    };
    let ours: Duration = median((0..3).map(run));
    let memory = peak_memory(files.path(), question);
    match clingo_times(files.path(), "parse a.lp b.lp") {
        Some(peer) => println!(
            "{:5.1} times clingo's parsing ({ours:.0?} to {peer:.0?}), {memory}: {name}",
            ours.div_duration_f64(peer)
        ),
        None => println!("clingo's Python module is missing. {ours:.0?}, {memory}: {name}"),
    }
}
