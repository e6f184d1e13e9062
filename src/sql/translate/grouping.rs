//! Translates groupings and aggregates.
//!
//! Trusted: each bag must have exactly the groups of its operator, and each term the value of its aggregate.

use itertools::Itertools;

use super::Translator;
use super::query::Parts;
use crate::base::Map;
use crate::sql::calculus::{Comprehension, Extremum, Law, Op, Sort, Term};
use crate::sql::syntax::{Aggregate, AggregateFunction, Dialect, Group, Origin, Query, Type};

impl<'t> Translator<'_, 't> {
    /// Returns the bag of a query, with what its first `key_count` columns are compared by before its
    /// columns.
    pub(super) fn keyed_bag(&mut self, query: &Query, key_count: usize, parameters: &[Term<'t>]) -> Term<'t> {
        let terms = self.terms;
        let parts = self.rows(query, parameters).into_iter().map(|rows| {
            let keys =
                (0..key_count).map(|key| terms.equality_key(rows.outputs[key], query.column_type(key)));
            rows.with_outputs(keys.chain(rows.outputs.iter().copied()).collect())
        });
        terms.bag_of(parts.map(|rows| terms.close(&rows)).collect_vec())
    }

    /// Groups a bag from [`Self::keyed_bag`], which has rows of `input`. Returns a row for each group, whose
    /// variables are what its keys are compared by and whose outputs are the keys that it shows, and the
    /// members of that group.
    pub(super) fn groups(
        &self,
        keyed: Term<'t>,
        input: &Query,
        key_count: usize,
    ) -> (Comprehension<'t>, Parts<'t>) {
        let terms = self.terms;
        let mut groups = terms.distinct(keyed, key_count);
        let members = terms.matching(keyed, &groups.variables);
        let members =
            members.iter().map(|rows| rows.with_outputs(rows.outputs[key_count..].to_vec())).collect_vec();
        for (key, shown) in groups.outputs.iter_mut().enumerate() {
            let ty = input.column_type(key);
            if !ty.is_exact() {
                let member = terms.extremum(Extremum::Any, None, column_of(&members, key));
                *shown = terms.apply(Op::Representative(ty), Sort::Other, vec![*shown, member]);
            }
        }
        (groups, members)
    }

    pub(super) fn group(&mut self, group: &Group, parameters: &[Term<'t>]) -> Parts<'t> {
        let &Group { ref input, key_count, .. } = group;
        let groupings = if key_count == 0 {
            vec![(self.single_row(), self.rows(input, parameters))]
        } else {
            let keyed = self.keyed_bag(input, key_count, parameters);
            let bags = self.split_by_constants(keyed, key_count).into_iter();
            bags.map(|bag| self.groups(bag, input, key_count)).collect()
        };
        let add_aggregates = |(mut groups, members): (Comprehension<'t>, Parts<'t>)| {
            groups.outputs.extend(group.aggregates.iter().map(|call| self.aggregate(call, input, &members)));
            groups
        };
        groupings.into_iter().map(add_aggregates).collect()
    }

    /// Splits a bag into some that share no group, because their blocks have different constants in a key. So
    /// `SELECT 'a', … UNION SELECT 'b', …` drops the duplicates of each branch by itself.
    fn split_by_constants(&self, keyed: Term<'t>, key_count: usize) -> Vec<Term<'t>> {
        let terms = self.terms;
        let parts = terms.open_all(keyed);
        let is_constant = |value: Term| value.variables().next().is_none() && !value.has_subquery();
        let constant_keys = (0..key_count)
            .filter(|&key| parts.iter().all(|rows| is_constant(rows.outputs[key])))
            .collect_vec();
        let mut classes: Map<Vec<Term>, Vec<Term>> = Map::default();
        for (rows, &block) in parts.iter().zip(keyed.arguments) {
            classes
                .entry(constant_keys.iter().map(|&key| rows.outputs[key]).collect())
                .or_default()
                .push(block);
        }
        let are_apart =
            classes.keys().tuple_combinations().all(|(left, right)| terms.all_same(left, right).is_false());
        if classes.len() < 2 || !are_apart {
            return vec![keyed];
        }
        terms.apply_law(Law::GroupingOfUnion);
        classes.into_values().map(|blocks| terms.bag_of(blocks)).collect()
    }

    /// Applies an aggregate to `members`, which have the columns of `input`.
    pub(super) fn aggregate(
        &mut self,
        call: &Aggregate,
        input: &Query,
        members: &[Comprehension<'t>],
    ) -> Term<'t> {
        use AggregateFunction::*;
        let terms = self.terms;
        let Some(argument) = call.argument else { return terms.count(members.to_vec()) };
        let ty = input.column_type(argument);
        let result_type = call.function.result_type(ty);
        let mut values = column_of(members, argument);
        let is_number =
            values.iter().all(|rows| rows.outputs[0].sort.is_numeric() || rows.outputs[0].op == Op::Null);
        if !matches!(call.function, Ordered(_)) {
            values =
                values.iter().map(|rows| rows.filtered(terms, terms.is_not_null(rows.outputs[0]))).collect();
        }
        // Only a count does not see which of several equal values is kept.
        let drops_duplicates = call.is_distinct && (ty.is_exact() || call.function == Count);
        if drops_duplicates {
            let keys =
                values.iter().map(|rows| rows.with_outputs(vec![terms.equality_key(rows.outputs[0], ty)]));
            values = vec![terms.distinct(terms.bag(keys), 1)];
        }
        self.storage.record_aggregate(call.function, ty);
        if call.function == Sum
            && self.settings.dialect == Dialect::Postgresql
            && self.storage.has_two_widths(ty)
        {
            self.obstacle = Some("sums of integers of two widths, to which PostgreSQL gives different types");
        }
        match call.function {
            Count => terms.count(values),
            Min => terms.extremum(Extremum::Min, self.ranked_type(ty), values),
            Max => terms.extremum(Extremum::Max, self.ranked_type(ty), values),
            Other("bool_and" | "every") if ty == Type::Boolean => terms.extremum(Extremum::Min, None, values),
            Other("bool_or") if ty == Type::Boolean => terms.extremum(Extremum::Max, None, values),
            Sum | Avg if is_number && drops_duplicates == call.is_distinct => {
                let has_value = terms.or(values.iter().map(|rows| terms.exists(rows.clone())));
                let sort = if values.iter().any(|rows| rows.outputs[0].sort == Sort::Real) {
                    Sort::Real
                } else {
                    Sort::Integer
                };
                let sum = terms.sum(values.iter().map(|rows| terms.total(rows.clone(), sort)));
                let result =
                    if call.function == Sum { sum } else { self.divide_reals(sum, terms.count(values)) };
                terms.choose(has_value, result, terms.null())
            }
            function => {
                let order =
                    matches!(function, Ordered(_)).then(|| self.tie_breaker(input, call, (function, ty)));
                let name = Origin::of((function, ty.argument_class(), call.is_distinct, order));
                terms.names.borrow_mut().insert(name, function.name().to_uppercase());
                terms.aggregate(name, Sort::of(result_type), values)
            }
        }
    }
}

/// Keeps just one column.
pub(super) fn column_of<'t>(parts: &[Comprehension<'t>], index: usize) -> Parts<'t> {
    parts.iter().map(|rows| rows.with_outputs(vec![rows.outputs[index]])).collect()
}
