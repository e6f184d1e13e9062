//! The statements of a schema, in their order.
//!
//! A statement is followed, or listed as harmless in a dialect's table, or makes the tables and views that it
//! names unusable. Only text that is no SQL at all refuses the file.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use super::cursor::{Cursor, Tokens};
use super::lexer::{UNLISTED, is_in_word, span_of};
use super::script::Text;
use super::table::Draft;
use super::views::View;
use crate::base::{Diagnostic, Map, Set, Source, Span};
use crate::sql::syntax::catalog::{Catalog, Identifier};
use crate::sql::syntax::dialect::{Dialect, Rules};
use crate::sql::syntax::kind::Type;

pub(super) struct Reader<'r> {
    pub(super) text: &'r Text<'r>,
    pub(super) declarations: Vec<Declaration<'r>>,
    /// The tables and views that have been dropped or replaced.
    pub(super) former: Vec<Former>,
    /// The number of the statement at hand.
    pub(super) step: usize,
    /// The schemas in which a name without one is sought, if the file has said so.
    pub(super) path: Vec<Identifier>,
    /// The user's own types, by their names in lower case. A name that two types have stands for none.
    pub(super) types: Map<String, Option<Type>>,
    /// The default collation of each database, by its name in lower case.
    pub(super) collations: Map<String, Type>,
    /// The step at which the table of each index was created, by the scope of its name and that name in lower case.
    pub(super) indexes: Map<(String, String), usize>,
    /// The names of the user's own functions, in lower case.
    pub(super) functions: Set<String>,
    /// A setting that may change the meaning of all that is declared after it.
    pub(super) unlisted_setting: Option<Diagnostic>,
    pub(super) warnings: Vec<Diagnostic>,
    /// The step after the last `BEGIN` or `COMMIT`.
    transaction: usize,
}

/// A table or a view.
pub(super) struct Declaration<'d> {
    /// With its schema, if that is known.
    pub(super) name: Vec<Identifier>,
    /// Whether the schema comes from `USE` or the search path.
    pub(super) has_implied_schema: bool,
    pub(super) span: Span,
    /// The steps at which it was created, and last changed.
    pub(super) created: usize,
    pub(super) changed: usize,
    /// Why it cannot be used.
    pub(super) fault: Option<Diagnostic>,
    pub(super) body: Body<'d>,
}

pub(super) enum Body<'b> {
    Table(Draft<'b>),
    View(View<'b>),
}

pub(super) struct Former {
    pub(super) name: Vec<Identifier>,
    pub(super) steps: Range<usize>,
    /// How many columns it had, if that is known.
    pub(super) width: Option<usize>,
    pub(super) ending: Ending,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    Dropped,
    Replaced,
}

pub(crate) fn read_schema(source: &Arc<Source>, dialect: Dialect) -> Result<Catalog, Vec<Diagnostic>> {
    let text = &Text::of_schema(source, dialect);
    let statements = text.statements()?.into_iter().map(|tokens| without_definer(&tokens)).collect_vec();
    let mut reader = Reader {
        text,
        declarations: Vec::new(),
        former: Vec::new(),
        step: 0,
        path: text.dumped_database().into_iter().collect(),
        types: Map::default(),
        collations: Map::default(),
        indexes: Map::default(),
        functions: Set::default(),
        unlisted_setting: None,
        warnings: Vec::new(),
        transaction: 0,
    };
    let mut errors = Vec::new();
    for tokens in &statements {
        reader.step += 1;
        errors.extend(reader.statement(Cursor::new(tokens)).err());
    }
    match reader.tables() {
        Ok(catalog) if errors.is_empty() => Ok(reader.with_views(catalog)),
        tables => Err(errors.into_iter().chain(tables.err().into_iter().flatten()).collect()),
    }
}

/// MySQL says who owns a view or a routine, and how it is run, before it says what is created.
fn without_definer(tokens: &Tokens) -> Vec<sqlparser::tokenizer::TokenWithSpan> {
    let statement = Cursor::new(tokens);
    let mut start = statement;
    let mut end = statement;
    if !start.eat("CREATE OR? REPLACE?") || !start.is_at("ALGORITHM|DEFINER|SQL") {
        return tokens.to_vec();
    }
    while !end.is_at("VIEW|TRIGGER|FUNCTION|PROCEDURE|EVENT") && end.skip() {}
    [statement.until(start).rest, end.rest].concat()
}

impl<'r> Reader<'r> {
    fn statement(&mut self, statement: Cursor<'r>) -> Result<(), Diagnostic> {
        let mut rest = statement;
        let is_followed = if statement.is_at("CREATE") {
            self.create(statement)
        } else if rest.eat("ALTER MATERIALIZED? TABLE|VIEW") {
            self.alter(rest)
        } else if statement.is_at("ALTER INDEX IF? EXISTS? _ RENAME") {
            rest.eat("ALTER INDEX IF? EXISTS?");
            self.drop_index(rest)
        } else if rest.eat("DROP") {
            self.drop(rest)
        } else if statement.is_at("ROLLBACK") {
            let fault = self.text.error("this undoes a change to it", statement.span());
            let start = self.transaction;
            self.disable(|declaration| declaration.changed >= start, &fault);
            true
        } else if statement.is_at("BEGIN|START|COMMIT|END") {
            self.transaction = self.step + 1;
            true
        } else {
            statement.is_at("SAVEPOINT|RELEASE") || self.setting(statement) || is_plain_query(statement)
        };
        if is_followed || self.is_harmless(statement, |rules| rules.statements) {
            return Ok(());
        }
        match &statement.rest[0].token {
            Token::Word(word) if word.keyword != Keyword::NoKeyword => {}
            &UNLISTED => {}
            _ => {
                let found = self.text.quote(statement.span());
                return Err(self
                    .text
                    .error(format!("expected a statement, found {found}"), statement.span()));
            }
        }
        self.disable_named_in(statement);
        Ok(())
    }

    /// Whether one of the tables has the pattern. What is harmless on its own engine is an error on the
    /// others, and changes nothing there either.
    pub(super) fn is_harmless(&self, cursor: Cursor, patterns: fn(&Rules) -> &[&str]) -> bool {
        Dialect::ALL
            .iter()
            .flat_map(|dialect| patterns(dialect.rules()))
            .any(|pattern| cursor.is_just(pattern))
    }

    fn create(&mut self, statement: Cursor<'r>) -> bool {
        let mut rest = statement;
        rest.eat("CREATE");
        let may_replace = rest.eat("OR REPLACE");
        let mut object = rest;
        object.eat("GLOBAL|LOCAL? TEMP|TEMPORARY|UNLOGGED? VIRTUAL|FOREIGN|EXTERNAL|MATERIALIZED|RECURSIVE?");
        let kind = rest.until(object);
        if object.is_at("TABLE|VIEW") {
            let is_view = object.is_at("VIEW");
            object.skip();
            let is_optional = object.eat("IF NOT EXISTS");
            let span = object.span();
            let Some(name) = object.name() else { return false };
            let read = if is_view {
                self.view(object).map(Body::View)
            } else {
                self.table(&name, object).map(Body::Table)
            };
            let is_ordinary = kind.is_just("TEMP|TEMPORARY|UNLOGGED? MATERIALIZED?");
            let fault = if is_ordinary { read.as_ref().err().cloned() } else { Some(self.unlisted(kind)) };
            let body = read.unwrap_or(if is_view {
                Body::View(View::default())
            } else {
                Body::Table(Draft::default())
            });
            let declaration = Declaration {
                fault: fault.or(self.unlisted_setting.clone()),
                ..self.declaration(name, span, body)
            };
            self.declare(declaration, may_replace, is_optional);
            true
        } else if object.is_at("UNIQUE|FULLTEXT|SPATIAL? INDEX") {
            self.create_index(object)
        } else if object.eat("FUNCTION|MACRO|AGGREGATE IF? NOT? EXISTS?") {
            self.functions.extend(object.name().iter().map(|name| last_part(name)));
            true
        } else if object.is_at("CONSTRAINT? TRIGGER|RULE") {
            // It may refuse or change the rows of a witness.
            if object.seek("INSERT") && object.seek("ON|TO") {
                self.loosen(object.name(), statement.span());
            }
            false
        } else {
            self.create_type(object) || self.database(object)
        }
    }

    pub(super) fn declaration(&self, name: Vec<Identifier>, span: Span, body: Body<'r>) -> Declaration<'r> {
        let schema = self.path.first().filter(|_| name.len() == 1);
        Declaration {
            name: schema.cloned().into_iter().chain(name).collect(),
            has_implied_schema: schema.is_some(),
            span,
            created: self.step,
            changed: self.step,
            fault: None,
            body,
        }
    }

    fn declare(&mut self, mut declaration: Declaration<'r>, may_replace: bool, is_optional: bool) {
        // Whether MySQL tells the cases of a table's name apart depends on the file system.
        let same = if self.text.dialect == Dialect::Postgresql {
            Identifier::is_exactly
        } else {
            Identifier::matches
        };
        let is_same = |other: &Declaration| {
            let [one, other] = [&declaration.name, &other.name].map(|name| Identifier::local(name));
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| same(one, other))
        };
        if let Some(place) = self.declarations.iter().position(is_same) {
            if is_optional {
                return;
            }
            self.remove(place, Ending::Replaced);
            if !may_replace {
                declaration.fault = Some(self.text.error("its name is declared twice", declaration.span));
            }
        }
        self.declarations.push(declaration);
    }

    fn drop(&mut self, mut rest: Cursor) -> bool {
        if rest.eat("TEMPORARY|MATERIALIZED|FOREIGN? TABLE|VIEW IF? EXISTS?") {
            for name in rest.items().iter_mut().filter_map(Cursor::name) {
                let is_spelt_so = |place: &usize| {
                    let spellings =
                        [&self.declarations[*place].name, &name].map(|name| &name[name.len() - 1]);
                    match self.text.dialect {
                        Dialect::Postgresql => spellings[0].is_exactly(spellings[1]),
                        Dialect::Mysql => spellings[0].text == spellings[1].text,
                        _ => true,
                    }
                };
                if let Some(place) = self.find(&name).filter(is_spelt_so) {
                    self.remove(place, Ending::Dropped);
                }
            }
            true
        } else if rest.eat("INDEX CONCURRENTLY? IF? EXISTS?") {
            self.drop_index(rest)
        } else if rest.eat("SCHEMA|DATABASE IF? EXISTS?") {
            let schemas = rest.items().iter_mut().filter_map(Cursor::identifier).collect_vec();
            let is_within = |declaration: &Declaration| match &declaration.name[..] {
                [_] => schemas.iter().any(|schema| schema.matches(&Identifier::plain("public"))),
                name => schemas.iter().any(|schema| schema.matches(&name[0])),
            };
            while let Some(place) = self.declarations.iter().position(is_within) {
                self.remove(place, Ending::Dropped);
            }
            true
        } else if rest.is_at("TYPE|DOMAIN|FUNCTION|MACRO|AGGREGATE|EXTENSION|COLLATION") {
            // With `CASCADE` it takes along the columns and constraints that use it.
            let mut names = rest;
            let is_of_user = names.eat("TYPE|DOMAIN|FUNCTION|MACRO|AGGREGATE IF? EXISTS?");
            let mut names =
                names.items().into_iter().filter_map(|mut item| item.name()).map(|name| last_part(&name));
            let is_known = !is_of_user
                || names.any(|name| self.functions.contains(&name) || self.types.contains_key(&name));
            if is_known && rest.has("CASCADE") {
                self.disable(|_| true, &self.text.error("this may drop a part of it", rest.span()));
            }
            true
        } else {
            false
        }
    }

    fn remove(&mut self, place: usize, ending: Ending) {
        self.drop_references_to(place);
        let Declaration { name, created, body, .. } = self.declarations.remove(place);
        self.indexes.retain(|_, table| *table != created);
        let width = match body {
            Body::Table(table) => Some(table.columns.len()),
            Body::View(view) => view.width(),
        };
        self.former.push(Former { name, steps: created..self.step, width, ending });
    }

    /// The one table or view that the name stands for now.
    pub(super) fn find(&self, name: &[Identifier]) -> Option<usize> {
        self.find_under(name, &self.path)
    }

    pub(super) fn find_under(&self, name: &[Identifier], path: &[Identifier]) -> Option<usize> {
        let only = self.candidates(name, path).into_iter().exactly_one().ok();
        only.filter(|place| !Identifier::is_more_qualified(name, &self.declarations[*place].name))
    }

    /// The tables and views that the name may stand for under a search path.
    pub(super) fn candidates(&self, name: &[Identifier], path: &[Identifier]) -> Vec<usize> {
        let declared = || self.declarations.iter().map(|declaration| &declaration.name[..]).zip(0..);
        if name.len() > 1 || path.is_empty() {
            return Identifier::select_qualified(name, declared());
        }
        let in_schema = |schema: &Identifier| {
            let whole = [schema.clone(), name[0].clone()];
            let length = Identifier::local(&whole).len();
            Identifier::select_qualified(
                &whole,
                declared().filter(|(name, _)| Identifier::local(name).len() == length),
            )
        };
        path.iter().map(in_schema).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// Says that the clause or statement that starts here is not read.
    pub(super) fn unlisted(&self, cursor: Cursor) -> Diagnostic {
        let words = cursor.rest.iter().take(3).filter_map(|token| span_of(token.span));
        let span = words.reduce(|first, next| Span { end: next.end, ..first }).unwrap_or_default();
        self.text.error(format!("betwixt does not read {}", self.text.quote(span)), span)
    }

    /// Whether any table or view has become unusable.
    pub(super) fn disable(&mut self, is_affected: impl Fn(&Declaration) -> bool, fault: &Diagnostic) -> bool {
        let affected = self.declarations.iter_mut().filter(|declaration| is_affected(declaration));
        affected.map(|declaration| declaration.fault.get_or_insert_with(|| fault.clone())).count() > 0
    }

    /// A name in a string counts too, since the string may be run.
    fn disable_named_in(&mut self, statement: Cursor) {
        let end = Cursor::new(&statement.rest[statement.rest.len() - 1..]).span().end;
        let written = self.text.source.text[Span { end, ..statement.span() }.range()].to_lowercase();
        let is_named = |declaration: &Declaration| {
            let name = last_part(&declaration.name);
            written.match_indices(&name).any(|(start, _)| {
                let is_letter = |letter| is_in_word(letter) && letter != '$';
                !written[..start].ends_with(is_letter)
                    && !written[start + name.len()..].starts_with(is_letter)
            })
        };
        let fault = self.unlisted(statement);
        if !self.disable(is_named, &fault) {
            self.warnings.push(fault.as_warning("this statement is passed over"));
        }
    }
}

/// The name without its qualifiers, in lower case.
pub(super) fn last_part(name: &[Identifier]) -> String {
    name.last().map_or_else(String::new, |last| last.text.to_lowercase())
}

/// Whether it is a `SELECT` that stores nothing and calls no function but `COUNT`.
fn is_plain_query(statement: Cursor) -> bool {
    let has_effect = |start: usize| {
        let rest = Cursor::new(&statement.rest[start..]);
        rest.is_at("INTO") || rest.is_at("_ ()") && !rest.is_at("COUNT|SELECT|FROM|IN|EXISTS")
    };
    statement.is_at("SELECT") && !(0..statement.rest.len()).any(has_effect)
}
