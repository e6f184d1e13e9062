//! DuckDB 1, whose parser comes from PostgreSQL's.

use super::functions::Argument::{Any, Number, Of, Text, Time, Whole};
use super::functions::Arguments::{Just, Several};
use super::functions::{Returns, Signature};
use super::types::Storage;
use super::{FRAME_EXCLUSION, Lexis, Rules, ViewBinding, postgresql};
use crate::sql::syntax::kind::Type;

const TEXT: Returns = Returns::Of(Type::Text);
const LONG: Returns = Returns::Of(Type::Long);
const DATE: Returns = Returns::Of(Type::Date);

pub(super) const RULES: Rules = Rules {
    engine: "DuckDB",
    lexis: Lexis { operators: &[("==", "="), ("~~", "~~"), ("!~~", "!~~")], ..postgresql::LEXIS },
    reserved: "all analyse analyze and anti any array as asc asof asymmetric at authorization binary both by \
        case cast check collate collation column concurrently constraint create cross default deferrable desc \
        describe distinct do else end except false fetch for foreign freeze from full glob group having ilike \
        in initially inner intersect into is isnull join lambda lateral leading left like limit natural not \
        notnull null offset on only or order outer overlaps pivot pivot_longer pivot_wider placing positional \
        primary qualify references returning right select semi show similar some summarize symmetric table \
        tablesample then to trailing true union unique unpack unpivot using variadic verbose when where window \
        with",
    pseudo_columns: "rowid user current_user session_user current_role current_catalog current_schema \
        current_time localtime localtimestamp",
    unparsed: &[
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
        ("TINYINT, INT1", Storage::Whole(Type::Tiny, 8)),
        ("SMALLINT, INT2", Storage::Whole(Type::Small, 16)),
        ("INT, INTEGER, INT4", Storage::Whole(Type::Integer, 32)),
        ("BIGINT, INT8, LONG", Storage::Whole(Type::Long, 64)),
        ("HUGEINT", Storage::Whole(Type::Wide, 128)),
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
    string: Type::Text,
    sorts_by_bytes: true,
    truncates_quotients: false,
    functions: &[
        Signature("lower upper lcase ucase trim ltrim rtrim md5 reverse", Just(&[Text]), TEXT),
        Signature("trim ltrim rtrim", Just(&[Text, Text]), TEXT),
        Signature("left right repeat substr", Just(&[Text, Whole]), TEXT),
        Signature("substr", Just(&[Text, Whole, Whole]), TEXT),
        Signature("lpad rpad", Just(&[Text, Whole, Text]), TEXT),
        Signature("replace regexp_replace translate", Just(&[Text, Text, Text]), TEXT),
        Signature("split_part", Just(&[Text, Text, Whole]), TEXT),
        Signature("chr", Just(&[Whole]), TEXT),
        Signature("hex", Just(&[Text]), TEXT),
        Signature("concat", Several(Text), TEXT),
        Signature("concat_ws format printf", Several(Any), TEXT),
        Signature("strftime", Just(&[Time, Text]), TEXT),
        Signature("strftime", Just(&[Text, Time]), TEXT),
        Signature("ascii unicode", Just(&[Text]), Returns::Of(Type::Integer)),
        Signature("bit_length char_length character_length length", Just(&[Text]), LONG),
        Signature("instr strpos position", Just(&[Text, Text]), LONG),
        Signature(
            "year quarter month week day dayofmonth dayofweek dayofyear weekday hour minute",
            Just(&[Time]),
            LONG,
        ),
        Signature("datediff date_sub", Just(&[Text, Time, Time]), LONG),
        Signature("date last_day", Just(&[Time]), DATE),
        Signature("make_date", Just(&[Whole, Whole, Whole]), DATE),
        Signature("date_trunc", Just(&[Text, Of(Type::Instant)]), Returns::Of(Type::Instant)),
        Signature("date_trunc", Just(&[Text, Time]), Returns::Of(Type::TRUNCATED)),
        Signature("date_add", Just(&[Time, Of(Type::INTERVAL)]), Returns::Other),
        Signature("date_part", Just(&[Text, Time]), Returns::Rounded),
        Signature("extract", Just(&[Time]), Returns::Rounded),
        Signature("abs", Just(&[Number]), Returns::Number),
        Signature("mod", Just(&[Number, Number]), Returns::Number),
        Signature("ceil ceiling floor round sign trunc", Just(&[Number]), Returns::Rounded),
        Signature("round", Just(&[Number, Whole]), Returns::Rounded),
        Signature(
            "acos asin atan cbrt cos degrees exp ln log log10 log2 radians sin sqrt tan",
            Just(&[Number]),
            Returns::Real,
        ),
        Signature("atan2 log pow power", Just(&[Number, Number]), Returns::Real),
        Signature("pi", Just(&[]), Returns::Real),
        Signature("nullif greatest least", Several(Any), Returns::Choice),
        Signature("json_extract", Just(&[Any, Text]), Returns::Other),
    ],
    statements: &[
        "ANALYZE|VACUUM|CHECKPOINT|TRUNCATE ..",
        "INSERT|UPDATE|DELETE|COPY ..",
        "COMMENT ..",
        "CREATE|DROP SEQUENCE ..",
        "ATTACH|LOAD ..",
    ],
    settings: "enable_progress_bar memory_limit temp_directory threads",
    column_clauses: &["USING COMPRESSION _"],
    table_clauses: &[],
    alterations: &["ALTER COLUMN? _ SET DEFAULT ..", "ALTER COLUMN? _ DROP DEFAULT"],
    views: ViewBinding::Unknown,
};
