//! Reads `CREATE TABLE` and `ALTER TABLE`.
//!
//! A clause or an action that is neither understood nor listed as harmless makes the table unusable.
//!
//! Trusted: the columns of each table, and their order, come from here.

use itertools::Itertools;

use super::DeclaredConstraint::NotNull;
use super::statements::is_harmless;
use super::{Body, Cursor, Declaration, DeclaredTable, Dialect, Identifier, Result, SchemaReader, Span};
use crate::sql::syntax::dialect::{FILE_FORMATS, contains_word};

impl<'t> SchemaReader<'t> {
    /// Reads what follows `CREATE TABLE name`.
    pub(super) fn read_table(
        &mut self,
        name: &[Identifier],
        mut rest: Cursor<'t>,
    ) -> Result<DeclaredTable<'t>> {
        let mut table = self.inherit(rest)?;
        let items = rest.take_group().ok_or_else(|| self.unread(rest))?;
        // The clauses come first, since they give the default collation of the columns.
        let mut partitions = Vec::new();
        // Only Spark's `USING` or `STORED AS` can name a format that is not listed as one of files.
        let mut has_file_format = true;
        while !rest.is_done() {
            // A row may have no partition to go to, and Spark stores an empty partition key as `NULL`.
            if rest.is_at("PARTITION|PARTITIONED BY") {
                table.gap = Some(rest.span());
            }
            if self.dialect == Dialect::Spark && rest.eat_any(&["USING", "STORED AS"]) {
                has_file_format =
                    rest.take_identifier().is_some_and(|format| contains_word(FILE_FORMATS, &format.text));
            } else if rest.eat("PARTITIONED BY") {
                partitions = rest.take_list();
            } else if !(rest.eat_any(&[",", "INHERITS ()"])
                || self.eat_collation(&mut rest, &mut table.default_text_type)
                || self.eat_harmless(&mut rest, |table| table.harmless_table_clauses))
            {
                return Err(self.unread(rest));
            }
        }
        // Then come the columns and constraints in the parentheses.
        table.default_text_type.get_or_insert(self.database_text_type(name));
        for item in items.split_at_commas() {
            self.add_item(&mut table, item)?;
        }
        // In Spark, a table in a file format has its partition columns last. Other formats differ on that.
        if self.move_partition_columns_last(&mut table, &partitions)? && !has_file_format {
            return Err(self.error("the order of its columns depends on its format", partitions[0]));
        }
        Ok(table)
    }

    /// Returns a table with the columns that the definition `rest` inherits. `INHERITS` and `PARTITION OF`
    /// also affect the parents, even if the new table turns out to be unusable.
    fn inherit(&mut self, mut rest: Cursor) -> Result<DeclaredTable<'t>> {
        let span = rest.span();
        // Constraints are not copied. The tables involved get a *gap* instead, which says that they may
        // forbid rows for an unknown reason, so that no witness has a row in them.
        let mut table = DeclaredTable::default();
        if rest.eat("PARTITION OF") {
            self.mark_gap(rest, span);
        } else if rest.eat_through("INHERITS") {
            let mut columns = Vec::new();
            let mut has_unknown_parent = false;
            for parent_name in rest.take_list() {
                match self.mark_as_parent(parent_name, span) {
                    Some(parent) => columns.extend(parent.columns.clone()),
                    None => has_unknown_parent = true,
                }
                table.gap = Some(span);
            }
            if has_unknown_parent {
                return Err(self.file.error("it inherits from a table that is not known", span));
            }
            table.columns = columns.into_iter().unique_by(|column| column.name.text.to_lowercase()).collect();
        }
        Ok(table)
    }

    /// Records that the table whose name is next in `cursor` gets a child at `span`, and returns the table.
    fn mark_as_parent(&mut self, mut cursor: Cursor, span: Span) -> Option<&DeclaredTable<'t>> {
        let parent = self.table_to_change(&cursor.take_name()?)?;
        parent.has_children = true;
        parent.gap = Some(span);
        Some(parent)
    }

    /// Puts the columns of Spark's `PARTITIONED BY` at the end of `table`. Each of `partitions` names a
    /// column or defines a new one. Returns whether any existing column has changed its position.
    fn move_partition_columns_last(
        &self,
        table: &mut DeclaredTable<'t>,
        partitions: &[Cursor<'t>],
    ) -> Result<bool> {
        let old_columns = table.columns.clone();
        for &partition in partitions {
            table.has_partition_columns = true;
            if partition.tokens.len() == 1
                && let Some(name) = partition.peek_identifier()
                && let Some(index) = table.find_column(&name)
            {
                // This moves the column to the end, and keeps the order of the others.
                table.columns[index..].rotate_left(1);
            } else if partition.is_at("_ ()") {
                // A computed partition, such as `days(t)`, is not supported.
                return Err(self.unread(partition));
            } else {
                self.add_column(table, partition)?;
            }
        }
        Ok(old_columns.iter().zip(&table.columns).any(|(old, new)| old.name != new.name))
    }

    /// Adds one item of the list in `CREATE TABLE`: a column, a constraint or an index.
    fn add_item(&self, table: &mut DeclaredTable<'t>, item: Cursor<'t>) -> Result<()> {
        if item.is_at("LIKE") && self.dialect != Dialect::Spark {
            return Err(self.unread(item));
        }
        if self.is_plain_index(item) {
            return Ok(());
        }
        if self.is_table_constraint(item) {
            self.add_table_constraint(table, item);
            return Ok(());
        }
        self.add_column(table, item)
    }

    /// Reads what follows `ALTER TABLE`. An unknown name is ignored, since dumps also use this statement for
    /// sequences, and for tables that they are about to create.
    pub(super) fn read_alter_table(&mut self, mut rest: Cursor<'t>) -> bool {
        rest.eat("IF? EXISTS? ONLY?");
        let target = rest;
        let Some(name) = rest.take_name() else { return false };
        for mut action in rest.split_at_commas() {
            let span = action.span();
            // Both tables get a *gap*: they may forbid rows for an unknown reason, so no witness may have
            // any.
            if action.eat("ATTACH|DETACH PARTITION") {
                self.mark_gap(target, span);
                self.mark_gap(action, span);
            } else if action.eat("INHERIT") {
                self.mark_gap(target, span);
                self.mark_as_parent(action, span);
            } else if !is_harmless(action, |table| table.harmless_alterations)
                && !self.indexes_snapshot(&name, action)
            {
                self.alter_or_disable(&name, action);
            }
        }
        true
    }

    /// Applies `action` to the table `name`. If that fails, everything that `name` may mean becomes unusable.
    fn alter_or_disable(&mut self, name: &[Identifier], mut action: Cursor<'t>) {
        let candidates = self.find_candidates(name, &self.search_path);
        let mut outcome = Err(self.unread(action));
        // The table is taken out and put back, since `alter` borrows the whole reader.
        if let Some(mut table) = self.table_to_change(name).map(std::mem::take) {
            outcome = self.alter(&mut table, action);
            self.declarations[candidates[0]].body = Body::Table(table);
        }
        let Err(error) = outcome else { return };
        for index in candidates {
            self.declarations[index].error.get_or_insert_with(|| error.clone());
        }
        let span = action.span();
        if let Some(new_name) = action.take_name_after("RENAME TO|AS") {
            // The views on a renamed table follow it to its new name, which is not tracked.
            let old_name = &name[name.len() - 1];
            self.disable(
                &error,
                |declaration| matches!(&declaration.body, Body::View(view) if view.mentions(old_name)),
            );
            // The new name is declared as unusable, so that a query on it gets this error.
            let renamed = self.new_declaration(new_name, span, Body::Table(DeclaredTable::default()));
            self.add_declaration(Declaration { error: Some(error), ..renamed });
        }
    }

    /// Applies one action of `ALTER TABLE` to `table`.
    fn alter(&self, table: &mut DeclaredTable<'t>, action: Cursor<'t>) -> Result<()> {
        let span = action.span();
        let mut rest = action;
        if rest.eat("ADD") {
            // A new column would also be added to the children, or in Spark before the partition columns.
            let has_fixed_columns = table.has_children || table.has_partition_columns;
            if has_fixed_columns && !self.is_table_constraint(rest) || rest.is_at("COLUMN|COLUMNS? ()") {
                return Err(self.unread(action));
            }
            let is_column = rest.eat("COLUMN");
            if rest.eat("IF NOT EXISTS")
                && rest.peek_identifier().and_then(|name| table.find_column(&name)).is_some()
            {
                return Ok(());
            }
            if is_column {
                self.add_column(table, rest)?;
            } else if !rest.is_at("PARTITION") {
                self.add_item(table, rest)?;
            }
        } else if rest.eat("MODIFY COLUMN?") {
            self.modify_column(table, rest)?;
        } else if rest.is_exactly("ENABLE ROW LEVEL SECURITY") {
            table.has_row_security = true;
            table.gap = Some(span);
        } else if rest.is_exactly("DISABLE ROW LEVEL SECURITY") {
            table.has_row_security = false;
        } else if rest.eat("ALTER COLUMN?")
            && let Some(column) = rest.take_identifier()
            && rest.eat_any(&["SET NOT NULL", "ADD GENERATED ALWAYS? BY? DEFAULT? AS IDENTITY ()?"])
            && rest.is_done()
        {
            table.has_identity |= action.contains("AS IDENTITY");
            table.constraints.push((NotNull(column), span));
        } else {
            return Err(self.unread(action));
        }
        Ok(())
    }

    /// Applies MySQL's `MODIFY`, which defines a column again. It is supported if the type stays the same.
    fn modify_column(&self, table: &mut DeclaredTable<'t>, definition: Cursor<'t>) -> Result<()> {
        let name = definition.peek_identifier();
        let index = name.and_then(|name| table.find_column(&name)).ok_or_else(|| self.unread(definition))?;
        // The new definition replaces the old one, so `NOT NULL` holds only if it is written again.
        let old = table.columns[index].clone();
        table
            .constraints
            .retain(|(constraint, _)| !matches!(constraint, NotNull(name) if name.matches(&old.name)));
        self.add_column(table, definition)?;
        if table.columns[index].column_type.ty != old.column_type.ty {
            return Err(self.error("this changes the type of a column", definition));
        }
        Ok(())
    }
}
