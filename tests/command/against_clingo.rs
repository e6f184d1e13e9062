//! Has clingo check every verdict on random programs over the whole language.
//!
//! A witness is run in clingo. A "yes" is checked in contexts that make each of a few atoms a
//! fact, part of a cycle, or neither: such contexts tell apart any two programs that differ.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::clingo::{ask_clingo, seeds};
use crate::equiv::OTHER_VALUES;
use crate::frequencies::{TooFew, check_frequencies, with_enough_time};
use crate::generator::{ATOMS, program, rule_with_variants};
use crate::{ask, text, texts};

const CONTEXTS_PER_PAIR: usize = 8;
const SWITCHED_ATOMS: usize = 4;

/// What clingo must confirm, in one batch. Each entry ends with the message for its failure.
#[derive(Default)]
struct Checks {
    /// Pairs of programs that must have the same answer sets.
    equivalent_pairs: Vec<([String; 2], String)>,
    /// Programs with a set of atoms each, and whether that must be one of the answer sets.
    candidates: Vec<(String, bool, String)>,
    verdicts: Vec<String>,
}

impl Checks {
    /// Expects the two programs to have the same answer sets in some random contexts. Those give `n` a value
    /// if the answer says that it is a placeholder.
    fn expect_equivalent(&mut self, sides: [&str; 2], answer: &Value, seed: u64) {
        let has_placeholder = answer["remarks"].to_string().contains("value of `n`");
        let mut random = Rng::with_seed(seed);
        for _ in 0..CONTEXTS_PER_PAIR {
            let constant =
                if has_placeholder { format!("#const n = {}.", random.i32(0..=3)) } else { String::new() };
            let context = random_context(&sides.concat(), &mut random) + &constant;
            let case =
                format!("seed {seed}: not equivalent\n{}\n  and\n{}\n  with\n{context}", sides[0], sides[1]);
            self.equivalent_pairs.push((sides.map(|side| format!("{side}\n{context}")), case));
        }
    }

    fn expect_answer_set(&mut self, program: String, atoms: &[&str], is_answer_set: bool, case: &str) {
        self.candidates.push((with_candidate(&program, atoms), is_answer_set, case.to_owned()));
    }

    /// Expects the witness's answer set, in its context, on the side that it names and not on the other.
    fn expect_witness(&mut self, [left, right]: [&str; 2], witness: &Value, case: &str) {
        for (side, program) in [("left", left), ("right", right)] {
            let whole = format!("{program}\n{}", text(&witness["context"]));
            self.expect_answer_set(whole, &texts(&witness["answer_set"]), witness["only_in"] == side, case);
        }
    }

    /// Expects the pair of worlds to be a here-and-there model of the program.
    ///
    /// `there` is a classical model exactly if it is an answer set once its atoms are added as facts. If it
    /// is, the facts of `here` and a cycle through the other atoms derive it exactly if the pair is no model.
    fn expect_model(&mut self, program: &str, pair: &Value, case: &str) {
        let here = texts(&pair["here"]);
        let there = texts(&pair["there"]);
        self.expect_answer_set(format!("{program}\n{}", context_for(&there, &there)), &there, true, case);
        if here != there {
            self.expect_answer_set(format!("{program}\n{}", context_for(&here, &there)), &there, false, case);
        }
    }

    /// Panics unless clingo confirms everything. Each `wanted` verdict must occur in 5% of the cases.
    fn check(self, wanted: &[&str]) -> Result<(), TooFew> {
        let programs = self.equivalent_pairs.iter().flat_map(|(sides, _)| sides.clone()).collect_vec();
        let digests = ask_clingo("digest", &programs);
        let differs = |pair: &[Value]| !pair[0].is_null() && !pair[1].is_null() && pair[0] != pair[1];
        let inequivalent =
            self.equivalent_pairs.iter().zip(digests.chunks(2)).filter(|(_, pair)| differs(pair));
        let inequivalent = inequivalent.map(|((_, case), _)| case).unique_by(|case| case.split(':').next());
        let verdicts =
            ask_clingo("stable", &self.candidates.iter().map(|(program, ..)| program.clone()).collect_vec());
        let unconfirmed =
            self.candidates.iter().zip(verdicts).filter(|((_, expected, _), actual)| actual != expected);
        let unconfirmed = unconfirmed.map(|((.., case), _)| case);
        let faults = inequivalent.chain(unconfirmed).collect_vec();
        assert!(faults.is_empty(), "{} faults\n\n{}", faults.len(), faults.iter().join("\n\n"));
        let verdicts = self.verdicts.iter().map(String::as_str).collect_vec();
        check_frequencies(&verdicts, &wanted.iter().map(|verdict| (*verdict, 5)).collect_vec(), "clingo")
    }
}

/// Puts the atoms in a comment on the first line, where `ask_clingo.py` looks for a candidate answer set.
fn with_candidate(program: &str, atoms: &[&str]) -> String {
    format!("% {}\n{program}", Value::from(atoms))
}

/// Returns the facts of `here`, and a positive cycle through the other atoms of `there`.
fn context_for(here: &[&str], there: &[&str]) -> String {
    let cycle = there.iter().filter(|atom| !here.contains(atom)).collect_vec();
    let links = cycle.iter().circular_tuple_windows().map(|(head, body)| format!("{head} :- {body}."));
    here.iter().map(|atom| format!("{atom}.")).chain(links).join(" ")
}

/// Returns a context in which each of a few atoms is a fact, on a cycle, or neither, and some more facts.
fn random_context(programs: &str, random: &mut Rng) -> String {
    let is_mentioned = |atom: &&str| has_predicate(programs, atom.split('(').next().unwrap());
    let atoms = ATOMS.into_iter().filter(is_mentioned).pad_using(1, |_| "a").collect_vec();
    // The plainer atoms come first, and matter more often.
    let mut draw = || atoms[random.usize(..atoms.len()).min(random.usize(..atoms.len()))];
    let mut switches = (0..SWITCHED_ATOMS).map(|k| {
        let atom = draw();
        format!(
            "{{ fact({k}); link({k}) }} 1. {atom} :- fact({k}). \
             {atom} :- link({k}), hub. hub :- link({k}), {atom}.\n"
        )
    });
    let switches = switches.join("");
    let facts = (0..atoms.len() / 4).map(|_| format!("{}. ", draw())).join("");
    switches + &facts
}

#[test]
#[ignore = "needs clingo"]
fn equiv() {
    with_enough_time(2.0, |seconds| {
        let mut checks = Checks::default();
        for seed in seeds(250) {
            let shared = program(!seed, seed as usize % 3);
            let rules = rule_with_variants(seed, 1);
            let left = format!("{shared}{}", rules[0]);
            let right = format!("{shared}{}", rules[(seed as usize % 2).min(rules.len() - 1)..].join("\n"));
            let answer = ask(
                &format!("equiv left.lp right.lp --timeout={seconds}"),
                &[("left.lp", &left), ("right.lp", &right)],
            );
            let witness = &answer["witness"];
            match text(&answer["verdict"]) {
                "yes" => checks.expect_equivalent([&left, &right], &answer, seed),
                "no" => {
                    let case = format!("seed {seed}: no witness\n{left}\n  and\n{right}\n{witness}");
                    checks.expect_witness([&left, &right], witness, &case);
                }
                _ => println!("seed {seed}: {}\n{left}\n  and\n{right}\n", answer["reason"]),
            }
            checks.verdicts.push(text(&answer["verdict"]).to_owned());
        }
        checks.check(&["yes", "no"])
    });
}

#[test]
#[ignore = "needs clingo"]
fn constants() {
    let mut checks = Checks::default();
    for (flags, left, right) in OTHER_VALUES {
        let (left, given) = left.split_once("GIVEN").unwrap_or((left, ""));
        let files = [("l.lp", left), ("r.lp", right), ("g.lp", given)];
        let witness = &ask(&format!("equiv l.lp r.lp --given g.lp {flags}"), &files)["witness"];
        let [left, right] = [left, right].map(|program| format!("{program}\n{given}"));
        checks.expect_witness(
            [&left, &right],
            witness,
            &format!("no witness\n{left}\n  and\n{right}\n{witness}"),
        );
    }
    checks.check(&[]).unwrap();
}

#[test]
#[ignore = "needs clingo"]
fn simplify() {
    with_enough_time(5.0, |seconds| {
        let mut checks = Checks::default();
        for seed in seeds(150) {
            let input =
                program(!seed, seed as usize % 3) + &rule_with_variants(seed, seed as usize % 2).join("\n");
            let answer = ask(&format!("simplify input.lp --timeout={seconds}"), &[("input.lp", &input)]);
            let result = answer["result"].as_str().unwrap_or_else(|| panic!("{input}\n{answer}"));
            if result != input {
                checks.expect_equivalent([&input, result], &answer, seed);
            }
            checks.verdicts.push(if result == input { "unchanged" } else { "shorter" }.to_owned());
        }
        checks.check(&["unchanged", "shorter"])
    });
}

/// Backgrounds that define `q` by other predicates, fully or in part.
const DEFINITIONS_OF_Q: [&str; 11] = [
    "q(X) :- s(t,X). s(t,X) :- q(X).",
    "q(X) :- s(X,X). s(X,X) :- q(X).",
    "q(X) :- p(X), d(X). p(X) :- q(X). d(X) :- q(X).",
    "q(X) :- p(X). q(X) :- r(X,X). p(X); r(X,X) :- q(X).",
    "q(X) :- p(X), not a. p(X) :- q(X). :- q(X), a.",
    "q(X) :- d(X), not p(X). :- q(X), p(X). d(X) :- q(X).",
    "q(X) :- p(X). p(X) :- q(X).",
    "q(X) :- p(X). :- q(X), not p(X).",
    "q(X) :- p(X).",
    "d(X) :- q(X).",
    "q(X) :- p(X), X < 2. p(X) :- q(X). :- q(X), X >= 2.",
];

#[test]
#[ignore = "needs clingo"]
fn synth() {
    let flags = ["--without=q", "--without=q", "--using=LIST", "--not-in-head=q", "--not-in-positive-body=q"];
    with_enough_time(2.0, |seconds| {
        let mut checks = Checks::default();
        for seed in seeds(200) {
            let given = DEFINITIONS_OF_Q[seed as usize % DEFINITIONS_OF_Q.len()];
            let flag = flags[seed as usize % flags.len()];
            let mut candidates = (0..).map(|attempt| program(seed * 100 + attempt, 1 + seed as usize % 2));
            // The generator counts on nothing deriving `d`, or grounding might not end.
            let is_finite = |text: &str| !(given.contains("d(X) :-") && has_predicate(text, "d"));
            let input = candidates.find(|text| text.contains("q(") && is_finite(text)).unwrap();
            let others = ["a", "b", "p", "-p", "r", "d", "h", "s"]
                .into_iter()
                .filter(|name| has_predicate(&format!("{input} {given}"), name));
            let flag = flag.replace("LIST", &others.format(",").to_string());
            let answer = ask(
                &format!("synth in.lp --given given.lp {flag} --timeout={seconds}"),
                &[("in.lp", &input), ("given.lp", given)],
            );
            let case = format!("seed {seed}: {flag}\n{given}\n{input}{answer}");
            match text(&answer["verdict"]) {
                "yes" => {
                    let result = text(&answer["result"]);
                    assert!(flag.starts_with("--not") || !result.contains("q("), "{case}");
                    checks.expect_equivalent(
                        [&format!("{given}\n{input}"), &format!("{given}\n{result}")],
                        &answer,
                        seed,
                    );
                }
                "no" => {
                    expect_indistinguishable(&mut checks, &answer["witness"], [given, &input], &flag, &case)
                }
                _ => println!("{case}\n"),
            }
            checks.verdicts.push(text(&answer["verdict"]).to_owned());
        }
        checks.check(&["yes", "no"])
    });
}

fn has_predicate(text: &str, name: &str) -> bool {
    let is_part_of_word = |c: char| c.is_alphanumeric() || "-#\"".contains(c);
    text.split(|c| !is_part_of_word(c)).any(|word| word == name)
}

/// Checks the witness of a "no" from `synth`. Its two interpretations may differ only in what the flag
/// restricts, both must satisfy the background, and exactly one must satisfy the program.
fn expect_indistinguishable(
    checks: &mut Checks,
    witness: &Value,
    [given, program]: [&str; 2],
    flag: &str,
    case: &str,
) {
    let satisfying = &witness["satisfying"];
    let falsifying = &witness["falsifying"];
    let constants =
        texts(&witness["constants"]).iter().map(|constant| format!("#const {constant}.")).join(" ");
    for (world, from, to) in [
        ("there", satisfying, falsifying),
        ("there", falsifying, satisfying),
        ("here", satisfying, falsifying),
        ("here", falsifying, satisfying),
    ] {
        let may_differ = match flag {
            "--not-in-head=q" => world == "here" && from == satisfying,
            "--not-in-positive-body=q" => world == "here" && from == falsifying,
            _ => true,
        };
        let is_matched =
            |atom: &&str| texts(&to[world]).contains(atom) || may_differ && atom.starts_with("q(");
        assert!(texts(&from[world]).iter().all(is_matched), "{case}");
    }
    let background = format!("{constants} {given}");
    let whole = format!("{constants} {given}\n{program}");
    checks.expect_model(&whole, satisfying, case);
    checks.expect_model(&background, falsifying, case);
    // Either `there` is no classical model of the program, or the cycle is forced.
    let here = texts(&falsifying["here"]);
    let there = texts(&falsifying["there"]);
    let total = with_candidate(&format!("{whole}\n{}", context_for(&there, &there)), &there);
    if ask_clingo("stable", &[total])[0] == true {
        assert!(here != there, "{case}");
        checks.expect_answer_set(format!("{whole}\n{}", context_for(&here, &there)), &there, true, case);
    }
}

#[test]
#[ignore = "needs clingo"]
#[should_panic = "1 faults"]
fn the_contexts_separate_programs_that_differ_only_on_a_cycle() {
    let mut checks = Checks::default();
    checks.expect_equivalent(["a; b.", "a :- not b. b :- not a."], &Value::Null, 1);
    checks.check(&[]).unwrap();
}

/// The left side derives a head through a private predicate. The right side has the same rule with a
/// longer body.
#[test]
#[ignore = "needs clingo"]
fn interpolate() {
    with_enough_time(2.0, |seconds| {
        let mut checks = Checks::default();
        for seed in seeds(100) {
            let rule = rule_with_variants(seed, 0).remove(0);
            let (head, body) =
                rule.trim_end_matches('.').split_once(":-").unwrap_or((rule.trim_end_matches('.'), "#true"));
            let body = if body.trim().is_empty() { "#true" } else { body };
            let extra = ["right", "not right", "not not right", "right; not a"][seed as usize % 4];
            let left = format!("{}left :- not b. {head} :- {body}; left.", program(!seed, seed as usize % 2));
            let right =
                format!("{head} :- {body}; {}; {extra}.", if seed % 5 == 0 { "not a" } else { "not b" });
            let answer = ask(
                &format!("interpolate left.lp right.lp --timeout={seconds}"),
                &[("left.lp", &left), ("right.lp", &right)],
            );
            let witness = &answer["witness"];
            let case = format!("seed {seed}\n{left}\n  and\n{right}\n{answer}");
            assert!(!answer["reason"].to_string().contains("bug"), "{case}");
            match text(&answer["verdict"]) {
                "yes" => {
                    let interpolant = text(&answer["result"]);
                    assert!(!interpolant.contains("left") && !interpolant.contains("right"), "{case}");
                    checks.expect_equivalent([&left, &format!("{left}\n{interpolant}")], &answer, seed);
                    checks.expect_equivalent(
                        [interpolant, &format!("{interpolant}\n{right}")],
                        &answer,
                        seed,
                    );
                    checks.expect_equivalent(
                        [&format!("{interpolant} right."), &format!("{interpolant}\n{right} right.")],
                        &answer,
                        seed,
                    );
                }
                "no" => checks.expect_witness([&left, &format!("{left}\n{right}")], witness, &case),
                _ => println!("{case}\n"),
            }
            checks.verdicts.push(text(&answer["verdict"]).to_owned());
        }
        checks.check(&["yes", "no"])
    });
}
