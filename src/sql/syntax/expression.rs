//! Expressions: the values and conditions that are computed from one row of each source of a query.
//!
//! Expressions have no names in them. A column is an index, and a subquery gets the outer values that it
//! uses as arguments, which it sees as parameters. So `EXISTS (SELECT 1 FROM u WHERE u.a = t.b)` is a
//! subquery with the condition `u.a = parameter 0` and the operand `t.b`.
//!
//! Trusted: proofs and witnesses rest on the types of expressions, and on what is said here of `NULL`, casts
//! and equal values.

use std::slice;

use itertools::Itertools;

use super::types::{Origin, Scale};
use super::{Function, Query, Type};
use crate::base::{Name, Set};

/// A literal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Constant {
    Null,
    Boolean(bool),
    Integer(i64),
    /// The digits of any other number, as they were written.
    Real(Name),
    /// A string, a date or a timestamp, as its type says.
    Text(Name, Type),
}

/// An operator that compares two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `IS NOT DISTINCT FROM`, for which `NULL` equals `NULL`.
    NotDistinct,
}

/// A query within an expression, with the way in which its rows are used.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Subquery {
    Exists(Query),
    /// `x IN (…)`, where `x` is the last operand.
    In(Query),
    /// The value of a query that has one column and at most one row.
    Scalar(Query),
}

/// A value or a condition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// The index of a source, and the index of a column in that source.
    Column(usize, usize, Type),
    /// The argument with this index of the enclosing subquery or template. For templates, see
    /// [`Expr::split_template`].
    Parameter(usize, Type),
    Constant(Constant),
    Compare(Comparison, Box<[Expr; 2]>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Not(Box<Expr>),
    IsNull(Box<Expr>),
    IsTrue(Box<Expr>),
    Apply(Function, Vec<Expr>),
    /// A subquery and its operands, which start with the values of its parameters.
    Subquery(Subquery, Vec<Expr>),
}

impl Constant {
    /// Returns the constant with a minus sign, if it is a number that has none.
    pub(crate) fn with_minus_sign(&self) -> Option<Constant> {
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
    /// Returns the comparison that is true exactly where this one is false, if there is one.
    pub(crate) fn opposite(self) -> Option<Comparison> {
        use Comparison::*;
        Some(match self {
            Equal => NotEqual,
            NotEqual => Equal,
            Less => GreaterOrEqual,
            LessOrEqual => Greater,
            Greater => LessOrEqual,
            GreaterOrEqual => Less,
            Comparison::NotDistinct => return None,
        })
    }

    /// Whether this is one of `<`, `<=`, `>` and `>=`.
    pub(crate) fn is_order(self) -> bool {
        !matches!(self, Comparison::Equal | Comparison::NotEqual | Comparison::NotDistinct)
    }
}

impl Subquery {
    pub(crate) fn query(&self) -> &Query {
        let (Subquery::Exists(query) | Subquery::In(query) | Subquery::Scalar(query)) = self;
        query
    }

    /// Returns a subquery that uses `query` in the same way as this one uses its own.
    pub(crate) fn with_query(&self, query: Query) -> Subquery {
        match self {
            Subquery::Exists(_) => Subquery::Exists(query),
            Subquery::In(_) => Subquery::In(query),
            Subquery::Scalar(_) => Subquery::Scalar(query),
        }
    }
}

// Building expressions.
impl Expr {
    pub(crate) const NULL: Expr = Expr::Constant(Constant::Null);

    pub(crate) fn integer(value: i64) -> Expr {
        Expr::Constant(Constant::Integer(value))
    }

    /// Returns the text of a literal for a string or a time.
    pub(crate) fn as_text(&self) -> Option<&str> {
        if let Expr::Constant(Constant::Text(text, _)) = self { Some(text) } else { None }
    }

    pub(crate) fn compare(self, comparison: Comparison, right: Expr) -> Expr {
        Expr::Compare(comparison, Box::new([self, right]))
    }

    /// Joins the conditions with `AND`. A single condition stays as it is.
    pub(crate) fn conjunction(mut conditions: Vec<Expr>) -> Expr {
        if conditions.len() == 1 { conditions.remove(0) } else { Expr::And(conditions) }
    }

    /// Joins the conditions with `OR`. A single condition stays as it is.
    pub(crate) fn disjunction(mut conditions: Vec<Expr>) -> Expr {
        if conditions.len() == 1 { conditions.remove(0) } else { Expr::Or(conditions) }
    }

    /// Returns `self IS NULL`.
    pub(crate) fn null_test(self) -> Expr {
        Expr::IsNull(self.into())
    }

    /// Returns a condition that keeps exactly the rows that this one drops. For `a > 0` that is
    /// `(a > 0) IS NOT TRUE`, since `NOT (a > 0)` also drops the rows where `a` is `NULL`.
    pub(crate) fn complement(self) -> Expr {
        // Nothing is known of the columns and parameters here, so each of them counts as nullable.
        if self.may_be_null(&|_| true) { !Expr::IsTrue(self.into()) } else { !self }
    }

    /// Gives the value the type `ty`, if it is `NULL` or both types are integers. Otherwise it stays as it
    /// is, since no other cast keeps a value in all engines.
    ///
    /// A rewriting needs this where it replaces a value by an equal one of another type, as it does
    /// `COUNT(*)` by `SUM(n)`. The value is wrapped in `Retyped`, which is printed as a cast if the engine
    /// needs one.
    pub(crate) fn with_type(self, ty: Type) -> Expr {
        let old_type = self.ty();
        let is_untyped_null = self == Expr::NULL && ty != Type::UNKNOWN;
        let is_other_integer = old_type != ty && old_type.is_integer() && ty.is_integer();
        match self {
            _ if !is_untyped_null && !is_other_integer => self,
            // An earlier change of type is replaced, so that the marks do not pile up.
            Expr::Apply(Function::Retyped(_), mut operands) => operands.remove(0).with_type(ty),
            _ => Expr::Apply(Function::Retyped(ty), vec![self]),
        }
    }
}

// Traversing expressions. None of these methods looks inside the query of a subquery.
impl Expr {
    /// Splits a condition at every outer `AND`, and drops the constant `TRUE`.
    pub(crate) fn conjuncts(self) -> Vec<Expr> {
        match self {
            Expr::And(parts) => parts.into_iter().flat_map(Expr::conjuncts).collect(),
            Expr::Constant(Constant::Boolean(true)) => Vec::new(),
            _ => vec![self],
        }
    }

    /// Returns the immediate subexpressions.
    pub(crate) fn operands(&self) -> &[Expr] {
        match self {
            Expr::Column(..) | Expr::Parameter(..) | Expr::Constant(_) => &[],
            Expr::Compare(_, sides) => &sides[..],
            Expr::Not(operand) | Expr::IsNull(operand) | Expr::IsTrue(operand) => slice::from_ref(operand),
            Expr::And(operands)
            | Expr::Or(operands)
            | Expr::Apply(_, operands)
            | Expr::Subquery(_, operands) => operands,
        }
    }

    /// Returns the expression itself and all its subexpressions, breadth first.
    pub(crate) fn subexpressions(&self) -> Vec<&Expr> {
        let mut parts = vec![self];
        let mut visited = 0;
        while let Some(&part) = parts.get(visited) {
            parts.extend(part.operands());
            visited += 1;
        }
        parts
    }

    /// Returns the queries of the outermost subqueries.
    pub(crate) fn subqueries(&self) -> impl Iterator<Item = &Query> {
        self.subexpressions().into_iter().filter_map(|part| match part {
            Expr::Subquery(subquery, _) => Some(subquery.query()),
            _ => None,
        })
    }

    /// Returns the source and the index of each column that occurs in the expression.
    pub(crate) fn columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.subexpressions().into_iter().filter_map(|part| match *part {
            Expr::Column(source, index, _) => Some((source, index)),
            _ => None,
        })
    }

    /// Whether the expression has a parameter and no column. SQL takes an aggregate of such a value for one
    /// of the outer query.
    pub(crate) fn has_only_parameters(&self) -> bool {
        self.columns().next().is_none()
            && self.subexpressions().iter().any(|part| matches!(part, Expr::Parameter(..)))
    }

    /// Applies `change` to each immediate subexpression.
    pub(crate) fn map_operands(&self, change: &mut impl FnMut(&Expr) -> Expr) -> Expr {
        let operands = self.operands().iter();
        match self {
            Expr::Column(..) | Expr::Parameter(..) | Expr::Constant(_) => self.clone(),
            Expr::Compare(comparison, sides) => change(&sides[0]).compare(*comparison, change(&sides[1])),
            Expr::Not(operand) => Expr::Not(change(operand).into()),
            Expr::IsNull(operand) => change(operand).null_test(),
            Expr::IsTrue(operand) => Expr::IsTrue(change(operand).into()),
            Expr::And(_) => Expr::And(operands.map(change).collect()),
            Expr::Or(_) => Expr::Or(operands.map(change).collect()),
            Expr::Apply(function, _) => Expr::Apply(function.clone(), operands.map(change).collect()),
            Expr::Subquery(subquery, _) => Expr::Subquery(subquery.clone(), operands.map(change).collect()),
        }
    }

    /// Replaces each outermost subexpression for which `replacement` returns something.
    pub(crate) fn replace(&self, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
        replacement(self).unwrap_or_else(|| self.map_operands(&mut |operand| operand.replace(replacement)))
    }

    /// Replaces each column by what `change` returns for its source, its index and its type.
    pub(crate) fn map_columns(&self, mut change: impl FnMut(usize, usize, Type) -> Expr) -> Expr {
        self.replace(&mut |part| match *part {
            Expr::Column(source, index, ty) => Some(change(source, index, ty)),
            _ => None,
        })
    }

    /// Returns the value with `replacements` for the `known` values in it, if it is made of those alone. If
    /// `a + b` is known as `k`, then `2 * (a + b)` becomes `2 * k`.
    pub(crate) fn in_terms_of(&self, known: &[Expr], replacements: &[Expr]) -> Option<Expr> {
        let mut is_covered = true;
        let replaced = self.replace(&mut |part| {
            let index = known.iter().position(|value| value == part && !matches!(part, Expr::Constant(_)));
            is_covered &= index.is_some() || !matches!(part, Expr::Column(..));
            Some(replacements[index?].clone())
        });
        is_covered.then_some(replaced)
    }

    /// Applies `change` to the query of each subquery, including those in the operands of others.
    pub(crate) fn map_subqueries(&self, change: &mut dyn FnMut(&Query) -> Query) -> Expr {
        let mut mapped = self.map_operands(&mut |operand| operand.map_subqueries(change));
        if let Expr::Subquery(subquery, _) = &mut mapped {
            *subquery = subquery.with_query(change(subquery.query()));
        }
        mapped
    }

    /// Splits the expression into a *template*, which is its outer part with parameters for holes, and the
    /// values that fill the holes. `CASE WHEN a > 0 THEN b + 1 ELSE a END` has the template
    /// `CASE WHEN p0 > 0 THEN p1 ELSE p0 END` and the values `a` and `b + 1`.
    ///
    /// The encoder makes one uninterpreted function of each template, so that a proof can tell that two
    /// expressions are equal if they have the same template and equal values. The rewriter uses templates as
    /// the functions and tests that it may apply to the columns of views.
    ///
    /// The template keeps the outermost operator, and below it the conditions, constants, intervals, casts
    /// that change no value, and mixed choices. A *mixed choice*, such as `COALESCE(1, 2.5)`, stays because
    /// its value does not tell its type, on which an operator such as `/` depends.
    pub(crate) fn split_template(&self) -> (Expr, Vec<Expr>) {
        let mut values = Set::default();
        let mut to_parameter = |part: &Expr| {
            let stays = part.is_condition()
                || part.is_mixed_choice()
                || part.without_lossless_casts() != part
                || matches!(part, Expr::Apply(Function::Interval(_), _) | Expr::Constant(_));
            (!stays).then(|| Expr::Parameter(values.insert_full(part.clone()).0, part.ty()))
        };
        let template = match self {
            // A bare column or parameter has no operator to keep, so its template is just `p0`.
            Expr::Column(..) | Expr::Parameter(..) => self.replace(&mut to_parameter),
            _ => self.map_operands(&mut |operand| operand.replace(&mut to_parameter)),
        };
        (template, Vec::from_iter(values))
    }
}

// What is known of an expression's value.
impl Expr {
    /// Returns the type of the value.
    pub(crate) fn ty(&self) -> Type {
        match self {
            Expr::Column(.., ty) | Expr::Parameter(_, ty) | Expr::Constant(Constant::Text(_, ty)) => *ty,
            Expr::Constant(Constant::Null) => Type::UNKNOWN,
            Expr::Constant(Constant::Integer(number)) if i32::try_from(*number).is_err() => Type::Long,
            Expr::Constant(Constant::Integer(_)) => Type::Integer,
            // `1.0`, `1.00` and `1e0` are written and rounded differently, so each has its own type.
            Expr::Constant(Constant::Real(digits)) => {
                match digits.split_once('.').map(|(_, fraction)| fraction.len()) {
                    _ if digits.contains(['e', 'E']) => Type::Real(Origin::of("exponent"), Scale::Floating),
                    Some(1) => Type::REAL,
                    decimals => Type::Real(Origin::of(decimals), Scale::Floating),
                }
            }
            Expr::Subquery(Subquery::Scalar(query), _) => query.column_type(0).when_computed(),
            Expr::Apply(function, operands) => function.result_type(operands),
            _ => Type::Boolean,
        }
    }

    /// Whether the outermost operator is a comparison, a connective, `IS`, `EXISTS` or `IN`.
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

    /// Returns false only if the value cannot be `NULL`. `is_nullable` says which columns and parameters can.
    pub(crate) fn may_be_null(&self, is_nullable: &dyn Fn(&Expr) -> bool) -> bool {
        let mut operands = self.operands().iter();
        match self {
            Expr::Column(..) | Expr::Parameter(..) => is_nullable(self),
            Expr::Constant(_) => *self == Expr::NULL,
            Expr::Compare(Comparison::NotDistinct, _)
            | Expr::IsNull(_)
            | Expr::IsTrue(_)
            | Expr::Subquery(Subquery::Exists(_), _) => false,
            Expr::Apply(Function::Coalesce, _) => operands.all(|operand| operand.may_be_null(is_nullable)),
            // Only a total function on numbers, such as `+`, is known to be `NULL` just if an operand is.
            Expr::Apply(function, _) if !function.is_total() || !self.ty().is_numeric() => true,
            Expr::Subquery(..) => true,
            _ => operands.any(|operand| operand.may_be_null(is_nullable)),
        }
    }

    /// Whether the expression chooses between real numbers and values of another type, as `COALESCE(1, 2.5)`
    /// does. In SQLite, the type of the result then depends on which is chosen.
    pub(crate) fn is_mixed_choice(&self) -> bool {
        let Expr::Apply(function, operands) = self else { return false };
        let chooses = function.is_choice() || matches!(function.name(), Some("min" | "max"));
        chooses && self.ty().is_real() && !function.operand_types(operands).all_equal()
    }

    /// Whether SQLite is known to hold the value in floating point, so that `/` keeps the remainder. A
    /// `DECIMAL` without a fraction is an integer there.
    pub(crate) fn is_float_in_sqlite(&self) -> bool {
        use Function::*;
        match self {
            Expr::Constant(constant) => matches!(constant, Constant::Real(_)),
            Expr::Apply(Add | Subtract | Multiply | Divide | Negate, operands) => {
                operands.iter().any(Expr::is_float_in_sqlite)
            }
            Expr::Apply(Cast(name, _), _) => {
                ["REAL", "FLOA", "DOUB"].iter().any(|part| name.contains(part)) && !name.contains("INT")
            }
            Expr::Apply(Named(name, _), _) => matches!(&**name, "round" | "sqrt" | "julianday"),
            _ => false,
        }
    }

    /// Whether the value stays the same when the columns for which `is_changed` holds get equal values.
    ///
    /// A type is *exact* if its equal values are identical. A changed column of any other type may only be
    /// tested for `NULL`, or compared as that type. Under `NOCASE`, `s = 'a'` respects the equality of `s`,
    /// and `hex(s)` does not. A condition can move across a `GROUP BY s` only if it respects that equality,
    /// since the group shows just one of `'a'` and `'A'`.
    pub(crate) fn respects_equality(&self, is_changed: &impl Fn(usize, usize) -> bool) -> bool {
        let respects = |operand: &Expr| operand.respects_equality(is_changed);
        let may_be_compared = |operand: &Expr| matches!(operand, Expr::Column(..)) || respects(operand);
        match self {
            Expr::Column(source, index, ty) => ty.is_exact() || !is_changed(*source, *index),
            Expr::IsNull(operand) => may_be_compared(operand),
            Expr::Compare(_, sides) if let Some(ty) = Expr::inexact_comparison_type(sides) => {
                sides.iter().all(|side| if side.ty() == ty { may_be_compared(side) } else { respects(side) })
            }
            Expr::Subquery(Subquery::In(query), operands)
                if let [arguments @ .., sought] = &operands[..]
                    && sought.ty() == query.column_type(0) =>
            {
                may_be_compared(sought) && arguments.iter().all(respects)
            }
            _ => self.operands().iter().all(respects),
        }
    }

    /// Returns the type that two values are compared as, if that type is not exact, so that `=` on it does
    /// not mean identity. Either both have it, or one has it and the other is a literal or a placeholder that
    /// adapts, as the string in `s = 'a'` takes the collation of `s`.
    pub(crate) fn inexact_comparison_type([left, right]: &[Expr; 2]) -> Option<Type> {
        let imposed_by = |side: &Expr, opposite: &Expr| {
            let ty = side.ty();
            let opposite_adapts = match opposite {
                // A literal does not impose its type on the other side.
                _ if matches!(side, Expr::Constant(_)) => false,
                Expr::Constant(Constant::Text(..)) => opposite.ty().is_text(),
                Expr::Constant(_) => *opposite == Expr::NULL || ty == Type::ANY,
                _ => opposite.ty() == Type::PARAMETER,
            };
            (!ty.is_exact() && (ty == opposite.ty() || opposite_adapts)).then_some(ty)
        };
        imposed_by(left, right).or_else(|| imposed_by(right, left))
    }

    /// Whether the outermost operator could give another value on equal operands of other types, as `x / 2`
    /// does on `1` and `1.0`.
    pub(crate) fn depends_on_operand_types(&self) -> bool {
        match self {
            // Only `+`, `-`, `*`, a change of type by `Retyped`, `CASE` and `COALESCE` are taken not to.
            Expr::Apply(function, _) => !function.is_total() && !function.is_choice(),
            Expr::Subquery(subquery, _) => subquery.query().has_parameters,
            _ => false,
        }
    }

    /// Strips the outer casts that change no value, such as `CAST(a AS BIGINT)` on an integer. The encoder
    /// and the evaluator thus treat such a cast as its operand, and not as an unknown function.
    pub(crate) fn without_lossless_casts(&self) -> &Expr {
        let Expr::Apply(function, operands) = self else { return self };
        let is_lossless = match function {
            // `Retyped` is betwixt's own mark for the same value under another type.
            Function::Retyped(_) => true,
            // The cast turns a truth value into a number, and an unsigned integer may not fit a signed one.
            Function::Cast(_, Type::Long) => {
                let from = operands[0].ty();
                from.is_integer() && from != Type::Boolean && from != Type::Unsigned
            }
            // These are names of text without a length. `VARCHAR(3)`, for one, may cut the text short.
            Function::Cast(name, Type::Text) => {
                operands[0].ty() == Type::Text
                    && matches!(&**name, "TEXT" | "STRING" | "VARCHAR" | "CHARACTER VARYING")
            }
            _ => false,
        };
        if is_lossless { operands[0].without_lossless_casts() } else { self }
    }

    /// Returns `3.0` for `CAST(3 AS REAL)`, and likewise for any cast of a small integer constant to a real
    /// type without a precision. Even a float of 32 bits holds such an integer exactly. PostgreSQL's dumps
    /// write constants in this way, as in `(0)::numeric`.
    pub(crate) fn to_decimal_constant(&self) -> Option<Expr> {
        let Expr::Apply(Function::Cast(name, Type::Real(..)), operands) = self else { return None };
        let Expr::Constant(Constant::Integer(number)) = operands[0] else { return None };
        // A float of 32 bits has 24 significant bits.
        (!name.contains('(') && number.unsigned_abs() < 1 << 24)
            .then(|| Expr::Constant(Constant::Real(format!("{number}.0").into())))
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    /// Returns `NOT self`. Two `NOT`s cancel only on a condition, since `NOT NOT 2` is 1.
    fn not(self) -> Expr {
        match self {
            Expr::Not(operand) if operand.is_condition() => *operand,
            _ => Expr::Not(self.into()),
        }
    }
}
