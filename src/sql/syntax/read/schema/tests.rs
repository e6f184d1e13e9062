//! Checks that the statements and clauses that the dialects' tables call harmless really are.
//!
//! Each pattern must match part of an example below, and running the examples must change no query's result.

use super::{Cursor, Dialect, Source, SqlFile, read_schema};
use crate::sql::syntax::engines::Engine;

/// The statements that run first. The examples may change the rows of `u`, but nothing of `t` and `v`.
const SETUP: [&str; 4] = [
    "CREATE TABLE t (a INT, b VARCHAR(9))",
    "CREATE TABLE u (a INT, b VARCHAR(9))",
    "INSERT INTO t VALUES (1, 'x'), (2, 'X')",
    "CREATE VIEW v AS SELECT b, a / 2 AS half FROM t",
];

const SQLITE: &str = "
    ANALYZE t; UPDATE u SET a = 1; CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT 1; END; DROP TRIGGER g;
    ATTACH ':memory:' AS other; PRAGMA foreign_keys = OFF; PRAGMA user_version = 3;
    CREATE TABLE w (a INTEGER PRIMARY KEY ASC AUTOINCREMENT, b INT NOT NULL ON CONFLICT IGNORE) STRICT;
    CREATE TABLE x (a INT PRIMARY KEY) WITHOUT ROWID";

const POSTGRESQL: &str = "
    ANALYZE t; DELETE FROM u; COMMENT ON TABLE t IS 'x'; CREATE SEQUENCE q;
    SELECT pg_catalog.setval('q', 2);
    CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
    CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION f(); ALTER TABLE t DISABLE TRIGGER g;
    DROP TRIGGER g ON t; CREATE RULE r AS ON DELETE TO t DO (SELECT 1; SELECT 2);
    CREATE PROCEDURE p() LANGUAGE sql BEGIN ATOMIC SELECT 1; END; CREATE EXTENSION citext;
    CREATE TEXT SEARCH DICTIONARY d (template = simple); CREATE POLICY mine ON t USING (a = 1);
    CREATE OR REPLACE PROCEDURAL LANGUAGE plpgsql;
    ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC; ALTER FUNCTION f() OWNER TO postgres;
    ALTER SCHEMA public OWNER TO postgres; CREATE INDEX i ON t (a); ALTER INDEX i SET (fillfactor = 50);
    SET row_security = off; SET statement_timeout = 0;
    CREATE TABLE w (a TEXT COMPRESSION pglz) USING heap WITH (fillfactor = 50) TABLESPACE pg_default;
    CREATE TABLE x (a INT CONSTRAINT c CHECK (a > 0) NO INHERIT) WITHOUT OIDS;
    CREATE TABLE y (a INT) PARTITION BY LIST (a); ALTER TABLE x VALIDATE CONSTRAINT c;
    ALTER TABLE t OWNER TO postgres; ALTER TABLE t ALTER a SET DEFAULT 1;
    ALTER TABLE t ALTER a DROP DEFAULT; ALTER TABLE t CLUSTER ON i; ALTER TABLE t REPLICA IDENTITY FULL;
    ALTER TABLE t SET (fillfactor = 50); ALTER TABLE t SET UNLOGGED;
    ALTER TABLE t SET TABLESPACE pg_default; ALTER TABLE t FORCE ROW LEVEL SECURITY";

const DUCKDB: &str = "
    ANALYZE t; DELETE FROM u; COMMENT ON TABLE t IS 'x'; CREATE SEQUENCE q; ATTACH ':memory:' AS other;
    SET threads = 1; CREATE TABLE w (a INT USING COMPRESSION rle); ALTER TABLE t ALTER a SET DEFAULT 1;
    ALTER TABLE t ALTER a DROP DEFAULT";

const MYSQL: &str = "
    ANALYZE TABLE t; DELETE FROM u; REVOKE IF EXISTS SELECT ON t FROM nobody IGNORE UNKNOWN USER;
    CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW BEGIN SET @a = 1; END; DROP TRIGGER g;
    SET foreign_key_checks = 0, sql_mode = 'TRADITIONAL'; SET NAMES utf8mb4;
    CREATE TABLE w (a TIMESTAMP ON UPDATE CURRENT_TIMESTAMP COMMENT 'x', b INT VISIBLE COLUMN_FORMAT FIXED,
        c POINT SRID 0) ENGINE = InnoDB AUTO_INCREMENT = 3 ROW_FORMAT = DYNAMIC STATS_PERSISTENT = 0;
    CREATE TABLE x (a INT) PARTITION BY HASH (a); ALTER TABLE t DISABLE KEYS; ALTER TABLE t COMMENT = 'x';
    ALTER TABLE t ALTER a SET DEFAULT 1; ALTER TABLE t ALTER a DROP DEFAULT;
    CREATE INDEX i ON t (a); ALTER TABLE t ALTER INDEX i INVISIBLE";

const SPARK: &str = "
    ANALYZE TABLE t COMPUTE STATISTICS; INSERT INTO u VALUES (1, 'x'); COMMENT ON TABLE t IS 'x';
    CACHE TABLE u; SET spark.sql.shuffle.partitions = 1;
    CREATE TABLE w (a INT COMMENT 'x', b INT) USING parquet PARTITIONED BY (b) CLUSTERED BY (a) INTO 2
        BUCKETS COMMENT 'x' TBLPROPERTIES (k = 1); ALTER TABLE w RECOVER PARTITIONS;
    ALTER TABLE t SET TBLPROPERTIES (k = 1); ALTER TABLE t ALTER a COMMENT 'x'";

/// Returns a script with an example of each harmless pattern of `dialect`.
fn examples(dialect: Dialect) -> &'static str {
    match dialect {
        Dialect::Sqlite => SQLITE,
        Dialect::Postgresql => POSTGRESQL,
        Dialect::Duckdb => DUCKDB,
        Dialect::Mysql => MYSQL,
        Dialect::Spark => SPARK,
    }
}

#[test]
fn each_harmless_pattern_has_an_example_that_is_read_without_warnings() {
    for dialect in Dialect::ALL {
        let source = &Source::new("s.sql", format!("{}; {}", SETUP.join("; "), examples(dialect)));
        let catalog = read_schema(source, dialect).unwrap();
        assert_eq!(catalog.warnings, [], "{dialect:?}");
        assert_eq!(catalog.skipped_views, [], "{dialect:?}");
        let statements = SqlFile { source, dialect }.split_statements().unwrap();
        let table = dialect.table();
        let patterns = [
            table.harmless_statements,
            table.harmless_column_clauses,
            table.harmless_table_clauses,
            table.harmless_alterations,
        ];
        for pattern in patterns.concat() {
            let mut positions = statements.iter().flat_map(|tokens| Cursor::new(tokens).suffixes());
            assert!(positions.any(|position| position.is_at(pattern)), "{dialect:?}: {pattern}");
        }
    }
}

/// Runs the examples of `dialect` on its engine, and checks after each that three queries are unaffected.
fn check_examples_change_nothing(dialect: Dialect) {
    let mut engine = Engine::start(&dialect.table().engine.to_lowercase());
    for statement in SETUP {
        engine.run(statement).unwrap();
    }
    let observe = |engine: &mut Engine| {
        ["t ORDER BY a", "v ORDER BY half", "t WHERE b = 'x' ORDER BY a"].map(|clauses| {
            let relation = engine.query(&format!("SELECT * FROM {clauses}")).unwrap();
            (relation.columns, relation.rows)
        })
    };
    let expected = observe(&mut engine);
    let file = SqlFile { source: &Source::new("s.sql", examples(dialect)), dialect };
    for tokens in file.split_statements().unwrap() {
        let statement = file.text_at(Cursor::new(&tokens).full_span());
        engine.run(statement).expect(statement);
        assert_eq!(observe(&mut engine), expected, "{statement}");
    }
}

#[test]
#[ignore = "needs the engines"]
fn four_engines_confirm_what_is_harmless() {
    for dialect in Dialect::ALL {
        if dialect != Dialect::Spark {
            check_examples_change_nothing(dialect);
        }
    }
}

#[test]
#[ignore = "needs the engines"]
fn spark_confirms_what_is_harmless() {
    check_examples_change_nothing(Dialect::Spark);
}
