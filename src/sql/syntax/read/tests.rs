//! Each statement and clause that a dialect's table calls harmless has an example, which its engine runs.

use itertools::Itertools;

use super::cursor::Cursor;
use super::schema::read_schema;
use super::script::Text;
use crate::base::Source;
use crate::sql::syntax::dialect::Dialect;
use crate::sql::syntax::engines::Engine;

/// The examples may change the rows of `u`, but neither the rows nor the columns of `t` and `v`.
const START: [&str; 4] = [
    "CREATE TABLE t (a INT, b VARCHAR(9))",
    "CREATE TABLE u (a INT, b VARCHAR(9))",
    "INSERT INTO t VALUES (1, 'x'), (2, 'X')",
    "CREATE VIEW v AS SELECT b, a / 2 AS half FROM t",
];

const SQLITE: &str =
    "ANALYZE t; UPDATE u SET a = 1; CREATE TRIGGER g AFTER INSERT ON t BEGIN SELECT 1; END; DROP TRIGGER g;
    ATTACH ':memory:' AS other; PRAGMA foreign_keys = OFF; PRAGMA user_version = 3;
    CREATE TABLE w (a INTEGER PRIMARY KEY ASC AUTOINCREMENT, b INT NOT NULL ON CONFLICT IGNORE) STRICT;
    CREATE TABLE x (a INT PRIMARY KEY) WITHOUT ROWID";

const POSTGRESQL: &str = "ANALYZE t; DELETE FROM u; COMMENT ON TABLE t IS 'x'; CREATE SEQUENCE q; SELECT pg_catalog.setval('q', 2);
    CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
    CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW EXECUTE FUNCTION f(); ALTER TABLE t DISABLE TRIGGER g; DROP TRIGGER g ON t;
    CREATE RULE r AS ON DELETE TO t DO (SELECT 1; SELECT 2); CREATE PROCEDURE p() LANGUAGE sql BEGIN ATOMIC SELECT 1; END;
    CREATE EXTENSION citext; CREATE TEXT SEARCH DICTIONARY d (template = simple); CREATE POLICY mine ON t USING (a = 1);
    CREATE OR REPLACE PROCEDURAL LANGUAGE plpgsql; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC;
    ALTER FUNCTION f() OWNER TO postgres; ALTER SCHEMA public OWNER TO postgres; CREATE INDEX i ON t (a);
    ALTER INDEX i SET (fillfactor = 50); SET row_security = off; SET statement_timeout = 0;
    CREATE TABLE w (a TEXT COMPRESSION pglz) USING heap WITH (fillfactor = 50) TABLESPACE pg_default;
    CREATE TABLE x (a INT CONSTRAINT c CHECK (a > 0) NO INHERIT) WITHOUT OIDS; CREATE TABLE y (a INT) PARTITION BY LIST (a);
    ALTER TABLE x VALIDATE CONSTRAINT c; ALTER TABLE t OWNER TO postgres; ALTER TABLE t ALTER a SET DEFAULT 1;
    ALTER TABLE t ALTER a DROP DEFAULT; ALTER TABLE t CLUSTER ON i; ALTER TABLE t REPLICA IDENTITY FULL;
    ALTER TABLE t SET (fillfactor = 50); ALTER TABLE t SET UNLOGGED; ALTER TABLE t SET TABLESPACE pg_default;
    ALTER TABLE t FORCE ROW LEVEL SECURITY";

const DUCKDB: &str =
    "ANALYZE t; DELETE FROM u; COMMENT ON TABLE t IS 'x'; CREATE SEQUENCE q; ATTACH ':memory:' AS other;
    SET threads = 1; CREATE TABLE w (a INT USING COMPRESSION rle); ALTER TABLE t ALTER a SET DEFAULT 1;
    ALTER TABLE t ALTER a DROP DEFAULT";

const MYSQL: &str = "ANALYZE TABLE t; DELETE FROM u; REVOKE IF EXISTS SELECT ON t FROM nobody IGNORE UNKNOWN USER;
    CREATE TRIGGER g AFTER INSERT ON t FOR EACH ROW BEGIN SET @a = 1; END; DROP TRIGGER g;
    SET foreign_key_checks = 0, sql_mode = 'TRADITIONAL'; SET NAMES utf8mb4;
    CREATE TABLE w (a TIMESTAMP ON UPDATE CURRENT_TIMESTAMP COMMENT 'x', b INT VISIBLE COLUMN_FORMAT FIXED, c POINT SRID 0)
        ENGINE = InnoDB AUTO_INCREMENT = 3 ROW_FORMAT = DYNAMIC STATS_PERSISTENT = 0;
    CREATE TABLE x (a INT) PARTITION BY HASH (a); ALTER TABLE t DISABLE KEYS; ALTER TABLE t COMMENT = 'x';
    ALTER TABLE t ALTER a SET DEFAULT 1; ALTER TABLE t ALTER a DROP DEFAULT";

const SPARK: &str = "ANALYZE TABLE t COMPUTE STATISTICS; INSERT INTO u VALUES (1, 'x'); COMMENT ON TABLE t IS 'x'; CACHE TABLE u;
    SET spark.sql.shuffle.partitions = 1;
    CREATE TABLE w (a INT COMMENT 'x', b INT) USING parquet PARTITIONED BY (b) CLUSTERED BY (a) INTO 2 BUCKETS COMMENT 'x'
        TBLPROPERTIES (k = 1);
    ALTER TABLE w RECOVER PARTITIONS; ALTER TABLE t SET TBLPROPERTIES (k = 1); ALTER TABLE t ALTER a COMMENT 'x'";

const EXAMPLES: [(Dialect, &str); 5] = [
    (Dialect::Sqlite, SQLITE),
    (Dialect::Postgresql, POSTGRESQL),
    (Dialect::Duckdb, DUCKDB),
    (Dialect::Mysql, MYSQL),
    (Dialect::Spark, SPARK),
];

#[test]
fn each_harmless_pattern_has_an_example_that_costs_nothing() {
    for (dialect, examples) in EXAMPLES {
        let source = Source::new("s.sql", format!("{}; {examples}", START.join("; ")));
        let catalog = read_schema(&source, dialect).unwrap();
        assert_eq!((&catalog.warnings, &catalog.left_out), (&Vec::new(), &Vec::new()), "{dialect:?}");
        let statements = Text { source: &source, dialect }.statements().unwrap();
        let places =
            statements.iter().flat_map(|tokens| (0..tokens.len()).map(|start| Cursor::new(&tokens[start..])));
        let rules = dialect.rules();
        let patterns =
            [rules.statements, rules.column_clauses, rules.table_clauses, rules.alterations].concat();
        let unmatched =
            patterns.into_iter().filter(|pattern| !places.clone().any(|place| place.is_at(pattern)));
        assert_eq!(unmatched.collect_vec(), [""; 0], "{dialect:?}");
    }
}

fn changes_nothing((dialect, examples): (Dialect, &str)) {
    let mut engine = Engine::start(&dialect.rules().engine.to_lowercase());
    START.iter().for_each(|statement| _ = engine.run(statement).unwrap());
    let observe = |engine: &mut Engine| {
        ["t ORDER BY a", "v ORDER BY half", "t WHERE b = 'x' ORDER BY a"].map(|rest| {
            let relation = engine.query(&format!("SELECT * FROM {rest}")).unwrap();
            (relation.columns, relation.rows)
        })
    };
    let before = observe(&mut engine);
    let source = Source::new("s.sql", examples);
    for tokens in (Text { source: &source, dialect }).statements().unwrap() {
        let [first, last] = [0, tokens.len() - 1].map(|place| Cursor::new(&tokens[place..]).span());
        let statement = &examples[first.start as usize..last.end as usize];
        engine.run(statement).unwrap_or_else(|message| panic!("{statement}: {message}"));
        assert_eq!(observe(&mut engine), before, "{statement}");
    }
}

#[test]
#[ignore = "needs the engines"]
fn four_engines_confirm_what_is_harmless() {
    EXAMPLES.into_iter().filter(|(dialect, _)| *dialect != Dialect::Spark).for_each(changes_nothing);
}

#[test]
#[ignore = "needs the engines"]
fn spark_confirms_what_is_harmless() {
    changes_nothing((Dialect::Spark, SPARK));
}
