//! Prints the `FROM` and `WHERE` of a block, and decides how the columns of its sources are written.
//!
//! Not trusted: the printed text is read again, and proved equivalent to the query.

use itertools::Itertools;

use super::expression::{Role, Sql};
use super::operators::working_table_names;
use super::{BREAK, Draft, Printer, Scope, clause, condition_clause, has_subquery, parenthesize};
use crate::sql::syntax::{Block, Dialect, Expr, Identifier, Lateral, OuterJoinKind, Query, Shape};

/// One printed source or a join of several, with the conditions that are left for `WHERE`.
#[derive(Default)]
pub(super) struct FromClause {
    text: String,
    /// Whether the text is a join, which needs parentheses on the right of another `JOIN`.
    is_join: bool,
    filter: Vec<Sql>,
}

/// Whether a column is written as `a` or as `t.a`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ColumnStyle {
    Bare,
    Qualified,
}

impl Printer<'_> {
    /// Prints the sources and conditions of a block, and then its outputs. A *block* is one
    /// `SELECT … FROM … WHERE`. `parameters` has the text of each outer value that it uses.
    pub(super) fn block(
        &mut self,
        block: &Block,
        parameters: &[Sql],
        style: ColumnStyle,
    ) -> (FromClause, Vec<Sql>) {
        // `Some(n)` selects the conditions for the `ON` of source `n`, and `None` those for `WHERE`.
        let conditions_at = |source| {
            block.filter.iter().filter(|condition| joined_source(condition) == source).cloned().collect_vec()
        };
        let mut from = FromClause::default();
        let mut scope = Scope { sources: Vec::new(), parameters: parameters.to_vec() };
        for (number, source) in block.sources.iter().enumerate() {
            let (next, columns) = self.source(source, parameters, style);
            scope.sources.push(columns);
            if number == 0 {
                from = next;
                continue;
            }
            let on = condition_clause(" ON", &self.conditions(&conditions_at(Some(number)), &scope));
            let keyword = if on.is_empty() { "CROSS JOIN" } else { "JOIN" };
            from.text += &format!("{BREAK}{keyword} {}{on}", next.to_operand());
            from.is_join = true;
            from.filter.extend(next.filter);
        }
        from.filter.extend(self.conditions(&conditions_at(None), &scope));
        (from, self.exprs(&block.outputs, &scope))
    }

    /// Prints a source with its alias, and then its columns.
    fn source(&mut self, source: &Query, parameters: &[Sql], style: ColumnStyle) -> (FromClause, Vec<Sql>) {
        let is_qualified = style == ColumnStyle::Qualified;
        let (mut text, alias, names) = match &source.shape {
            Shape::OuterJoin(join, sides, on) => return self.outer_join(*join, sides, on, parameters),
            Shape::Named(relation) => {
                let name = relation.name.last().map_or("t", |name| &name.text);
                let alias = is_qualified.then(|| self.fresh_alias(name));
                (self.relation_name(relation), alias, relation.columns.clone())
            }
            Shape::Lateral(lateral) => return self.lateral(lateral, parameters),
            Shape::Limit(limit) => {
                let (text, names) = self.limited_source(limit, parameters);
                (text, Some(self.fresh_alias("t")), names)
            }
            Shape::Recursion(recursion) => (
                self.recursive_source(recursion),
                Some(self.fresh_alias("t")),
                working_table_names(&recursion.working_table).1,
            ),
            Shape::WorkingTable(..) => {
                let (name, columns) = working_table_names(source);
                (name, Some(self.fresh_alias("r")), columns)
            }
            _ => {
                // Anything else becomes a subquery. Its columns are named only once their text is known.
                let draft = self.query(source, parameters, &[]);
                let names = unique_column_names(&draft);
                (parenthesize(&self.finish(&draft, &names)), Some(self.fresh_alias("t")), names)
            }
        };
        let mut prefix = String::new();
        if let Some(alias) = alias {
            if is_qualified {
                prefix = format!("{alias}.");
            }
            // A table that is called `t` needs no alias `t`.
            if alias != text {
                text = format!("{text} {alias}");
            }
        }
        let columns = names.into_iter().map(|name| match name {
            Some(name) => Sql::atom(prefix.clone() + &self.identifier(&name)).with_role(Role::Column(name)),
            // A column without a name cannot be read, so this only holds its place.
            None => Sql::atom(prefix.clone()),
        });
        (FromClause { text, ..FromClause::default() }, columns.collect())
    }

    /// Prints an outer join, and then its columns. The conditions of the right side go into `ON`, and those
    /// of the left side are left for `WHERE`.
    fn outer_join(
        &mut self,
        join: OuterJoinKind,
        sides: &[Query; 2],
        on: &[Expr],
        parameters: &[Sql],
    ) -> (FromClause, Vec<Sql>) {
        // Each side is written in place if that keeps its meaning, and otherwise as a subquery.
        let [(left, left_columns), (right, right_columns)] = [0, 1].map(|side| {
            let block = sides[side].to_block();
            if can_inline_side(&block, join, side, self.dialect) {
                self.block(&block, parameters, ColumnStyle::Qualified)
            } else {
                self.source(&Query::new(Shape::Block(block)), parameters, ColumnStyle::Qualified)
            }
        });
        let scope = Scope { sources: vec![left_columns, right_columns], parameters: parameters.to_vec() };
        let mut conditions = self.conditions(on, &scope);
        conditions.extend_from_slice(&right.filter);
        let on = if conditions.is_empty() { "ON 1 = 1".into() } else { condition_clause("ON", &conditions) };
        let keyword = if join == OuterJoinKind::Full { "FULL JOIN" } else { "LEFT JOIN" };
        let text = format!("{}{BREAK}{keyword} {} {on}", left.text, right.to_operand());
        (FromClause { text, is_join: true, filter: left.filter }, scope.sources.concat())
    }

    /// Prints a lateral join, and then its columns.
    fn lateral(&mut self, lateral: &Lateral, parameters: &[Sql]) -> (FromClause, Vec<Sql>) {
        let (mut from, left_columns) = self.source(&lateral.left, parameters, ColumnStyle::Qualified);
        let scope = Scope { sources: vec![left_columns.clone()], parameters: parameters.to_vec() };
        let arguments = self.exprs(&lateral.arguments, &scope);
        let subquery = Query::new(Shape::Block(lateral.right.to_block()));
        let (right, right_columns) = self.source(&subquery, &arguments, ColumnStyle::Qualified);
        let (join, on) = if lateral.keeps_unmatched { ("LEFT", " ON TRUE") } else { ("CROSS", "") };
        from.text += &format!("{BREAK}{join} JOIN LATERAL {}{on}", right.text);
        (FromClause { is_join: true, ..from }, [left_columns, right_columns].concat())
    }

    /// Returns an unused alias from the first letter of a name: `o` for `orders`, then `o2`, and so on.
    fn fresh_alias(&mut self, name: &str) -> String {
        let letter = name.chars().find(char::is_ascii_alphabetic).unwrap_or('t').to_ascii_lowercase();
        let mut alias = letter.to_string();
        let mut number = 1;
        while !self.aliases.insert(alias.clone()) {
            number += 1;
            alias = format!("{letter}{number}");
        }
        alias
    }
}

impl FromClause {
    /// Returns the text as it must stand on the right of `JOIN`.
    fn to_operand(&self) -> String {
        if self.is_join { format!("({})", self.text.replace(BREAK, " ")) } else { self.text.clone() }
    }

    /// Returns the `FROM` and `WHERE` clauses, either of which may be empty.
    pub(super) fn clauses(self, dialect: Dialect) -> Vec<String> {
        // MariaDB has no `WHERE` without `FROM`.
        let needs_table = self.text.is_empty() && !self.filter.is_empty() && dialect == Dialect::Mysql;
        let sources = if needs_table { "DUAL".into() } else { self.text };
        vec![clause("FROM", sources), condition_clause("WHERE", &self.filter)]
    }
}

/// Returns the source in whose `ON` a condition stands, or `None` if it stands in `WHERE`. A condition on
/// several sources goes with the last of them, unless it has a subquery, which Spark refuses in `ON`.
fn joined_source(condition: &Expr) -> Option<usize> {
    let (first, last) = condition.columns().map(|(source, _)| source).minmax().into_option()?;
    (first != last && !has_subquery(condition)).then_some(last)
}

/// Whether one side of an outer join can be written without a subquery. The left side is 0 and the right 1.
/// If so, `t LEFT JOIN (SELECT * FROM u WHERE u.b > 0) x ON …` is printed as `t LEFT JOIN u ON … AND u.b >
/// 0`.
fn can_inline_side(block: &Block, join: OuterJoinKind, side: usize, dialect: Dialect) -> bool {
    // Padding makes a column `NULL`, but not a value such as `1` that is computed after the join.
    let survives_padding = block.outputs.iter().all(|output| matches!(output, Expr::Column(..)))
        && !block.sources.iter().any(|source| matches!(source.shape, Shape::OuterJoin(..)));
    // Neither `ON` nor `WHERE` can filter one side of a full join.
    let filter_has_clause = join == OuterJoinKind::Left || block.filter.is_empty();
    // Spark refuses a subquery in `ON`, where the left side's values and the right side's filter may land.
    let moved_into_on = if side == 0 { &block.outputs } else { &block.filter };
    !block.sources.is_empty()
        && filter_has_clause
        && (survives_padding || !join.pads(side))
        && !(dialect == Dialect::Spark && moved_into_on.iter().any(has_subquery))
}

/// Whether the printed form of a value has a column in it.
pub(super) fn has_column(block: &Block, value: &Expr) -> bool {
    inline_left_sides(block, value).columns().next().is_some()
}

/// Returns a value as it will be printed, where the left side of a left join is written in place: the column
/// `k` of `(SELECT 1 AS k FROM t) x LEFT JOIN u` is printed as `1`.
pub(super) fn inline_left_sides(block: &Block, value: &Expr) -> Expr {
    value.map_columns(|source, index, ty| match &block.sources[source].shape {
        Shape::OuterJoin(OuterJoinKind::Left, [left, _], _)
            if index < left.width
                && let left = left.to_block()
                && !left.sources.is_empty() =>
        {
            inline_left_sides(&left, &left.outputs[index])
        }
        _ => Expr::Column(source, index, ty),
    })
}

/// Names the columns of a subquery in `FROM`. A column keeps its name, unless it has none or that is taken.
/// Then it is named after its position, as in `c2`.
pub(super) fn unique_column_names(draft: &Draft) -> Vec<Option<Identifier>> {
    let mut names = Vec::new();
    for item in draft.items() {
        let numbered = (names.len() + 1..).map(|number| Identifier::unquoted(format!("c{number}")));
        let mut candidates = item.column_name().cloned().into_iter().chain(numbered);
        names.push(candidates.find(|name| !names.iter().flatten().any(|taken| name.matches(taken))));
    }
    names
}
