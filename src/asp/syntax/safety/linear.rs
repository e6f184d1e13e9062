//! The arithmetic that clingo can solve for a variable: `q(2*X+1)` binds `X`, but `q(X*X)` does not.
//!
//! Trusted: it is part of the safety check.

use crate::asp::syntax::BinaryOperator::{Add, Multiply, Subtract};
use crate::asp::syntax::*;
use crate::base::{Map, Name, Set};

/// How to read a symbolic constant that is a whole side of a comparison, like the `n` of `0 < X < n`. Inside
/// arithmetic a constant is always read as a number.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ConstantReading {
    Symbol,
    Number,
}

/// The side on which a number confines a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    Lower,
    Upper,
}

impl Bound {
    pub(super) fn opposite(self) -> Bound {
        if self == Bound::Lower { Bound::Upper } else { Bound::Lower }
    }
}

/// `left relation right`.
pub(super) type Comparison<'a> = (&'a Term, Relation, &'a Term);

/// The variables of some `sum >= number`, each with the bound on it that gives its summand an upper bound.
/// `X - 2*Y >= 3` has `(X, Upper)` and `(Y, Lower)`.
pub(super) type Inequality = Vec<(Name, Bound)>;

/// The coefficient of each variable in a linear term.
type Coefficients = Map<Name, i64>;

/// Returns the variables that get a value when the term is matched against a ground term.
pub(super) fn matched_variables(term: &Term) -> Set<Name> {
    match term {
        Term::Function(..) | Term::Unary(UnaryOperator::Minus, _) => {
            term.children().flat_map(matched_variables).collect()
        }
        _ => solvable_variable(term).into_iter().cloned().collect(),
    }
}

/// Returns the `X` of a term that amounts to `m*X+n`, provided that `X` occurs once and `m` is not 0.
fn solvable_variable(term: &Term) -> Option<&Name> {
    match term {
        Term::Variable(name, _) => Some(name),
        Term::Unary(UnaryOperator::Minus, operand) => solvable_variable(operand),
        Term::Binary(operator @ (Add | Subtract | Multiply), left, right) => {
            let (number, operand) = split_off_number(left, right)?;
            if *operator == Multiply && number == 0 { None } else { solvable_variable(operand) }
        }
        _ => None,
    }
}

/// Returns the linear inequalities that a comparison implies: two for `=`, and one for `<` and its like.
pub(super) fn to_inequalities(
    (left, relation, right): Comparison,
    constants: ConstantReading,
) -> Vec<Inequality> {
    let inequalities = match relation {
        _ if constants == ConstantReading::Symbol && (is_symbolic(left) || is_symbolic(right)) => {
            [None, None]
        }
        Relation::Equal => [at_least(left, right), at_least(right, left)],
        Relation::Greater | Relation::GreaterOrEqual => [at_least(left, right), None],
        Relation::Less | Relation::LessOrEqual => [at_least(right, left), None],
        Relation::NotEqual => [None, None],
    };
    inequalities.into_iter().flatten().collect()
}

/// Returns the inequality `greater - lesser >= 0`, if both terms are linear.
fn at_least(greater: &Term, lesser: &Term) -> Option<Inequality> {
    let mut difference = Coefficients::default();
    add_multiple(&mut difference, greater, 1)?;
    add_multiple(&mut difference, lesser, -1)?;
    let summands = difference.into_iter().filter_map(|(name, coefficient)| match coefficient {
        ..0 => Some((name, Bound::Lower)),
        0 => None,
        1.. => Some((name, Bound::Upper)),
    });
    Some(summands.collect())
}

/// Returns whether the term is a constant, a function or a tuple, after any number of minus signs.
fn is_symbolic(term: &Term) -> bool {
    match term {
        Term::Unary(UnaryOperator::Minus, operand) => is_symbolic(operand),
        _ => matches!(term, Term::Function(..)),
    }
}

/// Adds `factor * term` to the sum. Returns `None` if clingo does not see that the term is linear.
fn add_multiple(sum: &mut Coefficients, term: &Term, factor: i64) -> Option<()> {
    match term {
        Term::Variable(name, _) => {
            let coefficient = sum.entry(name.clone()).or_default();
            *coefficient = coefficient.checked_add(factor)?;
            Some(())
        }
        // Only the coefficients matter for safety, so a constant summand adds nothing.
        _ if is_ground_arithmetic(term) => Some(()),
        // clingo gives up on the negation of a longer sum that has a number in it, such as `-(X+Y+1)`.
        Term::Unary(UnaryOperator::Minus, operand)
            if solvable_variable(operand).is_some() || !has_number(operand) =>
        {
            add_multiple(sum, operand, factor.checked_neg()?)
        }
        Term::Binary(operator @ (Add | Subtract), left, right) => {
            add_multiple(sum, left, factor)?;
            add_multiple(sum, right, if *operator == Add { factor } else { factor.checked_neg()? })
        }
        Term::Binary(Multiply, left, right) => {
            let (number, operand) = split_off_number(left, right)?;
            add_multiple(sum, operand, factor.checked_mul(number)?)
        }
        _ => None,
    }
}

/// Returns whether the term has an integer in it, or a constant that may stand for one.
fn has_number(term: &Term) -> bool {
    has_term(term, |subterm| matches!(subterm, Term::Integer(_) | Term::Function(..)))
}

/// If one of two operands is arithmetic without variables, returns its value and the other operand. A value
/// that cannot be computed, because it depends on a symbolic constant, is taken to be positive.
fn split_off_number<'a>(left: &'a Term, right: &'a Term) -> Option<(i64, &'a Term)> {
    let (number, operand) = if is_ground_arithmetic(right) { (right, left) } else { (left, right) };
    is_ground_arithmetic(number).then(|| (evaluate(number).unwrap_or(1), operand))
}

/// Returns whether the term is made of integers, symbolic constants and arithmetic operators alone.
fn is_ground_arithmetic(term: &Term) -> bool {
    match term {
        Term::Integer(_) => true,
        Term::Unary(..) | Term::Binary(..) => term.children().all(is_ground_arithmetic),
        _ => term.as_name().is_some(),
    }
}

/// Returns the value of arithmetic on integers, if it is defined.
fn evaluate(term: &Term) -> Option<i64> {
    match term {
        Term::Integer(value) => Some(*value),
        Term::Unary(UnaryOperator::Minus, operand) => evaluate(operand)?.checked_neg(),
        Term::Unary(UnaryOperator::Complement, operand) => Some(!evaluate(operand)?),
        Term::Unary(UnaryOperator::Absolute, operand) => evaluate(operand)?.checked_abs(),
        Term::Binary(operator, left, right) => {
            operator.to_logic().compute(&[evaluate(left)?, evaluate(right)?])
        }
        _ => None,
    }
}
