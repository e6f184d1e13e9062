//! Expressions, with the parentheses that every engine needs and the short forms that people use.

use itertools::Itertools;

use super::words::literal;
use super::{Printer, Scope, nested};
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::{Comparison, Expr, Subquery};
use crate::sql::syntax::function::Function;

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

    /// Whether it is a column that needs no `AS` to get this name.
    pub(super) fn is_called(&self, name: &Identifier) -> bool {
        self.name.as_ref().is_some_and(|column| column.text == name.text && column.is_exactly(name))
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
    let known = constants.iter().filter(|constant| ***constant != Expr::NULL);
    known
        .map(|constant| constant.kind().is_numeric())
        .all_equal()
        .then_some((values.into_iter().all_equal_value().ok()?, constants))
}

impl Printer<'_> {
    /// Two bounds on one value that stand side by side are one `BETWEEN`.
    pub(super) fn conditions(&mut self, mut parts: &[Expr], scope: &Scope) -> Vec<Sql> {
        let mut all = Vec::new();
        while let [first, rest @ ..] = parts {
            parts = rest;
            all.push(match (first, rest.first()) {
                (
                    Expr::Compare(Comparison::GreaterOrEqual, low),
                    Some(Expr::Compare(Comparison::LessOrEqual, high)),
                ) if low[0] == high[0] && low[1].kind().family() == high[1].kind().family() => {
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
                let text = literal(constant, self.dialect);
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

    fn applied(&mut self, function: &Function, operands: &[Expr], scope: &Scope) -> Sql {
        if let Function::Retyped(kind) = function {
            let converted = self.dialect.converted(&operands[0], *kind, self.catalog);
            return self.expr(&converted, scope);
        }
        let all = operands.iter().map(|own| self.expr(own, scope)).collect_vec();
        let infix = |sign: &str, level, right| {
            Sql::new(format!("{} {sign} {}", all[0].at(level), all[1].at(right)), level)
        };
        let call = |name: &str| {
            Sql::new(format!("{name}({})", all.iter().map(|own| &own.text).join(", ")), Level::Atom)
        };
        let atom = |text: String| Sql::new(text, Level::Atom);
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
            Function::Cast(name, _) => atom(format!("CAST({} AS {name})", all[0].text)),
            Function::Retyped(_) => all[0].clone(),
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
            Function::Like | Function::LikeInAnyCase => {
                let word = if *function == Function::Like { "LIKE" } else { "ILIKE" };
                // MySQL takes no arithmetic for a pattern.
                let operand = |operand: &Sql| {
                    operand.at(if operand.level == Level::Concatenation {
                        operand.level
                    } else {
                        Level::Sign
                    })
                };
                let escape = all
                    .get(2)
                    .map(|escape| format!(" ESCAPE {}", escape.at(Level::Atom)))
                    .unwrap_or_default();
                Sql::new(
                    format!("{} {word} {}{escape}", operand(&all[0]), operand(&all[1])),
                    Level::Comparison,
                )
            }
            Function::Extract(field, _) => {
                atom(format!("EXTRACT({field} FROM {})", all[0].at(Level::Concatenation)))
            }
            Function::Position(_) => {
                atom(format!("POSITION({} IN {})", all[0].at(Level::Atom), all[1].at(Level::Atom)))
            }
            Function::Interval(unit) if unit.is_empty() => atom(format!("INTERVAL {}", all[0].text)),
            Function::Interval(unit) if all[0].level == Level::Sign && self.dialect == Dialect::Duckdb => {
                atom(format!("INTERVAL ({}) {unit}", all[0].text))
            }
            Function::Interval(unit) => atom(format!("INTERVAL {} {unit}", all[0].text)),
            Function::Clock(text, _) | Function::Placeholder(text) => atom(text.to_string()),
        }
    }
}
