//! Prints names and constants, quoted and escaped so that no character in them can end them early.
//!
//! Trusted: a query's text is read again and proved, but the values and table names in a witness's `INSERT`s
//! are not.

use itertools::Itertools;

use super::Printer;
use crate::sql::syntax::dialect::{Escapes, contains_word};
use crate::sql::syntax::read::is_word_char;
use crate::sql::syntax::{Catalog, Constant, Dialect, Identifier, Relation, Type};

impl Printer<'_> {
    /// Prints a name with quotes if it was written with them. Any other name gets quotes only if it cannot
    /// stand on its own, as `end` cannot although it may follow `AS`.
    pub(super) fn identifier(&self, name: &Identifier) -> String {
        let mut text = name.text.to_string();
        if !name.is_quoted {
            if !needs_quotes(&text, self.dialect) {
                return text;
            }
            // Quotes stop PostgreSQL from folding the case, so that is done here.
            if self.dialect == Dialect::Postgresql {
                text.make_ascii_lowercase();
            }
        }
        let quote = &self.dialect.table().lexical_rules.name_quotes[..1];
        format!("{quote}{}{quote}", text.replace(quote, &quote.repeat(2)))
    }

    /// Prints the name of a table or view, without the qualifiers that are implied. Only PostgreSQL has the
    /// schema `public`, so that is dropped when its dump is used with another engine.
    pub(super) fn relation_name(&self, relation: &Relation) -> String {
        let drops_public = self.dialect != Dialect::Postgresql
            && self.catalog.dialect == Dialect::Postgresql
            && matches!(&relation.name[..], [schema, _] if schema.text == "public");
        let dropped = relation.implied_qualifiers.max(drops_public.into());
        relation.name[dropped..].iter().map(|part| self.identifier(part)).join(".")
    }
}

/// Whether the engine would take the bare text for anything other than one name.
fn needs_quotes(text: &str, dialect: Dialect) -> bool {
    let may_start = |letter: char| {
        letter.is_ascii_alphabetic() || !letter.is_ascii() || letter == '_' && dialect != Dialect::Mysql
    };
    let may_occur = |letter: char| {
        is_word_char(letter) && (dialect != Dialect::Spark || letter.is_ascii() && letter != '$')
    };
    let is_word = text.starts_with(may_start) && text.chars().all(may_occur);
    !is_word || dialect.reserves(text) || contains_word("current_date current_timestamp", text)
}

/// Prints one `INSERT` that gives a table these rows, of which there must be at least one.
pub(crate) fn print_insert(
    table: &Relation,
    rows: impl Iterator<Item = Vec<Constant>>,
    catalog: &Catalog,
    dialect: Dialect,
) -> String {
    let name = Printer::new(catalog, dialect).relation_name(table);
    let has_generated_column = table.table.has_identity && dialect == Dialect::Postgresql;
    let overriding = if has_generated_column { " OVERRIDING SYSTEM VALUE" } else { "" };
    let values =
        rows.map(|row| row.iter().map(|value| print_literal(value, dialect)).join(", ")).join("),\n  (");
    format!("INSERT INTO {name}{overriding} VALUES\n  ({values});\n")
}

/// Prints a constant. SQLite has neither truth values nor typed strings.
pub(crate) fn print_literal(constant: &Constant, dialect: Dialect) -> String {
    match constant {
        Constant::Null => "NULL".to_owned(),
        Constant::Boolean(truth) if dialect == Dialect::Sqlite => u8::from(*truth).to_string(),
        Constant::Boolean(truth) => truth.to_string().to_uppercase(),
        Constant::Integer(number) => number.to_string(),
        Constant::Real(digits) => digits.to_string(),
        Constant::Text(text, ty) => {
            let quoted = quote_string(text, dialect);
            match ty {
                _ if dialect == Dialect::Sqlite => quoted,
                Type::Date => format!("DATE {quoted}"),
                // MySQL has no timestamp without a time of day.
                Type::Timestamp if Type::Date.is_canonical(text) => format!("TIMESTAMP '{text} 00:00:00'"),
                Type::Timestamp => format!("TIMESTAMP {quoted}"),
                _ => quoted,
            }
        }
    }
}

/// Puts text between single quotes, and escapes what the engine would interpret there.
fn quote_string(text: &str, dialect: Dialect) -> String {
    let lexis = &dialect.table().lexical_rules;
    let has_backslash_escapes =
        lexis.strings.iter().any(|(opening, escapes)| *opening == "'" && *escapes != Escapes::None);
    let mut text = if has_backslash_escapes { text.replace('\\', "\\\\") } else { text.to_owned() };
    if lexis.substitutes_variables {
        text = text.replace("${", "$\\{");
    }
    format!("'{}'", text.replace('\'', if lexis.doubles_quotes { "''" } else { "\\'" }))
}
