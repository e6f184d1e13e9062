//! Says why a query has no rewriting: which view is nearest to it, and what that lacks.
//!
//! Not trusted: no verdict rests on these remarks.

use itertools::Itertools;

use super::amendments::{AmendedView, Amendment};
use super::guidance::nearest_first;
use super::search::RewritingSearch;
use super::sources::AllowedSource;
use crate::base::effort::{AMENDMENT_STEPS, MAX_AMENDED_VIEWS};
use crate::sql::syntax::{Block, Expr, Query, Shape, print_expr};
use crate::sql::witness::{TableColumn, base_columns, read_columns};

/// How many columns or tables a remark names.
const MAX_LISTED_NAMES: usize = 8;

const UNEXPLAINED: &str = "reads the query's columns, but not as the query needs them";

impl RewritingSearch<'_> {
    /// Returns remarks on what the views lack. If time runs out, they say less.
    pub(super) fn explain_failure(&self) -> Vec<String> {
        let query = &self.statement.query;
        let tables = query.base_tables();
        let is_read =
            |table: &usize| self.sources.entries.values().any(|source| source.profile.tables.contains(table));
        let unread = tables.iter().filter(|table| !is_read(table));
        let unread = unread.map(|table| self.sources.catalog.relations[table].short_name()).collect_vec();
        if !unread.is_empty() {
            let remark = format!("No view reads {}.", list("the table", &unread));
            return vec![remark + " With `--partial`, tables do what the views cannot."];
        }
        let views = self.sources.entries.values();
        let views = views.filter(|source| source.is_view() && !source.profile.tables.is_disjoint(&tables));
        let mut nearest = nearest_first(query, views.collect());
        nearest.truncate(MAX_AMENDED_VIEWS);
        let proved = nearest.iter().filter_map(|view| self.sufficient_amendments(view));
        let best = proved.min_by_key(|(count, _)| *count).map(|(_, remark)| remark);
        let evident = || {
            let lacking = nearest.iter().find_map(|view| Some((*view, self.evident_lack(view)?)));
            let (view, lack) = lacking.or_else(|| Some((*nearest.first()?, UNEXPLAINED.to_owned())))?;
            Some(format!("The nearest view is `{}`. It {lack}.", name_of(&view.query)))
        };
        Vec::from_iter(best.or_else(evident))
    }

    /// Returns the number of amendments that are proved to make a view enough, and a remark on them.
    fn sufficient_amendments(&self, view: &AllowedSource) -> Option<(usize, String)> {
        let mut sources = self.sources.clone();
        sources.breadth = MAX_AMENDED_VIEWS;
        let others =
            sources.relevant_to(&self.statement.query).into_iter().map(|source| &source.query).collect_vec();
        let is_kept = |source: &AllowedSource| source.query == view.query || others.contains(&&source.query);
        let sources = self
            .sources
            .with_entries(self.sources.entries.values().filter(|source| is_kept(source)).cloned());
        let search = RewritingSearch { sources, budget: &self.budget.turn(AMENDMENT_STEPS), ..*self };
        let amended = AmendedView::new(&search, view);
        let alternatives = amended.find_sufficient().ok()?;
        let describe = |amendments: &Vec<Amendment>| {
            amendments.iter().rev().map(|amendment| self.describe(amendment, &amended.rows)).join(", and ")
        };
        let remark = format!(
            "The nearest view is `{}`. It is proved to be enough if {}.",
            name_of(&view.query),
            alternatives.iter().map(describe).join(", or else if ")
        );
        Some((alternatives.first()?.len(), remark))
    }

    /// Words an amendment so that it can follow "if".
    fn describe(&self, amendment: &Amendment, rows: &Block) -> String {
        let print = |value: &Expr| {
            let names = |source: &Query| {
                let name =
                    |index| base_columns(source, index).first().map(|&column| self.column_name(column));
                (0..source.width).map(|index| name(index).unwrap_or("…".to_owned())).collect()
            };
            print_expr(
                value,
                rows.sources.iter().map(names).collect(),
                self.sources.catalog,
                self.options.dialect,
            )
        };
        match amendment {
            Amendment::NotNull(column) => format!("`{}` is declared `NOT NULL`", self.column_name(*column)),
            Amendment::WithoutCondition(condition) => format!("it drops its filter `{}`", print(condition)),
            Amendment::WithoutHaving => "it drops its `HAVING`".to_owned(),
            Amendment::Column(column) => format!("it also has the column `{}`", print(column)),
            Amendment::Aggregate(function, argument) => {
                format!(
                    "it also has `{}({})`",
                    function.name(),
                    argument.as_ref().map_or("*".to_owned(), print)
                )
            }
        }
    }

    /// Names what a view is seen to lack, without a proof that it would be enough.
    fn evident_lack(&self, view: &AllowedSource) -> Option<String> {
        let query = &self.statement.query;
        let definition = view.query.unfold();
        let lacked = &read_columns(&[query]) - &read_columns(&[definition]);
        let lacked = lacked.into_iter().filter(|(table, _)| view.profile.tables.contains(table));
        let lacked = lacked.map(|column| self.column_name(column)).collect_vec();
        let has = |query: &Query, is_wanted: fn(&Shape) -> bool| {
            query.descendants().iter().any(|part| is_wanted(&part.shape))
        };
        let is_only_in_view = |is_wanted| has(definition, is_wanted) && !has(query, is_wanted);
        let other_tables = view.profile.tables.difference(&query.base_tables()).copied().collect_vec();
        let other_tables =
            other_tables.iter().map(|table| self.sources.catalog.relations[table].short_name()).collect_vec();
        Some(if !lacked.is_empty() {
            format!("lacks {}", list("the column", &lacked))
        } else if is_only_in_view(|shape| matches!(shape, Shape::Limit(_))) {
            "has only its first rows".to_owned()
        } else if is_only_in_view(|shape| matches!(shape, Shape::Group(_))) {
            "has one row for each group, where the query needs the single rows".to_owned()
        } else if !other_tables.is_empty() {
            format!("also reads {}, which may drop or repeat rows", list("the table", &other_tables))
        } else {
            return None;
        })
    }

    fn column_name(&self, (table, index): TableColumn) -> String {
        let table = &self.sources.catalog.relations[&table];
        let [.., table_name] = &table.name[..] else { return String::new() };
        format!("{}.{}", table_name.text, table.columns[index].as_ref().map_or("*", |name| &name.text))
    }
}

fn name_of(view: &Query) -> String {
    view.as_relation().map(|relation| relation.short_name()).unwrap_or_default()
}

/// Returns "the table `a`", or "the tables `a`, `b`".
fn list(noun: &str, names: &[String]) -> String {
    let plural = if names.len() > 1 { "s" } else { "" };
    let more = if names.len() > MAX_LISTED_NAMES { " and more" } else { "" };
    format!(
        "{noun}{plural} {}{more}",
        names.iter().take(MAX_LISTED_NAMES).map(|name| format!("`{name}`")).join(", ")
    )
}
