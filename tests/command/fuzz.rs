//! The three readers on damaged examples. Whatever betwixt then prints as a result, it must read back.

use std::fs;

use fastrand::Rng;
use itertools::Itertools;

use crate::clingo::seeds;
use crate::{command, folder, transcript};

const ODD: &str = "( ) [ ] { } , ; : . .. :- :~ - + * / | & ~ ! ? = != < _ X x 0 1.5 2147483648 \" ' ` \\ % %* *% /* -- é 😀 \r \
    \u{a0} not #count #show #const #include #program &a @f $true => <=> cnf NULL NOT IN AS JOIN UNION SELECT GROUP BY ::";

fn words(text: &str) -> Vec<String> {
    let mut count = 0;
    let chunks = text.chars().chunk_by(|own| {
        count += usize::from(!own.is_alphanumeric());
        (count, own.is_alphanumeric())
    });
    chunks.into_iter().map(|(_, own)| own.collect()).collect()
}

fn damaged(text: &str, random: &mut Rng) -> String {
    let mut words = words(text);
    for _ in 0..random.usize(1..4) {
        let [one, other] = [(); 2].map(|()| random.usize(..words.len()));
        let odd = random.choice(ODD.split(' ').collect_vec()).unwrap().to_owned();
        match random.u8(..6) {
            0 => words[one].clear(),
            1 => words.swap(one, other),
            2 => words.insert(one, format!(" {odd} ")),
            3 => words[one] = odd,
            4 => words.truncate(one.max(other) + 1),
            _ => words[one] = words[other].clone(),
        }
    }
    words.concat()
}

/// Each case has a command, and the example for its file `a`. `again` must accept a result as its file `a`.
fn fuzz(cases: &[(&str, &str)], again: &str) {
    let example =
        |name: &str| fs::read_to_string(format!("{}/programs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let (schema, query, mut refusals) = (example("warehouse.sql"), example("warehouse-cities.sql"), 0);
    let outcome = |arguments: &str, text: &str| {
        let names = ["a.lp", "a.p", "a.sql"].map(|name| (name, text));
        let files = folder(&[&names[..], &[("s.sql", &*schema), ("q.sql", &*query)]].concat());
        let output = command(files.path(), &format!("{arguments} --timeout=0.2")).output().unwrap();
        let (status, result) = (output.status.code(), String::from_utf8_lossy(&output.stdout).into_owned());
        assert!(matches!(status, Some(0..=3)), "{arguments} on\n{text}\n{output:?}");
        let printed = transcript(output);
        assert!(
            !printed.contains("panicked") && !printed.contains("a bug"),
            "{arguments} on\n{text}\n{printed}"
        );
        (status == Some(0), status == Some(2), result)
    };
    for seed in seeds(60) {
        let (arguments, name) = cases[seed as usize % cases.len()];
        let text = damaged(&example(name), &mut Rng::with_seed(seed));
        let (is_yes, is_refused, result) = outcome(arguments, &text);
        refusals += usize::from(is_refused);
        let is_read = !is_yes || arguments.ends_with("q.sql") || !outcome(again, &result).1;
        assert!(is_read, "seed {seed}: {arguments} on\n{text}\ngave\n{result}");
    }
    assert!((1..seeds(60).count()).contains(&refusals));
}

#[test]
fn programs() {
    let cases = [
        ("simplify a.lp", "robot.lp"),
        ("simplify a.lp", "queens-count.lp"),
        ("synth a.lp --not-in-positive-body=held", "timetable.lp"),
        ("forget a.lp --predicates=free", "rota.lp"),
        ("rewrite a.lp --query=big --using=placed,amount", "shop.lp"),
    ];
    fuzz(&cases, "equiv a.lp a.lp");
}

#[test]
fn formulas() {
    let cases = [
        ("circumscribe a.p --minimize=abnormal", "birds.p"),
        ("eliminate a.p", "modal.p"),
        ("prove a.p", "drinker.p"),
        ("interpolate a.p a.p", "flight-rules.p"),
    ];
    fuzz(&cases, "eliminate a.p");
}

#[test]
fn sql() {
    fuzz(
        &[("rewrite a.sql q.sql", "warehouse.sql"), ("rewrite s.sql a.sql", "warehouse-cities.sql")],
        "rewrite s.sql a.sql",
    );
}
