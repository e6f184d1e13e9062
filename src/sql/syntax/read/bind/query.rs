//! Binds what surrounds a `SELECT`: set operations, `VALUES`, `ORDER BY` and `LIMIT`.
//!
//! The algebra works on bags, so only the whole statement has an order. An inner `ORDER BY` belongs to its
//! `LIMIT`, or else is dropped, unless something above it could see it.
//!
//! Trusted: the translation must return the rows that the engine returns.

use itertools::Itertools;
use sqlparser::ast::{self, LimitClause, OrderByKind, OrderBySort, SetExpr, SetOperator, SetQuantifier};

use super::{Binder, MAX_QUERY_SIZE, NamedQuery, Purpose, Result, TOO_LARGE, to_identifier};
use crate::sql::syntax::{
    Block, Dialect, Expr, Identifier, Query, SetOperationKind, Shape, SortKey, Statement, Type,
};

impl NamedQuery {
    /// Gives the leading columns the names that `alias` lists, as in `AS t (a, b)`.
    pub(super) fn rename(&mut self, alias: &ast::TableAlias) {
        for (name, column) in self.names.iter_mut().zip(&alias.columns) {
            *name = Some(to_identifier(&column.name));
        }
    }
}

impl Binder<'_> {
    /// Translates the outermost query, with its order and its limit.
    pub(crate) fn bind_statement(&mut self, node: &ast::Query) -> Result<Statement> {
        let keys = self.sort_keys_of(node)?;
        // Engines may keep the order of `(SELECT … ORDER BY a)`, which `bind_query` would drop.
        let mut enclosed = node;
        while let SetExpr::Query(inner) = &*enclosed.body {
            self.refuse_if(
                keys.is_empty() && inner.order_by.is_some(),
                "`ORDER BY` within parentheses",
                node,
            )?;
            enclosed = inner;
        }
        let statement = self.bind_sorted(node, keys)?;
        if self.purpose == Purpose::Part {
            self.check_no_inner_order("the rest of the query")?;
        }
        let merged = statement.merged_with_inner_limit().filter(|_| !keys.is_empty());
        merged.map_or_else(|| self.unless_ties_are_ordered(statement), Ok)
    }

    fn sort_keys_of<'q>(&self, node: &'q ast::Query) -> Result<&'q [ast::OrderByExpr]> {
        match &node.order_by {
            None => Ok(&[]),
            Some(ast::OrderBy { kind: OrderByKind::Expressions(keys), interpolate: None }) => Ok(keys),
            Some(_) => self.unsupported("this kind of `ORDER BY`", node),
        }
    }

    /// Translates `node` with its limit and its sort `keys`.
    fn bind_sorted(&mut self, node: &ast::Query, keys: &[ast::OrderByExpr]) -> Result<Statement> {
        let (limit, offset) = self.bind_limit(node)?;
        let key_exprs = keys.iter().map(|key| &key.expr).collect_vec();
        let (NamedQuery { query, names }, key_columns) = self.bind_with_sort_keys(node, &key_exprs)?;
        let order = keys.iter().zip(key_columns).map(|(key, column)| self.bind_direction(key, column));
        let order = order.try_collect()?;
        Ok(Statement { query, names, order, limit, offset, snapshots: self.snapshots.clone() })
    }

    /// Fails if the statement's order leaves ties, and an inner order may decide which of them its limit
    /// keeps.
    fn unless_ties_are_ordered(&self, statement: Statement) -> Result<Statement> {
        let is_limited = statement.limit.is_some_and(|count| count > 0) || statement.offset > 0;
        if is_limited && statement.may_have_ties() {
            self.check_no_inner_order("its `LIMIT`")?;
        }
        Ok(statement)
    }

    /// Returns the sort key on `column` that has the direction of `key`, and its place for `NULL`.
    pub(super) fn bind_direction(&self, key: &ast::OrderByExpr, column: usize) -> Result<SortKey> {
        let ast::OrderByOptions { sort, nulls_first } = &key.options;
        let is_missing = nulls_first.is_some() && self.dialect == Dialect::Mysql;
        self.refuse_if(is_missing, "`NULLS FIRST` or `NULLS LAST`, which MySQL lacks", key)?;
        self.refuse_if(matches!(sort, Some(OrderBySort::Using(_))), "`ORDER BY … USING`", key)?;
        self.refuse_if(key.with_fill.is_some(), "`WITH FILL`", key)?;
        Ok(SortKey { column, is_descending: *sort == Some(OrderBySort::Desc), nulls_first: *nulls_first })
    }

    /// Returns the limit and the offset of `node`.
    fn bind_limit(&self, node: &ast::Query) -> Result<(Option<u64>, u64)> {
        let (limit, offset) = match &node.limit_clause {
            None => (None, None),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (limit.as_ref(), offset.as_ref().map(|offset| &offset.value))
            }
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(_) => return self.unsupported("`LIMIT … BY`", node),
        };
        let to_count = |count: &ast::Expr| {
            count.to_string().parse().or_else(|_| self.unsupported("a limit that is no plain number", count))
        };
        let limit = match &node.fetch {
            None => limit.map(to_count).transpose()?,
            // `FETCH FIRST ROW ONLY` has no number.
            Some(ast::Fetch { with_ties: false, percent: false, quantity }) => {
                Some(quantity.as_ref().map_or(Ok(1), to_count)?)
            }
            Some(_) => return self.unsupported("`WITH TIES` or `PERCENT`", node),
        };
        Ok((limit, offset.map_or(Ok(0), to_count)?))
    }

    /// Translates a view or a nested query. Its order is dropped, and only noted in `inner_order`.
    pub(crate) fn bind_query(&mut self, node: &ast::Query) -> Result<NamedQuery> {
        // An order in an earlier source is of no concern to this query, but stays one to those around it.
        let earlier_order = self.inner_order.take();
        let mut bound = if node.limit_clause.is_some() || node.fetch.is_some() {
            let statement = self.bind_sorted(node, self.sort_keys_of(node)?)?;
            // Another part of the query may read the same inner limit, and must see the same choice of ties.
            let merged = statement.merged_with_inner_limit().filter(|merged| !merged.may_have_ties());
            let statement = merged.map_or_else(|| self.unless_ties_are_ordered(statement), Ok)?;
            NamedQuery { query: statement.limited_query(), names: statement.names }
        } else {
            // An aggregate in `ORDER BY` collapses all rows into one, and any call could be an aggregate. So
            // the keys that have a parenthesis are bound, although their columns are dropped again.
            let keys = self.sort_keys_of(node).unwrap_or_default().iter().map(|key| &key.expr);
            self.bind_with_sort_keys(node, &keys.filter(|key| key.to_string().contains('(')).collect_vec())?.0
        };
        let written_order = node.order_by.as_ref().map(|order| self.span_of(order));
        // A query with at most one row has no order.
        let visible_order = written_order.or(self.inner_order).filter(|_| !bound.query.identity.is_empty());
        self.inner_order = earlier_order.or(visible_order);
        if bound.query.width > bound.names.len() {
            bound.query = bound.query.project(0..bound.names.len());
        }
        Ok(bound)
    }

    /// Translates `node` without its order and limit, but with a column for each of the sort `keys`. Also
    /// returns the indices of those columns.
    fn bind_with_sort_keys(
        &mut self,
        node: &ast::Query,
        keys: &[&ast::Expr],
    ) -> Result<(NamedQuery, Vec<usize>)> {
        self.refuse_if(!node.locks.is_empty(), "a locking clause", node)?;
        let has_trailing_clause = node.for_clause.is_some()
            || node.settings.is_some()
            || node.format_clause.is_some()
            || !node.pipe_operators.is_empty();
        self.refuse_if(has_trailing_clause, "a clause after the query", node)?;
        // The names of this `WITH` are in scope only until the body has been bound.
        let outer_cte_count = self.ctes.len();
        if let Some(with) = &node.with {
            self.bind_ctes(with)?;
        }
        // A `SELECT` can be sorted by any expression, and any other body only by one of its own columns.
        let (bound, key_columns) = if let SetExpr::Select(select) = &*node.body {
            self.bind_select(select, keys)?
        } else {
            let bound = self.bind_body(&node.body)?;
            let mut key_columns = Vec::new();
            for &key in keys {
                match self.find_output(key, &bound.names, &bound.query.visible_columns(0))? {
                    Some(column) => key_columns.push(column),
                    None => {
                        return self
                            .unsupported("a set operation that is sorted by no column of its own", key);
                    }
                }
            }
            (bound, key_columns)
        };
        self.ctes.truncate(outer_cte_count);
        self.refuse_if(bound.query.size > MAX_QUERY_SIZE, TOO_LARGE, node)?;
        Ok((bound, key_columns))
    }

    /// Translates `VALUES`, which is a union of single rows.
    fn bind_values(&mut self, values: &ast::Values, node: &SetExpr) -> Result<NamedQuery> {
        let mut branches = Vec::new();
        for row in &values.rows {
            let outputs = self.in_scope(Vec::new(), |binder| {
                row.iter().map(|value| binder.bind_expr(value)).try_collect()
            })?;
            branches.push(Block { outputs, ..Block::default() }.build());
        }
        let Ok(width) = branches.iter().map(|branch| branch.width).all_equal_value() else {
            return self.invalid("the rows of `VALUES` have different numbers of columns", node);
        };
        let query = Query::union(branches.clone());
        let keeps_types = |branch| self.keeps_types(branch, &query, SetOperator::Union, SetQuantifier::All);
        self.refuse_if(!branches.iter().all(keeps_types), "`VALUES` with several types in one column", node)?;
        let name = |index: usize| match self.dialect {
            Dialect::Sqlite | Dialect::Postgresql => Some(format!("column{}", index + 1)),
            Dialect::Duckdb => Some(format!("col{index}")),
            Dialect::Spark => Some(format!("col{}", index + 1)),
            Dialect::Mysql => None,
        };
        Ok(NamedQuery {
            query,
            names: (0..width).map(|index| name(index).map(Identifier::unquoted)).collect(),
        })
    }

    /// Translates a `SELECT`, a query in parentheses or a set operation.
    pub(super) fn bind_body(&mut self, node: &SetExpr) -> Result<NamedQuery> {
        let (left, operator, quantifier, right) = match node {
            SetExpr::Select(select) => return Ok(self.bind_select(select, &[])?.0),
            SetExpr::Query(query) => return self.bind_query(query),
            SetExpr::Values(values) => return self.bind_values(values, node),
            SetExpr::SetOperation { left, op, set_quantifier, right } => (left, *op, *set_quantifier, right),
            _ => return self.unsupported_body(node),
        };
        // sqlparser groups `a UNION b INTERSECT c` to the right, and SQLite to the left.
        let is_regrouped = self.dialect == Dialect::Sqlite && matches!(**right, SetExpr::SetOperation { .. });
        self.refuse_if(
            is_regrouped,
            "`INTERSECT` after another set operation, which engines group differently",
            node,
        )?;
        let is_chain = matches!(**left, SetExpr::SetOperation { .. } | SetExpr::Query(_));
        let NamedQuery { query: left, names } = self.bind_body(left)?;
        let right = self.bind_body(right)?.query;
        if left.width != right.width {
            let message =
                format!("the sides of this `{operator}` have {} and {} columns", left.width, right.width);
            return self.invalid(message, node);
        }
        let sides = [left, right];
        // The union is built for every operator, since its columns have the common types of the two sides.
        let union = Query::union(sides.to_vec());
        let changes_types = !sides.iter().all(|side| self.keeps_types(side, &union, operator, quantifier));
        let changes_earlier_steps = self.dialect == Dialect::Mysql && is_chain && changes_collation(&sides);
        self.refuse_if(
            changes_types || changes_earlier_steps,
            "a set operation on columns whose types or collations it may change",
            node,
        )?;
        let kind = match (operator, quantifier) {
            (SetOperator::Union, SetQuantifier::All) => return Ok(NamedQuery { query: union, names }),
            (SetOperator::Union, SetQuantifier::None | SetQuantifier::Distinct) => {
                return Ok(NamedQuery { query: union.distinct(), names });
            }
            (SetOperator::Intersect, SetQuantifier::All) => SetOperationKind::IntersectAll,
            (_, SetQuantifier::All) => SetOperationKind::ExceptAll,
            (SetOperator::Intersect, SetQuantifier::None | SetQuantifier::Distinct) => {
                SetOperationKind::Intersect
            }
            (_, SetQuantifier::None | SetQuantifier::Distinct) => SetOperationKind::Except,
            _ => return self.unsupported(format!("`{operator} {quantifier}`"), node),
        };
        self.check_nulls_of_set_operation(&sides, node)?;
        let query = Query::new(Shape::SetOperation(kind, sides));
        Ok(NamedQuery { query, names })
    }

    /// Returns whether the values of `side` still compare in the same way once a set operation has given them
    /// the column types of `union`. That fails, for example, if a column of plain text meets one under
    /// `NOCASE` in SQLite.
    fn keeps_types(
        &self,
        side: &Query,
        union: &Query,
        operator: SetOperator,
        quantifier: SetQuantifier,
    ) -> bool {
        // Engines differ on which collation a set operation compares by, and SQLite on which it passes on.
        let may_mix_collations = quantifier == SetQuantifier::All && self.dialect != Dialect::Sqlite
            || operator == SetOperator::Union && self.dialect == Dialect::Mysql;
        // A value passes if it keeps its type, or if `=` between the two types means identity, as it does for
        // `INT` and `BIGINT`. A result under a collation, and an enum, depend on the engine.
        side.to_block().outputs.iter().zip(&union.columns).all(|(value, &(result_type, _))| {
            match (value.ty(), result_type) {
                (_, Type::Collated(_)) if self.dialect == Dialect::Duckdb => false,
                (_, Type::Collated(_)) if may_mix_collations => true,
                (_, Type::Collated(_)) if *value == Expr::NULL => false,
                (Type::Enum(_), _) => may_mix_collations,
                // An integer becomes a real number without any loss.
                (side_type, Type::Real(..)) if operator == SetOperator::Union && side_type.is_integer() => {
                    true
                }
                (side_type, _) => {
                    *value == Expr::NULL
                        || side_type == result_type
                        || side_type.compares_exactly_with(result_type)
                }
            }
        })
    }
}

/// Whether the right side brings another collation to a left side that drops duplicates. MySQL finds one
/// collation for a whole chain of set operations, and uses it in the earlier steps too.
fn changes_collation([left, right]: &[Query; 2]) -> bool {
    let brings_collation = |index: usize| {
        let earlier = left.column_type(index);
        earlier.is_text() && ![earlier, Type::CONNECTION, Type::UNKNOWN].contains(&right.column_type(index))
    };
    let drops_duplicates = |part: &Query| matches!(part.shape, Shape::Group(_) | Shape::SetOperation(..));
    (0..left.width).any(brings_collation) && left.descendants().into_iter().any(drops_duplicates)
}
