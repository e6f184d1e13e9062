//! Times `equiv`: a "yes" against provers on the exported problem, and a "no" against a search by clingo.

use std::path::Path;
use std::time::Duration;

use betwixt::{Options, Verdict, Workspace};
use itertools::Itertools;

use crate::modules::pair;
use crate::provers::{Prover, time_limit};
use crate::{betwixt, clingo_times, folder, inputs, mean_ratio, median, process, timed};

/// Returns equivalent pairs: each `NAME.left.lp` and `NAME.right.lp` in the user's folder, or generated ones.
fn equivalent_pairs() -> Vec<[String; 2]> {
    let texts = |left: &Path| {
        [left.to_owned(), left.display().to_string().replace(".left.lp", ".right.lp").into()]
            .map(|path| std::fs::read_to_string(path).unwrap())
    };
    let given = inputs(".left.lp").iter().map(|path| texts(path)).collect_vec();
    if !given.is_empty() {
        return given;
    }
    let chain = |length: usize| {
        let links = (0..length)
            .map(|index| {
                format!(
                    "p{}(X) :- p{index}(X), not q{index}(X).\nq{index}(X) :- r(X,Y), p{index}(Y).\n",
                    index + 1
                )
            })
            .join("");
        [
            links.clone(),
            format!(
                "{links}p{length}(X) :- p0(X), {}.",
                (0..length).map(|index| format!("not q{index}(X)")).join(", ")
            ),
        ]
    };
    let choices = |count: usize| {
        [
            "{ a#(X) } :- d#(X).\n:- a#(X), b#(X).\n",
            "a#(X) :- d#(X), not b#(X), not not a#(X).\n:- b#(Y), a#(Y).\n",
        ]
        .map(|rules| (0..count).map(|number| rules.replace('#', &number.to_string())).join(""))
    };
    [5, 10, 20, 40, 80, 160]
        .into_iter()
        .flat_map(|size| [pair(size), chain(size / 2), choices(size / 2)])
        .collect()
}

pub fn yes() {
    let runs = equivalent_pairs().into_iter().filter_map(|[left, right]| {
        let files = folder(&[("l.lp", &left), ("r.lp", &right)]);
        betwixt(files.path(), "equiv l.lp r.lp --emit-tptp=problem.p");
        let is_yes = betwixt(files.path(), "equiv l.lp r.lp").0.status.success();
        let ours = is_yes.then(|| median((0..5).map(|_| betwixt(files.path(), "equiv l.lp r.lp").1)));
        files.path().join("problem.p").exists().then_some((files, ours))
    });
    let runs = runs.collect_vec();
    println!("betwixt proves {} of {}", runs.iter().flat_map(|(_, ours)| ours).count(), runs.len());
    for peer in [Prover::E, Prover::Cvc5] {
        let Some(times) = runs
            .iter()
            .map(|(files, _)| peer.solve(&files.path().join("problem.p")))
            .collect::<Option<Vec<_>>>()
        else {
            println!("{peer:?} is missing");
            continue;
        };
        let solved =
            times.iter().zip(&runs).filter_map(|(time, (_, ours))| Some(((*time)?, *ours))).collect_vec();
        let slow = solved
            .iter()
            .filter(|(time, _)| *time > Duration::from_millis(20))
            .filter_map(|(time, ours)| Some((*time, (*ours)?)))
            .collect_vec();
        println!(
            "{peer:?} proves {} within {} s, of which betwixt misses {}. On the {} that take it over 20 ms, betwixt is {:.1} times as fast",
            solved.len(),
            time_limit(),
            solved.iter().filter(|(_, ours)| ours.is_none()).count(),
            slow.len(),
            mean_ratio(slow.iter().copied())
        );
    }
}

/// Returns rules that derive `broken(side)` if a here-and-there interpretation violates the program.
fn violations(program: &str, side: usize) -> String {
    let rule = |(line, world): (&str, &str)| {
        let (head, body) = line.trim_end_matches('.').split_once(":- ").unwrap();
        let literal = |text: &str| match text.strip_prefix("not ") {
            Some(atom) => format!("not there({atom})"),
            None if text.contains('(') => format!("{world}({text})"),
            None => text.to_owned(),
        };
        let atom = head.trim_matches(['{', '}', ' ']);
        let denied = [
            (!atom.is_empty()).then(|| format!("not {world}({atom})")),
            head.starts_with('{').then(|| format!("there({atom})")),
        ];
        format!(
            "broken({side}) :- {}.\n",
            body.split(", ").map(literal).chain(denied.into_iter().flatten()).join(", ")
        )
    };
    program.lines().cartesian_product(["here", "there"]).map(rule).collect()
}

/// Returns a program whose answer sets are the interpretations over three elements that separate the sides.
fn witness_search(sides: &[String; 2]) -> String {
    let atoms = sides[1].split([' ', '\n']).filter_map(|word| word.split_once('('));
    let atoms = atoms.map(|(name, rest)| (name, rest.split(')').next().unwrap().split(',').count())).unique();
    let guesses = atoms
        .map(|(name, arity)| format!("{{ there({name}({})) }}.\n", vec!["1..3"; arity].join(",")))
        .join("");
    format!(
        "{guesses}{{ here(A) }} :- there(A).\n:- not {{ broken(0..1) }} = 1.\n{}{}",
        violations(&sides[0], 0),
        violations(&sides[1], 1)
    )
}

pub fn no() {
    let mut as_call = Vec::new();
    let mut as_process = Vec::new();
    for size in [10, 15, 20, 30, 40, 60, 80, 120] {
        let [left, right] = pair(size);
        let sides = [left, right.replace(&format!("extra(V), not fed{}(U)", size / 10), "extra(V)")];
        let files =
            folder(&[("l.lp", &sides[0]), ("r.lp", &sides[1]), ("search.lp", &witness_search(&sides))]);
        let call = || {
            let mut workspace = Workspace::new();
            workspace.set("l", &sides[0]);
            workspace.set("r", &sides[1]);
            assert!(matches!(
                workspace.equiv("l", "r", &Options::default()).unwrap().verdict,
                Verdict::No(_)
            ));
        };
        as_call.extend(
            clingo_times(files.path(), "solve search.lp")
                .map(|peer| (peer, median((0..9).map(|_| timed(call).1)))),
        );
        let peer = (0..9)
            .map(|_| process(files.path(), "clingo", "search.lp").map(|(_, time)| time))
            .collect::<Option<Vec<_>>>();
        as_process.extend(peer.map(|peer| {
            (median(peer.into_iter()), median((0..9).map(|_| betwixt(files.path(), "equiv l.lp r.lp").1)))
        }));
    }
    for (what, times) in [("clingo's Python module", as_call), ("the command clingo", as_process)] {
        match times.len() {
            0 => println!("{what} is missing"),
            count => println!(
                "beside {what}, on {count} pairs, betwixt is {:.1} times as fast",
                mean_ratio(times.into_iter())
            ),
        }
    }
}
