//! The parts of dbt's `manifest.json` and `catalog.json` that say what a project's relations are.
//!
//! Trusted: it decides which tests count as constraints, and which models as views.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::base::{BYTE_ORDER_MARK, Diagnostic, Source, Span};
use crate::sql::syntax::Dialect;

#[derive(Deserialize)]
pub(super) struct Manifest {
    metadata: Metadata,
    /// The models, seeds, snapshots and tests, by their ids.
    pub(super) nodes: BTreeMap<String, Node>,
    pub(super) sources: BTreeMap<String, Node>,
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
    severity: Option<String>,
    error_if: Option<String>,
    fail_calc: Option<String>,
    limit: Option<Value>,
    /// The condition on the rows that a test is about.
    #[serde(rename = "where")]
    pub(super) condition: Option<String>,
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
}

impl Node {
    /// Returns the words that create a model which has the rows of its query, or `None` for any other node.
    /// An incremental model is compiled to the query for its new rows alone.
    pub(super) fn view_keywords(&self) -> Option<&'static str> {
        let is_sql_model =
            self.resource_type == "model" && self.language.as_deref().is_none_or(|name| name == "sql");
        match self.config.materialized.as_deref().filter(|_| is_sql_model)? {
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
