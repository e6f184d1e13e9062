//! The arithmetic that clingo can solve for a variable.

use crate::asp::syntax::*;
use crate::base::{Map, Name, Set};

/// How to read a name that stands alone beside `<`. Inside arithmetic it can only be a number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Names {
    Symbols,
    Numbers,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Side {
    Below,
    Above,
}

/// `sum >= number`, as its variables, each with the side on which a limit keeps the sum small.
pub(super) type Inequality = Vec<(Name, Side)>;

/// The coefficient of each variable in a linear term.
type Coefficients = Map<Name, i64>;

impl Side {
    pub(super) fn other(self) -> Side {
        if self == Side::Below { Side::Above } else { Side::Below }
    }
}

/// The variables that get a value when the term is matched against one.
pub(super) fn matched(term: &Term) -> Set<Name> {
    match term {
        Term::Function(..) | Term::Unary(UnaryOperator::Minus, _) => {
            term.children().flat_map(matched).collect()
        }
        _ => solvable(term).into_iter().cloned().collect(),
    }
}

/// The `X` of a term that amounts to `m*X+n`, where it occurs once and `m` is not 0.
fn solvable(term: &Term) -> Option<&Name> {
    use BinaryOperator::*;
    match term {
        Term::Variable(name, _) => Some(name),
        Term::Unary(UnaryOperator::Minus, term) => solvable(term),
        Term::Binary(operator @ (Add | Subtract | Multiply), left, right) => {
            let (number, other) = number_and_other(left, right)?;
            solvable(other).filter(|_| *operator != Multiply || number != 0)
        }
        _ => None,
    }
}

pub(super) fn inequalities(
    (left, relation, right): (&Term, Relation, &Term),
    names: Names,
) -> Vec<Inequality> {
    let difference = |greater: &Term, less: &Term| {
        let mut sum = Coefficients::default();
        add(&mut sum, greater, 1)?;
        add(&mut sum, less, -1)?;
        let side = |coefficient| if coefficient > 0 { Side::Above } else { Side::Below };
        Some(
            sum.into_iter()
                .filter(|&(_, factor)| factor != 0)
                .map(|(name, factor)| (name, side(factor)))
                .collect(),
        )
    };
    let differences = match relation {
        _ if names == Names::Symbols && (is_name(left) || is_name(right)) => [None, None],
        Relation::Equal => [difference(left, right), difference(right, left)],
        Relation::Greater | Relation::GreaterOrEqual => [difference(left, right), None],
        Relation::Less | Relation::LessOrEqual => [difference(right, left), None],
        Relation::NotEqual => [None, None],
    };
    differences.into_iter().flatten().collect()
}

fn is_name(term: &Term) -> bool {
    match term {
        Term::Unary(UnaryOperator::Minus, term) => is_name(term),
        _ => matches!(term, Term::Function(..)),
    }
}

/// Adds a multiple of the term, unless it is not linear.
fn add(sum: &mut Coefficients, term: &Term, factor: i64) -> Option<()> {
    use BinaryOperator::*;
    match term {
        Term::Variable(name, _) => {
            let coefficient = sum.entry(name.clone()).or_default();
            *coefficient = coefficient.checked_add(factor)?;
            Some(())
        }
        _ if number(term).is_some() => Some(()),
        // clingo gives up on the negation of a longer sum that has a number in it.
        Term::Unary(UnaryOperator::Minus, term) if solvable(term).is_some() || !has_number(term) => {
            add(sum, term, factor.checked_neg()?)
        }
        Term::Binary(Add, left, right) => add(sum, left, factor).and(add(sum, right, factor)),
        Term::Binary(Subtract, left, right) => {
            add(sum, left, factor).and(add(sum, right, factor.checked_neg()?))
        }
        Term::Binary(Multiply, left, right) => {
            let (number, other) = number_and_other(left, right)?;
            add(sum, other, factor.checked_mul(number)?)
        }
        _ => None,
    }
}

fn has_number(term: &Term) -> bool {
    has_term(term, |term| matches!(term, Term::Integer(_) | Term::Function(..)))
}

fn number_and_other<'a>(left: &'a Term, right: &'a Term) -> Option<(i64, &'a Term)> {
    number(right).map(|number| (number, left)).or_else(|| Some((number(left)?, right)))
}

/// The value of arithmetic without variables. What depends on a placeholder is taken to be positive.
fn number(term: &Term) -> Option<i64> {
    is_ground_arithmetic(term).then(|| value(term).unwrap_or(1))
}

fn is_ground_arithmetic(term: &Term) -> bool {
    match term {
        Term::Integer(_) => true,
        Term::Function(name, arguments) => !name.is_empty() && arguments.is_empty(),
        Term::Unary(..) | Term::Binary(..) => term.children().all(is_ground_arithmetic),
        _ => false,
    }
}

fn value(term: &Term) -> Option<i64> {
    match term {
        Term::Integer(value) => Some(*value),
        Term::Unary(UnaryOperator::Minus, term) => value(term)?.checked_neg(),
        Term::Unary(UnaryOperator::Complement, term) => Some(!value(term)?),
        Term::Unary(UnaryOperator::Absolute, term) => value(term)?.checked_abs(),
        Term::Binary(operator, left, right) => operator.meaning().compute(&[value(left)?, value(right)?]),
        _ => None,
    }
}
