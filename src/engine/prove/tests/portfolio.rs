//! Tests of preprocessing, and of the forms to which the portfolio's proofs are converted.

use std::iter::zip;
use std::time::Duration;

use bumpalo::Bump;
use itertools::{Itertools, iproduct};

use crate::base::Budget;
use crate::engine::prove::{Problem, ProverKind, TableauForm, convert_proof};
use crate::logic::notation::clause;
use crate::logic::{Clause, ClauseSet, Group, Literal, Universe};
use crate::proof::{Node, Proof, check};

/// Reads a problem with a group for each side. The clauses of a side have `;` between them.
fn parse_problem(sides: &[&str]) -> Problem {
    let mut clauses = ClauseSet::with_universe(Universe::Any);
    for (index, side) in sides.iter().enumerate() {
        for text in side.split(';') {
            clauses.push(Clause::new(clause(text)), Group(index));
        }
    }
    Problem::new(clauses, |_| false)
}

#[track_caller]
fn assert_preprocessed(sides: &[&str], expected: &str) {
    let mut problem = parse_problem(sides);
    problem.preprocess(&|left, right| left == right, &Budget::lasting(Duration::MAX)).unwrap();
    let mut clauses =
        problem.inputs.iter().map(|input| problem.clause(input.index).literals().iter().join(" | "));
    assert_eq!(clauses.join("; "), expected);
}

#[test]
fn simplifies_within_a_side() {
    assert_preprocessed(&["p($a) | p(X); q | ~q", "~p($a)"], "p(a); ¬p(a)");
    assert_preprocessed(&["p(X); p($a) | q; ~p($b) | q", "~q; ~p($c)"], "p(X); q; ¬q; ¬p(c)");
}

#[test]
fn does_not_simplify_across_the_sides() {
    assert_preprocessed(&["p", "~p | q; ~q | ~p; p | q"], "p; ¬p");
    assert_preprocessed(&["p | q; ~q", "~p"], "p; ¬p");
}

#[test]
fn drops_pure_and_blocked_clauses() {
    assert_preprocessed(&["p | q; ~p | r", "~q"], "");
    assert_preprocessed(&["p | ~q; ~p | q", "r; ~r | s"], "");
    assert_preprocessed(&["p($a); $a = $b", "~p($b)"], "p(a); a = b; ¬p(b)");
}

/// Returns whether no literal below the node is on its branch already, and each branch ends as soon as it
/// closes.
fn is_regular<'p>(proof: &'p Proof, node: &Node, branch: &mut Vec<&'p Literal>) -> bool {
    zip(&proof.instances()[node.instance].literals, node.branches).all(|(literal, child)| {
        let closes = branch.contains(&&!literal.clone());
        if branch.contains(&literal) || child.is_none() != closes {
            return false;
        }
        branch.push(literal);
        let is_regular_below = child.is_none_or(|child| is_regular(proof, child, branch));
        branch.pop();
        is_regular_below
    })
}

#[test]
fn conversions_give_their_forms() {
    let pigeons = "a | b; c | d; e | f; ~a | ~c; ~a | ~e; ~c | ~e; ~b | ~d; ~b | ~f; ~d | ~f";
    let doubling = "~p(X) | p($f(X)); p($g(X)); ~p($f($f($f($f($g(X))))))";
    let arena = Bump::new();
    let budget = Budget::lasting(Duration::MAX);
    for (text, prover) in
        iproduct!(["~q; ~p | q; p", doubling, pigeons], [ProverKind::Resolution, ProverKind::Connection])
    {
        let problem = parse_problem(&[text]);
        let to_proof = |tableau| check(tableau, &[&problem.clauses], &|_| true).unwrap();
        let proof = to_proof(problem.refute(prover, &budget).unwrap().unwrap().into_tableau(&arena));
        let [cuts, regular, hyper] = [TableauForm::Cuts, TableauForm::Regular, TableauForm::Hyper]
            .map(|form| to_proof(convert_proof(&proof, form, &arena, &budget).unwrap()));
        for node in cuts.nodes() {
            let is_cut = cuts.instances()[node.instance].is_cut();
            assert!(node.branches.iter().all(|child| child.is_some() == is_cut), "{text}");
        }
        for node in hyper.nodes() {
            for (literal, child) in zip(&hyper.instances()[node.instance].literals, node.branches) {
                assert_eq!(literal.positive, child.is_some(), "{text}");
            }
        }
        for proof in [regular, hyper] {
            assert!(is_regular(&proof, proof.root(), &mut Vec::new()), "{text}");
        }
    }
}
