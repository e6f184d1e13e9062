//! One `SELECT`: its clauses, and the scope of its names.

use itertools::Itertools;
use sqlparser::ast::{self, GroupByExpr, SelectItem};

use super::from::{Entry, From, Reach};
use super::names::OuterName;
use super::script::Text;
use super::{Purpose, Refusal, Relations, identifier, qualified};
use crate::base::{Set, Span};
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::Expr;
use crate::sql::syntax::query::{Block, Fold, Query};

/// No query may be larger than this once its views are written out.
pub(super) const LARGEST: usize = 100_000;
pub(super) const TOO_LARGE: &str = "over 100,000 parts once all is written out";

/// No engine joins more tables than this in reasonable time.
const MAX_SOURCES: usize = 256;

/// The source that an aggregate is a column of, until the grouping has been built.
pub(super) const AGGREGATES: usize = usize::MAX;

/// A query, and the names of its columns.
pub(super) type Bound = (Query, Vec<Option<Identifier>>);

pub(super) struct Binder<'b> {
    pub(super) text: &'b Text<'b>,
    /// Where to point if a node has no place.
    pub(super) start: Span,
    pub(super) relations: &'b mut dyn Relations,
    /// The common table expressions in scope, the innermost last. One that is yet to be read has nothing.
    pub(super) common: Vec<(Identifier, Option<Bound>)>,
    pub(super) scope: Scope,
    /// The scopes around the subqueries that are being read, each with the values that its subquery takes from it.
    pub(super) outer: Vec<(Scope, Set<Expr>)>,
    pub(super) purpose: Purpose,
    pub(super) outer_names: Vec<OuterName>,
    /// The place of an `ORDER BY` among the sources, or of a view that has one.
    pub(super) inner_order: Option<Span>,
    /// How many parts of expressions have been made. An alias, `BETWEEN`, `IN` and `CASE` repeat theirs.
    parts: usize,
}

#[derive(Default)]
pub(super) struct Scope {
    pub(super) entries: Vec<Entry>,
    /// The names that the select list gives, which count where no column has them.
    pub(super) aliases: Vec<(Identifier, Expr)>,
    /// The columns read so far, outside aggregates, by a bare name that the select list gives to something else.
    pub(super) shadowed: Vec<Expr>,
    /// Each with whether it is `DISTINCT`. None where there may be no aggregate.
    pub(super) aggregates: Option<Set<(Fold, bool, Option<Expr>)>>,
}

impl<'b> Binder<'b> {
    pub(super) fn new(text: &'b Text<'b>, start: Span, relations: &'b mut dyn Relations) -> Self {
        Binder {
            text,
            start,
            relations,
            common: Vec::new(),
            scope: Scope::default(),
            outer: Vec::new(),
            purpose: Purpose::Definition,
            outer_names: Vec::new(),
            inner_order: None,
            parts: 0,
        }
    }

    pub(super) fn count(&mut self, parts: usize) -> Result<(), Refusal> {
        self.parts += parts;
        if self.parts > LARGEST { Err(Refusal::Beyond(TOO_LARGE.to_owned(), self.start)) } else { Ok(()) }
    }

    pub(super) fn within<T>(&mut self, entries: &[Entry], work: impl FnOnce(&mut Self) -> T) -> T {
        let around =
            std::mem::replace(&mut self.scope, Scope { entries: entries.to_vec(), ..Scope::default() });
        let outcome = work(self);
        self.scope = around;
        outcome
    }

    pub(super) fn check(
        &mut self,
        condition: &ast::Expr,
        table: &[Identifier],
        columns: impl Iterator<Item = (Identifier, Expr)>,
    ) -> Result<Expr, Refusal> {
        let entries = columns.map(|(name, value)| Entry {
            table: table.to_vec(),
            name: Some(name),
            value,
            reach: Reach::Bare,
        });
        self.within(&entries.collect_vec(), |this| this.expr(condition))
    }

    pub(super) fn select(
        &mut self,
        select: &ast::Select,
        keys: &[&ast::Expr],
    ) -> Result<(Bound, Vec<usize>), Refusal> {
        let constructs = [
            (matches!(select.distinct, Some(ast::Distinct::On(_))), "`DISTINCT ON`"),
            (select.top.is_some(), "`TOP`"),
            (select.exclude.is_some(), "`EXCLUDE`"),
            (select.into.is_some(), "`INTO`"),
            (!select.lateral_views.is_empty(), "`LATERAL VIEW`"),
            (select.prewhere.is_some(), "`PREWHERE`"),
            (!select.connect_by.is_empty(), "`CONNECT BY`"),
            (
                !select.cluster_by.is_empty()
                    || !select.distribute_by.is_empty()
                    || !select.sort_by.is_empty(),
                "`CLUSTER BY`, `DISTRIBUTE BY` or `SORT BY`",
            ),
            (select.qualify.is_some(), "`QUALIFY`"),
            (
                select.value_table_mode.is_some() || select.projection.is_empty(),
                "a select list without columns",
            ),
        ];
        self.without(&constructs, select)?;
        let first = self.outer_names.len();
        let From { block, entries } = self.sources(&select.from)?;
        self.check_outer_names(first, &entries)?;
        self.without(
            &[(
                block.sources.iter().map(|source| source.shape.sources().len().max(1)).sum::<usize>()
                    > MAX_SOURCES,
                "a join of over 256 tables once its views are written out",
            )],
            select,
        )?;
        self.within(&entries, |this| this.clauses(select, block, keys))
    }

    fn clauses(
        &mut self,
        select: &ast::Select,
        mut rows: Block,
        keys: &[&ast::Expr],
    ) -> Result<(Bound, Vec<usize>), Refusal> {
        self.scope.aggregates = Some(Set::default());
        let (dialect, mut items) = (self.text.dialect, Vec::new());
        let aliases = |items: &[(Option<Identifier>, Expr)]| {
            items.iter().filter_map(|(name, own)| Some((name.clone()?, own.clone()))).collect_vec()
        };
        for item in &select.projection {
            let columns = self.item(item)?;
            if matches!(dialect, Dialect::Duckdb | Dialect::Spark) {
                self.scope.aliases.extend(aliases(&columns));
            }
            items.extend(columns);
        }
        self.scope.aliases = aliases(&items);
        let (names, mut outputs): (Vec<_>, Vec<_>) = items.into_iter().unzip();
        self.scope.shadowed.clear();
        let having = self.aliased(select.having.as_ref(), dialect != Dialect::Postgresql)?;
        let shadowed = std::mem::take(&mut self.scope.shadowed);
        let mut places = Vec::new();
        for key in keys {
            let value = self.sort_key(key, select, &names, &outputs)?;
            places.push(outputs.iter().position(|own| *own == value).unwrap_or(outputs.len()));
            outputs.extend((!outputs.contains(&value)).then_some(value));
        }
        let aggregates = self.scope.aggregates.take().unwrap_or_default();
        rows.filter.extend(
            self.aliased(select.selection.as_ref(), matches!(dialect, Dialect::Sqlite | Dialect::Duckdb))?,
        );
        let grouping = self.grouping(select, &outputs[..names.len()])?;
        // In `HAVING`, the other engines prefer an alias to a column that is no key.
        let is_unclear = !matches!(dialect, Dialect::Sqlite | Dialect::Postgresql)
            && shadowed.iter().any(|column| !grouping.contains(column));
        self.without(&[(is_unclear, "a name in `HAVING` that both a column and an alias have")], select)?;
        if rows.filter.iter().chain(&grouping).any(has_aggregate) {
            return self.mistake("`WHERE` and `GROUP BY` cannot have an aggregate", self.place(select));
        }
        let block = match having {
            None if aggregates.is_empty() && grouping.is_empty() => Block { outputs, ..rows },
            _ => self.grouped(
                rows,
                grouping,
                aggregates,
                Block { sources: Vec::new(), filter: having.into_iter().collect(), outputs },
                select,
            )?,
        };
        let takes_filters =
            |source: &Query| source.aggregation().is_some() && self.purpose != Purpose::Result;
        let mut query = block.build().as_block().with_filters_pushed(takes_filters).build();
        if select.distinct == Some(ast::Distinct::Distinct) {
            self.without(
                &[(query.width > names.len(), "`DISTINCT` with an order by what is not selected")],
                select,
            )?;

            query = query.distinct();
        }
        Ok(((query, names), places))
    }

    /// A condition, which may see the names that the select list gives.
    fn aliased(
        &mut self,
        condition: Option<&ast::Expr>,
        sees_aliases: bool,
    ) -> Result<Option<Expr>, Refusal> {
        let hidden = if sees_aliases { Vec::new() } else { std::mem::take(&mut self.scope.aliases) };
        let value = condition.map(|own| self.expr(own)).transpose();
        self.scope.aliases.extend(hidden);
        value
    }

    fn item(&mut self, item: &SelectItem) -> Result<Vec<(Option<Identifier>, Expr)>, Refusal> {
        let (table, options) = match item {
            SelectItem::UnnamedExpr(value) => return Ok(vec![(self.name_of(value), self.expr(value)?)]),
            SelectItem::ExprWithAlias { expr, alias } => {
                return Ok(vec![(Some(identifier(alias)), self.expr(expr)?)]);
            }
            SelectItem::Wildcard(options) => (Vec::new(), options),
            SelectItem::QualifiedWildcard(
                ast::SelectItemQualifiedWildcardKind::ObjectName(name),
                options,
            ) => (qualified(name), options),
            _ => return self.beyond(format!("`{item}`"), item),
        };
        self.without(&[(!options.to_string().is_empty(), "`*` with options")], item)?;
        let entries = self.scope.columns_of(&table);
        let is_unclear =
            self.text.dialect == Dialect::Sqlite && entries.iter().any(|own| own.reach == Reach::Overridden);
        self.without(&[(is_unclear, "`*` of the left side of a right or full join with `USING`")], item)?;
        let columns = entries.into_iter().map(|own| (own.name.clone(), own.value.clone())).collect_vec();
        if columns.is_empty() {
            self.mistake(format!("`{item}` stands for no column"), self.place(item))
        } else {
            Ok(columns)
        }
    }

    fn grouping(&mut self, select: &ast::Select, outputs: &[Expr]) -> Result<Set<Expr>, Refusal> {
        match &select.group_by {
            GroupByExpr::All(options) if options.is_empty() => Ok(outputs
                .iter()
                // Spark groups by constants too.
                .filter(|output| {
                    !has_aggregate(output)
                        && (output.columns().next().is_some() || self.text.dialect == Dialect::Spark)
                })
                .cloned()
                .collect()),
            GroupByExpr::Expressions(keys, options) if options.is_empty() => keys
                .iter()
                .map(|key| {
                    self.ordinal(key, outputs.len())?
                        .map_or_else(|| self.expr(key), |place| Ok(outputs[place].clone()))
                })
                .collect(),
            _ => self.beyond("`ROLLUP`, `CUBE` or `GROUPING SETS`", select),
        }
    }

    /// The block on top of a grouping. A column of a source whose identity is among the keys is one more key.
    fn grouped(
        &self,
        rows: Block,
        mut keys: Set<Expr>,
        aggregates: Set<(Fold, bool, Option<Expr>)>,
        top: Block,
        select: &ast::Select,
    ) -> Result<Block, Refusal> {
        self.without(&[(keys.is_empty() && aggregates.is_empty(), "`HAVING` without a grouping")], select)?;
        let mut bare = Vec::new();
        top.exprs().for_each(|own| {
            _ = own.replace(&mut |part| {
                bare.extend(
                    (!keys.contains(part)
                        && matches!(part, Expr::Column(source, ..) if *source != AGGREGATES))
                    .then(|| part.clone()),
                );
                keys.get(part).cloned()
            })
        });
        let is_fixed = |(source, place): (usize, usize)| {
            let own = &rows.sources[source];
            !keys.is_empty() && own.is_determined(place, &|key| keys.contains(&own.column(source, key)))
        };
        self.without(
            &[(
                !bare.iter().flat_map(Expr::columns).all(is_fixed),
                "a column that is neither grouped nor aggregated",
            )],
            select,
        )?;
        let is_incomparable = bare.iter().any(|column| column.kind().is_unlisted());
        self.without(
            &[(is_incomparable, "a column that is not grouped, of a type that may have no equality")],
            select,
        )?;
        keys.extend(bare);

        let group = Query::grouped(rows, keys.iter().cloned().collect(), aggregates.into_iter().collect());
        let mut lifted = |part: &Expr| match part {
            Expr::Column(AGGREGATES, place, _) => Some(group.column(0, keys.len() + place)),
            _ => keys.get_index_of(part).map(|place| group.column(0, place)),
        };
        Ok(Block { sources: vec![group.clone()], ..top.map_exprs(|own| own.replace(&mut lifted)) })
    }
}

fn has_aggregate(value: &Expr) -> bool {
    value.columns().any(|(source, _)| source == AGGREGATES)
}
