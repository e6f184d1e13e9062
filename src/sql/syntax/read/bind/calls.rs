//! Binds function calls, including those that are written with keywords, such as `EXTRACT(YEAR FROM t)`.
//!
//! A function must be listed in the dialect's table, and is then treated as an uninterpreted function of its
//! arguments. That is sound only if equal arguments give equal results, so a call is refused if it reads the
//! clock or can tell equal values apart.
//!
//! Trusted: proofs assume that every call that is accepted here is a function of its arguments.

use itertools::Itertools;
use sqlparser::ast::{self, FunctionArg, FunctionArgExpr, FunctionArguments, Spanned};

use super::comparable::is_relative_time;
use super::{Binder, Purpose, Result, negate_if, to_qualified_name};
use crate::sql::syntax::types::Scale;
use crate::sql::syntax::{Constant, Dialect, Expr, Function, Identifier, Type};

impl Binder<'_> {
    /// Translates `call`, which is the expression `node`: a scalar function, an aggregate or the current
    /// time.
    pub(super) fn bind_call(&mut self, call: &ast::Function, node: &ast::Expr) -> Result<Expr> {
        let name = &*self.function_name(call);
        self.check_not_redefined(name, node)?;
        let filter = call.filter.as_deref();
        // The clock has one value throughout a query. A view or a constraint (`Schema`) may not read it.
        if matches!(name, "current_date" | "current_timestamp" | "now")
            && self.purpose != Purpose::Schema
            && filter.is_none()
            && has_no_arguments(call)
        {
            self.check_no_column_called(name, node)?;
            let time_type = if name == "current_date" { Type::Date } else { Type::Instant };
            return Ok(Expr::Apply(
                Function::Clock(node.to_string().to_uppercase().into(), time_type),
                Vec::new(),
            ));
        }
        // Any further clause, such as `WITHIN GROUP` or `IGNORE NULLS`, is unsupported.
        if !call.within_group.is_empty()
            || call.null_treatment.is_some()
            || call.parameters != FunctionArguments::None
        {
            return self.unsupported_node(node);
        }
        if let Some(window) = &call.over {
            return self.bind_window_call(name, call, window, node);
        }
        if self.find_aggregate(name, call).is_some() {
            return self.bind_aggregate(name, call, node);
        }
        let arguments = self.plain_arguments(name, call, node)?;
        // A *choice* returns one of its operands: `IF(c, a, b)` has those of `CASE WHEN c THEN a ELSE b END`.
        let choice = match (name, arguments.len()) {
            ("grouping", 1..=8) if self.dialect != Dialect::Sqlite => {
                return Ok(Expr::Apply(Function::Grouping, self.bind_exprs(arguments)?));
            }
            ("coalesce" | "ifnull" | "nvl", 2..) => Function::Coalesce,
            ("if" | "iif", 3) => Function::Case,
            _ => return self.bind_named(name, &arguments, node),
        };
        let operands = self.bind_exprs(arguments)?;
        self.build_choice(choice, operands, node)
    }

    /// Returns the arguments of a call that has nothing else, such as `DISTINCT`, `FILTER` or names.
    pub(super) fn plain_arguments<'c>(
        &self,
        name: &str,
        call: &'c ast::Function,
        node: &ast::Expr,
    ) -> Result<Vec<&'c ast::Expr>> {
        let list = match &call.args {
            FunctionArguments::List(list) if list.clauses.is_empty() => list,
            _ => return self.unsupported_node(node),
        };
        if list.duplicate_treatment == Some(ast::DuplicateTreatment::Distinct) || call.filter.is_some() {
            return self.unlisted_function(name, node);
        }
        let to_value = |argument: &'c FunctionArg| match argument {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) => Ok(value),
            _ => self.unlisted_function(name, node),
        };
        list.args.iter().map(to_value).collect()
    }

    fn bind_exprs<'e>(&mut self, nodes: impl IntoIterator<Item = &'e ast::Expr>) -> Result<Vec<Expr>> {
        nodes.into_iter().map(|node| self.bind_expr(node)).collect()
    }

    /// Returns the name of the called function without the schema of the built-in functions. It is in lower
    /// case, unless it is quoted in PostgreSQL, where `"Lower"` is another function than `lower`.
    fn function_name(&self, call: &ast::Function) -> String {
        let mut parts = to_qualified_name(&call.name);
        let built_in_schema = if self.dialect == Dialect::Duckdb { "main" } else { "pg_catalog" };
        if parts.len() == 2 && parts[0].text == built_in_schema {
            parts.remove(0);
        }
        let name = Identifier::join_with_dots(&parts);
        let keeps_case = self.dialect == Dialect::Postgresql && parts.iter().any(|part| part.is_quoted);
        if keeps_case { name } else { name.to_lowercase() }
    }

    /// Refuses a call of a function that the schema defines, even if a built-in one has the same name.
    fn check_not_redefined(&self, name: &str, node: &ast::Expr) -> Result<()> {
        if self.relations.catalog().functions.contains(name) {
            return self.unsupported(format!("the function `{name}`, which the schema defines"), node);
        }
        Ok(())
    }

    /// Translates a call of a listed function that is printed as `name(arguments)`.
    fn bind_named(&mut self, name: &str, arguments: &[&ast::Expr], node: &ast::Expr) -> Result<Expr> {
        let (result_type, operands) = self.bind_listed(name, arguments, node)?;
        Ok(Expr::Apply(Function::Named(name.into(), result_type), operands))
    }

    /// Checks a call of a function that the dialect's table must list as deterministic, and returns its
    /// result type and its operands. Proofs assume that equal arguments give equal results, so a call that
    /// reads the clock or tells equal values apart is refused.
    fn bind_listed(
        &mut self,
        name: &str,
        arguments: &[&ast::Expr],
        node: &ast::Expr,
    ) -> Result<(Type, Vec<Expr>)> {
        self.check_not_redefined(name, node)?;
        // The schema may be a dump of another engine than the one that the query is read for.
        let dialects = [self.dialect, self.relations.catalog().dialect];
        let Some(dialect) =
            dialects.into_iter().find(|dialect| dialect.lists_function(name, arguments.len()))
        else {
            return self.unlisted_function(name, node);
        };
        let mut operands = self.bind_exprs(arguments.iter().copied())?;
        self.drop_redundant_casts(&mut operands);
        let typing = dialect.type_call(name, &operands);
        // `upper('now')` is just text, but SQLite's `date('now')` reads the clock although it returns text.
        let parses_times =
            !typing.result_type.is_text() || matches!(name, "date" | "time" | "datetime" | "strftime");
        let reads_clock =
            parses_times && operands.iter().flat_map(Expr::subexpressions).any(is_relative_time);
        self.refuse_if(reads_clock, "the current time", node)?;
        // The function may turn its arguments into text, and so tell `5.0` from `5.00`.
        if typing.prints_arguments {
            self.check_printed_uniquely(&operands, node)?;
        }
        // In SQLite these functions compare under the collation of their first column.
        if matches!(name, "min" | "max" | "nullif") {
            self.check_collation_kept(&operands, node)?;
        }
        Ok((typing.result_type, operands))
    }

    /// Returns `CASE` or `COALESCE`, as `function` says, over operands that have been bound. The engine
    /// converts all branches to one type, so it is refused if that could read the clock, as `'now'` beside a
    /// date does, or tell equal numbers apart.
    pub(super) fn build_choice(
        &self,
        function: Function,
        mut operands: Vec<Expr>,
        node: &ast::Expr,
    ) -> Result<Expr> {
        self.drop_redundant_casts(&mut operands);
        let choice = Expr::Apply(function, operands);
        let result_type = choice.ty();
        let reads_clock = !result_type.is_text() && choice.operands().iter().any(is_relative_time);
        self.refuse_if(reads_clock, "the current time", node)?;
        // Some engines convert a number to text if another branch is text.
        if !result_type.is_numeric() && !result_type.is_time() {
            self.check_printed_uniquely(choice.operands(), node)?;
        }
        Ok(choice)
    }

    /// Refuses to convert `values` to text if equal values may print differently, as `5.0` and `5.00` do.
    /// SQLite is exempt, since it keeps no trailing zeros.
    pub(super) fn check_printed_uniquely(&self, values: &[Expr], node: &ast::Expr) -> Result<()> {
        let has_free_scale = |value: &Expr| {
            matches!(value.ty(), Type::Real(_, Scale::Floating)) && !matches!(value, Expr::Constant(_))
        };
        self.refuse_if(
            self.dialect != Dialect::Sqlite && values.iter().any(has_free_scale),
            "a real number of no fixed scale as text, which tells equal numbers apart",
            node,
        )?;
        // In MySQL, an `Instant` is a type such as `DATETIME(3)`, which prints as many digits as it declares.
        let has_fractional_seconds =
            |value: &Expr| value.ty() == Type::Instant && value.columns().next().is_some();
        self.refuse_if(
            self.dialect == Dialect::Mysql && values.iter().any(has_fractional_seconds),
            "a time with fractions of a second as text, which tells equal times apart",
            node,
        )
    }

    /// In SQLite, refuses `values` that have a collation. The result of an aggregate, a subquery or a
    /// function on them has none there, whereas the algebra would keep it.
    pub(super) fn check_collation_kept(&self, values: &[Expr], node: &impl Spanned) -> Result<()> {
        // Among the types whose equal values may differ, only that of an untyped column has no collation.
        let has_collation = |value: &Expr| !value.ty().is_exact() && value.ty() != Type::ANY;
        let is_lost = self.dialect == Dialect::Sqlite && values.iter().any(has_collation);
        self.refuse_if(is_lost, "a value that loses the collation of its column", node)
    }

    /// Translates a function that sqlparser has its own syntax for. Any other expression is unsupported.
    pub(super) fn bind_keyword_call(&mut self, node: &ast::Expr) -> Result<Expr> {
        use ast::Expr::{Ceil, Extract, Floor, ILike, Interval, Like, Position, Substring, Trim};
        const NO_UNIT: ast::CeilFloorKind = ast::CeilFloorKind::DateTimeField(ast::DateTimeField::NoDateTime);
        match node {
            Like { negated, any: false, expr, pattern, escape_char }
            | ILike { negated, any: false, expr, pattern, escape_char } => {
                let function =
                    if matches!(node, Like { .. }) { Function::Like } else { Function::CaseInsensitiveLike };
                let arguments = [&**expr, pattern].into_iter().chain(escape_char.as_deref());
                Ok(negate_if(*negated, self.bind_like(function, arguments, node)?))
            }
            Extract { field, expr, .. } => {
                let field = field.to_string().to_uppercase();
                let field = field.trim_matches('\'');
                self.refuse_if(!is_word(field), "a field of `EXTRACT` that is no word", node)?;
                let (result_type, operands) = self.bind_listed("extract", &[expr], node)?;
                // The field goes into the result's type, since `YEAR` and `SECOND` may give different types.
                Ok(Expr::Apply(Function::Extract(field.into(), result_type.refine_origin(field)), operands))
            }
            Ceil { expr, field: NO_UNIT } => self.bind_named("ceil", &[expr], node),
            Floor { expr, field: NO_UNIT } => self.bind_named("floor", &[expr], node),
            Position { expr, r#in } => {
                let (result_type, operands) = self.bind_listed("position", &[expr, r#in], node)?;
                Ok(Expr::Apply(Function::Position(result_type), operands))
            }
            // `SUBSTR(s, x)` always takes a position, but PostgreSQL's `SUBSTRING(s FROM x)` also takes a
            // pattern. So in any other spelling, `x` must be an integer.
            Substring { expr, substring_from: Some(start), substring_for, special, shorthand }
                if *special && *shorthand || self.bind_expr(start)?.ty().is_integer() =>
            {
                let arguments = [&**expr, start].into_iter().chain(substring_for.as_deref()).collect_vec();
                self.bind_named("substr", &arguments, node)
            }
            Trim {
                expr,
                trim_where: None | Some(ast::TrimWhereField::Both),
                trim_what: None,
                trim_characters: None,
            } => self.bind_named("trim", &[expr], node),
            Trim { expr, trim_where, trim_what: Some(characters), trim_characters: None }
                if self.dialect != Dialect::Mysql && self.dialect != Dialect::Spark =>
            {
                let name = match trim_where {
                    Some(ast::TrimWhereField::Leading) => "ltrim",
                    Some(ast::TrimWhereField::Trailing) => "rtrim",
                    _ => "trim",
                };
                self.bind_named(name, &[expr, characters], node)
            }
            Interval(interval) => self.bind_interval(interval, node),
            _ => self.unsupported_node(node),
        }
    }

    /// Translates `LIKE` or `ILIKE`. The arguments are the text, the pattern, and perhaps an escape
    /// character.
    pub(super) fn bind_like<'e>(
        &mut self,
        function: Function,
        arguments: impl IntoIterator<Item = &'e ast::Expr>,
        node: &ast::Expr,
    ) -> Result<Expr> {
        let mut operands = self.bind_exprs(arguments)?;
        // A pattern is text even if it is matched against a `CHAR`, so that operand is not considered.
        let first = if matches!(operands[0].ty(), Type::Padded(_)) { 1 } else { 0 };
        self.drop_redundant_casts(&mut operands[first..]);
        self.check_printed_uniquely(&operands, node)?;
        Ok(Expr::Apply(function, operands))
    }

    /// Translates `INTERVAL` with a literal and at most one unit, such as `INTERVAL 3 DAY`.
    fn bind_interval(&mut self, interval: &ast::Interval, node: &ast::Expr) -> Result<Expr> {
        // The unit is empty if the literal holds it, as in `INTERVAL '3 days'`.
        let unit =
            interval.leading_field.as_ref().map(|unit| unit.to_string().to_uppercase()).unwrap_or_default();
        let has_plain_unit = interval.last_field.is_none()
            && interval.leading_precision.is_none()
            && interval.fractional_seconds_precision.is_none()
            && is_word(&unit);
        let length = self.bind_expr(&interval.value)?;
        match length {
            Expr::Constant(Constant::Text(..) | Constant::Integer(_) | Constant::Real(_))
                if has_plain_unit =>
            {
                Ok(Expr::Apply(Function::Interval(unit.into()), vec![length]))
            }
            _ => self.unsupported_node(node),
        }
    }
}

/// Returns whether `call` is written without parentheses or with empty ones.
fn has_no_arguments(call: &ast::Function) -> bool {
    match &call.args {
        FunctionArguments::List(list) => {
            list.args.is_empty() && list.clauses.is_empty() && list.duplicate_treatment.is_none()
        }
        arguments => *arguments == FunctionArguments::None,
    }
}

/// Returns whether `text` can be printed as a keyword.
fn is_word(text: &str) -> bool {
    text.chars().all(|character| character.is_ascii_alphabetic() || character == '_')
}
