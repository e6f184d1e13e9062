//! Checks that a shortened program has no larger a grounding than the original.

use fastrand::Rng;
use itertools::Itertools;

use crate::clingo::{ask_clingo, seeds};
use crate::simplify::{check, stays};
use crate::{ask, text};

/// `p` is guessed, so only the solver knows that it lies within `d`.
const WITHIN: &str = "{ p(1..60) }. :- p(X), not d(X).";

#[test]
fn a_guard_stays_if_only_the_solver_knows_it_to_be_implied() {
    for rule in [
        ":- p(X), p(Y), d(X), d(Y), X < Y.",
        "h(X) :- p(X), not not d(X).",
        "{ h(X) : p(X), d(X) } = 1.",
        ":- #sum { X : p(X), d(X) } > 9.",
        "h :- q(X) : p(X), d(X).",
        "h(X) : p(X), d(X) :- a.",
        ":~ p(X), d(X). [X]",
    ] {
        stays(&format!("{rule} GIVEN {WITHIN}"));
    }
    stays("h(X) :- p(X), X <= 5. GIVEN { p(1..60) }. :- p(X), X > 5.");
    stays("h(X) :- p(X), not e(X). GIVEN { p(1..60) }. :- p(X), e(X).");
    stays(
        "h(X) :- p(X), #count { Y : e(X,Y) } > 1. GIVEN { p(1..60) }. :- p(X), #count { Y : e(X,Y) } <= 1.",
    );
    stays("h(X); e(X) :- p(X). GIVEN { p(1..60) }. :- p(X), e(X). e(X) :- f(X).");
    stays("h(X) :- p(X), not -p(X). GIVEN { p(1..60) }. -p(X) :- e(X).");
    stays("h(X) :- p(X), X < 9, not q(X). GIVEN { p(1..60) }. q(X) :- -p(X). -p(X) :- q(X).");
}

#[test]
fn a_guessed_atom_is_a_guard_too() {
    stays(&format!("h(X) :- p(X), d(X). GIVEN {WITHIN} {{ d(1..5) }}."));
    stays("h(X) :- p(X), d(X). GIVEN #external p(1..60). :- p(X), not d(X).");
    stays("h(X) :- p(X), d(X). GIVEN p(X) :- n(X), not o(X). o(X) :- n(X), not p(X). :- p(X), not d(X).");
}

#[test]
fn a_guard_goes_if_the_grounder_knows_it_to_be_implied() {
    check("h(X) :- p(X), d(X). GIVEN { p(1..60) }. d(X) :- p(X).", "h(X) :- p(X).");
    check("h(X) :- e(X), not d(X). GIVEN :- e(X), d(X).", "h(X) :- e(X).");
    check("h(X) :- p(X), X < 5, X < 9. GIVEN { p(1..60) }.", "h(X) :- p(X), X < 5.");
    check("{ h(X) : p(X), d(X), e(X) }. GIVEN { p(1..60) }. e(X) :- d(X).", "{ h(X) : p(X), d(X) }.");
}

#[test]
fn the_negation_of_what_is_never_a_fact_guards_nothing() {
    check("h(X) :- p(X), not q(X). GIVEN { p(1..9); q(1..9) }. :- p(X), q(X).", "h(X) :- p(X).");
    stays("h(X) :- p(X), not q(X). GIVEN { p(1..9); q(1..9) }. :- p(X), q(X). q(X) :- e(X).");
}

#[test]
fn a_guard_goes_with_the_rule_for_the_other_case() {
    check(":- p(X), d(X). :- p(Y), not d(Y). GIVEN { p(1..60) }.", ":- p(X).");
    check(":- p(X), d(X), X < 3. :- p(X), d(X), X >= 3. GIVEN { p(1..60) }.", ":- p(X), d(X).");
    stays(":- p(X), p(Y), d(X), e(X,Y). :- p(X), not d(X). GIVEN { p(1..60) }.");
}

#[test]
fn a_rule_that_makes_facts_stays() {
    stays("d(X) :- e(X). GIVEN { d(X) } :- e(X). :- e(X), not d(X).");
    stays("d(X) :- e(X). GIVEN d(X) :- e(X), not p(X). { p(1..9) }. :- e(X), p(X).");
    check("d(X) :- p(X). GIVEN { p(1..9) }. { d(X) } :- p(X). :- p(X), not d(X).", "");
}

#[test]
fn a_subsumed_rule_makes_no_facts_of_its_own() {
    for body in ["p(X) : d(X)", "2 { p(X) }", "q(X) : d(X)"] {
        check(&format!("h :- a; {body}. GIVEN h :- {body}. {{ p(1..9) }}. q(1) :- h."), "");
    }
}

#[test]
fn an_interval_guards_wherever_it_stands() {
    check("{ p(X) } :- X = 1..n.", "{ p(1..n) }.");
    check("{ p(X) : X = 1..n } = 1.", "{ p(1..n) } = 1.");
    check(":- not p(X), X = 1..n. GIVEN { p(X) } :- d(X).", ":- not p(1..n).");
}

#[test]
fn a_compound_term_is_not_copied() {
    stays("cell(H,D) :- hour(H), shift(C), size(M), D = (H+C)/M, open(D).");
    stays("p(Y) :- q(X), Y = f(X), r(Y).");
    stays("{ p(Y) : q(X), Y = X+1, r(Y) }.");
    check("p(Y) :- Y = -1, r(Y).", "p(-1) :- r(-1).");
}

#[track_caller]
fn check_result(arguments: &str, program: &str, given: &str, expected: &str) {
    let answer = ask(&format!("{arguments} p.lp --given g.lp"), &[("p.lp", program), ("g.lp", given)]);
    assert_eq!(answer["result"].as_str().map(str::trim), Some(expected), "{answer}");
}

#[test]
fn synth_keeps_guards() {
    let given = format!("{WITHIN} h(X) :- a(X), b(X). a(X) :- h(X). b(X) :- h(X).");
    let check = |program, expected| check_result("synth --without=h", program, &given, expected);
    check(":- p(X), d(X), h(X).", ":- p(X), d(X), a(X), b(X).");
    check("{ q(X) : p(X), d(X), h(X) }.", "{ q(X) : p(X), d(X), a(X), b(X) }.");
    check(":~ p(X), d(X), h(X). [X]", ":~ p(X), d(X), a(X), b(X). [X]");
}

#[test]
fn forget_keeps_guards_and_copies_no_term() {
    let check = |program, given, expected| check_result("forget --predicates=h", program, given, expected);
    check("h(X) :- p(X), d(X).\nq(X) :- h(X).", WITHIN, "q(X) :- p(X), d(X).");
    check("h((A+B)/2) :- e(A,B).\nq(X) :- h(X), d(X).", "", "q(X) :- e(A,B), X = (A+B)/2, d(X).");
    check("h(f(A,B)) :- e(A,B).\nq(X) :- h(X), d(X).", "", "q(X) :- e(A,B), X = f(A,B), d(X).");
}

/// Ways to get `p` and `q`. The instance has the facts of `d`, `e` and `f`.
const SOURCES: [&str; 8] = [
    "{ @(1..12) }.",
    "{ @(1..12) }.",
    "{ @(X) } :- f(X).",
    "@(X) :- f(X).",
    "@(X); no_@(X) :- X = 1..12.",
    "@(X) :- X = 1..12, not no_@(X). no_@(X) :- X = 1..12, not @(X).",
    "{ @(1..12) }. @(X) :- d(X), e(X).",
    "{ @(X) } :- f(X). :- f(X), not @(X). @(X) :- f(X).",
];

/// Rules by which some guards are implied.
const IMPLICATIONS: [&str; 11] = [
    ":- p(X), not d(X).",
    ":- p(X), e(X).",
    ":- p(X), X > 4.",
    ":- p(X), not q(X).",
    ":- p(X), q(X).",
    ":- d(X), not f(X).",
    ":- p(X), not g(X).",
    "g(X) :- p(X).",
    "g(X) :- d(X).",
    "g(X) :- d(X), not e(X).",
    "{ g(X) } :- d(X). :- d(X), not g(X).",
];

/// Literals that restrict the variable `@`.
const GUARDS: [&str; 11] = [
    "d(@)",
    "not e(@)",
    "@ <= 4",
    "q(@)",
    "not q(@)",
    "f(@)",
    "g(@)",
    "not g(@)",
    "not not d(@)",
    "1 { d(@); g(@) }",
    "#false : e(@)",
];

/// Rules with a body for `BODY`, and a condition for `CONDITION`.
const SHAPES: [&str; 8] = [
    "h(X,Y) :- BODY.",
    "{ h(X,Y) } :- BODY.",
    "h(X,Y); q(X) :- BODY.",
    ":- BODY; k(X+Y). { k(2..24) }.",
    "{ h(X,Y) : CONDITION } 3.",
    "k(0) :- #sum { X,Y : CONDITION } > 20.",
    "k(0) :- h(X,Y) : CONDITION. { h(1..12,1..3) }.",
    ":~ BODY. [X,Y]",
];

fn random_program(random: &mut Rng) -> String {
    let mut rules = ["p", "q"].map(|name| random.choice(SOURCES).unwrap().replace('@', name)).to_vec();
    rules.extend(random.choose_multiple(IMPLICATIONS, 4).into_iter().map(str::to_owned));
    for shape in random.choose_multiple(SHAPES, 2) {
        let mut parts = vec!["p(X)".to_owned(), "p(Y)".to_owned()];
        for variable in ["X", "X", "Y"] {
            parts.push(random.choice(GUARDS).unwrap().replace('@', variable));
        }
        let condition = parts.iter().filter(|part| !part.contains(['{', ':'])).join(", ");
        rules.push(shape.replace("BODY", &parts.join("; ")).replace("CONDITION", &condition));
    }
    rules.join("\n")
}

/// Returns random facts of `d`, `e` and `f`, in which `d` is a subset of `f`.
fn random_instance(random: &mut Rng) -> String {
    let mut facts = Vec::new();
    for value in 1..=12 {
        let is_in_d = random.u8(..4) == 0;
        let is_in_e = random.u8(..3) == 0;
        let is_in_f = is_in_d || random.u8(..6) == 0;
        for (predicate, holds) in [("d", is_in_d), ("e", is_in_e), ("f", is_in_f)] {
            if holds {
                facts.push(format!("{predicate}({value})."));
            }
        }
    }
    facts.join(" ")
}

#[test]
#[ignore = "needs clingo"]
fn random_programs_ground_no_larger_in_clingo() {
    let mut originals = Vec::new();
    let mut results = Vec::new();
    for seed in seeds(80) {
        let random = &mut Rng::with_seed(seed);
        let program = random_program(random);
        let answer = ask("simplify p.lp", &[("p.lp", &program)]);
        let result = text(&answer["result"]);
        if result == program {
            continue;
        }
        for _ in 0..4 {
            let instance = format!("\n% seed {seed}\n{}", random_instance(random));
            originals.push(format!("{program}{instance}"));
            results.push(format!("{result}{instance}"));
        }
    }
    let satisfiable = ask_clingo("satisfiable", &originals);
    let before = ask_clingo("size", &originals);
    let after = ask_clingo("size", &results);
    let compared = satisfiable.iter().positions(|verdict| *verdict == true).collect_vec();
    let larger = compared.iter().filter(|&&case| after[case].as_u64() > before[case].as_u64());
    let faults = larger
        .map(|&case| {
            format!("{} became {}\n{}\n\n{}", before[case], after[case], originals[case], results[case])
        })
        .collect_vec();
    println!("{} groundings compared", compared.len());
    assert!(faults.is_empty(), "{} faults\n\n{}", faults.len(), faults.join("\n\n"));
    assert!(2 * compared.len() > seeds(80).count(), "only {} groundings were compared", compared.len());
}
