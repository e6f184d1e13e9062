//! Brings a statement into the normal form in which it is compared with its printed text.
//!
//! In that form, projections are written out, joins are flat, conditions are sets, and sources have no names.
//!
//! Trusted: if two different queries had one normal form, a misprinted result could pass.

use std::rc::Rc;

use itertools::Itertools;

use super::{Label, Link, Node, Tree};
use crate::base::Set;
use crate::sql::syntax::{
    Catalog, Comparison, Constant, Dialect, Expr, Function, Group, OuterJoinKind, Query, Shape, Statement,
    Subquery, Type,
};

/// A query as a flat join: `SELECT columns FROM sources WHERE filter`.
#[derive(Default)]
struct FlatQuery {
    sources: Vec<Tree>,
    filter: Vec<Tree>,
    columns: Vec<Tree>,
}

/// The state of normalising one statement.
struct Normaliser<'n> {
    catalog: &'n Catalog,
    dialect: Dialect,
    /// How many sources have been given a number.
    source_count: usize,
}

/// Returns the normal form of a statement, which leaves out the names of its columns.
pub(super) fn normal_form(statement: &Statement, catalog: &Catalog, dialect: Dialect) -> Tree {
    // A whole statement has no enclosing query, and so no parameters.
    let mut flat = Normaliser { catalog, dialect, source_count: 0 }.query(&statement.query, &[]);
    let declared = flat.declared_sources();
    let mut keys = Vec::new();
    for key in &statement.order {
        let value = &flat.columns[key.column];
        // A key that is the same in all rows sorts nothing.
        if uses_any(value, &declared) {
            let label = Label::SortKey { is_descending: key.is_descending, nulls_first: key.nulls_first };
            keys.push(node(label, [value.clone()]));
        }
    }
    // The columns beyond the named ones were only there to be sorted by.
    flat.columns.truncate(statement.names.len());
    // The largest limit is the same as none. It is printed where an engine has no offset without a limit.
    let limit = statement.limit.unwrap_or(u64::MAX).min(i64::MAX as u64);
    node(Label::Statement { limit, offset: statement.offset }, [flat.into_tree(), list(keys)])
}

impl Normaliser<'_> {
    /// Flattens a query, with the given values for its parameters. Nested blocks merge into one join, and
    /// every other operator becomes a single source of that join.
    fn query(&mut self, query: &Query, parameters: &[Tree]) -> FlatQuery {
        match &query.shape {
            // A table or a view has no operands. A view is compared by its number, and is not unfolded.
            Shape::Named(relation) => self.source(Label::Relation(relation.number), &[], query, parameters),
            Shape::Block(block) => {
                let inputs = block.sources.iter().map(|source| self.query(source, parameters)).collect_vec();
                let mut filter = self.exprs(&block.filter, &inputs, parameters);
                let columns = self.exprs(&block.outputs, &inputs, parameters);
                let mut sources = Vec::new();
                for input in inputs {
                    sources.extend(input.sources);
                    filter.extend(input.filter);
                }
                FlatQuery { sources, filter, columns }
            }
            Shape::OuterJoin(join, sides, on) => self.outer_join(*join, sides, on, parameters),
            Shape::Group(group) => match query.as_distinct() {
                // `DISTINCT` changes nothing on a query that has no duplicates.
                Some(input)
                    if input.as_distinct().is_some() || matches!(input.shape, Shape::SetOperation(..)) =>
                {
                    self.query(input, parameters)
                }
                Some(input) => {
                    self.group(&Group { input: flatten_unions(input), ..group.clone() }, parameters)
                }
                None => self.group(group, parameters),
            },
            Shape::Window(_)
            | Shape::Limit(_)
            | Shape::Lateral(_)
            | Shape::Recursion(_)
            | Shape::WorkingTable(..) => todo!(),
            Shape::Union(branches) => self.source(Label::Union, branches, query, parameters),
            Shape::SetOperation(operator, [left, right]) => {
                // A row is in the right operand or not, however often it is there.
                let mut right = right;
                while let Some(input) = right.as_distinct() {
                    right = input;
                }
                let operands = [left.clone(), flatten_unions(right)];
                self.source(Label::SetOperation(*operator), &operands, query, parameters)
            }
        }
    }

    fn next_source_number(&mut self) -> usize {
        self.source_count += 1;
        self.source_count
    }

    /// Makes one source of `query`, which is a relation or a set operation on `operands`.
    fn source(&mut self, label: Label, operands: &[Query], query: &Query, parameters: &[Tree]) -> FlatQuery {
        let number = self.next_source_number();
        let children = operands.iter().map(|operand| self.query(operand, parameters).into_tree());
        let column = |index| linked_node(Label::Column(index), Link::Uses(number), []);
        FlatQuery {
            sources: vec![linked_node(label, Link::Declares(number), children)],
            filter: Vec::new(),
            columns: (0..query.width).map(column).collect(),
        }
    }

    /// Makes one source of an outer join. In a left join, the conditions of the left side move after the
    /// join, and those of the right side move into `ON`.
    fn outer_join(
        &mut self,
        join: OuterJoinKind,
        sides: &[Query; 2],
        on: &[Expr],
        parameters: &[Tree],
    ) -> FlatQuery {
        let number = self.next_source_number();
        let mut sides = sides.each_ref().map(|side| self.query(side, parameters));
        let mut on = self.exprs(on, &sides, parameters);
        let mut flat = FlatQuery::default();
        if join == OuterJoinKind::Left {
            flat.filter.append(&mut sides[0].filter);
            on.append(&mut sides[1].filter);
        }
        // Collect the columns of both sides. A side is *padded* with `NULL`s where it has no matching row.
        let mut children = Vec::new();
        for (index, side) in sides.into_iter().enumerate() {
            let declared = side.declared_sources();
            for column in side.columns {
                // Padding makes the columns of a source `NULL` anyway. A value such as `1` must be marked.
                let is_from_source = matches!(column.link, Link::Uses(source) if declared.contains(&source));
                flat.columns.push(if join.pads(index) && !is_from_source {
                    linked_node(Label::Padded, Link::Uses(number), [integer(index as i64), column])
                } else {
                    column
                });
            }
            children.extend([list(side.sources), condition_set(side.filter)]);
        }
        children.push(condition_set(on));
        flat.sources.push(linked_node(Label::OuterJoin(join), Link::Declares(number), children));
        flat
    }

    /// Makes one source of a grouping. Keys that are the same in all rows are left out of it, since they
    /// split no group.
    fn group(&mut self, group: &Group, parameters: &[Tree]) -> FlatQuery {
        let number = self.next_source_number();
        let input = self.query(&group.input, parameters);
        let declared = input.declared_sources();
        let mut columns = input.columns[..group.key_count].to_vec();
        let varying_keys = node(Label::Set, columns.iter().filter(|key| uses_any(key, &declared)).cloned());
        for aggregate in &group.aggregates {
            let label = Label::Aggregate(aggregate.function, aggregate.is_distinct);
            let argument = aggregate.argument.map(|index| input.columns[index].clone());
            columns.push(linked_node(label, Link::Uses(number), argument));
        }
        let children = [list(input.sources), condition_set(input.filter), varying_keys];
        // `has_keys` outlasts the dropped keys: on no rows, `GROUP BY` gives no row, and its absence one.
        let source =
            linked_node(Label::Group { has_keys: group.key_count > 0 }, Link::Declares(number), children);
        FlatQuery { sources: vec![source], filter: Vec::new(), columns }
    }

    fn exprs(&mut self, exprs: &[Expr], sources: &[FlatQuery], parameters: &[Tree]) -> Vec<Tree> {
        exprs.iter().map(|expr| self.expr(expr, sources, parameters)).collect()
    }

    /// Normalises an expression, with the values of its columns and parameters put in.
    fn expr(&mut self, expr: &Expr, sources: &[FlatQuery], parameters: &[Tree]) -> Tree {
        let label = match expr {
            Expr::Column(source, index, _) => return sources[*source].columns[*index].clone(),
            Expr::Parameter(index, _) => return parameters[*index].clone(),
            Expr::Constant(constant) => Label::Constant(normalise_constant(constant, self.dialect)),
            // A change of type is compared as the cast, if any, that the printer writes for it.
            Expr::Apply(Function::Retyped(ty), operands) => {
                let converted = self.dialect.convert(&operands[0], *ty, self.catalog);
                return self.expr(&converted, sources, parameters);
            }
            Expr::Compare(comparison, sides) => {
                let sides =
                    sides.each_ref().map(|side| side.to_decimal_constant().unwrap_or_else(|| side.clone()));
                return simplify(Label::Compare(*comparison), self.exprs(&sides, sources, parameters));
            }
            Expr::Apply(function, _) => Label::Apply(function.without_result_type()),
            Expr::And(_) => Label::And,
            Expr::Or(_) => Label::Or,
            Expr::Not(_) => Label::Not,
            Expr::IsNull(_) => Label::IsNull,
            Expr::IsTrue(_) => Label::IsTrue,
            Expr::Subquery(subquery, operands) => {
                // The operands are the values of the subquery's parameters, and for `IN` then the sought
                // value.
                let mut arguments = self.exprs(operands, sources, parameters);
                let flat = self.query(subquery.query(), &arguments);
                return match subquery {
                    Subquery::Exists(_) => {
                        node(Label::Exists, [FlatQuery { columns: Vec::new(), ..flat }.into_tree()])
                    }
                    Subquery::In(_) => node(Label::In, arguments.pop().into_iter().chain([flat.into_tree()])),
                    Subquery::Scalar(_) => node(Label::Scalar, [flat.into_tree()]),
                };
            }
        };
        simplify(label, self.exprs(expr.operands(), sources, parameters))
    }
}

impl FlatQuery {
    /// Returns the query as one node. A query without columns gets the column `1`, as it does in print.
    fn into_tree(self) -> Tree {
        let columns = self.columns.into_iter().pad_using(1, |_| integer(1));
        list([list(self.sources), condition_set(self.filter), list(columns)])
    }

    /// Returns the numbers of the query's sources and of the sources within those, except in conditions and
    /// keys. A value that uses none of them is the same in all rows of the query.
    fn declared_sources(&self) -> Set<usize> {
        let mut numbers = Set::default();
        let mut pending = Vec::from_iter(&self.sources);
        while let Some(tree) = pending.pop() {
            if let Link::Declares(number) = tree.link {
                numbers.insert(number);
            }
            pending.extend(tree.children.iter().filter(|child| child.label != Label::Set));
        }
        numbers
    }
}

fn linked_node(label: Label, link: Link, children: impl IntoIterator<Item = Tree>) -> Tree {
    Rc::new(Node { label, link, children: Vec::from_iter(children) })
}

fn node(label: Label, children: impl IntoIterator<Item = Tree>) -> Tree {
    linked_node(label, Link::None, children)
}

fn list(children: impl IntoIterator<Item = Tree>) -> Tree {
    node(Label::List, children)
}

fn integer(number: i64) -> Tree {
    node(Label::Constant(Constant::Integer(number)), [])
}

/// Drops from a constant what its printed form does not keep. SQLite has neither truth values nor typed
/// strings, and other engines may have a day printed with the time `00:00:00`.
fn normalise_constant(constant: &Constant, dialect: Dialect) -> Constant {
    match constant {
        Constant::Boolean(truth) if dialect == Dialect::Sqlite => Constant::Integer(i64::from(*truth)),
        Constant::Text(text, ty) if ty.is_text() || dialect == Dialect::Sqlite => {
            Constant::Text(text.clone(), Type::Text)
        }
        Constant::Text(text, ty) => Constant::Text(text.trim_end_matches(" 00:00:00").into(), *ty),
        _ => constant.clone(),
    }
}

/// Flattens nested unions in a query whose duplicates are about to be dropped. There, `(a UNION b) UNION ALL
/// c` is as good as `a UNION ALL b UNION ALL c`.
fn flatten_unions(query: &Query) -> Query {
    match &query.as_distinct().unwrap_or(query).shape {
        Shape::Union(branches) => Query::union(branches.iter().map(flatten_unions).collect()),
        _ => query.clone(),
    }
}

/// Returns the conjuncts of the conditions as a set, without `TRUE`, `1` and `1 = 1`.
fn condition_set(conditions: Vec<Tree>) -> Tree {
    let is_one =
        |tree: &Tree| matches!(tree.label, Label::Constant(Constant::Integer(1) | Constant::Boolean(true)));
    let is_true = |tree: &Tree| {
        is_one(tree) || tree.label == Label::Compare(Comparison::Equal) && tree.children.iter().all(is_one)
    };
    let mut conjuncts = flatten(&Label::And, conditions);
    conjuncts.retain(|conjunct| !is_true(conjunct));
    node(Label::Set, conjuncts)
}

/// Replaces each operand whose label is `connective` by its own operands.
fn flatten(connective: &Label, operands: Vec<Tree>) -> Vec<Tree> {
    let split = |tree: Tree| if tree.label == *connective { tree.children.clone() } else { vec![tree] };
    operands.into_iter().flat_map(split).collect()
}

/// Builds an expression's node. Of several spellings that mean the same, it always builds the same one, such
/// as `a > 0` for `NOT (a <= 0)`.
fn simplify(label: Label, children: Vec<Tree>) -> Tree {
    use Label::{And, Apply, Compare, IsNull, Not, Or};
    const NULL: Label = Label::Constant(Constant::Null);
    match (&label, &children[..]) {
        // These are printed as `1 = 1` and `1 = 0`.
        (And | Or, []) => node(Compare(Comparison::Equal), [integer(1), integer(i64::from(label == And))]),
        (And | Or, [operand]) => operand.clone(),
        (And | Or, _) => {
            let operands = flatten(&label, children);
            node(label, operands)
        }
        // SQLite spells both `IS NOT DISTINCT FROM NULL` and `IS NULL` in the second way.
        (Compare(Comparison::NotDistinct), [left, right]) if right.label == NULL => {
            node(IsNull, [left.clone()])
        }
        (Not, [operand]) if operand.label == Not && is_condition(&operand.children[0]) => {
            operand.children[0].clone()
        }
        (Not, [operand])
            if let Compare(comparison) = operand.label
                && let Some(opposite) = comparison.opposite() =>
        {
            node(Compare(opposite), operand.children.clone())
        }
        (Apply(Function::Negate), [operand])
            if let Label::Constant(constant) = &operand.label
                && let Some(negative) = constant.with_minus_sign() =>
        {
            node(Label::Constant(negative), [])
        }
        // The printer casts a `NULL` where an engine needs a type for it.
        (Apply(Function::Cast(..)), [operand]) if operand.label == NULL => operand.clone(),
        _ => node(label, children),
    }
}

/// Whether the tree can only be true, false or `NULL`, so that two `NOT`s on it cancel.
fn is_condition(tree: &Tree) -> bool {
    use Label::*;
    matches!(tree.label, Compare(_) | And | Or | Not | IsNull | IsTrue | Exists | In)
}

/// Whether the tree has a value that comes from one of these sources.
fn uses_any(tree: &Tree, sources: &Set<usize>) -> bool {
    matches!(tree.link, Link::Uses(source) if sources.contains(&source))
        || tree.children.iter().any(|child| uses_any(child, sources))
}
