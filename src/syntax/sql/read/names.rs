//! Which column a name stands for, and which name a column has.

use itertools::Itertools;
use sqlparser::ast;

use super::from::{Entry, Reach};
use super::select::{Binder, Scope};
use super::{Refusal, identifier, qualified};
use crate::syntax::sql::{Dialect, Expr, Identifier};

/// What an engine has a value for, even if no table declares it.
const BUILT_IN: [&str; 6] = ["rowid", "_rowid_", "oid", "ctid", "current_user", "user"];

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

    /// Whether the value is a column whose name the select list gives to something else.
    pub(super) fn is_shadowed(&self, value: &Expr) -> bool {
        let names = self.entries.iter().filter(|own| own.value == *value).flat_map(|own| &own.name);
        names.cartesian_product(&self.aliases).any(|(name, (alias, own))| alias.matches(name) && own != value)
    }
}

impl Binder<'_> {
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
            _ if !is_own && BUILT_IN.contains(&&*name.text.to_lowercase()) => {
                self.beyond(format!("`{written}`"), written)
            }
            Some((depth, values)) if values.iter().all_equal() => {
                self.count(values[0].parts().len() - 1)?;
                Ok(self.outer[depth..].iter_mut().fold(values[0].clone(), |value, (_, arguments)| {
                    Expr::Parameter(arguments.insert_full(value.clone()).0, value.kind())
                }))
            }
            Some(_) => self.mistake(format!("several columns are called `{written}`"), self.place(written)),
            None => self.mistake(format!("there is no column `{written}`"), self.place(written)),
        }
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

    /// The column that a number or a bare name stands for in `ORDER BY`.
    pub(super) fn output_place(
        &self,
        key: &ast::Expr,
        names: &[Option<Identifier>],
    ) -> Result<Option<usize>, Refusal> {
        match key {
            ast::Expr::Nested(inner) => self.output_place(inner, names),
            ast::Expr::Identifier(name) => {
                let (name, is_exact) = (identifier(name), self.text.dialect == Dialect::Postgresql);
                let named = names.iter().zip(0..).filter_map(|(own, place)| Some((own.as_ref()?, place)));
                Ok(name.select(named.filter(|(own, _)| !is_exact || own.is_exactly(&name))).first().copied())
            }
            _ => self.ordinal(key, names.len()),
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

    /// Refuses what sqlparser takes for an alias, and an engine for one of these words of its own.
    pub(super) fn alias(&self, written: &ast::Ident, words: &[&str]) -> Result<Identifier, Refusal> {
        if written.quote_style.is_none() && words.contains(&&*written.value.to_uppercase()) {
            return Err(Refusal::Beyond(
                format!("`{written}`"),
                self.text.span(written.span).unwrap_or(self.start),
            ));
        }
        Ok(identifier(written))
    }
}
