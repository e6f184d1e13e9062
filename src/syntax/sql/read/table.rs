//! Tables and their constraints, wherever a schema declares those.

use itertools::Itertools;
use sqlparser::ast::{self, AlterColumnOperation, AlterTableOperation, ColumnOption, TableConstraint};
use sqlparser::tokenizer::Token;

use super::functions::{spelt, type_of};
use super::schema::{Reader, name_at};
use super::select::Binder;
use super::statements::{Tokens, keyword};
use super::{identifier, qualified};
use crate::syntax::sql::{
    Catalog, Comparison, Constraint, Dialect, Expr, Identifier, Origin, Relation, Rule, Table, Type,
};
use crate::syntax::{Diagnostic, Span};

/// A table whose constraints still have names in them.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) name: Vec<Identifier>,
    columns: Vec<Identifier>,
    table: Table,
    declared: Vec<(Declared, Span)>,
    /// Whether a query on it also has the rows of other tables, for which its keys do not hold.
    has_heirs: bool,
}

enum Declared {
    NotNull(Identifier),
    Primary(Vec<Identifier>),
    Unique(Vec<Identifier>),
    Check(Box<ast::Expr>),
    References(Vec<Identifier>, Vec<Identifier>, Vec<Identifier>),
}

impl Reader<'_> {
    fn table(&self, name: &[Identifier]) -> Option<usize> {
        Identifier::select_qualified(name, self.tables.iter().map(|own| &own.name[..]).zip(0..))
            .into_iter()
            .exactly_one()
            .ok()
    }

    /// Marks a table that has something that may rule rows out.
    fn loosen(&mut self, name: &[Identifier], span: Span) {
        self.table(name).into_iter().for_each(|number| self.tables[number].table.gap = Some(span));
    }

    /// The foreign keys that lead to a table go with it.
    pub(super) fn drop_table(&mut self, name: &[Identifier], span: Span) {
        let Some(number) = self.tables.iter().position(|own| own.name == name) else { return };
        for child in 0..self.tables.len() {
            let mut declared = std::mem::take(&mut self.tables[child].declared);
            let before = declared.len();
            declared.retain(|(own, _)| !matches!(own, Declared::References(_, parent, _) if self.table(parent) == Some(number)));
            let draft = &mut self.tables[child];
            draft.table.gap = draft.table.gap.or((declared.len() < before).then_some(span));
            draft.declared = declared;
        }
        self.tables.remove(number);
    }

    /// What follows the columns is about storage, unless it is `INHERITS`.
    pub(super) fn create_table(&mut self, tokens: &Tokens, name: Vec<Identifier>) -> Result<(), Diagnostic> {
        let (span, mut depth) = (self.text.start_of(tokens), 0);
        let end = tokens.iter().position(|own| {
            depth += i32::from(own.token == Token::LParen) - i32::from(own.token == Token::RParen);
            depth == 0 && own.token == Token::RParen
        });
        let (own, rest) = tokens.split_at(end.map_or(tokens.len(), |place| place + 1));
        let is_copied = own
            .iter()
            .take_while(|own| own.token != Token::LParen)
            .any(|own| ["AS", "OF", "LIKE"].contains(&&*keyword(own)))
            || own.iter().tuple_windows().any(|(own, next)| {
                [Token::LParen, Token::Comma].contains(&own.token) && keyword(next) == "LIKE"
            });
        if let Some(parent) = tokens
            .iter()
            .tuple_windows()
            .position(|(one, next)| keyword(one) == "PARTITION" && keyword(next) == "OF")
        {
            self.loosen(&name_at(&tokens[parent + 2..]), span);
        }
        // `*` leaves out an invisible column.
        let has_invisible =
            self.text.dialect == Dialect::Mysql && own.iter().any(|own| keyword(own) == "INVISIBLE");
        if is_copied || has_invisible {
            self.unread.push(name);
            return Ok(());
        }
        let ast::Statement::CreateTable(table) = self.text.parse(own)? else { return Ok(()) };
        let mut draft = Draft { name: qualified(&table.name), ..Draft::default() };
        if rest.first().is_some_and(|own| keyword(own) == "INHERITS") {
            for parent in rest[1..]
                .split(|own| [Token::Comma, Token::LParen].contains(&own.token))
                .filter_map(|own| self.table(&name_at(own)))
                .collect_vec()
            {
                let parent = &mut self.tables[parent];
                (parent.has_heirs, parent.table.gap, draft.table.gap) = (true, Some(span), Some(span));
                draft.columns.extend(parent.columns.iter().cloned());
                draft.table.types.extend(parent.table.types.iter().cloned());
            }
        }
        table.columns.iter().for_each(|column| self.add_column(&mut draft, column, span));
        table.constraints.iter().for_each(|constraint| draft.add_constraint(constraint, None, span));
        self.tables.push(draft);
        Ok(())
    }

    fn add_column(&self, draft: &mut Draft, column: &ast::ColumnDef, span: Span) {
        let (name, written) = (identifier(&column.name), spelt(&column.data_type));
        let (mut kind, span) =
            (type_of(&written, self.text.dialect), self.text.span(column.name.span).unwrap_or(span));
        let is_restricted = written.starts_with("ENUM")
            || written.starts_with("SET")
            || self
                .types
                .contains(&written.rsplit('.').next().unwrap_or_default().trim_matches('"').to_lowercase());
        let mut is_loose = is_restricted;
        for option in column.options.iter().map(|own| &own.option) {
            match option {
                ColumnOption::NotNull => draft.declared.push((Declared::NotNull(name.clone()), span)),
                ColumnOption::PrimaryKey(own) => {
                    draft.add_constraint(&TableConstraint::PrimaryKey(own.clone()), Some(&name), span)
                }
                ColumnOption::Unique(own) => {
                    draft.add_constraint(&TableConstraint::Unique(own.clone()), Some(&name), span)
                }
                ColumnOption::ForeignKey(own) => {
                    draft.add_constraint(&TableConstraint::ForeignKey(own.clone()), Some(&name), span)
                }
                ColumnOption::Check(own) => {
                    draft.add_constraint(&TableConstraint::Check(own.clone()), Some(&name), span)
                }
                ColumnOption::Collation(own)
                    if ["NOCASE", "NOACCENT", "RTRIM"]
                        .iter()
                        .any(|name| own.to_string().to_uppercase().contains(name)) =>
                {
                    kind = Type::Collated
                }
                // It hands its order on to what is made of it, so it stands for no equal text with another.
                ColumnOption::Collation(own)
                    if matches!(self.text.dialect, Dialect::Postgresql | Dialect::Duckdb)
                        && !own.to_string().ends_with("\"default\"") =>
                {
                    kind = Type::Other(Origin::of((&written, own.to_string())))
                }
                ColumnOption::Generated { generation_expr: Some(_), .. } => is_loose = true,
                ColumnOption::Generated { .. } => draft.add_identity(name.clone(), span),
                _ => {}
            }
        }
        let dialect = self.text.dialect;
        if written.ends_with("SERIAL")
            && kind.is_whole()
            && matches!(dialect, Dialect::Postgresql | Dialect::Mysql)
        {
            draft.declared.push((Declared::NotNull(name.clone()), span));
        }
        if written.contains("UNSIGNED") && dialect == Dialect::Mysql {
            let sign = Expr::Column(0, draft.columns.len(), kind)
                .compare(Comparison::GreaterOrEqual, Expr::integer(0));
            draft.table.constraints.push(Constraint { rule: Rule::Check(sign), span });
        }
        draft.table.gap = draft.table.gap.or((is_loose || kind == Type::Collated).then_some(span));
        draft.columns.push(name);
        draft.table.types.push((written.into(), kind));
    }

    pub(super) fn create_index(&mut self, tokens: &Tokens) {
        let span = self.text.start_of(tokens);
        let name = tokens
            .iter()
            .position(|own| keyword(own) == "ON")
            .map(|place| name_at(&tokens[place + 1..]))
            .unwrap_or_default();
        match (self.text.parse(tokens), self.table(&name)) {
            (Ok(ast::Statement::CreateIndex(index)), Some(number)) if index.predicate.is_none() => {
                let draft = &mut self.tables[number];
                draft.add_key(&index.columns, None, Declared::Unique, span);
                draft.table.gap = draft.table.gap.or((index.nulls_distinct == Some(false)).then_some(span));
            }
            _ => self.loosen(&name, span),
        }
    }

    /// Dumps also say `ALTER TABLE` of sequences and views, and of tables that they are about to create.
    pub(super) fn alter_table(&mut self, tokens: &Tokens, name: &[Identifier]) -> Result<(), Diagnostic> {
        let span = self.text.start_of(tokens);
        let has = |any: &[&str]| tokens.iter().any(|own| any.contains(&&*keyword(own)));
        let Some(number) = self.table(name) else {
            return if has(&["RENAME"]) { Err(self.unfollowed(span)) } else { Ok(()) };
        };
        if let Some(place) = tokens.iter().position(|own| keyword(own) == "PARTITION") {
            self.loosen(&name_at(&tokens[place + 1..]), span);
        }
        let Ok(ast::Statement::AlterTable(statement)) = self.text.parse(tokens) else {
            if has(&["CONSTRAINT", "CHECK", "UNIQUE", "KEY", "PARTITION", "IDENTITY"]) {
                self.loosen(name, span);
            }
            return if has(&["DROP", "RENAME", "MODIFY", "CHANGE", "ENFORCED"]) {
                Err(self.unfollowed(span))
            } else {
                Ok(())
            };
        };
        for operation in &statement.operations {
            let mut draft = std::mem::take(&mut self.tables[number]);
            let said = operation.to_string();
            let mut is_followed = true;
            match operation {
                AlterTableOperation::AddConstraint { constraint, not_valid: false } => {
                    draft.add_constraint(constraint, None, span)
                }
                AlterTableOperation::AddColumn { column_def, if_not_exists: true, .. }
                    if draft.columns.iter().any(|own| own.matches(&identifier(&column_def.name))) => {}
                AlterTableOperation::AddColumn { column_def, column_position, .. } => {
                    is_followed = column_position.is_none()
                        && (!self.has_open_view || self.text.dialect == Dialect::Sqlite);
                    self.add_column(&mut draft, column_def, span)
                }
                AlterTableOperation::AlterColumn { column_name, op } => match op {
                    AlterColumnOperation::SetNotNull => {
                        draft.declared.push((Declared::NotNull(identifier(column_name)), span))
                    }
                    AlterColumnOperation::AddGenerated { .. } => {
                        draft.add_identity(identifier(column_name), span)
                    }
                    _ => {
                        is_followed = !matches!(
                            op,
                            AlterColumnOperation::DropNotNull | AlterColumnOperation::SetDataType { .. }
                        )
                    }
                },
                _ if said.starts_with("ADD") || said.starts_with("ATTACH") => draft.table.gap = Some(span),
                _ => {
                    is_followed = !["DROP", "RENAME", "CHANGE", "MODIFY", "SWAP", "INHERIT"]
                        .iter()
                        .any(|own| said.starts_with(own))
                        && !said.contains("NOT ENFORCED")
                }
            }
            self.tables[number] = draft;
            is_followed.then_some(()).ok_or_else(|| self.unfollowed(span))?;
        }
        Ok(())
    }

    pub(super) fn finish(&self, number: usize) -> Result<Relation, Diagnostic> {
        let draft = &self.tables[number];
        let mut table = draft.table.clone();
        for (declared, span) in draft.declared.iter().filter(|_| !draft.has_heirs) {
            match self.rules(draft, declared, *span)? {
                Some(rules) => {
                    table.constraints.extend(rules.into_iter().map(|rule| Constraint { rule, span: *span }))
                }
                None => table.gap = Some(*span),
            }
        }
        Ok(Relation {
            number,
            name: draft.name.clone(),
            columns: draft.columns.iter().cloned().map(Some).collect(),
            table,
            definition: None,
        })
    }

    /// None if the constraint is beyond the algebra.
    fn rules(&self, draft: &Draft, declared: &Declared, span: Span) -> Result<Option<Vec<Rule>>, Diagnostic> {
        let places = |draft: &Draft, names: &[Identifier]| -> Result<Vec<usize>, Diagnostic> {
            let missing = |name: &Identifier| {
                Diagnostic::error(format!(
                    "`{}` has no column `{}`",
                    Identifier::dotted(&draft.name),
                    name.text
                ))
                .at(self.text.source, span)
            };
            names
                .iter()
                .map(|name| name.select(draft.columns.iter().zip(0..)).pop().ok_or_else(|| missing(name)))
                .collect()
        };
        Ok(match declared {
            Declared::NotNull(name) => {
                Some(places(draft, std::slice::from_ref(name))?.into_iter().map(Rule::NotNull).collect())
            }
            Declared::Unique(names) => Some(vec![Rule::Unique(places(draft, names)?)]),
            Declared::Primary(names) => Some(
                places(draft, names)?
                    .into_iter()
                    .map(Rule::NotNull)
                    .chain([Rule::Unique(places(draft, names)?)])
                    .collect(),
            ),
            Declared::Check(condition) => {
                let columns = draft
                    .columns
                    .iter()
                    .zip(&draft.table.types)
                    .enumerate()
                    .map(|(place, (name, (_, kind)))| (name.clone(), Expr::Column(0, place, *kind)));
                Binder::new(self.text, span, &mut &Catalog::default())
                    .check(condition, &draft.name, columns)
                    .ok()
                    .map(|own| vec![Rule::Check(own)])
            }
            Declared::References(own, parent, theirs) => {
                let Some((number, parent)) = self.table(parent).map(|number| (number, &self.tables[number]))
                else {
                    return Ok(None);
                };
                let primary = parent
                    .declared
                    .iter()
                    .find_map(|(own, _)| if let Declared::Primary(names) = own { Some(names) } else { None });
                let (own, theirs) = (
                    places(draft, own)?,
                    places(parent, primary.filter(|_| theirs.is_empty()).unwrap_or(theirs))?,
                );
                let pairs = own.iter().copied().zip(theirs.iter().copied()).collect_vec();
                let fits = own.len() == theirs.len()
                    && pairs.iter().all(|(own, theirs)| {
                        draft.table.types[*own].1.is_like(parent.table.types[*theirs].1)
                    });
                fits.then(|| vec![Rule::References(number, pairs)])
            }
        })
    }
}

impl Draft {
    fn add_identity(&mut self, column: Identifier, span: Span) {
        self.table.has_identity = true;
        self.declared.push((Declared::NotNull(column), span));
    }

    /// A constraint that is written at a column is about that column.
    fn add_constraint(&mut self, constraint: &TableConstraint, at: Option<&Identifier>, span: Span) {
        let said = constraint.to_string();
        if said.ends_with("NOT ENFORCED") {
            return;
        }
        if said.contains("NULLS NOT DISTINCT") || said.contains("MATCH FULL") {
            self.table.gap = Some(span);
        }
        match constraint {
            TableConstraint::PrimaryKey(key) => self.add_key(&key.columns, at, Declared::Primary, span),
            TableConstraint::Unique(key) => self.add_key(&key.columns, at, Declared::Unique, span),
            TableConstraint::Check(check) => self.declared.push((Declared::Check(check.expr.clone()), span)),
            TableConstraint::ForeignKey(key) => {
                let own =
                    at.map_or_else(|| key.columns.iter().map(identifier).collect(), |own| vec![own.clone()]);
                self.declared.push((
                    Declared::References(
                        own,
                        qualified(&key.foreign_table),
                        key.referred_columns.iter().map(identifier).collect(),
                    ),
                    span,
                ));
            }
            TableConstraint::Index(_) | TableConstraint::FulltextOrSpatial(_) => {}
            _ => self.table.gap = Some(span),
        }
    }

    fn add_key(
        &mut self,
        columns: &[ast::IndexColumn],
        at: Option<&Identifier>,
        kind: fn(Vec<Identifier>) -> Declared,
        span: Span,
    ) {
        let name = |own: &ast::IndexColumn| {
            if let ast::Expr::Identifier(name) = &own.column.expr { Some(identifier(name)) } else { None }
        };
        match at.map_or_else(|| columns.iter().map(name).collect(), |own| Some(vec![own.clone()])) {
            Some(names) => self.declared.push((kind(names), span)),
            None => self.table.gap = Some(span),
        }
    }
}
