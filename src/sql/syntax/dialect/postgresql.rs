//! The dialect table of PostgreSQL 15 and later.
//!
//! Trusted: every verdict in this dialect assumes that PostgreSQL behaves as the table says.

use super::Operator::*;
use super::functions::{Argument::*, Arguments::*, DATE, INTEGER, Returns, Signature, TEXT};
use super::types::Storage;
use super::{
    AdjacentStrings, DialectTable, Escapes, FRAME_EXCLUSION, LexicalRules, NullOrder, Operator, ViewBinding,
};
use crate::sql::syntax::Type;

/// The lexical rules, which DuckDB shares except for the operators.
pub(super) const LEXICAL_RULES: LexicalRules = LexicalRules {
    line_comments: &["--"],
    line_ends: "\n\r",
    continues_comments: false,
    nests_comments: true,
    runs_comments: false,
    name_quotes: "\"",
    has_names_with_digits_first: false,
    strings: &[("'", Escapes::None), ("e'", Escapes::Postgresql)],
    doubles_quotes: true,
    has_dollar_quotes: true,
    adjacent_strings: AdjacentStrings::AcrossLines,
    substitutes_variables: false,
    operators: &[("~~", "~~"), ("!~~", "!~~")],
};

/// The precedence of the operators, which DuckDB shares.
pub(super) const PRECEDENCE: &[&[Operator]] = &[
    &[Or],
    &[And],
    &[Not],
    &[Is],
    &[Equality, Order],
    &[Predicate],
    &[Concatenation],
    &[Sum],
    &[Product],
    &[Sign],
];

pub(super) const TABLE: DialectTable = DialectTable {
    engine: "PostgreSQL",
    lexical_rules: LEXICAL_RULES,
    reserved: "all analyse analyze and any array as asc asymmetric authorization binary both case cast check \
        collate collation column concurrently constraint create cross current_catalog current_date \
        current_role current_schema current_time current_timestamp current_user default deferrable desc \
        distinct do else end except false fetch for foreign freeze from full grant group having ilike in \
        initially inner intersect into is isnull join lateral leading left like limit localtime \
        localtimestamp natural not notnull null offset on only or order outer overlaps placing primary \
        references returning right select session_user similar some symmetric system_user table tablesample \
        then to trailing true union unique user using variadic verbose when where window with",
    pseudo_columns: "ctid tableoid xmin xmax cmin cmax",
    unparsed_syntax: &["GROUP BY DISTINCT", "XMLELEMENT|XMLPI|XMLPARSE|XMLSERIALIZE (", FRAME_EXCLUSION],
    precedence: PRECEDENCE,
    types: &[
        ("BOOL, BOOLEAN", Storage::Boolean),
        ("SMALLINT, INT2, SMALLSERIAL, SERIAL2", Storage::Integer(Type::Small, 16)),
        ("INT, INTEGER, INT4, SERIAL, SERIAL4", Storage::Integer(Type::Integer, 32)),
        ("BIGINT, INT8, BIGSERIAL, SERIAL8", Storage::Integer(Type::Long, 64)),
        ("NUMERIC, DECIMAL, DEC", Storage::Decimal(None)),
        ("REAL, FLOAT4", Storage::Float),
        ("DOUBLE PRECISION, FLOAT8, FLOAT", Storage::Double),
        ("TEXT, VARCHAR, CHARACTER VARYING, CHAR VARYING", Storage::Text(None)),
        ("CHAR, CHARACTER, NCHAR", Storage::Padded),
        ("DATE", Storage::Time(Type::Date, 1, 9999)),
        ("TIMESTAMP, TIMESTAMP WITHOUT TIME ZONE", Storage::Time(Type::Timestamp, 1, 9999)),
        ("TIMESTAMPTZ, TIMESTAMP WITH TIME ZONE", Storage::Time(Type::Instant, 1, 9999)),
        ("INTERVAL", Storage::Interval),
        ("UUID", Storage::Uuid),
        ("BYTEA", Storage::Bytes),
        ("JSONB", Storage::Json),
        ("TIME, TIME WITHOUT TIME ZONE, MACADDR", Storage::Exact),
    ],
    binary_collation: "default",
    collations: "C POSIX ucs_basic und-x-icu en-x-icu en-US-x-icu",
    text_type: Type::Text,
    sorts_by_bytes: false,
    truncates_quotients: true,
    null_order: NullOrder::Largest,
    aggregates: "stddev stddev_pop stddev_samp variance var_pop var_samp \
        bool_and bool_or every bit_and bit_or corr covar_pop covar_samp",
    ordered_aggregates: "array_agg json_agg jsonb_agg string_agg",
    functions: &[
        Signature("lower upper initcap trim btrim ltrim rtrim md5 reverse", Exactly(&[Text]), TEXT),
        Signature("btrim ltrim rtrim", Exactly(&[Text, Text]), TEXT),
        Signature("left right lpad rpad repeat substr", Exactly(&[Text, Integer]), TEXT),
        Signature("substr", Exactly(&[Text, Integer, Integer]), TEXT),
        Signature("lpad rpad", Exactly(&[Text, Integer, Text]), TEXT),
        Signature("replace regexp_replace translate", Exactly(&[Text, Text, Text]), TEXT),
        Signature("split_part", Exactly(&[Text, Text, Integer]), TEXT),
        Signature("chr", Exactly(&[Integer]), TEXT),
        Signature("concat concat_ws format", TwoOrMore(Any), TEXT),
        Signature("to_char", Exactly(&[Time, Text]), TEXT),
        Signature("to_char", Exactly(&[Number, Text]), TEXT),
        Signature(
            "ascii bit_length char_length character_length length octet_length",
            Exactly(&[Text]),
            INTEGER,
        ),
        Signature("strpos position", Exactly(&[Text, Text]), INTEGER),
        Signature("date", Exactly(&[Time]), DATE),
        Signature("to_date", Exactly(&[Text, Text]), DATE),
        Signature("make_date", Exactly(&[Integer, Integer, Integer]), DATE),
        Signature("date_trunc", Exactly(&[Text, Of(Type::Timestamp)]), Returns::Of(Type::Timestamp)),
        Signature("date_trunc", Exactly(&[Text, Of(Type::Instant)]), Returns::Of(Type::Instant)),
        Signature("date_trunc", Exactly(&[Text, Of(Type::Date)]), Returns::Of(Type::Instant)),
        Signature("date_part", Exactly(&[Text, Time]), Returns::Rounded),
        Signature("extract", Exactly(&[Time]), Returns::Rounded),
        Signature("to_number", Exactly(&[Text, Text]), Returns::Real),
        Signature("abs", Exactly(&[Number]), Returns::Number),
        Signature("mod", Exactly(&[Number, Number]), Returns::Number),
        Signature("ceil ceiling floor round sign trunc", Exactly(&[Number]), Returns::Rounded),
        Signature("round trunc", Exactly(&[Number, Integer]), Returns::Rounded),
        Signature(
            "acos asin atan cbrt cos degrees exp ln log log10 radians sin sqrt tan",
            Exactly(&[Number]),
            Returns::Real,
        ),
        Signature("atan2 log pow power", Exactly(&[Number, Number]), Returns::Real),
        Signature("pi", Exactly(&[]), Returns::Real),
        Signature("nullif greatest least", TwoOrMore(Any), Returns::Choice),
    ],
    harmless_statements: &[
        "ANALYZE|VACUUM|REINDEX|CLUSTER|REFRESH|TRUNCATE|LOCK ..",
        "INSERT|UPDATE|DELETE|COPY ..",
        "COMMENT|GRANT|REVOKE ..",
        "CREATE|ALTER|DROP SEQUENCE|STATISTICS|PUBLICATION|POLICY|ROLE|USER ..",
        "CREATE OR? REPLACE? CONSTRAINT? TRIGGER ..",
        "CREATE OR? REPLACE? RULE _ AS ON INSERT|UPDATE|DELETE ..",
        "CREATE OR? REPLACE? PROCEDURE ..",
        "DROP TRIGGER|RULE|PROCEDURE ..",
        "CREATE EXTENSION|COLLATION ..",
        "CREATE TEXT SEARCH ..",
        "CREATE OR? REPLACE? PROCEDURAL? LANGUAGE ..",
        "ALTER DEFAULT PRIVILEGES ..",
        "ALTER FUNCTION|PROCEDURE|AGGREGATE _ ()? OWNER TO _",
        "ALTER PROCEDURAL? SCHEMA|TYPE|DOMAIN|DATABASE|LANGUAGE|COLLATION _ OWNER TO _",
        "ALTER INDEX _ ATTACH|SET ..",
        "SELECT setval|pg_catalog.setval ()",
    ],
    harmless_settings: "check_function_bodies client_encoding client_min_messages \
        default_table_access_method default_tablespace default_with_oids escape_string_warning \
        idle_in_transaction_session_timeout lock_timeout maintenance_work_mem role row_security \
        session_replication_role statement_timeout synchronous_commit time timezone transaction_timeout \
        work_mem xmloption",
    harmless_column_clauses: &["COMPRESSION _", "NO INHERIT"],
    harmless_table_clauses: &["WITH ()", "WITHOUT OIDS", "TABLESPACE _", "USING _", "PARTITION BY _ ()"],
    harmless_alterations: &[
        "OWNER TO _",
        "ALTER COLUMN? _ SET DEFAULT|STATISTICS|STORAGE|COMPRESSION ..",
        "ALTER COLUMN? _ DROP DEFAULT",
        "CLUSTER ON _",
        "REPLICA IDENTITY ..",
        "ENABLE|DISABLE ALWAYS|REPLICA? TRIGGER _",
        "VALIDATE CONSTRAINT _",
        "SET|RESET ()",
        "SET LOGGED|UNLOGGED",
        "SET TABLESPACE _",
        "NO? FORCE ROW LEVEL SECURITY",
    ],
    view_binding: ViewBinding::Early,
};
