//! `CREATE VIEW`. Views are bound once all tables are known, in the order in which they need each other, but
//! each sees the tables and columns that its engine binds it to.

use std::rc::Rc;

use super::cursor::Cursor;
use super::schema::{Body, Ending, Reader, last_part};
use super::select::Binder;
use super::{Found, Refusal, Relations};
use crate::base::{Diagnostic, Set};
use crate::sql::syntax::catalog::{Catalog, Identifier, Relation};
use crate::sql::syntax::dialect::ViewBinding;

/// Views may rest on each other so deeply.
const MAX_NESTING: usize = 200;

/// What may stand between a view's columns and its query. It says how the view is kept, and not what it has.
const CLAUSES: [&str; 3] =
    ["WITH SCHEMA COMPENSATION|BINDING", "WITH|TBLPROPERTIES ()", "USING|TABLESPACE|COMMENT _"];

/// The same for what may stand after the query.
const LAST_CLAUSES: [&str; 2] = ["WITH NO? DATA", "WITH CASCADED|LOCAL? CHECK OPTION"];

#[derive(Default)]
pub(super) struct View<'v> {
    names: Vec<Identifier>,
    query: Cursor<'v>,
    /// The search path under which it was created.
    path: Vec<Identifier>,
}

impl View<'_> {
    /// Whether its query has this name, in any role.
    pub(super) fn mentions(&self, name: &Identifier) -> bool {
        (0..self.query.rest.len()).any(|start| {
            Cursor::new(&self.query.rest[start..]).identifier().is_some_and(|word| word.matches(name))
        })
    }

    /// How many columns it has, if its text alone says so.
    pub(super) fn width(&self) -> Option<usize> {
        let mut end = self.query;
        while !end.is_at("FROM|UNION|INTERSECT|EXCEPT|ORDER") && end.skip() {}
        let items = self.query.until(end).items();
        let has_star = items.iter().any(|item| item.has("*"));
        (self.query.is_at("SELECT") && !has_star).then_some(items.len())
    }
}

impl<'r> Reader<'r> {
    /// Takes what follows the name in `CREATE VIEW`.
    pub(super) fn view(&self, mut rest: Cursor<'r>) -> Result<View<'r>, Diagnostic> {
        let start = rest;
        let names = if rest.is_at("()") {
            rest.identifiers().ok_or_else(|| self.unlisted(start))?
        } else {
            Vec::new()
        };
        while CLAUSES.iter().any(|clause| rest.eat(clause)) {}
        if !rest.eat("AS") {
            return Err(self.unlisted(rest));
        }
        let mut end = rest;
        while !LAST_CLAUSES.iter().any(|clause| end.is_just(clause)) && end.skip() {}
        Ok(View { names, query: rest.until(end), path: self.path.clone() })
    }

    pub(super) fn with_views(&self, catalog: Catalog) -> Catalog {
        let mut views = Views { reader: self, catalog, started: Set::default(), open: Vec::new() };
        (0..self.declarations.len()).for_each(|number| views.prepare(number));
        views.catalog
    }
}

struct Views<'v> {
    reader: &'v Reader<'v>,
    catalog: Catalog,
    /// The numbers of the views that have been bound, or are being bound.
    started: Set<usize>,
    /// The views that are being bound, the innermost last.
    open: Vec<(usize, &'v View<'v>)>,
}

impl Views<'_> {
    /// Binds the declaration at this place, if it is a view that has not been bound.
    fn prepare(&mut self, number: usize) {
        let reader = self.reader;
        let declaration = &reader.declarations[number];
        let Body::View(view) = &declaration.body else { return };
        if !self.started.insert(number) {
            return;
        }
        self.open.push((number, view));
        match declaration.fault.clone().map_or_else(|| self.bound(number, view), Err) {
            Ok(relation) => _ = self.catalog.relations.insert(number, Rc::new(relation)),
            Err(cause) => {
                let name = Identifier::dotted(reader.shown_name(declaration));
                self.catalog.left_out.push((
                    declaration.name.clone(),
                    cause.as_warning(&format!("the view `{name}` is left out")),
                ));
            }
        }
        self.open.pop();
    }

    fn bound(&mut self, number: usize, view: &View) -> Result<Relation, Diagnostic> {
        let text = self.reader.text;
        let span = self.reader.declarations[number].span;
        if self.open.len() > MAX_NESTING {
            return Err(text.error(format!("it is below over {MAX_NESTING} others"), span));
        }
        let mut binder = Binder::new(text, span, self);
        let (query, mut names) =
            text.query(view.query.rest, |query| binder.query(query)).map_err(|refusal| match refusal {
                Refusal::Mistake(error) => error,
                Refusal::Beyond(what, span) => text.error(format!("it has {what}"), span),
            })?;
        let is_sorted = binder.inner_order.is_some();
        if view.names.len() > names.len() {
            return Err(text.error("it has more names than columns", span));
        }
        names.iter_mut().zip(&view.names).for_each(|(name, given)| *name = Some(given.clone()));
        // Engines differ on what they call a column whose name is taken.
        let is_first = |place: usize, name: &Identifier| {
            !names[..place].iter().flatten().any(|earlier| earlier.matches(name))
        };
        let columns = names
            .iter()
            .enumerate()
            .map(|(place, name)| name.clone().filter(|name| is_first(place, name)))
            .collect();
        Ok(Relation { columns, definition: Some(query), is_sorted, ..self.reader.relation(number) })
    }

    /// How many columns of a relation the view that was created at this step sees, or why that is not known.
    fn visible(&self, relation: &Relation, step: usize) -> Result<usize, &'static str> {
        let binding = self.reader.text.dialect.rules().views;
        let declaration = &self.reader.declarations[relation.number];
        let width = relation.columns.len();
        let changed = "which has changed since the view was created";
        if matches!(&declaration.body, Body::Table(table) if table.has_row_security) {
            return Err("whose row security shows a view other rows than it shows a query");
        } else if binding == ViewBinding::Late {
            return Ok(width);
        }
        let mut former = self.reader.former.iter().filter(|former| former.steps.contains(&step));
        match (
            former.find(|former| last_part(&former.name) == last_part(&declaration.name)),
            &declaration.body,
        ) {
            (Some(former), _) if declaration.created > step => {
                let is_kept = former.ending == Ending::Replaced || binding == ViewBinding::EarlyColumns;
                (is_kept && former.width == Some(width)).then_some(width).ok_or(changed)
            }
            (_, Body::Table(table)) if declaration.created < step => {
                let count = table.columns.iter().filter(|column| column.added < step).count();
                (count == width || binding != ViewBinding::Unknown).then_some(count).ok_or(changed)
            }
            _ => Ok(width),
        }
    }
}

impl Relations for Views<'_> {
    fn find(&mut self, name: &[Identifier]) -> Found {
        let reader = self.reader;
        let (number, view) = self.open[self.open.len() - 1];
        let step = reader.declarations[number].created;
        // A table that is created later may come earlier on the search path.
        let all = view.path.iter().map(|schema| reader.candidates(name, std::slice::from_ref(schema)));
        let earlier = all.flatten().find(|other| reader.declarations[*other].created < step);
        let is_early = reader.text.dialect.rules().views == ViewBinding::Early && name.len() == 1;
        let found = match earlier
            .filter(|_| is_early)
            .map_or_else(|| reader.candidates(name, &view.path), |only| vec![only])[..]
        {
            [] => return Found::Nothing,
            [only] => only,
            _ => return Found::Several,
        };
        if Identifier::is_more_qualified(name, &reader.declarations[found].name) {
            return Found::ELSEWHERE;
        }
        self.prepare(found);
        let Some(relation) = self.catalog.relations.get(&found) else { return Found::LEFT_OUT };
        match self.visible(relation, step) {
            Ok(width) => Found::One(relation.clone(), width),
            Err(reason) => Found::Unusable(reason),
        }
    }

    fn catalog(&self) -> &Catalog {
        &self.catalog
    }
}
