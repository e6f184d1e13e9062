//! A grouping in two stages, the first of which is plainer, so that a view may have it. These laws are trusted.
//!
//! Each form is a query whose rows have the grouping's keys and the shares of its needed aggregates.

use itertools::Itertools;

use super::shares::{allows_representatives, key_allows_representatives, needed, or_else, unless_null};
use crate::base::Set;
use crate::sql::syntax::{
    Aggregate, Block, Constant, Expr, Fold, Function, Group, Padding, Query, Shape, Type,
};

/// The sources that keys and aggregates are columns of, until the first stage has been built.
const KEYS: usize = usize::MAX;
const FOLDS: usize = usize::MAX - 1;

pub(super) fn stagings(group: &Group) -> Vec<Query> {
    let rows = group.rows.as_block();
    let sides = (0..rows.sources.len()).cartesian_product([1, 0]);
    let joins = sides.filter_map(|(source, side)| below_a_left_join(group, &rows, source, side));
    let plainer = [0, 1].into_iter().filter_map(|factor| with_plain_arguments(group, &rows, factor));
    joins.chain(plainer).unique().collect()
}

/// The first stage, while it is being put together.
#[derive(Default)]
struct Stage {
    keys: Set<Expr>,
    folds: Set<(Fold, bool, Option<Expr>)>,
}

impl Stage {
    fn key(&mut self, value: &Expr) -> Expr {
        Expr::Column(KEYS, self.keys.insert_full(value.clone()).0, value.kind())
    }

    fn fold(&mut self, fold: Fold, argument: Option<&Expr>) -> Expr {
        let kind = fold.result(argument.map_or(Type::UNKNOWN, Expr::kind));
        Expr::Column(FOLDS, self.folds.insert_full((fold, false, argument.cloned())).0, kind)
    }

    /// Its place among the stage's columns, if it is one of them.
    fn place(&self, source: usize, place: usize) -> Option<usize> {
        [(KEYS, place), (FOLDS, self.keys.len() + place)]
            .into_iter()
            .find(|own| own.0 == source)
            .map(|own| own.1)
    }

    /// None if it would only repeat the keys.
    fn over(&self, rows: Block) -> Option<Query> {
        (!self.folds.is_empty()).then(|| {
            Query::grouped(rows, self.keys.iter().cloned().collect(), self.folds.iter().cloned().collect())
        })
    }

    /// The share of a value. Conditions, and the factor at this place of each product, become keys.
    fn share(&mut self, fold: Fold, value: &Expr, factor: usize, rows: &Block) -> Expr {
        match (fold, value) {
            (Fold::Count, _) if *value == Expr::NULL => Expr::integer(0),
            (Fold::Min | Fold::Max, Expr::Constant(_)) => value.clone(),
            (Fold::Sum, _) if [Expr::NULL, Expr::integer(0)].contains(value) => value.clone(),
            // A division or a cast might fail on the rows that the conditions keep from it.
            (_, Expr::Apply(Function::Case, operands))
                if !operands
                    .iter()
                    .filter(|own| !own.is_condition())
                    .flat_map(Expr::parts)
                    .any(Expr::sees_types) =>
            {
                let operand = |(place, own): (usize, &Expr)| {
                    if place % 2 == 0 && place + 1 < operands.len() {
                        self.constant(own)
                    } else {
                        self.share(fold, own, factor, rows)
                    }
                };
                Expr::Apply(Function::Case, operands.iter().enumerate().map(operand).collect())
            }
            (Fold::Sum, Expr::Apply(Function::Coalesce, both)) if both[1..] == [Expr::integer(0)] => {
                or_else(self.share(fold, &both[0], factor, rows), 0)
            }
            (Fold::Sum, Expr::Apply(Function::Multiply, both)) if value.kind().is_numeric() => {
                let outside = both.iter().position(|own| matches!(own, Expr::Constant(_))).unwrap_or(factor);
                let operand = |(place, own)| {
                    if place == outside { self.constant(own) } else { self.share(fold, own, factor, rows) }
                };
                Expr::Apply(Function::Multiply, both.iter().enumerate().map(operand).collect())
            }
            (Fold::Sum, Expr::Apply(Function::Add | Function::Subtract, _))
                if value.kind().is_numeric() && !rows.may_be_null(value) =>
            {
                value.map_operands(&mut |own| self.share(fold, own, factor, rows))
            }
            (Fold::Sum, Expr::Apply(Function::Divide, both))
                if value.kind().is_numeric() && matches!(both[1], Expr::Constant(Constant::Real(_))) =>
            {
                Expr::Apply(Function::Divide, vec![self.share(fold, &both[0], factor, rows), both[1].clone()])
            }
            (Fold::Sum, Expr::Apply(Function::Negate, only)) if value.kind().is_numeric() => {
                Expr::Apply(Function::Negate, vec![self.share(fold, &only[0], factor, rows)])
            }
            (Fold::Sum | Fold::Count, Expr::Apply(cast @ Function::Cast(name, Type::Real(..)), only))
                if !name.contains('(') && only[0].kind().is_whole() && only[0].kind() != Type::Boolean =>
            {
                let share = self.share(fold, &only[0], factor, rows);
                if fold == Fold::Sum { Expr::Apply(cast.clone(), vec![share]) } else { share }
            }
            _ => self.fold(fold, Some(value)),
        }
    }

    /// The value with its columns made keys, so that it is the same throughout a group.
    fn constant(&mut self, value: &Expr) -> Expr {
        value.map_columns(|source, place, kind| self.key(&Expr::Column(source, place, kind)))
    }
}

/// `SUM(CASE WHEN k = 1 THEN 2 * x END)` is a sum over the groups by `k` of `CASE WHEN k = 1 THEN 2 * SUM(x) END`.
fn with_plain_arguments(group: &Group, rows: &Block, factor: usize) -> Option<Query> {
    let mut stage = Stage::default();
    let mut outputs = rows.outputs[..group.keys].iter().map(|own| stage.key(own)).collect_vec();
    for Aggregate { fold, is_distinct, argument } in needed(group) {
        outputs.push(match argument.map(|place| &rows.outputs[place]) {
            Some(value) if is_distinct => stage.key(value),
            Some(value) => stage.share(fold, value, factor, rows),
            None => stage.fold(fold, None),
        });
    }
    // Without keys the stage has a row even for no rows, which only a product leaves `NULL`.
    let is_choice = |own: &&Expr| matches!(own, Expr::Apply(function, _) if function.is_choice());
    if outputs.iter().all(|own| !matches!(own, Expr::Apply(..)))
        || tells_keys_apart(group, &outputs)
        || stage.keys.is_empty()
            && outputs.iter().any(|own| own.columns().next().is_none() || own.parts().iter().any(is_choice))
    {
        return None;
    }
    let first = stage.over(rows.clone())?;
    let shares = Block { sources: vec![first.clone()], filter: Vec::new(), outputs };
    Some(
        shares
            .map_exprs(|own| {
                own.map_columns(|source, place, _| first.column(0, stage.place(source, place).unwrap_or(0)))
            })
            .build(),
    )
}

/// One side of a left join is grouped first. On the padded side, a row without a partner then has `NULL` for its count.
fn below_a_left_join(group: &Group, rows: &Block, source: usize, side: usize) -> Option<Query> {
    let Shape::Outer(Padding::Left, sides, on) = &rows.sources[source].shape else { return None };
    let (mut stage, places) = (Stage::default(), Shape::outer_places(sides));
    let is_grouped = |(own, place): (usize, usize)| own == source && places[place].0 == side;
    let below = |place: usize| sides[side].column(0, places[place].1);
    let constant = |stage: &mut Stage, value: &Expr| {
        value.map_columns(|own, place, kind| {
            if is_grouped((own, place)) { stage.key(&below(place)) } else { Expr::Column(own, place, kind) }
        })
    };
    let on = on.iter().map(|own| {
        own.map_columns(|of, place, kind| {
            if of == side {
                Expr::Column(side, stage.keys.insert_full(sides[side].column(0, place)).0, kind)
            } else {
                Expr::Column(of, place, kind)
            }
        })
    });
    let on = on.collect_vec();
    let filter = rows.filter.iter().map(|own| constant(&mut stage, own)).collect_vec();
    let mut outputs = rows.outputs[..group.keys].iter().map(|own| constant(&mut stage, own)).collect_vec();
    let if_padded = |value, number| if side == 1 { or_else(value, number) } else { value };
    for Aggregate { fold, is_distinct, argument } in needed(group) {
        let weight = |stage: &mut Stage| if_padded(stage.fold(Fold::Count, None), 1);
        outputs.push(match (fold, argument.map(|place| &rows.outputs[place])) {
            (_, None) => weight(&mut stage),
            (_, Some(value)) if is_distinct => constant(&mut stage, value),
            (_, Some(value))
                if value.columns().all(is_grouped) && (side == 0 || is_null_if_padded(value)) =>
            {
                let share = stage.fold(fold, Some(&value.map_columns(|_, place, _| below(place))));
                if fold == Fold::Count { if_padded(share, 0) } else { share }
            }
            (Fold::Sum, Some(value)) if !value.kind().is_numeric() || value.kind() == Type::Boolean => {
                return None;
            }
            (Fold::Sum, Some(value)) => {
                Expr::Apply(Function::Multiply, vec![constant(&mut stage, value), weight(&mut stage)])
            }
            (Fold::Count, Some(value)) => {
                let share = unless_null(value.clone(), weight(&mut stage), rows);
                constant(&mut stage, &share)
            }
            (_, Some(value)) => constant(&mut stage, value),
        });
    }
    if tells_keys_apart(group, &outputs)
        || !filter.iter().all(|condition| condition.respects_equality(&|source, _| source == KEYS))
        || !on.iter().all(|condition| condition.respects_equality(&|source, _| source == side))
    {
        return None;
    }
    let mut sides = sides.clone();
    sides[side] = stage
        .over(Block { sources: vec![sides[side].clone()], ..Block::default() })
        .filter(|_| !stage.keys.is_empty())?;
    let (starts, join) = ([0, sides[0].width], Query::new(Shape::Outer(Padding::Left, sides, on)));
    let column = |own, place, kind| match stage.place(own, place) {
        Some(place) => join.column(source, starts[side] + place),
        None if own == source => join.column(source, starts[1 - side] + places[place].1),
        None => Expr::Column(own, place, kind),
    };
    let mut shares =
        Block { sources: rows.sources.clone(), filter, outputs }.map_exprs(|own| own.map_columns(column));
    shares.sources[source] = join.clone();
    Some(shares.build())
}

/// Whether the keys and shares depend on which of several equal keys the first stage shows.
fn tells_keys_apart(group: &Group, outputs: &[Expr]) -> bool {
    let is_changed = |source, _| source == KEYS;
    let (keys, shares) = outputs.split_at(group.keys);
    !keys.iter().all(|key| key_allows_representatives(key, &is_changed))
        || !needed(group)
            .iter()
            .zip(shares)
            .all(|(aggregate, share)| allows_representatives(aggregate.fold, share, &is_changed))
}

fn is_null_if_padded(value: &Expr) -> bool {
    match value {
        Expr::Apply(function, operands) => {
            function.is_strict(operands) && operands.iter().any(is_null_if_padded)
        }
        _ => matches!(value, Expr::Column(..)),
    }
}
