//! Reads the definition of a column, such as `price DECIMAL(8, 2) NOT NULL DEFAULT 0`.
//!
//! Trusted: the type, the collation and the constraints of each column come from here.

use sqlparser::tokenizer::Token;

use super::DeclaredConstraint::{Labelled, NotNull, Unique, Unsigned};
use super::{ColumnType, Cursor, DeclaredColumn, DeclaredTable, Dialect, Result, SchemaReader, base_name};
use crate::base::Name;
use crate::sql::syntax::Domain;
use crate::sql::syntax::read::lexer::UNLISTED;
use crate::sql::syntax::types::{Origin, Type};

/// The pattern for a word that continues the name of a type.
const TYPE_WORD: &str = "PRECISION|VARYING|UNSIGNED|SIGNED|ZEROFILL|BINARY|ARRAY|WITH|WITHOUT|TIME|ZONE|\
    YEAR|MONTH|DAY|HOUR|MINUTE|SECOND|TO";

/// The pattern for a word that starts a clause. In SQLite, all words before the first of these are the type.
const CLAUSE_WORD: &str =
    "CONSTRAINT|PRIMARY|NOT|NULL|UNIQUE|CHECK|DEFAULT|COLLATE|REFERENCES|GENERATED|AS|AUTO_INCREMENT|COMMENT";

impl<'t> SchemaReader<'t> {
    /// Adds the column that `rest` defines to `table`, with its constraints. If the table already has the
    /// column, by inheritance or before `MODIFY`, it keeps its position. A column that restricts its values
    /// in a way that is not recorded marks a *gap* in the table, which keeps witnesses from putting rows in
    /// it.
    pub(super) fn add_column(&self, table: &mut DeclaredTable<'t>, mut rest: Cursor<'t>) -> Result<()> {
        let span = rest.span();
        let name = rest.take_identifier().ok_or_else(|| self.unread(rest))?;
        // Read the type. `SERIAL` is an integer that the engine counts up, except in SQLite.
        let has_user_type =
            rest.clone().take_name().is_some_and(|name| self.user_types.contains_key(&base_name(&name)));
        let ColumnType { written, ty: mut base_type, mut domain } = self.take_column_type(&mut rest);
        // MySQL compares an enum with a string under the collation of its table.
        if let Type::Enum(origin) = &mut base_type {
            *origin = Origin::of((*origin, table.default_text_type));
        }
        let mut collated_type = None;
        let mut is_auto_increment =
            base_type.is_integer() && written.contains("SERIAL") && self.dialect != Dialect::Sqlite;
        // A domain, a set and a generated column restrict their values in ways that are not recorded.
        let has_labels = matches!(domain, Domain::Labels(_));
        let mut is_restricted =
            !has_labels && (has_user_type || written.starts_with("ENUM") || written.starts_with("SET"));
        // Read the clauses after the type. An unknown one is an error, which makes the table unusable.
        while !rest.is_done() {
            if rest.eat("NOT NULL") {
                table.constraints.push((NotNull(name.clone()), span));
            } else if rest.eat("DEFAULT") {
                self.skip_default_value(&mut rest);
            } else if rest.eat("GENERATED ALWAYS? BY? DEFAULT? AS IDENTITY ()?") {
                table.has_identity = true;
                table.constraints.push((NotNull(name.clone()), span));
            } else if rest.eat("GENERATED? ALWAYS? AS () STORED|VIRTUAL|PERSISTENT?") {
                is_restricted = true;
            } else if rest.eat("AUTO_INCREMENT") {
                is_auto_increment = true;
            } else if !(rest.eat_any(&["NULL", "CONSTRAINT _"])
                || self.eat_collation(&mut rest, &mut collated_type)
                || self.eat_constraint(table, &mut rest, Some(&name), span)
                || self.eat_harmless(&mut rest, |table| table.harmless_column_clauses))
            {
                return Err(self.unread(rest));
            }
        }
        // Apply the collation of the column, or else that of the table. `CONNECTION` is MySQL's plain text.
        let value_type = match (base_type, collated_type) {
            (Type::Text | Type::CONNECTION, Some(collated)) => collated,
            (Type::Text | Type::CONNECTION, None) if !has_user_type => {
                table.default_text_type.unwrap_or(Type::Text)
            }
            (_, None | Some(Type::Text)) => base_type,
            (_, Some(collated)) => Type::Other(Origin::of((base_type, collated))),
        };
        // Add the constraints that `AUTO_INCREMENT` and MySQL's types imply.
        if is_auto_increment {
            table.constraints.push((NotNull(name.clone()), span));
            // MySQL replaces an inserted 0 by the next number.
            if let Domain::Integers(range) = &mut domain {
                *range = 1.0..=*range.end();
            }
        }
        if self.dialect == Dialect::Mysql {
            if written == "SERIAL" {
                table.constraints.push((Unique(vec![name.clone()]), span));
            }
            if written.contains("UNSIGNED") && value_type.is_numeric() {
                table.constraints.push((Unsigned(name.clone()), span));
            }
        }
        if has_labels {
            table.constraints.push((Labelled(name.clone()), span));
            // Under a collation that is not listed, it is not known which strings equal a label.
            let is_unlisted = |ty: Type| !ty.is_exact() && !ty.has_listed_collation();
            is_restricted |= value_type != base_type || table.default_text_type.is_some_and(is_unlisted);
        }
        if is_restricted {
            table.gap.get_or_insert(span);
        }
        // Store the column. `step` is the number of this statement, by which older views may not see it.
        let column_type = ColumnType { written, ty: value_type, domain };
        let is_same = self.dialect.name_equality();
        match table.columns.iter_mut().find(|column| is_same(&column.name, &name)) {
            Some(column) => column.column_type = column_type,
            None => table.columns.push(DeclaredColumn { name, column_type, added: self.step }),
        }
        Ok(())
    }

    /// Consumes a type. It may be empty, in SQLite or for a generated column.
    pub(super) fn take_column_type(&self, rest: &mut Cursor) -> ColumnType {
        let start = *rest;
        let is_empty =
            self.dialect == Dialect::Sqlite && rest.is_at(CLAUSE_WORD) || rest.is_at("AS|GENERATED");
        let name = if is_empty { None } else { rest.take_name() };
        let after_name = *rest;
        if name.is_some() {
            self.skip_type_suffix(rest);
        }
        let written = self.normalize_type(start.until(*rest));
        let (mut value_type, mut domain) = self.dialect.resolve_type(&written);
        let mut suffix = start.until(*rest);
        if self.dialect != Dialect::Sqlite
            && suffix.eat("ENUM")
            && let Some(labels) = take_labels(&mut suffix).filter(|_| suffix.is_done())
        {
            if self.dialect != Dialect::Mysql {
                value_type = Type::ExactEnum(Origin::of(&labels));
            }
            domain = Domain::Labels(labels);
        }
        // An unlisted name without a suffix may be a user-defined type, or the row type of a table.
        if let Some(name) = name
            && let Type::Other(_) = value_type
            && after_name.until(*rest).is_done()
        {
            if let Some(&Some(user_type)) = self.user_types.get(&base_name(&name)) {
                value_type = user_type;
                domain = self.labels.get(&user_type).cloned().map_or(domain, Domain::Labels);
            } else if self.dialect == Dialect::Postgresql && self.find(&name).is_some() {
                value_type = Type::ROW;
            }
        }
        ColumnType { written: written.into(), ty: value_type, domain }
    }

    /// Consumes what follows the first name of a type, such as `(3) WITH TIME ZONE`, `[]` or `<INT, INT>`.
    fn skip_type_suffix(&self, rest: &mut Cursor) {
        let mut open_brackets = 0usize;
        while let Some(token) = rest.peek() {
            match token {
                Token::LBracket | Token::Lt => open_brackets += 1,
                // The unlisted token `>>` closes two brackets.
                Token::RBracket | Token::Gt | &UNLISTED if open_brackets > 0 => {
                    let closed = self.file.text_at(rest.span()).matches([']', '>']).count();
                    open_brackets = open_brackets.saturating_sub(closed);
                }
                Token::Word(_) if self.dialect == Dialect::Sqlite => {
                    if rest.is_at(CLAUSE_WORD) {
                        return;
                    }
                }
                // Firebird's `BLOB SUB_TYPE TEXT` is common in schemas that were ported from it.
                _ if rest.is_at("SUB_TYPE _") => _ = rest.skip(),
                _ if open_brackets > 0 || rest.is_at("()") || rest.is_at(TYPE_WORD) => {}
                _ => return,
            }
            rest.skip();
        }
    }

    /// Returns the text of a type with its unquoted words in upper case, and blanks only before words.
    fn normalize_type(&self, tokens: Cursor) -> String {
        let mut text = String::new();
        for rest in tokens.suffixes() {
            let mut written = self.file.text_at(rest.span()).to_owned();
            if let Some(Token::Word(word)) = rest.peek() {
                if !text.is_empty() && !text.ends_with(['.', '(', '<']) {
                    text.push(' ');
                }
                if word.quote_style.is_none() {
                    written.make_ascii_uppercase();
                }
            }
            text += &written;
        }
        text
    }

    /// Consumes the value after `DEFAULT`. It ends before the first word that does not follow an operator, as
    /// `NOT` in `DEFAULT 1 + x NOT NULL`, or before an executable comment that only some servers run.
    fn skip_default_value(&self, rest: &mut Cursor) {
        let mut expects_operand = true;
        while let Some(token) = rest.peek()
            && !self.file.text_at(rest.span()).starts_with("/*")
        {
            expects_operand = match token {
                Token::Word(_) if !expects_operand && !rest.is_at(TYPE_WORD) => return,
                Token::Word(_)
                | Token::Number(..)
                | Token::SingleQuotedString(_)
                | Token::LParen
                | Token::RBracket => false,
                // An unlisted token is a literal where an operand is expected, and otherwise an operator.
                &UNLISTED => !expects_operand,
                _ => true,
            };
            rest.skip();
        }
    }
}

/// Consumes the labels of an enum, as in `('low', 'high')`. Returns `None` unless there are some, and every
/// engine stores each as it is written.
pub(super) fn take_labels(rest: &mut Cursor) -> Option<Vec<Name>> {
    let label = |item: Cursor| match item.peek()? {
        Token::SingleQuotedString(text)
            if item.after(1).is_done() && !text.contains('\\') && !text.ends_with(' ') =>
        {
            Some(Name::from(text.as_str()))
        }
        _ => None,
    };
    rest.take_list().into_iter().map(label).collect::<Option<Vec<_>>>().filter(|labels| !labels.is_empty())
}

/// Whether the tokens are a type and no more: a name, and then only brackets and the words of types.
pub(crate) fn is_type(mut rest: Cursor) -> bool {
    let has_name = !rest.is_at(CLAUSE_WORD) && rest.take_name().is_some();
    while rest.eat_any(&[TYPE_WORD, "()"])
        || matches!(rest.peek(), Some(Token::LBracket | Token::RBracket)) && rest.skip()
    {}
    has_name && rest.is_done()
}
