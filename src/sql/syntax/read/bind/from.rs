//! Binds `FROM`: its sources, its joins, and the columns that it brings into scope.
//!
//! Inner joins are flattened into one block with their conditions in its filter. An outer join becomes a
//! single source of that block.
//!
//! Trusted: the translation must return the rows that the engine returns, with the columns in its order.

use itertools::Itertools;
use sqlparser::ast::{self, JoinConstraint, JoinOperator, TableFactor};

use super::names::missing_column;
use super::{
    Binder, Lookup, Missing, NamedQuery, Result, ScopeColumn, Visibility, to_identifier, to_qualified_name,
};
use crate::sql::syntax::layout::index_or_push;
use crate::sql::syntax::{
    Block, Comparison, Constant, Dialect, Expr, Function, Identifier, Lateral, OuterJoinKind, Query, Shape,
    Type,
};

/// A translated `FROM` clause, or a part of one.
#[derive(Clone, Default)]
pub(super) struct FromClause {
    /// The sources and the join conditions. The block has no outputs yet.
    pub(super) block: Block,
    /// The columns in the order of `*`, with their values over the sources of the block.
    pub(super) columns: Vec<ScopeColumn>,
}

#[derive(Clone, Copy, PartialEq)]
enum JoinType {
    Inner,
    Left,
    Right,
    Full,
}

impl FromClause {
    /// Returns the clause with the one source `query`. Each of `columns` gets the column of `query` at its
    /// index as its value.
    fn single(query: Query, mut columns: Vec<ScopeColumn>) -> FromClause {
        for (index, column) in columns.iter_mut().enumerate() {
            column.value = query.column(0, index);
            let stored = query.stored_column(index);
            column.is_stored = stored.is_some();
            // A source that shows the last column of a table is taken to have come from `*`.
            column.owner = stored
                .filter(|(table, index)| index + 1 == table.columns.len())
                .map(|(table, _)| table.clone());
        }
        FromClause { block: Block { sources: vec![query], ..Block::default() }, columns }
    }

    /// Returns the cross join with `right`.
    fn cross_join(mut self, right: FromClause) -> FromClause {
        let offset = self.block.sources.len();
        let shift = |expr: &Expr| {
            expr.map_columns(|source, index, column_type| Expr::Column(offset + source, index, column_type))
        };
        self.block.sources.extend(right.block.sources);
        self.block.filter.extend(right.block.filter.iter().map(shift));
        for column in right.columns {
            self.columns.push(ScopeColumn { value: shift(&column.value), ..column });
        }
        self
    }

    /// Returns the join with `right`, which is one source whose parameters have the values `arguments`. With
    /// a condition `left_join_on`, which is over the sources of both, it is a left join.
    fn lateral_join(
        mut self,
        right: FromClause,
        mut arguments: Vec<Expr>,
        left_join_on: Option<&Expr>,
    ) -> FromClause {
        let mut rows = right.block.sources[0].clone();
        // The condition moves into the right side, to which all else in it is a further parameter.
        if let Some(condition) = left_join_on {
            let mut move_inside = |part: &Expr| match *part {
                Expr::Column(source, ..) if source == self.block.sources.len() => Some(part.clone()),
                Expr::Column(.., ty) | Expr::Parameter(_, ty) => {
                    Some(Expr::Parameter(index_or_push(&mut arguments, part.clone()), ty))
                }
                _ => None,
            };
            rows = rows.with_filter(&condition.replace(&mut move_inside));
        }
        // An argument is the value of a column of this clause, or a parameter of an enclosing query.
        self.block.outputs = self.columns.iter().map(|column| column.value.clone()).collect();
        let mut to_left_column = |part: &Expr| {
            let index = self.block.outputs.iter().position(|output| output == part)?;
            Some(Expr::Column(0, index, part.ty()))
        };
        let arguments = arguments.iter().map(|argument| argument.replace(&mut to_left_column)).collect();
        let lateral = Lateral {
            left: self.block.build(),
            right: rows,
            arguments,
            keeps_unmatched: left_join_on.is_some(),
        };
        FromClause::single(Query::new(Shape::Lateral(lateral)), [self.columns, right.columns].concat())
    }

    /// Returns an equivalent clause with a single source.
    fn into_single(mut self) -> FromClause {
        self.block.outputs = self.columns.iter().map(|column| column.value.clone()).collect();
        FromClause::single(self.block.build(), self.columns)
    }
}

impl Binder<'_> {
    /// Translates the comma-separated items of `FROM`.
    pub(super) fn bind_from(&mut self, items: &[ast::TableWithJoins]) -> Result<FromClause> {
        // `a, b RIGHT JOIN c` may pad the columns of `a` with `NULL` or not, depending on how it is grouped.
        for join in items.iter().skip(1).flat_map(|item| &item.joins) {
            let pads_left_side = matches!(
                join.join_operator,
                JoinOperator::Right(_) | JoinOperator::RightOuter(_) | JoinOperator::FullOuter(_)
            );
            self.refuse_if(
                pads_left_side,
                "a right or full join after a comma, which engines group differently",
                join,
            )?;
        }
        let mut from = FromClause::default();
        for item in items {
            // In SQLite a comma binds as tightly as `JOIN`, so `a, b JOIN c ON …` can read `a` in its `ON`.
            from = if self.dialect == Dialect::Sqlite || self.may_be_lateral(&item.relation) {
                self.bind_joins(from, item)?
            } else {
                from.cross_join(self.bind_joins(FromClause::default(), item)?)
            };
        }
        Ok(from)
    }

    /// Whether the source may read the columns to the left of it. In DuckDB, each subquery may.
    fn may_be_lateral(&self, source: &TableFactor) -> bool {
        matches!(source, TableFactor::Derived { lateral, .. } if *lateral || self.dialect == Dialect::Duckdb)
    }

    /// Translates the source `node`, which stands to the right of `left`. If it reads the columns of `left`,
    /// it gets them as parameters, and the values of its parameters are returned with it.
    fn bind_right_of(
        &mut self,
        left: &FromClause,
        node: &TableFactor,
    ) -> Result<(FromClause, Option<Vec<Expr>>)> {
        if left.columns.is_empty() || !self.may_be_lateral(node) {
            return Ok((self.bind_source(node)?, None));
        }
        let (right, arguments) = self
            .in_scope(left.columns.clone(), |binder| binder.in_subquery(|binder| binder.bind_source(node)))?;
        let is_correlated = right.block.sources[0].has_parameters;
        Ok((right, is_correlated.then_some(arguments)))
    }

    /// Extends `from` by the first source of `item`, and then by each of its joins.
    fn bind_joins(&mut self, mut from: FromClause, item: &ast::TableWithJoins) -> Result<FromClause> {
        from = match self.bind_right_of(&from, &item.relation)? {
            (right, None) => from.cross_join(right),
            (right, Some(arguments)) => from.lateral_join(right, arguments, None),
        };
        for join in &item.joins {
            from = self.bind_join(from, join)?;
        }
        Ok(from)
    }

    /// Returns `left` extended by one `JOIN` with its source and its condition.
    fn bind_join(&mut self, left: FromClause, join: &ast::Join) -> Result<FromClause> {
        use JoinOperator::*;
        let (join_type, constraint) = match &join.join_operator {
            Join(constraint) | Inner(constraint) | CrossJoin(constraint) | StraightJoin(constraint) => {
                (JoinType::Inner, constraint)
            }
            Left(constraint) | LeftOuter(constraint) => (JoinType::Left, constraint),
            Right(constraint) | RightOuter(constraint) => (JoinType::Right, constraint),
            FullOuter(_) if self.dialect == Dialect::Mysql => {
                return self.unsupported("`FULL JOIN`, which MySQL lacks", join);
            }
            FullOuter(constraint) => (JoinType::Full, constraint),
            _ => return self.unsupported("a join that is not inner, left, right or full", join),
        };
        if let (JoinConstraint::None, TableFactor::NestedJoin { table_with_joins: rest, alias: None }) =
            (constraint, &join.relation)
            && self.dialect == Dialect::Mysql
            && !matches!(join.join_operator, CrossJoin(_))
        {
            return self.bind_chain_in_mysql(left, rest, join);
        }
        let (right, arguments) = self.bind_right_of(&left, &join.relation)?;
        let left_width = left.columns.len();
        // An outer join has exactly two sources, so each side is first made into one.
        let mut joined = match (join_type, arguments) {
            (JoinType::Inner, None) => left.cross_join(right),
            (_, None) => left.into_single().cross_join(right.into_single()),
            (JoinType::Inner, Some(arguments)) => left.lateral_join(right, arguments, None),
            (JoinType::Left, Some(arguments)) if let JoinConstraint::On(condition) = constraint => {
                let columns = left.clone().cross_join(right.clone()).columns;
                let on = self.in_scope(columns, |binder| binder.bind_expr(condition))?;
                return Ok(left.lateral_join(right, arguments, Some(&on)));
            }
            _ => return self.unsupported("this kind of join with `LATERAL`", join),
        };
        // The conditions are those of `ON`, or an equation for each pair of `USING` or `NATURAL`.
        let pairs = self.find_common_columns(&joined.columns, left_width, constraint, join)?;
        let conditions = match constraint {
            JoinConstraint::On(condition) => {
                self.in_scope(joined.columns.clone(), |binder| binder.bind_expr(condition))?.conjuncts()
            }
            _ => self.equate_common_columns(&joined.columns, &pairs, join)?,
        };
        match join_type {
            JoinType::Inner => joined.block.filter.extend(conditions),
            _ => {
                joined = FromClause::single(
                    outer_join(join_type, &joined.block.sources, conditions),
                    joined.columns,
                )
            }
        }
        // Each such pair shows as one column in `*`.
        joined.columns = self.merge_common_columns(&joined.columns, left_width, &pairs, join_type);
        Ok(joined)
    }

    /// Returns `left JOIN rest`, where that join has no condition and `rest` has further joins.
    ///
    /// MySQL groups `a JOIN b JOIN c ON …` to the left. sqlparser groups it to the right, just as if it had
    /// parentheses, so it is read only where the two mean the same.
    fn bind_chain_in_mysql(
        &mut self,
        left: FromClause,
        rest: &ast::TableWithJoins,
        join: &ast::Join,
    ) -> Result<FromClause> {
        use JoinOperator::*;
        let is_associative = |join: &ast::Join| {
            matches!(&join.join_operator, Join(on) | Inner(on) | CrossJoin(on) | Left(on) | LeftOuter(on)
                if matches!(on, JoinConstraint::On(_) | JoinConstraint::None))
        };
        let is_ambiguous = !rest.joins.iter().all(is_associative) || !self.outer_scopes.is_empty();
        self.refuse_if(is_ambiguous, "a join without a condition before this kind of join", join)?;
        self.bind_joins(left, rest)
    }

    /// Returns the indices in `columns` of each pair that `USING` or `NATURAL` equates. The first
    /// `left_width` columns are those of the left side.
    fn find_common_columns(
        &mut self,
        columns: &[ScopeColumn],
        left_width: usize,
        constraint: &JoinConstraint,
        join: &ast::Join,
    ) -> Result<Vec<[usize; 2]>> {
        let (left, right) = columns.split_at(left_width);
        let mut names = Vec::new();
        match constraint {
            JoinConstraint::Using(listed) => {
                names.extend(listed.iter().filter_map(|name| to_qualified_name(name).pop()))
            }
            JoinConstraint::Natural => {
                let has_unnamed = columns.iter().any(|column| column.name.is_none());
                self.refuse_if(has_unnamed, "a natural join with a column that has no name", join)?;
                names.extend(unqualified_names(left).map(|(name, _)| name.clone()));
                names.retain(|name| !name.look_up(unqualified_names(right)).is_empty());
            }
            JoinConstraint::On(_) | JoinConstraint::None => {}
            JoinConstraint::UsingAlias(..) => return self.unsupported("`USING … AS`", join),
        }
        let mut pairs = Vec::new();
        for name in names {
            // SQLite takes the first of several columns on the left.
            if let [left_index, ..] = name.look_up(unqualified_names(left))[..]
                && let [right_index] = name.look_up(unqualified_names(right))[..]
            {
                pairs.push([left_index, left_width + right_index]);
            } else {
                let lacking = if name.look_up(unqualified_names(left)).is_empty() { left } else { right };
                self.missing.get_or_insert(missing_column(lacking.iter(), &name));
                return self
                    .invalid(format!("each side of this join needs one column `{}`", name.text), join);
            }
        }
        Ok(pairs)
    }

    /// Returns an equation for each of `pairs`. The two columns must have the same type or both be integers,
    /// since engines differ on the type of the merged column and on which side's value it has.
    fn equate_common_columns(
        &self,
        columns: &[ScopeColumn],
        pairs: &[[usize; 2]],
        join: &ast::Join,
    ) -> Result<Vec<Expr>> {
        for pair in pairs {
            let [left_type, right_type] = pair.map(|index| columns[index].value.ty());
            let are_alike = left_type == right_type || left_type.is_integer() && right_type.is_integer();
            self.refuse_if(!are_alike, "`USING` or `NATURAL` on columns of different types", join)?;
        }
        let sides = pairs.iter().map(|pair| pair.map(|index| columns[index].value.clone()));
        sides.map(|sides| self.build_comparison(sides, Comparison::Equal, join)).collect()
    }

    /// Returns the columns of a join in the order of `*`, with one merged column for each of `pairs`.
    ///
    /// The standard puts the merged columns first. SQLite and DuckDB leave each at the position of its left
    /// column. MySQL puts them first in the order of the first side, and in a right join with such columns it
    /// takes the right side for the first.
    fn merge_common_columns(
        &self,
        columns: &[ScopeColumn],
        left_width: usize,
        pairs: &[[usize; 2]],
        join_type: JoinType,
    ) -> Vec<ScopeColumn> {
        let is_swapped = self.dialect == Dialect::Mysql && join_type == JoinType::Right && !pairs.is_empty();
        // Columns are sorted by a section and then by an index. Section 0 is for merged columns that go
        // first.
        let sort_key = |index| (if is_swapped && index < left_width { 2 } else { 1 }, index);
        let mut keyed = (0..).map(sort_key).zip(columns.to_vec()).collect_vec();
        for &[left, right] in pairs {
            let [left_value, right_value] = [left, right].map(|index| columns[index].value.clone());
            // The merged value is that of a side that is never padded, if there is one. Both original columns
            // stay in scope, but only under qualified names.
            let (value, left_visibility) = match join_type {
                JoinType::Inner | JoinType::Left => (left_value, Visibility::Merged),
                JoinType::Right => (right_value, Visibility::Overridden),
                JoinType::Full => {
                    (Expr::Apply(Function::Coalesce, vec![left_value, right_value]), Visibility::Overridden)
                }
            };
            keyed[left].1.visibility = left_visibility;
            keyed[right].1.visibility = Visibility::Merged;
            let key = match self.dialect {
                Dialect::Sqlite | Dialect::Duckdb => sort_key(left),
                Dialect::Mysql => (0, if is_swapped { right } else { left }),
                // The sort is stable, so equal keys keep the order of `pairs`.
                _ => (0, 0),
            };
            keyed.push((key, ScopeColumn::new(&[], columns[left].name.clone(), value)));
        }
        keyed.into_iter().sorted_by_key(|(key, _)| *key).map(|(_, column)| column).collect()
    }

    /// Translates a table, a view, a subquery or a join in parentheses.
    fn bind_source(&mut self, node: &TableFactor) -> Result<FromClause> {
        let (mut source, mut table, alias) = match node {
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
                (self.bind_relation(name)?, to_qualified_name(name), alias)
            }
            TableFactor::Derived { subquery, alias, sample: None, .. } => {
                (self.bind_query(subquery)?, Vec::new(), alias)
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                return self.bind_joins(FromClause::default(), table_with_joins);
            }
            _ => return self.unsupported(format!("`{node}` as a source"), node),
        };
        if let Some(alias) = alias {
            table = vec![to_identifier(&alias.name)];
            source.rename(alias);
        }
        // A string that a source outputs is text in PostgreSQL, even once the source is merged into this
        // block.
        if self.dialect == Dialect::Postgresql {
            source.query = cast_string_outputs(source.query);
        }
        // `NULL` only holds the place of each column's value, which `single` fills in.
        let columns = source.names.into_iter().map(|name| ScopeColumn::new(&table, name, Expr::NULL));
        Ok(FromClause::single(source.query, columns.collect()))
    }

    /// Translates the name of a common table expression, a table or a view.
    fn bind_relation(&mut self, node: &ast::ObjectName) -> Result<NamedQuery> {
        let name = to_qualified_name(node);
        let is_same = self.dialect.name_equality();
        // A common table expression hides a table of the same name, and the innermost one wins.
        if let [unqualified] = &name[..]
            && let Some((cte_name, cte)) =
                self.ctes.iter().rfind(|(cte_name, _)| is_same(unqualified, cte_name))
        {
            self.check_same_case(unqualified, cte_name, node)?;
            return match cte {
                Some(bound) => {
                    let sorted = self.sorted_ctes.iter().find(|(query, _)| *query == bound.query);
                    self.inner_order = self.inner_order.or(sorted.map(|(_, span)| *span));
                    Ok(bound.clone())
                }
                None => self.unsupported("a common table expression that reads itself or a later one", node),
            };
        }
        let (relation, width) = match self.relations.lookup(&name) {
            Lookup::Found(relation, width) => (relation, width),
            failure => {
                self.missing.get_or_insert(Missing::Table(name));
                return self.unresolved_relation(failure, node);
            }
        };
        // The view's `ORDER BY` is noted, since a `LIMIT` above it could see that order.
        if relation.is_sorted {
            self.inner_order.get_or_insert(self.span_of(node));
        }
        self.snapshots.extend(relation.snapshots.iter().cloned());
        let names = relation.columns[..width].to_vec();
        let mut query = Query::new(Shape::Named(relation)).unfold().clone();
        // A view may not see the columns that were added to a table after the view was created.
        if width < query.width {
            query = query.project(0..width);
        }
        Ok(NamedQuery { query, names })
    }
}

/// Returns the name and the index of each of `columns` that an unqualified name can refer to.
fn unqualified_names(columns: &[ScopeColumn]) -> impl Iterator<Item = (&Identifier, usize)> {
    let visible = columns.iter().enumerate().filter(|(_, column)| column.is_unqualified());
    visible.filter_map(|(index, column)| Some((column.name.as_ref()?, index)))
}

/// Casts each output of `query` that is a string literal to `TEXT`. In PostgreSQL a literal takes the type of
/// whatever it meets, but as a column of a source it is text, and must stay so when the source is unfolded.
fn cast_string_outputs(query: Query) -> Query {
    let is_string = |output: &Expr| matches!(output, Expr::Constant(Constant::Text(_, Type::Text)));
    let mut block = match &query.shape {
        Shape::Block(block) if block.outputs.iter().any(is_string) => block.clone(),
        _ => return query,
    };
    for output in &mut block.outputs {
        if is_string(output) {
            *output = Expr::Apply(Function::Cast("TEXT".into(), Type::Text), vec![output.clone()]);
        }
    }
    block.build()
}

/// Returns the outer join of the two `sides`, with the columns of the first before those of the second. The
/// algebra has no right join, so that becomes a left join with its sides swapped.
fn outer_join(join_type: JoinType, sides: &[Query], mut conditions: Vec<Expr>) -> Query {
    let left = sides[0].clone();
    let right = sides[1].clone();
    if join_type != JoinType::Right {
        let padding = if join_type == JoinType::Full { OuterJoinKind::Full } else { OuterJoinKind::Left };
        return Query::new(Shape::OuterJoin(padding, [left, right], conditions));
    }
    for condition in &mut conditions {
        *condition =
            condition.map_columns(|side, index, column_type| Expr::Column(1 - side, index, column_type));
    }
    // A projection puts the columns of the swapped sides back in their written order.
    let original_order = (right.width..right.width + left.width).chain(0..right.width);
    Query::new(Shape::OuterJoin(OuterJoinKind::Left, [right, left], conditions)).project(original_order)
}
