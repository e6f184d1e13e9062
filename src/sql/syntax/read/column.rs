//! The definition of a column: its name, its type and its clauses.

use sqlparser::tokenizer::Token;

use super::constraints::Declared;
use super::cursor::Cursor;
use super::lexer::UNLISTED;
use super::schema::{Reader, last_part};
use super::table::{Column, Draft};
use crate::base::Diagnostic;
use crate::sql::syntax::catalog::{ColumnType, Identifier};
use crate::sql::syntax::dialect::{Dialect, Domain, TypeName};
use crate::sql::syntax::kind::{Origin, Type};

/// The words that may continue the name of a type.
const TYPE_WORDS: &str = "PRECISION|VARYING|UNSIGNED|SIGNED|ZEROFILL|BINARY|ARRAY|WITH|WITHOUT|TIME|ZONE|YEAR|MONTH|DAY|HOUR|MINUTE|SECOND|TO";

/// The words that start a clause. In SQLite all before the first of them is the type.
const CLAUSE_WORDS: &str =
    "CONSTRAINT|PRIMARY|NOT|NULL|UNIQUE|CHECK|DEFAULT|COLLATE|REFERENCES|GENERATED|AS|AUTO_INCREMENT|COMMENT";

impl<'r> Reader<'r> {
    /// A column that the table has already, by inheritance or before `MODIFY`, keeps its place.
    pub(super) fn add_column(&self, draft: &mut Draft<'r>, definition: Cursor<'r>) -> Result<(), Diagnostic> {
        let mut rest = definition;
        let span = definition.span();
        let name = rest.identifier().ok_or_else(|| self.unlisted(definition))?;
        let user_type = rest.clone().name().filter(|name| self.types.contains_key(&last_part(name)));
        let mut declared = self.column_type(&mut rest);
        let mut collation = None;
        let mut counts_up = declared.kind.is_whole()
            && declared.written.contains("SERIAL")
            && self.text.dialect != Dialect::Sqlite;
        let mut is_restricted = user_type.is_some()
            || declared.written.starts_with("ENUM")
            || declared.written.starts_with("SET");
        while !rest.is_done() {
            let clause = rest;
            if rest.eat("NOT NULL") {
                draft.constraints.push((Declared::NotNull(name.clone()), span));
            } else if rest.eat("DEFAULT") {
                self.skip_value(&mut rest);
            } else if rest.eat("GENERATED ALWAYS? BY? DEFAULT? AS IDENTITY ()?") {
                draft.add_identity(name.clone(), span);
            } else if rest.eat("GENERATED? ALWAYS? AS () STORED|VIRTUAL|PERSISTENT?") {
                is_restricted = true;
            } else if rest.eat("AUTO_INCREMENT") {
                counts_up = true;
            } else if !(rest.eat("NULL")
                || rest.eat("CONSTRAINT _")
                || self.collation_clause(&mut rest, &mut collation)
                || self.add_constraint(draft, &mut rest, Some(&name), span)
                || self.eat_harmless(&mut rest, |rules| rules.column_clauses))
            {
                return Err(self.unlisted(clause));
            }
        }
        declared.kind = match (declared.kind, collation) {
            (Type::Text | Type::CONNECTION, _) if user_type.is_none() || collation.is_some() => {
                collation.or(draft.text).unwrap_or(Type::Text)
            }
            (kind, None | Some(Type::Text)) => kind,
            (kind, Some(collated)) => Type::Other(Origin::of((kind, collated))),
        };
        if counts_up {
            draft.constraints.push((Declared::NotNull(name.clone()), span));
            // MySQL puts the next number in the place of 0.
            if let Domain::Integers(range) = &declared.domain {
                declared.domain = Domain::Integers(1.0..=*range.end());
            }
        }
        if declared.written == "SERIAL" && self.text.dialect == Dialect::Mysql {
            draft.constraints.push((Declared::Unique { columns: vec![name.clone()], index: None }, span));
        }
        if declared.written.contains("UNSIGNED")
            && declared.kind.is_numeric()
            && self.text.dialect == Dialect::Mysql
        {
            draft.constraints.push((Declared::Unsigned(name.clone()), span));
        }
        draft.gap = draft.gap.or(is_restricted.then_some(span));
        let same = if self.text.dialect == Dialect::Postgresql {
            Identifier::is_exactly
        } else {
            Identifier::matches
        };
        match draft.columns.iter_mut().find(|column| same(&column.name, &name)) {
            Some(column) => column.declared = declared,
            None => draft.columns.push(Column { name, declared, added: self.step }),
        }
        Ok(())
    }

    /// Takes a type.
    pub(super) fn column_type(&self, rest: &mut Cursor) -> ColumnType {
        let start = *rest;
        let is_sqlite = self.text.dialect == Dialect::Sqlite;
        let name = if is_sqlite && rest.is_at(CLAUSE_WORDS) || rest.is_at("AS|GENERATED") {
            None
        } else {
            rest.name()
        };
        let is_bare = |rest: Cursor, name: &[Identifier]| start.until(rest).rest.len() == 2 * name.len() - 1;
        let mut open_brackets = 0;
        while let Some(next) = rest.rest.first().filter(|_| name.is_some()) {
            let goes_on = match next.token {
                Token::LBracket | Token::Lt => {
                    open_brackets += 1;
                    true
                }
                Token::RBracket | Token::Gt | UNLISTED if open_brackets > 0 => {
                    let closed = self.text.source.text[rest.span().range()].matches([']', '>']).count();
                    open_brackets -= closed.min(open_brackets);
                    true
                }
                Token::Word(_) if is_sqlite => !rest.is_at(CLAUSE_WORDS),
                _ => open_brackets > 0 || rest.is_at("()") || rest.is_at(TYPE_WORDS),
            };
            if !goes_on {
                break;
            }
            rest.skip();
        }
        let written = self.spelt(start.until(*rest));
        let (kind, domain) = self.text.dialect.type_of(&TypeName::new(&written));
        let name = name.filter(|name| matches!(kind, Type::Other(_)) && is_bare(*rest, name));
        let kind = match name {
            Some(name) if let Some(Some(kind)) = self.types.get(&last_part(&name)) => *kind,
            Some(name) if self.text.dialect == Dialect::Postgresql && self.find(&name).is_some() => Type::ROW,
            _ => kind,
        };
        ColumnType { written: written.into(), kind, domain }
    }

    /// The tokens of a type in upper case, but for what is in quotes.
    fn spelt(&self, mut tokens: Cursor) -> String {
        let mut text = String::new();
        while let Some((next, rest)) = tokens.rest.split_first() {
            let written = &self.text.source.text[tokens.span().range()];
            if matches!(next.token, Token::Word(_)) && !text.is_empty() && !text.ends_with(['.', '(', '<']) {
                text.push(' ');
            }
            match &next.token {
                Token::Word(word) if word.quote_style.is_none() => text += &written.to_ascii_uppercase(),
                _ => text += written,
            }
            tokens.rest = rest;
        }
        text
    }

    /// Moves past the value after `DEFAULT`, which ends before the first word that no operator leads to.
    fn skip_value(&self, rest: &mut Cursor) {
        let mut needs_operand = true;
        while let Some(next) = rest.rest.first() {
            let is_comment = self.text.source.text[rest.span().range()].starts_with("/*");
            if is_comment || matches!(next.token, Token::Word(_)) && !needs_operand && !rest.is_at(TYPE_WORDS)
            {
                return;
            }
            needs_operand = match next.token {
                Token::Word(_)
                | Token::Number(..)
                | Token::SingleQuotedString(_)
                | Token::LParen
                | Token::RBracket => false,
                UNLISTED => !needs_operand,
                _ => true,
            };
            rest.skip();
        }
    }
}
