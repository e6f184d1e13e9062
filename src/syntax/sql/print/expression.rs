//! Expressions, with the parentheses that every engine needs and the short forms that people use.

use itertools::Itertools;

use super::{Printer, Scope, nested};
use crate::logic::Name;
use crate::syntax::sql::{Comparison, Dialect, Expr, Function, Identifier, Subquery, Type};

/// How tightly an expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Level {
    Or,
    And,
    Not,
    Comparison,
    Concatenation,
    Sum,
    Product,
    Sign,
    Atom,
}

#[derive(Clone)]
pub(super) struct Sql {
    pub(super) text: String,
    pub(super) level: Level,
    /// What an engine calls the column, if it is selected as it is.
    pub(super) name: Option<Identifier>,
    pub(super) is_constant: bool,
}

impl Sql {
    pub(super) fn new(text: String, level: Level) -> Sql {
        Sql { text, level, name: None, is_constant: false }
    }

    pub(super) fn at(&self, least: Level) -> String {
        if self.level >= least { self.text.clone() } else { format!("({})", self.text) }
    }
}

/// The value, and the constants that these equations compare it with.
fn membership(parts: &[Expr]) -> Option<(&Expr, Vec<&Expr>)> {
    let sides = parts.iter().map(|own| match own {
        Expr::Compare(Comparison::Equal, sides) if matches!(sides[1], Expr::Constant(_)) => {
            Some((&sides[0], &sides[1]))
        }
        _ => None,
    });
    let (values, constants): (Vec<_>, Vec<_>) = sides.collect::<Option<_>>()?;
    Some((values.into_iter().all_equal_value().ok()?, constants))
}

impl Printer {
    /// Two bounds on one value that stand side by side are one `BETWEEN`.
    pub(super) fn conditions(&mut self, mut parts: &[Expr], scope: &Scope) -> Vec<Sql> {
        let mut all = Vec::new();
        while let [first, rest @ ..] = parts {
            parts = rest;
            all.push(match (first, rest.first()) {
                (
                    Expr::Compare(Comparison::GreaterOrEqual, low),
                    Some(Expr::Compare(Comparison::LessOrEqual, high)),
                ) if low[0] == high[0] => {
                    parts = &rest[1..];
                    let [value, low, high] = [&low[0], &low[1], &high[1]].map(|own| self.operand(own, scope));
                    Sql::new(format!("{value} BETWEEN {low} AND {high}"), Level::Comparison)
                }
                _ => self.expr(first, scope),
            });
        }
        all
    }

    fn operand(&mut self, expr: &Expr, scope: &Scope) -> String {
        self.expr(expr, scope).at(Level::Concatenation)
    }

    pub(super) fn expr(&mut self, expr: &Expr, scope: &Scope) -> Sql {
        match expr {
            Expr::Column(source, place, _) => scope.sources[*source][*place].clone(),
            Expr::Parameter(place, _) => scope.parameters[*place].clone(),
            Expr::Constant(constant) => {
                let text = self.constant(constant);
                Sql {
                    is_constant: true,
                    ..Sql::new(text.clone(), if text.starts_with('-') { Level::Sign } else { Level::Atom })
                }
            }
            Expr::Apply(function, operands) => self.applied(function, operands, scope),
            Expr::Not(inner) => self.test(inner, "NOT ", scope).unwrap_or_else(|| {
                Sql::new(format!("NOT {}", self.expr(inner, scope).at(Level::Atom)), Level::Not)
            }),
            _ => self.test(expr, "", scope).unwrap_or_else(|| self.junction(expr, scope)),
        }
    }

    fn junction(&mut self, expr: &Expr, scope: &Scope) -> Sql {
        let (parts, word, level) = match expr {
            Expr::And(parts) => (self.conditions(parts, scope), " AND ", Level::And),
            _ => (expr.operands().iter().map(|own| self.expr(own, scope)).collect(), " OR ", Level::Or),
        };
        match &parts[..] {
            [] => Sql::new(format!("1 = {}", u8::from(level == Level::And)), Level::Comparison),
            [only] => only.clone(),
            _ => Sql::new(parts.iter().map(|own| own.at(Level::Not)).join(word), level),
        }
    }

    /// A test that has a word of its own for its negation. `not` is that word, or nothing.
    fn test(&mut self, expr: &Expr, not: &str, scope: &Scope) -> Option<Sql> {
        let text = match expr {
            Expr::Compare(comparison, sides) => {
                let [left, right] = sides.each_ref().map(|own| self.operand(own, scope));
                let signs = match (comparison, self.dialect) {
                    (Comparison::Equal, _) => ["=", "<>"],
                    (Comparison::NotEqual, _) => ["<>", "="],
                    (Comparison::Less, _) => ["<", ">="],
                    (Comparison::LessOrEqual, _) => ["<=", ">"],
                    (Comparison::Greater, _) => [">", "<="],
                    (Comparison::GreaterOrEqual, _) => [">=", "<"],
                    (Comparison::Same, Dialect::Sqlite) => ["IS", "IS NOT"],
                    (Comparison::Same, Dialect::Mysql) if !not.is_empty() => return None,
                    (Comparison::Same, Dialect::Mysql) => ["<=>", ""],
                    (Comparison::Same, _) => ["IS NOT DISTINCT FROM", "IS DISTINCT FROM"],
                };
                format!("{left} {} {right}", signs[usize::from(!not.is_empty())])
            }
            Expr::IsNull(value) => format!("{} IS {not}NULL", self.operand(value, scope)),
            Expr::IsTrue(value) => format!("{} IS {not}TRUE", self.operand(value, scope)),
            Expr::Or(parts) => {
                let (value, constants) = membership(parts)?;
                format!(
                    "{} {not}IN ({})",
                    self.operand(value, scope),
                    constants.into_iter().map(|own| self.operand(own, scope)).join(", ")
                )
            }
            Expr::Subquery(Subquery::Scalar(_), _) if !not.is_empty() => return None,
            Expr::Subquery(subquery, operands) => {
                let mut arguments = operands.iter().map(|own| self.expr(own, scope)).collect_vec();
                let sought = matches!(subquery, Subquery::In(_)).then(|| arguments.pop()).flatten();
                let clauses = self.clauses(subquery.query(), &arguments, &[]);
                let inner = nested(&self.text(&clauses, &[]));
                match (subquery, sought) {
                    (_, Some(value)) => format!("{} {not}IN {inner}", value.at(Level::Concatenation)),
                    (Subquery::Scalar(_), _) => return Some(Sql::new(inner, Level::Atom)),
                    _ => return Some(Sql::new(format!("{not}EXISTS {inner}"), Level::Not)),
                }
            }
            _ => return None,
        };
        Some(Sql::new(text, Level::Comparison))
    }

    /// For a `NULL`, which an engine would otherwise take for text or an integer.
    fn type_name(&self, kind: Type) -> Option<&str> {
        Some(match kind {
            Type::Boolean => "BOOLEAN",
            Type::Text => "TEXT",
            Type::Padded => "BPCHAR",
            Type::Date => "DATE",
            Type::Timestamp => "TIMESTAMP",
            Type::Instant => "TIMESTAMPTZ",
            Type::Real(_) => self.types.get(&kind).map_or("NUMERIC", Name::as_str),
            Type::Other(_) => self.types.get(&kind)?,
            Type::Integer | Type::Long | Type::Wide | Type::Collated => return None,
        })
    }

    fn applied(&mut self, function: &Function, operands: &[Expr], scope: &Scope) -> Sql {
        let all = operands.iter().map(|own| self.expr(own, scope)).collect_vec();
        let infix = |sign: &str, level, right| {
            Sql::new(format!("{} {sign} {}", all[0].at(level), all[1].at(right)), level)
        };
        let call = |name: &str| {
            Sql::new(format!("{name}({})", all.iter().map(|own| &own.text).join(", ")), Level::Atom)
        };
        let cast = |name: &str| Sql::new(format!("CAST({} AS {name})", all[0].text), Level::Atom);
        match function {
            Function::Add => infix("+", Level::Sum, Level::Product),
            Function::Subtract => infix("-", Level::Sum, Level::Product),
            Function::Multiply => infix("*", Level::Product, Level::Sign),
            Function::Divide => infix("/", Level::Product, Level::Sign),
            Function::Remainder => infix("%", Level::Product, Level::Sign),
            Function::Negate => Sql {
                is_constant: all[0].is_constant,
                ..Sql::new(format!("-{}", all[0].at(Level::Atom)), Level::Sign)
            },
            Function::Concatenate if self.dialect == Dialect::Mysql => call("CONCAT"),
            Function::Concatenate => {
                let left = if all[0].level == Level::Concatenation {
                    all[0].text.clone()
                } else {
                    all[0].at(Level::Atom)
                };
                let rest = all[1..].iter().map(|own| own.at(Level::Atom));
                Sql::new([left].into_iter().chain(rest).join(" || "), Level::Concatenation)
            }
            Function::Coalesce => call("COALESCE"),
            Function::Named(name, _) => call(&name.to_uppercase()),
            Function::Cast(name, _) => cast(name),
            Function::Retyped(kind) => match (operands[0].kind(), kind, self.dialect) {
                (Type::UNKNOWN, _, Dialect::Postgresql | Dialect::Duckdb)
                    if let Some(name) = self.type_name(*kind) =>
                {
                    cast(name)
                }
                (.., Dialect::Sqlite | Dialect::Mysql) => all[0].clone(),
                (_, Type::Boolean, _) => {
                    Sql::new(format!("{} <> 0", all[0].at(Level::Concatenation)), Level::Comparison)
                }
                (Type::Boolean, Type::Integer, _) => cast("INTEGER"),
                (Type::Boolean, ..) => {
                    let number = operands[0].clone().retyped(Type::Integer);
                    self.applied(function, &[number], scope)
                }
                (_, Type::Integer, Dialect::Postgresql | Dialect::Duckdb) => cast("INTEGER"),
                (_, Type::Long, Dialect::Postgresql | Dialect::Duckdb) | (Type::Integer, Type::Long, _) => {
                    cast("BIGINT")
                }
                (_, Type::Wide, Dialect::Postgresql) => cast("NUMERIC"),
                _ => all[0].clone(),
            },
            Function::Case => {
                let cases = all
                    .iter()
                    .tuples()
                    .map(|(condition, result)| format!(" WHEN {} THEN {}", condition.text, result.text))
                    .join("");
                let otherwise = all
                    .last()
                    .filter(|_| operands.last() != Some(&Expr::NULL))
                    .map(|own| format!(" ELSE {}", own.text));
                Sql::new(format!("CASE{cases}{} END", otherwise.unwrap_or_default()), Level::Atom)
            }
            Function::Phrase(words, kind) => {
                let text = words
                    .iter()
                    .map(ToString::to_string)
                    .interleave(all.iter().map(|own| own.at(Level::Concatenation)))
                    .collect();
                Sql::new(text, if *kind == Type::Boolean { Level::Comparison } else { Level::Atom })
            }
        }
    }
}
