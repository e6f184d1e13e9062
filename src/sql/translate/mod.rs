//! Translates the algebra of queries into the calculus of bags, and the constraints of tables into facts.
//!
//! Outer joins, groupings, windows and limits are all spelt out here, so the calculus has none of them. What
//! no law speaks of becomes an unknown function, which is told apart from others by the types of its
//! arguments too.
//!
//! | File | Translates |
//! |---|---|
//! | `query` | Joins and set operations |
//! | `grouping` | Groupings and aggregates |
//! | `order` | Window functions and limits |
//! | `expression`, `comparison` | Values and conditions |
//! | `function`, `time` | Arithmetic, casts and calls |
//! | `storage` | Nothing, but says where an engine tells equal numbers apart |
//!
//! Trusted: every proof about SQL is a proof about these terms.

mod comparison;
mod expression;
mod function;
mod grouping;
mod order;
mod query;
mod storage;
mod time;

use std::rc::Rc;

use itertools::Itertools;

use self::storage::Storage;
use super::calculus::{Comprehension, Sort, TableInfo, Term, Terms};
use super::syntax::{
    Catalog, Comparison, ConstraintRule, Dialect, Expr, Identifier, Origin, Query, Relation, Shape, Type,
};
use crate::base::{Budget, Map, Set};

/// A constraint that a proof may assume, after the number of its table.
pub(crate) type Assumption = (usize, ConstraintRule);

/// Returns the constraints of some tables.
pub(crate) fn constraints_of(catalog: &Catalog, tables: &Set<usize>) -> Vec<Assumption> {
    let rules_of =
        |&table: &usize| catalog.relations[&table].table.rules().map(move |rule| (table, rule.clone()));
    tables.iter().flat_map(rules_of).collect()
}

/// What the translation of two queries depends on, besides them.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'s> {
    pub(crate) dialect: Dialect,
    pub(crate) constraints: &'s [Assumption],
    /// Whether `+`, `*` and `/` on real numbers may be regrouped, as if they were exact.
    pub(crate) has_exact_reals: bool,
    /// Whether a left join on a key becomes a subquery for each column. Otherwise it doubles the blocks.
    pub(crate) has_lookups: bool,
}

/// Translates queries on one schema.
pub(crate) struct Translator<'r, 't> {
    terms: &'r Terms<'t>,
    settings: Settings<'r>,
    budget: &'r Budget,
    /// The index in the calculus of each table, recursion and working table.
    pub(crate) tables: Map<Query, usize>,
    /// The bag of each query so far, for the given values of its parameters.
    bags: Map<(Query, Vec<Term<'t>>), Term<'t>>,
    /// The operators of the current statement that may break ties, by a hash of what they look like.
    tie_breakers: Map<Origin, Set<Origin>>,
    storage: Storage,
    /// Conditions that hold of the translated queries on every database.
    lemmas: Set<Term<'t>>,
    /// Conditions that hold unless a scalar subquery fails by having several rows.
    single_rows: Vec<Term<'t>>,
    /// What the queries have that could not be translated, after which no term may be relied on.
    pub(crate) obstacle: Option<&'static str>,
}

/// The terms that an expression's columns and parameters stand for.
#[derive(Clone, Copy)]
struct Scope<'s, 't> {
    sources: &'s [&'s [Term<'t>]],
    parameters: &'s [Term<'t>],
}

impl<'r, 't> Translator<'r, 't> {
    pub(crate) fn new(terms: &'r Terms<'t>, settings: Settings<'r>, budget: &'r Budget) -> Self {
        let floats =
            ["REAL", "FLOAT", "DOUBLE", "DOUBLE PRECISION"].map(|name| Dialect::Sqlite.resolve_type(name).0);
        let (tables, bags, tie_breakers, lemmas, single_rows, obstacle) = Default::default();
        let mut storage = Storage::default();
        storage.float_types.extend(floats);
        Translator {
            terms,
            settings,
            budget,
            tables,
            bags,
            tie_breakers,
            storage,
            lemmas,
            single_rows,
            obstacle,
        }
    }

    /// Returns the bag of a whole query. Its first operator that breaks ties does so as the first like it in
    /// the other query does, and so on.
    pub(crate) fn statement(&mut self, query: &Query) -> Term<'t> {
        self.bags.clear();
        self.tie_breakers.clear();
        self.bag(query, &[])
    }

    /// Returns the index of a table, of a recursion or of a working table.
    pub(crate) fn table(&mut self, query: &Query) -> usize {
        // All working tables of the same types stand for the same arbitrary rows.
        let query = &match &query.shape {
            Shape::WorkingTable(_, types) => {
                Query::new(Shape::WorkingTable(0, types.iter().map(|ty| ty.argument_class()).collect()))
            }
            _ => query.clone(),
        };
        if let Some(&index) = self.tables.get(query) {
            return index;
        }
        let relation = query.as_relation();
        let rules = self.rules_of(relation).collect_vec();
        let is_nullable = |index| !rules.contains(&&ConstraintRule::NotNull(index));
        let name_of = |name: Option<&Identifier>| name.map_or("recursion".into(), |name| name.text.clone());
        let unique_columns = |rule: &&ConstraintRule| {
            if let ConstraintRule::Unique(key) = rule { Some(key.clone()) } else { None }
        };
        let info = TableInfo {
            name: name_of(relation.and_then(|table| table.name.last())),
            column_names: (0..query.width)
                .map(|index| name_of(relation.and_then(|table| table.columns[index].as_ref())))
                .collect(),
            columns: (0..query.width).map(|index| (query.column_type(index), is_nullable(index))).collect(),
            keys: rules.iter().filter_map(unique_columns).collect(),
        };
        let mut tables = self.terms.tables.borrow_mut();
        tables.push(info);
        self.tables.insert(query.clone(), tables.len() - 1);
        tables.len() - 1
    }

    fn rules_of(
        &self,
        relation: Option<&Rc<Relation>>,
    ) -> impl Iterator<Item = &'r ConstraintRule> + use<'r> {
        let number = relation.map(|relation| relation.number);
        self.settings
            .constraints
            .iter()
            .filter(move |(table, _)| Some(*table) == number)
            .map(|(_, rule)| rule)
    }

    /// Returns all rows of a table.
    fn scan(&mut self, table: &Query) -> Comprehension<'t> {
        let row = self.terms.fresh(Sort::Row(self.table(table)), false);
        let outputs = (0..table.width).map(|index| self.terms.column(row, index)).collect();
        Comprehension { variables: vec![row], filter: self.terms.truth(true), outputs }
    }

    /// Returns conditions that hold on every legal database: the lemmas about the translated queries, and the
    /// `CHECK`s and foreign keys among their tables. The calculus itself knows `NOT NULL` and the keys.
    pub(crate) fn facts(&mut self) -> Vec<Term<'t>> {
        let terms = self.terms;
        let mut facts = Vec::from_iter(self.lemmas.iter().chain(&self.single_rows).copied());
        for table in self.tables.keys().cloned().collect_vec() {
            let rows = self.scan(&table);
            let scope = Scope { sources: &[&rows.outputs], parameters: &[] };
            let mut violations = Vec::new();
            for index in (0..table.width).filter(|&index| table.column_type(index) == Type::Boolean) {
                let value = rows.outputs[index];
                violations.push(
                    terms.or([terms.less(value, terms.integer(0)), terms.less(terms.integer(1), value)]),
                );
            }
            for rule in self.rules_of(table.as_relation()) {
                match rule {
                    ConstraintRule::Check(condition) => {
                        violations.push(self.condition(condition, false, scope))
                    }
                    ConstraintRule::References(parent, pairs) => {
                        let has_key = terms
                            .and(pairs.iter().map(|&(column, _)| terms.is_not_null(rows.outputs[column])));
                        for (ancestor, pairs) in self.ancestors(&table, *parent, pairs) {
                            let lacks_row = self.lacks_parent(&table, &rows, ancestor, &pairs);
                            violations.extend(lacks_row.map(|lacks_row| terms.and([has_key, lacks_row])));
                        }
                    }
                    ConstraintRule::NotNull(_) | ConstraintRule::Unique(_) => {}
                }
            }
            facts.extend(
                violations.iter().map(|&violation| terms.not(terms.exists(rows.filtered(terms, violation)))),
            );
        }
        facts
    }

    /// Returns a foreign key of `table`, and those that follow from it where the parent's columns refer to a
    /// further table. A key is followed only if its equal values are identical.
    fn ancestors(
        &self,
        table: &Query,
        parent: usize,
        pairs: &[(usize, usize)],
    ) -> Set<(usize, Vec<(usize, usize)>)> {
        let mut keys = Set::from_iter([(parent, pairs.to_vec())]);
        let mut visited = 0;
        while let Some((parent, pairs)) = keys.get_index(visited).cloned() {
            visited += 1;
            let relation =
                self.tables.keys().filter_map(Query::as_relation).find(|relation| relation.number == parent);
            for rule in self.rules_of(relation) {
                let (ConstraintRule::References(ancestor, links), Some(relation)) = (rule, relation) else {
                    continue;
                };
                let compose = |&(column, target): &(usize, usize)| {
                    let &(referrer, _) = pairs.iter().find(|(_, counterpart)| *counterpart == column)?;
                    table
                        .column_type(referrer)
                        .compares_exactly_with(relation.table.types[column].ty)
                        .then_some((referrer, target))
                };
                keys.extend(links.iter().map(compose).collect::<Option<_>>().map(|pairs| (*ancestor, pairs)));
            }
        }
        keys
    }

    /// Returns the condition that no row of the table `parent` has a row's values, unless no query reads it.
    fn lacks_parent(
        &mut self,
        table: &Query,
        child: &Comprehension<'t>,
        parent: usize,
        pairs: &[(usize, usize)],
    ) -> Option<Term<'t>> {
        let terms = self.terms;
        let is_parent =
            |other: &&Query| other.as_relation().is_some_and(|relation| relation.number == parent);
        let parent = self.tables.keys().find(is_parent)?.clone();
        let rows = self.scan(&parent);
        let equation = |&(column, counterpart): &(usize, usize)| {
            table.column(0, column).compare(Comparison::Equal, parent.column(1, counterpart))
        };
        let scope = Scope { sources: &[&child.outputs, &rows.outputs], parameters: &[] };
        let is_match = self.condition(&Expr::And(pairs.iter().map(equation).collect()), true, scope);
        Some(terms.not(terms.exists(rows.filtered(terms, is_match))))
    }

    fn is_sqlite(&self) -> bool {
        self.settings.dialect == Dialect::Sqlite
    }
}
