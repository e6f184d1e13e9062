//! Rewrites the parts that are understood of a query that is not.
//!
//! Trusted: each replacement must be proved to have the bag of rows of its part, with the same types, and the
//! result must read only what it may.

use itertools::Itertools;

use super::question::RewriteQuestion;
use super::{Extras, SqlOptions, ViewSchema};
use crate::answer::{Answer, Verdict};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::sql::syntax::{
    Aggregate, AggregateFunction, Dialect, Expr, Query, QueryText, Shape, Statement, Type, replace_parts,
};
use crate::sql::witness::base_columns;

impl ViewSchema<'_> {
    /// Returns a "yes" if a view replaces some part, and the rest reads only what it may.
    pub(super) fn rewrite_in_parts(
        &self,
        query: &QueryText,
        extras: Extras,
        budget: &Budget,
    ) -> Result<Option<Answer>, Exhausted> {
        // The rest may count the rows of a part.
        let options = &SqlOptions { is_distinct: false, ..self.options.clone() };
        let mut answer = Answer::from(Verdict::Yes(None));
        let mut rewrite_part = |part: &Statement| {
            let Some(part) = &with_wide_sums(part, options.dialect) else { return Ok(None) };
            let question = RewriteQuestion::new(self, part, options, extras, budget);
            let verified = question.find_soon()?;
            let verified =
                verified.filter(|verified| has_same_values(part, &verified.statement, options.dialect));
            Ok(verified
                .filter(|verified| question.explain(&mut answer, verified).is_ok())
                .map(|verified| verified.text))
        };
        let replacement = replace_parts(query, self.sources.catalog, options.dialect, &mut rewrite_part)?;
        let is_allowed =
            |number: &usize| self.sources.is_partial || self.sources.entries.contains_key(number);
        let Some(replacement) = replacement.filter(|found| found.remaining_relations.iter().all(is_allowed))
        else {
            return Ok(None);
        };
        let remaining =
            replacement.remaining_relations.iter().filter_map(|number| self.sources.entries.get(number));
        let remaining =
            remaining.filter(|source| source.is_view()).filter_map(|source| source.query.as_relation());
        let views =
            answer.views.iter().cloned().chain(remaining.map(|view| view.short_name())).unique().collect();
        let remarks = answer.remarks.iter().unique().cloned().collect();
        Ok(Some(Answer { verdict: Verdict::Yes(Some(replacement.text)), views, remarks, ..answer }))
    }
}

/// Returns the part with the types that the engine gives its integers, so that a rewriting has them too.
fn with_wide_sums(part: &Statement, dialect: Dialect) -> Option<Statement> {
    let retyped =
        |index| Some(part.query.column(0, index).with_type(engine_type(&part.query, index, dialect)?));
    let outputs = (0..part.query.width).map(retyped).collect::<Option<Vec<_>>>()?;
    if outputs == part.query.visible_columns(0) {
        return Some(part.clone());
    }
    Some(Statement { query: part.query.select(outputs).build(), ..part.clone() })
}

/// Returns the type of a column, given that DuckDB and MySQL sum all integers in a wider type than `BIGINT`.
/// Returns `None` if it is not seen whether the column is such a sum.
fn engine_type(query: &Query, index: usize, dialect: Dialect) -> Option<Type> {
    let query = query.unfold();
    let ty = query.column_type(index);
    if ty != Type::Long || !matches!(dialect, Dialect::Duckdb | Dialect::Mysql) || !has_sum(query) {
        return Some(ty);
    }
    match &query.shape {
        Shape::Block(block) if !block.outputs[index].subqueries().any(has_sum) => {
            let value = &block.outputs[index];
            let mut types = Map::default();
            for (source, index) in value.columns().unique() {
                types.insert((source, index), engine_type(&block.sources[source], index, dialect)?);
            }
            Some(
                value
                    .map_columns(|source, index, _| Expr::Column(source, index, types[&(source, index)]))
                    .ty(),
            )
        }
        Shape::Group(group) if index < group.key_count => engine_type(&group.input, index, dialect),
        Shape::Group(group) => match group.aggregates[index - group.key_count] {
            Aggregate { function: AggregateFunction::Sum, .. } => Some(Type::Wide),
            Aggregate { function: AggregateFunction::Count, .. } => Some(ty),
            Aggregate { argument, .. } => engine_type(&group.input, argument?, dialect),
        },
        Shape::Limit(limit) => engine_type(&limit.input, index, dialect),
        Shape::Union(branches) => {
            branches.iter().map(|branch| engine_type(branch, index, dialect)).all_equal_value().ok()?
        }
        _ => query.stored_column(index).map(|_| ty),
    }
}

fn has_sum(query: &Query) -> bool {
    query.has_aggregate(AggregateFunction::Sum)
}

/// Whether no function can tell the columns of a part from those of its rewriting.
///
/// Equal integers of one type are the same, and so are equal strings that have no collation. Other equal
/// values may differ, as `1.0` and `1.00` do, so they must come from the same columns in the same way, or be
/// a sum of sums. MySQL's truth values are integers once they have passed through a subquery. In SQLite, a
/// column of a table converts the values that it is compared with, and a computed one does not.
fn has_same_values(part: &Statement, rewriting: &Statement, dialect: Dialect) -> bool {
    (0..part.names.len()).all(|index| {
        let [Some(old), Some(new)] =
            [part, rewriting].map(|statement| engine_type(&statement.query, index, dialect))
        else {
            return false;
        };
        let origins = |statement: &Statement| Set::from_iter(base_columns(&statement.query, index));
        let is_copied = |statement: &Statement| statement.query.stored_column(index).is_some();
        let is_same = match (old, dialect) {
            (Type::Boolean, Dialect::Mysql) => is_copied(part) && is_copied(rewriting),
            (_, Dialect::Sqlite) if old.is_integer() => new.is_integer(),
            _ if old.is_integer() || old == Type::Text => old == new,
            _ => {
                [old, AggregateFunction::Sum.result_type(old)].contains(&new)
                    && origins(part) == origins(rewriting)
            }
        };
        let converts_alike =
            is_copied(part) == is_copied(rewriting) && (is_copied(part) || rewriting.snapshots.is_empty());
        is_same && (dialect != Dialect::Sqlite || converts_alike)
    })
}
