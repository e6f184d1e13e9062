//! Tests of interpolation. An interpolant is proved again to lie between its two sides.

use std::time::Duration;

use bumpalo::Bump;

use super::*;
use crate::engine::prove::{HyperProver, Problem, ProofAttempt, ProofOutcome, SearchScope};
use crate::logic::notation::{clause, formula};
use crate::logic::{ClauseSet, Universe};
use crate::proof::{self, Deduction, Instance, Justification};

/// Puts group 0 on the left, and group 1 on the right.
fn side_of(Group(number): Group) -> Side {
    Side::BOTH[number]
}

fn unlimited() -> Budget {
    Budget::lasting(Duration::MAX)
}

/// Returns an interpolant, if the hyper prover shows that `left` entails `right`.
fn interpolate(left: &Formula, right: &Formula) -> Option<Formula> {
    let goal = &[(left.clone(), Group(0)), (!right.clone(), Group(1))];
    let attempt = ProofAttempt { goal, admits: None, scope: SearchScope::Global };
    let arena = Bump::new();
    let budget = unlimited().turn(1_000_000);
    let Ok(ProofOutcome::Proved(proof)) = HyperProver::default().refute(&attempt, &arena, &budget) else {
        return None;
    };
    tableau_interpolant(&proof, &side_of, &budget).ok()
}

/// Asserts that the two formulas have an interpolant, and that it meets the conditions of Craig and Lyndon.
#[track_caller]
fn check(left: &str, right: &str) {
    let [left, right] = &[left, right].map(|text| formula(text).universal_closure());
    let result = &interpolate(left, right).expect("the left entails the right");
    assert!(result.free_variables().is_empty(), "{result}");
    result.for_each_literal(|literal| {
        assert!(literal.free_predicate().is_some() || literal.atom.predicate.is_interpreted(), "{result}");
    });
    assert!(
        result.signed_predicates().is_subset(&(&left.signed_predicates() & &right.signed_predicates())),
        "{result}"
    );
    assert!(interpolate(left, result).is_some(), "too strong: {result}");
    assert!(interpolate(result, right).is_some(), "too weak: {result}");
}

#[test]
fn leaves_out_private_predicates() {
    check("(a -> b) & (b -> c)", "a & d -> c");
    check("(a | b) & (a -> c) & (b -> d)", "(c -> e) & (d -> e) -> e");
    check("a & ~a", "b");
    check("a", "b | ~b");
}

#[test]
fn lifts_skolem_terms() {
    check("(p(X) -> q(X)) & (q(X) -> r(X))", "p(Y) & s(Y) -> r(Y)");
    check("p(X) -> ?Y (e(X,Y) & q(Y))", "p(X) -> ?Y e(X,Y)");
    check("?Y (q(Y) & !X (p(X) -> e(X,Y)))", "p(X) -> ?Y e(X,Y)");
}

#[test]
fn shares_equality_and_order() {
    check("(p(X) -> X = a) & h(a) & (h(X) & p(X) -> q(X))", "p(Y) -> q(Y)");
    check("(e(X,Y) -> h(X,Y)) & (h(X,Y) -> X < Y)", "e(X,Y) & e(Y,Z) -> X < Z");
}

/// Refutes the conjunction of a left and a right sentence, and runs `test` on that interpolation problem. No
/// function counts as shared.
fn with_problem(sentences: [&str; 2], test: impl Fn(&InterpolationProblem)) {
    let mut clauses = ClauseSet::with_universe(Universe::Any);
    for (index, text) in sentences.iter().enumerate() {
        clauses.add_skolemized(&formula(text).universal_closure(), Group(index));
    }
    let tableau = Problem::new(clauses.clone(), |_| false).refute_quickly(&unlimited()).unwrap().unwrap();
    let arena = Bump::new();
    let proof = &proof::check(tableau.into_tableau(&arena), &[&clauses], &|_| true).unwrap();
    let owners = FunctionOwners::new(proof, &side_of, &|_, _| false, Side::Right);
    let sides = ClauseSides::with_fixed_lemmas(proof, &side_of, &owners, Side::Right);
    test(&InterpolationProblem { clauses: &clauses, proof, sides, owners });
}

#[test]
fn verification_rejects_a_damaged_interpolant() {
    with_problem(["p(X,$f(X)) & q", "~p($g,X) & r"], |problem| {
        let lift = |text| LiftedInterpolant::new(&formula(text), &problem.owners, Quantifier::Forall);
        let is_verified = |interpolant| problem.verify(&interpolant, &unlimited()).unwrap();
        let sound = "p($g,$f($g))";
        assert!(is_verified(lift(sound)));
        assert!(!is_verified(lift("p($g,$f($g)) & s")));
        assert!(!is_verified(lift("p($g,$f($g)) | s")));

        let mut swapped = lift(sound);
        swapped.prefix.reverse();
        assert!(!is_verified(swapped));
        for (index, wrong_quantifier) in [(0, Quantifier::Exists), (1, Quantifier::Forall)] {
            let mut flipped = lift(sound);
            flipped.prefix[index].0 = wrong_quantifier;
            assert!(!is_verified(flipped));
        }
    });
}

#[test]
fn pruning_need_not_preserve_equivalence() {
    with_problem(["p & (q | r)", "(~p | ~q) & (~p | ~r)"], |problem| {
        let interpolant = formula("(p | q) & (p | ~r) & p & (q | r | ~p) & (q | ~q)");
        let pruned = PropositionalSides::new(problem.proof, &problem.sides).prune(interpolant, &unlimited());
        assert_eq!(pruned.to_string(), "p ∧ (q ∨ r)");
    });
}

/// The left's `a | b` and `~a` give `b`. With the right's `~b | a` that gives `a`, which contradicts `~a`.
#[test]
fn the_systems_differ_on_one_deduction() {
    let mut clauses = ClauseSet::with_universe(Universe::Any);
    let mut deduction = Deduction::default();
    let [a_or_b, not_a, b_implies_a] = [("a | b", 0), ("~a", 0), ("~b | a", 1)].map(|(text, side)| {
        let reason =
            Justification::Input { clause: clauses.clauses().len(), group: Group(side), terms: vec![] };
        clauses.add(&formula(text), Group(side));
        deduction.add_input(Instance { literals: clause(text), reason })
    });
    // The atoms `a` and `b` have the indices 0 and 1.
    let b = deduction.derive(&[(1, true)], &[a_or_b, not_a]).unwrap();
    let a = deduction.derive(&[(0, true)], &[b, b_implies_a]).unwrap();
    let last = deduction.derive(&[], &[a, not_a]).unwrap();
    let arena = Bump::new();
    let proof =
        proof::check(deduction.cut_normal_form(last).into_tableau(&arena), &[&clauses], &|_| true).unwrap();
    for (system, expected) in [
        (Labelling::Provenance, "¬a ∧ b"),
        (Labelling::Huang, "¬a ∧ b"),
        (Labelling::Hkpym, "(a ∨ b ∨ (a ∧ ¬a)) ∧ ¬a"),
        (Labelling::McMillan, "(a ∨ b) ∧ ¬a"),
    ] {
        let interpolant =
            system.interpolant(&proof, &ClauseSides::from_groups(&side_of), &unlimited()).unwrap();
        assert_eq!(interpolant.to_string(), expected);
    }
}
