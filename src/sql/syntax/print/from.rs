//! The `FROM` of a block, and what its columns are written as there.

use itertools::Itertools;

use super::expression::{Level, Sql};
use super::{BREAK, Clauses, Printer, Scope, clause, conjunction, has_subquery, nested};
use crate::sql::syntax::catalog::Identifier;
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::expression::Expr;
use crate::sql::syntax::query::{Block, Padding, Query, Shape};

/// Some joined sources, and the conditions that are left for `WHERE`.
#[derive(Default)]
pub(super) struct Joined {
    text: String,
    is_single: bool,
    filter: Vec<Sql>,
    pub(super) scope: Scope,
}

impl Printer<'_> {
    /// A condition on several sources goes into the `ON` of the last of them, unless it has a subquery, which Spark
    /// refuses there.
    pub(super) fn joined(&mut self, block: &Block, parameters: &[Sql], is_qualified: bool) -> Joined {
        let mut all = Joined {
            is_single: block.sources.len() == 1,
            scope: Scope { parameters: parameters.to_vec(), ..Scope::default() },
            ..Joined::default()
        };
        let place = |own: &Expr| {
            own.columns()
                .map(|(source, _)| source)
                .minmax()
                .into_option()
                .filter(|(first, last)| first != last && !has_subquery(own))
                .map(|(_, last)| last)
        };
        let at = |source: Option<usize>| {
            block.filter.iter().filter(|own| place(own) == source).cloned().collect_vec()
        };
        for (number, source) in block.sources.iter().enumerate() {
            let (next, columns) = self.source(source, parameters, is_qualified);
            all.scope.sources.push(columns);
            let on = conjunction(" ON", &self.conditions(&at(Some(number)), &all.scope));
            all.text += &if number == 0 {
                next.text
            } else {
                format!("{BREAK}{}JOIN {}{on}", if on.is_empty() { "CROSS " } else { "" }, next.enclosed())
            };
            all.is_single &= next.is_single;
            all.filter.extend(next.filter);
        }
        all.filter.extend(self.conditions(&at(None), &all.scope));
        all
    }

    /// A source, and what its columns are written as.
    fn source(&mut self, source: &Query, parameters: &[Sql], is_qualified: bool) -> (Joined, Vec<Sql>) {
        let (text, alias, names) = match &source.shape {
            Shape::Outer(padding, sides, on) => return self.outer(*padding, sides, on, parameters),
            Shape::Named(relation) => {
                let alias =
                    is_qualified.then(|| self.alias(relation.name.last().map_or("t", |own| &own.text)));
                (self.relation(relation), alias, relation.columns.clone())
            }
            _ => {
                let clauses = self.clauses(source, parameters, &[]);
                let names = column_names(&clauses);
                (nested(&self.text(&clauses, &names)), Some(self.alias("t")), names)
            }
        };
        let prefix = alias.as_ref().filter(|_| is_qualified).map(|own| format!("{own}.")).unwrap_or_default();
        let column = |name: Option<Identifier>| Sql {
            name: name.clone(),
            ..Sql::new(
                format!("{prefix}{}", name.map(|own| self.name(&own)).unwrap_or_default()),
                Level::Atom,
            )
        };
        let columns = names.into_iter().map(column).collect();
        (
            Joined {
                text: [text].into_iter().chain(alias).dedup().join(" "),
                is_single: true,
                ..Joined::default()
            },
            columns,
        )
    }

    /// A side is written in place if padding it changes only columns, and its conditions have somewhere to go.
    fn outer(
        &mut self,
        padding: Padding,
        sides: &[Query; 2],
        on: &[Expr],
        parameters: &[Sql],
    ) -> (Joined, Vec<Sql>) {
        let [(left, mut columns), (right, more)] = [0, 1].map(|side| {
            let block = sides[side].as_block();
            let is_plain = block.outputs.iter().all(|own| matches!(own, Expr::Column(..)))
                && !block.sources.iter().any(|own| matches!(own.shape, Shape::Outer(..)));
            let fits = if padding == Padding::Full {
                is_plain && block.filter.is_empty()
            } else {
                side == 0 || is_plain
            };
            let is_moved_into_on = if side == 0 { &block.outputs } else { &block.filter };
            if !fits
                || block.sources.is_empty()
                || self.dialect == Dialect::Spark && is_moved_into_on.iter().any(has_subquery)
            {
                return self.source(&Query::new(Shape::Block(block)), parameters, true);
            }
            let joined = self.joined(&block, parameters, true);
            let columns = block.outputs.iter().map(|own| self.expr(own, &joined.scope)).collect();
            (joined, columns)
        });
        let mut on = self.conditions(
            on,
            &Scope { sources: vec![columns.clone(), more.clone()], parameters: parameters.to_vec() },
        );
        on.extend(right.filter.iter().cloned());
        let on = if on.is_empty() { "ON 1 = 1".to_owned() } else { conjunction("ON", &on) };
        let text = format!(
            "{}{BREAK}{} JOIN {} {on}",
            left.text,
            if padding == Padding::Full { "FULL" } else { "LEFT" },
            right.enclosed()
        );
        columns.extend(more);
        (Joined { text, filter: left.filter, ..Joined::default() }, columns)
    }

    fn alias(&mut self, like: &str) -> String {
        let letter = like.chars().find(char::is_ascii_alphabetic).unwrap_or('t').to_ascii_lowercase();
        let mut names =
            (1..).map(|number| if number == 1 { letter.to_string() } else { format!("{letter}{number}") });
        names.find(|own| self.aliases.insert(own.clone())).unwrap_or_default()
    }
}

impl Joined {
    fn enclosed(&self) -> String {
        if self.is_single { self.text.clone() } else { format!("({})", self.text.replace(BREAK, " ")) }
    }

    /// MariaDB has no `WHERE` without `FROM`.
    pub(super) fn clauses(&self, dialect: Dialect) -> Vec<String> {
        let needs_table = self.text.is_empty() && !self.filter.is_empty() && dialect == Dialect::Mysql;
        let sources = if needs_table { "DUAL".to_owned() } else { self.text.clone() };
        vec![clause("FROM", [sources].into_iter(), ""), conjunction("WHERE", &self.filter)]
    }
}

pub(super) fn has_column(block: &Block, value: &Expr) -> bool {
    in_place(block, value).columns().next().is_some()
}

/// The value with the outputs of each left join's left side put in, as they are when it is written.
pub(super) fn in_place(block: &Block, value: &Expr) -> Expr {
    value.map_columns(|source, place, kind| match &block.sources[source].shape {
        Shape::Outer(Padding::Left, [left, _], _)
            if place < left.width
                && let left = left.as_block()
                && !left.sources.is_empty() =>
        {
            in_place(&left, &left.outputs[place])
        }
        _ => Expr::Column(source, place, kind),
    })
}

/// A name for each column of a subquery: its own, unless it has none or that is taken.
fn column_names(clauses: &Clauses) -> Vec<Option<Identifier>> {
    let mut names: Vec<Identifier> = Vec::new();
    for item in clauses.items() {
        let is_free = |name: &Identifier| !names.iter().any(|own| own.matches(name));
        let numbered = (names.len() + 1..).map(|number| Identifier::plain(format!("c{number}")));
        let name = item.name.clone().into_iter().chain(numbered).find(is_free);
        names.extend(name);
    }
    names.into_iter().map(Some).collect()
}
