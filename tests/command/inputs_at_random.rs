//! Compares random encodings with their refactorings, with and without a slip. clingo judges each witness,
//! and looks for an instance against each "yes" and each `agree_if`.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::clingo::{ask_clingo, seeds};
use crate::encodings::{Encoding, INPUTS, instance};
use crate::frequencies::{check_frequencies, with_enough_time};
use crate::{ask, text, texts};

const INSTANCES_PER_CLAIM: usize = 25;

/// Returns an encoding and a refactoring of it, in either order. The second has a slip if one is asked for.
fn pair(random: &mut Rng, slip_count: usize) -> [String; 2] {
    let original = Encoding::draw(random);
    let mut changed = original.clone();
    (0..random.usize(2..=6)).for_each(|_| changed.refactor(random));
    (0..slip_count).for_each(|_| changed.slip(random));
    let mut sides = [original, changed].map(|side| side.to_string());
    random.shuffle(&mut sides);
    sides
}

fn compare([left, right]: &[String; 2], seconds: f64) -> Value {
    ask(&format!("equiv l.lp r.lp --input={INPUTS} --timeout={seconds}"), &[("l.lp", left), ("r.lp", right)])
}

#[test]
fn a_refactoring_is_never_refuted_and_mostly_proved() {
    with_enough_time(1.0, |seconds| {
        let mut outcomes = Vec::new();
        for seed in seeds(40) {
            let sides = pair(&mut Rng::with_seed(seed), 0);
            let answer = compare(&sides, seconds);
            assert_ne!(answer["verdict"], "no", "seed {seed}: {answer}\n{}", sides.join("\n"));
            outcomes.push(if answer["verdict"] == "yes" { "yes" } else { "unknown" });
        }
        check_frequencies(&outcomes, &[("yes", 85)], "refactorings")
    });
}

/// Whether the first cost is less than the second. Each lists its priorities with their sums.
fn is_cheaper(one: &Value, other: &Value) -> bool {
    let [one, other] =
        [one, other].map(|cost| serde_json::from_value::<Vec<(i64, i64)>>(cost.clone()).unwrap());
    let at = |cost: &[(i64, i64)], priority| {
        cost.iter().find(|level| level.0 == priority).map_or(0, |level| level.1)
    };
    [1, 0].map(|priority| at(&one, priority)) < [1, 0].map(|priority| at(&other, priority))
}

/// Has clingo confirm that the side that a witness names has its answer, and the other lacks it or pays more.
pub fn confirm(sides: &[String; 2], witness: &Value) {
    let programs = sides.each_ref().map(|side| format!("{}\n{side}", text(&witness["instance"])));
    let mut answers = ask_clingo("answers", &programs);
    answers.rotate_left(usize::from(witness["only_in"] == "right"));
    let shown = texts(&witness["shown"]).into_iter().sorted().join(" ");
    let [own, other] = [&answers[0][&shown], &answers[1][&shown]];
    let is_confirmed = !own.is_null() && (other.is_null() || is_cheaper(own, other));
    assert!(is_confirmed || answers.contains(&Value::Null), "{witness}\n{}", sides.join("\n"));
}

/// Has clingo compare the sides on random instances that meet the assumptions.
fn search(sides: &[String; 2], assumptions: &str, random: &mut Rng) {
    let instances = (0..INSTANCES_PER_CLAIM).map(|_| instance(random)).unique().collect_vec();
    let programs = instances
        .iter()
        .flat_map(|facts| [assumptions, &sides[0], &sides[1]].map(|rules| format!("{facts}\n{rules}")));
    for (facts, (legal, left, right)) in
        instances.iter().zip(ask_clingo("answers", &programs.collect_vec()).iter().tuples())
    {
        let is_comparable = legal.as_object().is_some_and(|answers| !answers.is_empty())
            && !left.is_null()
            && !right.is_null();
        assert!(!is_comparable || left == right, "{facts}\n{assumptions}\n{}", sides.join("\n"));
    }
}

#[test]
#[ignore = "needs clingo"]
fn clingo_agrees_with_each_verdict() {
    with_enough_time(1.0, |seconds| {
        let mut outcomes = Vec::new();
        for seed in seeds(80) {
            println!("seed {seed}");
            let random = &mut Rng::with_seed(seed);
            let sides = pair(random, seed as usize % 4);
            let answer = compare(&sides, seconds);
            outcomes.push(match (text(&answer["verdict"]), answer["agree_if"].as_str()) {
                ("yes", _) => {
                    search(&sides, "", random);
                    "yes"
                }
                ("no", assumptions) => {
                    confirm(&sides, &answer["witness"]);
                    assumptions.inspect(|assumptions| search(&sides, assumptions, random));
                    if assumptions.is_some() { "agree_if" } else { "no" }
                }
                _ => {
                    println!("{answer}\n{}", sides.join("\n"));
                    "unknown"
                }
            });
        }
        println!("{:?}", outcomes.iter().counts());
        check_frequencies(&outcomes, &[("yes", 30), ("no", 5), ("agree_if", 5)], "encodings")
    });
}
