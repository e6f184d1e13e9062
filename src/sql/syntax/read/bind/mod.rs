//! The binder, which resolves the names in sqlparser's tree and translates it into betwixt's query algebra.
//!
//! Views are unfolded, each column becomes a position in a source, and a correlated subquery gets the outer
//! values as parameters. The algebra has one meaning for all dialects. So wherever an engine may read a
//! construct differently from the algebra, the binder refuses it as unsupported. The string in each call of
//! [`Binder::refuse_if`] names such a construct, and completes the message "the query has …".
//!
//! Trusted: a query, a view and a `CHECK` condition are all taken to mean what the binder makes of them.

mod aggregates;
mod calls;
mod comparable;
mod comparison;
mod ctes;
mod errors;
mod expression;
mod from;
mod grouping;
mod lookup;
mod mysql_bugs;
mod names;
mod precedence;
mod query;
mod select;
mod subquery;
mod window;

pub(super) use self::lookup::{Lookup, RecordingLookup, RelationLookup};

use sqlparser::ast::{self, Spanned};

use self::names::{OuterReference, Scope, ScopeColumn, Visibility};
use super::{QueryError, Result, SqlFile};
use crate::base::{Name, Set, Span};
use crate::sql::syntax::{Dialect, Expr, Identifier, Query};

/// How many parts a query may have once its views and aliases are expanded.
const MAX_QUERY_SIZE: usize = 100_000;
const TOO_LARGE: &str = "over 100,000 parts once all is written out";

/// What the text that is being bound is for.
#[derive(PartialEq)]
pub(super) enum Purpose {
    /// It is a view or a constraint, which must not depend on the current time or on parameters.
    Schema,
    /// It is the user's query, in which the current time and each parameter have one value throughout.
    Query,
    /// It is a part of such a query, whose rest may see the order of its rows.
    Part,
    /// It is a rewriting of such a query. An inner order can then only choose among the results that the
    /// query may have.
    Rewriting,
}

/// A query of the algebra, with the names of its columns.
#[derive(Clone)]
pub(super) struct NamedQuery {
    pub(super) query: Query,
    /// A column that is computed and has no alias has no name. The query may have further columns after
    /// these, which are there only to be sorted by.
    pub(super) names: Vec<Option<Identifier>>,
}

/// What a query names and the schema lacks.
pub(super) enum Missing {
    Table(Vec<Identifier>),
    /// A column, after the names of the tables that could have it, the innermost first.
    Column(Vec<Vec<Identifier>>, Identifier),
}

/// The state of the translation of one statement.
pub(super) struct Binder<'b> {
    file: SqlFile<'b>,
    /// The dialect of the file.
    dialect: Dialect,
    purpose: Purpose,
    /// Where an error points if sqlparser has no position for the node.
    fallback_span: Span,
    relations: &'b mut dyn RelationLookup,
    /// The common table expressions in scope, the innermost last. One that is visible but has not been bound
    /// yet has no query.
    ctes: Vec<(Identifier, Option<NamedQuery>)>,
    /// Those of them that have an `ORDER BY`, and where it is.
    sorted_ctes: Vec<(Query, Span)>,
    /// The names that the innermost `SELECT` provides.
    scope: Scope,
    /// The scopes of the enclosing queries, the outermost first.
    outer_scopes: Vec<Scope>,
    /// Every name so far that has been resolved in an outer scope.
    outer_references: Vec<OuterReference>,
    /// The position of the first `ORDER BY` within a source, or of the first use of a view that has one.
    pub(super) inner_order: Option<Span>,
    /// The names of the snapshots that have been read so far.
    pub(super) snapshots: Set<Name>,
    /// How many expression nodes have been made. An alias, `BETWEEN`, `IN` and `CASE` duplicate theirs.
    size: usize,
    /// The first name that could not be resolved.
    pub(super) missing: Option<Missing>,
}

impl<'b> Binder<'b> {
    pub(super) fn new(
        file: SqlFile<'b>,
        fallback_span: Span,
        relations: &'b mut dyn RelationLookup,
        purpose: Purpose,
    ) -> Self {
        Binder {
            file,
            dialect: file.dialect,
            purpose,
            fallback_span,
            relations,
            ctes: Vec::new(),
            sorted_ctes: Vec::new(),
            scope: Scope::default(),
            outer_scopes: Vec::new(),
            outer_references: Vec::new(),
            inner_order: None,
            snapshots: Set::default(),
            size: 0,
            missing: None,
        }
    }

    /// Translates the condition of a `CHECK` on `table`, whose columns have these names and values.
    pub(super) fn bind_check(
        &mut self,
        condition: &ast::Expr,
        table: &[Identifier],
        columns: impl Iterator<Item = (Identifier, Expr)>,
    ) -> Result<Expr> {
        let columns = columns.map(|(name, value)| ScopeColumn::new(table, Some(name), value));
        self.in_scope(columns.collect(), |binder| binder.bind_expr(condition))
    }

    /// Runs `bind` with `columns` in place of the innermost scope.
    fn in_scope<T>(&mut self, columns: Vec<ScopeColumn>, bind: impl FnOnce(&mut Self) -> T) -> T {
        let saved = std::mem::replace(&mut self.scope, Scope::new(columns));
        let outcome = bind(self);
        self.scope = saved;
        outcome
    }

    /// Counts `nodes` towards the size of the statement, and fails if it has become too large.
    fn add_size(&mut self, nodes: usize) -> Result<()> {
        self.size += nodes;
        if self.size > MAX_QUERY_SIZE {
            return Err(QueryError::Unsupported(TOO_LARGE.to_owned(), self.fallback_span));
        }
        Ok(())
    }

    /// Fails if a source has an `ORDER BY`, whose order an engine may keep and `observer` could then see.
    fn check_no_inner_order(&self, observer: &str) -> Result<()> {
        match self.inner_order.filter(|_| self.purpose != Purpose::Rewriting) {
            Some(span) => Err(QueryError::Unsupported(
                format!("an `ORDER BY` beneath {observer}, which engines may keep"),
                span,
            )),
            None => Ok(()),
        }
    }

    /// Fails if `is_present`, reporting that `construct` at `node` is unsupported.
    fn refuse_if(&self, is_present: bool, construct: &str, node: &impl Spanned) -> Result<()> {
        if is_present { self.unsupported(construct, node) } else { Ok(()) }
    }
}

fn to_identifier(ident: &ast::Ident) -> Identifier {
    Identifier { text: ident.value.as_str().into(), is_quoted: ident.quote_style.is_some() }
}

/// Returns the parts of a name such as `shop.sale`.
fn to_qualified_name(name: &ast::ObjectName) -> Vec<Identifier> {
    name.0.iter().filter_map(ast::ObjectNamePart::as_ident).map(to_identifier).collect()
}

/// Returns `expr` without the parentheses around it.
fn strip_parentheses(mut expr: &ast::Expr) -> &ast::Expr {
    while let ast::Expr::Nested(inner) = expr {
        expr = inner;
    }
    expr
}

fn negate_if(is_negated: bool, condition: Expr) -> Expr {
    if is_negated { !condition } else { condition }
}
