//! The library: a workspace that has seen edits answers as a new one does, and does less for it.

use std::time::Duration;

use betwixt::{Answer, BadInput, Options, Verdict, Witness, Workspace};
use fastrand::Rng;

use crate::brute_force::{models, random_program};
use crate::clingo::seeds;
use crate::modules::pair;

fn compare(workspace: &mut Workspace, texts: &[String; 2]) -> Result<Answer, BadInput> {
    workspace.set("a.lp", &texts[0]);
    workspace.set("b.lp", &texts[1]);
    workspace.equiv("a.lp", "b.lp", &Options::default())
}

fn is_yes(workspace: &mut Workspace, texts: &[String; 2]) -> bool {
    compare(workspace, texts).unwrap().verdict == Verdict::Yes(None)
}

#[test]
fn an_edit_costs_only_what_it_touches() {
    let mut workspace = Workspace::new();
    let mut texts = pair(200);
    assert!(is_yes(&mut workspace, &texts));
    let mut cost = |old: &str, new: &str, sides: &[usize], expected: bool| {
        sides.iter().for_each(|side| texts[*side] = texts[*side].replacen(old, new, 1));
        let before = workspace.work();
        assert_eq!(is_yes(&mut workspace, &texts), expected, "{new}");
        assert!(workspace.work().statements - before.statements <= 4 * sides.len(), "{new}");
        workspace.work().goals - before.goals
    };
    assert_eq!(cost("site7(A) :-", "% A comment.\nsite7(A) :-", &[0], true), 0);
    assert_eq!(cost("B != C", "B < C", &[0, 1], true), 0);
    assert_eq!(cost("extra(V), not fed9(U)", "other(V), not fed9(U)", &[1], true), 1);
    assert_eq!(cost("site5(A) :- link5(A,B)", "site5(A) :- link5(A,B), big(B)", &[0, 1], false), 1);
}

/// Returns the answer of `simplify` on `text`, and how many goals the workspace had to search for it.
fn simplify(workspace: &mut Workspace, text: &str) -> (Answer, usize) {
    let before = workspace.work().goals;
    workspace.set("a.lp", text);
    let answer = workspace.simplify("a.lp", &Options::default()).unwrap();
    assert!(answer.result().is_some() && !answer.is_partial, "{answer:?}");
    (answer, workspace.work().goals - before)
}

#[test]
fn simplify_searches_only_for_what_an_edit_touches() {
    let [_, mut text] = pair(200);
    let mut workspace = Workspace::new();
    let (_, first_cost) = simplify(&mut workspace, &text);
    let mut cost = |old: &str, new: &str, edit_count: usize| {
        text = text.replacen(old, new, 1);
        let (answer, cost) = simplify(&mut workspace, &text);
        assert_eq!(answer, simplify(&mut Workspace::new(), &text).0, "{new}");
        assert_eq!(answer.edits.len(), edit_count, "{new}");
        cost
    };
    assert_eq!(cost("site7(A) :-", "% A comment.\nsite7(A) :-", 40), 0);
    // The first edit takes away a premise of a proof. The second lets a proof succeed that has failed.
    let removal = cost("site39(A) :- link39(A,B).", "site39(A) :- link39(A,B), big(B).", 39);
    let addition = cost("% A comment.", "big(B) :- link39(A,B).", 41);
    for cost in [removal, addition] {
        assert!(0 < cost && 20 * cost < first_cost, "{cost} of {first_cost}");
    }
}

/// The programs have over 16 rules at times, where a proof is keyed by only some of them.
#[test]
fn simplify_after_random_edits_gives_what_a_new_workspace_gives() {
    for seed in seeds(6) {
        let random = &mut Rng::with_seed(seed);
        let random_rule = |random: &mut Rng| {
            let mut atom = || format!("p{}(X)", random.usize(..12));
            let [head, first, second] = [atom(), atom(), atom()];
            match random.u8(..8) {
                0 => format!("{}.\n", head.replace('X', "1")),
                1 => format!("{{ {head} }} :- {first}.\n"),
                2 => format!("{head} :- {first}, not {second}.\n"),
                3 => format!("{head} :- {first}.\n"),
                _ => format!("{head} :- {first}, {second}.\n"),
            }
        };
        let mut rules: Vec<String> = (0..17).map(|_| random_rule(random)).collect();
        let mut workspace = Workspace::new();
        for _ in 0..6 {
            let position = random.usize(..rules.len());
            match random.bool() {
                true => rules.insert(position, random_rule(random)),
                false => _ = rules.remove(position),
            }
            let text = rules.concat();
            let (warm, _) = simplify(&mut workspace, &text);
            for mut fresh in [Workspace::new(), Workspace::for_one_question()] {
                assert_eq!(warm.result(), simplify(&mut fresh, &text).0.result(), "{text}");
            }
        }
    }
}

/// The clock ends the question at ever later points, and none of those may leave a failure behind.
#[test]
fn a_search_that_was_cut_short_is_not_remembered() {
    let [_, text] = pair(100);
    let (expected, _) = simplify(&mut Workspace::new(), &text);
    let mut workspace = Workspace::new();
    workspace.set("a.lp", &text);
    let mut options = Options::default();
    options.timeout = Duration::ZERO;
    while workspace.simplify("a.lp", &options).unwrap().is_partial {
        options.timeout += options.timeout / 4 + Duration::from_millis(1);
    }
    assert_eq!(simplify(&mut workspace, &text).0.result(), expected.result());
}

/// Whether just one of the `texts` has the witness's answer set once its rules are added, by brute force.
/// Returns `None` if the witness has more than two elements.
fn separates(texts: &[String; 2], witness: &Witness) -> Option<bool> {
    let Witness::Context { rules, answer_set, .. } = witness else { return Some(false) };
    let mut elements: Vec<&str> =
        answer_set.iter().filter_map(|atom| Some(atom.split_once('(')?.1)).collect();
    elements.sort_unstable();
    elements.dedup();
    let renamed = |text: &str| {
        elements
            .iter()
            .zip(["<)", ">)"])
            .fold(text.to_owned(), |text, (old, new)| text.replace(&format!("({old}"), &format!("({new}")))
            .replace('<', "1")
            .replace('>', "2")
    };
    let wanted = models(
        &answer_set
            .iter()
            .map(|atom| renamed(atom) + ".")
            .take_while(|_| elements.len() <= 2)
            .collect::<String>(),
    )[0]
    .1;
    let has = |text: &String| {
        models(&(text.clone() + &renamed(rules)))
            .into_iter()
            .filter(|model| model.1 == wanted)
            .eq([(wanted, wanted)])
    };
    (elements.len() <= 2).then(|| has(&texts[0]) != has(&texts[1]))
}

#[test]
fn edits_at_random_change_no_answer() {
    let extras = [
        "% note\n",
        "#const n = 2.\n",
        "s(X) :- p(X), X < n.\n",
        "p(X :- q.\n",
        "p(Y) :- a.\n",
        "#show p/1.\n",
        "p(1;2) :- a.\n",
        "#external q(1).\n",
    ];
    let mut verdicts = [0; 3];
    let mut confirmed = 0;
    for seed in seeds(16) {
        let random = &mut Rng::with_seed(seed);
        let mut workspace = Workspace::new();
        let first: Vec<String> = (0..4).map(|_| random_program(random, 1)).collect();
        let mut lines = [first.clone(), first];
        for _ in 0..24 {
            let side = random.usize(..2);
            let old = lines.clone();
            let new = match random.u8(..5) {
                0 if seed % 2 == 0 => random.choice(extras).unwrap().to_owned(),
                0 | 1 => random_program(random, 1),
                _ => {
                    random.choice(&lines[side]).map_or_else(String::new, |line| line.replace(":- ", ":- a, "))
                }
            };
            let position = random.usize(..=lines[side].len());
            match random.u8(..5) {
                0 => lines.iter_mut().for_each(|side| side.push(new.clone())),
                1 if position < lines[side].len() => _ = lines[side].remove(position),
                _ => lines[side].insert(position, new),
            }
            let texts = lines.each_ref().map(|side| side.concat());
            let warm = compare(&mut workspace, &texts);
            let fresh = compare(&mut Workspace::new(), &texts);
            let kind = match (&warm, &fresh) {
                (
                    Ok(Answer { verdict: Verdict::No(witness), .. }),
                    Ok(Answer { verdict: Verdict::No(_), .. }),
                ) => {
                    let judged = (seed % 2 == 1).then(|| separates(&texts, witness)).flatten();
                    assert_ne!(judged, Some(false), "{texts:#?}\n{witness:?}");
                    confirmed += usize::from(judged.is_some());
                    1
                }
                _ => {
                    assert_eq!(warm, fresh, "{texts:#?}");
                    if warm.is_ok_and(|answer| answer.verdict == Verdict::Yes(None)) { 0 } else { 2 }
                }
            };
            verdicts[kind] += 1;
            lines = if kind > 0 && random.u8(..4) > 0 { old } else { lines };
        }
    }
    assert!(verdicts.iter().all(|count| *count > 5) && confirmed > 5, "{verdicts:?}, {confirmed}");
}

#[test]
fn a_question_that_ran_out_of_time_is_asked_afresh() {
    let mut workspace = Workspace::new();
    let mut options = Options::default();
    workspace.set("a.lp", "p :- q. q.");
    workspace.set("b.lp", "p. q.");
    options.timeout = Duration::ZERO;
    assert!(matches!(workspace.equiv("a.lp", "b.lp", &options).unwrap().verdict, Verdict::Unknown(_)));
    assert_eq!(workspace.equiv("a.lp", "b.lp", &Options::default()).unwrap().verdict, Verdict::Yes(None));
}

#[test]
fn an_include_is_a_name() {
    let mut workspace = Workspace::new();
    workspace.set("in/a.lp", "#include \"b.lp\".");
    assert_eq!(workspace.check("in/a.lp")[0].message(), "the workspace has no text called `b.lp`");
    workspace.set("in/b.lp", "p(X).");
    assert_eq!(workspace.check("in/a.lp")[0].place(), Some(("in/b.lp", 2..3)));
}

/// The test runs itself in a process of its own, so that no other test adds to the count.
#[test]
#[cfg(target_os = "linux")]
fn memory_stays_flat() {
    use std::io::{BufRead, BufReader};

    if std::env::var_os("BETWIXT_ALONE").is_none() {
        let mut alone = std::process::Command::new(std::env::current_exe().unwrap());
        let output =
            alone.args(["--exact", "library::memory_stays_flat"]).env("BETWIXT_ALONE", "1").output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        return assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
    }
    let kilobytes = || {
        let mut lines =
            BufReader::new(std::fs::File::open("/proc/self/status").unwrap()).lines().map(Result::unwrap);
        lines
            .find_map(|line| line.strip_prefix("RssAnon:")?.trim().strip_suffix(" kB")?.parse::<usize>().ok())
            .unwrap()
    };
    let mut workspace = Workspace::new();
    let [left, right] = pair(50);
    let mut early = 0;
    for edit in 0..1000 {
        assert!(is_yes(
            &mut workspace,
            &[left.clone(), right.replacen("extra(V)", &format!("extra{edit}(V)"), 1)]
        ));
        workspace.set("c.lp", format!("p{edit}(X) :- q(X), r(X). r(X) :- q(X)."));
        assert_eq!(workspace.simplify("c.lp", &Options::default()).unwrap().edits.len(), 1);
        if edit == 200 {
            early = kilobytes();
        }
    }
    assert!(kilobytes() < early + 600, "from {early} to {} kB", kilobytes());
}

#[test]
fn no_proof_outlasts_what_its_names_meant() {
    for (left, right, constants, backgrounds) in [
        ("p(X+0) :- X = n.", "p(n).", &[][..], ["#const n = 3.", ""]),
        ("p(X+0) :- X = n.", "p(n).", &[], ["d(1..n).", ""]),
        ("q. q :- a = b.", "q.", &[], ["", "#const a = b."]),
        ("q :- a != b. q.", "q :- a != b.", &[], ["", "#const a = b."]),
        ("r. q. q :- r, a != b.", "r. q :- r, a != b.", &[], ["", "#const a = b."]),
        ("a. q :- n = 3.", "a.", &["x=n+1"], ["", "d(x)."]),
    ] {
        let mut options = Options::default();
        (options.given, options.constants) =
            (vec!["g.lp".into()], constants.iter().map(|constant| constant.to_string()).collect());
        let verdict = |workspace: &mut Workspace, background: &str| {
            for (name, text) in [("a.lp", left), ("b.lp", right), ("g.lp", background)] {
                workspace.set(name, text);
            }
            workspace.equiv("a.lp", "b.lp", &options).unwrap().verdict
        };
        let mut warm = Workspace::new();
        for background in backgrounds {
            assert_eq!(verdict(&mut warm, background), verdict(&mut Workspace::new(), background), "{left}");
        }
    }
}
