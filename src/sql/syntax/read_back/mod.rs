//! A result is read again from its text, in its dialect, and must be the query that was proved. So the printer
//! need not be trusted.
//!
//! The printer moves conditions between `ON` and `WHERE`, and adds or drops subqueries in `FROM`. The two queries
//! are therefore compared in a normal form: projections are written out, joins are flat, conditions are sets, and
//! sources have no names. In it, `SELECT t.b FROM (SELECT a + 1 AS b FROM v WHERE a > 0) t` is the same as
//! `SELECT a + 1 FROM v WHERE NOT (a <= 0)`.

#[cfg(test)]
mod tests;

use std::rc::Rc;

use itertools::Itertools;

use super::catalog::{Catalog, Identifier};
use super::dialect::Dialect;
use super::expression::{Comparison, Constant, Expr, Subquery};
use super::function::Function;
use super::kind::Type;
use super::print;
use super::query::{Fold, Group, Padding, Query, SetTest, Shape, Statement};
use super::read::{Refusal, read_result};
use crate::base::{Map, Set, Source};

/// The text of a statement. The error is a clause that says what is wrong with that text.
pub(crate) fn checked_text(
    statement: &Statement,
    catalog: &Catalog,
    dialect: Dialect,
) -> Result<String, String> {
    let text = print::statement(statement, catalog, dialect);
    check(&text, statement, catalog, dialect)?;
    Ok(text)
}

fn check(text: &str, statement: &Statement, catalog: &Catalog, dialect: Dialect) -> Result<(), String> {
    let read =
        read_result(&Source::new("result", text), catalog, dialect).map_err(|refusal| match refusal {
            Refusal::Beyond(what, _) => format!("its text has {what}"),
            Refusal::Mistake(error) => format!("in its text {}", error.message()),
        })?;
    let mut normaliser = Normaliser { catalog, dialect, sources: 0 };
    let [proved, printed] = [statement, &read].map(|statement| normaliser.statement(statement));
    let same_name = if dialect == Dialect::Postgresql { Identifier::is_exactly } else { Identifier::matches };
    let has_name = |(name, printed): (&Option<Identifier>, &Option<Identifier>)| {
        name.as_ref().is_none_or(|name| printed.as_ref().is_some_and(|printed| same_name(name, printed)))
    };
    if !are_same(&proved, &printed, &mut Map::default())
        || !statement.names.iter().zip(&read.names).all(has_name)
    {
        return Err("its text reads as another query".to_owned());
    }
    Ok(())
}

type Tree = Rc<Node>;

struct Node {
    label: Label,
    link: Link,
    children: Vec<Tree>,
}

/// Sources are numbered, and two trees are the same if they differ only in those numbers.
#[derive(Clone, Copy)]
enum Link {
    None,
    Declares(usize),
    Uses(usize),
}

#[derive(PartialEq)]
enum Label {
    List,
    /// Its children are conditions or keys, whose order and repetition do not count.
    Set,
    Window {
        limit: u64,
        offset: u64,
    },
    SortKey {
        is_descending: bool,
        nulls_first: Option<bool>,
    },
    Relation(usize),
    Outer(Padding),
    Group {
        has_keys: bool,
    },
    Union,
    SetTest(SetTest),
    Column(usize),
    /// The value of its child, or `NULL` in a row that an outer join has padded.
    Padded,
    Aggregate(Fold, bool),
    Constant(Constant),
    Compare(Comparison),
    And,
    Or,
    Not,
    IsNull,
    IsTrue,
    Apply(Function),
    Exists,
    In,
    Scalar,
}

/// A join with its conditions, and what the columns of the query are on it.
#[derive(Default)]
struct Rows {
    sources: Vec<Tree>,
    filter: Vec<Tree>,
    columns: Vec<Tree>,
}

struct Normaliser<'n> {
    catalog: &'n Catalog,
    dialect: Dialect,
    /// How many sources have a number.
    sources: usize,
}

fn tree(label: Label, children: Vec<Tree>) -> Tree {
    linked(label, Link::None, children)
}

fn linked(label: Label, link: Link, children: Vec<Tree>) -> Tree {
    Rc::new(Node { label, link, children })
}

fn integer(number: i64) -> Tree {
    tree(Label::Constant(Constant::Integer(number)), Vec::new())
}

impl Normaliser<'_> {
    fn statement(&mut self, statement: &Statement) -> Tree {
        let mut rows = self.rows(&statement.query, &[]);
        let declared = rows.declared();
        // A key that is the same in all rows sorts nothing.
        let keys =
            statement.order.iter().filter(|key| uses_any(&rows.columns[key.column], &declared)).map(|key| {
                let label = Label::SortKey { is_descending: key.is_descending, nulls_first: key.nulls_first };
                tree(label, vec![rows.columns[key.column].clone()])
            });
        let keys = tree(Label::List, keys.collect());
        rows.columns.truncate(statement.names.len());
        let limit = statement.limit.unwrap_or(u64::MAX).min(i64::MAX as u64);
        tree(Label::Window { limit, offset: statement.offset }, vec![rows.into_tree(), keys])
    }

    fn rows(&mut self, query: &Query, parameters: &[Tree]) -> Rows {
        match &query.shape {
            Shape::Named(relation) => self.source(Label::Relation(relation.number), Vec::new(), query.width),
            Shape::Block(block) => {
                let sources = block.sources.iter().map(|source| self.rows(source, parameters)).collect_vec();
                let mut filter = sources.iter().flat_map(|source| source.filter.clone()).collect_vec();
                filter.extend(self.values(&block.filter, &sources, parameters));
                let columns = self.values(&block.outputs, &sources, parameters);
                Rows {
                    sources: sources.into_iter().flat_map(|source| source.sources).collect(),
                    filter,
                    columns,
                }
            }
            Shape::Outer(padding, sides, on) => self.outer(*padding, sides, on, parameters),
            Shape::Group(group) => match distinct_rows(query) {
                Some(rows) if distinct_rows(rows).is_some() || matches!(rows.shape, Shape::SetTest(..)) => {
                    self.rows(rows, parameters)
                }
                Some(rows) => self
                    .group(&Group { rows: Query::union(branches_of_set(rows)), ..group.clone() }, parameters),
                None => self.group(group, parameters),
            },
            Shape::Union(operands) => self.operation(Label::Union, operands, parameters),
            // A row is in the right operand or not, however often it is there.
            Shape::SetTest(test, [left, right]) => {
                let rows = std::iter::successors(Some(right), |query| distinct_rows(query)).last();
                let right = Query::union(branches_of_set(rows.unwrap_or(right)));
                self.operation(Label::SetTest(*test), &[left.clone(), right], parameters)
            }
        }
    }

    fn next_source(&mut self) -> usize {
        self.sources += 1;
        self.sources
    }

    fn source(&mut self, label: Label, children: Vec<Tree>, width: usize) -> Rows {
        let number = self.next_source();
        Rows {
            sources: vec![linked(label, Link::Declares(number), children)],
            filter: Vec::new(),
            columns: (0..width)
                .map(|place| linked(Label::Column(place), Link::Uses(number), Vec::new()))
                .collect(),
        }
    }

    fn operation(&mut self, label: Label, operands: &[Query], parameters: &[Tree]) -> Rows {
        let children = operands.iter().map(|operand| self.rows(operand, parameters).into_tree()).collect();
        self.source(label, children, operands[0].width)
    }

    /// In a left join, the conditions of the left side stand after the join, and those of the right side in `ON`.
    fn outer(&mut self, padding: Padding, sides: &[Query; 2], on: &[Expr], parameters: &[Tree]) -> Rows {
        let number = self.next_source();
        let mut sides = sides.each_ref().map(|side| self.rows(side, parameters));
        let mut on = self.values(on, &sides, parameters);
        let mut filter = Vec::new();
        if padding == Padding::Left {
            filter.append(&mut sides[0].filter);
            on.append(&mut sides[1].filter);
        }
        let mut children = Vec::new();
        let mut columns = Vec::new();
        for (place, side) in sides.into_iter().enumerate() {
            let declared = side.declared();
            let is_padded = place == 1 || padding == Padding::Full;
            columns.extend(side.columns.into_iter().map(|column| match column.link {
                Link::Uses(source) if declared.contains(&source) => column,
                _ if is_padded => {
                    linked(Label::Padded, Link::Uses(number), vec![integer(place as i64), column])
                }
                _ => column,
            }));
            children.extend([tree(Label::List, side.sources), conditions(side.filter)]);
        }
        children.push(conditions(on));
        Rows {
            sources: vec![linked(Label::Outer(padding), Link::Declares(number), children)],
            filter,
            columns,
        }
    }

    fn group(&mut self, group: &Group, parameters: &[Tree]) -> Rows {
        let number = self.next_source();
        let rows = self.rows(&group.rows, parameters);
        let declared = rows.declared();
        let keys = &rows.columns[..group.keys];
        let aggregates = group.aggregates.iter().map(|aggregate| {
            let argument = aggregate.argument.map(|place| rows.columns[place].clone());
            linked(
                Label::Aggregate(aggregate.fold, aggregate.is_distinct),
                Link::Uses(number),
                argument.into_iter().collect(),
            )
        });
        let columns = keys.iter().cloned().chain(aggregates).collect();
        let varying = tree(Label::Set, keys.iter().filter(|key| uses_any(key, &declared)).cloned().collect());
        let children = vec![tree(Label::List, rows.sources), conditions(rows.filter), varying];
        let source = linked(Label::Group { has_keys: group.keys > 0 }, Link::Declares(number), children);
        Rows { sources: vec![source], filter: Vec::new(), columns }
    }

    fn values(&mut self, values: &[Expr], sources: &[Rows], parameters: &[Tree]) -> Vec<Tree> {
        values.iter().map(|value| self.value(value, sources, parameters)).collect()
    }

    fn value(&mut self, value: &Expr, sources: &[Rows], parameters: &[Tree]) -> Tree {
        let label = match value {
            Expr::Column(source, place, _) => return sources[*source].columns[*place].clone(),
            Expr::Parameter(place, _) => return parameters[*place].clone(),
            Expr::Constant(constant) => Label::Constant(self.constant(constant)),
            Expr::Apply(Function::Retyped(kind), only) => {
                let converted = self.dialect.converted(&only[0], *kind, self.catalog);
                return self.value(&converted, sources, parameters);
            }
            Expr::Compare(comparison, sides) => {
                let sides = sides.each_ref().map(|side| side.as_decimal().unwrap_or_else(|| side.clone()));
                return simplified(Label::Compare(*comparison), self.values(&sides, sources, parameters));
            }
            Expr::Apply(function, _) => Label::Apply(function.untyped()),
            Expr::And(_) => Label::And,
            Expr::Or(_) => Label::Or,
            Expr::Not(_) => Label::Not,
            Expr::IsNull(_) => Label::IsNull,
            Expr::IsTrue(_) => Label::IsTrue,
            Expr::Subquery(subquery, operands) => {
                let mut arguments = self.values(operands, sources, parameters);
                let rows = self.rows(subquery.query(), &arguments);
                return match subquery {
                    Subquery::Exists(_) => {
                        tree(Label::Exists, vec![Rows { columns: Vec::new(), ..rows }.into_tree()])
                    }
                    Subquery::In(_) => {
                        tree(Label::In, arguments.pop().into_iter().chain([rows.into_tree()]).collect())
                    }
                    Subquery::Scalar(_) => tree(Label::Scalar, vec![rows.into_tree()]),
                };
            }
        };
        simplified(label, self.values(value.operands(), sources, parameters))
    }

    /// SQLite has neither truth values nor typed strings. Elsewhere a day may be written with its start.
    fn constant(&self, constant: &Constant) -> Constant {
        match (constant, self.dialect) {
            (Constant::Boolean(truth), Dialect::Sqlite) => Constant::Integer(i64::from(*truth)),
            (Constant::Text(text, kind), _) if kind.is_text() || self.dialect == Dialect::Sqlite => {
                Constant::Text(text.clone(), Type::Text)
            }
            (Constant::Text(text, kind), _) => {
                Constant::Text(text.trim_end_matches(" 00:00:00").into(), *kind)
            }
            _ => constant.clone(),
        }
    }
}

impl Rows {
    /// A query without columns is written with the column `1`.
    fn into_tree(self) -> Tree {
        let columns = self.columns.into_iter().pad_using(1, |_| integer(1)).collect();
        tree(
            Label::List,
            vec![tree(Label::List, self.sources), conditions(self.filter), tree(Label::List, columns)],
        )
    }

    /// The numbers of its sources, and of those within them.
    fn declared(&self) -> Set<usize> {
        let mut numbers = Set::default();
        let mut waiting = self.sources.iter().collect_vec();
        while let Some(node) = waiting.pop() {
            if let Link::Declares(number) = node.link {
                numbers.insert(number);
            }
            waiting.extend(node.children.iter().filter(|child| child.label != Label::Set));
        }
        numbers
    }
}

/// The rows that the query is the `DISTINCT` of.
fn distinct_rows(query: &Query) -> Option<&Query> {
    match &query.shape {
        Shape::Group(Group { rows, keys, aggregates }) if aggregates.is_empty() && *keys == rows.width => {
            Some(rows)
        }
        _ => None,
    }
}

/// The branches of a chain of unions, of which duplicates are about to be dropped.
fn branches_of_set(query: &Query) -> Vec<Query> {
    match (&query.shape, distinct_rows(query)) {
        (Shape::Union(branches), _) => branches.iter().flat_map(branches_of_set).collect(),
        (_, Some(rows)) if matches!(rows.shape, Shape::Union(_)) => branches_of_set(rows),
        _ => vec![query.clone()],
    }
}

/// The conjuncts as a set, without those that are plainly true.
fn conditions(all: Vec<Tree>) -> Tree {
    let is_one =
        |node: &Tree| matches!(node.label, Label::Constant(Constant::Integer(1) | Constant::Boolean(true)));
    let is_true = |node: &Tree| {
        is_one(node) || node.label == Label::Compare(Comparison::Equal) && node.children.iter().all(is_one)
    };
    tree(
        Label::Set,
        flattened(&Label::And, all).into_iter().filter(|condition| !is_true(condition)).collect(),
    )
}

fn flattened(junction: &Label, parts: Vec<Tree>) -> Vec<Tree> {
    parts
        .into_iter()
        .flat_map(|part| if part.label == *junction { part.children.clone() } else { vec![part] })
        .collect()
}

/// The node in the one form that is kept of those that mean the same.
fn simplified(label: Label, children: Vec<Tree>) -> Tree {
    let first = children.first().map(|child| (&child.label, &child.children));
    match (&label, first) {
        (Label::And | Label::Or, None) => {
            tree(Label::Compare(Comparison::Equal), vec![integer(1), integer(i64::from(label == Label::And))])
        }
        (Label::And | Label::Or, _) if children.len() == 1 => children[0].clone(),
        (Label::And | Label::Or, _) => {
            let parts = flattened(&label, children);
            tree(label, parts)
        }
        // SQLite spells both as `IS NULL`.
        (Label::Compare(Comparison::Same), _) if children[1].label == Label::Constant(Constant::Null) => {
            tree(Label::IsNull, children[..1].to_vec())
        }
        (Label::Not, Some((Label::Not, inner))) if is_condition(&inner[0]) => inner[0].clone(),
        (Label::Not, Some((Label::Compare(comparison), sides)))
            if let Some(opposite) = comparison.opposite() =>
        {
            tree(Label::Compare(opposite), sides.clone())
        }
        (Label::Apply(Function::Negate), Some((Label::Constant(constant), _)))
            if let Some(negated) = constant.negated() =>
        {
            tree(Label::Constant(negated), Vec::new())
        }
        (Label::Apply(Function::Cast(..)), Some((Label::Constant(Constant::Null), _))) => children[0].clone(),
        _ => tree(label, children),
    }
}

fn is_condition(node: &Tree) -> bool {
    matches!(
        node.label,
        Label::Compare(_)
            | Label::And
            | Label::Or
            | Label::Not
            | Label::IsNull
            | Label::IsTrue
            | Label::Exists
            | Label::In
    )
}

fn uses_any(node: &Tree, sources: &Set<usize>) -> bool {
    matches!(node.link, Link::Uses(source) if sources.contains(&source))
        || node.children.iter().any(|child| uses_any(child, sources))
}

/// `partners` has the source of the second tree that each of the first has been paired with.
fn are_same(one: &Tree, other: &Tree, partners: &mut Map<usize, usize>) -> bool {
    let are_linked_alike = match (one.link, other.link) {
        (Link::None, Link::None) => true,
        (Link::Declares(one), Link::Declares(other)) => {
            partners.insert(one, other);
            true
        }
        (Link::Uses(one), Link::Uses(other)) => partners.get(&one) == Some(&other),
        _ => false,
    };
    if !are_linked_alike || one.label != other.label {
        return false;
    }
    let [ours, theirs] = [&one.children, &other.children];
    if one.label != Label::Set {
        return ours.len() == theirs.len()
            && ours.iter().zip(theirs).all(|(one, other)| are_same(one, other, partners));
    }
    let mut unmatched: Set<usize> = (0..theirs.len()).collect();
    ours.iter().all(|one| {
        let matches = theirs.iter().positions(|other| are_same(one, other, partners));
        matches.map(|place| unmatched.swap_remove(&place)).count() > 0
    }) && unmatched.is_empty()
}
