//! Binds `GROUP BY`, and builds the grouping that computes the aggregates of a `SELECT`.
//!
//! Trusted: the translation must return the rows that the engine returns.

use itertools::Itertools;
use sqlparser::ast::{self, GroupByExpr, GroupByWithModifier};

use super::aggregates::{AGGREGATES, AggregateCall, has_aggregate};
use super::window::has_window;
use super::{Binder, Result, Set};
use crate::base::{Map, Name};
use crate::sql::syntax::{Block, Dialect, Expr, Function, GroupingSets, Query, Type};

/// How many groupings one `GROUP BY` may have. That is a `CUBE` of eight keys.
const MAX_GROUPING_SETS: usize = 256;

/// The keys of a `GROUP BY`.
#[derive(Default)]
pub(super) struct GroupKeys {
    pub(super) keys: Set<Expr>,
    /// The indexes of the keys of each grouping, unless it is a plain `GROUP BY`.
    sets: Option<Vec<Vec<usize>>>,
}

impl GroupKeys {
    /// Whether there is no `GROUP BY`.
    pub(super) fn is_absent(&self) -> bool {
        self.keys.is_empty() && self.sets.is_none()
    }
}

impl Binder<'_> {
    /// Translates `GROUP BY`, in which a number refers to one of `outputs`.
    pub(super) fn bind_group_keys(&mut self, select: &ast::Select, outputs: &[Expr]) -> Result<GroupKeys> {
        let items = match &select.group_by {
            GroupByExpr::All(modifiers) if modifiers.is_empty() => {
                // Only Spark groups by constants too.
                let is_key = |output: &&Expr| {
                    !has_aggregate(output)
                        && !has_window(output)
                        && (output.columns().next().is_some() || self.dialect == Dialect::Spark)
                };
                return Ok(GroupKeys { keys: outputs.iter().filter(is_key).cloned().collect(), sets: None });
            }
            GroupByExpr::Expressions(items, modifiers) => {
                let singletons = || items.iter().map(|item| vec![item.clone()]).collect();
                match modifiers[..] {
                    [] => items,
                    [GroupByWithModifier::Rollup] => &vec![ast::Expr::Rollup(singletons())],
                    [GroupByWithModifier::Cube] => &vec![ast::Expr::Cube(singletons())],
                    _ => return self.unsupported("this kind of `GROUP BY`", select),
                }
            }
            GroupByExpr::All(_) => return self.unsupported("this kind of `GROUP BY`", select),
        };
        // Each grouping takes one alternative of each item.
        let mut keys = Map::default();
        let mut sets = vec![Vec::new()];
        let mut is_plain = true;
        for item in items {
            is_plain &= !is_grouping_construct(item);
            let alternatives = self.bind_grouping_item(item, outputs, &mut keys)?;
            let is_too_large = sets.len() * alternatives.len() > MAX_GROUPING_SETS;
            self.refuse_if(is_too_large, "over 256 grouping sets", item)?;
            sets = sets
                .iter()
                .cartesian_product(&alternatives)
                .map(|(set, more)| [&set[..], more].concat())
                .collect();
        }
        let keys: Set<Expr> = keys.into_keys().collect();
        if !is_plain {
            self.check_keys_of_sets(&keys, outputs, select)?;
        }
        Ok(GroupKeys { keys, sets: (!is_plain).then_some(sets) })
    }

    /// Refuses grouping sets if engines may differ on where a key that is left out becomes `NULL`.
    fn check_keys_of_sets(&self, keys: &Set<Expr>, outputs: &[Expr], select: &ast::Select) -> Result<()> {
        // Engines match the select list with the keys as they are written, which is not known here.
        let is_ambiguous = |key: &Expr| {
            outputs.iter().filter(|output| *output == key).count() > 1
                || key.subexpressions().into_iter().any(|part| part != key && keys.contains(part))
        };
        // In MySQL an enum becomes text above a grouping set, but not within its select list.
        let is_special = |key: &Expr| key.columns().next().is_none() || matches!(key.ty(), Type::Enum(_));
        let construct = if keys.iter().any(is_ambiguous) {
            "grouping sets with a key that is selected twice, or is a part of another key"
        } else if keys.iter().any(is_special) {
            "grouping sets with a constant or an enum as a key"
        } else if self.dialect == Dialect::Spark && !keys.iter().map(names_and_columns).all_unique() {
            // To Spark, `a + b` and `b + a` are one key.
            "grouping sets with two keys that are computed from the same columns"
        } else {
            return Ok(());
        };
        self.unsupported(construct, select)
    }

    /// Returns the sets of keys that one item of `GROUP BY` stands for, as indexes into `keys`, which has
    /// each with its first spelling.
    fn bind_grouping_item(
        &mut self,
        item: &ast::Expr,
        outputs: &[Expr],
        keys: &mut Map<Expr, ast::Expr>,
    ) -> Result<Vec<Vec<usize>>> {
        let written = match item {
            ast::Expr::Rollup(lists) | ast::Expr::Cube(lists) | ast::Expr::GroupingSets(lists) => lists,
            ast::Expr::Tuple(list) => &vec![list.clone()],
            _ => &vec![vec![item.clone()]],
        };
        let mut lists = Vec::new();
        for list in written {
            let mut indexes = Vec::new();
            for key in list {
                let value = match self.find_numbered_output(key, outputs.len())? {
                    Some(_) if is_grouping_construct(item) => {
                        return self.unsupported("the number of a column in a grouping set", key);
                    }
                    Some(index) => outputs[index].clone(),
                    None => self.bind_expr(key)?,
                };
                let is_computed = !matches!(value, Expr::Column(..));
                let entry = keys.entry(value);
                indexes.push(entry.index());
                // To an engine, `a = 1` and `a IN (1)` are two keys.
                let is_respelled = entry.or_insert_with(|| key.clone()) != key && is_computed;
                self.refuse_if(
                    is_respelled && is_grouping_construct(item),
                    "two spellings of a key in grouping sets",
                    key,
                )?;
            }
            lists.push(indexes);
        }
        Ok(match item {
            ast::Expr::Rollup(_) => (0..=lists.len()).rev().map(|count| lists[..count].concat()).collect(),
            // One set beyond the limit is enough for the caller to refuse.
            ast::Expr::Cube(_) => lists
                .into_iter()
                .powerset()
                .take(MAX_GROUPING_SETS + 1)
                .map(|chosen| chosen.concat())
                .collect(),
            _ => lists,
        })
    }

    /// Groups `rows`, and returns `top`, which holds the select list and `HAVING`, as a block over that
    /// grouping.
    ///
    /// A column outside the keys and the aggregates becomes one more key, provided that the keys determine
    /// it. So `SELECT id, city FROM store GROUP BY id` is accepted if `id` is the primary key.
    pub(super) fn build_grouping(
        &self,
        rows: Block,
        GroupKeys { mut keys, sets }: GroupKeys,
        aggregates: Set<AggregateCall>,
        top: Block,
        select: &ast::Select,
    ) -> Result<Block> {
        // Find the columns that are neither grouped nor aggregated, and make keys of them.
        let mut ungrouped = Vec::new();
        for expr in top.exprs() {
            collect_ungrouped_columns(expr, &keys, &mut ungrouped);
        }
        let to_block_of = |values| Block { outputs: values, ..rows.clone() }.build();
        for column in &ungrouped {
            let columns = to_block_of(keys.iter().chain([column]).cloned().collect());
            let is_determined =
                !keys.is_empty() && columns.is_determined(keys.len(), &|key| key < keys.len());
            let is_ungrouped = !is_determined || sets.is_some();
            self.refuse_if(is_ungrouped, "a column that is neither grouped nor aggregated", select)?;
        }
        let may_lack_equality = ungrouped.iter().any(|column| column.ty().may_lack_equality());
        self.refuse_if(
            may_lack_equality,
            "a column that is not grouped, of a type that may have no equality",
            select,
        )?;
        keys.extend(ungrouped);

        let aggregates = Vec::from_iter(aggregates);
        let first_flag = keys.len() + aggregates.len();
        let grouping = match &sets {
            None => Query::group_by(rows, keys.iter().cloned().collect(), aggregates),
            Some(sets) => {
                let is_spark = self.dialect == Dialect::Spark;
                self.refuse_if(is_spark && keys.is_empty(), "grouping sets without a key", select)?;
                self.check_rollup(&rows, &top, select)?;
                GroupingSets { rows, keys: keys.clone(), calls: aggregates, sets: sets.clone() }
                    .build(self.dialect)
            }
        };
        // Point `top` at the grouping's columns, which are the keys and then the aggregates.
        let flag = |key: &Expr| match (keys.get_index_of(key)?, &sets) {
            (index, Some(_)) => Some(grouping.column(0, first_flag + index)),
            (_, None) => Some(Expr::integer(0)),
        };
        let mut to_grouping_column = |part: &Expr| match part {
            Expr::Column(AGGREGATES, index, _) => Some(grouping.column(0, keys.len() + index)),
            Expr::Apply(Function::Grouping, arguments) => {
                arguments.iter().map(flag).collect::<Option<Vec<_>>>()?.into_iter().reduce(append_bit)
            }
            _ => Some(grouping.column(0, keys.get_index_of(part)?)),
        };
        let top = top.map_exprs(|expr| expr.replace(&mut to_grouping_column));
        Ok(Block { sources: vec![grouping], ..top })
    }
}

/// Returns the names of the functions in a key, and its columns, both sorted.
fn names_and_columns(key: &Expr) -> (Vec<&Name>, Vec<(usize, usize)>) {
    let names = key.subexpressions().into_iter().filter_map(|part| match part {
        Expr::Apply(Function::Named(name, _) | Function::Extract(name, _), _) => Some(name),
        _ => None,
    });
    (names.sorted().collect(), key.columns().sorted().collect())
}

fn is_grouping_construct(item: &ast::Expr) -> bool {
    use ast::Expr::{Cube, GroupingSets, Rollup, Tuple};
    matches!(item, Rollup(_) | Cube(_) | GroupingSets(_) | Tuple(_))
}

/// Returns `2 * number + bit`.
fn append_bit(number: Expr, bit: Expr) -> Expr {
    Expr::Apply(Function::Add, vec![Expr::Apply(Function::Multiply, vec![Expr::integer(2), number]), bit])
}

/// Appends to `ungrouped` each column of `expr` that is neither within one of `keys` nor an aggregate.
fn collect_ungrouped_columns(expr: &Expr, keys: &Set<Expr>, ungrouped: &mut Vec<Expr>) {
    match expr {
        _ if keys.contains(expr) => {}
        Expr::Column(AGGREGATES, ..) => {}
        Expr::Column(..) => ungrouped.push(expr.clone()),
        _ => {
            for operand in expr.operands() {
                collect_ungrouped_columns(operand, keys, ungrouped);
            }
        }
    }
}
