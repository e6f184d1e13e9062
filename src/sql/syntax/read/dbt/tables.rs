//! Finds the columns of the tables beneath a dbt project: its sources, its seeds and its incremental models.
//!
//! `catalog.json` has them all. Without it, a table has the columns that are documented or that a model
//! names, and one more, which stands for the rest and cannot be read.
//!
//! Trusted: proofs assume these columns and types, and each answer says where they were not given.

use itertools::Itertools;
use sqlparser::tokenizer::TokenWithSpan;

use super::manifest::{DatabaseCatalog, Node};
use crate::base::Source;
use crate::sql::syntax::print::print_name;
use crate::sql::syntax::read::infer::guess_type;
use crate::sql::syntax::read::schema::{UNLISTED_COLUMNS, is_type};
use crate::sql::syntax::read::{Cursor, SqlFile};
use crate::sql::syntax::{Dialect, Identifier};

/// A table of the project.
pub(super) struct ProjectTable {
    pub(super) name: Vec<Identifier>,
    /// The columns, each with its type if that is given.
    columns: Vec<(Identifier, Option<String>)>,
    /// Whether it is known to have no other columns.
    pub(super) is_complete: bool,
}

impl ProjectTable {
    pub(super) fn new(
        id: &str,
        node: &Node,
        name: Vec<Identifier>,
        catalog: &DatabaseCatalog,
        dialect: Dialect,
    ) -> Self {
        let checked =
            |written: &String| Some(written.clone()).filter(|written| is_only_a_type(written, dialect));
        if let Some(columns) = catalog.columns_of(id) {
            // A type that cannot be read is taken for one of which nothing is known.
            let columns = columns.sorted_by_key(|column| column.index).map(|column| {
                let ty = checked(&column.data_type).unwrap_or("unlisted".to_owned());
                (exact_name(&column.name), Some(ty))
            });
            return ProjectTable { name, columns: columns.collect(), is_complete: true };
        }
        let seeded = node.config.column_types.iter().flatten().map(|(name, ty)| (name, checked(ty)));
        let documented =
            node.columns.iter().map(|(name, column)| (name, column.data_type.as_ref().and_then(checked)));
        let columns = seeded.chain(documented).unique_by(|(name, _)| name.to_lowercase());
        let columns = columns.map(|(name, ty)| (Identifier::unquoted(name), ty)).collect();
        ProjectTable { name, columns, is_complete: false }
    }

    /// Whether the table may have this column, although it is not among the known ones.
    pub(super) fn may_gain(&self, column: &Identifier) -> bool {
        !self.is_complete && !self.columns.iter().any(|(known, _)| known.matches(column))
    }

    pub(super) fn add_column(&mut self, column: Identifier) {
        self.columns.push((column, None));
    }

    /// Returns the definition of each column. A type that is not given is guessed from the `models`.
    pub(super) fn column_definitions(&self, models: &[TokenWithSpan], dialect: Dialect) -> Vec<String> {
        let define = |(name, ty): &(Identifier, Option<String>)| {
            let ty = ty.as_deref().unwrap_or_else(|| guess_type(name, models, dialect));
            format!("{} {ty}", print_name(std::slice::from_ref(name), dialect))
        };
        self.columns.iter().map(define).collect()
    }

    pub(super) fn create_statement(&self, models: &[TokenWithSpan], dialect: Dialect) -> String {
        let rest =
            (!self.is_complete).then(|| print_name(&[exact_name(UNLISTED_COLUMNS)], dialect) + " unlisted");
        let columns = self.column_definitions(models, dialect).into_iter().chain(rest).join(", ");
        format!("CREATE TABLE {} ({columns});", print_name(&self.name, dialect))
    }
}

/// Returns the name of a column that the database spells so. It needs no quotes unless it has capitals.
fn exact_name(text: &str) -> Identifier {
    Identifier { text: text.into(), is_quoted: text.contains(char::is_uppercase) }
}

/// Whether the text is a type and nothing more, so that it cannot add a constraint or a statement.
fn is_only_a_type(written: &str, dialect: Dialect) -> bool {
    let file = SqlFile { source: &Source::new("type", written), dialect };
    matches!(file.split_statements().as_deref(), Ok([tokens])
        if is_type(Cursor::new(tokens)) && file.text_at(Cursor::new(tokens).full_span()) == written.trim())
}
