//! Reads a schema file into a [`Catalog`] by replaying its statements in order.
//!
//! Each statement is either understood and applied, or listed as harmless in a dialect's table, or else it
//! makes the tables and views that it names unusable. The file as a whole is rejected only if it
//! cannot be split into statements, or if it is not SQL and declares nothing.
//!
//! Names in constraints and views are resolved after the last statement, when all tables are known.
//!
//! Trusted: proofs assume the constraints and view definitions of the catalog, and witnesses assume that no
//! constraint is missing from it unless the table is marked as having a gap.

mod column;
mod constraints;
mod errors;
mod finish;
mod indexes;
mod settings;
mod snapshots;
mod statements;
mod table;
#[cfg(test)]
mod tests;
mod views;

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;
use sqlparser::tokenizer::TokenWithSpan;

pub(super) use self::column::is_type;

use self::constraints::DeclaredConstraint;
use self::views::DeclaredView;
use super::{Cursor, SqlFile};
use crate::base::{Diagnostic, Map, Name, Set, Source, Span};
use crate::sql::syntax::{Catalog, ColumnType, Dialect, Identifier, Type};

type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// The state of the database after some statements of the schema.
///
/// Statements are numbered from 1, and such a number is called a *step*.
struct SchemaReader<'t> {
    file: SqlFile<'t>,
    /// The dialect of the file.
    dialect: Dialect,
    /// The tables and views that exist. The final index of each becomes its number in the catalog.
    declarations: Vec<Declaration<'t>>,
    /// The indices of those declarations, by their names without qualifiers and in lower case.
    by_base_name: Map<String, Vec<usize>>,
    /// The tables and views that have been dropped or replaced.
    removed: Vec<RemovedRelation>,
    /// The step of the statement that is being read.
    step: usize,
    /// The first step after the last `BEGIN` or `COMMIT`.
    transaction_start: usize,
    /// The schemas in which an unqualified name is looked up, if the file has set any.
    search_path: Vec<Identifier>,
    /// The schemas that `USE` or the search path has given to a name, once the last statement has been read.
    implied_schemas: Vec<Identifier>,
    /// The user-defined types, by their names in lower case. The value is `None` if the type is not
    /// understood or if two types have the name.
    user_types: Map<String, Option<Type>>,
    /// The labels of the user-defined enums.
    labels: Map<Type, Vec<Name>>,
    /// Whether a statement adds a label to some enum. The labels that were read still exist then.
    has_added_label: bool,
    /// Whether a statement changes some type in any other way.
    has_altered_type: bool,
    /// The names of the user-defined functions, in lower case.
    user_functions: Set<String>,
    /// The type of text under each database's default collation, by the database's name in lower case.
    database_collations: Map<String, Type>,
    /// For each index, the step at which its table was created. The key is the scope in which the name of the
    /// index must be unique, and that name in lower case.
    indexes: Map<(String, String), usize>,
    /// The error for an unlisted setting, which may change the meaning of everything declared after it.
    unlisted_setting: Option<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

/// A table or a view, as the statements so far have declared it.
struct Declaration<'t> {
    /// Its name, qualified by its schema if that is known.
    name: Vec<Identifier>,
    /// Whether the schema in `name` comes from `USE` or the search path rather than from the statement.
    has_implied_schema: bool,
    span: Span,
    /// The step at which it was created.
    created: usize,
    /// The step at which it was last changed.
    changed: usize,
    /// The reason why it is unusable, if it is.
    error: Option<Diagnostic>,
    body: Body<'t>,
}

/// The definition of a table or a view.
enum Body<'t> {
    Table(DeclaredTable<'t>),
    View(DeclaredView<'t>),
}

/// A table whose constraints still refer to columns and tables by name.
#[derive(Default)]
struct DeclaredTable<'t> {
    columns: Vec<DeclaredColumn>,
    constraints: Vec<(DeclaredConstraint<'t>, Span)>,
    /// The position of something that may forbid rows and is not in `constraints`, such as a trigger. A table
    /// with such a *gap* can be used in proofs, but no witness may have a row in it.
    gap: Option<Span>,
    /// Whether a column is `GENERATED … AS IDENTITY`.
    has_identity: bool,
    /// Whether other tables inherit from it. A query on it then also returns their rows, for which its
    /// constraints need not hold.
    has_children: bool,
    /// Whether policies decide which of its rows a user sees.
    has_row_security: bool,
    /// Whether it has partition columns, which Spark keeps last.
    has_partition_columns: bool,
    /// The type of a text column that names no collation.
    default_text_type: Option<Type>,
}

#[derive(Clone)]
struct DeclaredColumn {
    name: Identifier,
    column_type: ColumnType,
    /// The step at which the column was added.
    added: usize,
}

/// A table or view that no longer exists. A view that was created during its lifetime may still depend on it.
struct RemovedRelation {
    name: Vec<Identifier>,
    /// The steps during which it existed.
    lifetime: Range<usize>,
    /// How many columns it had, if that is known.
    width: Option<usize>,
    removal: Removal,
}

/// How a table or view ceased to exist.
#[derive(PartialEq)]
enum Removal {
    Dropped,
    Replaced,
}

/// The name of a column that stands for all those of a table that are not known, and cannot be read.
pub(super) const UNLISTED_COLUMNS: &str = "(unlisted columns)";

/// Reads the schema in `source`. It is read in `dialect`, unless it is a dump that names another engine.
pub(crate) fn read_schema(source: &Arc<Source>, dialect: Dialect) -> Result<Catalog, Vec<Diagnostic>> {
    read_script(source, detect_dialect(&source.text, dialect))
}

/// Reads a schema that is known to be in this dialect.
pub(super) fn read_script(source: &Arc<Source>, dialect: Dialect) -> Result<Catalog, Vec<Diagnostic>> {
    let file = SqlFile { source, dialect };
    let statements = file.split_statements()?.into_iter().map(remove_definer).collect_vec();
    let mut reader = SchemaReader {
        file,
        dialect,
        declarations: Vec::new(),
        by_base_name: Map::default(),
        removed: Vec::new(),
        step: 0,
        transaction_start: 0,
        search_path: Vec::from_iter(dumped_database(&source.text)),
        implied_schemas: Vec::new(),
        user_types: Map::default(),
        labels: Map::default(),
        has_added_label: false,
        has_altered_type: false,
        user_functions: Set::default(),
        database_collations: Map::default(),
        indexes: Map::default(),
        unlisted_setting: None,
        warnings: Vec::new(),
    };
    // Replay the statements in order. `step` numbers them from 1.
    let mut errors = Vec::new();
    for tokens in &statements {
        reader.step += 1;
        let statement = Cursor::new(tokens);
        if !reader.read_statement(statement) {
            errors.extend(reader.expect_sql(statement).err());
        }
    }
    if reader.declarations.is_empty() && !errors.is_empty() {
        return Err(errors);
    }
    // Only now that all tables are known are the names in constraints and views resolved.
    reader.implied_schemas = reader.find_implied_schemas();
    Ok(reader.add_views(reader.catalog_of_tables()))
}

/// Returns the dialect of the engine that has dumped `text`, or `default` if it is not a dump. SQLite is also
/// the dialect when none is asked for, so typical lines of MySQL are enough to override it.
fn detect_dialect(text: &str, default: Dialect) -> Dialect {
    let has_line = |start: &str| text.lines().any(|line| line.starts_with(start));
    if has_line("-- PostgreSQL database dump") {
        Dialect::Postgresql
    } else if has_line("-- MySQL dump")
        || has_line("-- MariaDB dump")
        // `/*!4` and `/*!5` start the comments that MySQL executes from version 4 or 5 on.
        || default == Dialect::Sqlite && ["/*!4", "/*!5", ") ENGINE="].into_iter().any(has_line)
    {
        Dialect::Mysql
    } else {
        default
    }
}

/// Returns the database that the header of a MySQL dump names, as in `-- Host: localhost  Database: shop`.
fn dumped_database(text: &str) -> Option<Identifier> {
    let header = text.lines().take(5).find(|line| line.starts_with("-- Host: "))?;
    let name = header.split_once("Database: ")?.1.trim();
    (!name.is_empty()).then(|| Identifier::unquoted(name))
}

/// Removes MySQL's clauses on who owns an object and how it is run, so that `CREATE DEFINER = root VIEW v`
/// becomes `CREATE VIEW v`.
fn remove_definer(tokens: Vec<TokenWithSpan>) -> Vec<TokenWithSpan> {
    let statement = Cursor::new(&tokens);
    let mut rest = statement;
    if !rest.eat("CREATE OR? REPLACE?") || !rest.is_at("ALGORITHM|DEFINER|SQL") {
        return tokens;
    }
    let create = statement.until(rest);
    rest.skip_to("VIEW|TRIGGER|FUNCTION|PROCEDURE|EVENT");
    [create.tokens, rest.tokens].concat()
}

/// Returns `name` without its qualifiers, in lower case.
fn base_name(name: &[Identifier]) -> String {
    name.last().map_or_else(String::new, |last| last.text.to_lowercase())
}

impl<'t> SchemaReader<'t> {
    fn add_declaration(&mut self, declaration: Declaration<'t>) {
        self.by_base_name.entry(base_name(&declaration.name)).or_default().push(self.declarations.len());
        self.declarations.push(declaration);
    }

    /// Returns the indices of the declarations that have this name, apart from qualifiers and case.
    fn namesakes(&self, name: &[Identifier]) -> impl Iterator<Item = usize> + Clone + use<'_> {
        self.by_base_name.get(&base_name(name)).into_iter().flatten().copied()
    }

    /// Returns the indices of the declarations that `name` may refer to under `search_path`. An unqualified
    /// name is sought in each schema of the path in turn, and the first that has it wins.
    fn find_candidates(&self, name: &[Identifier], search_path: &[Identifier]) -> Vec<usize> {
        let declared = self.namesakes(name).map(|index| (&self.declarations[index].name[..], index));
        if name.len() > 1 || search_path.is_empty() {
            return Identifier::look_up_qualified(name, declared);
        }
        for schema in search_path {
            let qualified = [schema.clone(), name[0].clone()];
            // A plain `t` counts as being in a default schema such as `public`, and must not match `shop.t`.
            let length = Identifier::without_default_qualifiers(&qualified).len();
            let equally_qualified = declared
                .clone()
                .filter(|(name, _)| Identifier::without_default_qualifiers(name).len() == length);
            let candidates = Identifier::look_up_qualified(&qualified, equally_qualified);
            if !candidates.is_empty() {
                return candidates;
            }
        }
        Vec::new()
    }

    /// Returns the index of the one declaration that `name` certainly refers to under `search_path`.
    fn find_in_path(&self, name: &[Identifier], search_path: &[Identifier]) -> Option<usize> {
        let [index] = self.find_candidates(name, search_path)[..] else { return None };
        (!Identifier::is_more_qualified(name, &self.declarations[index].name)).then_some(index)
    }

    /// Returns the index of the declaration that `name` refers to under the current search path.
    fn find(&self, name: &[Identifier]) -> Option<usize> {
        self.find_in_path(name, &self.search_path)
    }

    /// Records that this statement changes the table `name`, and returns the table if it is usable.
    fn table_to_change(&mut self, name: &[Identifier]) -> Option<&mut DeclaredTable<'t>> {
        let index = self.find(name)?;
        let declaration = &mut self.declarations[index];
        declaration.changed = self.step;
        match &mut declaration.body {
            Body::Table(table) if declaration.error.is_none() => Some(table),
            _ => None,
        }
    }

    /// Records that what stands at `span` may forbid rows of the table whose name is next in `cursor`. Proofs
    /// can still use a table with such a *gap*, but no witness may have a row in it.
    fn mark_gap(&mut self, mut cursor: Cursor, span: Span) {
        if let Some(name) = cursor.take_name()
            && let Some(table) = self.table_to_change(&name)
        {
            table.gap = Some(span);
        }
    }

    /// Makes each affected table or view unusable because of `error`, unless it already is. Returns whether
    /// any is affected.
    fn disable(&mut self, error: &Diagnostic, is_affected: impl Fn(&Declaration) -> bool) -> bool {
        let mut is_any_affected = false;
        for declaration in &mut self.declarations {
            if is_affected(declaration) {
                declaration.error.get_or_insert_with(|| error.clone());
                is_any_affected = true;
            }
        }
        is_any_affected
    }
}

impl DeclaredTable<'_> {
    /// Returns the index of the column `name`.
    fn find_column(&self, name: &Identifier) -> Option<usize> {
        name.look_up(self.columns.iter().map(|column| &column.name).zip(0..)).pop()
    }
}
