//! Reads the statements that change how later ones are understood: settings, databases and user-defined
//! types.
//!
//! After `SET search_path = shop`, the table `sale` is `shop.sale`. After a setting that no dialect's table
//! lists, every table and view that is declared is unusable.
//!
//! Trusted: the qualified names and the collations of later declarations depend on it.

use itertools::Itertools;
use sqlparser::tokenizer::Token;

use super::column::take_labels;
use super::{Cursor, Dialect, Identifier, SchemaReader, base_name};
use crate::sql::syntax::dialect::{HARMLESS_SQL_MODES, contains_word};
use crate::sql::syntax::types::{Collation, Origin, Type};

impl SchemaReader<'_> {
    /// Reads `SET`, `RESET`, `USE`, `PRAGMA`, `set_config` and `ALTER DATABASE`. Returns false for any other
    /// statement. A setting that is not known to be harmless makes every later table and view unusable.
    pub(super) fn read_setting(&mut self, statement: Cursor) -> bool {
        let mut rest = statement;
        if rest.eat_any(&["USE DATABASE|SCHEMA?", "SET SESSION|LOCAL? search_path|SCHEMA =|TO?"]) {
            self.set_search_path(rest.item_names().filter_map(|mut name| name.pop()));
        } else if rest.eat("RESET search_path") {
            self.search_path.clear();
        } else if rest.eat("SELECT set_config|pg_catalog.set_config") {
            // pg_dump writes `SELECT pg_catalog.set_config('search_path', '', false)`.
            let arguments = rest.take_list().into_iter().filter_map(Cursor::peek_identifier).collect_vec();
            match &arguments[..] {
                [name, value, _] if name.text == "search_path" => {
                    let schemas = value.text.split(',').map(|schema| schema.trim().trim_matches('"'));
                    self.set_search_path(schemas.map(Identifier::unquoted));
                }
                _ => self.unlisted_setting = Some(self.unread(statement)),
            }
        } else if rest.eat("SET|RESET|PRAGMA") {
            let assignments =
                if self.dialect == Dialect::Mysql { rest.split_at_commas() } else { vec![rest] };
            if !assignments.into_iter().all(is_harmless_setting) {
                self.unlisted_setting = Some(self.unread(statement));
            }
        } else {
            return rest.eat("ALTER") && self.read_database(rest);
        }
        true
    }

    /// Sets the search path to those of `schemas` in which the file can declare something.
    fn set_search_path(&mut self, schemas: impl Iterator<Item = Identifier>) {
        self.search_path =
            schemas.filter(|schema| !matches!(&*schema.text, "" | "$user" | "pg_catalog")).collect();
    }

    /// Reads what follows `CREATE` or `ALTER`, if that is a database or a schema, and records its collation.
    pub(super) fn read_database(&mut self, mut rest: Cursor) -> bool {
        if !rest.eat("DATABASE|SCHEMA IF? NOT? EXISTS?") || rest.contains("RENAME|CREATE") {
            return false;
        }
        // Without a name, as in MySQL's `ALTER DATABASE COLLATE …`, the current database is meant.
        let name = if rest.is_at("DEFAULT|CHARACTER|CHARSET|COLLATE") { None } else { rest.take_name() };
        let name = name.unwrap_or_else(|| Vec::from_iter(self.search_path.first().cloned()));
        let mut text_type = None;
        while self.eat_collation(&mut rest, &mut text_type) || rest.skip() {}
        if let Some(text_type) = text_type {
            self.database_collations.insert(base_name(&name), text_type);
        }
        true
    }

    /// Consumes a clause that names a collation or a character set, if one is next, and stores the type of
    /// such text in `text_type`. A character set never overrides an earlier clause.
    pub(super) fn eat_collation(&self, cursor: &mut Cursor, text_type: &mut Option<Type>) -> bool {
        let is_character_set = cursor.eat_any(&["DEFAULT? CHARACTER SET =?", "DEFAULT? CHARSET =?"]);
        if !is_character_set && !cursor.eat("DEFAULT? COLLATE|COLLATION =?") {
            return false;
        }
        let name = take_dotted_name(cursor);
        if !is_character_set || text_type.is_none() {
            *text_type =
                Some(self.dialect.resolve_collation(name.strip_prefix("pg_catalog.").unwrap_or(&name)));
        }
        true
    }

    /// Returns the type of text in the table `name` if neither the column nor the table names a collation.
    pub(super) fn database_text_type(&self, name: &[Identifier]) -> Type {
        // The database is the qualifier of the name, or else the current one. With neither, the last entry of
        // the recorded collations is taken.
        let database = name.iter().nth_back(1).or(self.search_path.first());
        let declared = match database {
            Some(database) => self.database_collations.get(&database.text.to_lowercase()),
            None => self.database_collations.values().last(),
        };
        let default = match self.dialect.table().text_type {
            // The default collation of a MySQL database need not be that of the connection.
            Type::Collated(_) => Type::Collated(Collation { origin: Origin::of("default"), is_listed: true }),
            exact => exact,
        };
        *declared.unwrap_or(&default)
    }

    /// Reads what follows `CREATE`, if that is a type or a domain. Its name is recorded for the columns that
    /// use it, without a type if it is declared twice or is not understood.
    pub(super) fn read_create_type(&mut self, mut rest: Cursor) -> bool {
        let is_domain = rest.is_at("DOMAIN");
        let Some(name) = rest.take_name_after("TYPE|DOMAIN IF? NOT? EXISTS?") else { return false };
        let name = base_name(&name);
        rest.eat("AS");
        let user_type = if self.user_types.contains_key(&name) {
            None
        } else if rest.eat("ENUM") {
            let ty = Type::ExactEnum(Origin::of(&name));
            self.labels.extend(take_labels(&mut rest).map(|labels| (ty, labels)));
            Some(ty)
        } else if rest.is_at("()") {
            Some(Type::ROW)
        } else if is_domain && !rest.contains("COLLATE") {
            // A domain over an enum may forbid some labels.
            Some(self.take_column_type(&mut rest).ty).filter(|ty| !self.labels.contains_key(ty))
        } else {
            None
        };
        self.user_types.insert(name, user_type);
        true
    }
}

/// Consumes a name, and returns it with dots between its parts. It is empty if no name is next.
fn take_dotted_name(cursor: &mut Cursor) -> String {
    Identifier::join_with_dots(&cursor.take_name().unwrap_or_default())
}

/// Returns whether `assignment`, which follows `SET` or `PRAGMA`, changes nothing for queries.
fn is_harmless_setting(mut assignment: Cursor) -> bool {
    assignment.eat("SESSION|LOCAL|GLOBAL");
    // SQLite may put the database before the name of a pragma.
    assignment.eat("main.");
    let name = if let Some(Token::Placeholder(variable)) = assignment.peek() {
        // In MySQL, `@x` is a variable of the user, and `@@x` or `@@SESSION.x` is a setting.
        let Some(setting) = variable.strip_prefix("@@") else { return true };
        assignment.skip();
        if assignment.eat(".") { take_dotted_name(&mut assignment) } else { setting.to_owned() }
    } else {
        take_dotted_name(&mut assignment)
    };
    if name.eq_ignore_ascii_case("sql_mode") && assignment.eat("=") {
        // Dumps restore the mode with `sql_mode = @saved`.
        let Some(modes) = assignment.peek_identifier() else { return true };
        return modes.text.split_terminator(',').all(|mode| contains_word(HARMLESS_SQL_MODES, mode));
    }
    // The lexer has already applied `standard_conforming_strings`.
    contains_word("standard_conforming_strings authorization", &name)
        || Dialect::ALL.iter().any(|dialect| contains_word(dialect.table().harmless_settings, &name))
}
