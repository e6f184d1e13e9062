//! Preprocessing, and the forms of a proof.

use std::time::Duration;

use bumpalo::Bump;

use crate::base::Budget;
use crate::engine::prove::convert::{Form, converted};
use crate::engine::prove::first_order::Engine;
use crate::engine::prove::problem::Problem;
use crate::logic::notation::clause;
use crate::logic::{Clause, ClauseSet, Group, Literal, Universe};
use crate::proof::{Node, Proof, check};

/// Clauses with `;` between them, for each side.
fn problem(sides: &[&str]) -> Problem {
    let mut clauses = ClauseSet::over(Universe::Any);
    for (side, text) in sides.iter().enumerate() {
        text.split(';').for_each(|own| clauses.push(Clause::new(clause(own)), Group(side)));
    }
    Problem::new(clauses, |_| false)
}

#[track_caller]
fn preprocesses(sides: &[&str], expected: &str) {
    let mut problem = problem(sides);
    problem.preprocess(&|one, other| one == other, &Budget::lasting(Duration::MAX)).unwrap();
    let text = |place: usize| {
        problem.clauses.clauses()[place]
            .0
            .literals()
            .iter()
            .map(Literal::to_string)
            .collect::<Vec<_>>()
            .join(" | ")
    };
    assert_eq!(problem.inputs.iter().map(|input| text(input.place)).collect::<Vec<_>>().join("; "), expected);
}

#[test]
fn simplifies_within_a_side() {
    preprocesses(&["p($a) | p(X); q | ~q", "~p($a)"], "p(a); ¬p(a)");
    preprocesses(&["p(X); p($a) | q; ~p($b) | q", "~q; ~p($c)"], "p(X); q; ¬q; ¬p(c)");
}

#[test]
fn does_not_simplify_across_the_sides() {
    preprocesses(&["p", "~p | q; ~q | ~p; p | q"], "p; ¬p");
    preprocesses(&["p | q; ~q", "~p"], "p; ¬p");
}

#[test]
fn drops_pure_and_blocked_clauses() {
    preprocesses(&["p | q; ~p | r", "~q"], "");
    preprocesses(&["p | ~q; ~p | q", "r; ~r | s"], "");
    preprocesses(&["p($a); $a = $b", "~p($b)"], "p(a); a = b; ¬p(b)");
}

/// Whether no literal of the subtableau is on its branch already, and none goes on when it closes.
fn is_regular<'p>(proof: &'p Proof, node: &Node, branch: &mut Vec<&'p Literal>) -> bool {
    proof.instances()[node.instance].literals.iter().zip(node.branches).all(|(literal, below)| {
        let is_fit = !branch.contains(&literal) && below.is_none() == branch.contains(&&!literal.clone());
        branch.push(literal);
        let is_fit = is_fit && below.is_none_or(|below| is_regular(proof, below, branch));
        branch.pop();
        is_fit
    })
}

#[test]
fn conversions_give_their_forms() {
    let pigeons = "a | b; c | d; e | f; ~a | ~c; ~a | ~e; ~c | ~e; ~b | ~d; ~b | ~f; ~d | ~f";
    let doubling = "~p(X) | p($f(X)); p($g(X)); ~p($f($f($f($f($g(X))))))";
    for (text, engine) in
        itertools::iproduct!(["~q; ~p | q; p", doubling, pigeons], [Engine::Resolution, Engine::Connection])
    {
        let (problem, arena, budget) = (problem(&[text]), Bump::new(), Budget::lasting(Duration::MAX));
        let checked = |tableau| check(tableau, &[&problem.clauses], &|_| true).unwrap();
        let found = checked(problem.refute(engine, &budget).unwrap().unwrap().plant(&arena));
        let [cuts, regular, hyper] = [Form::Cuts, Form::Regular, Form::Hyper]
            .map(|form| checked(converted(&found, form, &arena, &budget).unwrap()));
        for node in cuts.nodes() {
            assert!(
                node.branches.iter().all(|below| below.is_some() == cuts.instances()[node.instance].is_cut()),
                "{text}"
            );
        }
        for node in hyper.nodes() {
            assert!(
                hyper.instances()[node.instance]
                    .literals
                    .iter()
                    .zip(node.branches)
                    .all(|(own, below)| own.positive == below.is_some()),
                "{text}"
            );
        }
        assert!(
            [&regular, &hyper].iter().all(|proof| is_regular(proof, proof.root(), &mut Vec::new())),
            "{text}"
        );
    }
}
