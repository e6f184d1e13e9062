//! What the keys of tables imply for the variables of a block.
//!
//! Trusted: laws that drop or merge variables take their side conditions from here.

use itertools::Itertools;

use super::{Op, Sort, Term, Terms};
use crate::base::{Map, Name, Set};
use crate::sql::syntax::Type;

/// A table, as far as the laws may rely on it.
pub(crate) struct TableInfo {
    pub(crate) name: Name,
    pub(crate) column_names: Vec<Name>,
    /// The type of each column, and whether it may be `NULL`.
    pub(crate) columns: Vec<(Type, bool)>,
    /// The sets of columns on which no two rows are equal, unless one of those columns is `NULL`.
    pub(crate) keys: Vec<Vec<usize>>,
}

/// The terms that a filter equates, each with a number for its class.
pub(super) struct Equations<'t> {
    classes: Map<Term<'t>, usize>,
    conjuncts: Vec<Term<'t>>,
}

impl<'t> Equations<'t> {
    pub(super) fn of(filter: Term<'t>) -> Self {
        let conjuncts = filter.conjuncts();
        let mut classes: Map<Term, usize> = Map::default();
        for equation in conjuncts.iter().filter(|conjunct| conjunct.op == Op::Same) {
            let [left, right] = [0, 1].map(|side| {
                let fresh = classes.len();
                *classes.entry(equation.arguments[side]).or_insert(fresh)
            });
            classes.values_mut().filter(|class| **class == right).for_each(|class| *class = left);
        }
        Equations { classes, conjuncts }
    }

    /// Returns the term and those that are equated with it.
    fn class_of(&self, term: Term<'t>) -> impl Iterator<Item = Term<'t>> {
        let class = self.classes.get(&term);
        self.classes
            .iter()
            .filter(move |(_, other)| Some(*other) == class)
            .map(|(member, _)| *member)
            .chain([term])
    }

    pub(super) fn are_same(&self, left: Term<'t>, right: Term<'t>) -> bool {
        self.class_of(left).contains(&right)
    }

    fn is_never_null(&self, terms: &Terms<'t>, value: Term<'t>) -> bool {
        let is_ordered = |member| {
            self.conjuncts.iter().any(|other| other.op == Op::Less && other.arguments.contains(&member))
        };
        self.class_of(value).any(|member| {
            let tests = terms.is_not_null(member).conjuncts();
            is_ordered(member) || tests.iter().all(|test| self.conjuncts.contains(test))
        })
    }
}

impl<'t> Terms<'t> {
    /// Returns, for each key of a row's table, what its columns are compared by.
    fn keys_of(&self, row: Term<'t>) -> Vec<Vec<Term<'t>>> {
        let Sort::Row(table) = row.sort else { return Vec::new() };
        let table = &self.tables.borrow()[table];
        let compared = |&index: &usize| self.equality_key(self.column(row, index), table.columns[index].0);
        table.keys.iter().map(|key| key.iter().map(compared).collect()).collect()
    }

    /// Returns, for each key of their table, the condition that two rows agree on it.
    pub(crate) fn key_agreements(&self, [first, second]: [Term<'t>; 2]) -> Vec<Term<'t>> {
        let agree = |(left, right): (Vec<_>, Vec<_>)| {
            self.and(left.into_iter().zip(right).map(|(left, right)| self.equal(left, right)))
        };
        self.keys_of(first).into_iter().zip(self.keys_of(second)).map(agree).collect()
    }

    /// Whether the equations make two rows of one table agree on a key.
    pub(super) fn share_key(&self, [first, second]: [Term<'t>; 2], equations: &Equations<'t>) -> bool {
        let agree = |(&left, &right): (&Term<'t>, &Term<'t>)| {
            equations.are_same(left, right) && equations.is_never_null(self, left)
        };
        self.keys_of(first)
            .iter()
            .zip(self.keys_of(second))
            .any(|(left, right)| left.iter().zip(&right).all(agree))
    }

    /// Returns those of `variables` that have the same value in any two assignments which pass `filter` and
    /// agree on the `given` terms and on all other variables.
    pub(crate) fn determined(
        &self,
        variables: &[Term<'t>],
        filter: Term<'t>,
        given: &[Term<'t>],
    ) -> Vec<Term<'t>> {
        let equations = Equations::of(filter);
        let given: Set<_> = given.iter().copied().collect();
        let mut unknown = variables.to_vec();
        loop {
            let is_known = |term: Term<'t>| {
                equations.class_of(term).any(|member| given.contains(&member) || !member.mentions(&unknown))
            };
            let is_known_key = |key: &Vec<Term<'t>>| {
                key.iter().all(|&column| is_known(column) && equations.is_never_null(self, column))
            };
            let is_determined =
                |&variable: &Term<'t>| is_known(variable) || self.keys_of(variable).iter().any(is_known_key);
            match unknown.iter().position(is_determined) {
                Some(index) => unknown.remove(index),
                None => {
                    return variables
                        .iter()
                        .copied()
                        .filter(|variable| !unknown.contains(variable))
                        .collect();
                }
            };
        }
    }

    /// Whether at most one assignment to `variables` passes `filter` for given values of the `given` terms.
    pub(crate) fn are_determined(
        &self,
        variables: &[Term<'t>],
        filter: Term<'t>,
        given: &[Term<'t>],
    ) -> bool {
        self.determined(variables, filter, given).len() == variables.len()
    }
}
