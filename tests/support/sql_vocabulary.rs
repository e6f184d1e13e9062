//! The types, functions and conditions that each engine has, for the random questions in `queries.rs`.
//!
//! A list in a string is separated by semicolons. In a template, `$x` is the operand, `$y` is a column of the
//! same family, and `$c` is a constant of that family.

use Dialect::{Duckdb, Mysql, Postgresql, Spark, Sqlite};
use Equality::{Coarse, Identity};
use TypeFamily::{Boolean, Date, Enum, Integer, Interval, Real, Text, Timestamp};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    Sqlite,
    Duckdb,
    Postgresql,
    Mysql,
    Spark,
}

impl Dialect {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn quote(self, name: &str) -> String {
        if matches!(self, Mysql | Spark) { format!("`{name}`") } else { format!("\"{name}\"") }
    }
}

/// A family of types that take the same functions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypeFamily {
    Integer,
    Real,
    Boolean,
    Text,
    Date,
    Timestamp,
    Enum,
    Interval,
}

pub const ALL: &[Dialect] = &[Sqlite, Duckdb, Postgresql, Mysql, Spark];
pub const NOT_SQLITE: &[Dialect] = &[Duckdb, Postgresql, Mysql, Spark];
pub const NOT_MYSQL: &[Dialect] = &[Sqlite, Duckdb, Postgresql, Spark];
pub const NOT_SPARK: &[Dialect] = &[Sqlite, Duckdb, Postgresql, Mysql];
pub const ANY: &[TypeFamily] = &[Integer, Real, Boolean, Text, Date, Timestamp, Enum, Interval];
pub const NUMBERS: &[TypeFamily] = &[Integer, Real];
pub const TIMES: &[TypeFamily] = &[Date, Timestamp];
const ORDERED: &[TypeFamily] = &[Integer, Real, Text, Date, Timestamp, Enum, Interval];

pub fn list(text: &str) -> impl Iterator<Item = &str> {
    text.split(';').map(str::trim)
}

/// What it means for two values of a type to be equal.
#[derive(Clone, Copy, PartialEq)]
pub enum Equality {
    Identity,
    /// Different values may be equal, such as `'a'` and `'A'`, or `1.0` and `1.00`.
    Coarse,
}

/// The dialects that have some types, their family, equality and declarations, and six values. Values at the
/// same index in two lists are often equal, so that joins across types find rows.
pub type Types = (&'static [Dialect], TypeFamily, Equality, &'static str, &'static str);

pub const SMALL_INTEGERS: &str = "1; 2; 3; 0; 200; -1";
const STRINGS: &str = "'a'; 'A'; 'á'; 'a '; 'b'; 'ab'";
const LABELS: &str = "'low'; 'mid'; 'high'; 'low'; 'mid'; 'high'";
const TIMESTAMPS: &str = "'2024-01-01 00:00:00'; '2024-01-01 09:15:30'; '2024-01-31 12:00:00'; \
    '2024-02-01 00:00:00'; '2023-12-31 23:59:59'; '2024-02-29 23:00:00'";
const DATES: &str = "'2024-01-01'; '2024-01-15'; '2024-01-31'; '2024-02-01'; '2023-12-31'; '2024-02-29'";

#[rustfmt::skip]
pub const TYPES: &[Types] = &[
    (ALL, Integer, Identity, "INTEGER", SMALL_INTEGERS),
    (ALL, Integer, Identity, "SMALLINT", "1; 2; 3; 32767; 200; -1"),
    (&[Duckdb, Mysql, Spark], Integer, Identity, "TINYINT", "1; 2; 3; 127; 100; -128"),
    (NOT_MYSQL, Integer, Identity, "BIGINT", "1; 2; 3; 127; 200; 9007199254740993"),
    // In MySQL, whether 2^53 + 1 equals the `DOUBLE` 2^53 depends on whether the plan uses an index.
    (&[Mysql], Integer, Identity, "BIGINT", "1; 2; 3; 127; 200; 9007199254740992"),
    (&[Mysql], Integer, Identity, "INT UNSIGNED; BIGINT UNSIGNED", "1; 2; 3; 0; 200; 4294967295"),
    (&[Duckdb], Integer, Identity, "UINTEGER; UTINYINT", "1; 2; 3; 0; 200; 255"),
    (&[Mysql], Integer, Identity, "BOOLEAN", "1; 2; 1; 0; 0; -1"),
    (ALL, Real, Identity, "DECIMAL(8,2); DECIMAL(12,4)", "1; 2; 2.5; 0; 200; 1.25"),
    (&[Sqlite, Duckdb, Mysql, Spark], Real, Identity, "DECIMAL; DECIMAL(9)", SMALL_INTEGERS),
    (&[Postgresql], Real, Coarse, "NUMERIC", "1; 2.0; 2.5; 1.00; 200; 2"),
    (&[Sqlite, Duckdb, Mysql, Spark], Real, Identity, "DOUBLE", "1; 2; 2.5; 0; 200; 9007199254740992"),
    (&[Postgresql], Real, Identity, "DOUBLE PRECISION", "1; 2; 2.5; 0; 200; 9007199254740992"),
    (&[Sqlite], Real, Coarse, "", "1; 2.0; '1'; 1.0; 2; 'a'"),
    (NOT_MYSQL, Boolean, Identity, "BOOLEAN", "TRUE; FALSE; TRUE; FALSE; TRUE; FALSE"),
    (&[Mysql], Boolean, Identity, "BOOLEAN", "TRUE; 2; TRUE; FALSE; 2; FALSE"),
    (&[Sqlite, Duckdb, Postgresql], Text, Identity, "TEXT; VARCHAR(9)", STRINGS),
    (&[Sqlite], Text, Identity, "TEXT", "'1'; '2.0'; '01'; '1.0'; '2'; 'a'"),
    (&[Spark], Text, Identity, "STRING; STRING; VARCHAR(9)", STRINGS),
    (&[Sqlite, Duckdb], Text, Identity, "CHAR(3); CHAR(5)", STRINGS),
    (&[Postgresql, Mysql, Spark], Text, Coarse, "CHAR(3); CHAR(5)", STRINGS),
    (&[Sqlite], Text, Coarse, "TEXT COLLATE NOCASE; TEXT COLLATE NOCASE; TEXT COLLATE RTRIM", STRINGS),
    (&[Duckdb], Text, Coarse, "TEXT COLLATE NOCASE; TEXT COLLATE NOCASE; TEXT COLLATE NOACCENT", STRINGS),
    (&[Postgresql], Text, Coarse, "TEXT COLLATE folded; VARCHAR(9) COLLATE folded", STRINGS),
    (&[Mysql], Text, Coarse, "VARCHAR(9); VARCHAR(9); TEXT; VARCHAR(9) COLLATE utf8mb4_bin", STRINGS),
    (&[Mysql], Text, Identity, "VARCHAR(9) COLLATE utf8mb4_0900_bin", STRINGS),
    (&[Spark], Text, Coarse, "STRING COLLATE UTF8_LCASE; STRING COLLATE UTF8_LCASE", STRINGS),
    (ALL, Date, Identity, "DATE", DATES),
    (ALL, Timestamp, Identity, "TIMESTAMP", TIMESTAMPS),
    (&[Sqlite, Mysql], Timestamp, Identity, "DATETIME", TIMESTAMPS),
    (&[Duckdb, Mysql], Enum, Identity, "ENUM('low','mid','high'); ENUM('high','low','mid')", LABELS),
    (&[Postgresql], Enum, Identity, "priority", LABELS),
    (&[Duckdb, Postgresql], Interval, Coarse, "INTERVAL",
        "'1 day'; '24 hours'; '1 month'; '30 days'; '2 hours'; '0 days'"),
    (&[Spark], Interval, Identity, "INTERVAL DAY", "1; 2; 30; 1; 2; 0"),
];

/// What PostgreSQL must be told before a declaration may have a word.
pub const PREREQUISITES: [(&str, &str); 2] = [
    ("priority", "CREATE TYPE priority AS ENUM ('low', 'mid', 'high')"),
    ("folded", "CREATE COLLATION folded (provider = icu, locale = 'und-u-ks-level1', deterministic = false)"),
];

/// Returns the constants that are compared with values of a family.
pub fn constants(dialect: Dialect, family: TypeFamily) -> &'static str {
    match family {
        Integer => "1; 1; 2; 2; 3",
        Real => "1; 2; 2.0; 2.5",
        Boolean => "TRUE; FALSE",
        Text => STRINGS,
        Enum => LABELS,
        Interval => "INTERVAL '1' DAY; INTERVAL '30' DAY",
        Date | Timestamp if dialect == Sqlite => {
            "'2024-01-01'; '2024-01-31'; '2024-02-01'; '2024-01-01 09:15:30'"
        }
        Date => "DATE '2024-01-01'; DATE '2024-01-31'; DATE '2024-02-01'; DATE '2024-01-15'; '2024-02-01'",
        Timestamp => {
            "DATE '2024-01-01'; DATE '2024-01-31'; DATE '2024-02-01'; '2024-01-01'; '2024-02-01'; \
            TIMESTAMP '2024-01-01 09:00:00'; TIMESTAMP '2024-01-31 23:59:59'; '2024-01-31 06:00:00'"
        }
    }
}

/// The dialects that have some templates, the families of their operand, and the family of their result if
/// that is not the operand's.
pub type Templates = (&'static [Dialect], &'static [TypeFamily], Option<TypeFamily>, &'static str);

/// These may overflow.
#[rustfmt::skip]
pub const ARITHMETIC: &[Templates] = &[
    (ALL, NUMBERS, None, "$x + 1; $x - 2; $x * $y; $x * $x; $x - $y; $x * 200; -$x; ABS($x); 2 * $x"),
    (NOT_MYSQL, NUMBERS, Some(Integer), "CAST($x AS INTEGER); CAST($x AS BIGINT); CAST($x * 0.5 AS INTEGER)"),
    (&[Mysql], NUMBERS, Some(Integer), "CAST($x AS SIGNED); CAST($x * 0.5 AS SIGNED); $x DIV 2"),
    (ALL, NUMBERS, Some(Real), "$x * 0.5; $x + 0.25; CAST($x AS DECIMAL(20,1))"),
];

/// These never fail.
#[rustfmt::skip]
pub const FUNCTIONS: &[Templates] = &[
    (ALL, &[Integer, Real, Boolean, Text], None, "COALESCE($x, $c); COALESCE($x, $y); NULLIF($x, $c)"),
    (ALL, &[Integer, Real, Text, Date], None, "CASE WHEN $x > $c THEN $y END; CASE WHEN $x = $c THEN $y ELSE $x END"),
    (ALL, ANY, Some(Integer), "CASE WHEN $x = $c THEN 1 ELSE 0 END"),
    (ALL, NUMBERS, Some(Real), "$x / 2; $x / 4.0; $x / NULLIF($y, 0); ROUND($x / 2)"),
    (ALL, &[Integer], None, "$x % 2"),
    (&[Mysql], NUMBERS, None, "$x MOD 2"),
    (&[Duckdb], NUMBERS, None, "$x // 2"),
    (&[Sqlite, Duckdb, Postgresql], ANY, Some(Text), "CAST($x AS TEXT)"),
    (&[Mysql], ANY, Some(Text), "CAST($x AS CHAR); CONCAT($x, '|')"),
    (&[Spark], ANY, Some(Text), "CAST($x AS STRING)"),
    (&[Sqlite], ANY, Some(Text), "TYPEOF($x); $x || '|'"),
    (ALL, &[Text], None, "LOWER($x); UPPER($x); TRIM($x); SUBSTR($x, 1, 1); REPLACE($x, 'a', 'b')"),
    (NOT_MYSQL, &[Text], None, "$x || '|'"),
    (NOT_SQLITE, &[Text], None, "CONCAT($x, $y); GREATEST($x, $y)"),
    (&[Sqlite, Mysql, Spark], &[Text], None, "HEX($x); HEX($x)"),
    (ALL, &[Text], Some(Integer), "LENGTH($x); LENGTH($x); LENGTH($x)"),
    (&[Duckdb, Postgresql, Spark], &[Text], Some(Integer), "ASCII($x)"),
    // In a subquery, MySQL 9 cuts `AVG(ASCII(s))` off at 99.9999.
    (&[Mysql], &[Text], Some(Integer), "CAST(ASCII($x) AS SIGNED)"),
    (&[Postgresql, Mysql, Spark], &[Text], Some(Integer), "OCTET_LENGTH($x)"),
    (&[Mysql], &[Enum], Some(Integer), "$x + 0; LENGTH($x)"),
    (&[Duckdb, Postgresql, Spark], &[Interval], Some(Timestamp), "TIMESTAMP '2024-01-31 00:00:00' + $x"),
    (&[Duckdb, Postgresql, Spark], &[Interval], Some(Real), "EXTRACT(DAY FROM $x)"),
    (NOT_SQLITE, TIMES, Some(Real), "EXTRACT(YEAR FROM $x); EXTRACT(MONTH FROM $x); EXTRACT(DAY FROM $x); \
        EXTRACT(WEEK FROM $x); EXTRACT(QUARTER FROM $x)"),
    (NOT_SQLITE, &[Timestamp], Some(Real), "EXTRACT(HOUR FROM $x)"),
    (NOT_SQLITE, TIMES, Some(Timestamp), "$x + INTERVAL '1' MONTH; $x - INTERVAL '12' HOUR"),
    (&[Duckdb, Postgresql], TIMES, Some(Real), "EXTRACT(DOW FROM $x); EXTRACT(EPOCH FROM $x); date_part('isoyear', $x)"),
    (&[Duckdb, Mysql, Spark], TIMES, Some(Integer), "YEAR($x); MONTH($x); DAYOFWEEK($x)"),
    (&[Duckdb, Postgresql, Mysql, Spark], &[Date], None, "$x + INTERVAL '1' DAY"),
    (&[Postgresql], TIMES, Some(Text), "to_char($x, 'YYYY-MM'); to_char($x, 'IYYY-IW'); to_char($x, 'DD HH24')"),
    (&[Duckdb], TIMES, Some(Text), "strftime($x, '%Y-%m'); strftime($x, '%d %H'); strftime($x, '%Y %V')"),
    (&[Mysql], TIMES, Some(Text), "DATE_FORMAT($x, '%Y-%m'); DATE_FORMAT($x, '%d %H')"),
    (&[Spark], TIMES, Some(Text), "date_format($x, 'yyyy-MM'); date_format($x, 'dd HH')"),
    (&[Sqlite], TIMES, Some(Text), "strftime('%Y', $x); strftime('%Y-%m', $x); strftime('%d %H', $x); \
        strftime('%W', $x); strftime('%s', $x)"),
    (&[Sqlite], TIMES, Some(Date), "date($x, '+12 hours'); date($x, 'start of year')"),
];

/// These cut a time down to a unit.
#[rustfmt::skip]
pub const TRUNCATIONS: &[Templates] = &[
    (ALL, TIMES, Some(Date), "date($x); date($x)"),
    (NOT_SQLITE, TIMES, Some(Date), "CAST($x AS DATE)"),
    (&[Duckdb, Postgresql, Spark], TIMES, Some(Timestamp), "date_trunc('day', $x); date_trunc('month', $x); \
        date_trunc('week', $x); date_trunc('year', $x); date_trunc('quarter', $x); date_trunc('hour', $x)"),
    (&[Duckdb, Postgresql, Spark], TIMES, Some(Date), "CAST(date_trunc('month', $x) AS DATE)"),
    (&[Sqlite], TIMES, Some(Date), "date($x, 'start of month'); strftime('%Y-%m-%d', $x); datetime($x)"),
    (&[Spark], TIMES, Some(Date), "trunc($x, 'month'); to_date($x)"),
];

#[rustfmt::skip]
pub const CONDITIONS: &[Templates] = &[
    (ALL, ANY, Some(Boolean), "$x IS NULL; $x IS NOT NULL; $x = $c; $x = $c; $x <> $c; $x IN ($c, $c); $x = $y"),
    (ALL, ORDERED, Some(Boolean), "$x < $c; $x <= $c; $x > $c; $x >= $c; $x BETWEEN $c AND $c; $x < $y"),
    (ALL, TIMES, Some(Boolean), "$x < $c; $x <= $c; $x > $c; $x >= $c; $x >= $c; $c <= $x"),
    (ALL, &[Boolean], Some(Boolean), "$x; $x; NOT $x; $x IS TRUE; $x IS NOT FALSE"),
    (&[Sqlite, Mysql], &[Integer], Some(Boolean), "$x; $x = TRUE"),
    (&[Sqlite, Mysql], NUMBERS, Some(Boolean), "$x = '1'"),
    (&[Mysql], &[Integer, Boolean], Some(Boolean), "!$x"),
    (&[Mysql], &[Text], Some(Boolean), "BINARY $x = $c"),
    (&[Mysql, Spark], ANY, Some(Boolean), "$x <=> $y"),
    (NOT_MYSQL, ANY, Some(Boolean), "$x IS NOT DISTINCT FROM $y"),
    (ALL, &[Text], Some(Boolean), "$x LIKE 'a%'; $x LIKE 'a'; $x LIKE 'a_'; $x LIKE 'a__'; $x NOT LIKE 'A%'"),
];
