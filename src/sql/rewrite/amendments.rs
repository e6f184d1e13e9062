//! Finds what a view lacks to answer a query, by amending it until it does.
//!
//! The view first gets every column and aggregate that the query has, and loses every condition, and each
//! column that it depends on becomes `NOT NULL`. If the query can then be rewritten, the amendments are taken
//! back as far as it still can. What is left is proved to be enough.
//!
//! Not trusted: it only gives remarks.

use std::mem::discriminant;
use std::rc::Rc;

use itertools::Itertools;

use super::matching::try_map_columns;
use super::partial_aggregates::partial_aggregates;
use super::search::{RewritingSearch, with_rewriting};
use super::sources::AllowedSource;
use crate::base::{Exhausted, Map, Set, Span};
use crate::engine::views::SearchResult;
use crate::sql::equiv::{Outcome, minimize_by_halves};
use crate::sql::syntax::{
    AggregateFunction, Block, Constraint, ConstraintRule, Expr, Group, Identifier, Query, Relation, Shape,
    Statement,
};
use crate::sql::witness::{TableColumn, base_columns, read_columns};

/// A change to a view or to the schema. Values are over the sources of the view's rows.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Amendment {
    NotNull(TableColumn),
    /// The view drops this condition on its rows.
    WithoutCondition(Expr),
    /// The view drops its conditions on groups.
    WithoutHaving,
    /// The view shows this column, and groups by it if it groups.
    Column(Expr),
    Aggregate(AggregateFunction, Option<Expr>),
}

/// A view, taken apart at its grouping.
pub(super) struct AmendedView<'v> {
    search: &'v RewritingSearch<'v>,
    source: &'v AllowedSource,
    /// The rows that it shows or groups.
    pub(super) rows: Block,
    /// Its grouping and the block above that, if it has one.
    grouping: Option<(Group, Block)>,
}

impl<'v> AmendedView<'v> {
    pub(super) fn new(search: &'v RewritingSearch<'v>, source: &'v AllowedSource) -> Self {
        let top = source.query.unfold().to_block();
        match &top.sources[..] {
            [input] if let Shape::Group(group) = &input.shape => {
                Self { search, source, rows: group.input.to_block(), grouping: Some((group.clone(), top)) }
            }
            _ => Self { search, source, rows: top, grouping: None },
        }
    }

    /// Returns amendments with which the query is proved to have a rewriting over the view, and of which none
    /// can be left out. They are followed by a `NOT NULL` that is enough by itself, if they have none.
    pub(super) fn find_sufficient(&self) -> Result<Vec<Vec<Amendment>>, Exhausted> {
        let all = self.possible_amendments();
        if self.rewrite_with(&all)?.is_none() {
            return Ok(Vec::new());
        }
        let mut needed = all.clone();
        for kind in all.iter().map(discriminant).dedup() {
            let (mut alike, others): (Vec<_>, Vec<_>) =
                needed.into_iter().partition(|amendment| discriminant(amendment) == kind);
            minimize_by_halves(&mut alike, |rest| {
                Ok(self.rewrite_with(&[&others, rest].concat())?.is_some())
            })?;
            needed = [others, alike].concat();
        }
        if needed.is_empty() || !self.is_proved_with(&needed)? {
            return Ok(Vec::new());
        }
        let is_constraint = |amendment: &Amendment| matches!(amendment, Amendment::NotNull(_));
        for constraint in all.into_iter().filter(is_constraint).filter(|_| !needed.iter().any(is_constraint))
        {
            if self.is_proved_with(std::slice::from_ref(&constraint))? {
                return Ok(vec![needed.clone(), vec![constraint]]);
            }
        }
        Ok(vec![needed])
    }

    /// Returns all that might help. Those that a user would like least come first, and are taken back first.
    fn possible_amendments(&self) -> Vec<Amendment> {
        let query = &self.search.statement.query;
        let needed = read_columns(&[query]);
        let columns = self.columns();
        let tables = &self.search.sources.catalog.relations;
        let depended_on = read_columns(&[self.source.query.unfold()]);
        let nullable =
            depended_on.into_iter().filter(|&(table, index)| tables[&table].table.may_be_null(index));
        let is_join = |condition: &&Expr| !condition.columns().map(|(source, _)| source).all_equal();
        let conditions = self.rows.filter.iter().filter(|condition| !is_join(condition));
        let key_count = self.grouping.as_ref().map_or(self.rows.outputs.len(), |(group, _)| group.key_count);
        let hidden = needed.iter().filter_map(|column| columns.get(column));
        let hidden = hidden.filter(|column| !self.is_shown(column, key_count));

        let mut amendments: Set<Amendment> = nullable.map(Amendment::NotNull).collect();
        amendments.extend(conditions.cloned().map(Amendment::WithoutCondition));
        amendments.extend(hidden.cloned().map(Amendment::Column));
        let Some((_, top)) = &self.grouping else { return Vec::from_iter(amendments) };
        amendments.extend((!top.filter.is_empty()).then_some(Amendment::WithoutHaving));
        for group in query.descendants().into_iter().filter_map(Query::as_aggregation) {
            let rows = group.input.to_block();
            let over_view = |value: &Expr| {
                try_map_columns(value, |source, index, _| {
                    columns
                        .get(&base_columns(&rows.sources[source], index).into_iter().exactly_one().ok()?)
                        .cloned()
                })
            };
            for aggregate in partial_aggregates(group).into_iter().filter(|aggregate| !aggregate.is_distinct)
            {
                let argument = aggregate.argument.and_then(|column| over_view(&rows.outputs[column]));
                let argument = argument.filter(|value| value.subqueries().next().is_none());
                amendments
                    .extend(argument.map(|value| Amendment::Aggregate(aggregate.function, Some(value))));
            }
        }
        amendments.insert(Amendment::Aggregate(AggregateFunction::Count, None));
        Vec::from_iter(amendments)
    }

    /// Returns, for each column of a table that the view's rows have, the first column that has it.
    fn columns(&self) -> Map<TableColumn, Expr> {
        let mut columns = Map::default();
        for (number, source) in self.rows.sources.iter().enumerate() {
            for index in 0..source.width {
                if let Some((table, stored)) = source.stored_column(index)
                    && table.columns[stored].is_some()
                {
                    columns.entry((table.number, stored)).or_insert(source.column(number, index));
                }
            }
        }
        columns
    }

    /// Whether the view has a column of its rows, which must be among their first `key_count` outputs.
    fn is_shown(&self, column: &Expr, key_count: usize) -> bool {
        self.rows.outputs[..key_count].iter().positions(|output| output == column).any(|key| {
            let is_output = |top: &Block| top.outputs.contains(&top.sources[0].column(0, key));
            self.grouping.as_ref().is_none_or(|(_, top)| is_output(top))
        })
    }

    fn definition_with(&self, amendments: &[Amendment]) -> Query {
        let mut rows = self.rows.clone();
        let mut columns = Vec::new();
        let mut added_calls = Vec::new();
        for amendment in amendments {
            match amendment {
                Amendment::WithoutCondition(condition) => rows.filter.retain(|other| other != condition),
                Amendment::Column(column) => columns.push(column.clone()),
                Amendment::Aggregate(function, argument) => {
                    added_calls.push((*function, false, argument.clone()))
                }
                Amendment::NotNull(_) | Amendment::WithoutHaving => {}
            }
        }
        let Some((group, top)) = &self.grouping else {
            return Block { outputs: [&rows.outputs[..], &columns].concat(), ..rows }.build();
        };
        let keys: Set<Expr> = rows.outputs[..group.key_count].iter().chain(&columns).cloned().collect();
        let argument = |column: usize| rows.outputs[column].clone();
        let calls = group
            .aggregates
            .iter()
            .map(|call| (call.function, call.is_distinct, call.argument.map(argument)));
        let mut calls = calls.collect_vec();
        let new_calls = added_calls.iter().filter(|call| !calls.contains(call)).cloned().collect_vec();
        calls.extend(new_calls);
        let grouping = Query::group_by(rows.clone(), Vec::from_iter(keys.clone()), calls.clone());
        let key = |value: &Expr| grouping.column(0, keys.get_index_of(value).unwrap_or_default());
        let mut top = top.map_exprs(|expr| {
            expr.map_columns(|_, index, _| match index.checked_sub(group.key_count) {
                Some(aggregate) => grouping.column(0, keys.len() + aggregate),
                None => key(&rows.outputs[index]),
            })
        });
        top.filter.retain(|_| !amendments.contains(&Amendment::WithoutHaving));
        top.outputs.extend(columns.iter().map(key));
        let added = added_calls.iter().filter_map(|call| calls.iter().position(|other| other == call));
        top.outputs.extend(added.map(|index| grouping.column(0, keys.len() + index)));
        Block { sources: vec![grouping.clone()], ..top }.build()
    }

    /// Matches the views against the query after the amendments. Returns the query and its rewriting, if that
    /// reads the amended view.
    fn rewrite_with(&self, amendments: &[Amendment]) -> SearchResult<[Statement; 2]> {
        let RewritingSearch { statement, sources, .. } = self.search;
        let constrained = self.constrained_tables(amendments);
        let amend = |source: &AllowedSource| {
            let relation = source.query.as_relation()?;
            let mut columns = relation.columns.clone();
            let definition = match &relation.definition {
                None => {
                    return Some(AllowedSource::new(
                        constrained.get(&relation.number).unwrap_or(relation),
                        source.cost,
                    ));
                }
                Some(_) if source.query == self.source.query => self.definition_with(amendments),
                Some(definition) => definition.clone(),
            };
            columns.resize(definition.width, Some(Identifier::unquoted("added")));
            let definition = Some(with_tables(&definition, &constrained));
            Some(AllowedSource::new(
                &Rc::new(Relation { columns, definition, ..relation.without_columns() }),
                source.cost,
            ))
        };
        let statement =
            &Statement { query: with_tables(&statement.query, &constrained), ..(*statement).clone() };
        let amended = sources.with_entries(sources.entries.values().filter_map(|source| amend(source)));
        let search = RewritingSearch { statement, sources: amended, ..*self.search };
        let rewriting =
            search.by_matching()?.filter(|query| query.descendants().contains(&&self.source.query));
        Ok(rewriting.map(|rewriting| [statement.clone(), with_rewriting(statement, &rewriting)]))
    }

    /// Returns the tables that get a `NOT NULL`, by their numbers.
    fn constrained_tables(&self, amendments: &[Amendment]) -> Map<usize, Rc<Relation>> {
        let by_table = not_null_columns(amendments).into_grouping_map().collect::<Vec<_>>();
        let constrain = |(number, columns): (usize, Vec<usize>)| {
            let relation = &self.search.sources.catalog.relations[&number];
            let mut table = relation.table.clone();
            let rules = columns.into_iter().map(ConstraintRule::NotNull);
            table.constraints.extend(rules.map(|rule| Constraint { rule, span: Span::default() }));
            (
                number,
                Rc::new(Relation { columns: relation.columns.clone(), table, ..relation.without_columns() }),
            )
        };
        by_table.into_iter().map(constrain).collect()
    }

    fn is_proved_with(&self, amendments: &[Amendment]) -> Result<bool, Exhausted> {
        let Some(statements) = self.rewrite_with(amendments)? else { return Ok(false) };
        let claim = self.search.claim([&statements[0], &statements[1]]);
        let mut constraints = claim.constraints();
        constraints.extend(
            not_null_columns(amendments).map(|(table, index)| (table, ConstraintRule::NotNull(index))),
        );
        Ok(matches!(claim.derive_in_round(&constraints, 0, self.search.budget)?, Outcome::Derived(_)))
    }
}

fn not_null_columns(amendments: &[Amendment]) -> impl Iterator<Item = TableColumn> {
    amendments
        .iter()
        .filter_map(|amendment| if let Amendment::NotNull(column) = amendment { Some(*column) } else { None })
}

/// Returns the query over these versions of some tables.
fn with_tables(query: &Query, tables: &Map<usize, Rc<Relation>>) -> Query {
    match query.as_relation() {
        _ if tables.is_empty() => query.clone(),
        Some(table) => {
            tables.get(&table.number).map_or(query.clone(), |table| Query::new(Shape::Named(table.clone())))
        }
        None => query.map_children(&mut |child| with_tables(child, tables)),
    }
}
