//! Spark SQL 4, with its default settings.

use super::Operator::{And, Concatenation, Equality, Is, Not, Or, Order, Predicate, Product, Sign, Sum};
use super::functions::Argument::{Any, Number, Text, Time, Whole};
use super::functions::Arguments::{Just, Several};
use super::functions::{Returns, Signature};
use super::types::Storage;
use super::{Adjacent, Escapes, Lexis, Rules, ViewBinding};
use crate::sql::syntax::kind::Type;

const TEXT: Returns = Returns::Of(Type::Text);
const INTEGER: Returns = Returns::Of(Type::Integer);
const DATE: Returns = Returns::Of(Type::Date);

/// The formats whose tables have their partition columns last, wherever those are declared.
pub(crate) const FILE_FORMATS: &str = "parquet orc csv json";

pub(super) const RULES: Rules = Rules {
    engine: "Spark",
    lexis: Lexis {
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
        adjacent_strings: Adjacent::Always,
        substitutes_variables: true,
        operators: &[("==", "="), ("<=>", "<=>"), ("!", "NOT")],
    },
    // Spark takes nearly every word for a name somewhere. These mean something else in some place.
    reserved: "all and anti any as between by case cast cluster cross current_path distinct distribute else end \
        except exists false from full group having in inner intersect interval is join lateral left like limit \
        minus natural not null offset on or order outer pivot qualify right select semi some sort tablesample \
        then true union unpivot using when where window with",
    pseudo_columns: "user current_user session_user current_time _metadata",
    unparsed: &[
        "DATEDIFF|DATE_DIFF|DATE_ADD ( MICROSECOND|MILLISECOND|SECOND|MINUTE|HOUR|DAY|DAYOFYEAR|WEEK|MONTH|QUARTER|YEAR ,",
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
        ("TINYINT, BYTE", Storage::Whole(Type::Tiny, 8)),
        ("SMALLINT, SHORT", Storage::Whole(Type::Small, 16)),
        ("INT, INTEGER", Storage::Whole(Type::Integer, 32)),
        ("BIGINT, LONG", Storage::Whole(Type::Long, 64)),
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
    string: Type::Text,
    sorts_by_bytes: true,
    truncates_quotients: false,
    functions: &[
        Signature(
            "lower upper lcase ucase initcap trim btrim ltrim rtrim md5 reverse hex",
            Just(&[Text]),
            TEXT,
        ),
        Signature("left right lpad rpad repeat substr", Just(&[Text, Whole]), TEXT),
        Signature("substr", Just(&[Text, Whole, Whole]), TEXT),
        Signature("lpad rpad", Just(&[Text, Whole, Text]), TEXT),
        Signature("replace regexp_replace translate", Just(&[Text, Text, Text]), TEXT),
        Signature("split_part", Just(&[Text, Text, Whole]), TEXT),
        Signature("chr", Just(&[Whole]), TEXT),
        Signature("concat concat_ws printf", Several(Text), TEXT),
        Signature("date_format", Just(&[Time, Text]), TEXT),
        Signature("to_char", Just(&[Time, Text]), TEXT),
        Signature(
            "ascii bit_length char_length character_length length octet_length",
            Just(&[Text]),
            INTEGER,
        ),
        Signature("instr locate position", Just(&[Text, Text]), INTEGER),
        Signature(
            "year quarter month day dayofmonth dayofweek dayofyear weekday hour minute",
            Just(&[Time]),
            INTEGER,
        ),
        Signature("datediff", Just(&[Time, Time]), INTEGER),
        Signature("date last_day to_date", Just(&[Time]), DATE),
        Signature("date_add date_sub", Just(&[Time, Whole]), DATE),
        Signature("trunc", Just(&[Time, Text]), DATE),
        Signature("make_date", Just(&[Whole, Whole, Whole]), DATE),
        Signature("date_trunc", Just(&[Text, Time]), Returns::Of(Type::Timestamp)),
        Signature("date_part", Just(&[Text, Time]), Returns::Rounded),
        Signature("extract", Just(&[Time]), Returns::Rounded),
        Signature("abs", Just(&[Number]), Returns::Number),
        Signature("mod", Just(&[Number, Number]), Returns::Number),
        Signature("ceil ceiling floor round sign", Just(&[Number]), Returns::Rounded),
        Signature("round", Just(&[Number, Whole]), Returns::Rounded),
        Signature(
            "acos asin atan cbrt cos degrees exp ln log log10 log2 radians sin sqrt tan",
            Just(&[Number]),
            Returns::Real,
        ),
        Signature("atan2 log pow power", Just(&[Number, Number]), Returns::Real),
        Signature("pi", Just(&[]), Returns::Real),
        Signature("nullif greatest least", Several(Any), Returns::Choice),
    ],
    statements: &[
        "ANALYZE|REFRESH|UNCACHE|MSCK|TRUNCATE ..",
        "INSERT ..",
        "COMMENT ..",
        "CACHE LAZY? TABLE _",
    ],
    settings: "spark.sql.adaptive.enabled spark.sql.autobroadcastjointhreshold spark.sql.shuffle.partitions",
    column_clauses: &["COMMENT _"],
    table_clauses: &[
        "COMMENT|LOCATION _",
        "OPTIONS|TBLPROPERTIES ()",
        "CLUSTERED|SORTED|CLUSTER BY ()",
        "INTO _ BUCKETS",
    ],
    alterations: &["SET|UNSET TBLPROPERTIES ..", "ALTER COLUMN? _ COMMENT _", "RECOVER PARTITIONS"],
    views: ViewBinding::Unknown,
};
