//! Rewrites a query as a whole, or else part by part: its sources, its subqueries, the branches of a union.
//!
//! Each part that is replaced has been proved to have the same rows as its replacement. A rewritten part may
//! become a *temporary view*, so that the rest of the query can be rewritten over it.

use std::rc::Rc;

use itertools::Itertools;

use super::candidates::Candidates;
use super::other_forms::{first_rows_as_extrema, with_zero_inside_sums, within_longer_limit};
use super::prover::QueryProver;
use super::sources::{AllowedSources, VIEW_COST};
use super::whole_query::JoinOptions;
use crate::base::{Exhausted, Map};
use crate::engine::views::{Negation, SearchResult};
use crate::logic::Formula;
use crate::sql::encode::parameter_constant;
use crate::sql::syntax::{
    Block, Dialect, Expr, GroupingSets, Identifier, Lateral, OuterJoinKind, Query, Relation, Shape, Subquery,
};

/// Whether it matters how often a row occurs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Multiplicity {
    Bag,
    Set,
}

/// How joins over the views are found.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    Matching,
    Interpolation,
    /// By matching, and by interpolation where that is not enough.
    Both,
}

/// The state of the search for a rewriting. Several files add methods to it.
pub(super) struct Rewriter<'r> {
    pub(super) prover: QueryProver<'r>,
    pub(super) sources: AllowedSources<'r>,
    pub(super) candidates: Candidates,
    pub(super) dialect: Dialect,
    pub(super) method: Method,
    /// The steps for one search for joins by interpolation.
    pub(super) steps_per_interpolation: u64,
    /// The temporary views, by the query that each was made for and its definition.
    temporary_views: Map<(Query, Query), Query>,
    /// The outcome for each part so far. A part that is being rewritten has none yet.
    outcomes: Map<(Query, Multiplicity), Option<Query>>,
}

impl<'r> Rewriter<'r> {
    pub(super) fn new(
        prover: QueryProver<'r>,
        sources: AllowedSources<'r>,
        dialect: Dialect,
        method: Method,
    ) -> Self {
        let (candidates, temporary_views, outcomes) = Default::default();
        let steps_per_interpolation = u64::MAX;
        Self {
            prover,
            sources,
            candidates,
            dialect,
            method,
            steps_per_interpolation,
            temporary_views,
            outcomes,
        }
    }

    /// Returns the sources to try for a query, and the `extra` ones, each with its cost.
    pub(super) fn sources_for(&self, query: &Query, extra: &[(Query, usize)]) -> Vec<(Query, usize)> {
        let relevant = self.sources.relevant_to(query).into_iter();
        relevant.map(|source| (source.query.clone(), source.cost)).chain(extra.iter().cloned()).collect()
    }

    /// Returns a view without a name that shows the first `width` columns of `definition`. There is one such
    /// view for each `purpose` and definition. Their numbers count down, to avoid those of the catalog.
    ///
    /// It lets the search read a part of a query as if it were a stored view. `purpose` is the query that it
    /// is made for, and serves only to tell such views apart.
    pub(super) fn temporary_view(&mut self, purpose: &Query, definition: &Query, width: usize) -> Query {
        let relation = Relation {
            number: usize::MAX - self.temporary_views.len(),
            columns: vec![Some(Identifier::unquoted("")); width],
            definition: Some(definition.clone()),
            ..Relation::default()
        };
        let entry = self.temporary_views.entry((purpose.clone(), definition.clone()));
        entry.or_insert_with(|| Query::new(Shape::Named(Rc::new(relation)))).clone()
    }

    /// Returns the cheaper of two rewritings, or the first if they cost the same. Ignores any not allowed.
    pub(super) fn cheaper(&self, first: Option<Query>, second: Option<Query>) -> Option<Query> {
        let allowed = first.into_iter().chain(second).filter(|query| self.sources.allows(query));
        allowed.min_by_key(|query| self.sources.cost(query))
    }

    /// Returns the cheapest rewriting that is found of a query or of a part of one.
    ///
    /// `multiplicity` says whether duplicates must be kept. The *parts* are the query's sources and
    /// subqueries. `None` means that nothing was found, not that no rewriting exists.
    pub(super) fn rewrite(&mut self, query: &Query, multiplicity: Multiplicity) -> SearchResult<Query> {
        self.prover.budget.spend(query.size)?;
        // The query names only tables, so a part that names only views has been rewritten.
        if query.named_relations().map(|source| source.definition.is_some()).all_equal_value() == Ok(true) {
            return Ok(Some(query.clone()));
        }
        // What is proved of a subquery may hold only where it stands.
        if query.has_parameters && self.method != Method::Matching {
            return self.search(query, multiplicity);
        }
        let key = (query.clone(), multiplicity);
        if let Some(known) = self.outcomes.get(&key) {
            return Ok(known.clone());
        }
        self.outcomes.insert(key.clone(), None);
        let rewriting = self.search(query, multiplicity)?;
        self.outcomes.insert(key, rewriting.clone());
        Ok(rewriting)
    }

    /// Matches the query as it is written, then rewrites it as a whole and by parts, and then tries its other
    /// forms.
    fn search(&mut self, query: &Query, multiplicity: Multiplicity) -> SearchResult<Query> {
        let options = JoinOptions::new(query, multiplicity);
        // A view seldom has the very grouping of the query, so for a grouping the parts are tried first.
        let is_grouping = matches!(&query.to_block().sources[..], [source] if source.as_summary().is_some());
        let mut best = self.match_joins(query, options)?;
        if !is_grouping && !self.is_optimal(&best) {
            let whole = self.rewrite_whole(query, options)?;
            best = self.cheaper(best, whole);
        }
        if !self.is_optimal(&best) {
            let by_parts = self.rewrite_by_parts(query, multiplicity)?;
            best = self.cheaper(best, by_parts);
        }
        if is_grouping && !self.is_optimal(&best) {
            let whole = self.rewrite_whole(query, options)?;
            best = self.cheaper(best, whole);
        }
        if self.could_improve(&best) {
            for form in self.other_forms(query) {
                let rewriting = self.rewrite(&form, multiplicity)?;
                best = self.cheaper(best, rewriting);
            }
        }
        // A `Group` that is no grouping in the sense above is a `DISTINCT`.
        if best.is_none()
            && !is_grouping
            && let Shape::Group(distinct) = &query.shape
        {
            best = self.rewrite_distinct_times(distinct)?;
        }
        if best.is_none()
            && let Some(block) = query.to_block().with_anti_join()
        {
            best = self.rewrite(&block.build(), multiplicity)?;
        }
        if best.is_none() && !is_grouping && self.method != Method::Matching {
            best = self.rewrite_whole(query, JoinOptions { negation: Negation::OfAtoms, ..options })?;
        }
        Ok(self.cheaper(best, None))
    }

    /// Returns queries with the same rows that a view may be closer to.
    fn other_forms(&self, query: &Query) -> Vec<Query> {
        match &query.shape {
            Shape::Block(block) => {
                [first_rows_as_extrema(block), with_zero_inside_sums(block)].into_iter().flatten().collect()
            }
            Shape::Limit(limit) => {
                self.view_nodes(query).filter_map(|node| within_longer_limit(limit, node)).unique().collect()
            }
            _ => Vec::new(),
        }
    }

    /// Rewrites a query as a union of joins: first with its groupings replaced by equal ones of the views,
    /// and then as it is written.
    ///
    /// Here *whole* is opposed to *by parts*: one join over the views may cover several operators of the
    /// query.
    fn rewrite_whole(&mut self, query: &Query, options: JoinOptions) -> SearchResult<Query> {
        // First-order logic knows nothing of a limit.
        if matches!(query.shape, Shape::Limit(_)) && self.method != Method::Interpolation {
            return Ok(None);
        }
        // An aggregate that the query does not use need not be in a view.
        let narrowed = match &query.shape {
            Shape::Block(block) if block.sources.iter().any(|source| source.as_aggregation().is_some()) => {
                block.without_unused_columns().build()
            }
            _ => query.clone(),
        };
        let matched = self.match_groupings(&narrowed)?;
        if matched != narrowed
            && let Some(rewriting) = self.rewrite_as_joins(&matched, options)?
        {
            return Ok(Some(rewriting));
        }
        self.rewrite_as_joins(query, options)
    }

    /// Keeps the top operator of a query, and rewrites what is below it.
    ///
    /// For instance, each branch of a `UNION` is rewritten by itself. Returns `None` for a table or a view,
    /// which has no parts, and if some part has no rewriting.
    fn rewrite_by_parts(&mut self, query: &Query, multiplicity: Multiplicity) -> SearchResult<Query> {
        let (query, multiplicity) = match &query.shape {
            Shape::Named(_) => return Ok(None),
            Shape::WorkingTable(..) => return Ok(Some(query.clone())),
            Shape::Recursion(_) => return try_replace_sources(query, |part| self.rewrite_with_types(part)),
            Shape::Lateral(lateral) => {
                let left = Block { sources: vec![lateral.left.clone()], ..Block::default() };
                let context = self.parameter_context(&left, &lateral.right, &lateral.arguments);
                let outer_context = std::mem::replace(&mut self.prover.context, context);
                let right = self.rewrite_with_types(&lateral.right);
                self.prover.context = outer_context;
                let Some(right) = right? else { return Ok(None) };
                (Query::new(Shape::Lateral(Lateral { right, ..lateral.clone() })), Multiplicity::Bag)
            }
            Shape::Window(_) | Shape::Limit(_) => (query.clone(), Multiplicity::Bag),
            Shape::SetOperation(kind, _) if kind.keeps_duplicates() => (query.clone(), Multiplicity::Bag),
            Shape::Block(block) => return self.rewrite_block_by_parts(block, multiplicity),
            Shape::Group(group) if query.as_summary().is_some() => return self.rewrite_grouping(group),
            // `DISTINCT`, `INTERSECT` and `EXCEPT` do not see the duplicates below them.
            Shape::Group(_) | Shape::SetOperation(..) => (query.clone(), Multiplicity::Set),
            Shape::Union(_) => {
                let as_sets = self.rewrite_grouping_sets(query)?;
                let by_branches = try_replace_sources(query, |branch| self.rewrite(branch, multiplicity))?;
                // Grouping sets read their rows once, however many there are.
                let is_no_worse = |sets: &Query| {
                    by_branches.as_ref().is_none_or(|branches| {
                        let [sets, branches] = [sets, branches].map(|query| self.sources.cost(query));
                        (sets.tables, sets.plain_views, sets.sources)
                            <= (branches.tables, branches.plain_views, branches.sources)
                    })
                };
                return Ok(as_sets.filter(is_no_worse).or(by_branches));
            }
            Shape::OuterJoin(padding, sides, on) => {
                // This block serves only to have the subqueries in `ON` rewritten.
                let join = Block { sources: sides.to_vec(), filter: on.clone(), outputs: Vec::new() };
                let mut sides = sides.clone();
                let mut on = Vec::new();
                for condition in self.rewrite_subqueries(&join)?.filter {
                    // A condition on the padded side of a left join alone is a filter of that side.
                    if *padding == OuterJoinKind::Left && condition.columns().all(|(side, _)| side == 1) {
                        sides[1] = sides[1].with_filter(&condition);
                    } else {
                        on.push(condition);
                    }
                }
                (Query::new(Shape::OuterJoin(*padding, sides, on)), multiplicity)
            }
        };
        try_replace_sources(&query, |source| self.rewrite(source, multiplicity))
    }

    /// Returns a rewriting that keeps the duplicates of a query and the types of its columns.
    fn rewrite_with_types(&mut self, query: &Query) -> SearchResult<Query> {
        let rewriting = self.rewrite(query, Multiplicity::Bag)?;
        Ok(rewriting.filter(|rewriting| rewriting.visible_columns(0) == query.visible_columns(0)))
    }

    /// Rewrites the subqueries and the derived tables of a block each by itself. If that is not enough, it
    /// rewrites the block with the results as temporary views.
    ///
    /// A *block* is one `SELECT … FROM … WHERE`. The result may still read what is not allowed, which the
    /// caller checks.
    fn rewrite_block_by_parts(&mut self, block: &Block, multiplicity: Multiplicity) -> SearchResult<Query> {
        let prepared = self.narrowed(block);
        let mut over_views = self.rewrite_subqueries(&prepared)?;
        let old_shape = Shape::Block(over_views.clone());
        // Rewrite each derived table. `inlined` gets the rewriting itself, and `over_views` a view of it.
        let mut inlined = over_views.clone();
        let mut views = Vec::new();
        for (source, inlined_source) in over_views.sources.iter_mut().zip(&mut inlined.sources) {
            if source.as_relation().is_none()
                && let Some(rewriting) = self.rewrite(source, multiplicity)?
            {
                *source = self.temporary_view(source, &rewriting, rewriting.width);
                *inlined_source = rewriting;
                views.push((source.clone(), VIEW_COST));
            }
        }
        // A rewritten source may have a column in another type, which would change a function such as `/`.
        if !old_shape.accepts_sources(&inlined.sources) {
            return Ok(None);
        }
        let inlined = inlined.build();
        // With `--partial` a table is allowed, but a view might still replace it.
        let is_complete = self.sources.allows(&inlined)
            && (!self.sources.is_partial || views.len() == over_views.sources.len());
        // A block without parts has been tried as a whole already.
        let has_no_parts = views.is_empty()
            && over_views.exprs().eq(block.exprs())
            && block.exprs().flat_map(Expr::subqueries).next().is_none();
        if is_complete || has_no_parts {
            return Ok(Some(inlined));
        }
        // Search for a join that may read the temporary views beside the allowed sources.
        let query = over_views.build();
        let options = JoinOptions { extra_sources: &views, ..JoinOptions::new(&query, multiplicity) };
        let rewriting = self.rewrite_as_joins(&query, options)?;
        Ok(self.cheaper(rewriting.as_ref().map(inline_temporary_views), Some(inlined)))
    }

    /// Moves the conditions of a block into its sources, and drops their unused columns, so that each asks
    /// less of the views. Grouping sets stay as they are, to be recognised.
    pub(super) fn narrowed(&self, block: &Block) -> Block {
        let takes_filter = |source: &Query| GroupingSets::recognize(source, self.dialect).is_none();
        block.clone().with_filters_pushed(takes_filter).without_unused_columns()
    }

    /// Rewrites each subquery of a block. One that cannot be rewritten stays, since a view may have it too.
    pub(super) fn rewrite_subqueries(&mut self, block: &Block) -> Result<Block, Exhausted> {
        let mut replacements = Map::default();
        for expr in block.exprs().flat_map(Expr::subexpressions) {
            let Expr::Subquery(subquery, operands) = expr else { continue };
            let query = subquery.query();
            let result_type = |query: &Query| query.columns[0].0;
            let is_scalar = matches!(subquery, Subquery::Scalar(_));
            // `EXISTS` and `IN` do not see duplicates.
            let multiplicity = if is_scalar { Multiplicity::Bag } else { Multiplicity::Set };
            // While the subquery is rewritten, proofs may assume that its parameters come from this block.
            let context = self.parameter_context(block, query, operands);
            let outer_context = std::mem::replace(&mut self.prover.context, context);
            let mut outcome = self.rewrite(query, multiplicity);
            // `IN` cannot tell equal values apart, such as 1.0 and 1.00, so one of each is enough.
            if let (Ok(None), Subquery::In(_), Some(sought)) = (&outcome, subquery, operands.last())
                && sought.ty() == result_type(query)
                && !sought.ty().is_exact()
            {
                outcome = self.rewrite(&query.distinct(), multiplicity);
            }
            self.prover.context = outer_context;
            if let Some(rewriting) = outcome?
                && (!is_scalar || result_type(&rewriting) == expr.ty())
            {
                replacements.insert(expr, subquery.with_query(rewriting));
            }
        }
        Ok(block.map_exprs(|expr| replace_subqueries(expr, &replacements)))
    }

    /// Returns what is known of the parameters of a subquery in `block`: they are the values of `operands` on
    /// some rows of the block's sources. A view that has only such values is then enough for the subquery.
    fn parameter_context(&mut self, block: &Block, subquery: &Query, operands: &[Expr]) -> Formula {
        let rows = Block { filter: Vec::new(), outputs: operands.to_vec(), ..block.clone() }.build();
        // Parameters are known by their index, so the block's own would be confused with the subquery's.
        if rows.has_parameters || !subquery.has_parameters || self.method == Method::Matching {
            return Formula::TRUE;
        }
        let parameters =
            operands.iter().enumerate().map(|(index, operand)| parameter_constant(index, operand.ty()));
        self.prover.has_row(&rows, &parameters.collect_vec())
    }
}

/// Replaces each source of a query. Returns `None` if one has no replacement, or if a function of the query
/// would see a column of another type.
pub(super) fn try_replace_sources(
    query: &Query,
    replace: impl FnMut(&Query) -> SearchResult<Query>,
) -> SearchResult<Query> {
    let sources: Option<Vec<_>> = query.shape.sources().iter().map(replace).collect::<Result<_, _>>()?;
    Ok(sources
        .filter(|sources| query.shape.accepts_sources(sources))
        .map(|sources| query.with_sources(sources)))
}

/// Replaces the subqueries in an expression, including those in the operands of others.
fn replace_subqueries(expr: &Expr, replacements: &Map<&Expr, Subquery>) -> Expr {
    let mut replaced = expr.map_operands(&mut |operand| replace_subqueries(operand, replacements));
    if let (Expr::Subquery(subquery, _), Some(replacement)) = (&mut replaced, replacements.get(expr)) {
        *subquery = replacement.clone();
    }
    replaced
}

/// Replaces each temporary view by its definition, in subqueries too.
pub(super) fn inline_temporary_views(query: &Query) -> Query {
    // Only a temporary view has no name.
    if let Some(relation) = query.as_relation()
        && relation.name.is_empty()
        && let Some(definition) = &relation.definition
    {
        return definition.clone();
    }
    query.map_children(&mut inline_temporary_views)
}
