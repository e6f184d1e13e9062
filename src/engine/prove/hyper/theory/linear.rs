//! Reads comparisons and equations as linear inequalities, and a contradiction among those as a lemma.
//!
//! The reading is the same as the checker's. Terms of every sort are numbered in their order, so `s < t` is
//! `s - t + 1 ≤ 0` whatever `s` and `t` are. Operations on integers are multiplied out, and each product of
//! unknowns is an unknown of its own: `X*(Y+1)` is `XY + X`.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::classes::EquivalenceClass;
use super::fourier_motzkin::{self, Derivation, LinearForm};
use super::{
    EquivalenceClasses, Feasibility, Functor, GroundBank, GroundId, GroundIds, GroundLiteral, Lemmas, Spread,
};
use crate::base::effort::MAX_EXPANDED_PRODUCT_SIZE;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::Operator;
use crate::proof::{CuttingPlane, Lemma};

/// The literal that an inequality comes from, and its two terms in the order that the inequality asserts.
#[derive(Clone, Copy)]
struct Comparison {
    literal: GroundLiteral,
    lesser: GroundId,
    greater: GroundId,
}

/// The linear inequalities that some literals assert.
pub(super) struct LinearProblem<'c> {
    classes: &'c EquivalenceClasses,
    /// The factors of each unknown, in ascending order.
    unknowns: Set<GroundIds>,
    forms: FxHashMap<GroundId, LinearForm>,
    inequalities: Vec<LinearForm>,
    /// The source of each inequality.
    comparisons: Vec<Comparison>,
}

impl<'c> LinearProblem<'c> {
    /// Reads the comparisons among `literals`, and the equations between integers or compared terms, as
    /// linear inequalities: `s < t` is `s + 1 ≤ t`, its negation is `t ≤ s`, and `s = t` is `s ≤ t` and
    /// `t ≤ s`. Returns `None` if a number or a product grows too large.
    pub(super) fn new(
        bank: &GroundBank,
        classes: &'c EquivalenceClasses,
        literals: &[GroundLiteral],
    ) -> Option<Self> {
        let (unknowns, forms, inequalities, comparisons) = Default::default();
        let mut problem = Self { classes, unknowns, forms, inequalities, comparisons };
        // A class is a set of terms that the equations make equal. Those that are compared or are integers
        // get linear forms.
        let has_number = |class: &&EquivalenceClass| class.is_compared || classes.is_integer(class);
        for &term in classes.iter().filter(has_number).flat_map(|class| &class.members) {
            problem.linearize(bank, term)?;
        }
        for &literal in literals {
            match bank.decompose(literal.atom) {
                (Functor::Less, &[left, right]) if literal.positive => {
                    problem.add(literal, left, right, 1)?
                }
                (Functor::Less, &[left, right]) => problem.add(literal, right, left, 0)?,
                (Functor::Equal, &[left, right])
                    if literal.positive && has_number(&classes.class_of(left)?) =>
                {
                    problem.add(literal, left, right, 0)?;
                    problem.add(literal, right, left, 0)?;
                }
                _ => {}
            }
        }
        Some(problem)
    }

    /// Adds the inequality `lesser + gap ≤ greater`, which the literal asserts. Returns `None` on overflow.
    fn add(&mut self, literal: GroundLiteral, lesser: GroundId, greater: GroundId, gap: i128) -> Option<()> {
        let mut difference = self.forms.get(&lesser)?.combine(1, self.forms.get(&greater)?, -1)?;
        difference.constant += gap;
        self.inequalities.push(difference);
        self.comparisons.push(Comparison { literal, lesser, greater });
        Some(())
    }

    /// Returns the term's operator, if it is an operation whose operands are all integers.
    fn integer_operator(&self, bank: &GroundBank, term: GroundId) -> Option<Operator> {
        let (Functor::Operator(operator), operands) = bank.decompose(term) else { return None };
        let is_integer =
            |&operand| self.classes.class_of(operand).is_some_and(|class| self.classes.is_integer(class));
        operands.iter().all(is_integer).then_some(operator)
    }

    /// Returns the term as a linear form, or `None` if that grows too large.
    fn linearize(&mut self, bank: &GroundBank, term: GroundId) -> Option<LinearForm> {
        if let Some(form) = self.forms.get(&term) {
            return Some(form.clone());
        }
        let form = if let Some(number) = bank.number(term) {
            LinearForm::constant(number)
        } else if let Some(operator) = self.integer_operator(bank, term) {
            self.linearize_operation(bank, term, operator)?
        } else {
            self.unknown(smallvec![term])
        };
        self.forms.insert(term, form.clone());
        Some(form)
    }

    /// Multiplies out `+`, `-` and `*`. Any other operation is computed if its operands are constant, and is
    /// otherwise an unknown.
    fn linearize_operation(
        &mut self,
        bank: &GroundBank,
        term: GroundId,
        operator: Operator,
    ) -> Option<LinearForm> {
        let operands: Vec<_> = bank
            .arguments(term)
            .iter()
            .map(|&operand| self.linearize(bank, operand))
            .collect::<Option<_>>()?;
        match (operator, &*operands) {
            (Operator::Add, [left, right]) => left.combine(1, right, 1),
            (Operator::Subtract, [left, right]) => left.combine(1, right, -1),
            (Operator::Multiply, [left, right]) => self.multiply(left, right),
            _ => {
                let to_number = |form: &LinearForm| {
                    form.constant.try_into().ok().filter(|_| form.coefficients.is_empty())
                };
                let numbers: Option<Vec<_>> = operands.iter().map(to_number).collect();
                let value = numbers.and_then(|numbers| operator.compute(&numbers));
                Some(value.map_or_else(|| self.unknown(smallvec![term]), LinearForm::constant))
            }
        }
    }

    /// Returns the form that consists of the unknown for the product of these terms.
    fn unknown(&mut self, factors: GroundIds) -> LinearForm {
        let (unknown, _) = self.unknowns.insert_full(factors);
        LinearForm { coefficients: smallvec![(unknown, 1)], constant: 0 }
    }

    /// Multiplies out the product of two forms, unless it grows too large.
    fn multiply(&mut self, left: &LinearForm, right: &LinearForm) -> Option<LinearForm> {
        // First come the summands that have a constant as a factor, and then the products of two unknowns.
        let right_unknowns = LinearForm { constant: 0, ..right.clone() };
        let mut product = left.combine(right.constant, &right_unknowns, left.constant)?;
        for (&(x, x_coefficient), &(y, y_coefficient)) in iproduct!(&left.coefficients, &right.coefficients) {
            let factors: GroundIds =
                itertools::merge(&self.unknowns[x], &self.unknowns[y]).copied().collect();
            if factors.len().max(product.coefficients.len()) > MAX_EXPANDED_PRODUCT_SIZE {
                return None;
            }
            product =
                product.combine(1, &self.unknown(factors), x_coefficient.checked_mul(y_coefficient)?)?;
        }
        Some(product)
    }

    pub(super) fn solve(&self, spread: Spread, budget: &Budget) -> Result<Feasibility, Exhausted> {
        fourier_motzkin::solve(&self.inequalities, self.unknowns.len(), spread, budget)
    }

    /// Returns, for each class that has a form, its number at these values of the unknowns. Returns `None` on
    /// overflow.
    pub(super) fn class_numbers(&self, point: &[i128]) -> Option<Vec<Option<i128>>> {
        let number = |class: &EquivalenceClass| match self.forms.get(&class.representative) {
            Some(form) => form.evaluate(point).map(Some),
            None => Some(None),
        };
        self.classes.iter().map(number).collect()
    }

    /// Returns the term that an unknown stands for.
    pub(super) fn term_of(&self, bank: &mut GroundBank, unknown: usize) -> GroundId {
        let multiply = |left, right| bank.operation(Operator::Multiply, left, right);
        self.unknowns[unknown].iter().copied().reduce(multiply).expect("an unknown has a factor")
    }

    /// Adds the lemma that the literals behind a contradiction do not all hold, given that their operands are
    /// integers. `steps` has the rows of the elimination that lead to the contradiction.
    ///
    /// Each step becomes a cut. The checker gives literal `i` of the lemma the inequalities `2i` and
    /// `2i + 1`, and numbers the results of the cuts after all those.
    /// A *cut* here is a cutting plane: a weighted sum of inequalities, rounded.
    pub(super) fn add_refutation(
        &self,
        bank: &mut GroundBank,
        steps: &Map<usize, Derivation>,
        lemmas: &mut Lemmas,
    ) {
        // Collect the literals that the contradiction uses, and the operands that were taken for integers.
        let mut premises = Set::default();
        let mut operands = Set::default();
        for step in steps.values() {
            if let Derivation::Given(index) = *step {
                let Comparison { literal, lesser, greater } = self.comparisons[index];
                premises.insert(literal);
                self.collect_operands(bank, lesser, &mut operands);
                self.collect_operands(bank, greater, &mut operands);
            }
        }
        // The lemma denies that all of these hold together.
        let guards = operands.into_iter().map(|operand| bank.integer(operand));
        let clause = premises.iter().copied().chain(guards).map(|premise| !premise).collect_vec();
        // Restate each row of the elimination in the checker's numbering.
        let renumber = |(row, factor)| Some((2 * clause.len() + steps.get_index_of(&row)?, factor));
        let to_cut = |step: &Derivation| match *step {
            Derivation::Sum(summands) => CuttingPlane(summands.into_iter().filter_map(renumber).collect()),
            Derivation::Given(index) => {
                let Comparison { literal, lesser, greater } = self.comparisons[index];
                // The checker sees the sides of an equation in the order of their trees.
                let is_reversed = bank.functor(literal.atom) == Functor::Equal
                    && bank.export_term(lesser) > bank.export_term(greater);
                let position = premises.get_index_of(&literal).expect("each given row has a premise");
                CuttingPlane(vec![(2 * position + usize::from(is_reversed), 1)])
            }
        };
        let cuts = steps.values().map(to_cut).collect();
        lemmas.add(clause, Lemma::Linear(cuts));
    }

    /// Collects the operands that have to be integers for the term to be read as it was. Numerals and
    /// operations are integers anyway.
    ///
    /// `X+1` is a linear form only if `X` is an integer, so a lemma about it needs the hypothesis `int(X)`.
    fn collect_operands(&self, bank: &GroundBank, term: GroundId, operands: &mut Set<GroundId>) {
        if self.integer_operator(bank, term).is_some() {
            for &operand in bank.arguments(term) {
                if bank.functor(operand).is_numeric() {
                    self.collect_operands(bank, operand, operands);
                } else {
                    operands.insert(operand);
                }
            }
        }
    }
}
