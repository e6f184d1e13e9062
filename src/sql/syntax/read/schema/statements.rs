//! Dispatches the statements of a schema, and applies `CREATE` and `DROP`.
//!
//! A function named `read_…` that returns a `bool` says whether it has fully understood its statement. If
//! not, the statement must be listed as harmless, or every table and view that it names becomes unusable.
//!
//! Trusted: it decides which tables and views exist, and which statements may be skipped.

use itertools::Itertools;

use super::snapshots::is_filled_from_query;
use super::views::Storage;
use super::{
    Body, Cursor, Declaration, DeclaredTable, DeclaredView, Dialect, Identifier, Removal, RemovedRelation,
    SchemaReader, Span, base_name,
};
use crate::sql::syntax::dialect::DialectTable;
use crate::sql::syntax::read::lexer::is_word_char_except_dollar;

/// Selects one list of harmless patterns from a dialect's table.
type HarmlessPatterns = fn(&DialectTable) -> &[&str];

/// What `CREATE` does if a table or view already has the name.
#[derive(PartialEq)]
enum OnDuplicate {
    /// The statement has `IF NOT EXISTS`.
    KeepOld,
    /// The statement has `OR REPLACE`.
    Replace,
    /// The statement has neither, so the name becomes unusable.
    Disable,
}

impl<'t> SchemaReader<'t> {
    /// Applies `statement`. Returns whether it is understood or harmless.
    pub(super) fn read_statement(&mut self, statement: Cursor<'t>) -> bool {
        self.disable_written_snapshots(statement);
        let mut rest = statement;
        let is_understood = if rest.eat("CREATE") {
            self.read_create(rest, statement.span())
        } else if rest.eat("ALTER MATERIALIZED? TABLE|VIEW") {
            self.read_alter_table(rest)
        } else if rest.is_at("ALTER INDEX IF? EXISTS? _ RENAME") {
            // The new name is not tracked, so the index counts as dropped.
            rest.eat("ALTER INDEX IF? EXISTS?");
            self.read_drop_index(rest)
        } else if rest.is_at("ALTER TYPE _ ADD VALUE") {
            self.has_added_label = true;
            true
        } else if rest.eat("DROP") {
            self.read_drop(rest)
        } else if rest.is_at("ROLLBACK") {
            // Nothing is undone. Whatever the transaction has created or changed becomes unusable instead.
            let start = self.transaction_start;
            self.disable(&self.error("this undoes a change to it", rest), |declaration| {
                declaration.changed >= start
            });
            true
        } else if rest.is_at("BEGIN|START|COMMIT|END") {
            self.transaction_start = self.step + 1;
            true
        } else {
            rest.is_at("SAVEPOINT|RELEASE") || self.read_setting(rest) || is_pure_query(rest)
        };
        // A statement that is not understood may have changed any table or view that it names.
        let is_read = is_understood || is_harmless(statement, |table| table.harmless_statements);
        if !is_read {
            self.disable_named_in(statement);
            // `DO` blocks and strings may hide such a statement too.
            self.has_altered_type |= self
                .file
                .text_at(statement.full_span())
                .to_uppercase()
                .split_whitespace()
                .tuple_windows()
                .any(|(first, second)| first.ends_with("ALTER") && second == "TYPE");
        }
        is_read
    }

    /// Consumes a clause that the table of some dialect lists as harmless, preferring the file's dialect.
    pub(super) fn eat_harmless(&self, cursor: &mut Cursor, patterns: HarmlessPatterns) -> bool {
        [self.dialect]
            .into_iter()
            .chain(Dialect::ALL)
            .any(|dialect| cursor.eat_any(patterns(dialect.table())))
    }

    /// Reads what follows `CREATE`, which stands at `span`. Returns whether the statement is fully
    /// understood.
    fn read_create(&mut self, mut rest: Cursor<'t>, span: Span) -> bool {
        let mut on_duplicate =
            if rest.eat("OR REPLACE") { OnDuplicate::Replace } else { OnDuplicate::Disable };
        let start = rest;
        rest.eat("GLOBAL|LOCAL? TEMP|TEMPORARY|UNLOGGED? VIRTUAL|FOREIGN|EXTERNAL|MATERIALIZED|RECURSIVE?");
        let modifiers = start.until(rest);
        if rest.is_at("TABLE|VIEW") {
            if rest.after(1).is_at("IF NOT EXISTS") {
                on_duplicate = OnDuplicate::KeepOld;
            }
            let Some(declaration) = self.read_relation(modifiers, rest) else { return false };
            self.declare(declaration, on_duplicate);
            true
        } else if rest.is_at("UNIQUE|FULLTEXT|SPATIAL? INDEX") {
            self.read_create_index(rest)
        } else if rest.eat("FUNCTION|MACRO|AGGREGATE IF? NOT? EXISTS?") {
            self.user_functions.extend(rest.take_name().as_deref().map(base_name));
            true
        } else if rest.is_at("CONSTRAINT? TRIGGER|RULE") {
            // A trigger on `INSERT` may reject or change the rows of a witness.
            if rest.eat_through("INSERT") && rest.eat_through("ON|TO") {
                self.mark_gap(rest, span);
            }
            // Only some triggers and rules are harmless, and the dialects' tables say which.
            false
        } else {
            self.read_create_type(rest) || self.read_database(rest)
        }
    }

    /// Reads a declaration from the word `TABLE` or `VIEW` on. `modifiers` are the words before that, such as
    /// `TEMPORARY`. Returns `None` if there is no name.
    fn read_relation(&mut self, modifiers: Cursor, mut rest: Cursor<'t>) -> Option<Declaration<'t>> {
        let is_view = rest.is_at("VIEW");
        rest.skip();
        rest.eat("IF NOT EXISTS");
        let span = rest.span();
        let name = rest.take_name()?;
        let storage = match is_view {
            true if modifiers.contains("MATERIALIZED") => Some(Storage::Materialized),
            true => Some(Storage::None),
            false => is_filled_from_query(rest).then_some(Storage::Snapshot),
        };
        let outcome = match storage {
            Some(storage) => self.read_view(rest, storage).map(Body::View),
            None => self.read_table(&name, rest).map(Body::Table),
        };
        // A declaration that is not understood still takes its name, with an empty body and the error.
        let (body, mut error) = match outcome {
            Ok(body) => (body, self.unlisted_setting.clone()),
            Err(error) if storage.is_some() => (Body::View(DeclaredView::default()), Some(error)),
            Err(error) => (Body::Table(DeclaredTable::default()), Some(error)),
        };
        // Any other modifier, such as `VIRTUAL`, `FOREIGN` or `RECURSIVE`, makes it unusable.
        if !modifiers.is_exactly("TEMP|TEMPORARY|UNLOGGED? MATERIALIZED?") {
            error = Some(self.unread(modifiers));
        }
        Some(Declaration { error, ..self.new_declaration(name, span, body) })
    }

    /// Returns a declaration that is created at this step. An unqualified name goes into the first schema of
    /// the search path.
    pub(super) fn new_declaration(
        &self,
        name: Vec<Identifier>,
        span: Span,
        body: Body<'t>,
    ) -> Declaration<'t> {
        let schema = self.search_path.first().filter(|_| name.len() == 1);
        Declaration {
            name: schema.cloned().into_iter().chain(name).collect(),
            has_implied_schema: schema.is_some(),
            span,
            created: self.step,
            changed: self.step,
            error: None,
            body,
        }
    }

    /// Adds `new` to the declarations. `on_duplicate` says what happens if its name is taken.
    fn declare(&mut self, mut new: Declaration<'t>, on_duplicate: OnDuplicate) {
        // Whether MySQL tells `T` from `t` depends on the file system, so they count as duplicates.
        let is_same = self.dialect.name_equality();
        let new_name = Identifier::without_default_qualifiers(&new.name);
        let is_duplicate = |old: &Declaration| {
            let old_name = Identifier::without_default_qualifiers(&old.name);
            new_name.len() == old_name.len()
                && new_name.iter().zip(old_name).all(|(new, old)| is_same(new, old))
        };
        let duplicate = self.namesakes(&new.name).find(|&index| is_duplicate(&self.declarations[index]));
        if let Some(index) = duplicate {
            if on_duplicate == OnDuplicate::KeepOld {
                return;
            }
            self.remove(index, Removal::Replaced);
            if on_duplicate == OnDuplicate::Disable {
                new.error = Some(self.file.error("its name is declared twice", new.span));
            }
        }
        self.add_declaration(new);
    }

    /// Reads what follows `DROP`. Returns whether the statement is fully understood.
    fn read_drop(&mut self, mut rest: Cursor) -> bool {
        if rest.eat("TEMPORARY|MATERIALIZED|FOREIGN? TABLE|VIEW IF? EXISTS?") {
            for name in rest.item_names() {
                self.drop_relation(&name);
            }
        } else if rest.eat("INDEX CONCURRENTLY? IF? EXISTS?") {
            return self.read_drop_index(rest);
        } else if rest.eat("SCHEMA|DATABASE IF? EXISTS?") {
            self.drop_schemas(rest);
        } else if rest.is_at("TYPE|DOMAIN|FUNCTION|MACRO|AGGREGATE|EXTENSION|COLLATION") {
            // With `CASCADE`, the columns and constraints that use the object are dropped too. They can only
            // use a type or a function if this file has declared it.
            let is_declared =
                |name: String| self.user_functions.contains(&name) || self.user_types.contains_key(&name);
            let mut objects = rest;
            let may_be_used = !objects.eat("TYPE|DOMAIN|FUNCTION|MACRO|AGGREGATE IF? EXISTS?")
                || objects.item_names().any(|name| is_declared(base_name(&name)));
            if may_be_used && rest.contains("CASCADE") {
                // It is not tracked what uses the object, so every table and view so far becomes unusable.
                self.disable(&self.error("this may drop a part of it", rest), |_| true);
            }
        } else {
            return false;
        }
        true
    }

    /// Drops the table or view `name`, unless the engine may tell its declared spelling from this one.
    fn drop_relation(&mut self, name: &[Identifier]) {
        if let Some(index) = self.find(name)
            && let [.., declared] = &self.declarations[index].name[..]
            && let [.., written] = name
            && self.dialect.name_equality()(declared, written)
            && (self.dialect != Dialect::Mysql || declared.text == written.text)
        {
            self.remove(index, Removal::Dropped);
        }
    }

    /// Drops the tables and views of each schema in `list`. An unqualified name is in the schema `public`.
    fn drop_schemas(&mut self, list: Cursor) {
        let schemas = list.split_at_commas().into_iter().filter_map(Cursor::peek_identifier).collect_vec();
        let public = Identifier::unquoted("public");
        let is_dropped = |declaration: &Declaration| {
            let schema = if declaration.name.len() == 1 { &public } else { &declaration.name[0] };
            schemas.iter().any(|dropped| dropped.matches(schema))
        };
        while let Some(index) = self.declarations.iter().position(is_dropped) {
            self.remove(index, Removal::Dropped);
        }
    }

    /// Removes the declaration at `index`, with its indexes and the foreign keys that refer to it.
    fn remove(&mut self, index: usize, removal: Removal) {
        if let Body::Table(_) = self.declarations[index].body {
            self.drop_foreign_keys_to(index);
        }
        let Declaration { name, created, body, .. } = self.declarations.remove(index);
        for indices in self.by_base_name.values_mut() {
            indices.retain(|other| *other != index);
            indices.iter_mut().filter(|other| **other > index).for_each(|other| *other -= 1);
        }
        self.indexes.retain(|_, table_created| *table_created != created);
        let width = match body {
            Body::Table(table) => Some(table.columns.len()),
            Body::View(view) => view.width(),
        };
        self.removed.push(RemovedRelation { name, lifetime: created..self.step, width, removal });
    }

    /// Makes every table and view unusable whose name is a word in the text of `statement`, and warns if
    /// there is none. A name inside a string counts too, since the string may be executed. This is the
    /// cautious reading of a statement that is not understood.
    fn disable_named_in(&mut self, statement: Cursor) {
        let text = self.file.text_at(statement.full_span()).to_lowercase();
        let is_named = |declaration: &Declaration| {
            let name = base_name(&declaration.name);
            text.match_indices(&name).any(|(start, _)| {
                !text[..start].ends_with(is_word_char_except_dollar)
                    && !text[start + name.len()..].starts_with(is_word_char_except_dollar)
            })
        };
        let error = self.unread(statement);
        if !self.disable(&error, is_named) {
            self.warnings.push(error.as_warning("this statement is passed over"));
        }
    }
}

/// Returns whether the table of some dialect lists all of `cursor` as harmless. What is harmless on its own
/// engine is an error on the others, so it changes nothing there either.
pub(super) fn is_harmless(cursor: Cursor, patterns: HarmlessPatterns) -> bool {
    Dialect::ALL
        .iter()
        .flat_map(|dialect| patterns(dialect.table()))
        .any(|pattern| cursor.is_exactly(pattern))
}

/// Returns whether `statement` is a `SELECT` that stores nothing and calls no function other than `COUNT`.
fn is_pure_query(statement: Cursor) -> bool {
    let may_have_effect =
        |rest: Cursor| rest.is_at("INTO") || rest.is_at("_ ()") && !rest.is_at("COUNT|SELECT|FROM|IN|EXISTS");
    statement.is_at("SELECT") && !statement.suffixes().any(may_have_effect)
}
