//! Defines the relation of each operator of the algebra, as a union of cases `head ← body`.
//!
//! Not trusted: these formulas only guide the search, whose result `equiv` proves.

use itertools::Itertools;

use super::{Scope, SqlEncoder, exists, is_null, null, uninterpreted};
use crate::logic::{Case, Formula, Term};
use crate::sql::syntax::{
    AggregateFunction, Block, Expr, Group, OuterJoinKind, Query, SetOperationKind, Shape,
};

const ZERO: Term = Term::Number(0);

/// Stands for the padded side of an outer join in a row that is not padded. The sides are 0 and 1.
const NEITHER_SIDE: usize = 2;

impl SqlEncoder<'_> {
    /// Returns the cases of a query's definition. An operator that first-order logic cannot define has none,
    /// and is treated as a table.
    pub(super) fn cases(&mut self, query: &Query) -> Option<Vec<Case>> {
        Some(match &query.shape {
            Shape::Block(block) => vec![self.block(block, &block.columns_and_identity().0)],
            Shape::OuterJoin(join, sides, on) => self.outer_join(*join, sides, on, query.columns.len()),
            Shape::Group(group) => vec![self.group(group)],
            Shape::Union(branches) => self.union(branches, query.columns.len()),
            Shape::SetOperation(operator, sides) if !operator.keeps_duplicates() => {
                vec![self.set_operation(*operator, sides)]
            }
            _ => return None,
        })
    }

    /// Adds the sources to the scope. Returns the formula that they have rows that pass the filter.
    pub(super) fn join(&mut self, sources: &[Query], filter: &[Expr], scope: &mut Scope) -> Formula {
        let atoms = sources.iter().map(|source| self.add_source(source, scope)).collect_vec();
        let conditions = filter.iter().map(|condition| self.condition(condition, true, scope));
        Formula::and(atoms.into_iter().chain(conditions))
    }

    /// Returns the case that has the values `columns` for each row of the block.
    pub(super) fn block(&mut self, block: &Block, columns: &[Expr]) -> Case {
        let scope = &mut Scope::default();
        let body = self.join(&block.sources, &block.filter, scope);
        Case { head: self.values(columns, scope), body }
    }

    /// Returns one case for the matching pairs, and one for the unmatched rows of each side that is kept.
    ///
    /// A *case* is one rule `head ← body`. The *padded* side of a row is the one that is filled with `NULL`.
    fn outer_join(
        &mut self,
        join: OuterJoinKind,
        sides: &[Query; 2],
        on: &[Expr],
        arity: usize,
    ) -> Vec<Case> {
        let scope = &mut Scope::default();
        let is_match = self.join(sides, on, scope);
        let head = |padded: usize| {
            let columns = Shape::outer_join_columns(sides).into_iter();
            let terms = columns.map(
                |(side, index)| if side == padded { null() } else { scope.sources[side][index].clone() },
            );
            // The last column says which side is padded. The arity has room for it only if it is needed.
            terms.chain([Term::Number(padded as i64)]).take(arity).collect()
        };
        let mut cases = vec![Case { head: head(NEITHER_SIDE), body: is_match.clone() }];
        for (kept, padded) in [(0, 1), (1, 0)] {
            if join.pads(padded) {
                let kept_row = &scope.atoms[kept];
                // The kept row's own atom stays outside the negation, where it binds the variables.
                let partner =
                    is_match.clone().conjuncts().into_iter().filter(|conjunct| conjunct != kept_row);
                let has_partner = exists(&scope.sources[padded], Formula::and(partner));
                cases.push(Case { head: head(padded), body: Formula::and([kept_row.clone(), !has_partner]) });
            }
        }
        cases
    }

    /// Encodes a grouping. Each aggregate is an uninterpreted function of the group. All that is known of it
    /// is that a count is a natural number, and that an argument other than `NULL` makes a count positive and
    /// any other aggregate not `NULL`.
    fn group(&mut self, group: &Group) -> Case {
        let scope = &mut Scope::default();
        let member = self.add_source(&group.input, scope);
        // `ranks` are the terms that identify the row's group, and `head` starts with the keys that it shows.
        let (ranks, mut head) =
            self.group_keys(&group.input, group.key_count, |key| group.is_exact_key(key), scope);
        for aggregate in &group.aggregates {
            let value = uninterpreted(self.fresh_symbol(&aggregate.function.name().to_lowercase()), &ranks);
            let has_argument =
                aggregate.argument.map_or(Formula::TRUE, |index| !is_null(&scope.sources[0][index]));
            let contributes = Formula::and([member.clone(), has_argument]);
            if aggregate.function == AggregateFunction::Count {
                self.laws.push(contributes.implies(Formula::less(&ZERO, &value)));
                self.add_law(
                    Formula::and([Formula::integer(&value), Formula::at_most(&ZERO, &value)]),
                    scope,
                );
            } else if AggregateFunction::ALL.contains(&aggregate.function) {
                self.laws.push(contributes.implies(!is_null(&value)));
            }
            head.push(value);
        }
        // Without keys there is one row, even if the input has none.
        Case { head, body: if group.key_count == 0 { Formula::TRUE } else { member } }
    }

    /// Returns one case for each branch. Its hidden columns are the branch's tag, the branch's identity, and
    /// as many `NULL`s as it takes to reach `arity`.
    ///
    /// The tag is a number for the branch, and the identity is the columns that tell the branch's rows apart.
    /// So the duplicates of a `UNION ALL` stay different tuples.
    fn union(&mut self, branches: &[Query], arity: usize) -> Vec<Case> {
        let mut cases = Vec::new();
        for (branch, tag) in branches.iter().zip(Query::branch_tags(branches)) {
            let mut columns = branch.visible_columns(0);
            columns.push(Expr::integer(tag as i64));
            columns.extend(branch.identity.iter().map(|index| branch.column(0, *index)));
            columns.resize(arity, Expr::NULL);
            let block = branch.select(columns).build().to_block();
            cases.push(self.block(&block, &block.outputs));
        }
        cases
    }

    /// Encodes `INTERSECT` or `EXCEPT`: the distinct rows on the left that have an equal row on the right, or
    /// that have none.
    fn set_operation(&mut self, operator: SetOperationKind, [left, right]: &[Query; 2]) -> Case {
        let scope = &mut Scope::default();
        let in_left = self.add_source(left, scope);
        // Dropping duplicates is grouping by all visible columns.
        let (_, head) = self.group_keys(left, left.width, |index| left.column_type(index).is_exact(), scope);
        let visible = &scope.sources[0][..left.width];
        let right_row = self.equal_row(right, |index| visible.get(index), scope);
        let test = if operator.is_intersection() {
            right_row.formula
        } else {
            !exists(&right_row.variables, right_row.formula)
        };
        Case { head, body: Formula::and([in_left, test]) }
    }
}
