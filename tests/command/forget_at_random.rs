//! Forgetting in random theories and programs, against brute force and against clingo.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;

use crate::brute_force::{Model, models, random_program};
use crate::clingo::{ask_clingo, seeds};
use crate::eprover::formulas;
use crate::shares::check_shares;
use crate::structures::{Formula, Structure, parse, structures};
use crate::{ask, text, texts};

fn sentence(random: &mut Rng, depth: usize, scope: &[&'static str]) -> String {
    let term = |random: &mut Rng| *random.choice(scope).filter(|_| random.u8(..5) > 0).unwrap_or(&"a");
    match if depth == 0 { 0 } else { random.u8(..7) } {
        0 => {
            let atom = match random.u8(..7) {
                0 => format!("e({},{})", term(random), term(random)),
                1 => format!("({} = {})", term(random), term(random)),
                kind => format!("{}({})", if kind < 5 { "p" } else { "q" }, term(random)),
            };
            if random.bool() { atom } else { format!("~{atom}") }
        }
        1..4 => {
            let connective = random.choice(["&", "|", "=>"]).unwrap();
            format!(
                "({} {connective} {})",
                sentence(random, depth - 1, scope),
                sentence(random, depth - 1, scope)
            )
        }
        kind => {
            let variable = ["X", "Y", "Z"][depth - 1];
            let body = sentence(random, depth - 1, &[scope, &[variable]].concat());
            format!("{}[{variable}]: {body}", if kind == 4 { '?' } else { '!' })
        }
    }
}

/// Whether the statements hold, once each fixpoint has been iterated.
fn holds(structure: &Structure, result: &str) -> bool {
    let mut structure = structure.clone();
    result.split("fof(").skip(1).all(|statement| {
        let Some((definition, kind)) = statement.split_once(", [") else {
            return structure.satisfies(&parse(&formulas(&format!("fof({statement}"))[0]));
        };
        let (name, rest) = definition.split_once(',').unwrap();
        let (mut variables, mut body) = (Vec::new(), parse(rest.split_once(',').unwrap().1));
        while let Formula::Quantified(_, variable, inner) = body {
            variables.push(variable);
            body = *inner;
        }
        let Formula::Binary(_, sides) = body else { panic!("{result}") };
        let (size, tuples) = (structure.size, structure.size.pow(variables.len() as u32));
        structure.values.insert(name.into(), if kind.starts_with("least") { 0 } else { u32::MAX });
        for _ in 0..=tuples {
            let members = (0..tuples).filter(|tuple| {
                for (variable, place) in variables.iter().rev().zip(0..) {
                    structure.values.insert(variable.clone(), tuple / size.pow(place) % size);
                }
                structure.satisfies(&sides[1])
            });
            let next = members.map(|tuple| 1 << tuple).sum();
            structure.values.insert(name.into(), next);
        }
        true
    })
}

/// `wrap` makes the file of a random sentence, and `expected` says where the result must hold.
fn judge(command: &str, wrap: impl Fn(&str) -> String, expected: impl Fn(&Structure, &Formula) -> bool) {
    let mut outcomes = Vec::new();
    for seed in seeds(24) {
        let random = &mut Rng::with_seed(seed);
        let step = if command.contains("fixpoint") { "![X,Y]: ((p(X) & e(X,Y)) => p(Y))" } else { "$true" };
        let input = format!(
            "({} & {} & {step} & (p(a) | q(a) | e(a,a)))",
            sentence(random, 3, &[]),
            sentence(random, 3, &[])
        );
        let answer = ask(command, &[("a.p", &wrap(&input))]);
        outcomes.push(if answer["verdict"] == "yes" { "yes" } else { "unknown" });
        let (Some(result), formula) = (answer["result"].as_str(), parse(&input)) else { continue };
        let (small, large) =
            (structures(&["a", "e", "p", "q"], 2), Structure { size: 3, values: Default::default() });
        let sampled = (0..60).map(|_| {
            let values = [("a", 3), ("e", 512), ("p", 8), ("q", 8)]
                .map(|(own, count)| (own.into(), random.u32(..count)));
            Structure { values: values.into(), ..large.clone() }
        });
        for own in small.step_by(3).chain(sampled) {
            assert_eq!(
                holds(&own, result),
                expected(&own, &formula),
                "{command}\n{input}\n{result}\n{own:?}"
            );
        }
    }
    check_shares(&outcomes, &[("yes", 40)], command).unwrap();
}

fn axiom(sentence: &str) -> String {
    format!("fof(a, axiom, {sentence}).")
}

/// Whether some variant that passes the test is a model.
fn varies(own: &Structure, symbols: &[&str], formula: &Formula, test: impl Fn(u32, u32) -> bool) -> bool {
    own.variants(symbols)
        .into_iter()
        .any(|mut other| test(own.values["p"], other.values["p"]) && other.satisfies(formula))
}

#[test]
fn forgetting_by_each_method() {
    for flags in ["", "--method=dls", "--method=scan", "--fixpoint"] {
        judge(&format!("forget a.p --predicates=p {flags}"), axiom, |own, formula| {
            varies(own, &["p"], formula, |_, _| true)
        });
    }
    judge("forget a.p --predicates=p,q", axiom, |own, formula| {
        varies(own, &["p", "q"], formula, |_, _| true)
    });
}

#[test]
fn forgetting_one_polarity() {
    judge("forget a.p --predicates=+p", axiom, |own, formula| {
        varies(own, &["p"], formula, |old, new| old & !new == 0)
    });
    judge("forget a.p --predicates=-p", axiom, |own, formula| {
        varies(own, &["p"], formula, |old, new| new & !old == 0)
    });
}

#[test]
fn eliminating_nested_quantifiers() {
    let wrap =
        |sentence: &str| axiom(&format!("![Q]: ?[P]: {}", sentence.replace("p(", "P(").replace("q(", "Q(")));
    judge("eliminate a.p", wrap, |own, formula| {
        own.variants(&["q"]).iter().all(|other| varies(other, &["p"], formula, |_, _| true))
    });
}

#[test]
fn circumscribing() {
    judge("circumscribe a.p --minimize=p --vary=q", axiom, |own, formula| {
        own.clone().satisfies(formula)
            && !varies(own, &["p", "q"], formula, |old, new| new & !old == 0 && new != old)
    });
}

#[test]
fn abducing() {
    let wrap = |sentence: &str| format!("fof(a, conjecture, ~{sentence}).");
    judge("abduce a.p --using=q,e", wrap, |own, formula| !varies(own, &["p"], formula, |_, _| true));
}

/// The bits of `r`, which is to be forgotten.
const FORGOTTEN: u8 = 0b110_0000;

/// The answer sets without the forgotten atoms, beside a context that has these models.
fn answer_sets(program: &[Model], context: &[Model]) -> BTreeSet<u8> {
    let both = program.iter().filter(|model| context.binary_search(model).is_ok()).collect_vec();
    let worlds = both.iter().map(|(_, there)| *there).counts();
    worlds.into_iter().filter(|(_, count)| *count == 1).map(|(there, _)| there & !FORGOTTEN).collect()
}

fn grounded(program: &str) -> String {
    program.replace(['X', 'Y'], "1")
}

#[test]
fn programs_keep_their_answer_sets_in_contexts() {
    let random = &mut Rng::with_seed(0);
    let mut context =
        |facts: &str| models(&format!("{facts} {}", random_program(random, 2).replace("r(", "q(")));
    let contexts = ["", "p(1).", "q(1). a.", "{ p(1) }. { q(1) }. { a }.", "p(2) :- q(2). q(2) :- p(2)."];
    let contexts = contexts.iter().cycle().take(15).map(|facts| context(facts)).collect_vec();
    let mut outcomes = Vec::new();
    for seed in seeds(36) {
        let program = grounded(&random_program(&mut Rng::with_seed(seed), 3))
            + ["{ r(1) } :- not a.", "r(1); q(1).", "{ r(2) }. p(2) :- r(2). q(2) :- not r(2)."]
                [seed as usize % 3];
        let plain = ask("forget a.lp --predicates=r", &[("a.lp", &program)]);
        let closest = ask("forget a.lp --predicates=r --closest", &[("a.lp", &program)]);
        let (before, after) = (models(&program), models(text(&closest["result"])));
        for context in &contexts {
            let [old, new] = [&before, &after].map(|own| answer_sets(own, context));
            assert!(old == new || plain["verdict"] == "no" && old.is_subset(&new), "{program}\n{closest}");
        }
        assert!(plain["verdict"] == "no" || plain["result"] == closest["result"], "{program}");
        outcomes.push(if plain["verdict"] == "yes" { "yes" } else { "no" });
    }
    check_shares(&outcomes, &[("yes", 50), ("no", 10)], "programs").unwrap();
}

#[test]
fn programs_keep_their_consequences() {
    for seed in seeds(40) {
        let program = grounded(&random_program(&mut Rng::with_seed(seed), 3)) + "r(1); q(1).";
        let answer = ask("forget a.lp --predicates=r --keep=consequences", &[("a.lp", &program)]);
        let kept = |own: &str| -> BTreeSet<Model> {
            models(own).into_iter().map(|(here, there)| (here & !FORGOTTEN, there & !FORGOTTEN)).collect()
        };
        assert_eq!(kept(text(&answer["result"])), kept(&program), "{program}\n{answer}");
    }
}

#[test]
#[ignore = "needs clingo"]
fn unfolding_keeps_the_answer_sets() {
    let definitions = [
        "r(X) :- p(X).",
        "r(X) :- e(X,Y), not q(Y).",
        "r(X+1) :- q(X), X < 2.",
        "r(1..2) :- a.",
        "r(X) :- d(X), not p(X).",
        "r(X) :- e(X,X), p(X).",
        "r(X); p(X) :- d(X).",
        "q(X); r(X); p(X) :- e(X,_), p(1).",
    ];
    let uses = [
        "q(X) :- r(X), d(X).",
        "p(X) :- d(X), not r(X).",
        "a :- not r(_).",
        "{ p(X) : r(X) } 1.",
        "a :- #count { X : r(X) } >= 2.",
        "a :- #sum { X : r(X) } != 1.",
        "a :- q(X) : r(X).",
        "a :- r(X) : q(X).",
        ":- d(X), not not r(X), a.",
        "p(X); q(X) :- r(X).",
    ];
    let contexts =
        ["{ p(1..2); q(1..2) }.", "{ a; q(1) }. p(X) :- a, d(X).", "p(X) :- q(X). q(1) :- a. { p(2) }."];
    let (mut programs, mut outcomes) = (Vec::new(), Vec::new());
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let program =
            [random.choose_multiple(definitions, 1 + seed as usize % 2), random.choose_multiple(uses, 2)]
                .concat()
                .join("\n");
        let answer = ask("forget a.lp --predicates=r", &[("a.lp", &program)]);
        outcomes.push(if answer["verdict"] == "yes" { "yes" } else { "other" });
        for (result, context) in answer["result"].as_str().into_iter().cartesian_product(contexts) {
            programs.extend(
                [&program, result].map(|own| format!("{own}\n{context} d(1..2). {{ e(1..2,1..2) }} 2.")),
            );
        }
    }
    let kept = |found: &serde_json::Value| -> BTreeSet<String> {
        let without = |model| texts(model).into_iter().filter(|atom| !atom.starts_with("r(")).join(" ");
        found.as_array().unwrap().iter().map(without).collect()
    };
    for (pair, found) in programs.chunks(2).zip(ask_clingo("models", &programs).chunks(2)) {
        assert_eq!(kept(&found[0]), kept(&found[1]), "{pair:#?}");
    }
    check_shares(&outcomes, &[("yes", 25)], "unfolding").unwrap();
}
