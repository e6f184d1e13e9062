//! Cuts a schema down to the views that could serve a query, their tables, and the columns that matter.
//!
//! A first-order proof has an argument for each column of a table, and follows each foreign key. Over the cut
//! schema, its cost does not depend on the rest. The relations keep their names, so a rewriting over the cut
//! schema is printed as one over the whole.
//!
//! Not trusted: `equiv` reads that text against the whole schema.

use std::rc::Rc;

use itertools::Itertools;

use super::pruning::{Pruner, new_index};
use crate::base::effort::MAX_UNCUT_VIEW_COLUMNS;
use crate::base::{Map, Set};
use crate::sql::syntax::{Catalog, Constraint, ConstraintRule, Expr, Query, Relation, Shape, Table};
use crate::sql::witness::{TableColumn, base_columns, read_columns};

/// For each table that is kept, the columns that are, in ascending order.
type KeptColumns = Map<usize, Vec<usize>>;

/// Returns the catalog of the query's tables and of the `sources`, and the query over that catalog.
pub(super) fn cut_schema(catalog: &Catalog, query: &Query, sources: &[&Query]) -> (Catalog, Query) {
    let tables: Set<usize> = sources.iter().copied().chain([query]).flat_map(Query::base_tables).collect();
    let mut wanted = read_columns(&[query]);
    add_constrained_columns(catalog, &tables, &mut wanted);
    let views = sources.iter().filter_map(|source| without_unwanted_outputs(source, &wanted)).collect_vec();

    // Find the columns that the query and the views mention.
    let mut pruner = Pruner::default();
    for definition in views.iter().flat_map(|view| &view.definition).chain([query]) {
        pruner.prune(definition);
    }
    for (table, columns) in &pruner.used {
        let number = table.as_relation().map(|table| table.number);
        wanted.extend(number.into_iter().cartesian_product(columns.iter().copied()));
    }
    let mut kept: KeptColumns = tables.iter().map(|&table| (table, Vec::new())).collect();
    for (table, column) in wanted.into_iter().sorted() {
        kept[&table].push(column);
    }

    let mut cut = Catalog { dialect: catalog.dialect, ..Catalog::default() };
    for (number, columns) in &kept {
        let whole = &catalog.relations[number];
        let table = Rc::new(cut_table(whole, &kept));
        let [old, new] = [whole, &table].map(|relation| Query::new(Shape::Named(relation.clone())));
        pruner.narrowed_tables.insert(old, (new, columns.clone()));
        cut.relations.insert(*number, table);
    }
    for view in views {
        let definition = view.definition.as_ref().map(|definition| pruner.prune(definition));
        cut.relations.insert(view.number, Rc::new(Relation { definition, ..view }));
    }
    (cut, pruner.prune(query))
}

/// Adds the columns of the keys of the tables, of the foreign keys among them, and of each `CHECK` on a
/// wanted column.
fn add_constrained_columns(catalog: &Catalog, tables: &Set<usize>, wanted: &mut Set<TableColumn>) {
    for &table in tables {
        for rule in catalog.relations[&table].table.rules() {
            match rule {
                ConstraintRule::Unique(key) => wanted.extend(key.iter().map(|&column| (table, column))),
                ConstraintRule::References(parent, pairs) if tables.contains(parent) => {
                    wanted.extend(
                        pairs.iter().flat_map(|&(child, target)| [(table, child), (*parent, target)]),
                    );
                }
                ConstraintRule::Check(condition) => {
                    let columns = condition.columns().map(|(_, column)| (table, column)).collect_vec();
                    if columns.iter().any(|column| wanted.contains(column)) {
                        wanted.extend(columns);
                    }
                }
                _ => {}
            }
        }
    }
}

/// Returns a wide view without the outputs that come only from columns which are not wanted. A narrow view
/// keeps all, since any of them may show that a row is padded. Returns `None` for a table.
fn without_unwanted_outputs(source: &Query, wanted: &Set<TableColumn>) -> Option<Relation> {
    let view = source.as_relation()?;
    let definition = view.definition.as_ref()?;
    let is_kept = |&index: &usize| {
        let origins = base_columns(definition, index);
        source.width <= MAX_UNCUT_VIEW_COLUMNS
            || origins.is_empty()
            || origins.iter().any(|origin| wanted.contains(origin))
    };
    let kept = (0..source.width).filter(is_kept).collect_vec();
    let columns = kept.iter().map(|&index| view.columns[index].clone()).collect();
    Some(Relation { columns, definition: Some(definition.project(kept)), ..view.without_columns() })
}

/// Returns a table with only its kept columns, and with the constraints that mention no others.
fn cut_table(whole: &Relation, kept: &KeptColumns) -> Relation {
    let position = |table: usize, column: usize| kept.get(&table)?.binary_search(&column).ok();
    let renumber = |&column: &usize| position(whole.number, column);
    let columns = &kept[&whole.number];
    let cut_constraint = |constraint: &Constraint| {
        let rule = match &constraint.rule {
            ConstraintRule::NotNull(column) => ConstraintRule::NotNull(renumber(column)?),
            ConstraintRule::Unique(key) => {
                ConstraintRule::Unique(key.iter().map(renumber).collect::<Option<_>>()?)
            }
            ConstraintRule::References(parent, pairs) => {
                let pairs =
                    pairs.iter().map(|(child, target)| renumber(child).zip(position(*parent, *target)));
                ConstraintRule::References(*parent, pairs.collect::<Option<_>>()?)
            }
            ConstraintRule::Check(condition) => {
                condition.columns().try_for_each(|(_, column)| renumber(&column).map(drop))?;
                let to_kept = |source, column, ty| Expr::Column(source, new_index(columns, column), ty);
                ConstraintRule::Check(condition.map_columns(to_kept))
            }
        };
        Some(Constraint { rule, span: constraint.span })
    };
    let table = Table {
        types: columns.iter().map(|&column| whole.table.types[column].clone()).collect(),
        constraints: whole.table.constraints.iter().filter_map(cut_constraint).collect(),
        ..whole.table
    };
    let columns = columns.iter().map(|&column| whole.columns[column].clone()).collect();
    Relation { columns, table, ..whole.without_columns() }
}

impl Relation {
    /// Returns a relation with the same number, name and kind, and with nothing else.
    pub(super) fn without_columns(&self) -> Relation {
        Relation {
            number: self.number,
            name: self.name.clone(),
            implied_qualifiers: self.implied_qualifiers,
            is_materialized: self.is_materialized,
            ..Relation::default()
        }
    }
}
