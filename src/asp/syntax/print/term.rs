//! Prints terms, with no more parentheses than are needed.
//!
//! Trusted: the values in a witness are printed here, and are not read again.

use std::fmt::{Display, Formatter, Result, from_fn};

use itertools::Itertools;

use crate::asp::syntax::tree::*;

/// Returns how tightly the outermost operator binds: 0 for an interval, and 7 for a term that needs no
/// parentheses anywhere.
fn precedence(term: &Term) -> u8 {
    use BinaryOperator::*;
    match term {
        Term::Interval(..) => 0,
        Term::Binary(Xor, ..) => 1,
        Term::Binary(Or, ..) => 2,
        Term::Binary(And, ..) => 3,
        Term::Binary(Add | Subtract, ..) => 4,
        Term::Binary(Multiply | Divide | Remainder, ..) => 5,
        Term::Binary(Power, ..) => 6,
        _ => 7,
    }
}

/// Displays the term, in parentheses if its precedence is below `min_precedence`.
fn operand(term: &Term, min_precedence: u8) -> impl Display {
    from_fn(move |f| if precedence(term) < min_precedence { write!(f, "({term})") } else { term.fmt(f) })
}

/// Displays the items between `before` and `after`, or nothing at all if there are no items.
pub(super) fn enclosed<T: Display>(before: &str, items: &[T], separator: &str, after: &str) -> impl Display {
    from_fn(move |f| match items {
        [] => Ok(()),
        _ => write!(f, "{before}{}{after}", items.iter().format(separator)),
    })
}

/// Displays a tuple without its parentheses. A tuple of one term has a trailing comma.
pub(super) fn tuple_contents<T: Display>(terms: &[T]) -> impl Display {
    enclosed("", terms, ",", if terms.len() == 1 { "," } else { "" })
}

/// Returns the text as a string literal, with quotes and escapes.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// Writes `name(a;b,c)` for the argument lists `a` and `b,c`.
pub(super) fn write_pooled_arguments<'a>(
    f: &mut Formatter,
    name: &str,
    lists: impl Iterator<Item = &'a [Term]>,
) -> Result {
    write!(f, "{name}({})", lists.map(|arguments| arguments.iter().format(",")).format(";"))
}

/// Writes a pool as `f(a;b)` if all alternatives have the same function name, and otherwise as `(a;b,c)`.
fn write_pool(f: &mut Formatter, alternatives: &[Term]) -> Result {
    let functions = alternatives.iter().map(|term| match term {
        Term::Function(name, arguments) if !name.is_empty() => Some((name, &arguments[..])),
        _ => None,
    });
    if let Some(functions) = functions.collect::<Option<Vec<_>>>()
        && let Ok(name) = functions.iter().map(|(name, _)| name).all_equal_value()
    {
        return write_pooled_arguments(f, name, functions.iter().map(|&(_, arguments)| arguments));
    }
    let unwrapped = alternatives.iter().map(|term| {
        from_fn(move |f| match term {
            Term::Function(name, terms) if name.is_empty() => tuple_contents(terms).fmt(f),
            _ => term.fmt(f),
        })
    });
    write!(f, "({})", unwrapped.format(";"))
}

impl Display for Term {
    fn fmt(&self, f: &mut Formatter) -> Result {
        let level = precedence(self);
        match self {
            Term::Integer(value) => value.fmt(f),
            Term::String(text) => quoted(text).fmt(f),
            Term::Infimum => f.write_str("#inf"),
            Term::Supremum => f.write_str("#sup"),
            Term::Variable(name, _) => name.fmt(f),
            Term::Anonymous(_) => f.write_str("_"),
            Term::Function(name, terms) if name.is_empty() => write!(f, "({})", tuple_contents(terms)),
            Term::Function(name, arguments) => write!(f, "{name}{}", enclosed("(", arguments, ",", ")")),
            Term::Call(name, arguments) => write!(f, "@{name}({})", arguments.iter().format(",")),
            Term::Unary(UnaryOperator::Minus, term) => write!(f, "-{}", operand(term, level)),
            Term::Unary(UnaryOperator::Complement, term) => write!(f, "~{}", operand(term, level)),
            Term::Unary(UnaryOperator::Absolute, term) => write!(f, "|{term}|"),
            // `**` groups to the right, and all other operators to the left.
            Term::Binary(BinaryOperator::Power, left, right) => {
                write!(f, "{}**{}", operand(left, level + 1), operand(right, level))
            }
            Term::Binary(operator, left, right) => {
                write!(f, "{}{operator}{}", operand(left, level), operand(right, level + 1))
            }
            Term::Interval(low, high) => write!(f, "{low}..{}", operand(high, level + 1)),
            Term::Pool(alternatives) => write_pool(f, alternatives),
        }
    }
}

/// Implements `Display` for an enum, with a fixed text for each variant.
macro_rules! display_as {
    ($Enum:ident { $($Variant:ident => $text:literal),* }) => {
        impl Display for $Enum {
            fn fmt(&self, f: &mut Formatter) -> Result {
                f.write_str(match self { $($Enum::$Variant => $text),* })
            }
        }
    };
}
pub(super) use display_as;

display_as!(BinaryOperator {
    Add => "+", Subtract => "-", Multiply => "*", Divide => "/", Remainder => "\\", Power => "**",
    And => "&", Or => "?", Xor => "^"
});
