//! Evaluates a term under a binding of its variables, and solves a term for the binding that gives it a
//! value.
//!
//! Arithmetic is partial, and `Ok(None)` stands for an undefined term such as `a+1` or `1/0`. Where clingo
//! would wrap around at 32 bits, evaluation fails instead, since proofs take integers as unbounded.
//!
//! Trusted: the arithmetic and the comparisons in every witness are evaluated here.

use super::value::SymbolSign;
use super::{Fact, Result, Value};
use crate::asp::syntax::*;
use crate::base::{Bytewise, Name};
use crate::logic::{EvaluationError, Operator};

/// The most symbols in one value. It bounds the depth of every recursion over values.
const MAX_VALUE_SIZE: usize = 1000;

/// Values for variables and for *placeholders*, the constants that a `#const` may define. It is a stack,
/// which a search rewinds when it backtracks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Binding(Vec<(Name, Value)>);

impl Binding {
    pub(crate) fn new(values: &[(Name, Value)]) -> Binding {
        Binding(values.to_vec())
    }

    /// Returns the latest value of a variable or a placeholder.
    pub(crate) fn get(&self, name: &Name) -> Option<&Value> {
        self.0.iter().rev().find(|(bound, _)| bound == name).map(|(_, value)| value)
    }

    pub(crate) fn bind(&mut self, name: &Name, value: Value) {
        self.0.push((name.clone(), value));
    }

    /// Runs the action, and then forgets whatever it has bound.
    pub(super) fn scoped<T>(&mut self, action: impl FnOnce(&mut Binding) -> T) -> T {
        let old_length = self.0.len();
        let result = action(self);
        self.0.truncate(old_length);
        result
    }

    /// Returns whether each variable of the term has a value.
    pub(super) fn is_bound(&self, term: &Term) -> bool {
        match term {
            Term::Variable(name, _) => self.get(name).is_some(),
            _ => term.children().all(|child| self.is_bound(child)),
        }
    }

    /// Returns the value of a term, or `None` if it is undefined. Fails if the term has an unbound variable,
    /// several values or a script call, or if it overflows.
    pub(crate) fn evaluate(&self, term: &Term) -> Result<Option<Value>> {
        let value = match term {
            Term::Integer(integer) => Some(Value::Integer(*integer)),
            Term::String(text) => Some(Value::String(Bytewise(text.clone()))),
            Term::Infimum => Some(Value::Infimum),
            Term::Supremum => Some(Value::Supremum),
            Term::Variable(name, _) => Some(self.get(name).ok_or(EvaluationError::Unbounded)?.clone()),
            // A constant such as `n` has a value in the binding if it stands for a `#const`.
            Term::Function(name, arguments) => match self.get(name) {
                Some(placeholder) if arguments.is_empty() => Some(placeholder.clone()),
                _ => self.evaluate_all(arguments)?.map(|values| Value::function(name.clone(), values)),
            },
            Term::Unary(operator, operand) => {
                self.evaluate(operand)?.and_then(|value| apply_unary(*operator, &value))
            }
            Term::Binary(operator, left, right) => match (self.integer(left)?, self.integer(right)?) {
                (Some(left), Some(right)) => apply_binary(*operator, left, right)?,
                _ => None,
            },
            Term::Call(..) => return Err(EvaluationError::Opaque),
            Term::Anonymous(_) | Term::Interval(..) | Term::Pool(_) => {
                return Err(EvaluationError::Unbounded);
            }
        };
        value.map(check_size).transpose()
    }

    /// Returns the values of the terms, or `None` if one of them is undefined.
    pub(super) fn evaluate_all(&self, terms: &[Term]) -> Result<Option<Vec<Value>>> {
        terms.iter().map(|term| self.evaluate(term)).collect()
    }

    /// Returns the value of a term if it is an integer.
    pub(super) fn integer(&self, term: &Term) -> Result<Option<i64>> {
        Ok(self.evaluate(term)?.and_then(|value| value.as_integer()))
    }

    /// Returns the value of a term that has no operation in it, and so is never undefined.
    pub(super) fn value(&self, term: &Term) -> Result<Value> {
        self.evaluate(term)?.ok_or(EvaluationError::Unbounded)
    }

    /// Returns the ground instance of an atom that has no operation in it.
    pub(crate) fn fact(&self, atom: &Atom) -> Result<Fact> {
        let arguments = self.evaluate_all(&atom.arguments)?.ok_or(EvaluationError::Unbounded)?;
        Ok(Fact { name: atom.name.clone(), arguments })
    }

    /// Returns whether a value for the term leaves at most one value for each of its unbound variables.
    /// That is so for `f(X,2*Y+1)`, but not for `X+Y` or `0*X`.
    pub(super) fn can_solve(&self, term: &Term) -> bool {
        use BinaryOperator::*;
        match term {
            Term::Variable(..) => true,
            Term::Function(..) | Term::Unary(UnaryOperator::Minus, _) => {
                term.children().all(|child| self.can_solve(child))
            }
            Term::Binary(operator @ (Add | Subtract | Multiply), left, right) if !self.is_bound(term) => {
                let (known, unknown) = self.bound_first(left, right);
                let is_times_zero = *operator == Multiply && self.integer(known) == Ok(Some(0));
                self.is_bound(known) && !is_times_zero && self.can_solve(unknown)
            }
            _ => self.is_bound(term),
        }
    }

    /// Returns two operands in their order if the left one is bound, and otherwise swapped.
    pub(super) fn bound_first<'t>(&self, left: &'t Term, right: &'t Term) -> (&'t Term, &'t Term) {
        if self.is_bound(left) { (left, right) } else { (right, left) }
    }

    /// Binds the variables of a solvable term so that it has this value, and returns whether that could be
    /// done. If not, some of them may be bound all the same.
    fn solve(&mut self, term: &Term, value: &Value) -> Result<bool> {
        match (term, value) {
            (Term::Variable(name, _), _) if self.get(name).is_none() => {
                self.bind(name, check_size(value.clone())?);
                Ok(true)
            }
            _ if self.is_bound(term) => Ok(self.evaluate(term)?.as_ref() == Some(value)),
            (Term::Function(name, arguments), Value::Compound(SymbolSign::Positive, compound)) => {
                let has_same_symbol = *name == compound.name && arguments.len() == compound.arguments.len();
                Ok(has_same_symbol && self.solve_all(arguments, &compound.arguments)?)
            }
            (Term::Unary(UnaryOperator::Minus, operand), _) => {
                value.negated().map_or(Ok(false), |value| self.solve(operand, &value))
            }
            (Term::Binary(operator, left, right), Value::Integer(result)) => {
                self.solve_for_operand(*operator, left, right, *result)
            }
            _ => Ok(false),
        }
    }

    /// Solves each term for its value, and returns whether all of them could be solved.
    pub(super) fn solve_all(&mut self, terms: &[Term], values: &[Value]) -> Result<bool> {
        for (term, value) in terms.iter().zip(values) {
            if !self.solve(term, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Solves `left operator right = result`, where one operand is bound. `2*X = 6` binds `X` to 3.
    fn solve_for_operand(
        &mut self,
        operator: BinaryOperator,
        left: &Term,
        right: &Term,
        result: i64,
    ) -> Result<bool> {
        let left_is_known = self.is_bound(left);
        let (known, unknown) = if left_is_known { (left, right) } else { (right, left) };
        let Some(known) = self.integer(known)? else { return Ok(false) };
        let operand = match operator {
            BinaryOperator::Add => result - known,
            BinaryOperator::Subtract if left_is_known => known - result,
            BinaryOperator::Subtract => result + known,
            // `2*X = 7` has no solution, and `checked_rem` also rules out a factor of 0.
            BinaryOperator::Multiply if result.checked_rem(known) == Some(0) => result / known,
            _ => return Ok(false),
        };
        self.solve(unknown, &Value::Integer(operand))
    }
}

/// Returns whether the term is a number, written or computed from numbers, that clingo would wrap around.
pub(crate) fn overflows(term: &Term) -> bool {
    match term {
        Term::Integer(integer) => i32::try_from(*integer).is_err(),
        _ => term.is_computed() && Binding::default().evaluate(term) == Err(EvaluationError::Overflow),
    }
}

/// Returns whether the relation holds between two values, in clingo's order of terms.
pub(super) fn compare(left: &Value, relation: Relation, right: &Value) -> bool {
    match relation {
        Relation::Equal => left == right,
        Relation::NotEqual => left != right,
        Relation::Less => left < right,
        Relation::LessOrEqual => left <= right,
        Relation::Greater => left > right,
        Relation::GreaterOrEqual => left >= right,
    }
}

/// Accepts a value unless it is an integer beyond 32 bits or a term with too many symbols.
fn check_size(value: Value) -> Result<Value> {
    let fits = value.as_integer().is_none_or(|integer| i32::try_from(integer).is_ok());
    if fits && value.size() <= MAX_VALUE_SIZE { Ok(value) } else { Err(EvaluationError::Overflow) }
}

/// Applies a unary operator, and returns `None` where that is undefined, as for `|a|`.
fn apply_unary(operator: UnaryOperator, operand: &Value) -> Option<Value> {
    match operator {
        UnaryOperator::Minus => operand.negated(),
        UnaryOperator::Complement => Some(Value::Integer(!operand.as_integer()?)),
        UnaryOperator::Absolute => Some(Value::Integer(operand.as_integer()?.abs())),
    }
}

/// Applies a binary operator, and returns `None` where that is undefined, as for `1/0`.
fn apply_binary(operator: BinaryOperator, left: i64, right: i64) -> Result<Option<Value>> {
    let operator = operator.to_logic();
    match operator.compute(&[left, right]) {
        // On operands of 32 bits, only a power can overflow 64 bits. Any other `None` is undefined.
        None if operator == Operator::Power && right > 0 => Err(EvaluationError::Overflow),
        result => Ok(result.map(Value::Integer)),
    }
}
