//! Names and constants, which stay names and constants whatever is in them.

use itertools::Itertools;
use sqlparser::keywords::ALL_KEYWORDS;

use super::Printer;
use crate::syntax::sql::{Constant, Dialect, Identifier, Relation, Type};

/// Words that PostgreSQL and DuckDB take for a name after `AS` or a dot, and for something else on their own.
const ONLY_LABELS: &str = "\
    all analyse analyze and any array as asc asymmetric authorization binary both case cast check collate \
    collation column concurrently constraint create cross current_catalog current_date current_role \
    current_schema current_time current_timestamp current_user default deferrable desc distinct do else \
    end except false fetch for foreign freeze from full grant group having ilike in initially inner \
    intersect into is isnull join lateral leading left like limit localtime localtimestamp natural not \
    notnull null offset on only or order outer overlaps placing primary references returning right select \
    session_user similar some symmetric system_user table tablesample then to trailing true union unique \
    user using variadic verbose when where window with";
const ONLY_LABELS_IN_DUCKDB: &str = "\
    anti asof at by describe glob lambda pivot pivot_longer pivot_wider positional qualify semi show \
    summarize unpack unpivot";

impl Printer {
    fn is_like_mysql(&self) -> bool {
        matches!(self.dialect, Dialect::Mysql | Dialect::Spark)
    }

    /// A name that had no quotes gets none unless it must, since they would stop an engine from folding its case.
    pub(super) fn name(&self, name: &Identifier) -> String {
        let text = &name.text;
        let is_word = text.starts_with(|own: char| own.is_ascii_lowercase())
            && text.chars().all(|own| matches!(own, 'a'..='z' | '0'..='9' | '_'));
        let further = if self.dialect == Dialect::Postgresql { "" } else { ONLY_LABELS_IN_DUCKDB };
        let is_label =
            || ONLY_LABELS.split(' ').chain(further.split(' ')).any(|own| text.eq_ignore_ascii_case(own));
        match (self.dialect, name.is_quoted) {
            (Dialect::Postgresql, false) if is_label() => format!("\"{}\"", text.to_ascii_lowercase()),
            (Dialect::Duckdb, false) if is_label() => format!("\"{text}\""),
            _ if !name.is_quoted
                || is_word
                    && ALL_KEYWORDS.binary_search(&&*text.to_ascii_uppercase()).is_err()
                    && !is_label() =>
            {
                text.to_string()
            }
            _ if self.is_like_mysql() => format!("`{}`", text.replace('`', "``")),
            _ => format!("\"{}\"", text.replace('"', "\"\"")),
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
