//! clingo judges every verdict on random programs over the whole language.
//!
//! A witness is pasted into clingo. A "yes" is held against contexts that make each of a few atoms a
//! fact, part of a cycle, or neither: such contexts tell apart any two programs that differ.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::clingo::{ask_clingo, seeds};
use crate::equiv::OTHER_VALUES;
use crate::generator::{ATOMS, program, rule_with_variants};
use crate::shares::{TooFew, check_shares, with_enough_time};
use crate::{ask, text, texts};

const CONTEXTS: usize = 8;
const SWITCHED_ATOMS: usize = 4;

/// Claims for clingo to check, all at once.
#[derive(Default)]
struct Claims {
    /// Programs with the same answer sets.
    alike: Vec<([String; 2], String)>,
    /// A program with a set of atoms, and whether that is one of its answer sets.
    stable: Vec<(String, bool, String)>,
    verdicts: Vec<String>,
}

impl Claims {
    /// `n` gets values if the answer says that it is a placeholder.
    fn equivalent(&mut self, sides: [&str; 2], answer: &Value, seed: u64) {
        let has_placeholder = answer["remarks"].to_string().contains("value of `n`");
        let mut random = Rng::with_seed(seed);
        for _ in 0..CONTEXTS {
            let constant =
                if has_placeholder { format!("#const n = {}.", random.i32(0..=3)) } else { String::new() };
            let context = context(&sides.concat(), &mut random) + &constant;
            let story =
                format!("seed {seed}: not equivalent\n{}\n  and\n{}\n  with\n{context}", sides[0], sides[1]);
            self.alike.push((sides.map(|side| format!("{side}\n{context}")), story));
        }
    }

    fn answer_set(&mut self, program: String, atoms: &[&str], is_one: bool, story: &str) {
        self.stable.push((with_candidate(&program, atoms), is_one, story.to_owned()));
    }

    /// `there` is an answer set of its own facts exactly if it is a classical model. If it is, the facts
    /// of `here` and a cycle through the rest derive it exactly if the pair is no model.
    fn model(&mut self, program: &str, pair: &Value, story: &str) {
        let (here, there) = (texts(&pair["here"]), texts(&pair["there"]));
        self.answer_set(format!("{program}\n{}", rules_for(&there, &there)), &there, true, story);
        if here != there {
            self.answer_set(format!("{program}\n{}", rules_for(&here, &there)), &there, false, story);
        }
    }

    /// Panics unless all claims hold. Each of the `wanted` verdicts must have been given for a twentieth of the cases.
    fn check(self, wanted: &[&str]) -> Result<(), TooFew> {
        let programs = self.alike.iter().flat_map(|(sides, _)| sides.clone()).collect_vec();
        let digests = ask_clingo("digest", &programs);
        let differs = |pair: &[Value]| !pair[0].is_null() && !pair[1].is_null() && pair[0] != pair[1];
        let unlike = self.alike.iter().zip(digests.chunks(2)).filter(|(_, pair)| differs(pair));
        let unlike = unlike.map(|((_, story), _)| story).unique_by(|story| story.split(':').next());
        let found = ask_clingo("stable", &self.stable.iter().map(|(claim, ..)| claim.clone()).collect_vec());
        let unconfirmed = self.stable.iter().zip(found).filter(|((_, is_one, _), found)| found != is_one);
        let unconfirmed = unconfirmed.map(|((.., story), _)| story);
        let faults = unlike.chain(unconfirmed).collect_vec();
        assert!(faults.is_empty(), "{} faults\n\n{}", faults.len(), faults.iter().join("\n\n"));
        let verdicts = self.verdicts.iter().map(String::as_str).collect_vec();
        check_shares(&verdicts, &wanted.iter().map(|verdict| (*verdict, 5)).collect_vec(), "clingo")
    }
}

fn with_candidate(program: &str, atoms: &[&str]) -> String {
    format!("% {}\n{program}", Value::from(atoms))
}

fn rules_for(here: &[&str], there: &[&str]) -> String {
    let cycle = there.iter().filter(|atom| !here.contains(atom)).collect_vec();
    let links = cycle.iter().circular_tuple_windows().map(|(head, body)| format!("{head} :- {body}."));
    here.iter().map(|atom| format!("{atom}.")).chain(links).join(" ")
}

fn context(programs: &str, random: &mut Rng) -> String {
    let is_mentioned = |atom: &&str| has_predicate(programs, atom.split('(').next().unwrap());
    let atoms = ATOMS.into_iter().filter(is_mentioned).pad_using(1, |_| "a").collect_vec();
    // The plainer atoms come first, and matter more often.
    let mut draw = || atoms[random.usize(..atoms.len()).min(random.usize(..atoms.len()))];
    let mut switches = (0..SWITCHED_ATOMS).map(|k| {
        let atom = draw();
        format!("{{ fact({k}); link({k}) }} 1. {atom} :- fact({k}). {atom} :- link({k}), hub. hub :- link({k}), {atom}.\n")
    });
    let switches = switches.join("");
    let facts = (0..atoms.len() / 4).map(|_| format!("{}. ", draw())).join("");
    switches + &facts
}

#[test]
#[ignore = "needs clingo"]
fn equiv() {
    with_enough_time(2.0, |seconds| {
        let mut claims = Claims::default();
        for seed in seeds(250) {
            let (shared, rules) = (program(!seed, seed as usize % 3), rule_with_variants(seed, 1));
            let left = format!("{shared}{}", rules[0]);
            let right = format!("{shared}{}", rules[(seed as usize % 2).min(rules.len() - 1)..].join("\n"));
            let answer = ask(
                &format!("equiv left.lp right.lp --timeout={seconds}"),
                &[("left.lp", &left), ("right.lp", &right)],
            );
            let witness = &answer["witness"];
            match text(&answer["verdict"]) {
                "yes" => claims.equivalent([&left, &right], &answer, seed),
                "no" => {
                    let story = format!("seed {seed}: no witness\n{left}\n  and\n{right}\n{witness}");
                    for (side, program) in [("left", &left), ("right", &right)] {
                        let whole = format!("{program}\n{}", text(&witness["context"]));
                        claims.answer_set(
                            whole,
                            &texts(&witness["answer_set"]),
                            witness["only_in"] == side,
                            &story,
                        );
                    }
                }
                _ => println!("seed {seed}: {}\n{left}\n  and\n{right}\n", answer["reason"]),
            }
            claims.verdicts.push(text(&answer["verdict"]).to_owned());
        }
        claims.check(&["yes", "no"])
    });
}

#[test]
#[ignore = "needs clingo"]
fn constants() {
    let mut claims = Claims::default();
    for (flags, left, right) in OTHER_VALUES {
        let (left, given) = left.split_once("GIVEN").unwrap_or((left, ""));
        let files = [("l.lp", left), ("r.lp", right), ("g.lp", given)];
        let witness = &ask(&format!("equiv l.lp r.lp --given g.lp {flags}"), &files)["witness"];
        for (side, program) in [("left", left), ("right", right)] {
            let whole = format!("{program}\n{given}\n{}", text(&witness["context"]));
            let story = format!("no witness on the {side}\n{whole}\n{witness}");
            claims.answer_set(whole, &texts(&witness["answer_set"]), witness["only_in"] == side, &story);
        }
    }
    claims.check(&[]).unwrap();
}

#[test]
#[ignore = "needs clingo"]
fn simplify() {
    with_enough_time(5.0, |seconds| {
        let mut claims = Claims::default();
        for seed in seeds(150) {
            let input =
                program(!seed, seed as usize % 3) + &rule_with_variants(seed, seed as usize % 2).join("\n");
            let answer = ask(&format!("simplify input.lp --timeout={seconds}"), &[("input.lp", &input)]);
            let result = answer["result"].as_str().unwrap_or_else(|| panic!("{input}\n{answer}"));
            if result != input {
                claims.equivalent([&input, result], &answer, seed);
            }
            claims.verdicts.push(if result == input { "unchanged" } else { "shorter" }.to_owned());
        }
        claims.check(&["unchanged", "shorter"])
    });
}

/// Ways to tie `q` to other predicates.
const TIES: [&str; 11] = [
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
        let mut claims = Claims::default();
        for seed in seeds(200) {
            let (given, flag) = (TIES[seed as usize % TIES.len()], flags[seed as usize % flags.len()]);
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
            let story = format!("seed {seed}: {flag}\n{given}\n{input}{answer}");
            match text(&answer["verdict"]) {
                "yes" => {
                    let result = text(&answer["result"]);
                    assert!(flag.starts_with("--not") || !result.contains("q("), "{story}");
                    claims.equivalent(
                        [&format!("{given}\n{input}"), &format!("{given}\n{result}")],
                        &answer,
                        seed,
                    );
                }
                "no" => check_lookalikes(&mut claims, &answer["witness"], [given, &input], &flag, &story),
                _ => println!("{story}\n"),
            }
            claims.verdicts.push(text(&answer["verdict"]).to_owned());
        }
        claims.check(&["yes", "no"])
    });
}

fn has_predicate(text: &str, name: &str) -> bool {
    let is_part_of_word = |c: char| c.is_alphanumeric() || "-#\"".contains(c);
    text.split(|c| !is_part_of_word(c)).any(|word| word == name)
}

fn check_lookalikes(
    claims: &mut Claims,
    witness: &Value,
    [given, program]: [&str; 2],
    flag: &str,
    story: &str,
) {
    let (one, other) = (&witness["satisfying"], &witness["falsifying"]);
    let constants =
        texts(&witness["constants"]).iter().map(|constant| format!("#const {constant}.")).join(" ");
    for (world, from, to) in
        [("there", one, other), ("there", other, one), ("here", one, other), ("here", other, one)]
    {
        let may_differ = match flag {
            "--not-in-head=q" => world == "here" && from == one,
            "--not-in-positive-body=q" => world == "here" && from == other,
            _ => true,
        };
        let is_matched =
            |atom: &&str| texts(&to[world]).contains(atom) || may_differ && atom.starts_with("q(");
        assert!(texts(&from[world]).iter().all(is_matched), "{story}");
    }
    let (background, whole) = (format!("{constants} {given}"), format!("{constants} {given}\n{program}"));
    claims.model(&whole, one, story);
    claims.model(&background, other, story);
    // Either `there` is no classical model of the program, or the cycle is forced.
    let (here, there) = (texts(&other["here"]), texts(&other["there"]));
    let total = with_candidate(&format!("{whole}\n{}", rules_for(&there, &there)), &there);
    if ask_clingo("stable", &[total])[0] == true {
        assert!(here != there, "{story}");
        claims.answer_set(format!("{whole}\n{}", rules_for(&here, &there)), &there, true, story);
    }
}

#[test]
#[ignore = "needs clingo"]
#[should_panic = "1 faults"]
fn the_judge_tells_programs_apart_that_only_a_cycle_does() {
    let mut claims = Claims::default();
    claims.equivalent(["a; b.", "a :- not b. b :- not a."], &Value::Null, 1);
    claims.check(&[]).unwrap();
}

/// The left derives a head by way of a predicate of its own, and the right asks more of the same body.
#[test]
#[ignore = "needs clingo"]
fn interpolate() {
    with_enough_time(2.0, |seconds| {
        let mut claims = Claims::default();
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
            let (witness, story) =
                (&answer["witness"], format!("seed {seed}\n{left}\n  and\n{right}\n{answer}"));
            assert!(!answer["reason"].to_string().contains("bug"), "{story}");
            match text(&answer["verdict"]) {
                "yes" => {
                    let middle = text(&answer["result"]);
                    assert!(!middle.contains("left") && !middle.contains("right"), "{story}");
                    claims.equivalent([&left, &format!("{left}\n{middle}")], &answer, seed);
                    claims.equivalent([middle, &format!("{middle}\n{right}")], &answer, seed);
                    claims.equivalent(
                        [&format!("{middle} right."), &format!("{middle}\n{right} right.")],
                        &answer,
                        seed,
                    );
                }
                "no" => {
                    for (side, program) in [("left", left.clone()), ("right", format!("{left}\n{right}"))] {
                        let whole = format!("{program}\n{}", text(&witness["context"]));
                        claims.answer_set(
                            whole,
                            &texts(&witness["answer_set"]),
                            witness["only_in"] == side,
                            &story,
                        );
                    }
                }
                _ => println!("{story}\n"),
            }
            claims.verdicts.push(text(&answer["verdict"]).to_owned());
        }
        claims.check(&["yes", "no"])
    });
}
