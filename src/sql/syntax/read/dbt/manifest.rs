//! The parts of dbt's `manifest.json` and `catalog.json` that say what a project's relations are.
//!
//! Trusted: it decides which tests count as constraints, and which models as views.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Value;

use crate::base::{BYTE_ORDER_MARK, Diagnostic, Source, Span};
use crate::sql::syntax::Dialect;

#[derive(Deserialize)]
pub(super) struct Manifest {
    metadata: Metadata,
    /// The models, seeds, snapshots and tests, by their ids.
    pub(super) nodes: BTreeMap<String, Node>,
    pub(super) sources: BTreeMap<String, Node>,
    /// The macros of the project and of its packages, by ids such as `macro.dbt.test_unique`.
    #[serde(default)]
    macros: BTreeMap<String, IgnoredAny>,
}

#[derive(Deserialize)]
struct Metadata {
    adapter_type: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Node {
    pub(super) name: String,
    pub(super) resource_type: String,
    /// For a source, the name of the group that it is in.
    source_name: String,
    /// The qualified name in SQL. An ephemeral model has none.
    pub(super) relation_name: Option<String>,
    pub(super) language: Option<String>,
    #[serde(alias = "compiled_sql")]
    pub(super) compiled_code: Option<String>,
    pub(super) config: Config,
    /// The columns that are documented, which need not be all.
    pub(super) columns: IndexMap<String, DocumentedColumn>,
    pub(super) constraints: Vec<Value>,
    pub(super) depends_on: Dependencies,
    /// For a test, the id of the model or the seed that it is on.
    pub(super) attached_node: Option<String>,
    pub(super) test_metadata: Option<TestMetadata>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Config {
    pub(super) materialized: Option<String>,
    pub(super) column_types: Option<IndexMap<String, String>>,
    /// The statements that dbt runs after it has built a model.
    #[serde(rename = "post-hook")]
    post_hooks: Vec<Hook>,
    severity: Option<String>,
    error_if: Option<String>,
    fail_calc: Option<String>,
    limit: Option<Value>,
    /// The condition on the rows that a test is about.
    #[serde(rename = "where")]
    pub(super) condition: Option<String>,
}

#[derive(Deserialize)]
struct Hook {
    sql: String,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct DocumentedColumn {
    pub(super) data_type: Option<String>,
    pub(super) constraints: Vec<Value>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Dependencies {
    pub(super) nodes: Vec<String>,
    pub(super) macros: Vec<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct TestMetadata {
    pub(super) name: String,
    pub(super) kwargs: BTreeMap<String, Value>,
}

/// What `dbt docs generate` has found in the database.
#[derive(Default, Deserialize)]
pub(super) struct DatabaseCatalog {
    nodes: BTreeMap<String, CatalogRelation>,
    sources: BTreeMap<String, CatalogRelation>,
}

#[derive(Deserialize)]
struct CatalogRelation {
    columns: BTreeMap<String, CatalogColumn>,
}

#[derive(Deserialize)]
pub(super) struct CatalogColumn {
    pub(super) name: String,
    #[serde(rename = "type")]
    pub(super) data_type: String,
    pub(super) index: usize,
}

/// Reads a JSON file of dbt, which is called `kind` in an error.
pub(super) fn parse<T: DeserializeOwned>(source: &Arc<Source>, kind: &str) -> Result<T, Diagnostic> {
    let text = source.text.trim_start_matches(BYTE_ORDER_MARK);
    serde_json::from_str(text).map_err(|error| {
        let line_start: usize =
            text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        let offset = source.text.len() - text.len() + line_start + error.column().saturating_sub(1);
        let offset = source.text.floor_char_boundary(offset);
        let cause = error.to_string();
        let cause = cause.split(" at line ").next().unwrap_or_default();
        Diagnostic::error(format!("this is not a {kind} of dbt: {cause}"))
            .at(source, Span::new(offset, offset))
    })
}

impl Manifest {
    pub(super) fn dialect(&self) -> Result<Dialect, String> {
        Ok(match &*self.metadata.adapter_type {
            "duckdb" => Dialect::Duckdb,
            "postgres" => Dialect::Postgresql,
            "sqlite" => Dialect::Sqlite,
            "mysql" => Dialect::Mysql,
            "spark" | "databricks" => Dialect::Spark,
            adapter => {
                return Err(format!("the project is for `{adapter}`, whose SQL betwixt does not read"));
            }
        })
    }

    pub(super) fn node(&self, id: &str) -> Option<&Node> {
        self.nodes.get(id).or_else(|| self.sources.get(id))
    }

    /// Returns the names of the macros that are not those of dbt or of its adapter, and so may replace them.
    pub(super) fn custom_macros(&self) -> impl Iterator<Item = &str> {
        let adapter = format!("dbt_{}", self.metadata.adapter_type);
        let macros = self.macros.keys().filter_map(|id| id.strip_prefix("macro.")?.split_once('.'));
        macros
            .filter(move |(package, _)| !["dbt", "dbt_spark", &adapter].contains(package))
            .map(|(_, name)| name)
    }

    /// Returns the id of the node that a test is on. A test on a source is attached to nothing, and only the
    /// text of its argument `model` tells that source from a parent.
    pub(super) fn tested_by<'m>(&self, test: &'m Node) -> Option<&'m String> {
        let is_tested = |id: &&String| {
            let call =
                self.sources.get(*id).map(|node| format!("source('{}', '{}')", node.source_name, node.name));
            call.zip(test.argument("model")).is_some_and(|(call, model)| model.contains(&call))
        };
        test.attached_node.as_ref().or_else(|| test.depends_on.nodes.iter().find(is_tested))
    }
}

impl Hook {
    /// Whether it is one statement that leaves all rows as they are.
    fn is_harmless(&self) -> bool {
        let sql = self.sql.trim().trim_end_matches(';').to_lowercase();
        let starts =
            ["grant ", "revoke ", "analyze ", "vacuum ", "comment ", "create index ", "create unique index "];
        starts.iter().any(|start| sql.starts_with(start)) && !sql.contains(';')
    }
}

impl Node {
    /// Returns an argument of a test, if it is a string.
    pub(super) fn argument(&self, name: &str) -> Option<&str> {
        self.test_metadata.as_ref()?.kwargs.get(name)?.as_str()
    }

    /// Returns the words that create a model which has the rows of its query, or `None` for any other node.
    /// An incremental model is compiled to the query for its new rows alone, and a hook or one of the
    /// `custom_macros` may change any row.
    pub(super) fn view_keywords(&self, custom_macros: &[&str]) -> Option<&'static str> {
        let materialized = self.config.materialized.as_deref()?;
        let materialization = format!("materialization_{materialized}_");
        if self.resource_type != "model"
            || self.language.as_deref().is_some_and(|name| name != "sql")
            || !self.config.post_hooks.iter().all(Hook::is_harmless)
            || custom_macros.iter().any(|name| name.starts_with(&materialization))
        {
            return None;
        }
        match materialized {
            "view" => Some("VIEW"),
            "materialized_view" => Some("MATERIALIZED VIEW"),
            "table" => Some("TABLE"),
            _ => None,
        }
    }

    /// Whether it is a test that fails the build on a single bad row. Any other test forbids nothing.
    pub(super) fn is_strict_test(&self) -> bool {
        let Config { severity, error_if, fail_calc, limit, .. } = &self.config;
        let has_default = |setting: &Option<String>, default: &str| {
            setting.as_ref().is_none_or(|value| value.replace(' ', "").eq_ignore_ascii_case(default))
        };
        self.resource_type == "test"
            && has_default(severity, "error")
            && has_default(error_if, "!=0")
            && has_default(fail_calc, "count(*)")
            && limit.as_ref().is_none_or(|limit| *limit != 0)
    }
}

impl DatabaseCatalog {
    pub(super) fn columns_of(&self, id: &str) -> Option<impl Iterator<Item = &CatalogColumn>> {
        Some(self.nodes.get(id).or_else(|| self.sources.get(id))?.columns.values())
    }
}
