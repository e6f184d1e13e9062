//! Tests dbt projects as schemas: small manifests that are made up here, and one that dbt itself writes.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::documents::{ROOT, files, read};
use crate::engines::Engine;
use crate::{ask, command, folder, run, text};

fn model(name: &str, materialized: &str, query: &str, parents: &[&str]) -> Value {
    json!({
        "name": name, "resource_type": "model", "relation_name": format!("\"db\".\"main\".\"{name}\""),
        "compiled_code": query, "config": { "materialized": materialized }, "depends_on": { "nodes": parents },
    })
}

fn data_test(name: &str, arguments: Value, parents: &[&str]) -> Value {
    json!({
        "name": name, "resource_type": "test", "attached_node": parents.last(),
        "test_metadata": { "name": name, "kwargs": arguments },
        "depends_on": { "macros": [format!("macro.dbt.test_{name}")], "nodes": parents },
    })
}

/// A project whose only summary joins, filters and counts in ways that only its four tests make harmless.
fn manifest() -> Value {
    let source = |name: &str| json!({ "resource_type": "source", "relation_name": format!("db.raw.{name}") });
    let summary = "select count(*) as n from db.main.sales join db.main.stores using (store_id)
        where status in ('paid', 'void') -- all of them";
    json!({
        "metadata": { "adapter_type": "duckdb" },
        "sources": { "raw_sales": source("raw_sales"), "raw_stores": source("raw_stores") },
        "nodes": {
            "sales": model("sales", "view", "with s as (select * from db.raw.raw_sales) select store as store_id, status from s", &["raw_sales"]),
            "stores": model("stores", "view", "select id as store_id from db.raw.raw_stores;", &["raw_stores"]),
            "summary": model("summary", "table", summary, &["sales", "stores"]),
            "1": data_test("unique", json!({ "column_name": "store_id" }), &["stores"]),
            "2": data_test("not_null", json!({ "column_name": "store_id" }), &["sales"]),
            "3": data_test("relationships", json!({ "column_name": "store_id", "to": "ref('stores')", "field": "store_id" }), &["stores", "sales"]),
            "4": data_test("not_null", json!({ "column_name": "status" }), &["sales"]),
            "5": data_test("accepted_values", json!({ "column_name": "status", "values": ["paid", "void"] }), &["sales"]),
        },
    })
}

fn catalog() -> Value {
    let column = |name: &str, ty: &str, index: usize| json!({ "name": name, "type": ty, "index": index });
    let sales = json!({ "status": column("status", "VARCHAR", 2), "store": column("store", "INTEGER", 1) });
    json!({
        "nodes": {},
        "sources": { "raw_sales": { "columns": sales }, "raw_stores": { "columns": { "id": column("id", "INTEGER", 1) } } },
    })
}

/// Asks for the number of sales from the summary alone.
fn count_sales(manifest: &Value, catalog: Option<Value>) -> Value {
    let [manifest, catalog_text] = [Some(manifest), catalog.as_ref()].map(|json| json.map(Value::to_string));
    let mut files =
        vec![("t/manifest.json", manifest.as_deref().unwrap()), ("q.sql", "SELECT COUNT(*) FROM raw_sales")];
    files.extend(catalog_text.as_deref().map(|text| ("t/catalog.json", text)));
    ask("rewrite t/manifest.json q.sql --using=summary", &files)
}

#[test]
fn each_test_is_a_constraint_that_the_proof_needs() {
    let answer = count_sales(&manifest(), Some(catalog()));
    assert_eq!(answer["views"], json!(["db.main.summary"]), "{answer}");
    assert_eq!(answer["remarks"].as_array().unwrap().len(), 1, "{answer}");
    for test in ["1", "2", "3", "4", "5"] {
        let mut manifest = manifest();
        manifest["nodes"][test]["config"] = json!({ "severity": "warn" });
        assert_eq!(count_sales(&manifest, Some(catalog()))["verdict"], "no", "without test {test}");
    }
}

#[test]
fn a_test_that_is_no_constraint_gives_neither_yes_nor_no() {
    let changes = [
        ("/nodes/2", "config", json!({ "where": "status = 'paid'" })),
        ("/nodes/2/depends_on", "macros", json!(["macro.shop.test_not_null"])),
        ("", "macros", json!({ "macro.shop.default__test_unique": {} })),
        ("/nodes/3/test_metadata/kwargs", "to", json!("elsewhere.stores")),
        (
            "/nodes/stores",
            "compiled_code",
            json!("select id as store_id from db.raw.raw_stores where id > 0"),
        ),
    ];
    for (place, key, value) in changes {
        let mut manifest = manifest();
        manifest.pointer_mut(place).unwrap()[key] = value;
        let answer = count_sales(&manifest, Some(catalog()));
        assert!(text(&answer["reason"]).contains("relies on the test `"), "{answer}");
    }
}

#[test]
fn a_test_on_a_source_is_told_from_its_parent() {
    let mut manifest = manifest();
    manifest["sources"]["raw_sales"]["source_name"] = "raw".into();
    manifest["sources"]["raw_sales"]["name"] = "sales".into();
    let model = "{{ get_where_subquery(source('raw', 'sales')) }}";
    let arguments =
        json!({ "column_name": "store", "model": model, "to": "ref('stores')", "field": "store_id" });
    for parents in [["raw_sales", "stores"], ["stores", "raw_sales"]] {
        manifest["nodes"]["3"] = data_test("relationships", arguments.clone(), &parents);
        manifest["nodes"]["3"]["attached_node"] = Value::Null;
        assert_eq!(count_sales(&manifest, Some(catalog()))["verdict"], "yes");
    }
}

#[test]
fn a_test_bars_witnesses_from_a_table_that_is_named_without_a_dependency() {
    let mut manifest = manifest();
    manifest["nodes"]["2"]["config"] = json!({ "where": "status = 'paid'" });
    manifest["nodes"]["sales"]["depends_on"]["nodes"] = json!([]);
    assert_eq!(count_sales(&manifest, Some(catalog()))["verdict"], "unknown");
}

#[test]
fn a_model_whose_rows_may_be_changed_is_a_table() {
    let hook = |sql: &str| ("/nodes/summary/config", "post-hook", json!([{ "sql": sql }]));
    for ((place, key, value), is_view) in [
        (hook("GRANT SELECT ON {{ this }} TO reader;"), true),
        (hook("delete from {{ this }}"), false),
        (("", "macros", json!({ "macro.dbt_duckdb.materialization_table_duckdb": {} })), true),
        (("", "macros", json!({ "macro.shop.materialization_table_default": {} })), false),
    ] {
        let mut manifest = manifest();
        manifest.pointer_mut(place).unwrap()[key] = value;
        let printed = run_with(&manifest, &catalog());
        assert_eq!(printed.ends_with("[exit status 0]"), is_view, "{printed}");
        assert_eq!(printed.contains("are read as tables: summary"), !is_view, "{printed}");
    }
}

#[test]
fn without_a_catalog_the_columns_are_those_that_are_named() {
    let answer = count_sales(&manifest(), None);
    assert_eq!(answer["verdict"], "yes", "{answer}");
    assert!(
        answer["remarks"].to_string().contains("is taken to have (store DECIMAL(18, 3), status TEXT)"),
        "{answer}"
    );
    let files = [("manifest.json", &*manifest().to_string()), ("q.sql", "SELECT * FROM raw_stores")];
    assert_eq!(ask("rewrite manifest.json q.sql", &files)["verdict"], "unknown");
}

#[test]
fn the_text_of_a_project_stays_text() {
    let mut project = manifest();
    project["nodes"].as_object_mut().unwrap().remove("2");
    let alteration = "ALTER TABLE db.raw.raw_sales ALTER store SET NOT NULL";
    project["nodes"]["extra"] = model("extra", "view", &format!("select 1; {alteration}"), &[]);
    project["nodes"]["broken"] = model("broken", "view", "select 'never closed", &[]);
    let mut catalog = catalog();
    assert_eq!(count_sales(&project, Some(catalog.clone()))["verdict"], "no");
    catalog["sources"]["raw_sales"]["columns"]["store"]["type"] = "INTEGER NOT NULL".into();
    assert!(!run_with(&project, &catalog).ends_with("[exit status 0]"));
}

fn run_with(manifest: &Value, catalog: &Value) -> String {
    let [manifest, catalog] = [manifest, catalog].map(Value::to_string);
    let files = [
        ("manifest.json", &*manifest),
        ("catalog.json", &catalog),
        ("q.sql", "SELECT COUNT(*) FROM raw_sales"),
    ];
    run("rewrite manifest.json q.sql --using=summary", &files)
}

#[test]
fn a_manifest_that_cannot_be_used_is_an_error() {
    let changed = |change: fn(&mut Value)| {
        let mut manifest = manifest();
        change(&mut manifest);
        manifest
    };
    let uncompiled = changed(|manifest| {
        for name in ["sales", "stores", "summary"] {
            manifest["nodes"][name]["compiled_code"] = Value::Null;
        }
    });
    for (manifest, catalog, message) in [
        (json!({ "name": "package" }), catalog(), "this is not a manifest of dbt: missing field `metadata`"),
        (manifest(), json!({ "nodes": 1 }), "catalog.json:1:"),
        (
            changed(|manifest| manifest["metadata"]["adapter_type"] = "snowflake".into()),
            catalog(),
            "is for `snowflake`",
        ),
        (uncompiled, catalog(), "run `dbt compile`"),
    ] {
        let printed = run_with(&manifest, &catalog);
        assert!(printed.contains(message) && printed.ends_with("[exit status 2]"), "{printed}");
    }
}

#[test]
#[ignore = "needs dbt and DuckDB"]
fn a_project_that_dbt_has_built_is_read() {
    let root = Path::new(ROOT).join("tests/dbt");
    let paths = files("tests/dbt");
    let texts = paths.iter().map(|path| (path.strip_prefix(&root).unwrap().to_str().unwrap(), read(path)));
    let texts: Vec<_> = texts.collect();
    let project = folder(&texts.iter().map(|(name, text)| (*name, text.as_str())).collect::<Vec<_>>());
    let dbt = |arguments: &[&str]| {
        let output = Command::new("dbt").args(arguments).current_dir(project.path()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    };
    let query =
        "SELECT date_trunc('year', sold_on), COUNT(*), SUM(cents) FROM shop.main.raw_sales GROUP BY 1";
    fs::write(project.path().join("q.sql"), query).unwrap();
    for (arguments, remark_count) in [(&["build"][..], 3), (&["docs", "generate"], 1)] {
        dbt(arguments);
        let output = command(project.path(), "rewrite target/manifest.json q.sql --json").output().unwrap();
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(answer["views"], json!(["shop.main.city_months"]), "{answer}");
        assert_eq!(answer["remarks"].as_array().unwrap().len(), remark_count, "{answer}");

        let mut engine = Engine::start("duckdb");
        engine.reset();
        engine
            .run(&format!("ATTACH '{}' (READ_ONLY)", project.path().join("shop.duckdb").display()))
            .unwrap();
        let [expected, actual] = [query, text(&answer["result"])].map(|sql| engine.run(sql).unwrap());
        assert_eq!((expected.len(), &expected), (1, &actual));
        engine.run("DETACH shop").unwrap();
    }
}
