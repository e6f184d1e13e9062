//! Prints expressions, with the parentheses that any engine needs and the short forms that people use, such
//! as `BETWEEN`, `IN` and `IS NOT NULL`.
//!
//! Not trusted: the printed text is read again, and proved equivalent to the query.

use itertools::Itertools;

use self::Precedence::{Atom, Concatenation, Product, Sign, Sum};
use super::{Printer, Scope, join_words, order_clause, parenthesize, print_literal};
use crate::sql::syntax::{Comparison, Dialect, Expr, Function, Identifier, Subquery};

/// How tightly an operator binds, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Precedence {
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

/// A printed expression.
#[derive(Clone)]
pub(super) struct Sql {
    pub(super) text: String,
    /// The precedence of the outermost operator.
    precedence: Precedence,
    role: Role,
}

/// What an engine takes a printed expression for.
#[derive(Clone)]
pub(super) enum Role {
    /// A column, which keeps this name if it is selected without `AS`.
    Column(Identifier),
    /// A bare `NULL`, which has no type.
    Null,
    /// Any other literal, perhaps with a sign.
    Constant,
    Computed,
}

impl Sql {
    fn new(text: String, precedence: Precedence) -> Sql {
        Sql { text, precedence, role: Role::Computed }
    }

    /// Makes an expression that never needs parentheses.
    pub(super) fn atom(text: String) -> Sql {
        Sql::new(text, Atom)
    }

    pub(super) fn with_role(self, role: Role) -> Sql {
        Sql { role, ..self }
    }

    pub(super) fn is_null(&self) -> bool {
        matches!(self.role, Role::Null)
    }

    pub(super) fn is_constant(&self) -> bool {
        matches!(self.role, Role::Null | Role::Constant)
    }

    pub(super) fn column_name(&self) -> Option<&Identifier> {
        if let Role::Column(name) = &self.role { Some(name) } else { None }
    }

    /// Whether the expression is a column that needs no `AS` to get this name.
    pub(super) fn is_named(&self, name: &Identifier) -> bool {
        self.column_name().is_some_and(|column| column.text == name.text && column.matches_exactly(name))
    }

    /// Returns the text, in parentheses if it binds less tightly than `needed`.
    pub(super) fn to_operand(&self, needed: Precedence) -> String {
        if self.precedence >= needed { self.text.clone() } else { format!("({})", self.text) }
    }

    /// Like `to_operand`, but leaves `a || b` without parentheses. Engines differ on whether `||` binds more
    /// tightly than arithmetic, so its neighbours need a high precedence although its own is low.
    fn to_string_operand(&self, needed: Precedence) -> String {
        self.to_operand(if self.precedence == Concatenation { Concatenation } else { needed })
    }
}

impl Printer<'_> {
    pub(super) fn exprs(&mut self, exprs: &[Expr], scope: &Scope) -> Vec<Sql> {
        exprs.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    /// Prints conjuncts. Where `a >= x` stands directly before `a <= y`, the two become one `BETWEEN`.
    pub(super) fn conditions(&mut self, mut conjuncts: &[Expr], scope: &Scope) -> Vec<Sql> {
        let mut printed = Vec::new();
        while let [first, rest @ ..] = conjuncts {
            if let Expr::Compare(Comparison::GreaterOrEqual, lower) = first
                && let [Expr::Compare(Comparison::LessOrEqual, upper), ..] = rest
                && lower[0] == upper[0]
                && lower[1].ty().comparison_class() == upper[1].ty().comparison_class()
            {
                let [value, low, high] =
                    [&lower[0], &lower[1], &upper[1]].map(|side| self.comparand(side, scope));
                printed.push(Sql::new(format!("{value} BETWEEN {low} AND {high}"), Precedence::Comparison));
                conjuncts = &rest[1..];
            } else {
                printed.push(self.expr(first, scope));
                conjuncts = rest;
            }
        }
        printed
    }

    /// Prints an operand of a comparison.
    fn comparand(&mut self, expr: &Expr, scope: &Scope) -> String {
        self.expr(expr, scope).to_operand(Concatenation)
    }

    pub(super) fn expr(&mut self, expr: &Expr, scope: &Scope) -> Sql {
        match expr {
            Expr::Column(source, index, _) => scope.sources[*source][*index].clone(),
            Expr::Parameter(index, _) => scope.parameters[*index].clone(),
            Expr::Constant(constant) => {
                let text = print_literal(constant, self.dialect);
                let precedence = if text.starts_with('-') { Sign } else { Atom };
                Sql { text, precedence, role: if *expr == Expr::NULL { Role::Null } else { Role::Constant } }
            }
            // `Retyped` marks the same value under another type. It becomes a cast if the engine needs one.
            Expr::Apply(Function::Retyped(ty), operands) => {
                self.expr(&self.dialect.convert(&operands[0], *ty, self.catalog), scope)
            }
            Expr::Apply(function, operands) => {
                print_call(function, &self.exprs(operands, scope), operands, self.dialect)
            }
            // `false` asks for an operator with the negation in it, such as `NOT IN` or `<>`.
            Expr::Not(operand) => self.predicate(operand, false, scope).unwrap_or_else(|| {
                Sql::new(format!("NOT {}", self.expr(operand, scope).to_operand(Atom)), Precedence::Not)
            }),
            _ => self.predicate(expr, true, scope).unwrap_or_else(|| self.connective(expr, scope)),
        }
    }

    /// Prints an `AND` or an `OR`. Without operands these are `1 = 1` and `1 = 0`.
    fn connective(&mut self, expr: &Expr, scope: &Scope) -> Sql {
        let (operands, keyword, precedence, if_empty) = match expr {
            Expr::And(conjuncts) => (self.conditions(conjuncts, scope), " AND ", Precedence::And, "1 = 1"),
            _ => (self.exprs(expr.operands(), scope), " OR ", Precedence::Or, "1 = 0"),
        };
        match &operands[..] {
            [] => Sql::new(if_empty.into(), Precedence::Comparison),
            [operand] => operand.clone(),
            _ => {
                let text = operands.iter().map(|operand| operand.to_operand(Precedence::Not)).join(keyword);
                Sql::new(text, precedence)
            }
        }
    }

    /// Prints the condition that `expr` has the value `truth`, if SQL has one operator for that, such as
    /// `IS NULL` and `IS NOT NULL`.
    fn predicate(&mut self, expr: &Expr, truth: bool, scope: &Scope) -> Option<Sql> {
        let not = if truth { "" } else { "NOT " };
        let text = match expr {
            Expr::Compare(comparison, sides) => {
                let left = self.comparand(&sides[0], scope);
                let right = self.comparand(&sides[1], scope);
                format!("{left} {} {right}", comparison_operator(*comparison, truth, self.dialect)?)
            }
            Expr::IsNull(operand) => format!("{} IS {not}NULL", self.comparand(operand, scope)),
            Expr::IsTrue(operand) => format!("{} IS {not}TRUE", self.comparand(operand, scope)),
            Expr::Or(disjuncts) => {
                let (value, constants) = as_in_list(disjuncts)?;
                let value = self.comparand(value, scope);
                let list = constants.iter().map(|constant| self.comparand(constant, scope)).join(", ");
                format!("{value} {not}IN ({list})")
            }
            Expr::Subquery(Subquery::Scalar(_), _) if !truth => return None,
            Expr::Subquery(subquery, operands) => {
                // The operands are the outer values that the subquery reads, and for `IN` then the sought
                // value. `&[]` says that the subquery's columns need no names.
                let mut arguments = self.exprs(operands, scope);
                let sought = if let Subquery::In(_) = subquery { arguments.pop() } else { None };
                let draft = self.query(subquery.query(), &arguments, &[]);
                let rows = parenthesize(&self.finish(&draft, &[]));
                match (subquery, sought) {
                    (_, Some(value)) => format!("{} {not}IN {rows}", value.to_operand(Concatenation)),
                    (Subquery::Scalar(_), _) => return Some(Sql::atom(rows)),
                    _ => return Some(Sql::new(format!("{not}EXISTS {rows}"), Precedence::Not)),
                }
            }
            _ => return None,
        };
        Some(Sql::new(text, Precedence::Comparison))
    }
}

/// Returns the operator that holds where the comparison has the value `truth`, if the dialect has one.
fn comparison_operator(comparison: Comparison, truth: bool, dialect: Dialect) -> Option<&'static str> {
    let (positive, negative) = match comparison {
        Comparison::Equal => ("=", "<>"),
        Comparison::NotEqual => ("<>", "="),
        Comparison::Less => ("<", ">="),
        Comparison::LessOrEqual => ("<=", ">"),
        Comparison::Greater => (">", "<="),
        Comparison::GreaterOrEqual => (">=", "<"),
        Comparison::NotDistinct => match dialect {
            Dialect::Sqlite => ("IS", "IS NOT"),
            Dialect::Mysql => return truth.then_some("<=>"),
            _ => ("IS NOT DISTINCT FROM", "IS DISTINCT FROM"),
        },
    };
    Some(if truth { positive } else { negative })
}

/// Returns `a` and the constants, if the disjuncts are like `a = 1 OR a = 2`. An engine converts all items
/// of an `IN` to one type, so numbers may not be mixed with other constants.
fn as_in_list(disjuncts: &[Expr]) -> Option<(&Expr, Vec<&Expr>)> {
    let value = disjuncts.first()?.operands().first()?;
    let mut constants = Vec::new();
    for disjunct in disjuncts {
        let Expr::Compare(Comparison::Equal, sides) = disjunct else { return None };
        if sides[0] != *value || !matches!(sides[1], Expr::Constant(_)) {
            return None;
        }
        constants.push(&sides[1]);
    }
    let non_null = constants.iter().filter(|constant| ***constant != Expr::NULL);
    non_null.map(|constant| constant.ty().is_numeric()).all_equal().then_some((value, constants))
}

/// Prints a function or an operator, given its operands and their printed forms.
fn print_call(function: &Function, printed: &[Sql], operands: &[Expr], dialect: Dialect) -> Sql {
    use Function::*;
    // These operators associate to the left, so their right operand must bind more tightly.
    let infix = |operator, precedence, needed_on_right| {
        let left = printed[0].to_operand(precedence);
        let right = printed[1].to_operand(needed_on_right);
        Sql::new(format!("{left} {operator} {right}"), precedence)
    };
    let list = || printed.iter().map(|operand| &operand.text).join(", ");
    let atom = match function {
        Add => return infix("+", Sum, Product),
        Subtract => return infix("-", Sum, Product),
        Multiply => return infix("*", Product, Sign),
        Divide | Quotient => return infix("/", Product, Sign),
        Remainder => return infix("%", Product, Sign),
        Negate => {
            // The operand must be an atom, since `--1` would start a comment.
            let role = if printed[0].is_constant() { Role::Constant } else { Role::Computed };
            return Sql { text: format!("-{}", printed[0].to_operand(Atom)), precedence: Sign, role };
        }
        Concatenate => {
            let mut text = printed[0].to_string_operand(Atom);
            for operand in &printed[1..] {
                text += &format!(" || {}", operand.to_operand(Atom));
            }
            return Sql::new(text, Concatenation);
        }
        Function::Like | Function::CaseInsensitiveLike => {
            let keyword = if *function == Like { " LIKE " } else { " ILIKE " };
            // MySQL takes no arithmetic for a pattern.
            let mut text = printed[..2].iter().map(|operand| operand.to_string_operand(Sign)).join(keyword);
            if let Some(escape) = printed.get(2) {
                text += &format!(" ESCAPE {}", escape.to_operand(Atom));
            }
            return Sql::new(text, Precedence::Comparison);
        }
        Retyped(_) => return printed[0].clone(),
        Case => {
            let mut text = "CASE".to_owned();
            // The pairs leave out the last operand, which is the `ELSE` result.
            for (condition, result) in printed.iter().tuples() {
                text += &format!(" WHEN {} THEN {}", condition.text, result.text);
            }
            if let Some(default) = printed.last()
                && operands.last() != Some(&Expr::NULL)
            {
                text += &format!(" ELSE {}", default.text);
            }
            text + " END"
        }
        IsElement => {
            let text = format!("{} = ANY({})", printed[0].to_operand(Concatenation), printed[1].text);
            return Sql::new(text, Precedence::Comparison);
        }
        Arguments(order) => {
            let arguments =
                printed[..printed.len() - order.len()].iter().map(|argument| &argument.text).join(", ");
            join_words([arguments, order_clause(order, printed)])
        }
        Grouping => format!("GROUPING({})", list()),
        Coalesce => format!("COALESCE({})", list()),
        Named(name, _) => format!("{}({})", name.to_uppercase(), list()),
        Cast(name, _) => format!("CAST({} AS {name})", list()),
        Extract(field, _) => format!("EXTRACT({field} FROM {})", printed[0].to_operand(Concatenation)),
        Position(_) => {
            format!("POSITION({} IN {})", printed[0].to_operand(Atom), printed[1].to_operand(Atom))
        }
        Interval(unit) if unit.is_empty() => format!("INTERVAL {}", list()),
        Interval(unit) if printed[0].precedence == Sign && dialect == Dialect::Duckdb => {
            format!("INTERVAL ({}) {unit}", list())
        }
        Interval(unit) => format!("INTERVAL {} {unit}", list()),
        Clock(text, _) => text.to_string(),
        // The number of a parameter without a name is not written.
        Placeholder(name) => name.split('#').next().unwrap_or_default().to_owned(),
    };
    Sql::atom(atom)
}
