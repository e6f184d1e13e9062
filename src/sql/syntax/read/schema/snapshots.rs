//! Reads `CREATE TABLE … AS SELECT` as a materialized view, which is called a *snapshot*.
//!
//! The engine does not keep such a table up to date, so each answer that reads one says that it is taken to
//! be fresh. A table that is seen to have other rows than its query is left out.
//!
//! Trusted: proofs assume that a snapshot has the rows of its query, with the same types and collations.

use super::views::{DeclaredView, Storage};
use super::{Body, Cursor, Dialect, Identifier, Result, SchemaReader, Span};
use crate::sql::syntax::{Expr, Function, Limit, Query, Relation, Shape};

pub(super) const EMPTY_SNAPSHOT: &str = "it takes only its columns from its query";

/// Whether what follows `CREATE TABLE name` has a query. MySQL needs no `AS` before it.
pub(super) fn is_filled_from_query(rest: Cursor) -> bool {
    ["SELECT", "AS WITH|VALUES|FROM|TABLE", "AS ()"].into_iter().any(|start| rest.contains(start))
}

impl SchemaReader<'_> {
    fn is_snapshot(&self, index: usize) -> bool {
        matches!(self.declarations[index].body, Body::View(DeclaredView { storage: Storage::Snapshot, .. }))
    }

    /// Makes each snapshot unusable that `statement` may write to.
    pub(super) fn disable_written_snapshots(&mut self, statement: Cursor) {
        if !statement.is_at("INSERT|REPLACE|UPDATE|DELETE|TRUNCATE|MERGE|COPY|LOAD") {
            return;
        }
        let mut end = statement;
        end.skip_to("SELECT|VALUES|SET|WHERE");
        for name in statement.until(end).suffixes().filter_map(Cursor::peek_identifier) {
            for index in Vec::from_iter(self.namesakes(&[name]).filter(|&index| self.is_snapshot(index))) {
                let error = self.error("this changes the rows that its query gave it", statement);
                self.declarations[index].error.get_or_insert(error);
            }
        }
    }

    /// Whether `action` gives the snapshot `name` an index or a key, which leaves its rows as they are.
    pub(super) fn indexes_snapshot(&self, name: &[Identifier], mut action: Cursor) -> bool {
        let adds_index = action.eat_any(&["ADD CONSTRAINT _", "ADD"])
            && (action.is_at("PRIMARY KEY") || action.is_at("UNIQUE") || self.is_plain_index(action));
        adds_index && self.find(name).is_some_and(|index| self.is_snapshot(index))
    }

    /// Turns a view into the snapshot that is declared at `span`. A column loses its name, and so cannot be
    /// read, if the engine does not store it as the query computes it.
    pub(super) fn finish_snapshot(&self, mut view: Relation, span: Span) -> Result<Relation> {
        let Some(query) = &view.definition else { return Ok(view) };
        if is_made_empty(query) {
            return Err(self.file.error(EMPTY_SNAPSHOT, span));
        }
        let has_quotient = self.dialect == Dialect::Mysql && query.descendants().into_iter().any(divides);
        for (index, name) in view.columns.iter_mut().enumerate() {
            let ty = query.column_type(index);
            // SQLite drops a column's collation. MySQL stores a quotient with fewer digits than it computes
            // with.
            let is_changed = self.dialect == Dialect::Sqlite && ty.is_text() && !ty.is_exact()
                || has_quotient
                    && !ty.is_integer()
                    && ty.may_be_numeric()
                    && query.stored_column(index).is_none();
            name.take_if(|_| is_changed);
        }
        view.snapshots.insert(view.short_name().into());
        Ok(view)
    }
}

/// Whether the query has `LIMIT 0` or a condition such as `1 = 0`, by which people copy a table's columns.
fn is_made_empty(query: &Query) -> bool {
    let block = query.to_block();
    let is_constant =
        |condition: &Expr| condition.columns().next().is_none() && condition.subqueries().next().is_none();
    let is_true = |condition: &Expr| matches!(condition.operands(), [left, right] if left == right);
    block.filter.iter().any(|condition| is_constant(condition) && !is_true(condition))
        || block
            .sources
            .iter()
            .any(|source| matches!(source.shape, Shape::Limit(Limit { count: Some(0), .. })))
}

fn divides(node: &Query) -> bool {
    let mut parts = node.shape.exprs().into_iter().flat_map(Expr::subexpressions);
    parts.any(|part| matches!(part, Expr::Apply(Function::Divide, _)))
}
