//! Classical terms as the terms of programs.

use crate::asp::syntax as asp;
use crate::asp::syntax::{BinaryOperator, UnaryOperator};
use crate::logic::{Constructor, Function, Operator, Symbol, Term};

/// A term without variables, unless it has a Skolem function.
pub(crate) fn term(term: &Term) -> Option<asp::Term> {
    with_variables(term, &|_| None)
}

pub(super) fn with_variables(
    term: &Term,
    variable: &dyn Fn(&Symbol) -> Option<asp::Term>,
) -> Option<asp::Term> {
    let (function, arguments) = match term {
        Term::Variable(symbol) => return variable(symbol),
        Term::Number(number) => return Some(asp::Term::number(*number)),
        Term::Apply(function, arguments) => (function, arguments),
    };
    let arguments: Vec<asp::Term> =
        arguments.iter().map(|term| with_variables(term, variable)).collect::<Option<_>>()?;
    let unary = |operator, operand: &asp::Term| asp::Term::Unary(operator, Box::new(operand.clone()));
    Some(match (function, &arguments[..]) {
        (Function::Constructor(constructor), _) => match constructor {
            Constructor::Infimum => asp::Term::Infimum,
            Constructor::Supremum => asp::Term::Supremum,
            Constructor::String(text) => asp::Term::String(text.clone()),
            Constructor::Named(name) => asp::Term::Function(name.clone(), arguments),
            Constructor::Negated(name) => {
                unary(UnaryOperator::Minus, &asp::Term::Function(name.clone(), arguments))
            }
        },
        (Function::Free(placeholder), []) => asp::Term::constant(placeholder.name.clone()),
        (Function::Operator(Operator::Absolute), [operand]) => unary(UnaryOperator::Absolute, operand),
        (Function::Operator(Operator::Subtract), [asp::Term::Integer(0), operand]) => {
            unary(UnaryOperator::Minus, operand)
        }
        (Function::Operator(operator), [left, right]) => asp::Term::Binary(
            BinaryOperator::written(*operator)?,
            Box::new(left.clone()),
            Box::new(right.clone()),
        ),
        _ => return None,
    })
}
