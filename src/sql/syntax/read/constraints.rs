//! Constraints as they are declared, and the tables that have them once all names are known.
//!
//! A constraint with a clause that is not understood is not used. Its table then has a *gap*: some rows may be
//! illegal for a reason that is not known, so no witness may have any.

use std::rc::Rc;

use itertools::Itertools;
use sqlparser::tokenizer::Token;

use super::cursor::Cursor;
use super::schema::{Body, Declaration, Reader, last_part};
use super::select::Binder;
use super::table::Draft;
use crate::base::{Diagnostic, Map, Span};
use crate::sql::syntax::catalog::{Catalog, Constraint, Identifier, Relation, Rule, Table};
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::{Comparison, Expr};

pub(super) enum Declared<'d> {
    NotNull(Identifier),
    Unsigned(Identifier),
    Primary(Vec<Identifier>),
    Unique {
        columns: Vec<Identifier>,
        /// The name of the index that declares it, in lower case. It is empty if the engine chooses it.
        index: Option<String>,
    },
    Check(Cursor<'d>),
    References {
        columns: Vec<Identifier>,
        parent: Vec<Identifier>,
        /// The search path under which the parent is named.
        path: Vec<Identifier>,
        /// Empty for the parent's primary key.
        keys: Vec<Identifier>,
    },
}

/// Clauses that do not change which rows a constraint allows.
const HARMLESS: [&str; 12] = [
    "ON DELETE|UPDATE CASCADE|RESTRICT",
    "ON DELETE|UPDATE NO|SET _ ()?",
    "ON CONFLICT _",
    "MATCH SIMPLE",
    "NOT? DEFERRABLE",
    "INITIALLY _",
    "NULLS DISTINCT",
    "INCLUDE|WITH ()",
    "USING INDEX TABLESPACE _",
    "USING BTREE|HASH",
    "NO INHERIT",
    "ENFORCED|RELY|ASC|DESC",
];

impl<'r> Reader<'r> {
    /// Whether an item of `CREATE TABLE` is one of MySQL's plain indexes. Elsewhere `key` may be a column.
    pub(super) fn is_index(&self, mut item: Cursor) -> bool {
        let is_index = item.eat("KEY|INDEX|FULLTEXT|SPATIAL");
        let has_names = !item.is_at("CHECK|DEFAULT|AS|REFERENCES")
            && item.eat("KEY|INDEX? _?")
            && item.group().is_some_and(|mut group| group.identifier().is_some());
        is_index && (self.text.dialect == Dialect::Mysql || self.text.dialect == Dialect::Sqlite && has_names)
    }

    pub(super) fn is_constraint(&self, item: Cursor) -> bool {
        let starts = [
            "PRIMARY|FOREIGN KEY",
            "CHECK|UNIQUE|EXCLUDE ()",
            "EXCLUDE USING",
            "PERIOD FOR",
            "CONSTRAINT _ _",
        ];
        starts.iter().any(|start| item.is_at(start))
            || item.is_at("CONSTRAINT|UNIQUE") && self.text.dialect.reserves("unique")
    }

    pub(super) fn add_table_constraint(&self, draft: &mut Draft<'r>, item: Cursor<'r>) {
        let mut rest = item;
        if rest.eat("CONSTRAINT") && !rest.is_at("PRIMARY|FOREIGN|UNIQUE|CHECK") {
            rest.skip();
        }
        let before = draft.constraints.len();
        if !self.add_constraint(draft, &mut rest, None, item.span())
            || !rest.is_just("COMMENT _") && !rest.is_done()
        {
            draft.constraints.truncate(before);
            draft.gap = Some(item.span());
        }
    }

    /// Takes a constraint and its clauses, if one is next. One that is written at a column is about that column.
    pub(super) fn add_constraint(
        &self,
        draft: &mut Draft<'r>,
        rest: &mut Cursor<'r>,
        at: Option<&Identifier>,
        span: Span,
    ) -> bool {
        let columns = |rest: &mut Cursor| match at {
            Some(column) => Some(vec![column.clone()]),
            None => {
                // MySQL names the index here, and its method.
                while !rest.is_at("()")
                    && !rest.is_at("NULLS")
                    && rest.rest.first().is_some_and(|next| matches!(next.token, Token::Word(_)))
                {
                    rest.skip();
                }
                rest.identifiers()
            }
        };
        let mut declared = if rest.eat("PRIMARY KEY") {
            columns(rest).map(Declared::Primary)
        } else if rest.eat("UNIQUE KEY?") {
            columns(rest).map(|columns| Declared::Unique { columns, index: None })
        } else if rest.eat("CHECK") {
            rest.group().map(Declared::Check)
        } else if rest.eat("FOREIGN KEY") || rest.is_at("REFERENCES") {
            let columns = columns(rest);
            let parent = rest.eat("REFERENCES").then(|| rest.name()).flatten();
            let keys = if rest.is_at("()") { rest.identifiers() } else { Some(Vec::new()) };
            let path = self.path.clone();
            columns.zip(parent).zip(keys).map(|((columns, parent), keys)| Declared::References {
                columns,
                parent,
                path,
                keys,
            })
        } else {
            return false;
        };
        loop {
            if rest.eat("NOT ENFORCED") {
                return true;
            } else if rest.eat("MATCH FULL") || rest.eat("NULLS NOT DISTINCT") {
                draft.gap = Some(span);
            } else if rest.eat("NOT VALID") {
                declared = None;
            } else if !HARMLESS.iter().any(|clause| rest.eat(clause)) {
                break;
            }
        }
        match declared {
            Some(declared) => draft.constraints.push((declared, span)),
            None => draft.gap = Some(span),
        }
        true
    }

    /// The foreign keys that lead to a table go with it.
    pub(super) fn drop_references_to(&mut self, parent: usize) {
        for child in 0..self.declarations.len() {
            let Body::Table(draft) = &self.declarations[child].body else { continue };
            let leads_there = |(declared, _): &(Declared, Span)| {
                matches!(declared, Declared::References { parent: name, path, .. }
                    if last_part(name) == last_part(&self.declarations[parent].name) && self.candidates(name, path).contains(&parent))
            };
            let places = draft.constraints.iter().positions(leads_there).collect_vec();
            let Body::Table(draft) = &mut self.declarations[child].body else { continue };
            for place in places.into_iter().rev() {
                draft.gap = Some(draft.constraints.remove(place).1);
            }
        }
    }

    /// The catalog with the tables, each numbered by its place among the declarations.
    pub(super) fn tables(&self) -> Result<Catalog, Vec<Diagnostic>> {
        let mut catalog = Catalog {
            dialect: self.text.dialect,
            functions: self.functions.clone(),
            warnings: self.warnings.clone(),
            ..Catalog::default()
        };
        let mut relations = Map::default();
        let mut errors = Vec::new();
        for (number, declaration) in self.declarations.iter().enumerate() {
            let Body::Table(draft) = &declaration.body else { continue };
            if let Some(fault) = &declaration.fault {
                let consequence =
                    format!("the table `{}` is left out", Identifier::dotted(self.shown_name(declaration)));
                catalog.warnings.push(fault.as_warning(&consequence));
                catalog.unread.push(declaration.name.clone());
                continue;
            }
            match self.finish(declaration, draft, &catalog) {
                Ok(table) => {
                    let columns = draft.columns.iter().map(|column| Some(column.name.clone())).collect();
                    relations.insert(number, Rc::new(Relation { columns, table, ..self.relation(number) }));
                }
                Err(error) => errors.push(error),
            }
        }
        if errors.is_empty() { Ok(Catalog { relations, ..catalog }) } else { Err(errors) }
    }

    /// The table or view at this place, as yet without columns.
    pub(super) fn relation(&self, number: usize) -> Relation {
        let declaration = &self.declarations[number];
        let implied = declaration.name.len() - self.shown_name(declaration).len();
        Relation { number, name: declaration.name.clone(), implied, ..Relation::default() }
    }

    /// A schema that the file implies goes without saying, if it is the only one.
    pub(super) fn shown_name<'d>(&self, declaration: &'d Declaration) -> &'d [Identifier] {
        let is_rival = |other: &Declaration| {
            !other.name[0].matches(&declaration.name[0])
                && (other.has_implied_schema || last_part(&other.name) == last_part(&declaration.name))
        };
        let is_implied = declaration.has_implied_schema && !self.declarations.iter().any(is_rival);
        &declaration.name[usize::from(is_implied)..]
    }

    fn finish(
        &self,
        declaration: &Declaration,
        draft: &Draft,
        catalog: &Catalog,
    ) -> Result<Table, Diagnostic> {
        let mut table = Table {
            types: draft.columns.iter().map(|column| column.declared.clone()).collect(),
            constraints: Vec::new(),
            gap: draft.gap,
            has_identity: draft.has_identity,
        };
        for (declared, span) in draft.constraints.iter().filter(|_| !draft.has_heirs) {
            match self.rules(declaration, draft, declared, *span, catalog)? {
                Some(rules) => {
                    table.constraints.extend(rules.into_iter().map(|rule| Constraint { rule, span: *span }))
                }
                None => table.gap = Some(*span),
            }
        }
        Ok(table)
    }

    /// None if the constraint is beyond the algebra.
    fn rules(
        &self,
        declaration: &Declaration,
        draft: &Draft,
        declared: &Declared,
        span: Span,
        catalog: &Catalog,
    ) -> Result<Option<Vec<Rule>>, Diagnostic> {
        let place = |table: &[Identifier], draft: &Draft, name: &Identifier| {
            let missing = || {
                self.text
                    .error(format!("`{}` has no column `{}`", Identifier::dotted(table), name.text), span)
            };
            draft.place_of(name).ok_or_else(missing)
        };
        let places = |names: &[Identifier]| -> Result<Vec<usize>, Diagnostic> {
            names.iter().map(|name| place(&declaration.name, draft, name)).collect()
        };
        let column = |place: usize| Expr::Column(0, place, draft.columns[place].declared.kind);
        Ok(match declared {
            Declared::NotNull(name) => Some(vec![Rule::NotNull(place(&declaration.name, draft, name)?)]),
            Declared::Unsigned(name) => {
                let value = column(place(&declaration.name, draft, name)?);
                Some(vec![Rule::Check(value.compare(Comparison::GreaterOrEqual, Expr::integer(0)))])
            }
            // DuckDB keeps a key unique by its bytes, whatever its collation.
            Declared::Unique { columns, .. }
            | Declared::Primary(columns)
            | Declared::References { columns, .. }
                if self.text.dialect == Dialect::Duckdb
                    && places(columns)?.into_iter().any(|place| !column(place).kind().is_exact()) =>
            {
                None
            }
            Declared::Unique { columns, .. } => Some(vec![Rule::Unique(places(columns)?)]),
            Declared::Primary(columns) => {
                let key = places(columns)?;
                Some(key.iter().copied().map(Rule::NotNull).chain([Rule::Unique(key.clone())]).collect())
            }
            Declared::Check(tokens) => {
                let columns = draft
                    .columns
                    .iter()
                    .enumerate()
                    .map(|(place, declared)| (declared.name.clone(), column(place)));
                let mut relations = catalog;
                let mut binder = Binder::new(self.text, span, &mut relations);
                let condition = self.text.condition(tokens.rest, |condition| {
                    binder.check(condition, &declaration.name, columns.clone())
                });
                condition.ok().map(|condition| vec![Rule::Check(condition)])
            }
            Declared::References { columns, parent, path, keys } => {
                let Some(number) = self.find_under(parent, path) else {
                    return Ok(None);
                };
                // Row security may hide the parent's row from the query.
                let Declaration {
                    body: Body::Table(other @ Draft { has_row_security: false, .. }),
                    fault: None,
                    ..
                } = &self.declarations[number]
                else {
                    return Ok(None);
                };
                let primary = other.constraints.iter().find_map(|(declared, _)| match declared {
                    Declared::Primary(names) if keys.is_empty() => Some(names),
                    _ => None,
                });
                let keys: Vec<usize> =
                    primary.unwrap_or(keys).iter().map(|name| place(parent, other, name)).try_collect()?;
                let pairs = places(columns)?.into_iter().zip(keys.iter().copied()).collect_vec();
                let are_alike = |(column, key): &(usize, usize)| {
                    let [one, other] =
                        [&draft.columns[*column], &other.columns[*key]].map(|column| column.declared.kind);
                    one == other || one.is_like(other)
                };
                (columns.len() == keys.len() && pairs.iter().all(are_alike))
                    .then(|| vec![Rule::References(number, pairs)])
            }
        })
    }
}
