//! Makes sums, counts, minima and maxima.
//!
//! A sum is taken apart until each `Total` adds up one product of columns over one block. A sum within a sum
//! is merged with it, which is the law of roll-up:
//!
//! ```text
//! total (v where … output total (x where x.day ≡ v output x.amount))  =  total (x output x.amount)
//! ```
//!
//! Trusted: each method must return a term that has the value that it is asked for.

use itertools::Itertools;
use num_traits::{One, Zero};

use super::{Comprehension, Extremum, Law, Op, Rational, Sort, Term, Terms};
use crate::sql::syntax::{Origin, Type};

impl Term<'_> {
    /// Whether the term is the number of rows of one block.
    pub(crate) fn is_count(self) -> bool {
        self.op == Op::Total
            && self.arguments[0].arguments.last().is_some_and(|weight| weight.as_number().is_some())
    }
}

impl<'t> Terms<'t> {
    /// Returns the number of rows of some comprehensions.
    pub(crate) fn count(&self, parts: impl IntoIterator<Item = Comprehension<'t>>) -> Term<'t> {
        self.sum(
            parts.into_iter().map(|rows| self.total(rows.with_outputs(vec![self.integer(1)]), Sort::Integer)),
        )
    }

    /// Returns the sum of the one output, which is a number of this sort. It skips `NULL`, and is 0 if
    /// nothing is left.
    pub(crate) fn total(&self, rows: Comprehension<'t>, sort: Sort) -> Term<'t> {
        let zero = self.number(Rational::zero(), sort);
        let rows = self.simplify(rows.filtered(self, self.is_not_null(rows.outputs[0])));
        if rows.filter.is_false() || rows.outputs[0].op == Op::Null || self.check().is_err() {
            return zero;
        }
        let (inner, mut outer): (Vec<_>, Vec<_>) =
            rows.filter.conjuncts().into_iter().partition(|conjunct| conjunct.mentions(&rows.variables));
        let weight = rows.outputs[0];
        let rows = Comprehension { filter: self.and(inner), ..rows };
        let sum = if rows.variables.is_empty() {
            weight
        } else {
            let polynomial = self.polynomial(weight);
            if polynomial.len() > 1 {
                self.apply_law(Law::SumOfTerms);
            }
            let summands = polynomial.into_iter().map(|(factors, coefficient)| {
                // A sum for the same group stays inside, where it becomes a join, as it is in a query that
                // groups only once.
                let stays = |factor: &Term<'t>| {
                    factor.mentions(&rows.variables)
                        || factor.unconverted().op == Op::Total && !factor.free.is_empty()
                };
                let (varying, mut common): (Vec<_>, Vec<_>) = factors.into_iter().partition(stays);
                // The filter may only imply that a common factor is not `NULL`, and be true of no row.
                outer.extend(common.iter().map(|&factor| self.is_not_null(factor)));
                common.push(self.total_of_product(&rows, varying));
                self.apply(Op::Multiply(coefficient), weight.sort, common)
            });
            self.sum(summands.collect_vec())
        };
        self.choose(self.and(outer), self.sum([sum, zero]), zero)
    }

    /// Returns the sum over `rows` of the product of `factors`, none of which is `NULL` there.
    fn total_of_product(&self, rows: &Comprehension<'t>, mut factors: Vec<Term<'t>>) -> Term<'t> {
        if factors.iter().all(|factor| factor.op == Op::ToReal) {
            factors = factors.into_iter().map(Term::unconverted).collect();
        }
        let sort = factors.first().map_or(Sort::Integer, |factor| factor.sort);
        let product = |factors: Vec<Term<'t>>| self.product(Rational::one(), factors);
        let Some(index) =
            factors.iter().position(|&factor| matches!(factor.unconverted().op, Op::If | Op::Total))
        else {
            return self.node(Op::Total, sort, [self.close(&rows.with_outputs(vec![product(factors)]))]);
        };
        let factor = factors.remove(index).unconverted();
        let total_with = |rows: Comprehension<'t>, factor: Term<'t>| {
            self.total(rows.with_outputs(vec![product([&factors[..], &[factor]].concat())]), sort)
        };
        if let [condition, then, otherwise] = *factor.arguments {
            self.apply_law(Law::SumOfCases);
            let cases = [(condition, then), (self.not(condition), otherwise)];
            return self
                .sum(cases.map(|(condition, value)| total_with(rows.filtered(self, condition), value)));
        }
        self.apply_law(Law::RollUp);
        let inner = self.open(factor.arguments[0]);
        total_with(rows.join(self, &inner), inner.outputs[0])
    }

    /// Returns the condition that a block has at least `count` rows, for a count of at most 2.
    pub(crate) fn has_at_least(&self, block: Term<'t>, count: i128) -> Term<'t> {
        self.apply_law(Law::CountAsQuantifier);
        let [first, second] = [block; 2].map(|block| self.open(block));
        match count {
            ..=0 => self.truth(true),
            1 => self.exists(first),
            _ => {
                let differ = self.not(self.all_same(&first.variables, &second.variables));
                self.exists(first.join(self, &second).filtered(self, differ))
            }
        }
    }

    /// Returns the least, the greatest or any of the outputs that are not `NULL`, or `NULL` if there is none.
    /// With a type `ranked`, they are ordered by their ranks in it.
    pub(crate) fn extremum(
        &self,
        kind: Extremum,
        ranked: Option<Type>,
        mut pending: Vec<Comprehension<'t>>,
    ) -> Term<'t> {
        let op = Op::Extremum(kind, ranked);
        let mut parts = Vec::new();
        while let Some(rows) = pending.pop() {
            for rows in self.as_set(rows.filtered(self, self.is_not_null(rows.outputs[0]))) {
                let mut value = rows.outputs[0];
                // A group's representative is one of its members, and any of equal values may be the least.
                let is_member =
                    matches!(value.op, Op::Representative(ty) if kind == Extremum::Any || ranked == Some(ty));
                if is_member {
                    value = value.arguments[1];
                }
                let is_nested =
                    value.op == op || is_member && matches!(value.op, Op::Extremum(Extremum::Any, _));
                if is_nested && value.mentions(&rows.variables) {
                    self.apply_law(Law::RollUp);
                    let outer = rows.with_outputs(Vec::new());
                    pending.extend(
                        self.open_all(value.arguments[0]).iter().map(|inner| outer.join(self, inner)),
                    );
                } else {
                    parts.push(rows);
                }
            }
        }
        match &parts[..] {
            [] => return self.null(),
            [rows] if !rows.outputs[0].mentions(&rows.variables) => {
                return self.choose(self.exists(rows.clone()), rows.outputs[0], self.null());
            }
            _ => {}
        }
        let sort = parts.iter().map(|rows| rows.outputs[0].sort).all_equal_value().unwrap_or(Sort::Other);
        // A condition that is the same for all rows becomes a guard of the result.
        let mut guard = Vec::new();
        if let [rows] = &mut parts[..] {
            let inner;
            (inner, guard) =
                rows.filter.conjuncts().into_iter().partition(|conjunct| conjunct.mentions(&rows.variables));
            rows.filter = self.and(inner);
        }
        let blocks = parts.iter().map(|rows| self.close(rows)).unique().collect_vec();
        self.choose(self.and(guard), self.node(op, sort, [self.bag_of(blocks)]), self.null())
    }

    /// Applies the function `name`, of which nothing is known, to the bag of the rows.
    pub(crate) fn aggregate(&self, name: Origin, sort: Sort, parts: Vec<Comprehension<'t>>) -> Term<'t> {
        self.node(Op::Aggregate(name), sort, [self.bag(parts)])
    }
}
