//! Words the errors of the binder, and tells an invalid name from one that betwixt cannot resolve.
//!
//! Not trusted: it only reports failures. Each function that returns a result is generic in the type of a
//! success, so it has no way to produce one.

use std::fmt::Display;

use sqlparser::ast::{self, Spanned};

use super::{Binder, Dialect, Identifier, Lookup, QueryError, Result, ScopeColumn, Span, to_qualified_name};
use crate::sql::syntax::read::lexer::to_byte_span;

impl Binder<'_> {
    /// Returns the position of `node`, for a message.
    pub(super) fn span_of(&self, node: &impl Spanned) -> Span {
        to_byte_span(node.span()).unwrap_or(self.fallback_span)
    }

    /// Fails because no engine would accept `node`.
    pub(super) fn invalid<T>(&self, message: impl Into<String>, node: &impl Spanned) -> Result<T> {
        self.file.invalid(message, self.span_of(node))
    }

    /// Fails because `node` is a `construct` that betwixt does not support.
    pub(super) fn unsupported<T>(&self, construct: impl Into<String>, node: &impl Spanned) -> Result<T> {
        Err(QueryError::Unsupported(construct.into(), self.span_of(node)))
    }

    /// Fails because `node` is unsupported, and quotes it for lack of a better name.
    pub(super) fn unsupported_node<T>(&self, node: &(impl Spanned + Display)) -> Result<T> {
        self.unsupported(format!("`{node}`"), node)
    }

    /// Fails because the body of a query is something like `VALUES`, and names it by its first word.
    pub(super) fn unsupported_body<T>(&self, node: &ast::SetExpr) -> Result<T> {
        self.unsupported(format!("`{}`", node.to_string().split(' ').next().unwrap_or_default()), node)
    }

    pub(super) fn unsupported_operator<T>(&self, operator: impl Display, node: &ast::Expr) -> Result<T> {
        self.unsupported(format!("the operator `{operator}`"), node)
    }

    pub(super) fn unlisted_function<T>(&self, name: &str, node: &ast::Expr) -> Result<T> {
        self.unsupported(
            format!("the function `{name}`, which is not known to depend on its arguments alone"),
            node,
        )
    }

    /// Fails because looking up the table or view `node` has ended in `failure`.
    pub(super) fn unresolved_relation<T>(&self, failure: Lookup, node: &ast::ObjectName) -> Result<T> {
        let reason = match failure {
            Lookup::Ambiguous => {
                return self.invalid(format!("several tables or views are called `{node}`"), node);
            }
            Lookup::LeftOut => "which is left out",
            Lookup::OtherDatabase => "which may be in another database than the schema describes",
            Lookup::RowSecurity => "whose row security shows a view other rows than it shows a query",
            Lookup::Changed => "which has changed since the view was created",
            _ => return self.invalid(format!("the schema has no table or view `{node}`"), node),
        };
        self.unsupported(
            format!("`{}`, {reason}", Identifier::join_with_dots(&to_qualified_name(node))),
            node,
        )
    }

    /// Fails because no scope has the column `table.name`. That is unsupported rather than invalid if the
    /// engine may read it as something other than a column.
    pub(super) fn unresolved_column<T>(
        &self,
        table: &[Identifier],
        name: &Identifier,
        node: &ast::Expr,
    ) -> Result<T> {
        let is_row_or_field = |column: &ScopeColumn| match table.last() {
            // In `SELECT t FROM t`, the name is a whole row.
            None => {
                column.table.last().is_some_and(|source| source.matches(name))
                    && matches!(self.dialect, Dialect::Postgresql | Dialect::Duckdb)
            }
            // In `address.city`, the qualifier may be a column of a composite type. Such a type is never
            // exact (known to have identical equal values), so `is_exact` rules out integers, dates and such.
            Some(qualifier) => {
                column.name.as_ref().is_some_and(|name| name.matches(qualifier))
                    && !column.value.ty().is_exact()
            }
        };
        let is_double_quoted = matches!(node, ast::Expr::Identifier(ident) if ident.quote_style == Some('"'));
        if self.scope.columns.iter().any(is_row_or_field) {
            self.unsupported(format!("`{node}`, which is a whole row or a field"), node)
        } else if self.dialect == Dialect::Sqlite && is_double_quoted {
            self.unsupported(
                format!("`{node}`, which is no column, so that SQLite may take it for a string"),
                node,
            )
        } else {
            self.invalid(format!("there is no column `{node}`"), node)
        }
    }
}
