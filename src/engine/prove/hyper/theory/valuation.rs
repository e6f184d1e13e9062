//! Gives every ground term a value, and adds lemmas where the values break the laws of equality or order.
//!
//! A value is a number, a constructor applied to values, or an *anonymous* element: a term with a free symbol
//! outermost, which stands for itself and differs from all other values. A compared term that is no integer
//! has a *rank*, which is the number that the linear solver gave it. An anonymous element without a rank lies
//! just above `()` in the order.
//!
//! The terms of the literals get their values at once, and all other terms when they are first asked for.

use std::cmp::Ordering;
use std::iter::zip;

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::{EquivalenceClasses, Functor, GroundBank, GroundId, GroundIds, GroundLiteral, Lemmas, Spread};
use crate::base::{Budget, Exhausted, Name, Set};
use crate::logic::{Constructor, Operator};

/// The rank of each value that has one.
type Ranks = FxHashMap<GroundId, i128>;

/// The values of terms in one round of the search.
pub(crate) struct Valuation {
    classes: EquivalenceClasses,
    values: FxHashMap<GroundId, GroundId>,
    /// For a free function or an operator with values of its arguments, the first term that applies it to
    /// them.
    applications: FxHashMap<(Functor, GroundIds), GroundId>,
    /// The representative and the rank of each class that has a rank.
    ranked_classes: Vec<(GroundId, i128)>,
    ranks: Ranks,
    spread: Spread,
}

impl Valuation {
    /// Gives values to the members of the classes. `numbers` has an entry for each class, and `constructed`
    /// has the representatives of the constructed classes, innermost first. Returns `None` if an integer is
    /// too large.
    ///
    /// A class holds terms that the equations make equal. An integer class gets its number, a class with a
    /// term such as `f(a)` gets `f` applied to the value of `a`, and any other stands for itself. For a class
    /// that is no integer, the number is only its rank, which is its place in the order.
    pub(super) fn new(
        bank: &mut GroundBank,
        classes: EquivalenceClasses,
        numbers: &[Option<i128>],
        constructed: &Set<GroundId>,
        spread: Spread,
    ) -> Option<Self> {
        let mut values = FxHashMap::default();
        let mut ranked_classes = Vec::new();
        for (class, &number) in zip(classes.iter(), numbers) {
            let mut value = class.representative;
            if classes.is_integer(class) {
                value = bank.numeral(number?.try_into().ok()?);
            } else if let Some(rank) = number {
                ranked_classes.push((value, rank));
            }
            values.extend(class.members.iter().map(|&member| (member, value)));
        }
        // The constructed classes have only a stand-in so far. Innermost first, each gets its real value.
        for &term in constructed {
            let arguments =
                bank.arguments(term).iter().map(|part| *values.get(part).unwrap_or(part)).collect();
            let value = bank.apply(bank.functor(term), arguments);
            values.extend(classes.class_of(term)?.members.iter().map(|&member| (member, value)));
        }
        let ranks = ranked_classes.iter().map(|(term, rank)| (values[term], *rank)).collect();
        Some(Self { classes, values, applications: FxHashMap::default(), ranked_classes, ranks, spread })
    }

    /// Returns the value of a term. For an atom, returns the atom with the values of its arguments.
    pub(crate) fn value(&mut self, bank: &mut GroundBank, term: GroundId) -> GroundId {
        // A term of numerals and constructors is its own value.
        if bank.is_precomputed(term) {
            return term;
        }
        if let Some(&value) = self.values.get(&term) {
            return value;
        }
        let functor = bank.functor(term);
        let value = match functor {
            // The Skolem term of a head stands for itself, as nothing depends on its being a function.
            Functor::Witness(_) => term,
            Functor::Free(_) | Functor::Operator(_) => self.choose_value(bank, functor, term),
            _ => {
                let arguments = self.argument_values(bank, term);
                bank.apply(functor, arguments)
            }
        };
        self.values.insert(term, value);
        value
    }

    fn argument_values(&mut self, bank: &mut GroundBank, term: GroundId) -> GroundIds {
        bank.copy_arguments(term).into_iter().map(|argument| self.value(bank, argument)).collect()
    }

    /// Chooses the value of a new application of a free function or an operator. An earlier application to
    /// the same values decides. Otherwise a free function gives an anonymous element, and an operator gives
    /// its result, or a new number where it is undefined.
    ///
    /// An *anonymous* element is a term that stands for itself, and differs from all other values.
    fn choose_value(&mut self, bank: &mut GroundBank, functor: Functor, term: GroundId) -> GroundId {
        let arguments = self.argument_values(bank, term);
        let result = compute(bank, functor, &arguments);
        let first = *self.applications.entry((functor, arguments)).or_insert(term);
        if first != term {
            self.value(bank, first)
        } else if functor.is_numeric() {
            // An undefined result, as of `1/0`, gets a number far below the problem's own, to avoid chance
            // equalities.
            bank.numeral(result.unwrap_or_else(|| -self.spread.nth(self.values.len())))
        } else {
            term
        }
    }

    /// Returns the truth of an interpreted predicate on these values, unless the valuation leaves it open.
    pub(crate) fn holds(&self, bank: &GroundBank, predicate: Functor, values: &[GroundId]) -> Option<bool> {
        match (predicate, values) {
            (Functor::Equal, [left, right]) => Some(left == right),
            (Functor::Less, &[left, right]) => {
                compare_values(bank, &self.ranks, left, right).map(Ordering::is_lt)
            }
            (Functor::Integer, &[value]) => Some(bank.number(value).is_some()),
            _ => None,
        }
    }

    /// Adds lemmas that show why two terms with the same value are equal, as far as that is quick to see: by
    /// the equations, by congruence, or for numbers by trichotomy. The rest is found once a later round
    /// denies the equation.
    pub(super) fn explain_equal(
        &mut self,
        bank: &mut GroundBank,
        left: GroundId,
        right: GroundId,
        lemmas: &mut Lemmas,
    ) {
        if self.classes.are_in_one_class(left, right) {
            return self.classes.explain_equal(bank, left, right, lemmas);
        }
        // Otherwise look for `f(s)` equal to the left and `f(t)` equal to the right, where `s` and `t` have
        // one value.
        let members =
            |term| self.classes.class_of(term).map_or(smallvec![term], |class| class.members.clone());
        for (left_member, right_member) in iproduct!(members(left), members(right)) {
            let functor = bank.functor(left_member);
            if functor == bank.functor(right_member)
                && !functor.is_witness()
                && self.argument_values(bank, left_member) == self.argument_values(bank, right_member)
            {
                self.classes.explain_equal(bank, left, left_member, lemmas);
                self.classes.explain_equal(bank, right_member, right, lemmas);
                lemmas.add_transitivity(bank, &[left, left_member, right_member, right]);
                return self.explain_congruence(bank, left_member, right_member, lemmas);
            }
        }
        // `s < t ∨ s = t ∨ t < s` leaves it to arithmetic to rule out the two inequalities.
        let value = self.value(bank, left);
        if bank.number(value).is_some() {
            lemmas.add_trichotomy(bank, left, right);
        }
    }

    /// Adds lemmas that show why two terms are equal, or why one atom implies another. The two must have the
    /// same functor, and arguments with the same values.
    pub(crate) fn explain_congruence(
        &mut self,
        bank: &mut GroundBank,
        from: GroundId,
        to: GroundId,
        lemmas: &mut Lemmas,
    ) {
        if lemmas.add_congruence(bank, from, to) {
            for (left, right) in bank.argument_pairs(from, to) {
                self.explain_equal(bank, left, right, lemmas);
            }
        }
    }

    /// Adds lemmas where a function has different values for the same arguments. Witness functions are
    /// exempt, as nothing depends on their being functions.
    ///
    /// If `a` and `b` have one value but `f(a)` and `f(b)` do not, the lemma `a = b → f(a) = f(b)` keeps the
    /// solver from proposing that again.
    pub(super) fn check_functions(&mut self, bank: &mut GroundBank, lemmas: &mut Lemmas) {
        for index in 0..self.classes.terms.len() {
            let term = self.classes.terms[index];
            if let (functor @ (Functor::Free(_) | Functor::Operator(_)), [_, ..]) = bank.decompose(term) {
                let arguments = self.argument_values(bank, term);
                let first = *self.applications.entry((functor, arguments)).or_insert(term);
                if self.values[&first] != self.values[&term] {
                    self.explain_congruence(bank, first, term, lemmas);
                }
            }
        }
    }

    /// Adds lemmas where the two sides of a literal `s ≠ t` have the same value.
    pub(super) fn check_disequations(
        &mut self,
        bank: &mut GroundBank,
        literals: &[GroundLiteral],
        lemmas: &mut Lemmas,
    ) {
        for literal in literals {
            if !literal.positive
                && let (Functor::Equal, &[left, right]) = bank.decompose(literal.atom)
                && self.values[&left] == self.values[&right]
            {
                self.explain_equal(bank, left, right, lemmas);
            }
        }
    }

    /// Adds lemmas where the ranks do not order two constructed terms as their values do, or where two other
    /// classes have the same rank.
    ///
    /// A rank is the number that the linear solver gave a term that is no integer, as its place in the order.
    /// That solver knows nothing of constructors, so it may put `f(2)` before `f(1)`.
    pub(super) fn check_order(
        &mut self,
        bank: &mut GroundBank,
        lemmas: &mut Lemmas,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for ((left, left_rank), (right, right_rank)) in
            self.ranked_classes.clone().into_iter().tuple_combinations()
        {
            budget.spend(1)?;
            if bank.functor(left).is_constructor() && bank.functor(right).is_constructor() {
                match compare_values(bank, &self.ranks, self.values[&left], self.values[&right]) {
                    Some(order) if order == left_rank.cmp(&right_rank) => {}
                    Some(Ordering::Equal) => self.explain_equal(bank, left, right, lemmas),
                    Some(Ordering::Greater) => self.explain_less(bank, right, left, lemmas),
                    Some(Ordering::Less) | None => self.explain_less(bank, left, right, lemmas),
                }
            } else if left_rank == right_rank {
                // Different classes have different values, so the solver must order them or make them equal.
                lemmas.add_trichotomy(bank, left, right);
            }
        }
        Ok(())
    }

    /// Adds the lemma that orders two constructed terms: by their constructors, or else by the first
    /// arguments whose values differ.
    fn explain_less(
        &mut self,
        bank: &mut GroundBank,
        lesser: GroundId,
        greater: GroundId,
        lemmas: &mut Lemmas,
    ) {
        if bank.functor(lesser) != bank.functor(greater) {
            return lemmas.add_evident(bank.less(lesser, greater));
        }
        let pairs = zip(self.argument_values(bank, lesser), self.argument_values(bank, greater));
        let position = pairs.take_while(|(left, right)| left == right).count();
        lemmas.add_lexicographic(bank, lesser, greater, position);
    }

    /// Returns the operations on integers whose value is not what their operands give, each with its
    /// operator.
    pub(super) fn wrong_operations(&self, bank: &GroundBank) -> Vec<(GroundId, Operator)> {
        let mut wrong = Vec::new();
        for &term in &self.classes.terms {
            let (functor @ Functor::Operator(operator), operands) = bank.decompose(term) else { continue };
            let values: GroundIds = operands.iter().map(|operand| self.values[operand]).collect();
            if values.iter().all(|&value| bank.number(value).is_some())
                && compute(bank, functor, &values) != bank.number(self.values[&term])
            {
                wrong.push((term, operator));
            }
        }
        wrong
    }
}

/// Returns the result, if the functor is an operator and is defined on these values.
fn compute(bank: &GroundBank, functor: Functor, operands: &[GroundId]) -> Option<i64> {
    match (functor, operands) {
        (Functor::Operator(operator), &[operand]) => operator.compute(&[bank.number(operand)?]),
        (Functor::Operator(operator), &[left, right]) => {
            operator.compute(&[bank.number(left)?, bank.number(right)?])
        }
        _ => None,
    }
}

/// Compares two values in clingo's order. The result is open only between an anonymous element with a rank
/// and a constructed value without one.
///
/// An anonymous element is the value of a free term that is neither a number nor constructed. It has a rank,
/// its place in the order, only if some literal compares it.
pub(super) fn compare_values(
    bank: &GroundBank,
    ranks: &Ranks,
    left: GroundId,
    right: GroundId,
) -> Option<Ordering> {
    // Numbers come just after `#inf`, and anonymous elements just after `()`.
    let unit = Constructor::Named(Name::default());
    let outer_key = |value| match bank.constructor_key(value) {
        Some(key) => (key, 0),
        None if bank.number(value).is_some() => (Constructor::Infimum.sort_key(0), 1),
        None => (unit.sort_key(0), 1),
    };
    let by_outer_symbol = || Some(outer_key(left).cmp(&outer_key(right)));
    match (bank.functor(left), bank.functor(right)) {
        _ if left == right => Some(Ordering::Equal),
        (Functor::Number(left), Functor::Number(right)) => Some(left.cmp(&right)),
        (Functor::Number(_), _) | (_, Functor::Number(_)) => by_outer_symbol(),
        (Functor::Constructor(f), Functor::Constructor(g)) if f == g => {
            let mut pairs = zip(bank.arguments(left), bank.arguments(right));
            let (&left, &right) = pairs.find(|(left, right)| left != right)?;
            compare_values(bank, ranks, left, right)
        }
        (Functor::Constructor(_), Functor::Constructor(_)) => by_outer_symbol(),
        // The next arm deals with a constructed value against an anonymous one.
        (Functor::Constructor(_), _) => compare_values(bank, ranks, right, left).map(Ordering::reverse),
        (_, Functor::Constructor(_)) => match ranks.get(&left) {
            Some(rank) => Some(rank.cmp(ranks.get(&right)?)),
            None => by_outer_symbol(),
        },
        // Two anonymous elements compare by rank, and then by age, which makes the order total.
        _ => Some((ranks.get(&left), left).cmp(&(ranks.get(&right), right))),
    }
}
