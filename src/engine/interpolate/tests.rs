//! Each interpolant is proved again to lie between the two sides.

use std::time::Duration;

use bumpalo::Bump;

use super::*;
use crate::base::Set;
use crate::engine::prove::{Attempt, Outcome, Problem, Prover, Reach};
use crate::logic::notation::formula;
use crate::logic::{ClauseSet, Predicate, Universe};
use crate::proof::{Deduction, Instance, Reason};

fn between(left: &Formula, right: &Formula) -> Option<Formula> {
    let goal = [(left.clone(), Group(0)), (!right.clone(), Group(1))];
    let (arena, budget) = (Bump::new(), Budget::lasting(Duration::MAX).turn(1_000_000));
    let attempt = Attempt { goal: &goal, admits: None, reach: Reach::Global };
    let Ok(Outcome::Proved(proof)) = Prover::default().refute(&attempt, &arena, &budget) else { return None };
    interpolant(&proof, &|Group(number)| Side::BOTH[number], &budget).ok()
}

fn signed_predicates(formula: &Formula) -> Set<(bool, Predicate)> {
    let mut found = Set::default();
    formula.for_each_literal(|literal| found.extend([(literal.positive, literal.atom.predicate.clone())]));
    found.into_iter().filter(|(_, predicate)| !predicate.is_interpreted()).collect()
}

#[track_caller]
fn check(left: &str, right: &str) {
    let (left, right) = (formula(left).closed(), formula(right).closed());
    let middle = between(&left, &right).expect("the left entails the right");
    assert!(middle.free_variables().is_empty(), "{middle:?}");
    assert!(signed_predicates(&middle).is_subset(&signed_predicates(&left)), "{middle:?}");
    assert!(signed_predicates(&middle).is_subset(&signed_predicates(&right)), "{middle:?}");
    assert!(between(&left, &middle).is_some(), "too strong: {middle:?}");
    assert!(between(&middle, &right).is_some(), "too weak: {middle:?}");
}

#[test]
fn leaves_out_what_one_side_alone_has() {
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

/// Runs a test on a proof that the two sentences are inconsistent, in which no function is shared.
fn on_base<T>(sentences: [&str; 2], test: impl Fn(&Base, &Budget) -> T) -> T {
    let (mut clauses, arena, budget) =
        (ClauseSet::over(Universe::Any), Bump::new(), Budget::lasting(Duration::MAX));
    sentences
        .iter()
        .zip(0..)
        .for_each(|(text, side)| clauses.add_skolemized(&formula(text).closed(), Group(side)));
    let outline = Problem::new(clauses.clone(), |_| false).refute_quickly(&budget).unwrap().unwrap();
    let proof = &crate::proof::check(outline.plant(&arena), &[&clauses], &|_| true).unwrap();
    let side_of = |Group(number): Group| Side::BOTH[number];
    let owners = Owners::new(proof, &side_of, &|_, _| false, Side::Right);
    test(
        &Base {
            clauses: &clauses,
            proof,
            sides: Sides::fixed(proof, &side_of, &owners, Side::Right),
            owners,
        },
        &budget,
    )
}

#[test]
fn the_check_rejects_what_is_no_interpolant() {
    on_base(["p(X,$f(X)) & q", "~p($g,X) & r"], |base, budget| {
        let lifted = |text| Lifted::new(&formula(text), &base.owners, Quantifier::Forall);
        let verdicts = ["p($g,$f($g))", "p($g,$f($g)) & s", "p($g,$f($g)) | s"]
            .map(|text| base.confirms(&lifted(text), budget));
        assert_eq!(verdicts, [Ok(true), Ok(false), Ok(false)]);
        let mut swapped = lifted("p($g,$f($g))");
        swapped.prefix.reverse();
        assert_eq!(base.confirms(&swapped, budget), Ok(false));
        for (place, quantifier) in [(0, Quantifier::Exists), (1, Quantifier::Forall)] {
            let mut flipped = lifted("p($g,$f($g))");
            flipped.prefix[place].0 = quantifier;
            assert_eq!(base.confirms(&flipped, budget), Ok(false));
        }
    });
}

#[test]
fn pruning_needs_no_equivalence() {
    let pruned = on_base(["p & (q | r)", "(~p | ~q) & (~p | ~r)"], |base, budget| {
        Split::new(base.proof, &base.sides)
            .pruned(formula("(p | q) & (p | ~r) & p & (q | r | ~p) & (q | ~q)"), budget)
    });
    assert_eq!(pruned.to_string(), "p ∧ (q ∨ r)");
}

/// One deduction for all: the left's `a | b` and `~a` give `b`, which with the right's `~b | a` gives `a`, and
/// `~a` again closes.
#[test]
fn the_systems_differ_on_one_deduction() {
    let (mut clauses, mut deduction, arena) =
        (ClauseSet::over(Universe::Any), Deduction::default(), Bump::new());
    let [ab, not_a, ba] = [("a | b", 0), ("~a", 0), ("~b | a", 1)].map(|(text, side)| {
        let reason = Reason::Input { clause: clauses.clauses().len(), group: Group(side), terms: Vec::new() };
        clauses.add(&formula(text), Group(side));
        deduction.input(Instance { literals: crate::logic::notation::clause(text), reason })
    });
    let b = deduction.derive(&[(1, true)], &[ab, not_a]).unwrap();
    let a = deduction.derive(&[(0, true)], &[b, ba]).unwrap();
    let last = deduction.derive(&[], &[a, not_a]).unwrap();
    let proof =
        crate::proof::check(deduction.cut_normal_form(last).plant(&arena), &[&clauses], &|_| true).unwrap();
    let (side_of, budget) = (|Group(number): Group| Side::BOTH[number], Budget::lasting(Duration::MAX));
    let by = |system| {
        deduction::interpolant(&proof, &Sides::by_groups(&side_of), system, &budget).unwrap().to_string()
    };
    assert_eq!(by(Labelling::Provenance), "¬a ∧ b");
    assert_eq!(by(Labelling::Huang), "¬a ∧ b");
    assert_eq!(by(Labelling::Hkpym), "(a ∨ b ∨ (a ∧ ¬a)) ∧ ¬a");
    assert_eq!(by(Labelling::McMillan), "(a ∨ b) ∧ ¬a");
}
