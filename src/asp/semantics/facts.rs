//! Sets of facts that can be joined, and the pairs of them that interpret programs.

use std::cell::OnceCell;

use smallvec::SmallVec;

use super::value::{Fact, Value};
use crate::asp::syntax::Predicate;
use crate::base::{Map, Set};

/// A set of facts that only grows. Each fact keeps its number, so the newer ones are a range.
#[derive(Clone, Debug, Default)]
pub(crate) struct Facts {
    all: Set<Fact>,
    tables: Map<Predicate, Table>,
}

/// The numbers of one predicate's facts, ascending. A column is indexed when first asked for.
#[derive(Clone, Debug)]
struct Table {
    rows: Vec<usize>,
    columns: Vec<OnceCell<Index>>,
}

type Index = Map<Value, SmallVec<[usize; 2]>>;

impl Facts {
    /// Whether the fact is new.
    pub(crate) fn insert(&mut self, fact: Fact) -> bool {
        let (number, is_new) = self.all.insert_full(fact);
        if is_new {
            let fact = &self.all[number];
            let empty = || Table { rows: Vec::new(), columns: vec![OnceCell::new(); fact.arguments.len()] };
            let table = self.tables.entry(fact.predicate()).or_insert_with(empty);
            table.rows.push(number);
            for (column, value) in table.columns.iter_mut().zip(&fact.arguments) {
                if let Some(index) = column.get_mut() {
                    index.entry(value.clone()).or_default().push(number);
                }
            }
        }
        is_new
    }

    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    pub(crate) fn number(&self, fact: &Fact) -> Option<usize> {
        self.all.get_index_of(fact)
    }

    pub(crate) fn contains(&self, fact: &Fact) -> bool {
        self.all.contains(fact)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Fact> {
        self.all.iter()
    }

    pub(super) fn rows(&self, predicate: &Predicate) -> &[usize] {
        self.tables.get(predicate).map_or(&[], |table| &table.rows)
    }

    /// The rows that have this value in this column.
    pub(super) fn rows_with(&self, predicate: &Predicate, column: usize, value: &Value) -> &[usize] {
        let Some(table) = self.tables.get(predicate) else { return &[] };
        let index = table.columns[column].get_or_init(|| {
            let mut index = Index::default();
            for &row in &table.rows {
                index.entry(self.all[row].arguments[column].clone()).or_default().push(row);
            }
            index
        });
        index.get(value).map_or(&[], |rows| rows)
    }
}

impl std::ops::Index<usize> for Facts {
    type Output = Fact;

    fn index(&self, number: usize) -> &Fact {
        &self.all[number]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum World {
    Here,
    There,
}

/// What is true there, and the part of it that is already true here.
#[derive(Clone, Debug, Default)]
pub(crate) struct Interpretation {
    pub(super) there: Facts,
    only_there: Set<Fact>,
}

impl Interpretation {
    pub(crate) fn here(&self) -> impl Iterator<Item = &Fact> {
        self.there().filter(|fact| !self.only_there.contains(*fact))
    }

    pub(crate) fn there(&self) -> impl Iterator<Item = &Fact> {
        self.there.iter()
    }

    pub(crate) fn only_there(&self) -> impl Iterator<Item = &Fact> {
        self.only_there.iter()
    }

    pub(crate) fn holds(&self, fact: &Fact, world: World) -> bool {
        self.there.contains(fact) && (world == World::There || !self.only_there.contains(fact))
    }

    /// The interpretation in which all that is true there is true here.
    pub(crate) fn total(self) -> Interpretation {
        Interpretation { there: self.there, only_there: Set::default() }
    }

    /// Whether no atom holds beside its classical negation.
    pub(super) fn is_consistent(&self) -> bool {
        !self.there().filter_map(Fact::denied).any(|fact| self.there.contains(&fact))
    }
}

/// Each fact comes with the first world in which it is true.
impl FromIterator<(Fact, World)> for Interpretation {
    fn from_iter<I: IntoIterator<Item = (Fact, World)>>(facts: I) -> Interpretation {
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
