//! Prints a union of groupings of the same rows with `ROLLUP`, `CUBE` or `GROUPING SETS`.
//!
//! Not trusted: the printed text is read again, and proved equivalent to the query.

use itertools::Itertools;

use super::expression::Sql;
use super::from::ColumnStyle;
use super::{Body, Draft, Printer, Scope, clause, condition_clause, has_subquery};
use crate::sql::syntax::{Dialect, GroupingSets, Query, Shape};

/// How grouping sets are written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GroupingSetStyle {
    /// In `GROUP BY`, if the engine has a clause for them.
    Clause,
    /// As a `UNION ALL`, which has no pitfalls in any engine.
    Union,
}

impl Printer<'_> {
    /// Prints a query as one `SELECT`, if it is grouping sets or a block over just those.
    pub(super) fn grouping_sets_select(&mut self, query: &Query, parameters: &[Sql]) -> Option<Draft> {
        let top = query.to_block();
        let [union] = &top.sources[..] else { return None };
        if self.grouping_sets == GroupingSetStyle::Union
            || self.dialect == Dialect::Sqlite
            || top.exprs().any(has_subquery)
        {
            return None;
        }
        let (sets, indexes) = GroupingSets::recognize(union, self.dialect)?;
        if self.dialect == Dialect::Mysql && !is_rollup(&sets) {
            return None;
        }
        let finest =
            Query::group_by(sets.rows.clone(), Vec::from_iter(sets.keys.clone()), sets.calls.clone());
        let Shape::Group(group) = &finest.shape else { return None };
        let (from, values) = self.block(&group.input.to_block(), parameters, ColumnStyle::Qualified);
        let keys = &values[..group.key_count];
        let aggregates = group.aggregates.iter().map(|aggregate| self.aggregate(aggregate, &values));
        let flags = keys.iter().map(|key| Sql::atom(format!("GROUPING({})", key.text)));
        let columns = keys.iter().cloned().chain(aggregates).chain(flags).collect_vec();
        let sources = vec![indexes.into_iter().map(|index| columns[index].clone()).collect()];
        let scope = Scope { sources, parameters: parameters.to_vec() };
        let mut clauses = from.clauses(self.dialect);
        clauses.push(clause("GROUP BY", print_sets(&sets, keys, self.dialect)));
        clauses.push(condition_clause("HAVING", &self.conditions(&top.filter, &scope)));
        Some(Draft { is_distinct: false, body: Body::Select(self.exprs(&top.outputs, &scope), clauses) })
    }
}

fn is_rollup(grouping: &GroupingSets) -> bool {
    let prefixes = (0..=grouping.keys.len()).rev().map(|count| (0..count).collect_vec());
    prefixes.eq(grouping.sets.iter().cloned())
}

fn print_sets(grouping: &GroupingSets, keys: &[Sql], dialect: Dialect) -> String {
    let list = |set: &[usize]| set.iter().map(|&index| &keys[index].text).join(", ");
    let all = (0..keys.len()).collect_vec();
    if is_rollup(grouping) && dialect == Dialect::Mysql {
        format!("{} WITH ROLLUP", list(&all))
    } else if is_rollup(grouping) {
        format!("ROLLUP ({})", list(&all))
    } else if grouping.sets.iter().cloned().eq(all.iter().copied().powerset()) {
        format!("CUBE ({})", list(&all))
    } else {
        format!("GROUPING SETS ({})", grouping.sets.iter().map(|set| format!("({})", list(set))).join(", "))
    }
}
