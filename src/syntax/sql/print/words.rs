//! Names and constants, which stay names and constants whatever is in them.

use itertools::Itertools;
use sqlparser::keywords::ALL_KEYWORDS;

use super::Printer;
use crate::syntax::sql::{Constant, Dialect, Identifier, Relation, Type};

/// Words that some engine reserves, and that sqlparser does not know.
const RESERVED: [&str; 7] =
    ["analyse", "isnull", "pivot_longer", "pivot_wider", "positional", "summarize", "unpack"];

impl Printer {
    fn is_like_mysql(&self) -> bool {
        matches!(self.dialect, Dialect::Mysql | Dialect::Spark)
    }

    /// A name that had no quotes gets none, since they would stop an engine from folding its case.
    pub(super) fn name(&self, name: &Identifier) -> String {
        let text = &name.text;
        let is_word = text.starts_with(|own: char| own.is_ascii_lowercase())
            && text.chars().all(|own| matches!(own, 'a'..='z' | '0'..='9' | '_'));
        match () {
            () if !name.is_quoted
                || is_word
                    && ALL_KEYWORDS.binary_search(&&*text.to_ascii_uppercase()).is_err()
                    && !RESERVED.contains(&&**text) =>
            {
                text.to_string()
            }
            () if self.is_like_mysql() => format!("`{}`", text.replace('`', "``")),
            () => format!("\"{}\"", text.replace('"', "\"\"")),
        }
    }

    /// Only PostgreSQL has the schema `public`.
    pub(super) fn relation(&self, relation: &Relation) -> String {
        let is_default = self.dialect != Dialect::Postgresql
            && matches!(&relation.name[..], [schema, _] if schema.text == "public");
        relation.name[usize::from(is_default)..].iter().map(|own| self.name(own)).join(".")
    }

    pub(super) fn constant(&self, constant: &Constant) -> String {
        match (constant, self.dialect) {
            (Constant::Null, _) => "NULL".to_owned(),
            (Constant::Boolean(truth), Dialect::Sqlite) => u8::from(*truth).to_string(),
            (Constant::Boolean(truth), _) => truth.to_string().to_uppercase(),
            (Constant::Integer(number), _) => number.to_string(),
            (Constant::Real(digits), _) => digits.to_string(),
            (Constant::Text(text, kind), dialect) => {
                let escaped = if self.is_like_mysql() {
                    text.replace('\\', "\\\\").replace('\'', "\\'")
                } else {
                    text.replace('\'', "''")
                };
                let word = match kind {
                    Type::Date if dialect != Dialect::Sqlite => "DATE ",
                    Type::Timestamp if dialect != Dialect::Sqlite => "TIMESTAMP ",
                    _ => "",
                };
                // MySQL has no timestamp without a time.
                let time =
                    if word == "TIMESTAMP " && Type::Date.is_canonical(text) { " 00:00:00" } else { "" };
                format!("{word}'{escaped}{time}'")
            }
        }
    }
}
