//! `CREATE TABLE`, `ALTER TABLE` and indexes.

use itertools::Itertools;

use super::constraints::Declared;
use super::cursor::Cursor;
use super::schema::{Body, Declaration, Reader, last_part};
use crate::base::{Diagnostic, Span};
use crate::sql::syntax::catalog::{ColumnType, Identifier};
use crate::sql::syntax::dialect::{Dialect, FILE_FORMATS, Rules, lists};
use crate::sql::syntax::kind::Type;

/// A table whose constraints still have names in them.
#[derive(Default)]
pub(super) struct Draft<'d> {
    pub(super) columns: Vec<Column>,
    pub(super) constraints: Vec<(Declared<'d>, Span)>,
    /// Something that may rule a row out, and is not among the constraints.
    pub(super) gap: Option<Span>,
    pub(super) has_identity: bool,
    /// Whether a query on it also has the rows of other tables, for which its keys do not hold.
    pub(super) has_heirs: bool,
    /// Whether policies decide which of its rows a user sees.
    pub(super) has_row_security: bool,
    /// Whether Spark keeps some of its columns last.
    pub(super) has_partition_columns: bool,
    /// The type of a column of text that names no collation.
    pub(super) text: Option<Type>,
}

#[derive(Clone)]
pub(super) struct Column {
    pub(super) name: Identifier,
    pub(super) declared: ColumnType,
    /// The step at which it was added.
    pub(super) added: usize,
}

impl<'r> Reader<'r> {
    /// Takes what follows the name in `CREATE TABLE`.
    pub(super) fn table(
        &mut self,
        name: &[Identifier],
        mut rest: Cursor<'r>,
    ) -> Result<Draft<'r>, Diagnostic> {
        let mut draft = Draft::default();
        self.inherit(&mut draft, rest)?;
        let Some(items) = rest.group() else { return Err(self.unlisted(rest)) };
        let mut partitions = Vec::new();
        let mut is_in_files = true;
        while !rest.is_done() {
            let clause = rest;
            // A row may have no partition to go to, and Spark stores an empty string there as `NULL`.
            if rest.is_at("PARTITION|PARTITIONED BY") {
                draft.gap = Some(rest.span());
            }
            if self.text.dialect == Dialect::Spark && (rest.eat("USING") || rest.eat("STORED AS")) {
                is_in_files = rest.identifier().is_some_and(|format| lists(FILE_FORMATS, &format.text));
            } else if rest.eat("PARTITIONED BY") {
                partitions = rest.group().map_or_else(Vec::new, Cursor::items);
            } else if !(rest.eat(",")
                || rest.eat("INHERITS ()")
                || self.collation_clause(&mut rest, &mut draft.text)
                || self.eat_harmless(&mut rest, |rules| rules.table_clauses))
            {
                return Err(self.unlisted(clause));
            }
        }
        draft.text = draft.text.or(Some(self.default_text(name)));
        for item in items.items() {
            self.add_item(&mut draft, item)?;
        }
        self.put_partitions_last(&mut draft, &partitions, is_in_files)?;
        draft.has_partition_columns = !partitions.is_empty();
        Ok(draft)
    }

    /// Moves past a clause that one of the dialects' tables lists.
    pub(super) fn eat_harmless(&self, cursor: &mut Cursor, patterns: fn(&Rules) -> &[&str]) -> bool {
        [self.text.dialect]
            .iter()
            .chain(&Dialect::ALL)
            .flat_map(|dialect| patterns(dialect.rules()))
            .any(|pattern| cursor.eat(pattern))
    }

    /// Follows `INHERITS` and `PARTITION OF`, which also change the parent, whether or not the heir can be used.
    fn inherit(&mut self, draft: &mut Draft, mut rest: Cursor) -> Result<(), Diagnostic> {
        let start = rest;
        if rest.eat("PARTITION OF") {
            self.loosen(rest.name(), start.span());
        } else if rest.seek("INHERITS") {
            let mut are_all_known = true;
            for mut parent in rest.group().map_or_else(Vec::new, Cursor::items) {
                let Some(parent) = parent.name().and_then(|name| self.draft(&name)) else {
                    are_all_known = false;
                    continue;
                };
                parent.has_heirs = true;
                parent.gap = Some(start.span());
                draft.gap = parent.gap;
                draft.columns.extend(parent.columns.iter().cloned());
            }
            draft.columns =
                draft.columns.drain(..).unique_by(|column| column.name.text.to_lowercase()).collect();
            if !are_all_known {
                return Err(self.text.error("it inherits from a table that is not known", start.span()));
            }
        }
        Ok(())
    }

    /// In Spark, a table in files has its partition columns last. Other kinds of table differ on that.
    fn put_partitions_last(
        &self,
        draft: &mut Draft<'r>,
        partitions: &[Cursor<'r>],
        is_in_files: bool,
    ) -> Result<(), Diagnostic> {
        let before = draft.columns.iter().map(|column| column.name.clone()).collect_vec();
        for partition in partitions {
            let name = partition.clone().identifier().filter(|_| partition.rest.len() == 1);
            match name.and_then(|name| draft.place_of(&name)) {
                Some(place) => draft.columns[place..].rotate_left(1),
                None if partition.is_at("_ ()") => return Err(self.unlisted(*partition)),
                None => self.add_column(draft, *partition)?,
            }
        }
        match partitions.first() {
            Some(first)
                if !is_in_files
                    && !before.iter().zip(&draft.columns).all(|(name, column)| *name == column.name) =>
            {
                Err(self.text.error("the order of its columns depends on its format", first.span()))
            }
            _ => Ok(()),
        }
    }

    fn add_item(&self, draft: &mut Draft<'r>, item: Cursor<'r>) -> Result<(), Diagnostic> {
        if item.is_at("LIKE") && self.text.dialect != Dialect::Spark {
            Err(self.unlisted(item))
        } else if self.is_index(item) {
            Ok(())
        } else if self.is_constraint(item) {
            self.add_table_constraint(draft, item);
            Ok(())
        } else {
            self.add_column(draft, item)
        }
    }

    /// The usable table with this name, which is about to be changed.
    fn draft(&mut self, name: &[Identifier]) -> Option<&mut Draft<'r>> {
        let place = self.find(name)?;
        let declaration = &mut self.declarations[place];
        declaration.changed = self.step;
        match &mut declaration.body {
            Body::Table(draft) if declaration.fault.is_none() => Some(draft),
            _ => None,
        }
    }

    /// Marks a table that has something that may rule rows out.
    pub(super) fn loosen(&mut self, name: Option<Vec<Identifier>>, span: Span) {
        if let Some(draft) = name.and_then(|name| self.draft(&name)) {
            draft.gap = Some(span);
        }
    }

    /// Takes what follows `CREATE`. Only a unique index says anything about the rows.
    pub(super) fn create_index(&mut self, mut rest: Cursor) -> bool {
        let span = rest.span();
        let is_unique = rest.is_at("UNIQUE");
        rest.seek("INDEX CONCURRENTLY? IF? NOT? EXISTS?");
        let index = if rest.is_at("ON") { None } else { rest.name().map(|name| last_part(&name)) };

        if !rest.seek("ON ONLY?") {
            return false;
        }
        let table = rest.name();
        rest.eat("USING _");
        let columns = rest.identifiers();
        while rest.eat("INCLUDE|WITH ()") || rest.eat("TABLESPACE|USING|COMMENT _") {}
        let Some(place) = table.as_ref().and_then(|name| self.find(name)) else { return true };
        // The name of an index must be new in its schema, or in MySQL in its table.
        let name = Identifier::local(&self.declarations[place].name);
        let scope = Identifier::dotted(if self.text.dialect == Dialect::Mysql {
            name
        } else {
            &name[..name.len() - 1]
        });
        let created = self.declarations[place].created;
        let is_new = index.clone().is_none_or(|index| self.indexes.insert((scope, index), created).is_none());
        if let Some(draft) = table.filter(|_| is_unique && is_new).and_then(|name| self.draft(&name)) {
            match columns.filter(|_| rest.is_done()) {
                Some(columns) => draft
                    .constraints
                    .push((Declared::Unique { columns, index: index.or(Some(String::new())) }, span)),
                None => draft.gap = Some(span),
            }
        }
        true
    }

    /// Takes what follows `DROP INDEX`. With a table's name it may drop a constraint, which is not followed.
    pub(super) fn drop_index(&mut self, rest: Cursor) -> bool {
        for name in rest.items().iter_mut().filter_map(Cursor::name).map(|name| last_part(&name)) {
            let count = self.indexes.len();
            self.indexes.retain(|(_, index), _| *index != name);
            // A name that is not known may be one that the engine has chosen.
            let name = if self.indexes.len() < count { name } else { String::new() };
            for declaration in &mut self.declarations {
                let Body::Table(draft) = &mut declaration.body else { continue };
                let is_dropped = |declared: &Declared| matches!(declared, Declared::Unique { index: Some(index), .. } if *index == name);
                // An index of that name in another schema may have stayed.
                if draft.constraints.extract_if(.., |(declared, _)| is_dropped(declared)).count() > 0 {
                    draft.gap = Some(rest.span());
                }
            }
        }
        !rest.has("ON|CASCADE")
    }

    /// Takes what follows `ALTER TABLE`. Dumps also say that of sequences, and of tables that they are about to create.
    pub(super) fn alter(&mut self, mut rest: Cursor<'r>) -> bool {
        rest.eat("IF? EXISTS? ONLY?");
        let Some(name) = rest.name() else { return false };
        for action in rest.items() {
            let mut other = action;
            if other.eat("ATTACH|DETACH PARTITION") {
                self.loosen(Some(name.clone()), action.span());
                self.loosen(other.name(), action.span());
            } else if other.eat("INHERIT") {
                self.loosen(Some(name.clone()), action.span());
                other.name().and_then(|parent| self.draft(&parent)).into_iter().for_each(|parent| {
                    parent.has_heirs = true;
                    parent.gap = Some(action.span());
                });
            } else if !self.is_harmless(action, |rules| rules.alterations) {
                self.change(&name, action);
            }
        }
        true
    }

    fn change(&mut self, name: &[Identifier], action: Cursor<'r>) {
        let taken = self.draft(name).map(std::mem::take);
        let places = self.candidates(name, &self.path);
        let mut outcome = Err(self.unlisted(action));
        if let Some(mut draft) = taken {
            outcome = self.apply(&mut draft, action);
            self.declarations[places[0]].body = Body::Table(draft);
        }
        let Err(fault) = outcome else { return };
        for place in places {
            self.declarations[place].fault.get_or_insert_with(|| fault.clone());
        }
        let mut rest = action;
        if let Some(new) = rest.eat("RENAME TO|AS").then(|| rest.name()).flatten() {
            // The views on it follow it to its new name.
            self.disable(
                |other| matches!(&other.body, Body::View(view) if view.mentions(&name[name.len() - 1])),
                &fault,
            );
            let renamed = self.declaration(new, action.span(), Body::Table(Draft::default()));
            self.declarations.push(Declaration { fault: Some(fault), ..renamed });
        }
    }

    fn apply(&self, draft: &mut Draft<'r>, action: Cursor<'r>) -> Result<(), Diagnostic> {
        let mut rest = action;
        let span = action.span();
        if rest.eat("ADD") {
            // A new column of a parent is also one of its heirs, and in Spark it comes before the partition columns.
            if (draft.has_heirs || draft.has_partition_columns) && !self.is_constraint(rest)
                || rest.is_at("COLUMN|COLUMNS? ()")
            {
                return Err(self.unlisted(action));
            }
            let is_column = rest.eat("COLUMN");
            let is_optional = rest.eat("IF NOT EXISTS");
            return match rest.clone().identifier() {
                Some(name) if is_optional && draft.place_of(&name).is_some() => Ok(()),
                _ if is_column => self.add_column(draft, rest),
                _ if rest.is_at("PARTITION") => Ok(()),
                _ => self.add_item(draft, rest),
            };
        }
        if rest.eat("MODIFY COLUMN?") {
            return self.modify_column(draft, rest);
        }
        let column = rest.eat("ALTER COLUMN?").then(|| rest.identifier()).flatten();
        match column {
            Some(column) if rest.is_just("SET NOT NULL") => {
                draft.constraints.push((Declared::NotNull(column), span))
            }
            Some(column) if rest.is_just("ADD GENERATED ALWAYS? BY? DEFAULT? AS IDENTITY ()?") => {
                draft.add_identity(column, span)
            }
            None if action.is_just("ENABLE ROW LEVEL SECURITY") => {
                draft.has_row_security = true;
                draft.gap = Some(span);
            }
            None if action.is_just("DISABLE ROW LEVEL SECURITY") => draft.has_row_security = false,
            _ => return Err(self.unlisted(action)),
        }
        Ok(())
    }

    /// MySQL's `MODIFY` declares a column again. It is followed if the type stays.
    fn modify_column(&self, draft: &mut Draft<'r>, definition: Cursor<'r>) -> Result<(), Diagnostic> {
        let name = definition.clone().identifier();
        let place = name.and_then(|name| draft.place_of(&name)).ok_or_else(|| self.unlisted(definition))?;
        let old = draft.columns[place].clone();
        draft
            .constraints
            .retain(|(declared, _)| !matches!(declared, Declared::NotNull(name) if name.matches(&old.name)));
        self.add_column(draft, definition)?;
        if draft.columns[place].declared.kind != old.declared.kind {
            return Err(self.text.error("this changes the type of a column", definition.span()));
        }
        Ok(())
    }
}

impl Draft<'_> {
    pub(super) fn place_of(&self, name: &Identifier) -> Option<usize> {
        name.select(self.columns.iter().map(|column| &column.name).zip(0..)).pop()
    }

    pub(super) fn add_identity(&mut self, column: Identifier, span: Span) {
        self.has_identity = true;
        self.constraints.push((Declared::NotNull(column), span));
    }
}
