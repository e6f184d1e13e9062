//! Functions and aggregates, with parentheses or with words around their arguments.

use itertools::Itertools;
use sqlparser::ast::{self, FunctionArg, FunctionArgExpr, FunctionArguments};

use super::expression::{Read, is_about_now, unless};
use super::select::{AGGREGATES, Binder};
use super::{Purpose, Refusal, qualified};
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::{Constant, Expr};
use crate::sql::syntax::function::Function;
use crate::sql::syntax::kind::{Scale, Type};
use crate::sql::syntax::query::Fold;

impl Binder<'_> {
    pub(super) fn call(&mut self, call: &ast::Function, written: &ast::Expr) -> Read {
        let mut parts = qualified(&call.name);
        let built_ins = if self.text.dialect == Dialect::Duckdb { "main" } else { "pg_catalog" };
        parts.drain(..usize::from(parts.len() == 2 && parts[0].text == built_ins));
        // In PostgreSQL `"Lower"` is another function than `lower`.
        let is_exact = parts.iter().any(|part| part.is_quoted) && self.text.dialect == Dialect::Postgresql;
        let name =
            if is_exact { Identifier::dotted(&parts) } else { Identifier::dotted(&parts).to_lowercase() };
        self.without(&[(call.over.is_some(), "a window function")], written)?;
        self.check_built_in(&name, written)?;
        let is_clock = self.purpose != Purpose::Definition
            && ["current_date", "current_timestamp", "now"].contains(&&*name);
        if is_clock && call.filter.is_none() && ["", "()"].contains(&&*call.args.to_string()) {
            self.check_no_column(&name, written)?;
            let kind = if name == "current_date" { Type::Date } else { Type::Instant };
            return Ok(Expr::Apply(
                Function::Clock(written.to_string().to_uppercase().into(), kind),
                Vec::new(),
            ));
        }
        let is_plain = call.within_group.is_empty()
            && call.null_treatment.is_none()
            && call.parameters == FunctionArguments::None;
        let list = match &call.args {
            FunctionArguments::List(list) if is_plain && list.clauses.is_empty() => list,
            _ => return self.beyond(format!("`{written}`"), written),
        };
        let is_distinct = list.duplicate_treatment == Some(ast::DuplicateTreatment::Distinct);
        let unnamed = |argument| match argument {
            &FunctionArg::Unnamed(FunctionArgExpr::Expr(ref value)) => Some(value),
            _ => None,
        };
        let arguments: Option<Vec<&ast::Expr>> = list.args.iter().map(unnamed).collect();
        let fold = Fold::ALL
            .into_iter()
            .find(|fold| fold.name().eq_ignore_ascii_case(&name) && list.args.len() == 1);
        let is_star = list.args == [FunctionArg::Unnamed(FunctionArgExpr::Wildcard)];
        let (choice, arguments) = match (fold, arguments, &*name) {
            (Some(fold), Some(arguments), _) => {
                return self.aggregate(fold, is_distinct, Some(arguments[0]), call, written);
            }
            (Some(Fold::Count), None, _) if is_star => {
                return self.aggregate(Fold::Count, false, None, call, written);
            }
            // DuckDB writes this when it exports a view.
            (_, _, "count_star") if list.args.is_empty() && self.text.dialect == Dialect::Duckdb => {
                return self.aggregate(Fold::Count, false, None, call, written);
            }
            (_, None, _) => return self.unlisted_function(&name, written),
            _ if is_distinct || call.filter.is_some() => return self.unlisted_function(&name, written),
            (_, Some(arguments), "coalesce" | "ifnull" | "nvl") if arguments.len() > 1 => {
                (Function::Coalesce, arguments)
            }
            (_, Some(arguments), "if" | "iif") if arguments.len() == 3 => (Function::Case, arguments),
            (_, Some(arguments), _) => {
                return self.function(&name, &arguments, written, |kind| {
                    Function::Named(name.as_str().into(), kind)
                });
            }
        };
        let operands = arguments.into_iter().map(|argument| self.expr(argument)).try_collect()?;
        self.choice(choice, operands, written)
    }

    fn unlisted_function<T>(&self, name: &str, written: &ast::Expr) -> Result<T, Refusal> {
        self.beyond(
            format!("the function `{name}`, which is not known to depend on its arguments alone"),
            written,
        )
    }

    fn check_built_in(&self, name: &str, written: &ast::Expr) -> Result<(), Refusal> {
        if self.relations.catalog().functions.contains(name) {
            return self.beyond(format!("the function `{name}`, which the schema defines"), written);
        }
        Ok(())
    }

    /// A call of a function that the dialect's table lists. `make` takes the type of its result.
    fn function(
        &mut self,
        name: &str,
        arguments: &[&ast::Expr],
        written: &ast::Expr,
        make: impl FnOnce(Type) -> Function,
    ) -> Read {
        self.check_built_in(name, written)?;
        // The schema may be a dump of another engine than the default one.
        let dialects = [self.text.dialect, self.relations.catalog().dialect];
        let Some(dialect) =
            dialects.into_iter().find(|dialect| dialect.lists_function(name, arguments.len()))
        else {
            return self.unlisted_function(name, written);
        };
        let mut operands: Vec<Expr> = arguments.iter().map(|argument| self.expr(argument)).try_collect()?;
        self.drop_idle_casts(&mut operands);
        let call = dialect.call(name, &operands);
        let has_now = operands.iter().flat_map(Expr::parts).any(is_about_now);
        let reads_time = !call.result.is_text() || ["date", "time", "datetime", "strftime"].contains(&name);
        self.without(&[(has_now && reads_time, "the current time")], written)?;
        if call.writes_arguments {
            self.check_written_alike(&operands, written)?;
        }
        // SQLite's functions that compare take the collation of their first column.
        let compares = ["min", "max", "nullif"].contains(&name) && self.text.dialect == Dialect::Sqlite;
        self.check_collation_kept(operands.iter().filter(|_| compares), written)?;
        Ok(Expr::Apply(make(call.result), operands))
    }

    /// `CASE` or `COALESCE`.
    pub(super) fn choice(&self, function: Function, mut operands: Vec<Expr>, written: &ast::Expr) -> Read {
        self.drop_idle_casts(&mut operands);
        let has_now = operands.iter().any(is_about_now);
        let value = Expr::Apply(function, operands.clone());
        self.without(&[(has_now && !value.kind().is_text(), "the current time")], written)?;
        // Some engines make text of a number that stands among text.
        if !value.kind().is_numeric() && !value.kind().is_time() {
            self.check_written_alike(&operands, written)?;
        }
        Ok(value)
    }

    /// Refuses to make text of numbers that may be equal and yet written differently, as `5.0` and `5.00` are.
    /// SQLite keeps no zeros at the end.
    pub(super) fn check_written_alike(&self, values: &[Expr], written: &ast::Expr) -> Result<(), Refusal> {
        let is_floating = |value: &Expr| {
            matches!(value.kind(), Type::Real(_, Scale::Floating)) && !matches!(value, Expr::Constant(_))
        };
        let has_fractions = |value: &Expr| value.kind() == Type::Instant && value.columns().next().is_some();
        let constructs = [
            (
                self.text.dialect != Dialect::Sqlite && values.iter().any(is_floating),
                "a real number of no fixed scale as text, which tells equal numbers apart",
            ),
            (
                self.text.dialect == Dialect::Mysql && values.iter().any(has_fractions),
                "a time with fractions of a second as text, which tells equal times apart",
            ),
        ];
        self.without(&constructs, written)
    }

    /// In SQLite, an aggregate or a subquery of text with a collation has none itself.
    pub(super) fn check_collation_kept<'e>(
        &self,
        mut values: impl Iterator<Item = &'e Expr>,
        written: &impl ast::Spanned,
    ) -> Result<(), Refusal> {
        let is_lost = self.text.dialect == Dialect::Sqlite
            && values.any(|value| !value.kind().is_exact() && value.kind() != Type::ANY);
        self.without(&[(is_lost, "a value that loses the collation of its column")], written)
    }

    fn aggregate(
        &mut self,
        fold: Fold,
        is_distinct: bool,
        argument: Option<&ast::Expr>,
        call: &ast::Function,
        written: &ast::Expr,
    ) -> Read {
        let Some(mut aggregates) = self.scope.aggregates.take() else {
            let may_be_outer = self.outer.iter().any(|(scope, _)| scope.aggregates.is_some());
            self.without(&[(may_be_outer, "an aggregate of the outer query's rows")], written)?;
            return self.mistake("an aggregate cannot stand here", self.place(written));
        };
        let mut argument = argument.map(|value| self.expr(value)).transpose()?;
        // Engines differ on whether the columns of a filter count.
        let is_outer = argument.as_ref().is_some_and(Expr::is_of_parameters);
        if let Some(condition) = &call.filter {
            // `CASE` may lose a collation, or the order of an enum.
            let is_inexact = argument.as_ref().is_some_and(|value| !value.kind().is_exact());
            let compares = is_distinct || matches!(fold, Fold::Min | Fold::Max);
            self.without(
                &[(is_inexact && compares, "`FILTER` on values that may be equal and yet differ")],
                written,
            )?;
            argument = Some(Expr::Apply(
                Function::Case,
                vec![self.expr(condition)?, argument.unwrap_or(Expr::integer(1)), Expr::NULL],
            ));
        }
        let is_outer = is_outer || argument.as_ref().is_some_and(Expr::is_of_parameters);
        self.without(&[(is_outer, "an aggregate of the outer query's columns")], written)?;
        let is_extreme = matches!(fold, Fold::Min | Fold::Max);
        self.check_collation_kept(argument.iter().filter(|_| is_extreme), written)?;
        let of = argument.as_ref().map_or(Type::UNKNOWN, Expr::kind);
        let has_no_sum = fold == Fold::Avg
            && (of.is_time() || of == Type::INTERVAL)
            && self.text.dialect == Dialect::Duckdb;
        let ignores_collation = is_distinct
            && !is_extreme
            && matches!(of, Type::Collated(_))
            && self.text.dialect == Dialect::Duckdb;
        let constructs = [
            (has_no_sum, "an average of times"),
            (
                is_extreme && matches!(of, Type::Enum(_)),
                "`MIN` or `MAX` of an enum, whose order depends on MySQL's plan",
            ),
            (ignores_collation, "`DISTINCT` in an aggregate, where DuckDB ignores the collation"),
        ];
        self.without(&constructs, written)?;
        let place = aggregates.insert_full((fold, is_distinct && !is_extreme, argument)).0;
        self.scope.aggregates = Some(aggregates);
        Ok(Expr::Column(AGGREGATES, place, fold.result(of)))
    }

    /// A function that has words between its arguments.
    pub(super) fn phrase(&mut self, written: &ast::Expr) -> Read {
        use ast::Expr as Written;
        let named = |name: &'static str| move |kind| Function::Named(name.into(), kind);
        let no_field = ast::CeilFloorKind::DateTimeField(ast::DateTimeField::NoDateTime);
        match written {
            Written::Like { negated, any: false, expr, pattern, escape_char }
            | Written::ILike { negated, any: false, expr, pattern, escape_char } => {
                let ignores_case = matches!(written, Written::ILike { .. });
                let operands = [&**expr, pattern].into_iter().chain(escape_char.as_deref());
                Ok(unless(*negated, self.like(ignores_case, operands, written)?))
            }
            Written::Extract { field, expr, .. } => {
                let field = field.to_string().to_uppercase();
                let field = field.trim_matches('\'');
                self.without(&[(!is_word(field), "a field of `EXTRACT` that is no word")], written)?;
                self.function("extract", &[expr], written, |kind| {
                    Function::Extract(field.into(), kind.derived(field))
                })
            }
            Written::Ceil { expr, field } if *field == no_field => {
                self.function("ceil", &[expr], written, named("ceil"))
            }
            Written::Floor { expr, field } if *field == no_field => {
                self.function("floor", &[expr], written, named("floor"))
            }
            Written::Position { expr, r#in } => {
                self.function("position", &[expr, r#in], written, Function::Position)
            }
            // After `FROM`, PostgreSQL also takes a pattern.
            Written::Substring { expr, substring_from: Some(from), substring_for, special, shorthand }
                if *special && *shorthand || self.expr(from)?.kind().is_whole() =>
            {
                let arguments = [&**expr, from].into_iter().chain(substring_for.as_deref()).collect_vec();
                self.function("substr", &arguments, written, named("substr"))
            }
            Written::Trim {
                expr,
                trim_where: None | Some(ast::TrimWhereField::Both),
                trim_what: None,
                trim_characters: None,
            } => self.function("trim", &[expr], written, named("trim")),
            Written::Interval(interval) => self.interval(interval, written),
            _ => self.beyond(format!("`{written}`"), written),
        }
    }

    pub(super) fn like<'e>(
        &mut self,
        ignores_case: bool,
        operands: impl Iterator<Item = &'e ast::Expr>,
        written: &ast::Expr,
    ) -> Read {
        let mut operands: Vec<Expr> = operands.map(|operand| self.expr(operand)).try_collect()?;
        // A pattern is text, even beside `CHAR`.
        let start = usize::from(matches!(operands[0].kind(), Type::Padded(_)));
        self.drop_idle_casts(&mut operands[start..]);
        self.check_written_alike(&operands, written)?;
        Ok(Expr::Apply(if ignores_case { Function::LikeInAnyCase } else { Function::Like }, operands))
    }

    /// `INTERVAL` with a literal, and perhaps one unit.
    fn interval(&mut self, interval: &ast::Interval, written: &ast::Expr) -> Read {
        let unit =
            interval.leading_field.as_ref().map(|unit| unit.to_string().to_uppercase()).unwrap_or_default();
        let is_plain = interval.last_field.is_none()
            && interval.leading_precision.is_none()
            && interval.fractional_seconds_precision.is_none()
            && is_word(&unit);
        match self.expr(&interval.value)? {
            length @ Expr::Constant(Constant::Text(..) | Constant::Integer(_) | Constant::Real(_))
                if is_plain =>
            {
                Ok(Expr::Apply(Function::Interval(unit.into()), vec![length]))
            }
            _ => self.beyond(format!("`{written}`"), written),
        }
    }
}

fn is_word(text: &str) -> bool {
    text.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_')
}
