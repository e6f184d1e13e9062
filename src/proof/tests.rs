use bumpalo::Bump;

use super::check::{Flaw, check};
use super::lemma;
use super::tableau::{Cut, Instance, Lemma, Reason, Tableau};
use crate::logic::notation::{clause, formula, term};
use crate::logic::{ClauseSet, Group, Law, Operator, Universe};

/// Whether each clause is a lemma of that kind.
#[track_caller]
fn lemmas(kind: Lemma, valid: &[&str], invalid: &[&str]) {
    valid
        .iter()
        .for_each(|text| assert!(lemma::is_valid(&kind, &clause(text), Universe::Terms), "rejected {text}"));
    invalid
        .iter()
        .for_each(|text| assert!(!lemma::is_valid(&kind, &clause(text), Universe::Terms), "accepted {text}"));
    assert!(!lemma::is_valid(&kind, &[], Universe::Terms), "accepted the empty clause");
}

fn linear(cuts: &[&[(usize, i128)]]) -> Lemma {
    Lemma::Linear(cuts.iter().map(|parts| Cut(parts.to_vec())).collect())
}

#[test]
fn congruence_needs_every_equation_and_one_symbol() {
    lemmas(
        Lemma::Congruence,
        &["$a != $b | $f($a,1) = $f($b,1)", "$a != $b | ~p($a) | p($b)"],
        &[
            "$a != $b | $f($a,1) = $f($b,2)",
            "$a != $b | $f($a) = $g($b)",
            "$a != $b | $f($a) = $f($b,1)",
            "$a = $b | ~p($a) | p($b)",
            "$a != $b | ~p($a) | q($b)",
            "$a != $b | p($a) | p($b)",
            "$a != $b | ~p($a) | ~p($b)",
        ],
    );
}

#[test]
fn transitivity_needs_an_unbroken_chain() {
    lemmas(
        Lemma::Transitivity,
        &["$a != $b | $b != $c | $a = $c", "$c != $b | $b != $a | $a = $c"],
        &[
            "$a != $b | $d != $c | $a = $c",
            "$a != $b | $b = $c | $a = $c",
            "$a != $b | $c <= $b | $a = $c",
            "$a != $b | $b != $c | $a != $c",
        ],
    );
}

#[test]
fn only_constructors_are_injective() {
    lemmas(
        Lemma::Injectivity,
        &["f($a,1) != f($b,$c) | $c = 1"],
        &[
            "$f($a) != $f($b) | $a = $b",
            "$a*0 != $b*0 | $a = $b",
            "f($a,$c) != f($b,$d) | $a = $d",
            "f($a) = f($b) | $a = $b",
            "f($a) != f($b) | $a != $b",
        ],
    );
}

#[test]
fn the_first_difference_orders_constructed_terms() {
    lemmas(
        Lemma::Lexicographic,
        &["$a != $b | $d <= $c | f($a,$c) < f($b,$d)"],
        &[
            "$d <= $c | f($a,$c) < f($b,$d)",
            "$b <= $a | $f($a) < $f($b)",
            "$b <= $a | g($a) < f($b)",
            "$a <= $b | f($a) < f($b)",
            "$a != $b | f($a) < f($b)",
        ],
    );
}

#[test]
fn what_is_evident_does_not_depend_on_free_symbols() {
    let valid = [
        "int($a+1)",
        "~int(f($a))",
        "$a = $a",
        "f($a) != g($b)",
        "#inf < $a+1",
        "b < f($a)",
        "f(1,$a) < f(2,$b)",
    ];
    let invalid = [
        "int($a)",
        "~int($a)",
        "$a != a",
        "$a+1 != 2",
        "f($a) != f(1)",
        "f($a,1) < f($b,2)",
        "a < 1",
        "1 < 1",
    ];
    lemmas(Lemma::Evident, &valid, &invalid);
    lemmas(Lemma::Evident, &[], &["#inf < $a", "$a < #sup", "p"]);
}

#[test]
fn a_cycle_must_close_and_run_through_constructors() {
    let cycle = |terms: &[&str]| Lemma::Acyclicity(terms.iter().map(|text| term(text)).collect());
    lemmas(
        cycle(&["f($a)", "g($b)"]),
        &["$a != g($b) | $b != f($a)"],
        &["$a != g($b)", "$a != g($b) | $b = f($a)"],
    );
    lemmas(cycle(&["$f($a)"]), &[], &["$a != $f($a)"]);
    lemmas(cycle(&[]), &[], &["$a != $b"]);
}

#[test]
fn a_law_holds_only_with_its_guards() {
    let absolute = Lemma::Law(Law::Operator(Operator::Absolute), vec![term("$a")]);
    lemmas(
        absolute,
        &["~int($a) | $a < 0 | abs($a) = $a"],
        &["$a < 0 | abs($a) = $a", "~int($b) | $b < 0 | abs($b) = $b"],
    );
}

#[test]
fn cuts_must_reach_a_contradiction() {
    let sum = || linear(&[&[(0, 1), (2, 1)]]);
    lemmas(
        sum(),
        &["$b <= $a | $a <= $b", "$a <= 3 | 4 <= $a"],
        &["$b < $a | $a < $b", "$a <= 3 | 5 <= $a", "$a = $b | $a <= $b"],
    );
    lemmas(linear(&[&[(0, -1)]]), &[], &["2 <= 0"]);
    lemmas(linear(&[&[(2, 1)]]), &[], &["1 < 0"]);
    lemmas(linear(&[]), &[], &["0 < 1"]);
    lemmas(linear(&[&[(0, i128::MAX)]]), &[], &["9 <= 0"]);
}

#[test]
fn operations_are_polynomials_only_on_integers() {
    lemmas(
        linear(&[&[(0, 1)]]),
        &["$a < $a+1 | ~int($a)", "$a*[$b+1] <= $a*$b+$a | ~int($a) | ~int($b)"],
        &[
            "$a < $a+1",
            "$a < $a+1 | int($a)",
            "$a <= $a*$a | ~int($a)",
            "$a <= 2*[$a/2] | ~int($a)",
            "1/0 <= 0",
        ],
    );
}

#[test]
fn rounding_loses_no_integer() {
    let rounded = linear(&[&[(0, 1)], &[(1, 1)], &[(4, 1), (5, 1)]]);
    lemmas(
        rounded,
        &["2*$a != 1 | ~int($a)", "2*$a != 0-3 | ~int($a)"],
        &["2*$a != 4 | ~int($a)", "2*$a != 0-2 | ~int($a)"],
    );
}

fn input(place: usize, terms: &[&str], literals: &str) -> Instance {
    let terms = terms.iter().map(|text| term(text)).collect();
    Instance {
        literals: clause(literals),
        reason: Reason::Input { clause: place, group: Group(place), terms },
    }
}

/// Nodes from the leaves up: each has an instance, and for each literal the node below it.
type Shape<'s> = &'s [(usize, &'s [Option<usize>])];

const SOUND: Shape = &[(2, &[None]), (1, &[None, Some(0)]), (0, &[Some(1)])];

/// Checks a refutation of `p(a)`, `p(X) → q(X)` and `¬q(a)`, after some damage to its instances.
fn flaw(shape: Shape, damage: impl FnOnce(&mut [Instance]), admits: &dyn Fn(Group) -> bool) -> Option<Flaw> {
    let mut problem = ClauseSet::default();
    for (place, text) in ["p(a)", "p(X) -> q(X)", "~q(a)"].into_iter().enumerate() {
        problem.add(&formula(text).closed(), Group(place));
    }
    let (arena, mut tableau) = (Bump::new(), Tableau::default());
    tableau.instances = vec![input(0, &[], "p(a)"), input(1, &["a"], "~p(a) | q(a)"), input(2, &[], "~q(a)")];
    damage(&mut tableau.instances);
    for (instance, branches) in shape {
        let branches: Vec<_> =
            branches.iter().map(|below| below.map(|number| tableau.nodes()[number])).collect();
        tableau.grow(&arena, *instance, &branches);
    }
    check(tableau, &[&problem], admits).err()
}

#[test]
fn every_clause_must_be_justified() {
    let with = |instance| flaw(SOUND, |instances| instances[1] = instance, &|_| true);
    assert_eq!(with(input(1, &["a"], "~p(a) | q(a)")), None);
    assert_eq!(with(input(1, &["b"], "~p(a) | q(a)")), Some(Flaw::NoInstance));
    assert_eq!(with(input(1, &["a"], "q(a)")), Some(Flaw::NoInstance));
    assert_eq!(with(input(1, &[], "~p(a) | q(a)")), Some(Flaw::NoInstance));
    assert_eq!(with(input(3, &["a"], "~p(a) | q(a)")), Some(Flaw::NoInstance));
    let invented = Instance { literals: clause("~p(a) | q(a)"), reason: Reason::Lemma(Lemma::Congruence) };
    assert_eq!(with(invented), Some(Flaw::InvalidLemma));
}

#[test]
fn every_premise_must_be_admitted_under_its_own_group() {
    assert_eq!(flaw(SOUND, |_| (), &|group| group != Group(1)), Some(Flaw::NotAdmitted));
    let relabel = |instances: &mut [Instance]| {
        instances[1].reason = Reason::Input { clause: 1, group: Group(0), terms: vec![term("a")] };
    };
    assert_eq!(flaw(SOUND, relabel, &|_| true), Some(Flaw::NotAdmitted));
}

#[test]
fn every_branch_must_be_closed() {
    let with = |shape| flaw(shape, |_| (), &|_| true);
    assert_eq!(with(&[(1, &[None, None]), (0, &[Some(0)])]), Some(Flaw::OpenBranch));
    assert_eq!(with(&[(2, &[None]), (1, &[None, Some(0)])]), Some(Flaw::OpenBranch));
    assert_eq!(with(&[(2, &[None]), (1, &[Some(0), Some(0)]), (0, &[Some(1)])]), Some(Flaw::OpenBranch));
    assert_eq!(with(&[(1, &[None]), (0, &[Some(0)])]), Some(Flaw::Malformed));
    assert_eq!(with(&[(3, &[])]), Some(Flaw::Malformed));
    assert_eq!(with(&[]), Some(Flaw::Malformed));
}

#[test]
fn a_node_of_another_tableau_closes_nothing() {
    let mut problem = ClauseSet::default();
    problem.add(&formula("p"), Group(0));
    let arena = Bump::new();
    let foreign = Tableau::default().grow(&arena, 0, &[]);
    let mut tableau = Tableau::default();
    tableau.instances.push(input(0, &[], "p"));
    tableau.grow(&arena, 0, &[Some(foreign)]);
    assert_eq!(check(tableau, &[&problem], &|_| true).err(), Some(Flaw::Malformed));
}

#[test]
fn any_universe_has_only_the_lemmas_of_equality() {
    let verdicts = |kind: Lemma, text| {
        [Universe::Terms, Universe::Any].map(|universe| lemma::is_valid(&kind, &clause(text), universe))
    };
    assert_eq!(verdicts(Lemma::Injectivity, "f($a) != f($b) | $a = $b"), [true, false]);
    assert_eq!(verdicts(Lemma::Evident, "a != b"), [true, false]);
    assert_eq!(verdicts(Lemma::Congruence, "$a != $b | f($a) = f($b)"), [true, true]);
    assert_eq!(verdicts(Lemma::Cut, "~p | p"), [true, true]);
    assert_eq!(verdicts(Lemma::Cut, "~p | q"), [false, false]);
}
