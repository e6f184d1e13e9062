//! The dialect table of DuckDB 1, whose parser is derived from PostgreSQL's.
//!
//! Trusted: every verdict in this dialect assumes that DuckDB behaves as the table says.

use super::functions::{Argument::*, Arguments::*, DATE, INTEGER, LONG, Returns, Signature, TEXT};
use super::types::Storage;
use super::{DialectTable, FRAME_EXCLUSION, LexicalRules, NullOrder, ViewBinding, postgresql};
use crate::sql::syntax::Type;

pub(super) const TABLE: DialectTable = DialectTable {
    engine: "DuckDB",
    lexical_rules: LexicalRules {
        operators: &[("==", "="), ("~~", "~~"), ("!~~", "!~~")],
        ..postgresql::LEXICAL_RULES
    },
    reserved: "all analyse analyze and anti any array as asc asof asymmetric at authorization binary both by \
        case cast check collate collation column concurrently constraint create cross default deferrable \
        desc describe distinct do else end except false fetch for foreign freeze from full glob group having \
        ilike in initially inner intersect into is isnull join lambda lateral leading left like limit \
        natural not notnull null offset on only or order outer overlaps pivot pivot_longer pivot_wider \
        placing positional primary qualify references returning right select semi show similar some \
        summarize symmetric table tablesample then to trailing true union unique unpack unpivot using \
        variadic verbose when where window with",
    pseudo_columns: "rowid user current_user session_user current_role current_catalog current_schema \
        current_time localtime localtimestamp",
    unparsed_syntax: &[
        "IN [",
        "FOR _ IN",
        "LIMIT _ %|PERCENT",
        "USING SAMPLE",
        "FILTER (",
        "FROM|JOIN ONLY _",
        FRAME_EXCLUSION,
    ],
    precedence: postgresql::PRECEDENCE,
    types: &[
        ("BOOL, BOOLEAN", Storage::Boolean),
        ("TINYINT, INT1", Storage::Integer(Type::Tiny, 8)),
        ("SMALLINT, INT2", Storage::Integer(Type::Small, 16)),
        ("INT, INTEGER, INT4", Storage::Integer(Type::Integer, 32)),
        ("BIGINT, INT8, LONG", Storage::Integer(Type::Long, 64)),
        ("HUGEINT", Storage::Integer(Type::Wide, 128)),
        ("NUMERIC, DECIMAL, DEC", Storage::Decimal(Some((18, 3)))),
        ("REAL, FLOAT4, FLOAT", Storage::Float),
        ("DOUBLE, DOUBLE PRECISION, FLOAT8", Storage::Double),
        ("TEXT, STRING, VARCHAR, NVARCHAR, CHARACTER VARYING, CHAR, CHARACTER, BPCHAR", Storage::Text(None)),
        ("DATE", Storage::Time(Type::Date, 1, 9999)),
        ("TIMESTAMP, DATETIME, TIMESTAMP WITHOUT TIME ZONE", Storage::Time(Type::Timestamp, 1, 9999)),
        ("TIMESTAMPTZ, TIMESTAMP WITH TIME ZONE", Storage::Time(Type::Instant, 1, 9999)),
        ("INTERVAL", Storage::Interval),
        ("UUID", Storage::Uuid),
        ("BLOB, BYTEA", Storage::Bytes),
        ("JSON", Storage::Json),
        ("ENUM, UTINYINT, USMALLINT, UINTEGER, UBIGINT", Storage::Exact),
    ],
    binary_collation: "binary",
    collations: "nocase noaccent nfc",
    text_type: Type::Text,
    sorts_by_bytes: true,
    truncates_quotients: false,
    null_order: NullOrder::Last,
    aggregates: "stddev stddev_pop stddev_samp variance var_pop var_samp \
        bool_and bool_or bit_and bit_or bit_xor corr covar_pop covar_samp median product",
    ordered_aggregates: "array_agg group_concat list string_agg any_value",
    functions: &[
        Signature("lower upper lcase ucase trim ltrim rtrim md5 reverse", Exactly(&[Text]), TEXT),
        Signature("trim ltrim rtrim", Exactly(&[Text, Text]), TEXT),
        Signature("left right repeat substr", Exactly(&[Text, Integer]), TEXT),
        Signature("substr", Exactly(&[Text, Integer, Integer]), TEXT),
        Signature("lpad rpad", Exactly(&[Text, Integer, Text]), TEXT),
        Signature("replace regexp_replace translate", Exactly(&[Text, Text, Text]), TEXT),
        Signature("split_part", Exactly(&[Text, Text, Integer]), TEXT),
        Signature("chr", Exactly(&[Integer]), TEXT),
        Signature("concat", TwoOrMore(Text), TEXT),
        Signature("concat_ws format printf", TwoOrMore(Any), TEXT),
        Signature("strftime", Exactly(&[Time, Text]), TEXT),
        Signature("strftime", Exactly(&[Text, Time]), TEXT),
        Signature("ascii unicode", Exactly(&[Text]), INTEGER),
        Signature("bit_length char_length character_length length", Exactly(&[Text]), LONG),
        Signature("instr strpos position", Exactly(&[Text, Text]), LONG),
        Signature(
            "year quarter month week day dayofmonth dayofweek dayofyear weekday hour minute",
            Exactly(&[Time]),
            LONG,
        ),
        Signature("datediff date_sub", Exactly(&[Text, Time, Time]), LONG),
        Signature("date last_day", Exactly(&[Time]), DATE),
        Signature("make_date", Exactly(&[Integer, Integer, Integer]), DATE),
        Signature("date_trunc", Exactly(&[Text, Of(Type::Instant)]), Returns::Of(Type::Instant)),
        Signature("date_trunc", Exactly(&[Text, Time]), Returns::Of(Type::TRUNCATED)),
        Signature("date_add", Exactly(&[Time, Of(Type::INTERVAL)]), Returns::Other),
        Signature("date_part", Exactly(&[Text, Time]), Returns::Rounded),
        Signature("extract", Exactly(&[Time]), Returns::Rounded),
        Signature("abs", Exactly(&[Number]), Returns::Number),
        Signature("mod", Exactly(&[Number, Number]), Returns::Number),
        Signature("ceil ceiling floor round sign trunc", Exactly(&[Number]), Returns::Rounded),
        Signature("round", Exactly(&[Number, Integer]), Returns::Rounded),
        Signature(
            "acos asin atan cbrt cos degrees exp ln log log10 log2 radians sin sqrt tan",
            Exactly(&[Number]),
            Returns::Real,
        ),
        Signature("atan2 log pow power", Exactly(&[Number, Number]), Returns::Real),
        Signature("pi", Exactly(&[]), Returns::Real),
        Signature("nullif greatest least", TwoOrMore(Any), Returns::Choice),
        Signature("json_extract", Exactly(&[Any, Text]), Returns::Other),
    ],
    harmless_statements: &[
        "ANALYZE|VACUUM|CHECKPOINT|TRUNCATE ..",
        "INSERT|UPDATE|DELETE|COPY ..",
        "COMMENT ..",
        "CREATE|DROP SEQUENCE ..",
        "ATTACH|LOAD ..",
    ],
    harmless_settings: "enable_progress_bar memory_limit temp_directory threads",
    harmless_column_clauses: &["USING COMPRESSION _"],
    harmless_table_clauses: &[],
    harmless_alterations: &["ALTER COLUMN? _ SET DEFAULT ..", "ALTER COLUMN? _ DROP DEFAULT"],
    view_binding: ViewBinding::Unknown,
};
