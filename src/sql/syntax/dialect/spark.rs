//! The dialect table of Spark SQL 4, with its default settings.
//!
//! Trusted: every verdict in this dialect assumes that Spark behaves as the table says.

use super::Operator::*;
use super::functions::{Argument::*, Arguments::*, DATE, INTEGER, Returns, Signature, TEXT};
use super::types::Storage;
use super::{AdjacentStrings, DialectTable, Escapes, LexicalRules, NullOrder, ViewBinding};
use crate::sql::syntax::Type;

/// The storage formats whose tables have their partition columns last, wherever those are declared.
pub(crate) const FILE_FORMATS: &str = "parquet orc csv json";

pub(super) const TABLE: DialectTable = DialectTable {
    engine: "Spark",
    lexical_rules: LexicalRules {
        line_comments: &["--"],
        line_ends: "\n\r",
        continues_comments: true,
        nests_comments: true,
        runs_comments: false,
        name_quotes: "`",
        has_names_with_digits_first: false,
        strings: &[
            ("'", Escapes::Spark),
            ("\"", Escapes::Spark),
            ("r'", Escapes::None),
            ("r\"", Escapes::None),
        ],
        // Spark 4.0 takes `'a''b'` for two strings, and later versions for one with a quote.
        doubles_quotes: false,
        has_dollar_quotes: false,
        adjacent_strings: AdjacentStrings::Always,
        substitutes_variables: true,
        operators: &[("==", "="), ("<=>", "<=>"), ("!", "NOT")],
    },
    // Spark accepts nearly every word as a name somewhere. The words listed here have another meaning in at
    // least one position.
    reserved: "all and anti any as between by case cast cluster cross current_path distinct distribute else \
        end except exists false from full group having in inner intersect interval is join lateral left like \
        limit minus natural not null offset on or order outer pivot qualify right select semi some sort \
        tablesample then true union unpivot using when where window with",
    pseudo_columns: "user current_user session_user current_time _metadata",
    unparsed_syntax: &[
        "DATEDIFF|DATE_DIFF|DATE_ADD ( \
            MICROSECOND|MILLISECOND|SECOND|MINUTE|HOUR|DAY|DAYOFYEAR|WEEK|MONTH|QUARTER|YEAR ,",
        "INTERVAL _ _ _ MONTH|MONTHS|DAY|DAYS|HOUR|HOURS|MINUTE|MINUTES|SECOND|SECONDS",
        "ORDER BY ALL",
        "FROM VALUES _",
    ],
    precedence: &[
        &[Or],
        &[And],
        &[Not],
        &[Is, Predicate],
        &[Equality, Order],
        &[Sum, Concatenation],
        &[Product],
        &[Sign],
    ],
    types: &[
        ("BOOLEAN", Storage::Boolean),
        ("TINYINT, BYTE", Storage::Integer(Type::Tiny, 8)),
        ("SMALLINT, SHORT", Storage::Integer(Type::Small, 16)),
        ("INT, INTEGER", Storage::Integer(Type::Integer, 32)),
        ("BIGINT, LONG", Storage::Integer(Type::Long, 64)),
        ("DECIMAL, NUMERIC, DEC", Storage::Decimal(Some((10, 0)))),
        ("FLOAT, REAL", Storage::Float),
        ("DOUBLE", Storage::Double),
        ("STRING, VARCHAR", Storage::Text(None)),
        ("DATE", Storage::Time(Type::Date, 1900, 9999)),
        ("TIMESTAMP, TIMESTAMP_LTZ", Storage::Time(Type::Timestamp, 1900, 9999)),
        ("BINARY, TIMESTAMP_NTZ", Storage::Exact),
    ],
    binary_collation: "utf8_binary",
    collations: "utf8_lcase unicode unicode_ci unicode_ci_ai",
    text_type: Type::Text,
    sorts_by_bytes: true,
    truncates_quotients: false,
    null_order: NullOrder::Smallest,
    aggregates: "stddev stddev_pop stddev_samp variance var_pop var_samp \
        bool_and bool_or every bit_and bit_or bit_xor corr covar_pop covar_samp",
    ordered_aggregates: "collect_list any_value",
    functions: &[
        Signature(
            "lower upper lcase ucase initcap trim btrim ltrim rtrim md5 reverse hex",
            Exactly(&[Text]),
            TEXT,
        ),
        Signature("left right lpad rpad repeat substr", Exactly(&[Text, Integer]), TEXT),
        Signature("substr", Exactly(&[Text, Integer, Integer]), TEXT),
        Signature("lpad rpad", Exactly(&[Text, Integer, Text]), TEXT),
        Signature("replace regexp_replace translate", Exactly(&[Text, Text, Text]), TEXT),
        Signature("split_part", Exactly(&[Text, Text, Integer]), TEXT),
        Signature("chr", Exactly(&[Integer]), TEXT),
        Signature("concat concat_ws printf", TwoOrMore(Text), TEXT),
        Signature("date_format", Exactly(&[Time, Text]), TEXT),
        Signature("to_char", Exactly(&[Time, Text]), TEXT),
        Signature(
            "ascii bit_length char_length character_length length octet_length",
            Exactly(&[Text]),
            INTEGER,
        ),
        Signature("instr locate position", Exactly(&[Text, Text]), INTEGER),
        Signature(
            "year quarter month day dayofmonth dayofweek dayofyear weekday hour minute",
            Exactly(&[Time]),
            INTEGER,
        ),
        Signature("datediff", Exactly(&[Time, Time]), INTEGER),
        Signature("date last_day to_date", Exactly(&[Time]), DATE),
        Signature("date_add date_sub", Exactly(&[Time, Integer]), DATE),
        Signature("trunc", Exactly(&[Time, Text]), DATE),
        Signature("make_date", Exactly(&[Integer, Integer, Integer]), DATE),
        Signature("date_trunc", Exactly(&[Text, Time]), Returns::Of(Type::Timestamp)),
        Signature("date_part", Exactly(&[Text, Time]), Returns::Rounded),
        Signature("extract", Exactly(&[Time]), Returns::Rounded),
        Signature("abs", Exactly(&[Number]), Returns::Number),
        Signature("mod", Exactly(&[Number, Number]), Returns::Number),
        Signature("ceil ceiling floor round sign", Exactly(&[Number]), Returns::Rounded),
        Signature("round", Exactly(&[Number, Integer]), Returns::Rounded),
        Signature(
            "acos asin atan cbrt cos degrees exp ln log log10 log2 radians sin sqrt tan",
            Exactly(&[Number]),
            Returns::Real,
        ),
        Signature("atan2 log pow power", Exactly(&[Number, Number]), Returns::Real),
        Signature("pi", Exactly(&[]), Returns::Real),
        Signature("nullif greatest least", TwoOrMore(Any), Returns::Choice),
    ],
    harmless_statements: &[
        "ANALYZE|REFRESH|UNCACHE|MSCK|TRUNCATE ..",
        "INSERT ..",
        "COMMENT ..",
        "CACHE LAZY? TABLE _",
    ],
    harmless_settings: "spark.sql.adaptive.enabled spark.sql.autobroadcastjointhreshold \
        spark.sql.shuffle.partitions",
    harmless_column_clauses: &["COMMENT _"],
    harmless_table_clauses: &[
        "COMMENT|LOCATION _",
        "OPTIONS|TBLPROPERTIES ()",
        "CLUSTERED|SORTED|CLUSTER BY ()",
        "INTO _ BUCKETS",
    ],
    harmless_alterations: &["SET|UNSET TBLPROPERTIES ..", "ALTER COLUMN? _ COMMENT _", "RECOVER PARTITIONS"],
    view_binding: ViewBinding::Unknown,
};
