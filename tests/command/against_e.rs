//! Has the prover E check the verdicts and interpolants of random problems, under every option.

use std::collections::BTreeSet;
use std::fs;

use itertools::Itertools;

use crate::clingo::seeds;
use crate::eprover::{clauses, entails, formulas, is_theorem};
use crate::formulas::{Shape, Side, entailment, sentence};
use crate::frequencies::{check_frequencies, with_enough_time};
use crate::generator::{program, rule_with_variants};
use crate::{ask, command, folder, text};

#[test]
#[ignore = "needs E"]
fn each_prover_agrees() {
    for prover in ["auto", "hyper", "connection", "resolution"] {
        with_enough_time(1.0, |seconds| {
            let mut outcomes = Vec::new();
            for seed in seeds(40) {
                let [left, right] = entailment(seed, if seed % 2 == 0 { Shape::Nested } else { Shape::Any });
                let problem = format!(
                    "{}fof(extra, axiom, {}).\nfof(goal, conjecture, {}).",
                    left.text("axiom"),
                    if seed % 8 == 0 {
                        sentence(!seed >> 2).replace("left", "other")
                    } else {
                        "$true".into()
                    },
                    right.as_conclusion()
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
            check_frequencies(&outcomes, &[("yes", 20), ("no", 5)], prover)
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
        check_frequencies(&outcomes, &[("confirmed", 50)], "models")
    });
}

/// Returns the shared predicates and `=` in a text in negation normal form, with whether each is positive.
fn polarities(text: &str) -> BTreeSet<(String, bool)> {
    let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '~');
    let atoms = words
        .map(|word| (word.trim_start_matches('~'), !word.starts_with('~')))
        .filter(|(name, _)| ["p", "q", "e", "s"].contains(name));
    let equations = text.match_indices('=').map(|(offset, _)| ("=", !text[..offset].ends_with('!')));
    atoms.chain(equations).map(|(name, sign)| (name.to_owned(), sign)).collect()
}

/// Returns the pieces of the literal around its Skolem terms.
///
/// A Skolem term of E stands for an existential variable, so its arguments do not occur in the literal.
fn outside_skolem_terms(literal: &str) -> Vec<&str> {
    let mut pieces = literal.split("esk");
    let first = pieces.next();
    let rests =
        pieces.map(|piece| piece.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '_'));
    let rests = rests.map(|rest| if rest.starts_with('(') { rest.split_once(')').unwrap().1 } else { rest });
    first.into_iter().chain(rests).collect()
}

/// Asserts that the interpolant has only the symbols, polarities and clause shapes that the flags allow.
fn check_form(interpolant: &str, [left, right]: &[Side; 2], flags: &str, case: &str) {
    let is_oberschelp = flags.contains("oberschelp");
    assert!(is_oberschelp || !interpolant.contains("left") && !interpolant.contains("right"), "{case}");
    let negated = polarities(&right.axioms.join(" ")).into_iter().map(|(name, sign)| (name, !sign));
    let allowed = [polarities(&left.as_premise()), negated.chain(polarities(&right.main)).collect()];
    let ignores_polarity = ["huang", "hkpym", "mcmillan"].iter().any(|system| flags.contains(system));
    for clause in clauses(interpolant) {
        for occurrence in polarities(&clause.join(" ")).into_iter().filter(|_| !ignores_polarity) {
            let fits = match &*occurrence.0 {
                "=" => {
                    !flags.contains("--equality") || allowed[usize::from(!occurrence.1)].contains(&occurrence)
                }
                _ => allowed.iter().all(|side| side.contains(&occurrence)),
            };
            assert!(fits, "{occurrence:?} in {case}");
        }
        let (body, head): (Vec<_>, Vec<_>) =
            clause.iter().partition(|literal| literal.starts_with('~') || literal.contains("!="));
        let variables = |part: &[&String]| {
            part.iter()
                .flat_map(|literal| outside_skolem_terms(literal))
                .flat_map(|piece| piece.split(['(', ')', ',', '=', '!']))
                .filter(|word| word.starts_with('X'))
                .map(str::to_owned)
                .collect::<BTreeSet<_>>()
        };
        assert!(!flags.contains("horn") || head.len() <= 1, "{case}");
        assert!(!flags.contains("range") || variables(&head).is_subset(&variables(&body)), "{case}");
    }
}

/// Interpolates random entailments under each set of flags, and has E confirm each answer.
fn check_interpolants(shape: Shape, all_flags: &[&str]) {
    for (flags, offset) in all_flags.iter().zip((0..).step_by(100_000)) {
        with_enough_time(1.0, |seconds| {
            let mut outcomes = Vec::new();
            for seed in seeds(16).map(|seed| seed + offset) {
                let sides @ [left, right] = &entailment(seed, shape);
                let files = [("l.p", &*left.text("axiom")), ("r.p", &*right.text("conjecture"))];
                let answer = ask(&format!("interpolate l.p r.p --timeout={seconds} {flags}"), &files);
                let case = format!("seed {seed}, {flags}\n{}\n{}\n{answer}", files[0].1, files[1].1);
                assert!(!answer["reason"].to_string().contains("bug"), "{case}");
                let mut confirmations = Vec::new();
                match text(&answer["verdict"]) {
                    "yes" => {
                        for interpolant in formulas(text(&answer["result"])) {
                            check_form(&interpolant, sides, flags, &case);
                            confirmations.extend([
                                entails(&left.as_premise(), &interpolant),
                                entails(&interpolant, &right.as_conclusion()),
                            ]);
                        }
                    }
                    "no" => confirmations
                        .push(entails(&left.as_premise(), &right.as_conclusion()).map(|holds| !holds)),
                    _ => println!("{case}"),
                }
                assert!(!confirmations.contains(&Some(false)), "{case}");
                let is_confirmed = !confirmations.is_empty() && !confirmations.contains(&None);
                outcomes.push(if is_confirmed && answer["verdict"] == "yes" { "confirmed" } else { "other" });
            }
            check_frequencies(
                &outcomes,
                &[("confirmed", if flags.contains("--local") { 10 } else { 25 })],
                flags,
            )
        });
    }
}

#[test]
#[ignore = "needs E"]
fn interpolants_by_each_prover() {
    check_interpolants(
        Shape::Any,
        &["", "--prover=hyper", "--prover=connection", "--prover=resolution", "--local"],
    );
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
    check_interpolants(Shape::Any, &flags.iter().map(String::as_str).collect_vec());
    check_interpolants(
        Shape::Any,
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
    check_interpolants(
        Shape::Any,
        &["--grounding=left --side=left", "--grounding=shared --side=right", "--alternatives=3"],
    );
    check_interpolants(Shape::Any, &["--equality=oberschelp", "--equality=fujiwara"]);
}

#[test]
#[ignore = "needs E"]
fn interpolants_of_each_shape() {
    check_interpolants(
        Shape::Horn,
        &["--shape=horn", "--shape=horn --system=tableau", "--shape=horn --prover=connection"],
    );
    check_interpolants(
        Shape::Rules,
        &["--shape=range-restricted", "--shape=range-restricted --system=tableau"],
    );
}

#[test]
#[ignore = "needs E"]
fn exported_problems_are_theorems_only_if_the_programs_are_equivalent() {
    with_enough_time(2.0, |seconds| {
        let mut outcomes = Vec::new();
        for seed in seeds(30) {
            let shared = program(!seed, seed as usize % 2);
            let rules = rule_with_variants(seed, 1);
            let sides = [&rules[..1], &rules[(seed as usize % 2).min(rules.len() - 1)..]]
                .map(|rules| shared.clone() + &rules.join("\n"));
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
        check_frequencies(&outcomes, &[("proved", 10)], "exported")
    });
}
