//! Says which tables and views a rewriting may read, what each costs, and which rewritings the engine can
//! run.
//!
//! Trusted: a "yes" rests on [`AllowedSources::allows`], and a "no" on the list having every allowed view.

use itertools::Itertools;

use super::SqlOptions;
use super::explanation::unknown_relation;
use crate::base::effort::MAX_TABLE_READS_IN_VIEW;
use crate::base::{Diagnostic, Set};
use crate::sql::syntax::{
    Catalog, ConstraintRule, Dialect, Expr, Function, Identifier, Query, Relation, Shape, Subquery, Type,
};

/// The cost of reading a view, or a table that is listed in `--using`.
pub(super) const VIEW_COST: usize = 10;

/// The cost of any other table, with `--partial`. Any number of views that a query would join is cheaper.
const TABLE_COST: usize = 1000;

/// The tables and views that a rewriting may read.
#[derive(Clone)]
pub(super) struct AllowedSources<'s> {
    pub(super) catalog: &'s Catalog,
    /// Each source with its cost.
    pub(super) entries: Vec<(Query, usize)>,
    pub(super) is_partial: bool,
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
    /// How often it reads any source.
    pub(super) sources: usize,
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
        let mut entries = Vec::new();
        for relation in relations {
            let is_listed = listed.contains(&relation.number);
            if is_listed || is_partial && relation.definition.is_none() {
                let cost = if is_listed { VIEW_COST } else { TABLE_COST };
                entries.push((Query::new(Shape::Named(relation.clone())), cost));
            }
        }
        Ok((Self { catalog, entries, is_partial, comparable: Set::default() }, warnings))
    }

    /// Returns the sources that are worth trying for a query, and notes the types that it or they compare.
    pub(super) fn for_query(&self, query: &Query) -> Self {
        let max_reads = |query: &Query| {
            query.named_relations().counts_by(|table| table.number).into_values().max().unwrap_or(0)
        };
        // Leave out a view that reads one table far more often than the query reads any.
        let limit = MAX_TABLE_READS_IN_VIEW.max(2 * max_reads(query));
        let mut sources = self.clone();
        sources.entries.retain(|(source, _)| max_reads(source.unfold()) <= limit);
        let definitions = sources.relevant_to(query).map(|(source, _)| source.unfold());
        let nodes = definitions.chain([query]).flat_map(Query::descendants);
        sources.comparable =
            nodes.flat_map(|node| compared_types(node).into_iter().chain(key_types(node))).collect();
        sources
    }

    /// Removes the sources with these numbers.
    pub(super) fn remove(&mut self, numbers: &[usize]) {
        self.entries.retain(|(source, _)| {
            source.named_relations().all(|relation| !numbers.contains(&relation.number))
        });
    }

    /// Returns the cost of reading a relation, or `None` if it may not be read.
    fn cost_of(&self, relation: &Relation) -> Option<usize> {
        let entry = self
            .entries
            .iter()
            .find(|(source, _)| source.as_relation().is_some_and(|read| **read == *relation));
        entry.map(|(_, cost)| *cost)
    }

    pub(super) fn cost(&self, rewriting: &Query) -> RewritingCost {
        let sources = rewriting.named_relations().count();
        let tables =
            rewriting.named_relations().filter(|relation| self.cost_of(relation) == Some(TABLE_COST)).count();
        RewritingCost { reads_only_tables: tables > 0 && tables == sources, tables, sources }
    }

    /// Returns whether a query may be a rewriting. It must read only these sources, use no column that is
    /// hidden or has no name, compare only comparable types, and avoid what the engine would get wrong.
    ///
    /// A *hidden* column, such as a row number, exists only in proofs, where it tells duplicates apart.
    pub(super) fn allows(&self, query: &Query) -> bool {
        let is_allowed = |node: &Query| {
            node.as_relation().is_none_or(|relation| self.cost_of(relation).is_some())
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
