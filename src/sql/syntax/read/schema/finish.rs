//! Builds the tables of the catalog after the last statement, by resolving the names in their constraints.
//!
//! A constraint that the algebra cannot express is left out, and leaves a gap in its table.
//!
//! Trusted: the constraints that proofs assume and witnesses satisfy are made here.

use std::rc::Rc;

use itertools::Itertools;

use super::DeclaredConstraint::{self, *};
use super::constraints::ForeignKey;
use super::{
    Body, ColumnType, Declaration, DeclaredTable, Dialect, Result, SchemaReader, Span, UNLISTED_COLUMNS,
};
use crate::base::Name;
use crate::sql::syntax::catalog::{Catalog, Constraint, ConstraintRule, Identifier, Relation, Table};
use crate::sql::syntax::read::{Binder, Purpose};
use crate::sql::syntax::{Comparison, Constant, Domain, Expr, Type};

/// Resolves the names in the constraint at `span`, which belongs to the table `name`.
#[derive(Clone, Copy)]
struct ConstraintResolver<'r> {
    reader: &'r SchemaReader<'r>,
    name: &'r [Identifier],
    table: &'r DeclaredTable<'r>,
    span: Span,
}

impl SchemaReader<'_> {
    /// Returns a catalog with the usable tables and no views.
    pub(super) fn catalog_of_tables(&self) -> Catalog {
        let mut catalog = Catalog {
            source: self.file.source.clone(),
            dialect: self.dialect,
            functions: self.user_functions.clone(),
            warnings: self.warnings.clone(),
            ..Catalog::default()
        };
        // The tables enter the catalog only at the end, so that a `CHECK` with a subquery cannot read them.
        let mut relations = Vec::new();
        for (number, declaration) in self.declarations.iter().enumerate() {
            let Body::Table(declared) = &declaration.body else { continue };
            // Some statement about this table was not understood, so no query may read it.
            if let Some(error) = &declaration.error {
                catalog.warnings.push(self.left_out_warning(declaration, error));
                catalog.skipped_tables.push(declaration.name.clone());
                continue;
            }
            let table = self.finish_table(&declaration.name, declared, &mut catalog);
            let names = declared.columns.iter().map(|column| Some(column.name.clone()));
            let columns = names.map(|name| name.filter(|name| name.text != UNLISTED_COLUMNS)).collect();
            relations.push((number, Rc::new(Relation { columns, table, ..self.empty_relation(number) })));
        }
        catalog.relations.extend(relations);
        catalog
    }

    /// Returns the relation for the declaration at the index `number`, with only its number and its name.
    pub(super) fn empty_relation(&self, number: usize) -> Relation {
        let declaration = &self.declarations[number];
        let name = declaration.name.clone();
        Relation {
            number,
            name,
            implied_qualifiers: self.implied_qualifiers(declaration),
            ..Relation::default()
        }
    }

    /// Returns how many qualifiers of the name need not be printed. That is 1 if its schema comes from `USE`
    /// or the search path, no other schema does, and no other schema has the same name. Otherwise it is 0.
    pub(super) fn implied_qualifiers(&self, declaration: &Declaration) -> usize {
        let rivals = self.namesakes(&declaration.name).map(|index| &self.declarations[index].name[0]);
        let mut schemas = self.implied_schemas.iter().chain(rivals);
        usize::from(
            declaration.has_implied_schema && schemas.all(|schema| schema.matches(&declaration.name[0])),
        )
    }

    pub(super) fn find_implied_schemas(&self) -> Vec<Identifier> {
        let implied = self.declarations.iter().filter(|declaration| declaration.has_implied_schema);
        implied.map(|declaration| &declaration.name[0]).unique().cloned().collect()
    }

    /// Returns the catalog's form of the table `name`. A table that others inherit from has no constraints,
    /// since they need not hold for the rows of its children.
    fn finish_table(&self, name: &[Identifier], declared: &DeclaredTable, catalog: &mut Catalog) -> Table {
        let mut table = Table {
            types: declared.columns.iter().map(|column| column.column_type.clone()).collect(),
            constraints: Vec::new(),
            unknown_constraint: declared.gap,
            has_identity: declared.has_identity,
        };
        if declared.has_children {
            return table;
        }
        for &(ref constraint, span) in &declared.constraints {
            let resolver = ConstraintResolver { reader: self, name, table: declared, span };
            let rules = resolver.resolve(constraint, catalog).unwrap_or_else(|error| {
                catalog.warnings.push(error.as_warning("this constraint is left out"));
                None
            });
            match rules {
                Some(rules) => {
                    table.constraints.extend(rules.into_iter().map(|rule| Constraint { rule, span }))
                }
                // Proofs do without this constraint, and no witness may have a row in the table.
                None => table.unknown_constraint = Some(span),
            }
        }
        table
    }
}

impl ConstraintResolver<'_> {
    /// Returns the rules that `constraint` amounts to, or `None` if the algebra cannot express it. `Err`
    /// means that it names a column that does not exist.
    fn resolve(
        self,
        constraint: &DeclaredConstraint,
        mut catalog: &Catalog,
    ) -> Result<Option<Vec<ConstraintRule>>> {
        Ok(match constraint {
            NotNull(name) => Some(vec![ConstraintRule::NotNull(self.column_index(name)?)]),
            Labelled(_) if self.reader.has_altered_type => None,
            Labelled(name) => {
                let index = self.column_index(name)?;
                let ColumnType { ty, domain, .. } = &self.table.columns[index].column_type;
                let is_label = |label: &Name| {
                    let label = Expr::Constant(Constant::Text(label.clone(), Type::Text));
                    self.column(index).compare(Comparison::Equal, label)
                };
                Some(match (ty, domain) {
                    (Type::ExactEnum(_), Domain::Labels(labels)) if !self.reader.has_added_label => {
                        vec![ConstraintRule::Check(Expr::disjunction(
                            labels.iter().map(is_label).collect_vec(),
                        ))]
                    }
                    _ => Vec::new(),
                })
            }
            Unsigned(name) => {
                let column = self.column(self.column_index(name)?);
                Some(vec![ConstraintRule::Check(
                    column.compare(Comparison::GreaterOrEqual, Expr::integer(0)),
                )])
            }
            // DuckDB compares keys by their bytes, whatever their collation.
            Unique(names)
            | UniqueIndex(names, _)
            | PrimaryKey(names)
            | ForeignKey(ForeignKey { columns: names, .. })
                if self.reader.dialect == Dialect::Duckdb
                    && self
                        .column_indices(names)?
                        .into_iter()
                        .any(|index| !self.column(index).ty().is_exact()) =>
            {
                None
            }
            Unique(names) | UniqueIndex(names, _) => {
                Some(vec![ConstraintRule::Unique(self.column_indices(names)?)])
            }
            PrimaryKey(names) => {
                let key = self.column_indices(names)?;
                let mut rules = key.iter().copied().map(ConstraintRule::NotNull).collect_vec();
                rules.push(ConstraintRule::Unique(key));
                Some(rules)
            }
            Check(condition) => {
                let file = self.reader.file;
                let mut binder = Binder::new(file, self.span, &mut catalog, Purpose::Schema);
                let columns = self.table.columns.iter().enumerate();
                let columns = columns.map(|(index, column)| (column.name.clone(), self.column(index)));
                let bind = |tree: &_| binder.bind_check(tree, self.name, columns.clone());
                let bound = file.parse_and_bind(*condition, |parser| parser.parse_expr(), bind);
                // A `CHECK` that cannot be read is no error, even if it names a missing column. It is left
                // out.
                bound.ok().map(|condition| vec![ConstraintRule::Check(condition)])
            }
            ForeignKey(key) => self.resolve_foreign_key(key)?.map(|rule| vec![rule]),
        })
    }

    /// Returns the rule for a foreign key, provided that its parent is a usable table and that each column
    /// has the same notion of equality as the one that it refers to. A proof could otherwise not take the two
    /// columns to have the same value. With `None`, the caller leaves the key out. `Err` means that the key
    /// names a column that does not exist.
    fn resolve_foreign_key(self, key: &ForeignKey) -> Result<Option<ConstraintRule>> {
        let Some(number) = self.reader.find_in_path(&key.parent, &key.search_path) else { return Ok(None) };
        let parent = match &self.reader.declarations[number] {
            // Row security may hide the parent's row from the query.
            Declaration { body: Body::Table(table), error: None, .. } if !table.has_row_security => {
                ConstraintResolver { name: &key.parent, table, ..self }
            }
            _ => return Ok(None),
        };
        // `REFERENCES parent` without a list of columns means the parent's primary key.
        let implied_key = parent.table.constraints.iter().find_map(|(constraint, _)| match constraint {
            PrimaryKey(names) if key.parent_columns.is_empty() => Some(names),
            _ => None,
        });
        let parent_indices = parent.column_indices(implied_key.unwrap_or(&key.parent_columns))?;
        let indices = self.column_indices(&key.columns)?;
        let has_equal_lengths = indices.len() == parent_indices.len();
        let pairs = indices.into_iter().zip(parent_indices).collect_vec();
        let has_like_types = pairs.iter().all(|&(index, parent_index)| {
            let child_type = self.column(index).ty();
            let parent_type = parent.column(parent_index).ty();
            // Two different types will do if `=` between them means identity, as for `INT` and `BIGINT`. It
            // does not for plain text and text under `NOCASE`.
            child_type == parent_type || child_type.compares_exactly_with(parent_type)
        });
        Ok((has_equal_lengths && has_like_types).then_some(ConstraintRule::References(number, pairs)))
    }

    /// Returns the expression for the table's column at `index`.
    fn column(self, index: usize) -> Expr {
        Expr::Column(0, index, self.table.columns[index].column_type.ty)
    }

    /// Returns the index of the column `name`.
    fn column_index(self, name: &Identifier) -> Result<usize> {
        self.table.find_column(name).ok_or_else(|| {
            let table_name = Identifier::join_with_dots(self.name);
            self.reader.file.error(format!("`{table_name}` has no column `{}`", name.text), self.span)
        })
    }

    fn column_indices(self, names: &[Identifier]) -> Result<Vec<usize>> {
        names.iter().map(|name| self.column_index(name)).collect()
    }
}
