//! Encodes the constraints of a table as sentences. For a table `t(a, b)`:
//!
//! ```text
//! a NOT NULL                t(A, B) → A ≠ null
//! UNIQUE (a)                t(A, B) ∧ t(A, C) ∧ A ≠ null → B = C
//! b REFERENCES u (id)       t(A, B) ∧ B ≠ null → ∃Y u(B, Y)
//! ```
//!
//! Not trusted: these formulas only guide the search, whose result `equiv` proves.

use itertools::Itertools;

use super::{Axiom, Scope, SqlEncoder, exists, is_null};
use crate::logic::Formula;
use crate::sql::syntax::{ConstraintRule, Query, Shape, Table};

impl SqlEncoder<'_> {
    /// Adds a table's constraints to the new axioms, each once. `query` is the table as a query.
    pub(super) fn add_constraints(&mut self, query: &Query, table: &Table) {
        let mut rules =
            table.constraints.iter().map(|constraint| constraint.rule.clone()).unique().collect_vec();
        // A table without a key has one in its hidden row number.
        if table.key().is_none() && query.columns.len() > query.width {
            rules.extend([ConstraintRule::NotNull(query.width), ConstraintRule::Unique(vec![query.width])]);
        }
        let scope = &mut Scope::default();
        let is_row = self.add_source(query, scope);
        for rule in rules {
            let demand = self.demand(rule, query, scope);
            // Encoding the rule may have collected laws, which are facts about the functions in it.
            let sentences = self.laws.drain(..).chain([is_row.clone().implies(demand)]);
            self.new_axioms.extend(sentences.map(|sentence| Axiom::Constraint(sentence.universal_closure())));
        }
    }

    /// Returns what a constraint demands of the row in the scope, which is a row of `table`.
    fn demand(&mut self, rule: ConstraintRule, table: &Query, scope: &Scope) -> Formula {
        let row = &scope.sources[0];
        // The formula that a column is not `NULL`. It is left out where a constraint says so anyway.
        let has_value =
            |column| if table.is_nullable(column) { !is_null(&row[column]) } else { Formula::TRUE };
        match rule {
            ConstraintRule::NotNull(column) => !is_null(&row[column]),
            // A `CHECK` refuses a row only if it is false, and lets `NULL` pass.
            ConstraintRule::Check(condition) => !self.condition(&condition, false, scope),
            ConstraintRule::Unique(key) => {
                // Any row with an equal key, if that has no `NULL`, is this very row.
                let twin = self.equal_row(table, |column| key.contains(&column).then(|| &row[column]), scope);
                let has_key = Formula::and(key.into_iter().map(has_value));
                Formula::and([twin.formula, has_key]).implies(Formula::all_equal(row, &twin.columns))
            }
            ConstraintRule::References(parent, pairs) => {
                let parent = Query::new(Shape::Named(self.catalog.relations[&parent].clone()));
                let referring_value = |parent_column| {
                    let (column, _) = pairs.iter().find(|(_, counterpart)| *counterpart == parent_column)?;
                    Some(&row[*column])
                };
                let parent_row = self.equal_row(&parent, referring_value, scope);
                let has_key = Formula::and(pairs.iter().map(|(column, _)| has_value(*column)));
                has_key.implies(exists(&parent_row.variables, parent_row.formula))
            }
        }
    }
}
