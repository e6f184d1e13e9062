//! The tables and views of a schema, their constraints, and the lookup of their names.
//!
//! Trusted: every proof assumes these constraints, and every name of a query is resolved by these rules.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use super::dialect::contains_word;
use super::{Dialect, Domain, Expr, Query, Type};
use crate::base::{Diagnostic, Map, Name, Set, Source, Span};

/// A name as it was written, or one part of a qualified name such as `public.orders`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identifier {
    /// The name without its quotes.
    pub(crate) text: Name,
    pub(crate) is_quoted: bool,
}

/// A table or a view. Relations are compared and hashed by their numbers alone.
#[derive(Debug, Default)]
pub(crate) struct Relation {
    pub(crate) number: usize,
    /// The name with its qualifiers, the outermost first.
    pub(crate) name: Vec<Identifier>,
    /// How many of the leading qualifiers need not be written.
    pub(crate) implied_qualifiers: usize,
    /// The names of the columns. A column without a name cannot be read.
    pub(crate) columns: Vec<Option<Identifier>>,
    /// The types and constraints, if the relation is a table.
    pub(crate) table: Table,
    /// The defining query, if the relation is a view.
    pub(crate) definition: Option<Query>,
    /// Whether the relation is a view with `ORDER BY`, whose order a `LIMIT` above it may see.
    pub(crate) is_sorted: bool,
    /// Whether the relation is a view whose rows are stored, so that reading it does not run its query.
    pub(crate) is_materialized: bool,
    /// The names of the *snapshots* that the relation is or reads. A snapshot is a table that was filled from
    /// a query, and is taken to have the rows that the query has now.
    pub(crate) snapshots: Set<Name>,
}

/// The declared type of a table's column.
#[derive(Clone, Debug)]
pub(crate) struct ColumnType {
    /// The type as it was written, in upper case except within quotes.
    pub(crate) written: Name,
    pub(crate) ty: Type,
    /// The values that the column is known to store unchanged.
    pub(crate) domain: Domain,
}

/// What a schema declares about the rows of a table.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) types: Vec<ColumnType>,
    pub(crate) constraints: Vec<Constraint>,
    /// Where the schema has something that may forbid a row and is not among the constraints.
    pub(crate) unknown_constraint: Option<Span>,
    /// Whether a column is `GENERATED … AS IDENTITY`.
    pub(crate) has_identity: bool,
}

/// A constraint of a table, and where the schema has it.
#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) rule: ConstraintRule,
    pub(crate) span: Span,
}

/// What a constraint demands of each row. Columns are given by their indexes. As in SQL, a key with a `NULL`
/// and a `CHECK` that is `NULL` violate nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ConstraintRule {
    NotNull(usize),
    Unique(Vec<usize>),
    Check(Expr),
    /// A foreign key: the number of the parent table, and each column with its counterpart there.
    References(usize, Vec<(usize, usize)>),
}

/// All that has been read from a schema.
#[derive(Default)]
pub(crate) struct Catalog {
    /// The text that the places in it refer to.
    pub(crate) source: Arc<Source>,
    /// Whether that text was written from the manifest of a dbt project.
    pub(crate) is_manifest: bool,
    /// What some lines of such a text stand for, by their numbers.
    pub(crate) descriptions: Map<usize, String>,
    /// What is assumed of some tables, by their numbers. An answer that reads such a table says so.
    pub(crate) assumptions: Map<usize, String>,
    /// The dialect that the schema is written in.
    pub(crate) dialect: Dialect,
    /// The relations by their numbers, the tables first.
    pub(crate) relations: Map<usize, Rc<Relation>>,
    /// The names of the views that could not be understood, each with a warning that says why.
    pub(crate) skipped_views: Vec<(Vec<Identifier>, Diagnostic)>,
    /// The names of the tables that could not be understood.
    pub(crate) skipped_tables: Vec<Vec<Identifier>>,
    /// The warnings that say why those tables are skipped, and which statements are ignored.
    pub(crate) warnings: Vec<Diagnostic>,
    /// The names of the functions that the schema defines, in lower case.
    pub(crate) functions: Set<String>,
}

impl Identifier {
    pub(crate) fn unquoted(text: impl Into<Name>) -> Identifier {
        Identifier { text: text.into(), is_quoted: false }
    }

    /// Whether the two names are the same, apart from case and quotes.
    pub(crate) fn matches(&self, other: &Identifier) -> bool {
        self.text.eq_ignore_ascii_case(&other.text)
    }

    /// Whether the two names are the same by PostgreSQL's rule, where case counts between quotes. So `A`
    /// matches `"a"` exactly, and does not match `"A"` exactly.
    pub(crate) fn matches_exactly(&self, other: &Identifier) -> bool {
        let fold_case = |name: &Identifier| {
            if name.is_quoted { name.text.to_string() } else { name.text.to_ascii_lowercase() }
        };
        self.matches(other) && fold_case(self) == fold_case(other)
    }

    /// Returns the items whose names match this one. If some match exactly, it returns only those.
    pub(super) fn look_up<'n, T>(&self, items: impl Iterator<Item = (&'n Identifier, T)>) -> Vec<T> {
        let matching = items.filter(|(name, _)| self.matches(name));
        let closest = matching.max_set_by_key(|(name, _)| self.matches_exactly(name));
        closest.into_iter().map(|(_, item)| item).collect()
    }

    /// Returns the items whose names agree with `name` as far as both have qualifiers. If some have just as
    /// many qualifiers as `name`, it returns only those: `orders` means `sales.orders` only if there is no
    /// plain `orders`.
    pub(crate) fn look_up_qualified<'n, T>(
        name: &[Identifier],
        items: impl Iterator<Item = (&'n [Identifier], T)>,
    ) -> Vec<T> {
        let agreeing = items.filter(|(declared, _)| {
            !declared.is_empty()
                && name.iter().rev().zip(declared.iter().rev()).all(|(left, right)| left.matches(right))
        });
        let length = Identifier::without_default_qualifiers(name).len();
        let closest = agreeing
            .max_set_by_key(|(declared, _)| Identifier::without_default_qualifiers(declared).len() == length);
        let candidates = closest.into_iter().filter_map(|(declared, item)| Some((declared.last()?, item)));
        name.last().map_or_else(Vec::new, |last| last.look_up(candidates))
    }

    /// Strips an engine's default schema and catalog from a name, so that `public.t` becomes `t`.
    pub(super) fn without_default_qualifiers(name: &[Identifier]) -> &[Identifier] {
        match name {
            [schema, _] if contains_word("public main default", &schema.text) => &name[1..],
            [catalog, _, _] if contains_word("memory spark_catalog", &catalog.text) => {
                Identifier::without_default_qualifiers(&name[1..])
            }
            _ => name,
        }
    }

    /// Whether `name` has a qualifier that `declared` lacks. It may then mean a table of another database.
    pub(super) fn is_more_qualified(name: &[Identifier], declared: &[Identifier]) -> bool {
        name.len() > declared.len()
            && Identifier::without_default_qualifiers(name).len()
                > Identifier::without_default_qualifiers(declared).len()
    }

    /// Joins the parts of a name with dots, without any quotes.
    pub(crate) fn join_with_dots(name: &[Identifier]) -> String {
        name.iter().map(|part| &part.text).join(".")
    }
}

impl Relation {
    /// Returns the name by which messages call it.
    pub(crate) fn short_name(&self) -> String {
        Identifier::join_with_dots(&self.name[self.implied_qualifiers..])
    }
}

impl Table {
    /// Returns what each constraint demands.
    pub(crate) fn rules(&self) -> impl Iterator<Item = &ConstraintRule> {
        self.constraints.iter().map(|constraint| &constraint.rule)
    }

    pub(crate) fn may_be_null(&self, column: usize) -> bool {
        !self.rules().contains(&ConstraintRule::NotNull(column))
    }

    /// Returns the first set of unique columns that are never `NULL`, and so tell all rows apart.
    pub(crate) fn key(&self) -> Option<&[usize]> {
        self.rules().find_map(|rule| match rule {
            ConstraintRule::Unique(key) if !key.iter().any(|column| self.may_be_null(*column)) => {
                Some(&key[..])
            }
            _ => None,
        })
    }
}

impl Catalog {
    /// Returns the dialect of the queries, given the one that was asked for. Those on a dbt project are in
    /// its own dialect, unless another than the default is asked for.
    pub(crate) fn query_dialect(&self, asked: Dialect) -> Dialect {
        if self.is_manifest && asked == Dialect::default() { self.dialect } else { asked }
    }

    /// Names a place in the schema for a message.
    pub(crate) fn describe(&self, span: Span) -> String {
        let location = self.source.locate(span);
        self.descriptions.get(&location.line).cloned().unwrap_or(location.to_string())
    }

    /// Adds all tables that the foreign keys of `tables` lead to, directly or not. A legal database with rows
    /// in `tables` may need rows in these too.
    pub(crate) fn with_parents(&self, mut tables: Set<usize>) -> Set<usize> {
        let mut visited = 0;
        while let Some(table) = tables.get_index(visited) {
            for rule in self.relations[table].table.rules() {
                if let ConstraintRule::References(parent, _) = rule {
                    tables.insert(*parent);
                }
            }
            visited += 1;
        }
        tables
    }
}

impl PartialEq for Relation {
    fn eq(&self, other: &Relation) -> bool {
        self.number == other.number
    }
}

impl Eq for Relation {}

impl Hash for Relation {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.number.hash(hasher);
    }
}
