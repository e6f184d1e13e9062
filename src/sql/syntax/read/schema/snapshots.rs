//! Reads `CREATE TABLE … AS SELECT` as a materialized view, which is called a *snapshot*.
//!
//! The engine does not keep such a table up to date, so each answer that reads one says that it is taken to
//! be fresh. A table that is seen to have other rows than its query is left out.
//!
//! Trusted: proofs assume that a snapshot has the rows of its query, with the same types and collations.

use itertools::Itertools;

use super::views::{DeclaredView, Storage};
use super::{Body, Cursor, Dialect, Identifier, Result, SchemaReader, Span};
use crate::base::Set;
use crate::sql::syntax::{AggregateFunction, Expr, Function, Limit, Query, Relation, Shape, Type};

pub(super) const EMPTY_SNAPSHOT: &str = "it takes only its columns from its query";

/// Whether what follows `CREATE TABLE name` has a query. MySQL needs no `AS` before it.
pub(super) fn is_filled_from_query(rest: Cursor) -> bool {
    ["SELECT", "AS WITH|VALUES|FROM|TABLE", "AS ()"].into_iter().any(|start| rest.contains(start))
}

impl SchemaReader<'_> {
    fn is_snapshot(&self, index: usize) -> bool {
        matches!(self.declarations[index].body, Body::View(DeclaredView { storage: Storage::Snapshot, .. }))
    }

    /// Makes each snapshot unusable that `statement` may write to, or give a child whose rows it then has.
    pub(super) fn disable_written_snapshots(&mut self, statement: Cursor) {
        let mut targets = statement;
        if statement.is_at("INSERT|REPLACE|UPDATE|DELETE|TRUNCATE|MERGE|COPY|LOAD") {
            let mut end = statement;
            end.skip_to("SELECT|VALUES|SET|WHERE");
            targets = statement.until(end);
        } else if !(statement.is_at("CREATE") && targets.eat_through("INHERITS")) {
            return;
        }
        let names = targets.suffixes().filter_map(Cursor::peek_identifier);
        let mut written = Set::from_iter(names.flat_map(|name| self.namesakes(&[name]).collect_vec()));
        // What is written to a view is written to its sources.
        let mut visited = 0;
        while let Some(&index) = written.get_index(visited) {
            if let Body::View(view @ DeclaredView { storage: Storage::None, .. }) =
                &self.declarations[index].body
            {
                let names = view.query.suffixes().filter_map(Cursor::peek_identifier);
                written.extend(names.flat_map(|name| self.namesakes(&[name]).collect_vec()));
            }
            visited += 1;
        }
        written.retain(|&index| self.is_snapshot(index));
        for index in written {
            let error = self.error("this changes the rows that its query gave it", statement);
            self.declarations[index].error.get_or_insert(error);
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
        for (index, name) in view.columns.iter_mut().enumerate() {
            name.take_if(|_| self.may_change_in_storing(query, index));
        }
        view.snapshots.insert(view.short_name().into());
        Ok(view)
    }

    fn may_change_in_storing(&self, query: &Query, index: usize) -> bool {
        let ty = query.column_type(index);
        let is_computed = query.stored_column(index).is_none();
        match self.dialect {
            // SQLite drops a column's collation, and converts its values to one affinity.
            Dialect::Sqlite => match ty {
                _ if ty.is_text() => !ty.is_exact(),
                Type::Other(_)
                    if ty != Type::ANY && self.file.source.text.to_uppercase().contains("COLLATE") =>
                {
                    true
                }
                _ => is_computed && !ty.is_integer() && query.any_unfolded(&may_mix_affinities),
            },
            // MySQL stores a quotient with fewer digits than it computes with.
            Dialect::Mysql if is_computed && !ty.is_integer() && ty.may_be_numeric() => {
                query.has_aggregate(AggregateFunction::Avg)
                    || query.any_unfolded(&|shape| applies(shape, |function| *function == Function::Divide))
            }
            _ => false,
        }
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

/// Whether a column may have a value that its affinity in SQLite would convert, as `NUMERIC` does `3.0`.
fn may_mix_affinities(shape: &Shape) -> bool {
    let is_numeric_cast = |function: &Function| match function {
        Function::Cast(name, ty) => !ty.is_integer() && !ty.is_text() && &**name != "REAL",
        _ => false,
    };
    match shape {
        Shape::Recursion(_) => true,
        Shape::Union(_) | Shape::SetOperation(..) => (0..shape.sources()[0].width)
            .any(|index| !shape.sources().iter().map(|branch| branch.column_type(index)).all_equal()),
        _ => applies(shape, is_numeric_cast),
    }
}

/// Whether an expression of the node has a function that passes the test.
fn applies(shape: &Shape, test: impl Fn(&Function) -> bool) -> bool {
    let mut parts = shape.exprs().into_iter().flat_map(Expr::subexpressions);
    parts.any(|part| matches!(part, Expr::Apply(function, _) if test(function)))
}
