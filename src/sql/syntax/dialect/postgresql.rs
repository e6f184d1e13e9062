//! PostgreSQL 15 and later.

use super::Operator::{And, Concatenation, Equality, Is, Not, Or, Order, Predicate, Product, Sign, Sum};
use super::functions::Argument::{Any, Number, Of, Text, Time, Whole};
use super::functions::Arguments::{Just, Several};
use super::functions::{Returns, Signature};
use super::types::Storage;
use super::{Adjacent, Escapes, FRAME_EXCLUSION, Lexis, Operator, Rules, ViewBinding};
use crate::sql::syntax::kind::Type;

const TEXT: Returns = Returns::Of(Type::Text);
const INTEGER: Returns = Returns::Of(Type::Integer);
const DATE: Returns = Returns::Of(Type::Date);

pub(super) const LEXIS: Lexis = Lexis {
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
    adjacent_strings: Adjacent::AcrossLines,
    substitutes_variables: false,
    operators: &[("~~", "~~"), ("!~~", "!~~")],
};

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

pub(super) const RULES: Rules = Rules {
    engine: "PostgreSQL",
    lexis: LEXIS,
    reserved: "all analyse analyze and any array as asc asymmetric authorization binary both case cast check \
        collate collation column concurrently constraint create cross current_catalog current_date current_role \
        current_schema current_time current_timestamp current_user default deferrable desc distinct do else end \
        except false fetch for foreign freeze from full grant group having ilike in initially inner intersect \
        into is isnull join lateral leading left like limit localtime localtimestamp natural not notnull null \
        offset on only or order outer overlaps placing primary references returning right select session_user \
        similar some symmetric system_user table tablesample then to trailing true union unique user using \
        variadic verbose when where window with",
    pseudo_columns: "ctid tableoid xmin xmax cmin cmax",
    unparsed: &["GROUP BY DISTINCT", "XMLELEMENT|XMLPI|XMLPARSE|XMLSERIALIZE (", FRAME_EXCLUSION],
    precedence: PRECEDENCE,
    types: &[
        ("BOOL, BOOLEAN", Storage::Boolean),
        ("SMALLINT, INT2, SMALLSERIAL, SERIAL2", Storage::Whole(Type::Small, 16)),
        ("INT, INTEGER, INT4, SERIAL, SERIAL4", Storage::Whole(Type::Integer, 32)),
        ("BIGINT, INT8, BIGSERIAL, SERIAL8", Storage::Whole(Type::Long, 64)),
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
    string: Type::Text,
    sorts_by_bytes: false,
    truncates_quotients: true,
    functions: &[
        Signature("lower upper initcap trim btrim ltrim rtrim md5 reverse", Just(&[Text]), TEXT),
        Signature("btrim ltrim rtrim", Just(&[Text, Text]), TEXT),
        Signature("left right lpad rpad repeat substr", Just(&[Text, Whole]), TEXT),
        Signature("substr", Just(&[Text, Whole, Whole]), TEXT),
        Signature("lpad rpad", Just(&[Text, Whole, Text]), TEXT),
        Signature("replace regexp_replace translate", Just(&[Text, Text, Text]), TEXT),
        Signature("split_part", Just(&[Text, Text, Whole]), TEXT),
        Signature("chr", Just(&[Whole]), TEXT),
        Signature("concat concat_ws format", Several(Any), TEXT),
        Signature("to_char", Just(&[Time, Text]), TEXT),
        Signature("to_char", Just(&[Number, Text]), TEXT),
        Signature(
            "ascii bit_length char_length character_length length octet_length",
            Just(&[Text]),
            INTEGER,
        ),
        Signature("strpos position", Just(&[Text, Text]), INTEGER),
        Signature("date", Just(&[Time]), DATE),
        Signature("to_date", Just(&[Text, Text]), DATE),
        Signature("make_date", Just(&[Whole, Whole, Whole]), DATE),
        Signature("date_trunc", Just(&[Text, Of(Type::Timestamp)]), Returns::Of(Type::Timestamp)),
        Signature("date_trunc", Just(&[Text, Of(Type::Instant)]), Returns::Of(Type::Instant)),
        Signature("date_trunc", Just(&[Text, Of(Type::Date)]), Returns::Of(Type::Instant)),
        Signature("date_part", Just(&[Text, Time]), Returns::Rounded),
        Signature("extract", Just(&[Time]), Returns::Rounded),
        Signature("to_number", Just(&[Text, Text]), Returns::Real),
        Signature("abs", Just(&[Number]), Returns::Number),
        Signature("mod", Just(&[Number, Number]), Returns::Number),
        Signature("ceil ceiling floor round sign trunc", Just(&[Number]), Returns::Rounded),
        Signature("round trunc", Just(&[Number, Whole]), Returns::Rounded),
        Signature(
            "acos asin atan cbrt cos degrees exp ln log log10 radians sin sqrt tan",
            Just(&[Number]),
            Returns::Real,
        ),
        Signature("atan2 log pow power", Just(&[Number, Number]), Returns::Real),
        Signature("pi", Just(&[]), Returns::Real),
        Signature("nullif greatest least", Several(Any), Returns::Choice),
    ],
    statements: &[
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
    settings: "check_function_bodies client_encoding client_min_messages default_table_access_method \
        default_tablespace default_with_oids escape_string_warning idle_in_transaction_session_timeout \
        lock_timeout maintenance_work_mem role row_security session_replication_role statement_timeout \
        synchronous_commit time timezone \
        transaction_timeout work_mem xmloption",
    column_clauses: &["COMPRESSION _", "NO INHERIT"],
    table_clauses: &["WITH ()", "WITHOUT OIDS", "TABLESPACE _", "USING _", "PARTITION BY _ ()"],
    alterations: &[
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
    views: ViewBinding::Early,
};
