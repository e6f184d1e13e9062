//! The tables and views of a schema.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use itertools::Itertools;

use super::dialect::{Dialect, Domain};
use super::expression::Expr;
use super::kind::Type;
use super::query::Query;
use crate::base::{Diagnostic, Map, Name, Set, Span};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Identifier {
    pub(crate) text: Name,
    pub(crate) is_quoted: bool,
}

/// A table or a view, which is known by its number.
#[derive(Debug, Default)]
pub(crate) struct Relation {
    pub(crate) number: usize,
    /// With its qualifiers, the outermost first.
    pub(crate) name: Vec<Identifier>,
    /// How many of the qualifiers go without saying.
    pub(crate) implied: usize,
    /// A column without a name cannot be read.
    pub(crate) columns: Vec<Option<Identifier>>,
    pub(crate) table: Table,
    /// None for a table.
    pub(crate) definition: Option<Query>,
    /// Whether it is a view with `ORDER BY`, which a `LIMIT` above it may see.
    pub(crate) is_sorted: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ColumnType {
    /// In upper case, but for what is in quotes.
    pub(crate) written: Name,
    pub(crate) kind: Type,
    pub(crate) domain: Domain,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub(crate) types: Vec<ColumnType>,
    pub(crate) constraints: Vec<Constraint>,
    /// Something that may rule a row out, and is not among the constraints.
    pub(crate) gap: Option<Span>,
    /// Whether a column is `GENERATED … AS IDENTITY`.
    pub(crate) has_identity: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub(crate) rule: Rule,
    pub(crate) span: Span,
}

/// All but the first let `NULL` through.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    NotNull(usize),
    Unique(Vec<usize>),
    Check(Expr),
    /// The number of the other table, and each column with its counterpart there.
    References(usize, Vec<(usize, usize)>),
}

#[derive(Default)]
pub(crate) struct Catalog {
    /// What the schema is written in.
    pub(crate) dialect: Dialect,
    /// By their numbers, the tables first.
    pub(crate) relations: Map<usize, Rc<Relation>>,
    /// The views that could not be understood, each with a warning that says why.
    pub(crate) left_out: Vec<(Vec<Identifier>, Diagnostic)>,
    /// The tables that could not be understood.
    pub(crate) unread: Vec<Vec<Identifier>>,
    /// Why those are left out, and which statements are passed over.
    pub(crate) warnings: Vec<Diagnostic>,
    /// The names of the functions that the schema defines, in lower case.
    pub(crate) functions: Set<String>,
}

impl Identifier {
    pub(crate) fn plain(text: impl Into<Name>) -> Identifier {
        Identifier { text: text.into(), is_quoted: false }
    }

    pub(crate) fn matches(&self, other: &Identifier) -> bool {
        self.text.eq_ignore_ascii_case(&other.text)
    }

    /// Whether they are the same where case counts between quotes.
    pub(crate) fn is_exactly(&self, other: &Identifier) -> bool {
        let folded = |own: &Identifier| {
            if own.is_quoted { own.text.to_string() } else { own.text.to_ascii_lowercase() }
        };
        self.matches(other) && folded(self) == folded(other)
    }

    /// Those with this name, or with just this spelling of it if there are several.
    pub(super) fn select<'n, T>(&self, named: impl Iterator<Item = (&'n Identifier, T)>) -> Vec<T> {
        let alike = named.filter(|(name, _)| self.matches(name));
        alike.max_set_by_key(|(name, _)| self.is_exactly(name)).into_iter().map(|(_, own)| own).collect()
    }

    /// Those with just the name's qualifiers, or else those whose qualifiers agree with it as far as both have any.
    pub(crate) fn select_qualified<'n, T>(
        name: &[Identifier],
        named: impl Iterator<Item = (&'n [Identifier], T)>,
    ) -> Vec<T> {
        let agrees = |other: &[Identifier]| {
            !other.is_empty()
                && name.iter().rev().zip(other.iter().rev()).all(|(one, other)| one.matches(other))
        };
        let length = Identifier::local(name).len();
        let closest = named
            .filter(|(own, _)| agrees(own))
            .max_set_by_key(|(own, _)| Identifier::local(own).len() == length);
        let candidates = closest.into_iter().filter_map(|(own, item)| Some((own.last()?, item)));
        name.last().map_or_else(Vec::new, |last| last.select(candidates))
    }

    /// The name without the schema, and the catalog, that go without saying.
    pub(super) fn local(name: &[Identifier]) -> &[Identifier] {
        let is_among =
            |part: &Identifier, names: &[&str]| names.iter().any(|name| part.text.eq_ignore_ascii_case(name));
        match name {
            [schema, _] if is_among(schema, &["public", "main", "default"]) => &name[1..],
            [catalog, _, _] if is_among(catalog, &["memory", "spark_catalog"]) => {
                Identifier::local(&name[1..])
            }
            _ => name,
        }
    }

    /// Whether a name has a qualifier that a declaration lacks. It may then mean a table of another database.
    pub(super) fn is_more_qualified(name: &[Identifier], declared: &[Identifier]) -> bool {
        name.len() > declared.len() && Identifier::local(name).len() > Identifier::local(declared).len()
    }

    pub(crate) fn dotted(name: &[Identifier]) -> String {
        name.iter().map(|own| &own.text).join(".")
    }
}

impl Table {
    pub(crate) fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.constraints.iter().map(|own| &own.rule)
    }

    pub(crate) fn may_be_null(&self, column: usize) -> bool {
        !self.rules().contains(&Rule::NotNull(column))
    }

    /// Unique columns that are never `NULL`.
    pub(crate) fn key(&self) -> Option<&[usize]> {
        self.rules().find_map(|rule| match rule {
            Rule::Unique(columns) if !columns.iter().any(|own| self.may_be_null(*own)) => Some(&columns[..]),
            _ => None,
        })
    }
}

impl Catalog {
    /// These tables, and all that their foreign keys lead to.
    pub(crate) fn with_parents(&self, mut tables: Set<usize>) -> Set<usize> {
        let mut done = 0;
        while let Some(table) = tables.get_index(done) {
            let rules = self.relations[table].table.rules();
            tables.extend(rules.filter_map(|rule| {
                if let Rule::References(parent, _) = rule { Some(*parent) } else { None }
            }));
            done += 1;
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
