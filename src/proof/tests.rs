//! Tests that the checker accepts sound lemmas and proofs, and rejects damaged ones.

use bumpalo::Bump;

use super::*;
use crate::logic::notation::{clause, formula, term};
use crate::logic::{ClauseSet, Group, Law, Operator, Term, Universe};

/// Asserts that the checker accepts the `valid` clauses under `schema`, and rejects the `invalid` ones and
/// the empty clause.
#[track_caller]
fn check_lemmas(schema: Lemma, valid: &[&str], invalid: &[&str]) {
    let is_accepted = |literals: &[_]| lemma::is_valid(&schema, literals, Universe::Terms);
    for text in valid {
        assert!(is_accepted(&clause(text)), "rejected {text}");
    }
    for text in invalid {
        assert!(!is_accepted(&clause(text)), "accepted {text}");
    }
    assert!(!is_accepted(&[]), "accepted the empty clause");
}

/// Builds a lemma of linear arithmetic. Each step lists the numbers of inequalities with their factors.
fn cutting_planes(steps: &[&[(usize, i128)]]) -> Lemma {
    Lemma::Linear(steps.iter().map(|summands| CuttingPlane(summands.to_vec())).collect())
}

fn parse_terms(texts: &[&str]) -> Vec<Term> {
    texts.iter().copied().map(term).collect()
}

#[test]
fn congruence_needs_every_equation_and_one_symbol() {
    check_lemmas(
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
    check_lemmas(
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
    check_lemmas(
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
    check_lemmas(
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
fn an_evident_literal_does_not_depend_on_free_symbols() {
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
    check_lemmas(Lemma::Evident, &valid, &invalid);
    check_lemmas(Lemma::Evident, &[], &["#inf < $a", "$a < #sup", "p"]);
}

#[test]
fn a_cycle_must_close_and_run_through_constructors() {
    let cycle = |texts| Lemma::Acyclicity(parse_terms(texts));
    check_lemmas(
        cycle(&["f($a)", "g($b)"]),
        &["$a != g($b) | $b != f($a)"],
        &["$a != g($b)", "$a != g($b) | $b = f($a)"],
    );
    check_lemmas(cycle(&["$f($a)"]), &[], &["$a != $f($a)"]);
    check_lemmas(cycle(&[]), &[], &["$a != $b"]);
}

#[test]
fn a_law_holds_only_with_its_guards() {
    let absolute = Lemma::Law(Law::Operator(Operator::Absolute), vec![term("$a")]);
    check_lemmas(
        absolute,
        &["~int($a) | $a < 0 | abs($a) = $a"],
        &["$a < 0 | abs($a) = $a", "~int($b) | $b < 0 | abs($b) = $b"],
    );
}

#[test]
fn cutting_planes_must_reach_a_contradiction() {
    check_lemmas(
        cutting_planes(&[&[(0, 1), (2, 1)]]),
        &["$b <= $a | $a <= $b", "$a <= 3 | 4 <= $a"],
        &["$b < $a | $a < $b", "$a <= 3 | 5 <= $a", "$a = $b | $a <= $b"],
    );
    // A factor must be positive.
    check_lemmas(cutting_planes(&[&[(0, -1)]]), &[], &["2 <= 0"]);
    // A step may not use its own result.
    check_lemmas(cutting_planes(&[&[(2, 1)]]), &[], &["1 < 0"]);
    // A literal `s < t` gives no second inequality, so without a step there is no last one.
    check_lemmas(cutting_planes(&[]), &[], &["0 < 1"]);
    // An overflow proves nothing.
    check_lemmas(cutting_planes(&[&[(0, i128::MAX)]]), &[], &["9 <= 0"]);
}

#[test]
fn operations_are_polynomials_only_on_integers() {
    check_lemmas(
        cutting_planes(&[&[(0, 1)]]),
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
    // The steps round both halves of the equation, and then add the results.
    let rounded = cutting_planes(&[&[(0, 1)], &[(1, 1)], &[(4, 1), (5, 1)]]);
    check_lemmas(
        rounded,
        &["2*$a != 1 | ~int($a)", "2*$a != 0-3 | ~int($a)"],
        &["2*$a != 4 | ~int($a)", "2*$a != 0-2 | ~int($a)"],
    );
}

/// Builds an instance that claims to be the input clause at `index`, with `terms` for its variables.
fn input(index: usize, terms: &[&str], literals: &str) -> Instance {
    let reason = Justification::Input { clause: index, group: Group(index), terms: parse_terms(terms) };
    Instance { literals: clause(literals), reason }
}

/// The nodes of a tableau from the leaves up. Each has the index of its instance, and for each literal the
/// index of the node below it.
type Nodes<'n> = &'n [(usize, &'n [Option<usize>])];

/// The nodes of a closed tableau for the instances of [`find_error`].
const CLOSED: Nodes = &[(2, &[None]), (1, &[None, Some(0)]), (0, &[Some(1)])];

/// Builds a tableau from `nodes` and the instances `p(a)`, `p(a) → q(a)` and `¬q(a)`, and returns the
/// checker's error, if any. The second instance, which comes from `p(X) → q(X)`, is passed to `damage` first.
fn find_error(
    nodes: Nodes,
    damage: impl FnOnce(&mut Instance),
    is_allowed: &dyn Fn(Group) -> bool,
) -> Option<ProofError> {
    let mut problem = ClauseSet::default();
    for (index, text) in ["p(a)", "p(X) -> q(X)", "~q(a)"].iter().enumerate() {
        problem.add(&formula(text).universal_closure(), Group(index));
    }
    let mut tableau = OwnedTableau::default();
    let mut rule = input(1, &["a"], "~p(a) | q(a)");
    damage(&mut rule);
    for instance in [input(0, &[], "p(a)"), rule, input(2, &[], "~q(a)")] {
        tableau.add_instance(instance);
    }
    for &(instance, branches) in nodes {
        tableau.add_node(instance, branches.to_vec());
    }
    check(tableau.into_tableau(&Bump::new()), &[&problem], is_allowed).err()
}

#[test]
fn every_clause_must_be_justified() {
    let error_with = |instance| find_error(CLOSED, |rule| *rule = instance, &|_| true);
    assert_eq!(error_with(input(1, &["a"], "~p(a) | q(a)")), None);
    for wrong_instance in [
        input(1, &["b"], "~p(a) | q(a)"),
        input(1, &["a"], "q(a)"),
        input(1, &[], "~p(a) | q(a)"),
        input(3, &["a"], "~p(a) | q(a)"),
    ] {
        assert_eq!(error_with(wrong_instance), Some(ProofError::NotAnInstance));
    }
    let invented = Instance::from_lemma(Lemma::Congruence, clause("~p(a) | q(a)"));
    assert_eq!(error_with(invented), Some(ProofError::InvalidLemma));
}

#[test]
fn every_premise_must_be_allowed_under_its_own_group() {
    assert_eq!(find_error(CLOSED, |_| (), &|group| group != Group(1)), Some(ProofError::ForbiddenPremise));
    let wrong_group = Justification::Input { clause: 1, group: Group(0), terms: vec![term("a")] };
    assert_eq!(
        find_error(CLOSED, |rule| rule.reason = wrong_group, &|_| true),
        Some(ProofError::ForbiddenPremise)
    );
}

#[test]
fn every_branch_must_be_closed() {
    use ProofError::*;
    let error_with = |nodes| find_error(nodes, |_| (), &|_| true).unwrap();
    assert_eq!(error_with(&[(1, &[None, None]), (0, &[Some(0)])]), OpenBranch);
    assert_eq!(error_with(&[(2, &[None]), (1, &[None, Some(0)])]), OpenBranch);
    assert_eq!(error_with(&[(2, &[None]), (1, &[Some(0), Some(0)]), (0, &[Some(1)])]), OpenBranch);
    assert_eq!(error_with(&[(1, &[None]), (0, &[Some(0)])]), Malformed);
    assert_eq!(error_with(&[(3, &[])]), Malformed);
    assert_eq!(error_with(&[]), Malformed);
}

#[test]
fn a_node_of_another_tableau_closes_nothing() {
    let mut problem = ClauseSet::default();
    problem.add(&formula("p"), Group(0));
    let arena = Bump::new();
    let foreign = Tableau::default().add_node(&arena, 0, &[]);
    let mut tableau = Tableau::default();
    tableau.instances.push(input(0, &[], "p"));
    tableau.add_node(&arena, 0, &[Some(foreign)]);
    assert_eq!(check(tableau, &[&problem], &|_| true).err(), Some(ProofError::Malformed));
}

#[test]
fn an_arbitrary_universe_has_only_the_lemmas_of_equality() {
    let validity = |schema, text| {
        [Universe::Terms, Universe::Any].map(|universe| lemma::is_valid(&schema, &clause(text), universe))
    };
    assert_eq!(validity(Lemma::Injectivity, "f($a) != f($b) | $a = $b"), [true, false]);
    assert_eq!(validity(Lemma::Evident, "a != b"), [true, false]);
    assert_eq!(validity(Lemma::Congruence, "$a != $b | f($a) = f($b)"), [true, true]);
    assert_eq!(validity(Lemma::Cut, "~p | p"), [true, true]);
    assert_eq!(validity(Lemma::Cut, "~p | q"), [false, false]);
}
