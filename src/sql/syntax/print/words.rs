//! Names and constants, which stay names and constants whatever is in them.

use itertools::Itertools;

use super::Printer;
use crate::sql::syntax::catalog::{Identifier, Relation};
use crate::sql::syntax::dialect::{Dialect, Escapes, lists};
use crate::sql::syntax::expression::Constant;
use crate::sql::syntax::kind::Type;
use crate::sql::syntax::read::is_in_word;

impl Printer<'_> {
    /// A name is quoted as it was written. One without quotes gets them only if it cannot stand on its own, as
    /// `end` cannot although it may follow `AS`.
    pub(super) fn name(&self, name: &Identifier) -> String {
        let text = &*name.text;
        let is_word = text.starts_with(|first: char| {
            first.is_ascii_alphabetic() || !first.is_ascii() || first == '_' && self.dialect != Dialect::Mysql
        }) && text.chars().all(|letter| {
            is_in_word(letter) && (self.dialect != Dialect::Spark || letter.is_ascii() && letter != '$')
        });
        if !name.is_quoted
            && is_word
            && !self.dialect.reserves(text)
            && !lists("current_date current_timestamp", text)
        {
            return text.to_owned();
        }
        // Quotes stop PostgreSQL from folding the case.
        let text = if !name.is_quoted && self.dialect == Dialect::Postgresql {
            &text.to_ascii_lowercase()
        } else {
            text
        };
        let quote = &self.dialect.rules().lexis.name_quotes[..1];
        format!("{quote}{}{quote}", text.replace(quote, &quote.repeat(2)))
    }

    /// Only PostgreSQL has the schema `public`.
    pub(super) fn relation(&self, relation: &Relation) -> String {
        let is_default = self.dialect != Dialect::Postgresql
            && self.catalog.dialect == Dialect::Postgresql
            && matches!(&relation.name[..], [schema, _] if schema.text == "public");
        relation.name[relation.implied.max(usize::from(is_default))..]
            .iter()
            .map(|part| self.name(part))
            .join(".")
    }
}

pub(crate) fn literal(constant: &Constant, dialect: Dialect) -> String {
    match (constant, dialect) {
        (Constant::Null, _) => "NULL".to_owned(),
        (Constant::Boolean(truth), Dialect::Sqlite) => u8::from(*truth).to_string(),
        (Constant::Boolean(truth), _) => truth.to_string().to_uppercase(),
        (Constant::Integer(number), _) => number.to_string(),
        (Constant::Real(digits), _) => digits.to_string(),
        (Constant::Text(text, _), Dialect::Sqlite) => string(text, dialect),
        (Constant::Text(text, Type::Date), _) => format!("DATE {}", string(text, dialect)),
        // MySQL has no timestamp without a time.
        (Constant::Text(day, Type::Timestamp), _) if Type::Date.is_canonical(day) => {
            format!("TIMESTAMP '{day} 00:00:00'")
        }
        (Constant::Text(text, Type::Timestamp), _) => format!("TIMESTAMP {}", string(text, dialect)),
        (Constant::Text(text, _), _) => string(text, dialect),
    }
}

fn string(text: &str, dialect: Dialect) -> String {
    let lexis = &dialect.rules().lexis;
    let has_escapes =
        lexis.strings.iter().any(|(opening, escapes)| *opening == "'" && *escapes != Escapes::None);
    let mut text = if has_escapes { text.replace('\\', "\\\\") } else { text.to_owned() };
    if lexis.substitutes_variables {
        text = text.replace("${", "$\\{");
    }
    format!("'{}'", text.replace('\'', if lexis.doubles_quotes { "''" } else { "\\'" }))
}
