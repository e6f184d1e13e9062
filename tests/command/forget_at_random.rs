//! Checks forgetting in random theories and programs, against brute force and against clingo.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use proptest::collection::vec;
use proptest::prelude::*;

use crate::brute_force::{Model, R_ATOMS, models, programs};
use crate::clingo::{ask_clingo, seeds};
use crate::eprover::formulas;
use crate::frequencies::check_frequencies;
use crate::generator::property::{Text, for_all, one_of, sample, template, word};
use crate::structures::{Formula, Structure, parse, structures};
use crate::{ask, text, texts};

/// Returns the strategy for formulas of at most this depth whose free variables are in `scope`.
fn formulas_over(scope: &[&'static str], depth: usize) -> Text {
    let constant = word(&["a"]);
    let term = if scope.is_empty() { constant } else { one_of([(1, constant), (4, word(scope))]) };
    let atom = one_of([
        (3, template("p(@)", &[&term])),
        (2, template("q(@)", &[&term])),
        (1, template("e(@,@)", &[&term, &term])),
        (1, template("(@ = @)", &[&term, &term])),
    ]);
    let literal = template("@@", &[&word(&["", "~"]), &atom]);
    if depth == 0 {
        return literal;
    }
    let operand = formulas_over(scope, depth - 1);
    let variable = ["X", "Y", "Z"][depth - 1];
    let body = formulas_over(&[scope, &[variable]].concat(), depth - 1);
    one_of([
        (1, literal),
        (3, template("@[@]: @", &[&word(&["!", "!", "?"]), &word(&[variable]), &body])),
        (3, template("(@ @ @)", &[&operand, &word(&["&", "|", "=>"]), &operand])),
    ])
}

/// Gives the predicate that the statement defines its least or greatest fixpoint as its value.
///
/// The `definition` has the form `p, role, ![X]: (p(X) <=> body)`.
fn iterate_fixpoint(structure: &mut Structure, definition: &str, annotation: &str) {
    let (name, _role, formula) = definition.splitn(3, ',').collect_tuple().unwrap();
    let mut formula = parse(formula);
    let mut variables = Vec::new();
    while let Formula::Quantified(_, variable, body) = formula {
        variables.push(variable);
        formula = *body;
    }
    let Formula::Binary(_, sides) = formula else { panic!("no definition: {definition}") };
    let size = structure.size;
    let tuple_count = size.pow(variables.len() as u32);
    structure.values.insert(name.into(), if annotation.starts_with("least") { 0 } else { u32::MAX });
    for _ in 0..=tuple_count {
        let mut extension = 0;
        for tuple in 0..tuple_count {
            for (variable, digit) in variables.iter().rev().zip(0..) {
                structure.values.insert(variable.clone(), tuple / size.pow(digit) % size);
            }
            extension |= u32::from(structure.satisfies(&sides[1])) << tuple;
        }
        structure.values.insert(name.into(), extension);
    }
}

/// Returns whether the statements of a result hold. One with an annotation defines a fixpoint.
fn result_holds(structure: &Structure, result: &str) -> bool {
    let mut structure = structure.clone();
    for statement in result.split("fof(").skip(1) {
        if let Some((definition, annotation)) = statement.split_once(", [") {
            iterate_fixpoint(&mut structure, definition, annotation);
        } else if !structure.satisfies(&parse(&formulas(&format!("fof({statement}"))[0])) {
            return false;
        }
    }
    true
}

/// Draws 60 structures with three elements, since there are too many to try them all.
fn larger_structures(seed: u64) -> Vec<Structure> {
    let structure = [0..3, 0..512, 0..8, 0..8_u32].prop_map(|values| Structure {
        size: 3,
        values: ["a", "e", "p", "q"].map(String::from).into_iter().zip(values).collect(),
    });
    sample(vec(structure, 60), seed)
}

/// Runs the command on random sentences, and evaluates each result on small structures.
///
/// `to_file` makes the input file of a sentence, and `expected` says whether the result must hold.
fn check_on_structures(
    command: &str,
    to_file: fn(&str) -> String,
    expected: fn(&Structure, &Formula) -> bool,
) {
    let closure = if command.contains("fixpoint") { "![X,Y]: ((p(X) & e(X,Y)) => p(Y))" } else { "$true" };
    let conjunct = formulas_over(&[], 3);
    let sentence =
        template("(@ & @ & @ & (p(a) | q(a) | e(a,a)))", &[&conjunct, &conjunct, &word(&[closure])]);
    check_sentences(sentence, command, to_file, expected);
}

fn check_sentences(
    sentence: Text,
    command: &str,
    to_file: fn(&str) -> String,
    expected: fn(&Structure, &Formula) -> bool,
) {
    let outcomes = for_all(24, (sentence, any::<u64>().no_shrink()), |(sentence, structure_seed)| {
        let answer = ask(command, &[("a.p", &to_file(&sentence))]);
        if let Some(result) = answer["result"].as_str() {
            let formula = parse(&sentence);
            let smaller = structures(&["a", "e", "p", "q"], 2).step_by(3);
            for structure in smaller.chain(larger_structures(structure_seed)) {
                assert_eq!(
                    result_holds(&structure, result),
                    expected(&structure, &formula),
                    "{command}\n{sentence}\n{result}\n{structure:?}"
                );
            }
        }
        if answer["verdict"] == "yes" { "yes" } else { "unknown" }
    });
    check_frequencies(&outcomes, &[("yes", 40)], command).unwrap();
}

fn axiom(sentence: &str) -> String {
    format!("fof(a, axiom, {sentence}).")
}

/// Returns whether other values for the symbols make the structure a model of the formula. `may_change`
/// gets the old and the new extension of `p`, and says whether that change is allowed.
fn has_model_varying(
    structure: &Structure,
    symbols: &[&str],
    formula: &Formula,
    may_change: fn(u32, u32) -> bool,
) -> bool {
    let mut variants = structure.variants(symbols).into_iter();
    variants.any(|mut variant| {
        may_change(structure.values["p"], variant.values["p"]) && variant.satisfies(formula)
    })
}

#[test]
fn forgetting_by_each_method() {
    for flags in ["", "--method=dls", "--method=scan", "--fixpoint"] {
        check_on_structures(&format!("forget a.p --predicates=p {flags}"), axiom, |structure, formula| {
            has_model_varying(structure, &["p"], formula, |_, _| true)
        });
    }
    check_on_structures("forget a.p --predicates=p,q", axiom, |structure, formula| {
        has_model_varying(structure, &["p", "q"], formula, |_, _| true)
    });
}

/// The sentences are large enough that their clauses are grouped and abbreviated.
#[test]
fn forgetting_where_many_clauses_share_a_part() {
    let literal = formulas_over(&["X", "Y"], 0).prop_map(|literal| literal.replace("p(", "q(")).boxed();
    let side = template("@ | @ | @", &[&literal, &literal, &literal]);
    let clauses = |cores: &[&'static str]| {
        let clause = template("![X,Y]: (@ | @)", &[&side, &word(cores)]);
        template("@ & @ & @ & @ & @ & @", &[&clause; 6])
    };
    let positive = clauses(&["p(X)", "p(a)", "(q(Y) & p(Y))", "?[Z]: (e(X,Z) & p(Z))"]);
    let negative = clauses(&["~p(X)", "~p(Y)", "(e(Y,X) & ~p(X))", "![Z]: (e(X,Z) => ~p(Z))"]);
    let sentence = template("(@ & @)", &[&positive, &negative]);
    check_sentences(sentence, "forget a.p --predicates=p", axiom, |structure, formula| {
        has_model_varying(structure, &["p"], formula, |_, _| true)
    });
}

#[test]
fn forgetting_one_polarity() {
    check_on_structures("forget a.p --predicates=+p", axiom, |structure, formula| {
        has_model_varying(structure, &["p"], formula, |old, new| old & !new == 0)
    });
    check_on_structures("forget a.p --predicates=-p", axiom, |structure, formula| {
        has_model_varying(structure, &["p"], formula, |old, new| new & !old == 0)
    });
}

#[test]
fn eliminating_nested_quantifiers() {
    let to_file =
        |sentence: &str| axiom(&format!("![Q]: ?[P]: {}", sentence.replace("p(", "P(").replace("q(", "Q(")));
    check_on_structures("eliminate a.p", to_file, |structure, formula| {
        structure
            .variants(&["q"])
            .iter()
            .all(|variant| has_model_varying(variant, &["p"], formula, |_, _| true))
    });
}

#[test]
fn circumscribing() {
    check_on_structures("circumscribe a.p --minimize=p --vary=q", axiom, |structure, formula| {
        structure.clone().satisfies(formula)
            && !has_model_varying(structure, &["p", "q"], formula, |old, new| new & !old == 0 && new != old)
    });
}

#[test]
fn abducing() {
    let to_file = |sentence: &str| format!("fof(a, conjecture, ~{sentence}).");
    check_on_structures("abduce a.p --using=q,e", to_file, |structure, formula| {
        !has_model_varying(structure, &["p"], formula, |_, _| true)
    });
}

/// Returns the answer sets of a program together with a context, without the atoms of `r`. Both are given
/// by their models.
fn answer_sets(program: &[Model], context: &[Model]) -> BTreeSet<u8> {
    let common = program.iter().filter(|model| context.binary_search(model).is_ok());
    let counts = common.map(|(_, there)| *there).counts();
    counts.into_iter().filter(|(_, count)| *count == 1).map(|(there, _)| there & !R_ATOMS).collect()
}

/// Returns the strategy for three ground rules that are followed by one of the `endings`.
fn ground_programs(endings: &[&'static str]) -> impl Strategy<Value = String> {
    template("@@", &[&programs(3), &word(endings)]).prop_map(|program| program.replace(['X', 'Y'], "1"))
}

#[test]
fn programs_keep_their_answer_sets_in_contexts() {
    let bases = ["", "p(1).", "q(1). a.", "{ p(1) }. { q(1) }. { a }.", "p(2) :- q(2). q(2) :- p(2)."];
    let mut contexts = Vec::new();
    for (base, seed) in bases.iter().cycle().zip(0..15) {
        contexts.push(models(&format!("{base} {}", sample(programs(2), seed).replace("r(", "q("))));
    }
    let endings = ["{ r(1) } :- not a.", "r(1); q(1).", "{ r(2) }. p(2) :- r(2). q(2) :- not r(2)."];
    let outcomes = for_all(36, ground_programs(&endings), |program| {
        let exact = ask("forget a.lp --predicates=r", &[("a.lp", &program)]);
        let closest = ask("forget a.lp --predicates=r --closest", &[("a.lp", &program)]);
        let before = models(&program);
        let after = models(text(&closest["result"]));
        for context in &contexts {
            let old = answer_sets(&before, context);
            let new = answer_sets(&after, context);
            assert!(old == new || exact["verdict"] == "no" && old.is_subset(&new), "{program}\n{closest}");
        }
        assert!(exact["verdict"] == "no" || exact["result"] == closest["result"], "{program}");
        if exact["verdict"] == "yes" { "yes" } else { "no" }
    });
    check_frequencies(&outcomes, &[("yes", 50), ("no", 10)], "programs").unwrap();
}

#[test]
fn programs_keep_their_consequences() {
    let models_without_r = |program: &str| -> BTreeSet<Model> {
        models(program).into_iter().map(|(here, there)| (here & !R_ATOMS, there & !R_ATOMS)).collect()
    };
    for_all(40, ground_programs(&["r(1); q(1)."]), |program| {
        let answer = ask("forget a.lp --predicates=r --keep=consequences", &[("a.lp", &program)]);
        let result = text(&answer["result"]);
        assert_eq!(models_without_r(result), models_without_r(&program), "{program}\n{answer}");
    });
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
    let mut programs = Vec::new();
    let mut outcomes = Vec::new();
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
                [&program, result].map(|rules| format!("{rules}\n{context} d(1..2). {{ e(1..2,1..2) }} 2.")),
            );
        }
    }
    let without_r = |models: &serde_json::Value| -> BTreeSet<String> {
        let other_atoms = |model| texts(model).into_iter().filter(|atom| !atom.starts_with("r(")).join(" ");
        models.as_array().unwrap().iter().map(other_atoms).collect()
    };
    for (pair, models) in programs.chunks(2).zip(ask_clingo("models", &programs).chunks(2)) {
        assert_eq!(without_r(&models[0]), without_r(&models[1]), "{pair:#?}");
    }
    check_frequencies(&outcomes, &[("yes", 25)], "unfolding").unwrap();
}
