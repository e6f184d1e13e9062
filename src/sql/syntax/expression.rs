//! Values and conditions on one row. A subquery gets the outer values as arguments, so no name reaches into it.

use itertools::Itertools;

use super::function::Function;
use super::kind::{Origin, Scale, Type};
use super::query::Query;
use crate::base::{Name, Set};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Null,
    Boolean(bool),
    Integer(i64),
    /// As it was written.
    Real(Name),
    /// Text, or a date or a timestamp.
    Text(Name, Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `IS NOT DISTINCT FROM`.
    Same,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subquery {
    Exists(Query),
    /// The last operand is what is sought.
    In(Query),
    /// It has one column, and at most one row.
    Scalar(Query),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// The place of a source, and of a column in that.
    Column(usize, usize, Type),
    Parameter(usize, Type),
    Constant(Constant),
    Compare(Comparison, Box<[Expr; 2]>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    IsNull(Box<Expr>),
    IsTrue(Box<Expr>),
    Apply(Function, Vec<Expr>),
    /// The operands start with the values of its parameters.
    Subquery(Subquery, Vec<Expr>),
}

impl Constant {
    /// The constant with a minus sign, if it is a number that has none.
    pub(crate) fn negated(&self) -> Option<Constant> {
        match self {
            Constant::Integer(number @ 0..) => Some(Constant::Integer(-number)),
            Constant::Real(digits) if !digits.starts_with('-') => {
                Some(Constant::Real(format!("-{digits}").into()))
            }
            _ => None,
        }
    }
}

impl Comparison {
    /// The comparison that is true just where this one is false.
    pub(crate) fn opposite(self) -> Option<Comparison> {
        Some(match self {
            Comparison::Equal => Comparison::NotEqual,
            Comparison::NotEqual => Comparison::Equal,
            Comparison::Less => Comparison::GreaterOrEqual,
            Comparison::LessOrEqual => Comparison::Greater,
            Comparison::Greater => Comparison::LessOrEqual,
            Comparison::GreaterOrEqual => Comparison::Less,
            Comparison::Same => return None,
        })
    }

    pub(crate) fn is_order(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::NotEqual | Comparison::Same)
    }
}

impl Subquery {
    pub(crate) fn query(&self) -> &Query {
        let (Subquery::Exists(query) | Subquery::In(query) | Subquery::Scalar(query)) = self;
        query
    }

    pub(crate) fn with(&self, query: Query) -> Subquery {
        match self {
            Subquery::Exists(_) => Subquery::Exists(query),
            Subquery::In(_) => Subquery::In(query),
            Subquery::Scalar(_) => Subquery::Scalar(query),
        }
    }
}

impl Expr {
    pub(crate) const NULL: Expr = Expr::Constant(Constant::Null);

    pub(crate) fn integer(value: i64) -> Expr {
        Expr::Constant(Constant::Integer(value))
    }

    pub(crate) fn compare(self, comparison: Comparison, other: Expr) -> Expr {
        Expr::Compare(comparison, Box::new([self, other]))
    }

    pub(crate) fn all(parts: Vec<Expr>) -> Expr {
        <[Expr; 1]>::try_from(parts).map_or_else(Expr::And, |[only]| only)
    }

    pub(crate) fn any(parts: Vec<Expr>) -> Expr {
        <[Expr; 1]>::try_from(parts).map_or_else(Expr::Or, |[only]| only)
    }

    pub(crate) fn null_test(self) -> Expr {
        Expr::IsNull(Box::new(self))
    }

    /// What holds of just the rows that this condition does not keep.
    pub(crate) fn complement(self) -> Expr {
        if self.may_be_null(&|_| true) { !Expr::IsTrue(Box::new(self)) } else { !self }
    }

    pub(crate) fn conjuncts(self) -> Vec<Expr> {
        match self {
            Expr::And(parts) => parts.into_iter().flat_map(Expr::conjuncts).collect(),
            Expr::Constant(Constant::Boolean(true)) => Vec::new(),
            _ => vec![self],
        }
    }

    pub(crate) fn operands(&self) -> &[Expr] {
        match self {
            Expr::Column(..) | Expr::Parameter(..) | Expr::Constant(_) => &[],
            Expr::Compare(_, sides) => &sides[..],
            Expr::Not(only) | Expr::IsNull(only) | Expr::IsTrue(only) => std::slice::from_ref(only),
            Expr::And(all) | Expr::Or(all) | Expr::Apply(_, all) | Expr::Subquery(_, all) => all,
        }
    }

    /// Itself and all its parts, but not those within a subquery.
    pub(crate) fn parts(&self) -> Vec<&Expr> {
        let (mut all, mut done) = (vec![self], 0);
        while let Some(&next) = all.get(done) {
            all.extend(next.operands());
            done += 1;
        }
        all
    }

    pub(crate) fn subqueries(&self) -> impl Iterator<Item = &Query> {
        self.parts()
            .into_iter()
            .filter_map(|own| if let Expr::Subquery(own, _) = own { Some(own.query()) } else { None })
    }

    /// The source and the place of each column in it.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.parts().into_iter().filter_map(|own| {
            if let Expr::Column(source, place, _) = own { Some((*source, *place)) } else { None }
        })
    }

    /// Whether it has a parameter and no column. An aggregate of it then belongs to the outer query.
    pub(crate) fn is_of_parameters(&self) -> bool {
        self.columns().next().is_none() && self.parts().iter().any(|own| matches!(own, Expr::Parameter(..)))
    }

    pub(crate) fn map_operands(&self, change: &mut impl FnMut(&Expr) -> Expr) -> Expr {
        match self {
            Expr::Column(..) | Expr::Parameter(..) | Expr::Constant(_) => self.clone(),
            Expr::Compare(comparison, sides) => {
                Expr::Compare(*comparison, Box::new(sides.each_ref().map(change)))
            }
            Expr::And(parts) => Expr::And(parts.iter().map(change).collect()),
            Expr::Or(parts) => Expr::Or(parts.iter().map(change).collect()),
            Expr::Not(only) => Expr::Not(Box::new(change(only))),
            Expr::IsNull(only) => Expr::IsNull(Box::new(change(only))),
            Expr::IsTrue(only) => Expr::IsTrue(Box::new(change(only))),
            Expr::Apply(function, operands) => {
                Expr::Apply(function.clone(), operands.iter().map(change).collect())
            }
            Expr::Subquery(subquery, operands) => {
                Expr::Subquery(subquery.clone(), operands.iter().map(change).collect())
            }
        }
    }

    /// The expression with each outermost part replaced for which there is a replacement.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        replacement(self).unwrap_or_else(|| self.map_operands(&mut |own| own.replace(replacement)))
    }

    /// Puts something for each column, given its source, its place and its type.
    pub(crate) fn map_columns(&self, mut change: impl FnMut(usize, usize, Type) -> Expr) -> Expr {
        self.replace(&mut |own| {
            if let Expr::Column(source, place, kind) = own {
                Some(change(*source, *place, *kind))
            } else {
                None
            }
        })
    }

    pub(crate) fn with_arguments(&self, arguments: &[Expr]) -> Expr {
        self.replace(&mut |own| {
            if let Expr::Parameter(place, _) = own { arguments.get(*place).cloned() } else { None }
        })
    }

    /// Its outermost function or its conditions, with parameters for the values within, and those values.
    pub(crate) fn template(&self) -> (Expr, Vec<Expr>) {
        let mut values = Set::default();
        let mut parameter = |own: &Expr| {
            let stays = own.is_condition()
                || own.is_mixed()
                || own.uncast() != own
                || matches!(own, Expr::Apply(Function::Interval(_), _))
                || matches!(own, Expr::Constant(_));
            (!stays).then(|| Expr::Parameter(values.insert_full(own.clone()).0, own.kind()))
        };
        let template = match self {
            Expr::Column(..) | Expr::Parameter(..) => self.replace(&mut parameter),
            _ => self.map_operands(&mut |own| own.replace(&mut parameter)),
        };
        (template, values.into_iter().collect())
    }

    /// The value with this type, if it is `NULL` or both are integers. No other cast keeps a value in all engines.
    pub(crate) fn retyped(self, kind: Type) -> Expr {
        match (self.kind(), self) {
            (_, Expr::Constant(Constant::Null)) if kind != Type::UNKNOWN => {
                Expr::Apply(Function::Retyped(kind), vec![Expr::NULL])
            }
            (own, value) if own == kind || !own.is_whole() || !kind.is_whole() => value,
            (_, Expr::Apply(Function::Retyped(_), mut only)) => only.swap_remove(0).retyped(kind),
            (_, value) => Expr::Apply(Function::Retyped(kind), vec![value]),
        }
    }

    /// Whether it chooses between real numbers and others. In SQLite, its type then depends on the choice.
    pub(crate) fn is_mixed(&self) -> bool {
        let Expr::Apply(function, operands) = self else { return false };
        let chooses = function.is_choice()
            || matches!(function, Function::Named(name, _) if ["min", "max"].contains(&&**name));
        chooses && self.kind().is_real() && !function.values(operands).map(Expr::kind).all_equal()
    }

    /// Whether it keeps its value when the columns that pass the test get equal values. A column whose type is not
    /// exact may then only be tested for `NULL`, or compared as that type.
    pub(crate) fn respects_equality(&self, is_changed: &impl Fn(usize, usize) -> bool) -> bool {
        let compares_only =
            |value: &Expr| matches!(value, Expr::Column(..)) || value.respects_equality(is_changed);
        match self {
            Expr::Column(source, place, kind) => kind.is_exact() || !is_changed(*source, *place),
            Expr::IsNull(value) => compares_only(value),
            Expr::Compare(_, sides) if let Some(kind) = Expr::inexact_comparison(sides) => {
                sides.iter().all(|side| {
                    if side.kind() == kind { compares_only(side) } else { side.respects_equality(is_changed) }
                })
            }
            Expr::Subquery(Subquery::In(query), operands)
                if let [arguments @ .., sought] = &operands[..]
                    && sought.kind() == query.columns[0].0 =>
            {
                compares_only(sought)
                    && arguments.iter().all(|argument| argument.respects_equality(is_changed))
            }
            _ => self.operands().iter().all(|operand| operand.respects_equality(is_changed)),
        }
    }

    /// The type that two values are compared as, if that is not exact. A string takes the type of the other side.
    pub(crate) fn inexact_comparison([left, right]: &[Expr; 2]) -> Option<Type> {
        let decides = |one: &Expr, other: &Expr| {
            let adapts = match other {
                Expr::Constant(Constant::Text(_, kind)) => kind.is_text(),
                Expr::Constant(constant) => *constant == Constant::Null || one.kind() == Type::ANY,
                _ => other.kind() == Type::PARAMETER,
            };
            let is_literal = matches!(one, Expr::Constant(_));
            Some(one.kind())
                .filter(|kind| !kind.is_exact() && (*kind == other.kind() || adapts && !is_literal))
        };
        decides(left, right).or_else(|| decides(right, left))
    }

    /// Whether equal operands of other types could give it another value, as 1 and 1.0 give `x / 2`.
    pub(crate) fn sees_types(&self) -> bool {
        match self {
            Expr::Apply(function, _) => !function.is_total() && !function.is_choice(),
            Expr::Subquery(subquery, _) => subquery.query().has_parameters,
            _ => false,
        }
    }

    /// What is within its casts that change no value.
    pub(crate) fn uncast(&self) -> &Expr {
        let keeps = |name: &str, from: Type, to: Type| match to {
            Type::Long => from.is_whole() && ![Type::Boolean, Type::Unsigned].contains(&from),
            Type::Text => {
                from == Type::Text && ["TEXT", "STRING", "VARCHAR", "CHARACTER VARYING"].contains(&name)
            }
            _ => false,
        };
        match self {
            Expr::Apply(Function::Cast(name, to), only) if keeps(name, only[0].kind(), *to) => {
                only[0].uncast()
            }
            Expr::Apply(Function::Retyped(_), only) => only[0].uncast(),
            _ => self,
        }
    }

    /// The constant with its value, if it is a small integer that is cast to a real number.
    pub(crate) fn as_decimal(&self) -> Option<Expr> {
        let Expr::Apply(Function::Cast(name, Type::Real(..)), only) = self else { return None };
        let Expr::Constant(Constant::Integer(number)) = only[0] else { return None };
        (!name.contains('(') && number.unsigned_abs() < 1 << 24)
            .then(|| Expr::Constant(Constant::Real(format!("{number}.0").into())))
    }

    pub(crate) fn is_condition(&self) -> bool {
        !matches!(
            self,
            Expr::Column(..)
                | Expr::Parameter(..)
                | Expr::Constant(_)
                | Expr::Apply(..)
                | Expr::Subquery(Subquery::Scalar(_), _)
        )
    }

    pub(crate) fn kind(&self) -> Type {
        match self {
            Expr::Column(.., kind) | Expr::Parameter(_, kind) | Expr::Constant(Constant::Text(_, kind)) => {
                *kind
            }
            Expr::Constant(Constant::Null) => Type::UNKNOWN,
            Expr::Constant(Constant::Integer(number)) if i32::try_from(*number).is_err() => Type::Long,
            Expr::Constant(Constant::Integer(_)) => Type::Integer,
            // `1.0`, `1.00` and `1e0` are written and rounded differently.
            Expr::Constant(Constant::Real(digits)) => match digits.split_once('.') {
                _ if digits.contains(['e', 'E']) => Type::Real(Origin::of("exponent"), Scale::Floating),
                Some((_, fraction)) if fraction.len() == 1 => Type::REAL,
                parts => Type::Real(Origin::of(parts.map(|(_, fraction)| fraction.len())), Scale::Floating),
            },
            Expr::Subquery(Subquery::Scalar(query), _) => query.column(0, 0).kind(),
            Expr::Apply(function, operands) => function.result(operands),
            _ => Type::Boolean,
        }
    }

    /// False only if it cannot be, given which columns and parameters can.
    pub(crate) fn may_be_null(&self, leaf: &dyn Fn(&Expr) -> bool) -> bool {
        match self {
            Expr::Column(..) | Expr::Parameter(..) => leaf(self),
            Expr::Constant(constant) => *constant == Constant::Null,
            Expr::Compare(Comparison::Same, _)
            | Expr::IsNull(_)
            | Expr::IsTrue(_)
            | Expr::Subquery(Subquery::Exists(_), _) => false,
            Expr::Apply(Function::Coalesce, operands) => operands.iter().all(|own| own.may_be_null(leaf)),
            Expr::Apply(function, _) if !function.is_total() || !self.kind().is_numeric() => true,
            Expr::Subquery(..) => true,
            _ => self.operands().iter().any(|own| own.may_be_null(leaf)),
        }
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        match self {
            Expr::Not(inner) if inner.is_condition() => *inner,
            _ => Expr::Not(Box::new(self)),
        }
    }
}
