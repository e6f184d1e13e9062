//! Sets of ground atoms that are indexed for joins, and the interpretations of here-and-there.
//!
//! Trusted: a join that missed a fact would miss an instance of a rule, and could confirm a false witness.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::{Fact, Value};
use crate::asp::syntax::Predicate;
use crate::base::{Map, Set};

/// A set of facts that only grows. The facts are numbered in the order of their insertion, so those that are
/// new since some moment have a range of numbers.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    numbered: Set<Fact>,
    tables: Map<Predicate, Table>,
}

/// The facts of one predicate.
#[derive(Clone, Debug)]
struct Table {
    /// Their numbers, in ascending order.
    rows: Vec<usize>,
    /// An index for each argument position, which is built when it is first needed.
    columns: Vec<OnceCell<ColumnIndex>>,
}

/// For each value, the numbers of the facts that have it in some argument position, in ascending order.
type ColumnIndex = Map<Value, SmallVec<[usize; 2]>>;

impl Facts {
    /// Adds a fact, and returns whether it is new.
    pub(crate) fn insert(&mut self, fact: Fact) -> bool {
        let (number, is_new) = self.numbered.insert_full(fact);
        if !is_new {
            return false;
        }
        let fact = &self.numbered[number];
        let new_table = || Table { rows: Vec::new(), columns: vec![OnceCell::new(); fact.arguments.len()] };
        let table = self.tables.entry(fact.predicate()).or_insert_with(new_table);
        table.rows.push(number);
        for (column, value) in table.columns.iter_mut().zip(&fact.arguments) {
            if let Some(index) = column.get_mut() {
                index.entry(value.clone()).or_default().push(number);
            }
        }
        true
    }

    pub(crate) fn len(&self) -> usize {
        self.numbered.len()
    }

    /// Returns the number of the fact, if it is in the set.
    pub(crate) fn number_of(&self, fact: &Fact) -> Option<usize> {
        self.numbered.get_index_of(fact)
    }

    pub(crate) fn contains(&self, fact: &Fact) -> bool {
        self.numbered.contains(fact)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Fact> {
        self.numbered.iter()
    }

    /// Returns the facts of one predicate.
    pub(crate) fn of(&self, predicate: &Predicate) -> impl Iterator<Item = &Fact> + use<'_> {
        self.rows(predicate).iter().map(|&row| &self.numbered[row])
    }

    /// Returns the numbers of the predicate's facts, in ascending order.
    pub(super) fn rows(&self, predicate: &Predicate) -> &[usize] {
        self.tables.get(predicate).map_or(&[], |table| &table.rows)
    }

    /// Returns the numbers of the predicate's facts that have `value` as their argument number `column`.
    pub(super) fn rows_with(&self, predicate: &Predicate, column: usize, value: &Value) -> &[usize] {
        let Some(table) = self.tables.get(predicate) else { return &[] };
        let index = table.columns[column].get_or_init(|| {
            let mut index = ColumnIndex::default();
            for &row in &table.rows {
                index.entry(self.numbered[row].arguments[column].clone()).or_default().push(row);
            }
            index
        });
        index.get(value).map_or(&[], |rows| rows)
    }
}

impl std::ops::Index<usize> for Facts {
    type Output = Fact;

    fn index(&self, number: usize) -> &Fact {
        &self.numbered[number]
    }
}

/// The two worlds of here-and-there. What is true here is derived, and what is true there is assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum World {
    Here,
    There,
}

/// An interpretation of here-and-there: the atoms that are true there, of which some are also true here.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interpretation {
    pub(crate) there: Facts,
    /// The atoms that are true there but not here.
    pub(super) only_there: Set<Fact>,
}

impl Interpretation {
    /// Returns the atoms that are true here.
    pub(crate) fn here(&self) -> impl Iterator<Item = &Fact> {
        self.there().filter(|fact| !self.only_there.contains(*fact))
    }

    /// Returns the atoms that are true there, which include those that are true here.
    pub(crate) fn there(&self) -> impl Iterator<Item = &Fact> {
        self.there.iter()
    }

    /// Returns the atoms that are true there but not here.
    pub(crate) fn only_there(&self) -> impl Iterator<Item = &Fact> {
        self.only_there.iter()
    }

    pub(crate) fn holds(&self, fact: &Fact, world: World) -> bool {
        self.there.contains(fact) && (world == World::There || !self.only_there.contains(fact))
    }

    /// Returns the interpretation in which all that is true there is true here too.
    pub(crate) fn into_total(self) -> Interpretation {
        Interpretation { there: self.there, only_there: Set::default() }
    }

    /// Returns whether no atom holds together with its classical negation.
    pub(super) fn is_consistent(&self) -> bool {
        !self.there().filter_map(Fact::positive_counterpart).any(|fact| self.there.contains(&fact))
    }
}

/// Each fact comes with the first world in which it is true: `Here` for both worlds, and `There` for that
/// alone.
impl FromIterator<(Fact, World)> for Interpretation {
    fn from_iter<I: IntoIterator<Item = (Fact, World)>>(facts: I) -> Self {
        let mut interpretation = Interpretation::default();
        for (fact, world) in facts {
            if world == World::There {
                interpretation.only_there.insert(fact.clone());
            }
            interpretation.there.insert(fact);
        }
        interpretation
    }
}
