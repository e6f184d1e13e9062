//! Binds the clauses of one `SELECT`, and the sort keys that apply to it.
//!
//! The select list, `HAVING` and `ORDER BY` are bound first, since they may contain aggregates. `WHERE` and
//! `GROUP BY` follow, since some dialects let them use the aliases of the select list.
//!
//! Trusted: the translation must return the rows that the engine returns.

use itertools::Itertools;
use sqlparser::ast::{self, SelectItem, SelectItemQualifiedWildcardKind};

use super::aggregates::has_aggregate;
use super::window::{WindowCalls, has_window};
use super::{
    Binder, NamedQuery, Result, Set, Visibility, strip_parentheses, to_identifier, to_qualified_name,
};
use crate::sql::syntax::Dialect::{Duckdb, Mysql, Postgresql, Spark, Sqlite};
use crate::sql::syntax::{Block, Constant, Expr, Function, Identifier, Query};

/// How many tables one join may have. No engine joins more in reasonable time.
const MAX_JOINED_TABLES: usize = 256;

/// A column of the select list, with its name if it has one.
type Output = (Option<Identifier>, Expr);

impl Binder<'_> {
    /// Translates `select` with a column for each of `sort_keys`, and also returns the indices of those.
    pub(super) fn bind_select(
        &mut self,
        select: &ast::Select,
        sort_keys: &[&ast::Expr],
    ) -> Result<(NamedQuery, Vec<usize>)> {
        let has_distribution =
            !select.cluster_by.is_empty() || !select.distribute_by.is_empty() || !select.sort_by.is_empty();
        for (is_present, construct) in [
            (matches!(select.distinct, Some(ast::Distinct::On(_))), "`DISTINCT ON`"),
            (select.top.is_some(), "`TOP`"),
            (select.exclude.is_some(), "`EXCLUDE`"),
            (select.into.is_some(), "`INTO`"),
            (!select.lateral_views.is_empty(), "`LATERAL VIEW`"),
            (select.prewhere.is_some(), "`PREWHERE`"),
            (!select.connect_by.is_empty(), "`CONNECT BY`"),
            (has_distribution, "`CLUSTER BY`, `DISTRIBUTE BY` or `SORT BY`"),
            (
                select.value_table_mode.is_some() || select.projection.is_empty(),
                "a select list without columns",
            ),
        ] {
            self.refuse_if(is_present, construct, select)?;
        }
        // Bind `FROM`, and check the names within it that were resolved in an enclosing query.
        let first_reference = self.outer_references.len();
        let from = self.bind_from(&select.from)?;
        self.check_outer_references(first_reference, &from.columns)?;
        // A source that is itself a join, as an unfolded view may be, counts once for each of its sources.
        let table_count: usize =
            from.block.sources.iter().map(|source| source.shape.sources().len().max(1)).sum();
        let construct = "a join of over 256 tables once its views are written out";
        self.refuse_if(table_count > MAX_JOINED_TABLES, construct, select)?;
        self.in_scope(from.columns, |binder| binder.bind_clauses(select, from.block, sort_keys))
    }

    /// Translates all clauses other than `FROM`, which has given `rows` and the current scope.
    fn bind_clauses(
        &mut self,
        select: &ast::Select,
        mut rows: Block,
        sort_keys: &[&ast::Expr],
    ) -> Result<(NamedQuery, Vec<usize>)> {
        // Bind the clauses that may have aggregates, which the scope collects while this is `Some`.
        self.scope.aggregates = Some(Set::default());
        self.scope.windows = Some(WindowCalls::default());
        self.scope.named_windows = select.named_window.clone();
        let (names, mut outputs): (Vec<_>, Vec<_>) = self.bind_select_list(select)?.into_iter().unzip();

        // A column is *shadowed* if its name is also an alias of something else.
        self.scope.shadowed.clear();
        // The last argument says whether the engine lets this clause use the aliases of the select list.
        let having = self.bind_condition(&select.having, self.dialect != Postgresql)?;
        let shadowed_in_having = std::mem::take(&mut self.scope.shadowed);
        let qualify = self.bind_condition(&select.qualify, true)?;
        let is_ambiguous = !self.scope.shadowed.is_empty();
        self.refuse_if(is_ambiguous, "a name in `QUALIFY` that both a column and an alias have", select)?;

        // A sort key that is not selected becomes an extra output, after the named ones.
        let mut key_columns = Vec::new();
        for key in sort_keys {
            let value = self.bind_sort_key(key, &names, &outputs)?;
            let index = outputs.iter().position(|output| *output == value);
            key_columns.push(index.unwrap_or(outputs.len()));
            if index.is_none() {
                outputs.push(value);
            }
        }
        // Bind `WHERE` and `GROUP BY`, in which aggregates are no longer allowed.
        let aggregates = self.scope.aggregates.take().unwrap_or_default();
        let windows = self.scope.windows.take().unwrap_or_default();

        rows.filter.extend(self.bind_condition(&select.selection, matches!(self.dialect, Sqlite | Duckdb))?);
        self.check_semi_join(&rows, select)?;
        let group_keys = self.bind_group_keys(select, &outputs[..names.len()])?;
        // In `HAVING`, the other engines prefer an alias to a column that is not a key of the grouping.
        let is_ambiguous = !matches!(self.dialect, Sqlite | Postgresql)
            && shadowed_in_having.iter().any(|column| !group_keys.keys.contains(column));
        self.refuse_if(is_ambiguous, "a name in `HAVING` that both a column and an alias have", select)?;
        // In MySQL's `HAVING`, a column that is neither a key nor selected is sought in the outer queries.
        let is_hidden = |part: &Expr| {
            matches!(part, Expr::Column(..))
                && !has_aggregate(part)
                && !group_keys.keys.contains(part)
                && !outputs[..names.len()].contains(part)
        };
        self.refuse_if(
            self.dialect == Mysql
                && !self.outer_scopes.is_empty()
                && having.iter().flat_map(Expr::subexpressions).any(is_hidden),
            "a column in a subquery's `HAVING` that is neither grouped nor selected",
            select,
        )?;
        // An aggregate can get into these clauses through an alias or the number of a column.
        let mut below_grouping = rows.filter.iter().chain(&group_keys.keys);
        if below_grouping.clone().any(has_aggregate) {
            return self.invalid("`WHERE` and `GROUP BY` cannot have an aggregate", select);
        }
        if below_grouping.any(has_window) || having.iter().any(has_window) {
            return self.invalid("`WHERE`, `GROUP BY` and `HAVING` cannot have a window function", select);
        }

        // Group, if there are keys or aggregates, and then compute the window functions.
        let top = Block { sources: Vec::new(), filter: Vec::from_iter(qualify), outputs };
        let mut query = windows.build(top, |outputs| {
            let block = if aggregates.is_empty() && group_keys.is_absent() {
                self.refuse_if(having.is_some(), "`HAVING` without a grouping", select)?;
                Block { outputs, ..rows }
            } else {
                let top = Block { sources: Vec::new(), filter: Vec::from_iter(having), outputs };
                self.build_grouping(rows, group_keys, aggregates, top, select)?
            };
            // A `HAVING` on the keys alone moves below the grouping, where it is the same as a `WHERE`.
            let accepts_filters = |source: &Query| source.as_aggregation().is_some();
            Ok(block.build().to_block().with_filters_pushed(accepts_filters).build())
        })?;
        // Each `GROUPING` of keys has been replaced by now.
        let exprs = query.descendants().into_iter().flat_map(|part| part.shape.exprs());
        if exprs.flat_map(Expr::subexpressions).any(|part| matches!(part, Expr::Apply(Function::Grouping, _)))
        {
            return self.unsupported("`GROUPING` of what is no key of the `GROUP BY`", select);
        }
        if select.distinct == Some(ast::Distinct::Distinct) {
            self.refuse_if(
                query.width > names.len(),
                "`DISTINCT` with an order by what is not selected",
                select,
            )?;
            query = query.distinct();
        }
        Ok((NamedQuery { query, names }, key_columns))
    }

    /// Translates the select list, and adds its names to the scope as aliases.
    fn bind_select_list(&mut self, select: &ast::Select) -> Result<Vec<Output>> {
        let mut outputs = Vec::new();
        let mut aliases = Vec::new();
        for item in &select.projection {
            for (name, value) in self.bind_select_item(item)? {
                aliases.extend(name.clone().map(|name| (name, value.clone())));
                outputs.push((name, value));
            }
            // Some engines let an item use the aliases of earlier ones, as in `SELECT a AS x, x + 1`.
            match self.dialect {
                Duckdb | Spark => self.scope.aliases.append(&mut aliases),
                Mysql => self.scope.aliases_for_subqueries.append(&mut aliases),
                Sqlite | Postgresql => {}
            }
        }
        self.scope.aliases.append(&mut self.scope.aliases_for_subqueries);
        self.scope.aliases.extend(aliases);
        Ok(outputs)
    }

    /// Translates one item of the select list. A `*` gives several columns.
    fn bind_select_item(&mut self, item: &SelectItem) -> Result<Vec<Output>> {
        let (table, options) = match item {
            SelectItem::UnnamedExpr(expr) => {
                return Ok(vec![(self.default_name(expr), self.bind_expr(expr)?)]);
            }
            SelectItem::ExprWithAlias { expr, alias } => {
                return Ok(vec![(Some(to_identifier(alias)), self.bind_expr(expr)?)]);
            }
            SelectItem::Wildcard(options) => (Vec::new(), options),
            SelectItem::QualifiedWildcard(SelectItemQualifiedWildcardKind::ObjectName(name), options) => {
                (to_qualified_name(name), options)
            }
            _ => return self.unsupported_node(item),
        };
        self.refuse_if(*options != Default::default(), "`*` with options", item)?;
        let mut outputs = Vec::new();
        for column in self.scope.columns_of(&table) {
            let is_overridden = self.dialect == Sqlite && column.visibility == Visibility::Overridden;
            self.refuse_if(is_overridden, "`*` of the left side of a right or full join with `USING`", item)?;
            outputs.push((column.name.clone(), column.value.clone()));
        }
        if outputs.is_empty() {
            return self.invalid(format!("`{item}` stands for no column"), item);
        }
        Ok(outputs)
    }

    /// Translates the condition of `WHERE` or `HAVING`. Unless the engine `sees_aliases` in that clause, the
    /// aliases of the select list are hidden meanwhile.
    fn bind_condition(&mut self, condition: &Option<ast::Expr>, sees_aliases: bool) -> Result<Option<Expr>> {
        let Some(condition) = condition else { return Ok(None) };
        let hidden = if sees_aliases { Vec::new() } else { std::mem::take(&mut self.scope.aliases) };
        let bound = self.bind_expr(condition);
        self.scope.aliases.extend(hidden);
        bound.map(|condition| Some(as_filter(condition)))
    }

    /// Translates a key of `ORDER BY`. It is one of `outputs` if it is its number or its name, and otherwise
    /// an expression over the sources.
    fn bind_sort_key(
        &mut self,
        key: &ast::Expr,
        names: &[Option<Identifier>],
        outputs: &[Expr],
    ) -> Result<Expr> {
        if let Some(index) = self.find_output(key, names, outputs)? {
            return Ok(outputs[index].clone());
        }
        self.scope.shadowed.clear();
        let value = self.bind_expr(key)?;
        // Even within an expression, Spark prefers an output to a column of a source.
        let is_ambiguous = self.dialect == Spark && !self.scope.shadowed.is_empty();
        self.refuse_if(is_ambiguous, "a name in `ORDER BY` that both a column and an alias have", key)?;
        Ok(value)
    }

    /// Returns the index of the output that the sort key `key` refers to by its name or its number. If
    /// different outputs have the name, engines differ on which it means.
    pub(super) fn find_output(
        &self,
        key: &ast::Expr,
        names: &[Option<Identifier>],
        outputs: &[Expr],
    ) -> Result<Option<usize>> {
        let key = strip_parentheses(key);
        let ast::Expr::Identifier(ident) = key else { return self.find_numbered_output(key, names.len()) };
        let wanted = to_identifier(ident);
        let is_same = self.dialect.name_equality();
        let indices =
            names.iter().positions(|name| name.iter().any(|name| is_same(name, &wanted))).collect_vec();
        let is_ambiguous = !indices.iter().map(|&index| &outputs[index]).all_equal();
        self.refuse_if(is_ambiguous, "an order by a name that several columns have", key)?;
        Ok(indices.first().copied())
    }

    /// Returns the index of the output that `key` refers to by its number, as in `GROUP BY 1`. There are
    /// `width` outputs.
    pub(super) fn find_numbered_output(&self, key: &ast::Expr, width: usize) -> Result<Option<usize>> {
        let key = strip_parentheses(key);
        match key {
            // Some engines fold a key such as `+1` or `-(-1)` into a number, and others sort by a constant.
            ast::Expr::UnaryOp { .. }
                if key.to_string().chars().all(|character| "+-() 0123456789".contains(character)) =>
            {
                self.unsupported("a key that only some engines take for the number of a column", key)
            }
            ast::Expr::Value(literal)
                if let ast::Value::Number(digits, _) = &literal.value
                    && let Ok(number) = digits.parse::<usize>() =>
            {
                if number == 0 || number > width {
                    return self.invalid(format!("there is no column number {number}"), key);
                }
                Ok(Some(number - 1))
            }
            _ => Ok(None),
        }
    }
}

/// Returns a condition that is true just where `condition` is, and has no `AND NULL` where `ANY` or `ALL`
/// left one. A filter does not tell `NULL` from false.
fn as_filter(condition: Expr) -> Expr {
    // The two parts of `is_true OR (is_unknown AND NULL)`.
    let split = |condition: &Expr| match condition {
        Expr::Or(parts)
            if let [is_true, Expr::And(rest)] = &parts[..]
                && let [is_unknown, Expr::Constant(Constant::Null)] = &rest[..] =>
        {
            Some([is_true.clone(), is_unknown.clone()])
        }
        _ => None,
    };
    match condition {
        _ if let Some([is_true, _]) = split(&condition) => is_true,
        Expr::Not(operand) if let Some(parts) = split(&operand) => {
            Expr::And(parts.map(|part| Expr::Not(Box::new(part))).to_vec())
        }
        Expr::And(parts) => Expr::And(parts.into_iter().map(as_filter).collect()),
        _ => condition,
    }
}
