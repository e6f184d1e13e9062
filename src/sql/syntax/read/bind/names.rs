//! Resolves the name of a column through the nested scopes of a query, and names the columns of a result.
//!
//! In `SELECT … FROM t WHERE EXISTS (SELECT 1 FROM u WHERE u.b = a)`, the name `a` is sought in `u` and then
//! in `t`. If `t` has it, it becomes a parameter of the subquery.
//!
//! Trusted: it decides which column each name means.

use std::rc::Rc;

use itertools::Itertools;
use sqlparser::ast::{self, Spanned};

use super::aggregates::AggregateCall;
use super::window::WindowCalls;
use super::{
    Binder, Dialect, Expr, Identifier, Missing, QueryError, Result, Set, Span, to_identifier,
    to_qualified_name,
};
use crate::sql::syntax::Relation;
use crate::sql::syntax::dialect::{NameEquality, contains_word};

/// The names that one `SELECT` provides, and what has been collected while binding its expressions.
#[derive(Default)]
pub(super) struct Scope {
    /// The columns of its `FROM`.
    pub(super) columns: Vec<ScopeColumn>,
    /// The names of its select list. They apply only where no column has the name.
    pub(super) aliases: Vec<(Identifier, Expr)>,
    /// While the select list is being bound, the earlier names in it that only its subqueries may use.
    pub(super) aliases_for_subqueries: Vec<(Identifier, Expr)>,
    /// The columns that have been read, outside aggregates, by an unqualified name that is also the alias of
    /// something else. Engines differ on which of the two they prefer.
    pub(super) shadowed: Vec<Expr>,
    /// The aggregates so far, each with whether it is `DISTINCT` and with its argument. This is `None` where
    /// no aggregate is allowed.
    pub(super) aggregates: Option<Set<AggregateCall>>,
    /// The window functions so far. This is `None` where none is allowed.
    pub(super) windows: Option<WindowCalls>,
    /// The definitions of its `WINDOW` clause.
    pub(super) named_windows: Vec<ast::NamedWindowDefinition>,
    /// While a subquery is being bound, the values that it takes from this scope as its parameters.
    pub(super) subquery_arguments: Set<Expr>,
}

/// A column that `FROM` provides.
#[derive(Clone)]
pub(super) struct ScopeColumn {
    /// The qualified name or the alias of its source, which is empty if there is none.
    pub(super) table: Vec<Identifier>,
    pub(super) name: Option<Identifier>,
    pub(super) value: Expr,
    pub(super) visibility: Visibility,
    /// Whether it is copied from a table. In SQLite, such a column converts what it is compared with.
    pub(super) is_stored: bool,
    /// The table that it is copied from, if its source shows all columns of that table.
    pub(super) owner: Option<Rc<Relation>>,
}

/// Whether a column can be named without its table.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Visibility {
    /// It can, and `*` includes it.
    Unqualified,
    /// It cannot, because `USING` has merged it with a column of the other side.
    Merged,
    /// It has been merged on the left of a right or full join. SQLite's `t.*` then gives the merged value in
    /// place of its own.
    Overridden,
}

/// A name that has been resolved in the scope of an enclosing query.
pub(super) struct OuterReference {
    /// The index of that scope, counted from the outermost.
    depth: usize,
    table: Vec<Identifier>,
    name: Identifier,
    span: Span,
}

impl ScopeColumn {
    pub(super) fn new(table: &[Identifier], name: Option<Identifier>, value: Expr) -> Self {
        ScopeColumn {
            table: table.to_vec(),
            name,
            value,
            visibility: Visibility::Unqualified,
            is_stored: false,
            owner: None,
        }
    }

    pub(super) fn is_unqualified(&self) -> bool {
        self.visibility == Visibility::Unqualified
    }
}

impl Scope {
    pub(super) fn new(columns: Vec<ScopeColumn>) -> Scope {
        Scope { columns, ..Scope::default() }
    }

    /// Returns the columns of `table.*`, or those of `*` if `table` is empty.
    pub(super) fn columns_of(&self, table: &[Identifier]) -> Vec<&ScopeColumn> {
        if table.is_empty() {
            return self.columns.iter().filter(|column| column.is_unqualified()).collect();
        }
        Identifier::look_up_qualified(table, self.columns.iter().map(|column| (&column.table[..], column)))
    }

    /// Returns the values of the columns called `table.name`. An unqualified name that no column has may
    /// also be an alias.
    fn find(&self, table: &[Identifier], name: &Identifier, is_same: NameEquality) -> Vec<&Expr> {
        let columns = self.columns_of(table).into_iter();
        let columns = columns.filter_map(|column| Some((column.name.as_ref()?, &column.value)));
        let values = name.look_up(columns.filter(|(column_name, _)| is_same(column_name, name)));
        if !values.is_empty() || !table.is_empty() {
            return values;
        }
        let aliases = self.aliases.iter().map(|(alias, value)| (alias, value));
        name.look_up(aliases.filter(|(alias, _)| is_same(alias, name)))
    }

    /// Records that the unqualified `name` was read as `column`, if it is also the alias of something else.
    /// In `SELECT b AS a FROM t … HAVING a > 0`, engines differ on which `a` is meant, so the caller may have
    /// to refuse the query.
    fn record_if_shadowed(&mut self, name: &Identifier, column: &Expr) {
        let is_shadowed = self.aliases.iter().any(|(alias, value)| alias.matches(name) && value != column);
        if is_shadowed && self.aggregates.is_some() {
            self.shadowed.push(column.clone());
        }
    }
}

impl Binder<'_> {
    /// Returns the depth of the innermost scope that has `table.name`, and the values that it has there.
    fn find_column(
        &self,
        table: &[Identifier],
        name: &Identifier,
        is_same: NameEquality,
    ) -> Option<(usize, Vec<&Expr>)> {
        let scopes = self.outer_scopes.iter().chain([&self.scope]);
        scopes
            .map(|scope| scope.find(table, name, is_same))
            .enumerate()
            .filter(|(_, values)| !values.is_empty())
            .last()
    }

    /// Translates the column `table.name`. If it belongs to an outer scope, each subquery on the way from
    /// there takes it as a parameter.
    pub(super) fn bind_column(
        &mut self,
        table: &[Identifier],
        name: &Identifier,
        node: &ast::Expr,
    ) -> Result<Expr> {
        // A name that matches by the dialect's rule is preferred to one that matches only if case is ignored.
        let resolution = self
            .find_column(table, name, self.dialect.name_equality())
            .or_else(|| self.find_column(table, name, Identifier::matches));
        let innermost = self.outer_scopes.len();
        // Every table has its own `rowid`, which an unqualified name would prefer to an outer query's column.
        let is_declared =
            resolution.as_ref().is_some_and(|(depth, _)| *depth == innermost || !table.is_empty());
        if !is_declared && contains_word(self.dialect.table().pseudo_columns, &name.text) {
            return self.unsupported_node(node);
        }
        let Some((depth, values)) = resolution else {
            let scopes = self.outer_scopes.iter().chain([&self.scope]).rev();
            self.missing = self
                .missing
                .take()
                .or(Some(missing_column(scopes.flat_map(|scope| scope.columns_of(table)), name)));
            return self.unresolved_column(table, name, node);
        };
        // An outer source may have the very spelling of a qualifier that an inner one has in another case.
        if let Some(qualifier) = table.last()
            && self.outer_scopes[..depth].iter().any(|scope| !scope.columns_of(table).is_empty())
            && let scope = self.outer_scopes.get(depth).unwrap_or(&self.scope)
            && let Some(declared) = scope.columns_of(table).first().and_then(|column| column.table.last())
        {
            self.check_same_case(qualifier, declared, node)?;
        }
        // Several matches are harmless if they are one value, as the aliases in `SELECT a AS x, a AS x` are.
        if !values.iter().all_equal() {
            return self.invalid(format!("several columns are called `{node}`"), node);
        }
        let mut value = values[0].clone();
        // An alias stands for a whole expression, which each use copies.
        self.add_size(value.subexpressions().len() - 1)?;
        if table.is_empty() {
            self.outer_scopes.get_mut(depth).unwrap_or(&mut self.scope).record_if_shadowed(name, &value);
        }
        if depth < innermost {
            let span = self.span_of(node);
            self.outer_references.push(OuterReference {
                depth,
                table: table.to_vec(),
                name: name.clone(),
                span,
            });
        }
        // Pass the value inwards: each subquery on the way gets it as an argument, and sees a parameter.
        for scope in &mut self.outer_scopes[depth..] {
            let (index, _) = scope.subquery_arguments.insert_full(value.clone());
            value = Expr::Parameter(index, value.ty());
        }
        Ok(value)
    }

    /// Refuses to take `written` for the source `declared` if their case differs. Whether MySQL does so
    /// depends on the system that it runs on.
    pub(super) fn check_same_case(
        &self,
        written: &Identifier,
        declared: &Identifier,
        node: &impl Spanned,
    ) -> Result<()> {
        let differs = self.dialect == Dialect::Mysql && written.text != declared.text;
        self.refuse_if(
            differs,
            "the name of a source in another case, which MySQL may take for another name",
            node,
        )
    }

    /// Refuses a name within a `FROM` that was resolved in an outer query, if that `FROM` has it too among
    /// its `columns`. DuckDB would prefer a source to the left of a subquery, and SQLite any source, even one
    /// to the right of an `ON`. The references of this `FROM` start at the index `first`.
    pub(super) fn check_outer_references(&self, first: usize, columns: &[ScopeColumn]) -> Result<()> {
        let scope = Scope::new(columns.to_vec());
        for OuterReference { depth, table, name, span } in &self.outer_references[first..] {
            if *depth < self.outer_scopes.len() && !scope.find(table, name, Identifier::matches).is_empty() {
                let construct = "a name that both an outer query and a neighbouring source have";
                return Err(QueryError::Unsupported(construct.to_owned(), *span));
            }
        }
        Ok(())
    }

    /// Refuses `node` if a column is called `word`, which the engine would prefer to the word's usual
    /// meaning.
    pub(super) fn check_no_column_called(&self, word: &str, node: &ast::Expr) -> Result<()> {
        if self.find_column(&[], &Identifier::unquoted(word), Identifier::matches).is_some() {
            return self.unsupported(format!("`{node}`, where a column is called `{word}`"), node);
        }
        Ok(())
    }

    /// Returns the name of a select item without an alias. A column keeps the spelling of its declaration.
    /// PostgreSQL also names a call after its function, a cast after its operand, and `CASE` after its
    /// `ELSE`.
    pub(super) fn default_name(&self, item: &ast::Expr) -> Option<Identifier> {
        let written = match item {
            ast::Expr::Identifier(ident) => to_identifier(ident),
            ast::Expr::CompoundIdentifier(idents) => to_identifier(idents.last()?),
            ast::Expr::Nested(inner) => return self.default_name(inner),
            _ if self.dialect != Dialect::Postgresql => return None,
            ast::Expr::Cast { expr, .. } => return self.default_name(expr),
            ast::Expr::Case { else_result, .. } => return self.default_name(else_result.as_ref()?),
            ast::Expr::Function(call) => {
                return Some(Identifier::unquoted(to_qualified_name(&call.name).pop()?.text.to_lowercase()));
            }
            _ => return None,
        };
        let declared = self.scope.columns.iter().flat_map(|column| &column.name);
        Some(written.look_up(declared.map(|name| (name, name))).pop().unwrap_or(&written).clone())
    }
}

/// Returns that the tables of `columns` lack the column `name`.
pub(super) fn missing_column<'c>(
    columns: impl Iterator<Item = &'c ScopeColumn>,
    name: &Identifier,
) -> Missing {
    let owners = columns.filter_map(|column| Some(column.owner.as_ref()?.name.clone()));
    Missing::Column(owners.unique().collect(), name.clone())
}
