//! Asks `equiv` whether some conditions imply another, on a table that has only their columns.

use std::rc::Rc;

use itertools::Itertools;

use super::{EqualColumns, on_source};
use crate::base::effort::SQL_IMPLICATION_STEPS;
use crate::base::{Budget, Exhausted, Map, Set};
use crate::sql::equiv::{Claim, Outcome};
use crate::sql::syntax::{
    Block, Catalog, ColumnType, ConstraintRule, Dialect, Domain, Expr, Query, Relation, Shape, Statement,
    Table,
};

/// The implications that have been asked for.
pub(crate) struct Implications<'i> {
    catalog: &'i Catalog,
    dialect: Dialect,
    /// Whether each holds, by its premises, its conclusion and the columns that cannot be `NULL`.
    outcomes: Map<(Vec<Expr>, Expr, Vec<usize>), bool>,
}

impl<'i> Implications<'i> {
    pub(crate) fn new(catalog: &'i Catalog, dialect: Dialect) -> Self {
        Implications { catalog, dialect, outcomes: Map::default() }
    }

    /// Whether the filter of `block` and the `CHECK`s of its tables are proved to imply `conclusion`. Only
    /// the conditions that share a column with it are used, and none with a subquery.
    pub(crate) fn implies(
        &mut self,
        block: &Block,
        conclusion: &Expr,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let classes = EqualColumns::of(&block.filter);
        let columns_of = |expr: &Expr| expr.columns().map(|column| classes.representative(column)).collect();
        let has_subquery = |expr: &Expr| expr.subqueries().next().is_some();
        let tested: Set<_> = columns_of(conclusion);
        let is_relevant =
            |premise: &&Expr| !tested.is_disjoint(&columns_of(premise)) && !has_subquery(premise);
        let checks = checks_of(block);
        let premises = block.filter.iter().chain(&checks).filter(is_relevant).collect_vec();
        let tests_for_null = conclusion.subexpressions().iter().any(|part| matches!(part, Expr::IsNull(_)));
        if has_subquery(conclusion) || premises.is_empty() && !tests_for_null {
            return Ok(false);
        }

        // Each class of columns, and each parameter, becomes a column of one table.
        let mut values = Set::default();
        let mut to_table = |expr: &Expr| {
            expr.replace(&mut |part| {
                let value = match *part {
                    Expr::Column(source, index, ty) => {
                        let (source, index) = classes.representative((source, index));
                        Expr::Column(source, index, ty)
                    }
                    Expr::Parameter(..) => part.clone(),
                    _ => return None,
                };
                Some(Expr::Column(0, values.insert_full(value).0, part.ty()))
            })
        };
        let conclusion = to_table(conclusion);
        let premises = premises.into_iter().map(to_table).collect();
        let never_null = values.iter().positions(|value| !block.may_be_null(value)).collect();
        let question = (premises, conclusion, never_null);
        if let Some(&outcome) = self.outcomes.get(&question) {
            return Ok(outcome);
        }
        let outcome = self.derive(&table_of(&values), &question, budget)?;
        self.outcomes.insert(question, outcome);
        Ok(outcome)
    }

    /// Whether the rows of `table` that meet the premises are proved to be those that meet the conclusion
    /// too.
    fn derive(
        &self,
        table: &Query,
        (premises, conclusion, never_null): &(Vec<Expr>, Expr, Vec<usize>),
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let with_conclusion = premises.iter().chain([conclusion]).cloned().collect();
        let statements = [premises.clone(), with_conclusion]
            .map(|filter| Statement::of(Block { filter, ..table.select(vec![Expr::integer(1)]) }.build()));
        let Self { catalog, dialect, .. } = *self;
        let claim = Claim {
            catalog,
            statements: statements.each_ref(),
            dialect,
            is_distinct: false,
            has_exact_reals: true,
            prefers_lookups: false,
        };
        let constraints = never_null.iter().map(|&column| (0, ConstraintRule::NotNull(column))).collect_vec();
        let outcome = budget.share(SQL_IMPLICATION_STEPS, |turn| claim.derive(&constraints, 0, turn))?;
        Ok(matches!(outcome, Some(Outcome::Derived(_))))
    }
}

/// Returns a table with the number 0, and with a column for each value.
fn table_of(values: &Set<Expr>) -> Query {
    let column_type = |value: &Expr| ColumnType { written: "".into(), ty: value.ty(), domain: Domain::All };
    let table = Table { types: values.iter().map(column_type).collect(), ..Table::default() };
    Query::new(Shape::Named(Rc::new(Relation {
        columns: vec![None; values.len()],
        table,
        ..Relation::default()
    })))
}

/// Returns what the `CHECK`s say of the sources of a block: that their conditions are not false.
fn checks_of(block: &Block) -> Vec<Expr> {
    let mut checks = Vec::new();
    for (source, table) in block.sources.iter().enumerate() {
        for rule in table.as_relation().into_iter().flat_map(|relation| relation.table.rules()) {
            if let ConstraintRule::Check(condition) = rule {
                checks.push((!on_source(condition, source)).complement());
            }
        }
    }
    checks
}
