//! The laws of roll-up, which are trusted.
//!
//! The query's rows are given as blocks, some of whose sources stand in for the rows beneath a view's grouping.
//! With the grouping in its place, a row of a block stands for as many rows as the product of the groups' counts.
//! Each aggregate has its share in such a row.
//!
//! Where a view's group has keys that are equal and yet differ, it shows one of them. The block may then only
//! compare that key, or group by it.

use itertools::Itertools;

use super::logic::Logic;
use super::shares::{
    allows_representatives, average, finished, folded, is_summable, key_allows_representatives, needed,
    typed, unless_null,
};
use crate::base::{Exhausted, Map};
use crate::sql::syntax::{Aggregate, Block, Dialect, Expr, Fold, Function, Group, Query, Shape, Type};

pub(super) struct RollUp<'r, 'l> {
    pub(super) group: &'r Group,
    /// The grouping that each source stands in for.
    pub(super) stand_ins: &'r Map<Query, Query>,
    pub(super) logic: &'r mut Logic<'l>,
    pub(super) dialect: Dialect,
}

type Found<T> = Result<Option<T>, Exhausted>;

/// Ends the search, without a result, unless there is something.
macro_rules! need {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return Ok(None),
        }
    };
}

impl RollUp<'_, '_> {
    /// The grouping, over the views' groupings. The rows have its keys, then the arguments of its aggregates.
    pub(super) fn of(&mut self, rows: &Query) -> Found<Query> {
        let branches = if let Shape::Union(all) = &rows.shape {
            all.iter().map(Query::as_block).collect()
        } else {
            vec![rows.as_block()]
        };
        let keys = self.group.keys;
        // The aggregates get the types that they have in the query, so their arguments must. A count depends on
        // the type only for what is equal.
        let is_mistyped = |aggregate: &Aggregate| {
            aggregate.argument.is_some_and(|place| {
                let [wanted, found] = [&self.group.rows, rows].map(|query| query.columns[place].0);
                let counts_alike = !aggregate.is_distinct || wanted.is_exact() && found.is_exact();
                let is_free = aggregate.fold == Fold::Count && counts_alike;
                !is_free && ![wanted, Type::UNKNOWN].contains(&found)
            })
        };
        if self.group.aggregates.iter().any(is_mistyped) {
            return Ok(None);
        }
        let is_lawless = |aggregate: &Aggregate| {
            let needs_laws =
                aggregate.fold == Fold::Avg || aggregate.fold == Fold::Sum && aggregate.is_distinct;
            needs_laws
                && aggregate.argument.is_some_and(|place| {
                    !is_summable(rows.columns[place].0) && rows.columns[place].0 != Type::ANY
                })
        };
        let tells_keys_apart = |block: &Block| {
            let is_changed = self.is_representative(block);
            !block.filter.iter().all(|condition| condition.respects_equality(&is_changed))
                || !block.outputs[..keys].iter().all(|key| key_allows_representatives(key, &is_changed))
        };
        if self.group.aggregates.iter().any(is_lawless) || branches.iter().any(tells_keys_apart) {
            return Ok(None);
        }
        // A view without keys has its row even where no rows lie beneath it.
        let has_total = branches.iter().flat_map(|own| self.groupings(own)).any(|(_, own)| own.keys == 0);
        if let [only] = &branches[..] {
            let block = self.lifted(only, only.outputs[..keys].to_vec());
            let query = block.clone().build();
            let is_direct = match keys {
                0 => has_total && block.filter.is_empty() && block.sources.len() == 1,
                _ => !has_total && self.logic.is_key(&query, &(0..keys).collect_vec())?,
            };
            if is_direct {
                let values: Option<Vec<Expr>> = self
                    .group
                    .aggregates
                    .iter()
                    .map(|own| Ok(self.direct(only, own)?.map(|value| typed(self.group, value, own))))
                    .collect::<Result<_, _>>()?;
                return Ok(
                    values.map(|own| Block { outputs: [block.outputs, own].concat(), ..block }.build())
                );
            }
        }
        if has_total { Ok(None) } else { self.again(&branches) }
    }

    /// The sources of a block that stand in for the rows of a grouping.
    fn groupings(&self, block: &Block) -> Vec<(usize, Group)> {
        block
            .sources
            .iter()
            .enumerate()
            .filter_map(|(place, own)| Some((place, self.stand_ins.get(own)?.summary()?.clone())))
            .collect()
    }

    /// Tells the columns of a block that are keys of which a group shows any one of several equal values.
    fn is_representative(&self, block: &Block) -> impl Fn(usize, usize) -> bool + use<> {
        let groupings = self.groupings(block);
        move |source, place| {
            groupings
                .iter()
                .any(|(at, group)| *at == source && place < group.keys && !group.is_exact_key(place))
        }
    }

    /// The block with the groupings themselves, whose keys have the same places.
    fn lifted(&self, block: &Block, outputs: Vec<Expr>) -> Block {
        Block {
            sources: block.sources.iter().map(|own| self.stand_ins.get(own).unwrap_or(own).clone()).collect(),
            filter: block.filter.clone(),
            outputs,
        }
    }

    /// The value of an aggregate where each group of the query is one row of the block.
    fn direct(&mut self, block: &Block, aggregate: &Aggregate) -> Found<Expr> {
        let is_alone = self.groupings(block).len() == 1;
        if let Some((_, stored)) = self.stored(block, aggregate)?.filter(|_| is_alone) {
            return Ok(Some(stored));
        }
        // Without keys the group may be empty, which only its count shows.
        if self.group.keys == 0
            && (aggregate.is_distinct || !matches!(aggregate.fold, Fold::Avg | Fold::Count))
        {
            return Ok(None);
        }
        Ok(Some(match aggregate.fold {
            Fold::Count if aggregate.is_distinct => {
                unless_null(need!(self.shown(block, aggregate)), Expr::integer(1), block)
            }
            Fold::Avg if aggregate.is_distinct => {
                average(need!(self.shown(block, aggregate)), Expr::integer(1), self.dialect)
            }
            Fold::Avg => {
                let [sum, count] = [Fold::Sum, Fold::Count]
                    .map(|fold| self.direct(block, &Aggregate { fold, ..*aggregate }));
                average(need!(sum?), need!(count?), self.dialect)
            }
            _ => need!(self.share(block, aggregate)?),
        }))
    }

    /// A new grouping of the shares.
    fn again(&mut self, branches: &[Block]) -> Found<Query> {
        let (needed, mut blocks) = (needed(self.group), Vec::new());
        for block in branches {
            let shares: Option<Vec<Expr>> =
                needed.iter().map(|own| self.share(block, own)).collect::<Result<_, _>>()?;
            blocks.push(
                self.lifted(block, [&block.outputs[..self.group.keys], &need!(shares)].concat()).build(),
            );
        }
        Ok(Some(finished(self.group, &folded(self.group, Query::union(blocks)), self.dialect)))
    }

    /// What one row of the block adds to an aggregate, which is no average unless it is of distinct values.
    fn share(&mut self, block: &Block, aggregate: &Aggregate) -> Found<Expr> {
        let value = self.shown(block, aggregate);
        if aggregate.is_distinct {
            return Ok(value);
        }
        match (aggregate.fold, self.stored(block, aggregate)?, aggregate.argument) {
            (Fold::Min | Fold::Max, stored, _) => Ok(value.or(stored.map(|(_, own)| own))),
            (_, Some((source, stored)), _) => self.weighted(block, Some(stored), Some(source)),
            (Fold::Sum, ..) => self.weighted(block, Some(need!(value)), None),
            (_, _, Some(place)) if !self.logic.is_never_null(block, &block.outputs[place])? => Ok(value
                .zip(self.weighted(block, None, None)?)
                .map(|(value, count)| unless_null(value, count, block))),
            _ => self.weighted(block, None, None),
        }
    }

    /// The value, or else 1, times the count of each grouping but one.
    fn weighted(&mut self, block: &Block, value: Option<Expr>, except: Option<usize>) -> Found<Expr> {
        // A view's own sum needs no law unless it is multiplied.
        let is_stored_alone = except.is_some() && self.groupings(block).len() == 1;
        if value.as_ref().is_some_and(|value| !is_summable(value.kind())) && !is_stored_alone {
            return Ok(None);
        }
        // A product of two long integers overflows sooner than a sum of them.
        let is_multiplied = except.is_none() && !self.groupings(block).is_empty();
        let number = value.map(|value| match value.kind() {
            Type::Boolean => value.retyped(Type::Integer),
            Type::Long | Type::Unsigned if is_multiplied => value.retyped(Type::Wide),
            _ => value,
        });
        let mut factors = number.into_iter().filter(|own| *own != Expr::integer(1)).collect_vec();
        for (source, group) in self.groupings(block).into_iter().filter(|(own, _)| Some(*own) != except) {
            factors.push(need!(self.count(block, source, &group)?));
        }
        Ok(Some(
            factors
                .into_iter()
                .reduce(|one, other| Expr::Apply(Function::Multiply, vec![one, other]))
                .unwrap_or(Expr::integer(1)),
        ))
    }

    /// A column of the grouping that says how many rows a group has.
    fn count(&mut self, block: &Block, source: usize, group: &Group) -> Found<Expr> {
        for (place, own) in group
            .aggregates
            .iter()
            .enumerate()
            .filter(|(_, own)| !own.is_distinct)
            .sorted_by_key(|(_, own)| own.argument)
        {
            let counts = match (own.fold, own.argument) {
                (Fold::Count, None) => true,
                (Fold::Count, Some(argument)) => {
                    self.logic.is_never_null(block, &block.sources[source].column(source, argument))?
                }
                (Fold::Sum, Some(argument)) => {
                    group.keys > 0 && group.rows.as_block().outputs[argument] == Expr::integer(1)
                }
                _ => false,
            };
            if counts {
                return Ok(Some(self.stand_ins[&block.sources[source]].column(source, group.keys + place)));
            }
        }
        Ok(None)
    }

    /// A grouping that has this very aggregate, of an argument that is proved to be the same, and its column.
    fn stored(&mut self, block: &Block, aggregate: &Aggregate) -> Found<(usize, Expr)> {
        for (source, group) in self.groupings(block) {
            let alike =
                group.aggregates.iter().enumerate().filter(|(_, own)| {
                    (own.fold, own.is_distinct) == (aggregate.fold, aggregate.is_distinct)
                });
            let wanted = aggregate.argument.map(|place| block.outputs[place].clone());
            let argument =
                |own: &Aggregate| own.argument.map(|place| block.sources[source].column(source, place));
            for (place, own) in alike.sorted_by_key(|(_, own)| argument(own) != wanted) {
                let is_same = match (argument(own), wanted.clone()) {
                    (one, other) if one == other => true,
                    (Some(one), Some(other))
                        if one.kind() == other.kind() || one.kind().is_whole() && other.kind().is_whole() =>
                    {
                        self.logic.are_identical(block, [one, other])?
                    }
                    _ => false,
                };
                if is_same {
                    return Ok(Some((
                        source,
                        self.stand_ins[&block.sources[source]].column(source, group.keys + place),
                    )));
                }
            }
        }
        Ok(None)
    }

    /// The argument of an aggregate, if it can be had from what is read, and so is the same throughout a view's group.
    fn shown(&self, block: &Block, aggregate: &Aggregate) -> Option<Expr> {
        let (groupings, mut is_shown) = (self.groupings(block), true);
        let value = block.outputs[aggregate.argument?].map_columns(|source, place, kind| {
            let own = Expr::Column(source, place, kind);
            let from_keys =
                |(_, group): &(usize, Group)| over_keys(group, place, &block.sources[source].shown(source));
            let found = if place < block.sources[source].width {
                Some(own.clone())
            } else {
                groupings.iter().find(|(own, _)| *own == source).and_then(from_keys)
            };
            // A group of 1 and 1.0 shows only one of them.
            let is_mixed = |(own, group): &(usize, Group)| {
                *own == source && group.rows.as_block().outputs.get(place).is_some_and(Expr::is_mixed)
            };
            is_shown &= found.is_some() && !groupings.iter().any(is_mixed);
            found.unwrap_or(own)
        });
        (is_shown && allows_representatives(aggregate.fold, &value, &self.is_representative(block)))
            .then_some(value)
    }
}

/// A column of a grouping's rows in terms of these values for its keys, if it is made of the keys alone.
fn over_keys(group: &Group, place: usize, keys: &[Expr]) -> Option<Expr> {
    let (outputs, mut is_covered) = (group.rows.as_block().outputs, true);
    let value = outputs.get(place)?.replace(&mut |part| {
        let key = outputs[..group.keys].iter().position(|own| own == part).map(|own| keys[own].clone());
        is_covered &= key.is_some() || !matches!(part, Expr::Column(..));
        key
    });
    is_covered.then_some(value)
}
