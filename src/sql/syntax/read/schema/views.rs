//! Reads `CREATE VIEW`, and binds the views once all tables are known.
//!
//! A view is bound after the views that it reads. It sees the tables and columns that its engine would bind
//! it to: in PostgreSQL, `SELECT * FROM t` does not gain a column that is added to `t` later, and in SQLite
//! it does. A view that cannot be bound is left out with a warning.
//!
//! Trusted: every rewriting assumes that the views have the definitions that are made here.

use std::rc::Rc;

use super::snapshots::EMPTY_SNAPSHOT;
use super::{Body, Catalog, Cursor, Identifier, Removal, Result, SchemaReader, Set, base_name};
use crate::sql::syntax::dialect::ViewBinding;
use crate::sql::syntax::read::bind::{Binder, Lookup, NamedQuery, Purpose, RelationLookup};
use crate::sql::syntax::{QueryError, Relation};

/// How long a chain of views may be in which each reads one that has not been bound yet.
const MAX_VIEW_NESTING: usize = 200;

/// The clauses between a view's columns and its query. They affect how it is stored, but not its rows.
const LEADING_CLAUSES: &[&str] = &[
    "WITH SCHEMA COMPENSATION|BINDING",
    "WITH|TBLPROPERTIES ()",
    "USING|TABLESPACE|COMMENT _",
    "ENGINE =? _",
];

/// Whether and how the rows of a view are stored.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Storage {
    #[default]
    None,
    Materialized,
    /// It is a table that `CREATE TABLE … AS` has filled.
    Snapshot,
}

/// A view whose query has not been parsed yet.
#[derive(Default)]
pub(super) struct DeclaredView<'t> {
    /// The names in `CREATE VIEW v (a, b)`, if there are any.
    column_names: Vec<Identifier>,
    pub(super) query: Cursor<'t>,
    /// The search path under which it was created.
    search_path: Vec<Identifier>,
    pub(super) storage: Storage,
}

impl DeclaredView<'_> {
    /// Returns whether `name` occurs in the query, in any role.
    pub(super) fn mentions(&self, name: &Identifier) -> bool {
        self.query.suffixes().filter_map(Cursor::peek_identifier).any(|word| word.matches(name))
    }

    /// Returns the number of columns, if the select list shows it without any name being resolved. A dump may
    /// replace a view by another, and the views above it stay usable only if the number is the same.
    pub(super) fn width(&self) -> Option<usize> {
        let mut end = self.query;
        end.skip_to("FROM|UNION|INTERSECT|EXCEPT|ORDER");
        let select_list = self.query.until(end);
        (select_list.is_at("SELECT") && !select_list.contains("*"))
            .then(|| select_list.split_at_commas().len())
    }
}

impl<'t> SchemaReader<'t> {
    /// Reads what follows `CREATE VIEW name`, or the name of a snapshot.
    pub(super) fn read_view(&self, start: Cursor<'t>, storage: Storage) -> Result<DeclaredView<'t>> {
        let mut rest = start;
        let mut column_names = Vec::new();
        if rest.is_at("()") {
            column_names = rest.take_column_names().ok_or_else(|| self.unread(start))?;
        }
        while rest.eat_any(LEADING_CLAUSES) {}
        let has_query = rest.eat("AS") || storage == Storage::Snapshot && rest.is_at("SELECT");
        if !has_query {
            return Err(self.unread(rest));
        }
        // These clauses after the query do not affect the view's rows either.
        let mut end = rest;
        while !end.is_exactly("WITH NO? DATA")
            && !end.is_exactly("WITH CASCADED|LOCAL? CHECK OPTION")
            && end.skip()
        {}
        if storage == Storage::Snapshot && end.is_at("WITH NO DATA") {
            return Err(self.error(EMPTY_SNAPSHOT, end));
        }
        Ok(DeclaredView {
            column_names,
            query: rest.until(end),
            search_path: self.search_path.clone(),
            storage,
        })
    }

    /// Returns `catalog`, which must hold the tables, with each view added or recorded as left out.
    pub(super) fn add_views(&self, catalog: Catalog) -> Catalog {
        let mut resolver = ViewResolver { reader: self, catalog, visited: Set::default(), stack: Vec::new() };
        for number in 0..self.declarations.len() {
            resolver.visit(number);
        }
        resolver.catalog
    }
}

/// Binds views depth first, each when it is first needed.
struct ViewResolver<'r> {
    reader: &'r SchemaReader<'r>,
    catalog: Catalog,
    /// The numbers of the views that have been bound or are being bound.
    visited: Set<usize>,
    /// The views that are being bound, each with the step at which it was created. The innermost is last.
    stack: Vec<(&'r DeclaredView<'r>, usize)>,
}

impl ViewResolver<'_> {
    /// Binds the declaration at the index `number`, if it is a view that has not been visited.
    fn visit(&mut self, number: usize) {
        let declaration = &self.reader.declarations[number];
        let Body::View(view) = &declaration.body else { return };
        if !self.visited.insert(number) {
            return;
        }
        self.stack.push((view, declaration.created));
        match self.bind_view(number, view) {
            Ok(relation) => _ = self.catalog.relations.insert(number, Rc::new(relation)),
            Err(error) => {
                let warning = self.reader.left_out_warning(declaration, &error);
                self.catalog.skipped_views.push((declaration.name.clone(), warning));
            }
        }
        self.stack.pop();
    }

    /// Returns the relation for `view`, or the reason why it is left out.
    fn bind_view(&mut self, number: usize, view: &DeclaredView) -> Result<Relation> {
        let file = self.reader.file;
        let declaration = &self.reader.declarations[number];
        let span = declaration.span;
        if let Some(error) = &declaration.error {
            return Err(error.clone());
        }
        if self.stack.len() > MAX_VIEW_NESTING {
            return Err(file.error(format!("it is nested in over {MAX_VIEW_NESTING} other views"), span));
        }
        // The binder looks names up in `self`, which first binds each view that this one reads.
        let mut binder = Binder::new(file, span, self, Purpose::Schema);
        let NamedQuery { query, mut names } = match file.parse_and_bind(
            view.query,
            |parser| parser.parse_query(),
            |tree| binder.bind_query(tree),
        ) {
            Ok(bound) => bound,
            Err(QueryError::Invalid(error)) => return Err(error),
            Err(QueryError::Unsupported(construct, span)) => {
                return Err(file.error(format!("it has {construct}"), span));
            }
        };
        let is_sorted = binder.inner_order.is_some();
        let snapshots = binder.snapshots;
        // The names in `CREATE VIEW v (a, b)` replace those of the leading columns.
        if view.column_names.len() > names.len() {
            return Err(file.error("it has more names than columns", span));
        }
        for (name, declared) in names.iter_mut().zip(&view.column_names) {
            *name = Some(declared.clone());
        }
        // Engines differ on what they call a column whose name is already taken, so it gets no name.
        let mut taken = Set::default();
        let unless_taken =
            |name: Option<Identifier>| name.filter(|name| taken.insert(name.text.to_ascii_lowercase()));
        let relation = Relation {
            columns: names.into_iter().map(unless_taken).collect(),
            definition: Some(query),
            is_sorted,
            is_materialized: view.storage != Storage::None,
            snapshots,
            ..self.reader.empty_relation(number)
        };
        if view.storage == Storage::Snapshot {
            self.reader.finish_snapshot(relation, span)
        } else {
            Ok(relation)
        }
    }

    /// Returns when the engine resolves the names of the innermost view on the stack. A snapshot's query has
    /// run once, with the tables of that moment.
    fn binding(&self) -> ViewBinding {
        match self.stack.last() {
            Some((DeclaredView { storage: Storage::Snapshot, .. }, _)) => ViewBinding::Early,
            _ => self.reader.dialect.table().view_binding,
        }
    }

    /// Returns how many columns of `relation` a view sees that was created at `step`. Returns `None` if the
    /// relation has changed since then in a way whose effect on the view is not known. A *step* is the number
    /// of a statement in the schema. In PostgreSQL, `SELECT * FROM t` does not see a column that a later step
    /// adds to `t`.
    fn visible_width(&self, relation: &Relation, step: usize) -> Option<usize> {
        let binding = self.binding();
        let declaration = &self.reader.declarations[relation.number];
        let width = relation.columns.len();
        // With late binding, the engine resolves a view's names anew whenever the view is read.
        if binding == ViewBinding::Late {
            return Some(width);
        }
        let predecessor = self.reader.removed.iter().find(|removed| {
            removed.lifetime.contains(&step) && base_name(&removed.name) == base_name(&declaration.name)
        });
        match (predecessor, &declaration.body) {
            // The view was created over an earlier relation of the same name.
            (Some(predecessor), _) if declaration.created > step => {
                let survives =
                    predecessor.removal == Removal::Replaced || binding == ViewBinding::EarlyColumns;
                (survives && predecessor.width == Some(width)).then_some(width)
            }
            // The table may have gained columns since.
            (_, Body::Table(table)) if declaration.created < step => {
                let old_width = table.columns.iter().filter(|column| column.added < step).count();
                (old_width == width || binding != ViewBinding::Unknown).then_some(old_width)
            }
            _ => Some(width),
        }
    }
}

impl RelationLookup for ViewResolver<'_> {
    /// Resolves `name` as the innermost view on the stack sees it, and first binds it if it is a view.
    fn lookup(&mut self, name: &[Identifier]) -> Lookup {
        let reader = self.reader;
        let (view, step) = self.stack[self.stack.len() - 1];
        let mut candidates = reader.find_candidates(name, &view.search_path);
        // A table that is created after the view may come earlier on the search path. With early binding, the
        // view keeps the first table that existed when it was created.
        if self.binding() == ViewBinding::Early && name.len() == 1 {
            let mut in_path =
                view.search_path.chunks(1).flat_map(|schema| reader.find_candidates(name, schema));
            if let Some(older) = in_path.find(|&number| reader.declarations[number].created < step) {
                candidates = vec![older];
            }
        }
        let number = match candidates[..] {
            [] => return Lookup::Missing,
            [number] => number,
            _ => return Lookup::Ambiguous,
        };
        let declaration = &reader.declarations[number];
        if Identifier::is_more_qualified(name, &declaration.name) {
            return Lookup::OtherDatabase;
        }
        self.visit(number);
        // A view that is still being bound is not in the catalog either, so a cycle of views ends here.
        let Some(relation) = self.catalog.relations.get(&number) else { return Lookup::LeftOut };
        if matches!(&declaration.body, Body::Table(table) if table.has_row_security) {
            return Lookup::RowSecurity;
        }
        match self.visible_width(relation, step) {
            Some(width) => Lookup::Found(relation.clone(), width),
            None => Lookup::Changed,
        }
    }

    fn catalog(&self) -> &Catalog {
        &self.catalog
    }
}
