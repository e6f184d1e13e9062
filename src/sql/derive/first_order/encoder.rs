//! Encodes the conditions and values of the calculus in first-order logic.
//!
//! A table is a predicate on rows, a column is a function of a row, and `NULL` is a constant. Integers are
//! the logic's own. An aggregate is an uninterpreted function of the outer values that it reads, with
//! *laws*: formulas that hold of it on every database. They may say too little, but never too much.
//!
//! ```text
//! exists (x in t where x.a < MIN (y in u output y.b))      ∃X (t(X) ∧ a(X) ≠ null ∧ m ≠ null ∧ a(X) < m)
//! ```
//!
//! Trusted: every legal database must give a model of the sentences in which the encoded condition has the
//! truth value that it has there.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::theory::range_of;
use crate::base::effort::{MAX_ENCODED_TERM_SIZE, MAX_SPLIT_CHOICES};
use crate::base::{Budget, Exhausted, Map, Set};
use crate::logic::{self, Constructor, Formula, Function, Operator, Symbol};
use crate::sql::calculus::{Law, Op, Rational, Sort, Term, Terms};
use crate::sql::syntax::Type;

/// Encodes the terms of one problem.
pub(super) struct Encoder<'e, 't> {
    pub(super) terms: &'e Terms<'t>,
    budget: &'e Budget,
    /// The variables that are constants of the problem. All others are bound rows.
    pub(super) constants: Set<Term<'t>>,
    /// How many more levels of aggregates get their laws.
    pub(super) depth: usize,
    /// The encoding of each value whose laws have been added.
    values: Map<Term<'t>, logic::Term>,
    /// What each uninterpreted function stands for, by the function's number.
    functions: Set<Meaning<'t>>,
    /// The literals whose ranks are compared, with those ranks, by the type.
    pub(super) literals: Vec<(Type, Term<'t>, logic::Term)>,
    pub(super) axioms: Vec<Formula>,
    pub(super) laws: BTreeSet<Law>,
}

/// What an uninterpreted function stands for.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Meaning<'t> {
    /// An operator, with the sorts of its result and its first argument.
    Operator(Op<'t>, Sort, Option<Sort>),
    /// A closed term that stands for a function.
    Abstraction(Term<'t>),
    /// The function that recovers the argument with this index from a result of the operator.
    Inverse(Op<'t>, usize),
    /// The function that tells which operator has put a tie in its place.
    TieBreaker,
}

impl<'e, 't> Encoder<'e, 't> {
    pub(super) fn new(
        terms: &'e Terms<'t>,
        constants: Set<Term<'t>>,
        depth: usize,
        budget: &'e Budget,
    ) -> Self {
        let (values, functions, literals, axioms, laws) = Default::default();
        Encoder { terms, budget, constants, depth, values, functions, literals, axioms, laws }
    }

    pub(super) fn function(&mut self, meaning: Meaning<'t>, arguments: Vec<logic::Term>) -> logic::Term {
        let number = self.functions.insert_full(meaning).0 as u32 + 1;
        // The number of arguments tells apart the sums and products of different lengths.
        let symbol = Symbol::numbered(format!("f{}", arguments.len()), number);
        logic::Term::Apply(Function::Free(symbol), arguments.into())
    }

    /// Returns the atom that a row is in its table, if `variable` is a row.
    pub(super) fn membership(&self, variable: Term<'t>, term: &logic::Term) -> Option<Formula> {
        let Sort::Row(table) = variable.sort else { return None };
        let name = self.terms.tables.borrow()[table].name.clone();
        Some(Formula::atom(Symbol::numbered(name, table as u32 + 1), vec![term.clone()]))
    }

    /// Adds a law of `term`, for all rows that its bound variables may stand for.
    pub(super) fn add_law(&mut self, term: Term<'t>, law: Formula) {
        let bound = term.variables().filter(|variable| !self.constants.contains(variable));
        let guards =
            bound.filter_map(|row| self.membership(row, &logic::Term::Variable(variable_symbol(row))));
        let axiom = Formula::and(guards).implies(law).universal_closure();
        self.axioms.push(axiom);
    }

    pub(super) fn condition(&mut self, condition: Term<'t>) -> Result<Formula, Exhausted> {
        self.budget.spend(4)?;
        let terms = self.terms;
        Ok(match (condition.op, condition.arguments) {
            (Op::And, parts) => {
                Formula::and(parts.iter().map(|&part| self.condition(part)).collect::<Result<Vec<_>, _>>()?)
            }
            (Op::Or, parts) => {
                Formula::or(parts.iter().map(|&part| self.condition(part)).collect::<Result<Vec<_>, _>>()?)
            }
            (Op::Not, &[atom]) => !self.condition(atom)?,
            (Op::Exists, &[block])
                if block.bound_variables().iter().all(|variable| matches!(variable.sort, Sort::Row(_))) =>
            {
                let rows = terms.open(block);
                let symbols = rows.variables.iter().map(|&row| variable_symbol(row)).collect_vec();
                let named = rows.variables.iter().zip(&symbols);
                let members = named.filter_map(|(&row, symbol)| {
                    self.membership(row, &logic::Term::Variable(symbol.clone()))
                });
                let members = Formula::and(members);
                Formula::exists(symbols, Formula::and([members, self.condition(rows.filter)?]))
            }
            (Op::Same | Op::Less | Op::IsNull, _) if let Some(choice) = choice_to_split(condition) => {
                let [test, then, otherwise] = [0, 1, 2].map(|index| choice.arguments[index]);
                let [then, otherwise] =
                    [then, otherwise].map(|value| terms.substitute(condition, [(choice, value)]));
                let test = self.condition(test)?;
                Formula::or([
                    Formula::and([test.clone(), self.condition(then)?]),
                    Formula::and([!test, self.condition(otherwise)?]),
                ])
            }
            (Op::IsNull, &[value]) => is_null(&self.value(value)?),
            (Op::Same, &[left, right]) => Formula::equal(&self.value(left)?, &self.value(right)?),
            (Op::Less, &[left, right]) => {
                let [first, second] = [self.value(left)?, self.value(right)?];
                let tests =
                    [(left, &first), (right, &second)].into_iter().filter(|(side, _)| side.is_nullable);
                Formula::and(tests.map(|(_, term)| !is_null(term)).chain([Formula::less(&first, &second)]))
            }
            // Nothing is known of any other condition.
            _ => is_null(&self.abstraction(condition)?),
        })
    }

    /// Returns the term for a value or a row, and adds its laws when it is first met.
    pub(super) fn value(&mut self, value: Term<'t>) -> Result<logic::Term, Exhausted> {
        if let Some(known) = self.values.get(&value) {
            return Ok(known.clone());
        }
        self.budget.spend(4)?;
        let term = match value.op {
            Op::Null => return Ok(null()),
            Op::Text(text) => return Ok(string(text)),
            Op::Number(number) if let Some(constant) = number_constant(number, value.sort) => {
                return Ok(constant);
            }
            Op::Variable { .. } if !self.constants.contains(&value) => {
                return Ok(logic::Term::Variable(variable_symbol(value)));
            }
            Op::Variable { .. } => logic::Term::constant(Function::Free(variable_symbol(value))),
            Op::Add(_) | Op::Multiply(_)
                if !value.is_nullable
                    && let Some(polynomial) = self.polynomial(value)? =>
            {
                return Ok(polynomial);
            }
            Op::If | Op::Total | Op::Extremum(..) | Op::Aggregate(_) => self.abstraction(value)?,
            _ => {
                let arguments = value.arguments.iter().map(|&argument| self.value(argument)).try_collect()?;
                let first_sort = value.arguments.first().map(|argument| argument.sort);
                let row_sort = first_sort.filter(|_| matches!(value.op, Op::Column { .. }));
                self.function(Meaning::Operator(value.op, value.sort, row_sort), arguments)
            }
        };
        self.values.insert(value, term.clone());
        let laws = Formula::and([range_of(value, &term), self.laws_of(value, &term)?]);
        self.add_law(value, laws);
        Ok(term)
    }

    /// Applies the uninterpreted function that a term is of the outer values in it.
    fn abstraction(&mut self, term: Term<'t>) -> Result<logic::Term, Exhausted> {
        self.budget.spend(term.size.min(MAX_ENCODED_TERM_SIZE) as usize)?;
        let (function, values) = self.terms.as_function(term);
        let arguments = values.into_iter().map(|value| self.value(value)).try_collect()?;
        Ok(self.function(Meaning::Abstraction(function), arguments))
    }

    /// Returns a sum or a product of integers in the logic's arithmetic, if its constant fits. It has the
    /// right value wherever no operand is `NULL`.
    pub(super) fn polynomial(&mut self, value: Term<'t>) -> Result<Option<logic::Term>, Exhausted> {
        let (operator, constant, neutral) = match value.op {
            Op::Add(constant) => (Operator::Add, constant, 0),
            Op::Multiply(coefficient) => (Operator::Multiply, coefficient, 1),
            _ => return Ok(None),
        };
        let Some(constant) = number_constant(constant, value.sort).filter(|_| value.sort == Sort::Integer)
        else {
            return Ok(None);
        };
        let mut operands = Vec::from_iter((constant != logic::Term::Number(neutral)).then_some(constant));
        for &operand in value.arguments {
            let direct = self.polynomial(operand)?;
            operands.push(direct.map_or_else(|| self.value(operand), Ok)?);
        }
        Ok(operands.into_iter().reduce(|left, right| logic::Term::apply_operator(operator, &[left, right])))
    }
}

/// Returns a choice within a comparison, outside any block, if it is best encoded by a case for each branch.
/// Other choices get a name, which does not let the laws of arithmetic see their branches.
fn choice_to_split(atom: Term) -> Option<Term> {
    let values = atom.subterms(|part| part == atom || !matches!(part.sort, Sort::Condition | Sort::Bag));
    let choices = values.into_iter().filter(|part| part.op == Op::If).collect_vec();
    choices.first().copied().filter(|_| choices.len() <= MAX_SPLIT_CHOICES)
}

/// Returns the constant for a number, if the logic has one that compares with the others as the number does.
///
/// The logic has no real numbers. But its strings are ordered, and there are others between any two of one
/// length, so a decimal of up to 15 digits becomes a string that sorts as its nearest double does.
fn number_constant(number: Rational, sort: Sort) -> Option<logic::Term> {
    if sort == Sort::Integer {
        return i64::try_from(number.to_integer())
            .ok()
            .filter(|number| number.unsigned_abs() < 1 << 60)
            .map(logic::Term::Number);
    }
    let scale = (0..=15).map(|digits| 10i128.pow(digits)).find(|scale| scale % number.denom() == 0)?;
    let digits =
        number.numer().checked_mul(scale / number.denom()).filter(|digits| digits.abs() < 10i128.pow(15))?;
    let double = digits as f64 / scale as f64;
    // The bits of a negative double sort backwards, so they are inverted. The others move above those.
    let sort_key = if double < 0.0 { !double.to_bits() } else { double.to_bits() | 1 << 63 };
    Some(string(&format!("{sort_key:016x} {double}")))
}

pub(super) fn variable_symbol(variable: Term) -> Symbol {
    let Op::Variable { name, .. } = variable.op else { return Symbol::named("X") };
    Symbol::numbered("X", name as u32)
}

pub(super) fn string(text: &str) -> logic::Term {
    logic::Term::construct(Constructor::String(text.into()), Vec::new())
}

fn null() -> logic::Term {
    logic::Term::construct(Constructor::Named("null".into()), Vec::new())
}

pub(super) fn is_null(term: &logic::Term) -> Formula {
    Formula::equal(term, &null())
}
