//! Equality, constructors, order and arithmetic, for ground literals.
//!
//! Given literals that are to hold together, the theory either gives every term a value that makes
//! them true, or states valid clauses that rule this choice of literals out or refine it. Values are
//! spread apart, so that terms are seldom equal unless they must be. Products of unknowns and the
//! other nonlinear operations are known only by their laws, and may get values that are not theirs.

mod classes;
mod elimination;
mod lemmas;
mod linear;
mod valuation;

pub(crate) use self::valuation::Valuation;

use itertools::Itertools;

use self::classes::{Classes, Sort};
use self::elimination::Spread;
use self::lemmas::Lemmas;
use self::linear::Arithmetic;
use super::bank::{Bank, Head, Id, Ids, Signed};
use crate::base::{Budget, Exhausted, Set};
use crate::logic::{Law, Operator, Term};

/// How many case splits on the value of an integer one search may make. They need not end.
const MOST_SPLITS: usize = 48;

/// What the theory keeps between the rounds of one search.
pub(super) struct Theory {
    pub(super) lemmas: Lemmas,
    spread: Spread,
    /// The terms whose laws have been stated.
    lawful: Set<Id>,
    splits: usize,
}

impl Theory {
    /// Unconstrained integers will lie beyond `largest`, clear of the problem's own numbers.
    pub(super) fn new(largest: u64) -> Theory {
        Theory {
            lemmas: Lemmas::default(),
            spread: Spread::beyond(largest),
            lawful: Set::default(),
            splits: 0,
        }
    }

    /// Values under which the literals hold. They are void if there are new lemmas; with neither
    /// values nor lemmas, the theory has given up.
    pub(super) fn interpret(
        &mut self,
        bank: &mut Bank,
        literals: &[Signed],
        budget: &Budget,
    ) -> Result<Option<Valuation>, Exhausted> {
        let classes = Classes::new(bank, literals);
        budget.spend(2 * classes.terms().len())?;
        classes.check(bank, literals, &mut self.lemmas);
        let Some(constructed) = classes.constructed(bank, &mut self.lemmas) else { return Ok(None) };
        if !self.lemmas.has_news() && classes.orders_other_terms() {
            self.place_among_integers(bank, &classes);
        }
        if self.lemmas.has_news() {
            return Ok(None);
        }
        let Some(numbers) = self.number(bank, &classes, literals, budget)? else { return Ok(None) };
        let Some(mut valuation) = Valuation::new(bank, classes, &numbers, &constructed, self.spread) else {
            return Ok(None);
        };
        valuation.check_functions(bank, &mut self.lemmas);
        valuation.check_order(bank, &mut self.lemmas, budget)?;
        valuation.check_disequations(bank, literals, &mut self.lemmas);
        for (term, operator) in valuation.miscalculated(bank) {
            self.refine(bank, &mut valuation, term, operator);
        }
        Ok(Some(valuation))
    }

    /// Ties each ordered class to `#inf` and `()`, between which the integers lie.
    fn place_among_integers(&mut self, bank: &mut Bank, classes: &Classes) {
        for class in classes.iter().filter(|class| class.ordered && class.sort != Sort::Constructed) {
            if !self.lawful.insert(bank.integer(class.leader).atom) {
                continue;
            }
            if bank.head(class.leader).is_numeric() {
                let [least, unit] = [Term::infimum(), Term::unit()].map(|term| bank.intern(&term));
                self.lemmas.evident(bank.less(least, class.leader));
                self.lemmas.evident(bank.less(class.leader, unit));
            } else {
                self.lemmas.law(bank, Law::Integers, &[class.leader]);
                self.lemmas.law(bank, Law::Extremes, &[class.leader]);
            }
        }
    }

    /// A number for each class that is ordered or an integer.
    fn number(
        &mut self,
        bank: &mut Bank,
        classes: &Classes,
        literals: &[Signed],
        budget: &Budget,
    ) -> Result<Option<Vec<Option<i128>>>, Exhausted> {
        let Some(arithmetic) = Arithmetic::new(bank, classes, literals) else { return Ok(None) };
        match arithmetic.solve(self.spread, budget)? {
            elimination::Answer::Solution(point) => return Ok(arithmetic.numbers(&point)),
            elimination::Answer::Contradiction(cuts) => arithmetic.refute(bank, &cuts, &mut self.lemmas),
            elimination::Answer::Gap { unknown, below } if self.splits < MOST_SPLITS => {
                self.splits += 1;
                let term = arithmetic.term(bank, unknown);
                self.lemmas.split(bank, term, below);
            }
            _ => {}
        }
        Ok(None)
    }

    /// Says more about an operation whose value is not what its operands give: first its laws, then
    /// its value at this very point, if the point is among the problem's own numbers.
    fn refine(&mut self, bank: &mut Bank, valuation: &mut Valuation, term: Id, operator: Operator) {
        let operands = bank.parts(term);
        if self.lawful.insert(term) {
            return self.lemmas.law(bank, Law::Operator(operator), &operands);
        }
        if self.lemmas.has_news() || self.splits >= MOST_SPLITS {
            return;
        }
        let mut pinned = |operand: Id| {
            let value = valuation.value(bank, operand);
            if bank.number(value).is_some_and(|number| self.spread.is_near(number)) { value } else { operand }
        };
        let point: Ids = operands.iter().map(|&operand| pinned(operand)).collect();
        let numerals = point.iter().filter(|&&operand| bank.number(operand).is_some()).count();
        if point != operands && (numerals == point.len() || operator == Operator::Multiply) {
            self.splits += 1;
            for (&operand, &value) in operands.iter().zip_eq(&point) {
                valuation.explain_equal(bank, operand, value, &mut self.lemmas);
            }
            let there = bank.apply(Head::Operator(operator), point);
            self.lemmas.congruence(bank, term, there);
        }
    }
}
