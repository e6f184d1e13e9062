//! The theory solver of the hyper prover: equality, constructors, clingo's order and arithmetic, for ground
//! literals.
//!
//! It is given literals that are to hold together. It either finds a value for every term that makes them
//! true, or adds *lemmas*: valid clauses that rule this choice of literals out, or refine it. For `a = b`,
//! `b = c` and `a ≠ c` the lemma is `a = b ∧ b = c → a = c`. The checker verifies each lemma that a proof
//! uses.
//!
//! Values are spread apart, so that terms are seldom equal unless they must be. Products of unknowns and the
//! other nonlinear operations are known only by their laws, and may get values that are not theirs.

mod classes;
mod fourier_motzkin;
mod lemmas;
mod linear;
mod valuation;

pub(super) use self::valuation::Valuation;

use std::iter::zip;

use self::classes::{EquivalenceClasses, Sort};
use self::fourier_motzkin::{Feasibility, Spread};
use self::lemmas::Lemmas;
use self::linear::LinearProblem;
use super::{Functor, GroundBank, GroundId, GroundIds, GroundLiteral};
use crate::base::effort::MAX_INTEGER_SPLITS;
use crate::base::{Budget, Exhausted, Set};
use crate::logic::{Law, Operator, Term};

/// What the theory keeps between the rounds of one search.
pub(super) struct Theory {
    pub(super) lemmas: Lemmas,
    spread: Spread,
    /// The operations whose laws have been added, and the atoms `int(t)` of the terms that have been related
    /// to the integers.
    has_laws: Set<GroundId>,
    split_count: usize,
}

impl Theory {
    /// Makes a theory whose unconstrained integers lie beyond the largest number of the problem.
    pub(super) fn new(largest_number: u64) -> Self {
        let spread = Spread::beyond(largest_number);
        Self { lemmas: Lemmas::default(), spread, has_laws: Set::default(), split_count: 0 }
    }

    /// Returns values under which the literals hold. They are void if lemmas are pending afterwards. With
    /// neither values nor pending lemmas, the theory has given up.
    ///
    /// The literals are equations, comparisons and tests for integers from a model of the SAT solver, which
    /// knows nothing of their meaning. Where they conflict, as `a < b` and `b < a` do, lemmas that rule them
    /// out are left in `self.lemmas`. Equality is tested first, then arithmetic, then the values as a whole.
    pub(super) fn interpret(
        &mut self,
        bank: &mut GroundBank,
        literals: &[GroundLiteral],
        budget: &Budget,
    ) -> Result<Option<Valuation>, Exhausted> {
        // Group the terms that the equations make equal, and look for conflicts and cycles among
        // constructors.
        let classes = EquivalenceClasses::new(bank, literals);
        budget.spend(2 * classes.terms.len())?;
        classes.check(bank, literals, &mut self.lemmas);
        let Some(constructed) = classes.sort_constructed(bank, &mut self.lemmas) else { return Ok(None) };
        // A comparison with a term such as `f(a)` needs to know where the integers lie in the order.
        if !self.lemmas.has_pending() && classes.compares_non_integers {
            self.relate_to_integers(bank, &classes);
        }
        // Solve the arithmetic, and extend its numbers to values for all terms.
        if !self.lemmas.has_pending()
            && let Some(numbers) = self.solve_arithmetic(bank, &classes, literals, budget)?
            && let Some(mut valuation) = Valuation::new(bank, classes, &numbers, &constructed, self.spread)
        {
            // Test the values against what the linear solver does not know: functions, the order of
            // constructed terms, `≠`, and nonlinear operations.
            valuation.check_functions(bank, &mut self.lemmas);
            valuation.check_order(bank, &mut self.lemmas, budget)?;
            valuation.check_disequations(bank, literals, &mut self.lemmas);
            for (term, operator) in valuation.wrong_operations(bank) {
                self.refine_operation(bank, &mut valuation, term, operator);
            }
            return Ok(Some(valuation));
        }
        Ok(None)
    }

    /// Adds lemmas that relate each compared class to `#inf` and `()`, between which clingo puts the
    /// integers.
    ///
    /// The linear solver sees only numbers. These lemmas keep it from putting `f(a)` between 1 and 3.
    fn relate_to_integers(&mut self, bank: &mut GroundBank, classes: &EquivalenceClasses) {
        for class in classes.iter().filter(|class| class.is_compared && class.sort != Sort::Constructed) {
            let term = class.representative;
            // The atom `int(t)` serves only as a key, so that each term is dealt with once.
            if !self.has_laws.insert(bank.integer(term).atom) {
                continue;
            }
            if bank.functor(term).is_numeric() {
                let [infimum, unit] = [Term::infimum(), Term::empty_tuple()].map(|bound| bank.intern(&bound));
                self.lemmas.add_evident(bank.less(infimum, term));
                self.lemmas.add_evident(bank.less(term, unit));
            } else {
                self.lemmas.add_law(bank, Law::Integers, &[term]);
                self.lemmas.add_law(bank, Law::Extremes, &[term]);
            }
        }
    }

    /// Returns a number for each class that is compared or is an integer. If there are no such numbers, it
    /// adds a lemma that refutes the literals or splits the range of an integer, where it can.
    ///
    /// A class is a set of terms that the equations make equal, and other classes get `None` in the list. If
    /// the whole result is `None` and no lemma was added, the theory has given up.
    fn solve_arithmetic(
        &mut self,
        bank: &mut GroundBank,
        classes: &EquivalenceClasses,
        literals: &[GroundLiteral],
        budget: &Budget,
    ) -> Result<Option<Vec<Option<i128>>>, Exhausted> {
        let Some(problem) = LinearProblem::new(bank, classes, literals) else { return Ok(None) };
        match problem.solve(self.spread, budget)? {
            Feasibility::Solution(point) => return Ok(problem.class_numbers(&point)),
            Feasibility::Contradiction(steps) => problem.add_refutation(bank, &steps, &mut self.lemmas),
            // The unknown would lie between two integers, so the SAT solver is made to choose a side.
            Feasibility::Gap { unknown, below } if self.split_count < MAX_INTEGER_SPLITS => {
                self.split_count += 1;
                let term = problem.term_of(bank, unknown);
                self.lemmas.add_split(bank, term, below);
            }
            _ => {}
        }
        Ok(None)
    }

    /// Adds lemmas about an operation whose value is not what its operands give. The first time, these are
    /// the operator's laws. Later they fix its value at the present operands, if those are within the range
    /// of the problem's own numbers: `X = 2 ∧ Y = 3 → X**Y = 2**3`. A product needs only one such operand to
    /// be linear.
    fn refine_operation(
        &mut self,
        bank: &mut GroundBank,
        valuation: &mut Valuation,
        term: GroundId,
        operator: Operator,
    ) {
        let operands = bank.copy_arguments(term);
        if self.has_laws.insert(term) {
            return self.lemmas.add_law(bank, Law::Operator(operator), &operands);
        }
        // Fixing operands could go on for ever, so it is the last resort and counts against the limit on
        // splits.
        if self.lemmas.has_pending() || self.split_count >= MAX_INTEGER_SPLITS {
            return;
        }
        let mut fixed = operands.clone();
        for operand in &mut fixed {
            let value = valuation.value(bank, *operand);
            if bank.number(value).is_some_and(|number| self.spread.is_within_margin(number)) {
                *operand = value;
            }
        }
        let are_numerals = fixed.iter().all(|&operand| bank.number(operand).is_some());
        if fixed != operands && (are_numerals || operator == Operator::Multiply) {
            self.split_count += 1;
            for (operand, &value) in zip(operands, &fixed) {
                valuation.explain_equal(bank, operand, value, &mut self.lemmas);
            }
            let fixed_term = bank.apply(Functor::Operator(operator), fixed);
            self.lemmas.add_congruence(bank, term, fixed_term);
        }
    }
}
