//! Rewrites the parts that are understood of a query that is not.
//!
//! Trusted: each replacement must be proved to have the bag of rows of its part, with the same types, and the
//! result must read only what it may.

use itertools::Itertools;

use super::question::RewriteQuestion;
use super::{Extras, SqlOptions, ViewSchema};
use crate::answer::{Answer, Verdict};
use crate::base::{Budget, Exhausted, Set};
use crate::sql::syntax::{AggregateFunction, Dialect, QueryText, Statement, Type, replace_parts};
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

/// Whether no function can tell the columns of a part from those of its rewriting.
///
/// Equal integers are the same, and so are equal strings that have no collation. Other equal values may
/// differ, as `1.0` and `1.00` do, so they must come from the same columns in the same way, or be a sum of
/// sums. In SQLite, only a column that is copied from a table converts the values that it is compared with.
fn has_same_values(part: &Statement, rewriting: &Statement, dialect: Dialect) -> bool {
    (0..part.names.len()).all(|index| {
        let [old, new] = [part, rewriting].map(|statement| statement.query.column_type(index));
        let origins = |statement: &Statement| Set::from_iter(base_columns(&statement.query, index));
        let is_copied = |statement: &Statement| statement.query.stored_column(index).is_some();
        let is_same = match old {
            Type::Boolean | Type::Text => old == new,
            _ if old.is_integer() => new.is_integer() && new != Type::Boolean,
            _ => {
                [old, AggregateFunction::Sum.result_type(old)].contains(&new)
                    && origins(part) == origins(rewriting)
            }
        };
        is_same && (dialect != Dialect::Sqlite || is_copied(part) == is_copied(rewriting))
    })
}
