//! Expressions, with their names resolved.

use itertools::Itertools;
use sqlparser::ast::{self, BinaryOperator, InTarget, UnaryOperator, Value};

use super::select::Binder;
use super::{Purpose, Refusal, identifier};
use crate::base::Set;
use crate::sql::syntax::dialect::{Dialect, TypeName};
use crate::sql::syntax::expression::{Comparison, Constant, Expr, Subquery};
use crate::sql::syntax::function::Function;
use crate::sql::syntax::kind::{Origin, Type};
use crate::sql::syntax::query::{Block, Query};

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
        self.check_grouping(written)?;
        let is_true = |own: Expr| Expr::IsTrue(Box::new(own));
        Ok(match written {
            Written::Identifier(name) => self.column(&[], &identifier(name), written)?,
            Written::CompoundIdentifier(names) if let Some((name, table)) = names.split_last() => {
                self.column(&table.iter().map(identifier).collect_vec(), &identifier(name), written)?
            }
            Written::Value(value) => self.constant(&value.value, written)?,
            Written::TypedString(typed) => {
                // Some engines take `date 'x'` for the column `date` with an alias.
                if matches!(self.text.dialect, Dialect::Sqlite | Dialect::Mysql) {
                    self.check_no_column(&typed.data_type.to_string(), written).or_else(|refusal| {
                        let is_standard =
                            matches!(typed.data_type, ast::DataType::Date | ast::DataType::Timestamp(..));
                        if is_standard && self.text.dialect == Dialect::Mysql { Ok(()) } else { Err(refusal) }
                    })?;
                }
                // PostgreSQL's `CHAR 'abc'` has any length, and its `CAST('abc' AS CHAR)` one letter.
                self.without(
                    &[(typed.data_type.to_string().contains("CHAR"), "a string with `CHAR` before it")],
                    written,
                )?;
                let value = self.constant(&typed.value.value, written)?;
                self.cast(value, &typed.data_type, true, written)?
            }
            Written::Nested(inner) => self.expr(inner)?,
            Written::IsNull(own) | Written::IsUnknown(own) => self.null_test(own)?,
            Written::IsNotNull(own) | Written::IsNotUnknown(own) => !self.null_test(own)?,
            Written::IsTrue(own) => is_true(self.expr(own)?),
            Written::IsNotTrue(own) => !is_true(self.expr(own)?),
            Written::IsFalse(own) => is_true(!self.expr(own)?),
            Written::IsNotFalse(own) => !is_true(!self.expr(own)?),
            Written::IsNotDistinctFrom(left, right) => self.compared(left, Comparison::Same, right)?,
            Written::IsDistinctFrom(left, right) => !self.compared(left, Comparison::Same, right)?,
            Written::Between { expr, negated, low, high } => {
                let bounds = vec![
                    self.compared(expr, Comparison::GreaterOrEqual, low)?,
                    self.compared(expr, Comparison::LessOrEqual, high)?,
                ];
                self.check_alike(&bounds, expr)?;
                unless(*negated, Expr::And(bounds))
            }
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
                if let Some(value) = operand {
                    self.check_alike(
                        &operands.iter().tuples().map(|(test, _)| test.clone()).collect_vec(),
                        value,
                    )?;
                }
                self.choice(Function::Case, operands, written)?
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

    fn null_test(&mut self, written: &ast::Expr) -> Read {
        let value = self.expr(written)?;
        self.without(&[(value.kind() == Type::ROW, "a test of a composite value for `NULL`")], written)?;
        Ok(value.null_test())
    }

    fn constant(&self, value: &Value, written: &ast::Expr) -> Read {
        Ok(Expr::Constant(match value {
            Value::Null => Constant::Null,
            Value::Boolean(truth) => {
                // SQLite prefers a column of that name.
                if self.text.dialect == Dialect::Sqlite {
                    self.check_no_column(&truth.to_string(), written)?;
                }
                Constant::Boolean(*truth)
            }
            Value::Number(digits, _) if digits.parse::<f64>().is_ok_and(f64::is_finite) => {
                digits.parse().map_or_else(|_| Constant::Real(digits.into()), Constant::Integer)
            }
            Value::SingleQuotedString(text) => Constant::Text(text.into(), self.text.dialect.rules().string),
            // A bare `?` is known by its place, which a rewriting does not keep.
            Value::Placeholder(name)
                if self.purpose != Purpose::Definition
                    && name != "?"
                    && (!name.starts_with('@') || self.text.dialect == Dialect::Sqlite) =>
            {
                return Ok(Expr::Apply(Function::Placeholder(name.into()), Vec::new()));
            }
            _ => return self.beyond(format!("the literal or parameter `{value}`"), written),
        }))
    }

    /// PostgreSQL gives each literal in a dump its type, and that is no conversion.
    fn cast(&self, value: Expr, to: &ast::DataType, may_be_literal: bool, written: &ast::Expr) -> Read {
        let dialect = self.text.dialect;
        let name = spelt(to);
        let kind = dialect.type_of(&TypeName::new(&name)).0;
        let is_exact = may_be_literal && !name.contains('(');
        let has_now = value.parts().into_iter().any(is_about_now) && !kind.is_text();
        if has_now || name.contains('\'') {
            return self.beyond(format!("`{written}`"), written);
        }
        if !kind.is_numeric() && !kind.is_time() {
            self.check_written_alike(std::slice::from_ref(&value), written)?;
        }
        if let (Expr::Constant(Constant::Text(text, _)), true) = (&value, is_exact) {
            match kind {
                Type::Date | Type::Timestamp => {
                    return Ok(Expr::Constant(Constant::Text(text.clone(), kind)));
                }

                Type::Integer | Type::Long if let Ok(number) = text.parse() => {
                    return Ok(Expr::integer(number).retyped(kind));
                }
                _ => {}
            }
        }
        let from = value.kind();
        let kind = match (kind, dialect) {
            // SQLite makes a number of it, and hands on any collation.
            (_, Dialect::Sqlite) if !from.is_exact() && from != Type::ANY => {
                Type::Other(Origin::of((&name, from)))
            }
            (Type::Date | Type::Timestamp | Type::Boolean, Dialect::Sqlite) => Type::Exact(Origin::of(&name)),
            (Type::Text, Dialect::Sqlite) => kind,
            (Type::Text | Type::CONNECTION, _) => kind.text_from(&[from], || Origin::of((&name, from))),
            (Type::Padded(_), _) if !from.is_exact() => Type::Other(Origin::of((&name, from))),
            _ => kind,
        };
        Ok(Expr::Apply(Function::Cast(name.into(), kind), vec![value]))
    }

    fn unary(&mut self, operator: &UnaryOperator, operand: &ast::Expr, written: &ast::Expr) -> Read {
        Ok(match (operator, self.expr(operand)?) {
            (UnaryOperator::Not, own) => !own,
            (UnaryOperator::Plus, number @ Expr::Constant(Constant::Integer(_) | Constant::Real(_))) => {
                number
            }
            (UnaryOperator::Minus, Expr::Constant(number)) if let Some(negated) = number.negated() => {
                Expr::Constant(negated)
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
        if let BinaryOperator::PGLikeMatch | BinaryOperator::PGNotLikeMatch = operator {
            let test = self.like(false, [left, right].into_iter(), written)?;
            return Ok(unless(*operator == BinaryOperator::PGNotLikeMatch, test));
        }
        let mut operands = vec![self.expr(left)?, self.expr(right)?];
        self.drop_idle_casts(&mut operands);
        // DuckDB widens a narrow integer for a column, but not for a literal that comes to stand in its place.
        let is_integer =
            |operand: &Expr| operand.kind() == Type::Integer && !matches!(operand, Expr::Constant(_));
        if self.text.dialect == Dialect::Duckdb
            && self.purpose != Purpose::Result
            && operands.iter().any(is_integer)
        {
            let narrow = operands
                .iter_mut()
                .filter(|operand| matches!(operand.kind(), Type::Tiny | Type::Small | Type::Narrow));
            narrow.for_each(|operand| *operand = operand.clone().retyped(Type::Integer));
        }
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
            BinaryOperator::StringConcat if self.text.dialect != Dialect::Mysql => {
                self.check_written_alike(&operands, written)?;
                Function::Concatenate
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
                let tests: Vec<Expr> =
                    array.elem.iter().map(|item| self.compared(left, comparison, item)).try_collect()?;
                self.check_alike(&tests, left)?;
                let may_be_nested = tests.iter().any(|test| {
                    test.operands()[1].kind().is_unlisted()
                        && test.operands()[0].kind() != test.operands()[1].kind()
                });
                self.without(&[(may_be_nested, "an array that may hold arrays")], left)?;
                Ok(join(tests))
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
        // No `LIMIT` sees the order of a subquery that is tested or has one row.
        let inner_order = self.inner_order;
        let bound = self.query(query);
        self.inner_order = inner_order;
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
        // In a result, the proof shows that.
        self.without(&[(self.purpose != Purpose::Result && !has_at_most_one_row(&query), what)], written)?;
        self.check_collation_kept(query.shown(0).iter(), written)?;
        Ok(Expr::Subquery(Subquery::Scalar(query), arguments))
    }
}

/// Whether its filter fixes all that tells its rows apart. Of several rows, engines take any or fail.
fn has_at_most_one_row(query: &Query) -> bool {
    let block = query.as_block();
    let is_fixed = |column: Expr| {
        let fixes = |own: &Expr, value: &Expr| {
            let is_alike = own.kind().is_like(value.kind())
                || Expr::inexact_comparison(&[own.clone(), value.clone()]) == Some(own.kind());
            *own == column && value.columns().next().is_none() && is_alike
        };
        block.filter.iter().any(|own| matches!(own, Expr::Compare(Comparison::Equal, sides) if fixes(&sides[0], &sides[1]) || fixes(&sides[1], &sides[0])))
    };
    block
        .sources
        .iter()
        .enumerate()
        .all(|(source, own)| own.identity.iter().all(|place| is_fixed(own.column(source, *place))))
}

/// The type in upper case, but for what is in quotes.
fn spelt(written: &ast::DataType) -> String {
    let text = written.to_string();
    let part = |(place, part): (usize, &str)| {
        if place % 2 == 0 { part.to_ascii_uppercase() } else { part.to_owned() }
    };
    text.split('"').enumerate().map(part).join("\"")
}

pub(super) fn is_about_now(value: &Expr) -> bool {
    let Expr::Constant(Constant::Text(text, _)) = value else { return false };
    let is_now = |word: &str| {
        ["now", "today", "tomorrow", "yesterday", "subsec", "subsecond"]
            .iter()
            .any(|name| word.eq_ignore_ascii_case(name))
    };
    // PostgreSQL also reads `'today 10:00'`.
    text.split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .exactly_one()
        .is_ok_and(is_now)
}
