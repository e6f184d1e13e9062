//! States valid ground clauses, each once, in the shapes that the checker expects.

use std::cmp::Ordering;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::valuation::compare_pure;
use crate::engine::prove::bank::{Bank, Head, Id, Signed};
use crate::logic::Law;
use crate::proof::{Cut, Lemma};

#[derive(Default)]
pub(crate) struct Lemmas {
    stated: FxHashSet<Vec<Signed>>,
    news: Vec<(Vec<Signed>, Lemma)>,
}

impl Lemmas {
    pub(crate) fn has_news(&self) -> bool {
        !self.news.is_empty()
    }

    /// The lemmas stated since the last call.
    pub(crate) fn take_news(&mut self) -> Vec<(Vec<Signed>, Lemma)> {
        std::mem::take(&mut self.news)
    }

    /// Whether the clause is new.
    pub(super) fn state(&mut self, clause: Vec<Signed>, kind: Lemma) -> bool {
        let new = self.stated.insert(clause.clone());
        if new {
            self.news.push((clause, kind));
        }
        new
    }

    pub(super) fn evident(&mut self, literal: Signed) {
        self.state(vec![literal], Lemma::Evident);
    }

    /// Settles an interpreted atom whose truth shows at a glance.
    pub(crate) fn settle(&mut self, bank: &Bank, atom: Id) {
        let order = |left, right| match (bank.is_pure(left), bank.is_pure(right)) {
            _ if left == right => Some(Ordering::Equal),
            (true, true) => Some(compare_pure(bank, left, right)),
            _ => None,
        };
        let truth = match (bank.head(atom), bank.arguments(atom)) {
            (Head::Equal, &[left, right]) => order(left, right).map(Ordering::is_eq),
            (Head::Less, &[left, right]) => order(left, right).map(Ordering::is_lt),
            (Head::Integer, &[term]) if bank.head(term).is_numeric() => Some(true),
            (Head::Integer, &[term]) if bank.head(term).is_constructor() => Some(false),
            _ => None,
        };
        if let Some(positive) = truth {
            self.evident(Signed { atom, positive });
        }
    }

    /// If their arguments are equal, one term equals the other, or one atom implies the other.
    /// Returns whether that is new.
    pub(crate) fn congruence(&mut self, bank: &mut Bank, from: Id, to: Id) -> bool {
        let mut clause = differences(bank, bank.parts(from).into_iter().zip(bank.parts(to)));
        match bank.head(from) {
            Head::Predicate(_) | Head::Integer => clause.extend([!Signed::from(from), to.into()]),
            _ => clause.push(bank.equal(from, to)),
        }
        self.state(clause, Lemma::Congruence)
    }

    /// The ends of a chain of equal terms are equal.
    pub(super) fn transitivity(&mut self, bank: &mut Bank, chain: &[Id]) {
        let mut clause = differences(bank, chain.iter().copied().tuple_windows());
        if let ([first, .., last], 2..) = (chain, clause.len()) {
            clause.push(bank.equal(*first, *last));
            self.state(clause, Lemma::Transitivity);
        }
    }

    /// Two terms with one constructor are ordered by their arguments at this place, if those before
    /// it are equal.
    pub(super) fn lexicographic(&mut self, bank: &mut Bank, lesser: Id, greater: Id, place: usize) {
        let (left, right) = (bank.parts(lesser), bank.parts(greater));
        let mut clause = differences(bank, left.iter().copied().zip(right.iter().copied()).take(place));
        clause.extend([!bank.less(left[place], right[place]), bank.less(lesser, greater)]);
        self.state(clause, Lemma::Lexicographic);
    }

    /// Each term is paired with its argument that would have to equal the next term.
    pub(super) fn acyclicity(&mut self, bank: &mut Bank, cycle: &[(Id, Id)]) {
        let links = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let clause = differences(bank, links.map(|(&(_, argument), &(next, _))| (argument, next)));
        self.state(clause, Lemma::Acyclicity(cycle.iter().map(|&(term, _)| bank.term(term)).collect()));
    }

    pub(super) fn law(&mut self, bank: &mut Bank, law: Law, terms: &[Id]) {
        let terms = bank.terms(terms);
        for clause in law.clauses(&terms) {
            let clause = clause.iter().map(|literal| bank.intern_literal(literal)).collect();
            self.state(clause, Lemma::Law(law, terms.clone()));
        }
    }

    pub(super) fn trichotomy(&mut self, bank: &mut Bank, one: Id, other: Id) {
        self.law(bank, Law::Trichotomy, &[one.min(other), one.max(other)]);
    }

    /// The term is at most this number, or above it.
    pub(super) fn split(&mut self, bank: &mut Bank, term: Id, number: i64) {
        let number = bank.numeral(number);
        let at_most = !bank.less(number, term);
        // The clause is a tautology, but whoever satisfies it has to take a side.
        self.state(vec![at_most, !at_most], Lemma::Linear(vec![Cut(vec![(0, 1), (2, 1)])]));
    }
}

/// A disequation for each pair of distinct terms.
fn differences(bank: &mut Bank, pairs: impl Iterator<Item = (Id, Id)>) -> Vec<Signed> {
    pairs.filter(|(left, right)| left != right).map(|(left, right)| !bank.equal(left, right)).collect()
}
