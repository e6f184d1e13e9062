//! `FROM`: its sources and joins, and the names that it gives to their columns.

use itertools::Itertools;
use sqlparser::ast::{self, JoinConstraint, JoinOperator, TableFactor};

use super::select::{Binder, Bound, LARGEST, Scope};
use super::{Found, Purpose, Refusal, identifier, qualified};
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::{Comparison, Constant, Expr};
use crate::sql::syntax::function::Function;
use crate::sql::syntax::kind::Type;
use crate::sql::syntax::query::{Block, Padding, Query, Shape};

/// How often a source may be read a second time, to see whether it is lateral.
const MAX_RETRIES: usize = 20;

/// A column that can be named.
#[derive(Clone)]
pub(super) struct Entry {
    /// With its qualifiers, or empty.
    pub(super) table: Vec<Identifier>,
    pub(super) name: Option<Identifier>,
    pub(super) value: Expr,
    pub(super) reach: Reach,
}

/// Which names reach a column.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reach {
    Bare,
    /// `USING` has merged it with another, so it needs its table's name.
    Merged,
    /// The same on the left of a right or full join, where SQLite's `*` gives the merged value in its place.
    Overridden,
}

/// The block has no outputs yet.
#[derive(Default)]
pub(super) struct From {
    pub(super) block: Block,
    pub(super) entries: Vec<Entry>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Inner,
    Left,
    Right,
    Full,
}

impl From {
    fn of(query: Query, entries: impl Iterator<Item = Entry>) -> From {
        let entries =
            entries.enumerate().map(|(place, own)| Entry { value: query.column(0, place), ..own }).collect();
        From { block: Block { sources: vec![query], ..Block::default() }, entries }
    }

    fn beside(mut self, other: From) -> From {
        let first = self.block.sources.len();
        let shifted =
            |own: &Expr| own.map_columns(|source, place, kind| Expr::Column(first + source, place, kind));
        self.block.sources.extend(other.block.sources);
        self.block.filter.extend(other.block.filter.iter().map(shifted));
        self.entries.extend(other.entries.into_iter().map(|own| Entry { value: shifted(&own.value), ..own }));
        self
    }

    /// The same as one source, with a column for each entry.
    fn wrapped(self) -> From {
        let outputs = self.entries.iter().map(|own| own.value.clone()).collect();
        From::of(Block { outputs, ..self.block }.build(), self.entries.into_iter())
    }
}

impl Binder<'_> {
    pub(super) fn sources(&mut self, items: &[ast::TableWithJoins]) -> Result<From, Refusal> {
        let is_padded = |own: &ast::Join| {
            matches!(
                own.join_operator,
                JoinOperator::Right(_) | JoinOperator::RightOuter(_) | JoinOperator::FullOuter(_)
            )
        };
        if let Some(join) = items.iter().skip(1).flat_map(|own| &own.joins).find(|own| is_padded(own)) {
            return self.beyond("a right or full join after a comma, which engines group differently", join);
        }
        // In SQLite a comma binds as tightly as any other join.
        items.iter().try_fold(From::default(), |all, item| match self.text.dialect {
            Dialect::Sqlite => self.joined(all, item),
            _ => {
                let next = self.beside(&all.entries, item, |this| this.joined(From::default(), item))?;
                Ok(all.beside(next))
            }
        })
    }

    /// Reads a source that has these columns to its left. DuckDB lets it see them, as if it were `LATERAL`.
    fn beside(
        &mut self,
        left: &[Entry],
        node: &impl ast::Spanned,
        read: impl Fn(&mut Self) -> Result<From, Refusal>,
    ) -> Result<From, Refusal> {
        let depth = self.outer.len();
        let from = read(self);
        if self.text.dialect != Dialect::Duckdb
            || left.is_empty()
            || !matches!(from, Err(Refusal::Mistake(_)))
        {
            return from;
        }
        self.outer.truncate(depth);
        self.outer.push((Scope { entries: left.to_vec(), ..Scope::default() }, Default::default()));
        self.count(LARGEST / MAX_RETRIES)?;
        read(self)?;
        self.beyond("a subquery in `FROM` that reads its neighbours", node)
    }

    fn joined(&mut self, before: From, item: &ast::TableWithJoins) -> Result<From, Refusal> {
        let first = self.factor(&item.relation)?;
        let first = before.beside(first);
        item.joins.iter().try_fold(first, |left, join| self.join(left, join))
    }

    fn join(&mut self, left: From, join: &ast::Join) -> Result<From, Refusal> {
        let (kind, constraint) = match &join.join_operator {
            JoinOperator::Join(own)
            | JoinOperator::Inner(own)
            | JoinOperator::CrossJoin(own)
            | JoinOperator::StraightJoin(own) => (Kind::Inner, own),
            JoinOperator::Left(own) | JoinOperator::LeftOuter(own) => (Kind::Left, own),
            JoinOperator::Right(own) | JoinOperator::RightOuter(own) => (Kind::Right, own),
            JoinOperator::FullOuter(_) if self.text.dialect == Dialect::Mysql => {
                return self.beyond("`FULL JOIN`, which MySQL lacks", join);
            }
            JoinOperator::FullOuter(own) => (Kind::Full, own),
            _ => return self.beyond("a join that is not inner, left, right or full", join),
        };
        let right = self.beside(&left.entries, join, |this| this.factor(&join.relation))?;
        let width = left.entries.len();
        let mut both =
            if kind == Kind::Inner { left.beside(right) } else { left.wrapped().beside(right.wrapped()) };
        let pairs = self.merged_pairs(&both.entries, width, constraint, join)?;
        let on = match constraint {
            JoinConstraint::On(condition) => {
                self.within(&both.entries, |this| this.expr(condition))?.conjuncts()
            }
            _ => {
                let sides = pairs.iter().map(|pair| pair.map(|place| both.entries[place].value.clone()));
                // Engines differ on which side's value the merged column has, and on its type.
                let are_alike = |[left, right]: [Expr; 2]| {
                    left.kind() == right.kind() || left.kind().is_whole() && right.kind().is_whole()
                };
                self.without(
                    &[(!sides.clone().all(are_alike), "`USING` or `NATURAL` on columns of different types")],
                    join,
                )?;
                sides.map(|sides| self.comparison(sides, Comparison::Equal, join)).try_collect()?
            }
        };
        if kind == Kind::Inner {
            both.block.filter.extend(on);
        } else {
            both = From::of(padded(kind, &both.block.sources, &on), both.entries.into_iter());
        }
        both.entries = self.merged(both.entries, width, &pairs, kind);
        Ok(both)
    }

    /// The places of the columns that `USING` or `NATURAL` equates. So many entries are the left side's.
    fn merged_pairs(
        &self,
        entries: &[Entry],
        width: usize,
        constraint: &JoinConstraint,
        join: &ast::Join,
    ) -> Result<Vec<[usize; 2]>, Refusal> {
        let find = |name: &Identifier, side: usize| {
            let own = entries
                .iter()
                .enumerate()
                .filter(|(place, own)| own.reach == Reach::Bare && usize::from(*place >= width) == side);
            name.select(own.filter_map(|(place, own)| Some((own.name.as_ref()?, place))))
        };
        let names = match constraint {
            JoinConstraint::Using(names) => names.iter().filter_map(|own| qualified(own).pop()).collect_vec(),
            JoinConstraint::Natural if entries.iter().any(|own| own.name.is_none()) => {
                return self.beyond("a natural join with a column that has no name", join);
            }
            JoinConstraint::Natural => entries[..width]
                .iter()
                .filter(|own| own.reach == Reach::Bare)
                .filter_map(|own| own.name.clone())
                .filter(|own| !find(own, 1).is_empty())
                .collect(),
            JoinConstraint::On(_) | JoinConstraint::None => Vec::new(),
            JoinConstraint::UsingAlias(..) => return self.beyond("`USING … AS`", join),
        };
        let pair = |name: &Identifier| match (&find(name, 0)[..], &find(name, 1)[..]) {
            // SQLite takes the first of several on the left.
            ([left, ..], [right]) => Ok([*left, *right]),
            _ => self.mistake(
                format!("each side of this join needs one column `{}`", name.text),
                self.place(join),
            ),
        };
        names.iter().map(pair).collect()
    }

    /// SQLite and DuckDB leave a merged column in its place, and the standard puts it first. MySQL has the merged
    /// columns in the order of the first side, which in a right join is the right one.
    fn merged(&self, entries: Vec<Entry>, width: usize, pairs: &[[usize; 2]], kind: Kind) -> Vec<Entry> {
        let is_swapped = self.text.dialect == Dialect::Mysql && kind == Kind::Right && !pairs.is_empty();
        let section = |place: usize| 1 + usize::from(is_swapped && place < width);
        let mut placed = entries
            .iter()
            .cloned()
            .enumerate()
            .map(|(place, entry)| ((section(place), place), entry))
            .collect_vec();
        for &[left, right] in pairs {
            let [one, other] = [left, right].map(|place| entries[place].value.clone());
            let value = match kind {
                Kind::Inner | Kind::Left => one,
                Kind::Right => other,
                Kind::Full => Expr::Apply(Function::Coalesce, vec![one, other]),
            };
            placed[left].1.reach =
                if matches!(kind, Kind::Inner | Kind::Left) { Reach::Merged } else { Reach::Overridden };
            placed[right].1.reach = Reach::Merged;
            let place = match self.text.dialect {
                Dialect::Sqlite | Dialect::Duckdb => (section(left), left),
                Dialect::Mysql => (0, if is_swapped { right } else { left }),
                _ => (0, 0),
            };
            placed.push((
                place,
                Entry { table: Vec::new(), name: entries[left].name.clone(), value, reach: Reach::Bare },
            ));
        }
        placed.into_iter().sorted_by_key(|(place, _)| *place).map(|(_, own)| own).collect()
    }

    fn factor(&mut self, factor: &TableFactor) -> Result<From, Refusal> {
        let ((query, names), own, alias) = match factor {
            TableFactor::Table {
                name,
                alias,
                args: None,
                version: None,
                sample: None,
                json_path: None,
                inheritance: None,
                partitions,
                with_hints,
                with_ordinality: false,
                ..
            } if partitions.is_empty() && with_hints.is_empty() => {
                (self.named(name)?, qualified(name), alias)
            }
            TableFactor::Derived { lateral: false, subquery, alias, sample: None } => {
                (self.query(subquery)?, Vec::new(), alias)
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                return self.joined(From::default(), table_with_joins);
            }
            TableFactor::Derived { lateral: true, .. } => return self.beyond("`LATERAL`", factor),
            _ => return self.beyond(format!("`{factor}` as a source"), factor),
        };
        let table = match alias {
            Some(alias) => vec![identifier(&alias.name)],
            None => own,
        };
        let names = renamed(names, alias.as_ref());
        let has_typed_strings = self.text.dialect == Dialect::Postgresql && self.purpose != Purpose::Result;
        let query = if has_typed_strings { with_typed_strings(query) } else { query };
        Ok(From::of(
            query,
            names.into_iter().map(|name| Entry {
                table: table.clone(),
                name,
                value: Expr::NULL,
                reach: Reach::Bare,
            }),
        ))
    }

    fn named(&mut self, written: &ast::ObjectName) -> Result<Bound, Refusal> {
        let name = qualified(written);
        let is_meant = |own: &Identifier| match (&name[..], self.text.dialect) {
            ([only], Dialect::Postgresql) => only.is_exactly(own),
            ([only], _) => only.matches(own),
            _ => false,
        };
        if let Some((_, bound)) = self.common.iter().rfind(|(own, _)| is_meant(own)) {
            let what = "a common table expression that reads itself or a later one";
            return bound.clone().map_or_else(|| self.beyond(what, written), Ok);
        }
        match self.relations.find(&name) {
            Found::One(relation, width) => {
                self.inner_order = self.inner_order.or(relation.is_sorted.then(|| self.place(written)));
                let names = relation.columns[..width].to_vec();
                let query = Query::new(Shape::Named(relation));
                let query = if self.purpose == Purpose::Result { &query } else { query.unfolded() };
                Ok((if width < query.width { query.project(0..width) } else { query.clone() }, names))
            }
            Found::Unusable(reason) => {
                self.beyond(format!("`{}`, {reason}", Identifier::dotted(&name)), written)
            }
            Found::Several => {
                self.mistake(format!("several tables or views are called `{written}`"), self.place(written))
            }
            Found::Nothing => {
                self.mistake(format!("the schema has no table or view `{written}`"), self.place(written))
            }
        }
    }
}

/// In PostgreSQL a string takes the type of what it meets, but as a column of a source it is text.
fn with_typed_strings(query: Query) -> Query {
    let is_string = |output: &Expr| matches!(output, Expr::Constant(Constant::Text(_, Type::Text)));
    let Shape::Block(block) = &query.shape else { return query };
    if !block.outputs.iter().any(is_string) {
        return query;
    }
    let typed = |output: &Expr| {
        if is_string(output) {
            Expr::Apply(Function::Cast("TEXT".into(), Type::Text), vec![output.clone()])
        } else {
            output.clone()
        }
    };
    Block { outputs: block.outputs.iter().map(typed).collect(), ..block.clone() }.build()
}

pub(super) fn renamed(
    mut names: Vec<Option<Identifier>>,
    alias: Option<&ast::TableAlias>,
) -> Vec<Option<Identifier>> {
    names
        .iter_mut()
        .zip(alias.into_iter().flat_map(|own| &own.columns))
        .for_each(|(name, new)| *name = Some(identifier(&new.name)));
    names
}

/// The outer join of two sources, with the columns of the first before those of the second.
fn padded(kind: Kind, sides: &[Query], on: &[Expr]) -> Query {
    let [left, right] = [sides[0].clone(), sides[1].clone()];
    if kind != Kind::Right {
        return Query::new(Shape::Outer(
            if kind == Kind::Full { Padding::Full } else { Padding::Left },
            [left, right],
            on.to_vec(),
        ));
    }
    let on = on
        .iter()
        .map(|own| own.map_columns(|side, place, kind| Expr::Column(1 - side, place, kind)))
        .collect();
    let places = (right.width..right.width + left.width).chain(0..right.width);
    Query::new(Shape::Outer(Padding::Left, [right, left], on)).project(places)
}
