//! Which tables and views a rewriting may read, and what each costs.

use std::rc::Rc;

use itertools::Itertools;

use crate::answer::nearest;
use crate::base::{Diagnostic, Set, Source, Span};
use crate::sql::syntax::{
    Catalog, Dialect, Expr, Function, Identifier, Query, Relation, Rule, Shape, Subquery, Type,
};

pub(super) const VIEW: usize = 10;

/// With `--partial`, any number of views that a query would join is better than one table.
const TABLE: usize = 1000;

/// A view that reads one table more often than this, and than twice as often as the query, is not tried.
const MAX_READS: usize = 8;

#[derive(Clone)]
pub(super) struct Menu<'m> {
    pub(super) catalog: &'m Catalog,
    pub(super) sources: Vec<(Query, usize)>,
    pub(super) is_partial: bool,
    /// The types that the engine is seen to compare. An unknown type may have no equality, as `json` has none.
    comparable: Set<Type>,
}

impl<'m> Menu<'m> {
    /// With it come the warnings for the views that it would have, had they been understood.
    pub(super) fn new(
        catalog: &'m Catalog,
        using: Option<&[String]>,
        is_partial: bool,
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        let mut listed: Set<usize> = catalog
            .relations
            .values()
            .filter(|own| using.is_none() && own.definition.is_some())
            .map(|own| own.number)
            .collect();
        let mut warnings =
            catalog.left_out.iter().filter(|_| using.is_none()).map(|(_, own)| own.clone()).collect_vec();
        for item in using.into_iter().flatten() {
            let name = item
                .split('.')
                .map(|own| Identifier { text: own.trim_matches(['"', '`']).into(), is_quoted: true })
                .collect_vec();
            let found = Identifier::select_qualified(
                &name,
                catalog.relations.values().map(|own| (&own.name[..], own.number)),
            );
            let missed = Identifier::select_qualified(
                &name,
                catalog.left_out.iter().map(|(name, own)| (&name[..], own.clone())),
            );
            if found.is_empty() && missed.is_empty() {
                let error = Diagnostic::error(format!("the schema has no table or view `{item}`"))
                    .at(&Source::new("--using", item), Span::new(0, item.len()));
                let near =
                    nearest(item, catalog.relations.values().filter_map(|own| Some(&own.name.last()?.text)));
                return Err(near
                    .into_iter()
                    .fold(error, |error, own| error.help(format!("did you mean `{own}`?"))));
            }
            listed.extend(found);
            warnings.extend(missed);
        }
        let cost = |own: &Relation| {
            if listed.contains(&own.number) {
                Some(VIEW)
            } else {
                (is_partial && own.definition.is_none()).then_some(TABLE)
            }
        };
        let sources = catalog
            .relations
            .values()
            .filter_map(|own| Some((cost(own)?, own)))
            .map(|(cost, own)| (Query::new(Shape::Named(own.clone())), cost));
        Ok((Menu { catalog, sources: sources.collect(), is_partial, comparable: Set::default() }, warnings))
    }

    /// The sources that are worth a try for this query.
    pub(super) fn for_query(&self, query: &Query) -> Self {
        let most_reads =
            |query: &Query| query.reads().counts_by(|table| table.number).into_values().max().unwrap_or(0);
        let limit = MAX_READS.max(2 * most_reads(query));
        let mut menu = self.clone();
        menu.sources.retain(|(source, _)| most_reads(source.unfolded()) <= limit);
        let definitions = menu.near(query).map(|(source, _)| source.unfolded());
        let nodes = definitions.chain([query]).flat_map(Query::descendants);
        menu.comparable =
            nodes.flat_map(|node| compared_types(node).into_iter().chain(key_types(node))).collect();
        menu
    }

    /// The sources that rest on one of the query's tables, or on a parent of one.
    pub(super) fn near(&self, query: &Query) -> impl Iterator<Item = &(Query, usize)> + use<'_> {
        let tables = self.catalog.with_parents(query.tables());
        self.sources.iter().filter(move |(own, _)| !own.tables().is_disjoint(&tables))
    }

    fn cost(&self, relation: &Rc<Relation>) -> Option<usize> {
        self.sources.iter().find(|(own, _)| own.relation() == Some(relation)).map(|(_, cost)| *cost)
    }

    /// Whether it reads only these sources, and no column that is hidden or has no name, and compares only what it can.
    pub(super) fn is_readable(&self, query: &Query) -> bool {
        let is_shown = |source: &Query, place: usize| {
            place < source.width && source.relation().is_none_or(|own| own.columns[place].is_some())
        };
        query.descendants().into_iter().all(|node| {
            let sources = node.shape.sources();
            let is_whole = matches!(node.shape, Shape::Block(_));
            node.relation().is_none_or(|own| self.cost(own).is_some())
                && !self.narrows_in_filter(node)
                && !self.lacks_typed_null(node, query)
                && !loses_collation(node, self.catalog.dialect)
                && compared_types(node).iter().all(|kind| self.comparable.contains(kind))
                && node
                    .shape
                    .exprs()
                    .into_iter()
                    .flat_map(Expr::columns)
                    .all(|(source, place)| is_shown(&sources[source], place))
                && (is_whole || sources.iter().all(|own| (0..own.width).all(|place| is_shown(own, place))))
        }) && (0..query.width).all(|place| is_shown(query, place))
    }

    /// Whether a node of the query needs a `NULL` of a type that has no name. A column of the result needs none.
    fn lacks_typed_null(&self, node: &Query, query: &Query) -> bool {
        let is_nameless = |value: &Expr| {
            matches!(value, Expr::Apply(Function::Retyped(kind), only)
                if only[0] == Expr::NULL && !self.catalog.dialect.has_null_of(*kind, self.catalog))
        };
        let values = node.shape.exprs().into_iter().filter(|value| node != query || !is_nameless(value));
        values.flat_map(Expr::parts).any(is_nameless)
    }

    /// Whether a condition casts a column to a narrower type. The engine may test it before the join that leaves
    /// only the values that fit.
    fn narrows_in_filter(&self, node: &Query) -> bool {
        let narrows = |value: &Expr| matches!(value, Expr::Apply(Function::Retyped(kind), only) if self.catalog.dialect.narrows(only[0].kind(), *kind));
        matches!(&node.shape, Shape::Block(block) if block.filter.iter().flat_map(Expr::parts).any(narrows))
    }

    /// The less the better: whether it does without views, how many tables it reads, and how many sources in all.
    pub(super) fn rank(&self, query: &Query) -> (bool, usize, usize) {
        let (all, tables) =
            (query.reads().count(), query.reads().filter(|own| self.cost(own) == Some(TABLE)).count());
        (tables > 0 && tables == all, tables, all)
    }
}

/// The types that are not known and that this node of a query compares, or groups by.
fn compared_types(node: &Query) -> Vec<Type> {
    let grouped = match &node.shape {
        Shape::Group(group) => &node.columns[..group.keys],
        Shape::SetTest(..) => &node.columns,
        _ => &[],
    };
    let tests = node.shape.exprs().into_iter().flat_map(Expr::parts).filter_map(|part| match part {
        Expr::Compare(_, sides) if sides[0].kind() == sides[1].kind() => Some(sides[0].kind()),
        Expr::Subquery(Subquery::In(query), _) => Some(query.columns[0].0),
        _ => None,
    });
    grouped.iter().map(|(kind, _)| *kind).chain(tests).filter(|kind| kind.is_unlisted()).collect()
}

/// The types in the keys of a table.
fn key_types(node: &Query) -> impl Iterator<Item = Type> {
    let rules = node.relation().into_iter().flat_map(|relation| relation.table.rules());
    let keys = rules.filter_map(|rule| if let Rule::Unique(key) = rule { Some(key) } else { None });
    keys.flatten().map(|place| node.columns[*place].0)
}

/// Whether the node is a union that may not hand on a collation. In SQLite that of a plain column is kept.
fn loses_collation(node: &Query, dialect: Dialect) -> bool {
    let Shape::Union(branches) = &node.shape else { return false };
    let is_column = |place: usize| {
        branches.iter().all(|branch| matches!(branch.as_block().outputs[place], Expr::Column(..)))
    };
    let mut collated = (0..node.width).filter(|place| matches!(node.columns[*place].0, Type::Collated(_)));
    collated.any(|place| dialect == Dialect::Duckdb || dialect == Dialect::Sqlite && !is_column(place))
}
