//! What stands around a `SELECT`: common table expressions, set operations, an order and a limit.

use itertools::Itertools;
use sqlparser::ast::{self, LimitClause, SetExpr, SetOperator, SetQuantifier};

use super::from::renamed;
use super::select::{Binder, Bound, LARGEST, TOO_LARGE};
use super::{Purpose, Refusal, identifier};
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::Expr;
use crate::sql::syntax::kind::Type;
use crate::sql::syntax::query::{Order, Query, SetTest, Shape, Statement};

impl Binder<'_> {
    pub(super) fn statement(&mut self, query: &ast::Query) -> Result<Statement, Refusal> {
        let keys = match query.order_by.as_ref().map(|own| (&own.kind, &own.interpolate)) {
            None => &[][..],
            Some((ast::OrderByKind::Expressions(keys), None)) => keys,
            Some(_) => return self.beyond("this kind of `ORDER BY`", query),
        };
        let mut enclosed = std::iter::successors(Some(query), |own| {
            if let SetExpr::Query(inner) = &*own.body { Some(inner) } else { None }
        });
        self.without(
            &[(
                keys.is_empty() && enclosed.any(|own| own.order_by.is_some()),
                "`ORDER BY` within parentheses",
            )],
            query,
        )?;
        let (limit, offset) = self.window(query)?;
        let ((bound, names), places) = self.sorted(query, &keys.iter().map(|own| &own.expr).collect_vec())?;
        let is_cut = limit.is_some() || offset > 0;
        let is_total = bound.identity.iter().all(|place| places.contains(place));
        if let Some(span) =
            self.inner_order.filter(|_| is_cut && !is_total && self.purpose != Purpose::Result)
        {
            return Err(Refusal::Beyond(
                "an `ORDER BY` beneath its `LIMIT`, which engines may keep".to_owned(),
                span,
            ));
        }
        let order = |(key, column): (&ast::OrderByExpr, usize)| match key.options.sort {
            _ if key.options.nulls_first.is_some() && self.text.dialect == Dialect::Mysql => {
                self.beyond("`NULLS FIRST` or `NULLS LAST`, which MySQL lacks", key)
            }
            Some(ast::OrderBySort::Using(_)) => self.beyond("`ORDER BY … USING`", key),
            _ => Ok(Order {
                column,
                is_descending: matches!(key.options.sort, Some(ast::OrderBySort::Desc)),
                nulls_first: key.options.nulls_first,
            }),
        };
        Ok(Statement {
            query: bound,
            names,
            order: keys.iter().zip(places).map(order).try_collect()?,
            limit,
            offset,
        })
    }

    /// The limit and the offset.
    fn window(&self, query: &ast::Query) -> Result<(Option<u64>, u64), Refusal> {
        let (limit, offset) = match &query.limit_clause {
            None => (None, None),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (limit.as_ref(), offset.as_ref().map(|own| &own.value))
            }
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(_) => return self.beyond("`LIMIT … BY`", query),
        };
        let number = |own: Option<&ast::Expr>| {
            own.map(|own| {
                own.to_string().parse().or_else(|_| self.beyond("a limit that is no plain number", own))
            })
            .transpose()
        };
        let limit = match &query.fetch {
            None => number(limit)?,
            Some(ast::Fetch { with_ties: false, percent: false, quantity }) => {
                number(quantity.as_ref())?.or(Some(1))
            }
            Some(_) => return self.beyond("`WITH TIES` or `PERCENT`", query),
        };
        Ok((limit, number(offset)?.unwrap_or(0)))
    }

    /// A query within another. Its order matters only to a `LIMIT` above it.
    pub(super) fn query(&mut self, query: &ast::Query) -> Result<Bound, Refusal> {
        self.without(
            &[(query.limit_clause.is_some() || query.fetch.is_some(), "`LIMIT` in a view or a subquery")],
            query,
        )?;
        self.inner_order = self.inner_order.or(query.order_by.as_ref().map(|order| self.place(order)));
        // An aggregate that is only sorted by still makes one row of all, and any call could be one.
        let keys = match query.order_by.as_ref().map(|own| &own.kind) {
            Some(ast::OrderByKind::Expressions(keys)) => keys.iter().map(|own| &own.expr).collect(),
            _ => Vec::new(),
        };
        let calls = keys.into_iter().filter(|key| key.to_string().contains('(')).collect_vec();
        let (bound, names) = self.sorted(query, &calls)?.0;
        Ok((if bound.width > names.len() { bound.project(0..names.len()) } else { bound }, names))
    }

    /// The query with a column for each of the keys, and their places.
    fn sorted(&mut self, query: &ast::Query, keys: &[&ast::Expr]) -> Result<(Bound, Vec<usize>), Refusal> {
        let constructs = [
            (query.with.as_ref().is_some_and(|own| own.recursive), "`WITH RECURSIVE`"),
            (!query.locks.is_empty(), "a locking clause"),
            (
                query.for_clause.is_some()
                    || query.settings.is_some()
                    || query.format_clause.is_some()
                    || !query.pipe_operators.is_empty(),
                "a clause after the query",
            ),
        ];
        self.without(&constructs, query)?;
        let outer = self.common.len();
        self.common_tables(query.with.as_ref().map_or(&[], |own| &own.cte_tables))?;
        let (bound, places) = match &*query.body {
            SetExpr::Select(select) => self.select(select, keys)?,
            body => {
                let bound = self.body(body)?;
                let place = |key: &&ast::Expr| {
                    self.output_place(key, &bound.1, &bound.0.shown(0))?.map_or_else(
                        || self.beyond("a set operation that is sorted by no column of its own", *key),
                        Ok,
                    )
                };
                let places = keys.iter().map(place).try_collect()?;
                (bound, places)
            }
        };
        self.common.truncate(outer);
        self.without(&[(bound.0.size > LARGEST, TOO_LARGE)], query)?;
        Ok((bound, places))
    }

    /// In SQLite each sees itself and those after it, and in DuckDB those after it.
    fn common_tables(&mut self, all: &[ast::Cte]) -> Result<(), Refusal> {
        for (place, common) in all.iter().enumerate() {
            let (known, unread) = (
                self.common.len(),
                match self.text.dialect {
                    Dialect::Sqlite => &all[place..],
                    Dialect::Duckdb => &all[place + 1..],
                    _ => &[],
                },
            );
            self.common.extend(unread.iter().map(|own| (identifier(&own.alias.name), None)));
            let (bound, names) = self.query(&common.query)?;
            self.common.truncate(known);
            self.without(&[(bound.has_parameters, "a correlated common table expression")], common)?;
            self.common
                .push((identifier(&common.alias.name), Some((bound, renamed(names, Some(&common.alias))))));
        }
        Ok(())
    }

    fn body(&mut self, body: &SetExpr) -> Result<Bound, Refusal> {
        let (left, operator, quantifier, right) = match body {
            SetExpr::Select(select) => return Ok(self.select(select, &[])?.0),
            SetExpr::Query(query) => return self.query(query),
            SetExpr::SetOperation { left, op, set_quantifier, right } => (left, op, set_quantifier, right),
            _ => {
                return self
                    .beyond(format!("`{}`", body.to_string().split(' ').next().unwrap_or_default()), body);
            }
        };
        let is_unclear =
            matches!(**right, SetExpr::SetOperation { .. }) && self.text.dialect == Dialect::Sqlite;
        self.without(
            &[(is_unclear, "`INTERSECT` after another set operation, which engines group differently")],
            body,
        )?;
        let ((left, names), (right, _)) = (self.body(left)?, self.body(right)?);
        if left.width != right.width {
            return self.mistake(
                format!("the sides of this `{operator}` have {} and {} columns", left.width, right.width),
                self.place(body),
            );
        }
        let union = Query::union(vec![left.clone(), right.clone()]);
        // Engines differ on which collation a set operation compares by, and SQLite on which it hands on.
        let may_mix_collations = *quantifier == SetQuantifier::All && self.text.dialect != Dialect::Sqlite
            || *operator == SetOperator::Union && self.text.dialect == Dialect::Mysql;
        let fits = |side: &Query| {
            side.as_block().outputs.iter().zip(&union.columns).all(|(value, (kind, _))| {
                match (value.kind(), *kind) {
                    // A result has the types that it was proved with.
                    _ if self.purpose == Purpose::Result => true,
                    (_, Type::Collated(_)) if self.text.dialect == Dialect::Duckdb => false,
                    (_, Type::Collated(_)) if may_mix_collations => true,
                    (_, Type::Collated(_)) if *value == Expr::NULL => false,
                    (Type::Enum(_), _) => may_mix_collations,
                    (of_side, kind) => *value == Expr::NULL || of_side == kind || of_side.is_like(kind),
                }
            })
        };
        self.without(
            &[(
                !fits(&left) || !fits(&right),
                "a set operation on columns whose types or collations it may change",
            )],
            body,
        )?;
        let test = |test| Query::new(Shape::SetTest(test, [left.clone(), right.clone()]));
        let query = match (operator, quantifier) {
            (SetOperator::Union, SetQuantifier::All) => return Ok((union, names)),
            (SetOperator::Union, SetQuantifier::None | SetQuantifier::Distinct) => union.distinct(),
            (SetOperator::Intersect, SetQuantifier::None | SetQuantifier::Distinct) => {
                test(SetTest::Intersect)
            }
            (_, SetQuantifier::None | SetQuantifier::Distinct) => test(SetTest::Except),
            _ => return self.beyond(format!("`{operator} {quantifier}`"), body),
        };

        Ok((query, names))
    }
}
