//! Reads `CREATE INDEX` and `DROP INDEX`.
//!
//! Only a unique index says anything about the rows. One on plain columns is a `UNIQUE` constraint. One with
//! an expression or a `WHERE` leaves a gap in its table.
//!
//! Trusted: proofs assume that each unique index which is recorded here still exists.

use super::{Body, Cursor, DeclaredConstraint, Dialect, Identifier, SchemaReader, base_name};

/// Stands for the name of an index that is declared without one, which the engine then chooses.
const UNNAMED: String = String::new();

impl SchemaReader<'_> {
    /// Returns whether an item of `CREATE TABLE` is one of MySQL's non-unique indexes, such as `KEY k (a)`.
    /// In the other dialects `key` may be a column. A file that is read as SQLite may still be meant for
    /// MySQL, so there the item is an index if a list of names follows.
    pub(super) fn is_plain_index(&self, mut item: Cursor) -> bool {
        if !item.eat("KEY|INDEX|FULLTEXT|SPATIAL") {
            return false;
        }
        let has_column_list = !item.is_at("CHECK|DEFAULT|AS|REFERENCES")
            && item.eat("KEY|INDEX? _?")
            && item.take_group().and_then(Cursor::peek_identifier).is_some();
        self.dialect == Dialect::Mysql || self.dialect == Dialect::Sqlite && has_column_list
    }

    /// Reads what follows `CREATE`, which must be an index, and returns whether it is understood. A unique
    /// index on plain columns becomes a constraint. Any other unique index forbids rows in a way that is not
    /// recorded, so it marks a *gap*, which keeps witnesses out of the table.
    pub(super) fn read_create_index(&mut self, mut rest: Cursor) -> bool {
        let span = rest.span();
        let is_unique = rest.is_at("UNIQUE");
        rest.eat_through("INDEX CONCURRENTLY? IF? NOT? EXISTS?");
        let index_name = if rest.is_at("ON") { None } else { rest.take_name().as_deref().map(base_name) };
        if !rest.eat_through("ON ONLY?") {
            return false;
        }
        let Some(table_name) = rest.take_name() else { return true };
        rest.eat("USING _");
        let columns = rest.take_column_names();
        while rest.eat_any(&["INCLUDE|WITH ()", "TABLESPACE|USING|COMMENT _", "VISIBLE|INVISIBLE"]) {}
        // An index on an unknown table says nothing about the known ones, so it counts as understood.
        let Some(table_index) = self.find(&table_name) else { return true };
        let is_new = index_name.clone().is_none_or(|name| self.register_index(name, table_index));
        if is_unique
            && is_new
            && let Some(table) = self.table_to_change(&table_name)
        {
            match columns {
                Some(columns) if rest.is_done() => {
                    let constraint = DeclaredConstraint::UniqueIndex(columns, index_name.unwrap_or(UNNAMED));
                    table.constraints.push((constraint, span));
                }
                _ => table.gap = Some(span),
            }
        }
        true
    }

    /// Records that the declaration at `table_index` has the index `name`. Returns false if the name is taken
    /// in the table's schema, or in MySQL in the table, so that the engine does not create the index.
    fn register_index(&mut self, name: String, table_index: usize) -> bool {
        let table = &self.declarations[table_index];
        let mut scope = Identifier::without_default_qualifiers(&table.name);
        if self.dialect != Dialect::Mysql {
            // Without the table's own name, the scope is its schema.
            scope.split_off_last();
        }
        self.indexes.insert((Identifier::join_with_dots(scope), name), table.created).is_none()
    }

    /// Reads what follows `DROP INDEX`. With `ON table` or `CASCADE` it may also drop a constraint, so it is
    /// then not fully understood.
    pub(super) fn read_drop_index(&mut self, rest: Cursor) -> bool {
        for name in rest.item_names() {
            let mut name = base_name(&name);
            let old_count = self.indexes.len();
            self.indexes.retain(|(_, index_name), _| *index_name != name);
            if self.indexes.len() == old_count {
                // An unknown name may be one that the engine has chosen.
                name = UNNAMED;
            }
            for declaration in &mut self.declarations {
                let Body::Table(table) = &mut declaration.body else { continue };
                let dropped = table.constraints.extract_if(.., |(constraint, _)| {
                    matches!(constraint, DeclaredConstraint::UniqueIndex(_, declared) if *declared == name)
                });
                // The statement may mean an index of that name in another schema, so this one may remain.
                if dropped.count() > 0 {
                    table.gap = Some(rest.span());
                }
            }
        }
        !rest.contains("ON|CASCADE")
    }
}
