//! The value of a term under a binding, and the binding under which a term has a value.
//!
//! Arithmetic is partial: `Ok(None)` is an undefined term. Where clingo would wrap around, there is
//! no judgement at all, since proofs take integers as unbounded.

use super::value::{Fact, Polarity, Value};
use crate::asp::syntax::{Atom, BinaryOperator, Relation, Term, UnaryOperator};
use crate::base::{Bytewise, Name};
use crate::logic::{Operator, Unjudged};

/// The most symbols in one value. It bounds the depth of every recursion over values.
const LARGEST_VALUE: usize = 1000;

/// Values for placeholders and variables, as a stack that a search rewinds.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Binding(Vec<(Name, Value)>);

impl Binding {
    pub(crate) fn new(values: &[(Name, Value)]) -> Binding {
        Binding(values.to_vec())
    }

    pub(crate) fn get(&self, name: &Name) -> Option<&Value> {
        self.0.iter().rev().find(|(bound, _)| bound == name).map(|(_, value)| value)
    }

    pub(crate) fn bind(&mut self, name: &Name, value: Value) {
        self.0.push((name.clone(), value));
    }

    /// Forgets afterwards whatever the action binds.
    pub(super) fn briefly<T>(&mut self, action: impl FnOnce(&mut Binding) -> T) -> T {
        let height = self.0.len();
        let result = action(self);
        self.0.truncate(height);
        result
    }

    /// Whether each variable of the term has a value.
    pub(super) fn covers(&self, term: &Term) -> bool {
        match term {
            Term::Variable(name, _) => self.get(name).is_some(),
            _ => term.children().all(|child| self.covers(child)),
        }
    }

    pub(crate) fn evaluate(&self, term: &Term) -> Result<Option<Value>, Unjudged> {
        let value = match term {
            Term::Integer(integer) => Some(Value::Integer(*integer)),
            Term::String(text) => Some(Value::String(Bytewise(text.clone()))),
            Term::Infimum => Some(Value::Infimum),
            Term::Supremum => Some(Value::Supremum),
            Term::Variable(name, _) => Some(self.get(name).ok_or(Unjudged::Unbounded)?.clone()),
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
            Term::Call(..) => return Err(Unjudged::Opaque),
            Term::Anonymous(_) | Term::Interval(..) | Term::Pool(_) => return Err(Unjudged::Unbounded),
        };
        value.map(representable).transpose()
    }

    pub(super) fn evaluate_all(&self, terms: &[Term]) -> Result<Option<Vec<Value>>, Unjudged> {
        terms.iter().map(|term| self.evaluate(term)).collect()
    }

    pub(super) fn integer(&self, term: &Term) -> Result<Option<i64>, Unjudged> {
        Ok(self.evaluate(term)?.and_then(|value| value.integer()))
    }

    /// The value of a term that has no operation in it, and so is never undefined.
    pub(super) fn value(&self, term: &Term) -> Result<Value, Unjudged> {
        self.evaluate(term)?.ok_or(Unjudged::Unbounded)
    }

    pub(super) fn fact(&self, atom: &Atom) -> Result<Fact, Unjudged> {
        let arguments = self.evaluate_all(&atom.arguments)?.ok_or(Unjudged::Unbounded)?;
        Ok(Fact { name: atom.name.clone(), arguments })
    }

    /// Whether one value of the term leaves at most one value for its unbound variables.
    pub(super) fn can_solve(&self, term: &Term) -> bool {
        use BinaryOperator::{Add, Multiply, Subtract};
        match term {
            Term::Variable(..) => true,
            Term::Function(_, arguments) => arguments.iter().all(|argument| self.can_solve(argument)),
            Term::Unary(UnaryOperator::Minus, operand) => self.can_solve(operand),
            Term::Binary(operator @ (Add | Subtract | Multiply), left, right) if !self.covers(term) => {
                let (known, open) = if self.covers(left) { (left, right) } else { (right, left) };
                let absorbs = *operator == Multiply && self.integer(known) == Ok(Some(0));
                self.covers(known) && !absorbs && self.can_solve(open)
            }
            _ => self.covers(term),
        }
    }

    /// Binds the variables of a solvable term so that it has this value, if that can be done.
    pub(super) fn solve(&mut self, term: &Term, value: &Value) -> Result<bool, Unjudged> {
        match (term, value) {
            (Term::Variable(name, _), _) if self.get(name).is_none() => {
                self.bind(name, representable(value.clone())?);
                Ok(true)
            }
            _ if self.covers(term) => Ok(self.evaluate(term)?.as_ref() == Some(value)),
            (Term::Function(name, arguments), Value::Compound(Polarity::Positive, compound)) => {
                let alike = *name == compound.name && arguments.len() == compound.arguments.len();
                Ok(alike && self.solve_all(arguments, &compound.arguments)?)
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

    pub(super) fn solve_all(&mut self, terms: &[Term], values: &[Value]) -> Result<bool, Unjudged> {
        for (term, value) in terms.iter().zip(values) {
            if !self.solve(term, value)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn solve_for_operand(
        &mut self,
        operator: BinaryOperator,
        left: &Term,
        right: &Term,
        result: i64,
    ) -> Result<bool, Unjudged> {
        let left_is_known = self.covers(left);
        let (known, open) = if left_is_known { (left, right) } else { (right, left) };
        let Some(known) = self.integer(known)? else { return Ok(false) };
        let operand = match operator {
            BinaryOperator::Add => result - known,
            BinaryOperator::Subtract if left_is_known => known - result,
            BinaryOperator::Subtract => result + known,
            BinaryOperator::Multiply if result.checked_rem(known) == Some(0) => result / known,
            _ => return Ok(false),
        };
        self.solve(open, &Value::Integer(operand))
    }
}

/// Whether the term is a number, written or computed from numbers, that clingo would wrap around.
pub(crate) fn overflows(term: &Term) -> bool {
    match term {
        Term::Integer(integer) => i32::try_from(*integer).is_err(),
        _ => term.is_computed() && Binding::default().evaluate(term) == Err(Unjudged::Overflow),
    }
}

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

pub(super) fn representable(value: Value) -> Result<Value, Unjudged> {
    let fits = value.integer().is_none_or(|integer| i32::try_from(integer).is_ok());
    if fits && value.size() <= LARGEST_VALUE { Ok(value) } else { Err(Unjudged::Overflow) }
}

fn apply_unary(operator: UnaryOperator, operand: &Value) -> Option<Value> {
    match operator {
        UnaryOperator::Minus => operand.negated(),
        UnaryOperator::Complement => Some(Value::Integer(!operand.integer()?)),
        UnaryOperator::Absolute => Some(Value::Integer(operand.integer()?.abs())),
    }
}

fn apply_binary(operator: BinaryOperator, left: i64, right: i64) -> Result<Option<Value>, Unjudged> {
    let operator = operator.meaning();
    match operator.compute(&[left, right]) {
        // On operands of 32 bits, nothing but a power can leave 64.
        None if operator == Operator::Power && right > 0 => Err(Unjudged::Overflow),
        result => Ok(result.map(Value::Integer)),
    }
}
