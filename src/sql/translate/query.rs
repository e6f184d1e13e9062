//! Translates joins and set operations.
//!
//! Trusted: each bag must have exactly the rows of its operator.

use itertools::Itertools;

use super::{Scope, Translator};
use crate::base::effort::MAX_QUERY_BLOCKS;
use crate::sql::calculus::{Comprehension, Extremum, Law, Op, Term};
use crate::sql::syntax::{Block, Expr, Lateral, OuterJoinKind, Query, SetOperationKind, Shape};

/// The parts of a union.
pub(super) type Parts<'t> = Vec<Comprehension<'t>>;

impl<'t> Translator<'_, 't> {
    /// Returns the bag of a query's visible columns.
    pub(super) fn bag(&mut self, query: &Query, parameters: &[Term<'t>]) -> Term<'t> {
        let query = query.unfold();
        let key = (query.clone(), if query.has_parameters { parameters.to_vec() } else { Vec::new() });
        if let Some(&known) = self.bags.get(&key) {
            return known;
        }
        let parts = match &query.shape {
            _ if self.obstacle.is_some() || self.terms.check().is_err() => Vec::new(),
            Shape::Named(_) | Shape::Recursion(_) | Shape::WorkingTable(..) => vec![self.scan(query)],
            Shape::Block(block) => self.block(block, parameters),
            Shape::OuterJoin(kind, sides, on) => self.outer_join(*kind, sides, on, parameters),
            Shape::Lateral(lateral) => self.lateral(lateral, parameters),
            Shape::Group(group) => self.group(group, parameters),
            Shape::Union(branches) => self.union(query, branches, parameters),
            Shape::SetOperation(kind, sides) => self.set_operation(query, *kind, sides, parameters),
            Shape::Window(window) => self.window(query, window, parameters),
            Shape::Limit(limit) => self.limit(query, limit, parameters),
        };
        let bag = self.terms.bag(self.bounded(parts));
        self.bags.insert(key, bag);
        bag
    }

    /// Returns the rows of a query, with fresh variables.
    pub(super) fn rows(&mut self, query: &Query, parameters: &[Term<'t>]) -> Parts<'t> {
        match query.unfold().shape {
            Shape::Named(_) => vec![self.scan(query.unfold())],
            _ => self.terms.open_all(self.bag(query, parameters)),
        }
    }

    /// Gives up if there are too many parts.
    fn bounded(&mut self, parts: Parts<'t>) -> Parts<'t> {
        if parts.len() <= MAX_QUERY_BLOCKS {
            return parts;
        }
        self.obstacle = Some("too many combinations of unions and outer joins");
        Vec::new()
    }

    fn block(&mut self, block: &Block, parameters: &[Term<'t>]) -> Parts<'t> {
        let terms = self.terms;
        let mut joined = vec![self.single_row()];
        // Each condition is tested as soon as its sources are there, which keeps the combinations few.
        let sources_needed =
            |condition: &Expr| condition.columns().map(|(source, _)| source + 1).max().unwrap_or(0);
        let mut conditions = block.filter.iter().into_group_map_by(|condition| sources_needed(condition));
        for count in 0..=block.sources.len() {
            if let Some(source) = count.checked_sub(1) {
                let parts = self.rows(&block.sources[source], parameters);
                joined = self.bounded(
                    joined
                        .iter()
                        .cartesian_product(&parts)
                        .map(|(left, right)| left.join(terms, right))
                        .collect(),
                );
            }
            let tested = conditions.remove(&count).unwrap_or_default();
            for rows in &mut joined {
                let scope =
                    Scope { sources: &split_columns(&rows.outputs, &block.sources[..count]), parameters };
                let filter =
                    tested.iter().map(|condition| self.condition(condition, true, scope)).collect_vec();
                rows.filter = terms.and([rows.filter, terms.to_clauses(terms.and(filter))]);
            }
            joined.retain(|rows| !rows.filter.is_false());
        }
        for rows in &mut joined {
            let scope = Scope { sources: &split_columns(&rows.outputs, &block.sources), parameters };
            rows.outputs = self.values(&block.outputs, scope);
        }
        joined
    }

    pub(super) fn single_row(&self) -> Comprehension<'t> {
        Comprehension { variables: Vec::new(), filter: self.terms.truth(true), outputs: Vec::new() }
    }

    fn outer_join(
        &mut self,
        kind: OuterJoinKind,
        sides: &[Query; 2],
        on: &[Expr],
        parameters: &[Term<'t>],
    ) -> Parts<'t> {
        let terms = self.terms;
        let on = Expr::And(on.to_vec());
        let [left_parts, right_parts] = sides.each_ref().map(|side| self.rows(side, parameters));
        let is_match = |translator: &mut Self, left: &Comprehension<'t>, right: &Comprehension<'t>| {
            translator.condition(&on, true, Scope { sources: &[&left.outputs, &right.outputs], parameters })
        };
        let mut parts = Vec::new();
        for left in &left_parts {
            let matches =
                right_parts.iter().map(|right| right.filtered(terms, is_match(self, left, right))).collect();
            parts.extend(self.left_join(left, matches, sides[1].width));
        }
        for right in right_parts.iter().filter(|_| kind == OuterJoinKind::Full) {
            let has_match =
                left_parts.iter().map(|left| terms.exists(left.filtered(terms, is_match(self, left, right))));
            let unmatched = right.filtered(terms, terms.not(terms.or(has_match.collect_vec())));
            parts.push(
                unmatched.with_outputs([vec![terms.null(); sides[0].width], right.outputs.clone()].concat()),
            );
        }
        parts
    }

    fn lateral(&mut self, lateral: &Lateral, parameters: &[Term<'t>]) -> Parts<'t> {
        let mut parts = Vec::new();
        for left in self.rows(&lateral.left, parameters) {
            let arguments = self.values(&lateral.arguments, Scope { sources: &[&left.outputs], parameters });
            let matches = self.rows(&lateral.right, &arguments);
            if lateral.keeps_unmatched {
                parts.extend(self.left_join(&left, matches, lateral.right.width));
            } else {
                parts.extend(matches.iter().map(|right| left.join(self.terms, right)));
            }
        }
        parts
    }

    /// Joins `left` with its `matches`, which have `width` columns, or with `NULL`s if it has none.
    fn left_join(&mut self, left: &Comprehension<'t>, matches: Parts<'t>, width: usize) -> Parts<'t> {
        let terms = self.terms;
        terms.apply_law(Law::OuterJoin);
        let matches = matches
            .into_iter()
            .map(|rows| terms.simplify(rows))
            .filter(|rows| !rows.filter.is_false())
            .collect_vec();
        let extended = |values: Vec<Term<'t>>| left.with_outputs([left.outputs.clone(), values].concat());
        // With at most one match, each column is a subquery, and the rows of `left` stay as they are.
        if let [right] = &matches[..]
            && (right.variables.is_empty()
                || self.settings.has_lookups && terms.are_determined(&right.variables, right.filter, &[]))
        {
            let look_up = |&value: &Term<'t>| match right.variables[..] {
                [] => terms.choose(right.filter, value, terms.null()),
                _ => terms.extremum(Extremum::Any, None, vec![right.with_outputs(vec![value])]),
            };
            return vec![extended(right.outputs.iter().map(look_up).collect())];
        }
        let has_match = terms.or(matches.iter().map(|rows| terms.exists(rows.clone())));
        let unmatched = extended(vec![terms.null(); width]).filtered(terms, terms.not(has_match));
        matches.iter().map(|right| left.join(terms, right)).chain([unmatched]).collect()
    }

    fn union(&mut self, union: &Query, branches: &[Query], parameters: &[Term<'t>]) -> Parts<'t> {
        let mut parts = Vec::new();
        let mut origins = Vec::new();
        for branch in branches {
            parts.extend(self.rows(branch, parameters));
            origins.resize(parts.len(), branch);
        }
        for index in 0..union.width {
            let ty = union.column_type(index);
            let column = parts
                .iter()
                .zip(&origins)
                .map(|(rows, branch)| (rows.outputs[index], branch.column_type(index)));
            let column = column.collect_vec();
            if self.is_sqlite()
                && ty.is_real()
                && column.iter().any(|&(value, other)| other != ty && value.op != Op::Null)
            {
                self.storage.record_mixed_union(ty);
            }
            for (rows, value) in parts.iter_mut().zip(self.in_common_type(&column, ty)) {
                rows.outputs[index] = value;
            }
        }
        parts
    }

    fn set_operation(
        &mut self,
        query: &Query,
        kind: SetOperationKind,
        [left, right]: &[Query; 2],
        parameters: &[Term<'t>],
    ) -> Parts<'t> {
        let terms = self.terms;
        // `INTERSECT ALL` is commutative, so its sides are put in a fixed order.
        let is_reversed = kind.keeps_duplicates()
            && kind.is_intersection()
            && (0..left.width).all(|index| left.column_type(index) == right.column_type(index))
            && self.bag(left, parameters).shape > self.bag(right, parameters).shape;
        let (left, right) = if is_reversed { (right, left) } else { (left, right) };
        let others = self.keyed_bag(right, right.width, parameters);
        if !kind.keeps_duplicates() {
            let keyed = self.keyed_bag(left, left.width, parameters);
            let (groups, _) = self.groups(keyed, left, left.width);
            let is_on_right = terms.contains(others, &groups.variables);
            return vec![
                groups.filtered(
                    terms,
                    if kind.is_intersection() { is_on_right } else { terms.not(is_on_right) },
                ),
            ];
        }
        if (0..left.width).any(|index| !left.column_type(index).is_exact()) {
            self.obstacle =
                Some("`INTERSECT ALL` or `EXCEPT ALL` on values that may be equal and yet differ");
        }
        // The first copies of a row have a partner on the right, and the others have none.
        let copies = self.order(query, left, &(0..left.width).collect_vec(), &[], parameters);
        let keep = |row: &super::order::PlacedRow<'t>| {
            let partners = terms.count(terms.matching(others, &row.rows.outputs));
            let has_partner = terms.less(copies.position(terms, row), partners);
            row.rows
                .filtered(terms, if kind.is_intersection() { has_partner } else { terms.not(has_partner) })
        };
        copies.rows(terms).iter().map(keep).collect()
    }
}

/// Splits the columns of a join into those of each source.
fn split_columns<'c, 't>(mut columns: &'c [Term<'t>], sources: &[Query]) -> Vec<&'c [Term<'t>]> {
    sources.iter().map(|source| columns.split_off(..source.width).unwrap_or_default()).collect()
}
