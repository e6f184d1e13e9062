//! Collects the theory's lemmas: valid ground clauses, each added once, in the shapes that the checker
//! expects.

use std::cmp::Ordering;
use std::iter::zip;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::valuation::compare_values;
use super::{Functor, GroundBank, GroundId, GroundLiteral};
use crate::logic::Law;
use crate::proof::{CuttingPlane, Lemma};

/// The lemmas of one search.
#[derive(Default)]
pub(crate) struct Lemmas {
    known: FxHashSet<Vec<GroundLiteral>>,
    /// The lemmas that the solver has not been given yet.
    pending: Vec<(Vec<GroundLiteral>, Lemma)>,
}

impl Lemmas {
    pub(crate) fn has_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Returns the lemmas added since the last call.
    pub(crate) fn take_pending(&mut self) -> Vec<(Vec<GroundLiteral>, Lemma)> {
        std::mem::take(&mut self.pending)
    }

    /// Adds a clause that is valid for the reason that `lemma` names. Returns whether it is new.
    pub(super) fn add(&mut self, clause: Vec<GroundLiteral>, lemma: Lemma) -> bool {
        let is_new = self.known.insert(clause.clone());
        if is_new {
            self.pending.push((clause, lemma));
        }
        is_new
    }

    /// Adds a literal that the outermost symbols of its terms make true, such as `f(a) ≠ g(b)`.
    pub(super) fn add_evident(&mut self, literal: GroundLiteral) {
        self.add(vec![literal], Lemma::Evident);
    }

    /// Adds an interpreted atom or its negation, if its truth needs no values: `1 < 2`, `t = t` or
    /// `int(t+1)`.
    pub(crate) fn settle_if_evident(&mut self, bank: &GroundBank, atom: GroundId) {
        let order = |left, right| {
            let is_evident = left == right || bank.is_precomputed(left) && bank.is_precomputed(right);
            // Terms of numerals and constructors compare by themselves, so the table of ranks is empty.
            if is_evident { compare_values(bank, &FxHashMap::default(), left, right) } else { None }
        };
        let truth = match bank.decompose(atom) {
            (Functor::Equal, &[left, right]) => order(left, right).map(Ordering::is_eq),
            (Functor::Less, &[left, right]) => order(left, right).map(Ordering::is_lt),
            (Functor::Integer, &[term]) if bank.functor(term).is_numeric() => Some(true),
            (Functor::Integer, &[term]) if bank.functor(term).is_constructor() => Some(false),
            _ => None,
        };
        if let Some(positive) = truth {
            self.add_evident(GroundLiteral { atom, positive });
        }
    }

    /// Adds `s = t → f(s) = f(t)` for two terms, or `s = t ∧ p(s) → p(t)` for two atoms. Returns whether that
    /// is new.
    pub(super) fn add_congruence(&mut self, bank: &mut GroundBank, from: GroundId, to: GroundId) -> bool {
        let mut clause = disequations(bank.argument_pairs(from, to), bank);
        match bank.functor(from) {
            Functor::Predicate(_) | Functor::Integer => {
                clause.extend([!GroundLiteral::from(from), to.into()])
            }
            _ => clause.push(bank.equal(from, to)),
        }
        self.add(clause, Lemma::Congruence)
    }

    /// Adds that the ends of a chain of equal terms are equal, if the chain has at least two equations.
    pub(super) fn add_transitivity(&mut self, bank: &mut GroundBank, chain: &[GroundId]) {
        let mut clause = disequations(chain.iter().copied().tuple_windows(), bank);
        if clause.len() >= 2 {
            clause.push(bank.equal(chain[0], chain[chain.len() - 1]));
            self.add(clause, Lemma::Transitivity);
        }
    }

    /// Adds that two terms with one constructor are ordered as their arguments at this position are, if the
    /// arguments before it are equal: `a = c ∧ b < d → f(a,b) < f(c,d)`.
    pub(super) fn add_lexicographic(
        &mut self,
        bank: &mut GroundBank,
        lesser: GroundId,
        greater: GroundId,
        position: usize,
    ) {
        let mut clause = disequations(bank.argument_pairs(lesser, greater).take(position), bank);
        let [left, right] = [lesser, greater].map(|term| bank.arguments(term)[position]);
        clause.extend([!bank.less(left, right), bank.less(lesser, greater)]);
        self.add(clause, Lemma::Lexicographic);
    }

    /// Adds that no term is built from itself. Each term of the cycle comes with its argument that would have
    /// to equal the next term.
    pub(super) fn add_acyclicity(&mut self, bank: &mut GroundBank, cycle: &[(GroundId, GroundId)]) {
        let links =
            zip(cycle, cycle.iter().cycle().skip(1)).map(|(&(_, argument), &(next, _))| (argument, next));
        let terms = cycle.iter().map(|&(term, _)| bank.export_term(term)).collect();
        self.add(disequations(links, bank), Lemma::Acyclicity(terms));
    }

    /// Adds all clauses of the law for these terms.
    pub(super) fn add_law(&mut self, bank: &mut GroundBank, law: Law, terms: &[GroundId]) {
        let terms = bank.export_terms(terms);
        for clause in law.clauses(&terms) {
            self.add(bank.intern_clause(&clause), Lemma::Law(law, terms.clone()));
        }
    }

    /// Adds `s < t ∨ s = t ∨ t < s`.
    pub(super) fn add_trichotomy(&mut self, bank: &mut GroundBank, left: GroundId, right: GroundId) {
        self.add_law(bank, Law::Trichotomy, &[left.min(right), left.max(right)]);
    }

    /// Adds `term ≤ number ∨ number < term`. This is a tautology, but it makes the solver choose a side.
    pub(super) fn add_split(&mut self, bank: &mut GroundBank, term: GroundId, number: i64) {
        let number = bank.numeral(number);
        let is_above = bank.less(number, term);
        // The checker adds the negations of the two literals, its inequalities 0 and 2, and gets `1 ≤ 0`.
        self.add(vec![!is_above, is_above], Lemma::Linear(vec![CuttingPlane(vec![(0, 1), (2, 1)])]));
    }
}

/// Returns `s ≠ t` for each pair whose terms are not the same.
fn disequations(
    pairs: impl Iterator<Item = (GroundId, GroundId)>,
    bank: &mut GroundBank,
) -> Vec<GroundLiteral> {
    pairs.filter(|(left, right)| left != right).map(|(left, right)| !bank.equal(left, right)).collect()
}
