//! A value for every ground term.
//!
//! A value is a number, a constructor applied to values, or an *anonymous* element: a term with a free
//! symbol outermost, which stands for itself and differs from all other values. An anonymous element
//! that nothing is compared with lies just above `()`.
//!
//! The terms of the literals get their values at once, and all others when they are first asked for.

use std::cmp::Ordering;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::classes::{Classes, Sort};
use super::elimination::Spread;
use super::lemmas::Lemmas;
use crate::base::{Budget, Exhausted, Name, Set};
use crate::engine::prove::bank::{Bank, Head, Id, Ids, Signed};
use crate::logic::{Constructor, Operator};

pub(crate) struct Valuation {
    classes: Classes,
    values: FxHashMap<Id, Id>,
    /// For a function and values of its arguments, the first term that applies it to them.
    applications: FxHashMap<(Head, Ids), Id>,
    /// The leader and the number of each ordered class that is no integer.
    ranked: Vec<(Id, i128)>,
    ranks: FxHashMap<Id, i128>,
    spread: Spread,
}

impl Valuation {
    /// Takes the classes' numbers and the leaders of the constructed classes, innermost first.
    /// Fails if an integer is too large.
    pub(super) fn new(
        bank: &mut Bank,
        classes: Classes,
        numbers: &[Option<i128>],
        constructed: &Set<Id>,
        spread: Spread,
    ) -> Option<Valuation> {
        let (mut values, mut ranked) = (FxHashMap::default(), Vec::new());
        for (class, &number) in classes.iter().zip(numbers) {
            let value = if classes.is_integer(class) {
                bank.numeral(number?.try_into().ok()?)
            } else {
                ranked.extend(number.map(|number| (class.leader, number)));
                class.leader
            };
            values.extend(class.members.iter().map(|&member| (member, value)));
        }
        for &leader in constructed {
            let arguments =
                bank.arguments(leader).iter().map(|term| *values.get(term).unwrap_or(term)).collect();
            let value = bank.apply(bank.head(leader), arguments);
            values.extend(classes.of(leader)?.members.iter().map(|&member| (member, value)));
        }
        let ranks = ranked.iter().map(|(leader, rank)| (values[leader], *rank)).collect();
        Some(Valuation { classes, values, applications: FxHashMap::default(), ranked, ranks, spread })
    }

    pub(crate) fn value(&mut self, bank: &mut Bank, term: Id) -> Id {
        if bank.is_pure(term) {
            return term;
        }
        if let Some(&value) = self.values.get(&term) {
            return value;
        }
        let value = match bank.head(term) {
            Head::Witness(_) => term,
            head @ (Head::Free(_) | Head::Operator(_)) => self.first_value(bank, head, term),
            head => {
                let arguments = self.arguments(bank, term);
                bank.apply(head, arguments)
            }
        };
        self.values.insert(term, value);
        value
    }

    /// The values of the arguments.
    pub(crate) fn arguments(&mut self, bank: &mut Bank, of: Id) -> Ids {
        let mut arguments = bank.parts(of);
        arguments.iter_mut().for_each(|argument| *argument = self.value(bank, *argument));
        arguments
    }

    fn first_value(&mut self, bank: &mut Bank, head: Head, term: Id) -> Id {
        let arguments = self.arguments(bank, term);
        let computed = compute(bank, head, &arguments);
        let first = *self.applications.entry((head, arguments)).or_insert(term);
        match head {
            _ if first != term => self.value(bank, first),
            Head::Operator(_) => {
                bank.numeral(computed.unwrap_or_else(|| -self.spread.nth(self.values.len())))
            }
            _ => term,
        }
    }

    /// The truth of an interpreted predicate on these values, unless the valuation leaves it open.
    pub(crate) fn holds(&self, bank: &Bank, predicate: Head, values: &[Id]) -> Option<bool> {
        match (predicate, values) {
            (Head::Equal, [left, right]) => Some(left == right),
            (Head::Less, &[left, right]) => compare(bank, &self.ranks, left, right).map(Ordering::is_lt),
            (Head::Integer, &[value]) => Some(bank.number(value).is_some()),
            _ => None,
        }
    }

    /// States what makes two terms with one value equal, as far as that is quick to see. The rest is
    /// found once a later round denies the equation.
    pub(crate) fn explain_equal(&mut self, bank: &mut Bank, one: Id, other: Id, lemmas: &mut Lemmas) {
        if self.classes.are_joined(one, other) {
            return self.classes.explain(bank, one, other, lemmas);
        }
        let members =
            |term| self.classes.of(term).map_or(Ids::from_slice(&[term]), |class| class.members.clone());
        for (left, right) in iproduct!(members(one), members(other)) {
            if bank.head(left) == bank.head(right)
                && !matches!(bank.head(left), Head::Witness(_))
                && self.arguments(bank, left) == self.arguments(bank, right)
            {
                self.classes.explain(bank, one, left, lemmas);
                self.classes.explain(bank, right, other, lemmas);
                lemmas.transitivity(bank, &[one, left, right, other]);
                return self.explain_congruence(bank, left, right, lemmas);
            }
        }
        let value = self.value(bank, one);
        if bank.number(value).is_some() {
            lemmas.trichotomy(bank, one, other);
        }
    }

    /// States why two terms are equal, or one atom implies another, given arguments of equal values.
    pub(crate) fn explain_congruence(&mut self, bank: &mut Bank, from: Id, to: Id, lemmas: &mut Lemmas) {
        if lemmas.congruence(bank, from, to) {
            for (left, right) in bank.parts(from).into_iter().zip(bank.parts(to)) {
                self.explain_equal(bank, left, right, lemmas);
            }
        }
    }

    /// Equal arguments must give equal values. Nothing depends on that for a witness.
    pub(super) fn check_functions(&mut self, bank: &mut Bank, lemmas: &mut Lemmas) {
        for place in 0..self.classes.terms().len() {
            let term = self.classes.terms()[place];
            if matches!(bank.head(term), Head::Free(_) | Head::Operator(_))
                && !bank.arguments(term).is_empty()
            {
                let key = (bank.head(term), self.arguments(bank, term));
                let first = *self.applications.entry(key).or_insert(term);
                if self.values[&first] != self.values[&term] {
                    self.explain_congruence(bank, first, term, lemmas);
                }
            }
        }
    }

    pub(super) fn check_disequations(&mut self, bank: &mut Bank, literals: &[Signed], lemmas: &mut Lemmas) {
        for literal in literals.iter().filter(|literal| !literal.positive) {
            if let (Head::Equal, &[left, right]) = (bank.head(literal.atom), bank.arguments(literal.atom))
                && self.values[&left] == self.values[&right]
            {
                self.explain_equal(bank, left, right, lemmas);
            }
        }
    }

    /// The ranks must order constructed terms as their values do, and tell all others apart.
    pub(super) fn check_order(
        &mut self,
        bank: &mut Bank,
        lemmas: &mut Lemmas,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for ((one, rank), (other, other_rank)) in self.ranked.clone().into_iter().tuple_combinations() {
            budget.spend(1)?;
            let is_constructed =
                |term| self.classes.of(term).is_some_and(|class| class.sort == Sort::Constructed);
            if !is_constructed(one) || !is_constructed(other) {
                if rank == other_rank {
                    lemmas.trichotomy(bank, one, other);
                }
                continue;
            }
            match compare(bank, &self.ranks, self.values[&one], self.values[&other]) {
                Some(order) if order == rank.cmp(&other_rank) => {}
                Some(Ordering::Equal) => self.explain_equal(bank, one, other, lemmas),
                Some(Ordering::Greater) => self.explain_less(bank, other, one, lemmas),
                Some(Ordering::Less) | None => self.explain_less(bank, one, other, lemmas),
            }
        }
        Ok(())
    }

    /// Takes two constructed terms.
    fn explain_less(&mut self, bank: &mut Bank, lesser: Id, greater: Id, lemmas: &mut Lemmas) {
        if bank.head(lesser) != bank.head(greater) {
            return lemmas.evident(bank.less(lesser, greater));
        }
        let pairs = self.arguments(bank, lesser).into_iter().zip(self.arguments(bank, greater));
        lemmas.lexicographic(bank, lesser, greater, pairs.take_while(|(left, right)| left == right).count());
    }

    /// The operations whose value is not what their operands give.
    pub(super) fn miscalculated(&self, bank: &Bank) -> Vec<(Id, Operator)> {
        let miscalculated = |&term: &Id| {
            let head @ Head::Operator(operator) = bank.head(term) else { return None };
            let operands: Ids = bank.arguments(term).iter().map(|operand| self.values[operand]).collect();
            let on_integers = operands.iter().all(|&operand| bank.number(operand).is_some());
            (on_integers && compute(bank, head, &operands) != bank.number(self.values[&term]))
                .then_some((term, operator))
        };
        self.classes.terms().iter().filter_map(miscalculated).collect()
    }
}

fn compute(bank: &Bank, head: Head, operands: &[Id]) -> Option<i64> {
    match (head, operands) {
        (Head::Operator(operator), &[x]) => operator.compute(&[bank.number(x)?]),
        (Head::Operator(operator), &[x, y]) => operator.compute(&[bank.number(x)?, bank.number(y)?]),
        _ => None,
    }
}

pub(super) fn compare_pure(bank: &Bank, left: Id, right: Id) -> Ordering {
    compare(bank, &FxHashMap::default(), left, right)
        .expect("only an anonymous element leaves the order open")
}

/// The order of two values. It is open between a ranked anonymous element and an unranked constructed one.
fn compare(bank: &Bank, ranks: &FxHashMap<Id, i128>, left: Id, right: Id) -> Option<Ordering> {
    let unit = Constructor::Named(Name::default());
    let just_above_unit = (unit.place(0), 1);
    let just_above_infimum = (Constructor::Infimum.place(0), 1);
    let place = |value: Id| match bank.place(value) {
        Some(place) => (place, 0),
        None if bank.number(value).is_some() => just_above_infimum,
        None => just_above_unit,
    };
    match (bank.head(left), bank.head(right)) {
        _ if left == right => Some(Ordering::Equal),
        (Head::Number(left), Head::Number(right)) => Some(left.cmp(&right)),
        (Head::Number(_), _) | (_, Head::Number(_)) => Some(place(left).cmp(&place(right))),
        (Head::Constructor(f), Head::Constructor(g)) if f == g => {
            let mut pairs = bank.arguments(left).iter().zip(bank.arguments(right));
            pairs
                .find(|(left, right)| left != right)
                .and_then(|(&left, &right)| compare(bank, ranks, left, right))
        }
        (Head::Constructor(_), Head::Constructor(_)) => Some(place(left).cmp(&place(right))),
        (Head::Constructor(_), _) => compare(bank, ranks, right, left).map(Ordering::reverse),
        (_, Head::Constructor(_)) => match ranks.get(&left) {
            Some(rank) => Some(rank.cmp(ranks.get(&right)?)),
            None => Some(place(left).cmp(&place(right))),
        },
        _ => Some((ranks.get(&left), left).cmp(&(ranks.get(&right), right))),
    }
}
