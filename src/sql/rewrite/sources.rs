//! Says which tables and views a rewriting may read, what each costs, and which rewritings the engine can
//! run.
//!
//! Trusted: a "yes" rests on [`AllowedSources::allows`], and a "no" on the list having every allowed view.

use std::rc::Rc;

use itertools::Itertools;

use super::SqlOptions;
use super::explanation::unknown_relation;
use super::guidance::{ViewProfile, estimated_size};
use crate::base::effort::MAX_TABLE_READS_IN_VIEW;
use crate::base::{Diagnostic, Map, Set};
use crate::sql::syntax::{
    Catalog, ConstraintRule, Dialect, Expr, Function, Identifier, Query, Relation, Shape, Subquery, Type,
};

/// The cost of reading a materialized view, or a table that is listed in `--using`.
pub(super) const VIEW_COST: usize = 10;

/// The cost of reading a plain view, which runs its query again. Two materialized views are cheaper.
const PLAIN_VIEW_COST: usize = 25;

/// The cost of any other table, with `--partial`. Any number of views that a query would join is cheaper.
pub(super) const TABLE_COST: usize = 1000;

/// A table or a view that a rewriting may read.
pub(super) struct AllowedSource {
    pub(super) query: Query,
    pub(super) cost: usize,
    /// A guess at how many rows it has. Only the order of these numbers means anything.
    pub(super) size: usize,
    pub(super) profile: ViewProfile,
}

/// The tables and views that a rewriting may read.
#[derive(Clone)]
pub(super) struct AllowedSources<'s> {
    pub(super) catalog: &'s Catalog,
    /// The sources by their numbers. Cheaper ones come first, and then smaller ones.
    pub(super) entries: Map<usize, Rc<AllowedSource>>,
    pub(super) is_partial: bool,
    /// How many views on each table are tried for a part of the query.
    pub(super) breadth: usize,
    /// The types that the engine is seen to compare. An unknown type may have no equality, as `json` has
    /// none.
    comparable: Set<Type>,
}

/// The cost of a rewriting. Costs are compared field by field, and less is better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct RewritingCost {
    /// Whether it reads some table and no view.
    pub(super) reads_only_tables: bool,
    /// How often it reads a table that only `--partial` allows.
    pub(super) tables: usize,
    /// How often it reads a view that is not materialized.
    pub(super) plain_views: usize,
    /// How often it reads any source.
    pub(super) sources: usize,
    /// The sum of the sizes of those sources.
    pub(super) size: usize,
}

impl AllowedSource {
    pub(super) fn new(relation: &Rc<Relation>, cost: usize) -> Rc<AllowedSource> {
        let query = Query::new(Shape::Named(relation.clone()));
        let definition = query.unfold();
        Rc::new(AllowedSource {
            cost,
            size: estimated_size(definition),
            profile: ViewProfile::of(definition),
            query,
        })
    }

    pub(super) fn is_view(&self) -> bool {
        self.query.as_relation().is_some_and(|relation| relation.definition.is_some())
    }

    pub(super) fn is_plain_view(&self) -> bool {
        self.cost == PLAIN_VIEW_COST
    }
}

impl<'s> AllowedSources<'s> {
    /// Returns the sources that the options allow, and a warning for each allowed view that is not
    /// understood.
    pub(super) fn new(
        catalog: &'s Catalog,
        options: &SqlOptions,
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostic> {
        let relations = catalog.relations.values();
        let left_out = catalog.skipped_views.iter().map(|(name, warning)| (&name[..], warning.clone()));
        let mut listed = Set::default();
        let mut warnings = Vec::new();
        // Without `--using`, all views count as listed.
        if options.using.is_none() {
            listed.extend(relations.clone().filter(|view| view.definition.is_some()).map(|view| view.number));
            warnings.extend(left_out.clone().map(|(_, warning)| warning));
        }
        // Look up each name of `--using`, also among the views that were skipped as not understood.
        for item in options.using.iter().flatten() {
            let identifier =
                |part: &str| Identifier { text: part.trim_matches(['"', '`']).into(), is_quoted: true };
            let name = item.split('.').map(identifier).collect_vec();
            let numbers = relations.clone().map(|relation| (&relation.name[..], relation.number));
            let understood = Identifier::look_up_qualified(&name, numbers);
            let not_understood = Identifier::look_up_qualified(&name, left_out.clone());
            if understood.is_empty() && not_understood.is_empty() {
                return Err(unknown_relation(item, catalog));
            }
            listed.extend(understood);
            warnings.extend(not_understood);
        }
        // `--partial` adds the other tables, at a higher cost.
        let is_partial = options.is_partial;
        let mut entries = Map::default();
        for relation in relations {
            let is_view = relation.definition.is_some();
            let cost = match listed.contains(&relation.number) {
                true if is_view && !relation.is_materialized => PLAIN_VIEW_COST,
                true => VIEW_COST,
                false if is_partial && !is_view => TABLE_COST,
                false => continue,
            };
            entries.insert(relation.number, AllowedSource::new(relation, cost));
        }
        entries.sort_by_key(|_, source| (source.cost, source.size));
        Ok((Self { catalog, entries, is_partial, breadth: usize::MAX, comparable: Set::default() }, warnings))
    }

    /// Returns the sources that are worth trying for a query, and notes the types that it or they compare.
    pub(super) fn for_query(&self, query: &Query) -> Self {
        let max_reads = |query: &Query| {
            query.named_relations().counts_by(|table| table.number).into_values().max().unwrap_or(0)
        };
        // Leave out a view that reads one table far more often than the query reads any.
        let limit = MAX_TABLE_READS_IN_VIEW.max(2 * max_reads(query));
        let relevant = self.on_tables_of(query).filter(|source| max_reads(source.query.unfold()) <= limit);
        let sources = self.with_entries(relevant.cloned());
        let definitions = sources.entries.values().map(|source| source.query.unfold());
        let nodes = definitions.chain([query]).flat_map(Query::descendants);
        let comparable =
            nodes.flat_map(|node| compared_types(node).into_iter().chain(key_types(node))).collect();
        Self { comparable, ..sources }
    }

    /// Returns just these sources, with the same settings.
    pub(super) fn with_entries(&self, entries: impl IntoIterator<Item = Rc<AllowedSource>>) -> Self {
        let numbered = |source: Rc<AllowedSource>| Some((source.query.as_relation()?.number, source));
        let entries = entries.into_iter().filter_map(numbered).collect();
        Self { entries, comparable: self.comparable.clone(), ..*self }
    }

    /// Returns the entry of a query that is the name of an allowed source.
    pub(super) fn entry_of(&self, query: &Query) -> Option<&AllowedSource> {
        self.entries.get(&query.as_relation()?.number).map(Rc::as_ref)
    }

    pub(super) fn cost(&self, rewriting: &Query) -> RewritingCost {
        let read =
            rewriting.named_relations().map(|relation| self.entries.get(&relation.number)).collect_vec();
        let entries = read.iter().flatten();
        let tables = entries.clone().filter(|source| source.cost == TABLE_COST).count();
        RewritingCost {
            reads_only_tables: tables > 0 && tables == read.len(),
            tables,
            plain_views: entries.clone().filter(|source| source.is_plain_view()).count(),
            sources: read.len(),
            size: entries.map(|source| source.size).sum(),
        }
    }

    /// Returns whether a query may be a rewriting. It must read only these sources, use no column that is
    /// hidden or has no name, compare only comparable types, and avoid what the engine would get wrong.
    ///
    /// A *hidden* column, such as a row number, exists only in proofs, where it tells duplicates apart.
    pub(super) fn allows(&self, query: &Query) -> bool {
        let is_allowed = |node: &Query| {
            node.as_relation().is_none_or(|relation| self.entries.contains_key(&relation.number))
                && !self.narrows_in_filter(node)
                && !self.lacks_typed_null(node, query)
                && !loses_collation(node, self.catalog.dialect)
                && compared_types(node).iter().all(|compared| self.comparable.contains(compared))
                && uses_only_named_columns(node)
        };
        query.descendants().into_iter().all(is_allowed) && has_only_named_columns(query)
    }

    /// Returns whether a node of `root` needs a `NULL` of a type that has no name to cast it to. A `NULL`
    /// that is a whole column of the result needs no cast.
    fn lacks_typed_null(&self, node: &Query, root: &Query) -> bool {
        // `Retyped` gives a value another type, and is printed as a cast where the engine needs one.
        let is_untypable = |value: &Expr| {
            matches!(value, Expr::Apply(Function::Retyped(wanted), operands)
                if operands[0] == Expr::NULL && !self.catalog.dialect.can_write_null(*wanted, self.catalog))
        };
        let values = node.shape.exprs().into_iter().filter(|value| node != root || !is_untypable(value));
        values.flat_map(Expr::subexpressions).any(is_untypable)
    }

    /// Returns whether a condition casts a column to a narrower type. The engine may test it before the join
    /// that leaves only the values that fit, and overflow.
    fn narrows_in_filter(&self, node: &Query) -> bool {
        let Shape::Block(block) = &node.shape else { return false };
        block.filter.iter().flat_map(Expr::subexpressions).any(|value| {
            matches!(value, Expr::Apply(Function::Retyped(wanted), operands)
                if self.catalog.dialect.conversion_may_overflow(operands[0].ty(), *wanted))
        })
    }
}

/// Returns whether SQL can refer to a column of a source: it is not hidden, and has a name if it is a view's.
pub(super) fn is_named(source: &Query, column: usize) -> bool {
    column < source.width && source.as_relation().is_none_or(|relation| relation.columns[column].is_some())
}

fn has_only_named_columns(query: &Query) -> bool {
    (0..query.width).all(|column| is_named(query, column))
}

/// Returns whether SQL can refer to each column that a node uses of its sources. A block uses those that it
/// mentions, and any other node uses all.
fn uses_only_named_columns(node: &Query) -> bool {
    let sources = node.shape.sources();
    let mut mentioned = node.shape.exprs().into_iter().flat_map(Expr::columns);
    mentioned.all(|(source, column)| is_named(&sources[source], column))
        && (matches!(node.shape, Shape::Block(_)) || sources.iter().all(has_only_named_columns))
}

/// Returns the types that a node compares or groups by, and that the dialect's table does not list.
fn compared_types(node: &Query) -> Vec<Type> {
    let grouped = match &node.shape {
        Shape::Group(group) => &node.columns[..group.key_count],
        Shape::SetOperation(..) => &node.columns,
        _ => &[],
    };
    let tested =
        node.shape.exprs().into_iter().flat_map(Expr::subexpressions).filter_map(|part| match part {
            Expr::Compare(_, sides) if sides[0].ty() == sides[1].ty() => Some(sides[0].ty()),
            Expr::Subquery(Subquery::In(query), _) => Some(query.columns[0].0),
            _ => None,
        });
    grouped
        .iter()
        .map(|column| column.0)
        .chain(tested)
        .filter(|compared| compared.may_lack_equality())
        .collect()
}

/// Returns the types in the keys of a node that is a table.
fn key_types(node: &Query) -> impl Iterator<Item = Type> {
    let rules = node.as_relation().into_iter().flat_map(|relation| relation.table.rules());
    let keys = rules.filter_map(|rule| if let ConstraintRule::Unique(key) = rule { Some(key) } else { None });
    keys.flatten().map(|&column| node.columns[column].0)
}

/// Returns whether a node is a union that may lose the collation of a column. DuckDB may lose any, and SQLite
/// keeps only that of a plain column.
fn loses_collation(node: &Query, dialect: Dialect) -> bool {
    let Shape::Union(branches) = &node.shape else { return false };
    let is_plain = |column: usize| {
        branches.iter().all(|branch| matches!(branch.to_block().outputs[column], Expr::Column(..)))
    };
    let mut collated = (0..node.width).filter(|&column| matches!(node.columns[column].0, Type::Collated(_)));
    collated.any(|column| dialect == Dialect::Duckdb || dialect == Dialect::Sqlite && !is_plain(column))
}
