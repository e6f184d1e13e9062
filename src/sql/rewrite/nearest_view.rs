//! Says why a query has no rewriting: which view is nearest to it, and what that lacks.
//!
//! Not trusted: no verdict rests on these remarks.

use std::rc::Rc;

use itertools::Itertools;

use super::amendments::{AmendedView, Amendment};
use super::guidance::nearest_first;
use super::search::RewritingSearch;
use super::sources::AllowedSource;
use crate::base::effort::{AMENDMENT_STEPS, MAX_AMENDED_VIEWS};
use crate::sql::syntax::{Block, Expr, Query, Shape, print_expr};
use crate::sql::witness::{TableColumn, read_columns};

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
        let nearest = nearest_first(query, views.collect());
        let proved =
            nearest.iter().take(MAX_AMENDED_VIEWS).filter_map(|view| self.sufficient_amendments(view));
        if let Some((_, remark)) = proved.min_by_key(|(count, _)| *count) {
            return vec![remark];
        }
        // No one view can be made enough, so the nearest is that with the most of the query's tables.
        let distance = |view: &&&Rc<AllowedSource>| view.profile.tables.symmetric_difference(&tables).count();
        let Some(view) = nearest.iter().min_by_key(distance) else { return Vec::new() };
        let lack = self.evident_lack(view).unwrap_or(UNEXPLAINED.to_owned());
        let mut remarks = vec![format!("The nearest view is `{}`. It {lack}.", name_of(&view.query))];
        let definitions = self.sources.entries.values().map(|source| source.query.unfold()).collect_vec();
        let unseen = &read_columns(&[query]) - &read_columns(&definitions);
        let unseen = unseen.into_iter().map(|column| self.column_name(column)).collect_vec();
        if !unseen.is_empty() && definitions.len() > 1 {
            remarks.push(format!("No view has {}.", list("the column", &unseen)));
        }
        remarks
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
        let describe = |amendments: &Vec<Amendment>| self.describe(amendments, view, &amended.rows);
        let remark = format!(
            "The nearest view is `{}`. It is proved to be enough if {}.",
            name_of(&view.query),
            alternatives.iter().map(describe).join(", or else if ")
        );
        Some((alternatives.first()?.len(), remark))
    }

    /// Words the amendments to a view with these `rows`, so that they can follow "if".
    fn describe(&self, amendments: &[Amendment], view: &AllowedSource, rows: &Block) -> String {
        let definition = view.query.unfold().to_block();
        // A column is called as in its table, or else as in the view.
        let column_name = |source: usize, index: usize| {
            let stored = rows.sources[source].stored_column(index);
            let stored = stored.map(|(table, index)| self.column_name((table.number, index)));
            stored.or_else(|| {
                let column = rows.sources[source].column(source, index);
                let shown = definition
                    .outputs
                    .iter()
                    .position(|output| *output == column)
                    .filter(|_| definition == *rows)?;
                Some(view.query.as_relation()?.columns[shown].as_ref()?.text.to_string())
            })
        };
        let names_of = |source: usize| {
            (0..rows.sources[source].width)
                .map(|index| column_name(source, index).unwrap_or("…".to_owned()))
                .collect()
        };
        let print = |value: &Expr| {
            let names = (0..rows.sources.len()).map(names_of).collect();
            print_expr(value, names, self.sources.catalog, self.options.dialect)
        };
        let mut added = Vec::new();
        let mut clauses = Vec::new();
        for amendment in amendments {
            match amendment {
                Amendment::Column(column) => added.push(format!("`{}`", print(column))),
                Amendment::Aggregate(function, argument) => {
                    added.push(format!(
                        "`{}({})`",
                        function.name(),
                        argument.as_ref().map_or("*".to_owned(), print)
                    ));
                }
                Amendment::WithoutCondition(condition) => {
                    clauses.push(format!("it drops its filter `{}`", print(condition)))
                }
                Amendment::WithoutHaving => clauses.push("it drops its `HAVING`".to_owned()),
                Amendment::NotNull(column) => {
                    clauses.push(format!("`{}` is declared `NOT NULL`", self.column_name(*column)))
                }
            }
        }
        let addition = (!added.is_empty()).then(|| format!("it also has {}", added.join(" and ")));
        addition.into_iter().chain(clauses).join(", and ")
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
