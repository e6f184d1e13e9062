//! Turns classical terms into the terms of programs.

use crate::asp::syntax::{self as asp, BinaryOperator, UnaryOperator};
use crate::logic::{Constructor, Function, Operator, Symbol, Term};

/// Returns the program's term for a variable, or `None` if the variable cannot be written.
pub(super) type VariableDecoder<'v> = &'v dyn Fn(&Symbol) -> Option<asp::Term>;

/// Decodes a term, unless it has a variable or a Skolem function.
pub(crate) fn ground_term(term: &Term) -> Option<asp::Term> {
    decode_term(term, &|_| None)
}

pub(super) fn decode_terms(terms: &[Term], variable: VariableDecoder) -> Option<Vec<asp::Term>> {
    terms.iter().map(|term| decode_term(term, variable)).collect()
}

/// Decodes a term, unless it has a Skolem function or a variable that cannot be written.
fn decode_term(term: &Term, variable: VariableDecoder) -> Option<asp::Term> {
    let (function, arguments) = match term {
        Term::Variable(symbol) => return variable(symbol),
        Term::Number(number) => return Some(asp::Term::number(*number)),
        Term::Apply(function, arguments) => (function, decode_terms(arguments, variable)?),
    };
    let unary = |operator, operand| asp::Term::Unary(operator, Box::new(operand));
    Some(match (function.clone(), &arguments[..]) {
        (Function::Constructor(constructor), _) => match constructor {
            Constructor::Infimum => asp::Term::Infimum,
            Constructor::Supremum => asp::Term::Supremum,
            Constructor::String(text) => asp::Term::String(text),
            Constructor::Named(name) => asp::Term::Function(name, arguments),
            Constructor::Negated(name) => unary(UnaryOperator::Minus, asp::Term::Function(name, arguments)),
        },
        // A free constant is a name whose value a `#const` may set, like the `n` of `1..n`.
        (Function::Free(placeholder), []) => asp::Term::constant(placeholder.name),
        (Function::Operator(Operator::Absolute), [operand]) => {
            unary(UnaryOperator::Absolute, operand.clone())
        }
        (Function::Operator(Operator::Subtract), [asp::Term::Integer(0), operand]) => {
            unary(UnaryOperator::Minus, operand.clone())
        }
        (Function::Operator(operator), [left, right]) => asp::Term::Binary(
            BinaryOperator::from_logic(operator)?,
            left.clone().into(),
            right.clone().into(),
        ),
        _ => return None,
    })
}
