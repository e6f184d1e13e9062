//! Finds the table or view that a name in `FROM` refers to.
//!
//! A query looks names up in the finished catalog. A view looks them up in the schema as its engine would
//! bind it, which the schema reader implements.
//!
//! Trusted: it decides which relation a query reads.

use std::rc::Rc;

use crate::sql::syntax::{Catalog, Identifier, Relation};

/// A source of tables and views for the binder.
pub(crate) trait RelationLookup {
    /// Returns what `name`, which may be qualified, refers to.
    fn lookup(&mut self, name: &[Identifier]) -> Lookup;

    /// Returns the catalog, as far as it has been built.
    fn catalog(&self) -> &Catalog;
}

/// The outcome of looking up a name.
pub(crate) enum Lookup {
    /// The name is this table or view, of which so many leading columns are visible.
    Found(Rc<Relation>, usize),
    /// Nothing has the name.
    Missing,
    /// Several tables or views have the name.
    Ambiguous,
    /// The relation is declared, but left out of the catalog.
    LeftOut,
    /// The name has a qualifier that the declaration lacks, so it may mean a table of another database.
    OtherDatabase,
    /// A view reads a table with row security.
    RowSecurity,
    /// A view reads a relation that has changed since the view was created.
    Changed,
}

impl RelationLookup for &Catalog {
    fn lookup(&mut self, name: &[Identifier]) -> Lookup {
        let usable = self.relations.values().map(|relation| (&relation.name[..], Some(relation)));
        let left_out = self.skipped_views.iter().map(|(name, _)| name).chain(&self.skipped_tables);
        let declared = usable.chain(left_out.map(|name| (&name[..], None)));
        match Identifier::look_up_qualified(name, declared)[..] {
            [] => Lookup::Missing,
            [None] => Lookup::LeftOut,
            [Some(relation)] if Identifier::is_more_qualified(name, &relation.name) => Lookup::OtherDatabase,
            [Some(relation)] => Lookup::Found(relation.clone(), relation.columns.len()),
            _ => Lookup::Ambiguous,
        }
    }

    fn catalog(&self) -> &Catalog {
        self
    }
}

/// Looks names up in a catalog, and records the numbers of the relations that it finds.
pub(crate) struct RecordingLookup<'c> {
    pub(crate) catalog: &'c Catalog,
    pub(crate) found: Vec<usize>,
}

impl RelationLookup for RecordingLookup<'_> {
    fn lookup(&mut self, name: &[Identifier]) -> Lookup {
        let outcome = self.catalog.lookup(name);
        if let Lookup::Found(relation, _) = &outcome {
            self.found.push(relation.number);
        }
        outcome
    }

    fn catalog(&self) -> &Catalog {
        self.catalog
    }
}
