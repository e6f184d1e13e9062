//! Reads the constraints of columns and tables, leaving the names in them unresolved.
//!
//! A constraint that is not fully understood is not used. Its table then has a *gap*: some rows may be
//! illegal for an unknown reason, so no witness may have a row in it.
//!
//! Trusted: proofs assume every constraint that is recorded here, and witnesses assume that a table without a
//! gap has no others.

use itertools::Itertools;
use sqlparser::tokenizer::Token;

use super::{Body, Cursor, DeclaredTable, Identifier, SchemaReader, Span, base_name};

/// A constraint as it is written.
pub(super) enum DeclaredConstraint<'t> {
    NotNull(Identifier),
    /// The column has one of MySQL's `UNSIGNED` types.
    Unsigned(Identifier),
    /// The column is an enum, and has one of its labels.
    Labelled(Identifier),
    PrimaryKey(Vec<Identifier>),
    Unique(Vec<Identifier>),
    /// The columns of a unique index, and its name in lower case, by which it can be dropped.
    UniqueIndex(Vec<Identifier>, String),
    /// The tokens of the condition.
    Check(Cursor<'t>),
    ForeignKey(ForeignKey),
}

/// The constraint `FOREIGN KEY (columns) REFERENCES parent (parent_columns)`.
pub(super) struct ForeignKey {
    pub(super) columns: Vec<Identifier>,
    pub(super) parent: Vec<Identifier>,
    /// This is empty if the parent's primary key is meant.
    pub(super) parent_columns: Vec<Identifier>,
    /// The search path under which `parent` was written.
    pub(super) search_path: Vec<Identifier>,
}

/// The clauses that do not change which rows a constraint allows.
const HARMLESS_CLAUSES: &[&str] = &[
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
    "ENFORCED|RELY|ASC|DESC|VISIBLE|INVISIBLE",
];

impl<'t> SchemaReader<'t> {
    /// Returns whether an item of `CREATE TABLE` is a constraint rather than a column. In Spark, which does
    /// not reserve these words, a column may be called `constraint` or `unique`.
    pub(super) fn is_table_constraint(&self, mut item: Cursor) -> bool {
        item.is_at("CONSTRAINT|UNIQUE") && self.dialect.reserves("unique")
            || item.eat_any(&[
                "PRIMARY|FOREIGN KEY",
                "CHECK|UNIQUE|EXCLUDE ()",
                "EXCLUDE USING",
                "PERIOD FOR",
                "CONSTRAINT _ _",
            ])
    }

    /// Adds the constraint `item` to `table`. If any part of it is not understood, proofs must not assume it
    /// and witnesses could violate it, so it is dropped and the table is marked as having a *gap*.
    pub(super) fn add_table_constraint(&self, table: &mut DeclaredTable<'t>, mut item: Cursor<'t>) {
        let span = item.span();
        // MySQL allows `CONSTRAINT` without a name.
        if item.eat("CONSTRAINT") && !item.is_at("PRIMARY|FOREIGN|UNIQUE|CHECK") {
            item.skip();
        }
        let old_count = table.constraints.len();
        let is_understood = self.eat_constraint(table, &mut item, None, span)
            && (item.is_done() || item.is_exactly("COMMENT _"));
        if !is_understood {
            table.constraints.truncate(old_count);
            table.gap = Some(span);
        }
    }

    /// Consumes a constraint with its clauses, if one is next, and records it in `table` as being at `span`.
    /// `column` is the column in whose definition it stands, if any.
    pub(super) fn eat_constraint(
        &self,
        table: &mut DeclaredTable<'t>,
        rest: &mut Cursor<'t>,
        column: Option<&Identifier>,
        span: Span,
    ) -> bool {
        // This is `None` for a constraint that is there but cannot be used.
        let mut constraint = if rest.eat("PRIMARY KEY") {
            take_constrained_columns(rest, column).map(DeclaredConstraint::PrimaryKey)
        } else if rest.eat("UNIQUE KEY?") {
            take_constrained_columns(rest, column).map(DeclaredConstraint::Unique)
        } else if rest.eat("CHECK") {
            rest.take_group().map(DeclaredConstraint::Check)
        } else if rest.eat("FOREIGN KEY") || rest.is_at("REFERENCES") {
            self.take_foreign_key(rest, column).map(DeclaredConstraint::ForeignKey)
        } else {
            return false;
        };
        loop {
            // Such a constraint forbids no row, so nothing is recorded.
            if rest.eat("NOT ENFORCED") {
                return true;
            } else if rest.eat_any(&["MATCH FULL", "NULLS NOT DISTINCT"]) {
                // These forbid more rows than the plain constraint, which therefore still holds.
                table.gap = Some(span);
            } else if rest.eat("NOT VALID") {
                // The constraint binds new rows, but old ones may violate it.
                constraint = None;
            } else if !rest.eat_any(HARMLESS_CLAUSES) {
                break;
            }
        }
        // A *gap* says that the table may forbid rows for an unknown reason, so no witness may have any.
        match constraint {
            Some(constraint) => table.constraints.push((constraint, span)),
            None => table.gap = Some(span),
        }
        true
    }

    /// Consumes `(a, b) REFERENCES parent (c, d)`, or within a column's definition `REFERENCES parent (c)`.
    /// All three parts are consumed even if one of them is not understood.
    fn take_foreign_key(&self, rest: &mut Cursor, column: Option<&Identifier>) -> Option<ForeignKey> {
        let columns = take_constrained_columns(rest, column);
        let parent = rest.take_name_after("REFERENCES");
        let parent_columns = if rest.is_at("()") { rest.take_column_names()? } else { Vec::new() };
        Some(ForeignKey {
            columns: columns?,
            parent: parent?,
            parent_columns,
            search_path: self.search_path.clone(),
        })
    }

    /// Removes the foreign keys that may refer to the declaration at the index `parent`, which is about to be
    /// removed. The engine may still enforce them, so each leaves a *gap*: no witness may have a row in its
    /// table.
    pub(super) fn drop_foreign_keys_to(&mut self, parent: usize) {
        for child in 0..self.declarations.len() {
            let Body::Table(table) = &self.declarations[child].body else { continue };
            let refers_to_parent = |(constraint, _): &(DeclaredConstraint, Span)| {
                let DeclaredConstraint::ForeignKey(key) = constraint else { return false };
                base_name(&key.parent) == base_name(&self.declarations[parent].name)
                    && self.find_candidates(&key.parent, &key.search_path).contains(&parent)
            };
            let indices = table.constraints.iter().positions(refers_to_parent).collect_vec();
            let Body::Table(table) = &mut self.declarations[child].body else { continue };
            for index in indices.into_iter().rev() {
                table.gap = Some(table.constraints.remove(index).1);
            }
        }
    }
}

/// Returns the columns that a constraint is about: `column` if it stands in that column's definition, and
/// otherwise those of the list that this function consumes.
fn take_constrained_columns(rest: &mut Cursor, column: Option<&Identifier>) -> Option<Vec<Identifier>> {
    if let Some(column) = column {
        return Some(vec![column.clone()]);
    }
    // MySQL names the index and its method before the list.
    while matches!(rest.peek(), Some(Token::Word(_))) && !rest.is_at("NULLS") {
        rest.skip();
    }
    rest.take_column_names()
}
