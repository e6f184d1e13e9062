//! Rewrites the parts that are understood of a query that is not.
//!
//! Trusted: each replacement must be proved to have the bag of rows of its part, with the same types, and the
//! result must read only what it may.

use itertools::Itertools;

use super::question::RewriteQuestion;
use super::{Extras, SqlOptions, ViewSchema};
use crate::answer::{Answer, Verdict};
use crate::base::{Budget, Exhausted};
use crate::sql::syntax::{Dialect, QueryText, Statement, replace_parts};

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
                verified.filter(|verified| has_same_types(part, &verified.statement, options.dialect));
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

/// Whether a function cannot tell the columns of a part from those of its rewriting. In SQLite, only a column
/// that is copied from a table converts the values that it is compared with.
fn has_same_types(part: &Statement, rewriting: &Statement, dialect: Dialect) -> bool {
    (0..part.names.len()).all(|index| {
        let [old, new] = [part, rewriting].map(|statement| statement.query.column_type(index));
        let is_copied = |statement: &Statement| statement.query.stored_column(index).is_some();
        (old == new || old.is_numeric() && old.compares_exactly_with(new))
            && (dialect != Dialect::Sqlite || is_copied(part) == is_copied(rewriting))
    })
}
