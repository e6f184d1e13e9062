//! Prints formulas in the notation of a textbook, such as `∀X (¬p⁰(X) ∨ q¹(y₃(X)))`, for pictures of proofs.
//!
//! Not trusted: no result is printed this way, and Behmann's method only sorts conjuncts by this text.

use std::fmt::{Display, Formatter, Result, from_fn};

use itertools::Itertools;

use super::{Constructor, Formula, Function, Literal, Operator, Predicate, Symbol, Tag, Term};

/// Returns `number` in subscript digits.
fn subscript(number: u32) -> String {
    let to_subscript = |digit| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    number.to_string().bytes().filter_map(to_subscript).collect()
}

/// Writes `name(arguments)`, or just the name if there are no arguments.
fn write_application(f: &mut Formatter, name: impl Display, arguments: &[Term]) -> Result {
    if arguments.is_empty() { name.fmt(f) } else { write!(f, "{name}({})", arguments.iter().format(",")) }
}

/// Displays a subformula, in parentheses if it is a junction.
fn operand(formula: &Formula) -> impl Display {
    from_fn(move |f| if formula.is_junction() { write!(f, "({formula})") } else { formula.fmt(f) })
}

impl Display for Symbol {
    /// Writes a serial number or an arity as a subscript, and the worlds here and there as `⁰` and `¹`.
    fn fmt(&self, f: &mut Formatter) -> Result {
        let name = &self.name;
        let world = ["⁰", "¹"][self.world() as usize];
        match self.tag {
            Tag::Serial(0) | Tag::Arity(0) => name.fmt(f),
            Tag::Serial(number) | Tag::Arity(number) => write!(f, "{name}{}", subscript(number)),
            Tag::World(_) => write!(f, "{name}{world}"),
            Tag::Primed(_) => write!(f, "{name}{world}′"),
        }
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter) -> Result {
        use Operator::*;
        f.write_str(match self {
            Add => "+",
            Subtract => "-",
            Multiply => "*",
            Divide => "/",
            Remainder => "\\",
            Power => "**",
            Absolute => "abs",
            And => "&",
            Or => "?",
            Xor => "^",
        })
    }
}

impl Display for Function {
    /// Writes a Skolem function as the name of its variable in lowercase, with its serial number.
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Function::Constructor(constructor) => match constructor {
                Constructor::Infimum => f.write_str("#inf"),
                Constructor::Supremum => f.write_str("#sup"),
                Constructor::Named(name) => name.fmt(f),
                Constructor::Negated(name) => write!(f, "-{name}"),
                Constructor::String(text) => write!(f, "{text:?}"),
            },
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
            _ if *self == Term::empty_tuple() => f.write_str("()"),
            Term::Apply(function, arguments) => write_application(f, function, arguments),
        }
    }
}

impl Display for Literal {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let arguments = &self.atom.arguments;
        let mut write_infix =
            |holds, fails| arguments.iter().format(if self.positive { holds } else { fails }).fmt(f);
        let name = match &self.atom.predicate {
            Predicate::Equal => return write_infix(" = ", " ≠ "),
            Predicate::Less => return write_infix(" < ", " ≥ "),
            Predicate::Integer => "integer".to_owned(),
            Predicate::Free(symbol) => symbol.to_string(),
            Predicate::Defined(serial) => format!("def{}", subscript(*serial)),
        };
        let sign = if self.positive { "" } else { "¬" };
        write_application(f, format_args!("{sign}{name}"), arguments)
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter) -> Result {
        match self {
            Formula::Literal(literal) => literal.fmt(f),
            _ if *self == Formula::TRUE => f.write_str("⊤"),
            _ if *self == Formula::FALSE => f.write_str("⊥"),
            Formula::And(parts) => parts.iter().map(operand).format(" ∧ ").fmt(f),
            Formula::Or(parts) => parts.iter().map(operand).format(" ∨ ").fmt(f),
            Formula::Quantified(_, variables, body) => {
                let quantifier = if self.is_existential() { '∃' } else { '∀' };
                write!(f, "{quantifier}{} {}", variables.iter().format(","), operand(body))
            }
        }
    }
}
