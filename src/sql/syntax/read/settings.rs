//! The statements of a schema that say how later ones are meant: settings, databases and types.

use sqlparser::tokenizer::Token;

use super::cursor::Cursor;
use super::schema::{Reader, last_part};
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::{Dialect, MODES, lists};
use crate::sql::syntax::kind::{Collation, Origin, Type};

impl Reader<'_> {
    /// Follows `SET`, `USE`, `PRAGMA` and their like. False for any other statement.
    pub(super) fn setting(&mut self, statement: Cursor) -> bool {
        let mut rest = statement;
        if rest.eat("USE DATABASE|SCHEMA?") || rest.eat("SET SESSION|LOCAL? search_path|SCHEMA =|TO?") {
            self.set_path(rest.items().iter_mut().filter_map(|item| item.name()?.pop()).collect());
        } else if rest.eat("RESET search_path") {
            self.set_path(Vec::new());
        } else if rest.eat("SELECT set_config|pg_catalog.set_config") {
            let arguments = rest.group().map_or_else(Vec::new, Cursor::items);
            match &arguments.into_iter().filter_map(|mut argument| argument.identifier()).collect::<Vec<_>>()
                [..]
            {
                [name, value, _] if name.text == "search_path" => {
                    let schemas = value.text.split(',').map(|schema| schema.trim().trim_matches('"'));
                    self.set_path(schemas.map(Identifier::plain).collect());
                }
                _ => self.unlisted_setting = Some(self.unlisted(statement)),
            }
        } else if rest.eat("SET|RESET|PRAGMA") {
            let assignments = if self.text.dialect == Dialect::Mysql { rest.items() } else { vec![rest] };
            if !assignments.into_iter().all(is_harmless_setting) {
                self.unlisted_setting = Some(self.unlisted(statement));
            }
        } else {
            return rest.eat("ALTER") && self.database(rest);
        }
        true
    }

    fn set_path(&mut self, schemas: Vec<Identifier>) {
        self.path = schemas
            .into_iter()
            .filter(|schema| !["", "$user", "pg_catalog"].contains(&&*schema.text))
            .collect();
    }

    /// Follows what comes after `CREATE` or `ALTER`, if that is a database or a schema, for its collation.
    pub(super) fn database(&mut self, mut rest: Cursor) -> bool {
        if !rest.eat("DATABASE|SCHEMA IF? NOT? EXISTS?") || rest.has("RENAME|CREATE") {
            return false;
        }
        let named = if rest.is_at("DEFAULT|CHARACTER|CHARSET|COLLATE") { None } else { rest.name() };
        let database = named.unwrap_or_else(|| self.path.iter().take(1).cloned().collect());
        let mut collation = None;
        while !rest.is_done() {
            if !self.collation_clause(&mut rest, &mut collation) {
                rest.skip();
            }
        }
        self.collations.extend(collation.map(|kind| (last_part(&database), kind)));
        true
    }

    /// Takes a clause that names a collation or a character set. The collation counts if both are named.
    pub(super) fn collation_clause(&self, cursor: &mut Cursor, collation: &mut Option<Type>) -> bool {
        let is_character_set = cursor.eat("DEFAULT? CHARACTER SET =?") || cursor.eat("DEFAULT? CHARSET =?");
        if !is_character_set && !cursor.eat("DEFAULT? COLLATE|COLLATION =?") {
            return false;
        }
        let name = Identifier::dotted(&cursor.name().unwrap_or_default());
        if !is_character_set || collation.is_none() {
            *collation = Some(self.text.dialect.collated(name.strip_prefix("pg_catalog.").unwrap_or(&name)));
        }
        true
    }

    /// The type of text for which neither its column nor its table names a collation.
    pub(super) fn default_text(&self, table: &[Identifier]) -> Type {
        let database = table.iter().rev().nth(1).or(self.path.first());
        let declared = match database {
            Some(database) => self.collations.get(&*database.text.to_lowercase()),
            None => self.collations.values().last(),
        };
        match self.text.dialect.rules().string {
            _ if let Some(kind) = declared => *kind,
            Type::Collated(_) => Type::Collated(Collation { origin: Origin::of("default"), is_listed: true }),
            plain => plain,
        }
    }

    /// Follows what comes after `CREATE`, if that is a type or a domain.
    pub(super) fn create_type(&mut self, mut rest: Cursor) -> bool {
        let is_domain = rest.is_at("DOMAIN");
        let Some(name) = rest.eat("TYPE|DOMAIN IF? NOT? EXISTS?").then(|| rest.name()).flatten() else {
            return false;
        };
        rest.eat("AS");
        let kind = if rest.is_at("ENUM") {
            Some(Type::Exact(Origin::of(last_part(&name))))
        } else if rest.is_at("()") {
            Some(Type::ROW)
        } else if is_domain && !rest.has("COLLATE") {
            Some(self.column_type(&mut rest).kind)
        } else {
            None
        };
        self.types.entry(last_part(&name)).and_modify(|known| *known = None).or_insert(kind);
        true
    }
}

/// Takes what follows `SET`. A variable of the user's own changes nothing.
fn is_harmless_setting(mut assignment: Cursor) -> bool {
    assignment.eat("SESSION|LOCAL|GLOBAL");
    // SQLite may put the database before the name of a pragma.
    assignment.eat("main.");
    let name = match assignment.rest.first().map(|first| &first.token) {
        Some(Token::Placeholder(variable)) => {
            assignment.skip();
            let Some(name) = variable.strip_prefix("@@") else { return true };
            let is_scoped =
                assignment.rest.first().is_some_and(|next| next.token == Token::Period) && assignment.skip();
            if is_scoped {
                Identifier::dotted(&assignment.name().unwrap_or_default())
            } else {
                name.to_owned()
            }
        }
        _ => Identifier::dotted(&assignment.name().unwrap_or_default()),
    };
    if name.eq_ignore_ascii_case("sql_mode") && assignment.eat("=") {
        let modes = assignment.identifier();
        return modes.is_none_or(|modes| modes.text.split_terminator(',').all(|mode| lists(MODES, mode)));
    }
    // The lexer follows the first of these.
    lists("standard_conforming_strings authorization", &name)
        || Dialect::ALL.iter().any(|dialect| lists(dialect.rules().settings, &name))
}
