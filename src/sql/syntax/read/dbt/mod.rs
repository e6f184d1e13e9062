//! Reads a dbt project's compiled `manifest.json` as a schema, by writing the project as a script in SQL.
//!
//! Models become views, or snapshots if they are materialized as tables. Sources, seeds and all other models
//! become tables. The script is read several times: to find the columns that the models name, to see which
//! tables the tests are about, and last with the constraints that those give.
//!
//! Trusted: each model is one statement of the script, whatever its text.

mod data_tests;
mod manifest;
mod tables;

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use sqlparser::tokenizer::TokenWithSpan;

use self::data_tests::DataTest;
use self::manifest::{DatabaseCatalog, Manifest, parse};
use self::tables::ProjectTable;
use super::schema::read_script;
use super::{Cursor, Missing, Purpose, QueryText, SqlFile, is_word_char, read_statement};
use crate::base::{BYTE_ORDER_MARK, Diagnostic, Map, Set, Source};
use crate::sql::syntax::print::print_name;
use crate::sql::syntax::{Catalog, Dialect, Identifier, Relation};

/// How often the script is read to find columns. Each time, each model can add one.
const MAX_COLUMN_PASSES: usize = 300;

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

/// A project, while it is being written as a script.
struct Project<'p> {
    manifest: &'p Manifest,
    /// The names of the macros that may replace those of dbt.
    custom_macros: Vec<&'p str>,
    source: &'p Source,
    dialect: Dialect,
    /// The tables and the models, by the ids of their nodes.
    tables: Map<&'p str, ProjectTable>,
    models: Map<&'p str, Model>,
    /// The tokens of all models.
    tokens: Vec<TokenWithSpan>,
}

/// A model that has the rows of its query.
struct Model {
    name: Vec<Identifier>,
    /// What follows `CREATE`.
    keywords: &'static str,
    /// Its query, or why there is none.
    query: std::result::Result<String, &'static str>,
}

/// Whether a schema is in JSON rather than in SQL.
pub(crate) fn is_manifest(text: &str) -> bool {
    text.trim_start_matches(BYTE_ORDER_MARK).trim_start().starts_with('{')
}

/// Reads a manifest, with the `catalog.json` that goes with it if there is one.
pub(super) fn read_manifest(source: &Arc<Source>, database: Option<&Arc<Source>>) -> Result<Catalog> {
    let manifest: &Manifest = &parse(source, "manifest")?;
    let database: DatabaseCatalog =
        database.map(|source| parse(source, "catalog")).transpose()?.unwrap_or_default();
    let in_manifest = |message: String| Diagnostic::error(format!("{}: {message}", source.name));
    let dialect = manifest.dialect().map_err(in_manifest)?;
    let mut project = Project::new(manifest, source, &database, dialect);
    if !project.models.is_empty()
        && project.models.keys().all(|id| manifest.nodes[*id].compiled_code.is_none())
    {
        let error = in_manifest("no model is compiled".to_owned());
        return Err(error.help("run `dbt compile`, or `dbt docs generate`").into());
    }
    let unconstrained = project.find_columns()?;
    let constraints = project.tests(&unconstrained).filter_map(|(_, test)| test?.constraint(dialect));
    let constraints = constraints.unique().collect_vec();
    project.finish(&constraints, &project.read(&constraints)?)
}

impl<'p> Project<'p> {
    fn new(manifest: &'p Manifest, source: &'p Source, database: &DatabaseCatalog, dialect: Dialect) -> Self {
        let (tables, models, tokens) = Default::default();
        let custom_macros = manifest.custom_macros().collect();
        let mut project = Project { manifest, custom_macros, source, dialect, tables, models, tokens };
        for (id, node) in manifest.sources.iter().chain(&manifest.nodes) {
            let name = node.relation_name.as_deref().and_then(|name| project.only_statement(name));
            let name = name.and_then(|(_, tokens)| Cursor::new(&tokens).take_name());
            let Some(name) = name.filter(|_| node.resource_type != "test") else { continue };
            let Some(keywords) = node.view_keywords(&project.custom_macros) else {
                project.tables.insert(id, ProjectTable::new(id, node, name, database, dialect));
                continue;
            };
            let query = node.compiled_code.as_deref().ok_or("it is not compiled");
            let statement = query.and_then(|code| project.only_statement(code).ok_or("it is not one query"));
            let query = statement.map(|(text, tokens)| {
                project.tokens.extend(tokens);
                text
            });
            project.models.insert(id, Model { name, keywords, query });
        }
        // A source may name what another node builds, or what another source names.
        let mut names: Set<_> = project.models.values().map(|model| model.name.clone()).collect();
        project.tables.reverse();
        project.tables.retain(|_, table| names.insert(table.name.clone()));
        project.tables.reverse();
        project
    }

    /// Returns the text from the first token to the last, and those tokens, if it is a single statement.
    fn only_statement(&self, text: &str) -> Option<(String, Vec<TokenWithSpan>)> {
        let file = SqlFile { source: &Source::new("model", text), dialect: self.dialect };
        let tokens = file.split_statements().ok()?.into_iter().exactly_one().ok()?;
        let text = file.text_at(Cursor::new(&tokens).full_span()).to_owned();
        // On its own, the text may have a command for the client, which is none within the script.
        let script = Source::new("model", format!("SELECT\n{text}\n;\nSELECT"));
        let statements = SqlFile { source: &script, ..file }.split_statements().ok()?;
        (statements.iter().map(Vec::len).collect_vec() == [tokens.len() + 1, 1]).then_some((text, tokens))
    }

    /// Reads the script, with these statements at its end.
    fn read(&self, alterations: &[String]) -> Result<Catalog> {
        let tables = self.tables.values().map(|table| table.create_statement(&self.tokens, self.dialect));
        let models = self.models.values().map(|Model { name, keywords, query }| {
            let name = print_name(name, self.dialect);
            match query {
                Ok(query) => format!("CREATE {keywords} {name} AS\n{query}\n;"),
                Err(_) => format!("CREATE VIEW {name};"),
            }
        });
        let script = tables.chain(models).chain(alterations.iter().cloned()).join("\n");
        read_script(&Source::new(format!("{} (as SQL)", self.source.name), script), self.dialect)
    }

    /// Gives the tables whose columns are not all listed those that the models name. Returns the catalog
    /// then.
    fn find_columns(&mut self) -> Result<Catalog> {
        for _ in 0..MAX_COLUMN_PASSES {
            let catalog = self.read(&[])?;
            let failed =
                self.models.iter().filter(|(_, model)| relation_called(&catalog, &model.name).is_none());
            let found = failed.filter_map(|(id, model)| self.missing_column(id, model, &catalog));
            let found = found.unique_by(|(table, column)| (*table, column.text.to_lowercase())).collect_vec();
            if found.is_empty() {
                return Ok(catalog);
            }
            for (table, column) in found {
                self.tables[table].add_column(column);
            }
        }
        self.read(&[])
    }

    /// Returns a column that a model names and the schema lacks, after the only table that can have it.
    fn missing_column(&self, id: &'p str, model: &Model, catalog: &Catalog) -> Option<(&'p str, Identifier)> {
        let upstream = self
            .tables_beneath(id, &Map::default())
            .into_iter()
            .filter(|id| !self.tables[id].is_complete)
            .collect_vec();
        let source = &Source::new("model", model.query.as_ref().ok().filter(|_| !upstream.is_empty())?);
        let mut missing = None;
        drop(read_statement(
            &QueryText::whole(source),
            self.dialect,
            &mut &*catalog,
            Purpose::Schema,
            &mut missing,
        ));
        let Missing::Column(owners, column) = missing? else { return None };
        let candidates = upstream.into_iter().filter(|id| self.tables[id].may_gain(&column));
        let closest = candidates.max_set_by_key(|id| owners.contains(&self.tables[id].name));
        Some((closest.into_iter().exactly_one().ok()?, column))
    }

    /// Returns for each node the ids of those whose names stand in its query. A query need not use `ref` or
    /// `source`, and the manifest then has no dependency.
    fn named_nodes(&self) -> Map<&'p str, Vec<&'p str>> {
        let tables = self.tables.iter().map(|(id, table)| (&table.name, *id));
        let names = tables.chain(self.models.iter().map(|(id, model)| (&model.name, *id)));
        let by_name =
            names.filter_map(|(name, id)| Some((name.last()?.text.to_lowercase(), id))).into_group_map();
        let named_in = |code: &str| {
            let words = code.split(|character| !is_word_char(character)).chain(code.split(['"', '`']));
            words.filter_map(|word| by_name.get(&word.to_lowercase())).flatten().copied().unique().collect()
        };
        let nodes = self.manifest.nodes.iter();
        nodes.filter_map(|(id, node)| Some((id.as_str(), named_in(node.compiled_code.as_ref()?)))).collect()
    }

    /// Returns the ids of the tables that a node reads, directly or through models. A node reads those that
    /// it depends on, and those that it has `named`.
    fn tables_beneath(&self, id: &'p str, named: &Map<&'p str, Vec<&'p str>>) -> Vec<&'p str> {
        let mut reached = Set::from_iter([id]);
        let mut visited = 0;
        while let Some(&id) = reached.get_index(visited) {
            if let Some(node) = self.manifest.node(id).filter(|_| !self.tables.contains_key(id)) {
                reached.extend(node.depends_on.nodes.iter().map(String::as_str));
                reached.extend(named.get(id).into_iter().flatten());
            }
            visited += 1;
        }
        reached.into_iter().filter(|id| self.tables.contains_key(id)).collect()
    }

    /// Returns the id of each test that forbids something, with what it says if it is understood.
    fn tests(&self, catalog: &Catalog) -> impl Iterator<Item = (&'p str, Option<DataTest<'p>>)> {
        let by_name: Map<_, _> =
            catalog.relations.values().map(|relation| (dotted(&relation.name), relation)).collect();
        let relation_of = move |id: &str| {
            let name = self
                .tables
                .get(id)
                .map(|table| &table.name)
                .or(self.models.get(id).map(|model| &model.name))?;
            by_name.get(&dotted(name)).map(|relation| Rc::clone(relation))
        };
        let tests = self.manifest.nodes.iter().filter(|(_, node)| node.is_strict_test());
        tests.map(move |(id, test)| {
            (id.as_str(), DataTest::read(test, self.manifest, &self.custom_macros, &relation_of))
        })
    }

    /// Reads the script a last time, with a constraint that is not understood on each table of which the
    /// project may say more than the `constraints` do. `constrained` is the catalog with just those.
    fn finish(&self, constraints: &[String], constrained: &Catalog) -> Result<Catalog> {
        let named = self.named_nodes();
        let mut gaps: Map<&str, String> = Map::default();
        let mut unused_tests = Vec::new();
        for (id, test) in self.tests(constrained) {
            if !test.is_some_and(|test| test.is_implied(self.dialect)) {
                let name = &self.manifest.nodes[id].name;
                gaps.extend(
                    self.tables_beneath(id, &named)
                        .into_iter()
                        .map(|table| (table, format!("the test `{name}`"))),
                );
                unused_tests.push(name);
            }
        }
        for (id, node) in &self.manifest.nodes {
            if !node.constraints.is_empty()
                || node.columns.values().any(|column| !column.constraints.is_empty())
            {
                let contract = || format!("the contract of `{}`", node.name);
                gaps.extend(self.tables_beneath(id, &named).into_iter().map(|table| (table, contract())));
            }
        }
        for (id, table) in self.tables.iter().filter(|(_, table)| !table.is_complete) {
            gaps.insert(
                id,
                format!("the part of `{}` that only `catalog.json` would list", dotted(&table.name)),
            );
        }
        let unknown = |id: &&str| {
            format!("ALTER TABLE {} ADD CHECK (unknown());", print_name(&self.tables[id].name, self.dialect))
        };
        let mut catalog =
            self.read(&constraints.iter().cloned().chain(gaps.keys().map(unknown)).collect_vec())?;
        // Each of those statements is one of the last lines.
        let last_line = catalog.source.text.split('\n').count();
        catalog.descriptions =
            gaps.into_values().rev().enumerate().map(|(index, gap)| (last_line - index, gap)).collect();
        catalog.is_manifest = true;
        self.add_warnings(&mut catalog, &unused_tests);
        Ok(catalog)
    }

    fn add_warnings(&self, catalog: &mut Catalog, unused_tests: &[&String]) {
        for (name, warning) in &mut catalog.skipped_views {
            if let Some(Model { query: Err(reason), .. }) =
                self.models.values().find(|model| dotted(&model.name) == dotted(name))
            {
                *warning = Diagnostic::warning(format!("the model `{}` is left out: {reason}", dotted(name)));
            }
        }
        let models = self
            .tables
            .keys()
            .filter_map(|id| self.manifest.nodes.get(*id))
            .filter(|node| node.resource_type == "model");
        let models = models.map(|node| &node.name).collect_vec();
        let lists = [
            (&models[..], "these models need not have the rows of their queries, and are read as tables"),
            (
                unused_tests,
                "these tests say more than constraints on tables can, and are used at most in part",
            ),
        ];
        for (names, message) in lists.into_iter().filter(|(names, _)| !names.is_empty()) {
            catalog.warnings.push(Diagnostic::warning(format!("{message}: {}", names.iter().join(", "))));
        }
        for table in self.tables.values().filter(|table| !table.is_complete) {
            let Some(relation) = relation_called(catalog, &table.name) else { continue };
            let columns = table.column_definitions(&self.tokens, self.dialect).join(", ");
            let assumption = format!(
                "Without the `catalog.json` of `dbt docs generate`, `{}` is taken to have ({columns}), and perhaps columns that nothing names.",
                relation.short_name()
            );
            catalog.assumptions.insert(relation.number, assumption);
        }
    }
}

fn dotted(name: &[Identifier]) -> String {
    Identifier::join_with_dots(name)
}

fn relation_called<'c>(catalog: &'c Catalog, name: &[Identifier]) -> Option<&'c Rc<Relation>> {
    let is_same = |declared: &[Identifier]| {
        declared.iter().map(|part| &part.text).eq(name.iter().map(|part| &part.text))
    };
    catalog.relations.values().find(|relation| is_same(&relation.name))
}
