//! Translates window functions and limits, by counting the rows that come before each row.
//!
//! ```text
//! RANK() OVER (PARTITION BY a ORDER BY b)   =   1 + count (y where y.a ≡ x.a and y.b < x.b)
//! ```
//!
//! Where ties matter, they are put in order by an unknown injective function of the rows. A proof holds for
//! each such function, so whatever one query may return, the other may return too.
//!
//! Trusted: each bag must have the rows of its operator for some order of ties, and each order must be
//! possible.

use std::hash::Hash;

use itertools::Itertools;

use super::Translator;
use super::grouping::column_of;
use super::query::Parts;
use crate::sql::calculus::{Comprehension, Extremum, Law, Nulls, Op, Sort, Term, Terms};
use crate::sql::syntax::{
    FrameUnit, Limit, Origin, Query, SortKey, Type, Window, WindowCall, WindowFunction,
};

/// A bag whose rows are put in partitions, and within each are put in order.
pub(super) struct Order<'t> {
    bag: Term<'t>,
    /// The columns of the partition, with their types.
    partition: Vec<(usize, Type)>,
    keys: Vec<Key>,
    /// What tells the order of ties from that of other operators, and the outer values that it may depend on.
    ties: (Origin, Vec<Term<'t>>),
}

/// A sort key, with all that the dialect adds to it.
struct Key {
    column: usize,
    /// The type by whose ranks the values are ordered, if they are not ordered as they are.
    ranked: Option<Type>,
    is_descending: bool,
    are_nulls_first: bool,
}

/// The rows of one block of an ordered bag.
pub(super) struct PlacedRow<'t> {
    pub(super) rows: Comprehension<'t>,
    /// What places the row among its ties, if it can have any.
    tie_break: Option<Term<'t>>,
}

impl<'t> Order<'t> {
    /// Returns the rows with fresh variables.
    pub(super) fn rows(&self, terms: &Terms<'t>) -> Vec<PlacedRow<'t>> {
        let parts = terms.open_all(self.bag);
        let sorts = |rows: &Comprehension| rows.variables.iter().map(|variable| variable.sort).collect_vec();
        let place = |(index, rows): (usize, &Comprehension<'t>)| {
            let given = [self.partition_of(terms, rows), self.sort_values(terms, rows)].concat();
            let has_no_ties = parts.len() == 1 && terms.are_determined(&rows.variables, rows.filter, &given);
            // Blocks with the same variables are numbered, so that their rows differ.
            let copy = parts[..index].iter().filter(|other| sorts(other) == sorts(rows)).count();
            let function = Op::TieBreak(Origin::of((self.ties.0, sorts(rows), copy)));
            let tie_break =
                terms.apply(function, Sort::Integer, [&rows.variables[..], &self.ties.1].concat());
            PlacedRow { rows: rows.clone(), tie_break: (!has_no_ties).then_some(tie_break) }
        };
        parts.iter().enumerate().map(place).collect()
    }

    fn partition_of(&self, terms: &Terms<'t>, rows: &Comprehension<'t>) -> Vec<Term<'t>> {
        self.partition.iter().map(|&(column, ty)| terms.equality_key(rows.outputs[column], ty)).collect()
    }

    fn sort_values(&self, terms: &Terms<'t>, rows: &Comprehension<'t>) -> Vec<Term<'t>> {
        let value = |key: &Key| {
            key.ranked.map_or(rows.outputs[key.column], |ty| terms.rank(rows.outputs[key.column], ty))
        };
        self.keys.iter().map(value).collect()
    }

    /// Returns the condition that `first` comes before `second` by the keys, or else ties with it and
    /// `among_ties` holds.
    fn compare(
        &self,
        terms: &Terms<'t>,
        [first, second]: [&PlacedRow<'t>; 2],
        among_ties: Term<'t>,
    ) -> Term<'t> {
        let values =
            self.sort_values(terms, &first.rows).into_iter().zip(self.sort_values(terms, &second.rows));
        self.keys.iter().zip(values).rev().fold(among_ties, |later_keys, (key, (left, right))| {
            let by_value = if key.is_descending { terms.less(right, left) } else { terms.less(left, right) };
            let [null, other] = if key.are_nulls_first { [left, right] } else { [right, left] };
            let by_null = terms.and([terms.is_null(null), terms.is_not_null(other)]);
            terms.or([by_value, by_null, terms.and([terms.same(left, right), later_keys])])
        })
    }

    /// Returns the condition that the keys put `first` before `second`.
    fn outranks(&self, terms: &Terms<'t>, first: &PlacedRow<'t>, second: &PlacedRow<'t>) -> Term<'t> {
        self.compare(terms, [first, second], terms.truth(false))
    }

    /// Returns the condition that `first` comes before `second` once ties are broken.
    fn precedes(&self, terms: &Terms<'t>, first: &PlacedRow<'t>, second: &PlacedRow<'t>) -> Term<'t> {
        let tie_breaks = first.tie_break.zip(second.tie_break);
        self.compare(
            terms,
            [first, second],
            tie_breaks.map_or(terms.truth(false), |(left, right)| terms.less(left, right)),
        )
    }

    /// Returns the rows of the partition of `row` that pass `test`.
    fn peers(
        &self,
        terms: &Terms<'t>,
        row: &PlacedRow<'t>,
        test: impl Fn(&PlacedRow<'t>) -> Term<'t>,
    ) -> Parts<'t> {
        let partition = self.partition_of(terms, &row.rows);
        let select = |other: &PlacedRow<'t>| {
            let is_peer = terms.all_same(&self.partition_of(terms, &other.rows), &partition);
            other.rows.filtered(terms, terms.and([is_peer, test(other)]))
        };
        self.rows(terms).iter().map(select).collect()
    }

    /// Returns the number of rows before `row` in its partition.
    pub(super) fn position(&self, terms: &Terms<'t>, row: &PlacedRow<'t>) -> Term<'t> {
        terms.count(self.peers(terms, row, |other| self.precedes(terms, other, row)))
    }

    /// Returns the condition that `later` comes `distance` rows after `earlier`, for a positive distance.
    fn is_after(
        &self,
        terms: &Terms<'t>,
        earlier: &PlacedRow<'t>,
        later: &PlacedRow<'t>,
        distance: i64,
    ) -> Term<'t> {
        let is_between = |other: &PlacedRow<'t>| {
            terms.and([self.precedes(terms, earlier, other), self.precedes(terms, other, later)])
        };
        let gap = terms.count(self.peers(terms, earlier, is_between));
        terms.and([self.precedes(terms, earlier, later), terms.same(gap, terms.integer(distance - 1))])
    }

    /// Returns the fact that each partition has a first row, which holds because it is finite.
    fn has_first_rows(&self, terms: &Terms<'t>) -> Term<'t> {
        let lacks_first = |row: &PlacedRow<'t>| {
            let first =
                self.peers(terms, row, |other| terms.same(self.position(terms, other), terms.integer(0)));
            terms.exists(row.rows.filtered(terms, terms.same(terms.count(first), terms.integer(0))))
        };
        terms.not(terms.or(self.rows(terms).iter().map(lacks_first)))
    }

    /// Returns the condition that `other` lies within the frame of `row`.
    fn is_in_frame(
        &self,
        terms: &Terms<'t>,
        call: &WindowCall,
        row: &PlacedRow<'t>,
        other: &PlacedRow<'t>,
    ) -> Term<'t> {
        // This says that `second` lies at least `distance` after `first`.
        let is_beyond = |first: &PlacedRow<'t>, second: &PlacedRow<'t>, distance: i64| match call.frame.unit {
            FrameUnit::Rows if distance == 0 => terms.not(self.precedes(terms, second, first)),
            FrameUnit::Range if distance == 0 => terms.not(self.outranks(terms, second, first)),
            FrameUnit::Rows => terms.at_most(
                terms.sum([self.position(terms, first), terms.integer(distance)]),
                self.position(terms, second),
            ),
            // The key is moved by the distance. `NULL` stays where it is.
            FrameUnit::Range => {
                let key = &self.keys[0];
                let mut moved = PlacedRow { rows: first.rows.clone(), tie_break: None };
                let step = terms.integer(if key.is_descending { -distance } else { distance });
                moved.rows.outputs[key.column] = terms.sum([first.rows.outputs[key.column], step]);
                terms.not(self.outranks(terms, second, &moved))
            }
        };
        let after_start = call.frame.start.map(|start| is_beyond(row, other, start));
        terms.and(after_start.into_iter().chain(call.frame.end.map(|end| is_beyond(other, row, -end))))
    }
}

impl<'t> Translator<'_, 't> {
    /// Returns what tells the way in which one operator breaks ties from those of all others in its
    /// statement.
    ///
    /// `operator` and `details` identify it. It is numbered among those with the same tables and `kind`, so
    /// that its counterpart in the other statement gets the same result.
    pub(super) fn tie_breaker(&mut self, operator: &Query, details: impl Hash, kind: impl Hash) -> Origin {
        let kind = Origin::of((operator.base_tables().into_iter().sorted().collect_vec(), kind));
        let (number, _) =
            self.tie_breakers.entry(kind).or_default().insert_full(Origin::of((operator, details)));
        Origin::of((kind, number))
    }

    /// Puts the rows of `input` in order for `operator`.
    pub(super) fn order(
        &mut self,
        operator: &Query,
        input: &Query,
        partition: &[usize],
        keys: &[SortKey],
        parameters: &[Term<'t>],
    ) -> Order<'t> {
        let to_key = |&key: &SortKey| Key {
            column: key.column,
            ranked: self.ranked_type(input.column_type(key.column)),
            is_descending: key.is_descending,
            are_nulls_first: self.settings.dialect.sorts_nulls_first(key),
        };
        Order {
            partition: partition.iter().map(|&column| (column, input.column_type(column))).collect(),
            keys: keys.iter().map(to_key).collect(),
            bag: self.bag(input, parameters),
            ties: (
                self.tie_breaker(operator, (partition, keys), (partition.len(), keys.len())),
                if input.has_parameters { parameters.to_vec() } else { Vec::new() },
            ),
        }
    }

    pub(super) fn limit(&mut self, operator: &Query, limit: &Limit, parameters: &[Term<'t>]) -> Parts<'t> {
        let terms = self.terms;
        terms.apply_law(Law::Limit);
        let order = self.order(operator, &limit.input, &[], &limit.order, parameters);
        let number = |count: u128| terms.number((count as i128).into(), Sort::Integer);
        let end = limit.count.map(|count| number(u128::from(limit.offset) + u128::from(count)));
        if limit.offset == 0 && order.bag.free.is_empty() {
            self.lemmas.insert(order.has_first_rows(terms));
        }
        let keep = |row: &PlacedRow<'t>| {
            // A query without columns that tell its rows apart has at most one row.
            let position =
                if limit.input.identity.is_empty() { terms.integer(0) } else { order.position(terms, row) };
            let is_before_end = end.map(|end| terms.less(position, end));
            let is_skipped = if limit.offset == 0 {
                terms.truth(false)
            } else {
                terms.less(position, number(limit.offset.into()))
            };
            row.rows.filtered(terms, terms.and(is_before_end.into_iter().chain([terms.not(is_skipped)])))
        };
        if limit.count == Some(0) { Vec::new() } else { order.rows(terms).iter().map(keep).collect() }
    }

    pub(super) fn window(&mut self, operator: &Query, window: &Window, parameters: &[Term<'t>]) -> Parts<'t> {
        let terms = self.terms;
        terms.apply_law(Law::Window);
        let mut parts = self.rows(&window.input, parameters);
        for call in &window.calls {
            let order = self.order(operator, &window.input, &call.partition, &call.order, parameters);
            if call.function == WindowFunction::RowNumber && order.bag.free.is_empty() {
                self.lemmas.insert(order.has_first_rows(terms));
            }
            // The rows of `order` are those of `parts`, under other variables.
            for (rows, placed) in parts.iter_mut().zip(order.rows(terms)) {
                let result = self.window_function(call, &window.input, &order, &placed);
                let renaming = placed.rows.variables.iter().copied().zip(rows.variables.iter().copied());
                rows.outputs.push(terms.substitute(result, renaming));
            }
        }
        parts
    }

    fn window_function(
        &mut self,
        call: &WindowCall,
        input: &Query,
        order: &Order<'t>,
        row: &PlacedRow<'t>,
    ) -> Term<'t> {
        use WindowFunction::*;
        let terms = self.terms;
        let from_one = |count| terms.sum([count, terms.integer(1)]);
        let higher = || order.peers(terms, row, |other| order.outranks(terms, other, row));
        let size = || terms.count(order.peers(terms, row, |_| terms.truth(true)));
        let in_frame = |other: &PlacedRow<'t>| order.is_in_frame(terms, call, row, other);
        let value_in =
            |parts: &Parts<'t>, column| terms.extremum(Extremum::Any, None, column_of(parts, column));
        // This gives the row of the frame that has `count` rows of the frame on one side of it.
        let frame_row = |count: i64, is_from_start: bool| {
            order.peers(terms, row, |candidate| {
                let is_beside = |other: &PlacedRow<'t>| {
                    let [first, second] = if is_from_start { [other, candidate] } else { [candidate, other] };
                    terms.and([in_frame(other), order.precedes(terms, first, second)])
                };
                let beside = terms.count(order.peers(terms, row, is_beside));
                terms.and([in_frame(candidate), terms.same(beside, terms.integer(count))])
            })
        };
        let unknown = |arguments| {
            let sort = Sort::of(call.function.result_type(|_| Type::UNKNOWN));
            terms.apply(Op::Call(Origin::of(call.function), Nulls::Total), sort, arguments)
        };
        match call.function {
            RowNumber => from_one(order.position(terms, row)),
            Rank => from_one(terms.count(higher())),
            DenseRank => {
                let keys = higher()
                    .iter()
                    .map(|rows| rows.with_outputs(order.sort_values(terms, rows)))
                    .collect_vec();
                from_one(terms.count([terms.distinct(terms.bag(keys), order.keys.len())]))
            }
            PercentRank => unknown(vec![terms.count(higher()), size()]),
            CumeDist => unknown(vec![
                terms.count(order.peers(terms, row, |other| order.outranks(terms, row, other))),
                size(),
            ]),
            Ntile(_) => unknown(vec![order.position(terms, row), size()]),
            Lead { value, distance: 0, .. } => row.rows.outputs[value],
            Lead { value, distance, default } => {
                let neighbour = order.peers(terms, row, |other| {
                    let [earlier, later] = if distance > 0 { [row, other] } else { [other, row] };
                    order.is_after(terms, earlier, later, distance.abs())
                });
                let has_neighbour = terms.or(neighbour.iter().map(|rows| terms.exists(rows.clone())));
                terms.choose(has_neighbour, value_in(&neighbour, value), row.rows.outputs[default])
            }
            NthValue { value, position } => value_in(&frame_row(position - 1, true), value),
            LastValue { value } => value_in(&frame_row(0, false), value),
            Aggregate(aggregate) => self.aggregate(&aggregate, input, &order.peers(terms, row, in_frame)),
        }
    }
}
