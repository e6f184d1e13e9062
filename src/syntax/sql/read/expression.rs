//! Expressions, with their names resolved.

use itertools::Itertools;
use sqlparser::ast::{self, BinaryOperator, InTarget, UnaryOperator, Value};

use super::calls::words;
use super::functions::{spelt, type_of};
use super::select::Binder;
use super::{Refusal, identifier};
use crate::logic::Set;
use crate::syntax::sql::{
    Block, Comparison, Constant, Dialect, Expr, Function, Origin, Query, Subquery, Type,
};

pub(super) type Read = Result<Expr, Refusal>;

pub(super) fn unless(is_negated: bool, condition: Expr) -> Expr {
    if is_negated { !condition } else { condition }
}

fn comparison(operator: &BinaryOperator) -> Option<Comparison> {
    Some(match operator {
        BinaryOperator::Eq => Comparison::Equal,
        BinaryOperator::NotEq => Comparison::NotEqual,
        BinaryOperator::Lt => Comparison::Less,
        BinaryOperator::LtEq => Comparison::LessOrEqual,
        BinaryOperator::Gt => Comparison::Greater,
        BinaryOperator::GtEq => Comparison::GreaterOrEqual,
        BinaryOperator::Spaceship | BinaryOperator::Is => Comparison::Same,
        _ => return None,
    })
}

impl Binder<'_> {
    pub(super) fn expr(&mut self, written: &ast::Expr) -> Read {
        use ast::Expr as Written;
        self.count(1)?;
        let is_true = |own: Expr| Expr::IsTrue(Box::new(own));
        Ok(match written {
            Written::Identifier(name) => self.column(&[], &identifier(name), written)?,
            Written::CompoundIdentifier(names) if let Some((name, table)) = names.split_last() => {
                self.column(&table.iter().map(identifier).collect_vec(), &identifier(name), written)?
            }
            Written::Value(value) => self.constant(&value.value, written)?,
            Written::TypedString(own) => self
                .constant(&own.value.value, written)
                .and_then(|value| self.cast(value, &own.data_type, true, written))?,
            Written::Prefixed { prefix, value } if prefix.value.starts_with("_utf8") => self.expr(value)?,
            Written::Nested(inner) => self.expr(inner)?,
            Written::IsNull(own) | Written::IsUnknown(own) => self.expr(own)?.null_test(),
            Written::IsNotNull(own) | Written::IsNotUnknown(own) => !self.expr(own)?.null_test(),
            Written::IsTrue(own) => is_true(self.expr(own)?),
            Written::IsNotTrue(own) => !is_true(self.expr(own)?),
            Written::IsFalse(own) => is_true(!self.expr(own)?),
            Written::IsNotFalse(own) => !is_true(!self.expr(own)?),
            Written::IsNotDistinctFrom(left, right) => self.compared(left, Comparison::Same, right)?,
            Written::IsDistinctFrom(left, right) => !self.compared(left, Comparison::Same, right)?,
            Written::Between { expr, negated, low, high } => unless(
                *negated,
                Expr::And(vec![
                    self.compared(expr, Comparison::GreaterOrEqual, low)?,
                    self.compared(expr, Comparison::LessOrEqual, high)?,
                ]),
            ),
            Written::In { expr, target: InTarget::List(items), negated, .. } => {
                unless(*negated, self.listed(expr, items)?)
            }
            Written::In { expr, target: InTarget::Subquery(query), negated, .. } => {
                unless(*negated, self.member(expr, query)?)
            }
            Written::AnyOp { left, compare_op, right, .. } => {
                self.quantified(left, compare_op, right, Expr::any, BinaryOperator::Eq)?
            }
            Written::AllOp { left, compare_op, right } => {
                self.quantified(left, compare_op, right, Expr::all, BinaryOperator::NotEq)?
            }
            Written::Exists { subquery, negated } => {
                let (query, arguments) = self.subquery(subquery)?;
                unless(
                    *negated,
                    Expr::Subquery(
                        Subquery::Exists(
                            Block { outputs: vec![Expr::integer(1)], ..query.as_block() }.build(),
                        ),
                        arguments,
                    ),
                )
            }
            Written::Subquery(query) => self.scalar(query)?,
            Written::UnaryOp { op, expr } => self.unary(op, expr, written)?,
            Written::BinaryOp { left, op, right } => self.binary(left, op, right, written)?,
            Written::Case { operand, conditions, else_result, .. } => {
                let mut operands = Vec::new();
                for own in conditions {
                    operands.push(if let Some(value) = operand {
                        self.compared(value, Comparison::Equal, &own.condition)?
                    } else {
                        self.expr(&own.condition)?
                    });
                    operands.push(self.expr(&own.result)?);
                }
                operands.push(else_result.as_ref().map_or(Ok(Expr::NULL), |own| self.expr(own))?);
                self.applied(Function::Case, operands, written)?
            }
            Written::Cast {
                kind: kind @ (ast::CastKind::Cast | ast::CastKind::DoubleColon),
                expr,
                data_type,
                format: None,
            } => self.expr(expr).and_then(|value| {
                self.cast(value, data_type, *kind == ast::CastKind::DoubleColon, written)
            })?,
            Written::Function(call) => self.call(call, written)?,
            _ => self.phrase(written)?,
        })
    }

    fn compared(&mut self, left: &ast::Expr, comparison: Comparison, right: &ast::Expr) -> Read {
        self.ungrouped(&[left, right])?;
        // PostgreSQL's dumps cast each integer that is compared with a real number.
        let sides = [self.expr(left)?, self.expr(right)?].map(|own| own.as_decimal().unwrap_or(own));
        self.convertible(&sides[0], &sides[1], left)?;
        let is_test = comparison == Comparison::Same
            && self.text.dialect == Dialect::Sqlite
            && matches!(sides[1], Expr::Constant(Constant::Boolean(_)))
            && sides[0].kind() != Type::Boolean;
        self.without(&[(is_test, "`IS` with a truth value, which SQLite takes for `IS TRUE`")], left)?;
        let is_time = sides
            .iter()
            .any(|own| own.kind().family() == Type::Timestamp && !matches!(own, Expr::Constant(_)));
        Ok(Expr::Compare(
            comparison,
            Box::new(sides.map(|own| if is_time { self.without_midnight(own) } else { own })),
        ))
    }

    /// A day's start is written as the day alone, unless times are text, as in SQLite.
    fn without_midnight(&self, time: Expr) -> Expr {
        match &time {
            Expr::Constant(Constant::Text(text, kind))
                if self.text.dialect != Dialect::Sqlite
                    && let Some(day) =
                        text.strip_suffix(" 00:00:00").filter(|own| Type::Date.is_canonical(own)) =>
            {
                Expr::Constant(Constant::Text(day.into(), *kind))
            }
            _ => time,
        }
    }

    /// Refuses operands that are tests without parentheses.
    pub(super) fn ungrouped(&self, operands: &[&ast::Expr]) -> Result<(), Refusal> {
        use ast::Expr as Written;
        let is_test = |own: &Written| match own {
            Written::BinaryOp { op, .. } => comparison(op).is_some() || *op == BinaryOperator::IsNot,
            Written::Like { .. } | Written::ILike { .. } | Written::Between { .. } | Written::In { .. } => {
                true
            }
            // SQLite takes what follows the word for a part of it, as in `a IS NULL + 1`.
            Written::IsNull(_)
            | Written::IsNotNull(_)
            | Written::IsTrue(_)
            | Written::IsNotTrue(_)
            | Written::IsFalse(_)
            | Written::IsNotFalse(_) => self.text.dialect == Dialect::Sqlite,
            _ => matches!(own, Written::IsDistinctFrom(..) | Written::IsNotDistinctFrom(..)),
        };
        let what = "a test of a test without parentheses, which engines group differently";
        operands.iter().try_for_each(|own| self.without(&[(is_test(own), what)], *own))
    }

    /// Refuses a comparison whose outcome depends on more than the two values.
    fn convertible(&self, left: &Expr, right: &Expr, written: &ast::Expr) -> Result<(), Refusal> {
        let either =
            |test: &dyn Fn(&Expr, Type) -> bool| test(left, right.kind()) || test(right, left.kind());
        let is_text = |kind: Type| kind.family() == Type::Text || kind == Type::Collated;
        let is_mixed = either(&|own, other| is_text(own.kind()) && other.is_numeric());
        let is_number = |own: &Expr| match own {
            Expr::Constant(Constant::Text(text, _)) => text.trim().parse::<f64>().is_ok(),
            _ => false,
        };
        let is_mixed = is_mixed
            || either(&|own, other| is_number(own) && matches!(other.family(), Type::Date | Type::Timestamp));
        let is_padded = either(&|own, other| {
            own.kind() == Type::Text && !matches!(own, Expr::Constant(_)) && other == Type::Padded
        });
        let constructs = [
            (is_padded, "a comparison of `CHAR` with other text, which may ignore its last blanks"),
            (
                is_mixed && self.text.dialect == Dialect::Sqlite,
                "a comparison of text with a number, which SQLite converts only for columns",
            ),
            (either(&|own, other| is_about_now(own) && !is_text(other)), "the current time"),
        ];
        self.without(&constructs, written)
    }

    /// SQLite takes the collation of `IN` from its left side alone.
    fn listed(&mut self, value: &ast::Expr, items: &[ast::Expr]) -> Read {
        let tests: Vec<Expr> =
            items.iter().map(|own| self.compared(value, Comparison::Equal, own)).try_collect()?;
        let is_collated = tests.iter().any(|own| own.operands()[1].kind() == Type::Collated);
        self.without(&[(is_collated, "text with a collation of its own in a list")], value)?;
        Ok(Expr::any(tests))
    }

    /// Engines differ on whether a choice hands on a collation.
    pub(super) fn applied(&self, function: Function, operands: Vec<Expr>, written: &ast::Expr) -> Read {
        let is_text = matches!(function, Function::Named(_, Type::Text) | Function::Concatenate)
            || function.is_choice();
        let has_now = operands.iter().flat_map(Expr::parts).any(is_about_now);
        let reads_time = !is_text || matches!(&function, Function::Named(name, _) if name == "strftime");
        let (is_choice, value) = (function.is_choice(), Expr::Apply(function, operands));
        let kind = value.kind();
        let constructs = [
            (is_choice && kind == Type::Collated, "a choice among text with a collation of its own"),
            (has_now && (reads_time || kind != Type::Text), "the current time"),
        ];
        self.without(&constructs, written)?;
        Ok(value)
    }

    fn constant(&self, value: &Value, written: &ast::Expr) -> Read {
        Ok(Expr::Constant(match value {
            Value::Null => Constant::Null,
            Value::Boolean(truth) => Constant::Boolean(*truth),
            Value::Number(digits, _) if digits.parse::<f64>().is_ok_and(f64::is_finite) => {
                digits.parse().map_or_else(|_| Constant::Real(digits.into()), Constant::Integer)
            }
            Value::SingleQuotedString(text)
            | Value::DoubleQuotedString(text)
            | Value::EscapedStringLiteral(text)
            | Value::NationalStringLiteral(text)
                if !text.contains('\0') =>
            {
                Constant::Text(text.into(), Type::Text)
            }
            // A bare `?` is known by its place, which a rewriting does not keep.
            Value::Placeholder(name) if self.is_asked && name != "?" => {
                return Ok(Expr::Apply(words(&[name], Type::UNKNOWN), Vec::new()));
            }
            _ => return self.beyond(format!("the literal or parameter `{value}`"), written),
        }))
    }

    /// PostgreSQL gives each literal in a dump its type, and that is no conversion.
    fn cast(&self, value: Expr, to: &ast::DataType, may_be_literal: bool, written: &ast::Expr) -> Read {
        let name = spelt(to);
        let kind = type_of(&name, self.text.dialect);
        let is_exact = may_be_literal && !name.contains('(');
        let literal = match (&value, kind) {
            _ if value.parts().into_iter().any(is_about_now) && kind != Type::Text => {
                return self.beyond(format!("`{written}`"), written);
            }
            (Expr::Constant(Constant::Text(text, _)), Type::Date | Type::Timestamp) if is_exact => {
                Some(Constant::Text(text.clone(), kind))
            }
            (Expr::Constant(Constant::Text(text, _)), Type::Text | Type::Padded)
                if is_exact && !["CHAR", "CHARACTER"].contains(&&*name) =>
            {
                Some(Constant::Text(text.clone(), Type::Text))
            }
            (Expr::Constant(Constant::Text(text, _)), Type::Integer | Type::Long)
                if is_exact && let Ok(number) = text.parse() =>
            {
                return Ok(Expr::integer(number).retyped(kind));
            }
            _ => None,
        };
        // SQLite makes a number of it.
        let is_number =
            self.text.dialect == Dialect::Sqlite && matches!(kind.family(), Type::Date | Type::Timestamp);
        let kind = if is_number { Type::Other(Origin::of(&name)) } else { kind };
        Ok(literal
            .map_or_else(|| Expr::Apply(Function::Cast(name.into(), kind), vec![value]), Expr::Constant))
    }

    fn unary(&mut self, operator: &UnaryOperator, operand: &ast::Expr, written: &ast::Expr) -> Read {
        Ok(match (operator, self.expr(operand)?) {
            (UnaryOperator::Not, own) => !own,
            (UnaryOperator::Plus, own @ Expr::Constant(_)) => own,
            (UnaryOperator::Minus, Expr::Constant(Constant::Integer(number @ 0..))) => Expr::integer(-number),
            (UnaryOperator::Minus, Expr::Constant(Constant::Real(digits))) if !digits.starts_with('-') => {
                Expr::Constant(Constant::Real(format!("-{digits}").into()))
            }
            (UnaryOperator::Minus, own) => Expr::Apply(Function::Negate, vec![own]),
            _ => return self.beyond(format!("the operator `{operator}`"), written),
        })
    }

    fn binary(
        &mut self,
        left: &ast::Expr,
        operator: &BinaryOperator,
        right: &ast::Expr,
        written: &ast::Expr,
    ) -> Read {
        if let Some(comparison) = comparison(operator) {
            return self.compared(left, comparison, right);
        }
        if *operator == BinaryOperator::IsNot {
            return Ok(!self.compared(left, Comparison::Same, right)?);
        }
        // Engines differ on whether `||` binds more tightly than arithmetic.
        let is_bare = |own: &ast::Expr| matches!(own, ast::Expr::BinaryOp { op, .. } if (*op == BinaryOperator::StringConcat) != (*operator == BinaryOperator::StringConcat) && comparison(op).is_none());
        let is_logical = matches!(operator, BinaryOperator::And | BinaryOperator::Or);
        self.without(
            &[(
                !is_logical && (is_bare(left) || is_bare(right)),
                "`||` beside arithmetic without parentheses",
            )],
            written,
        )?;
        if !is_logical {
            self.ungrouped(&[left, right])?;
        }
        let operands = vec![self.expr(left)?, self.expr(right)?];
        let function = match operator {
            BinaryOperator::And => {
                return Ok(Expr::And(
                    operands
                        .into_iter()
                        .flat_map(|own| if let Expr::And(parts) = own { parts } else { vec![own] })
                        .collect(),
                ));
            }
            BinaryOperator::Or => {
                return Ok(Expr::Or(
                    operands
                        .into_iter()
                        .flat_map(|own| if let Expr::Or(parts) = own { parts } else { vec![own] })
                        .collect(),
                ));
            }
            BinaryOperator::Plus => Function::Add,
            BinaryOperator::Minus => Function::Subtract,
            BinaryOperator::Multiply => Function::Multiply,
            BinaryOperator::Divide => Function::Divide,
            BinaryOperator::Modulo => Function::Remainder,
            BinaryOperator::StringConcat if self.text.dialect != Dialect::Mysql => Function::Concatenate,
            BinaryOperator::PGLikeMatch => words(&["", " LIKE ", ""], Type::Boolean),
            BinaryOperator::PGNotLikeMatch => {
                return Ok(!Expr::Apply(words(&["", " LIKE ", ""], Type::Boolean), operands));
            }
            _ => return self.beyond(format!("the operator `{operator}`"), written),
        };
        Ok(Expr::Apply(function, operands))
    }

    /// `ANY` or `ALL` over an array, which is how PostgreSQL dumps `IN`, or over a subquery where it means `[NOT] IN`.
    fn quantified(
        &mut self,
        left: &ast::Expr,
        operator: &BinaryOperator,
        mut right: &ast::Expr,
        join: fn(Vec<Expr>) -> Expr,
        like_in: BinaryOperator,
    ) -> Read {
        loop {
            right = match right {
                ast::Expr::Nested(inner) => inner,
                ast::Expr::Cast { expr, data_type, .. }
                    if data_type.to_string().eq_ignore_ascii_case("TEXT[]") =>
                {
                    expr
                }
                _ => break,
            };
        }
        match (right, comparison(operator)) {
            (ast::Expr::Array(array), Some(comparison)) => {
                Ok(join(array.elem.iter().map(|own| self.compared(left, comparison, own)).try_collect()?))
            }
            (ast::Expr::Subquery(query), _) if *operator == like_in => {
                Ok(unless(like_in == BinaryOperator::NotEq, self.member(left, query)?))
            }
            _ => self.beyond(format!("`{operator} ANY` or `{operator} ALL`"), left),
        }
    }

    /// The query, and the values of its parameters.
    fn subquery(&mut self, query: &ast::Query) -> Result<(Query, Vec<Expr>), Refusal> {
        self.outer.push((std::mem::take(&mut self.scope), Set::default()));
        let bound = self.query(query);
        let (scope, arguments) = self.outer.pop().unwrap_or_default();
        self.scope = scope;
        Ok((bound?.0, arguments.into_iter().collect()))
    }

    fn one_column(&mut self, written: &ast::Query) -> Result<(Query, Vec<Expr>), Refusal> {
        let (query, arguments) = self.subquery(written)?;
        if query.width == 1 {
            Ok((query, arguments))
        } else {
            self.mistake("this subquery may have only one column", self.place(written))
        }
    }

    fn member(&mut self, written: &ast::Expr, query: &ast::Query) -> Read {
        self.ungrouped(&[written])?;
        // SQLite takes it for a list of one value.
        let is_unclear =
            self.text.dialect == Dialect::Sqlite && matches!(*query.body, ast::SetExpr::Query(_));
        self.without(&[(is_unclear, "`IN` with a subquery in two pairs of parentheses")], written)?;
        let (value, (query, mut operands)) = (self.expr(written)?, self.one_column(query)?);
        self.convertible(&value, &query.column(0, 0), written)?;
        operands.push(value);
        Ok(Expr::Subquery(Subquery::In(query), operands))
    }

    /// Engines differ on one that has several rows.
    fn scalar(&mut self, written: &ast::Query) -> Read {
        let (query, arguments) = self.one_column(written)?;
        let what = "a subquery as a value that is neither a single aggregate nor a lookup by a key";
        self.without(&[(!has_at_most_one_row(&query), what)], written)?;
        Ok(Expr::Subquery(Subquery::Scalar(query), arguments))
    }
}

/// Whether its filter fixes all that tells its rows apart. Of several rows, engines take any or fail.
fn has_at_most_one_row(query: &Query) -> bool {
    let block = query.as_block();
    let is_fixed = |column: Expr| {
        let fixes = |own: &Expr, value: &Expr| {
            *own == column && value.columns().next().is_none() && own.kind().is_like(value.kind())
        };
        block.filter.iter().any(|own| matches!(own, Expr::Compare(Comparison::Equal, sides) if fixes(&sides[0], &sides[1]) || fixes(&sides[1], &sides[0])))
    };
    block
        .sources
        .iter()
        .enumerate()
        .all(|(source, own)| own.identity.iter().all(|place| is_fixed(own.column(source, *place))))
}

fn is_about_now(value: &Expr) -> bool {
    let Expr::Constant(Constant::Text(text, _)) = value else { return false };
    ["now", "today", "tomorrow", "yesterday", "subsec", "subsecond"]
        .iter()
        .any(|own| text.trim().eq_ignore_ascii_case(own))
}
