//! Queries as a person would write them: one `SELECT` for as much as it can hold, and joins in place of subqueries.

mod expression;
mod from;
mod words;

pub(crate) use self::words::literal;

use itertools::Itertools;

use self::expression::{Level, Sql};
use self::from::{has_column, in_place};
use super::catalog::{Catalog, Identifier, Relation};
use super::dialect::Dialect;
use super::expression::{Constant, Expr};
use super::query::{Block, Group, Query, SetTest, Shape, Statement};
use crate::base::Set;

struct Printer<'p> {
    dialect: Dialect,
    catalog: &'p Catalog,
    /// The aliases so far, in lower case. None is used twice, so none hides another.
    aliases: Set<String>,
    /// Whether `ORDER BY` has a key that is not shown, whose bare name could be taken for a column of the result.
    has_unshown_keys: bool,
}

/// What the columns of each source and the parameters are written as.
#[derive(Default)]
struct Scope {
    sources: Vec<Vec<Sql>>,
    parameters: Vec<Sql>,
}

/// A `SELECT`, or a set operation.
enum Clauses {
    Select { is_distinct: bool, items: Vec<Sql>, rest: Vec<String> },
    Operation(&'static str, Vec<Clauses>),
}

pub(super) fn statement(statement: &Statement, catalog: &Catalog, dialect: Dialect) -> String {
    let Statement { query, names, order, limit, offset } = statement;
    let mut printer =
        Printer { has_unshown_keys: query.width > names.len(), ..Printer::new(catalog, dialect) };
    let mut clauses = printer.clauses(query, &[], names);
    // Spark sorts neither by a subquery, nor after `HAVING` by an aggregate that is not shown.
    let block = query.as_block();
    let has_having =
        !block.filter.is_empty() && matches!(&block.sources[..], [only] if only.aggregation().is_some());
    let is_unsortable =
        dialect == Dialect::Spark && (has_having || block.outputs[names.len()..].iter().any(has_subquery));
    if query.width > names.len()
        && (is_unsortable || !matches!(clauses, Clauses::Select { is_distinct: false, .. }))
    {
        clauses = printer.plain(
            &Block { sources: vec![query.clone()], filter: Vec::new(), outputs: query.shown(0) },
            &[],
            names,
        );
    }
    let unshown = if let Clauses::Select { items, .. } = &mut clauses {
        items.split_off(names.len())
    } else {
        Vec::new()
    };
    // An engine may name a column after what is in it.
    let unnamed = clauses.items().iter().zip(names).filter(|(_, name)| name.is_none());
    let unnamed = unnamed.map(|(own, _)| own.text.to_lowercase()).join(" ");
    let is_clear = |name: &Identifier| {
        names.iter().flatten().filter(|own| own.matches(name)).count() == 1
            && !unnamed.contains(&name.text.to_lowercase())
    };
    let key = |column: usize| match names.get(column) {
        None => {
            Some(&unshown[column - names.len()]).filter(|own| !own.is_constant).map(|own| own.text.clone())
        }
        // Without `AS`, SQLite looks for the name among the columns of all sources.
        Some(Some(name)) if is_clear(name) => match &clauses {
            Clauses::Select { items, .. } if items[column].is_called(name) => {
                Some(items[column].text.clone())
            }
            Clauses::Operation(..)
                if clauses.items()[column].is_called(name)
                    && clauses.items()[column].text != printer.name(name) =>
            {
                Some((column + 1).to_string())
            }
            _ => Some(printer.name(name)),
        },
        Some(_) => Some((column + 1).to_string()),
    };
    let keys = order.iter().filter_map(|own| {
        let nulls = own.nulls_first.map_or("", |first| if first { " NULLS FIRST" } else { " NULLS LAST" });
        Some(format!("{}{}{nulls}", key(own.column)?, if own.is_descending { " DESC" } else { "" }))
    });
    let mut lines = vec![printer.text(&clauses, names), clause("ORDER BY", keys, ", ")];
    // SQLite and MySQL have no offset without a limit.
    let limit = limit
        .or((*offset > 0 && matches!(dialect, Dialect::Sqlite | Dialect::Mysql)).then_some(i64::MAX as u64));
    lines.extend(
        limit
            .map(|own| format!("LIMIT {own}"))
            .into_iter()
            .chain((*offset > 0).then(|| format!("OFFSET {offset}"))),
    );
    laid_out(&format!("{};\n", lines.iter().filter(|own| !own.is_empty()).join(BREAK)))
}

/// One statement that gives a table these rows, of which there is at least one.
pub(crate) fn insert(
    table: &Relation,
    rows: impl Iterator<Item = Vec<Constant>>,
    catalog: &Catalog,
    dialect: Dialect,
) -> String {
    let printer = Printer::new(catalog, dialect);
    let rows = rows.map(|row| format!("({})", row.iter().map(|value| literal(value, dialect)).join(", ")));
    let overriding = if table.table.has_identity && dialect == Dialect::Postgresql {
        " OVERRIDING SYSTEM VALUE"
    } else {
        ""
    };
    format!("INSERT INTO {}{overriding} VALUES\n  {};\n", printer.relation(table), rows.format(",\n  "))
}

/// Stands for a line break until the end, so that indenting leaves those in names and strings alone. No text has it.
const BREAK: &str = "\0";

fn clause(word: &str, mut items: impl Iterator<Item = String>, separator: &str) -> String {
    let items = items.join(separator);
    if items.is_empty() { items } else { format!("{word} {items}") }
}

fn conjunction(word: &str, conditions: &[Sql]) -> String {
    let least = if conditions.len() > 1 { Level::And } else { Level::Or };
    clause(word, conditions.iter().map(|own| own.at(least)), " AND ")
}

/// In parentheses: on one line if that is short, and else indented.
fn nested(text: &str) -> String {
    if text.len() < 70 {
        format!("({})", text.replace(BREAK, " "))
    } else {
        format!("({BREAK}{text})").replace(BREAK, "\0  ")
    }
}

fn laid_out(text: &str) -> String {
    text.replace(BREAK, "\n")
}

impl<'p> Printer<'p> {
    fn new(catalog: &'p Catalog, dialect: Dialect) -> Self {
        Printer { dialect, catalog, aliases: Set::default(), has_unshown_keys: false }
    }

    fn text(&self, clauses: &Clauses, names: &[Option<Identifier>]) -> String {
        match clauses {
            Clauses::Operation(word, operands) => {
                let each = operands
                    .iter()
                    .enumerate()
                    .map(|(place, own)| self.text(own, if place == 0 { names } else { &[] }));
                each.collect_vec().join(&format!("{BREAK}{word}{BREAK}"))
            }
            Clauses::Select { is_distinct, items, rest } => {
                let item = |(place, own): (usize, &Sql)| match names.get(place) {
                    Some(Some(name)) if !own.is_called(name) => {
                        format!("{} AS {}", own.text, self.name(name))
                    }
                    _ => own.text.clone(),
                };
                let items = if items.is_empty() {
                    "1".to_owned()
                } else {
                    items.iter().enumerate().map(item).join(", ")
                };
                let first = format!("SELECT {}{items}", if *is_distinct { "DISTINCT " } else { "" });
                [&first].into_iter().chain(rest).filter(|own| !own.is_empty()).join(BREAK)
            }
        }
    }

    /// `names` has what the columns will be called.
    fn clauses(&mut self, query: &Query, parameters: &[Sql], names: &[Option<Identifier>]) -> Clauses {
        match &query.shape {
            Shape::Union(branches) if branches.len() > 2 => {
                let typed = branches.iter().map(|branch| with_typed_nulls(branch, query)).collect_vec();
                self.operation("UNION ALL", &typed, parameters)
            }
            Shape::Union(branches) => self.operation("UNION ALL", branches, parameters),
            // Spark turns `EXCEPT` of a plain `SELECT` into a filter, whose columns it looks up by name among those
            // of the result. It does not if that `SELECT` has `DISTINCT`.
            Shape::SetTest(SetTest::Except, sides) if self.dialect == Dialect::Spark => {
                let mut clauses = self.operation("EXCEPT", sides, parameters);
                if let Clauses::Operation(_, operands) = &mut clauses
                    && let [_, Clauses::Select { is_distinct, .. }] = &mut operands[..]
                {
                    *is_distinct = true;
                }
                clauses
            }
            Shape::SetTest(SetTest::Except, sides) => self.operation("EXCEPT", sides, parameters),
            Shape::SetTest(SetTest::Intersect, sides) => self.operation("INTERSECT", sides, parameters),
            Shape::Group(Group { rows, keys, aggregates })
                if aggregates.is_empty() && *keys == rows.width =>
            {
                match self.clauses(rows, parameters, names) {
                    Clauses::Select { items, rest, .. } => Clauses::Select { is_distinct: true, items, rest },
                    Clauses::Operation(word, operands) => {
                        Clauses::Operation(word.trim_end_matches(" ALL"), operands)
                    }
                }
            }
            _ => {
                let block = query.as_block();
                self.grouped(&block, parameters, names)
                    .unwrap_or_else(|| self.plain(&block, parameters, names))
            }
        }
    }

    /// Engines differ on how set operations nest, so an inner one becomes a source.
    fn operation(&mut self, word: &'static str, operands: &[Query], parameters: &[Sql]) -> Clauses {
        let operand = |own: &Query| match self.clauses(own, parameters, &[]) {
            Clauses::Operation(..) => self.plain(&own.as_block(), parameters, &[]),
            select => select,
        };
        Clauses::Operation(word, operands.iter().map(operand).collect())
    }

    fn plain(&mut self, block: &Block, parameters: &[Sql], names: &[Option<Identifier>]) -> Clauses {
        let joined = self.joined(
            block,
            parameters,
            self.has_unshown_keys
                || needs_qualifiers(block, parameters, names, |place| block.outputs.get(place)),
        );
        let items = block.outputs.iter().map(|own| self.expr(own, &joined.scope)).collect();
        Clauses::Select { is_distinct: false, items, rest: joined.clauses(self.dialect) }
    }

    /// A block over one grouping is one `SELECT`, unless a subquery would take an aggregate for its own.
    fn grouped(&mut self, top: &Block, parameters: &[Sql], names: &[Option<Identifier>]) -> Option<Clauses> {
        let [source] = &top.sources[..] else { return None };
        let Shape::Group(group) = &source.shape else { return None };
        let is_used = |own: &Expr| own.columns().any(|(_, place)| place >= group.keys);
        let shown = if names.is_empty() { &top.outputs[..] } else { &top.outputs[..names.len()] };
        let is_own = top.filter.is_empty() && top.outputs == source.shown(0);
        if !is_own
            && (is_correlating(top)
                || has_unrecognised_key(top, group, self.dialect)
                || group.keys == 0 && !shown.iter().any(is_used)
                || matches!(group.rows.shape, Shape::Union(_)) && group.aggregates.is_empty())
        {
            return None;
        }
        let rows = groupable(group);
        // A subquery's columns get their names later, and in `HAVING` those could hide a bare column.
        let may_be_hidden = names.is_empty() && !top.filter.is_empty();
        let shown_key = |place: usize| match top.outputs.get(place)? {
            Expr::Column(_, key, _) => rows.outputs[..group.keys].get(*key),
            _ => None,
        };
        let is_qualified =
            self.has_unshown_keys || may_be_hidden || needs_qualifiers(&rows, parameters, names, shown_key);
        let joined = self.joined(&rows, parameters, is_qualified);
        let values = rows.outputs.iter().map(|own| self.expr(own, &joined.scope)).collect_vec();
        let aggregates = group.aggregates.iter().map(|own| {
            // PostgreSQL has no aggregate for a `NULL` without a type.
            let argument = match own.argument.map_or("*", |place| &values[place].text) {
                "NULL" if self.dialect == Dialect::Postgresql => "CAST(NULL AS INTEGER)",
                text => text,
            };
            Sql::new(
                format!("{}({}{argument})", own.fold.name(), if own.is_distinct { "DISTINCT " } else { "" }),
                Level::Atom,
            )
        });
        let scope = Scope {
            sources: vec![values[..group.keys].iter().cloned().chain(aggregates).collect()],
            parameters: parameters.to_vec(),
        };
        let keys = values
            .iter()
            .zip(&rows.outputs)
            .take(group.keys)
            .filter(|(_, own)| has_column(&rows, own))
            .map(|(own, _)| own.text.clone());
        let rest = [
            joined.clauses(self.dialect),
            vec![
                clause("GROUP BY", keys.unique(), ", "),
                conjunction("HAVING", &self.conditions(&top.filter, &scope)),
            ],
        ]
        .concat();
        Some(Clauses::Select {
            is_distinct: false,
            items: top.outputs.iter().map(|own| self.expr(own, &scope)).collect(),
            rest,
        })
    }
}

impl Clauses {
    /// Those that give the columns their names.
    fn items(&self) -> &[Sql] {
        match self {
            Clauses::Operation(_, operands) => operands[0].items(),
            Clauses::Select { items, .. } => items,
        }
    }
}

/// The rows of a grouping, as a subquery if need be: a constant in `GROUP BY` would be taken for the number of
/// a column, an aggregate of outer values alone for one of the outer query, and a subquery that is written twice
/// for two.
fn groupable(group: &Group) -> Block {
    let rows = group.rows.as_block();
    let is_outer = |value: &Expr| in_place(&rows, value).is_of_parameters();
    if !rows.outputs[..group.keys].iter().any(has_subquery)
        && (group.keys == 0 || rows.outputs[..group.keys].iter().any(|own| has_column(&rows, own)))
        && !group.aggregates.iter().filter_map(|own| own.argument).any(|place| is_outer(&rows.outputs[place]))
    {
        return rows;
    }
    Block { sources: vec![Query::new(Shape::Block(rows))], filter: Vec::new(), outputs: group.rows.shown(0) }
}

/// Whether a computed key is used within an expression, where the engine may not recognise it. MySQL recognises
/// none, and in `HAVING` not even a column that a view computes. Elsewhere a condition may be merged with the
/// `AND` or `NOT` around it.
fn has_unrecognised_key(top: &Block, group: &Group, dialect: Dialect) -> bool {
    let has_key_in_having = top.filter.iter().flat_map(Expr::columns).any(|(_, place)| place < group.keys);
    if has_key_in_having && dialect == Dialect::Mysql {
        return true;
    }
    let rows = group.rows.as_block();
    let is_unrecognised = |(_, place): (usize, usize)| {
        rows.outputs[..group.keys].get(place).is_some_and(|key| match in_place(&rows, key) {
            Expr::Column(..) | Expr::Constant(_) => false,
            computed => dialect == Dialect::Mysql || computed.is_condition() || has_subquery(&computed),
        })
    };
    let outputs = top.outputs.iter().filter(|output| !matches!(output, Expr::Column(..)));
    top.filter.iter().chain(outputs).flat_map(Expr::columns).any(is_unrecognised)
}

/// PostgreSQL takes the union of two `NULL`s for text, which a third branch may not fit.
fn with_typed_nulls(branch: &Query, union: &Query) -> Query {
    let mut block = branch.as_block();
    if !block.outputs.contains(&Expr::NULL) {
        return branch.clone();
    }
    for (output, (kind, _)) in
        block.outputs.iter_mut().zip(&union.columns).filter(|(output, _)| **output == Expr::NULL)
    {
        *output = Expr::NULL.retyped(*kind);
    }
    Query::new(Shape::Block(block))
}

fn has_subquery(value: &Expr) -> bool {
    value.subqueries().next().is_some()
}

fn is_correlating(block: &Block) -> bool {
    block.exprs().flat_map(Expr::parts).any(|own| match own {
        Expr::Subquery(subquery, _) => subquery.query().has_parameters,
        _ => false,
    })
}

/// A bare column could be taken for one of another source or scope, or for a column of the result. `shown` gives
/// the value of the result's column at a place, unless that is computed after a grouping.
fn needs_qualifiers<'b>(
    block: &Block,
    parameters: &[Sql],
    names: &[Option<Identifier>],
    shown: impl Fn(usize) -> Option<&'b Expr>,
) -> bool {
    let [only] = &block.sources[..] else { return true };
    let Some(relation) = only.relation() else { return true };
    let hides = |(place, name): (usize, &Option<Identifier>)| {
        let column = relation
            .columns
            .iter()
            .position(|own| own.as_ref().zip(name.as_ref()).is_some_and(|(own, name)| own.matches(name)));
        column.is_some_and(|own| block.used(0).contains(&own) && shown(place) != Some(&only.column(0, own)))
    };
    !parameters.is_empty() || is_correlating(block) || names.iter().enumerate().any(hides)
}
