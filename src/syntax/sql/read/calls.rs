//! Functions and aggregates, with parentheses or with words around their arguments.

use itertools::Itertools;
use sqlparser::ast::{self, FunctionArg, FunctionArgExpr, FunctionArguments};

use super::expression::{Read, unless};
use super::functions::{deterministic, type_of};
use super::qualified;
use super::select::{AGGREGATES, Binder};
use crate::logic::Name;
use crate::syntax::sql::{Dialect, Expr, Fold, Function, Identifier, Type};

impl Binder<'_> {
    pub(super) fn call(&mut self, call: &ast::Function, written: &ast::Expr) -> Read {
        let name = Identifier::dotted(&qualified(&call.name)).to_lowercase();
        self.without(&[(call.over.is_some(), "a window function")], written)?;
        let is_clock = self.is_asked && ["current_date", "current_timestamp", "now"].contains(&&*name);
        if is_clock && call.filter.is_none() && ["", "()"].contains(&&*call.args.to_string()) {
            let kind = if name == "current_date" { Type::Date } else { Type::Instant };
            return Ok(Expr::Apply(words(&[&written.to_string().to_uppercase()], kind), Vec::new()));
        }
        let is_plain = call.within_group.is_empty()
            && call.null_treatment.is_none()
            && call.parameters == FunctionArguments::None;
        let list = match &call.args {
            FunctionArguments::List(list) if is_plain && list.clauses.is_empty() => list,
            _ => return self.beyond(format!("`{written}`"), written),
        };
        let is_distinct = list.duplicate_treatment == Some(ast::DuplicateTreatment::Distinct);
        let arguments: Option<Vec<&ast::Expr>> =
            list.args
                .iter()
                .map(|own| {
                    if let FunctionArg::Unnamed(FunctionArgExpr::Expr(own)) = own { Some(own) } else { None }
                })
                .collect();
        let fold =
            Fold::ALL.into_iter().find(|own| own.name().eq_ignore_ascii_case(&name) && list.args.len() == 1);
        let is_star = list.args == [FunctionArg::Unnamed(FunctionArgExpr::Wildcard)];
        let function = match (fold, &arguments, &*name) {
            (Some(fold), Some(arguments), _) => {
                return self.aggregate(fold, is_distinct, Some(arguments[0]), call, written);
            }
            (Some(Fold::Count), None, _) if is_star => {
                return self.aggregate(Fold::Count, false, None, call, written);
            }
            _ if is_distinct || call.filter.is_some() => None,
            (_, Some(arguments), "coalesce" | "ifnull" | "nvl") if arguments.len() > 1 => {
                Some(Function::Coalesce)
            }
            (_, Some(arguments), "if" | "iif") if arguments.len() == 3 => Some(Function::Case),
            (_, Some(arguments), _) if arguments.len() > usize::from(name == "strftime") || name == "pi" => {
                deterministic(&name, self.text.dialect)
                    .map(|kind| Function::Named(name.as_str().into(), kind))
            }
            _ => None,
        };
        let Some(function) = function else {
            return self.beyond(
                format!("the function `{name}`, which is not known to depend on its arguments alone"),
                written,
            );
        };
        let operands: Vec<Expr> = arguments.into_iter().flatten().map(|own| self.expr(own)).try_collect()?;
        self.applied(function, operands, written)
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
        let mut argument = argument.map(|own| self.expr(own)).transpose()?;
        // Engines differ on whether the columns of a filter count.
        let is_outer = argument.as_ref().is_some_and(Expr::is_of_parameters);
        if let Some(condition) = &call.filter {
            argument = Some(Expr::Apply(
                Function::Case,
                vec![self.expr(condition)?, argument.unwrap_or(Expr::integer(1)), Expr::NULL],
            ));
        }
        let is_outer = is_outer || argument.as_ref().is_some_and(Expr::is_of_parameters);
        self.without(&[(is_outer, "an aggregate of the outer query's columns")], written)?;
        if is_distinct || matches!(fold, Fold::Min | Fold::Max) {
            self.comparable(argument.as_slice(), written)?;
        }
        let of = argument.as_ref().map_or(Type::UNKNOWN, Expr::kind);
        let is_time =
            matches!(of.family(), Type::Date | Type::Timestamp) || of == type_of("INTERVAL", Dialect::Duckdb);
        let has_no_sum = fold == Fold::Avg && is_time && self.text.dialect == Dialect::Duckdb;
        self.without(&[(has_no_sum, "an average of times")], written)?;
        let kind = fold.result(of);
        let own = (fold, is_distinct && !matches!(fold, Fold::Min | Fold::Max), argument);
        let place = aggregates.insert_full(own).0;
        self.scope.aggregates = Some(aggregates);
        Ok(Expr::Column(AGGREGATES, place, kind))
    }

    /// A function that has words between its arguments.
    pub(super) fn phrase(&mut self, written: &ast::Expr) -> Read {
        use ast::Expr as Written;
        let like = |word: &str, has_escape: bool| {
            words(
                &["", word, " ESCAPE ", ""]
                    .into_iter()
                    .filter(|own| has_escape || *own != " ESCAPE ")
                    .collect_vec(),
                Type::Boolean,
            )
        };
        let no_field = ast::CeilFloorKind::DateTimeField(ast::DateTimeField::NoDateTime);
        let (function, operands, is_negated): (Function, Vec<&Written>, bool) = match written {
            Written::Like { negated, any: false, expr, pattern, escape_char }
            | Written::ILike { negated, any: false, expr, pattern, escape_char } => {
                self.ungrouped(&[expr, pattern])?;
                let word = if matches!(written, Written::Like { .. }) { " LIKE " } else { " ILIKE " };
                (
                    like(word, escape_char.is_some()),
                    [&**expr, pattern].into_iter().chain(escape_char.as_deref()).collect(),
                    *negated,
                )
            }
            Written::Extract { field, expr, .. } => {
                (words(&[&format!("EXTRACT({field} FROM "), ")"], Type::UNKNOWN), vec![expr], false)
            }
            Written::Ceil { expr, field } if *field == no_field => {
                (Function::Named("ceil".into(), Type::UNKNOWN), vec![expr], false)
            }
            Written::Floor { expr, field } if *field == no_field => {
                (Function::Named("floor".into(), Type::UNKNOWN), vec![expr], false)
            }
            Written::Position { expr, r#in } => {
                let kind = deterministic("strpos", self.text.dialect).unwrap_or(Type::Integer);
                (words(&["POSITION(", " IN ", ")"], kind), vec![expr, r#in], false)
            }
            // After `FROM`, PostgreSQL also takes a pattern.
            Written::Substring { expr, substring_from: Some(from), substring_for, special, .. }
                if *special || self.expr(from)?.kind().is_whole() =>
            {
                (
                    Function::Named("substr".into(), Type::Text),
                    [&**expr, from].into_iter().chain(substring_for.as_deref()).collect(),
                    false,
                )
            }
            Written::Trim {
                expr,
                trim_where: None | Some(ast::TrimWhereField::Both),
                trim_what: None,
                trim_characters: None,
            } => (Function::Named("trim".into(), Type::Text), vec![expr], false),
            Written::Interval(own) if matches!(*own.value, Written::Value(_)) => {
                (words(&[&written.to_string()], Type::UNKNOWN), Vec::new(), false)
            }
            _ => return self.beyond(format!("`{written}`"), written),
        };
        Ok(unless(
            is_negated,
            Expr::Apply(function, operands.into_iter().map(|own| self.expr(own)).try_collect()?),
        ))
    }
}

pub(super) fn words(around: &[&str], result: Type) -> Function {
    Function::Phrase(around.iter().map(Name::new).collect(), result)
}
