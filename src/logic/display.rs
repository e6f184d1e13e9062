//! Formulas in the notation of a textbook, for pictures of proofs.

use std::fmt::{Display, Formatter, Result, from_fn};

use itertools::Itertools;

use super::Symbol;
use super::Tag;
use super::formula::{Formula, Literal, Predicate, Quantifier};
use super::term::{Constructor, Function, Operator, Term};

fn subscript(number: u32) -> String {
    let digit = |digit: u8| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    number.to_string().bytes().filter_map(digit).collect()
}

fn applied(f: &mut Formatter, name: impl Display, arguments: &[Term]) -> Result {
    if arguments.is_empty() { name.fmt(f) } else { write!(f, "{name}({})", arguments.iter().format(",")) }
}

impl Display for Symbol {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let name = &self.name;
        match self.tag {
            Tag::Serial(0) | Tag::Arity(0) => name.fmt(f),
            Tag::Serial(number) | Tag::Arity(number) => write!(f, "{name}{}", subscript(number)),
            Tag::World(world) => write!(f, "{name}{}", ["⁰", "¹"][world as usize]),
            Tag::Primed(world) => write!(f, "{name}{}′", ["⁰", "¹"][world as usize]),
        }
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter) -> Result {
        f.write_str(match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "\\",
            Operator::Power => "**",
            Operator::Absolute => "abs",
            Operator::And => "&",
            Operator::Or => "?",
            Operator::Xor => "^",
        })
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Function::Constructor(Constructor::Infimum) => f.write_str("#inf"),
            Function::Constructor(Constructor::Supremum) => f.write_str("#sup"),
            Function::Constructor(Constructor::Named(name)) => name.fmt(f),
            Function::Constructor(Constructor::Negated(name)) => write!(f, "-{name}"),
            Function::Constructor(Constructor::String(text)) => write!(f, "{text:?}"),
            Function::Operator(operator) => operator.fmt(f),
            Function::Free(symbol) => symbol.fmt(f),
            Function::Skolem(symbol) | Function::Witness(symbol) => {
                write!(f, "{}{}", symbol.name.to_lowercase(), subscript(symbol.serial()))
            }
        }
    }
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Term::Variable(variable) => variable.fmt(f),
            Term::Number(number) => number.fmt(f),
            Term::Apply(Function::Operator(operator), operands) if operands.len() == 2 => {
                write!(f, "({}{operator}{})", operands[0], operands[1])
            }
            _ if *self == Term::unit() => f.write_str("()"),
            Term::Apply(function, arguments) => applied(f, function, arguments),
        }
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let (sign, arguments) = (if self.positive { "" } else { "¬" }, &self.atom.arguments[..]);
        match &self.atom.predicate {
            Predicate::Equal => arguments.iter().format(if self.positive { " = " } else { " ≠ " }).fmt(f),
            Predicate::Less => arguments.iter().format(if self.positive { " < " } else { " ≥ " }).fmt(f),
            Predicate::Integer => applied(f, format_args!("{sign}integer"), arguments),
            Predicate::Free(symbol) => applied(f, format_args!("{sign}{symbol}"), arguments),
            Predicate::Defined(index) => {
                applied(f, format_args!("{sign}def{}", subscript(*index)), arguments)
            }
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> Result {
        fn operand(part: &Formula) -> impl Display {
            from_fn(move |f| {
                if matches!(part, Formula::And(_) | Formula::Or(_)) {
                    write!(f, "({part})")
                } else {
                    part.fmt(f)
                }
            })
        }
        match self {
            Formula::Literal(literal) => literal.fmt(f),
            _ if *self == Formula::TRUE => f.write_str("⊤"),
            _ if *self == Formula::FALSE => f.write_str("⊥"),
            Formula::And(parts) => parts.iter().map(operand).format(" ∧ ").fmt(f),
            Formula::Or(parts) => parts.iter().map(operand).format(" ∨ ").fmt(f),
            Formula::Quantified(quantifier, variables, body) => {
                let sign = if *quantifier == Quantifier::Forall { '∀' } else { '∃' };
                write!(f, "{sign}{} {}", variables.iter().format(","), operand(body))
            }
        }
    }
}
