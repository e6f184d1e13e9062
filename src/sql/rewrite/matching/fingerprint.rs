//! Gives the same number to values that differ only in the order of operands, in columns that a filter
//! equates, or by the laws of `+`, `-` and `*`.
//!
//! Arithmetic is evaluated modulo a prime, with a hash for each unknown. So `a * (1 - b)` and `a - a * b` get
//! one number without being multiplied out. Different values seldom do, and the proof then fails.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::base::{Map, Set};
use crate::sql::calculus::parse_decimal;
use crate::sql::syntax::{Comparison, Constant, Expr, Function, Origin, Type};

const PRIME: u64 = (1 << 61) - 1;

/// The index of a source, and that of a column in it.
type Column = (usize, usize);

/// The classes of columns that the equijoins of a filter make identical.
#[derive(Clone, Default)]
pub(crate) struct EqualColumns {
    /// The representative of each column that is not its own.
    representatives: Map<Column, Column>,
}

/// A number modulo [`PRIME`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Residue(u64);

impl EqualColumns {
    pub(crate) fn of(filter: &[Expr]) -> Self {
        let mut classes = EqualColumns::default();
        for pair in filter.iter().filter_map(as_equijoin) {
            classes.merge(pair);
        }
        classes
    }

    /// Joins the classes of two columns, and returns whether they were different.
    pub(super) fn merge(&mut self, pair: [Column; 2]) -> bool {
        let [kept, merged] = pair.map(|column| self.representative(column));
        if kept != merged {
            self.representatives
                .values_mut()
                .filter(|class| **class == merged)
                .for_each(|class| *class = kept);
            self.representatives.insert(merged, kept);
        }
        kept != merged
    }

    pub(crate) fn representative(&self, column: Column) -> Column {
        self.representatives.get(&column).copied().unwrap_or(column)
    }

    pub(crate) fn fingerprint(&self, expr: &Expr) -> u64 {
        let expr = without_idle_casts(expr);
        let operands = || expr.operands().iter().map(|operand| self.fingerprint(operand)).collect_vec();
        let unordered = || operands().into_iter().sorted().collect_vec();
        match expr {
            Expr::Column(source, index, _) => hash(self.representative((*source, *index))),
            // An unknown that cancels out still counts, since the value is `NULL` if it is.
            _ if is_arithmetic(expr) => {
                let mut unknowns = Set::default();
                let value = self.evaluate(expr, &mut unknowns);
                hash((value, unknowns.into_iter().sorted().collect_vec(), expr.ty().is_real()))
            }
            Expr::Compare(comparison, _) => {
                let (comparison, sides) = match comparison {
                    Comparison::Greater => (Comparison::Less, operands().into_iter().rev().collect()),
                    Comparison::GreaterOrEqual => {
                        (Comparison::LessOrEqual, operands().into_iter().rev().collect())
                    }
                    _ if comparison.is_order() => (*comparison, operands()),
                    _ => (*comparison, unordered()),
                };
                hash((comparison, sides))
            }
            Expr::And(_) | Expr::Or(_) => hash((std::mem::discriminant(expr), unordered())),
            Expr::Apply(function, arguments) => {
                // A function may round `a * 0.5` and `a * 5e-1` differently.
                let types = arguments
                    .iter()
                    .map(Expr::ty)
                    .filter(|ty| ty.is_real() && expr.depends_on_operand_types());
                hash((function.without_result_type(), operands(), types.collect_vec()))
            }
            Expr::Subquery(subquery, _) => hash((subquery, operands())),
            Expr::Constant(_) | Expr::Parameter(..) => hash(expr),
            Expr::Not(_) | Expr::IsNull(_) | Expr::IsTrue(_) => {
                hash((std::mem::discriminant(expr), operands()))
            }
        }
    }

    /// Returns the value of a number, and adds the fingerprints of its unknowns.
    pub(super) fn evaluate(&self, number: &Expr, unknowns: &mut Set<u64>) -> Residue {
        let number = without_idle_casts(number);
        match number {
            Expr::Constant(Constant::Integer(value)) => Residue::of((*value).into()),
            Expr::Constant(Constant::Real(digits)) if let Some(value) = parse_decimal(digits) => {
                Residue::of(*value.numer()) * Residue::of(*value.denom()).inverse()
            }
            Expr::Apply(function, operands) if is_arithmetic(number) => {
                let values = operands.iter().map(|operand| self.evaluate(operand, unknowns)).collect_vec();
                match function {
                    Function::Add => values[0] + values[1],
                    Function::Subtract => values[0] - values[1],
                    Function::Multiply => values[0] * values[1],
                    _ => Residue(0) - values[0],
                }
            }
            _ => {
                let fingerprint = self.fingerprint(number);
                unknowns.insert(fingerprint);
                // The fast hash is nearly linear, so its values would satisfy equations by chance.
                Residue(Origin::of(fingerprint).0 % PRIME)
            }
        }
    }
}

/// Returns the columns of an equation, if either may stand for the other wherever it holds.
pub(super) fn as_equijoin(condition: &Expr) -> Option<[Column; 2]> {
    let Expr::Compare(Comparison::Equal, sides) = condition else { return None };
    let [Expr::Column(left, first, left_type), Expr::Column(right, second, right_type)] = **sides else {
        return None;
    };
    ((left, first) != (right, second) && are_interchangeable(left_type, right_type))
        .then_some([(left, first), (right, second)])
}

/// Whether a value of one type may stand for an equal value of the other, perhaps with a cast.
pub(super) fn are_interchangeable(left: Type, right: Type) -> bool {
    left == right && left.is_exact() || [left, right].iter().all(|&ty| ty.is_integer() && ty != Type::Boolean)
}

/// Whether the outermost operator is `+`, `-` or `*` on numbers.
pub(super) fn is_arithmetic(expr: &Expr) -> bool {
    use Function::{Add, Multiply, Negate, Subtract};
    matches!(expr, Expr::Apply(Add | Subtract | Multiply | Negate, operands)
        if operands.iter().all(|operand| operand.ty().is_numeric()))
}

/// Strips the outer casts that change no value, including that of a date to a date.
fn without_idle_casts(expr: &Expr) -> &Expr {
    match expr.without_lossless_casts() {
        Expr::Apply(Function::Cast(_, Type::Date), operands) if operands[0].ty() == Type::Date => {
            without_idle_casts(&operands[0])
        }
        stripped => stripped,
    }
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Residue {
    fn of(number: i128) -> Residue {
        Residue(number.rem_euclid(PRIME.into()) as u64)
    }

    /// Returns the inverse, which by Fermat's little theorem is the power `PRIME - 2`.
    fn inverse(self) -> Residue {
        let square_and_multiply = |power: Residue, bit: u32| {
            if (PRIME - 2) >> bit & 1 == 1 { power * power * self } else { power * power }
        };
        (0..u64::BITS).rev().fold(Residue(1), square_and_multiply)
    }
}

impl std::ops::Add for Residue {
    type Output = Residue;

    fn add(self, other: Residue) -> Residue {
        Residue::of(i128::from(self.0) + i128::from(other.0))
    }
}

impl std::ops::Sub for Residue {
    type Output = Residue;

    fn sub(self, other: Residue) -> Residue {
        Residue::of(i128::from(self.0) - i128::from(other.0))
    }
}

impl std::ops::Mul for Residue {
    type Output = Residue;

    fn mul(self, other: Residue) -> Residue {
        Residue::of(i128::from(self.0) * i128::from(other.0))
    }
}
