//! A term of a program may have no value or many; a classical term has exactly one.

use smol_str::format_smolstr;

use super::Encoder;
use super::constants::Range;
use crate::asp::syntax as asp;
use crate::asp::syntax::{BinaryOperator, UnaryOperator};
use crate::logic::{Constructor, Formula, Function, Operator, Symbol, Term};

/// The values of some terms are what their encodings are for those values of these variables that
/// meet these conditions.
#[derive(Clone, Debug, Default)]
pub(super) struct Choices {
    pub(super) variables: Vec<Symbol>,
    pub(super) conditions: Vec<Formula>,
}

impl Choices {
    pub(super) fn condition(&self) -> Formula {
        Formula::and(self.conditions.iter().cloned())
    }

    pub(super) fn for_some(&self, formula: Formula) -> Formula {
        Formula::exists(
            self.variables.clone(),
            Formula::and(self.conditions.iter().cloned().chain([formula])),
        )
    }

    pub(super) fn for_all(&self, formula: Formula) -> Formula {
        let unmet = self.conditions.iter().map(|condition| !condition.clone());
        Formula::forall(self.variables.clone(), Formula::or(unmet.chain([formula])))
    }

    fn require(&mut self, condition: Formula) {
        if !self.conditions.contains(&condition) {
            self.conditions.push(condition);
        }
    }
}

/// The name of the variables that stand for `_`.
pub(super) const ANONYMOUS: &str = "_";

impl Encoder<'_> {
    pub(super) fn terms(&mut self, terms: &[asp::Term], choices: &mut Choices) -> Vec<Term> {
        terms.iter().map(|term| self.term(term, choices)).collect()
    }

    pub(super) fn term(&mut self, term: &asp::Term, choices: &mut Choices) -> Term {
        match term {
            asp::Term::Integer(number) => Term::Number(*number),
            asp::Term::String(text) => Term::construct(Constructor::String(text.clone()), Vec::new()),
            asp::Term::Infimum => Term::infimum(),
            asp::Term::Supremum => Term::supremum(),
            asp::Term::Variable(name, _) => Term::Variable(Symbol::named(name.clone())),
            asp::Term::Anonymous(_) => self.choose(ANONYMOUS, choices),
            asp::Term::Function(name, arguments) if arguments.is_empty() => self.constants.term_for(name),
            asp::Term::Function(name, arguments) => {
                Term::construct(Constructor::Named(name.clone()), self.terms(arguments, choices))
            }
            asp::Term::Call(name, arguments) => {
                let mut arguments = self.terms(arguments, choices);
                let result = self.choose("V", choices);
                arguments.push(result.clone());
                let call = Symbol::named(format_smolstr!("#call {name} {}", arguments.len()));
                choices.require(Formula::atom(call, arguments));
                result
            }
            asp::Term::Unary(UnaryOperator::Minus, operand) => {
                let operand = self.term(operand, choices);
                self.opposite(operand, choices)
            }
            asp::Term::Unary(UnaryOperator::Complement, operand) => {
                Term::operate(Operator::Subtract, &[Term::Number(-1), self.integer(operand, choices)])
            }
            asp::Term::Unary(UnaryOperator::Absolute, operand) => {
                Term::operate(Operator::Absolute, &[self.integer(operand, choices)])
            }
            asp::Term::Binary(operator, left, right) => {
                let operands = [self.integer(left, choices), self.integer(right, choices)];
                choices.require(is_defined(*operator, &operands));
                Term::operate(operator.meaning(), &operands)
            }
            asp::Term::Interval(low, high) => {
                let (low, high) = (self.integer(low, choices), self.integer(high, choices));
                let value = self.choose("V", choices);
                let bounds = [
                    Formula::integer(&value),
                    Formula::at_most(&low, &value),
                    Formula::at_most(&value, &high),
                ];
                choices.conditions.extend(bounds);
                value
            }
            asp::Term::Pool(alternatives) => {
                let value = self.choose("V", choices);
                let is = |alternative| {
                    let mut own = Choices::default();
                    let term = self.term(alternative, &mut own);
                    own.for_some(Formula::equal(&value, &term))
                };
                choices.require(Formula::or(alternatives.iter().map(is)));
                value
            }
        }
    }

    /// Those values of the term that are integers.
    pub(super) fn integer(&mut self, term: &asp::Term, choices: &mut Choices) -> Term {
        if let asp::Term::Unary(UnaryOperator::Minus, operand) = term {
            return negative(self.integer(operand, choices));
        }
        let value = self.term(term, choices);
        choices.require(Formula::integer(&value));
        value
    }

    fn choose(&mut self, name: &str, choices: &mut Choices) -> Term {
        let variable = self.fresh(name);
        choices.variables.push(variable.clone());
        Term::Variable(variable)
    }

    /// `-t`: the negative of a number, or a name or compound term with its sign flipped.
    fn opposite(&mut self, operand: Term, choices: &mut Choices) -> Term {
        let with = |constructor| Term::construct(constructor, operand.arguments().to_vec());
        match (&operand, operand.constructor()) {
            (_, Some(Constructor::Named(name))) => with(Constructor::Negated(name.clone())),
            (_, Some(Constructor::Negated(name))) => with(Constructor::Named(name.clone())),
            (_, Some(_)) => {
                choices.require(Formula::FALSE);
                operand
            }
            (Term::Apply(Function::Free(constant), _), _)
                if self.constants.open[&constant.name] == Range::Integer =>
            {
                choices.require(Formula::integer(&operand));
                negative(operand)
            }
            _ if operand.is_numeric() => negative(operand),
            _ => {
                let value = self.choose("V", choices);
                let as_number =
                    [Formula::integer(&operand), Formula::equal(&value, &negative(operand.clone()))];
                let flipped = Formula::atom(Symbol::named("#flipped"), vec![operand.clone(), value.clone()]);
                let as_symbol = [!Formula::integer(&operand), !Formula::integer(&value), flipped];
                choices.require(Formula::or([Formula::and(as_number), Formula::and(as_symbol)]));
                value
            }
        }
    }
}

fn negative(number: Term) -> Term {
    Term::operate(Operator::Subtract, &[Term::Number(0), number])
}

fn is_defined(operator: BinaryOperator, [left, right]: &[Term; 2]) -> Formula {
    let zero = Term::Number(0);
    match operator {
        BinaryOperator::Divide | BinaryOperator::Remainder => !Formula::equal(right, &zero),
        BinaryOperator::Power => Formula::less(right, &zero).implies(!Formula::equal(left, &zero)),
        _ => Formula::TRUE,
    }
}
