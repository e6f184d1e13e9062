//! Binds what surrounds a `SELECT`: common table expressions, set operations, `ORDER BY` and `LIMIT`.
//!
//! The algebra works on bags, so only the whole statement has an order and a limit. An inner `ORDER BY` is
//! dropped unless a `LIMIT` above it could see it, and an inner `LIMIT` is unsupported.
//!
//! Trusted: the translation must return the rows that the engine returns.

use itertools::Itertools;
use sqlparser::ast::{self, LimitClause, OrderByKind, OrderBySort, SetExpr, SetOperator, SetQuantifier};

use super::{Binder, MAX_QUERY_SIZE, NamedQuery, Purpose, QueryError, Result, TOO_LARGE, to_identifier};
use crate::sql::syntax::{Dialect, Expr, Query, SetOperationKind, Shape, SortKey, Statement, Type};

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
        let keys = match &node.order_by {
            None => &[][..],
            Some(ast::OrderBy { kind: OrderByKind::Expressions(keys), interpolate: None }) => keys,
            Some(_) => return self.unsupported("this kind of `ORDER BY`", node),
        };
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
        let (limit, offset) = self.bind_limit(node)?;
        let key_exprs = keys.iter().map(|key| &key.expr).collect_vec();
        let (NamedQuery { query, names }, key_columns) = self.bind_with_sort_keys(node, &key_exprs)?;
        // If the outer order leaves ties, an inner order may decide which rows the limit keeps.
        // The *identity* is a set of columns that tells all rows apart, so sorting by it leaves no ties.
        let may_have_ties = !query.identity.iter().all(|column| key_columns.contains(column));
        if let Some(span) = self.inner_order
            && (limit.is_some() || offset > 0)
            && may_have_ties
            && self.purpose != Purpose::ReadBack
        {
            return Err(QueryError::Unsupported(
                "an `ORDER BY` beneath its `LIMIT`, which engines may keep".to_owned(),
                span,
            ));
        }
        // Give each sort column its direction and the place of its `NULL`s.
        let mut order = Vec::new();
        for (key, column) in keys.iter().zip(key_columns) {
            let ast::OrderByOptions { sort, nulls_first } = &key.options;
            let is_missing = nulls_first.is_some() && self.dialect == Dialect::Mysql;
            self.refuse_if(is_missing, "`NULLS FIRST` or `NULLS LAST`, which MySQL lacks", key)?;
            self.refuse_if(matches!(sort, Some(OrderBySort::Using(_))), "`ORDER BY … USING`", key)?;
            order.push(SortKey {
                column,
                is_descending: *sort == Some(OrderBySort::Desc),
                nulls_first: *nulls_first,
            });
        }
        Ok(Statement { query, names, order, limit, offset })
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
        self.refuse_if(
            node.limit_clause.is_some() || node.fetch.is_some(),
            "`LIMIT` in a view or a subquery",
            node,
        )?;
        let mut keys_with_calls = Vec::new();
        if let Some(order) = &node.order_by {
            self.inner_order.get_or_insert(self.span_of(order));
            // An aggregate in `ORDER BY` collapses all rows into one, and any call could be an aggregate. So
            // the keys that have a parenthesis are bound, although their columns are dropped again.
            if let OrderByKind::Expressions(keys) = &order.kind {
                keys_with_calls
                    .extend(keys.iter().map(|key| &key.expr).filter(|key| key.to_string().contains('(')));
            }
        }
        let (mut bound, _) = self.bind_with_sort_keys(node, &keys_with_calls)?;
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
        self.refuse_if(node.with.as_ref().is_some_and(|with| with.recursive), "`WITH RECURSIVE`", node)?;
        self.refuse_if(!node.locks.is_empty(), "a locking clause", node)?;
        let has_trailing_clause = node.for_clause.is_some()
            || node.settings.is_some()
            || node.format_clause.is_some()
            || !node.pipe_operators.is_empty();
        self.refuse_if(has_trailing_clause, "a clause after the query", node)?;
        // The names of this `WITH` are in scope only until the body has been bound.
        let outer_cte_count = self.ctes.len();
        if let Some(with) = &node.with {
            self.bind_ctes(&with.cte_tables)?;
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

    /// Brings the common table expressions of one `WITH` into scope.
    fn bind_ctes(&mut self, ctes: &[ast::Cte]) -> Result<()> {
        for (index, cte) in ctes.iter().enumerate() {
            // In SQLite an expression also sees itself and the later ones, and in DuckDB the later ones. They
            // are entered without a query, so that a use of one is refused and not taken for a table.
            let visible_but_unbound = match self.dialect {
                Dialect::Sqlite => &ctes[index..],
                Dialect::Duckdb => &ctes[index + 1..],
                _ => &[],
            };
            let bound_count = self.ctes.len();
            self.ctes
                .extend(visible_but_unbound.iter().map(|later| (to_identifier(&later.alias.name), None)));
            let mut bound = self.bind_query(&cte.query)?;
            self.ctes.truncate(bound_count);
            self.refuse_if(bound.query.has_parameters, "a correlated common table expression", cte)?;
            bound.rename(&cte.alias);
            self.ctes.push((to_identifier(&cte.alias.name), Some(bound)));
        }
        Ok(())
    }

    /// Translates a `SELECT`, a query in parentheses or a set operation.
    fn bind_body(&mut self, node: &SetExpr) -> Result<NamedQuery> {
        let (left, operator, quantifier, right) = match node {
            SetExpr::Select(select) => return Ok(self.bind_select(select, &[])?.0),
            SetExpr::Query(query) => return self.bind_query(query),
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
        // A result has the types with which it was proved, so it needs no check.
        let changes_types = self.purpose != Purpose::ReadBack
            && !sides.iter().all(|side| self.keeps_types(side, &union, operator, quantifier));
        self.refuse_if(
            changes_types,
            "a set operation on columns whose types or collations it may change",
            node,
        )?;
        let query = match (operator, quantifier) {
            (SetOperator::Union, SetQuantifier::All) => union,
            (_, SetQuantifier::None | SetQuantifier::Distinct) => match operator {
                SetOperator::Union => union.distinct(),
                SetOperator::Intersect => Query::new(Shape::SetOperation(SetOperationKind::Intersect, sides)),
                _ => Query::new(Shape::SetOperation(SetOperationKind::Except, sides)),
            },
            _ => return self.unsupported(format!("`{operator} {quantifier}`"), node),
        };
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
                (side_type, _) => {
                    *value == Expr::NULL
                        || side_type == result_type
                        || side_type.compares_exactly_with(result_type)
                }
            }
        })
    }
}
