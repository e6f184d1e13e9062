//! From text to a catalog and a statement.

mod calls;
mod expression;
mod from;
mod functions;
mod names;
mod query;
mod schema;
mod select;
mod statements;
mod table;

use std::sync::Arc;

use sqlparser::ast::{self, Spanned};

pub(crate) use self::schema::read_schema;
use self::select::Binder;
use self::statements::Text;
use super::{Catalog, Dialect, Identifier, Query, Shape, Statement};
use crate::syntax::{Diagnostic, Source, Span};

/// Why a query has no place in the algebra.
pub(crate) enum Refusal {
    /// No engine would run it.
    Mistake(Diagnostic),
    /// It has this construct, at this place.
    Beyond(String, Span),
}

pub(crate) fn read_query(
    source: &Arc<Source>,
    catalog: &Catalog,
    dialect: Dialect,
) -> Result<Statement, Refusal> {
    let text = Text::new(source, dialect);
    let statements = text.statements().map_err(Refusal::Mistake)?;
    let mistake = |message, span| Refusal::Mistake(Diagnostic::error(message).at(source, span));
    let tokens = match &statements[..] {
        [] => return Err(mistake("there is no query in this file", Span::default())),
        [only] => only,
        [_, second, ..] => return Err(mistake("the file may have only one query", text.start_of(second))),
    };
    match text.parse(tokens).map_err(Refusal::Mistake)? {
        ast::Statement::Query(query) => {
            let relations = &mut &*catalog;
            let mut binder = Binder::new(&text, text.start_of(tokens), relations);
            binder.is_asked = true;
            binder.statement(&query)
        }
        _ => Err(mistake("expected a query", text.start_of(tokens))),
    }
}

/// Finds a table, or a view with its definition in its place.
trait Relations {
    fn find(&mut self, name: &[Identifier]) -> Found;
}

enum Found {
    One(Query, Vec<Option<Identifier>>),
    LeftOut,
    Several,
    Nothing,
}

impl Relations for &Catalog {
    fn find(&mut self, name: &[Identifier]) -> Found {
        let understood = self.relations.values().map(|own| (&own.name[..], Some(own)));
        let others = self.left_out.iter().map(|(own, _)| own).chain(&self.unread);
        match Identifier::select_qualified(name, understood.chain(others.map(|own| (&own[..], None))))[..] {
            [] => Found::Nothing,
            [None] => Found::LeftOut,
            [Some(only)] => {
                Found::One(Query::new(Shape::Named(only.clone())).unfolded().clone(), only.columns.clone())
            }
            _ => Found::Several,
        }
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
        self.text.span(node.span()).unwrap_or(self.start)
    }

    fn mistake<T>(&self, message: impl Into<String>, span: Span) -> Result<T, Refusal> {
        Err(Refusal::Mistake(Diagnostic::error(message).at(self.text.source, span)))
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
