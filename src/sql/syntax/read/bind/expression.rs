//! Binds expressions: literals, operators, `CASE` and casts.
//!
//! Derived forms are expanded, so `a BETWEEN 1 AND 2` becomes `a >= 1 AND a <= 2`, and `a IN (1, 2)` becomes
//! `a = 1 OR a = 2`.
//!
//! Trusted: the translation must have the value and the type that the engine gives the expression.

use itertools::Itertools;
use sqlparser::ast::{self, BinaryOperator, CastKind, DataType, InTarget, UnaryOperator, Value};

use super::comparable::is_relative_time;
use super::comparison::to_comparison;
use super::{Binder, Purpose, Result, negate_if, to_identifier};
use crate::sql::syntax::types::Origin;
use crate::sql::syntax::{Comparison, Constant, Dialect, Expr, Function, Type};

impl Binder<'_> {
    /// Translates the expression `node`, resolving its names in the current scopes.
    pub(super) fn bind_expr(&mut self, node: &ast::Expr) -> Result<Expr> {
        use ast::Expr::*;
        // Each node counts towards a limit on the size, since `BETWEEN`, `IN` and aliases copy operands.
        self.add_size(1)?;
        self.check_precedence(node)?;
        let is_true = |condition| Expr::IsTrue(Box::new(condition));
        Ok(match node {
            Identifier(name) => self.bind_column(&[], &to_identifier(name), node)?,
            CompoundIdentifier(parts) if let Some((name, table)) = parts.split_last() => {
                self.bind_column(&table.iter().map(to_identifier).collect_vec(), &to_identifier(name), node)?
            }
            Value(literal) => self.bind_literal(literal, node)?,
            TypedString(literal) => self.bind_typed_string(literal, node)?,
            Nested(inner) => self.bind_expr(inner)?,
            IsNull(operand) | IsUnknown(operand) => self.bind_null_test(operand)?,
            IsNotNull(operand) | IsNotUnknown(operand) => !self.bind_null_test(operand)?,
            IsTrue(operand) => is_true(self.bind_expr(operand)?),
            IsNotTrue(operand) => !is_true(self.bind_expr(operand)?),
            IsFalse(operand) => is_true(!self.bind_expr(operand)?),
            IsNotFalse(operand) => !is_true(!self.bind_expr(operand)?),
            IsNotDistinctFrom(left, right) => self.bind_comparison(left, Comparison::NotDistinct, right)?,
            IsDistinctFrom(left, right) => !self.bind_comparison(left, Comparison::NotDistinct, right)?,
            Between { expr, negated, low, high } => {
                let bounds = vec![
                    self.bind_comparison(expr, Comparison::GreaterOrEqual, low)?,
                    self.bind_comparison(expr, Comparison::LessOrEqual, high)?,
                ];
                self.check_common_type(&bounds, expr)?;
                negate_if(*negated, Expr::And(bounds))
            }
            In { expr, target: InTarget::List(items), negated, .. } => {
                negate_if(*negated, Expr::disjunction(self.bind_comparisons(expr, Comparison::Equal, items)?))
            }
            In { expr, target: InTarget::Subquery(query), negated, .. } => {
                negate_if(*negated, self.bind_in_subquery(expr, query)?)
            }
            AnyOp { left, compare_op, right, .. } | AllOp { left, compare_op, right } => {
                self.bind_quantified(left, compare_op, right, node)?
            }
            Exists { subquery, negated } => negate_if(*negated, self.bind_exists(subquery)?),
            Subquery(query) => self.bind_scalar_subquery(query)?,
            UnaryOp { op, expr } => self.bind_unary(op, expr, node)?,
            BinaryOp { left, op, right } => self.bind_binary(left, op, right, node)?,
            Case { operand, conditions, else_result, .. } => {
                self.bind_case(operand.as_deref(), conditions, else_result.as_deref(), node)?
            }
            Cast { kind: CastKind::Cast | CastKind::DoubleColon, expr, data_type, format: None } => {
                let value = self.bind_expr(expr)?;
                self.build_cast(value, data_type, node)?
            }
            Function(call) => self.bind_call(call, node)?,
            _ => self.bind_keyword_call(node)?,
        })
    }

    /// Translates `operand IS NULL`. On a composite value, `IS NOT NULL` is not its negation.
    fn bind_null_test(&mut self, operand: &ast::Expr) -> Result<Expr> {
        let value = self.bind_expr(operand)?;
        self.refuse_if(value.ty() == Type::ROW, "a test of a composite value for `NULL`", operand)?;
        Ok(value.null_test())
    }

    /// Translates a literal, or a parameter such as `$1`.
    fn bind_literal(&self, literal: &Value, node: &ast::Expr) -> Result<Expr> {
        Ok(Expr::Constant(match literal {
            Value::Null => Constant::Null,
            Value::Boolean(truth) => {
                // SQLite prefers a column that is called `true` or `false`.
                if self.dialect == Dialect::Sqlite {
                    self.check_no_column_called(&truth.to_string(), node)?;
                }
                Constant::Boolean(*truth)
            }
            Value::Number(digits, _) if let Ok(integer) = digits.parse() => Constant::Integer(integer),
            // Any other number, even an integer beyond 64 bits, keeps its digits as they are written.
            Value::Number(digits, _) if digits.parse().is_ok_and(f64::is_finite) => {
                Constant::Real(digits.into())
            }
            Value::SingleQuotedString(text) => Constant::Text(text.into(), self.dialect.table().text_type),
            // Outside SQLite, `@name` is a variable rather than a parameter.
            Value::Placeholder(name)
                if self.purpose != Purpose::Schema
                    && (!name.starts_with('@') || self.dialect == Dialect::Sqlite) =>
            {
                return Ok(Expr::Apply(Function::Placeholder(name.into()), Vec::new()));
            }
            _ => return self.unsupported(format!("the literal or parameter `{literal}`"), node),
        }))
    }

    /// Translates a string with a type before it, such as `DATE '2020-01-01'`.
    fn bind_typed_string(&self, literal: &ast::TypedString, node: &ast::Expr) -> Result<Expr> {
        let type_name = literal.data_type.to_string();
        // SQLite reads `date 'x'` as the column `date` with an alias. MySQL does so for non-standard types.
        let is_standard = matches!(literal.data_type, DataType::Date | DataType::Timestamp(..));
        if self.dialect == Dialect::Sqlite || self.dialect == Dialect::Mysql && !is_standard {
            self.check_no_column_called(&type_name, node)?;
        }
        // PostgreSQL's `CHAR 'abc'` keeps all three letters, whereas `CAST('abc' AS CHAR)` keeps one.
        self.refuse_if(type_name.contains("CHAR"), "a string with `CHAR` before it", node)?;
        self.build_cast(self.bind_literal(&literal.value, node)?, &literal.data_type, node)
    }

    /// Translates `CASE`. Its operands are each condition followed by its result, and then the `ELSE` result.
    /// With a `subject`, as in `CASE x WHEN 1 THEN …`, each condition is an equation with it.
    fn bind_case(
        &mut self,
        subject: Option<&ast::Expr>,
        branches: &[ast::CaseWhen],
        else_result: Option<&ast::Expr>,
        node: &ast::Expr,
    ) -> Result<Expr> {
        let mut operands = Vec::new();
        for branch in branches {
            operands.push(match subject {
                Some(subject) => self.bind_comparison(subject, Comparison::Equal, &branch.condition)?,
                None => self.bind_expr(&branch.condition)?,
            });
            operands.push(self.bind_expr(&branch.result)?);
        }
        // Every second operand is a condition. They are taken before the `ELSE` result is appended.
        let equations = operands.iter().step_by(2).cloned().collect_vec();
        operands.push(else_result.map_or(Ok(Expr::NULL), |result| self.bind_expr(result))?);
        if let Some(subject) = subject {
            self.check_common_type(&equations, subject)?;
        }
        self.build_choice(Function::Case, operands, node)
    }

    /// Returns the cast of `value` to `data_type`, which `node` writes with `CAST`, `::` or a typed string.
    /// It refuses a cast that is no function of the value: `CAST('now' AS DATE)` reads the clock, and a cast
    /// to text may tell `5.0` from `5.00`.
    fn build_cast(&self, mut value: Expr, data_type: &DataType, node: &ast::Expr) -> Result<Expr> {
        let name = normalize_type_name(data_type);
        let (target, _) = self.dialect.resolve_type(&name);
        let reads_clock = value.subexpressions().into_iter().any(is_relative_time) && !target.is_text();
        if reads_clock || name.contains('\'') {
            return self.unsupported_node(node);
        }
        // Any other target may be text, in which equal numbers can be written differently.
        if !target.is_numeric() && !target.is_time() {
            self.check_printed_uniquely(std::slice::from_ref(&value), node)?;
        }
        if let Expr::Constant(Constant::Text(text, _)) = &mut value
            && target.is_time()
        {
            *text = self.pad_date(text.clone());
        }
        // PostgreSQL's dumps give each literal its type, as in `'2020-01-01'::date`. That converts nothing.
        if let Expr::Constant(Constant::Text(text, _)) = &value
            && !matches!(node, ast::Expr::Cast { kind: CastKind::Cast, .. })
            && !name.contains('(')
        {
            match target {
                Type::Date | Type::Timestamp => {
                    return Ok(Expr::Constant(Constant::Text(text.clone(), target)));
                }
                Type::Integer | Type::Long if let Ok(integer) = text.parse() => {
                    return Ok(Expr::integer(integer).with_type(target));
                }
                _ => {}
            }
        }
        // Find the type of the result. A type is *exact* if its equal values are identical, which text under
        // a collation is not. An *origin* is a fingerprint that tells apart types that have no name here.
        let source = value.ty();
        let origin = || Origin::of((&name, source));
        let result_type = match (target, self.dialect) {
            // In SQLite a cast passes on any collation of its operand.
            (_, Dialect::Sqlite) if !source.is_exact() && source != Type::ANY => Type::Other(origin()),
            // SQLite has none of these types, and converts to a number instead.
            (Type::Date | Type::Timestamp | Type::Boolean, Dialect::Sqlite) => Type::Exact(Origin::of(&name)),
            (Type::Text, Dialect::Sqlite) => target,
            (Type::Text | Type::CONNECTION, _) => target.inherit_collation(&[source], origin),
            (Type::Padded(_), _) if !source.is_exact() => Type::Other(origin()),
            _ => target,
        };
        Ok(Expr::Apply(Function::Cast(name.into(), result_type), vec![value]))
    }

    /// Translates `NOT` or a sign. A sign before a number becomes part of the constant.
    fn bind_unary(
        &mut self,
        operator: &UnaryOperator,
        operand: &ast::Expr,
        node: &ast::Expr,
    ) -> Result<Expr> {
        Ok(match (operator, self.bind_expr(operand)?) {
            (UnaryOperator::Not, condition) => !condition,
            (UnaryOperator::Plus, number @ Expr::Constant(Constant::Integer(_) | Constant::Real(_))) => {
                number
            }
            (UnaryOperator::Minus, Expr::Constant(number))
                if let Some(negated) = number.with_minus_sign() =>
            {
                Expr::Constant(negated)
            }
            (UnaryOperator::Minus, value) => Expr::Apply(Function::Negate, vec![value]),
            _ => return self.unsupported_operator(operator, node),
        })
    }

    /// Translates an infix operator: a comparison, a connective, arithmetic, `||` or PostgreSQL's `~~`.
    fn bind_binary(
        &mut self,
        left: &ast::Expr,
        operator: &BinaryOperator,
        right: &ast::Expr,
        node: &ast::Expr,
    ) -> Result<Expr> {
        use BinaryOperator::*;
        // Comparisons and `~~`, which is `LIKE`, bind their own operands.
        match operator {
            _ if let Some(comparison) = to_comparison(operator) => {
                return self.bind_comparison(left, comparison, right);
            }
            IsNot => return Ok(!self.bind_comparison(left, Comparison::NotDistinct, right)?),
            PGLikeMatch | PGNotLikeMatch => {
                let like = self.bind_like(Function::Like, [left, right], node)?;
                return Ok(negate_if(*operator == PGNotLikeMatch, like));
            }
            _ => {}
        }
        let mut operands = vec![self.bind_expr(left)?, self.bind_expr(right)?];
        self.drop_redundant_casts(&mut operands);
        // DuckDB adds a `TINYINT` to an `INTEGER` column in 32 bits, but to a literal in 8. The wider type is
        // recorded, in case a rewriting puts a literal in place of the column.
        if self.dialect == Dialect::Duckdb {
            widen_narrow_integers(&mut operands);
        }
        let function = match operator {
            And | Or => return Ok(flatten_connective(operator, operands)),
            Plus => Function::Add,
            Minus => Function::Subtract,
            Multiply => Function::Multiply,
            Divide if operands.iter().all(|operand| self.divides_as_integer(operand.ty())) => {
                Function::Quotient
            }
            Divide => Function::Divide,
            Modulo => Function::Remainder,
            // In MySQL, `||` means `OR` or concatenation, depending on `sql_mode`.
            StringConcat if self.dialect != Dialect::Mysql => {
                // `||` turns a number into text, which would tell the equal `5.0` and `5.00` apart.
                self.check_printed_uniquely(&operands, node)?;
                Function::Concatenate
            }
            _ => return self.unsupported_operator(operator, node),
        };
        Ok(Expr::Apply(function, operands))
    }

    /// Whether `/` drops the remainder on values of this type. PostgreSQL makes a decimal of a wide sum.
    fn divides_as_integer(&self, ty: Type) -> bool {
        let is_decimal = ty == Type::Wide && self.dialect != Dialect::Sqlite;
        self.dialect.table().truncates_quotients && ty.is_integer() && !is_decimal
    }
}

/// Makes explicit that DuckDB widens a narrow integer that meets an `INTEGER` column. It does not do so for a
/// literal, which a rewriting may put in place of the column.
fn widen_narrow_integers(operands: &mut [Expr]) {
    if !operands.iter().any(|operand| operand.ty() == Type::Integer && !matches!(operand, Expr::Constant(_)))
    {
        return;
    }
    for operand in operands {
        if matches!(operand.ty(), Type::Tiny | Type::Small | Type::Narrow) {
            *operand = operand.clone().with_type(Type::Integer);
        }
    }
}

/// Joins `operands` by `AND` or `OR`, so that `(a AND b) AND c` becomes one conjunction of three.
fn flatten_connective(connective: &BinaryOperator, operands: Vec<Expr>) -> Expr {
    let is_and = *connective == BinaryOperator::And;
    let mut parts = Vec::new();
    for operand in operands {
        match operand {
            Expr::And(inner) if is_and => parts.extend(inner),
            Expr::Or(inner) if !is_and => parts.extend(inner),
            _ => parts.push(operand),
        }
    }
    if is_and { Expr::And(parts) } else { Expr::Or(parts) }
}

/// Returns the name of a type in upper case, except for the parts in double quotes.
fn normalize_type_name(data_type: &DataType) -> String {
    let normalize = |(index, part): (usize, &str)| {
        let is_quoted = index % 2 == 1;
        if is_quoted { part.to_owned() } else { part.to_ascii_uppercase() }
    };
    data_type.to_string().split('"').enumerate().map(normalize).join("\"")
}
