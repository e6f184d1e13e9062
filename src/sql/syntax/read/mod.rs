//! From text to a catalog and a statement.

mod calls;
mod column;
mod comparison;
mod constraints;
mod cursor;
mod escapes;
mod expression;
mod from;
mod lexer;
mod names;
mod parse;
mod precedence;
mod query;
mod schema;
mod script;
mod select;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod views;

pub(crate) use self::lexer::is_in_word;
pub(crate) use self::schema::read_schema;

use std::rc::Rc;
use std::sync::Arc;

use sqlparser::ast::{self, Spanned};

use self::cursor::Cursor;
use self::script::Text;
use self::select::Binder;
use super::catalog::{Catalog, Identifier, Relation};
use super::dialect::Dialect;
use super::query::Statement;
use crate::base::{Diagnostic, Source, Span};

/// Why a query has no place in the algebra.
pub(crate) enum Refusal {
    /// No engine would run it.
    Mistake(Diagnostic),
    /// It has this construct, at this place.
    Beyond(String, Span),
}

/// What a query is read as.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    /// A view or a constraint, which cannot depend on the time or on parameters.
    Definition,
    /// The user's query, in which the time and each parameter have one value throughout.
    Question,
    /// A result. Its views stay folded and its conditions in their places, and it must suit its engine strictly.
    Result,
}

pub(crate) fn read_query(
    source: &Arc<Source>,
    catalog: &Catalog,
    dialect: Dialect,
) -> Result<Statement, Refusal> {
    read(source, catalog, dialect, Purpose::Question)
}

/// Reads a text that the printer has written.
pub(super) fn read_result(
    source: &Arc<Source>,
    catalog: &Catalog,
    dialect: Dialect,
) -> Result<Statement, Refusal> {
    read(source, catalog, dialect, Purpose::Result)
}

fn read(
    source: &Arc<Source>,
    mut catalog: &Catalog,
    dialect: Dialect,
    purpose: Purpose,
) -> Result<Statement, Refusal> {
    let text = Text { source, dialect };
    let statements = text.statements().map_err(Refusal::Mistake)?;
    let mistake = |message, span| Err(Refusal::Mistake(text.error(message, span)));
    let tokens = match &statements[..] {
        [] => return mistake("there is no query in this file", Span::default()),
        [only] => Cursor::new(only),
        [_, second, ..] => return mistake("the file may have only one query", Cursor::new(second).span()),
    };
    if tokens.is_at("CREATE|ALTER|DROP|INSERT|UPDATE|DELETE") {
        return mistake("expected a query", tokens.span());
    }
    let mut binder = Binder::new(&text, tokens.span(), &mut catalog);
    binder.purpose = purpose;
    text.query(tokens.rest, |query| binder.statement(query))
}

/// Finds tables and views.
trait Relations {
    fn find(&mut self, name: &[Identifier]) -> Found;

    /// All that has been read so far.
    fn catalog(&self) -> &Catalog;
}

enum Found {
    /// A table or a view, of which so many columns can be seen.
    One(Rc<Relation>, usize),
    /// With a relative clause that says why.
    Unusable(&'static str),
    Several,
    Nothing,
}

impl Found {
    const LEFT_OUT: Found = Found::Unusable("which is left out");
    const ELSEWHERE: Found = Found::Unusable("which may be in another database than the schema describes");
}

impl Relations for &Catalog {
    fn find(&mut self, name: &[Identifier]) -> Found {
        let understood = self.relations.values().map(|relation| (&relation.name[..], Some(relation)));
        let others = self.left_out.iter().map(|(name, _)| name).chain(&self.unread);
        match Identifier::select_qualified(name, understood.chain(others.map(|name| (&name[..], None))))[..] {
            [] => Found::Nothing,
            [None] => Found::LEFT_OUT,
            [Some(only)] if Identifier::is_more_qualified(name, &only.name) => Found::ELSEWHERE,
            [Some(only)] => Found::One(only.clone(), only.columns.len()),
            _ => Found::Several,
        }
    }

    fn catalog(&self) -> &Catalog {
        self
    }
}

fn identifier(written: &ast::Ident) -> Identifier {
    Identifier { text: written.value.as_str().into(), is_quoted: written.quote_style.is_some() }
}

fn qualified(name: &ast::ObjectName) -> Vec<Identifier> {
    name.0.iter().filter_map(ast::ObjectNamePart::as_ident).map(identifier).collect()
}

impl Binder<'_> {
    fn place(&self, node: &impl Spanned) -> Span {
        lexer::span_of(node.span()).unwrap_or(self.start)
    }

    fn mistake<T>(&self, message: impl Into<String>, span: Span) -> Result<T, Refusal> {
        Err(Refusal::Mistake(self.text.error(message, span)))
    }

    fn beyond<T>(&self, what: impl Into<String>, node: &impl Spanned) -> Result<T, Refusal> {
        Err(Refusal::Beyond(what.into(), self.place(node)))
    }

    /// Refuses the first of the constructs that is present.
    fn without(&self, constructs: &[(bool, &str)], node: &impl Spanned) -> Result<(), Refusal> {
        constructs
            .iter()
            .find(|(is_present, _)| *is_present)
            .map_or(Ok(()), |(_, what)| self.beyond(*what, node))
    }
}
