//! Guides the search for a rewriting: which views and conditions are worth trying, and when it may stop.
//!
//! Not trusted: whatever is tried is proved afterwards, so a wrong choice can only lose a rewriting.

use std::cell::OnceCell;
use std::rc::Rc;

use itertools::Itertools;

use super::calendar::unit_of;
use super::candidates::nodes;
use super::rewriter::{Method, Rewriter};
use super::sources::{AllowedSource, AllowedSources};
use crate::base::{Map, Set};
use crate::sql::calculus::Unit;
use crate::sql::syntax::{Block, Constant, ConstraintRule, Expr, Query, Shape};
use crate::sql::witness::{TableColumn, base_columns, read_columns};

/// The size of a table. Any grouping is taken to be smaller.
const TABLE_SIZE: usize = 1000;

/// What the views are filtered by, from the cheapest test on.
pub(super) struct ViewProfile {
    pub(super) tables: Set<usize>,
    /// The columns of tables that it reads, and the constants in its conditions.
    details: OnceCell<(Set<TableColumn>, Set<Constant>)>,
}

impl ViewProfile {
    pub(super) fn of(query: &Query) -> Self {
        ViewProfile { tables: query.base_tables(), details: OnceCell::new() }
    }

    fn details(&self, query: &Query) -> &(Set<TableColumn>, Set<Constant>) {
        self.details.get_or_init(|| {
            let exprs = query.descendants().into_iter().flat_map(|node| node.shape.exprs());
            let parts = exprs.filter(|expr| expr.is_condition()).flat_map(Expr::subexpressions);
            let constants = parts
                .filter_map(|part| if let Expr::Constant(value) = part { Some(value.clone()) } else { None });
            (read_columns(&[query]), constants.collect())
        })
    }
}

impl AllowedSources<'_> {
    /// Returns the sources that read a table of the query, or a parent that some such source joins it with.
    pub(super) fn on_tables_of(&self, query: &Query) -> impl Iterator<Item = &Rc<AllowedSource>> + use<'_> {
        let mut tables = query.base_tables();
        let direct = self.entries.values().filter(|source| !source.profile.tables.is_disjoint(&tables));
        let joined: Set<usize> = direct.flat_map(|source| &source.profile.tables).copied().collect();
        for rule in joined.iter().flat_map(|table| self.catalog.relations[table].table.rules()) {
            if let ConstraintRule::References(parent, _) = rule
                && joined.contains(parent)
            {
                tables.insert(*parent);
            }
        }
        self.entries.values().filter(move |source| !source.profile.tables.is_disjoint(&tables))
    }

    /// Returns the sources to try for a query, in the order of preference. Of many views on one table, it
    /// keeps the nearest.
    pub(super) fn relevant_to(&self, query: &Query) -> Vec<&Rc<AllowedSource>> {
        let mut relevant = self.on_tables_of(query).collect_vec();
        if relevant.len() <= self.breadth {
            return relevant;
        }
        let mut view_counts: Map<usize, usize> = Map::default();
        let mut kept = Set::default();
        for source in nearest_first(query, relevant.clone()) {
            for &table in &source.profile.tables {
                let count = view_counts.entry(table).or_default();
                *count += usize::from(source.is_view());
                if *count <= self.breadth || !source.is_view() {
                    kept.insert(&source.query);
                }
            }
        }
        relevant.retain(|source| kept.contains(&source.query));
        relevant
    }
}

impl AllowedSource {
    /// Whether the view could stand for each of its tables that a pruned query reads. It can if it mentions
    /// all columns that some block uses of the table, or shows the key by which the rest can be joined to it.
    pub(super) fn could_serve(&self, query: &Query) -> bool {
        let definition = self.query.unfold();
        let (mentioned, _) = self.profile.details(definition);
        let shown: Set<TableColumn> =
            (0..definition.width).flat_map(|index| base_columns(definition, index)).collect();
        let mut is_served: Map<usize, bool> = Map::default();
        for node in query.descendants() {
            for (index, source) in node.shape.sources().iter().enumerate() {
                let Some(table) = source.as_relation() else { continue };
                let used = match &node.shape {
                    Shape::Block(block) => block.used_columns(index),
                    _ => (0..source.width).collect(),
                };
                let has_all = |columns: &[usize], available: &Set<TableColumn>| {
                    columns.iter().all(|&column| available.contains(&(table.number, column)))
                };
                *is_served.entry(table.number).or_default() |=
                    has_all(&used, mentioned) || table.table.key().is_some_and(|key| has_all(key, &shown));
            }
        }
        self.profile.tables.iter().all(|table| is_served.get(table) != Some(&false))
    }
}

/// Sorts sources by how many columns of their tables the query reads and they do not, and then by how many
/// constants their conditions have and the query's have not.
pub(super) fn nearest_first<'s>(
    query: &Query,
    mut sources: Vec<&'s Rc<AllowedSource>>,
) -> Vec<&'s Rc<AllowedSource>> {
    let profile = ViewProfile::of(query);
    let (needed, tested) = profile.details(query);
    sources.sort_by_cached_key(|source| {
        let (columns, constants) = source.profile.details(source.query.unfold());
        let lacked = needed.difference(columns).filter(|(table, _)| source.profile.tables.contains(table));
        (lacked.count(), constants.difference(tested).count())
    });
    sources
}

/// Guesses how many rows a query has, from the keys that it groups by and the conditions that it tests.
pub(super) fn estimated_size(query: &Query) -> usize {
    let input_size = query.shape.sources().iter().map(estimated_size).fold(0, usize::saturating_add);
    match &query.shape {
        Shape::Named(_) => TABLE_SIZE,
        Shape::Limit(_) => 1,
        Shape::Group(group) => {
            let input = group.input.to_block();
            let keys = &input.outputs[..group.key_count];
            less_conditions(keys.iter().map(estimated_values).sum::<usize>() + 5, &input).min(input_size)
        }
        Shape::Block(block) => less_conditions(input_size, block),
        _ => input_size,
    }
}

/// Lowers a size a little for each condition that is no join.
fn less_conditions(size: usize, block: &Block) -> usize {
    let is_join = |condition: &&Expr| !condition.columns().map(|(source, _)| source).all_equal();
    size.saturating_sub(block.filter.iter().filter(|condition| !is_join(condition)).count().min(4))
}

/// Guesses how many values a key has, on a logarithmic scale.
fn estimated_values(key: &Expr) -> usize {
    match unit_of(key) {
        Some(Unit::Year) => 10,
        Some(Unit::Quarter) => 15,
        Some(Unit::Month) => 20,
        Some(Unit::Day) => 30,
        Some(Unit::Hour | Unit::Minute) => 40,
        None if key.ty().is_time() => 45,
        None => 35,
    }
}

impl Rewriter<'_> {
    /// Returns whether there is a rewriting that no further search is to improve: it reads at most one view,
    /// no table, and a plain view only if no materialized one could serve. Matching is quick, and so goes on
    /// until it has the smallest such view.
    pub(super) fn is_optimal(&self, rewriting: &Option<Query>) -> bool {
        rewriting.as_ref().is_some_and(|query| {
            let smallest = self.sources.entries.values().next().filter(|_| self.method == Method::Matching);
            self.sources.is_single_best_kind(query)
                && smallest.is_none_or(|source| self.sources.cost(query).size <= source.size)
                && self.sources.allows(query)
        })
    }

    /// Returns whether there is no rewriting, or one that has a union or reads more than materialized views.
    /// Matching is quick, and so goes on until a rewriting is optimal.
    pub(super) fn could_improve(&self, rewriting: &Option<Query>) -> bool {
        let Some(query) = rewriting else { return true };
        let cost = self.sources.cost(query);
        cost.tables > 0
            || cost.plain_views > 0 && !self.sources.has_only_plain_views()
            || nodes(query).iter().any(|node| matches!(node.shape, Shape::Union(_)))
            || self.method == Method::Matching && !self.is_optimal(rewriting)
    }

    /// Returns the operators in the definitions of the views that are relevant to a query.
    pub(super) fn view_nodes(&self, query: &Query) -> impl Iterator<Item = &Query> + use<'_> {
        self.sources.relevant_to(query).into_iter().flat_map(|view| nodes(view.query.unfold())).unique()
    }

    /// Returns the groupings among those operators.
    pub(super) fn view_groupings(&self, query: &Query) -> Vec<Query> {
        self.view_nodes(query).filter(|node| node.as_summary().is_some()).cloned().collect()
    }
}

impl AllowedSources<'_> {
    /// Whether a rewriting reads at most one source, and no cheaper kind of source is allowed.
    pub(super) fn is_single_best_kind(&self, rewriting: &Query) -> bool {
        let cost = self.cost(rewriting);

        cost.tables == 0 && cost.sources <= 1 && (cost.plain_views == 0 || self.has_only_plain_views())
    }

    fn has_only_plain_views(&self) -> bool {
        self.entries.values().next().is_none_or(|cheapest| cheapest.is_plain_view())
    }
}

/// Returns the conditions of a view, or of the rows that it groups, as conditions on those sources of the
/// block that are the same tables. It leaves out any that has a subquery, or that the block has already.
///
/// These are the conditions by which `--partial` splits a query into the rows that the view may have, and the
/// rest.
pub(super) fn view_conditions(view: &Query, block: &Block) -> Vec<Expr> {
    let mut view = view.unfold().to_block();
    if let [source] = &view.sources[..]
        && let Shape::Group(group) = &source.shape
    {
        view = group.input.to_block();
    }
    // Each source of the view is matched with the first equal source of the block that is still free.
    let mut matches = Vec::new();
    for source in &view.sources {
        let mut equal = block.sources.iter().positions(|candidate| candidate == source);
        matches.push(equal.find(|&index| !matches.contains(&Some(index))));
    }
    view.filter.retain(|condition| {
        condition.subqueries().next().is_none()
            && condition.columns().all(|(source, _)| matches[source].is_some())
    });
    // Only conditions on matched sources are left, so the 0 is never used.
    let to_block =
        |source: usize, column, sql_type| Expr::Column(matches[source].unwrap_or(0), column, sql_type);
    let conditions = view.filter.iter().map(|condition| condition.map_columns(to_block));
    conditions.filter(|condition| !block.filter.contains(condition)).collect()
}
