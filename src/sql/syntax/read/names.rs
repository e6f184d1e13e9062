//! Which column a name stands for, and which name a column has.

use itertools::Itertools;
use sqlparser::ast;

use super::from::{Entry, Reach};
use super::select::{Binder, Scope};
use super::{Purpose, Refusal, identifier, qualified};
use crate::base::Span;
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::{Dialect, lists};
use crate::sql::syntax::expression::Expr;

impl Scope {
    /// The columns of the table, or without one all that a bare name can reach.
    pub(super) fn columns_of(&self, table: &[Identifier]) -> Vec<&Entry> {
        if table.is_empty() {
            return self.entries.iter().filter(|own| own.reach == Reach::Bare).collect();
        }
        Identifier::select_qualified(table, self.entries.iter().map(|own| (&own.table[..], own)))
    }

    /// `is_exact` tells a quoted name from one that differs in case.
    fn find(&self, table: &[Identifier], name: &Identifier, is_exact: bool) -> Vec<Expr> {
        let select = |named: Vec<(&Identifier, &Expr)>| {
            name.select(named.into_iter().filter(|(own, _)| !is_exact || own.is_exactly(name)))
                .into_iter()
                .cloned()
                .collect_vec()
        };
        let entries = self.columns_of(table).into_iter();
        let columns = select(entries.filter_map(|own| Some((own.name.as_ref()?, &own.value))).collect());
        if columns.is_empty() && table.is_empty() {
            select(self.aliases.iter().map(|(name, value)| (name, value)).collect())
        } else {
            columns
        }
    }

    /// Records that a bare name was read as a column, if the select list gives that name to something else.
    fn record_if_shadowed(&mut self, name: &Identifier, column: &Expr) {
        let is_shadowed = self.aliases.iter().any(|(alias, value)| alias.matches(name) && value != column);
        if is_shadowed && self.aggregates.is_some() {
            self.shadowed.push(column.clone());
        }
    }
}

/// A name that has been found in the scope of an outer query.
pub(super) struct OuterName {
    /// The place of that scope, from the outermost.
    depth: usize,
    table: Vec<Identifier>,
    name: Identifier,
    span: Span,
}

impl Binder<'_> {
    /// Refuses a name within `FROM` that has been found in an outer query, if a source of that `FROM` has it too.
    /// DuckDB prefers a source to the left of a subquery, and SQLite any source to the right of `ON`.
    pub(super) fn check_outer_names(&self, first: usize, entries: &[Entry]) -> Result<(), Refusal> {
        let scope = Scope { entries: entries.to_vec(), ..Scope::default() };
        let is_captured = |outer: &&OuterName| {
            outer.depth < self.outer.len() && !scope.find(&outer.table, &outer.name, false).is_empty()
        };
        match self.outer_names[first..].iter().find(is_captured) {
            Some(outer) => Err(Refusal::Beyond(
                "a name that both an outer query and a neighbouring source have".to_owned(),
                outer.span,
            )),
            None => Ok(()),
        }
    }

    /// Refuses a word that an engine takes for a column if there is one of that name.
    pub(super) fn check_no_column(&self, word: &str, written: &ast::Expr) -> Result<(), Refusal> {
        let mut scopes = self.outer.iter().map(|(scope, _)| scope).chain([&self.scope]);
        if scopes.any(|scope| !scope.find(&[], &Identifier::plain(word), false).is_empty()) {
            return self.beyond(format!("`{written}`, where a column is called `{word}`"), written);
        }
        Ok(())
    }

    /// The innermost scope that has the name gives its value, which each subquery on the way takes as a parameter.
    pub(super) fn column(
        &mut self,
        table: &[Identifier],
        name: &Identifier,
        written: &ast::Expr,
    ) -> Result<Expr, Refusal> {
        let innermost = |is_exact: bool| {
            let scopes = self.outer.iter().map(|(scope, _)| scope).chain([&self.scope]);
            scopes
                .map(|own| own.find(table, name, is_exact))
                .enumerate()
                .filter(|(_, own)| !own.is_empty())
                .last()
        };
        let found = innermost(self.text.dialect == Dialect::Postgresql).or_else(|| innermost(false));
        let is_own = found.as_ref().is_some_and(|(depth, _)| *depth == self.outer.len() || !table.is_empty());
        match found {
            _ if !is_own && lists(self.text.dialect.rules().pseudo_columns, &name.text) => {
                self.beyond(format!("`{written}`"), written)
            }
            Some((depth, values)) if values.iter().all_equal() => {
                self.count(values[0].parts().len() - 1)?;
                if table.is_empty() {
                    let scope = self.outer.get_mut(depth).map_or(&mut self.scope, |(scope, _)| scope);
                    scope.record_if_shadowed(name, &values[0]);
                }
                if depth < self.outer.len() {
                    self.outer_names.push(OuterName {
                        depth,
                        table: table.to_vec(),
                        name: name.clone(),
                        span: self.place(written),
                    });
                }
                Ok(self.outer[depth..].iter_mut().fold(values[0].clone(), |value, (_, arguments)| {
                    Expr::Parameter(arguments.insert_full(value.clone()).0, value.kind())
                }))
            }
            Some(_) => self.mistake(format!("several columns are called `{written}`"), self.place(written)),
            None if self.is_row_or_field(table, name) => {
                self.beyond(format!("`{written}`, which is a whole row or a field"), written)
            }
            None if self.text.dialect == Dialect::Sqlite
                && matches!(written, ast::Expr::Identifier(name) if name.quote_style == Some('"')) =>
            {
                self.beyond(
                    format!("`{written}`, which is no column, so that SQLite may take it for a string"),
                    written,
                )
            }
            None => self.mistake(format!("there is no column `{written}`"), self.place(written)),
        }
    }

    /// Whether a name that is no column is that of a source, or starts with that of a column of an unknown type.
    fn is_row_or_field(&self, table: &[Identifier], name: &Identifier) -> bool {
        let is_meant = |entry: &Entry| match table.last() {
            None => {
                entry.table.last().is_some_and(|source| source.matches(name))
                    && matches!(self.text.dialect, Dialect::Postgresql | Dialect::Duckdb)
            }
            Some(last) => {
                entry.name.as_ref().is_some_and(|column| column.matches(last))
                    && !entry.value.kind().is_exact()
            }
        };
        self.scope.entries.iter().any(is_meant)
    }

    /// A column keeps the name that it was declared with, however it is spelt here. PostgreSQL has names for more.
    pub(super) fn name_of(&self, value: &ast::Expr) -> Option<Identifier> {
        let written = match value {
            ast::Expr::Identifier(name) => identifier(name),
            ast::Expr::CompoundIdentifier(names) => identifier(names.last()?),
            ast::Expr::Nested(inner) => return self.name_of(inner),
            _ if self.text.dialect != Dialect::Postgresql => return None,
            ast::Expr::Cast { expr, .. } => return self.name_of(expr),
            ast::Expr::Case { else_result, .. } => return self.name_of(else_result.as_ref()?),
            ast::Expr::Function(call) => {
                return Some(Identifier::plain(qualified(&call.name).pop()?.text.to_lowercase()));
            }
            _ => return None,
        };
        let declared = self.scope.entries.iter().flat_map(|own| &own.name);
        Some(written.select(declared.map(|own| (own, own))).pop().unwrap_or(&written).clone())
    }

    /// The column that a number or a bare name stands for in `ORDER BY`. Engines differ on which of several it is.
    pub(super) fn output_place(
        &self,
        key: &ast::Expr,
        names: &[Option<Identifier>],
        values: &[Expr],
    ) -> Result<Option<usize>, Refusal> {
        match key {
            ast::Expr::Nested(inner) => self.output_place(inner, names, values),
            ast::Expr::Identifier(name) => {
                let name = identifier(name);
                let is_exact = self.text.dialect == Dialect::Postgresql;
                let named = names.iter().zip(0..).filter_map(|(name, place)| Some((name.as_ref()?, place)));
                let places =
                    named.filter(
                        |(other, _)| if is_exact { other.is_exactly(&name) } else { other.matches(&name) },
                    );
                let places: Vec<usize> = places.map(|(_, place)| place).collect();
                let is_unclear = !places.iter().map(|place| &values[*place]).all_equal();
                self.without(&[(is_unclear, "an order by a name that several columns have")], key)?;
                Ok(places.first().copied())
            }
            _ => self.ordinal(key, names.len()),
        }
    }

    /// The same in a `SELECT`, where SQLite takes a bare name for a column of the result only if `AS` gives it.
    pub(super) fn sort_key(
        &mut self,
        key: &ast::Expr,
        select: &ast::Select,
        names: &[Option<Identifier>],
        values: &[Expr],
    ) -> Result<Expr, Refusal> {
        let place = self.output_place(key, names, values)?;
        let is_strict = self.purpose == Purpose::Result
            && self.text.dialect == Dialect::Sqlite
            && matches!(key, ast::Expr::Identifier(_));
        match place {
            Some(place)
                if !is_strict
                    || matches!(
                        select.projection.get(place),
                        Some(ast::SelectItem::ExprWithAlias { .. })
                    ) =>
            {
                Ok(values[place].clone())
            }
            Some(_) => self.expr(key),
            None => {
                self.scope.shadowed.clear();
                let value = self.expr(key)?;
                // Within an expression, Spark prefers a column of the result to one of a source.
                let is_unclear = self.text.dialect == Dialect::Spark && !self.scope.shadowed.is_empty();
                self.without(
                    &[(is_unclear, "a name in `ORDER BY` that both a column and an alias have")],
                    key,
                )?;
                Ok(value)
            }
        }
    }

    pub(super) fn ordinal(&self, key: &ast::Expr, width: usize) -> Result<Option<usize>, Refusal> {
        match key {
            ast::Expr::Nested(inner) => self.ordinal(inner, width),
            ast::Expr::UnaryOp { .. }
                if key.to_string().chars().all(|own| "+-() 0123456789".contains(own)) =>
            {
                self.beyond("a key that only some engines take for the number of a column", key)
            }
            ast::Expr::Value(value) => match value.to_string().parse::<usize>().ok() {
                Some(number) if number == 0 || number > width => {
                    self.mistake(format!("there is no column number {number}"), self.place(key))
                }
                number => Ok(number.map(|own| own - 1)),
            },
            _ => Ok(None),
        }
    }
}
