//! Prints queries as a person would write them: one `SELECT` for as much as it can hold, and joins in place
//! of subqueries.
//!
//! This file prints a whole statement, with its `ORDER BY` and `LIMIT`. `select` prints the `SELECT`s and set
//! operations, `from` their sources, `expression` their values, and `literals` the names and constants.
//!
//! Not trusted: each printed query is read again, and proved equivalent to the user's.

mod expression;
mod from;
mod grouping_sets;
mod literals;
mod operators;
mod select;

pub(crate) use self::grouping_sets::GroupingSetStyle;
pub(crate) use self::literals::{print_insert, print_literal};

use itertools::Itertools;

use self::expression::{Precedence, Sql};
use super::{Catalog, Dialect, Expr, Identifier, SortKey, Statement};
use crate::base::Set;

/// The state of printing one statement.
struct Printer<'p> {
    dialect: Dialect,
    catalog: &'p Catalog,
    /// The table aliases so far, in lower case. None is used twice, so none hides another.
    aliases: Set<String>,
    /// Whether `ORDER BY` has a key that is not in the result. Its bare name could be taken for a column of
    /// the result.
    has_extra_sort_keys: bool,
    grouping_sets: GroupingSetStyle,
}

/// The text to print for each column of each source, and for each parameter.
#[derive(Default)]
struct Scope {
    sources: Vec<Vec<Sql>>,
    parameters: Vec<Sql>,
}

/// The names that the columns of a query are to get. A column without an entry gets no `AS`.
type ColumnNames = [Option<Identifier>];

/// A query that is printed except for the names of its columns and for `DISTINCT`, which are added last.
struct Draft {
    is_distinct: bool,
    body: Body,
}

enum Body {
    /// The items of a `SELECT`, and its clauses from `FROM` on. A clause that is absent is empty.
    Select(Vec<Sql>, Vec<String>),
    /// The keyword of a set operation, without `ALL`, and its operands.
    SetOperation(&'static str, Vec<Draft>),
}

/// Stands for a line break until the very end, so that indenting leaves the line breaks within names and
/// strings alone. No input has this character.
const BREAK: &str = "\0";

/// A subquery of fewer bytes than this is printed on one line.
const MIN_INDENTED_LENGTH: usize = 70;

/// Prints a statement, with a semicolon and a line break at its end.
pub(crate) fn print_statement(
    statement: &Statement,
    catalog: &Catalog,
    dialect: Dialect,
    grouping_sets: GroupingSetStyle,
) -> String {
    Printer { grouping_sets, ..Printer::new(catalog, dialect) }.statement(statement, &[]).replace(BREAK, "\n")
        + ";\n"
}

/// Prints a value on one line, given the name of each column of each source.
pub(crate) fn print_expr(
    value: &Expr,
    columns: Vec<Vec<String>>,
    catalog: &Catalog,
    dialect: Dialect,
) -> String {
    let sources = columns.into_iter().map(|names| names.into_iter().map(Sql::atom).collect()).collect();
    let scope = Scope { sources, parameters: Vec::new() };
    Printer::new(catalog, dialect).expr(value, &scope).text.replace(BREAK, " ")
}

/// Prints the name of a table or a column.
pub(crate) fn print_name(name: &[Identifier], dialect: Dialect) -> String {
    let catalog = Catalog { dialect, ..Catalog::default() };
    name.iter().map(|part| Printer::new(&catalog, dialect).identifier(part)).join(".")
}

/// Whether the draft can be sorted by values that are not in its result. Only a `SELECT` without `DISTINCT`
/// can. Spark sorts neither by a subquery, nor after `HAVING` by an aggregate that is not in the result.
fn can_sort_by_extra_keys(statement: &Statement, draft: &Draft, dialect: Dialect) -> bool {
    let block = statement.query.to_block();
    let has_having = !block.filter.is_empty()
        && matches!(&block.sources[..], [source] if source.as_aggregation().is_some());
    let sorts_by_subquery = block.outputs[statement.names.len()..].iter().any(has_subquery);
    matches!(draft, Draft { is_distinct: false, body: Body::Select(..) })
        && !(dialect == Dialect::Spark && (has_having || sorts_by_subquery))
}

impl<'p> Printer<'p> {
    fn new(catalog: &'p Catalog, dialect: Dialect) -> Self {
        Printer {
            dialect,
            catalog,
            aliases: Set::default(),
            has_extra_sort_keys: false,
            grouping_sets: GroupingSetStyle::Union,
        }
    }

    /// Prints a query with its order and its limit.
    fn statement(&mut self, statement: &Statement, parameters: &[Sql]) -> String {
        let Statement { query, names, limit, offset, .. } = statement;
        let dialect = self.dialect;
        let has_extra_sort_keys = query.width > names.len();
        self.has_extra_sort_keys |= has_extra_sort_keys;
        // Columns beyond those in `names` are only there to be sorted by:
        // they are printed in `ORDER BY`, and then dropped from the select list.
        let mut draft = self.query(query, parameters, names);
        if has_extra_sort_keys && !can_sort_by_extra_keys(statement, &draft, dialect) {
            // The query becomes a subquery that outputs the keys too, under a `SELECT` that can sort by them.
            draft = self.plain_select(&query.select_all(), parameters, names);
        }
        let order_by = self.order_by(statement, &draft);
        if let Body::Select(items, _) = &mut draft.body {
            items.truncate(names.len());
        }

        let mut lines = vec![self.finish(&draft, names), order_by];
        if let Some(limit) = limit {
            lines.push(format!("LIMIT {limit}"));
        } else if *offset > 0 && matches!(dialect, Dialect::Sqlite | Dialect::Mysql) {
            // These engines have no offset without a limit.
            lines.push(format!("LIMIT {}", i64::MAX));
        }
        if *offset > 0 {
            lines.push(format!("OFFSET {offset}"));
        }
        join_lines(&lines)
    }

    /// Prints the `ORDER BY` clause, or nothing if it has no keys.
    fn order_by(&self, statement: &Statement, draft: &Draft) -> String {
        let mut keys = Vec::new();
        for key in &statement.order {
            let Some(value) = self.sort_value(key.column, draft, &statement.names) else { continue };
            keys.push(with_direction(&value, key));
        }
        clause("ORDER BY", keys.join(", "))
    }

    /// Prints how `ORDER BY` refers to a column: by its name where that is safe, and otherwise by its number.
    /// A value that is not in the result is written out. If it is a constant, which sorts nothing and would
    /// be taken for a column's number, the result is `None`.
    fn sort_value(&self, column: usize, draft: &Draft, names: &ColumnNames) -> Option<String> {
        let item = &draft.items()[column];
        let number = (column + 1).to_string();
        Some(match names.get(column) {
            None if item.is_constant() => return None,
            None => item.text.clone(),
            Some(Some(name)) if is_unambiguous(name, draft, names) => {
                let bare_name = self.identifier(name);
                // Without `AS`, SQLite looks for a bare name among the columns of all sources.
                match draft.body {
                    _ if !item.is_named(name) || item.text == bare_name => bare_name,
                    Body::Select(..) => item.text.clone(),
                    Body::SetOperation(..) => number,
                }
            }
            Some(_) => number,
        })
    }

    /// Returns the text of a draft, with `AS` for each item that needs it to get its name.
    fn finish(&self, draft: &Draft, names: &ColumnNames) -> String {
        match &draft.body {
            Body::SetOperation(keyword, operands) => {
                let quantifier = if draft.is_distinct { "" } else { " ALL" };
                let mut text = self.finish(&operands[0], names);
                for operand in &operands[1..] {
                    text += &format!("{BREAK}{keyword}{quantifier}{BREAK}{}", self.finish(operand, &[]));
                }
                text
            }
            Body::Select(items, clauses) => {
                let mut named_items = items.iter().enumerate().map(|(index, item)| match names.get(index) {
                    Some(Some(name)) if !item.is_named(name) => {
                        format!("{} AS {}", item.text, self.identifier(name))
                    }
                    _ => item.text.clone(),
                });
                // SQL needs at least one column, even where only the rows matter.
                let list = if items.is_empty() { "1".to_owned() } else { named_items.join(", ") };
                let quantifier = if draft.is_distinct { "DISTINCT " } else { "" };
                join_lines(&[format!("SELECT {quantifier}{list}"), join_lines(clauses)])
            }
        }
    }
}

impl Draft {
    /// Returns the items that give the columns their names. In a set operation, the first operand does.
    fn items(&self) -> &[Sql] {
        match &self.body {
            Body::SetOperation(_, operands) => operands[0].items(),
            Body::Select(items, _) => items,
        }
    }
}

/// Whether exactly one column of the result can have this name. An engine may name a column that has no name
/// after anything in its text.
fn is_unambiguous(name: &Identifier, draft: &Draft, names: &ColumnNames) -> bool {
    let unnamed = draft.items().iter().zip(names).filter(|(_, name)| name.is_none());
    let unnamed_text = unnamed.map(|(item, _)| item.text.to_lowercase()).join(" ");
    names.iter().flatten().filter(|other| other.matches(name)).count() == 1
        && !unnamed_text.contains(&name.text.to_lowercase())
}

/// Joins the lines that are not empty.
fn join_lines(lines: &[String]) -> String {
    lines.iter().filter(|line| !line.is_empty()).join(BREAK)
}

/// Joins the texts that are not empty with blanks.
fn join_words(words: impl IntoIterator<Item = String>) -> String {
    words.into_iter().filter(|word| !word.is_empty()).join(" ")
}

/// Prints an `ORDER BY` within a call, given the text of each column.
fn order_clause(keys: &[SortKey], columns: &[Sql]) -> String {
    clause("ORDER BY", keys.iter().map(|key| with_direction(&columns[key.column].text, key)).join(", "))
}

fn with_direction(value: &str, key: &SortKey) -> String {
    let direction = if key.is_descending { " DESC" } else { "" };
    let nulls = key.nulls_first.map_or("", |first| if first { " NULLS FIRST" } else { " NULLS LAST" });
    format!("{value}{direction}{nulls}")
}

/// Prints the keyword and the body, or nothing if the body is empty.
fn clause(keyword: &str, body: String) -> String {
    if body.is_empty() { body } else { format!("{keyword} {body}") }
}

/// Prints a clause such as `WHERE a AND (b OR c)`, or nothing if there are no conditions.
fn condition_clause(keyword: &str, conditions: &[Sql]) -> String {
    let needed = if conditions.len() > 1 { Precedence::And } else { Precedence::Or };
    clause(keyword, conditions.iter().map(|condition| condition.to_operand(needed)).join(" AND "))
}

/// Puts a subquery in parentheses: on one line if it is short, and otherwise indented.
fn parenthesize(subquery: &str) -> String {
    if subquery.len() < MIN_INDENTED_LENGTH {
        format!("({})", subquery.replace(BREAK, " "))
    } else {
        format!("({BREAK}{subquery})").replace(BREAK, &format!("{BREAK}  "))
    }
}

fn has_subquery(value: &Expr) -> bool {
    value.subqueries().next().is_some()
}
