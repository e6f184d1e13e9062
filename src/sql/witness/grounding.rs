//! Evaluates the calculus on a *symbolic database*, which has a fixed number of places for rows in each
//! table. Whether a place is filled, and with which values, is unknown. The result is a term without any
//! block.
//!
//! ```text
//! exists (x in t where x.a > 0)     becomes     filled₁ ∧ a₁ > 0  ∨  filled₂ ∧ a₂ > 0
//! ```
//!
//! Trusted only for the remark that no small database tells two queries apart.

use chrono::Datelike;
use itertools::Itertools;

use crate::base::Map;
use crate::sql::calculus::{Comprehension, Extremum, Nulls, Op, Sort, Term, Terms};
use crate::sql::semantics::parse_time;
use crate::sql::syntax::{Origin, Type};

/// A row that a bag may have: the condition under which it does, and its values.
pub(super) type PossibleRow<'t> = (Term<'t>, Vec<Term<'t>>);

/// Which values the cells may have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cells {
    /// They may have any value of their types.
    Any,
    /// Real numbers are integers, and times are numbers of days, for which the prover can find values.
    Integers,
}

/// A place for a row in a table.
pub(super) struct Place<'t> {
    /// The variable that stands for the row.
    pub(super) row: Term<'t>,
    /// An integer that is 0 if the place is empty.
    pub(super) filling: Term<'t>,
}

/// Grounds terms on one symbolic database.
pub(super) struct Grounder<'g, 't> {
    terms: &'g Terms<'t>,
    kind: Cells,
    /// The places of each table, by its index in the calculus.
    pub(super) places: Vec<Vec<Place<'t>>>,
    /// The unknown for each column of a row that has been read.
    pub(super) cells: Map<(Term<'t>, usize), Term<'t>>,
    grounded: Map<Term<'t>, Term<'t>>,
}

impl<'g, 't> Grounder<'g, 't> {
    /// Makes a database with `size` places in each table of the calculus.
    pub(super) fn new(terms: &'g Terms<'t>, size: usize, kind: Cells) -> Self {
        let place = |table| Place {
            row: terms.fresh(Sort::Row(table), false),
            filling: terms.fresh(Sort::Integer, false),
        };
        let places =
            (0..terms.tables.borrow().len()).map(|table| (0..size).map(|_| place(table)).collect()).collect();
        Grounder { terms, kind, places, cells: Map::default(), grounded: Map::default() }
    }

    fn is_filled(&self, place: &Place<'t>) -> Term<'t> {
        self.terms.not(self.terms.same(place.filling, self.terms.integer(0)))
    }

    /// Returns the condition that the keys of the tables hold, and that the filled places come first.
    pub(super) fn is_legal(&mut self) -> Term<'t> {
        let terms = self.terms;
        let mut conditions = Vec::new();
        for (first, second) in self.places.iter().flat_map(|places| places.iter().tuple_combinations()) {
            let is_empty = terms.not(self.is_filled(second));
            conditions.push(terms.or([is_empty, self.is_filled(first)]));
            for agree in terms.key_agreements([first.row, second.row]) {
                conditions.push(terms.or([is_empty, terms.not(agree)]));
            }
        }
        self.ground(terms.and(conditions))
    }

    /// Returns the rows that a bag may have.
    pub(super) fn rows(&mut self, bag: Term<'t>) -> Vec<PossibleRow<'t>> {
        bag.arguments.iter().flat_map(|&block| self.rows_of(self.terms.open(block))).collect()
    }

    fn rows_of(&mut self, rows: Comprehension<'t>) -> Vec<PossibleRow<'t>> {
        let terms = self.terms;
        let (row_variables, values): (Vec<Term>, Vec<Term>) =
            rows.variables.iter().partition(|variable| matches!(variable.sort, Sort::Row(_)));
        let choices = row_variables.iter().map(|variable| match variable.sort {
            Sort::Row(table) => {
                self.places[table].iter().map(|place| (*variable, place.row, self.is_filled(place))).collect()
            }
            _ => Vec::new(),
        });
        let mut possible = Vec::new();
        for assignment in
            choices.collect_vec().into_iter().multi_cartesian_product().take_while(|_| terms.check().is_ok())
        {
            let are_filled = terms.and(assignment.iter().map(|&(.., is_filled)| is_filled));
            let assign =
                |term| terms.substitute(term, assignment.iter().map(|&(variable, row, _)| (variable, row)));
            let filter = assign(rows.filter);
            let outputs = rows.outputs.iter().map(|&output| assign(output)).collect_vec();
            if values.is_empty() {
                possible.push((
                    terms.and([are_filled, self.ground(filter)]),
                    outputs.iter().map(|&output| self.ground(output)).collect(),
                ));
                continue;
            }
            // The variables take each combination of values that some rows give them, from the first that do.
            let all = Comprehension {
                variables: values.clone(),
                filter,
                outputs: [&values[..], &outputs].concat(),
            };
            let sources = terms.as_set(all).into_iter().filter(|source| {
                source.variables.iter().all(|variable| matches!(variable.sort, Sort::Row(_)))
            });
            let candidates = sources.flat_map(|source| self.rows_of(source)).collect_vec();
            for (index, (condition, row)) in
                candidates.iter().enumerate().take_while(|_| terms.check().is_ok())
            {
                let keys = &row[..values.len()];
                let is_repeated = terms.or(candidates[..index]
                    .iter()
                    .map(|(earlier, other)| terms.and([*earlier, terms.all_same(other, keys)])));
                possible.push((
                    terms.and([are_filled, *condition, terms.not(is_repeated)]),
                    row[values.len()..].to_vec(),
                ));
            }
        }
        possible.retain(|(condition, _)| !condition.is_false());
        possible
    }

    /// Returns the value or the condition on the symbolic database.
    pub(super) fn ground(&mut self, term: Term<'t>) -> Term<'t> {
        if let Some(&known) = self.grounded.get(&term) {
            return known;
        }
        let terms = self.terms;
        let grounded = match (term.op, term.arguments) {
            _ if terms.check().is_err() => term,
            (Op::Text(text), _)
                if self.kind == Cells::Integers
                    && text.len() == 10
                    && let Some(date) = parse_time(text) =>
            {
                terms.integer(date.num_days_from_ce().into())
            }
            // A row is only compared with others, and so becomes the number of its place.
            (Op::Variable { .. }, _) if let Sort::Row(table) = term.sort => {
                terms.integer(self.places[table].iter().take_while(|place| place.row != term).count() as i64)
            }
            (_, []) => term,
            (Op::Column { index, .. }, &[row]) => self.cell(term, row, index),
            (Op::Exists, &[block]) => {
                terms.or(self.rows_of(terms.open(block)).into_iter().map(|(condition, _)| condition))
            }
            (Op::Total, &[block]) => {
                let summands = self.rows_of(terms.open(block)).into_iter();
                terms.sum(summands.map(|(condition, row)| terms.choose(condition, row[0], terms.integer(0))))
            }
            (Op::Extremum(kind, ranked), &[bag]) => {
                self.rows(bag).into_iter().fold(terms.null(), |best, (condition, row)| {
                    let [next, other] =
                        [row[0], best].map(|value| ranked.map_or(value, |ty| terms.rank(value, ty)));
                    let is_beaten = match kind {
                        Extremum::Min => terms.less(other, next),
                        Extremum::Max => terms.less(next, other),
                        Extremum::Any => terms.is_not_null(best),
                    };
                    terms.choose(terms.and([condition, terms.not(is_beaten)]), row[0], best)
                })
            }
            (Op::Aggregate(name), &[bag]) => {
                let arguments = self
                    .rows(bag)
                    .into_iter()
                    .flat_map(|(condition, row)| [terms.indicator(condition), row[0]]);
                terms.apply(Op::Call(Origin::of(name), Nulls::Unknown), term.sort, arguments.collect())
            }
            (_, arguments) => {
                terms.rebuild(term, arguments.iter().map(|&argument| self.ground(argument)).collect())
            }
        };
        self.grounded.insert(term, grounded);
        grounded
    }

    /// Returns the unknown for `column`, which is the column `index` of `row`.
    fn cell(&mut self, column: Term<'t>, row: Term<'t>, index: usize) -> Term<'t> {
        let terms = self.terms;
        let Sort::Row(table) = row.sort else { return column };
        let ty: Type = terms.tables.borrow()[table].columns[index].0;
        let is_integer = self.kind == Cells::Integers && (ty.is_real() || ty.is_time());
        let sort = if is_integer { Sort::Integer } else { column.sort };
        let cell = *self.cells.entry((row, index)).or_insert_with(|| terms.fresh(sort, column.is_nullable));
        if column.sort == Sort::Real { terms.to_real(cell) } else { cell }
    }

    /// Returns the condition that two lists of possible rows differ: as bags, or as sets if `is_distinct`.
    pub(super) fn differ(&self, sides: [&[PossibleRow<'t>]; 2], is_distinct: bool) -> Term<'t> {
        let terms = self.terms;
        let all = sides.concat();
        let Ok(width) = all.iter().map(|(_, row)| row.len()).all_equal_value() else {
            return terms.or(all.iter().map(|(condition, _)| *condition));
        };
        // Some row, which is unknown too, occurs more often on one side.
        let unknown = |index: usize| {
            let sorts = all
                .iter()
                .map(|(_, row)| row[index])
                .filter(|value| value.op != Op::Null)
                .map(|value| value.sort);
            terms.fresh(sorts.max().unwrap_or(Sort::Other), true)
        };
        let row = (0..width).map(unknown).collect_vec();
        let [left, right] = sides.map(|side| {
            let occurrences =
                side.iter().map(|(condition, values)| terms.and([*condition, terms.all_same(values, &row)]));
            if is_distinct {
                terms.indicator(terms.or(occurrences))
            } else {
                terms.sum(occurrences.map(|occurs| terms.indicator(occurs)))
            }
        });
        terms.not(terms.same(left, right))
    }
}
