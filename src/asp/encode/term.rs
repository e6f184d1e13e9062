//! Encodes terms. A term of a program may have no value or many, but a classical term has exactly one.
//!
//! So a term becomes a classical term with side conditions, which a [`ValueScope`] collects:
//!
//! ```text
//! X/Y      becomes  X/Y,  provided that X and Y are integers and Y ≠ 0
//! 1..N     becomes  V,    for each integer V with 1 ≤ V ≤ N, provided that N is an integer
//! ```
//!
//! Trusted: every proof about rules takes their terms to have these values.

use smol_str::format_smolstr;

use super::{RuleEncoder, ValueRange};
use crate::asp::syntax::{self as asp, BinaryOperator, UnaryOperator};
use crate::logic::{Constructor, Formula, Function, Operator, Symbol, Term};

/// The name of the variables that stand for `_`.
pub(super) const ANONYMOUS: &str = "_";

/// The variables and side conditions of some encoded terms.
///
/// Each assignment to the variables that meets the conditions gives the terms one of their values. The
/// caller decides where to quantify the variables: at the rule, the element or the literal, as clingo does.
#[derive(Default)]
pub(super) struct ValueScope {
    pub(super) variables: Vec<Symbol>,
    pub(super) conditions: Vec<Formula>,
}

impl ValueScope {
    pub(super) fn condition(&self) -> Formula {
        Formula::and(self.conditions.clone())
    }

    /// Says that `formula` holds for some values of the terms.
    pub(super) fn exists(&self, formula: Formula) -> Formula {
        Formula::exists(self.variables.clone(), Formula::and([self.condition(), formula]))
    }

    /// Says that `formula` holds for all values of the terms.
    pub(super) fn forall(&self, formula: Formula) -> Formula {
        Formula::forall(self.variables.clone(), self.condition().implies(formula))
    }

    fn require(&mut self, condition: Formula) {
        if !self.conditions.contains(&condition) {
            self.conditions.push(condition);
        }
    }
}

impl RuleEncoder<'_> {
    pub(super) fn terms(&mut self, terms: &[asp::Term], scope: &mut ValueScope) -> Vec<Term> {
        terms.iter().map(|term| self.term(term, scope)).collect()
    }

    /// Encodes a term, and adds its variables and side conditions to `scope`, which the caller quantifies.
    /// For `1..3` it returns a fresh variable `V`, and `scope` learns that `V` is an integer from 1 to 3.
    pub(super) fn term(&mut self, term: &asp::Term, scope: &mut ValueScope) -> Term {
        match term {
            asp::Term::Integer(number) => Term::Number(*number),
            asp::Term::String(text) => Term::construct(Constructor::String(text.clone()), Vec::new()),
            asp::Term::Infimum => Term::infimum(),
            asp::Term::Supremum => Term::supremum(),
            asp::Term::Variable(name, _) => Term::Variable(Symbol::named(name.clone())),
            asp::Term::Anonymous(_) => self.declare(ANONYMOUS, scope),
            asp::Term::Function(name, arguments) if arguments.is_empty() => self.constants.encode_name(name),
            asp::Term::Function(name, arguments) => {
                Term::construct(Constructor::Named(name.clone()), self.terms(arguments, scope))
            }
            // A script may return any number of values, so `@f` is an unknown relation.
            asp::Term::Call(name, arguments) => {
                let mut arguments = self.terms(arguments, scope);
                let result = self.declare("V", scope);
                arguments.push(result.clone());
                let call = Symbol::named(format_smolstr!("#call {name} {}", arguments.len()));
                scope.require(Formula::atom(call, arguments));
                result
            }
            asp::Term::Unary(UnaryOperator::Minus, operand) => self.unary_minus(operand, scope),
            asp::Term::Unary(UnaryOperator::Complement, operand) => {
                // In two's complement, `~X` is `-1 - X`.
                subtract_from(-1, self.integer(operand, scope))
            }
            asp::Term::Unary(UnaryOperator::Absolute, operand) => {
                Term::apply_operator(Operator::Absolute, &[self.integer(operand, scope)])
            }
            asp::Term::Binary(operator, left, right) => {
                let operands = [left, right].map(|operand| self.integer(operand, scope));
                scope.require(definedness(*operator, &operands));
                Term::apply_operator(operator.to_logic(), &operands)
            }
            asp::Term::Interval(low, high) => {
                let low = self.integer(low, scope);
                let high = self.integer(high, scope);
                let value = self.declare("V", scope);
                scope.conditions.extend([
                    Formula::integer(&value),
                    Formula::at_most(&low, &value),
                    Formula::at_most(&value, &high),
                ]);
                value
            }
            asp::Term::Pool(alternatives) => {
                let value = self.declare("V", scope);
                scope.require(Formula::or(alternatives.iter().map(|alternative| {
                    let mut inner = ValueScope::default();
                    let term = self.term(alternative, &mut inner);
                    inner.exists(Formula::equal(&value, &term))
                })));
                value
            }
        }
    }

    /// Encodes a term, keeping only those of its values that are integers.
    pub(super) fn integer(&mut self, term: &asp::Term, scope: &mut ValueScope) -> Term {
        // `-X` is an integer only if `X` is, so the case of a negated symbol does not arise.
        if let asp::Term::Unary(UnaryOperator::Minus, operand) = term {
            return subtract_from(0, self.integer(operand, scope));
        }
        let value = self.term(term, scope);
        scope.require(Formula::integer(&value));
        value
    }

    /// Adds a fresh variable to `scope`, and returns it.
    fn declare(&mut self, name: &str, scope: &mut ValueScope) -> Term {
        let variable = self.fresh_variable(name);
        scope.variables.push(variable.clone());
        Term::Variable(variable)
    }

    /// Encodes `-operand`, which negates a number, and flips the sign of a name or a compound term.
    fn unary_minus(&mut self, operand: &asp::Term, scope: &mut ValueScope) -> Term {
        let operand = self.term(operand, scope);
        let negative = subtract_from(0, operand.clone());
        let is_integer = Formula::integer(&operand);
        match &operand {
            Term::Apply(Function::Constructor(constructor), arguments) => {
                let flipped = match constructor.clone() {
                    Constructor::Named(name) => Constructor::Negated(name),
                    Constructor::Negated(name) => Constructor::Named(name),
                    // Strings, `#inf` and `#sup` have no sign, so the term has no value.
                    unsigned => {
                        scope.require(Formula::FALSE);
                        unsigned
                    }
                };
                Term::construct(flipped, arguments.to_vec())
            }
            // The operand is a name whose value is left open but is an integer, like the `n` of `1..n`.
            Term::Apply(Function::Free(constant), _)
                if self.constants.open[&constant.name] == ValueRange::Integer =>
            {
                scope.require(is_integer);
                negative
            }
            _ if operand.is_numeric() => negative,
            // The operand may be a number or a symbol. For symbols, flipping is an unknown relation.
            _ => {
                let value = self.declare("V", scope);
                let as_number = Formula::and([is_integer.clone(), Formula::equal(&value, &negative)]);
                let flipped = Formula::atom(Symbol::named("#flipped"), vec![operand, value.clone()]);
                let as_symbol = Formula::and([!is_integer, !Formula::integer(&value), flipped]);
                scope.require(Formula::or([as_number, as_symbol]));
                value
            }
        }
    }
}

fn subtract_from(minuend: i64, subtrahend: Term) -> Term {
    Term::apply_operator(Operator::Subtract, &[Term::Number(minuend), subtrahend])
}

/// Says that the operation has a value on these integers. `X/0`, `X\0` and `0**-1` have none.
fn definedness(operator: BinaryOperator, [left, right]: &[Term; 2]) -> Formula {
    let zero = &Term::Number(0);
    match operator {
        BinaryOperator::Divide | BinaryOperator::Remainder => !Formula::equal(right, zero),
        BinaryOperator::Power => Formula::less(right, zero).implies(!Formula::equal(left, zero)),
        _ => Formula::TRUE,
    }
}
