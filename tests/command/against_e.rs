//! E judges the verdicts and the interpolants of random problems, under every option.

use std::collections::BTreeSet;
use std::fs;

use itertools::Itertools;

use crate::clingo::seeds;
use crate::eprover::{clauses, entails, formulas, is_theorem};
use crate::formulas::{Kind, Side, entailment, sentence};
use crate::generator::{program, rule_with_variants};
use crate::shares::{check_shares, with_enough_time};
use crate::{ask, command, folder, text};

#[test]
#[ignore = "needs E"]
fn each_prover_agrees() {
    for prover in ["auto", "hyper", "connection", "resolution"] {
        with_enough_time(1.0, |seconds| {
            let mut outcomes = Vec::new();
            for seed in seeds(40) {
                let [left, right] = entailment(seed, if seed % 2 == 0 { Kind::Nested } else { Kind::Any });
                let problem = format!(
                    "{}fof(extra, axiom, {}).\nfof(goal, conjecture, {}).",
                    left.text("axiom"),
                    if seed % 8 == 0 {
                        sentence(!seed >> 2).replace("left", "other")
                    } else {
                        "$true".into()
                    },
                    right.claimed()
                );
                let form = ["cuts", "regular", "hyper"][seed as usize % 3];
                let answer = ask(
                    &format!("prove a.p --prover={prover} --form={form} --timeout={seconds}"),
                    &[("a.p", &problem)],
                );
                assert!(!answer["reason"].to_string().contains("bug"), "seed {seed}: {answer}\n{problem}");
                outcomes.push(match (text(&answer["verdict"]), is_theorem(&problem)) {
                    ("yes", Some(true)) => "yes",
                    ("no", Some(false)) => "no",
                    ("unknown", _) | (_, None) => "open",
                    _ => panic!("seed {seed}, {prover}: {answer}\n{problem}"),
                });
            }
            check_shares(&outcomes, &[("yes", 20), ("no", 5)], prover)
        });
    }
}

#[test]
#[ignore = "needs E"]
fn printed_models_make_the_conjecture_false() {
    with_enough_time(1.0, |seconds| {
        let mut outcomes = Vec::new();
        for seed in seeds(60) {
            let conjecture = sentence(seed);
            let files = folder(&[("a.p", &format!("fof(a, conjecture, {conjecture})."))]);
            let printed = String::from_utf8(
                command(files.path(), &format!("prove a.p --timeout={seconds}")).output().unwrap().stdout,
            )
            .unwrap();
            if printed.contains("CounterSatisfiable") {
                let model = formulas(&printed).join(" & ");
                assert_ne!(entails(&model, "$false"), Some(true), "{printed}");
                let confirmed = entails(&model, &format!("~{conjecture}"));
                assert_ne!(confirmed, Some(false), "{conjecture}\n{printed}");
                outcomes.push(confirmed.map_or("open", |_| "confirmed"));
            } else {
                outcomes.push("open");
            }
        }
        check_shares(&outcomes, &[("confirmed", 50)], "models")
    });
}

/// The shared predicates and `=` in a text in negation normal form, with whether each is positive.
fn signs(text: &str) -> BTreeSet<(String, bool)> {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '~');
    let atoms = words
        .map(|word| (word.trim_start_matches('~'), !word.starts_with('~')))
        .filter(|(name, _)| ["p", "q", "e", "s"].contains(name));
    let equations = text.match_indices('=').map(|(place, _)| ("=", !text[..place].ends_with('!')));
    atoms.chain(equations).map(|(name, sign)| (name.to_owned(), sign)).collect()
}

/// A Skolem term of E stands for an existential variable, so its arguments do not occur in the literal.
fn outside_skolem_terms(literal: &str) -> Vec<&str> {
    let mut pieces = literal.split("esk");
    let first = pieces.next();
    let rests =
        pieces.map(|own| own.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '_'));
    let rests = rests.map(|own| if own.starts_with('(') { own.split_once(')').unwrap().1 } else { own });
    first.into_iter().chain(rests).collect()
}

fn check_form(interpolant: &str, [left, right]: &[Side; 2], flags: &str, story: &str) {
    let is_oberschelp = flags.contains("oberschelp");
    assert!(is_oberschelp || !interpolant.contains("left") && !interpolant.contains("right"), "{story}");
    let denied = signs(&right.axioms.join(" ")).into_iter().map(|(name, sign)| (name, !sign));
    let allowed = [signs(&left.assumed()), denied.chain(signs(&right.main)).collect()];
    let is_craig = ["huang", "hkpym", "mcmillan"].iter().any(|system| flags.contains(system));
    for clause in clauses(interpolant) {
        for own in signs(&clause.join(" ")).into_iter().filter(|_| !is_craig) {
            let fits = match &*own.0 {
                "=" => !flags.contains("--equality") || allowed[usize::from(!own.1)].contains(&own),
                _ => allowed.iter().all(|side| side.contains(&own)),
            };
            assert!(fits, "{own:?} in {story}");
        }
        let (body, head): (Vec<_>, Vec<_>) =
            clause.iter().partition(|literal| literal.starts_with('~') || literal.contains("!="));
        let variables = |part: &[&String]| {
            part.iter()
                .flat_map(|own| outside_skolem_terms(own))
                .flat_map(|own| own.split(['(', ')', ',', '=', '!']))
                .filter(|word| word.starts_with('X'))
                .map(str::to_owned)
                .collect::<BTreeSet<_>>()
        };
        assert!(!flags.contains("horn") || head.len() <= 1, "{story}");
        assert!(!flags.contains("range") || variables(&head).is_subset(&variables(&body)), "{story}");
    }
}

fn interpolates(kind: Kind, all_flags: &[&str]) {
    for (flags, offset) in all_flags.iter().zip((0..).step_by(100_000)) {
        with_enough_time(1.0, |seconds| {
            let mut outcomes = Vec::new();
            for seed in seeds(16).map(|seed| seed + offset) {
                let sides @ [left, right] = &entailment(seed, kind);
                let files = [("l.p", &*left.text("axiom")), ("r.p", &*right.text("conjecture"))];
                let answer = ask(&format!("interpolate l.p r.p --timeout={seconds} {flags}"), &files);
                let story = format!("seed {seed}, {flags}\n{}\n{}\n{answer}", files[0].1, files[1].1);
                assert!(!answer["reason"].to_string().contains("bug"), "{story}");
                let mut judgements = Vec::new();
                match text(&answer["verdict"]) {
                    "yes" => {
                        for middle in formulas(text(&answer["result"])) {
                            check_form(&middle, sides, flags, &story);
                            judgements.extend([
                                entails(&left.assumed(), &middle),
                                entails(&middle, &right.claimed()),
                            ]);
                        }
                    }
                    "no" => judgements.push(entails(&left.assumed(), &right.claimed()).map(|holds| !holds)),
                    _ => println!("{story}"),
                }
                assert!(!judgements.contains(&Some(false)), "{story}");
                let is_confirmed = !judgements.is_empty() && !judgements.contains(&None);
                outcomes.push(if is_confirmed && answer["verdict"] == "yes" { "confirmed" } else { "other" });
            }
            check_shares(&outcomes, &[("confirmed", if flags.contains("--local") { 10 } else { 25 })], flags)
        });
    }
}

#[test]
#[ignore = "needs E"]
fn interpolants_by_each_prover() {
    interpolates(Kind::Any, &["", "--prover=hyper", "--prover=connection", "--prover=resolution", "--local"]);
}

#[test]
#[ignore = "needs E"]
fn interpolants_by_each_system() {
    let systems = ["tableau", "provenance", "huang", "mcmillan", "hkpym", "slagle"];
    let flags = systems
        .iter()
        .cartesian_product(["resolution", "connection"])
        .map(|(system, prover)| format!("--system={system} --prover={prover}"))
        .collect_vec();
    interpolates(Kind::Any, &flags.iter().map(String::as_str).collect_vec());
    interpolates(
        Kind::Any,
        &[
            "--system=tableau --form=cuts",
            "--system=tableau --form=regular",
            "--system=provenance --form=hyper",
        ],
    );
}

#[test]
#[ignore = "needs E"]
fn interpolants_by_each_choice() {
    interpolates(
        Kind::Any,
        &["--grounding=left --side=left", "--grounding=shared --side=right", "--alternatives=3"],
    );
    interpolates(Kind::Any, &["--equality=oberschelp", "--equality=fujiwara"]);
}

#[test]
#[ignore = "needs E"]
fn interpolants_of_each_shape() {
    interpolates(
        Kind::Horn,
        &["--shape=horn", "--shape=horn --system=tableau", "--shape=horn --prover=connection"],
    );
    interpolates(Kind::Rules, &["--shape=range-restricted", "--shape=range-restricted --system=tableau"]);
}

#[test]
#[ignore = "needs E"]
fn exported_problems_are_theorems_only_if_the_programs_are_equivalent() {
    with_enough_time(2.0, |seconds| {
        let mut outcomes = Vec::new();
        for seed in seeds(30) {
            let (shared, rules) = (program(!seed, seed as usize % 2), rule_with_variants(seed, 1));
            let sides = [&rules[..1], &rules[(seed as usize % 2).min(rules.len() - 1)..]]
                .map(|own| shared.clone() + &own.join("\n"));
            let files = folder(&[("l.lp", &sides[0]), ("r.lp", &sides[1])]);
            let status =
                command(files.path(), &format!("equiv l.lp r.lp --timeout={seconds} --emit-tptp=out.p"))
                    .output()
                    .unwrap()
                    .status;
            let Ok(problem) = fs::read_to_string(files.path().join("out.p")) else { continue };
            let is_proved = is_theorem(&problem) == Some(true);
            assert!(!(is_proved && status.code() == Some(1)), "seed {seed}: {sides:#?}");
            outcomes.push(if is_proved && sides[0] != sides[1] { "proved" } else { "other" });
        }
        check_shares(&outcomes, &[("proved", 10)], "exported")
    });
}
